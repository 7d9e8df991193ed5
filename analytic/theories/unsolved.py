"""The solution of a rule that has a feature which no theory handles."""

from collections.abc import Collection
from typing import NoReturn

import sympy as sp

from analytic.errors import Unsupported
from analytic.laws.law import ExactLaw
from analytic.models.features import Feature, Scope
from analytic.models.model import Model
from analytic.theories.by_enumeration import enumerated_counts
from analytic.theories.solution import Solution
from analytic.trusted.derived import Derived, Formula


class NoSolution(Solution):
    """Every part is `Unsupported`, and names the `features` that lie outside the `scope` of the theories.

    Only the mean counts of a few steps are known, from the enumeration.
    """

    def __init__(self, model: Model, scope: Scope, features: Collection[Feature]) -> None:
        super().__init__(model)
        self._scope, self._features = scope, features

    def _refuse(self, *arguments: object, **named: object) -> NoReturn:
        self._scope.require(self._features)
        raise Unsupported("no theory handles these features together")

    def total(self, name: str) -> Derived[Formula]:
        self._refuse()

    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        self._refuse()

    def law(self, quantity: str) -> Derived[ExactLaw]:
        self._refuse()

    phase = master_equation = leading_equation = _refuse
    growth_rate = mean_clustering = clustering = transitivity = hub_ratio = covariance = reach = _refuse

    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        return enumerated_counts(self.model, quantity, size)
