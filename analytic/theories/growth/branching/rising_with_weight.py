"""The solution of a rule whose rise depends on the weight.

Its weights come from `weight_sequence`. The numbers of vertices and edges are those of the same rule without its
rises. If no pick looks at a weight, so is everything about the degrees.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import Law, theory_of
from analytic.models.features import Feature, Scope
from analytic.models.growth import without_rises
from analytic.models.rate_equation import RateEquation
from analytic.models.step import MEASURES, W
from analytic.results import ClosedForm
from analytic.theories.growth.branching.solution import BranchingSolution
from analytic.theories.solution import Outline, Solution, once
from analytic.theories.trajectory import Trajectory
from analytic.trusted.derived import Derived, Formula


class RisingWithWeightSolution(BranchingSolution):
    """Each part is that of the branching process, or that of the rule without its rises."""

    scope = Scope(BranchingSolution.scope.name, BranchingSolution.scope.handles | {Feature.WEIGHT_DEPENDENT_RISE})

    @once
    def _unweighted(self) -> Solution:
        return theory_of(without_rises(self.model)).within(self.region)

    def _of_total(self, name: str) -> Solution:
        if name == "total_weight":
            raise Unsupported("the rise depends on the weight that is chosen, so the total weight does not close")
        return self._unweighted()

    def total(self, name: str) -> Derived[Formula]:
        return self._of_total(name).total(name)

    def rate(self, name: str) -> sp.Expr:
        return self._of_total(name).rate(name)

    def total_varies(self, name: str) -> bool:
        return name == "total_weight" or self._unweighted().total_varies(name)

    def rises(self, name: str) -> list[sp.Expr]:
        return self._of_total(name).rises(name)

    def least_total(self, name: str) -> sp.Expr:
        return sp.S.Zero if name == "total_weight" else self._unweighted().least_total(name)

    def _of(self, quantity: str) -> Any:
        """Return what solves a quantity: the rule without rises if no weight bears on it, and else the process."""
        weighted = [symbol for symbol, measure in MEASURES.items() if measure.weighted]
        reads_weights = self.step.preference.has(W) or any(p.preference.has(*weighted) for p in self.step.vertex_picks)
        return super() if reads_weights or QUANTITIES[quantity].weighted else self._unweighted()

    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        return self._of(quantity).exponent(quantity)

    def trajectory(self, quantity: str) -> Trajectory:
        return self._of(quantity).trajectory(quantity)

    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        return self._of(quantity).growth_exponent(quantity)

    def caveat(self, quantity: str) -> str:
        return self._of(quantity).caveat(quantity)

    def law(self, quantity: str) -> Derived[Law]:
        return self._of(quantity).law(quantity)

    def law_at(self, quantity: str, x: sp.Expr) -> Derived[Law]:
        return self._of(quantity).law_at(quantity, x)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return self._of(quantity).argue_moment(quantity, order, value)

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        if QUANTITIES[quantity].weighted:
            raise Unsupported("the weights lie on no lattice, so only the exponent of this tail is derived")
        return self._of(quantity).tail(quantity, x)

    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        if QUANTITIES[quantity].weighted:
            raise Unsupported("the size of a jump depends on the weight, so the equation has no fixed steps")
        return self._of(quantity).master_equation(quantity)

    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        return self._of(quantity).leading_equation(quantity)

    def closed_form(self, quantity: str) -> ClosedForm | None:
        return self._of(quantity).closed_form(quantity)

    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        return self._of(quantity).expected_counts(quantity, size)

    def mean_clustering(self) -> Derived[sp.Expr]:
        return self._of("degree").mean_clustering()

    def outline_of_rule(self) -> Outline:
        yield "growth rate", self._rate_line
