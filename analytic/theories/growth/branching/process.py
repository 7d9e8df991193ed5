"""The phase of a population, and the rate λ at which it grows if each item is picked at the rate of its pull.

Discount the future at the rate λ, and let ρ(λ) be the mean number of picks that the newborn of one round will ever
receive. It falls as λ rises, and the population grows at the λ with ρ(λ) = 1. No λ lies below the `floor`, the rate at
which the fittest item grows by itself. If ρ is below 1 there, that item takes the picks that the rest cannot absorb.
"""

import itertools
from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import arb

from analytic.errors import NoStationaryState, Unsupported
from analytic.exact.balls import computed, enclose, precision
from analytic.exact.region import Condition, Point, Region
from analytic.exact.remembered import lazy
from analytic.models.distributions import Distribution, mean
from analytic.models.growth import affine
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.kernel import Preference
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.reproduction import Lifetime
from analytic.trusted.prover import choose_branches, holds, positive

CHECKED_VALUES = 1000


class Branching:
    """A population on a `region` of its `parameters`. `at` returns it at one point, where it has numbers."""

    def __init__(
        self,
        population: Population,
        region: Region,
        parameters: tuple[sp.Symbol, ...],
        at: Callable[[Point], Population | None],
    ) -> None:
        self.population, self.region, self._parameters, self._at = population, region, parameters, at
        self.line = affine(population.f)
        self.f = Preference(population.f, population.quantity, region)

    @lazy
    def life(self) -> Lifetime:
        """The life of one item, in numbers."""
        return Lifetime(self.population, self.f)

    @property
    def multiplies(self) -> bool:
        """Whether a random fitness multiplies f."""
        return isinstance(self.population.fitness, Distribution) and not self.population.bonus

    @lazy
    def top(self) -> sp.Expr:
        """The greatest factor that multiplies f."""
        mean(self.population.fitness)  # Refuses a heavy tail.
        return sp.S.One if self.population.bonus else fit.highest(self.population.fitness, self.region)

    @lazy
    def speed(self) -> sp.Expr:
        """The rate at which a large item of unit fitness grows."""
        if (drift := self.population.drift) == 0:
            return sp.S.Zero
        slope = self.line[0] if self.line else self.f.slope
        return sp.oo if slope == sp.oo else drift * slope

    @property
    def floor(self) -> sp.Expr:
        """The rate at which the fittest large item grows."""
        return self.speed and (sp.oo if sp.oo in (self.speed, self.top) else self.speed * self.top)

    @property
    def is_static(self) -> bool:
        """Whether an item keeps its pull for good."""
        return bool(self.speed == 0 if self.line else self.population.drift == 0)

    def first_pull(self, eta: sp.Expr = sp.S.One) -> sp.Expr:
        """Return the pull of the newborn of one round. On a line, a steady uniform gain counts as a head start."""
        own = self.population
        start = own.uniform_drift if self.line else 0
        return sp.Add(*(number * own.pull(eta, x + start) for x, number in own.births.items()))

    @lazy
    def room(self) -> sp.Expr:
        """ρ − 1 at the floor, on a line. Below 0 there is no root."""
        pull = choose_branches(fit.pull_at_top(self.population.fitness), self.region) if self.multiplies else sp.oo
        if pull.has(sp.Piecewise):
            raise Unsupported(
                f"whether the fitness {self.population.fitness} can condense depends on its parameters; set them"
            )
        return pull if pull == sp.oo else sp.factor(self.first_pull() * pull / self.speed - 1)

    @lazy
    def phase(self) -> str:
        """One of "stationary", "condensed" and "gelated"."""
        own, top = self.population, self.top
        self._require_positive()
        if self.is_static:
            return "stationary"
        if self.line:
            if top == sp.oo or holds(-self.room, ">", self.region):
                return "condensed"
            if holds(self.room, ">=", self.region):
                return "stationary"
            raise Unsupported(f"the rule is condensed if {self.condensation}, else stationary; set the parameters")
        if fit.highest(own.fitness, self.region) == sp.oo:
            raise Unsupported(
                f"with the unbounded fitness {own.fitness}, ever fitter newcomers can overtake a leader; this is "
                "treated only if the preference is a straight line"
            )
        if self.f.slope == sp.oo:
            return "gelated" if self.f.explodes else "condensed"
        if self.f.slope != 0:
            with precision():
                self.life.rate()
        return "stationary"

    @property
    def condensation(self) -> Any:
        """The condition on the parameters under which the phase is "condensed"."""
        if not (self.line and self.multiplies and self._parameters) or self.is_static or self.top == sp.oo:
            return sp.true if self.phase == "condensed" else sp.false
        self._require_positive()
        pull = choose_branches(fit.pull_at_top(self.population.fitness), self.region)
        most, finite = pull.args[0] if isinstance(pull, sp.Piecewise) else (pull, sp.true)
        if most == sp.oo:
            return sp.false
        region = self.region if finite is sp.true else self.region.where(Condition(finite.gts - finite.lts, ">"))
        return sp.And(finite, positive(self.speed - self.first_pull() * most, region))

    def _require_positive(self) -> None:
        """An item stops for good where its pull is 0, whatever f does beyond. A rule allows that only for vertices."""
        own, f = self.population, self.f
        if own.item == "vertex" and not holds(self.first_pull() + (0 if self.line else own.uniform), ">", self.region):
            raise Unsupported("an added vertex may have no chance to be picked; add a constant to the pick")
        if self.is_static:
            return
        if self.line:
            if own.item == "vertex" and not holds(self.speed, ">", self.region):
                raise Unsupported("a pick that may fall to 0 as a vertex grows is not treated")
        elif not (f.is_positive_past(sp.S.Zero) or (not own.blurred and all(map(f.is_positive_past, own.births)))):
            with precision():
                values = list(itertools.islice(self.life.values(), CHECKED_VALUES))
                above = [self.life.preference(x) > 0 for x in values]
            if not (all(above[1:]) and f.is_positive_past(sp.Rational(values[-1], self.life.scale))):
                raise Unsupported(f"the preference {f} was not proved positive at every {own.quantity.words}")

    @property
    def has_root(self) -> bool:
        """Whether ρ(λ) = 1 above the floor. The phase is known, and the floor finite."""
        return bool(self.population.births) and (not self.line or self.is_static or holds(self.room, ">", self.region))

    @property
    def is_degenerate(self) -> bool:
        """Whether an unbounded fitness leaves nearly all items as they were born."""
        return self.phase == "condensed" and self.top == sp.oo and self.population.uniform == 0

    def require_rate(self) -> None:
        """Refuse a population that grows faster than any exponential."""
        if self.phase != "stationary" and self.floor == sp.oo:
            is_one = self.phase == "gelated" and self.population.branches
            taker = f"one {self.population.item}" if is_one else "a vanishing share of the network"
            raise NoStationaryState(f"the rule is {self.phase}: {taker} takes nearly all picks, so no tail forms")

    @lazy
    def rate(self) -> sp.Expr:
        """λ, for a population that is known to have one."""
        own = self.population
        if self.is_static or (self.line and not self.multiplies):
            return self.floor + self.first_pull(mean(own.fitness))
        if not own.births or (self.line and holds(-self.room, ">=", self.region)):
            return self.floor
        if self.line:
            if not self.has_root:
                raise Unsupported(f"the formula changes where {self.room} = 0; set the parameters")
            gain = sp.factor(self.first_pull() / self.speed)
            return self.speed * fit.balance(own.fitness, gain, self.top, mean(own.fitness))

        def solve(*values: sp.Expr) -> arb:
            if not values:
                return self.life.rate()
            if (there := self._at(dict(zip(self._parameters, values, strict=True)))) is None:
                return arb(0)
            return enclose(Branching(there, Region(), (), self._at).rate)

        # What could not be evaluated later is refused now.
        if not self._parameters or own.blurred:
            _ = self.life
        if not self.f.parameters:
            _ = self.f.start
        name, label = ("vertex_rate", r"\lambda_v") if own.local else ("growth_rate", r"\lambda")
        return computed(name, solve, label)(*self._parameters)

    def offspring(self, rate: sp.Rational) -> sp.Expr:
        """Return ρ at a number above the floor, as a certified constant."""

        def value(at: sp.Rational) -> arb:
            if self.line:
                return enclose(self.first_pull() / self.speed) * fit.pull(
                    self.population.fitness, enclose(at / self.speed)
                )
            lower, upper = self.life.offspring(enclose(at), arb(2) ** -48)
            return lower.union(upper)

        return computed("rho", value, r"\rho")(rate)
