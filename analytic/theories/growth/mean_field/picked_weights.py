"""New edges whose weights depend on the degrees of the picked vertices, where no pick looks at a weight.

The graph is then that of the same rule with constant weights, so all about the degrees is exact. The rest is the
continuum theory. If a vertex of degree k gets an edge of weight about k^p, its strength grows like k^(1 + p). A vertex
that is picked by its degree has one above k with a chance of about k^(2 − γ), which gives the tail of the weights.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from analytic.axioms.inference import Inference, unchecked
from analytic.errors import Threshold, Unsupported
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES
from analytic.language.readings import reading, share
from analytic.laws.law import ExactLaw
from analytic.models.features import Feature, Scope
from analytic.models.growth import Growth, with_fields
from analytic.models.move import move_with
from analytic.models.step import MEASURES, Link, depends_on_network, readings_in
from analytic.theories.growth import forecasts
from analytic.theories.growth.events import Events
from analytic.theories.growth.linear import drift
from analytic.theories.growth.linear.solution import LinearSolution
from analytic.theories.growth.mean_field.solution import MeanFieldSolution, order_in
from analytic.theories.growth.solution import GrowthSolution
from analytic.theories.growth.vectors import Vector
from analytic.theories.solution import once
from analytic.theories.trajectory import Trajectory
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches, holds

_CAVEAT = "the result is mean-field: the weight of a new edge is taken at its order in the degrees that it depends on"
_PLAIN = {Feature.VERTEX_PICK, Feature.DISTINCT, Feature.SEVERAL_CHOICES}


class _Dependence(NamedTuple):
    """The weight of a new edge grows like the `power` of the degree of a picked vertex, which may be its end."""

    power: sp.Expr
    is_by_degree: bool
    is_an_end: bool


class PickedWeightsSolution(MeanFieldSolution):
    """The twin has constant weights. Where a weight is a sum of shares, a step of the twin adds as much weight."""

    scope = Scope(
        "the theory of weights from the picks", frozenset(_PLAIN | {Feature.AMOUNT_FROM_PICKS, Feature.SHARED_AMOUNT})
    )

    def _mean_weight(self, weight: Any) -> Any:
        """Return the mean of a weight over the choices of a step, or None if it depends on the network."""
        if not depends_on_network(weight):
            return weight
        shares = {part: sp.Dummy() for part in weight.atoms(share)}
        plain, rounds = weight.xreplace(shares), self.step.rounds
        if readings_in(plain) or not isinstance(rounds, sp.Expr):
            return None
        is_linear = not any(plain.diff(part).has(*shares.values()) for part in shares.values())
        return plain.xreplace(dict.fromkeys(shares.values(), 1 / rounds)) if is_linear else None

    def _twin_model(self) -> Growth:
        def constant(link: Link) -> Link:
            mean = self._mean_weight(link.weight)
            return link._replace(weight=sp.S.One if mean is None else mean)

        moves = tuple(move_with(move, links=tuple(map(constant, move.links))) for move in self.model.moves)
        return with_fields(self.model, moves=moves)

    def _summed(self, name: str) -> tuple[Events, Vector]:
        weights = (link.weight for branch in self.step.branches for link in branch.links)
        if name == "total_weight" and None in map(self._mean_weight, weights):
            raise Unsupported("the weight that a step adds depends on the network, so the total weight does not close")
        return super()._summed(name)

    def _of_degrees(self, quantity: str = DEGREE.name) -> GrowthSolution:
        """Return the twin, which has the same graph."""
        if self.step.picks_by_weight:
            raise Unsupported("the picks depend on weights that depend on the picks, which is not treated")
        if QUANTITIES[quantity].weighted:
            raise Unsupported(f"the weights depend on the picks, so only the exponent of the {quantity} is derived")
        return self.twin()

    def _same_graph(self, derived: Derived) -> Derived:
        """Return a result about the degrees of the twin as one about the rule."""
        events = self.events(DEGREE.name)
        step = self.read_off(
            "no pick looks at a weight, so the graph is that of the same rule with constant weights",
            "Read off the rule.",
            "the start and the rise of the total degree",
            partial(forecasts.of_total, events, events.form(DEGREE), "total degree"),
        )
        return derived.after(step)

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        return self._same_graph(self._of_degrees(quantity).law(quantity))

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return self._of_degrees(quantity).argue_moment(quantity, order, value)

    @once
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        return self._same_graph(self._of_degrees(quantity).master_equation(quantity))

    @once
    def leading_equation(self, quantity: str) -> Derived[Any]:
        return self._same_graph(self._of_degrees(quantity).leading_equation(quantity))

    def equation_caveat(self, quantity: str) -> str:
        return "" if QUANTITIES[quantity].weighted else self.twin().equation_caveat(quantity)

    @once
    def phase(self) -> Derived[str]:
        return self._same_graph(self._of_degrees().phase())

    def trajectory(self, quantity: str) -> Trajectory:
        return self._of_degrees(quantity).trajectory(quantity)

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        return self._of_degrees(quantity).tail(quantity, x)

    def caveat(self, quantity: str) -> str:
        return _CAVEAT if QUANTITIES[quantity].weighted else self.twin().caveat(quantity)

    # Weights and strengths.

    @once
    def _dependences(self) -> list[_Dependence]:
        twin = self._of_degrees()
        if not isinstance(twin, LinearSolution) or twin.phase().value != "stationary":
            raise Unsupported(
                "weights from the picks are treated only where each pick is a straight line in the degree"
            )
        if any(drift.inherited_tails(twin.state(name)) for name in ("weight", "strength")):
            raise Unsupported("weights from the picks are not treated together with an amount that has a heavy tail")
        return [
            _Dependence(self._power(link.weight, name), pick.preference.has(*MEASURES), name in link[:2])
            for branch in self.step.branches
            for link in branch.links
            for name, pick in ((pick.name, pick) for pick in branch.picks if pick in self.step.vertex_picks)
        ]

    def _power(self, weight: Any, vertex: str) -> sp.Expr:
        """Return the power of one vertex's degree that a weight grows like. A share of a large value is about 1."""
        if not depends_on_network(weight):
            return sp.S.Zero
        if any(found.word != DEGREE.name for found in readings_in(weight)):
            raise Unsupported("a weight from the picks is treated only if it depends on their degrees alone")
        degree = reading(DEGREE.name, vertex)
        region = self.region.where(*(Condition(other - 1, ">=") for other in readings_in(weight) if other != degree))
        for part in weight.atoms(share):
            order, trend = order_in(part.args[0], degree, region)
            if trend < 0 or order.constant == 0 or not (trend > 0 or holds(order.power, ">=", region)):
                raise Unsupported("a share is treated only if it does not fall as the degree rises")
        order, trend = order_in(weight.replace(share, lambda _: sp.S.One), degree, region)
        if trend != 0 or order.constant == 0:
            raise Unsupported(f"the weight {weight} is no power of a large degree")
        return order.power

    def _is_positive(self, e: sp.Expr) -> bool:
        if holds(e, ">", self.region) or holds(-e, ">=", self.region):
            return holds(e, ">", self.region)
        raise Threshold(f"the result changes with the sign of {e}; set or restrict the parameters", e)

    def _powers_of_the_strength(self) -> list[sp.Expr]:
        ends = (part for part in self._dependences() if part.is_by_degree and part.is_an_end)
        return [1 + part.power for part in ends if self._is_positive(1 + part.power)]

    def _growth(self, quantity: str) -> sp.Expr:
        if QUANTITIES[quantity].of_edges:
            return sp.S.Zero
        if any(not part.is_by_degree and self._is_positive(part.power) for part in self._dependences()):
            raise Unsupported("a weight that grows with the degree of a uniformly random vertex is not followed")
        power = choose_branches(sp.Max(0, *self._powers_of_the_strength()), self.region)
        return power * self._of_degrees().growth_exponent(DEGREE.name).value

    def _argue(self, name: str, value: sp.Expr) -> Iterator[Inference]:
        yield from self.exponent(DEGREE.name).steps()
        powers = ", ".join(dict.fromkeys(str(part.power) for part in self._dependences()))
        yield unchecked(
            sp.Eq(sp.Symbol(name), value, evaluate=False),
            f"A new weight grows like the power p = {powers} of a degree. In the continuum theory the strength then "
            "grows like k^(1 + p), a weight has the tail of the p-th power of a picked degree, and the heavier tail "
            "wins.",
        )

    @once
    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        if not QUANTITIES[quantity].weighted:
            return self._same_graph(self._of_degrees().growth_exponent(quantity))
        return Derived(self._growth(quantity), partial(self._argue, "beta"), _CAVEAT)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        of_degrees = self._of_degrees().exponent(DEGREE.name)
        if not QUANTITIES[quantity].weighted:
            return self._same_graph(of_degrees)
        order, dependences = of_degrees.value - 1, self._dependences()  # The share above k falls like k^(−order).
        growing = [part for part in dependences if self._is_positive(part.power)]
        orders = [(order - 1 if part.is_by_degree else order) / part.power for part in growing]
        if not QUANTITIES[quantity].of_edges:
            orders += [order / power for power in self._powers_of_the_strength()]
        gamma = sp.oo
        if orders and order != sp.oo:
            gamma = choose_branches(sp.Min(*(sp.factor(1 + x) for x in orders)), self.region)
        return Derived(gamma, partial(self._argue, QUANTITIES[quantity].exponent), _CAVEAT)
