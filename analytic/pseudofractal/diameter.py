"""The diameter of every generation, counted in edges, by a recurrence in the (max, +) algebra.

All that descends from an edge, its bundle, meets the rest of the graph at the two ends only, and makes no shortcut
between them. So a bundle is known from outside by its reach: the pairs (distance to one end, distance to the other)
of its farthest vertices. Adding c to a reach adds c to the next one, so a reach that comes back shifted does so for
ever, and that proves the closed form.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import cache

import networkx as nx
import sympy as sp

from analytic.errors import Unsupported

MAX_EDGES = 600
MAX_TRANSIENT = 100
Edges = tuple[tuple[object, object], ...]
Reach = frozenset[tuple[int, int]]
Gap = tuple[int, int, int, int]


def diameter(initial: Edges, motif: Edges, doubled: int | None, n: sp.Expr) -> sp.Expr:
    """Return the diameter of generation `n`; `doubled` is the first that gives some edge two copies of the motif."""
    if any(a == b for a, b in initial + motif):
        raise Unsupported("the diameter is derived only for graphs without loops")
    if len(initial) > MAX_EDGES:
        raise Unsupported(f"the diameter is derived only for initial graphs of at most {MAX_EDGES} edges")
    if not nx.is_connected(nx.Graph(initial)):
        return sp.oo
    if not nx.is_connected(nx.Graph(_copies(motif, 1))):
        return sp.Piecewise((nx.diameter(nx.Graph(initial)), sp.Eq(n, 0)), (sp.oo, True))
    values, period, rise = _diameters(initial, motif, doubled)
    start = len(values) - period
    while start and values[start - 1] + rise == values[start - 1 + period]:
        start -= 1
    slope = sp.Rational(rise, period)
    early = [(values[j], sp.Eq(n, j)) for j in range(start)]
    late = [(values[j] + slope * (n - j), sp.Eq(sp.Mod(n, period), j % period)) for j in range(start, start + period)]
    return sp.Piecewise(*early, *late[:-1], (late[-1][0], True))


@cache
def _diameters(initial: Edges, motif: Edges, doubled: int | None) -> tuple[list[int], int, int]:
    """Return the first diameters, a period and the rise over it. The last period of the list repeats for ever."""
    reaches, period, shift = _reaches(motif)
    for _ in range(2):  # The copies of the motif lag up to two generations behind the initial graph.
        reaches.append(frozenset((a + shift, b + shift) for a, b in reaches[-period]))
    # Two vertices lie in different bundles of the initial graph, or of the copies on some edge: the older, the farther.
    stages = [(0, _gaps(initial)), (1, _gaps(_copies(motif, 1)))]
    stages += [(doubled, _gaps(_copies(motif, 2)))] if doubled else []
    values = [
        max([1, *(_farthest(gaps, reaches[n - lag]) for lag, gaps in stages if lag <= n)]) for n in range(len(reaches))
    ]
    return values, period, 2 * shift


def _copies(motif: Edges, count: int) -> Edges:
    def name(vertex: object, copy: int) -> object:
        return vertex if vertex in ("u", "v") else (vertex, copy)

    return (("u", "v"), *((name(a, copy), name(b, copy)) for copy in range(count) for a, b in motif))


def _gaps(edges: Edges, pairs: Iterable[Sequence[tuple[object, object]]] | None = None) -> set[Gap]:
    """Return the four distances between the ends of two edges, for the given pairs or for all."""
    far = dict(nx.all_pairs_shortest_path_length(nx.Graph(edges)))
    return {
        (far[a][c], far[a][d], far[b][c], far[b][d]) for (a, b), (c, d) in pairs or itertools.combinations(edges, 2)
    }


def _seen_from(gap: Gap, point: tuple[int, int]) -> tuple[int, int]:
    """Turn the distances to the ends of the first edge into those to the ends of the second."""
    return min(point[0] + gap[0], point[1] + gap[2]), min(point[0] + gap[1], point[1] + gap[3])


def _farthest(gaps: set[Gap], reach: Reach) -> int:
    seen = {_seen_from(gap, point) for gap in gaps for point in reach}
    return max((min(a + c, b + d) for a, b in seen for c, d in reach), default=0)


def _reaches(motif: Edges) -> tuple[list[Reach], int, int]:
    """Return the reach after 0, 1, ... generations until it comes back, with the period and the shift."""
    edges = _copies(motif, 1)
    gaps = _gaps(edges, [(edge, edges[0]) for edge in edges])
    reaches = [frozenset({(0, 1), (1, 0)})]
    for _ in range(MAX_TRANSIENT):
        points = sorted(_seen_from(gap, point) for gap in gaps for point in reaches[-1])
        reach = frozenset({a - b: (a, b) for a, b in points}.values())
        for period, earlier in enumerate(reversed(reaches), 1):
            shift = min(reach)[0] - min(earlier)[0]
            if reach == {(a + shift, b + shift) for a, b in earlier}:
                return reaches, period, shift
        reaches.append(reach)
    raise Unsupported(f"distances did not become periodic within {MAX_TRANSIENT} generations")
