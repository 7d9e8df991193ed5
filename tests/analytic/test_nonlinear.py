"""Any preference, and fitness."""

import itertools

import mpmath
import pytest
import sympy as sp
from hypothesis import assume, given, settings

from analytic.theories.choice import solution_of
from edgeproof import Growth, InvalidInput, Move, Unsupported, check, derive, model
from edgeproof.testing import models
from edgeproof.testing.strategies import BEYOND_PLAIN


def two_end(delta=1, **options):
    return Growth(Move("u-x v-x", delta), **options)


def test_square_root_preference():
    theory = derive(two_end(preference="sqrt(w)"))
    assert theory.gamma_w == sp.oo
    assert float(theory.gamma_k) == float(theory.gamma_s) == pytest.approx(2.779268834, abs=1e-9)
    assert float(theory.weight.pmf(1)) == pytest.approx(0.702516634, abs=1e-9)


def test_growth_rate_to_any_precision():
    with mpmath.workdps(70):
        rate = mpmath.mpf(str(sp.N(derive(two_end(preference="sqrt(w)")).growth_rate, 62)))
        factors = (mpmath.sqrt(j) / (rate + mpmath.sqrt(j)) for j in range(1, 3000))
        assert abs(2 * sum(itertools.accumulate(factors, lambda a, b: a * b)) - 1) < 1e-59


def test_uniform_fitness():
    theory = derive(two_end(fitness="Uniform(0, 1)"))
    assert float(theory.gamma_w) == pytest.approx(2.715820215, abs=1e-9)
    assert float(theory.weight.pmf(1)) == pytest.approx(0.787909425, abs=1e-9)
    assert float(derive(model("bianconi-barabasi")).gamma_w) - 1 == pytest.approx(1.255, abs=5e-4)


def test_two_fitness_values_give_the_root_of_a_quadratic():
    rate = derive(two_end(fitness={1: 0.5, 2: 0.5})).growth_rate  # 1/(λ − 1) + 2/(λ − 2) = 1
    assert abs(sp.N(rate, 30) - sp.N(3 + sp.sqrt(3), 30)) < 1e-28


def test_branching_process_agrees_with_the_master_equation():
    """max(w, 1/2) is w at every weight that occurs, but takes the other way through the code."""
    moves = [Move("u-x v-x:2", {1: 0.5, 3: 0.5}, "2/3"), Move("x-strong", 0, "1/3")]
    bent, straight = derive(Growth(moves, preference="max(w, 1/2)")), derive(Growth(moves))
    for name in ("growth_rate", "gamma_w", "gamma_k"):
        assert abs(sp.N(getattr(bent, name), 30) - getattr(straight, name)) < 1e-25
    for w in (1, 2, 7):
        assert abs(sp.N(bent.weight.pmf(w), 30) - straight.weight.pmf(w)) < 1e-25
        assert abs(sp.N(bent.weight.ccdf(w), 30) - straight.weight.ccdf(w)) < 1e-25


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "phase"),
    [
        (two_end(preference="w/(1 + w)"), "stationary"),
        (two_end(preference="w + sqrt(w)"), "stationary"),
        (two_end(preference="w*log(1 + w)"), "condensed"),
        (two_end(preference="w*log(1 + w)^2"), "gelated"),
        (two_end(preference="w^1.01"), "gelated"),
        (two_end(preference="exp(w)"), "gelated"),
        (two_end(0, preference="w^2"), "stationary"),
        (two_end("1", fitness="Beta(1, 3)"), "stationary"),
        (two_end("1.000001", fitness="Beta(1, 3)"), "condensed"),
        (two_end(1000, fitness="Uniform(0, 1)"), "stationary"),
        (two_end(fitness="Exponential(1)"), "condensed"),
    ],
)
def test_phase(rule, phase):
    assert derive(rule).phase == phase


def test_threshold_of_condensation():
    rule = two_end("Delta", fitness="Beta(1, 3)")
    assert derive(rule).condensation == (rule.parameters[0] > 1)
    with pytest.raises(Unsupported, match="Delta > 1"):
        _ = derive(rule).phase


@pytest.mark.parametrize("options", [{"preference": "sqrt(w)"}, {"fitness": "Uniform(0, 1)"}])
@pytest.mark.parametrize("delta", [0, 1])
def test_a_heavy_tailed_birth_weight_is_not_taken_for_a_light_tail(delta, options):
    with pytest.raises(Unsupported, match="heavy tail"):
        _ = derive(Growth(Move("u-x:Pareto(1, 3) v-x", delta), **options)).gamma_w


def test_no_law_is_offered_without_a_stationary_state():
    with pytest.raises(Unsupported, match="gelated"):
        _ = derive(two_end(preference="w^2")).weight


@pytest.mark.parametrize("preference", ["w*log(w + 2)**(3/2)", "w*log(w + 2)", "w^2", "sqrt(w)"])
def test_an_unbounded_fitness_is_refused_under_a_curved_preference(preference):
    with pytest.raises(Unsupported, match="unbounded fitness"):
        _ = derive(two_end(preference=preference, fitness="Exponential(1)")).phase


def test_a_condensed_rule_has_a_law_that_lacks_part_of_the_mean():
    """At λ = Δ = 4, Q(1) = E[4/(4 + η)], and the edges absorb 2 E[η/(4 − 4η)] = 1/4 of the choices."""
    theory = derive(two_end(4, fitness="Beta(1, 3)"))
    assert (theory.phase, theory.growth_rate, theory.gamma_w) == ("condensed", 4, 2)
    first = mpmath.quad(lambda eta: 3 * (1 - eta) ** 2 * 4 / (4 + eta), [0, 1])
    assert float(theory.weight.pmf(1)) == pytest.approx(float(first), rel=1e-12)
    assert theory.weight.moment(1) == sp.Rational(3, 2)  # The mean weight of the network tends to 3.
    assert 1.45 < sum(w * mass for w, mass in itertools.islice(theory.weight.floats(), 2000)) < 1.5
    assert theory.weight.moment(2) == sp.oo


def test_an_unbounded_fitness_leaves_the_law_at_birth():
    assert derive(two_end(fitness="Exponential(1)")).weight.pmf(1) == 1


@pytest.mark.parametrize(
    ("rule", "theorem"),
    [
        (two_end(preference="sqrt(w)"), "general branching"),
        (two_end("1/2", fitness="Beta(1, 3)"), "general branching"),
        (two_end(1, fitness="Beta(1, 3)"), "condensation"),  # Critical.
        (two_end(4, fitness="Beta(1, 3)"), "condensation"),
        (Growth(Move("u-x", 1), preference="w^2"), "gelation"),
        (two_end({4: 0.5, 5: 0.5}, fitness="Beta(1, 3)"), ""),
        (two_end(preference="w*log(1 + w)"), ""),
        (two_end(preference="sqrt(w)", choices=2), ""),
    ],
)
def test_a_theorem_is_cited_only_where_it_applies(rule, theorem):
    *steps, last = solution_of(rule).phase().steps()
    assert (last.theorem, last.restates) == (theorem, True)
    assert not any(step.theorem for step in steps)


def test_arcs_feed_the_degree_that_they_point_at():
    plain, arcs = derive(two_end(preference="sqrt(w)")), derive(Growth(Move("x->u x->v", 1), preference="sqrt(w)"))
    assert float(arcs.gamma_in) == pytest.approx(float(plain.gamma_k), rel=1e-12)
    assert arcs.gamma_out == sp.oo
    assert derive(Growth(Move("x->v", 1), preference="sqrt(w)")).gamma_in == sp.oo  # No added vertex is ever a head.


@pytest.mark.slow
@pytest.mark.parametrize("preference", ["sqrt(w)", "w^(3/4)", "min(w, 3)"])
def test_form_of_the_tail(preference):
    theory = derive(two_end(preference=preference))
    a, b, c = (sp.log(sp.N(theory.weight.pmf(w) / theory.tail("weight").subs("w", w))) for w in (1000, 4000, 16_000))
    # What is left out falls at least like 1/√w. A missing power of w would give equal changes.
    assert abs(c - b) <= 0.6 * abs(b - a) + 1e-9


def test_fitness_brings_a_logarithm():
    theory, w = derive(two_end("1/2", fitness="Beta(1, 3)")), sp.Symbol("w")
    assert sp.simplify(theory.tail("weight") * w**theory.gamma_w) == sp.log(w) ** -3


def test_floats_of_the_law_match_its_certified_values():
    law = derive(two_end("1/2", fitness="Beta(1/2, 3/2)")).weight
    for w, mass in itertools.islice(law.floats(), 5):
        assert mass == pytest.approx(float(law.pmf(w)), rel=1e-9)


@pytest.mark.slow
def test_digits_that_are_not_certified_are_not_shown():
    value = derive(two_end(preference="w^2/(1 + w)")).gamma_k
    assert isinstance(value, sp.Float)
    assert 20 < value._prec < 100


def test_statements_hold_for_all_parameters():
    assert (
        check("gamma_s == gamma_k < gamma_w if Delta > 0", two_end("Delta", fitness="Uniform(0, 1)")).verdict
        == "proved"
    )


def test_threshold_in_two_parameters():
    condition = derive(two_end("Delta", fitness="Beta(1, b)")).condensation
    points = [(1, 3), ("11/10", 3), (100, 1), (3, 2), (100, "1/2")]
    assert [condition.subs({"Delta": d, "b": b}) for d, b in points] == [False, True, False, True, False]


@pytest.mark.parametrize(("delta", "fitness"), [(1, "Beta(1, 3)"), (1000, "Uniform(0, 1)")])
def test_mean_weight_at_the_threshold(delta, fitness):
    assert derive(two_end(delta, fitness=fitness)).weight.moment(1) == 1 + sp.Rational(delta, 2)


@pytest.mark.slow
@given(
    models(without=["continuous", *BEYOND_PLAIN]).filter(
        lambda rule: rule.fitness or not rule.preference.is_polynomial()
    )
)
@settings(max_examples=25)
def test_strength_has_the_heavier_of_the_two_tails(rule):
    theory = derive(rule)
    assume(theory.phase == "stationary")
    assert float(theory.gamma_s) == min(float(theory.gamma_k), float(theory.gamma_w))


@pytest.mark.parametrize("preference", ["50 - sqrt(w)", "(w - 5)^2"])
def test_a_preference_that_does_not_stay_positive_is_refused(preference):
    with pytest.raises(InvalidInput, match="above 0"):
        _ = derive(two_end(preference=preference)).phase


@pytest.mark.parametrize("rise", ["Exponential(1)", "Geometric(1/2)"])
def test_a_sublinear_preference_needs_no_constants_for_its_light_tail(rise):
    rule = Growth(Move("u-x v-x", rise), preference="sqrt(w)")
    assert (derive(rule).phase, check("gamma_w == oo", rule).verdict) == ("stationary", "proved")
    for name in ("growth_rate", "gamma_k", "weight"):
        with pytest.raises(Unsupported, match="finite"):
            getattr(derive(rule), name)


@pytest.mark.parametrize("name", ["gamma_w", "growth_rate"])
def test_gelation_with_a_free_rise_has_no_rate(name):
    with pytest.raises(Unsupported, match="gelated"):
        getattr(derive(two_end("Delta", preference="w**2")), name)


def test_a_hub_that_takes_all_picks_can_close_triangles():
    assert derive(Growth(Move("u-x", 1), preference="w**2")).mean_clustering == 0
    assert derive(Growth(Move("u-x x-random", 1), preference="sqrt(w)")).mean_clustering == 0
    with pytest.raises(Unsupported, match="by chance"):
        _ = derive(Growth(Move("u-x x-random", 1), preference="w**2")).mean_clustering
