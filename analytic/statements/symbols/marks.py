"""The nodes that stand for a meaning until the rest of the line has been read, and those that only a sense decides."""

import sympy as sp

from analytic.exact.syntax import Node, leaf
from analytic.statements import trees

EXPONENT = "the exponent"  # γ or ν, of the letter of the line.
GROWTH_EXPONENT = "the growth exponent"
LEAST = "the least value"  # k_min; `atom` is the letter.
ITEM = "the value on one item"  # k_i, or k_j under a sum, whose index is then the argument; `atom` is the letter.
INDEXED_N = "N with an index"  # N_1: the count at the value 1, or the number of vertices at the size 1.
SHARE = "the share"  # A count, over the number of all vertices or of all edges.
GIVEN = "given"  # The argument of P(k > m). Its `args` are the two sides, and `atom` is named as the sign.
SIZE = leaf(sp.Symbol("the size"))  # That of a bare N: t, unless the line counts in n.

CONSTANT = "constant"  # One to be found; `atom` is its name.
CHANCE = "chance"  # That the first argument is below the second, for a vertex of uniform birth time.
OVER_VERTICES = trees.OVER_VERTICES
WHERE = "where"  # The first argument, where the variable that is the second has the value of the third.

SIZES = ("t", "n")
BIRTHS = ("t_i", "t_ij")
FITNESS = "eta_i"
HISTORIES = {"k": "k_i", "s": "s_i", "w": "w_ij"}
EXTREMES = ("k_max", "s_max", "w_max", "k_cut")


def mark(head: str, name: str, *arguments: Node) -> Node:
    """Return a node that carries a name."""
    return Node(head, arguments, sp.Symbol(name))
