"""Spreading an amount over the edges of a vertex, without visiting all edges of a hub each time.

Every edge has a *young* side, on which the rule's new vertices mostly are, and an old side. A vertex raises the few
edges of its young side at once. For the others it keeps a factor `pending`, until that passes the `lag`: the true
weight of an edge is the stored one times what is pending at its old side. So the stored strength of a vertex is below
the true one by at most the factor `lag`, and its mass by at most `mass_lag`. A pick makes up for that by rejection. A
lag of 1 leaves nothing pending.
"""

from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.graph import Graph
from simulate.compiled.urns import Urn, mass_of, touch, uniform

FEW = 16  # So many edges are raised at once in any case.
UPWARDS = 1 + 2.0**-50  # Keeps rounding from taking an edge below its weight at birth.


@compiled
def strength(graph: Graph, vertex: int) -> float:
    """Return the true strength of a vertex."""
    at, old, young = 6 * vertex + 3 * graph.young, graph.strengths.values[vertex], 0.0
    for place in range(graph.lists[at], graph.lists[at] + graph.lists[at + 1]):
        weight = graph.weights.values[graph.slots[place] >> 1]
        old, young = old - weight, young + weight * graph.pending[graph.edges.ends[graph.slots[place] ^ 1]]
    return young + max(old, 0.0) * graph.pending[vertex]


@compiled
def confirms(graph: Graph, urn: Urn, vertex: int) -> bool:
    """Accept a vertex that was drawn by its stored strength, so that it is drawn by its true one."""
    factor = uniform(urn.dice) * graph.mass_lag
    if factor < 1:  # The true mass is at least the stored one.
        return True
    strengths, threshold = graph.strengths.values, factor * mass_of(urn, vertex)
    stored, strengths[vertex] = strengths[vertex], strength(graph, vertex)
    mass, strengths[vertex] = mass_of(urn, vertex), stored
    return threshold < mass


@inlined
def plan_spread(graph: Graph, count: int, vertex: int, amount: float) -> int:
    """Add an amount to the `share` of a vertex, after `count` spreaders. Return how many there are now."""
    whole = strength(graph, vertex)
    if not (whole > 0 and amount / whole > 0):
        return count
    graph.spreaders[count], is_new = vertex, graph.share[vertex] == 0
    graph.share[vertex] += amount / whole
    return count + is_new


@inlined
def spread(graph: Graph, count: int, added: int) -> int:
    """Raise the edges at `count` spreaders by their `share`, and store the new edges. Return the edges visited."""
    visited = 0
    for position in range(count):
        vertex = graph.spreaders[position]
        visited += _raise(graph, vertex, graph.young, graph.share[vertex])
    for position in range(count):
        vertex = graph.spreaders[position]
        graph.pending[vertex], graph.share[vertex] = graph.pending[vertex] * (1 + graph.share[vertex]), 0.0
        if graph.pending[vertex] > graph.lag or graph.lists[6 * vertex + 4 - 3 * graph.young] <= FEW:
            visited += catch_up(graph, vertex)
    for edge in range(graph.edges.count, added):
        pending = graph.pending[graph.edges.ends[2 * edge + 1 - graph.young]]
        graph.weights.values[edge] *= UPWARDS / pending if pending > 1 else 1.0
    return visited


@inlined
def catch_up(graph: Graph, vertex: int) -> int:
    """Carry out what is pending at a vertex. Return the edges visited."""
    share, graph.pending[vertex] = graph.pending[vertex] - 1, 1.0
    return _raise(graph, vertex, 1 - graph.young, share) if share else 0


@compiled
def _raise(graph: Graph, vertex: int, side: int, share: float) -> int:
    """No exact urn reads a weight or a strength if the rule spreads, so they are changed directly."""
    at, weights, total = 6 * vertex + 3 * side, graph.weights.values, 0.0
    near, far = (graph.at_heads, graph.at_tails) if side else (graph.at_tails, graph.at_heads)
    for place in range(graph.lists[at], graph.lists[at] + graph.lists[at + 1]):
        edge, other = graph.slots[place] >> 1, graph.edges.ends[graph.slots[place] ^ 1]
        # The shares of the two ends add up, and that of the old side will multiply this gain.
        gain = weights[edge] * share / (1 + graph.share[other] if side == graph.young else 1.0)
        weights[edge], total = weights[edge] + gain, total + gain
        for column in far:
            column.values[other] += gain if column.weighted else 0.0
        touch(graph.edges, edge)
        touch(graph.vertices, other)
    for column in near:
        column.values[vertex] += total if column.weighted else 0.0
    touch(graph.vertices, vertex)
    return graph.lists[at + 1]
