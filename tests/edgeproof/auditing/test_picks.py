"""Audits of rules that pick vertices, spread weight or have arcs."""

import json

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.auditing.auditor import observe
from edgeproof.auditing.candidates import sift
from edgeproof.cli import main
from edgeproof.testing import assert_follows
from simulate.literal_sampler import literal_samples

PRICE = ep.Growth(ep.Move("x->i", pick={"i": "k_in + 1"}))
BY_DEGREE = ep.Move("x-i", pick={"i": "k"})
TRIAD = ep.Move("x-i x-j", pick={"i": "k", "j": "neighbor(i)"})
COPYING = ep.Move("x->i x->j", pick={"i": "1", "j": "successor(i)"})
TWO_BY_DEGREE = {"i": "k", "j": "k"}
OPTIONAL = {"loops", "parallel edges", "connectedness", "cycles", "triangles"}


def spreading(amount, **options):
    return ep.Growth(ep.Move("x-i", pick={"i": "s"}, spread={"i": amount}), **options)


@pytest.mark.parametrize(
    ("model", "derived"),
    [
        (PRICE, OPTIONAL),
        (ep.Growth(BY_DEGREE, choices=2), {"loops", "connectedness"}),
        (ep.Growth(BY_DEGREE, choices=2, distinct=True), {"loops", "connectedness", "parallel edges"}),
        (ep.Growth(BY_DEGREE, choices="Poisson(1)"), {"loops"}),
        (ep.Growth(TRIAD), OPTIONAL - {"cycles"}),
        (ep.Growth(TRIAD, choices=2, distinct=True, initial=nx.path_graph(6)), {"loops", "connectedness"}),
        (ep.Growth(COPYING), OPTIONAL),
        (ep.Growth(COPYING, initial="edge"), {"loops", "connectedness", "cycles"}),
        (ep.Growth(ep.Move("x->i i->x:2", 1, pick={"i": "k_out"})), OPTIONAL - {"cycles"}),
        (ep.Growth(ep.Move("x i-j", pick={"i": "1", "j": "1"}, spread={"i": 1})), set()),
        (ep.Growth(ep.Move("x i-j", pick={"i": "1", "j": "1"}), distinct=True), {"loops"}),
        (spreading({0: "1/2", 2: "1/2"}, initial=[(0, 0, 1), (0, 1, 2)]), OPTIONAL - {"cycles"}),
    ],
    ids=lambda value: str(sorted(value) if isinstance(value, set) else value),
)
def test_an_invariant_is_checked_exactly_where_it_follows_from_the_rule(model, derived):
    for network in literal_samples(model, 30, 4, rng=1):
        (found,) = sift(observe(network, model), model)
        assert found.breach is None
        assert OPTIONAL & set(found.passed) == derived


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        ([(3, 0), (0, 4)], "has out-degree 0, but the out-degree of a new vertex starts at 1 and stays there"),
        ([(3, 4), (4, 0), (5, 6), (6, 7), (7, 5)], "is cut off"),
        ([(3, 0), (3, 0)], "edge (3 → 0) is repeated"),
    ],
)
def test_a_broken_invariant_of_arcs_is_named(arcs, words):
    graph = nx.MultiDiGraph([(0, 1), (1, 2), (2, 0), *arcs])
    graph.add_nodes_from(range(3 + len(arcs)))
    finding = ep.audit(graph, PRICE)
    assert finding.p_value == 0
    assert words in finding.counterexample


def test_arcs_from_new_to_old_close_no_cycle():
    model = ep.Growth(ep.Move("x->i", pick={"i": "1"}), choices=2, initial=[(1, 0, 1)])
    assert "lies on a directed cycle" in ep.audit([(1, 0), (2, 3), (2, 0), (3, 2), (3, 1)], model).counterexample


def test_spreading_keeps_its_total_and_a_floor_under_the_strength():
    network = ep.sample(spreading(1), 100, rng=1)
    found = ep.audit(network, spreading("1/2"))
    assert "total weight 153, but the network has total weight 203" in found.counterexample
    shuffled = ep.Network(network.edges, np.random.default_rng(1).permutation(network.weights))
    assert "s ≥ 2 k - 1" in ep.audit(shuffled, spreading(1)).counterexample


def with_fitness(fitness):
    return ep.Growth(ep.Move("x-i", pick={"i": "fitness*k"}), vertex_fitness=fitness)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "neighbour"),
    [
        (PRICE, ep.Growth(ep.Move("x->i", pick={"i": "k_in + 3"}))),
        (spreading(1), ep.Growth(ep.Move("x-i", pick={"i": "s + 2"}, spread={"i": 1}))),
        (with_fitness("Uniform(0, 1)"), ep.Growth(BY_DEGREE)),
        (ep.Growth(TRIAD), ep.Growth(ep.Move("x-i x-j", pick={"i": "1", "j": "neighbor(i)"}))),
        (ep.Growth(BY_DEGREE, choices="Poisson(2)"), ep.Growth(BY_DEGREE, choices="Binomial(4, 1/2)")),
    ],
    ids=str,
)
def test_a_sample_passes_its_rule_and_fails_a_neighbour(truth, neighbour):
    network = ep.sample(truth, 3000, rng=1)
    assert [ep.audit(network, model, rng=2).verdict for model in (truth, neighbour)] == ["supported", "refuted"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "truth", "exact"),
    [
        (spreading("d", choices="m"), {"d": 0.75, "m": 2}, "d m"),
        (ep.Growth(ep.Move("x->i", pick={"i": "k_in + a"}), choices="m"), {"a": 1.5, "m": 2}, "m"),
        (ep.Growth(BY_DEGREE, choices={1: "p", "m": "1 - p"}), {"p": 0.3, "m": 3}, ""),
        (ep.Growth(BY_DEGREE, choices="Zeta(a)"), {"a": 2.5}, ""),
        (ep.model("holme-kim"), {"p": 0.7}, ""),
        (spreading({0: "1/2", "d": "1/2"}), {"d": 2}, ""),
    ],
    ids=str,
)
def test_unset_parameters_are_recovered(model, truth, exact):
    finding = ep.audit(ep.sample(ep.model(model, **truth), 400, rng=1), model, rng=2)
    assert finding.verdict == "supported"
    for name, (value, low, high) in finding.estimates.items():
        assert abs(value - truth[name]) <= high - low < 1e-9 + (name not in exact.split()) * truth[name]


@pytest.mark.slow
def test_a_parameter_that_only_the_wiring_shows_is_no_reason_to_refute():
    model = ep.Growth(
        [ep.Move("u-x v-x", probability="p"), ep.Move("x-i x-j", probability="1 - p", pick=TWO_BY_DEGREE)]
    )
    for p in (0.02, 0.98):
        assert ep.audit(ep.sample(ep.model(model, p=p), 500, rng=1), model, rng=2).verdict != "refuted"


def test_an_estimated_exponent_that_is_mean_field_says_so():
    finding = ep.audit(ep.sample(spreading(1), 100, rng=1), spreading("d"), rng=2)
    assert "gamma_w = 3 (mean-field), gamma_s = 2.3333 (mean-field)" in finding.notes[-1]


def test_the_command_reads_arcs_for_a_directed_rule(tmp_path):
    ep.save_model(PRICE, tmp_path / "price.toml")
    arcs = ep.sample(PRICE, 100, rng=1).edges
    for order, verdict in ((1, "supported"), (-1, "refuted")):
        np.savetxt(tmp_path / "arcs.txt", arcs[:, ::order], fmt="%d")
        line = ["audit", str(tmp_path / "arcs.txt"), str(tmp_path / "price.toml"), "--seed", "1", "--json"]
        assert json.loads(CliRunner().invoke(main, line).stdout)["verdict"] == verdict


@pytest.mark.parametrize(
    ("model", "size", "returned", "words"),
    [
        (PRICE, 200, 25, "25 steps and 28 vertices"),
        (PRICE, 200, 5, "5 steps"),
        (ep.model("mixed", Delta=0, p1=0.3, p2=0.3), 2000, 300, "about .* steps"),
        (ep.Configuration(3, 1), 200, 100, "100 vertices"),
        (ep.model("pseudofractal", Delta=0), 4, 1, "6 vertices"),
    ],
    ids=str,
)
def test_a_generator_that_ignores_its_size_fails(model, size, returned, words):
    with pytest.raises(AssertionError, match=f"given the size {size}, and returned a network of {words}"):
        assert_follows(lambda _, rng: ep.sample(model, returned, rng=rng), model, size=size, rng=1)
