"""The one conversion of whatever holds a network. A library is recognised by its objects, and never imported."""

import numbers
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief, suggestion
from analytic.tables.columns import (
    LIKELY_WEIGHTS,
    WEIGHT_NAMES,
    end_columns,
    is_no_weight,
    plain,
    span_unix_times,
    usual_ends,
)

KINDS = "a Network, a networkx, igraph, NetworKit or rustworkx graph, a matrix, a pandas table or a list of edges"


@dataclass(frozen=True, eq=False)
class EdgeRows:
    """Rows (tail, head) of vertices numbered from 0, and their weights as given: unchecked, and exact if they were.

    `labels` is None where the numbers are the names. `merged` says that the source was a matrix, in which parallel
    edges cannot be told from one.
    """

    ends: np.ndarray
    weights: Sequence[Any] | np.ndarray
    vertices: int
    labels: Sequence[Hashable] | None
    directed: bool
    merged: bool = False


class _Fault(Exception):
    """What is wrong with the source, as the rest of a sentence that begins with its name."""


def edge_rows(
    source: object,
    *,
    weight: str | bool | None = None,
    directed: bool | None = None,
    name: str = "network",
    limit: int | None = None,
) -> EdgeRows:
    """Return the edges of a graph, matrix, table or list. Errors call it `name`, and it has at most `limit` edges.

    `weight` names the attribute or column of the weights, and False makes each 1. `directed` says how to read what
    does not say so itself, and refuses a graph of the other kind. With None, only an asymmetric matrix gives arcs.
    """
    try:
        found = _convert(source, "weight" if weight is None else weight, directed, limit)
        _require_at_most(len(found.ends), limit)
        if found.directed and directed is False:
            raise _Fault("is a directed graph, and an undirected one is needed; drop its directions first")
        if directed and not found.directed:
            raise _Fault("is an undirected graph, and a directed one is needed; give its arcs")
    except _Fault as fault:
        raise InvalidInput(f"{name} {fault}") from None
    if found.labels is not None and all(_is_whole(label) and label == i for i, label in enumerate(found.labels)):
        found = replace(found, labels=None)
    return replace(found, weights=np.ones(len(found.ends), np.int64)) if weight is False else found


def _convert(source: Any, weight: str | bool, directed: bool | None, limit: int | None) -> EdgeRows:
    if all(hasattr(source, part) for part in ("edges", "weights", "vertices", "labels", "directed")):
        return EdgeRows(source.edges, source.weights, source.vertices, source.labels, source.directed)
    if _is(source, "networkx", "Graph"):
        rows = [(i, j, data.get(weight, 1)) for i, j, data in source.edges(data=True)]
        numbered = all(_is_whole(node) and 0 <= node < len(source) for node in source)
        return _among(range(len(source)) if numbered else list(source), rows, source.is_directed())
    if _is(source, "igraph", "Graph"):
        values = source.es[weight] if weight in source.es.attributes() else [1] * source.ecount()
        labels = _distinct(source.vs["name"]) if "name" in source.vs.attributes() else None
        weights = [1 if value is None else value for value in values]
        return EdgeRows(_pairs(source.get_edgelist()), weights, source.vcount(), labels, source.is_directed())
    if _is(source, "networkit", "Graph"):
        return _among(list(source.iterNodes()), list(source.iterEdgesWeights()), source.isDirected())
    if _is(source, "rustworkx", "PyGraph", "PyDiGraph"):
        rows = [(i, j, _payload(data, weight)) for i, j, data in source.weighted_edge_list()]
        found = _among(list(source.node_indices()), rows, _is(source, "rustworkx", "PyDiGraph"))
        return replace(found, labels=_distinct(source.nodes()) or found.labels)
    if _is(source, "scipy.sparse", "sparray", "spmatrix"):
        return _matrix(source, directed)
    if _is(source, "pandas", "DataFrame"):
        return _table(source, weight, directed)
    if _is(source, "sympy", "MatrixBase"):
        source = np.array(source.tolist(), dtype=object)
    if isinstance(source, dict) and all(isinstance(pair, tuple) for pair in source):
        source = [(*pair, value) for pair, value in source.items()]
    if isinstance(source, str | bytes | dict) or not isinstance(source, Iterable) or getattr(source, "ndim", 1) == 0:
        raise _Fault(f"= {brief(source)}: give {KINDS}")
    if _is_matrix(source, directed):
        return _matrix(np.asarray(source), directed)
    _require_at_most(len(source) if isinstance(source, Sized) else 0, limit)
    listed = source.tolist() if isinstance(source, np.ndarray) else source
    listed = list(listed if limit is None else islice(listed, limit + 1))
    _require_at_most(len(listed), limit)
    return _named([_row(row, weight) for row in listed], bool(directed))


def has_attribute(source: Any, name: str) -> bool:
    """Say whether some edge of a graph or table has an attribute of this name."""
    if _is(source, "networkx", "Graph"):
        return any(name in data for *_, data in source.edges(data=True))
    if _is(source, "igraph", "Graph"):
        return name in source.es.attributes()
    if _is(source, "rustworkx", "PyGraph", "PyDiGraph"):
        return any(isinstance(data, Mapping) and name in data for data in source.edges())
    return _is(source, "pandas", "DataFrame") and name in map(str, source.columns)


def _is(source: object, module: str, *names: str) -> bool:
    return any(isinstance(source, getattr(sys.modules.get(module), name, ())) for name in names)


def _is_whole(value: object) -> bool:
    return type(value) is int or isinstance(value, numbers.Integral)


def _require_at_most(edges: int, limit: int | None) -> None:
    if limit is not None and edges > limit:
        raise _Fault(f"has more than {limit} edges, which is the limit")


def _pairs(ends: Sequence[Any] | np.ndarray) -> np.ndarray:
    return np.array(ends, np.int64).reshape(-1, 2)


def _distinct(names: Sequence[Any]) -> Sequence[Hashable] | None:
    usable = all(isinstance(name, str | numbers.Real) for name in names)
    return names if usable and len(set(names)) == len(names) else None


def _payload(data: Any, weight: str | bool) -> Any:
    """Return the weight in what an edge carries: nothing, a number, or a mapping of attributes."""
    if isinstance(data, Mapping):
        return data.get(weight, 1)
    return 1 if data is None else data


def _among(names: Sequence[Hashable], rows: Sequence[Sequence[Any]], directed: bool) -> EdgeRows:
    index = {name: position for position, name in enumerate(names)}
    ends = _pairs([index[end] for row in rows for end in row[:2]])
    return EdgeRows(ends, [row[2] for row in rows], len(index), names, directed)


def _row(row: Any, weight: str | bool) -> tuple[Any, Any, Any]:
    if isinstance(row, Mapping) and (ends := usual_ends(list(map(str, row)))):
        row = (*(list(row.values())[end] for end in ends), row)
    cells = list(islice(row, 4)) if isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping) else [row]
    if len(cells) not in (2, 3):
        raise _Fault(f"has the entry {brief(cells)}: give (i, j, weight), with whole numbers or names i and j")
    return cells[0], cells[1], _payload(cells[2], weight) if cells[2:] else 1


def _named(rows: Sequence[Sequence[Any]], directed: bool) -> EdgeRows:
    """Number the vertices that the rows name: whole numbers in order, then text in order, then tuples."""
    try:
        names = list(dict.fromkeys(end for row in rows for end in row[:2]))
    except TypeError:
        raise _Fault("has a list or the like for a vertex: give (i, j, weight), with whole numbers or names") from None
    # An array with real weights holds its vertices as floats.
    names = [int(n) if hasattr(n, "__index__") or (isinstance(n, float) and n.is_integer()) else n for n in names]
    if wrong := [name for name in names if not isinstance(name, int | str | tuple)]:
        raise _Fault(f"has the vertex {brief(wrong[0])}: give (i, j, weight), with whole numbers or names i and j")
    ordered = [name for kind in (int, str) for name in sorted(name for name in names if isinstance(name, kind))]
    return _among(ordered + [name for name in names if isinstance(name, tuple)], rows, directed)


def _table(frame: Any, weight: str | bool, directed: bool | None) -> EdgeRows:
    """Read a pandas table of edges, or an adjacency matrix whose rows and columns have the same names."""
    names, index = list(map(str, frame.columns)), list(map(str, frame.index[: frame.shape[1] + 1]))
    unnamed = names == list(map(str, range(len(names))))
    if sorted(names) == sorted(set(index)) and (not unnamed or _is_matrix(frame.to_numpy(), directed)):
        place = {name: column for column, name in enumerate(names)}
        return replace(_matrix(frame.to_numpy()[:, [place[row] for row in index]], directed), labels=list(frame.index))
    if not (ends := end_columns(["" if name.startswith("Unnamed:") else name for name in names])):
        raise _Fault("is a table without two columns for an edge's ends; call them source and target")
    others = [i for i in range(len(names)) if i not in ends]
    found = [i for i in others if names[i] == weight]
    if weight == "weight":
        numeric = [i for i in others if frame.dtypes.iloc[i].kind in "iuf" or plain(names[i]) in LIKELY_WEIGHTS]
        found = found or [i for i in others if plain(names[i]) in WEIGHT_NAMES]
        found = found or [i for i in numeric if not is_no_weight(names[i])]
        if len(found) == 1 and plain(names[found[0]]) not in LIKELY_WEIGHTS:
            _require_no_time_or_flag(frame.iloc[:, found[0]])
    elif weight and not found:
        raise _Fault(f"has no column {brief(weight)}. {suggestion(weight, names)}")
    if len(found) > 1:
        options = brief([names[i] for i in found])
        raise _Fault(f"is a table whose weight could be any of {options}; call one 'weight', or drop the others")
    tails, heads = (frame.iloc[:, i].tolist() for i in ends)
    weights = frame.iloc[:, found[0]].tolist() if found else [1] * len(frame)
    return _named(list(zip(tails, heads, weights, strict=True)), bool(directed))


def _require_no_time_or_flag(column: Any) -> None:
    """Refuse to guess that a column holds weights if its values look otherwise. A table has no notes to say it in."""
    values = column.dropna()
    if values.empty:
        return
    are_flags = values.min() == 0 and values.isin([0, 1]).all()
    if are_flags or span_unix_times(values.min(), values.max()):
        name = brief(str(column.name))
        raise _Fault(f"is a table whose column {name} may hold times or flags; call it 'weight', or drop it")


def _is_matrix(source: Any, directed: bool | None) -> bool:
    """Tell a square matrix from rows of edges. Only two rows of two, or three of three, could be either."""
    is_array = isinstance(source, np.ndarray)
    if is_array and (source.ndim != 2 or source.shape[1] in (2, 3)) and source.shape != (len(source),) * 2:
        return False
    if not is_array:
        rows = source if isinstance(source, list) else ()
        if len(rows) < 3 or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
            return False
    elif source.shape[1] not in (2, 3):
        return True
    if len(source) > 3:
        return True
    cells = np.array(source, dtype=object)
    if not all(isinstance(cell, numbers.Real) for cell in cells.flat):
        return False
    if not any(cells.diagonal()) or any(cell % 1 for cell in cells[:, :2].flat):  # No edge has the weight 0.
        return True
    if is_array and len(cells) == 3 and (directed or (cells == cells.T).all()):
        raise _Fault("could be a 3 by 3 matrix or three edges; give a scipy sparse matrix, or a list of tuples")
    return False


def _matrix(matrix: Any, directed: bool | None) -> EdgeRows:
    """Read arcs from row to column, or a symmetric matrix or one triangle of it, whose diagonal has each loop twice."""
    from scipy import sparse

    try:
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biufO":
            raise ValueError
        entries = sparse.csr_array(matrix.astype(float))
    except (TypeError, ValueError, OverflowError):
        raise _Fault(f"is a {matrix.dtype} matrix of shape {matrix.shape}; give a square, real one") from None
    entries.sum_duplicates()
    if not np.all(np.isfinite(entries.data) & (entries.data >= 0)):
        raise _Fault("is a matrix with a negative or undefined entry; give finite weights of at least 0")
    entries.eliminate_zeros()
    upper, lower = sparse.triu(entries, 1), sparse.tril(entries, -1).T
    if not directed and upper.nnz and lower.nnz and (odd := (abs(upper - lower) > 1e-9 * (upper + lower)).tocoo()).nnz:
        i, j = odd.row[0], odd.col[0]
        if directed is False:
            raise _Fault(
                f"has {entries[i, j]:g} at ({i}, {j}) and {entries[j, i]:g} at ({j}, {i}); give a symmetric matrix"
            )
        directed = True
    flipped = not directed and not upper.nnz
    kept = (entries if directed else sparse.triu(entries.T if flipped else entries)).tocoo()
    weights = (matrix.T if flipped else matrix)[kept.row, kept.col] if matrix.dtype == object else kept.data
    weights = weights if directed else np.where(kept.row == kept.col, weights / 2, weights)
    return EdgeRows(_pairs(np.column_stack([kept.row, kept.col])), weights, matrix.shape[0], None, bool(directed), True)
