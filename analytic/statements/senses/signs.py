"""The signs → and ≫, a decimal number, and integrals without ends, each written as something that can be decided."""

import itertools
import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.syntax import (
    APPROXIMATE,
    COMPARISONS,
    EQUIVALENT,
    MUCH_GREATER,
    SIMILAR,
    TENDS,
    Assertion,
    Node,
    Relation,
    leaf,
    quotient,
)
from analytic.language.names import COUNT
from analytic.statements.printing import written
from analytic.statements.symbols import marks
from analytic.statements.trees import INFINITY, has, minus, name_of, substituted, variable, with_sign
from analytic.statements.vocabulary import LAWS, LETTERS, Question

Decimals = Mapping[sp.Rational, set[int]]


def decimals_in(text: str) -> Decimals:
    """Return each decimal number of a text, with the numbers of places to which it is written."""
    found: dict[sp.Rational, set[int]] = {}
    for number, places in re.findall(r"(?<![\d.])(\d{0,30}\.(\d{1,60}))(?![\deE])", text):
        found.setdefault(sp.Rational(number), set()).add(len(places))
    return found


def in_its_digits(assertion: Assertion, decimals: Decimals, *, may_be_cut: bool = False) -> Assertion | None:
    """Return the claim that one side rounds to the decimal number that is the other, or None if neither is one."""
    relation = assertion.relation
    for side, other in ((relation.left, relation.right), (relation.right, relation.left)):
        number = other.args[0] if other.head == "-" else other
        if not number.head and number.atom in decimals:
            places, *others = decimals[number.atom]
            if others:
                raise Unsupported("one number is written to different numbers of places; check each relation alone")
            half = sp.Rational(1, 1 if may_be_cut else 2) / 10**places
            return replace(assertion, relation=Relation(Node("abs", (minus(side, other),)), "<=", leaf(half)))
    return None


def with_limits(question: Question) -> list[Assertion]:
    """Write the signs → and ≫, in the claim or a premise, as limits; or as ≈, where a size or a letter grows."""
    assertion = question.assertion
    limits = [_limit_in(premise) for premise in assertion.premises if premise.sign in (TENDS, MUCH_GREATER)]
    assertion = replace(assertion, premises=tuple(x for x in assertion.premises if x.sign not in (TENDS, MUCH_GREATER)))
    left, sign, right = assertion.relation.left, assertion.relation.sign, assertion.relation.right
    growing = [(x, end) for x, end in limits if x.name in question.variables]
    moving = [(x, end) for x, end in limits if x.name not in question.variables]
    if moving[1:] or any(end != INFINITY for _, end in growing):
        raise Unsupported("a limit is decided in one parameter, or as a size or a letter grows")
    if sign == TENDS and name_of(left):
        raise Unsupported(f"{written(assertion.relation)} is a condition or a rule of change, and no claim")
    if sign not in (TENDS, MUCH_GREATER) and not moving:
        return [with_sign(assertion, APPROXIMATE) if growing and sign == "==" else assertion]
    x, end = (*moving, *growing, _what_grows(question))[0]

    def claim(side: Node, sign: str, value: Node) -> Assertion:
        limit = side if x is None else Node("limit", (side, leaf(x), end))
        return replace(assertion, relation=Relation(limit, sign, value))

    if sign == MUCH_GREATER:
        if x is None:
            raise Unsupported("≫ needs something that grows; add a premise, as in '... if Delta → oo'")
        return [claim(quotient(right, left), "==", leaf(0))]
    if x not in right.symbols and not (moving and has(right, question.words)) and sign != SIMILAR:
        return [claim(left, sign if sign in COMPARISONS else "==", right)]
    if not moving:
        return [with_sign(assertion, APPROXIMATE)]
    if sign == SIMILAR:
        return [
            claim(quotient(left, right), "!=", leaf(0)),
            claim(Node("abs", (quotient(left, right),)), "<", INFINITY),
        ]
    if sign not in ("==", TENDS, APPROXIMATE, EQUIVALENT):
        raise Unsupported(f"{sign} is not decided in a limit of {x}")
    return [claim(quotient(left, right), "==", leaf(1))]


def _limit_in(premise: Relation) -> tuple[sp.Symbol, Node]:
    """Return what moves in x → a, x ≫ 1 or x ≪ 1, and where it goes."""
    if name_of(premise.left) and (premise.sign == TENDS or not premise.right.symbols or _is_variable(premise.left)):
        return premise.left.atom, premise.right if premise.sign == TENDS else INFINITY
    if premise.sign == MUCH_GREATER and name_of(premise.right) and not premise.left.symbols:
        return premise.right.atom, leaf(0)
    raise InvalidInput(f"the premise {written(premise)} does not say which one symbol moves; write it as x → a")


def _is_variable(node: Node) -> bool:
    return name_of(node) in (*marks.SIZES, *LETTERS)


def _what_grows(question: Question) -> tuple[sp.Symbol | None, Node]:
    relation = question.assertion.relation
    free = relation.left.symbols if relation.sign == TENDS else relation.symbols
    for name in (*marks.SIZES, "m", *LETTERS):
        if question.variables.get(name) in free:
            return question.variables[name], INFINITY
    return None, INFINITY


def open_integrals(relation: Relation) -> list[Node]:
    """Return the integrals that stand for an antiderivative. Against a constant, ∫ P(k) dk runs over all values."""
    found = [x for x in relation.walk() if x.head == "Integral" and len(x.args) == 2 and _is_variable(x.args[1])]
    variables = {integral.args[1].atom for integral in found}
    return found if relation.left.symbols & variables and relation.right.symbols & variables else []


def without_open_integrals(assertion: Assertion) -> Assertion:
    """An equation between antiderivatives holds up to a constant, so both sides are differentiated."""
    relation = assertion.relation
    if not (open_ones := open_integrals(relation)):
        return assertion
    names = {name_of(integral.args[1]) for integral in open_ones}
    if relation.sign not in ("==", APPROXIMATE, EQUIVALENT) or (len(names) > 1 and has(relation, (*LAWS, COUNT))):
        raise Unsupported("integrals without ends are decided in an equation with one variable")
    along = variable("t" if len(names) > 1 else min(names))
    paths = {sp.Symbol(x): Node(word, (along,)) for x, word in marks.HISTORIES.items() if len(names) > 1}

    def slope(node: Node) -> Node:
        if node in open_ones:
            body, x = (substituted(part, paths) for part in node.args)
            return body if x == along else Node("*", (body, Node("diff", (x, along))))
        inside = [any(part in open_ones for part in argument.walk()) for argument in node.args]
        if not node.symbols and not has(node, marks.HISTORIES.values()):
            return leaf(0)
        if not any(inside) and node.head != "+":
            return Node("diff", (substituted(node, paths), along))
        if node.head in ("+", "-"):
            return replace(node, args=tuple(map(slope, node.args)))
        others = [x for x, has_one in zip(node.args, inside, strict=True) if not has_one]
        if node.head != "*" or sum(inside) > 1 or any(x.name in names for other in others for x in other.symbols):
            raise Unsupported("an integral without ends is decided only as a term, with a constant factor")
        return Node("*", (*others, slope(node.args[inside.index(True)])))

    return replace(assertion, relation=Relation(slope(relation.left), relation.sign, slope(relation.right)))


def with_error_as_limit(question: Question) -> Assertion | None:
    """Write a = b + O(f) as the claim that |a − b|/f has a finite limit, and o(f) as the claim that it is 0."""
    assertion = question.assertion
    left, right = assertion.relation.left, assertion.relation.right
    *terms, error = right.args if right.head == "+" else (leaf(0), right)
    rest = minus(left, Node("+", tuple(terms)))
    if error.head not in ("O", "o") or has(rest, ("O", "o")) or len(question.variables) != 1:
        return None
    limit = Node("limit", (Node("abs", (quotient(rest, error.args[0]),)), variable(*question.variables), INFINITY))
    relation = Relation(limit, "<", INFINITY) if error.head == "O" else Relation(limit, "==", leaf(0))
    if any(premise.symbols & set(question.variables.values()) for premise in assertion.premises):
        return None
    return replace(assertion, relation=relation)


def has_shifted(relation: Relation, heads: Collection[str], place: int, variables: Collection[sp.Symbol]) -> bool:
    """Say whether one word stands at two values of a variable that differ by a constant, as in a recurrence."""
    words = {x for x in relation.walk() if x.head in heads and x.args and x.args[place].symbols & set(variables)}
    for one, other in itertools.combinations(words, 2):
        shift = sp.expand(one.args[place].expression() - other.args[place].expression())
        if one.head == other.head and shift != 0 and not shift.free_symbols & set(variables):
            return True
    return False


def is_recurrence(relation: Relation) -> bool:
    """Say whether it has a law or a count at two neighbouring values of its letter."""
    return has_shifted(relation, (*LAWS, COUNT), 0, [sp.Symbol(letter) for letter in LETTERS])


def is_step(relation: Relation) -> bool:
    """Say whether it has one word at two neighbouring sizes."""
    timed = (COUNT, "N", "L", "W", "K", "S", *marks.HISTORIES.values())
    return has_shifted(relation, timed, -1, [sp.Symbol(size) for size in marks.SIZES])
