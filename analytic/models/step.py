"""What one step of growth does, as plain data: its picks, then its effects.

The samplers, the theory and the audit all read this description, and share nothing else. A name stands for a
vertex, and means nothing beyond the pick that binds it.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from analytic.language.quantities import QUANTITIES
from analytic.models.distributions import Distribution, Value
from analytic.models.features import Feature

# What the preference of a `VertexPick` may speak of, besides parameters.
MEASURES = {sp.Symbol(quantity.symbol): quantity for quantity in QUANTITIES.values() if not quantity.of_edges}
FITNESS = sp.Symbol("fitness")
W = sp.Symbol("w")


@dataclass(frozen=True)
class EdgePick:
    """An edge, in proportion to its fitness times the step's `preference`. Its weight rises by `reinforce`.

    `ends` names its two ends, with None for one that is not used. They come in random order, unless the pick is
    `oriented`: then they are its tail and its head.
    """

    ends: tuple[str | None, str | None]
    reinforce: Value = sp.S.Zero
    oriented: bool = False

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return [name for name in self.ends if name]

    @property
    def distinct(self) -> bool:
        """Edges are always chosen with replacement."""
        return False

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        return {Feature.EDGE_PICK}


@dataclass(frozen=True)
class VertexPick:
    """An old vertex, in proportion to `preference`, an expression in `MEASURES` and `FITNESS`.

    A `distinct` pick leaves out the vertices that the step's earlier distinct picks took.
    """

    name: str
    preference: sp.Expr
    distinct: bool = False

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return [self.name]

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        return {Feature.VERTEX_PICK, Feature.DISTINCT} if self.distinct else {Feature.VERTEX_PICK}


@dataclass(frozen=True)
class NeighborPick:
    """The other end of a uniformly random edge end at the vertex `of`, or `of` itself if there is none.

    A `forward` pick looks only at the arcs that leave `of`. A `distinct` one looks only at the edges that lead to a
    vertex that the step's earlier distinct picks did not take.
    """

    name: str
    of: str
    forward: bool = False
    distinct: bool = False

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return [self.name]

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        return {Feature.NEIGHBOR_PICK, Feature.DISTINCT} if self.distinct else {Feature.NEIGHBOR_PICK}


class Link(NamedTuple):
    """A new edge. In a directed step it points from `a` to `b`."""

    a: str
    b: str
    weight: Any  # A Value; most rules know that theirs is a number.


@dataclass(frozen=True)
class Spread:
    """`amount` is shared among the edge ends that `vertex` had before the step, in proportion to their weights."""

    vertex: str
    amount: Value


Pick: TypeAlias = EdgePick | VertexPick | NeighborPick


@dataclass(frozen=True)
class Branch:
    """One kind of step. It makes the vertices `new`, and then in each round the picks in order, and the effects."""

    probability: sp.Expr
    new: tuple[str, ...]
    picks: tuple[Pick, ...]
    spreads: tuple[Spread, ...]
    links: tuple[Link, ...]

    @property
    def old(self) -> list[str]:
        """The names that the picks bind."""
        return [name for pick in self.picks for name in pick.names]


@dataclass(frozen=True)
class Step:
    """A step draws one of `branches` and a number of `rounds`. Every pick sees the network as it was before the step.

    Last, with probability `rewire`, one end of a uniformly random edge moves to a uniformly random vertex.
    `preference` is an expression in `W`. An edge draws its `edge_fitness` at birth, and a vertex its `vertex_fitness`.
    """

    branches: tuple[Branch, ...]
    rounds: Value
    directed: bool
    preference: sp.Expr
    edge_fitness: Value
    vertex_fitness: Value
    rewire: sp.Expr

    @property
    def picks(self) -> list[Pick]:
        """The picks of all branches."""
        return [pick for branch in self.branches for pick in branch.picks]

    @property
    def features(self) -> frozenset[Feature]:
        """All that a part of the toolkit must handle to follow this step."""
        present = {
            Feature.SPREAD: any(branch.spreads for branch in self.branches),
            Feature.REWIRING: self.rewire != 0,
            Feature.ARCS: self.directed,
            Feature.SEVERAL_CHOICES: self.rounds != 1,
            Feature.EDGE_FITNESS: isinstance(self.edge_fitness, Distribution),
            Feature.VERTEX_FITNESS: isinstance(self.vertex_fitness, Distribution),
        }
        of_picks = (pick.features for pick in self.picks)
        return frozenset(feature for feature, is_present in present.items() if is_present).union(*of_picks)
