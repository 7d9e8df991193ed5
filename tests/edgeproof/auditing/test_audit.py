import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import edgeproof as ep
from edgeproof.auditing.significance import p_value

TWO_END = ep.model("two-end", Delta=1)


def two_end(reinforce=1, **options):
    return ep.Growth(ep.Move("u-x v-x", reinforce=reinforce), **options)


@pytest.mark.slow
def test_p_values_of_true_samples_are_uniform():
    found = [ep.audit(ep.sample(TWO_END, 100, rng=rng), TWO_END, rng=rng) for rng in np.random.default_rng(1).spawn(60)]
    assert stats.kstest([finding.p_value for finding in found], "uniform").pvalue > 0.001


@pytest.mark.parametrize("draw", [lambda rng, n: rng.exponential(size=n), lambda rng, n: 1 + rng.pareto(4, n)])
def test_extrapolated_p_values_keep_their_level(draw):
    rng = np.random.default_rng(1)
    null = draw(rng, (300, 99))
    scores = np.quantile(draw(rng, 10**6), 1 - (np.arange(100) + 0.5) * 1e-4)  # The top 1%, evenly.
    alarms = [p_value(score, row, 0.5) < 0.001 for row in null for score in scores[::3]]
    assert 0.01 * np.mean(alarms) < 0.0011


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "size", "model", "quantity"),
    [
        (two_end(preference="w**1.1"), 20_000, TWO_END, "weight"),
        (two_end(preference=1), 300, TWO_END, "weight"),
        (two_end(0, rewire="1/2"), 5000, two_end(0, rewire="1/4"), "degree"),
        (ep.Configuration("Poisson(5/2)", 1), 3000, ep.Configuration("Poisson(2)", 1), "degree"),
    ],
)
def test_a_wrong_rule_is_refuted_with_the_place_and_amount(truth, size, model, quantity):
    finding = ep.audit(ep.sample(truth, size, rng=1), model, rng=2)
    assert finding.verdict == "refuted"
    assert 0 < finding.p_value < 0.001
    assert f"have {quantity} " in finding.counterexample
    assert "standard deviations" in finding.counterexample


@pytest.mark.slow
def test_right_degrees_with_wrong_wiring_are_refuted():
    finding = ep.audit(nx.watts_strogatz_graph(300, 4, 0), ep.Configuration(4, 1), rng=1)
    assert finding.verdict == "refuted"
    assert "300 triangles" in finding.counterexample


def test_a_rare_move_is_no_reason_to_refute():
    usual, rare = ep.Move("u-x", 1, "999999/1000000"), ep.Move("u-x", 10**6, "1/1000000")
    network = ep.sample(ep.Growth(ep.Move("u-x", 1)), 5000, rng=1)
    weights = network.weights.copy()
    weights[0] += 10**6 - 1  # As if the rare move had come last, which one network in 200 has at some step.
    assert ep.audit(ep.Network(network.edges, weights), ep.Growth([usual, rare]), rng=1).verdict == "supported"


@pytest.mark.slow
@pytest.mark.parametrize("model", [ep.model("two-end", Delta="1/3"), ep.model("several-edges", Delta=1, m=2)], ids=repr)
def test_labels_and_order_do_not_matter(model):
    network = ep.sample(ep.model("several-edges", Delta=1, m=2, a=0) if model.parameters else model, 300, rng=1)
    rng = np.random.default_rng(2)
    order = rng.permutation(len(network.edges))
    shuffled = ep.Network(rng.permutation(network.vertices)[network.edges[order, ::-1]], network.weights[order])
    assert ep.audit(shuffled, model, rng=3) == ep.audit(network, model, rng=3)


def test_every_kind_of_input_gives_one_result(tmp_path):
    network = ep.sample(TWO_END, 200, rng=1)
    ep.write_network(network, tmp_path / "network.csv")
    named = nx.relabel_nodes(network.to_networkx(), "v{}".format)
    matrix = network.to_scipy()
    sources = [named, matrix, sparse.coo_matrix(matrix), sparse.tril(matrix), tmp_path / "network.csv"]
    sources += [matrix.toarray(), list(named.edges(data="weight"))]
    assert {ep.audit(source, TWO_END, rng=2).p_value for source in sources} == {
        ep.audit(network, TWO_END, rng=2).p_value
    }


def test_igraph_and_networkit_graphs():
    igraph, nk = pytest.importorskip("igraph"), pytest.importorskip("networkit")
    network = ep.sample(TWO_END, 200, rng=1)
    first = igraph.Graph(network.edges.tolist(), edge_attrs={"weight": network.weights.tolist()})
    second = nk.Graph(network.vertices + 1, weighted=True)
    second.removeNode(0)
    for (i, j), weight in zip(network.edges.tolist(), network.weights.tolist(), strict=True):
        second.addEdge(i + 1, j + 1, weight)
    assert ep.audit(first, TWO_END, rng=2) == ep.audit(second, TWO_END, rng=2) == ep.audit(network, TWO_END, rng=2)
    for directed in (igraph.Graph([(0, 1)], directed=True), nk.Graph(2, directed=True)):
        with pytest.raises(ep.InvalidInput, match="directed"):
            ep.audit(directed, TWO_END)


@pytest.mark.slow
def test_other_libraries_are_not_imported():
    program = """
import sys, edgeproof as ep
model = ep.model("one-end", Delta=1)
assert ep.audit(ep.sample(model, 50, rng=1), model, rng=2)
assert not {"igraph", "networkit"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_parallel_edges_survive_a_plain_list_and_a_matrix(tmp_path):
    model = ep.model("several-edges", Delta=1, m=3, a=0)
    network = ep.sample(model, 200, rng=1)
    assert network.to_networkx().is_multigraph()
    np.savetxt(tmp_path / "edges.txt", np.column_stack([network.edges, network.weights]), fmt="%d")
    assert ep.audit(tmp_path / "edges.txt", model, rng=2).p_value == ep.audit(network, model, rng=2).p_value
    assert ep.audit(network.to_scipy(), model, rng=2).verdict == "supported"
    assert ep.audit(network.to_scipy(), ep.model("several-edges"), rng=2).verdict == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "truth", "exact"),
    [
        ("two-end", {"Delta": 0}, "Delta"),
        ("one-end", {"Delta": 0.123456789}, "Delta"),
        ("two-end", {"Delta": 1000}, "Delta"),
        ("uneven", {"Delta1": 2, "Delta2": 2, "Delta3": 0.7}, "Delta1 Delta2 Delta3"),
        ("several-edges", {"Delta": 0.5, "m": 3, "a": 0.5}, "Delta m"),
        ("mixed", {"Delta": 1.5, "p1": 0.25, "p2": 0.5}, "Delta"),
        ("mixed", {"Delta": 1, "p1": 0, "p2": 1}, "Delta"),
        ("pseudofractal", {"Delta": 2}, "Delta"),
    ],
)
def test_unset_parameters_are_recovered(name, truth, exact):
    network = ep.sample(ep.model(name, **truth), {"pseudofractal": 3, "several-edges": 5000}.get(name, 1500), rng=1)
    finding = ep.audit(network, ep.model(name), rng=2)
    assert finding.verdict == "supported"
    assert set(finding.estimates) == set(truth)
    for parameter, (value, low, high) in finding.estimates.items():
        if parameter in exact.split():
            assert value == low == high == truth[parameter]
        else:
            assert abs(value - truth[parameter]) <= high - low < 0.5  # A 95% interval is four standard errors wide.


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "model", "value"),
    [
        (two_end(preference="w**0.5"), two_end(preference="w**x"), 0.5),
        (two_end(0, rewire=0.3), two_end(0, rewire="x"), 0.3),
        (two_end("Uniform(0, 3)"), two_end("Uniform(0, x)"), 3),
        (ep.Configuration("Poisson(2)", 1), ep.Configuration("Poisson(x)", 1), 2),
    ],
)
def test_a_real_parameter_anywhere_in_a_rule(truth, model, value):
    finding = ep.audit(ep.sample(truth, 1000, rng=1), model, rng=2)
    estimate, low, high = finding.estimates["x"]
    assert finding.verdict == "supported"
    assert abs(estimate - value) <= high - low < value


def test_a_parameter_without_effect_is_left_unbounded():
    finding = ep.audit(ep.sample(two_end(0), 300, rng=1), ep.model("several-edges"), rng=2)
    assert "The network does not bound a." in finding.notes
    json.dumps(finding.to_dict(), allow_nan=False)


def test_a_parameter_without_effect_nearby_is_still_bounded():
    estimate, low, high = ep.audit(nx.empty_graph(100), ep.Configuration("Poisson(c)", 1), rng=1).estimates["c"]
    assert low <= estimate < 0.03 < high < 0.1  # No edge has the chance (1 + 100 c) exp(-100 c): 2.5% at c = 0.056.


@pytest.mark.slow
def test_a_heavy_tail_with_a_free_exponent_reaches_a_verdict():
    model = ep.Configuration("Zeta(a)", 1)
    assert ep.audit(nx.gnp_random_graph(300, 0.03, seed=1), model, rng=1).verdict == "refuted"
    assert ep.audit(nx.cycle_graph(500), ep.Configuration("Zeta(11/10)", 1), rng=1).verdict == "refuted"
    finding = ep.audit(ep.sample(ep.model(model, a=2.2), 300, rng=1), model, rng=2)
    estimate, low, high = finding.estimates["a"]
    assert finding.verdict == "supported"
    assert abs(estimate - 2.2) <= high - low < 0.6


@pytest.mark.slow
def test_fitting_does_not_rescue_a_wrong_rule():
    finding = ep.audit(ep.sample(two_end(preference="w**1.5"), 3000, rng=1), ep.model("several-edges"), rng=2)
    assert finding.verdict == "refuted"
    assert (
        "no value of Delta fits"
        in ep.audit(ep.sample(two_end("Uniform(0, 1)"), 50, rng=1), two_end("Delta")).counterexample
    )


@pytest.mark.parametrize(
    ("network", "model", "reason"),
    [
        (lambda: ep.sample(TWO_END, 5, rng=1), TWO_END, "too small"),
        (lambda: ep.sample(TWO_END, 100, rng=1), two_end("x*y"), "set all but one"),
        (lambda: nx.cycle_graph(500), ep.Configuration("Poisson(10**6)", 1), "limit"),
        (lambda: [(0, 1, 1e308)] * 60, ep.Configuration(60, "Exponential(a)"), "scale the weights down"),
        (
            lambda: ep.sample(ep.model("mixed", Delta=10**6, p1=0.3, p2=0.3), 500, rng=1),
            ep.model("mixed"),
            "others may",
        ),
    ],
)
def test_out_of_reach_is_undecided(network, model, reason):
    finding = ep.audit(network(), model, rng=1)
    assert (finding.verdict, finding.p_value) == ("undecided", 1.0)
    assert reason in finding.evidence[-1].text


@pytest.mark.slow
@pytest.mark.parametrize("name", ["two-end", "several-edges", "mixed", "pseudofractal"])
@pytest.mark.parametrize("file", ["out.moreno_lesmis", "netscience.mtx"])
def test_real_networks_do_not_fit(shared_data, file, name):
    assert ep.audit(shared_data / file, ep.model(name), rng=1).verdict == "refuted"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"network": 7}, "give a Network"),
        ({"network": "no-such-file.csv"}, "no-such-file"),
        ({"network": nx.DiGraph([(0, 1)])}, "undirected"),
        ({"network": sparse.csr_array([[0, 1], [2, 0]])}, "symmetric"),
        ({"network": sparse.csr_array([[0, -1], [-1, 0]])}, "negative"),
        ({"network": sparse.csr_array([[0, 1, 1]])}, "square"),
        ({"model": "two-ends"}, "Did you mean"),
        ({"format": "csv"}, "only a file"),
        ({"model": ep.Growth(ep.Move("x->u"))}, "a directed one is needed"),
        ({"level": 0}, "level = 0"),
        ({"level": 10**400}, "level = 1"),
        ({"level": float("nan")}, "level = nan"),
        ({"rng": -1}, "rng = -1"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ep.InvalidInput, match=words):
        ep.audit(**{"network": nx.complete_graph(3), "model": TWO_END, **arguments})
