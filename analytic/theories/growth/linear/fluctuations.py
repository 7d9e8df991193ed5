"""The limit of the covariance of two counts, over the number of steps.

The counts of the states up to some value, and the totals of the pulls, are a vector X whose mean step is a function
of X / t. If J is its derivative at the fixed point, and Γ the covariance of one step there, the limit Σ solves

    Σ = Γ + J Σ + Σ Jᵀ.

A state is fed only by lower ones and by the totals, so this Lyapunov equation is triangular.
"""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.models.distributions import Atoms, atoms
from analytic.theories.growth.finite_size.step_law import Kernel
from analytic.theories.growth.linear.chain import chain_of
from analytic.theories.growth.state_variables import Life
from analytic.theories.growth.vectors import Vector, collect, plus, times

Sparse = dict[int, Any]


def require_urn(life: Life) -> None:
    """Refuse a life whose steps are not made of independent draws."""
    if life.obstacle:
        raise Unsupported(f"the counts are no urn: {life.obstacle}")
    if life.has_pairs:
        raise Unsupported("the counts are no urn: a step changes both ends of one edge, whose states are correlated")
    if any(kind.crowded and getattr(role.pick, "distinct", False) for kind, role in life.roles):
        raise Unsupported("the counts are no urn: distinct picks are not independent, and the hubs bear on them")


def limit_covariance(life: Life, x: sp.Expr, y: sp.Expr, wanted: Callable[[sp.Expr], bool], point: Point) -> sp.Expr:
    """Return the limit for the values x and y. `wanted` says whether a value is at most the larger of them."""
    urn = _Urn(life, wanted, point)
    known = urn.solution(urn.derivative(), urn.noise())
    at_x, at_y = ([index for state, index in urn.place.items() if state[0] == value] for value in (x, y))
    return sp.factor(urn.field.to_sympy(sum((known[a, b] for a in at_x for b in at_y), urn.field.zero)))


def lyapunov_entries(life: Life, wanted: Callable[[sp.Expr], bool], point: Point) -> list[tuple[sp.Expr, sp.Expr]]:
    """Return the two sides of Σ = Γ + J Σ + Σ Jᵀ in the rows of the wanted states, with the solution put in."""
    urn = _Urn(life, wanted, point)
    feeds, noise, shown = urn.derivative(), urn.noise(), urn.field.to_sympy
    known, entries = urn.solution(feeds, noise), []
    for a, b in ((row, column) for row in urn.place.values() for column in range(row + 1)):
        step = shown(noise.get((a, b), urn.field.zero) - urn.means[a] * urn.means[b])
        fed = [(c, known[i, other]) for own, other in ((a, b), (b, a)) for i, c in feeds[own].items()]
        terms = (sp.Mul(*map(shown, pair), evaluate=False) for pair in fed if all(pair))
        entries.append((shown(known[a, b]), sp.Add(step, *terms, evaluate=False)))
    return [sides for sides in entries if sides != (0, 0)]


class _Urn:
    """X lists the totals of the pulls, then the counts of the states in increasing order. `means` is its mean step."""

    def __init__(self, life: Life, wanted: Callable[[sp.Expr], bool], point: Point) -> None:
        events, chain = life.events, chain_of(life)
        if chain.is_endless:
            raise Unsupported("the counts are no finite urn: infinitely many states have one value")
        self.terms = Kernel(life, 2, leading=True).terms(rounds=_rounds(life))
        law, born = chain.up_to(wanted, point), events.rate(events.one)
        means = [*map(events.rate, life.pulls), *(sp.cancel(born * p) for p in law.values())]
        self.place = {state: index for index, state in enumerate(law, len(life.pulls))}
        values = [x for term in self.terms for x in (*term.rise, term.factor)] + [x for state in law for x in state]
        self.field = sp.construct_domain([*dict.fromkeys([*means, *values])], field=True, extension=True)[0]
        self.means = [self.field.from_sympy(mean) for mean in means]

    def solution(self, feeds: list[Sparse], noise: dict[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
        """Return Σ, from the rows of J and the mean products of the changes in a step."""
        known: dict[tuple[int, int], Any] = {}
        zero = self.field.zero
        for a in range(len(self.means)):
            for b in range(a + 1):
                fed = [c * known[i, b] for i, c in feeds[a].items() if i != a]
                fed += [c * known[a, i] for i, c in feeds[b].items() if i != b]
                source = noise.get((a, b), zero) - self.means[a] * self.means[b] + sum(fed, zero)
                known[a, b] = known[b, a] = source / (self.field.one - feeds[a].get(a, zero) - feeds[b].get(b, zero))
        return known

    def moves(self, jump: Vector, powers: tuple[int, ...]) -> Iterator[tuple[int | None, Any, Sparse]]:
        """Yield (state left, mean number, change of the counts) for what a tag does in a term."""
        one = self.field.one
        if jump[0]:
            yield from [(None, one, {self.place[jump[1:]]: one})] if jump[1:] in self.place else []
        elif any(jump):
            pull = powers.index(1)
            for state, index in self.place.items():
                number = self.field.from_sympy(state[1 + pull]) * self.means[index] / self.means[pull]
                target = self.place.get(times(1, plus(state, jump[1:])))
                yield index, number, {index: -one} | ({} if target is None else {target: one})

    def derivative(self) -> list[Sparse]:
        """Return the rows of J. A flow is in proportion to the count that it leaves, over the total of its pull."""
        entries = []
        for term in (term for term in self.terms if not any(term.jumps[1] + term.powers[1])):
            for left, number, change in self.moves(term.jumps[0], term.powers[0]):
                if left is None:
                    continue
                pull, flow = term.powers[0].index(1), self.field.from_sympy(term.factor) * number
                for index, sign in change.items():
                    entries.append(((index, left), sign * flow / self.means[left]))
                    entries.append(((index, pull), -sign * flow / self.means[pull]))
        rows: list[Sparse] = [{} for _ in self.means]
        for (row, column), value in collect(entries).items():
            rows[row][column] = value
        return rows

    def noise(self) -> dict[tuple[int, int], Any]:
        """Return the mean products of the changes in a step: of one item, of two, and of either with the totals."""
        found: list[tuple[tuple[int, int], Any]] = []

        def add(factor: Any, first: Sparse, second: Sparse) -> None:
            found.extend(((a, b), factor * p * q) for a, p in first.items() for b, q in second.items() if a >= b)

        for term in self.terms:
            factor, rise = self.field.from_sympy(term.factor), dict(enumerate(map(self.field.from_sympy, term.rise)))
            moves = [list(self.moves(*own)) for own in zip(term.jumps, term.powers, strict=True)]
            means = [collect((i, n * c) for _, n, change in own for i, c in change.items()) for own in moves]
            idle = [not any(jump + powers) for jump, powers in zip(term.jumps, term.powers, strict=True)]
            add(factor, *means)
            if idle[1]:
                add(factor, rise if idle[0] else means[0], rise)
                for _, number, change in moves[0]:
                    add(factor * number, change, change)
        return collect(found)


def _rounds(life: Life) -> Atoms:
    """Return a table of rounds that gives the right first and second moments of a step.

    For edges the rounds add up independently, so only E[m] and E[m (m − 1)] matter, and signed weights on 1 and 2
    stand for any distribution.
    """
    events = life.events
    if not events.of_edges:
        return atoms(events.rounds)
    mean, pairs = events.moment(events.rounds), events.moment(events.rounds, 2) - events.moment(events.rounds)
    return tuple((sp.Integer(m), p) for m, p in ((1, mean - pairs), (2, pairs / 2)) if sp.expand(p) != 0)
