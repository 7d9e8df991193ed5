"""Expressions and statements, built from a whitelist of syntax. Text is never run as code."""

import itertools
from dataclasses import dataclass

import sympy as sp

from analytic.errors import InvalidInput
from analytic.exact.syntax import Node, Relation, Statement, leaf
from analytic.language.calculus import StatementGrammar
from analytic.language.commands import normal_tokens
from analytic.language.conditions import Line, assertions_of
from analytic.language.grammar import Grammar
from analytic.language.groups import is_name
from analytic.language.layout import cases_in, expression_tokens, lines
from analytic.language.names import COUNT, Names
from analytic.language.readings import reading
from analytic.language.spelling import BEGIN_CASES, BREAK, GAP, unreadable
from analytic.language.symbols import Reader, Resolved, Resolver, UnknownSymbols, Written

__all__ = [
    "COUNT", "Names", "checked", "parse_expression", "parse_lines", "parse_side", "parse_statement", "parse_symbol",
    "value_of",
]  # fmt: skip

MAX_CASES = 16
_NEGATIONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


@dataclass(frozen=True)
class _Parameters:
    """The names of an expression in a rule: each is a parameter, but for the `calls`, which are left undefined."""

    calls: tuple[str, ...] = ()
    open: bool = True

    def knows(self, name: str) -> bool:
        return False

    def resolve(self, symbol: Written, reader: Reader) -> Resolved | None:
        if symbol.flat not in self.calls or symbol.opening != "(" or symbol.superscript:
            return None
        if not symbol.bracket:
            return Resolved(leaf(reading(symbol.flat)), takes_bracket=True)
        return Resolved(Node(symbol.flat, tuple(map(reader.value, symbol.arguments))), takes_bracket=True)

    def complaint(self, symbol: Written) -> str:
        return f"unknown name '{symbol}'"


def parse_expression(text: str, calls: tuple[str, ...] = ()) -> sp.Expr:
    """Read an expression in which every unknown name is a parameter, and `calls` are undefined functions."""
    return value_of(Grammar(text, (), _Parameters(calls)).value(expression_tokens(text)), text)


def parse_side(text: str, names: Resolver) -> Node:
    """Read what could be one side of a statement."""
    grammar = StatementGrammar(text, (), names)
    node = grammar.value([token for token in normal_tokens(text) if token not in (GAP, BREAK)])
    grammar.refuse_unknown()
    return node


def parse_symbol(text: str) -> Written:
    """Read one symbol with its scripts and arguments, such as a key of a table of notation."""
    stream = ["prod" if token == "\\prod" else token for token in expression_tokens(text)]
    grammar = Grammar(text, stream, _Parameters())
    if not is_name(grammar.peek()):
        grammar.fail("a symbol starts with a letter")
    symbol, grammar.place = grammar.attachments(grammar.written())
    grammar.finish()
    return symbol


def parse_lines(text: str, names: Resolver, *, wide_slash: bool = False) -> list[Line]:
    """Read the lines of a statement, without saying which relations are premises. `wide_slash` reads a/bc as a/(bc)."""
    grammar = StatementGrammar(text, (), names, wide_slash)
    found = []
    for number, line in enumerate(lines(text) or [[]], 1):
        if BEGIN_CASES not in line:
            found.append(Line(grammar.on(line).chains(), number))
            continue
        earlier: list[tuple[Relation, ...]] = []
        for tokens, condition in cases_in(line, text):
            chains = grammar.on(tokens).chains()
            if condition:
                earlier.append(grammar.event(condition))
            ways = earlier[-1:] if condition else _otherwise(earlier, text)
            found += [Line(chains, number, conditions) for conditions in ways]
    grammar.refuse_unknown()
    if not found:
        raise unreadable(text, "its list of cases is empty")
    return found


def _otherwise(conditions: list[tuple[Relation, ...]], text: str) -> list[tuple[Relation, ...]]:
    """Return the ways in which all the conditions can fail: in each, one relation of each condition does."""
    if any(relation.sign not in _NEGATIONS for condition in conditions for relation in condition):
        raise unreadable(text, "'otherwise' can follow only equations and inequalities")
    negated = [[Relation(x.left, _NEGATIONS[x.sign], x.right) for x in condition] for condition in conditions]
    ways = list(itertools.islice(itertools.product(*negated), MAX_CASES + 1))
    if len(ways) > MAX_CASES:
        raise unreadable(text, f"'otherwise' stands for more than {MAX_CASES} cases; write its condition")
    return ways


def parse_statement(text: str, names: Names) -> Statement:
    """Read lines of the form `relations [if relations]`."""
    found = [assertion for line in parse_lines(text, names) for assertion in assertions_of(line, text)]
    return checked(tuple(found), names, text)


def checked(statement: Statement, names: Names, text: object) -> Statement:
    """Refuse a statement with a stray index, or with a part that is too large or has no value whatever the model."""
    known = {*names.parameters.values(), *map(sp.Symbol, names.variables)}
    for assertion in statement:
        if not names.open and (stray := assertion.symbols - known):
            symbols = [Written(name) for name in sorted(map(str, stray))]
            raise UnknownSymbols(str(unreadable(text, names.complaint(symbols[0]))), symbols)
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
        raise unreadable(text, "part of it is not a real number") from None
    if value.has(sp.nan, sp.zoo, sp.I, sp.AccumBounds):
        raise unreadable(text, "part of it is undefined or not real, as 1/0 and sqrt(-1) are")
    return value
