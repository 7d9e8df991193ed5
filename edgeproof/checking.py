"""One statement, held against the algebra."""

import os

import sympy as sp

from analytic.models.model import Model, require_model
from analytic.statements.decide import decide, decide_claim
from analytic.statements.decision import Decision
from edgeproof.findings import Evidence, Finding, Verdict


def check(statement: str | sp.Basic | list, model: Model | str | os.PathLike) -> Finding:
    """Prove a statement for all the values that `model` admits, or refute it with a concrete case.

    Parameters
    ----------
    statement : text, LaTeX, a sympy relation, or a list of lines
        Equations, inequalities, ∝, ~ or ≅, in the model's parameters and in the paper's words, such as ``gamma_w``,
        ``Q(w)``, ``N(n)`` and ``Nbar(w, t)``. They may be joined by ``and``, and followed by ``if`` and premises.
    model : a model, a catalogue name or a path

    Examples
    --------
    >>> check("gamma_k < gamma_w", "two-end").verdict
    'proved'
    >>> check("gamma_s > 3", "two-end").counterexample
    'at Delta = 1: gamma_s is 5/2'
    """
    rule = require_model(model)
    is_own = isinstance(statement, str) and statement in rule.claims
    decision = decide_claim(statement, rule)[1] if is_own else decide(statement, rule)
    text = "; ".join(map(str, statement)) if isinstance(statement, list | tuple) else str(statement)
    return finding_of(text, decision, rule.warnings)


def finding_of(statement: str, decision: Decision, notes: tuple[str, ...] = ()) -> Finding:
    """Return what the algebra decided as a finding."""
    evidence = Evidence("algebra", "inconclusive" if decision.verdict == "undecided" else "agrees", decision.reason)
    return Finding(
        statement,
        Verdict(decision.verdict),
        (evidence, *(Evidence(*observation) for observation in decision.evidence)),
        counterexample=decision.counterexample,
        point={str(symbol): value for symbol, value in decision.point.items() if decision.verdict == "refuted"},
        notes=(*decision.notes, *notes),
        proof=decision.proof,
        theorems=decision.theorems,
        certificates=decision.certificates,
        latex=decision.latex,
    )
