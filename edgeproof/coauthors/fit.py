"""Maximum likelihood for a preference f(w), from counts of exposure and events.

In period t a pair of weight w has events at the rate c_t f(w). Maximising over the c_t leaves the log-likelihood

    sum over events of log(f(w) / F_t),    F_t = the sum of f over the pairs exposed in period t.

Without the c_t the fit would be biased: heavy pairs exist only late, when there are more pairs to compete with.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from analytic.errors import Unsupported

Family = Callable[[np.ndarray, float], np.ndarray]


class Estimate(NamedTuple):
    """A fitted value and its interval. An end that the data do not bound is the end of the parameter's range."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Counts:
    """Exposure and events by period.

    A row of `stays` is (weight, first period, period after the last, pairs). A row of `events` is (weight, period,
    events, paper).
    """

    stays: np.ndarray
    events: np.ndarray

    def totals(self, f: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Return F_t at each row of `events`."""
        weight, first, after, pairs = self.stays.T
        mass, size = pairs * f(weight.astype(float)), after.max() + 1
        return np.cumsum(np.bincount(first, mass, size) - np.bincount(after, mass, size))[self.events[:, 1]]

    def log_likelihood(self, f: Callable[[np.ndarray], np.ndarray]) -> float:
        """Return the log-likelihood of the preference `f`."""
        return float(self.events[:, 2] @ np.log(f(self.events[:, 0].astype(float)) / self.totals(f)))

    def design_effect(self, exponent: float) -> float:
        """Return how far the events of one paper, which come together, inflate the variance of the score."""
        weight, _, events, paper = self.events.T
        score = np.log(weight) - self.totals(lambda w: w**exponent * np.log(w)) / self.totals(lambda w: w**exponent)
        alone = events @ score**2
        return max(1.0, float((np.bincount(paper, events * score) ** 2).sum() / alone)) if alone else 1.0


def _profile(counts: Counts, family: Family, bounds: tuple[float, float], inflation: float, level: float) -> Estimate:
    """Return the best parameter and its likelihood-ratio interval, with an infinity for one of the `bounds`."""
    if not len(counts.events):
        raise Unsupported("no pair of coauthors ever wrote with a newcomer, so there is no preference to fit")
    mean = counts.totals(lambda w: w) / counts.totals(np.ones_like)
    if np.allclose(counts.totals(np.square) / counts.totals(np.ones_like), mean**2, rtol=1e-12, atol=0):
        raise Unsupported("whenever a newcomer came, all pairs had the same weight, so there is no preference to fit")

    def loss(parameter: float) -> float:
        return -counts.log_likelihood(lambda w: family(w, parameter))

    inner = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-8}).x
    best = min([*bounds, inner], key=loss)
    ceiling = loss(best) + inflation * NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2
    ends = [end if loss(end) <= ceiling else brentq(lambda x: loss(x) - ceiling, best, end) for end in bounds]
    return Estimate(*({bounds[0]: -inf, bounds[1]: inf}.get(x, float(x)) for x in (best, *ends)))


def fit_exponent(counts: Counts, inflation: float = 1.0, level: float = 0.95) -> Estimate:
    """Fit α in f = w^α. The variance is taken to be `inflation` times that of independent events."""
    # F_t is a running sum, whose rounding error is that of its largest term: keep the terms within 10^10 of each other.
    reach = min(10.0, 10 / np.log10(counts.stays[:, 0].max(initial=2)))
    return _profile(counts, np.power, (-reach, reach), inflation, level)


def fit_offset(counts: Counts, inflation: float = 1.0, level: float = 0.95) -> Estimate:
    """Fit a > -1 in f = w + a, as log(1 + a). A preference that does not rise has a = inf."""
    logs = _profile(counts, lambda w, x: w - 1 + exp(x), (-12.0, 12.0), inflation, level)
    return Estimate(*(exp(x) - 1 for x in logs))
