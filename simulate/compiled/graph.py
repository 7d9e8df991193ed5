"""One growing network, with what the picks of its rule need to know of the vertices.

Edge e has its tail in the *slot* 2e of `ends`, and its head in the slot 2e + 1.
"""

from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.records import Floats, Ints, Record
from simulate.compiled.urns import Column, Dice, Items, add, is_gone, restart, touch, uniform

FEW_ENDS = 4  # After a removal, the measures of a vertex with so few edge ends are added up anew.


class Graph(Record):
    """`at_tails` and `at_heads` are the columns of the vertices to which the ends of an edge add.

    If the graph is `listed`, list 2v holds the slots of the tails at the vertex v, and if it `lists_heads`, list
    2v + 1 those of the heads. A list has its start in `slots`, its length and its room in three places of `lists`,
    and moves when it is full.
    No list has room for more than `most_tails` or `most_heads`. If the rule `unlinks` edge ends, `offsets` says where
    in its list each slot stands. The fields from `lag` on serve `spreading`, and that is 0 if the rule does not spread.
    """

    edges: Items
    vertices: Items
    weights: Column
    at_tails: list[Column]
    at_heads: list[Column]
    measured: int
    listed: int
    lists_heads: int
    lists: Ints
    slots: Ints
    used: int
    most_tails: int
    most_heads: int
    unlinks: int
    offsets: Ints
    lag: float
    mass_lag: float
    young: int
    strengths: Column
    spreaders: Ints
    share: Floats
    pending: Floats


@compiled
def survey(graph: Graph) -> None:
    """Work out everything else from the edges, their weights, and the fitnesses."""
    graph.used = graph.most_tails = graph.most_heads = 0
    for vertex in range(graph.vertices.count):
        clear(graph, vertex)
    for urn in graph.vertices.urns:
        urn.count = 0
    for slot in range(2 * graph.edges.count if graph.measured else 0):
        graph.vertices.touches = 0
        if not is_gone(graph.edges, slot >> 1):
            attach(graph, slot)
    restart(graph.edges)
    restart(graph.vertices)


@inlined
def clear(graph: Graph, vertex: int) -> None:
    """Start a vertex without edges."""
    if graph.measured:
        for column in graph.vertices.columns:
            column.values[vertex] = 0
        for place in range(6 * vertex, 6 * vertex + 6 * graph.listed):
            graph.lists[place] = 0


@inlined
def link(graph: Graph, count: int) -> None:
    """Take in the edges that were written beyond the last, as far as `count`."""
    for slot in range(2 * graph.edges.count, 2 * count * graph.measured):
        attach(graph, slot)
    graph.edges.count = count


@inlined
def reinforce(graph: Graph, edge: int, amount: float) -> None:
    """Add to the weight of an edge."""
    add(graph.weights, edge, amount)
    touch(graph.edges, edge)
    if graph.measured:
        _count(graph, 2 * edge, 0.0, amount)
        _count(graph, 2 * edge + 1, 0.0, amount)


@compiled
def move(graph: Graph, slot: int, vertex: int) -> None:
    """Move one end of an edge."""
    if graph.measured:
        _detach(graph, slot)
    graph.edges.ends[slot] = vertex
    if graph.measured:
        attach(graph, slot)


@compiled
def remove_edge(graph: Graph, edge: int) -> None:
    """Remove an edge, unless it is -1 or gone already."""
    if edge >= 0 and not is_gone(graph.edges, edge):
        graph.edges.gone.values[edge] = 1
        touch(graph.edges, edge)
        for slot in range(2 * edge, 2 * edge + 2):
            _detach(graph, slot)
            recount(graph, graph.edges.ends[slot])


@inlined
def remove_vertex(graph: Graph, vertex: int) -> None:
    """Remove a vertex with its edges."""
    while degree(graph, vertex, 0):
        remove_edge(graph, slot_at(graph, vertex, 0) >> 1)
    graph.vertices.gone.values[vertex] = 1
    touch(graph.vertices, vertex)


@compiled
def recount(graph: Graph, vertex: int) -> None:
    """Add up the measures of a vertex with few edges anew, so that rounding leaves no strength where no edge is."""
    ends = degree(graph, vertex, 0)
    if ends <= FEW_ENDS:
        for column in graph.vertices.columns:
            column.values[vertex] = 0
        for position in range(ends):
            slot = slot_at(graph, vertex, position)
            for column in graph.at_heads if slot & 1 else graph.at_tails:
                column.values[vertex] += graph.weights.values[slot >> 1] if column.weighted else 1.0


@inlined
def _detach(graph: Graph, slot: int) -> None:
    """Stop counting the end of an edge at its vertex. The last slot of its list takes its place."""
    _count(graph, slot, -1.0, -graph.weights.values[slot >> 1])
    if _is_listed(graph, slot):
        at = 3 * (2 * graph.edges.ends[slot] + (slot & 1))
        graph.lists[at + 1] -= 1
        last = graph.slots[graph.lists[at] + graph.lists[at + 1]]
        graph.slots[graph.lists[at] + graph.offsets[slot]], graph.offsets[last] = last, graph.offsets[slot]


@inlined
def attach(graph: Graph, slot: int) -> None:
    """Count the end of an edge at its vertex."""
    _count(graph, slot, 1.0, graph.weights.values[slot >> 1])
    if _is_listed(graph, slot):
        _append(graph, 3 * (2 * graph.edges.ends[slot] + (slot & 1)), slot)


@inlined
def _is_listed(graph: Graph, slot: int) -> bool:
    return (graph.lists_heads if slot & 1 else graph.listed) != 0


@compiled
def _append(graph: Graph, at: int, slot: int) -> None:
    lists, length = graph.lists, graph.lists[at + 1]
    if length == lists[at + 2]:
        if lists[at] + length == graph.used:  # The last list grows where it is.
            lists[at + 2] += 1
        else:
            for offset in range(length):
                graph.slots[graph.used + offset] = graph.slots[lists[at] + offset]
            lists[at], lists[at + 2] = graph.used, max(1, 2 * length)
        graph.used = lists[at] + lists[at + 2]
        if slot & 1:
            graph.most_heads = max(graph.most_heads, lists[at + 2])
        else:
            graph.most_tails = max(graph.most_tails, lists[at + 2])
    graph.slots[lists[at] + length], lists[at + 1] = slot, length + 1
    if graph.unlinks:
        graph.offsets[slot] = length


@inlined
def _count(graph: Graph, slot: int, ends: float, weight: float) -> None:
    vertex = graph.edges.ends[slot]
    for column in graph.at_heads if slot & 1 else graph.at_tails:
        # Rounding must not leave a strength below 0 when an edge moves away.
        add(column, vertex, max(weight if column.weighted else ends, -column.values[vertex]))
    touch(graph.vertices, vertex)


@inlined
def degree(graph: Graph, vertex: int, forward: int) -> int:
    """Return the number of edge ends at a vertex, or of tails."""
    return graph.lists[6 * vertex + 1] + (0 if forward else graph.lists[6 * vertex + 4])


@inlined
def slot_at(graph: Graph, vertex: int, position: int) -> int:
    """Return one of the edge ends at a vertex. The tails come first."""
    lists, tails = graph.lists, graph.lists[6 * vertex + 1]
    return graph.slots[position + (lists[6 * vertex] if position < tails else lists[6 * vertex + 3] - tails)]


@compiled
def neighbor_slot(graph: Graph, vertex: int, forward: int, distinct: int, dice: Dice) -> int:
    """Return a uniformly random edge end at a vertex, or -1. With `distinct`, its other end is not taken."""
    count, ends, taken = degree(graph, vertex, forward), graph.edges.ends, graph.vertices.taken
    for _ in range(min(count, 16)):
        slot = slot_at(graph, vertex, int(uniform(dice) * count))
        if not (distinct and taken[ends[slot ^ 1]]):
            return slot
    found, free = -1, 0
    for position in range(count):  # Most neighbours are taken, so go through all, and keep the nth with chance 1/n.
        slot = slot_at(graph, vertex, position)
        free += not taken[ends[slot ^ 1]]
        if not taken[ends[slot ^ 1]] and uniform(dice) * free < 1:
            found = slot
    return found
