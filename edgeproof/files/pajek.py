"""Pajek. networkx.read_pajek merges namesakes, and does not know *Arcslist or *Edgeslist."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytic.errors import brief
from edgeproof.files.listing import MAX_NAMED_VERTICES, Listing, Records, distinct, whole
from edgeproof.files.tables import counted, words
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice

_SKIPPED = ("partition", "vector", "permutation", "cluster", "hierarchy")
_DRAWING = re.compile(r"\[.*|[cwpsal]|ap|l[prc]|lphi|la|fos|font|[hak][12]", re.IGNORECASE)
_ZERO = re.compile(r"[+-]?(0+[.,]?0*|\.0*)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class _Section:
    kind: str
    arguments: list[str]
    line: int
    rows: list[tuple[int, str]]


def _sections(text: Text) -> list[_Section]:
    """Return the sections of the network, without a project file's partitions and vectors."""
    sections = [_Section("network", [], 0, [])]
    for number, line in enumerate(map(str.strip, text.lines()), 1):
        if line.startswith("*"):
            kind, *arguments = line[1:].split() or [""]
            previous = sections[-1]
            if kind.lower() != "vertices" or previous.kind not in _SKIPPED:
                sections.append(_Section(kind.lower().partition(":")[0], arguments, number, []))
        elif line and not line.startswith(("%", "#", "/*")):
            sections[-1].rows.append((number, line))
    return [section for section in sections if section.kind not in ("network", *_SKIPPED)]


def _declare(section: _Section, records: Records) -> dict[str, str]:
    """Add the vertices that have a line, and return the id of each label, since some programs list edges by label."""
    ids = {}
    for number, line in section.rows:
        name, label, *_ = [*words(line), ""]
        records.add_vertex(str(int(name)) if name.isdecimal() and len(name) < 20 else name, label, number)
        ids[label] = name
    return ids


def _edges(section: _Section, count: int, mode: int) -> Iterator[tuple[str, str, str, int]]:
    """Yield (source, target, weight or "", line). In a two-mode network, the first `mode` vertices are one side."""
    if section.kind in ("edges", "arcs"):
        for number, line in section.rows:
            source, target, value, *_ = [*words(re.sub(r"^\d+:\s+", "", line) if ":" in line else line), "", ""]
            yield source, target, "" if _DRAWING.fullmatch(value) else value, number
    elif section.kind in ("edgeslist", "arcslist"):
        for number, line in section.rows:
            source, *targets = words(line)
            yield from ((source, target, "", number) for target in targets)
    elif section.kind == "matrix":
        cells = [(cell, number) for number, line in section.rows for cell in line.split()]
        rows, columns = mode or count, count - mode
        if len(cells) != rows * columns:
            raise FileFault(f"the matrix has {len(cells)} entries, and should be {rows} by {columns}.", section.line)
        for place, (cell, number) in enumerate(cells):
            if not _ZERO.fullmatch(cell):
                yield str(place // columns + 1), str(place % columns + 1 + mode), cell, number
    else:
        known = "*Vertices, *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix"
        raise FileFault(f"the section {brief('*' + section.kind)} is not one of {known}.", section.line)


def read_pajek(text: Text, weight: Choice) -> Listing:
    """Read the one network of a .net or .paj file. Its relations, if it has several, are pooled."""
    sections, records = _sections(text), Records()
    if not sections or sections[0].kind != "vertices" or not sections[0].arguments:
        raise FileFault("a Pajek network begins with *Vertices and their number.", sections[0].line if sections else 1)
    opening = sections[0]
    count = whole(opening.arguments[0], "vertices", opening.line, MAX_NAMED_VERTICES)
    second = "".join(opening.arguments[1:2])
    mode = whole(second, "vertices of the first mode", opening.line, count) if second.isdecimal() else 0
    by_label = _declare(opening, records)
    first = 0 if "0" in records.labels else 1

    def vertex(name: str, line: int) -> int:
        for text in (name, by_label.get(name, "")):
            if text.isdecimal() and len(text) < 20 and 0 <= int(text) - first < count:
                return int(text) - first
        raise FileFault(f"there is no vertex {brief(name)} among the {count} of *Vertices. Correct either.", line)

    labels = {vertex(name, opening.line): label for name, label in records.labels.items()}
    ends: list[tuple[int, int]] = []
    unweighted: list[int] = []
    directed = False
    for section in sections[1:]:
        if section.kind == "vertices":
            raise FileFault("a second network begins. Keep each in a file of its own.", section.line)
        start, weighted = len(ends), False
        for source, target, value, line in _edges(section, count, mode):
            ends.append((vertex(source, line), vertex(target, line)))
            records.lines.append(line)
            if value:
                records.set_attribute("weight", value)
                weighted = True
        directed |= len(ends) > start and (section.kind.startswith("arcs") or (section.kind == "matrix" and not mode))
        if section.kind.startswith("edges"):
            records.two_way += range(start, len(ends))
        if not weighted:
            unweighted += range(start, len(ends))
    if unweighted and "weight" in records.attributes:
        records.attributes["weight"] |= dict.fromkeys(unweighted, "1")
        records.notes.append(f"{counted(len(unweighted), 'edge')} in sections without weights took the weight 1.")
    ids = range(first, first + count)
    names = distinct([labels.get(i, "") for i in range(count)], map(str, ids)) if labels else ids
    edges, weights = np.array(ends, np.int64).reshape(-1, 2), records.weights(weight)
    # Each line of *Edges is an edge of its own, while lists of neighbours may name an edge from both ends.
    two_way = records.two_way if directed or any(part.kind == "edges" and part.rows for part in sections) else ()
    return Listing(edges, weights, count, names, directed, notes=records.notes, two_way=two_way)
