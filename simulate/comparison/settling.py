"""How fast a rule approaches its limit, as far as the rule alone can tell."""

from collections.abc import Callable

import mpmath
import numpy as np
import sympy as sp

from analytic.language.readings import AGE, share
from analytic.laws.law import ExactLaw
from analytic.models.cliques import cliques_in
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value, X, atoms
from analytic.models.effects import effects_of
from analytic.models.features import GENERAL_GROWTH, PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, linear_preference, step_of
from analytic.models.model import Model, vertex_count
from analytic.models.step import FITNESS, MEASURES, EdgePick, Step, W, depends_on_network, readings_in
from analytic.reference.literal import Edge, State, values
from simulate.additions import likely_additions
from simulate.draws import typical

ENOUGH_DRAWS = 5
STEADY = 1.05  # The factor by which the edges per step may yet rise in a thousandfold time.
# What is left out depends on who is next to whom, or on the share of the largest vertex, and settles like a lower
# power; or it makes a step depend on the network, and its pace is not known.
FAST = Scope("a bias like 1/t", PLAIN_GROWTH - {Feature.NEIGHBOR_PICK, Feature.DISTINCT, Feature.SPREAD})
SCOPE = Scope("the comparison with samples", GENERAL_GROWTH)


def is_fast(model: Growth) -> bool:
    """Say whether each total preference is a sum of independent steps, so that counts settle like 1/t."""
    step = step_of(model)
    return FAST.covers(step.features) and chooses_edges_linearly(model) and picks_vertices_linearly(step)


def chooses_edges_linearly(model: Growth) -> bool:
    """Say whether edges, if any are chosen, are so by a straight line in their weight."""
    return linear_preference(model) is not None or not any(isinstance(pick, EdgePick) for pick in step_of(model).picks)


def picks_vertices_linearly(step: Step) -> bool:
    """Say whether the preference for a vertex is always linear in its degrees and strengths, with no fitness or age."""
    return all(
        not f.has(FITNESS, AGE) and all(f.diff(symbol).is_number for symbol in f.free_symbols)
        for f in attractions(step)
    )


def attractions(step: Step) -> set[sp.Expr]:
    """Return the preferences by which a step picks vertices."""
    return {pick.preference for pick in step.vertex_picks}


def given_exponent(model: Model) -> float:
    """Return the tail exponent of the degrees that a Configuration draws; infinity for other models."""
    degree = model.degree if isinstance(model, Configuration) else None
    if isinstance(degree, ExactLaw):
        return float(degree.exponent)
    return float(degree.shape.exponent) if isinstance(degree, Distribution) and degree.family else np.inf


def obstacle(model: Growth, steps: int) -> str:
    """Return why `steps` steps may show no trace of the limit, or nothing if there is no such reason."""
    if start_in_steps(model) > steps / 2:
        return "the initial graph still takes much of the preference"
    step = step_of(model)
    if step.features & {Feature.VERTEX_AGEING, Feature.EDGE_AGEING}:
        return "the law of the ages that are picked may still be changing"
    if not step.features <= PLAIN_GROWTH:
        now, later = (likely_additions(model, size).edges / size for size in (max(steps, 1), 1000 * max(steps, 1)))
        if later > STEADY * now:
            return "the number of edges that a step adds is still rising"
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
    step, f = step_of(model), _function(model.preference.xreplace({AGE: sp.S.One}), [W])
    first = min((weight for _, _, weight in model.initial), default=sp.S.One)
    rounds = likely_additions(model, 1).rounds if Feature.GROWING_CHOICES in step.features else typical(step.rounds)
    gain = edges = weight = vertices = 0.0
    for branch in step.branches:
        rate = float(branch.probability) * rounds
        born = [_usual(edge.value, first) for edge in effects_of(branch).new_edges]
        rises = [_usual(amount, first) for amount in effects_of(branch).rises]
        gain += rate * (sum(max(f(first + rise) - f(first), 0) for rise in rises) + sum(map(f, born)))
        edges += rate * len(born)
        weight += rate * (sum(born) + sum(rises))
        vertices += float(branch.probability) * len(branch.new)
    if not edges or (attractions(step) and not vertices):
        return np.inf
    found = [sum(f(w) for _, _, w in model.initial) / gain, len(model.initial) / edges]
    for size in step.clique_sizes:
        made = sum(
            float(b.probability) * rounds for b in step.branches for corners in b.completes if len(corners) == size
        )
        found.append(sum(1 for _ in cliques_in(model.initial, size)) / made if made else np.inf)
    fitnesses = (typical(step.vertex_fitness),) * vertex_count(model.initial)
    start = State(tuple(Edge(i, j, float(w), 1) for i, j, w in model.initial), fitnesses)
    for attraction in attractions(step):
        symbols = sorted(attraction.free_symbols & set(MEASURES), key=str)
        g, measures = (
            _function(attraction.xreplace({AGE: sp.S.One}), [FITNESS, *symbols]),
            [MEASURES[symbol] for symbol in symbols],
        )
        usual = g(fitnesses[0], *(len(q.ends) * (weight if q.weighted else edges) / vertices for q in measures))
        held = sum(g(*vertex) for vertex in zip(fitnesses, *(values(q, start) for q in measures), strict=True))
        found.append(abs(held / usual) / vertices if usual else np.inf)
    return float(max(found))


def _usual(amount: Value, weight: sp.Expr) -> float:
    """Return about the size of an amount. A formula is taken at a weight, and at vertices of degree and strength 2."""
    if not depends_on_network(amount):
        return typical(amount)
    usual = {W: weight} | {x: weight if x.word == "weight" else sp.Integer(2) for x in readings_in(amount)}
    sizes = [(value.replace(share, lambda _: sp.S.Half).xreplace(usual).evalf(), p) for value, p in atoms(amount)]
    return sum(float(p) * (abs(float(size)) if size.is_real and size != 0 else float(weight)) for size, p in sizes)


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
