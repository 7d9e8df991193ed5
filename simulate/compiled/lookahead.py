"""Fetching what the next picks will need, so that the cache misses of many steps overlap.

An urn draws its next tickets ahead. From their holders, the loops here read one link further each: the lists of a
vertex, the ends in them, the vertices at their other ends, and the lists of those. Nothing is changed, so the law is
the same with or without them.
"""

from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.graph import Graph, degree, slot_at
from simulate.compiled.records import Ints
from simulate.compiled.urns import Urn

REACH = 6  # The ends that are followed from one vertex.
_WORTH_IT = 8  # Fewer tickets are drawn ahead only while the network fits into the cache.


@compiled
def fetch_ahead(graph: Graph, urn: Urn, width: int, corners: int, walks: int, scratch: Ints) -> None:
    """Fetch around the holders that an urn has just drawn. Their rows have a `width`, and start with `corners`.

    Without corners they are vertices themselves. If the rule `walks` from them, their neighbours are fetched too.
    """
    if urn.left < _WORTH_IT:
        return
    count, seen = 0, 0
    for turn in range(urn.left):
        item = max(urn.holders[turn], 0)
        seen += urn.items.gone.values[item] > 0 if urn.items.mortal else False
        for corner in range(max(corners, 1)):
            scratch[count], count = urn.items.ends[width * item + corner] if corners else item, count + 1
    seen += _fetch_vertices(graph, scratch, 0, count)

    if walks and not corners:
        first = count
        for turn in range(first):
            for position in range(min(degree(graph, scratch[turn], 0), REACH)):
                scratch[count], count = slot_at(graph, scratch[turn], position), count + 1
        for turn in range(first, count):
            slot = scratch[turn]
            scratch[turn] = graph.edges.ends[slot ^ 1]
            if graph.edges.mortal:
                seen += graph.offsets[slot] + (graph.weights.values[slot >> 1] > graph.edges.gone.values[slot >> 1])
        seen += _fetch_vertices(graph, scratch, first, count if graph.lists_heads else first)
    urn.seen += seen  # A compiler drops reads that nothing uses.


@inlined
def _fetch_vertices(graph: Graph, vertices: Ints, first: int, last: int) -> int:
    """Read what a change of some vertices will touch: their measures, their lists, and the end of each list."""
    seen, lists = 0, graph.lists
    for column in graph.vertices.columns:
        for turn in range(first, last):
            seen += column.values[vertices[turn]] > 0
    for urn in graph.vertices.urns:
        for turn in range(first, last if urn.items.mortal else first):
            seen += urn.held[vertices[turn]] + (urn.items.gone.values[vertices[turn]] > 0)
    if graph.listed:
        for turn in range(first, last):
            seen += lists[6 * vertices[turn]] + lists[6 * vertices[turn] + 5]
        for turn in range(first, last):
            at = 6 * vertices[turn]
            seen += graph.slots[lists[at] + lists[at + 1]] + graph.slots[lists[at + 3] + lists[at + 4]]
    return seen
