"""Growth exactly as the rule reads, one step at a time: the reference for the fast samplers.

Every random decision goes through a `Chance`. One that throws dice makes this a sampler; one that tries every outcome
in turn makes it the enumeration in `histories`.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple, Protocol

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.rules.distributions import Value
from analytic.rules.growth import Growth, W
from analytic.rules.model import require_numeric
from analytic.rules.move import ends_at, new_vertices
from analytic.rules.numbers import whole
from simulate.draws import value_draw
from simulate.limits import generator
from simulate.network import Network


class Edge(NamedTuple):
    """An edge, with the fitness that it drew at birth."""

    i: int
    j: int
    weight: Any
    fitness: Any


class State(NamedTuple):
    """A network between two steps."""

    edges: tuple[Edge, ...]
    vertices: int


class Chance(Protocol):
    """A source of decisions, and the arithmetic that goes with it."""

    def pick(self, odds: Sequence[Any]) -> int:
        """Return a position, with probability proportional to `odds`."""

    def value(self, value: Value) -> Any:
        """Return a constant, or one value of a distribution."""

    def preference(self, weight: Any) -> Any:
        """Return the preference at a weight."""


def start(model: Growth, chance: Chance) -> State:
    """Return the initial graph."""
    edges = tuple(Edge(i, j, chance.value(weight), _fitness(model, chance)) for i, j, weight in model.initial)
    return State(edges, 1 + max(max(edge.i, edge.j) for edge in edges))


def step(model: Growth, state: State, chance: Chance) -> State:
    """Return the state after one step. All of the step's choices look at the state before it."""
    move = model.moves[chance.pick([chance.value(move.probability) for move in model.moves])]
    attraction = [edge.fitness * chance.preference(edge.weight) for edge in state.edges]
    roles = {name: state.vertices + offset for offset, name in enumerate(new_vertices(move))}
    edges, vertices = list(state.edges), state.vertices + len(roles)

    def ends(index: int) -> tuple[int, int]:
        i, j = state.edges[index][:2]
        return (j, i) if chance.pick([1, 1]) else (i, j)

    for _ in range(int(model.choices)):
        chosen = chance.pick(attraction)
        edges[chosen] = edges[chosen]._replace(weight=edges[chosen].weight + chance.value(move.reinforce))
        if ends_at(move, "u") or ends_at(move, "v"):
            roles["u"], roles["v"] = ends(chosen)
        if ends_at(move, "strong"):
            roles["strong"] = ends(chance.pick(attraction))[0]
        if ends_at(move, "random"):
            roles["random"] = chance.pick([1] * state.vertices)
        edges += [
            Edge(roles[a], roles[b], chance.value(weight), _fitness(model, chance)) for a, b, weight in move.links
        ]

    if (rewire := chance.value(model.rewire)) and chance.pick([1 - rewire, rewire]):
        moved, end, target = chance.pick([1] * len(edges)), chance.pick([1, 1]), chance.pick([1] * vertices)
        edges[moved] = edges[moved]._replace(j=target) if end else edges[moved]._replace(i=target)
    return State(tuple(edges), vertices)


def _fitness(model: Growth, chance: Chance) -> Any:
    return chance.value(sp.S.One if model.fitness is None else model.fitness)


def preference_at(model: Growth, weight: sp.Expr) -> sp.Expr:
    """Return the exact preference at a weight that growth has reached."""
    value = model.preference.xreplace({W: weight})
    if value.is_number and not (value.is_positive or (value.is_positive is None and value.evalf(30).is_positive)):
        raise not_positive(model, weight, value)
    return value


def not_positive(model: Growth, weight: object, value: object) -> InvalidInput:
    """Return the error for a preference that fails at a weight that growth has reached."""
    return InvalidInput(
        f"preference = {brief(model.preference)}: it is {brief(value)} at the weight w = {weight}, which growth "
        "has reached; give one that is finite and above 0 at every weight"
    )


@dataclass(frozen=True)
class Dice:
    """Random decisions, in floating point."""

    rng: np.random.Generator
    preference: Callable[[Any], Any]

    def pick(self, odds: Sequence[Any]) -> int:
        totals = list(accumulate(odds))
        return bisect(totals, self.rng.random() * totals[-1])

    def value(self, value: Value) -> float:
        return _float(value) if isinstance(value, sp.Expr) else float(_draw(value, "a value")(self.rng, 1)[0])


_float, _draw = lru_cache(maxsize=256)(float), lru_cache(maxsize=256)(value_draw)


def literal_samples(model: Growth, size: int, count: int, *, rng: Any = None) -> list[Network]:
    """Return `count` networks grown one step at a time. A step takes time in proportion to the number of edges."""
    require_numeric(model, "sampling")
    dice, networks = Dice(generator(rng), cache(lambda w: float(preference_at(model, sp.Float(w))))), []
    for _ in range(whole(count, "count")):
        state = start(model, dice)
        for _ in range(whole(size, "size")):
            state = step(model, state, dice)
        networks.append(Network([e[:2] for e in state.edges], [e.weight for e in state.edges], vertices=state.vertices))
    return networks
