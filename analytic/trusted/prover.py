"""What the theories ask of the solver. False only ever means that no proof was found."""

import sympy as sp

from analytic.exact.balls import Computed
from analytic.exact.guarded import is_singular, substitute
from analytic.exact.normal_form import normal_form
from analytic.exact.obligation import Comparison, Obligation, everywhere
from analytic.exact.region import Condition, Region
from analytic.trusted.examples import plain_points
from analytic.trusted.solver import is_broken_at, proves

_BRANCHING = (sp.Min, sp.Max, sp.Abs, sp.Piecewise)


def holds(expression: sp.Expr, sign: str, region: Region) -> bool:
    """Say whether `expression sign 0` is proved at every point of `region`."""
    if not expression.free_symbols:
        return bool(Condition(expression, sign).truth())
    if isinstance(expression, sp.Piecewise) and is_singular(expression):
        expression = choose_branches(expression, region)
    if is_singular(expression):
        infinite = expression.as_coeff_Add()[0]
        return bool(
            infinite.is_infinite and not is_singular(expression.as_coeff_Add()[1]) and holds(infinite, sign, region)
        )
    return is_proved(everywhere(expression, sign, sp.S.Zero, region.around(expression.free_symbols)))


def is_proved(obligation: Obligation) -> bool:
    """Say whether an obligation is proved. One that fails at the plainest point spares the solver."""
    return not any(is_broken_at(obligation, point) for point in plain_points(obligation)) and proves(obligation)


def is_empty(region: Region) -> bool:
    """Say whether a region is proved to have no point."""
    return is_proved(Obligation(region, (), ()))


def choose_branches(expression: sp.Expr, region: Region) -> sp.Expr:
    """Replace each min, max, abs and Piecewise that takes the same branch throughout `region` by that branch."""

    def always(condition: sp.Basic) -> bool:
        if not condition.is_Relational:
            test = {sp.And: all, sp.Or: any}.get(condition.func)
            return test(map(always, condition.args)) if test else condition is sp.true
        found = Comparison(condition.lhs, condition.rel_op, condition.rhs).condition()
        return holds(found.expression, found.sign, region)

    def choose(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            cases = [(value, test) for value, test in node.args if not always(sp.to_nnf(~test, simplify=False))]
            return cases[0][0] if cases and (len(cases) == 1 or always(cases[0][1])) else node
        values = (node.args[0], -node.args[0]) if isinstance(node, sp.Abs) else node.args
        side = -1 if isinstance(node, sp.Min) else 1
        return next((a for a in values if all(a == b or holds(side * (a - b), ">=", region) for b in values)), node)

    return expression.replace(lambda e: isinstance(e, _BRANCHING), choose)


def positive(expression: sp.Expr, region: Region) -> sp.Basic:
    """Return `expression > 0` as it reads best on `region`: without the factors whose sign is known."""
    side, kept = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(sp.factor(expression)):
        known = [end for end in (1, -1) if holds(end * factor, ">", region)]
        side, kept = (side * known[0], kept) if known else (side, kept * factor)
    constant, rest = sp.expand(side * kept).as_coeff_Add()
    return sp.Lt(-rest, constant) if rest.could_extract_minus_sign() else sp.Gt(rest, -constant)


def limit(expression: sp.Expr, symbol: sp.Symbol, value: sp.Expr, side: int) -> sp.Expr:
    """Return the limit as `symbol` tends to `value` from above (side 1) or below (-1), or nan if none is found."""
    if not value.is_infinite and not is_singular(direct := substitute(expression, {symbol: value})):
        return direct
    if expression.has(*_BRANCHING, Computed):
        return sp.nan
    small = sp.Dummy(positive=True)
    moved = expression.xreplace({symbol: sp.sign(value) / small if value.is_infinite else value + side * small})
    try:
        result = sp.limit(normal_form(moved), small, 0)
    except (NotImplementedError, ValueError, TypeError, sp.PoleError):
        return sp.nan
    return sp.nan if result.has(sp.Limit, sp.AccumBounds) else result
