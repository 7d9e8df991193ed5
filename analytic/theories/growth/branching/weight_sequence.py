"""Edges whose rise g(w) depends on their weight. The weights of one edge are then one sequence.

It starts at the weight at birth, and w_(j+1) = w_j + g(w_j). An edge that has been raised j times has the kernel
f(w_j), so the number j behaves like a weight that starts at 0 and rises by 1, and ρ(λ) is the usual sum along it.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import sympy as sp
from flint import arb, ctx, fmpq

from analytic.axioms.inference import Inference, checked, product
from analytic.errors import Threshold, Unsupported
from analytic.exact.balls import enclose, precision
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Condition, Region
from analytic.exact.remembered import lazy
from analytic.language.quantities import WEIGHT
from analytic.models.distributions import mean
from analytic.models.growth import affine
from analytic.models.step import W
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.curved_kernel import CHAIN_OF_PICKS, chain_of_picks
from analytic.theories.growth.branching.kernel import Kernel, Line, is_continuous
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import (
    GELATED,
    RHO_TOLERANCE,
    STATIONARY,
    NumericalRoot,
    Setting,
    by_criterion,
)
from analytic.theories.growth.branching.reproduction import MalthusianRate, Reproduction
from analytic.trusted.prover import holds
from analytic.worked.growth_rate import RateCondition

MAX_TERMS = 2**15
MAX_EXACT_SIZE = 20_000  # The digits of an exact term. A quadratic rise doubles them in each step.
MAX_GUARD_BITS = 4096
ZERO, ONE = sp.S.Zero, sp.S.One


class WeightSequence:
    """The weights of an edge that is born with the weight `first`. They must move one way, towards a `limit`."""

    def __init__(self, first: sp.Expr, rise: sp.Expr, region: Region) -> None:
        self.first, self.rise, self._region = first, rise, region
        self.next_weight = sp.expand(W + rise)
        self._exact = [first]
        self._balls = cache(self._enclose_terms)
        self.direction = self._direction()
        self.limit = self._limit() if self.direction else first

    def _direction(self) -> int:
        first_rise = self.rise.xreplace({W: self.first})
        if is_zero(first_rise):
            return 0
        for direction in (1, -1):
            if holds(direction * first_rise, ">", self._region):
                return direction
        message = f"the weight {self.first} rises if {first_rise} > 0, and else falls; restrict the parameters"
        raise Threshold(message, first_rise)

    def _limit(self) -> sp.Expr:
        """Find the zero of the rise that the weights approach and never pass."""
        for limit in [*_zeros(self.rise), sp.oo if self.direction > 0 else ZERO]:
            if limit != sp.oo and not holds(self.direction * (limit - self.first), ">", self._region):
                continue
            conditions = self._conditions_to_approach(limit)
            is_regular = is_continuous(self.rise, self.span(limit, closed=limit != 0))
            if is_regular and all(holds(c.expression, c.sign, self.span(limit)) for c in conditions):
                return limit
        advice = "; restrict the parameters" if (self.rise.free_symbols | self.first.free_symbols) - {W} else ""
        raise Unsupported(f"under the rise {self.rise}, the weight {self.first} was not shown to move one way{advice}")

    def _conditions_to_approach(self, limit: sp.Expr) -> list[Condition]:
        moves_on = Condition(self.direction * self.rise, ">")
        if limit == sp.oo:
            return [moves_on]
        return [moves_on, Condition(self.direction * (limit - self.next_weight), ">=")]

    def span(self, limit: sp.Expr | None = None, *, closed: bool = False) -> Region:
        """Return the weights from the first up to the limit, which is included if the span is `closed`."""
        limit = self.limit if limit is None else limit
        if self.direction == 0:
            return self._region.where(Condition(W - self.first, "=="))
        region = self._region.where(Condition(self.direction * (W - self.first), ">="))
        if limit == sp.oo:
            return region
        return region.where(Condition(self.direction * (limit - W), ">=" if closed else ">"))

    def argue_limit(self) -> list[Inference]:
        """Return the steps which show that the weights move one way, towards the limit."""
        if self.direction == 0:
            return [checked(self.rise, "==", ZERO, self.span(), f"The weight {self.first} never changes.")]
        way = f"From {self.first} the weights {'rise' if self.direction > 0 else 'fall'} towards {self.limit}"
        reasons = [f"{way}: each pick moves them on.", "And no pick takes them past it."]
        conditions = self._conditions_to_approach(self.limit)
        return [
            checked(c.expression, c.sign, ZERO, self.span(), why) for c, why in zip(conditions, reasons, strict=False)
        ]

    def term(self, j: int) -> sp.Expr:
        """Return w_j exactly."""
        while len(self._exact) <= j:
            last = self._exact[-1]
            size = sum(r.p.bit_length() + r.q.bit_length() for r in last.atoms(sp.Rational)) // 3
            if size + 100 * sp.count_ops(last) > MAX_EXACT_SIZE:
                raise Unsupported(f"after {len(self._exact) - 1} rises, the exact weight has too many digits")
            self._exact.append(self.next_weight.xreplace({W: last}))
        return self._exact[j]

    def formula(self, j: sp.Expr) -> sp.Expr | None:
        """Return w_j in closed form, if the rise is a straight line."""
        if (straight := affine(self.rise)) is None:
            return None
        slope, intercept = straight
        fixed_point = sp.cancel(-intercept / slope)
        return fixed_point + sp.factor(self.first - fixed_point) * (1 + slope) ** j

    def ball(self, j: int) -> arb:
        """Enclose w_j."""
        if j >= MAX_TERMS:
            raise Unsupported(f"this needs more than {MAX_TERMS:,} of the weights of one edge")
        return self._balls(max(64, 1 << j.bit_length()), ctx.prec)[j]

    def _enclose_terms(self, count: int, bits: int) -> list[arb]:
        with precision(bits + min(4 * count, MAX_GUARD_BITS)):  # Each step can widen a ball by a few bits.
            terms = [enclose(self.first)]
            while len(terms) < count:
                terms.append(enclose(self.next_weight, {W: terms[-1]}))
        return terms

    @lazy
    def last_index(self) -> int | None:
        """The j at which the weights reach their limit, as under a cap; None if they never do."""
        if self.direction == 0:
            return 0
        if self.limit == sp.oo or holds(self.direction * (self.limit - self.next_weight), ">", self.span()):
            return None
        for j in range(MAX_TERMS):
            if is_zero(self.term(j) - self.limit):
                return j
        raise Unsupported(f"whether the weight ever reaches {self.limit} was not found")


def _zeros(rise: sp.Expr) -> list[sp.Expr]:
    """Return the real zeros of each branch of a rise, as far as they are found in closed form."""
    if choice := next(iter(rise.atoms(sp.Min, sp.Max)), None):
        return list(dict.fromkeys(zero for branch in choice.args for zero in _zeros(rise.xreplace({choice: branch}))))
    weight = sp.Dummy(positive=True)
    try:
        zeros = sp.solve(rise.xreplace({W: weight}), weight, cubics=False, quartics=False)
    except NotImplementedError:
        return []
    return [zero for zero in zeros if not zero.has(sp.I, sp.LambertW)]


class KernelAlongSequence:
    """The kernel f(w_j) as a function of j, in numbers, with the bounds that `Reproduction` needs."""

    def __init__(self, kernel: Kernel, sequence: WeightSequence) -> None:
        self._kernel, self._sequence = kernel, sequence
        self._rise = Kernel(sequence.rise, WEIGHT, Region())
        is_unbounded = sequence.limit == sp.oo and kernel.limit == sp.oo
        if is_unbounded and self._rise.limit == sp.oo:
            raise Unsupported("λ is not bounded where both the rise and the preference grow without limit")

    def at(self, j: fmpq) -> arb:
        """Enclose f(w_j)."""
        return enclose(self._kernel.f, {W: self._sequence.ball(int(j))})

    def lines_beyond(self, j: fmpq) -> tuple[Line, Line] | None:
        """Return a line in j below the kernel and a line above it, from j on."""
        kernel, weight, here = self._kernel, self._sequence.ball(int(j)), self.at(j)
        if self._sequence.limit != sp.oo:
            return _flat_lines(self._between(weight, self._sequence.limit))
        if not weight > kernel.regular_past:
            return None
        if kernel.limit != sp.oo:  # A bounded function that is concave or convex is monotone.
            return _flat_lines(here.union(enclose(kernel.limit)))
        if not weight > self._rise.regular_past:
            return None
        # One step raises f by the rise times a slope of f. Each of them moves one way, towards its limit.
        rises = enclose(self._rise.f, {W: weight}), enclose(self._rise.limit)
        slopes = kernel.slope_at(weight), enclose(kernel.slope)
        least, most = arb.min(*rises) * arb.min(*slopes), arb.max(*rises) * arb.max(*slopes)
        return Line(here, least.lower().max(0)), Line(here, most.upper())

    def _between(self, weight: arb, limit: sp.Expr) -> arb:
        """Enclose f on all weights from one to the limit."""
        f = self._kernel.f
        if self._is_monotone:
            return enclose(f, {W: weight}).union(enclose(f.xreplace({W: limit})))
        return enclose(f, {W: weight.union(enclose(limit))})

    @lazy
    def _is_monotone(self) -> bool:
        f, span = self._kernel.f, self._sequence.span()
        if f.has(sp.Min, sp.Max, sp.Abs):
            return False
        return holds(f.diff(W), ">=", span) or holds(-f.diff(W), ">=", span)


def _flat_lines(values: arb) -> tuple[Line, Line] | None:
    if not values.is_finite():
        return None
    return Line(values.lower().max(0), arb(0)), Line(values.upper(), arb(0))


class SequenceProcess(NumericalRoot):
    """Edges that follow one sequence of weights for each weight at birth. There are four cases.

    - The weights stay bounded. The rule is stationary.
    - g(w)/w tends to 0. A large weight rises at the rate g f, which takes the place of the kernel of `CurvedKernel`.
    - g(w)/w tends to a number a above 0, and f is bounded. A weight is multiplied by 1 + a at a steady rate.
    - The sum of 1/f(w_j) converges. The rule is gelated.
    """

    def __init__(self, population: Population, setting: Setting) -> None:
        super().__init__(population, setting)
        if len(population.jumps) > 1:
            raise Unsupported("a rise that depends on the weight is treated only if it is the one rise of the rule")
        if population.has_draws or any(first.has(W) for first in population.births):
            raise Unsupported("a rise that depends on the weight needs finitely many fixed weights at birth")
        ((self.rise, self.jump_count),) = population.jumps.items()

    @lazy
    def sequences(self) -> dict[sp.Expr, WeightSequence]:
        """The sequence that starts at each weight at birth."""
        return {first: WeightSequence(first, self.rise, self.region) for first in self.population.births}

    @property
    def is_bounded(self) -> bool:
        """Whether every sequence has a finite limit."""
        return all(sequence.limit != sp.oo for sequence in self.sequences.values())

    @lazy
    def relative_rise(self) -> sp.Expr:
        """The limit a of g(w)/w along the sequences."""
        if self.is_bounded:
            return ZERO
        straight = affine(self.rise)
        return Kernel(self.rise, WEIGHT, self.region).slope if straight is None else straight[0]

    @lazy
    def _speed(self) -> Kernel:
        """g f, the rate at which a weight rises."""
        return Kernel(self.rise * self.population.f, WEIGHT, self.region)

    @lazy
    def kernel_limit(self) -> sp.Expr:
        """The limit of f at large weights."""
        if not self.population.f.has(W):
            return self.population.f
        power = self.kernel.power
        return sp.oo if power is not None and holds(power, ">", self.region) else self.kernel.limit

    @property
    def multiplies(self) -> bool:
        """Whether a large weight is multiplied at a steady rate, which gives a power law."""
        return self.relative_rise != 0 and self.kernel_limit not in (0, sp.oo)

    @lazy
    def lambda_min(self) -> sp.Expr:
        if self.is_bounded or (self.relative_rise != 0 and self.kernel_limit != sp.oo):
            return ZERO  # The kernel is bounded.
        slope = self._speed.slope
        return slope if slope in (0, sp.oo) else slope * self.jump_count * self.top_fitness

    def _positive_kernel(self) -> list[Inference]:
        reason = "The preference is above 0 at every weight of the sequence."
        spans = (sequence.span(closed=sequence.limit != 0) for sequence in self.sequences.values())
        return [checked(self.population.f, ">", ZERO, span, reason) for span in spans]

    def _require_regular_kernel(self) -> None:
        f = self.population.f
        for sequence in self.sequences.values():
            is_positive = holds(f, ">", sequence.span(closed=sequence.limit != 0))
            if not (is_positive and is_continuous(f, sequence.span(closed=True))):
                raise Unsupported(f"the preference {f} was not proved positive and finite up to w = {sequence.limit}")

    def require_like_births(self, weights: Iterable[sp.Expr]) -> None:
        """Refuse initial weights whose sequences outgrow those of the added edges, and so may take over the picks."""
        population = self.population
        births = dict.fromkeys(weights, ONE) | population.births
        if len(births) == len(population.births) or not population.f.has(W):
            return
        with_initial = SequenceProcess(replace(population, births=births), self.setting)
        with_initial._require_regular_kernel()
        if with_initial.lambda_min != self.lambda_min:
            raise Unsupported("the weight of an initial edge grows faster than that of any added edge")

    @lazy
    def phase(self) -> str:
        self._require_bounded_fitness()
        self._require_regular_kernel()
        f = self.population.f
        if self.lambda_min == sp.oo and self._speed.explodes and self.relative_rise != sp.oo:
            return GELATED
        if self.lambda_min == sp.oo or self.relative_rise == sp.oo:
            raise Unsupported(f"the phase under the rise {self.rise} and the preference {f} is not derived")
        if not self.is_bounded and self.kernel.power is None and self.kernel.slope == sp.oo:
            raise Unsupported(f"the preference {f} may outgrow every power of the weight, which is not treated")
        if self.lambda_min != 0:
            if self.setting.parameters:
                raise Unsupported("whether this rule has a growth rate is found only for numbers; set the parameters")
            with precision():
                self.enclose_rate()  # Raises if no root is found.
        return STATIONARY

    @lazy
    def _malthusian(self) -> MalthusianRate:
        parts = []
        for first, number in self.population.births.items():
            by_index = replace(self.population, births={ZERO: number}, jumps={ONE: self.jump_count})
            parts.append(Reproduction(by_index, KernelAlongSequence(self.kernel, self.sequences[first])))
        return MalthusianRate(parts, self.lambda_min)

    @lazy
    def rate(self) -> sp.Expr:
        population = self.population
        if not population.f.has(W):
            return population.kernel_of_newborn(mean(population.fitness))
        if not self.setting.parameters:
            _ = self._malthusian  # What could not be evaluated later is refused now.
        return self._certified_rate()

    def enclose_rate(self) -> arb:
        return self._malthusian.enclosure()

    def enclose_rho(self, rate: arb) -> arb:
        lower, upper = self._malthusian.bounds(rate, RHO_TOLERANCE)
        return lower.union(upper)

    def growth_exponent(self) -> sp.Expr:
        self.require_rate()
        if self.multiplies:
            return sp.cancel(self.relative_rise * self.late_jump_rate / self.rate)
        return super().growth_exponent()

    @property
    def late_jump_rate(self) -> sp.Expr:
        """The rate at which the fittest heavy edge is raised, under a bounded preference."""
        return self.jump_count * self.top_fitness * self.kernel_limit

    def multiplied_order(self) -> sp.Expr:
        """Return the order from which on the moments of a weight that `multiplies` diverge.

        An edge is raised once more with the chance q = A/(λ + A), and the p-th moment is a sum of (q (1 + a)^p)^j.
        """
        return sp.log(sp.factor(1 + self.rate / self.late_jump_rate)) / sp.log(1 + self.relative_rise)

    def argue_root(self) -> list[Inference]:
        steps = [step for sequence in self.sequences.values() for step in sequence.argue_limit()]
        if self.lambda_min != 0:
            return [*steps, self._argue_crossing()]
        *others, last = self._positive_kernel()
        why = " So ρ tends to ∞ as λ tends to 0. It is finite for every λ > 0, as the kernel is sublinear in the picks."
        return [*steps, *self.argue_lambda_min(), *others, replace(last, reason=last.reason + why)]

    def argue_rate(self, value: sp.Expr) -> list[Inference]:
        population = self.population
        if population.f.has(W):
            return self._argue_certified_rate(value)
        kernels = product(population.birth_count, mean(population.fitness), population.f)
        return [checked(kernels, "==", value, self.region, "The kernel is constant, so ρ(λ) is this over λ.")]

    def argue_without_root(self, conclusion: str) -> list[Inference]:
        steps = [step for sequence in self.sequences.values() for step in sequence.argue_limit()]
        speed = self._speed
        steps.append(Inference(f"the integral of 1/({speed}) converges", "So does the sum of 1/f along the weights."))
        if speed.power is not None:
            steps.append(checked(speed.power, ">", ONE, self.region, "The rise times the preference has this power."))
        return [*steps, by_criterion(conclusion, "the kernel is no power of the number of picks")]

    def argue_lambda_min(self) -> list[Inference]:
        if self.is_bounded:
            return [Inference("r = 0", "The weights are bounded, and the preference is continuous on their range.")]
        if self.relative_rise != 0:
            return [Inference(f"the preference tends to {self.kernel_limit}", "The limit at large weights.")]
        slope = Inference(f"({self._speed})/w tends to {self._speed.slope}", "The rise times the preference.")
        if self._speed.slope == 0:
            return [slope]
        rate = product(self.top_fitness, self.jump_count, self._speed.slope)
        return [slope, checked(rate, "==", self.lambda_min, self.region, "This is r, for the fittest edge.")]

    def rate_condition(self, rate: sp.Symbol) -> RateCondition:
        population, j = self.population, sp.Symbol("j")
        eta = fit.ETA if population.has_random_fitness else population.fitness
        terms, definitions = [], []
        for place, (first, number) in enumerate(population.births.items()):
            weight = sp.Function("w" + "'" * place)
            closed = self.sequences[first].formula(j)
            if closed is None:
                step = self.sequences[first].next_weight.xreplace({W: weight(j)})
                definitions += [sp.Eq(weight(0), first, evaluate=False), sp.Eq(weight(j + 1), step, evaluate=False)]
            else:
                definitions.append(sp.Eq(weight(j), closed, evaluate=False))
            jump_rate = self.jump_count * population.kernel_at(eta, weight(W))
            terms.append(number / self.jump_count * chain_of_picks(rate, jump_rate))
        why = f"After j rises an edge has the weight w(j), which is given below. {CHAIN_OF_PICKS}"
        return RateCondition(fit.written_mean(population.fitness, sp.Add(*terms)), why, tuple(definitions))
