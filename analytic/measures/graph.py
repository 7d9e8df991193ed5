"""A network as the measures see it: arrays of edge ends and of weights, without directions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge e joins the two vertices `edges[e]` with the weight `weights[e]`. Vertices are numbered in order of birth.

    The weights are floats, or else objects: whole numbers, fractions and sympy expressions. Then the graph is `exact`,
    and so is every measure of it.
    """

    edges: Array
    weights: Array
    vertices: int

    @classmethod
    def exactly(cls, rows: Iterable[Sequence[Any]], vertices: int) -> "Graph":
        """Return the exact graph whose edges are rows that start with (i, j, weight)."""
        listed = list(rows)
        ends = np.array([row[:2] for row in listed], np.int64).reshape(-1, 2)
        return cls(ends, np.array([row[2] for row in listed], object), vertices)

    @property
    def exact(self) -> bool:
        """Whether the weights are exact numbers."""
        return self.weights.dtype == object

    @cached_property
    def degrees(self) -> Array:
        """The number of edge ends at each vertex. A loop counts twice."""
        return np.bincount(self.edges.ravel(), minlength=self.vertices)

    @cached_property
    def strengths(self) -> Array:
        """The total weight of the edge ends at each vertex."""
        return self.sum_at_ends(self.weights, self.weights)

    @cached_property
    def simple(self) -> "Graph":
        """The graph without its loops, and with each set of parallel edges as one edge of their total weight."""
        proper = self.edges[:, 0] != self.edges[:, 1]
        older, younger = self.edges[proper].min(axis=1), self.edges[proper].max(axis=1)
        codes, places = np.unique(older * self.vertices + younger, return_inverse=True)
        ends = np.column_stack(np.divmod(codes, max(self.vertices, 1)))
        return Graph(ends, sum_by(places, self.weights[proper], len(codes)), self.vertices)

    def sum_at_ends(self, at_first: Array, at_second: Array) -> Array:
        """Add up at each vertex the values that its edges have at their first end, or at their second."""
        return sum_by(self.edges[:, 0], at_first, self.vertices) + sum_by(self.edges[:, 1], at_second, self.vertices)

    def ratios(self, tops: Array, bottoms: Array) -> Array:
        """Divide two arrays in the graph's arithmetic, with 0 where the denominator is 0."""
        if self.exact:
            return np.array(list(map(self.ratio, tops.tolist(), bottoms.tolist())), object)
        return np.divide(tops, bottoms, out=np.zeros(len(tops)), where=bottoms != 0)

    def ratio(self, top: Any, bottom: Any) -> Any:
        """Divide two numbers in the graph's arithmetic, with 0 if the denominator is 0."""
        one = Fraction(1) if self.exact else 1.0
        return one * 0 if bottom == 0 else one * top / bottom


def sum_by(groups: Array, values: Array, count: int) -> Array:
    """Return the sum of the values in each of the groups 0, ..., `count` − 1."""
    sums = np.zeros(count, values.dtype)
    np.add.at(sums, groups, values)
    return sums
