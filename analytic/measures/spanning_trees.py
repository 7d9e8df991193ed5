"""The sum over the spanning trees of the product of their weights.

By Kirchhoff's theorem it is the determinant of the weighted Laplacian without one row and column. Gaussian elimination
of a vertex of strength s multiplies the determinant by s, and joins its neighbours a and b by the weight w_a w_b / s.
That adds no edges while the vertex has at most three neighbours, so such vertices go first. The rest is the core.
"""

import itertools
import math
import sys
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat

from analytic.errors import Unsupported
from analytic.measures.graph import Graph

MAX_EDGES = 20_000
MAX_CORE = 500
_FEW_NEIGHBOURS = 3


def spanning_trees(graph: Graph) -> Any:
    """Return the weighted number of spanning trees, which is 0 for a graph that is not connected.

    It is exact for an exact graph, and a whole number if all weights are whole. Otherwise it is a float, or an
    `mpmath.mpf` where a float would overflow or underflow.
    """
    if len(graph.edges) > MAX_EDGES:
        raise Unsupported(f"spanning_trees is limited to {MAX_EDGES:,} edges, and the network has {len(graph.edges):,}")
    if not 0 < graph.vertices <= len(graph.edges) + 1:
        return 0
    simple = graph.simple
    order, core = _elimination_order(simple)
    if len(core) > MAX_CORE:
        raise Unsupported(
            f"spanning_trees is limited to {MAX_CORE} vertices after those with at most {_FEW_NEIGHBOURS} neighbours "
            f"are eliminated one by one, and the network keeps {len(core):,}"
        )
    weights = simple.weights.tolist()
    if not graph.exact and not all(weight.is_integer() for weight in weights):
        pivots, between = _eliminated(simple, weights, order, core)
        total = mpmath.fprod([*pivots, *_rounded_pivots(between)])
        return float(total) if total == 0 or sys.float_info.min < total < sys.float_info.max else total
    if any(isinstance(weight, sp.Expr) for weight in weights):
        pivots, between = _eliminated(simple, list(map(sp.sympify, weights)), order, core)
        return sp.factor(sp.Mul(*pivots) * sp.Matrix(_minor(between)).det())
    pivots, between = _eliminated(simple, [fmpq(*weight.as_integer_ratio()) for weight in weights], order, core)
    total = math.prod(pivots) * fmpq_mat(_minor(between)).det()
    return int(total.p) if total.q == 1 else Fraction(int(total.p), int(total.q))


def _elimination_order(simple: Graph) -> tuple[list[int], list[int]]:
    """Return the vertices that can be eliminated in turn while they have few neighbours, and the rest: the core."""
    around: dict[int, set[int]] = {vertex: set() for vertex in range(simple.vertices)}
    for a, b in simple.edges.tolist():
        around[a].add(b)
        around[b].add(a)
    order, waiting = [], list(around)  # The youngest are tried first, which undoes the growth.
    while waiting and len(around) > 1:
        vertex = waiting.pop()
        if vertex in around and len(around[vertex]) <= _FEW_NEIGHBOURS:
            order.append(vertex)
            neighbours = around.pop(vertex)
            for other in neighbours:
                around[other] |= neighbours - {other}
                around[other].remove(vertex)
            waiting.extend(neighbours)
    return order, list(around)


def _eliminated(simple: Graph, weights: list[Any], order: list[int], core: list[int]) -> tuple[list[Any], list[Any]]:
    """Return the pivots of the vertices in `order`, and the matrix of the weights that then join the core."""
    joined: list[dict[int, Any]] = [{} for _ in range(simple.vertices)]
    for (a, b), weight in zip(simple.edges.tolist(), weights, strict=True):
        joined[a][b] = joined[b][a] = weight
    pivots = []
    for vertex in order:
        strength = sum(joined[vertex].values())
        if strength == 0:
            return [0], [[0]]
        pivots.append(strength)
        for (a, to_a), (b, to_b) in itertools.combinations(joined[vertex].items(), 2):
            joined[a][b] = joined[b][a] = joined[a].get(b, 0) + to_a / strength * to_b
        for other in joined[vertex]:
            del joined[other][vertex]
    return pivots, [[joined[a].get(b, 0) for b in core] for a in core]


def _minor(between: list[list[Any]]) -> list[list[Any]]:
    """Return the Laplacian of a matrix of weights, without its first row and column."""
    rest = range(1, len(between))
    return [[sum(between[a]) if a == b else -between[a][b] for b in rest] for a in rest]


def _rounded_pivots(between: list[list[float]]) -> list[float]:
    """Go on eliminating in floats. Each pivot is a sum of weights, so no digits are lost to a subtraction."""
    weights, pivots = np.array(between, float), []
    for last in range(len(weights) - 1, 0, -1):
        row = weights[last, :last]
        pivots.append(float(row.sum()))
        if pivots[-1] == 0:
            break
        weights[:last, :last] += np.outer(row / pivots[-1], row)
    return pivots
