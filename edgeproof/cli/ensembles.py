"""The commands `ensemble` and `sweep`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click
import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import number
from analytic.language.spelling import key
from analytic.models.distributions import split_outside_brackets
from edgeproof import sweeps
from edgeproof.cli.common import chosen_model, json_option, print_json, seed_option, set_option
from edgeproof.sweeps.cluster import connected
from edgeproof.terminal import console, tell
from simulate.ensembles.plans import MAX_POINTS
from simulate.ensembles.results import Ensemble, Estimate
from simulate.ensembles.running import MAX_WORKERS

ROWS = 8
_OPTIONS = (
    click.argument("model"),
    click.option("--size", required=True, metavar="N", help="Steps, generations or vertices of each network."),
    click.option("--replicas", required=True, metavar="N", help="The number of networks."),
    click.option("--snapshot", "snapshots", multiple=True, metavar="N", help="Also measure at this earlier size."),
    click.option("--measure", "measures", multiple=True, metavar="NAME", help="Also take this measure, such as Y."),
    set_option,
    seed_option,
    click.option("--workers", type=click.IntRange(1, MAX_WORKERS), help="Local workers. [default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    json_option,
)


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@click.command()
@_shared_options
def ensemble(model: str, settings: list[str], as_json: bool, **options: Any) -> None:
    """Sample many networks of MODEL, and print histograms and summaries with standard errors."""
    rule = chosen_model(model, settings)
    with _arguments(**options) as arguments:
        result = sweeps.ensemble(rule, **arguments)
    if as_json:
        print_json(model=repr(rule), **result.to_dict())
    else:
        tables = [*_histograms(result), *_measures(result)]
        console().out("\n\n".join([*map(repr, [*result.snapshots.values(), result]), *tables]))


@click.command()
@click.option(
    "--grid",
    "axes",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    help="Values of a parameter: a list, as in Delta=0,1/2,2, or FIRST:LAST:STEP. Repeat for more parameters.",
)
@_shared_options
@click.option("--out", metavar="FILE", help="Keep finished points in this JSON file, and resume from it.")
def sweep(model: str, axes: list[str], settings: list[str], out: str | None, as_json: bool, **options: Any) -> None:
    """Run an ensemble of MODEL at each point of a grid of parameters."""
    rule, grid = chosen_model(model, settings), _grid(axes)
    if both := set(map(key, grid)) & {key(setting.partition("=")[0].strip()) for setting in settings}:
        raise InvalidInput(f"{min(both)} is in both --grid and --set; give it in one of them")
    with _arguments(**options) as arguments:
        points = sweeps.sweep(rule, grid, out=out, **arguments)
    if as_json:
        print_json(model=repr(rule), points=[point.to_dict() for point in points])
    else:
        console().out("\n\n".join(repr(each) for point in points for each in (point, *point.snapshots.values())))


@contextmanager
def _arguments(seed: int | None, workers: int | None, scheduler: str | None, **rest: Any) -> Iterator[dict[str, Any]]:
    """Give the keyword arguments of `ensemble` and `sweep`, with the executor open."""
    rest["rng"] = seed
    if scheduler is not None and workers:
        raise InvalidInput("--workers counts local workers, and --scheduler uses a cluster's; give one of them")
    if scheduler is not None:
        with connected(scheduler) as client:
            if not client.nthreads():
                tell("The scheduler has no workers yet. Waiting for one; Ctrl-C stops.")
            yield rest | {"executor": client}
    else:
        yield rest | {"executor": workers}


def _grid(axes: Iterable[str]) -> dict[str, list[object]]:
    grid = {}
    for axis in axes:
        name, _, text = (part.strip() for part in axis.partition("="))
        if not (name and text) or name in grid:
            raise InvalidInput(f"--grid {brief(axis)}: write NAME=VALUES, as in Delta=0,1,2, once for each parameter")
        grid[name] = [value for item in split_outside_brackets(text, ",") for value in _values(item, name)]
    return grid


def _values(item: str, name: str) -> list[object]:
    parts = list(split_outside_brackets(item, ":"))
    if len(parts) == 1:
        return [item]
    ends = [number(part, name) for part in parts]
    if len(ends) not in (2, 3) or not all(end.is_Rational for end in ends) or ends[2:] == [0]:
        raise InvalidInput(f"--grid {name}={brief(item)}: write a range as FIRST:LAST:STEP, as in 0:2:1/4")
    first, last, step = [*ends, 1][:3]
    count = (last - first) // step + 1
    if not 0 < count <= MAX_POINTS:
        raise InvalidInput(f"--grid {name}={brief(item)}: give a range of 1 to {MAX_POINTS:,} values")
    return [first + index * step for index in range(count)]


def _histograms(result: Ensemble) -> Iterator[str]:
    """Yield the most common values of each quantity."""
    for quantity, h in result.histograms.items():
        lines = [f"share by {quantity}"]
        for row in sorted((-h.pmf).argsort(kind="stable")[:ROWS]):
            value = f"{h.values[row]:.10g}" + (f" to {h.upper[row]:.10g}" if h.upper[row] > h.values[row] else "")
            lines.append(f"  {value}: {Estimate(h.pmf[row], h.pmf_errors[row])}")
        if len(h.values) > ROWS:
            lines.append(f"  and {len(h.values) - ROWS:,} more with --json")
        yield "\n".join(lines)


def _measures(result: Ensemble) -> Iterator[str]:
    """Yield each measure by degree, at the lowest degrees."""
    for name, estimates in result.measures.items():
        if isinstance(estimates, dict):
            lowest = sorted(estimates, key=np.sum)[:ROWS]
            lines = [f"{name} by degree", *(f"  {degrees}: {estimates[degrees]}" for degrees in lowest)]
            if len(estimates) > ROWS:
                lines.append(f"  and {len(estimates) - ROWS:,} more with --json")
            yield "\n".join(lines)
