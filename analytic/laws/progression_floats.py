"""A `Progression` that has no parameters, evaluated for arrays in floating point."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.laws.arrays import Floats, Kind, Points

MAX_SUMMED = 2**22  # The most terms that are added up for one cumulative probability.
SMALL = 0.1  # Below this, 1 minus the tail would lose a digit.


class FloatProgression(NamedTuple):
    """The values x(0) = `first`, x(n + 1) = `ratio` x(n) + `step`, which together have the probability `share`.

    For an array of n, `mass` gives the conditional probability of x(n), and `beyond` that of all later values.
    """

    share: float
    first: float
    step: float
    ratio: float
    mass: Callable[[Floats], Floats]
    beyond: Callable[[Floats], Floats]

    def value(self, n: Floats) -> Floats:
        """Return x(n)."""
        if self.ratio == 1:
            return self.first + n * self.step
        return (self.first - self._fixed_point) * self.ratio**n + self._fixed_point

    @property
    def _fixed_point(self) -> float:
        """The x* with x* = ratio x* + step. The distance x(n) − x* is a geometric sequence."""
        return self.step / (1 - self.ratio)

    def nearest(self, x: Floats) -> Floats:
        """Return an n for which x(n) is next to x, on either side."""
        x = np.maximum(x, self.first)
        if self.ratio == 1:
            return np.rint(np.minimum((x - self.first) / self.step, np.finfo(float).max))
        return np.rint(np.log((x - self._fixed_point) / (self.first - self._fixed_point)) / math.log(self.ratio))

    def look_up(self, kind: Kind, points: Points) -> Floats:
        """Return this progression's part of P(X = x), P(X ≤ x) or P(X > x), for the `kind` pmf, cdf or ccdf."""
        n = self.nearest(points.x)
        value = self.value(n)
        spacing = self.step if self.ratio == 1 else (self.ratio - 1) * value + self.step
        on_support = np.abs(points.x - value) <= points.slack(spacing)
        if kind == "pmf":
            return self.share * np.where(on_support, self.mass(n), 0.0)
        last = np.where(~on_support & (points.x < value), n - 1, n)  # The index of the last value up to the point.
        above = np.where(last < 0, 1.0, self.beyond(np.maximum(last, 0)))
        if kind == "ccdf":
            return self.share * above
        below = 1 - above
        small = np.flatnonzero((below < SMALL) & (last >= 0) & (last < MAX_SUMMED))
        if len(small):
            wanted = last[small].astype(int)
            below[small] = np.cumsum(self.mass(np.arange(wanted.max() + 1.0)))[wanted]
        return self.share * below
