"""What one round of a branch adds to each edge and vertex: its births and its jumps.

This is the one reading of a step's effects. The theories, the checks of a rule, the audit and the comparison with
samples start from it. The literal process does not, so that it can check this reading.

In the two-end model, `Move("u-x v-x", reinforce=Δ)`, a round gives birth to two edges of weight 1, and to the vertex x
with two edge ends. The chosen edge jumps by Δ. Each of u and v gains one new edge end, and has an old one raised by Δ.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, assert_never

from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Value
from analytic.models.step import Branch, EdgePick, NeighborPick, Pick, VertexPick


@dataclass(frozen=True, eq=False)
class Amount:
    """A weight that a round adds. If its `value` is a distribution, all that hold this object share one draw."""

    value: Value


class EdgeEnd(NamedTuple):
    """A `weight` that arrives at a vertex, on the `side` (`TAIL` or `HEAD`) at which the edge meets that vertex."""

    side: int
    weight: Amount


@dataclass(frozen=True)
class PickedVertex:
    """An old vertex that a `pick` takes, with the ends of the new edges that it gains.

    An end of a chosen edge also has that edge `raised`; its `name` is None if no new edge uses it. Vertices that are
    found from one another, as the ends of one edge or a vertex and its neighbour are, have the same `group`. Different
    groups are found independently.
    """

    name: str | None
    pick: Pick
    group: int
    new_ends: tuple[EdgeEnd, ...]
    raised: EdgeEnd | None = None


class ChosenEdge(NamedTuple):
    """An old edge that a `pick` takes, the `group` of its ends, and the `rise` of its weight."""

    pick: EdgePick
    group: int
    rise: Amount


class SpreadAt(NamedTuple):
    """An `amount` that is shared among the old edges of the picked `vertex`."""

    vertex: str
    amount: Amount


@dataclass(frozen=True)
class Effects:
    """The effects of one round. A new vertex is made once in a step, and gains its edge ends in every round."""

    new_edges: tuple[Amount, ...]
    new_vertices: Mapping[str, tuple[EdgeEnd, ...]]
    chosen_edges: tuple[ChosenEdge, ...]
    picked_vertices: tuple[PickedVertex, ...]
    spreads: tuple[SpreadAt, ...]

    @property
    def rises(self) -> list[Value]:
        """What the round adds to the weights of old edges, leaving out amounts of 0."""
        amounts = [edge.rise for edge in self.chosen_edges] + [spread.amount for spread in self.spreads]
        return [amount.value for amount in amounts if amount.value != 0]

    def spread_at(self, name: str | None) -> list[Amount]:
        """Return the amounts that are spread at one picked vertex."""
        return [spread.amount for spread in self.spreads if spread.vertex == name]


def weights_on(sides: Collection[int], ends: Collection[EdgeEnd]) -> list[Amount]:
    """Return the weights of those edge ends that a quantity counts; the in-strength, for one, counts only `HEAD`."""
    return [end.weight for end in ends if end.side in sides]


@lru_cache(maxsize=256)
def effects_of(branch: Branch) -> Effects:
    """Read the effects of one round off a branch."""
    weights = tuple(Amount(link.weight) for link in branch.links)

    def new_ends(name: str | None) -> tuple[EdgeEnd, ...]:
        return tuple(
            EdgeEnd(side, weight)
            for link, weight in zip(branch.links, weights, strict=True)
            for side in (TAIL, HEAD)
            if link[side] == name
        )

    edges: list[ChosenEdge] = []
    vertices: list[PickedVertex] = []
    for index, pick in enumerate(branch.picks):
        match pick:
            case EdgePick():
                rise = Amount(pick.reinforce)
                edges.append(ChosenEdge(pick, index, rise))
                for side, name in enumerate(pick.ends):
                    vertices.append(PickedVertex(name, pick, index, new_ends(name), EdgeEnd(side, rise)))
            case VertexPick():
                vertices.append(PickedVertex(pick.name, pick, index, new_ends(pick.name)))
            case NeighborPick():
                group = next(vertex.group for vertex in vertices if vertex.name == pick.of)
                vertices.append(PickedVertex(pick.name, pick, group, new_ends(pick.name)))
            case _:
                assert_never(pick)

    return Effects(
        new_edges=weights,
        new_vertices={name: new_ends(name) for name in branch.new},
        chosen_edges=tuple(edges),
        picked_vertices=tuple(vertices),
        spreads=tuple(SpreadAt(spread.vertex, Amount(spread.amount)) for spread in branch.spreads),
    )
