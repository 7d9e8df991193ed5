"""When two equations for the mean counts say the same: exactly, or to leading order in 1/t."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.obligation import Comparison
from analytic.trusted.asymptotics import Growing

COUNT, SLOPE = sp.Function("Nbar"), sp.Function("slope")  # A count at (state, time), and its derivative in time.


class Rate(NamedTuple):
    """At `time`, the count at `state` changes by the sum of `terms`: each a count, or 1, with its factor."""

    state: tuple[sp.Expr, ...]
    time: sp.Expr
    terms: Mapping[sp.Expr, sp.Expr]
    is_continuous: bool
    scale: sp.Expr  # The equation was divided by this.


def rate_of(zero: sp.Expr) -> Rate:
    """Solve the equation `zero` = 0 for the change of one count, in a step or as a derivative."""
    zero = zero.replace(lambda e: e.func in (COUNT, SLOPE), lambda e: e.func(*map(sp.expand, e.args)))
    counts = sorted(zero.atoms(COUNT, SLOPE), key=sp.default_sort_key)
    times = {count.args[-1] for count in counts}
    leading = [count for count in counts if count.func is SLOPE] or [c for c in counts if c.args[-1] - 1 in times]
    if len(leading) != 1:
        raise Unsupported("an equation for the counts at any time must give one count at t + 1, or its derivative")
    (lead,), unknowns = leading, {count: sp.Dummy() for count in counts}
    *state, time = lead.args
    time -= int(lead.func is COUNT)
    if any(count.args[-1] != time or len(count.args) != len(lead.args) for count in counts if count != lead):
        raise Unsupported(f"beside the count that changes, the equation may hold only counts at the time {time}")
    flat = zero.xreplace(unknowns)
    factors = {count: flat.diff(x) for count, x in unknowns.items()}
    if any(factor.has(*unknowns.values()) for factor in factors.values()):
        raise Unsupported("the equation is not linear in the counts")
    factors[sp.S.One], scale = flat.xreplace(dict.fromkeys(unknowns.values(), sp.S.Zero)), factors.pop(lead)
    terms = {count: -factor / scale for count, factor in factors.items()}
    if lead.func is COUNT:
        now = COUNT(*state, time)
        terms[now] = terms.get(now, sp.S.Zero) - 1
    return Rate(tuple(state), time, terms, lead.func is SLOPE, scale)


def exactly(claimed: Rate, derived: Rate, parts: tuple[sp.Expr, ...]) -> dict[sp.Expr, tuple[Comparison, ...]]:
    """Return, for each count, the comparison of its two factors."""
    parts = (*parts, sp.Pow(claimed.scale, -1, evaluate=False))
    kinds, zero = {**derived.terms, **claimed.terms}, sp.S.Zero
    return {c: (Comparison(claimed.terms.get(c, zero), "==", derived.terms.get(c, zero), parts),) for c in kinds}


def to_leading_order(
    claimed: Rate, derived: Rate, growing: Growing, scarce: Collection[sp.Expr]
) -> dict[sp.Expr, tuple[Comparison, ...]]:
    """The same for the limits of the terms. A count is at most a multiple of t, and one that is `scarce` is o(t)."""
    growing.require_value(sp.Pow(claimed.scale, -1, evaluate=False))
    found = {}
    for count in {**derived.terms, **claimed.terms}:
        size = sp.S.One if count == 1 else growing.j
        (stated, *bounded), (true, *known) = (
            _end(size * rate.terms.get(count, 0), growing) for rate in (claimed, derived)
        )
        equal = Comparison(sp.S.Zero, "==", parts=(stated,)) if count in scarce else Comparison(stated, "==", true)
        found[count] = (equal, *(Comparison(higher, "==") for higher in (*bounded, *known)))
    return found


def _end(e: sp.Expr, growing: Growing) -> list[sp.Expr]:
    """Return the limit of a factor, and after it what has to vanish for that limit to be finite."""
    deltas = {delta: sp.Dummy() for delta in e.atoms(sp.KroneckerDelta) if not delta.has(growing.j)}
    if (plain := e.xreplace(deltas)).is_rational_function(growing.j):
        top, bottom = (sp.Poly(part, growing.j) for part in sp.together(plain).as_numer_denom())
        above = [top.nth(n) for n in range(bottom.degree() + 1, max(top.degree(), 0) + 1)]
        end = sp.Mul(sp.factor(top.nth(bottom.degree())), sp.Pow(sp.factor(bottom.LC()), -1, evaluate=False))
        return [x.xreplace({dummy: delta for delta, dummy in deltas.items()}) for x in (end, *above)]
    end = growing.limit(e)
    return [sp.S.Zero, sp.S.One] if end.is_infinite else [end]
