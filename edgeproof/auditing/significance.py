"""A Monte Carlo test of one profile against those of replicas.

Each network, the observed one included, is scored against all the others in the same way. Under the model they are
exchangeable, so the rank of the observed score is uniform, whatever the distribution of the features.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from edgeproof.auditing.profiles import Feature, Ruler

MAX_TAIL_INDEX = 4
ALONE = 10  # The tests of single groups share a tenth of the level.


@dataclass(frozen=True)
class Departure:
    """How far the network lies from the replicas on one topic. The p-value allows for all topics being tried."""

    topic: str
    p_value: float
    deviation: float  # In standard deviations, of the feature that the text speaks of.
    text: str
    varies: bool  # False where the network and all replicas have one value, which leaves nothing to say.


def scores(profiles: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Return −log of Hotelling's nominal p-value for each row against the other rows."""
    n = len(profiles)
    centred, ratio = profiles - profiles.mean(axis=0), n / (n - 1)
    scatter = centred.T @ centred + (n - 2) * floor
    scale = np.sqrt(np.diag(scatter))
    unit = centred / scale
    correlation = scatter / np.outer(scale, scale) + 1e-13 * np.eye(len(scale))
    leverage = (unit * np.linalg.solve(correlation, unit.T).T).sum(axis=1)
    # Sherman and Morrison's formula takes each row out of the mean and the scatter.
    distance = (n - 2) * ratio * leverage / np.maximum(1 - ratio * leverage, 1e-12)
    rank = max(float(leverage.sum()), 1.0)
    tail = special.fdtrc(rank, n - 1 - rank, np.maximum(distance, 0) * (n - 1 - rank) / (rank * (n - 2)))
    result = -np.log(np.maximum(tail, 1e-300))
    # A group of features with heavier tails than a normal law's must not drown the others.
    return result / max(1.0, float(np.quantile(result, 0.95)) / math.log(20))


def p_value(score: float, null: np.ndarray, tie_break: float) -> float:
    """Return the rank of a score among those of the replicas, carried on past the largest by a power law.

    The scores have about an exponential tail, so a power law is conservative. Its index is Hill's estimate from the
    top tenth, if that is below MAX_TAIL_INDEX.
    """
    n = len(null) + 1
    if above := int(np.count_nonzero(null >= score - 1e-9)):
        return 1.0 if above == len(null) else (above + tie_break) / n
    top = np.maximum(np.sort(null)[-(n // 10 + 1) :], 1.0)
    index = 1 / max(float(np.log(top[1:] / top[0]).mean()), 1 / MAX_TAIL_INDEX)
    return min(1.0, max(float(top[-1]), math.log(n) / 2) / score) ** index / n


def departures(ruler: Ruler, tested: np.ndarray, measured: np.ndarray, tie_break: float) -> list[Departure]:
    """Test row 0 of `tested` against the other rows, and word the result with the values in `measured`."""
    groups: dict[tuple[str, str], list[int]] = {}
    for column, feature in enumerate(ruler.features):
        groups.setdefault((feature.topic, feature.group), []).append(column)
    table = {name: scores(tested[:, group], ruler.floor[np.ix_(group, group)]) for name, group in groups.items()}
    joint = np.max(list(table.values()), axis=0)[1:]
    # Wild replicas in one group must not hide a gross departure in another, so each is also tested alone.
    p_values = {
        name: min(p_value(scored[0], joint, tie_break), ALONE * len(table) * p_value(scored[0], scored[1:], 1.0))
        for name, scored in table.items()
    }
    deviations, as_measured = (
        (rows[0] - rows[1:].mean(axis=0)) / np.sqrt(rows[1:].var(axis=0, ddof=1) + np.diag(ruler.floor))
        for rows in (tested, measured)
    )
    found = []
    for topic in dict.fromkeys(topic for topic, _ in groups):
        worst = min((name for name in table if name[0] == topic), key=lambda name: (p_values[name], -table[name][0]))
        # The smooth scores mean nothing to a reader, so the bins speak for them.
        by_bins = (topic, "bins") in groups and (worst[1] == "smooth" or p_values[worst] > 0.05)
        column = max(groups[(topic, "bins") if by_bins else worst], key=lambda column: abs(deviations[column]))
        text = _sentence(ruler.features[column], measured[:, column], as_measured[column])
        varies = bool(np.ptp(measured[:, column]) or p_values[worst] < 1)
        found.append(Departure(topic, float(p_values[worst]), float(as_measured[column]), text, varies))
    return found


def _sentence(feature: Feature, values: np.ndarray, deviation: float) -> str:
    low, middle, high = map(feature.amount, np.quantile(values[1:], [0.025, 0.5, 0.975]))
    text = f"{feature.sentence.format(feature.amount(values[0]))}, against {middle} in the replicas"
    return text if low == high else f"{text} (95% from {low} to {high}): {deviation:+.1f} standard deviations"
