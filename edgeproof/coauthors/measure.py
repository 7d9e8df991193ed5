"""Sec. VII on real data: how strongly heavy pairs of coauthors attract newcomers."""

from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from math import isfinite
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, Unsupported
from edgeproof.coauthors.controls import FACTORS, fit_history
from edgeproof.coauthors.fit import Counts, Estimate, fit_exponent, fit_offset
from edgeproof.coauthors.history import History, history_of
from edgeproof.coauthors.papers import read_papers
from edgeproof.files.text import PathLike

MAX_PAIRS = 20_000_000
_FITS = {"offset": ("w + a", "a"), "exponent": ("w^alpha", "alpha")}
_CONTROLLED = "w^alpha (s_i s_j)^beta (years since the pair's last paper)^rho"
_SYMBOLS = {"weight": "alpha", "strength": "beta", "recency": "rho"}


@dataclass(frozen=True, repr=False)
class Attraction:
    """How often pairs of each weight wrote with a newcomer.

    Attributes
    ----------
    exposure, events, rate : dict
        By weight w: the (pair, year) cases, the (pair, paper) cases with a newcomer, and events over exposure.
    offset, exponent : tuple
        (value, low, high), with a 95% interval, for a in the preference w + a and for α in w^α. They raise
        `Unsupported` if the table holds nothing to fit.
    controlled : dict
        "weight", "strength" and "recency", each (value, low, high): the powers α, β and ρ in
        w^α (s_i s_j)^β (years since the pair's last paper)^ρ, where s is an author's strength. Unlike `exponent`,
        this α is near 0 if only authors attract newcomers. It raises `Unsupported` if the table holds too little.
    papers : int
    notes : tuple of str
        How the file was read.
    """

    exposure: dict[int, int]
    events: dict[int, int]
    papers: int
    notes: tuple[str, ...]
    _counts: Counts = field(compare=False)
    _history: History = field(compare=False)

    @property
    def rate(self) -> dict[int, float]:
        return {weight: self.events[weight] / cases for weight, cases in self.exposure.items()}

    @cached_property
    def _inflation(self) -> float:
        exponent = fit_exponent(self._counts).value
        return self._counts.design_effect(exponent if isfinite(exponent) else 0.0)

    @cached_property
    def offset(self) -> Estimate:
        return fit_offset(self._counts, self._inflation)

    @cached_property
    def exponent(self) -> Estimate:
        return fit_exponent(self._counts, self._inflation)

    @property
    def controlled(self) -> dict[str, Estimate]:
        return dict(self._controlled)

    @cached_property
    def _controlled(self) -> dict[str, Estimate]:
        fit = fit_history(self._history)
        return {factor: fit.estimate(factor) for factor in FACTORS}

    def _rows(self) -> list[tuple[int, int, int, float]]:
        return [(weight, self.exposure[weight], self.events[weight], rate) for weight, rate in self.rate.items()]

    def _to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints. JSON has no infinity, so null stands for it."""
        content: dict[str, Any] = {"papers": self.papers, "exposure": self.exposure, "events": self.events}
        content |= {"rate": self.rate, "fits": {}, "controlled": None, "notes": list(self.notes)}
        try:
            for name, (preference, _) in _FITS.items():
                ends = {key: x if isfinite(x) else None for key, x in getattr(self, name)._asdict().items()}
                content["fits"][name] = {"preference": preference, **ends}
        except Unsupported as reason:
            content["notes"].append(f"No fit: {reason}.")
            return content
        try:
            powers = {factor: estimate._asdict() for factor, estimate in self.controlled.items()}
            content["controlled"] = {"preference": _CONTROLLED, **powers}
        except Unsupported as reason:
            content["notes"].append(f"No fit with controls: {reason}.")
        return content

    def __repr__(self) -> str:
        lines = [f"{self.papers} papers", f"{'w':>5} {'exposure':>10} {'events':>8} {'rate':>8}"]
        lines += ["{:5} {:10} {:8} {:8.4f}".format(*row) for row in self._rows()]
        try:
            for name, (preference, symbol) in _FITS.items():
                lines.append(f"preference {preference}: {symbol} = {_with_interval(getattr(self, name))}")
        except Unsupported as reason:
            lines.append(f"No fit: {reason}.")
        else:
            lines += self._lines_of_controls()
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])

    def _lines_of_controls(self) -> list[str]:
        try:
            powers = self.controlled
        except Unsupported as reason:
            return [f"No fit with controls: {reason}. The fits above may only reflect the authors' strength."]
        weight = powers["weight"]
        if weight.low > 0:
            meaning = "heavier pairs attract more newcomers"
        elif weight.high < 0:
            meaning = "heavier pairs attract fewer newcomers"
        else:
            meaning = "the weight of a pair has no clear effect"
        return [
            f"with controls, {_CONTROLLED}:",
            *(f"  {factor:8} {_SYMBOLS[factor]:>5} = {_with_interval(power)}" for factor, power in powers.items()),
            f"At equal strength s of the authors and equal recency, {meaning}.",
        ]

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _with_interval(estimate: Estimate) -> str:
    return f"{estimate.value:.3f} (95% interval {estimate.low:.3f} to {estimate.high:.3f})"


def attraction(path: PathLike) -> Attraction:
    """Measure how a pair's number of joint papers bears on its chance of writing with a newcomer.

    In each year, a pair's weight is its number of joint papers before that year. Exposure at w counts the
    (pair, year) cases of weight w. An event at w is a pair of weight w among the authors of a paper that has an
    author not seen before that year. Each distinct time in the table counts as one year.

    Parameters
    ----------
    path : str or Path
        An export (BibTeX, RIS, PubMed, Web of Science, Scopus or OpenAlex), or a table or spreadsheet with one paper
        a row, a `year`, `time` or `date`, and `authors` separated by semicolons. Undated papers are skipped.

    Returns
    -------
    Attraction
        With `exposure`, `events` and `rate` by weight, the fits `offset` (w + a) and `exponent` (w^α), and
        `controlled`, which holds the authors' strength and the recency of the pair's last paper fixed.

    Raises
    ------
    InvalidInput
        If the file is none of these, or is past a limit.
    """
    papers = read_papers(path)
    sizes = [len(authors) for authors in papers.authors]
    if (pairs := sum(size * (size - 1) // 2 for size in sizes)) > MAX_PAIRS:
        raise InvalidInput(
            f"{path}: the papers hold {pairs:,} pairs of authors, and the limit is {MAX_PAIRS:,}. "
            f"Leave out the largest collaborations; one has {max(sizes):,} authors."
        )
    history = history_of(papers)
    counts = history.counts()
    weight, first, after, number = counts.stays.T
    exposure = np.bincount(weight, number * (after - first))
    events = np.bincount(counts.events[:, 0], minlength=len(exposure))
    seen = np.flatnonzero(exposure).tolist()
    notes, times = list(papers.notes), set(papers.times)
    if all(time.is_integer() for time in times) and max(times) - min(times) >= len(times):
        notes.append(f"Only the {len(times):,} times that have papers count as years; the gaps add no exposure.")
    return Attraction(
        {w: int(exposure[w]) for w in seen},
        {w: int(events[w]) for w in seen},
        len(sizes),
        tuple(notes),
        counts,
        history,
    )
