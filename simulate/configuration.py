"""Equilibrium networks, by matching stubs at random (Sec. II of the paper)."""

from collections.abc import Callable, Iterator

import numpy as np

from analytic.laws.law import Law
from analytic.rules.configuration import Configuration
from analytic.rules.distributions import Value
from simulate.batch import Batch
from simulate.draws import Draw, common_scale, value_draw
from simulate.limits import amount, require_memory


def batches(
    model: Configuration, sizes: list[int], count: int, rng: np.random.Generator, tick: Callable[[int], object]
) -> Iterator[Batch]:
    """Check that the vertices fit, and return `count` independent networks for each of `sizes`."""
    require_memory(40 * sizes[-1] * count, f"size = {amount(sizes[-1])}")
    scale = 1 if isinstance(model.weight, Law) else common_scale([model.weight])
    degree, weight = _draw(model.degree, "degree", 1), _draw(model.weight, "weight", scale)

    def batch(size: int) -> Batch:
        degrees = degree(rng, size * count).reshape(count, size)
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


def _draw(source: Value | Law, name: str, scale: int) -> Draw:
    if isinstance(source, Law):
        from simulate.laws import law_draw

        return law_draw(source)
    return value_draw(source, name, scale)
