"""Equilibrium networks, by matching stubs at random (Sec. II of the paper)."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import number, whole
from analytic.models.configuration import Configuration
from analytic.models.distributions import Value
from simulate.batch import Batch
from simulate.draws import Draw, as_float, common_scale, value_draw
from simulate.laws import law_draw
from simulate.limits import amount, generator, require_memory
from simulate.network import Network, trusted


def matchings(
    model: Configuration,
    sizes: list[int],
    count: int,
    rng: np.random.Generator,
    tick: Callable[[int], object],
    cap: float = np.inf,
) -> Iterator[Batch]:
    """Check that the vertices fit, and return `count` independent networks for each of `sizes`.

    A degree above `cap` is lowered to it.
    """
    require_memory(40 * sizes[-1] * count, f"size = {amount(sizes[-1])}")
    scale = common_scale([model.weight]) if isinstance(model.weight, Value) else 1
    degree, weight = _draw(model.degree, "degree", 1), _draw(model.weight, "weight", scale)

    def batch(size: int) -> Batch:
        degrees = np.minimum(degree(rng, size * count), cap).reshape(count, size)
        stubs = int(np.minimum(degrees, 1e290).sum(axis=1).max())
        require_memory(32 * stubs * count, f"size = {amount(size)}: the degrees drawn sum to {amount(stubs)}, which")
        edges, counts = np.zeros((count, stubs // 2, 2), np.int64), np.zeros(count, np.int64)
        for row in range(count):
            pairs = _match(np.arange(size).repeat(degrees[row].astype(np.int64)), rng)
            edges[row, : len(pairs)], counts[row] = pairs, len(pairs)
            tick(size * (row + 1) // count)
        weights = np.zeros(edges.shape[:2])
        weights[np.arange(stubs // 2) < counts[:, None]] = weight(rng, int(counts.sum()))
        return Batch(size, edges, weights, counts, np.full(count, size), scale)

    return map(batch, sizes)


def _match(stubs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return a uniformly random pairing. Of an odd number of stubs, a uniformly random one is left out."""
    rng.shuffle(stubs)
    return stubs[: len(stubs) // 2 * 2].reshape(-1, 2)


def _draw(source: Any, name: str, scale: int) -> Draw:
    return value_draw(source, name, scale) if isinstance(source, Value) else law_draw(source)


def sample_generalized(degrees: Iterable[Mapping[Any, int]], *, rng: Any = None) -> Network:
    """Return a random network in which each vertex has a given number of edges of each weight.

    The stubs of each weight are paired uniformly at random. Loops and parallel edges are kept, so a sequence has a
    graph exactly if the stubs of each weight are even in number.

    Parameters
    ----------
    degrees : sequence of dict
        The generalized degree of each vertex: {weight: number of its edges with that weight}.
    rng : int, numpy.random.Generator or None

    Raises
    ------
    InvalidInput
        If no graph has these generalized degrees.

    Examples
    --------
    >>> sample_generalized([{1: 1}, {1: 1, 5: 1}, {5: 1}], rng=0).strengths
    array([1., 6., 5.])
    """
    random, classes, vertices = generator(rng), defaultdict(list), 0
    read = lru_cache(maxsize=None, typed=True)(_weight)
    for vertex, counts in enumerate(degrees if isinstance(degrees, Iterable) else [degrees]):
        if not isinstance(counts, Mapping):
            raise InvalidInput(f"degrees[{vertex}] = {brief(counts)}: give a dict of weight to count for each vertex")
        for weight, count in counts.items():
            if type(count) is not int or count < 0:
                count = whole(count, f"degrees[{vertex}][{brief(weight)}]")
            classes[read(weight)].append((vertex, count))
        vertices += 1
    totals = {weight: sum(count for _, count in classes[weight]) for weight in sorted(classes)}
    for weight, total in totals.items():
        if total % 2:
            raise InvalidInput(
                f"degrees has {amount(total)} edge ends of weight {weight:.12g}, an odd number, so no graph has it; "
                "add or remove one"
            )
    require_memory(24 * sum(totals.values()), "degrees", "give fewer edges")
    pairs = [_match(np.repeat(*np.array(classes[weight]).T), random) for weight in totals]
    weights = np.repeat(np.array(list(totals), float), [len(part) for part in pairs]) if pairs else np.empty(0)
    return trusted(np.concatenate([np.empty((0, 2), np.int64), *pairs]), weights, vertices)


def _weight(given: object) -> float:
    value = number(given, "a weight in degrees")
    if not (value.is_number and value >= 0):
        raise InvalidInput(f"a weight in degrees = {brief(given)}: give a number of at least 0")
    return as_float(value, "a weight in degrees")
