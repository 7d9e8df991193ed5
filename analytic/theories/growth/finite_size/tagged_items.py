"""Exact mean counts, and their covariances, after finitely many steps.

The totals of the kernels and the states of one or two tagged items form a Markov chain, so the mean number of items, or
of pairs, in each state obeys an exact linear recurrence jointly with the totals. Where these are not random and a step
makes one pick, that recurrence is the master equation.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from analytic.errors import Unsupported
from analytic.models.distributions import atoms
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.finite_size.full_state import counts_by_full_state
from analytic.theories.growth.finite_size.step_law import StepLaw, Term
from analytic.theories.growth.vectors import Vector, collect, plus, project

MAX_STEPS = 2000
MAX_WORK = 20_000_000
OVERHEAD = 30  # The work of one array operation, beyond its entries.
UNKNOWN, UNWANTED = -1, -2


def expected_counts(closed: ClosedState, size: int) -> dict[sp.Expr, sp.Expr]:
    """Return {value: exact mean count}."""
    require_closed(closed, size)
    if closed.is_without_replacement:
        counts = counts_by_full_state(closed, size)
    else:
        counts = {x: count for (x,), count in _tagged(closed, 1, size, lambda x: True).items() if x is not None}
    numeric = all(x.is_number for x in counts)
    return {x: counts[x] for x in sorted(counts, key=None if numeric else sp.default_sort_key)}


def covariance(closed: ClosedState, x: sp.Expr, y: sp.Expr, size: int, wanted: Callable[[sp.Expr], bool]) -> sp.Expr:
    """Return the covariance of two counts. `wanted` says whether a value is at most the larger of x and y."""
    require_closed(closed, size)
    pairs = _tagged(closed, 2, size, wanted)
    mean_x, mean_y = (pairs.get((value, None), sp.S.Zero) for value in (x, y))
    return sp.factor(pairs.get((x, y), 0) + (mean_x if x == y else 0) - mean_x * mean_y)


def require_closed(closed: ClosedState, size: int) -> None:
    """Refuse a state whose counts obey no closed recurrence, or too many steps."""
    if closed.finite_obstacle:
        raise Unsupported(f"the counts obey no closed equation at finite time: {closed.finite_obstacle}")
    if size > MAX_STEPS:
        raise Unsupported(f"exact counts are limited to {MAX_STEPS} steps; use the stationary law")


def initial_tags(closed: ClosedState, tags: int) -> dict[tuple[Vector, ...], int]:
    """Count the ways to put each tag on its own initial item, or to leave it unborn."""
    forms = (closed.events.one, *closed.forms)
    items = collect((project(forms, state), count) for state, count in closed.events.initial.items())
    unborn = (sp.S.Zero,) * len(forms)
    ways = {
        states: math.prod(items[s] - states[:i].count(s) for i, s in enumerate(states) if s != unborn)
        for states in itertools.product([unborn, *items], repeat=tags)
    }
    return {states: count for states, count in ways.items() if count}


class _Arithmetic:
    """Canonical numbers, so that equal states get equal keys.

    Rational states are scaled to whole numbers, and an array of counts is whole numbers times one fraction, which
    spares a greatest common divisor of long numbers in every entry.
    """

    def __init__(self, values: list[sp.Expr]) -> None:
        self.rational = all(value.is_Rational for value in values)
        self.scale = math.lcm(*(value.q for value in values)) if self.rational else 1
        self.field = None if self.rational else sp.construct_domain(values, field=True, extension=True)[0]

    def factor(self, value: sp.Expr) -> Any:
        return self.field.from_sympy(value) if self.field else fmpq(value.p, value.q)

    def state(self, vector: Vector) -> Vector:
        return tuple(self.field.from_sympy(x) if self.field else int(x * self.scale) for x in vector)

    def value(self, x: Any) -> sp.Expr:
        return sp.expand(self.field.to_sympy(x)) if self.field else sp.Rational(x, self.scale)

    def count(self, unit: Any, multiple: Any) -> sp.Expr:
        if self.field:
            return sp.factor(self.field.to_sympy(unit * multiple))
        return sp.Rational(int(unit.p) * multiple, int(unit.q))

    def common(self, factors: list[Any]) -> tuple[Any, list[Any]]:
        """Return a unit, and the multiples of it that `factors` are."""
        if self.field:
            return self.field.one, factors
        unit = reduce(fmpq.gcd, factors, fmpq(0))
        return unit, [int((factor / unit).p) for factor in factors]


class _States:
    """The joint states of the tags that have been met, numbered, and where each jump leads from each."""

    def __init__(self, wanted: Callable[[Any], bool]) -> None:
        self.listed: list[tuple[Vector, ...]] = []
        self._wanted = wanted
        self._numbers: dict[tuple[Vector, ...], int] = {}
        self._leads: dict[tuple[Vector, ...], Any] = {}
        self._columns: dict[tuple[int, int], Any] = {}

    def number(self, states: tuple[Vector, ...]) -> int:
        if states not in self._numbers:
            self._numbers[states] = len(self.listed) if all(self._wanted(s[1]) for s in states) else UNWANTED
            if self._numbers[states] != UNWANTED:
                self.listed.append(states)
        return self._numbers[states]

    def after(self, jumps: tuple[Vector, ...], sources: Any) -> Any:
        leads = self._leads.get(jumps, np.empty(0, int))
        leads = self._leads[jumps] = np.append(leads, np.full(len(self.listed) - len(leads), UNKNOWN))
        for source in sources[leads[sources] == UNKNOWN]:
            leads[source] = self.number(tuple(map(plus, self.listed[source], jumps)))
        return leads[sources]

    def column(self, tag: int, coordinate: int) -> Any:
        known = self._columns.get((tag, coordinate), np.empty(0, object))
        if more := self.listed[len(known) :]:
            known = np.append(known, np.fromiter((states[tag][coordinate] for states in more), object))
        self._columns[tag, coordinate] = known
        return known


def joint_numbers(
    closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]
) -> dict[tuple[Vector, tuple[Vector, ...]], sp.Expr]:
    """Return {(the totals, the state of each tag).

    The mean number of such taggings, in the histories with those totals}.
    """
    by_totals, states, numbers = _run(closed, tags, size, wanted)

    def exact(vector: Vector) -> Vector:
        return tuple(map(numbers.value, vector))

    return {
        (exact(totals), tuple(map(exact, states.listed[index]))): numbers.count(unit, counts[index])
        for totals, (unit, counts) in by_totals.items()
        for index in np.flatnonzero(counts)
    }


def _run(
    closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]
) -> tuple[dict, _States, _Arithmetic]:
    """Run the recurrence, and return {totals: (unit, counts by state)} with what is needed to read it."""
    events, start = closed.events, initial_tags(closed, tags)
    step_law = StepLaw(closed, tags)
    values = [x for states in start for state in states for x in state] + [
        branch.probability for branch in events.branches
    ]
    values += [p for _, p in atoms(events.rounds)] + [x for kernel in closed.kernels for x in kernel]
    values += [
        x
        for branch in events.branches
        for once in step_law.rounds(branch)
        for key, p in once.items()
        for x in (*key, p)
    ]
    numbers = _Arithmetic([*dict.fromkeys(values), *(form[0] for form in closed.forms)])
    moves: dict[tuple, list[Term]] = {}
    for term in step_law.terms(numbers.factor):
        moves.setdefault((numbers.state(term.rise), tuple(map(numbers.state, term.jumps))), []).append(term)
    states = _States(cache(lambda x: wanted(numbers.value(x))))
    placed = {states.number(tuple(map(numbers.state, own))): count for own, count in start.items()}
    one = numbers.factor(sp.S.One)
    counts = np.array([placed[index] for index in range(len(states.listed))], object)
    by_totals = {numbers.state(tuple(map(events.start, closed.kernels))): (one, counts)}
    work = 0
    for done in range(size):
        by_totals, spent = _step(by_totals, moves, states, numbers)
        if (work := work + spent) + spent * (size - done - 1) > MAX_WORK:
            raise Unsupported(f"exact counts after {size} steps need over {MAX_WORK:,} operations; ask for fewer")
    return by_totals, states, numbers


def _tagged(closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]) -> dict[tuple, sp.Expr]:
    """Return the mean number of ways to put the tags on different items of given values; None is an unused tag."""
    by_totals, states, numbers = _run(closed, tags, size, wanted)
    unit, multiples = numbers.common([unit for unit, _ in by_totals.values()])
    totals = collect(
        (tuple(state[1] if state[0] else None for state in states.listed[index]), multiple * counts[index])
        for multiple, (_, counts) in zip(multiples, by_totals.values(), strict=True)
        for index in np.flatnonzero(counts)
    )
    return {
        tuple(x if x is None else numbers.value(x) for x in key): numbers.count(unit, n)
        for key, n in totals.items()
        if n
    }


def _step(by_totals: dict, moves: dict[tuple, list[Term]], states: _States, numbers: _Arithmetic) -> tuple[dict, int]:
    """Advance {totals: (unit, counts by state)} by one step, and return also the work spent."""
    arriving: dict[Vector, list[tuple[Any, ...]]] = {}
    work = 0
    for totals, (unit, counts) in by_totals.items():
        live = np.flatnonzero(counts)
        if not all(totals):
            raise Unsupported("a pick is 0 at every vertex in some history")
        for (rise, jumps), terms in moves.items():
            sources = live
            for tag in (tag for tag, jump in enumerate(jumps) if jump[0]):
                sources = sources[~states.column(tag, 0)[sources].astype(bool)]
            shares = [[(tag, j, n) for tag, own in enumerate(t.powers) for j, n in enumerate(own) if n] for t in terms]
            factors = [
                t.factor / math.prod(totals[j] ** n for _, j, n in own) for t, own in zip(terms, shares, strict=True)
            ]
            common, multiples = numbers.common(factors)
            chances = np.zeros(len(sources), object)
            for multiple, own in zip(multiples, shares, strict=True):
                chances += math.prod(
                    (states.column(tag, 2 + j)[sources] ** n for tag, j, n in own), start=_filled(multiple)
                )
            sources, chances = sources[kept := np.flatnonzero(chances)], chances[kept]
            targets = states.after(jumps, sources)
            if len(kept := np.flatnonzero(targets != UNWANTED)):
                arrival = unit * common, targets[kept], chances[kept], counts[sources[kept]]
                arriving.setdefault(plus(totals, rise), []).append(arrival)
            work += len(sources) + OVERHEAD * len(terms)
    result = {}
    for totals, arrivals in arriving.items():
        unit, multiples = numbers.common([arrival[0] for arrival in arrivals])
        counts = np.zeros(len(states.listed), object)
        for multiple, (_, targets, chances, before) in zip(multiples, arrivals, strict=True):
            counts[targets] += _filled(multiple) * chances * before
        result[totals] = unit, counts
    return result, work


def _filled(value: Any) -> Any:
    """Wrap a number, so that numpy does not look inside it or cut it to 64 bits."""
    return np.fromiter([value], object)
