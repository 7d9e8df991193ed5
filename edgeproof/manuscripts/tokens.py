"""A LaTeX text as a stream of tokens, into which the expansion of a macro can be put back."""

import bisect
import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from analytic.errors import InvalidInput
from edgeproof.manuscripts.files import Page

MAX_TOKENS = 500_000  # Of one file, outside its prose.
PARAGRAPH, SPACE = "\n\n", " "
_PROSE = re.compile(r"[^\\%$]*")


class Token(NamedTuple):
    """A command with its backslash, a character, `SPACE` or `PARAGRAPH`; and the line of the text on which it stands.

    A token that `is_final` keeps the meaning that LaTeX gives it, even if the author has redefined it since.
    """

    text: str
    line: int
    is_final: bool = False


def joined(tokens: Iterable[Token]) -> str:
    """Return tokens as text, with a space where a letter would run into a command."""
    parts = [""]
    for token in tokens:
        if token.text[0].isalpha() and parts[-1].startswith("\\") and parts[-1][-1].isalpha():
            parts.append(SPACE)
        parts.append(token.text)
    return " ".join("".join(parts).split())


class Stream:
    """The tokens of one file, without its comments."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self._walker = LatexWalker(page.latex, latex_context=LatexContextDb(), tolerant_parsing=True)
        self._state = self._walker.make_parsing_state()
        self._position = 0
        self._read = itertools.count(1)
        self._breaks = [found.start() for found in re.finditer("\n", page.latex)]
        self._pending: list[Token] = []  # The next one is last.

    def push(self, tokens: list[Token]) -> None:
        """Have tokens come next."""
        self._pending += reversed(tokens)

    def next(self) -> Token | None:
        """Read a token, or return None at the end of the file."""
        while not self._pending:
            try:
                found = self._walker.get_token(self._position, environments=False, parsing_state=self._state)
            except LatexWalkerEndOfStream:
                return None
            if (count := next(self._read)) > MAX_TOKENS:
                raise InvalidInput(f"{self.page.path} has over {count - 1:,} commands and signs, which is the limit.")
            line = bisect.bisect_left(self._breaks, found.pos) + 1
            self._position = found.pos + found.len
            if found.tok == "macro":  # pylatexenc takes the spaces after it, and with them maybe a blank line.
                self._position -= len(found.post_space)
            texts = {"macro": [f"\\{found.arg}"], "comment": []}.get(found.tok, [found.arg])
            if found.arg == "$$" and found.tok != "comment":  # It may end one inline formula and begin the next.
                texts = ["$", "$"]
            if found.pre_space:
                texts.insert(0, PARAGRAPH if found.pre_space.count("\n") > 1 else SPACE)
            self.push([Token(text, line) for text in texts])
        return self._pending.pop()

    def take(self, wanted: str, *, after_spaces: bool = True) -> bool:
        """Read a token if it comes next."""
        passed = []
        while (token := self.next()) is not None:
            if token.text == wanted:
                return True
            passed.append(token)
            if not (after_spaces and token.text == SPACE):
                break
        self.push(passed)
        return False

    def until(self, closing: str) -> list[Token]:
        """Read up to a token outside all braces, and return what came before it."""
        found, depth = [], 0
        while (token := self.next()) is not None and not (token.text == closing and depth == 0):
            depth += (token.text == "{") - (token.text == "}")
            found.append(token)
        return found

    def argument(self) -> list[Token]:
        """Read an argument: what braces hold, or else one token."""
        if self.take("{"):
            return self.until("}")
        while (token := self.next()) is not None and token.text == SPACE:
            pass
        return [] if token is None else [token]

    def option(self) -> list[Token] | None:
        """Read an argument in square brackets, if there is one."""
        return self.until("]") if self.take("[") else None

    def skip_prose(self) -> None:
        """Pass what holds neither a command nor a formula, which is much faster than reading it."""
        if not self._pending and (found := _PROSE.match(self.page.latex, self._position)):
            self._position = found.end()

    def skip_past(self, pattern: str) -> None:
        """Pass text that is not LaTeX, up to the end of a pattern or of the file."""
        self._pending.clear()
        found = re.compile(pattern).search(self.page.latex, self._position)
        self._position = found.end() if found else len(self.page.latex)
