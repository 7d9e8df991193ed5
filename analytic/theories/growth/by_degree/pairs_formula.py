"""The degree correlations as a formula in both degrees, and the argument for that formula."""

from collections.abc import Iterator

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Unsupported
from analytic.exact.region import Condition
from analytic.theories.growth.by_degree.cohorts import MAX_TERMS, NO_FORMULA, cohorts_of
from analytic.theories.growth.by_degree.edge_chain import EdgeChain
from analytic.theories.growth.vectors import dot
from analytic.trusted.derived import Derived

_JUMPS = sp.Dummy("n")


def pairs_formula(edge: EdgeChain, k: sp.Expr, l: sp.Expr) -> Derived[sp.Expr]:  # noqa: E741  The literature's letter.
    """Return pairs(k, l) where the two ends of an edge jump independently, at rates n + c with a whole c.

    Let the younger end have made i jumps and the older j, and let g be 1 over the slope of the rate. The recurrence

        (g + i + j + 2c) N(i, j) = (i − 1 + c) N(i − 1, j) + (j − 1 + c) N(i, j − 1) + births

    becomes Pascal's for A = N (g + 2c)_(i+j+1) / ((c)_i (c)_j). Its births at i = 0 are then a polynomial in j, whose
    r-th difference at j = 1 spreads as the binomial coefficient C(i + j, i + r + 1).
    """
    vertex, region = edge.vertex, edge.vertex.rounds.events.region
    cohort, *others = cohorts_of(vertex.chain(sp.oo), region)
    births = edge.births(sp.oo)
    if others or vertex.rounds.shared_edges:
        raise Unsupported(f"the ends of an edge can jump at once, or are born in several states, {NO_FORMULA}")
    if not all(isinstance(birth.rate, tuple) for birth in births):
        raise Unsupported(f"the rule joins new vertices to one another, {NO_FORMULA}")
    if cohort.slope == 0 or not (cohort.offset.is_Integer and cohort.offset <= MAX_TERMS):
        raise Unsupported(f"the rate after n jumps is not proportional to n + c with a small whole c, {NO_FORMULA}")
    c, g = cohort.offset, sp.factor(1 / cohort.slope)
    birth_rate = [sp.Add(*parts) for parts in zip(*(birth.rate for birth in births), strict=True)]
    visits = sp.cancel(dot(tuple(birth_rate), cohort.state(_JUMPS)) / cohort.rate(_JUMPS))
    if visits.has(_JUMPS):
        raise Unsupported(f"the births of edges are not in proportion to the jumps of a vertex, {NO_FORMULA}")

    def source(j: sp.Expr) -> sp.Expr:
        return visits * g * sp.rf(c + g + j, c) / sp.rf(c + g, c)

    differences = [sum((-1) ** (r - m) * sp.binomial(r, m) * source(1 + m) for m in range(r + 1)) for r in range(c + 1)]

    def count(i: sp.Expr, j: sp.Expr) -> sp.Expr:
        terms = (difference * sp.ff(j, r + 1) / sp.rf(i + 1, r + 1) for r, difference in enumerate(differences))
        rational = sp.rf(i + 1, c - 1) * sp.rf(j + 1, c - 1) / sp.factorial(c - 1) ** 2 * sp.Add(*terms)
        h = sp.factor(g + 2 * c)
        if h.is_Integer and h <= 4 * MAX_TERMS:
            return sp.factor(rational * sp.factorial(h - 1) / sp.rf(i + j + 1, h))
        return sp.factor(rational) * sp.gamma(sp.expand(i + j + 1)) * sp.gamma(h) / sp.gamma(sp.expand(i + j + 1) + h)

    def argue(value: sp.Expr) -> Iterator[Inference]:
        i, j, zero = sp.Dummy("i"), sp.Dummy("j"), sp.S.Zero
        steps = region.where(Condition(i, ">="), Condition(j, ">="), integers=[i, j])

        def at(younger: sp.Expr, older: sp.Expr) -> sp.Expr:
            return value.xreplace({k: cohort.state(younger)[1], l: cohort.state(older)[1]})

        def leaving(younger: sp.Expr, older: sp.Expr) -> sp.Expr:
            return product(at(younger, older), 1 + cohort.rate(younger) + cohort.rate(older))

        arriving = total(product(cohort.rate(i), at(i, j + 1)), product(cohort.rate(j), at(i + 1, j)))
        reason = "The recurrence of an edge whose ends have made i + 1 and j + 1 jumps, with the formula put into it."
        yield checked(leaving(i + 1, j + 1), "==", arriving, steps, reason)
        born = visits * sp.gamma(c + j + 1) * sp.gamma(c + g) / (sp.gamma(c) * sp.gamma(c + g + j + 1))
        reason = (
            "An edge is born with each jump of its older end, and so in proportion to the share that has made j + 1."
        )
        yield checked(leaving(zero, j + 1), "==", total(product(cohort.rate(j), at(zero, j)), born), steps, reason)
        yield checked(at(i, zero), "==", total(0, 0), steps, "An older end has made at least one jump.")

    return Derived(count(cohort.jumps_to(k), cohort.jumps_to(l)), argue)
