"""The mean sums of a vertex after n jumps, in closed form, for a chain in which every jump is the same.

After n jumps the rate is R(n) = a + b n. Given that a vertex has made n jumps, its mean sums obey

    m(n + 1) = m(n) + B m(n) / R(n),   so   m(n) = f(B) m(0),   where f(z) is the product of 1 + z/R(j) over j < n.

The matrix function is the sum of the residues of f(z) (z − B)⁻¹. A simple eigenvalue gives a ratio of Gamma functions,
which grows like a power of n. Where two eigenvalues meet, the derivative of f brings a harmonic number, and the
largest power changes hands: that is a change of regime.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from analytic.errors import Unsupported
from analytic.exact.region import Condition, Point, Region, zeros
from analytic.theories.growth.by_degree.stationary import CarryingChain, Jump
from analytic.theories.growth.vectors import Vector, collect, dot, times
from analytic.trusted.prover import holds, is_empty

MAX_TERMS = 12
_Z = sp.Dummy("z")
NO_FORMULA = "so there is no formula in the degree; ask at a number"


@dataclass(frozen=True)
class Cohort:
    """Vertices that are born in the state `start` with the mean `sums`, and add `step` to it in each jump.

    They jump at the rate `first_rate` + `slope` n, and `transfer` is the matrix B.
    """

    start: Vector
    step: Vector
    first_rate: sp.Expr
    slope: sp.Expr
    sums: sp.ImmutableMatrix
    transfer: sp.ImmutableMatrix

    def at(self, point: Point) -> "Cohort":
        """Substitute values for parameters."""
        parts = (sp.Tuple(*self.start), sp.Tuple(*self.step), self.first_rate, self.slope, self.sums, self.transfer)
        return Cohort(*(part.subs(point) for part in parts))

    def rate(self, n: sp.Expr) -> sp.Expr:
        """Return the rate after n jumps."""
        return self.first_rate + self.slope * n

    def state(self, n: sp.Expr) -> Vector:
        """Return the state after n jumps."""
        return tuple(sp.factor(x + n * dx) for x, dx in zip(self.start, self.step, strict=True))

    def jumps_to(self, k: sp.Expr) -> sp.Expr:
        """Return the number of jumps after which the degree is k."""
        return sp.S.Zero if self.step[1] == 0 else sp.expand((k - self.start[1]) / self.step[1])

    def reaches(self, k: sp.Expr) -> bool:
        """Say whether some number of jumps leads to a degree that is a number."""
        n = self.jumps_to(k)
        return bool(n.is_Integer and n >= 0 and self.state(n)[1] == k)

    @cached_property
    def offset(self) -> sp.Expr:
        """The c with which the rate is proportional to n + c."""
        return sp.factor(self.first_rate / self.slope)

    @cached_property
    def modes(self) -> list[list[tuple[sp.Expr, sp.Expr, sp.Expr]]]:
        """For each sum, the (λ, p, q) with which it is Σ p f(λ) + q f'(λ), for B in units of the rate's slope."""
        unit = self.slope if self.slope != 0 else self.first_rate
        scaled = self.transfer.applyfunc(lambda entry: sp.cancel(entry / unit) if entry != 0 else entry)
        system = DomainMatrix.from_Matrix((_Z * sp.eye(scaled.rows) - scaled).row_join(self.sums)).to_field()
        resolvent = system[:, :-1].lu_solve(system[:, -1:]).to_Matrix()
        return [list(_partial_fractions(entry)) for entry in resolvent]

    def mean(self, place: int, n: sp.Expr, divisor: sp.Expr = sp.S.One) -> sp.Expr:
        """Return the mean of one of the sums after n jumps, over a divisor."""
        terms = []
        for eigenvalue, simple, double in self.modes[place]:
            rational, special = self._product(eigenvalue, n)
            terms.append((special, simple * rational))
            if double != 0:
                constant, varying = self._logarithmic_derivative(eigenvalue, n)
                terms += [(special, double * rational * constant), (special * varying, double * rational)]
        return sp.Add(*(sp.factor(rational / divisor) * special for special, rational in collect(terms).items()))

    def _product(self, z: sp.Expr, n: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return f(z) as a rational function of n, and the special function by which that is multiplied."""
        if self.slope == 0:
            return sp.S.One, (1 + z) ** n
        c, raised = self.offset, sp.factor(self.offset + z)
        if z.is_Integer and 0 <= z <= MAX_TERMS:
            return sp.Mul(*((n + c + j) / (c + j) for j in range(z))), sp.S.One
        return sp.S.One, sp.gamma(n + raised) * sp.gamma(c) / (sp.gamma(raised) * sp.gamma(n + c))

    def _logarithmic_derivative(self, z: sp.Expr, n: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return f'(z)/f(z) as a rational function of n, and the special function that is added to it."""
        if self.slope == 0:
            return n / (1 + z), sp.S.Zero
        before = sp.factor(self.offset + z - 1)
        if before.is_Integer:
            return -sp.harmonic(before), sp.harmonic(n + before)
        return sp.S.Zero, sp.harmonic(n + before) - sp.harmonic(before)


def _partial_fractions(fraction: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Yield the (λ, p, q) with which a rational function is Σ p/(z − λ) + q/(z − λ)²."""
    for factor, order in sp.factor_list(sp.denom(sp.cancel(fraction)))[1]:
        if not factor.has(_Z):
            continue
        if sp.degree(factor, _Z) > 1 or order > 2:
            raise Unsupported(f"the eigenvalues of the mean drift are irrational, or three of them meet, {NO_FORMULA}")
        pole = sp.factor(_Z - factor / factor.diff(_Z))
        rest = sp.cancel(fraction * (_Z - pole) ** order)
        simple, double = (rest.diff(_Z), rest) if order == 2 else (rest, sp.S.Zero)
        yield pole, sp.factor(simple.xreplace({_Z: pole})), sp.factor(double.xreplace({_Z: pole}))


def cohorts_of(chain: CarryingChain, region: Region) -> list[Cohort]:
    """Return a cohort for each state at birth."""
    if len(chain.jumps) > 1 or chain.has_infinite_levels:
        raise Unsupported(f"vertices of one degree have come there by jumps of different sizes, {NO_FORMULA}")
    cohorts = []
    for start, carried in chain.births.items():
        (step, rate, entries), *_ = chain.jumps or [Jump(times(0, start), times(0, start), {})]
        sums = sp.ImmutableMatrix([sp.factor(x / carried[0]) for x in carried])
        transfer = sp.SparseMatrix(len(carried), len(carried), entries)
        first_rate, slope = sp.factor(dot(rate, start)), sp.factor(dot(rate, step))
        if chain.jumps and not (holds(first_rate, ">", region) and (slope == 0 or holds(slope, ">", region))):
            raise Unsupported(f"some new vertices were not shown to be picked at a rate above 0, {NO_FORMULA}")
        cohorts.append(Cohort(start, step, first_rate, slope, sums, sp.ImmutableMatrix(transfer)))
    return cohorts


class Regime(NamedTuple):
    """A `cohort` with the parameters pinned to a `point` at which eigenvalues meet, or with none pinned."""

    point: Point
    region: Region
    cohort: Cohort

    @property
    def condition(self) -> sp.Basic:
        """That the parameters are at the point."""
        return sp.And(*(sp.Eq(symbol, value) for symbol, value in self.point.items()))


def regimes(cohort: Cohort, region: Region, point: Point | None = None) -> list[Regime]:
    """Cut the region where a coefficient of the formulas has a pole. The special cases come first."""
    coefficients = (x for modes in cohort.modes for _, *both in modes for x in both)
    factors = {factor for x in coefficients for factor, _ in sp.factor_list(sp.denom(x))[1] if factor.free_symbols}
    poles = [factor for factor in sorted(factors, key=sp.default_sort_key) if not holds(factor, "!=", region)]
    found = []
    for pole in poles:
        for symbol, value in _solutions(pole, region):
            if not is_empty(pinned := region.at({symbol: value})):
                earlier = {x: y.xreplace({symbol: value}) for x, y in (point or {}).items()}
                found += regimes(cohort.at({symbol: value}), pinned, {**earlier, symbol: value})
    return [*found, Regime(point or {}, region.where(*(Condition(pole, "!=") for pole in poles)), cohort)]


def _solutions(pole: sp.Expr, region: Region) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Return substitutions that cover the zeros of an irreducible polynomial in a region."""
    for symbol in sorted(pole.free_symbols, key=lambda x: (x in region.integers, x.name)):
        if not (slope := pole.diff(symbol)).has(symbol) and holds(slope, "!=", region):
            return [(symbol, sp.factor(symbol - pole / slope))]
    return zeros(pole, region.integers)
