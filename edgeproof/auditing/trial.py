"""The statistical part of an audit: fit what is unset, sample the null, and compare."""

from dataclasses import dataclass, field, replace

import numpy as np

from analytic.errors import InvalidInput, Unsupported
from analytic.models.model import region_of
from edgeproof.auditing.fitting import Family, adjusted, extent, intervals, reach_for, search
from edgeproof.auditing.profiles import ruler_for
from edgeproof.auditing.ranges import cube_of
from edgeproof.auditing.replicas import Random, Replicator, unseen_chance
from edgeproof.auditing.significance import Departure, departures

FEWEST_REPLICAS, FEW_REPLICAS, USUAL_REPLICAS, MANY_REPLICAS = 59, 99, 199, 2499
HUGE_EDGES = 1_000_000  # Beyond the processor's cache, each edge of a replica takes longer to measure.
USUAL_EDGES, MANY_EDGES = 2_000_000, 6_000_000
LEAST_SIZE = 20
SCREEN_REPLICAS, FAR_OFF = 8, 7  # Standard deviations, which so few replicas give only roughly.
MAX_REFITS = 3
Estimates = dict[str, tuple[float, float, float]]


@dataclass(frozen=True)
class Trial:
    """The outcome of comparing a network with `replicas` others of `size` steps or vertices."""

    size: int
    replicas: int
    departures: list[Departure]
    estimates: Estimates = field(default_factory=dict)
    cap: int | None = None  # At which the replicas' degrees were cut.

    @property
    def p_value(self) -> float:
        """The probability under the model of so large a departure on any topic."""
        return min(departure.p_value for departure in self.departures)


def is_far_off(model: Random, replicator: Replicator) -> bool:
    """Say whether a few replicas already show that a model is wrong. This is a screen, and no test."""
    network = replicator.observed.network
    ruler = ruler_for([network], network, replicator.blur, set())
    smooth = ruler.columns("smooth")
    profiles = replicator.profiles(model, ruler, SCREEN_REPLICAS)[:, smooth]
    spread = np.sqrt(profiles.var(axis=0, ddof=1) + np.diag(ruler.floor)[smooth])
    return bool(np.any(np.abs(ruler.profile(network)[smooth] - profiles.mean(axis=0)) > FAR_OFF * spread))


def run_trial(model: Random, replicator: Replicator, *, escalate: bool = True) -> Trial:
    """Test the observed network against a model that has only real parameters left, or none.

    A network that lies beyond all replicas gets more of them, unless `escalate` is off and the parameters are set.
    """
    try:
        return _fitted_trial(model, replicator) if model.parameters else _fixed_trial(model, replicator, escalate)
    except InvalidInput as error:  # The request is sound; it is the replicas that cannot be made.
        raise Unsupported(f"the model cannot be sampled at this size: {error}") from None


def _fixed_trial(model: Random, replicator: Replicator, escalate: bool) -> Trial:
    size = _require_size(model, replicator)
    ruler, tie_break = replicator.ruler(model), replicator.rng.random()
    profiles = ruler.profile(replicator.observed.network)[None]
    for count in _stages(replicator.work(model)):
        profiles = np.vstack([profiles, replicator.profiles(model, ruler, count + 1 - len(profiles))])
        unseen = unseen_chance(model, size, replicator.work(model), count)
        trial = _trial(size, count, departures(ruler, profiles, profiles, tie_break), unseen)
        if trial.p_value >= 1 / (count + 1) or not escalate:
            break
    return replace(trial, cap=replicator.cap(model))


def _fitted_trial(model: Random, replicator: Replicator) -> Trial:
    network = replicator.observed.network
    if max(len(network.edges), network.vertices) < 2 * LEAST_SIZE:
        raise Unsupported("the network is too small to estimate parameters from")
    if whole := region_of(model).integers:
        raise Unsupported(f"the whole number {min(map(str, whole))} does not show in the network; set it")
    family, tie_break = Family(model, cube_of(model), replicator), replicator.rng.random()
    position, error = search(family)
    for _ in range(MAX_REFITS):
        centre, best = position, family.at(position)
        size = _require_size(best, replicator)
        ruler, stages = replicator.ruler(best), _stages(replicator.work(best))
        profiles = np.vstack([ruler.profile(network), replicator.profiles(best, ruler, stages[0])])
        side = int(np.clip(USUAL_EDGES / 2 / replicator.work(best), 8, 64))
        slopes = family.slopes(centre, reach_for(side) * error, ruler, profiles[1:].mean(axis=0), side, 1.0)
        fit = adjusted(ruler, profiles, slopes, centre)
        if fit.moved < reach_for(side):
            break
        position = fit.position
    for count in stages:
        if count >= len(profiles):
            profiles = np.vstack([profiles, replicator.profiles(best, ruler, count + 1 - len(profiles))])
            fit = adjusted(ruler, profiles, slopes, centre)
        trial = Trial(size, count, departures(ruler, fit.profiles, profiles, tie_break))
        if trial.p_value >= 1 / (count + 1):
            break
    lengths = [extent(family, ruler, profiles, fit.position, direction) for direction in fit.loose.T]
    fit = fit._replace(loose=fit.loose * lengths)
    return replace(trial, estimates=intervals(family.cube, fit, replicator.rng), cap=replicator.cap(best))


def _require_size(model: Random, replicator: Replicator) -> int:
    if (size := replicator.size(model)) < LEAST_SIZE:
        raise Unsupported(f"the network is too small to test: it has size {size}, and the test needs {LEAST_SIZE}")
    return size


def _stages(cost: float) -> list[int]:
    """Return the number of replicas, then a larger one for a network that lies beyond them all."""
    if cost > HUGE_EDGES:
        return [FEWEST_REPLICAS]
    first = USUAL_REPLICAS if cost * USUAL_REPLICAS < USUAL_EDGES else FEW_REPLICAS
    second = min(MANY_REPLICAS, int(MANY_EDGES / cost))
    return [first, second] if second > 2 * first else [first]


def _trial(size: int, replicas: int, found: list[Departure], unseen: float) -> Trial:
    """Keep an extrapolated p-value above the chance of an outcome that no replica had."""
    least = min(unseen, 1 / (replicas + 1))
    return Trial(size, replicas, [replace(d, p_value=max(d.p_value, least)) for d in found])
