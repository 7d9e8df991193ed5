"""The limit of the covariance of two counts, over the number of steps.

The counts of the states up to some value, and the totals of the kernels, are a vector X whose mean step is a function
of X / t. If J is its derivative at the fixed point, and Γ the covariance of one step there, the limit Σ solves

    Σ = Γ + J Σ + Σ Jᵀ.

A state is fed only by lower ones and by the totals, so this Lyapunov equation is triangular.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from analytic.axioms.inference import product, total
from analytic.errors import Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.region import Point
from analytic.exact.remembered import lazy
from analytic.models.distributions import Atoms, atoms
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.finite_size.step_law import StepLaw, Term
from analytic.theories.growth.linear.chain import chain_of
from analytic.theories.growth.vectors import Vector, collect, plus, times

CERTIFIED_ENTRIES = 10
Sparse = dict[int, Any]


def require_urn(closed: ClosedState) -> None:
    """Refuse a state whose steps are not made of independent draws."""
    if closed.obstacle:
        raise Unsupported(f"the counts are no urn: {closed.obstacle}")
    if closed.has_pairs:
        raise Unsupported("the counts are no urn: a step changes both ends of one edge, whose states are correlated")
    if any(branch.without_replacement and transition.is_distinct for branch, transition in closed.transitions):
        raise Unsupported("the counts are no urn: distinct picks are not independent, and the hubs bear on them")


def urn_at_fixed_point(closed: ClosedState, wanted: Callable[[sp.Expr], bool], point: Point) -> "Urn":
    """Return the urn of the states whose value is `wanted`, with X/t at its limit. They are in order at `point`."""
    events, chain = closed.events, chain_of(closed)
    if chain.has_infinitely_many_states:
        raise Unsupported("the counts are no finite urn: infinitely many states have one value")
    terms = StepLaw(closed, 2, leading=True).terms(rounds=_rounds(closed))
    law, born = chain.up_to(wanted, point), events.rate(events.one)
    contents = [*map(events.rate, closed.kernels), *(sp.cancel(born * share) for share in law.values())]
    return Urn(closed, terms, list(law), contents)


class Urn:
    """X lists the totals of the kernels, then the counts of some states in increasing order.

    `contents` is X up to a factor. At the fixed point it is X/t, which is also the mean step. `terms` is the law of a
    step for two tagged items. The arithmetic is done in one field of fractions, which is much faster than expressions.
    """

    def __init__(self, closed: ClosedState, terms: list[Term], states: list[Vector], contents: list[sp.Expr]) -> None:
        self.closed, self.terms = closed, terms
        self.position = {state: index for index, state in enumerate(states, len(closed.kernels))}
        values = [x for term in terms for x in (*term.rise, term.factor)] + [x for state in states for x in state]
        self.field = sp.construct_domain([*dict.fromkeys([*contents, *values])], field=True, extension=True)[0]
        self.contents = [self.field.from_sympy(x) for x in contents]

    def at(self, point: Point, contents: list[sp.Expr]) -> "Urn":
        """Return the same urn at a point of the parameters, with other contents."""

        def there(vector: Vector) -> Vector:
            return tuple(substitute(sp.sympify(x), point) for x in vector)

        terms = [Term(there(t.rise), tuple(map(there, t.jumps)), t.powers, *there((t.factor,))) for t in self.terms]
        return Urn(self.closed, terms, list(map(there, self.position)), contents)

    def covariance(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """Return the limit for the counts of the values x and y."""
        return sp.factor(self.field.to_sympy(sum((self.solution[pair] for pair in self._pairs(x, y)), self.field.zero)))

    def entries_at(self, x: sp.Expr, y: sp.Expr) -> list[sp.Expr]:
        """Return the entries of Σ for the states that have the values x and y."""
        return [self.field.to_sympy(self.solution[pair]) for pair in self._pairs(x, y)]

    def _pairs(self, x: sp.Expr, y: sp.Expr) -> Iterator[tuple[int, ...]]:
        return itertools.product(*([i for state, i in self.position.items() if state[0] == value] for value in (x, y)))

    def entries(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Yield the two sides of Σ = Γ + J Σ + Σ Jᵀ with the solution put in, for the first and the last entries."""
        jacobian, known, expression = self.jacobian(), self.solution, self.field.to_sympy
        pairs = [(a, b) for a in range(len(self.contents)) for b in range(a + 1)]
        for a, b in dict.fromkeys(pairs[:CERTIFIED_ENTRIES] + pairs[-CERTIFIED_ENTRIES:]):
            fed = [(c, known[i, column]) for row, column in ((a, b), (b, a)) for i, c in jacobian[row].items()]
            terms = [product(*map(expression, pair)) for pair in fed if all(pair)]
            if terms or known[a, b]:
                yield expression(known[a, b]), total(expression(self._step_covariance(a, b)), *terms)

    def _step_covariance(self, a: int, b: int) -> Any:
        """Return an entry of Γ."""
        return self.noise.get((a, b), self.field.zero) - self.contents[a] * self.contents[b]

    @lazy
    def solution(self) -> dict[tuple[int, ...], Any]:
        """Σ, entry by entry: each depends only on earlier ones and on itself."""
        known: dict[tuple[int, ...], Any] = {}
        jacobian, zero = self.jacobian(), self.field.zero
        for a in range(len(self.contents)):
            for b in range(a + 1):
                fed = [c * known[i, b] for i, c in jacobian[a].items() if i != a]
                fed += [c * known[a, i] for i, c in jacobian[b].items() if i != b]
                damping = self.field.one - jacobian[a].get(a, zero) - jacobian[b].get(b, zero)
                known[a, b] = known[b, a] = (self._step_covariance(a, b) + sum(fed, zero)) / damping
        return known

    def moves(self, jump: Vector, powers: tuple[int, ...]) -> Iterator[tuple[int | None, Any, Sparse]]:
        """Yield (the state that is left, the mean number, the change of the counts) for what a tag does in a term."""
        one = self.field.one
        if jump[0]:  # The tag is born.
            if jump[1:] in self.position:
                yield None, one, {self.position[jump[1:]]: one}
        elif any(jump):
            kernel = powers.index(1)
            for state, index in self.position.items():
                number = self.field.from_sympy(state[1 + kernel]) * self.contents[index] / self.contents[kernel]
                target = self.position.get(times(1, plus(state, jump[1:])))
                yield index, number, {index: -one} | ({} if target is None else {target: one})

    def jacobian(self) -> list[Sparse]:
        """Return the rows of J. A flow is in proportion to the count that it leaves, over the total of its kernel."""
        entries = []
        for term in (term for term in self.terms if not any(term.jumps[1] + term.powers[1])):
            for left, number, change in self.moves(term.jumps[0], term.powers[0]):
                if left is None:
                    continue
                kernel, flow = term.powers[0].index(1), self.field.from_sympy(term.factor) * number
                for index, sign in change.items():
                    entries.append(((index, left), sign * flow / self.contents[left]))
                    entries.append(((index, kernel), -sign * flow / self.contents[kernel]))
        rows: list[Sparse] = [{} for _ in self.contents]
        for (row, column), value in collect(entries).items():
            rows[row][column] = value
        return rows

    def mean_products(self) -> dict[tuple[int, int], sp.Expr]:
        """Return `noise` as expressions."""
        return {pair: self.field.to_sympy(value) for pair, value in self.noise.items()}

    @lazy
    def noise(self) -> dict[tuple[int, int], Any]:
        """The mean products of the changes in a step: by one item, by two, and by either with the totals."""
        found: list[tuple[tuple[int, int], Any]] = []

        def add(factor: Any, first: Sparse, second: Sparse) -> None:
            found.extend(((a, b), factor * p * q) for a, p in first.items() for b, q in second.items() if a >= b)

        for term in self.terms:
            factor, rise = self.field.from_sympy(term.factor), dict(enumerate(map(self.field.from_sympy, term.rise)))
            tags = list(zip(term.jumps, term.powers, strict=True))
            moves = [list(self.moves(jump, powers)) for jump, powers in tags]
            means = [collect((i, n * c) for _, n, change in of_tag for i, c in change.items()) for of_tag in moves]
            first_is_idle, second_is_idle = (not any(jump + powers) for jump, powers in tags)
            add(factor, *means)
            if second_is_idle:
                add(factor, rise if first_is_idle else means[0], rise)
                for _, number, change in moves[0]:
                    add(factor * number, change, change)
        return collect(found)


def _rounds(closed: ClosedState) -> Atoms:
    """Return a table of rounds that gives the right first and second moments of a step.

    For edges the rounds add up independently, so only E[m] and E[m (m − 1)] matter, and signed weights on 1 and 2
    stand for any distribution.
    """
    events = closed.events
    if not events.of_edges:
        return atoms(events.rounds)
    mean, pairs = events.moment(events.rounds), events.moment(events.rounds, 2) - events.moment(events.rounds)
    return tuple((sp.Integer(m), p) for m, p in ((1, mean - pairs), (2, pairs / 2)) if sp.expand(p) != 0)
