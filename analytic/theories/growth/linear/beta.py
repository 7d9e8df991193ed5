"""The stationary law of a chain with one jump size: a Beta function, certified against its recurrence."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact import remembered
from analytic.exact.guarded import FAR_BETA
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import Quantity
from analytic.laws.law import variable
from analytic.laws.progressions import Progression
from analytic.models.model import Model
from analytic.results import ClosedForm
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.vectors import Vector, times

_BETA = sp.Function("B")  # For a reader. sympy's own would turn itself into other forms.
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


class JumpCount(NamedTuple):
    """The law of the number n of jumps of an item that leaves its n-th state at the rate r(n) = start + slope n.

    It solves (1 + r(n)) P(n) = r(n − 1) P(n − 1), with (1 + r(0)) P(0) = 1. An edge of the two-end model at Δ = 1 has w
    = n + 1 and r = w/3, which gives P = 18/(w (w + 1) (w + 2) (w + 3)).
    """

    start: sp.Expr
    slope: sp.Expr

    @property
    def mean(self) -> sp.Expr:
        """The mean number of jumps, from E[n] = start + slope E[n]."""
        return sp.factor(self.start / (1 - self.slope)) if self.start != 0 else sp.S.Zero

    def mass_by_beta(self, n: sp.Expr, beta: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> sp.Expr:
        """Return P(exactly n jumps) = B(c + n, g + 1) / B(c, g), with c = start/slope and g = 1/slope."""
        c, g = self.start / self.slope, 1 / self.slope
        return beta(c + n, g + 1) / beta(c, g)

    def reached(self, n: sp.Expr) -> sp.Expr:
        """Return P(at least n jumps), the product of r/(1 + r) over the first n rates.

        With c = start/slope and g = 1/slope, that is (c)_n/(c + g)_n = B(c + n, g)/B(c, g).
        """
        if self.slope == 0:
            return (self.start / (1 + self.start)) ** n
        c, g = remembered.cancel(self.start / self.slope), remembered.cancel(1 / self.slope)
        if _is_small_integer(g):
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
            return self.mass_by_beta(n, _beta)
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

    def progression(self, share: sp.Expr, first: sp.Expr, step: sp.Expr) -> Progression:
        """Return the values first + n step with these probabilities."""
        return Progression(share, first, step, self.mass, lambda n: self.reached(n + 1))


def jump_count_from(state: Vector, chain: Chain) -> JumpCount:
    """Return the number of jumps from a state, in a chain that has at most one jump."""
    jump = next(iter(chain.jumps), times(0, state))
    # The rate is linear in the state, so each jump raises it by its value on the jump itself.
    jumps = JumpCount(start=chain.leaving(state), slope=chain.leaving(jump))
    if jumps.start != 0:
        has_special_formula = jumps.slope == 0 or _is_small_integer(1 / jumps.slope)
        _certify(jumps.slope if has_special_formula else None)
    return jumps


@cache
def _certify(slope: sp.Expr | None) -> None:
    """Certify the law for every start, at one slope or, given None, at a symbolic slope.

    The symbolic slope covers all but those for which `reached` uses a special formula.
    """
    JumpCount(sp.Dummy(), sp.Dummy() if slope is None else slope).certify()


def _is_small_integer(g: sp.Expr) -> bool:
    """Say whether B(x, g) is written out as a rational function of x."""
    return bool(g.is_Integer and g <= 12)


def progressions(chain: Chain) -> list[Progression]:
    """Solve a chain that has at most one jump. There is a progression for each birth."""
    step = next(iter(chain.jumps), (sp.S.Zero,))[0]
    counts = ((jump_count_from(state, chain), share, state[0]) for state, share in chain.births.items())
    return [
        jumps.progression(share, x, step) if jumps.start != 0 else Progression(share, x) for jumps, share, x in counts
    ]


def closed_form(chain: Chain, quantity: Quantity, model: Model) -> ClosedForm | None:
    """Return the law of a chain with one jump in its quantity x, with the exponent as a symbol, for a derivation."""
    if len(chain.jumps) != 1 or chain.series or chain.has_infinitely_many_states:
        return None
    x, gamma, step = variable(quantity.symbol, model), sp.Symbol(quantity.exponent), next(iter(chain.jumps))[0]
    terms, first_masses, linear_rates = {}, {}, set()
    for state, share in chain.births.items():
        jumps, first = jump_count_from(state, chain), state[0]
        n, exponent = (x - first) / step, 1 + 1 / jumps.slope

        def beta(a: sp.Expr, b: sp.Expr, exponent: sp.Expr = exponent) -> sp.Expr:
            return _BETA(_over(step, a, x), gamma + sp.cancel(b - exponent))

        if jumps.start == 0:
            terms[first] = share * sp.KroneckerDelta(x, first)
        elif jumps.slope == 0:
            terms[first] = share * sp.factor(jumps.mass(sp.S.Zero)) * sp.Pow(sp.factor(jumps.reached(sp.S.One)), n)
        else:
            terms[first] = share * jumps.mass_by_beta(n, beta)
        first_masses[first] = sp.factor(share / (1 + jumps.start))
        linear_rates.add((jumps.slope, sp.cancel(jumps.start - jumps.slope * first / step)))
    if len(linear_rates) > 1 or len(terms) < len(chain.births):  # The rate is no function of x alone.
        return None
    ((slope, intercept),) = linear_rates  # The rate at x is slope x/step + intercept.
    if slope == 0:
        return ClosedForm(step, sp.factor(intercept / (1 + intercept)), None, terms, first_masses)
    shift = sp.factor(intercept * step / slope)
    offset = min(sp.expand(shift + step / slope), sp.factor(shift + step / slope), key=sp.count_ops)
    ratio = (x - step + shift) / (x + offset)  # P(x)/P(x − step) = r(x − step)/(1 + r(x))
    return ClosedForm(step, ratio, (x + shift) / step, terms, first_masses)


def _over(step: sp.Expr, argument: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Write an argument that is x/step plus a constant as (x + shift)/step."""
    return (x + sp.factor(argument * step - x)) / step if argument.has(x) else sp.factor(argument)
