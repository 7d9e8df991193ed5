"""The stationary law of a chain with several jump sizes, by running its triangular recurrence."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision
from analytic.exact.region import Region
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import ExactLaw, theory_of
from analytic.laws.progressions import ProgressionLaw
from analytic.models.model import Model
from analytic.theories.growth.linear.beta import progressions
from analytic.theories.growth.linear.chain import Chain, side
from analytic.theories.growth.linear.levels import MAX_STATES, QUICK_STATES, Level, float_levels, sweep
from analytic.theories.growth.vectors import Vector, collect, dot, plus
from analytic.trusted.examples import some_point

MAX_EXACT_STATES = 3000
IRRATIONAL_VALUES = 6  # So many values are written out where the rates are irrational; the others are certified.
MAX_POLES = 30
# Either takes some tens of seconds. The second holds where each value has infinitely many states.
MAX_JUMPS, MAX_INFINITE_LEVELS = 1_000_000, 1500


def law_of_chain(model: Model, quantity: str, exponent: sp.Expr, chain: Chain, region: Region) -> ExactLaw:
    """Return the stationary law of a chain on a region: in closed form if it has one jump, and else by recursion."""
    law: ExactLaw
    if len(chain.jumps) > 1 or chain.series:
        law = RecursiveLaw(model, quantity, exponent, chain)
    else:
        law = ProgressionLaw(model, quantity, exponent, progressions(chain), chain.moment)
    law.region = region
    return law


class RecursiveLaw(ExactLaw):
    """Exact values where finitely many states have a given x, and certified ones to any precision otherwise.

    The second case arises when a kernel can grow while x stays, as for the degree in the one-end model.
    """

    def __init__(self, model: Model, quantity: str, exponent: sp.Expr, chain: Chain) -> None:
        super().__init__(model, quantity, exponent)
        self.chain = chain
        states = [x for vector in (*chain.first_states, *chain.jumps, *(s.gain for s in chain.series)) for x in vector]
        chances = [*chain.births.values(), *sum(chain.jumps.values(), ())]
        symbols = any(x.free_symbols for x in chances) or any(
            s.number.free_symbols or s.rounds.free_symbols for s in chain.series
        )
        self._numeric = not symbols and all(x.is_Rational for x in states)
        self._rational = self._numeric and not chain.series and all(x.is_Rational for x in chances)
        self._scale = math.lcm(*(x.q for x in states)) if self._numeric else 1
        self._tables: dict[int, tuple[Iterator[Level], list[Level]]] = {}
        self.certified_mass = computed(
            f"{quantity}_pmf", lambda x: self._enclose(x, above=False), r"\operatorname{pmf}"
        )
        self._tail = computed(f"{quantity}_ccdf", lambda x: self._enclose(x, above=True), r"\operatorname{ccdf}")

    def _table(self, x: sp.Expr, bits: int) -> list[Level] | None:
        """Return the levels up to x, exactly (`bits` 0) or as balls; None if exact ones are too long."""
        least = arb(2) ** (-bits - 24) if bits and self.chain.has_infinitely_many_states else 0
        convert = enclose if bits else lambda value: fmpq(value.p, value.q)
        # Taken out while it runs, so that an interrupted sweep is not resumed.
        levels, rows = self._tables.pop(bits, (sweep(self.chain, self._scale, convert, lambda _: least), []))
        last = int(sp.floor(x * self._scale))
        while not rows or (rows[-1].x < last and (bits or rows[-1].visited <= MAX_EXACT_STATES)):
            rows.append(next(levels, None) or rows[-1]._replace(x=math.inf, mass=0))
        self._tables[bits] = levels, rows
        return [row for row in rows if row.x <= last] if rows[-1].x >= last else None

    def _enclose(self, x: sp.Expr, *, above: bool) -> arb:
        """Enclose P(X > x) if `above`, and else P(X = x). The dropped probability may belong to any value."""
        with precision(extra=32):
            rows = self._table(x, ctx.prec) or []
            truncation_error = arb(0).union(arb(rows[-1].dropped if rows else 0))
            if above:
                return 1 - sum(row.mass for row in rows) - truncation_error
            return (rows[-1].mass if rows and rows[-1].x == x * self._scale else 0) + truncation_error

    def _exact(self, x: sp.Expr, region: Region) -> dict[sp.Expr, Any] | None:
        """Return the probabilities of all values up to x, or None where they are left to ball arithmetic."""
        if self._numeric and x.is_number:
            most = MAX_INFINITE_LEVELS if self.chain.has_infinitely_many_states else MAX_JUMPS
            sizes = [abs(gap) for gap in self.generators()[1:]]
            if sizes and x > self.generators()[0] + most * min(sizes):
                raise Unsupported(f"this law has no closed form, and is certified only for its first {most:,} values")
            if self.chain.has_infinitely_many_states:
                return None
            if self._rational:
                with precision():
                    rows = self._table(x, 0)
                return None if rows is None else {sp.Rational(row.x, self._scale): row.mass for row in rows}
            if x > max(itertools.islice(self.support(), IRRATIONAL_VALUES)):
                return None
        return {
            value: sp.factor(p) for value, p in collect((y[0], p) for y, p in self.states(x, region).items()).items()
        }

    def states(self, x: sp.Expr, region: Region) -> dict[Vector, sp.Expr]:
        """Return the probability of each state up to x. These must be the same states on the whole region."""
        if not x.free_symbols <= set(self.model.parameters):
            self.families(x)
        if self.chain.has_infinitely_many_states:
            raise Unsupported(
                f"the {QUANTITIES[self.quantity].words} law is an infinite sum; set the parameters to rational numbers"
            )
        if (point := some_point(region, self.model.parameters)) is None:
            raise Unsupported("no admissible case was found that meets the premises")
        return self.chain.up_to(lambda value: side(value, x, region) <= 0, point)

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        if self._numeric and x.is_number and not (x * self._scale).is_Integer:
            return sp.S.Zero
        if (masses := self._exact(x, region)) is not None:
            return _expression(masses.get(sp.expand(x), sp.S.Zero))
        near = x < 10**4 * min([jump[0] for jump in self.chain.jumps if jump[0]] or [1])
        if near and x not in itertools.takewhile(lambda value: value <= x, itertools.islice(self.support(), 10**6)):
            return sp.S.Zero
        if self._rational and x == next(self.support()) and (closed_form := _least_mass(self.chain, x)):
            return closed_form
        return self.certified_mass(x)

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        if self._numeric and x.is_number and x < next(self.support()):
            return sp.S.One
        masses = self._exact(x, region)
        return self._tail(x) if masses is None else sp.factor(1 - _expression(sum(masses.values())))

    def finite_moment(self, order: int) -> sp.Expr:
        return self.chain.moment(order)

    @property
    def has_one_amplitude(self) -> bool:
        return self.chain.has_one_amplitude

    def generators(self) -> list[sp.Expr]:
        first, *others = (state[0] for state in self.chain.first_states)
        steps = [*(series.gain[0] for series in self.chain.series), *(jump[0] for jump in self.chain.jumps)]
        return [first, *(gap for gap in dict.fromkeys([*(x - first for x in others), *steps]) if gap != 0)]

    def support(self) -> Iterator[sp.Expr]:
        """Yield the values of positive probability in increasing order.

        Which jumps a state can make depends only on which of its kernels are 0. So each kernel is reduced to 0 or 1,
        which leaves finitely many states for each value.
        """

        def reduced(state: Vector) -> Vector:
            return (state[0], *(sp.Integer(x != 0) for x in state[1:]))

        births = (reduced(state) for state, p in self.chain.in_order() if p != 0)
        birth, last = next(births, None), None
        queue: list[Vector] = []
        seen: set[Vector] = set()
        while queue or birth:
            if birth and (not queue or birth[0] <= queue[0][0]):
                state, birth = birth, next(births, None)
            else:
                state = heapq.heappop(queue)
            if state[0] != last:
                yield (last := state[0])
            for jump, form in self.chain.jumps.items():
                possible = any(x != 0 and c != 0 for x, c in zip(state, form, strict=True))
                if possible and (target := reduced(plus(state, jump))) not in seen:
                    seen.add(target)
                    heapq.heappush(queue, target)

    def first_values(self, count: int = 4) -> list[sp.Expr]:
        if self.model.parameters:
            point = some_point(self.region, self.model.parameters) or {}
            return [min((state[0] for state in self.chain.first_states), key=lambda x: x.xreplace(point))]
        return super().first_values(count)

    def outline(self) -> list[sp.Eq]:
        """With free parameters only the least value is known, and the recurrence gives the rest."""
        values = self.summary()
        if not self.model.parameters or self.chain.series:
            return values
        return [theory_of(self.model).recurrence(self.quantity), *values]

    def floats(self, states: int = MAX_STATES) -> Iterator[tuple[float, float]]:
        if not self._numeric:
            return super().floats()
        return ((x / self._scale, mass) for x, mass in float_levels(self.chain, self._scale, states))

    def quick_floats(self) -> Iterator[tuple[float, float]]:
        return self.floats(QUICK_STATES)


def _expression(value: Any) -> sp.Expr:
    return sp.Rational(int(value.p), int(value.q)) if isinstance(value, fmpq) else sp.S(value)


def _least_mass(chain: Chain, x: sp.Expr) -> sp.Expr | None:
    """Return the probability of the least value x in closed form, or None if the following does not apply.

    Let exactly one jump leave x as it is. After n such jumps, let its rate be a (c + n), and let 1 plus the total rate
    be b (e + n). With z = a/b, that state has the probability z^n (c)_n/(b (e)_(n+1)). For whole c ≤ e this is z^n
    times partial fractions 1/(n + j), and Σ_n z^(n + j)/(n + j) is the series of −log(1 − z) from its j-th term on.
    """
    inner_jumps = [(jump, form) for jump, form in chain.jumps.items() if jump[0] == 0]
    if len(inner_jumps) != 1 or (slope := dot(inner_jumps[0][1], inner_jumps[0][0])) == 0:
        return None
    (jump, form), total = inner_jumps[0], sp.S.Zero
    z = slope / chain.leaving(jump)
    for state, share in ((state, share) for state, share in chain.births.items() if state[0] == x):
        c, e = dot(form, state) / slope, (1 + chain.leaving(state)) / chain.leaving(jump)
        if not (c.is_Integer and e.is_Integer and 0 < c <= e <= MAX_POLES and z < 1):
            return None
        for j in range(c, e + 1):
            residue = sp.gamma(e) / sp.gamma(c) / sp.Mul(*(i - j for i in range(c, e + 1) if i != j))
            total += share * residue * (-sp.log(1 - z) - sp.Add(*(z**m / m for m in range(1, j)))) / z**j
    return sp.expand(total / chain.leaving(jump))
