"""A product of powers and Gamma functions of n, evaluated on an array through its logarithm."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import arb
from numpy.typing import NDArray
from scipy import special

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision

Floats = NDArray[np.float64]
Part = Callable[[Floats], tuple[Any, Any]]  # A term of the logarithm, and the size of what was added up to get it.
EPS = float(np.finfo(float).eps)
ACCURACY = 1e-10
UNDERFLOW = -746.0
STIRLING_FROM = 30


class Product:
    """A positive `formula` in `n`. Called on an array, it gives floats with a relative error below `ACCURACY`.

    Where rounding in the logarithm could exceed that, or the formula has another shape, it is evaluated in balls.
    """

    def __init__(self, formula: sp.Expr, n: sp.Symbol) -> None:
        self._formula, self._n = formula, n
        try:
            self._parts = _parts(formula, n)
        except Unsupported:
            self._parts = [lambda points: (math.nan, math.nan)]

    def __call__(self, points: Floats) -> Floats:
        return self.with_error(points)[0]

    def with_error(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the values, and a bound on the relative error of each."""
        logarithm, size = np.zeros(len(points)), np.ones(len(points))
        with np.errstate(all="ignore"):
            for part in self._parts:
                term, magnitude = part(points)
                logarithm += term
                size += magnitude
            values, error = np.exp(logarithm), 4 * EPS * size
            if not error.max(initial=0) < ACCURACY:
                doubtful = ~(error < ACCURACY)
                for index in np.flatnonzero(doubtful & ~(logarithm + error < UNDERFLOW)):
                    values[index] = self._certified(int(points[index]))
                error[doubtful] = EPS
        return values, error

    def _certified(self, n: int) -> float:
        with precision(192 + 2 * n.bit_length()):
            try:
                return float(enclose(self._formula, {self._n: arb(n)}))
            except Unsupported:
                return float(enclose(self._formula.xreplace({self._n: sp.Integer(n)})))


def _parts(formula: sp.Expr, n: sp.Symbol) -> list[Part]:
    """Split the logarithm of a product into a constant, multiples of n, and logarithms of polynomials and Gammas."""
    constants: list[sp.Expr] = []
    linear: list[tuple[sp.Expr, sp.Expr]] = []
    gammas: dict[sp.Expr, int] = defaultdict(int)
    polynomials: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)

    def collect(e: sp.Expr, power: sp.Expr) -> None:
        """Sort the factors of e^power by their shape."""
        if not e.has(n):
            constant_base(e, power)
        elif e.is_Mul:
            for factor in e.args:
                collect(factor, power)
        elif e.is_Pow or isinstance(e, sp.exp):
            collect(e.base, power * e.exp)
        elif isinstance(e, sp.beta):
            for argument, sign in ((e.args[0], 1), (e.args[1], 1), (sp.Add(*e.args), -1)):
                collect(sp.gamma(argument, evaluate=False), sign * power)
        elif isinstance(e, sp.gamma | sp.factorial) and power.is_Integer:
            argument = e.args[0] + 1 if isinstance(e, sp.factorial) else e.args[0]
            gammas[sp.expand(argument - n)] += int(power)
        else:
            polynomials[power].append(e)

    def constant_base(base: sp.Expr, power: sp.Expr) -> None:
        at_zero, logarithm = power.xreplace({n: 0}), sp.log(base, evaluate=False)
        constants.append(sp.Mul(at_zero, logarithm, evaluate=False))
        if power.has(n):
            linear.append((sp.expand((power - at_zero) / n), logarithm))

    collect(formula, sp.S.One)
    level = _float(sp.Add(*constants, sp.S.Zero, evaluate=False))
    parts: list[Part] = [lambda points: (level, abs(level))]
    parts += [_linear(_float(slope) * _float(logarithm)) for slope, logarithm in linear]
    parts += [_polynomials(_float(power), factors, n) for power, factors in polynomials.items()]
    # A Gamma function above the line is paired with one below it, since their logarithms nearly cancel.
    ups, downs = ([shift for shift, count in gammas.items() for _ in range(sign * count)] for sign in (1, -1))
    parts += [_gamma_ratio(up, down) for up, down in zip(ups, downs, strict=False)]
    parts += [_gamma(_float(shift), 1) for shift in ups[len(downs) :]]
    return parts + [_gamma(_float(shift), -1) for shift in downs[len(ups) :]]


def _float(constant: sp.Expr) -> float:
    with precision(256):
        return float(enclose(constant))


def _linear(slope: float) -> Part:
    return lambda points: (slope * points, abs(slope) * points)


def _polynomials(power: float, factors: list[sp.Expr], n: sp.Symbol) -> Part:
    product = sp.Mul(*factors)
    if not product.is_polynomial(n):
        raise Unsupported(f"{product} is no polynomial")
    coefficients = [_float(c) for c in sp.Poly(product, n).all_coeffs()]
    if min(coefficients) < 0:
        raise Unsupported(f"the terms of {product} may cancel")

    def part(points: Floats) -> tuple[Floats, Floats]:
        value = np.full(len(points), coefficients[0])
        for coefficient in coefficients[1:]:
            value *= points
            value += coefficient
        term = power * np.log(value)
        return term, np.abs(term) + abs(power) * len(coefficients)

    return part


def _gamma(shift: float, sign: int) -> Part:
    def part(points: Floats) -> tuple[Floats, Floats]:
        term = sign * special.gammaln(points + shift)
        return term, np.abs(term) + points + shift

    return part


def _gamma_ratio(up: sp.Expr, down: sp.Expr) -> Part:
    """Return the logarithm of Γ(n + up)/Γ(n + down). Stirling's series are subtracted term by term."""
    gap = _float(down - up)
    low, sign, y = _float(up if gap > 0 else down), -math.copysign(1, gap), abs(gap)

    def correction(x: Floats) -> Floats:
        inverse = 1 / x
        square = inverse * inverse
        return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))

    def part(points: Floats) -> tuple[Floats, Floats]:
        x = points + low
        high = x + y
        term = (x - 0.5) * np.log1p(y / x) + y * (np.log(high) - 1) + (correction(high) - correction(x))
        near = np.flatnonzero(x < STIRLING_FROM)
        term[near] = special.gammaln(high[near]) - special.gammaln(x[near])
        size = np.abs(term) + y
        size[near] += STIRLING_FROM * math.log(STIRLING_FROM)
        return sign * term, size

    return part
