"""A bibliography as the history of its pairs of coauthors."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from edgeproof.coauthors.fit import Counts
from edgeproof.coauthors.papers import Papers


@dataclass(frozen=True, eq=False)
class History:
    """A row for each pair of authors of each paper, in order of time. A period is one of the distinct times.

    Pairs are numbered in the order of their first papers, and `authors` has the two people of each. `has_newcomer`
    says whether the row's paper has an author who was not seen before its period.
    """

    periods: int
    authors: np.ndarray
    pair: np.ndarray
    period: np.ndarray
    paper: np.ndarray
    has_newcomer: np.ndarray

    def rows_by_period(self) -> list[slice]:
        """Return the rows of each period."""
        starts = np.searchsorted(self.period, np.arange(self.periods + 1)).tolist()
        return list(map(slice, starts, starts[1:]))

    def pair_years(self) -> int:
        """Return the number of (pair, period) cases in which the pair has written before."""
        _, first_rows = np.unique(self.pair, return_index=True)
        return int((self.periods - 1 - self.period[first_rows]).sum())

    def counts(self) -> Counts:
        """Return exposure and events by weight and period."""
        order = np.argsort(self.pair, kind="stable")
        pair, period, paper = self.pair[order], self.period[order], self.paper[order]
        row = np.arange(len(pair))
        opens_pair = np.r_[True, pair[1:] != pair[:-1]]
        opens_period = opens_pair | np.r_[True, period[1:] != period[:-1]]
        earlier_papers = row - _latest_row(opens_pair)
        weight = earlier_papers[_latest_row(opens_period)]  # Papers of the same period do not count yet.
        is_event = self.has_newcomer[order] & (weight > 0)
        events = np.column_stack([weight, period, np.ones_like(period), paper])[is_event]
        # A weight holds from the period after a joint paper up to the period of the next one, or to the end.
        until = np.where(np.roll(opens_pair, -1), self.periods - 1, np.roll(period, -1))
        stays = np.column_stack([earlier_papers + 1, period + 1, until + 1])[until > period]
        distinct_stays, pairs = np.unique(stays, axis=0, return_counts=True)
        return Counts(np.column_stack([distinct_stays, pairs]), events)


def _latest_row(is_marked: np.ndarray) -> np.ndarray:
    """Return for each row the last marked one up to it."""
    return np.maximum.accumulate(np.where(is_marked, np.arange(len(is_marked)), 0))


def history_of(papers: Papers) -> History:
    """List the pairs of all papers. Papers with equally many authors are handled together, as one array."""
    times, period_of_paper = np.unique(papers.times, return_inverse=True)
    by_size = defaultdict(list)
    for paper, authors in enumerate(papers.authors):
        if authors:
            by_size[len(authors)].append(paper)
    groups = [(np.array(group), np.sort([papers.authors[paper] for paper in group])) for group in by_size.values()]
    people = 1 + max(int(teams.max()) for _, teams in groups)

    debut = np.full(people, len(times))
    for group, teams in groups:
        np.minimum.at(debut, teams, period_of_paper[group][:, None])

    has_newcomer = np.zeros(len(papers.authors), bool)
    codes, papers_of_rows = [], []  # The pair of the people i < j has the code i * people + j.
    for group, teams in groups:
        has_newcomer[group] = debut[teams].max(axis=1) == period_of_paper[group]
        first, second = np.triu_indices(teams.shape[1], 1)
        codes.append((teams[:, first] * people + teams[:, second]).ravel())
        papers_of_rows.append(np.repeat(group, len(first)))

    paper_of_row = np.concatenate(papers_of_rows)
    in_time = np.argsort(period_of_paper[paper_of_row], kind="stable")
    paper_of_row = paper_of_row[in_time]
    distinct, first_rows, pair = np.unique(np.concatenate(codes)[in_time], return_index=True, return_inverse=True)
    by_debut = np.argsort(first_rows)
    return History(
        periods=len(times),
        authors=np.column_stack(np.divmod(distinct[by_debut], people)),
        pair=np.argsort(by_debut)[pair],
        period=period_of_paper[paper_of_row],
        paper=paper_of_row,
        has_newcomer=has_newcomer[paper_of_row],
    )
