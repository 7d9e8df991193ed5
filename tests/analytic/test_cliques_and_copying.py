"""Cliques, copying and growing choices: the theory against known values, and against the enumeration."""

import pytest
import sympy as sp
from sympy import Rational as R

from analytic.reference.enumeration import enumerate_counts
from edgeproof import Growth, Move, Unsupported, check, derive, model

K4 = [(i, j, 1) for i in range(4) for j in range(i)]
REUSED = Growth(Move("u-x v-x w-x", "Delta", on="triangle", reuse="sigma"))
ON_FOUR = Growth(Move("u1-x u2-x u3-x u4-x", on=4), initial=K4)
LOPSIDED = Growth([Move("u-x v-x", 1, "1/2", on="triangle"), Move("u-x v-x", 2, "1/2")])
ARCS = Growth(Move("x->i x->j", pick={"i": "1", "j": "successors(i, p)"}), initial=[(1, 0, 1)])
NETWORKX_GNC = model(ARCS, p=1)
COPYING = model("copying", p="1/4")
ACCELERATED = Growth(Move("x->i", pick={"i": "k_in + 1"}), choices="time()")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("gamma_k == 1 + (3 + sigma)/(2 + sigma)", REUSED, "proved"),
        ("gamma_k == 1 + 4/3", ON_FOUR, "proved"),
        ("gamma_w == 1 + (3 + sigma)/(1 + sigma) if Delta > 0", REUSED, "proved"),
        ("C(k) == 2*(2*k - 3)/(k*(k - 1))", "random-apollonian", "proved"),
        ("gamma_k == 3", "random-3-tree", "refuted"),
        ("P_in(k_in) == 1/((k_in + 1)*(k_in + 2))", NETWORKX_GNC, "proved"),
        ("gamma_in == 1 + 1/p", ARCS, "proved"),
        ("gamma_in == 3/2", ACCELERATED, "proved"),
        ("L(n) == 3 + n*(n + 1)/2", ACCELERATED, "proved"),
        ("L(2) == 3", COPYING, "refuted"),
        ("abs(gamma_k - 4.984025) < 10^-6", COPYING, "supported"),
        ("gamma_k == 5", COPYING, "undecided"),
        ("N(k = 1, 2) == 49/32", COPYING, "proved"),
    ],
)
def test_the_verdict(statement, rule, verdict):
    finding = check(statement, rule)
    assert finding.verdict == verdict, finding


@pytest.mark.parametrize(
    ("rule", "quantity", "size"),
    [
        (model("random-apollonian"), "degree", 4),
        (model(REUSED, Delta=1, sigma=2), "weight", 3),
        (model(REUSED, Delta=1, sigma=2), "strength", 3),
        (ON_FOUR, "degree", 3),
        (LOPSIDED, "degree", 2),
        (LOPSIDED, "weight", 2),
        (model("copying"), "degree", 2),
        (COPYING, "degree", 4),
        (NETWORKX_GNC, "in_degree", 3),
        (model(ARCS, p="1/3"), "out_degree", 3),
        (ACCELERATED, "in_degree", 2),
    ],
)
def test_the_counts_are_those_of_every_history(rule, quantity, size):
    derived, found = derive(rule).expected_counts(quantity, size), enumerate_counts(rule, quantity, size)
    assert derived.keys() == found.keys()
    assert all(sp.cancel(derived[x] - found[x]) == 0 for x in found)


def test_the_counts_of_random_apollonian_networks():
    assert derive(model("random-apollonian")).expected_counts("degree", 4) == {
        3: R(78, 35),
        4: R(9, 5),
        5: R(12, 7),
        6: R(44, 35),
    }


@pytest.mark.parametrize("rule", [COPYING, model("copying", p="1/2"), NETWORKX_GNC, model("web-copying", alpha="1/3")])
def test_the_mean_number_of_edges_is_that_of_every_history(rule):
    theory, n = derive(rule), sp.Symbol("n")
    assert (
        theory.edges(3) == sum(enumerate_counts(rule, "weight", 3).values()) == sp.simplify(theory.edges(n).subs(n, 3))
    )


@pytest.mark.parametrize(
    ("rule", "part"),
    [
        (model("copying", p="3/4"), lambda theory: theory.gamma_k),
        (COPYING, lambda theory: theory.degree),
        (Growth(Move("x->u x->v x->w", 1, on="triangle")), lambda theory: theory.out_strength),
        (Growth(Move("x->j", pick={"i": "k", "j": "successors(i)"})), lambda theory: theory.gamma_in),
        (Growth(Move("x->i x->i x->j", pick={"i": "1", "j": "successors(i, 1/2)"})), lambda theory: theory.gamma_in),
        (Growth(Move("x->i", pick={"i": "1"}), choices="time()"), lambda theory: theory.gamma_in),
        (Growth(Move("x-i", pick={"i": "k"}), choices="time()"), lambda theory: theory.gamma_k),
    ],
)
def test_what_does_not_close_is_refused(rule, part):
    with pytest.raises(Unsupported):
        part(derive(rule))


def test_copying_without_arcs_does_not_offer_an_in_degree():
    with pytest.raises(Unsupported, match=r"no equation is derived for the degree.*of a directed rule"):
        derive(model("copying", p="1/4")).law("degree")


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (
            Growth(Move("u-x v-x w-x", on="triangle"), choices="time()"),
            "^the theory for .*choices.* does not handle the choice of a clique$",
        ),
        (
            Growth(Move("u-x v-x", reinforce="1 - w/4"), preference="w/age()"),
            "^the theory for a rise that depends on the weight does not handle the ageing of edges$",
        ),
        (
            Growth(Move("u-x v-x w-x x-i", on="triangle", pick={"i": "sqrt(k)"})),
            "^no theory handles these features together$",
        ),
        (
            Growth(Move("u-x:w/2"), preference="w/age()"),
            "^the theory does not handle a new weight that depends on that of a picked edge$",
        ),
    ],
)
def test_a_refusal_does_not_deny_a_feature_that_is_derived_alone(rule, reason):
    with pytest.raises(Unsupported, match=reason):
        derive(rule).exponent("degree")
