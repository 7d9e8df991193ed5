"""Delimited text as people save it: its lines, cells and header."""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from edgeproof.files.cells import ERROR_VALUE

SPACES = " "  # As a delimiter: any run of spaces and tabs.
DELIMITERS = ("\t", ";", ",", "|", SPACES)
COMMENT_MARKS = ("#", "%", "//")
HEAD_LINES = 1000
_ERROR_CELL = re.compile(rf"({ERROR_VALUE}|#N/A)[\s,;|]")
_QUOTED_CELL = re.compile(r'(?<![^\t;,| ])"(?:[^"]|"")*+"(?![^\t;,| ])')
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


@dataclass(frozen=True)
class Layout:
    """Where a table starts (as an index into the lines), how its rows are split, and its column names if any."""

    start: int
    delimiter: str
    width: int
    names: tuple[str, ...] = ()
    quoted: bool = True  # False where a quotation mark is a character like any other.


def counted(number: int, noun: str) -> str:
    """Return "1 loop" or "2 loops"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def words(line: str) -> list[str]:
    """Split at white space, keeping quoted text whole."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on the length of a cell, which a paper's references can pass."""
    limit = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def split(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line, without the empty ones at its end."""
    if delimiter == SPACES or '"' not in line:
        cells = words(line) if delimiter == SPACES else line.split(delimiter)
    else:
        # csv allows a line break only in quotes, and with a delimiter that is tried in vain it is not in quotes.
        with long_cells():
            cells = next(csv.reader([line.replace("\n", "\0")], delimiter=delimiter, skipinitialspace=True))
        cells = [cell.replace("\0", "\n") for cell in cells]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def head(lines: Sequence[str]) -> list[tuple[int, str]]:
    """Return the first lines that hold more than delimiters, each with its index."""
    return list(islice(((i, line.strip(" ")) for i, line in enumerate(lines) if line.strip(' \t;,|"')), HEAD_LINES))


def headers(lines: Sequence[str], is_header: Callable[[list[str]], bool]) -> list[Layout]:
    """Return the rows that could name the columns, the likeliest first. One may be a comment, or be below a title."""
    rows: list[Layout] = []
    comments: list[Layout] = []
    for index, line in head(lines)[:100]:
        bare = line if re.match(r"#[;,|]", line) else line.lstrip("#%/ ")  # A first column may itself be called "#".
        for delimiter in DELIMITERS:
            if is_header(names := split(bare, delimiter)):
                (rows if bare == line else comments).append(Layout(index + 1, delimiter, len(names), tuple(names)))
                break
    return sorted(rows + comments[::-1], key=lambda layout: layout.delimiter == SPACES)  # Prose has spaces too.


def tidy_name(name: str) -> str:
    """Return a name without the differences that cannot be seen: outer spaces, no-break spaces, composed accents."""
    return (name if name.isascii() else unicodedata.normalize("NFC", name).replace("\u00a0", " ")).strip()


def opens_as_comment(line: str, marks: tuple[str, ...] = COMMENT_MARKS) -> bool:
    """Say whether a line begins with the mark of a comment. A row whose first cell is #REF! or #N/A is no comment."""
    return line.startswith(marks) and not _ERROR_CELL.match(line)


def whole_rows(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the rows, each with the number of its first line. A row runs on while a quoted cell holds line breaks."""
    waiting = deque(enumerate(lines, 1))
    while waiting:
        number, row = waiting.popleft()
        if row.count('"') % 2 and not opens_as_comment(row):
            following = _lines_to_closing_quote(line for _, line in waiting)
            joined = "\n".join([row, *following])
            if '"' not in _QUOTED_CELL.sub("", joined):  # Else the quote was a stray one, and joins nothing.
                row = joined
                for _ in following:
                    waiting.popleft()
        yield number, row


def _lines_to_closing_quote(lines: Iterable[str]) -> list[str]:
    """Return the lines up to the first that closes an open quote and leaves none open, or nothing if none does."""
    taken = []
    for line in lines:
        taken.append(line)
        if line.count('"') % 2:
            return taken
    return []


def is_content(line: str) -> bool:
    """Say whether a line is neither empty nor a comment."""
    return bool(line.strip(' \t;,|"')) and not opens_as_comment(line.lstrip())
