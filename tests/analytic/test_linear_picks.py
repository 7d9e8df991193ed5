"""Linear rules that pick vertices: published results, the enumeration, and samples."""

import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R

from analytic.exact.normal_form import is_zero
from analytic.reference.enumeration import enumerate_counts
from analytic.theories.choice import solution_of
from edgeproof import Growth, Move, Unsupported, derive, model, sample

HALF = R(1, 2)
# Each of the in- and the out-degree raises the pick of the other.
FEEDING = Growth(
    [
        Move("x->i", probability=HALF, pick={"i": "k_in + k_out"}),
        Move("i->x", probability=HALF, pick={"i": "2*k_in + k_out"}),
    ]
)
RULES = {
    "attractiveness": model("attractiveness", m=2, a="-1/2"),
    "price": model("price", m=2, a=1),
    "distinct": model("distinct-targets", m=2),
    "redirection": model("redirection", r="2/5"),
    "chung-lu": model("chung-lu", p="2/3"),
    "directed": model("directed-scale-free", alpha="2/5", beta="1/5", delta_in=1, delta_out="1/2"),
    "feeding": FEEDING,
    "random weights": Growth(Move("x-i:{1: 1/2, 3: 1/2}", pick={"i": "s + k"})),
    "random choices": Growth(Move("x-i", pick={"i": "k"}), choices={1: HALF, 2: HALF}),
    "neighbor": Growth(Move("x-i x-j:2", pick={"i": "k", "j": "neighbor(i)"})),
    "isolated": Growth([Move("x", probability=HALF), Move("i-j", probability=HALF, pick={"i": "k + 1", "j": "1"})]),
    "edge and vertex": Growth(Move("u-x x-i", 1, pick={"i": "1"})),
}


def quantities_of(rule):
    return ["in_degree", "out_degree", "degree"] if rule.directed else ["degree", "strength"]


def symbols(rule):
    return {symbol.name: symbol for symbol in rule.parameters}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "exponent", "published"),
    [
        ("barrat-barthelemy-vespignani", "gamma_s", "(4*delta + 3)/(2*delta + 1)"),
        ("barrat-barthelemy-vespignani", "gamma_k", "(4*delta + 3)/(2*delta + 1)"),
        ("barrat-barthelemy-vespignani", "gamma_w", "2 + 1/delta"),
        ("antal-krapivsky", "gamma_s", "3"),
        ("attractiveness", "gamma_k", "3 + a/m"),
        ("price", "gamma_in", "2 + a/m"),
        ("redirection", "gamma_in", "1 + 1/r"),
        ("chung-lu", "gamma_k", "2 + p/(2 - p)"),
        ("directed-scale-free", "gamma_in", "1 + (1 + delta_in*(1 - beta))/(alpha + beta)"),
        ("directed-scale-free", "gamma_out", "1 + (1 + delta_out*(1 - beta))/(1 - alpha)"),
        ("directed-strength", "gamma_in", "1 + (1 + delta_in*(1 - beta)/mu)/(alpha + beta)"),
        ("holme-kim", "gamma_k", "3"),
    ],
)
def test_published_exponents(name, exponent, published):
    rule = model(name)
    assert sp.cancel(getattr(derive(rule), exponent) - sp.sympify(published, symbols(rule))) == 0


def test_exponents_are_written_as_published():
    rule = model("attractiveness")
    assert derive(rule).gamma_k == sp.sympify("3 + a/m", symbols(rule))
    assert str(derive(model("redirection")).gamma_k) == "1 + 1/r"


def test_price_has_a_beta_law():
    (a, m), k = model("price").parameters, sp.Symbol("k")
    assert is_zero(derive(model("price")).in_degree.pmf(k) - sp.beta(k + a, 2 + a / m) / sp.beta(a, 1 + a / m))


def test_reference_counts():
    distinct = derive(model("distinct-targets", m=2)).expected_counts("degree", 2)
    assert distinct == {2: R(151, 70), 3: R(59, 35), 4: R(81, 70)}
    cited = derive(model("price", m=1, a=1)).expected_counts("in_degree", 3)
    assert cited == {0: R(43, 16), 1: R(119, 80), 2: R(89, 80), 3: R(9, 16), 4: R(3, 20)}


@pytest.mark.parametrize("name", RULES)
def test_counts_equal_the_enumeration(name):
    for quantity in quantities_of(RULES[name]):
        assert derive(RULES[name]).expected_counts(quantity, 2) == enumerate_counts(RULES[name], quantity, 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*RULES, "holme-kim"])
def test_laws_agree_with_a_sample(name):
    rule = RULES.get(name) or model(name, p=HALF)
    network = sample(rule, 100_000, rng=1)
    for quantity in quantities_of(rule):
        law, values = derive(rule).law(quantity), getattr(network, f"{quantity}s")
        for x in law.values(3):
            assert np.mean(values == float(x)) == pytest.approx(float(law.pmf(x)), abs=0.01)


def test_degrees_that_feed_each_other_share_the_largest_eigenvalue():
    # The totals grow like 2t and 3t. By hand, the drift of (k_in, k_out) is [[1/4, 1/4], [1/3, 1/6]].
    rate = max(sp.Matrix([[R(1, 4), R(1, 4)], [R(1, 3), R(1, 6)]]).eigenvals())
    theory = derive(FEEDING)
    assert theory.gamma_in == theory.gamma_out == theory.gamma_k == 1 + 1 / rate


def test_feeding_one_way_passes_on_only_one_tail():
    moves = [Move("x->i", 0, HALF, pick={"i": "k_in + 1"}), Move("i->x", 0, HALF, pick={"i": "k_in + 4*k_out"})]
    theory = derive(Growth(moves))
    assert (theory.gamma_in, theory.gamma_out) == (5, R(7, 2))


@pytest.mark.parametrize(("tail", "expected"), [("5/2", R(5, 2)), ("4", 3)])
def test_the_heavier_tail_wins(tail, expected):
    assert derive(Growth(Move("x-i", pick={"i": "k"}), choices=f"Zeta({tail})")).gamma_k == expected
    assert derive(Growth(Move(f"x-i:Zeta({tail})", pick={"i": "s"}))).gamma_k == expected
    by_degree = derive(Growth(Move(f"x-i:Zeta({tail})", pick={"i": "k"})))
    assert (by_degree.gamma_w, by_degree.gamma_s, by_degree.gamma_k) == (R(tail), expected, 3)


def test_a_heavy_tailed_number_of_citations_does_not_reach_the_in_degree():
    theory = derive(Growth(Move("x->i", pick={"i": "k_in + 5"}), choices="Zeta(5/2)"))
    assert theory.gamma_out == R(5, 2)
    assert float(theory.gamma_in) == pytest.approx(float(2 + 5 * sp.zeta(2.5) / sp.zeta(1.5)))


def test_births_with_infinitely_many_values_are_a_sum_in_the_equation():
    theory = derive(Growth(Move("x-i", pick={"i": "k"}), choices="Geometric(1/2)"))
    equation = solution_of(theory.model).recurrence("degree").subs("k", 3).doit()
    difference = (equation.lhs - equation.rhs).replace(sp.Function("P"), theory.degree.pmf)
    assert difference == 0


@pytest.mark.parametrize(
    "rule",
    [model("chung-lu"), Growth([Move("u-x v-x", 1, "2/3"), Move("u-strong", 1, "1/3")])],
    ids=["i-j", "u-strong"],
)
def test_links_between_old_vertices_rest_on_the_lemma(rule):
    theory = derive(rule)
    assert not theory.caveat("degree")
    assert "convergence of mean counts" in [step.theorem for step in solution_of(theory.model).law("degree").steps()]
    assert "leading order" in theory.equation_caveat("degree")


def test_a_spread_has_exact_totals_and_mean_field_exponents():
    theory = derive(model("barrat-barthelemy-vespignani", m=2, delta="1/2"))
    assert theory.total_weight(10) == 33
    assert all("mean-field" in theory.caveat(quantity) for quantity in ("weight", "strength", "degree"))
    assert not any(step.theorem for step in solution_of(theory.model).exponent("strength").steps())


def test_a_pick_that_no_new_vertex_can_win_condenses():
    assert derive(Growth(Move("x->i", pick={"i": "k_in"}))).phase == "condensed"


def test_clustering_and_transitivity_agree_with_a_sample():
    import networkx as nx

    rule = Growth(Move("x-i x-y y-i", pick={"i": "1"}))
    graph, theory = nx.Graph(sample(rule, 10_000, rng=2).edges.tolist()), derive(rule)
    assert nx.transitivity(graph) == pytest.approx(float(theory.transitivity), abs=0.01)
    assert theory.clustering(4) == R(1, 3)
    assert derive(model("holme-kim", p=HALF)).mean_clustering == sp.pi**2 - R(19, 2)
    assert derive(model("antal-krapivsky")).transitivity == 0


def test_the_degree_exponent_of_one_end_is_not_copied_from_the_strength():
    assert derive(model("one-end", Delta=1)).hub_ratio("strength", "degree") == 3
    weights_only = derive(Growth([Move("x-y", 1, HALF), Move("", 1, HALF)]))
    assert (weights_only.gamma_s, weights_only.gamma_k) == (R(5, 2), sp.oo)


def test_the_least_degree_of_one_end_closes():
    assert derive(model("one-end", Delta=1)).degree.pmf(1) == 4 * sp.log(2) - 2


def test_a_beta_law_whose_arguments_differ_by_one():
    law = derive(Growth(Move("u-x v-x", 2), choices=2)).degree
    assert [law.pmf(k) for k in (4, 5)] == [HALF, R(2, 11)]
    assert not law.pmf("k").has(sp.catalan)


def test_the_equation_with_leading_totals_is_not_the_exact_one():
    theory = derive(model("two-end", Delta=1))
    assert (
        theory.expected_counts("weight", 2)[1] == solution_of(theory.model).iterated_counts("weight", 2)[1] == R(16, 3)
    )
    counts = theory.expected_counts("weight", 1)
    step = theory.leading_equation("weight").rhs.subs({"w": 1, "t": 1})
    assert step.replace(sp.Function("Nbar"), lambda w, t: counts.get(w, sp.S.Zero)) == R(14, 3)


def test_counts_far_into_growth():
    counts = derive(model("two-end", Delta=1)).expected_counts("degree", 500)
    assert (sum(counts.values()), sum(k * count for k, count in counts.items())) == (503, 2006)


@pytest.mark.parametrize(
    ("rule", "part", "reason"),
    [
        (model("barrat-barthelemy-vespignani", m=1, delta=1), "degree", "only exponents"),
        (Growth(Move("x-j", pick={"i": "1", "j": "neighbor(i)"})), "gamma_k", "not picked in proportion to its degree"),
        (Growth(Move("x-i", pick={"i": "k"}, spread={"i": 1})), "gamma_w", "not picked in proportion to its strength"),
        (Growth(Move("x-i", pick={"i": "k"}), choices="Zeta(2)"), "gamma_k", "heavy tail"),
        (model("chung-lu", p=HALF), "transitivity", "any number of triangles"),
    ],
)
def test_what_does_not_close_says_why(rule, part, reason):
    with pytest.raises(Unsupported, match=reason):
        getattr(derive(rule), part)


@pytest.mark.parametrize(
    ("rule", "quantity", "least"),
    [
        (Growth(Move("u-x:1/2 v-x:2", 1), preference="w + 1"), "weight", 0.5),
        (Growth(Move("x-i:1/2 x-v:2", pick={"i": "s + 1"})), "degree", 2),
    ],
)
def test_a_whole_offset_beside_fractional_weights_agrees_with_a_sample(rule, quantity, least):
    values = getattr(sample(rule, 200_000, rng=3), f"{quantity}s")
    assert np.mean(values == least) == pytest.approx(float(derive(rule).law(quantity).pmf(least)), abs=0.004)
