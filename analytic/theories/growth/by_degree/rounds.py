"""One round of a branch as the edges of a vertex see it: which ends are new, and which old edge was the way in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, assert_never

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Distribution, X, atoms
from analytic.models.effects import Amount, EdgeEnd, Effects, PickedVertex, effects_of
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, linear_preference, step_of
from analytic.models.step import Branch, CliquePick, EdgePick, NeighborPick, NeighborSet, VertexPick
from analytic.theories.growth.closed_state import ClosedState, kernel_of
from analytic.theories.growth.events import BranchEvents, Events
from analytic.theories.growth.vectors import Vector, plus, times

SCOPE = Scope(
    "the theory of measures by degree",
    PLAIN_GROWTH - {Feature.SPREAD, Feature.REWIRING, Feature.EDGE_FITNESS, Feature.VERTEX_FITNESS},
)


class NewEnd(NamedTuple):
    """An end of a new edge, on the `side` `TAIL` or `HEAD`. The edge leads to `other`, and lies in `triangles`."""

    side: int
    weight: sp.Expr
    triangles: int
    other: str


class OldEdge(NamedTuple):
    """The edge along which a round finds a vertex, as that vertex sees it.

    Each edge that meets the vertex on one of the `sides` is taken at the rate `slope` w + `intercept`, in the time
    log t. Its weight then gains `rise`, and it lies in so many more `triangles`.
    """

    sides: tuple[int, ...]
    slope: sp.Expr
    intercept: sp.Expr
    rise: sp.Expr
    triangles: int


class Visit(NamedTuple):
    """A round finds an old vertex, at a `rate` for each unit of its `kernel`, and adds `gain` to its state."""

    name: str | None
    rate: sp.Expr
    kernel: Vector
    gain: Vector
    new_ends: tuple[NewEnd, ...]
    old_edge: OldEdge | None


class Round(NamedTuple):
    """The edge ends that a round gives to each new vertex, and its visits, with the two ends of an edge together."""

    probability: sp.Expr
    newborn: dict[str, tuple[NewEnd, ...]]
    visits: tuple[tuple[Visit, ...], ...]


@dataclass(frozen=True)
class Rounds:
    """A round for each branch. A random amount stands as one of the `draws` of `events`."""

    events: Events
    branches: tuple[Round, ...]

    @property
    def visits(self) -> list[Visit]:
        """The visits of all branches."""
        return [visit for branch in self.branches for group in branch.visits for visit in group]

    @property
    def shared_edges(self) -> list[OldEdge]:
        """The old edges of which a round changes both ends."""
        pairs = (group for branch in self.branches for group in branch.visits if len(group) == 2)
        return [first.old_edge for first, _ in pairs if first.old_edge]

    def cases(self, *amounts: sp.Expr) -> Iterator[tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]]:
        """Yield (probability, values) for each way in which the draws in some amounts can fall."""
        draws = self.events.drawn(*amounts)
        for values, probability in self.events.outcomes(tuple(draws)).items():
            yield probability, dict(zip(draws, values, strict=True))

    def counts(self, edges: int, largest_degree: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return (number of rounds, probability), as far as a vertex that gains `edges` in each stays in a degree."""
        rounds = self.events.rounds
        if edges == 0:
            return [(sp.S.One, sp.S.One)]
        if not (isinstance(rounds, Distribution) and rounds.family):
            return list(atoms(rounds))
        if not largest_degree.is_Integer:
            raise Unsupported("a new vertex can have any of infinitely many degrees; ask at a number")
        counts = map(sp.Integer, range(int(rounds.shape.low), int(largest_degree) // edges + 1))
        return [(count, rounds.shape.density.xreplace({X: count})) for count in counts]


def rounds_of(model: Growth, closed: ClosedState) -> Rounds:
    """Read the rounds of a rule, with the visits that change the state variables of `closed`."""
    step = step_of(model)
    SCOPE.require(step.features)
    if closed.obstacle:
        raise Unsupported(f"the state of a vertex does not close: {closed.obstacle}")
    if closed.events.makes_loops:
        raise Unsupported("the rule makes loops at a steady rate, and measures by degree are derived only without")
    reader = _Reader(model, closed)
    branches = tuple(reader.round(*pair) for pair in zip(step.branches, closed.events.branches, strict=True))
    return Rounds(replace(closed.events, draws=reader.draws), branches)


def gain_of(events: Events, ends: tuple[NewEnd, ...]) -> Vector:
    """Return what some new edge ends add to the state of a vertex."""
    return plus(times(0, events.one), *(_at_end(events, end.side, 1, end.weight) for end in ends))


def _at_end(events: Events, side: int, edges: int, weight: sp.Expr) -> Vector:
    parts = (weight if axis.weighted else sp.Integer(edges) for axis in events.axes)
    return (sp.S.Zero, *(x if side in axis.ends else sp.S.Zero for x, axis in zip(parts, events.axes, strict=True)))


class _Reader:
    def __init__(self, model: Growth, closed: ClosedState) -> None:
        self.model, self.closed = model, closed
        self.draws: dict[sp.Symbol, Distribution] = {}
        self._symbols: dict[Amount, sp.Symbol] = {}

    def amount(self, amount: Amount) -> sp.Expr:
        if not isinstance(amount.value, Distribution):
            return sp.expand(amount.value)
        draw = self._symbols.setdefault(amount, sp.Dummy("x"))
        self.draws[draw] = amount.value
        return draw

    def round(self, branch: Branch, seen: BranchEvents) -> Round:
        effects = effects_of(branch)
        followed = [transition for group in self.closed.groups(seen) for transition in group]
        groups: dict[int, list[tuple[PickedVertex, sp.Expr, Vector]]] = {}
        for vertex, transition in zip(effects.picked_vertices, seen.transitions, strict=True):
            if transition in followed:
                rate = self.closed.jump_rate(seen, transition)
                groups.setdefault(vertex.group, []).append((vertex, rate, kernel_of(transition)))
        joined: set[frozenset[str | None]] = {frozenset(link[:2]) for link in branch.links}
        names = ([vertex.name for vertex, _, _ in group] for group in groups.values())
        joined |= {frozenset(pair) for pair in names if len(pair) == 2 and None not in pair}

        def triangles(a: str | None, b: str | None) -> int:
            others = {*branch.old, *branch.new} - {a, b}
            return sum(frozenset((a, c)) in joined and frozenset((b, c)) in joined for c in others)

        def new_ends(name: str | None, ends: tuple[EdgeEnd, ...]) -> tuple[NewEnd, ...]:
            others = (_other_end(branch, effects, end) for end in ends)
            return tuple(
                NewEnd(end.side, self.amount(end.weight), triangles(name, other), other)
                for end, other in zip(ends, others, strict=True)
            )

        def visits(group: list[tuple[PickedVertex, sp.Expr, Vector]]) -> Iterator[Visit]:
            (first, _, _), (last, last_rate, _) = group[0], group[-1]
            closed_on_it = triangles(first.name, last.name) if len(group) == 2 else 0
            old_edges = self.old_edges([vertex for vertex, _, _ in group], last_rate, closed_on_it)
            for (vertex, rate, kernel), old_edge in zip(group, old_edges, strict=True):
                ends = new_ends(vertex.name, vertex.new_ends)
                gain = gain_of(self.closed.events, ends)
                if vertex.raised:
                    gain = plus(
                        gain, _at_end(self.closed.events, vertex.raised.side, 0, self.amount(vertex.raised.weight))
                    )
                yield Visit(vertex.name, rate, kernel, gain, ends, old_edge)

        newborn = {name: new_ends(name, ends) for name, ends in effects.new_vertices.items()}
        return Round(branch.probability, newborn, tuple(tuple(visits(group)) for group in groups.values()))

    def old_edges(self, group: list[PickedVertex], rate: sp.Expr, triangles: int) -> list[OldEdge | None]:
        """Return the edge along which one or two vertices are found, as each sees it. `rate` is that of the last.

        One end of a chosen arc is alone if only initial vertices are ever its other end.
        """
        first, last = group[0], group[-1]
        match last.pick:
            case EdgePick():
                slope, intercept = linear_preference(self.model) or (0, 1)
                assert last.raised
                rise, is_oriented = self.amount(last.raised.weight), last.pick.oriented
                sides = [vertex.raised.side for vertex in group if vertex.raised]
            case NeighborPick() if len(group) == 2:  # The state closes only if the walk takes a uniformly random edge.
                if first.raised and first.raised.weight.value != 0:
                    raise Unsupported(f"a round uses two old edges of {first.name}, and they may be the same")
                slope, intercept, rise, is_oriented, sides = 0, 1, sp.S.Zero, last.pick.forward, [TAIL, HEAD]
            case NeighborPick() | VertexPick():
                return [None]
            case CliquePick() | NeighborSet():
                raise Unsupported(f"{SCOPE.name} does not follow the edges that lead to {last.name}")
            case _:
                assert_never(last.pick)
        edge = OldEdge((TAIL, HEAD), rate * slope, rate * intercept, rise, triangles)
        return [edge._replace(sides=(side,)) if is_oriented else edge for side in sides]


def _other_end(branch: Branch, effects: Effects, end: EdgeEnd) -> str:
    link = branch.links[effects.new_edges.index(end.weight)]
    return link.b if end.side == TAIL else link.a
