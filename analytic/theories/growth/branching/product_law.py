"""The limiting law of a population under any kernel.

The age of a random item is exponential with the rate λ. So the law at x is λ times the discounted time T(x) of
`reproduction`, for each item that is born. With one value at birth and one size of jump, that is a product: an item
that jumps at the rate a(y) passes each earlier value y with the chance a(y)/(λ + a(y)), and stops at x with the chance
λ/(λ + a(x)).
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.axioms.lemmas import is_whole
from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision, presentable
from analytic.exact.region import Region
from analytic.laws.law import ExactLaw
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.distributions import atoms, mean
from analytic.models.growth import affine
from analytic.models.model import Model
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Kernel
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.reproduction import Reproduction, Visit
from analytic.theories.growth.vectors import is_one_class
from analytic.trusted.prover import holds

MAX_STATES = 200_000
MAX_FACTORS = 8  # So many factors of a product are written out.
MAX_EXACT_STATES = 100  # So many probabilities are given as fractions, if they are fractions.
Part = Callable[[Any, Visit], Any]


def birth_law(model: Model, items: Population) -> ExactLaw:
    """Return the law of items that keep the values they were born with."""
    points = [Progression(sp.cancel(number / items.birth_count), x) for x, number in items.births.items()]
    return ProgressionLaw(
        model, items.quantity.name, sp.oo, points, lambda n: sum(a.share * a.first**n for a in points)
    )


class _Progression(NamedTuple):
    """The values first, first + step, first + 2 step, ..."""

    first: sp.Expr
    step: sp.Expr


def _at_value(rate: Any, visit: Visit) -> Any:
    return rate * visit.time


def _above_value(rate: Any, visit: Visit) -> Any:
    return sum(visit.pending.values())


class ProductLaw(ExactLaw):
    """The law of some `items` in a network that grows at the `rate` λ.

    It accounts for the share `absorbed` of the picks. A condensate takes the rest, which is missing from the mean.
    """

    has_formula = False

    def __init__(self, model: Model, exponent: sp.Expr, items: Population, rate: sp.Expr, absorbed: sp.Expr) -> None:
        super().__init__(model, items.quantity.name, exponent)
        fit.require_integrable(items.fitness)
        self.reproduction = Reproduction(items, Kernel(items.f, items.quantity, Region()))
        self.items, self.rate, self.absorbed = items, rate, absorbed
        self._pmf = computed(f"{self.quantity}_pmf", partial(self._enclose, _at_value), r"\operatorname{pmf}")
        self._ccdf = computed(f"{self.quantity}_ccdf", partial(self._enclose, _above_value), r"\operatorname{ccdf}")
        self._nth = computed(f"nth_{self.quantity}_pmf", self._enclose_nth, "p", "probability")
        is_progression = len(items.births) == len(items.jumps) == 1
        self._progression = _Progression(*items.births, *items.jumps) if is_progression else None

    @property
    def is_one_product(self) -> bool:
        """Whether all items start and jump alike, and have one fitness."""
        return self._progression is not None and not self.items.has_random_fitness

    @property
    def has_one_amplitude(self) -> bool:
        return is_one_class(list(self.items.births), list(self.items.jumps))

    def values_up_to(self, x: sp.Expr) -> list[sp.Rational]:
        """Return the values of the support that are at most x."""
        if not x.is_number:
            raise Unsupported("this law has certified values; ask for it at a number, or at a plain symbol")
        scale = self.reproduction.scale
        last = int(sp.floor(x * scale))
        found = list(itertools.islice(itertools.takewhile(last.__ge__, self.reproduction.values()), MAX_STATES + 1))
        if len(found) > MAX_STATES:
            raise Unsupported(f"the product up to {x} has more than {MAX_STATES:,} factors")
        return [sp.Rational(value, scale) for value in found]

    def _enclose(self, part: Part, x: sp.Expr) -> arb:
        reproduction, rate, count, bits = self.reproduction, enclose(self.rate), len(self.values_up_to(x)), ctx.prec

        def given(eta: Any) -> Any:
            visits = reproduction.visits(rate, partial(reproduction.kernel_at, eta))
            return part(rate, next(itertools.islice(visits, count - 1, None)))

        with precision(extra=32):
            # The integrand is scaled to the order of 1, so that a tiny probability keeps its digits.
            top = reproduction.top_fitness
            size = given(enclose(mean(self.items.fitness) if top == sp.oo else top)).mid()
            size, bits = size if size > 0 else arb(1), min(bits, rate.rel_accuracy_bits() - 8)
            scaled = fit.average(self.items.fitness, lambda eta: given(eta) / size, bits, 1 / size)
            return scaled * size / enclose(self.items.birth_count)

    def _as_fraction(self, part: Part, x: sp.Expr) -> sp.Expr | None:
        """Return the same exactly, if λ and the kernels up to x are fractions."""
        items, values = self.items, self.values_up_to(x)
        if not self.rate.is_Rational or fit.is_family(items.fitness) or len(values) > MAX_EXACT_STATES:
            return None
        result = sp.S.Zero
        for eta, p in atoms(items.fitness):
            kernels = {int(value * self.reproduction.scale): items.kernel_at(eta, value) for value in values}
            if not all(kernel.is_Rational for kernel in kernels.values()):
                return None
            visits = self.reproduction.visits(self.rate, kernels.__getitem__, sp.sympify)
            result += p * part(self.rate, next(itertools.islice(visits, len(values) - 1, None)))
        return result / items.birth_count

    def _enclose_nth(self, n: sp.Expr) -> arb:
        """Enclose the probability of the n-th value, counted from 1."""
        assert self._progression
        first, step = self._progression
        return self._enclose(_at_value, first + step * max(sp.ceiling(n) - 1, 0))

    def jump_rate(self, rate: sp.Expr, kernel: sp.Expr) -> sp.Expr:
        """Return the rate a at which an item with this kernel jumps."""
        return self.items.jump_count * kernel + rate * self.items.uniform_jumps

    def ratio(self, rate: sp.Expr, kernel: sp.Expr, next_kernel: sp.Expr) -> sp.Expr:
        """Return the probability of the next value over that of this one, if the law `is_one_product`."""
        return self.jump_rate(rate, kernel) / (rate + self.jump_rate(rate, next_kernel))

    def families(self, index: sp.Symbol) -> list[sp.Expr]:
        if self._progression and self.is_one_product:
            return [self._progression.first + self._progression.step * index]
        return super().families(index)

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        if self.is_one_product and (written := self._written_out(x, region)) is not None:
            return written
        if self.values_up_to(x)[-1:] != [x]:
            return sp.S.Zero
        fraction = self._as_fraction(_at_value, x)
        return self._pmf(x) if fraction is None else fraction

    def _written_out(self, x: sp.Expr, region: Region) -> sp.Expr | None:
        """Write a probability as a few ratios times the first probability, or times that at a symbolic index.

        So P(k + 1) and P(k) have one unknown factor in common, and the solver can compare them.
        """
        assert self._progression
        (first, step), rate = self._progression, self.rate
        shift, index = sp.expand((x - first) / step).as_coeff_Add()
        if not (shift.is_Integer and abs(shift) <= MAX_FACTORS and is_whole(index, region.integers)):
            return None
        if not holds(index + min(shift, 0), ">=", region):
            return None

        def kernel(n: int) -> sp.Expr:
            return self.items.kernel_at(self.items.fitness, sp.expand(first + step * (index + n)))

        start = self._nth(index + 1) if index != 0 else rate / (rate + self.jump_rate(rate, kernel(0)))
        ratios = sp.Mul(*(self.ratio(rate, kernel(n), kernel(n + 1)) for n in range(min(shift, 0), max(shift, 0))))
        return start * ratios if shift >= 0 else start / ratios

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        if not self.values_up_to(x):
            return sp.S.One
        fraction = self._as_fraction(_above_value, x)
        return self._ccdf(x) if fraction is None else fraction

    def formula(self, x: sp.Symbol) -> sp.Expr:
        if not self._progression:
            raise Unsupported("with several birth values or jumps the law is a sum of products; ask for it at a number")
        (first, step), rate, j = self._progression, presentable(self.rate), sp.Symbol("j'" if x.name == "j" else "j")
        here, before = (self.jump_rate(rate, self.items.kernel_at(fit.ETA, y)) for y in (x, first + j * step))
        given_fitness = rate / (rate + here) * sp.Product(before / (rate + before), (j, 0, (x - first) / step - 1))
        return fit.written_mean(self.items.fitness, given_fitness)

    def summary(self) -> list[sp.Eq]:
        law = sp.Function(self.items.quantity.law)
        values = [sp.Eq(law(x), self.pmf(x), evaluate=False) for x in self.first_values(3)]
        return list(dict.fromkeys(super().summary() + values))

    def _presented(self, value: sp.Expr) -> sp.Expr:
        return presentable(value)

    def _diverges(self, order: sp.Expr) -> bool:
        """The mean is at most that of the network. At the order γ − 1 a logarithm in the tail can save a moment."""
        if order == 1:
            return False
        if order != self.exact_exponent - 1:
            return super()._diverges(order)
        if affine(self.items.f) is None:
            raise Unsupported("at the order γ − 1 the moment depends on the corrections to the power law")
        return bool(self.items.additive_fitness != 0 or fit.power_at_top(self.items.fitness) <= 1)

    def finite_moment(self, order: int) -> sp.Expr:
        if order > 1:
            raise Unsupported("under a nonlinear preference or fitness, only the first moment is derived")
        items = self.items
        at_birth = sum(x * number for x, number in items.births.items())
        return (at_birth + self.absorbed * items.drift) / items.birth_count + items.uniform_drift

    def support(self) -> Iterator[sp.Expr]:
        return (sp.Rational(x, self.reproduction.scale) for x in self.reproduction.values())

    def generators(self) -> list[sp.Expr]:
        first, *others = self.items.births
        return [first, *(x - first for x in others), *self.items.jumps]

    def floats(self) -> Iterator[tuple[float, float]]:
        etas, shares = fit.quadrature(self.items.fitness)
        rate, births = float(presentable(self.rate)), float(self.items.birth_count)
        additive = float(self.items.additive_fitness)

        def kernel(x: int) -> Any:
            with precision(64):
                f = float(self.reproduction.f(x))
            return f * etas if additive == 0 else f + additive * etas

        for visit in self.reproduction.visits(rate, kernel, float):
            yield visit.value / self.reproduction.scale, rate * float(shares @ visit.time) / births
