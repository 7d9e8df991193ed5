"""A rate equation that a user has typed, read as births and jumps."""

from typing import NoReturn

import sympy as sp
from sympy.core.function import AppliedUndef

from analytic.errors import InvalidInput, brief
from analytic.exact.normal_form import is_zero
from analytic.models.rate_equation import COUNT, Flow, RateEquation

T = sp.Symbol("t")
MAX_TERMS = 100
Terms = tuple[tuple[sp.Expr, sp.Expr], ...]
EXAMPLE = "N(k,t+1) = N(k,t) + ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)"


def in_one_variable(
    x: sp.Symbol, births: Terms, jumps: Terms, *, is_continuous: bool = False, death: sp.Expr = sp.S.Zero
) -> RateEquation:
    """Return the equation of births (value, mean number) and of jumps (size, chance)."""
    flows = tuple(Flow(chance, (((size,), sp.S.One),)) for size, chance in jumps)
    return RateEquation((x,), T, tuple(((value,), number) for value, number in births), flows, (), is_continuous, death)


def terms_of(equation: RateEquation) -> tuple[sp.Symbol, Terms, Terms]:
    """Return the variable, the births and the jumps of an equation in one variable."""
    births = tuple((value, number) for (value,), number in equation.births)
    return equation.variables[0], births, tuple((size, chance) for (size,), chance in equation.chances.items())


def merged(terms: list[tuple[sp.Expr, sp.Expr]]) -> Terms:
    """Add up the rates that share a value, and leave out those that are 0."""
    totals: dict[sp.Expr, sp.Expr] = {}
    for value, rate in terms:
        totals[sp.expand(value)] = totals.get(sp.expand(value), sp.S.Zero) + rate
    return tuple(
        (value, totals[value]) for value in sorted(totals, key=sp.default_sort_key) if not is_zero(totals[value])
    )


def rate_equation_of(left: sp.Expr, right: sp.Expr) -> RateEquation:
    """Read `left = right`, in which an item that leaves one value arrives at another, or dies.

    A loss without a gain is a death if it is the same multiple of the count at every value. Any other is refused.
    """
    x, continuous, change = _change(left - right)
    counts, deltas = (sorted(change.atoms(kind), key=sp.default_sort_key) for kind in (AppliedUndef, sp.KroneckerDelta))
    if len(counts) + len(deltas) > MAX_TERMS:
        _refuse(f"it has more than {MAX_TERMS} terms, which is the limit")
    factors, rest = _coefficients(change, counts + deltas)
    if not is_zero(rest):
        _refuse(f"the term {brief(rest)} has neither a count nor a Kronecker delta; write a birth as delta({x}, 1)")
    births = [_birth(x, delta, factors[delta]) for delta in deltas]
    gains, loss = [], sp.S.Zero
    for count in counts:
        if (size := sp.expand(x - count.args[0])).has(x, T):
            _refuse(f"{count} is no fixed distance from {x}; an item must jump by a constant")
        if size == 0:
            loss -= factors[count]
        else:
            gains.append((size, _shifted(factors[count], x, size)))
    out = sp.Add(*(rate for _, rate in gains)) - loss
    death = sp.S.Zero if is_zero(out) else sp.factor(-out)
    if death.has(x) or is_written_negative(death):
        now, needed = COUNT(x, T), sp.factor(out + loss)
        _refuse(
            f"its gains and losses do not balance: the term {brief(sp.factor(out) * now, 200)} is out. What arrives "
            f"at other values must leave {x}, so the loss should be {brief(needed * now, 200)}, and it is "
            f"{brief(sp.factor(loss) * now, 200)}; correct the gain or the loss"
        )
    return in_one_variable(x, merged(births), merged(gains), is_continuous=continuous, death=death)


def is_written_negative(e: sp.Expr) -> bool:
    """Say whether an expression is written as a negative one: it is below 0 whenever its symbols are above 0."""
    return bool(e.xreplace({symbol: sp.Dummy(positive=True) for symbol in e.free_symbols}).is_negative)


def _refuse(reason: str) -> NoReturn:
    raise InvalidInput(f"equation: {reason}")


def _change(difference: sp.Expr) -> tuple[sp.Symbol, bool, sp.Expr]:
    """Solve for the derivative, or for the later count less the earlier one."""
    counts = sorted(difference.atoms(AppliedUndef), key=sp.default_sort_key)
    if any(count.name in ("Sum", "limit") for count in counts):
        _refuse("it has a sum or a limit; write a total as its value, such as 2*t for the sum of the degrees")
    if any(count.func != COUNT or len(count.args) != 2 for count in counts):
        _refuse("it must count items by one value, as N(k, t) does")
    derivatives = difference.atoms(sp.Derivative)
    lags = {count: sp.expand(count.args[1] - T) for count in counts}
    if derivatives:
        latest = [d for d in derivatives if d.variables == (T,) and d.expr in counts]
        well_timed = len(derivatives) == 1 and set(lags.values()) == {0}
    else:
        last = max(lags.values()) if lags and all(lag.is_Integer for lag in lags.values()) else None
        latest = [count for count in counts if lags[count] == last]
        well_timed = last is not None and set(lags.values()) == {last, last - 1}
    if len(latest) != 1 or not well_timed:
        _refuse(f"it must give one count at t + 1, or its derivative in t, from counts at t, as in {EXAMPLE}")
    value = (latest[0].expr if derivatives else latest[0]).args[0]
    letters = [symbol for symbol in value.free_symbols if symbol.name in ("w", "s", "k")]
    if len(letters) != 1 or (value - letters[0]).has(letters[0], T):
        _refuse(f"the value in {latest[0]} must be w, s or k")
    x, unknown = letters[0], sp.Dummy()
    factors, rest = _coefficients(difference.xreplace({latest[0]: unknown}), [unknown])
    if factors[unknown].has(COUNT) or is_zero(factors[unknown]):
        _refuse("it must be linear in the counts")
    shift = {x: 2 * x - value, T: T if derivatives else T + 1 - lags[latest[0]]}
    solved = (-rest / factors[unknown]).xreplace(shift).replace(COUNT, lambda *at: COUNT(*map(sp.expand, at)))
    return x, bool(derivatives), solved if derivatives else solved - COUNT(x, T)


def _coefficients(e: sp.Expr, parts: list[sp.Expr]) -> tuple[dict[sp.Expr, sp.Expr], sp.Expr]:
    """Return the coefficient of each count or delta in `parts`, as it is written, and what is left without them."""
    unknowns = {part: sp.Dummy() for part in parts}
    hidden = e.xreplace(unknowns)
    found = {part: hidden.diff(unknown) for part, unknown in unknowns.items()}
    for part, coefficient in found.items():
        if coefficient.has(*unknowns.values()):
            _refuse(f"it must be linear in the counts and in the Kronecker deltas, and is not in {brief(part)}")
    return found, hidden.xreplace(dict.fromkeys(unknowns.values(), sp.S.Zero))


def _birth(x: sp.Symbol, delta: sp.Expr, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    gap = sp.expand(delta.args[0] - delta.args[1])
    slope = gap.diff(x)
    if not slope.is_number or slope == 0 or gap.has(T):
        _refuse(f"{delta} must name one fixed value of {x} at which items are born")
    value = sp.expand(x - gap / slope)
    return value, rate.xreplace({x: value})


def _shifted(coefficient: sp.Expr, x: sp.Symbol, size: sp.Expr) -> sp.Expr:
    """Return a gain at x as the rate of leaving x − size, with the factors that hold x multiplied out."""
    return coefficient.xreplace({x: x + size}).replace(lambda e: e.is_Add and e.has(x) and not e.has(T), sp.expand)
