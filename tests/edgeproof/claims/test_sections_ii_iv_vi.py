"""The claims on equilibrium networks, edge selection and pseudofractals: their verdicts, and near misses."""

import re

import pytest

from analytic import selection
from edgeproof.claims import equilibrium, pseudofractal
from edgeproof.claims import selection as selection_claims
from edgeproof.claims.claim import Run

CLAIMS = {claim.id: claim for module in (equilibrium, selection_claims, pseudofractal) for claim in module.CLAIMS}
ERRATA = {
    "equilibrium.tail-correspondence": ("conditional", "g = 2"),
    "equilibrium.analytic-transform": ("refuted", "exp(-sqrt(k))"),
    "equilibrium.min-rule": ("conditional", "gamma_s is 7/6"),
    "selection.weighted": ("refuted", "4:5"),
    "pseudofractal.spectrum": ("refuted", "is 6"),
}
NEAR_MISSES = [
    ("equilibrium.composition", "Psi(z) == Sigma(Phi(z))"),
    ("equilibrium.composition", "Psi(z) == Phi(z)*Sigma(z)"),
    ("equilibrium.tail-correspondence", "amplitude(1 + n + f) > 0 if f <= 1"),
    ("equilibrium.tail-correspondence", "log_amplitude(2 + n) == factorial(n)"),
    ("equilibrium.analytic-transform", "inverse_radius(a, 1/2) < 1"),
    ("equilibrium.light-light", "moment_bound(j, m, x) == j*x**m"),
    ("equilibrium.light-heavy", "gamma_s == gamma_k"),
    ("equilibrium.heavy-light", "gamma_s == gamma_k + 1"),
    ("equilibrium.min-rule", "gamma_s == min(gamma_k, gamma_w) if gamma_k >= 19/10"),
    ("selection.uniform", "naive_e == naive_f"),
    ("selection.uniform", "uniform_e == p/N"),
    ("selection.naive", "uniform_e > uniform_f"),
    ("selection.naive", "naive_e == 2/(k_e*N)"),
    ("selection.bunches", "bunch <= k*(k - 1)*p**2/3"),
    ("selection.weighted", "corrected_e == corrected_f"),
    ("pseudofractal.step", "next_k(k, s) == 2*k"),
    ("pseudofractal.ages", "w_aged(m) == (1 + Delta)**m"),
    ("pseudofractal.spectrum", "edges_aged(m, n) == 6*(3 + Delta)**(n - m) if m <= n + 1"),
    ("pseudofractal.clustering", "C(k) == 2/(k + 1)"),
    ("pseudofractal.small-world", "diameter(n) == n + 2"),
    ("pseudofractal.variations", "gamma_s < 3"),
]


@pytest.fixture(scope="module")
def run():
    return Run(0)


@pytest.mark.parametrize("name", CLAIMS)
def test_verdict(name, run):
    finding = CLAIMS[name].examine(run)
    verdict, counterexample = ERRATA.get(name, ("proved", ""))
    assert finding.verdict == verdict
    assert counterexample in finding.counterexample
    assert bool(finding.correction) == (name in ERRATA)
    assert {evidence.outcome for evidence in finding.evidence} == {"agrees"}
    assert {evidence.route for evidence in finding.evidence} > {"algebra"}


@pytest.mark.parametrize(("name", "formula"), NEAR_MISSES)
def test_a_near_miss_is_not_proved(name, formula):
    assert CLAIMS[name].decide((formula,)).verdict in ("refuted", "undecided")


@pytest.mark.parametrize("name", CLAIMS)
def test_a_perturbed_claim_is_not_proved(name):
    """Change the last relation of each formula: by a hair if it is an equation, and else to its opposite."""
    opposite = {"==": "== 1/10^20 +", "== oo": "< oo", "!=": "==", "<": ">", "<=": ">", ">": "<", ">=": "<"}
    for formula in CLAIMS[name].correction or CLAIMS[name].formulas:
        *_, last = re.finditer(r"== oo|[=!<>]=|[<>]", formula.partition(" if ")[0])
        changed = formula[: last.start()] + opposite[last[0]] + formula[last.end() :]
        assert CLAIMS[name].decide((changed,)).verdict in ("refuted", "undecided"), changed


def test_sampling_catches_a_wrong_exact_share(monkeypatch):
    monkeypatch.setattr(selection, "offer", lambda method, w, k, s: w)
    assert selection_claims.sampled_shares("printed")(Run(0)).outcome == "disagrees"
