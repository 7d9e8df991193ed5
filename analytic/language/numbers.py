"""Whatever a user passes as a number, made exact."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from analytic.errors import InvalidInput, brief
from analytic.exact.guarded import build, is_singular
from analytic.language.parser import parse_expression
from analytic.language.readings import Reading, with_readings
from analytic.language.spelling import key

MAX_DIGITS = 1000
MAX_DENOMINATOR = 10_000
_TOO_LARGE = 10**MAX_DIGITS


def number(value: object, name: str, readings: tuple[str, ...] = ()) -> sp.Expr:
    """Return `value` as an exact, finite, real expression. The float 0.1 means 1/10, and 1/3 a third.

    It may call the words of `readings`, as in "degree(i)".
    """
    if _is_huge(value):
        raise InvalidInput(f"{name} = {brief(value)}: give a number of fewer than {MAX_DIGITS} digits")
    if isinstance(value, str):
        try:
            result = parse_expression(value, readings)
        except InvalidInput as error:
            raise InvalidInput(f"{name}: {error}") from None
    elif isinstance(value, sp.Expr):
        result = value.xreplace({f: sp.Rational(str(f)) for f in value.atoms(sp.Float)})
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        result = sp.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        result = sp.Rational(_fraction(value)) if math.isfinite(value) else sp.nan
    else:
        raise InvalidInput(f"{name} = {brief(value)}: give a number, or text such as '7/3' or 'Delta'")
    if is_singular(result) or result.has(sp.I) or _is_unreal(result):
        raise InvalidInput(f"{name} = {brief(value)}: give a finite real number")
    try:
        result = with_readings(result, readings) if readings else result
    except InvalidInput as error:
        raise InvalidInput(f"{name} = {brief(value)}: {error}") from None
    if unknown := result.atoms(AppliedUndef):
        raise InvalidInput(f"{name} = {brief(value)}: the function {brief(min(map(str, unknown)))} has no definition")
    if any(map(_is_huge, result.atoms(sp.Rational))):
        raise InvalidInput(f"{name} = {brief(value)}: give a number of fewer than {MAX_DIGITS} digits")
    for symbol in result.free_symbols - result.atoms(Reading):
        if not (isinstance(symbol, sp.Symbol) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", key(symbol.name))):
            raise InvalidInput(f"{name} = {brief(value)}: name symbols with letters, digits and underscores")
    return result


def _is_huge(value: object) -> bool:
    """Say from its size alone whether a number, or one inside an expression, is past the limit."""
    if isinstance(value, numbers.Rational):
        return max(abs(int(value.numerator)), int(value.denominator)) >= _TOO_LARGE
    if isinstance(value, Decimal):
        return value.is_finite() and max(abs(value.adjusted()), len(value.as_tuple().digits)) > MAX_DIGITS
    if hasattr(value, "_mpf_") and not isinstance(value, sp.NumberSymbol):
        _, _, exponent, bits = value._mpf_
        return bool(max(abs(exponent + bits), bits) > 2 * _TOO_LARGE.bit_length())
    if not isinstance(value, sp.Expr):
        return False
    try:
        for part in sp.postorder_traversal(value):
            if part.args == () and part is not value and _is_huge(part):
                return True
            if isinstance(part, sp.Pow | sp.factorial | sp.gamma | sp.binomial):  # sympy may not have worked it out.
                build(part.func, *part.args)
    except InvalidInput:
        return True
    return False


def own_names(given: object) -> frozenset[str]:
    """Return the names of the sympy symbols in an argument, as opposed to names in text."""
    if isinstance(given, Mapping):
        given = [*given, *given.values()]
    if isinstance(given, list | tuple):
        return frozenset().union(*(own_names(part) for part in given if not isinstance(part, int | float | str)))
    source = getattr(getattr(given, "pspace", None), "distribution", given)
    return frozenset(key(str(symbol)) for symbol in getattr(source, "free_symbols", ()))


def _is_unreal(value: sp.Expr) -> bool:
    try:
        return bool(value.is_number and value.is_extended_real is False)
    except TypeError:  # sympy compares a part that it takes to be complex.
        return True


def _fraction(value: numbers.Real | Decimal) -> Fraction:
    exact = Fraction(str(value))
    simple = exact.limit_denominator(MAX_DENOMINATOR)
    return simple if isinstance(value, float) and exact.denominator > 10**12 and float(simple) == value else exact


def whole(value: object, name: str, least: int = 0) -> int:
    """Return `value` as a Python integer of at least `least`."""
    result = number(value, name)
    if not result.is_Integer or result < least:
        raise InvalidInput(f"{name} = {brief(value)}: give a whole number of at least {least}")
    return int(result)


def same_symbols(symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    """Map spellings of one name to one symbol. A user's own symbol, which has assumptions, wins over text."""
    chosen: dict[str, sp.Symbol] = {}
    ordered = sorted(symbols, key=lambda symbol: (symbol == sp.Symbol(symbol.name), symbol.name))
    for symbol in ordered:
        first = chosen.setdefault(key(symbol.name), symbol)
        if first != symbol and symbol != sp.Symbol(symbol.name):
            raise InvalidInput(f"two different symbols are both named {symbol.name!r}; use one, or rename the other")
    return {symbol: chosen[key(symbol.name)] for symbol in ordered if symbol != chosen[key(symbol.name)]}
