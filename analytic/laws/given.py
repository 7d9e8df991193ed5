"""The law of a quantity whose distribution the user gives, such as Poisson(2), so that nothing has to be derived."""

from functools import partial
from typing import Any

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.distributions import Distribution, Value, X, atoms, moment
from analytic.models.model import Model


def _hurwitz(s: sp.Expr, start: sp.Expr) -> arb:
    """Enclose the Hurwitz zeta function, the sum of x^(−s) over x = start, start + 1, ..."""
    return enclose(s).zeta(enclose(start))


def _poisson_tail(rate: sp.Expr, n: sp.Expr) -> arb:
    """Enclose P(X > n) for a Poisson variable X with the mean `rate`.

    The probabilities are added up away from the mean: upwards from n + 1, or downwards from n for the complement.
    In that direction the ratio of successive terms is below 1 and falls, so a geometric series bounds the remainder.

    Arb's own incomplete Gamma function loses two bits for each unit of the rate, and cannot be interrupted.
    """
    if not n.is_Integer:
        return enclose(rate).gamma_lower(enclose(n + 1), regularized=1)
    with precision(extra=32 + 2 * int(n + rate).bit_length()):
        mean, upwards = enclose(rate), bool(n + 1 > rate)
        k, total = (int(n) + 1 if upwards else int(n)), arb(0)
        term = (k * mean.log() - mean - arb(k + 1).lgamma()).exp()
        while k >= 0:
            ratio = mean / (k + 1) if upwards else k / mean
            remainder_bound = term / (1 - ratio)
            if remainder_bound < total * arb(2) ** -ctx.prec:
                total += arb(0).union(remainder_bound)
                break
            total += term
            term *= ratio
            k += 1 if upwards else -1
        return total if upwards else 1 - total


_ZETA_TAIL = computed("hurwitz_zeta", _hurwitz, r"\zeta")
_POISSON_TAIL = computed("poisson_tail", _poisson_tail, r"\operatorname{tail}")


def given_law(value: Value, model: Model, quantity: str) -> ProgressionLaw:
    """Return the law of a constant or of a discrete distribution."""
    if not (isinstance(value, Distribution) and value.family):
        # A constant, or a table of finitely many values. Its tail is empty, so its exponent is infinite.
        progressions = [Progression(probability, atom) for atom, probability in atoms(value)]
        return ProgressionLaw(model, quantity, sp.oo, progressions, partial(moment, value))
    if value.is_continuous:
        raise Unsupported(f"{value} is continuous, so it has exponents and samples but no probabilities of values")
    shape, family, parameter = value.shape, value.family, value.arguments[0]

    def mass(n: sp.Expr) -> sp.Expr:
        return shape.density.xreplace({X: shape.low + n})

    def beyond(n: sp.Expr) -> sp.Expr:
        """Return P(X > low + n). The Zeta law has low = 1, so its tail starts at n + 2."""
        if family == "Geometric":
            return (1 - parameter) ** (n + 1)
        if n.is_Integer and n < 50:
            return 1 - sp.Add(*(mass(sp.Integer(j)) for j in range(n + 1)))
        return _POISSON_TAIL(parameter, n) if family == "Poisson" else _ZETA_TAIL(parameter, n + 2) / sp.zeta(parameter)

    def beyond_in_floats(n: Any) -> Any:
        from scipy import special

        if family == "Poisson":
            return special.gammainc(n + 1, float(parameter))
        return special.zeta(float(parameter), n + 2) / special.zeta(float(parameter))

    progression = Progression(
        sp.S.One, shape.low, sp.S.One, mass, beyond, tails=None if family == "Geometric" else beyond_in_floats
    )
    return ProgressionLaw(model, quantity, shape.exponent, [progression], partial(moment, value))
