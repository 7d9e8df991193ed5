"""Choosing edges by any preference, with fitness and rewiring, in a compiled loop over a sum tree.

Walking down the tree is slow only because each level waits for memory. So the choices of several steps are drawn from
the tree together, while the attraction that those steps add is kept in a short list. A choice is then replaced by one
from the list with probability (list total) / (list total + tree total), which gives exactly the right law. An
attraction that falls cannot go in the list, and ends the run of steps.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.rules.distributions import Distribution
from analytic.rules.growth import W
from simulate.draws import value_draw
from simulate.growth import CHOSEN, Block, Plan, Replicas
from simulate.literal import not_positive
from simulate.machine import compiled, evaluate, program_of
from simulate.tree import descend, empty_trees, refresh, sum_from

AHEAD = 32  # Choices drawn together.
NEGLIGIBLE = 1e-20  # Below this weight, a preference of 0 is taken for an underflow.


class Rule(NamedTuple):
    """What all replicas share, with scratch arrays, since the compiled code allocates nothing."""

    program: np.ndarray
    logarithmic: bool
    scale: float
    levels: np.ndarray
    stack: np.ndarray
    points: np.ndarray
    chosen: np.ndarray
    changed: np.ndarray
    gains: np.ndarray


class Steps(NamedTuple):
    """The numbers drawn for a block, by replica. `points`, `others` and `flips` serve the choices, then strong."""

    counts: np.ndarray
    rises: np.ndarray
    points: np.ndarray
    others: np.ndarray
    flips: np.ndarray
    rewired: np.ndarray


class TreeChooser:
    """Completes blocks of steps for any rule."""

    def __init__(self, replicas: Replicas) -> None:
        self.replicas, plan, count = replicas, replicas.plan, len(replicas.edges)
        program, logarithmic = program_of(plan.model.preference)
        self.trees, levels = empty_trees(count, replicas.capacity, logarithmic)
        fitness = plan.model.fitness
        self.draw_fitness = value_draw(fitness, "fitness") if isinstance(fitness, Distribution) else None
        self.fitness = np.empty((count, replicas.capacity if self.draw_fitness else 0))
        self.draws = plan.choices * (1 + any("strong" in recipe.ends for recipe in plan.recipes))
        ahead = max(1, AHEAD // self.draws)
        changes = ahead * (plan.choices + plan.added_edges.max()) + len(plan.initial_edges)
        scratch = (np.empty(n, kind) for n in (ahead * self.draws, changes) for kind in (float, np.int64))
        points, chosen, gains, changed = scratch
        stack = np.empty(len(program))
        self.rule = Rule(program, logarithmic, float(plan.scale), levels, stack, points, chosen, changed, gains)

    @staticmethod
    def memory(plan: Plan, steps: int, count: int) -> int:
        """Return the most bytes that choosing adds to the networks themselves."""
        return (plan.capacity(steps) * (10 + 8 * isinstance(plan.model.fitness, Distribution)) + 256) * count

    def choose(self, block: Block) -> Callable[[], None]:
        """Draw the numbers for a block. Return the rest of the work, which draws nothing and may run in a thread."""
        replicas, plan, rng, rows = self.replicas, self.replicas.plan, self.replicas.rng, block.rows
        for group in block.groups:
            for role, name in enumerate(CHOSEN):
                for place in group.recipe.ends.get(name, ()):
                    group.write(replicas.edges, place, -1 - role)
        count, length = len(block.edges), block.stop - block.start
        if self.draw_fitness:
            low, high = block.edges[:, :1] * (block.start > 0), block.edges[:, -1:]
            new = (low <= (index := np.arange(low.min(), high.max()))) & (index < high)
            self.fitness[rows, low.min() : high.max()][new] = self.draw_fitness(rng, int(new.sum()))
        rewired = np.full((count, length, 2), -1)
        if plan.model.rewire != 0:
            now = rng.random((count, length)) < float(plan.model.rewire)
            rewired[now, 0] = rng.integers(2 * block.edges[:, 1:][now])
            rewired[now, 1] = rng.integers(block.vertices[:, 1:][now])
        rises, shape = np.full(count * length * plan.choices, block.rises), (count, length * self.draws)
        (points, others), flips = rng.random((2, *shape)), rng.integers(2, size=shape, dtype=bool)
        steps = Steps(block.edges.copy(), rises.reshape(count, length, -1), points, others, flips, rewired)
        return partial(self._apply, rows, steps, block.start == 0)

    def finish(self) -> None:
        """Nothing is put off, since each choice depends on the weights."""

    def _apply(self, rows: slice, steps: Steps, first: bool) -> None:
        ends, weights = self.replicas.edges[rows].reshape(len(steps.counts), -1), self.replicas.weights[rows]
        if (failed := _run(ends, weights, self.fitness[rows], self.trees[rows], self.rule, steps, first)) >= 0:
            raise self._failure(failed / self.rule.scale)

    def _failure(self, weight: float) -> InvalidInput:
        model, where = self.replicas.plan.model, "summed over the edges"
        if np.isfinite(weight):
            value, where = (
                model.preference.xreplace({W: sp.Float(weight, 30)}).evalf(6),
                f"at the weight w = {weight:.12g}",
            )
            if not value.is_positive:
                return not_positive(model, f"{weight:.12g}", value)
        return InvalidInput(
            f"preference = {brief(model.preference)}: {where} it leaves the range of floating point; write it as a "
            "sum of positive products of powers and exponentials, or ask for a smaller size"
        )


@compiled
def _run(
    ends: np.ndarray, weights: np.ndarray, fitness: np.ndarray, trees: np.ndarray, rule: Rule, steps: Steps, first: bool
) -> float:
    """Run a block. Return -1, or the weight at which the preference failed, or infinity if the total did."""
    (count, length, choices), zero = steps.rises.shape, -np.inf if rule.logarithmic else 0.0
    draws = steps.points.shape[1] // length
    most = 1 if rule.logarithmic else len(rule.chosen) // draws
    for row in range(count):
        tree, weight, counts = trees[row], weights[row], steps.counts[row]
        step, stop, ahead, listed, gain = -1 if first else 0, 0, most, 0, 0.0  # Step -1 plants the initial graph.
        total, taken = 0.0, 0
        while step < length:
            if step == stop:
                total, stop, taken = sum_from(tree, rule.levels[-2], rule.logarithmic), min(step + ahead, length), 0
                if not zero < total < np.inf:
                    return np.inf
                _draw_ahead(tree, ends[row], weight, rule, steps.points[row, step * draws : stop * draws])
            old, new, chosen = counts[step] if step >= 0 else 0, counts[step + 1], rule.chosen[taken : taken + draws]
            if step >= 0:
                for k in range(draws if listed else 0):
                    _reconsider(chosen, k, steps.others[row, step * draws + k] * (total + gain), rule, listed, gain)
                _attach(ends[row], old, new, chosen, steps.flips[row, step * draws : (step + 1) * draws], choices)
                if steps.rewired[row, step, 0] >= 0:
                    ends[row, steps.rewired[row, step, 0]] = steps.rewired[row, step, 1]
                for c in range(choices):
                    weight[chosen[c]] += steps.rises[row, step, c]
            fell = False
            for k in range(-choices if step >= 0 else 0, new - old):
                edge = chosen[k + choices] if k < 0 else old + k
                f = evaluate(rule.program, weight[edge] / rule.scale, rule.stack)
                if not (zero < f < np.inf or (f == zero and weight[edge] < NEGLIGIBLE * rule.scale)):
                    return weight[edge]
                if fitness.shape[1]:
                    f = f + np.log(fitness[row, edge]) if rule.logarithmic else f * fitness[row, edge]
                if f != tree[edge]:
                    gain, fell = gain + (f - tree[edge]), fell or f < tree[edge]
                    tree[edge], rule.changed[listed], rule.gains[listed] = f, edge, gain
                    listed += 1
            step, taken = step + 1, taken + draws
            if fell or step == stop or not total + gain < np.inf:
                refresh(tree, rule.levels, rule.logarithmic, rule.changed[:listed])
                stop, ahead, listed, gain = step, min(most, 2 * taken // draws), 0, 0.0
    return -1.0


@compiled
def _draw_ahead(tree: np.ndarray, ends: np.ndarray, weights: np.ndarray, rule: Rule, points: np.ndarray) -> None:
    for k in range(len(points)):
        rule.points[k] = points[k]
    descend(tree, rule.levels, rule.logarithmic, rule.points[: len(points)], rule.chosen)
    for k in range(len(points)):  # Only to bring the chosen edges into the cache, all at once.
        rule.points[k] = ends[2 * rule.chosen[k]] + weights[rule.chosen[k]]


@compiled
def _reconsider(chosen: np.ndarray, k: int, point: float, rule: Rule, listed: int, gain: float) -> None:
    """Replace a choice from the tree if `point` falls on the list of gains."""
    for entry in range(listed if point < gain else 0):
        if point < rule.gains[entry]:
            chosen[k] = rule.changed[entry]
            return


@compiled
def _attach(ends: np.ndarray, old: int, new: int, chosen: np.ndarray, flips: np.ndarray, choices: int) -> None:
    """Put u, v and strong in place of their codes among the ends of the edges from `old` to `new`."""
    each, later = 2 * (new - old) if choices == 1 else 2 * (new - old) // choices, len(chosen) - choices
    for c in range(choices):
        u, strong = 2 * chosen[c] + flips[c], 2 * chosen[c + later] + flips[c + later]
        roles = ends[u], ends[u ^ 1], ends[strong]
        for slot in range(2 * old + c * each, 2 * old + (c + 1) * each):
            if ends[slot] < 0:
                ends[slot] = roles[-1 - ends[slot]]
