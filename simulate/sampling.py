"""The front of the samplers: check a request, then hand it to the sampler for its kind of model."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.models.growth import Growth
from analytic.models.model import Model, require_numeric, require_rule
from analytic.models.pseudofractal import Pseudofractal
from simulate.batch import Batch
from simulate.configuration import matchings
from simulate.limits import generator
from simulate.network import Network, trusted
from simulate.pseudofractal import generations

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
        Passed to `numpy.random.default_rng`. The same seed gives the same network, within one version of edgeproof.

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
    return trusted(batch.edges[0, : len(weights)], weights, batch.vertex_counts[0], batch.directed)


def grow(model: Model, sizes: Iterable[int], replicas: int, rng: Any, tick: Tick | None = None) -> Iterator[Batch]:
    """Check the request at once, and return one `Batch` for each of the increasing `sizes`.

    The batches are snapshots of the same replicas, and stay valid while these grow on. A `Configuration` does not grow,
    so its batches are independent. `tick` is often told the size reached, averaged over replicas, and may raise.
    """
    require_numeric(model := require_rule(model, "sampling"), "sampling")
    stops, count, random = [whole(size, "size") for size in sizes], whole(replicas, "replicas", 1), generator(rng)
    if not stops or any(a >= b for a, b in itertools.pairwise(stops)):
        raise InvalidInput(f"sizes = {brief(stops)}: give one or more sizes in increasing order")
    tick = tick or (lambda done: None)
    if isinstance(model, Growth):
        from simulate.compiled.replicas import Replicas  # Only growth pays for importing numba.

        return Replicas(model, stops, count, random).batches(tick)
    if isinstance(model, Pseudofractal):
        return generations(model, stops, count, tick)
    return matchings(model, stops, count, random, tick)  # type: ignore[arg-type]
