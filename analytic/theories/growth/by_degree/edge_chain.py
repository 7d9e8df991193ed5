"""The Markov chain of one edge with its two ends, whose stationary state gives the joint degree law pairs(k, l).

A *visit* is the event that a round takes an old vertex. When a round takes the edge itself, both ends jump at once. Any
other visit moves one end alone, at its usual rate less that of the edge. An edge from a new vertex to an old one is
born when the old one is visited, so the state of that end comes from the stationary law of a vertex, weighted by the
rate of the visit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import TAIL
from analytic.theories.growth.by_degree.rounds import NewEnd, Round, Visit, gain_of
from analytic.theories.growth.by_degree.stationary import Jump
from analytic.theories.growth.by_degree.vertex_chain import VertexChain, with_draws
from analytic.theories.growth.vectors import Vector, plus, times


class EdgeBirth(NamedTuple):
    """Edges whose younger end is on the `side` `TAIL` or `HEAD`, born at a `rate` in each step.

    If the older end is an old vertex, the rate is a form in its state, and that state is added to `state`. If both
    ends are new, the rate is a number.
    """

    side: int
    state: Vector
    rate: Vector | sp.Expr


@dataclass(frozen=True)
class EdgeChain:
    """The chain of an edge, built from that of one `vertex`.

    The state is (1, k, l, w), then the other coordinates of the younger end, and then those of the older end. Here k is
    the degree of the younger end, l that of the older, and w the weight. The leading 1 carries the constant term of a
    rate, so that every rate is a linear form in the state.
    """

    vertex: VertexChain

    def __post_init__(self) -> None:
        for branch in self.vertex.rounds.branches:
            visits = [visit for group in branch.visits for visit in group]
            if any(end.other not in branch.newborn for visit in visits for end in visit.new_ends):
                raise Unsupported("the rule joins two old vertices, and their states do not tell which is the younger")
            known = {*branch.newborn, *(visit.name for visit in visits)}
            for ends in branch.newborn.values():
                if any(end.other not in known for end in ends):
                    raise Unsupported("the initial vertices keep a share of the picks, and their degrees have no limit")
                repeated = self.vertex.rounds.events.rounds != 1 and any(end.other in branch.newborn for end in ends)
                if repeated or len({end.other for end in ends}) < len(ends):
                    raise Unsupported("the rule adds parallel edges, so the two ends of an edge share more than it")

    def joined(self, younger: Vector, older: Vector, weight: object = sp.S.Zero, one: object = sp.S.Zero) -> Vector:
        """Return the vector of an edge from those of its ends. These may be states, jumps or linear forms.

        `one` is the leading coordinate: 1 in a state, 0 in a jump, and the constant term in a form.
        """
        return (one, younger[1], older[1], weight, *younger[2:], *older[2:])

    @cached_property
    def follows_weight(self) -> bool:
        """Whether the weight of the edge bears on how often both ends jump at once."""
        return any(edge.slope != 0 for edge in self.vertex.rounds.shared_edges)

    def side_of(self, end: NewEnd) -> int:
        """Return the side of an edge end; always `TAIL` if no round tells the tail of an old edge from its head."""
        oriented = any(len(edge.sides) == 1 for edge in self.vertex.rounds.shared_edges)
        return end.side if oriented else TAIL

    def jumps(self, side: int) -> tuple[Jump, ...]:
        """Return the jumps of an edge whose younger end is on one side."""
        rates: dict[Vector, Vector] = {}
        for branch in self.vertex.rounds.branches:
            for group in branch.visits:
                for step, rate in self._jumps_of(group, side):
                    for chance, values in self.vertex.rounds.cases(*step):
                        outcome = with_draws(step, values)
                        rates[outcome] = plus(rates.get(outcome, times(0, rate)), times(chance, rate))
        return tuple(Jump(step, tuple(map(sp.factor, rate)), {}) for step, rate in rates.items() if any(step))

    def _jumps_of(self, group: tuple[Visit, ...], side: int) -> Iterator[tuple[Vector, Vector]]:
        """Yield (jump, rate) for one visit, or for the two visits to the ends of one old edge.

        First each end jumps alone, at the full rate of a vertex. But at the rate r = intercept + slope w the old edge
        is the very edge that is followed. So the joint jump is added at the rate r, and each single jump at −r.
        """
        vertex = self.vertex
        zero = times(0, vertex.rate(group[0]))
        for visit in group:
            step, rate = vertex.step(visit.gain), vertex.rate(visit)
            yield self.joined(step, zero), self.joined(rate, zero)
            yield self.joined(zero, step), self.joined(zero, rate)
        if len(group) != 2:
            return
        for younger, older in (group, group[::-1]):
            edge = younger.old_edge
            if edge and side in edge.sides:
                rate = self.joined(zero, zero, weight=edge.slope, one=edge.intercept)
                younger_jump, older_jump = vertex.step(younger.gain), vertex.step(older.gain)
                yield self.joined(younger_jump, older_jump, edge.rise if self.follows_weight else sp.S.Zero), rate
                yield self.joined(younger_jump, zero), times(-1, rate)
                yield self.joined(zero, older_jump), times(-1, rate)

    def births(self, largest_degree: sp.Expr) -> list[EdgeBirth]:
        """Return the births of the edges whose younger end has at most some degree."""
        found: list[EdgeBirth] = []
        for branch in self.vertex.rounds.branches:
            names = list(branch.newborn)
            for position, name in enumerate(names):
                for end in branch.newborn[name]:
                    if end.other not in names:
                        found += self._to_old(branch, name, end, largest_degree)
                    elif end.other in names[:position]:
                        found += self._to_new(branch, name, end)
        return found

    def _to_old(self, branch: Round, name: str, end: NewEnd, largest_degree: sp.Expr) -> Iterator[EdgeBirth]:
        """Yield the births of the edge from the new vertex `name` to an old vertex.

        A step with m rounds makes m such edges, so seen from an edge m has the size-biased law m P(m)/⟨m⟩. The new
        vertex also has the edges of the other m − 1 rounds. The rate is multiplied by the number of vertices born in a
        step, since it will be summed against the law of a vertex, which adds up to 1.
        """
        vertex, events, ends = self.vertex, self.vertex.rounds.events, branch.newborn[name]
        visit = next(visit for group in branch.visits for visit in group if visit.name == end.other)
        this_round = self.joined(vertex.step(gain_of(events, ends)), vertex.step(visit.gain), self._weight(end))
        zero = times(0, vertex.rate(visit))
        for m, p_m in vertex.rounds.counts(len(ends), largest_degree):
            if m == 0:
                continue
            size_biased = m * p_m / events.moment(events.rounds) * events.rate(events.one)
            for other_rounds, carried in vertex.born(ends, m - 1).items():
                p_other_rounds = carried[0]
                for p_draws, values in vertex.rounds.cases(*this_round):
                    state = plus(with_draws(this_round, values), self.joined(other_rounds, zero, one=sp.S.One))
                    rate = tuple(sp.factor(size_biased * p_other_rounds * p_draws * c) for c in vertex.rate(visit))
                    yield EdgeBirth(self.side_of(end), state, rate)

    def _to_new(self, branch: Round, name: str, end: NewEnd) -> Iterator[EdgeBirth]:
        """Yield the births of the edge between the new vertex `name` and one that the same step made before it."""
        events = self.vertex.rounds.events
        younger, older = (
            self.vertex.step(plus(events.one, gain_of(events, branch.newborn[x]))) for x in (name, end.other)
        )
        state = self.joined(younger, older, self._weight(end), sp.S.One)
        for chance, values in self.vertex.rounds.cases(*state):
            yield EdgeBirth(self.side_of(end), with_draws(state, values), branch.probability * chance)

    def _weight(self, end: NewEnd) -> sp.Expr:
        """Return the coordinate w at birth. It is kept at 0 if no rate depends on it, which merges states."""
        return end.weight if self.follows_weight else sp.S.Zero
