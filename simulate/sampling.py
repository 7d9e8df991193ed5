"""The front of the samplers: check a request, then hand it to the sampler for its kind of model."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.rules.growth import Growth, linear_preference
from analytic.rules.model import Model, require_model, require_numeric
from analytic.rules.numbers import whole
from analytic.rules.pseudofractal import Pseudofractal
from simulate.batch import Batch
from simulate.configuration import matchings
from simulate.growth import Replicas, plan_of
from simulate.limits import amount, generator, require_memory
from simulate.linear import LinearChooser
from simulate.network import Network, trusted
from simulate.pseudofractal import generations

BLOCK = 2**15  # Choices in a block: enough to hide the cost of numpy's calls, few enough to stay in the cache.
ROWS = 2**10  # Replicas in a block.
ALONE = 2**20  # Choices in one network before a second thread starts. Passing the GIL then needs larger blocks.
AHEAD = 6  # Blocks that may wait for the second thread.
MAX_CHOICES = 2**40  # With more, 53 random bits would no longer give each edge its share to a part in 8000.
Tick = Callable[[int], object]


def sample(model: Model, size: int, *, rng: Any = None) -> Network:
    """Return one network made by a model.

    Parameters
    ----------
    model : Growth, Pseudofractal or Configuration
        All of its parameters must be set.
    size : int
        The steps of a `Growth`, the generations of a `Pseudofractal`, or the vertices of a `Configuration`.
    rng : int, numpy.random.Generator or None
        Passed to `numpy.random.default_rng`. The same seed gives the same network.

    Returns
    -------
    Network
        Vertices and edges are numbered in order of birth. If the degrees drawn for a `Configuration` have an odd sum,
        one uniformly random stub is left out.

    Examples
    --------
    >>> from analytic import Growth, Move
    >>> sample(Growth(Move("u-x v-x", reinforce=1)), 1000, rng=1)
    <Network: 1,003 vertices, 2,003 edges, total weight 3,003>
    """
    batch = next(grow(model, [size], 1, rng))
    weights = batch.weights[0, : batch.edge_counts[0]]
    if batch.scale != 1:
        weights /= batch.scale  # In place, since nothing else holds the batch.
    return trusted(batch.edges[0, : len(weights)], weights, batch.vertex_counts[0])


def grow(model: Model, sizes: Iterable[int], replicas: int, rng: Any, tick: Tick | None = None) -> Iterator[Batch]:
    """Check the request at once, and return one `Batch` for each of the increasing `sizes`.

    The batches are snapshots of the same replicas, and stay valid while these grow on. A `Configuration` does not grow,
    so its batches are independent. `tick` is often told the size reached, averaged over replicas, and may raise.
    """
    require_numeric(require_model(model), "sampling")
    stops, count, random = [whole(size, "size") for size in sizes], whole(replicas, "replicas", 1), generator(rng)
    if not stops or any(a >= b for a, b in itertools.pairwise(stops)):
        raise InvalidInput(f"sizes = {brief(stops)}: give one or more sizes in increasing order")
    tick = tick or (lambda done: None)
    if isinstance(model, Growth):
        return _grow(model, stops, count, random, tick)
    if isinstance(model, Pseudofractal):
        return generations(model, stops, count, tick)
    return matchings(model, stops, count, random, tick)  # type: ignore[arg-type]


def _grow(model: Growth, sizes: list[int], count: int, rng: np.random.Generator, tick: Tick) -> Iterator[Batch]:
    plan, steps = plan_of(model), sizes[-1]
    line = linear_preference(model) if model.rewire == 0 else None
    kind: Any = LinearChooser
    if line is None:
        from simulate.nonlinear import TreeChooser  # Importing numba takes longer than most linear samples.

        kind = TreeChooser
    request = f"size = {amount(steps)}" + (f" with {amount(count)} replicas" if count > 1 else "")
    per_edge = 24 + (len(sizes) > 1) * (24 if model.rewire != 0 else 8)
    require_memory(per_edge * plan.capacity(steps) * count + kind.memory(plan, steps, count), request)
    if steps * plan.choices > MAX_CHOICES:
        raise InvalidInput(f"{request}: the limit is {MAX_CHOICES:,} choices of an edge; ask for a smaller size")
    replicas = Replicas(plan, steps, count, rng)
    return _snapshots(replicas, kind(replicas, steps, line) if line else kind(replicas), sizes, tick)


def _advance(replicas: Replicas, chooser: Any, done: int, size: int, tick: Tick) -> None:
    """Grow all replicas to `size`. In a long run, a second thread applies each block while the next one is drawn."""
    count, waiting = len(replicas.edges), deque[Future[None]]()
    m = max(replicas.plan.choices, int(replicas.plan.added_edges.max()) // 3)  # A large move counts as several choices.
    height, quietly = max(1, min(ROWS, BLOCK // m)), np.errstate(all="ignore")
    np.empty(3 * 2**20)  # Once glibc has seen this freed, it keeps the blocks' scratch memory instead of remapping it.
    with ThreadPoolExecutor(1) as second:
        for first in range(0, count, height):
            rows, start = slice(first, min(first + height, count)), done
            while start < size:
                alone = start * m < ALONE
                room = BLOCK * (1 if alone else 8) // (m * (rows.stop - first))
                # A block at most doubles the age of a network, which keeps chains of references within it short.
                stop = min(size, start + max(1, min(max(16, start), room)))
                apply = quietly(quietly(chooser.choose)(replicas.lay_out(rows, start, stop)))
                if alone:
                    apply()
                else:
                    waiting.append(second.submit(apply))
                if len(waiting) > AHEAD:
                    waiting.popleft().result()
                tick((size * first + stop * (rows.stop - first) + done * (count - rows.stop)) // count)
                start = stop
            while waiting:
                waiting.popleft().result()
    quietly(chooser.finish)()


def _snapshots(replicas: Replicas, chooser: Any, sizes: list[int], tick: Tick) -> Iterator[Batch]:
    plan = replicas.plan
    for done, size in itertools.pairwise([0, *sizes]):
        _advance(replicas, chooser, done, size, tick)
        width, counts = replicas.edge_counts.max(), (replicas.edge_counts.copy(), replicas.vertex_counts.copy())
        batch = Batch(size, replicas.edges[:, :width], replicas.weights[:, :width], *counts, plan.scale)
        if plan.may_overflow and not np.isfinite(batch.values("weight")[1]).all():
            raise InvalidInput(f"model = {brief(plan.model)}: a weight passes 1e308; reinforce by less")
        if size < sizes[-1]:
            edges = batch.edges if plan.model.rewire == 0 else batch.edges.copy()
            batch = replace(batch, edges=edges, weights=batch.weights.copy())
        yield batch
