"""Evidence from the literal process: exact means over every history of a few steps, or over a built generation."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

import sympy as sp

from analytic import Pseudofractal, Unsupported
from analytic.errors import brief
from analytic.language.quantities import QUANTITIES
from analytic.reference.cohorts import cohort_mean
from analytic.reference.enumeration import enumerate_counts, enumerate_covariance, final_states
from analytic.reference.generations import generation
from analytic.statements.probes import MeanAtSize
from analytic.theories.choice import solution_of
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.claims.routes import beside, outcome, setting
from edgeproof.findings import Evidence

T = TypeVar("T")
SIZES = (3, 2, 1)
MAX_BUILT_EDGES = 3000


def _at_a_size(named: int | None, measure: Callable[[int], T]) -> tuple[int, T]:
    """Measure at the size that the statement names, or else at the largest that is within reach."""
    *larger, least = [*([] if named is None else [named]), *SIZES]
    for size in larger:
        try:
            return size, measure(size)
        except Unsupported:
            continue
    return least, measure(least)


def _evidence(model: Any, same: bool, text: str, size: int, named: int | None) -> Evidence:
    route = "construction" if isinstance(model, Pseudofractal) else "enumeration"
    evidence = Evidence(route, outcome(same), setting(model) + text)
    return evidence if named in (None, size) else beside(evidence, f"the size {named}")


def _as_derived(same: bool) -> str:
    return "as derived" if same else "not as derived"


def counts(model: Any, quantity: str, named: int | None) -> Route:
    """Compare the derived mean counts, and those that an exact master equation gives, with the enumeration."""

    def route(work: SharedWork) -> Evidence:
        solution: Any = solution_of(model)
        size, counted = _at_a_size(named, lambda n: enumerate_counts(model, quantity, n))
        is_exact = hasattr(solution, "iterated_counts") and not solution.equation_caveat(quantity)
        same = solution.expected_counts(quantity, size).value == counted
        same = same and (not is_exact or solution.iterated_counts(quantity, size) == counted)
        source = "those of the master equation with its full totals" if is_exact else "those derived for finite time"
        first = ", ".join(f"{value}: {count}" for value, count in sorted(counted.items())[:4])
        text = f"the mean {QUANTITIES[quantity].words} counts over all histories of {size} steps"
        return _evidence(model, same, f"{text} {'equal' if same else 'differ from'} {source} ({first})", size, named)

    return route


def covariance(model: Any, quantity: str, values: tuple[sp.Expr, ...], named: int | None) -> Route:
    """Compare the derived covariance of two counts with that over every history."""

    def route(work: SharedWork) -> Evidence:
        x, y = values
        size, found = _at_a_size(named, lambda n: enumerate_covariance(model, quantity, x, y, n))
        same = sp.expand(found - solution_of(model).covariance(quantity, x, y, sp.Integer(size)).value) == 0
        text = f"over all histories of {size} steps, the counts at the {QUANTITIES[quantity].words}s {x} and {y}"
        return _evidence(model, same, f"{text} have the covariance {brief(found)}, {_as_derived(same)}", size, named)

    return route


def mean_of_one(model: Any, quantity: str, born: int | None, named: int | None) -> Route:
    """Compare the derived mean on an item that one step added with that over every history."""

    def measure(size: int) -> sp.Expr:
        return cohort_mean(model, quantity, min(born or 1, size), size)

    def route(work: SharedWork) -> Evidence:
        size, found = _at_a_size(named, measure)
        first, last = sp.Integer(min(born or 1, size)), sp.Integer(size)
        same = sp.simplify(found - solution_of(model).mean_at(quantity, first, last).value.at(last)) == 0
        text = f"over all histories of {size} steps, the mean {QUANTITIES[quantity].words} of what step {first} added"
        evidence = _evidence(model, same, f"{text} is {brief(found)}, {_as_derived(same)}", size, named)
        return evidence if born in (None, first) else beside(evidence, f"what step {born} added")

    return route


def mean(model: Any, probe: MeanAtSize, named: int | None) -> Route:
    """Compare a derived mean with that over every history, or with its value on a generation."""

    def measure(size: int) -> Any:
        if not isinstance(model, Pseudofractal):
            networks = final_states(model, size, keep_numbers=False)
        elif len((graph := generation(model, size)).edges) <= MAX_BUILT_EDGES:
            networks = {graph: Fraction(1)}
        else:
            raise Unsupported(f"generation {size} is too large to measure exactly")
        return sp.Add(*(sp.sympify(p * probe.observed(network, *probe.arguments)) for network, p in networks.items()))

    def route(work: SharedWork) -> Evidence:
        size, found = _at_a_size(named, measure)
        same = sp.simplify(found - probe.derived(solution_of(model), sp.Integer(size), *probe.arguments)) == 0
        words = probe.words.format(*probe.arguments)
        if isinstance(model, Pseudofractal):
            text = f"in generation {size}, {words} is {brief(found)}"
        else:
            text = f"over all histories of {size} steps, the mean of {words} is {brief(found)}"
        return _evidence(model, same, f"{text}, {_as_derived(same)}", size, named)

    return route
