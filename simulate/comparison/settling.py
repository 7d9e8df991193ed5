"""How fast a rule approaches its limit, as far as the rule alone can tell."""

from collections.abc import Callable

import mpmath
import numpy as np
import sympy as sp

from analytic.laws.law import Law
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value, X, atoms
from analytic.models.effects import effects_of
from analytic.models.growth import Growth, linear_preference, step_of
from analytic.models.model import Model, initial_vertices
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborPick, Step, VertexPick, W
from analytic.reference.literal import Edge, State, values
from simulate.draws import typical

ENOUGH_DRAWS = 5


def is_fast(model: Growth) -> bool:
    """Say whether each total preference is a sum of independent steps, so that counts settle like 1/t."""
    step = step_of(model)
    # These depend on who is next to whom, or on the share of the largest vertex, and both settle like a lower power.
    local = any(
        isinstance(pick, NeighborPick) or (isinstance(pick, VertexPick) and pick.distinct) for pick in step.picks
    )
    plain = not local and not any(branch.spreads for branch in step.branches)
    return plain and chooses_edges_linearly(model) and picks_vertices_linearly(step)


def chooses_edges_linearly(model: Growth) -> bool:
    """Say whether edges, if any are chosen, are so by a straight line in their weight."""
    return linear_preference(model) is not None or not any(isinstance(pick, EdgePick) for pick in step_of(model).picks)


def picks_vertices_linearly(step: Step) -> bool:
    """Say whether the preference for a vertex is always linear in its degrees and strengths, with no fitness."""
    return all(
        not f.has(FITNESS) and all(f.diff(symbol).is_number for symbol in f.free_symbols) for f in attractions(step)
    )


def attractions(step: Step) -> set[sp.Expr]:
    """Return the preferences by which a step picks vertices."""
    return {pick.preference for pick in step.picks if isinstance(pick, VertexPick)}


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
    step = step_of(model)
    chances = [
        float(branch.probability) * _rarest(value)
        for branch in step.branches
        for value in (step.rounds, *effects_of(branch).rises, *(edge.value for edge in effects_of(branch).new_edges))
    ]
    if min(chances) * steps < ENOUGH_DRAWS:
        return "the rule has steps too rare to be seen"
    for items, fitness in (("edges", step.edge_fitness), ("vertices", step.vertex_fitness)):
        if isinstance(fitness, Distribution) and _near_the_top(fitness) * steps < ENOUGH_DRAWS:
            return f"the fittest {items}, which set the limit, are too rare to be seen"
    return ""


def start_in_steps(model: Growth) -> float:
    """Return about how many steps add as much of any preference, or as many edges, as the initial graph has."""
    step, f = step_of(model), _function(model.preference, [W])
    first = min(weight for _, _, weight in model.initial)
    gain = edges = weight = vertices = 0.0
    for branch in step.branches:
        rate = float(branch.probability) * typical(step.rounds)
        born = [typical(edge.value) for edge in effects_of(branch).new_edges]
        rise = sum(max(f(first + typical(amount)) - f(first), 0) for amount in effects_of(branch).rises)
        gain += rate * (rise + sum(map(f, born)))
        edges += rate * len(born)
        weight += rate * (sum(born) + sum(map(typical, effects_of(branch).rises)))
        vertices += float(branch.probability) * len(branch.new)
    if not edges or (attractions(step) and not vertices):
        return np.inf
    found = [sum(f(w) for _, _, w in model.initial) / gain, len(model.initial) / edges]
    fitnesses = (typical(step.vertex_fitness),) * len(initial_vertices(model.initial))
    start = State(tuple(Edge(i, j, float(w), 1) for i, j, w in model.initial), fitnesses)
    for attraction in attractions(step):
        symbols = sorted(attraction.free_symbols & set(MEASURES), key=str)
        g, measures = _function(attraction, [FITNESS, *symbols]), [MEASURES[symbol] for symbol in symbols]
        usual = g(fitnesses[0], *(len(q.ends) * (weight if q.weighted else edges) / vertices for q in measures))
        held = sum(g(*vertex) for vertex in zip(fitnesses, *(values(q, start) for q in measures), strict=True))
        found.append(abs(held / usual) / vertices if usual else np.inf)
    return float(max(found))


def _function(formula: sp.Expr, symbols: list[sp.Symbol]) -> Callable[..., mpmath.mpf]:
    compute = sp.lambdify(symbols, formula, "mpmath")
    return lambda *numbers: mpmath.mpmathify(compute(*(mpmath.mpf(float(x)) for x in numbers)))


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
