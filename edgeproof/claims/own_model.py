"""The findings for one model: the claims in its file, and its derived theory against the other routes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from analytic import Unsupported, derive
from analytic.exact.balls import presentable
from analytic.language.quantities import Quantity, quantities
from analytic.laws.law import as_text
from analytic.models.model import ClaimTable, Model, origin_of, region_of
from analytic.models.typeset import latex
from analytic.statements.decide import decide_claim
from analytic.statements.decision import Decision, decided, worst
from analytic.statements.vocabulary import read
from edgeproof.claims.claim import Claim, Route, Run
from edgeproof.claims.evidence import at_numbers, routes_for, routes_of
from edgeproof.findings import Finding

Task = Callable[[Run], Finding]


def claim_tasks(model: Model) -> list[Task]:
    """Return one task for each claim of a model's file. A malformed claim is refused before any work is done."""
    tables = origin_of(model).tables
    for statement in (text for table in tables for text in (*table.statements, *table.correction)):
        read(statement, model)
    named = [replace(table, id=table.id or f"claim.{number}") for number, table in enumerate(tables, 1)]
    return [partial(_claimed, table, model) for table in named]


def _claimed(table: ClaimTable, model: Model, run: Run) -> Finding:
    routes: list[Route] = []

    def all_of(statements: Sequence[str]) -> Decision:
        decisions = []
        for statement in statements:
            rule, decision = decide_claim(statement, model)
            routes.extend(routes_of(statement, rule, decision))
            decisions.append(decision)
        return worst(decisions)

    decision = all_of(table.statements)
    correction = all_of(table.correction) if table.correction and decision.verdict == "refuted" else None
    return Claim(
        table.id,
        table.where or origin_of(model).name,
        table.says or "; ".join(table.statements),
        lambda: decision,
        (lambda: correction) if correction else None,
        table.corrected or "; ".join(table.correction),
        table.condition,
        tuple(routes),
        (*table.notes, *model.warnings),
    ).examine(run)


def theory_tasks(model: Model) -> list[Task]:
    """Return one task for the phase, and for the equation, the law and the exponent of each quantity."""
    own = [q for q in quantities(model.directed) if q.name == getattr(model, "quantity", q.name)]
    parts: list[tuple[str, Quantity | None]] = [(part, q) for q in own for part in ("equation", "law", "exponent")]
    return [partial(_derived, model, part, quantity) for part, quantity in [("phase", None), *parts]]


def _results(theory: Any, part: str, quantity: Quantity) -> list[sp.Eq]:
    if part == "exponent":
        return [sp.Eq(sp.Symbol(quantity.exponent), presentable(theory.exponent(quantity.name)), evaluate=False)]
    return theory.law(quantity.name).summary() if part == "law" else [theory.master_equation(quantity.name)]


def _derived(model: Model, part: str, quantity: Quantity | None, run: Run) -> Finding:
    theory, subject = derive(model), quantity.name if quantity else ""
    name, says = (f"{quantity.words}-{part}", f"the {quantity.words} {part}") if quantity else (part, "the phase")
    routes = []
    try:
        results = _results(theory, part, quantity) if quantity else []
        says = "; ".join(map(as_text, results)) or f"the phase is {theory.phase}"
        scope = f" for {region_of(model).interior}" if str(region_of(model)) else ""
        decision = decided(theory.argument(part, subject), f"derived from the rule{scope}")
        caveat = subject and ((part == "equation" and theory.equation_caveat(subject)) or theory.caveat(subject))
        if caveat and decision.verdict == "proved":
            decision = replace(decision, verdict="supported", reason=f"{decision.reason}, but {caveat}")
        decision = replace(decision, latex=r",\quad ".join(map(latex, results)))
        routes = routes_for(at_numbers(model), part, subject)
    except Unsupported as reason:
        decision = Decision("undecided", str(reason))
    return Claim(f"theory.{name}", "", says, lambda: decision, routes=tuple(routes), notes=model.warnings).examine(run)
