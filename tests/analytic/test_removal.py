"""The theory of rules that remove vertices or edges, and of rate equations with falls and deaths."""

import itertools

import numpy as np
import pytest
import sympy as sp

from analytic.theories.choice import _solution_of
from analytic.theories.growth.removal import stationary
from edgeproof import Growth, InvalidInput, MasterEquation, Move, Unsupported, check, derive, model
from simulate.comparison.agreement import compare_laws

K4 = list(itertools.combinations(range(4), 2))
BY_DEGREE = Move("x-i x-j", 0, "2/3", pick={"i": "k", "j": "k"})
VERTEX_REMOVAL = Growth([Move("", 0, "1/3", pick={"i": "1"}, remove="i"), BY_DEGREE], distinct=True, initial=K4)
EDGE_REMOVAL = Growth([Move("", 0, "1/4", remove="u-v"), Move("x-i", 0, "3/4", pick={"i": "k + 1"})], preference=1)


def moving(loser, q="1/4"):
    move = Move("j-l", 0, q, pick={"i": loser, "j": "neighbor(i)", "l": "k + 1"}, remove="i-j")
    return Growth([move, Move("x-j", 0, f"1 - {q}", pick={"j": "k + 1"})])


def with_deaths(*moves, **options):
    return Growth([Move("", 0, "1/6", pick={"h": "1"}, remove="h"), *moves], initial=K4, **options)


def equation(rise, fall, death, births="delta(k,2)"):
    gains = f"({rise.replace('k', '(k-1)')})*N(k-1,t) + ({fall.replace('k', '(k+1)')})*N(k+1,t)"
    return MasterEquation(f"N(k,t+1) = N(k,t) + ({gains} - ({rise} + {fall} + {death})*N(k,t))/t + {births}")


def test_the_removal_of_vertices():
    theory = derive(VERTEX_REMOVAL)
    assert (theory.phase, theory.gamma_k, theory.gamma_s, theory.gamma_w) == ("stationary", 5, 5, sp.oo)
    assert float(theory.degree.pmf(0)) == pytest.approx(0.0864344878, abs=1e-10)
    assert (theory.degree.moment(1), theory.degree.moment(4)) == (sp.Rational(8, 3), sp.oo)
    far = theory.degree.pmf([2000, 4000])
    assert np.log2(far[0] / far[1]) == pytest.approx(5, abs=0.02)


def test_free_parameters_are_taken_where_the_network_grows():
    theory = derive(model("vertex-removal"))
    (r,) = theory.model.parameters
    assert sp.cancel(theory.gamma_k - (3 - r) / (1 - r)) == 0
    assert "for r < 1" in str(theory)
    assert check("gamma_k == (3 - r)/(1 - r)", theory.model).verdict == "undecided"


def test_the_removal_of_edges():
    theory = derive(EDGE_REMOVAL)
    assert (theory.gamma_k, theory.vertices("n")) == (sp.oo, 3 + sp.Rational(3, 4) * sp.Symbol("n"))
    assert float(theory.degree.pmf(1)) == pytest.approx(0.528853, abs=1e-6)


@pytest.mark.parametrize(("rise", "fall", "death"), [("3*k/2", "k", "1"), ("k + 1", "k", "0"), ("2", "k/2", "1/3")])
def test_the_law_is_that_of_a_long_truncated_chain(rise, fall, death):
    law, k = derive(equation(rise, fall, death, "delta(k,2) + delta(k,5)/2")).degree, np.arange(600.0)
    up, down = (sp.lambdify("k", sp.S(rate))(k) + 0 * k for rate in (rise, fall))
    theta, births = 1 + float(sp.S(death)), (2 * (k == 2) + (k == 5)) / 3
    matrix = np.diag(theta + up + down) - np.diag(up[:-1], -1) - np.diag(down[1:], 1)
    solved = np.linalg.solve(matrix, theta * births)
    assert law.pmf(range(40)) == pytest.approx(solved[:40], rel=1e-9)
    for x in (0, 3, 7):
        assert float(law.ccdf(x)) == pytest.approx(1 - solved[: x + 1].sum(), rel=1e-9)
    assert float(law.moment(2)) == pytest.approx(k**2 @ solved, rel=1e-3)


def test_rises_of_several_sizes():
    gains = "(k-1)*N(k-1,t)/2 + N(k-3,t) + (k+1)*N(k+1,t)"
    rule = MasterEquation(f"N(k,t+1) = N(k,t) + ({gains} - (3*k/2 + 1)*N(k,t))/t + delta(k,2)")
    law, k = derive(rule).degree, np.arange(300.0)
    matrix = np.diag(2 + 1.5 * k) - np.diag(k[:-1] / 2, -1) - np.eye(300, k=-3) - np.diag(k[1:], 1)
    solved = np.linalg.solve(matrix, 1.0 * (k == 2))
    assert law.pmf(range(30)) == pytest.approx(solved[:30], rel=1e-9)
    assert [float(law.ccdf(x)) for x in range(5)] == pytest.approx(1 - solved[:5].cumsum(), rel=1e-9)
    assert check(f"abs(P(4) - {solved[4]:.9f}) < 1e-8", rule).verdict == "supported"


def test_a_rate_equation_gives_the_law_of_its_rule():
    by_equation, by_rule = derive(equation("3*k/2", "k", "1")).degree, derive(VERTEX_REMOVAL).degree
    assert abs(sp.N(by_equation.pmf(3), 50) - sp.N(by_rule.pmf(3), 50)) < 1e-48
    assert MasterEquation(by_equation.model.equation) == by_equation.model


def test_deaths_without_falls_have_a_closed_form():
    rule = MasterEquation("N(k,t+1) = N(k,t) + ((k-1)*N(k-1,t) - k*N(k,t))/t - r*N(k,t)/t + delta(k,1)")
    assert check("gamma_k == 2 + r and P(1) == (1 + r)/(2 + r)", rule).verdict == "supported"
    assert derive(model(rule, r=1)).degree.pmf("k") == sp.S("4/(k*(k + 1)*(k + 2))")


def test_a_value_that_only_falls():
    law = derive(equation("0", "k/2", "0", "delta(k,1)")).degree
    assert (law.values(5), law.pmf([0, 1, 2]).tolist()) == ([0, 1], pytest.approx([1 / 3, 2 / 3, 0]))


@pytest.mark.parametrize("death", ["k/2", "-1/2"])
def test_any_other_imbalance_is_a_mistake(death):
    with pytest.raises(InvalidInput, match="do not balance"):
        equation("k", "k/2", death)


@pytest.mark.parametrize(("rise", "fall", "reason"), [("k", "1", "from 0 at a lowest"), ("k", "k + 1/2", "fall past")])
def test_a_fall_needs_a_lowest_value(rise, fall, reason):
    with pytest.raises(Unsupported, match=reason):
        _ = derive(equation(rise, fall, "0")).gamma_k


def test_moved_links():
    """Both rules have the mean degree 2. Only the one whose move never fails has the published exponent."""
    among_connected, among_all = derive(moving("min(k, 1)")), derive(moving("1"))
    total_kernel = 2 * 0.75 + 0.75
    assert among_connected.gamma_k == sp.Rational(13, 4)
    assert float(among_all.gamma_k) == pytest.approx(1 + total_kernel / (1 - float(among_all.degree.pmf(0)) / 4))
    for theory in (among_connected, among_all):
        assert float(theory.degree.moment(1)) == pytest.approx(2, abs=1e-12)
    assert among_connected.edges("n") == 3 + sp.Rational(3, 4) * sp.Symbol("n")


ARCS = with_deaths(Move("x->i", 0, "5/6", pick={"i": "k_in + 1"}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "quantity"),
    [
        (VERTEX_REMOVAL, "degree"),
        (EDGE_REMOVAL, "degree"),
        (moving("1"), "degree"),
        (moving("min(k, 1)"), "degree"),
        (moving("k"), "degree"),
        (with_deaths(Move("x-i i-j", 0, "5/6", pick={"i": "k + 1", "j": "1"})), "degree"),  # i rises by 2.
        (ARCS, "in_degree"),
        (ARCS, "out_degree"),
        (with_deaths(Move("u-x v-x", 1, "5/6")), "weight"),
        (with_deaths(Move("u-x:2 v-x:2", 0, "5/6")), "strength"),
    ],
)
def test_laws_agree_with_samples(rule, quantity):
    assert compare_laws(rule, {quantity: derive(rule).law(quantity)}, rng=1)[quantity].outcome == "agrees"


@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("gamma_k == 5", VERTEX_REMOVAL, "supported"),
        ("gamma_k == 3", VERTEX_REMOVAL, "refuted"),
        ("0.086 < P(0) < 0.087", VERTEX_REMOVAL, "supported"),
        ("P(k) ~ k^-5", VERTEX_REMOVAL, "supported"),
        ("N(t) == 4 + t/3", VERTEX_REMOVAL, "undecided"),  # The network can die out.
        ("N(t) == 3 + 3*t/4", EDGE_REMOVAL, "proved"),
        ("L(t) == 3 + t/2", EDGE_REMOVAL, "undecided"),
        ("k >= 2", VERTEX_REMOVAL, "undecided"),
        ("gamma_k == (3 + r)/(1 - r) if r < 1", model("vertex-removal"), "refuted"),
    ],
)
def test_statements(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


def test_a_wrong_probability_fails_its_check(monkeypatch):
    returns = stationary._returns
    monkeypatch.setattr(stationary, "_returns", lambda *arguments: [s / 2 for s in returns(*arguments)])
    _solution_of.cache_clear()
    assert check("P(0) < 0.08", VERTEX_REMOVAL).verdict == "undecided"
    _solution_of.cache_clear()


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (Growth([Move("", 0, "1/3", pick={"i": "k"}, remove="i"), BY_DEGREE]), "not removed uniformly"),
        (model("vertex-removal", r=1), "does not grow"),
        (with_deaths(Move("x-i x-i", 0, "5/6", pick={"i": "k"})), "parallel edges"),
        (with_deaths(Move("x-i", 0, "5/6", pick={"i": "sqrt(k)"})), "straight line"),
        (with_deaths(Move("u-x v-x", 1, "5/6")), "do not close"),
        (moving("min(k, 1)", "3/4"), "left without an edge"),
        (with_deaths(Move("x-i", 0, "5/6", pick={"i": "k"}), rewire="1/2"), "rewiring"),
    ],
)
def test_what_does_not_close_is_refused_with_the_reason(rule, reason):
    with pytest.raises(Unsupported, match=reason):
        _ = derive(rule).gamma_k


def test_the_derivation_has_the_equation_and_its_solution():
    text = str(derive(VERTEX_REMOVAL).derivation("degree"))
    assert all(part in text for part in ("survives", "P(k + 1)", "continued fraction", "0.0864344878", "γ_k = 5"))
