"""A certified root of a decreasing function that is known only between bounds."""

from collections.abc import Callable

from flint import arb, ctx

from analytic.errors import Unsupported

Bounds = Callable[[arb, arb], tuple[arb, arb]]
_GUARD_BITS = 16
_COARSE = arb(2) ** -10


def crossing(bounds: Bounds, floor: arb, scale: arb, *, exists: bool) -> arb:
    """Enclose the x above `floor` at which a positive, decreasing function equals 1.

    `bounds(x, tolerance)` returns a lower and an upper bound, that close if it can. The result has the function
    proved above 1 at one end and below 1 at the other, unless a root is known to `exist` and is next to `floor`.
    """
    finest = arb(2) ** (_GUARD_BITS - ctx.prec)
    low, high = _bracket(bounds, floor, scale.mid())
    if low is None:
        if not exists:
            raise Unsupported("no growth rate was found: the rule is at or past the threshold of condensation")
        return floor.union(high[0])
    last, tolerance = 0, _COARSE
    for _ in range(ctx.prec):  # Regula falsi with the Illinois step, on 1/value − 1, which is nearly straight.
        if high[0] - low[0] < finest * high[0]:
            break
        x = ((low[0] * high[1] - high[0] * low[1]) / (high[1] - low[1])).mid()
        lower, upper = bounds(x, tolerance)
        side = (upper < 1) - (lower > 1)
        if side == 0 and (tolerance <= finest or not upper - lower < 4 * tolerance):
            return _around(bounds, x, (upper - lower + finest) * x, low[0], high[0], tolerance)
        point = x, (1 / lower - 1).mid()
        tolerance = (_COARSE * (point[1] ** 2 if side else tolerance**2)).max(finest).min(tolerance).mid()
        if side < 0:
            low, high = point, (high[0], high[1] / 2) if last < 0 else high
        elif side > 0:
            low, high = (low[0], low[1] / 2) if last > 0 else low, point
        last = side
    return low[0].union(high[0])


def _bracket(bounds: Bounds, floor: arb, gap: arb) -> tuple[tuple[arb, arb] | None, tuple[arb, arb]]:
    """Return (x, 1/value − 1) on each side of the root."""
    low = high = None
    for _ in range(ctx.prec):
        x = (floor + gap).upper()
        lower, upper = bounds(x, _COARSE)
        if upper < 1:
            high = x, (1 / lower - 1).mid()
        elif lower > 1:
            low = x, (1 / lower - 1).mid()
        if high and (low or gap < floor * arb(2) ** (_GUARD_BITS - ctx.prec) or not upper.is_finite()):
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
