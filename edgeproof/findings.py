"""A verdict on a statement, with the evidence for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape
from typing import Any

FORMAT = 1


class Verdict(StrEnum):
    """What is known of a statement. Each member equals its text."""

    PROVED = "proved"
    REFUTED = "refuted"
    CONDITIONAL = "conditional"
    SUPPORTED = "supported"
    UNDECIDED = "undecided"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Evidence:
    """What one route, such as "algebra", "enumeration" or "sampling", showed.

    `outcome` says how it bears on the verdict: it "agrees", "disagrees" or is "inconclusive".
    """

    route: str
    outcome: str
    text: str
    _comparison: Any = field(default=None, repr=False, compare=False)  # The sampled counts, for a plot.


@dataclass(frozen=True, repr=False)
class Finding:
    """A statement, its verdict and the evidence. It is true in a test if it is proved or supported.

    Attributes
    ----------
    statement : str
    verdict : str
        "proved", "refuted", "conditional", "supported" or "undecided".
    evidence : tuple
        Each item has a `route`, an `outcome` and a `text`.
    id, where : str
        The name of a claim, and its place in the paper.
    counterexample : str
        The case that refutes the statement, in words; `point` has its values by name.
    correction : str
        A statement that holds in place of a refuted one.
    notes : tuple of str
    p_value : float or None
        From `audit`.
    estimates : dict
        From `audit`: (estimate, low, high) for each parameter that was left unset.
    """

    statement: str
    verdict: Verdict
    evidence: tuple[Evidence, ...] = ()
    id: str = ""
    where: str = ""
    counterexample: str = ""
    point: Mapping[str, Any] = field(default_factory=dict, hash=False)
    correction: str = ""
    notes: tuple[str, ...] = ()
    p_value: float | None = None
    estimates: Mapping[str, tuple[float, float, float]] = field(default_factory=dict, hash=False)
    _latex: str = ""
    _correction_latex: str = ""

    def __bool__(self) -> bool:
        return self.verdict in (Verdict.PROVED, Verdict.SUPPORTED)

    def to_dict(self) -> dict[str, Any]:
        """Return the finding as plain data, as `--json` prints it."""
        return {
            "id": self.id,
            "where": self.where,
            "statement": self.statement,
            "verdict": self.verdict.value,
            "evidence": [{"route": e.route, "outcome": e.outcome, "text": e.text} for e in self.evidence],
            "counterexample": self.counterexample,
            "point": {name: str(value) for name, value in self.point.items()},
            "correction": self.correction,
            "notes": list(self.notes),
            "p_value": self.p_value,
            "estimates": {name: list(values) for name, values in self.estimates.items()},
        }

    def _details(self) -> list[tuple[str, str]]:
        """Return the labelled lines that follow the statement."""
        lines = [("counterexample", self.counterexample), ("correction", self.correction)]
        lines += [(n, f"{value:.4g} ({low:.4g} to {high:.4g})") for n, (value, low, high) in self.estimates.items()]
        lines += [(e.route + ("" if e.outcome == "agrees" else f" ({e.outcome})"), e.text) for e in self.evidence]
        return [line for line in lines + [("note", note) for note in self.notes] if line[1]]

    def _heading(self) -> str:
        return self.id + (f" ({self.where})" if self.where else "")

    def __repr__(self) -> str:
        head = f"{self.verdict.value}: {self._heading() + ': ' if self.id else ''}{self.statement}"
        return "\n".join([head, *(f"  {label}: {text}" for label, text in self._details())])

    def _repr_html_(self) -> str:
        def text(words: str) -> str:  # Jupyter would typeset anything between two dollar signs.
            return escape(words).replace("$", "<span>$</span>")

        statement = text(self.statement) if self.where or not self._latex else ""
        statement += f"$$\\displaystyle {escape(self._latex)}$$" if self._latex else ""
        rows = "".join(f"<li><i>{text(label)}:</i> {text(words)}</li>" for label, words in self._details())
        return f"<div><b>{self.verdict.value}</b> {text(self._heading())} {statement}<ul>{rows}</ul></div>"
