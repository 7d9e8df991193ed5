"""The mean drift of one edge or vertex of a population, with the total of its kernel at the leading order."""

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.models.step import Step, W
from analytic.theories.growth.branching.draws import expectation
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import Process
from analytic.theories.trajectory import ETA, Trajectory, X, following


def trajectory_in(step: Step, items: Population, process: Process | None) -> Trajectory:
    """After n rounds the total of the kernel is λ n, so an item gets its kernel over λ picks in a unit of log t."""
    first = sp.factor(sp.Add(*(number * expectation(x) for x, number in items.births.items())) / items.birth_count)
    if process is None or not items.jumps:
        return following(sp.S.Zero, first)
    if items.has_random_fitness and items.fitness != (
        step.edge_fitness if items.item == "edge" else step.vertex_fitness
    ):
        raise Unsupported("the continuum theory takes the fitness as a factor or a term of the pick, and in no formula")
    process.require_rate()
    kernel = items.kernel_at(ETA if items.has_random_fitness else items.fitness, X)
    drift = items.drift.xreplace({W: X}) * kernel / presentable(process.rate) + items.uniform_drift
    return following(drift, first, items.fitness)
