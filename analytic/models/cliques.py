"""Cliques: the names of their corners, and finding them in a list of edges."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

MAX_CLIQUE = 12  # Corners of a clique that a move may choose.
MAX_INITIAL_CLIQUES = 1_000_000
Pairs = Sequence[Sequence[Any]]


class Clique(NamedTuple):
    """Its `corners`, and the position in a list of the edge for each pair of `itertools.combinations(corners, 2)`."""

    corners: tuple[Any, ...]
    sides: tuple[int, ...]


def clique_noun(size: int) -> str:
    """Return what a sentence calls a clique with so many corners."""
    return "triangle" if size == 3 else f"{size}-clique"


def cliques_in(edges: Pairs, size: int) -> Iterator[Clique]:
    """Yield each clique of a graph once, when the edge that completes it is met. That edge is its first side.

    Directions and loops are ignored. Of parallel edges, the first is the side.
    """
    position_of: dict[Hashable, dict[Any, int]] = defaultdict(dict)

    def extended(corners: tuple[Any, ...], candidates: list[Any]) -> Iterator[tuple[Any, ...]]:
        if len(corners) == size:
            yield corners
            return
        for index, corner in enumerate(candidates):
            joined = [other for other in candidates[index + 1 :] if other in position_of[corner]]
            if len(corners) + 1 + len(joined) >= size:
                yield from extended((*corners, corner), joined)

    for position, (a, b, *_) in enumerate(edges):
        if a == b or b in position_of[a]:
            continue
        common = sorted(position_of[a].keys() & position_of[b].keys())
        position_of[a][b] = position_of[b][a] = position
        for corners in extended((a, b), common):
            yield Clique(corners, tuple(position_of[i][j] for i, j in itertools.combinations(corners, 2)))
