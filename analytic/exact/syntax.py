"""A statement as it was written. sympy would cancel Q(0)/Q(0) on sight, so the tree is our own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from analytic.exact.guarded import build, substitute

OPERATIONS: dict[str, Callable[..., sp.Expr]] = {
    "+": sp.Add, "*": sp.Mul, "**": sp.Pow, "min": sp.Min, "max": sp.Max, "abs": sp.Abs, "exp": sp.exp, "log": sp.log,
    "tanh": sp.tanh, "beta": sp.beta, "gamma": sp.gamma, "factorial": sp.factorial, "binomial": sp.binomial,
    "zeta": sp.zeta, "floor": sp.floor, "delta": sp.KroneckerDelta, "harmonic": sp.harmonic,
}  # fmt: skip
# Their second argument is a variable, which is bound in the first. An integral without ends leaves it free.
BINDERS = ("limit", "Sum", "Product", "Integral")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
PROPORTIONAL, SIMILAR, EQUIVALENT = "∝", "~", "≅"
APPROXIMATE, TENDS, MUCH_GREATER = "≈", "→", "≫"


@dataclass(frozen=True)
class Node:
    """A number or symbol (`atom`, with no `head`), or `head` applied to `args`.

    The head is one of `OPERATIONS`; "-" or "/", which negate or invert one argument; "formula", which applies the
    sympy Lambda `atom`; "at", the value `args[0]` of the quantity whose letter is `atom`; or a word about the model.
    """

    head: str = ""
    args: tuple["Node", ...] = ()
    atom: sp.Expr = sp.S.Zero

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it."""
        yield self
        for argument in self.args:
            yield from argument.walk()

    @property
    def is_word(self) -> bool:
        """Whether its value has to be looked up in a theory."""
        return self.head not in ("", "-", "/", "formula", "at", *OPERATIONS)

    @property
    def binds(self) -> bool:
        """Whether its second argument is a variable that it binds."""
        return self.head in BINDERS and (self.head != "Integral" or len(self.args) > 2)

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols that it leaves free."""
        if not self.head:
            return set(self.atom.free_symbols)
        if self.binds:
            return (self.args[0].symbols - self.args[1].symbols).union(*(x.symbols for x in self.args[2:]))
        return set().union(*(argument.symbols for argument in self.args))

    def renamed(self, names: Mapping[sp.Symbol, sp.Expr]) -> "Node":
        """Replace free symbols."""
        if not self.head:
            return leaf(self.atom.xreplace(names))
        inner = {s: v for s, v in names.items() if not self.binds or s != self.args[1].atom}
        return replace(self, args=tuple(x.renamed(inner if i < 2 else names) for i, x in enumerate(self.args)))

    def operation(self, *values: sp.Expr) -> tuple[Callable[..., sp.Expr], tuple[sp.Expr, ...]]:
        """Return the sympy function that it stands for, and its arguments, given the values of `args`."""
        if self.head in ("-", "/"):
            return (sp.Mul if self.head == "-" else sp.Pow), (*values, sp.S.NegativeOne)
        if self.head == "formula":
            return (lambda *x: substitute(self.atom.expr, dict(zip(self.atom.variables, x, strict=True)))), values
        return (sp.Add if self.head == "at" else OPERATIONS[self.head]), values

    def expression(self) -> sp.Expr:
        """Return it as sympy evaluates it, with each word as a symbol or an undefined function."""
        if not self.head:
            return self.atom
        values = [argument.expression() for argument in self.args]
        if self.head == "constant":
            return self.atom
        if self.is_word:
            return sp.Function(self.head)(*values) if values else sp.Symbol(self.head)
        function, arguments = self.operation(*values)
        return build(function, *arguments)


def leaf(value: sp.Expr | int) -> Node:
    """Return the node of a number or symbol."""
    return Node(atom=sp.sympify(value, strict=True))


def quotient(top: Node, bottom: Node) -> Node:
    """Return the node of a fraction."""
    return Node("*", (top, Node("/", (bottom,))))


@dataclass(frozen=True)
class Relation:
    """Two sides, and one of `COMPARISONS` or ∝, ~, ≅, ≈, → or ≫ between them."""

    left: Node
    sign: str
    right: Node

    @property
    def sides(self) -> tuple[Node, Node]:
        """The left side and the right one."""
        return self.left, self.right

    def walk(self) -> Iterator[Node]:
        """Yield every node of both sides."""
        yield from self.left.walk()
        yield from self.right.walk()

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols that it leaves free."""
        return self.left.symbols | self.right.symbols

    def renamed(self, names: Mapping[sp.Symbol, sp.Expr]) -> "Relation":
        """Replace free symbols."""
        return Relation(self.left.renamed(names), self.sign, self.right.renamed(names))


@dataclass(frozen=True)
class Assertion:
    """One relation, claimed wherever the `premises` hold. A statement is a tuple of them, each from some `line`."""

    relation: Relation
    premises: tuple[Relation, ...] = ()
    line: int = 1

    def walk(self) -> Iterator[Node]:
        """Yield every node of the relation and the premises."""
        for relation in (self.relation, *self.premises):
            yield from relation.walk()

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols that it leaves free."""
        return self.relation.symbols.union(*(premise.symbols for premise in self.premises))


Statement = tuple[Assertion, ...]
