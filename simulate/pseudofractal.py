"""Building a pseudofractal, one generation at a time."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput
from analytic.models.pseudofractal import (
    CORNERS,
    Pseudofractal,
    born,
    initial_triangles,
    next_triangles,
    numbers_of,
    replaces_edges,
)
from simulate.batch import Batch
from simulate.limits import amount, require_memory

MAX_GENERATIONS = 10_000
CHUNK = 2**15
_TOO_MANY = 10**1000


class Size(NamedTuple):
    """The totals of one generation, and the copies of the move that the next one adds."""

    vertices: int
    edges: int
    weight: sp.Expr
    copies: int


def sizes_of(model: Pseudofractal) -> Iterator[Size]:
    """Yield the size of generation 0, 1, 2, ... without building any."""
    move, new = model.move, len(born(model))
    vertices, edges = 1 + max(max(i, j) for i, j, _ in model.initial), len(model.initial)
    weight = sp.Add(*(weight for _, _, weight in model.initial))
    active, made = (len(initial_triangles(model)), len(next_triangles(model))) if model.on == "triangle" else (0, 0)
    added = sp.Add(*(link.weight for link in move.links)) + sp.binomial(len(CORNERS[model.on]), 2) * move.reinforce
    while True:
        copies = int(weight) if model.on == "edge" else vertices if model.on == "vertex" else active
        yield Size(vertices, edges, weight, copies)
        if replaces_edges(model):
            edges, weight = 0, sp.S.Zero
        vertices, edges, weight = vertices + new * copies, edges + len(move.links) * copies, weight + added * copies
        active *= made


def _size(model: Pseudofractal, generation: int) -> Size:
    for n, size in enumerate(itertools.islice(sizes_of(model), MAX_GENERATIONS + 1)):
        if size.edges > _TOO_MANY:
            raise InvalidInput(
                f"size = {amount(generation)}: that generation has over 10^1000 edges; ask for an earlier one"
            )
        if n == generation:
            return size
    raise InvalidInput(f"size = {amount(generation)}: the limit is {MAX_GENERATIONS:,} generations")


def totals(model: Pseudofractal, generation: int) -> tuple[int, sp.Expr]:
    """Return the number of edges and the total weight that building a generation would give."""
    size = _size(model, generation)
    return size.edges, size.weight


def generations(model: Pseudofractal, sizes: list[int], count: int, tick: Callable[[int], object]) -> Iterator[Batch]:
    """Check that the last of `sizes` fits, and return each of these generations as `count` equal replicas."""
    size = _size(model, sizes[-1])
    copies = _size(model, max(sizes[-1] - 1, 0)).copies
    needed = size.edges * (24 + 24 * (len(sizes) > 1))
    needed += copies * (96 if model.on == "triangle" else 40 if model.replace else 16)
    request = f"size = {sizes[-1]}: that generation has {amount(size.edges)} edges, so it"
    require_memory(needed, request, "ask for an earlier one")
    if size.weight > 2**53:
        total = amount(int(size.weight))
        raise InvalidInput(f"size = {sizes[-1]}: the total weight, {total}, is too large to hold exactly")
    scale = math.lcm(*(x.q for x in numbers_of(model) if x.is_Rational))  # Whole weights add up exactly.
    return _build(_Graph(model, size.edges, scale if max(size.weight, 1) * scale <= 2**53 else 1), sizes, count, tick)


def _build(graph: "_Graph", sizes: list[int], count: int, tick: Callable[[int], object]) -> Iterator[Batch]:
    wanted = set(sizes)
    for generation in range(sizes[-1] + 1):
        if generation:
            for parents in graph.clusters(last=generation == sizes[-1]):
                graph.attach(parents)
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
        self.vertices = int(self.edges[: self.used].max()) + 1
        if model.on == "triangle":
            # A row of `active` has three corners, then three edges.
            self.active = np.array([(*t.corners, *t.sides) for t in initial_triangles(model)], np.int64)
            names, made = [*CORNERS["triangle"], *self.new], next_triangles(model)
            self.columns = [c for t in made for c in (*map(names.index, t.corners), *(len(names) + s for s in t.sides))]

    def clusters(self, *, last: bool) -> Iterator[np.ndarray]:
        """Reinforce or retire the clusters of this generation. Yield their corners in chunks, a row for each copy."""
        if self.model.on == "vertex":
            old = self.vertices
            return (np.arange(first, min(first + CHUNK, old))[:, None] for first in range(0, old, CHUNK))
        return self._edges() if self.model.on == "edge" else self._triangles(last)

    def _edges(self) -> Iterator[np.ndarray]:
        edges, weights = self.edges[: self.used], self.weights[: self.used]
        if self.model.replace:
            edges, weights, self.used = edges.copy(), weights.copy(), 0
        for first in range(0, len(edges), CHUNK):
            part = slice(first, first + CHUNK)
            yield edges[part].repeat(weights[part].astype(np.int64), axis=0)
            weights[part] *= float(1 + self.model.move.reinforce)

    def _triangles(self, last: bool) -> Iterator[np.ndarray]:
        later = [self.active[:0]]
        for first in range(0, len(self.active), CHUNK):
            rows = self.active[first : first + CHUNK]
            np.add.at(self.weights, rows[:, 3:].ravel(), float(self.model.move.reinforce * self.scale))
            vertices, used = self.vertices, self.used
            yield rows[:, :3]
            if not last:
                new = np.arange(vertices, self.vertices).reshape(len(rows), -1)
                links = np.arange(used, self.used).reshape(len(rows), -1)
                later.append(np.hstack([rows[:, :3], new, rows[:, 3:], links])[:, self.columns].reshape(-1, 6))
        self.active = np.concatenate(later)

    def attach(self, parents: np.ndarray) -> None:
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
            self.weights[children] = float(link.weight * self.scale)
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
