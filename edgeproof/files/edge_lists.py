"""Edge lists: plain tables, those of KONECT, SNAP, Gephi, Netzschleuder and networkx, and our own CSV."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain
from urllib.parse import unquote

import numpy as np

from analytic.errors import brief
from analytic.tables.columns import end_columns, plain
from edgeproof.files.cells import is_number
from edgeproof.files.columns import Column, read_columns
from edgeproof.files.edge_layout import find_delimiter, find_ends, find_layout
from edgeproof.files.listing import (
    INTEGER,
    MAX_NAMED_VERTICES,
    Listing,
    Records,
    numbered,
    require_format,
    stored_labels,
    whole,
)
from edgeproof.files.tables import COMMENT_MARKS, Layout, head, is_content, opens_as_comment, split
from edgeproof.files.text import FileFault, Text
from edgeproof.files.vertex_names import number_vertices
from edgeproof.files.weights import Choice, Offer, as_format, choose_weight, parse_weights

ESCAPED = "~"  # Opens a label of ours whose semicolons and percent signs are percent-encoded.

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b(\s+\w+)*\s*$", re.IGNORECASE)
_NETWORKX = re.compile(r"(\S+)\s+(\S+)\s+\{(.*)\}\s*$")
_ITEM = re.compile(r"(?:^|, )'([^']*)': (?:np\.\w+\()?([^,)]*)")


def _with_isolated(
    ends: np.ndarray, labels: Sequence[Hashable], declared: range
) -> tuple[np.ndarray, Sequence[Hashable]]:
    """Return the ends among all the vertices that a header counts, if those include the ones that are listed."""
    if declared and all(isinstance(label, int) and label in declared for label in labels):
        return np.array(labels, np.int32)[ends] - declared.start, declared
    return ends, labels


def _konect(text: Text, top: list[tuple[int, str]], weight: Choice) -> Listing:
    """Columns are source, target, weight and time. The second comment counts the edges and each side's vertices."""
    kind = top[0][1].lstrip("% \t").split()[0].lower()
    notes: list[str] = []
    width = max((len(line.split()) for _, line in top if not line.startswith(COMMENT_MARKS)), default=2)
    columns, numbers = read_columns(text, Layout(0, " ", max(width, 2)))
    offered = {i + 1: Offer({2: "weight", 3: "time"}.get(i, ""), columns[i].sample()) for i in range(2, width)}
    key = choose_weight(offered, weight, notes)
    weights = np.ones(len(numbers)) if key is None else parse_weights(columns[key - 1], numbers, notes)
    counts = top[1][1].lstrip("%").split() if len(top) > 1 and top[1][1].startswith("%") else []
    sizes = [0, 0]
    if len(counts) in (2, 3) and all(map(str.isdecimal, counts)):
        sizes = [whole(size, "vertices", top[1][0] + 1, MAX_NAMED_VERTICES) for size in (counts[1], counts[-1])]
        if counts[0] not in (str(len(numbers)), f"{weights.sum():.0f}"):
            notes.append(f"The header counts {counts[0][:20]} edges, but {len(numbers)} are listed: is it cut short?")

    def side(cells: list[Column], size: int) -> tuple[np.ndarray, Sequence[Hashable]]:
        return _with_isolated(*number_vertices(cells, numbers, notes), range(1, size + 1))

    if kind != "bip":
        ends, labels = side(columns[:2], max(sizes))
        return Listing(ends, weights, len(labels), labels, kind == "asym", notes=notes)
    (left, lefts), (right, rights) = side(columns[:1], sizes[0]), side(columns[1:2], sizes[1])
    notes.append(f"The file is bipartite: its columns number two sets, of {len(lefts):,} and {len(rights):,} vertices.")
    labels = [f"left {label}" for label in lefts] + [f"right {label}" for label in rights]
    return Listing(np.column_stack([left[:, 0], right[:, 0] + len(lefts)]), weights, len(labels), labels, notes=notes)


def _networkx(text: Text, weight: Choice) -> Listing:
    """networkx.write_edgelist follows each edge with a Python dict, which is matched here and never evaluated."""
    text.require_room(16)
    records, sides = Records(), [Column(), Column()]
    for number, line in enumerate(map(str.strip, text.lines()), 1):
        if line and not line.startswith("#"):
            if not (match := _NETWORKX.match(line)):
                raise FileFault(f"{brief(line)} is not like the other edges, as in 1 2 {{'weight': 3}}.", number)
            records.add_edge(match[1], match[2], number)
            for name, value in _ITEM.findall(match[3]):
                records.set_attribute(name, value)
    for end, side in enumerate(sides):
        side.extend(records.ends[end::2])
    ends, labels = number_vertices(sides, records.lines, records.notes)
    return Listing(ends, records.weights(weight), len(labels), labels, notes=records.notes)


def _label(cell: str) -> int | str:
    if cell.startswith(ESCAPED):
        return unquote(cell[1:])
    return int(cell) if INTEGER.fullmatch(cell) else cell.removeprefix("'")


def _ours(columns: dict[str, Column], lines: Sequence[int], listing: Listing) -> Listing:
    """Take the numbering, the isolated vertices and the parallel edges from a CSV that we wrote."""
    for version in set(columns["edgeproofformat"]):
        require_format(version)
    if not lines or not {"source", "target", "vertices"} <= columns.keys():
        raise FileFault(
            "it has an edgeproof_format, but no source, target or vertices. Restore them, or drop that column."
        )
    if len(counts := {cell.strip().removesuffix(".0") for cell in set(columns["vertices"])}) > 1:
        raise FileFault("its rows disagree on the number of vertices. Keep each network in a file of its own.")
    vertices = whole(counts.pop(), "vertices", lines[0])
    ends = np.column_stack([numbered(columns[end], lines, 0, vertices) for end in ("source", "target")])
    labels = None
    if {"sourcelabel", "targetlabel"} <= columns.keys():
        cells = np.full(min(vertices, ends.size + 1), None, object)  # More vertices than ends cannot all have labels.
        for end, column in zip(ends.T, (columns["sourcelabel"], columns["targetlabel"]), strict=True):
            for vertex, cell in zip(end % len(cells), column, strict=True):
                cells[vertex] = _label(cell.lstrip())
        labels = stored_labels(cells.tolist(), vertices)
    directed = bool(listing.directed)
    return replace(listing, ends=ends, vertices=vertices, labels=labels, directed=directed, parallel=True, ours=True)


def _directions(comments: list[str], kinds: Sequence[str]) -> tuple[bool | None, list[int]]:
    """Return whether there are arcs, which SNAP says in a comment and Gephi in a column, and the edges among them."""
    if "directed" in (said := {cell.strip().lower() for cell in set(kinds)}):
        return True, [row for row, cell in enumerate(kinds) if cell.strip().lower() == "undirected"]
    if said == {"undirected"}:
        return False, []
    return any(re.match(r"[#%]\s*directed\b", line, re.IGNORECASE) for line in comments) or None, []


def _counts(text: Text, rows: list[tuple[int, str]], guess: bool) -> range:
    """Return the vertices if the first row is not an edge, but counts the vertices and the rows that follow."""
    if len(rows) < 2 or not re.fullmatch(r"(\d{1,9})([\s,;]+\1)?[\s,;]+\d{1,9}[\s,;]*", rows[0][1]):
        return range(0)
    delimiter = find_delimiter([line for _, line in rows[1:]])
    opening, body = re.findall(r"\d+", rows[0][1]), [split(line, delimiter) for _, line in rows[1:]]
    vertices, edges, ends = int(opening[0]), int(opening[-1]), [cell for row in body for cell in row[:2]]
    if not (edges < text.count <= 2 * edges + 100 and all(map(INTEGER.fullmatch, ends))):
        return range(0)
    declared = range(vertices) if "0" in ends else range(1, vertices + 1)
    fits = vertices <= MAX_NAMED_VERTICES and all(int(end) in declared for end in ends)
    if len(opening) == len(body[0]):  # It could be an edge, so a short list must also use most of the vertices.
        fits &= guess and (edges > 50 or vertices <= len(set(ends)) + edges // 4) and edges > 2
    return declared if fits and sum(map(is_content, text.lines())) == edges + 1 else range(0)


def read_edge_list(text: Text, weight: Choice, guess: bool = False) -> Listing:
    """Read a table with one edge a row. With `guess`, a first row that is shaped like the others may be counts."""
    top = head(text.head)
    rows = [(i, line) for i, line in top if not opens_as_comment(line)]
    if top and _KONECT.match(top[0][1][:200]):
        return _konect(text, top, weight)
    if rows and _NETWORKX.match(rows[0][1]):
        return _networkx(text, weight)

    notes: list[str] = []
    skipped = rows[0][0] + 1 if (declared := _counts(text, rows, guess)) else 0
    if declared:
        notes.append(
            f"Line {skipped} was read as counts of vertices and edges. If it is not, say so {as_format('edgelist')}."
        )
    layout = find_layout([""] * skipped + text.head[skipped:], notes)
    layout = replace(layout, start=max(layout.start, skipped))
    numeric = bool(rows) and is_number("".join(split(rows[-1][1], layout.delimiter)[:1]))
    comments = []

    def is_comment(line: str) -> bool:
        """Among names, "#tag,#other" is an edge."""
        if not numeric and line[1:2].isalnum() and len(split(line, layout.delimiter)) == layout.width:
            return False
        comments.append(line)
        return True

    columns, numbers = read_columns(text, layout, is_comment)
    source, target = find_ends(layout, columns, weight, notes)
    names = layout.names or ("",) * layout.width
    named = dict(zip(map(plain, names), columns, strict=True))
    ours = "edgeproofformat" in named
    # pandas and R put row numbers in a first column with no name. A first column that its name would make an
    # end, and that is none, was found by its values to hold times or ids.
    opens_with_time_or_id = not names[0] or end_columns(names) == (0, 1)
    offered = {
        i + 1: Offer(name, columns[i].sample())
        for i, name in enumerate(names)
        if i not in (source, target)
        and (i > 0 or weight is not None or not opens_with_time_or_id)
        and not (ours and plain(name) in ("vertices", "edgeproofformat"))
    }
    key = choose_weight(offered, weight, notes)
    weights = parse_weights(columns[key - 1], numbers, notes, layout.delimiter) if key else np.ones(len(numbers))
    remarks = list(chain((line for i, line in top if i < layout.start), comments[:100]))
    directed, two_way = _directions(remarks, named.get("type", ()))
    if ours:
        return _ours(named, numbers, Listing(np.empty(0), weights, 0, None, directed, notes=notes))
    sides = [columns[source], columns[target]]
    del columns, named
    ends, labels = _with_isolated(*number_vertices(sides, numbers, notes), declared)
    return Listing(ends, weights, len(labels), labels, directed, notes=notes, two_way=two_way)
