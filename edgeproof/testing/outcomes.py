"""All networks that a growth rule can make at a small size, each with its exact probability."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.models.growth import Growth
from analytic.reference.enumeration import MAX_BRANCHES, MAX_STEPS, Explorer, renumbered
from analytic.reference.literal import State, start, step
from edgeproof.auditing.lattices import ROUNDED
from edgeproof.auditing.observed import as_matrix_shows
from edgeproof.auditing.outline import Outline
from edgeproof.testing.shapes import Shapes
from edgeproof.testing.sizes import Stop
from simulate.network import Network, trusted

# Growth up to a number of vertices can take any number of steps. It is followed until this little probability is
# left, or for this many branches, which must cover a share of at least LEAST_COVERED.
NEGLIGIBLE = 1e-3
ENDLESS_BRANCHES = 6000
LEAST_COVERED = 0.1
Probability = Fraction | float
States = dict[State, Probability]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Outcome n is the shape numbered n by `shapes`. It has the example `networks[n]`, and `probabilities[n]`.

    Networks whose total weight reaches the `horizon` are not listed. Together they have the probability that is left.
    """

    shapes: Shapes
    networks: list[Network]
    probabilities: list[Probability]
    horizon: float
    branches: int  # The work that it took to find them.

    def position(self, network: Network) -> int | None:
        """Return the outcome that a network is, one past the last beyond the horizon, or None if it cannot occur."""
        if network.weights.sum() >= self.horizon:
            return len(self.networks)
        number = self.shapes.number(network)
        return number if number < len(self.networks) else None


def outcomes_of(model: Growth, stop: Stop, merged: bool) -> Outcomes:
    """Return the exact law of the network. If it is `merged`, parallel edges are added up as in a matrix.

    Raises
    ------
    Unsupported
        If a distribution has infinitely many values, or the histories are too many.
    """
    found = _outcomes_or_reason(model, stop, merged)
    if isinstance(found, str):
        raise Unsupported(found)
    return found


@lru_cache(maxsize=64)
def _outcomes_or_reason(model: Growth, stop: Stop, merged: bool) -> Outcomes | str:
    """The reason for a refusal is returned, so that the cache spares the next call that work too."""
    try:
        finished, unfinished, branches = _walk(model, stop)
    except Unsupported as reason:
        return str(reason)
    horizon = _horizon(model, unfinished)
    listed = [(network_of(state, model.directed), probability) for state, probability in finished.items()]
    listed = [(as_matrix_shows(n) if merged else n, p) for n, p in listed if n.weights.sum() < horizon]
    if sum(probability for _, probability in listed) < LEAST_COVERED:
        return _too_many(stop)

    shapes = Shapes(weight for network, _ in listed for weight in network.weights.tolist())
    examples: dict[int, Network] = {}
    probabilities: dict[int, Probability] = defaultdict(Fraction)
    for network, probability in listed:
        number = shapes.number(network)
        examples.setdefault(number, network)
        probabilities[number] += probability
    return Outcomes(shapes, list(examples.values()), list(probabilities.values()), horizon, branches)


def _walk(model: Growth, stop: Stop) -> tuple[States, States, int]:
    """Follow the literal process through every decision. Return the finished and unfinished states, and the work."""
    if stop.counts_steps and stop.size > MAX_STEPS:
        raise Unsupported(_too_many(stop))
    explorer = _explorer(model)
    finished: States = defaultdict(Fraction)
    budget = MAX_BRANCHES if stop.counts_steps else ENDLESS_BRANCHES
    growing, spent = _advance(explorer, model, [(partial(start, model), Fraction(1))], budget)
    for steps in range(MAX_STEPS + 1):
        for state in [state for state in growing if stop.is_reached(steps, state.vertices)]:
            finished[state] += growing.pop(state)
        if not growing or steps == MAX_STEPS or (not stop.counts_steps and sum(growing.values()) < NEGLIGIBLE):
            break
        # No later step takes less work than this one.
        allowance = (budget - spent) // (stop.size - steps if stop.counts_steps else 1)
        actions = [(partial(step, model, state), probability) for state, probability in growing.items()]
        reached, branches = _advance(explorer, model, actions, allowance)
        if not reached:
            break
        growing, spent = reached, spent + branches
    if not finished:
        raise Unsupported(_too_many(stop))
    return finished, growing, spent


def _advance(
    explorer: Explorer, model: Growth, actions: Sequence[tuple[Callable[..., State], Any]], allowance: int
) -> tuple[States, int]:
    """Return the states that some weighted actions reach, and the branches taken; or none, past the `allowance`."""
    reached: States = defaultdict(Fraction)
    branches = 0
    for done, (action, probability) in enumerate(actions, 1):
        for chance, state in explorer.outcomes(action):
            reached[renumbered(state, model.directed)] += probability * _plain(chance)
            branches += 1 + len(state.edges) // 20
            if branches > allowance:
                return {}, branches
        # States of one age branch about equally, so the first few tell whether the rest are hopeless.
        if branches * len(actions) > 2 * allowance * done:
            return {}, branches
    return reached, branches


def _explorer(model: Growth) -> Explorer:
    """Return an explorer that takes irrational odds as floats, since sums of radicals are slow."""
    explorer = Explorer(model)
    preference, attraction = explorer.preference, explorer.attraction
    explorer.preference = cache(lambda *arguments: _plain(preference(*arguments)))
    explorer.attraction = cache(lambda *arguments: _plain(attraction(*arguments)))
    return explorer


def _plain(number: Any) -> Any:
    return float(number) if isinstance(number, sp.Expr) else number


def _horizon(model: Growth, unfinished: States) -> float:
    """Return a total weight that every unfinished history will reach, less a margin for rounding."""
    if not unfinished:
        return math.inf
    rule = Outline(model, {})
    if rule.loses_weight:
        raise Unsupported("the rule can lose weight, so its short histories cannot be told from its long ones")
    last_step = 0.0
    if rule.bounds_weight:
        last_step = rule.rounds.low * min(rule.added_weight(branch)[0] for branch in rule.step.branches if branch.new)
    lightest = min(float(sum(edge.weight for edge in state.edges)) for state in unfinished)
    return (lightest + last_step) * (1 - 2 * ROUNDED)


def network_of(state: State, directed: bool) -> Network:
    """Return what a generator would show of a state: no fitnesses, ages or cliques."""
    ends = np.array([edge[:2] for edge in state.edges], np.int64).reshape(-1, 2)
    return trusted(ends, np.array([float(edge.weight) for edge in state.edges]), state.vertices, directed)


def _too_many(stop: Stop) -> str:
    return f"the histories of {stop} are too many to enumerate"
