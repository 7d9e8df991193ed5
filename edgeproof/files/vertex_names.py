"""Numbering the vertices of an edge list, which names them only as the ends of edges."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Hashable, Sequence
from itertools import compress, takewhile

import numpy as np

from analytic.errors import brief
from edgeproof.files.cells import is_unreadable, require_readable
from edgeproof.files.columns import SEAM, Column
from edgeproof.files.tables import counted, tidy_name
from edgeproof.files.text import FileFault

_ABSENT = {"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"}


def plain_integers(column: Column) -> np.ndarray | None:
    """Return the cells as numbers if all are digits with no leading zero: the usual case, which numpy reads fast."""
    values, start = np.empty(len(column), np.int32), 0
    for block in column.blocks:
        joined = f",{block},".replace(SEAM + " ", ",").replace(SEAM, ",").replace(", ", ",", 1)
        if "," in block or not (block.isascii() and joined.replace(",", "").isdecimal()) or ",," in joined:
            return None
        found = np.fromstring(joined[1:-1], np.int64, sep=",")
        if found.max() >= 10**18 or joined.count(",0") != (found == 0).sum() or ",00" in joined:
            return None
        values = values.astype(np.int64, copy=False) if found.max() >= 2**31 else values
        values[start : start + len(found)], start = found, start + len(found)
    return values


def _in_order(sides: Sequence[np.ndarray]) -> tuple[np.ndarray, Sequence[Hashable]]:
    """Return the place of each integer among the distinct ones, in a column for each side, and those integers."""
    place: Callable[[np.ndarray], np.ndarray]
    ends = np.empty((len(sides[0]), len(sides)), np.int32)
    if min(side.min() for side in sides) >= 0 and (most := max(side.max() for side in sides)) < 2 * ends.size:
        present = np.zeros(int(most) + 1, bool)
        for side in sides:
            present[side] = True
        values, place = np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1).__getitem__
    else:
        values = np.concatenate(sides)
        values.sort()
        values = values[np.r_[True, values[1:] != values[:-1]]]
        place = values.searchsorted
    for column, side in enumerate(sides):
        ends[:, column] = place(side)
    first, last = int(values[0]), int(values[-1])
    if last - first + 1 == len(values):
        return ends, range(first, last + 1)
    return ends, array("q", values.astype(np.int64).tobytes())


def _as_they_appear(sides: Sequence[Column]) -> tuple[np.ndarray, list[str]]:
    """Number the cells row by row. Sorting their hashes is twice as fast as a dict too large for the cache."""
    hashes = np.empty(len(sides) * len(sides[0]), np.int64)
    for place, side in enumerate(sides):
        hashes[place :: len(sides)] = np.fromiter(map(hash, side), np.int64, len(side))
    order = hashes.argsort().astype(np.int32)
    hashes.sort()
    opens = np.r_[True, hashes[1:] != hashes[:-1]]
    del hashes
    first = np.minimum.reduceat(order, np.flatnonzero(opens))
    is_new, numbers = np.zeros(len(order), bool), np.empty(len(order), np.int32)
    is_new[first] = True
    numbers[order] = (np.cumsum(is_new, dtype=np.int32) - 1)[first][np.cumsum(opens, dtype=np.int32) - 1]
    del order, opens
    ends, debuts = numbers.reshape(-1, len(sides)), is_new.reshape(-1, len(sides))
    names, start = np.empty(len(first), object), 0
    for blocks in zip(*(side.blocks for side in sides), strict=True):
        columns = [block.split(SEAM) for block in blocks]
        rows, start = slice(start, start + len(columns[0])), start + len(columns[0])
        for cells, vertices, new in zip(columns, ends[rows].T, debuts[rows].T, strict=True):
            names[vertices[new]] = list(compress(cells, new.tolist()))
        if names[ends[rows].T].tolist() != columns:  # Two names share a hash.
            seen: dict[str, int] = {}
            exact = [[seen.setdefault(cell, len(seen)) for cell in row] for row in zip(*sides, strict=True)]
            return np.array(exact), list(seen)
    return ends, names.tolist()


def _integer(name: str) -> int | None:
    """Return the integer that a spreadsheet may have spelt 7.0, 7E+00 or 7 000. Neither 007 nor 7.000 is 7."""
    if re.fullmatch(r"-?(0|[^\D0]\d{0,17})(\.0+(?<!\.000))?", name):
        return int(name.partition(".")[0])
    if re.fullmatch(r"[1-9]\d{0,2}([ ,'\u202f]\d{3}){1,5}", name):
        return int(re.sub(r"\D", "", name))
    if re.fullmatch(r"\d(\.\d+)?[eE]\+(0\d|1[0-4])", name) and float(name).is_integer():
        return int(float(name))
    return None


def _doubts(names: list[str]) -> list[str]:
    """Return notes on names that are taken as written, and may be slips."""
    notes = []
    odd = [name for name in names if not name.isdecimal()] if any(map(str.isdecimal, names[:9])) else names
    if 4 * len(odd) >= len(names):  # Text is usual here, so only the marks of a missing value stand out.
        odd = sorted(_ABSENT.intersection(names))
    if odd:
        notes.append(f"{counted(len(odd), 'name')} unlike the others, such as {brief(odd[0])}, taken for vertices.")
    alike = ((name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().rstrip(".") for name in names)
    folded = np.sort(np.fromiter(map(hash, alike), np.int64, len(names)))
    if twins := int((folded[1:] == folded[:-1]).sum()):
        notes.append(f"{counted(twins, 'name')} differing from another only in case or form, taken for other vertices.")
    return notes


def number_vertices(
    sides: Sequence[Column], lines: Sequence[int], notes: list[str]
) -> tuple[np.ndarray, Sequence[Hashable]]:
    """Return the ends and the labels. Integers are taken in increasing order, and names as they first appear."""
    if not lines:
        return np.empty((0, len(sides)), np.int32), []
    integers = [values for side in sides if (values := plain_integers(side)) is not None]
    if len(integers) == len(sides):
        return _in_order(integers)
    ends, written = _as_they_appear(sides)
    names = list(map(str.strip if all(map(str.isascii, written)) else tidy_name, written))

    def first_line(vertex: int) -> int:
        return lines[int(np.argmax(ends == vertex)) // len(sides)]

    if "" in names:
        line = first_line(names.index(""))
        raise FileFault("an end of the edge is missing. Give two vertices, or remove the row.", line)
    for vertex, name in enumerate(names):
        if name[0] in "#[" and is_unreadable(name):
            require_readable(name, first_line(vertex))
    if len(numbers := list(takewhile(lambda number: number is not None, map(_integer, names)))) == len(names):
        place, labels = _in_order([np.array(numbers, np.int64)])
        return place[ends, 0], labels
    if names != written:
        written.clear()
        number: dict[str, int] = {}
        ends, names = np.array([number.setdefault(name, len(number)) for name in names], np.int32)[ends], list(number)
    notes += _doubts(names)
    return ends, names
