"""Real parameters, by the simulated method of moments: the replicas' mean profile is brought to the observed one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # Its `optimize` is slow to import, and is loaded when first used.

from analytic.errors import InvalidInput, Unsupported
from analytic.models.model import model_at
from edgeproof.auditing.profiles import Ruler, ruler_for
from edgeproof.auditing.ranges import Cube
from edgeproof.auditing.replicas import Random, Replicator

PILOT_ITEMS = 5000
PROBES = 40
FINEST = 1e-5
MOMENTS = ("smooth", "totals", "closure")


class Slopes(NamedTuple):
    """The derivative of the mean profile along each axis, and its sampling variance in units of one network's."""

    matrix: np.ndarray
    noise: np.ndarray


class Adjustment(NamedTuple):
    """Profiles with the fitted directions taken out, the position that fits the first, and its covariance.

    The columns of `loose` are the directions in which the slopes say nothing, which the covariance leaves out.
    """

    profiles: np.ndarray
    position: np.ndarray
    covariance: np.ndarray
    loose: np.ndarray
    moved: float  # From the centre of the replicas, in standard errors.


@dataclass(frozen=True, eq=False)
class Family:
    """A model whose parameters range over `cube`."""

    model: Random
    cube: Cube
    replicator: Replicator

    def at(self, position: np.ndarray) -> Random:
        """Return the model at a position."""
        return model_at(self.model, self.cube.point(position))

    def profiles(self, position: np.ndarray, ruler: Ruler, count: int, fraction: float) -> np.ndarray | None:
        """Return the profiles of replicas, or None where there is no model or it makes far larger networks."""
        network = self.replicator.observed.network
        try:
            model = self.at(position)
            if self.replicator.work(model) > 100 * (len(network.edges) + network.vertices) + 10**5:
                return None
            return self.replicator.profiles(model, ruler, count, fraction)
        except (InvalidInput, Unsupported):
            return None

    def slopes(
        self, position: np.ndarray, reach: np.ndarray, ruler: Ruler, centre: np.ndarray, count: int, fraction: float
    ) -> Slopes:
        """Take differences to both sides. The `centre` stands in for a side that cannot be sampled."""
        columns, noise = [], []
        for axis, shift in enumerate(np.diag(reach)):
            sides = []
            for moved in (np.clip(position - shift, 0, 1), np.clip(position + shift, 0, 1)):
                found = self.profiles(moved, ruler, count, fraction)
                sides.append((position[axis], centre) if found is None else (moved[axis], found.mean(axis=0)))
            width = max(sides[1][0] - sides[0][0], 1e-12)
            columns.append((sides[1][1] - sides[0][1]) / width)
            noise.append(2 / count / width**2)
        return Slopes(np.array(columns).T, np.array(noise))


def reach_for(count: int) -> float:
    """Return how many standard errors to each side a difference of `count` replicas needs to stand out from noise."""
    return 15 / count**0.5


def search(family: Family) -> tuple[np.ndarray, np.ndarray]:
    """Return a position near the best, and its standard error along each axis. Small networks do most of the work."""
    network = family.replicator.observed.network
    ruler = ruler_for([network], network, family.replicator.blur, family.replicator.counted & set(MOMENTS))
    target, moments = ruler.profile(network), ruler.columns(*MOMENTS)
    floor = ruler.floor[np.ix_(moments, moments)]
    small = min(1.0, PILOT_ITEMS / max(len(network.edges), network.vertices))
    position = previous = _scan(family, ruler, target, small)
    covariance, error = floor, np.full(len(position), 0.015)
    for fraction, count, rounds in [(small, 24, 20), (1.0, 6, 4)][: 1 + (small < 1)]:
        for _ in range(rounds):  # Gauss–Newton steps, kept near the range over which the slopes were measured.
            centre = family.profiles(position, ruler, 2 * count, fraction)
            if centre is None:
                position, error = (position + previous) / 2, error / 2
                continue
            if fraction == small:
                # Stressing the diagonal keeps a small network's bias from being magnified.
                spread = np.cov(centre[:, moments].T)
                covariance = small * (spread + 0.02 * np.diag(np.diag(spread))) + floor / small
            whiten, mean, reach = _whitener(covariance / fraction), centre.mean(axis=0), reach_for(count) * error
            slopes = whiten @ family.slopes(position, reach, ruler, mean, count, fraction).matrix[moments]
            step = _bounded(slopes, whiten @ (target - mean)[moments], position, 3 * reach)
            wanted = np.maximum(1 / (np.linalg.norm(slopes, axis=0) + 1e-12), np.abs(step) / reach_for(count))
            wanted = np.clip(np.clip(wanted, error / 4, 4 * error), 1e-8, 0.2)
            settled = np.linalg.norm(slopes @ step) < reach_for(count) / 3 and np.all(
                np.abs(np.log(wanted / error)) < 0.7
            )
            previous, position, error = position, position + step, wanted
            if settled:
                break
        error = error * fraction**0.5
    return position, error


def _scan(family: Family, ruler: Ruler, target: np.ndarray, fraction: float) -> np.ndarray:
    """Return the best of some evenly spread positions: a Kronecker sequence in powers of a generalised golden ratio."""
    dimension, moments = len(family.cube.symbols), ruler.columns(*MOMENTS)
    ratio = max(np.roots([1, *[0] * (dimension - 1), -1, -1]).real)
    positions = 0.03 + 0.94 * ((0.5 + np.arange(16 * dimension)[:, None] / ratio ** np.arange(1, dimension + 1)) % 1)
    tried = [(p, found[:, moments]) for p in positions if (found := family.profiles(p, ruler, 3, fraction)) is not None]
    if not tried:
        raise Unsupported("no values of the parameters were found at which the model can be sampled; set them")
    variance = (
        np.median([found.var(axis=0) for _, found in tried], axis=0) + np.diag(ruler.floor)[moments] / fraction**2
    )
    return min(tried, key=lambda pair: ((pair[1].mean(axis=0) - target[moments]) ** 2 / variance).sum())[0]


def adjusted(ruler: Ruler, profiles: np.ndarray, slopes: Slopes, position: np.ndarray) -> Adjustment:
    """Fit every profile, the observed one in row 0 and each replica's, to first order, and keep the residuals.

    The replicas thereby lose the same freedom as the observed network, which keeps the test calibrated.
    """
    moments, n = ruler.columns(*MOMENTS), len(profiles)
    centred = (profiles - profiles[1:].mean(axis=0))[:, moments]
    floor = ruler.floor[np.ix_(moments, moments)]
    alike = _whitener(np.cov(centred.T) + floor)  # From all rows, so that none is favoured.
    shifts = centred @ alike.T @ np.linalg.pinv(alike @ slopes.matrix[moments]).T
    whiten = _whitener(np.cov(centred[1:].T) + floor)
    design, rank = whiten @ slopes.matrix[moments], float((centred[1:] @ whiten.T).var(axis=0).sum())
    # A direction along which the slope is no more than its own noise is not determined by it. Nor is any, if the
    # replicas hardly vary: their scatter then says nothing of that a little further off.
    scale = np.sqrt(slopes.noise)
    strengths, directions = np.linalg.eigh((design / scale).T @ (design / scale))
    flat = (strengths < rank + 4 * np.sqrt(2 * rank) + 4) | (rank < 1)
    axes = directions / scale[:, None]
    # Weights estimated from the same replicas make their fits look tighter than they are.
    inflation = ((n - 2) / (n - 2 - max(rank - len(position), 0))) ** 2
    covariance = inflation * (axes[:, ~flat] / strengths[~flat]) @ axes[:, ~flat].T
    loose = axes[:, flat] / np.linalg.norm(axes[:, flat], axis=0)
    step = _bounded(design, design @ shifts[0], position, np.ones(len(position)))
    # A network that calls for inadmissible values is tested at the nearest admissible ones.
    inside = np.linalg.norm(design @ (shifts[0] - step)) < 3.5
    residuals = profiles - inside * shifts @ slopes.matrix.T
    return Adjustment(residuals, position + step, covariance, loose, float(np.linalg.norm(design @ step)))


def extent(family: Family, ruler: Ruler, profiles: np.ndarray, position: np.ndarray, direction: np.ndarray) -> float:
    """Return a standard error along a direction without a slope, or 1 if the network sets no bound on it.

    A parameter can have no effect nearby and a plain one further off, as when no replica has an edge yet. The bound
    is where 2.5% of the replicas still lie as near to those of the fit as the observed network, in row 0, does.
    """
    moments = ruler.columns(*MOMENTS)
    seen, centre = profiles[0, moments], profiles[1:, moments].mean(axis=0)

    def excluded(shift: np.ndarray) -> bool | None:
        found = family.profiles(np.clip(position + shift, 0, 1), ruler, PROBES, 1.0)
        if found is None:
            return None
        there = found[:, moments]
        away = (there.mean(axis=0) - centre) / (there.var(axis=0) + np.diag(ruler.floor)[moments])
        return bool(np.mean((there - seen) @ away <= 1e-9) < 0.025)

    def bound(way: np.ndarray) -> tuple[float, bool]:
        room = float(np.min(np.where(way > 0, 1 - position, position) / np.maximum(np.abs(way), 1e-12)))
        near, far, outcome = FINEST, room, room > FINEST and excluded(room * way)
        while outcome is not False and far > 1.2 * near:
            middle = (near * far) ** 0.5
            found = excluded(middle * way)
            near, far, outcome = (middle, far, outcome) if found is False else (near, middle, found)
        return (far, far < room) if outcome else (room, False)

    distance, bounded = max(bound(direction), bound(-direction))
    return distance / 1.96 if bounded else 1.0


def intervals(cube: Cube, fit: Adjustment, rng: np.random.Generator) -> dict[str, tuple[float, float, float]]:
    """Return each parameter's estimate and 95% interval."""
    draws = rng.multivariate_normal(
        fit.position, fit.covariance + fit.loose @ fit.loose.T, 20_000, method="eigh", check_valid="ignore"
    )
    low, high = np.quantile(cube.values(draws), [0.025, 0.975], axis=0)
    rows = zip(cube.symbols, cube.values(fit.position[None])[0], low, high, strict=True)
    return {s.name: (float(value), min(_tidy(a), float(value)), max(_tidy(b), float(value))) for s, value, a, b in rows}


def _tidy(bound: float) -> float:
    """Round away the margin by which positions keep off the faces of the cube."""
    return round(float(bound), 6 if abs(bound) < 1e6 else -5) + 0.0


def _whitener(covariance: np.ndarray) -> np.ndarray:
    scale = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return (vectors / np.sqrt(np.maximum(values, 1e-12))).T / scale


def _bounded(design: np.ndarray, residual: np.ndarray, position: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Return the least-squares step that stays in the cube and within `limit`."""
    bounds = (np.maximum(-position, -limit), np.minimum(1 - position, limit))
    return scipy.optimize.lsq_linear(design, residual, bounds, method="bvls").x
