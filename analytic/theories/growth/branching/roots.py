"""The certified root of ρ(x) = 1, for a decreasing function ρ that is known only between bounds."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, ctx

from analytic.errors import Unsupported

# It takes x and a tolerance, and returns a lower and an upper bound on ρ(x), that close to each other if it can.
Bounds = Callable[[arb, arb], tuple[arb, arb]]
_GUARD_BITS = 16
_COARSE = arb(2) ** -10


class _Point(NamedTuple):
    """An x with an estimate of 1/ρ(x) − 1, which is nearly a straight line in x and is 0 at the root."""

    x: arb
    residual: arb

    def halved(self) -> "_Point":
        return _Point(self.x, self.residual / 2)


def crossing(bounds: Bounds, least: arb, scale: arb, *, exists: bool) -> arb:
    """Enclose the x above `least` at which ρ equals 1. The search starts at the distance `scale` from `least`.

    ρ is proved above 1 at one end of the result and below 1 at the other, unless a root is known to `exist` and is
    next to `least`. The method is regula falsi, with the Illinois step.
    """
    finest = arb(2) ** (_GUARD_BITS - ctx.prec)
    low, high = _bracket(bounds, least, scale.mid())
    if low is None:
        if not exists:
            raise Unsupported("no growth rate was found: the rule is at or past the threshold of condensation")
        return least.union(high.x)
    last_moved, tolerance = "", _COARSE
    for _ in range(ctx.prec):
        if high.x - low.x < finest * high.x:
            break
        x = ((low.x * high.residual - high.x * low.residual) / (high.residual - low.residual)).mid()
        lower, upper = bounds(x, tolerance)
        point, is_decided = _Point(x, (1 / lower - 1).mid()), lower > 1 or upper < 1
        if not is_decided and (tolerance <= finest or not upper - lower < 4 * tolerance):
            return _around(bounds, x, (upper - lower + finest) * x, low.x, high.x, tolerance)
        expected_error = point.residual**2 if is_decided else tolerance**2
        tolerance = (_COARSE * expected_error).max(finest).min(tolerance).mid()
        if lower > 1:
            low, high, last_moved = point, high.halved() if last_moved == "low" else high, "low"
        elif upper < 1:
            low, high, last_moved = low.halved() if last_moved == "high" else low, point, "high"
        else:
            last_moved = ""
    return low.x.union(high.x)


def _bracket(bounds: Bounds, least: arb, gap: arb) -> tuple[_Point | None, _Point]:
    """Return a point below the root, if one is found above `least`, and a point above the root."""
    low = high = None
    for _ in range(ctx.prec):
        x = (least + gap).upper()
        lower, upper = bounds(x, _COARSE)
        if upper < 1:
            high = _Point(x, (1 / lower - 1).mid())
        elif lower > 1:
            low = _Point(x, (1 / lower - 1).mid())
        cannot_go_closer = gap < least * arb(2) ** (_GUARD_BITS - ctx.prec) or not upper.is_finite()
        if high and (low or cannot_go_closer):
            break
        gap = gap / 4 if high else gap * 4
    if high is None:
        raise Unsupported("the growth rate could not be bounded from above")
    return low, high


def _around(bounds: Bounds, x: arb, radius: arb, low: arb, high: arb, tolerance: arb) -> arb:
    """Return the smallest interval found about an x that is as close to the root as the bounds can tell."""
    while radius < high - low:
        left, right = (x - radius).lower().max(low), (x + radius).upper().min(high)
        if bounds(left, tolerance)[0] > 1 and bounds(right, tolerance)[1] < 1:
            return left.union(right)
        radius *= 4
    return low.union(high)
