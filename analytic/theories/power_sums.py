"""Means that need no recurrence of their own: those that follow from a total, from counts, or from every history."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import sympy as sp

from analytic.axioms.inference import Consultation, Inference, checked, product, total
from analytic.exact.region import Region
from analytic.models.growth import Growth
from analytic.reference.cohorts import cohort_counts, cohort_mean
from analytic.reference.enumeration import enumerate_counts
from analytic.trusted.derived import Derived, Formula

MAX_TERMS = 40  # In one certificate; more are added up first.
Counts = Mapping[sp.Expr, sp.Expr]


def multiple_of(summed: Derived[Formula], multiple: int) -> Derived[Formula]:
    """Return a multiple of a total, such as the sum of the degrees, which is twice the number of edges."""

    def argue(formula: Formula) -> Iterator[Inference]:
        if summed.argue:
            yield from summed.argue(Formula(lambda size: formula.at(size) / multiple))

    return Derived(Formula(lambda size: multiple * summed.value.at(size)), argue, summed.caveat)


def from_counts(counts: Derived[dict[sp.Expr, sp.Expr]], order: int, size: sp.Expr, region: Region) -> Derived[Formula]:
    """Return the sum of x^order times the mean count at x. It holds only at the `size` of the counts."""
    value = sp.factor(_power_sum(counts.value, order).doit())

    def argue(formula: Formula) -> Iterator[Inference]:
        yield from counts.steps()
        reason = f"The sum of each value to the power {order} times its mean count."
        yield checked(formula.at(size), "==", _power_sum(counts.value, order), region, reason)

    return Derived(Formula(lambda _: value), argue, counts.caveat)


def enumerated_counts(model: Growth, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
    """Return the mean counts over every history."""
    return Derived(enumerate_counts(model, quantity, size), lambda _: [_every_history(size)])


def enumerated_mean(model: Growth, quantity: str, born: int, size: int, region: Region) -> Derived[Formula]:
    """Return the mean, over every history, on an item that the step `born` added. It holds only at that `size`."""
    value, counts = cohort_mean(model, quantity, born, size), cohort_counts(model, quantity, born, size)

    def argue(formula: Formula) -> Iterator[Inference]:
        yield _every_history(size)
        reason = f"The mean times the mean number of the items of step {born} is the mean of their sum."
        weighted = product(formula.at(sp.Integer(size)), _power_sum(counts, 0))
        yield checked(weighted, "==", _power_sum(counts, 1), region, reason)

    return Derived(Formula(lambda _: value), argue)


def _power_sum(counts: Counts, order: int) -> sp.Expr:
    terms: Sequence[sp.Expr] = [product(value**order, count) for value, count in counts.items()]
    if len(terms) > MAX_TERMS:
        terms = [*terms[:MAX_TERMS], sp.factor(sp.Add(*(term.doit() for term in terms[MAX_TERMS:])))]
    return total(0, *terms)


@cache
def _every_history(size: int) -> Inference:
    text = f"the value is the exact mean over every history of {size} steps of the literal process"
    statement = f"every history of {size} steps is listed with its probability"
    return Inference(statement, "By the literal process.", consult=lambda: Consultation("agrees", text))
