"""A pseudofractal exactly as its rule reads, one generation at a time and in exact numbers.

It is the reference for the theory of pseudofractals, and for the fast builder in `simulate`.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from analytic.errors import Unsupported
from analytic.models.model import initial_vertices, require_numeric
from analytic.models.pseudofractal import CORNERS, Pseudofractal, amounts_on, bad_weight
from analytic.reference.literal import Edge, State, exact

MAX_EDGES = 20_000


class Cluster(NamedTuple):
    """What gets one copy of the move: its `corners`, and the positions of the edges between them."""

    corners: tuple[int, ...]
    sides: tuple[int, ...]


def generation(model: Pseudofractal, n: int) -> State:
    """Return generation n. Vertices are numbered, and edges listed, in the order of their birth.

    Raises
    ------
    Unsupported
        If it has more than 20,000 edges.
    """
    require_numeric(model, "building a generation")
    for earlier in range(n):  # In this order the cache keeps the recursion shallow.
        _generation(model, earlier)
    return _generation(model, n)[0]


@lru_cache(maxsize=32)
def _generation(model: Pseudofractal, n: int) -> tuple[State, tuple[Cluster, ...]]:
    """Return a generation with its active triangles."""
    if n == 0:
        edges = [Edge(i, j, exact(weight), 1) for i, j, weight in model.initial]
        active = _triangles(edges, range(len(edges))) if model.on == "triangle" else ()
        return State(tuple(edges), (1,) * len(initial_vertices(model.initial))), tuple(active)

    before, triangles = _generation(model, n - 1)
    edges = [] if model.replace and model.on == "edge" else list(before.edges)
    vertices, later_triangles = before.vertices, list[Cluster]()
    for cluster in _clusters(model, before, triangles):
        old_weights = tuple(before.edges[side].weight for side in cluster.sides)
        rise, *weights = _amounts(model, old_weights, n)
        for side in () if model.replace and model.on == "edge" else cluster.sides:
            edges[side] = edges[side]._replace(weight=edges[side].weight + rise)
        vertex, first_new_edge = dict(zip(CORNERS[model.on], cluster.corners, strict=True)), len(edges)
        for link, weight in zip(model.move.links, weights, strict=True):
            for name in (link.a, link.b):
                if name not in vertex:
                    vertex[name], vertices = vertices, vertices + 1
            edges.append(Edge(vertex[link.a], vertex[link.b], weight, 1))
        if len(edges) > MAX_EDGES:
            raise Unsupported(f"generation {n} has more than {MAX_EDGES:,} edges, too many to build exactly")
        if model.on == "triangle":
            in_the_copy = _triangles(edges, [*cluster.sides, *range(first_new_edge, len(edges))])
            later_triangles += [found for found in in_the_copy if not (model.replace and found == cluster)]
    return State(tuple(edges), (1,) * vertices), tuple(later_triangles)


@lru_cache(maxsize=1024)
def _amounts(model: Pseudofractal, old_weights: tuple[Any, ...], n: int) -> list[Any]:
    """Return the rise and the new weights of one copy in generation n, unless the rule cannot have them."""
    rise, *weights = amounts_on(model, old_weights)
    for amount in (rise + 1, *weights):
        if not amount.evalf(30).is_positive or (model.on == "edge" and not amount.is_Integer):
            raise bad_weight(model, n, amount if amount in weights else rise)
    return [exact(amount) for amount in (rise, *weights)]


def _clusters(model: Pseudofractal, before: State, triangles: Sequence[Cluster]) -> Iterator[Cluster]:
    """Yield each cluster once for each copy that it gets."""
    if model.on == "vertex":
        yield from (Cluster((vertex,), ()) for vertex in range(before.vertices))
    elif model.on == "triangle":
        yield from triangles
    else:
        for position, edge in enumerate(before.edges):
            cluster = Cluster((edge.i, edge.j), (position,))
            yield from itertools.repeat(cluster, edge.weight)


def _triangles(edges: Sequence[Edge], positions: Sequence[int]) -> Iterator[Cluster]:
    """Yield the triangles that the edges at some positions make."""
    above: dict[int, dict[int, Any]] = {}
    for position in positions:
        low, high = sorted(edges[position][:2])
        above.setdefault(low, {})[high] = position
    for a, neighbours in above.items():
        for b, c in itertools.combinations(sorted(neighbours), 2):
            if c in above.get(b, {}):
                yield Cluster((a, b, c), (neighbours[b], neighbours[c], above[b][c]))
