"""A statement about every size, with a word that is known only at given sizes.

It is decided at the sizes 0, 1, 2, ... in turn, so it is refuted at the first size at which it fails. If it holds at
all that are within reach it is supported, and never proved. Each size is decided for all values of the parameters as
long as its words have formulas in them, and from there on at a few values.
"""

import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp

from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.obligation import Obligation
from analytic.exact.region import Point
from analytic.exact.syntax import Relation, leaf
from analytic.models.model import region_of
from analytic.statements.cases import Case, cases_of, plain_premises
from analytic.statements.cells import whole_range
from analytic.statements.decision import Decision
from analytic.statements.printing import at
from analytic.statements.vocabulary import Question
from analytic.trusted.examples import candidates

LARGEST_SIZE = 12
FEWEST_SIZES = 3  # Fewer sizes than these support nothing.
SURE_SIZES = 5  # So many are tried, if they are within reach, however long they take.
POINTS = 4
ENOUGH_SECONDS, SECONDS = (
    3,
    40,
)  # Of CPU time: no further size is begun after the first, and the second ends the search.


def at_small_sizes(question: Question, obstacle: str, decide: Callable[[Question], Decision]) -> Decision:
    """Return "refuted", "supported" or "undecided" for a question whose `obstacle` is that its size is free."""
    sizes = [question.variables[name] for name in ("n", "t") if name in question.variables]
    is_pinned = any(premise.sign == "==" and premise.left.atom in sizes for premise in question.assertion.premises)
    if len(sizes) != 1 or is_pinned or question.growing is not None or question.assertion.relation.sign == "∝":
        return Decision("undecided", obstacle)
    (size,), tried = sizes, []
    try:
        with budget(SECONDS, "trying small sizes"):
            for value, point, decision in _trials(question, size, decide):
                if decision.verdict == "refuted" or any(found.outcome == "disagrees" for found in decision.evidence):
                    return decision
                tried.append((value, point, decision))
    except Unsupported:
        pass
    held = [(value, point, decision) for value, point, decision in tried if decision.verdict != "undecided"]
    if len({value for value, _, _ in held}) < FEWEST_SIZES:
        reasons = [
            f"at {size} = {value}, {decision.reason}" for value, _, decision in tried if decision.verdict == "undecided"
        ]
        return Decision("undecided", "; ".join([f"{obstacle}, and too few of them could be tried", *reasons[-1:]]))
    reason = f"it holds {_places(size, [(value, point) for value, point, _ in held])}, but {obstacle}"
    notes = tuple(
        f"at {at({size: sp.Integer(value), **point})} it was not decided: {decision.reason}"
        for value, point, decision in tried
        if decision.verdict == "undecided" and value < min(value for value, _, _ in held)
    )
    _, _, sample = held[min(FEWEST_SIZES, len(held) - 1)]
    return Decision(
        "supported", reason, point=sample.point, notes=notes, probes=sample.probes, evidence=sample.evidence
    )


def _places(size: sp.Symbol, held: list[tuple[int, Point]]) -> str:
    """Name the sizes, with the points that were tried at the same sizes together."""
    sizes_at, points_with = defaultdict(list), defaultdict(list)
    for value, point in held:
        sizes_at[at(point)].append(str(value))
    for point, values in sizes_at.items():
        points_with[", ".join(values)].append(point)
    return ", and ".join(
        f"at {size} = {values}" + (f" with {' or '.join(points)}" if any(points) else "")
        for values, points in points_with.items()
    )


def _trials(
    question: Question, size: sp.Symbol, decide: Callable[[Question], Decision]
) -> Iterator[tuple[int, Point, Decision]]:
    """Yield the decision at each size and point. A point is given up once it is out of reach, having been within it."""
    started, points, reached = time.thread_time(), list[Point]([{}]), set()
    for count, value in enumerate(_admitted_sizes(question, size)):
        if count >= SURE_SIZES and time.thread_time() - started > ENOUGH_SECONDS:
            return
        if points == [{}] and question.model.parameters and not _is_readable(_pinned(question, {size: value})):
            points = _some_points(question)
        for point in list(points):
            decision = decide(_pinned(question, {size: value, **point}))
            yield int(value), point, decision
            if decision.verdict != "undecided":
                reached.add(at(point))
            elif at(point) in reached or "" in reached:
                points.remove(point)


def _admitted_sizes(question: Question, size: sp.Symbol) -> list[sp.Integer]:
    premises = [p.condition() for p in plain_premises(question, whole_range(question)) if p.symbols == {size}]
    values = map(sp.Integer, range(LARGEST_SIZE + 1))
    return [value for value in values if all(premise.at({size: value}).truth() for premise in premises)]


def _pinned(question: Question, values: Point) -> Question:
    """Return the question with premises that fix some symbols."""
    premises = tuple(Relation(leaf(symbol), "==", leaf(value)) for symbol, value in values.items())
    return replace(question, assertion=replace(question.assertion, premises=(*premises, *question.assertion.premises)))


def _is_readable(question: Question) -> bool:
    return not any(isinstance(case, Case) and case.obstacle and not case.is_left_out for case in cases_of(question))


def _some_points(question: Question) -> list[Point]:
    parameters = question.model.parameters
    premises = tuple(p for p in plain_premises(question, whole_range(question)) if p.symbols <= set(parameters))
    found = itertools.islice(candidates(Obligation(region_of(question.model), premises, ()), parameters), 10 * POINTS)
    distinct = dict.fromkeys(tuple(point[symbol] for symbol in parameters) for point in found)
    return [dict(zip(parameters, values, strict=True)) for values in itertools.islice(distinct, POINTS)]
