"""Exact mean counts, and their covariances, after finitely many steps.

The totals of the kernels and the states of one or two tagged items form a Markov chain, so the mean number of items, or
of pairs, in each state obeys an exact linear recurrence jointly with the totals. Where these are not random and a step
makes one pick, that recurrence is the master equation.

A tag is a mark on one item. The number of ways to put one tag on an item of value x is the count of x, and that for two
tags on different items is the number of such pairs. A tag that is not yet on an item is unborn, and has the state 0.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.models.distributions import atoms
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.finite_size.exact_arrays import (
    FIRST_KERNEL,
    IS_BORN,
    UNWANTED,
    VALUE,
    Arithmetic,
    Counts,
    StateTable,
    boxed,
)
from analytic.theories.growth.finite_size.full_state import counts_by_full_state
from analytic.theories.growth.finite_size.step_law import StepLaw, Term
from analytic.theories.growth.vectors import Vector, collect, plus, project

MAX_STEPS = 2000
MAX_WORK = 20_000_000
OVERHEAD = 30  # The work of one array operation, beyond its entries.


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


def joint_numbers(
    closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]
) -> dict[tuple[Vector, tuple[Vector, ...]], sp.Expr]:
    """Return the mean number of taggings by (the totals, the state of each tag), in the histories with those totals."""
    recurrence = _Recurrence(closed, tags, wanted)
    arithmetic, table = recurrence.arithmetic, recurrence.table

    def exact(vector: Vector) -> Vector:
        return tuple(map(arithmetic.value, vector))

    return {
        (exact(totals), tuple(map(exact, table.listed[index]))): arithmetic.count(unit, multiples[index])
        for totals, (unit, multiples) in recurrence.run(size).items()
        for index in np.flatnonzero(multiples)
    }


def _tagged(closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]) -> dict[tuple, sp.Expr]:
    """Return the mean number of ways to put the tags on different items of given values; None is an unborn tag."""
    recurrence = _Recurrence(closed, tags, wanted)
    arithmetic, table = recurrence.arithmetic, recurrence.table
    histories = recurrence.run(size).values()
    unit, scales = arithmetic.common_unit([counts.unit for counts in histories])
    by_values = collect(
        (
            tuple(state[VALUE] if state[IS_BORN] else None for state in table.listed[index]),
            scale * counts.multiples[index],
        )
        for scale, counts in zip(scales, histories, strict=True)
        for index in np.flatnonzero(counts.multiples)
    )
    return {
        tuple(x if x is None else arithmetic.value(x) for x in values): arithmetic.count(unit, multiple)
        for values, multiple in by_values.items()
        if multiple
    }


class _Arrival(NamedTuple):
    """What one outcome of a step brings to the states `targets`: `unit` times the `chances` times the `counts`."""

    unit: Any
    targets: Any
    chances: Any
    counts: Any


class _Recurrence:
    """The recurrence for the mean number of taggings in each state, jointly with the totals of the kernels."""

    def __init__(self, closed: ClosedState, tags: int, wanted: Callable[[sp.Expr], bool]) -> None:
        self.closed, self.initial = closed, initial_tags(closed, tags)
        step_law = StepLaw(closed, tags)
        self.arithmetic = Arithmetic(self._numbers_in(step_law))
        self.table = StateTable(cache(lambda x: wanted(self.arithmetic.value(x))))
        self.outcomes: dict[tuple[Vector, tuple[Vector, ...]], list[Term]] = {}  # By (rise of the totals, jumps).
        for term in step_law.terms(self.arithmetic.factor):
            outcome = self.arithmetic.state(term.rise), tuple(map(self.arithmetic.state, term.jumps))
            self.outcomes.setdefault(outcome, []).append(term)

    def _numbers_in(self, step_law: StepLaw) -> list[sp.Expr]:
        """Return all numbers from which the states and the chances are made."""
        events = self.closed.events
        numbers = [x for states in self.initial for state in states for x in state]
        numbers += [branch.probability for branch in events.branches]
        numbers += [probability for _, probability in atoms(events.rounds)]
        numbers += [x for kernel in self.closed.kernels for x in kernel]
        for branch in events.branches:
            for one_round in step_law.rounds(branch):
                for key, factor in one_round.items():
                    numbers += [*key, factor]
        return [*dict.fromkeys(numbers), *(form[0] for form in self.closed.forms)]

    def run(self, size: int) -> dict[Vector, Counts]:
        """Return the counts after `size` steps, for each value that the totals can then have."""
        arithmetic, table = self.arithmetic, self.table
        placed = {table.index(tuple(map(arithmetic.state, states))): ways for states, ways in self.initial.items()}
        first_counts = np.array([placed[index] for index in range(len(table.listed))], object)
        first_totals = arithmetic.state(tuple(map(self.closed.events.start, self.closed.kernels)))
        by_totals, work = {first_totals: Counts(arithmetic.factor(sp.S.One), first_counts)}, 0
        for steps_left in reversed(range(size)):
            by_totals, work_of_step = self._step(by_totals)
            work += work_of_step
            if work + work_of_step * steps_left > MAX_WORK:  # No later step costs less.
                raise Unsupported(f"exact counts after {size} steps need over {MAX_WORK:,} operations; ask for fewer")
        return by_totals

    def _step(self, by_totals: dict[Vector, Counts]) -> tuple[dict[Vector, Counts], int]:
        """Return the counts one step later, and the work spent."""
        arriving: dict[Vector, list[_Arrival]] = {}
        work = 0
        for totals, counts in by_totals.items():
            if not all(totals):
                raise Unsupported("a pick is 0 at every vertex in some history")
            occupied = np.flatnonzero(counts.multiples)
            for (rise, jumps), terms in self.outcomes.items():
                sources = occupied
                for tag, jump in enumerate(jumps):
                    if jump[IS_BORN]:  # Only an unborn tag can be born.
                        sources = sources[~self.table.column(tag, IS_BORN)[sources].astype(bool)]
                unit, chances = self._chances(terms, totals, sources)
                possible = np.flatnonzero(chances)
                sources, chances = sources[possible], chances[possible]
                targets = self.table.after(jumps, sources)
                if len(kept := np.flatnonzero(targets != UNWANTED)):
                    arrival = _Arrival(
                        counts.unit * unit, targets[kept], chances[kept], counts.multiples[sources[kept]]
                    )
                    arriving.setdefault(plus(totals, rise), []).append(arrival)
                work += len(sources) + OVERHEAD * len(terms)
        return {totals: self._sum(arrivals) for totals, arrivals in arriving.items()}, work

    def _chances(self, terms: list[Term], totals: Vector, sources: Any) -> Counts:
        """Return the chance of one outcome from each of the states `sources`.

        Each term is a factor times powers of shares, and a share is a tag's kernel over the total of that kernel.
        """
        powers_of_terms = [
            [
                (tag, kernel, power)
                for tag, powers in enumerate(term.powers)
                for kernel, power in enumerate(powers)
                if power
            ]
            for term in terms
        ]
        factors = [
            term.factor / math.prod(totals[kernel] ** power for _, kernel, power in powers)
            for term, powers in zip(terms, powers_of_terms, strict=True)
        ]
        unit, multiples = self.arithmetic.common_unit(factors)
        chances = np.zeros(len(sources), object)
        for multiple, powers in zip(multiples, powers_of_terms, strict=True):
            kernels = (self.table.column(tag, FIRST_KERNEL + kernel)[sources] ** power for tag, kernel, power in powers)
            chances += math.prod(kernels, start=boxed(multiple))
        return Counts(unit, chances)

    def _sum(self, arrivals: list[_Arrival]) -> Counts:
        unit, scales = self.arithmetic.common_unit([arrival.unit for arrival in arrivals])
        multiples = np.zeros(len(self.table.listed), object)
        for scale, arrival in zip(scales, arrivals, strict=True):
            multiples[arrival.targets] += boxed(scale) * arrival.chances * arrival.counts
        return Counts(unit, multiples)
