"""Estimates of β = 1/(γ − 1) from replicas.

Each returns two rows, an earlier and a later estimate, whose difference shows the drift. Column r leaves out replica r,
which gives the jackknife error.
"""

import math
from collections.abc import Iterable

import numpy as np

from analytic.language.quantities import HEAD, TAIL, Quantity
from analytic.models.distributions import Distribution
from analytic.models.effects import effects_of
from analytic.models.features import PLAIN_GROWTH, Feature
from analytic.models.growth import Growth, step_of
from analytic.models.step import FITNESS, MEASURES, EdgePick
from simulate.comparison.binning import Floats
from simulate.comparison.settling import attractions, chooses_edges_linearly, is_fast, picks_vertices_linearly

# Under these, the old items keep their numbers, and their mean grows as the largest of them do.
_LIKE_THEIR_MEAN = PLAIN_GROWTH | {Feature.CLIQUE_PICK, Feature.SUCCESSOR_SET, Feature.STAND_IN, Feature.EDGELESS_START}
_SLOW = {Feature.VERTEX_AGEING, Feature.EDGE_AGEING, Feature.GROWING_CHOICES}
_FORMULAS = {Feature.WEIGHT_DEPENDENT_RISE, Feature.INHERITED_WEIGHT, Feature.AMOUNT_FROM_PICKS, Feature.SHARED_AMOUNT}


def old_items_tell(model: Growth, quantity: Quantity) -> bool:
    """Say whether the growth of old items gives the tail of a quantity.

    It does not where items are removed, or where chance multiplies a value, as copied edges and formulas in a weight
    do: then the tail comes from items that are far above the mean of their age.
    """
    step = step_of(model)
    features = step.features - _LIKE_THEIR_MEAN - _SLOW
    by_weight = any(MEASURES[x].weighted for f in attractions(step) for x in f.free_symbols & set(MEASURES))
    if not (quantity.weighted or by_weight or Feature.EDGE_PICK in step.features):
        features -= _FORMULAS | {Feature.RANDOM_FORMULA}
    return not features and not (Feature.SUCCESSOR_SET in step.features and quantity.ends == (TAIL,))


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
    alone = all({symbol.name for symbol in f.free_symbols} == {quantity.symbol} for f in attractions(step))
    mixed = bool(attractions(step) or step.directed) and any(isinstance(pick, EdgePick) for pick in step.picks)
    return is_fast(model) and (quantity.of_edges or (alone and not mixed and step.rewire == 0))


def ageing_doubt(model: Growth, quantity: Quantity) -> str:
    """Return why the growth of old items may differ from the tail for a very long time, or nothing."""
    step = step_of(model)
    by_vertices = not quantity.of_edges or any(branch.spreads for branch in step.branches)
    if step.features & _SLOW:
        return "a rule that reads the time approaches its exponent slowly"
    if Feature.SUCCESSOR_SET in step.features and quantity.ends != (HEAD,):
        return "copying also sets the number of arcs with which a vertex is born"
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
