"""One generation as a map of values, and the exact master equation that follows from it."""

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import variable
from analytic.theories.pseudofractal.spectrum import Spectrum

COUNT = sp.Function("Nbar")


def symbol_of(spectrum: Spectrum) -> sp.Symbol:
    """Return w, s or k."""
    return variable(QUANTITIES[spectrum.quantity].symbol, spectrum.reading.model)


def load_symbol(spectrum: Spectrum) -> sp.Symbol:
    """Return the name of an item's load: its weight or strength if copies go by weight, and otherwise c."""
    model = spectrum.reading.model
    return variable("c" if model.on != "edge" else "w" if spectrum.quantity == "weight" else "s", model)


def own_map(spectrum: Spectrum) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (a, b) if a generation takes every value x in the graph to a x + b.

    next value − ratio × value is the same at every age of an item, so it is enough to look at the first.
    """
    rule = spectrum.recurrence
    if rule.kept and rule.gain == 0:
        return sp.S.One, sp.S.Zero
    shifts = {sp.expand(rule.step(c.start)[0] - rule.ratio * c.first) for c in (*spectrum.births, *spectrum.starts)}
    return (rule.ratio, shifts.pop()) if len(shifts) == 1 and (rule.kept or shifts == {0}) else None


def next_generation(spectrum: Spectrum) -> sp.Expr:
    """Return the value of an item one generation later, in the symbols w, or s and k."""
    if not spectrum.lasts:
        raise Unsupported("an edge gives way to its copies of the move, so it has no next weight")
    x = symbol_of(spectrum)
    if spectrum.reading.model.on == "edge":
        later = spectrum.recurrence.step((x, load_symbol(spectrum)))[0]
        return later if spectrum.quantity == "degree" else sp.factor(later)
    if (line := own_map(spectrum)) is None:
        raise Unsupported(
            f"the next {spectrum.quantity} depends on the number of active triangles, and not on {x} alone"
        )
    return line[0] * x + line[1]


def master_equation(spectrum: Spectrum) -> sp.Eq:
    """Each item comes from exactly one earlier state, and each copy of the move gives birth once."""
    rule, x, load = spectrum.recurrence, symbol_of(spectrum), load_symbol(spectrum)
    n, line = variable("n", spectrum.reading.model), own_map(spectrum)
    now: list[sp.Expr] = [x]
    if not spectrum.lasts:
        old = sp.S.Zero
    elif line and line[0] != 0:
        old = COUNT((x - line[1]) / line[0], n)
    elif rule.kept and rule.ratio != 0:
        now, old = [x, load], COUNT(x - rule.gain * load / rule.ratio, load / rule.ratio, n)
    else:
        raise Unsupported(
            f"different values of the {spectrum.quantity} become one, so the counts have no such equation"
        )
    born = sum(count * sp.Mul(*map(sp.KroneckerDelta, now, course.start)) for course, count in spectrum.births.items())
    return sp.Eq(COUNT(*now, n + 1), old + spectrum.copies.value(n) * born, evaluate=False)
