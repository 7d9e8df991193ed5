"""Distances, counted in edges: the diameter, and whether the graph is a small world or a fractal.

A generation multiplies every distance between old vertices by the distance between two corners of the motif, the
stretch. It is 1 unless edges are replaced.
"""

import itertools
from typing import Any, NamedTuple

import networkx as nx
import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.models.cliques import Clique
from analytic.models.pseudofractal import (
    CORNERS,
    Pseudofractal,
    born,
    initial_triangles,
    motif,
    next_triangles,
)
from analytic.theories.pseudofractal import bundles
from analytic.theories.pseudofractal.bundles import Cluster, Stage
from analytic.theories.pseudofractal.recurrences import MAX_BITS
from analytic.theories.pseudofractal.spectrum import Spectrum, log_ratio
from analytic.trusted.prover import holds

MAX_CLUSTERS = 600


class Scaling(NamedTuple):
    """`stretch` D ≤ D' ≤ `stretch` D + 2 `depth` for the diameter D: no new vertex is over `depth` from an old one."""

    stretch: int
    depth: int


def _motif_graph(model: Pseudofractal) -> nx.Graph:
    graph = nx.Graph(motif(model))
    graph.add_nodes_from([*CORNERS[model.on], *born(model)])
    return graph


def _initial_graph(model: Pseudofractal) -> nx.Graph:
    return nx.Graph(edge[:2] for edge in model.initial)


def scaling_of(model: Pseudofractal) -> Scaling:
    """Read off the move how a generation changes distances."""
    graph, initial, corners = _motif_graph(model), _initial_graph(model), CORNERS[model.on]
    if not (nx.is_connected(graph) and nx.is_connected(initial)):
        raise Unsupported("the graph falls into pieces, so it has no dimension")
    stretch = max(1, nx.shortest_path_length(graph, corners[0], corners[-1]))
    if stretch > 1 and len(initial) == 1:
        raise Unsupported("the dimension of a fractal is derived only from an initial graph of two vertices or more")
    return Scaling(stretch, max(nx.multi_source_dijkstra_path_length(graph, set(corners)).values()))


def dimension(degree: Spectrum) -> sp.Expr:
    """Return the limit of ln N / ln D."""
    model, growth = degree.reading.model, degree.growth
    if not degree.births or growth == 0:
        raise Unsupported("the number of vertices does not go on growing, so the graph has no dimension")
    stretch = scaling_of(model).stretch
    if growth == 1:  # N is linear in the generation, and the diameter is linear or bounded.
        n = sp.Dummy(integer=True, positive=True)
        formula = diameter(model, degree.region, n)
        return sp.S.One if (formula.args[-1][0] if isinstance(formula, sp.Piecewise) else formula).has(n) else sp.oo
    return sp.oo if stretch == 1 else log_ratio(growth, sp.Integer(stretch))


def diameter(model: Pseudofractal, region: Region, n: sp.Expr) -> sp.Expr:
    """Return the largest distance in generation n."""
    if any(edge[0] == edge[1] for edge in (*model.initial, *model.move.links)):
        raise Unsupported("the diameter is derived only for graphs without loops")
    active, made = (initial_triangles(model), next_triangles(model)) if model.on == "triangle" else ([], [])
    if max(len(model.initial), len(active)) > MAX_CLUSTERS:
        raise Unsupported(
            f"the diameter is derived only for initial graphs of at most {MAX_CLUSTERS} edges and triangles"
        )
    initial, graph = _initial_graph(model), _motif_graph(model)
    if not nx.is_connected(initial):
        return sp.oo
    if not nx.is_connected(graph):
        # A vertex of the copy reaches no corner, or else the edge that it replaces is cut, as every other is.
        return sp.Piecewise((nx.diameter(initial), sp.Eq(n, 0)), (sp.oo, True))
    first = _stage(0, model.on, [edge[:2] for edge in model.initial], active)
    if (stretch := scaling_of(model).stretch) > 1:
        return _of_a_fractal(first, graph, stretch, n)
    copy = _stage(1, model.on, motif(model), made)
    answers = {bundles.diameter(CORNERS[model.on], (first, copy, *more), n) for more in _doubled(model, copy, region)}
    if len(answers) > 1:
        raise Unsupported("the diameter depends on whether a weight is 1; set the parameters")
    return answers.pop()


def _stage(lag: int, on: str, edges: list[Any], active: list[Clique]) -> Stage:
    clusters = {"vertex": [(v,) for v in nx.Graph(edges)], "edge": edges, "triangle": [t.corners for t in active]}
    return Stage(lag, tuple(edges), tuple(clusters[on]))


def _doubled(model: Pseudofractal, copy: Stage, region: Region) -> list[tuple[Stage, ...]]:
    """Return the stage at which an edge first gets two copies, if any. It may depend on the parameters: list all."""
    if model.on != "edge":
        return [()]

    def twin(edge: Cluster) -> Cluster:
        return tuple(end if end in CORNERS["edge"] else f"{end}'" for end in edge)

    edges = (*copy.edges, *map(twin, copy.edges[len(copy.edges) - len(model.move.links) :]))
    later = {1 + model.move.reinforce, *(link.weight for link in model.move.links)}
    candidates: list[tuple[Stage, ...]] = []
    for generation, weights in ((1, {weight for _, _, weight in model.initial}), (2, later)):
        candidates += [(Stage(generation, edges, edges),)] if weights != {1} else []
        if any(holds(weight - 1, ">", region) for weight in weights):
            return candidates
    return [*candidates, ()]


def _of_a_fractal(initial: Stage, graph: nx.Graph, stretch: int, n: sp.Expr) -> sp.Expr:
    """Close the diameter where every edge of the move lies on a shortest path from u to v.

    The bundle of an initial edge is then a union of paths of length l = stretch^n. Two bundles lie on a closed walk
    of length h l through both, and their farthest points are half of it apart, or less by what parity forbids.
    """
    from_u, from_v = (nx.shortest_path_length(graph, end) for end in CORNERS["edge"])
    if any(min(from_u[a] + from_v[b], from_u[b] + from_v[a]) + 1 != stretch for a, b in graph.edges):
        raise Unsupported(
            "the diameter of a fractal is derived only if every edge of the move lies on a shortest path from u to v"
        )
    walks = [(2, 0)]
    for _, _, ((a, b), (c, d)) in bundles.gaps(initial, itertools.combinations(initial.pieces(), 2)):
        h = 2 + min(a + d, b + c)
        lost = 1 if h % 2 else 2 * (a + d == b + c and b == d)
        walks.append((h, -lost * (stretch % 2)))
    h, lost = max(walks)
    if n.is_Integer and n * stretch.bit_length() > MAX_BITS:
        raise Unsupported(f"generation {n} has numbers of over {MAX_BITS:,} bits; ask with a symbol for n")
    formula, first = (h * sp.Integer(stretch) ** n + lost) / 2, nx.diameter(nx.Graph(initial.edges))
    return formula if h + lost == 2 * first else sp.Piecewise((first, sp.Eq(n, 0)), (formula, True))
