"""Words that abbreviate others: a mean is a sum over a law or over the counts, and a bare k_max is k_max(t)."""

from dataclasses import replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.syntax import Assertion, Node, Relation, leaf, quotient
from analytic.language.parser import COUNT
from analytic.models.model import Model
from analytic.statements.printing import written
from analytic.statements.vocabulary import HISTORIES, LARGEST, LETTERS, NATURAL_CUTOFF, parameters_of


def spelt_out(assertion: Assertion, model: Model) -> Assertion:
    """Return an assertion without abbreviations."""
    hidden = set(parameters_of(model).values())
    names = {symbol.name for symbol in assertion.symbols - hidden}
    size = leaf(sp.Symbol("n" if "n" in names and "t" not in names else "t"))

    def node(found: Node) -> Node:
        found = replace(found, args=tuple(map(node, found.args)))
        if found.head in (*LARGEST, NATURAL_CUTOFF) and not found.args:
            return Node(found.head, (size,))
        return mean_as_sum(found, hidden) if found.head == "mean" else found

    def relation(found: Relation) -> Relation:
        return Relation(node(found.left), found.sign, node(found.right))

    return replace(assertion, relation=relation(assertion.relation), premises=tuple(map(relation, assertion.premises)))


def mean_as_sum(mean: Node, hidden: set[sp.Symbol]) -> Node:
    """At a size, it is the mean of the sum over the network, over the mean number of items."""
    body, *size = mean.args
    if body.head in (*HISTORIES, COUNT) and not size:  # These are means already.
        return body
    letters = [x for x in body.symbols - hidden if x.name in LETTERS]
    if len(letters) != 1:
        raise Unsupported(f"in {written(mean)}, the mean must be of a function of one letter, such as k")
    x = leaf(letters[0])
    if not size:
        return Node("Sum", (Node("*", (body, Node(LETTERS[letters[0].name].law, (x,)))), x))
    count = Node(COUNT, (x, *size))
    return quotient(Node("Sum", (Node("*", (body, count)), x)), Node("Sum", (count, x)))
