"""What came of refereeing a manuscript."""

from collections import Counter
from dataclasses import dataclass, field
from html import escape
from typing import Any

from analytic.models.model import Model
from edgeproof.findings import Finding, Source, Verdict

# What a formula can turn out to be.
OUTCOMES = {
    "wrong": "holds in no sense; a counterexample is given",
    "conditional": "holds under a premise that the formula does not state, though the prose may",
    "approximate": "holds to leading order, or in the continuum theory",
    "exact": "holds as it is written",
    "skipped": "was not judged; the reason is given",
}
_SENSES = {"leading": "to leading order", "continuum": "in the continuum theory"}


@dataclass(frozen=True)
class Skipped:
    """A formula that was not judged: its `source`, its `text`, the `reason`, and its `unknown` symbols."""

    source: Source
    text: str
    reason: str
    unknown: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return it as plain data, as `--json` prints it."""
        return {"source": list(self.source), "text": self.text, "reason": self.reason, "unknown": list(self.unknown)}


@dataclass(frozen=True)
class Section:
    """A stretch of a manuscript under one `heading` and one `model`, with what came of each formula there."""

    heading: str
    model: Model | None
    entries: tuple[Finding | Skipped, ...]


def outcome_of(entry: Finding | Skipped) -> str:
    """Return one of `OUTCOMES`."""
    if isinstance(entry, Skipped):
        return "skipped"
    if entry.verdict == Verdict.REFUTED:
        return "wrong"
    if entry.sense in _SENSES:
        return "approximate"
    return "conditional" if entry.verdict == Verdict.CONDITIONAL else "exact"


def remark_on(entry: Finding | Skipped) -> str:
    """Return what a reader should know besides the outcome, in a clause."""
    if isinstance(entry, Skipped):
        return entry.reason
    if entry.verdict == Verdict.REFUTED:
        return entry.counterexample
    return ", ".join(filter(None, [_SENSES.get(entry.sense), entry.correction.removeprefix("the same, ")]))


@dataclass(frozen=True, repr=False)
class Review:
    """The verdicts on the formulas of a manuscript. In Jupyter it shows as a table.

    Attributes
    ----------
    findings : list of Finding
        One for each relation or chain that was judged, in the manuscript's order. Each has its `source`.
    skipped : list
        The other formulas, each with `source`, `text` and `reason`.
    unknown : dict
        For each symbol without a meaning, the number of formulas that it blocked; the greatest first.
    notes : tuple of str
        On how the files were read.
    """

    file: str
    title: str = ""
    sections: tuple[Section, ...] = field(default=())
    notes: tuple[str, ...] = ()

    @property
    def entries(self) -> list[Finding | Skipped]:
        """The findings and the skipped formulas together, in the manuscript's order."""
        return [entry for section in self.sections for entry in section.entries]

    @property
    def findings(self) -> list[Finding]:
        return [entry for entry in self.entries if isinstance(entry, Finding)]

    @property
    def skipped(self) -> list[Skipped]:
        return [entry for entry in self.entries if isinstance(entry, Skipped)]

    @property
    def unknown(self) -> dict[str, int]:
        return dict(Counter(symbol for entry in self.skipped for symbol in entry.unknown).most_common())

    @property
    def counts(self) -> dict[str, int]:
        """How many formulas are wrong, conditional, approximate, exact and skipped."""
        counted = Counter(map(outcome_of, self.entries))
        return {outcome: counted[outcome] for outcome in OUTCOMES}

    def summary(self) -> str:
        """Return the counts in a line."""
        total = len(self.entries)
        counts = [f"{count} {outcome}" for outcome, count in self.counts.items() if count or outcome != "conditional"]
        return f"{total} {'formula' if total == 1 else 'formulas'}: {', '.join(counts)}"

    def guide_lines(self) -> list[str]:
        """Return the unknown symbols as the table of a guide, with the formulas left to fill in."""
        keys = {symbol: _quoted(symbol) for symbol in self.unknown}
        width = max(map(len, keys.values()), default=0)
        lines = [
            f"{keys[symbol]:{width}} = ''  # {count} {'formula' if count == 1 else 'formulas'}"
            for symbol, count in self.unknown.items()
        ]
        return ["[notation]", *lines] if lines else []

    def to_dict(self) -> dict[str, Any]:
        """Return the review as plain data, as `--json` prints it."""
        return {
            "file": self.file,
            "counts": self.counts,
            "findings": [finding.to_dict() for finding in self.findings],
            "skipped": [entry.to_dict() for entry in self.skipped],
            "unknown": self.unknown,
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return f"<Review of {self.file!r}, {self.summary()}>"

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{title}</th>" for title in ("place", "formula", "outcome", "remark"))
        rows = "".join(map(_row, self.entries))
        unknown = "\n".join(self.guide_lines())
        table = f"<table><caption>{_text(self.summary())}</caption><tr>{head}</tr>{rows}</table>"
        return f"<div>{table}<p>Unknown symbols:</p><pre>{escape(unknown)}</pre></div>" if unknown else table


def _quoted(symbol: str) -> str:
    """Return a key of TOML. Single quotes keep backslashes as they are, but cannot hold a prime."""
    return '"{}"'.format(symbol.replace("\\", "\\\\")) if "'" in symbol else f"'{symbol}'"


def _text(words: str) -> str:
    """Jupyter typesets what stands between dollar signs, except in code."""
    return escape(words).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _row(entry: Finding | Skipped) -> str:
    """A formula that was read is typeset from our own tree, so nothing of the author's reaches MathJax."""
    outcome, remark = outcome_of(entry), _text(remark_on(entry))
    if isinstance(entry, Skipped):
        formula = f"<code>{escape(entry.text)}</code>"
    else:
        formula = (
            f"$\\displaystyle {escape(entry.latex)}$" if entry.latex else f"<code>{escape(entry.statement)}</code>"
        )
        if outcome == "wrong" and entry.correction:
            remark += f"<br>right: {_text(entry.correction)}"
    cells = (_text(str(entry.source)), formula, f"<b>{outcome}</b>" if outcome == "wrong" else outcome, remark)
    return "<tr>{}</tr>".format("".join(f'<td style="text-align: left">{cell}</td>' for cell in cells))
