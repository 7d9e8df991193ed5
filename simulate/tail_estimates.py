"""Estimates of β = 1/(γ − 1) from replicas.

Each returns two rows, an earlier and a later estimate, whose difference shows the drift. Column r leaves out replica r,
which gives the jackknife error.
"""

import math
from collections.abc import Iterable

import numpy as np

from analytic.rules.distributions import Distribution
from analytic.rules.growth import Growth, used_moves
from analytic.rules.move import ends_at
from simulate.binning import Floats
from simulate.settling import is_fast


def ageing(snapshots: Iterable[list[Floats]], ratio: int) -> Floats:
    """Follow the items of the first of four snapshots. Their total A t^β + B has rises in the ratio `ratio`^β."""
    totals = []
    cohort: list[int] = []
    for rows in snapshots:
        cohort = cohort or [len(values) for values in rows]
        totals.append([values[:count].sum() for values, count in zip(rows, cohort, strict=True)])
    rises = np.diff(totals, axis=0)
    if not rises.any():
        return np.zeros((2, len(cohort)))
    with np.errstate(all="ignore"):
        return np.diff(np.log(np.abs(rises.sum(axis=1, keepdims=True) - rises)), axis=0) / math.log(ratio)


def ages_as_one_power(model: Growth, quantity: str) -> bool:
    """Say whether A t^β + B is exact in the mean. A uniform choice of vertex adds a term in log t."""
    uniform = model.rewire != 0 or any(ends_at(move, "random") for move in used_moves(model))
    return is_fast(model) and (quantity == "weight" or not uniform)


def ageing_doubt(model: Growth, quantity: str) -> str:
    """Return why the growth of old items may differ from the tail for a very long time, or nothing."""
    if isinstance(model.fitness, Distribution):
        return "the tail comes from the fittest edges, which have not yet taken over"
    if quantity == "weight" and not is_fast(model):
        return "the tail rests on the preference at weights not reached"
    if model.rewire != 0 and quantity != "weight" and any(move.reinforce != 0 for move in used_moves(model)):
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
