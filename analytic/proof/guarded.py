"""Building and substituting into expressions without ever computing an absurdly large number."""

from collections.abc import Callable, Mapping

import sympy as sp

from analytic.errors import InvalidInput, brief

MAX_BITS = 200_000
MAX_DEGREE = 10_000
_FACTORIALS = (sp.gamma, sp.factorial, sp.binomial, sp.beta, sp.zeta)


def build(function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
    """Return `function(*arguments)`, or refuse if the result would be too large to handle."""
    if function is sp.Pow:
        base, exponent = arguments
        size = _magnitude(exponent)
        bits = max((max(abs(r.p), r.q).bit_length() for r in base.atoms(sp.Rational)), default=1)
        nested = max((_magnitude(power.exp) for power in base.atoms(sp.Pow)), default=1)
        limit = MAX_BITS // bits if base.is_Rational else min(MAX_BITS // bits, MAX_DEGREE // max(nested, 1))
        if base not in (0, 1, -1) and (size > limit or (bits > 2000 and not exponent.is_Integer)):
            raise InvalidInput(
                f"the power ({brief(base, 30)})**({brief(exponent, 30)}) is too large; use a smaller one"
            )
    elif function in (*_FACTORIALS, sp.exp):
        largest = max(map(_magnitude, arguments))
        if largest > (1000 if function is sp.zeta else MAX_DEGREE):
            raise InvalidInput(f"the argument of {function.__name__} is too large; use a smaller one")
    return function(*arguments)


def _magnitude(value: sp.Expr) -> sp.Expr:
    """Return the size of a constant, or of the largest constant part that expanding would split off."""
    if value.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        return sp.S.One
    if value.is_Rational:
        return abs(value)
    if value.is_number:
        try:
            size = abs(value.evalf(5))
        except (ValueError, ZeroDivisionError):  # Rounding has moved an argument on to a pole.
            return sp.oo
        return size if size.is_Float else sp.S.One
    return max((abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(value)), default=sp.S.One)


def substitute(expression: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Replace subexpressions, all at once. An undefined result, such as min(1/0, 2), is nan."""
    if expression in values:
        return values[expression]
    if not expression.args or not expression.has(*values):
        return expression
    if isinstance(expression, sp.Piecewise):
        try:
            conditions = [(value, condition.xreplace(values)) for value, condition in expression.args]
        except (TypeError, ZeroDivisionError):
            return sp.nan
        return sp.Piecewise(*((substitute(value, values), c) for value, c in conditions if c is not sp.false))
    arguments = [substitute(argument, values) for argument in expression.args]
    if any(argument in (sp.nan, sp.zoo) for argument in arguments):
        return sp.nan
    if expression.func in (sp.Min, sp.Max) and any(a.is_extended_real is False for a in arguments):
        return sp.nan
    return build(expression.func, *arguments)


def is_singular(expression: sp.Expr) -> bool:
    """Say whether an expression holds an infinite or undefined value."""
    return bool(expression.has(sp.oo, -sp.oo, sp.zoo, sp.nan))
