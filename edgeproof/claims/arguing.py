"""The decision on a claim that has an argument of its own."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.notation import tex
from analytic.statements.decision import Decision, decided
from analytic.statements.printing import stacked
from analytic.trusted.examples import some_point

Argument = Callable[[], Iterable[Inference]]


def argued(argument: Argument, *formulas: sp.Basic | str) -> Decision:
    """Check an argument for some `formulas`, which are relations or LaTeX."""
    latex = stacked([formula if isinstance(formula, str) else tex(formula) for formula in formulas])
    try:
        steps = list(argument())
        for region in {step.region for step in steps}:
            if region is not None and some_point(region) is None:
                raise Unsupported(f"no case was found with {region}")
    except Unsupported as reason:
        return Decision("undecided", str(reason), latex=latex)
    return replace(decided(steps), latex=latex)


def refuted(argument: Argument, counterexample: str, formula: sp.Basic | str, point: Point) -> Decision:
    """Check an argument that a `counterexample` breaks a `formula`. Only a proof of that refutes it."""
    decision = argued(argument, formula)
    if decision.verdict != "proved":
        return replace(decision, verdict="undecided")
    reason = "every step to the counterexample is confirmed"
    return replace(decision, verdict="refuted", reason=reason, counterexample=counterexample, point=point)
