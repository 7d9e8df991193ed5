"""A measure of vertices as a formula in the degree, and the argument for that formula."""

import itertools
from collections.abc import Iterator

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.theories.growth.by_degree.cohorts import NO_FORMULA, Cohort, Regime, cohorts_of, regimes
from analytic.theories.growth.by_degree.ratios import Ratio
from analytic.theories.growth.by_degree.vertex_chain import VertexChain
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches, holds

_JUMPS = sp.Dummy("n")


def vertex_formula(vertex: VertexChain, ratio: Ratio, k: sp.Expr, label: str) -> Derived[sp.Expr]:
    """Return the mean of a ratio over the vertices of degree k, as a formula that holds at the degrees that occur."""
    region = vertex.rounds.events.region
    cohorts = cohorts_of(vertex.chain(sp.oo), region)
    if k.is_number and not any(cohort.reaches(k) for cohort in cohorts):
        raise Unsupported(f"no share of the vertices was shown to have the degree {k}")
    regimes_of_cohorts = [regimes(cohort, region) for cohort in cohorts]
    formula, *others = {
        sp.Piecewise(*((_in_regime(vertex, ratio, regime, k), regime.condition) for regime in found))
        for found in regimes_of_cohorts
    }
    if others:
        raise Unsupported(f"vertices of one degree were born in different states, {NO_FORMULA}")

    def argue(value: sp.Expr) -> Iterator[Inference]:
        for point, part, cohort in itertools.chain(*regimes_of_cohorts):
            where = "".join(f" This is at {symbol} = {pinned}." for symbol, pinned in point.items())
            steps = part.where(Condition(_JUMPS, ">="), integers=[_JUMPS])
            yield from _recurrences(cohort, vertex, steps, where)
            n = cohort.jumps_to(k) if k.is_number else _JUMPS
            claimed = value.subs(point) if k.is_number else value.subs(point).subs(k, cohort.state(n)[1])
            if (denominator := sp.S(ratio.denominator_in(cohort.state(n)))) == 0:
                yield checked(claimed, "==", total(0, 0), steps, f"{label} is 0 where its denominator is.{where}")
                continue
            if not holds(denominator, ">", steps):
                steps = steps.where(Condition(denominator, ">"))
            sums = total(*(cohort.mean(place, n) for place in vertex.places(ratio.power)), 0)
            reason = f"{label} is the mean of {ratio.written}, where k and s follow from the number of jumps.{where}"
            yield checked(product(choose_branches(claimed, steps), denominator), "==", sums, steps, reason)

    return Derived(formula, argue)


def _in_regime(vertex: VertexChain, ratio: Ratio, regime: Regime, k: sp.Expr) -> sp.Expr:
    """Return the formula for one cohort in one regime. It is 0 below the first degree that has a denominator."""
    cohort = regime.cohort
    n = cohort.jumps_to(k)
    if (denominator := sp.S(ratio.denominator_in(cohort.state(n)))) == 0:
        return sp.S.Zero
    formula = sp.Add(*(cohort.mean(place, n, denominator) for place in vertex.places(ratio.power)))
    if (cohort.start[1] < ratio.least_degree) == sp.true:
        return sp.Piecewise((formula, k >= ratio.least_degree), (0, True))
    return formula


def _recurrences(cohort: Cohort, vertex: VertexChain, steps: Region, where: str) -> Iterator[Inference]:
    """Put the formula of each sum into its recurrence, and into its value at birth."""
    n = _JUMPS
    for place, ((a, b), _) in enumerate(vertex.sums, 1):
        summand = sp.Symbol("w") ** a * sp.Symbol("T") ** b
        rise = total(cohort.mean(place, n + 1), -cohort.mean(place, n))
        drift = [product(entry, cohort.mean(j, n)) for j, entry in enumerate(cohort.transfer[place, :]) if entry != 0]
        reason = f"After n jumps, the mean sum of {summand} over the edges of a vertex obeys its recurrence.{where}"
        yield checked(product(cohort.rate(n), rise), "==", total(*drift, 0), steps, reason)
        yield checked(cohort.mean(place, sp.S.Zero), "==", cohort.sums[place], steps, "It starts as a new vertex does.")
