"""A weighted network held in numpy arrays."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.measures.graph import Graph
from analytic.measures.table import measure_named
from analytic.tables.edge_rows import EdgeRows, edge_rows
from simulate.limits import amount, require_memory


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Network:
    """A network with weighted edges. Parallel edges and loops are kept, and the arrays are read-only.

    Two networks are equal if the same vertices are joined by the same weights, in whatever order the edges are listed.

    Parameters
    ----------
    edges : array of shape (L, 2)
        The ends of each edge, as whole numbers from 0. An arc is (tail, head).
    weights : array of length L, optional
        Finite numbers of at least 0. The default is 1 for every edge.
    vertices : int, optional
        The number of vertices, if the last ones have no edges.
    labels : sequence, optional
        A distinct name for each vertex.
    directed : bool, optional
        Whether the edges are arcs.

    Examples
    --------
    >>> Network([(0, 1), (1, 2)], [1, 2.5]).strengths
    array([1. , 3.5, 2.5])
    """

    edges: np.ndarray
    weights: np.ndarray
    vertices: int
    labels: tuple[Hashable, ...] | None
    directed: bool = False

    def __init__(
        self,
        edges: Any,
        weights: Any = None,
        *,
        vertices: int | None = None,
        labels: Iterable[Hashable] | None = None,
        directed: bool = False,
    ) -> None:
        if not isinstance(directed, bool | np.bool_):
            raise InvalidInput(f"directed = {brief(directed)}: give True or False")
        ends = _edges(edges)
        names = None if labels is None else _labels(labels)
        least = int(ends.max(initial=-1)) + 1
        count = whole(vertices, "vertices", least) if vertices is not None else max(least, len(names or ()))
        if names is not None and len(names) != count:
            raise InvalidInput(f"labels has {len(names)} names for {count} vertices; give one for each vertex")
        require_memory(16 * count, f"a network of {amount(count)} vertices", "number the vertices from 0 without gaps")
        values = np.ones(len(ends)) if weights is None else _weights(weights, len(ends))
        self.__setstate__(
            {"edges": ends, "weights": values, "vertices": count, "labels": names, "directed": bool(directed)}
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({name: _read_only(v) if isinstance(v, np.ndarray) else v for name, v in state.items()})

    @cached_property
    def degrees(self) -> np.ndarray:
        """The number of edge ends at each vertex. A loop counts twice."""
        return _read_only(sum_at_ends(self.edges, None, self.vertices))

    @cached_property
    def strengths(self) -> np.ndarray:
        """The total weight of the edges at each vertex. A loop counts twice."""
        return _read_only(sum_at_ends(self.edges, self.weights, self.vertices))

    @cached_property
    def in_degrees(self) -> np.ndarray:
        """The number of arcs into each vertex."""
        return self._at_one_end(1, None)

    @cached_property
    def out_degrees(self) -> np.ndarray:
        """The number of arcs out of each vertex."""
        return self._at_one_end(0, None)

    @cached_property
    def in_strengths(self) -> np.ndarray:
        """The total weight of the arcs into each vertex."""
        return self._at_one_end(1, self.weights)

    @cached_property
    def out_strengths(self) -> np.ndarray:
        """The total weight of the arcs out of each vertex."""
        return self._at_one_end(0, self.weights)

    def _at_one_end(self, side: int, weights: np.ndarray | None) -> np.ndarray:
        if not self.directed:
            raise InvalidInput("the network is undirected, so it has no in and out; use degrees or strengths")
        return _read_only(sum_at_ends(self.edges, weights, self.vertices, (side,)))

    def measure(self, name: str) -> Any:
        """Return a measure of the network. Directions are ignored.

        Parameters
        ----------
        name : str
            "s", "Y", "C", "C_w", "k_nn" and "k_nn_w" give {k: mean over the vertices of degree k} of the strength,
            the disparity, the plain and the weighted clustering, and the plain and the weighted degree of the
            neighbours. "pairs" gives {(k, l): number of edges}, where the end with the higher number has the degree k
            and the other l. "distance", "spanning_trees", "mean_clustering" and "transitivity" give one number.

        Raises
        ------
        Unsupported
            If the network is past the limit of "distance" or "spanning_trees".

        Examples
        --------
        >>> Network([(0, 1), (1, 2)], [1, 3]).measure("Y")
        {1: 1.0, 2: 0.625}
        """
        return measure_named(name).on(graph_of(self))

    def to_networkx(self) -> Any:
        """Return a networkx ``Graph`` or ``DiGraph``, or with parallel edges a multigraph, with ``weight`` set."""
        import networkx as nx

        pairs = _canonical(self.edges, self.weights, self.directed)[0]
        simple, multiple = (nx.DiGraph, nx.MultiDiGraph) if self.directed else (nx.Graph, nx.MultiGraph)
        graph = multiple() if (pairs[1:] == pairs[:-1]).all(axis=1).any() else simple()
        names = self._names()
        graph.add_nodes_from(names)
        rows = zip(*self.edges.T.tolist(), self.weights.tolist(), strict=True)
        graph.add_weighted_edges_from((names[i], names[j], weight) for i, j, weight in rows)
        return graph

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "weight") -> "Network":
        """Read a networkx graph of any kind. An edge without the attribute `weight` has weight 1.

        Nodes 0, 1, ..., N - 1 keep their numbers. Any others are numbered in the graph's order and kept as `labels`.
        """
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise InvalidInput(f"graph = {brief(graph)}: give a networkx Graph, DiGraph or multigraph")
        return from_rows(edge_rows(graph, weight=False if weight is None else weight, name="graph"))

    def to_scipy(self) -> Any:
        """Return the weight matrix as a ``scipy.sparse.csr_array``. Parallel edges add up.

        An arc is at (tail, head). Without directions the matrix is symmetric and its rows sum to the strengths, so a
        loop puts twice its weight on the diagonal.
        """
        from scipy.sparse import csr_array

        index = np.int32 if max(self.vertices, self.edges.size) < 2**31 else np.int64  # csgraph wants 32 bits.
        ends, shape = self.edges.astype(index), (self.vertices, self.vertices)
        if self.directed:
            return csr_array((self.weights, (ends[:, 0], ends[:, 1])), shape=shape, copy=True)
        return csr_array((np.repeat(self.weights, 2), (ends.ravel(), ends[:, ::-1].ravel())), shape=shape)

    def _names(self) -> Sequence[Hashable]:
        return range(self.vertices) if self.labels is None else self.labels

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        if (self.vertices, len(self.edges), self.directed) != (other.vertices, len(other.edges), other.directed):
            return False
        ends = other.edges
        if self.labels != other.labels:
            index = {name: position for position, name in enumerate(self._names())}
            renumbered = np.array([index.get(name, -1) for name in other._names()], dtype=np.int64)
            if (renumbered < 0).any():
                return False
            ends = renumbered[ends]
        if np.array_equal(self.edges, ends) and np.array_equal(self.weights, other.weights):
            return True
        return all(
            map(
                np.array_equal,
                _canonical(self.edges, self.weights, self.directed),
                _canonical(ends, other.weights, self.directed),
            )
        )

    def __repr__(self) -> str:
        links = f"{len(self.edges):,} {'arcs' if self.directed else 'edges'}"
        return f"<Network: {self.vertices:,} vertices, {links}, total weight {self.weights.sum():,.12g}>"


def trusted(
    edges: np.ndarray,
    weights: np.ndarray,
    vertices: int,
    directed: bool = False,
    labels: tuple[Hashable, ...] | None = None,
) -> Network:
    """Wrap our own int64 and float64 arrays without checking or copying them."""
    network = object.__new__(Network)
    network.__setstate__(
        {"edges": edges, "weights": weights, "vertices": int(vertices), "labels": labels, "directed": directed}
    )
    return network


def graph_of(network: Network) -> Graph:
    """Return a network as the table of measures takes it."""
    return Graph(network.edges, network.weights, network.vertices)


def from_rows(rows: EdgeRows) -> Network:
    """Return the network of converted edges, with its weights checked and made floats."""
    return Network(rows.ends, rows.weights, vertices=rows.vertices, labels=rows.labels, directed=rows.directed)


def require_network(network: object) -> Network:
    """Return `network` if it is one."""
    if not isinstance(network, Network):
        raise InvalidInput(f"network = {brief(network)}: give a Network, such as Network(edges, weights)")
    return network


def sum_at_ends(
    edges: np.ndarray, weights: np.ndarray | None, vertices: int, sides: tuple[int, ...] = (0, 1)
) -> np.ndarray:
    """Return the degrees, or with `weights` the strengths, at tails (0) and heads (1). No large array is copied."""
    totals = np.zeros(vertices, np.int64 if weights is None else np.float64)
    for side in sides:
        np.add.at(totals, edges[:, side], 1 if weights is None else weights)
    return totals


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _canonical(edges: np.ndarray, weights: np.ndarray, directed: bool) -> tuple[np.ndarray, np.ndarray]:
    pairs = edges if directed else np.sort(edges, axis=1)
    order = np.lexsort((weights, pairs[:, 1], pairs[:, 0]))
    return pairs[order], weights[order]


def _array(values: Any) -> np.ndarray:
    listed = isinstance(values, Iterable) and not isinstance(values, str | bytes) and not hasattr(values, "__array__")
    return np.asarray(list(values) if listed else values)


def _edges(edges: Any) -> np.ndarray:
    wanted = "give pairs of whole numbers from 0, with the weights apart; for named vertices use Network.from_networkx"
    try:
        given = _array(edges)
        if given.shape == (0,):
            given = np.empty((0, 2), np.int64)
        if given.ndim != 2 or given.shape[1] != 2 or given.dtype.kind not in "iufO":
            raise ValueError
        with np.errstate(invalid="ignore"):
            ends = given.astype(np.int64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InvalidInput(f"edges = {brief(edges)}: {wanted}") from None
    if (wrong := np.flatnonzero((ends < 0) | (ends != given))).size:
        raise InvalidInput(f"edges[{wrong[0] // 2}] = {brief(given[wrong[0] // 2].tolist())}: {wanted}")
    return ends


def _weights(weights: Any, count: int) -> np.ndarray:
    try:
        given = _array(weights)
        if given.dtype.kind not in "biufO":
            raise ValueError
        values = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInput(f"weights = {brief(weights)}: give a real number for each edge") from None
    if values.shape != (count,):
        raise InvalidInput(f"weights has the shape {values.shape}; give one number for each of the {count} edges")
    if (wrong := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise InvalidInput(f"weights[{wrong[0]}] = {brief(given[wrong[0]])}: give a finite number of at least 0")
    return values


def _labels(labels: Iterable[Hashable]) -> tuple[Hashable, ...]:
    try:
        names = tuple(labels)
        if len(set(names)) == len(names):
            return names
    except TypeError:
        pass
    raise InvalidInput(f"labels = {brief(labels)}: give a different, hashable name for each vertex")
