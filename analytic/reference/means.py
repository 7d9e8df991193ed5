"""The exact mean of a measure at a small size, over every history of a growth rule or on the built pseudofractal."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.measures.graph import Graph
from analytic.measures.table import MEASURES, Degrees, Of
from analytic.models.growth import Growth
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.reference.enumeration import final_states
from analytic.reference.generations import generation


@lru_cache(maxsize=256)
def exact_means(model: Model, name: str, size: int) -> dict[Degrees, sp.Expr]:
    """Return the mean of a measure under the keys (k,), (k, l) or (), for the degrees that can occur at that size.

    The mean at the degree k is the mean of the sum over the vertices of that degree, over their mean number.

    Raises
    ------
    Unsupported
        If the histories are too many, or the generation is too large.
    """
    measure = MEASURES[name]
    if isinstance(model, Pseudofractal):
        states = {generation(model, size): 1}
    elif isinstance(model, Growth):
        states = final_states(model, size, keep_numbers=measure.of is Of.EDGES)
    else:
        raise Unsupported("the measures at a given size are known only for a Growth or a Pseudofractal")
    totals, counts = defaultdict(list), defaultdict(list)
    for state, probability in states.items():
        for degrees, (total, count) in measure.sums(Graph.exactly(state.edges, state.vertices)).items():
            totals[degrees].append(sp.oo if total is sp.oo else probability * total)
            counts[degrees].append(probability * count)
    if measure.of is Of.VERTICES:
        return {degrees: _tidy(_sum(totals[degrees]) / _sum(counts[degrees])) for degrees in sorted(totals)}
    return {degrees: _sum(totals[degrees]) for degrees in sorted(totals)}


def _sum(terms: list[Any]) -> sp.Expr:
    """Add fractions as fractions. Terms with symbols are added in pairs, which keeps their denominators small."""
    if all(isinstance(term, int | Fraction) for term in terms):
        return sp.S(sum(terms))
    if any(term is sp.oo for term in terms):
        return sp.oo
    domain, elements = sp.construct_domain(list(map(sp.sympify, terms)), field=True, extension=True)
    while len(elements) > 1:
        elements = [sum(elements[first : first + 2], domain.zero) for first in range(0, len(elements), 2)]
    return _tidy(domain.to_sympy(elements[0]))


def _tidy(value: sp.Expr) -> sp.Expr:
    return sp.factor(value) if value.free_symbols else sp.radsimp(value)
