"""A deterministic growth rule."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, brief, suggestion
from analytic.exact.guarded import substitute
from analytic.exact.region import Point
from analytic.language.readings import Reading, reading, share
from analytic.models.cliques import MAX_INITIAL_CLIQUES, Clique, Pairs, cliques_in
from analytic.models.distributions import Distribution
from analytic.models.model import NAMED_GRAPHS, Graph, Model, call_text, graph_at, initial_graph
from analytic.models.move import Move, move_at, move_with, new_vertices, requirements_of, symbols_of, values_of
from analytic.models.requirements import Requirement, at_least_zero, whole_values
from analytic.models.step import W, depends_on_network, formulas_in, readings_in
from analytic.models.typeset import display, move_row

CORNERS = {"vertex": ("u",), "edge": ("u", "v"), "triangle": ("u", "v", "w")}
_WHY_WHOLE = "an edge of weight w gets w copies of the move"


@dataclass(frozen=True, init=False, repr=False)
class Pseudofractal(Model):
    """A graph in which each generation puts copies of `move` on every edge, vertex or triangle.

    Parameters
    ----------
    move : Move
        Edges among the corners of the cluster and new vertices, symmetric in the corners. A new weight may use
        ``weight(u, v)``, that of an edge of the cluster before the generation.
    initial : "triangle", "edge" or a list of (i, j, weight)
        Generation 0.
    on : "edge", "vertex" or "triangle"
        An edge u-v of weight w gets w copies and the weight w(1 + reinforce), so all weights are whole numbers.
        A vertex u gets one copy. An active triangle u, v, w gets one copy, and `reinforce` is added to each of its
        edges; the triangles of the initial graph, and those that a copy makes, are active.
    replace : bool
        An edge gives way to its copies. A triangle stops being active, and its edges stay.

    Examples
    --------
    >>> Pseudofractal(Move("u-x v-x", reinforce=1))
    Pseudofractal(Move('u-x v-x', reinforce='1'))
    >>> Pseudofractal(Move("u-x v-x w-x"), on="triangle", replace=True)
    Pseudofractal(Move('u-x v-x w-x'), on='triangle', replace=True)
    """

    move: Move
    initial: Graph
    on: str = "edge"
    replace: bool = False

    def __init__(self, move: Move, *, initial: object = "triangle", on: str = "edge", replace: bool = False) -> None:
        if not isinstance(move, Move):
            raise InvalidInput(f"move = {brief(move)}: give one Move")
        if not isinstance(on, str) or on not in CORNERS:
            raise InvalidInput(f"on = {brief(on)}: unknown cluster. {suggestion(on, CORNERS)}")
        if not isinstance(replace, bool):
            raise InvalidInput(f"replace = {brief(replace)}: give True or False")
        self._finish(move=move, initial=initial_graph(initial), on=on, replace=replace)

    def _symbols(self) -> set[sp.Symbol]:
        return symbols_of(self.move).union(*(weight.free_symbols for _, _, weight in self.initial))

    def _fields_at(self, point: Point) -> dict[str, Any]:
        initial = graph_at(self.initial, point)
        return {"move": move_at(self.move, point), "initial": initial, "on": self.on, "replace": self.replace}

    def _requirements(self) -> list[Requirement]:
        if not self.initial:
            raise InvalidInput(f"initial = '{self.initial}': a pseudofractal needs at least one edge")
        if self.replace and self.on == "vertex":
            raise InvalidInput("replace = True: the edges of a replaced vertex would have no end; leave replace out")
        if fault := next(_faults(self), None):
            raise InvalidInput(f"move = {self.move}: {fault}")
        if self.on == "triangle" and not self._initial_triangles:
            raise InvalidInput("initial has no triangle, so on='triangle' would change nothing; give it one")
        weights, found = [weight for _, _, weight in self.initial], requirements_of(self.move)
        # A formula is judged in the first generation. The builder checks the later ones.
        for sides in self._initial_sides() if reads_weights(self) else [{}]:
            weights += [substitute(link.weight, sides) for link in self.move.links]
            if self.on == "edge":
                rise = substitute(self.move.reinforce, sides)
                found += at_least_zero("reinforce", rise, strict=False) + whole_values("reinforce", rise, _WHY_WHOLE)
        for weight in dict.fromkeys(weights):
            found += at_least_zero("a weight", weight, strict=True)
            found += whole_values("a weight", weight, _WHY_WHOLE) if self.on == "edge" else []
        return found

    def _initial_sides(self) -> list[dict[Reading, sp.Expr]]:
        """Return the weights of the edges of the first few different clusters of generation 0."""
        clusters = (
            [t.sides for t in self._initial_triangles] if self.on == "triangle" else zip(range(len(self.initial)))
        )
        different = dict.fromkeys(tuple(self.initial[side][2] for side in sides) for sides in clusters)
        return [dict(zip(side_weights(self), weights, strict=True)) for weights in itertools.islice(different, 32)]

    @cached_property
    def _initial_triangles(self) -> list[Clique]:
        if not is_simple(self.initial):
            raise InvalidInput("initial has a loop or parallel edges, so its triangles are not defined; remove them")
        found = list(itertools.islice(cliques_in(self.initial, 3), MAX_INITIAL_CLIQUES + 1))
        if len(found) > MAX_INITIAL_CLIQUES:
            raise InvalidInput(f"initial has more than {MAX_INITIAL_CLIQUES} triangles, which is the limit")
        return found

    def __repr__(self) -> str:
        return call_text(self, repr(self.move), {"initial": NAMED_GRAPHS["triangle"], "on": "edge", "replace": False})

    def _repr_latex_(self) -> str:
        unit = {"edge": "unit of weight", "vertex": "vertex", "triangle": "active triangle"}[self.on]
        return display([(f"{'in place of' if self.replace else 'for'} each {unit}", move_row(self.move)[1])])


def born(model: Pseudofractal) -> list[str]:
    """Return the names of the vertices that one copy of the move creates."""
    return [name for name in new_vertices(model.move) if name not in CORNERS[model.on]]


def numbers_of(model: Pseudofractal) -> set[Any]:
    """Return the reinforcement and all weights at birth."""
    return {*values_of(model.move), *(weight for _, _, weight in model.initial)}


def side_weights(model: Pseudofractal) -> list[Reading]:
    """Return what a formula calls the weights of the edges of a cluster, in the order of a `Clique`'s sides."""
    return [reading("weight", *pair) for pair in itertools.combinations(CORNERS[model.on], 2)]


def reads_weights(model: Pseudofractal) -> bool:
    """Say whether a new weight, or the reinforcement, depends on the weights of the cluster."""
    return any(map(depends_on_network, values_of(model.move)))


def amounts_on(model: Pseudofractal, weights: Sequence[Any]) -> list[sp.Expr]:
    """Return the rise, and then the new weights, of one copy on a cluster whose edges have some weights."""
    sides = dict(zip(side_weights(model), map(sp.sympify, weights), strict=True))
    return [substitute(value, sides) for value in values_of(model.move)]


def bad_weight(model: Pseudofractal, generation: int, amount: object) -> InvalidInput:
    """Return the error for a formula that has given a weight or a rise which the rule cannot have."""
    wanted = f"a whole number, since {_WHY_WHOLE}" if model.on == "edge" else "finite"
    return InvalidInput(
        f"move = {brief(model.move)}: in generation {generation} a formula gives {brief(amount)}; a weight must be "
        f"above 0 and {wanted}"
    )


def replaces_edges(model: Pseudofractal) -> bool:
    """Say whether an edge lasts for one generation only."""
    return model.replace and model.on == "edge"


def motif(model: Pseudofractal) -> list[tuple[str, str]]:
    """Return the edges of a cluster that stay, and then those of one copy of the move."""
    sides = [] if replaces_edges(model) else itertools.combinations(CORNERS[model.on], 2)
    return [*sides, *((link.a, link.b) for link in model.move.links)]


def initial_triangles(model: Pseudofractal) -> list[Clique]:
    """Return the triangles of generation 0."""
    return model._initial_triangles


def next_triangles(model: Pseudofractal) -> list[Clique]:
    """Return the triangles of the `motif` that are active in the next generation."""
    return [
        t for t in cliques_in(motif(model), 3) if not (model.replace and set(t.corners) == set(CORNERS["triangle"]))
    ]


def copies_are_simple(model: Pseudofractal) -> bool:
    """Say whether the move adds no loop, and joins no two vertices that are joined already or by another copy."""
    return is_simple([*itertools.combinations(CORNERS[model.on], 2), *model.move.links])


def is_simple(edges: Pairs) -> bool:
    """Say whether a list of edges has neither loops nor parallel edges."""
    return len({frozenset(edge[:2]) for edge in edges if edge[0] != edge[1]}) == len(edges)


def _faults(model: Pseudofractal) -> Iterator[str]:
    """Yield the reasons why a move has no meaning on its cluster."""
    move, corners = model.move, CORNERS[model.on]
    named = " and ".join(filter(None, [", ".join(corners[:-1]), corners[-1]]))
    if move.probability != 1 or any(isinstance(value, Distribution) for value in values_of(move)):
        yield "a pseudofractal is deterministic; give it fixed numbers, or use Growth"
    if move.picks or move.spreads:
        yield f"a pseudofractal transforms every {model.on}, so it has no pick and no spread; drop them, or use Growth"
    if move.corners:
        yield "give on= and replace= to the Pseudofractal, not to its move"
    if move.removals:
        yield "a pseudofractal removes an edge only by replace=True; drop remove, or use Growth"
    for value in filter(depends_on_network, values_of(move)):
        if set(readings_in(value)) - set(side_weights(model)) or any(f.has(W, share) for f in formulas_in(value)):
            readable = " or ".join(map(str, side_weights(model))) or "nothing"
            yield f"of the network, a pseudofractal on each {model.on} can read {readable}, so not {value}"
    if model.on == "triangle" and depends_on_network(move.reinforce):
        yield "several triangles raise one edge at once, so reinforce must be a constant"
    if move.directed:
        yield "a pseudofractal is undirected; write its edges with '-', or use Growth"
    foreign = {"v", "strong", "random"} - set(corners)
    if not move.links or any(foreign & {link.a, link.b} for link in move.links) or set(move.alone) & set(corners):
        yield f"a pseudofractal on each {model.on} needs edges among {', '.join(corners)} and new vertices only"
    if move.reinforce != 0 and (model.on == "vertex" or replaces_edges(model)):
        which = "a vertex has no edge of its own" if model.on == "vertex" else "an edge that is replaced is not there"
        yield f"{which} to reinforce; leave reinforce out"
    if model.on == "triangle" and not copies_are_simple(model):
        yield "it adds a loop or a parallel edge, so the triangles that it makes are not defined; remove that edge"
    # One exchange and one rotation generate all permutations of the corners.
    if reads_weights(model) and _stays_equilateral(model):
        move = _with_equal_sides(model)
    if not all(_is_same(move, corners, order) for order in (corners[::-1], (*corners[1:], corners[0]))):
        first = "an edge has no first end" if model.on == "edge" else "a triangle has no first corner"
        yield f"{first}, so make the move symmetric in {named}"


def _with_equal_sides(model: Pseudofractal) -> Move:
    """Return the move as it acts on a cluster whose edges all have one weight, W."""
    equal = dict.fromkeys(side_weights(model), W)
    links = tuple(link._replace(weight=link.weight.xreplace(equal)) for link in model.move.links)
    return move_with(model.move, links=links)


def _stays_equilateral(model: Pseudofractal) -> bool:
    """Say whether the three edges of every active triangle have one weight, in every generation."""
    if model.on != "triangle" or model.move.reinforce != 0:
        return False
    first = ({model.initial[side][2] for side in triangle.sides} for triangle in initial_triangles(model))
    in_motif = [W, W, W, *(link.weight for link in _with_equal_sides(model).links)]
    later = ({in_motif[side] for side in triangle.sides} for triangle in next_triangles(model))
    return all(len(weights) == 1 for weights in itertools.chain(first, later))


def _is_same(move: Move, corners: Sequence[str], order: Sequence[str]) -> bool:
    """Say whether putting the corners in another order gives the same move, up to the names of the new vertices."""
    places = [{name: place for place, name in enumerate(names, 1)} for names in (corners, order)]

    def label(weight: sp.Expr, at: dict[str, int]) -> str:
        return str(
            weight.xreplace({x: reading(x.word, *(str(at[n]) for n in x.vertices)) for x in readings_in(weight)})
        )

    plain = [
        sorted((sorted(str(at.get(n, n)) for n in link[:2]), label(link.weight, at)) for link in move.links)
        for at in places
    ]
    if plain[0] == plain[1]:
        return True
    import networkx as nx

    graphs = []
    for roles in places:
        graph = nx.Graph()
        graph.add_nodes_from((name, {"label": 0}) for link in move.links for name in link[:2])
        graph.add_nodes_from((name, {"label": role}) for name, role in roles.items())
        for index, link in enumerate(move.links):  # A vertex for each edge carries its weight, and keeps parallel ones.
            graph.add_node(index, label=label(link.weight, roles))
            graph.add_edges_from([(index, link.a), (index, link.b)])
        graphs.append(graph)
    return bool(nx.vf2pp_is_isomorphic(*graphs, node_label="label"))
