"""The chain of one vertex, which carries sums over its edges.

An edge has a weight w and lies in T triangles. The sums are those of w^a T^b: the degree, the strength, Σw² for the
disparity, and ΣT and ΣwT for the weighted clustering. They close, because an edge is taken at a rate that is linear in
w, and then w^a T^b changes by terms of lower degree. For example, the rate w and the rise Δ give Σw² the drift
Σ w ((w + Δ)² − w²) = 2Δ Σw² + Δ² s.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from analytic.errors import Unsupported
from analytic.theories.growth.by_degree.rounds import NewEnd, Rounds, Visit, gain_of
from analytic.theories.growth.by_degree.stationary import CarryingChain, Jump
from analytic.theories.growth.vectors import Vector, collect, plus, project, times

Power = tuple[int, int]
COUNT, WEIGHT, SQUARED_WEIGHT, TRIANGLES, WEIGHTED_TRIANGLES = POWERS = ((0, 0), (1, 0), (2, 0), (0, 1), (1, 1))
_W, _T = sp.Dummy("w"), sp.Dummy("T")


@dataclass(frozen=True)
class VertexChain:
    """The state is 1 and then the `forms`: the degree first, and among the others the kernel of every visit.

    The carried vector is 1 and then the sums with the exponents (a, b) of `powers`, which are the first of `POWERS`.
    In a directed rule each sum is carried in two parts, over the arcs in and over those out.
    """

    rounds: Rounds
    forms: tuple[Vector, ...]
    powers: tuple[Power, ...]

    @cached_property
    def sums(self) -> list[tuple[Power, tuple[int, ...]]]:
        """The exponents and the sides of each sum. The carried vector starts like a state of `events`."""
        sides = dict.fromkeys(axis.ends for axis in self.rounds.events.axes)
        return [(power, each) for power in self.powers for each in sides]

    def places(self, power: Power) -> list[int]:
        """Return where the parts of one sum stand in the carried vector."""
        return [1 + index for index, (each, _) in enumerate(self.sums) if each == power]

    def step(self, gain: Vector) -> Vector:
        """Return what a gain adds to the state."""
        return (sp.S.Zero, *project(self.forms, gain))

    def rate(self, visit: Visit) -> Vector:
        """Return the rate of a visit as a form in the state."""
        place = self.forms.index(visit.kernel)
        return (sp.S.Zero, *(visit.rate if index == place else sp.S.Zero for index in range(len(self.forms))))

    def chain(self, largest_degree: sp.Expr) -> CarryingChain:
        """Return the chain, with the births up to a degree. Its births add up to 1."""
        births: dict[Vector, Vector] = {}
        vertices = self.rounds.events.rate(self.rounds.events.one)
        for branch in self.rounds.branches:
            for ends in branch.newborn.values():
                for count, chance in self.rounds.counts(len(ends), largest_degree):
                    for state, carried in self.born(ends, count).items():
                        _add(births, state, times(branch.probability * chance / vertices, carried))
        tidy = {state: tuple(map(sp.factor, carried)) for state, carried in births.items()}
        return CarryingChain({state: carried for state, carried in tidy.items() if carried[0] != 0}, self.jumps)

    def born(self, ends: tuple[NewEnd, ...], count: sp.Expr) -> dict[Vector, Vector]:
        """Return the carried vector, by state, of a new vertex that gains `ends` in each of `count` rounds."""
        start = (sp.S.One, *project(self.forms, self.rounds.events.one))
        step = self.step(gain_of(self.rounds.events, ends))
        outcomes = [
            (chance, with_draws(step, values), (sp.S.Zero, *map(self._mean, with_draws(self._sums_of(ends), values))))
            for chance, values in self.rounds.cases(*step)
        ]
        nothing = (sp.S.One, *(sp.S.Zero for _ in self.sums))
        if len(outcomes) == 1:
            ((_, step, sums),) = outcomes
            return {plus(start, times(count, step)): plus(nothing, times(count, sums))}
        if not count.is_Integer:
            raise Unsupported(f"with random weights, this needs a number for choices = {count}")
        found = {start: nothing}
        for _ in range(count):
            before, found = found, {}
            for state, carried in before.items():
                for chance, step, sums in outcomes:
                    _add(found, plus(state, step), times(chance, plus(carried, times(carried[0], sums))))
        return found

    @cached_property
    def jumps(self) -> tuple[Jump, ...]:
        """The jumps, of which no two have the same step."""
        rates: dict[Vector, Vector] = {}
        transfers: dict[Vector, list[tuple[tuple[int, int], sp.Expr]]] = {}
        for visit in self.rounds.visits:
            for step, rate, transfer in self.jumps_of(visit):
                _add(rates, step, rate)
                transfers.setdefault(step, []).extend(transfer.items())
        return tuple(
            Jump(step, tuple(map(sp.factor, rate)), {at: sp.factor(b) for at, b in collect(transfers[step]).items()})
            for step, rate in rates.items()
            if any(step)
        )

    def jumps_of(self, visit: Visit) -> Iterator[Jump]:
        """Yield a jump for each way in which the draws of a visit can change the state."""
        step, terms = self.step(visit.gain), list(self._transfer(visit))
        for chance, values in self.rounds.cases(*step):
            transfer = collect((place, chance * self._mean(term.xreplace(values))) for place, term in terms)
            yield Jump(with_draws(step, values), times(chance, self.rate(visit)), transfer)

    def _transfer(self, visit: Visit) -> Iterator[tuple[tuple[int, int], sp.Expr]]:
        """Yield the terms of the matrix B of a visit: those of the new edges, and those of the old edge."""
        for row, added in enumerate(self._sums_of(visit.new_ends), 1):
            for column, part in enumerate(visit.kernel):
                if added != 0 and part != 0:
                    yield (row, column), visit.rate * part * added
        if (edge := visit.old_edge) is None:
            return
        for row, ((a, b), sides) in enumerate(self.sums, 1):
            if set(sides) <= set(edge.sides):
                change = (_W + edge.rise) ** a * (_T + edge.triangles) ** b - _W**a * _T**b
                drift = sp.Poly((edge.slope * _W + edge.intercept) * change, _W, _T)
                for power, coefficient in drift.as_dict().items():
                    yield (row, 1 + self.sums.index((power, sides))), coefficient

    def _sums_of(self, ends: tuple[NewEnd, ...]) -> Vector:
        return tuple(
            sp.Add(*(end.weight**a * end.triangles**b for end in ends if end.side in sides))
            for (a, b), sides in self.sums
        )

    def _mean(self, amount: sp.Expr) -> sp.Expr:
        """Average over the draws that do not enter the state. Only the strength is carried then, which is linear."""
        return self.rounds.events.mean(amount) if self.rounds.events.drawn(amount) else amount


def with_draws(vector: Vector, values: dict[sp.Symbol, sp.Expr]) -> Vector:
    return tuple(sp.expand(x.xreplace(values)) for x in vector)


def _add(totals: dict[Vector, Vector], key: Vector, vector: Vector) -> None:
    totals[key] = plus(totals[key], vector) if key in totals else vector
