"""The solution of a `MasterEquation`. Its rates at late times make the same kind of chain as those of a rule do."""

from collections.abc import Iterator
from functools import partial
from typing import NoReturn

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product
from analytic.axioms.theorems import cite
from analytic.errors import NoStationaryState, Unsupported, brief
from analytic.exact.balls import presentable
from analytic.exact.region import Condition
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import ExactLaw
from analytic.models.balance import T, in_one_variable, terms_of
from analytic.models.master_equation import MasterEquation
from analytic.models.rate_equation import RateEquation
from analytic.results import ClosedForm
from analytic.theories.exponents import exponent_at
from analytic.theories.growth.linear import argument, beta, law_argument
from analytic.theories.growth.linear.chain import Chain, chain_of_equation
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.growth.residues import require_one_class
from analytic.theories.solution import Outline, Solution, equation, once
from analytic.trusted.derived import Derived
from analytic.trusted.prover import holds

_AS_A_RULE = "write the rule as a Growth, whose theory finds the total of a nonlinear preference"


class EquationSolution(Solution):
    """One law, with its exponent and moments. The equation says nothing of other quantities, or of the first state."""

    model: MasterEquation

    # The equation at late times.

    @once
    def _late(self) -> RateEquation:
        """Return the equation with its births at their limit, and each chance at its leading order in 1/t."""
        x, births, jumps = terms_of(self.model.rate_equation)
        births = tuple((value, number) for value, given in births if (number := self._limit(given, 0)) != 0)
        if not births:
            raise NoStationaryState("the equation has no stationary state: its births die out")
        rates = [(size, rate) for size, chance in jumps if (rate := self._limit(chance, 1)) != 0]
        for size, rate in rates:
            self._require_rising(x, size, rate)
        return in_one_variable(x, births, tuple((size, rate / T) for size, rate in rates))

    def _limit(self, rate: sp.Expr, power: int) -> sp.Expr:
        """Return the limit of t^power times a rate, which is a ratio of polynomials in t."""
        if not rate.is_rational_function(T):
            raise Unsupported(f"the rate {brief(rate)} is no ratio of polynomials in t, so its limit is not derived")
        top, bottom = (sp.Poly(part, T) for part in sp.fraction(sp.cancel(T**power * rate)))
        if top.degree() > bottom.degree():
            wanted = "the chance of a jump must fall like 1/t" if power else "the births in a step must stay bounded"
            raise Unsupported(f"for counts that grow like t, {wanted}, which {brief(rate)} does not")
        if bottom.has(*self.model.rate_equation.variables):
            raise Unsupported(f"the rate {brief(rate)} is no straight line over a total; {_AS_A_RULE}")
        if not holds(bottom.LC(), "!=", self.region):
            raise Unsupported(f"the limit of the rate {brief(rate)} depends on the parameters; set or restrict them")
        return sp.factor(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sp.S.Zero

    def _require_rising(self, x: sp.Symbol, size: sp.Expr, rate: sp.Expr) -> None:
        if (slope := sp.factor(rate.diff(x))).has(x) or not rate.is_polynomial(x):
            raise Unsupported(f"the rate {brief(rate / T)} is no straight line in {x}; {_AS_A_RULE}")
        if not holds(size, ">", self.region):
            raise Unsupported(f"the jump by {size} can lower {x}, so the recurrence cannot be run upwards")
        if slope != 0 and not holds(slope, ">", self.region):
            raise Unsupported(
                f"the rate {brief(rate / T)} was not shown to rise with {x}; set or restrict the parameters"
            )

    def _first_jumps(self, late: RateEquation) -> list[sp.Expr]:
        """Return the rate of each jump at each value at birth."""
        (x,) = late.variables
        return [sp.factor(rate.xreplace({x: first})) for rate in late.rates.values() for (first,), _ in late.births]

    def _leaving_birth(self, late: RateEquation) -> sp.Expr:
        """Return the total rate at which the births of one step first jump."""
        (x,), rate = late.variables, sp.Add(*late.rates.values())
        return sp.Add(*(number * rate.xreplace({x: first}) for (first,), number in late.births))

    @once
    def _of_added_items(self, quantity: str) -> RateEquation:
        """Return the late equation, without its jumps if no added item ever makes one."""
        self._require_counted(quantity)
        late = self._late()
        (x, births, _), at_birth = terms_of(late), self._first_jumps(late)
        if not all(holds(rate, ">=", self.region) for rate in [*at_birth, *(number for _, number in births)]):
            raise Unsupported("a rate at birth was not shown to be at least 0; set or restrict the parameters")
        if not holds(late.born, ">", self.region):
            raise Unsupported("whether anything is born depends on the parameters; set or restrict them")
        if all(rate == 0 for rate in at_birth):
            return in_one_variable(x, births, ())
        if not holds(self._leaving_birth(late), ">", self.region):
            raise Unsupported(f"whether {x} ever rises after birth depends on the parameters; set or restrict them")
        return late

    @once
    def _chain(self, quantity: str) -> Chain:
        return chain_of_equation(self._of_added_items(quantity))

    def rate(self, name: str) -> sp.Expr:
        if name != ("edges" if QUANTITIES[self.model.quantity].of_edges else "vertices"):
            self._lacks(f"the {name.replace('_', ' ')}")
        return self._of_added_items(self.model.quantity).born

    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        self._require_counted(quantity)
        return Derived(self.model.rate_equation.in_time(), lambda _: [self._given()], is_read_off=True)

    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        self._of_added_items(quantity)  # The limit must exist.
        return Derived(self._late(), lambda _: self._late_rates(), is_read_off=True)

    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law."""
        return self.leading_equation(quantity).value.stationary(sp.Function(QUANTITIES[quantity].law))

    # Its results.

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        late = self._of_added_items(quantity)
        growth = sp.factor(late.drift(0).diff(*late.variables))
        return Derived(exponent_at(growth) if growth != 0 else sp.oo, partial(self._argue_exponent, quantity))

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent, (_, births, jumps) = self.exponent(quantity).value, terms_of(self._late())
        require_one_class([first for first, _ in births], dict(jumps), QUANTITIES[quantity], self.region)
        return super().tail(quantity, x) if exponent == sp.oo else x ** -presentable(exponent)

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        def argue(law: ExactLaw) -> Iterator[Inference]:
            yield from self._convergence()
            yield Inference(self.recurrence(quantity), "The stationary recurrence.")
            yield from law_argument.solution(law, self._chain(quantity))

        exponent = self.exponent(quantity).value
        return Derived(law_of_chain(self.model, quantity, exponent, self._chain(quantity), self.region), argue)

    @once
    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
        return law_argument.reaching(self.law(quantity), x)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return law_argument.moment(self.law(quantity).value, self._chain(quantity), order, value)

    def closed_form(self, quantity: str) -> ClosedForm | None:
        return beta.closed_form(self._chain(quantity), QUANTITIES[quantity], self.model)

    def phase(self) -> Derived[str]:
        if self.model.rate_equation.flows and not self._of_added_items(self.model.quantity).flows:
            raise Unsupported("late in growth no added item jumps, so the phase depends on the initial network")
        return Derived("stationary", lambda _: self._convergence())

    def is_analytic(self) -> bool:
        return bool(self._of_added_items(self.model.quantity))

    # Its arguments.

    def _given(self) -> Inference:
        return Inference(self.model.rate_equation.in_time(), "This is the model.")

    def _late_rates(self) -> Iterator[Inference]:
        yield self._given()
        (x,), given = self.model.rate_equation.variables, self.model.rate_equation.chances
        for size, rate in self._late().rates.items():
            top, bottom = (sp.Poly(part, T).LC() for part in sp.fraction(sp.together(T * given[size])))
            reason = f"At large t, the chance of the jump by {size[0]} is this over t, by the highest powers of t."
            yield checked(product(rate, bottom), "==", top, self.region.where(Condition(x, ">=")), reason)

    def _rising(self, late: RateEquation) -> list[Inference]:
        """Return the steps that show each jump to raise the value, at a rate of at least 0 from birth on."""
        (x,), zero = late.variables, sp.S.Zero
        steps = [checked(size, ">", zero, self.region, "The jump raises the value.") for (size,) in late.rates]
        rates = [*self._first_jumps(late), *(rate.diff(x) for rate in late.rates.values())]
        reason = "The rate of a jump is at least 0 at birth, and does not fall."
        return steps + [checked(rate, ">=", zero, self.region, reason) for rate in dict.fromkeys(rates)]

    def _convergence(self) -> Iterator[Inference]:
        yield from self._late_rates()
        late = self._of_added_items(self.model.quantity)
        (x,), born = late.variables, [checked(late.born, ">", sp.S.Zero, self.region, "The births do not die out.")]
        everywhere = self.region.where(Condition(x, ">="))
        doubtful = [rate for rate in self._late().rates.values() if not holds(rate, ">=", everywhere)]
        proviso = f"the initial network must have no {x} at which {doubtful[0]} is below 0" if doubtful else ""
        conclusion = "the counts over t tend to the stationary law"
        yield cite("limit of a rate equation", conclusion, proviso=proviso, rising=self._rising(late), born=born)

    def _argue_exponent(self, quantity: str, gamma: sp.Expr) -> Iterator[Inference]:
        yield from self._convergence()
        late, names = self._of_added_items(quantity), QUANTITIES[quantity]
        slopes = {size: sp.factor(rate.diff(*late.variables)) for (size,), rate in late.rates.items()}
        if terms := [product(size, slope) for size, slope in slopes.items() if slope != 0]:
            yield argument.indicial_equation(names, gamma, terms, self.region)
            yield checked(self._leaving_birth(late), ">", sp.S.Zero, self.region, "Some items jump after birth.")
        else:
            reason = f"No chance of a jump rises with {names.symbol}, so every moment is finite."
            yield hence(gamma, sp.oo, "λ = 0", reason)
        # An equation has finitely many births and jumps, each a constant, so they have all moments.
        result = equation(sp.Symbol(names.exponent), gamma)
        yield cite("moments of a linear chain", result, rising=self._rising(late), fed=True, light=True)

    def outline(self) -> Outline:
        counted = QUANTITIES[self.model.quantity]
        name, words = counted.name, counted.words
        yield "phase", lambda: self.phase().value
        yield f"{words} equation", lambda: self.master_equation(name).value
        yield f"{words} recurrence", partial(self.recurrence, name)
        yield f"{words} law", lambda: self.law(name).value.outline()
        yield f"{words} exponent", lambda: equation(sp.Symbol(counted.exponent), self.exponent(name).value)

    # What it does not say.

    def _require_counted(self, quantity: str) -> None:
        if quantity != self.model.quantity:
            self._lacks(f"the {QUANTITIES[quantity].words}")

    def _lacks(self, what: str) -> NoReturn:
        raise Unsupported(f"the equation counts by {self.model.quantity} alone, and says nothing of {what}")

    def reach(self, of_edges: bool) -> NoReturn:
        self._lacks("the initial network, so nothing holds of every vertex or edge")

    def mean_clustering(self) -> NoReturn:
        self._lacks("triangles")

    def expected_counts(self, quantity: str, size: int) -> NoReturn:
        self._lacks("the initial network, on which the counts at a finite time depend")

    def total(self, name: str) -> NoReturn:
        self._lacks("the initial network, on which the totals depend")
