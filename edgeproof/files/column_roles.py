"""What the values of a column suggest, where no name says that it holds times, ids or flags.

Values are weak evidence. So a reading is changed only where the usual one would be nonsense, and a note always names
the other reading. Every function takes a sample of a column's cells, in the order of the file.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from analytic.tables.columns import span_unix_times
from edgeproof.files.cells import as_float, is_number, ungrouped
from edgeproof.files.tables import HEAD_LINES

_FEW_ROWS = 3  # Fewer rows than these show no pattern.
_MANY_ROWS = 20  # In fewer rows than these, a pattern may be chance.
_MILLIONS = re.compile(r"[1-9]\d{0,2}([.,]\d{3}){2,}")
_DATE_OR_CLOCK = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([T ].*)?|\d\d?:\d\d(:\d\d)?")


def _values(cells: Sequence[str]) -> np.ndarray:
    """Return the numbers among the cells. A spreadsheet may have grouped the digits of a large one."""
    plain_cells = (re.sub("[.,]", "", cell) if _MILLIONS.fullmatch(cell) else cell for cell in map(ungrouped, cells))
    values = np.array([as_float(cell) for cell in plain_cells])
    return values[np.isfinite(values)]


def _is_most(count: int, cells: Sequence[str]) -> bool:
    """A few cells that are missing or mistyped do not change what a column holds."""
    return count > 0 and 3 * count >= 2 * len(cells)


def _never_falls(values: np.ndarray) -> bool:
    return bool(len(values) > 1 and (values[1:] >= values[:-1]).all() and values[-1] > values[0])


def _are_dates(cells: Sequence[str]) -> bool:
    return _is_most(sum(_DATE_OR_CLOCK.fullmatch(cell.strip()) is not None for cell in cells), cells)


def are_times(cells: Sequence[str]) -> bool:
    """Say whether the cells are dates, or Unix times."""
    values = _values(cells)
    return (_is_most(len(values), cells) and span_unix_times(values.min(), values.max())) or _are_dates(cells)


def are_flags(cells: Sequence[str]) -> bool:
    """Say whether the cells are zeros and ones, with at least one zero."""
    return {cell.strip() for cell in cells} - {""} in ({"0"}, {"0", "1"}, {"0.0"}, {"0.0", "1.0"})


def doubt_about_weights(cells: Sequence[str]) -> str | None:
    """Return why a column of numbers may hold something other than weights, if there is a reason."""
    values = _values(cells)
    if are_flags(cells):
        return "It holds only 0 and 1, so it may be a flag"
    if len(values) < len(cells):  # Some are spelt with a decimal comma, or will be refused.
        return None
    if len(values) >= _FEW_ROWS and _never_falls(values):
        return "It never falls, so it may be a time or an id"
    if len(values) == 0 or not (values == np.floor(values)).all():
        return None
    if any(low <= values.min() and values.max() <= high for low, high in ((1800, 2100), (18000101, 21001231))):
        return "Its numbers look like years or dates, so it may be a time"
    if len(values) >= _MANY_ROWS and len(set(values.tolist())) == len(values):
        return "Its whole numbers all differ, so it may be a time or an id"
    return None


class FirstColumn(Enum):
    """Whether a table's rows begin `i j`, or `t i j` with a time or an id in front, as a log of contacts does."""

    VERTEX = auto()
    DOUBTFUL = auto()
    TIME = auto()


def first_column(first: Sequence[str], second: Sequence[str], third: Sequence[str]) -> FirstColumn:
    """Judge a table's first column. The two columns of an edge's ends are those that share most of their values."""
    first, second, third = ([cell.strip() for cell in cells] for cells in (first, second, third))
    if not _is_most(len(third) - third.count(""), third):
        return FirstColumn.VERTEX
    as_edges, as_contacts = _overlap(first, second), _overlap(second, third)
    top = slice(HEAD_LINES)  # So many rows show what kind of thing a column holds.
    if are_times(first[top]) and as_edges == 0 and not are_times(second[top]):
        if as_contacts > 0:
            return FirstColumn.TIME
        # The columns may be two kinds of vertices and a weight, and large ids can pass for Unix times.
        return FirstColumn.DOUBTFUL
    if _are_dates(first[top]):  # And so is the second column, which may be the time of day.
        return FirstColumn.DOUBTFUL
    if as_contacts <= as_edges or not _is_most(len(_values(first[top])), first[top]):
        return FirstColumn.VERTEX
    if not any(map(is_number, second[top] + third[top])):  # A number, and then two names of one set.
        return FirstColumn.TIME
    # Nobody is in contact with themselves, while a weight often equals a vertex's number.
    has_loops = any(one == other for one, other in zip(second, third, strict=True))
    is_log = len(first) >= _MANY_ROWS and _never_falls(_values(first)) and not has_loops
    if is_log and as_contacts >= max(1 / 3, 3 * as_edges):
        return FirstColumn.TIME
    shares_more = as_contacts >= 1 / 2 and (not has_loops or as_contacts >= 2 * as_edges)
    is_doubtful = len(first) >= _FEW_ROWS and (as_edges == 0 or shares_more)
    return FirstColumn.DOUBTFUL if is_doubtful else FirstColumn.VERTEX


def _overlap(one: Sequence[str], other: Sequence[str]) -> float:
    """Return the share of all distinct values that are in both columns: their Jaccard index."""
    left, right = set(one), set(other)
    return len(left & right) / len(left | right)
