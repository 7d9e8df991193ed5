"""What a population predicts for one step, beside what the literal process does in it."""

from collections.abc import Iterator

import sympy as sp

from analytic.reference.one_step import one_step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.branching.population import Population


def of_population(items: Population, rounds: sp.Expr, trial: Trial) -> Iterator[Forecast]:
    """Yield the births of a step of so many `rounds`, the gain of all old items, and for edges that of each one."""
    step, quantity = one_step(trial.model), (items.quantity,)
    births = step.births(quantity)
    yield Forecast("the mean number of births", rounds * items.born, sum(births.values()))
    at_birth = rounds * sp.Add(*(x * number for x, number in items.births.items()))
    yield Forecast("the mean sum of the values at birth", at_birth, sum(x * n for (x,), n in births.items()))
    gains = [sum(size * chance for (size,), chance in table.items()) for table in step.jumps(quantity)]
    in_all = rounds * (items.drift + items.uniform_drift * items.born)
    yield Forecast("the mean gain of all old items in a step", in_all, sum(gains))
    if items.quantity.of_edges:
        kernels = [
            trial.at(items.pull(sp.sympify(edge.fitness), sp.sympify(edge.weight))) for edge in step.before.edges
        ]
        for kernel, gain in zip(kernels, gains, strict=True):
            yield Forecast("the mean gain of one edge in a step", in_all * kernel / sp.Add(*kernels), gain)
