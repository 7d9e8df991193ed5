"""Adjacency matrices as text tables: bare, or with names above the columns, beside the rows, or both."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analytic.errors import brief
from analytic.tables.columns import LIKELY_WEIGHTS, plain, twin_ends, usual_ends
from edgeproof.files.assembly import is_mirrored
from edgeproof.files.cells import ABSENT, is_number, is_unreadable, require_readable
from edgeproof.files.columns import Column
from edgeproof.files.edge_layout import find_delimiter
from edgeproof.files.listing import Listing, distinct
from edgeproof.files.tables import SPACES, counted, is_content, split, tidy_name, whole_rows
from edgeproof.files.text import FileFault, Text, require_room
from edgeproof.files.weights import Choice, Offer, as_format, choose_weight, parse_weights

_ZEROS = {"", "0", "0.0", "0.000000000000000000e+00"}  # The usual spellings, which are passed over unparsed.
_TRUTH_VALUES = {"true": "1", "false": "0"}
_ENTRIES_PER_CHECK = 2**22  # After so many, free memory is looked at again.
_TOTALS = ("total", "totals", "grand total", "sum", "all")


@dataclass(frozen=True)
class _Grid:
    """The numbered lines of the entries, how they are split, and the names that the rows and columns may have."""

    rows: list[tuple[int, str]]
    delimiter: str
    width: int
    top: list[str]
    side: list[str]
    title: int
    totals: bool = False  # Whether each row ends with its sum.
    footer: bool = False  # Whether a row of sums follows.
    numbered: bool = False  # Whether the names and the corner could all be entries.

    @property
    def square(self) -> bool:
        return self.width == len(self.rows) or self.matched

    @property
    def matched(self) -> bool:
        """Whether each row has a column of its name. Other columns describe the vertices."""
        return len(self.side) > 1 and Counter(self.side) <= Counter(self.top)

    @property
    def renamed(self) -> bool:
        """Whether the rows and the columns have different names. R writes X1 or V1 above the column of row 1."""
        pairs = zip(self.top, self.side, strict=False)
        return not (self.matched or all(plain(top).endswith(plain(side)) for top, side in pairs))


def _is_entry(cell: str) -> bool:
    return cell in _ZEROS or is_number(cell) or cell.lower() in (*ABSENT, "x", "true", "false") or is_unreadable(cell)


def _has_both_names(header: list[str], second: list[str], side: list[str]) -> bool:
    """Say whether the first row and column are names. Those of any symmetric matrix agree too, so numbers need more."""
    names = header[-len(side) :]
    if len(side) < 2 or "" in side or len(header) > len(side) + 1 or sorted(names) != sorted(side):
        return False
    if not all(map(_is_entry, names)):
        return True
    corner = header[0] if len(header) > len(side) else None
    if len(set(names)) < len(names) or not all(name.removeprefix("-").isdecimal() for name in names):
        return False
    if corner is None:
        return len(second) > len(header)
    if is_number(corner):  # A numeric array has no other corner. Distances along a path count up in row 2 as well.
        return len(names) > 3 and _counts_up(names) and not _counts_up(list(map(_name, second[1:])))
    return [corner] != second[1:2] or names == sorted(names, key=lambda name: (len(name), name))


def _counts_up(names: list[str]) -> bool:
    return names in ([str(i + first) for i in range(len(names))] for first in (0, 1))


def _is_heading(numbers: list[str], side: list[str]) -> bool:
    """Say whether the numbers beside an empty corner name the columns, or are a row with an empty diagonal."""
    return not all(map(_is_entry, side)) or (len(numbers) > 3 and _counts_up(numbers))


def _name(cell: str) -> str:
    return tidy_name(cell).removesuffix(".0") if is_number(cell) else tidy_name(cell)


def _readings(lines: list[tuple[int, str]], delimiter: str) -> Iterator[_Grid]:
    """Yield the ways to read the lines as a matrix, the likeliest first. Up to four lines may be a title."""
    firsts = [_name("".join(split(line[:2000], delimiter)[:1])) for _, line in lines]
    if footer := firsts[-1].lower() in _TOTALS:
        lines, firsts = lines[:-1], firsts[:-1]
    cells = [split(line, delimiter) for _, line in lines[:25] + lines[25:][-1:]]
    for start, row in enumerate(cells[:5]):
        header, body, side = list(map(_name, row)), cells[start + 1 :], firsts[start + 1 :]
        totals = len(header) > 2 and header[-1].lower() in _TOTALS
        width = max(map(len, body), default=0)
        if totals:
            header, width = header[:-1], width - 1
        numbers = len(header) > 1 and all(map(_is_entry, header[1:]))
        entries = [_is_entry(cell) for row in body[:3] for cell in row[1:]]
        if body and len(header) > 1 and 2 * sum(entries) > len(entries):
            grid = _Grid(lines[start + 1 :], delimiter, len(side), header[-len(side) :], side, start, totals, footer)
            counts_up = len(side) == len(header) > 3 and _counts_up(header)
            header_is_words = bool(header[0]) and not numbers
            names_only_above = width <= len(header) and (counts_up or (header_is_words and all(map(_is_entry, side))))
            header_names_columns = not numbers or (not header[0] and _is_heading(header[1:], side))
            if _has_both_names(header, body[0], side):
                yield replace(grid, numbered=len(header) > len(side) and is_number(header[0]))
            elif names_only_above:
                yield replace(grid, width=len(header), top=header, side=[])
            elif header_names_columns and len(header) >= width - 1:
                has_corner = len(header) >= width
                names = header[1:] if has_corner else header
                yield replace(grid, width=len(names), top=names)
        if numbers and not (header == [str(len(side))] * 2 and width > 2):  # The shape may stand above the entries.
            named = 2 * sum(map(_is_entry, firsts[start:])) < len(firsts) - start
            side, width = [], max(width, len(header))
            if named:
                side, width = firsts[start:], width - 1
            yield _Grid(lines[start:], delimiter, width, [], side, start, footer=footer)
            return


def _grid(text: Text) -> _Grid | None:
    """Return the first reading that is square, or else the first."""
    if not (lines := [(i, line) for i, line in whole_rows(text.lines()) if is_content(line)]):
        return None
    found = list(_readings(lines, find_delimiter([line[:2000] for _, line in lines[:50]])))
    return next((grid for grid in found if grid.square), found[0] if found else None)


def _vertices_of_columns(grid: _Grid) -> list[int]:
    """Return the row that each column stands for, or -1 for a column that only describes the vertices."""
    if not grid.matched:
        return list(range(grid.width))
    place = {name: i for i, name in enumerate(grid.side)}
    heads = [place.get(name, -1) for name in grid.top]
    has_namesakes = sorted(head for head in heads if head >= 0) != list(range(len(grid.rows)))
    if not has_namesakes:
        return heads
    if [name for name in grid.top if name in place] != grid.side:
        raise FileFault("two rows or columns have one name. Put the rows in the order of the columns.")
    order = iter(range(len(grid.rows)))
    return [head if head < 0 else next(order) for head in heads]


def _entries(grid: _Grid, heads: list[int], notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and column of each positive entry, and its value."""
    ends, lines, cells = array("i"), array("i"), Column()
    missing = failed_on_diagonal = 0
    for tail, (number, line) in enumerate(grid.rows):
        row = split(line, grid.delimiter)
        if grid.side:
            row = row[1:]
        if grid.totals and len(row) == grid.width + 1:
            row = row[:-1]
        if len(row) > grid.width or (grid.delimiter == SPACES and len(row) not in (grid.width, tail + 1)):
            raise FileFault(f"the row has {len(row)} entries, and the matrix {grid.width} columns.", number)
        filled = []
        for head, cell in zip(heads, row, strict=False):
            if cell in _ZEROS or head < 0:
                continue
            word = cell.lower()
            if head == tail and grid.square and is_unreadable(cell):  # As when a formula divides by a distance.
                failed_on_diagonal += 1
            elif head != tail and word in ABSENT:
                missing += 1
            elif head != tail or word not in (*ABSENT, "x"):
                filled.append((head, _TRUTH_VALUES.get(word, cell)))
        if (len(lines) + len(filled)) // _ENTRIES_PER_CHECK > len(lines) // _ENTRIES_PER_CHECK:
            require_room(48 * (len(lines) + len(filled)))
        ends.extend(end for head, _ in filled for end in (tail, head))
        lines.extend([number] * len(filled))
        cells.extend([cell for _, cell in filled])
    values = parse_weights(cells, lines, notes, grid.delimiter)
    if missing:
        notes.append(f"{counted(missing, 'cell')} marked as missing, off the diagonal, taken for no edge.")
    if failed_on_diagonal:
        notes.append(f"{counted(failed_on_diagonal, 'failed formula')} on the diagonal taken for no loop.")
    return np.array(ends, np.int32).reshape(-1, 2)[values > 0], values[values > 0]


def _listing(grid: _Grid, weight: Choice) -> Listing:
    size, notes = len(grid.rows), list[str]()
    for name in (*grid.top, *grid.side):
        require_readable(name, None)
    heads = _vertices_of_columns(grid)
    edges, weights = _entries(grid, heads, notes)
    if not choose_weight({3: Offer("weight", [])}, weight, notes):
        weights = np.ones(len(edges))
    if others := [name for name, head in zip(grid.top, heads, strict=False) if head < 0]:
        notes.append(f"{counted(len(others), 'column')} without a row left out: {brief(others)}.")
    if grid.numbered:
        notes.append("The first row and the first column count up, and were read as the names of the vertices.")
    if grid.totals or grid.footer:
        notes.append("The last row or column was taken by its name for totals, and left out.")
    if grid.title:
        notes.append(f"{counted(grid.title, 'line')} above the matrix taken for a title.")
    symmetric = grid.square and is_mirrored(edges, weights, size)
    hollow = size > 4 and not (edges[:, 0] == edges[:, 1]).any()
    if not grid.square or (grid.renamed and not (hollow or (symmetric and size > 2))):
        notes.append(
            f"The matrix is {size:,} by {grid.width:,}, and was read as bipartite: the rows, then the columns."
        )
        names, count = (grid.side or [""] * size) + (grid.top or [""] * grid.width), size + grid.width
        return Listing(
            edges + np.array([0, size]), weights, count, distinct(names, map(str, range(count))), notes=notes
        )
    if grid.renamed:
        notes.append("The columns are named otherwise than the rows, and were read as the same vertices in order.")
    labels = distinct(grid.side or grid.top or [""] * size, map(str, range(size)))
    both_triangles = (edges[:, 0] < edges[:, 1]).any() and (edges[:, 0] > edges[:, 1]).any()
    directed = True if both_triangles and not symmetric else None
    return Listing(edges, weights, size, labels, directed, notes=notes)


def read_matrix(text: Text, weight: Choice) -> Listing:
    """Read a matrix. An empty cell is no edge. If the rows and columns are different sets, it is bipartite."""
    if not (grid := _grid(text)):
        raise FileFault("it holds no matrix. Give rows of numbers, which may have names above and beside them.")
    return _listing(grid, weight)


def guess_matrix(text: Text, weight: Choice, notes: list[str]) -> Listing | None:
    """Read the text as a matrix if it is one. A small square table could also list edges, and a note says so."""
    longest = max(map(len, text.head))
    if text.count > 2 * longest + 100 or any(line.startswith("%") and "sym" in line for line in text.head[:1]):
        return None
    if not ((grid := _grid(text)) and grid.square and grid.width > 1):
        return None
    above = [split(line.lstrip("#%/ "), grid.delimiter) for line in text.head[: grid.rows[0][0] - 1]]
    full_width = grid.width + 1 if grid.side else grid.width
    says_edges = any(usual_ends(row) for row in above if len(row) in (grid.width, full_width))
    if grid.matched and not (says_edges and grid.width > len(grid.rows)):
        return _listing(grid, weight)
    if weight not in (None, False, "none") or says_edges or (grid.renamed and grid.width < 5):
        return None
    try:
        listing = _listing(grid, None)
    except FileFault:
        if grid.width > 9:
            raise
        return None
    if listing.vertices > grid.width:
        if weight is not None:
            return None
        raise FileFault(
            "it is a square table whose rows and columns have different names. Give them the same names, or say "
            f"that it is bipartite {as_format('matrix')}, or that it lists edges {as_format('edgelist')}."
        )
    hollow = not (listing.ends[:, 0] == listing.ends[:, 1]).any()
    symmetric = is_mirrored(listing.ends, listing.weights, listing.vertices)
    fractional = (listing.weights[listing.ends[:, 1] < 2] % 1).any()  # No vertex is called 0.5.
    names_edges = twin_ends(grid.top) == (0, 1) or any(plain(name) in LIKELY_WEIGHTS for name in grid.top[2:])
    large = grid.width > 4 or (grid.width == 4 and (hollow or symmetric))
    either = "It could be an adjacency matrix or a list of edges"
    if (hollow and symmetric) or (not names_edges and (large or fractional)):
        if grid.width < 5 or (grid.width < 10 and not (hollow or symmetric)):
            notes.append(f"{either}, and was read as a matrix. Ask for the other {as_format('edgelist')}.")
        return listing if weight is None else _listing(grid, weight)
    if grid.width > 2 and not names_edges:
        if hollow:
            raise FileFault(f"{either.lower()}. Say which, {as_format('matrix')} or {as_format('edgelist')}.")
        notes.append(f"{either}, and was read as edges. Ask for the other {as_format('matrix')}.")
    return None
