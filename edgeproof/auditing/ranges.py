"""The admissible values of real parameters, as the image of the unit cube."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.models.model import Model, region_of

MARGIN = 1e-7
MAX_PARAMETERS = 6


@dataclass(frozen=True, eq=False)
class Cube:
    """Row (c, a_0, ..., a_i) of `limits[i]` says c + a · θ ≥ 0, given the parameters before the i-th.

    The map is linear near a finite bound, so that a parameter can rest on it, and brings infinity to a face.
    """

    symbols: tuple[sp.Symbol, ...]
    limits: tuple[np.ndarray, ...]

    def values(self, positions: np.ndarray) -> np.ndarray:
        """Return the parameters for each row of positions in the cube."""
        known = np.ones((len(positions), 1))
        for u, rows in zip(np.clip(positions, MARGIN, 1 - MARGIN).T, self.limits, strict=True):
            bounds, rising = -(known @ rows[:, :-1].T) / rows[:, -1], rows[:, -1] > 0
            low, high = bounds[:, rising].max(axis=1, initial=-np.inf), bounds[:, ~rising].min(axis=1, initial=np.inf)
            if rising.any():
                value = low + (u / (1 - u) if rising.all() else u * (high - low))
            else:
                value = high - (1 - u) / u if len(rows) else (u - 0.5) / (2 * u * (1 - u))
            known = np.column_stack([known, value])
        return known[:, 1:]

    def point(self, position: np.ndarray) -> Point:
        """Return the parameters at one position, as fractions."""
        values = self.values(position[None])[0]
        return {symbol: sp.Rational(f"{value:.15g}") for symbol, value in zip(self.symbols, values, strict=True)}


def cube_of(model: Model) -> Cube:
    """Order the linear conditions on a model's parameters by Fourier–Motzkin elimination.

    A position that breaks a condition of another kind gives no model, and a search passes it by. Whole
    numbers range over the reals like the rest.
    """
    symbols, region = model.parameters, region_of(model)
    if len(symbols) > MAX_PARAMETERS:
        raise Unsupported(f"{len(symbols)} parameters need fitting, and the limit is {MAX_PARAMETERS}; set some")
    rows = []
    for condition in region.conditions:
        slopes = [condition.expression.diff(symbol) for symbol in symbols]
        if condition.sign in (">", ">=") and all(slope.is_number for slope in slopes):
            rows.append(tuple(map(float, [condition.expression.xreplace(dict.fromkeys(symbols, 0)), *slopes])))
    limits = []
    for count in range(len(symbols), 0, -1):
        bounds = np.array([row for row in rows if row[-1]]).reshape(-1, count + 1)
        limits.append(bounds)
        combined = [a / a[-1] - b / b[-1] for a in bounds if a[-1] > 0 for b in bounds if b[-1] < 0]
        rows = list(dict.fromkeys(tuple(row[:-1]) for row in [*(row for row in rows if not row[-1]), *combined]))
    return Cube(symbols, tuple(reversed(limits)))
