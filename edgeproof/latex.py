"""Derivations and findings as LaTeX to paste into a paper. It needs only the amsmath package."""

from collections.abc import Iterable

import sympy as sp

from analytic.language.quantities import QUANTITIES
from analytic.laws.law import variable
from analytic.models.typeset import displayed
from analytic.notation import prose
from analytic.results import Line
from analytic.statements.steps import ProofStep
from analytic.theories.theory import Theory
from edgeproof.findings import Finding

_SAID = ("caveat", "note")  # The derivation has these where they apply.


def _items(items: Iterable[tuple[str, str]]) -> str:
    lines = [f"\\item[{{{prose(label)}}}] {body}" for label, body in items]
    return "\n".join([r"\begin{description}", *lines, r"\end{description}"])


def theory_latex(theory: Theory) -> str:
    """Return a section with the derivation of each law, and then a list of the other results."""
    laws = tuple(f"{quantity.words} " for quantity in QUANTITIES.values())
    others = [step for step in theory.steps() if not step.title.startswith(laws) and step.title not in _SAID]
    size = variable("n", theory.model)
    sized = any(isinstance(step.content, sp.Basic) and step.content.has(size) for step in others)
    meaning = f"Here ${size}$ is the size: the number of steps or generations, or of vertices if nothing grows.\n"
    opening = meaning if sized else ""

    def body(step: Line) -> str:
        if isinstance(step.content, sp.Basic):
            return "\\mbox{}\n" + displayed(step.content, "equation*")
        return prose(("" if step.derived else "unsupported: ") + str(step.content))

    listed = _items((step.title, body(step)) for step in others)
    return f"{theory.derivation().to_latex()}\n\\subsection*{{Other results}}\n\n{opening}{listed}"


def findings_latex(findings: Iterable[Finding]) -> str:
    """Return findings, each with its statement, its evidence and its proof."""
    shown = (finding.respelt() for finding in findings)
    return _items((f"{f.verdict.value} {f.heading()}".strip(), _finding_body(f)) for f in shown)


def _finding_body(finding: Finding) -> str:
    statement = r"\mbox{}" if finding.is_formula else prose(finding.statement)
    formula = f"\n\\[ {finding.latex} \\]" if finding.latex else ""
    details = [(f"{label}:", prose(text)) for label, text in finding.details()]
    if finding.proof:
        steps = [r"\mbox{}", r"\begin{enumerate}\raggedright", *map(_step, finding.steps()), r"\end{enumerate}"]
        details.append((f"{finding.proof_title()}:", "\n".join(steps)))
    return f"{statement}{formula}\n{_items(details) if details else ''}"


def _step(step: ProofStep) -> str:
    """A formula is set in the line, where TeX can break it."""
    statement = f"${step.latex}$" if step.latex else prose(step.statement)
    return rf"\item{{}} {statement}\par{{\small\emph{{{step.basis}:}} {prose(step.reason)}\par}}"
