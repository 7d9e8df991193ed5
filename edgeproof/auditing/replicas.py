"""Replicas of a model at the size of the observed network."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytic.errors import Unsupported
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.models.growth import Growth, step_of
from edgeproof.auditing.observed import Observed, as_matrix_shows
from edgeproof.auditing.outline import amounts_of
from edgeproof.auditing.profiles import Ruler, ruler_for
from edgeproof.auditing.totals import Total, exact_steps, likely_steps, typical_rounds
from simulate.comparison.settling import given_exponent
from simulate.configuration import matchings
from simulate.network import Network
from simulate.sampling import grow
from simulate.workload import batch_size, likely_edges

BATCH_EDGES = 1_000_000
PILOT_EDGES = 20_000
TRIANGLE_EDGES = 100_000
MAX_EDGES = 20_000_000
CAP_FACTOR = 32
Random = Growth | Configuration


@dataclass(frozen=True, eq=False)
class Replicator:
    """Makes networks like `observed`. They are `merged` as a matrix would show them, if that can matter.

    `totals` gives the number of steps of a Growth. `blur` is the relative error in the observed weights.
    `counted` names the costly groups of features that are worth comparing.
    """

    observed: Observed
    totals: list[Total]
    merged: bool
    blur: float
    counted: Set[str]
    rng: np.random.Generator
    tick: Callable[[], object]

    def cap(self, model: Random) -> int | None:
        """Return the degree at which a heavy tail is cut, if the model has one."""
        return _cap(model, self._largest_degree)

    def work(self, model: Random, fraction: float = 1.0) -> float:
        """Return about the number of edges, or picks, in one replica."""
        return _work(model, fraction * self.size(model), self.cap(model))

    @property
    def _largest_degree(self) -> int:
        return int(self.observed.network.degrees.max(initial=1))

    def size(self, model: Random) -> int:
        """Return the steps or vertices with which `model` matches the observed network."""
        if isinstance(model, Configuration):
            return self.observed.network.vertices
        steps = exact_steps(self.totals)
        return likely_steps(model, self.totals)[0] if steps is None else steps

    def networks(self, model: Random, count: int, fraction: float = 1.0) -> Iterator[Network]:
        """Yield replicas, at a fraction of the size."""
        size = max(1, round(fraction * self.size(model)))
        made = replicas_of(model, size, count, self.rng, merged=self.merged, largest_degree=self._largest_degree)
        for network in made:
            self.tick()
            yield network

    def profiles(self, model: Random, ruler: Ruler, count: int, fraction: float = 1.0) -> np.ndarray:
        """Return the profiles of replicas, one in each row."""
        return np.array([ruler.profile(network) for network in self.networks(model, count, fraction)])

    def ruler(self, model: Random) -> Ruler:
        """Return bins from replicas of their own, so that they favour neither the observed network nor the null."""
        cost = self.work(model)
        pilots = list(self.networks(model, int(np.clip(PILOT_EDGES / cost, 2, 16))))
        counted = self.counted if cost <= TRIANGLE_EDGES else self.counted - {"triangles"}
        return ruler_for(pilots, self.observed.network, self.blur, counted)


def replicas_of(
    model: Random, size: int, count: int, rng: np.random.Generator, *, merged: bool, largest_degree: int
) -> Iterator[Network]:
    """Yield `count` samples, to be compared with data that have this `largest_degree`. Few are held at a time."""
    cap = _cap(model, largest_degree)
    if (cost := _work(model, size, cap)) > MAX_EDGES:
        raise Unsupported(f"a replica would take about {cost:.2g} edges, and the limit is {MAX_EDGES:,}")
    chunk = max(1, int(BATCH_EDGES / cost)) if cap else batch_size(model, size, cost, BATCH_EDGES)
    for done in range(0, count, chunk):
        if isinstance(model, Configuration) and cap:
            batch = next(matchings(model, [size], min(chunk, count - done), rng, lambda _: None, cap))
        else:
            batch = next(grow(model, [size], min(chunk, count - done), rng))
        for row in range(len(batch)):
            yield as_matrix_shows(batch.network(row)) if merged else batch.network(row)


def _cap(model: Random, largest_degree: int) -> int | None:
    """Return the degree at which a heavy tail is cut, far above all of the observed ones.

    One vertex of a replica could else outweigh any memory. The cut changes no comparison with an observed degree.
    """
    return CAP_FACTOR * largest_degree if given_exponent(model) < np.inf else None


def _work(model: Random, size: float, cap: int | None) -> float:
    if cap is None:
        return likely_edges(model, size)
    # The mean of a degree that is cut is the integral of its tail.
    mean_degree = 1 + np.log(cap) * special.exprel((2 - given_exponent(model)) * np.log(cap))
    return 1 + size * max(mean_degree, 4) / 2


def unseen_chance(model: Random, size: int, edges: float, replicas: int) -> float:
    """Bound the chance that a network holds an outcome so rare that the replicas may all have missed it."""
    if isinstance(model, Configuration):
        draws = [(size, model.degree), (edges, model.weight)]
        expected = []
    else:
        step = step_of(model)
        steps = [(size * float(branch.probability), branch) for branch in step.branches]
        draws = [(count * typical_rounds(step), value) for count, branch in steps for value in amounts_of(branch)]
        draws += [(edges, step.edge_fitness), (size, step.vertex_fitness), (size, step.rounds)]
        expected = [count for count, _ in steps] + [size * float(step.rewire)]
    expected += [n * float(p) for n, value in draws if isinstance(value, Distribution) for _, p in value.atoms]
    return sum(count for count in expected if count * replicas < 5)
