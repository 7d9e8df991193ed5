"""What a rule asks of its weights: that they stay above 0, and that an edge's preference does.

Every weight looked at here can be reached, or approached, so a refusal of a rule in numbers is right. The samplers
check the other weights as they meet them.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact import remembered
from analytic.exact.guarded import is_singular, substitute
from analytic.language.readings import AGE, share
from analytic.models.distributions import Distribution, Value, lowest, moment
from analytic.models.effects import effects_of
from analytic.models.model import Graph
from analytic.models.pick_range import fails, first_failure
from analytic.models.requirements import Requirement, tightest
from analytic.models.step import Step, W, depends_on_network, formulas_in, readings_in

_FOLLOWED = 40  # Rises of one edge that are worked out one after the other.
_BIRTHS = 8  # Weights at birth from which an edge is followed.


def affine(formula: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (slope, intercept) if a formula is a straight line in w, and reads nothing else off the network."""
    if readings_in(formula) or formula.has(share) or not formula.is_rational_function(W):
        return None
    f = remembered.cancel(formula)
    slope = remembered.cancel(f.diff(W))
    return None if slope.has(W) else (slope, remembered.cancel(f - slope * W))


def weight_requirements(step: Step, initial: Graph) -> list[Requirement]:
    """Return what the preference needs, and what the amounts need that depend on the network."""
    born = [amount.value for branch in step.branches for amount in effects_of(branch).new_edges]
    births = list(dict.fromkeys([*born, *(weight for _, _, weight in initial)]))
    constants = [value for value in births if not depends_on_network(value)]
    attained = [low for value in constants if not _is_continuous(value) for low in lowest(value)]
    first = list(dict.fromkeys(attained[:_BIRTHS] + attained[-_BIRTHS:]))
    return [*_of_the_preference(step, constants, first), *tightest(list(_of_the_amounts(step, first)))]


def _is_continuous(value: Value) -> bool:
    return isinstance(value, Distribution) and value.is_continuous


def _of_the_preference(step: Step, births: list[Value], first: list[sp.Expr]) -> Iterator[Requirement]:
    f = step.preference
    young = substitute(f, {AGE: sp.S.One})
    for value in births:
        for low in lowest(value):
            at_birth = substitute(young, {W: low})
            if not (_is_continuous(value) and at_birth.has(sp.nan, sp.zoo)):
                sign = ">=" if _is_continuous(value) else ">"
                yield Requirement("preference", f, at_birth, sign, f"above 0 at the weight w = {low}")
    if f.has(AGE):
        for weight in first[:1]:
            yield from _positive_along(f, substitute(f, {W: weight}), AGE, sp.S.One, sp.S.One)

    rises = [rise for branch in step.branches for rise in effects_of(branch).rises if not depends_on_network(rise)]
    if (line := affine(f)) is not None:
        for value in births:
            if isinstance(value, Distribution) and value.family:
                reach = line[0] if value.shape.high == sp.oo else substitute(f, {W: value.shape.high})
                yield Requirement("preference", f, reach, ">=", f"above 0 at every weight of {value}")
        if rises and not line[0].is_nonnegative:
            sizes = [1 if isinstance(rise, Distribution) and rise.family else moment(rise, 1) for rise in rises]
            yield Requirement("preference", f, line[0] * sum(sizes), ">=", "above 0 as weights grow")
    elif rises and young.has(W):
        jumps = list(dict.fromkeys(jump for rise in rises for jump in _some_values(rise) if jump != 0))
        for weight in first:
            for jump in jumps[:_BIRTHS]:
                yield from _positive_along(f, young, W, weight, jump)
        if any(jump.is_positive for jump in jumps) or young.free_symbols != {W}:
            yield from _positive_at_last(f, young)


def _some_values(value: Value) -> list[sp.Expr]:
    """Return the values of a table, or one above the least that a family can take."""
    if not (isinstance(value, Distribution) and value.family):
        return lowest(value)
    low, high = value.shape.low, value.shape.high
    return [low + 1 if high == sp.oo else (low + high) / 2]


def _positive_along(
    f: sp.Expr, formula: sp.Expr, variable: sp.Symbol, start: sp.Expr, jump: sp.Expr
) -> Iterator[Requirement]:
    """Look for a value start + n·jump of one variable at which a formula of the preference `f` is not above 0."""
    n = sp.Dummy("n", nonnegative=True)
    path = substitute(formula, {variable: start + n * jump})
    if path.free_symbols != {n} or path.is_positive:
        return
    counts = [first_failure(lambda count: fails(path, ">", {n: count})), *_near_the_roots(path, n)]
    for count in sorted(count for count in counts if count is not None):
        with suppress(InvalidInput):  # The numbers are too large to be formed.
            if fails(path, ">", {n: count}):
                where = f"the weight w = {start + count * jump}" if variable == W else f"the age {start + count * jump}"
                yield Requirement("preference", f, -sp.S.One, ">", f"above 0 at {where}, which growth can reach")
                return


def _near_the_roots(path: sp.Expr, n: sp.Symbol) -> Iterator[int]:
    """Yield the whole numbers beside the roots of the polynomials in a formula, where alone it may dip below 0."""
    for part in path.atoms(sp.Add):
        for side in part.as_numer_denom() if part.is_rational_function(n) else ():
            polynomial = sp.Poly(side, n)
            if (polynomial.domain.is_ZZ or polynomial.domain.is_QQ) and 0 < polynomial.degree() <= 20:
                for (low, high), _ in polynomial.intervals(eps=sp.S.Half, inf=0):
                    yield from range(int(low), int(high) + 2)


def _positive_at_last(f: sp.Expr, formula: sp.Expr) -> Iterator[Requirement]:
    """Refuse a preference that is cut off at some weight, as max(0, c − w) is for every c."""

    def at_last(extreme: sp.Expr) -> sp.Expr:
        best, side = extreme.args[0], sp.oo if isinstance(extreme, sp.Max) else -sp.oo
        for other in extreme.args[1:]:
            difference = sp.expand(other - best)
            lead = sp.LC(difference, W) if difference.has(W) and difference.is_polynomial(W) else sp.nan
            if lead * sp.oo not in (sp.oo, -sp.oo):
                return extreme
            best = other if lead * sp.oo == side else best
        return best

    if (
        formula.has(sp.Max, sp.Min)
        and formula.replace(lambda e: isinstance(e, sp.Max | sp.Min), at_last).is_nonpositive
    ):
        yield Requirement("preference", f, -sp.S.One, ">", "above 0 as weights grow")


def _of_the_amounts(step: Step, first: list[sp.Expr]) -> Iterator[Requirement]:
    most = max((count for count in _some_values(step.rounds) if count.is_Integer), default=sp.S.One)
    for branch in step.branches:
        effects = effects_of(branch)
        for rise in (edge.rise.value for edge in effects.chosen_edges):
            for formula in _in_w_alone(formulas_in(rise)):
                for times in dict.fromkeys([sp.S.One, max(most, sp.S.One)]):
                    yield from _of_a_rise(step, formula, times, first)
        for link in branch.links:
            name = f"the weight of {link.a}-{link.b}"
            for formula in formulas_in(link.weight):
                yield from _of_a_new_weight(name, formula, first)


def _in_w_alone(formulas: Iterable[sp.Expr]) -> list[sp.Expr]:
    return [formula for formula in formulas if not readings_in(formula) and not formula.has(share)]


def _above_zero(name: str, formula: sp.Expr, value: sp.Expr, wanted: str) -> Requirement:
    is_real = not is_singular(value) and (value.free_symbols or value.is_extended_real)
    return Requirement(name, formula, value if is_real else -sp.S.One, ">", wanted)


def _of_a_new_weight(name: str, formula: sp.Expr, first: list[sp.Expr]) -> Iterator[Requirement]:
    if _in_w_alone([formula]):
        for weight in first:
            yield _above_zero(name, formula, substitute(formula, {W: weight}), f"above 0 at w = {weight}")
        return
    # Only a factor can be judged without a network: the rest is taken at positive readings.
    positive = {part: sp.Dummy(positive=True) for part in (W, *readings_in(formula), *formula.atoms(share))}
    factor, rest = sp.factor_terms(formula.xreplace(positive)).as_independent(*positive.values(), as_Add=False)
    if rest.is_positive:
        yield _above_zero(name, formula, factor, "above 0")


def _of_a_rise(step: Step, rise: sp.Expr, times: sp.Expr, first: list[sp.Expr]) -> Iterator[Requirement]:
    """Follow an edge that is chosen so many `times` in every step: w → w + times·rise(w)."""
    wanted = "such that a weight stays above 0" + (
        "" if times == 1 else f" when one step chooses an edge {times} times"
    )
    after = W + times * rise
    for weight in first:
        yield _above_zero("reinforce", rise, substitute(after, {W: weight}), f"{wanted}, as from w = {weight}")
    if (line := affine(after)) is not None:
        # The weights run towards, or away from, the fixed point of the line.
        slope, intercept = line
        yield Requirement("reinforce", rise, slope + 1, ">=", f"{wanted}, but they swing ever wider")
        if not intercept.is_negative:
            yield Requirement("reinforce", rise, intercept, ">=", wanted)
        for weight in first if intercept.is_negative else ():
            yield Requirement("reinforce", rise, substitute(rise, {W: weight}), ">=", f"{wanted}, as from w = {weight}")
    for weight in first if rise.free_symbols == {W} else ():
        yield from _followed(step, rise, after, weight, wanted)


def _followed(step: Step, rise: sp.Expr, after: sp.Expr, start: sp.Expr, wanted: str) -> Iterator[Requirement]:
    """Work out the first weights of an edge to 60 digits, and refuse one at which it or its preference is below 0."""
    if not start.is_number:
        return
    weight = sp.Float(start.evalf(60), 60)
    for _ in range(_FOLLOWED):
        weight = after.xreplace({W: weight}).evalf(60)
        if not weight.is_Float or weight < 0:
            if weight != 0:
                yield Requirement("reinforce", rise, -sp.S.One, ">", f"{wanted}, but one becomes {brief(weight.n(6))}")
            return
        if not 1e-6 < weight < 1e6:  # The next could be too large to form.
            return
        preference = step.preference.xreplace({W: weight, AGE: sp.S.One}).evalf(60)
        if preference.is_Float and preference < -1e-30:
            where = f"above 0 at the weight w = {weight.n(6)}, which growth can reach"
            yield Requirement("preference", step.preference, -sp.S.One, ">", where)
