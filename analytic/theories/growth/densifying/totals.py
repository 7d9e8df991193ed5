"""The mean number of edges, which obeys  L(t + 1) = L(t) + m (a + b L(t)/N(t))  in a step of m rounds.

A round makes a edges between named vertices on average, and copies b L/N. Either m is constant, or nothing is copied.
"""

from typing import NamedTuple

import sympy as sp

from analytic.errors import Threshold, Unsupported
from analytic.exact.region import Region
from analytic.language.readings import TIME
from analytic.models.effects import effects_of
from analytic.models.step import Step
from analytic.theories.growth.densifying.reading import (
    Totals,
    kept_share,
    leaving_degree,
    new_vertices,
    rounds_at,
    sets_of,
)
from analytic.trusted.prover import holds

MAX_SUMMED_STEPS = 10_000


class EdgeGrowth(NamedTuple):
    """The `fixed` edges a and the `copied` ones b of a round of a `step`, from the totals at the `start`."""

    step: Step
    start: Totals
    fixed: sp.Expr
    copied: sp.Expr

    def rise(self, time: sp.Expr | int, totals: Totals) -> sp.Expr:
        """Return the mean number of edges that the step with that number adds."""
        return rounds_at(self.step, time) * (self.fixed + self.copied * totals.edges / totals.vertices)

    def vertices(self, n: sp.Expr) -> sp.Expr:
        """Return the number of vertices after n steps."""
        return self.start.vertices + new_vertices(self.step) * n

    def edges(self, n: sp.Expr, region: Region) -> sp.Expr:
        """Return the mean number of edges after n steps."""
        if self.step.rounds.free_symbols & {TIME}:
            if self.copied != 0:
                raise Unsupported("copying with a growing number of choices is not derived")
            return self.start.edges + self.fixed * _rounds_up_to(self.step, n)

        # In the time u = N/ν, where a step adds ν vertices, the recurrence is  L(u + 1) = (1 + β/u) L(u) + a m.
        rounds, born = rounds_at(self.step, 1), new_vertices(self.step)
        source, beta, first = rounds * self.fixed, sp.expand(rounds * self.copied / born), self.start.vertices / born
        if beta == 1:
            return (first + n) * (self.start.edges / first + source * (sp.harmonic(first + n) - sp.harmonic(first)))
        if source != 0 and not holds(1 - beta, "!=", region):
            raise Threshold(f"the mean number of edges changes its form at {beta} = 1; set the parameters", 1 - beta)
        slope = sp.factor(source / (1 - beta))
        if n.is_Integer and n <= 50:
            product = sp.Mul(*((first + beta + j) / (first + j) for j in range(n)))
            return sp.factor(slope * (first + n) + (self.start.edges - slope * first) * product)
        product = sp.gamma(first + beta + n) * sp.gamma(first) / (sp.gamma(first + n) * sp.gamma(first + beta))
        return slope * (first + n) + sp.factor(self.start.edges - slope * first) * product


def edge_growth(step: Step, start: Totals) -> EdgeGrowth:
    """Read the mean numbers of fixed and of copied edges off a step."""
    sets_of(step)
    fixed = copied = sp.S.Zero
    for branch in step.branches:
        for edge in effects_of(branch).new_edges:
            if edge.for_each:
                copied += branch.probability * kept_share(edge.for_each) * len(leaving_degree(edge.for_each).ends)
            else:
                fixed += branch.probability
    return EdgeGrowth(step, start, sp.expand(fixed), sp.expand(copied))


def _rounds_up_to(step: Step, n: sp.Expr) -> sp.Expr:
    rounds = sp.sympify(step.rounds)
    if rounds.is_polynomial(TIME) and all(c.is_Integer for c in sp.Poly(rounds, TIME).all_coeffs()):
        return sp.factor(sp.summation(rounds, (TIME, 1, n)))
    if not n.is_Integer or n > MAX_SUMMED_STEPS:
        raise Unsupported(f"choices that are rounded down are summed only for a given size, up to {MAX_SUMMED_STEPS:,}")
    return sp.Add(*(rounds_at(step, time) for time in range(1, n + 1)))
