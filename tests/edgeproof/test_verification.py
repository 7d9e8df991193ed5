"""The verdicts on the paper, and that the verifier can fail."""

import re
from pathlib import Path

import numpy as np
import pytest

import edgeproof as ep
from analytic.axioms.theorems import THEOREMS
from analytic.models.model import origin_of
from analytic.statements.printing import written
from analytic.statements.reading import read
from edgeproof.claims import routes
from edgeproof.claims.claim import SharedWork
from edgeproof.claims.own_model import claim_tasks
from edgeproof.findings import errata_of
from edgeproof.paper import PAPER, PARTS
from edgeproof.verification import TABLES

ERRATA = {
    "two-end.gamma-s-range": "refuted",
    "selection.weighted": "refuted",
    "pseudofractal.spectrum": "refuted",
    "several-edges.coupling": "conditional",
    "equilibrium.min-rule": "conditional",
    "two-end.coupling": "conditional",
    "equilibrium.tail-correspondence": "conditional",
    "equilibrium.analytic-transform": "refuted",
}
SUPPORTED = {
    "equilibrium": "composition light-light light-heavy heavy-light real-weights",
    "general": "regimes",
    "pseudofractal": "small-world",
    "coauthorship": "attraction",
    "comparison": "exponents",
}
PROVED = {
    "two-end": "totals power-laws gamma-w gamma-s weight-equation weight-law strength-equation strength-law degree-law"
    " min-rule delta-zero gamma-w-range mean-clustering transitivity",
    "selection": "uniform bunches naive",
    "one-end": "totals gamma-w gamma-s mean-coupling weight-equation strength-equation doubling min-rule",
    "several-edges": "gamma-w gamma-s limits min-rule",
    "pseudofractal": "gamma-w gamma-s step total-weight recurrences counts ages cumulative limit min-rule clustering"
    " delta-zero variations",
    "variations": "exponential fractal clusters",
}
MODELS = {part.removesuffix(".toml"): ep.model(TABLES / part) for part in PARTS if part.endswith(".toml")}
CLAIMS = {f"{name} {table.id}": (model, table) for name, model in MODELS.items() for table in origin_of(model).tables}
TWO_END = '[[move]]\nedges = "u-x v-x"\nreinforce = "Delta"\n'


def with_verdict(verdict, names):
    return {f"{part}.{name}": verdict for part, own in names.items() for name in own.split()}


def examined(tmp_path, claims, rule=TWO_END):
    (path := tmp_path / "claims.toml").write_text(rule + claims, encoding="utf-8")
    return [task(SharedWork(0)) for task in claim_tasks(ep.model(path))]


@pytest.mark.slow
def test_the_verdicts_on_the_paper(paper):
    expected = ERRATA | with_verdict("supported", SUPPORTED) | with_verdict("proved", PROVED)
    assert {name: finding.verdict for name, finding in paper.items()} == expected
    assert [finding.id for finding in paper.values() if finding.is_contested] == []


def test_the_errata_are_ranked_and_the_rest_follows_the_paper(paper):
    assert [finding.id for finding in errata_of(paper.values())] == list(ERRATA) == list(PAPER.gravest)
    assert list(dict.fromkeys(name.partition(".")[0] for name in paper)) == list(PAPER.sections)


def test_every_verdict_but_that_on_data_has_its_argument(paper):
    for finding in (finding for finding in paper.values() if finding.id != "coauthorship.attraction"):
        bases = {step.basis for step in finding.proof}
        assert {"algebra", "solver", "interval", "theorem"} >= bases, finding.id
        assert bases & {"solver", "interval"}, finding.id
        assert all(step.statement and step.reason.endswith(".") for step in finding.proof), finding.id
        assert {script.count("(check-sat)") for script in finding.certificates} == {1}, finding.id
        assert {finding.citation(s)[1] for s in finding.proof if s.basis == "theorem"} == set(finding.theorems)
        assert set(finding.theorems) <= set(THEOREMS)
        assert any(e.route != "algebra" and e.outcome == "agrees" for e in finding.evidence), finding.id


def test_a_claim_on_two_models_says_which_one_holds(paper):
    holding = [e.text for e in paper["two-end.coupling"].evidence if "holds" in e.text and "correction" not in e.text]
    assert [text.startswith("started from a triangle") for text in holding] == [True]


def test_the_page_of_errata_quotes_the_findings(paper):
    page = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert re.findall(r"^## `(.+)`", page, re.MULTILINE) == list(ERRATA)
    for finding in (paper[name].respelt() for name in ERRATA):
        assert f"## `{finding.id}` ({finding.where}): {finding.verdict}" in page
        for text in (finding.statement, finding.counterexample, finding.correction):
            assert text
            assert text in page
    misprints = [note for finding in paper.values() for note in finding.notes if note.startswith("misprint: ")]
    assert sorted(re.findall(r"^- (.+) \(`", page, re.MULTILINE)) == sorted(m.partition(": ")[2] for m in misprints)


def perturbed(assertion):
    """Change an equation by a hair, an asymptote by a slowly growing factor, and an inequality to its opposite."""
    left, sign, right = written(assertion.relation.left), assertion.relation.sign, written(assertion.relation.right)
    if sign == "==":
        changed = f"{left} < {right}" if right == "oo" else f"{left} == {right} + 10^-20"
    elif sign in ("∝", "~", "≅"):
        changed = f"{left} {sign} " + (f"({right})*(1 + 10^-20)" if sign == "≅" else f"({right})^(1001/1000)")
    else:
        changed = f"{left} {({'<': '>=', '<=': '>', '>': '<=', '>=': '<'})[sign]} {right}"
    premises = " and ".join(map(written, assertion.premises))
    return changed + f" if {premises}" * bool(premises)


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_a_perturbed_claim_does_not_stand(name):
    model, table = CLAIMS[name]
    for statement in table.correction or table.statements:
        for text in map(perturbed, read(statement, model)):
            assert not ep.check(text, model), text


@pytest.mark.slow
def test_a_false_correction_is_not_offered(tmp_path):
    claim = "[[claim]]\nstatement = 'gamma_s > 3'\ncorrection = '{}'\n"
    wrong, right = examined(tmp_path, claim.format("gamma_s < 3") + claim.format("gamma_s <= 3"))
    assert (wrong.verdict, wrong.correction, wrong.is_contested) == ("refuted", "", True)
    assert (right.verdict, right.correction, right.is_contested) == ("refuted", "gamma_s <= 3", False)


@pytest.mark.slow
@pytest.mark.parametrize("statement", ["Q(w) ∝ B(w/Δ, γ_w)", "γ_s = 2 + 1/(1 + Δ)"])
@pytest.mark.parametrize("wrong", [ep.Growth(ep.Move("u-x v-x", 1), preference="1"), ep.model("two-end", Delta=1.1)])
def test_no_proof_stands_against_a_sampler_that_disagrees(monkeypatch, tmp_path, statement, wrong):
    for function in ("compare_laws", "compare_exponents"):
        right = getattr(routes, function)
        monkeypatch.setattr(routes, function, lambda _, *a, right=right, **k: right(wrong, *a, **k))
    (finding,) = examined(tmp_path, f"[[claim]]\nstatement = '{statement}'\n")
    assert (finding.verdict, finding.is_contested, bool(finding)) == ("undecided", True, False)


@pytest.mark.slow
def test_rng_stands_for_the_seed():
    def sampled(**random):
        findings = ep.verify(ep.model("price", a=1, m=1), **random)  # Its evidence gives an estimate to four digits.
        return [e.text for f in findings for e in f.evidence if e.route == "sampling"]

    assert sampled(rng=5) == sampled(seed=5)
    assert sampled(rng=np.random.default_rng(1)) != sampled(seed=5)
    assert sampled(rng=np.random.default_rng(1)) == sampled(rng=np.random.default_rng(1))
    for bad in ({"seed": 1, "rng": 1}, {"rng": "five"}, {"seed": -1}):
        with pytest.raises(ep.InvalidInput, match=next(iter(bad))):
            ep.verify(**bad)


@pytest.mark.slow
def test_a_model_is_held_against_every_route():
    findings = {finding.id: finding for finding in ep.verify(ep.model("one-end"))}
    assert findings["claim.1"].verdict == findings["theory.weight-law"].verdict == "proved"
    assert findings["theory.degree-law"].verdict == "undecided"
    assert {item.route for finding in findings.values() for item in finding.evidence} >= {"enumeration", "sampling"}
    assert not any(finding.is_contested for finding in findings.values())
    assert all(finding.proof for finding in findings.values() if finding.verdict == "proved")


def test_a_pseudofractal_is_held_against_the_built_graph():
    findings = {finding.id: finding for finding in ep.verify(ep.model("pseudofractal"))}
    assert [(e.route, e.outcome) for e in findings["theory.degree-law"].evidence][1:] == [("construction", "agrees")]


def test_mean_field_results_are_not_proved():
    findings = {f.id: f.verdict for f in ep.verify(ep.Growth(ep.Move("u-x v-x"), rewire="2/5"))}
    assert (findings["theory.degree-exponent"], findings["theory.weight-exponent"]) == ("supported", "proved")
