"""The life of one item in continuous time, in certified numbers: where it spends it, and the ρ(λ) of `branching`."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.exact.region import Region
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Preference
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.roots import crossing
from analytic.theories.growth.linear.levels import lattice

MAX_STATES = 2**13  # at 128 bits; more for higher precision
INTEGRATED_STATES, INTEGRATED_BITS = 2**8, 40  # An integral over fitness repeats the sweep some hundred times.
LEAP, MAX_LEAPS = 32, 600  # A leap raises a value by 1/LEAP of itself.


class Row(NamedTuple):
    """The discounted `time` that the newborn of a round spend at a value, their `picks` there, and what flows past."""

    value: int
    time: Any
    picks: Any
    waiting: dict[int, Any]


class Lifetime:
    """A population without parameters. Its values are multiplied by `scale`, which makes them whole."""

    def __init__(self, population: Population, f: Preference) -> None:
        births, jumps = population.births, population.jumps
        if population.blurred:
            raise Unsupported("the constants of a nonlinear preference need weights and rises of finitely many values")
        if f.parameters or not all(value.is_Rational for value in (*births, *jumps)):
            raise Unsupported("a nonlinear preference needs weights that are rational numbers; set the parameters")
        self.scale = math.lcm(*(value.q for value in (*births, *jumps)))
        self.births = {int(value * self.scale): number for value, number in births.items()}
        self.jumps = {int(size * self.scale): number for size, number in jumps.items()}
        self.population, self.f = population, f
        self.top = fit.highest(population.fitness, Region())
        self._factor = sp.S.One if population.bonus else self.top
        self._slopes = cache(lambda x, _: f.slopes_beyond(arb(fmpq(x, self.scale))))
        self._slope = cache(lambda x, _: f.slope_at(arb(fmpq(x, self.scale))))
        self._values = cache(lambda x, _: f.at(arb(fmpq(x, self.scale))))
        self._rates: dict[int, arb] = {}
        self._limited: arb | None = None

    def values(self) -> Iterator[int]:
        """Yield the values that an item can have, in increasing order."""
        return lattice(self.births, self.jumps)

    def preference(self, x: int) -> arb:
        """Enclose f at a value."""
        return self._values(x, ctx.prec)

    def pull(self, eta: Any, x: int) -> Any:
        """Enclose the pull of an item."""
        bonus = self.population.bonus
        return self.preference(x) + enclose(bonus) * eta if bonus else self.preference(x) * eta

    def sweep(self, rate: Any, pull: Callable[[int], Any], convert: Callable[[Any], Any] = enclose) -> Iterator[Row]:
        """Follow the newborn through the values, in whatever arithmetic `convert` turns exact numbers into."""
        waiting = {x: convert(number) for x, number in self.births.items()}
        total = sp.Add(*self.jumps.values())
        jumps = [(size, convert(number / total)) for size, number in self.jumps.items()]
        leaves, ageing = convert(total), convert(1 + self.population.uniform)
        for x in self.values():
            # η appears once, which keeps the enclosures tight when it is a wide ball.
            inflow, stays = waiting.pop(x), rate / (rate * ageing + leaves * pull(x))
            outflow = inflow * (1 - stays)
            for size, chance in jumps:
                waiting[x + size] = waiting.get(x + size, 0) + outflow * chance
            yield Row(x, inflow * stays / rate, inflow * (1 - stays * ageing) / leaves, waiting)

    def _rest(self, rate: arb, eta: Any, waiting: Mapping[int, Any], side: int) -> Any:
        """Bound the picks still to come from below (side 0) or above (1), by putting a straight line for f.

        Higher rates bring every pick forward, and on a line of slope c the mean pull grows like exp(η c drift t).
        """
        own, total = self.population, 0
        factor = 1 if own.bonus else eta
        for x, flow in waiting.items():
            slopes = self._slopes(x, ctx.prec)
            if slopes is None and side:
                return arb("inf")
            if slopes is not None and slopes[side] >= 0:
                growth = slopes[side] * enclose(own.drift)
                if rate > enclose(self._factor) * growth:
                    pull = self.pull(eta, x) + factor * slopes[side] * enclose(own.uniform_drift)
                    total += flow * pull / (rate - factor * growth)
                elif side:
                    return arb("inf")
        return total

    def _leaping(self, rate: arb, x: int, flow: arb, tolerance: arb) -> arb:
        """Enclose the picks still to come from x, for one size of jump and one fitness, by ever longer leaps.

        Within a leap f lies between the two lines that have its slopes at the ends. On a line of rates a + cj, the
        chance S to make n jumps is a ratio of Gamma functions, and the mean number made is (a − S (a + cn))/(λ − c).
        """
        ((size, number),) = self.jumps.items()
        top, leaves = enclose(self.top), enclose(number)
        unit, total, flows = leaves * enclose(self._factor) * size / self.scale, [arb(0), arb(0)], [flow, flow]
        for leap in range(MAX_LEAPS):
            n = x // (LEAP * size) + 1
            a, ends = leaves * self.pull(top, x), [unit * self._slope(y, ctx.prec) for y in (x, x + n * size)]
            slopes = ends[0].min(ends[1]).lower(), ends[0].max(ends[1]).upper()
            if not slopes[0] > 0 or any((rate - c).contains(0) for c in slopes):
                break
            for side, c in enumerate(slopes):
                low, high = a / c, (a + rate) / c
                made = ((low + n).lgamma() - low.lgamma() - (high + n).lgamma() + high.lgamma()).exp()
                total[side] += flows[side] * (a - made * (a + c * n)) / (rate - c) / leaves
                flows[side] *= made
            x += n * size
            if leap % LEAP == 0 and self._rest(rate, top, {x: flows[1]}, 1) < tolerance + (total[1] - total[0]):
                break
        lower, upper = (total[side] + self._rest(rate, top, {x: flows[side]}, side) for side in (0, 1))
        return lower.union(upper)

    def offspring(self, rate: arb, tolerance: arb) -> tuple[arb, arb]:
        """Bound ρ(λ) from both sides. The fittest items have the longest tail, so they set where to cut it."""
        fitness = self.population.fitness
        top, integrated = enclose(self.top), fit.is_family(fitness)
        most = INTEGRATED_STATES if integrated else MAX_STATES * max(1, ctx.prec // 160) ** 2
        tolerance = tolerance.max(arb(2) ** -INTEGRATED_BITS) if integrated else tolerance
        total = arb(0)
        for count, row in enumerate(self.sweep(rate, partial(self.pull, top)), 1):
            total += row.picks
            if count & (count - 1) == 0:
                rest, upper = self._rest(rate, top, row.waiting, 0), self._rest(rate, top, row.waiting, 1)
                if upper - rest < tolerance or count >= most:
                    break
        plain = isinstance(fitness, sp.Expr) and len(self.jumps) == 1 and self.population.uniform == 0
        if plain and arb(upper).is_finite() and not upper - rest < tolerance:
            far = sum((self._leaping(rate, x, flow, tolerance) for x, flow in row.waiting.items()), arb(0))
            rest, upper = arb(rest).max(far.lower()), arb(upper).min(far.upper())

        def lower_bound(eta: Any) -> Any:
            rows = list(itertools.islice(self.sweep(rate, partial(self.pull, eta)), count))
            return sum(row.picks for row in rows) + self._rest(rate, eta, rows[-1].waiting, 0)

        if arb(upper).is_finite():
            tolerance = tolerance.max(arb(upper - rest).upper() / 1000).min(1)
        bits = 4 - int(float(tolerance.log()) / math.log(2))
        lower = total + rest if isinstance(fitness, sp.Expr) else fit.average(fitness, lower_bound, bits)
        return lower.lower(), (lower + upper - rest).upper() if arb(upper).is_finite() else arb("inf")

    def rate(self) -> arb:
        """Enclose the λ with ρ(λ) = 1."""
        if self._limited is not None:
            return self._limited
        bits = max(ctx.prec, 128)
        if bits not in self._rates:
            self._rates[bits] = self._solve(bits)
            if self._rates[bits].rel_accuracy_bits() < 100:  # The tail bound is the limit, not the arithmetic.
                self._limited = self._rates[bits]
        return self._rates[bits]

    def _solve(self, bits: int) -> arb:
        with precision(bits + 32):
            own = self.population
            pulls = (self.pull(enclose(self.top), x) for x in self.values())
            scale = enclose(own.born) * next(pull for pull in pulls if pull > 0)
            floor = enclose(self._factor * self.f.slope * own.drift)
            return crossing(self.offspring, floor, scale, exists=self.f.slope == 0)
