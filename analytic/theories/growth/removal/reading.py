"""The chain of a degree or a weight, read off a rule that removes vertices or edges.

Let a step add n vertices and ℓ edges on average, net of all that it removes. If it removes r uniform vertices, each
vertex dies at the rate κ = r/n. Each edge end is then lost at the rate κ too, as the vertex at its other end dies, so
ℓ = (edges added − edges removed by name)/(1 + 2κ). A pick by the kernel ak + b takes a vertex at the rate
(ak + b)/(a × the sum of the degrees + b × the number of vertices), with both sums counted for one step.

A link is *moved* by picking a vertex i and a neighbour j of it, removing i-j, and joining j to another vertex. Only i
loses an edge. Its rate then depends on the share of the vertices that have an edge, which is found with the law.
"""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple, assert_never

import sympy as sp
from flint import arb

from analytic.errors import NoStationaryState, Threshold, Unsupported
from analytic.exact.balls import computed, precision
from analytic.exact.region import Region
from analytic.language.quantities import DEGREE, Quantity
from analytic.models.distributions import Distribution, atoms, mean
from analytic.models.effects import EdgeEnd, PickedVertex, effects_of, weights_on
from analytic.models.growth import affine
from analytic.models.step import (
    MEASURES,
    Branch,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    Pick,
    Step,
    VertexPick,
    W,
)
from analytic.theories.growth.branching.roots import crossing
from analytic.theories.growth.removal.chain import NEVER, ONE, BirthDeathChain, Rate
from analytic.theories.growth.removal.stationary import StationaryEquation
from analytic.theories.growth.vectors import collect
from analytic.trusted.prover import holds, positive

K = sp.Symbol(DEGREE.symbol)
HAS_AN_EDGE = sp.Min(K, 1)  # The kernel of a uniform pick among the vertices that have an edge.
CONNECTED = sp.Dummy("y")  # The share of the vertices that have an edge.


class Growths(NamedTuple):
    """The net numbers of `vertices` and `edges` that a late step adds, and the rates at which one of each dies."""

    vertices: sp.Expr
    edges: sp.Expr
    vertex_death: sp.Expr
    edge_death: sp.Expr


def kernel_of(pick: VertexPick) -> sp.Expr:
    """Return the kernel of a pick without its constant factor."""
    return pick.preference.as_independent(*MEASURES, as_Add=False)[1]


def origin_of(branch: Branch, pick: NeighborPick) -> PickedVertex:
    """Return the vertex whose neighbour is picked."""
    return next(vertex for vertex in effects_of(branch).picked_vertices if vertex.name == pick.of)


def common_weight(step: Step) -> sp.Expr | None:
    """Return the weight that every added edge has for good, if there is one."""
    weights = {link.weight for branch in step.branches for link in branch.links}
    if len(weights) != 1 or any(effects_of(branch).rises for branch in step.branches):
        return None
    (weight,) = weights
    return None if isinstance(weight, Distribution) else weight


def _choice_is_uniform(step: Step) -> bool:
    return not step.preference.has(W) or common_weight(step) is not None


def _moved_from(branch: Branch) -> list[PickedVertex]:
    """Return the vertices that are picked whatever their degree, and lose the edge to a neighbour."""
    removed = {frozenset(pair) for pair in branch.removes_edges}
    walks = [pick for pick in branch.picks if isinstance(pick, NeighborPick) and frozenset(pick.joined[0]) in removed]
    origins = [origin_of(branch, pick) for pick in walks]
    return [v for v in origins if isinstance(v.pick, VertexPick) and kernel_of(v.pick) in (ONE, HAS_AN_EDGE)]


def _may_find_no_edge(branch: Branch) -> bool:
    """Say whether a move does nothing in a share of the steps, since its uniform vertex has no edge."""
    return any(isinstance(v.pick, VertexPick) and kernel_of(v.pick) == ONE for v in _moved_from(branch))


def _require_uniform_removal(step: Step, branch: Branch) -> None:
    effects = effects_of(branch)
    for vertex in effects.picked_vertices:
        if vertex.removed and not (isinstance(vertex.pick, VertexPick) and kernel_of(vertex.pick) == ONE):
            raise Unsupported("a vertex that is not removed uniformly takes edges that depend on its neighbours")
        if vertex.removed and (vertex.new_ends or vertex.lost_ends):
            raise Unsupported("a vertex that is removed in the step in which it gains or loses an edge is not treated")
    for pick in branch.picks:
        if isinstance(pick, NeighborPick) and frozenset(pick.joined[0]) in map(frozenset, branch.removes_edges):
            origin = origin_of(branch, pick).pick
            if pick.forward or pick.distinct or not isinstance(origin, VertexPick):
                raise Unsupported("the edge to a neighbour is treated as removed only from a vertex that is picked")
            if kernel_of(origin) not in (ONE, HAS_AN_EDGE, K):
                raise Unsupported("an edge is treated as removed from a vertex that is picked by 1, min(k, 1) or k")
    if _moved_from(branch):
        only_moves = len(branch.links) == len(branch.removes_edges) == 1 and step.rounds == 1
        if branch.new or branch.removes_vertices or not only_moves:
            raise Unsupported(
                "the edge from a uniform vertex to a neighbour is treated as removed only by a step that moves that "
                "one edge"
            )


def _as_difference(inequality: sp.Rel) -> sp.Expr:
    return inequality.gts - inequality.lts


def _in_a_step(step: Step, count: Callable[[Branch], int]) -> sp.Expr:
    """Return the mean over a step of what is counted in each round. A moved link is neither added nor removed."""
    branches = (branch for branch in step.branches if not _moved_from(branch))
    return mean(step.rounds) * sp.Add(*(branch.probability * count(branch) for branch in branches))


def growths_at(step: Step, vertices: sp.Expr, edges: sp.Expr) -> Growths:
    """Return two totals with the rates of death that go with them."""
    death = sp.factor(_in_a_step(step, lambda branch: len(branch.removes_vertices)) / vertices)
    cut = _in_a_step(step, lambda branch: len(branch.removes_edges))
    return Growths(vertices, edges, death, sp.factor(2 * death + cut / edges))


def _require_lasting_picks(step: Step) -> None:
    """Refuse a pick that only initial vertices can win. Once they are removed, or bare, its move does nothing."""
    all_effects = [effects_of(branch) for branch in step.branches]

    def raised_by(ends: Collection[EdgeEnd]) -> set[sp.Symbol]:
        return {symbol for symbol, measure in MEASURES.items() if weights_on(measure.ends, ends)}

    def can_be_won(pick: Pick, above_zero: set[sp.Symbol]) -> bool:
        zeros = dict.fromkeys(MEASURES.keys() - above_zero, sp.S.Zero)
        return not isinstance(pick, VertexPick) or pick.preference.xreplace(zeros) != 0

    above_zero = {x for effects in all_effects for ends in effects.new_vertices.values() for x in raised_by(ends)}
    for _ in MEASURES:  # Each pass adds at least one measure, or none is left to add.
        for vertex in (vertex for effects in all_effects for vertex in effects.picked_vertices):
            if can_be_won(vertex.pick, above_zero):
                above_zero |= raised_by(vertex.new_ends)
    if not all(can_be_won(pick, above_zero) for pick in step.picks):
        raise Unsupported("a pick is 0 at every added vertex, so its move stops once the initial vertices are gone")


def growths(step: Step, region: Region) -> Growths:
    """Return how fast the network grows, given that it survives."""
    for branch in step.branches:
        _require_uniform_removal(step, branch)
        _require_different_vertices(branch)
    _require_lasting_picks(step)
    removed = _in_a_step(step, lambda branch: len(branch.removes_vertices))
    vertices = sp.factor(sp.Add(*(branch.probability * len(branch.new) for branch in step.branches)) - removed)
    edges = sp.factor(_in_a_step(step, lambda branch: len(branch.links) - len(branch.removes_edges)))
    for name, net in (("vertices", vertices), ("edges", edges)):
        if holds(-net, ">=", region):
            raise NoStationaryState(f"the network does not grow: it adds no more {name} than it removes")
        if not holds(net, ">", region):
            message = f"the number of {name} grows only if {positive(net, region)}; restrict the parameters"
            raise Threshold(message, _as_difference(positive(net, region)))
    return growths_at(step, vertices, sp.factor(edges / (1 + 2 * removed / vertices)))


def _require_single_edges(step: Step, has_deaths: bool) -> None:
    """A loop, or parallel edges to a vertex that dies, would make a degree fall by 2 at once."""
    for branch in step.branches:
        pairs = Counter(frozenset((link.a, link.b)) for link in branch.links)
        if any(len(pair) == 1 for pair in pairs):
            raise Unsupported("the removal of loops is not treated")
        pairs.update(frozenset(pair) for pick in branch.picks for pair in pick.joined)
        pairs.subtract(frozenset(pair) for pair in branch.removes_edges)
        repeats_a_pair = step.rounds != 1 and any(pair <= set(branch.new) for pair in pairs)
        if has_deaths and (repeats_a_pair or any(count > 1 for count in pairs.values())):
            raise Unsupported("the rule makes parallel edges, which a removed vertex takes away together")


def _require_different_vertices(branch: Branch) -> None:
    """Two ends of one edge differ. Of three vertices that are found from one another, two may be the same."""
    if any(size > 2 for size in Counter(vertex.group for vertex in effects_of(branch).picked_vertices).values()):
        raise Unsupported(
            "one vertex can take two roles in a step, with a chance that depends on the vertices around it"
        )


def _rate_of_pick(step: Step, branch: Branch, vertex: PickedVertex, quantity: Quantity, growth: Growths) -> Rate:
    """Return t times the chance that one pick takes a vertex, as a straight line in its value."""
    total = len(quantity.ends) * growth.edges
    by_edge_ends = Rate(slope=1 / total)
    match pick := vertex.pick:
        case VertexPick():
            kernel = kernel_of(pick)
            if kernel == HAS_AN_EDGE and vertex in _moved_from(branch) and len(vertex.lost_ends) > len(vertex.new_ends):
                return Rate(intercept=1 / (growth.vertices * CONNECTED))
            straight = affine(kernel.xreplace({sp.Symbol(quantity.symbol): W}))
            if straight is None or sp.Tuple(*straight).has(*MEASURES):
                raise Unsupported(f"with removal, the pick {kernel} must be a straight line in the {quantity.words}")
            slope, intercept = straight
            return Rate(slope, intercept).times(1 / (slope * total + intercept * growth.vertices))
        case EdgePick():
            sides = (vertex.raised.side,) if pick.oriented and vertex.raised else DEGREE.ends
            if sides == quantity.ends and _choice_is_uniform(step):
                return by_edge_ends
        case NeighborPick():
            origin = origin_of(branch, pick).pick
            is_edge_end = isinstance(origin, VertexPick) and kernel_of(origin) == K
            if is_edge_end and quantity == DEGREE and not (pick.forward or pick.distinct):
                return by_edge_ends
        case CliquePick() | NeighborSet():
            pass
        case _:
            assert_never(pick)
    raise Unsupported(
        f"the chance that {vertex.name} is taken does not follow from its {quantity.words}, so the counts do not close"
    )


def _change(vertex: PickedVertex, quantity: Quantity) -> int:
    """Return the number of counted edge ends that a picked vertex gains, less those that it loses."""
    if None in vertex.lost_ends and quantity.needs_directions:
        raise Unsupported(f"the removed arc may point either way, so the {quantity.words} does not close")
    lost = [side for side in vertex.lost_ends if side is None or side in quantity.ends]
    return len(weights_on(quantity.ends, vertex.new_ends)) - len(lost)


def degree_chain(step: Step, quantity: Quantity, growth: Growths) -> BirthDeathChain:
    """Return the chain of a degree. Its rates may hold `CONNECTED`."""
    _require_single_edges(step, has_deaths=growth.vertex_death != 0)
    births, rises, fall = [], dict[sp.Expr, Rate](), Rate(slope=growth.vertex_death)
    for branch in step.branches:
        effects = effects_of(branch)
        for new_ends in effects.new_vertices.values():
            count = len(weights_on(quantity.ends, new_ends))
            births += [(rounds * count, branch.probability * p) for rounds, p in atoms(step.rounds)]
        for vertex in effects.picked_vertices:
            if (change := _change(vertex, quantity)) == 0:
                continue
            rate = _rate_of_pick(step, branch, vertex, quantity, growth).times(branch.probability * mean(step.rounds))
            if change < -1 or (change > 0 and vertex in _moved_from(branch)):
                raise Unsupported(f"a step that changes the degree of {vertex.name} in this way is not treated")
            if change < 0:
                fall = fall.plus(rate)
            else:
                size = sp.Integer(change)
                rises[size] = rises.get(size, NEVER).plus(rate.times(CONNECTED if _may_find_no_edge(branch) else ONE))
    return BirthDeathChain(collect(births), rises, fall, growth.vertex_death)


def weight_chain(step: Step, growth: Growths) -> BirthDeathChain:
    """Return the chain of the weight of an edge, which only rises. It closes if an edge dies whatever its weight."""
    rounds, births, jumps = mean(step.rounds), [], []
    for branch in step.branches:
        effects, picks = effects_of(branch), branch.probability * rounds
        is_by_weight = any(edge.removed for edge in effects.chosen_edges) and not _choice_is_uniform(step)
        if is_by_weight or (_moved_from(branch) and common_weight(step) is None):
            raise Unsupported("the chance that an edge is removed depends on its weight or its place")
        if _moved_from(branch):
            continue
        births += [(x, picks * p) for edge in effects.new_edges for x, p in atoms(edge.value)]
        kept = [edge for edge in effects.chosen_edges if not edge.removed]
        jumps += [(size, picks * p) for edge in kept for size, p in atoms(edge.rise.value) if size != 0]
    if not jumps:
        return BirthDeathChain(collect(births), {}, death=growth.edge_death)
    if (straight := affine(step.preference)) is None:
        raise Unsupported("with removal, the weights are treated only under a preference that is a straight line")
    kernel = Rate(*straight)
    gain = sp.Add(*(n * kernel.at(x) for x, n in births), *(n * kernel.slope * size for size, n in jumps))
    total = gain / (1 + growth.edge_death)
    rises = {size: kernel.times(number / total) for size, number in collect(jumps).items()}
    return BirthDeathChain(collect(births), rises, death=growth.edge_death)


def least_inflow(chain: BirthDeathChain) -> sp.Expr:
    """Return the rate at which edge ends arrive, for each vertex, if nearly all vertices have no edge."""
    by_picks = sp.Add(*(size * rate.intercept for size, rate in chain.rises.items()))
    return chain.age_rate * chain.moment_at_birth(1) + by_picks


def require_connected_share(chain: BirthDeathChain, region: Region) -> sp.Expr | None:
    """Refuse moved links that leave nearly all vertices without an edge. Return the margin, if there is a condition.

    A pick among the vertices that have an edge takes a fixed number of edge ends in a step, however few they are.
    """
    if not chain.fall.intercept.has(CONNECTED):
        return None
    taken = sp.cancel(chain.fall.intercept * CONNECTED)
    if taken.has(CONNECTED) or any(sp.Tuple(*rate).has(CONNECTED) for rate in chain.rises.values()):
        raise Unsupported("links that are moved both from any vertex and from one that has an edge are not treated")
    margin = sp.factor(least_inflow(chain) - taken)
    if holds(-margin, ">=", region):
        raise NoStationaryState("links are moved away so fast that nearly all vertices are left without an edge")
    if not holds(margin, ">", region):
        message = f"a share of the vertices keeps an edge only if {positive(margin, region)}; restrict the parameters"
        raise Threshold(message, _as_difference(positive(margin, region)))
    return margin


def connected_share(chain: BirthDeathChain) -> sp.Expr:
    """Return the y with which the law of the chain puts the share y above 0.

    There is only one. The mean of the law rises with y, and at such a y it is the mean degree of the network.
    """
    system = StationaryEquation(chain)

    def bounds(y: arb, _: arb) -> tuple[arb, arb]:
        ratio = system.levels(1, {CONNECTED: y})[0].above / y
        return ratio.lower(), ratio.upper()

    def solve() -> arb:
        with precision(extra=32):
            return crossing(bounds, arb(0), arb(1), exists=False)

    return computed("connected_share", solve, "y")()
