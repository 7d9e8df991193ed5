"""The network under audit, with the facts about it that several checks share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.errors import brief
from analytic.language.quantities import Quantity
from simulate.network import Network, trusted


class Breach(NamedTuple):
    """An invariant that does not hold, in words."""

    invariant: str
    text: str


@dataclass(frozen=True, eq=False)
class Observed:
    """A network. `merged` says that it came as a matrix, in which parallel edges cannot be told from one."""

    network: Network
    merged: bool = False
    notes: tuple[str, ...] = ()

    def vertex(self, index: int) -> str:
        """Return the name of a vertex."""
        labels = self.network.labels
        return brief(int(index) if labels is None else labels[index], 40)

    def edge(self, index: int) -> str:
        """Return the name of an edge."""
        return ("({} → {})" if self.network.directed else "({}, {})").format(
            *map(self.vertex, self.network.edges[index])
        )

    @cached_property
    def weights(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The distinct weights, the position of each edge's among them, and their counts."""
        return np.unique(self.network.weights, return_inverse=True, return_counts=True)

    @cached_property
    def loops(self) -> np.ndarray:
        """The edges that join a vertex to itself."""
        return np.flatnonzero(self.network.edges[:, 0] == self.network.edges[:, 1])

    @cached_property
    def repeats(self) -> np.ndarray:
        """The edges that join a pair already joined, in the same direction if they have one."""
        keys = pair_keys(self.network)
        order = np.argsort(keys)
        return order[1:][np.diff(keys[order]) == 0]

    @cached_property
    def components(self) -> np.ndarray:
        """The component of each vertex."""
        return connected_components(self._oriented, directed=False)[1]

    @cached_property
    def on_cycles(self) -> np.ndarray:
        """The vertices that lie on a directed cycle through another vertex."""
        tails, heads = self.network.edges.T
        arcs = sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(self.network.vertices,) * 2)
        parts = connected_components(arcs, connection="strong")[1]
        return np.flatnonzero(np.bincount(parts)[parts] > 1)

    @cached_property
    def triangles(self) -> np.ndarray:
        """The number of triangles at each vertex, with directions, parallel edges and loops left out."""
        a = self._oriented
        outer, inner = (a @ a).multiply(a), (a.T @ a).multiply(a)
        return outer.sum(axis=0) + outer.sum(axis=1) + inner.sum(axis=1)

    @cached_property
    def _oriented(self) -> sparse.csr_array:
        """Each pair, pointing to its end of higher degree. Rows are then short, and so products are cheap."""
        edges, count = self.network.edges, self.network.vertices
        i, j = edges[edges[:, 0] != edges[:, 1]].astype(np.int32).T
        degree = self.network.degrees
        forward = (degree[i] < degree[j]) | ((degree[i] == degree[j]) & (i < j))
        ends = (np.where(forward, i, j), np.where(forward, j, i))
        return sparse.csr_array((np.ones(len(i), bool), ends), shape=(count, count)).astype(np.int64)


def values_of(network: Network, quantity: Quantity) -> np.ndarray:
    """Return a quantity on every edge or vertex."""
    return getattr(network, f"{quantity.name}s")  # The network keeps them for the next caller.


def count_triangles(network: Network) -> int:
    """Return the number of triangles, with parallel edges and loops left out."""
    a = Observed(network)._oriented
    return int((a @ a).multiply(a).sum())


def as_matrix_shows(network: Network) -> Network:
    """Return a network with parallel edges added up, and edges of weight 0 left out."""
    keys, position = np.unique(pair_keys(network), return_inverse=True)
    weights = np.bincount(position, network.weights, len(keys)).astype(float)
    return trusted(
        np.column_stack(np.divmod(keys[weights > 0], network.vertices)),
        weights[weights > 0],
        network.vertices,
        network.directed,
    )


def pair_keys(network: Network) -> np.ndarray:
    """Return a number for each edge, which is the same for parallel ones."""
    i, j = network.edges.T
    i, j = (i, j) if network.directed else (np.minimum(i, j), np.maximum(i, j))
    return i * network.vertices + j


def shown(value: float) -> str:
    """Return a number as a message shows it."""
    return f"{value + 0.0:,.10g}"
