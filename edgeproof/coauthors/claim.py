"""The claim of Sec. VII, judged from the counts in nber.csv. Run as a module, it makes that file."""

import csv
import sys
from collections.abc import Mapping
from importlib.resources import files
from math import isfinite

import numpy as np

from analytic.errors import Unsupported
from edgeproof.coauthors.fit import Counts, Estimate, fit_exponent
from edgeproof.findings import Evidence, Finding, Verdict

LEVEL = 0.999
_STATEMENT = "Pairs of coauthors with more joint papers attract new coauthors more often"
_CREDIT = "the NBER working papers of 1973 to 2021, from B. Davies, nberwp 1.2.1 (github.com/bldavies/nberwp), CC0"

Table = Mapping[int, tuple[int, int]]  # weight: (exposure, events)


def shipped_table() -> Table:
    """Return the counts that `attraction` measured on the NBER working papers."""
    lines = files("edgeproof.coauthors").joinpath("nber.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {int(row["weight"]): (int(row["exposure"]), int(row["events"])) for row in rows}


def _pooled_exponent(table: Table) -> Estimate:
    """Fit rate ∝ w^α, widening the interval by the scatter of the table about the fit (quasi-Poisson)."""
    if len(table) < 3:
        raise Unsupported("with fewer than three weights, a trend cannot be told from scatter")
    weight, exposure, events = np.array([(w, *row) for w, row in table.items()]).T
    zero = np.zeros_like(weight)
    stays, cases = np.column_stack([weight, zero, zero + 1, exposure]), np.column_stack([weight, zero, events, zero])
    counts = Counts(stays, cases[events > 0])
    if not isfinite(exponent := fit_exponent(counts).value):
        raise Unsupported("the events crowd at one end of the table, so no power of the weight fits")
    mean = exposure * weight**exponent
    mean *= events.sum() / mean.sum()
    # Rare heavy weights hardly scatter at all, and would dilute the scatter of the well-measured ones.
    large = mean >= 5
    scatter = ((events - mean) ** 2 / mean)[large].sum() / max(1, large.sum() - 2)
    return fit_exponent(counts, max(1.0, scatter), LEVEL)


def attraction_finding(table: Table | None = None) -> Finding:
    """Judge whether the rate rises with the weight. Data can support the claim, and never prove it."""
    table = shipped_table() if table is None else table
    verdict, outcome, counterexample = Verdict.UNDECIDED, "inconclusive", ""
    try:
        value, low, high = _pooled_exponent(table)
    except Unsupported as reason:
        text = str(reason)
    else:
        exposure, events = map(sum, zip(*table.values(), strict=True))
        text = (
            f"over {events:,} events in {exposure:,} pair-years, all years pooled, the rate goes as w^{value:.2f} "
            f"({LEVEL:.1%} interval {low:.2f} to {high:.2f}); no attraction would give the power 0"
        )
        if low > 0:
            verdict, outcome = Verdict.SUPPORTED, "agrees"
        elif high < 0:
            verdict, outcome, counterexample = Verdict.REFUTED, "disagrees", f"the rate falls, as w^{value:.2f}"
    notes = (
        f"Counted from {_CREDIT}.",
        "This is an association in one field: heavy pairs may also be the more recent or the more productive.",
    )
    evidence = (Evidence("data", outcome, text),)
    return Finding(_STATEMENT, verdict, evidence, "coauthorship.attraction", "Sec. VII", counterexample, notes=notes)


def table_text(path: str) -> str:
    """Return the contents of nber.csv, measured from the table of papers at `path`."""
    from edgeproof.coauthors.measure import attraction

    measured = attraction(path)
    lines = [
        f"# Counted by edgeproof from {measured.papers} papers: {_CREDIT}.",
        "# python -m edgeproof.coauthors.claim nber-papers.csv > edgeproof/coauthors/nber.csv",
        "weight,exposure,events",
        *(f"{weight},{cases},{measured.events[weight]}" for weight, cases in measured.exposure.items()),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m edgeproof.coauthors.claim nber-papers.csv")
    sys.stdout.write(table_text(sys.argv[1]))
