"""A chain that rises, falls and dies, at rates that are straight lines in its value.

With θ = 1 + κ, the share b(x) of the births at x, and jumps of one unit, the stationary law solves

    θ P(x) = θ b(x) + u(x − 1) P(x − 1) + d(x + 1) P(x + 1) − (u(x) + d(x)) P(x).

A large value grows at the rate `drift` = u₁ − d₁, the difference of the slopes. If that is above 0, putting x^(−γ) into
the equation gives γ = 1 + θ/(u₁ − d₁). Otherwise the law falls faster than any power.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point, Region
from analytic.models.rate_equation import Flow, RateEquation
from analytic.theories.exponents import tidy
from analytic.trusted.prover import holds, positive

ZERO, ONE = sp.S.Zero, sp.S.One


class Rate(NamedTuple):
    """The rate slope x + intercept."""

    slope: sp.Expr = ZERO
    intercept: sp.Expr = ZERO

    def at(self, x: sp.Expr) -> sp.Expr:
        """Return the rate at a value."""
        return self.slope * x + self.intercept

    def plus(self, other: "Rate") -> "Rate":
        """Return the sum of two rates."""
        return Rate(sp.factor(self.slope + other.slope), sp.factor(self.intercept + other.intercept))

    def times(self, factor: sp.Expr) -> "Rate":
        """Return a multiple of the rate."""
        return Rate(sp.factor(factor * self.slope), sp.factor(factor * self.intercept))


NEVER = Rate()


@dataclass(frozen=True)
class BirthDeathChain:
    """The value of one item, in the time log t.

    Attributes
    ----------
    births
        The mean number of items that a step adds with each value.
    rises
        The rate of the rise by each size.
    fall, unit, lowest
        The rate at which the value falls by `unit`. It does not fall from the value `lowest`.
    death
        The rate κ at which an item is removed, whatever its value.
    """

    births: dict[sp.Expr, sp.Expr]
    rises: dict[sp.Expr, Rate]
    fall: Rate = NEVER
    death: sp.Expr = ZERO
    unit: sp.Expr = ONE
    lowest: sp.Expr = ZERO

    @property
    def age_rate(self) -> sp.Expr:
        """θ = 1 + κ, the rate of the exponential age of a random item."""
        return sp.factor(1 + self.death)

    @property
    def shares(self) -> dict[sp.Expr, sp.Expr]:
        """The law of the value at birth."""
        born = sp.Add(*self.births.values())
        return {x: sp.cancel(number / born) for x, number in self.births.items()}

    @property
    def drift(self) -> sp.Expr:
        """The rate at which a large value grows."""
        return sp.factor(
            sp.Add(*(size * rate.slope for size, rate in self.rises.items())) - self.unit * self.fall.slope
        )

    @property
    def rate_of_first_rise(self) -> sp.Expr:
        """The mean rate at which a newborn item rises."""
        return sp.Add(*(share * rate.at(x) for x, share in self.shares.items() for rate in self.rises.values()))

    def at(self, point: Point) -> "BirthDeathChain":
        """Return the chain with values in place of symbols in its rates."""

        def there(rate: Rate) -> Rate:
            return Rate(rate.slope.xreplace(point), rate.intercept.xreplace(point))

        return replace(self, rises={size: there(rate) for size, rate in self.rises.items()}, fall=there(self.fall))

    def scaled(self, factor: sp.Expr) -> "BirthDeathChain":
        """Return the chain of the value times a factor, as the strength is where all edges have one weight."""
        return BirthDeathChain(
            {factor * x: number for x, number in self.births.items()},
            {factor * size: rate._replace(slope=rate.slope / factor) for size, rate in self.rises.items()},
            self.fall._replace(slope=self.fall.slope / factor),
            self.death,
            factor * self.unit,
            factor * self.lowest,
        )

    def exponent(self, region: Region) -> sp.Expr:
        """Return γ. If the sign of the drift depends on the parameters, it has a formula for each sign."""
        if holds(-self.drift, ">=", region):
            return sp.oo
        if not holds(self.rate_of_first_rise, ">", region):
            raise Unsupported("an added item may have no chance to rise; add a constant to the pick")
        gamma = 1 + self.age_rate / self.drift
        if gamma.is_rational_function():
            gamma = min(tidy(gamma), 1 + sp.factor(gamma - 1), key=sp.count_ops)
        if holds(self.drift, ">", region):
            return gamma
        return sp.Piecewise((gamma, positive(self.drift, region)), (sp.oo, True))

    def mean_change(self, order: int, moment: Callable[[int], sp.Expr], at_lowest: sp.Expr) -> list[sp.Expr]:
        """Return what each kind of jump adds to E[x^order] in unit time, given the moments and P(`lowest`)."""
        x = sp.Dummy("x")

        def change(size: sp.Expr, rate: Rate) -> sp.Poly:
            return sp.Poly(rate.at(x) * ((x + size) ** order - x**order), x)

        jumps = [change(size, rate) for size, rate in [*self.rises.items(), (-self.unit, self.fall)]]
        terms = [sp.Add(*(factor * moment(power) for (power,), factor in jump.terms())) for jump in jumps]
        return [*terms, -at_lowest * jumps[-1].as_expr().xreplace({x: self.lowest})]

    def moment_at_birth(self, order: int) -> sp.Expr:
        """Return E[x^order] among the newborn."""
        return sp.Add(*(share * x**order for x, share in self.shares.items()))

    def moments(self, order: int, at_lowest: sp.Expr) -> list[sp.Expr]:
        """Return the moments up to an order, each from θ (E[x^n] − its value at birth) = its mean change."""
        moments, unknown = [ONE], sp.Dummy()
        for n in range(1, order + 1):
            change = sp.Add(*self.mean_change(n, [*moments, unknown].__getitem__, at_lowest))
            source = self.age_rate * self.moment_at_birth(n) + change.xreplace({unknown: ZERO})
            moments.append(sp.factor(source / (self.age_rate - n * self.drift)))
        return moments

    def equation(self, x: sp.Symbol, t: sp.Symbol) -> RateEquation:
        """Return the rate equation of the mean counts, at leading order in t."""
        flows = [Flow(sp.factor(rate.at(x)) / t, (((size,), ONE),)) for size, rate in self.rises.items()]
        if self.fall != NEVER:
            fall = self.fall.at(x) - self.fall.at(self.lowest) * sp.KroneckerDelta(x, self.lowest)
            flows.append(Flow(sp.factor(fall) / t, (((-self.unit,), ONE),)))
        births = tuple(((value,), number) for value, number in self.births.items())
        return RateEquation((x,), t, births, tuple(flows), death=self.death / t)
