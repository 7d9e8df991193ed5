"""The exponent and the law of a `BirthDeathChain`, with their arguments. Rules and rate equations share them."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.errors import Unsupported
from analytic.exact.balls import Computed, presentable
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import ExactLaw, variable
from analytic.models.rate_equation import RateEquation
from analytic.theories.growth.linear import law_argument
from analytic.theories.growth.linear.chain import Chain, chain_of_equation
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.growth.removal import argument
from analytic.theories.growth.removal.chain import NEVER, BirthDeathChain
from analytic.theories.growth.removal.law import BirthDeathLaw
from analytic.theories.growth.residues import require_one_class
from analytic.theories.solution import Solution, once
from analytic.trusted.derived import Derived
from analytic.trusted.prover import holds
from analytic.worked.passages import Passage
from analytic.worked.removal import ChainRates, by_falls_and_deaths


class BirthDeathSolution(Solution):
    """A subclass gives the chain of each quantity, and the steps that lead to it."""

    @abstractmethod
    def birth_death_chain(self, quantity: str) -> BirthDeathChain:
        """Return the chain that a quantity of an added item follows late in growth."""

    @abstractmethod
    def argue_chain(self, quantity: str) -> Iterator[Inference]:
        """Yield the steps from the model to that chain."""

    def _argue_limit(self, quantity: str) -> Iterator[Inference]:
        yield from self.argue_chain(quantity)
        yield Inference(self.recurrence(quantity), "The stationary equation.")
        yield argument.convergence()

    def _late_equation(self, quantity: str, chain: BirthDeathChain) -> RateEquation:
        return chain.equation(variable(QUANTITIES[quantity].symbol, self.model), variable("t", self.model))

    def _as_written(self, quantity: str) -> BirthDeathChain:
        """Return the chain with 1 − P(0) for the certified share of the vertices that have an edge."""
        chain, law = self.birth_death_chain(quantity), sp.Function(QUANTITIES[quantity].law)
        shares = sp.Tuple(*chain.fall, *(part for rate in chain.rises.values() for part in rate)).atoms(Computed)
        return chain.at(dict.fromkeys(shares, 1 - law(0)))

    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        equation = self._late_equation(quantity, self._as_written(quantity))
        return Derived(equation, lambda _: self.argue_chain(quantity), is_read_off=True)

    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law."""
        return self.leading_equation(quantity).value.stationary(sp.Function(QUANTITIES[quantity].law))

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        chain = self.birth_death_chain(quantity)

        def argue(gamma: sp.Expr) -> Iterator[Inference]:
            yield from self._argue_limit(quantity)
            yield from argument.exponent(chain, QUANTITIES[quantity], gamma, self.region)

        return Derived(chain.exponent(self.region), argue)

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        chain, exponent = self.birth_death_chain(quantity), self.exponent(quantity).value
        if exponent.has(sp.oo):
            raise Unsupported("only the exponent of this tail is derived")
        jumps = [*chain.rises] if chain.fall == NEVER else [*chain.rises, chain.unit]
        require_one_class(list(chain.births), jumps, QUANTITIES[quantity], self.region)
        return x ** -presentable(exponent)

    @once
    def _without_deaths(self, quantity: str) -> Chain:
        """Where nothing falls, deaths only shorten the age. That is the same as to slow each rise by the factor θ."""
        chain = self.birth_death_chain(quantity)
        slowed = {size: rate.times(1 / chain.age_rate) for size, rate in chain.rises.items()}
        return chain_of_equation(self._late_equation(quantity, replace(chain, rises=slowed, death=sp.S.Zero)))

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        chain, exponent = self.birth_death_chain(quantity), self.exponent(quantity).value

        def argue(law: ExactLaw) -> Iterator[Inference]:
            yield from self._argue_limit(quantity)
            if not isinstance(law, BirthDeathLaw):
                yield from law_argument.solution(law, self._without_deaths(quantity))
            elif not self.model.parameters:
                yield from argument.probability(law, chain.lowest)

        if chain.fall != NEVER:
            return Derived(BirthDeathLaw(self.model, quantity, exponent, chain, self.region), argue)
        return Derived(law_of_chain(self.model, quantity, exponent, self._without_deaths(quantity), self.region), argue)

    @once
    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
        derived = self.law(quantity)
        if not (isinstance(derived.value, BirthDeathLaw) and x.is_number):
            return derived
        return Derived(derived.value, lambda law: [*derived.steps(), *argument.probability(law, x)])

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        law = self.law(quantity).value
        if isinstance(law, BirthDeathLaw):
            return argument.moment(law, order, value, self.region)
        return law_argument.moment(law, self._without_deaths(quantity), order, value)

    def _stationary_phase(self, quantity: str) -> Derived[str]:
        """No item takes a finite share of the picks if a large value grows more slowly than the network."""
        chain = self.birth_death_chain(quantity)
        if not holds(chain.age_rate - chain.drift, ">", self.region):
            raise Unsupported("an added vertex may have no chance to be picked; add a constant to the pick")
        reason = "A large value grows more slowly than the total, which grows at the rate 1 + κ for each item left."
        slower = checked(chain.drift, "<", chain.age_rate, self.region, reason)
        return Derived("stationary", lambda _: [*self._argue_limit(quantity), slower])

    def working(self, quantity: str) -> list[Passage]:
        chain, x = self._as_written(quantity), variable(QUANTITIES[quantity].symbol, self.model)
        rises = {size: sp.factor(rate.at(x)) for size, rate in chain.rises.items()}
        rates = ChainRates(x, chain.births, rises, sp.factor(chain.fall.at(x)), chain.lowest, chain.death, chain.drift)
        equation = self.leading_equation(quantity).value.in_time()
        try:
            values = self.law(quantity).value.summary()
        except Unsupported:
            values = []
        return list(by_falls_and_deaths(QUANTITIES[quantity], rates, equation, self.recurrence(quantity), values))
