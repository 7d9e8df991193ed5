"""ρ(λ), the Laplace transform of the reproduction of the items born in one round, in certified numbers.

Let T(x) be the time that these items spend at the value x, discounted at the rate λ. With b(x) births at x, and n_d
jumps of size d that add up to n, and the kernel A,

    (λ + n A(x)) T(x) = b(x) + Σ_d n_d A(x − d) T(x − d),        ρ(λ) = Σ_x A(x) T(x).

Uniform picks, u for each item while the network grows by the factor e, add λu/n to A in the first equation. The values
are visited in increasing order. The rest of the sum is bounded by putting a straight line in place of the kernel.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, Protocol

import sympy as sp
from flint import arb, ctx, fmpq

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.exact.region import Region
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Kernel, Line
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.roots import crossing
from analytic.theories.growth.linear.levels import lattice

MAX_STATES = 2**13  # At 128 bits; more for higher precision.
INTEGRATED_STATES, INTEGRATED_BITS = 2**8, 40  # An integral over fitness repeats the visit some hundred times.
LEAP, MAX_LEAPS = 32, 600  # A leap raises a value by 1/LEAP of itself.
BELOW, ABOVE = 0, 1


class BoundedKernel(Protocol):
    """What ρ needs to know of the kernel f; see `Kernel`."""

    def at(self, x: fmpq) -> arb: ...
    def lines_beyond(self, x: fmpq) -> tuple[Line, Line] | None: ...


class Visit(NamedTuple):
    """At one value: the discounted `time` T, the discounted `picks` A T, and the flow `pending` to each later value."""

    value: int
    time: Any
    picks: Any
    pending: dict[int, Any]


class Reproduction:
    """A population without parameters. Its values are multiplied by `scale`, which makes them whole numbers."""

    def __init__(self, population: Population, kernel: BoundedKernel) -> None:
        births, jumps = population.births, population.jumps
        if population.has_draws:
            raise Unsupported("the constants of a nonlinear preference need weights and rises of finitely many values")
        has_parameters = isinstance(kernel, Kernel) and kernel.parameters
        if has_parameters or not all(value.is_Rational for value in (*births, *jumps)):
            raise Unsupported("a nonlinear preference needs weights that are rational numbers; set the parameters")
        self.scale = math.lcm(*(value.q for value in (*births, *jumps)))
        self.births = {int(value * self.scale): number for value, number in births.items()}
        self.jumps = {int(size * self.scale): number for size, number in jumps.items()}
        self.population, self._kernel = population, kernel
        self.top_fitness = fit.highest(population.fitness, Region())
        self._top_factor = self.top_fitness if population.additive_fitness == 0 else sp.S.One
        self._drift, self._uniform_drift = population.drift, population.uniform_drift
        # The second argument is the precision, so that a ball is reused only at its own.
        self._f = cache(lambda x, _: kernel.at(fmpq(x, self.scale)))
        self._lines = cache(lambda x, _: kernel.lines_beyond(fmpq(x, self.scale)))

    def values(self) -> Iterator[int]:
        """Yield the values that an item can have, in increasing order."""
        return lattice(self.births, self.jumps)

    def f(self, x: int) -> arb:
        """Enclose f at a value."""
        return self._f(x, ctx.prec)

    def kernel_at(self, eta: Any, x: int) -> Any:
        """Enclose the kernel of an item with the fitness η and the value x."""
        return self._with_fitness(self.f(x), eta)

    def _with_fitness(self, f: arb, eta: Any) -> Any:
        additive = self.population.additive_fitness
        return f * eta if additive == 0 else f + enclose(additive) * eta

    def visits(
        self, rate: Any, kernel: Callable[[int], Any], convert: Callable[[Any], Any] = enclose
    ) -> Iterator[Visit]:
        """Solve for T value by value, in whatever arithmetic `convert` turns exact numbers into."""
        pending = {x: convert(number) for x, number in self.births.items()}
        chances = [(size, convert(number / self.population.jump_count)) for size, number in self.jumps.items()]
        jump_count, with_uniform = convert(self.population.jump_count), convert(1 + self.population.uniform_jumps)
        for x in self.values():
            # Discounting is like dying at the rate λ, and `ends_here` is the chance to die before the next jump.
            # The fitness appears in it once, which keeps the enclosures tight when that is a wide ball.
            inflow, ends_here = pending.pop(x), rate / (rate * with_uniform + jump_count * kernel(x))
            outflow = inflow * (1 - ends_here)
            for size, chance in chances:
                pending[x + size] = pending.get(x + size, 0) + outflow * chance
            yield Visit(x, inflow * ends_here / rate, inflow * (1 - ends_here * with_uniform) / jump_count, pending)

    def _later_picks(self, rate: arb, eta: Any, pending: Mapping[int, Any], side: int) -> Any:
        """Bound the discounted picks that the pending flow will still receive, from `BELOW` or `ABOVE`.

        A higher kernel brings every pick forward, so a line on one side of f gives a bound on that side. On a line
        of slope c the mean kernel grows like exp(η c drift τ), and its transform is A/(λ − η c drift).
        """
        factor, total = eta if self.population.additive_fitness == 0 else 1, 0
        for x, flow in pending.items():
            lines = self._lines(x, ctx.prec)
            if lines is None:
                if side == ABOVE:
                    return arb("inf")
                continue
            value, slope = lines[side]
            growth = slope * enclose(self._drift)
            if slope >= 0 and rate > enclose(self._top_factor) * growth:
                start = self._with_fitness(value, eta) + factor * slope * enclose(self._uniform_drift)
                total += flow * start / (rate - factor * growth)
            elif side == ABOVE:
                return arb("inf")
        return total

    def _later_picks_by_leaps(self, kernel: Kernel, rate: arb, x: int, flow: arb, tolerance: arb) -> arb:
        """Enclose the picks still to come from x, for one size of jump and one fitness, by ever longer leaps.

        Within a leap f lies between the two lines that have its slopes at the ends. On a line of rates a + cj, the
        chance S to make n jumps is a ratio of Gamma functions, and the mean number made is (a − S (a + cn))/(λ − c).
        """
        ((size, number),) = self.jumps.items()
        eta, jump_count = enclose(self.top_fitness), enclose(number)
        per_jump = jump_count * enclose(self._top_factor) * size / self.scale
        picks, flows = [arb(0), arb(0)], [flow, flow]
        for leap in range(MAX_LEAPS):
            n, a = x // (LEAP * size) + 1, jump_count * self.kernel_at(eta, x)
            first, last = (per_jump * kernel.slope_at(fmpq(end, self.scale)) for end in (x, x + n * size))
            slopes = first.min(last).lower(), first.max(last).upper()
            if not slopes[BELOW] > 0 or any((rate - c).contains(0) for c in slopes):
                break
            for side, c in enumerate(slopes):
                low, high = a / c, (a + rate) / c
                survival = ((low + n).lgamma() - low.lgamma() - (high + n).lgamma() + high.lgamma()).exp()
                picks[side] += flows[side] * (a - survival * (a + c * n)) / (rate - c) / jump_count
                flows[side] *= survival
            x += n * size
            uncertainty = tolerance + (picks[ABOVE] - picks[BELOW])
            if leap % LEAP == 0 and self._later_picks(rate, eta, {x: flows[ABOVE]}, ABOVE) < uncertainty:
                break
        lower, upper = (picks[side] + self._later_picks(rate, eta, {x: flows[side]}, side) for side in (BELOW, ABOVE))
        return lower.union(upper)

    def bounds(self, rate: arb, tolerance: arb) -> tuple[arb, arb]:
        """Bound ρ(λ) from both sides. The fittest items have the longest tail, so they set where to cut the sum."""
        population, top = self.population, enclose(self.top_fitness)
        if fit.is_family(population.fitness):
            max_states, tolerance = INTEGRATED_STATES, tolerance.max(arb(2) ** -INTEGRATED_BITS)
        else:
            max_states = MAX_STATES * max(1, ctx.prec // 160) ** 2
        picks = arb(0)
        for count, visit in enumerate(self.visits(rate, partial(self.kernel_at, top)), 1):
            picks += visit.picks
            if count.bit_count() == 1:  # The rest is bounded after 1, 2, 4, ... values.
                least, most = (arb(self._later_picks(rate, top, visit.pending, side)) for side in (BELOW, ABOVE))
                if most - least < tolerance or count >= max_states:
                    break
        is_plain = not population.has_random_fitness and len(self.jumps) == 1 and population.uniform_jumps == 0
        if is_plain and isinstance(self._kernel, Kernel) and most.is_finite() and not most - least < tolerance:
            leaps = (self._later_picks_by_leaps(self._kernel, rate, *flow, tolerance) for flow in visit.pending.items())
            later = sum(leaps, arb(0))
            least, most = least.max(later.lower()), most.min(later.upper())

        def lower_bound(eta: Any) -> Any:
            visits = list(itertools.islice(self.visits(rate, partial(self.kernel_at, eta)), count))
            return sum(visit.picks for visit in visits) + self._later_picks(rate, eta, visits[-1].pending, BELOW)

        if most.is_finite():
            tolerance = tolerance.max((most - least).upper() / 1000).min(1)
        bits = 4 - int(float(tolerance.log()) / math.log(2))
        lower = fit.average(population.fitness, lower_bound, bits) if population.has_random_fitness else picks + least
        return lower.lower(), (lower + most - least).upper() if most.is_finite() else arb("inf")

    def typical_rate(self) -> arb:
        """Return the size of λ that the births suggest, to start a search."""
        kernels = (self.kernel_at(enclose(self.top_fitness), x) for x in self.values())
        return enclose(self.population.birth_count) * next(kernel for kernel in kernels if kernel > 0)


class MalthusianRate:
    """The λ above `lambda_min` at which the ρ of some `parts` of a population add up to 1."""

    def __init__(self, parts: Sequence[Reproduction], lambda_min: sp.Expr) -> None:
        self._parts, self._lambda_min = parts, lambda_min
        self._by_precision: dict[int, arb] = {}
        self._best_possible: arb | None = None

    def bounds(self, rate: arb, tolerance: arb) -> tuple[arb, arb]:
        """Bound ρ(λ) from both sides."""
        lowers, uppers = zip(*(part.bounds(rate, tolerance / len(self._parts)) for part in self._parts), strict=True)
        upper = sum(uppers, arb(0))
        return sum(lowers, arb(0)).lower(), upper.upper() if upper.is_finite() else arb("inf")

    def enclosure(self) -> arb:
        """Enclose λ at the working precision. Under a sublinear kernel, which has λ_min = 0, it always exists."""
        if self._best_possible is not None:
            return self._best_possible
        bits = max(ctx.prec, 128)
        if bits not in self._by_precision:
            with precision(bits + 32):
                scale = sum((part.typical_rate() for part in self._parts), arb(0))
                root = crossing(self.bounds, enclose(self._lambda_min), scale, exists=self._lambda_min == 0)
            self._by_precision[bits] = root
            if root.rel_accuracy_bits() < 100:  # The bound on the rest of the sum is the limit, not the arithmetic.
                self._best_possible = root
        return self._by_precision[bits]
