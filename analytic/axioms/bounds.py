"""Bounds on the functions that have no closed form. They are all that the solver is told of them at symbolic arguments.

A function names its entry where it is defined, by `computed(..., bounds=name)`. Each entry holds wherever all arguments
are above 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp


class Bound(NamedTuple):
    """The function stands in the relation `sign` to `value`."""

    sign: str
    value: sp.Expr


def _mean_of_a_reciprocal(c: sp.Expr, g: sp.Expr, e: sp.Expr) -> list[Bound]:
    """E[1/(n + e)], where n = 0 has the probability g/(c + g).

    It exceeds that term, and every later term is below 1/e.
    """
    return [Bound(">", g / ((c + g) * e)), Bound("<", 1 / e)]


def _lambert_series(a: sp.Expr, b: sp.Expr, c: sp.Expr) -> list[Bound]:
    """The sum of 1/(a^j (b^j + c)), defined for a, b > 1: its first term, and that plus a geometric series."""
    return [Bound(">", 1 / (1 + c)), Bound("<", 1 / (1 + c) + 1 / ((a - 1) * (b + c)))]


def _growth_rate_under_a_fitness(least: sp.Expr, gain: sp.Expr) -> list[Bound]:
    """The λ above `least` = c max(η) with A E[η/(λ − cη)] = 1, where `gain` is A E[η].

    Since cη ≤ least, 1 ≤ gain/(λ − least). Equality holds if all fitnesses coincide, so this bound is not strict.
    """
    return [Bound(">", least), Bound("<=", least + gain)]


def _probability(*_: sp.Expr) -> list[Bound]:
    """The probability of one value of a law that has several."""
    return [Bound(">", sp.S.Zero), Bound("<", sp.S.One)]


def _growth_under_ageing(e: sp.Expr, plain: sp.Expr) -> list[Bound]:
    """The β in (0, 1) with ∫ exp(β h) = 1/(1 − plain), where h(ξ) is the integral of (1 − ζ)^(e − 1)/ζ from ξ to 1.

    For e = 1, h is −ln ξ and β is `plain`. A larger e lowers h everywhere, and so raises β.
    """
    return [Bound(">", sp.Piecewise((plain, e > 1), (0, True))), Bound("<", sp.Piecewise((plain, e < 1), (1, True)))]


BOUNDS: dict[str, Callable[..., list[Bound]]] = {
    "mean of a reciprocal": _mean_of_a_reciprocal,
    "Lambert series": _lambert_series,
    "growth rate under a fitness": _growth_rate_under_a_fitness,
    "probability": _probability,
    "growth under ageing": _growth_under_ageing,
}
