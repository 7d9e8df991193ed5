import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
from edgeproof.auditing.auditor import observe
from edgeproof.auditing.candidates import sift
from edgeproof.testing import models

TWO_END = ep.model("two-end", Delta=1)
UNWEIGHTED = ep.model("two-end", Delta=0)


def changed(network, edges=(), weights=()):
    """Return a copy with some edges or weights replaced, by position."""
    ends, values = network.edges.copy(), network.weights.copy()
    for index, pair in dict(edges).items():
        ends[index] = pair
    for index, weight in dict(weights).items():
        values[index] = weight
    return ep.Network(ends, values, vertices=network.vertices)


def counterexample(network, model):
    finding = ep.audit(network, model, rng=0)
    assert (finding.verdict, finding.p_value) == ("refuted", 0.0)
    return finding.counterexample


def assert_no_breach(network, model):
    rounded = [float(f"{w:g}") for w in network.weights]
    printed = ep.Network(network.edges, rounded, vertices=network.vertices, directed=network.directed)
    for source in (network, printed, network.to_scipy()):
        assert sift(observe(source, model), model)[0].breach is None


@pytest.mark.slow
@settings(max_examples=150)
@given(models(), st.sampled_from([0, 1, 2, 5, 60]), st.integers(0, 99))
def test_no_grown_sample_breaks_an_invariant(model, size, seed):
    assert_no_breach(ep.sample(model, size, rng=seed), model)


@settings(max_examples=25)
@given(models(kind="pseudofractal"), st.integers(0, 3))
def test_no_pseudofractal_breaks_an_invariant(model, generation):
    assert_no_breach(ep.sample(model, generation), model)


@settings(max_examples=25)
@given(models(kind="configuration"), st.integers(1, 40), st.integers(0, 99))
def test_no_configuration_breaks_an_invariant(model, size, seed):
    assert_no_breach(ep.sample(model, size, rng=seed), model)


@pytest.mark.parametrize("delta", ["1/3", "sqrt(2)", "1/1000", "1000/7"])
def test_rounding_breaks_nothing_in_a_large_network(delta):
    model = ep.model("two-end", Delta=delta)
    assert_no_breach(ep.sample(model, 20_000, rng=1), model)


def test_a_weight_off_the_lattice_is_named():
    network = ep.sample(TWO_END, 200, rng=1)
    i, j = network.edges[77]
    assert f"edge ({i}, {j}) has weight 1.5" in counterexample(changed(network, weights={77: 1.5}), TWO_END)


def test_a_weight_on_the_lattice_in_the_wrong_place_breaks_the_coupling():
    network = ep.sample(TWO_END, 200, rng=1)
    heavy = int(network.weights.argmax())
    text = counterexample(changed(network, weights={heavy: 1, -1: network.weights[heavy]}), TWO_END)
    assert text.startswith(tuple(f"vertex {end} " for end in network.edges[heavy]))
    assert "s = 2 k - 2" in text


def test_an_inequality_couples_strength_and_degree_in_the_one_end_model():
    model = ep.model("one-end", Delta=1)
    assert "s ≥ 2 k - 1" in counterexample(ep.Network(ep.sample(model, 200, rng=1).edges), model)


def test_a_missing_edge_breaks_the_totals():
    network = ep.sample(UNWEIGHTED, 100, rng=1)
    text = counterexample(ep.Network(network.edges[:-1]), UNWEIGHTED)
    assert text == "with 103 vertices, the model has 203 edges, but the network has 202 edges"


@pytest.mark.slow
def test_random_totals_keep_their_relation():
    model = ep.Growth([ep.Move("u-x", probability="1/2"), ep.Move("u-x x-y u-random", probability="1/2")])
    assert "steps" in counterexample(ep.sample(UNWEIGHTED, 100, rng=1), model)


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ([(0, 1), (1, 2), (0, 2), (0, 3), (3, 3)], "edge (3, 3) is a loop"),
        ([(0, 1), (1, 2), (0, 2), (0, 3), (0, 3)], "edge (0, 3) is repeated"),
        ([*nx.complete_graph(5).edges, (5, 6)], "vertex 5 is cut off"),
        ([*nx.complete_graph(4).edges, (0, 4)], "vertex 4 has degree 1"),
        ([(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 4), (3, 4)], "vertex 4 is in no triangle"),
        (
            [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4), (4, 5), (0, 5), (1, 5)],
            "has 4 triangles, but the network has 3",
        ),
    ],
)
def test_wiring(edges, words):
    assert words in counterexample(ep.Network(edges), UNWEIGHTED)


def test_a_vertex_is_named_by_its_label():
    graph = nx.relabel_nodes(nx.Graph([*nx.complete_graph(4).edges, (0, 4)]), {4: "Cosette"})
    assert "vertex 'Cosette' has degree 1" in counterexample(graph, UNWEIGHTED)


def test_a_configuration_draws_only_its_own_values():
    model = ep.Configuration(3, {1: 0.5, 2: 0.5})
    assert "has degree 4" in counterexample(nx.complete_graph(5), model)
    assert "has degree 2" in counterexample(nx.cycle_graph(5), model)
    assert "has weight 3" in counterexample(changed(ep.sample(model, 10, rng=1), weights={0: 3}), model)


def test_the_pseudofractal_of_networkx():
    finding = ep.audit(nx.dorogovtsev_goltsev_mendes_graph(5), ep.model("pseudofractal"))
    assert (finding.verdict, finding.p_value, finding.estimates) == ("supported", 1.0, {"Delta": (0, 0, 0)})


def test_a_pseudofractal_with_the_right_counts_and_wrong_wiring():
    model = ep.model("pseudofractal", Delta=1)
    network = ep.sample(model, 3)
    (a, x), (b, y) = np.sort(network.edges[[-1, -40]])
    assert a != b
    assert "stands out" in counterexample(changed(network, edges={-1: (b, x), -40: (a, y)}), model)
    assert "generation 3 has 66 vertices" in counterexample(ep.Network(network.edges), model)
