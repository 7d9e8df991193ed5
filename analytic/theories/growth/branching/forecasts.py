"""What a population predicts for one step, beside what the literal process does in it."""

from collections.abc import Iterator

import sympy as sp

from analytic.language.quantities import DEGREE
from analytic.models.distributions import mean
from analytic.models.growth import affine, step_of
from analytic.models.step import MEASURES, EdgePick, W
from analytic.reference.one_step import OneStep, one_step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.branching.draws import expectation
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.reading import vertex_kernels
from analytic.theories.growth.vectors import collect


def of_population(population: Population, trial: Trial) -> Iterator[Forecast]:
    """Yield the births of a step, and its jumps if the step is one pick."""
    step, quantity = one_step(trial.model), (population.quantity,)
    rounds, born = mean(step_of(trial.model).rounds), step.births(quantity)
    # Under a straight line the population holds only the mean of each random amount.
    lists_values = step.has_exact_draws and not population.has_draws and affine(population.f) is None
    if lists_values:
        predicted = ((x, rounds * number) for x, number in population.births.items())
        yield from trial.tables("the mean number of births at {}", predicted, born)
    else:
        at_birth = sp.Add(*(number * expectation(x) for x, number in population.births.items()))
        yield Forecast("the mean number of births", rounds * population.birth_count, sum(born.values()))
        yield Forecast("the sum of the values at birth", rounds * at_birth, sum(x * n for (x,), n in born.items()))
    if population.is_branching:
        yield from _of_jumps(population, trial, step, lists_values)


def _of_jumps(population: Population, trial: Trial, step: OneStep, lists_values: bool) -> Iterator[Forecast]:
    quantity = (population.quantity,)
    values, chances = [sp.sympify(x) for (x,) in step.old_items(quantity)], step.jumps(quantity)
    gains = [sum(size * chance for (size,), chance in table.items()) for table in chances]
    if (shares := _shares(population, trial, step, values)) is None:
        yield Forecast("the mean gain of all old items", population.drift, sum(gains))
    else:
        for x, share, gain in zip(values, shares, gains, strict=True):
            yield Forecast(f"the mean gain of an item at {x}", population.drift.xreplace({W: x}) * share, gain)
    if lists_values and not any(size.has(W) for size in population.jumps):
        found = collect(pair for table in chances for pair in table.items())
        yield from trial.tables("the mean number of jumps by {}", population.jumps.items(), found)


def _shares(population: Population, trial: Trial, step: OneStep, values: list[sp.Expr]) -> list[sp.Expr] | None:
    """Return each old item's share of the kernel, if the population holds the kernel as the rule has it."""
    if population.quantity.of_edges:
        fitnesses = [sp.sympify(edge.fitness) for edge in step.before.edges]
    else:
        kernels = sp.Tuple(*vertex_kernels(step_of(trial.model)))
        others = [symbol for symbol, measure in MEASURES.items() if measure != population.quantity]
        if kernels.has(*others) or population.fitness not in (1, step_of(trial.model).vertex_fitness):
            return None  # An initial vertex need not obey the relation by which one measure stands for another.
        is_random = population.has_random_fitness
        fitnesses = [sp.sympify(eta if is_random else population.fitness) for eta in step.before.fitnesses]
    weights = [trial.at(population.kernel_at(eta, x)) for eta, x in zip(fitnesses, values, strict=True)]
    return [weight / sp.Add(*weights) for weight in weights]


def of_edges_at_vertex(population: Population, trial: Trial) -> Iterator[Forecast]:
    """Yield the edges that a pick adds at the two ends of its edge, for a rule that picks nothing else."""
    rule = step_of(trial.model)
    if not rule.directed and rule.rewire == 0 and all(isinstance(pick, EdgePick) for pick in rule.picks):
        chances = one_step(trial.model).jumps((DEGREE,))
        gain = sum(size * chance for table in chances for (size,), chance in table.items())
        yield Forecast(
            "the mean number of edges added at old vertices", 2 * mean(rule.rounds) * population.birth_count, gain
        )
