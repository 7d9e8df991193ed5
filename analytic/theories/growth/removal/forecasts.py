"""What the reading of a rule that removes predicts for one step, beside what the literal process does in it.

The rates are read off with the totals of the network at hand in place of their growth, which makes them the chances of
one round. Picks that coincide or avoid each other would change these, so they are held against the rule with one round
and with independent picks.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import DEGREE, WEIGHT, Quantity
from analytic.models.distributions import mean
from analytic.models.growth import step_of, with_fields
from analytic.models.step import W
from analytic.reference.literal import State, values
from analytic.reference.one_step import OneStep, one_step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.removal import reading
from analytic.theories.growth.removal.reading import CONNECTED

NEW = 1  # No pick reads the fitness of a vertex, so it serves as a label. That of a new vertex is 1.


def _measured(name: str, network: State) -> sp.Expr:
    if name == "total_weight":
        return sp.sympify(sum(values(WEIGHT, network)))
    return sp.Integer(network.vertices if name == "vertices" else len(network.edges))


def _mean_change(name: str, step: OneStep) -> sp.Expr:
    return sp.Add(*(p * _measured(name, network) for p, network in step.outcomes)) - _measured(name, step.before)


def of_total(name: str, words: str, first: sp.Expr, rise: sp.Expr, trial: Trial) -> Iterator[Forecast]:
    """Yield a total of the initial graph, and its mean change in a step."""
    step = one_step(trial.model)
    yield Forecast(f"the {words} at the start", first, _measured(name, step.initial))
    yield Forecast(f"the change of the {words} in a step", rise, _mean_change(name, step))


def _one_round(trial: Trial) -> OneStep:
    """Return one round of independent picks from the initial graph, with a label on each old vertex."""
    model = with_fields(trial.model, choices=sp.S.One, distinct=False)
    rule, before = step_of(model), one_step(model).initial
    if any(len(branch.removes_vertices) + len(branch.links) > 1 for branch in rule.branches if branch.removes_vertices):
        raise Unsupported("a move removes a vertex and does more, and in a small network its picks often coincide")
    differ_in_weight = rule.preference.has(W) and len(set(values(WEIGHT, before))) > 1
    if not before.edges or differ_in_weight or any(edge.i == edge.j for edge in before.edges):
        raise Unsupported("the initial graph has no edge, a loop, or edges that are not chosen alike")
    return OneStep(model, before, before._replace(fitnesses=tuple(range(NEW + 1, NEW + 1 + before.vertices))))


def of_edges(trial: Trial) -> Iterator[Forecast]:
    """Yield the edges that a round adds, less those that die."""
    step, rule = _one_round(trial), step_of(trial.model)
    edges = _measured("edges", step.before)
    chain = reading.weight_chain(rule, reading.growths_at(rule, _measured("vertices", step.before), edges))
    predicted = (sp.Add(*chain.births.values()) - chain.death * edges) / mean(rule.rounds)
    yield Forecast("the mean change of the number of edges in a round", predicted, _mean_change("edges", step))


def of_degree(quantity: Quantity, trial: Trial) -> Iterator[Forecast]:
    """Yield the births of a step, and for each old vertex the chance to die and the mean change in a round."""
    step, rule = _one_round(trial), step_of(trial.model)
    before, rounds = step.before, mean(rule.rounds)
    totals = reading.growths_at(rule, _measured("vertices", before), _measured("edges", before))
    connected = sp.Rational(sum(k > 0 for k in values(DEGREE, before)), before.vertices)
    chain = reading.degree_chain(rule, quantity, totals).at({CONNECTED: connected})

    old = dict(zip(before.fitnesses, values(quantity, before), strict=True))
    survival, change = defaultdict[int, Any](Fraction), defaultdict[int, Any](Fraction)
    for chance, network in step.outcomes:
        for label, k in zip(network.fitnesses, values(quantity, network), strict=True):
            survival[label] += chance
            change[label] += chance * (k - old.get(label, 0))
    born = sp.Add(*chain.births.values())
    yield Forecast("the mean number of new vertices", born, survival[NEW])
    at_birth = born * chain.moment_at_birth(1) / rounds
    yield Forecast(f"the {quantity.words} that a round gives to new vertices", at_birth, change[NEW])
    for label, k in old.items():
        rises = sp.Add(*(size * rate.at(k) for size, rate in chain.rises.items()))
        falls = chain.fall.at(k) if k > 0 else 0
        yield Forecast("the chance that a round removes a vertex", chain.death / rounds, 1 - survival[label])
        yield Forecast(
            f"the mean change of the {quantity.words} {k} in a round", (rises - falls) / rounds, change[label]
        )
