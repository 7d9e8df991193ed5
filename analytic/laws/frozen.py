"""A law on whole numbers as a distribution of scipy.stats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from analytic.laws.arrays import Floats

FARTHEST = 2.0**1000  # A quantile from here on is returned as infinite.
ROUNDING = 1e-13  # The relative error that is allowed for in the law's probabilities.
HALF_SPACING = 2.0**-54  # Half the distance between the floats just below 1.


def frozen(law: Any, least: int, largest: float) -> Any:
    """Return a distribution on `least`, ..., `largest` that asks `law` for its probabilities and moments.

    It is frozen in scipy's sense: its methods take no parameters of the distribution.
    """

    class Distribution(stats.rv_discrete):
        def _pmf(self, k: Floats) -> Floats:
            return law.pmf(np.asarray(k))

        def _cdf(self, k: Floats) -> Floats:
            return law.cdf(np.asarray(k))

        def _sf(self, k: Floats) -> Floats:
            return law.ccdf(np.asarray(k))

        def _ppf(self, q: Floats) -> Floats:
            return _least_where(lambda k: _is_reached(law, k, q, 1 - q + HALF_SPACING), least, largest, np.shape(q))

        def _isf(self, q: Floats) -> Floats:
            return _least_where(lambda k: _is_reached(law, k, 1 - q - HALF_SPACING, q), least, largest, np.shape(q))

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


def _least_where(reached: Callable[[Floats], Any], least: int, largest: float, shape: tuple[int, ...]) -> Floats:
    """Return the least whole k at which each entry of `reached` is true, by doubling and then bisection."""
    low, high = np.full(shape, least - 1.0), np.full(shape, float(least))
    while True:
        too_low = ~reached(high) & (high < min(largest, FARTHEST))
        if not too_low.any():
            break
        low = np.where(too_low, high, low)
        high = np.where(too_low, np.minimum(2 * high + 1, largest), high)
    while True:
        middle = np.ceil((low + high) / 2)
        # Above 2^53 neighbouring floats are more than 1 apart, so high − low = 1 would never end the search.
        if not ((low < middle) & (middle < high)).any():
            break
        is_reached = reached(np.asarray(middle))
        low, high = np.where(is_reached, low, middle), np.where(is_reached, middle, high)
    return np.where(high < FARTHEST, high, np.inf)
