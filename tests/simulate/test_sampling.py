"""What holds in every sampled network, and what `sample` refuses."""

import ast
import gc
import subprocess
import sys
import weakref
from fractions import Fraction
from pathlib import Path

import numba
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import simulate
from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported
from analytic.language.numbers import number
from analytic.models.step import W
from simulate import limits, sample
from simulate.compiled.machine import Numbers, Operation, evaluate, program_of
from simulate.compiled.records import address, opener
from simulate.compiled.urns import Dice, Urn, uniform
from simulate.sampling import grow

TWO_END = Growth(Move("u-x v-x", 1))
MIXED = Growth([Move("u-x:1/2 v-x", "1/10", "1/2"), Move("", 2, "1/2")])
REWIRED = Growth(Move("u-x", 1), rewire="1/2", fitness="Uniform(0, 1)")
deltas = st.sampled_from([0, 1, 1000, Fraction(1, 10), Fraction(7, 3), Fraction(1, 1000)])
seeds = st.integers(0, 2**32)
graphs = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(1, 3)), min_size=1, max_size=6)

urn_at, dice_at = opener(Urn), opener(Dice)
evaluated = numba.njit(lambda urn, item: evaluate(urn_at(urn).program, item, urn_at(urn).stack))
thrown = numba.njit(lambda dice: uniform(dice_at(dice)))


@pytest.mark.slow
@settings(max_examples=60)
@given(
    deltas,
    st.integers(1, 3),
    st.sampled_from(["w", "w - 1/2", "w + 5", "sqrt(w)", "2**w"]),
    st.integers(0, 3000),
    seeds,
)
def test_strength_and_degree_are_coupled_at_every_vertex(delta, m, preference, size, seed):
    network = sample(Growth(Move("u-x v-x", delta), choices=m, preference=preference), size, rng=seed)
    born = np.r_[[2] * 3, [2 * m] * size]
    assert network.strengths == pytest.approx(network.degrees * float(1 + delta) - born * float(delta), rel=1e-12)


@pytest.mark.slow
@settings(max_examples=60)
@given(deltas, st.integers(1, 3), graphs, st.sampled_from([0, "1/2"]), st.integers(0, 2000), seeds)
def test_totals(delta, m, initial, rewire, size, seed):
    model = Growth(Move("u-x:2 x-y y-strong v-random", delta), choices=m, rewire=rewire, initial=initial)
    network = sample(model, size, rng=seed)
    assert network.vertices == len({end for row in initial for end in row[:2]}) + 2 * size
    assert network.edges.shape == (len(initial) + 4 * m * size, 2)
    assert 0 <= network.edges.min() <= network.edges.max() < network.vertices
    assert network.weights.sum() == pytest.approx(float(sum(w for *_, w in initial) + m * size * (5 + delta)))


@pytest.mark.slow
def test_a_large_network_is_made_of_triangles_whose_bases_were_reinforced():
    network = sample(TWO_END, 1_500_000, rng=1)
    keys = np.sort(network.edges, axis=1) @ [network.vertices, 1]
    bases = np.sort(network.edges[3:, 0].reshape(-1, 2), axis=1) @ [network.vertices, 1]
    chosen, times = np.unique(bases, return_counts=True)
    order = np.argsort(keys[network.weights > 1])
    assert np.array_equal(keys[network.weights > 1][order], chosen)
    assert np.array_equal(network.weights[network.weights > 1][order], times + 1)


@pytest.mark.parametrize("preference", ["w", "w**2"])
def test_fractional_weights_are_the_nearest_floats_to_the_lattice(preference):
    weights = np.unique(sample(Growth(Move("u-x v-x", 0.1), preference=preference), 20_000, rng=1).weights)
    assert weights.tolist() == [round(weight * 10) / 10 for weight in weights]


@pytest.mark.parametrize("model", [TWO_END, MIXED, REWIRED, Configuration("Zeta(3)", "Uniform(0, 1)")])
def test_same_seed_same_network(model):
    first = sample(model, 3000, rng=5)
    assert first == sample(model, 3000, rng=np.random.default_rng(5))
    assert first != sample(model, 3000, rng=6)


@pytest.mark.parametrize("model", [TWO_END, MIXED, REWIRED, Pseudofractal(Move("u-x v-x", 1))])
def test_snapshots_show_the_same_replicas_and_stay_valid(model):
    ticks, batches, seen = [], [], []
    for batch in grow(model, [0, 2, 5], 1500, 1, ticks.append):
        batches.append(batch)
        seen.append(simulate.Network(batch.network(1400).edges, batch.network(1400).weights, vertices=10**4))
    kept = [batch.network(1400) for batch in batches]
    assert [simulate.Network(n.edges, n.weights, vertices=10**4) for n in kept] == seen
    assert (kept[2].weights[: len(kept[1].weights)] >= kept[1].weights).all()
    assert ticks == sorted(ticks)
    assert ticks[-1] == 5
    for quantity, name in [("weight", "weights"), ("degree", "degrees"), ("strength", "strengths")]:
        rows, values = batches[2].values(quantity)
        assert values[rows == 1400] == pytest.approx(getattr(kept[2], name))


@pytest.mark.slow
@pytest.mark.parametrize("model", [TWO_END, REWIRED])
def test_a_tick_cancels_a_long_run_early(model):
    def tick(done):
        if done > 100_000:
            raise KeyboardInterrupt(done)

    with pytest.raises(KeyboardInterrupt) as stop:
        next(grow(model, [3_000_000], 1, 1, tick))
    assert stop.value.args[0] < 200_000


@pytest.mark.parametrize("preference", ["w**2", "exp(w)", "2**w + w", "factorial(w)", "w**w", "w**200"])
def test_a_steep_preference_gels_without_overflow(preference):
    assert sample(Growth(Move("u-x v-x", 1), preference=preference), 5000, rng=1).weights.max() > 4500


def test_a_vanishing_preference_evens_out_weights_without_underflow():
    assert np.ptp(sample(Growth(Move("", 1), preference="exp(-w)"), 9000, rng=1).weights) < 10


@pytest.mark.parametrize(
    ("preference", "message"),
    [
        ("3 - sqrt(w)", "w = 9, which growth"),
        ("sqrt(9/2 - w)", "w = 5, which growth"),
        ("exp(w) - 1", "floating point"),
    ],
)
def test_a_preference_that_fails_on_the_way_is_reported(preference, message):
    with pytest.raises(InvalidInput, match=message):
        sample(Growth(Move("", 1), preference=preference), 5000, rng=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "preference",
    [
        "w**(3/4) + 1/w", "min(w, 3)*max(w, 2)", "log(1 + w)", "tanh(w) + abs(w - 2)", "zeta(w + 1)", "beta(w, 2)",
        "binomial(w + 2, 2)", "w*exp(-w) + 2**w", "gamma(w)/w", "(w - 20)*(w - 30)*exp(w)", "pi**sqrt(w)",
        sp.ceiling(W) + sp.floor(W), 3 + sp.sin(W) + sp.cos(W), sp.atan(W) * sp.erf(W),
        sp.Piecewise((W, W < 1), (5, W <= 2.5), (W**2, True)),
    ],
    ids=str,
)  # fmt: skip
def test_the_stack_machine_agrees_with_sympy(preference):
    f, weights = number(preference, "preference"), np.array([0.25, 1.0, 2.5, 17.0])
    (rows, _, logarithmic), column = program_of(f), Numbers(values=weights)
    program = [Operation(code=code, number=1 if x == W else x, column=column) for code, x in rows]
    urn = Urn(program=program, stack=np.empty(len(rows)))
    for edge, weight in enumerate(weights):
        value = evaluated(address(urn), edge)
        assert (np.exp(value) if logarithmic else value) == pytest.approx(float(f.subs(W, weight)), rel=1e-11)


def test_the_dice_are_numpys_sfc64():
    theirs = np.random.SFC64(1)
    ours = Dice(**dict(zip(["a", "b", "c", "counter"], theirs.state["state"]["state"].view(np.int64), strict=True)))
    assert [thrown(address(ours)) for _ in range(100)] == np.random.Generator(theirs).random(100).tolist()


def test_a_late_failure_reaches_the_caller():
    with pytest.raises(InvalidInput, match="w = 160000"):
        sample(Growth(Move("", 1), preference="400 - sqrt(w)", initial="edge"), 10**6, rng=1)


def test_an_unknown_function_is_unsupported():
    with pytest.raises(Unsupported, match="besseli"):
        program_of(sp.besseli(0, W))


@pytest.mark.parametrize(
    ("model", "size", "rng", "message"),
    [
        (Growth(Move("u-x", "Delta")), 5, 1, "Delta unset"),
        (None, 5, 1, "model"),
        *((TWO_END, size, 1, "size") for size in (-1, 2.5, None, True, float("nan"), "many")),
        *((TWO_END, 5, rng, "rng") for rng in (-1, 0.5, "seed", True)),
        *((model, 10**13, 1, "memory") for model in (TWO_END, MIXED, REWIRED, Configuration(2, 1))),
        (TWO_END, 10**400, 1, "memory"),
        (Growth(Move("u-x"), choices="Zeta(3/2)"), 10**7, 1, "memory"),
        (Growth(Move("")), 10**13, 1, "smaller size"),
        (Configuration(10**14, 1), 10, 1, "degrees drawn"),
        (Growth(Move("u-x", 10**400)), 5, 1, "floating point"),
        (Growth(Move("u-x", 10**307)), 500, 1, "1e308"),
        (Growth(Move("", 10**307), preference=1), 500, 1, "1e308"),
        (Growth(Move("u-x", "Pareto(1, 1/1000)")), 500, 1, "too large"),
    ],
)
def test_refusals(model, size, rng, message):
    with pytest.raises(InvalidInput, match=message):
        sample(model, size, rng=rng)


@pytest.mark.parametrize(
    ("line", "folder", "names"),
    [
        ("0::/job/task", "", ("memory.max", "memory.current", "inactive_file")),
        ("4:memory:/job/task", "memory", ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")),
    ],
)
def test_the_limit_of_an_enclosing_control_group_is_seen(tmp_path, line, folder, names):
    for group, limit in [("job", "1000"), ("job/task", "max")]:
        (place := tmp_path / folder / group).mkdir(parents=True)
        for name, text in [(names[0], limit), (names[1], "700"), ("memory.stat", f"anon 1\n{names[2]} 100\n")]:
            (place / name).write_text(text)
    (tmp_path / "cgroup").write_text(f"1:cpu:/\n{line}\n")
    assert limits.cgroup_room(tmp_path / "cgroup", tmp_path) == [400]


def test_a_size_is_held_against_the_smallest_limit(monkeypatch):
    monkeypatch.setattr(limits, "cgroup_room", lambda *paths: [2**27])
    with pytest.raises(InvalidInput, match="128 MiB is free"):
        sample(TWO_END, 10**7)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from [node.module] if isinstance(node, ast.ImportFrom) else (alias.name for alias in node.names)


@pytest.mark.slow
def test_imports_run_one_way():
    root = Path(simulate.__file__).parents[1]
    for package, above in [("analytic", ("simulate", "edgeproof")), ("simulate", ("edgeproof",))]:
        for path in (root / package).rglob("*.py"):
            assert not [name for name in imports(path) if name.startswith(above)], path


@pytest.mark.slow
def test_samplers_read_the_rule_and_nothing_derived_from_it():
    root = Path(simulate.__file__).parents[1]
    waiting, seen = ["simulate.sampling", "analytic.reference.enumeration"], set()
    about_rules = (
        "analytic.models.",
        "analytic.language.",
        "analytic.tables.",
        "analytic.reference.",
        "analytic.measures.",
        "analytic.errors",
    )
    while waiting:
        seen.add(module := waiting.pop())
        # A Configuration may hold a Law that the user derived, and this module draws from it.
        for name in set(imports(root / f"{module.replace('.', '/')}.py")) - seen - {"simulate.laws"}:
            assert not name.startswith("analytic") or name.startswith(about_rules), module
            waiting += [name] * name.startswith("simulate.")
    assert {"simulate.compiled.steps", "simulate.configuration"} <= seen


@pytest.mark.slow
def test_only_growth_imports_numba():
    script = (
        "import sys, analytic as a, simulate\n"
        "simulate.sample(a.Configuration(2, 1), 100)\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    "move", [Move("u-x v-x", 1), Move("x-i x-j", pick={"i": "s", "j": "neighbor(i)"}, spread={"i": 1})], ids=str
)
def test_a_network_that_is_dropped_frees_its_memory_at_once(move):
    gc.disable()
    try:
        network = sample(Growth(move), 100, rng=1)
        arrays = [weakref.ref(array.base) for array in (network.edges, network.weights)]
        assert all(array() is not None for array in arrays)
        del network
        assert all(array() is None for array in arrays)
    finally:
        gc.enable()
