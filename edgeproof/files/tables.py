"""Delimited text as people save it, split into columns that remember their line numbers."""

import csv
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from analytic.errors import InvalidInput, brief

SPACES = " "  # As a delimiter: any run of spaces and tabs.
DELIMITERS = ("\t", ";", ",", "|", SPACES)
COMMENT_MARKS = ("#", "%", "//")
HEAD_LINES = 1000
MAX_CELLS = 100_000_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


class FileFault(InvalidInput):
    """Something is wrong inside a file. The caller, who knows the file's name, puts it in front."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem if line is None else f"line {line}: {problem}")


@dataclass(frozen=True)
class Layout:
    """Where a table starts (as an index into the lines), how its rows are split, and its column names if any."""

    start: int
    delimiter: str
    width: int
    names: tuple[str, ...] = ()


def plain(name: str) -> str:
    """Return a column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def counted(number: int, noun: str) -> str:
    """Return "1 loop" or "2 loops"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def words(line: str) -> list[str]:
    """Split at white space, keeping quoted text whole."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def split(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line, without the empty ones at its end."""
    line = line[: csv.field_size_limit()]
    cells = words(line) if delimiter == SPACES else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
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


def _long_row(line: str, number: int, rest: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    """Split a row with a quoted cell that runs on into `rest`. Strictly, or a stray quote would swallow rows."""
    source = (text + "\n" for text in chain([line], (text for _, text in rest)))
    try:
        return next(csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise FileFault(f"a quoted cell does not end ({error}). Close the quote.", number) from None


def read_columns(
    lines: Sequence[str], layout: Layout, is_comment: Callable[[str], bool], last_takes_rest: bool = False
) -> tuple[list[list[str]], Sequence[int]]:
    """Return the untrimmed cells by column, and the line number of each row.

    Empty rows, comments and repeats of the header are left out. A short row is filled with empty cells. A long one
    is an error, unless `last_takes_rest` says that the last column may hold the delimiter.
    """
    delimiter, width = layout.delimiter, layout.width
    if len(lines) * width > MAX_CELLS:
        raise FileFault(f"{len(lines):,} lines of {width:,} columns are past the limit of {MAX_CELLS:,} cells.")
    header = lines[layout.start - 1] if layout.names else None
    marks = {mark[0] for mark in COMMENT_MARKS} | {" "}
    cells: list[str] = []
    numbers = array("q")
    rows = enumerate(islice(lines, layout.start, None), layout.start + 1)
    waiting: list[str] = []  # One reader is fed a line at a time, since making a reader costs more than using it.
    quoted = csv.reader(iter(waiting.pop, None), delimiter=delimiter, skipinitialspace=True)
    for number, line in rows:
        if not line or line == header or (line[0] in marks and is_comment(line.lstrip())):
            continue
        if delimiter == SPACES:
            row = words(line)
        elif '"' not in line:
            row = line.split(delimiter)
        else:
            waiting.append(line)
            try:
                row = next(quoted)
            except (IndexError, csv.Error):
                row = _long_row(line, number, rows, delimiter)
        if len(row) != width or not row[0].strip():
            if not "".join(row).strip():
                continue
            rest = delimiter.join(row[width:])
            if last_takes_rest and rest:
                row[width - 1] += delimiter + rest
            elif rest.strip(delimiter + " \t") and not rest.lstrip().startswith(COMMENT_MARKS):
                raise FileFault(
                    f"{brief(line)} has more than the table's {width} columns. Give every row the same columns, "
                    "and put quotes round a name or number that holds the delimiter.",
                    number,
                )
            row = (row + [""] * width)[:width]
        cells += row
        numbers.append(number)
    return [cells[column::width] for column in range(width)], numbers
