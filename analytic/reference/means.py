"""The exact mean of a measure at a small size, over every history of a growth rule or on the built pseudofractal."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.measures.graph import Graph
from analytic.measures.table import MEASURES, Degrees, Of
from analytic.models.growth import Growth
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.reference.enumeration import final_states
from analytic.reference.generations import generation
from analytic.reference.literal import State


class Mean(NamedTuple):
    """The probability of each of the `totals` of a measure, and the mean `count` of what it is summed over."""

    totals: dict[Any, Any]
    count: sp.Expr

    @property
    def value(self) -> sp.Expr:
        """The mean total over the mean count."""
        if sp.oo in self.totals:
            return sp.oo
        mean = exact_sum(total * probability for total, probability in self.totals.items()) / self.count
        return sp.factor(mean) if mean.free_symbols else sp.radsimp(mean)


@lru_cache(maxsize=256)
def exact_means(model: Model, name: str, size: int) -> dict[Degrees, Mean]:
    """Return the mean of a measure under the keys (k,), (k, l) or (), for the degrees that can occur at that size.

    The mean at the degree k is the mean of the sum over the vertices of that degree, over their mean number.

    Raises
    ------
    Unsupported
        If the histories are too many, or the generation is too large.
    """
    measure = MEASURES[name]
    states = networks_at(model, size, keep_numbers=measure.of is Of.EDGES)
    chances: dict[Degrees, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
    counts = defaultdict(list)
    for state, probability in states.items():
        for degrees, (total, count) in measure.sums(Graph.exactly(state.edges, state.vertices)).items():
            chances[degrees][sp.S(total)].append(probability)
            counts[degrees].append(probability * count)
    return {
        degrees: Mean(
            {total: exact_sum(parts) for total, parts in chances[degrees].items()},
            exact_sum(counts[degrees]) if measure.of is Of.VERTICES else sp.S.One,
        )
        for degrees in sorted(chances)
    }


def networks_at(model: Model, size: int, *, keep_numbers: bool) -> dict[State, Any]:
    """Return the probability of each network of a size. Isomorphic ones are merged, unless `keep_numbers`."""
    if isinstance(model, Pseudofractal):
        if model.parameters:
            raise Unsupported("a generation is built only at numbers; set the parameters")
        return {generation(model, size): 1}
    if isinstance(model, Growth):
        return final_states(model, size, keep_numbers=keep_numbers)
    raise Unsupported("the measures at a given size are known only for a Growth or a Pseudofractal")


def exact_sum(numbers: Iterable[Any]) -> sp.Expr:
    """Add exact numbers. Terms with symbols are added in pairs, which keeps their denominators small."""
    terms = list(numbers)
    if all(isinstance(term, int | Fraction) for term in terms):
        return sp.S(sum(terms))
    domain, elements = sp.construct_domain(list(map(sp.sympify, terms)), field=True, extension=True)
    while len(elements) > 1:
        elements = [sum(elements[first : first + 2], domain.zero) for first in range(0, len(elements), 2)]
    return domain.to_sympy(elements[0])
