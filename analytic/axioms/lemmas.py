"""All that the solver is told about logarithms, powers and the like. Each lemma holds for all real x, y and z."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import And, Or, beta, binomial, factorial, floor, gamma, harmonic, log, tanh, zeta

from analytic.errors import Unsupported
from analytic.exact.balls import ball, midpoint
from analytic.exact.guarded import MAX_BITS

VARIABLES = x, y, z = sp.Dummy("x"), sp.Dummy("y"), sp.Dummy("z")
EQUAL_ARGUMENTS = "equal arguments"  # A function has equal values at equal arguments.


def _is(left: sp.Expr, right: sp.Expr | int) -> sp.Basic:
    return sp.Eq(left, right, evaluate=False)


def _below(left: sp.Expr, right: sp.Expr | int) -> sp.Basic:
    return sp.Lt(left, right, evaluate=False)


@dataclass(frozen=True)
class Lemma:
    """If all `hypotheses` hold, and the variable `whole` is a whole number, then the `conclusion` holds."""

    hypotheses: tuple[sp.Basic, ...]
    conclusion: sp.Basic
    whole: sp.Dummy | None = None


LEMMAS = {
    "Beta by Gamma": Lemma((x > 0, y > 0), _is(beta(x, y), gamma(x) * gamma(y) / gamma(x + y))),
    "factorial by Gamma": Lemma((x > -1,), _is(factorial(x), gamma(x + 1))),
    "binomial by Gamma": Lemma(
        (x > -1, y > -1, x - y > -1), _is(binomial(x, y), gamma(x + 1) / (gamma(y + 1) * gamma(x - y + 1)))
    ),
    "recurrence of Gamma": Lemma((x > 0,), _is(gamma(x), gamma(x + 1) / x)),
    "Gamma is positive": Lemma((x > 0,), gamma(x) > 0),
    "Gamma rises from 3/2": Lemma((2 * x >= 3, y > x), gamma(y) > gamma(x)),
    "Beta in its first argument": Lemma((x > 1, y > 0), _is(beta(x, y), beta(x - 1, y) * (x - 1) / (x + y - 1))),
    "Beta in its second argument": Lemma((x > 0, y > 1), _is(beta(x, y), beta(x, y - 1) * (y - 1) / (x + y - 1))),
    "Beta is positive": Lemma((x > 0, y > 0), beta(x, y) > 0),
    "Beta falls": Lemma((x > 0, y > 0, z >= x), beta(z, y) <= beta(x, y)),
    "logarithm of a product": Lemma((x > 0, y > 0), _is(log(x * y), log(x) + log(y))),
    "logarithm of a power": Lemma((x > 0,), _is(log(x**y), y * log(x))),
    "logarithm rises": Lemma((x > 0, y > x), log(y) > log(x)),
    "logarithm is concave": Lemma(
        (x > 0, y > 0), Or(_below(y * (log(x) - log(y)), x - y), And(_is(x, y), _is(log(x), log(y))))
    ),
    "logarithm is above a ratio": Lemma((x >= 1,), (x + 1) * log(x) >= 2 * (x - 1)),
    "sum of exponents": Lemma((x > 0,), _is(x ** (y + z), x**y * x**z)),
    "multiple of an exponent": Lemma((Or(x > 0, And(x >= 0, y > 0)),), _is(x ** (y * z), (x**y) ** z), whole=z),
    "power of a power": Lemma((x > 0,), _is((x**y) ** z, x ** (y * z))),
    "power of a product": Lemma((x > 0, y > 0), _is((x * y) ** z, x**z * y**z)),
    "change of base": Lemma((x > 0, z > 0), _is(x ** (y * log(z) / log(x)), z**y)),
    "root": Lemma((x >= 0, z > 0), And(x ** (1 / z) >= 0, _is((x ** (1 / z)) ** z, x)), whole=z),
    "power is positive": Lemma((x > 0,), x**y > 0),
    "power rises": Lemma((x > 0, y >= x, z >= 0), y**z >= x**z),
    "power against 1": Lemma(
        (x > 0,),
        Or(And(x**y > 1, (x - 1) * y > 0), And(x**y < 1, (x - 1) * y < 0), And(_is(x**y, 1), _is((x - 1) * y, 0))),
    ),
    "Bernoulli's inequality": Lemma((x > 0,), y * (y - 1) * (x**y - 1 - y * (x - 1)) >= 0),
    "exp is above its cubic": Lemma((), sp.exp(x) >= 1 + x + x**2 / 2 + x**3 / 6),
    "first power": Lemma((x > 0, _is(y, 1)), _is(x**y, x)),
    "tanh by exp": Lemma((), _is(tanh(x), 1 - 2 / (sp.exp(2 * x) + 1))),
    "tanh is below its argument": Lemma((x > 0,), tanh(x) < x),
    "zeta is above 1": Lemma((x > 1,), zeta(x) > 1),
    "zeta is above its integral": Lemma((x > 1,), (x - 1) * zeta(x) > 1),
    "zeta falls": Lemma((x > 1, y > x), zeta(x) > zeta(y)),
    "recurrence of Hurwitz's zeta": Lemma((x > 1, y > 0), _is(zeta(x, y), zeta(x, y + 1) + y**-x)),
    "Hurwitz's zeta is positive": Lemma((x > 1, y > 0), _below(sp.S.Zero, zeta(x, y))),
    "recurrence of the harmonic numbers": Lemma((x > -1,), _is(harmonic(x), harmonic(x + 1) - 1 / (x + 1))),
    "harmonic numbers rise": Lemma(
        (x > -1, y > -1),
        Or((harmonic(y) - harmonic(x)) * (y - x) > 0, And(_is(x, y), _is(harmonic(x), harmonic(y)))),
    ),
    "harmonic numbers against the logarithm": Lemma(
        (2 * x > -1,),
        And(log(x + sp.S.Half) + sp.EulerGamma < harmonic(x), harmonic(x) < log(x + 1) + sp.EulerGamma),
    ),
    "floor": Lemma((), And(floor(x) <= x, x < floor(x) + 1)),
    "whole numbers": Lemma((x > 0,), x >= 1, whole=x),
}


class Instance(NamedTuple):
    """A lemma, with values for as many of x, y and z as it has."""

    name: str
    values: tuple[sp.Expr, ...]


def domain(e: sp.Expr) -> list[sp.Basic]:
    """Return conditions on the arguments of a power or function, under which it has a real value."""
    if e.is_Pow and e.exp.is_Integer:
        return [] if e.exp >= 0 else [sp.Ne(e.base, 0, evaluate=False)]
    if e.is_Pow:
        return [sp.Rel(e.base, 0, ">=" if e.exp.is_positive else ">", evaluate=False)]
    if isinstance(e, binomial):
        return [_below(sp.S.NegativeOne, argument) for argument in (*e.args, e.args[0] - e.args[1])]
    least = {log: (0,), gamma: (0,), beta: (0, 0), factorial: (-1,), zeta: (1, 0), sp.polygamma: (-1, 0)}
    least[harmonic] = (-1,)
    bounds = (-sp.S.Half,) if isinstance(e, sp.catalan) else least.get(e.func, ())
    return [_below(sp.S(bound), argument) for bound, argument in zip(bounds, e.args, strict=False)]


@lru_cache(maxsize=4096)
def enclosure(constant: sp.Expr, digits: int) -> tuple[sp.Rational, sp.Rational] | None:
    """Return decimals between which Arb puts a constant, or None if it is vast or not seen to be real."""
    try:
        value = ball(constant, 4 * digits)
        if not value.is_finite() or abs(value.mid().man_exp()[1]) > MAX_BITS:
            return None
        centre, radius = midpoint(value), midpoint(value.rad())
    except Unsupported:
        return None
    unit = sp.Integer(10) ** ((abs(centre.p).bit_length() - centre.q.bit_length()) * 30103 // 10**5 - digits)
    return sp.floor((centre - radius) / unit) * unit, sp.ceiling((centre + radius) / unit) * unit


def is_whole(e: sp.Expr, integers: frozenset[sp.Symbol]) -> bool:
    """Say whether an expression is a whole number by its form, given the symbols that are."""
    if e.is_Add or e.is_Mul:
        return all(is_whole(argument, integers) for argument in e.args)
    if e.is_Pow:
        return bool(is_whole(e.base, integers) and e.exp.is_Integer and e.exp >= 0)
    return bool(e.is_Integer or e in integers or isinstance(e, floor))
