"""How fast a rule approaches its limit, as far as the rule alone can tell."""

import mpmath
import numpy as np
import sympy as sp

from analytic.laws.law import Law
from analytic.rules.configuration import Configuration
from analytic.rules.distributions import Distribution, Value, X, Z, atoms
from analytic.rules.growth import Growth, W, linear_preference, used_moves
from analytic.rules.model import Model
from analytic.rules.move import values_of

ENOUGH_DRAWS = 5


def is_fast(model: Growth) -> bool:
    """Say whether the total preference is a sum of independent steps, so that counts settle like 1/t."""
    return linear_preference(model) is not None


def given_exponent(model: Model) -> float:
    """Return the tail exponent of the degrees that a Configuration draws; infinity for other models."""
    degree = model.degree if isinstance(model, Configuration) else None
    if isinstance(degree, Law):
        return float(degree.exponent)
    return float(degree.shape.exponent) if isinstance(degree, Distribution) and degree.family else np.inf


def obstacle(model: Growth, steps: int) -> str:
    """Return why `steps` steps may show no trace of the limit, or nothing if there is no such reason."""
    if start_in_steps(model) > steps / 2:
        return "the initial graph still takes much of the preference"
    moves = used_moves(model)
    chances = [float(move.probability) * _rarest(value) for move in moves for value in values_of(move)]
    if min(chances) * steps < ENOUGH_DRAWS:
        return "the rule has steps too rare to be seen"
    if isinstance(model.fitness, Distribution) and _near_the_top(model.fitness) * steps < ENOUGH_DRAWS:
        return "the fittest edges, which set the limit, are too rare to be seen"
    return ""


def start_in_steps(model: Growth) -> float:
    """Return about how many steps add as much preference, or as many edges, as the initial graph has."""
    preference = sp.lambdify(W, model.preference, "mpmath")

    def f(weight: float) -> mpmath.mpf:
        return mpmath.mpmathify(preference(mpmath.mpf(float(weight))))

    first = min(weight for _, _, weight in model.initial)
    gain = edges = 0.0
    for move in used_moves(model):
        rate = float(move.probability * model.choices)
        rise = max(f(first + typical(move.reinforce)) - f(first), 0)
        gain += rate * (rise + sum(f(typical(link.weight)) for link in move.links))
        edges += rate * len(move.links)
    if not edges:
        return np.inf
    return float(max(sum(f(weight) for _, _, weight in model.initial) / gain, len(model.initial) / edges))


def typical(value: Value) -> float:
    """Return the mean of a constant or distribution; for a heavy tail, its least value."""
    if not (isinstance(value, Distribution) and value.family):
        return sum(float(v) * float(p) for v, p in atoms(value))
    shape = value.shape
    if shape.exponent != sp.oo:
        return float(shape.low)
    return float(shape.moment(sp.S.One) if shape.moment else sp.diff(shape.transform, Z).xreplace({Z: 1}))


def _rarest(value: Value) -> float:
    if isinstance(value, Distribution) and value.family:
        return float(value.shape.exponent == sp.oo)  # The sum of a heavy tail rests on rare draws at every size.
    return min(float(p) for _, p in atoms(value))


def _near_the_top(fitness: Distribution) -> float:
    """Return the probability of a fitness within a tenth of the highest."""
    if not fitness.family:
        return float(fitness.atoms[-1][1])
    shape = fitness.shape
    if shape.high == sp.oo:
        return 0.0
    low, high = float(shape.low), float(shape.high)
    return float(mpmath.quad(sp.lambdify(X, shape.density, "mpmath"), [max(low, 0.9 * high), high * (1 - 1e-12)]))
