"""The decaying solution of the stationary equation of a `BirthDeathChain`, in certified numbers.

Number the values n = 0, 1, 2, ... from the lowest, and let an item die at the rate θ. The chance s(n) that an item at n
ever comes down to n − 1 is the continued fraction

    s(n) = d(n)/(θ + d(n) + u(n) (1 − s(n + 1))).

It rises with s(n + 1). So starting far out with s = 0, and again with s = 1, encloses it. Let c(n) be the flow of
the newborn that reach n from n or above, c(n) = θ b(n) + s(n + 1) c(n + 1). Then

    (θ + d(n) + u(n) (1 − s(n + 1))) P(n) = u(n − 1) P(n − 1) + c(n).

No term is negative, so no digit is lost. Running the three-term equation upwards would lose them all.
"""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.theories.growth.removal.chain import NEVER, BirthDeathChain, Rate

MAX_VALUES = 2**17
MAX_DEPTH = 2**16  # Of the continued fraction, beyond the last value that is asked for.


class Level(NamedTuple):
    """The probability of one value, and that of all higher values."""

    mass: arb
    above: arb


class Tridiagonal:
    """A chain whose values lie on the progression `first`, `first` + `unit`, ..., and that jumps by one unit."""

    def __init__(self, chain: BirthDeathChain) -> None:
        if not all(x.is_number for x in (*chain.births, *chain.rises, chain.unit)):
            raise Unsupported("the law of a value that falls has certified values; set the parameters")
        self.chain, self.unit = chain, chain.unit
        self.first = chain.lowest if chain.fall != NEVER else min(chain.births)
        self.births = {sp.cancel((x - self.first) / self.unit): share for x, share in chain.shares.items()}
        if set(chain.rises) - {self.unit} or not all(n.is_Integer and n >= 0 for n in self.births):
            raise Unsupported("the law of a value that falls is derived if each jump is one unit, up or down")
        self.rise = chain.rises.get(self.unit, NEVER)

    def value(self, n: int) -> sp.Expr:
        """Return the n-th value."""
        return self.first + n * self.unit

    def levels(self, count: int, values: Mapping[sp.Expr, arb] | None = None) -> list[Level]:
        """Enclose the law at the first `count` values or more. `values` has any symbol that is left in the rates."""
        count, bits = max(count, int(max(self.births)) + 1), ctx.prec
        if count > MAX_VALUES:
            raise Unsupported(f"the law of a value that falls is solved for its first {MAX_VALUES:,} values")
        with precision(extra=64):
            theta = enclose(self.chain.age_rate, values)
            up, down = _Line.of(self.rise, self, values), _Line.of(self.chain.fall, self, values)
            returns = _returns(theta, up, down, count, bits)
            shares = [enclose(self.births.get(sp.Integer(n), sp.S.Zero), values) for n in range(count)]

            arrivals, born_above = [arb(0)] * (count + 1), [arb(0)] * (count + 1)
            for n in reversed(range(count)):
                arrivals[n] = theta * shares[n] + returns[n + 1] * arrivals[n + 1]
                born_above[n] = born_above[n + 1] + shares[n]

            levels, from_below = [], arb(0)
            for n in range(count):
                escape = up.at(n) * (1 - returns[n + 1])
                mass = (from_below + arrivals[n]) / (theta + escape + (down.at(n) if n > 0 else 0))
                # What dies above n has escaped from n, or was born above it and never came down.
                above = born_above[n + 1] + (escape * mass - returns[n + 1] * arrivals[n + 1]) / theta
                levels.append(Level(mass, above))
                from_below = up.at(n) * mass
        return levels


class _Line(NamedTuple):
    """A rate as a function of the number n of the value."""

    start: arb
    step: arb

    @classmethod
    def of(cls, rate: Rate, system: Tridiagonal, values: Mapping[sp.Expr, arb] | None) -> "_Line":
        return cls(enclose(rate.at(system.first), values), enclose(rate.slope * system.unit, values))

    def at(self, n: int) -> arb:
        return self.start + n * self.step


def _returns(theta: arb, up: _Line, down: _Line, count: int, bits: int) -> list[arb]:
    """Enclose s(0), ..., s(count). Nothing comes down from the lowest value, so s(0) is 0."""

    def earlier(n: int, later: arb) -> arb:
        return down.at(n) / (theta + down.at(n) + up.at(n) * (1 - later))

    depth = 32
    while True:
        low, high = arb(0), arb(1)
        for n in range(count + depth, count - 1, -1):
            low, high = earlier(n, low).lower(), earlier(n, high).upper().min(1)
        if high - low < arb(2) ** -bits or depth >= MAX_DEPTH or _is_limited_by_rates(high - low, up, down):
            break
        depth *= 2
    returns = [low.union(high)]
    for n in range(count - 1, 0, -1):
        low, high = earlier(n, low).lower(), earlier(n, high).upper().min(1)
        returns.append(low.union(high))
    return [arb(0), *reversed(returns)]


def _is_limited_by_rates(width: arb, up: _Line, down: _Line) -> bool:
    """Say whether an enclosure is about as narrow as the rates themselves are known."""
    return bool(width < 2**20 * sum((part.rad() for part in (*up, *down)), arb(0)))
