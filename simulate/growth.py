"""The part of growth that does not depend on which edges are chosen, drawn in numpy for a block of steps at a time.

The moves, and with them the number of edges and vertices at every step, the birth weights, the reinforcements and the
`random` vertices, can all be drawn in advance. What is left to `linear` or `nonlinear` is to choose the edges.

Each replica has one row of every array. A *slot* is a position in the flat array of ends: edge e has 2e and 2e + 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.rules.distributions import Distribution
from analytic.rules.growth import Growth, birth_weights, used_moves
from analytic.rules.move import EXISTING, Move, new_vertices, values_of
from simulate.draws import Draw, as_float, common_scale, index_draw, value_draw

CHOSEN = ("u", "v", "strong")


@dataclass(frozen=True)
class Recipe:
    """A move in the form that the samplers use. `ends` gives, for each vertex name, its slots among the added edges."""

    ends: dict[str, list[int]]
    new: list[str]
    reinforce: Draw
    weights: list[Draw]


@dataclass(frozen=True, eq=False)
class Plan:
    """A rule in floating point, with its weights multiplied by `scale`. `born` and `rise` are None if they vary."""

    model: Growth
    recipes: list[Recipe]
    move: Draw
    chances: np.ndarray
    choices: int
    added_edges: np.ndarray
    added_vertices: np.ndarray
    initial_edges: np.ndarray
    initial_weights: np.ndarray
    scale: int
    born: float | None
    rise: float | None

    def capacity(self, steps: int) -> int:
        """Return a number of edges that a replica exceeds with probability below e^-70, by Bernstein's inequality."""
        most, mean = int(self.added_edges.max()), float(self.chances @ self.added_edges)
        if steps > 2**63:
            return steps * most
        variance = float(self.chances @ (self.added_edges - mean) ** 2)
        likely = math.ceil(steps * mean + 12 * math.sqrt(steps * variance) + 47 * most)
        return len(self.initial_edges) + min(steps * most, likely)


@lru_cache(maxsize=32)
def plan_of(model: Growth) -> Plan:
    """Translate a rule without free parameters."""
    moves, births, choices = used_moves(model), birth_weights(model), int(model.choices)
    scale = common_scale([*births, *(value for move in moves for value in values_of(move))])

    def constant(values: list[Any], name: str) -> float | None:
        varies = len(set(values)) > 1 or isinstance(values[0], Distribution)
        return None if varies else as_float(values[0] * scale, name)

    initial = {w: as_float(w * scale, "an initial weight") for w in {w for _, _, w in model.initial}}
    return Plan(
        model=model,
        recipes=[recipe_of(move, scale) for move in moves],
        move=index_draw(move.probability for move in moves),
        chances=np.array([float(move.probability) for move in moves]),
        choices=choices,
        added_edges=np.array([choices * len(move.links) for move in moves]),
        added_vertices=np.array([len(new_vertices(move)) for move in moves]),
        initial_edges=np.array([row[:2] for row in model.initial], np.int64),
        initial_weights=np.array([initial[w] for _, _, w in model.initial]),
        scale=scale,
        born=constant(births, "a weight"),
        rise=constant([move.reinforce for move in moves], "reinforce"),
    )


def recipe_of(move: Move, scale: int) -> Recipe:
    """Translate one move."""
    names = [name for link in move.links for name in link[:2]]
    ends = {name: [slot for slot, other in enumerate(names) if other == name] for name in dict.fromkeys(names)}
    weights = [value_draw(link.weight, f"the weight of {link.a}-{link.b}", scale) for link in move.links]
    return Recipe(ends, new_vertices(move), value_draw(move.reinforce, "reinforce", scale), weights)


@dataclass(frozen=True)
class Block:
    """Steps `start` to `stop` of the replicas in `rows`. Its choices are numbered by replica, then step, then choice.

    `edges` and `vertices` hold the counts of each replica before each step, and after the last. `rises` has the
    reinforcement of each choice, or one for all. `open_ends` lists, for u, v and strong in each move, the choices that
    use it, the first slot that each of them adds, and the places after that slot where the vertex belongs.
    """

    rows: slice
    start: int
    stop: int
    edges: np.ndarray
    vertices: np.ndarray
    rises: np.ndarray | float
    open_ends: list[tuple[str, Any, np.ndarray, list[int]]]


class Replicas:
    """Growing networks, in arrays that have room for `steps` steps."""

    def __init__(self, plan: Plan, steps: int, count: int, rng: np.random.Generator) -> None:
        self.plan, self.rng, self.capacity = plan, rng, plan.capacity(steps)
        initial = len(plan.initial_edges)
        self.edges = np.empty((count, self.capacity, 2), np.int64)
        self.weights = np.empty((count, self.capacity))
        self.edges[:, :initial], self.weights[:, :initial] = plan.initial_edges, plan.initial_weights
        self.edge_counts = np.full(count, initial)
        self.vertex_counts = np.full(count, plan.initial_edges.max() + 1)

    def lay_out(self, rows: slice, start: int, stop: int) -> Block:
        """Draw and write everything about a block of steps but the chosen edges and their ends."""
        plan, rng, m = self.plan, self.rng, self.plan.choices
        shape = (rows.stop - rows.start, stop - start)
        moves = plan.move(rng, math.prod(shape)).reshape(shape) if len(plan.recipes) > 1 else None
        edges = _running(self.edge_counts[rows], plan.added_edges, moves, shape[1])
        vertices = _running(self.vertex_counts[rows], plan.added_vertices, moves, shape[1])
        if edges[:, -1].max() > self.capacity:
            raise MemoryError("a replica outgrew its arrays, which has probability below 1e-30")
        if plan.born is not None:
            self._fill(rows, edges, plan.born)
        self.edge_counts[rows], self.vertex_counts[rows] = edges[:, -1], vertices[:, -1]
        firsts = (edges[:, :-1] + row_starts(rows, self.capacity)).ravel()
        rises = np.empty(firsts.size * m) if plan.rise is None else plan.rise
        ends, weights, open_ends = self.edges.reshape(-1), self.weights.reshape(-1), []
        for recipe, steps, choices in self._groups(moves):
            first, old = firsts[steps], vertices[:, :-1].ravel()[steps]
            if m > 1:
                first, old = spread(first, len(recipe.weights), m), old.repeat(m)
            if isinstance(rises, np.ndarray):
                rises[choices] = recipe.reinforce(rng, len(first))
            for link, draw in enumerate(recipe.weights if plan.born is None else ()):
                weights[link:][first] = draw(rng, len(first))
            slots = 2 * first
            for name, places in recipe.ends.items():
                if name in CHOSEN:
                    open_ends.append((name, choices, slots, places))
                    continue
                vertex = rng.integers(old) if name in EXISTING else old + recipe.new.index(name)
                for place in places:
                    ends[place:][slots] = vertex
        return Block(rows, start, stop, edges, vertices, rises, open_ends)

    def _fill(self, rows: slice, edges: np.ndarray, weight: float) -> None:
        low, high = edges[:, 0].max(), edges[:, -1].max()
        self.weights[rows, low:high] = weight  # Replicas with fewer edges were filled ahead by the blocks before.

    def _groups(self, moves: np.ndarray | None) -> Iterator[tuple[Recipe, Any, Any]]:
        """Yield each move with the steps that drew it and their choices."""
        for index, recipe in enumerate(self.plan.recipes):
            if moves is None:
                yield recipe, slice(None), slice(None)
            elif recipe.weights or self.plan.rise is None:
                steps, m = np.flatnonzero(moves == index), self.plan.choices
                yield recipe, steps, steps if m == 1 else spread(steps * m, 1, m)


def row_starts(rows: slice, width: int) -> np.ndarray:
    """Return, as a column, where each of `rows` starts in a flattened array."""
    return np.arange(rows.start, rows.stop)[:, None] * width


def spread(firsts: np.ndarray, stride: int, count: int) -> np.ndarray:
    """Follow each number by `count` - 1 more, `stride` apart."""
    return (firsts + stride * np.arange(count)[:, None]).T.ravel()


def _running(before: np.ndarray, added: np.ndarray, moves: np.ndarray | None, steps: int) -> np.ndarray:
    if moves is None:
        return before[:, None] + np.arange(steps + 1) * added[0]
    return np.cumsum(np.column_stack([before, added.take(moves)]), axis=1)
