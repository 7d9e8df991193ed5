"""METIS and DIMACS, the formats of the graph-algorithm challenges. Both count vertices from 1."""

import re
from array import array
from collections.abc import Sequence
from itertools import islice

import numpy as np

from edgeproof.files.assembly import is_mirrored
from edgeproof.files.columns import Column, read_columns
from edgeproof.files.listing import MAX_NAMED_VERTICES, Listing, numbered, whole
from edgeproof.files.tables import SPACES, Layout, is_content
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice, Offer, as_format, choose_weight, parse_weights

DIMACS_SIGN = r"\A(?:[c%#].*+\n|\s)*+p(?:[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+|[ \t]+\d+[ \t]+\d+\s+e )"
_PROBLEM = re.compile(r"\s*p\s+([^\W\d]\S*\s+)?(\S+)\s+(\S+)")
_METIS_HEADER = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*")


def _miscount(declared: int, listed: int) -> str:
    return f"The header counts {declared:,} edges, but {listed:,} are listed: is it cut short?"


def _first(columns: Sequence[Column], count: int, notes: list[str]) -> int:
    """Return the number of the first vertex. Many programs write these formats from 0."""
    if not any("0" in column for column in columns) or any(str(count) in column for column in columns):
        return 1
    notes.append("The vertices are numbered from 0, and not from 1 as the format has it.")
    return 0


def read_dimacs(text: Text, weight: Choice) -> Listing:
    """Read `p kind vertices edges`, and then the edges `e i j [weight]` or the arcs `a i j weight`.

    The PACE challenges leave out the letter of an edge.
    """
    lines_left = enumerate(text.lines(), 1)
    start, problem = next(((i, found) for i, line in lines_left if (found := _PROBLEM.match(line))), (0, None))
    if not problem:
        raise FileFault("it has no DIMACS problem line, such as 'p edge 4 5'.")
    kind, marks = (problem[1] or "").strip(), tuple("cnvdxf%#")
    count = whole(problem[2], "vertices", start, MAX_NAMED_VERTICES)
    declared = whole(problem[3], "edges", start, 10**18)
    row = next((line.split() for _, line in lines_left if line.strip() and not line.lstrip().startswith(marks)), [])
    if row and row[0].isdecimal() and kind != "cnf":
        letter, source = "", 0  # `source` is the column of an edge's first end.
    else:
        letter, source = ("a" if row[:1] == ["a"] else "e"), 1
    columns, lines = read_columns(text, Layout(start, SPACES, max(len(row), source + 2)), marks=marks)
    if letter and (wrong := [line for line, cell in zip(lines, columns[0], strict=True) if cell != letter]):
        raise FileFault("the line is not like the other edges, as in 'e 1 2' or 'a 1 2 7'.", wrong[0])
    notes = [] if len(lines) in (declared, 2 * declared, declared / 2) else [_miscount(declared, len(lines))]
    sides, values = columns[source : source + 2], list(enumerate(columns, 1))[source + 2 :]
    name = "weight" if len(values) == 1 else ""
    key = choose_weight({number: Offer(name, column.sample()) for number, column in values}, weight, notes)
    weights = parse_weights(columns[key - 1], lines, notes) if key else np.ones(len(lines))
    first = _first(sides, count, notes)
    ends = np.column_stack([numbered(column, lines, first, count) for column in sides])
    return Listing(ends, weights, count, range(first, first + count), letter == "a", notes=notes)


def read_metis(text: Text, weight: Choice) -> Listing:
    """Read `vertices edges [flags [n]]`, and a line of neighbours for each vertex, which is empty if it has none.

    The three flags say whether a line opens with a size, and with n weights of the vertex, and whether each
    neighbour is followed by the weight of the edge.
    """
    rows = ((i, line) for i, line in enumerate(text.lines(), 1) if not line.lstrip().startswith(("%", "#")))
    start, opening = next(((i, line) for i, line in rows if line.strip()), (1, ""))
    if not (header := _METIS_HEADER.fullmatch(opening)):
        raise FileFault("METIS begins with the numbers of vertices and edges, as in '4 5' or '4 5 1'.", start)
    count = whole(header[1], "vertices", start, MAX_NAMED_VERTICES)
    sizes, has_vertex_weights, weighted = map(int, (header[3] or "").zfill(3))
    vertex_weights = int(header[4] or 1) if has_vertex_weights else 0
    tails, lines, heads, cells = array("i"), array("i"), Column(), Column()
    for tail, (number, line) in enumerate(islice(rows, count)):
        row = line.split()[sizes + vertex_weights :]
        if weighted and len(row) % 2:
            raise FileFault("a neighbour has no weight, although the header says that each has one.", number)
        heads.extend(row[::2] if weighted else row)
        cells.extend(row[1::2] if weighted else ())
        tails.extend([tail] * (len(heads) - len(tails)))
        lines.extend([number] * (len(heads) - len(lines)))
    if surplus := next((number for number, line in rows if line.strip()), 0):
        raise FileFault(f"there are more lines than the {count:,} vertices of the METIS header.", surplus)
    notes: list[str] = []
    first = _first([heads], count, notes)
    ends = np.column_stack([np.array(tails, np.int32), numbered(heads, lines, first, count)])
    key = choose_weight({-1: Offer("weight", [])} if weighted else {}, weight, notes)
    weights = parse_weights(cells, lines, notes) if key else np.ones(len(ends))
    once = ends[:, 0] <= ends[:, 1]  # Of an edge's two listings, this keeps the one at its lower end.
    if len(ends) == int(header[2]) and (ends[:, 0] != ends[:, 1]).any() and (once.all() or not once.any()):
        notes.append("Each edge is listed at one end only, and not at both as METIS has it.")
        once[:] = True
    elif (ends[:, 0] != ends[:, 1]).any() and not is_mirrored(ends, weights, count):
        raise FileFault("METIS lists each edge at both its ends with one weight, and this does not. Is it cut short?")
    if int(header[2]) not in (once.sum(), len(ends), len(ends) // 2):
        notes.append(_miscount(int(header[2]), once.sum()))
    return Listing(ends[once], weights[once], count, range(first, first + count), False, True, notes)


def guess_metis(text: Text, weight: Choice, named_so: bool) -> Listing | None:
    """Read the text as METIS if it meets all its own counts, or is named so and cannot be a table."""
    rows = list(islice(filter(is_content, text.head), 100))
    if not (rows and (header := _METIS_HEADER.fullmatch(rows[0]))):
        return None
    widths = {len(row.split()) for row in rows[1:]}
    if named_so and len(widths) > 1:
        return read_metis(text, weight)
    if not int(header[1]) <= text.count <= 2 * int(header[1]) + 100 or not widths:
        return None
    try:
        listing = read_metis(text, weight)
    except FileFault:
        return None
    if widths == {2}:
        if (listing.ends[:, 0] == listing.ends[:, 1]).any() or listing.notes:
            return None
        listing.notes.append(
            f"It could be METIS or a list of edges, and was read as METIS. Ask for the other {as_format('edgelist')}."
        )
        return listing
    return None if listing.notes and not named_so else listing
