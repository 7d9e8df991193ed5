"""Each measure as a function of a graph.

Directions are ignored. The strength, the disparity and the neighbours' degrees run over the edge ends at a vertex, as
its degree does: parallel edges count one by one, and a loop counts twice. Clustering and distances are those of the
simple graph, which has no loops and one edge of the total weight for each set of parallel ones. A ratio whose
denominator is 0 is 0.
"""

import math
from typing import Any

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.measures.graph import Array, Graph
from analytic.measures.searches import total_distance, triangles_on_edges

MAX_DISTANCE_WORK = 5 * 10**8  # Vertices times edges.


def strength(graph: Graph) -> Array:
    """Return s_i = Σ_j w_ij for each vertex."""
    return graph.strengths


def disparity(graph: Graph) -> Array:
    """Return Y_i = Σ_j (w_ij / s_i)² for each vertex."""
    first, second = _shares(graph)
    return graph.sum_at_ends(first**2, second**2)


def neighbour_degree(graph: Graph) -> Array:
    """Return Σ_j k_j / k_i for each vertex."""
    first, second = graph.degrees[graph.edges].T
    return graph.ratios(graph.sum_at_ends(second, first), graph.degrees)


def weighted_neighbour_degree(graph: Graph) -> Array:
    """Return Σ_j k_j w_ij / s_i for each vertex."""
    first, second = graph.degrees[graph.edges].T.astype(graph.weights.dtype)
    share_of_first, share_of_second = _shares(graph)
    return graph.sum_at_ends(share_of_first * second, share_of_second * first)


def triangles(graph: Graph) -> Array:
    """Return the number of triangles at each vertex."""
    on_edges = triangles_on_edges(graph.simple)
    return graph.simple.sum_at_ends(on_edges, on_edges) // 2


def clustering(graph: Graph) -> Array:
    """Return for each vertex the share of the pairs of its neighbours that are joined."""
    return graph.ratios(triangles(graph), _pairs_of_neighbours(graph))


def weighted_clustering(graph: Graph) -> Array:
    """Return Σ_j w_ij T_ij / (s_i (k_i − 1)) for each vertex, where the edge i-j lies in T_ij triangles."""
    simple = graph.simple
    on_edges = triangles_on_edges(simple).astype(simple.weights.dtype)
    first, second = _shares(simple)
    return graph.ratios(simple.sum_at_ends(first * on_edges, second * on_edges), np.maximum(simple.degrees - 1, 0))


def mean_clustering(graph: Graph) -> Any:
    """Return the mean of the clustering over all vertices."""
    return graph.ratio(sum(clustering(graph).tolist()), graph.vertices)


def transitivity(graph: Graph) -> Any:
    """Return three times the number of triangles, over the number of paths of two edges."""
    return graph.ratio(int(triangles(graph).sum()), int(_pairs_of_neighbours(graph).sum()))


def end_degrees(graph: Graph) -> Array:
    """Return for each edge the degree of its younger end, which has the higher number, and that of its older end."""
    return graph.degrees[np.column_stack([graph.edges.max(axis=1), graph.edges.min(axis=1)])]


def distance(graph: Graph) -> Any:
    """Return the mean number of edges on a shortest path between two different vertices; infinite if some have none."""
    if graph.vertices * len(graph.edges) > MAX_DISTANCE_WORK:
        raise Unsupported(
            f"distance is limited to networks whose vertices times edges are at most {MAX_DISTANCE_WORK:,}, "
            f"and this one has {graph.vertices:,} vertices and {len(graph.edges):,} edges"
        )
    total = total_distance(graph.simple)
    if total is None:
        return sp.oo if graph.exact else math.inf
    return graph.ratio(total, graph.vertices * (graph.vertices - 1))


def _shares(graph: Graph) -> tuple[Array, Array]:
    """Return the share of each edge in the strength of its first end, and in that of its second."""
    first, second = graph.strengths[graph.edges].T
    return graph.ratios(graph.weights, first), graph.ratios(graph.weights, second)


def _pairs_of_neighbours(graph: Graph) -> Array:
    return graph.simple.degrees * (graph.simple.degrees - 1) // 2
