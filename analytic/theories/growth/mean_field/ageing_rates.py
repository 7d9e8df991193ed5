"""The growth exponents of the continuum theory under a linear kernel times age^(−α), as certified numbers.

Write e = 1 − α > 0, and ξ = born/t. The kernel of an item is κ(ξ) = exp(β h(ξ)) times that at birth, where h is the
integral of (1 − ζ)^(e − 1)/ζ from ξ to 1. Let I(μ, β) be the integral of ξ^(μ − 1) κ(ξ) from 0 to 1.

The kernels of all items add up to what the steps have added, whatever the ages. If the rule has the growth exponent β₀
without ageing, that says I(1, β) = 1/(1 − β₀). The edges at one vertex are born like t^μ, and renew themselves if
μ I(μ, β) − 1 = β₀/(μ₀ − β₀), with μ₀ the exponent without ageing.
"""

from functools import lru_cache

import sympy as sp
from flint import arb, arb_poly, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision
from analytic.theories.growth.branching.roots import crossing

LARGEST_POWER = 11  # Of e. The series below need ever more terms past it.


def _integral(e: sp.Expr, mu: arb, beta: arb) -> arb:
    """Enclose I(μ, β), for 0 ≤ β < μ ≤ 1."""
    with precision(extra=32):
        return _over_old_items(enclose(e), mu, beta) + _over_young_items(e, mu, beta)


def _terms_for(bound: arb) -> tuple[int, arb]:
    """Return a number of terms, and a bound on the rest, for a series at 1/2 that is within `bound` on |x| ≤ 3/4."""
    count = int((bound.log() / arb(2).log()).upper().ceil().unique_fmpz() + ctx.prec) * 12 // 7
    return count, arb(0, (3 * bound * (arb(2) / 3) ** count).upper())


def _binomial_series(power: arb, count: int) -> list[arb]:
    """Return the first coefficients of (1 − x)^power."""
    coefficients = [arb(1)]
    for n in range(1, count):
        coefficients.append(coefficients[-1] * (n - 1 - power) / n)
    return coefficients


def _to_one_half(coefficients: list[arb], power: arb) -> arb:
    """Integrate x^(power − 1) times a polynomial from 0 to 1/2."""
    return arb_poly([c / (n + power) for n, c in enumerate(coefficients)])(arb(1) / 2) / 2**power


def _over_old_items(e: arb, mu: arb, beta: arb) -> arb:
    """Up to ξ = 1/2, h = ψ(1) − ψ(e) − ln ξ − q(ξ), where q' = ((1 − ξ)^(e − 1) − 1)/ξ and q(0) = 0."""
    most = 1 + ((arb(7) / 4) ** (e - 1)).max(arb(4) ** (1 - e))  # Of |q| on |ξ| ≤ 3/4.
    count, rest = _terms_for((beta * most).exp())
    slopes, series = _binomial_series(e - 1, count), [arb(1)]
    for n in range(1, count):  # The coefficients of E = exp(−β q), from E' = −β q' E.
        series.append(-beta * sum((slopes[j] * series[n - j] for j in range(1, n + 1)), arb(0)) / n)
    return (beta * (arb(1).digamma() - e.digamma())).exp() * (_to_one_half(series, mu - beta) + rest)


def _over_young_items(exact: sp.Expr, mu: arb, beta: arb) -> arb:
    """Up to v = 1 − ξ = 1/2, h = v^e S(v) with S = Σ v^n/(n + e). Each power of βh is integrated on its own."""
    e = enclose(exact)
    most = beta * (1 / e + 2)  # Of |βS| on |v| ≤ 3/4, where |(1 − v)^(μ − 1)| is at most 4.
    count, rest = _terms_for(4 * most.exp())
    term, series = arb_poly(_binomial_series(mu - 1, count)), _series_of_h(exact, count, ctx.prec)
    found, bound, j = arb(0), most.exp(), 0
    while not bound < arb(2) ** -ctx.prec:
        found += _to_one_half(term.coeffs(), j * e + 1)
        j += 1
        term, bound = arb_poly((term * series).coeffs()[:count]) * (beta / j), bound * most / j
    return found + rest + arb(0, bound.upper())


@lru_cache(maxsize=16)
def _series_of_h(e: sp.Expr, count: int, bits: int) -> arb_poly:
    return arb_poly([1 / (n + enclose(e)) for n in range(count)])


def _require_moderate(e: sp.Expr) -> None:
    if not 0 < enclose(e) < LARGEST_POWER + arb(2) ** -10:
        raise Unsupported(f"the exponent is computed for powers of the age above −1 and up to {LARGEST_POWER - 1}")


def _enclose_beta(e: sp.Expr, plain: sp.Expr) -> arb:
    """I(1, β) rises from 1 to ∞. It is sought in x = β/(1 − β), and by Jensen's inequality it is above e^(β/e)."""
    _require_moderate(e)
    wanted = 1 / (1 - enclose(plain))

    def bounds(x: arb, _: arb) -> tuple[arb, arb]:
        ratio = wanted / _integral(e, arb(1), x / (1 + x))
        return ratio.lower(), ratio.upper()

    odds = crossing(bounds, arb(0), enclose(e).min(1) * wanted.log(), exists=True)
    return 1 - 1 / (1 + odds)


def _enclose_mu(e: sp.Expr, plain: sp.Expr, gap: sp.Expr) -> arb:
    """μ I(μ, β) − 1 falls as μ rises. It is sought in x = (μ − β)/(1 − μ). `gap` is μ₀ − β₀."""
    _require_moderate(e)
    beta = enclose(AGED_ITEM(e, plain))

    def bounds(x: arb, _: arb) -> tuple[arb, arb]:
        mu = (beta + x) / (1 + x)
        ratio = (mu * _integral(e, mu, beta) - 1) * enclose(gap / plain)
        return ratio.lower(), ratio.upper()

    return 1 - (1 - beta) / (1 + crossing(bounds, arb(0), arb(1), exists=True))


def _enclose_mu_of_constant_kernels(e: sp.Expr, plain: sp.Expr) -> arb:
    """As β₀ tends to 0, the equation for μ becomes e B(μ, e) = 1/μ₀."""

    def bounds(mu: arb, _: arb) -> tuple[arb, arb]:
        ratio = enclose(plain) * mu.gamma() * enclose(e + 1).gamma() * (mu + enclose(e)).rgamma()
        return ratio.lower(), ratio.upper()

    return crossing(bounds, arb(0), enclose(plain), exists=True)


AGED_ITEM = computed("ageing_beta", _enclose_beta, r"\beta_{\mathrm{age}}", "growth under ageing")
AGED_EDGES = computed("ageing_mu", _enclose_mu, r"\mu_{\mathrm{age}}")
AGED_UNIFORM_EDGES = computed("ageing_mu_0", _enclose_mu_of_constant_kernels, r"\mu_{\mathrm{age}}")
