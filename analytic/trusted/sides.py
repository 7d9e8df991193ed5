"""The value of one side of a relation, in the extended reals, throughout one case."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from analytic.axioms.lemmas import domain
from analytic.errors import Unsupported, brief
from analytic.exact.guarded import build, is_singular, substitute
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Point, Region
from analytic.exact.syntax import Node
from analytic.trusted.asymptotics import Growing

BRANCHING = (sp.Min, sp.Max, sp.Abs, sp.Piecewise, sp.floor, sp.Mod, sp.KroneckerDelta)
_SIGNS = {1: ">", -1: "<", 0: "=="}


class Value(NamedTuple):
    """oo, -oo, or a formula that is the value wherever it and all `parts` are real."""

    expression: sp.Expr
    parts: tuple[sp.Expr, ...] = ()


class NoValue(Unsupported):
    """A side is not real, or is 0/0."""


class NoLimit(Unsupported):
    """A side has a pole, and was not shown to have a limit there."""


class Split(Exception):
    """The case has to be divided by the sign of `args[0]`."""


class _Pole(Exception):
    """Arithmetic gives no value, as for 1/0 and oo - oo, but a limit may."""


@dataclass(frozen=True)
class Context:
    """One case: a `region`, the `values` that the statement's symbols have there, and the values of its words.

    `inside()` gives the same for the inside of the model's range, and the substitution that leads from there to here.
    Whatever is taken for granted on the word of `proves` is listed in `facts`, and certified with the proof.
    """

    region: Region
    values: Point
    word: Callable[[Node, "Context"], Value]
    proves: Callable[[Obligation], bool]
    inside: Callable[[], tuple["Context", Point]] | None = None
    facts: list[Obligation] = field(default_factory=list)

    def shows(self, comparison: Comparison) -> bool:
        """Say whether a comparison is proved throughout the case."""
        if comparison.left.is_Rational and comparison.right.is_Rational and not comparison.parts:
            return bool(comparison.condition().truth())
        if shown := self.proves(fact := Obligation(self.region, (), ((comparison,),))):
            self.facts.append(fact)
        return shown

    def sign(self, e: sp.Expr) -> int:
        """Return the sign that an expression has throughout the case."""
        for value, sign in _SIGNS.items():
            if self.shows(Comparison(e, sign)):
                return value
        raise Split(e)

    def is_true(self, condition: sp.Basic) -> bool:
        """Say whether a condition holds throughout the case. If not, it fails throughout."""
        return Growing(sp.Dummy(), self.sign).is_true(condition)


def side(node: Node, context: Context) -> Value:
    """Return the value of a side. At a pole it is the limit from inside the range, if every word is continuous."""
    try:
        return _value(node, context)
    except _Pole:
        if context.inside is None:
            raise NoLimit("a side has a pole, and no limit is taken there") from None
    inside, point = context.inside()
    for word in _words(node):
        there, near = side(word, context).expression, _limit(side(word, inside), inside, point, context)
        are_finite = not (there.is_infinite or near.is_infinite)
        is_continuous = there == near or (are_finite and context.shows(Comparison(there, "==", near)))
        if not is_continuous:
            raise NoLimit(f"a side has a pole, and no limit is taken since {word.expression()} may jump there")
    return Value(_limit(side(node, inside), inside, point, context))


def _words(node: Node) -> list[Node]:
    return [node] if node.is_word else [word for argument in node.args for word in _words(argument)]


def _value(node: Node, context: Context) -> Value:
    if not node.head:
        if (value := substitute(node.atom, context.values)).has(sp.nan, sp.zoo):
            raise _Pole
        return Value(value)
    if node.is_word:
        value = context.word(node, context)
        return value._replace(expression=_finite_or_not(value.expression, context))
    if node.head == "*" and _is_zero_over_zero(node, context):
        raise NoValue("a side is 0/0")
    values = [_value(argument, context) for argument in node.args]
    function, arguments = node.operation(*(value.expression for value in values))
    parts = tuple(part for value in values for part in value.parts)
    if any(argument.is_infinite for argument in arguments):
        return Value(_with_infinity(function, arguments, context), parts)
    if function is sp.Pow and arguments[1].is_negative and sp.expand(arguments[0]) == 0:
        raise _Pole
    if function in (sp.Min, sp.Max) and any(argument.is_extended_real is False for argument in arguments):
        raise NoValue("a side is not real")
    result = build(function, *arguments)
    if function is sp.binomial and arguments[1].is_Integer and 0 <= arguments[1] <= 50:  # A polynomial.
        return Value(sp.expand_func(result), parts)
    if is_singular(result):
        raise _Pole
    if result.has(sp.I) or (result.is_number and result.is_extended_real is False):
        raise NoValue("a side is not real")
    if node.head == "formula":
        return Value(result, (*parts, result))
    if node.head in ("+", "-", "*", "at") or all(x.is_Rational for x in (result, *arguments)):
        return Value(result, parts)
    part = function(*arguments, evaluate=False)
    return Value(result, (*parts, part) if domain(part) else parts)


def _is_zero_over_zero(product: Node, context: Context) -> bool:
    def vanishes(node: Node) -> bool:
        try:
            return bool(sp.expand(_value(node, context).expression) == 0)
        except _Pole:
            return False

    below = any(vanishes(factor.args[0]) for factor in product.args if factor.head == "/")
    return below and any(vanishes(factor) for factor in product.args if factor.head != "/")


def _finite_or_not(e: sp.Expr, context: Context) -> sp.Expr:
    """Take the branch of a formula that is infinite in only a part of the range."""
    if isinstance(e, sp.Piecewise) and is_singular(e):
        return _finite_or_not(next((value for value, test in e.args if context.is_true(test)), sp.nan), context)
    if is_singular(e) and e not in (sp.oo, -sp.oo):
        raise Unsupported(f"the theory gives {brief(e)}, which has no value")
    return e


def _with_infinity(function: Callable[..., sp.Expr], arguments: tuple[sp.Expr, ...], context: Context) -> sp.Expr:
    infinite = [x for x in arguments if x.is_infinite]
    if function is sp.Add:
        result = sp.Add(*infinite)
    elif function is sp.Mul:
        result = sp.Mul(*(x if x.is_infinite else context.sign(x) for x in arguments))
    elif function in (sp.Min, sp.Max):
        winner = sp.oo if function is sp.Max else -sp.oo
        result = winner if winner in infinite else function(*([x for x in arguments if x != -winner] or infinite))
    elif function is sp.Pow:
        base, exponent = arguments
        if not exponent.is_Integer and base != sp.oo and (base == -sp.oo or context.sign(base) < 0):
            raise NoValue("a side is not real")
        trend = (1 if base.is_infinite else context.sign(base - 1)) * (
            sp.sign(exponent) if exponent.is_infinite else context.sign(exponent)
        )
        result = base**exponent if exponent.is_Integer and trend else {1: sp.oo, -1: sp.S.Zero, 0: sp.nan}[int(trend)]
    elif function in (sp.Abs, sp.exp, sp.tanh) or (arguments == (sp.oo,) and function is not sp.floor):
        result = function(*arguments)
    else:
        raise _Pole
    if result is sp.nan:
        raise _Pole
    return result


def _limit(near: Value, inside: Context, point: Point, context: Context) -> sp.Expr:
    """Return the limit at `point` of a value `near` that holds `inside`, if it is the same from every direction."""
    for part in near.parts:  # It has values on a dense set: a polynomial vanishes only on a thin one.
        thin = part.is_Pow and part.exp.is_Integer and part.base.is_rational_function() and sp.cancel(part.base) != 0
        if part.has(*BRANCHING) or not (thin or inside.shows(Comparison(sp.S.Zero, "==", parts=(part,)))):
            raise NoLimit("a side has a pole, near which it was not shown to have a limit")
    if (e := near.expression).is_infinite:
        return e
    found = None if e.has(*BRANCHING) else _limit_of_ratio(e, inside, point, context)
    if found is not None:
        return found
    moving = [symbol for symbol in point if e.has(symbol)]
    if len(moving) == 1 and not point[moving[0]].free_symbols:
        ends = _limits_along(e, moving[0], point[moving[0]], inside.region, context)
        if len(ends) == 1:
            return ends.pop()
    raise NoLimit("a side has a pole, and no limit there that is the same from every direction")


def _limit_of_ratio(e: sp.Expr, inside: Context, point: Point, context: Context) -> sp.Expr | None:
    """Numerator and denominator are continuous where they have values, so only 0/0 is left open."""
    top, bottom = sp.cancel(sp.together(e)).as_numer_denom()
    factors = [factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
               for factor in sp.Mul.make_args(sp.factor(bottom))]  # fmt: skip
    result, vanishes = substitute(top, point), False
    for factor, power in factors:
        if is_singular(there := substitute(factor, point)) or is_singular(result):
            return None
        if sp.expand(there) == 0:
            signs = [s for s in (1, -1) if inside.shows(Comparison(s * factor**power, ">="))]
            if not signs:
                return None
            there, power, vanishes = sp.Integer(signs[0]), 1, True
        elif not context.shows(Comparison(there, "!=")):
            raise Split(there)
        result /= there**power
    if not vanishes:
        return result
    return sp.oo * sign if (sign := context.sign(result)) else None


def _limits_along(e: sp.Expr, x: sp.Symbol, end: sp.Expr, region: Region, context: Context) -> set[sp.Expr]:
    """Return the limits as x tends to `end` from each side on which `region` may have points."""
    growing = Growing(sp.Dummy("j", positive=True), context.sign)
    paths = [sp.sign(end) * growing.j] if end.is_infinite else [end + 1 / growing.j, end - 1 / growing.j]
    walls = [c.expression for c in region.conditions if c.expression.free_symbols == {x} and c.sign in (">", ">=")]
    return {
        growing.limit(e.xreplace({x: path}))
        for path in paths
        if all(growing.is_true(sp.Ge(wall.xreplace({x: path}), 0, evaluate=False)) for wall in walls)
    }
