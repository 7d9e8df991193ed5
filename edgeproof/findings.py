"""A verdict on a statement, with the evidence for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from html import escape
from itertools import zip_longest
from typing import Any, NamedTuple

from analytic.statements.steps import ProofStep, is_foreign
from edgeproof.spelling import Spelling, is_typed, printed

FORMAT = 1
CITING = "By the theorem on"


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
    comparison: Any = field(default=None, repr=False, compare=False)  # The sampled counts, for a plot.


@dataclass(frozen=True)
class Origin:
    """The paper or the model that claims come from.

    `sections` gives a heading for the ids that begin with a name and a dot. `gravest` ranks the ids of errata.
    `models` are those that a report shows first, each as a model or a catalogue name.
    """

    title: str
    byline: str = ""
    sections: Mapping[str, str] = field(default_factory=dict, hash=False)
    gravest: tuple[str, ...] = ()
    models: tuple[Any, ...] = ()


class Source(NamedTuple):
    """Where a formula stands in a manuscript: its file, and its first and last line, counted from 1."""

    file: str
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.file}:{self.first}"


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
    source : tuple or None
        From `referee`: the file, the first line and the last line of the formula.
    counterexample : str
        The case that refutes the statement, in words; `point` has its values by name.
    correction : str
        A statement that holds in place of a refuted one.
    reading : dict
        For each symbol as it was written, what it was taken for, in words.
    sense : str
        "exact", "leading" or "continuum": the strongest sense in which the statement was shown. Else it is empty.
    notes : tuple of str
    p_value : float or None
        From `audit`.
    estimates : dict
        From `audit`: (estimate, low, high) for each parameter that was left unset.
    proof : tuple
        The argument from the rule. Each step has a `statement`, a `reason` and a `basis`. Empty without an argument.
    theorems : tuple of str
        The names of the theorems that the proof trusts.
    certificates : tuple of str
        SMT-LIB 2 scripts, one for each step that the solver decided. Any solver must answer each with unsat.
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
    proof: tuple[ProofStep, ...] = ()
    theorems: tuple[str, ...] = ()
    certificates: tuple[str, ...] = ()
    latex: str = ""
    correction_latex: str = ""
    origin: Origin | None = field(default=None, compare=False)
    source: Source | None = None
    reading: Mapping[str, str] = field(default_factory=dict, hash=False)
    sense: str = ""

    def __bool__(self) -> bool:
        return self.verdict in (Verdict.PROVED, Verdict.SUPPORTED)

    @property
    def is_erratum(self) -> bool:
        """Whether the statement is false as it stands."""
        return self.verdict in (Verdict.REFUTED, Verdict.CONDITIONAL)

    @property
    def is_contested(self) -> bool:
        """Whether two routes contradict each other. In an audit, disagreement with the model is the result itself."""
        return self.p_value is None and any(evidence.outcome == "disagrees" for evidence in self.evidence)

    @property
    def is_derived(self) -> bool:
        """Whether it is a result that `verify` derived from a rule, and nobody's claim. A claim has a place."""
        return self.id.startswith("theory.") and not self.where

    @property
    def is_formula(self) -> bool:
        """Whether the statement says no more than its typeset form, as it is not a claim in words."""
        return bool(self.latex) and (self.is_derived or not self.id or "\\" in self.statement)

    def to_dict(self) -> dict[str, Any]:
        """Return the finding as plain data, as `--json` prints it."""
        return {
            "id": self.id,
            "where": self.where,
            **({"source": list(self.source)} if self.source else {}),
            "statement": self.statement,
            "verdict": self.verdict.value,
            "evidence": [{"route": e.route, "outcome": e.outcome, "text": e.text} for e in self.evidence],
            "counterexample": self.counterexample,
            "point": {name: str(value) for name, value in self.point.items()},
            "correction": self.correction,
            "notes": list(self.notes),
            "p_value": self.p_value,
            "estimates": {name: list(values) for name, values in self.estimates.items()},
            "proof": [{"statement": s.statement, "reason": s.reason, "basis": s.basis} for s in self.proof],
            "theorems": list(self.theorems),
            "certificates": list(self.certificates),
            "reading": dict(self.reading),
            "sense": self.sense,
        }

    def details(self, *, brief: bool = False) -> list[tuple[str, str]]:
        """Return the labelled lines that follow the statement; if `brief`, without the evidence and the theorems."""
        lines = [("counterexample", self.counterexample), ("correction", self.correction)]
        for name, (value, low, high) in self.estimates.items():
            if self.verdict == Verdict.REFUTED:
                lines.append((f"nearest {name}", f"{value:.4g}"))
            else:
                lines.append((name, f"{value:.4g} ({low:.4g} to {high:.4g})"))
        foreign = [f"{symbol} is {words}" for symbol, words in self.reading.items() if is_foreign(words)]
        lines += [("sense", "" if self.sense == "exact" else self.sense), ("reading", "; ".join(foreign))]
        if not brief:
            lines += [(e.route + ("" if e.outcome == "agrees" else f" ({e.outcome})"), e.text) for e in self.evidence]
            lines += [("theorems", "; ".join(self.theorems))]
        return [line for line in lines + [("note", note) for note in self.notes] if line[1]]

    def steps(self) -> list[ProofStep]:
        """Return the proof as it is read. What its parts have in common stands once, and the rest refer to it."""
        steps, stated = [], set()
        for step, following in zip_longest(self.proof, self.proof[1:]):
            place, name = self.citation(step)
            if name and name in stated:
                step = replace(step, reason=f"{place}{CITING} {name}, as above.")
            elif step.is_goal and (following is None or following.is_goal):
                step = replace(step, reason=f"{step.reason} The steps above show it.")
            steps.append(step)
            stated.add(name)
        return steps

    def citation(self, step: ProofStep) -> tuple[str, str]:
        """Return the case in which a step cites a theorem, and the theorem's name. Both are empty if it cites none."""
        place, _, rest = step.reason.partition(f"{CITING} ")
        names = [name for name in self.theorems if rest.startswith((f"{name}.", f"{name},"))]
        return (place, max(names, key=len)) if names else ("", "")

    def proof_title(self) -> str:
        """Say what the steps are. Only those of a proved statement are a proof of it."""
        if self.is_erratum:
            return "the counterexample and the correction" if self.correction else "the counterexample"
        return "proof" if self.verdict == Verdict.PROVED else "argument"

    def respelt(self, spell: Spelling = printed) -> "Finding":
        """Return the finding in one spelling. An author's own words change only if they hold a typed formula."""

        def authored(text: str) -> str:
            return printed(text) if spell is printed and is_typed(text) else text

        def step(given: ProofStep) -> ProofStep:  # A theorem is quoted as it stands in the table.
            reason, *quoted = given.reason.partition(CITING)
            return replace(given, statement=spell(given.statement), reason=spell(reason) + "".join(quoted))

        return replace(
            self,
            statement=spell(self.statement) if self.is_derived else authored(self.statement),
            counterexample=spell(self.counterexample),
            correction=authored(self.correction),
            notes=tuple(map(authored, self.notes)),
            evidence=tuple(replace(item, text=spell(item.text)) for item in self.evidence),
            proof=tuple(map(step, self.proof)),
        )

    def heading(self) -> str:
        return self.id + (f" ({self.where})" if self.where else "")

    def __repr__(self) -> str:
        head = f"{self.verdict.value}: {self.heading() + ': ' if self.id else ''}{self.statement}"
        return "\n".join([head, *(f"  {label}: {text}" for label, text in self.details())])

    def _repr_html_(self) -> str:
        def text(words: str) -> str:  # Jupyter would typeset anything between two dollar signs.
            return escape(words).replace("$", "<span>$</span>")

        def step_html(step: ProofStep) -> str:
            statement = f"$\\displaystyle {escape(step.latex)}$" if step.latex else text(step.statement)
            return f"<li>{statement}<br><small><i>{step.basis}:</i> {text(step.reason)}</small></li>"

        shown = self.respelt()
        statement = "" if self.is_formula else text(shown.statement)
        statement += f"$$\\displaystyle {escape(self.latex)}$$" if self.latex else ""
        rows = "".join(f"<li><i>{text(label)}:</i> {text(words)}</li>" for label, words in shown.details())
        steps = "".join(map(step_html, shown.steps()))
        proof = f"<details><summary>{self.proof_title()}</summary><ol>{steps}</ol></details>" if steps else ""
        return f"<div><b>{self.verdict.value}</b> {text(self.heading())} {statement}<ul>{rows}</ul>{proof}</div>"


def errata_of(findings: Iterable[Finding]) -> list[Finding]:
    """Return the false claims, the most consequential first: as their origin ranks them, and else the refuted ones."""

    def rank(finding: Finding) -> tuple[int, bool]:
        gravest = finding.origin.gravest if finding.origin else ()
        return gravest.index(finding.id) if finding.id in gravest else len(gravest), finding.verdict != Verdict.REFUTED

    return sorted((finding for finding in findings if finding.is_erratum), key=rank)
