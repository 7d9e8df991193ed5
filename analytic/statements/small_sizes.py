"""A statement about every size, with a word that is known only at given sizes.

It is decided at the sizes 0, 1, 2, ... in turn, so it is refuted at the first size at which it fails. If it holds at
all that are within reach it is supported, and never proved. Each size is decided for all values of the parameters as
long as its words have formulas in them, and from there on at a few values.
"""

import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.obligation import Obligation
from analytic.exact.region import Point
from analytic.exact.syntax import COMPARISONS, Relation, leaf
from analytic.models.growth import Growth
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
ENOUGH_SECONDS = 3  # Of CPU time, after which no further size is begun.
SECONDS = 40  # Of CPU time, after which the search ends.


class Attempt(NamedTuple):
    """The `decision` at one `size`, for all values of the parameters or at a `point` of them."""

    size: sp.Expr
    point: Point
    decision: Decision


def free_size(question: Question) -> sp.Symbol | None:
    """Return the one size that a comparison leaves free, if it has one."""
    sizes = [question.variables[name] for name in ("n", "t") if name in question.variables]
    is_pinned = any(premise.sign == "==" and premise.left.atom in sizes for premise in question.assertion.premises)
    is_comparison = question.assertion.relation.sign in COMPARISONS
    return sizes[0] if len(sizes) == 1 and is_comparison and not is_pinned else None


def at_small_sizes(question: Question, obstacle: str, decide: Callable[[Question], Decision]) -> Decision:
    """Return "refuted", "supported" or "undecided" for a question whose `obstacle` is its `free_size`."""
    if (size := free_size(question)) is None:
        return Decision("undecided", obstacle)
    held, failed = list[Attempt](), list[Attempt]()
    with suppress(Unsupported), budget(SECONDS, "trying small sizes"):
        for attempt in _attempts(question, size, decide):
            decision = attempt.decision
            if decision.verdict == "refuted" or any(found.outcome == "disagrees" for found in decision.evidence):
                return decision
            (failed if decision.verdict == "undecided" else held).append(attempt)

    def why_not(attempt: Attempt) -> str:
        return f"at {at({size: attempt.size, **attempt.point})} it was not decided: {attempt.decision.reason}"

    if len({attempt.size for attempt in held}) < FEWEST_SIZES:
        return Decision("undecided", "; ".join([obstacle, "too few sizes could be tried", *map(why_not, failed[:1])]))
    if (needed := _size_for_named_values(question)) and held[-1].size < needed:
        return Decision("undecided", f"{obstacle}; the sizes within reach are too small for the values that it names")
    measured = held[min(FEWEST_SIZES, len(held) - 1)].decision  # The first sizes leave little to chance.
    return Decision(
        "supported",
        f"it holds {_places(size, held)}, but {obstacle}",
        point=measured.point,
        notes=tuple(why_not(attempt) for attempt in failed if attempt.size < held[0].size),
        probes=measured.probes,
        evidence=measured.evidence,
    )


def _places(size: sp.Symbol, held: list[Attempt]) -> str:
    """Name the sizes, with the points that were tried at the same sizes together."""
    sizes_at, points_with = defaultdict(list), defaultdict(list)
    for value, point, _ in held:
        sizes_at[at(point)].append(str(value))
    for named, sizes in sizes_at.items():
        points_with[", ".join(sizes)].append(named)
    return ", and ".join(
        f"at {size} = {values}" + (f" with {' or '.join(points)}" if any(points) else "")
        for values, points in points_with.items()
    )


def _attempts(question: Question, size: sp.Symbol, decide: Callable[[Question], Decision]) -> Iterator[Attempt]:
    """Yield the decision at each size and point. A point is given up once it is out of reach, having been within it."""
    started, everywhere = time.thread_time(), dict[sp.Symbol, sp.Expr]()
    points: list[Point] = [everywhere]
    reached: list[Point] = []
    for count, value in enumerate(_admitted_sizes(question, size)):
        if count >= SURE_SIZES and time.thread_time() - started > ENOUGH_SECONDS:
            return
        if everywhere in points and not _is_readable(_pinned(question, {size: value})):
            points = _some_points(question)
        for point in list(points):
            decision = decide(_pinned(question, {size: value, **point}))
            yield Attempt(value, point, decision)
            if decision.verdict != "undecided":
                reached.append(point)
            elif point in reached or everywhere in reached:
                points.remove(point)


def _admitted_sizes(question: Question, size: sp.Symbol) -> list[sp.Integer]:
    premises = [p.condition() for p in plain_premises(question, whole_range(question)) if p.symbols == {size}]
    values = [sp.Integer(size) for size in range(LARGEST_SIZE + 1)]
    if needed := _size_for_named_values(question):
        values.append(needed)
    return [value for value in values if all(premise.at({size: value}).truth() for premise in premises)]


def _size_for_named_values(question: Question) -> sp.Integer | None:
    """Return a size that must be tried too, since the small ones cannot show a value such as that of N(k = 20, t)."""
    if not isinstance(question.model, Growth):
        return None
    relation = question.assertion.relation
    words = (node for side in (relation.left, relation.right) for node in side.walk() if node.is_word)
    arguments = (argument.expression() for word in words for argument in word.args)
    largest = max((value for value in arguments if value.is_Rational), default=0)
    return sp.ceiling(2 * largest) if largest > LARGEST_SIZE else None


def _pinned(question: Question, values: Point) -> Question:
    """Return the question with premises that fix some symbols."""
    premises = tuple(Relation(leaf(symbol), "==", leaf(value)) for symbol, value in values.items())
    return replace(question, assertion=replace(question.assertion, premises=(*premises, *question.assertion.premises)))


def _is_readable(question: Question) -> bool:
    """Say whether the words have formulas in the parameters, if there are any."""
    cases = cases_of(question) if question.model.parameters else ()
    return not any(isinstance(case, Case) and case.obstacle and not case.is_left_out for case in cases)


def _some_points(question: Question) -> list[Point]:
    parameters = question.model.parameters
    premises = tuple(p for p in plain_premises(question, whole_range(question)) if p.symbols <= set(parameters))
    found = itertools.islice(candidates(Obligation(region_of(question.model), premises, ()), parameters), 10 * POINTS)
    distinct = dict.fromkeys(tuple(point[symbol] for symbol in parameters) for point in found)
    return [dict(zip(parameters, values, strict=True)) for values in itertools.islice(distinct, POINTS)]
