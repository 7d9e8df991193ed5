"""One statement, held against the algebra."""

import os
from collections.abc import Mapping

import sympy as sp

from analytic.models.model import Model, require_model
from analytic.statements.decide import decide, decide_claim
from analytic.statements.decision import Decision
from analytic.statements.manuscript import Skip, Task, judge
from edgeproof.findings import Evidence, Finding, Verdict


def check(
    statement: str | sp.Basic | list,
    model: Model | str | os.PathLike,
    *,
    notation: Mapping[str, object] | None = None,
    sense: str | None = None,
) -> Finding:
    """Prove a statement for all the values that `model` admits, or refute it with a concrete case.

    Parameters
    ----------
    statement : text, LaTeX, a sympy relation, or a list of lines
        Equations, inequalities, ∝, ~ or ≅, in the model's parameters and in the paper's words, such as ``gamma_w``,
        ``Q(w)``, ``N(n)`` and ``Nbar(w, t)``. They may be joined by ``and``, and followed by ``if`` and premises.
    model : a model, a catalogue name or a path
    notation : dict, optional
        From an author's symbols to formulas, as in ``{"E(t)": "L(t)"}``. The formula ``"?"`` is a constant to be found.
    sense : {"exact", "leading", "continuum"}, optional
        Decide the statement in this sense alone.

    Examples
    --------
    >>> check("gamma_k < gamma_w", "two-end").verdict
    'proved'
    >>> check("gamma_s > 3", "two-end").counterexample
    'at Delta = 1: gamma_s is 5/2'
    >>> check("p_k = A/k^3", "two-end", notation={"A": "?"}).verdict
    'refuted'
    """
    rule = require_model(model)
    is_own = isinstance(statement, str) and statement in rule.claims and not notation and sense is None
    decision = decide_claim(statement, rule)[1] if is_own else decide(statement, rule, notation, sense)
    text = "; ".join(map(str, statement)) if isinstance(statement, list | tuple) else str(statement)
    return finding_of(text, decision, rule.warnings)


def judged(task: Task) -> Finding | Skip:
    """Return the finding on one formula of a manuscript, or why there is none."""
    outcome = judge(task)
    return outcome if isinstance(outcome, Skip) else finding_of(task.reading.text, outcome)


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
        correction=decision.correction,
        reading=dict(decision.reading),
        sense=decision.sense,
    )
