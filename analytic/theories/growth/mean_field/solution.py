"""What the rules that have a plain twin share: their totals, and the refusal of what no equation gives."""

from abc import abstractmethod
from dataclasses import replace
from typing import NoReturn

import sympy as sp

from analytic.errors import Threshold, Unsupported
from analytic.exact.region import Region
from analytic.laws.law import theory_of
from analytic.models.features import Scope
from analytic.models.growth import Growth
from analytic.theories.by_enumeration import enumerated_counts
from analytic.theories.growth.events import Events
from analytic.theories.growth.reading import events_of
from analytic.theories.growth.solution import GrowthSolution
from analytic.theories.growth.vectors import Vector
from analytic.theories.solution import Outline, once
from analytic.trusted.asymptotics import Growing, Order
from analytic.trusted.derived import Derived
from analytic.trusted.prover import holds


class MeanFieldSolution(GrowthSolution):
    """A step of the rule adds what a step of its twin does. That is held against the rule itself, not the twin."""

    scope: Scope

    @abstractmethod
    def _twin_model(self) -> Growth:
        """Return the same rule without the feature."""

    @once
    def twin(self) -> GrowthSolution:
        """Return the solution of the twin."""
        return theory_of(self._twin_model()).within(self.region)

    @once
    def _births_and_jumps(self) -> list[Events]:
        return [replace(events, region=self.region) for events in events_of(self.twin().model)]

    def _summed(self, name: str) -> tuple[Events, Vector]:
        return self.twin()._summed(name)

    @once
    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        return enumerated_counts(self.model, quantity, size)

    def reach(self, of_edges: bool) -> NoReturn:
        raise Unsupported(f"{self.scope.name} does not list the values that an edge or a vertex can reach")

    def outline_of_rule(self) -> Outline:
        return iter(())


def order_in(formula: sp.Expr, x: sp.Symbol, region: Region) -> tuple[Order, int]:
    """Return how a formula behaves at large x, and the sign of its growth apart from powers and logarithms."""

    def sign(e: sp.Expr) -> int:
        for value, side, relation in ((1, e, ">"), (-1, -e, ">"), (0, e, "==")):
            if holds(side, relation, region):
                return value
        raise Threshold(f"the result changes with the sign of {e}; set or restrict the parameters", e)

    growing = Growing(x, sign)
    order = growing.order(formula)
    return order, growing.trend(order._replace(power=sp.S.Zero, logs=sp.S.Zero))
