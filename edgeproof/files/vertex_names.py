"""Numbering the vertices of an edge list, which names them only as the ends of edges."""

import re
from collections.abc import Hashable, Sequence
from itertools import compress, count, takewhile

import numpy as np

from analytic.errors import brief
from edgeproof.files.tables import FileFault, counted, tidy_name

_ABSENT = {"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"}


def _plain_integers(cells: list[str]) -> np.ndarray | None:
    """Return the cells as numbers if all are digits with no leading zero: the usual case, which numpy reads fast."""
    joined = ",".join(cells)
    digits = joined.replace(",", "")
    if not (digits.isascii() and digits.isdecimal() and len(joined) - len(digits) < len(cells) and all(cells)):
        return None
    values = np.fromstring(joined, np.int64, sep=",")
    return None if values.max() >= 10**18 or re.search(r",0\d", "," + joined) else values


def _first_places(cells: list[str]) -> np.ndarray:
    """Return where each cell first occurs. Sorting hashes is twice as fast as a dict too large for the cache."""
    group = np.unique(np.fromiter(map(hash, cells), np.int64, len(cells)), return_inverse=True)[1]
    first = np.full(len(cells), len(cells))
    np.minimum.at(first, group, np.arange(len(cells)))
    texts = np.array(cells, dtype=object)
    if (texts[first[group]] == texts).all():
        return first[group]
    seen: dict[str, int] = {}  # Two names share a hash.
    return np.fromiter(map(seen.setdefault, cells, count()), np.int64, len(cells))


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
    if odd := odd if 4 * len(odd) < len(names) else sorted(_ABSENT.intersection(names)):
        notes.append(f"{counted(len(odd), 'name')} unlike the others, such as {brief(odd[0])}, taken for vertices.")
    if twins := len(names) - len(set(map(str.casefold, names))):
        notes.append(f"{counted(twins, 'name')} differing from another only in case, taken for other vertices.")
    return notes


def number_vertices(
    sources: Sequence[str], targets: Sequence[str], lines: Sequence[int], notes: list[str]
) -> tuple[np.ndarray, Sequence[Hashable]]:
    """Return the ends and the labels. Integers are taken in increasing order, and names as they first appear."""
    cells = [""] * (2 * len(lines))
    cells[0::2], cells[1::2] = sources, targets
    if (integers := _plain_integers(cells)) is not None:
        values, ends = np.unique(integers, return_inverse=True)
        return ends.reshape(-1, 2), values.tolist()
    first = _first_places(cells)
    is_new = first == np.arange(len(cells))
    ends, written = (np.cumsum(is_new) - 1)[first].reshape(-1, 2), list(compress(cells, is_new.tolist()))
    names = list(map(tidy_name, written))
    if "" in names:
        line = lines[int(np.argmax(ends == names.index(""))) // 2]
        raise FileFault("an end of the edge is missing. Give two vertices, or remove the row.", line)
    if len(numbers := list(takewhile(lambda number: number is not None, map(_integer, names)))) == len(names):
        values, place = np.unique(np.array(numbers, np.int64), return_inverse=True)
        return place[ends], values.tolist()
    if names != written:
        number: dict[str, int] = {}
        ends, names = np.array([number.setdefault(name, len(number)) for name in names])[ends], list(number)
    notes += _doubts(names)
    return ends, names
