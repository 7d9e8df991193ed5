"""The theory of a rule with fitness, or with a preference that is not a straight line. See `branching`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import Law, variable
from analytic.models.distributions import Distribution, mean
from analytic.models.growth import step_of
from analytic.models.model import model_at
from analytic.models.step import EdgePick, Step
from analytic.theories.growth.base import GrowthTheory
from analytic.theories.growth.branching import argument as argue
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching import population as read
from analytic.theories.growth.branching.kernel import Preference
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import Branching
from analytic.theories.growth.branching.product_law import ProductLaw, birth_law
from analytic.theories.growth.linear.clustering import triangle_rate
from analytic.theories.growth.linear.master import COUNT
from analytic.trusted.prover import choose_branches

PHASES = ("stationary", "condensed", "gelated")


class NonlinearTheory(GrowthTheory):
    """The network grows at a rate λ, and a large weight, strength or degree at a lower one. Exponents are ratios."""

    def _branching(self, reader: Callable[[Step], Population | None]) -> Branching | None:
        if (population := reader(self.step)) is None:
            return None
        made = Branching(
            population, self._region, self.model.parameters, lambda point: reader(step_of(model_at(self.model, point)))
        )
        return self._known.setdefault(repr(population), made)  # So equal rates are one expression.

    def _edge_population(self) -> Any:
        self._require_growth("weight")
        return self._branching(read.edges)

    def _vertex_population(self, preference: sp.Expr) -> Any:
        self._require_growth("degree")
        return self._branching(lambda step: read.picked_by(step, self._same_pick(step, preference)))

    def _same_pick(self, step: Step, preference: sp.Expr) -> sp.Expr:
        """Return what a preference has become where the parameters are set."""
        own, there = read.preferences(self.step), read.preferences(step)
        if preference == 1 or not there:
            return sp.S.One
        if len(own) != len(there):
            raise Unsupported("the rule changes its kind at these values of the parameters; derive it there")
        return there[own.index(preference)]

    def _edges_at_a_vertex(self, quantity: str) -> Any:
        return self._branching(lambda step: read.edges_at_vertex(step, QUANTITIES[quantity])[0])

    def _by_vertices(self, quantity: str) -> bool:
        """Say whether picks of vertices, and not of edges, make a quantity grow."""
        return not QUANTITIES[quantity].of_edges and bool(read.preferences(self.step))

    def _populations(self, quantity: str = "") -> list[Branching]:
        """Return the populations whose picks raise a quantity; without one, all that are picked."""
        step = self.step
        if quantity and not self._by_vertices(quantity):
            return [self._once(self._edge_population)]
        picks = read.raising(step, QUANTITIES[quantity]) if quantity else read.preferences(step)
        found = [self._once(self._vertex_population, f) for f in picks if f != 1]
        edges = not quantity and (not found or any(isinstance(pick, EdgePick) for pick in step.picks))
        return found + ([self._once(self._edge_population)] if edges else [])

    def _phase(self) -> str:
        self._require_growth("degree")
        return max((own.phase for own in self._populations()), key=PHASES.index)

    def _condensation(self) -> Any:
        self._require_growth("degree")
        own, *others = self._populations()
        return super()._condensation() if others else own.condensation

    def _growth_rate(self) -> sp.Expr:
        own, *others = self._populations()
        if others:
            raise Unsupported("the rule picks by several preferences, and each has a rate of its own")
        own.require_rate()
        return own.rate

    def _growth(self, quantity: str) -> sp.Expr:
        rates = [sp.cancel(own / whole) for own, whole in self._rates(quantity)]
        if len(rates := [rate for rate in rates if rate != 0]) > 1:
            return choose_branches(sp.Max(*rates, evaluate=False), self._region)
        return rates[0] if rates else sp.S.Zero

    def _rates(self, quantity: str) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return, for each population that raises a quantity, the rate of a large value and that of the network."""
        if QUANTITIES[quantity].of_edges or self._by_vertices(quantity):
            return [self._own_rates(own) for own in self._populations(quantity)]
        mean(self.step.rounds)  # Refuses a heavy tail.
        whole, local = self._once(self._edge_population), self._once(self._edges_at_a_vertex, quantity)
        whole.require_rate()
        if whole.phase != "stationary":
            raise Unsupported("the rule is condensed, and only the law of its weights is derived")
        if local is not None:
            return [(local.rate, whole.rate)]
        heavy = QUANTITIES[quantity].weighted and read.edges_at_vertex(self.step, QUANTITIES[quantity])[1]
        return [self._own_rates(whole)] if heavy else []

    @staticmethod
    def _own_rates(own: Branching) -> tuple[sp.Expr, sp.Expr]:
        if own.is_degenerate:
            return sp.S.Zero, sp.S.One
        own.require_rate()
        return (own.floor, own.rate) if own.floor != 0 else (sp.S.Zero, sp.S.One)

    def _closed(self, quantity: str) -> tuple[Population, Branching | None]:
        """Return the items with a quantity as their value, and the population that gives their rate, if it moves."""
        self._require_growth(quantity)
        step, measure = self.step, QUANTITIES[quantity]
        if measure.of_edges:
            return read.edges(step, exact=True), self._once(self._edge_population)
        if not self._by_vertices(quantity):
            raise Unsupported(
                f"the {measure.words} of a vertex does not fix its attraction, so only its exponent is derived"
            )
        picks = read.raising(step, measure)
        preference = next((f for f in picks if f != 1), sp.S.One)
        items = read.vertices(step, preference, measure, exact=True)
        if preference == 1:
            return items, self._branching(lambda step: read.vertices(step, sp.S.One, measure)) if picks else None
        return items, self._once(self._vertex_population, preference)

    def _law(self, quantity: str) -> Law:
        exponent = self._once(self._exponent, quantity)
        items, own = self._once(self._closed, quantity)
        if own is None or not items.jumps or own.is_degenerate:
            return birth_law(self.model, items)
        if self.model.parameters:
            raise Unsupported(f"the {items.quantity.words} law has certified values; set the parameters")
        absorbed = 1 + own.room if own.phase == "condensed" else sp.S.One
        return ProductLaw(self.model, exponent, items, own.rate, absorbed)

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self._once(self._exponent, quantity)
        if not (QUANTITIES[quantity].of_edges or self._by_vertices(quantity)):
            local = self._once(self._edges_at_a_vertex, quantity)
            if self.step.rewire != 0 or local is None or not local.has_root:
                raise Unsupported("only the exponent of this tail is derived")
            return super()._tail(quantity, x)
        found = self._populations(quantity)
        if len(found) == 1 and found[0].line and not exponent.has(sp.oo):
            logarithms = fit.thinning(found[0].population.fitness) if found[0].multiplies else 0
            return x ** -presentable(exponent) / sp.log(x) ** logarithms
        items, own = self._once(self._closed, quantity)
        if own is None or len(items.jumps) != 1 or fit.is_family(items.fitness):
            raise Unsupported("the form of this tail is derived for one size of jump and finitely many fitnesses")
        ((size, number),) = items.jumps.items()
        rate, top = presentable(own.rate), fit.highest(items.fitness, self._region)
        scale, rest = (sp.S.One, items.bonus * top) if items.bonus else (top, sp.S.Zero)
        fittest = Preference(items.f, items.quantity, self._region)
        return fittest.tail(rate / (scale * number), rest + items.uniform * rate / (scale * number), size, x)

    def _master_equation(self, quantity: str) -> sp.Eq:
        """F(t) is the total preference. With fitness, the counts are for each unit of the probability of η."""
        items, _ = self._once(self._closed, quantity)
        x, t, eta = (variable(name, self.model) for name in (items.quantity.symbol, "t", "eta"))
        rounds, eta = mean(self.step.rounds), eta if isinstance(items.fitness, Distribution) else items.fitness
        uniform = items.uniform and items.uniform * items.born / sum(items.jumps.values()) / self.vertices(t)

        def leaving(value: sp.Expr) -> sp.Expr:
            return (items.pull(eta, value) / sp.Function("F")(t) + uniform) * COUNT(value, t)

        terms = [rounds * number * sp.KroneckerDelta(x, first) for first, number in items.births.items()]
        terms += [rounds * number * leaving(x - size) for size, number in items.jumps.items()]
        terms += [-sp.expand(rounds * sum(items.jumps.values())) * leaving(x)]
        return sp.Eq(COUNT(x, t + 1), COUNT(x, t) + sp.Add(*terms), evaluate=False)

    def equation_caveat(self, quantity: str) -> str:
        return "the equation holds only in the limit, since the total preference F(t) is random"

    def _own_parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        yield from super()._own_parts()
        if isinstance(self.step.edge_fitness, Distribution) or isinstance(self.step.vertex_fitness, Distribution):
            yield "condensed if", lambda: self.condensation
        yield "growth rate", lambda: sp.Eq(sp.Symbol("lambda"), self.growth_rate, evaluate=False)

    def _parts_of(self, quantity: str) -> Iterator[tuple[str, Callable[[], Any]]]:
        yield from super()._parts_of(quantity)
        if QUANTITIES[quantity].of_edges != bool(read.preferences(self.step)):
            yield f"{QUANTITIES[quantity].words} tail, up to a constant", partial(self.tail, quantity)

    def _mean_clustering(self) -> sp.Expr:
        self._require_growth("degree")
        if self.step.rewire != 0 or self.step.rounds != 1 or triangle_rate(self.step, self.events("degree")) != 0:
            raise Unsupported("the mean clustering needs the degree law")
        is_tree = all(len(branch.links) <= min(len(branch.new), 1) for branch in self.step.branches)
        if not is_tree and self.phase != "stationary":
            raise Unsupported(f"the rule is {self.phase}, so its hubs can close triangles by chance")
        return sp.S.Zero

    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        raise Unsupported("the total preference depends on the whole history, so mean counts obey no closed equation")

    def caveat(self, quantity: str) -> str:
        step = self.step
        try:
            for own in self._populations(quantity):
                if not own.population.branches:
                    return "the result is mean-field: the picks of one step are taken as successive steps"
                if own.line and not own.population.litter and (own.phase != "stationary" or not own.has_root):
                    return "the result is mean-field: condensation is a theorem only where all steps are alike"
        except Unsupported:
            return ""
        if QUANTITIES[quantity].of_edges or self._by_vertices(quantity):
            return ""
        if step.rewire != 0:
            return "strength and degree are mean-field: rewiring is taken as a steady loss of edge ends"
        for branch in step.branches:
            pick = {name: pick for pick in branch.picks for name in pick.names}
            if any(a == b or (a in pick and b in pick and pick[a] is not pick[b]) for a, b, _ in branch.links):
                return "strength and degree are mean-field: the loops that the rule can make are neglected"
        return ""

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        if part in ("phase", "condensation"):
            return [step for own in self._populations() for step in argue.phase(own)]
        if part not in ("exponent", "law", "growth_rate"):
            return super().argument(part, subject)
        steps = [step for own in self._populations(subject) for step in argue.growth(own)]
        if part == "growth_rate":
            return steps
        if part == "law":
            return steps + argue.law(self.law(subject))
        by_edges = not (QUANTITIES[subject].of_edges or self._by_vertices(subject))
        if by_edges and (local := self._once(self._edges_at_a_vertex, subject)):
            steps += argue.at_a_vertex(local)
        if by_edges and self.step.rewire != 0:
            return [*steps, Inference(f"γ = {self.exponent(subject)}", self.caveat(subject), restates=True)]
        gamma, light = self.exponent(subject), self._is_light(subject)
        return steps + argue.exponent(QUANTITIES[subject], gamma, self._rates(subject), self._region, light=light)

    def _is_light(self, quantity: str) -> bool:
        """Say whether every draw that bears on a quantity has all its moments."""
        step, found = self.step, [own.population for own in self._populations(quantity)]
        draws = [own.fitness for own in found] + ([] if QUANTITIES[quantity].of_edges else [step.rounds])
        if QUANTITIES[quantity].weighted or any(own.quantity.weighted for own in found):
            draws += [link.weight for branch in step.branches for link in branch.links]
            draws += [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)]
        return all(draw.shape.exponent == sp.oo for draw in draws if fit.is_family(draw))
