"""What one generation does, read off the move. This is the only place where the kinds of cluster differ.

By symmetry, a copy of the move does the same to each corner of its cluster, and to each of its edges.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.models.cliques import Clique
from analytic.models.model import region_of, vertex_count
from analytic.models.pseudofractal import (
    CORNERS,
    Pseudofractal,
    born,
    initial_triangles,
    motif,
    next_triangles,
    reads_weights,
    replaces_edges,
    side_weights,
)
from analytic.theories.pseudofractal.recurrences import Course, Recurrence, State
from analytic.trusted.prover import holds

TOTAL_OF = {"weight": "edges", "strength": "vertices", "degree": "vertices"}


@dataclass(frozen=True)
class Tally:
    """A piece of the graph: (value, load) for each of its edges or vertices, and the load of the whole."""

    states: dict[str, list[State]]
    load: sp.Expr

    def total(self, name: str) -> sp.Expr:
        """Return its "vertices", "edges" or "total_weight"."""
        if name == "total_weight":
            return sp.Add(*(weight for weight, _ in self.states["weight"]))
        return sp.Integer(len(self.states["weight" if name == "edges" else "degree"]))


class Reading:
    """The recurrences of a rule. `copy` is what one copy of the move creates, and `initial` is generation 0.

    A vertex's load is 1, its strength, or its active triangles. An edge's is 0, its weight, or its active triangles.
    """

    def __init__(self, model: Pseudofractal) -> None:
        self.model, self.kept = model, not replaces_edges(model)
        links, on = model.move.links, model.on
        if reads_weights(model) and on == "edge":
            raise Unsupported(
                "the weights set the numbers of copies, and a formula in weight(u, v) is not followed there"
            )
        made = next_triangles(model) if on == "triangle" else []
        self._sides = len(motif(model)) - len(links)  # The edges of the cluster itself come first in the motif.
        sides = Counter(side - self._sides for triangle in made for side in triangle.sides)
        self.copy = _tally(on, born(model), links, made, sides)
        corner = _tally(on, ["u"], links, made, sides).states
        (ends, load), (strength, _) = corner["degree"][0], corner["strength"][0]

        reinforce = model.move.reinforce
        # The loads that a cluster hands to itself. An active triangle that stays is among those that were `made`.
        stays = {"vertex": 1, "edge": int(self.kept) * (1 + reinforce), "triangle": 0}[on]
        at_vertex = sp.S.One if on == "vertex" else stays + load
        at_edge = sp.sympify(stays + sides[-self._sides] * (on == "triangle"))
        corners, growth = len(CORNERS[on]), stays + self.copy.load
        raised = sp.binomial(corners, 2) * reinforce
        self._recurrences = {
            "weight": Recurrence(reinforce, at_edge, self.kept),
            "strength": Recurrence(strength + (corners - 1) * reinforce, at_vertex, self.kept),
            "degree": Recurrence(ends, at_vertex, self.kept),
            "vertices": Recurrence(self.copy.total("vertices"), growth),
            "edges": Recurrence(self.copy.total("edges"), growth, self.kept),
            "total_weight": Recurrence(self.copy.total("total_weight") + raised, growth, self.kept),
        }
        self.growth: sp.Expr = growth
        if reads_weights(model):  # The wiring on triangles does not depend on the weights.
            self._recurrences = {name: self._recurrences[name] for name in ("degree", "vertices", "edges")}
            if by_perimeter := _by_perimeter(model):
                self._recurrences["total_weight"] = by_perimeter
        for recurrence in set(self._recurrences.values()):
            self._require_one_form(recurrence.certified())

    def follows(self, name: str) -> bool:
        """Say whether a quantity or a total has a recurrence."""
        return name in self._recurrences

    def recurrence(self, name: str) -> Recurrence:
        """Return the recurrence of a quantity or of a total."""
        if not self.follows(name):
            raise Unsupported(
                f"new weights depend on old ones, so the {name.replace('_', ' ')} is not derived. The total weight is, "
                "if each new weight is a sum of multiples of old ones and nothing is reinforced"
            )
        return self._recurrences[name]

    def is_loaded_by_perimeter(self, name: str) -> bool:
        """Say whether the load of a total is the weight of the edges of all active triangles, and not their number."""
        return name == "total_weight" and reads_weights(self.model)

    @cached_property
    def initial(self) -> Tally:
        """Generation 0."""
        model = self.model
        triangles = initial_triangles(model) if model.on == "triangle" else []
        vertices = range(vertex_count(model.initial))
        return _tally(model.on, vertices, model.initial, triangles, Counter(s for t in triangles for s in t.sides))

    def total(self, name: str) -> Course:
        """Return the course of "vertices", "edges" or "total_weight". Its load is the number of copies to come."""
        if name not in self._totals:
            load = self.initial.load
            if self.is_loaded_by_perimeter(name):
                load = sp.Add(*(self.model.initial[s][2] for t in initial_triangles(self.model) for s in t.sides))
            self._totals[name] = Course(self.recurrence(name), (self.initial.total(name), load))
        return self._totals[name]

    @cached_property
    def _totals(self) -> dict[str, Course]:
        return {}

    def _require_one_form(self, recurrence: Recurrence) -> None:
        """The sum of a geometric series divides by ratio − 1, so a ratio with symbols must never be 1."""
        gain, ratio = recurrence.gain, recurrence.ratio
        divides = recurrence.kept and ratio.free_symbols and sp.denom(sp.cancel(gain / (ratio - 1))).free_symbols
        if divides and not holds(ratio - 1, ">", region_of(self.model)):
            raise Unsupported(f"the graph grows by the factor {ratio}, which may be 1; set the parameters")


def _by_perimeter(model: Pseudofractal) -> Recurrence | None:
    """Return the recurrence of the total weight, if each new weight is a sum of multiples of the triangle's weights.

    The move is symmetric, so a copy then adds a fixed multiple of its triangle's perimeter to the total weight, and
    another to the perimeters of the next active triangles. A triangle with sides of 1/3 shows both multiples.
    """
    sides, weights = side_weights(model), [link.weight for link in model.move.links]
    is_linear = all(weight.diff(side).free_symbols.isdisjoint(sides) for weight in weights for side in sides)
    if model.move.reinforce != 0 or not is_linear or any(w.xreplace(dict.fromkeys(sides, 0)) != 0 for w in weights):
        return None
    in_motif = [value.xreplace(dict.fromkeys(sides, sp.Rational(1, 3))) for value in (*sides, *weights)]
    perimeters = sp.Add(*(in_motif[side] for triangle in next_triangles(model) for side in triangle.sides))
    return Recurrence(sp.expand(sp.Add(*in_motif[3:])), sp.expand(perimeters))


def _tally(on: str, vertices: Sequence[Any], edges: Sequence[Any], active: list[Clique], sides: Counter[int]) -> Tally:
    """Count at the given vertices and edges. A loop counts twice, in the degree, the strength and the load."""
    weights: dict[Any, list[sp.Expr]] = {vertex: [] for vertex in vertices}
    for a, b, weight in edges:
        for end in (a, b):
            weights.get(end, []).append(weight)
    strengths = [sp.Add(*at) for at in weights.values()]
    of_edges = [weight for _, _, weight in edges]
    if on == "edge":
        at_vertex, at_edge, whole = strengths, of_edges, sp.Add(*of_edges)
    elif on == "vertex":
        at_vertex, at_edge, whole = [sp.S.One] * len(weights), [sp.S.Zero] * len(of_edges), sp.Integer(len(weights))
    else:
        corners = Counter(corner for triangle in active for corner in triangle.corners)
        at_vertex = [sp.Integer(corners[vertex]) for vertex in weights]
        at_edge, whole = [sp.Integer(sides[position]) for position in range(len(of_edges))], sp.Integer(len(active))
    degrees = [sp.Integer(len(at)) for at in weights.values()]
    columns = {"weight": (of_edges, at_edge), "strength": (strengths, at_vertex), "degree": (degrees, at_vertex)}
    return Tally({quantity: list(zip(*pair, strict=True)) for quantity, pair in columns.items()}, whole)
