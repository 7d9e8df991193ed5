"""Replicas of one model, held side by side."""

from dataclasses import dataclass, replace

import numpy as np

from analytic.language.quantities import Quantity, quantity_named
from simulate.network import Network, sum_at_ends, trusted

CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Batch:
    """Networks of one `size`. Row r of `edges` and `weights` is replica r, as far as `edge_counts[r]`.

    The weights are multiplied by `scale`, which makes them whole where it can.
    """

    size: int
    edges: np.ndarray
    weights: np.ndarray
    edge_counts: np.ndarray
    vertex_counts: np.ndarray
    scale: int = 1
    directed: bool = False

    def __len__(self) -> int:
        return len(self.edges)

    def network(self, replica: int) -> Network:
        """Return one replica."""
        count = self.edge_counts[replica]
        weights = self.weights[replica, :count]
        weights = weights if self.scale == 1 else weights / self.scale
        return trusted(self.edges[replica, :count], weights, self.vertex_counts[replica], self.directed)

    def values(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the replica and the value of a quantity on every edge or vertex.

        The replicas follow each other, and each lists its items in order of birth.
        """
        quantity = quantity_named(name, self.directed)
        counts = self.edge_counts if quantity.of_edges else self.vertex_counts
        if quantity.of_edges:
            values = self._used(self.weights, slice(None))
        else:
            step = max(1, CHUNK // max(1, self.edges.shape[1]))  # A few replicas at a time stay in the cache.
            parts = [self._totals(slice(r, r + step), quantity) for r in range(0, len(self), step)]
            values = np.concatenate(parts)
        return np.repeat(np.arange(len(self)), counts), values / self.scale if quantity.weighted else values

    def without(self, edges_gone: np.ndarray, vertices_gone: np.ndarray) -> "Batch":
        """Return the batch less the marked edges and vertices. Those that stay keep their order, and are renumbered."""
        edges_stay = ~edges_gone & (np.arange(edges_gone.shape[1]) < self.edge_counts[:, None])
        vertices_stay = ~vertices_gone & (np.arange(vertices_gone.shape[1]) < self.vertex_counts[:, None])
        counts, numbers = edges_stay.sum(axis=1), vertices_stay.cumsum(axis=1) - 1
        filled = np.arange(counts.max()) < counts[:, None]
        edges, weights = np.zeros((*filled.shape, 2), np.int64), np.zeros(filled.shape)
        rows, columns = np.nonzero(edges_stay)
        edges[filled], weights[filled] = numbers[rows[:, None], self.edges[rows, columns]], self.weights[rows, columns]
        return replace(self, edges=edges, weights=weights, edge_counts=counts, vertex_counts=vertices_stay.sum(axis=1))

    def _used(self, array: np.ndarray, rows: slice) -> np.ndarray:
        counts = self.edge_counts[rows]
        part = array[rows, : counts.max()]
        if counts.min() == counts.max():
            return part.reshape(-1, *array.shape[2:])
        used = np.arange(part.shape[1]) < counts[:, None]
        return part.reshape(-1, *array.shape[2:]).compress(used.ravel(), axis=0)

    def _totals(self, rows: slice, quantity: Quantity) -> np.ndarray:
        edges, vertices = self._used(self.edges, rows), self.vertex_counts[rows]
        if len(vertices) > 1:
            edges = edges + np.repeat(np.cumsum(vertices) - vertices, 2 * self.edge_counts[rows]).reshape(-1, 2)
        weights = self._used(self.weights, rows) if quantity.weighted else None
        return sum_at_ends(edges, weights, vertices.sum(), quantity.ends)
