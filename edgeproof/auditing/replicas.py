"""Replicas of a model at the size of the observed network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from analytic.errors import Unsupported
from analytic.laws.law import Law
from analytic.rules.configuration import Configuration
from analytic.rules.distributions import Distribution
from analytic.rules.growth import Growth, used_moves
from analytic.rules.move import values_of
from edgeproof.auditing.observed import Observed, as_matrix_shows
from edgeproof.auditing.profiles import Ruler, ruler_for
from edgeproof.auditing.totals import Total, exact_steps, likely_steps
from simulate.network import Network
from simulate.sampling import grow
from simulate.settling import given_exponent, typical

BATCH_EDGES = 1_000_000
PILOT_EDGES = 20_000
TRIANGLE_EDGES = 100_000
MAX_EDGES = 20_000_000
Random = Growth | Configuration


@dataclass(frozen=True, eq=False)
class Replicator:
    """Makes networks like `observed`. They are `merged` as a matrix would show them, if that can matter.

    `totals` gives the number of steps of a Growth. `blur` is the relative error in the observed weights.
    `triangles` says whether their number is worth comparing.
    """

    observed: Observed
    totals: list[Total]
    merged: bool
    blur: float
    triangles: bool
    rng: np.random.Generator
    tick: Callable[[], object]

    def size(self, model: Random) -> int:
        """Return the steps or vertices with which `model` matches the observed network."""
        if isinstance(model, Configuration):
            return self.observed.network.vertices
        steps = exact_steps(self.totals)
        return likely_steps(model, self.totals) if steps is None else steps

    def networks(self, model: Random, count: int, fraction: float = 1.0) -> Iterator[Network]:
        """Yield replicas, at a fraction of the size."""
        size = max(1, round(fraction * self.size(model)))
        if (cost := work(model, size, count)) > MAX_EDGES:
            raise Unsupported(f"a replica would take about {cost:.2g} edges, and the limit is {MAX_EDGES:,}")
        chunk = max(1, int(BATCH_EDGES / cost))
        for done in range(0, count, chunk):
            batch = next(grow(model, [size], min(chunk, count - done), self.rng))
            for row in range(len(batch)):
                self.tick()
                yield as_matrix_shows(batch.network(row)) if self.merged else batch.network(row)

    def profiles(self, model: Random, ruler: Ruler, count: int, fraction: float = 1.0) -> np.ndarray:
        """Return the profiles of replicas, one in each row."""
        return np.array([ruler.profile(network) for network in self.networks(model, count, fraction)])

    def ruler(self, model: Random) -> Ruler:
        """Return bins from replicas of their own, so that they favour neither the observed network nor the null."""
        cost = work(model, self.size(model), 1)
        pilots = list(self.networks(model, int(np.clip(PILOT_EDGES / cost, 2, 16))))
        return ruler_for(pilots, self.observed.network, self.blur, triangles=self.triangles and cost <= TRIANGLE_EDGES)


def work(model: Random, size: int, count: int) -> float:
    """Return about the number of edges, or choices of one, in the largest of `count` replicas."""
    if isinstance(model, Growth):
        each = model.choices * sum(move.probability * max(len(move.links), 1) for move in used_moves(model))
        return len(model.initial) + size * float(each)
    degree, exponent = model.degree, given_exponent(model)
    if exponent < np.inf:  # The largest of n degrees is of order n^(1/(γ − 1)).
        return 4.0 * size + float(np.exp(min(np.log(size * count + 1) / (exponent - 1), 100)))
    return 1 + size * max(float(degree.moment(1) if isinstance(degree, Law) else typical(degree)) / 2, 1)


def unseen_chance(model: Random, size: int, replicas: int) -> float:
    """Bound the chance that a network holds an outcome so rare that the replicas may all have missed it."""
    if isinstance(model, Configuration):
        draws = [(size, model.degree), (work(model, size, 1), model.weight)]
        expected = []
    else:
        steps = [(size * float(move.probability), move) for move in used_moves(model)]
        draws = [(count * int(model.choices), value) for count, move in steps for value in values_of(move)]
        draws.append((work(model, size, 1), model.fitness))
        expected = [count for count, _ in steps] + [size * float(model.rewire)]
    expected += [n * float(p) for n, value in draws if isinstance(value, Distribution) for _, p in value.atoms]
    return sum(count for count in expected if count * replicas < 5)
