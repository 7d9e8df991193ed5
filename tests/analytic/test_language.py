"""The language of a manuscript: master equations, ∝, ~, sums, limits, counts and sympy objects."""

import contextlib
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.statements.reading import read
from edgeproof import Growth, InvalidInput, MasterEquation, Move, check, derive, model

TWO, ONE, FRACTAL, TWO_AT_1 = model("two-end"), model("one-end"), model("pseudofractal"), model("two-end", Delta=1)
TREE = Growth(Move("x-i", pick={"i": "k"}))
PRICE = Growth(Move("x->i", pick={"i": "k_in + a"}))
BA = "N(k,t+1) = N(k,t) + ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)"
WEIGHTS = r"""\begin{eqnarray}
& & \!\! \overline{N}(w,t+1) = \overline{N}(w,t) + 2\delta_{w,1} \nonumber \\[5pt]
& & + \frac{w-\Delta}{t(2+\Delta)}\overline{N}(w-\Delta,t) - \frac{w}{t(2+\Delta)}\overline{N}(w,t) \, . \label{e}
\end{eqnarray}"""
k, Delta = sp.symbols("k Delta")

# (model, a true statement, the same with a slip)
PAIRS = [
    (TWO, WEIGHTS, WEIGHTS.replace(r"2\delta", r"3\delta")),
    (TWO, WEIGHTS.replace("t(2+\\Delta)", "W(t)"), WEIGHTS.replace("{t(2", "{(2")),
    (
        TREE,
        r"\frac{dN_k}{dt} = \frac{(k-1)N_{k-1} - kN_k}{2t} if k > 1",
        r"\frac{dN_k}{dt} = \frac{(k-1)N_{k-1} - kN_k}{2t}",
    ),
    (TREE, "N(k=1,t+1) = N(1,t) + 1 - N(1,t)/(2t)", "N(k=1,t+1) = N(1,t) + 1 - N(1,t)/t"),
    (MasterEquation(BA), BA, BA.replace("2*t", "3*t")),
    (TWO, r"Q(w) \propto B(w/\Delta,\gamma_w)", r"Q(w) \propto B(w,\gamma_w)"),
    (TWO, r"P(k) \sim B(k,\gamma_k)", r"P(k) \propto B(k,\gamma_k)"),
    (TWO, "Q(w) ~ w^-gamma_w", "Q(w) ~ w^-gamma_s"),
    (TREE, "P(k) ≅ 4/k^3", "P(k) ≅ 2/k^3"),
    (TREE, "limit(k^3*P(k), k, oo) == 4", "limit(k^2*P(k), k, oo) == 4"),
    (ONE, r"\overline{s}_i \cong (1 + 2\Delta)\overline{k}_i", r"\overline{s}_i \cong (1 + \Delta)\overline{k}_i"),
    (TWO, "gamma_w - 2 ∝ 1/Delta", "gamma_s - 2 ∝ 1/Delta"),
    (TWO, "gamma_w ≅ 2", "gamma_w ≅ 3"),
    (TWO, "Nbar(w, t) ≅ 2*t*Q(w)", "Nbar(w, t) ≅ t*Q(w)"),
    (TWO, r"\sum_k k P(k) = 4", r"\sum_k k P(k) = 2"),
    (TWO, "Sum(w^2*Q(w), w) < oo if Delta < 2", "Sum(w^2*Q(w), w) < oo"),
    (TWO, "Sum(P(j), (j, k, oo)) == 6/(k*(k + 1)) if Delta == 0", "Sum(P(j), (j, k, oo)) == 6/k^2 if Delta == 0"),
    (TWO, r"\sum_w w \overline{N}(w,t) = W(t)", r"\sum_k k N_k(t) = 4t"),
    (TWO, "diff(gamma_w, Delta) < 0 if Delta > 0", "diff(gamma_s, Delta) > 0 if Delta > 0"),
    (TWO, "limit(Q(1), Delta, 0) == 2/3", "limit(Q(1), Delta, 0) == 1"),
    (TWO, "C(k) == 2/k", "C(k) == 1/k"),
    (TWO, "Q(w) == ((w-Delta)*Q(w-Delta) - w*Q(w))/(2+Delta) + delta(w,1)", "Q(w+Delta) == Q(w)*w/(w+2) if Delta > 0"),
    (TWO_AT_1, "N(w = 1, 2) == 16/3", "N(w = 1, 2) == 14/3"),
    (TWO_AT_1, "var(N(w = 1, t)) ≅ 3*t/20", "var(N(w = 1, t)) ≅ 3*t/10"),
    (TWO_AT_1, "var(N(w, t)) == 2/9 if w == 1 and t == 2", "cov(Q(1), Q(2)) == 3/20"),
    (PRICE, "P_in(k) == B(k + a, 2 + a)/B(a, 1 + a)", "gamma_in == 3 + a"),
    (FRACTAL, "Sum(W(j), (j, 0, n - 1)) == N(n) - 3", "Sum(W(j), (j, 0, n)) == N(n) - 3"),
    (FRACTAL, "k_m ~ s_m", "k_m ∝ s_m"),
    (FRACTAL, "N(n) ~ (3 + Delta)^n", "N(n) ~ 3^n"),
    (FRACTAL, r"k \to k' = k + s", "k' = k + 2s"),
    (TWO, sp.Eq(sp.Symbol("gamma_w"), 2 + 2 / Delta), sp.Eq(sp.Symbol("gamma_w"), 2 + 1 / Delta)),
    (TWO, sp.Eq(sp.Sum(k * sp.Function("P")(k), (k, 1, sp.oo)), 4), derive(ONE).master_equation("weight")),
]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "right", "wrong"), PAIRS, ids=[str(i) for i in range(len(PAIRS))])
def test_a_true_statement_is_proved_and_a_slip_refuted(rule, right, wrong):
    assert (check(right, rule).verdict, check(wrong, rule).verdict) == ("proved", "refuted")


@pytest.mark.slow
def test_every_equation_of_the_paper_as_it_stands(shared_data):
    source = re.sub(r"(?m)^%.*", "", (shared_data.parent / "paper.tex").read_text(encoding="utf-8"))
    displays = [found[0] for found in re.finditer(r"\\begin\{(equation|eqnarray)\}.*?\\end\{\1\}", source, re.DOTALL)]
    equations = [text for text in displays[4:] if r"\equiv" not in text]
    rules = [TWO] * 8 + [ONE] * 4 + [model("several-edges")] + [FRACTAL] * 7
    assert [check(*pair).verdict for pair in zip(equations, rules, strict=True)] == ["proved"] * 20


def test_a_master_equation_says_how_exact_it_is():
    assert check(WEIGHTS, TWO).evidence[0].text.endswith("holds to leading order in 1/t")
    assert check(WEIGHTS.replace(r"t(2+\Delta)", r"t(2+\Delta)+3"), TWO).evidence[0].text.endswith("is exact")


def test_a_slip_in_a_master_equation_shows_the_term():
    text = check(WEIGHTS.replace(r"\frac{w}{t(2", r"\frac{w}{t(3"), TWO).counterexample
    assert "Nbar(w, t) in the change is -w/(t*(Delta + 3)), where the rule gives -w/(t*(Delta + 2))" in text
    assert "births" not in text


@pytest.mark.parametrize(
    ("statement", "rule", "note"),
    [
        ("P(k) == 2/(k*(k + 1)*(k + 2))", TREE, "the left side is 2 times the right"),
        ("gamma_w == 4 + 4/Delta", TWO, "the left side is 1/2 times the right"),
        ("P(k) ∝ 1/(k*(k + 1)*(k + 2))", TREE, "the ratio of the sides is 4"),
        ("P(k) ~ k^-3", TREE, "the ratio of the sides tends to 4"),
        (["gamma_w > 2", "gamma_w > 3", "gamma_w > 4"], TWO, "the first part that fails is line 2, gamma_w > 3"),
        ("gamma_s == gamma_k == 3 == 2", TWO, "the first part that fails is gamma_k == 3"),
    ],
)
def test_notes(statement, rule, note):
    assert check(statement, rule).notes[0].endswith(note)


def test_a_wrong_shape_is_no_constant_factor():
    assert check("P(k) == 4/k^3", TREE).notes == ()


def test_a_tail_without_a_closed_form_is_only_supported():
    assert [check(f"P(k) ~ k^-({x})", model("one-end", Delta=1)).verdict for x in ("7/3", 3)] == [
        "supported",
        "refuted",
    ]


@pytest.mark.slow
def test_threads_agree_with_one():
    statements = ["gamma_s < 2.9 if Delta > log(2)", "gamma_w > pi", "P(2) > 1/sqrt(5)", "Q(1) < 3/4 if Delta < 1"] * 2
    with ThreadPoolExecutor(4) as pool:
        together = list(
            pool.map(
                lambda text: check(text, model("two-end", Delta="x")), (s.replace("Delta", "x") for s in statements)
            )
        )
    alone = [check(s.replace("Delta", "x"), model("two-end", Delta="x")) for s in statements]
    assert together == alone
    assert [finding.verdict for finding in alone[:4]] == ["proved", "refuted", "proved", "refuted"]


PIECES = r"""
= < ~ ∝ ≅ + - * / ^ _ ' ! , . & | ( ) { } [ ] 0 1 2 k w s m n t j Delta gamma_w oo if and Q P N W C Nbar w_m var cov
Sum limit diff delta sqrt log \frac \sum \lim \to \infty \overline \left \right \\ \delta_ \sqrt \begin{align} \text
"""
pieces = st.lists(st.sampled_from([*PIECES.split(), " ", "(k)", "(w,t)"]), max_size=12).map(" ".join)


@pytest.mark.slow
@given(pieces, st.sampled_from(["=", "<", "~", ""]), pieces | st.text(max_size=12))
@settings(max_examples=600)
def test_reading_raises_only_invalid_input(left, sign, right):
    with contextlib.suppress(InvalidInput):
        assert read(f"{left} {sign} {right}", FRACTAL)
