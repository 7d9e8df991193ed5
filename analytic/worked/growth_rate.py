"""The equation ρ(λ) = 1 for the growth rate of a nonlinear rule, in sentences and formulas."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from analytic.worked.passages import Passage, equal, say


class RateCondition(NamedTuple):
    """The formula `rho` of ρ(λ), a sentence that says `why`, and the equations that define what it uses.

    Unless it `has_root`, ρ stays below 1, or reaches it only at the rate of the fittest item.
    """

    rho: sp.Expr
    why: str
    definitions: tuple[sp.Eq, ...] = ()
    has_root: bool = True


def equation_for_rate(
    condition: RateCondition, rate: sp.Symbol, value: sp.Expr, items: str, *, at_one_vertex: bool
) -> Iterator[Passage]:
    """Yield what ρ is, the equation for the `rate` at which the `items` multiply, and its solution."""
    rho = sp.Function("rho_v" if at_one_vertex else "rho")(rate)
    if at_one_vertex:
        opening = say(
            "The edges at one vertex multiply too, at a rate {}. Let {} be the same mean for the edges that one pick "
            "adds at that vertex. ",
            rate,
            rho,
        )
    else:
        opening = say(
            f"Let each of the {items} be picked in continuous time, at the rate of its kernel. Let {{}} be the mean "
            f"number of picks that the {items} born in one round will ever receive, where a pick at the age {{}} "
            "counts as {}. ",
            rho,
            sp.Symbol("tau"),
            sp.exp(-rate * sp.Symbol("tau")),
        )
    yield (opening + say("{} So", condition.why)).showing(equal(rho, condition.rho), *condition.definitions)
    if not condition.has_root:
        text = say("This is at most 1 even at the rate at which the fittest item grows, so that item sets the rate:")
        yield text.showing(equal(rate, value))
    elif value.is_Function and value.free_symbols:
        yield say("The rate solves {}. We write {} for that root.", equal(rho, sp.S.One), value)
    else:
        yield say("The rate solves {}, which gives", equal(rho, sp.S.One)).showing(equal(rate, value))
