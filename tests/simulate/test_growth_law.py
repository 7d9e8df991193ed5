"""The fast samplers, the literal process and the enumeration follow one law, for every feature of a rule."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from analytic import Growth, Move, derive
from analytic.reference.enumeration import histories
from simulate.compiled import replicas, rule
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow, sample

pytestmark = pytest.mark.slow

LEVEL = 1e-5
PATH = [(0, 1, 1), (1, 2, 3)]
HUB = [(0, 0, 1000), (0, 1, 1), (1, 2, 1), (2, 3, 2)]
COIN = {1: "1/3", 3: "2/3"}
MIXED = [Move("u-x v-x", 1, "1/2"), Move("u-x", 1, "1/4"), Move("", 1, "1/4")]

# name: (rule, steps to enumerate)
FINITE = {
    "two ends": (Growth(Move("u-x v-x", 1)), 3),
    "one end, fractional": (Growth(Move("u-x", "7/3"), initial="edge"), 4),
    "no reinforcement": (Growth(Move("u-x v-x"), initial="edge"), 3),
    "negative a": (Growth(Move("u-x", 1), preference="w - 9/10", initial="edge"), 4),
    "positive a, path": (Growth(Move("u-x", 2), preference="2*w + 3", initial=PATH), 3),
    "flat": (Growth(Move("u-x", 1), preference=1, initial=PATH), 3),
    "falling line": (Growth(Move("u-x:2"), preference="4 - w", initial=PATH), 3),
    "mixture": (Growth(MIXED, initial="edge"), 3),
    "uneven mixture": (Growth([Move("u-x:2 x-y", 0, "1/3"), Move("u-v:1/2", 3, "2/3")], initial="edge"), 3),
    "choices": (Growth(Move("u-x", 2), choices=2, initial="edge"), 2),
    "mixture with choices": (Growth([Move("u-x", 2, "1/2"), Move("", 1, "1/2")], choices=2, initial=PATH), 2),
    "random reinforcement": (Growth(Move("u-x", {0: "1/2", 3: "1/2"}), initial="edge"), 3),
    "random weights": (Growth(Move("u-x:{1: 1/3, 3: 2/3}", 1), initial="edge"), 3),
    "strong": (Growth(Move("u-strong", 2), initial=PATH), 2),
    "strong alone": (Growth(Move("x-strong"), initial="edge"), 4),
    "strong twice": (Growth(Move("x-strong y-strong", 2), initial="edge"), 3),
    "random vertex": (Growth(Move("x-random u-x", 1), initial="edge"), 2),
    "loops": (Growth(Move("u-u v-x", 1), initial=[(0, 0, 1), (0, 1, 2)]), 2),
    "square": (Growth(Move("u-x", 1), preference="w**2", initial="edge"), 4),
    "root": (Growth(Move("u-x", 3), preference="sqrt(w)", initial="edge"), 3),
    "falling": (Growth(Move("u-x", 1), preference="1/w", initial="edge"), 4),
    "rising, then falling": (Growth(Move("u-x", 1), preference="w/(w**2 + 4)", initial="edge"), 4),
    "exponential": (Growth(Move("u-x", "1/2"), preference="4**w", initial="edge"), 4),
    "nonlinear mixture": (Growth(MIXED, preference="w**2", initial="edge"), 3),
    "nonlinear choices": (Growth(Move("u-x", 1), choices=2, preference="w**2", initial="edge"), 2),
    "nonlinear strong": (Growth(Move("u-strong", 1), preference="w**2", initial=PATH), 2),
    "fitness": (Growth(Move("u-x", 1), fitness={1: "1/2", 9: "1/2"}, initial="edge"), 3),
    "fitness, steep": (Growth(Move("u-x", 1), fitness={1: "1/2", 9: "1/2"}, preference="2**w", initial="edge"), 3),
    "rewire": (Growth(Move("u-x", 1), rewire="2/5", initial="edge"), 2),
    "everything": (Growth([Move("x-strong", COIN, "1/2"), Move("u-random", 0, "1/2")], rewire=1, initial=PATH), 1),
    "by degree, distinct": (Growth(Move("x-i", pick={"i": "k"}), choices=2, distinct=True, initial=PATH), 2),
    "a whole offset, half weights": (Growth(Move("u-x:1/2", 1), preference="w + 1", initial="edge"), 3),
    "by in-degree": (Growth(Move("x->i", pick={"i": "k_in + 1/2"})), 3),
    "some are never picked": (Growth(Move("x->i:2 j->x", pick={"i": "s_in", "j": "k_out**2"}), initial=PATH), 2),
    "a falling pick": (Growth(Move("x-i", pick={"i": "1/k"}), initial=PATH), 3),
    "a steep pick": (Growth(Move("x-i x-j", pick={"i": "3**k", "j": "k - 1/2"}), distinct=True, initial=PATH), 2),
    "one takes nearly all": (Growth(Move("x-i", pick={"i": "s**3"}), choices=2, distinct=True, initial=HUB), 2),
    "chosen arcs": (Growth(Move("v->x x->i", 2, pick={"i": "s_out"}), initial=PATH), 2),
    "vertex fitness": (Growth(Move("x-i", pick={"i": "fitness*k"}), vertex_fitness=COIN, initial="edge"), 3),
    "neighbor": (Growth(Move("x-i x-j", pick={"i": "1", "j": "neighbor(i)"}), initial=[(0, 0), (0, 1), (1, 2)]), 2),
    "distinct neighbors": (
        Growth(Move("x-j", pick={"i": "k", "j": "neighbor(i)"}), choices=2, distinct=True, initial=HUB), 2,
    ),
    "successor": (Growth(Move("x->j", pick={"i": "1", "j": "successor(i)"}), initial=PATH), 3),
    "spread": (Growth(Move("x-i", pick={"i": "s"}, spread={"i": 3}), initial=PATH), 3),
    "spread twice": (Growth(Move("x-u", 1, spread={"u": COIN, "v": 1}), choices=2, initial=[(0, 0), (0, 1, 3)]), 1),
    "lone vertices": (Growth([Move("x", 0, "1/2"), Move("i-j", 0, "1/2", pick={"i": "k", "j": "1"})], initial=PATH), 2),
    "random rounds": (Growth(Move("x-i", pick={"i": "k + 1"}), choices={0: "1/3", 2: "2/3"}, initial="edge"), 2),
    "rewired neighbors": (Growth(Move("x-j", pick={"i": "k", "j": "neighbor(i)"}), rewire="1/2", initial="edge"), 2),
}  # fmt: skip
ENDLESS = {
    "continuous": Growth(Move("u-x:Uniform(0, 2) v-x:Exponential(2)", "Gamma(2, 1/2)")),
    "heavy": Growth(Move("u-x:Zeta(5/2) x-random", "Pareto(1, 3/2)"), preference="w + 1", choices=2),
    "counts": Growth([Move("u-x:Geometric(1/2)", "Poisson(2)", "1/2"), Move("strong-v", 0, "1/2")]),
    "everything": Growth(
        [Move("u-x:Beta(2, 2) x-strong", "Uniform(0, 3)", "2/3"), Move("v-random", 1, "1/3")],
        choices=2, preference="w**(3/4)", fitness="Beta(1, 3)", rewire="1/3", initial=PATH,
    ),
    "picks": Growth(
        Move("x->i j->x", pick={"i": "fitness*(s_in + 1)", "j": "neighbor(i)"}, spread={"j": "Exponential(1)"}),
        choices="Geometric(2/3)", vertex_fitness="Uniform(0, 1)", rewire="1/3",
    ),
    "a heavy tail of rounds": Growth(Move("x-i", pick={"i": "sqrt(k)"}), choices="Zeta(3)"),
}  # fmt: skip


def outcome(rows, directed):
    return tuple(sorted((*((i, j) if directed else sorted((i, j))), round(float(w), 9)) for i, j, w in rows))


def p_value(networks, model, size):
    """Whole networks are independent, so their counts are multinomial and Pearson's test applies."""
    exact = Counter()
    for probability, rows in histories(model, size):
        exact[outcome(rows, model.directed)] += float(probability)
    seen = Counter(outcome(zip(*n.edges.T.tolist(), n.weights.tolist(), strict=True), n.directed) for n in networks)
    if not set(seen) <= set(exact):
        return 0.0
    cells = [[0, 0.0]]
    for key, probability in sorted(exact.items(), key=lambda item: item[::-1]):
        if cells[-1][1] >= 20:
            cells.append([0, 0.0])
        cells[-1][0] += seen[key]
        cells[-1][1] += probability * len(networks)
    return stats.chisquare(*np.array(cells).T).pvalue


def fast(model, size, count, seed=1):
    batch = next(grow(model, [size], count, seed))
    return [batch.network(row) for row in range(count)]


def summaries(networks):
    rows = [
        (n.weights[0], n.weights.max(), np.median(n.weights), n.degrees[0], n.degrees.max(), (n.degrees <= 2).sum(),
         n.strengths[3], n.weights[-len(n.weights) // 2 :].sum(), n.edges[-1].min())
        for n in networks
    ]  # fmt: skip
    return np.array(rows).round(9)


def same_law(first, second):
    first, second = summaries(first), summaries(second)
    varies = np.ptp(np.vstack([first, second]), axis=0) != 0  # One value in both samples has no ranks to test.
    return stats.mannwhitneyu(first[:, varies], second[:, varies]).pvalue.min() > LEVEL


@pytest.mark.parametrize(("model", "size"), FINITE.values(), ids=FINITE)
def test_fast_sampler_follows_the_enumeration(model, size):
    assert p_value(fast(model, size, 10_000), model, size) > LEVEL


@pytest.mark.parametrize(("model", "size"), FINITE.values(), ids=FINITE)
def test_literal_process_follows_the_enumeration(model, size):
    assert p_value(literal_samples(model, size, 500, rng=2), model, size) > LEVEL


@pytest.mark.parametrize("name", ["one end, fractional", "uneven mixture", "strong twice", "square"])
def test_single_networks_follow_the_enumeration(name):
    model, size = FINITE[name]
    rng = np.random.default_rng(3)
    assert p_value([sample(model, size, rng=rng) for _ in range(600)], model, size) > LEVEL


@pytest.mark.parametrize("name", ["mixture", "uneven mixture", "random weights", "mixture with choices", "fitness"])
def test_the_law_does_not_depend_on_the_blocks(name, monkeypatch):
    monkeypatch.setattr(replicas, "BLOCK", 15)
    model, size = FINITE[name]
    assert p_value(fast(model, size, 10_000), model, size) > LEVEL


@pytest.mark.parametrize("model", ENDLESS.values(), ids=ENDLESS)
def test_fast_and_literal_agree_on_infinite_distributions(model):
    assert same_law(fast(model, 12, 2000), literal_samples(model, 12, 250, rng=4))


@pytest.mark.parametrize("moves", [MIXED, Move("u-x:{1: 1/2, 4: 1/2} x-strong", "Poisson(2)")], ids=["mixed", "uneven"])
@pytest.mark.parametrize("disguise", ["abs(w)", "exp(1/10**12/w)*w"], ids=["rounded tickets", "tree of logarithms"])
def test_the_forms_of_an_urn_agree_on_long_runs(moves, disguise):
    assert same_law(fast(Growth(moves, preference=disguise), 300, 1000), fast(Growth(moves), 300, 1000, seed=5))


@pytest.mark.parametrize(
    ("edges", "pick", "choices"),
    [("x-i", "s", 1), ("x-i", "s**2", 1), ("i-x i-i", "sqrt(s) + k", 2), ("x->i i->x", "s + 1", "Geometric(1/2)")],
)
def test_spreading_late_at_hubs_changes_no_law(edges, pick, choices, monkeypatch):
    model = Growth(Move(edges, pick={"i": pick}, spread={"i": 3}), choices=choices)
    monkeypatch.setattr(rule, "_lag", lambda step, lag=rule._lag: 3.0 * (lag(step) > 1))
    late = fast(model, 150, 3000)
    for network in late:
        assert network.weights.min() >= 1
        assert network.weights.sum() - 3 == pytest.approx((len(network.edges) - 3) * (1 + 3 / len(edges.split())))
    monkeypatch.setattr(rule, "_lag", lambda step: 1.0)
    assert same_law(late, fast(model, 150, 3000, seed=5))


@pytest.mark.parametrize("quantity", ["weight", "degree"])
@pytest.mark.parametrize(
    "model", [Growth(Move("u-x v-x", 1)), Growth(Move("u-x v-x", 2), choices=2, preference="w - 1/2")]
)
def test_means_over_many_blocks_match_the_exact_counts(model, quantity):
    rows, values = next(grow(model, [24], 20_000, 6)).values(quantity)
    for value, mean in list(derive(model).expected_counts(quantity, 24).items())[:8]:
        counts = np.bincount(rows[values == float(value)], minlength=20_000)
        assert stats.ttest_1samp(counts, float(mean)).pvalue > LEVEL


@pytest.mark.parametrize(
    ("options", "share"),
    [({}, 3 / 4), ({"preference": "sqrt(w)"}, 0.702516634), ({"fitness": "Uniform(0, 1)"}, 0.787909425)],
)
def test_one_large_network_meets_the_reference_share_of_unit_weights(options, share):
    weights = sample(Growth(Move("u-x v-x", 1), **options), 1_200_000, rng=7).weights
    assert (weights == 1).mean() == pytest.approx(share, abs=1e-3)


def test_the_comparisons_reject_a_wrong_rule():
    right, wrong = (Growth(Move("u-x", 1), preference=f, initial="edge") for f in ("w", "w + 1/2"))
    assert p_value(fast(wrong, 4, 10_000), right, 4) < LEVEL
    assert not same_law(fast(right, 300, 1000), fast(wrong, 300, 1000))
