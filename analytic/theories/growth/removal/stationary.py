"""The decaying solution of the stationary equation of a `BirthDeathChain`, in certified numbers.

Number the values n = 0, 1, 2, ... from the lowest, and let an item die at the rate θ. The chance s(n) that an item at n
ever comes down to n − 1 is the continued fraction

    s(n) = d(n)/(θ + d(n) + e(n)),        e(n) = u(n) (1 − s(n + 1)),

where e(n) is the rate of the rises from which it does not return. s(n) rises with s(n + 1). So starting far out with
s = 0, and again with s = 1, encloses it. Let c(n) be the flow of the newborn that reach n from n or above,
c(n) = θ b(n) + s(n + 1) c(n + 1). Then

    (θ + d(n) + e(n)) P(n) = u(n − 1) P(n − 1) + c(n).

No term is negative, so no digit is lost. Running the three-term equation upwards would lose them all.

A fall is always of one unit, so an item that has risen by several passes each value on its way down. Its chance to
return is the product of their s, and it counts at a value that it has jumped over as a newborn from above does.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.theories.growth.removal.chain import NEVER, BirthDeathChain, Rate

MAX_VALUES = 2**17
MAX_DEPTH = 2**16  # Of the continued fraction, beyond the last value that is asked for.
MAX_RISE = 20  # In units.


class Level(NamedTuple):
    """The probability of one value, and that of all higher values."""

    mass: arb
    above: arb


class IndexedRate(NamedTuple):
    """A rate as a function of the number n of the value."""

    start: arb
    step: arb

    def at(self, n: int) -> arb:
        """Return the rate at the n-th value."""
        return self.start + n * self.step


class Rates(NamedTuple):
    """The rate `theta` of the age, that of the rise by each number of units, and that of a fall."""

    theta: arb
    up: dict[int, IndexedRate]
    down: IndexedRate

    def escape(self, n: int, later_returns: Sequence[arb]) -> arb:
        """Return e(n), given s(n + 1), s(n + 2), ..."""
        return sum((rate.at(n) * (1 - math.prod(later_returns[:j])) for j, rate in self.up.items()), arb(0))

    @property
    def longest_rise(self) -> int:
        """The most units by which a value rises at once."""
        return max(self.up, default=1)


class StationaryEquation:
    """The equation of a chain whose values lie on the progression `first`, `first` + `unit`, ..."""

    def __init__(self, chain: BirthDeathChain) -> None:
        if not all(x.is_number for x in (*chain.births, *chain.rises, chain.unit)):
            raise Unsupported("the law of a value that falls has certified values; set the parameters")
        self.chain, self.unit = chain, chain.unit
        self.first = chain.lowest if chain.fall != NEVER else min(chain.births)
        self.births = {sp.cancel((x - self.first) / self.unit): share for x, share in chain.shares.items()}
        self._rises = {sp.cancel(size / self.unit): rate for size, rate in chain.rises.items()}
        if not all(n.is_Integer and n >= 0 for n in (*self.births, *self._rises)):
            raise Unsupported("the law of a value that falls is derived if births and rises are multiples of a fall")
        if max(self._rises, default=0) > MAX_RISE:
            raise Unsupported(f"the law of a value that falls is derived for rises of up to {MAX_RISE} falls")

    def value(self, n: int) -> sp.Expr:
        """Return the n-th value."""
        return self.first + n * self.unit

    def rates(self, values: Mapping[sp.Expr, arb] | None = None) -> Rates:
        """Enclose the rates. `values` has any symbol that is left in them."""

        def indexed(rate: Rate) -> IndexedRate:
            return IndexedRate(enclose(rate.at(self.first), values), enclose(rate.slope * self.unit, values))

        up = {int(units): indexed(rate) for units, rate in self._rises.items()}
        return Rates(enclose(self.chain.age_rate, values), up, indexed(self.chain.fall))

    def levels(self, count: int, values: Mapping[sp.Expr, arb] | None = None) -> list[Level]:
        """Enclose the law at the first `count` values or more."""
        count, bits = max(count, int(max(self.births)) + 1), ctx.prec
        if count > MAX_VALUES:
            raise Unsupported(f"the law of a value that falls is solved for its first {MAX_VALUES:,} values")
        with precision(extra=64):
            rates = self.rates(values)
            theta, longest = rates.theta, rates.longest_rise
            returns = _returns(rates, count, bits)
            shares = [enclose(self.births.get(sp.Integer(n), sp.S.Zero), values) for n in range(count)]
            arrivals, born_above = [arb(0)] * (count + 1), [arb(0)] * (count + 1)
            for n in reversed(range(count)):
                arrivals[n] = theta * shares[n] + returns[n + 1] * arrivals[n + 1]
                born_above[n] = born_above[n + 1] + shares[n]

            levels, landing = [], [arb(0)] * (longest + 1)  # The flow from below n that lands on n, n + 1, ...
            for n in range(count):
                later = returns[n + 1 : n + 1 + longest]
                comes_down = [math.prod(later[:j], start=arb(1)) for j in range(longest + 1)]
                from_below = sum((flow * chance for flow, chance in zip(landing, comes_down, strict=True)), arb(0))
                fall = rates.down.at(n) if n > 0 else 0
                mass = (from_below + arrivals[n]) / (theta + fall + rates.escape(n, later))
                for j, rate in rates.up.items():
                    landing[j] += rate.at(n) * mass
                # What dies above n has landed there or was born there, and has never come down.
                stays_up = sum((flow * (1 - chance) for flow, chance in zip(landing, comes_down, strict=True)), arb(0))
                levels.append(Level(mass, born_above[n + 1] + (stays_up - later[0] * arrivals[n + 1]) / theta))
                landing = [*landing[1:], arb(0)]
        return levels


def _returns(rates: Rates, count: int, bits: int) -> list[arb]:
    """Enclose s(0), s(1), ..., as far as a rise from the value before `count` reaches. s(0) is 0."""
    longest = rates.longest_rise
    uncertainty = sum((part.rad() for rate in (rates.down, *rates.up.values()) for part in rate), arb(0))
    tolerance = (2**20 * uncertainty).max(arb(2) ** -bits)  # No narrower than the rates themselves are known.

    def continued_fraction(last: int, start: int) -> list[arb]:
        """Return bounds on s(1), ..., s(last): lower ones from the start 0, and upper ones from the start 1."""
        backwards = [arb(start)] * longest
        for n in range(last, 0, -1):
            fall = rates.down.at(n)
            chance = fall / (rates.theta + fall + rates.escape(n, backwards[: -longest - 1 : -1]))
            backwards.append(chance.upper().min(1) if start else chance.lower())
        return backwards[: longest - 1 : -1]

    needed, depth = count + longest, max(32, count // 8)
    while True:
        lower, upper = (continued_fraction(needed + depth, start)[:needed] for start in (0, 1))
        if upper[-1] - lower[-1] < tolerance or depth >= MAX_DEPTH:
            return [arb(0), *(low.union(high) for low, high in zip(lower, upper, strict=True))]
        depth *= 4
