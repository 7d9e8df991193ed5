"""The test of how often each outcome occurred in many runs.

The counts get a score, which is the most surprising of: the count of one outcome, Pearson's χ² of all counts, and the
mean of one summary. The p-value is the share of random counts, drawn from the model, that score as high. So it is
exact, and it allows for all of these being tried at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from edgeproof.auditing.lattices import ROUNDED

ENOUGH_HITS = 20
LEAST_DRAWS, MAX_DRAWS = 100, 200_000
MAX_CELLS, BATCH_CELLS = 50_000_000, 500_000
LEAST_EXPECTED = 5  # Rarer outcomes share one cell of the χ² statistic.


@dataclass(frozen=True, eq=False)
class Urn:
    """Each of `runs` draws gives outcome n with `probabilities[n]`. Row n of `summaries` describes that outcome.

    `weighted` marks the summaries that rounded weights change. Without `replacement`, the outcomes are single
    networks, those of the generator and replicas together: under the model, any of them could have been the
    generator's. That makes the test a permutation test, in which only the summaries have a meaning.
    """

    probabilities: np.ndarray
    summaries: np.ndarray
    weighted: np.ndarray
    runs: int
    replacement: bool

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return `count` rows of random counts."""
        if self.replacement:
            return rng.multinomial(self.runs, self.probabilities, count)
        return rng.multivariate_hypergeometric(np.ones(len(self.probabilities), int), self.runs, count, method="count")

    @cached_property
    def means(self) -> np.ndarray:
        """The mean of each summary in one draw."""
        return self.probabilities @ self.summaries

    @cached_property
    def _variances(self) -> np.ndarray:
        """The variance of the sum of each summary over the runs, if they are independent."""
        return self.runs * (self.probabilities @ (self.summaries - self.means) ** 2)

    @cached_property
    def _ranges(self) -> np.ndarray:
        return np.ptp(self.summaries, axis=0)

    def _excess(self, counts: np.ndarray) -> np.ndarray:
        """Return by how much the sum of each summary exceeds its mean, beyond what rounding explains."""
        excess = counts @ (self.summaries - self.means)
        slack = self.runs * np.abs(self.means) * np.where(self.weighted, 3 * ROUNDED, 1e-12)
        return np.sign(excess) * np.maximum(np.abs(excess) - slack, 0)

    def summary_deviations(self, counts: np.ndarray) -> np.ndarray:
        """Return the excess of each summary in standard deviations.

        The effect of one run is added to the variance, so that a single rare outcome does not seem significant.
        """
        undrawn = 1 if self.replacement else 1 - self.runs / len(self.probabilities)
        return self._excess(counts) / np.sqrt(undrawn * self._variances + self._ranges**2 + 1e-300)

    def outcome_deviations(self, counts: np.ndarray) -> np.ndarray:
        """Return the excess of each outcome's count in standard deviations, reckoned as for a summary."""
        expected = self.runs * self.probabilities
        return (counts - expected) / np.sqrt(expected * (1 - self.probabilities) + 1)

    def surprises(self, counts: np.ndarray) -> np.ndarray:
        """Return, for each outcome, the S of Chernoff's bound: a count that far out has a chance below 2 exp(−S)."""
        expected = self.runs * self.probabilities
        otherwise = np.maximum(self.runs - expected, 1e-9)
        return special.rel_entr(counts, expected) + special.rel_entr(self.runs - counts, otherwise)

    def scores(self, counts: np.ndarray) -> np.ndarray:
        """Return −log of the smallest nominal p-value for each row, each multiplied by the number of its kind."""
        outcomes = len(self.probabilities)
        largest = np.abs(self.summary_deviations(counts)).max(axis=1)
        found = [_minus_log_p(largest) - math.log(min(outcomes, self.summaries.shape[1]))]
        if self.replacement:
            largest = np.sqrt(2 * self.surprises(counts).max(axis=1, initial=0))
            found += [_minus_log_p(largest) - math.log(outcomes), self._pearson(counts)]
        return np.max(found, axis=0)

    def _pearson(self, counts: np.ndarray) -> np.ndarray:
        expected = self.runs * self.probabilities
        common = expected >= LEAST_EXPECTED
        statistic = ((counts[:, common] - expected[common]) ** 2 / expected[common]).sum(axis=1)
        cells, rare = int(common.sum()), expected[~common].sum()
        if rare >= LEAST_EXPECTED:
            statistic += (counts[:, ~common].sum(axis=1) - rare) ** 2 / rare
            cells += 1
        return -np.log(np.maximum(special.chdtrc(max(cells - 1, 1), statistic), 1e-300))

    def bound(self, counts: np.ndarray) -> float:
        """Bound the p-value from above, by the inequalities of Bernstein and Chernoff and a sum over the statistics.

        By Hoeffding's comparison theorem, the first also holds without replacement.
        """
        excess = np.abs(self._excess(counts))
        exponents = excess**2 / (2 * self._variances + 2 * self._ranges * excess / 3 + 1e-300)
        if self.replacement:
            exponents = np.append(exponents, self.surprises(counts))
        return max(2 * len(exponents) * math.exp(-exponents.max()), 1e-300)


def p_value(urn: Urn, counts: np.ndarray, level: float, rng: np.random.Generator) -> float:
    """Return the probability that counts from the urn score as high as these.

    Draws go on until enough of them have, so a large p-value costs little. If none has by the time that the `level`
    is resolved, the bound may give a smaller value.
    """
    outcomes = len(counts)
    limit = int(np.clip(min(10 / level, max(MAX_CELLS / outcomes, 2 / level)), LEAST_DRAWS, MAX_DRAWS))
    score = urn.scores(counts[None])[0]
    drawn = hits = 0
    while drawn < limit:
        batch = min(limit - drawn, max(100, drawn), max(1, BATCH_CELLS // outcomes))
        positions = np.flatnonzero(urn.scores(urn.draw(batch, rng)) >= score - 1e-9)
        if hits + len(positions) >= ENOUGH_HITS:
            return ENOUGH_HITS / (drawn + int(positions[ENOUGH_HITS - hits - 1]) + 1)
        drawn, hits = drawn + batch, hits + len(positions)
    rank = (hits + 1) / (drawn + 1)
    return rank if hits else min(rank, urn.bound(counts))


def _minus_log_p(deviation: np.ndarray) -> np.ndarray:
    """Return −log of the two-sided p-value of a normal deviation."""
    return -special.log_ndtr(-deviation) - math.log(2)
