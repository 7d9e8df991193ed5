"""The solution of a rule that removes vertices or edges. Its limits hold given that the network survives."""

from collections.abc import Iterator
from functools import partial
from typing import NoReturn, Self

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Threshold, Unsupported
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES, WEIGHT, Quantity
from analytic.laws.law import interior, variable
from analytic.models.features import Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.theories.by_enumeration import enumerated_counts
from analytic.theories.consultation import consulting
from analytic.theories.growth.removal import forecasts, reading
from analytic.theories.growth.removal.chain import BirthDeathChain
from analytic.theories.growth.removal.reading import CONNECTED, Growths
from analytic.theories.growth.removal.results import BirthDeathSolution
from analytic.theories.growth.removal.totals import Totals
from analytic.theories.solution import Outline, once
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.examples import some_point
from analytic.trusted.prover import holds
from analytic.worked.passages import Passage
from analytic.worked.removal import growth_of_totals

SURVIVAL = "limits hold given that the network survives"


class RemovalSolution(BirthDeathSolution):
    """Laws and exponents where the counts close, and the totals where no step can fail."""

    model: Growth
    scope = Scope(
        "the theory of removal",
        frozenset(
            {Feature.EDGE_PICK, Feature.VERTEX_PICK, Feature.NEIGHBOR_PICK, Feature.DISTINCT, Feature.ARCS}
            | {Feature.SEVERAL_CHOICES, Feature.VERTEX_REMOVAL, Feature.EDGE_REMOVAL, Feature.EDGELESS_START}
        ),
    )

    def __init__(self, model: Growth) -> None:
        super().__init__(model)
        self.step = step_of(model)

    @once
    def where_it_grows(self) -> Self:
        """Each threshold of this theory has a stationary law only on its positive side."""
        try:
            self.birth_death_chain(self._closing_degree())
        except Threshold as threshold:
            narrowed = self.region.where(Condition(threshold.expression, ">"))
            if narrowed != self.region and some_point(narrowed, self.model.parameters) is not None:
                return self.within(narrowed).where_it_grows()
        except Unsupported:
            pass  # Each part gives the reason when it is asked for.
        return self

    @once
    def growths(self) -> Growths:
        """Return how fast the numbers of vertices and edges grow."""
        return reading.growths(self.step, self.region)

    def rate(self, name: str) -> sp.Expr:
        if name == "total_weight":
            return self._common_weight("the total weight") * self.growths().edges
        return self.growths().vertices if name == "vertices" else self.growths().edges

    def _common_weight(self, what: str) -> sp.Expr:
        if (weight := reading.common_weight(self.step)) is None:
            raise Unsupported(f"with removal, {what} is derived only if all edges have one weight for good")
        return weight

    @once
    def _degree_chain(self, quantity: str) -> BirthDeathChain:
        """Return the chain of a degree, in which the share of the vertices that have an edge is still unknown."""
        chain = reading.degree_chain(self.step, QUANTITIES[quantity], self.growths())
        region = self.region.where(Condition(CONNECTED, ">"))
        if not all(holds(part, ">=", region) for rate in chain.rises.values() for part in rate):
            raise Unsupported("with removal, a pick must be at least 0 at every degree from 0 on")
        return chain

    @once
    def birth_death_chain(self, quantity: str) -> BirthDeathChain:
        measure = QUANTITIES[quantity]
        if measure.of_edges:
            return reading.weight_chain(self.step, self.growths())
        if measure.weighted:
            weight = self._common_weight(f"the {measure.words}")
            return self.birth_death_chain(_degree_on_the_same_ends(quantity)).scaled(weight)
        chain = self._degree_chain(quantity)
        reading.require_connected_share(chain, self.region)
        if not any(sp.Tuple(*rate).has(CONNECTED) for rate in [*chain.rises.values(), chain.fall]):
            return chain
        if not self.model.parameters:
            return chain.at({CONNECTED: reading.connected_share(chain)})
        if chain.drift.has(CONNECTED):
            raise Unsupported(
                "a move does nothing at a vertex without an edge, so the rates depend on the law; set the parameters"
            )
        return chain.at({CONNECTED: 1 - sp.Function(measure.law)(0)})

    def argue_chain(self, quantity: str) -> Iterator[Inference]:
        growth, measure = self.growths(), QUANTITIES[quantity]
        reason = "This is the number of {} that a late step adds, net of all that it removes."
        yield checked(growth.vertices, ">", sp.S.Zero, self.region, reason.format("vertices"))
        yield checked(growth.edges, ">", sp.S.Zero, self.region, reason.format("edges"))
        degree = WEIGHT if measure.of_edges else QUANTITIES[_degree_on_the_same_ends(quantity)]
        predictions = forecasts.of_edges if measure.of_edges else partial(forecasts.of_degree, degree)
        subject = "the births and deaths of edges" if measure.of_edges else "the births, deaths and jumps of a round"
        yield Inference(
            self.leading_equation(quantity).value.in_time(),
            "Read off the rule, to leading order in 1/t.",
            consult=consulting(self.model, self.region, subject, predictions),
            restates=True,  # That the totals keep to their mean growth is not shown.
            proviso=SURVIVAL,
        )
        if not measure.of_edges:
            yield from self._argue_mean_degree(degree)

    def _argue_mean_degree(self, degree: Quantity) -> Iterator[Inference]:
        chain, growth = self._degree_chain(degree.name), self.growths()
        if (margin := reading.require_connected_share(chain, self.region)) is not None:
            reason = "Vertices without an edge gain edges faster than links are moved, so a share keeps an edge."
            yield checked(margin, ">", sp.S.Zero, self.region, reason)
        if chain.fall.intercept == 0:
            moments = [sp.S.One, len(degree.ends) * growth.edges / growth.vertices]
            left = product(chain.age_rate, moments[1] - chain.moment_at_birth(1))
            reason = "The mean that the totals give solves the equation for the mean of the law."
            yield checked(left, "==", total(*chain.mean_change(1, moments.__getitem__, sp.S.Zero)), self.region, reason)

    def phase(self) -> Derived[str]:
        return self._stationary_phase(self._closing_degree())

    def _closing_degree(self) -> str:
        """Return the degree by which vertices are picked."""
        picked_by = {symbol.name for pick in self.step.vertex_picks for symbol in pick.preference.free_symbols}
        degrees = (q.name for q in QUANTITIES.values() if q.symbol in picked_by and q.ends and not q.weighted)
        return next(degrees, DEGREE.name)

    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        leading = self.leading_equation(quantity)
        return Derived(leading.value.in_time(), lambda _: leading.steps(), self.equation_caveat(quantity), True)

    def equation_caveat(self, quantity: str) -> str:
        return "the equation holds only to leading order in 1/t, since the totals are random"

    def working(self, quantity: str) -> list[Passage]:
        growth, t = self.growths(), variable("t", self.model)
        opening = growth_of_totals(growth.vertices, growth.edges, growth.vertex_death, t, self._limits())
        return [*opening, *super().working(quantity)]

    @once
    def total(self, name: str) -> Derived[Formula]:
        totals, n = Totals(self.model, self.region), variable("n", self.model)
        first, changes = totals.start(name), totals.changes(name)
        rise = sp.factor(sp.Add(*(probability * change for probability, change in changes)))
        words = "mean total weight" if name == "total_weight" else f"mean number of {name}"

        def argue(formula: Formula) -> Iterator[Inference]:
            region = self.region.where(Condition(n, ">="), integers=[n])
            predictions = partial(forecasts.of_total, name, words, first, rise)
            consult = consulting(self.model, self.region, f"the start and the rise of the {words}", predictions)
            reason = "Read off the rule. Each move that changes this total can be made in every network that occurs."
            yield Inference(f"a step adds {rise} to the {words}", reason, consult=consult)
            yield checked(
                total(formula.at(sp.S.Zero), -first),
                "==",
                sp.S.Zero,
                region,
                f"The {words} starts as in the initial graph.",
            )
            later = total(formula.at(n), *(product(probability, change) for probability, change in changes))
            yield checked(formula.at(n + 1), "==", later, region, f"The {words} changes by what the moves add.")

        return Derived(Formula(lambda size: first + rise * size), argue)

    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        """The totals are random, so the counts obey no closed equation."""
        return enumerated_counts(self.model, quantity, size)

    def reach(self, of_edges: bool) -> NoReturn:
        raise Unsupported("with removal, the states that a vertex or an edge can have are not derived")

    def _limits(self) -> str:
        """Say where the limits hold."""
        needed = [str(c) for c in self.region.conditions if c not in interior(self.model).conditions]
        return "given that the network survives" + (f", for {' and '.join(needed)}" if needed else "")

    def outline_of_rule(self) -> Outline:
        yield "limits", self._limits

    def outline_of(self, quantity: str) -> Outline:
        yield from super().outline_of(quantity)
        yield f"{QUANTITIES[quantity].words} recurrence", partial(self.recurrence, quantity)


def _degree_on_the_same_ends(quantity: str) -> str:
    ends = QUANTITIES[quantity].ends
    return next(name for name, other in QUANTITIES.items() if other.ends == ends and not other.weighted)
