"""One statement, held against the algebra."""

from analytic.rules.model import Model, require_model
from analytic.statements.decide import Decision, decide
from analytic.statements.vocabulary import Vocabulary
from edgeproof.findings import Evidence, Finding, Verdict


def check(statement: str, model: Model) -> Finding:
    """Prove a statement for all the values that `model` admits, or refute it with a concrete case.

    Parameters
    ----------
    statement : str
        Equations or inequalities in the model's parameters and ``gamma_w``, ``gamma_s``, ``gamma_k``, ``Q(w)``,
        ``R(s)``, ``P(k)``, ``mean_clustering``, ``N(n)``, ``L(n)``, ``W(n)``, and ``s``, ``k`` or ``w`` of every
        vertex or edge. They may be joined by ``and``, and followed by ``if`` and premises. LaTeX is understood.
    model : Growth, Pseudofractal or Configuration

    Examples
    --------
    >>> from edgeproof import model
    >>> check("gamma_k < gamma_w", model("two-end")).verdict
    'proved'
    >>> check("gamma_s > 3", model("two-end")).counterexample
    'at Delta = 1: gamma_s is 5/2'
    """
    return finding_of(statement, decide(statement, Vocabulary(require_model(model))))


def finding_of(statement: str, decision: Decision) -> Finding:
    """Return what the algebra decided as a finding."""
    evidence = Evidence("algebra", "inconclusive" if decision.verdict == "undecided" else "agrees", decision.reason)
    return Finding(
        statement,
        Verdict(decision.verdict),
        (evidence,),
        counterexample=decision.counterexample,
        point={str(symbol): value for symbol, value in decision.point.items()},
        _latex=decision.latex,
    )
