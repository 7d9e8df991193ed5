"""Building a pseudofractal, one generation at a time."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sized
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.models.model import vertex_count
from analytic.models.pseudofractal import (
    CORNERS,
    Pseudofractal,
    amounts_on,
    bad_weight,
    born,
    initial_triangles,
    next_triangles,
    numbers_of,
    reads_weights,
    replaces_edges,
    side_weights,
)
from analytic.models.step import depends_on_network
from simulate.batch import Batch
from simulate.limits import amount, require_memory

MAX_GENERATIONS = 10_000
CHUNK = 2**15
MAX_KINDS = 5000
_TOO_MANY = 10**1000
Sides = tuple[np.ndarray, ...]  # For each edge of a cluster, its weight in each copy; if a formula reads them.
Chunk = tuple[np.ndarray, Sides]  # It starts with a row of corners for each copy.
_formula = lru_cache(maxsize=256)(lambda value, sides: sp.lambdify(sides, value, ["scipy", "numpy"]))


class Size(NamedTuple):
    """The totals of one generation, and the copies of the move that the next one adds."""

    vertices: int
    edges: int
    weight: sp.Expr
    copies: int


def sizes_of(model: Pseudofractal) -> Iterator[Size]:
    """Yield the size of generation 0, 1, 2, ... without building any."""
    return _sizes(model, _total_weights(model))


def _sizes(model: Pseudofractal, weights: Iterator[sp.Expr]) -> Iterator[Size]:
    links, new = len(model.move.links), len(born(model))
    vertices, edges = vertex_count(model.initial), len(model.initial)
    active, made = (len(initial_triangles(model)), len(next_triangles(model))) if model.on == "triangle" else (0, 0)
    for weight in weights:
        copies = int(weight) if model.on == "edge" else vertices if model.on == "vertex" else active
        yield Size(vertices, edges, weight, copies)
        vertices, edges = vertices + new * copies, (0 if replaces_edges(model) else edges) + links * copies
        active *= made


def _total_weights(model: Pseudofractal) -> Iterator[sp.Expr]:
    """Yield the total weight of each generation. Under a formula, clusters of equal weights are counted together."""
    weight = sp.Add(*(weight for _, _, weight in model.initial))
    if reads_weights(model):
        return _weights_on_edges(model) if model.on == "edge" else _weights_on_triangles(model, weight)
    return _weights_from_constants(model, weight)


def _weights_from_constants(model: Pseudofractal, weight: sp.Expr) -> Iterator[sp.Expr]:
    added = sp.Add(*(link.weight for link in model.move.links)) + len(side_weights(model)) * model.move.reinforce
    wiring = None if model.on == "edge" else _sizes(model, itertools.repeat(sp.S.Zero))
    while True:
        yield weight
        copies = next(wiring).copies if wiring else weight
        weight = (0 if replaces_edges(model) else weight) + added * copies


def _weights_on_edges(model: Pseudofractal) -> Iterator[sp.Expr]:
    counts = Counter(weight for _, _, weight in model.initial)
    for generation in itertools.count(1):
        yield sp.Add(*(weight * count for weight, count in counts.items()))
        _require_few(counts)
        before, counts = counts, Counter()
        for weight, count in before.items():
            rise, *born_with = amounts_on(model, [weight])
            for value in (rise + 1, *born_with):
                if not (value.is_Integer and value > 0):
                    raise bad_weight(model, generation, value if value in born_with else rise)
            for new in born_with:
                counts[new] += count * int(weight)
            if not model.replace:
                counts[weight * (1 + rise)] += count


def _weights_on_triangles(model: Pseudofractal, weight: sp.Expr) -> Iterator[sp.Expr]:
    """A kind of triangle has, for each side, its weight and the number of active triangles that share it."""
    rise, made = model.move.reinforce, next_triangles(model)
    first, later = (
        Counter(side for t in triangles for side in t.sides) for triangles in (initial_triangles(model), made)
    )
    counts = Counter(tuple((model.initial[s][2], first[s]) for s in t.sides) for t in initial_triangles(model))
    while True:
        yield weight
        _require_few(counts)
        before, counts = counts, Counter()
        for sides, count in before.items():
            new = [sp.expand(value) for value in amounts_on(model, [w for w, _ in sides])[1:]]
            weight += count * (sp.Add(*new) + 3 * rise)
            in_motif = [(w + rise * shared, shared * later[0] if rise else 0) for w, shared in sides]
            in_motif += [(w, later[position] if rise else 0) for position, w in enumerate(new, 3)]
            for triangle in made:
                counts[tuple(in_motif[side] for side in triangle.sides)] += count


def _require_few(kinds: Sized) -> None:
    if len(kinds) > MAX_KINDS:
        raise Unsupported(f"a generation has clusters of over {MAX_KINDS:,} different weights, too many to add up")


def _size(model: Pseudofractal, generation: int, *, weighed: bool = True) -> Size:
    """Return the size of a generation. Unless it is `weighed`, its weight may be left at 0 where that is much work."""
    is_skipped = not weighed and model.on == "triangle" and reads_weights(model)
    sizes = _sizes(model, itertools.repeat(sp.S.Zero)) if is_skipped else sizes_of(model)
    for n, size in enumerate(itertools.islice(sizes, MAX_GENERATIONS + 1)):
        if size.edges > _TOO_MANY:
            raise InvalidInput(
                f"size = {amount(generation)}: that generation has over 10^1000 edges; ask for an earlier one"
            )
        if n == generation:
            return size
    raise InvalidInput(f"size = {amount(generation)}: the limit is {MAX_GENERATIONS:,} generations")


def edges_in(model: Pseudofractal, generation: int) -> int:
    """Return the number of edges that building a generation would give."""
    return _size(model, generation, weighed=False).edges


def totals(model: Pseudofractal, generation: int) -> tuple[int, sp.Expr]:
    """Return the number of edges and the total weight that building a generation would give."""
    size = _size(model, generation)
    return size.edges, size.weight


def generations(model: Pseudofractal, sizes: list[int], count: int, tick: Callable[[int], object]) -> Iterator[Batch]:
    """Check that the last of `sizes` fits, and return each of these generations as `count` equal replicas."""
    size = _size(model, sizes[-1], weighed=False)
    copies = _size(model, max(sizes[-1] - 1, 0), weighed=False).copies
    needed = size.edges * (24 + 24 * (len(sizes) > 1) + 8 * reads_weights(model))
    needed += copies * (96 if model.on == "triangle" else 40 if model.replace else 16)
    request = f"size = {sizes[-1]}: that generation has {amount(size.edges)} edges, so it"
    require_memory(needed, request, "ask for an earlier one")
    if size.weight > 2**53:
        total = amount(int(size.weight))
        raise InvalidInput(f"size = {sizes[-1]}: the total weight, {total}, is too large to hold exactly")
    scale = math.lcm(*(x.q for x in numbers_of(model) if x.is_Rational))  # Whole weights add up exactly.
    if reads_weights(model) or max(size.weight, 1) * scale > 2**53:
        scale = 1
    return _build(_Graph(model, size.edges, scale), sizes, count, tick)


def _build(graph: "_Graph", sizes: list[int], count: int, tick: Callable[[int], object]) -> Iterator[Batch]:
    wanted = set(sizes)
    for generation in range(sizes[-1] + 1):
        if generation:
            for parents, sides in graph.clusters(last=generation == sizes[-1]):
                graph.attach(parents, sides, generation)
                tick(generation - 1)
            tick(generation)
        if generation in wanted:
            yield graph.batch(generation, count, last=generation == sizes[-1])


class _Graph:
    """A graph with room for its last generation. Edges and vertices are numbered in the order of their birth."""

    def __init__(self, model: Pseudofractal, capacity: int, scale: int) -> None:
        self.model, self.used, self.new, self.scale = model, len(model.initial), born(model), scale
        self.edges, self.weights = np.empty((capacity, 2), np.int64), np.empty(capacity)
        self.edges[: self.used] = [row[:2] for row in model.initial]
        self.weights[: self.used] = [float(row[2] * scale) for row in model.initial]
        self.vertices, self.reads = vertex_count(model.initial), reads_weights(model)
        if model.on == "triangle":
            # A row of `active` has three corners, then three edges.
            self.active = np.array([(*t.corners, *t.sides) for t in initial_triangles(model)], np.int64)
            names, made = [*CORNERS["triangle"], *self.new], next_triangles(model)
            self.columns = [c for t in made for c in (*map(names.index, t.corners), *(len(names) + s for s in t.sides))]

    def clusters(self, *, last: bool) -> Iterator[Chunk]:
        """Reinforce or retire the clusters of this generation, and yield them in chunks."""
        if self.model.on == "vertex":
            old = self.vertices
            return ((np.arange(first, min(first + CHUNK, old))[:, None], ()) for first in range(0, old, CHUNK))
        return self._edges() if self.model.on == "edge" else self._triangles(last)

    def _edges(self) -> Iterator[Chunk]:
        edges, weights = self.edges[: self.used], self.weights[: self.used]
        if self.model.replace:
            edges, weights, self.used = edges.copy(), weights.copy(), 0
        for first in range(0, len(edges), CHUNK):
            part = slice(first, first + CHUNK)
            copies = weights[part].astype(np.int64)
            yield edges[part].repeat(copies, axis=0), (weights[part].repeat(copies),) if self.reads else ()
            weights[part] *= 1 + self._amount(self.model.move.reinforce, (weights[part],))

    def _triangles(self, last: bool) -> Iterator[Chunk]:
        later, before = [self.active[:0]], self.weights[: self.used if self.reads else 0].copy()
        for first in range(0, len(self.active), CHUNK):
            rows = self.active[first : first + CHUNK]
            np.add.at(self.weights, rows[:, 3:].ravel(), float(self.model.move.reinforce * self.scale))
            vertices, used = self.vertices, self.used
            yield rows[:, :3], tuple(before[rows[:, 3:].T]) if self.reads else ()
            if not last:
                new = np.arange(vertices, self.vertices).reshape(len(rows), -1)
                links = np.arange(used, self.used).reshape(len(rows), -1)
                later.append(np.hstack([rows[:, :3], new, rows[:, 3:], links])[:, self.columns].reshape(-1, 6))
        self.active = np.concatenate(later)

    def _amount(self, value: sp.Expr, sides: Sides) -> Any:
        """Return a constant, or a formula for each cluster. On edges it is whole, but for rounding."""
        if not depends_on_network(value):
            return float(value * self.scale)
        with np.errstate(all="ignore"):
            amounts = _formula(value, tuple(side_weights(self.model)))(*sides)
        return np.round(amounts) if self.model.on == "edge" else amounts

    def attach(self, parents: np.ndarray, sides: Sides, generation: int) -> None:
        """Add a copy of the move for each row of corners."""
        links, new = self.model.move.links, self.new
        roles = dict(zip(CORNERS[self.model.on], parents.T, strict=True))
        stop, after = self.used + len(parents) * len(links), self.vertices + len(parents) * len(new)
        for offset, link in enumerate(links):
            children = slice(self.used + offset, stop, len(links))
            for side, name in enumerate(link[:2]):
                self.edges[children, side] = (
                    roles[name] if name in roles else np.arange(self.vertices + new.index(name), after, len(new))
                )
            self.weights[children] = weights = self._amount(link.weight, sides)
            if self.reads and (wrong := np.extract(~(np.isfinite(weights) & (weights > 0)), weights)).size:
                raise bad_weight(self.model, generation, f"{wrong[0]:.6g}")
        self.used, self.vertices = stop, after

    def batch(self, generation: int, count: int, *, last: bool) -> Batch:
        """Return the graph as it is now, in arrays that later generations leave alone."""
        edges, weights = self.edges[: self.used], self.weights[: self.used]
        if not last:
            edges, weights = edges.copy() if replaces_edges(self.model) else edges, weights.copy()
        shared = [a[None] if count == 1 else np.broadcast_to(a, (count, *a.shape)) for a in (edges, weights)]
        return Batch(
            generation, shared[0], shared[1], np.full(count, self.used), np.full(count, self.vertices), self.scale
        )
