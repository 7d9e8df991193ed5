"""A law on whole numbers as a distribution of scipy.stats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from analytic.laws.arrays import Floats

FARTHEST = 2.0**1000
ROUNDING = 1e-13
HALF_SPACING = 2.0**-54  # Half the distance between the floats just below 1.


def frozen(law: Any, least: int, largest: float) -> Any:
    """Return a frozen distribution that asks `law` for its probabilities and moments."""

    class Distribution(stats.rv_discrete):
        def _pmf(self, k: Floats) -> Floats:
            return law.pmf(np.asarray(k))

        def _cdf(self, k: Floats) -> Floats:
            return law.cdf(np.asarray(k))

        def _sf(self, k: Floats) -> Floats:
            return law.ccdf(np.asarray(k))

        def _ppf(self, q: Floats) -> Floats:
            return _first(lambda k: _is_reached(law, k, q, 1 - q + HALF_SPACING), least, largest, np.shape(q))

        def _isf(self, q: Floats) -> Floats:
            return _first(lambda k: _is_reached(law, k, 1 - q - HALF_SPACING, q), least, largest, np.shape(q))

        def _munp(self, order: int) -> float:
            return float(law.moment(int(order)))

    return Distribution(a=least, b=largest, name=law.quantity)()


def _is_reached(law: Any, k: Floats, below: Floats, above: Floats) -> Any:
    """Say where the probability up to k is at least `below`; or, which is the same, that beyond k is at most `above`.

    The smaller of the two is compared, since a float near 1 has lost the digits of its distance from 1. A quantile at
    exactly the probability up to k is k, so the law's rounding is allowed for here, and that of q by the callers.
    """
    in_head = law.cdf(k) >= below * (1 - ROUNDING)
    in_tail = law.ccdf(k) <= above * (1 + ROUNDING)
    return np.where(below < above, in_head, in_tail)


def _first(reached: Callable[[Floats], Any], least: int, largest: float, shape: tuple[int, ...]) -> Floats:
    """Return the least whole k at which each entry of `reached` is true, by doubling and then halving."""
    low, high = np.full(shape, least - 1.0), np.full(shape, float(least))
    while (short := ~reached(high) & (high < min(largest, FARTHEST))).any():
        low, high = np.where(short, high, low), np.where(short, np.minimum(2 * high + 1, largest), high)
    while ((low < (middle := np.ceil((low + high) / 2))) & (middle < high)).any():
        there = reached(np.asarray(middle))
        low, high = np.where(there, low, middle), np.where(there, middle, high)
    return np.where(high < FARTHEST, high, np.inf)
