"""Small tools for rewriting the tree of a statement.

A `Node` is an operation or a word, its `head`, applied to `args`. A leaf has no head, and its `atom` is a number or a
symbol.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import sympy as sp

from analytic.exact.syntax import Assertion, Node, Relation, leaf

INFINITY = leaf(sp.oo)
OVER_VERTICES = "sum_over_vertices"  # Of the first argument, at the size that the second gives.
_LINEAR_IN_THEIR_BODY = ("Sum", "Integral", "diff", "mean", "limit", OVER_VERTICES)


def variable(name: str) -> Node:
    """Return the node of a variable."""
    return leaf(sp.Symbol(name))


def name_of(node: Node) -> str:
    """Return the name of a node that is one symbol, and the empty string for any other node."""
    return node.atom.name if not node.head and node.atom.is_Symbol else ""


def minus(left: Node, right: Node) -> Node:
    """Return the node of left + (−right). The head "-" negates its one argument."""
    return Node("+", (left, Node("-", (right,))))


def has(tree: Node | Relation | Assertion, heads: Iterable[str]) -> bool:
    """Say whether any node of a tree has one of some heads."""
    wanted = set(heads)
    return any(node.head in wanted for node in tree.walk())


def has_words(tree: Node | Relation | Assertion) -> bool:
    """Say whether a tree has a word, such as `gamma_k`, whose value has to be looked up in a theory."""
    return any(node.is_word for node in tree.walk())


def rewritten(node: Node, rule: Callable[[Node], Node]) -> Node:
    """Apply a rule to every node, from the leaves upwards."""
    return rule(replace(node, args=tuple(rewritten(argument, rule) for argument in node.args)))


def with_sides(relation: Relation, change: Callable[[Node], Node]) -> Relation:
    """Change both sides of a relation."""
    return Relation(change(relation.left), relation.sign, change(relation.right))


def with_all_sides(assertion: Assertion, change: Callable[[Node], Node]) -> Assertion:
    """Change the sides of an assertion's relation and premises."""
    premises = tuple(with_sides(premise, change) for premise in assertion.premises)
    return replace(assertion, relation=with_sides(assertion.relation, change), premises=premises)


def with_sign(assertion: Assertion, sign: str) -> Assertion:
    """Return an assertion with another sign between its sides."""
    return replace(assertion, relation=replace(assertion.relation, sign=sign))


def substituted(node: Node, values: Mapping[sp.Symbol, Node]) -> Node:
    """Put nodes in place of free symbols.

    A sum, product, integral or limit binds its index. If that index is also free in a node that is put in, it is
    renamed with a prime: putting j for x in Σ_j x j gives Σ_j' j j'.
    """
    if not node.head:
        return values.get(node.atom, node)
    if not node.binds:
        return replace(node, args=tuple(substituted(argument, values) for argument in node.args))
    body, index, *limits = node.args
    in_body = {symbol: value for symbol, value in values.items() if symbol != index.atom and symbol in body.symbols}
    if any(index.atom in value.symbols for value in in_body.values()):
        renamed = variable(f"{index.atom}'")
        in_body[index.atom] = renamed
        index = renamed
    return replace(node, args=(substituted(body, in_body), index, *(substituted(limit, values) for limit in limits)))


def degree(node: Node, is_unknown: Callable[[Node], bool]) -> int:
    """Return the degree of a side in some of its nodes. Any operation that is not linear counts as 2."""
    degrees = [degree(argument, is_unknown) for argument in node.args]
    if node.head == "*":
        return sum(degrees)
    if node.head in ("+", "-") or (node.head in _LINEAR_IN_THEIR_BODY and not any(degrees[1:])):
        return max(degrees)
    return 2 if any(degrees) else int(is_unknown(node))
