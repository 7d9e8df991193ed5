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
# For an array of n: one term of the logarithm, and the summed magnitudes of the numbers that went into it. The term's
# rounding error is a few EPS times that sum, and an absolute error of the logarithm is a relative one of the product.
Part = Callable[[Floats], tuple[Any, Any]]
EPS = float(np.finfo(float).eps)
ACCURACY = 1e-10
UNDERFLOW = -746.0  # The exponential of anything less rounds to 0.
STIRLING_FROM = 30  # From here on, four terms of Stirling's series reach the precision of a float.


class Product:
    """A positive `formula` in `n`. Called on an array, it gives floats with a relative error below `ACCURACY`.

    Where rounding in the logarithm could exceed that, or the formula has another shape, it is evaluated in balls.
    """

    def __init__(self, formula: sp.Expr, n: sp.Symbol) -> None:
        self._formula, self._n = formula, n
        try:
            self._parts = _parts(formula, n)
        except Unsupported:
            # An error bound of NaN is never below ACCURACY, so every point is then evaluated in balls.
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
    linear: list[tuple[sp.Expr, sp.Expr]] = []  # (a, ln b) for each factor b^(a n).
    gammas: dict[sp.Expr, int] = defaultdict(int)  # {shift: p} for Γ(n + shift)^p.
    polynomials: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)  # The other factors, by their exponent.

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
        """Split ln base^(c + a n) into the constant c ln base and the multiple a ln base of n."""
        at_zero, logarithm = power.xreplace({n: 0}), sp.log(base, evaluate=False)
        constants.append(sp.Mul(at_zero, logarithm, evaluate=False))
        if power.has(n):
            linear.append((sp.expand((power - at_zero) / n), logarithm))

    collect(formula, sp.S.One)
    constant_term = _float(sp.Add(*constants, sp.S.Zero, evaluate=False))
    parts: list[Part] = [lambda points: (constant_term, abs(constant_term))]
    parts += [_linear(_float(slope) * _float(logarithm)) for slope, logarithm in linear]
    parts += [_polynomials(_float(power), factors, n) for power, factors in polynomials.items()]
    numerator = [shift for shift, power in gammas.items() if power > 0 for _ in range(power)]
    denominator = [shift for shift, power in gammas.items() if power < 0 for _ in range(-power)]
    # A Gamma function of the numerator is paired with one of the denominator, since their logarithms nearly cancel.
    parts += [_gamma_ratio(up, down) for up, down in zip(numerator, denominator, strict=False)]
    parts += [_gamma(_float(shift), 1) for shift in numerator[len(denominator) :]]
    return parts + [_gamma(_float(shift), -1) for shift in denominator[len(numerator) :]]


def _float(constant: sp.Expr) -> float:
    with precision(256):
        return float(enclose(constant))


def _linear(slope: float) -> Part:
    return lambda points: (slope * points, abs(slope) * points)


def _polynomials(power: float, factors: list[sp.Expr], n: sp.Symbol) -> Part:
    """Return `power` times the logarithm of a product of polynomials, which is evaluated by Horner's rule."""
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
    """Return ±ln Γ(n + shift)."""

    def part(points: Floats) -> tuple[Floats, Floats]:
        term = sign * special.gammaln(points + shift)
        return term, np.abs(term) + points + shift

    return part


def _gamma_ratio(up: sp.Expr, down: sp.Expr) -> Part:
    """Return the logarithm of Γ(n + up)/Γ(n + down).

    Let x be the smaller argument and x + y the larger. Stirling's series are subtracted term by term, so that the
    large terms x ln x cancel before anything is rounded:

        ln Γ(x + y) − ln Γ(x) = (x − 1/2) ln(1 + y/x) + y (ln(x + y) − 1) + c(x + y) − c(x),

    with the correction c(x) = 1/(12 x) − 1/(360 x³) + 1/(1260 x⁵) − 1/(1680 x⁷).
    """
    gap = _float(down - up)
    smaller_shift = _float(up if gap > 0 else down)
    sign, y = -math.copysign(1, gap), abs(gap)

    def correction(x: Floats) -> Floats:
        inverse = 1 / x
        square = inverse * inverse
        return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))

    def part(points: Floats) -> tuple[Floats, Floats]:
        x = points + smaller_shift
        high = x + y
        term = (x - 0.5) * np.log1p(y / x) + y * (np.log(high) - 1) + (correction(high) - correction(x))
        small = np.flatnonzero(x < STIRLING_FROM)
        term[small] = special.gammaln(high[small]) - special.gammaln(x[small])
        size = np.abs(term) + y
        size[small] += STIRLING_FROM * math.log(STIRLING_FROM)
        return sign * term, size

    return part
