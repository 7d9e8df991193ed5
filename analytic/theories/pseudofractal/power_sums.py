"""The sum of x^order over all edges or vertices of a generation.

A generation maps (value, load) linearly, so the sums of the monomials value^a load^b with a + b = order obey a linear
recurrence with constant coefficients. Its source is the number of copies of the move, which is one more coordinate.
"""

from collections.abc import Iterator
from functools import cached_property

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total, where_defined
from analytic.exact.guarded import build
from analytic.exact.region import Condition
from analytic.theories.modes import Mode, modes_of, summed
from analytic.theories.pseudofractal.recurrences import Course
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.trusted.derived import Formula

_VALUE, _LOAD, _N = sp.Dummy("value"), sp.Dummy("load"), sp.Dummy("n")


class PowerSums:
    """The sums of the monomials of one `order` over a generation, and last the number of copies that it gets."""

    def __init__(self, spectrum: Spectrum, order: int) -> None:
        self.region = spectrum.region
        monomials = [_VALUE ** (order - power) * _LOAD**power for power in range(order + 1)]
        later = dict(zip((_VALUE, _LOAD), spectrum.recurrence.step((_VALUE, _LOAD)), strict=True))

        def over(courses: dict[Course, int], monomial: sp.Expr) -> sp.Expr:
            states = ((dict(zip((_VALUE, _LOAD), course.start, strict=True)), n) for course, n in courses.items())
            return sp.Add(*(n * monomial.xreplace(state) for state, n in states))

        rows = []
        for monomial in monomials:
            aged = sp.Poly(monomial.xreplace(later) if spectrum.lasts else 0, _VALUE, _LOAD)
            rows.append([*map(aged.coeff_monomial, monomials), over(spectrum.births, monomial)])
        self.matrix = sp.Matrix([*rows, [0] * len(monomials) + [spectrum.growth]]).applyfunc(sp.factor)
        self.start = sp.Matrix([*(over(spectrum.starts, monomial) for monomial in monomials), spectrum.copies.first])

    @cached_property
    def _modes(self) -> list[list[Mode]]:
        return modes_of(self.matrix, self.start)

    def at(self, n: sp.Expr) -> list[sp.Expr]:
        """Return the sums in generation n."""

        def power(eigenvalue: sp.Expr, order: int) -> sp.Expr:
            if eigenvalue == 0:
                return sp.factorial(order) * sp.KroneckerDelta(n, order)
            return sp.Mul(*(n - j for j in range(order))) * build(sp.Pow, eigenvalue, n) / eigenvalue**order

        return [summed(modes, power) for modes in self._modes]

    def steps(self, formula: Formula) -> Iterator[Inference]:
        """Show a formula for the first sum, by induction."""

        def sums(n: sp.Expr) -> list[sp.Expr]:
            return [formula.at(n), *self.at(n)[1:]]

        region = where_defined(self.region, *(mode.coefficient for modes in self._modes for mode in modes))
        for found, start in zip(sums(sp.S.Zero), self.start, strict=True):
            yield checked(found, "==", product(1, start), region, "The sum starts as in the initial graph.")
        region, now = region.where(Condition(_N, ">="), integers=[_N]), sums(_N)
        for found, row in zip(sums(_N + 1), self.matrix.tolist(), strict=True):
            advanced = total(0, *(product(entry, value) for entry, value in zip(row, now, strict=True) if entry != 0))
            yield checked(found, "==", advanced, region, "A generation ages each item, and each copy adds its own.")
