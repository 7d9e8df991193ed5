"""`ensemble` and `sweep`."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from typing import Any

from analytic.models.model import require_rule
from edgeproof import terminal
from edgeproof.files.atomic import unwinding
from edgeproof.files.models import ModelLike
from edgeproof.files.text import PathLike
from edgeproof.sweeps.checkpoint import Checkpoint
from edgeproof.sweeps.cluster import checked
from simulate.ensembles.plans import plan, plans_over, seed_from
from simulate.ensembles.results import Ensemble
from simulate.ensembles.running import run


def ensemble(
    model: ModelLike,
    size: int,
    replicas: int,
    *,
    snapshots: Iterable[int] = (),
    measures: Iterable[str] = (),
    rng: object = None,
    executor: Executor | int | None = None,
    progress: bool = True,
) -> Ensemble:
    """Sample independent networks, and return their histograms and summaries with standard errors.

    Parameters
    ----------
    model : Growth, Pseudofractal or Configuration, or the name or file of one, with every parameter set
    size : int
        Steps, generations or vertices.
    replicas : int
        At least 2.
    snapshots : list of int
        Earlier sizes at which to measure the same growing replicas.
    measures : list of str
        Names that `Network.measure` takes. Their means and errors are in the result's `measures`.
    rng : seed or numpy.random.Generator, optional
        Within one version, a seed gives identical results on any executor, with any number of workers.
    executor : concurrent.futures.Executor, distributed.Client or int, optional
        A number counts local workers; the default is one for each core. An executor that is passed in is left open.
    progress : bool
        Whether to show a bar, if standard error is a terminal.

    Examples
    --------
    >>> from edgeproof import model
    >>> result = ensemble(model("two-end", Delta=1), 100, 1000, snapshots=[10], rng=1)
    >>> result.summary["edges"], result.snapshots[10].summary["edges"]
    (Estimate(mean=203.0, error=0.0), Estimate(mean=23.0, error=0.0))
    >>> print(f"{result.weight.pmf[0]:.2f}")
    0.75
    """
    results: list[Ensemble] = []
    plans = [plan(require_rule(model, "sampling"), size, replicas, snapshots, seed_from(rng), measures)]
    with _bar("Sampling", progress) as show:
        run(plans, checked(executor), lambda _, result: results.append(result), show)
    return results[0]


def sweep(
    model: ModelLike,
    grid: Mapping[Any, Iterable[object]],
    size: int,
    replicas: int,
    *,
    snapshots: Iterable[int] = (),
    measures: Iterable[str] = (),
    rng: object = None,
    executor: Executor | int | None = None,
    out: PathLike | None = None,
    progress: bool = True,
) -> list[Ensemble]:
    """Run an `ensemble` at each point of a grid of parameters. The last name of the grid varies fastest.

    Points are independent, and the result at one does not depend on which others the grid has.

    Parameters
    ----------
    model : a model whose free parameters are all in the grid
    grid : dict
        A list of values for each name, as in ``{"Delta": [1, 2], "m": range(1, 4)}``.
    size, replicas, snapshots, measures, rng, executor, progress
        As for `ensemble`.
    out : str or path, optional
        A JSON file that keeps the finished points. If it exists, only the points that it lacks are run, and its seed
        is the default. A file from other settings is refused and left as it is.

    Examples
    --------
    >>> from edgeproof import model
    >>> for point in sweep(model("two-end"), {"Delta": [0, "1/2"]}, 10, 100, rng=1):
    ...     print(point.parameters, point.summary["total_weight"])
    {'Delta': 0} 23 +/- 0
    {'Delta': 1/2} 28 +/- 0
    """
    model, checkpoint = require_rule(model, "sampling"), Checkpoint(out)
    seed = seed_from(checkpoint.seed if rng is None else rng)
    plans = plans_over(model, grid, size, replicas, snapshots, seed, measures)
    results = checkpoint.resume(model, plans, seed)
    missing = [each for each in plans if each.key not in results]

    def keep(index: int, result: Ensemble) -> None:
        results[missing[index].key] = result
        checkpoint.add(missing[index], result)

    def tick(done: float, total: float) -> None:
        show(len(plans) - len(missing) * (1 - done / total), len(plans))
        checkpoint.save_if_due()

    with unwinding(), _bar("Sweeping", progress) as show:
        try:
            run(missing, checked(executor), keep, tick)
        finally:
            checkpoint.save()
    return [results[each.key] for each in plans]


def _bar(title: str, wanted: bool) -> Any:
    return terminal.progress(title) if wanted else nullcontext(lambda done, total: None)
