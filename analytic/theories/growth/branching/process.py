"""A population in continuous time, in which each item is picked at the rate of its attachment kernel.

ρ(λ) falls as λ rises, and the population grows at the λ with ρ(λ) = 1. No λ lies below λ_min, the rate at which the
fittest large item grows by itself. If ρ is below 1 even there, that item takes the picks that the rest cannot absorb.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, unchecked
from analytic.axioms.theorems import cite
from analytic.errors import NoStationaryState, Unsupported
from analytic.exact.balls import Computed, ball, computed, enclose
from analytic.exact.region import Condition, Point, Region
from analytic.exact.remembered import lazy
from analytic.models.distributions import mean
from analytic.theories.brackets import decimals_around
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Kernel
from analytic.theories.growth.branching.population import Population
from analytic.trusted.examples import some_point
from analytic.trusted.prover import holds
from analytic.worked.growth_rate import RateCondition

STATIONARY, CONDENSED, GELATED = PHASES = ("stationary", "condensed", "gelated")
RHO_TOLERANCE = arb(2) ** -48


@dataclass(frozen=True)
class Setting:
    """The `parameters` of a rule, and their `region`. `at` returns the same process at a point of it."""

    region: Region
    parameters: tuple[sp.Symbol, ...]
    at: Callable[[Point], "Process | None"]


class Process(ABC):
    """The phase and the rates of a population. There is one subclass for each kind of kernel."""

    def __init__(self, population: Population, setting: Setting) -> None:
        self.population, self.setting, self.region = population, setting, setting.region
        self.kernel = Kernel(population.f, population.quantity, self.region)

    @property
    @abstractmethod
    def phase(self) -> str:
        """One of `PHASES`."""

    @property
    @abstractmethod
    def lambda_min(self) -> sp.Expr:
        """The rate r at which the value of the fittest large item grows; 0 if slower than any exponential."""

    @property
    @abstractmethod
    def rate(self) -> sp.Expr:
        """λ, for a population that `require_rate` accepts."""

    @property
    def has_root(self) -> bool:
        """Whether λ is a root of ρ(λ) = 1 above λ_min. `argue_root` shows it."""
        return self.phase == STATIONARY

    @abstractmethod
    def argue_root(self) -> list[Inference]:
        """Return the steps which show that ρ(λ) = 1 has a root with ρ finite somewhere below it."""

    @abstractmethod
    def argue_rate(self, value: sp.Expr) -> list[Inference]:
        """Return the steps which show that λ is `value`."""

    @abstractmethod
    def argue_without_root(self, conclusion: str) -> list[Inference]:
        """Return the steps to the phase where ρ(λ) = 1 has no root above λ_min."""

    @abstractmethod
    def argue_lambda_min(self) -> list[Inference]:
        """Return the steps which show that a large value rises at the rate λ_min times itself, to leading order."""

    @abstractmethod
    def rate_condition(self, rate: sp.Symbol) -> RateCondition:
        """Return the equation for λ, as a derivation shows it."""

    @property
    def condensation(self) -> Any:
        """The condition on the parameters under which the phase is "condensed"."""
        return sp.true if self.phase == CONDENSED else sp.false

    @property
    def is_analytic(self) -> bool:
        """Whether λ and λ_min are known to be analytic functions of the parameters throughout the region."""
        return False

    @property
    def absorbed_share(self) -> sp.Expr:
        """The share of the picks that the limiting law accounts for. A condensate takes the rest."""
        return sp.S.One

    @property
    def keeps_birth_law(self) -> bool:
        """Whether nearly all items are never picked, since ever fitter newcomers take the picks."""
        return False

    @property
    def is_mean_field(self) -> bool:
        """Whether the phase rests on a criterion that no theorem covers, although each step is one pick."""
        return False

    @lazy
    def top_fitness(self) -> sp.Expr:
        """The greatest factor that multiplies f."""
        mean(self.population.fitness)  # Refuses a heavy tail.
        is_factor = self.population.additive_fitness == 0
        return fit.highest(self.population.fitness, self.region) if is_factor else sp.S.One

    def require_rate(self) -> None:
        """Refuse a population whose items grow faster than any exponential."""
        if self.phase != STATIONARY and self.lambda_min == sp.oo:
            is_one = self.phase == GELATED and self.population.is_branching
            taker = f"one {self.population.item}" if is_one else "a vanishing share of the network"
            raise NoStationaryState(f"the rule is {self.phase}: {taker} takes nearly all picks, so no tail forms")

    def growth_exponent(self) -> sp.Expr:
        """Return β = r/λ. The value of the fittest large item grows like t^β in the number t of steps."""
        if self.keeps_birth_law:
            return sp.S.Zero
        self.require_rate()
        return sp.S.Zero if self.lambda_min == 0 else sp.cancel(self.lambda_min / self.rate)

    def critical_order(self) -> sp.Expr:
        """Return the order from which on the kernel of a newborn item has infinite moments, or oo."""
        return sp.oo

    def argue_limit(self, conclusion: str, *, restates: bool) -> list[Inference]:
        """Return the steps to a conclusion about the limit, by the theorem that covers the phase."""
        if not self.has_root:
            return self.argue_without_root(conclusion)
        root, is_branching = self.argue_root(), self.population.is_branching
        if not is_branching:
            return [*root, by_criterion(conclusion, "the picks of one step are not those of a branching process")]
        return [cite("general branching", conclusion, restates=restates, branching=is_branching, root=root)]

    def _require_first_pick(self, kernel_of_newborn: sp.Expr) -> None:
        """A vertex whose kernel is 0 at birth stays as it is. The kernel of an edge is above 0 by the rule."""
        if self.population.item == "vertex" and not holds(kernel_of_newborn, ">", self.region):
            raise Unsupported("an added vertex may have no chance to be picked; add a constant to the pick")

    def _require_bounded_fitness(self) -> None:
        if fit.highest(self.population.fitness, self.region) == sp.oo:
            raise Unsupported(
                f"with the unbounded fitness {self.population.fitness}, ever fitter newcomers can overtake a leader; "
                "this is treated only if the preference is a straight line"
            )


class NumericalRoot(Process):
    """A process whose λ may have no closed form. It is then a certified number, or a function of the parameters."""

    @abstractmethod
    def enclose_rate(self) -> arb:
        """Enclose λ, for a rule without parameters."""

    @abstractmethod
    def enclose_rho(self, rate: arb) -> arb:
        """Enclose ρ at a rate above λ_min, for a rule without parameters."""

    @lazy
    def _rho(self) -> type[Computed]:
        return computed("rho", lambda rate: self.enclose_rho(enclose(rate)), r"\rho")

    def _certified_rate(self, bounds: str = "", *given: sp.Expr) -> sp.Expr:
        """Return λ as `growth_rate(parameters)`, the word by which statements and the manual know it.

        The solver may be told an entry of the table of `bounds`, with the arguments `given`.
        """
        parameters = self.setting.parameters

        def solve(*arguments: sp.Expr) -> arb:
            if not (values := arguments[len(given) :]):
                return self.enclose_rate()
            there = self.setting.at(dict(zip(parameters, values, strict=True)))
            return arb(0) if there is None else enclose(there.rate)

        name, label = ("vertex_rate", r"\lambda_v") if self.population.at_one_vertex else ("growth_rate", r"\lambda")
        return computed(name, solve, label, bounds, hidden=len(given))(*given, *parameters)

    def _argue_certified_rate(self, value: sp.Expr) -> list[Inference]:
        """Show that ρ is above 1 just below the value, and below 1 just above it."""
        if self.setting.parameters:
            return self._argue_at_a_point(value)
        low, high = decimals_around(ball(value, 128))
        reason = "This is ρ({}), enclosed in ball arithmetic with a bound on the rest of its sum; so λ is {} that."
        steps = [checked(self._rho(high), "<", sp.S.One, Region(), reason.format(high.evalf(11), "below"))]
        if Condition(low - self.lambda_min, ">").truth():  # Else the root lies between λ_min and `high`.
            steps.insert(0, checked(self._rho(low), ">", sp.S.One, Region(), reason.format(low.evalf(11), "above")))
        elif not Condition(high - self.lambda_min, ">").truth():
            raise Unsupported(f"λ = {value} lies below the rate {self.lambda_min} at which one item grows")
        return steps

    def _argue_at_a_point(self, value: sp.Expr) -> list[Inference]:
        """A λ with parameters is defined as the root. The way to evaluate it is checked at one admissible point."""
        if not isinstance(value, Computed):
            raise Unsupported(f"{value} is not the root of ρ(λ) = 1")
        point = some_point(self.region, self.setting.parameters)
        there = None if point is None else self.setting.at({x: point[x] for x in self.setting.parameters})
        if point is None or there is None:
            return [unchecked(f"λ = {value}", "No point was found at which to check this root of ρ(λ) = 1.")]
        where = ", ".join(f"{x} = {point[x]}" for x in self.setting.parameters)
        number = value.xreplace(dict(point)) if there.rate.has(Computed) else there.rate
        opening = f"{value} is defined as the root of ρ(λ) = 1, and is checked at {where}. "
        return [replace(step, reason=opening + step.reason) for step in there.argue_rate(number)]

    def _argue_crossing(self) -> Inference:
        """Show a root under an asymptotically linear kernel, by a rate at which ρ is finite and above 1."""
        low, _ = decimals_around(ball(self.rate, 128))
        if not Condition(low - self.lambda_min, ">").truth():
            raise Unsupported("the rule is too close to the threshold of condensation to show that ρ(λ) = 1 has a root")
        reason = f"So ρ({low.evalf(11)}) is finite and above 1. From there ρ falls to 0."
        return checked(self._rho(low), ">", sp.S.One, Region(), reason)


def by_criterion(conclusion: str, why: str) -> Inference:
    """Return a step that uses the criterion of a theorem where the theorem itself does not apply."""
    return unchecked(conclusion, f"By the same criterion, in mean field. No theorem is cited, as {why}.")
