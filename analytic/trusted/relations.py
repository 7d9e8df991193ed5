"""What each kind of relation comes to in one case: comparisons of real numbers, all of which must hold."""

from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.obligation import Comparison
from analytic.exact.syntax import EQUIVALENT, Node, Relation, leaf
from analytic.trusted.asymptotics import Growing, Like
from analytic.trusted.sides import Context, NoLimit, NoValue, Value, side


class Meaning(NamedTuple):
    """The `goals`, and for a reader the values of the two `sides`."""

    goals: tuple[Comparison, ...]
    sides: tuple[sp.Expr, sp.Expr]


def sides(relation: Relation, context: Context) -> tuple[Value, Value]:
    """Return both sides. If the model has no such term at all, that counts before a side without a value."""
    try:
        left = side(relation.left, context)
    except (NoValue, NoLimit):
        side(relation.right, context)
        raise
    return left, side(relation.right, context)


def compared(relation: Relation, context: Context) -> Meaning:
    """Return the meaning of an equation or inequality. Against an infinite side, every finite one counts as 0."""
    left, right = sides(relation, context)
    values, parts = (left.expression, right.expression), left.parts + right.parts
    first, second = values
    if first.is_infinite or second.is_infinite:
        parts += tuple(value for value in values if not value.is_infinite)
        first, second = (sp.sign(value) if value.is_infinite else sp.S.Zero for value in values)
    return Meaning((Comparison(first, relation.sign, second, tuple(dict.fromkeys(parts))),), values)


def real_where_met(premise: Comparison) -> list[Comparison]:
    """A premise is not met where a side is not real. Return what that says of its roots and logarithms."""
    radicands = [p.args[0] for p in premise.parts if isinstance(p, sp.log) or _is_root(p)]
    return [Comparison(radicand, ">=") for radicand in radicands]


def _is_root(part: sp.Expr) -> bool:
    return bool(part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer)


def proportional(relation: Relation, context: Context, constant: sp.Expr) -> Meaning:
    """Return the meaning of ∝, given a guess at the ratio that is free of the variables."""
    multiple = Node("*", (leaf(constant), relation.right))
    equal = compared(Relation(relation.left, "==", multiple), context)
    divisor = compared(Relation(relation.right, "!=", leaf(0)), context)
    return Meaning(equal.goals + divisor.goals, (equal.sides[0], divisor.sides[0]))


def asymptotic(relation: Relation, context: Context, j: sp.Symbol, guess: sp.Expr | None) -> Meaning:
    """Return the meaning of ~ or ≅ as j grows. The `sides` are the ratio's constant, and the rest of its form.

    If j runs through only a part of the values, the constant must be the `guess` that another part gave.
    """
    growing, (left, right) = Growing(j, context.sign), sides(relation, context)
    if left.expression.is_infinite or right.expression.is_infinite:
        raise NoValue("a side is infinite")
    for part in left.parts + right.parts:
        growing.require_value(part)
    if (bottom := growing.order(right.expression)).constant == 0:
        raise NoValue("the right side is 0, so there is no ratio")
    ratio = growing.order(left.expression).times(bottom, sp.S.NegativeOne)
    constant, rate, roots, power, logs, factorial = ratio
    if constant.has(j, Like):
        raise Unsupported("the ratio of the sides is no power and no exponential")
    goals = [*(Comparison(scale, "==") for scale in growing.scales(ratio)), Comparison(constant, "!=")]
    if (wanted := sp.S.One if relation.sign == EQUIVALENT else guess) is not None:
        goals.append(Comparison(constant, "==", wanted))
    form = sp.exp(sp.cancel(rate) * j + sp.expand(roots)) * j ** sp.cancel(power) * sp.log(j) ** sp.cancel(logs)
    return Meaning(tuple(goals), (constant, j ** (sp.cancel(factorial) * j) * form))
