"""Probabilities at many values at once, in floating point. A float within rounding of a value counts as that value."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.language.numbers import number

Floats = NDArray[np.float64]
Kind = Literal["pmf", "cdf", "ccdf"]
ROUNDING = 1e-12  # Enough for np.arange, which multiplies the error of its step.
MAX_TABLE = 2**21


class Points(NamedTuple):
    """Finite floats `x`, each known up to the relative error `rounding`."""

    x: Floats
    rounding: float = ROUNDING

    def slack(self, gap: Any) -> Floats:
        """Return how far each may lie from a value that it stands for, where values are `gap` apart."""
        size = np.abs(self.x)
        return np.minimum(self.rounding * (size + gap), 1e-3 * gap) + (1e-3 * self.rounding) * size


def read(given: Any) -> Points:
    """Return a list or array as floats, which may be infinite."""
    remedy = "give real numbers in a list or an array, or one value alone for an exact result"
    try:
        array = np.asarray(given)
        if array.dtype.kind in "OU":
            items = [number(item, "x") if isinstance(item, str) else item for item in array.ravel().tolist()]
            array = np.array([float(item) for item in items]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInput(f"x = {brief(given)}: {remedy}") from None
    if array.dtype.kind not in "iuf" or (array.dtype.kind == "f" and np.isnan(array).any()):
        raise InvalidInput(f"x = {brief(given)}: {remedy}")
    coarse = array.dtype.kind == "f" and array.itemsize < 8
    return Points(array.astype(float, copy=False), 1e3 * float(np.finfo(array.dtype).eps) if coarse else ROUNDING)


class Table(NamedTuple):
    """Increasing `values` with their `masses`. Unless it is `complete`, the rest of the probability lies beyond."""

    values: Floats
    masses: Floats
    complete: bool = False

    @classmethod
    def of(cls, rows: Iterable[tuple[float, float]], *, complete: bool) -> Self:
        """Return the table of (value, probability) rows."""
        values, masses = np.array(list(rows), float).reshape(-1, 2).T
        return cls(values, masses, complete)

    def look_up(self, kind: Kind, points: Points) -> Floats:
        """Return the probability of each point, up to it or above it. The table must reach that far."""
        values, x = self.values, points.x
        if not len(values):
            return np.zeros(len(x))
        nearest = np.searchsorted(values[:-1] / 2 + values[1:] / 2, x)
        gaps = np.diff(values, append=values[-1] + max(values[-1], 1))
        gaps[1:] = np.minimum(gaps[1:], gaps[:-1])
        hit = np.abs(x - values[nearest]) <= points.slack(gaps[nearest])
        if kind == "pmf":
            return np.where(hit, self.masses[nearest], 0.0)
        passed = nearest + (hit | (x > values[nearest]))
        if kind == "ccdf" and self.complete:
            return np.append(np.cumsum(self.masses[::-1])[::-1], 0.0)[passed]
        below = np.append(0.0, np.cumsum(self.masses, dtype=np.longdouble))
        return (below if kind == "cdf" else 1 - below).astype(float)[passed]


class Reader:
    """Reads the rows of a law as far as they are needed, and keeps them."""

    def __init__(self, rows: Iterator[tuple[float, float]]) -> None:
        self._rows, self._table = rows, Table.of([], complete=False)

    def past(self, top: float) -> Table:
        """Return a table that ends above `top`, or with the law."""
        table, rows = self._table, []
        if table.complete or (len(table.values) and table.values[-1] > top):
            return table
        for row in self._rows:
            rows.append(row)
            if row[0] > top:
                break
            if len(table.values) + len(rows) > MAX_TABLE:
                raise Unsupported(f"the law has no closed form, and over {MAX_TABLE:,} values lie below {top:g}")
        more = Table.of(rows, complete=not rows or rows[-1][0] <= top)
        self._table = Table(np.append(table.values, more.values), np.append(table.masses, more.masses), more.complete)
        return self._table
