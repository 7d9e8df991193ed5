import math

import numpy as np
import pytest
from hypothesis import given, settings

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive
from edgeproof.testing import models
from simulate.comparison.agreement import compare_exponent, compare_laws

QUANTITIES = ("weight", "strength", "degree")


def two_end(delta, **options):
    return Growth(Move("u-x v-x", reinforce=delta), **options)


def laws_of(model):
    return {quantity: getattr(derive(model), quantity) for quantity in QUANTITIES}


def outcomes(model, laws, **options):
    return {quantity: found.outcome for quantity, found in compare_laws(model, laws, rng=1, **options).items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        two_end(0),
        two_end(1),
        two_end("1/1000"),
        two_end(1000),
        two_end(1, choices=3, preference="w - 999/1000"),
        two_end(1, initial=[(0, 1, "1/3")]),
        Configuration("Poisson(2)", {1: 0.5, 2: 0.5}),
        Configuration("3", "Geometric(1/2)"),
    ],
    ids=repr,
)
def test_a_true_law_agrees(model):
    assert set(outcomes(model, laws_of(model)).values()) == {"agrees"}


@pytest.mark.parametrize("wrong", [two_end(1, preference=1), two_end("11/10"), two_end("9/10")], ids=repr)
def test_a_wrong_rule_disagrees(wrong):
    assert set(outcomes(wrong, laws_of(two_end(1))).values()) == {"disagrees"}


def test_a_wrong_configuration_disagrees():
    found = outcomes(Configuration("Poisson(21/10)", 1), laws_of(Configuration("Poisson(2)", 1)))
    assert found == {"weight": "agrees", "strength": "disagrees", "degree": "disagrees"}


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (two_end(1, initial=[(0, 1, 10**6)]), "initial graph"),
        (two_end({1: 1 - 1e-9, 10**9: 1e-9}), "too rare"),
    ],
)
def test_a_limit_out_of_sight_is_inconclusive(model, reason):
    (found,) = compare_laws(model, {"weight": derive(two_end(2)).weight}, rng=1).values()
    assert found.outcome == "inconclusive"
    assert reason in found.text


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=12)
@given(models(without=["offset", "nonlinear", "fitness", "rewire", "distributions"]))
def test_a_true_weight_law_never_disagrees(model):
    assert outcomes(model, {"weight": derive(model).weight}, size=2000)["weight"] != "disagrees"


def test_the_arrays_describe_the_bins():
    found = compare_laws(two_end(1), laws_of(two_end(1)), size=4000, replicas=16, rng=2)["degree"]
    assert (found.size, found.replicas, found.low[0], found.high[0]) == (4000, 16, 2, 2)
    assert found.exact[0] == pytest.approx(3 / 5)
    assert found.exact.sum() == pytest.approx(1) == found.sampled.sum()
    assert np.array_equal(found.width[:-1], (found.high - found.low + 1)[:-1])
    assert found.width.max() > 10
    assert abs(found.sampled[0] - found.exact[0]) < 4 * found.error[0]


@pytest.mark.parametrize(
    ("model", "quantity", "gamma", "outcome"),
    [
        (two_end("Uniform(0, 2)"), "degree", 2.5, "agrees"),
        (two_end("Uniform(0, 2)"), "degree", 2.7, "disagrees"),
        (two_end(1, preference=1), "weight", math.inf, "agrees"),
        (two_end(1), "weight", math.inf, "disagrees"),
        (two_end(0, rewire="2/5"), "degree", 3.5, "agrees"),
        (two_end(1, preference="sqrt(w)"), "degree", 2.779268834, "agrees"),
        (two_end(1, preference="sqrt(w)"), "weight", math.inf, "inconclusive"),
        (two_end(1, fitness="Uniform(0, 1)"), "weight", 2.2, "inconclusive"),
    ],
)
def test_exponents(model, quantity, gamma, outcome):
    assert compare_exponent(model, quantity, gamma, rng=1).outcome == outcome


def test_degrees_without_a_mean_are_not_sampled():
    model = Configuration("Zeta(3/2)", 1)
    assert outcomes(model, {"degree": derive(model).degree}) == {"degree": "inconclusive"}
    assert "no finite mean" in compare_exponent(model, "degree", 1.5).text


def test_bad_requests():
    with pytest.raises(InvalidInput, match="Delta unset"):
        compare_laws(two_end("Delta"), {})
    with pytest.raises(InvalidInput, match="replicas = 2"):
        compare_laws(two_end(1), {}, replicas=2)
    with pytest.raises(InvalidInput, match="gamma"):
        compare_exponent(two_end(1), "degree", 1)
    with pytest.raises(Unsupported, match="deterministic"):
        compare_laws(Pseudofractal(Move("u-x v-x")), {})


@pytest.mark.parametrize(
    "model",
    [Growth(Move("u-x:1/10", "1/10")), Growth(Move("u-x", "3/2"), initial=[(0, 1, 10), (1, 2, 10), (0, 2, 10)])],
)
def test_a_tail_cut_short_by_a_heavy_start_is_no_disagreement(model):
    assert compare_laws(model, {"degree": derive(model).degree}, rng=0)["degree"].outcome != "disagrees"
