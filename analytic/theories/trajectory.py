"""The continuum theory of one quantity: the path of one edge or vertex, and the law that follows from it.

Every total is taken at its leading order, and x follows  t dx/dt = (the mean rise of x)  from the mean state at birth.
So x depends only on u = t/born. Birth times are uniform, so the share of the items above x is 1/u(x).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.models import distributions
from analytic.models.distributions import Distribution, Value, atoms
from analytic.models.rate_equation import RateEquation
from analytic.trusted.prover import holds

U, X, ETA = sp.Dummy("u", positive=True), sp.Dummy("x"), sp.Dummy("eta")
EARLIEST, LATEST = 1e-14, 80  # The range of ln u in which a path is inverted.
DIGITS = 10  # Of a result that has no formula.
CAVEAT = "it rests on the continuum theory, the textbook approximation in which each edge or vertex follows its mean"


@dataclass(frozen=True)
class Trajectory:
    """The path of a value that is `first` at birth. Each formula may hold the item's fitness `ETA`.

    Attributes
    ----------
    exponent
        The β with which the value grows like u^β.
    path
        The value as a function of `U`, or None if it has no closed form. It is then found at numbers, from `drift`.
    drift
        t dx/dt as a function of `X` alone, or None if it depends on more.
    share
        1/u as a function of `X`, or None if it has no closed form or the value does not rise.
    fitness
        The law of `ETA`.
    """

    first: sp.Expr
    exponent: sp.Expr
    path: sp.Expr | None = None
    drift: sp.Expr | None = None
    share: sp.Expr | None = None
    fitness: Value = sp.S.One

    def at(self, ratio: sp.Expr) -> sp.Expr:
        """Return the value when the size is `ratio` times that at birth."""
        if self.path is not None:
            return self.path.xreplace({U: ratio})
        if self.drift is None or self.drift.free_symbols != {X} or ratio.free_symbols or self.first.free_symbols:
            raise Unsupported(
                "in the continuum theory the path has no closed form; set the parameters, and give numbers"
            )
        return _integrated(self.drift, self.first, ratio)

    def share_above(self, x: sp.Expr) -> sp.Expr:
        """Return the share of the items with a value above x, for x from `first` on."""
        return self.over_fitness(self._share().xreplace({X: x}))

    def density(self, x: sp.Expr) -> sp.Expr:
        """Return the density at x, for x from `first` on."""
        if self.share is None and self.path is not None and self.drift != 0 and self.exponent != 0:
            u = _ratio_at(self.path, x)
            return sp.N((1 / (U**2 * self.path.diff(U))).xreplace({U: u}), DIGITS)
        return self.over_fitness(sp.powsimp(-self._share().diff(X), combine="exp").xreplace({X: x}))

    def cutoff(self, items: sp.Expr) -> sp.Expr:
        """Return the value that one of so many items exceeds. With fitness, it is that of a fittest first item."""
        return self.at(items).xreplace({ETA: self.top_fitness})

    @property
    def top_fitness(self) -> sp.Expr:
        """The greatest fitness."""
        if isinstance(self.fitness, Distribution) and self.fitness.family:
            if self.fitness.shape.high == sp.oo:
                raise Unsupported(f"the fitness {self.fitness} has no bound")
            return self.fitness.shape.high
        return sp.Max(*(value for value, _ in atoms(self.fitness)))

    def over_fitness(self, formula: sp.Expr) -> sp.Expr:
        """Return the mean of a formula over the fitness: a sum, or an integral."""
        fitness, eta = self.fitness, sp.Dummy("eta")
        if not (isinstance(fitness, Distribution) and fitness.family and formula.has(ETA)):
            values = atoms(fitness) if formula.has(ETA) else [(ETA, sp.S.One)]
            return sp.Add(*(p * formula.xreplace({ETA: value}) for value, p in values))
        shape, over = fitness.shape, sp.Integral if fitness.is_continuous else sp.Sum
        weighted = shape.density.xreplace({distributions.X: eta}) * formula.xreplace({ETA: eta})
        return over(weighted, (eta, shape.low, shape.high))

    def _share(self) -> sp.Expr:
        if self.drift == 0:
            raise Unsupported(f"in the continuum theory every value stays at {self.first}, so there is no density")
        if self.share is None:
            raise Unsupported("in the continuum theory the time of birth is no closed formula in this value")
        return self.share


def of_equation(late: RateEquation, region: Region) -> Trajectory:
    """Return the path under a rate equation in one variable, whose chances are straight lines over t."""
    (x, *others), drift = late.variables, late.drift(0)
    if others or late.series or late.death != 0 or drift.has(late.time) or drift.diff(x).has(x):
        raise Unsupported("the continuum theory needs items that last, and whose mean drift is linear in one value")
    first = sp.factor(sp.Add(*(number * state[0] for state, number in late.births)) / late.born)
    if drift != 0 and not (holds(drift.xreplace({x: first}), ">", region) and holds(drift.diff(x), ">=", region)):
        raise Unsupported("the continuum theory needs a value that rises in the mean")
    return following(drift.xreplace({x: X}), first)


def following(drift: sp.Expr, first: sp.Expr, fitness: Value = sp.S.One) -> Trajectory:
    """Solve t dx/dt = `drift`, a formula in `X` that is 0 or is above 0 from `first` on."""
    known = Trajectory(first, sp.S.Zero, drift=drift, fitness=fitness)
    if drift == 0:
        return replace(known, path=first)
    if not drift.has(X):
        return replace(known, path=first + drift * sp.log(U), share=sp.exp((first - X) / drift))
    if not (slope := sp.factor(drift.diff(X))).has(X):
        shift = sp.factor(drift.xreplace({X: sp.S.Zero}) / slope)
        start = sp.factor(first + shift)
        order = sp.factor(1 / slope)
        path, share = start * U**slope - shift, start**order * (X + shift) ** -order
        return replace(known, exponent=slope, path=path, share=share)
    scale, kernel = sp.factor_terms(drift).as_independent(X, as_Add=False)
    base, power = kernel.as_base_exp()
    if not power.has(X) and not (slope := base.diff(X)).has(X):  # The drift is a power of a straight line.
        start, speed = base.xreplace({X: first}) ** (1 - power), scale * slope * (1 - power)
        path = ((start + speed * sp.log(U)) ** (1 / (1 - power)) - base.xreplace({X: sp.S.Zero})) / slope
        return replace(known, path=path, share=sp.exp((start - base ** (1 - power)) / speed))
    y = sp.Dummy("x")
    return replace(known, share=sp.exp(-sp.Integral(1 / drift.xreplace({X: y}), (y, first, X))))


def _integrated(drift: sp.Expr, first: sp.Expr, ratio: sp.Expr) -> sp.Float:
    """Follow a drift in floating point, until the size is `ratio` times that at birth."""
    from scipy.integrate import solve_ivp  # It is slow to import.

    def rise(_: float, x: Sequence[float]) -> list[float]:
        return [float(drift.xreplace({X: sp.Float(x[0])}))]

    solved = solve_ivp(rise, (0, float(sp.log(ratio))), [float(first)], "DOP853", rtol=1e-12, atol=1e-12)
    if not solved.success:
        raise Unsupported(f"in the continuum theory the path could not be followed that far: {solved.message}")
    return sp.Float(solved.y[0, -1], DIGITS)


def _ratio_at(path: sp.Expr, x: sp.Expr) -> sp.Expr:
    """Return the u at which a rising path reaches x, in floating point."""
    from scipy.optimize import brentq

    if path.free_symbols != {U} or x.free_symbols:
        raise Unsupported(
            "in the continuum theory the density has no closed form; set the parameters, and give numbers"
        )

    def gap(log_u: float) -> float:
        return float(path.xreplace({U: sp.exp(sp.Float(log_u, 60))}).evalf(20) - x)

    if gap(LATEST) <= 0:
        raise Unsupported(f"in the continuum theory the density is not computed as far out as {x}")
    return sp.exp(sp.Float(EARLIEST if gap(EARLIEST) >= 0 else brentq(gap, EARLIEST, LATEST, xtol=1e-15), 60))
