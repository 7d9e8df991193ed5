"""Which lemmas to state: at first the plainest, then those that rule out what the solver wrongly took for a point."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from analytic.axioms.lemmas import Instance, enclosure, is_whole
from analytic.exact.obligation import Obligation, comparisons_of
from analytic.search.rewriting import whole_difference


def _powers(atoms: Sequence[sp.Expr]) -> list[tuple[sp.Expr, sp.Expr]]:
    return [e.args if e.is_Pow else (sp.E, e.args[0]) for e in atoms if e.is_Pow or isinstance(e, sp.exp)]


def plainest(atoms: Sequence[sp.Expr], obligation: Obligation) -> Iterator[Instance]:
    """Yield the signs of functions, what roots and floors are, and that a whole number above 0 is at least 1."""
    for base, exponent in _powers(atoms):
        if exponent.is_Rational and exponent.p == 1 and exponent.q <= 12:
            yield Instance("root", (base, sp.S.Zero, sp.Integer(exponent.q)))
        elif base.free_symbols or exponent.free_symbols:
            yield Instance("power is positive", (base, exponent))
    for e in (e for e in atoms if e.free_symbols and len(e.args) == 1):
        if isinstance(e, sp.gamma | sp.floor):
            yield Instance("Gamma is positive" if isinstance(e, sp.gamma) else "floor", e.args)
        elif isinstance(e, sp.zeta):
            yield Instance("zeta is above 1", e.args)
        elif isinstance(e, sp.log):
            yield Instance("logarithm rises", (sp.S.One, e.args[0]))
    hurwitz = (e for e in atoms if isinstance(e, sp.zeta) and len(e.args) == 2 and e.free_symbols)
    yield from (Instance("Hurwitz's zeta is positive", e.args) for e in hurwitz)
    betas = [e for e in atoms if isinstance(e, sp.beta) and (e.free_symbols or not enclosure(e, 20))]
    yield from (Instance("Beta is positive", e.args) for e in betas)
    for c in comparisons_of(obligation.region) + obligation.premises:
        gap = c.condition().expression
        if c.sign in "<>" and gap.free_symbols and is_whole(gap, obligation.region.integers):
            yield Instance("whole numbers", (gap,))


def orderings(atoms: Sequence[sp.Expr], obligation: Obligation) -> Iterator[Instance]:
    """Yield how the functions compare with one another, and with straight lines."""
    varying = [pair for pair in _powers(atoms) if sp.Tuple(*pair).free_symbols and not pair[1].is_Rational]
    for pair in varying:
        yield from (Instance(name, pair) for name in ("power against 1", "first power", "Bernoulli's inequality"))
        if pair[0] == sp.E:
            yield Instance("exp is above its cubic", pair[1:])
    for (x, z), (y, other) in itertools.permutations(varying[:4], 2):
        if z == other:
            yield Instance("power rises", (x, y, z))
    arguments = [e.args[0] for e in atoms if isinstance(e, sp.log)]
    if len(arguments) == 1:
        yield Instance("logarithm is above a ratio", (*arguments,))
    for a, b in itertools.permutations([sp.S.One, *arguments[:6]] if arguments else [], 2):
        if a.free_symbols | b.free_symbols:
            yield Instance("logarithm rises", (a, b))
            yield from [Instance("logarithm is concave", (a, b))] if 1 in (a, b) or len(arguments) < 4 else []
    harmonics = [e.args[0] for e in atoms if isinstance(e, sp.harmonic) and e.free_symbols][:4]
    for place, x in enumerate(harmonics):
        yield from (Instance("harmonic numbers rise", (x, y)) for y in (sp.S.Zero, sp.S.One, *harmonics[:place]))
        if arguments:
            yield Instance("harmonic numbers against the logarithm", (x,))
            pairs = ((a, x + gap) for a in arguments[:2] for gap in (sp.S.Half, 1) if a != x + gap)
            for a, b in pairs:
                yield from (Instance("logarithm is concave", pair) for pair in ((a, b), (b, a)))
    zetas = [e.args[0] for e in atoms if isinstance(e, sp.zeta) and len(e.args) == 1 and e.free_symbols]
    yield from (Instance("zeta is above its integral", (x,)) for x in zetas[:4])
    yield from (Instance("zeta falls", pair) for pair in itertools.permutations(zetas[:4], 2))
    sides = [side for both in obligation.alternatives for c in both for side in (c.left, c.right)]
    for e in sorted(sp.Tuple(*sides).atoms(sp.tanh), key=sp.default_sort_key)[:4]:
        yield Instance("tanh is below its argument", e.args)
    betas = sorted({b for side in sides for b in side.atoms(sp.beta)}, key=sp.default_sort_key)
    for (x, y), (z, other) in itertools.permutations((b.args for b in betas[:4]), 2):
        if whole_difference(y, other) is not None:
            yield Instance("Beta falls", (x, y, z))


def against(values: Mapping[sp.Expr, sp.Expr], obligation: Obligation) -> Iterator[Instance]:
    """Yield lemmas that pin the functions down near the solver's `values`, and cut out fractions of whole numbers."""
    integers = obligation.region.integers
    rough = {e: sp.Rational(str(value.evalf(40))) if not value.is_Rational else value for e, value in values.items()}
    if fractions := [e for e, value in values.items() if is_whole(e, integers) and not value.is_Integer]:
        yield from (Instance("whole numbers", (e - sp.floor(rough[e]),)) for e in fractions)
        return
    atoms = [e for e in values if e.args and e.free_symbols]
    positives = [e.args[0] for e in atoms if isinstance(e, sp.log)]
    positives += [
        base**exponent for base, exponent in _powers(atoms) if not (exponent.is_Rational and exponent.q <= 12)
    ]
    for x in positives:
        if (near := _near(x, rough)) is not None:
            yield from (Instance("logarithm is concave", pair) for pair in ((x, near), (near, x)))
            yield from (Instance("logarithm rises", pair) for pair in ((x, near), (near, x)))
    for e in atoms:
        if isinstance(e, sp.gamma | sp.zeta) and len(e.args) == 1 and (near := _near(e.args[0], rough)) and near < 500:
            name = "Gamma rises from 3/2" if isinstance(e, sp.gamma) else "zeta falls"
            yield from (Instance(name, pair) for pair in ((e.args[0], near), (near, e.args[0])))
        if isinstance(e, sp.harmonic) and (near := _near(e.args[0], rough)) and near < 500:
            yield Instance("harmonic numbers rise", (e.args[0], near))


def _near(x: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Rational | None:
    """Return a short positive number close to the value of an expression."""
    value = values[x] if x in values else x.xreplace({e: sp.Float(v, 40) for e, v in values.items()}).evalf(40)
    if not (value.is_Number and value.is_finite and 1e-40 < value < 1e40):
        return None
    exact = sp.Rational(str(sp.Float(value, 40)))
    simple = exact.limit_denominator(1000)
    return simple if abs(simple - exact) < exact / 10**30 else sp.Rational(str(sp.Float(value, 6)))
