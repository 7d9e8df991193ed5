"""The values that a quantity can take: a birth value plus any number of jumps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy as sp

from analytic.exact.region import Point
from analytic.models.distributions import Distribution, Value, atoms
from edgeproof.auditing.observed import shown

ROUNDED = 1e-5  # The relative error allowed in a weight: a file that prints six digits is within half of it.
EXACT = 1e-12
MAX_STARTS = 64
Number = Fraction | float


@dataclass(frozen=True)
class Span:
    """All that a value may be: one of `values`, or if there are none anything (or anything `whole`) in a range."""

    low: float = 0.0
    high: float = math.inf
    values: tuple[Number, ...] = ()
    whole: bool = False

    def __str__(self) -> str:
        if 0 < len(self.values) <= 6:
            return " or ".join(shown(float(value)) for value in self.values)
        reach = f"at least {shown(self.low)}" if self.high == math.inf else f"{shown(self.low)} to {shown(self.high)}"
        return f"a whole number of {reach}" if self.whole else reach


def among(values: Iterable[Number]) -> Span:
    """Return the span of a few numbers."""
    listed = tuple(sorted(set(values)))
    return Span(float(listed[0]), float(listed[-1]), listed)


def times(count: float, amount: float) -> float:
    """Return a product in which 0 outweighs infinity."""
    return 0.0 if count == 0 or amount == 0 else count * amount


def span_of(value: Value, point: Point) -> Span:
    """Return what a constant or distribution may be. Whatever rests on a parameter outside `point` is left open."""
    if isinstance(value, Distribution) and value.family:
        low, high = (end.xreplace(point) for end in (value.shape.low, value.shape.high))
        ends = (float(low) if low.is_number else 0.0, float(high) if high.is_number else math.inf)
        return Span(*ends, whole=not value.is_continuous)
    values = [sp.sympify(atom.xreplace(point)) for atom, _ in atoms(value)]
    if not all(atom.is_number for atom in values):
        return Span()
    return among(Fraction(atom.p, atom.q) if atom.is_Rational else float(atom) for atom in values)


def common_unit(spans: Iterable[Span]) -> float | None:
    """Return the largest number of which all values are multiples: 0 if they are all 0, None if there is none."""
    values: set[Number] = set()
    for span in spans:
        if not (span.values or span.whole):
            return None
        values.update(span.values or [Fraction(1)])
    values.discard(0)
    fractions = [value for value in values if isinstance(value, Fraction)]
    if len(fractions) < len(values):
        return float(values.pop()) if len(values) == 1 else None
    unit = float(fraction_gcd(fractions))
    return None if values and unit < 1e-100 else unit


def fraction_gcd(values: Sequence[Fraction]) -> Fraction:
    """Return the greatest common divisor of fractions."""
    return Fraction(math.gcd(*(v.numerator for v in values)), math.lcm(*(v.denominator for v in values)))


def reachable(
    values: np.ndarray, births: Sequence[Span], jumps: Sequence[Span], rounding: float = ROUNDED
) -> np.ndarray:
    """Mark the values that may be a birth plus some jumps. A value that is one is always marked."""
    slack, found = rounding * values, np.zeros(len(values), bool)
    least = min(
        (v for jump in jumps for v in jump.values or [max(jump.low, jump.whole)] if v or not jump.values), default=0
    )
    for birth in dict.fromkeys(births):
        if not jumps and len(birth.values) > MAX_STARTS:
            listed = np.array([*birth.values, math.inf], float)
            found |= listed[np.searchsorted(listed, values - slack)] <= values + slack
        elif 0 < len(birth.values) <= MAX_STARTS:
            for start in birth.values:
                rise = values - float(start)
                found |= (np.abs(rise) <= slack) | (_on_grid(rise, common_unit(jumps), slack) & (rise + slack >= least))
        else:
            top = birth.high if common_unit(jumps) == 0 else math.inf
            inside = (values + slack >= birth.low) & (values - slack <= top)
            found |= inside & _on_grid(values, common_unit([birth, *jumps]), slack)
    return found


def _on_grid(values: np.ndarray, unit: float | None, slack: np.ndarray) -> np.ndarray:
    if unit is None:
        return np.ones(len(values), bool)
    nearest = np.round(values / unit) * unit if unit else 0
    return np.abs(values - nearest) <= slack


def snapped(values: np.ndarray, unit: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Undo rounding where only one multiple of `unit` is near. Return the values, and the error left in each."""
    if not unit:
        return values, ROUNDED * values
    sure = 2 * ROUNDED * values < unit
    return np.where(sure, np.round(values / unit) * unit, values), np.where(sure, EXACT, ROUNDED) * values


def lattice_text(births: Sequence[Span], jumps: Sequence[Span]) -> str:
    """Describe a lattice."""

    def listing(spans: Iterable[Span]) -> str:
        return " or ".join(list(dict.fromkeys(map(str, spans)))[:6])

    rises = [jump for jump in jumps if jump.high > 0]
    return f"starts at {listing(births)} and " + (f"rises by {listing(rises)}" if rises else "stays there")
