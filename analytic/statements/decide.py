"""The verdict on a statement: read it, list its cases, have each decided, and write down the proof."""

from dataclasses import replace

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.obligation import Obligation
from analytic.exact.syntax import Assertion
from analytic.language.parser import COUNT
from analytic.models.model import Model, origin_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements import proofs
from analytic.statements.cases import Case, cases_of, plain_premises
from analytic.statements.counterexamples import AGREEING_DIGITS, Trial, constant_factor, trials
from analytic.statements.decision import Decision, worst
from analytic.statements.lookup import Log
from analytic.statements.printing import at, typeset, written
from analytic.statements.terms import Terms
from analytic.statements.vocabulary import LAWS, Topic, given_to, read, topics, unambiguous
from analytic.trusted.prover import shown
from analytic.trusted.sides import BRANCHING

PROOF_SECONDS = 30
SEARCH_SECONDS = 12
FIRST_POINTS, POINTS = 6, 400


def decide(statement: object, model: Model) -> Decision:
    """Prove a statement for all admissible values, or refute it at one point, or say why neither worked."""
    try:
        with budget(PROOF_SECONDS, "reading the statement"):
            assertions = read(statement, model := unambiguous(model))
    except Unsupported as reason:
        return Decision("undecided", str(reason))
    decisions: list[Decision] = []
    for assertion in assertions:
        decision = _decide(assertion, model)
        if (
            assertions[1:]
            and decision.verdict in ("refuted", "undecided")
            and all(d.verdict != decision.verdict for d in decisions)
        ):
            line = f"line {assertion.line}, " * (assertions[-1].line > 1)
            fate = "fails" if decision.verdict == "refuted" else "is undecided"
            decision = replace(
                decision, notes=(f"the first part that {fate} is {line}{written(assertion.relation)}", *decision.notes)
            )
        decisions.append(decision)
        if decision.verdict == "refuted":
            break
    return replace(worst(decisions), latex=typeset(assertions))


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


def _decide(assertion: Assertion, model: Model) -> Decision:
    try:
        return worst([_decide_topic(topic) for topic in topics(assertion, model)])
    except Unsupported as reason:
        return Decision("undecided", str(reason))


def _decide_topic(topic: Topic) -> Decision:
    cases: list[Case] = []
    covers: list[Obligation] = []
    unproved: dict[int, str] = {}  # The obstacle, by the case's place in the list.
    try:
        with budget(PROOF_SECONDS, "the search for a proof"):
            for found in cases_of(topic):
                if isinstance(found, Obligation):
                    covers.append(found)
                    continue
                cases.append(found)
                if obstacle := _obstacle(found):
                    unproved[len(cases) - 1] = obstacle
                    if decision := _refuted(topic, found, _search(topic, found, FIRST_POINTS, SEARCH_SECONDS / 4)):
                        return decision
            if not unproved:
                return proofs.proof_of(topic, cases, covers)
    except Unsupported as reason:
        return Decision("undecided", str(reason), uses=proofs.uses_of(cases))
    tried: list[Trial] = []
    for index in unproved:
        found_here = _search(topic, cases[index], POINTS, SEARCH_SECONDS / len(unproved))
        if decision := _refuted(topic, cases[index], found_here):
            return decision
        tried += found_here or [Trial()]
    decision = _unproved(topic, [cases[index] for index in unproved], next(iter(unproved.values())), tried)
    return replace(decision, uses=proofs.uses_of(cases))


def _obstacle(case: Case) -> str:
    """Return what keeps a case from being proved, or nothing."""
    if case.is_left_out:
        return ""
    if case.obstacle:
        return case.obstacle + (f" ({case.cell.place.strip()})" if case.cell.place else "")
    if not case.cell.complete:
        return "the values that it speaks of have no closed form"
    if shown(case.obligation):
        return ""
    if case.log.random:
        return f"{next(iter(case.log.random))} is random, and no proof was found that covers every history"
    return f"no proof was found{case.cell.place}"


def _search(topic: Topic, case: Case, limit: int, seconds: float) -> list[Trial]:
    """Return the points tried, which end with a counterexample if one was found."""
    found: list[Trial] = []
    try:
        with budget(seconds, "the search for a counterexample"):
            for trial in trials(topic, case, limit):
                found.append(trial)
                if trial.case:
                    break
    except Unsupported:
        pass
    return found


def _refuted(topic: Topic, general: Case, tried: list[Trial]) -> Decision | None:
    if not (tried and (case := tried[-1].case)):
        return None
    decision = proofs.refutation(case, tried[-1].text)
    if decision.verdict != "refuted":
        return decision
    try:
        with budget(SEARCH_SECONDS / 4, "the search for a factor"):
            return replace(decision, notes=tuple(filter(None, [constant_factor(topic, general)])))
    except Unsupported:
        return decision


def _is_regular(topic: Topic, case: Case) -> bool:
    """Of a model that was derived only at numbers: between them its phase stays, and no support moves past a value."""
    masses = [node for node in topic.assertion.walk() if node.head in (*LAWS, COUNT)]
    at_values = {
        LAWS.get(x.head) or topic.counted(x)[0] for x in masses if x.args[0].atom not in topic.variables.values()
    }
    try:
        with budget(SEARCH_SECONDS / 4, "the search for the phase"):
            place = (terms := Terms(topic, case.cell, Log())).place()
            region = place.region.where(*(premise.condition() for premise in plain_premises(topic, case.cell)))
            _, theory = terms.ask("phase", "", lambda theory: (theory.phase, theory), replace(place, region=region))
            if isinstance(case.cell.model, Pseudofractal):
                return not masses
            return not any(gap.free_symbols for q in at_values if q.weighted for gap in theory.law(q.name).generators())
    except (Unsupported, InvalidInput):
        return False


def _unproved(topic: Topic, cases: list[Case], obstacle: str, tried: list[Trial]) -> Decision:
    """Agreement at many points supports an equation, unless it has branches, of which the points may miss one."""
    sides = [side for case in cases if case.meaning for side in case.meaning.sides]
    is_smooth = not any(side.has(*BRANCHING) for side in sides) and not any(
        node.head in ("min", "max", "abs", "floor", "delta", "formula") for node in topic.assertion.relation.walk()
    )
    is_smooth = is_smooth and all(_is_regular(topic, case) for case in cases if case.obstacle)
    is_whole = topic.speaks_of_laws or all(case.cell.complete for case in cases)
    if topic.assertion.relation.sign in ("==", "∝") and is_smooth and is_whole and all(trial.agrees for trial in tried):
        where = f"in all {len(tried)} cases tried" if len(tried) > 1 else "here"
        return Decision("supported", f"the sides agree {where}, to {AGREEING_DIGITS} places or more, but {obstacle}")
    if remark := next((trial.remark for trial in tried if trial.remark), ""):
        return Decision("undecided", remark)
    met = sum(trial.agrees for trial in tried)
    return Decision("undecided", obstacle + (f"; no counterexample in {met} cases" if met > 1 else ""))
