"""Drawing the edges of a graph whose vertices have their places."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from edgeproof.plots.canvas import GREY


class Edge(NamedTuple):
    """An edge as it is drawn. A `directed` one points from `a` to `b`."""

    a: Any
    b: Any
    label: str = ""
    width: float = 1.5
    colour: str = GREY
    directed: bool = False


def draw_edges(
    ax: Axes, places: Mapping[Any, np.ndarray], edges: Iterable[Edge], *, head: float, clear: float = 0
) -> None:
    """Bend parallel edges apart, and draw loops as circles of growing size.

    `head` is the length of an arrowhead. An edge bends around a vertex that lies within `clear` of its way.
    """
    bundles, t = defaultdict(list), np.linspace(0, 1, 25)[:, None]
    for edge in edges:
        bundles[tuple(sorted(edge[:2]))].append(edge)
    paths, drawn, taken = [], [], list(places.values())
    for (a, b), bundle in bundles.items():
        start, span = places[a], places[b] - places[a]
        others = [place for name, place in places.items() if name not in (a, b)] if clear else []
        blocked = any(np.linalg.norm(start + t * span - place, axis=1).min() < clear for place in others)
        for index, edge in enumerate(bundle):
            if a == b:
                path = start + (0.12 + 0.07 * index) * np.hstack([np.sin(2 * np.pi * t), 1 - np.cos(2 * np.pi * t)])
            else:
                bend = (index - (len(bundle) - 1) / 2) * min(1, 3 / len(bundle))
                if blocked:
                    bend += np.copysign(0.7, span[0])
                path = start + t * span + bend * t * (1 - t) * np.array([-span[1], span[0]])
            paths.append(path if edge.a == a else path[::-1])
            drawn.append(edge)
            if edge.label:
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
                taken.append(_clear_spot(paths[-1], taken, (0.42, 0.3) if edge.directed else (0.5, 0.33, 0.67)))
                x, y = taken[-1]
                ax.text(x, y, edge.label, fontsize=9, ha="center", va="center", bbox=box, parse_math=False)
    ax.add_collection(LineCollection(paths, linewidths=[e.width for e in drawn], colors=[e.colour for e in drawn]))
    if arcs := [(path, edge) for path, edge in zip(paths, drawn, strict=True) if edge.directed]:
        heads = [_head(path, head * (1 + edge.width / 8)) for path, edge in arcs]
        ax.add_collection(PolyCollection(heads, facecolors=[edge.colour for _, edge in arcs], zorder=2.5))


def _head(path: np.ndarray, length: float) -> np.ndarray:
    """Return an arrowhead three quarters along a path, where no vertex hides it. Its tip comes first."""
    tip, way = path[19], path[19] - path[17]
    way = way * length / (np.linalg.norm(way) or 1)
    side = 0.4 * np.array([-way[1], way[0]])
    return np.array([tip, tip - way + side, tip - way - side])


def _clear_spot(path: np.ndarray, taken: list[np.ndarray], shares: tuple[float, ...]) -> np.ndarray:
    """Return the first of some points along an edge at which no vertex or label is in the way."""
    spots = path[[round(share * (len(path) - 1)) for share in shares]]
    room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
    return spots[np.minimum(room, 0.15).argmax()]


def framed(ax: Axes) -> Axes:
    """Fit the axes around a drawing, and hide them."""
    ax.set_aspect("equal")
    ax.margins(0.1)
    ax.autoscale_view()
    ax.set_axis_off()
    return ax
