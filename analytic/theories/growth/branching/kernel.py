"""How a preference f behaves at large values. It is written in `W`, whichever quantity that stands for."""

import sympy as sp
from flint import arb

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import enclose
from analytic.exact.region import Condition, Region
from analytic.exact.remembered import lazy
from analytic.language.quantities import Quantity
from analytic.models.step import W
from analytic.trusted.prover import choose_branches, holds, limit

_STARTS = (0, 1, 2, 5, 10, 30, 100, 1000, 10**4, 10**6)


def _leading(e: sp.Expr, region: Region) -> sp.Expr | None:
    """Return the p with which `e` is between two positive multiples of W^p at large W, if its form shows that."""
    if e == W or not e.has(W):
        return sp.S.One if e == W else sp.S.Zero if holds(e, ">", region) else None
    if e.is_Pow and not e.exp.has(W):
        return None if (base := _leading(e.base, region)) is None else base * e.exp
    if not (e.is_Add or e.is_Mul):
        return None
    powers = {part: _leading(part, region) for part in e.args}
    if not (known := [power for power in powers.values() if power is not None]):
        return None
    most = choose_branches(sp.Max(*known), region) if e.is_Add else sp.Add(*known)
    unknown = [part for part, power in powers.items() if power is None]
    # A constant of either sign is outgrown by a positive power.
    outgrown = e.is_Add and not any(part.has(W) for part in unknown) and holds(most, ">", region)
    return most if outgrown or not unknown else None


class Preference:
    """A preference by a quantity. With parameters, it must grow like a power that is on one side of 1 in `region`."""

    def __init__(self, f: sp.Expr, quantity: Quantity, region: Region) -> None:
        self.f, self.parameters, self._quantity = f, f.free_symbols - {W}, quantity
        self._region = region.around(self.parameters)

    def __str__(self) -> str:
        return str(self.f.xreplace({W: sp.Symbol(self._quantity.symbol)}))

    def at(self, x: arb) -> arb:
        """Enclose f at a value that the rule reaches. Only that of a vertex may be 0."""
        value, own = enclose(self.f, {W: x}), self._quantity
        if value > 0 or (value.is_zero() and not own.of_edges):
            return value
        if own.of_edges:
            raise InvalidInput(f"preference = {self}: it must be above 0 at the weight w = {float(x):g}")
        raise Unsupported(f"the pick {self} was not proved positive at {own.symbol} = {float(x):g}")

    @lazy
    def power(self) -> sp.Expr | None:
        """The p with which f is of the order of x^p, if it is a sum, product or power of powers."""
        return _leading(self.f, self._region)

    def _side(self) -> int:
        """Return the sign of p − 1, for a preference with parameters."""
        for side in (1, -1):
            if self.power is not None and holds(side * (self.power - 1), ">", self._region):
                return side
        turn = "" if self.power is None or self.power.is_number else f", and changes at {self.power} = 1"
        raise Unsupported(f"the theory of the preference {self} depends on its parameters{turn}; set them")

    def is_positive_past(self, start: sp.Expr) -> bool:
        """Say whether f is proved positive at every larger value. Raises if it ends up negative."""
        sound = self._side() if self.parameters else self.height >= 0
        return bool(sound) and holds(self.f, ">", self._region.where(Condition(W - start, ">")))

    def _beyond(self, start: int) -> tuple[sp.Expr, Region]:
        region = self._region.where(Condition(W - start, ">"))
        return choose_branches(self.f, region), region

    @lazy
    def far(self) -> sp.Expr:
        """f at large weights, where every min, max and abs has settled on one branch."""
        f = self._beyond(_STARTS[-1])[0]
        if f.has(sp.Min, sp.Max, sp.Abs, sp.Piecewise):
            raise Unsupported(f"the preference {self} has not settled on one branch by {_STARTS[-1]:,}")
        return f

    def _limit(self, e: sp.Expr) -> sp.Expr:
        value = limit(e, W, sp.oo, -1)
        if not value.is_comparable:
            raise Unsupported(f"the growth of the preference {self} at large values could not be found")
        return value

    @lazy
    def height(self) -> sp.Expr:
        """The limit of f."""
        value = self._limit(self.far)
        if value < 0 or (value == 0 and not holds(self.far, ">", self._beyond(_STARTS[-1])[1])):
            if self._quantity.of_edges:
                raise InvalidInput(f"preference = {self}: it must stay above 0 as weights grow")
            raise Unsupported(f"the pick {self} falls to 0 as a vertex grows, which is not treated")
        return value

    @lazy
    def slope(self) -> sp.Expr:
        """The limit of f(w)/w: 0 for a sublinear preference, oo for a superlinear one."""
        if self.parameters:
            return sp.oo if self._side() > 0 else sp.S.Zero
        return self._limit(self.far / W) if self.height == sp.oo else sp.S.Zero

    @lazy
    def explodes(self) -> bool:
        """Whether the sum of 1/f converges, by comparison with w (log w)^q."""
        if self.slope != sp.oo or self.parameters:
            return bool(self.slope == sp.oo)
        if self._limit(self.far / (W * sp.log(W))) != sp.oo:
            return False
        if self._limit(self.far / W**2) > 0 or self._limit(sp.log(self.far / W) / sp.log(sp.log(W))) > 1:
            return True
        raise Unsupported(f"the sum of 1/({self}) is too close to the border of convergence")

    def tail(self, rate: sp.Expr, shift: sp.Expr, step: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """Return the form of the product of f/(rate + f) over values `step` apart, times 1/(rate + f), at large x.

        Here f is raised by `shift`. The product is exp(−Σ log(1 + rate/f)), and the sum differs from its integral by
        a constant in the limit.
        """
        if self.parameters or self.height == 0:
            raise Unsupported("the form of this tail is derived for a preference in numbers that does not tend to 0")
        f = self.far.xreplace({W: x}) + shift
        factor, power = f.as_coeff_exponent(x)
        if factor.has(x) or not power.is_Rational or not 0 <= power <= 1 or 0 < power < sp.Rational(1, 100):
            summed = sp.Integral(sp.log(1 + rate / f), x)
        elif power == 0:
            summed = x * sp.log(1 + rate / factor)
        else:  # Only the terms of the logarithm's series whose sums diverge shape the tail.
            orders = range(1, int(1 / power) + 1)
            summed = -sp.Add(*((-rate / factor) ** n / n * sp.integrate(x ** (-n * power), x) for n in orders))
        return sp.exp(-summed / step) / (f if self.height == sp.oo else 1)

    @lazy
    def start(self) -> int:
        """A value past which f is proved smooth, positive, and either concave or convex."""
        for start in _STARTS:
            f, region = self._beyond(start)
            fragile = [p.base for p in f.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
            fragile += [call.args[0] for call in f.atoms(sp.Function) if not isinstance(call, sp.exp | sp.tanh)]
            if f != self.far or not holds(f, ">", region) or not all(holds(e, "!=", region) for e in fragile):
                continue
            if any(holds(side * self._derivative.diff(W), ">=", region) for side in (-1, 1)):
                return start
        raise Unsupported(f"no bound on the tail was found: {self} was not proved to end concave or convex")

    @lazy
    def _derivative(self) -> sp.Expr:
        return self.far.diff(W)

    def slope_at(self, x: arb) -> arb:
        """Enclose f' at a value past `start`."""
        return enclose(self._derivative, {W: x})

    def slopes_beyond(self, x: arb) -> tuple[arb, arb] | None:
        """Return bounds on f' past x. It moves one way, so it lies between its value there and `slope`."""
        if not x > self.start:
            return None
        here, last = self.slope_at(x), enclose(self.slope)
        return here.min(last).lower(), here.max(last).upper()
