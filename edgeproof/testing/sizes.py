"""What a generator took its size to count, and whether its networks have that size.

Generators differ: the size may count steps or vertices, with or without those of the initial graph.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analytic.errors import InvalidInput, Unsupported
from analytic.language.numbers import number
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at
from analytic.models.pseudofractal import Pseudofractal
from edgeproof.auditing.invariants import totals_of
from edgeproof.auditing.lattices import ROUNDED
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.replicas import Random
from edgeproof.auditing.totals import exact_steps, likely_steps
from simulate import pseudofractal

MAX_GENERATION = 64
DEVIATIONS = 8


class Stop(NamedTuple):
    """Growth stops after `size` steps, or else once it has at least `size` vertices."""

    size: int
    counts_steps: bool

    def is_reached(self, steps: int, vertices: int) -> bool:
        """Say whether growth is over."""
        return (steps if self.counts_steps else vertices) >= self.size

    def __str__(self) -> str:
        return f"{self.size:,} {'steps' if self.counts_steps else 'vertices'}"


def stops_of(networks: Sequence[Observed], counts: Sequence[int], model: Random, size: int) -> list[Stop]:
    """Return the readings of `size` that suit the most runs, if they suit over half. Network n came `counts[n]` times.

    The reading of a right generator suits all of its runs, so it is always among them.
    """
    if isinstance(model, Configuration):
        # A list of edges loses isolated vertices, so a network may seem to have fewer.
        is_right = any(observed.network.vertices == size for observed in networks)
        return [Stop(size, counts_steps=False)] if is_right else []
    rule = Outline(model, {})
    start, added = rule.initial.network.vertices, {len(branch.new) for branch in rule.step.branches}
    by_totals: dict[tuple[int, int, float], int | None] = {}
    suited: Counter[Stop] = Counter()
    for observed, count in zip(networks, counts, strict=True):
        vertices = observed.network.vertices
        totals = (vertices, len(observed.network.edges), float(observed.network.weights.sum()))
        if totals not in by_totals:
            by_totals[totals] = exact_steps(totals_of(observed, rule))
        steps = by_totals[totals]
        if steps is None:
            readings = [Stop(n, counts_steps=True) for n in (size, size - start) if n >= 0]
        elif steps >= 0 and (abs(steps - size) <= start or abs(vertices - size) <= max(start, *added)):
            readings = [Stop(steps, counts_steps=True)]
        else:
            readings = []
        if len(added) > 1:  # Otherwise a number of vertices is a number of steps.
            readings += [Stop(n, counts_steps=False) for n in (size, size + start) if n <= vertices < n + max(added)]
        suited.update(dict.fromkeys(readings, count))
    most = max(suited.values(), default=0)
    return [stop for stop, runs in suited.items() if runs == most and 2 * runs > sum(counts)]


def other_size(observed: Observed, model: Model, size: int, estimates: Mapping[str, tuple[float, ...]]) -> str:
    """Return the network's size in words if `size` counts neither its vertices nor its steps, and else nothing."""
    vertices = observed.network.vertices
    if vertices == size:
        return ""
    if not isinstance(model, Growth | Pseudofractal):
        return f"{vertices:,} vertices"
    if any(symbol.name not in estimates for symbol in model.parameters):
        return ""
    try:
        point = {symbol: number(estimates[symbol.name][0], symbol.name) for symbol in model.parameters}
        fitted = model_at(model, point)
        if isinstance(fitted, Growth):
            return _growth(observed, fitted, size, bool(point))
        return _generation(observed, fitted, size)
    except (InvalidInput, Unsupported):  # The size cannot be told, which is no fault of the generator's.
        return ""


def _growth(observed: Observed, model: Growth, size: int, fitted: bool) -> str:
    rule, vertices = Outline(model, {}), observed.network.vertices
    start, totals = rule.initial.network.vertices, totals_of(observed, rule)
    if abs(vertices - size) <= max(start, *(len(branch.new) for branch in rule.step.branches)):
        return ""
    if (steps := exact_steps(totals)) is not None:
        return "" if abs(steps - size) <= start else f"{steps:,} steps and {vertices:,} vertices"
    steps, square = likely_steps(model, totals)
    slack = start + DEVIATIONS * (math.sqrt(size * square) + square) + (size / 2 if fitted else 0)
    return f"about {steps:,} steps and {vertices:,} vertices" if abs(steps - size) > slack else ""


def _generation(observed: Observed, model: Pseudofractal, size: int) -> str:
    network = observed.network
    if size <= MAX_GENERATION:
        least, most = (pseudofractal.totals(model, n)[1] for n in (max(size - 1, 0), size + 1))
        if least * (1 - ROUNDED) <= float(network.weights.sum()) <= most * (1 + ROUNDED):
            return ""
    return f"{network.vertices:,} vertices, which is another generation"
