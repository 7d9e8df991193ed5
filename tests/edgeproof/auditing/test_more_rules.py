"""Rules with formulas, cliques, copying, ageing and removal. The literal process stands for a right generator."""

import networkx as nx
import pytest
from matplotlib.figure import Figure

import edgeproof as ep
from analytic.models.step import Step
from edgeproof import Growth, Move, plots
from edgeproof.auditing.auditor import observe
from edgeproof.auditing.candidates import sift
from edgeproof.testing import assert_follows
from simulate.literal_sampler import literal_samples

pytestmark = pytest.mark.slow

UNIFORM = {"i": "1"}


def copying(chance):
    return Growth(Move("x-i x-j", pick={"i": "1", "j": f"neighbors(i, {chance})"}), initial="edge")


def losing(removal, chance):
    return Growth([Move("", 0, chance, **removal), Move("x-i x-j", 0, f"1 - {chance}", pick={"i": "k + 1", "j": "1"})])


# A rule, a wrong one, an invariant that it keeps, and one that it breaks.
RULES = {
    "saturating": (Growth(Move("u-x v-x", "1 - w/4")), Growth(Move("u-x v-x", "3/4")), "triangles", "of weights"),
    "decaying": (Growth(Move("u-x", "-w/2")), Growth(Move("u-x", "-w/2"), preference=1), "of degrees", "coupling"),
    "inherited": (Growth(Move("u-x:w/2", 1)), Growth(Move("u-x:1/2", 1)), "connectedness", "of weights"),
    "cliques": (
        Growth(Move("u-x v-x w-x", 1, on="triangle", replace=True)),
        Growth(Move("u-x v-x w-x", 1, on="triangle")),
        "coupling",
        "cycles",
    ),
    "copying": (copying("1/4"), copying("1/2"), "connectedness", "of degrees"),
    "ageing": (
        Growth(Move("x-i", pick={"i": "k/age()^2"})),
        Growth(Move("x-i", pick={"i": "k"})),
        "coupling",
        "cycles",
    ),
    "accelerated": (
        Growth(Move("x->i", pick={"i": "k_in + 1"}), choices="sqrt(time())/2"),
        Growth(Move("x->i", pick={"i": "k_in + 1"}), choices="sqrt(time())"),
        "cycles",
        "connectedness",
    ),
    "vertex removal": (
        losing({"pick": UNIFORM, "remove": "i"}, "1/4"),
        losing({"pick": {"i": "k^3"}, "remove": "i"}, "2/5"),
        "loops",
        "totals",
    ),
    "edge removal": (losing({"remove": "u-v"}, "1/4"), losing({"remove": "u-v"}, "1/2"), "of weights", "connectedness"),
    "no edges at first": (
        Growth(Move("x-i", pick={"i": "k + 1"}), initial=nx.empty_graph(2)),
        Growth(Move("x-i", pick={"i": "k^3 + 1"}), initial=nx.empty_graph(2)),
        "connectedness",
        "cycles",
    ),
}


def literal(rule):
    return lambda size, rng: literal_samples(rule, size, 1, rng=rng)[0]


@pytest.mark.parametrize("name", RULES)
def test_the_invariants_that_are_checked_hold(name):
    rule, _, kept, broken = RULES[name]
    for size, count in ((0, 1), (2, 5), (25, 5)):
        for network in literal_samples(rule, size, count, rng=1):
            (candidate,) = sift(observe(network, rule), rule)
            assert candidate.breach is None
    assert kept in " ".join(candidate.passed)
    assert broken not in " ".join(candidate.passed)


@pytest.mark.parametrize("name", RULES)
def test_many_runs_tell_a_rule_from_a_wrong_one(name):
    rule, wrong, _, _ = RULES[name]
    size = 2 if name in ("copying", "vertex removal", "edge removal") else 3
    assert assert_follows(literal(rule), rule, size=size, runs=100, rng=1).evidence[0].route == "enumeration"
    with pytest.raises(AssertionError, match="does not follow"):
        assert_follows(literal(wrong), rule, size=size, runs=400, rng=1)


def test_a_parameter_in_a_formula_is_not_guessed():
    network = literal_samples(Growth(Move("u-x v-x", "w/2")), 30, 1, rng=1)[0]
    finding = ep.audit(network, Growth(Move("u-x v-x", "r*w")), rng=1)
    assert finding.verdict == "undecided"
    assert "r cannot be read off" in finding.evidence[-1].text


def test_gnc_graph_copies_the_successors_of_a_uniform_vertex():
    def gnc(size, rng):
        return nx.gnc_graph(size, seed=int(rng.integers(2**32)))

    def rule(preference):
        return Growth(Move("x->i x->j", pick={"i": preference, "j": "successors(i)"}), initial=[(1, 0)])

    assert_follows(gnc, rule("1"), size=6, runs=500, rng=1)
    assert_follows(gnc, rule("1"), size=1000, rng=1)
    with pytest.raises(AssertionError, match="with the pick 1 for k"):
        assert_follows(gnc, rule("k"), size=6, runs=500, rng=1)


@pytest.mark.parametrize(
    "call",
    [
        lambda rule: ep.audit(nx.complete_graph(3), rule),
        lambda rule: assert_follows(pytest.fail, rule, runs=100),
        lambda rule: plots.compare(nx.complete_graph(3), rule),
        lambda rule: plots.distribution(rule, "degree"),
        plots.move,
    ],
)
def test_an_unknown_feature_is_refused(call, monkeypatch):
    rule = Growth(Move("u-x v-x", 1))
    monkeypatch.setattr(Step, "features", property(lambda step: frozenset({"teleportation"})))
    with pytest.raises(ep.Unsupported, match="does not handle teleportation"):
        call(rule)


@pytest.mark.parametrize("name", RULES)
def test_a_network_of_the_literal_process_passes_the_audit(name):
    rule = RULES[name][0]
    assert ep.audit(literal(rule)(50, 1), rule, rng=2).verdict == "supported"


def test_a_rule_that_keeps_no_totals_is_still_refuted_by_replicas():
    rule, wrong, _, _ = RULES["edge removal"]
    finding = ep.audit(ep.sample(wrong, 200, rng=1), rule, rng=2)
    assert (finding.verdict, finding.p_value > 0) == ("refuted", True)


@pytest.mark.parametrize("rule", [RULES["saturating"][0], RULES["copying"][0], RULES["vertex removal"][1]])
def test_the_plots_draw_rules_without_an_exact_degree_law(rule):
    network, panels = ep.sample(rule, 300, rng=1), Figure().subplots(7)
    model, data = plots.compare(network, rule, replicas=10, rng=2, ax=panels[:6])[2].lines
    law = plots.distribution(rule, "degree", size=300, replicas=10, rng=3, ax=panels[6]).lines[0]
    assert data.get_ydata()[0] == pytest.approx(model.get_ydata()[0], abs=0.1)
    assert law.get_xdata()[0] == data.get_xdata()[0] == network.degrees.min()
