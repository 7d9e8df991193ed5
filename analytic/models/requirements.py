"""What a rule asks of its numbers. The same list validates values and gives the range of free parameters."""

from dataclasses import dataclass, replace

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact.region import Condition
from analytic.models.distributions import Distribution, Value, lowest


@dataclass(frozen=True)
class Requirement:
    """`expression sign 0` must hold for the thing called `name`. The sign "whole" asks for an integer.

    A requirement is `smooth` if the rule does not change kind where it only just holds. One that `is_of_the_start`
    would be weaker for a larger initial graph.
    """

    name: str
    value: object
    expression: sp.Expr
    sign: str
    wanted: str
    smooth: bool = False
    is_of_the_start: bool = False

    def enforce(self) -> None:
        """Raise `InvalidInput` if the requirement is about a constant and fails."""
        if self.expression.free_symbols:
            return
        met = self.expression.is_Integer if self.sign == "whole" else Condition(self.expression, self.sign).truth()
        if not met:
            raise InvalidInput(f"{self.name} = {brief(self.value)}: it must be {self.wanted}")


def at_least_zero(name: str, value: Value, *, strict: bool) -> list[Requirement]:
    """Require every value of a constant or distribution to be positive (`strict`) or not negative."""
    found = []
    if isinstance(value, Distribution):
        found = [Requirement(name, value, c.expression, c.sign, f"such that {c}") for c in value.conditions()]
        strict = strict and not value.is_continuous
    sign, wanted = (">", "above 0") if strict else (">=", "at least 0")
    return found + [Requirement(name, value, low, sign, wanted) for low in lowest(value)]


def whole_values(name: str, value: Value, reason: str) -> list[Requirement]:
    """Require every value of a constant or distribution to be an integer."""
    if isinstance(value, Distribution) and value.is_continuous:
        raise InvalidInput(f"{name} = {value}: it must be a whole number, since {reason}")
    return [Requirement(name, value, low, "whole", f"a whole number, since {reason}") for low in lowest(value)]


def tightest(requirements: list[Requirement], positive: object = None) -> list[Requirement]:
    """Enforce inequalities, and return those that say something of the parameters, of which one may be `positive`.

    Of several that differ only by a constant, the tightest is kept.
    """
    kept: dict[sp.Expr, tuple[tuple[sp.Expr, bool], Requirement]] = {}
    for requirement in requirements:
        requirement.enforce()
        symbols = requirement.expression.free_symbols
        real = requirement.expression.xreplace(
            {s: sp.Dummy(real=True, positive=s == positive or None) for s in symbols}
        )
        evident = real.is_positive if requirement.sign == ">" else real.is_nonnegative
        if real.is_number or evident or any(power.base == 0 for power in real.atoms(sp.Pow)):
            continue
        offset, rest = requirement.expression.as_coeff_Add()
        scale, rest = rest.primitive()
        rank = (offset / scale, requirement.sign != ">")
        if rest not in kept or rank < kept[rest][0]:
            kept[rest] = rank, replace(requirement, expression=rest + offset / scale)
    return [requirement for _, requirement in kept.values()]
