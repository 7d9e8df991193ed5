"""The solution of a linear system as a sum of modes, one for each eigenvalue of its matrix A.

The means that the theories follow all have the form f(A) y. For dy/dτ = A y the function is f(z) = e^(zτ), for
y(n + 1) = A y(n) it is z^n, and for a growing network it is the product of 1 + z/(n + τ). By Cauchy's formula, f(A) y
is the sum of the residues of f(z) (z − A)^(−1) y.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import is_rational

_Z = sp.Dummy("z")


class Mode(NamedTuple):
    """The term `coefficient` times the derivative of f of some `order`, at an `eigenvalue`."""

    eigenvalue: sp.Expr
    order: int
    coefficient: sp.Expr


def modes_of(matrix: sp.Matrix, start: sp.Matrix) -> list[list[Mode]]:
    """Return the modes of each coordinate of f(matrix) start.

    Eigenvalues that differ as formulas count as different, so a coefficient has a pole where two of them meet.
    """
    return [list(_residues(entry)) for entry in _resolvent(matrix, start)]


def summed(modes: Iterable[Mode], derivative: Callable[[sp.Expr, int], sp.Expr]) -> sp.Expr:
    """Return the sum of some modes, where `derivative(eigenvalue, order)` gives the derivatives of f."""
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for mode in modes:
        for term in sp.Add.make_args(derivative(mode.eigenvalue, mode.order)):
            rational, others = sp.sift(sp.Mul.make_args(term), is_rational, binary=True)
            coefficients[sp.Mul(*others)] += mode.coefficient * sp.Mul(*rational)
    return sp.Add(*(sp.factor(coefficient) * function for function, coefficient in coefficients.items()))


def _resolvent(matrix: sp.Matrix, start: sp.Matrix) -> list[sp.Expr]:
    """Solve (z − matrix) y = start, for one group of coordinates that feed one another at a time."""
    solution: dict[int, sp.Expr] = {}
    for group in matrix.strongly_connected_components():
        sources = [start[row] + sp.Add(*(matrix[row, known] * y for known, y in solution.items())) for row in group]
        block = _Z * sp.eye(len(group)) - matrix.extract(group, group)
        values = block.adjugate(method="berkowitz") * sp.Matrix(sources) / block.det(method="berkowitz")
        solution.update(zip(group, map(sp.factor, values), strict=True))
    return [solution[row] for row in range(matrix.rows)]


def _residues(transform: sp.Expr) -> Iterator[Mode]:
    numerator, denominator = sp.fraction(transform)
    scale, multiplicities = sp.S.One, dict[sp.Expr, int]()
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(denominator)):
        if not base.has(_Z):
            scale *= base**power
            continue
        polynomial = sp.Poly(base, _Z)
        scale *= polynomial.LC() ** power
        for root in _roots(polynomial):
            multiplicities[root] = multiplicities.get(root, 0) + int(power)
    for root, multiplicity in multiplicities.items():
        others = sp.Mul(*((_Z - other) ** power for other, power in multiplicities.items() if other != root))
        regular = numerator / (scale * others)
        for order in range(multiplicity):
            rest = multiplicity - 1 - order
            coefficient = regular.diff(_Z, rest).xreplace({_Z: root}) / (sp.factorial(rest) * sp.factorial(order))
            if (coefficient := sp.factor(coefficient)) != 0:
                yield Mode(root, order, coefficient)


def _roots(polynomial: sp.Poly) -> list[sp.Expr]:
    _, *coefficients = (sp.factor(coefficient / polynomial.LC()) for coefficient in polynomial.all_coeffs())
    if len(coefficients) == 1:
        return [-coefficients[0]]
    if len(coefficients) == 2:
        b, c = coefficients
        if not (discriminant := sp.factor(b**2 - 4 * c)).is_negative:
            return [(-b + side * sp.sqrt(discriminant)) / 2 for side in (1, -1)]
    raise Unsupported("the growth rates are complex, or roots of a cubic or worse")
