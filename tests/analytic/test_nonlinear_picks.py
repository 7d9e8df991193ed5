"""Vertices picked by a curved preference, or by their fitness."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

from analytic.exact.region import Region
from analytic.models.growth import step_of
from analytic.theories.growth.branching import reading, reproduction
from analytic.theories.growth.branching.kernel import Kernel
from analytic.theories.growth.branching.product_law import ProductLaw
from edgeproof import Growth, Move, Unsupported, check, derive, model
from edgeproof.claims.claim import SharedWork
from edgeproof.claims.own_model import claim_tasks
from simulate.comparison.agreement import compare_laws

UNIFORM = "Uniform(0, 1)"
K = sp.Symbol("k")


def tree(pick, edges="x-i", **options):
    return Growth(Move(edges, pick={"i": pick}), **options)


def mixed(pick, other, **options):
    picks = {name: pick for name in "ij" if name in other}
    return Growth([Move("x-i", 0, "1/2", pick={"i": pick}), Move(other, 0, "1/2", pick=picks)], **options)


def test_square_root_of_the_degree():
    theory = derive(tree("sqrt(k)"))
    assert (theory.phase, theory.gamma_k, theory.caveat("degree")) == ("stationary", sp.oo, "")
    assert float(theory.degree.pmf(1)) == pytest.approx(0.570308088641845, abs=1e-14)
    assert (theory.degree.moment(1), theory.weight.pmf(1), theory.mean_clustering) == (2, 1, 0)
    a, b, c = (sp.log(sp.N(theory.degree.pmf(k) / theory.tail("degree").subs(K, k))) for k in (250, 1000, 4000))
    assert abs(c - b) <= 0.6 * abs(b - a)


def test_uniform_fitness_times_degree():
    theory = derive(tree("fitness*k", vertex_fitness=UNIFORM))
    root = mpmath.findroot(lambda c: mpmath.exp(-2 / c) - 1 + 1 / c, 1.25)  # Bianconi and Barabási's equation.
    assert float(theory.gamma_k) == pytest.approx(1 + float(root), abs=1e-12)
    assert sp.simplify(theory.tail("degree") * K**theory.gamma_k) == 1 / sp.log(K)


@pytest.mark.parametrize(
    ("rule", "gamma"),
    [
        (tree("k + fitness", vertex_fitness=UNIFORM), "7/2"),
        (tree("k + 2*fitness", vertex_fitness="Exponential(1)", choices=4), "7/2"),
        (tree("fitness", vertex_fitness=UNIFORM), "oo"),
        (tree("fitness*k", vertex_fitness="Beta(1, 3)"), "2"),
        (tree("fitness^2*k", vertex_fitness={1: 0.5, "sqrt(2)": 0.5}), "1 + (9 + sqrt(17))/8"),
        (tree("max(k, 1/2)"), "3"),
        (tree("sqrt(s)", "x-i:Exponential(1)"), "oo"),
    ],
)
def test_exponent(rule, gamma):
    assert float(derive(rule).gamma_k) == pytest.approx(float(sp.S(gamma)), rel=1e-12)


@pytest.mark.parametrize(
    ("rule", "phase"),
    [
        (tree("k^1.5"), "gelated"),
        (tree("k*log(k + 1)"), "condensed"),
        (tree("1/k"), "stationary"),
        (tree("fitness*k", vertex_fitness="Beta(1, 2)"), "stationary"),
        (tree("fitness*k", vertex_fitness="Beta(1, 2.001)"), "condensed"),
        (tree("fitness*(k + 1)", vertex_fitness="Beta(1, 3)"), "stationary"),
        (tree(K ** sp.Symbol("g", negative=True)), "stationary"),
        (tree((K + 1) ** (1 + sp.Symbol("g", positive=True))), "gelated"),
    ],
)
def test_phase(rule, phase):
    assert derive(rule).phase == phase


@pytest.mark.parametrize(("fitness", "shape"), [("Exponential(1/2)", 1), ("Gamma(3/2, 2)", 1.5)])
def test_law_under_an_unbounded_fitness(fitness, shape):
    """Picked by fitness alone, a vertex has a geometric degree, and λ is the mean fitness."""
    law = derive(tree("fitness", vertex_fitness=fitness)).degree
    for k, mass in itertools.islice(law.floats(), 3):
        exact = mpmath.quad(lambda y, k=k: y ** (shape + k - 2) * mpmath.exp(-y) * shape / (shape + y) ** k, [0, 9, 99])
        assert float(law.pmf(k)) == pytest.approx(float(exact / mpmath.gamma(shape)), rel=1e-12)
        assert mass == pytest.approx(float(law.pmf(k)), rel=1e-9)


def test_threshold_of_condensation():
    rule = tree("fitness*k", vertex_fitness="Beta(1, b)")
    assert [derive(rule).condensation.subs("b", b) for b in (1, 2, 3)] == [False, False, True]


def test_a_curved_pick_that_is_straight_where_it_matters_gives_the_linear_law():
    bent, straight = (derive(mixed(pick, "x-random")) for pick in ("max(k, 1/2)", "k"))
    assert float(bent.gamma_k) == pytest.approx(float(straight.gamma_k), rel=1e-14)
    for k in (1, 2, 9):
        assert float(bent.degree.pmf(k)) == pytest.approx(float(straight.degree.pmf(k)), rel=1e-14)


def test_arcs_shift_the_law():
    arcs, edges = derive(tree("sqrt(k_in + 1)", "x->i")), derive(tree("sqrt(k)"))
    for k in range(3):
        assert float(arcs.in_degree.pmf(k)) == float(arcs.degree.pmf(k + 1)) == float(edges.degree.pmf(k + 1))
    assert arcs.out_degree.pmf(1) == derive(tree("k^2", "x->i")).out_degree.pmf(1) == 1


TWO_SIDED = Growth(
    [
        Move("x->i", 0, "1/2", pick={"i": "sqrt(k_in + 1)"}),
        Move("j->i", 0, "1/2", pick={"i": "sqrt(k_in + 1)", "j": "k_out + 1"}),
    ]
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "quantity", "mean_field"),
    [
        (tree("sqrt(s)", "x-i:{1: 1/2, 3: 1/2}"), "strength", False),
        (tree("k + fitness", vertex_fitness="Uniform(0, 4)"), "degree", False),
        (tree("sqrt(k) + fitness", vertex_fitness={1: 0.5, 5: 0.5}), "degree", False),
        (tree("fitness*sqrt(k)", vertex_fitness={1: 0.5, 3: 0.5}), "degree", False),
        (tree("sqrt(k)", choices={1: 0.5, 3: 0.5}), "degree", True),
        (tree("sqrt(k)", choices=2, distinct=True), "degree", True),
        (mixed("sqrt(k)", "i-j"), "degree", True),
        (mixed("fitness*k", "x-random", vertex_fitness=UNIFORM), "degree", True),
        (TWO_SIDED, "in_degree", True),
        (TWO_SIDED, "out_degree", True),
    ],
)
def test_laws_agree_with_samples(rule, quantity, mean_field):
    theory = derive(rule)
    law = theory.law(quantity)
    assert bool(theory.caveat(quantity)) == mean_field
    assert compare_laws(rule, {quantity: law}, rng=1)[quantity].outcome == "agrees"
    mean = sum(x * mass for x, mass in itertools.islice(law.floats(), 2000))
    assert mean == pytest.approx(float(law.moment(1)), rel=1e-3)


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (tree("k^g"), "changes at g = 1"),
        (tree("k^2"), "gelated"),
        (tree("sqrt(k_in)", "x->i"), "no chance"),
        (tree("max(4 - k, 0)"), "falls to 0"),
        (tree("fitness*(4 - k)", vertex_fitness=UNIFORM), "fall to 0"),
        (tree("k^fitness", vertex_fitness=UNIFORM), "neither a factor nor a term"),
        (tree("fitness*k", vertex_fitness="Pareto(1, 3)"), "heavy tail"),
        (tree("sqrt(k)", choices="Zeta(3)"), "heavy tail"),
        (tree("sqrt(k*s)", "x-i:{1: 1/2, 3: 1/2}"), "does not fix"),
        (tree("sqrt(k)", rewire="1/2"), "rewiring"),
        (Growth(Move("x-i x-j", pick={"i": "sqrt(k)", "j": "neighbor(i)"})), "neighbours"),
        (Growth(Move("x-i x-j", pick={"i": "sqrt(k)", "j": "k"})), "several preferences"),
        (Growth(Move("x-i", pick={"i": "sqrt(s)"}, spread={"i": 1})), "does not close"),
    ],
)
def test_what_does_not_close_is_refused_with_the_reason(rule, reason):
    with pytest.raises(Unsupported, match=reason):
        _ = derive(rule).gamma_k


def test_master_equation():
    k, t = sp.symbols("k t")
    count, total = sp.Function("Nbar"), sp.Function("F")(t)
    flow = (sp.sqrt(k - 1) * count(k - 1, t) - sp.sqrt(k) * count(k, t)) / total + sp.KroneckerDelta(k, 1)
    assert sp.expand(derive(tree("sqrt(k)")).master_equation("degree").rhs - count(k, t) - flow) == 0


@pytest.mark.slow
@pytest.mark.parametrize("rule", [tree("k^0.75"), tree("k^0.7 + 1", "x-i", choices={1: 0.5, 2: 0.5})])
def test_leaps_enclose_the_rate_that_single_steps_give(rule, monkeypatch):
    items = reading.picked_by(step_of(rule), *reading.vertex_kernels(step_of(rule)))

    def rate(states, leaps):
        monkeypatch.setattr(reproduction, "MAX_STATES", states)
        monkeypatch.setattr(reproduction, "MAX_LEAPS", leaps)
        picks = reproduction.Reproduction(items, Kernel(items.f, items.quantity, Region()))
        return reproduction.MalthusianRate([picks], sp.S.Zero).enclosure()

    exact, stepped, leapt = rate(2**12, 0), rate(2**5, 0), rate(2**5, 600)
    assert leapt.contains(exact)
    assert leapt.rad() < stepped.rad() / 100


@pytest.mark.slow
def test_a_power_close_to_1():
    """P(1) = λ/(λ + 1), where the products of k^g/(λ + k^g) add up to 1. The rest of that sum is near a power."""
    pulls = np.arange(1, 10**6 + 1) ** 0.99

    def excess(rate):
        products = np.cumprod(pulls / (rate + pulls))
        return products.sum() + products[-1] * len(pulls) / (rate * len(pulls) / pulls[-1] - 1) - 1

    rate = brentq(excess, 1.5, 2.5, xtol=1e-10)
    assert float(derive(tree("k^0.99")).degree.pmf(1)) == pytest.approx(rate / (rate + 1), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "verdicts"),
    [
        (model("krapivsky-redner-leyvraz"), ["proved", "supported", "supported"]),
        (model("vertex-fitness"), ["proved", "supported", "supported"]),
        (model("vertex-fitness", b=3), ["proved", "supported", "supported"]),
    ],
)
def test_published_claims(rule, verdicts):
    assert [task(SharedWork(0)).verdict for task in claim_tasks(rule)] == verdicts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("0 < P(k + 1) < P(k)", "proved"),
        ("P(k - 1)*sqrt(k - 1) == P(k)*(growth_rate + sqrt(k)) if k >= 2", "proved"),
        ("P(k - 1) > 0", "undecided"),
        ("P(k) > 2*P(k + 1)", "refuted"),
        ("P(k + 1)*(growth_rate + sqrt(k)) == sqrt(k)*P(k)", "refuted"),
        ("P(k) ~ k^-3", "refuted"),
        ("P(k) ~ exp(-2*growth_rate*sqrt(k))", "refuted"),
        ("P(k) ~ k^((growth_rate^2 - 1)/2)*exp(-growth_rate*sqrt(k))", "refuted"),
        ("limit(exp(sqrt(n) - n^(1/3))/n^9, n, oo) == oo", "proved"),
        ("limit(log(n*exp(2*sqrt(n)))/sqrt(n), n, oo) == 2", "proved"),
        ("2^sqrt(n) + n ~ exp(sqrt(n))", "refuted"),
    ],
)
def test_statements_about_a_product_law(statement, verdict):
    assert check(statement, tree("sqrt(k)")).verdict == verdict


@pytest.mark.parametrize("rule", [tree("sqrt(k)", choices=2), mixed("sqrt(k)", "x-random")])
def test_the_written_product_is_the_certified_one(rule):
    law = derive(rule).degree
    for k, mass in itertools.islice(law.floats(), 12):
        assert float(law.pmf(k)) == pytest.approx(mass, rel=1e-12)


def test_a_wrong_product_is_not_proved(monkeypatch):
    monkeypatch.setattr(ProductLaw, "ratio", lambda self, rate, pull, next_pull: pull / (rate + pull))
    assert check("P(k + 1)*(growth_rate + k^(1/3)) == k^(1/3)*P(k)", tree("k^(1/3)")).verdict == "undecided"
