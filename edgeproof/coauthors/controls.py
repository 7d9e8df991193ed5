"""The effect of a pair's weight, with its authors' strength and the recency of its last paper held fixed.

Heavy pairs are made of strong authors, so they attract newcomers even where only authors do. To tell the two apart, a
pair i, j that exists in the period t is given events at the rate

    c_t w^α (s_i s_j)^β (periods since its last paper)^ρ,

where the strength s_i is the sum of the weights of i's pairs. Write x for the logarithms of the three factors, and θ
for their powers. Maximising over the c_t leaves the concave log-likelihood

    sum over events of (θ·x − log F_t),    F_t = the sum of exp(θ·x) over the pairs that exist in period t.

The pairs of one paper have their events together. So the covariance of θ is the sandwich H⁻¹ (Σ u uᵀ) H⁻¹, where H is
the information, and u is the gradient of all the terms of one paper.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from analytic.errors import Unsupported
from edgeproof.coauthors.fit import Estimate
from edgeproof.coauthors.history import History

FACTORS = ("weight", "strength", "recency")
MAX_PAIR_YEARS = 100_000_000
MIN_PAPERS = 20  # With fewer papers that have events, the sandwich is too unsteady.
_MAX_STEPS = 40
_MAX_POWER = 30


class Period(NamedTuple):
    """The pairs that compete in one period, in rows of pairs that are alike.

    `logs` has a column for each row of pairs, with the logarithm of each of the `FACTORS`. `exposure` counts the pairs
    of each row. Each event is given by its row, in `events`, and by its paper, in `papers`.
    """

    logs: np.ndarray
    exposure: np.ndarray
    events: np.ndarray
    papers: np.ndarray


@dataclass(frozen=True, eq=False)
class Powers:
    """The fitted powers, with their variances if events were independent, and if only papers are."""

    factors: Sequence[str]
    values: np.ndarray
    independent_variances: np.ndarray
    paper_variances: np.ndarray
    papers: int

    def design_effect(self, factor: str) -> float:
        """Return how many times larger a power's variance is because the events of a paper come together."""
        place = self.factors.index(factor)
        return max(1.0, float(self.paper_variances[place] / self.independent_variances[place]))

    def estimate(self, factor: str, level: float = 0.95, inflation: float = 1.0) -> Estimate:
        """Return a power and its interval, with at least `inflation` times the variance of independent events."""
        place = self.factors.index(factor)
        variance = self.independent_variances[place] * max(inflation, self.design_effect(factor))
        value, margin = self.values[place], stdtrit(self.papers - 1, (1 + level) / 2) * np.sqrt(variance)
        return Estimate(float(value), float(value - margin), float(value + margin))


def periods_of(history: History) -> Iterator[tuple[int, Period]]:
    """Replay a history, and yield each period that has events, with its number. A row is one pair."""
    pairs = len(history.authors)
    weight, last_paper, strength = np.zeros(pairs), np.zeros(pairs), np.zeros(history.authors.max() + 1)
    first_author, second_author = np.ascontiguousarray(history.authors.T)
    existing = 0  # Pairs are numbered in the order of their first papers.
    for period, rows in enumerate(history.rows_by_period()):
        pair = history.pair[rows]
        is_event = history.has_newcomer[rows] & (pair < existing)
        if is_event.any():
            strengths = strength[first_author[:existing]] * strength[second_author[:existing]]
            logs = np.log([weight[:existing], strengths, period - last_paper[:existing]])
            yield period, Period(logs, np.ones(existing), pair[is_event], history.paper[rows][is_event])
        np.add.at(weight, pair, 1)
        np.add.at(strength, history.authors[pair].ravel(), 1)
        last_paper[pair] = period
        existing = max(existing, int(pair.max(initial=-1)) + 1)


def fit_history(history: History, factors: Sequence[str] = FACTORS) -> Powers:
    """Fit the powers of some of the `FACTORS` to a history. It is replayed at each step, to save memory."""
    if (pair_years := history.pair_years()) > MAX_PAIR_YEARS:
        raise Unsupported(
            f"the controls would take {pair_years:,} (pair, year) cases, and the limit is {MAX_PAIR_YEARS:,}; "
            "round the times, so that there are fewer distinct ones"
        )
    return fit_powers(lambda: (period for _, period in periods_of(history)), factors)


class _Likelihood(NamedTuple):
    """The log-likelihood at some powers, its information matrix, and its gradient as a column for each event."""

    value: float
    information: np.ndarray
    scores: np.ndarray
    papers: np.ndarray


def _likelihood(periods: Iterable[Period], columns: list[int], powers: np.ndarray) -> _Likelihood:
    value, information = 0.0, np.zeros((len(columns), len(columns)))
    scores, papers = [np.empty((len(columns), 0))], [np.empty(0, int)]
    for period in periods:
        logs = period.logs[columns]
        log_rates = powers @ logs
        log_rates -= log_rates.max()
        shares = period.exposure * np.exp(log_rates)
        value += float((log_rates[period.events] - np.log(shares.sum())).sum())
        shares /= shares.sum()
        centred = logs - (logs @ shares)[:, None]
        information += len(period.events) * (centred * shares) @ centred.T
        scores.append(centred[:, period.events])
        papers.append(period.papers)
    return _Likelihood(value, information, np.hstack(scores), np.concatenate(papers))


def fit_powers(periods: Callable[[], Iterable[Period]], factors: Sequence[str] = FACTORS) -> Powers:
    """Maximise the likelihood by Newton's method, halving a step that overshoots."""
    columns = [FACTORS.index(factor) for factor in factors]
    powers = np.zeros(len(columns))
    current = _likelihood(periods(), columns, powers)
    papers, paper_of_event = np.unique(current.papers, return_inverse=True)
    if len(papers) < MIN_PAPERS:
        raise Unsupported(f"the controls need {MIN_PAPERS} papers by an old pair and a newcomer, not {len(papers)}")
    if _is_singular(current):
        raise Unsupported(f"the effects of {' and '.join(factors)} cannot be told apart: one is fixed by the rest")
    step = _newton_step(current)
    for _ in range(_MAX_STEPS):
        if np.abs(step).max() < 1e-5:
            inverse = np.linalg.inv(current.information)
            influence = np.array([np.bincount(paper_of_event, row) for row in inverse @ current.scores])
            sandwich = (influence**2).sum(axis=1) * len(papers) / (len(papers) - 1)
            return Powers(tuple(factors), powers + step, inverse.diagonal(), sandwich, len(papers))
        trial = _likelihood(periods(), columns, powers + step)
        if trial.value < current.value:
            step = step / 2
            continue
        powers, current = powers + step, trial
        if np.abs(powers).max() > _MAX_POWER or _is_singular(current):
            break
        step = _newton_step(current)
    raise Unsupported("the events all lie at one extreme of weight, strength or recency, so no finite powers fit")


def _newton_step(at: _Likelihood) -> np.ndarray:
    """Return the step to the top of the quadratic approximation, shortened so that no power moves by more than 1."""
    step = np.linalg.solve(at.information, at.scores.sum(axis=1))
    return step / max(1.0, np.abs(step).max())


def _is_singular(at: _Likelihood) -> bool:
    return bool(np.linalg.eigvalsh(at.information)[0] < 1e-9 * len(at.papers))
