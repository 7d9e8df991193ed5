"""What the recurrences of a pseudofractal predict for its first generations, beside the graph that is built."""

from collections import Counter
from collections.abc import Iterator

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import QUANTITIES, WEIGHT
from analytic.reference.generations import generation
from analytic.reference.literal import State, values
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.pseudofractal.clustering import Line, common_formula
from analytic.theories.pseudofractal.reading import Reading
from analytic.theories.pseudofractal.spectrum import Spectrum


def _built(trial: Trial) -> tuple[int, State]:
    """Return generation 2, the first in which the growth factor shows, or else generation 1."""
    try:
        return 2, generation(trial.model, 2)
    except Unsupported:
        return 1, generation(trial.model, 1)


def of_totals(reading: Reading, trial: Trial) -> Iterator[Forecast]:
    """Yield the numbers of vertices and of edges, and the total weight."""
    n, graph = _built(trial)
    found = {"vertices": graph.vertices, "edges": len(graph.edges), "total_weight": sum(values(WEIGHT, graph))}
    for name, total in found.items():
        if reading.follows(name):
            yield Forecast(f"the {name.replace('_', ' ')} of generation {n}", reading.total(name).value(n), total)


def of_counts(spectrum: Spectrum, trial: Trial) -> Iterator[Forecast]:
    """Yield the totals, and the number of items with each value."""
    n, graph = _built(trial)
    yield from of_totals(spectrum.reading, trial)
    found = Counter(values(QUANTITIES[spectrum.quantity], graph))
    yield from trial.tables(f"the count at {{}} in generation {n}", spectrum.counts(n).items(), found)


def of_triangles(degree: Spectrum, lines: list[Line], trial: Trial) -> Iterator[Forecast]:
    """Yield the counts by degree, and the clustering of each added vertex if one formula gives it."""
    _, graph = _built(trial)
    yield from of_counts(degree, trial)
    neighbours: list[set[int]] = [set() for _ in range(graph.vertices)]
    for edge in graph.edges:
        neighbours[edge.i].add(edge.j)
        neighbours[edge.j].add(edge.i)
    added = neighbours[generation(trial.model, 0).vertices :]
    found = {(len(around), sum(len(around & neighbours[other]) for other in around) // 2) for around in added}
    for k, triangles in sorted(found):
        if k > 1 and (formula := common_formula(lines, sp.Integer(k))) is not None:
            yield Forecast(f"the clustering at the degree {k}", formula, sp.Rational(2 * triangles, k * (k - 1)))
