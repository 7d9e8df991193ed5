"""The verdict on a statement: read it, list its cases, have each decided, and write down the proof."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, OnlyAtGivenSizes, Unsupported
from analytic.exact.obligation import Obligation
from analytic.exact.region import Region
from analytic.exact.syntax import Assertion
from analytic.models.model import Model, bounds_from_initial_graph, origin_of
from analytic.statements import proofs
from analytic.statements.agreement import by_agreement
from analytic.statements.cases import Case, cases_of
from analytic.statements.counterexamples import Trial, constant_factor, trials
from analytic.statements.decision import Decision, undecided, worst
from analytic.statements.printing import at, text_of, typeset, written
from analytic.statements.reading import author_names, questions, read
from analytic.statements.senses.constants import with_those_of
from analytic.statements.senses.judging import Judge, require_sense, weakest
from analytic.statements.small_sizes import at_small_sizes, free_size
from analytic.statements.symbols.interpretation import Reading, interpreted
from analytic.statements.vocabulary import Question, given_to, unambiguous
from analytic.trusted.prover import is_proved

PROOF_SECONDS = 30
SEARCH_SECONDS = 12
FIRST_POINTS, POINTS = 6, 400


def decide(statement: object, model: Model, notation: object = None, sense: str | None = None) -> Decision:
    """Prove a statement for all admissible values, or refute it at one point, or say why neither worked."""
    require_sense(sense)
    if notation and isinstance(statement, sp.Basic):
        raise InvalidInput("a notation applies to text; give the statement as text, or substitute in sympy")
    try:
        with budget(PROOF_SECONDS, "reading the statement"):
            model = unambiguous(model)
            reading = interpreted(statement, model, author_names(model, notation))
            judge = Judge(model, reading, with_those_of(reading.assertions, {}, model), decide_assertion)
    except Unsupported as reason:
        return Decision("undecided", str(reason))
    return of_all(reading, model, lambda assertion: judge.decision(assertion, sense))


def of_all(reading: Reading, model: Model, decide_one: Callable[[Assertion], Decision], part: str = "part") -> Decision:
    """Return the decision on all the assertions of a statement. It names the first `part` that does not hold."""
    assertions, decisions = reading.assertions, list[Decision]()
    for assertion in assertions:
        decision = decide_one(assertion)
        if (
            assertions[1:]
            and decision.verdict in ("refuted", "undecided")
            and all(d.verdict != decision.verdict for d in decisions)
        ):
            line = f"line {assertion.line}, " if assertions[-1].line > 1 else ""
            fate = "fails" if decision.verdict == "refuted" else "is undecided"
            note = f"the first {part} that {fate} is {line}{written(assertion.relation)}"
            decision = replace(decision, notes=(note, *decision.notes))
        decisions.append(decision)
        if decision.verdict == "refuted":
            break
    decision = replace(weakest(decisions), latex=typeset(assertions), reading=reading.symbols)
    is_asserted = decision.verdict in ("proved", "supported")
    return replace(decision, notes=(*_narrowed_range(model), *decision.notes)) if is_asserted else decision


def _narrowed_range(model: Model) -> list[str]:
    """Return a note if the initial graph admits fewer values of a parameter than the rule would from a larger one."""
    limits = dict.fromkeys(text_of(Region((condition,))) for condition in bounds_from_initial_graph(model))
    if not limits:
        return []
    return [f"this covers only {' and '.join(limits)}: the initial graph is too small for more"]


def decide_claim(statement: object, model: Model) -> tuple[Model, Decision]:
    """Decide a claim of a model's file, whose premises may ask for other values than are set. Return the model used."""
    decision, template = decide(statement, model), origin_of(model).template
    if template is None:
        return model, decision
    given = {x for assertion in read(statement, model) for premise in assertion.premises for x in premise.symbols}
    if not (fixed := {x: value for x, value in given_to(model).items() if x in given}):
        return model, decision
    if decision.verdict != "undecided":
        return model, replace(decision, notes=(*decision.notes, f"decided only at {at(fixed)}, which the model sets"))
    decision = decide(statement, template)
    note = "a premise speaks of a parameter that is set, so the claim was decided with all parameters free"
    return template, replace(decision, notes=(*decision.notes, note))


def decide_assertion(assertion: Assertion, model: Model) -> Decision:
    """Decide one relation in our own exact words and signs."""
    try:
        return worst([_decide_question(question) for question in questions(assertion, model)])
    except Unsupported as reason:
        return Decision("undecided", str(reason))


def _decide_question(question: Question) -> Decision:
    cases: list[Case] = []
    covers: list[Obligation] = []
    unproved: dict[int, str] = {}  # The obstacle, by the case's position in the list.
    try:
        with budget(PROOF_SECONDS, "the search for a proof"):
            for found in cases_of(question):
                if isinstance(found, Obligation):
                    covers.append(found)
                    continue
                if found.needs_a_size and free_size(question):
                    raise OnlyAtGivenSizes(found.obstacle)
                cases.append(found)
                if obstacle := _obstacle(found):
                    unproved[len(cases) - 1] = obstacle
                    if decision := _refuted(
                        question, found, _search(question, found, FIRST_POINTS, SEARCH_SECONDS / 4)
                    ):
                        return decision
            if not unproved:
                return proofs.proof_of(question, cases, covers)
    except OnlyAtGivenSizes as reason:
        return at_small_sizes(question, str(reason), _decide_question)
    except Unsupported as reason:
        return undecided(reason, proofs.probes_of(cases))
    tried: list[Trial] = []
    for index in unproved:
        found_here = _search(question, cases[index], POINTS, SEARCH_SECONDS / len(unproved))
        if decision := _refuted(question, cases[index], found_here):
            return decision
        tried += found_here or [Trial()]
    decision = by_agreement(question, [cases[index] for index in unproved], next(iter(unproved.values())), tried)
    return replace(decision, probes=proofs.probes_of(cases))


def _obstacle(case: Case) -> str:
    """Return what keeps a case from being proved, or nothing."""
    if case.is_left_out:
        return ""
    if case.obstacle:
        return case.obstacle + (f" ({case.cell.where.strip()})" if case.cell.where else "")
    if not case.cell.complete:
        return "the values that it speaks of have no closed form"
    if is_proved(case.obligation):
        return ""
    if case.log.random:
        return f"{next(iter(case.log.random))} is random, and no proof was found that covers every history"
    return f"no proof was found{case.cell.where}"


def _search(question: Question, case: Case, limit: int, seconds: float) -> list[Trial]:
    """Return the points tried, which end with a counterexample if one was found."""
    found: list[Trial] = []
    try:
        with budget(seconds, "the search for a counterexample"):
            for trial in trials(question, case, limit):
                found.append(trial)
                if trial.case:
                    break
    except Unsupported:
        pass
    return found


def _refuted(question: Question, general: Case, tried: list[Trial]) -> Decision | None:
    if not (tried and (case := tried[-1].case)):
        return None
    decision = proofs.refutation(case, tried[-1].text)
    if decision.verdict != "refuted":
        return decision
    try:
        with budget(SEARCH_SECONDS / 4, "the search for a factor"):
            return replace(decision, notes=tuple(filter(None, [constant_factor(question, general)])))
    except Unsupported:
        return decision
