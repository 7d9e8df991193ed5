"""Generators of other libraries, against the rules that their source gives and against neighbouring ones."""

import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import edgeproof as ep
from edgeproof.testing import assert_follows

pytestmark = pytest.mark.slow

ARC = [(1, 0, 1)]


def attach(preference="k", link="x-i", **options):
    return ep.Growth(ep.Move(link, pick={"i": preference}), **options)


def barabasi_albert(m, **changes):
    return attach(**{"choices": m, "distinct": True, "initial": nx.star_graph(m)} | changes)


def dual(p):
    return barabasi_albert(3, choices={1: p, 3: 1 - p})


def redirection(p):
    direct = ep.Move("x->i", probability=1 - p, pick={"i": "1"})
    return ep.Growth([direct, ep.Move("x->j", probability=p, pick={"i": "1", "j": "successor(i)"})], initial=ARC)


def igraph_barabasi(m, **options):
    def generator(size, rng):
        igraph = pytest.importorskip("igraph")
        igraph.set_random_number_generator(random.Random(int(rng.integers(2**32))))
        try:
            return igraph.Graph.Barabasi(size, m, **options)
        finally:
            igraph.set_random_number_generator(random)

    return generator


def networkx(function, *arguments):
    return lambda size, rng: function(size, *arguments, seed=int(rng.integers(2**32)))


CASES = {
    "barabasi_albert_graph": (
        networkx(nx.barabasi_albert_graph, 2),
        3000,
        barabasi_albert(2),
        barabasi_albert(2, preference="k + 2"),
    ),
    "barabasi_albert_graph at m = 10": (
        networkx(nx.barabasi_albert_graph, 10),
        1000,
        barabasi_albert(10),
        barabasi_albert(10, distinct=False),
    ),
    "dual_barabasi_albert_graph": (networkx(nx.dual_barabasi_albert_graph, 1, 3, 0.25), 2000, dual(0.25), dual(0.35)),
    "gn_graph": (networkx(nx.gn_graph), 2000, attach("k", "x->i", initial=ARC), attach("k + 2", "x->i", initial=ARC)),
    "gn_graph with a kernel": (
        networkx(nx.gn_graph, math.sqrt),
        1000,
        attach("sqrt(k)", "x->i", initial=ARC),
        attach("k", "x->i", initial=ARC),
    ),
    "gnr_graph": (networkx(nx.gnr_graph, 0.25), 3000, redirection(0.25), redirection(0.5)),
    "Barabasi": (
        igraph_barabasi(2),
        5000,
        attach("k + 1", choices=2, distinct=True),
        attach("k - 1/2", choices=2, distinct=True),
    ),
    "Barabasi, directed": (
        igraph_barabasi(2, directed=True),
        2000,
        attach("k_in + 1", "x->i", choices=2, distinct=True, initial=[*ARC, (2, 0, 1), (2, 1, 1)]),
        attach("k + 1", "x->i", choices=2, distinct=True, initial=[*ARC, (2, 0, 1), (2, 1, 1)]),
    ),
    "Barabasi, bag": (
        igraph_barabasi(2, implementation="bag"),
        3000,
        attach("k + 1", choices=2, initial=ARC * 2),
        attach("k + 1", choices=2, initial=ARC * 2, distinct=True),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_generator_passes_its_own_rule_and_fails_a_neighbour(name):
    generator, size, own, neighbour = CASES[name]
    assert_follows(generator, own, size=size, rng=1)
    with pytest.raises(AssertionError, match="does not follow the model"):
        assert_follows(generator, neighbour, size=size, rng=1)


@pytest.mark.skipif(not nx.__version__.startswith("3.6"), reason="the fault was found in the source of networkx 3.6")
def test_the_dual_generator_drops_its_initial_graph_at_p_1():
    start = nx.complete_graph(6)
    graph = nx.dual_barabasi_albert_graph(200, 2, 3, 1, seed=1, initial_graph=start)
    documented = ep.audit(graph, barabasi_albert(2, initial=start))
    assert documented.counterexample == "with 200 vertices, the model has 403 edges, but the network has 396 edges"
    assert ep.audit(graph, barabasi_albert(2), rng=1).verdict == "supported"


known_in_networkx = pytest.mark.skipif(not nx.__version__.startswith("3.6"), reason="found in networkx 3.6")


@known_in_networkx
def test_powerlaw_cluster_graph_favours_some_first_targets():
    # Vertex 3 meets the path 0-2-1. By degree its first target is 2 half the time, and 0 as often as 1.
    seeds = random.Random(1)
    first = Counter(next(iter(nx.powerlaw_cluster_graph(4, 2, 1, seed=seeds)[3])) for _ in range(600))
    assert first[2] == 0
    assert first[0] > 1.5 * first[1]
    documented = ep.model("holme-kim", p=1, initial=nx.path_graph(3))
    with pytest.raises(AssertionError, match="too rare: its exact probability is 1/2"):
        assert_follows(networkx(nx.powerlaw_cluster_graph, 2, 1), documented, size=5, runs=1000, rng=1)


@known_in_networkx
@pytest.mark.parametrize(("size", "runs"), [(5, 1000), (5000, 1)])
def test_the_extended_generator_picks_by_k_plus_1(size, runs):
    generator = networkx(nx.extended_barabasi_albert_graph, 1, 0, 0)
    with pytest.raises(AssertionError, match=r"fits .* with the pick k \+ 1 for k"):
        assert_follows(generator, attach("k", initial="edge"), size=size, runs=runs, rng=1)


@known_in_networkx
def test_scale_free_graph_can_link_a_new_vertex_to_itself():
    # Growth stops as soon as vertex 3 is added, so no later step can have given it a loop.
    assert any(nx.scale_free_graph(4, seed=seed).has_edge(3, 3) for seed in range(200))
    documented = ep.model("directed-scale-free", alpha="0.41", beta="0.54", delta_in="0.2", delta_out=0)
    with pytest.raises(AssertionError, match=r"3->3\] of 4 vertices, which the model cannot make"):
        assert_follows(networkx(nx.scale_free_graph), documented, size=4, runs=500, rng=1)


def test_networkits_parallel_generator_drops_the_initial_edges():
    nk = pytest.importorskip("networkit")
    if nk.__version__ != "11.3":
        pytest.skip("found in NetworKit 11.3")
    start = nx.complete_graph(5)

    def generator(size, rng, sequential=False):
        nk.setSeed(int(rng.integers(2**31)), False)
        return nk.generators.BarabasiAlbertGenerator(2, size, nk.nxadapter.nx2nk(start), sequential).generate()

    for sequential, kept in ((True, 10), (False, 0)):
        graph = generator(100, np.random.default_rng(1), sequential)
        assert sum(graph.hasEdge(i, j) for i, j in start.edges) == kept
    with pytest.raises(AssertionError, match="the model has 200 edges, but the network has 190"):
        assert_follows(generator, barabasi_albert(2, initial=start), size=100, rng=1)
