"""Networks from other libraries. A library is recognised by its objects, and never imported to find out."""

import os
import sys
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.rules.model import Model
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import makes_parallel_edges
from edgeproof.files.networks import read_with_notes
from simulate.network import Network


def observe(source: object, model: Model) -> Observed:
    """Read a Network, a networkx, igraph or NetworKit graph, a scipy sparse matrix or a file."""
    if isinstance(source, Network):
        return Observed(source)
    if isinstance(source, str | os.PathLike):
        return observe_file(source, model)
    if _is(source, "networkx", "Graph"):
        return Observed(Network.from_networkx(source))
    if _is(source, "igraph", "Graph"):
        return Observed(_from_igraph(source))
    if _is(source, "networkit", "Graph"):
        return Observed(_from_networkit(source))
    if _is(source, "scipy.sparse", "sparray") or _is(source, "scipy.sparse", "spmatrix"):
        return Observed(_from_matrix(source), merged=True)
    raise InvalidInput(
        f"network = {brief(source)}: give a Network, a networkx, igraph or NetworKit graph, a scipy sparse matrix, "
        "or the path of a file"
    )


def observe_file(path: str | os.PathLike[str], model: Model, weight: str | int | None = None) -> Observed:
    """Read a file. Repeated pairs stay apart if the model can make parallel edges."""
    network, notes = read_with_notes(path, weight, makes_parallel_edges(model) or None)
    return Observed(network, notes=tuple(notes))


def _is(source: object, module: str, name: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _from_igraph(graph: Any) -> Network:
    if graph.is_directed():
        raise InvalidInput("network is a directed graph, and the models are not; pass graph.as_undirected('each')")
    weights = [1 if w is None else w for w in graph.es["weight"]] if "weight" in graph.es.attributes() else None
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    labels = names if len(set(map(str, names))) == graph.vcount() else None
    return Network(graph.get_edgelist(), weights, vertices=graph.vcount(), labels=labels)


def _from_networkit(graph: Any) -> Network:
    if graph.isDirected():
        raise InvalidInput("network is a directed graph, and the models are not; pass graphtools.toUndirected(graph)")
    nodes = np.fromiter(graph.iterNodes(), np.int64)  # Removing a node leaves a gap in the numbers.
    rows = np.array(list(graph.iterEdgesWeights()), float).reshape(-1, 3)
    return Network(np.searchsorted(nodes, rows[:, :2]), rows[:, 2], labels=nodes.tolist())


def _from_matrix(matrix: Any) -> Network:
    """Read a symmetric matrix, or one triangle of it. As in `Network.to_scipy`, the diagonal counts a loop twice."""
    from scipy import sparse

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InvalidInput(f"network is a {matrix.dtype} matrix of shape {matrix.shape}; give a square, real one")
    entries = sparse.csr_array(matrix, dtype=float, copy=True)
    entries.sum_duplicates()
    if not np.all(np.isfinite(entries.data) & (entries.data >= 0)):
        raise InvalidInput("network is a matrix with a negative or undefined entry; give finite weights of at least 0")
    entries.eliminate_zeros()
    upper, lower = sparse.triu(entries, 1), sparse.tril(entries, -1).T
    if upper.nnz and lower.nnz and (wrong := (abs(upper - lower) > 1e-9 * (upper + lower)).tocoo()).nnz:
        i, j = wrong.row[0], wrong.col[0]
        raise InvalidInput(
            f"network has {entries[i, j]:g} at ({i}, {j}) and {entries[j, i]:g} at ({j}, {i}); give a symmetric matrix"
        )
    half = sparse.triu(entries if upper.nnz else entries.T).tocoo()
    weights = np.where(half.row == half.col, half.data / 2, half.data)
    return Network(np.column_stack([half.row, half.col]), weights, vertices=matrix.shape[0])
