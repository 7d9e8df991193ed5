"""The theory of a rule with fitness, or with a preference that is not a straight line. See `branching`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference, hence
from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import Law, variable
from analytic.models.distributions import Distribution, mean
from analytic.models.features import PLAIN_GROWTH, Scope
from analytic.models.growth import step_of
from analytic.models.model import model_at
from analytic.models.rate_equation import COUNT
from analytic.models.step import EdgePick, Step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.branching import argument as argue
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching import population as read
from analytic.theories.growth.branching.forecasts import of_population
from analytic.theories.growth.branching.kernel import Preference
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import Branching
from analytic.theories.growth.branching.product_law import ProductLaw, birth_law
from analytic.theories.growth.linear.clustering import triangle_rate
from analytic.theories.growth.solution import GrowthSolution
from analytic.theories.solution import Outline, once
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches

PHASES = ("stationary", "condensed", "gelated")


class BranchingSolution(GrowthSolution):
    """The network grows at a rate λ, and a large weight, strength or degree at a lower one. Exponents are ratios."""

    scope = Scope("the theory of branching processes", PLAIN_GROWTH)

    def _branching(self, reader: Callable[[Step], Population | None]) -> Branching | None:
        if (population := reader(self.step)) is None:
            return None
        made = Branching(
            population, self.region, self.model.parameters, lambda point: reader(step_of(model_at(self.model, point)))
        )
        return self.known.setdefault(repr(population), made)  # So equal rates are one expression.

    @once
    def _edge_population(self) -> Any:
        self._require_growth("weight")
        return self._branching(read.edges)

    @once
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

    @once
    def _edges_at_a_vertex(self, quantity: str) -> Any:
        return self._branching(lambda step: read.edges_at_vertex(step, QUANTITIES[quantity])[0])

    def _by_vertices(self, quantity: str) -> bool:
        """Say whether picks of vertices, and not of edges, make a quantity grow."""
        return not QUANTITIES[quantity].of_edges and bool(read.preferences(self.step))

    def _populations(self, quantity: str = "") -> list[Branching]:
        """Return the populations whose picks raise a quantity; without one, all that are picked."""
        step = self.step
        if quantity and not self._by_vertices(quantity):
            return [self._edge_population()]
        picks = read.raising(step, QUANTITIES[quantity]) if quantity else read.preferences(step)
        found = [self._vertex_population(f) for f in picks if f != 1]
        edges = not quantity and (not found or any(isinstance(pick, EdgePick) for pick in step.picks))
        return found + ([self._edge_population()] if edges else [])

    def _phase(self) -> str:
        self._require_growth("degree")
        return max((own.phase for own in self._populations()), key=PHASES.index)

    def _condensation(self) -> Any:
        self._require_growth("degree")
        own, *others = self._populations()
        return sp.sympify(self._phase() == "condensed") if others else own.condensation

    def _growth_rate(self) -> sp.Expr:
        own, *others = self._populations()
        if others:
            raise Unsupported("the rule picks by several preferences, and each has a rate of its own")
        own.require_rate()
        return own.rate

    def _growth(self, quantity: str) -> sp.Expr:
        rates = [sp.cancel(own / whole) for own, whole in self._rates(quantity)]
        if len(rates := [rate for rate in rates if rate != 0]) > 1:
            return choose_branches(sp.Max(*rates, evaluate=False), self.region)
        return rates[0] if rates else sp.S.Zero

    def _rates(self, quantity: str) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return, for each population that raises a quantity, the rate of a large value and that of the network."""
        if QUANTITIES[quantity].of_edges or self._by_vertices(quantity):
            return [self._own_rates(own) for own in self._populations(quantity)]
        mean(self.step.rounds)  # Refuses a heavy tail.
        whole, local = self._edge_population(), self._edges_at_a_vertex(quantity)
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

    @once
    def _closed(self, quantity: str) -> tuple[Population, Branching | None]:
        """Return the items with a quantity as their value, and the population that gives their rate, if it moves."""
        self._require_growth(quantity)
        step, measure = self.step, QUANTITIES[quantity]
        if measure.of_edges:
            return read.edges(step, exact=True), self._edge_population()
        if not self._by_vertices(quantity):
            raise Unsupported(
                f"the {measure.words} of a vertex does not fix its attraction, so only its exponent is derived"
            )
        picks = read.raising(step, measure)
        preference = next((f for f in picks if f != 1), sp.S.One)
        items = read.vertices(step, preference, measure, exact=True)
        if preference == 1:
            return items, self._branching(lambda step: read.vertices(step, sp.S.One, measure)) if picks else None
        return items, self._vertex_population(preference)

    def _law(self, quantity: str) -> Law:
        exponent = self.exponent(quantity).value
        items, own = self._closed(quantity)
        if own is None or not items.jumps or own.is_degenerate:
            return birth_law(self.model, items)
        if self.model.parameters:
            raise Unsupported(f"the {items.quantity.words} law has certified values; set the parameters")
        absorbed = 1 + own.room if own.phase == "condensed" else sp.S.One
        return ProductLaw(self.model, exponent, items, own.rate, absorbed)

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity).value
        if not (QUANTITIES[quantity].of_edges or self._by_vertices(quantity)):
            local = self._edges_at_a_vertex(quantity)
            if self.step.rewire != 0 or local is None or not local.has_root:
                raise Unsupported("only the exponent of this tail is derived")
            return super().tail(quantity, x)
        found = self._populations(quantity)
        if len(found) == 1 and found[0].line and not exponent.has(sp.oo):
            logarithms = fit.thinning(found[0].population.fitness) if found[0].multiplies else 0
            return x ** -presentable(exponent) / sp.log(x) ** logarithms
        items, own = self._closed(quantity)
        if own is None or len(items.jumps) != 1 or fit.is_family(items.fitness):
            raise Unsupported("the form of this tail is derived for one size of jump and finitely many fitnesses")
        ((size, number),) = items.jumps.items()
        rate, top = presentable(own.rate), fit.highest(items.fitness, self.region)
        scale, rest = (sp.S.One, items.bonus * top) if items.bonus else (top, sp.S.Zero)
        fittest = Preference(items.f, items.quantity, self.region)
        return fittest.tail(rate / (scale * number), rest + items.uniform * rate / (scale * number), size, x)

    def _master_equation(self, quantity: str) -> sp.Eq:
        """F(t) is the total preference. With fitness, the counts are for each unit of the probability of η."""
        items, _ = self._closed(quantity)
        x, t, eta = (variable(name, self.model) for name in (items.quantity.symbol, "t", "eta"))
        rounds, eta = mean(self.step.rounds), eta if isinstance(items.fitness, Distribution) else items.fitness
        uniform = items.uniform and items.uniform * items.born / sum(items.jumps.values()) / self.total(
            "vertices"
        ).value.at(t)

        def leaving(value: sp.Expr) -> sp.Expr:
            return (items.pull(eta, value) / sp.Function("F")(t) + uniform) * COUNT(value, t)

        terms = [rounds * number * sp.KroneckerDelta(x, first) for first, number in items.births.items()]
        terms += [rounds * number * leaving(x - size) for size, number in items.jumps.items()]
        terms += [-sp.expand(rounds * sum(items.jumps.values())) * leaving(x)]
        return sp.Eq(COUNT(x, t + 1), COUNT(x, t) + sp.Add(*terms), evaluate=False)

    def equation_caveat(self, quantity: str) -> str:
        return "the equation holds only in the limit, since the total preference F(t) is random"

    def outline_of_rule(self) -> Outline:
        yield from super().outline_of_rule()
        if isinstance(self.step.edge_fitness, Distribution) or isinstance(self.step.vertex_fitness, Distribution):
            yield "condensed if", lambda: self.condensation().value
        yield "growth rate", lambda: sp.Eq(sp.Symbol("lambda"), presentable(self.growth_rate().value), evaluate=False)

    def outline_of(self, quantity: str) -> Outline:
        yield from super().outline_of(quantity)
        if QUANTITIES[quantity].of_edges != bool(read.preferences(self.step)):
            yield (
                f"{QUANTITIES[quantity].words} tail, up to a constant",
                partial(self.tail, quantity, variable(QUANTITIES[quantity].symbol, self.model)),
            )

    def _mean_clustering(self) -> sp.Expr:
        self._require_growth("degree")
        if self.step.rewire != 0 or self.step.rounds != 1 or triangle_rate(self.step, self.events("degree")) != 0:
            raise Unsupported("the mean clustering needs the degree law")
        is_tree = all(len(branch.links) <= min(len(branch.new), 1) for branch in self.step.branches)
        if not is_tree and self._phase() != "stationary":
            raise Unsupported(f"the rule is {self._phase()}, so its hubs can close triangles by chance")
        return sp.S.Zero

    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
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

    def _read_off(self, quantity: str = "") -> Inference:
        def predictions(trial: Trial) -> Iterator[Forecast]:
            for process in self._populations(quantity):
                yield from of_population(process.population, mean(self.step.rounds), trial)

        statement = "a step makes these births and jumps"
        return self.read_off(statement, "Read off the rule.", "the births and the jumps of one step", predictions)

    def _argue_phase(self, _: object) -> list[Inference]:
        return [self._read_off(), *(step for process in self._populations() for step in argue.phase(process))]

    def _argue_growth(self, quantity: str = "") -> list[Inference]:
        steps = [step for process in self._populations(quantity) for step in argue.growth(process)]
        return [self._read_off(quantity), *steps]

    @once
    def phase(self) -> Derived[str]:
        return Derived(self._phase(), self._argue_phase)

    @once
    def condensation(self) -> Derived[Any]:
        return Derived(self._condensation(), self._argue_phase)

    @once
    def growth_rate(self) -> Derived[sp.Expr]:
        return Derived(self._growth_rate(), lambda _: self._argue_growth())

    @once
    def law(self, quantity: str) -> Derived[Law]:
        return Derived(
            self._law(quantity), lambda law: self._argue_growth(quantity) + argue.law(law), self.caveat(quantity)
        )

    @once
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        equation, caveat = self._master_equation(quantity), self.equation_caveat(quantity)
        return Derived(equation, lambda _: [self._read_off(quantity)], caveat, is_read_off=True)

    @once
    def mean_clustering(self) -> Derived[sp.Expr]:
        reason = "No move makes a triangle, and no hub takes enough picks to close one by chance."
        value = self._mean_clustering()
        return Derived(value, lambda x: [self._read_off(), hence(x, 0, "T = 0", reason)], self.caveat("degree"))

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        return Derived(
            self._exponent_by_growth(quantity), partial(self._argue_exponent, quantity), self.caveat(quantity)
        )

    def _argue_exponent(self, quantity: str, gamma: sp.Expr) -> list[Inference]:
        steps = self._argue_growth(quantity)
        by_edges = not (QUANTITIES[quantity].of_edges or self._by_vertices(quantity))
        if by_edges and (local := self._edges_at_a_vertex(quantity)):
            steps += argue.at_a_vertex(local)
        if by_edges and self.step.rewire != 0:
            return [*steps, Inference(f"γ = {gamma}", self.caveat(quantity), restates=True)]
        light = self._is_light(quantity)
        return steps + argue.exponent(QUANTITIES[quantity], gamma, self._rates(quantity), self.region, light=light)

    def _is_light(self, quantity: str) -> bool:
        """Say whether every draw that bears on a quantity has all its moments."""
        step, found = self.step, [own.population for own in self._populations(quantity)]
        draws = [own.fitness for own in found] + ([] if QUANTITIES[quantity].of_edges else [step.rounds])
        if QUANTITIES[quantity].weighted or any(own.quantity.weighted for own in found):
            draws += [link.weight for branch in step.branches for link in branch.links]
            draws += [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)]
        return all(draw.shape.exponent == sp.oo for draw in draws if fit.is_family(draw))
