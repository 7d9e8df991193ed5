"""Samples of rules that pick vertices, held against published exponents and laws that are known to be the same."""

import pytest

from analytic import Growth, InvalidInput, Move, derive
from simulate.comparison.agreement import compare_exponent, compare_laws

PRICE = Growth(Move("x->i", pick={"i": "k_in + 1"}), choices=2)


def tree(pick, **options):
    return Growth(Move("x-i", pick={"i": pick}), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "quantity", "gamma", "outcome"),
    [
        (PRICE, "in_degree", 2.5, "agrees"),
        (PRICE, "in_degree", 3, "disagrees"),
        (PRICE, "out_degree", float("inf"), "agrees"),
        (Growth(Move("u->x")), "degree", float("inf"), "agrees"),  # The initial vertices take every arc.
        (tree("k", choices=2, distinct=True), "degree", 3, "agrees"),
        (Growth(Move("x-i", pick={"i": "s"}, spread={"i": 1})), "strength", 7 / 3, "agrees"),
        (tree("fitness*k", vertex_fitness="Uniform(0, 1)"), "degree", 2.255, "inconclusive"),
        (tree("sqrt(k)"), "degree", float("inf"), "inconclusive"),
        (tree("k", choices="Zeta(5/2)"), "degree", 2.5, "inconclusive"),
    ],
)
def test_exponents(model, quantity, gamma, outcome):
    assert compare_exponent(model, quantity, gamma, rng=1).outcome == outcome


@pytest.mark.parametrize(("pick", "outcome"), [("k", "agrees"), ("k + 1/2", "disagrees")])
def test_a_pick_by_degree_is_an_end_of_a_random_edge(pick, outcome):
    laws = {"degree": derive(Growth(Move("u-x"))).degree}
    assert compare_laws(tree(pick), laws, rng=1)["degree"].outcome == outcome


def test_an_initial_hub_hides_the_limit():
    laws, star = {"degree": derive(Growth(Move("u-x"))).degree}, [(0, leaf) for leaf in range(1, 60)]
    found = compare_laws(tree("k**3", initial=star), laws, size=4000, rng=1)["degree"]
    assert (found.outcome, "initial graph" in found.text) == ("inconclusive", True)


def test_only_arcs_have_an_in_degree():
    with pytest.raises(InvalidInput, match="directed"):
        compare_exponent(tree("k"), "in_degree", 3)
