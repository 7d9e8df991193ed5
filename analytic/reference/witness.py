"""A history of positive probability in which one edge or vertex comes to have given values.

The history is made by the literal process, which takes only outcomes whose odds are above 0. So if one is found, the
values really occur. The search follows one item, and prefers the decisions that have already moved it.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.language.quantities import Quantity
from analytic.models.distributions import Distribution, Value, X, mean
from analytic.models.growth import Growth
from analytic.reference.enumeration import Explorer
from analytic.reference.literal import State, exact, start, step

MAX_STEPS = 3000
MAX_OUTCOMES = 3000  # Of one step.
MAX_WORK = 20_000_000  # Steps tried, times the edges in them.
FAMILY_VALUES = 6  # So many values of a discrete family are tried, besides those of the target.

Decisions = tuple[int, ...]


class _Recorder(Explorer):
    """Tries every outcome in turn, or repeats a `script`, and keeps the `decisions` of the last step.

    A continuous draw takes its mean. That has probability 0, so the caller must not ask for values that depend on it.
    """

    def __init__(self, model: Growth, of_interest: Sequence[sp.Expr]) -> None:
        super().__init__(model)
        self.of_interest = of_interest
        self.script: Iterator[int] | None = None
        self.decisions: list[int] = []

    def pick(self, odds: Sequence[Any]) -> int:
        position = super().pick(odds) if self.script is None else next(self.script, len(odds))
        if position >= len(odds) or not odds[position] > 0:
            raise _Impossible
        self.decisions.append(position)
        return position

    def value(self, value: Value) -> Any:
        if not (isinstance(value, Distribution) and value.family):
            return super().value(value)
        if value.is_continuous:
            return exact(mean(value))
        shape = value.shape
        options = [*(shape.low + j for j in range(FAMILY_VALUES)), *(x for x in self.of_interest if x.is_Integer)]
        options = [x for x in dict.fromkeys(options) if shape.low <= x <= shape.high]
        options = [x for x in options if shape.density.xreplace({X: x}).is_positive]
        return exact(options[self.pick([1] * len(options))])


class _Impossible(Exception):
    """A script asks for an outcome that cannot happen now."""


class _Position(NamedTuple):
    """A network after some `steps`, and the `item` that is followed in it."""

    network: State
    item: int
    steps: int


def steps_to(model: Growth, target: Mapping[Quantity, sp.Expr], *, added: bool) -> int:
    """Return the length of a history after which an added, or else an initial, item has the `target` values.

    Raises
    ------
    Unsupported
        If none was found. The search gives up after 3,000 steps.
    """
    try:
        return _Search(model, target).run(added)
    except InvalidInput as error:
        raise Unsupported(f"the literal process cannot follow that history: {error}") from None


class _Search:
    """Depth first through the values of one item, none of which may pass the target."""

    def __init__(self, model: Growth, target: Mapping[Quantity, sp.Expr]) -> None:
        self.model, self.quantities = model, tuple(target)
        self.target = tuple(map(exact, target.values()))
        self.chance = _Recorder(model, list(target.values()))
        self.useful: dict[int, dict[Decisions, None]] = {}  # For each item, the steps that have moved it.
        self.work = 0

    def run(self, added: bool) -> int:
        seen: set[tuple[Any, ...]] = set()
        stack = [self._births() if added else self._initial_items()]
        while stack:
            if (position := next(stack[-1], None)) is None:
                stack.pop()
                continue
            values = self._values(position.network, position.item)
            if all(sp.expand(x - wanted) == 0 for x, wanted in zip(values, self.target, strict=True)):
                return position.steps
            is_below = all(x <= wanted for x, wanted in zip(values, self.target, strict=True))
            may_go_on = is_below or self.model.rewire != 0  # Only rewiring lowers a value.
            if may_go_on and (position.item, *values) not in seen and position.steps < MAX_STEPS:
                seen.add((position.item, *values))
                stack.append(self._moves(position))
        raise Unsupported(f"no history of up to {MAX_STEPS:,} steps was found in which it occurs")

    def _values(self, network: State, item: int) -> tuple[Any, ...]:
        if self.quantities[0].of_edges:
            return (network.edges[item].weight,)
        ends = [
            (side, edge.weight) for edge in network.edges if item in edge[:2] for side in (0, 1) if edge[side] == item
        ]
        return tuple(sum(w if q.weighted else 1 for side, w in ends if side in q.ends) for q in self.quantities)

    def _items(self, network: State) -> int:
        return len(network.edges) if self.quantities[0].of_edges else network.vertices

    def _first_network(self) -> State:
        self.chance.script = None
        return next(self.chance.outcomes(partial(start, self.model)))[1]

    def _initial_items(self) -> Iterator[_Position]:
        network = self._first_network()
        return (_Position(network, item, 0) for item in range(self._items(network)))

    def _births(self) -> Iterator[_Position]:
        """Yield one new item for each state at birth."""
        before, born = self._first_network(), dict[tuple[Any, ...], _Position]()
        for _, after in self._outcomes(before):
            for item in range(self._items(before), self._items(after)):
                born.setdefault(self._values(after, item), _Position(after, item, 1))
        return iter(born.values())

    def _moves(self, position: _Position) -> Iterator[_Position]:
        """Yield the steps that bring the item nearer.

        First those that did so before, and then one for each other change.
        """
        network, item, steps = position
        now = self._values(network, item)
        useful, reached = self.useful.setdefault(item, {}), {now}
        for decisions, after in itertools.chain(self._repeated(network, list(useful)), self._outcomes_at_once(network)):
            values = self._values(after, item)
            is_farther = any(abs(y - z) > abs(x - z) for x, y, z in zip(now, values, self.target, strict=True))
            if values not in reached and not is_farther:
                reached.add(values)
                useful[decisions] = None
                yield _Position(after, item, steps + 1)

    def _repeated(self, network: State, scripts: list[Decisions]) -> Iterator[tuple[Decisions, State]]:
        for script in scripts:
            self.chance.script = iter(script)
            try:
                yield script, self._step(network)
            except _Impossible:
                continue

    def _outcomes_at_once(self, network: State) -> Iterator[tuple[Decisions, State]]:
        """The explorer serves one step at a time, so all outcomes are made before any is looked at."""
        yield from list(self._outcomes(network))

    def _outcomes(self, network: State) -> Iterator[tuple[Decisions, State]]:
        self.chance.script = None
        for _, after in itertools.islice(self.chance.outcomes(lambda _: self._step(network)), MAX_OUTCOMES):
            yield tuple(self.chance.decisions), after

    def _step(self, network: State) -> State:
        self.work += len(network.edges) + 100
        if self.work > MAX_WORK:
            raise Unsupported("no history was found in which it occurs, within the limit of the search")
        self.chance.decisions = []
        return step(self.model, network, self.chance)
