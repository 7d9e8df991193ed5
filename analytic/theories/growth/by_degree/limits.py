"""Which chain a measure needs, and whether it is solved at numbers or as a formula."""

from collections.abc import Iterator
from functools import partial
from typing import Protocol

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total
from analytic.errors import Unsupported
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, STRENGTH
from analytic.models.distributions import Distribution, lowest
from analytic.models.effects import effects_of
from analytic.models.growth import Growth, step_of
from analytic.theories.consultation import Forecasts
from analytic.theories.growth.by_degree import at_numbers, forecasts
from analytic.theories.growth.by_degree.edge_chain import EdgeChain
from analytic.theories.growth.by_degree.pairs_formula import pairs_formula
from analytic.theories.growth.by_degree.ratios import RATIOS
from analytic.theories.growth.by_degree.rounds import SCOPE, rounds_of
from analytic.theories.growth.by_degree.stationary import TooManyStates
from analytic.theories.growth.by_degree.vertex_chain import COUNT, WEIGHT, Power, VertexChain
from analytic.theories.growth.by_degree.vertex_formula import vertex_formula
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import combination
from analytic.theories.growth.vectors import dot
from analytic.trusted.derived import Derived
from analytic.trusted.prover import holds

MAX_DEGREE = 10_000
_DEGREE_AND_STRENGTH = (DEGREE.name, STRENGTH.name)


class LinearRule(Protocol):
    """What the theory of a linear rule has derived already."""

    model: Growth

    def state(self, *quantities: str) -> ClosedState:
        """Return the state variables on which some quantities of an added vertex depend."""

    def rates_read_off(self, *quantities: str) -> list[Inference]:
        """Return the steps that read the jumps of those variables off the rule."""

    def convergence(self, *quantities: str) -> Inference:
        """Return the step from those jumps to the stationary recurrence."""

    def read_off(self, statement: str, reason: str, subject: str, predictions: Forecasts) -> Inference:
        """Return a step whose predictions are held against the literal process."""

    def triangle_rate(self) -> sp.Expr:
        """Return the mean number of triangles that a step makes."""

    def clustering(self, k: sp.Expr) -> Derived[sp.Expr]:
        """Return the plain clustering by degree."""


def limit_by_degree(rule: LinearRule, name: str, degrees: tuple[sp.Expr, ...]) -> Derived[sp.Expr]:
    """Return the limit of "s", "Y", "C_w" or "pairs". The degrees are all whole numbers, or all different symbols."""
    SCOPE.require(step_of(rule.model).features)
    if all(degree.is_number for degree in degrees) and sp.Mul(*(max(degree, 1) for degree in degrees)) > MAX_DEGREE:
        raise Unsupported(
            f"{name} is summed only up to a degree, or a product of two, of {MAX_DEGREE:,}; ask for a formula"
        )
    if name == "pairs":
        return _pairs(rule, *degrees)
    (k,) = degrees
    if name == "C_w" and rule.triangle_rate() == 0:
        return rule.clustering(k)  # Without triangles both are 0.
    try:
        return _of_vertices(rule, name, k)
    except Unsupported:
        if k.is_number or (fixed := _fixed_by_the_degree(rule, name, k)) is None:
            raise
        return fixed


def _of_vertices(rule: LinearRule, name: str, k: sp.Expr) -> Derived[sp.Expr]:
    ratio, label = RATIOS[name], f"{name}({k.name if k.is_Symbol else k})"
    vertex = _chain(rule, _DEGREE_AND_STRENGTH, ratio.powers)
    if name == "s":  # The strength enters linearly, so it need not be in the state if every visit adds an edge.
        smaller = VertexChain(vertex.rounds, tuple(dict.fromkeys(rule.state(DEGREE.name).forms)), ratio.powers)
        if all(smaller.step(visit.gain)[1] != 0 for visit in smaller.rounds.visits):
            vertex = smaller
    result = _at_number(vertex, name, k, label) if k.is_number else vertex_formula(vertex, ratio, k, label)
    carried = rule.read_off(
        f"a vertex carries the sums over its edges that {label} needs; T is the number of triangles on an edge",
        "An edge is taken at a rate that is linear in its weight, so the mean change of each sum is linear in them.",
        "the changes of the sums over the edges of a vertex in one step",
        partial(forecasts.of_sums, vertex, rule.state(*_DEGREE_AND_STRENGTH)),
    )
    return _after_reading(rule, _DEGREE_AND_STRENGTH, carried, result)


def _at_number(vertex: VertexChain, name: str, k: sp.Expr, label: str) -> Derived[sp.Expr]:
    try:
        found = at_numbers.vertex_mean(vertex, RATIOS[name], int(k), label)
    except TooManyStates as reason:
        try:
            return vertex_formula(vertex, RATIOS[name], k, label)
        except Unsupported:
            raise reason from None
    if name == "s" or k > 1:
        return found
    exact = k if name == "Y" else sp.S.Zero  # An infinite sum gives this only to so many digits.
    why = "A vertex with fewer than two edges has all its strength in one, and lies in no triangle."
    return Derived(exact, lambda value: [hence(value, exact, f"{label} = {exact}", why)])


def _pairs(rule: LinearRule, younger: sp.Expr, older: sp.Expr) -> Derived[sp.Expr]:
    edge = EdgeChain(_chain(rule, (DEGREE.name,), (COUNT, WEIGHT)))
    if younger.is_number:
        result = at_numbers.edges_between(edge, int(younger), int(older))
    else:
        result = pairs_formula(edge, younger, older)
    together = rule.read_off(
        "the two ends of an edge jump at once when a round takes that edge, and otherwise one at a time",
        "Read off the rule. That independent picks find both ends has a chance that vanishes.",
        "the chances that both ends of an edge gain edges in one step",
        partial(forecasts.of_joint_jumps, edge.vertex, rule.state(DEGREE.name)),
    )
    return _after_reading(rule, (DEGREE.name,), together, result)


def _chain(rule: LinearRule, quantities: tuple[str, ...], powers: tuple[Power, ...]) -> VertexChain:
    closed = rule.state(*quantities)
    return VertexChain(rounds_of(rule.model, closed), tuple(dict.fromkeys(closed.forms)), powers)


def _after_reading(
    rule: LinearRule, quantities: tuple[str, ...], reading: Inference, result: Derived[sp.Expr]
) -> Derived[sp.Expr]:
    """Put before an argument the way from the rule to the stationary recurrence."""

    def argue(value: sp.Expr) -> Iterator[Inference]:
        yield from rule.rates_read_off(*quantities)
        yield reading
        yield rule.convergence(*quantities)
        yield Inference(
            "the measure tends to its sum over the stationary states",
            "The theorem holds for states that list the edges too, and no mass escapes: see docs/measures.md.",
        )
        assert result.argue
        yield from result.argue(value)

    return Derived(result.value, argue)


def _fixed_by_the_degree(rule: LinearRule, name: str, k: sp.Expr) -> Derived[sp.Expr] | None:
    """Return a measure that is the same function of the degree on every added vertex, whatever its history."""
    events = rule.state(*_DEGREE_AND_STRENGTH).events
    degree, strength, span = events.form(DEGREE), events.form(STRENGTH), events.span()
    line = combination(strength, [events.one, degree], span)
    if line is None:
        return None

    def argue_strength(value: sp.Expr) -> Iterator[Inference]:
        yield from rule.rates_read_off(*_DEGREE_AND_STRENGTH)
        intercept, slope = value.xreplace({k: 0}), value.diff(k)
        for vector in span:
            on_the_line = total(product(intercept, vector[0]), product(slope, dot(degree, vector)))
            reason = "A new vertex lies on this line, and so does what each jump adds."
            yield checked(dot(strength, vector), "==", on_the_line, events.region, reason)

    if name == "s":
        return Derived(line[0] + line[1] * k, argue_strength)
    effects = [effects_of(branch) for branch in step_of(rule.model).branches]
    weight, *others = {amount.value for each in effects for amount in each.new_edges}
    if name != "Y" or others or isinstance(weight, Distribution) or any(each.rises for each in effects):
        return None

    def argue_disparity(value: sp.Expr) -> Iterator[Inference]:
        yield from rule.rates_read_off(*_DEGREE_AND_STRENGTH)
        region = events.region.where(Condition(k, ">"))
        reason = f"Every edge of an added vertex has the weight {weight} for good."
        yield checked(product(value, (k * weight) ** 2), "==", k * weight**2, region, reason)

    may_be_isolated = not all(any(birth) for branch in events.branches for birth in branch.births)
    if may_be_isolated or not all(holds(count, ">", events.region) for count in lowest(events.rounds)):
        return None
    return Derived(1 / k, argue_disparity)
