"""Linear preferences: reference values from an independent derivation, and what every law must meet."""

import itertools
import pickle
from fractions import Fraction

import pytest
import scipy.stats
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Rational as R

from analytic.theories.choice import solution_of
from edgeproof import Growth, Move, Unsupported, derive, model
from edgeproof.testing import models

TWO_END = "u-x v-x"
deltas = st.sampled_from(["1/1000", "1/7", "1/2", "1", "7/3", "10", "1000"]).map(R)
linear_rules = models(without=["nonlinear", "fitness", "continuous", "rewire", "loops"])


def number(value):
    return sp.N(value, 30)


@pytest.mark.parametrize(
    ("rule", "exponents"),
    [
        (model("two-end", Delta=1), (4, R(5, 2), R(5, 2))),
        (model("two-end", Delta=0), (sp.oo, 3, 3)),
        (Growth(Move("u-x x-y y-v", 1)), (5, 3, 3)),
        (model("mixed", Delta=1, p1="1/4", p2=0.5), (R(13, 4), R(31, 13), R(31, 13))),
        (Growth([Move(TWO_END, 1, "2/3"), Move("u-strong", 1, "1/3")]), (R(11, 3), R(7, 3), R(7, 3))),
        (Growth(Move(TWO_END), rewire="2/5"), (sp.oo, R(7, 2), R(7, 2))),
        (model("two-end", Delta="Uniform(0, 2)"), (4, R(5, 2), R(5, 2))),
        (Growth(Move("x-y", 1)), (3, 3, sp.oo)),
    ],
)
def test_exponents(rule, exponents):
    theory = derive(rule)
    assert (theory.gamma_w, theory.gamma_s, theory.gamma_k) == exponents


def test_two_end_values():
    theory = derive(model("two-end", Delta=1))
    assert (theory.weight.pmf(1), theory.degree.pmf(2)) == (R(3, 4), R(3, 5))
    assert abs(number(theory.mean_clustering) - R("0.793390097548943")) < 1e-15
    assert theory.expected_counts("weight", 3) == {1: R(182, 27), 2: R(44, 27), 3: R(14, 27), 4: R(1, 9)}


def test_two_end_without_reinforcement():
    theory, k = derive(model("two-end", Delta=0)), sp.Symbol("k")
    assert sp.cancel(theory.degree.pmf(k) - 12 / (k * (k + 1) * (k + 2))) == 0
    assert theory.mean_clustering == 2 * sp.pi**2 - 19


def test_one_end_degree_to_any_precision():
    theory = derive(model("one-end", Delta=1))
    assert abs(sp.N(theory.degree.pmf(1), 80) - sp.N(4 * sp.log(2) - 2, 80)) < 1e-78
    counts = theory.expected_counts("degree", 3)
    assert [counts[k] for k in (1, 2, 3)] == [R(193, 70), R(199, 140), R(37, 35)]


def test_simon_is_the_yule_simon_law():
    law = derive(model("simon", alpha="1/4")).weight
    for w in (1, 2, 10, 5000):
        assert float(law.pmf(w)) == pytest.approx(scipy.stats.yulesimon.pmf(w, 4 / 3), rel=1e-9)
        assert float(law.ccdf(w)) == pytest.approx(scipy.stats.yulesimon.sf(w, 4 / 3), rel=1e-9)


@given(deltas)
def test_moments_telescope_and_diverge_on_time(delta):
    law = derive(model("two-end", Delta=delta)).weight
    assert law.moment(1) == 1 + delta / 2
    assert (law.moment(2) == sp.oo) == (delta >= 2)
    assert law.moment(law.exponent - 1) == sp.oo


@pytest.mark.slow
@given(deltas, st.integers(1, 3), st.sampled_from(["-9/10", "0", "5"]).map(R))
@settings(max_examples=25)
def test_weight_law_meets_the_recurrence_written_by_hand(delta, m, a):
    q = derive(model("several-edges", Delta=delta, m=m, a=a)).weight.pmf
    total = 2 * (1 + a) + delta
    for w in (1 + j * delta for j in range(6)):
        assert q(w) == int(w == 1) + ((w - delta + a) * q(w - delta) - (w + a) * q(w)) / total


@pytest.mark.slow
@given(linear_rules, st.sampled_from(["weight", "strength", "degree"]))
@settings(max_examples=40)
def test_head_and_tail_of_a_law_sum_to_one(rule, quantity):
    law = getattr(derive(rule), quantity)
    values = list(itertools.islice(law.support(), 4))
    masses = [number(law.pmf(x)) for x in values]
    assert min(masses) > 0
    assert abs(sum(masses) + number(law.ccdf(values[-1])) - 1) < 1e-25
    assert law.pmf(values[0] - R(1, 997)) == law.cdf(values[0] - R(1, 997)) == 0


@pytest.mark.slow
@given(linear_rules)
@settings(max_examples=40)
def test_means_of_the_laws_are_the_ratios_of_the_totals(rule):
    theory = derive(rule)
    vertices, edges, weight = (total(1) - total(0) for total in (theory.vertices, theory.edges, theory.total_weight))
    assert theory.weight.moment(1) == weight / edges
    assert theory.degree.moment(1) == 2 * edges / vertices
    assert theory.strength.moment(1) == 2 * weight / vertices


@pytest.mark.slow
@given(models(without=["nonlinear", "fitness"]))
def test_strength_has_the_heavier_of_the_two_tails(rule):
    theory = derive(rule)
    assert theory.gamma_s == min(theory.gamma_k, theory.gamma_w)


@pytest.mark.parametrize("delta", [R(1, 1000), R(1, 2), R(7, 3), R(1000)])
def test_symbolic_results_specialise(delta):
    free = model("one-end")
    general, special = derive(free), derive(model("one-end", Delta=delta))
    point = {free.parameters[0]: delta}
    assert general.gamma_s.subs(point) == special.gamma_s
    assert general.weight.pmf("1 + 2*Delta").subs(point) == special.weight.pmf(1 + 2 * delta)
    assert general.strength.moment(1).subs(point) == special.strength.moment(1)


def test_clustering_series_matches_direct_summation():
    theory = derive(model("two-end", Delta="1/3"))
    direct = sum(2 * p / k for k, p in itertools.islice(theory.degree.floats(), 2000))
    assert 0 < float(theory.mean_clustering) - direct < 2 / 2001 * float(theory.degree.ccdf(2001))


def test_no_formula_is_given_where_values_can_coincide():
    law = derive(model("one-end")).strength
    assert sp.cancel(law.pmf(1) - sp.sympify("(1 + Delta)/(2 + Delta)")) == 0
    with pytest.raises(Unsupported, match="depends on the parameters"):
        law.pmf("2 + Delta")  # At Δ = 1 this is also 1 + 2Δ.


def test_a_users_symbol_comes_back():
    delta = sp.Symbol("Delta", positive=True)
    assert derive(Growth(Move(TWO_END, delta))).gamma_w == 2 + 2 / delta


def test_floats_mean_their_decimals():
    assert derive(model("two-end", Delta=0.1)).gamma_w == derive(model("two-end", Delta=Fraction(1, 10))).gamma_w == 22


def test_a_float_of_a_simple_fraction_means_that_fraction():
    assert derive(model("two-end", Delta=1 / 3)).gamma_w == 8
    assert derive(model("two-end", Delta=0.333333)).gamma_w != 8


def test_the_equation_is_joint_if_the_initial_vertices_break_the_coupling():
    arities = [len(derive(model("several-edges", m=m)).master_equation("degree").lhs.args) for m in (1, 2)]
    assert arities == [2, 3]


def test_random_weights_under_a_uniform_choice():
    rule = Growth(Move("u-x v-x:{1: 1/2, 2: 1/2}"), preference=1)
    assert derive(rule).expected_counts("weight", 2) == {1: 6, 2: 1}
    assert sum(derive(rule).expected_counts("strength", 2).values()) == 5


def test_a_law_keeps_its_digits_far_out():
    law = derive(model("two-end", Delta="7/3")).degree
    for tail, power in ((law.pmf, law.exponent), (law.ccdf, law.exponent - 1)):
        assert float(tail(10**40) / tail(10**30)) == pytest.approx(10.0 ** (-10 * float(power)), rel=1e-9, abs=0)


@pytest.mark.slow
@given(linear_rules, st.sampled_from(["weight", "strength", "degree"]))
@settings(max_examples=60)
def test_an_equation_called_exact_gives_the_exact_counts(rule, quantity):
    theory = derive(rule)
    assume(not theory.equation_caveat(quantity))
    assert solution_of(theory.model).iterated_counts(quantity, 2) == theory.expected_counts(quantity, 2)


def test_with_two_choices_the_equation_is_not_exact_and_says_so():
    theory = derive(model("several-edges", Delta=1, m=2, a=0))
    assert theory.expected_counts("weight", 1)[3] == R(1, 3)
    assert 3 not in solution_of(theory.model).iterated_counts("weight", 1)
    assert "leading order" in theory.steps()[-1].content


def test_one_choice_is_inside_the_range_of_a_formula():
    mass = derive(model("several-edges", Delta=1, a=0)).degree.pmf(2)
    assert [mass.subs("m", m) for m in (1, 2)] == [R(3, 5), 0]


def test_a_constant_is_pickled_as_its_digits():
    value = derive(model("two-end", Delta=1)).mean_clustering
    assert abs(pickle.loads(pickle.dumps(value)) - sp.N(value, 50)) < 1e-45


def test_display():
    theory = derive(model("two-end"))
    assert r"\operatorname{B}\left(\frac{w}{\Delta}" in theory.steps()._repr_latex_()
    assert str(theory.weight.moment(2).args[0].cond) == "Delta < 2"
    assert str(derive(model("two-end", Delta=1)).mean_clustering) == "0.793390097549"


def test_joint_equation_where_the_degree_does_not_close():
    assert derive(model("one-end")).master_equation("degree").lhs.args == sp.sympify(("k", "s", "t + 1"))


@pytest.mark.parametrize(
    ("rule", "part", "reason"),
    [
        (Growth(Move("", 1)), "phase", "no stationary state"),
        (Growth(Move("u-strong", 1)), "gamma_k", "adds no vertices"),
        (model("two-end", Delta="Zeta(5/2)"), "gamma_w", "heavy tail"),
        (model("two-end", Delta="Uniform(0, 2)"), "weight", "infinitely many"),
        (Growth(Move(TWO_END, 1), rewire="1/2"), "degree", "rewiring"),
    ],
)
def test_what_is_out_of_reach_says_why(rule, part, reason):
    with pytest.raises(Unsupported, match=reason):
        getattr(derive(rule), part)
