"""Stub matching, and the draws of degrees and weights behind it."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, derive
from analytic.models.distributions import value_or_distribution
from simulate import Network, laws, sample, sample_generalized
from simulate.draws import value_draw
from simulate.sampling import grow

LEVEL = 1e-5
TWO_END = derive(Growth(Move("u-x v-x", 1)))
MIXED = derive(Growth([Move("u-x v-x", 3, "1/2"), Move("u-x", 3, "1/2")]))


def assert_tails(drawn, points, ccdf):
    for x in points:
        assert stats.binomtest(int((drawn > x).sum()), len(drawn), float(ccdf(x))).pvalue > LEVEL, x


@pytest.mark.parametrize(
    ("text", "reference", "points"),
    [
        ("Uniform(1, 3)", stats.uniform(1, 2), [1.2, 2.9]),
        ("Beta(1, 3)", stats.beta(1, 3), [0.1, 0.7]),
        ("Exponential(4)", stats.expon(scale=1 / 4), [0.1, 1]),
        ("Gamma(2, 3)", stats.gamma(2, scale=3), [1, 12]),
        ("Pareto(2, 3/2)", stats.pareto(1.5, scale=2), [3, 500]),
        ("Poisson(2)", stats.poisson(2), [0, 2, 6]),
        ("Geometric(1/4)", stats.geom(1 / 4), [0, 1, 9]),
        ("Geometric(1)", stats.randint(1, 2), [0, 1]),
        ("Zeta(5/2)", stats.zipf(2.5), [0, 1, 2, 100]),
        ("Binomial(3, 1/3)", stats.binom(3, 1 / 3), [0, 1, 2]),
        ("Binomial(40, 1/3)", stats.binom(40, 1 / 3), [10, 13, 20]),
    ],
)
def test_draws_follow_scipy(text, reference, points):
    drawn = value_draw(value_or_distribution(text, "x"), "x")(np.random.default_rng(1), 100_000)
    assert_tails(drawn, points, reference.sf)


def test_zeta_keeps_its_tail_beyond_the_range_of_integers():
    drawn = value_draw(value_or_distribution("Zeta(11/10)", "x"), "x")(np.random.default_rng(1), 100_000)
    assert_tails(drawn, [1e25], lambda x: 10 * x**-0.1 * stats.zipf(1.1).pmf(1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "points"),
    [
        (TWO_END.degree, [1, 2, 3, 50, 2000]),
        (derive(Growth(Move("u-x:2 v-x", "10/3"))).weight, [1, 2, 13 / 3 + 1e-9, 100, 10**4]),
        (derive(Pseudofractal(Move("u-x v-x", 1))).weight, [1, 2, 7, 300]),
        (MIXED.strength, [1, 2, 5, 100, 3000]),
        (derive(Growth(Move("u-x v-x", 1), preference="sqrt(w)")).weight, [1, 2, 8]),
        (derive(Configuration("Zeta(3/2)", 1)).degree, [1, 1000]),
    ],
    ids=["Beta function", "two progressions", "pseudofractal", "recursion", "light tail", "given"],
)
def test_draws_follow_a_derived_law_far_into_its_tail(law, points):
    assert_tails(laws.law_draw(law)(np.random.default_rng(2), 400_000), points, law.ccdf)


def test_a_table_is_continued_on_its_lattice_with_the_right_tail():
    law = derive(Growth(Move("u-x:2 v-x", 5))).weight
    drawn = laws._table_draw(law)(np.random.default_rng(3), 2_000_000)
    assert set(drawn % 5) == {1, 2}
    assert_tails(drawn, [500, 1000, 10**4, 10**5], law.ccdf)


def test_stubs_are_paired_uniformly():
    batch = next(grow(Configuration(2, 1), [2], 6000, 1))
    loops = int((batch.edges[:, 0, 0] == batch.edges[:, 0, 1]).sum())
    assert stats.binomtest(loops, 6000, 1 / 3).pvalue > LEVEL


def test_an_odd_sum_loses_one_uniformly_random_stub():
    degrees = next(grow(Configuration(3, 1), [5], 3000, 1)).values("degree")[1].reshape(3000, 5)
    assert (np.sort(degrees, axis=1) == [2, 3, 3, 3, 3]).all()
    assert stats.chisquare((degrees == 2).sum(axis=0)).pvalue > LEVEL


def test_weights_are_independent_of_each_other_and_of_degrees():
    network = sample(Configuration("Poisson(3)", {0.1: 0.25, 2: 0.75}), 100_000, rng=1)
    assert network.vertices == 100_000
    assert set(network.weights) == {0.1, 2}
    assert_tails(network.degrees, [0, 2, 7], stats.poisson(3).sf)
    for k in (1, 2, 6):
        assert_tails(network.strengths[network.degrees == k], [2 * k - 1], lambda x, k=k: 0.75**k)


@pytest.mark.parametrize(("degree", "size"), [(0, 4), (2, 0), (1, 1), (TWO_END.degree, 0)])
def test_a_configuration_may_have_no_edges(degree, size):
    assert sample(Configuration(degree, TWO_END.weight), size) == Network([], vertices=size)


def generalized(network):
    found = [Counter() for _ in range(network.vertices)]
    for end, weight in zip(network.edges.ravel(), network.weights.repeat(2), strict=True):
        found[end][weight] += 1
    return found


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from([0.1, 1, 4]))), st.integers(0, 99))
def test_the_generalized_degrees_of_any_graph_are_met(rows, seed):
    wanted = generalized(Network([row[:2] for row in rows], [row[2] for row in rows], vertices=6))
    assert generalized(sample_generalized(wanted, rng=seed)) == wanted


def test_each_weight_is_paired_uniformly_and_independently():
    rng, seen = np.random.default_rng(1), Counter()
    for _ in range(900):
        edges = sample_generalized([{1: 1, "1/2": 1}] * 4, rng=rng).edges
        seen[tuple(edges[edges.min(axis=1) == 0].max(axis=1))] += 1
    assert len(seen) == 9
    assert stats.chisquare(list(seen.values())).pvalue > LEVEL


@pytest.mark.parametrize(
    ("degrees", "message"),
    [
        ([{1: 1}, {2: 1}], "weight 1, an odd number"),
        ([{1: -2}], "whole number"),
        ([{1: 0.5}], "whole number"),
        ([{-1: 2}], "at least 0"),
        ([{"a": 2}], "at least 0"),
        ([2, 2], "dict"),
        (None, "dict"),
        ([{1: 10**30}], "memory"),
    ],
)
def test_a_sequence_without_a_graph_is_refused(degrees, message):
    with pytest.raises(InvalidInput, match=message):
        sample_generalized(degrees)
