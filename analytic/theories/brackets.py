"""Decimals on both sides of a certified number, with which a proof can check it."""

import math

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked
from analytic.errors import Unsupported
from analytic.exact.balls import midpoint
from analytic.exact.region import Region

DIGITS = 9


def decimals_around(number: arb) -> tuple[sp.Rational, sp.Rational]:
    """Return a decimal below a positive ball and one above it, which differ in the last of about `DIGITS` digits."""
    if not (number.is_finite() and number > 0):
        raise Unsupported(f"a number that must be above 0 is certified only as {number.str(5)}")
    digits = min(DIGITS, int(min(number.rel_accuracy_bits(), 100) * math.log10(2)) - 2)
    centre = midpoint(number)
    unit = sp.Integer(10) ** (math.floor(math.log10(centre.p) - math.log10(centre.q)) - digits)
    units = sp.floor(centre / unit)
    return (units - 1) * unit, (units + 2) * unit


def lies_in(value: sp.Expr, enclosure: arb, reason: str) -> list[Inference]:
    """Return the steps which show that a value agrees with a positive number that was enclosed in another way."""
    low, high = decimals_around(enclosure)
    return [checked(value, ">", low, Region(), reason), checked(value, "<", high, Region(), "And from above.")]
