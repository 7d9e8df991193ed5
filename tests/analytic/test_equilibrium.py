"""The strength law of the configuration model, against brute force and against itself by other routes."""

import itertools
from collections import Counter

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive
from analytic.exact.region import Region
from analytic.theories.choice import solution_of
from analytic.theories.equilibrium import series, tails

a, b, p, s, z = sp.symbols("a b p s z")
R = sp.Rational
quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)


def strength(degree, weight):
    return derive(Configuration(degree, weight)).strength


def grown(edges, delta):
    return derive(Growth(Move(edges, reinforce=delta)))


def tables(values):
    odds = st.dictionaries(st.sampled_from(values), st.integers(1, 5), min_size=1, max_size=3)
    return odds.map(lambda table: {sp.S(value): R(n, sum(table.values())) for value, n in table.items()})


def brute_force(degrees, weights):
    law = Counter()
    for k, chance in degrees.items():
        for chosen in itertools.product(weights, repeat=int(k)):
            law[sp.Add(*chosen)] += chance * sp.Mul(*(weights[w] for w in chosen))
    return dict(sorted(law.items()))


def convolved(degrees, weights):
    """Return as many terms as `weights` has, by repeated convolution in floats."""
    power, total = np.eye(1, len(weights))[0], np.zeros(len(weights))
    for chance in degrees:
        total += chance * power
        power = np.convolve(power, weights)[: len(weights)]
    return total


@pytest.mark.slow
@quick
@given(tables([0, 1, 2, 3, 4]), tables([0, 1, 2, 5, R(1, 2), R(7, 3), 1000]))
def test_tables_equal_brute_force(degrees, weights):
    law, expected = strength(degrees, weights), brute_force(degrees, weights)
    for x in {*expected, *(value + R(1, 6) for value in expected), -1}:
        assert law.pmf(x) == expected.get(x, 0)
        assert law.ccdf(x) == sum(chance for value, chance in expected.items() if value > x)
    assert law.moment(3) == sum(chance * value**3 for value, chance in expected.items())
    assert law.values(1000) == list(expected)
    assert law.exponent == sp.oo


@settings(quick, max_examples=15)
@given(tables([0, 1, 2, 3]), tables([0, 1, 2, 5, R(1, 2), R(7, 3)]))
def test_floats_and_generating_function_equal_brute_force(degrees, weights):
    theory, expected = derive(Configuration(degrees, weights)), brute_force(degrees, weights)
    assert sp.expand(theory.generating_function() - sum(q * z**x for x, q in expected.items())) == 0
    floats = np.array(list(theory.strength.floats()))
    assert floats == pytest.approx(np.array(list(expected.items()), float), abs=1e-12)


def test_irrational_and_symbolic_weights():
    degrees = {1: R(1, 3), 3: R(2, 3)}
    for weights in ({sp.S.One: R(1, 2), sp.sqrt(2): R(1, 2)}, {sp.S.Zero: 1 - p, sp.S(2): p}):
        law, expected = strength(degrees, weights), brute_force(degrees, weights)
        assert all(sp.expand(law.pmf(x) - chance) == 0 for x, chance in expected.items())
        assert law.pmf(R(5, 2)) == 0
    assert strength(2, {a: "1/2", 2 * a: "1/2"}).pmf(3 * a) == R(1, 2)
    with pytest.raises(Unsupported, match="depends on the parameters"):
        strength(2, {1: "1/2", a: "1/2"}).pmf(3)


def test_thinning_a_poisson_law_gives_a_poisson_law():
    law = strength("Poisson(a)", {0: 1 - p, 1: p})
    for x in range(4):
        assert sp.simplify(law.pmf(x) - sp.exp(-a * p) * (a * p) ** x / sp.factorial(x)) == 0


@pytest.mark.slow
def test_a_geometric_sum_of_geometric_weights_is_geometric():
    theory = derive(Configuration("Geometric(1/3)", "Geometric(1/2)"))
    assert [theory.strength.pmf(x) for x in range(1, 201)] == [R(1, 6) * R(5, 6) ** j for j in range(200)]
    assert sp.cancel(theory.generating_function() - z / (6 - 5 * z)) == 0
    assert abs(theory.strength.pmf(410).evalf(30) / (R(1, 6) * R(5, 6) ** 409) - 1) < 1e-28  # Past the exact terms.


def test_exact_terms_compare_equal_to_the_same_sum_written_by_hand():
    c = sp.zeta(3)
    assert strength("Zeta(3)", "Zeta(3)").pmf(3) == 1 / (27 * c**2) + 1 / (32 * c**3) + 1 / (27 * c**4)
    assert strength("Poisson(2)", {2: "1/2", 3: "1/2"}).cdf(3) == 3 * sp.exp(-2)


def test_certified_values_with_weight_zero_equal_a_polylogarithm():
    law = strength("Zeta(5/2)", {0: "1/2", 1: "1/2"})
    with mpmath.workdps(40):
        for x in (0, 1):  # Φ'(q) = Li_(γ−1)(q) / (q ζ(γ)), and q = 1 − q.
            expected = mpmath.polylog(2.5 - x, 0.5) / mpmath.zeta(2.5)
            assert abs(law.pmf(x).evalf(35) - expected) < 1e-33


@pytest.mark.slow
@pytest.mark.parametrize(
    ("degree", "weight"),
    [
        ("Poisson(2)", {1: "1/2", 2: "1/2"}),
        ("Poisson(30)", "Poisson(1/2)"),
        ("Binomial(60, 1/10)", "Poisson(1)"),
        ("Binomial(60, 1/10)", "Binomial(3, 1/2)"),
        ({2: "1/2", 5: "1/2"}, "Poisson(1)"),
        ("Zeta(3)", "Zeta(3)"),
        ("Zeta(3/2)", "Zeta(3/2)"),
        ("Zeta(5/2)", {0: "1/3", 2: "1/3", 4: "1/3"}),
        ("Zeta(2)", 3),
        ("Geometric(1/50)", "Geometric(1)"),
        (grown("u-x v-x", 1).degree, grown("u-x v-x", "1/2").weight),
        (derive(Pseudofractal(Move("u-x v-x", reinforce=1))).degree, grown("u-x", 1).strength),
        (strength("Poisson(1)", {1: "1/2", 2: "1/2"}), strength(2, "Geometric(1/2)")),
    ],
    ids=range(13),
)
def test_exact_terms_floats_and_convolution_agree(degree, weight):
    theory = derive(Configuration(degree, weight))
    values, found, error = theory.strength_probabilities(3000)
    unit = sp.nsimplify(values[1])
    degrees = [float(theory.degree.pmf(k)) for k in range(130)]
    direct = convolved(degrees, [float(theory.weight.pmf(j * unit)) for j in range(40)])
    assert np.abs(found[:40] - direct).max() <= min(error, 1e-13)
    for j in (0, 1, 2, 6, 39):
        assert float(theory.strength.pmf(j * unit)) == pytest.approx(direct[j], rel=1e-9, abs=1e-25)
    assert float(theory.strength.cdf(39 * unit)) == pytest.approx(direct.sum())


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [1.25, 2, 3.5])
def test_the_stated_error_holds_for_100000_terms(gamma):
    """Weights of 2 spread the degree law out, so every term is known, and every band of the circle is used."""
    _, found, error = derive(Configuration(f"Zeta({gamma})", 2)).strength_probabilities(100_000)
    expected = np.zeros(100_000)
    expected[2::2] = np.arange(1.0, 50_000) ** -gamma / float(mpmath.zeta(gamma))
    assert np.abs(found - expected).max() <= error < 1e-8


@pytest.mark.parametrize(
    ("degree", "weight", "gamma"),
    [
        ("Poisson(2)", "Zeta(3)", 3),
        ("Poisson(2)", "Zeta(3/2)", R(3, 2)),
        ("Zeta(2)", "Geometric(1/2)", 2),
        ("Zeta(5/2)", "Zeta(5/2)", R(5, 2)),
        ("Zeta(3/2)", "Zeta(3)", R(3, 2)),
        ("Zeta(3)", "Zeta(3/2)", R(3, 2)),
        ("Zeta(3/2)", "Zeta(4/3)", R(7, 6)),
    ],
)
def test_the_exponent_is_the_slope_of_the_law(degree, weight, gamma):
    theory = derive(Configuration(degree, weight))
    law = theory.strength_probabilities(8000).probabilities
    assert theory.gamma_s == gamma
    assert 1 + np.log2((1 - law[:4000].sum()) / (1 - law.sum())) == pytest.approx(float(gamma), abs=0.03)


@pytest.mark.parametrize(
    ("outer", "inner", "logs"), [(1, R(1, 2), 1), (R(1, 2), 1, R(1, 2)), (1, 1, 1), (2, 1, 0), (2, 2, 0)]
)
def test_logarithms_in_the_tail(outer, inner, logs):
    assert tails.composed_tail(tails.Term(sp.S(outer)), tails.Term(sp.S(inner)), Region()).logs == logs


def test_the_form_of_the_tail():
    assert derive(Configuration("Zeta(2)", "Zeta(3/2)")).tail("strength") == sp.log(s) / s ** R(3, 2)
    nested = derive(Configuration(strength("Zeta(a)", "Zeta(b)"), "Zeta(3)"))
    assert nested.gamma_s.subs({a: 4, b: R(5, 2)}) == R(5, 2)
    with pytest.raises(Unsupported, match="only the exponent"):
        nested.tail("strength")


def test_symbolic_exponents():
    gamma = derive(Configuration("Zeta(a)", "Zeta(b)")).gamma_s
    for point, expected in (((3, 4), 3), ((4, 2), 2), ((R(3, 2), R(3, 2)), R(5, 4))):
        assert gamma.subs(dict(zip((a, b), point, strict=True))) == expected
    theory = grown("u-x v-x", "Delta")
    assert sp.cancel(derive(Configuration(theory.degree, theory.weight)).gamma_s - theory.gamma_k) == 0
    assert derive(Configuration("m - 1", "Zeta(3)")).gamma_s.subs("m", 2) == 3


@pytest.mark.parametrize(("degree", "weight"), [(0, "Zeta(3/2)"), ("Zeta(3/2)", 0), (0, "Pareto(1, 1/2)")])
def test_a_strength_that_is_always_zero(degree, weight):
    law = strength(degree, weight)
    assert (law.exponent, law.pmf(0), law.pmf(1), law.ccdf(0), law.moment(2)) == (sp.oo, 1, 0, 0, 0)
    assert list(law.floats()) == [(0, 1)]


def test_moments():
    assert strength("Poisson(a)", "Exponential(1)").moment(2) == a * (a + 2)
    law = strength("Zeta(7/2)", "Zeta(3)")
    assert law.moment(1) == sp.zeta(R(5, 2)) / sp.zeta(R(7, 2)) * sp.zeta(2) / sp.zeta(3)
    assert law.moment(2) == sp.oo
    assert strength(2, derive(Pseudofractal(Move("u-x v-x", reinforce=1))).weight).moment(2) == sp.oo


def test_moments_at_the_edge_of_convergence():
    stairs = derive(Pseudofractal(Move("u-x x-y y-v"))).degree
    assert [strength(stairs, 1).moment(order) for order in (0, 1, 2)] == [1, stairs.moment(1), sp.oo]
    weight = derive(Growth(Move("u-x v-x", 1), fitness="Beta(1,3)")).weight
    assert strength(2, weight).moment(1) == 3
    assert strength("Zeta(a)", weight).moment(1).subs(a, 3) == R(3, 2) * sp.zeta(2) / sp.zeta(3)
    assert strength("Poisson(2)", "Zeta(3/2)").moment(1) == sp.oo


def steps(degree, weight, part="exponent", subject="strength"):
    derive_part = getattr(solution_of(Configuration(degree, weight)), part)
    return (derive_part(subject) if subject else derive_part()).steps()


def test_only_a_random_sum_needs_the_theorem_on_tails():
    stairs = derive(Pseudofractal(Move("u-x v-x"))).degree
    for degree, weight in (("Zeta(a)", "Zeta(b)"), (stairs, "Geometric(1/2)"), ("m", "Pareto(1, 2)")):
        last = steps(degree, weight)[-1]
        assert (last.theorem, last.restates) == ("tails of random sums", True)
    for case in (("Zeta(a)", 2), (3, {1: p, 2: 1 - p}), (0, "Zeta(3)"), ("Zeta(a)", "Zeta(b)", "exponent", "degree")):
        assert not any(step.theorem for step in steps(*case))


def test_a_derived_law_brings_its_own_argument():
    inner = derive(Configuration("Zeta(3)", "Zeta(4)"))
    assert set(solution_of(inner.model).exponent("strength").steps()) < set(
        steps(inner.strength, 1, "exponent", "degree")
    )


def test_a_wrong_composition_fails_its_argument(monkeypatch):
    def truths(degree):
        found = steps(degree, {1: "1/3", 2: "2/3"}, "law")
        return {step.statement.lhs == step.statement.rhs for step in found if step.region is not None}

    assert truths("Geometric(1/7)") == {True}
    monkeypatch.setattr(series, "taylor", lambda degree, q: (degree.pmf(j + 1) for j in itertools.count()))
    assert False in truths("Geometric(1/11)")
    with pytest.raises(Unsupported, match="could not be confirmed"):
        truths("Poisson(1/11)")


def test_totals_that_are_random():
    def varying(*parts):
        return [solution_of(Configuration(*parts)).total_varies(name) for name in ("vertices", "edges", "total_weight")]

    assert varying({2: 0.5, 4: 0.5}, 1) == [False, True, True]
    assert varying(2, "Poisson(1)") == [False, False, True]
    assert varying(2, 3) == varying(0, "Poisson(1)") == [False, False, False]


def test_closed_forms_have_the_law_as_coefficients():
    growth = grown("u-x v-x", 1)
    for degree, weight in ((growth.degree, growth.weight), ("Zeta(5/2)", "Poisson(1)")):
        theory = derive(Configuration(degree, weight))
        series = theory.strength_probabilities(60).probabilities @ 0.5 ** np.arange(60)
        assert float(theory.generating_function().xreplace({z: R(1, 2)}).evalf()) == pytest.approx(series, abs=1e-12)
    assert strength("Poisson(2)", 3).pmf(s) == 2 ** (s / 3) * sp.exp(-2) / sp.factorial(s / 3)


@pytest.mark.slow
def test_what_is_out_of_reach_is_refused():
    theory = derive(Configuration("Poisson(2)", "Pareto(1, 3/2)"))
    assert theory.gamma_s == R(5, 2)
    for part in (lambda: theory.strength.pmf(2), lambda: theory.strength_probabilities(10), theory.generating_function):
        with pytest.raises(Unsupported):
            part()
    with pytest.raises(Unsupported, match="strength_probabilities"):
        strength("Poisson(2)", "Zeta(3)").pmf(10**9)
    with pytest.raises(InvalidInput, match="limit"):
        theory.strength_probabilities(10**9)
    with pytest.raises(InvalidInput, match="unset"):
        derive(Configuration("Poisson(a)", 1)).strength_probabilities(10)
    assert [step.title for step in theory.steps() if step.derived][-2:] == ["degree exponent", "mean clustering"]


def test_the_support_keeps_a_fraction_that_follows_whole_weights():
    law = derive(Configuration({1: "1/2", 2: "1/2"}, {1: "1/3", 2: "1/3", "5/2": "1/3"})).strength
    assert law.values(8) == [1, 2, R(5, 2), 3, R(7, 2), 4, R(9, 2), 5]
