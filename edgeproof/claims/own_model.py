"""The findings for one model: the claims in its file, and its derived theory against the other routes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import sympy as sp

from analytic import Unsupported
from analytic.budget import budget
from analytic.exact.balls import presentable
from analytic.language.quantities import Quantity, quantities
from analytic.laws.law import as_text
from analytic.models.model import ClaimTable, Model, origin_of, region_of
from analytic.models.typeset import latex
from analytic.statements.decide import decide_claim
from analytic.statements.decision import Decision, decided_value, undecided, worst
from analytic.statements.probes import Counts, LawValues, Probe, Tail
from analytic.statements.reading import read
from analytic.theories.choice import solution_of
from analytic.theories.solution import TOTALS, Solution, equation
from analytic.trusted.derived import Derived
from edgeproof.claims.claim import Claim, Route, SharedWork
from edgeproof.claims.evidence import at_numbers, routes_for, routes_of
from edgeproof.findings import Finding

Task = Callable[[SharedWork], Finding | None]
OTHER_SECONDS = 3


def claim_tasks(model: Model) -> list[Task]:
    """Return one task for each claim of a model's file. A malformed claim is refused before any work is done."""
    tables = origin_of(model).tables
    for statement in (text for table in tables for text in (*table.statements, *table.correction)):
        read(statement, model)
    named = [replace(table, id=table.id or f"claim.{number}") for number, table in enumerate(tables, 1)]
    return [partial(_claimed, table, model) for table in named]


def _claimed(table: ClaimTable, model: Model, work: SharedWork) -> Finding:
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
    ).examine(work)


def theory_tasks(model: Model) -> list[Task]:
    """Return one task for the phase, and for the equation, the law and the exponent of each quantity.

    A last task checks the arguments of the other results, and gives a finding only if one of them fails.
    """
    counted = [q for q in quantities(model.directed) if q.name == getattr(model, "quantity", q.name)]
    parts = [(part, quantity) for quantity in counted for part in (_equation, _law, _exponent)]
    return [
        partial(_derived, model, "phase", _phase),
        *(partial(_derived, model, f"{q.words} {part.__name__[1:]}", partial(part, q)) for part, q in parts),
        partial(_other_results, model),
    ]


class _Result(NamedTuple):
    """A derived value, the `formulas` in which it is shown, and how it is measured."""

    derived: Derived
    formulas: list[sp.Eq]
    probe: Probe | None


def _phase(solution: Solution) -> _Result:
    return _Result(solution.phase(), [], None)


def _equation(quantity: Quantity, solution: Solution) -> _Result:
    derived = solution.master_equation(quantity.name)
    return _Result(derived, [derived.value], Counts(quantity.name))


def _law(quantity: Quantity, solution: Solution) -> _Result:
    derived = solution.law(quantity.name)
    return _Result(derived, derived.value.summary(), LawValues(quantity.name))


def _exponent(quantity: Quantity, solution: Solution) -> _Result:
    derived = solution.exponent(quantity.name)
    return _Result(derived, [equation(sp.Symbol(quantity.exponent), presentable(derived.value))], Tail(quantity.name))


def _derived(model: Model, name: str, derive_part: Callable[[Solution], _Result], work: SharedWork) -> Finding:
    says, routes = f"the {name}", list[Route]()
    try:
        solution = solution_of(model).where_it_grows()
        derived, formulas, probe = derive_part(solution)
        says = "; ".join(map(as_text, formulas)) or f"the {name} is {derived.value}"
        scope = f" for {region_of(model).interior}" if str(region_of(model)) else ""
        scope = scope if solution is solution_of(model) else f" for {solution.region}"
        decision = decided_value(derived, model, f"derived from the rule{scope}")
        decision = replace(decision, latex=r",\quad ".join(map(latex, formulas)))
        if probe and (case := at_numbers(model)) and case.makes_networks:
            routes = list(islice(routes_for(case, probe, {}), 1))  # The law has a finding of its own.
    except Unsupported as reason:
        decision = undecided(reason)
    return _examined(model, name, says, decision, routes, work)


def _examined(
    model: Model, name: str, says: str, decision: Decision, routes: Sequence[Route], work: SharedWork
) -> Finding:
    claim = Claim(
        f"theory.{name.replace(' ', '-')}", "", says, lambda: decision, routes=tuple(routes), notes=model.warnings
    )
    return claim.examine(work)


def _other_results(model: Model, work: SharedWork) -> Finding | None:
    """Return a finding if the argument of a total, a moment, the clustering or a variance is false at some numbers."""
    if (case := at_numbers(model)) is None:
        return None
    for words, derive_part in _others(solution_of(case), model.directed):
        try:
            with budget(OTHER_SECONDS, words):
                decision = decided_value(derive_part(), case, "derived from the rule")
        except Unsupported:
            continue
        if any(observation.outcome == "disagrees" for observation in decision.evidence):
            return _examined(model, "other results", words, decision, [], work)
    return None


def _others(solution: Solution, directed: bool) -> Iterator[tuple[str, Callable[[], Derived]]]:
    def moment(quantity: str) -> Derived:
        law = solution.law(quantity).value
        orders = [order for order in (2, 1) if law.converges(sp.Integer(order)) is sp.true]
        if not orders:
            raise Unsupported("no moment is finite")
        return solution.law_moment(quantity, orders[0])

    def variance(quantity: str) -> Derived:
        least = next(solution.law(quantity).value.support())
        return solution.covariance(quantity, least, least, None)

    for name in TOTALS.values():
        yield f"the {name.replace('_', ' ')}", partial(solution.total, name)
    yield "the mean clustering", solution.mean_clustering
    yield "the transitivity", solution.transitivity
    for quantity in quantities(directed):
        yield f"a moment of the {quantity.words}", partial(moment, quantity.name)
        yield f"the variance of a {quantity.words} count", partial(variance, quantity.name)
