"""Growth exactly as the rule reads, one step at a time: the reference for the fast samplers.

Every random decision goes through a `Chance`. One that throws dice makes this a sampler; one that tries every outcome
in turn makes it the enumeration in `enumeration`.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, assert_never

import sympy as sp

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.exact.guarded import substitute
from analytic.language.quantities import HEAD, QUANTITIES, TAIL, Quantity
from analytic.language.readings import AGE, TIME, Reading, share
from analytic.models.cliques import clique_noun, cliques_in
from analytic.models.distributions import Distribution, Value
from analytic.models.features import GENERAL_GROWTH, Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import vertex_count
from analytic.models.step import (
    FITNESS,
    MEASURES,
    Branch,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    Step,
    VertexPick,
    W,
    depends_on_network,
    readings_in,
)

SCOPE = Scope("the literal process", GENERAL_GROWTH)
Readings = tuple[tuple[sp.Expr, Any], ...]


class Edge(NamedTuple):
    """An edge, or an arc from i to j, with the fitness that it drew at birth."""

    i: int
    j: int
    weight: Any
    fitness: Any


class LiveClique(NamedTuple):
    """A clique that can be chosen. `sides` has the position of its edge for each of the `combinations` of corners."""

    corners: tuple[int, ...]
    sides: tuple[int, ...]
    attraction: Any


class State(NamedTuple):
    """A network after `time` steps. `fitnesses` has an entry for each vertex.

    Only a rule that reads ages keeps the steps that added its edges, or its vertices, in `edge_births` and
    `vertex_births`. Only a rule that chooses `cliques` keeps those.
    """

    edges: tuple[Edge, ...]
    fitnesses: tuple[Any, ...]
    time: int = 0
    edge_births: tuple[int, ...] = ()
    vertex_births: tuple[int, ...] = ()
    cliques: tuple[LiveClique, ...] = ()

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

    def formula(self, formula: sp.Expr, readings: Readings) -> Any:
        """Return a formula at the values of what it reads off the network."""

    def preference(self, weight: Any, age: int = 1) -> Any:
        """Return the preference of an edge at a weight and an age."""

    def attraction(self, pick: VertexPick, vertex: Readings) -> Any:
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
    rule, vertices = _step_of(model), range(vertex_count(model.initial))
    edges = tuple(Edge(i, j, chance.value(weight), chance.value(rule.edge_fitness)) for i, j, weight in model.initial)
    return State(
        edges,
        fitnesses=tuple(chance.value(rule.vertex_fitness) for _ in vertices),
        edge_births=tuple(0 for _ in edges) if Feature.EDGE_AGEING in rule.features else (),
        vertex_births=tuple(0 for _ in vertices) if Feature.VERTEX_AGEING in rule.features else (),
        cliques=tuple(LiveClique(*clique, 1) for size in rule.clique_sizes for clique in cliques_in(edges, size)),
    )


def step(model: Growth, state: State, chance: Chance) -> State:
    """Return the state after one step. All of the step's picks look at the state before it."""
    rule, time = _step_of(model), state.time + 1
    branch = rule.branches[chance.pick([chance.value(branch.probability) for branch in rule.branches])]
    fitnesses = state.fitnesses + tuple(chance.value(rule.vertex_fitness) for _ in branch.new)
    picker, effects = _Picker(rule, branch, state, chance), _Effects(rule, branch, state, chance)
    try:
        for _ in range(_rounds(rule, time, chance)):
            effects.add(picker.choose())
    except _NothingToDraw as nothing:
        if not rule.removes:
            raise nothing.error from None
        return state._replace(time=time)
    after = effects.result(fitnesses)

    if after.edges and (rewire := chance.value(rule.rewire)) and chance.pick([1 - rewire, rewire]):
        edges = list(after.edges)
        moved, end, target = chance.pick([1] * len(edges)), chance.pick([1, 1]), chance.pick([1] * after.vertices)
        edges[moved] = edges[moved]._replace(j=target) if end else edges[moved]._replace(i=target)
        return after._replace(edges=tuple(edges))
    return after


def _rounds(rule: Step, time: int, chance: Chance) -> int:
    if Feature.GROWING_CHOICES not in rule.features:
        return int(chance.value(rule.rounds))
    rounds = rule.rounds.xreplace({TIME: sp.Integer(time)})  # type: ignore[union-attr]
    if not rounds.is_number:
        raise Unsupported(f"a step needs a number for choices = {rule.rounds}")
    if not rounds.evalf(30).is_nonnegative:
        raise bad_choices(rule.rounds, time)
    return int(sp.floor(rounds))


class _NothingToDraw(Exception):
    """A pick has found nothing. In a rule that removes nothing, that is the `error`."""

    def __init__(self, error: InvalidInput) -> None:
        self.error = error


@dataclass
class _Choice:
    """What one round has picked: the `vertex` of each name, and the `edge` between two names where it found one.

    A set has `members`, each with the edge that led to it, or None. `chosen` has the edge or the clique of each pick
    that takes one.
    """

    vertex: dict[str, int]
    edge: dict[frozenset[str], int] = field(default_factory=dict)
    members: dict[NeighborSet, list[tuple[int, int | None]]] = field(default_factory=dict)
    chosen: dict[EdgePick | CliquePick, int] = field(default_factory=dict)

    def for_each(self, names: Sequence[str]) -> Iterator[tuple[int, "_Choice"]]:
        """Yield the choice itself; or, if one of the names is a set, the choice with each member for that name."""
        pick = next((pick for pick in self.members if pick.name in names), None)
        if pick is None:
            yield 0, self
            return
        for position, (vertex, edge) in enumerate(self.members[pick]):
            found = {} if edge is None else {frozenset((pick.of, pick.name)): edge}
            yield position, _Choice(self.vertex | {pick.name: vertex}, self.edge | found, {}, self.chosen)


class _Picker:
    """The draws of one step, round by round. `taken` has the vertices that its distinct picks have taken."""

    def __init__(self, rule: Step, branch: Branch, state: State, chance: Chance) -> None:
        self.rule, self.branch, self.state, self.chance = rule, branch, state, chance
        self.taken: set[int] = set()

    def choose(self) -> _Choice:
        """Make the picks of one round."""
        choice = _Choice({name: self.state.vertices + offset for offset, name in enumerate(self.branch.new)})
        for pick in self.branch.picks:
            match pick:
                case EdgePick():
                    self._edge(pick, choice)
                case CliquePick():
                    self._clique(pick, choice)
                case VertexPick():
                    choice.vertex[pick.name] = self._vertex(pick)
                case NeighborPick():
                    self._neighbor(pick, choice)
                case NeighborSet():
                    choice.members[pick] = self._members(pick, choice.vertex[pick.of])
                case _:
                    assert_never(pick)
        return choice

    def _edge(self, pick: EdgePick, choice: _Choice) -> None:
        edges, chance = self.state.edges, self.chance
        if not edges:
            raise _NothingToDraw(InvalidInput("there is no edge to choose"))
        ages = [self.state.time + 1 - birth for birth in self.state.edge_births] or [1] * len(edges)
        odds = [edge.fitness * chance.preference(edge.weight, age) for edge, age in zip(edges, ages, strict=True)]
        choice.chosen[pick] = chosen = chance.pick(odds)
        ends = edges[chosen][:2]
        if any(pick.ends) and not pick.oriented and chance.pick([1, 1]):
            ends = ends[::-1]
        choice.vertex.update((name, end) for name, end in zip(pick.ends, ends, strict=True) if name)
        choice.edge.update((frozenset(pair), chosen) for pair in pick.joined)

    def _clique(self, pick: CliquePick, choice: _Choice) -> None:
        odds = [clique.attraction if len(clique.corners) == len(pick.corners) else 0 for clique in self.state.cliques]
        if all(odd == 0 for odd in odds):
            raise _NothingToDraw(no_clique(pick, self.state.time + 1))
        choice.chosen[pick] = chosen = self.chance.pick(odds)
        clique, left = self.state.cliques[chosen], list(pick.corners)
        names = [left.pop(self.chance.pick([1] * len(left)) if pick.shuffled else 0) for _ in clique.corners]
        choice.vertex.update(zip(names, clique.corners, strict=True))
        choice.edge.update(zip(map(frozenset, itertools.combinations(names, 2)), clique.sides, strict=True))

    def _vertex(self, pick: VertexPick) -> int:
        state = self.state
        columns = {symbol: values(MEASURES[symbol], state) for symbol in MEASURES if pick.preference.has(symbol)}
        columns[FITNESS] = list(state.fitnesses)
        if pick.preference.has(AGE):
            columns[AGE] = [state.time + 1 - birth for birth in state.vertex_births]
        odds = [
            self.chance.attraction(pick, tuple((symbol, column[i]) for symbol, column in columns.items()))
            if self._is_free(pick, i)
            else 0
            for i in range(state.vertices)
        ]
        if all(odd == 0 for odd in odds):
            raise _NothingToDraw(nothing_to_pick(pick))
        return self._take(pick, self.chance.pick(odds))

    def _neighbor(self, pick: NeighborPick, choice: _Choice) -> None:
        origin, pair = choice.vertex[pick.of], frozenset((pick.of, pick.name))
        ways = [(other, edge) for other, edge in self._ways(origin, pick.forward) if self._is_free(pick, other)]
        if ways:
            found, choice.edge[pair] = ways[self.chance.pick([1] * len(ways))]
        elif pair in map(frozenset, self.branch.removes_edges):
            raise _NothingToDraw(InvalidInput("there is no edge to remove"))
        else:
            found = origin
        choice.vertex[pick.name] = self._take(pick, found)

    def _members(self, pick: NeighborSet, origin: int) -> list[tuple[int, int | None]]:
        members: list[tuple[int, int | None]] = []
        kept, dropped = self.chance.value(pick.chance), 0
        for other, edge in self._ways(origin, pick.forward):
            if self.chance.pick([kept, 1 - kept]):
                dropped += 1
            elif self._is_free(pick, other):
                members.append((self._take(pick, other), edge))
        if pick.stand_in:
            members += [(self._vertex(pick.stand_in), None) for _ in range(dropped)]
        return members

    def _ways(self, vertex: int, forward: bool) -> list[tuple[int, int]]:
        """Return (other end, edge) for each edge end at a vertex, or for each tail."""
        ends = [(index, end) for index, end in _ends_at(vertex, self.state) if end == TAIL or not forward]
        return [(self.state.edges[index][1 - end], index) for index, end in ends]

    def _is_free(self, pick: VertexPick | NeighborPick | NeighborSet, vertex: int) -> bool:
        return not (pick.distinct and vertex in self.taken)

    def _take(self, pick: VertexPick | NeighborPick | NeighborSet, vertex: int) -> int:
        if pick.distinct:
            self.taken.add(vertex)
        return vertex


class _Deferred(NamedTuple):
    """A `formula` that is to be added to the weights of some `edges`, once the sums in its shares are known."""

    formula: sp.Expr
    readings: Readings
    edges: Sequence[int]


class _Effects:
    """What the rounds of one step do to the network `before` it."""

    def __init__(self, rule: Step, branch: Branch, before: State, chance: Chance) -> None:
        self.rule, self.branch, self.before, self.chance = rule, branch, before, chance
        self.edges, self.cliques = list(before.edges), list(before.cliques)
        self.deferred: dict[object, list[_Deferred]] = defaultdict(list)  # By the pick or link that has the amount.
        self.retired: set[int] = set()
        self.removed_edges: set[int] = set()
        self.removed_vertices: set[int] = set()

    def add(self, choice: _Choice) -> None:
        """Carry out the effects of one round."""
        for pick, chosen in choice.chosen.items():
            if isinstance(pick, EdgePick):
                self._add_amount(pick, pick.reinforce, choice, [chosen])
                continue
            clique = self.cliques[chosen]
            self._add_amount(pick, pick.reinforce, choice, clique.sides)
            self.cliques[chosen] = clique._replace(attraction=clique.attraction + self.chance.value(pick.reuse))
            if pick.replace:
                self.retired.add(chosen)
        for spread in self.branch.spreads:
            old = [
                (index, self.before.edges[index].weight)
                for index, _ in _ends_at(choice.vertex[spread.vertex], self.before)
            ]
            amount, strength = self.chance.value(spread.amount), sum(weight for _, weight in old)
            for index, weight in old:
                self._raise(index, Fraction(1) * amount * weight / strength)  # Exact if they are.
        made = self._link(choice)
        for corners in self.branch.completes:
            self._complete(corners, choice, made)
        for pair in self.branch.removes_edges:
            found = (each.edge.get(frozenset(pair)) for _, each in choice.for_each(pair))
            self.removed_edges.update(edge for edge in found if edge is not None)
        for name in self.branch.removes_vertices:
            self.removed_vertices.update(each.vertex[name] for _, each in choice.for_each([name]))

    def _link(self, choice: _Choice) -> dict[frozenset[str], list[int]]:
        """Add the new edges. Return, for a pair of names, the edges that its first link has made."""
        made: dict[frozenset[str], list[int]] = {}
        for position, link in enumerate(self.branch.links):
            first = len(self.edges)
            for _, each in choice.for_each(link[:2]):
                self.edges.append(Edge(each.vertex[link.a], each.vertex[link.b], 0, 1))
                self._add_amount(position, link.weight, each, [len(self.edges) - 1])
                self.edges[-1] = self.edges[-1]._replace(fitness=self.chance.value(self.rule.edge_fitness))
            if self.branch.completes:
                made.setdefault(frozenset(link[:2]), list(range(first, len(self.edges))))
        return made

    def _complete(self, names: tuple[str, ...], choice: _Choice, made: dict[frozenset[str], list[int]]) -> None:
        sets = {pick.name for pick in choice.members}
        picked = {frozenset(pair) for pick in self.branch.picks for pair in pick.joined}
        for member, each in choice.for_each(names):
            corners = tuple(each.vertex[name] for name in names)
            pairs = list(map(frozenset, itertools.combinations(names, 2)))
            if len(set(corners)) == len(corners) and all(pair in each.edge for pair in picked.intersection(pairs)):
                sides = (
                    each.edge[pair] if pair in picked else made[pair][member if pair & sets else 0] for pair in pairs
                )
                self.cliques.append(LiveClique(corners, tuple(sides), 1))

    def _add_amount(self, owner: object, amount: Value, choice: _Choice, edges: Sequence[int]) -> None:
        if not _depends_on_network(amount):
            value = self.chance.value(amount)
            for edge in edges:
                self._raise(edge, value)
            return
        if isinstance(amount, Distribution):
            amount = amount.atoms[self.chance.pick([self.chance.value(p) for _, p in amount.atoms])][0]
        readings = [(reading, self._read(reading, choice)) for reading in readings_in(amount)]
        if amount.has(W):  # The chosen edge is the first that a round picks.
            readings.append((W, self.before.edges[next(iter(choice.chosen.values()))].weight))
        self.deferred[owner].append(_Deferred(amount, tuple(readings), edges))

    def _read(self, reading: Reading, choice: _Choice) -> Any:
        if reading.word == "weight":
            return self.before.edges[choice.edge[frozenset(reading.vertices)]].weight
        column = self.before.fitnesses if reading.word == "fitness" else values(QUANTITIES[reading.word], self.before)
        return column[choice.vertex[reading.vertices[0]]]

    def _raise(self, edge: int, amount: Any) -> None:
        self.edges[edge] = self.edges[edge]._replace(weight=self.edges[edge].weight + amount)

    def _work_out_formulas(self) -> None:
        time, changed = self.before.time + 1, []
        for uses in self.deferred.values():
            shares = sorted(uses[0].formula.atoms(share), key=str)
            parts = {f: [self.chance.formula(f.args[0], use.readings) for use in uses] for f in shares}
            totals = {f: sum(parts[f]) for f in shares}
            if 0 in totals.values():
                raise bad_weight(time, "0/0")
            for position, use in enumerate(uses):
                shared = tuple((f, Fraction(1) * parts[f][position] / totals[f]) for f in shares)
                for edge in use.edges:
                    self._raise(edge, self.chance.formula(use.formula, shared + use.readings))
                    changed.append(edge)
        for edge in changed:
            if _is_no_weight(weight := self.edges[edge].weight):
                raise bad_weight(time, weight)

    def result(self, fitnesses: tuple[Any, ...]) -> State:
        """Return the network after the step's rounds, with its vertices of these fitnesses, less what is removed."""
        self._work_out_formulas()
        before, time = self.before, self.before.time + 1
        edge_births, vertex_births = before.edge_births, before.vertex_births
        if Feature.EDGE_AGEING in self.rule.features:
            edge_births += (time,) * (len(self.edges) - len(before.edges))
        if Feature.VERTEX_AGEING in self.rule.features:
            vertex_births += (time,) * len(self.branch.new)
        cliques = tuple(clique for index, clique in enumerate(self.cliques) if index not in self.retired)
        state = State(tuple(self.edges), fitnesses, time, edge_births, vertex_births, cliques)
        if not (self.removed_edges or self.removed_vertices):
            return state
        vertices = [vertex for vertex in range(state.vertices) if vertex not in self.removed_vertices]
        edges = [
            index
            for index, edge in enumerate(state.edges)
            if index not in self.removed_edges and self.removed_vertices.isdisjoint(edge[:2])
        ]
        return rearranged(state, vertices, edges)


def rearranged(state: State, vertices: Sequence[int], edges: Sequence[int]) -> State:
    """Return the network of these vertices and edges, numbered in this order, with the cliques that are whole."""
    vertex_at = {vertex: position for position, vertex in enumerate(vertices)}
    edge_at = {edge: position for position, edge in enumerate(edges)}
    kept = (state.edges[edge] for edge in edges)
    return State(
        tuple(Edge(vertex_at[i], vertex_at[j], weight, fitness) for i, j, weight, fitness in kept),
        tuple(state.fitnesses[vertex] for vertex in vertices),
        state.time,
        tuple(state.edge_births[edge] for edge in edges) if state.edge_births else (),
        tuple(state.vertex_births[vertex] for vertex in vertices) if state.vertex_births else (),
        tuple(
            LiveClique(
                tuple(vertex_at[corner] for corner in corners), tuple(edge_at[side] for side in sides), attraction
            )
            for corners, sides, attraction in state.cliques
            if all(side in edge_at for side in sides)
        ),
    )


def _ends_at(vertex: int, state: State) -> list[tuple[int, int]]:
    """Return (edge, end) for each edge end at a vertex."""
    return [(index, end) for index, edge in enumerate(state.edges) for end in (TAIL, HEAD) if edge[end] == vertex]


def _is_no_weight(weight: Any) -> bool:
    if isinstance(weight, sp.Expr):
        return weight.has(sp.nan, sp.zoo) or (weight.is_number and not weight.evalf(30).is_positive)
    return not 0 < weight < math.inf


@lru_cache(maxsize=64)
def _step_of(model: Growth) -> Step:
    rule = step_of(model)
    SCOPE.require(rule.features)
    return rule


_depends_on_network = lru_cache(maxsize=256)(depends_on_network)


def formula_at(formula: sp.Expr, readings: Readings) -> sp.Expr:
    """Return the exact value of an amount, given what it reads off the network."""
    return substitute(formula, {symbol: sp.sympify(x) for symbol, x in readings})


def preference_at(model: Growth, weight: sp.Expr, age: int = 1) -> sp.Expr:
    """Return the exact preference at a weight that growth has reached."""
    value = model.preference.xreplace({W: weight, AGE: sp.Integer(age)})
    if value.is_number and not (value.is_positive or (value.is_positive is None and value.evalf(30).is_positive)):
        raise not_positive(model, weight, value, age)
    return value


def attraction_at(pick: VertexPick, vertex: Readings) -> sp.Expr:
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


def no_clique(pick: CliquePick, time: int) -> InvalidInput:
    """Return the error for a rule that has retired all its cliques."""
    noun = clique_noun(len(pick.corners))
    return InvalidInput(
        f"step {time} finds no {noun} to choose, since all were replaced; let the move complete new ones"
    )


def bad_weight(time: int, weight: object) -> InvalidInput:
    """Return the error for a weight that a formula of the rule has taken out of range."""
    return InvalidInput(
        f"step {time} gives an edge the weight {brief(weight)}; reinforce and the new weights must keep every weight "
        "finite and above 0"
    )


def bad_choices(choices: object, time: int) -> InvalidInput:
    """Return the error for a formula in time() that is no number of choices."""
    return InvalidInput(f"choices = {brief(choices)}: it must be at least 0, and in step {time} is not")


def not_positive(model: Growth, weight: object, value: object, age: int) -> InvalidInput:
    """Return the error for a preference that fails at a weight and an age that growth has reached."""
    if model.preference.has(AGE):
        weight = f"{weight} and the age {age}"
    return InvalidInput(
        f"preference = {brief(model.preference)}: it is {brief(value)} at the weight w = {weight}, which growth "
        "has reached; give one that is finite and above 0 at every weight"
    )


def exact(value: sp.Expr) -> Any:
    """Return a rational number as an `int` or a `Fraction`, which are fast, and anything else as it is."""
    return int(value) if value.is_Integer else Fraction(value.p, value.q) if value.is_Rational else value
