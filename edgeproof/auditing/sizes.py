"""Whether a network has the size that was asked for."""

import math
from collections.abc import Mapping

from analytic.errors import InvalidInput, Unsupported
from analytic.language.numbers import number
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at
from analytic.models.pseudofractal import Pseudofractal
from edgeproof.auditing.invariants import totals_of
from edgeproof.auditing.lattices import ROUNDED
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.totals import exact_steps, likely_steps
from simulate import pseudofractal

MAX_GENERATION = 64
DEVIATIONS = 8


def other_size(observed: Observed, model: Model, size: int, estimates: Mapping[str, tuple[float, ...]]) -> str:
    """Return the network's size in words if `size` counts neither its vertices nor its steps, and else nothing.

    Generators differ on whether the initial graph counts, so that much is allowed.
    """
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
        return (
            _growth(observed, fitted, size, bool(point))
            if isinstance(fitted, Growth)
            else _generation(observed, fitted, size)
        )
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
    slack = start + DEVIATIONS * (math.sqrt(size * square) + square) + fitted * size / 2
    return f"about {steps:,} steps and {vertices:,} vertices" if abs(steps - size) > slack else ""


def _generation(observed: Observed, model: Pseudofractal, size: int) -> str:
    network = observed.network
    if size <= MAX_GENERATION:
        least, most = (pseudofractal.totals(model, n)[1] for n in (max(size - 1, 0), size + 1))
        if least * (1 - ROUNDED) <= float(network.weights.sum()) <= most * (1 + ROUNDED):
            return ""
    return f"{network.vertices:,} vertices, which is another generation"
