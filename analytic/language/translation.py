"""Turn a statement, given as text, as a list of lines or as a sympy relation, into a tuple of `Assertion`s.

Text goes to the parser. A sympy expression is copied here into a tree of `Node`s, whose heads name the operations.
"""

from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from analytic.errors import InvalidInput, brief
from analytic.exact.balls import Computed
from analytic.exact.region import assumed
from analytic.exact.syntax import OPERATIONS, Assertion, Node, Relation, Statement, leaf
from analytic.language.commands import MAX_DEPTH
from analytic.language.names import COUNT, LETTERS, Names
from analytic.language.parser import checked, parse_statement, value_of
from analytic.language.spelling import MAX_LENGTH, key
from analytic.language.symbols import Written

_HEADS = {function: head for head, function in OPERATIONS.items()}
_FORMULAS = (sp.Piecewise, sp.Mod, sp.polygamma, sp.catalan, sp.zeta, Computed)  # They come from a theory's results.
# Assumptions of sympy that are neither an inequality nor "is an integer", so that no premise can state them.
_UNSUPPORTED_ASSUMPTIONS = ("odd", "even", "prime", "composite", "irrational", "noninteger")


def read_statement(given: object, names: Names) -> Statement:
    """Return the assertions of a statement. Each item of a list is a line of its own."""
    if isinstance(given, str):
        return parse_statement(given, names)
    if isinstance(given, list | tuple) and given and not any(isinstance(line, list | tuple) for line in given):
        return tuple(replace(a, line=n) for n, line in enumerate(given, 1) for a in read_statement(line, names))
    if isinstance(given, bool | sp.logic.boolalg.BooleanAtom):
        raise InvalidInput(
            f"statement = {given}: it was evaluated before it got here. Give it as text, or as "
            "sympy.Eq(left, right, evaluate=False)"
        )
    premise, claim = given.args if isinstance(given, sp.Implies) else (sp.true, given)
    if not isinstance(claim, sp.logic.boolalg.Boolean) or claim.is_Symbol:
        raise InvalidInput(f"statement = {brief(given)}: give it as text, such as 'gamma_w > 2', or a sympy relation")
    if sp.count_ops(given) > MAX_LENGTH:
        raise InvalidInput(f"the statement has more than {MAX_LENGTH} operations, which is the limit")
    premises = (*_relations(premise, names), *_assumptions(claim.free_symbols | premise.free_symbols, names))
    return checked(tuple(Assertion(relation, premises) for relation in _relations(claim, names)), names, given)


def parse_equation(given: object) -> tuple[sp.Expr, sp.Expr]:
    """Return the sides of one rate equation, in `Nbar(x, t)` and its `Derivative`. Other names are parameters."""
    symbols = {key(s.name): s for s in given.free_symbols} if isinstance(given, sp.Basic) else {}
    variables = (*LETTERS, "t")
    names = Names({n: s for n, s in symbols.items() if n not in variables}, variables, {COUNT: 2}, open=True)
    first, *rest = read_statement(given, names)
    if rest or first.relation.sign != "==" or (first.premises and isinstance(given, str)):
        raise InvalidInput(f"equation = {brief(given)}: give one equation, with no premises")
    left, right = (
        value_of(side, given).replace(sp.Function("diff"), sp.Derivative)
        for side in (first.relation.left, first.relation.right)
    )
    return left, right


def _relations(given: sp.Basic, names: Names) -> tuple[Relation, ...]:
    """Return the relations of a conjunction, in a fixed order."""
    parts = [part for part in sp.And.make_args(given) if part is not sp.true]
    if not all(part.is_Relational for part in parts):
        raise InvalidInput(f"statement = {brief(given)}: give relations, joined by And, and premises with Implies")
    parts.sort(key=sp.default_sort_key)
    return tuple(Relation(_node(part.lhs, names), part.rel_op, _node(part.rhs, names)) for part in parts)


def _assumptions(symbols: set[sp.Symbol], names: Names) -> list[Relation]:
    """Return as premises what the user's own symbols assume, since sympy may have simplified by it already."""
    user_symbols = [s for s in symbols if s not in names.parameters.values()]
    for s in sorted(user_symbols, key=str):
        if s.is_real is False or s.is_zero or any(s.assumptions0.get(fact) for fact in _UNSUPPORTED_ASSUMPTIONS):
            raise InvalidInput(f"the symbol {s} may assume a sign, or to be real or whole; give the rest as premises")
    region = assumed(user_symbols)
    inequalities = [Relation(_node(c.expression, names), c.sign, leaf(0)) for c in region.conditions]
    # An integer gets the premise floor(x) = x, unless it is no parameter and is named like a count: n, t, m or k.
    declared_integers = [s for s in region.integers if key(s.name) in names.parameters or s.name[0] not in "ntmk"]
    integers = [_node(s, names) for s in sorted(declared_integers, key=str)]
    return inequalities + [Relation(Node("floor", (x,)), "==", x) for x in integers]


def _node(e: sp.Basic, names: Names, depth: int = 0) -> Node:
    """Return the tree of a sympy expression, which may use only the functions that a statement knows.

    A function that only results contain, such as `Piecewise`, is kept whole in a node with the head "formula".
    """

    def nodes(*parts: sp.Basic) -> tuple[Node, ...]:
        return tuple(_node(part, names, depth + 1) for part in parts)

    if depth > MAX_DEPTH:
        raise InvalidInput(f"the statement is nested more than {MAX_DEPTH} deep")
    if isinstance(e, sp.Symbol):
        return names.node(key(e.name)) or leaf(sp.Symbol(key(e.name)))
    if isinstance(e, sp.Number | sp.NumberSymbol) and e is not sp.nan:
        return leaf(sp.Rational(str(e)) if e.is_Float else e)
    if isinstance(e, AppliedUndef):
        head = COUNT if e.name in ("N", r"\overline{N}", r"\bar{N}") and len(e.args) > 1 else key(e.name)
        is_joint_count = head == COUNT and len(e.args) > 2  # As N(k, s, t), in several quantities and the time.
        if len(e.args) not in names.counts(head) and not is_joint_count:
            raise InvalidInput(f"cannot read {brief(e)}: {names.complaint(Written(e.name))}")
        return Node(head, nodes(*e.args))
    if isinstance(e, sp.harmonic) and len(e.args) == 1:
        return Node("harmonic", nodes(*e.args))
    if isinstance(e, sp.Sum | sp.Product | sp.Integral) and len(e.limits) == 1 and len(e.limits[0]) != 2:
        # The limits are (variable, lower, upper), or the variable alone in an indefinite integral.
        return Node(type(e).__name__, nodes(e.function, *e.limits[0]))
    if isinstance(e, sp.Limit):
        function, variable, point, direction = e.args
        if str(direction) == "-" and not point.is_infinite:
            raise InvalidInput(f"cannot read {brief(e)}: a limit is taken from every side within the range; drop dir")
        return Node("limit", nodes(function, variable, point))
    if isinstance(e, sp.Derivative) and e.derivative_count == 1:
        return Node("diff", nodes(e.expr, *e.variables))
    if isinstance(e, sp.Pow) and e.exp == -1:
        return Node("/", nodes(e.base))
    if e.func in _HEADS and not (isinstance(e, sp.zeta | sp.log) and len(e.args) > 1):
        return Node(_HEADS[e.func], nodes(*e.args))
    if isinstance(e, _FORMULAS) and not e.atoms(AppliedUndef):
        for part in e.atoms(sp.Function, sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative):
            if part.func not in _HEADS and not isinstance(part, _FORMULAS):
                raise InvalidInput(f"cannot read {brief(e)}: {part.func.__name__} is not a function of statements")
        if any(case.cond.binary_symbols for part in e.atoms(sp.Piecewise) for case in part.args):
            raise InvalidInput(f"cannot read {brief(e)}: a condition must be a relation, and not a symbol")
        symbols = sorted(e.free_symbols, key=str)
        return Node("formula", nodes(*symbols), sp.Lambda(tuple(symbols), e)) if symbols else leaf(e)
    raise InvalidInput(f"cannot read {brief(e)}: {e.func.__name__} is not a function of statements")
