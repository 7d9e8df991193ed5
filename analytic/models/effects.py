"""What one round of a branch adds to each edge and vertex: its births and its jumps.

This is the one reading of a step's effects. The theories, the checks of a rule, the audit and the comparison with
samples start from it. The literal process does not, so that it can check this reading.

In the two-end model, `Move("u-x v-x", reinforce=Δ)`, a round gives birth to two edges of weight 1, and to the vertex x
with two edge ends. The chosen edge jumps by Δ. Each of u and v gains one new edge end, and has an old one raised by Δ.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, assert_never

import sympy as sp

from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Value
from analytic.models.step import Branch, CliquePick, EdgePick, NeighborPick, NeighborSet, Pair, Pick, VertexPick


@dataclass(frozen=True, eq=False)
class Amount:
    """A weight that a round adds. A random `value` is drawn once, and is shared by all who hold this same object.

    The value may be a formula in what the round has picked. If a new edge leads to a `NeighborSet`, one such edge is
    added `for_each` member of that set.
    """

    value: Value
    for_each: NeighborSet | None = None


class EdgeEnd(NamedTuple):
    """A `weight` that arrives at a vertex, on the `side` (`TAIL` or `HEAD`) at which the edge meets that vertex."""

    side: int
    weight: Amount


@dataclass(frozen=True)
class PickedVertex:
    """An old vertex that a `pick` takes, and what the round does to it. For a set, it describes each member.

    - `name` is its name in the move. It is None for an end of a chosen edge that no new edge uses.
    - `group` is shared by vertices that are found from one another, as the ends of one edge are, or a vertex and its
      neighbour. Different groups are found independently.
    - `new_ends` are the ends of the new edges that it gains.
    - `raised` is the rise in weight of each of `raised_ends` old edges at it: the one chosen edge, or the edges of a
      chosen clique that meet there.
    - `new_cliques` has the size of each new clique in which it lies.
    - `lost_ends` has its side of each picked edge that is removed, or None where the pick does not fix the side.
    - `removed` says whether the vertex itself is removed.
    """

    name: str | None
    pick: Pick
    group: int
    new_ends: tuple[EdgeEnd, ...]
    raised: EdgeEnd | None = None
    raised_ends: int = 0
    new_cliques: tuple[int, ...] = ()
    lost_ends: tuple[int | None, ...] = ()
    removed: bool = False


class ChosenEdge(NamedTuple):
    """An old edge that a `pick` takes, the `group` of its ends, and the `rise` of its weight. It may be `removed`."""

    pick: EdgePick
    group: int
    rise: Amount
    removed: bool = False


class ChosenClique(NamedTuple):
    """An old clique that a `pick` takes, the `group` of its corners, and the `rise` of each of its edges."""

    pick: CliquePick
    group: int
    rise: Amount

    @property
    def gain(self) -> sp.Expr:
        """The change in the clique's kernel, its attraction. A replaced clique loses the 1 with which it started."""
        return -sp.S.One if self.pick.replace else self.pick.reuse


class SpreadAt(NamedTuple):
    """An `amount` that the old edges of the picked `vertex` share in proportion to their weights."""

    vertex: str
    amount: Amount


@dataclass(frozen=True)
class Effects:
    """The effects of one round. A new vertex is made once in a step, and gains its edge ends in every round.

    `new_cliques` has the corners of each clique that the round completes. `removed_edges` has the ends of each picked
    edge that goes; the other edges of a removed vertex are not listed.
    """

    new_edges: tuple[Amount, ...]
    new_vertices: Mapping[str, tuple[EdgeEnd, ...]]
    chosen_edges: tuple[ChosenEdge, ...]
    picked_vertices: tuple[PickedVertex, ...]
    spreads: tuple[SpreadAt, ...]
    chosen_cliques: tuple[ChosenClique, ...] = ()
    new_cliques: tuple[tuple[str, ...], ...] = ()
    removed_edges: tuple[Pair, ...] = ()

    @property
    def rises(self) -> list[Value]:
        """What the round adds to the weights of old edges, leaving out amounts of 0."""
        amounts = [edge.rise for edge in self.chosen_edges] + [spread.amount for spread in self.spreads]
        amounts += [clique.rise for clique in self.chosen_cliques for _ in clique.pick.joined]
        return [amount.value for amount in amounts if amount.value != 0]

    def spread_at(self, name: str | None) -> list[Amount]:
        """Return the amounts that are spread at one picked vertex."""
        return [spread.amount for spread in self.spreads if spread.vertex == name]


def weights_on(sides: Collection[int], ends: Collection[EdgeEnd]) -> list[Amount]:
    """Return the weights of the edge ends on some `sides`. The in-strength, for example, counts only `HEAD`."""
    return [end.weight for end in ends if end.side in sides]


@lru_cache(maxsize=256)
def effects_of(branch: Branch) -> Effects:
    """Read the effects of one round off a branch."""
    neighbor_sets = {pick.name: pick for pick in branch.picks if isinstance(pick, NeighborSet)}
    weights = tuple(
        Amount(link.weight, neighbor_sets.get(link.a) or neighbor_sets.get(link.b)) for link in branch.links
    )
    removed_edges = {frozenset(pair) for pair in branch.removes_edges}

    def new_ends(name: str | None) -> tuple[EdgeEnd, ...]:
        return tuple(
            EdgeEnd(side, weight)
            for link, weight in zip(branch.links, weights, strict=True)
            for side in (TAIL, HEAD)
            if (link.a, link.b)[side] == name
        )

    def lost_ends(name: str | None) -> Iterator[int | None]:
        for pick in branch.picks:
            fixes_sides = isinstance(pick, EdgePick) or (isinstance(pick, NeighborPick | NeighborSet) and pick.forward)
            for pair in pick.joined:
                if name in pair and frozenset(pair) in removed_edges:
                    yield pair.index(name) if fixes_sides else None

    def picked(
        name: str | None, pick: Pick, group: int, raised: EdgeEnd | None = None, raised_ends: int = 0
    ) -> PickedVertex:
        new_cliques = tuple(len(corners) for corners in branch.completes if name in corners)
        is_removed = name in branch.removes_vertices
        return PickedVertex(
            name, pick, group, new_ends(name), raised, raised_ends, new_cliques, tuple(lost_ends(name)), is_removed
        )

    edges: list[ChosenEdge] = []
    cliques: list[ChosenClique] = []
    vertices: list[PickedVertex] = []
    for index, pick in enumerate(branch.picks):
        match pick:
            case EdgePick():
                rise = Amount(pick.reinforce)
                edges.append(ChosenEdge(pick, index, rise, frozenset(pick.ends) in removed_edges))
                vertices += [picked(name, pick, index, EdgeEnd(side, rise), 1) for side, name in enumerate(pick.ends)]
            case CliquePick():
                rise = Amount(pick.reinforce)
                cliques.append(ChosenClique(pick, index, rise))
                raised = EdgeEnd(TAIL, rise)  # A clique has no directions, so the side says nothing.
                vertices += [picked(name, pick, index, raised, len(pick.corners) - 1) for name in pick.corners]
            case VertexPick():
                vertices.append(picked(pick.name, pick, index))
            case NeighborPick() | NeighborSet():
                group = next(vertex.group for vertex in vertices if vertex.name == pick.of)
                vertices.append(picked(pick.name, pick, group))
            case _:
                assert_never(pick)

    return Effects(
        new_edges=weights,
        new_vertices={name: new_ends(name) for name in branch.new},
        chosen_edges=tuple(edges),
        picked_vertices=tuple(vertices),
        spreads=tuple(SpreadAt(spread.vertex, Amount(spread.amount)) for spread in branch.spreads),
        chosen_cliques=tuple(cliques),
        new_cliques=branch.completes,
        removed_edges=branch.removes_edges,
    )
