"""The law of the strength in the configuration model, as the coefficients of Φ(Σ(z)).

Φ(z) = Σ_k P(k) z^k generates the degrees, and Σ(z) generates the weights, whose law is Q. With q = Q(0), Taylor's
formula gives Φ(Σ) = Σ_j c_j (Σ − q)^j, where c_j is the j-th Taylor coefficient of Φ at q. Only edges of positive
weight are left in Σ − q, so only finitely many j contribute to any one strength.

Below, `outer` holds the c_j, and `inner` the terms of Σ − q. If the weights are multiples of one spacing, a *level* is
a weight in that unit, and the series are composed as polynomials: exactly by `dense`, and in interval arithmetic by
`balls`. For other weights, `sparse` convolves lists of (value, probability).
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp
from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_poly
from sympy.core.add import _unevaluated_Add

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, enclose
from analytic.exact.region import Region
from analytic.laws.law import ExactLaw
from analytic.models.distributions import Distribution, Z
from analytic.theories.equilibrium.parts import source, table_of
from analytic.trusted.prover import holds

MAX_THINNED = 100_000  # Degrees that are summed to enclose the c_j.
MAX_SHIFTED = 2000  # The degree of a polynomial Φ that is expanded exactly about q.
MAX_TERMS = 30  # The terms of such a polynomial, if q or a probability is not rational.
Atoms = Sequence[tuple[sp.Expr, sp.Expr]]


def mass(law: ExactLaw, value: sp.Expr | int) -> sp.Expr:
    """Return the probability of a value."""
    return law.mass(sp.Integer(value) if isinstance(value, int) else value, law.region)


def _degrees(degree: ExactLaw) -> dict[int, sp.Expr]:
    """Return a degree law that is a table of numbers as a dict, and any other as an empty one."""
    table = table_of(degree) or []
    if not all(k.is_Integer for k, _ in table):
        return {}
    merged: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for k, p in table:
        merged[int(k)] += p
    return dict(merged)


def taylor(degree: ExactLaw, q: sp.Expr) -> Iterator[sp.Expr]:
    """Yield exactly the Taylor coefficients of Φ at q, c_j = Σ_k P(k) C(k, j) q^(k − j).

    They end at the largest degree if there is one, and else go on for ever.
    """
    table, given = _degrees(degree), source(degree)
    if table and q == 0:
        yield from (table.get(j, sp.S.Zero) for j in range(max(table) + 1))
        return
    if table and max(table) <= MAX_SHIFTED and all(x.is_Rational for x in (q, *table.values())):
        polynomial = fmpq_poly([_fraction(table.get(k, sp.S.Zero)) for k in range(max(table) + 1)])
        shifted = polynomial(fmpq_poly([_fraction(q), 1]))
        yield from (_times(shifted[j], sp.S.One) for j in range(len(shifted)))
        return
    if table and max(table) <= MAX_SHIFTED and len(table) <= MAX_TERMS:
        for j in range(max(table) + 1):
            yield sp.Add(*(p * math.comb(k, j) * q ** (k - j) for k, p in table.items() if k >= j))
        return
    if q == 0:
        yield from (mass(degree, j) for j in itertools.count())
    elif isinstance(given, Distribution) and given.family and given.shape.exponent == sp.oo:
        derivative: sp.Expr = given.shape.transform
        derivative = sp.apart(derivative, Z) if derivative.is_rational_function(Z) else derivative
        for j in itertools.count(1):
            yield derivative.xreplace({Z: q})
            derivative = derivative.diff(Z) / j
    raise Unsupported(
        "with edges of weight 0 the strength law is a long or infinite sum; set the parameters to numbers"
    )


def _fraction(value: sp.Expr) -> fmpq:
    return fmpq(value.p, value.q)


def dense(outer: Iterable[sp.Expr], inner: dict[int, sp.Expr], count: int) -> list[dict[sp.Expr, fmpq]]:
    """Return `count` coefficients of Σ_j outer[j] inner(z)^j, each as {irrational factor: rational multiple}.

    The coefficients of `inner` must be rational multiples of one number.
    """
    split = {level: p.as_coeff_Mul(rational=True) for level, p in inner.items()}
    factors = {factor for _, factor in split.values()} or {sp.S.One}
    if len(factors) > 1:
        raise Unsupported("the probabilities of the weights have irrational ratios")
    (factor,) = factors
    power = fmpq_poly([1])
    rational_inner = fmpq_poly([_fraction(split[level][0]) if level in split else 0 for level in range(count)])
    sums: dict[sp.Expr, Any] = defaultdict(fmpq_poly)
    for j, coefficient in enumerate(outer):
        multiple, irrational = (coefficient * factor**j).as_coeff_Mul(rational=True)
        if irrational.has(Computed):
            raise Unsupported("a probability has no closed form")
        sums[irrational] += power * _fraction(multiple)
        power = power.mul_low(rational_inner, count)
    rows: list[dict[sp.Expr, fmpq]] = [{} for _ in range(count)]
    for irrational, polynomial in sums.items():
        for row, multiple in zip(rows, polynomial.coeffs(), strict=False):
            if multiple:
                row[irrational] = multiple
    return rows


def total(rows: Sequence[dict[sp.Expr, fmpq]]) -> sp.Expr:
    """Add up coefficients that `dense` returned."""
    sums: dict[sp.Expr, Any] = defaultdict(fmpq)
    for rest, multiple in itertools.chain.from_iterable(row.items() for row in rows):
        sums[rest] += multiple
    terms = [_times(multiple, rest) for rest, multiple in sums.items() if multiple]
    # Like terms are collected already, and sympy would spend most of the time finding that out.
    return sp.Add(*terms) if any(term.is_Add for term in terms) else _unevaluated_Add(*terms)


def _times(multiple: fmpq, rest: sp.Expr) -> sp.Expr:
    """Multiply without reducing the fraction or collecting the factors again, which would take most of the time."""
    if multiple.q == 1:
        return int(multiple) * rest
    fraction = sp.Rational.from_coprime_ints(int(multiple.p), int(multiple.q))
    if rest == 1:
        return fraction
    return fraction * rest if rest.is_Add else sp.Mul._from_args((fraction, *sp.Mul.make_args(rest)))


def at_most(value: sp.Expr, bound: sp.Expr, region: Region) -> bool:
    """Return True if `value` ≤ `bound` throughout a region, and False if `value` > `bound` throughout.

    If neither is shown, `Unsupported` is raised.
    """
    if (gap := bound - value).is_Rational:
        return bool(gap >= 0)
    if not ((below := holds(gap, ">=", region)) or holds(-gap, ">", region)):
        raise Unsupported(f"whether {value} exceeds {bound} depends on the parameters; set them")
    return below


def sparse(outer: Iterator[sp.Expr], inner: Atoms, bound: sp.Expr, region: Region, work: int) -> Atoms:
    """Return the strengths up to `bound` with their probabilities, for any exact weights.

    Each power (Σ − q)^j is the convolution of the one before with `inner`, cut off at the bound. After `work`
    multiplications of terms, `Unsupported` is raised.
    """
    ring, masses = sp.sring([p for _, p in inner] or [sp.S.One], field=True)
    power = {sp.S.Zero: ring.one}
    sums = defaultdict(list)
    for coefficient in outer:
        next_power: dict[sp.Expr, Any] = defaultdict(lambda: ring.zero)
        for value, p in power.items():
            sums[value].append(coefficient * p.as_expr())
            for (weight, _), p_weight in zip(inner, masses, strict=False):
                work -= len(p) * len(p_weight)
                if work < 0:
                    raise Unsupported(f"the exact law up to {bound} has too many terms; use strength_probabilities")
                if at_most(strength := sp.expand(value + weight), bound, region):
                    next_power[strength] += p * p_weight
        if not next_power:
            break
        power = next_power
    return [(value, sp.Add(*terms)) for value, terms in sums.items()]


def _thinned(degree: ExactLaw, q: arb, count: int) -> list[arb]:
    """Enclose the first `count` of the c_j = Σ_k P(k) C(k, j) q^(k − j), by summing the degrees below a cutoff K.

    Once K (1 − q) > j, the factor C(k, j) q^(k − j) falls for k ≥ K, so the remainder is at most C(K, j) q^(K − j). K
    is doubled until that is below the working precision in (1 − q)^j c_j, the probability of j edges of positive
    weight.
    """
    table = _degrees(degree)
    if 0 < len(table) <= MAX_SHIFTED:
        masses = [(k, enclose(p) * q**k) for k, p in table.items()]
        return [sum((p * arb(k).bin(j) for k, p in masses if k >= j), arb(0)) / q**j for j in range(count)]
    cutoff = 2 * count + ctx.prec
    while cutoff <= MAX_THINNED:
        remainders = [arb.bin_uiui(cutoff, j) * q ** (cutoff - j) for j in range(count)]
        if cutoff * (1 - q) > count and all(r * (1 - q) ** j < arb(2) ** -ctx.prec for j, r in enumerate(remainders)):
            probabilities = [table.get(k, sp.S.Zero) if table else mass(degree, k) for k in range(cutoff)]
            truncated = arb_poly([enclose(p) for p in probabilities])
            shifted = truncated(arb_poly([q, 1]))
            return [shifted[j] + arb(0).union(remainders[j]) for j in range(count)]
        cutoff *= 2
    raise Unsupported(f"so many edges have weight 0 that the sum needs over {MAX_THINNED:,} degrees")


def balls(degree: ExactLaw, q: sp.Expr, inner: dict[int, sp.Expr], count: int) -> list[arb]:
    """Enclose `count` coefficients of Φ(q + inner(z)) at the working precision."""
    try:
        outer = [enclose(c) for c in itertools.islice(taylor(degree, q), count)]
    except Unsupported:
        outer = _thinned(degree, enclose(q), count)
    if not inner:
        return outer[:1]
    weights = [enclose(inner.get(level, sp.S.Zero)) for level in range(count)]
    cap, ctx.cap = ctx.cap, count  # FLINT cuts every series off at this global length.
    try:
        found = arb_series(outer, prec=count)(arb_series(weights, prec=count)).coeffs()
    finally:
        ctx.cap = cap
    return found + [arb(0)] * (count - len(found))
