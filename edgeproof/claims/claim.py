"""A claim as data: where it stands, what it says, and how it is tested."""

import zlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from analytic.rules.model import Model
from analytic.statements.decide import Decision, decide, worst
from analytic.statements.vocabulary import Term, Vocabulary
from edgeproof.checking import finding_of
from edgeproof.findings import Evidence, Finding, Verdict

T = TypeVar("T")


@dataclass
class Run:
    """What the claims of one run share: the seed, and samples that several of them use."""

    seed: int
    _results: dict[Hashable, Any] = field(default_factory=dict)

    def shared(self, name: str, work: Callable[[np.random.Generator], T]) -> T:
        """Do `work` once, with random numbers that depend on the seed and `name` alone."""
        if name not in self._results:
            self._results[name] = work(np.random.default_rng([self.seed, zlib.crc32(name.encode())]))
        return self._results[name]


Route = Callable[[Run], Evidence]


@dataclass(frozen=True)
class Claim:
    """A claim `says` something in words, and `formulas` say it to the machine. Its verdict is computed.

    The formulas are decided for `model`, with any extra `terms` and `variables` (see `Vocabulary`). A claim that
    needs another kind of proof gives `argue`, which takes one formula and decides it.

    Should the formulas be refuted, the `correction` is decided in the same way, and shown, in the words of
    `corrected`, only if it holds. The verdict is "conditional" if the correction is the claim itself under a
    `condition`. Each of `routes` gives further evidence, which "agrees" if it bears out the verdict.
    """

    id: str
    where: str
    says: str
    formulas: tuple[str, ...]
    model: Model | None = None
    terms: Mapping[str, Term] = field(default_factory=dict)
    variables: Mapping[str, int | None] = field(default_factory=dict)
    argue: Callable[[str], Decision] | None = None
    correction: tuple[str, ...] = ()
    corrected: str = ""
    condition: str = ""
    routes: tuple[Route, ...] = ()
    notes: tuple[str, ...] = ()

    def decide(self, formulas: tuple[str, ...]) -> Decision:
        """Decide that all of `formulas` hold, in this claim's setting."""
        decisions = [self._decide_one(formula) for formula in formulas]
        lines = [decision.latex for decision in decisions if decision.latex]
        latex = r"\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}" if len(lines) > 1 else "".join(lines)
        return replace(worst(decisions), latex=latex)

    def _decide_one(self, formula: str) -> Decision:
        if self.argue:
            return self.argue(formula)
        if self.model is None:
            raise TypeError(f"the claim {self.id} needs a model or an argument")
        return decide(formula, Vocabulary(self.model, self.terms, self.variables))

    def examine(self, run: Run) -> Finding:
        """Hold the claim against every route."""
        finding = replace(
            finding_of(self.says, self.decide(self.formulas)), id=self.id, where=self.where, notes=self.notes
        )
        if finding.verdict == "refuted" and self.correction:
            finding = self._with_correction(finding)
        return with_evidence(finding, [route(run) for route in self.routes])

    def _with_correction(self, finding: Finding) -> Finding:
        decision = self.decide(self.correction)
        holds = decision.verdict in ("proved", "supported")
        text = f"the correction is {decision.verdict}: {decision.counterexample or decision.reason}"
        finding = replace(
            finding, evidence=(*finding.evidence, Evidence("algebra", "agrees" if holds else "disagrees", text))
        )
        if not holds:
            return finding
        words = self.corrected or "; ".join(self.correction)
        return replace(
            finding,
            verdict=Verdict.CONDITIONAL if self.condition and decision.verdict == "proved" else Verdict.REFUTED,
            correction=f"{words} (condition: {self.condition})" if self.condition else words,
            _correction_latex=decision.latex,
        )


def with_evidence(finding: Finding, evidence: list[Evidence]) -> Finding:
    """Add evidence. No verdict stands against a route that contradicts it."""
    finding = replace(finding, evidence=(*finding.evidence, *evidence))
    if any(item.outcome == "disagrees" for item in evidence):
        note = f"the algebra gave {finding.verdict.value!r}, but another route disagrees"
        return replace(finding, verdict=Verdict.UNDECIDED, notes=(note, *finding.notes))
    return finding
