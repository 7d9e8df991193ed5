"""Every outcome of one step of the literal process, from a small network whose edges and vertices differ."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from analytic.errors import Unsupported
from analytic.language.quantities import CliqueAttraction, Quantity
from analytic.models.distributions import Distribution, Value, mean
from analytic.models.growth import Growth
from analytic.reference.enumeration import Explorer
from analytic.reference.literal import State, exact, start, step, values

MAX_OUTCOMES = 1500
MAX_WORK = 40_000  # Outcomes times edges.

ItemState = tuple[Any, ...]


class _MeanOfFamilies(Explorer):
    """Takes the mean for a draw that has infinitely many values. The mean effects of one step are then still exact."""

    has_taken_a_mean = False

    def value(self, value: Value) -> Any:
        if isinstance(value, Distribution) and value.family:
            self.has_taken_a_mean = True
            return exact(mean(value))
        return super().value(value)


class _InTurn(_MeanOfFamilies):
    """Makes one history, in which each decision takes the outcome after that of the last."""

    turn = 0

    def pick(self, odds: Sequence[Any]) -> int:
        possible = [position for position, odd in enumerate(odds) if odd != 0]
        self.turn += len(possible) > 1
        return possible[self.turn % len(possible)]


class OneStep:
    """The `outcomes`, each a (probability, network), of one step from the network `before`.

    That network has grown from the `initial` one, or is the same.
    Unless it `has_exact_draws`, a mean stands for a draw of infinitely many values, and only mean effects are exact.
    Items are matched by their position, so it serves rules that remove nothing.
    """

    def __init__(self, model: Growth, initial: State, before: State) -> None:
        explorer, most = _MeanOfFamilies(model), min(MAX_OUTCOMES, MAX_WORK // max(len(before.edges), 1))
        self.initial, self.before = initial, before
        self.outcomes = list(itertools.islice(explorer.outcomes(partial(step, model, before)), most + 1))
        self.has_exact_draws = not explorer.has_taken_a_mean
        self._states: dict[tuple[Quantity, ...], list[list[ItemState]]] = {}
        if len(self.outcomes) > most:
            raise Unsupported(f"one step has more than {most:,} outcomes")

    def old_items(self, quantities: tuple[Quantity, ...]) -> list[ItemState]:
        """Return the values of some quantities on each edge or vertex before the step."""
        return states_of(quantities, self.before)

    def new_items(self, quantities: tuple[Quantity, ...]) -> list[list[ItemState]]:
        """Return the same after the step, for each outcome. The items that the step added come last."""
        if quantities not in self._states:
            self._states[quantities] = [states_of(quantities, after) for _, after in self.outcomes]
        return self._states[quantities]

    def births(self, quantities: tuple[Quantity, ...]) -> dict[ItemState, Any]:
        """Return the mean number of items that the step adds in each state."""
        old, numbers = len(self.old_items(quantities)), defaultdict[ItemState, Any](Fraction)
        for (chance, _), items in zip(self.outcomes, self.new_items(quantities), strict=True):
            for state, count in Counter(items[old:]).items():
                numbers[state] += chance * count
        return dict(numbers)

    def jumps(self, quantities: tuple[Quantity, ...]) -> list[dict[ItemState, Any]]:
        """Return, for each old item, the chance of each change other than none."""
        old = self.old_items(quantities)
        chances = [defaultdict[ItemState, Any](Fraction) for _ in old]
        for (chance, _), items in zip(self.outcomes, self.new_items(quantities), strict=True):
            for before, after, table in zip(old, items, chances, strict=False):
                if after != before:
                    table[tuple(y - x for x, y in zip(before, after, strict=True))] += chance
        return [dict(table) for table in chances]


def states_of(quantities: tuple[Quantity, ...], network: State) -> list[ItemState]:
    """Return the values of some quantities on each edge, or on each vertex."""
    return list(zip(*(_values(quantity, network) for quantity in quantities), strict=True))


def _values(quantity: Quantity, network: State) -> list[Any]:
    if not isinstance(quantity, CliqueAttraction):
        return values(quantity, network)
    attractions = [0] * (len(network.edges) if quantity.of_edges else network.vertices)
    for clique in (clique for clique in network.cliques if len(clique.corners) == quantity.corners):
        for item in clique.sides if quantity.of_edges else clique.corners:
            attractions[item] += clique.attraction
    return attractions


@lru_cache(maxsize=32)
def one_step(model: Growth) -> OneStep:
    """Return the second step of a rule without parameters, or the first if the second has too many outcomes."""
    if isinstance(model.choices, Distribution) and model.choices.family:
        raise Unsupported(f"the number of choices, {model.choices}, has infinitely many values")
    chance = _InTurn(model)
    initial = start(model, chance)
    if len(initial.edges) > MAX_OUTCOMES:
        raise Unsupported(f"the initial graph has more than {MAX_OUTCOMES:,} edges")
    try:
        return OneStep(model, initial, step(model, initial, chance))
    except Unsupported:
        return OneStep(model, initial, initial)
