"""Expressions and statements, built from a whitelist of syntax. Text is never run as code."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

import sympy as sp

from analytic.errors import InvalidInput, brief, suggestion
from analytic.exact.syntax import Assertion, Node, Relation, Statement, leaf, quotient
from analytic.language.quantities import QUANTITIES
from analytic.language.readings import reading
from analytic.language.spelling import (
    DERIVATIVE,
    GREEK_NAMES,
    PREMISE,
    RELATIONS,
    expression_tokens,
    is_latex,
    key,
    lines,
    tokens,
)

MAX_DEPTH = 40
COUNT = "Nbar"
LETTERS = tuple(quantity.symbol for quantity in QUANTITIES.values())
# name: (head, number of arguments; None for two or more)
FUNCTIONS: dict[str, tuple[str, int | None]] = {
    "min": ("min", None), "max": ("max", None), "Min": ("min", None), "Max": ("max", None), "abs": ("abs", 1),
    "Abs": ("abs", 1), "sqrt": ("sqrt", 1), "exp": ("exp", 1), "log": ("log", 1), "ln": ("log", 1), "tanh": ("tanh", 1),
    "beta": ("beta", 2), "B": ("beta", 2), "gamma": ("gamma", 1), "Gamma": ("gamma", 1),
    "factorial": ("factorial", 1), "binomial": ("binomial", 2), "zeta": ("zeta", 1),
}  # fmt: skip
_PREFIXES = ("sqrt", "log", "ln", "exp")
_CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "inf": sp.oo, "infinity": sp.oo}
_BRACKETS = {"(": ")", "{": "}", "[": "]"}
_KEYWORDS = ("and", "or", *PREMISE)
_TIME = sp.Symbol("t")


@dataclass(frozen=True)
class Names:
    """What a statement may mention: `parameters` and `variables` by name, and `words` with their numbers of arguments.

    If it is `open`, any other name is a new parameter. `calls` are functions of a rule, which are left undefined.
    """

    parameters: Mapping[str, sp.Symbol] = field(default_factory=dict)
    variables: tuple[str, ...] = ()
    words: Mapping[str, int] = field(default_factory=dict)
    open: bool = False
    calls: tuple[str, ...] = ()

    def node(self, name: str) -> Node | None:
        """Return what a name stands for when it has no arguments. A parameter hides any other meaning."""
        if key(name) in self.parameters:
            return leaf(self.parameters[key(name)])
        if name in self.variables:
            return leaf(sp.Symbol(name))
        return Node(name) if self.words.get(name) == 0 else None

    def unknown(self, name: str) -> str:
        """Return the complaint about a name."""
        return f"unknown name {name!r}. {suggestion(name, [*self.parameters, *self.variables, *self.words])}"


def parse_expression(text: str, calls: tuple[str, ...] = ()) -> sp.Expr:
    """Read an expression in which every unknown name is a parameter, and `calls` are undefined functions."""
    parser = _Parser(text, expression_tokens(text), Names(open=True, calls=calls))
    node = parser.side()
    parser.finish()
    return value_of(node, text)


def parse_statement(text: str, names: Names) -> Statement:
    """Read lines of the form `relations [if relations]`."""
    found = []
    for number, line in enumerate(lines(text) or [[]], 1):
        parser = _StatementParser(text, line, names)
        relations = parser.relations(are_claims=True)
        premises = parser.relations() if parser.take(*PREMISE) else ()
        if parser.peek() == "or":
            parser.fail("'or' is not supported; check each case with a premise, as in '... if Delta > 1'")
        parser.finish()
        found += [Assertion(relation, premises, number) for relation in relations]
    return checked(tuple(found), names, text)


def checked(statement: Statement, names: Names, text: object) -> Statement:
    """Refuse a statement with a stray index, or with a part that is too large or has no value whatever the model."""
    known = {*names.parameters.values(), *map(sp.Symbol, names.variables)}
    for assertion in statement:
        if not names.open and (stray := assertion.symbols - known):
            raise InvalidInput(f"cannot read {brief(text)}: {names.unknown(min(map(str, stray)))}")
    for relation in {relation for a in statement for relation in (a.relation, *a.premises)}:
        value_of(relation.left, text)
        value_of(relation.right, text)
    return statement


def value_of(node: Node, text: object) -> sp.Expr:
    """Return a node as sympy evaluates it, unless a part of it is undefined or not real."""
    if not node.args:
        return node.expression()
    try:
        value = Node(node.head, tuple(leaf(value_of(x, text)) for x in node.args), node.atom).expression()
    except InvalidInput:
        raise
    except (ValueError, TypeError, OverflowError, ZeroDivisionError):  # sympy, on min(sqrt(-1), 2) and the like
        raise InvalidInput(f"cannot read {brief(text)}: part of it is not a real number") from None
    if value.has(sp.nan, sp.zoo, sp.I, sp.AccumBounds):
        raise InvalidInput(f"cannot read {brief(text)}: part of it is undefined or not real, as 1/0 and sqrt(-1) are")
    return value


class _Parser:
    """Arithmetic and the usual functions."""

    def __init__(self, text: str, stream: list[str], names: Names) -> None:
        self.text, self.names, self.tokens, self.depth = text, names, stream[::-1], 0

    def fail(self, cause: str) -> NoReturn:
        raise InvalidInput(f"cannot read {brief(self.text)}: {cause}")

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[-1 - ahead] if len(self.tokens) > ahead else ""

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.peek() in wanted else ""

    def expect(self, wanted: str) -> None:
        if not self.take(wanted):
            self.fail(f"expected {wanted!r} but found {self.peek() or 'the end'!r}")

    def finish(self) -> None:
        if self.tokens:
            self.fail(f"unexpected {self.peek()!r}" + ("; decimals take a point" if self.peek() == "," else ""))

    def at_factor(self) -> bool:
        return self.peek() not in _KEYWORDS and re.match(r"[A-Za-z({\[\\]", self.peek()) is not None

    def side(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else Node("-", (self.product(),)))
        return Node("+", tuple(terms)) if terms[1:] else terms[0]

    def product(self) -> Node:
        factors, divided = [self.signed()], False
        while True:
            if sign := self.take("*", "/"):
                divided = sign == "/"
                factors.append(Node("/", (self.signed(),)) if divided else self.signed())
            elif self.at_factor():
                if divided:
                    self.fail("a/bc is ambiguous; write a/(b*c) or (a/b)*c")
                factors.append(self.signed())
            else:
                return Node("*", tuple(factors)) if factors[1:] else factors[0]

    def signed(self, is_exponent: bool = False) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self.take("+", "-"):
            node = self.signed(is_exponent) if sign == "+" else Node("-", (self.signed(is_exponent),))
        else:
            node = self.atom()
            if self.take("!"):
                if is_exponent:
                    self.fail("a^b! is ambiguous; write a^(b!) or (a^b)!")
                node = Node("factorial", (node,))
            if self.take("**"):
                node = Node("**", (node, self.signed(is_exponent=True)))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.tokens.pop() if self.tokens else self.fail("it ends too early")
        if token in _BRACKETS or token == "|":
            node = self.side()
            self.expect(_BRACKETS.get(token, "|"))
            return Node("abs", (node,)) if token == "|" else node
        if token in ("\\frac", "\\binom"):
            top, bottom = self.group(), self.group()
            return Node("binomial", (top, bottom)) if token == "\\binom" else quotient(top, bottom)
        if re.match(r"\.?[0-9]", token):
            if len(token.lower().partition("e")[2].lstrip("+-0")) > 4:
                self.fail(f"the number {token} is out of range")
            if re.fullmatch(r"\\frac\{\d+\}\{\d+\}", "".join(self.tokens[:-8:-1])):
                self.fail("a number before a numeric fraction may be a sum or a product; write + or *")
            return leaf(sp.Rational(Fraction(token)))
        if not token[0].isalpha() or token in _KEYWORDS:
            self.fail(f"unexpected {token!r}")
        return self.named(token)

    def group(self) -> Node:
        self.expect("{")
        node = self.side()
        self.expect("}")
        return node

    def arguments(self) -> list[Node]:
        closing = _BRACKETS.get(self.take(*_BRACKETS)) or self.fail(f"expected '(' but found {self.peek()!r}")
        found = [self.side()]
        while self.take(","):
            found.append(self.side())
        self.expect(closing)
        return found

    def subscript(self, name: str) -> list[Node]:
        """Return the indices of a name, which are part of its token or follow it."""
        if index := name.partition("_")[2]:
            self.tokens += ["}", *tokens(index)[::-1], "{"]
        elif not self.take("_"):
            return []
        return self.arguments() if self.peek() == "{" else [self.atom()]

    def named(self, name: str) -> Node:
        if name in self.names.calls and self.peek() == "(":
            if self.peek(1) != ")":
                return Node(name, tuple(self.arguments()))
            del self.tokens[-2:]
            return leaf(reading(name))
        if name == "sqrt" and self.peek() == "[":
            degree = self.atom()
            return Node("**", (self.argument(name), quotient(leaf(1), degree)))
        if re.fullmatch(r"log_\w+", name) and (self.at_factor() or self.peek()[:1].isdigit()):
            return self.logarithm(name)
        if name == "log" and self.peek() == "_":
            return self.logarithm(name)
        if self.peek() in ("(", "{") and name in FUNCTIONS:
            if self.names.node(name):
                self.fail(f"{name}(...) may be the function or a product with the parameter; write {name}*(...)")
            return self.call(name, self.arguments())
        if name in _PREFIXES:
            return self.call(name, [self.argument(name)])
        if node := self.names.node(name):
            return node
        if name.lower() == "nan":
            self.fail("NaN is not a number")
        if name in _CONSTANTS or name.lower() in ("inf", "infinity"):
            return leaf(_CONSTANTS[name.lower()])
        return self.unknown(name)

    def unknown(self, name: str) -> Node:
        stem = key(name).rstrip("0123456789")
        if self.peek() == "(" and len(stem) > 1 and stem.partition("_")[0] not in GREEK_NAMES:
            self.fail(f"unknown function {name!r} (for a product write {name}*(...)). {suggestion(name, FUNCTIONS)}")
        if "'" in name:
            self.fail('remove the character "\'"')
        return leaf(sp.Symbol(name))

    def argument(self, name: str) -> Node:
        if self.peek() in _BRACKETS:
            return self.atom()
        node = self.signed()
        if re.match(r"[A-Za-z(]", self.peek()) and self.peek() not in _KEYWORDS:
            self.fail(f"the argument of {name} is ambiguous; put it in brackets")
        return node

    def logarithm(self, name: str) -> Node:
        if is_latex(self.text) and re.fullmatch(r"log_[0-9]+[A-Za-z]\w*", name):  # TeX ends the base at a letter.
            self.fail(f"the base in {name} is ambiguous; put it in braces")
        base = self.subscript(name)
        return self.call("log", [self.argument("log"), *base])

    def call(self, name: str, arguments: list[Node]) -> Node:
        head, count = FUNCTIONS[name]
        if head == "log" and len(arguments) == 2:
            return quotient(*(Node("log", (argument,)) for argument in arguments))
        if len(arguments) != (count or max(2, len(arguments))):
            self.fail(f"{name} takes {count or 'two or more'} argument(s), not {len(arguments)}")
        return Node("**", (*arguments, leaf(sp.S.Half))) if head == "sqrt" else Node(head, tuple(arguments))


class _StatementParser(_Parser):
    """Relations, and the notation of the paper: subscripts, counts, sums and limits."""

    summing = 0

    def relations(self, are_claims: bool = False) -> tuple[Relation, ...]:
        found: list[Relation] = []
        while not found or (joint := self.joined()):
            is_aside = bool(found) and joint == "," and are_claims and is_latex(self.text)
            if self.peek(1) == "→" and self.peek(2) == self.peek() + "'":  # As in Eq. 23: w → w' = ...
                del self.tokens[-2:]
            left = self.side()
            if self.peek() not in RELATIONS:
                self.fail(f"expected ==, <, <=, >, >= or != but found {self.peek() or 'the end'!r}")
            while sign := self.take(*RELATIONS):
                if sign == "~" and self.peek() == "==":
                    self.fail("'~' before '=' is no relation; write == or ≅, or bound the difference")
                found.append(Relation(left, sign, left := self.side()))
            if is_aside and len(found[-1].symbols) == 1 and not any(node.is_word for node in found[-1].walk()):
                self.fail("what follows the comma may be a premise or a claim; write 'if' or 'and' before it")
        return tuple(found)

    def joined(self) -> str:
        if self.peek() == "," and re.search(rf"[0-9],{re.escape(self.peek(1))}", self.text) and self.peek(1).isdigit():
            self.fail("unexpected ','; decimals take a point")
        comma = self.take(",")
        return self.take("and") or comma * (self.peek() not in PREMISE)

    def atom(self) -> Node:
        if self.take(DERIVATIVE):
            return Node("diff", (self.signed(), leaf(_TIME)))
        if self.take("\\lim"):
            self.expect("_")
            self.expect("{")
            variable = self.side()
            self.expect("→")
            end = self.side()
            self.expect("}")
            return self.bound("limit", [self.signed_product(), variable, end])
        if self.take("\\sum"):
            self.expect("_")
            self.summing += 1
            braced = self.take("{")
            limits = [self.atom()]
            if braced and self.take("==", ">="):
                limits += [self.side(), leaf(sp.oo)]
            if braced:
                self.expect("}")
            if limits[1:] and self.take("**"):
                limits[2] = self.atom()
            node = self.bound("Sum", [self.signed_product(), *limits])
            self.summing -= 1
            return node
        return super().atom()

    def signed_product(self) -> Node:
        self.depth += 1
        node = self.product()
        self.depth -= 1
        return node

    def bound(self, head: str, arguments: list[Node]) -> Node:
        if len(arguments) not in ((3,) if head == "limit" else (2, 4)) or not arguments[1].atom.is_Symbol:
            self.fail("write limit(f, x, value), Sum(f, k) or Sum(f, (k, first, last)), where x and k are variables")
        return Node(head, tuple(arguments))

    def named(self, name: str) -> Node:
        stem, _, index = name.partition("_")
        bracket, known = self.peek() == "(", self.names.node(name)
        if bracket and name in ("delta", "KroneckerDelta") and self.has_two_arguments():
            return self.word("delta", self.arguments(), 2)
        if known and self.peek() != "_":
            if bracket and self.names.words.get(name):
                self.fail(f"{name}(...) may be the function or a product with the parameter; write {name}*(...)")
            return self.unambiguous(known, name)
        if bracket and name in ("limit", "Sum", "sum", "diff", "Derivative"):
            return self.binder(name)
        if index in ("i", "ij") and (stem in LETTERS or self.names.words.get(stem) == 0):
            return self.unambiguous(self.named(stem) if not bracket else self.names.node(stem) or leaf(0), name)
        if self.peek() in ("(", "{") and (self.names.words.get(name) or name == "N"):
            arguments = self.counted() if name in ("N", COUNT) else self.arguments()
            return self.word(COUNT if name == "N" and arguments[1:] else name, arguments)
        if index or self.peek() == "_":
            if stem == "delta" and (not index or (len(index) == 2 and index[0] in LETTERS)):
                self.tokens += ["}", index[1], ",", index[0], "{", "_"] if index else []
                return self.word("delta", self.subscript(stem), 2)
            if stem in ("N", COUNT) or self.names.words.get(stem) == 1 or f"{stem}_" in self.names.words:
                return self.indexed(stem, self.subscript(name))
        return super().named(name)

    def has_two_arguments(self) -> bool:
        depth = 0
        for token in self.tokens[::-1]:
            depth += (token in _BRACKETS) - (token in _BRACKETS.values())
            if depth == 0 or (depth == 1 and token == ","):
                break
        return depth == 1

    def counted(self) -> list[Node]:
        """Read the arguments of a count, whose first may name its quantity, as in N(w = 1, t)."""
        if self.peek(1) not in LETTERS or self.peek(2) != "==":
            return self.arguments()
        letter = sp.Symbol(self.peek(1))
        del self.tokens[-3:-1]
        first, *rest = self.arguments()
        return [Node("at", (first,), letter), *rest]

    def indexed(self, stem: str, indices: list[Node]) -> Node:
        if f"{stem}_" in self.names.words:
            return self.unambiguous(self.word(f"{stem}_", indices), f"{stem}_m")
        of_state = any(symbol.name in LETTERS for index in indices for symbol in index.symbols)
        timed = self.peek() == "(" and self.peek(1) == "t"
        if stem == COUNT or (stem == "N" and (of_state or (timed and not indices[0].symbols))):
            return self.word(COUNT, [*indices, *(self.arguments() if self.peek() == "(" else [leaf(_TIME)])])
        if self.peek() == "(":  # P_k(t) may be P_k at the time t.
            content, own = self.bracketed(), {symbol for index in indices for symbol in index.symbols}
            if not content.args or any(symbol.name in ("n", "t") for symbol in content.symbols - own):
                self.fail(f"a bracket after {stem} and its index may be a time or a factor; for a product write *")
        return self.word(stem, indices)

    def bracketed(self) -> Node:
        """Return what the bracket that comes next holds, and leave it unread."""
        inside = _StatementParser(self.text, self.tokens[::-1], self.names)
        inside.depth, inside.summing = self.depth + MAX_DEPTH // 4, self.summing
        return inside.atom()

    def binder(self, name: str) -> Node:
        self.expect("(")
        self.summing += 1
        arguments = [self.side()]
        while self.take(","):
            arguments += self.arguments() if self.peek() == "(" and self.has_two_arguments() else [self.side()]
        self.summing -= 1
        self.expect(")")
        if name in ("diff", "Derivative"):
            return self.word("diff", arguments, 2)
        return self.bound("limit" if name == "limit" else "Sum", arguments)

    def word(self, head: str, arguments: list[Node], count: int = 0) -> Node:
        wanted = count or self.names.words.get(head) or self.fail(self.names.unknown(head))
        if len(arguments) != wanted and not (head == COUNT and len(arguments) > wanted):
            self.fail(f"{head} takes {wanted} argument(s), not {len(arguments)}")
        return Node(head, tuple(arguments))

    def unambiguous(self, node: Node, name: str) -> Node:
        """Refuse a bracket after a name where a reader could take it for the argument of a function."""
        letter = name.partition("_")[0] in LETTERS and key(name) not in self.names.parameters
        if self.peek() != "(" or not (letter or node.is_word):
            return node
        content = self.bracketed()
        others = {symbol.name for symbol in content.symbols} - {name.partition("_")[0], name, *self.names.parameters}
        if not letter or not content.args or others:
            self.fail(
                f"{name}(...) may be {name} at that value, or {name} times the bracket. For a product write "
                f"{name}*(...); for a value use a premise, as in '... if Delta == 1'"
            )
        return node

    def unknown(self, name: str) -> Node:
        if name in ("e", "E"):
            return leaf(sp.E)
        first, rest = name[0], name[1:]
        if is_latex(self.text) and rest[:1].isalpha() and self.names.node(first) and self.is_juxtaposed(rest):
            self.tokens.append(rest)  # In TeX, kP(k) is k times P(k).
            return self.named(first)
        if self.names.open or (self.summing and len(name) == 1):
            return super().unknown(name)
        self.fail(self.names.unknown(name))

    def is_juxtaposed(self, rest: str) -> bool:
        stem = rest.partition("_")[0]
        return bool(self.names.node(rest)) or stem == "N" or stem in self.names.words
