"""Bins of a law: single values in the head, and ever wider ranges in the tail."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytic.errors import Unsupported
from analytic.laws.law import ExactLaw

Floats = NDArray[np.float64]
ROUNDING = 1e-9
HEAD_MASS = 0.02
TAIL_SHARE = 0.35
MAX_VALUES = 400  # A recursion over pairs (k, s) costs more with each value.


@dataclass(frozen=True)
class Bins:
    """Consecutive ranges that cover the line. The last holds whatever lies above the listed `support`."""

    support: Floats
    low: Floats
    high: Floats
    width: NDArray[np.int64]
    mass: Floats

    def index(self, values: Floats) -> NDArray[np.intp]:
        """Return the bin of each value, or the number of bins for a value that the law does not have."""
        position = np.searchsorted(self.support * (1 + ROUNDING), values)
        listed = np.append(self.support * (1 - ROUNDING), -np.inf)[position] <= values
        bin_of = np.append(np.repeat(np.arange(len(self.mass)), self.width), len(self.mass) - 1)
        return np.where(listed, bin_of[position], len(self.mass))


def bins_of(law: ExactLaw, least: float) -> Bins:
    """Split a law into bins, until a probability of less than `least` remains.

    Closing each bin at a fixed share of what remains spaces a power-law tail logarithmically.
    """
    support: list[float] = []
    rows: list[tuple[float, float, int, float]] = []
    start, mass, remaining = 0, 0.0, 1.0
    try:
        for value, probability in itertools.islice(law.quick_floats(), MAX_VALUES):
            support.append(value)
            mass += probability
            if mass >= min(HEAD_MASS, TAIL_SHARE * remaining):
                rows.append((support[start], value, len(support) - start, mass))
                start, mass, remaining = len(support), 0.0, remaining - mass
                if remaining < least:
                    break
    except Unsupported:
        if not rows:
            raise
    above = support[start] if start < len(support) else np.nextafter(support[-1], np.inf)
    low, high, width, masses = zip(*rows, (above, np.inf, 0, max(remaining, 0.0)), strict=True)
    return Bins(np.array(support[:start]), np.array(low), np.array(high), np.array(width), np.array(masses))
