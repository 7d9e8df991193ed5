"""A population whose kernel is no straight line. Its phase follows from how the kernel grows at large values.

=====================  ==========================  ====================================================================
the limit of f(x)/x    λ_min                       phase
=====================  ==========================  ====================================================================
0                      0                           stationary, since ρ falls from ∞ to 0
a number a above 0     a × drift × max(η)          stationary if ρ is shown to be above 1 somewhere above λ_min
∞                      ∞                           gelated if the sum of 1/f converges, and else condensed
=====================  ==========================  ====================================================================
"""

import itertools

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, product, total
from analytic.axioms.theorems import cite
from analytic.errors import Unsupported
from analytic.exact.balls import ball, midpoint, precision
from analytic.exact.remembered import lazy
from analytic.models.distributions import atoms
from analytic.models.growth import affine
from analytic.models.step import W
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.draws import Draw, critical_order, expectation, least_value
from analytic.theories.growth.branching.process import (
    CONDENSED,
    GELATED,
    RHO_TOLERANCE,
    STATIONARY,
    NumericalRoot,
    by_criterion,
)
from analytic.theories.growth.branching.reproduction import MalthusianRate, Reproduction
from analytic.worked.growth_rate import RateCondition

CHECKED_VALUES = 1000
MAX_EXACT_VALUES = 100
MAX_DENOMINATOR = 10_000


class CurvedKernel(NumericalRoot):
    """The kernel is no straight line, and picks raise the value."""

    @lazy
    def reproduction(self) -> Reproduction:
        """ρ in numbers."""
        return Reproduction(self.population, self.kernel)

    @lazy
    def _malthusian(self) -> MalthusianRate:
        return MalthusianRate([self.reproduction], self.lambda_min)

    @property
    def lambda_min(self) -> sp.Expr:
        if self.kernel.slope in (0, sp.oo):
            return self.kernel.slope
        return self.kernel.slope * self.population.drift * self.top_fitness

    @lazy
    def _positive_past(self) -> sp.Expr:
        """A value above which the kernel is proved positive. At the values up to it, it is enclosed one by one.

        An item stops for good where its kernel is 0, whatever f does beyond.
        """
        starts = [sp.S.Zero]
        if not self.population.has_draws:
            starts.append(sp.Min(*self.population.births))
        for start in starts:
            if self.kernel.is_positive_past(start):
                return start
        with precision():
            values = list(itertools.islice(self.reproduction.values(), CHECKED_VALUES))
            is_positive = [self.reproduction.f(x) > 0 for x in values]
        last = sp.Rational(values[-1], self.reproduction.scale)
        if not (all(is_positive[1:]) and self.kernel.is_positive_past(last)):
            words = self.population.quantity.words
            raise Unsupported(f"the preference {self.kernel} was not proved positive at every {words}")
        return last

    def _require_light_kernel(self) -> None:
        """Random amounts of infinitely many values must not give the kernel a heavy tail, or meet a pole of it."""
        population = self.population
        if not population.has_draws:
            return
        self.kernel.require_continuous_from(sp.Min(*map(least_value, population.births)))
        for amount in (*population.births, *population.jumps):
            if critical_order(self.kernel, amount + sp.Min(*map(least_value, population.births)), self.region) != sp.oo:
                raise Unsupported(f"the kernel {self.kernel} of the random amount {amount} has a heavy tail")

    @lazy
    def phase(self) -> str:
        population, _ = self.population, self.top_fitness
        if not any(x.has(Draw) for x in population.births):  # A draw is often above 0, where the kernel is positive.
            self._require_first_pick(population.kernel_of_newborn(sp.S.One) + population.uniform_jumps)
        _ = self._positive_past
        self._require_light_kernel()
        self._require_bounded_fitness()
        if self.kernel.slope == sp.oo:
            return GELATED if self.kernel.explodes else CONDENSED
        if self.kernel.slope != 0:
            with precision():
                self.enclose_rate()  # Raises if no root is found.
        return STATIONARY

    @property
    def is_analytic(self) -> bool:
        """Under a sublinear sum of powers, ρ is a series of analytic terms that converges locally uniformly."""
        values = sp.Tuple(*self.population.births, *self.population.jumps)
        is_sublinear_power = self.kernel.power is not None and self.kernel.slope == 0
        has_branches = self.population.f.has(sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling)
        return is_sublinear_power and not has_branches and not values.free_symbols

    @lazy
    def rate(self) -> sp.Expr:
        # What could not be evaluated later is refused now.
        if not self.setting.parameters or self.population.has_draws:
            _ = self.reproduction
        if not self.kernel.parameters:
            _ = self.kernel.regular_past
        certified = self._certified_rate()
        fraction = self._as_fraction(certified)
        return certified if fraction is None else fraction

    def _as_fraction(self, certified: sp.Expr) -> sp.Rational | None:
        """Return λ if it is a simple fraction. That can be shown where the kernel ends as a straight line."""
        if self.setting.parameters or not self._has_exact_rho():
            return None
        candidate = midpoint(ball(certified, 128)).limit_denominator(MAX_DENOMINATOR)
        return candidate if candidate > self.lambda_min and self._exact_rho(candidate).doit() == 1 else None

    def _has_exact_rho(self) -> bool:
        if fit.is_family(self.population.fitness) or affine(self.kernel.at_large_values) is None:
            return False
        last = next(itertools.islice(self.reproduction.values(), MAX_EXACT_VALUES, None))
        return self.kernel.regular_past * self.reproduction.scale < last

    def _exact_rho(self, rate: sp.Expr) -> sp.Expr:
        """Return ρ as a sum of the picks at each early value, and of those on the straight line that follows."""
        population, scale = self.population, self.reproduction.scale
        slope, terms = self.kernel.slope, []
        for eta, p in atoms(population.fitness):

            def kernel(x: int, eta: sp.Expr = eta) -> sp.Expr:
                return population.kernel_at(eta, sp.Rational(x, scale))

            for visit in self.reproduction.visits(rate, kernel, sp.sympify):
                terms.append(product(p, visit.picks))
                if min(visit.pending) > self.kernel.regular_past * scale:
                    break
            rise = slope * (eta if population.additive_fitness == 0 else 1)
            for x, flow in visit.pending.items():
                start = kernel(x) + rise * population.uniform_drift
                terms.append(product(p, flow, start / (rate - rise * population.drift)))
        return total(*terms)

    def enclose_rate(self) -> arb:
        return self._malthusian.enclosure()

    def enclose_rho(self, rate: arb) -> arb:
        lower, upper = self._malthusian.bounds(rate, RHO_TOLERANCE)
        return lower.union(upper)

    def argue_root(self) -> list[Inference]:
        if self.kernel.slope != 0:
            return [self._argue_crossing()]
        start, x = self._positive_past, self.population.quantity.symbol
        reason = (
            f"For {x} > {start}, written as w, and at each lower value that a pick leads to. So an item is picked "
            "again and again, and ρ tends to ∞ as λ tends to 0. Under a sublinear kernel ρ is finite for every λ > 0."
        )
        return [*self.argue_lambda_min(), checked(self.kernel.f, ">", sp.S.Zero, self.kernel.past(start), reason)]

    def argue_rate(self, value: sp.Expr) -> list[Inference]:
        if not self.rate.is_Rational:
            return self._argue_certified_rate(value)
        reason = f"This is ρ({value}): the picks at each early value, and those on the straight line that follows."
        return [
            checked(value, ">", self.lambda_min, self.region, "λ lies above the rate of the fittest."),
            checked(self._exact_rho(value), "==", sp.S.One, self.region, reason),
        ]

    def argue_without_root(self, conclusion: str) -> list[Inference]:
        kernel, population = self.kernel, self.population
        behaviour = "converges" if kernel.explodes else "diverges"
        sums = Inference(f"the sum of 1/({kernel}) {behaviour}, and ρ(λ) = ∞", "By comparison of growth rates.")
        why = "this is not a tree that grows by a power above 1"
        if kernel.power is None:
            return [sums, by_criterion(conclusion, why)]
        power = checked(kernel.power, ">", sp.S.One, self.region, "This is the power with which the preference grows.")
        is_tree = population.offspring_count == 1
        if not (is_tree and self.phase == GELATED):
            return [sums, power, by_criterion(conclusion, why)]
        bounded = fit.highest(population.fitness, self.region) != sp.oo
        return [sums, cite("gelation", conclusion, restates=True, tree=is_tree, power=[power], bounded=bounded)]

    def argue_lambda_min(self) -> list[Inference]:
        kernel, x = self.kernel, self.population.quantity.symbol
        if kernel.slope == 0 and kernel.power is not None:
            reason = f"The kernel {kernel} grows like this power of {x}, so it is sublinear, and r = 0."
            return [checked(kernel.power, "<", sp.S.One, self.region, reason)]
        slope = Inference(f"({kernel})/{x} tends to {kernel.slope}", "The limit at large values.")
        if kernel.slope == 0:
            return [slope]
        rises = total(*(product(number, expectation(size)) for size, number in self.population.jumps.items()))
        reason = "r is the greatest fitness, times that slope, times the mean rise that a pick makes."
        return [
            slope,
            checked(product(self.top_fitness, kernel.slope, rises), "==", self.lambda_min, self.region, reason),
        ]

    def rate_condition(self, rate: sp.Symbol) -> RateCondition:
        population, x = self.population, sp.Symbol(self.population.quantity.symbol)
        if population.has_draws:
            raise Unsupported("the equation for λ is written only for weights and rises of finitely many values")
        eta = fit.ETA if population.has_random_fitness else population.fitness
        if len(population.jumps) == 1 and population.uniform_jumps == 0:
            ((size, number),) = population.jumps.items()
            terms = [
                births / number * chain_of_picks(rate, number * population.kernel_at(eta, first + size * W))
                for first, births in population.births.items()
            ]
            return RateCondition(fit.written_mean(population.fitness, sp.Add(*terms)), CHAIN_OF_PICKS)
        time, uniform = sp.Function("T"), rate * population.uniform_jumps / population.jump_count
        inflow = [number * sp.KroneckerDelta(x, first) for first, number in population.births.items()]
        for size, number in population.jumps.items():
            inflow.append(number * (population.kernel_at(eta, x - size) + uniform) * time(x - size))
        outflow = (rate + population.jump_count * (population.kernel_at(eta, x) + uniform)) * time(x)
        unit = sp.gcd([*population.births, *population.jumps])
        j = sp.Symbol("j")
        picks = sp.Sum(
            population.kernel_at(eta, unit * j) * time(unit * j), (j, sp.Min(*population.births) / unit, sp.oo)
        )
        why = "Let T be the time that the newborn spend at a value, discounted likewise. It obeys the second equation."
        balance = sp.Eq(outflow, sp.Add(*inflow), evaluate=False)
        return RateCondition(fit.written_mean(population.fitness, picks), why, definitions=(balance,))


CHAIN_OF_PICKS = (
    "Each factor below is the discounted chance of one more jump, so a product of m factors counts the m-th jump."
)


def chain_of_picks(rate: sp.Expr, jump_rate: sp.Expr) -> sp.Expr:
    """Return the discounted number of jumps of one item, whose rate after `W` jumps is `jump_rate`."""
    m, j = sp.symbols("m j")
    if jump_rate.has(m, j):
        m, j = sp.symbols("m' j'")
    after_j = jump_rate.xreplace({W: j})
    return sp.Sum(sp.Product(after_j / (rate + after_j), (j, 0, m - 1)), (m, 1, sp.oo))
