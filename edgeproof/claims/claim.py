"""A claim as data: where it stands, what it says, and how it is tested."""

import zlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from analytic.errors import Unsupported
from analytic.statements.decision import Decision
from analytic.statements.printing import stacked
from analytic.statements.steps import GOAL, ProofStep
from edgeproof.checking import finding_of
from edgeproof.findings import Evidence, Finding, Verdict

T = TypeVar("T")
_WORST_FIRST = (Verdict.UNDECIDED, Verdict.REFUTED, Verdict.CONDITIONAL, Verdict.SUPPORTED, Verdict.PROVED)


@dataclass
class SharedWork:
    """What the claims of one run share: the seed, and samples that several of them use."""

    seed: int
    _results: dict[Hashable, Any] = field(default_factory=dict)

    def shared(self, name: str, compute: Callable[[np.random.Generator], T]) -> T:
        """Do `compute` once, with random numbers that depend on the seed and `name` alone."""
        if name not in self._results:
            self._results[name] = compute(np.random.default_rng([self.seed, zlib.crc32(name.encode())]))
        return self._results[name]


Route = Callable[[SharedWork], Evidence]


@dataclass(frozen=True)
class Claim:
    """A claim `says` something in words, and `argue` decides it.

    Should it be refuted, the `correction` is decided too, and shown, in the words of `corrected`, only if it holds.
    The verdict is "conditional" if the correction is the claim itself under a `condition`. Each of `routes` gives
    further evidence, which "agrees" if it bears out the verdict.
    """

    id: str
    where: str
    says: str
    argue: Callable[[], Decision]
    correction: Callable[[], Decision] | None = None
    corrected: str = ""
    condition: str = ""
    routes: tuple[Route, ...] = ()
    notes: tuple[str, ...] = ()

    def examine(self, work: SharedWork) -> Finding:
        """Hold the claim against every route."""
        finding = replace(finding_of(self.says, self.argue(), self.notes), id=self.id, where=self.where)
        if finding.verdict == "refuted" and self.correction:
            finding = self._corrected(finding, self.correction())
        return with_evidence(finding, self.routes, work)

    def _corrected(self, finding: Finding, decision: Decision) -> Finding:
        holds = decision.verdict in ("proved", "supported")
        text = f"the correction is {decision.verdict}: {decision.counterexample or decision.reason}"
        evidence = (*finding.evidence, Evidence("algebra", "agrees" if holds else "disagrees", text))
        if not holds:
            return replace(finding, evidence=evidence)
        return replace(
            finding,
            verdict=Verdict.CONDITIONAL if self.condition else Verdict.REFUTED,
            evidence=evidence,
            correction=f"{self.corrected} (condition: {self.condition})" if self.condition else self.corrected,
            correction_latex=decision.latex,
            **{name: _joined(name, [finding, decision]) for name in ("proof", "theorems", "certificates")},
        )


def with_evidence(finding: Finding, routes: Iterable[Route], work: SharedWork) -> Finding:
    """Add the evidence of other routes. No verdict stands against one that contradicts it."""
    found = []
    for route in routes:
        try:
            found.append(route(work))
        except Unsupported as reason:
            found.append(Evidence("other routes", "inconclusive", str(reason)))
    earlier = finding.evidence
    if any((item.route, item.outcome) == ("construction", "agrees") for item in found):
        # The built graph includes the first generations, against which the rule was consulted.
        earlier = tuple(item for item in earlier if (item.route, item.outcome) != ("enumeration", "agrees"))
    finding = replace(finding, evidence=tuple(dict.fromkeys((*earlier, *found))))
    if any(item.outcome == "disagrees" for item in found):
        note = f"the algebra gave {finding.verdict.value!r}, but another route disagrees"
        return replace(finding, verdict=Verdict.UNDECIDED, notes=(note, *finding.notes))
    return finding


def merged(findings: Sequence[Finding]) -> Finding:
    """Return one finding for a claim that is made of several models."""
    first = min(findings, key=lambda finding: _WORST_FIRST.index(finding.verdict))
    parts = [findings[0], *map(_as_part, findings[1:])]
    lists = {name: _joined(name, parts) for name in ("evidence", "notes", "theorems", "certificates")}
    lists["proof"] = tuple(step for part in parts for step in part.proof)
    same = [finding.latex for finding in findings if finding.verdict == first.verdict]
    return replace(first, statement=findings[0].statement, where=findings[0].where, latex=stacked(same), **lists)


def _as_part(finding: Finding) -> Finding:
    """Say what a finding is about, as its evidence and its proof will stand under another statement."""
    first, *rest = finding.evidence
    lead = ProofStep(finding.statement, f"{GOAL} next.", "algebra")
    evidence = (replace(first, text=f"{finding.statement}: {first.text}"), *rest)
    return replace(
        finding, evidence=evidence, proof=(lead, *finding.proof[finding.proof[0].is_goal :]) if finding.proof else ()
    )


def _joined(name: str, parts: Iterable[Finding | Decision]) -> Any:
    return tuple(dict.fromkeys(item for part in parts for item in getattr(part, name)))
