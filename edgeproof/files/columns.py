"""Splitting a table into columns, which take no more memory than their text did."""

import csv
import re
from array import array
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from math import ceil
from typing import Any, Literal

from analytic.errors import brief
from edgeproof.files.tables import COMMENT_MARKS, HEAD_LINES, SPACES, Layout, long_cells, opens_as_comment, words
from edgeproof.files.text import FileFault, Text, lines_of

MAX_CELLS = 100_000_000
SEAM = "\0"  # No text holds it.
_SAMPLED_BLOCKS = 8

Surplus = Literal["refuse", "join", "drop"]


class Column(Sequence[str]):
    """Cells, kept as a few long strings. It is quick to run through, and slow to index."""

    def __init__(self) -> None:
        self.blocks: list[str] = []
        self.length = 0

    def extend(self, cells: Sequence[str]) -> None:
        if cells:
            self.blocks.append(SEAM.join(cells))
            self.length += len(cells)

    def sample(self, size: int = HEAD_LINES) -> list[str]:
        """Return at most `size` cells from all over the column, in order. A table's columns give the same rows."""
        blocks = self.blocks[:: ceil(len(self.blocks) / _SAMPLED_BLOCKS) or 1]
        cells = [cell for block in blocks for cell in block.split(SEAM)]
        return cells[:: ceil(len(cells) / size) or 1]

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split(SEAM) for block in self.blocks)

    def __getitem__(self, index: Any) -> Any:
        return next(islice(self, index, None))


def _regular(block: str, layout: Layout, marks: Sequence[str], header: str | None) -> list[str] | None:
    """Split a block at one stroke, with a seam after each row, if its lines are all full rows. Else return None."""
    delimiter, width, rows = layout.delimiter, layout.width, block.count("\n")
    if any(mark in block and re.search(f"(?m)^ *{re.escape(mark)}", block) for mark in marks):
        return None
    if not block.endswith("\n") or (header and header in block):
        return None
    row = block.replace("\n", delimiter + SEAM + delimiter)[:-1]
    if delimiter == SPACES:
        cells = words(row)
    elif '"' in row and layout.quoted:
        cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = row.split(delimiter)
    full = len(cells) == rows * (width + 1) and cells[width :: width + 1].count(SEAM) == rows
    return cells if full and all(map(str.strip, cells[:: width + 1])) else None


def _row(line: str, number: int, rest: Iterator[str], layout: Layout) -> list[str]:
    """Split a row. A quoted cell may run on into `rest`, but only strictly, or a stray quote would swallow rows."""
    if layout.delimiter == SPACES:
        return words(line)
    if '"' not in line or not layout.quoted:
        return line.split(layout.delimiter)
    style: dict[str, Any] = {"delimiter": layout.delimiter, "skipinitialspace": True}
    if not (row := next(csv.reader([line + "\n"], **style)))[-1].endswith("\n"):
        return row
    try:
        return next(csv.reader((part + "\n" for part in chain([line], rest)), strict=True, **style))
    except csv.Error as error:
        raise FileFault(f"a quoted cell does not end ({error}). Close the quote.", number) from None


def _fitted(row: list[str], line: str, number: int, layout: Layout, surplus: Surplus) -> list[str]:
    delimiter, width = layout.delimiter, layout.width
    rest = delimiter.join(row[width:])
    if surplus == "join" and rest:
        row[width - 1] += delimiter + rest
    elif surplus == "refuse" and rest.strip(delimiter + " \t") and not rest.lstrip().startswith(COMMENT_MARKS):
        raise FileFault(
            f"{brief(line)} has more than the table's {width} columns. Give every row the same columns, "
            "and put quotes round a name or number that holds the delimiter.",
            number,
        )
    return (row + [""] * width)[:width]


def read_columns(
    text: Text,
    layout: Layout,
    is_comment: Callable[[str], bool] = lambda line: True,
    surplus: Surplus = "refuse",
    marks: tuple[str, ...] = COMMENT_MARKS,
) -> tuple[list[Column], Sequence[int]]:
    """Return the untrimmed cells by column, and the line number of each row. This uses up the text.

    Empty rows, repeats of the header, and lines that begin with one of `marks` and pass `is_comment` are left out.
    A short row is filled with empty cells. What a long one has in `surplus` may be joined to its last cell.
    """
    width, header = layout.width, text.head[layout.start - 1] if layout.names else None
    if text.count * width > MAX_CELLS:
        raise FileFault(f"{text.count:,} lines of {width:,} columns are past the limit of {MAX_CELLS:,} cells.")
    columns, numbers, number = [Column() for _ in range(width)], array("i"), 0
    waiting: deque[str] = deque()

    def lines() -> Iterator[str]:
        nonlocal number
        while waiting or text.blocks:
            if not waiting:
                waiting.extend(lines_of(text.blocks.popleft()))
            number += 1
            yield waiting.popleft()

    def full_row(line: str, first: int) -> list[str] | None:
        """Return the cells of the row that begins with a line, or None for a comment or an empty row."""
        if opens_as_comment(line.lstrip(" "), marks) and is_comment(line.lstrip()):
            return None
        row = _row(line, first, rest, layout)
        if not "".join(row).strip():
            return None
        return row if len(row) == width else _fitted(row, line, first, layout, surplus)

    rest = lines()
    with long_cells():
        while text.blocks:
            cells = _regular(text.blocks[0], layout, marks, header) if number >= layout.start else None
            if cells:
                first, number = number + 1, number + text.blocks.popleft().count("\n")
                numbers.extend(range(first, number + 1))
            else:
                cells = []
                for line in rest:
                    first = number
                    if first > layout.start and line != header and (row := full_row(line, first)):
                        cells += [*row, SEAM]
                        numbers.append(first)
                    if not waiting:
                        break
            for place, column in enumerate(columns):
                column.extend(cells[place :: width + 1])
    return columns, numbers
