"""The search for a point at which an assertion fails. The model is derived again there."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import Computed, ball
from analytic.exact.guarded import is_singular
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition, Point, ordered
from analytic.exact.syntax import PROPORTIONAL, Relation
from analytic.language.numbers import number
from analytic.statements import rate_equations
from analytic.statements.cases import Case, case_in, cases_of, plain_premises, ratio_in
from analytic.statements.cells import Cell, Inadmissible, free_symbols
from analytic.statements.lookup import AMPLITUDE, Log, Lookup
from analytic.statements.printing import at, text_of, written
from analytic.statements.vocabulary import INDEX, Question
from analytic.trusted.examples import candidates, near_the_ends
from analytic.trusted.prover import is_proved
from analytic.trusted.sides import Split
from analytic.trusted.solver import has_value, truth

MODELS_TRIED = 10
MAX_UNCLEAR = 12
AGREEING_DIGITS = 30


@dataclass(frozen=True)
class Trial:
    """One point. It `agrees` if the relation holds there, or is an equation whose sides share many digits.

    A counterexample has the `case` of the model at that point, and a `text`. `remark` tells why the point
    stands in the way of a proof, though it is no counterexample.
    """

    agrees: bool = False
    case: Case | None = None
    text: str = ""
    remark: str = ""
    point: str = ""


def trials(question: Question, case: Case, limit: int) -> Iterator[Trial]:
    """Try a case at up to `limit` points. What cannot be tried does not agree."""
    try:
        yield from (_at_numbers if case.obstacle or question.is_rate_equation else _at_points)(question, case, limit)
    except (Unsupported, InvalidInput, Split):
        yield Trial()


def _at_points(question: Question, case: Case, limit: int) -> Iterator[Trial]:
    if case.meaning is None or not case.log.is_one_history:
        yield Trial()
        return
    symbols = [x for x in (*free_symbols(case.cell), *ordered(case.log.unknowns.integers)) if x != question.growing]
    unclear = 0
    for point in itertools.islice(candidates(case.obligation, symbols), limit):
        try:
            trial = _try(question, case, point, case.cell.pinned({x: point[x] for x in symbols}))
        except InvalidInput:  # The numbers are too large to write down.
            continue
        yield trial
        if (unclear := unclear + (not trial.agrees)) > MAX_UNCLEAR:
            return


def _try(question: Question, case: Case, point: Point, cell: Cell) -> Trial:
    goals = case.meaning.goals if case.meaning else ()
    try:
        if not all(has_value(goal, point) for goal in goals):
            where = f" at {at(cell.values)}" if at(cell.values) else ""
            return Trial(remark=f"a side has no real value{where}, so there can be no proof")
        truths = [truth(goal, point) for goal in goals]
        if False in truths:
            return _confirmed(question, case, cell)
        # The general formula cannot tell a tie in certified numbers, but the model at that point may have exact ones.
        is_tie = any(met is None and goal.sign != "==" for met, goal in zip(truths, goals, strict=True))
        if is_tie and (trial := _confirmed(question, case, cell)).case:
            return trial
        agrees = all(met or _is_close(goal, point) for met, goal in zip(truths, goals, strict=True))
        return Trial(agrees, point=at(cell.values))
    except Inadmissible as reason:
        return Trial(remark=f"it seems to fail{cell.where}, which cannot be confirmed, since {reason}")
    except (Unsupported, Split):
        return Trial()


def _is_close(goal: Comparison, point: Point) -> bool:
    return goal.sign == "==" and bool(abs(ball(goal.condition().at(point).expression, 192)) < 10.0**-AGREEING_DIGITS)


def _at_numbers(question: Question, case: Case, limit: int) -> Iterator[Trial]:
    """With no formula in the parameters, derive the model at some values of them."""
    cell = case.cell
    free = [x for x in free_symbols(cell) if x in question.model.parameters]
    if not (free or question.is_rate_equation):
        yield Trial()
        return
    premises = case.premises or tuple(p for p in plain_premises(question, cell) if p.symbols <= set(free))
    points = candidates(replace(case.obligation, premises=premises), free)
    steps = ({x: point[x] for x in free} for point in itertools.islice(points, 10 * MODELS_TRIED))
    tried = itertools.islice(_distinct(steps), min(limit, MODELS_TRIED))
    ends = near_the_ends(replace(case.obligation, premises=premises), free) if limit > MODELS_TRIED else ()
    for step in _distinct(itertools.chain(tried, ends)):
        pinned = cell.pinned(step)
        if question.is_rate_equation:
            yield _in_the_limit(question, case, pinned)
        elif pinned.is_real or cell.items:
            found = [case_in(question, pinned)] if cell.items else cases_of(question, pinned)
            for part in (part for part in found if isinstance(part, Case) and (part.meaning or part.obstacle)):
                yield from trials(question, part, limit)


def _distinct(steps: Iterator[Point]) -> Iterator[Point]:
    seen: list[Point] = []
    for step in steps:
        if step not in seen:
            seen.append(step)
            yield step


def _afresh(question: Question, cell: Cell, guess: Case | None = None) -> Case | None:
    """Return the case at a point that occurs and meets the premises, so that nothing rests on a general formula."""
    for value in sp.Tuple(*cell.values.values()).atoms(sp.Rational):
        number(value, "a counterexample")  # Refuses what a user could not set, nor a proof print.
    case = case_in(question, cell, guess) if cell.is_real else None
    if not (case and case.meaning and all(truth(premise, {}) for premise in case.premises)):
        return None
    return replace(case, history=history) if isinstance(history := cell.attained(cell), str) else case


def _confirmed(question: Question, general: Case, cell: Cell) -> Trial:
    relation = question.assertion.relation
    if relation.sign == PROPORTIONAL:
        return _two_ratios(question, general, cell)
    guess = general if general.reference and _same_model(question, general.reference, cell) else None
    if not ((case := _afresh(question, cell, guess)) and case.meaning):
        return Trial()
    # Of a tail that is known up to a constant, only a wrong power or rate is certain.
    goals = case.meaning.goals[:4] if AMPLITUDE in case.log.unknowns.symbols else case.meaning.goals
    if (case.log.random and case.log.unknowns.conditions) or not case.log.is_one_history:
        return Trial()
    if not any(truth(goal, {}) is False for goal in goals):
        return Trial()
    left, right = case.meaning.sides
    if question.growing is not None:
        fixed = {x: value for x, value in cell.values.items() if not value.has(INDEX)}
        return _failure(case, fixed, f"the ratio of the sides {_trend(question, case.cell, left, right)}")
    names = [_label(written(relation.left), "left"), _label(written(relation.right), "right")]
    sides = zip((relation.left, relation.right), names, (left, right), strict=True)
    texts = [
        f"{name} is {_in_words(value)}"
        for node, name, value in sides
        if node.symbols or any(x.is_word for x in node.walk())
    ]
    if (
        left != right
        and not is_singular(left - right)
        and Condition(left - right, "!=").truth()
        and abs((left - right).evalf(5)) < 1e-6
    ):
        texts.append(f"the sides differ by {abs((left - right).evalf(3))}")
    text = " and ".join(texts) or f"{written(relation)} fails"
    return _failure(case, cell.values, f"in one history, {text}" if case.log.random else text)


def _same_model(question: Question, reference: Cell, cell: Cell) -> bool:
    """Say whether the cell from which a ratio was taken holds the parameters of a point."""
    there = reference.pinned({x: cell.pins[x] for x in question.held if x not in reference.pins})
    return there.is_possible and all(there.pins[x] == cell.pins[x] for x in question.held)


def _trend(question: Question, cell: Cell, constant: sp.Expr, form: sp.Expr) -> str:
    if form == 1 or constant == 0:
        return f"tends to {_in_words(constant)}"
    if question.growing != INDEX or not question.letters:
        return f"behaves like {text_of(form)}"
    if cell.items[letter := sp.Symbol(question.letters[0])].is_polynomial(INDEX) and not form.has(sp.exp):
        return f"behaves like {text_of(form.xreplace({INDEX: letter}))}"
    return f"behaves like {text_of(form)} at the j-th value of {letter}"


def _two_ratios(question: Question, general: Case, cell: Cell) -> Trial:
    """A ratio depends on the variable if it has two values."""
    reference, equation = general.reference, _with_sign(question, "==")
    if reference is None or not _same_model(question, reference, cell):
        return Trial()
    part = {x: cell.pins[x] for x in free_symbols(reference) if x in cell.pins}
    if general.log.random:
        return Trial()
    found = [_afresh(equation, point) for point in (reference.pinned(part), cell)]
    ratios = [case.meaning.sides[0] / case.meaning.sides[1] for case in found if case and case.meaning]
    if len(ratios) < 2 or is_singular(sp.Tuple(*ratios)) or not Condition(ratios[0] - ratios[1], "!=").truth():
        return Trial()
    first, second = filter(None, found)
    other = at({x: value for x, value in first.cell.values.items() if cell.values.get(x) != value})
    return _failure(
        second,
        cell.values,
        f"the ratio of the sides is {_in_words(ratios[1])}, but at {other} it is {_in_words(ratios[0])}",
    )


def _with_sign(question: Question, sign: str) -> Question:
    relation = question.assertion.relation
    return replace(
        question, assertion=replace(question.assertion, relation=Relation(relation.left, sign, relation.right))
    )


def _in_the_limit(question: Question, general: Case, cell: Cell) -> Trial:
    """A master equation is false if it gives a count the wrong rate of growth."""
    lookup, t = Lookup(question, cell, log := Log()), rate_equations.time_of(question)
    premises = tuple(p for p in plain_premises(question, cell) if t not in p.symbols)
    needed = [p for p in question.assertion.premises if t not in p.symbols]
    if (
        len(premises) < len(needed)
        or (general.obstacle and len(needed) < len(question.assertion.premises))  # They may keep the time from growing.
        or not cell.is_real
        or not (found := rate_equations.residual(lookup, lookup.context(), premises))
    ):
        return Trial()
    x, stated, true = found
    letter = sp.Symbol(rate_equations.counted(question)[0].symbol)
    text = (
        f"for large {t} the count grows by {_in_words(stated)} a step in the equation, and by {_in_words(true)} "
        "in the model"
    )
    terms_out = list(rate_equations.differences(general.meaning, t)) if general.meaning else []
    return _failure(Case(cell, log=log), {**cell.values, letter: x}, "; ".join([text, *terms_out]))


def _failure(case: Case, values: Point, text: str) -> Trial:
    named = {x: value for x, value in values.items() if not isinstance(x, sp.Dummy)}
    return Trial(
        case=replace(case, cell=case.cell.but(items=named)), text=f"at {at(named)}: {text}" if at(named) else text
    )


def _label(text: str, hand: str) -> str:
    return text if len(text) < 50 else f"the {hand} side"


def _in_words(value: sp.Expr) -> str:
    text = text_of(value, 60)
    if is_singular(value) or value.free_symbols or (value.is_Rational and len(text) < 20):
        return text
    return f"about {value.evalf(10)}" if value.has(Computed) or len(text) == 60 else f"{text} (about {value.evalf(10)})"


def constant_factor(question: Question, case: Case) -> str:
    """Return a note if a refuted equation is wrong only by a factor that is the same throughout its case."""
    if (
        question.assertion.relation.sign != "=="
        or question.is_rate_equation
        or not (case.meaning and free_symbols(case.cell))
    ):
        return ""
    try:
        factor, _ = ratio_in(case, question)
        found = [
            part
            for part in cases_of(_with_sign(question, PROPORTIONAL))
            if isinstance(part, Case) and part.cell.pins == case.cell.pins
        ]
        same = all(
            part.constant == factor and is_proved(part.obligation) for part in found if part.meaning or part.obstacle
        )
    except (Unsupported, InvalidInput):
        return ""
    where = f"{case.cell.where}" or (" inside the range" if len(question.model.parameters) else "")
    if (
        not (found and same)
        or factor in (0, 1)
        or (factor.is_number and not question.variables and not free_symbols(case.cell))
    ):
        return ""
    return f"the equation is wrong only by a constant factor:{where} the left side is {text_of(factor)} times the right"
