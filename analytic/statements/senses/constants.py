"""Constants to be found. The first relation that has one is solved for it, and later ones are held to that value."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import is_singular
from analytic.exact.syntax import (
    APPROXIMATE,
    EQUIVALENT,
    PROPORTIONAL,
    SIMILAR,
    TENDS,
    Assertion,
    Node,
    Relation,
    leaf,
    quotient,
)
from analytic.models.model import Model
from analytic.statements.reading import question_of
from analytic.statements.senses.signs import open_integrals
from analytic.statements.senses.views import formula_of
from analytic.statements.symbols import marks
from analytic.statements.trees import INFINITY, degree, has, minus, rewritten, substituted, variable, with_all_sides
from analytic.statements.vocabulary import LETTERS
from analytic.theories.choice import solution_of

_REFERENCE = 3  # The place in the support, and the size, at which a constant is read off.


@dataclass(frozen=True)
class Constant:
    """The `first` relation that has a constant, and the `formula` that comes of solving it.

    The formula holds the letter and the size, and has one value if that relation is true. With a `doubt`, it was a
    guess, and refutes nothing.
    """

    first: Assertion
    formula: Node
    doubt: str = ""

    @property
    def is_from_an_equation(self) -> bool:
        """Whether its first relation may be exact, and is no limit."""
        return self.first.relation.sign in ("==", APPROXIMATE)

    def is_fixed_by(self, assertion: Assertion) -> bool:
        """Say whether an assertion is its first relation, whatever the sign and the premises."""
        one, other = self.first.relation, assertion.relation
        return (one.left, one.right) == (other.left, other.right)


def names_in(tree: Node | Relation | Assertion) -> list[str]:
    """Return the constants of a tree."""
    return list(dict.fromkeys(node.atom.name for node in tree.walk() if node.head == marks.CONSTANT))


def with_those_of(assertions: Iterable[Assertion], known: Mapping[str, Constant], model: Model) -> dict[str, Constant]:
    """Return the constants that are known after some more assertions."""
    found = dict(known)
    for assertion in assertions:
        if new := [name for name in names_in(assertion.relation) if name not in found]:
            found |= _solved(assertion, new, model)
    return found


def _solved(assertion: Assertion, names: list[str], model: Model) -> dict[str, Constant]:
    """Solve for the first constant that allows it. One relation cannot fix any others, which are set to 1."""
    relation = assertion.relation
    if relation.sign in (SIMILAR, PROPORTIONAL):
        relation = _at_two_scales(assertion, names, model)
    if (
        relation.sign not in ("==", APPROXIMATE, EQUIVALENT, TENDS)
        or has(relation, ("O", "o"))
        or open_integrals(relation)
    ):
        return {}
    for name in names:
        unknown = marks.mark(marks.CONSTANT, name)
        if formula := _isolated(unknown, relation) or _if_linear(unknown, relation):
            doubt = f"one relation cannot fix {' and '.join(names)}; give all but one of them" if names[1:] else ""
            others = {other: Constant(assertion, leaf(1), doubt) for other in names}
            return others | {name: Constant(assertion, formula, doubt)}
    return {}


def _at_two_scales(assertion: Assertion, names: list[str], model: Model) -> Relation:
    """~ and ∝ fix no factor. They do fix an exponent: the ratio of the sides stays when the variable is doubled."""
    relation, question = assertion.relation, question_of(assertion, model)
    powers = [node for node in relation.right.walk() if node.head == "**" and set(names_in(node.args[1])) & set(names)]
    free = [x for x in question.variables.values() if x.name in (*LETTERS, *marks.SIZES)]
    if len(powers) != 1 or len(free) != 1 or set(names_in(relation.left)) & set(names):
        return relation
    base, exponent = powers[0].args

    def rise(node: Node) -> Node:
        return Node("log", (quotient(substituted(node, {free[0]: Node("*", (leaf(2), leaf(free[0])))}), node),))

    factor = rewritten(relation.right, lambda x: leaf(1) if x == powers[0] else x)
    factor = rewritten(factor, lambda x: leaf(1) if x.head == marks.CONSTANT and x.atom.name in names else x)
    return Relation(quotient(rise(quotient(relation.left, factor)), rise(base)), APPROXIMATE, exponent)


def _isolated(unknown: Node, relation: Relation) -> Node | None:
    """Undo the operations round a constant that stands in a relation once."""
    if sum(node == unknown for node in relation.walk()) != 1:
        return None
    side, value = (relation.left, relation.right)[:: 1 if unknown in relation.left.walk() else -1]
    while side != unknown:
        place = next(place for place, argument in enumerate(side.args) if unknown in argument.walk())
        rest = side.args[:place] + side.args[place + 1 :]
        match side.head:
            case "+":
                value = minus(value, Node("+", rest))
            case "*":
                value = quotient(value, Node("*", rest))
            case "-" | "/":
                value = Node(side.head, (value,))
            case "exp" | "log":
                value = Node("log" if side.head == "exp" else "exp", (value,))
            case "**" if place == 0:
                value = Node("**", (value, Node("/", rest)))
            case "**":
                value = quotient(Node("log", (value,)), Node("log", rest))
            case _:
                return None
        side = side.args[place]
    return value


def _if_linear(unknown: Node, relation: Relation) -> Node | None:
    """The root of g(x) = 0, for a straight line g, is g(0)/(g(0) − g(1))."""
    gap = minus(relation.left, relation.right)
    if degree(gap, lambda node: node == unknown) != 1:
        return None

    def at(x: int) -> Node:
        return rewritten(gap, lambda node: leaf(x) if node == unknown else node)

    return quotient(at(0), minus(at(0), at(1)))


def as_factors_of_one(assertion: Assertion, names: Iterable[str]) -> Assertion:
    """Return an assertion in which some constants are 1."""
    wanted = set(names)

    def rule(node: Node) -> Node:
        return leaf(1) if node.head == marks.CONSTANT and node.atom.name in wanted else node

    return with_all_sides(assertion, lambda side: rewritten(side, rule))


def is_factor(name: str, relation: Relation) -> bool:
    """Say whether a constant stands once in a relation, as a factor of a whole side."""

    def within(node: Node) -> bool:
        return node == unknown or (node.head in ("*", "/", "-") and any(map(within, node.args)))

    unknown = marks.mark(marks.CONSTANT, name)
    return sum(node == unknown for node in relation.walk()) == 1 and (within(relation.left) or within(relation.right))


def value_of(constant: Constant, others: Mapping[str, sp.Expr], model: Model, *, in_the_limit: bool) -> sp.Expr:
    """Return a constant as a formula in the parameters: read off at one point, or else as all its variables grow."""
    formula = with_values(Assertion(Relation(constant.formula, "==", leaf(0))), others).relation.left
    variables = question_of(constant.first, model).variables
    if in_the_limit:
        for name in (name for name in (*marks.SIZES, *LETTERS) if name in variables):
            formula = Node("limit", (formula, variable(name), INFINITY))
    else:
        formula = substituted(formula, _reference(constant.first, variables, model))
    value = formula_of(formula, model)
    if is_singular(value) or {x.name for x in value.free_symbols - set(model.parameters)} & {*LETTERS, *marks.SIZES}:
        raise Unsupported("no value was found for its constant")
    return sp.factor(sp.gammasimp(value) if value.has(sp.gamma, sp.factorial) else value)


def _reference(first: Assertion, variables: Mapping[str, sp.Symbol], model: Model) -> dict[sp.Symbol, Node]:
    """Return the point at which a constant is read off. That of one vertex or edge is read off at its birth."""
    point = {}
    for name, x in variables.items():
        if name in marks.SIZES and has(first, marks.HISTORIES.values()):
            point[x] = variable("t_ij" if has(first, ["w_ij"]) else "t_i")
        elif name in marks.SIZES:
            point[x] = leaf(_REFERENCE)
        elif name in LETTERS:
            law, index = solution_of(model).law(LETTERS[name].name).value, sp.Dummy("j")
            if law.has_formula:
                point[x] = node_of(law.families(index)[-1].xreplace({index: sp.Integer(_REFERENCE)}))
            else:
                point[x] = node_of(law.values(_REFERENCE)[-1])
    for premise in first.premises:
        if premise.sign == "==" and premise.left.atom in point:
            point[premise.left.atom] = premise.right
    return point


def with_values(assertion: Assertion, values: Mapping[str, sp.Expr]) -> Assertion:
    """Return an assertion with formulas in place of its constants."""

    def rule(node: Node) -> Node:
        return node_of(values[node.atom.name]) if node.head == marks.CONSTANT else node

    return with_all_sides(assertion, lambda side: rewritten(side, rule))


def node_of(formula: sp.Expr) -> Node:
    """Return the node of a formula, whose symbols a case can then set."""
    symbols = sorted(formula.free_symbols, key=str)
    if not symbols or formula.is_Symbol:
        return leaf(formula)
    return Node("formula", tuple(map(leaf, symbols)), sp.Lambda(tuple(symbols), formula))
