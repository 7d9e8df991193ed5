"""The estimates of an ensemble are right, and do not depend on where its tasks run."""

import multiprocessing
import threading
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive
from simulate.ensembles import plans, running
from simulate.ensembles.plans import plan
from simulate.ensembles.tallies import finished, tally

TWO_END = Growth(Move("u-x v-x", reinforce=1))
MIXED = Growth([Move("u-x v-x", "1/3", "1/2"), Move("u-strong", "sqrt(2)", "1/4"), Move("", 1, "1/4")])
MODELS = {
    "mixed": MIXED,
    "continuous": Growth(Move("u-x:Exponential(1)", "Uniform(0, 1)")),
    "nonlinear": Growth(Move("u-x v-x", 1), preference="sqrt(w)", fitness="Uniform(0, 1)", rewire="1/5"),
    "configuration": Configuration("Poisson(2)", {1: 0.5, 2.5: 0.5}),
    "derived laws": Configuration(derive(TWO_END).degree, derive(TWO_END).weight),
}


def results(requests, executor=None, tick=lambda done, total: None):
    found = {}
    running.run(requests, executor, found.__setitem__, tick)
    return [found[index] for index in range(len(requests))]


def ensemble(model, size, replicas, snapshots=(), seed=1):
    return results([plan(model, size, replicas, snapshots, seed)])[0]


def from_rows(rows, continuous=False):
    """Return the estimates for replicas in which every quantity has the listed values, tallied in two parts."""
    sums = Counter()
    for part in (rows[:1], rows[1:]):
        arrays = (
            np.repeat(np.arange(len(part)), list(map(len, part))),
            np.array([x for row in part for x in row], float),
        )
        sums.update(tally(lambda quantity, arrays=arrays: arrays, len(part), continuous))
    return finished(sums, 0, len(rows), 0, continuous)


def standard_error(column):
    return np.std(column, ddof=1, axis=0) / np.sqrt(len(column))


@given(st.lists(st.lists(st.sampled_from([0, 1, 2, 3, 0.25, 70, 1e12]), max_size=8), min_size=2, max_size=6))
def test_estimates_are_those_of_the_textbook(rows):
    result, values = from_rows(rows), sorted({x for row in rows for x in row})
    counts = np.array([[row.count(value) for value in values] for row in rows], float)
    items = counts.sum(axis=1, keepdims=True)
    assert result.weight.values.tolist() == result.weight.upper.tolist() == values
    assert result.weight.counts == pytest.approx(counts.mean(axis=0))
    assert result.weight.count_errors == pytest.approx(standard_error(counts))
    if values:
        shares = counts.sum(axis=0) / items.sum()
        assert result.weight.pmf == pytest.approx(shares)
        assert result.weight.pmf_errors == pytest.approx(standard_error(counts - shares * items) / items.mean())
    for name, of in {"edges": len, "total_weight": sum, "max_degree": lambda row: max(row, default=0)}.items():
        column = list(map(of, rows))
        assert result.summary[name] == pytest.approx((np.mean(column), standard_error(column)), abs=1e-3)


def test_sums_that_differ_only_by_rounding_are_one_value():
    histogram = from_rows([[0.1 + 0.2, 0.3], [0.3, 0.3]]).weight
    assert (histogram.values.tolist(), histogram.counts.tolist(), histogram.count_errors.tolist()) == ([0.3], [2], [0])


@pytest.mark.slow
@given(st.lists(st.lists(st.floats(0, 1e30, allow_subnormal=False), min_size=1, max_size=30), min_size=2, max_size=4))
def test_bins_hold_what_lies_between_their_edges(rows):
    histogram, values = from_rows(rows, continuous=True).weight, np.concatenate(rows)
    edges = zip(histogram.values, histogram.upper, strict=True)
    inside = [np.sum((values == low) | ((low <= values) & (values < high))) for low, high in edges]
    assert histogram.counts * len(rows) == pytest.approx(inside)
    assert sum(inside) == len(values)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["weight", "strength", "degree"])
def test_counts_and_snapshots_agree_with_the_exact_means(quantity):
    model = Growth(Move("u-x", reinforce="1/3"))
    result = ensemble(model, 4, 100_000, snapshots=[2, 0])
    assert list(result.snapshots) == [0, 2]
    for each in (result, *result.snapshots.values()):
        values, counts = np.array(sorted(derive(model).expected_counts(quantity, each.size).items()), float).T
        histogram = getattr(each, quantity)
        assert histogram.values == pytest.approx(values)
        assert np.all(np.abs(histogram.counts - counts) <= 4 * histogram.count_errors)


@pytest.mark.slow
def test_errors_predict_the_scatter_between_seeds(monkeypatch):
    monkeypatch.setattr(plans, "TASK_EDGES", 3000)  # Tasks that shared their random numbers would show here.
    runs = results([plan(MIXED, 30, 60, (), seed) for seed in range(150)], 1)
    for pick in (
        lambda run: run.summary["max_strength"],
        lambda run: (run.weight.counts[0], run.weight.count_errors[0]),
        lambda run: (run.weight.pmf[0], run.weight.pmf_errors[0]),
    ):
        means, errors = np.array(list(map(pick, runs))).T
        assert means.std() / errors.mean() == pytest.approx(1, abs=4 / np.sqrt(2 * len(runs)))


def test_a_pseudofractal_has_no_error():
    result = ensemble(Pseudofractal(Move("u-x v-x", reinforce=1)), 3, 3)
    assert result.weight.counts.tolist() == [96, 24, 6, 3]
    assert {estimate.error for estimate in result.summary.values()} == {0}


class InSubmit(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.mark.slow
def test_results_are_identical_on_every_executor(monkeypatch):
    monkeypatch.setattr(plans, "TASK_EDGES", 2000)
    requests = [plan(model, 50, 100, [7] * isinstance(model, Growth), 5) for model in MODELS.values()]
    assert all(len(list(request.tasks())) > 2 for request in requests)
    expected = results(requests, InSubmit())
    assert results(requests) == results(requests, 1) == results(requests, 5) == expected
    with ThreadPoolExecutor(3) as threads:
        assert results(requests, threads) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert results(requests, processes) == expected
    monkeypatch.setattr(running, "PROCESS_EDGES", 0)
    assert results(requests, 2) == expected
    assert ensemble(MIXED, 50, 100, [7], seed=6).weight != expected[0].weight


def our_processes():
    return [child for child in psutil.Process().children() if "serve()" in " ".join(child.cmdline())]


@pytest.mark.slow
@pytest.mark.parametrize("process_edges", [0, 10**30], ids=["processes", "threads"])
def test_an_interrupt_in_the_middle_of_a_network_leaves_no_worker(process_edges, monkeypatch):
    monkeypatch.setattr(running, "PROCESS_EDGES", process_edges)
    seen = []

    def interrupt(done, total):
        if 0 < done % 1 < 1:
            seen.extend(our_processes())
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        results([plan(TWO_END, 3 * 10**6, 10**6, (), 1)], 2, interrupt)
    assert bool(seen) == (process_edges == 0)
    assert not any(child.is_running() for child in seen)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("edgeproof")]


def test_a_worker_that_dies_is_reported(monkeypatch):
    def kill(done, total):
        for child in our_processes():
            child.kill()

    with pytest.raises(Unsupported, match="a worker process ended"):
        results([plan(TWO_END, 10**6, 10**6, (), 1)], 1, kill)


@pytest.mark.slow
def test_an_error_in_a_worker_process_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(running, "PROCESS_EDGES", 0)
    with pytest.raises(InvalidInput, match="lighter tail"):
        results([plan(Growth(Move("u-x:Pareto(1, 1/70)")), 10**5, 4, (), 1)], 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TWO_END, 10, 1), "replicas = 1"),
        ((TWO_END, 10, 10**13), "replicas"),
        ((TWO_END, -1, 5), "size = -1"),
        ((TWO_END, 10**14, 5), "memory"),
        ((TWO_END, 10, 5, [11]), "after size"),
        ((TWO_END, 10, 5, 3), "give a list"),
        ((TWO_END, 10**5, 5, range(10**5)), "limit"),
        ((MODELS["configuration"], 10, 5, [3]), "does not grow"),
        ((Growth(Move("u-x", "Delta")), 10, 5), "Delta unset"),
        (("two-end", 10, 5), "model"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InvalidInput, match=message):
        ensemble(*arguments)


@pytest.mark.parametrize("executor", [0, True, "dask", ThreadPoolExecutor])
def test_bad_executors(executor):
    with pytest.raises(InvalidInput, match="executor"):
        results([plan(TWO_END, 10, 5, (), 1)], executor)
