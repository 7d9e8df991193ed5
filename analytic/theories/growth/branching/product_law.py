"""The law of a population under any preference: a product of chances to be picked again before time runs out."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp
from flint import arb, ctx

from analytic.axioms.lemmas import is_whole
from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision, presentable
from analytic.exact.region import Region
from analytic.laws.ladder import Ladder, LadderLaw
from analytic.laws.law import Law
from analytic.models.distributions import X, atoms, mean
from analytic.models.growth import affine
from analytic.models.model import Model
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Preference
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.reproduction import Lifetime, Row
from analytic.theories.growth.vectors import is_one_class
from analytic.trusted.prover import holds

MAX_STATES = 200_000
MAX_FACTORS = 8  # So many factors of a product are written out.


def birth_law(model: Model, items: Population) -> Law:
    """Return the law of items that keep the values they were born with."""
    ladders = [Ladder(sp.cancel(number / items.born), x) for x, number in items.births.items()]
    return LadderLaw(model, items.quantity.name, sp.oo, ladders, lambda n: sum(x.share * x.first**n for x in ladders))


class ProductLaw(Law):
    """The age of an item is exponential with the growth rate λ, so the law is λ times the discounted time at a value.

    It accounts for the share `absorbed` of the picks. A condensate takes the rest, which is missing from the mean.
    """

    def __init__(self, model: Model, exponent: sp.Expr, items: Population, rate: sp.Expr, absorbed: sp.Expr) -> None:
        super().__init__(model, items.quantity.name, exponent)
        fit.require_integrable(items.fitness)
        self.life = Lifetime(items, Preference(items.f, items.quantity, Region()))
        self._items, self._rate, self._absorbed = items, rate, absorbed
        self._mass = computed(f"{self.quantity}_pmf", partial(self._enclose, self._at), r"\operatorname{pmf}")
        self._tail = computed(f"{self.quantity}_ccdf", partial(self._enclose, self._past), r"\operatorname{ccdf}")
        self._ladder = (*items.births, *items.jumps) if len(items.births) == len(items.jumps) == 1 else ()
        self._nth = computed(f"nth_{self.quantity}_pmf", self._enclose_nth, "p", "probability")

    def _values_up_to(self, x: sp.Expr) -> list[int]:
        if not x.is_number:
            raise Unsupported("this law has certified values; ask for it at a number, or at a plain symbol")
        last = int(sp.floor(x * self.life.scale))
        found = list(itertools.islice(itertools.takewhile(last.__ge__, self.life.values()), MAX_STATES + 1))
        if len(found) > MAX_STATES:
            raise Unsupported(f"the product up to {x} has more than {MAX_STATES:,} factors")
        return found

    @staticmethod
    def _at(rate: arb, row: Row) -> Any:
        return rate * row.time

    @staticmethod
    def _past(rate: arb, row: Row) -> Any:
        return sum(row.waiting.values())

    def _enclose(self, part: Callable[[arb, Row], Any], x: sp.Expr) -> arb:
        life, rate, count, bits = self.life, enclose(self._rate), len(self._values_up_to(x)), ctx.prec

        def value(eta: Any) -> Any:
            return part(rate, next(itertools.islice(life.sweep(rate, partial(life.pull, eta)), count - 1, None)))

        with precision(extra=32):
            # Scaled to the order of 1, so that a tiny probability keeps its digits in the integral.
            size = value(enclose(mean(self._items.fitness) if life.top == sp.oo else life.top)).mid()
            size, bits = size if size > 0 else arb(1), min(bits, rate.rel_accuracy_bits() - 8)
            scaled = fit.average(self._items.fitness, lambda eta: value(eta) / size, bits, 1 / size)
            return scaled * size / enclose(self._items.born)

    def _enclose_nth(self, n: sp.Expr) -> arb:
        """Enclose the probability of the n-th value, counted from 1."""
        first, step = self._ladder
        return self._enclose(self._at, first + step * max(sp.ceiling(n) - 1, 0))

    def rate_of_jumps(self, rate: sp.Expr, pull: sp.Expr) -> sp.Expr:
        """Return how fast an item of this pull jumps."""
        return sum(self._items.jumps.values()) * pull + rate * self._items.uniform

    def ratio(self, rate: sp.Expr, pull: sp.Expr, next_pull: sp.Expr) -> sp.Expr:
        """Return the probability of the next value over that of this one, for one birth, jump and fitness."""
        return self.rate_of_jumps(rate, pull) / (rate + self.rate_of_jumps(rate, next_pull))

    @property
    def is_one_product(self) -> bool:
        """Whether all items start and jump alike, and have one fitness."""
        return bool(self._ladder) and isinstance(self._items.fitness, sp.Expr)

    has_formula = False

    @property
    def has_one_amplitude(self) -> bool:
        return is_one_class(list(self._items.births), list(self._items.jumps))

    def families(self, index: sp.Symbol) -> list[sp.Expr]:
        return [self._ladder[0] + self._ladder[1] * index] if self.is_one_product else super().families(index)

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        if self.is_one_product and (written := self._written(x, region)) is not None:
            return written
        return self._mass(x) if self._values_up_to(x)[-1:] == [x * self.life.scale] else sp.S.Zero

    def _written(self, x: sp.Expr, region: Region) -> sp.Expr | None:
        """Write a probability as a few factors times the first one, or times that at a symbolic place."""
        (first, step), rate = self._ladder, self._rate
        shift, place = sp.expand((x - first) / step).as_coeff_Add()
        if not (shift.is_Integer and abs(shift) <= MAX_FACTORS and is_whole(place, region.integers)):
            return None
        if not holds(place + min(shift, 0), ">=", region):
            return None

        def pull(n: int) -> sp.Expr:
            return self._items.pull(self._items.fitness, sp.expand(first + step * (place + n)))

        start = self._nth(place + 1) if place != 0 else rate / (rate + self.rate_of_jumps(rate, pull(0)))
        factors = sp.Mul(*(self.ratio(rate, pull(n), pull(n + 1)) for n in range(min(shift, 0), max(shift, 0))))
        return start * factors if shift >= 0 else start / factors

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        return self._tail(x) if self._values_up_to(x) else sp.S.One

    def formula(self, x: sp.Symbol) -> sp.Expr:
        items, j, eta = self._items, sp.Symbol("j'" if x.name == "j" else "j"), sp.Symbol("eta")
        if not self._ladder:
            raise Unsupported("with several birth values or jumps the law is a sum of products; ask for it at a number")
        (first, step), rate = self._ladder, presentable(self._rate)
        here, before = (self.rate_of_jumps(rate, items.pull(eta, value)) for value in (x, first + j * step))
        given = rate / (rate + here) * sp.Product(before / (rate + before), (j, 0, (x - first) / step - 1))
        if fit.is_family(items.fitness):
            shape = items.fitness.shape
            return sp.Integral(shape.density.xreplace({X: eta}) * given, (eta, shape.low, shape.high))
        return sp.Add(*(p * given.xreplace({eta: value}) for value, p in atoms(items.fitness)))

    def summary(self) -> list[sp.Eq]:
        law = sp.Function(self._items.quantity.law)
        values = [sp.Eq(law(x), self.pmf(x), evaluate=False) for x in self.first_values(3)]
        return list(dict.fromkeys(super().summary() + values))

    def _shown(self, value: sp.Expr) -> sp.Expr:
        return presentable(value)

    def _diverges(self, order: sp.Expr) -> bool:
        """The mean is at most that of the network. At the order γ − 1 a logarithm in the tail can save a moment."""
        if order == 1:
            return False
        if order == self.exact_exponent - 1 and affine(self._items.f) is None:
            raise Unsupported("at the order γ − 1 the moment depends on the corrections to the power law")
        if order == self.exact_exponent - 1:
            return bool(self._items.bonus or fit.thinning(self._items.fitness) <= 1)
        return super()._diverges(order)

    def finite_moment(self, order: int) -> sp.Expr:
        if order > 1:
            raise Unsupported("under a nonlinear preference or fitness, only the first moment is derived")
        items = self._items
        at_birth = sum(x * number for x, number in items.births.items())
        return (at_birth + self._absorbed * items.drift) / items.born + items.uniform_drift

    def support(self) -> Iterator[sp.Expr]:
        return (sp.Rational(x, self.life.scale) for x in self.life.values())

    def generators(self) -> list[sp.Expr]:
        first, *others = self._items.births
        return [first, *(x - first for x in others), *self._items.jumps]

    def floats(self) -> Iterator[tuple[float, float]]:
        etas, shares = fit.quadrature(self._items.fitness)
        rate, born, bonus = float(presentable(self._rate)), float(self._items.born), float(self._items.bonus)

        def pull(x: int) -> Any:
            with precision(64):
                f = float(self.life.preference(x))
            return f + bonus * etas if bonus else f * etas

        for row in self.life.sweep(rate, pull, float):
            yield row.value / self.life.scale, rate * float(shares @ row.time) / born
