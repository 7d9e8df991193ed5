"""Verdicts of `check`. A false statement must never be proved, nor a true one refuted."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeproof import Configuration, Growth, InvalidInput, Move, Pseudofractal, check, derive, model

TWO, SEVERAL, ONE_END = model("two-end"), model("several-edges"), model("one-end", Delta=1)
HALF = model("mixed", p1="1/2", p2=0)
REWIRED = Growth(Move("u-x v-x"), rewire="2/5")
POWER = Growth(Move("u-x v-x", 1), preference="w^alpha")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        ("gamma_k < gamma_w", TWO),
        ("gamma_k < gamma_w", model("mixed")),
        ("gamma_s == min(gamma_k, gamma_w)", model("uneven")),
        ("2 < gamma_s <= 3", SEVERAL),
        ("0 < mean_clustering < 1", TWO),
        ("Q(w) == beta(w/Delta, gamma_w)/beta(1/Delta, gamma_w - 1) if Delta > 0", TWO),
        ("P(k + 1) < P(k)", TWO),
        ("P(1) == 0", TWO),
        ("Q(1) == (2 + Delta)/(3 + Delta) if Delta > 0", TWO),
        ("gamma_w*Delta == 2*Delta + 2", TWO),
        ("gamma_w < 3 + 2/Delta if Delta > 0", TWO),
        ("gamma_w == 5 + 1/Delta if Delta == 0", TWO),  # Each side is infinite.
        ("P(1) == 4*log(2) - 2", ONE_END),
        ("zeta(gamma_k) > 1", TWO),
        ("exp(Delta) > Delta^2", TWO),
        ("1/(Delta - 1)^2 > 0", TWO),
        ("2 < gamma_s < 13/5", model("pseudofractal")),
        ("N(1) != 7/2", HALF),
        ("gamma_w == 3 if Delta == 2", model("two-end", Delta="2*Delta")),  # The name means the value that was set.
        ("Delta > 2 if 1/(Delta - 2) > 0 and Delta != 2", TWO),
        ("3 <= N(n) <= 3 + n", model("mixed")),
        ("s >= k >= 2", TWO),
        ("L(n) == 2*N(n) - 3", TWO),
        ("m*(m - 1) >= 2*(m - 1)", SEVERAL),
        ("gamma_w == 2 + 2/Delta", model("two-end", Delta=0)),
        ("P(1) > 0.77", ONE_END),
        ("gamma_w*Delta == 2*Delta + 2", model("two-end", Delta=0)),
        ("gamma_w == 4 if alpha == 1", POWER),
        ("gamma_w > 2 if Delta == 1/2", Growth(Move("u-x v-x", "Delta"), fitness="Beta(1, 3)")),
        ("gamma_w == 2 + 2/exp(x)", Growth(Move("u-x v-x", "exp(x)"))),
        ("N(n) == 3 + n*(p1 + p2)", model("mixed")),
        ("mean_clustering == 1", Growth(Move("x-y y-z z-x"))),
    ],
)
def test_proved(statement, rule):
    assert check(statement, rule).verdict == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        ("gamma_s < 3", TWO),  # only at Δ = 0
        ("gamma_w < oo", TWO),
        ("gamma_w < 3 + 2/Delta", TWO),  # At Δ = 0 both sides are infinite.
        ("gamma_w^3 != 30", TWO),
        ("L(n) > 3 if n > 0 and p1 > 0", model("mixed")),
        ("N(n)^2 == (3 + n/2)^2", HALF),
        ("Q(1) == (2 + Delta)/(3 + Delta)", TWO),  # at Δ = 0 every weight is 1
        ("gamma_w == 2 + 2/Delta + 10^-30", TWO),
        ("gamma_w > 2 + 10^-30", TWO),
        ("gamma_w < 10^40 if Delta > 0", TWO),
        ("gamma_w != 2.5", TWO),
        ("(gamma_s - 2.123456789)^2 > 10^-40", TWO),
        ("gamma_w == 2 + 2/Delta + max(0, Delta - 10^200)", TWO),
        ("k < 1000", TWO),
        ("P(k) > 10^-30", model("two-end", Delta=1)),
        ("gamma_w^gamma_w > 4 + 10^-20", TWO),
        ("max(1 - Delta^3, log(1/2)) > gamma_w - 3", TWO),
        ("gamma_w != 2 + sqrt(2)", TWO),
        ("m != 1003", SEVERAL),
        ("P(k) > 1/1000", ONE_END),
        ("s == k*(1 + Delta) - 2*Delta", Growth(Move("u-x v-x", "Delta"), rewire="r")),
        ("N(n) < 10^50", TWO),
        ("Q(2) > 0", TWO),
        ("gamma_k > 2.001", SEVERAL),
        ("s == k*(1 + Delta) - 2*m*Delta", SEVERAL),  # not on the first triangle
        ("P(1) == 4*log(2) - 2 + 10^-30", ONE_END),
        ("P(1) > 0.7", model("one-end")),
        ("gamma_w < oo", Pseudofractal(Move("u-x v-x", "m - 1"))),
        ("Q(1) < 1", Growth(Move("u-x v-x", "m - 1"), choices="m")),
    ],
)
def test_refuted(statement, rule):
    finding = check(statement, rule)
    assert finding.verdict == "refuted"
    assert finding.counterexample
    assert not finding


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "verdict", "reason"),
    [
        ("gamma(1/3)*gamma(2/3) == 2*pi/sqrt(3)", TWO, "supported", "no proof"),
        ("Q(w) == beta(w/Delta, gamma_w)/beta(1/Delta, gamma_w - 1)", TWO, "undecided", "limit"),  # 1 and 2/3 at Δ = 0
        ("p1/(p1+p2) == 0 if p1 == 0 and p2 == 0", model("mixed"), "undecided", "0/0"),
        ("p1/(p1+p2) == 1 if p2 == 0 and p1 == 0", model("mixed"), "undecided", "0/0"),
        ("Q(0)/Q(0) == 1", TWO, "undecided", "0/0"),
        ("1/(Delta - 1) != 0", TWO, "undecided", "limit"),
        ("abs(sqrt(20 - Delta))^2 == 20 - Delta", TWO, "undecided", "no real value at Delta = 21"),
        ("L(n) < 2*n if n > 0", Configuration({2: 0.5, 4: 0.5}, 1), "undecided", "random"),
        ("gamma_k < 1001", Configuration("Zeta(a)", 2), "undecided", "parameters of at most 1000"),
        ("gamma_k == 7/2", REWIRED, "supported", "mean-field"),
        ("gamma_k == 3", REWIRED, "undecided", "mean-field"),
        ("gamma_w == 1 if Delta < 0", TWO, "undecided", "premises"),
        ("gamma_w == 4 if alpha >= 1", POWER, "undecided", "gelated"),
        ("log((Delta - 1)^2) == 2*log(Delta - 1)", TWO, "undecided", "no proof"),
        ("exp(-1/(Delta - 1)^2) > 0", TWO, "undecided", "limit"),
        ("R(2) > 0 if Delta > 1 and Delta < 0", model("one-end"), "undecided", "premises"),
        ("s == k", REWIRED, "undecided", "closed form"),
        ("s == 2 if k == 2 and added == 0", Growth(Move("u-x v-x strong-x:5"), initial="edge"), "undecided", "proof"),
        ("gamma_w != 3", Growth(Move("u-x v-x", sp.Symbol("x", odd=True, positive=True))), "undecided", "no proof"),
        ("k <= n + 2", TWO, "undecided", "no proof"),
        ("sqrt(Delta - 1) >= 0", TWO, "undecided", "no proof"),
        ("gamma_w == 2", Growth(Move("u-x", 1), preference="w^2"), "undecided", "gelated"),
        ("gamma_w > Delta", model("two-end", Delta="Poisson(1)"), "undecided", "distribution"),
    ],
)
def test_neither_proved_nor_refuted(statement, rule, verdict, reason):
    finding = check(statement, rule)
    assert finding.verdict == verdict
    assert reason in finding.evidence[0].text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "delta"),
    [
        ("Delta < 10 if Delta < 10 + pi", TWO, 11),
        ("gamma_s > 9/4 if Delta < 3 + sqrt(2)", TWO, 4),
        ("Q(1) < 9/10 + 1/(1 + 1/Delta) if Delta == 0", TWO, 0),
        ("2 + 2/Delta < oo", TWO, 0),
        ("Q(38) == 0", model("pseudofractal"), 37),
    ],
)
def test_refuted_at_the_plainest_point(statement, rule, delta):
    finding = check(statement, rule)
    assert (finding.verdict, finding.point) == ("refuted", {"Delta": delta})


def test_letters_in_two_laws_are_those_of_one_vertex():
    assert check("R(s) == P(k)", TWO).notes == ("k and s are those of one vertex",)


@pytest.mark.slow
def test_the_counterexample_is_one():
    point = check("gamma_k > 2.001", SEVERAL).point
    assert derive(model("several-edges", **point)).gamma_k <= sp.Rational("2.001")


@pytest.mark.slow
@given(st.lists(st.integers(-4, 4), min_size=3, max_size=4), st.sampled_from([">", ">=", "!="]))
@settings(max_examples=30)
def test_polynomials_in_an_exponent_are_decided_as_their_roots_say(coefficients, sign):
    x = sp.Symbol("x", real=True)
    polynomial = sum(c * (4 * x - 10) ** i for i, c in enumerate(coefficients)) + sp.S.Zero
    failing = (
        sp.solveset(~sp.Rel(polynomial, 0, sign), x, sp.S.Reals)
        if sign != "!="
        else sp.solveset(polynomial, x, sp.S.Reals)
    )
    holds = failing.intersect(sp.Interval.Lopen(2, 3)).is_empty
    verdict = check(f"{str(polynomial).replace('x', 'gamma_s')} {sign} 0", TWO).verdict
    assert verdict != ("refuted" if holds else "proved")
    assert verdict != "undecided"


@pytest.mark.parametrize(
    "statement",
    [
        "γ_w = 2 + 2/Δ",
        r"\gamma_w = 2 + \frac{2}{\Delta}",
        r"$\gamma_{w} = 2 + \dfrac{2}{\Delta}$.",
        "gamma_w − 2 == 2Delta^-1",
        "gamma_w == 2(1+Δ)Δ**(−1)",
        "s = k(1+Δ) − 2Δ",
        "s_i = k_i(1+Δ) − 2Δ",
        "N_{n+1} = N_n + 1",
        "W(t) = 3 + t(2 + Δ)",
        "γk > 2 & γₖ <= 3",
        r"\gamma_s &= 2~+~\frac1{1+\Delta}",
        "gamma_s < 3 when Delta > 0",
        r"\gamma_{\rm s} \le 3",
        r"\gamma_w = 2 + \frac2\Delta",
        r"\log_2 8 = \sqrt[3]{27} = 3!/2",
    ],
)
def test_statements_as_people_type_them(statement):
    assert check(statement, TWO).verdict == "proved"


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("gamma_w", "expected =="),
        ("gamma_w == ", "ends too early"),
        ("gama_w == 2", "gamma_w"),
        ("gamma_w == 1/2Delta", "ambiguous"),
        ("gamma_w == 9**9**9**9", "too large"),
        ("gamma_w == nan", "NaN"),
        ("gamma_k == 2½", "sum or a product"),
        ("gamma_k ~= 2.5", "'~'"),
        ("gamma_k > 2 or gamma_k < 2", "not supported"),
        ("gamma_w == exp(beta(1e9, 99999))", "too large"),
        ("gamma_w == oo^0.00001", "too fine"),
        ("s >= w", "separate"),
        ("N(n - 10) < 0 if n < 3", "whole number of at least 0"),
        ("N(n/2) > 0", "whole number of at least 0"),
        ("gamma_w(Delta + 1) > gamma_w(Delta) if Delta > 0", "times the bracket"),
        ("s(t+1) > s(t)", "times the bracket"),
        (r"\Delta^23 > 0", "ambiguous"),
        ("N(1, t) ~ t", "what is counted"),
        ("gamma_w > 2 if P(k) ~ k", "premise"),
        (None, "text"),
    ],
)
def test_malformed_statements(statement, cause):
    with pytest.raises(InvalidInput, match=cause):
        check(statement, TWO)


def test_text_is_never_run(tmp_path):
    with pytest.raises(InvalidInput):
        check(f"open({str(tmp_path / 'ran')!r}, 'w') == 1", TWO)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("delta", ["3", "37/100", "1/70", "3/200", "1/499", "1000"])
@pytest.mark.parametrize("name", ["two-end", "one-end"])
def test_the_weight_law_is_proved_at_awkward_values(name, delta):
    rule = model(name, Delta=delta)
    law = "Q(w) == B(w/Delta, gamma_w)/B(1/Delta, gamma_w - 1)"
    assert check(law, rule).verdict == "proved"
    assert check(law.replace("gamma_w - 1", "gamma_w"), rule).verdict == "refuted"


@pytest.mark.parametrize("denominator", [10**3, 10**5, 10**9])
def test_a_law_with_vast_arguments_still_decides(denominator):
    rule = model("two-end", Delta=f"1/{denominator}")
    assert check("Q(1) == (2 + Delta)/(3 + Delta)", rule).verdict == "proved"
    assert check("Q(1) == 2/3", rule).verdict == "refuted"


@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("Q(w) == 141*Gamma(70*w)*Gamma(211)/(Gamma(70)*Gamma(70*w + 142))", model("two-end", Delta="1/70"), "proved"),
        ("P(500) > 0", Configuration("Poisson(c)", 1), "proved"),
        ("P(1) < a - 1", Configuration("Zeta(a)", 1), "proved"),
        ("(Delta - 1)^501 > 0", TWO, "refuted"),
        ("(Delta - 1)^500 > 0", TWO, "refuted"),
        ("Delta^500 < 2", TWO, "refuted"),
    ],
)
def test_high_powers_and_large_arguments(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict
