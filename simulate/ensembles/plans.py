"""A checked request, and its division into tasks.

The division and the seed of each task follow from the request alone, never from the executor.
"""

import hashlib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.measures.table import measure_named
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, value_or_distribution
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, require_model, require_numeric, with_parameters
from analytic.models.step import EdgePick
from simulate.limits import generator
from simulate.workload import batch_size, likely_edges

TASK_EDGES = 2**19  # Enough to hide the cost of sending a task, and few enough to stay in the cache.
BYTES_PER_EDGE = 100  # Of a network and the arrays that count it.
MAX_REPLICAS = 10**12
MAX_SNAPSHOTS = 1000
MAX_POINTS = 10_000
SPREAD_STEPS = 3  # Spreading makes new fractions at each step; this far they can be held against an enumeration.
SEED_BITS = 53  # Readers of JSON that hold numbers as floats keep such a seed whole.


class Task(NamedTuple):
    """Some of the replicas of a plan, with their own stream of random numbers."""

    replicas: int
    seed: np.random.SeedSequence


@dataclass(frozen=True, eq=False)
class Plan:
    """One ensemble to run. `edges` is roughly the room that one replica takes at the last of `sizes`.

    From the size `binned_from`, weights have too many values to count one by one.
    """

    model: Model
    sizes: tuple[int, ...]
    replicas: int
    seed: int
    edges: int
    binned_from: float
    parameters: Mapping[str, Any] = field(default_factory=dict)
    measures: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name of this point of a grid."""
        return self.key_of(self.parameters)

    @staticmethod
    def key_of(parameters: Mapping[str, Any]) -> str:
        """Return the same text for the same values, in whatever order they are listed."""
        return ", ".join(f"{name}={parameters[name]}" for name in sorted(parameters))

    def tasks(self) -> Iterator[Task]:
        """Yield tasks that together make up the replicas."""
        step = batch_size(self.model, self.sizes[-1], self.edges, TASK_EDGES)
        for index, first in enumerate(range(0, self.replicas, step)):
            yield Task(min(step, self.replicas - first), np.random.SeedSequence(self.seed, spawn_key=(index,)))


def seed_from(rng: object) -> int:
    """Return `rng` if it is a seed, and else draw a seed from it."""
    random = generator(rng)
    return whole(rng, "rng") if isinstance(rng, Integral) else int(random.integers(2**SEED_BITS))


def plan(model: Model, size: object, replicas: object, snapshots: object, seed: int, measures: object = ()) -> Plan:
    """Check the arguments of an ensemble."""
    require_numeric(require_model(model), "sampling")
    last, count = whole(size, "size"), whole(replicas, "replicas")
    if not 2 <= count <= MAX_REPLICAS:
        raise InvalidInput(f"replicas = {brief(replicas)}: give 2 to 10^12; a standard error needs at least two")
    earlier = {whole(each, "a snapshot") for each in _listed(snapshots, "snapshots", MAX_SNAPSHOTS)} - {last}
    if earlier and max(earlier) > last:
        raise InvalidInput(f"a snapshot is at {brief(max(earlier))}, after size = {brief(last)}; give earlier sizes")
    if earlier and isinstance(model, Configuration):
        raise InvalidInput(f"snapshots = {brief(snapshots)}: a Configuration does not grow; leave them out")
    edges = max(8, math.ceil(likely_edges(model, last)))
    names = sorted({measure_named(name).name for name in _listed(measures, "measures", MAX_SNAPSHOTS)})
    return Plan(model, (*sorted(earlier), last), count, seed, edges, _binned_from(model), measures=tuple(names))


def plans_over(
    model: Model, grid: object, size: object, replicas: object, snapshots: object, seed: int, measures: object = ()
) -> list[Plan]:
    """Check every point of a grid. The seed of a point comes from its values, so a grid can be extended later."""
    require_model(model)
    if not isinstance(grid, Mapping) or not grid:
        raise InvalidInput(f"grid = {brief(grid)}: give a list of values for each name, as in {{'Delta': [1, 2]}}")
    axes = {}
    for name, given in grid.items():
        values = [value_or_distribution(value, str(name)) for value in _listed(given, str(name), MAX_POINTS)]
        if not values or len(set(values)) < len(values) or str(name) in axes:
            raise InvalidInput(f"{name} = {brief(given)} in the grid: give one or more values, each once")
        axes[str(name)] = values
    if (points := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InvalidInput(f"the grid has {points:,} points; the limit is {MAX_POINTS:,}")
    sizes, plans = _listed(snapshots, "snapshots", MAX_SNAPSHOTS), []
    names = _listed(measures, "measures", MAX_SNAPSHOTS)
    for point in itertools.product(*axes.values()):
        parameters = dict(zip(axes, point, strict=True))
        digest = hashlib.sha256(f"{seed}: {Plan.key_of(parameters)}".encode()).digest()
        seed_of_point = int.from_bytes(digest) % 2**SEED_BITS
        at_point = plan(with_parameters(model, parameters), size, replicas, sizes, seed_of_point, names)
        plans.append(replace(at_point, parameters=parameters))
    return plans


def _listed(values: object, name: str, limit: int) -> list[object]:
    if isinstance(values, str | bytes | Mapping) or not np.iterable(values):
        raise InvalidInput(f"{name} = {brief(values)}: give a list")
    assert isinstance(values, Iterable)
    listed = list(itertools.islice(values, limit + 1))
    if len(listed) > limit:
        raise InvalidInput(f"{name} has more than {limit:,} values, which is the limit")
    return listed


def _binned_from(model: Model) -> float:
    values, spreads = [model.weight] if isinstance(model, Configuration) else [], []
    if isinstance(model, Growth):
        step = step_of(model)
        spreads = [spread.amount for branch in step.branches for spread in branch.spreads]
        values = [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)]
        values += [*spreads, *(link.weight for branch in step.branches for link in branch.links)]
    if any(isinstance(value, Distribution) and value.is_continuous for value in values):
        return 0
    return SPREAD_STEPS + 1 if spreads else math.inf
