"""What one step of growth does, as plain data: its picks, then its effects.

The samplers, the theory and the audit all read this description, and share nothing else. A name stands for a
vertex, and means nothing beyond the pick that binds it.

An *amount* is a rise or the weight of a new edge. It is a constant, a distribution, or a formula in `W` (the weight of
the chosen edge), in readings such as degree(i), and in shares. All are taken from the network before the step.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

import sympy as sp

from analytic.language.quantities import QUANTITIES
from analytic.language.readings import AGE, TIME, Reading, share
from analytic.models.distributions import Distribution, Value, lowest
from analytic.models.features import Feature

# What the preference of a `VertexPick` may speak of, besides parameters.
MEASURES = {sp.Symbol(quantity.symbol): quantity for quantity in QUANTITIES.values() if not quantity.of_edges}
FITNESS = sp.Symbol("fitness")
W = sp.Symbol("w")
Pair: TypeAlias = tuple[str, str]


def readings_in(amount: Value) -> list[Reading]:
    """Return what an amount reads off the picked vertices and edges, apart from `W`."""
    return sorted((symbol for symbol in amount.free_symbols if isinstance(symbol, Reading)), key=str)


def depends_on_network(amount: Value) -> bool:
    """Say whether an amount is a formula, or a table with a formula among its values."""
    is_shared = isinstance(amount, sp.Expr) and amount.has(share)
    return is_shared or W in amount.free_symbols or bool(readings_in(amount))


def formulas_in(amount: Value) -> list[sp.Expr]:
    """Return those values of an amount that depend on the network."""
    return [value for value in lowest(amount) if depends_on_network(value)] if depends_on_network(amount) else []


def _features_of(amount: Value, by_weight: Feature) -> set[Feature]:
    """Return the features of an amount. It has the feature `by_weight` if it reads the weight of an edge."""
    if not depends_on_network(amount):
        return set()
    words = {reading.word for reading in readings_in(amount)}
    present = {
        by_weight: W in amount.free_symbols or "weight" in words,
        Feature.AMOUNT_FROM_PICKS: bool(words),
        Feature.SHARED_AMOUNT: any(formula.has(share) for formula in formulas_in(amount)),
        Feature.RANDOM_FORMULA: isinstance(amount, Distribution),
    }
    return {feature for feature, is_present in present.items() if is_present}


@dataclass(frozen=True)
class EdgePick:
    """An edge, in proportion to its fitness times the step's `preference`. Its weight rises by `reinforce`.

    `ends` names its two ends, with None for one that is not used. They come in random order, unless the pick is
    `oriented`: then they are its tail and its head.
    """

    ends: tuple[str | None, str | None]
    reinforce: Value = sp.S.Zero
    oriented: bool = False
    distinct: ClassVar[bool] = False  # Edges are always chosen with replacement.

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return [name for name in self.ends if name]

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        return {Feature.EDGE_PICK} | _features_of(self.reinforce, Feature.WEIGHT_DEPENDENT_RISE)

    @property
    def joined(self) -> list[Pair]:
        """The pairs of names between which it finds an edge."""
        first, second = self.ends
        return [(first, second)] if first and second else []


@dataclass(frozen=True)
class CliquePick:
    """A clique with so many `corners`, in proportion to its attraction. Each of its edges rises by `reinforce`.

    The cliques are those of the initial graph, and those that a branch `completes`. Each starts with the attraction 1.
    The chosen one gains `reuse`; or with `replace` it is retired at the end of the step, as is one that loses an edge.
    The corners come in random order if the pick is `shuffled`. Otherwise their order makes no difference.
    """

    corners: tuple[str, ...]
    reinforce: Value = sp.S.Zero
    reuse: sp.Expr = sp.S.Zero
    replace: bool = False
    shuffled: bool = True
    distinct: ClassVar[bool] = False  # Cliques are always chosen with replacement.

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return list(self.corners)

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        return {Feature.CLIQUE_PICK} | _features_of(self.reinforce, Feature.WEIGHT_DEPENDENT_RISE)

    @property
    def joined(self) -> list[Pair]:
        """The pairs of names between which it finds an edge."""
        return list(itertools.combinations(self.corners, 2))


@dataclass(frozen=True)
class VertexPick:
    """An old vertex, in proportion to `preference`, an expression in `MEASURES`, `FITNESS` and `AGE`.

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
        found = {Feature.VERTEX_PICK, Feature.DISTINCT} if self.distinct else {Feature.VERTEX_PICK}
        return found | {Feature.VERTEX_AGEING} if self.preference.has(AGE) else found

    @property
    def joined(self) -> list[Pair]:
        """It finds no edge."""
        return []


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

    @property
    def joined(self) -> list[Pair]:
        """The pair of names between which it finds an edge, if `of` has one."""
        return [(self.of, self.name)]


@dataclass(frozen=True)
class NeighborSet:
    """A set: each edge end at the vertex `of` gives the other end of its edge, with the probability `chance`.

    For each end that is not kept, the pick `stand_in`, if there is one, gives a member. An effect that names the set
    is made once for each member. A `forward` set looks only at the arcs that leave `of`. A `distinct` one drops a kept
    end whose vertex the step has taken already, going from the oldest edge on, and draws its stand-ins last.
    """

    name: str
    of: str
    forward: bool = False
    chance: sp.Expr = sp.S.One
    stand_in: VertexPick | None = None
    distinct: bool = False

    @property
    def names(self) -> list[str]:
        """The names that it binds."""
        return [self.name]

    @property
    def features(self) -> set[Feature]:
        """What a part of the toolkit must handle to follow this pick."""
        found = {Feature.SUCCESSOR_SET if self.forward else Feature.NEIGHBOR_SET}
        if self.distinct:
            found.add(Feature.DISTINCT)
        return found | {Feature.STAND_IN} | self.stand_in.features if self.stand_in else found

    @property
    def joined(self) -> list[Pair]:
        """The pair of names between which it finds an edge, for each member that is no stand-in."""
        return [(self.of, self.name)]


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


Pick: TypeAlias = EdgePick | CliquePick | VertexPick | NeighborPick | NeighborSet


@dataclass(frozen=True)
class Branch:
    """One kind of step. It makes the vertices `new`, and then in each round the picks in order, and the effects.

    `completes` has the corners of each clique that a round's links make, with the edges that its picks have `joined`.
    Corners that turn out to be one vertex make no clique. What is removed goes at the end of the step, and a vertex
    takes all its edges with it.
    """

    probability: sp.Expr
    new: tuple[str, ...]
    picks: tuple[Pick, ...]
    spreads: tuple[Spread, ...]
    links: tuple[Link, ...]
    completes: tuple[tuple[str, ...], ...] = ()
    removes_edges: tuple[Pair, ...] = ()
    removes_vertices: tuple[str, ...] = ()

    @property
    def old(self) -> list[str]:
        """The names that the picks bind."""
        return [name for pick in self.picks for name in pick.names]


@dataclass(frozen=True)
class Step:
    """A step draws one of `branches` and a number of `rounds`. Every pick sees the network as it was before the step.

    Last, with probability `rewire`, one end of a uniformly random edge moves to a uniformly random vertex.
    `preference` is an expression in `W` and `AGE`. An edge draws its `edge_fitness` at birth, and a vertex its
    `vertex_fitness`.

    Step T = 1, 2, ... sees what step b added at the `AGE` T − b, and the initial graph at the age T. If `rounds` is an
    expression in `TIME`, it is taken at T and rounded down. In a rule that `removes`, a step does nothing at all if a
    pick has nothing to draw, or if the edge to a neighbour is to be removed and there is none.
    """

    branches: tuple[Branch, ...]
    rounds: Value
    directed: bool
    preference: sp.Expr
    edge_fitness: Value
    vertex_fitness: Value
    rewire: sp.Expr
    edgeless_start: bool = False

    @property
    def picks(self) -> list[Pick]:
        """The picks of all branches."""
        return [pick for branch in self.branches for pick in branch.picks]

    @property
    def picks_by_weight(self) -> bool:
        """Whether a weight bears on what is picked: that of an edge, or a strength of a vertex."""
        strengths = [symbol for symbol, measure in MEASURES.items() if measure.weighted]
        chooses_edges_by_weight = Feature.EDGE_PICK in self.features and self.preference.has(W)
        return chooses_edges_by_weight or any(pick.preference.has(*strengths) for pick in self.vertex_picks)

    @property
    def vertex_picks(self) -> list[VertexPick]:
        """The picks by a preference for vertices, with those that stand in for a member of a set."""
        picks = (pick.stand_in if isinstance(pick, NeighborSet) else pick for pick in self.picks)
        return [pick for pick in picks if isinstance(pick, VertexPick)]

    @property
    def clique_sizes(self) -> list[int]:
        """The numbers of corners of the cliques that are chosen."""
        return sorted({len(pick.corners) for pick in self.picks if isinstance(pick, CliquePick)})

    @property
    def removes(self) -> bool:
        """Whether some branch removes an edge or a vertex."""
        return any(branch.removes_edges or branch.removes_vertices for branch in self.branches)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """All that a part of the toolkit must handle to follow this step."""
        present = {
            Feature.SPREAD: any(branch.spreads for branch in self.branches),
            Feature.REWIRING: self.rewire != 0,
            Feature.ARCS: self.directed,
            Feature.SEVERAL_CHOICES: self.rounds != 1,
            Feature.EDGE_FITNESS: isinstance(self.edge_fitness, Distribution),
            Feature.VERTEX_FITNESS: isinstance(self.vertex_fitness, Distribution),
            Feature.EDGE_AGEING: self.preference.has(AGE),
            Feature.GROWING_CHOICES: TIME in self.rounds.free_symbols,
            Feature.VERTEX_REMOVAL: any(branch.removes_vertices for branch in self.branches),
            Feature.EDGE_REMOVAL: any(branch.removes_edges for branch in self.branches),
            Feature.EDGELESS_START: self.edgeless_start,
        }
        weights = {link.weight for branch in self.branches for link in branch.links}
        of_links = (_features_of(weight, Feature.INHERITED_WEIGHT) for weight in weights)
        of_picks = (pick.features for pick in self.picks)
        return frozenset(feature for feature, is_present in present.items() if is_present).union(*of_picks, *of_links)
