"""Covariances of counts: published limits, the enumeration, and ensembles."""

import itertools

import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R

from analytic.reference.enumeration import enumerate_covariance
from edgeproof import Growth, InvalidInput, Move, Unsupported, derive, model, sample

URNS = [
    (model("two-end", Delta=1), "weight", (1, 2)),
    (model("several-edges", Delta=1, m=2, a="1/2"), "weight", (1, 2)),
    (model("mixed", Delta=2, p1="1/2", p2="1/4"), "weight", (1, 3)),
    (model("attractiveness", m=2, a=1), "degree", (2, 3)),
    (model("chung-lu", p="2/3"), "degree", (1, 2)),
    (model("redirection", r="1/3"), "in_degree", (0, 1)),
    (Growth(Move("x-i:{1: 1/2, 2: 1/2}", pick={"i": "s"})), "strength", (1, 2)),
    (Growth(Move("x-i", pick={"i": "k"}), choices={1: "1/2", 2: "1/2"}), "degree", (1, 2)),
]


@pytest.mark.parametrize(
    ("rule", "quantity", "limits"),
    [
        (model("two-end", Delta=1), "weight", [R(3, 20), R(-3, 20), R(153, 700)]),
        (model("barabasi-albert"), "degree", [R(1, 9), R(-4, 45), R(23, 180), R(179, 3150)]),
        (model("random-recursive-tree"), "degree", [R(1, 12), R(-7, 72), R(71, 432), R(473, 5184)]),
    ],
)
def test_reference_limits(rule, quantity, limits):
    pairs = [(1, 1), (1, 2), (2, 2), (3, 3)][: len(limits)]
    assert [derive(rule).covariance(quantity, x, y) for x, y in pairs] == limits


@pytest.mark.parametrize(("rule", "quantity", "values"), URNS)
def test_finite_time_equals_the_enumeration(rule, quantity, values):
    for x, y in itertools.combinations_with_replacement(values, 2):
        assert derive(rule).covariance(quantity, x, y, 2) == enumerate_covariance(rule, quantity, x, y, 2)


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "quantity", "values"), URNS)
def test_the_limit_agrees_with_an_ensemble(rule, quantity, values):
    size, runs = 1000, 600
    samples = (getattr(sample(rule, size, rng=seed), f"{quantity}s") for seed in range(runs))
    found = np.cov(np.array([[np.sum(own == x) for x in values] for own in samples]).T) / size
    limit = np.array([[float(derive(rule).covariance(quantity, x, y)) for y in values] for x in values])
    error = np.sqrt((np.outer(limit.diagonal(), limit.diagonal()) + limit**2) / runs)
    assert np.all(abs(found - limit) < 4 * error)


@pytest.mark.parametrize(
    ("name", "variance"),
    [
        ("two-end", lambda d: 2 * (d + 1) * (d + 2) / ((d + 3) ** 2 * (d + 4))),
        ("one-end", lambda d: (d + 1) ** 2 / ((d + 2) ** 2 * (d + 3))),
    ],
)
def test_the_variance_of_the_edges_of_weight_one(name, variance):
    assert sp.cancel(derive(model(name)).covariance("weight", 1, 1) - variance(*model(name).parameters)) == 0
    theory = derive(model(name, Delta="1/2"))
    slope = (theory.covariance("weight", 1, 1, 300) - theory.covariance("weight", 1, 1, 200)) / 100
    assert float(slope) == pytest.approx(variance(0.5), rel=1e-3)


@pytest.mark.slow
def test_a_formula_in_the_size_gives_each_size():
    n, rule = sp.Symbol("n"), model("two-end")
    formula = derive(rule).covariance("weight", 1, "1 + Delta", n).subs(*rule.parameters, R(1, 2))
    for size in range(4):
        exact = enumerate_covariance(model("two-end", Delta="1/2"), "weight", 1, "3/2", size)
        assert abs(sp.N(formula.subs(n, size) - exact, 30)) < 1e-25


def test_a_symbolic_number_of_choices_specialises():
    a, m = model("attractiveness").parameters
    general = derive(model("attractiveness")).covariance("degree", "m", "m + 1")
    theory = derive(model("attractiveness", m=3, a=1))
    assert general.subs({m: 3, a: 1}) == theory.covariance("degree", 3, 4)
    slope = (theory.covariance("degree", 3, 4, 200) - theory.covariance("degree", 3, 4, 150)) / 50
    assert float(slope) == pytest.approx(float(general.subs({m: 3, a: 1})), rel=0.02)


def test_a_value_that_never_occurs_does_not_vary():
    theory = derive(model("two-end", Delta=1))
    assert theory.covariance("weight", "3/2", 1) == theory.covariance("weight", "3/2", 1, 3) == 0


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (model("two-end", Delta=1), "both ends of one edge"),
        (model("distinct-targets", m=2), "distinct picks"),
        (model("barrat-barthelemy-vespignani", m=1, delta=1), "spread"),
        (Growth(Move("x-i", pick={"i": "sqrt(k)"})), "straight lines"),
    ],
)
@pytest.mark.parametrize("size", [None, 2])
def test_what_is_no_urn_says_why(rule, reason, size):
    with pytest.raises(Unsupported, match=reason):
        derive(rule).covariance("degree", 2, 2, size)


def test_a_bad_size_is_refused():
    with pytest.raises(InvalidInput, match="size = -1"):
        derive(model("two-end", Delta=1)).covariance("weight", 1, 1, -1)
