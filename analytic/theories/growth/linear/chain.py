"""The state of an item as a Markov chain, in the time log t, in which each item ages at rate 1."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point, Region
from analytic.models.distributions import Distribution, X, moment
from analytic.theories.growth.events import Events
from analytic.theories.growth.state_variables import Life
from analytic.theories.growth.vectors import Vector, collect, dot, plus, project, times
from analytic.trusted.prover import holds

MAX_STATES = 200


class Series(NamedTuple):
    """A `share` of the births, in the states `start` + m `gain`, where m has infinitely many values."""

    share: sp.Expr
    start: Vector
    gain: Vector
    rounds: Distribution

    def births(self) -> Iterator[tuple[Vector, sp.Expr]]:
        """Yield each state with its probability."""
        for m in map(sp.Integer, itertools.count(int(self.rounds.shape.low))):
            yield plus(self.start, times(m, self.gain)), self.share * self.rounds.shape.density.xreplace({X: m})

    def at(self, state: Vector) -> sp.Expr:
        """Return its part of the births in a state, as a formula."""
        m, shape = sp.Dummy("m"), self.rounds.shape
        hit = sp.Mul(*map(sp.KroneckerDelta, state, plus(self.start, times(m, self.gain))))
        return self.share * sp.Sum(shape.density.xreplace({X: m}) * hit, (m, shape.low, shape.high))

    def mean(self, powers: Vector) -> sp.Expr:
        """Return its part of the mean of a monomial at birth."""
        terms = sp.Poly(monomial(plus(self.start, times(X, self.gain)), powers), X).terms()
        return self.share * sp.Add(*(c * (moment(self.rounds, n) if n else 1) for (n,), c in terms))


@dataclass(frozen=True)
class Chain:
    """A state y is a quantity x, followed by the pulls that it depends on.

    `births` and `series` give the probability of each state at birth. `jumps` gives, for each jump, its rate r as a
    linear form in the state. The stationary law solves

        π(y) (1 + Σ r(y)) = birth(y) + Σ r(y − jump) π(y − jump).
    """

    births: dict[Vector, sp.Expr]
    jumps: dict[Vector, Vector]
    series: tuple[Series, ...] = ()

    @property
    def is_endless(self) -> bool:
        """Whether a pull can grow while x stays, so that infinitely many states have one x."""
        return any(jump[0] == 0 for jump in self.jumps)

    @property
    def first_states(self) -> list[Vector]:
        """The states at birth, with the first of each series."""
        return [*self.births, *(next(series.births())[0] for series in self.series)]

    def in_order(self) -> Iterator[tuple[Vector, sp.Expr]]:
        """Yield each state at birth with its probability, in increasing x, which must be a number."""
        runs = [sorted(self.births.items(), key=lambda birth: birth[0][0]), *(s.births() for s in self.series)]
        return heapq.merge(*runs, key=lambda birth: birth[0][0])

    def up_to(self, wanted: Callable[[sp.Expr], bool], point: Point) -> dict[Vector, sp.Expr]:
        """Return π on the states whose x is `wanted`, which it is up to some value. They are in order at `point`."""
        runs = (itertools.takewhile(lambda birth: wanted(birth[0][0]), series.births()) for series in self.series)
        waiting = collect(
            itertools.chain(self.births.items(), *(itertools.islice(run, MAX_STATES + 2) for run in runs))
        )
        found: dict[Vector, sp.Expr] = {}
        while waiting:
            inflow = waiting.pop(state := min(waiting, key=lambda state: state[0].xreplace(point)))
            if not wanted(state[0]):
                continue
            if len(found) > MAX_STATES:
                raise Unsupported(
                    f"more than {MAX_STATES} states lie below that value; set the parameters, or ask for less"
                )
            found[state] = sp.factor(inflow / (1 + self.leaving(state)))
            for jump, form in self.jumps.items():
                if (rate := dot(form, state)) != 0:
                    target = times(1, plus(state, jump))
                    waiting[target] = waiting.get(target, 0) + found[state] * rate
        return found

    def leaving(self, state: Vector) -> sp.Expr:
        """Return the total rate of the jumps out of a state."""
        return sp.cancel(sp.Add(*(dot(rate, state) for rate in self.jumps.values())))

    def moment(self, order: int) -> sp.Expr:
        """Return E[x^order], from the recurrence summed against monomials; the caller checks that it is finite.

        A jump never raises the degree of a monomial nor its power of x, so those that agree in both are found together.
        """
        y = [sp.Dummy() for _ in self.first_states[0]]

        def source(powers: Vector) -> sp.Expr:
            listed = sp.Add(*(p * monomial(state, powers) for state, p in self.births.items()))
            return listed + sp.Add(*(series.mean(powers) for series in self.series))

        @cache
        def solved(power: int, rest: int) -> dict[Vector, sp.Expr]:
            choices = itertools.combinations_with_replacement(range(1, len(y)), rest)
            group = [(power, *map(choice.count, range(1, len(y)))) for choice in choices]
            matrix, known = sp.eye(len(group)), sp.Matrix([source(powers) for powers in group])
            for row, powers in enumerate(group):
                flow = sp.Poly(0, *y)
                for jump, rate in self.jumps.items():
                    after = monomial(tuple(a + b for a, b in zip(y, jump, strict=True)), powers)
                    flow += sp.Poly(dot(rate, tuple(y)), *y) * sp.Poly(after - monomial(tuple(y), powers), *y)
                for other, coefficient in flow.as_dict().items():
                    if other in group:
                        matrix[row, group.index(other)] -= coefficient
                    else:
                        known[row] += coefficient * solved(other[0], sum(other[1:]))[other]
            values = matrix.applyfunc(sp.cancel).LUsolve(
                known.applyfunc(sp.cancel), iszerofunc=lambda e: sp.cancel(e) == 0
            )
            return dict(zip(group, map(sp.factor, values), strict=True))

        return next(iter(solved(order, 0).values()))


def monomial(state: Vector, powers: Vector) -> sp.Expr:
    """Return a product of powers of the coordinates of a state."""
    return sp.Mul(*(x**power for x, power in zip(state, powers, strict=True)))


def chain_of(life: Life) -> Chain:
    """Return the chain of a life."""
    if life.obstacle:
        raise Unsupported(f"{life.obstacle}, so only exponents are derived")
    events, forms, born = life.events, life.forms, life.events.rate(life.events.one)
    rates = collect(
        ((jump, role.pull), p * life.jump_rate(kind, role))
        for kind, role in life.roles
        for jump, p in events.outcomes(project(forms, role.gain)).items()
        if any(jump)
    )
    idle = (sp.S.Zero,) * len(life.followed)
    jumps = {jump: (*idle, *(sp.cancel(rates.get((jump, pull), 0)) for pull in life.pulls)) for jump, _ in rates}
    births, series = births_of(events, forms)
    shares = {state: sp.cancel(rate / born) for state, rate in births.items()}
    return Chain(shares, jumps, tuple(own._replace(share=sp.cancel(own.share / born)) for own in series))


def births_of(events: Events, forms: tuple[Vector, ...]) -> tuple[dict[Vector, sp.Expr], tuple[Series, ...]]:
    """Return the mean number of items that a step adds in each state, and in each series of states."""
    series, skip = [], []
    if isinstance(rounds := events.rounds, Distribution) and rounds.family and not events.of_edges:
        for kind, birth in ((own, birth) for own in events.kinds for birth in own.births):
            if (gain := project(forms, birth))[0].is_Rational and gain[0] > 0 and not events.drawn(*gain):
                series.append(Series(kind.probability, project(forms, events.one), gain, rounds))
                skip.append(birth)
    return events.births(forms, skip=skip), tuple(series)


def side(value: sp.Expr, x: sp.Expr, region: Region) -> int:
    """Return the sign of `value` − x, which must be the same on the whole region."""
    if (gap := sp.expand(value - x)).is_Rational:
        return int(sp.sign(gap))
    for sign in (1, -1):
        if holds(sign * gap, ">", region):
            return sign
    raise Unsupported(f"which values lie below {x} depends on the parameters; set them")
