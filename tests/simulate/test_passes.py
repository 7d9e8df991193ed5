"""Sampling in passes follows the law of sampling step by step, also where it hands over midway."""

import sys
from pathlib import Path

import numpy as np
import pytest

from analytic import Growth, Move
from simulate.compiled import passes, replicas
from simulate.compiled.linear_kernel import linear_kernel_of
from simulate.sampling import grow, sample

sys.path.insert(0, str(Path(__file__).parent))
from test_growth_law import FINITE, HUB, LEVEL, MIXED, PATH, fast, p_value, same_law

pytestmark = pytest.mark.slow

# name: (rule, steps to enumerate)
LINES = {
    "an irrational rise": (Growth(Move("u-x", "sqrt(2)"), initial="edge"), 4),
    "a fine rise": (Growth(Move("u-x v-x", "37/100"), preference="w - 1/2", initial="edge"), 3),
    "uneven births": (Growth(Move("u-x:3/2 v-y:2", "1/2"), initial="edge"), 3),
    "attractiveness": (Growth(Move("x-i", pick={"i": "k + 1/pi"}), choices=2, initial=PATH), 2),
    "aversion": (Growth(Move("x-i", pick={"i": "k - 2/3"}), initial=PATH), 3),
    "strength": (Growth(Move("x-i:1/2 i-i", pick={"i": "2*s + 1"}), initial=PATH), 3),
    "out-strength": (Growth(Move("i->x:2 x->y", pick={"i": "s_out + 1"}), initial=PATH), 3),
    "two picks": (Growth([Move("x-i", 0, "1/2", pick={"i": "k"}), Move("i-j", 0, "1/2", pick={"i": "k", "j": "k"})],
                         distinct=True, initial=PATH), 2),
    "three distinct": (Growth(Move("x-i", pick={"i": "k"}), choices=3, distinct=True, initial=PATH), 2),
    "uniform, distinct": (Growth(Move("x-i", pick={"i": "1"}), choices=2, distinct=True, initial=PATH), 2),
}  # fmt: skip
HANDED_OVER = {
    "too many tickets": (Growth(Move("u-x:{1: 9/10, 500: 1/10}", 1), initial="edge"), 3),
    "too many at first": (Growth(Move("x-i", pick={"i": "s"}), choices=2, distinct=True, initial=HUB), 2),
    "a vertex below the base": (Growth(Move("x-i", pick={"i": "k"}), choices={0: "1/3", 1: "2/3"}, initial=PATH), 3),
}
LONG = {
    "two ends": Growth(Move("u-x v-x", "7/3")),
    "mixed": Growth(MIXED, choices=2),
    "counts": Growth(Move("u-x:Geometric(2/3)", "Poisson(1/2)"), preference="w + 1/3"),
    "distinct": Growth(Move("x-i", pick={"i": "k - 1/2"}), choices=3, distinct=True),
    "arcs": Growth(Move("x->i", pick={"i": "k_in + 1/2"}), choices="Geometric(1/2)"),
    "runs out of tickets": Growth(Move("u-x:{1: 1/2, 9: 1/2}", 1)),
}
STRAIGHT = {name: case for name, case in FINITE.items() if linear_kernel_of(case[0], 1)}


def ends_in_passes(model, size):
    run = replicas.Replicas(model, [size], 200, np.random.default_rng(1))
    assert run.in_passes
    next(run.batches(lambda _: None))
    return run.in_passes


@pytest.mark.parametrize("name", [*LINES, *HANDED_OVER])
def test_passes_follow_the_enumeration(name):
    model, size = (LINES | HANDED_OVER)[name]
    assert ends_in_passes(model, size) == (name in LINES)
    assert p_value(fast(model, size, 10_000), model, size) > LEVEL


@pytest.mark.parametrize(("model", "size"), HANDED_OVER.values(), ids=HANDED_OVER)
def test_single_networks_are_handed_over_without_bias(model, size):
    rng = np.random.default_rng(3)
    assert p_value([sample(model, size, rng=rng) for _ in range(1000)], model, size) > LEVEL


@pytest.mark.parametrize(("model", "size"), STRAIGHT.values(), ids=STRAIGHT)
def test_the_same_rules_step_by_step(model, size, monkeypatch):
    monkeypatch.setattr(replicas, "linear_kernel_of", lambda *_: None)
    assert p_value(fast(model, size, 10_000), model, size) > LEVEL


@pytest.mark.parametrize("model", LONG.values(), ids=LONG)
def test_both_ways_agree_over_several_passes(model, monkeypatch):
    in_passes = fast(model, passes.SPAN // 2, 600)
    monkeypatch.setattr(replicas, "linear_kernel_of", lambda *_: None)
    assert same_law(in_passes, fast(model, passes.SPAN // 2, 600, seed=5))


@pytest.mark.parametrize("model", LONG.values(), ids=LONG)
def test_a_second_thread_changes_nothing(model, monkeypatch):
    monkeypatch.setattr(replicas, "BLOCK", 5000)
    alone = list(grow(model, [0, 9000, 30_000], 1, 4))
    monkeypatch.setattr(replicas, "SHARED", 0)
    for first, second in zip(alone, grow(model, [0, 9000, 30_000], 1, 4), strict=True):
        assert np.array_equal(first.network(0).edges, second.network(0).edges)
        assert np.array_equal(first.network(0).weights, second.network(0).weights)


@pytest.mark.parametrize(
    "model",
    [
        Growth(Move("u-x", 1), preference="sqrt(w)"),
        Growth(Move("u-x:2"), preference="4 - w"),
        Growth(Move("u-x", "Uniform(0, 1)")),
        Growth(Move("u-x:2", "sqrt(2)")),
        Growth(Move("u-x x-random", 1)),
        Growth(Move("x-i", pick={"i": "k + s"})),
        Growth(Move("x-i", pick={"i": "fitness"}), vertex_fitness="Uniform(0, 1)"),
        Growth(Move("x-y")),
    ],
    ids=str,
)
def test_other_rules_are_not_taken_in_passes(model):
    assert linear_kernel_of(model, 1) is None
