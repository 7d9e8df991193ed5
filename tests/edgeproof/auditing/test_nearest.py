"""After a broken invariant the verdict stays, and the finding says how near the model comes."""

import re

import networkx as nx
import pytest
from scipy import stats

import edgeproof as ep


def without_last_edge(network):
    return ep.Network(network.edges[:-1], network.weights[:-1], vertices=network.vertices)


def misfits(finding):
    return {e.route: float(e.text.split()[1].rstrip(":")) for e in finding.evidence if e.text.startswith("misfit")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "truth", "size"),
    [
        ("two-end", {"Delta": 2}, 1000),
        ("two-end", {"Delta": 0}, 300),
        ("pseudofractal", {"Delta": 2}, 2),
        (ep.Growth(ep.Move("u-x v-x", 1), preference="w**x"), {"x": 0.5}, 2000),
    ],
)
def test_a_damaged_sample_leads_back_to_its_parameters(model, truth, size):
    finding = ep.audit(without_last_edge(ep.sample(ep.model(model, **truth), size, rng=1)), model, rng=2)
    assert (finding.verdict, finding.p_value) == ("refuted", 0)
    assert {name: values[0] for name, values in finding.estimates.items()} == pytest.approx(truth, abs=0.15)
    assert f"nearest {next(iter(truth))}: " in repr(finding)
    assert max(misfits(finding).values()) < 0.06


def test_the_nearest_number_of_choices_is_quoted():
    graph = nx.barabasi_albert_graph(500, 3, seed=1)
    graph.remove_edge(*next(iter(graph.edges(499))))
    finding = ep.audit(graph, ep.Growth(ep.Move("x-i", pick={"i": "k"}), choices="m"), rng=1)
    assert finding.counterexample.startswith("no value of m fits; at m = 3, ")


def test_the_misfit_is_the_kolmogorov_distance_and_the_largest_comes_first():
    graph, model = nx.les_miserables_graph(), ep.model("pseudofractal", Delta=1)
    finding = ep.audit(graph, model, rng=1)
    data, built = ep.Network.from_networkx(graph), ep.sample(model, 3)
    assert (finding.estimates, "against generation 3" in repr(finding)) == ({}, True)
    exact = {q: stats.ks_2samp(*(getattr(n, q + "s") for n in (data, built))).statistic for q in misfits(finding)}
    assert misfits(finding) == pytest.approx(exact, abs=0.006)
    assert list(exact.values()) == sorted(exact.values(), reverse=True)
    assert len(exact) == 3


def test_a_model_that_cannot_be_sampled_is_still_refuted():
    finding = ep.audit(nx.cycle_graph(500), ep.Configuration(10**6, 1), rng=1)
    assert finding.verdict == "refuted"
    assert "The misfit of the laws was not measured" in finding.notes[-1]


@pytest.mark.slow
def test_a_rejection_leads_with_its_strongest_evidence():
    # The weights are nearly right, and the degrees far off.
    network = ep.sample(ep.Growth(ep.Move("x-random", 1)), 3000, rng=1)
    finding = ep.audit(network, ep.Growth(ep.Move("x-strong", 1)), rng=1)
    deviations = [abs(float(x)) for x in re.findall(r"(\S+) standard deviations", repr(finding))]
    assert deviations[0] == max(deviations) > min(deviations)
