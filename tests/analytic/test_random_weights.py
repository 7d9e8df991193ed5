"""Weights with infinitely many values under a curved kernel, and the arguments of the branching theory."""

from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.theories.choice import _solution_of, solution_of
from analytic.theories.growth.branching import reading
from analytic.theories.growth.branching.product_law import ProductLaw
from analytic.theories.growth.branching.reproduction import MalthusianRate
from analytic.theories.growth.branching.solution import BranchingSolution
from analytic.theories.growth.linear.solution import LinearSolution
from edgeproof import Growth, Move, Unsupported, check, derive


def by_own_arc(weight, pick, **options):
    return Growth(Move(f"x->i:{weight}", pick={"i": pick}), **options)


def one_end(weight, preference, rise=0):
    return Growth(Move(f"u-x:{weight}", rise), preference=preference)


def two_end(rise=1, **options):
    return Growth(Move("u-x v-x", rise), **options)


@pytest.mark.parametrize(
    ("rule", "gamma"),
    [
        (by_own_arc("Geometric(3/4)", "2^s_out"), "3"),
        (by_own_arc("Exponential(3)", "exp(s_out)"), "4"),
        (by_own_arc("Gamma(2, 1/5)", "s_out*exp(2*s_out)"), "7/2"),
        (by_own_arc("Exponential(3)", "s_out^2"), "oo"),
        (by_own_arc("Uniform(1, 2)", "exp(s_out)"), "oo"),
    ],
)
def test_the_in_degree_inherits_the_tail_of_the_kernel(rule, gamma):
    assert check(f"gamma_in == {gamma}", rule).verdict == "proved"
    assert check("gamma_in == " + ("3" if gamma == "oo" else "oo"), rule).verdict == "refuted"


def test_the_inherited_tail_with_a_free_parameter():
    rule = by_own_arc("Exponential(a)", "exp(s_out)")
    assert check("gamma_in == 1 + a if a > 1", rule).verdict == "proved"
    assert check("gamma_in == 2 + a if a > 1", rule).verdict == "refuted"


@pytest.mark.parametrize(
    ("weight", "preference", "density", "ends"),
    [
        ("Uniform(1, 2)", "w^2", lambda w: 1, (1, 2)),
        ("Uniform(1, 3)", "sqrt(w) + w*exp(w)", lambda w: 0.5, (1, 3)),
        ("Exponential(3)", "exp(w)", lambda w: 3 * mpmath.exp(-3 * w), (0, mpmath.inf)),
        ("Gamma(2, 1/2)", "1 + sqrt(w)", lambda w: 4 * w * mpmath.exp(-2 * w), (0, mpmath.inf)),
    ],
)
def test_the_growth_rate_is_the_mean_of_the_kernel(weight, preference, density, ends):
    f = sp.lambdify("w", sp.S(preference), "mpmath")
    expected = mpmath.quad(lambda w: f(w) * density(w), ends)
    assert float(derive(one_end(weight, preference)).growth_rate) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(
    ("rise", "options", "statement"),
    [
        (1, {"preference": "sqrt(w)"}, "gamma_in == gamma_k == gamma_s == oo"),
        (1, {"fitness": {1: 0.5, 2: 0.5}}, "gamma_in == gamma_w < oo"),
        ("w/2", {"preference": "min(w, 2)"}, "gamma_in == oo"),
    ],
)
def test_arcs_that_do_not_multiply_count_the_picks_of_one(rise, options, statement):
    assert check(statement, Growth(Move("x->u", rise), **options)).verdict == "proved"


def test_each_choice_draws_a_weight_of_its_own():
    """The mean of (X + Y)² is 1/3 + 1/2 + 1/3 for two uniform draws, and would be 4/3 for one draw taken twice."""
    assert derive(by_own_arc("Uniform(0, 1)", "1 + s_out^2", choices=2)).growth_rate == (1 + sp.Rational(7, 6)) / 2


@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("growth_rate == 7/3", one_end("Uniform(1, 2)", "w^2"), "proved"),
        ("growth_rate == 9/4", one_end("Uniform(1, 2)", "w^2"), "refuted"),
        ("gamma_k == 3", one_end("Uniform(1, 2)", "w^2"), "proved"),
        ("growth_rate < oo", one_end("Exponential(1/2)", "exp(w)"), "refuted"),
        ("growth_rate == oo", one_end("Exponential(1/2)", "exp(w)"), "supported"),
        ("gamma_k == 3", one_end("Exponential(3/2)", "exp(w)"), "undecided"),  # The kernel has the heavier tail.
        ("growth_rate < oo", one_end("Exponential(1)", "1/w"), "undecided"),
        ("gamma_w == oo", one_end("Exponential(1)", "1/w", 1), "undecided"),
        ("stationary == 1", by_own_arc("Exponential(1)", "sqrt(s_in)"), "undecided"),  # No added vertex is picked.
        ("gelated == 1", one_end("Exponential(1/2)", "exp(w)", 1), "undecided"),
    ],
)
def test_no_mean_stands_for_a_distribution(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


@pytest.mark.parametrize("options", [{}, {"fitness": "Uniform(0, 1)"}, {"preference": "w + 1"}])
def test_a_tail_that_oscillates_has_no_form(options):
    rises = {2: "1/2", 4: "1/2"}
    oscillating, smooth = (derive(Growth(Move(f"u-x:{{1: 0.9, {b}: 0.1}}", rises), **options)) for b in (2, 3))
    assert smooth.tail("weight").has(sp.Symbol("w"))
    with pytest.raises(Unsupported, match="oscillate"):
        oscillating.tail("weight")


def test_a_range_is_divided_at_the_threshold_of_condensation():
    assert check("gamma_k == gamma_w if 1/4 < Delta < 1", two_end("Delta", fitness="Beta(1, 3)")).verdict == "refuted"


def test_a_bound_on_the_rate_is_attained_where_all_fitnesses_coincide():
    rule = Growth(Move("x-i", pick={"i": "fitness*k"}), vertex_fitness={1: "1/2", "a": "1/2"})
    assert (check("gamma_k < 3", rule).verdict, check("2 < gamma_k <= 3", rule).verdict) == ("refuted", "proved")


def test_a_rate_that_is_a_fraction_is_exact():
    theory = derive(two_end(fitness={1: "3/4", 2: "1/4"}))
    assert (theory.growth_rate, theory.gamma_w, theory.weight.pmf(1)) == (4, 3, sp.Rational(23, 30))
    assert derive(two_end(fitness={1: 0.5, 2: 0.5})).growth_rate == 3 + sp.sqrt(3)
    assert derive(two_end(preference="max(w, 1/2)")).growth_rate == 3
    assert check("growth_rate == 4 and Q(1) == 23/30", theory.model).verdict == "proved"


def test_a_factor_is_not_typeset_as_a_digit_of_a_constant():
    assert sp.latex(3 * derive(two_end(preference="sqrt(w)")).growth_rate).startswith(r"3 \cdot 2.36")


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule",
    [
        two_end(preference="sqrt(w)"),
        two_end(fitness={1: "3/4", 2: "1/4"}),
        two_end({1: 0.5, 2: 0.5}, preference="min(w, 3)"),
        two_end("1 - w/4"),
    ],
)
def test_the_derivation_writes_an_equation_that_the_rate_solves(rule):
    derivation, rate = derive(rule).derivation("weight"), sp.Symbol("lambda")
    rho, *definitions = next(s.formulas for s in derivation if s.formulas and str(s.formulas[0].lhs) == "rho(lambda)")
    at_rate = {rate: sp.Float(float(derive(rule).growth_rate))}
    formula = rho.rhs.xreplace(at_rate).replace(sp.Sum, lambda term, ends: sp.Sum(term, (*ends[:2], 40))).doit()
    for definition in definitions:
        (x,) = definition.free_symbols - {rate}
        function, known = next(iter(definition.lhs.atoms(sp.core.function.AppliedUndef))).func, {}
        for value in range(-2, 41):
            there = (definition.lhs - definition.rhs).xreplace(at_rate | {x: sp.Integer(value)}).xreplace(known)
            is_below_births = value < 1 and function.name == "T"
            slope = there.coeff(function(value))
            known[function(value)] = 0 if is_below_births else -there.xreplace({function(value): 0}) / slope
        formula = formula.xreplace(known)
    assert float(formula) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "rule",
    [
        two_end(preference="sqrt(w)"),
        two_end(preference="max(w, 1/2)"),
        two_end(fitness={1: 0.5, 2: 0.5}),
        two_end("Delta", fitness="Uniform(0, 1)"),
        one_end("Uniform(1, 2)", "w^2"),
    ],
)
def test_each_argument_tells_its_value_from_a_wrong_one(rule):
    solution = solution_of(rule)
    for derived in (solution.growth_rate(), solution.exponent("weight"), solution.exponent("degree")):
        assert not any(step.restates for step in derived.steps())
        assert derived.gap() == ""


@pytest.fixture
def plant(monkeypatch):
    """Put a fault into the deriving code, and let no result outlive it."""
    _solution_of.cache_clear()
    yield monkeypatch.setattr
    _solution_of.cache_clear()


def test_a_wrong_rate_fails_its_proof(plant):
    enclosure = MalthusianRate.enclosure
    plant(MalthusianRate, "enclosure", lambda self: enclosure(self) * 1001 / 1000)
    assert check("growth_rate > 2.362", two_end(preference="sqrt(w)")).verdict == "undecided"  # It is 2.3615.


def test_a_wrong_probability_fails_its_proof(plant):
    rule, enclose = two_end(preference="sqrt(w)"), ProductLaw._enclose
    value = float(derive(rule).weight.pmf(12))
    _solution_of.cache_clear()
    plant(ProductLaw, "_enclose", lambda self, part, x: enclose(self, part, x) * (2 if x == 12 else 1))
    assert check(f"Q(12) > {1.5 * value:.12f}", rule).verdict == "undecided"


def test_a_misread_jump_is_caught_by_the_literal_process(plant):
    edges = reading.edges
    plant(reading, "edges", lambda step, **options: replace(edges(step, **options), jumps={sp.S(2): sp.S.One}))
    assert check("growth_rate > 2.4", two_end(preference="sqrt(w)")).verdict == "undecided"


fractions = st.sampled_from([Fraction(1, 2), 1, Fraction(3, 2), 2, 3])


@st.composite
def linear_rules(draw):
    """Return a rule with a linear kernel, and the quantity that it picks by."""
    chance = draw(st.sampled_from([Fraction(1, 3), Fraction(1, 2), Fraction(3, 4)]))
    first, second, offset = draw(fractions), draw(fractions), draw(fractions)
    if draw(st.booleans()):
        other = draw(st.sampled_from(["u-x", "x-random", "u-x v-y"]))
        moves = [Move(f"u-x:{first} v-x", second, chance), Move(other, draw(st.sampled_from([0, 1])), 1 - chance)]
        return Growth(moves, preference=f"w + {offset}", choices=draw(st.integers(1, 2))), "weight"
    other, pick = draw(st.sampled_from(["x-random", "x-i x-y", "random-i"])), {"i": f"k + {offset}"}
    moves = [Move("x-i", 0, chance, pick=pick), Move(other, 0, 1 - chance, pick=pick if "i" in other else None)]
    return Growth(moves, choices=draw(st.integers(1, 2))), "degree"


@pytest.mark.slow
@given(linear_rules())
@settings(max_examples=20, derandomize=True)
def test_the_linear_and_the_branching_solver_agree(drawn):
    rule, quantity = drawn
    linear, branching = LinearSolution(rule), BranchingSolution(rule)
    for name in {quantity, "degree"}:
        assert branching.exponent(name).value == linear.exponent(name).value
    first, second = (solution.law(quantity).value for solution in (linear, branching))
    assert first.moment(1) == second.moment(1)
    for x in first.values(5):
        assert (first.pmf(x), first.ccdf(x)) == (second.pmf(x), second.ccdf(x))
