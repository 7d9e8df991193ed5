"""Building a pseudofractal, one generation at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from analytic.errors import InvalidInput
from analytic.rules.move import new_vertices
from analytic.rules.pseudofractal import Pseudofractal
from simulate.batch import Batch
from simulate.limits import amount, require_memory

MAX_GENERATIONS = 10_000  # The total weight at least doubles in each, so no machine holds even a hundred.
CHUNK = 2**15


def totals(model: Pseudofractal, generation: int) -> tuple[int, int]:
    """Return the number of edges and the total weight that building a generation would give."""
    edges, weight = len(model.initial), sum(int(w) for _, _, w in model.initial)
    factor = 1 + int(model.move.reinforce) + sum(int(link.weight) for link in model.move.links)
    if generation > MAX_GENERATIONS or generation * factor.bit_length() > 10 * MAX_GENERATIONS:
        raise InvalidInput(
            f"size = {amount(generation)}: that generation has over 10^1000 edges; ask for an earlier one"
        )
    for _ in range(generation):
        edges, weight = edges + len(model.move.links) * weight, factor * weight
    return edges, weight


def generations(model: Pseudofractal, sizes: list[int], count: int, tick: Callable[[int], object]) -> Iterator[Batch]:
    """Check that the last of `sizes` fits, and return each of these generations as `count` equal replicas."""
    edges, weight = totals(model, sizes[-1])
    request = f"size = {sizes[-1]}: that generation has {amount(edges)} edges, so it"
    require_memory(edges * (24 + 8 * (len(sizes) > 1) + 16 // len(model.move.links)), request, "ask for an earlier one")
    if weight > 2**53:
        raise InvalidInput(f"size = {sizes[-1]}: the total weight, {amount(weight)}, is too large to hold exactly")
    return _build(model, sizes, count, edges, tick)


def _build(
    model: Pseudofractal, sizes: list[int], count: int, capacity: int, tick: Callable[[int], object]
) -> Iterator[Batch]:
    links, new = model.move.links, new_vertices(model.move)
    edges, weights, used = np.empty((capacity, 2), np.int64), np.empty(capacity), len(model.initial)
    edges[:used], weights[:used] = [row[:2] for row in model.initial], [float(row[2]) for row in model.initial]
    vertices = int(edges[:used].max()) + 1
    for generation in range(sizes[-1] + 1):
        if generation:
            old = used
            for first in range(0, old, CHUNK):
                part = slice(first, min(first + CHUNK, old))
                parents = edges[part].repeat(weights[part].astype(np.int64), axis=0)
                weights[part] *= float(1 + model.move.reinforce)
                roles = {"u": parents[:, 0], "v": parents[:, 1]}
                stop, after = used + len(parents) * len(links), vertices + len(parents) * len(new)
                for offset, link in enumerate(links):
                    children = slice(used + offset, stop, len(links))
                    for side, name in enumerate(link[:2]):
                        edges[children, side] = (
                            roles[name] if name in roles else np.arange(vertices + new.index(name), after, len(new))
                        )
                    weights[children] = float(link.weight)
                used, vertices = stop, after
                tick(generation - (part.stop < old))
        if generation in sizes:
            now = weights[:used] if generation == sizes[-1] else weights[:used].copy()
            shared = np.broadcast_to(edges[:used], (count, used, 2)), np.broadcast_to(now, (count, used))
            yield Batch(generation, *shared, np.full(count, used), np.full(count, vertices))
