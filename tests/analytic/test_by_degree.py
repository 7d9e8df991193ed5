"""The limits of s(k), Y(k), C_w(k) and pairs(k, l), against known values, one another and samples."""

from unittest import mock

import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, assume, given, settings

import edgeproof as ep
from analytic.theories.growth.by_degree import stationary
from edgeproof.testing import strategies

R = sp.Rational
K, L = sp.symbols("k l")


def theory(name, **values):
    return ep.derive(ep.model(name, **values))


def test_two_end_at_the_change_of_regime():
    two_end = theory("two-end", Delta=1)
    assert two_end.measure("s", "k").expand() == 2 * K - 2
    assert sp.simplify(two_end.measure("Y", "k") - sp.harmonic(K - 1) / (2 * (K - 1))) == 0
    assert sp.simplify(two_end.measure("C_w", "k") - sp.harmonic(K - 1) / (K - 1)) == 0
    assert (two_end.measure("pairs", 2, 3), two_end.measure("pairs", 3, 3)) == (R(3, 20), R(3, 200))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Y", "C_w"])
def test_the_formula_for_every_delta_equals_the_recurrence(name):
    (delta,) = ep.model("two-end").parameters
    formula = theory("two-end").measure(name, "k")
    for value in (0, R(1, 3), 1, R(5, 2)):
        for k in (2, 3, 7):
            expected = theory("two-end", Delta=value).measure(name, k)
            assert sp.gammasimp(formula.subs(delta, value).subs(K, k)) == expected
            assert theory("two-end").measure(name, k).subs(delta, value) == expected


@pytest.mark.parametrize(("delta", "power"), [(R(1, 4), -1), (3, -0.5), (7, -0.25)])
def test_the_disparity_changes_its_power_at_delta_one(delta, power):
    formula = theory("two-end", Delta=delta).measure("Y", "k")
    near, far = (formula.evalf(30, subs={K: sp.Float(k, 40)}) for k in (10**12, 10**13))
    assert float(sp.log(far / near, 10)) == pytest.approx(power, abs=1e-4)


def test_one_end_has_certified_numbers():
    one_end = theory("one-end", Delta=1)
    found = [float(one_end.measure(*asked)) for asked in (("s", 1), ("s", 2), ("Y", 2))]
    assert found == pytest.approx([1.177399, 3.726084, 0.584484], abs=1e-6)
    assert (one_end.measure("Y", 1), one_end.measure("C_w", 5), one_end.measure("pairs", 1, 1)) == (1, 0, 0)


def test_the_degree_correlations_of_krapivsky_and_redner():
    tree, n = theory("barabasi-albert"), K + L
    published = 4 * (L - 1) / (K * (K + 1) * n * (n + 1) * (n + 2))
    published += 12 * (L - 1) / (K * (n - 1) * n * (n + 1) * (n + 2))
    assert sp.cancel(tree.measure("pairs", "k", "l") - published) == 0
    assert (tree.measure("pairs", 1, 2), tree.measure("pairs", 2, 2)) == (R(2, 15), R(1, 45))
    assert sp.cancel(tree.measure("pairs", 1, "l") - published.subs(K, 1)) == 0


@pytest.mark.parametrize("model", [ep.model("attractiveness", m=3, a=-1), ep.model("price", m=2, a=1)], ids=str)
def test_the_formula_for_pairs_equals_the_recurrence(model):
    derived = ep.derive(model)
    formula = derived.measure("pairs", "k", "l")
    for k, l in ((3, 3), (3, 4), (5, 4), (4, 7)):  # noqa: E741
        assert sp.gammasimp(formula.subs({K: k, L: l})) == derived.measure("pairs", k, l)


@pytest.mark.parametrize(
    ("model", "asked", "reason"),
    [
        (ep.model("two-end", Delta=1), ("Y", 1), "no share of the vertices has the degree 1"),
        (ep.model("two-end", Delta=1), ("k_nn", 2), "only at given sizes"),
        (ep.model("two-end", Delta=1), ("pairs", "k", "l"), "can jump at once"),
        (ep.model("two-end", Delta=1), ("Y", 10**9), "ask for a formula"),
        (ep.model("one-end"), ("Y", 2), "set the parameters"),
        (ep.model("one-end", Delta=1), ("Y", "k"), "ask at a number"),
        (ep.model("barrat-barthelemy-vespignani"), ("Y", "k"), "spread"),
        (ep.model("krapivsky-redner-leyvraz", g="1/2"), ("pairs", 1, 2), "straight lines"),
        (ep.Growth(ep.Move("u-x u-v")), ("pairs", 1, 2), "two old vertices"),
        (ep.Growth(ep.Move("u-x u-x")), ("pairs", 2, 4), "parallel"),
        (ep.Growth(ep.Move("u-x v-x", reinforce="w")), ("Y", 2), "does not handle|straight lines"),
    ],
)
def test_what_does_not_close_is_refused(model, asked, reason):
    with pytest.raises(ep.Unsupported, match=reason):
        ep.derive(model).measure(*asked)


def compared_with_samples(model, size=4000, replicas=10):
    """Hold the limits at the commonest degrees against an ensemble, and return how many were derived."""
    names = ["s", "Y", "C_w", "pairs"]
    sampled = ep.ensemble(model, size, replicas, snapshots=[size // 20], measures=names, rng=1, executor=1)
    (early,) = sampled.snapshots.values()
    degrees = [(int(sampled.degree.values[row]),) for row in (-sampled.degree.counts).argsort()[:3]]
    ends = sorted(sampled.measures["pairs"], key=lambda pair: -sampled.measures["pairs"][pair].mean)[:3]
    compared = 0
    for name, asked in [*((name, k) for name in names[:3] for k in degrees), *(("pairs", pair) for pair in ends)]:
        try:
            limit = float(ep.derive(model).measure(name, *asked))
        except ep.Unsupported:
            continue
        key, steps = (asked, (size, early.size)) if name == "pairs" else (asked[0], (1, 1))
        mean, error = (x / steps[0] for x in sampled.measures[name][key])
        drift = abs(mean - early.measures[name].get(key, (0,))[0] / steps[1])  # It stands for the bias of the size.
        assert abs(mean - limit) <= 6 * error + drift + 0.002, (name, asked, limit, mean, error, drift)
        compared += 1
    return compared


RULES = {
    "two ends of unequal weight": ep.model("uneven", Delta1=1, Delta2=2, Delta3="1/2"),
    "several choices with an offset": ep.model("several-edges", m=2, a=1, Delta=2),
    "triangles by a walk": ep.model("holme-kim", p="1/2"),
    "one end": ep.model("one-end", Delta=1),
    "arcs that are taken from their tail": ep.Growth(ep.Move("x->u v->x", reinforce=1)),
    "two new vertices": ep.Growth(ep.Move("u-x v-x x-y u-y", reinforce=2)),
    "random amounts": ep.Growth(ep.Move("u-x:{1: 1/2, 3: 1/2} v-x", reinforce={1: "1/2", 2: "1/2"})),
    "a random number of choices": ep.Growth(ep.Move("u-x v-x", reinforce=1), choices={1: "1/2", 2: "1/2"}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RULES)
def test_limits_agree_with_samples(name):
    assert compared_with_samples(RULES[name]) == 12


@pytest.mark.slow
def test_an_arc_whose_tail_is_an_initial_vertex_is_still_reinforced():
    model = ep.Growth(ep.Move("u->x u->random", reinforce=1))
    mean, error = ep.ensemble(model, 4000, 10, measures=["s"], rng=1, executor=1).measures["s"][1]
    with mock.patch.object(stationary, "MAX_FLOWS", 10_000):
        assert float(ep.derive(model).measure("s", 1)) == pytest.approx(mean, abs=6 * error)


@pytest.mark.slow
@settings(
    max_examples=8, deadline=None, derandomize=True, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
@given(strategies.models(without=["nonlinear", "fitness", "rewire", "loops", "continuous"]))
def test_limits_of_drawn_rules_agree_with_samples(model):
    """Where hubs grow almost as fast as the network, a sample of any size within reach is far from the limit."""
    try:
        assume(ep.derive(model).gamma_s >= 2.5 and ep.derive(model).gamma_k >= 2.5)
    except ep.Unsupported:
        assume(False)
    with mock.patch.object(stationary, "MAX_FLOWS", 10_000):  # A few digits of an infinite sum are enough here.
        assume(compared_with_samples(model, size=3000, replicas=8))
