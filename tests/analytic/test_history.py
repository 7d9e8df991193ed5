"""The mean of one edge or vertex, and sums of powers, against the enumeration; and the continuum theory."""

from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.reference.cohorts import cohort_mean
from analytic.reference.enumeration import enumerate_counts
from edgeproof import Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive, model

i, t, x, m, Delta, delta = sp.symbols("i t x m Delta delta")


def same(a, b):
    return abs((a - b).evalf(40, chop=True)) < 1e-30


def power_sum(counts, order):
    return sum(value**order * count for value, count in counts.items())


def test_reference_values():
    theory = derive(model("two-end", Delta=1))
    assert [theory.mean_at("degree", born, 3) for born in (1, 2, 3)] == [sp.Rational(71, 27), sp.Rational(20, 9), 2]
    assert theory.moment("degree", 2, 3) == sp.Rational(1658, 27)
    assert sp.expand(derive("barabasi-albert").moment("degree", 2, "t") - 2 * (t + 1) * sp.harmonic(t + 1)) == 0


def test_the_strength_of_the_two_end_model_is_a_ratio_of_gamma_functions():
    beta, tau, theory = (1 + Delta) / (2 + Delta), 3 / (2 + Delta), derive("two-end")
    growth = sp.gamma(t + tau + beta) * sp.gamma(i + tau) / (sp.gamma(t + tau) * sp.gamma(i + tau + beta))
    point = {Delta: sp.Rational(2, 7), i: 3, t: 11}
    assert same(theory.mean_at("strength", "i", "t").subs(point), 2 * growth.subs(point))
    assert sp.cancel(theory.growth_exponent("strength") - beta) == 0


amounts = st.sampled_from(["0", "1/2", "1", "3"])
kernels = st.sampled_from(["1", "k", "s", "k + 1/2", "2*s + k"])
edge_moves = st.builds(Move, st.sampled_from(["u-x v-x", "u-x", "u-x:2 v-y", "u-x x-y"]), amounts)
vertex_moves = st.one_of(
    st.builds(lambda kernel: Move("x-i", pick={"i": kernel}), kernels),
    st.builds(lambda kernel: Move("x-i:3/2 x-j", pick={"i": kernel, "j": "k"}), kernels),
    st.builds(lambda amount: Move("x-i", pick={"i": "s"}, spread={"i": amount}), amounts),
    st.just(Move("x-i x-j", pick={"i": "k", "j": "neighbor(i)"})),
)


@pytest.mark.slow
def test_each_derived_mean_equals_the_enumeration():
    formulas = []

    @given(
        edge_moves | vertex_moves,
        st.sampled_from([1, 1, 2]),
        st.sampled_from(["degree", "strength", "weight"]),
        st.sampled_from(["triangle", [(0, 1, 2), (1, 2, 1)]]),
    )
    @settings(max_examples=40, deadline=None, derandomize=True)
    def for_a_rule(move, choices, quantity, initial):
        choices = 1 if len(move.picks) > 1 else choices
        rule = Growth(move, choices=choices, initial=initial)
        theory, size = derive(rule), 3 if choices == 1 and len(move.picks) < 2 else 2
        mean, square = cohort_mean(rule, quantity, 1, size), power_sum(enumerate_counts(rule, quantity, size), 2)
        assert theory.mean_at(quantity, 1, size) == mean
        assert theory.moment(quantity, 2, size) == square
        with suppress(Unsupported):
            formulas.append(theory.mean_at(quantity, i, t))
            assert same(formulas[-1].subs({i: 1, t: size}), mean)
        with suppress(Unsupported):
            formulas.append(theory.moment(quantity, 2, t))
            assert same(formulas[-1].subs(t, size), square)

    for_a_rule()
    assert sum(formula.has(sp.gamma, sp.harmonic) for formula in formulas) >= 15


@pytest.mark.parametrize(
    "rule",
    [
        model("distinct-targets", m=2),
        model("krapivsky-redner-leyvraz", g=2),
        Growth(Move("u-x v-x", {1: "1/2", 2: "1/2"})),
    ],
)
def test_without_a_recurrence_only_numbers_have_a_mean(rule):
    theory = derive(rule)
    added = sum(theory.mean_at("degree", born, 2) for born in (1, 2))
    assert 2 * theory.mean_at("degree", 2, 2) < added < theory.moment("degree", 1, 2)
    assert theory.moment("degree", 2, 2) == power_sum(enumerate_counts(rule, "degree", 2), 2)
    with pytest.raises(Unsupported, match="give"):
        theory.mean_at("degree", "i", "t")


def test_a_large_size_takes_the_formula():
    theory = derive("barabasi-albert")
    assert float(theory.mean_at("degree", 10**4, 10**8)) == pytest.approx(100, rel=1e-4)
    assert float(theory.moment("degree", 2, 10**6 - 1)) == pytest.approx(2e6 * 14.392726722865724)


@pytest.mark.parametrize("quantity", ["degree", "strength", "weight"])
@pytest.mark.parametrize("rule", [model("pseudofractal", Delta=1), model("koch"), model("flower-2-2")])
def test_the_power_sums_of_a_pseudofractal(rule, quantity):
    theory = derive(rule)
    for order in (2, 3):
        formula = theory.moment(quantity, order, "t")
        assert all(formula.subs(t, n) == power_sum(theory.expected_counts(quantity, n), order) for n in range(4))


def test_a_pseudofractal_has_its_values_by_age():
    theory = derive(Pseudofractal(Move("u-x v-x", "Delta")))
    assert sp.simplify(theory.mean_at("strength", "i", "t") - 2 * (Delta + 2) ** (t - i)) == 0


@pytest.mark.parametrize(("born", "size"), [(0, 3), (3, 2), (1.5, 4)])
def test_bad_times(born, size):
    with pytest.raises(InvalidInput, match="born"):
        derive("two-end").mean_at("degree", born, size)


def test_the_continuum_theory_of_the_textbooks():
    attached, spread = derive("preferential-attachment").continuum, derive("barrat-barthelemy-vespignani").continuum
    assert attached.density("degree", "x") == 2 * m**2 / x**3
    assert attached.mean_at("degree", "i", "t") == m * sp.sqrt(t / i)
    assert attached.cutoff("degree", "t") == m * sp.sqrt(t)
    assert derive("uniform-attachment").continuum.mean_at("degree", "i", "t") == m + m * sp.log(t / i)
    assert spread.mean_at("weight", "i", "t") == (t / i) ** (delta / (delta + 1))
    assert "textbook approximation" in repr(attached)


@pytest.mark.parametrize(
    "rule", [model("one-end", Delta=2), model("price", m=2, a=1), model("uniform-attachment", m=3)]
)
def test_the_continuum_theory_is_the_limit_of_the_exact_means(rule):
    theory = derive(rule)
    exact, approximate = theory.mean_at("degree", 10**6, 10**8), theory.continuum.mean_at("degree", 10**6, 10**8)
    assert float(approximate) == pytest.approx(float(exact), rel=1e-4)
    first = theory.continuum.mean_at("degree", 1, 1)
    density = theory.continuum.density("degree", x)
    assert float(sp.Integral(density, (x, first, sp.oo)).evalf(8)) == pytest.approx(1, rel=1e-5)
    assert theory.continuum.density("degree", first - 1) == 0
