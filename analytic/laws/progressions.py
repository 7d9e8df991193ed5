"""Laws in closed form: mixtures of laws on arithmetic or geometric progressions."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp
from flint import arb

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, ball, computed, enclose, precision
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Condition, Region
from analytic.laws.law import ExactLaw
from analytic.models.model import Model
from analytic.trusted.prover import holds

if TYPE_CHECKING:
    from analytic.laws.arrays import Floats, Kind, Points, Table
    from analytic.laws.progression_floats import FloatProgression

BLOCK = 8192  # So many floats stay in the processor's cache from one operation to the next.
NEAR = 3000  # Up to this index, an exact probability is always short enough.
MAX_EXACT_BITS = 2_000_000
MAX_MAGNITUDE_BITS = 9_000_000


@dataclass(frozen=True)
class Progression:
    """The values x(0) = `first`, x(n + 1) = `ratio` x(n) + `step`, which together have probability `share`.

    `mass(n)` is the conditional probability of x(n), and `beyond(n)` that of all later values.
    """

    share: sp.Expr
    first: sp.Expr
    step: sp.Expr = sp.S.Zero
    mass: Callable[[sp.Expr], sp.Expr] = lambda n: sp.S.One
    beyond: Callable[[sp.Expr], sp.Expr] = lambda n: sp.S.Zero
    ratio: sp.Expr = sp.S.One
    tails: "Callable[[Floats], Floats] | None" = None  # `beyond` for an array, where that is no plain product.

    @property
    def is_single(self) -> bool:
        """Whether it has only one value."""
        return bool(self.step == 0 and self.ratio == 1)

    def value(self, n: sp.Expr) -> sp.Expr:
        """Return x(n)."""
        if self.ratio == 1:
            return self.first + n * self.step
        fixed = sp.cancel(self.step / (1 - self.ratio))
        return sp.factor(self.first - fixed) * self.ratio**n + fixed

    def index(self, x: sp.Expr) -> sp.Expr:
        """Return the real n with x(n) = x; it is negative, or -1, below the first value."""
        if self.ratio == 1:
            return sp.cancel((x - self.first) / self.step)
        fixed = sp.cancel(self.step / (1 - self.ratio))
        power = sp.factor((x - fixed) / (self.first - fixed))
        if power.is_number and power < 1:
            return sp.S.NegativeOne
        if power.is_number and self.ratio.is_number:
            guesses = [round((sp.log(power) / sp.log(self.ratio)).evalf(30))]
        else:
            guesses = [sp.S.Zero, sp.S.One] + [p.exp + j for p in x.atoms(sp.Pow) for j in (0, 1, -1)]
        return next((n for n in guesses if is_zero(self.value(n) - x)), sp.log(power) / sp.log(self.ratio))


class ProgressionLaw(ExactLaw):
    """A law that is a finite mixture of progressions."""

    def __init__(
        self,
        model: Model,
        quantity: str,
        exponent: sp.Expr,
        progressions: Sequence[Progression],
        moment: Callable[[int], sp.Expr],
    ) -> None:
        super().__init__(model, quantity, exponent)
        self.progressions, self._moments = progressions, moment

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        return sp.Add(*(progression.share * _mass_at(progression, x, region) for progression in self.progressions))

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        return sp.Add(*(progression.share * _mass_above(progression, x, region) for progression in self.progressions))

    def finite_moment(self, order: int) -> sp.Expr:
        return self._moments(order)

    def formula(self, x: sp.Symbol) -> sp.Expr:
        if len(self.progressions) > 1 or self.progressions[0].is_single:
            return self.mass(x, self.region)
        return self.progressions[0].mass(self.progressions[0].index(x))

    def families(self, index: sp.Symbol) -> list[sp.Expr]:
        return list(dict.fromkeys(progression.value(index) for progression in self.progressions))

    def generators(self) -> list[sp.Expr]:
        first, gaps = self.progressions[0].first, []
        for progression in self.progressions:
            # Each gap is `ratio` times the last, so with a whole ratio the first spans them all.
            if not _is_whole(progression.ratio, self.region):
                raise Unsupported(f"its gaps grow by the factor {progression.ratio}, which is not whole")
            gaps += [progression.first - first, progression.value(sp.S.One) - progression.first]
        return [first, *(gap for gap in dict.fromkeys(map(sp.expand, gaps)) if gap != 0)]

    def support(self) -> Iterator[sp.Expr]:
        runs = [
            [a.first] if a.is_single else map(a.value, map(sp.Integer, itertools.count())) for a in self.progressions
        ]
        return (value for value, _ in itertools.groupby(heapq.merge(*runs)))

    def largest(self) -> sp.Expr:
        return max(progression.first if progression.is_single else sp.oo for progression in self.progressions)

    def neighbours(self, x: sp.Rational) -> list[tuple[sp.Expr, sp.Expr]]:
        found = []
        for progression in self.progressions:
            index = sp.S.Zero if progression.is_single or x <= progression.first else progression.index(x)
            n = sp.floor(index + sp.S.Half)
            value = progression.value(n)
            gap = progression.value(n + 1) - value
            found.append((value, gap or value or sp.S.One))  # A single value has no gap, and is its own scale.
        return found

    @cached_property
    def _in_floats(self) -> "tuple[Table, list[FloatProgression]]":
        from analytic.laws.arrays import Table
        from analytic.laws.logarithms import Product
        from analytic.laws.progression_floats import FloatProgression

        n, singles, in_floats = sp.Dummy("n"), dict[float, float](), []
        for a in self.progressions:
            if a.is_single:
                singles[float(a.first)] = singles.get(float(a.first), 0) + float(a.share)
            else:
                numbers = float(a.share), float(a.first), float(a.step), float(a.ratio)
                in_floats.append(FloatProgression(*numbers, Product(a.mass(n), n), a.tails or Product(a.beyond(n), n)))
        return Table.of(sorted(singles.items()), complete=True), in_floats

    def on_points(self, kind: "Kind", points: "Points") -> "Floats":
        singles, in_floats = self._in_floats
        found = singles.look_up(kind, points)
        for part, start in itertools.product(in_floats, range(0, len(found), BLOCK)):
            found[start : start + BLOCK] += part.look_up(kind, points._replace(x=points.x[start : start + BLOCK]))
        return found

    def floats(self) -> Iterator[tuple[float, float]]:
        import numpy as np

        from analytic.laws.arrays import Points

        values, size = itertools.takewhile(math.isfinite, map(float, self.support())), 32
        while block := list(itertools.islice(values, size)):
            size = min(2 * size, 1024)
            yield from zip(block, self.on_points("pmf", Points(np.array(block))).tolist(), strict=True)

    def first_values(self, count: int = 4) -> list[sp.Expr]:
        if not self.model.parameters:
            return super().first_values(count)
        return [progression.value(sp.Integer(n)) for progression in self.progressions for n in range(2)]


def _is_whole(n: sp.Expr, region: Region) -> bool:
    if n.is_number:
        return bool(n.is_Integer)
    return n.free_symbols <= region.integers and bool(n.is_polynomial()) and sp.Poly(n, *n.free_symbols).domain.is_ZZ


def _at_index(probability: Callable[[sp.Expr], sp.Expr], n: sp.Expr) -> sp.Expr:
    """Return `probability(n)`. Its size is estimated first, as nothing can interrupt work on huge integers."""
    if not (n.is_Integer and n > NEAR):
        return probability(n)
    formula = probability(j := sp.Dummy("j"))
    short = _bits(formula, j, int(n)) <= MAX_EXACT_BITS
    if short and not formula.has(Computed):
        return probability(n)
    if formula.free_symbols <= {j}:

        def far(n: sp.Expr) -> arb:
            with precision(extra=2 * int(n).bit_length()):
                return enclose(formula, {j: arb(int(n))})

        value = probability(n) if short else computed("probability", far, r"\operatorname{probability}")(n)
        if ball(value, 64).abs_upper() > arb(2) ** -MAX_MAGNITUDE_BITS:
            return value
    elif short:
        return probability(n)
    raise Unsupported(
        "so far out, the exact probability has too many digits; a symbol gives its formula, and a list a float"
    )


def _bits(formula: sp.Expr, j: sp.Symbol, n: int) -> int:
    """Bound the length of the integers that powers and factorials in a formula give at j = n."""
    bases = [power.base for power in formula.atoms(sp.Pow) if power.exp.has(j)]
    fractions = [
        r for base in bases for r in (base.as_coeff_Mul()[:1] if base.free_symbols else base.atoms(sp.Rational))
    ]
    factorials = sum(term.has(j) for term in formula.atoms(sp.factorial, sp.gamma))
    return n * (sum((abs(r.p) * r.q - 1).bit_length() for r in fractions) + factorials * n.bit_length())


def _mass_at(progression: Progression, x: sp.Expr, region: Region) -> sp.Expr:
    if progression.is_single:
        if is_zero(x - progression.first) or holds(x - progression.first, "!=", region):
            return sp.Integer(is_zero(x - progression.first))
        return sp.Piecewise((1, sp.Eq(x, progression.first)), (0, True))
    n = progression.index(x)
    if n.is_number:
        if not n.is_Rational and Condition(n - round(n.evalf(30)), "!=").truth() is not True:
            raise Unsupported(f"cannot tell whether {x} is one of the values")
        return _at_index(progression.mass, n) if n.is_Integer and n >= 0 else sp.S.Zero
    if holds(progression.first - x, ">", region):
        return sp.S.Zero
    tests = [] if holds(n, ">=", region) else [n >= 0]
    if not _is_whole(n, region):
        if _is_whole(n.as_coeff_Add()[1], region):
            return sp.S.Zero
        tests.append(sp.Eq(sp.Mod(n, 1, evaluate=False), 0, evaluate=False))
    return sp.Piecewise((progression.mass(n), sp.And(*tests)), (0, True))


def _mass_above(progression: Progression, x: sp.Expr, region: Region) -> sp.Expr:
    if holds(progression.first - x, ">", region):
        return sp.S.One
    n = sp.S.Zero if progression.is_single else progression.index(x)
    above = _at_index(progression.beyond, n if _is_whole(n, region) else sp.floor(n))
    return (
        above
        if holds(x - progression.first, ">=", region)
        else sp.Piecewise((above, x >= progression.first), (1, True))
    )
