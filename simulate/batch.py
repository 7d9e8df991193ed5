"""Replicas of one model, held side by side."""

from dataclasses import dataclass

import numpy as np

from analytic.errors import InvalidInput, brief, suggestion
from simulate.network import Network, sum_at_ends, trusted

QUANTITIES = ("weight", "strength", "degree")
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

    def __len__(self) -> int:
        return len(self.edges)

    def network(self, replica: int) -> Network:
        """Return one replica."""
        count = self.edge_counts[replica]
        weights = self.weights[replica, :count]
        weights = weights if self.scale == 1 else weights / self.scale
        return trusted(self.edges[replica, :count], weights, self.vertex_counts[replica])

    def values(self, quantity: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the replica and the value of every edge ("weight") or vertex ("strength", "degree").

        The replicas follow each other, and each lists its items in order of birth.
        """
        if quantity not in QUANTITIES:
            raise InvalidInput(f"quantity = {brief(quantity)}: unknown. {suggestion(quantity, QUANTITIES)}")
        counts = self.edge_counts if quantity == "weight" else self.vertex_counts
        if quantity == "weight":
            values = self._used(self.weights, slice(None))
        else:
            step = max(1, CHUNK // max(1, self.edges.shape[1]))  # A few replicas at a time stay in the cache.
            parts = [self._totals(slice(r, r + step), quantity == "strength") for r in range(0, len(self), step)]
            values = np.concatenate(parts)
        return np.repeat(np.arange(len(self)), counts), values if quantity == "degree" else values / self.scale

    def _used(self, array: np.ndarray, rows: slice) -> np.ndarray:
        counts = self.edge_counts[rows]
        part = array[rows, : counts.max()]
        if counts.min() == counts.max():
            return part.reshape(-1, *array.shape[2:])
        used = np.arange(part.shape[1]) < counts[:, None]
        return part.reshape(-1, *array.shape[2:]).compress(used.ravel(), axis=0)

    def _totals(self, rows: slice, weighted: bool) -> np.ndarray:
        edges, vertices = self._used(self.edges, rows), self.vertex_counts[rows]
        if len(vertices) > 1:
            edges = edges + np.repeat(np.cumsum(vertices) - vertices, 2 * self.edge_counts[rows]).reshape(-1, 2)
        return sum_at_ends(edges, self._used(self.weights, rows) if weighted else None, vertices.sum())


def side_by_side(size: int, networks: list[Network], scale: int = 1) -> Batch:
    """Return a batch of networks that were built one by one, with their weights multiplied by `scale`."""
    counts = np.array([len(network.edges) for network in networks])
    vertices = np.array([network.vertices for network in networks])
    if len(networks) == 1:
        return Batch(size, networks[0].edges[None], networks[0].weights[None], counts, vertices, scale)
    edges, weights = np.zeros((len(networks), counts.max(), 2), np.int64), np.zeros((len(networks), counts.max()))
    for row, network in enumerate(networks):
        edges[row, : counts[row]], weights[row, : counts[row]] = network.edges, network.weights
    return Batch(size, edges, weights, counts, vertices, scale)
