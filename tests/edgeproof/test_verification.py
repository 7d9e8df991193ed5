"""The verdicts on the paper, and that the verifier can fail."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import edgeproof as ep
from edgeproof.claims import routes, two_end
from edgeproof.claims.claim import Run
from edgeproof.cli.theory import _print_findings
from edgeproof.verification import is_contested, paper_claims

ERRATA = {
    "equilibrium.tail-correspondence": "conditional",
    "equilibrium.analytic-transform": "refuted",
    "equilibrium.min-rule": "conditional",
    "two-end.coupling": "conditional",
    "two-end.gamma-s-range": "refuted",
    "selection.weighted": "refuted",
    "several-edges.coupling": "conditional",
    "pseudofractal.spectrum": "refuted",
}
GROWING = [claim for claim in paper_claims() if claim.id.startswith(("two-end", "one-end", "several", "general"))]


def test_the_paper_and_the_pages_that_quote_its_findings(capsys):
    findings = {finding.id: finding for finding in ep.verify()}
    verdicts = {name: finding.verdict for name, finding in findings.items() if finding.verdict != "proved"}
    assert verdicts == ERRATA | {"coauthorship.attraction": "supported"}
    assert not any(map(is_contested, findings.values()))
    page = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^## `(.+)`", page, re.MULTILINE)) == set(ERRATA)
    for finding in (findings[name] for name in ERRATA):
        assert f"## `{finding.id}` ({finding.where}): {finding.verdict}" in page
        assert all(text and text in page for text in (finding.statement, finding.counterexample, finding.correction))
    assert all(
        note.removeprefix("misprint: ") in page for f in findings.values() for note in f.notes if "misprint" in note
    )
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    _print_findings(list(findings.values()))
    printed = capsys.readouterr().out.split()
    for excerpt in readme.split("```text\n")[1].split("\n```")[0].split("\n...\n"):
        assert " ".join(excerpt.split()) in " ".join(printed)


def perturbations(formula):
    """Change one relation at a time, by a hair where it is an equation."""
    body, _, premise = formula.partition(" if ")
    for match in re.finditer(r" (==|<=|>=|<|>) (oo)?", body):
        changed = {"==": " == 10^-20 + " if not match[2] else " < ", "<": " > ", "<=": " > "}.get(match[1], " < ")
        yield body[: match.start()] + changed + body[match.end(1) + 1 :] + (f" if {premise}" if premise else "")


@pytest.mark.parametrize("claim", GROWING, ids=lambda claim: claim.id)
def test_a_perturbed_claim_is_not_proved(claim):
    changed = [text for formula in claim.correction or claim.formulas for text in perturbations(formula)]
    assert changed
    for text in changed:
        assert claim.decide((text,)).verdict in ("refuted", "undecided"), text


def test_a_false_correction_is_not_offered():
    claim = next(claim for claim in GROWING if claim.id == "two-end.coupling")
    finding = replace(claim, correction=("s == k",), routes=()).examine(Run(0))
    assert (finding.verdict, finding.correction, is_contested(finding)) == ("refuted", "", True)


@pytest.mark.parametrize("name", ["two-end.weight-law", "two-end.gamma-s"])
@pytest.mark.parametrize("wrong", [ep.Growth(ep.Move("u-x v-x", 1), preference="1"), ep.model("two-end", Delta=1.1)])
def test_no_proof_stands_against_a_sampler_that_disagrees(monkeypatch, name, wrong):
    for function in ("compare_laws", "compare_exponent"):
        right = getattr(routes, function)
        monkeypatch.setattr(routes, function, lambda _, *a, right=right, **k: right(wrong, *a, **k))
    finding = next(claim for claim in two_end.CLAIMS if claim.id == name).examine(Run(0))
    assert finding.verdict == "undecided"
    assert is_contested(finding)


def test_a_model_is_held_against_every_route():
    findings = {finding.id: finding for finding in ep.verify(ep.model("one-end"))}
    assert findings["claim.1"].verdict == findings["theory.weight-law"].verdict == "proved"
    assert findings["theory.degree-law"].verdict == "undecided"
    assert {item.route for finding in findings.values() for item in finding.evidence} >= {"enumeration", "sampling"}
    assert not any(map(is_contested, findings.values()))


def test_a_pseudofractal_is_held_against_the_built_graph():
    findings = {finding.id: finding for finding in ep.verify(ep.model("pseudofractal"))}
    assert [(e.route, e.outcome) for e in findings["theory.degree-law"].evidence][1:] == [("construction", "agrees")]


def test_mean_field_results_are_not_proved():
    findings = {f.id: f.verdict for f in ep.verify(ep.Growth(ep.Move("u-x v-x"), rewire="2/5"))}
    assert (findings["theory.degree-exponent"], findings["theory.weight-exponent"]) == ("supported", "proved")
