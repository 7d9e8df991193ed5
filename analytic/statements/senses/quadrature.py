"""Integrals and long sums of smooth functions, to about eight digits.

The nodes are fixed, so the result is a smooth function of the integrand's parameters, and can be differentiated.
"""

import itertools
from collections.abc import Callable
from functools import lru_cache

from flint import arb, ctx

from analytic.errors import Unsupported

Function = Callable[[arb], arb]
DIRECT_TERMS = 40
_WIDTH = 4.5  # Of the range of the transformed variable, on each side of 0.
_SETTLED = 1e-4  # Halving the step squares the error, so a change of this size leaves about 1e-8.


def integral(f: Function, low: arb, high: arb | None) -> arb:
    """Return the integral of f by the double-exponential rule. An upper end of None is infinity."""
    if high is None:
        return _to_infinity(f, low)
    if low > 0 and high > 100 * low:
        return _between(lambda y: f(y.exp()) * y.exp(), low.log(), high.log())
    return _between(f, low, high)


def _between(f: Function, low: arb, high: arb) -> arb:
    def term(u: float) -> arb:
        share, weight = _node(u, ctx.prec)
        return f(low + (high - low) * share) * weight

    return _trapezoid(term) * (high - low)


@lru_cache(maxsize=1024)
def _node(u: float, bits: int) -> tuple[arb, arb]:
    """Return a place between 0 and 1, and its weight."""
    odds = (arb.pi() * arb(u).sinh()).exp()
    return odds / (1 + odds), arb.pi() * arb(u).cosh() * odds / (1 + odds) ** 2


def _to_infinity(f: Function, low: arb) -> arb:
    """A power is followed on a logarithmic scale, and an exponential on a linear one."""
    start = low if low > 1 else arb(1)
    is_power = abs(f(start * 2000)) > abs(f(start * 1000)) * 1e-30

    def term(place: float) -> arb:
        u = arb(place)
        y = (u - (-u).exp()).exp() if is_power else (arb.pi() / 2 * u.sinh()).exp()
        slope = y * (1 + (-u).exp() if is_power else arb.pi() / 2 * u.cosh())
        return f(low + start * y.expm1()) * start * y.exp() * slope if is_power else f(low + y) * slope

    return _trapezoid(term, reach=7 if is_power else _WIDTH)


def _trapezoid(term: Callable[[float], arb], reach: float = _WIDTH) -> arb:
    def nodes(per_unit: int) -> range:
        return range(-int(_WIDTH * per_unit), int(reach * per_unit) + 1)

    values = [term(j / 2) for j in nodes(2)]
    total, size = sum(values, arb(0)) / 2, sum(map(abs, values), arb(0)) / 2
    if abs(values[0]) + abs(values[-1]) > size * 1e-9:
        raise Unsupported("an integral or a sum does not converge, or too slowly")
    for per_unit in (4, 8, 16, 32):
        finer = total / 2 + sum((term(j / per_unit) for j in nodes(per_unit) if j % 2), arb(0)) / per_unit
        if not abs(finer - total) > abs(finer).max(size / 1000) * _SETTLED:
            return finer
        total = finer
    raise Unsupported("an integral could not be evaluated")


def series(f: Function, first: arb, last: arb | None, step: arb) -> arb:
    """Return the sum of f at first, first + step, ... up to `last`: directly, and then by Euler and Maclaurin."""
    if last is not None and last - first < 10 * DIRECT_TERMS * step:
        values = itertools.takewhile(
            lambda x: not x > last + step / 1000, (first + j * step for j in itertools.count())
        )
        return sum(map(f, values), arb(0))

    def correction(x: arb) -> arb:
        """The slope at the middle between two terms, times step/24."""
        return (f(x + step / 2) - f(x - step / 2)) / 24

    if not abs(f(first + (DIRECT_TERMS + 1) * step)) > abs(f(first + DIRECT_TERMS * step)) * 0.8:
        return sum((f(first + j * step) for j in range(4 * DIRECT_TERMS)), arb(0))  # It falls geometrically.
    start = first + (DIRECT_TERMS - 0.5) * step
    total = sum((f(first + j * step) for j in range(DIRECT_TERMS)), arb(0)) + correction(start)
    if last is None:
        return total + integral(f, start, None) / step
    return total + integral(f, start, last + step / 2) / step - correction(last + step / 2)
