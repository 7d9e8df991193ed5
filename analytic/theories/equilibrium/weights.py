"""The weights that can add up to a given strength, and the even grid on which they lie."""

import bisect
import itertools
import math
import operator
from collections.abc import Iterator
from functools import reduce

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.laws.law import ExactLaw
from analytic.theories.equilibrium.parts import table_of
from analytic.theories.equilibrium.series import at_most, mass
from analytic.trusted.prover import holds

MAX_VALUES = 10_000


class Weights:
    """A weight law, read in increasing order as far as it is needed. What was read is kept."""

    def __init__(self, law: ExactLaw, region: Region) -> None:
        self._law, self._region, self._table = law, region, table_of(law)
        self._masses: dict[sp.Expr, sp.Expr] = {}
        for value, p in self._table or []:
            self._masses[value] = self._masses.get(value, 0) + p
        self._rest: Iterator[sp.Expr] | None = None
        self._values: list[sp.Expr] = []

    def mass(self, w: sp.Expr) -> sp.Expr:
        """Return Q(w) for a value of the law, or for 0."""
        if w not in self._masses:
            self._masses[w] = sp.S.Zero if self._table else mass(self._law, w)
        return self._masses[w]

    def up_to(self, bound: sp.Expr, region: Region) -> list[sp.Expr]:
        """Return the positive weights up to `bound`."""
        if self._table and any(w.free_symbols for w in (bound, *self._masses)):
            if not all(w == 0 or holds(w, ">", region) for w in self._masses):
                raise Unsupported("a weight may or may not be 0; set the parameters")
            return [w for w in self._masses if w != 0 and at_most(w, bound, region)]
        # Taken out while it runs, so that an interrupted reading is not resumed.
        rest, self._rest = self._rest, None
        if rest is None:
            rest, self._values = (w for w in self._law.support() if w != 0), []
        try:
            while (not self._values or at_most(self._values[-1], bound, region)) and (w := next(rest, None)):
                self._values.append(w)
                if len(self._values) > MAX_VALUES:
                    raise Unsupported(f"over {MAX_VALUES:,} weights lie below {bound}; use strength_probabilities")
        except TypeError:  # sympy's answer to a comparison that it cannot decide.
            raise Unsupported("the order of the weights depends on the parameters; set them") from None
        self._rest = rest
        return self._values[: bisect.bisect(self._values, False, key=lambda w: not at_most(w, bound, region))]

    def levels(self, unit: sp.Expr, level: int, limit: int) -> tuple[dict[int, sp.Expr], int]:
        """Return Σ − Q(0) in powers of z^unit, and a number of terms past `level` up to which that is complete."""
        count = min(limit, 16 if level <= 16 else 200 if level <= 200 else level + level // 4) + 1
        levels = {w: w / unit for w in self.up_to(unit * (count - 1), self._region)}
        count = min([count, *(int(j) + 1 for j in levels.values() if not j.is_Integer)])
        return {int(j): self.mass(w) for w, j in levels.items() if j.is_Integer and j < count}, count


def grid(x: sp.Expr, weights: list[sp.Expr]) -> tuple[sp.Expr, int] | None:
    """Return the largest unit of which all `weights` are multiples, and the number of whole units in x."""
    if not weights or not (x / weights[0]).is_number:
        return None
    scale = sp.S.One if weights[0].is_Rational else weights[0]
    ratios = weights if scale == 1 else [w / scale for w in weights]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    unit = scale * sp.Rational(math.gcd(*(r.p for r in ratios)), math.lcm(*(r.q for r in ratios)))
    return unit, int(sp.floor(x / unit))


def reachable(degrees: Iterator[int], weights: Iterator[int], count: int) -> list[int]:
    """Return the amounts below `count` by which a strength can exceed the least one. Both laws' values increase.

    A set is the bits of an integer. What k weights can have in excess of the least grows with k, until it stays.
    """
    fewest, least = next(degrees), next(weights)
    excesses = list(itertools.takewhile(count.__gt__, (w - least for w in weights)))
    mask, found, excess, edges, stays = (1 << count) - 1, 0, 1, 0, False
    for k in itertools.chain([fewest], degrees):
        if (shift := (k - fewest) * least) >= count or (stays and least == 0):
            break
        while edges < k and not stays:
            wider = reduce(operator.or_, (excess << e for e in excesses), excess) & mask
            excess, edges, stays = wider, edges + 1, wider == excess
        found |= excess << shift
    return [level for level, bit in enumerate(bin(found & mask)[:1:-1]) if bit == "1"]


def sums(first: sp.Expr, weights: Iterator[sp.Expr]) -> Iterator[sp.Expr]:
    """Yield in order `first` plus any number of steps, each the least weight or the excess of another over it."""
    least = next(weights)
    steps, queue, visited = [least], {first}, []
    while queue:
        queue.remove(value := min(queue))
        visited.append(value)
        yield value
        later = [value + step for step in steps]
        while (len(steps) == 1 or first + steps[-1] <= value) and (w := next(weights, None)) is not None:
            steps.append(w - least)
            later += [earlier + steps[-1] for earlier in visited]
        queue.update(candidate for candidate in later if candidate > value)
