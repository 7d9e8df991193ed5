"""The trusted folder: each lemma holds, and a certificate says what its statement says."""

import re
from dataclasses import replace

import mpmath
import pytest
import sympy as sp
import z3
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from analytic.axioms.inference import checked
from analytic.axioms.lemmas import LEMMAS, VARIABLES, Instance, enclosure
from analytic.axioms.theorems import THEOREMS, cite
from analytic.exact.obligation import everywhere
from analytic.exact.region import Condition, Region
from analytic.statements.decision import decided
from analytic.theories.choice import solution_of
from analytic.trusted.derived import Formula
from analytic.trusted.encoding import encode
from analytic.trusted.solver import proves
from edgeproof import Unsupported, check, model

x = sp.Symbol("x")
values = st.integers(-4, 9).map(sp.Integer) | st.fractions(-4, 9, max_denominator=12).map(sp.Rational)


def truth(formula, point):
    """Evaluate with mpmath, at 50 digits. None means that something has no real value."""
    if not formula.is_Relational:
        parts = [truth(part, point) for part in formula.args]
        return None if None in parts else (all if formula.func is sp.And else any)(parts)
    with mpmath.workdps(50):
        try:
            sides = sp.lambdify(VARIABLES, formula.args, "mpmath")(*(mpmath.mpf(v.p) / v.q for v in point))
        except (ZeroDivisionError, ValueError):
            return None
        if any(mpmath.im(side) for side in sides):
            return None
        gap = mpmath.re(sides[0] - sides[1])
        return bool(sp.Rel(0 if abs(gap) < 1e-40 * (1 + abs(sides[0])) else int(mpmath.sign(gap)), 0, formula.rel_op))


def holds_at(lemma, point):
    met = all(truth(hypothesis, point) for hypothesis in lemma.hypotheses)
    return truth(lemma.conclusion, point) if met else None


@pytest.mark.slow
@pytest.mark.parametrize("name", LEMMAS)
def test_each_lemma(name):
    lemma, met = LEMMAS[name], []

    @given(st.tuples(values, st.just(sp.S.One) | values, values))
    @settings(max_examples=60)
    def at(point):
        point = [sp.floor(v) if own == lemma.whole else v for own, v in zip(VARIABLES, point, strict=True)]
        met.append(holds_at(lemma, point))
        assert met[-1] is not False

    at()
    assert met.count(True) >= 3


@pytest.mark.slow
@given(values, values, st.sampled_from([sp.log, sp.exp, sp.gamma, sp.sqrt]))
def test_an_enclosure_holds_its_constant(a, b, function):
    constant = function(a) + b * sp.pi
    assume(constant.is_real)
    low, high = enclosure(constant, 20)
    assert low <= sp.Rational(str(constant.evalf(60))) <= high < low + sp.Rational(1, 10**12)


def test_a_constant_that_is_not_real_has_no_enclosure():
    assert enclosure(sp.log(1 - sp.pi, evaluate=False), 20) is None


def answer(script):
    solver = z3.Solver()
    solver.from_string(script)
    return str(solver.check())


@pytest.mark.parametrize(
    ("statement", "written", "changed"),
    [
        ("gamma_s > 9/4 if Delta < 3", "(< Delta 3)", "(< Delta 4)"),
        ("gamma_w < 3 if Delta > 2", "(> Delta 2)", "(> Delta 1)"),
        ("gamma_s < 3 if Delta > 0", "; the premises\n(assert (> Delta 0))", "; the premises\n(assert (>= Delta 0))"),
        ("gamma_w == 4 if Delta == 1", "; the premises\n(assert (= Delta 1))", "; the premises\n(assert (= Delta 2))"),
    ],
)
def test_a_changed_premise_makes_a_certificate_satisfiable(statement, written, changed):
    scripts = check(statement, "two-end").certificates
    assert {(answer(script), script.count("(check-sat)")) for script in scripts} == {("unsat", 1)}
    assert "sat" in [answer(script.replace(written, changed)) for script in scripts]


def test_a_proof_leads_from_the_rule_to_the_statement():
    finding = check("Q(w) == B(w/Delta, gamma_w)/B(1/Delta, gamma_w - 1) if Delta > 1/pi", "two-end")
    assert {step.basis for step in finding.proof} == {"algebra", "solver", "interval", "theorem"}
    reasons = " ".join(step.reason for step in finding.proof)
    assert all(words in reasons for words in ("recurrence", "boundary condition", "is not empty"))
    assert set(finding.theorems) <= set(THEOREMS)
    named = {name for script in finding.certificates for name in re.findall(r"lemma: (.*)", script)}
    assert {"Beta by Gamma", "recurrence of Gamma"} <= named <= {*LEMMAS, "equal arguments"}


@pytest.mark.parametrize(
    "advice",
    [
        Instance("logarithm of a product", (x, x)),
        Instance("logarithm of a product", (x, sp.Integer(2))),
        Instance("equal arguments", (x**2,)),
    ],
)
def test_bad_advice_proves_nothing(advice):
    false = everywhere(sp.log(x), "==", sp.log(x**2), Region((Condition(x, ">"),)))
    once = [advice]
    script = encode(false, lambda e: once.pop() if once and e == sp.log(x) else None, [], 20)
    assert answer(script.text) == "sat"


@pytest.mark.parametrize("side", [1 / x**2, sp.sqrt(x) + 1, sp.gamma(x) ** 2 + 1])
def test_no_proof_where_a_side_has_no_value(side):
    assert not proves(everywhere(side, ">", sp.S.Zero, Region()))
    assert proves(everywhere(side, ">", sp.S.Zero, Region((Condition(x, ">"),))))


def test_a_false_step_leaves_an_argument_undecided():
    steps = [checked(x**2, sign, sp.S.Zero, Region(), "") for sign in (">=", ">")]
    assert [decided(steps[:n]).verdict for n in (1, 2)] == ["proved", "undecided"]


def test_a_theorem_is_cited_only_with_its_hypotheses():
    assert decided([cite("long-run shares", "a claim", positive=True, restates=True)]).verdict == "supported"
    with pytest.raises(Unsupported, match="above 0"):
        cite("long-run shares", "a claim", positive=False)


@pytest.mark.parametrize(
    ("name", "member", "fault", "statement"),
    [
        ("two-end", "exponent", lambda value: value + 1, "gamma_w == 3 + 2/Delta if Delta > 0"),
        ("two-end", "total", lambda total: Formula(lambda n: 2 * total.at(n)), "N(n) == 6 + 2*n"),
        ("pseudofractal", "exponent", lambda value: value + 1, "gamma_s == 2 + log(3 + Delta)/log(2 + Delta)"),
        ("pseudofractal", "total", lambda total: Formula(lambda n: total.at(n) + 1), "W(n) == 1 + 3*(3 + Delta)^n"),
    ],
)
def test_a_fault_in_both_the_theory_and_the_claim_is_not_proved(monkeypatch, name, member, fault, statement):
    right = getattr(kind := type(solution_of(model(name))), member)

    def broken(*arguments):
        derived = right(*arguments)
        return replace(derived, value=fault(derived.value))

    monkeypatch.setattr(kind, member, broken)
    finding = check(statement, name)
    assert finding.verdict == "undecided"
    assert "a step of the derivation is false" in finding.evidence[0].text
