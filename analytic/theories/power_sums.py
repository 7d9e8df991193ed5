"""Sums of x^order over all edges or vertices that need no recurrence of their own: from a total, or from counts."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total
from analytic.exact.region import Region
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


def _power_sum(counts: Counts, order: int) -> sp.Expr:
    terms: Sequence[sp.Expr] = [product(value**order, count) for value, count in counts.items()]
    if len(terms) > MAX_TERMS:
        terms = [*terms[:MAX_TERMS], sp.factor(sp.Add(*(term.doit() for term in terms[MAX_TERMS:])))]
    return total(0, *terms)
