"""The generating function E[z^X] of a limiting law, for 0 < z < 1."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.axioms.inference import Inference, checked, product, total, unchecked
from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose
from analytic.exact.normal_form import normal_form
from analytic.exact.region import Condition, Region
from analytic.laws.law import ExactLaw
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.trusted.derived import Derived

MAX_TERMS = 300  # Of a series that is summed value by value; the rest is bounded.
MAX_POLE = 20
_N = sp.Dummy("n")


def _enclose_hypergeometric(a: sp.Expr, c: sp.Expr, x: sp.Expr) -> arb:
    whole = {"ab": a.is_Integer, "ac": (a - c).is_Integer, "bc": c.is_Integer, "abc": (a - c).is_Integer}
    return enclose(x).hypgeom_2f1(enclose(a), 1, enclose(c), **whole)


# Gauss's function ₂F₁(a, 1; c; x), whose terms have the ratio x (n + a)/(n + c).
_HYPERGEOMETRIC = computed("hypergeometric", _enclose_hypergeometric, "F")


class _Series(NamedTuple):
    """The `value` of a power series, and an equation between `left` and `right` that identifies its coefficients."""

    value: sp.Expr
    left: sp.Expr
    right: sp.Expr
    reason: str


def of_law(derived: Derived[ExactLaw], z: sp.Symbol, region: Region) -> Derived[sp.Expr]:
    """Return E[z^X]: in closed form for a law on progressions, and else as a certified sum."""
    law = derived.value
    try:
        if not isinstance(law, ProgressionLaw):
            raise Unsupported("the law has no formula")
        parts = [(progression, _summed(progression, z**progression.step)) for progression in law.progressions]
    except Unsupported:
        value = computed("transform", partial(_enclose, law), "G")(z, *law.model.parameters)
        step = unchecked(f"the generating function is {value}", "The sum over the law, with a bound on the rest.")
        return Derived(value, lambda _: [*derived.steps(), step], derived.caveat)
    terms = [product(progression.share, z**progression.first, series.value) for progression, series in parts]

    def argue(found: sp.Expr) -> Iterator[Inference]:
        yield from derived.steps()
        for_all_n = region.where(Condition(_N, ">="), integers=[_N])
        for series in (series for progression, series in parts if not progression.is_single):
            yield checked(series.left, "==", series.right, for_all_n, series.reason)
        inside = region.where(Condition(z, ">"), Condition(1 - z, ">"))
        yield checked(found, "==", total(0, *terms), inside, "The sum of these series.")

    return Derived(sp.Add(*(sp.Mul(*term.args) for term in terms)), argue, derived.caveat)


def _summed(progression: Progression, x: sp.Expr) -> _Series:
    """Return the sum of mass(n) x^n."""
    if progression.is_single:
        return _Series(sp.S.One, sp.S.One, sp.S.One, "")
    if progression.ratio != 1:
        raise Unsupported("the values are no arithmetic progression")
    mass, following, first = progression.mass(_N), progression.mass(_N + 1), progression.mass(sp.S.Zero)
    ratio = sp.factor(normal_form(following / mass))
    if not ratio.has(_N):
        return _Series(first / (1 - ratio * x), following, product(ratio, mass), "The series is geometric.")
    if mass.is_rational_function(_N) and mass.free_symbols == {_N} and (series := _by_logarithms(mass, x)):
        return series
    a, c = (part.as_poly(_N) for part in sp.fraction(ratio))
    if a is None or c is None or a.degree() != 1 or c.degree() != 1 or sp.cancel(a.LC() / c.LC()) != 1:
        raise Unsupported("the series is not hypergeometric")
    a, c = (sp.factor(part.TC() / part.LC()) for part in (a, c))
    reason = "The series is hypergeometric: F(a, c, x) is Gauss's function of a, 1 and c."
    return _Series(first * _HYPERGEOMETRIC(a, c, x), product(following, _N + c), product(mass, _N + a), reason)


def _by_logarithms(mass: sp.Expr, x: sp.Expr) -> _Series | None:
    """For a whole c ≥ 1, the sum of x^n/(n + c) is the series of −ln(1 − x) from its c-th term on, over x^c."""
    poles = sp.roots(sp.denom(sp.together(mass)), _N)
    if not all(pole.is_Integer and -MAX_POLE <= pole < 0 and order == 1 for pole, order in poles.items()):
        return None
    residues = {-pole: sp.cancel(mass * (_N - pole)).xreplace({_N: pole}) for pole in poles}
    logarithm = sp.Add(*(-residue / x**c for c, residue in residues.items()))
    rest = sp.Add(*(-residue * x ** (j - c) / j for c, residue in residues.items() for j in range(1, c)))
    fractions = total(*(residue / (_N + c) for c, residue in residues.items()))
    reason = "By these partial fractions, the series is a sum of parts of that of −ln(1 − z)."
    return _Series(sp.factor(logarithm) * sp.log(1 - x) + sp.factor(rest), mass, fractions, reason)


def _enclose(law: ExactLaw, z: sp.Expr, *values: sp.Expr) -> arb:
    """The values above x add at most z^x times the probability that is left."""
    if values:
        law = law.at(dict(zip(law.model.parameters, values, strict=True)))
    base, found, left, rest = enclose(z), arb(0), arb(1), arb(1)
    if not 0 < base < 1:
        raise Unsupported("a generating function is summed for 0 < z < 1")
    for x in itertools.islice(law.support(), MAX_TERMS):
        mass, power = enclose(law.mass(x, law.region)), base ** enclose(x)
        found, left = found + mass * power, left - mass
        if (rest := left * power).abs_upper() < arb(2) ** -ctx.prec:
            break
    return found + rest.union(0)
