"""Where syntax ends and meaning begins: a symbol as it was written, and the contract of whatever resolves it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn, Protocol

from analytic.errors import InvalidInput
from analytic.exact.syntax import Node, Relation
from analytic.language.commands import LETTER
from analytic.language.groups import BRACKETS, Tokens, split
from analytic.language.spelling import ACCENTS, NAMED_COMMANDS

_LATEX = {"**": "^", "==": "=", "oo": r"\infty", "prod": r"\prod", ">=": r"\geq", "<=": r"\leq", "!=": r"\neq"}


@dataclass(frozen=True)
class Written:
    r"""A symbol and what is attached to it, each part as tokens.

    `\overline{N}_{k-1}^{*}(t)` has the `name` "Nbar", the `subscript` ("k", "-", "1"), the `superscript` ("*",), and
    the `bracket` ("t",) with the `opening` "(". The bracket is whatever group comes next, so it may be a mere factor.
    """

    name: str
    subscript: Tokens = ()
    primes: int = 0
    superscript: Tokens = ()
    opening: str = ""
    bracket: Tokens = ()

    @property
    def flat(self) -> str:
        """The name with its subscript and primes, as it is typed without LaTeX: `gamma_s`, `k'` or `p_{k-1}`."""
        index = "".join(self.subscript)
        if index and not re.fullmatch(r"\w+", index):
            index = f"{{{index}}}"
        return (f"{self.name}_{index}" if index else self.name) + "'" * self.primes

    @property
    def indices(self) -> list[Tokens]:
        """The parts of the subscript between its commas."""
        return split(self.subscript, ",") if self.subscript else []

    @property
    def arguments(self) -> list[Tokens]:
        """The parts of the bracket between its commas."""
        return split(self.bracket, ",") if self.opening else []

    def without_bracket(self) -> "Written":
        """Return the symbol alone."""
        return replace(self, opening="", bracket=())

    def generic(self) -> "Written":
        """Return it as a table of notation would list it: `A_{k-1}(t+1)` as `A_k(t)`."""
        return replace(self, subscript=_generic(self.indices), bracket=_generic(self.arguments))

    def __str__(self) -> str:
        """The symbol in LaTeX, which `parse_symbol` reads back."""
        text = _latex([self.name]) + "'" * self.primes
        for mark, script in (("_", self.subscript), ("^", self.superscript)):
            if script:
                inside = _latex(script)
                text += mark + (inside if len(inside) == 1 else f"{{{inside}}}")
        return text + (self.opening + _latex(self.bracket) + BRACKETS[self.opening] if self.opening else "")


def _generic(parts: list[Tokens]) -> Tokens:
    tokens: list[str] = []
    for part in parts:
        is_shifted = len(part) == 3 and part[0] in ("k", "s", "w", "t") and part[1] in ("+", "-")
        tokens += [",", *(part[:1] if is_shifted else part)]
    return tuple(tokens[1:])


def _latex(tokens: Sequence[str]) -> str:
    text = ""
    for token in tokens:
        name, underscore, index = token.partition("_") if token != "_" else (token, "", "")
        accent = next((end for end in ACCENTS if name.endswith(end) and LETTER.fullmatch(name)), "")
        letter = name.removesuffix(accent)
        spelt = f"\\{letter}" if letter in NAMED_COMMANDS else _LATEX.get(letter, letter)
        if accent:
            spelt = f"\\{ACCENTS[accent]}{{{spelt}}}"
        if text[-1:].isalpha() and spelt[:1].isalnum():
            text += " "
        text += spelt + underscore + (f"{{{index}}}" if len(index) > 1 else index)
    return text


class Resolved(NamedTuple):
    """What a symbol stands for, and whether its bracket was its arguments. If not, the bracket is read as a factor."""

    node: Node
    takes_bracket: bool = False


class Reader(Protocol):
    """What the grammar offers to a resolver."""

    text: str
    bound: tuple[str, ...]  # The `flat` names of the variables of the sums, integrals and limits round the symbol.

    def value(self, tokens: Sequence[str]) -> Node:
        """Read an index or an argument."""

    def event(self, tokens: Sequence[str]) -> tuple[Relation, ...]:
        """Read an argument that is a relation, as in P(k > m)."""

    def fail(self, cause: str) -> NoReturn:
        """Refuse the text."""


class Resolver(Protocol):
    """The meaning of names. The grammar asks it first, and only then tries its own functions and constants."""

    @property
    def open(self) -> bool:
        """Whether a name that means nothing else is a new parameter."""

    def knows(self, name: str) -> bool:
        """Say whether a `flat` name has a meaning, alone or with arguments. Then it is not split into letters."""

    def resolve(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Return the meaning of a symbol, or None.

        With a superscript, return None unless that is a part of the name: the grammar then asks again without it,
        and takes it for a power.
        """

    def complaint(self, symbol: Written) -> str:
        """Say what is wrong with a symbol that has no meaning, and what to do."""


class Unreadable(InvalidInput):
    """A formula cannot be read. It `has_words` if a word of the theory was met before the reading stopped."""

    def __init__(self, message: str, has_words: bool = False) -> None:
        super().__init__(message)
        self.has_words = has_words


class UnknownSymbols(Unreadable):
    """A formula has `symbols` that mean nothing, or nothing in the form in which they are written."""

    def __init__(self, message: str, symbols: Sequence[Written] = (), has_words: bool = False) -> None:
        super().__init__(message, has_words)
        self.symbols = tuple(symbols)
