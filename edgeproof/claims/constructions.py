"""Evidence on a pseudofractal that does not come from the algebra: the graph itself."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from analytic import Unsupported, derive
from analytic.errors import brief
from analytic.language.quantities import QUANTITIES
from analytic.statements.probes import Limit
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.claims.routes import STEPS, approach, beside, derived_limit, network_of, outcome, setting
from edgeproof.findings import Evidence

GENERATIONS = 4
MANY_GENERATIONS = 8


def generation_of(model: Any, most: int = GENERATIONS, edges: int = STEPS) -> int:
    """Return the largest generation that is quickly built."""
    theory = derive(model)
    return max(n for n in range(most + 1) if n == 0 or theory.edges(n) + theory.total_weight(n) <= edges)


def _values(model: Any, quantity: str, size: int, work: SharedWork) -> list[sp.Expr]:
    """Return the values in a generation, as the simple fractions that they are."""
    distinct, positions = np.unique(getattr(network_of(model, work, size), f"{quantity}s"), return_inverse=True)
    exact = [sp.Rational(float(value)).limit_denominator(10**6) for value in distinct]
    return [exact[position] for position in positions]


def _exactly(model: Any, test: Callable[[int, SharedWork], tuple[object, str]], edges: int = STEPS) -> Route:
    def route(work: SharedWork) -> Evidence:
        same, text = test(size := generation_of(model, edges=edges), work)
        text = f"in generation {size}, {text}, {'as' if same else 'not as'} derived"
        return Evidence("construction", outcome(same), setting(model) + text)

    return route


def built_counts(model: Any, quantity: str, named: int | None = None) -> Route:
    """Compare the derived spectrum with the built one: in the generation that is `named`, if that is small enough."""

    def route(work: SharedWork) -> Evidence:
        size = generation_of(model, GENERATIONS if named is None else named)
        found = dict(sorted(Counter(_values(model, quantity, size, work)).items()))
        same = found == derive(model).expected_counts(quantity, size)
        text = (
            f"in generation {size}, the {quantity} counts are {brief(found, 200)}, {'as' if same else 'not as'} derived"
        )
        evidence = Evidence("construction", outcome(same), setting(model) + text)
        return evidence if named in (None, size) else beside(evidence, f"generation {named}")

    return route


def built_shares(model: Any, quantity: str) -> Route:
    """See whether the shares of the values in two generations tend to the law, by their largest distance from it."""

    def distance(size: int, work: SharedWork) -> float:
        values, law = _values(model, quantity, size, work), derive(model).law(quantity)
        return max(abs(count / len(values) - float(law.pmf(x))) for x, count in Counter(values).items())

    def route(work: SharedWork) -> Evidence:
        sizes = _two_generations(model)
        near, far = (distance(size, work) for size in sizes)
        text = f"the shares of the {quantity}s are within {near:.2g} and {far:.2g} of the law in generations "
        return Evidence(
            "construction", approach(near, far, 0, 1e-3), f"{setting(model)}{text}{sizes[0]} and {sizes[1]}"
        )

    return route


def built_step(model: Any, quantity: str) -> Route:
    """Follow every edge or vertex through one generation."""

    def test(size: int, work: SharedWork) -> tuple[bool, str]:
        later, measured = derive(model).next_generation(quantity), QUANTITIES[quantity]
        names = [
            q
            for q in (QUANTITIES[name] for name in ("weight", "strength", "degree"))
            if q.of_edges == measured.of_edges
        ]
        before = list(zip(*(_values(model, q.name, max(size - 1, 0), work) for q in names), strict=True))
        steps = set(zip(before, _values(model, quantity, max(size, 1), work), strict=False))
        symbols = [sp.Symbol(q.symbol) for q in names]
        same = all(later.xreplace(dict(zip(symbols, state, strict=True))) == value for state, value in steps)
        return (
            same,
            f"the {quantity} of the {len(before)} older {'edges' if measured.of_edges else 'vertices'} has changed",
        )

    return _exactly(model, test)


def _two_generations(model: Any) -> tuple[int, int]:
    if (size := generation_of(model, MANY_GENERATIONS, 2 * STEPS)) < 3:
        raise Unsupported("the generations grow too fast for a limit to be seen")
    return size // 2, size


def _approaching(
    model: Any, words: str, limit: float, measure: Callable[[int], float], scale: Callable[[float], float]
) -> Evidence:
    """Return whether a measure of two generations tends to a limit. They are compared on a `scale`."""
    sizes = _two_generations(model)
    near, far = map(measure, sizes)
    if math.isnan(near) or math.isnan(far):
        raise Unsupported(f"{words} has no value in generation {sizes[0]}")
    text = f"{words} tends to {limit:.4g}; generations {sizes[0]} and {sizes[1]} give {near:.4g} and {far:.4g}"
    return Evidence("construction", approach(scale(near), scale(far), scale(limit), 1e-3), setting(model) + text)


def built_limit(model: Any, probe: Limit) -> Route:
    """See whether a number that is measured on two generations tends to its derived limit."""

    def route(work: SharedWork) -> Evidence:
        def measure(size: int) -> float:
            return float(probe.observed(network_of(model, work, size), *probe.arguments))

        return _approaching(model, probe.words.format(*probe.arguments), derived_limit(model, probe), measure, float)

    return route


def built_exponent(model: Any, quantity: str) -> Route:
    """γ − 1 is the ratio of the logarithms of the factors by which the items and their largest value grow."""

    def route(work: SharedWork) -> Evidence:
        def measure(size: int) -> float:
            before, after = (getattr(network_of(model, work, n), f"{quantity}s") for n in (size - 1, size))
            rise = math.log(after.max() / before.max())
            return 1 + math.log(len(after) / len(before)) / rise if rise else math.inf

        gamma = float(derive(model).exponent(quantity))  # It may be infinite, so 1/(γ − 1) is compared.
        return _approaching(model, QUANTITIES[quantity].exponent, gamma, measure, lambda x: 1 / (x - 1))

    return route
