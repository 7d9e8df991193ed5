"""Edge lists: plain tables, those of KONECT, SNAP, Gephi, Netzschleuder and networkx, and our own CSV."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from analytic.errors import brief
from edgeproof.files.edge_layout import end_columns, find_layout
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
from edgeproof.files.tables import COMMENT_MARKS, HEAD_LINES, FileFault, Layout, head, plain, read_columns, split
from edgeproof.files.vertex_names import number_vertices
from edgeproof.files.weights import Choice, choose_weight, is_number, parse_weights

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b(\s+\w+)*\s*$", re.IGNORECASE)
_NETWORKX = re.compile(r"(\S+)\s+(\S+)\s+\{(.*)\}\s*$")
_ITEM = re.compile(r"(?:^|, )'([^']*)': (?:np\.\w+\()?([^,)]*)")


def _konect(lines: list[str], top: list[tuple[int, str]], weight: Choice) -> Listing:
    """Columns are source, target, weight and time. The second comment counts the edges and each side's vertices."""
    kind = top[0][1].lstrip("% \t").split()[0].lower()
    notes: list[str] = []
    width = max((len(line.split()) for _, line in top if not line.startswith(COMMENT_MARKS)), default=2)
    columns, numbers = read_columns(lines, Layout(0, " ", max(width, 2)), lambda line: line.startswith(COMMENT_MARKS))
    offered = {i + 1: ({2: "weight", 3: "time"}.get(i, ""), columns[i][:HEAD_LINES]) for i in range(2, width)}
    key = choose_weight(dict(offered), weight, notes)
    weights = np.ones(len(numbers)) if key is None else parse_weights(columns[key - 1], numbers, notes)
    counts = top[1][1].lstrip("%").split() if len(top) > 1 and top[1][1].startswith("%") else []
    sizes = [0, 0]
    if len(counts) in (2, 3) and all(map(str.isdecimal, counts)):
        sizes = [whole(size, "vertices", top[1][0] + 1, MAX_NAMED_VERTICES) for size in (counts[1], counts[-1])]
        if counts[0] not in (str(len(numbers)), f"{weights.sum():.0f}"):
            notes.append(f"The header counts {counts[0][:20]} edges, but {len(numbers)} are listed: is it cut short?")

    def side(cells: list[list[str]], size: int) -> tuple[np.ndarray, Sequence[Hashable]]:
        ends, labels = number_vertices(cells[0], cells[-1], numbers, notes)
        if size and all(isinstance(label, int) and 1 <= label <= size for label in labels):
            return np.array(labels, np.int64)[ends] - 1, range(1, size + 1)
        return ends, labels

    if kind != "bip":
        ends, labels = side(columns[:2], max(sizes))
        return Listing(ends, weights, len(labels), labels, kind == "asym", notes=notes)
    (left, lefts), (right, rights) = side(columns[:1], sizes[0]), side(columns[1:2], sizes[1])
    notes.append(f"The file is bipartite: its columns number two sets, of {len(lefts):,} and {len(rights):,} vertices.")
    labels = [f"left {label}" for label in lefts] + [f"right {label}" for label in rights]
    return Listing(np.column_stack([left[:, 0], right[:, 0] + len(lefts)]), weights, len(labels), labels, notes=notes)


def _networkx(lines: list[str], weight: Choice) -> Listing:
    """networkx.write_edgelist follows each edge with a Python dict, which is matched here and never evaluated."""
    records = Records()
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            if not (match := _NETWORKX.match(line)):
                raise FileFault(f"{brief(line)} is not like the other edges, as in 1 2 {{'weight': 3}}.", number)
            records.add_edge(match[1], match[2], number)
            for name, value in _ITEM.findall(match[3]):
                records.set(name, value)
    ends, labels = number_vertices(records.ends[0::2], records.ends[1::2], records.lines, records.notes)
    return Listing(ends, records.weights(weight), len(labels), labels, notes=records.notes)


def _ours(columns: dict[str, list[str]], lines: Sequence[int], listing: Listing) -> Listing:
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
        cells = dict(zip(ends.T.ravel().tolist(), columns["sourcelabel"] + columns["targetlabel"], strict=True))
        names = [int(cell) if INTEGER.fullmatch(cell) else cell.removeprefix("'") for _, cell in sorted(cells.items())]
        labels = stored_labels(names, vertices)
    return replace(listing, ends=ends, vertices=vertices, labels=labels, parallel=True)


def _is_directed(comments: list[str], columns: dict[str, list[str]]) -> bool | None:
    """SNAP says so in a comment, and Gephi in a column."""
    in_column = "directed" in {cell.strip().lower() for cell in set(columns.get("type", ()))}
    return in_column or any(re.match(r"[#%]\s*directed\b", line, re.IGNORECASE) for line in comments) or None


def read_edge_list(text: str, weight: Choice) -> Listing:
    """Read a table with one edge a row."""
    lines = text.split("\n")
    top = head(lines)
    rows = [line for _, line in top if not line.startswith(COMMENT_MARKS)]
    if top and _KONECT.match(top[0][1][:200]):
        return _konect(lines, top, weight)
    if rows and _NETWORKX.match(rows[0]):
        return _networkx(lines, weight)

    notes: list[str] = []
    layout = find_layout(lines, notes)
    firsts = [cells[0] for i, line in top if i >= layout.start and (cells := split(line, layout.delimiter))]
    if len(firsts) > 1 and firsts == list(layout.names[-len(firsts) :]):
        raise FileFault("it is an adjacency matrix. Save it as a list of edges, or as Matrix Market.")
    source, target = end_columns(layout, notes)
    numeric = bool(rows) and is_number("".join(split(rows[-1], layout.delimiter)[:1]))
    comments = []

    def is_comment(line: str) -> bool:
        """Among names, "#tag,#other" is an edge."""
        if not line.startswith(COMMENT_MARKS):
            return False
        if not numeric and line[1:2].isalnum() and len(split(line, layout.delimiter)) == layout.width:
            return False
        comments.append(line)
        return True

    columns, numbers = read_columns(lines, layout, is_comment)
    del lines
    names = layout.names or ("",) * layout.width
    named = dict(zip(map(plain, names), columns, strict=True))
    ours = "edgeproofformat" in named
    offered = {
        i + 1: (name, columns[i][:HEAD_LINES])
        for i, name in enumerate(names)
        if i not in (source, target)
        and (name or i > 0 or weight is not None)  # pandas and R put row numbers in a first column with no name.
        and not (ours and plain(name) in ("vertices", "edgeproofformat"))
    }
    key = choose_weight(dict(offered), weight, notes)
    weights = parse_weights(columns[key - 1], numbers, notes, layout.delimiter) if key else np.ones(len(numbers))
    if ours:
        return _ours(named, numbers, Listing(np.empty(0), weights, 0, notes=notes))
    ends, labels = number_vertices(columns[source], columns[target], numbers, notes)
    directed = _is_directed(list(chain((line for i, line in top if i < layout.start), comments[:100])), named)
    return Listing(ends, weights, len(labels), labels, directed, notes=notes)
