"""A verdict with its proof, and how the steps of an argument become one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from analytic.axioms.inference import Consultation, Inference
from analytic.axioms.theorems import THEOREMS
from analytic.errors import Contradiction, Unsupported, shortened
from analytic.exact.obligation import Obligation, everywhere
from analytic.exact.region import Point
from analytic.language.spelling import key
from analytic.models.growth import Growth
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.notation import tex, typed
from analytic.statements.printing import stacked
from analytic.statements.probes import Probe
from analytic.statements.steps import ProofStep
from analytic.trusted.derived import Derived
from analytic.trusted.examples import plain_points
from analytic.trusted.solver import is_broken_at, solve

WORST_FIRST = ("refuted", "undecided", "conditional", "supported", "proved")
EVERY_PART = "each part holds for all the values that it speaks of"


class Observation(NamedTuple):
    """What a `route` showed while a statement was decided. Its `outcome` is "agrees", "disagrees" or "inconclusive"."""

    route: str
    outcome: str
    text: str


@dataclass(frozen=True)
class Decision:
    """The `verdict` on a statement, which is one of `WORST_FIRST`, with its `reason` in a clause and its proof.

    - `point` is the counterexample if the verdict is "refuted", and else a case that meets the premises.
    - `probes` says how the words of the statement can be measured on networks.
    - `evidence` holds what the literal process showed, and any contradiction that was met.
    - `sense` is the strongest sense in which the statement was shown, and `correction` what holds in its place.
    - `reading` says what each symbol was taken for.
    """

    verdict: str
    reason: str
    counterexample: str = ""
    point: Point = field(default_factory=dict)
    latex: str = ""
    proof: tuple[ProofStep, ...] = ()
    theorems: tuple[str, ...] = ()
    certificates: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    probes: tuple[Probe, ...] = ()
    evidence: tuple[Observation, ...] = ()
    sense: str = ""
    correction: str = ""
    reading: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Draft:
    """A proof that is being written down. A step that the solver does not confirm raises `Unsupported`.

    Each of the `reservations` is a reason why the verdict can be "supported" at best. `doubts` are those among them
    under which a value may be wrong, so that it cannot refute either. A dict with the values None serves as an ordered
    set.
    """

    steps: dict[ProofStep, None] = field(default_factory=dict)
    theorems: dict[str, object] = field(default_factory=dict)  # Each with its first use, where it is spelt out.
    certificates: dict[str, None] = field(default_factory=dict)
    reservations: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    evidence: dict[Observation, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    def say(self, statement: sp.Basic | str, reason: str, basis: str = "algebra", latex: str = "") -> None:
        """Add a step that needs no solver."""
        text, typeset = _written(statement)
        self.steps[ProofStep(text, reason, basis, latex or typeset)] = None

    def certify(self, obligations: Iterable[Obligation], statement: sp.Basic | str, reason: str) -> None:
        """Add a step that the solver decides, with a certificate for each of its obligations."""
        text, scripts = _written(statement)[0], []
        title = "".join(f"; {line}\n" for line in f"{text}\n{reason}".splitlines())
        for obligation in obligations:
            if (script := solve(obligation).certificate) is None:
                if any(is_broken_at(obligation, point) for point in plain_points(obligation)):
                    raise Contradiction(f"a step of the derivation is false: {text}")
                raise Unsupported(f"no proof was found of the step {text}")
            scripts.append(script)
            self.certificates[_ascii(title) + script.text] = None
        lemmas = ", ".join(dict.fromkeys(name for script in scripts for name in script.lemmas))
        basis = "interval" if any(script.encloses for script in scripts) else "solver"
        self.say(statement, f"{reason} Lemmas: {lemmas}." if lemmas else reason, basis)

    def argue(self, derived: Derived, model: Model, where: str = "") -> None:
        """Add the argument for a value of a model's solution, and note whatever keeps it from being a proof."""
        steps = derived.steps()
        self.infer(steps, where)
        doubt = derived.caveat or derived.gap()
        if not doubt and isinstance(model, Growth | Pseudofractal) and not any(step.consult for step in steps):
            doubt = "its argument was not held against the literal process"
        if doubt:
            self.doubt(doubt)

    def doubt(self, why: str) -> None:
        """Note that a value may be wrong, so that it can neither prove nor refute."""
        self.reservations[why] = self.doubts[why] = None

    def infer(self, inferences: Iterable[Inference], where: str = "") -> None:
        """Add the steps of an argument. `where` names the case, as "At Δ = 0. ", and is put before each reason."""
        for step in inferences:
            self.infer(step.hypotheses, where)
            if step.consult:
                self._record(step.consult())
            if step.region is not None:
                self._certify_step(step, where)
            elif step.theorem:
                this_use = (step.statement, where)
                first_use = self.theorems.setdefault(step.theorem, this_use)
                ending = f". {step.reason}" if this_use == first_use else ", as above."
                reason = f"{where}By the theorem on {step.theorem}{ending}"
                self.say(step.statement, reason, "theorem")
            else:
                self.say(step.statement, where + step.reason)
            if step.restates:
                self.reservations[_why_only_cited(step.theorem)] = None
            if step.proviso:
                self.notes[step.proviso] = None

    def _certify_step(self, step: Inference, where: str) -> None:
        """Have the solver decide a step throughout its region. A step such as 4 = 4 is left out of the proof."""
        relation = step.statement
        if not isinstance(relation, sp.Rel) or step.region is None:
            raise TypeError(f"{relation} is no relation, so the solver cannot decide it")
        if not (step.is_tautology and relation.lhs.is_Rational):
            obligation = everywhere(relation.lhs, relation.rel_op, relation.rhs, step.region)
            self.certify([obligation], relation, where + step.reason)

    def _record(self, consultation: Consultation) -> None:
        """Keep the outcome of a comparison with the literal process, or raise `Contradiction` if it disagrees."""
        if consultation.outcome == "disagrees":
            raise Contradiction(f"the derivation misreads the rule: {consultation.text}", "enumeration")
        self.evidence[Observation("enumeration", *consultation)] = None

    def decision(self, verdict: str, reason: str) -> Decision:
        """Return the decision that these steps lead to."""
        if verdict == "proved" and self.reservations:
            verdict, reason = "supported", "; ".join(["it follows from the derived results", *self.reservations])
        return Decision(
            verdict,
            reason,
            proof=tuple(self.steps),
            theorems=tuple(self.theorems),
            certificates=tuple(self.certificates),
            notes=tuple(self.notes),
            evidence=tuple(self.evidence),
        )


def _why_only_cited(theorem: str) -> str:
    if not theorem:
        return "the solver does not check one step of the argument"
    if not THEOREMS[theorem].is_established:
        return f"the theorem on {theorem} goes beyond its source, and is not proved here"
    return f"the theorem on {theorem} is the claim itself, and is cited, not proved here"


def undecided(reason: Unsupported, probes: tuple[Probe, ...] = ()) -> Decision:
    """Return the decision that an obstacle leaves.

    A contradiction stands as evidence, since it is a fault to report.
    """
    evidence = (Observation(reason.route, "disagrees", str(reason)),) if isinstance(reason, Contradiction) else ()
    return Decision("undecided", str(reason), probes=probes, evidence=evidence)


@lru_cache(maxsize=4096)
def _written(statement: sp.Basic | str) -> tuple[str, str]:
    """Return a step as text and as LaTeX. Many proofs share their steps, and sympy prints slowly."""
    return (statement, "") if isinstance(statement, str) else (shortened(typed(statement), 400), tex(statement))


def _ascii(text: str) -> str:
    """Return a comment of a certificate in ASCII, so that every solver can read it."""
    spelt = "".join(key(c) if c.isalpha() and not c.isascii() else {"−": "-", "²": "^2"}.get(c, c) for c in text)
    return re.sub(r"[^ -~\n]", "?", spelt)


def decided(inferences: Iterable[Inference], reason: str = "every step of the argument is confirmed") -> Decision:
    """Return "proved" if the solver confirms each step that is put to it; "supported" if one restates a theorem."""
    draft = Draft()
    try:
        draft.infer(inferences)
    except Unsupported as obstacle:
        return undecided(obstacle)
    return draft.decision("proved", reason)


def decided_value(derived: Derived, model: Model, reason: str) -> Decision:
    """Return the decision on a value of a model's solution, as its own argument shows it."""
    draft = Draft()
    try:
        draft.argue(derived, model)
    except Unsupported as obstacle:
        return undecided(obstacle)
    if draft.reservations:
        return draft.decision("supported", f"{reason}, but {'; '.join(draft.reservations)}")
    return draft.decision("proved", reason)


def worst(decisions: Sequence[Decision]) -> Decision:
    """Return the decision on a conjunction, which has the worst verdict of its parts.

    What the parts have in common is said once. If the conjunction is refuted, only the proof of the first refuted part
    is kept; if it is undecided, only the steps of the undecided parts.
    """
    worst_part = min(decisions, key=lambda decision: WORST_FIRST.index(decision.verdict))
    alike = (
        [worst_part] if worst_part.verdict == "refuted" else [d for d in decisions if d.verdict == worst_part.verdict]
    )
    in_proof = decisions if worst_part.verdict in ("proved", "supported", "conditional") else alike

    def joined(name: str, parts: Sequence[Decision]) -> tuple:
        return tuple(dict.fromkeys(item for decision in parts for item in getattr(decision, name)))

    clauses = list(dict.fromkeys(clause for decision in alike for clause in decision.reason.split("; ")))
    range_clauses = [clause for clause in clauses if clause.startswith(("it holds", EVERY_PART))]
    if len(range_clauses) > 1:
        clauses = [EVERY_PART, *(clause for clause in clauses if clause not in range_clauses)]
    return replace(
        worst_part,
        reason="; ".join(clauses),
        latex=stacked(list(dict.fromkeys(filter(None, (decision.latex for decision in decisions))))),
        probes=joined("probes", decisions),
        evidence=joined("evidence", decisions),
        proof=joined("proof", in_proof),
        theorems=joined("theorems", in_proof),
        certificates=joined("certificates", in_proof),
        notes=joined("notes", in_proof),
    )
