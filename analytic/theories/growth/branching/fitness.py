"""Averages over the fitness η of an edge or a vertex. The `top` is the greatest fitness that can be drawn."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import acb, arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import enclose, unit_integral
from analytic.exact.region import Region
from analytic.models.distributions import Distribution, Value, X, atoms, value_or_distribution
from analytic.models.step import FITNESS, MEASURES
from analytic.theories.growth.vectors import collect
from analytic.trusted.prover import choose_branches, holds

ETA = sp.Symbol("eta")
MAX_EXACT_VALUES = 12  # With more values in a table, λ is not sought in closed form.
MAX_DENOMINATOR = 20
NODES = 128
MAX_SHAPE = 150  # Past it, the weights of the nodes overflow.


def is_family(fitness: Value) -> bool:
    """Say whether a fitness has infinitely many values."""
    return isinstance(fitness, Distribution) and bool(fitness.family)


def split(preference: sp.Expr, fitness: Any) -> tuple[sp.Expr, Value, sp.Expr]:
    """Write the kernel of a vertex as η f, or as f + cη with c > 0. Return f, the law of η, and c or 0.

    η need not be the fitness that was drawn: under `fitness^2*k` it is its square.
    """
    if not preference.has(FITNESS):
        return preference, sp.S.One, sp.S.Zero
    for added, coefficient in ((False, sp.S.Zero), (True, sp.S.One)):
        f, part = (preference if added else sp.factor(preference)).as_independent(FITNESS, as_Add=added)
        if part.has(*MEASURES):
            continue
        if part == FITNESS:
            return f, fitness, coefficient
        if not is_family(fitness):
            pairs = collect((part.xreplace({FITNESS: value}), p) for value, p in atoms(fitness))
            if all(value.is_positive for value in pairs):
                return f, value_or_distribution(pairs, "fitness"), coefficient
        elif (slope := part.diff(FITNESS)).is_number and slope > 0:
            if added and part == slope * FITNESS:
                return f, fitness, slope
            ends = tuple(part.xreplace({FITNESS: end}) for end in fitness.arguments)
            if fitness.family == "Uniform" and ends[0].is_nonnegative:
                return f, Distribution(family="Uniform", arguments=ends), coefficient
    raise Unsupported(f"in the pick {preference}, the fitness is neither a factor nor a term of its own")


def highest(fitness: Any, region: Region) -> sp.Expr:
    """Return the top of the support."""
    if is_family(fitness):
        return fitness.shape.high
    return choose_branches(sp.Max(*(value for value, _ in atoms(fitness)), evaluate=False), region)


def _as_beta(fitness: Any) -> tuple[sp.Expr, ...]:
    """Return (low, high, α, β) of a bounded family; Uniform is a Beta(1, 1) that has been moved."""
    if fitness.family not in ("Uniform", "Beta"):
        raise Unsupported(f"an average over the fitness {fitness} is not available")
    shape = fitness.arguments if fitness.family == "Beta" else (sp.S.One, sp.S.One)
    return (fitness.shape.low, fitness.shape.high, *shape)


def power_at_top(fitness: Value) -> sp.Expr:
    """Return the b with which the chance of a fitness within ε of the top falls like ε^b."""
    return _as_beta(fitness)[3] if is_family(fitness) else sp.S.Zero


def transform_at_top(fitness: Value) -> sp.Expr:
    """Return E[η/(top − η)], the limit of `transform` at the top. It is oo unless `power_at_top` is above 1."""
    if not is_family(fitness):
        return sp.oo
    _, _, alpha, beta = _as_beta(fitness)
    return sp.Piecewise((alpha / (beta - 1), beta > 1), (sp.oo, True))


def transform_at_top_by_euler(fitness: Value, region: Region) -> sp.Expr:
    """Return the same mean as a ratio of Beta integrals, for a proof to check a threshold against."""
    if not is_family(fitness) or holds(1 - power_at_top(fitness), ">=", region):
        return sp.oo
    a, b = sp.symbols("a b", cls=sp.Dummy)
    ratio = sp.gammasimp((sp.beta(a + 1, b - 1) / sp.beta(a, b)).rewrite(sp.gamma))
    return ratio.xreplace(dict(zip((a, b), _as_beta(fitness)[2:], strict=True)))


def _as_gamma(fitness: Any) -> tuple[sp.Expr, ...] | None:
    """Return (shape, scale) of a Gamma or an Exponential."""
    if fitness.family == "Exponential":
        return sp.S.One, 1 / fitness.arguments[0]
    return fitness.arguments if fitness.family == "Gamma" else None


def require_integrable(fitness: Value) -> None:
    """Refuse a fitness over which `average` cannot integrate."""
    if is_family(fitness):
        powers = gamma[:1] if (gamma := _as_gamma(fitness)) else _as_beta(fitness)[2:]
        if not all(x.is_Rational and x.q <= MAX_DENOMINATOR for x in powers):
            raise Unsupported(f"{fitness} is integrated only if its shape has denominators up to {MAX_DENOMINATOR}")


def _gamma_average(shape: sp.Rational, scale: sp.Expr, function: Callable[[Any], Any], bits: int, most: arb) -> arb:
    """Integrate up to η = scale × end, in a t with η ∝ t^q, and bound the rest."""
    k, end = enclose(shape), arb(8)
    while not (rest := most * end.gamma_upper(k, regularized=True)) < arb(2) ** -bits:
        end *= 2

    def integrand(t: acb, _: bool) -> acb:
        y = end * t**shape.q
        return factor * t ** (shape.p - 1) * (-y).exp() * function(enclose(scale) * y)

    factor = shape.q * end**k * k.rgamma()
    return unit_integral(integrand, bits) + rest.union(0)


def average(fitness: Value, function: Callable[[Any], Any], bits: int, most: arb | None = None) -> arb:
    """Enclose E[function(η)], aiming at `bits`, for a rational function that takes real and complex balls.

    For an unbounded fitness, the function must lie between 0 and `most`.
    """
    if not is_family(fitness):
        return sum((enclose(p) * function(enclose(value)) for value, p in atoms(fitness)), arb(0))
    require_integrable(fitness)
    if most is not None and (gamma := _as_gamma(fitness)):
        return _gamma_average(gamma[0], gamma[1], function, bits, most)
    low, high, alpha, beta = _as_beta(fitness)

    def half(end: arb, width: arb, near: sp.Rational, far: arb) -> arb:
        """At the distance t^q / 2 from the end, the density is analytic in t."""

        def integrand(t: acb, analytic: bool) -> acb:
            y = t**near.q / 2
            return t ** (near.p - 1) * (1 - y).pow(far - 1, analytic=analytic) * function(end + width * y)

        return unit_integral(integrand, bits) * near.q / 2 ** enclose(near)

    width = enclose(high - low)
    total = half(enclose(low), width, alpha, enclose(beta)) + half(enclose(high), -width, beta, enclose(alpha))
    return total / enclose(sp.beta(alpha, beta))


def quadrature(fitness: Value) -> tuple[Any, Any]:
    """Return arrays of values and weights whose weighted sums approximate averages."""
    import numpy as np
    from scipy.special import roots_genlaguerre, roots_jacobi

    if not is_family(fitness):
        return tuple(np.array(atoms(fitness), dtype=float).T)
    if gamma := _as_gamma(fitness):
        if gamma[0] > MAX_SHAPE:
            raise Unsupported(f"the law under {fitness} is listed only up to the shape {MAX_SHAPE}; ask for a value")
        nodes, weights = roots_genlaguerre(NODES, float(gamma[0]) - 1)
        return float(gamma[1]) * nodes, weights / weights.sum()
    low, high, alpha, beta = map(float, _as_beta(fitness))
    nodes, weights = roots_jacobi(NODES, beta - 1, alpha - 1)
    return low + (high - low) * (nodes + 1) / 2, weights / weights.sum()


def transform(fitness: Value, x: arb) -> arb:
    """Enclose E[η / (x − η)] for x above the top."""
    if not is_family(fitness):
        return average(fitness, lambda eta: eta / (x - eta), ctx.prec)
    low, high, alpha, beta = _as_beta(fitness)
    gap = x - enclose(high)
    # Euler's integral, taken from the top so that a tiny gap keeps its digits. Arb must be told what is whole.
    whole = {"ab": beta.is_Integer, "ac": (alpha + beta).is_Integer, "bc": alpha.is_Integer, "abc": alpha.is_Integer}
    return x / gap * (enclose(low - high) / gap).hypgeom_2f1(1, enclose(beta), enclose(alpha + beta), **whole) - 1


def written_mean(fitness: Any, expression: sp.Expr) -> sp.Expr:
    """Return the mean of an expression in `ETA` as a formula: a sum over a table, or an integral."""
    if not is_family(fitness):
        return sp.Add(*(p * expression.xreplace({ETA: value}) for value, p in atoms(fitness)))
    shape = fitness.shape
    over = sp.Integral if fitness.is_continuous else sp.Sum
    return over(shape.density.xreplace({X: ETA}) * expression, (ETA, shape.low, shape.high))
