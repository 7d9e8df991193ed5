"""A population whose items keep the kernel A that they were born with.

An item is picked at the steady rate A, so ρ(λ) = E[A]/λ, and λ is the mean kernel of the items born in a round. Its
picks at the age τ are a Poisson number with the mean Aτ, and have a heavy tail just if A has one.
"""

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total
from analytic.errors import NoStationaryState, Threshold
from analytic.exact.remembered import lazy
from analytic.models.distributions import mean
from analytic.theories.growth.branching.draws import critical_order, expectation, least_value
from analytic.theories.growth.branching.process import CONDENSED, STATIONARY, Process, by_criterion
from analytic.trusted.prover import choose_branches, holds
from analytic.worked.growth_rate import RateCondition


class ConstantKernel(Process):
    """Either nothing raises the value on which the kernel depends, or the kernel does not depend on it."""

    @lazy
    def _order(self) -> sp.Expr:
        orders = (critical_order(self.kernel, x, self.region) for x in self.population.births)
        return choose_branches(sp.Min(*orders), self.region)

    def critical_order(self) -> sp.Expr:
        return self._order

    @lazy
    def phase(self) -> str:
        """If the mean kernel is infinite, a few newcomers at a time hold nearly all of it."""
        _ = self.top_fitness
        population = self.population
        # A kernel is at least 0, so it is enough that it is above 0 at the least value of a draw, or on average.
        if not holds(least_value(population.kernel_of_newborn(sp.S.One)), ">", self.region):
            self._require_first_pick(expectation(population.kernel_of_newborn(sp.S.One)))
        if self._order == sp.oo or holds(self._order - 1, ">", self.region):
            return STATIONARY
        if holds(1 - self._order, ">", self.region):
            return CONDENSED
        raise Threshold(
            f"the kernel {self.kernel} of a newborn {population.item} has infinite moments from the order "
            f"{self._order} on, which was not shown to lie on one side of 1",
            self._order - 1,
        )

    @property
    def lambda_min(self) -> sp.Expr:
        return sp.S.Zero

    @lazy
    def rate(self) -> sp.Expr:
        if self.phase == CONDENSED:
            return sp.oo
        return expectation(self.population.kernel_of_newborn(mean(self.population.fitness)))

    def growth_exponent(self) -> sp.Expr:
        if self.phase == CONDENSED and self.population.item == "vertex":
            raise NoStationaryState("the rule is condensed: the mean kernel of a new vertex is infinite")
        return sp.S.Zero

    def argue_root(self) -> list[Inference]:
        reason = "So the mean kernel E[A] of the newborn is finite, and ρ(λ) = E[A]/λ is finite for every λ above 0."
        if self._order != sp.oo:
            order = "The kernel of a newborn has finite moments below this order. "
            return [checked(self._order, ">", sp.S.One, self.region, order + reason)]
        return [Inference("the kernel of a newborn has all its moments", reason)]

    def argue_rate(self, value: sp.Expr) -> list[Inference]:
        if self.phase == CONDENSED:
            return [self._infinite_mean(), hence(value, sp.oo, "λ = ∞", "ρ(λ) = E[A]/λ is infinite for every λ.")]
        population, eta = self.population, mean(self.population.fitness)
        terms = (product(number, expectation(population.kernel_at(eta, x))) for x, number in population.births.items())
        reason = "ρ(λ) = E[A]/λ is 1 where λ is the mean kernel of the newborn, averaged over every value at birth."
        return [checked(total(*terms), "==", value, self.region, reason)]

    def _infinite_mean(self) -> Inference:
        reason = "The moments of the kernel of a newborn diverge from this order on, so its mean is infinite."
        return checked(self._order, "<", sp.S.One, self.region, reason)

    def argue_without_root(self, conclusion: str) -> list[Inference]:
        return [self._infinite_mean(), by_criterion(conclusion, "the mean kernel is infinite")]

    def argue_lambda_min(self) -> list[Inference]:
        return [Inference("r = 0", "A pick does not raise the kernel, so the picks of an item grow only like its age.")]

    def rate_condition(self, rate: sp.Symbol) -> RateCondition:
        return RateCondition(self.rate / rate, "An item keeps its kernel, so it is picked at a steady rate.")
