"""The steps from the chain of one or two tagged items to the mean counts, and their covariances, at a finite size."""

from collections.abc import Callable, Iterator

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.language.quantities import QUANTITIES
from analytic.models.growth import Growth
from analytic.reference.enumeration import enumerate_counts, enumerate_covariance
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.closed_state import ClosedState, closed_state
from analytic.theories.growth.finite_size import tagged_items
from analytic.theories.growth.finite_size.any_size import F, PairCounts
from analytic.theories.growth.finite_size.step_law import StepLaw
from analytic.theories.growth.reading import events_of
from analytic.theories.growth.vectors import plus, times

MAX_TERMS = 60  # Terms in one certificate; more are added up first.
MAX_CERTIFIED = 12  # Values of one table that get a certificate each; the others are compared as fractions.
MAX_BITS = 6000  # Of a number in a certificate.
MAX_ARRIVALS = 200_000

Values = tuple[sp.Expr | None, ...]


def first_steps(quantity: str, tags: int, trial: Trial) -> Iterator[Forecast]:
    """Yield the counts, or with two tags a row of their covariances, after two steps or else after one."""
    edges, vertices = events_of(trial.model)
    events = edges if QUANTITIES[quantity].of_edges else vertices
    closed = closed_state(events, (events.form(QUANTITIES[quantity]),))
    try:
        size, found = 2, enumerate_counts(trial.model, quantity, 2)
    except Unsupported:
        size, found = 1, enumerate_counts(trial.model, quantity, 1)
    if tags == 1:
        predicted = tagged_items.expected_counts(closed, size)
        yield from trial.tables(f"the mean count at {{}} after {size} steps", predicted.items(), found)
        return
    least = min(found)
    for x in sorted(found)[:3]:
        yield Forecast(
            f"the covariance of the counts at {least} and {x} after {size} steps",
            tagged_items.covariance(closed, least, x, size, lambda _: True),
            enumerate_covariance(trial.model, quantity, least, x, size),
        )


def counts(
    closed: ClosedState, model: Growth, quantity: str, size: int, table: dict[sp.Expr, sp.Expr]
) -> Iterator[Inference]:
    """Put each mean count into the last step of its recurrence."""
    region = closed.events.region
    arrivals: dict[Values, list[sp.Expr]]
    try:
        if closed.is_without_replacement:
            arrivals = {(x,): [product(1, n)] for x, n in enumerate_counts(model, quantity, size).items()}
            source = "its mean over every history of the literal process"
        else:
            arrivals, source = _last_step(closed, 1, size, lambda _: True), _source(size)
    except Unsupported as obstacle:
        yield unchecked(f"the counts after {size} steps follow by the recurrence", f"It is not checked: {obstacle}.")
        return
    values = dict.fromkeys([*table, *(x for (x,) in arrivals if x is not None)])
    for position, x in enumerate(values):
        reason = f"The mean count at {x} after {size} steps is {source}."
        sides = table.get(x, sp.S.Zero), _sum(arrivals.get((x,), []))
        yield from _equal(*sides, region, reason, is_certified=position < MAX_CERTIFIED)


def covariance(
    closed: ClosedState, x: sp.Expr, y: sp.Expr, size: int, wanted: Callable[[sp.Expr], bool], value: sp.Expr
) -> Iterator[Inference]:
    """Put a covariance into the last step of the recurrences for the pairs and for the two means."""
    try:
        arrivals = _last_step(closed, 2, size, wanted)
    except Unsupported as obstacle:
        yield unchecked(f"the pairs after {size} steps follow by the recurrence", f"It is not checked: {obstacle}.")
        return
    pairs, mean_x, mean_y = (_sum(arrivals.get(values, [])) for values in ((x, y), (x, None), (y, None)))
    found = total(pairs, mean_x if x == y else 0, product(-1, mean_x, mean_y))
    reason = f"The mean product of the counts, less the product of their means. Each is {_source(size)}."
    yield from _equal(value, found, closed.events.region, reason, is_certified=True)


def _source(size: int) -> str:
    if size == 0:
        return "that of the initial graph"
    return "the sum of what the last step brings from each earlier state, and the recurrence is run exactly up to there"


def _sum(terms: list[sp.Expr]) -> sp.Expr:
    if len(terms) <= MAX_TERMS:
        return total(0, 0, *terms)
    return total(0, product(1, sp.factor(sp.Add(*(sp.Mul(*term.args) for term in terms)))))


def _equal(left: sp.Expr, right: sp.Expr, region: Region, reason: str, *, is_certified: bool) -> Iterator[Inference]:
    """Yield an equation for the solver, or compare its sides here if their numbers are too long for a certificate."""
    bits = max(max(abs(r.p), r.q).bit_length() for r in sp.Tuple(1, left, right).atoms(sp.Rational))
    if is_certified and bits <= MAX_BITS:
        yield checked(left, "==", right, region, reason)
    else:
        statement = "the longer and the later values satisfy the same equation"
        yield hence(sp.cancel(left - right.doit()), 0, statement, "They are compared as fractions.")


def _last_step(
    closed: ClosedState, tags: int, size: int, wanted: Callable[[sp.Expr], bool]
) -> dict[Values, list[sp.Expr]]:
    """Return, for the values of the tags, the terms (chance times earlier number) that the last step brings there.

    This takes the step term by term, apart from the arrays that `tagged_items` runs the recurrence with.
    """

    def values(states: tuple[tuple[sp.Expr, ...], ...]) -> Values:
        return tuple(state[1] if state[0] else None for state in states)

    arrivals: dict[Values, list[sp.Expr]] = {}
    if size == 0:
        for states, number in tagged_items.initial_tags(closed, tags).items():
            arrivals.setdefault(values(states), []).append(product(1, number))
        return arrivals
    earlier, terms = tagged_items.joint_numbers(closed, tags, size - 1, wanted), StepLaw(closed, tags).terms()
    if len(earlier) * len(terms) > MAX_ARRIVALS:
        raise Unsupported(f"its last step has more than {MAX_ARRIVALS:,} terms")
    for (totals, states), number in earlier.items():
        for term in terms:
            after = tuple(times(1, plus(state, jump)) for state, jump in zip(states, term.jumps, strict=True))
            shares = (
                (state[2 + kernel] / totals[kernel]) ** power
                for state, powers in zip(states, term.powers, strict=True)
                for kernel, power in enumerate(powers)
                if power
            )
            if all(state[0] <= 1 for state in after) and (chance := sp.Mul(term.factor, *shares)) != 0:
                arrivals.setdefault(values(after), []).append(product(chance, number))
    return arrivals


def at_any_size(pairs: PairCounts, x: sp.Expr, y: sp.Expr, size: sp.Expr, value: sp.Expr) -> Iterator[Inference]:
    """Show by induction each formula for a number of pairs, and that the covariance is made of them."""
    region = pairs.closed.events.region
    yield Inference(
        f"the total F is {pairs.first} + {pairs.rise}*t, and G_c(t + 1) = (1 - c/F) G_c(t) with G_c(0) = 1",
        "Each mean number of tagged pairs is a sum of such products G_c, times polynomials in F.",
    )
    for tags, sources in pairs.sources.items():
        solved = pairs.solved(tags)
        at_first = total(0, 0, *(polynomial.xreplace({F: pairs.first}) for polynomial in solved.values()))
        yield checked(at_first, "==", sp.sympify(pairs.start.get(tags, 0)), region, "Induction: the initial graph.")
        for c in dict.fromkeys(c for source in sources for c in pairs.solved(source)):
            later = product(solved.get(c, sp.S.Zero).xreplace({F: F + pairs.rise}), F - c)
            fed = total(0, *(product(flow, pairs.solved(source).get(c, 0)) for source, flow in sources.items()))
            yield checked(later, "==", fed, region, f"Induction: one step, in the terms with G_c for c = {c}.")
    made_of = total(0, *(product(*factors) for factors in pairs.terms_of_covariance(x, y, size)))
    sizes = region.where(Condition(size, ">="), integers=size.free_symbols - region.symbols)
    yield checked(value, "==", made_of, sizes, "The mean product of the counts, less the product of their means.")
