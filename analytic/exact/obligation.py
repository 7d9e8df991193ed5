"""What the solver is asked to show."""

from dataclasses import dataclass, field

import sympy as sp

from analytic.exact.region import Condition, Region


@dataclass(frozen=True)
class Comparison:
    """`left sign right`, between finite real numbers. It holds only where both sides and all `parts` have values.

    The parts are operations that sympy may have cancelled from the sides, as it does the division in x/x.
    """

    left: sp.Expr
    sign: str
    right: sp.Expr = sp.S.Zero
    parts: tuple[sp.Expr, ...] = ()

    def condition(self) -> Condition:
        """Return it as a comparison with zero."""
        if self.sign in ("<", "<="):
            return Condition(self.right - self.left, self.sign.replace("<", ">"))
        return Condition(self.left - self.right, self.sign)

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols in it."""
        return {symbol for e in (self.left, self.right, *self.parts) for symbol in e.free_symbols}


@dataclass(frozen=True)
class Obligation:
    """At every point of `region` that meets the `premises`, all comparisons of one of the `alternatives` hold.

    With no alternative, it says that there is no such point.
    """

    region: Region
    premises: tuple[Comparison, ...]
    alternatives: tuple[tuple[Comparison, ...], ...]
    title: str = field(default="", compare=False)

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols in it."""
        comparisons = self.premises + sum(self.alternatives, ())
        return self.region.symbols.union(*(comparison.symbols for comparison in comparisons))


def comparisons_of(region: Region) -> tuple[Comparison, ...]:
    """Return the conditions of a region, each with its constant on the right."""
    split = [(condition.expression.as_coeff_Add(), condition.sign) for condition in region.conditions]
    return tuple(Comparison(rest, sign, -constant) for (constant, rest), sign in split)


def everywhere(left: sp.Expr, sign: str, right: sp.Expr, region: Region) -> Obligation:
    """Return the obligation that one comparison holds throughout a region."""
    return Obligation(region, (), ((Comparison(left, sign, right),),))


def covering(region: Region, premises: tuple[Comparison, ...], cases: list[Region]) -> Obligation:
    """Return the obligation that the cases leave out no point of `region` that meets the premises."""
    return Obligation(region, premises, tuple(map(comparisons_of, cases)), "The cases cover the whole range")
