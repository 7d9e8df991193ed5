"""The proof of an assertion whose cases all hold, or of a counterexample: from the rule to the verdict."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Point
from analytic.exact.syntax import PROPORTIONAL, SIMILAR
from analytic.language.quantities import QUANTITIES
from analytic.statements.cases import Case
from analytic.statements.cells import free_symbols, whole_range
from analytic.statements.decision import Decision, Draft
from analytic.statements.lookup import AMPLITUDE, Use
from analytic.statements.printing import at, text_of, written
from analytic.statements.rate_equations import EXACT, LEADING
from analytic.statements.steps import GOAL
from analytic.statements.vocabulary import INDEX, Topic
from analytic.trusted.examples import example

_OF_DEGREES = ("mean_clustering", "clustering", "transitivity")


def proof_of(topic: Topic, cases: Sequence[Case], covers: Iterable[Obligation]) -> Decision:
    """Assemble the proof. Any step that the solver does not confirm raises `Unsupported`."""
    draft, remarks = Draft(), dict[str, None]()
    witness = _witness(cases)
    goal = topic.assertion.relation
    draft.say(written(goal), f"{GOAL}{_scope(topic)}.", latex=written(goal, latex=True))
    for case in cases:
        if case.is_left_out:
            remarks[f"{case.cell.place.removeprefix(' at ')} is left out, as {case.obstacle.partition(':')[0]}"] = None
            continue
        _argue(draft, case)
        remarks |= case.log.remarks
        if AMPLITUDE in case.log.unknowns.symbols:
            draft.reservations["only the exponent of this tail is derived, and not that each value follows it"] = None
        if case.meaning is None:
            draft.certify([case.obligation], "no point meets the premises", _where(case))
        else:
            _conclude(draft, topic, case)
    for weaker, stronger in itertools.combinations((LEADING, *EXACT[::-1]), 2):
        if weaker in remarks:
            remarks.pop(stronger, None)
    for cover in covers:
        parts = " or ".join(f"({' and '.join(map(_text, both))})" for both in cover.alternatives)
        draft.certify(
            [cover], parts or "no point meets the premises", "The cases leave out no point that is spoken of."
        )
    if topic.assertion.premises:
        draft.say("the premises hold" + f" at {at(witness)}" * bool(at(witness)), "So the statement is not empty.")
    decision = draft.decision("proved", f"it holds{_scope(topic) or ' exactly'}")
    return replace(
        decision,
        reason="; ".join([decision.reason, *remarks]),
        notes=(*_constant(topic, cases), *_reading(topic)),
        uses=uses_of(cases),
        point=witness,
    )


def refutation(case: Case, text: str) -> Decision:
    """Return the decision that a counterexample gives. One that rests on an inexact result refutes nothing."""
    draft, uses = Draft(), uses_of([case])
    try:
        _argue(draft, case)
    except Unsupported as reason:
        return Decision("undecided", f"it conflicts with a result that was not confirmed ({text}): {reason}", uses=uses)
    if caveat := next(filter(None, map(_caveat, case.log.uses)), ""):
        return Decision("undecided", f"it conflicts with a result that is not exact ({text}); {caveat}", uses=uses)
    draft.say(text, "The model was derived again at this point, and the sides were compared exactly or by enclosures.")
    decision = draft.decision(
        "refuted", "; ".join(["the model was derived again at the counterexample", *case.log.remarks])
    )
    return replace(decision, counterexample=text, point=case.cell.items, uses=uses)


def uses_of(cases: Iterable[Case]) -> tuple[tuple[str, str], ...]:
    """Return the results of the theory that cases rest on."""
    return tuple(dict.fromkeys((use.part, use.subject) for case in cases for use in case.log.uses))


def _argue(draft: Draft, case: Case) -> None:
    for use in case.log.uses:
        draft.infer(use.theory.argument(use.part, use.subject), use.place and f"A{use.place[2:]}. ")
        if caveat := _caveat(use):
            draft.reservations[caveat] = None
    # A fact that only repeats a condition of the case needs no step.
    facts = [fact for fact in dict.fromkeys(case.log.facts) if not _is_given(fact)]
    if facts:
        known = [replace(fact, region=fact.region.where(*case.log.unknowns.conditions)) for fact in facts]
        texts = dict.fromkeys(_text(c) for fact in facts for c in fact.alternatives[0])
        where = " and for ".join(dict.fromkeys(text_of(fact.region) or "these numbers" for fact in facts))
        draft.certify(known, ", ".join(texts), f"The reading of the statement relies on this, for {where}.")


def _is_given(fact: Obligation) -> bool:
    given = {*fact.region.conditions, *(replace(c, sign=">=") for c in fact.region.conditions if c.sign == ">")}
    return all(not c.parts and c.condition() in given for c in fact.alternatives[0])


def _caveat(use: Use) -> str:
    quantity = "degree" if use.part in _OF_DEGREES else "strength" if use.part == "hub_ratio" else use.subject
    is_limit = use.part not in ("reach", "expected_counts") and quantity in QUANTITIES
    return use.theory.caveat(quantity) if is_limit else ""


def _conclude(draft: Draft, topic: Topic, case: Case) -> None:
    left, right = case.sides
    sign = topic.assertion.relation.sign
    if topic.is_rate_equation:
        statement, why = (
            sp.Eq(left, right, evaluate=False),
            " The change of the count, as stated and as derived, term by term.",
        )
    elif topic.growing is not None:
        statement, why = (
            sp.Eq(sp.Symbol("ratio"), left * right, evaluate=False),
            " The leading behaviour of each side, in the limit.",
        )
    elif sign == PROPORTIONAL:
        statement, why = sp.Eq(left, sp.Mul(case.constant, right, evaluate=False), evaluate=False), ""
    else:
        statement, why = sp.Rel(left, right, sign, evaluate=False), ""
    if case.meaning and case.meaning.goals:
        draft.certify([case.obligation], statement, _where(case) + why)
    else:
        draft.say(statement, _where(case) + why)


def _witness(cases: Sequence[Case]) -> Point:
    for case in (case for case in cases if case.meaning):
        symbols = free_symbols(case.cell)
        if (point := example(replace(case.obligation, alternatives=()), symbols)) is not None:
            try:
                if (cell := case.cell.pinned({x: point[x] for x in symbols})).model:
                    return cell.values
            except Unsupported:
                continue
    obstacle = next((case.obstacle for case in cases if case.obstacle), "")
    raise Unsupported(obstacle or "no admissible case was found that meets the premises")


def _text(c: Comparison) -> str:
    return f"{text_of(c.left)} {c.sign.replace('==', '=')} {text_of(c.right)}"


def _where(case: Case) -> str:
    premises = (_text(p) for p in case.premises if p.symbols and p.condition() not in case.cell.region.conditions)
    given = ", ".join(filter(None, [str(case.cell), *premises]))
    return f"For {given}." if given else "For these numbers."


def _scope(topic: Topic) -> str:
    ranges = [text] if (text := text_of(whole_range(topic).region)) else []
    if topic.letters and not topic.is_rate_equation:
        every = f"every {'edge' if topic.letters == ['w'] else 'vertex'} at every time"
        if topic.speaks_of_laws:
            every = f"every {topic.letters[0]} of the support" if len(topic.letters) == 1 else "every added vertex"
        ranges.append(f"large {topic.letters[0]}" if topic.growing == INDEX else every)
    given = " and ".join(map(written, topic.assertion.premises))
    return f" for {', '.join(ranges)}" * bool(ranges) + f", given {given}" * bool(given)


def _reading(topic: Topic) -> list[str]:
    if len(topic.letters) > 1 and not topic.is_rate_equation:
        return [f"{' and '.join(topic.letters)} are those of one vertex"] * topic.speaks_of_laws
    return []


def _constant(topic: Topic, cases: Sequence[Case]) -> list[str]:
    sign, case = topic.assertion.relation.sign, next(case for case in cases if case.meaning)
    if sign not in (PROPORTIONAL, SIMILAR) or not case.meaning or case.log.unknowns.symbols:
        return []
    value = sp.factor(case.meaning.sides[0], deep=True) if sign == SIMILAR else case.constant
    return [f"the ratio of the sides {'tends to' if sign == SIMILAR else 'is'} {text_of(value)}"]
