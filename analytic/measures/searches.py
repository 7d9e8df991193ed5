"""The two searches of a simple graph that the measures need: for triangles, and for shortest paths.

Each is one plain loop over arrays. It is interpreted for the tiny graphs of an enumeration, and compiled by numba for
a large one.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from analytic.measures.graph import Array, Graph

COMPILED_FROM = 100_000  # The number of passes through an inner loop from which compiling repays its time.


def triangles_on_edges(simple: Graph) -> Array:
    """Return the number of triangles on each edge of a simple graph.

    Each edge is pointed at its end of higher degree. No vertex then has more than √(2L) successors, however large the
    hubs are, and each triangle is found once, from its lowest corner.
    """
    rank = np.argsort(np.argsort(simple.degrees, kind="stable"))
    ends = rank[simple.edges]
    order, starts, successors = _adjacency(ends.min(axis=1), ends.max(axis=1), simple.vertices)
    work = simple.vertices + len(successors) + int(np.diff(starts)[successors].sum())
    triangles = np.empty(len(order), np.int64)
    triangles[order] = _fit_for(work, _count_triangles)(starts, successors)
    return triangles


def total_distance(simple: Graph) -> int | None:
    """Return the sum of the distances over all ordered pairs of vertices, or None if some pair has no path."""
    _, starts, neighbours = _adjacency(simple.edges.ravel(), simple.edges[:, ::-1].ravel(), simple.vertices)
    total = int(_fit_for(simple.vertices * len(neighbours), _sum_distances)(starts, neighbours))
    return None if total < 0 else total


def _adjacency(tails: Array, heads: Array, vertices: int) -> tuple[Array, Array, Array]:
    """Sort arcs by their tails. Return their order, the place at which those of each vertex start, and their heads."""
    order = np.argsort(tails, kind="stable")
    return order, np.searchsorted(tails[order], np.arange(vertices + 1)), heads[order]


def _fit_for(work: int, loop: Callable[[Array, Array], Any]) -> Callable[[Array, Array], Any]:
    return _compiled(loop) if work >= COMPILED_FROM else loop


@cache
def _compiled(loop: Callable[[Array, Array], Any]) -> Callable[[Array, Array], Any]:
    import numba

    return numba.njit(nogil=True)(loop)


def _count_triangles(starts: Array, heads: Array) -> Array:
    """Count on each arc the triangles a → b → c with a → c."""
    triangles = np.zeros(len(heads), np.int64)
    arc_to = np.zeros(len(starts), np.int64) - 1  # The last arc seen into each vertex.
    for a in range(len(starts) - 1):
        first, stop = starts[a], starts[a + 1]
        for ac in range(first, stop):
            arc_to[heads[ac]] = ac
        for ab in range(first, stop):
            for bc in range(starts[heads[ab]], starts[heads[ab] + 1]):
                ac = arc_to[heads[bc]]
                if ac >= first:
                    triangles[ab] += 1
                    triangles[bc] += 1
                    triangles[ac] += 1
    return triangles


def _sum_distances(starts: Array, heads: Array) -> int:
    """Search breadth first from every vertex. Return −1 if a search does not reach them all."""
    vertices, total = len(starts) - 1, 0
    queue, distance = np.zeros(vertices, np.int64), np.zeros(vertices, np.int64)
    for source in range(vertices):
        distance[:] = -1
        queue[0], distance[source] = source, 0
        done, reached = 0, 1
        while done < reached:
            vertex = queue[done]
            done += 1
            total += distance[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                if distance[heads[arc]] < 0:
                    distance[heads[arc]] = distance[vertex] + 1
                    queue[reached] = heads[arc]
                    reached += 1
        if reached < vertices:
            return -1
    return total
