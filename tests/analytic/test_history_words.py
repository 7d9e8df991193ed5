"""Statements about one vertex, means, cutoffs and generating functions, and the sums and limits that they need."""

import pytest

from analytic.statements.decide import decide
from analytic.theories.growth.history import means
from edgeproof import Configuration, Growth, InvalidInput, Move, check, model
from edgeproof.claims.claim import SharedWork
from edgeproof.claims.evidence import routes_of

POISSON = Configuration(degree="Poisson(c)", weight="Geometric(p)")
STATEMENTS = {
    "barabasi-albert": [
        ("k_i(t) == Gamma(t + 3/2)*Gamma(t_i + 1)/(Gamma(t + 1)*Gamma(t_i + 3/2))", "proved"),
        ("k_i(t) == (t/t_i)^(1/2)", "refuted"),
        ("k_i(t) ~ t^beta_k", "proved"),
        ("k_i(t) > 1", "refuted"),
        ("mean(k^2, t) == 2*(t + 1)*H(t + 1)/(t + 2)", "proved"),
        ("mean(k^2, t) == 2*H(t + 1)", "refuted"),
        (r"\langle k^2 \rangle = \infty", "proved"),
        ("mean(1/k) == 2*zeta(2) - 5/2", "proved"),
        ("mean(1/k, 1) == 5/6", "proved"),
        ("Phi(z) == 3 - 2/z - 2*(1 - z)^2*log(1 - z)/z^2", "proved"),
        ("Phi(z) == z/(2 - z)", "refuted"),
        ("Phi(2) == 1", "undecided"),
        ("k_max == 2", "undecided"),
        ("k_max ~ t^(1/2)", "supported"),
        ("k_max ~ t^(1/3)", "refuted"),
        # Limits and sums, with their poles and empty ranges.
        ("limit(1/Gamma(n + 1/2), n, oo) == 0", "proved"),
        ("factorial(n) ≅ sqrt(2*pi*n)*(n/e)^n", "proved"),
        ("factorial(n) ≅ sqrt(pi*n)*(n/e)^n", "refuted"),
        ("factorial(n) ~ 2^n", "refuted"),
        ("limit(Gamma(1/2 - n), n, oo) == oo", "undecided"),
        ("limit(harmonic(2*n) - harmonic(n), n, oo) == log(2)", "proved"),
        ("harmonic(n) > log(n) if n >= 1", "proved"),
        ("harmonic(n - 1) <= harmonic(n)", "undecided"),
        ("Sum(1/j, (j, 1, n)) == harmonic(n)", "proved"),
        ("Sum(1/j, (j, 0, n)) == harmonic(n)", "undecided"),
        ("Sum(1/j^2, (j, 1, oo)) == zeta(2)", "proved"),
        ("Sum(1/(j - 2)^2, (j, 1, oo)) == zeta(2) + 1", "undecided"),
        ("Sum(3 - 1/j, (j, 1, oo)) == oo", "proved"),
        ("Sum(1/(j - 3), (j, 1, oo)) == oo", "undecided"),
        ("Sum((-1)^j/j, (j, 1, oo)) == oo", "undecided"),
        ("Sum(1/(j*log(j)^2), (j, 2, oo)) == oo", "undecided"),
        ("Product(1 - 1/j^2, (j, 2, oo)) == 1/2", "proved"),
        ("Product(1 + 1/j, (j, 1, n)) == n", "refuted"),
        ("gamma_k < factorial(3000)", "proved"),
        ("gamma_k > factorial(3000)", "refuted"),
    ],
    "two-end": [
        ("s_i(t) == (1 + Delta)*k_i(t) - 2*Delta", "proved"),
        ("k_i(3) == 71/27 if Delta == 1 and t_i == 1", "proved"),
        ("s_max ≅ k_max if Delta > 0", "undecided"),
        ("limit(s_max(t)/k_max(t), t, oo) == 1 + Delta", "undecided"),
        ("beta_w == Delta/(2 + Delta)", "proved"),
        ("mean(w^2, t) ~ log(t) if Delta == 2", "proved"),
        (r"P(k) \sim \Gamma(k)/\Gamma(k+\gamma_k)", "proved"),
        (r"\Gamma(k+\Delta)/\Gamma(k) \simeq k^\Delta", "proved"),
        ("Sum(1/j^(1 + Delta), (j, 1, oo)) < oo", "refuted"),
        ("10 < k_cut(100) < 60 if Delta == 1", "supported"),
    ],
    "preferential-attachment": [
        (r"\sum_{k=m}^{\infty} k P(k) = 2m", "proved"),
        (r"\sum_{k=m+1}^{\infty} k P(k) = 2m", "refuted"),
        (r"P(k) = P(m)\prod_{j=m+1}^k\frac{j-1}{j+2}", "proved"),
        ("k_cut == (sqrt(1 + 4*N(t)*m*(m + 1)) - 1)/2", "proved"),
    ],
    "uniform-attachment": [
        ("k_i(t) == m + m*(H(t + 2) - H(t_i + 2))", "proved"),
        ("k_cut == log(N(t))/(log(m + 1) - log(m)) + m", "proved"),
    ],
    "barrat-barthelemy-vespignani": [(r"P(k) \sim k^{-\gamma_k}", "supported")],
    "antal-krapivsky": [("R(s) ~ s^-3", "supported"), ("R(s) ~ s^-4", "refuted")],
    "koch": [("k_i(t) == 2^(t - t_i + 1)", "proved"), ("Sum(k^2*N(k, t), k) == 6*4^t*(t + 2)", "proved")],
    POISSON: [
        (r"\Psi(z) = \sum_k P(k)\Sigma^k(z) = \Phi(\Sigma(z))", "supported"),
        (r"\Psi(z) = \Sigma(\Phi(z))", "refuted"),
    ],
    model("two-end", Delta=1): [(r"\Psi(z) = \Phi(\Sigma(z))", "refuted")],
    model("distinct-targets", m=2): [("k_i(t) == 2*sqrt(t) if t_i == 1", "refuted")],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [(statement, rule, verdict) for rule, rows in STATEMENTS.items() for statement, verdict in rows],
)
def test_the_verdict(statement, rule, verdict):
    finding = check(statement, rule)
    assert finding.verdict == verdict, finding


def test_z_is_only_the_argument_of_a_generating_function():
    with pytest.raises(InvalidInput, match="unknown name 'z'"):
        check("mean(k) == z", "barabasi-albert")


@pytest.mark.slow
def test_a_misread_rule_proves_nothing(monkeypatch):
    right = means.mean_at_birth
    monkeypatch.setattr(means, "mean_at_birth", lambda events, form: 2 * right(events, form))
    finding = check("k_i(t_i) == 4", Growth(Move("u-x v-x", "5/7")))
    assert finding.verdict == "undecided"
    assert any(evidence.outcome == "disagrees" for evidence in finding.evidence)


@pytest.mark.parametrize("statement", ["s_i(t) == 2*k_i(t) - 2", "mean(k^2, t) >= 4 if t == 3"])
def test_the_words_are_measured_by_enumeration(statement):
    rule = model("two-end", Delta=1)
    evidence = [route(SharedWork(seed=0)) for route in routes_of(statement, rule, decide(statement, rule))]
    assert {(found.route, found.outcome) for found in evidence} == {("enumeration", "agrees")}
