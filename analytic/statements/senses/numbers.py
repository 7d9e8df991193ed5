"""The value of a theory's formula at numbers that are too large for exact arithmetic."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from flint import arb

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, enclose, midpoint
from analytic.statements.senses.quadrature import integral, series

Values = Mapping[sp.Expr, arb]
_SPECIAL = (sp.Integral, sp.Sum, sp.Piecewise, sp.KroneckerDelta, Computed)


def value_of(formula: sp.Expr, values: Values) -> arb:
    """Return a formula at the working precision. It may hold integrals and cases."""
    known = dict(values)
    for part in _special_parts(formula):
        known[part] = _special(part, values)
    return enclose(formula, known)


@lru_cache(maxsize=1024)
def _special_parts(formula: sp.Expr) -> tuple[sp.Expr, ...]:
    if isinstance(formula, _SPECIAL):
        return (formula,)
    return tuple(part for argument in formula.args for part in _special_parts(argument))


def _special(part: sp.Expr, values: Values) -> arb:
    if isinstance(part, sp.Integral | sp.Sum):
        x, first, last = part.limits[-1]
        body = part.func(part.function, *part.limits[:-1]) if part.limits[1:] else part.function
        ends = value_of(first, values), None if last == sp.oo else value_of(last, values)

        def f(at: arb) -> arb:
            return value_of(body, {**values, x: at})

        return integral(f, *ends) if isinstance(part, sp.Integral) else series(f, *ends, arb(1))
    if isinstance(part, Computed) and not part.free_symbols:
        return _digits_of(part)
    exact = {x: as_fraction(values[x]) for x in part.free_symbols}
    if not isinstance(part, sp.Piecewise):
        if any(value is None or abs(value) > 1000 for value in exact.values()) and isinstance(part, Computed):
            raise Unsupported("a result without a closed form is not known at large values")
        return enclose(part.xreplace({x: midpoint(values[x]) if v is None else v for x, v in exact.items()}))
    point = {x: midpoint(values[x]) if value is None else value for x, value in exact.items()}
    for formula, condition in part.args:
        if condition.xreplace(point) == sp.true:
            return value_of(formula, values)
    raise Unsupported("a formula has no value there")


@lru_cache(maxsize=256)
def _digits_of(constant: Computed) -> arb:
    """A constant without a closed form is costly at full precision. To 30 digits it serves as an exact number."""
    return enclose(sp.Rational(constant.evalf(30)))


def as_fraction(x: arb) -> sp.Rational | None:
    """Return the simple fraction that a number is, up to rounding; or None."""
    if not abs(x) < 1e30:
        return None
    middle = midpoint(x)
    near = Fraction(middle.p, middle.q).limit_denominator(10**6)
    return sp.Rational(near) if abs(middle - sp.Rational(near)) < sp.Rational(1, 10**60) else None
