"""The literal process as a sampler: slow, and the reference for the compiled one."""

from bisect import bisect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
import sympy as sp

from analytic.language.numbers import whole
from analytic.models.distributions import Value
from analytic.models.growth import Growth
from analytic.models.model import require_numeric
from analytic.models.step import VertexPick
from analytic.reference.literal import Readings, attraction_at, preference_at, start, step
from simulate.draws import value_draw
from simulate.limits import generator
from simulate.network import Network


@dataclass(frozen=True)
class Dice:
    """Random decisions, in floating point."""

    rng: np.random.Generator
    preference: Callable[..., Any]

    def pick(self, odds: Sequence[Any]) -> int:
        totals = list(accumulate(odds))
        return bisect(totals, self.rng.random() * totals[-1])

    def attraction(self, pick: VertexPick, vertex: Readings) -> float:
        symbols, numbers = zip(*vertex, strict=True)
        with suppress(ArithmeticError, TypeError, ValueError):
            if 0 <= (value := float(_formula(pick.preference, symbols)(*numbers))) < np.inf:
                return value
        return float(attraction_at(pick, vertex))  # It says what is wrong.

    def formula(self, formula: sp.Expr, readings: Readings) -> float:
        compute = _formula(formula, tuple(symbol for symbol, _ in readings))
        try:
            return float(compute(*(float(x) for _, x in readings)))
        except (ArithmeticError, TypeError, ValueError):  # It is no real number, which the step will say.
            return np.nan

    def value(self, value: Value) -> float:
        return _float(value) if isinstance(value, sp.Expr) else float(_draw(value, "a value")(self.rng, 1)[0])


_float, _draw = lru_cache(maxsize=256)(float), lru_cache(maxsize=256)(value_draw)
_formula = lru_cache(maxsize=256)(lambda f, symbols: sp.lambdify(symbols, f, "mpmath"))


def literal_samples(model: Growth, size: int, count: int, *, rng: Any = None) -> list[Network]:
    """Return `count` networks grown one step at a time. A step takes time in proportion to the number of edges."""
    require_numeric(model, "sampling")
    dice, networks = Dice(generator(rng), cache(lambda w, age=1: float(preference_at(model, sp.Float(w), age)))), []
    for _ in range(whole(count, "count")):
        state = start(model, dice)
        for _ in range(whole(size, "size")):
            state = step(model, state, dice)
        ends, weights = [edge[:2] for edge in state.edges], [edge.weight for edge in state.edges]
        networks.append(Network(ends, weights, vertices=state.vertices, directed=model.directed))
    return networks
