"""Estimates of β = 1/(γ − 1) from replicas.

Each returns two rows, an earlier and a later estimate, whose difference shows the drift. Column r leaves out replica r,
which gives the jackknife error.
"""

import math
from collections.abc import Iterable

import numpy as np

from analytic.language.quantities import Quantity
from analytic.models.distributions import Distribution
from analytic.models.effects import effects_of
from analytic.models.growth import Growth, step_of
from analytic.models.step import FITNESS, EdgePick
from simulate.comparison.binning import Floats
from simulate.comparison.settling import attractions, chooses_edges_linearly, is_fast, picks_vertices_linearly


def ageing(snapshots: Iterable[list[Floats]], ratio: int) -> Floats:
    """Follow the items of the first of four snapshots. Their total A t^β + B has rises in the ratio `ratio`^β."""
    totals = []
    cohort: list[int] = []
    for rows in snapshots:
        cohort = cohort or [len(values) for values in rows]
        totals.append([values[:count].sum() for values, count in zip(rows, cohort, strict=True)])
    gains = np.diff(totals, axis=0)
    if not gains.any():
        return np.zeros((2, len(cohort)))
    with np.errstate(all="ignore"):
        return np.diff(np.log(np.abs(gains.sum(axis=1, keepdims=True) - gains)), axis=0) / math.log(ratio)


def ages_as_one_power(model: Growth, quantity: Quantity) -> bool:
    """Say whether A t^β + B is exact in the mean.

    A uniform choice of vertex adds a term in log t, and a preference in another quantity adds a second power.
    """
    step = step_of(model)
    own = all({symbol.name for symbol in f.free_symbols} == {quantity.symbol} for f in attractions(step))
    mixed = bool(attractions(step) or step.directed) and any(isinstance(pick, EdgePick) for pick in step.picks)
    return is_fast(model) and (quantity.of_edges or (own and not mixed and step.rewire == 0))


def ageing_doubt(model: Growth, quantity: Quantity) -> str:
    """Return why the growth of old items may differ from the tail for a very long time, or nothing."""
    step = step_of(model)
    by_vertices = not quantity.of_edges or any(branch.spreads for branch in step.branches)
    if isinstance(step.edge_fitness, Distribution):
        return "the tail comes from the fittest edges, which have not yet taken over"
    if by_vertices and any(f.has(FITNESS) for f in attractions(step)):
        return "the tail comes from the fittest vertices, which have not yet taken over"
    if quantity.of_edges and not chooses_edges_linearly(model):
        return "the tail rests on the preference at weights not reached"
    if by_vertices and not picks_vertices_linearly(step):
        return "the tail rests on the preference for vertices larger than those reached"
    if step.rewire != 0 and by_vertices and any(effects_of(branch).rises for branch in step.branches):
        return "rewiring moves heavy edges away from old vertices"
    return ""


def hill(rows: list[Floats]) -> Floats:
    """Return Hill's estimates from the top 1% and the top 0.25% of independent values."""
    pooled, estimates = np.append(np.concatenate(rows), 0), []
    half = 0.5 * np.all(pooled % 1 == 0)  # A whole value stands for the interval around it.
    with np.errstate(all="ignore"):
        for cut in np.quantile(pooled, [0.99, 0.9975], method="lower"):
            sums, counts = np.array([(np.log(v[v > cut] / (cut + half)).sum(), (v > cut).sum()) for v in rows]).T
            estimates.append((sums.sum() - sums) / (counts.sum() - counts))
    return np.array(estimates)
