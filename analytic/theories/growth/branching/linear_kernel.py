"""A population whose kernel is a straight line f(x) = ax + b, times or plus a fitness η.

The mean kernel of an item then grows like e^(cητ), where the `speed` c is a times the drift of x. With A0 for the sum
of f over the items born in a round,

    ρ(λ) = A0 E[η/(λ − cη)],        λ_min = c max(η).

If few items are nearly as fit as the fittest, ρ is finite at λ_min. If it is below 1 there, the rule is condensed.
"""

from typing import Any

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, hence, product, total
from analytic.axioms.theorems import cite
from analytic.errors import Threshold, Unsupported
from analytic.exact.balls import Computed, enclose, precision
from analytic.exact.region import Condition
from analytic.exact.remembered import lazy
from analytic.models.distributions import atoms, mean
from analytic.models.growth import affine
from analytic.models.step import W
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.draws import expectation
from analytic.theories.growth.branching.process import CONDENSED, STATIONARY, NumericalRoot, by_criterion
from analytic.theories.growth.branching.roots import crossing
from analytic.trusted.prover import choose_branches, holds, positive
from analytic.worked.growth_rate import RateCondition

ONE = sp.S.One


class LinearKernel(NumericalRoot):
    """The kernel is a straight line that is not flat, and picks raise the value."""

    @property
    def fitness_is_factor(self) -> bool:
        """Whether a random fitness multiplies f, so that items grow at different rates."""
        return self.population.has_random_fitness and self.population.additive_fitness == 0

    @lazy
    def speed(self) -> sp.Expr:
        """The rate at which a large item of unit fitness grows."""
        slope, _ = affine(self.population.f) or (sp.nan, sp.nan)
        return self.population.drift * slope

    @property
    def lambda_min(self) -> sp.Expr:
        return sp.oo if self.top_fitness == sp.oo else self.speed * self.top_fitness

    def _kernel_of_newborn(self, eta: sp.Expr = ONE) -> sp.Expr:
        """On a straight line, a steady gain from uniform picks counts as a head start."""
        return expectation(self.population.kernel_of_newborn(eta, self.population.uniform_drift))

    @lazy
    def _excess(self) -> sp.Expr:
        """ρ(λ_min) − 1. If it is below 0, there is no root."""
        if not self.fitness_is_factor:
            return sp.oo
        at_top = choose_branches(fit.transform_at_top(self.population.fitness), self.region)
        if at_top.has(sp.Piecewise):
            fitness = self.population.fitness
            message = f"whether the fitness {fitness} can condense depends on its parameters; set them"
            raise Threshold(message, fit.power_at_top(fitness) - 1)
        return sp.oo if at_top == sp.oo else sp.factor(self._kernel_of_newborn() * at_top / self.speed - 1)

    def _require_positive(self) -> None:
        self._require_first_pick(self._kernel_of_newborn())
        if self.population.item == "vertex" and not holds(self.speed, ">", self.region):
            raise Unsupported("a pick that may fall to 0 as a vertex grows is not treated")

    @lazy
    def phase(self) -> str:
        is_unbounded = self.top_fitness == sp.oo
        self._require_positive()
        if is_unbounded or holds(-self._excess, ">", self.region):
            return CONDENSED
        if holds(self._excess, ">=", self.region):
            return STATIONARY
        message = f"the rule is condensed if {self.condensation}, else stationary; set the parameters"
        raise Threshold(message, sp.numer(self._excess))

    @property
    def condensation(self) -> Any:
        if not (self.fitness_is_factor and self.setting.parameters) or self.top_fitness == sp.oo:
            return super().condensation
        self._require_positive()
        at_top = choose_branches(fit.transform_at_top(self.population.fitness), self.region)
        value, is_finite = at_top.args[0] if isinstance(at_top, sp.Piecewise) else (at_top, sp.true)
        if value == sp.oo:
            return sp.false
        region = self.region
        if is_finite is not sp.true:
            region = region.where(Condition(is_finite.gts - is_finite.lts, ">"))
        return sp.And(is_finite, positive(self.speed - self._kernel_of_newborn() * value, region))

    @property
    def has_root(self) -> bool:
        return self.top_fitness != sp.oo and holds(self._excess, ">", self.region)

    @property
    def is_analytic(self) -> bool:
        """A simple root is analytic, and so is λ_min unless two fitnesses can change places at the top."""
        is_on_one_side = self.has_root or holds(-self._excess, ">", self.region)
        return is_on_one_side and not self.top_fitness.has(sp.Max)

    @property
    def absorbed_share(self) -> sp.Expr:
        return 1 + self._excess if self.phase == CONDENSED else ONE

    @property
    def keeps_birth_law(self) -> bool:
        return self.phase == CONDENSED and self.top_fitness == sp.oo and self.population.uniform_jumps == 0

    @property
    def is_mean_field(self) -> bool:
        return self.population.offspring_count is None and (self.phase != STATIONARY or not self.has_root)

    @lazy
    def rate(self) -> sp.Expr:
        population = self.population
        if not self.fitness_is_factor:
            return self.lambda_min + self._kernel_of_newborn(mean(population.fitness))
        if holds(-self._excess, ">=", self.region):
            return self.lambda_min
        if not self.has_root:
            raise Threshold(f"the formula changes where {self._excess} = 0; set the parameters", sp.numer(self._excess))
        if (algebraic := self._algebraic_rate()) is not None:
            return algebraic
        greatest_gap = self._kernel_of_newborn(mean(population.fitness))
        return self._certified_rate("growth rate under a fitness", self.lambda_min, greatest_gap)

    def _algebraic_rate(self) -> sp.Expr | None:
        """Under a table of fitnesses, λ is the largest root of a polynomial. Return it if it needs one root at most."""
        if self.setting.parameters or fit.is_family(self.population.fitness):
            return None
        if len(atoms(self.population.fitness)) > fit.MAX_EXACT_VALUES:
            return None
        rate = sp.Dummy()
        polynomial = sp.Poly(sp.numer(sp.cancel(self._rho_formula(rate) - 1)), rate)
        if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
            return None
        root = polynomial.real_roots()[-1]
        return None if root.has(sp.CRootOf) else root

    def _rho_formula(self, rate: sp.Expr) -> sp.Expr:
        if not self.fitness_is_factor:
            return self._kernel_of_newborn(mean(self.population.fitness)) / (rate - self.lambda_min)
        return fit.written_mean(self.population.fitness, self._rho_given(rate, fit.ETA))

    def _rho_given(self, rate: sp.Expr, eta: sp.Expr) -> sp.Expr:
        return self._kernel_of_newborn(eta) / (rate - self.speed * eta)

    def enclose_rho(self, rate: arb) -> arb:
        transform = fit.transform(self.population.fitness, rate / enclose(self.speed))
        return enclose(self._kernel_of_newborn() / self.speed) * transform

    def enclose_rate(self) -> arb:
        def bounds(rate: arb, _: arb) -> tuple[arb, arb]:
            rho = self.enclose_rho(rate)
            return rho.lower(), rho.upper()

        with precision(extra=32):
            scale = enclose(self._kernel_of_newborn(mean(self.population.fitness)))
            return crossing(bounds, enclose(self.lambda_min), scale, exists=True)

    def _rho_at_lambda_min(self) -> sp.Expr:
        """Return it from Euler's integral, apart from the formula that gave the phase."""
        at_top = fit.transform_at_top_by_euler(self.population.fitness, self.region)
        return sp.oo if at_top == sp.oo else self._kernel_of_newborn() * at_top / self.speed

    def argue_root(self) -> list[Inference]:
        if self.fitness_is_factor and (greatest := self._rho_at_lambda_min()) != sp.oo:
            reason = "This is ρ at the rate of the fittest. From there it falls to 0."
            return [checked(greatest, ">", ONE, self.region, reason)]
        reason = (
            f"The newborn have this kernel. So ρ is finite above λ_min = {self.lambda_min}, and falls from ∞ to 0, "
            "since a share of the items that is not too small grows at that rate or close to it."
        )
        return [checked(self._kernel_of_newborn(), ">", sp.S.Zero, self.region, reason)]

    def argue_rate(self, value: sp.Expr) -> list[Inference]:
        population = self.population
        if not self.has_root:
            return [hence(value, self.lambda_min, f"λ = {value}", "ρ is at most 1 there, so the fittest item sets λ.")]
        if not self.fitness_is_factor:
            eta, start = mean(population.fitness), population.uniform_drift
            births = population.births.items()
            kernels = (product(n, expectation(population.kernel_at(eta, x + start))) for x, n in births)
            reason = f"A mean kernel grows at the rate {self.lambda_min}, and ρ(λ) = 1 becomes this."
            return [checked(total(value, -self.lambda_min), "==", total(*kernels), self.region, reason)]
        if self.rate.has(Computed):
            return self._argue_certified_rate(value)
        terms = (product(p, self._rho_given(value, eta)) for eta, p in atoms(population.fitness))
        return [
            checked(value, ">", self.lambda_min, self.region, "λ lies above the rate of the fittest."),
            checked(total(*terms), "==", ONE, self.region, f"This is ρ({value}), with a term for each fitness."),
        ]

    def argue_without_root(self, conclusion: str) -> list[Inference]:
        """At and past the threshold, Nerman's theorem does not apply."""
        if self.top_fitness == sp.oo:
            threshold = Inference("ρ(λ) = ∞ for every λ", "Some fitness makes an item outgrow any rate.")
        else:
            reason = "This is ρ at the rate of the fittest, the most that it can be."
            sign = "<" if self.phase == CONDENSED else ">="
            threshold = checked(self._rho_at_lambda_min(), sign, ONE, self.region, reason)
        is_tree = self.population.offspring_count is not None
        if not is_tree:
            return [threshold, by_criterion(conclusion, "the steps of this rule differ in their births or jumps")]
        is_line = affine(self.population.f) is not None
        return [cite("condensation", conclusion, restates=True, tree=is_tree, line=is_line, threshold=[threshold])]

    def argue_lambda_min(self) -> list[Inference]:
        f, x = self.population.f, sp.Symbol(self.population.quantity.symbol)
        jumps = [(expectation(size), number) for size, number in self.population.jumps.items()]
        rises = (product(number, f.xreplace({W: x + size}) - f.xreplace({W: x})) for size, number in jumps)
        reason = "A pick raises the kernel of the fittest by this on average, so r is the rate at which it grows."
        region = self.region.where(Condition(x, ">="))
        return [checked(product(self.top_fitness, total(*rises)), "==", self.lambda_min, region, reason)]

    def rate_condition(self, rate: sp.Symbol) -> RateCondition:
        why = "The kernel is a straight line, so its mean on one item grows exponentially with the age."
        return RateCondition(self._rho_formula(rate), why, has_root=self.has_root)
