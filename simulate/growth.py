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
from analytic.rules.move import Move, is_mirrored, new_vertices, values_of
from simulate.draws import Draw, as_float, common_scale, index_draw, is_vast, value_draw

CHOSEN = ("u", "v", "strong")


@dataclass(frozen=True)
class Recipe:
    """A move in the form that the samplers use.

    `ends` gives, for each vertex name, its slots among the added edges. `sided` says whether u differs from v.
    """

    ends: dict[str, list[int]]
    new: list[str]
    reinforce: Draw
    weights: list[Draw]
    sided: bool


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
    may_overflow: bool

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
        may_overflow=any(is_vast(move.reinforce) for move in moves),
    )


def recipe_of(move: Move, scale: int) -> Recipe:
    """Translate one move."""
    names = [name for link in move.links for name in link[:2]]
    ends = {name: [slot for slot, other in enumerate(names) if other == name] for name in dict.fromkeys(names)}
    weights = [value_draw(link.weight, f"the weight of {link.a}-{link.b}", scale) for link in move.links]
    return Recipe(
        ends, new_vertices(move), value_draw(move.reinforce, "reinforce", scale), weights, not is_mirrored(move)
    )


@dataclass(frozen=True)
class Group:
    """The `choices` of a block that use one move, and where the edges that each of them adds are to go.

    Under a mixture of moves, `firsts` has the first edge of each choice. Otherwise the edges follow each other at a
    fixed stride, which is faster to write, and `firsts` has the first edge of each replica.
    """

    recipe: Recipe
    choices: np.ndarray | slice
    firsts: np.ndarray
    count: int

    def write(self, array: np.ndarray, place: int, values: np.ndarray | int) -> None:
        """Set one of the ends that each choice adds to `array`, or one of the weights."""
        per_edge = array[0, 0].size
        if isinstance(self.choices, np.ndarray):
            array.reshape(-1)[place:][per_edge * self.firsts] = values
            return
        (row, first), rows, width = divmod(self.firsts[0], array.shape[1]), len(self.firsts), len(self.recipe.weights)
        part = array[row : row + rows, first : first + self.count // rows * width].reshape(rows, -1)
        part[:, place :: width * per_edge] = np.reshape(values, (rows, -1)) if np.ndim(values) else values

    def first_edges(self, members: np.ndarray) -> np.ndarray:
        """Return the first edge that each of some members of the group adds."""
        if isinstance(self.choices, np.ndarray):
            return self.firsts[members]
        row, position = np.divmod(members, self.count // len(self.firsts))
        return self.firsts[row] + position * len(self.recipe.weights)


@dataclass(frozen=True)
class Block:
    """Steps `start` to `stop` of the replicas in `rows`. Its choices are numbered by replica, then step, then choice.

    `edges` and `vertices` hold the counts of each replica before each step, and after the last. `rises` has the
    reinforcement of each choice, or one for all.
    """

    rows: slice
    start: int
    stop: int
    edges: np.ndarray
    vertices: np.ndarray
    rises: np.ndarray | float
    groups: list[Group]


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
            # Replicas with fewer edges than the others were filled ahead by earlier blocks.
            self.weights[rows, edges[:, 0].max() : edges[:, -1].max()] = plan.born
        self.edge_counts[rows], self.vertex_counts[rows] = edges[:, -1], vertices[:, -1]
        rises = np.empty(math.prod(shape) * m) if plan.rise is None else plan.rise
        groups = []
        for group, old in self._groups(rows, moves, edges, vertices[:, :-1].ravel()):
            recipe, old = group.recipe, old if m == 1 else old.repeat(m)
            if isinstance(rises, np.ndarray):
                rises[group.choices] = recipe.reinforce(rng, group.count)
            for link, draw in enumerate(recipe.weights if plan.born is None else ()):
                group.write(self.weights, link, draw(rng, group.count))
            for name in (name for name in recipe.ends if name not in CHOSEN):
                vertex = rng.integers(old) if name == "random" else old + recipe.new.index(name)
                for place in recipe.ends[name]:
                    group.write(self.edges, place, vertex)
            groups.append(group)
        return Block(rows, start, stop, edges, vertices, rises, groups)

    def _groups(
        self, rows: slice, moves: np.ndarray | None, edges: np.ndarray, vertices: np.ndarray
    ) -> Iterator[tuple[Group, np.ndarray]]:
        """Yield the group of each move, with the number of vertices before each of its steps."""
        plan, m, starts = self.plan, self.plan.choices, row_starts(rows, self.capacity)
        if moves is None:
            yield Group(plan.recipes[0], slice(None), edges[:, 0] + starts[:, 0], len(vertices) * m), vertices
            return
        firsts = (edges[:, :-1] + starts).ravel()
        for index, recipe in enumerate(plan.recipes):
            if (recipe.weights or plan.rise is None) and (steps := np.flatnonzero(moves == index)).size:
                choices, first = _spread(steps * m, 1, m), _spread(firsts.take(steps), len(recipe.weights), m)
                yield Group(recipe, choices, first, len(choices)), vertices.take(steps)


def row_starts(rows: slice, width: int) -> np.ndarray:
    """Return, as a column, where each of `rows` starts in a flattened array."""
    return np.arange(rows.start, rows.stop)[:, None] * width


def _spread(firsts: np.ndarray, stride: int, count: int) -> np.ndarray:
    """Follow each number by `count` - 1 more, `stride` apart."""
    return firsts if count == 1 else (firsts + stride * np.arange(count)[:, None]).T.ravel()


def _running(before: np.ndarray, added: np.ndarray, moves: np.ndarray | None, steps: int) -> np.ndarray:
    if moves is not None:
        return np.cumsum(np.column_stack([before, added.take(moves)]), axis=1)
    counts = np.arange(before[0], before[0] + (steps + 1) * added[0], added[0]) if added[0] else before[0]
    return np.broadcast_to(counts, (len(before), steps + 1))
