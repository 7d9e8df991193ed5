"""The recurrence of a vector of means, and its solution.

    y(n + 1) = y(n) + source + Σ B y(n) / F(n)

There is one matrix B for each kernel, whose total F(n) = ρ (n + τ) is not random. If all totals have the same τ, then
y(t) is the product of 1 + A/(n + τ) over the steps, applied to y(i), with A = Σ B/ρ. For an eigenvalue β it is

    G(β; i, t) = Γ(t + τ + β) Γ(i + τ) / (Γ(t + τ) Γ(i + τ + β)),

and a repeated eigenvalue brings its derivative in β, which has harmonic numbers.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import FAR_BETA, build
from analytic.theories.modes import Mode, modes_of, summed

MAX_STEPS, MAX_SYMBOLIC_STEPS = 300, 12
LARGE = 1000  # From this argument on, a ratio of Gamma functions is a certified number.


class Flow(NamedTuple):
    """The `matrix` B of one kernel, whose total is `first` + `rise` n after n steps."""

    matrix: sp.ImmutableMatrix
    first: sp.Expr
    rise: sp.Expr

    def total(self, n: sp.Expr) -> sp.Expr:
        """Return F(n)."""
        return self.first + self.rise * n


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The means of some formulas, called `names`, which have the values `start` at first. The first one is wanted."""

    names: tuple[sp.Expr, ...]
    flows: tuple[Flow, ...]
    source: sp.ImmutableMatrix
    start: sp.ImmutableMatrix

    def can_iterate(self, steps: sp.Expr, first: sp.Expr) -> bool:
        """Say whether so many steps, from the size `first` on, are few enough to be taken one by one."""
        entries = [first, *self.start, *self.source]
        entries += [x for flow in self.flows for x in (*flow.matrix, flow.first, flow.rise)]
        most = MAX_STEPS if all(x.is_Rational for x in entries) else MAX_SYMBOLIC_STEPS
        return bool(steps.is_Integer and steps <= most)

    def iterated(self, first: sp.Expr, size: sp.Expr) -> list[sp.Expr]:
        """Return the means at `size`, step by step from the size `first`."""
        means = self.start
        for step in range(sp.expand(size - first)):
            rises = (flow.matrix * means / flow.total(first + step) for flow in self.flows)
            means = sum(rises, means + self.source).applyfunc(_tidy)
        return list(means)

    @cached_property
    def delay(self) -> sp.Expr:
        """The τ that all totals share."""
        if any(flow.rise == 0 for flow in self.flows):
            raise Unsupported("the total of a pick does not grow")
        first, *others = {sp.factor(flow.first / flow.rise) for flow in self.flows} or {sp.S.One}
        if others:
            raise Unsupported("the totals of two picks are not in a fixed ratio")
        return first

    def solved(self, first: sp.Expr, size: sp.Expr) -> list[sp.Expr]:
        """Return the means at `size` in closed form, from the size `first`, which must be 0 if there is a source."""
        delay = self.delay

        def growth(beta: sp.Expr, order: int) -> sp.Expr:
            if order > 1:
                raise Unsupported("it would need sums of 1/n² or of higher powers")
            factor = _rising(size, delay, beta) / _rising(first, delay, beta)
            if order == 0:
                return factor
            top, bottom = (build(sp.harmonic, n + sp.factor(delay + beta - 1)) for n in (size, first))
            return factor * top - factor * bottom

        return [summed(modes, growth) for modes in self._modes]

    @property
    def coefficients(self) -> list[sp.Expr]:
        """The coefficients in the closed forms. They have poles where two eigenvalues meet."""
        return [mode.coefficient for modes in self._modes for mode in modes]

    @cached_property
    def _modes(self) -> list[list[Mode]]:
        """One more coordinate, n + τ, obeys the recurrence with A = 1, and makes the source a part of the matrix."""
        delay, size = self.delay, len(self.names)
        drift = sum((flow.matrix / flow.rise for flow in self.flows), sp.zeros(size, size))
        matrix = sp.Matrix(drift).row_join(self.source).col_join(sp.Matrix([[0] * size + [1]]))
        return modes_of(matrix.applyfunc(sp.factor), sp.Matrix([*self.start, delay]))[:size]


def _rising(n: sp.Expr, delay: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """Return Γ(n + τ + β)/Γ(n + τ)."""
    x = n + delay
    if beta.is_Integer and beta >= 0:
        return sp.Mul(*(x + j for j in range(beta)))
    if x.is_Rational and x > LARGE and beta.is_Rational and beta > 0:
        return sp.gamma(beta) / FAR_BETA(x, beta)
    return build(sp.gamma, n + sp.factor(delay + beta)) / build(sp.gamma, x)


def _tidy(value: sp.Expr) -> sp.Expr:
    return value if value.is_Rational else sp.factor(value)
