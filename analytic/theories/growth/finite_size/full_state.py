"""Exact mean counts under distinct picks.

The chance of a second pick depends on what the first one took, so no tagged vertex is Markov. The list of the states
of all vertices still is, and it is followed whole. There are many such lists, so this reaches only small sizes.
"""

from collections.abc import Iterator

import sympy as sp

from analytic.errors import Unsupported
from analytic.models.distributions import atoms
from analytic.models.step import NeighborPick
from analytic.theories.growth.closed_state import ClosedState, closed_state, kernel_of
from analytic.theories.growth.events import BranchEvents, Transition
from analytic.theories.growth.vectors import Vector, collect, plus, project

MAX_LISTS = 60_000
Tally = frozenset[tuple[Vector, int]]  # Each item, with how many there are of it.


def counts_by_full_state(closed: ClosedState, size: int) -> dict[sp.Expr, sp.Expr]:
    """Return {value: exact mean count}."""
    events = closed.events
    avoiding = [
        transition
        for branch in events.branches
        if branch.without_replacement
        for transition in branch.transitions
        if transition.is_distinct
    ]
    closed = closed_state(events, (*closed.followed, *map(kernel_of, avoiding)))
    if (
        closed.has_pairs
        or closed.finite_obstacle
        or any(isinstance(transition.pick, NeighborPick) for transition in avoiding)
    ):
        raise Unsupported("with distinct picks, exact counts need every vertex to be picked on its own")
    states = collect((project(closed.forms, state), count) for state, count in events.initial.items())
    lists, work = {frozenset(states.items()): sp.S.One}, 0
    for done in range(size):
        following = []
        for tally, p in lists.items():
            following += [(after, p * q) for branch in events.branches for after, q in _step(closed, branch, tally)]
            if work + len(following) * (size - done) > MAX_LISTS:
                raise Unsupported(f"with distinct picks, exact counts do not reach {size} steps; ask for fewer")
        lists, work = {tally: sp.cancel(p) for tally, p in collect(following).items()}, work + len(following)
    counts = collect((state[0], p * count) for tally, p in lists.items() for state, count in tally)
    return {x: sp.factor(count) for x, count in counts.items()}


def _step(closed: ClosedState, branch: BranchEvents, before: Tally) -> Iterator[tuple[Tally, sp.Expr]]:
    """Within a step, an old vertex is (its state before the step, its state now, whether it is taken)."""
    events, width = closed.events, len(closed.forms)
    transitions = [
        transition
        for transition in branch.transitions
        if (branch, transition) in closed.transitions or (branch.without_replacement and transition.is_distinct)
    ]
    gains = events.outcomes(
        sum((project(closed.forms, g) for g in (*branch.births, *(r.gain for r in transitions))), ())
    )
    start = frozenset(((state, state, False), count) for state, count in before)
    for rounds, chance in atoms(events.rounds):
        if not rounds.is_Integer:
            raise Unsupported(f"exact counts need a number for choices = {rounds}")
        cases = {(start, (project(closed.forms, events.one),) * len(branch.births)): branch.probability * chance}
        for _ in range(rounds):
            following: list[tuple[tuple, sp.Expr]] = []
            for flat, p in gains.items():
                parts = [flat[i : i + width] for i in range(0, len(flat), width)]
                now = collect(((old, tuple(map(plus, new, parts))), p * q) for (old, new), q in cases.items())
                for transition, gain in zip(transitions, parts[len(branch.births) :], strict=True):
                    picks = ((_picked(closed, transition, gain, old), new, q) for (old, new), q in now.items())
                    now = collect(((after, new), q * r) for outcomes, new, q in picks for after, r in outcomes)
                following += now.items()
            if len(cases := collect(following)) > MAX_LISTS:
                raise Unsupported(f"one step has more than {MAX_LISTS} outcomes")
        for (old, new), p in cases.items():
            states = [*((state, count) for (_, state, _), count in old), *((state, 1) for state in new)]
            yield frozenset(collect(states).items()), p


def _picked(closed: ClosedState, transition: Transition, gain: Vector, old: Tally) -> Iterator[tuple[Tally, sp.Expr]]:
    column, distinct = closed.forms.index(kernel_of(transition)), transition.is_distinct
    odds = {vertex: count * vertex[0][column] for vertex, count in old if not (distinct and vertex[2])}
    if (total := sp.expand(sum(odds.values()))) == 0:
        raise Unsupported("a pick is 0 at every vertex that it may take, in some history")
    for vertex, odd in odds.items():
        if odd != 0:
            changes = [(vertex, -1), ((vertex[0], plus(vertex[1], gain), vertex[2] or distinct), 1)]
            yield frozenset(pair for pair in collect([*old, *changes]).items() if pair[1]), odd / total
