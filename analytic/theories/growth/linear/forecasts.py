"""What the linear theory predicts for one step, beside what the literal process does in it."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.reference.enumeration import enumerate_counts
from analytic.reference.literal import State
from analytic.reference.one_step import one_step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth import forecasts
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import Events
from analytic.theories.growth.linear.chain import chain_of
from analytic.theories.growth.linear.fluctuations import Urn
from analytic.theories.growth.vectors import collect, dot, project


def of_state(late: ClosedState, finite: ClosedState, trial: Trial) -> Iterator[Forecast]:
    """Yield the drift, which gives the exponent, and the births and jumps of the chain, which give the law."""
    events, step = late.events, one_step(trial.model)
    yield from forecasts.of_total(events, events.one, "number of items", trial)
    yield from forecasts.of_drift(finite, trial)
    try:
        chain = chain_of(late)
    except Unsupported:  # Then no law is derived.
        return
    born = events.rate(events.one)
    if step.has_exact_draws:
        yield from forecasts.of_births(events, late.forms, {y: born * p for y, p in chain.births.items()}, trial)
    if not step.has_exact_draws or late.kernels != finite.kernels:
        return

    # A rate of the chain is linear in the kernels. A step makes the same jump with those kernels replaced by their
    # shares times the rises of their totals.
    rises = [trial.at(events.rate(kernel)) for kernel in late.kernels]
    predicted = [
        {jump: dot(rate[len(late.followed) :], tuple(map(sp.Mul, shares, rises))) for jump, rate in chain.jumps.items()}
        for shares in forecasts.shares_of(late, trial)
    ]
    found = [
        collect((project(late.forms, (0, *jump)), chance) for jump, chance in table.items())
        for table in step.jumps(events.axes)
    ]
    gains = (sp.Add(*(jump[0] * n for table in tables for jump, n in table.items())) for tables in (predicted, found))
    ours, theirs = gains
    yield Forecast("the mean gain of all old items along the chain", ours, trial.at(theirs))
    if late.has_exact_shares and late.is_hit_once:
        for ours, theirs in zip(predicted, found, strict=True):
            real_jumps = {jump: chance for jump, chance in theirs.items() if any(map(trial.at, jump))}
            yield from trial.tables("the chance that one item jumps by {}", ours.items(), real_jumps)


def of_equation(
    state: ClosedState, quantity: str, iterated: Callable[[int], dict[sp.Expr, sp.Expr]] | None, trial: Trial
) -> Iterator[Forecast]:
    """Yield the births and the drift, and for an exact equation the counts that it has `iterated` to after a step."""
    events = state.events
    yield from forecasts.of_drift(state, trial)
    if one_step(trial.model).has_exact_draws:
        yield from forecasts.of_births(events, state.followed, events.births(state.followed), trial)
        if iterated:
            found = enumerate_counts(trial.model, quantity, 1)
            yield from trial.tables("the mean count at {} after a step", iterated(1).items(), found)


def of_noise(urn: Urn, trial: Trial) -> Iterator[Forecast]:
    """Yield the mean products of the changes in one step, for the counts and totals of a small network.

    The formula that gives them at the fixed point holds for any counts, and is exact if a step draws only once.
    """
    closed, step = urn.closed, one_step(trial.model)
    if not (closed.is_hit_once and closed.has_exact_shares and step.has_exact_draws):
        raise Unsupported("a step draws several times, so they hold only in the limit")
    forms = [tuple(map(trial.at, form)) for form in closed.forms]
    listed = [tuple(map(trial.at, state)) for state in urn.position]

    def vector(items: list[tuple[Any, ...]]) -> list[sp.Expr]:
        states = Counter(project(forms, (1, *item)) for item in items)
        totals = (sum(n * state[1 + kernel] for state, n in states.items()) for kernel in range(len(closed.kernels)))
        return [*map(sp.sympify, totals), *(sp.Integer(states[state]) for state in listed)]

    old = step.old_items(closed.events.axes)
    if any(y not in listed and y[0] < max(listed)[0] for y in (project(forms, (1, *item)) for item in old)):
        raise Unsupported("the initial graph has states that no added item has")
    before = vector(old)
    changes = [
        (chance, [y - x for x, y in zip(before, vector(items), strict=True)])
        for (chance, _), items in zip(step.outcomes, step.new_items(closed.events.axes), strict=True)
    ]
    predicted = urn.at(trial.point, before).mean_products()
    for b, a in itertools.combinations_with_replacement(range(len(before)), 2):
        found = sum(chance * change[a] * change[b] for chance, change in changes)
        yield Forecast("the mean product of two changes in a step", predicted.get((a, b), 0), found)


def of_triangles(events: Events, rate: sp.Expr, trial: Trial) -> Iterator[Forecast]:
    """Yield the mean number of triangles that a step makes, unless independent picks can close one by chance."""
    yield from forecasts.of_effects(events, trial)
    groups = [{t.group for t in branch.transitions if t.pick} for branch in events.branches]
    is_local = events.rounds == 1 and all(len(found) <= 1 for found in groups) and not events.allows_loops
    step = one_step(trial.model)
    if is_local and len({frozenset(edge[:2]) for edge in step.before.edges}) == len(step.before.edges):
        after = sum(chance * _triangles(network) for chance, network in step.outcomes)
        yield Forecast("the mean number of new triangles", rate, after - _triangles(step.before))


def _triangles(network: State) -> int:
    neighbours: list[set[int]] = [set() for _ in range(network.vertices)]
    for edge in network.edges:
        neighbours[edge.i].add(edge.j)
        neighbours[edge.j].add(edge.i)
    return sum(len(around & neighbours[other]) for around in neighbours for other in around) // 6
