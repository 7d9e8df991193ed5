"""The table of measures, against networkx and against sums written out from the definitions."""

import itertools
import math
from collections import Counter, defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
from analytic.measures import searches
from analytic.measures.graph import Graph
from analytic.measures.table import MEASURES

multigraphs = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 6)), max_size=11)


def weighted(graph, seed=0):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.5, 3) for edge in graph.edges}, "weight")
    return graph


def by_degree(degrees, values):
    groups = defaultdict(list)
    for vertex, value in values.items():
        groups[degrees[vertex]].append(value)
    return {k: sum(group) / len(group) for k, group in groups.items()}


@pytest.mark.parametrize("compiled_from", [0, math.inf])
def test_measures_equal_those_of_networkx(compiled_from, monkeypatch):
    monkeypatch.setattr(searches, "COMPILED_FROM", compiled_from)
    graph = weighted(nx.powerlaw_cluster_graph(60, 5, 0.6, seed=1))
    expected = {
        "s": by_degree(graph.degree, dict(graph.degree(weight="weight"))),
        "C": by_degree(graph.degree, nx.clustering(graph)),
        "k_nn": nx.average_degree_connectivity(graph),
        "k_nn_w": by_degree(graph.degree, nx.average_neighbor_degree(graph, weight="weight")),
        "distance": nx.average_shortest_path_length(graph),
        "spanning_trees": nx.number_of_spanning_trees(graph, weight="weight"),
        "mean_clustering": nx.average_clustering(graph),
        "transitivity": nx.transitivity(graph),
    }
    network = ep.Network.from_networkx(graph)
    for name, value in expected.items():
        assert network.measure(name) == pytest.approx(value, rel=1e-10), name


def test_weighted_clustering_equals_that_of_igraph():
    igraph = pytest.importorskip("igraph")
    graph = weighted(nx.powerlaw_cluster_graph(60, 3, 0.6, seed=2))
    local = igraph.Graph.from_networkx(graph).transitivity_local_undirected(weights="weight", mode="zero")
    expected = by_degree(graph.degree, dict(enumerate(local)))
    assert ep.Network.from_networkx(graph).measure("C_w") == pytest.approx(expected)


def written_out(rows, vertices):
    """Return the measures of a multigraph as the manual words them."""

    def over(top, bottom):
        return Fraction(top, bottom) if bottom else Fraction(0)

    ends = {i: [(e[1 - side], e[2]) for e in rows for side in (0, 1) if e[side] == i] for i in range(vertices)}
    k, s = {i: len(ends[i]) for i in ends}, {i: sum(w for _, w in ends[i]) for i in ends}
    simple = {i: {j: sum(w for h, w in ends[i] if h == j) for j, _ in ends[i] if j != i} for i in ends}
    closed = {i: [j for j, h in itertools.permutations(simple[i], 2) if h in simple[j]] for i in ends}
    others = {i: max(len(simple[i]) - 1, 0) for i in ends}
    local = {
        "s": {i: Fraction(s[i]) for i in ends},
        "Y": {i: over(sum(w**2 for _, w in ends[i]), s[i] ** 2) for i in ends},
        "k_nn": {i: over(sum(k[j] for j, _ in ends[i]), k[i]) for i in ends},
        "k_nn_w": {i: over(sum(k[j] * w for j, w in ends[i]), s[i]) for i in ends},
        "C": {i: over(len(closed[i]), len(simple[i]) * others[i]) for i in ends},
        "C_w": {i: over(sum(simple[i][j] for j in closed[i]), sum(simple[i].values()) * others[i]) for i in ends},
    }
    trees = 0
    for chosen in itertools.combinations(rows, vertices - 1):
        parts = nx.utils.UnionFind(range(vertices))
        for i, j, _ in chosen:
            parts.union(i, j)
        trees += math.prod(w for *_, w in chosen) if len(list(parts.to_sets())) == 1 else 0
    return {name: by_degree(k, values) for name, values in local.items()} | {
        "pairs": Counter((k[max(i, j)], k[min(i, j)]) for i, j, _ in rows),
        "spanning_trees": trees,
    }


@settings(max_examples=60, deadline=None, derandomize=True)
@given(multigraphs, st.booleans())
def test_loops_parallel_edges_arcs_and_weights_of_zero(rows, directed):
    vertices = 1 + max((max(i, j) for i, j, _ in rows), default=0)
    network = ep.Network([row[:2] for row in rows], [row[2] for row in rows], vertices=vertices, directed=directed)
    for name, value in written_out(rows, vertices).items():
        assert MEASURES[name].on(Graph.exactly(rows, vertices)) == value, name
        assert network.measure(name) == pytest.approx(value), name


def test_exact_graphs_take_symbols():
    a = sp.Symbol("a", positive=True)
    graph = Graph.exactly([(0, 1, a), (1, 2, 1), (0, 2, Fraction(1, 2))], 3)
    assert sp.expand(MEASURES["spanning_trees"].on(graph)) == 3 * a / 2 + sp.S.Half
    complete = Graph.exactly([(i, j, a) for i, j in itertools.combinations(range(6), 2)], 6)
    assert MEASURES["spanning_trees"].on(complete) == 6**4 * a**5
    assert sp.simplify(MEASURES["Y"].on(complete)[5]) == sp.Rational(1, 5)


def test_spanning_trees_are_exact_or_leave_the_range_of_floats():
    edges = list(itertools.combinations(range(150), 2))
    assert ep.Network(edges).measure("spanning_trees") == 150**148
    rounded = ep.Network(edges, [1.5] * len(edges)).measure("spanning_trees")
    assert float(rounded * 2**149 / (150**148 * 3**149)) == pytest.approx(1)
    pseudofractal = ep.model("pseudofractal", Delta=1)
    assert [ep.sample(pseudofractal, n).measure("spanning_trees") for n in range(3)] == [3, 150, 60_000_000]


def test_networks_that_are_not_connected():
    cliques = [pair for first in (0, 5) for pair in itertools.combinations(range(first, first + 5), 2)]
    for weight in (1, 0.3):
        network = ep.Network(cliques, [weight] * len(cliques))
        assert (network.measure("distance"), network.measure("spanning_trees")) == (math.inf, 0)
    assert [ep.Network([]).measure(name) for name in MEASURES] == [{}] * 7 + [0] * 4


def test_limits_and_unknown_names_are_refused():
    path = ep.Network(np.column_stack([np.arange(30_000), np.arange(30_000) + 1]))
    for name in ("distance", "spanning_trees"):
        with pytest.raises(ep.Unsupported, match=f"{name} is limited to"):
            path.measure(name)
    with pytest.raises(ep.Unsupported, match="keeps 600"):
        ep.Network.from_networkx(nx.circulant_graph(600, [1, 2, 3])).measure("spanning_trees")
    with pytest.raises(ep.InvalidInput, match="Did you mean 'k_nn'"):
        path.measure("knn")
