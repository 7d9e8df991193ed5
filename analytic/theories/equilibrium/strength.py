"""The law of a sum of independent weights, whose number is the degree."""

import itertools
import math
from collections.abc import Iterator
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import ball, computed, precision
from analytic.exact.region import Region
from analytic.laws.law import ExactLaw, interior
from analytic.laws.progressions import ProgressionLaw
from analytic.models.model import Model
from analytic.theories.equilibrium import series
from analytic.theories.equilibrium.parts import source, table_of
from analytic.theories.equilibrium.tails import UNKNOWN, Term, composed_tail
from analytic.theories.equilibrium.weights import Weights, grid, reachable, sums
from analytic.trusted.prover import holds

if TYPE_CHECKING:
    from analytic.laws.arrays import Floats, Kind, Points, Table

MAX_EXACT = 400
MAX_CERTIFIED = 2000
MAX_FLOATS = 2**21
SHORT_WORK, LONG_WORK = 300, 100_000


def tail_of(law: ExactLaw) -> Term:
    """Return the order of P(X > x). Only a closed form without growing gaps is known to be a plain power."""
    if isinstance(law, StrengthLaw):
        return law.tail
    plain = source(law) is not law or (isinstance(law, ProgressionLaw) and all(x.ratio == 1 for x in law.progressions))
    return Term(law.exact_exponent - 1, sp.S.Zero if plain else UNKNOWN)


def presence(law: ExactLaw) -> sp.Expr:
    """Return an expression that is 0 where a law is all at 0, and positive elsewhere."""
    if isinstance(law, StrengthLaw):
        return presence(law.degree) * presence(law.weight)
    given_and_light = source(law) is not law and law.exact_exponent == sp.oo
    return law.finite_moment(1) if given_and_light or table_of(law) else sp.S.One


class StrengthLaw(ExactLaw):
    """Exact values where they stay short enough to write, and certified ones to any precision beyond."""

    def __init__(self, model: Model, degree: ExactLaw, weight: ExactLaw) -> None:
        self.degree, self.weight = degree, weight
        self._present, region = presence(degree) * presence(weight), interior(model)
        self.tail = Term(sp.oo) if self._present == 0 else composed_tail(tail_of(degree), tail_of(weight), region)
        exponent = 1 + self.tail.order
        if exponent != sp.oo and not holds(self._present, ">", region):
            exponent = sp.Piecewise((exponent, self._present > 0), (sp.oo, True))
        super().__init__(model, "strength", exponent)
        table = table_of(weight) or []
        self._only = table[0][0] if len(table) == 1 and holds(table[0][0], ">", region) else None
        self._weights = Weights(weight, region)
        self._dense: dict[sp.Expr, Any] = {}
        self._balls: dict[tuple[sp.Expr, int], list[arb]] = {}
        self._too_long = sp.oo
        self._table: Table | None = None
        self._ball = {
            False: computed("strength_pmf", lambda x: self._enclose(x, False), r"\operatorname{pmf}"),
            True: computed("strength_cdf", lambda x: self._enclose(x, True), r"\operatorname{cdf}"),
        }

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        return self.degree.mass(x / self._only, region) if self._only else self._sum(x, region, cumulative=False)

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        return self.degree.beyond(x / self._only, region) if self._only else 1 - self._sum(x, region, cumulative=True)

    def generators(self) -> list[sp.Expr]:
        """From k edges of one weight, every strength is reached by changing their number, and then their weights."""
        if self._present == 0:
            return [sp.S.Zero]
        degrees, (weight, *gaps) = self.degree.generators(), self.weight.generators()
        return [*(sp.expand(k * weight) for k in degrees), *gaps]

    def families(self, index: sp.Symbol) -> list[sp.Expr]:
        return [self._only * k for k in self.degree.families(index)] if self._only else super().families(index)

    @property
    def has_one_amplitude(self) -> bool:
        """A sum of weights oscillates only if the law of one of its parts does."""
        parts = (law for law in (self.degree, self.weight) if law.exact_exponent != sp.oo)
        return all(
            law.has_one_amplitude or (isinstance(law, ProgressionLaw) and len(law.progressions) == 1) for law in parts
        )

    def formula(self, x: sp.Symbol) -> sp.Expr:
        if self._only and not table_of(self.degree):
            return self.degree.formula(x).xreplace({x: x / self._only})
        return self.mass(x, self.region) if self._only else super().formula(x)

    def _sum(self, x: sp.Expr, region: Region, *, cumulative: bool) -> sp.Expr:
        """Return the probability of the strength x, or of all strengths up to it."""
        if not x.free_symbols <= set(self.model.parameters):
            self.families(x)
        if not series.at_most(sp.S.Zero, x, region):
            return sp.S.Zero
        if self._present == 0:
            return sp.Integer(cumulative or series.at_most(x, sp.S.Zero, region))
        weights = self._weights.up_to(x, region)
        if not weights:
            if not (cumulative or series.at_most(x, sp.S.Zero, region)):
                return sp.S.Zero
            x = sp.S.Zero
        unit, level = grid(x, weights) or (None, math.inf if weights else 0)
        if unit and not cumulative and not series.at_most(x, unit * level, region):
            return sp.S.Zero
        if unit and level <= MAX_EXACT and (rows := self._exact(unit, int(level))):
            return series.total(rows[: level + 1] if cumulative else [rows[level]])
        certifiable = level <= MAX_CERTIFIED and not self.model.parameters
        if not (certifiable and x >= self._too_long):
            inner = [(w, self._weights.mass(w)) for w in weights]
            try:
                found = series.sparse(self._taylor(), inner, x, region, SHORT_WORK if certifiable else LONG_WORK)
                return sp.Add(*(p for s, p in found if cumulative or series.at_most(x, s, region)))
            except Unsupported:
                if not certifiable:
                    raise
                self._too_long = x
        value = self._ball[cumulative](x)
        return sp.S.Zero if ball(value, 64).is_zero() else value

    def _taylor(self) -> Iterator[sp.Expr]:
        return series.taylor(self.degree, self._weights.mass(sp.S.Zero))

    def _exact(self, unit: sp.Expr, level: int) -> Any:
        rows = self._dense.get(unit, [])
        if rows is not None and len(rows) <= level:
            inner, count = self._weights.levels(unit, level, MAX_EXACT)
            try:
                rows = series.dense(itertools.islice(self._taylor(), count), inner, count)
            except Unsupported:
                rows = None
            self._dense[unit] = rows
        return rows

    def _enclose(self, x: sp.Expr, cumulative: bool) -> arb:
        unit, level = grid(x, self._weights.up_to(x, self.region)) or (None, 0)
        if len(self._balls.get((unit, ctx.prec), ())) <= level:
            inner, count = self._weights.levels(unit, level, MAX_CERTIFIED) if unit else ({}, 1)
            with precision(extra=64):
                found = series.balls(self.degree, self._weights.mass(sp.S.Zero), inner, count)
            self._balls[unit, ctx.prec] = found
        found = self._balls[unit, ctx.prec]
        return sum(found[: level + 1]) if cumulative else found[level]

    def converges(self, order: sp.Expr) -> Any:
        """From the order 1 on, a moment is finite just if those of both parts are (Minkowski, Jensen)."""
        if self._present == 0:
            return sp.true
        if holds(order - 1, ">=", self.region):
            finite = sp.And(self.degree.converges(order), self.weight.converges(order))
            return finite if holds(self._present, ">", self.region) else sp.Or(finite, sp.Eq(self._present, 0))
        if self.tail.logs == UNKNOWN and not self.model.parameters and order == self.tail.order:
            raise Unsupported("at the order γ − 1 the moment depends on the corrections to the power law")
        return super().converges(order)

    def finite_moment(self, order: int) -> sp.Expr:
        """Use Faà di Bruno's formula: E[S^n] = Σ_j E[K (K − 1) ... (K − j + 1)] B_(n,j)(E[W], E[W²], ...)."""
        if self._present == 0:
            return sp.S.Zero
        k, w = ([sp.S.One, *(law.finite_moment(j) for j in range(1, order + 1))] for law in (self.degree, self.weight))

        @cache
        def bell(n: int, j: int) -> sp.Expr:
            if j == 1:
                return w[n]
            terms = (math.comb(n - 1, i - 1) * w[i] * bell(n - i, j - 1) for i in range(1, n - j + 2))
            return sp.Add(*map(sp.expand_mul, terms))

        stirling = sp.functions.combinatorial.numbers.stirling
        falling = [sum(stirling(j, i, kind=1, signed=True) * k[i] for i in range(j + 1)) for j in range(order + 1)]
        value = sp.Add(*(falling[j] * bell(order, j) for j in range(1, order + 1)))
        return sp.factor(value) if value.free_symbols and order <= 4 else value

    def support(self) -> Iterator[sp.Expr]:
        if self._only or self._present == 0:
            yield from (self._only * k for k in self.degree.support()) if self._only else [sp.S.Zero]
            return
        least, largest = next(self.degree.support()) * next(self.weight.support()), self.largest()
        done, count = 0, 64
        unit = reduce(sp.gcd, self.weight.generators()) if self._on_grid() else sp.S.Zero
        while unit and count <= MAX_FLOATS and least + done * unit <= largest:
            levels = reachable(map(int, self.degree.support()), (int(w / unit) for w in self.weight.support()), count)
            yield from (least + level * unit for level in levels if level >= done)
            done, count = count, 4 * count
        # Off any short grid, walk through all sums of weights, and keep those that the degrees allow.
        if (start := least + done * unit) <= largest:
            candidates = itertools.takewhile(lambda value: value <= largest, sums(least, self.weight.support()))
            yield from (value for value in candidates if value >= start and self.mass(value, self.region) != 0)

    def largest(self) -> sp.Expr:
        return sp.S.Zero if self._present == 0 else self.degree.largest() * self.weight.largest()

    def on_points(self, kind: "Kind", points: "Points") -> "Floats":
        if not self._only:
            return super().on_points(kind, points)
        return self.degree.on_points(kind, points._replace(x=points.x / float(self._only)))

    def table(self, top: float) -> "Table":
        from analytic.laws.arrays import Table
        from analytic.theories.equilibrium import floats  # scipy is slow to import.

        if not self._on_grid():
            return super().table(top)
        scale, table = floats.denominator(self.weight), self._table
        if table is None or not (table.complete or table.values[-1] > top):
            last = float(self.largest() * scale)
            if (count := min(top * scale, last) + 2) > MAX_FLOATS:
                raise Unsupported(f"the strength law is computed for at most {MAX_FLOATS:,} values")
            values, found, _ = floats.strengths(self.degree, self.weight, 1 << (int(count) - 1).bit_length())
            self._table = table = Table(values, found, len(values) > last)
        return table

    def _on_grid(self) -> bool:
        return self._present != 0 and all(w.is_Rational for w in self.weight.generators())

    def floats(self) -> Iterator[tuple[float, float]]:
        """Yield the values whose probability exceeds its error, in blocks that double, until no mass is left."""
        from analytic.theories.equilibrium import floats

        if self._only:
            yield from ((float(self._only) * k, p) for k, p in self.degree.floats())
            return
        if not self._on_grid():
            yield from super().floats()
            return
        done, count = 0, 1024
        while count <= MAX_FLOATS:
            values, found, error = floats.strengths(self.degree, self.weight, count)
            yield from (
                row for row in zip(values[done:].tolist(), found[done:].tolist(), strict=True) if row[1] > error
            )
            if 1 - found.sum() < 100 * error:
                return
            done, count = count, 2 * count
        raise Unsupported(f"the strength law is computed for at most {MAX_FLOATS:,} values")
