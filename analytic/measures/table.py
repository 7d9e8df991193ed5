"""The table of measures, which networks, enumerations, ensembles, plots and statements all read."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, assert_never

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief, suggestion
from analytic.measures import definitions
from analytic.measures.graph import Graph, sum_by
from analytic.measures.spanning_trees import spanning_trees

Degrees = tuple[int, ...]
ANY_DEGREES = (sp.Dummy("k"), sp.Dummy("l"))  # The symbols in which a formula for a measure is derived.


class Of(Enum):
    """What a measure belongs to. The value names the degrees by which it is listed."""

    VERTICES = ("k",)
    EDGES = ("k", "l")
    NETWORK = ()


class Sum(NamedTuple):
    """The `total` of a measure over the vertices of one degree, and their `number`. Other measures have 1 for that."""

    total: Any
    number: int


@dataclass(frozen=True)
class Measure:
    """A measure, called `name` in formulas and `words` in a sentence.

    Its `definition` gives a value for each vertex, the degrees at the two ends of each edge, or one number.
    """

    name: str
    words: str
    of: Of
    definition: Callable[[Graph], Any]

    @property
    def letters(self) -> tuple[str, ...]:
        """The names of the degrees that are its arguments."""
        return self.of.value

    def sums(self, graph: Graph) -> dict[Degrees, Sum]:
        """Return the sums for the degrees that occur, under the keys (k,), (k, l) or ().

        Over random networks, the mean of a measure of vertices is the mean total over the mean count. The mean of any
        other is the mean total, with 0 for a network in which the key does not occur.
        """
        values = self.definition(graph)
        match self.of:
            case Of.VERTICES:
                counts = np.bincount(graph.degrees)
                degrees = np.flatnonzero(counts)
                totals = sum_by(graph.degrees, values, len(counts))[degrees]
                rows = zip(degrees.tolist(), totals.tolist(), counts[degrees].tolist(), strict=True)
                return {(k,): Sum(total, count) for k, total, count in rows}
            case Of.EDGES:
                base = int(values.max(initial=0)) + 1
                codes, counts = np.unique(values[:, 0] * base + values[:, 1], return_counts=True)
                return {divmod(code, base): Sum(n, 1) for code, n in zip(codes.tolist(), counts.tolist(), strict=True)}
            case Of.NETWORK:
                return {(): Sum(values, 1)}
            case _:
                assert_never(self.of)

    def on(self, graph: Graph) -> Any:
        """Return {k: mean over the vertices of degree k}, {(k, l): number of edges}, or one number."""
        sums = self.sums(graph)
        match self.of:
            case Of.VERTICES:
                return {k: graph.ratio(total, count) for (k,), (total, count) in sums.items()}
            case Of.EDGES:
                return {degrees: total for degrees, (total, _) in sums.items()}
            case Of.NETWORK:
                return sums[()].total
            case _:
                assert_never(self.of)


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("s", "strength", Of.VERTICES, definitions.strength),
        Measure("Y", "disparity", Of.VERTICES, definitions.disparity),
        Measure("C", "clustering", Of.VERTICES, definitions.clustering),
        Measure("C_w", "weighted clustering", Of.VERTICES, definitions.weighted_clustering),
        Measure("k_nn", "degree of the neighbours", Of.VERTICES, definitions.neighbour_degree),
        Measure("k_nn_w", "weighted degree of the neighbours", Of.VERTICES, definitions.weighted_neighbour_degree),
        Measure("pairs", "number of edges by the degrees of their ends", Of.EDGES, definitions.end_degrees),
        Measure("distance", "mean distance", Of.NETWORK, definitions.distance),
        Measure("spanning_trees", "weighted number of spanning trees", Of.NETWORK, spanning_trees),
        Measure("mean_clustering", "mean clustering", Of.NETWORK, definitions.mean_clustering),
        Measure("transitivity", "transitivity", Of.NETWORK, definitions.transitivity),
    )
}


def measure_named(name: object) -> Measure:
    """Return the measure that a user names."""
    if not isinstance(name, str) or name not in MEASURES:
        raise InvalidInput(f"measure = {brief(name)}: unknown. {suggestion(name, MEASURES)}")
    return MEASURES[name]
