"""Exponents under ageing and under weights from the picks, and the continuum theory of nonlinear rules."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from analytic.axioms.bounds import BOUNDS
from analytic.theories.growth.mean_field.ageing_rates import AGED_EDGES, AGED_ITEM
from edgeproof import Growth, Move, Unsupported, check, derive, model, sample

HALF, THIRD = sp.Rational(1, 2), sp.Rational(1, 3)


def kernel_integral(e, mu, beta):
    """Return the integral of ξ^(μ − 1) exp(β h) by quadrature, with ξ = y^(1/(μ − β)) to take out its pole."""
    e, mu, beta = map(float, (e, mu, beta))

    def integrand(y):
        xi = y ** (1 / (mu - beta))
        regular = mpmath.quad(lambda zeta: ((1 - zeta) ** (e - 1) - 1) / zeta, [xi, 1], method="gauss-legendre")
        return mpmath.exp(beta * regular) / (mu - beta)

    return float(mpmath.quad(integrand, [0, 1], maxdegree=4))


@pytest.mark.slow
def test_the_exponent_of_ageing():
    assert float(derive(model("ageing", alpha=-1)).gamma_k) == pytest.approx(2.42184777, abs=1e-8)
    assert derive(model("ageing", alpha=1)).gamma_k == sp.oo
    assert derive(Growth(Move("x-i", pick={"i": "k*exp(-age()/10)"}))).gamma_k == sp.oo
    golden = derive(Growth(Move("u-x v-x"), preference="age()")).growth_exponent("degree")  # μ (μ + 1) = 1
    assert float(golden) == pytest.approx((5**0.5 - 1) / 2)


@pytest.mark.slow
def test_the_roots_solve_their_equations_by_quadrature():
    beta, mu = AGED_ITEM(3, THIRD), AGED_EDGES(3, THIRD, THIRD)
    assert kernel_integral(3, 1, beta) == pytest.approx(3 / 2, rel=1e-6)
    assert float(mu) * kernel_integral(3, mu, beta) - 1 == pytest.approx(1, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("e", "plain"), [(HALF, HALF), (sp.Integer(3), THIRD), (sp.Rational(1, 20), sp.Rational(9, 10))]
)
def test_the_bounds_hold(e, plain):
    for sign, bound in BOUNDS["growth under ageing"](e, plain):
        assert sp.Rel(float(AGED_ITEM(e, plain)), bound, sign)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "quantity"),
    [
        (Growth(Move("u-x v-x", 1), preference="w*age()"), "strength"),
        (Growth(Move("x-i:sqrt(degree(i))", pick={"i": "k"})), "strength"),
    ],
)
def test_old_vertices_grow_as_derived(rule, quantity):
    values = getattr(sample(rule, 200_000, rng=0), f"{quantity}s")
    older, younger = (np.exp(np.log(values[first : 2 * first]).mean()) for first in (100, 1000))
    assert np.log10(older / younger) == pytest.approx(float(derive(rule).growth_exponent(quantity)), abs=0.1)


@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("gamma_k == 3", "ageing", "undecided"),
        ("N(k = 1, 3) == 159/49 if alpha == -1", "ageing", "proved"),
        ("W(n) == 3 + 2*n", "yook-jeong-barabasi-tu", "refuted"),
        ("P(k) == 12/(k*(k + 1)*(k + 2))", "yook-jeong-barabasi-tu", "proved"),
        ("gamma_w == 1 + 1/p if p > 0", Growth(Move("x-i:degree(i)^p", pick={"i": "k"})), "supported"),
        ("W(n) == 3 + n", Growth(Move("x-i:degree(i)", pick={"i": "k"})), "undecided"),
    ],
)
def test_the_verdict(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


@pytest.mark.parametrize(
    "rule",
    [
        Growth(Move("x-i", pick={"i": "k + age()"})),
        Growth(Move("x-i", pick={"i": "k^2/age()"})),
        Growth(Move("x-i", pick={"i": "k*2^age()"})),
        Growth(Move("x-i x-j", pick={"i": "k*age()", "j": "k"})),
        Growth(Move("x-i:degree(i)", pick={"i": "s"})),
        Growth(Move("x-i:strength(i)", pick={"i": "k"})),
    ],
)
def test_what_is_not_treated_is_refused(rule):
    with pytest.raises(Unsupported):
        derive(rule).exponent("strength")


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule",
    [model("krapivsky-redner-leyvraz"), model("ageing", alpha=HALF), Growth(Move("x-i", pick={"i": "k + sqrt(k)"}))],
)
def test_the_density_is_that_of_uniform_times_of_birth(rule):
    continuum = derive(rule).continuum
    below, x, above = (float(continuum.mean_at("degree", born, 1000)) for born in (101, 100, 99))
    assert float(continuum.density("degree", x)) * (above - below) == pytest.approx(2 / 1000, rel=1e-3)


def test_with_fitness_the_mean_degree_is_right():
    continuum, k = (
        derive(Growth(Move("x-i", pick={"i": "fitness*k"}), vertex_fitness={1: "1/2", 2: "1/2"})).continuum,
        sp.Symbol("k"),
    )
    mean = sp.integrate(sp.expand(k * continuum.density("degree", k).evalf()), (k, 1, sp.oo))
    assert float(mean) == pytest.approx(2)


def test_a_derivation_shows_both_amplitudes():
    text = str(derive("preferential-attachment").derivation("degree", continuum=True))
    assert "textbook approximation" in text
    assert "2*m^2/k^3" in text
    assert "2*m*(1 + m)/(k*(k + 1)*(k + 2))" in text
