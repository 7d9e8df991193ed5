"""Small networks up to the labels of their vertices. Isomorphic ones, weights included, have one shape."""

from collections import defaultdict
from collections.abc import Iterable

import networkx as nx
import numpy as np

from edgeproof.auditing.lattices import ROUNDED
from edgeproof.auditing.observed import shown
from simulate.network import Network

MAX_SHOWN_EDGES = 40
Rows = tuple[tuple[int, int, float], ...]


class Shapes:
    """Numbers the shapes from 0, in the order in which they are met.

    A weight counts as one of the `known_weights` if it differs from it by no more than rounding.
    """

    def __init__(self, known_weights: Iterable[float]) -> None:
        self._known = np.array([*sorted(set(known_weights)), np.inf])
        # Known weights that rounding could confuse all stand for the smallest of them.
        is_apart = np.append(True, self._known[1:] > self._known[:-1] * (1 + 3 * ROUNDED))
        self._stands_for = np.maximum.accumulate(np.where(is_apart, self._known, 0))
        self._numbers: dict[tuple[int, Rows], int] = {}
        self._by_colours: dict[tuple[int, ...], list[tuple[int, Rows]]] = defaultdict(list)
        self._count = 0

    def number(self, network: Network) -> int:
        """Return the number of a network's shape."""
        rows = tuple(zip(*network.edges.T.tolist(), self._unrounded(network.weights).tolist(), strict=True))
        colours = _colours(rows, network.vertices, network.directed)
        # Most networks of one shape become equal when their vertices are sorted by colour.
        rows = _sorted_by(colours, rows, network.directed)
        key = (network.vertices, rows)
        if key not in self._numbers:
            self._numbers[key] = self._look_up(tuple(sorted(colours)), rows, network.directed)
        return self._numbers[key]

    def _unrounded(self, weights: np.ndarray) -> np.ndarray:
        nearest = np.searchsorted(self._known, weights * (1 - ROUNDED))
        return np.where(self._known[nearest] <= weights * (1 + ROUNDED), self._stands_for[nearest], weights)

    def _look_up(self, colours: tuple[int, ...], rows: Rows, directed: bool) -> int:
        for number, others in self._by_colours[colours]:
            graphs = (_graph(colours, edges, directed) for edges in (rows, others))
            if nx.is_isomorphic(*graphs, node_match=dict.__eq__, edge_match=dict.__eq__):
                return number
        self._by_colours[colours].append((self._count, rows))
        self._count += 1
        return self._count - 1


def _colours(rows: Rows, vertices: int, directed: bool) -> list[int]:
    """Colour each vertex by a hash of what lies within three edges of it, which no relabelling changes."""
    colours = [0] * vertices
    for _ in range(3):
        before = colours.copy()
        for i, j, weight in rows:
            colours[i] += hash((before[j], weight, i == j, False)) ** 2
            colours[j] += hash((before[i], weight, i == j, directed)) ** 2
    return colours


def _sorted_by(colours: list[int], rows: Rows, directed: bool) -> Rows:
    place = {vertex: position for position, vertex in enumerate(sorted(range(len(colours)), key=colours.__getitem__))}
    moved = [(place[i], place[j], weight) for i, j, weight in rows]
    if not directed:
        moved = [(min(i, j), max(i, j), weight) for i, j, weight in moved]
    return tuple(sorted(moved))


def _graph(colours: tuple[int, ...], rows: Rows, directed: bool) -> nx.Graph:
    """Return a simple graph whose edges list the weights, in order, of all edges between their ends."""
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from((vertex, {"colour": colour}) for vertex, colour in enumerate(colours))
    for i, j, weight in rows:
        graph.add_edge(i, j, weights=(*graph.get_edge_data(i, j, {}).get("weights", ()), weight))
    return graph


def spelt_out(network: Network) -> str:
    """Return a small network in words. Its edges are written as in a move, with a weight other than 1 after a colon."""
    link = "->" if network.directed else "-"
    ends = network.edges if network.directed else np.sort(network.edges, axis=1)
    rows = sorted(zip(ends.tolist(), network.weights.tolist(), strict=True))
    edges = [f"{i}{link}{j}" if weight == 1 else f"{i}{link}{j}:{shown(weight)}" for (i, j), weight in rows]
    if len(edges) > MAX_SHOWN_EDGES:
        edges[MAX_SHOWN_EDGES:] = [f"and {len(edges) - MAX_SHOWN_EDGES:,} more"]
    return f"the network [{' '.join(edges)}] of {network.vertices:,} vertices"
