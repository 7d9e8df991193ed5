"""What holds for a `Growth` whatever its preference: totals, reachable states, and exponents from growth rates."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.errors import NoStationaryState, Unsupported
from analytic.exact.balls import presentable
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES, STRENGTH, WEIGHT
from analytic.laws.law import variable
from analytic.models.growth import Growth, step_of
from analytic.results import Reach
from analytic.theories.exponents import exponent_at
from analytic.theories.growth.events import Events, combination
from analytic.theories.growth.reach import reaches
from analytic.theories.growth.reading import events_of, loses_spreads
from analytic.theories.growth.state_variables import is_positive
from analytic.theories.growth.vectors import Vector, dot
from analytic.theories.theory import Theory
from analytic.trusted.prover import choose_branches, holds


class GrowthTheory(Theory):
    """The theory of a `Growth`. Subclasses supply the rates at which one weight, strength or degree grows."""

    model: Growth

    def __init__(self, model: Growth) -> None:
        super().__init__(model)
        self.step = step_of(model)

    @abstractmethod
    def _growth(self, quantity: str) -> sp.Expr:
        """Return the β with which a large value grows like t^β, before rewiring; 0 if it grows more slowly."""

    def events(self, quantity: str) -> Events:
        """Return the births and roles of the items that have a quantity."""
        return self._once(self._births_and_roles)[not QUANTITIES[quantity].of_edges]

    def _births_and_roles(self) -> list[Events]:
        return [replace(events, region=self._region) for events in events_of(self.model)]

    def _summed(self, name: str) -> tuple[Events, Vector]:
        """Return the items over which a total runs, and the form that it sums."""
        edges, vertices = self._once(self._births_and_roles)
        if name == "total_weight" and loses_spreads(self.model):
            raise Unsupported("a spread is lost at a vertex that has no edge, so the total weight does not close")
        return {"vertices": (vertices, vertices.one), "edges": (edges, edges.one)}.get(
            name, (edges, edges.form(WEIGHT))
        )

    def rate(self, name: str) -> sp.Expr:
        """Return the mean growth in one step of "vertices", "edges" or "total_weight"."""
        events, form = self._summed(name)
        return events.rate(form)

    def _total(self, name: str, n: sp.Expr) -> sp.Expr:
        events, form = self._summed(name)
        return events.start(form) + sp.factor(events.rate(form)) * n

    def total_varies(self, name: str) -> bool:
        events, form = self._summed(name)
        return events.varies(form)

    def rises(self, name: str) -> list[sp.Expr]:
        events, form = self._summed(name)
        if not isinstance(events.rounds, sp.Expr):
            return super().rises(name)
        kinds = [kind for kind in events.kinds if kind.probability != 0]
        found = [dot(form, events.at_once(kind)) + events.rounds * dot(form, events.in_a_round(kind)) for kind in kinds]
        return super().rises(name) if events.drawn(*found) or self.step.rewire != 0 else found

    def _require_growth(self, quantity: str) -> None:
        if not any(branch.links for branch in self.step.branches):
            raise NoStationaryState("the rule has no stationary state: it adds no edges")
        if not QUANTITIES[quantity].of_edges and not any(branch.new for branch in self.step.branches):
            raise NoStationaryState("the rule has no stationary state: it adds no vertices, so degrees grow for ever")

    def _carried(self, quantity: str) -> sp.Expr:
        """Return the growth rate that a vertex takes over from a heavy edge that is rewired to it."""
        return self._growth(WEIGHT.name) if self._growth(quantity) != 0 else sp.S.Zero

    def _exponent(self, quantity: str) -> sp.Expr:
        """An item of age τ, which is exponential with mean 1, has the size e^(βτ). So γ = 1 + 1/β."""
        self._require_growth(quantity)
        growth = self._growth(quantity)
        if self.events(quantity).rewires:  # Each edge end is lost at a steady rate.
            loss = self.step.rewire / (2 * self.rate("edges"))
            growth = choose_branches(sp.Max(growth - loss, self._carried(quantity), evaluate=False), self._region)
        if growth == 0 or holds(growth, "==", self._region):
            return sp.oo
        if not isinstance(growth, sp.Max):
            return exponent_at(growth)
        if all(is_positive(part, self._region) for part in growth.args):
            return sp.Min(*map(exponent_at, growth.args), evaluate=False)
        return sp.Piecewise((1 + 1 / growth, sp.Or(*(part > 0 for part in growth.args))), (sp.oo, True))

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity)
        if exponent.has(sp.oo) or self.events(quantity).rewires:
            return super()._tail(quantity, x)
        return x ** -presentable(exponent)

    def caveat(self, quantity: str) -> str:
        events = self.events(quantity)
        if any(branch.spreads for branch in self.step.branches):
            return "the result is mean-field: only the mean gain from a spread is followed"
        if events.rewires:
            return "strength and degree are mean-field: rewiring is taken as a steady loss of edge ends"
        if any(a == b or {a, b} <= set(branch.old) for branch in self.step.branches for a, b, _ in branch.links):
            return (
                "strength and degree are mean-field: the loops that the rule can make are neglected"
                * events.allows_loops
            )
        return ""

    def reach(self, of_edges: bool) -> list[Reach]:
        return reaches(self.events((WEIGHT if of_edges else DEGREE).name), self.step.directed)

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        if part == "total":
            return self._total_argument(subject)
        if part == "reach":
            events = self.events(subject or DEGREE.name)
            item, names = "an edge" if events.of_edges else "a vertex", ", ".join(axis.symbol for axis in events.axes)
            jumps = ", ".join(dict.fromkeys(str(role.gain[1:]) for role in events.roles if any(role.gain))) or "nothing"
            statement = f"a step adds to ({names}) of {item} a sum of these: {jumps}".replace(",)", ")")
            return [Inference(statement, "Read off the rule. By induction, a state is a first state plus such jumps.")]
        return super().argument(part, subject)

    def _total_argument(self, name: str) -> list[Inference]:
        (events, form), n = self._summed(name), variable("n", self.model)
        region = self._region.where(Condition(n, ">="), integers=[n])
        parts = []
        for kind in events.kinds:
            each = events.mean(dot(form, events.in_a_round(kind)))
            rise = dot(form, events.at_once(kind)) + (events.moment(events.rounds) * each if each != 0 else 0)
            parts.append(sp.Mul(kind.probability, rise, evaluate=kind.probability == 1))
        what = f"The {'mean ' * events.varies(form)}{'total weight' if name == 'total_weight' else f'number of {name}'}"
        after = sp.Add(self._total(name, n), *parts, evaluate=False)
        return [
            checked(
                self._total(name, sp.S.Zero),
                "==",
                events.start(form),
                region,
                f"{what} starts as in the initial graph.",
            ),
            checked(self._total(name, n + 1), "==", after, region, f"{what} rises in a step by what the moves add."),
        ]

    def _coupling(self) -> list[sp.Eq]:
        events = self.events(DEGREE.name)
        if any(role.pick is None for role in events.roles):
            return []
        line = combination(events.form(STRENGTH), [events.one, events.form(DEGREE)], events.span())
        k, s = (variable(quantity.symbol, self.model) for quantity in (DEGREE, STRENGTH))
        return [sp.Eq(s, line[1] * k + line[0], evaluate=False)] if line and any(k.births for k in events.kinds) else []

    def _own_parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        yield "coupling on added vertices", partial(self._once, self._coupling)
