"""The steps from the degree law and the triangles of each cohort to the clustering and the transitivity."""

from collections.abc import Iterator, Sequence

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total
from analytic.axioms.theorems import cite
from analytic.exact.region import Condition, Region
from analytic.theories.growth.linear.clustering import Cohort, series_of

_NO_TRIANGLES = "In the limit no share of the vertices lies in a triangle."


def _inverse(value: sp.Expr) -> sp.Expr:
    return sp.Pow(value, -1, evaluate=False)


def triangles(cohorts: Sequence[Cohort], per_vertex: sp.Expr, region: Region) -> Iterator[Inference]:
    """Say which triangles the added vertices lie in, and hold their mean against the triangles made `per_vertex`."""
    j = sp.Symbol("j")
    lines = dict.fromkeys(f"k = {cohort.degree(j)} and T = {cohort.triangles(j)}" for cohort in cohorts)
    reason = "The mean number T of its triangles is read off the moves; vertices picked independently are far apart."
    yield Inference(f"after j jumps a vertex has {', or '.join(lines)}", reason)
    corners = total(*(product(cohort.share, cohort.triangles(cohort.jumps.mean)) for cohort in cohorts))
    yield checked(corners, "==", product(3, per_vertex), region, "Each triangle has three corners.")


def local_clustering(cohorts: Sequence[Cohort], k: sp.Expr, region: Region, value: sp.Expr) -> Iterator[Inference]:
    """C(k) times the pairs of edges at the vertices of degree k is the number of their triangles."""
    if not cohorts:
        yield hence(value, 0, f"C({k}) = 0", _NO_TRIANGLES)
        return
    is_at_numbers = k.is_number and all(cohort.k.is_number for cohort in cohorts)
    shares = [cohort.share * cohort.mass(k) if is_at_numbers else cohort.share for cohort in cohorts]
    found = total(*(product(share, cohort.triangles_at(k)) for share, cohort in zip(shares, cohorts, strict=True)))
    pairs = product(total(*shares), k * (k - 1) / 2)
    reason = "The clustering times the pairs of edges at the vertices of one degree is the number of their triangles."
    yield checked(product(value, pairs), "==", found, region.where(Condition(k - 2, ">=")), reason)


def mean_clustering(cohorts: Sequence[Cohort], region: Region, value: sp.Expr) -> Iterator[Inference]:
    """Check the general term of each series over the number j of jumps, and that the value is the sum of the series."""
    if not cohorts:
        yield hence(value, 0, "the mean clustering tends to 0", _NO_TRIANGLES)
        return
    j, sums = sp.Dummy("j"), []
    for_all_j = region.where(Condition(j, ">="), integers=[j])
    for cohort in cohorts:
        if cohort.dk == 0:
            if cohort.k not in (0, 1):
                sums.append(product(cohort.share, 2 * cohort.t, _inverse(cohort.k * (cohort.k - 1))))
            continue
        leaves, series = cohort.jumps_as_a_leaf, series_of(cohort)
        k, t = cohort.degree(j + leaves), cohort.triangles(j + leaves)
        wanted = product(cohort.share, cohort.jumps.mass(j + leaves), 2 * t, _inverse(k * (k - 1)))
        terms = total(0, *(product(part.coefficient, part.term(j)) for part in series))
        reason = "The share of the vertices after j more jumps, times their clustering, is the term j of these series."
        yield checked(terms, "==", wanted, for_all_j, reason)
        if harmonic := [part.coefficient for part in series if part.is_harmonic]:
            reason = "The terms in 1/j cancel, so each such series may be summed as minus a digamma function."
            yield checked(total(0, *harmonic), "==", sp.S.Zero, region, reason)
        sums += [product(part.coefficient, part.total) for part in series]
    reason = "The mean clustering is the sum of these series, each of which defines the function that it is written as."
    yield checked(value, "==", total(0, 0, *sums), region, reason)


def transitivity(
    per_vertex: sp.Expr, gamma: sp.Expr, moments: Sequence[sp.Expr], region: Region, value: sp.Expr
) -> Iterator[Inference]:
    """Three times the triangles over the paths of two edges. `moments` are E[k] and E[k²], or none if that diverges."""
    result = sp.Eq(sp.Symbol("transitivity"), value, evaluate=False)
    fatou = (
        "Paths of two edges number E[k (k − 1)]/2 for each vertex; by Fatou's lemma they outgrow N if that diverges."
    )
    if not moments:
        yield checked(gamma, "<=", sp.Integer(3), region, "So the second moment of the degree diverges.")
        yield hence(value, 0, result, fatou)
        return
    finite = region if gamma == sp.oo else region.where(Condition(gamma - 3, ">"))
    bounded = [] if gamma == sp.oo else [checked(gamma, ">", sp.Integer(3), finite, "The second moment is finite.")]
    yield cite("convergence of moments", "the paths of two edges over N tend to E[k (k − 1)]/2", finite=bounded)
    paths = product(total(moments[1], -moments[0]), sp.S.Half)
    reason = "The transitivity times the paths of two edges at a vertex is three times the triangles for each vertex."
    yield checked(product(value, paths), "==", product(3, per_vertex), finite, reason)
    if value.has(sp.Piecewise):
        yield checked(value, "==", sp.S.Zero, region.where(Condition(3 - gamma, ">=")), fatou)
