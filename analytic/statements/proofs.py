"""The proof of an assertion whose cases all hold, or of a counterexample: from the rule to the verdict."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Point
from analytic.exact.syntax import PROPORTIONAL, SIMILAR
from analytic.statements.cases import Case
from analytic.statements.cells import free_symbols, whole_range
from analytic.statements.decision import Decision, Draft, Observation, undecided
from analytic.statements.degrees import degrees_spoken_of
from analytic.statements.lookup import AMPLITUDE
from analytic.statements.printing import at, text_of, written
from analytic.statements.probes import Probe
from analytic.statements.rate_equations import EXACT, LEADING
from analytic.statements.steps import GOAL
from analytic.statements.vocabulary import INDEX, Question
from analytic.trusted.examples import example


def proof_of(question: Question, cases: Sequence[Case], covers: Iterable[Obligation]) -> Decision:
    """Assemble the proof. Any step that the solver does not confirm raises `Unsupported`."""
    draft, remarks = Draft(), dict[str, None]()
    witness = _witness(cases)
    goal = question.assertion.relation
    draft.say(written(goal), f"{GOAL}{_scope(question)}.", latex=written(goal, latex=True))
    for case in cases:
        if case.is_left_out:
            remarks[f"{case.cell.where.removeprefix(' at ')} is left out, as {case.obstacle.partition(':')[0]}"] = None
            continue
        _argue(draft, case)
        remarks |= case.log.remarks
        if AMPLITUDE in case.log.unknowns.symbols:
            draft.reservations["only the exponent of this tail is derived, and not that each value follows it"] = None
        if case.meaning is None:
            draft.certify([case.obligation], "no point meets the premises", _where(case))
        else:
            _conclude(draft, question, case)
    for weaker, stronger in itertools.combinations((LEADING, *EXACT[::-1]), 2):
        if weaker in remarks:
            remarks.pop(stronger, None)
    for cover in covers:
        parts = " or ".join(f"({' and '.join(map(_text, both))})" for both in cover.alternatives)
        draft.certify(
            [cover], parts or "no point meets the premises", "The cases leave out no point that is spoken of."
        )
    if question.assertion.premises:
        draft.say(
            f"the premises hold at {at(witness)}" if at(witness) else "the premises hold",
            "So the statement is not empty.",
        )
    decision = draft.decision("proved", f"it holds{_scope(question) or ' exactly'}")
    return replace(
        decision,
        reason="; ".join([decision.reason, *remarks]),
        notes=(*_constant(question, cases), *_reading(question), *decision.notes),
        probes=probes_of(cases),
        point=witness,
    )


def refutation(case: Case, text: str) -> Decision:
    """Return the decision that a counterexample gives. One that rests on an inexact result refutes nothing."""
    draft, probes = Draft(), probes_of([case])
    try:
        _argue(draft, case)
    except Unsupported as obstacle:
        conflict = f"it conflicts with a result that was not confirmed ({text}): {obstacle}"
        return replace(undecided(obstacle, probes), reason=conflict)
    if draft.doubts:
        conflict = f"it conflicts with a result that is not exact ({text}); {next(iter(draft.doubts))}"
        return Decision("undecided", conflict, probes=probes)
    draft.say(text, "The model was derived again at this point, and the sides were compared exactly or by enclosures.")
    if case.history:
        draft.evidence[Observation("enumeration", "agrees", case.history)] = None
    reason = "; ".join(["the model was derived again at the counterexample", *case.log.remarks])
    return replace(draft.decision("refuted", reason), counterexample=text, point=case.cell.items, probes=probes)


def probes_of(cases: Iterable[Case]) -> tuple[Probe, ...]:
    """Return how the words of the most general case that was read are measured.

    Later cases repeat them on boundaries.
    """
    return next((tuple(case.log.probes) for case in cases if case.log.probes), ())


def _argue(draft: Draft, case: Case) -> None:
    for derived, solution, where in dict.fromkeys(case.log.uses):
        draft.argue(derived, solution.model, f"At {where.removeprefix(' at ')}. " if where else "")
    for word in case.log.unargued:
        draft.doubt(f"the value of {word} comes with no argument")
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


def _conclude(draft: Draft, question: Question, case: Case) -> None:
    left, right = case.sides
    sign = question.assertion.relation.sign
    if question.is_rate_equation:
        statement, why = (
            sp.Eq(left, right, evaluate=False),
            " The change of the count, as stated and as derived, term by term.",
        )
    elif question.growing is not None:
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


def _scope(question: Question) -> str:
    ranges = [text] if (text := text_of(whole_range(question).region)) else []
    if degrees := degrees_spoken_of(question):
        ranges.append(degrees)
    elif question.letters and not question.is_rate_equation:
        every = f"every {'edge' if question.letters == ['w'] else 'vertex'} at every time"
        if question.speaks_of_laws:
            every = (
                f"every {question.letters[0]} of the support" if len(question.letters) == 1 else "every added vertex"
            )
        ranges.append(f"large {question.letters[0]}" if question.growing == INDEX else every)
    given = " and ".join(map(written, question.assertion.premises))
    return (f" for {', '.join(ranges)}" if ranges else "") + (f", given {given}" if given else "")


def _reading(question: Question) -> list[str]:
    if len(question.letters) > 1 and question.speaks_of_laws and not question.is_rate_equation:
        return [f"{' and '.join(question.letters)} are those of one vertex"]
    return []


def _constant(question: Question, cases: Sequence[Case]) -> list[str]:
    sign, case = question.assertion.relation.sign, next(case for case in cases if case.meaning)
    if sign not in (PROPORTIONAL, SIMILAR) or not case.meaning or case.log.unknowns.symbols:
        return []
    value = sp.factor(case.meaning.sides[0], deep=True) if sign == SIMILAR else case.constant
    return [f"the ratio of the sides {'tends to' if sign == SIMILAR else 'is'} {text_of(value)}"]
