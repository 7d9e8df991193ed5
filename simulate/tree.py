"""A sum tree: each node holds the sum of its eight children, which fill one cache line.

A choice walks down and a change walks up, in O(log L). Sums are recomputed, never adjusted, so no error builds up. The
levels lie end to end in one array, from the leaves up. With `logarithmic`, every entry is the logarithm of its mass.
"""

import numpy as np

from simulate.machine import compiled

WIDTH = 8


def empty_trees(count: int, leaves: int, logarithmic: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` trees without mass, and where each level starts. The last level holds the children of the root."""
    sizes = [0]
    while len(sizes) == 1 or leaves > 1:
        leaves = -(-leaves // WIDTH)
        sizes.append(leaves * WIDTH)
    spare = np.full(count * sum(sizes) + WIDTH, -np.inf if logarithmic else 0.0)
    aligned = spare[-spare.ctypes.data // spare.itemsize % WIDTH :]
    return aligned[: count * sum(sizes)].reshape(count, -1), np.cumsum(sizes)


@compiled
def sum_from(tree: np.ndarray, at: int, logarithmic: bool) -> float:
    """Return the sum of the eight entries that start `at`."""
    if not logarithmic:
        return (_pair(tree, at) + _pair(tree, at + 2)) + (_pair(tree, at + 4) + _pair(tree, at + 6))
    top, total = -np.inf, 0.0
    for j in range(at, at + WIDTH):
        top = max(top, tree[j])
    for j in range(at, at + WIDTH):
        total += np.exp(tree[j] - top) if tree[j] > top - 40 else 0.0
    return top + np.log(total)


@compiled
def refresh(tree: np.ndarray, levels: np.ndarray, logarithmic: bool, leaves: np.ndarray) -> None:
    """Recompute the sums above `leaves`."""
    for level in range(len(levels) - 2):
        previous = -1
        for leaf in leaves:
            node = leaf >> 3 * (level + 1)
            if node != previous:
                tree[levels[level + 1] + node] = sum_from(tree, levels[level] + WIDTH * node, logarithmic)
            previous = node


@compiled
def descend(tree: np.ndarray, levels: np.ndarray, logarithmic: bool, points: np.ndarray, nodes: np.ndarray) -> None:
    """Set `nodes` to the leaves on which `points`, shares of the total, fall. The points are used up.

    All points go down together, so that their cache misses overlap.
    """
    total = 1.0 if logarithmic else sum_from(tree, levels[-2], False)
    for k in range(len(points)):
        nodes[k], points[k] = 0, points[k] * total
    for level in range(len(levels) - 2, -1, -1):
        for k in range(len(points)):
            at = levels[level] + WIDTH * nodes[k]
            child, points[k] = _log_child(tree, at, points[k]) if logarithmic else _child(tree, at, points[k])
            nodes[k] = WIDTH * nodes[k] + child


@compiled
def _child(tree: np.ndarray, first: int, point: float) -> tuple[int, float]:
    """Halve three times, by arithmetic, since a branch on a random point cannot be predicted."""
    at, left = first, _pair(tree, first) + _pair(tree, first + 2)
    at, point = at + 4 * (point >= left), point - left * (point >= left)
    left = _pair(tree, at)
    at, point = at + 2 * (point >= left), point - left * (point >= left)
    left = tree[np.uint64(at)]
    at, point = at + (point >= left), point - left * (point >= left)
    while tree[np.uint64(at)] == 0:  # Rounding can carry a point past the last leaf.
        at -= 1
    return at - first, point


@compiled
def _log_child(tree: np.ndarray, first: int, share: float) -> tuple[int, float]:
    total, child, mass = sum_from(tree, first, True), 0, 0.0
    for j in range(WIDTH):
        if share >= mass and tree[first + j] > total - 700:
            child, share, mass = j, share - mass, np.exp(tree[first + j] - total)
    return child, share / mass


@compiled
def _pair(tree: np.ndarray, at: int) -> float:
    return tree[np.uint64(at)] + tree[np.uint64(at + 1)]  # An unsigned index spares the test for a negative one.
