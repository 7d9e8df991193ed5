"""Finding the cliques of a graph. As for a triangle, their vertices are called corners and their edges sides."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

MAX_CLIQUE = 12  # Corners of a clique that a move may choose.
MAX_INITIAL_CLIQUES = 1_000_000
Pairs = Sequence[Sequence[Any]]


class Clique(NamedTuple):
    """A complete subgraph, with its vertices as `corners` and its edges as `sides`.

    A side is a position in the graph's list of edges. The sides are in the order of `itertools.combinations(corners,
    2)`.
    """

    corners: tuple[Any, ...]
    sides: tuple[int, ...]


def clique_noun(size: int) -> str:
    """Return what a sentence calls a clique with so many corners."""
    return "triangle" if size == 3 else f"{size}-clique"


def cliques_in(edges: Pairs, size: int) -> Iterator[Clique]:
    """Yield each clique with `size` vertices once, on reaching the last of its edges in the list.

    That edge is its first side. Directions and loops are ignored, and of parallel edges only the first counts.
    """
    position_of: dict[Hashable, dict[Any, int]] = defaultdict(dict)

    def extended(corners: tuple[Any, ...], candidates: list[Any]) -> Iterator[tuple[Any, ...]]:
        """Yield each clique that adds some of the `candidates`, the common neighbours of `corners`, to those."""
        if len(corners) == size:
            yield corners
            return
        for index, corner in enumerate(candidates):
            still_adjacent = [other for other in candidates[index + 1 :] if other in position_of[corner]]
            if len(corners) + 1 + len(still_adjacent) >= size:
                yield from extended((*corners, corner), still_adjacent)

    for position, (a, b, *_) in enumerate(edges):
        if a == b or b in position_of[a]:
            continue
        common_neighbors = sorted(position_of[a].keys() & position_of[b].keys())
        position_of[a][b] = position_of[b][a] = position
        for corners in extended((a, b), common_neighbors):
            yield Clique(corners, tuple(position_of[i][j] for i, j in itertools.combinations(corners, 2)))
