"""Small networks, and moves."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from analytic import InvalidInput, Move
from analytic.errors import brief
from analytic.rules.move import new_vertices
from edgeproof.plots.canvas import BLUE, GREY, RED, axes
from simulate.network import Network

MAX_ITEMS = 1500
MAX_LABELS = 60


class _Edge(NamedTuple):
    a: Any
    b: Any
    label: str = ""
    width: float = 1.5
    colour: str = GREY


def network(network: Network, *, ax: Axes | None = None) -> Axes:
    """Draw a network of up to 1,500 edges. Thick edges are heavy, and large vertices are strong.

    Up to 60 edges, each weight other than 1 is written out. Parallel edges and loops are drawn one by one.
    """
    if not isinstance(network, Network):
        raise InvalidInput(f"network = {brief(network)}: give a Network, as from sample() or Network.from_networkx()")
    pairs, weights, strengths = network.edges, network.weights.astype(float), network.strengths.astype(float)
    if max(len(pairs), len(strengths)) > MAX_ITEMS:
        raise InvalidInput(
            f"the network has {len(strengths):,} vertices and {len(pairs):,} edges; draw at most {MAX_ITEMS:,} of each"
        )
    graph = nx.empty_graph(len(strengths))
    graph.add_edges_from(pairs.tolist())
    places, scale = _layout(graph), min(1.0, 7 / np.sqrt(len(strengths) + 1))
    widths = scale * (1 + 4 * (weights - weights.min(initial=np.inf)) / (np.ptp(weights) or 1)) if len(pairs) else []
    labels = [f"{weight:.3g}" if len(pairs) <= MAX_LABELS and weight != 1 else "" for weight in weights]
    ax = axes(ax, (5, 5))
    _draw_edges(ax, places, map(_Edge, *pairs.T.tolist(), labels, widths))
    areas = scale * (15 + 150 * strengths / (strengths.max(initial=0) or 1))
    x, y = np.reshape([places[v] for v in graph], (-1, 2)).T
    ax.scatter(x, y, s=areas, color=BLUE, edgecolors="white", zorder=3)
    return _framed(ax)


def _layout(graph: nx.Graph) -> dict[Any, np.ndarray]:
    if 2 < len(graph) <= 200 and nx.is_connected(graph):
        return nx.kamada_kawai_layout(graph, pos=nx.spring_layout(graph, seed=0))
    return nx.spring_layout(graph, seed=0)


def move(move: Move, *, ax: Axes | None = None) -> Axes:
    """Draw a chosen edge of weight w before and after a move, with what the move adds in colour."""
    if not isinstance(move, Move):
        raise InvalidInput(f"move = {brief(move)}: give one Move, such as model.moves[0]")
    new, named = new_vertices(move), {name for link in move.links for name in link[:2]}
    others = [*(named & {"strong"}), *new, *(named & {"random"})]
    places = {"u": np.array([-0.5, 0]), "v": np.array([0.5, 0])} | _arch(move, others)
    shift = np.array([np.ptp([place[0] for place in places.values()]) + 1.3, 0])

    raised = f"w + {_shown(move.reinforce)}" if move.reinforce != 0 else "w"
    added = [_Edge(link.a, link.b, _shown(link.weight), colour=RED) for link in move.links]
    chosen = _Edge("u", "v", raised, 2.5) if move.reinforce == 0 else _Edge("u", "v", raised, 4, RED)
    stages = [
        ("before", {name: places[name] - shift for name in places if name not in new}, [_Edge("u", "v", "w", 2.5)]),
        ("after", places, [chosen, *added]),
    ]
    ax = axes(ax, (6.4, 3))
    bottom = -0.4
    for title, where, edges in stages:
        _draw_edges(ax, where, edges)
        for name, (x, y) in where.items():
            shape = "circle,pad=0.3" if len(name) < 3 else "round,pad=0.4"
            box = {"boxstyle": shape, "facecolor": RED if name in new else BLUE, "linewidth": 0}
            ax.text(x, y, name, color="white", ha="center", va="center", bbox=box, zorder=4, parse_math=False)
        middle = (where["u"][0] + where["v"][0]) / 2
        ax.text(middle, bottom, title, color=GREY, ha="center", va="center")
        ax.update_datalim([*where.values(), (middle, bottom)])
    ax.text(-shift[0] / 2, 0, "→", fontsize=20, color=GREY, ha="center", va="center")
    return _framed(ax)


def _arch(move: Move, names: list[str]) -> dict[str, np.ndarray]:
    """Place the other vertices on an arch over the chosen edge, each on the side of the end that it is nearer to."""
    graph = nx.Graph([("u", "v"), *(link[:2] for link in move.links)])
    from_u, from_v = (nx.shortest_path_length(nx.restricted_view(graph, [], [("u", "v")]), end) for end in "uv")
    order = sorted(names, key=lambda name: from_u.get(name, 999) - from_v.get(name, 999))
    radius = max(0.85, 0.35 * len(names))
    angles = np.linspace(np.pi, 0, len(names) + 2)[1:-1]
    return {name: radius * np.array([np.cos(a), np.sin(a) + 0.15]) for name, a in zip(order, angles, strict=True)}


def _shown(value: object) -> str:
    return str(value).replace("Delta", "Δ").replace("**", "^")


def _draw_edges(ax: Axes, places: Mapping[Any, np.ndarray], edges: Iterable[_Edge]) -> None:
    """Bend parallel edges apart, and draw loops as circles of growing size."""
    bundles, t = defaultdict(list), np.linspace(0, 1, 25)[:, None]
    for edge in edges:
        bundles[tuple(sorted(edge[:2]))].append(edge)
    paths, drawn, taken = [], [], list(places.values())
    for (a, b), bundle in bundles.items():
        start, span = places[a], places[b] - places[a]
        for index, edge in enumerate(bundle):
            if a == b:
                path = start + (0.12 + 0.07 * index) * np.hstack([np.sin(2 * np.pi * t), 1 - np.cos(2 * np.pi * t)])
            else:
                bend = (index - (len(bundle) - 1) / 2) * min(1, 3 / len(bundle))
                path = start + t * span + bend * t * (1 - t) * np.array([-span[1], span[0]])
            paths.append(path)
            drawn.append(edge)
            if edge.label:
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
                taken.append(_clear_spot(path, taken))
                x, y = taken[-1]
                ax.text(x, y, edge.label, fontsize=9, ha="center", va="center", bbox=box, parse_math=False)
    ax.add_collection(LineCollection(paths, linewidths=[e.width for e in drawn], colors=[e.colour for e in drawn]))


def _clear_spot(path: np.ndarray, taken: list[np.ndarray]) -> np.ndarray:
    """Return the middle of an edge, or a point to one side of it if a vertex or a label is in the way."""
    spots = path[[round(share * (len(path) - 1)) for share in (0.5, 0.33, 0.67)]]
    room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
    return spots[np.minimum(room, 0.15).argmax()]


def _framed(ax: Axes) -> Axes:
    ax.set_aspect("equal")
    ax.margins(0.1)
    ax.autoscale_view()
    ax.set_axis_off()
    return ax
