"""Growth exactly as the rule reads, one step at a time: the reference for the fast samplers.

Every random decision goes through a `Chance`. One that throws dice makes this a sampler; one that tries every outcome
in turn makes it the enumeration in `enumeration`.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.language.quantities import HEAD, TAIL, Quantity
from analytic.models.distributions import Value
from analytic.models.growth import Growth, step_of
from analytic.models.model import initial_vertices
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborPick, VertexPick, W


class Edge(NamedTuple):
    """An edge, or an arc from i to j, with the fitness that it drew at birth."""

    i: int
    j: int
    weight: Any
    fitness: Any


class State(NamedTuple):
    """A network between two steps. `fitnesses` has an entry for each vertex."""

    edges: tuple[Edge, ...]
    fitnesses: tuple[Any, ...]

    @property
    def vertices(self) -> int:
        """The number of vertices."""
        return len(self.fitnesses)


class Chance(Protocol):
    """A source of decisions, and the arithmetic that goes with it."""

    def pick(self, odds: Sequence[Any]) -> int:
        """Return a position, with probability proportional to `odds`."""

    def value(self, value: Value) -> Any:
        """Return a constant, or one value of a distribution."""

    def preference(self, weight: Any) -> Any:
        """Return the preference of an edge at a weight."""

    def attraction(self, pick: VertexPick, vertex: tuple[tuple[sp.Symbol, Any], ...]) -> Any:
        """Return the preference of a pick for a vertex, given as the values of its measures."""


def values(quantity: Quantity, state: State) -> list[Any]:
    """Return a quantity on every edge or vertex."""
    if quantity.of_edges:
        return [edge.weight for edge in state.edges]
    totals = [0] * state.vertices
    for edge in state.edges:
        for end in quantity.ends:
            totals[edge[end]] += edge.weight if quantity.weighted else 1
    return totals


def start(model: Growth, chance: Chance) -> State:
    """Return the initial graph."""
    rule = _step_of(model)
    edges = tuple(Edge(i, j, chance.value(weight), chance.value(rule.edge_fitness)) for i, j, weight in model.initial)
    return State(edges, tuple(chance.value(rule.vertex_fitness) for _ in initial_vertices(model.initial)))


def step(model: Growth, state: State, chance: Chance) -> State:
    """Return the state after one step. All of the step's picks look at the state before it."""
    rule = _step_of(model)
    branch = rule.branches[chance.pick([chance.value(branch.probability) for branch in rule.branches])]
    vertex = {name: state.vertices + offset for offset, name in enumerate(branch.new)}
    fitnesses = state.fitnesses + tuple(chance.value(rule.vertex_fitness) for _ in branch.new)
    edges, taken = list(state.edges), set[int]()

    def reinforce(index: int, amount: Any) -> None:
        edges[index] = edges[index]._replace(weight=edges[index].weight + amount)

    for _ in range(int(chance.value(rule.rounds))):
        for pick in branch.picks:
            if isinstance(pick, EdgePick):
                chosen = chance.pick([edge.fitness * chance.preference(edge.weight) for edge in state.edges])
                reinforce(chosen, chance.value(pick.reinforce))
                turned = any(pick.ends) and not pick.oriented and chance.pick([1, 1])
                ends = state.edges[chosen][:2][:: -1 if turned else 1]
                vertex.update((name, end) for name, end in zip(pick.ends, ends, strict=True) if name)
            else:
                vertex[pick.name] = _picked(pick, state, vertex, taken if pick.distinct else set(), chance)
                taken |= {vertex[pick.name]} if pick.distinct else set()
        for spread in branch.spreads:
            own = [index for index, _ in _ends_at(vertex[spread.vertex], state)]
            amount, strength = chance.value(spread.amount), sum(state.edges[index].weight for index in own)
            for index in own:
                reinforce(index, Fraction(1) * amount * state.edges[index].weight / strength)  # Exact if they are.
        for link in branch.links:
            edges.append(
                Edge(vertex[link.a], vertex[link.b], chance.value(link.weight), chance.value(rule.edge_fitness))
            )

    if (rewire := chance.value(rule.rewire)) and chance.pick([1 - rewire, rewire]):
        moved, end, target = chance.pick([1] * len(edges)), chance.pick([1, 1]), chance.pick([1] * len(fitnesses))
        edges[moved] = edges[moved]._replace(j=target) if end else edges[moved]._replace(i=target)
    return State(tuple(edges), fitnesses)


def _ends_at(vertex: int, state: State) -> list[tuple[int, int]]:
    """Return (edge, end) for each edge end at a vertex."""
    return [(index, end) for index, edge in enumerate(state.edges) for end in (TAIL, HEAD) if edge[end] == vertex]


def _picked(
    pick: VertexPick | NeighborPick, state: State, vertex: dict[str, int], barred: set[int], chance: Chance
) -> int:
    if isinstance(pick, NeighborPick):
        ends = [(index, end) for index, end in _ends_at(vertex[pick.of], state) if end == TAIL or not pick.forward]
        others = [other for index, end in ends if (other := state.edges[index][1 - end]) not in barred]
        return others[chance.pick([1] * len(others))] if others else vertex[pick.of]
    columns = {symbol: values(MEASURES[symbol], state) for symbol in MEASURES if pick.preference.has(symbol)}
    columns[FITNESS] = list(state.fitnesses)
    odds = [
        0 if i in barred else chance.attraction(pick, tuple((symbol, column[i]) for symbol, column in columns.items()))
        for i in range(state.vertices)
    ]
    if all(odd == 0 for odd in odds):
        raise nothing_to_pick(pick)
    return chance.pick(odds)


_step_of = lru_cache(maxsize=64)(step_of)


def preference_at(model: Growth, weight: sp.Expr) -> sp.Expr:
    """Return the exact preference at a weight that growth has reached."""
    value = model.preference.xreplace({W: weight})
    if value.is_number and not (value.is_positive or (value.is_positive is None and value.evalf(30).is_positive)):
        raise not_positive(model, weight, value)
    return value


def attraction_at(pick: VertexPick, vertex: tuple[tuple[sp.Symbol, Any], ...]) -> sp.Expr:
    """Return the exact preference of a pick for a vertex that growth has made."""
    value = pick.preference.xreplace({symbol: sp.sympify(x) for symbol, x in vertex})
    if value.is_number and not value.evalf(30).is_nonnegative:
        state = ", ".join(f"{symbol} = {x}" for symbol, x in vertex if pick.preference.has(symbol))
        raise InvalidInput(
            f"the pick of {pick.name} = {brief(pick.preference)}: it is {brief(value)} at {state}, which growth has "
            "reached; give one that is finite and at least 0 at every vertex"
        )
    return value


def nothing_to_pick(pick: VertexPick) -> InvalidInput:
    """Return the error for a pick that has no vertex to take."""
    left = " that the step has not picked yet" if pick.distinct else ""
    return InvalidInput(
        f"the pick of {pick.name} = {brief(pick.preference)}: it is 0 at every vertex{left}; add a constant to it, or "
        "start from another graph"
    )


def not_positive(model: Growth, weight: object, value: object) -> InvalidInput:
    """Return the error for a preference that fails at a weight that growth has reached."""
    return InvalidInput(
        f"preference = {brief(model.preference)}: it is {brief(value)} at the weight w = {weight}, which growth "
        "has reached; give one that is finite and above 0 at every weight"
    )


def exact(value: sp.Expr) -> Any:
    """Return a rational number as an `int` or a `Fraction`, which are fast, and anything else as it is."""
    return int(value) if value.is_Integer else Fraction(value.p, value.q) if value.is_Rational else value
