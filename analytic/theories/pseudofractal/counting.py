"""How many edges or vertices have a given value, when the value and the generation have symbols."""

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Condition, Region
from analytic.theories.pseudofractal.recurrences import EXPANDED, Course, Recurrence
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.trusted.prover import holds, is_empty


def count_of(spectrum: Spectrum, x: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
    """Return the number of items with the value x in generation n, right on all of `region`."""
    total = sp.S.Zero
    for course, count in spectrum.births.items():
        total += count * _added(spectrum, course, x, n, region)
    for course, count in spectrum.starts.items():
        test = _reaches(course, x, n, region) if spectrum.lasts else sp.And(n <= 0, _equal(course.first, x, region))
        total += _where(sp.Integer(count), test)
    return total


def _added(spectrum: Spectrum, course: Course, x: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
    """Count the items with the value x that one item of the move has given rise to."""
    lag, tail = (course.lag, course.tail) if spectrum.lasts else (1, None)
    total = sp.Add(
        *(_where(spectrum.cohort(j, n), sp.And(n >= j + 1, _equal(course.value(j), x, region))) for j in range(lag))
    )
    if tail is None:
        return total

    def level(part: Region) -> sp.Expr:
        older = Course(Recurrence(sp.S.One, spectrum.growth), (sp.S.Zero, spectrum.copies.first))
        return _where(older.value(n - lag), sp.And(n >= lag, _equal(tail.first, x, part)))

    def rising(part: Region) -> sp.Expr:
        age = _age_of(tail, x, part)
        return sp.S.Zero if age is None else _where(spectrum.cohort(age + lag, n), sp.And(age >= 0, age + lag + 1 <= n))

    if tail.rise == 0:
        return total + level(region)
    flat, steep = (region.where(Condition(tail.rise, sign)) for sign in ("==", ">"))
    if holds(tail.rise, ">", region):
        return total + rising(region)
    if is_empty(steep):  # No value ever falls, once the lag is over.
        return total + level(flat)
    return total + sp.Piecewise((rising(steep), tail.rise > 0), (level(flat), True))


def _where(value: sp.Expr, test: sp.Basic) -> sp.Expr:
    return sp.Piecewise((value, test), (0, True))


def _equal(a: sp.Expr, b: sp.Expr, region: Region) -> sp.Basic:
    """Return the condition a = b, decided where `region` decides it."""
    if is_zero(a - b) or holds(a - b, "==", region):
        return sp.true
    return sp.false if holds(a - b, "!=", region) else sp.And(a <= b, a >= b)


def _reaches(course: Course, x: sp.Expr, n: sp.Expr, region: Region) -> sp.Basic:
    """Return the condition that a course has the value x at the age n."""
    lag, tail = course.lag, course.tail
    early = [sp.And(n <= j, n >= j, _equal(course.value(j), x, region)) for j in range(lag)]

    def late(part: Region) -> sp.Basic:
        try:
            if tail.rise != 0 and holds(tail.rise, ">", part):
                age = _age_of(tail, x, part)
                return sp.false if age is None else sp.And(n <= age + lag, n >= age + lag)
        except Unsupported:
            pass
        return _equal(tail.formula(n - lag), x, part)

    if tail.rise.is_number or holds(tail.rise, ">", region):
        test = late(region)
    else:
        flat, steep = (region.where(Condition(tail.rise, sign)) for sign in ("==", ">"))
        test = sp.Or(sp.And(tail.rise > 0, late(steep)), sp.And(tail.rise <= 0, _equal(tail.first, x, flat)))
    return sp.Or(*early, sp.And(n >= lag, test) if lag else test)


def _age_of(tail: Course, x: sp.Expr, region: Region) -> sp.Expr | None:
    """Return the whole j, of any sign, at which a rising closed form is x; None if it is x at no j of at least 0."""
    if holds(tail.first - x, ">", region):
        return None
    ratio, gap = tail.factor, x - tail.first
    solved = sp.cancel(gap / tail.rise) if ratio == 1 else sp.log(sp.factor(1 + gap / tail.scale)) / sp.log(ratio)
    if solved.is_number:
        nearest = sp.Integer(round(solved) if solved.is_Rational else round(solved.evalf(30 + len(str(int(solved))))))
        if (test := _equal(tail.formula(nearest), x, region)) in (sp.true, sp.false):
            return nearest if test else None
    exponents = sorted({power.exp for power in x.atoms(sp.Pow)}, key=lambda e: (e.is_number, sp.default_sort_key(e)))
    powers = [exponent + shift for exponent in exponents for shift in (0, 1, -1, 2, -2)]
    for age in [*([solved] if ratio == 1 else powers), *map(sp.Integer, range(EXPANDED + 1))]:
        whole = age.free_symbols <= region.integers and age.is_polynomial()
        whole = whole and all(c.is_Integer for c in sp.expand(age).as_coefficients_dict().values())
        if whole and is_zero(tail.formula(age) - x):
            return age
    raise Unsupported(f"cannot tell at which age, if any, an item has the value {x}; give it by its age")
