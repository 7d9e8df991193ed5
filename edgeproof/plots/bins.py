"""Logarithmic bins for sampled values, where no exact law says which values there are."""

from dataclasses import dataclass

import numpy as np

BINS = 24
MAX_LATTICE = 1e7  # A finer lattice counts as a continuum.


@dataclass(frozen=True, eq=False)
class LogBins:
    """Bin n holds the values from `starts[n]` up to the next start, and is drawn at `centres[n]`.

    If the values lie on a lattice of some `spacing`, `widths[n]` is the number of its values in the bin. Otherwise it
    is the bin's length.
    """

    starts: np.ndarray
    centres: np.ndarray
    widths: np.ndarray
    spacing: float | None

    @property
    def on_lattice(self) -> bool:
        """Whether the values are evenly spaced."""
        return self.spacing is not None

    def sums(self, values: np.ndarray, amounts: np.ndarray | None = None) -> np.ndarray:
        """Return the number of values in each bin, or the sum of their `amounts`."""
        return np.bincount(np.searchsorted(self.starts, values, "right"), amounts, len(self.starts) + 1)[1:]

    def heights(self, values: np.ndarray) -> np.ndarray:
        """Return the mean probability of one value in each bin, or off a lattice the probability density."""
        return self.sums(values) / max(len(values), 1) / self.widths


def log_bins(values: np.ndarray) -> LogBins:
    """Return bins of about equal length on a logarithmic axis. The value 0 of a lattice has a bin to itself."""
    distinct = np.unique(values if len(values) else [1]).astype(float)
    # Sums of weights that are not whole differ in their last digits.
    distinct = distinct[np.append(True, np.diff(distinct) > 1e-9 * distinct[1:])]
    first, last, spacing = distinct[0], distinct[-1], _spacing(distinct)
    if spacing is None:
        least = np.quantile(values[values > 0], 0.001)  # A few tiny values would stretch the axis, and are left off.
        bounds = np.geomspace(least if least < last else last / 2, last, BINS + 1)
        return LogBins(bounds[:-1] * (1 - 1e-9), np.sqrt(bounds[:-1] * bounds[1:]), np.diff(bounds), spacing=None)
    bounds = np.geomspace(first or spacing, last + spacing, BINS + 1)
    places = np.unique(np.append(0, np.round((bounds - first) / spacing)))
    lows, highs = first + spacing * places[:-1], first + spacing * (places[1:] - 1)
    return LogBins(lows - spacing / 2, np.sqrt(lows * highs), np.diff(places), spacing)


def _spacing(distinct: np.ndarray) -> float | None:
    """Return the spacing of an even lattice that holds all the values, if there is one."""
    if len(distinct) == 1:
        return 1.0
    gaps, span = np.diff(distinct), distinct[-1] - distinct[0]
    if span > MAX_LATTICE * gaps.min():
        return None
    for divisor in range(1, 13):
        steps = gaps / (gaps.min() / divisor)
        if np.all(np.abs(steps - np.round(steps)) < 1e-3):
            return float(span / np.round(steps).sum())
    return None
