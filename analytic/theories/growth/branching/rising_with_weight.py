"""The solution of a rule whose rise depends on the weight.

Its weights come from `weight_sequence`. The numbers of vertices and edges are those of the same rule without its
rises. If no pick looks at a weight, so is everything about the degrees.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Point, Region
from analytic.language.quantities import QUANTITIES, WEIGHT
from analytic.laws.law import ExactLaw, theory_of
from analytic.models.features import Feature, Scope
from analytic.models.growth import without_rises
from analytic.models.model import model_at
from analytic.models.rate_equation import RateEquation
from analytic.models.step import EdgePick, W
from analytic.reference.witness import steps_to
from analytic.results import ClosedForm, Reach
from analytic.theories.by_enumeration import enumerated_counts
from analytic.theories.growth.branching.solution import BranchingSolution
from analytic.theories.growth.branching.total_weight import weight_recurrence
from analytic.theories.growth.branching.weight_sequence import SequenceProcess, WeightSequence
from analytic.theories.solution import Outline, Solution, once
from analytic.theories.trajectory import Trajectory
from analytic.trusted.derived import Derived, Formula


class RisingWithWeightSolution(BranchingSolution):
    """Each part is that of the branching process, or that of the rule without its rises."""

    scope = Scope(BranchingSolution.scope.name, BranchingSolution.scope.handles | {Feature.WEIGHT_DEPENDENT_RISE})

    @once
    def _edges(self) -> Any:
        process = super()._edges()
        if isinstance(process, SequenceProcess):
            process.require_like_births(weight for _, _, weight in self.model.initial)
        return process

    @once
    def _unweighted(self) -> Solution:
        return theory_of(without_rises(self.model)).within(self.region)

    def _of_total(self, name: str) -> Solution:
        if name == "total_weight":
            raise Unsupported("the rise depends on the weight that is chosen, so the total weight does not close")
        return self._unweighted()

    @once
    def total(self, name: str) -> Derived[Formula]:
        if name == "total_weight" and (recurrence := weight_recurrence(self.model, self._unweighted())) is not None:
            return recurrence.solved(self.model, self.region)
        return self._of_total(name).total(name)

    def rate(self, name: str) -> sp.Expr:
        return self._of_total(name).rate(name)

    def total_varies(self, name: str) -> bool:
        return name == "total_weight" or self._unweighted().total_varies(name)

    def rises(self, name: str) -> list[sp.Expr]:
        return self._of_total(name).rises(name)

    def least_total(self, name: str) -> sp.Expr:
        return sp.S.Zero if name == "total_weight" else self._unweighted().least_total(name)

    def _ignores_weights(self, quantity: str) -> bool:
        """Say whether no weight bears on a quantity."""
        return not (self.step.picks_by_weight or QUANTITIES[quantity].weighted)

    def _of(self, quantity: str) -> Any:
        """Return what solves a quantity: the rule without rises, or else the branching process."""
        return self._unweighted() if self._ignores_weights(quantity) else super()

    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        return self._of(quantity).exponent(quantity)

    def trajectory(self, quantity: str) -> Trajectory:
        return self._of(quantity).trajectory(quantity)

    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        return self._of(quantity).growth_exponent(quantity)

    def caveat(self, quantity: str) -> str:
        return self._of(quantity).caveat(quantity)

    def law(self, quantity: str) -> Derived[ExactLaw]:
        return self._of(quantity).law(quantity)

    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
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
        if self._ignores_weights(quantity):
            return self._unweighted().expected_counts(quantity, size)
        return enumerated_counts(self.model, quantity, size)

    @once
    def reach(self, of_edges: bool) -> Derived[list[Reach]]:
        """An edge that is raised at most once in a step has a weight between its first and its limit."""
        picks = [sum(isinstance(pick, EdgePick) for pick in branch.picks) for branch in self.step.branches]
        if not of_edges or self.step.rounds != 1 or max(picks) > 1:
            raise Unsupported(
                "with a rise that depends on the weight, this is derived only for edges, chosen one by one"
            )
        process = self._edges()
        firsts = [(first, True) for first in process.population.births]
        firsts += [(weight, False) for weight in dict.fromkeys(weight for _, _, weight in self.model.initial)]
        sequences = [(WeightSequence(first, process.rise, self.region), added) for first, added in firsts]
        steps = [self._read_off(process), *(step for sequence, _ in sequences for step in sequence.argue_limit())]
        return Derived([self._reach_of(*pair) for pair in sequences], lambda _: steps, is_read_off=True)

    def _reach_of(self, sequence: WeightSequence, added: bool) -> Reach:
        def history(values: Mapping[str, sp.Expr], point: Point) -> int:
            model = model_at(self.model, {x: point[x] for x in self.model.parameters})
            return steps_to(model, {WEIGHT: values[WEIGHT.symbol]}, added=added)

        # A formula in the number j of rises lets a counterexample be found. Else any weight between the ends will do.
        j, region = sp.Dummy("j"), Region()
        weight = sequence.formula(j) if sequence.last_index is None else None
        if weight is None:
            weight = sp.Dummy("w")
        else:
            region = region.where(Condition(j, ">="), integers=[j])
        span = sequence.span(closed=sequence.last_index is not None)
        between = (
            Condition(c.expression.xreplace({W: weight}), c.sign) for c in span.conditions if c.expression.has(W)
        )
        return Reach({WEIGHT.symbol: weight}, region.where(*between), added, history)

    def mean_clustering(self) -> Derived[sp.Expr]:
        return self._of("degree").mean_clustering()

    def outline_of_rule(self) -> Outline:
        yield "growth rate", self._rate_line
