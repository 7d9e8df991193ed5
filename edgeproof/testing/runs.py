"""Many runs of a generator, held against the exact probabilities of a model or else against replicas."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.errors import InvalidInput, Unsupported
from analytic.models.growth import Growth
from edgeproof.auditing.invariants import breach_finder
from edgeproof.auditing.observed import Observed, shown
from edgeproof.auditing.replicas import Random, replicas_of
from edgeproof.findings import Evidence
from edgeproof.testing.frequencies import Urn, p_value
from edgeproof.testing.outcomes import Outcomes, Probability, outcomes_of
from edgeproof.testing.shapes import spelt_out
from edgeproof.testing.sizes import Stop
from edgeproof.testing.summaries import summaries, summarise
from simulate.network import Network, trusted

MAX_EDGES = 10_000_000
LEAST_REPLICAS = 199
NOTABLE = 3  # A deviation of fewer standard deviations is mentioned only if it is the largest.


@dataclass
class Runs:
    """The networks that a generator returned. Each is kept once, and `counts` says how often it came."""

    networks: list[Observed] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    _positions: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    _order: list[int] = field(default_factory=list)
    _summaries: list[list[float]] = field(default_factory=list)
    _edges: int = 0

    def add(self, observed: Observed) -> None:
        """Count one more run."""
        network = observed.network
        alike = self._positions.setdefault((hash(network.edges.tobytes()), hash(network.weights.tobytes())), [])
        for position in alike:
            if _are_identical(self.networks[position].network, network):
                self.counts[position] += 1
                self._order.append(position)
                return
        self._edges += len(network.edges)
        if self._edges > MAX_EDGES:
            raise InvalidInput(f"the runs have over {MAX_EDGES:,} edges, which is the limit; lower size or runs")
        alike.append(len(self.networks))
        self._order.append(len(self.networks))
        self.networks.append(observed)
        self.counts.append(1)

    def first(self, count: int) -> "Runs":
        """Return the first runs. They share their networks with these."""
        head = Runs()
        for position in self._order[:count]:
            head.add(self.networks[position])
        return head

    def __len__(self) -> int:
        return len(self._order)

    @property
    def merged(self) -> bool:
        """Whether the networks came as matrices, which add up parallel edges."""
        return self.networks[0].merged

    def summaries(self) -> np.ndarray:
        """Return a row of summaries for each run."""
        self._summaries += [summarise(observed.network) for observed in self.networks[len(self._summaries) :]]
        return np.repeat(self._summaries, self.counts, axis=0)


class Result(NamedTuple):
    """The outcome of a test by some `route`. `basis` says what the runs were held against.

    The `departures` are sentences, the strongest evidence first. A run that is `impossible` gives the p-value 0.
    """

    p_value: float
    route: str
    basis: str
    departures: list[str]
    impossible: Observed | None = None
    work: int = 0  # The branches that were enumerated, or the replicas that were measured.

    def evidence(self, level: float) -> tuple[Evidence, ...]:
        """Return the result as the evidence of a finding."""
        if self.p_value == 0:
            return (Evidence(self.route, "disagrees", f"a run is impossible, by {self.basis}"),)
        tested = f"p = {self.p_value:.2g} against {self.basis}"
        if self.p_value >= level:
            return (Evidence(self.route, "agrees", f"{tested}, so the model is not rejected at the level {level:g}"),)
        return (Evidence(self.route, "disagrees", f"{tested}, so the model is rejected at the level {level:g}"),)


def against_enumeration(runs: Runs, model: Random, stop: Stop, level: float, rng: np.random.Generator) -> Result:
    """Hold the count of each shape against its exact probability, or raise `Unsupported`."""
    if not isinstance(model, Growth):
        raise Unsupported("only a Growth has histories to enumerate")
    outcomes, positions = outcomes_of(model, stop, runs.merged), []
    for observed in runs.networks:
        if (position := outcomes.position(observed.network)) is None:
            return Result(
                0.0, "enumeration", _basis(outcomes, stop), [_impossible(observed, model)], observed, outcomes.branches
            )
        positions.append(position)
    probabilities, urn = _listing(outcomes)[0], urn_of(outcomes, len(runs))
    counts = np.bincount(positions, runs.counts, len(probabilities))

    # The most surprising outcome on each side, and the summary that lies farthest out.
    deviations, surprises = urn.outcome_deviations(counts), urn.surprises(counts)
    departures = []
    for side in (deviations < 0, deviations > 0):
        if side.any():
            n = int(np.argmax(np.where(side, surprises, -1)))
            text = _frequency_text(_named(outcomes, n), probabilities[n], int(counts[n]), len(runs))
            departures.append((float(deviations[n]), text))
    sentences = _sentences(_notable(departures))
    if outcomes.horizon == np.inf:
        deviation, text = _summary_departure(urn, counts, urn.means, model, "exactly")
        if abs(deviation) > max([NOTABLE, *(abs(other) + 0.1 for other, _ in departures)]):
            sentences[0] = f"{_sentences([(deviation, text)])[0]}. In particular, {sentences[0]}"
    return Result(
        p_value(urn, counts, level, rng), "enumeration", _basis(outcomes, stop), sentences, work=outcomes.branches
    )


def _impossible(observed: Observed, model: Growth) -> str:
    """Show a run that has the exact probability 0, with an invariant that it breaks if there is one."""
    text = f"it returned {spelt_out(observed.network)}, which the model cannot make (exact probability 0)"
    breach = breach_finder(model)(Observed(_unlabelled(observed.network), observed.merged))
    return f"{text}: {breach.text}" if breach else text


def broken_invariant(runs: Runs, model: Random) -> Result | None:
    """Find a run that breaks an invariant of the model."""
    find_breach = breach_finder(model)
    for observed in runs.networks:
        # What a check computes stays on the object, so each gets a copy that is then dropped.
        if breach := find_breach(Observed(_unlabelled(observed.network), observed.merged)):
            text = f"it returned {spelt_out(observed.network)}, which the model cannot make: {breach.text}"
            return Result(0.0, "invariants", f"the check of {breach.invariant}", [text], observed)
    return None


def against_replicas(runs: Runs, model: Random, stop: Stop, level: float, rng: np.random.Generator) -> Result:
    """Hold the means of the summaries against those of replicas, by a permutation test."""
    if isinstance(model, Growth) and not stop.counts_steps:
        raise Unsupported("replicas cannot be grown to a number of vertices, since not every step adds as many")
    count = max(LEAST_REPLICAS, 2 * len(runs))
    largest_degree = max(int(observed.network.degrees.max(initial=1)) for observed in runs.networks)
    try:
        made = replicas_of(model, stop.size, count, rng, merged=runs.merged, largest_degree=largest_degree)
        replicas = np.array([summarise(network) for network in made])
    except InvalidInput as error:  # The request is sound; it is the replicas that cannot be made.
        raise Unsupported(f"the model cannot be sampled at this size: {error}") from None
    table = np.vstack([runs.summaries(), replicas])
    counts = np.repeat([1, 0], [len(runs), count])
    urn = Urn(np.full(len(table), 1 / len(table)), table, _weighted(model.directed), len(runs), replacement=False)
    departure = _summary_departure(urn, counts, replicas.mean(axis=0), model, "in the replicas")
    basis = f"{count:,} replicas of {stop}"
    return Result(p_value(urn, counts, level, rng), "sampling", basis, _sentences([departure]), work=count)


def urn_of(outcomes: Outcomes, runs: int) -> Urn:
    """Return the law of the counts in so many runs of a right generator."""
    probabilities, table = _listing(outcomes)
    return Urn(np.array(probabilities, float), table, _weighted(outcomes.networks[0].directed), runs, replacement=True)


@lru_cache(maxsize=64)
def _listing(outcomes: Outcomes) -> tuple[list[Probability], np.ndarray]:
    """Return the probabilities and summaries of the outcomes. Those beyond the horizon are one more, and average."""
    probabilities = list(outcomes.probabilities)
    table = np.array([summarise(network) for network in outcomes.networks])
    if outcomes.horizon < np.inf:
        table = np.vstack([table, np.average(table, axis=0, weights=np.array(probabilities, float))])
        probabilities.append(1 - sum(probabilities))
    return probabilities, table


def _weighted(directed: bool) -> np.ndarray:
    return np.array([summary.weighted for summary in summaries(directed)])


def _summary_departure(urn: Urn, counts: np.ndarray, means: np.ndarray, model: Random, whose: str) -> tuple[float, str]:
    deviations = urn.summary_deviations(counts)
    column = int(np.argmax(np.round(np.abs(deviations), 1)))  # Of two that are as far out, the plainer comes first.
    words, observed = summaries(model.directed)[column].words, counts @ urn.summaries[:, column] / urn.runs
    text = f"{words} is {observed:,.5g} on average over {urn.runs:,} runs, against {means[column]:,.5g} {whose}"
    return float(deviations[column]), text


def _notable(departures: Iterable[tuple[float, str]]) -> list[tuple[float, str]]:
    ranked = sorted(departures, key=lambda departure: -round(abs(departure[0]), 6))
    return ranked[:1] + [departure for departure in ranked[1:] if abs(departure[0]) >= NOTABLE]


def _sentences(departures: Iterable[tuple[float, str]]) -> list[str]:
    return [f"{text}: {deviation:+.1f} standard deviations" for deviation, text in departures]


def _named(outcomes: Outcomes, position: int) -> str:
    if position < len(outcomes.networks):
        return spelt_out(outcomes.networks[position])
    return f"a total weight of at least {shown(float(f'{outcomes.horizon:.4g}'))}"


def _frequency_text(outcome: str, probability: Probability, count: int, runs: int) -> str:
    exact = f"{float(probability):.4g}"
    if isinstance(probability, Fraction) and 1 < probability.denominator < 10**6:
        exact = f"{probability} = {exact}"
    fault = "rare" if count < runs * probability else "common"
    return (
        f"{outcome} is too {fault}: its exact probability is {exact}, "
        f"and the observed one {count / runs:.4g} ({count:,} of {runs:,} runs)"
    )


def _basis(outcomes: Outcomes, stop: Stop) -> str:
    basis = f"the exact probabilities of the {len(outcomes.networks):,} networks of {stop}"
    if outcomes.horizon == np.inf:
        return basis
    return f"{basis} that are lightest, and have {float(sum(outcomes.probabilities)):.1%} of the probability"


def _are_identical(first: Network, second: Network) -> bool:
    same_edges = np.array_equal(first.edges, second.edges) and np.array_equal(first.weights, second.weights)
    return same_edges and first.vertices == second.vertices


def _unlabelled(network: Network) -> Network:
    """Return a network whose vertices go by their numbers, as they do where it is spelt out."""
    return trusted(network.edges, network.weights, network.vertices, network.directed)
