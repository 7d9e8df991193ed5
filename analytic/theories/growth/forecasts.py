"""What the births and transitions of a rule predict for one step, beside what the literal process does in it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.reference.one_step import OneStep, one_step, states_of
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import Events
from analytic.theories.growth.vectors import Vector, collect, dot, project


def of_total(events: Events, form: Vector, words: str, trial: Trial) -> Iterator[Forecast]:
    """Yield the total of a form over the initial graph, and its mean rise in a step."""
    step = one_step(trial.model)
    initial = (dot(form, (1, *state)) for state in states_of(events.axes, step.initial))
    yield Forecast(f"the {words} at the start", events.start(form), trial.at(sp.Add(*initial)))
    yield Forecast(
        f"the rise of the {words} in a step", events.rate(form), trial.at(dot(form, _mean_rise(events, step)))
    )


def of_effects(events: Events, trial: Trial) -> Iterator[Forecast]:
    """Yield the births, and the mean rise in a step of the number of items and of the total of each measure."""
    step, forms = one_step(trial.model), tuple(map(events.form, events.axes))
    yield from of_total(events, events.one, "number of edges" if events.of_edges else "number of vertices", trial)
    for axis, form in zip(events.axes, forms, strict=True):
        yield from of_total(events, form, f"total {axis.words}", trial)
    if step.has_exact_draws and not events.rewires:
        with suppress(Unsupported):  # The law at birth may need a number of choices, or have too many values.
            yield from of_births(events, forms, events.births(forms), trial)


def of_births(
    events: Events, forms: tuple[Vector, ...], births: Mapping[Vector, Any], trial: Trial
) -> Iterator[Forecast]:
    """Yield the mean number of items that a step adds with each value of some forms."""
    born = one_step(trial.model).births(events.axes)
    found = collect((project(forms, (1, *state)), number) for state, number in born.items())
    yield from trial.tables("the mean number of births at {}", births.items(), found)


def of_drift(closed: ClosedState, trial: Trial) -> Iterator[Forecast]:
    """Yield the mean gain of each old item, in each coordinate of a closed state.

    The drift is per unit of a kernel and of the time log t. Times the rise of the kernel's total in a step, it is the
    gain that one step shares out among the items in proportion to that kernel.
    """
    events, step = closed.events, one_step(trial.model)
    rises = [events.rate(kernel) for kernel in closed.kernels]
    for kernel in closed.kernels:
        yield from of_total(events, kernel, "total of a kernel", trial)
    drift, jumps = closed.drift(closed.forms), step.jumps(events.axes)
    for row, form in enumerate(closed.forms):
        shared_out = [trial.at(drift[row, column] * rise) for column, rise in enumerate(rises)]
        numeric = tuple(map(trial.at, form))
        gains = [sp.Add(*(chance * dot(numeric, (0, *jump)) for jump, chance in table.items())) for table in jumps]
        yield Forecast("the mean gain of all old items in a step", sp.Add(*shared_out), sp.Add(*gains))
        if closed.has_exact_shares:
            for shares, gain in zip(shares_of(closed, trial), gains, strict=True):
                yield Forecast("the mean gain of one item in a step", dot(tuple(shared_out), shares), gain)


def shares_of(closed: ClosedState, trial: Trial) -> list[Vector]:
    """Return the share that each old item has of each kernel."""
    kernels = [tuple(map(trial.at, kernel)) for kernel in closed.kernels]
    values = [project(kernels, (1, *state)) for state in one_step(trial.model).old_items(closed.events.axes)]
    totals = [sp.Add(*column) for column in zip(*values, strict=True)]
    return [tuple(value / total for value, total in zip(row, totals, strict=True)) for row in values]


def _mean_rise(events: Events, step: OneStep) -> Vector:
    """Return the mean rise of the sum of all states in a step of the literal process."""

    def summed(states: list[tuple[Any, ...]]) -> list[Any]:
        return [len(states), *(sum(state[axis] for state in states) for axis in range(len(events.axes)))]

    before = summed(step.old_items(events.axes))
    after = [
        (chance, summed(states)) for (chance, _), states in zip(step.outcomes, step.new_items(events.axes), strict=True)
    ]
    return tuple(sum(chance * sums[axis] for chance, sums in after) - first for axis, first in enumerate(before))
