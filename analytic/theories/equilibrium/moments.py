"""The equation that each moment of a given distribution satisfies."""

from collections.abc import Iterator

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total, unchecked
from analytic.exact.normal_form import normal_form
from analytic.exact.region import Condition, Region
from analytic.models.distributions import Distribution, Value, X, atoms, moment


def moment_of_given(given: Value, order: int, value: sp.Expr, region: Region) -> Iterator[Inference]:
    """Show that `value` is a moment of a constant, a table or a family of distributions, where it is finite."""
    if not (isinstance(given, Distribution) and given.family):
        terms = (product(chance, x**order) for x, chance in atoms(given))
        yield checked(value, "==", total(0, *terms), region, f"The moment of order {order} of {given}, term by term.")
    elif given.shape.exponent != sp.oo and not given.is_continuous:
        a = given.shape.exponent
        reason = f"The sum of x^({order} - a) over x = 1, 2, ... is ζ(a - {order}), and the law is x^(-a)/ζ(a)."
        finite = region.where(Condition(a - order - 1, ">"))
        yield checked(product(value, sp.zeta(a)), "==", sp.zeta(a - order), finite, reason)
    else:
        yield from _by_pearsons_equation(given, order, value, region)


def _by_pearsons_equation(given: Distribution, order: int, value: sp.Expr, region: Region) -> Iterator[Inference]:
    """A law with p(x + 1)/p(x), or p'(x)/p(x), a ratio of polynomials has an identity E[polynomial] = 0 for each order.

    On whole numbers, with A(x) p(x) = B(x + 1) p(x + 1) and B = 0 at the least value, E[A(x) f(x + 1) − B(x) f(x)] = 0.
    For a density, with B = 0 at each finite end, E[(f B)' + f B p'/p] = 0.
    """
    shape, x = given.shape, sp.Dummy("x")
    density = shape.density.xreplace({X: x})
    if given.is_continuous:
        vanishing = (x - shape.low) * (1 if shape.high == sp.oo else shape.high - x)
        rest = sp.cancel(vanishing * sp.expand(sp.expand_log(sp.log(density), force=True).diff(x)))
    else:
        vanishing, ratio = x - shape.low, normal_form(density.xreplace({x: x + 1}) / density)
        rest = sp.cancel(ratio * vanishing.xreplace({x: x + 1}))
    if not rest.is_polynomial(x):
        yield unchecked(f"the moment of order {order} of {given} is {value}", "From the table of distributions.")
        return
    moments = [sp.S.One, *(moment(given, n) for n in range(1, order)), value]
    for n in range(1, order + 1):
        f = x ** (n - 1)
        if given.is_continuous:
            identity = (f * vanishing).diff(x) + f * rest
        else:
            identity = rest * f.xreplace({x: x + 1}) - vanishing * f
        terms = (product(coefficient, moments[power]) for (power,), coefficient in sp.Poly(identity, x).terms())
        reason = (
            f"Pearson's equation for {given}, summed against x^{n - 1}, gives its moment of order {n} from the "
            "lower ones."
        )
        yield checked(total(0, *terms), "==", sp.S.Zero, region, reason)
