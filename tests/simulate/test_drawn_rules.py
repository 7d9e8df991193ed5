"""Whole rules drawn by Hypothesis: the routes that start from one rule must meet."""

import numpy as np
import pytest
from hypothesis import Phase, assume, find, given, reject, settings
from hypothesis import strategies as st
from scipy import stats

from analytic import Unsupported, derive
from analytic.models.distributions import Distribution
from analytic.reference.enumeration import enumerate_counts
from edgeproof.testing import models
from simulate.comparison.agreement import compare_laws
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow

pytestmark = pytest.mark.slow

linear = models(without=["nonlinear", "fitness", "continuous", "rewire"]).filter(
    lambda rule: rule.directed or any(move.picks or move.alone for move in rule.moves)
)


def quantities(rule):
    return st.sampled_from(["degree", "strength", "weight", *["in_degree", "out_strength"] * rule.directed])


FEATURES = {
    "arcs": lambda rule: rule.directed,
    "distinct": lambda rule: rule.distinct,
    "vertex fitness": lambda rule: rule.vertex_fitness is not None,
    "random choices": lambda rule: isinstance(rule.choices, Distribution),
    "spread": lambda rule: rule.moves[0].spreads,
    "isolated": lambda rule: rule.moves[0].alone,
    "neighbor": lambda rule: "neighbor" in repr(rule),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_is_drawn(feature):
    assert find(models(), FEATURES[feature], settings=settings(max_examples=500, phases=[Phase.generate]))


@settings(max_examples=12)
@given(linear, st.data())
def test_finite_time_counts_equal_the_enumeration(rule, data):
    quantity, size = data.draw(quantities(rule)), 2 if rule.choices == 1 else 1
    try:
        derived, enumerated = derive(rule).expected_counts(quantity, size), enumerate_counts(rule, quantity, size)
    except Unsupported:
        reject()
    assert derived == enumerated


@settings(max_examples=10)
@given(linear, st.data())
def test_laws_agree_with_samples(rule, data):
    quantity = data.draw(quantities(rule))
    try:
        found = compare_laws(rule, {quantity: getattr(derive(rule), quantity)}, size=4000, rng=1)[quantity]
    except Unsupported:
        reject()
    assert found.outcome != "disagrees", found.text
    assume(found.outcome == "agrees")


def summary(network):
    tails, degrees = network.edges[:, 0], network.degrees
    first = network.weights[0], network.strengths[0], degrees[0], network.directed * (tails == 0).sum()
    return np.round([*first, network.weights.max(), degrees.max(), (degrees <= 1).sum(), network.edges.sum()], 9)


@settings(max_examples=25)
@given(models(without=["removal", "edgeless"]))
def test_fast_and_literal_samplers_agree(rule):
    batch = next(grow(rule, [5], 1000, 1))
    fast = np.array([summary(batch.network(row)) for row in range(len(batch))])
    literal = np.array([summary(network) for network in literal_samples(rule, 5, 120, rng=2)])
    varies = np.ptp(np.vstack([fast, literal]), axis=0) != 0
    assert np.all(stats.mannwhitneyu(fast[:, varies], literal[:, varies]).pvalue > 1e-6)
