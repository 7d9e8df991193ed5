"""The continuum theory of one quantity: the path of one edge or vertex, and the law that follows from it.

Every total is taken at its leading order, and x follows  t dx/dt = (the mean rise of x)  from the mean state at birth.
So x depends only on u = t/born. Birth times are uniform, so the share of the items above x is 1/u(x).
"""

from dataclasses import dataclass, replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.models import distributions
from analytic.models.distributions import Distribution, Value, atoms

U, X, ETA = sp.Dummy("u", positive=True), sp.Dummy("x"), sp.Dummy("eta")
CAVEAT = "it rests on the continuum theory, the textbook approximation in which each edge or vertex follows its mean"


@dataclass(frozen=True)
class Trajectory:
    """The path of a value that is `first` at birth. Each formula may hold the item's fitness `ETA`.

    Attributes
    ----------
    exponent
        The β with which the value grows like u^β.
    path
        The value as a function of `U`, or None if it has no closed form.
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
        if self.path is None:
            raise Unsupported("in the continuum theory this value obeys an equation that has no closed solution")
        return self.path.xreplace({U: ratio})

    def share_above(self, x: sp.Expr) -> sp.Expr:
        """Return the share of the items with a value above x, for x from `first` on."""
        return self.over_fitness(self._share().xreplace({X: x}))

    def density(self, x: sp.Expr) -> sp.Expr:
        """Return the density at x, for x from `first` on."""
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
