"""Matrix Market. scipy.io.mmread cannot give the line of a bad weight, nor tell a loop's mirror from a repeat."""

import re
from itertools import islice

import numpy as np

from analytic.errors import brief
from edgeproof.files.columns import read_columns
from edgeproof.files.listing import Listing, from_json, numbered, require_format, stored_labels, whole
from edgeproof.files.tables import SPACES, Layout, is_content
from edgeproof.files.text import MAX_LINES, FileFault, Text
from edgeproof.files.weights import Choice, Offer, choose_weight, parse_weights

FORMAT_MARK = "% edgeproof format "
LABEL_MARK = "% edgeproof label "


def _dense_ends(rows: int, columns: int, symmetric: bool) -> np.ndarray:
    """Entries run down each column, from the diagonal if the matrix is symmetric."""
    column, row = np.triu_indices(rows) if symmetric else np.divmod(np.arange(rows * columns), rows)
    return np.column_stack([row, column])


def read_matrix_market(text: Text, weight: Choice) -> Listing:
    """Read an adjacency matrix or, if it is not square, the incidence matrix of a bipartite network."""
    preamble = next((i for i, line in enumerate(text.lines()) if is_content(line)), text.count)
    lines = list(islice(text.lines(), preamble + 100)) or [""]
    opening = next((i for i, line in enumerate(lines) if line.strip()), 0)
    banner = lines[opening].lower().lstrip("% \t").split()
    if len(banner) != 5 or banner[:2] != ["matrixmarket", "matrix"] or banner[2] not in ("coordinate", "array"):
        example = "%%MatrixMarket matrix coordinate real symmetric"
        raise FileFault(f"{brief(lines[opening])} is not a Matrix Market banner, such as {example}.", opening + 1)
    dense, field, symmetry = banner[2] == "array", banner[3], banner[4]
    if field == "complex" or symmetry not in ("general", "symmetric"):
        raise FileFault(f"a {field} {symmetry} matrix has no positive weights. Give a real one.", opening + 1)
    start = next((i for i, line in enumerate(lines) if line.strip() and not line.lstrip().startswith("%")), opening)
    # Some collections comment out the sizes, so that the file also passes for an edge list.
    hidden = re.fullmatch(r"%+\s*\d+\s+\d+\s+(\d{1,9})\s*", lines[max(start - 1, 0)])
    if hidden and int(hidden[1]) == sum(map(is_content, text.lines())):
        start -= 1
    if len(sizes := lines[start].lstrip("%").split()) != (2 if dense else 3):
        raise FileFault(f"expected the numbers of rows and columns{'' if dense else ', and of entries'}.", start + 1)
    rows, columns = (whole(size, "vertices", start + 1) for size in sizes[:2])
    symmetric = symmetry == "symmetric"
    if symmetric and rows != columns:
        raise FileFault(f"a symmetric matrix cannot be {rows} by {columns}. Correct the size.", start + 1)
    filled = rows * (rows + 1) // 2 if symmetric else rows * columns
    entries = whole(str(filled) if dense else sizes[2], "entries", start + 1, MAX_LINES)
    versions = [line.removeprefix(FORMAT_MARK) for line in lines[:start] if line.startswith(FORMAT_MARK)]
    for version in versions:
        require_format(version)

    # Some collections call a matrix a pattern and give values all the same.
    sample = next((line.split() for line in lines[start + 1 : start + 100] if line.strip()[:1] not in "%"), [])
    if dense:
        width = 1
    elif field == "pattern" and len(sample) < 3:
        width = 2
    else:
        width = 3
    cells, numbers = read_columns(text, Layout(start + 1, SPACES, width))
    if len(numbers) != entries:
        raise FileFault(f"it declares {entries} entries and has {len(numbers)}. Check that it is whole.", start + 1)
    notes: list[str] = []
    key = choose_weight({3: Offer("weight", [])} if width != 2 else {}, weight, notes)
    weights = parse_weights(cells[-1], numbers, notes) if key or dense else np.ones(entries)
    if dense:
        ends, weights = _dense_ends(rows, columns, symmetric)[weights > 0], weights[weights > 0]
        weights = weights if key else np.ones_like(weights)
    else:
        ends = np.column_stack([numbered(cells[0], numbers, 1, rows), numbered(cells[1], numbers, 1, columns)])
    if rows != columns:
        notes.append(f"The matrix is {rows:,} by {columns:,}, and was read as bipartite: the rows, then the columns.")
        return Listing(ends + np.array([0, rows]), weights, rows + columns, notes=notes)
    names = [from_json(line.removeprefix(LABEL_MARK)) for line in lines[:start] if line.startswith(LABEL_MARK)]
    labels = stored_labels(names, rows) if names else None
    return Listing(ends, weights, rows, labels, not symmetric, bool(versions), notes, ours=bool(versions))
