"""The solution of a `MasterEquation` in which a value can fall, or an item can die."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from analytic.axioms.inference import Inference, checked, product
from analytic.errors import NoStationaryState, Unsupported, brief
from analytic.exact.region import Condition
from analytic.models.balance import T, terms_of
from analytic.models.master_equation import MasterEquation
from analytic.theories.growth.linear.given_rates import EquationSolution
from analytic.theories.growth.removal.chain import BirthDeathChain, Rate
from analytic.theories.growth.removal.results import BirthDeathSolution
from analytic.theories.solution import once
from analytic.trusted.derived import Derived
from analytic.trusted.prover import holds


def falls_or_dies(model: MasterEquation) -> bool:
    """Say whether an equation has a death term, or a jump downwards."""
    _, _, jumps = terms_of(model.rate_equation)
    return model.rate_equation.death != 0 or any(size.is_negative for size, _ in jumps)


class FallingEquationSolution(BirthDeathSolution, EquationSolution):
    """The limits come from the chain. What the equation is, and what it does not say, is as for any other."""

    @once
    def birth_death_chain(self, quantity: str) -> BirthDeathChain:
        self._require_counted(quantity)
        x, given_births, given_jumps = terms_of(self.model.rate_equation)
        births = {value: number for value, given in given_births if (number := self._limit(given, 0)) != 0}
        if not births:
            raise NoStationaryState("the equation has no stationary state: its births die out")
        rates = {size: rate for size, chance in given_jumps if (rate := self._limit(chance, 1)) != 0}
        falls = {-size: rate for size, rate in rates.items() if size.is_negative}
        rises = {size: rate for size, rate in rates.items() if -size not in falls}
        for size, rate in rises.items():
            self._require_rising(x, size, rate)
        chain = BirthDeathChain(
            births,
            {size: _as_rate(rate, x) for size, rate in rises.items()},
            death=self._limit(self.model.rate_equation.death, 1),
            unit=next(iter(falls or rises), sp.S.One),
        )
        chain = self._with_falls(chain, falls, x) if falls else chain
        least = [chain.lowest] if falls else list(births)
        signs = [*births.values(), chain.death, *(rate.at(y) for rate in chain.rises.values() for y in least)]
        if not all(holds(e, ">=", self.region) for e in signs) or not holds(sp.Add(*births.values()), ">", self.region):
            raise Unsupported("a rate was not shown to be at least 0 at every value; set or restrict the parameters")
        return chain

    def _with_falls(self, chain: BirthDeathChain, falls: dict[sp.Expr, sp.Expr], x: sp.Symbol) -> BirthDeathChain:
        """The rate of falls must vanish at a lowest value, or the equation would go on below it for ever."""
        if len(falls) > 1:
            raise Unsupported(f"{x} falls by several sizes, and only one is treated")
        ((unit, given),) = falls.items()
        fall = _as_rate(given, x)
        if not holds(fall.slope, ">", self.region):
            raise Unsupported(f"the rate {brief(given / T)} of a fall must rise with {x}, from 0 at a lowest value")
        lowest = sp.cancel(-fall.intercept / fall.slope)
        steps = [sp.cancel((value - lowest) / unit) for value in chain.births] + [size / unit for size in chain.rises]
        if not all(self._is_count(n) for n in steps):
            raise Unsupported(f"{x} can fall past {lowest}, below which the rate {brief(given / T)} is negative")
        return replace(chain, fall=fall, unit=unit, lowest=lowest)

    def _is_count(self, n: sp.Expr) -> bool:
        shift, rest = n.as_coeff_Add()
        is_whole = shift.is_Integer and (rest == 0 or rest in self.region.integers)
        return bool(is_whole) and holds(n, ">=", self.region)

    def argue_chain(self, quantity: str) -> Iterator[Inference]:
        yield self._given()
        given, late = self.model.rate_equation, self.leading_equation(quantity).value
        region = self.region.where(Condition(given.variables[0], ">="))
        pairs = [(f"the jump by {size[0]}", given.chances[size], chance) for size, chance in late.chances.items()]
        if late.death != 0:
            pairs.append(("a death", given.death, late.death))
        for event, chance, leading in pairs:
            top, bottom = (sp.Poly(part, T).LC() for part in sp.fraction(sp.together(T * chance)))
            reason = f"At large t, the chance of {event} is this over t, by the highest powers of t."
            yield checked(product(sp.cancel(T * leading), bottom), "==", top, region, reason)

    def rate(self, name: str) -> sp.Expr:
        chain = self.birth_death_chain(self.model.quantity)
        if name != ("edges" if self.model.quantity == "weight" else "vertices"):
            self._lacks(f"the {name.replace('_', ' ')}")
        return sp.factor(sp.Add(*chain.births.values()) / chain.age_rate)

    def phase(self) -> Derived[str]:
        self.birth_death_chain(self.model.quantity)
        return Derived("stationary", lambda _: self._argue_limit(self.model.quantity))

    def closed_form(self, quantity: str) -> None:
        return None

    def is_analytic(self) -> bool:
        return False


def _as_rate(rate: sp.Expr, x: sp.Symbol) -> Rate:
    slope = sp.factor(rate.diff(x))
    if slope.has(x) or not rate.is_polynomial(x):
        raise Unsupported(f"the rate {brief(rate / T)} is no straight line in {x}")
    return Rate(slope, sp.factor(rate - slope * x))
