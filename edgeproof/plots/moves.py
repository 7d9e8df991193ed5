"""A move, before and after."""

import itertools
from dataclasses import dataclass, field
from typing import Any, assert_never

import networkx as nx
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from analytic import Growth, InvalidInput, Move, Pseudofractal
from analytic.errors import brief
from analytic.models.cliques import clique_noun
from analytic.models.distributions import Value
from analytic.models.growth import step_of
from analytic.models.model import Model, require_model
from analytic.models.move import branch_of
from analytic.models.pseudofractal import CORNERS, born, motif, next_triangles
from analytic.models.step import (
    Branch,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    Pick,
    Step,
    VertexPick,
    W,
    depends_on_network,
)
from edgeproof.plots.canvas import BLUE, GREY, RED, SCOPE, axes
from edgeproof.plots.edges import Edge, draw_edges, framed

UNNAMED = " "  # What the name of a vertex starts with if the move has none for it.


@dataclass
class _Scene:
    """The places of the vertices, the edges and active triangles before and after, and what is said below.

    The old vertices of a step stand in a `row`. `hanging` has, for a vertex, the colours before and after of edges
    that lead to no named vertex.
    """

    new: list[str]
    places: dict[str, np.ndarray] = field(default_factory=dict)
    before: list[Edge] = field(default_factory=list)
    after: list[Edge] = field(default_factory=list)
    active: tuple[list[Any], list[Any]] = field(default_factory=lambda: ([], []))
    captions: list[str] = field(default_factory=list)
    row: list[str] = field(default_factory=list)
    hanging: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    removed: set[str] = field(default_factory=set)


def move(move: Move | Model | str, *, ax: Axes | None = None) -> Axes:
    """Draw what a move chooses, before and after it, with what it adds or changes in colour.

    Give a Move of a growth rule, or a model with one move. The move of a Pseudofractal is drawn on its cluster, and
    active triangles are shaded.
    """
    scene = _scene_of(move)
    points = np.array([*scene.places.values()] or [np.zeros(2)])
    low, high = points.min(axis=0), points.max(axis=0)
    shift, middle, bottom = np.array([1.2 * (high[0] - low[0]) + 1.1, 0]), (low[0] + high[0]) / 2, low[1] - 0.4
    old = {name: place - shift for name, place in scene.places.items() if name not in scene.new}
    kept = {name: place for name, place in scene.places.items() if name not in scene.removed}
    stages = [("before", old, scene.before, middle - shift[0]), ("after", kept, scene.after, middle)]
    ax = axes(ax, (float(np.clip(1.7 * shift[0], 6.4, 14)), 3))
    for (title, where, edges, centre), active in zip(stages, scene.active, strict=True):
        if active:
            faces = [[where[corner] for corner in corners] for corners in active]
            ax.add_collection(PolyCollection(faces, facecolors=BLUE, alpha=0.15, zorder=0))
        draw_edges(ax, where, edges, head=0.11, clear=0.1)
        for name, (x, y) in where.items():
            if name.startswith(UNNAMED):
                ax.plot(x, y, "o", color=GREY, markersize=5)
                continue
            shape = "circle,pad=0.3" if len(name) < 3 else "round,pad=0.4"
            box = {"boxstyle": shape, "facecolor": RED if name in scene.new else BLUE, "linewidth": 0}
            ax.text(x, y, name, color="white", ha="center", va="center", bbox=box, zorder=4, parse_math=False)
        ax.text(centre, bottom, title, color=GREY, ha="center", va="center")
        ax.update_datalim([*where.values(), (centre, bottom)])
    between = middle - shift[0] / 2
    ax.text(between, (low[1] + high[1]) / 2, "→", fontsize=20, color=GREY, ha="center", va="center")
    if scene.captions:
        ax.text(between, bottom - 0.2, "\n".join(scene.captions), fontsize=9, ha="center", va="top", parse_math=False)
        ax.update_datalim([(between, bottom - 0.2 - 0.15 * len(scene.captions))])
    return framed(ax)


def _scene_of(given: object) -> _Scene:
    rule = require_model(given) if isinstance(given, str) else given
    if isinstance(rule, Pseudofractal):
        return _on_a_cluster(rule)
    if isinstance(rule, Move):
        branch, one = branch_of(rule, directed=rule.directed, distinct=False), sp.S.One
        return _of_a_step(Step((branch,), one, rule.directed, W, one, one, rewire=sp.S.Zero))
    if isinstance(rule, Growth) and len(rule.moves) == 1:
        return _of_a_step(step_of(rule))
    raise InvalidInput(f"move = {brief(given)}: give one Move, such as model.moves[0], or a Pseudofractal")


def _of_a_step(step: Step) -> _Scene:
    """The old vertices stand in a row, and the new ones on an arch above it."""
    SCOPE.require(step.features)
    (branch,) = step.branches
    scene = _Scene(list(branch.new))
    for pick in branch.picks:
        _add_pick(scene, pick)
    for spread in branch.spreads:
        scene.hanging[spread.vertex] = [(GREY, RED)] * 3
        scene.after = [e._replace(colour=RED) if spread.vertex in e[:2] else e for e in scene.after]
        scene.captions.append(f"the old edges of {spread.vertex} share {_shown(spread.amount)}, by their weights")
    for name in branch.removes_vertices:
        scene.hanging[name] = [(GREY, GREY)] * 3
    _place_old(scene, branch)
    scene.after += [Edge(a, b, _shown(weight), colour=RED, directed=step.directed) for a, b, weight in branch.links]
    scene.places |= _arch(scene, scene.new)
    _hang_edges(scene)
    _remove(scene, branch)
    return scene


def _add_pick(scene: _Scene, pick: Pick) -> None:
    """Put the vertices of a pick in the row, with the edges that it finds and a caption."""
    row = scene.row
    match pick:
        case VertexPick():
            row.append(pick.name)
            scene.captions.append(f"{pick.name} is {_how_picked(pick)}")
        case NeighborPick() | NeighborSet():
            # The neighbour of u stands on its left, since v is on its right.
            row.insert(row.index(pick.of) + (0 if pick.of == CORNERS["edge"][0] else 1), pick.name)
            for edges in (scene.before, scene.after):
                edges.append(Edge(pick.of, pick.name, directed=pick.forward))
            scene.captions += _walk_captions(pick)
        case EdgePick() if set(pick.ends) <= {*CORNERS["edge"], None}:
            row += CORNERS["edge"]
            _chosen_edge(scene, pick, _raised(pick.reinforce))
        case EdgePick():  # The end of another edge, whose far end has no name.
            row += pick.names
            scene.hanging[row[-1]] = [(GREY, GREY)]
        case CliquePick():
            row += pick.corners
            sides = [Edge(a, b, width=2.5) for a, b in pick.joined]
            raised = [side._replace(width=4, colour=RED) for side in sides]
            scene.before += sides
            scene.after += sides if pick.reinforce == 0 else raised
            scene.captions += _clique_captions(pick)
        case _:
            assert_never(pick)


def _how_picked(pick: VertexPick) -> str:
    how = "uniformly" if pick.preference.is_number else f"in proportion to {_shown(pick.preference)}"
    return f"picked {how}, and not twice in a step" if pick.distinct else f"picked {how}"


def _walk_captions(pick: NeighborPick | NeighborSet) -> list[str]:
    whose = f"{'successor' if pick.forward else 'neighbour'} of {pick.of}"
    if isinstance(pick, NeighborPick):
        return [f"{pick.name} is a random {whose}"]
    kept = "" if pick.chance == 1 else f", kept with the chance {_shown(pick.chance)}"
    stand_in = [f"one that is not kept gives way to a vertex {_how_picked(pick.stand_in)}"] if pick.stand_in else []
    return [f"{pick.name} stands for each {whose}{kept}", *stand_in]


def _clique_captions(pick: CliquePick) -> list[str]:
    caption = f"a {clique_noun(len(pick.corners))} is chosen by its attraction"
    if pick.replace:
        caption += ", and never again"
    elif pick.reuse != 0:
        caption += f", which gains {_shown(pick.reuse)}"
    return [caption] if pick.reinforce == 0 else [caption, f"each of its edges gains {_shown(pick.reinforce)}"]


def _raised(rise: Value) -> str:
    """Return the weight of the chosen edge after a rise."""
    is_formula = isinstance(rise, sp.Expr) and depends_on_network(rise)
    return _shown(W + rise) if is_formula else f"w + {_shown(rise)}"


def _place_old(scene: _Scene, branch: Branch) -> None:
    """Space the row by the lengths of the names. The inner corners of a clique sag below it, to show all its edges."""
    row = scene.row
    widths = np.array([1.6 if len(row) > 2 and name in CORNERS["edge"] else max(1.0, len(name) / 4) for name in row])
    cliques = [pick.corners for pick in branch.picks if isinstance(pick, CliquePick)]
    widths[[row.index(corner) for corners in cliques for corner in corners]] = 0.7
    along = np.cumsum(widths) - (widths + widths.sum()) / 2
    scene.places = {name: np.array([x, 0.0]) for name, x in zip(row, along, strict=True)}
    for corners in cliques:
        for corner, angle in zip(corners, np.linspace(0, np.pi, len(corners)), strict=True):
            scene.places[corner][1] = -0.25 * len(corners) * np.sin(angle)


def _hang_edges(scene: _Scene) -> None:
    for name, colours in scene.hanging.items():
        for index, (before, after) in enumerate(colours):
            end = f"{UNNAMED}{name} {index}"
            scene.places[end] = scene.places[name] + (0.3 * (index - (len(colours) - 1) / 2), -0.45)
            scene.before.append(Edge(name, end, width=2, colour=before))
            scene.after.append(Edge(name, end, width=3 if after == RED else 2, colour=after))


def _remove(scene: _Scene, branch: Branch) -> None:
    """Take away the removed edges, and the removed vertices with all their edges."""
    for a, b in branch.removes_edges:
        # The old edge was listed before any new one between the same vertices.
        scene.after.remove(next(edge for edge in scene.after if {edge.a, edge.b} == {a, b}))
        scene.captions.append(f"the edge between {a} and {b} is removed")
    scene.removed = set(branch.removes_vertices)
    scene.after = [edge for edge in scene.after if scene.removed.isdisjoint(edge[:2])]
    scene.captions += [f"{name} is removed, with its edges" for name in branch.removes_vertices]


def _chosen_edge(scene: _Scene, pick: EdgePick, raised: str) -> None:
    tail, head = CORNERS["edge"]
    edge = Edge(tail, head, "w", 2.5, directed=pick.oriented)
    scene.before.append(edge)
    scene.after.append(edge if pick.reinforce == 0 else edge._replace(label=raised, width=4, colour=RED))


def _on_a_cluster(model: Pseudofractal) -> _Scene:
    scene, corners, reinforce = _Scene(born(model)), CORNERS[model.on], model.move.reinforce
    added = [Edge(a, b, "" if weight == 1 else _shown(weight), colour=RED) for a, b, weight in model.move.links]
    if model.on == "edge":
        _chosen_edge(scene, EdgePick((None, None), reinforce), f"w({_shown(1 + reinforce)})")
        scene.after = added if model.replace else scene.after + added
        scene.places = {name: np.array([x, 0.0]) for name, x in zip(corners, (-0.5, 0.5), strict=True)}
        # Where the edge is gone, every other part of the move goes below it.
        parts = nx.connected_components(nx.Graph(motif(model)).subgraph(scene.new))
        below = set().union(*sorted(parts, key=min)[1::2]) if model.replace else set()
        lower = _arch(scene, [name for name in scene.new if name in below])
        scene.places |= _arch(scene, [name for name in scene.new if name not in below])
        scene.places |= {name: place * (1, -1) for name, place in lower.items()}
        scene.captions.append("an edge of weight w gets w copies")
        return scene
    scene.before = [Edge(a, b, width=2.5) for a, b in itertools.combinations(corners, 2)]
    raised = [edge._replace(label=f"+ {_shown(reinforce)}", width=4, colour=RED) for edge in scene.before]
    scene.after = (scene.before if reinforce == 0 else raised) + added
    if model.on == "vertex":
        scene.places = {corners[0]: np.zeros(2)}
        scene.places |= _arch(scene, scene.new)
    else:
        scene.places = _around(model)
        scene.active = [corners], [triangle.corners for triangle in next_triangles(model)]
    return scene


def _arch(scene: _Scene, names: list[str]) -> dict[str, np.ndarray]:
    """Place new vertices on an arch over the old ones, each on the side of those that it is nearer to."""
    graph = nx.Graph(edge[:2] for edge in scene.after if not set(edge[:2]) <= set(scene.places))
    graph.add_nodes_from(scene.new)

    def side(name: str) -> float:
        far = nx.shortest_path_length(graph, name)
        nearness = [(0.1 ** far[old], place[0]) for old, place in scene.places.items() if old in far]
        return sum(near * x for near, x in nearness) / sum(near for near, _ in nearness) if nearness else np.inf

    radius = max(0.85, 0.35 * len(names), 0.3 * len(scene.places))
    angles = np.linspace(np.pi, 0, len(names) + 2)[1:-1]
    order = sorted(names, key=lambda name: round(side(name), 9))
    return {name: radius * np.array([np.cos(a), np.sin(a) + 0.15]) for name, a in zip(order, angles, strict=True)}


def _around(model: Pseudofractal) -> dict[str, np.ndarray]:
    """Fix the corners of a triangle. The new vertices start beyond their nearest corners, and relax as on springs."""
    graph, angles = nx.Graph(motif(model)), np.radians([210, 330, 90])
    graph.add_nodes_from(born(model))
    corners = dict(zip(CORNERS["triangle"], np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    start = dict(corners)
    for index, name in enumerate(born(model)):
        far = {c: d for c, d in nx.shortest_path_length(graph, name).items() if c in corners}
        nearest = [corners[c] for c in far if far[c] == min(far.values())] or [np.array([2, 1])]
        start[name] = 1.8 * np.mean(nearest, axis=0) + 0.02 * np.array([np.cos(index), np.sin(index)])
    places = nx.spring_layout(graph, k=0.6, pos=start, fixed=list(corners), iterations=200, seed=0)
    return {name: 0.7 * place for name, place in places.items()}


def _shown(value: object) -> str:
    return str(value).replace("Delta", "Δ").replace("delta", "δ").replace("**", "^")
