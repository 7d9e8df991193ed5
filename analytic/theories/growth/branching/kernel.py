"""How the attachment kernel f behaves at large values. It is written in `W`, whichever quantity that stands for."""

from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from analytic.axioms.lemmas import domain
from analytic.errors import InvalidInput, Threshold, Unsupported
from analytic.exact.balls import enclose, precision
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition, Region
from analytic.exact.remembered import lazy
from analytic.language.quantities import Quantity
from analytic.models.step import W
from analytic.trusted.prover import choose_branches, holds, limit

_THRESHOLDS = (0, 1, 2, 5, 10, 30, 100, 1000, 10**4, 10**6)  # The values past which a kernel is tried for regularity.
_FAR_OUT, _AGREEMENT = (2**7, 2**12, 2**40), 1e-9  # The binary logarithms of values, and how near a limit is there.


class Line(NamedTuple):
    """A straight line that starts with a `value` at some x, and bounds the kernel from there on."""

    value: arb
    slope: arb


def is_continuous(expression: sp.Expr, region: Region) -> bool:
    """Say whether an expression is proved real and continuous throughout a region."""
    if expression.has(sp.floor, sp.ceiling, sp.Piecewise):
        return False
    needs = [need for part in expression.atoms(sp.Pow, sp.Function) if part.has(W) for need in domain(part)]
    conditions = [Comparison(need.lhs, need.rel_op, need.rhs).condition() for need in needs]
    return all(holds(condition.expression, condition.sign, region) for condition in conditions)


def _leading_power(e: sp.Expr, region: Region) -> sp.Expr | None:
    """Return the p with which `e` is between two positive multiples of W^p at large W, if its form shows that."""
    if e == W:
        return sp.S.One
    if not e.has(W):
        return sp.S.Zero if holds(e, ">", region) else None
    if e.is_Pow and not e.exp.has(W):
        base = _leading_power(e.base, region)
        return None if base is None else base * e.exp
    if not (e.is_Add or e.is_Mul):
        return None
    powers = {part: _leading_power(part, region) for part in e.args}
    known = [power for power in powers.values() if power is not None]
    unknown = [part for part, power in powers.items() if power is None]
    if not known:
        return None
    leading = choose_branches(sp.Max(*known), region) if e.is_Add else sp.Add(*known)
    # A constant of either sign is outgrown by a positive power.
    outgrown = e.is_Add and not any(part.has(W) for part in unknown) and holds(leading, ">", region)
    return leading if outgrown or not unknown else None


class Kernel:
    """The kernel f of a quantity. With parameters, it must grow like a power that is on one side of 1 in `region`."""

    def __init__(self, f: sp.Expr, quantity: Quantity, region: Region) -> None:
        self.f, self.parameters, self._quantity = f, f.free_symbols - {W}, quantity
        self._whole_region, self._region = region, region.around(self.parameters)

    def __str__(self) -> str:
        return str(self.f.xreplace({W: sp.Symbol(self._quantity.symbol)}))

    def at(self, x: fmpq) -> arb:
        """Enclose f at a value that the rule reaches. Only the kernel of a vertex may be 0."""
        value, of_edges = enclose(self.f, {W: arb(x)}), self._quantity.of_edges
        if value > 0 or (value.is_zero() and not of_edges):
            return value
        if of_edges:
            raise InvalidInput(f"preference = {self}: it must be above 0 at the weight w = {float(x):g}")
        raise Unsupported(f"the pick {self} was not proved positive at {self._quantity.symbol} = {float(x):g}")

    @lazy
    def power(self) -> sp.Expr | None:
        """The p with which f is of the order of x^p, if it is a sum, product or power of powers."""
        return _leading_power(self.f, self._region)

    def _is_superlinear(self) -> bool:
        """Say whether a kernel with parameters grows like a power above 1. If not, it grows like one below 1."""
        if self.power is not None and holds(self.power - 1, ">", self._region):
            return True
        if self.power is not None and holds(1 - self.power, ">", self._region):
            return False
        message = f"the theory of the preference {self} depends on its parameters"
        if self.power is None or self.power.is_number:
            raise Unsupported(f"{message}; set them")
        raise Threshold(f"{message}, and changes at {self.power} = 1; set them", self.power - 1)

    def past(self, start: sp.Expr | int) -> Region:
        """Return the region of the values above `start`."""
        return self._whole_region.where(Condition(W - start, ">")).around({W, *self.parameters})

    def is_positive_past(self, start: sp.Expr) -> bool:
        """Say whether f is proved positive at every value above `start`. Raises if it ends up negative."""
        if self.parameters:
            self._is_superlinear()
        else:
            _ = self.limit
        return holds(self.f, ">", self.past(start))

    def require_continuous_from(self, least: sp.Expr) -> None:
        """Refuse a kernel that may have a pole at a value of at least `least`."""
        if not is_continuous(self.f, self._whole_region.where(Condition(W - least, ">="))):
            raise Unsupported(
                f"the kernel {self} was not proved finite from {self._quantity.symbol} = {least} on, so its mean over "
                "the random values may be infinite"
            )

    @lazy
    def at_large_values(self) -> sp.Expr:
        """f where every min, max and abs has settled on one branch."""
        f = choose_branches(self.f, self.past(_THRESHOLDS[-1]))
        if f.has(sp.Min, sp.Max, sp.Abs, sp.Piecewise):
            raise Unsupported(f"the preference {self} has not settled on one branch by {_THRESHOLDS[-1]:,}")
        return f

    def _limit_of(self, e: sp.Expr) -> sp.Expr:
        value = limit(e, W, sp.oo, -1)
        if not value.is_comparable:
            raise Unsupported(f"the growth of the preference {self} at large values could not be found")
        return value

    def _confirmed_limit_of(self, e: sp.Expr) -> sp.Expr:
        """Return a limit that sympy has found. A finite one must also be seen in the values of `e` far out."""
        value = self._limit_of(e)
        if value.is_infinite or value == 0:
            return value
        with precision(1024):
            errors = (abs(enclose(e, {W: arb(2) ** bits}) / enclose(value) - 1) for bits in _FAR_OUT)
            if any(error < _AGREEMENT for error in errors):
                return value
        raise Unsupported(f"the limit {value} in the growth of the preference {self} was not confirmed by its values")

    @lazy
    def limit(self) -> sp.Expr:
        """The limit of f at large values."""
        value = self._confirmed_limit_of(self.at_large_values)
        if value < 0 or (value == 0 and not holds(self.at_large_values, ">", self.past(_THRESHOLDS[-1]))):
            if self._quantity.of_edges:
                raise InvalidInput(f"preference = {self}: it must stay above 0 as weights grow")
            raise Unsupported(f"the pick {self} falls to 0 as a vertex grows, which is not treated")
        return value

    @lazy
    def slope(self) -> sp.Expr:
        """The limit of f(x)/x: 0 for a sublinear kernel, oo for a superlinear one."""
        if self.parameters:
            return sp.oo if self._is_superlinear() else sp.S.Zero
        return self._confirmed_limit_of(self.at_large_values / W) if self.limit == sp.oo else sp.S.Zero

    @lazy
    def exponential_rate(self) -> sp.Expr:
        """The least c ≥ 0 such that f grows no faster than e^(cx), up to slower factors."""
        if self.power is not None:
            return sp.S.Zero
        if self.parameters:
            raise Unsupported(f"the growth of the preference {self} depends on its parameters; set them")
        return self._confirmed_limit_of(sp.log(self.at_large_values) / W) if self.limit == sp.oo else sp.S.Zero

    @lazy
    def explodes(self) -> bool:
        """Whether the sum of 1/f converges, so that one item can be picked infinitely often in a finite time.

        The sum is compared with that of 1/(x (log x)^q), which converges for q > 1.
        """
        if self.slope != sp.oo or self.parameters:
            return bool(self.slope == sp.oo)
        f = self.at_large_values
        if self._limit_of(f / (W * sp.log(W))) != sp.oo:
            return False
        if self._limit_of(f / W**2) > 0 or self._limit_of(sp.log(f / W) / sp.log(sp.log(W))) > 1:
            return True
        raise Unsupported(f"the sum of 1/({self}) is too close to the border of convergence")

    def tail(self, rate: sp.Expr, shift: sp.Expr, step: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """Return the form of the product of A/(rate + A) over values `step` apart, times 1/(rate + A), at large x.

        Here A = f + `shift`. The product is exp(−Σ log(1 + rate/A)), and the sum differs from its integral by a
        constant in the limit.
        """
        if self.parameters or self.limit == 0:
            raise Unsupported("the form of this tail is derived for a preference in numbers that does not tend to 0")
        f = self.at_large_values.xreplace({W: x}) + shift
        factor, power = f.as_coeff_exponent(x)
        if factor.has(x) or not power.is_Rational or not 0 <= power <= 1 or 0 < power < sp.Rational(1, 100):
            summed = sp.Integral(sp.log(1 + rate / f), x)
        elif power == 0:
            summed = x * sp.log(1 + rate / factor)
        else:  # Only the terms of the logarithm's series whose sums diverge shape the tail.
            orders = range(1, int(1 / power) + 1)
            summed = -sp.Add(*((-rate / factor) ** n / n * sp.integrate(x ** (-n * power), x) for n in orders))
        return sp.exp(-summed / step) / (f if self.limit == sp.oo else 1)

    @lazy
    def regular_past(self) -> int:
        """A value past which f is proved smooth, positive, and either concave or convex."""
        for start in _THRESHOLDS:
            region = self.past(start)
            f = choose_branches(self.f, region)
            # f is smooth where none of these is 0.
            critical = [p.base for p in f.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
            critical += [call.args[0] for call in f.atoms(sp.Function) if not isinstance(call, sp.exp | sp.tanh)]
            is_smooth = f == self.at_large_values and all(holds(e, "!=", region) for e in critical)
            if not (is_smooth and holds(f, ">", region)):
                continue
            curvature = self._derivative.diff(W)
            if holds(-curvature, ">=", region) or holds(curvature, ">=", region):
                return start
        raise Unsupported(f"no bound on the tail was found: {self} was not proved to end concave or convex")

    @lazy
    def _derivative(self) -> sp.Expr:
        return self.at_large_values.diff(W)

    def slope_at(self, x: fmpq | arb) -> arb:
        """Enclose f' at a value past `regular_past`."""
        return enclose(self._derivative, {W: arb(x)})

    def lines_beyond(self, x: fmpq) -> tuple[Line, Line] | None:
        """Return a line below f and a line above it, from x on.

        f' is monotone there, so it lies between its value at x and its limit.
        """
        if not x > self.regular_past:
            return None
        value, here, last = self.at(x), self.slope_at(x), enclose(self.slope)
        return Line(value, here.min(last).lower()), Line(value, here.max(last).upper())
