"""The diameter of a small world in every generation, by a recurrence in the (max, +) algebra.

All that descends from a cluster, its bundle, meets the rest of the graph at the corners only. These stay neighbours,
so the bundle makes no shortcut. It is known from outside by its reach: the distances to the corners from each of its
farthest vertices. Adding c to a reach adds c to the next one, so a reach that comes back shifted does so for ever.
"""

import itertools
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import sympy as sp

from analytic.errors import Unsupported

MAX_TRANSIENT = 100
Distances = tuple[int, ...]
Reach = frozenset[Distances]
Gap = tuple[Distances, ...]
Cluster = tuple[Any, ...]
_ALONE: Reach = frozenset({(0,)})


class Stage(NamedTuple):
    """A graph that first appears in generation `lag`, and its clusters, each of which grows a bundle."""

    lag: int
    edges: tuple[Cluster, ...]
    clusters: tuple[Cluster, ...]

    def pieces(self) -> list[tuple[Cluster, bool]]:
        """Return the clusters, and the vertices that lie in none, with whether each grows."""
        idle = {end for edge in self.edges for end in edge} - {corner for each in self.clusters for corner in each}
        return [*((cluster, True) for cluster in self.clusters), *(((vertex,), False) for vertex in idle)]


def diameter(corners: Cluster, stages: tuple[Stage, ...], n: sp.Expr) -> sp.Expr:
    """Return the diameter of generation n. The stages are the initial graph, one copy of the move, and any others."""
    values, period, rise = _diameters(corners, stages)
    start = len(values) - period
    while start and values[start - 1] + rise == values[start - 1 + period]:
        start -= 1
    slope = sp.Rational(rise, period)
    early = [(values[j], sp.Eq(n, j)) for j in range(start)]
    late = [(values[j] + slope * (n - j), sp.Eq(sp.Mod(n, period), j % period)) for j in range(start, start + period)]
    return sp.Piecewise(*early, *late[:-1], (late[-1][0], True))


@cache
def _diameters(corners: Cluster, stages: tuple[Stage, ...]) -> tuple[list[int], int, int]:
    """Return the first diameters, a period and the rise over it. The last period of the list repeats for ever.

    Two vertices lie in different pieces of some stage, and the older the stage, the farther they can be. Over a period
    their distance rises by the shift for each of the two pieces that grows, so in the end the most growing pair wins.
    """
    reaches, period, shift = _reaches(corners, stages[1])
    pairs = [(stage.lag, *pair) for stage in stages for pair in gaps(stage, itertools.combinations(stage.pieces(), 2))]
    most = max((first + second for _, first, second, _ in pairs), default=0)
    settled, values, won = len(reaches) - period + max(stage.lag for stage in stages), [], 0
    for n in itertools.count():
        if n == len(reaches):
            reaches.append(_shifted(reaches[-period], shift))
        far = [0, 0, 0]
        for lag, first, second, gap in (pair for pair in pairs if pair[0] <= n):
            here, there = (reaches[n - lag] if grows else _ALONE for grows in (first, second))
            seen = [_seen_from(gap, point) for point in here]
            found = max(min(map(sum, zip(a, b, strict=True))) for a in seen for b in there)
            far[first + second] = max(far[first + second], found)
        values.append(max(1, *far))
        won = won + 1 if n >= settled and (shift == 0 or far[most] == values[-1]) else 0
        if won == period:
            break
    return values, period, most * shift


def gaps(stage: Stage, pairs: Iterable[Any]) -> set[tuple[bool, bool, Gap]]:
    """Return, for pairs of pieces, whether each grows, and the distances between their corners."""
    far = dict(nx.all_pairs_shortest_path_length(nx.Graph(stage.edges)))
    return {(g, h, tuple(tuple(far[a][b] for b in two) for a in one)) for (one, g), (two, h) in pairs}


def _seen_from(gap: Gap, point: Distances) -> Distances:
    """Turn the distances to the corners of the first piece into those to the corners of the second."""
    return tuple(min(map(sum, zip(point, column, strict=True))) for column in zip(*gap, strict=True))


def _shifted(reach: Reach, shift: int) -> Reach:
    return frozenset(tuple(distance + shift for distance in point) for point in reach)


def _farthest(points: set[Distances]) -> Reach:
    """Drop each point that is nowhere farther than another."""
    return frozenset(p for p in points if not any(p != q and all(map(int.__le__, p, q)) for q in points))


def _reaches(corners: Cluster, copy: Stage) -> tuple[list[Reach], int, int]:
    """Return the reach after 0, 1, ... generations until it comes back, with the period and the shift."""
    pieces = gaps(copy, ((piece, (corners, True)) for piece in copy.pieces()))
    idle = {gap[0] for grows, _, gap in pieces if not grows}
    reaches = [frozenset(tuple(int(a != b) for b in corners) for a in corners)]
    free = 0  # For so many generations no idle vertex has been among the farthest, and a shift keeps it so.
    for _ in range(MAX_TRANSIENT):
        grown = {_seen_from(gap, point) for grows, _, gap in pieces if grows for point in reaches[-1]}
        reach = _farthest(grown | idle)
        free = free + 1 if reach <= grown else 0
        for period, earlier in enumerate(reversed(reaches), 1):
            shift = min(reach)[0] - min(earlier)[0]
            if reach == _shifted(earlier, shift) and (shift == 0 or period <= free):
                return reaches, period, shift
        reaches.append(reach)
    raise Unsupported(f"distances did not become periodic within {MAX_TRANSIENT} generations")
