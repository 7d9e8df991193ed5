"""A verdict with its proof, and how the steps of an argument become one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported, shortened
from analytic.exact.obligation import Obligation, everywhere
from analytic.exact.region import Point
from analytic.language.spelling import key
from analytic.notation import tex, typed
from analytic.statements.printing import stacked
from analytic.statements.steps import ProofStep
from analytic.trusted.solver import solve

WORST_FIRST = ("refuted", "undecided", "supported", "proved")
EVERY_PART = "each part holds for all the values that it speaks of"


@dataclass(frozen=True)
class Decision:
    """One of `WORST_FIRST`, with the `reason` in a clause, the proof, and for "refuted" the counterexample.

    `uses` names the results of the theory that it rests on, as (part, subject); see `Theory.argument`. `point` is the
    counterexample, or else a case that meets the premises.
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
    uses: tuple[tuple[str, str], ...] = ()


@dataclass
class Draft:
    """A proof that is being written down. A step that the solver does not confirm raises `Unsupported`."""

    steps: dict[ProofStep, None] = field(default_factory=dict)
    theorems: dict[str, object] = field(default_factory=dict)  # Each with its first use, where it is spelt out.
    certificates: dict[str, None] = field(default_factory=dict)
    reservations: dict[str, None] = field(default_factory=dict)  # Why it is no more than support.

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
                raise Unsupported(f"no proof was found of the step {text}")
            scripts.append(script)
            self.certificates[_ascii(title) + script.text] = None
        lemmas = ", ".join(dict.fromkeys(name for script in scripts for name in script.lemmas))
        basis = "interval" if any(script.encloses for script in scripts) else "solver"
        self.say(statement, reason + f" Lemmas: {lemmas}." * bool(lemmas), basis)

    def infer(self, inferences: Iterable[Inference], where: str = "") -> None:
        """Add the steps of an argument. `where` is put before each reason."""
        for step in inferences:
            statement, theorem = step.statement, step.theorem
            if step.region is not None and isinstance(statement, sp.Rel):
                if not (statement.lhs.is_Rational and statement.lhs == statement.rhs and statement.rel_op == "=="):
                    obligation = everywhere(statement.lhs, statement.rel_op, statement.rhs, step.region)
                    self.certify([obligation], statement, where + step.reason)
            elif step.region is not None:
                raise TypeError(f"{statement} is no relation, so the solver cannot decide it")
            elif theorem:
                known = self.theorems.setdefault(theorem, (statement, where)) != (statement, where)
                reason = f"{where}By the theorem on {theorem}" + (", as above." if known else f". {step.reason}")
                self.say(statement, reason, "theorem")
            else:
                self.say(statement, where + step.reason)
            if step.restates:
                why = f"the theorem on {theorem} is the claim itself, and is cited, not proved here"
                self.reservations[why if theorem else "the solver does not check one step of the argument"] = None

    def decision(self, verdict: str, reason: str) -> Decision:
        """Return the decision that these steps lead to."""
        if verdict == "proved" and self.reservations:
            verdict, reason = "supported", "; ".join(["it follows from the derived results", *self.reservations])
        return Decision(
            verdict, reason, proof=(*self.steps,), theorems=(*self.theorems,), certificates=(*self.certificates,)
        )


@lru_cache(maxsize=4096)
def _written(statement: sp.Basic | str) -> tuple[str, str]:
    """Return a step as text and as LaTeX. Many proofs share their steps, and sympy prints slowly."""
    return (statement, "") if isinstance(statement, str) else (shortened(typed(statement), 400), tex(statement))


def _ascii(text: str) -> str:
    """Spell a comment so that every solver reads it."""
    spelt = "".join(key(c) if c.isalpha() and not c.isascii() else {"−": "-", "²": "^2"}.get(c, c) for c in text)
    return re.sub(r"[^ -~\n]", "?", spelt)


def decided(inferences: Iterable[Inference], reason: str = "every step of the argument is confirmed") -> Decision:
    """Return "proved" if the solver confirms each step that is put to it; "supported" if one restates a theorem."""
    draft = Draft()
    try:
        draft.infer(inferences)
    except Unsupported as obstacle:
        return Decision("undecided", str(obstacle))
    return draft.decision("proved", reason)


def worst(decisions: Sequence[Decision]) -> Decision:
    """Return the decision on a conjunction. What its parts have in common is said once."""
    first = min(decisions, key=lambda decision: WORST_FIRST.index(decision.verdict))
    alike = [first] if first.verdict == "refuted" else [d for d in decisions if d.verdict == first.verdict]
    shown = decisions if first.verdict in ("proved", "supported") else alike

    def joined(name: str, parts: Sequence[Decision]) -> tuple:
        return tuple(dict.fromkeys(item for decision in parts for item in getattr(decision, name)))

    clauses = list(dict.fromkeys(clause for decision in alike for clause in decision.reason.split("; ")))
    if len(scopes := [clause for clause in clauses if clause.startswith(("it holds", EVERY_PART))]) > 1:
        clauses = [EVERY_PART, *(clause for clause in clauses if clause not in scopes)]
    return replace(
        first,
        reason="; ".join(clauses),
        latex=stacked(list(dict.fromkeys(filter(None, (decision.latex for decision in decisions))))),
        uses=joined("uses", decisions),
        proof=joined("proof", shown),
        theorems=joined("theorems", shown),
        certificates=joined("certificates", shown),
        notes=joined("notes", shown),
    )
