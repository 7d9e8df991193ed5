"""The limiting law of a value that rises and falls, with certified probabilities and exact moments."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import computed, precision, presentable
from analytic.exact.region import Region
from analytic.laws.law import ExactLaw
from analytic.models.model import Model
from analytic.theories.growth.removal.chain import BirthDeathChain
from analytic.theories.growth.removal.stationary import Level, StationaryEquation

FIRST_BLOCK = 16


class BirthDeathLaw(ExactLaw):
    """The stationary law of a `chain`. With parameters it has its exponent and its moments, but no probabilities."""

    has_formula = False

    def __init__(self, model: Model, quantity: str, exponent: sp.Expr, chain: BirthDeathChain, region: Region) -> None:
        super().__init__(model, quantity, exponent)
        self.chain, self.region = chain, region
        self._levels: dict[int, list[Level]] = {}  # By precision.
        self._pmf = computed(f"{quantity}_pmf", lambda x: self._level(x).mass, r"\operatorname{pmf}")
        self._ccdf = computed(f"{quantity}_ccdf", lambda x: self._level(x).above, r"\operatorname{ccdf}")

    @cached_property
    def system(self) -> StationaryEquation:
        """The equation on the progression of the values."""
        if self.model.parameters:
            raise Unsupported("the law of a value that falls has certified values; set the parameters")
        return StationaryEquation(self.chain)

    def index(self, x: sp.Expr) -> sp.Expr:
        """Return the real n at which the n-th value would be x."""
        if not x.is_number:
            raise Unsupported("this law has certified values and no formula; ask for it at a number")
        return sp.cancel((x - self.system.first) / self.system.unit)

    def _level(self, x: sp.Expr) -> Level:
        n = int(self.index(x))
        if n >= len(self._levels.get(ctx.prec, ())):
            self._levels[ctx.prec] = self.system.levels(max(FIRST_BLOCK, 1 << n.bit_length()))
        return self._levels[ctx.prec][n]

    def largest(self) -> sp.Expr:
        """An item that cannot rise from any value at birth, or from below it, never passes the largest of them."""
        top = max(self.chain.births)
        return top if all(rate.at(top) == 0 for rate in self.chain.rises.values()) else sp.oo

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        n = self.index(x)
        return self._pmf(x) if n.is_Integer and n >= 0 and x <= self.largest() else sp.S.Zero

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        n = sp.floor(self.index(x))
        if n < 0:
            return sp.S.One
        return sp.S.Zero if x >= self.largest() else self._ccdf(self.system.value(n))

    @property
    def blocked_share(self) -> sp.Expr:
        """P at the lowest value, if the rate of falls does not vanish there by itself; else 0, as it plays no part."""
        chain = self.chain
        return sp.S.Zero if sp.expand(chain.fall.at(chain.lowest)) == 0 else self.mass(chain.lowest, self.region)

    def finite_moment(self, order: int) -> sp.Expr:
        return self.chain.moments(order, self.blocked_share)[order]

    def support(self) -> Iterator[sp.Expr]:
        largest = self.largest()
        return itertools.takewhile(lambda x: x <= largest, map(self.system.value, itertools.count()))

    @property
    def has_one_amplitude(self) -> bool:
        return True  # Each value is one jump from the next.

    def generators(self) -> list[sp.Expr]:
        return [self.system.first, self.system.unit]

    def floats(self) -> Iterator[tuple[float, float]]:
        for x in self.support():
            with precision(64):
                mass: arb = self._level(x).mass
            yield float(x), float(mass)

    def _presented(self, value: sp.Expr) -> sp.Expr:
        return presentable(value)
