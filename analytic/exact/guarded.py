"""Building and substituting into expressions without ever computing an absurdly large number."""

from collections.abc import Callable, Mapping

import sympy as sp
from flint import arb

from analytic.errors import InvalidInput, brief
from analytic.exact.balls import computed, enclose, precision, sign

MAX_BITS = 200_000
MAX_DEGREE = 10_000
MAX_HARMONIC = 2000  # Past it, a harmonic number is certified digits, and no fraction.
_FACTORIALS = (sp.gamma, sp.factorial, sp.binomial, sp.beta, sp.zeta)


def _enclose_beta(x: sp.Expr, y: sp.Expr) -> arb:
    with precision(extra=2 * int(x + y).bit_length()):
        return enclose(sp.beta(x, y, evaluate=False))


# For positive numbers at which sympy would work for ever, or lose y beside x.
FAR_BETA = computed("beta", _enclose_beta, r"\operatorname{B}")
_FAR_HARMONIC = computed("harmonic", lambda x: enclose(sp.harmonic(x, evaluate=False)), "H")
_FINE_POWER = computed("power", lambda base, exponent: enclose(base) ** enclose(exponent), r"\operatorname{power}")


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
        if exponent.is_Rational and exponent.q > MAX_DEGREE and base.as_coeff_Mul()[0] not in (0, 1):
            if not (base.is_number and base.is_finite and sign(base) == 1):
                raise InvalidInput(f"the power ({brief(base, 30)})**({brief(exponent, 30)}) is too fine; round it")
            return _FINE_POWER(base, exponent)
        if exponent.is_Rational and (factor := base.as_coeff_Mul()[0]).is_Rational and factor > 0:
            try:
                return base**exponent
            except ValueError:  # sympy 1.14 fails to factor some large numbers, such as n² − 1.
                return _FINE_POWER(factor, exponent) * (base / factor) ** exponent
    elif function is sp.beta and _is_far_but_modest(*arguments):
        return FAR_BETA(*arguments)
    elif function is sp.beta and all(x.is_Rational and x > 0 for x in arguments) and arguments[1] == arguments[0] + 1:
        return build(function, arguments[0], arguments[0]) / 2  # sympy would write it with a Catalan number.
    elif function is sp.harmonic and arguments[0].is_Integer and arguments[0] > MAX_HARMONIC:
        return _FAR_HARMONIC(*arguments)
    elif function is sp.harmonic and arguments[0].is_Integer and arguments[0] < 0:
        return sp.zoo
    elif function in (*_FACTORIALS, sp.exp):
        largest = max(map(_magnitude, arguments))
        if largest > (1000 if function is sp.zeta else MAX_DEGREE):
            raise InvalidInput(f"the argument of {function.__name__} is too large; use a smaller one")
    elif function in (sp.Min, sp.Max, sp.Abs):
        return _extreme(function, arguments)
    return function(*arguments)


def _extreme(function: Callable[..., sp.Expr], arguments: tuple[sp.Expr, ...]) -> sp.Expr:
    """Let Arb compare constants. sympy does it at a few digits, which near a pole is not enough."""
    values = (arguments[0], -arguments[0]) if function is sp.Abs else arguments
    if all(x.is_number and not is_singular(x) for x in values):
        side = -1 if function is sp.Min else 1
        for best in values:
            if all(x == best or sign(best - x) in (side, 0) for x in values):
                return best
    try:
        return function(*arguments)
    except ValueError:
        raise InvalidInput(
            f"the arguments of {function.__name__.lower()} are not real, or cannot be compared"
        ) from None


def _is_far_but_modest(*arguments: sp.Expr) -> bool:
    """Say whether B(x, y), which is about x^(−y) for a large x, has a large argument and yet can be written out."""
    if not all(x.is_Rational and x > 0 for x in arguments):
        return False
    return bool(max(arguments) > MAX_DEGREE and min(arguments) * int(max(arguments)).bit_length() < MAX_DEGREE)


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
        except (TypeError, ValueError, ZeroDivisionError):
            return sp.nan
        cases = [(substitute(value, values), c) for value, c in conditions if c is not sp.false]
        return sp.Piecewise(*cases) if cases else sp.nan
    arguments = [substitute(argument, values) for argument in expression.args]
    if any(argument in (sp.nan, sp.zoo) for argument in arguments):
        return sp.nan
    if expression.func is sp.Mod and arguments[1].is_zero:
        return sp.nan
    if expression.func in (sp.Min, sp.Max) and any(a.is_extended_real is False for a in arguments):
        return sp.nan
    return build(expression.func, *arguments)


def is_singular(expression: sp.Expr) -> bool:
    """Say whether an expression holds an infinite or undefined value."""
    return bool(expression.has(sp.oo, -sp.oo, sp.zoo, sp.nan))


def is_rational(expression: sp.Expr) -> bool:
    """Say whether an expression is a ratio of polynomials with rational coefficients."""
    parts = sp.preorder_traversal(expression)
    return all(e.is_Rational or e.is_Symbol or e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer) for e in parts)
