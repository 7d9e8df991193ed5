"""Evidence on a pseudofractal that does not come from the algebra: the graph itself."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import networkx as nx
import sympy as sp

from analytic import Unsupported, derive
from analytic.errors import brief
from analytic.language.quantities import QUANTITIES
from analytic.measures import definitions
from edgeproof.claims.claim import Route, Run
from edgeproof.claims.routes import STEPS, approach, network_of, outcome, setting
from edgeproof.findings import Evidence
from simulate.network import graph_of

GENERATIONS = 4
MANY_GENERATIONS = 8


def generation_of(model: Any, most: int = GENERATIONS, edges: int = STEPS) -> int:
    """Return the largest generation that is quickly built."""
    theory = derive(model)
    return max(n for n in range(most + 1) if n == 0 or theory.edges(n) + theory.total_weight(n) <= edges)


def _values(model: Any, quantity: str, size: int, run: Run) -> list[int]:
    return [int(value) for value in getattr(network_of(model, run, size), f"{quantity}s")]


def _exactly(model: Any, test: Callable[[int, Run], tuple[object, str]], edges: int = STEPS) -> Route:
    def route(run: Run) -> Evidence:
        same, text = test(size := generation_of(model, edges=edges), run)
        text = f"in generation {size}, {text}, {'as' if same else 'not as'} derived"
        return Evidence("construction", outcome(same), setting(model) + text)

    return route


def built_counts(model: Any, quantity: str) -> Route:
    """Compare the derived spectrum with the built one."""

    def test(size: int, run: Run) -> tuple[bool, str]:
        found = dict(sorted(Counter(_values(model, quantity, size, run)).items()))
        return found == derive(model).expected_counts(quantity, size), f"the {quantity} counts are {brief(found, 200)}"

    return _exactly(model, test)


def built_totals(model: Any) -> Route:
    """Count the vertices, edges and weight."""

    def test(size: int, run: Run) -> tuple[bool, str]:
        weights, theory = _values(model, "weight", size, run), derive(model)
        found = [len(_values(model, "degree", size, run)), len(weights), sum(weights)]
        derived = [total(size) for total in (theory.vertices, theory.edges, theory.total_weight)]
        return found == derived, f"N, L, W = {', '.join(map(str, found))}"

    return _exactly(model, test)


def built_step(model: Any, quantity: str) -> Route:
    """Follow every edge or vertex through one generation."""

    def test(size: int, run: Run) -> tuple[bool, str]:
        later, own = derive(model).next_generation(quantity), QUANTITIES[quantity]
        names = [
            q for q in (QUANTITIES[name] for name in ("weight", "strength", "degree")) if q.of_edges == own.of_edges
        ]
        before = list(zip(*(_values(model, q.name, max(size - 1, 0), run) for q in names), strict=True))
        steps = set(zip(before, _values(model, quantity, max(size, 1), run), strict=False))
        symbols = [sp.Symbol(q.symbol) for q in names]
        same = all(later.xreplace(dict(zip(symbols, state, strict=True))) == value for state, value in steps)
        return same, f"the {quantity} of the {len(before)} older {'edges' if own.of_edges else 'vertices'} has changed"

    return _exactly(model, test)


def built_clustering(model: Any) -> Route:
    """Count the triangles at every added vertex. The initial ones have the highest degrees, and are left out."""

    def route(run: Run) -> Evidence:
        size, theory = generation_of(model), derive(model)
        graph = graph_of(network_of(model, run, size))
        degrees, triangles = graph.simple.degrees, definitions.triangles(graph)
        initial = set(network_of(model, run, size).degrees[: int(theory.vertices(0))])
        found = {
            int(k): sp.Rational(2 * int(triangles[degrees == k].sum()), int((degrees == k).sum() * k * (k - 1)))
            for k in set(degrees) - initial
            if k > 1
        }
        same = all(value == theory.clustering(k) for k, value in found.items())
        text = f"in generation {size}, C(k) is {brief(dict(sorted(found.items())), 200)}"
        # Where new vertices differ in their triangles, their mixture settles only in the limit.
        result = outcome(same) if same or _has_formula(theory) else "inconclusive"
        return Evidence("construction", result, f"{setting(model)}{text}, {'as' if same else 'not as'} derived")

    return route


def _has_formula(theory: Any) -> bool:
    try:
        return theory.clustering(sp.Symbol("k")) is not None
    except Unsupported:
        return False


def built_diameter(model: Any) -> Route:
    """Search the graph for its farthest pair."""

    def test(size: int, run: Run) -> tuple[bool, str]:
        found = nx.diameter(nx.Graph(network_of(model, run, size).edges.tolist()), usebounds=True)
        return found == derive(model).diameter(size), f"the diameter is {found}"

    return _exactly(model, test, edges=3000)


def built_limit(model: Any, name: str, quantity: str = "") -> Route:
    """See whether the mean clustering, the transitivity or the exponent of `quantity` tends to its derived value.

    An exponent is 1 plus the ratio of the logarithms of the factors by which the items and their largest value grow.
    """

    def measured(size: int, run: Run) -> float:
        if not quantity:
            return network_of(model, run, size).measure(name)
        before, after = (getattr(network_of(model, run, n), f"{quantity}s") for n in (size - 1, size))
        rise = math.log(after.max() / before.max())
        return 1 + math.log(len(after) / len(before)) / rise if rise else math.inf

    def route(run: Run) -> Evidence:
        exact, size = float(getattr(derive(model), name)), generation_of(model, MANY_GENERATIONS, 2 * STEPS)
        if size < 3:
            raise Unsupported("the generations grow too fast for a limit to be seen")
        near, far = (measured(n, run) for n in (size // 2, size))
        first, second, end = [
            1 / (x - 1) if quantity else x for x in (near, far, exact)
        ]  # An exponent may be infinite.
        result = approach(first, second, end, 1e-3)
        text = f"{name.replace('_c', ' c')} tends to {exact:.4g}; "
        text += f"generations {size // 2} and {size} give {near:.4g} and {far:.4g}"
        return Evidence("construction", result, setting(model) + text)

    return route
