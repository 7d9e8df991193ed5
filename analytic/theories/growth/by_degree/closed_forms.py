"""The measures as formulas in the degrees, for a chain in which every jump is the same.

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

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Point, Region, zeros
from analytic.theories.growth.by_degree.edge_chain import EdgeChain
from analytic.theories.growth.by_degree.ratios import Ratio
from analytic.theories.growth.by_degree.stationary import CarryingChain
from analytic.theories.growth.by_degree.vertex_chain import VertexChain
from analytic.theories.growth.vectors import Vector, collect, dot
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches, holds, is_empty

MAX_TERMS = 12
_JUMPS, _Z = sp.Dummy("n"), sp.Dummy("z")
_NO_FORMULA = "so there is no formula in the degree; ask at a number"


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
            raise Unsupported(f"the eigenvalues of the mean drift are irrational, or three of them meet, {_NO_FORMULA}")
        pole = sp.factor(_Z - factor / factor.diff(_Z))
        rest = sp.cancel(fraction * (_Z - pole) ** order)
        simple, double = (rest.diff(_Z), rest) if order == 2 else (rest, sp.S.Zero)
        yield pole, sp.factor(simple.xreplace({_Z: pole})), sp.factor(double.xreplace({_Z: pole}))


def cohorts_of(chain: CarryingChain, region: Region) -> list[Cohort]:
    """Return a cohort for each state at birth."""
    if len(chain.jumps) > 1 or chain.has_infinite_levels:
        raise Unsupported(f"vertices of one degree have come there by jumps of different sizes, {_NO_FORMULA}")
    cohorts = []
    for start, carried in chain.births.items():
        sums, transfer = sp.ImmutableMatrix([sp.factor(x / carried[0]) for x in carried]), sp.zeros(len(carried))
        step, rate = (0 * start[0],) * len(start), (0,) * len(start)
        for step, rate, entries in chain.jumps:  # noqa: B007  There is at most one.
            for place, entry in entries.items():
                transfer[place] = entry
        first_rate, slope = sp.factor(dot(rate, start)), sp.factor(dot(rate, step))
        if chain.jumps and not (holds(first_rate, ">", region) and (slope == 0 or holds(slope, ">", region))):
            raise Unsupported(f"some new vertices were not shown to be picked at a rate above 0, {_NO_FORMULA}")
        cohorts.append(Cohort(start, step, first_rate, slope, sums, sp.ImmutableMatrix(transfer)))
    return cohorts


class Regime(NamedTuple):
    """A `cohort` with the parameters pinned to a `point` at which eigenvalues meet, or with none pinned."""

    point: Point
    region: Region
    cohort: Cohort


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


def vertex_formula(vertex: VertexChain, ratio: Ratio, k: sp.Expr, label: str) -> Derived[sp.Expr]:
    """Return the mean of a ratio over the vertices of degree k, as a formula that holds at the degrees that occur."""
    region = vertex.rounds.events.region
    cohorts = cohorts_of(vertex.chain(sp.oo), region)
    places, cases = vertex.places(ratio.power), [regimes(cohort, region) for cohort in cohorts]

    def divisor(cohort: Cohort, n: sp.Expr) -> sp.Expr:
        _, degree, strength, *_ = *cohort.state(n), None
        return sp.S(ratio.denominator(degree, strength))

    def formula(regime: Regime) -> sp.Expr:
        cohort, n = regime.cohort, regime.cohort.jumps_to(k.subs(regime.point))
        if divisor(cohort, n) == 0:
            return sp.S.Zero
        general = sp.Add(*(cohort.mean(place, n, divisor(cohort, n)) for place in places))
        empty = [
            degree for degree in (0, 1) if _is_empty_at(divisor(cohort, cohort.jumps_to(sp.S(degree))), cohort, degree)
        ]
        return sp.Piecewise((general, k > max(empty)), (0, True)) if empty else general

    formulas = {
        sp.Piecewise(*((formula(regime), sp.And(*map(sp.Eq, regime.point, regime.point.values()))) for regime in each))
        for each in cases
    }
    if len(formulas) > 1:
        raise Unsupported(f"vertices of one degree were born in different states, {_NO_FORMULA}")
    if k.is_number and not any(
        (n := cohort.jumps_to(k)).is_Integer and n >= 0 and cohort.state(n)[1] == k for cohort in cohorts
    ):
        raise Unsupported(f"no share of the vertices was shown to have the degree {k}")

    def argue(value: sp.Expr) -> Iterator[Inference]:
        for point, part, cohort in (regime for each in cases for regime in each):
            where = "".join(f" This is at {symbol} = {pinned}." for symbol, pinned in point.items())
            steps = part.where(Condition(_JUMPS, ">="), integers=[_JUMPS])
            yield from _recurrences(cohort, vertex, steps, where)
            n = cohort.jumps_to(k) if k.is_number else _JUMPS
            claimed = value.subs(point) if k.is_number else value.subs(point).subs(k, cohort.state(n)[1])
            if (bottom := divisor(cohort, n)) == 0:
                yield checked(claimed, "==", total(0, 0), steps, f"{label} is 0 where its denominator is.{where}")
                continue
            steps = steps if holds(bottom, ">", steps) else steps.where(Condition(bottom, ">"))
            sums = total(*(cohort.mean(place, n) for place in places), 0)
            reason = f"{label} is the mean of {ratio.written}, where k and s follow from the number of jumps.{where}"
            yield checked(product(choose_branches(claimed, steps), bottom), "==", sums, steps, reason)

    return Derived(formulas.pop(), argue)


def _is_empty_at(divisor: sp.Expr, cohort: Cohort, degree: int) -> bool:
    """Say whether a denominator vanishes at a degree that a vertex may have."""
    return (divisor == 0 or degree == 0) and bool((cohort.start[1] <= degree) == sp.true)


def _recurrences(cohort: Cohort, vertex: VertexChain, steps: Region, where: str) -> Iterator[Inference]:
    """Put the formula of each sum into its recurrence, and into its value at birth."""
    n, places = _JUMPS, range(cohort.sums.rows)
    for place, ((a, b), _) in enumerate(vertex.sums, 1):
        name = sp.Symbol("w") ** a * sp.Symbol("T") ** b
        rise = total(cohort.mean(place, n + 1), -cohort.mean(place, n))
        drift = total(
            *(product(cohort.transfer[place, j], cohort.mean(j, n)) for j in places if cohort.transfer[place, j]), 0
        )
        reason = (
            f"The mean of the sum of {name} over the edges of a vertex, after n jumps, obeys its recurrence.{where}"
        )
        yield checked(product(cohort.rate(n), rise), "==", drift, steps, reason)
        yield checked(cohort.mean(place, sp.S.Zero), "==", cohort.sums[place], steps, "It starts as a new vertex does.")


def pairs_formula(edge: EdgeChain, k: sp.Expr, l: sp.Expr) -> Derived[sp.Expr]:  # noqa: E741  The literature's letter.
    """Return pairs(k, l) where the two ends of an edge jump independently, at rates n + c with a whole c.

    Let the younger end have made i jumps and the older j, and let g be 1 over the slope of the rate. The recurrence

        (g + i + j + 2c) N(i, j) = (i − 1 + c) N(i − 1, j) + (j − 1 + c) N(i, j − 1) + births

    becomes Pascal's for A = N (g + 2c)_(i+j+1) / ((c)_i (c)_j). Its births at i = 0 are then a polynomial in j, whose
    r-th difference at j = 1 spreads as the binomial coefficient C(i + j, i + r + 1).
    """
    vertex, region = edge.vertex, edge.vertex.rounds.events.region
    cohort, *others = cohorts_of(vertex.chain(sp.oo), region)
    births = edge.births(sp.oo)
    if others or vertex.rounds.shared_edges:
        raise Unsupported(f"the ends of an edge can jump at once, or are born in several states, {_NO_FORMULA}")
    if not all(isinstance(birth.rate, tuple) for birth in births):
        raise Unsupported(f"the rule joins new vertices to one another, {_NO_FORMULA}")
    if cohort.slope == 0 or not (cohort.offset.is_Integer and cohort.offset <= MAX_TERMS):
        raise Unsupported(f"the rate after n jumps is not proportional to n + c with a small whole c, {_NO_FORMULA}")
    c, g = cohort.offset, sp.factor(1 / cohort.slope)
    birth_rate = [sp.Add(*parts) for parts in zip(*(birth.rate for birth in births), strict=True)]
    visits = sp.cancel(dot(tuple(birth_rate), cohort.state(_JUMPS)) / cohort.rate(_JUMPS))
    if visits.has(_JUMPS):
        raise Unsupported(f"the births of edges are not in proportion to the jumps of a vertex, {_NO_FORMULA}")

    def source(j: sp.Expr) -> sp.Expr:
        return visits * g * sp.rf(c + g + j, c) / sp.rf(c + g, c)

    differences = [sum((-1) ** (r - m) * sp.binomial(r, m) * source(1 + m) for m in range(r + 1)) for r in range(c + 1)]

    def count(i: sp.Expr, j: sp.Expr) -> sp.Expr:
        terms = (difference * sp.ff(j, r + 1) / sp.rf(i + 1, r + 1) for r, difference in enumerate(differences))
        rational = sp.rf(i + 1, c - 1) * sp.rf(j + 1, c - 1) / sp.factorial(c - 1) ** 2 * sp.Add(*terms)
        h = sp.factor(g + 2 * c)
        if h.is_Integer and h <= 4 * MAX_TERMS:
            return sp.factor(rational * sp.factorial(h - 1) / sp.rf(i + j + 1, h))
        return sp.factor(rational) * sp.gamma(sp.expand(i + j + 1)) * sp.gamma(h) / sp.gamma(sp.expand(i + j + 1) + h)

    def argue(value: sp.Expr) -> Iterator[Inference]:
        i, j, zero = sp.Dummy("i"), sp.Dummy("j"), sp.S.Zero
        steps = region.where(Condition(i, ">="), Condition(j, ">="), integers=[i, j])

        def at(younger: sp.Expr, older: sp.Expr) -> sp.Expr:
            return value.xreplace({k: cohort.state(younger)[1], l: cohort.state(older)[1]})

        def leaving(younger: sp.Expr, older: sp.Expr) -> sp.Expr:
            return product(at(younger, older), 1 + cohort.rate(younger) + cohort.rate(older))

        arriving = total(product(cohort.rate(i), at(i, j + 1)), product(cohort.rate(j), at(i + 1, j)))
        reason = "The recurrence of an edge whose ends have made i + 1 and j + 1 jumps, with the formula put into it."
        yield checked(leaving(i + 1, j + 1), "==", arriving, steps, reason)
        born = visits * sp.gamma(c + j + 1) * sp.gamma(c + g) / (sp.gamma(c) * sp.gamma(c + g + j + 1))
        reason = (
            "An edge is born with each jump of its older end, and so in proportion to the share that has made j + 1."
        )
        yield checked(leaving(zero, j + 1), "==", total(product(cohort.rate(j), at(zero, j)), born), steps, reason)
        yield checked(at(i, zero), "==", total(0, 0), steps, "An older end has made at least one jump.")

    return Derived(count(cohort.jumps_to(k), cohort.jumps_to(l)), argue)
