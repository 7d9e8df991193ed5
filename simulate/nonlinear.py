"""Choosing edges by any preference, with fitness and rewiring, in a compiled loop.

The attractions of the edges are the leaves of a tree in which each node holds the sum of its eight children, one cache
line. A choice walks down and a change walks up, in O(log L). Sums are recomputed, never adjusted, so no error builds up.
"""

import numpy as np
import sympy as sp
from numba import njit

from analytic.errors import InvalidInput, brief
from analytic.rules.distributions import Distribution
from simulate.draws import value_draw
from simulate.growth import CHOSEN, Block, Plan, Replicas
from simulate.literal import not_positive
from simulate.machine import evaluate, program_of

WIDTH = 8
NEGLIGIBLE = 1e-20  # Below this weight, a preference of 0 is taken for an underflow.


class TreeChooser:
    """Completes blocks of steps for any rule."""

    def __init__(self, replicas: Replicas) -> None:
        self.replicas, plan, count = replicas, replicas.plan, len(replicas.edges)
        self.program, self.logarithmic = program_of(plan.model.preference)
        self.levels = _levels(replicas.capacity)
        self.tree = _aligned(count, self.levels[-1])
        self.tree.fill(-np.inf if self.logarithmic else 0)
        fitness = plan.model.fitness
        self.draw_fitness = value_draw(fitness, "fitness") if isinstance(fitness, Distribution) else None
        self.fitness = np.empty((count, replicas.capacity if self.draw_fitness else 0))
        self.uses_strong = any("strong" in recipe.ends for recipe in plan.recipes)
        self.rewire = float(plan.model.rewire)

    @staticmethod
    def memory(plan: Plan, steps: int, count: int) -> int:
        """Return the most bytes that choosing adds to the networks themselves."""
        return (plan.capacity(steps) * (10 + 8 * isinstance(plan.model.fitness, Distribution)) + 256) * count

    def complete(self, block: Block) -> None:
        """Run the steps of a block one after another."""
        replicas, plan, rng, rows = self.replicas, self.replicas.plan, self.replicas.rng, block.rows
        ends = replicas.edges.reshape(-1)
        for name, _, firsts, places in block.open_ends:
            for place in places:
                ends[place:][firsts] = -1 - CHOSEN.index(name)
        planted = block.edges[:, 0] * (block.start > 0)
        counts = block.edges[:, -1] - planted
        fitness = self.draw_fitness(rng, counts.sum()) if self.draw_fitness else np.empty(0)
        shape = (len(counts), block.stop - block.start, plan.choices, 1 + self.uses_strong)
        rewired = np.full((*shape[:2], 2), -1)
        if self.rewire:
            now = rng.random(shape[:2]) < self.rewire
            rewired[now, 0] = rng.integers(2 * block.edges[:, 1:][now])
            rewired[now, 1] = rng.integers(block.vertices[:, 1:][now])
        rises = np.full(np.prod(shape[:3]), block.rises).reshape(shape[:3])
        points, flips = rng.random(shape), rng.integers(2, size=shape, dtype=np.uint8)
        failed = _run(
            replicas.edges[rows], replicas.weights[rows], self.fitness[rows], self.tree[rows], self.levels,
            self.program, self.logarithmic, float(plan.scale), planted, block.edges, fitness, rises, points, flips, rewired,
        )  # fmt: skip
        if failed >= 0:
            self._explain(failed / plan.scale)

    def _explain(self, weight: float) -> None:
        model = self.replicas.plan.model
        value = model.preference.subs("w", sp.Float(weight)).evalf(6) if np.isfinite(weight) else sp.oo
        if value.is_positive or weight == np.inf:
            raise InvalidInput(
                f"preference = {brief(model.preference)}: at the weight w = {weight:.12g}, which growth has reached, it "
                "leaves the range of floating point; write it as a product of powers and exponentials, or grow less"
            )
        raise not_positive(model, f"{weight:.12g}", value)


def _levels(leaves: int) -> np.ndarray:
    """Return where each level starts, from the leaves up to the children of the root, and where the last one ends."""
    sizes = [0]
    while len(sizes) == 1 or leaves > 1:
        leaves = -(-leaves // WIDTH)
        sizes.append(leaves * WIDTH)
    return np.cumsum(sizes)


def _aligned(rows: int, width: int) -> np.ndarray:
    spare = np.empty(rows * width + WIDTH)
    return spare[-spare.ctypes.data // 8 % WIDTH :][: rows * width].reshape(rows, width)


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _sum(tree: np.ndarray, at: int, logarithmic: bool) -> float:
    if logarithmic:
        return _log_sum(tree, at)
    a = np.uint64(at)  # An unsigned index spares the test for a negative one.
    pair = tree[a] + tree[a + np.uint64(1)], tree[a + np.uint64(2)] + tree[a + np.uint64(3)]
    rest = tree[a + np.uint64(4)] + tree[a + np.uint64(5)], tree[a + np.uint64(6)] + tree[a + np.uint64(7)]
    return (pair[0] + pair[1]) + (rest[0] + rest[1])


@njit(cache=True, nogil=True, error_model="numpy")
def _log_sum(tree: np.ndarray, at: int) -> float:
    top, total = tree[at : at + WIDTH].max(), 0.0
    for child in range(WIDTH):
        total += np.exp(tree[at + child] - top)
    return top + np.log(total) if top > -np.inf else top


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _update(tree: np.ndarray, levels: np.ndarray, logarithmic: bool, first: int, last: int) -> None:
    """Recompute the sums above the leaves `first` to `last`."""
    for level in range(len(levels) - 2):
        first, last = first >> 3, last >> 3
        for node in range(first, last + 1):
            tree[levels[level + 1] + node] = _sum(tree, levels[level] + WIDTH * node, logarithmic)


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _descend(tree: np.ndarray, levels: np.ndarray, point: float) -> int:
    """Return the leaf on which `point` falls."""
    node = 0
    for level in range(len(levels) - 2, -1, -1):
        at, child, total, passed = levels[level] + WIDTH * node, 0, 0.0, 0.0
        for j in range(WIDTH - 1):
            total += tree[np.uint64(at + j)]
            child += total <= point
            passed = total if total <= point else passed
        while tree[at + child] == 0:  # Rounding can carry a point past the last leaf.
            child -= 1
        node, point = WIDTH * node + child, point - passed
    return node


@njit(cache=True, nogil=True, error_model="numpy")
def _descend_logs(tree: np.ndarray, levels: np.ndarray, share: float) -> int:
    """Return the leaf that lies at `share` of the total, in a tree of logarithms."""
    node = 0
    for level in range(len(levels) - 2, -1, -1):
        children = tree[levels[level] + WIDTH * node :][:WIDTH]
        top, total, child, mass = children.max(), 0.0, 0, 0.0
        for j in range(WIDTH):
            total += np.exp(children[j] - top)
        share *= total
        for j in range(WIDTH):
            following = np.exp(children[j] - top)
            if following > 0 and share >= mass:
                child, share, mass = j, share - mass, following
        node, share = WIDTH * node + child, share / mass
    return node


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    all_edges: np.ndarray, all_weights: np.ndarray, all_fitness: np.ndarray, trees: np.ndarray, levels: np.ndarray,
    program: np.ndarray, logarithmic: bool, scale: float, planted: np.ndarray, counts: np.ndarray,
    new_fitness: np.ndarray, rises: np.ndarray, points: np.ndarray, flips: np.ndarray, rewired: np.ndarray,
) -> float:  # fmt: skip
    """Run a block. Return -1, or the weight at which the preference failed."""
    replicas, steps, choices, draws = points.shape
    stack, roles, chosen = np.empty(len(program)), np.empty(3, np.int64), np.empty((choices, draws), np.int64)
    zero, drawn = (-np.inf if logarithmic else 0.0), 0
    for row in range(replicas):
        ends, weights, fitness, tree = all_edges[row].reshape(-1), all_weights[row], all_fitness[row], trees[row]
        for edge in range(planted[row], counts[row, -1] if len(new_fitness) else 0):
            fitness[edge] = np.log(new_fitness[drawn]) if logarithmic else new_fitness[drawn]
            drawn += 1
        for step in range(-1, steps):  # Step -1 only puts the initial graph into the tree.
            old, new, changed = counts[row, step] if step >= 0 else planted[row], counts[row, step + 1], 0
            if step >= 0:
                changed, each, total = choices, (new - old) // choices, _sum(tree, levels[-2], logarithmic)
                if not zero < total < np.inf:
                    return weights[:old].max()
                for c in range(choices):
                    for d in range(draws):
                        x = points[row, step, c, d]
                        chosen[c, d] = (
                            _descend_logs(tree, levels, x) if logarithmic else _descend(tree, levels, x * total)
                        )
                for c in range(choices):
                    u, strong = 2 * chosen[c, 0] + flips[row, step, c, 0], 2 * chosen[c, -1] + flips[row, step, c, -1]
                    roles[0], roles[1], roles[2] = ends[u], ends[u ^ 1], ends[strong]
                    for slot in range(2 * (old + c * each), 2 * (old + c * each + each)):
                        if ends[slot] < 0:
                            ends[slot] = roles[-1 - ends[slot]]
                    weights[chosen[c, 0]] += rises[row, step, c]
                if rewired[row, step, 0] >= 0:
                    ends[rewired[row, step, 0]] = rewired[row, step, 1]
            for k in range(-changed, new - old):
                edge = chosen[k + changed, 0] if k < 0 else old + k
                f = evaluate(program, weights[edge] / scale, stack)
                if not (zero < f < np.inf or (f == zero and weights[edge] < NEGLIGIBLE * scale)):
                    return weights[edge]
                if len(fitness):
                    f = f + fitness[edge] if logarithmic else f * fitness[edge]
                tree[edge] = f
                if k < 0:
                    _update(tree, levels, logarithmic, edge, edge)
            if new > old:
                _update(tree, levels, logarithmic, old, new - 1)
    return -1.0
