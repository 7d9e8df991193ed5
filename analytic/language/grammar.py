"""The grammar of arithmetic: tokens are read into a tree by recursive descent. A `Resolver` says what names mean."""

import copy
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn, Self

import sympy as sp

from analytic.errors import InvalidInput, suggestion
from analytic.exact.syntax import Node, Relation, leaf, quotient
from analytic.language.commands import LETTER, MAX_DEPTH
from analytic.language.groups import BRACKETS, Tokens, argument_at, end_of, is_name, token_at
from analytic.language.spelling import BREAK, DOTS, GREEK_NAMES, PREMISE, is_latex, key, tokens, unreadable
from analytic.language.symbols import Resolved, Resolver, UnknownSymbols, Unreadable, Written

# name: (head, number of arguments; None for two or more)
FUNCTIONS: dict[str, tuple[str, int | None]] = {
    "min": ("min", None), "max": ("max", None), "Min": ("min", None), "Max": ("max", None), "abs": ("abs", 1),
    "Abs": ("abs", 1), "sqrt": ("sqrt", 1), "exp": ("exp", 1), "log": ("log", 1), "ln": ("log", 1), "tanh": ("tanh", 1),
    "beta": ("beta", 2), "B": ("beta", 2), "gamma": ("gamma", 1), "Gamma": ("gamma", 1),
    "factorial": ("factorial", 1), "binomial": ("binomial", 2), "zeta": ("zeta", 1),
}  # fmt: skip
KEYWORDS = ("and", "or", *PREMISE)
LONE_DIFFERENTIAL = "a differential is read only in a derivative or an integral"
_DOTS = "the terms that dots stand for are not guessed; write a sum or a product"
_PREFIXES = ("sqrt", "log", "ln", "exp")  # Their argument needs no brackets.
_CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "inf": sp.oo, "infinity": sp.oo}
_ROUND_OR_SQUARE = ("(", "[", "{")
_LABELS = ("ij", "ji", "uv", "in", "out", "min", "max", "nn", "cut", "cum", "tot")  # Scripts that are no products.
_MARKS = ("*", "+", "-", "in", "out", "min", "max", "nn", "cum", "tot")  # Superscripts that are no exponents.
_WORDS = ("sin", "cos", "tan", "deg", "var", "Var", "cov", "Cov", "Pr", "erf", "mod", "Li", "avg", *_LABELS)
_MAX_RUN = 12  # Of letters side by side.
_MAX_NESTING = 2 * MAX_DEPTH + 2  # Of signs, powers and brackets together.


class Grammar:
    """Sums, products, powers, the usual functions, and symbols.

    With a `wide_slash`, a/bc is a/(bc), as in most of physics. Without, it is refused.
    """

    def __init__(self, text: str, stream: Sequence[str], names: Resolver, wide_slash: bool = False) -> None:
        self.text, self.names, self.wide_slash = text, names, wide_slash
        self.tokens, self.place = list(stream), 0
        self.nesting = 0
        self.in_bars = False  # Then the next | closes an absolute value. Elsewhere it opens one.
        self.bound: tuple[str, ...] = ()
        self.unknown: dict[Written, None] = {}  # In the order of their appearance.
        self.words: set[str] = set()  # The heads of the words that were met.
        # A resolver may look into a bracket that is then read again, which without a memory takes exponential time.
        self._values: dict[tuple[Tokens, tuple[str, ...]], Node | InvalidInput] = {}

    # The stream of tokens.

    def fail(self, cause: str) -> NoReturn:
        """Refuse the text. An unknown symbol is the likelier cause of the trouble, so it is named first."""
        self.refuse_unknown()
        raise Unreadable(str(unreadable(self.text, cause)), bool(self.words))

    def refuse_unknown(self) -> None:
        """Refuse the text if it had symbols without a meaning."""
        if symbols := list(self.unknown):
            _, *others = dict.fromkeys(str(symbol.generic()) for symbol in symbols)
            cause = self.names.complaint(symbols[0]) + (f" Also unknown: {', '.join(others[:5])}." if others else "")
            raise UnknownSymbols(str(unreadable(self.text, cause)), symbols, bool(self.words))

    def peek(self, ahead: int = 0) -> str:
        """Return a token that is still to be read, or nothing at the end."""
        return token_at(self.tokens, self.place + ahead)

    def take(self, *wanted: str) -> str:
        """Read the next token if it is one of those wanted."""
        if (token := self.peek()) not in wanted:
            return ""
        self.place += 1
        return token

    def expect(self, wanted: str) -> None:
        """Read a token that has to come next."""
        if not self.take(wanted):
            self.fail(f"expected {wanted!r} but found {self.peek() or 'the end'!r}")

    def finish(self) -> None:
        """Refuse whatever is left."""
        hints = {",": "; decimals take a point", "'": "; a prime belongs on a letter", DOTS: f"; {_DOTS}"}
        if token := self.peek():
            self.fail(f"unexpected {token!r}{hints.get(token, '')}")

    def enclosed(self) -> Tokens:
        """Read the group that comes next, and return what it holds."""
        closing, end = BRACKETS[self.peek()], end_of(self.tokens, self.place)
        if (found := token_at(self.tokens, end - 1)) != closing:
            self.fail(f"expected {closing!r} but found {found or 'the end'!r}")
        inside, self.place = tuple(self.tokens[self.place + 1 : end - 1]), end
        return inside

    def script(self) -> Tokens:
        """Read a subscript or a superscript: a group in braces, or one token."""
        if self.peek() == "{":
            return self.enclosed()
        self.place += 1
        return (self.peek(-1) or self.fail("it ends too early"),)

    def on(self, stream: Sequence[str]) -> Self:
        """Return a grammar for a part of the text, which shares all else with this one."""
        inner = copy.copy(self)
        inner.tokens, inner.place, inner.in_bars = list(stream), 0, False
        return inner

    def value(self, tokens: Sequence[str]) -> Node:
        """Read tokens that are one expression."""
        entry = (tuple(tokens), self.bound)
        if entry not in self._values:
            inner = self.on(tokens)
            try:
                self._values[entry] = inner.side()
                inner.finish()
            except InvalidInput as error:
                self._values[entry] = error
        if isinstance(found := self._values[entry], InvalidInput):
            raise found
        return found

    def event(self, tokens: Sequence[str]) -> tuple[Relation, ...]:
        """Read an argument that is a relation. Arithmetic has none."""
        self.fail("a relation is no number")

    # Arithmetic.

    def at_factor(self) -> bool:
        """Say whether a factor follows without a sign of multiplication."""
        token = self.peek()
        if token[:1].isdigit() and (is_latex(self.text) or self.peek(-1) == "}"):  # As in t\,4^t, and not in 1\,000.
            is_split = self.peek(-1)[:1].isdigit() and self.peek(-2) != "**"
            return not is_split and (self.peek(1) == "**" or (is_name(self.peek(1)) and self.peek(1) not in KEYWORDS))
        if token == "|":
            return not self.in_bars
        is_command = token.startswith("\\") and token not in (BREAK, "\\bracketed")
        return token not in KEYWORDS and (is_name(token) or token in BRACKETS or is_command)

    def side(self) -> Node:
        """Read a sum of terms."""
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else Node("-", (self.product(),)))
        return Node("+", tuple(terms)) if terms[1:] else terms[0]

    def product(self) -> Node:
        """Read a product of factors."""
        factors, is_below = [self.signed()], False
        while True:
            if sign := self.take("*", "/"):
                is_below = sign == "/"
            elif not self.at_factor():
                return Node("*", tuple(factors)) if factors[1:] else factors[0]
            elif is_below and not self.wide_slash:
                self.fail("a/bc is ambiguous; write a/(b*c) or (a/b)*c")
            factors.append(Node("/", (self.signed(),)) if is_below else self.signed())

    def signed(self, is_exponent: bool = False) -> Node:
        """Read a factor with its sign, its factorial and its exponent."""
        self.nesting += 1
        if self.nesting > _MAX_NESTING:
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
        self.nesting -= 1
        return node

    def atom(self) -> Node:
        """Read a number, a symbol, a fraction, or anything in brackets."""
        token = self.peek() or self.fail("it ends too early")
        if token == "{" and is_name(self.peek(1)) and self.peek(2) == "}" and self._is_only_braced():
            self.tokens[self.place : self.place + 3] = [self.peek(1)]
            return self.symbol()
        if token in _ROUND_OR_SQUARE:
            return self.value(self.enclosed())
        if token == "\\lfloor":
            return Node("floor", (self.value(self.enclosed()),))
        if token == "\\lceil":
            return Node("-", (Node("floor", (Node("-", (self.value(self.enclosed()),)),)),))
        if self.take("|"):
            outer, self.in_bars = self.in_bars, True
            node = self.side()
            self.expect("|")
            self.in_bars = outer
            return Node("abs", (node,))
        if self.take("\\frac", "\\binom"):
            top, bottom = self.group(), self.group()
            return Node("binomial", (top, bottom)) if token == "\\binom" else quotient(top, bottom)
        if re.match(r"\.?[0-9]", token):
            return self.number()
        if token == DOTS:
            self.fail(_DOTS)
        if not is_name(token) or token in KEYWORDS:
            self.fail(f"unexpected {token!r}")
        return self.symbol()

    def _is_only_braced(self) -> bool:
        r"""Say whether the braces round the next name only set its font, as in {\gamma}_s and {\cal P}(k)."""
        name, following = self.peek(1), self.peek(3)
        if following == "(" and not self.names.open and LETTER.fullmatch(name) and name not in ("e", "E", "pi"):
            return self._attempt(Written(name)) is None
        return following in ("_", "'")

    def group(self) -> Node:
        """Read an expression in braces."""
        if self.peek() != "{":
            self.expect("{")
        return self.value(self.enclosed())

    def number(self) -> Node:
        """Read a number, exactly."""
        is_exponent, (token,) = self.peek(-1) == "**", self.script()
        if len(token.lower().partition("e")[2].lstrip("+-0")) > 4:
            self.fail(f"the number {token} is out of range")
        if not is_exponent and re.fullmatch(r"\\frac\{\d+\}\{\d+\}", "".join(map(self.peek, range(7)))):
            self.fail("a number before a numeric fraction may be a sum or a product; write + or *")
        return leaf(sp.Rational(Fraction(token)))

    # Symbols.

    def written(self) -> Written:
        """Read a name with its primes and its subscript."""
        self._end_subscript_as_tex_does()
        name, _, index = self.script()[0].partition("_")
        subscript, primes = tuple(tokens(index)) if index.isalnum() else tuple(filter(None, [index])), 0
        while mark := self.take("'", "_"):
            if mark == "'":
                primes += 1
            elif subscript:
                self.fail(f"{name} has two subscripts")
            else:
                subscript = self.script()
        return Written(name, subscript, primes)

    def _end_subscript_as_tex_does(self) -> None:
        """In TeX, k_ik_j is k_i times k_j. A longer subscript without braces stays whole if it is a known one."""
        token = self.peek()
        name, _, index = token.partition("_")
        if self.names.open or not is_latex(self.text) or not is_name(index[1:]) or index in _LABELS:
            return
        is_word = len(name) > 3 and not LETTER.fullmatch(name)
        if not (is_word or name in ("delta", "log") or self.names.knows(token) or self.names.knows(index)):
            self.tokens[self.place : self.place + 1] = [f"{name}_{index[0]}", index[1:]]

    def attachments(self, symbol: Written) -> tuple[Written, int]:
        """Return a symbol with the superscript and the bracket that follow it, and the place after them."""
        end = self.place
        if self.peek() == "**":
            superscript, end = argument_at(self.tokens, self.place + 1)
            following = self.on(self.tokens[end : end + 1])
            is_sign = self.peek(1) in ("+", "-") and (following.at_factor() or re.match(r"[.0-9|]", following.peek()))
            if is_sign or self.peek(1).startswith(("(", "[", "\\")):  # Only an exponent is written so.
                return symbol, self.place
            symbol = replace(symbol, superscript=tuple(superscript))
        if (opening := token_at(self.tokens, end)) in _ROUND_OR_SQUARE:
            rest = self.on(self.tokens[end:])
            symbol, end = replace(symbol, opening=opening, bracket=rest.enclosed()), end + rest.place
        return symbol, end

    def symbol(self) -> Node:
        """Read whatever starts with a name."""
        start, bare = self.place, self.written()
        symbol, end = self.attachments(bare)
        if found := self.meaning(symbol, bare, end):
            self.words.update(node.head for node in found.walk() if node.is_word)
            return found
        if found := self.builtin(symbol, end):
            return found
        if self.is_juxtaposed(symbol, after_power=token_at(self.tokens, start - 1) == "**"):
            self.tokens[start : start + 1] = [self.tokens[start][0], self.tokens[start][1:]]
            self.place = start + 1
            letter = Written(self.tokens[start])
            if letter.name == "d" and not self.names.knows("d"):
                self.fail(LONE_DIFFERENTIAL)
            return self.meaning(letter, letter, self.place) or self.builtin(letter, self.place) or self.missing(letter)
        if self.names.open:
            return self.parameter(bare)
        if symbol.superscript and not _is_mark(symbol):
            if not (_has_arguments(symbol) and len(symbol.bracket) == 1):
                return self.missing(bare)
            symbol = replace(symbol, superscript=())  # F^2(z)
        if not _has_arguments(symbol):
            end -= len(symbol.bracket) + 2 if symbol.opening else 0
            symbol = symbol.without_bracket()
        self.place = end
        return self.missing(symbol)

    def meaning(self, symbol: Written, bare: Written, end: int) -> Node | None:
        """Ask the resolver. A superscript is a part of the name, or else a power, which may stand before arguments."""
        before_bracket = end - len(symbol.bracket) - 2 if symbol.opening else end
        if found := self.names.resolve(symbol, self):
            self.place = end if found.takes_bracket else before_bracket
            return found.node
        if not symbol.superscript or (_is_mark(symbol) and not self.names.open):
            return None
        alone = self.names.resolve(bare, self)
        if symbol.opening == "(" and (alone is None or len(symbol.bracket) == 1 or len(symbol.arguments) > 1):
            called = self._attempt(replace(symbol, superscript=()))
            if called and called.takes_bracket:  # P^2(k)
                self.place = end
                return Node("**", (called.node, self.value(symbol.superscript)))
        return alone.node if alone else None

    def _attempt(self, symbol: Written) -> Resolved | None:
        try:
            return self.names.resolve(symbol, self)
        except InvalidInput:
            return None

    def missing(self, symbol: Written) -> Node:
        """Note a symbol without a meaning, and go on, so that the error can name them all."""
        self.unknown[symbol] = None
        return leaf(sp.Symbol(symbol.flat))

    def is_juxtaposed(self, symbol: Written, after_power: bool) -> bool:
        """Say whether a name is letters side by side, as in mP(k). Outside TeX, each of them has to be known."""
        name, in_tex = symbol.name, is_latex(self.text)
        if not name[1:2].isalpha() or LETTER.fullmatch(name) or name in _WORDS or len(name) > _MAX_RUN:
            return False

        def is_known(part: str) -> bool:
            return self.names.knows(part) or part in self.bound

        rest = replace(symbol, name=name[1:])
        ends_known = is_known(name[0]) and (is_known(rest.flat) or is_known(rest.name))
        if self.names.open:
            return in_tex and ends_known
        if in_tex:
            return len(name) <= 3 or ends_known or all(map(is_known, name[:-1]))
        return not after_power and (ends_known or all(map(is_known, name)))

    def parameter(self, symbol: Written) -> Node:
        """Return a new parameter."""
        name = symbol.flat
        stem = key(name).rstrip("0123456789")
        if self.peek() == "(" and len(stem) > 1 and stem.partition("_")[0] not in GREEK_NAMES:
            self.fail(f"unknown function {name!r} (for a product write {name}*(...)). {suggestion(name, FUNCTIONS)}")
        if symbol.primes:
            self.fail('remove the character "\'"')
        if not re.fullmatch(r"\w+", name) or len(symbol.subscript) > 2:
            self.fail(f"unexpected '_'; the subscript of a parameter is letters and digits, unlike that of {symbol}")
        return leaf(sp.Symbol(name))

    # Functions and constants.

    def builtin(self, symbol: Written, end: int) -> Node | None:
        """Read a function or a constant of the language, from after its name; or return None if it is neither."""
        name = symbol.flat
        if name == "sqrt" and self.peek() == "[":
            degree = self.atom()
            return Node("**", (self.operand(name), quotient(leaf(1), degree)))
        if symbol.name == "log" and symbol.subscript and (self.at_factor() or self.peek()[:1].isdigit()):
            if is_latex(self.text) and re.fullmatch(r"log_[0-9]+[A-Za-z]\w*", self.peek(-1)):  # TeX takes one digit.
                self.fail(f"the base in {name} is ambiguous; put it in braces")
            return self.call("log", [self.operand("log"), self.value(symbol.subscript)])
        if symbol.superscript and (name in (*_PREFIXES, "tanh") or (name == "Gamma" and not self.names.open)):
            self.expect("**")  # \ln^2 x
            exponent = self.value(self.script())
            return Node("**", (self.call(name, [self.operand(name)]), exponent))
        if self.peek() in ("(", "{") and name in FUNCTIONS:
            if name in ("beta", "B") and len(symbol.arguments) == 1 and not self.names.open:
                return None  # It is the author's own function.
            self.place = end
            return self.call(name, [self.value(argument) for argument in symbol.arguments])
        if name in _PREFIXES:
            return self.call(name, [self.operand(name)])
        if name.lower() == "nan":
            self.fail("NaN is not a number")
        if name in _CONSTANTS or name.lower() in ("inf", "infinity"):
            return leaf(_CONSTANTS[name.lower()])
        return None

    def operand(self, function: str) -> Node:
        """Read the argument of a function that needs no brackets."""
        if self.peek() in _ROUND_OR_SQUARE:
            return self.atom()
        node = self.signed()
        if (is_name(self.peek()) or self.peek() == "(") and self.peek() not in (*KEYWORDS, *_PREFIXES):
            self.fail(f"the argument of {function} is ambiguous; put it in brackets")
        return node

    def call(self, name: str, arguments: list[Node]) -> Node:
        """Return one of the `FUNCTIONS` at its arguments."""
        head, count = FUNCTIONS[name]
        if head == "log" and len(arguments) == 2:
            return quotient(*(Node("log", (argument,)) for argument in arguments))
        if len(arguments) != (count or max(2, len(arguments))):
            self.fail(f"{name} takes {count or 'two or more'} argument(s), not {len(arguments)}")
        return Node("**", (*arguments, leaf(sp.S.Half))) if head == "sqrt" else Node(head, tuple(arguments))


def _is_mark(symbol: Written) -> bool:
    return "".join(symbol.superscript) in _MARKS


def _has_arguments(symbol: Written) -> bool:
    """Guess whether the bracket after an unknown symbol holds its arguments, or is a factor."""
    is_simple = all(token not in ("+", "-", "\\frac", "/") for token in symbol.generic().bracket)
    return symbol.opening == "(" and (len(symbol.arguments) > 1 or is_simple)
