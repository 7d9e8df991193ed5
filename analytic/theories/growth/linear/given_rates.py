"""The theory of a `MasterEquation`: its rates at late times make the same kind of chain as a rule does."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, NoReturn

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.axioms.theorems import cite
from analytic.errors import NoStationaryState, Unsupported, brief
from analytic.exact.balls import presentable
from analytic.exact.region import Condition
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import Law
from analytic.models.balance import T
from analytic.models.master_equation import MasterEquation
from analytic.theories.exponents import tidy
from analytic.theories.growth.linear import argument
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.linear.master import Equation, Flow
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.theory import Theory
from analytic.trusted.prover import holds

_AS_A_RULE = "write the rule as a Growth, whose theory finds the total of a nonlinear preference"


class Jump(NamedTuple):
    """Late in growth, the value x rises by `size` in a step with the chance (slope x + intercept)/t."""

    size: sp.Expr
    slope: sp.Expr
    intercept: sp.Expr

    def rate(self, x: sp.Expr) -> sp.Expr:
        """Return t times that chance."""
        return sp.factor(self.slope * x + self.intercept)


class Rates(NamedTuple):
    """The mean number of `births` at each value in a late step, and the `jumps` that some item can make."""

    births: dict[sp.Expr, sp.Expr]
    jumps: list[Jump]

    @property
    def leaving(self) -> sp.Expr:
        """The total rate at which the births of one step first jump."""
        return sp.Add(*(number * jump.rate(value) for jump in self.jumps for value, number in self.births.items()))


class EquationTheory(Theory):
    """One law, with its exponent and moments. The equation says nothing of other quantities, or of the first state."""

    model: MasterEquation

    def _rates(self, quantity: str) -> Rates:
        self._require_own(quantity)
        x, _, given_births, given_jumps = self.model.balance
        births = {value: late for value, rate in given_births if (late := self._late(rate, 0)) != 0}
        if not births:
            raise NoStationaryState("the equation has no stationary state: its births die out")
        jumps = [self._jump(size, late) for size, rate in given_jumps if (late := self._late(rate, 1)) != 0]
        at_birth = [jump.rate(value) for jump in jumps for value in births]
        if not all(self._is(rate, ">=") for rate in [*at_birth, *births.values()]):
            raise Unsupported("a rate at birth was not shown to be at least 0; set or restrict the parameters")
        if not self._is(sp.Add(*births.values()), ">"):
            raise Unsupported("whether anything is born depends on the parameters; set or restrict them")
        if all(rate == 0 for rate in at_birth):
            return Rates(births, [])
        if not self._is(Rates(births, jumps).leaving, ">"):
            raise Unsupported(f"whether {x} ever rises after birth depends on the parameters; set or restrict them")
        return Rates(births, jumps)

    def rate(self, name: str) -> sp.Expr:
        """Return the mean number of "vertices" or "edges" that a late step adds."""
        if name != ("edges" if QUANTITIES[self.model.quantity].of_edges else "vertices"):
            self._lacks(f"the {name.replace('_', ' ')}")
        return sp.Add(*self._once(self._rates, self.model.quantity).births.values())

    def _is(self, value: sp.Expr, sign: str) -> bool:
        return holds(value, sign, self._region)

    def _late(self, rate: sp.Expr, power: int) -> sp.Expr:
        """Return the limit of t^power times a rate, which is a ratio of polynomials in t."""
        if not rate.is_rational_function(T):
            raise Unsupported(f"the rate {brief(rate)} is no ratio of polynomials in t, so its limit is not derived")
        top, bottom = (sp.Poly(part, T) for part in sp.fraction(sp.cancel(T**power * rate)))
        if top.degree() > bottom.degree():
            wanted = "the chance of a jump must fall like 1/t" if power else "the births in a step must stay bounded"
            raise Unsupported(f"for counts that grow like t, {wanted}, which {brief(rate)} does not")
        if bottom.has(self.model.balance.x):
            raise Unsupported(f"the rate {brief(rate)} is no straight line over a total; {_AS_A_RULE}")
        if not self._is(bottom.LC(), "!="):
            raise Unsupported(f"the limit of the rate {brief(rate)} depends on the parameters; set or restrict them")
        return sp.factor(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sp.S.Zero

    def _jump(self, size: sp.Expr, rate: sp.Expr) -> Jump:
        x = self.model.balance.x
        if (slope := sp.factor(rate.diff(x))).has(x) or not rate.is_polynomial(x):
            raise Unsupported(f"the rate {brief(rate / T)} is no straight line in {x}; {_AS_A_RULE}")
        if not self._is(size, ">"):
            raise Unsupported(f"the jump by {size} can lower {x}, so the recurrence cannot be run upwards")
        if slope != 0 and not self._is(slope, ">"):
            raise Unsupported(
                f"the rate {brief(rate / T)} was not shown to rise with {x}; set or restrict the parameters"
            )
        return Jump(size, slope, sp.factor(rate - slope * x))

    def _chain(self, quantity: str) -> Chain:
        """The state is x, followed by the pulls: each rate is a multiple of x + a, or of 1."""
        births, jumps = self._once(self._rates, quantity)
        lines = [(sp.S.One, sp.cancel(j.intercept / j.slope)) if j.slope != 0 else (sp.S.Zero, sp.S.One) for j in jumps]
        pulls, born = list(dict.fromkeys(lines)), sp.Add(*births.values())
        states = {(x, *(sp.expand(a * x + b) for a, b in pulls)): sp.cancel(n / born) for x, n in births.items()}
        forms = {}
        for (size, slope, intercept), line in zip(jumps, lines, strict=True):
            factor = slope if slope != 0 else intercept
            forms[size, *(a * size for a, _ in pulls)] = (sp.S.Zero, *(factor * int(p == line) for p in pulls))
        return Chain(states, forms)

    def _exponent(self, quantity: str) -> sp.Expr:
        drift = sp.factor(sp.Add(*(jump.size * jump.slope for jump in self._once(self._rates, quantity).jumps)))
        return tidy(1 + 1 / drift) if drift != 0 else sp.oo

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity)
        return super()._tail(quantity, x) if exponent == sp.oo else x ** -presentable(exponent)

    def _law(self, quantity: str) -> Law:
        law = law_of_chain(self.model, quantity, self.exponent(quantity), self._once(self._chain, quantity))
        law.region = self._region
        return law

    def _phase(self) -> str:
        if self.model.balance.jumps and not self._once(self._rates, self.model.quantity).jumps:
            raise Unsupported("late in growth no added item jumps, so the phase depends on the initial network")
        return "stationary"

    def _master_equation(self, quantity: str) -> sp.Eq:
        self._require_own(quantity)
        return sp.Eq(*self.model.balance.sides(), evaluate=False)

    def _equation(self, quantity: str, t: sp.Expr) -> Equation:
        x, (births, jumps) = self.model.balance.x, self._once(self._rates, self._named(quantity))
        if not jumps:  # A jump that no added item makes is still part of the equation.
            jumps = [self._jump(size, late) for size, rate in self.model.balance.jumps if (late := self._late(rate, 1))]
        flows = tuple(Flow(jump.rate(x), t, {(jump.size,): sp.S.One}) for jump in jumps)
        return Equation((x,), {(value,): rate for value, rate in births.items()}, flows)

    def leading_equation(self, quantity: str) -> sp.Eq:
        return self._equation(quantity, T).in_time(T)

    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law."""
        return self._equation(quantity, sp.S.One).stationary(sp.Function(QUANTITIES[quantity].law))

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        if part == "equation":
            return [Inference(self.master_equation(subject), "This is the model.")]
        if part == "phase":
            return [*self._convergence(self.model.quantity)]
        if part == "law":
            solved = argument.solution(self.law(subject), self._once(self._chain, subject))
            return [
                *self._convergence(subject),
                Inference(self.recurrence(subject), "The stationary recurrence."),
                *solved,
            ]
        return [*self._convergence(subject), *self._indicial(subject)] if part == "exponent" else []

    def _convergence(self, quantity: str) -> Iterator[Inference]:
        (births, jumps), x = self._once(self._rates, quantity), self.model.balance.x
        yield from self.argument("equation", quantity)
        given = dict(self.model.balance.jumps)
        for jump in jumps:
            top, bottom = (sp.Poly(part, T).LC() for part in sp.fraction(sp.together(T * given[jump.size])))
            reason = f"At large t, the chance of the jump by {jump.size} is this over t, by the highest powers of t."
            scaled = sp.Mul(jump.rate(x), bottom, evaluate=False)
            yield checked(scaled, "==", top, self._region.where(Condition(x, ">=")), reason)
        rising = all(
            self._is(jump.size, ">") and self._is(jump.rate(value), ">=") for jump in jumps for value in births
        )
        conclusion = "the counts over t tend to the stationary law"
        yield cite("limit of a rate equation", conclusion, rising=rising, born=self._is(sum(births.values()), ">"))

    def _indicial(self, quantity: str) -> Iterator[Inference]:
        rates, names, gamma = self._once(self._rates, quantity), QUANTITIES[quantity], self.exponent(quantity)
        jumps = rates.jumps
        terms = [sp.Mul(jump.size, jump.slope, evaluate=False) for jump in jumps if jump.slope != 0]
        if terms:
            reason = f"The indicial equation: put {names.symbol}^(−γ) into the recurrence, with γ = {gamma}."
            left = sp.Mul(gamma - 1, sp.Add(*terms, evaluate=False), evaluate=False)
            yield checked(left, "==", sp.S.One, self._region, reason)
        else:
            yield Inference("λ = 0", f"No chance of a jump rises with {names.symbol}, so every moment is finite.")
        result = sp.Eq(sp.Symbol(names.exponent), gamma, evaluate=False)
        rising = all(self._is(jump.size, ">") for jump in jumps)
        fed = not jumps or self._is(rates.leaving, ">")
        # An equation has finitely many births and jumps, each a constant, so they have all moments.
        yield cite("moments of a linear chain", result, rising=rising, fed=fed, light=True)

    def _parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        own = QUANTITIES[self.model.quantity]
        yield "phase", lambda: self.phase
        yield f"{own.words} equation", partial(self.master_equation, own.name)
        yield f"{own.words} recurrence", partial(self.recurrence, own.name)
        yield f"{own.words} law", lambda: self.law(own.name).outline()
        yield f"{own.words} exponent", lambda: sp.Eq(sp.Symbol(own.exponent), self.exponent(own.name), evaluate=False)

    def _require_own(self, quantity: str) -> None:
        if quantity != self.model.quantity:
            self._lacks(f"the {QUANTITIES[quantity].words}")

    def _lacks(self, what: str) -> NoReturn:
        raise Unsupported(f"the equation counts by {self.model.quantity} alone, and says nothing of {what}")

    def reach(self, of_edges: bool) -> NoReturn:
        self._lacks("the initial network, so nothing holds of every vertex or edge")

    def _mean_clustering(self) -> sp.Expr:
        self._lacks("triangles")

    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        self._lacks("the initial network, on which the counts at a finite time depend")

    def _total(self, name: str, n: sp.Expr) -> sp.Expr:
        self._lacks("the initial network, on which the totals depend")
