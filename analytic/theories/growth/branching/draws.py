"""Amounts that are drawn from a distribution with infinitely many values, and the moments of a kernel at them.

Under a curved kernel f, the mean of f(X) is not f at the mean of X, and f(X) can have a heavy tail although X has not.
So such an amount stays in the births and jumps as a `Draw`.
"""

from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.models.distributions import FAMILIES, Distribution, Z, moment
from analytic.theories.growth.branching.kernel import Kernel
from analytic.trusted.prover import choose_branches, holds

_FAMILY_NAMES = list(FAMILIES)


class Draw(sp.Function):
    """One draw from a named family. Its arguments are a label, the number of the family, and the family's own.

    Within one sum, draws with different labels are independent.
    """

    is_extended_real = True
    is_number = False  # Otherwise Max and Min would try to evaluate it, since it has no free symbol.

    @classmethod
    def of(cls, distribution: Distribution, label: int) -> "Draw":
        """Return a draw from a distribution."""
        return cls(label, _FAMILY_NAMES.index(distribution.family), *distribution.arguments)

    @property
    def distribution(self) -> Distribution:
        """What it is drawn from."""
        return Distribution(family=_FAMILY_NAMES[self.args[1]], arguments=self.args[2:])

    def _sympystr(self, printer: Any) -> str:
        return str(self.distribution)


def independent_sum(amount: sp.Expr, count: int) -> sp.Expr:
    """Return the sum of `count` copies of an amount, each with draws of its own."""
    copies = (
        amount.xreplace({draw: Draw.of(draw.distribution, draw.args[0] * count + copy) for draw in amount.atoms(Draw)})
        for copy in range(count)
    )
    return sp.Add(*copies)


def least_value(amount: sp.Expr) -> sp.Expr:
    """Return the lower end of the values of a sum of draws."""
    return amount.xreplace({draw: draw.distribution.shape.low for draw in amount.atoms(Draw)})


def expectation(expression: sp.Expr) -> sp.Expr:
    """Return the mean of a sum of powers and exponentials of draws. The caller has shown that it is finite."""
    symbols = {draw: sp.Dummy(positive=True) for draw in expression.atoms(Draw)}
    if not symbols:
        return expression
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expression.xreplace(symbols))):
        for draw, x in symbols.items():
            term, part = term.as_independent(x, as_Add=False)
            power, rate = _power_and_rate(part, x)
            if power.has(*symbols.values()) or rate.has(*symbols.values()):
                raise Unsupported(f"the mean of {expression} has no closed form; give a finite table of values")
            term *= _tilted_moment(draw.distribution, power, rate)
        total += term
    return total


def _power_and_rate(product: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Write a product as x^a e^(bx), and return a and b. If it has another form, one of them still holds x."""
    power = rate = sp.S.Zero
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if base == x:
            power += exponent
        else:
            rate += exponent * sp.log(base) / x
    return power, rate


def _tilted_moment(distribution: Distribution, power: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """Return E[X^power e^(rate X)]."""
    shape, is_whole = distribution.shape, power.is_Integer and power >= 0
    if rate == 0 and is_whole:
        return moment(distribution, int(power))
    if rate == 0 and distribution.is_continuous and shape.moment and power.is_Rational and power > 0:
        return sp.expand_func(shape.moment(power).rewrite(sp.gamma))
    b = sp.Dummy("b")
    generating = _moment_generating_function(distribution, b)
    if generating is None or not is_whole:
        raise Unsupported(f"this mean over {distribution} has no closed form; give a finite table of values")
    return generating.diff(b, power).subs(b, rate)


def _moment_generating_function(distribution: Distribution, b: sp.Symbol) -> sp.Expr | None:
    """Return E[e^(bX)], where it is elementary."""
    match distribution.family, distribution.arguments:
        case "Exponential", (rate,):
            return rate / (rate - b)
        case "Gamma", (shape, scale):
            return (1 - scale * b) ** -shape
        case "Uniform", (left, right):
            return (sp.exp(b * right) - sp.exp(b * left)) / (b * (right - left))
    transform = distribution.shape.transform
    return None if transform is None else transform.xreplace({Z: sp.exp(b)})


def decay_rate(distribution: Distribution) -> sp.Expr:
    """Return the κ with which P(X > x) falls like e^(−κx), up to a power. It is oo for any lighter tail."""
    match distribution.family, distribution.arguments:
        case "Exponential", (rate,):
            return rate
        case "Gamma", (_, scale):
            return 1 / scale
        case "Geometric", (p,):
            return sp.oo if p == 1 else sp.log(1 / (1 - p))
        case "Uniform" | "Beta" | "Poisson", _:
            return sp.oo
    raise Unsupported(f"{distribution} has a heavy tail, which can override the tail that growth makes")


def critical_order(kernel: Kernel, amount: sp.Expr, region: Region) -> sp.Expr:
    """Return the order p from which on the moments of f(amount) diverge, or oo if all are finite.

    The amount is a sum of multiples aX of draws. If f grows like e^(cx), and the tail of X falls like e^(−κx), then
    the mean of f(aX)^p is finite for p < κ/(ac) and infinite above it.
    """
    draws = sorted(amount.atoms(Draw), key=sp.default_sort_key)
    if not draws:
        return sp.oo
    kernel.require_continuous_from(least_value(amount))
    unbounded = [draw for draw in draws if draw.distribution.shape.high == sp.oo]
    if not unbounded or kernel.exponential_rate == 0:
        return sp.oo
    decays = [decay_rate(draw.distribution) / amount.coeff(draw) for draw in unbounded]
    finite = [decay for decay in decays if not decay.has(sp.oo)]
    if kernel.exponential_rate == sp.oo:
        if not finite:
            raise Unsupported(f"whether the kernel {kernel} has a finite mean over {amount} is not known")
        return sp.S.Zero
    if not finite:
        return sp.oo
    order = choose_branches(sp.Min(*finite), region) / kernel.exponential_rate
    if not holds(order, ">", region):
        raise Unsupported(f"the moments of the kernel {kernel} over {amount} depend on the parameters; set them")
    return _plain_ratio(order)


def _plain_ratio(ratio: sp.Expr) -> sp.Expr:
    """Write a ratio of logarithms, such as log 4/log 2, as the fraction that it is."""
    expanded = sp.cancel(sp.expand_log(ratio, factor=True))
    return expanded if expanded.is_Rational else ratio
