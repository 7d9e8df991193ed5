"""What holds for a `Growth` whatever its kernels: totals, reachable states, and exponents from growth rates."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import NoStationaryState, Unsupported
from analytic.exact.balls import presentable
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES, STRENGTH, WEIGHT
from analytic.laws.law import variable
from analytic.models.growth import Growth, step_of
from analytic.results import Reach
from analytic.theories.consultation import Forecasts, consulting
from analytic.theories.exponents import argue_growth_exponent, exponent_at
from analytic.theories.growth import forecasts
from analytic.theories.growth.closed_state import is_positive
from analytic.theories.growth.events import Events, combination
from analytic.theories.growth.reach import reaches
from analytic.theories.growth.reading import events_of, loses_spreads
from analytic.theories.growth.residues import require_one_amplitude
from analytic.theories.growth.vectors import Vector, dot
from analytic.theories.solution import Outline, Solution, equation, once
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.prover import choose_branches, holds


class GrowthSolution(Solution):
    """The solution of a `Growth`. Subclasses supply the rates at which one weight, strength or degree grows."""

    model: Growth

    def __init__(self, model: Growth) -> None:
        super().__init__(model)
        self.step = step_of(model)

    def events(self, quantity: str) -> Events:
        """Return the births and transitions of the items that have a quantity."""
        edges, vertices = self._births_and_jumps()
        return edges if QUANTITIES[quantity].of_edges else vertices

    @once
    def _births_and_jumps(self) -> list[Events]:
        return [replace(events, region=self.region) for events in events_of(self.model)]

    def read_off(self, statement: sp.Basic | str, reason: str, subject: str, predictions: Forecasts) -> Inference:
        """Return a step that is read off the rule. Its `predictions` of a `subject` are held against the rule."""
        return Inference(statement, reason, consult=consulting(self.model, self.region, subject, predictions))

    # Totals.

    def _summed(self, name: str) -> tuple[Events, Vector]:
        """Return the items over which a total runs, and the form that it sums."""
        edges, vertices = self._births_and_jumps()
        if name == "total_weight":
            if loses_spreads(self.model):
                raise Unsupported("a spread is lost at a vertex that has no edge, so the total weight does not close")
            return edges, edges.form(WEIGHT)
        return (vertices, vertices.one) if name == "vertices" else (edges, edges.one)

    def rate(self, name: str) -> sp.Expr:
        events, form = self._summed(name)
        return events.rate(form)

    @once
    def total(self, name: str) -> Derived[Formula]:
        events, form = self._summed(name)
        first, rise = events.start(form), sp.factor(events.rate(form))
        return Derived(Formula(lambda n: first + rise * n), partial(self._argue_total, name))

    def _argue_total(self, name: str, formula: Formula) -> Iterator[Inference]:
        """By induction: the formula is right for the initial graph, and rises by what the moves add."""
        (events, form), n = self._summed(name), variable("n", self.model)
        region = self.region.where(Condition(n, ">="), integers=[n])
        additions = []
        for branch in events.branches:
            in_a_round = events.mean(dot(form, events.in_a_round(branch)))
            in_all_rounds = events.moment(events.rounds) * in_a_round if in_a_round != 0 else 0
            addition = dot(form, events.at_once(branch)) + in_all_rounds
            additions.append(addition if branch.probability == 1 else product(branch.probability, addition))
        words = "total weight" if name == "total_weight" else f"number of {name}"
        words = f"mean {words}" if events.varies(form) else words
        yield self.read_off(
            f"a step adds {events.rate(form)} to the {words}",
            "Read off the rule.",
            f"the start and the rise of the {words}",
            partial(forecasts.of_total, events, form, words),
        )
        start = total(*(product(count, dot(form, state)) for state, count in events.initial.items()))
        yield checked(formula.at(sp.S.Zero), "==", start, region, f"The {words} starts as in the initial graph.")
        later = total(formula.at(n), *additions)
        yield checked(formula.at(n + 1), "==", later, region, f"The {words} rises in a step by what the moves add.")

    def total_varies(self, name: str) -> bool:
        events, form = self._summed(name)
        return events.varies(form)

    def rises(self, name: str) -> list[sp.Expr]:
        events, form = self._summed(name)
        if not isinstance(events.rounds, sp.Expr) or self.step.rewire != 0:
            return super().rises(name)
        found = [
            dot(form, events.at_once(branch)) + events.rounds * dot(form, events.in_a_round(branch))
            for branch in events.branches
            if branch.probability != 0
        ]
        return super().rises(name) if events.drawn(*found) else found

    def least_total(self, name: str) -> sp.Expr:
        """Births and jumps only add to a total."""
        events, form = self._summed(name)
        return events.start(form)

    # Exponents.

    def _require_growth(self, quantity: str) -> None:
        if not any(branch.links for branch in self.step.branches):
            raise NoStationaryState("the rule has no stationary state: it adds no edges")
        if not QUANTITIES[quantity].of_edges and not any(branch.new for branch in self.step.branches):
            raise NoStationaryState("the rule has no stationary state: it adds no vertices, so degrees grow for ever")

    @abstractmethod
    def _growth(self, quantity: str) -> sp.Expr:
        """Return the β with which a large value grows like t^β, before rewiring; 0 if it grows more slowly."""

    def _carried(self, quantity: str) -> sp.Expr:
        """Return the growth rate that a vertex takes over from a heavy edge that is rewired to it."""
        return self._growth(WEIGHT.name) if self._growth(quantity) != 0 else sp.S.Zero

    def _exponent_by_growth(self, quantity: str) -> sp.Expr:
        """An item of age τ, which is exponential with mean 1, has the size e^(βτ). So γ = 1 + 1/β."""
        self._require_growth(quantity)
        growth = self._growth(quantity)
        if self._is_rewired(quantity):  # Each edge end is lost at a steady rate.
            loss = self._loss_by_rewiring(quantity)
            growth = choose_branches(sp.Max(growth - loss, self._carried(quantity), evaluate=False), self.region)
        if growth == 0 or holds(growth, "==", self.region):
            return sp.oo
        if not isinstance(growth, sp.Max):
            return exponent_at(growth)
        if all(is_positive(part, self.region) for part in growth.args):
            return sp.Min(*map(exponent_at, growth.args), evaluate=False)
        return sp.Piecewise((1 + 1 / growth, sp.Or(*(part > 0 for part in growth.args))), (sp.oo, True))

    def _loss_by_rewiring(self, quantity: str) -> sp.Expr:
        """Return the rate, in the time log t, at which each edge end leaves its vertex."""
        return self.step.rewire / (2 * self.rate("edges")) if self._is_rewired(quantity) else sp.S.Zero

    @once
    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        self._require_growth(quantity)
        beta, exponent = self._growth(quantity), self.exponent(quantity)
        if self._is_rewired(quantity):
            net = sp.Max(sp.factor(beta - self._loss_by_rewiring(quantity)), 0, evaluate=False)
            beta = choose_branches(net, self.region)
        beta = sp.factor(beta) if beta.is_rational_function() else beta
        is_its_tail = exponent.value == self._exponent_by_growth(quantity)
        return Derived(beta, partial(argue_growth_exponent, exponent, is_its_tail, self.region), exponent.caveat)

    def _is_rewired(self, quantity: str) -> bool:
        """Say whether rewiring changes a quantity. It leaves the weights as they are."""
        return bool(self.step.rewire != 0) and not QUANTITIES[quantity].of_edges

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity).value
        if exponent.has(sp.oo) or self._is_rewired(quantity):
            return super().tail(quantity, x)
        require_one_amplitude(self.step, QUANTITIES[quantity], self.region)
        return x ** -presentable(exponent)

    # Every edge or vertex.

    @once
    def reach(self, of_edges: bool) -> Derived[list[Reach]]:
        events = self.events((WEIGHT if of_edges else DEGREE).name)
        item, names = "an edge" if of_edges else "a vertex", ", ".join(axis.symbol for axis in events.axes)
        gains = dict.fromkeys(transition.gain[1:] for transition in events.transitions if any(transition.gain))
        jumps = ", ".join(f"({', '.join(map(str, gain))})" for gain in gains) or "nothing"
        step = self.read_off(
            f"a step adds to ({names}) of {item} a sum of these: {jumps}",
            "Read off the rule. By induction, a state is a first state plus such jumps.",
            "the births, and what a step adds in all,",
            partial(forecasts.of_effects, events),
        )
        return Derived(reaches(events, self.model), lambda _: [step], is_read_off=True)

    @once
    def _coupling(self) -> list[sp.Eq]:
        """Return the line on which the degree and the strength of every added vertex lie, if there is one."""
        events = self.events(DEGREE.name)
        if any(transition.pick is None for transition in events.transitions):
            return []
        line = combination(events.form(STRENGTH), [events.one, events.form(DEGREE)], events.span())
        if not line or not any(branch.births for branch in events.branches):
            return []
        k, s = (variable(quantity.symbol, self.model) for quantity in (DEGREE, STRENGTH))
        return [equation(s, line[1] * k + line[0])]

    def outline_of_rule(self) -> Outline:
        yield "coupling on added vertices", self._coupling
