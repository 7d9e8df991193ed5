"""The mean total weight of a rule that chooses edges uniformly, and raises them by a straight line in their weight.

If each step adds ℓ edges to the L(n) = ℓ(n + τ) that there are, a chosen edge has the mean weight W(n)/L(n). So

    W(n + 1) = (1 + a/L(n)) W(n) + c,

where a is the slope of the rises of a step, and c is all else that it adds. One solution is c L(n)/(ℓ − a). Those of
the equation without c are ratios of Gamma functions. At a = ℓ the two grow alike, which brings a harmonic number.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Threshold
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Condition, Region
from analytic.language.quantities import WEIGHT
from analytic.laws.law import variable
from analytic.models.distributions import Distribution, mean
from analytic.models.effects import effects_of
from analytic.models.growth import Growth, affine, step_of
from analytic.models.step import W
from analytic.reference.literal import values
from analytic.reference.one_step import one_step
from analytic.theories.consultation import Forecast, Trial, consulting
from analytic.theories.solution import Solution
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.prover import holds


class WeightRecurrence(NamedTuple):
    """The total weight and the number of edges at the start, the `new_edges` ℓ of a step, the `slope` a, and c."""

    first_weight: sp.Expr
    first_edges: sp.Expr
    new_edges: sp.Expr
    slope: sp.Expr
    constant: sp.Expr

    def edges(self, n: sp.Expr) -> sp.Expr:
        """Return L(n)."""
        return self.first_edges + self.new_edges * n

    def at(self, n: sp.Expr) -> sp.Expr:
        """Return W(n)."""
        tau, beta = self.first_edges / self.new_edges, self.slope / self.new_edges
        if is_zero(beta - 1):
            sums = sp.harmonic(n + tau) - sp.harmonic(tau)
            if n.is_Integer:
                sums = sp.Add(*(1 / (tau + j) for j in range(1, n + 1)))
            return self.edges(n) * (self.first_weight / self.first_edges + self.constant / self.new_edges * sums)
        mean_weight = self.constant / (self.new_edges - self.slope)
        growth = sp.gamma(n + tau + beta) * sp.gamma(tau) / (sp.gamma(n + tau) * sp.gamma(tau + beta))
        if n.is_Integer:
            growth = sp.rf(tau + beta, n) / sp.rf(tau, n)
        result = mean_weight * self.edges(n) + sp.factor(self.first_weight - mean_weight * self.first_edges) * growth
        return sp.factor(result) if n.is_Integer else result

    def solved(self, model: Growth, region: Region) -> Derived[Formula]:
        """Return W(n) with its argument, which is by induction."""
        if not holds(self.first_edges + self.slope, ">", region):
            raise Threshold("the first rises can take away all of the weight", self.first_edges + self.slope)

        def argue(formula: Formula) -> Iterator[Inference]:
            n = variable("n", model)
            sizes = region.where(Condition(n, ">="), integers=[n])
            if not is_zero(self.new_edges - self.slope):  # There the formula is its own limit.
                sizes = sizes.where(Condition(self.new_edges - self.slope, "!="))
            consult = consulting(model, region, "the start and the rise of the total weight", self._forecasts)
            yield Inference("a chosen edge has the mean weight W/L", "The choice is uniform.", consult=consult)
            start = total(formula.at(sp.S.Zero), -self.first_weight)
            yield checked(start, "==", sp.S.Zero, region, "The total weight starts as in the initial graph.")
            later = total(product(1 + self.slope / self.edges(n), formula.at(n)), self.constant)
            size = n + self.first_edges / self.new_edges
            next_total = formula.at(n + 1).xreplace({sp.harmonic(size + 1): sp.harmonic(size) + 1 / (size + 1)})
            yield checked(next_total, "==", later, sizes, "Its mean rises in a step by what the moves add.")

        return Derived(Formula(self.at), argue)

    def _forecasts(self, trial: Trial) -> Iterator[Forecast]:
        step, weights = one_step(trial.model), partial(values, WEIGHT)
        before, after = sum(weights(step.before)), sum(p * sum(weights(network)) for p, network in step.outcomes)
        rise = self.slope * sp.sympify(before) / len(step.before.edges) + self.constant
        yield Forecast("the total weight at the start", self.first_weight, sum(weights(step.initial)))
        yield Forecast("the rise of the total weight in a step", rise, after - before)


def weight_recurrence(model: Growth, without_rises: Solution) -> WeightRecurrence | None:
    """Return the recurrence of the mean total weight, if it closes. `without_rises` solves the rule that has none."""
    step = step_of(model)
    if step.preference.has(W) or isinstance(step.edge_fitness, Distribution) or without_rises.total_varies("edges"):
        return None
    rises = [b.probability * mean(edge.rise.value) for b in step.branches for edge in effects_of(b).chosen_edges]
    new_edges = without_rises.rate("edges")
    if (straight := affine(mean(step.rounds) * sp.Add(*rises))) is None or new_edges == 0:
        return None
    first_weight, first_edges = (without_rises.total(name).value.at(sp.S.Zero) for name in ("total_weight", "edges"))
    constant = straight[1] + without_rises.rate("total_weight")
    return WeightRecurrence(first_weight, first_edges, new_edges, straight[0], constant)
