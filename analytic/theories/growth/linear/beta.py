"""The stationary law of a chain with one jump size: a Beta function, certified against its recurrence."""

import math
from functools import cache
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact import remembered
from analytic.exact.guarded import FAR_BETA
from analytic.exact.normal_form import is_zero
from analytic.laws.ladder import Ladder
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.vectors import Vector, times

MAX_FACTORS = 3000
MAX_ARGUMENT = 10**12  # Past this, sympy's own evaluation of B(x, y) loses y beside x.


def _beta(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    """Return B(x, y). Where y = x + 1 sympy would turn it into a Catalan number, so it is written B(x, x)/2."""
    if x.is_number and x > MAX_ARGUMENT:
        return FAR_BETA(x, y)
    x, y = remembered.factor(x), remembered.factor(y)
    if (gap := remembered.cancel(y - x)) in (1, -1):
        least = x if gap == 1 else y
        return sp.beta(least, least) / 2
    return sp.beta(x, y)


class Climb(NamedTuple):
    """The number of jumps made by an item that leaves its n-th state at the rate `start + slope n`."""

    start: sp.Expr
    slope: sp.Expr

    def reached(self, n: sp.Expr) -> sp.Expr:
        """Return P(at least n jumps), the product of r / (1 + r) over the first n rates."""
        if self.slope == 0:
            return (self.start / (1 + self.start)) ** n
        c, g = remembered.cancel(self.start / self.slope), remembered.cancel(1 / self.slope)
        if _is_short(g):
            return remembered.factor(sp.Mul(*((c + j) / (c + n + j) for j in range(g))))
        if n.is_Integer and c.is_Rational and g.is_Rational and n <= MAX_FACTORS:
            scale = c.q * g.q
            tops = [int(c * scale) + j * scale for j in range(n)]
            return sp.Rational(math.prod(tops), math.prod(top + int(g * scale) for top in tops))
        if n.is_Integer and n <= 30:
            return sp.Mul(*(remembered.factor((c + j) / (c + g + j)) for j in range(n)))
        return _beta(c + n, g) / _beta(c, g)

    def mass(self, n: sp.Expr) -> sp.Expr:
        """Return P(exactly n jumps)."""
        reached = self.reached(n)
        if reached.has(sp.beta, FAR_BETA):
            c, g = self.start / self.slope, 1 / self.slope
            return _beta(c + n, g + 1) / _beta(c, g)
        return reached / remembered.factor(1 + self.start + self.slope * n)

    def certify(self) -> None:
        """Put the solution back into the recurrence, the boundary condition and the telescoping sum."""
        n = sp.Dummy("n")
        rate, mass = self.start + self.slope * n, self.mass(n)
        residuals = [
            self.mass(n + 1) / mass * (1 + rate + self.slope) - rate,
            mass.xreplace({n: 0}) * (1 + self.start) - 1,
            (self.reached(n) - self.reached(n + 1)) / mass - 1,
        ]
        if not all(map(is_zero, residuals)):
            raise Unsupported("the closed form could not be certified against its recurrence")

    def ladder(self, share: sp.Expr, first: sp.Expr, step: sp.Expr) -> Ladder:
        """Return the values first + n step with these probabilities."""
        return Ladder(share, first, step, self.mass, lambda n: self.reached(n + 1))


def climb_from(state: Vector, chain: Chain) -> Climb:
    """Return the number of jumps from a state, in a chain that has at most one jump."""
    climb = Climb(chain.leaving(state), chain.leaving(next(iter(chain.jumps), times(0, state))))
    if climb.start != 0:
        _certify(climb.slope if climb.slope == 0 or _is_short(1 / climb.slope) else None)
    return climb


@cache
def _certify(slope: sp.Expr | None) -> None:
    """Certifying in symbols covers every value of them, but for the slopes that have a formula of their own."""
    Climb(sp.Dummy(), sp.Dummy() if slope is None else slope).certify()


def _is_short(g: sp.Expr) -> bool:
    """Say whether B(x, g) is written out as a rational function of x."""
    return bool(g.is_Integer and g <= 12)


def ladders(chain: Chain) -> list[Ladder]:
    """Solve a chain that has at most one jump. There is a ladder for each birth."""
    step = next(iter(chain.jumps), (sp.S.Zero,))[0]
    climbs = ((climb_from(state, chain), share, state[0]) for state, share in chain.births.items())
    return [climb.ladder(share, x, step) if climb.start != 0 else Ladder(share, x) for climb, share, x in climbs]
