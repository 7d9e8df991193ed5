"""A mean from its recurrence, with the steps that show it: by induction for a formula, or step by step for a number."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total, where_defined
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.reference.cohorts import cohort_mean
from analytic.reference.enumeration import enumerate_counts
from analytic.theories.by_enumeration import without_a_formula
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth import forecasts
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.history.recurrence import Recurrence
from analytic.trusted.derived import Derived, Formula

_N = sp.Dummy("n")


def mean_of(
    recurrence: Recurrence, first: sp.Expr, size: sp.Expr, region: Region, read_off: Inference
) -> Derived[Formula]:
    """Return the first mean of a recurrence that starts at the size `first`, as a formula that holds at `size`."""
    if first.free_symbols:
        region = region.where(Condition(first - 1, ">="))
    if recurrence.can_iterate(sp.expand(size - first), first):
        value = recurrence.iterated(first, size)[0]
        formula, argue = Formula(lambda _: value), partial(_last_step, recurrence, first, size, region)
    else:
        at = cache(lambda n: recurrence.solved(first, n)[0])
        at(size)  # If there is no formula, this says why.
        formula, argue = Formula(at), partial(_induction, recurrence, first, region)
    return Derived(formula, lambda found: [read_off, *argue(found.at)])


def or_else(
    reason: Unsupported, at_numbers: Callable[[], Derived[Formula]], first: sp.Expr, size: sp.Expr
) -> Derived[Formula]:
    """Return a mean that has no recurrence, for a `reason`, by the slower way that needs numbers for its sizes."""
    if not (first.is_Integer and size.is_Integer):
        raise without_a_formula(reason, first) from None
    try:
        return at_numbers()
    except Unsupported as limit:
        raise Unsupported(f"no recurrence is derived, since {reason}; and {limit}") from None


At = Callable[[sp.Expr], sp.Expr]


def _induction(recurrence: Recurrence, first: sp.Expr, region: Region, at: At) -> Iterator[Inference]:
    def means(n: sp.Expr) -> list[sp.Expr]:
        return [at(n), *recurrence.solved(first, n)[1:]]

    region = where_defined(region, *recurrence.coefficients)
    for name, found, start in zip(recurrence.names, means(first), recurrence.start, strict=True):
        yield checked(found, "==", product(1, start), region, f"The formula for {name} is right at the start.")
    later = region.where(Condition(_N - first, ">="))
    for name, found, advanced in zip(
        recurrence.names, means(_N + 1), _advanced(recurrence, means(_N), _N), strict=True
    ):
        yield checked(found, "==", advanced, later, f"The formula for {name} obeys the recurrence of one step.")


def _last_step(recurrence: Recurrence, first: sp.Expr, size: sp.Expr, region: Region, at: At) -> Iterator[Inference]:
    if sp.expand(size - first) == 0:
        yield checked(at(size), "==", product(1, recurrence.start[0]), region, "This is the mean at the start.")
        return
    advanced = _advanced(recurrence, recurrence.iterated(first, size - 1), size - 1)
    reason = f"The last step of the recurrence of {recurrence.names[0]}, which is run in exact arithmetic."
    yield checked(at(size), "==", advanced[0], region, reason)


def _advanced(recurrence: Recurrence, means: list[sp.Expr], n: sp.Expr) -> list[sp.Expr]:
    """Return the right sides of the recurrence as they are written."""
    sides = []
    for row, (mean, source) in enumerate(zip(means, recurrence.source, strict=True)):
        rises = [
            product(flow.matrix[row, column], other, 1 / flow.total(n))
            for flow in recurrence.flows
            for column, other in enumerate(means)
            if flow.matrix[row, column] != 0
        ]
        sides.append(total(mean, source, *rises))
    return sides


def forecast_of_one_item(
    recurrence: Recurrence, closed: ClosedState, quantity: str, trial: Trial
) -> Iterator[Forecast]:
    """Yield the mean on an item of the first step, some steps later; or the drift, if histories cannot be listed."""
    for size in (3, 2) if trial.model.choices == 1 else (2,):
        with suppress(Unsupported):
            found = cohort_mean(trial.model, quantity, 1, size)
            predicted = recurrence.iterated(sp.S.One, sp.Integer(size))[0]
            yield Forecast(f"the mean after {size} steps on an item of the first step", predicted, found)
            return
    yield from forecasts.of_drift(closed, trial)


def forecast_of_power_sum(recurrence: Recurrence, quantity: str, order: int, trial: Trial) -> Iterator[Forecast]:
    """Yield the sum of x^order after two steps."""
    found = sp.Add(*(x**order * count for x, count in enumerate_counts(trial.model, quantity, 2).items()))
    predicted = recurrence.iterated(sp.S.Zero, sp.Integer(2))[0]
    yield Forecast(f"the mean sum of {recurrence.names[0]} after 2 steps", predicted, found)
