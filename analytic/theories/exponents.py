"""The exponent of a law from the rate at which one item grows, written as the paper writes it."""

from collections.abc import Iterator

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, unchecked
from analytic.exact.region import Region
from analytic.trusted.derived import Derived


def exponent_at(rate: sp.Expr) -> sp.Expr:
    """Return γ = 1 + 1/rate, the exponent of sizes e^(rate τ), where the age τ is exponential with mean 1."""
    return tidy(1 + 1 / rate) if rate.is_rational_function() or rate.has(sp.zeta) else 1 + 1 / rate


def argue_growth_exponent(
    exponent: Derived[sp.Expr], is_its_tail: bool, region: Region, beta: sp.Expr
) -> Iterator[Inference]:
    """Show the growth exponent β of one item from the `exponent` γ, whose argument has that growth in it.

    This needs that growth, and no amount that an item is born with, makes the tail: that it `is_its_tail`.
    """
    yield from exponent.steps()
    if not is_its_tail or exponent.caveat:
        yield unchecked(f"β = {beta}", "The largest eigenvalue of the mean drift of one item.")
    elif exponent.value == sp.oo:
        yield hence(beta, 0, "β = 0", "An item grows more slowly than any power of t.")
    else:
        reason = "In that argument an item grows like t^β, and γ = 1 + 1/β."
        yield checked(product(beta, exponent.value - 1), "==", sp.S.One, region, reason)


def tidy(expression: sp.Expr) -> sp.Expr:
    """Write an exponent as the paper does: 2 plus a factored remainder, unless 1 or 3 leaves a plainer one."""
    if expression.is_number:
        return expression
    rests = {whole: sp.factor(expression - whole) for whole in (2, 1, 3)}
    if rests[2].as_coeff_Mul()[0] > 0 and sp.denom(rests[2]).has(sp.Add):
        return 2 + rests[2]
    whole = min(rests, key=lambda whole: sp.count_ops(_unsigned(rests[whole])))
    return whole + _unsigned(rests[whole])


def _unsigned(product: sp.Expr) -> sp.Expr:
    """Turn each factor like p − 2 into 2 − p, if that leaves no minus sign in front."""
    factors, sign = [], 1
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(product)):
        turned = base.is_Add and power.is_Integer and bool(base.as_coeff_Add()[0] < 0)
        factors.append((-base if turned else base) ** power)
        sign *= (-1) ** power if turned else 1
    return plain if (plain := sp.Mul(sign, *factors)).as_coeff_Mul()[0] > 0 else product
