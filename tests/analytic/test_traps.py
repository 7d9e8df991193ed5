"""Statements that invite a wrong verdict: by a bound variable, an infinity, a ratio, or the way they are written."""

import pytest
import sympy as sp

from edgeproof import Configuration, Growth, InvalidInput, Move, Pseudofractal, check, model

TWO, AT_1, HALF = model("two-end"), model("two-end", Delta=1), model("mixed", p1="1/2", p2=0)
HEAVY = [(0, 1, 5), (1, 2, 5), (2, 0, 5)]
Delta, gamma_w = sp.symbols("Delta gamma_w")

VERDICTS = [
    # Infinities and sides without a value.
    ("exp(gamma_w)^Delta == 1 if Delta == 0", TWO, "refuted"),  # The limit is e².
    ("1/Delta + sqrt(Delta - 1) + oo == oo if Delta == 0", TWO, "undecided"),
    (sp.Lt(sp.polygamma(0, Delta - 1), sp.polygamma(0, Delta - 1) + 1, evaluate=False), TWO, "undecided"),
    (sp.Ge(sp.Mod(3, Delta), 0, evaluate=False), TWO, "undecided"),
    (sp.Eq(sp.Piecewise((1, Delta < 5)), 1), TWO, "undecided"),
    # Bound variables.
    ("Sum(diff(n*Delta, Delta), (n, 1, 3)) == 3*n if Delta > 0", TWO, "refuted"),
    ("Sum(diff(j*Delta, Delta), (j, 1, 3)) == 6 if Delta > 0", TWO, "proved"),
    ("Sum(Sum(P(k), (k, 2, 3)), (k, 1, oo)) == 2", TWO, "undecided"),
    ("limit(x*gamma_w, x, 1) == oo if Delta == 0", TWO, "undecided"),
    ("diff(sqrt((Delta - 1)^2), Delta)^2 == 1 if Delta > 0", TWO, "undecided"),
    ("limit(x, Delta, 0) == x", model("two-end", Delta="2*x"), "undecided"),
    ("Sum(Q(w), (w, 1, 2)) + Sum(Q(w), (w, 3, oo)) < 1 if Delta == 1/2", TWO, "undecided"),
    ("Sum(Q(w), (w, 1, 2)) + Sum(Q(w), (w, 3, oo)) == 1", AT_1, "proved"),
    # One ratio for all cases of one model, and no more than that.
    ("n ∝ 1 if 1/(n*(n - 1))^2 == oo", TWO, "refuted"),
    ("P(k) ∝ k", Configuration({2: 0.5, 4: 0.5}, 1), "refuted"),
    ("max(Delta*k, 2*k) ~ k", TWO, "proved"),
    ("N(n) ∝ 1", HALF, "undecided"),
    ("N(n) ∝ L(n)", HALF, "proved"),
    ("gamma_s ≅ 2 if Delta == 1", TWO, "undecided"),
    ("gamma_s ≅ 2 if Delta > 5", TWO, "proved"),
    # Ten values of a parameter can all miss a phase, or a point of a support.
    ("R(17/7) == 0", model("one-end"), "undecided"),
    ("N(w=38, 2) == 0", model("pseudofractal"), "undecided"),
    ("stationary == 1 if alpha < 2", Growth(Move("u-x v-x", 1), preference="w^alpha"), "refuted"),
    # Orderings that are lost when a function is split by its factors, or that need a lemma of their own.
    ("log(gamma_w) > log(gamma_s)", TWO, "proved"),
    ("gamma_w^Delta >= 1", TWO, "proved"),
    ("Delta^Delta > 0", TWO, "proved"),
    ("tanh(Delta) <= Delta", TWO, "proved"),
    ("log(1 + Delta) >= Delta - Delta^2/2", TWO, "proved"),
    # sympy fails on the root of some large numbers.
    ("sqrt((225*10^118 - 1)*Delta) <= 16*10^59*sqrt(Delta)", TWO, "proved"),
    ("sqrt(9/4 - Delta) >= 49/100 if Delta < pi", TWO, "refuted"),
    # Counts at a given time.
    ("N(w=1, t + 1) == N(w=1, t) + 4/3 if t == 1", AT_1, "proved"),
    ("N(w=1, t + 1) >= N(w=1, t) + 1 if t == 0", AT_1, "proved"),
    ("N(w=1, t + 1) == N(w=1, t) + 1 if t < 1", AT_1, "undecided"),
    ("N(w=1, 2*t + 1) == N(w=1, 2*t) + N(w=1, 2*t)/(2*t)", AT_1, "undecided"),
    ("N(w, 1) <= 2", Growth(Move("u-x v-x"), initial=HEAVY), "refuted"),
    ("N(w, 0) == 0", Pseudofractal(Move("u-x v-x", 1), initial=HEAVY), "undecided"),
    # Notation.
    ("gamma_w > 2 & -Delta <= 0", TWO, "proved"),
    ("2ⁿ == 2*n", TWO, "refuted"),
    ("Nₙ₊₁ == Nₙ + 1ⁿ", TWO, "proved"),
    ("N_n(1 + Delta) >= 3", TWO, "proved"),
    (r"1 < 2 \qquad \gamma_s > 3", TWO, "refuted"),  # Not 1 < 2γ > 3.
    (r"$1 < 2$ $\gamma_s > 3$", TWO, "refuted"),
    (r"\begin{equation} 1 < 2 \end{equation} \[ \gamma_s > 3 \]", TWO, "refuted"),
    ("1 < 2\n\\gamma_s > 3", TWO, "refuted"),
    ("\\[ 1 < 2\n\\gamma_s > 3 \\]", TWO, "proved"),
    (r"$\gamma_s < 3$ for $\Delta > 0$, $\Delta < 5$.", TWO, "proved"),
    (r"\exp[1]^2 = \exp(1)^2", TWO, "proved"),
    (r"\lim_{\Delta \to 0^+} \gamma_s = 3", TWO, "proved"),
]
REFUSALS = [
    (r"\gamma_s \le 1 \qquad (3)", TWO, "number the equation"),
    (r"\gamma_s < 3, \quad \Delta > 0", TWO, "a premise or a claim"),
    (r"\gamma_s < 3 \text{ if } \Delta > 0 \qquad \gamma_w > 3", TWO, "a premise or a claim"),
    (r"N_2n \ge 3", TWO, "ambiguous"),
    ("2^{n}! > 0", TWO, "ambiguous"),
    ("gamma_w > 2 if Delta > 0; gamma_w > 3", TWO, "a premise or a claim"),
    ("gamma_w > 2\n-Delta <= 0", TWO, "minus sign"),
    (r"\gamma_s &> 2 \text{ for } \Delta > 0 \\ &< 1", TWO, "after a premise"),
    ("P_k(t) == t*P(k)", TWO, "a time or a factor"),
    ("N_1(n) == 4*n", TWO, "a time or a factor"),
    ("C(k) == C*k", Growth(Move("u-x v-x", "C")), "the function or a product"),
    ("gamma_w ∝ Delta if n > 0 and Delta > 0", TWO, "only in a premise"),
    (sp.Eq(sp.Piecewise((1, Delta), (0, True)), 2), TWO, "must be a relation"),
    (sp.Eq(sp.Limit(1 / Delta, Delta, 0, "-"), sp.oo), TWO, "every side"),
    (sp.Ne(sp.Symbol("Delta", odd=True) ** 2 + gamma_w, 7), TWO, "may assume"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("statement", "rule", "verdict"), VERDICTS, ids=[ascii(str(row[0])) for row in VERDICTS])
def test_verdict(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


@pytest.mark.parametrize(("statement", "rule", "cause"), REFUSALS, ids=[ascii(str(row[0])) for row in REFUSALS])
def test_refused(statement, rule, cause):
    with pytest.raises(InvalidInput, match=cause):
        check(statement, rule)
