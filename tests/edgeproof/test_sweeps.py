"""Sweeps, their file, and the two commands."""

import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
import sympy as sp
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import main
from simulate.ensembles.plans import plan

TWO_END = ep.model("two-end")


class Counting(ThreadPoolExecutor):
    """Counts its tasks, and calls `hook` with the count before each."""

    def __init__(self, hook=lambda tasks: None):
        super().__init__(1)
        self.tasks, self.hook = 0, hook

    def submit(self, *arguments):
        self.tasks += 1
        self.hook(self.tasks)
        future = super().submit(*arguments)
        future.result()
        return future


def sweep(values=(0, "1/2", 2), model=TWO_END, **changes):
    return ep.sweep(model, {"Delta": values}, **{"size": 20, "replicas": 30, "snapshots": [5], "rng": 3} | changes)


def command(line, *more):
    return CliRunner().invoke(main, [*line.split(), *map(str, more)])


def test_a_grid_is_a_product_whose_points_can_be_repeated_alone():
    points = ep.sweep(
        ep.model("several-edges", a=0), {"Delta": np.array([0.5, 1]), sp.Symbol("m"): range(1, 3)}, 10, 20
    )
    assert [tuple(point.parameters.values()) for point in points] == [(d, m) for d in (sp.S.Half, 1) for m in (1, 2)]
    assert len({point.seed for point in points}) == 4
    for point in points:
        alone = ep.ensemble(ep.model("several-edges", a=0, **point.parameters), 10, 20, rng=point.seed)
        assert (alone.strength, alone.summary) == (point.strength, point.summary)


def test_a_point_does_not_depend_on_the_rest_of_the_grid():
    assert sweep([0.5]) == sweep()[1:2] != sweep([0.5], rng=4)


def test_a_generator_as_rng_moves_on():
    model, rng = ep.model("two-end", Delta=1), np.random.default_rng(1)
    first = ep.ensemble(model, 20, 20, rng=rng)
    assert first == ep.ensemble(model, 20, 20, rng=np.random.default_rng(1)) != ep.ensemble(model, 20, 20, rng=rng)


def test_an_interrupted_sweep_keeps_its_points_and_resumes(tmp_path):
    def interrupt(tasks):
        if tasks == 3:
            raise KeyboardInterrupt

    out, whole = tmp_path / "sweep.json", tmp_path / "whole.json"
    with Counting(interrupt) as pool, pytest.raises(KeyboardInterrupt):
        sweep(out=out, executor=pool)
    content = json.loads(out.read_text())
    assert (content["format"], len(content["points"])) == (1, 2)
    with Counting() as pool:
        assert sweep(out=out, executor=pool, rng=None) == sweep(out=whole)
        assert sweep(out=out, executor=pool) == sweep()
        assert pool.tasks == 1
    assert out.read_bytes() == whole.read_bytes()


def test_points_outside_the_grid_stay_in_the_file(tmp_path):
    sweep([1, 2], out=tmp_path / "sweep.json")
    sweep([3], out=tmp_path / "sweep.json")
    points = json.loads((tmp_path / "sweep.json").read_text())["points"]
    assert [point["parameters"] for point in points] == [{"Delta": "1"}, {"Delta": "2"}, {"Delta": "3"}]


@pytest.mark.parametrize(
    "change", [{"size": 21}, {"replicas": 31}, {"snapshots": []}, {"rng": 4}, {"model": ep.model("one-end")}], ids=str
)
def test_other_settings_are_refused(change, tmp_path):
    sweep([1], out=(out := tmp_path / "sweep.json"))
    before = out.read_bytes()
    with pytest.raises(ep.InvalidInput, match=f"a sweep with {next(iter(change)).replace('rng', 'seed')} = "):
        sweep([2], out=out, **change)
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    "text",
    ["my notes", "[]", '{"format": 2}', '{"format": 1}', '{"format": 1, "settings": {"seed": 1}, "points": [{}]}'],
)
def test_another_file_is_not_overwritten(text, tmp_path):
    (out := tmp_path / "file").write_text(text)
    with pytest.raises(ep.InvalidInput, match=r"not the file of a sweep|has format 2"):
        sweep(out=out)
    assert out.read_text() == text


def test_two_sweeps_do_not_overwrite_each_other(tmp_path):
    out = tmp_path / "sweep.json"
    with Counting(lambda tasks: sweep([7], out=out)) as pool, pytest.raises(ep.InvalidInput, match="another program"):
        sweep([1], out=out, executor=pool)
    assert [point["parameters"] for point in json.loads(out.read_text())["points"]] == [{"Delta": "7"}]
    (spare,) = set(tmp_path.iterdir()) - {out}
    with Counting() as pool:
        assert (sweep([1], out=spare, executor=pool), pool.tasks) == (sweep([1]), 0)


def test_sweeps_that_save_at_the_same_moment_lose_no_point(tmp_path):
    def attempt(value):
        with Counting(lambda tasks: together.wait(60)) as pool:
            try:
                sweep([value], out=out, executor=pool)
            except ep.InvalidInput as error:
                return Path(re.search(r"points are in (.*)\. Resume", str(error))[1])
        return out

    for turn in range(5):
        together, out = threading.Barrier(3), tmp_path / f"{turn}.json"
        with ThreadPoolExecutor(3) as pool:
            files = [json.loads(path.read_text()) for path in pool.map(attempt, range(3))]
        assert [file["points"][0]["parameters"]["Delta"] for file in files] == ["0", "1", "2"]
    assert len(list(tmp_path.iterdir())) == 15


MIXTURE = [
    ep.Move("u-x strong-x:2 random-y", {1: "1/2", 2: "1/2"}, probability="p"),
    ep.Move("u-v", "Poisson(1)", probability="1-p"),
]
OPTIONS = {"choices": 2, "preference": "w+1", "fitness": "Uniform(0,1)", "rewire": "1/10", "initial": "edge"}


@pytest.mark.parametrize(
    ("name", "model", "grid"),
    [
        ("sweep", TWO_END, {"Delta": [0, "1/2", 1]}),
        ("sweep-mixture", ep.Growth(MIXTURE, **OPTIONS), {"p": ["1/2", "1/3"]}),
        ("sweep-pseudofractal", ep.Pseudofractal(ep.Move("u-x v-x", "d")), {"d": [1, 2]}),
        ("sweep-picks", ep.Growth(ep.Move("x->i", pick={"i": "k_in + a"})), {"a": [1, 2, 3]}),
    ],
)
def test_a_file_of_the_first_release_resumes(name, model, grid, tmp_path):
    out = Path(shutil.copy(Path(__file__).parent / "stored" / f"{name}-0.1.0.json", tmp_path))
    old = json.loads(out.read_text())
    settings = {key: old["settings"][key] for key in ("size", "replicas", "snapshots")}
    with Counting() as pool:
        *kept, _ = ep.sweep(model, grid, **settings, out=out, executor=pool)
        assert pool.tasks == 1
    assert [point.to_dict() for point in kept] == [{k: v for k, v in p.items() if k != "model"} for p in old["points"]]
    assert all(point in json.loads(out.read_text())["points"] for point in old["points"])


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({}, "grid = "),
        ({"Delta": 1}, "give a list"),
        ({"Delta": []}, "one or more"),
        ({"Delta": [0.5, "1/2"]}, "each once"),
        ({"Delta": [1, -1]}, "Delta = -1"),
        ({"Detla": [1]}, "Did you mean 'Delta'"),
        ({"Delta": range(10**9)}, "limit"),
        ({"Delta": range(200), "m": range(200)}, "limit"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(grid, message, tmp_path):
    with Counting() as pool, pytest.raises(ep.InvalidInput, match=message):
        ep.sweep(TWO_END, grid, 10, 10, executor=pool, out=tmp_path / "sweep.json")
    assert (pool.tasks, list(tmp_path.iterdir())) == (0, [])


def test_the_ensemble_command_prints_what_the_function_returns():
    line = "ensemble two-end --set Delta=1 --size 1e2 --replicas 50 --snapshot 10 --seed 2 --workers 3"
    model = ep.model("two-end", Delta=1)
    expected = ep.ensemble(model, 100, 50, snapshots=[10], rng=2)
    assert json.loads(command(line, "--json").stdout) == {"format": 1, "model": repr(model), **expected.to_dict()}
    text = command(line).stdout
    assert repr(expected) in text
    assert f"1: {expected.weight.pmf[0]:.6g} +/- " in text


def test_the_sweep_command_reads_lists_ranges_and_distributions(tmp_path):
    line = "sweep two-end --grid Delta=0:0.3:0.1,5:6,Uniform(0,1) --size 5 --replicas 5 --out"
    points = json.loads(command(line, tmp_path / "sweep.json", "--json").stdout)["points"]
    values = ["0", "1/10", "1/5", "3/10", "5", "6", "Uniform(0, 1)"]
    assert [point["parameters"]["Delta"] for point in points] == values
    assert f"Delta = 6, 5 replicas of size 5, seed {points[5]['seed']}" in command(line, tmp_path / "sweep.json").stdout


@pytest.mark.parametrize(
    "options",
    [
        "--grid Delta",
        "--grid Delta=1 --grid Delta=2",
        "--grid Delta=1:2:0",
        "--grid Delta=2:1",
        "--grid Delta=0:1e9",
        "--grid Delta=1:a",
        "--grid Delta=1 --set Delta=2",
        "--grid Delta=1 --out missing/sweep.json",
        "--grid Delta=1 --scheduler=",
    ],
)
def test_bad_options_exit_with_2(options):
    result = command(f"sweep two-end --size 5 --replicas 5 {options}")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["interrupt", "terminate"])
def test_a_signal_leaves_finished_points_and_no_worker(number, tmp_path):
    out = tmp_path / "sweep.json"
    line = "sweep two-end --grid Delta=1:500 --size 1e5 --replicas 10 --workers 2 --out"
    # A shell starts its background jobs with Ctrl-C ignored.
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); import edgeproof.__main__"
    with subprocess.Popen([sys.executable, "-c", start, *line.split(), out], stderr=subprocess.PIPE) as process:
        try:
            while not out.exists() and process.poll() is None:
                time.sleep(0.05)
            workers = psutil.Process(process.pid).children()
            process.send_signal(number)
            errors = process.communicate(timeout=120)[1]  # Workers share this pipe, so it closes only after them.
        finally:
            process.kill()
    assert len(workers) == 2
    assert (process.returncode, errors) == ((130, b"Interrupted.\n") if number == signal.SIGINT else (-number, b""))
    assert not any(worker.is_running() for worker in workers)
    assert list(tmp_path.iterdir()) == [out]
    assert 0 < len(json.loads(out.read_text())["points"]) < 500


def test_a_directed_sweep_has_in_and_out_histograms_and_resumes(tmp_path):
    model, out = ep.Growth(ep.Move("x->i", pick={"i": "k_in + a"})), tmp_path / "sweep.json"
    (point,) = ep.sweep(model, {"a": [1]}, 3, 4000, rng=1, out=out)
    exact = [43 / 16, 119 / 80, 89 / 80, 9 / 16, 3 / 20]  # By enumeration.
    assert np.all(np.abs(point.in_degree.counts - exact) < 4 * point.in_degree.count_errors)
    assert (point.out_strength.values.tolist(), point.summary["max_out_degree"]) == ([1], (1, 0))
    assert ep.sweep(model, {"a": [1]}, 3, 4000, out=out) == [point] == [pickle.loads(pickle.dumps(point))]
    assert not hasattr(sweep([1])[0], "in_degree")


def test_spread_weights_are_exact_at_first_and_binned_later():
    model = ep.Growth(ep.Move("x-i", pick={"i": "s"}, spread={"i": 1}))
    result = ep.ensemble(model, 200, 500, snapshots=[2], rng=1)
    assert result.snapshots[2].weight.values.tolist() == [1, 5 / 4, 7 / 5, 3 / 2, 15 / 8, 2, 21 / 10]
    assert len(result.weight.values) < 100
    assert result.summary["total_weight"].mean == pytest.approx(403)


def test_heavy_tailed_choices_are_grown_a_few_replicas_at_a_time():
    def largest_task(choices):
        model = ep.Growth(ep.Move("x-i", pick={"i": "k"}), choices=choices)
        return next(plan(model, 1000, 1000, (), 1).tasks()).replicas

    # Every row of a batch is as wide as its largest network, which for n replicas has about (1000 n)^0.9 edges.
    assert largest_task("Zeta(2.1)") < 40 < 200 < largest_task("Poisson(2)")


def test_a_seed_too_long_to_print_is_refused():
    with pytest.raises(ep.InvalidInput, match=r"rng = .* fewer than 1000 digits"):
        ep.ensemble(ep.model("two-end", Delta=1), 10, 2, rng=10**5000)
