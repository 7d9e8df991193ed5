"""What all laws do alike."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive
from analytic.exact.balls import ball
from analytic.exact.region import Condition
from analytic.models.model import with_parameters

R = sp.Rational
DELTA = sp.Symbol("Delta")


def grown(edges, delta, **options):
    return derive(Growth(Move(edges, reinforce=delta), **options))


def test_a_law_is_pickled_and_hashed_as_the_request_for_it():
    law = grown("u-x v-x", "Delta").weight
    model = Configuration(2, law)
    assert pickle.loads(pickle.dumps(model)) == model
    assert hash(pickle.loads(pickle.dumps(law))) == hash(law)
    assert with_parameters(model, {"Delta": 1}).weight == grown("u-x v-x", 1).weight


def test_the_tail_is_right_on_a_whole_region():
    law = grown("u-x v-x", "Delta").weight
    assert law.beyond(2 * DELTA, law.region.where(Condition(R(1, 2) - DELTA, ">"))) == 1
    assert sp.cancel(law.beyond(1 + DELTA, law.region) + law.pmf(1) + law.pmf(1 + DELTA)) == 1


def halves(degree):
    return derive(Configuration(degree, {"1/2": "1/2", "3/2": "1/2"})).strength


def test_degrees_must_be_whole_however_late_a_fraction_comes():
    moves = [Move("u-x", reinforce=1, probability="1/2"), Move("u-x:9/2", reinforce=1, probability="1/2")]
    late = derive(Configuration(1, {**dict.fromkeys(range(1, 100), "1/100"), "199/2": "1/100"})).weight
    for law in (derive(Growth(moves)).weight, late, halves({2: "1/2", 101: "1/2"}), grown("u-x v-x", "1/2").weight):
        with pytest.raises(InvalidInput, match="whole numbers"):
            Configuration(law, 1)
    with pytest.raises(InvalidInput, match="continuous"):
        Configuration(derive(Configuration(1, "Exponential(1)")).strength, 1)
    with pytest.raises(InvalidInput, match="whole"):
        with_parameters(Configuration(grown("u-x v-x", "Delta").weight, 1), {"Delta": "1/2"})
    for law in (halves({2: "1/2", 4: "1/2"}), derive(Pseudofractal(Move("u-x v-x", reinforce="Delta"))).strength):
        assert Configuration(law, 1).degree == law


def given(law):
    return derive(Configuration(law, 1)).degree


CLOSED = [
    grown("u-x v-x", 1).weight,
    grown("u-x v-x", "7/3").strength,
    grown("u-x v-x", "1/1000").weight,
    grown("u-x v-x", "7/1000000").weight,
    grown("u-x v-x", "sqrt(2)").degree,
    grown("u-x:2 v-x:1/2", "3/2").weight,
    given("Zeta(5/2)"),
]


@pytest.mark.slow
@pytest.mark.parametrize("law", CLOSED, ids=range(len(CLOSED)))
def test_arrays_are_right_far_into_a_power_tail(law):
    progression = law.progressions[-1]
    values = [progression.value(sp.Integer(n)) for n in (0, 1, 7, 28, 29, 30, 4000, 10**5, 999_999, 10**8, 10**11)]
    for method in (law.pmf, law.cdf, law.ccdf):
        exact = [float(ball(method(x), 256)) for x in values]
        assert method(np.array(values, float)) == pytest.approx(exact, rel=1e-9, abs=1e-300)


OTHERS = [
    given("Poisson(100)"),
    given("Geometric(1/3)"),
    given({0: "1/4", 5: "3/4"}),
    derive(Pseudofractal(Move("u-x v-x", reinforce=1))).strength,
    grown("u-x", "1/2").strength,
    grown("u-x", 1).degree,
    grown("u-x v-x", 1, preference="sqrt(w)").weight,
    derive(Configuration("Poisson(2)", {"1/2": "1/2", 3: "1/2"})).strength,
    derive(Configuration("Poisson(2)", "1/10")).strength,
    derive(Configuration({1: "1/2", 2: "1/2"}, {1: "1/2", "sqrt(2)": "1/2"})).strength,
]


@pytest.mark.parametrize("law", OTHERS, ids=range(len(OTHERS)))
def test_arrays_equal_exact_values_on_and_off_the_support(law):
    values = law.values(9)[::2]
    values += [-1, *(x + R(1, 37) for x in values[:2]), values[-1] - R(1, 37)]
    for method in (law.pmf, law.cdf, law.ccdf):
        assert method(values) == pytest.approx([float(method(x)) for x in values], rel=1e-9, abs=0)


@pytest.mark.parametrize("k", [60, 9000, 9999, 10_000, 11_000])
def test_the_tail_of_a_wide_poisson_law(k):
    assert float(given("Poisson(10000)").ccdf(k)) == pytest.approx(stats.poisson.sf(k, 10_000), rel=1e-10, abs=0)


def test_tiny_probabilities_of_a_sum_keep_their_digits():
    law = derive(Configuration("Geometric(1/3)", "Geometric(1/2)")).strength
    assert law.pmf(range(1, 1001)) == pytest.approx((5 / 6) ** np.arange(1000) / 6, rel=1e-11, abs=0)


def test_a_float_within_rounding_of_the_support_is_on_it():
    floats, exact = np.arange(1, 1.6, 0.1)[:6], [R(j, 10) for j in range(10, 16)]
    for law in (grown("u-x v-x", 0.1).weight, grown("u-x", 0.1).strength):
        assert [law.pmf(x) for x in floats] == [law.pmf(x) for x in exact]
        assert law.pmf(floats).min() > 0
        assert law.pmf(floats.astype(np.float32)) == pytest.approx(law.pmf(exact))
        assert law.cdf(np.nextafter(1.3, 0)) == law.cdf("13/10")
        assert law.cdf([np.nextafter(1.3, 0)]) == law.cdf([1.3])
        assert law.pmf(1.1 + 1e-9) == law.pmf(R(11, 10) + R(1, 10**20)) == 0 == law.pmf([1.1 + 1e-9])[0]
    assert given("Zeta(2)").pmf(1e12 + 0.5) == 0 == given("Zeta(2)").pmf([1e12 + 0.5])[0]
    assert grown("u-x v-x", "sqrt(2)").weight.pmf(1 + 2**0.5) == grown("u-x v-x", "sqrt(2)").weight.pmf("1 + sqrt(2)")


def test_arrays_keep_their_shape_and_take_any_numbers():
    law = grown("u-x v-x", 1).weight
    assert law.cdf([[-np.inf, 1], [Fraction(3, 2), np.inf]]) == pytest.approx(np.array([[0, 0.75], [0.75, 1]]))
    assert law.ccdf(("1", R(1, 2), 1e308)) == pytest.approx([0.25, 1, 0])
    assert law.pmf([]).shape == (0,)
    assert law.pmf(np.int64(1)) == R(3, 4)
    for bad in ([np.nan], [DELTA], [[1], [1, 2]], [1j], [None], [True], ["x +"]):
        with pytest.raises(InvalidInput, match="x"):
            law.pmf(bad)
    with pytest.raises(InvalidInput, match="Delta unset"):
        grown("u-x v-x", "Delta").weight.pmf([1])


def test_values():
    assert grown("u-x v-x", "Delta").weight.values(3) == [1, 1 + DELTA, 1 + 2 * DELTA]
    assert given({0: "1/4", 5: "3/4"}).values(9) == [0, 5]
    assert derive(Configuration("Poisson(2)", {3: "1/2", 5: "1/2"})).strength.values(2000) == [
        0,
        3,
        5,
        6,
        *range(8, 2004),
    ]
    assert derive(Configuration("Zeta(2)", "Poisson(1)")).strength.values(2000) == list(range(2000))
    with pytest.raises(InvalidInput, match="limit"):
        given("Zeta(2)").values(10**9)


@pytest.mark.parametrize(
    ("law", "known"),
    [
        (grown("u-x v-x u-y v-y", 1).weight, stats.yulesimon(5)),
        (given("Poisson(3)"), stats.poisson(3)),
        (derive(Configuration(6, {0: "2/3", 1: "1/3"})).strength, stats.binom(6, 1 / 3)),
    ],
)
def test_a_law_works_as_scipys_own(law, known):
    ours, k, q = law.to_scipy(), np.arange(-1, 12), [0.01, 0.5, 0.8, 0.999]
    for name, points in (("pmf", k), ("cdf", k), ("sf", k), ("ppf", q), ("isf", q), ("pmf", 2), ("ppf", 0.9)):
        assert getattr(ours, name)(points) == pytest.approx(getattr(known, name)(points))
    assert (ours.support(), ours.stats()) == (known.support(), pytest.approx(known.stats()))
    assert ours.rvs(size=4000, random_state=1).mean() == pytest.approx(known.mean(), abs=0.1)


def test_scipy_needs_whole_values():
    with pytest.raises(Unsupported, match="not whole"):
        grown("u-x v-x", "1/2").weight.to_scipy()


def test_a_probability_with_too_many_digits_is_certified_or_refused():
    tree = derive(Growth(Move("x-random"), initial="edge")).degree
    for law in (tree, given("Poisson(3)")):
        for method in (law.pmf, law.ccdf):
            with pytest.raises(Unsupported, match="too many digits"):
                method(10**11)
    with pytest.raises(Unsupported, match="too many digits"):
        given("Poisson(a)").pmf(10**9)
    assert tree.pmf(5000) == R(1, 2**5000)
    assert float(given("Geometric(1/10**9)").ccdf(10**9)) == pytest.approx(np.exp(-1))


@pytest.mark.parametrize("quantity", ["strength", "degree"])
def test_a_law_without_a_closed_form_is_refused_far_out(quantity):
    law = derive(Growth(Move("u-x", 1))).law(quantity)
    for method in (law.pmf, law.ccdf):
        with pytest.raises(Unsupported, match="certified only for its first"):
            method(10**9)


def test_quantiles_keep_their_digits_in_the_tail():
    halving = derive(Growth(Move("x-i", pick={"i": "1"}))).degree.to_scipy()  # P(degree > k) = 2^-k.
    assert halving.ppf([1 - 2.0**-k for k in (1, 10, 44, 50, 53)]).tolist() == [1, 10, 44, 50, 53]
    assert halving.ppf(1 - 1.5 * 2.0**-45) == 45
    assert halving.isf(2.0**-80) == 80
    assert halving.ppf(halving.cdf(np.arange(1, 50))).tolist() == list(range(1, 50))
