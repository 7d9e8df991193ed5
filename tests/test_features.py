"""A feature that no part has declared is refused by every theory, sampler, audit and plot."""

import pytest

import edgeproof as ep
from analytic.models.step import Step

PARTS = {
    "exponent": lambda rule: ep.derive(rule).gamma_w,
    "law": lambda rule: ep.derive(rule).degree,
    "phase": lambda rule: ep.derive(rule).phase,
    "total": lambda rule: ep.derive(rule).edges(3),
    "counts": lambda rule: ep.derive(rule).expected_counts("degree", 1),
    "equation": lambda rule: ep.derive(rule).master_equation("weight"),
    "clustering": lambda rule: ep.derive(rule).mean_clustering,
    "derivation": lambda rule: ep.derive(rule).derivation("weight"),
    "sample": lambda rule: ep.sample(rule, 5),
    "ensemble": lambda rule: ep.ensemble(rule, 5, 2, executor=1),
    "audit": lambda rule: ep.audit(ep.Network([(0, 1), (1, 2), (0, 2), (0, 3), (1, 3)]), rule),
    "plot of the move": ep.plots.move,
    "plot of a law": lambda rule: ep.plots.distribution(rule, "weight"),
}
RULES = {
    "linear": lambda: ep.Growth(ep.Move("u-x v-x", reinforce="17/19")),
    "nonlinear": lambda: ep.Growth(ep.Move("u-x v-x", reinforce="17/19"), preference="sqrt(w)"),
}


@pytest.fixture(params=RULES)
def teleporting(request, monkeypatch, fresh_solutions):
    rule, known = RULES[request.param](), vars(Step)["features"].func
    monkeypatch.setattr(Step, "features", property(lambda step: known(step) | {"teleporting"}))
    return rule


@pytest.mark.parametrize("part", PARTS)
def test_a_made_up_feature_is_refused(teleporting, part):
    with pytest.raises(ep.Unsupported, match="teleporting"):
        PARTS[part](teleporting)


@pytest.mark.parametrize("statement", ["gamma_w > 2", "N(2) == 5", "k >= 2", "P(2) > 0", "stationary == 1"])
def test_nothing_is_decided_about_it(teleporting, statement):
    assert ep.check(statement, teleporting).verdict == "undecided"
