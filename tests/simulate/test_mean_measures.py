"""Means of the measures at a given size: exactly, and over an ensemble."""

import json

import pytest
import sympy as sp
from click.testing import CliRunner

import edgeproof as ep
from analytic.measures.table import MEASURES
from analytic.reference.means import exact_means
from edgeproof.cli.ensembles import ensemble as ensemble_command

TWO_END = ep.model("two-end", Delta=1)
R = sp.Rational


def means(model, name, size):
    return {degrees: mean.value for degrees, mean in exact_means(model, name, size).items()}


def test_exact_means_equal_an_independent_enumeration():
    k_nn = means(TWO_END, "k_nn", 3)
    assert (k_nn[2,], k_nn[3,]) == (R(163, 38), R(179, 51))
    assert means(TWO_END, "k_nn_w", 3)[3,] == R(65, 17)
    assert means(TWO_END, "distance", 3) == {(): R(571, 405)}
    tree = ep.model("barabasi-albert")
    assert [means(tree, "distance", t)[()] for t in range(5)] == [sp.harmonic(t + 2) - R(1, 2) for t in range(5)]
    flat = ep.model("pseudofractal", Delta=0)
    assert [means(flat, "distance", n)[()] for n in range(3)] == [1, R(7, 5), R(68, 35)]


def test_a_mean_with_a_free_parameter_has_the_value_of_the_model_with_it_set():
    (delta,) = (free := ep.model("two-end")).parameters
    for name in MEASURES:
        at_one = {degrees: value.subs(delta, 1) for degrees, value in means(free, name, 2).items()}
        assert at_one == means(TWO_END, name, 2), name


@pytest.mark.slow
def test_an_ensemble_agrees_with_the_means():
    model = ep.Growth([ep.Move("u-x v-x", reinforce=1, probability="1/2"), ep.Move("u-x x-y", probability="1/2")])
    result = ep.ensemble(model, 2, 600, measures=list(MEASURES), rng=1, executor=1)
    for name, measure in MEASURES.items():
        estimates = result.measures[name] if measure.letters else {(): result.measures[name]}
        estimates = {key if isinstance(key, tuple) else (key,): value for key, value in estimates.items()}
        exact = means(model, name, 2)
        assert estimates.keys() == exact.keys(), name
        for degrees, (mean, error) in estimates.items():
            assert abs(mean - exact[degrees]) <= 5 * error + 1e-12, (name, degrees)
            assert error < 0.3 * mean or mean == 0, (name, degrees)


def test_a_sweep_keeps_its_measures_in_its_file(tmp_path):
    def swept(measures):
        arguments = {"snapshots": [2], "measures": measures, "rng": 1, "out": tmp_path / "sweep.json", "executor": 1}
        return ep.sweep("two-end", {"Delta": [1]}, 5, 4, **arguments)

    first = swept(["Y", "pairs", "distance"])
    assert first == swept(["distance", "Y", "pairs"])
    assert first[0].snapshots[2].measures["Y"][2].mean == 0.5
    with pytest.raises(ep.InvalidInput, match="holds a sweep with measures"):
        swept([])


def test_the_command_prints_measures():
    arguments = ["two-end", "--set", "Delta=1", "--size", "9", "--replicas", "3", "--measure", "Y", "--workers", "1"]
    assert "Y by degree\n  2: 0.5 +/- 0" in CliRunner().invoke(ensemble_command, arguments).output
    printed = json.loads(CliRunner().invoke(ensemble_command, [*arguments, "--json"]).output)
    assert printed["measures"]["Y"][0] == {"k": 2, "mean": 0.5, "error": 0}


def test_an_ensemble_refuses_what_it_cannot_measure():
    with pytest.raises(ep.InvalidInput, match="give a list"):
        ep.ensemble(TWO_END, 3, 2, measures="Y")
    with pytest.raises(ep.Unsupported, match="spanning_trees is infinite, or outside"):
        ep.ensemble(ep.model("pseudofractal", Delta=1), 5, 2, measures=["spanning_trees"], executor=1)
