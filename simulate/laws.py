"""Draws from a derived `Law` that was put in a `Configuration`, with no cut-off in its tail.

A law in closed form is inverted exactly, however far out a draw falls. A law that is known only value by value is
tabulated; if it has a power tail, the table is continued by C (x + b)^(1 - γ), with C and b matched to its end.
"""

import itertools
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import sympy as sp
from flint import arb

from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.language.quantities import STRENGTH
from analytic.laws.law import ExactLaw
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.configuration import Configuration
from simulate.draws import Draw, common_scale, index_draw, value_draw

POWER_TAIL = ((256, 1e-3), (1024, 1e-2), (4096, 1e-1))  # A table ends at so many values, if so little is left beyond.
LIGHT_TAIL = 1e-12
MAX_VALUES = 200_000
SECONDS = 20


@lru_cache(maxsize=16)
def law_draw(law: ExactLaw) -> Draw:
    """Return a function that draws from a law without free parameters."""
    if isinstance(law.model, Configuration) and law.quantity != STRENGTH.name:
        given = getattr(law.model, law.quantity)
        return law_draw(given) if isinstance(given, ExactLaw) else value_draw(given, law.quantity)
    if not isinstance(law, ProgressionLaw):
        return _table_draw(law)
    which, parts = index_draw(a.share for a in law.progressions), [_progression_draw(a) for a in law.progressions]

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        index, values = which(rng, count), np.empty(count)
        for position, part in enumerate(parts):
            values[index == position] = part(rng, int((index == position).sum()))
        return values

    return draw


def _progression_draw(progression: Progression) -> Draw:
    if progression.is_single:
        return value_draw(progression.first, "a value")
    n, scale = sp.Dummy("n", integer=True, nonnegative=True), common_scale([progression.first, progression.step])
    formula = progression.beyond(n)

    @cache
    def beyond(index: int) -> float:
        with precision(128 + 2 * index.bit_length()):
            try:
                return float(enclose(formula, {n: arb(index)}))
            except Unsupported:
                return float(progression.beyond(sp.Integer(index)))

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        indices = invert(beyond, 1 - rng.random(count))
        if progression.ratio == 1:
            return (float(progression.first * scale) + indices * float(progression.step * scale)) / scale
        return np.array([float(progression.value(sp.Integer(j))) for j in range(int(indices.max(initial=0)) + 1)])[
            indices
        ]

    return draw


def invert(beyond: Callable[[int], float], points: np.ndarray) -> np.ndarray:
    """Return the least n with beyond(n) < point, for points in (0, 1]. All points share one bisection."""
    ordered, top = np.sort(points), 1
    while len(points) and beyond(top) >= ordered[0]:
        if (top := 2 * top) >= 2**62:
            raise Unsupported("a draw from the law lies beyond its 2^62nd value; choose a lighter tail")
    indices, floors, waiting = [], [], [(0, top, 0, len(points))]
    while waiting:  # The points from `first` to `stop` have their answers between `low` and `high`.
        low, high, first, stop = waiting.pop()
        if first < stop and low == high:
            indices.append(low)
            floors.append(ordered[first])
        elif first < stop:
            middle = (low + high) // 2
            split = int(ordered.searchsorted(beyond(middle), side="right"))
            waiting += [(low, middle, max(split, first), stop), (middle + 1, high, first, min(split, stop))]
    return np.array(indices, np.int64)[np.searchsorted(floors, points, side="right") - 1]


def _table_draw(law: ExactLaw) -> Draw:
    exponent, rows, left = float(law.exponent), [], 1.0
    with budget(SECONDS, f"tabulating {law!r} to draw from it"):
        for value, probability in itertools.islice(law.floats(), MAX_VALUES):
            left -= probability
            rows.append((value, probability, left))
            if left < LIGHT_TAIL or (exponent < np.inf and any(len(rows) >= n and left < p for n, p in POWER_TAIL)):
                break
    if len(rows) == MAX_VALUES:
        raise Unsupported(f"{left:.2g} of {law!r} lies beyond its first {MAX_VALUES:,} values, too much to sample")
    values, probabilities, tails = np.array(rows).T

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        points = 1 - rng.random(count)
        drawn = values[np.searchsorted(-tails[:-1], -points, side="right")]
        if exponent < np.inf and left >= LIGHT_TAIL and (far := points <= left).any():
            drawn[far] = _continued(values, probabilities, tails, exponent, points[far], rng)
        return drawn

    return draw


def _continued(
    values: np.ndarray,
    masses: np.ndarray,
    tails: np.ndarray,
    gamma: float,
    points: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the values beyond a table at which the tail falls below `points`, on the table's own lattice."""
    gaps = np.diff(values[len(values) // 2 :])
    period = next((p for p in range(1, len(gaps) // 2) if np.allclose(gaps[p:], gaps[:-p], rtol=1e-9, atol=0)), 0)
    if not period:
        raise Unsupported("a draw lies beyond the tabulated values of the law, and these form no regular lattice")
    back = len(gaps) // period
    # The tail to the power 1 / (1 - γ) is linear in x, and so in the number of periods.
    earlier, wanted = ((tail / tails[-1]) ** (1 / (1 - gamma)) for tail in (tails[-1 - back * period], points))
    periods = 1 + np.floor((wanted - 1) / (1 - earlier) * back)
    within = rng.choice(values[-period:], len(points), p=masses[-period:] / masses[-period:].sum())
    return within + periods * (values[-1] - values[-1 - period])
