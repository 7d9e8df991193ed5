"""The claim of Sec. VII, judged from the counts in nber.csv. Run as a module, it makes that file.

The papers themselves are not shipped. The file has each year's exposure and events, added up over classes of pairs that
are nearly alike, and the powers of `Attraction.controlled` are fitted to those classes.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from analytic.errors import Unsupported
from edgeproof.coauthors.controls import FACTORS, Period, fit_history, fit_powers, periods_of
from edgeproof.coauthors.fit import Estimate
from edgeproof.coauthors.history import History, history_of
from edgeproof.coauthors.papers import read_papers
from edgeproof.findings import Evidence, Finding, Verdict

LEVEL = 0.999
CLASS_RATIOS = (2, 8, 3)  # Between neighbouring classes of weight, strength and recency.
_STATEMENT = "Pairs with more joint papers attract new coauthors more often than other pairs of equally strong authors"
_CREDIT = "the NBER working papers of 1973 to 2021, from B. Davies, nberwp 1.2.1 (github.com/bldavies/nberwp), CC0"
_DESIGN_EFFECT = "# design effect: "


class Row(NamedTuple):
    """A class of pairs in one period, with the geometric means of its factors.

    `strength` is the product for the two authors, and `recency` is the number of periods since the last paper.
    """

    period: int
    weight: float
    strength: float
    recency: float
    exposure: int
    events: int


class Table(NamedTuple):
    """The classes, and how many times larger the variance of α is because the events of a paper come together."""

    rows: Sequence[Row]
    design_effect: float


def table_of(history: History) -> Table:
    """Add up a history's exposure and events by class.

    Periods stay apart. Weights and strengths grow with time while the rate for one pair falls, so pooling even three
    years gives the weight an effect where it has none.
    """
    rows = []
    for number, period in periods_of(history):
        classes = np.rint(period.logs.T / np.log(CLASS_RATIOS))
        _, class_of_pair, exposure = np.unique(classes, axis=0, return_inverse=True, return_counts=True)
        class_of_pair = class_of_pair.ravel()
        events = np.bincount(class_of_pair[period.events], minlength=len(exposure))
        means = np.exp([np.bincount(class_of_pair, logs) / exposure for logs in period.logs])
        for factors, cases, count in zip(means.T, exposure.tolist(), events.tolist(), strict=True):
            weight, strength, recency = (float(f"{mean:.3g}") for mean in factors)
            rows.append(Row(number, weight, strength, recency, cases, count))
    effects = [fit_history(history, factors).design_effect("weight") for factors in (FACTORS[:2], FACTORS)]
    return Table(rows, round(max(effects), 2))


def shipped_table() -> Table:
    """Return the counts that were measured on the NBER working papers."""
    lines = files("edgeproof.coauthors").joinpath("nber.csv").read_text(encoding="utf-8").splitlines()
    (design_effect,) = (float(line.removeprefix(_DESIGN_EFFECT)) for line in lines if line.startswith(_DESIGN_EFFECT))
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return Table(
        [Row(int(t), float(w), float(s), float(r), int(n), int(k)) for t, w, s, r, n, k in rows], design_effect
    )


def _periods(table: Table) -> list[Period]:
    """Return the periods with events. The table does not know an event's paper, so each gets a number of its own."""
    by_period = defaultdict(list)
    for row in table.rows:
        by_period[row.period].append(row)
    periods, earlier_events = [], 0
    for rows in by_period.values():
        _, *factors, exposure, counts = np.array(rows).T
        events = np.repeat(np.arange(len(rows)), counts.astype(int))
        if len(events):
            periods.append(Period(np.log(factors), exposure, events, earlier_events + np.arange(len(events))))
        earlier_events += len(events)
    return periods


def _scatter(periods: list[Period], powers: np.ndarray) -> float:
    """Return Pearson's χ² per degree of freedom, which is near 1 if the fit is right and events are independent."""
    chi_squared, freedom = 0.0, -float(len(powers))
    for period in periods:
        shares = period.exposure * np.exp(powers @ period.logs[: len(powers)])
        shares /= shares.sum()
        expected, seen = shares * len(period.events), np.bincount(period.events, minlength=len(shares))
        large = expected >= 5  # Rare classes hardly scatter at all, and would dilute the scatter of the others.
        chi_squared += ((seen - expected) ** 2 / expected)[large].sum()
        freedom += (1 - shares[large]).sum()  # The period's total is fitted, which takes one degree from its classes.
    return float(chi_squared / max(1.0, freedom))


def weight_power(table: Table, *, with_recency: bool) -> Estimate:
    """Fit α with strength as a control. The interval is widened by the design effect, or by the scatter if larger."""
    periods = _periods(table)
    fit = fit_powers(lambda: periods, FACTORS if with_recency else FACTORS[:2])
    return fit.estimate("weight", LEVEL, max(table.design_effect, _scatter(periods, fit.values)))


def attraction_finding(table: Table | None = None) -> Finding:
    """Judge whether the rate rises with the weight under both controls. Data can support this, and never prove it."""
    table = shipped_table() if table is None else table
    verdict, outcome, counterexample = Verdict.UNDECIDED, "inconclusive", ""
    try:
        fits = [weight_power(table, with_recency=with_recency) for with_recency in (False, True)]
    except Unsupported as reason:
        text = str(reason)
    else:
        by_strength, by_both = (f"w^{fit.value:.2f} ({fit.low:.2f} to {fit.high:.2f})" for fit in fits)
        events, exposure = sum(row.events for row in table.rows), sum(row.exposure for row in table.rows)
        text = (
            f"over {events:,} events in {exposure:,} pair-years, the rate goes as {by_strength} at equal strength of "
            f"the authors, and as {by_both} if the years since the pair's last paper are equal too, with {LEVEL:.1%} "
            "intervals; if only authors attracted, the power would be 0"
        )
        if all(fit.low > 0 for fit in fits):
            verdict, outcome = Verdict.SUPPORTED, "agrees"
        elif all(fit.high < 0 for fit in fits):
            verdict, outcome = Verdict.REFUTED, "disagrees"
            counterexample = f"the rate falls, as w^{fits[0].value:.2f}"
    notes = (
        f"Counted from {_CREDIT}.",
        "This is an association in one field: heavy pairs may differ from others in more than strength and recency.",
    )
    evidence = (Evidence("data", outcome, text),)
    return Finding(_STATEMENT, verdict, evidence, "coauthorship.attraction", "Sec. VII", counterexample, notes=notes)


def table_text(path: str) -> str:
    """Return the contents of nber.csv, measured from the table of papers at `path`."""
    papers = read_papers(path)
    table = table_of(history_of(papers))
    lines = [
        f"# Counted by edgeproof from {len(papers.times)} papers: {_CREDIT}.",
        "# python -m edgeproof.coauthors.claim nber-papers.csv > edgeproof/coauthors/nber.csv",
        f"{_DESIGN_EFFECT}{table.design_effect}",
        ",".join(Row._fields),
        *(",".join(f"{cell:.12g}" for cell in row) for row in table.rows),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m edgeproof.coauthors.claim nber-papers.csv")
    sys.stdout.write(table_text(sys.argv[1]))
