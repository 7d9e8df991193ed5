"""The tail of a composition, from the singular terms of the two generating functions at z = 1.

A tail P(X > x) of order x^(−α) log^p x goes with a first singular term t^α log^p(1/t) in t = 1 − z, with one more
logarithm if α is whole. Terms of one order have one sign in both functions, so they never cancel. That needs tails
that vary regularly. For others, such as the staircase of a pseudofractal, the power of the logarithm is `UNKNOWN`, and
the order alone holds, by the theorem on the tails of random sums.
"""

from typing import NamedTuple

import sympy as sp

from analytic.exact.region import Region
from analytic.trusted.prover import holds

UNKNOWN = sp.Dummy("unknown")


class Term(NamedTuple):
    """The term t^`order` log^`logs`(1/t) of a generating function, or the tail x^(−`order`) log^`logs` x."""

    order: sp.Expr
    logs: sp.Expr = sp.S.Zero


def _is_whole(order: sp.Expr) -> sp.Expr:
    return sp.KroneckerDelta(order, sp.floor(order)) if order.free_symbols else sp.Integer(bool(order.is_Integer))


def singular_term(tail: Term) -> Term:
    """Return the first singular term of the generating function of a law with this tail."""
    return Term(tail.order, tail.logs + _is_whole(tail.order))


def composed_terms(outer: Term, inner: Term) -> list[Term]:
    """Return the singular terms of Φ(Σ(z)) that can come first, for the tails of Φ and Σ. Neither law is all at 0.

    Put u = 1 − Σ(z). It starts with t, or with its singular term if that comes sooner. The regular part of Φ(1 − u)
    is linear in u at first, and so passes on the singular term of u. The singular term of Φ is taken at the start of u.
    """
    terms, starts = [], [Term(sp.S.One)]
    if inner.order != sp.oo:
        terms.append(singular_term(inner))
        starts.append(singular_term(inner))
    if outer.order != sp.oo:
        order, logs = singular_term(outer)
        terms += [Term(order * start.order, order * start.logs + logs) for start in starts]
    return terms


def composed_tail(outer: Term, inner: Term, region: Region) -> Term:
    """Return the tail of Φ(Σ(z)). Its power of the logarithm is `UNKNOWN` unless both tails are known in numbers."""
    terms = composed_terms(outer, inner)
    if not terms:
        return Term(sp.oo)
    first: list[Term] = []
    for term in sorted(terms, key=lambda term: 0 if term.logs.free_symbols else -term.logs):
        if not any(holds(term.order - other.order, ">=", region) for other in first):
            first = [other for other in first if not holds(other.order - term.order, ">", region)] + [term]
    orders = [term.order for term in first]
    order = orders[0] if len(orders) == 1 else sp.Min(*orders, evaluate=False)
    known = len(first) == 1 and not any(part.free_symbols for term in terms for part in term)
    return Term(order, first[0].logs - _is_whole(order) if known else UNKNOWN)
