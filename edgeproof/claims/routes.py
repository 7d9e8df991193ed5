"""Evidence that does not come from the algebra: all short histories, and sampled networks."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import scipy.special
import sympy as sp

from analytic import Law, Unsupported, derive
from analytic.errors import brief
from analytic.language.quantities import QUANTITIES, quantities
from analytic.models.model import Model, origin_of
from analytic.reference.enumeration import enumerate_counts, enumerate_covariance
from edgeproof.claims.claim import Route, Run
from edgeproof.findings import Evidence
from simulate import Network, sample
from simulate.comparison.agreement import Comparison, compare_exponents, compare_laws

T = TypeVar("T")
STEPS = 100_000
HISTORY_STEPS = (3, 2, 1)
REPLICAS = 12
SIZES = (200, 20_000)
LEVEL = 1e-6
HUB = 200


def setting(model: Model) -> str:
    """Return the values that were set, as the start of a sentence."""
    values = ", ".join(f"{symbol} = {value}" for symbol, value in origin_of(model).values)
    return f"at {values}, " if values else ""


def outcome(agrees: object) -> str:
    """Return the outcome of a route that cannot be inconclusive."""
    return "agrees" if agrees else "disagrees"


def network_of(model: Model, run: Run, size: int = STEPS) -> Network:
    """Return the run's sample of a model."""
    return run.shared(f"network {model!r} {size}", lambda rng: sample(model, size, rng=rng))


def _longest(work: Callable[[int], T]) -> tuple[int, T]:
    """Do `work` for the longest histories that are few enough."""
    for size in HISTORY_STEPS[:-1]:
        try:
            return size, work(size)
        except Unsupported:
            continue
    return HISTORY_STEPS[-1], work(HISTORY_STEPS[-1])


def _counted(model: Any, quantity: str, run: Run) -> tuple[int, dict[sp.Expr, sp.Expr]]:
    return run.shared(
        f"histories {model!r} {quantity}", lambda _: _longest(lambda n: enumerate_counts(model, quantity, n))
    )


def enumerated(model: Any, quantity: str) -> Route:
    """Compare the derived mean counts with the mean over every history, as fractions."""

    def route(run: Run) -> Evidence:
        theory: Any = derive(model)
        size, counted = _counted(model, quantity, run)
        exact = hasattr(theory, "iterated_counts") and not theory.equation_caveat(quantity)
        same = theory.expected_counts(quantity, size) == counted
        same = same and (not exact or theory.iterated_counts(quantity, size) == counted)
        source = "those of the master equation with its full totals" if exact else "those derived for finite time"
        shown = ", ".join(f"{value}: {count}" for value, count in sorted(counted.items())[:4])
        text = f"the mean {QUANTITIES[quantity].words} counts over all histories of {size} steps"
        return Evidence(
            "enumeration",
            outcome(same),
            f"{setting(model)}{text} {'equal' if same else 'differ from'} {source} ({shown})",
        )

    return route


def enumerated_total(model: Any, name: str) -> Route:
    """Compare a derived total with its mean over every history."""

    def route(run: Run) -> Evidence:
        size, counts = _counted(model, "degree" if name == "vertices" else "weight", run)
        found = sum(count * (value if name == "total_weight" else 1) for value, count in counts.items())
        same = sp.expand(found - getattr(derive(model), name)(size)) == 0
        what = "total weight" if name == "total_weight" else f"number of {name}"
        text = f"the mean {what} over all histories of {size} steps is {found}, {'as' if same else 'not as'} derived"
        return Evidence("enumeration", outcome(same), setting(model) + text)

    return route


def enumerated_variance(model: Any, quantity: str) -> Route:
    """Compare the derived variance of the commonest count with that over every history."""

    def route(run: Run) -> Evidence:
        size, counts = _counted(model, quantity, run)
        x = max(counts, key=counts.__getitem__)
        found = enumerate_covariance(model, quantity, x, x, size)
        same = sp.expand(found - derive(model).covariance(quantity, x, x, size)) == 0
        text = f"over all histories of {size} steps, the count at the {QUANTITIES[quantity].words} {x} has the variance"
        return Evidence(
            "enumeration", outcome(same), f"{setting(model)}{text} {brief(found)}, {'as' if same else 'not as'} derived"
        )

    return route


def derived_laws(model: Model) -> Mapping[str, Law]:
    """Return those of a model's laws that are within reach."""
    return _within_reach(model, derive(model).law)


def _within_reach(model: Model, result: Callable[[str], T]) -> dict[str, T]:
    results = {}
    for quantity in quantities(model.directed):
        try:
            results[quantity.name] = result(quantity.name)
        except Unsupported:
            continue
    return results


def _sampling(model: Model, comparison: Comparison, plotted: bool) -> Evidence:
    return Evidence("sampling", comparison.outcome, setting(model) + comparison.text, comparison if plotted else None)


def sampled_law(model: Model, quantity: str) -> Route:
    """Compare a derived law with the counts in sampled networks."""

    def route(run: Run) -> Evidence:
        derive(model).law(quantity)  # If it is out of reach, this says why.
        comparisons = run.shared(f"laws {model!r}", lambda rng: compare_laws(model, derived_laws(model), rng=rng))
        return _sampling(model, comparisons[quantity], plotted=True)

    return route


def sampled_exponent(model: Model, quantity: str) -> Route:
    """Compare a derived exponent with the rate at which old edges or vertices grow in sampled networks."""

    def compared(rng: np.random.Generator) -> dict[str, Comparison]:
        gammas = {name: float(gamma) for name, gamma in _within_reach(model, derive(model).exponent).items()}
        return compare_exponents(model, {name: x for name, x in gammas.items() if x > 1}, rng=rng)

    def route(run: Run) -> Evidence:
        if not float(derive(model).exponent(quantity)) > 1:  # If it is out of reach, this says why.
            raise Unsupported("a sample tests only an exponent above 1")
        return _sampling(model, run.shared(f"exponents {model!r}", compared)[quantity], plotted=False)

    return route


def sampled_hubs(model: Model) -> Route:
    """Given the number of its changes, the degree of a hub is about binomial, which gives the ratio its error."""

    def route(run: Run) -> Evidence:
        network, exact = network_of(model, run), float(derive(model).hub_ratio("strength", "degree"))
        if not (hubs := network.strengths >= HUB).any():
            return Evidence("sampling", "inconclusive", f"{setting(model)}no sampled vertex has a strength of {HUB}")
        degrees = network.degrees[hubs]
        ratio, allowed = (
            network.strengths[hubs].sum() / degrees.sum(),
            exact * (5 / np.sqrt(degrees.sum()) + 2 / degrees.mean()),
        )
        text = f"the {hubs.sum()} sampled vertices of strength {HUB} or more have s/k = {ratio:.3f}, against {exact:g}"
        return Evidence("sampling", outcome(abs(ratio - exact) < allowed), setting(model) + text)

    return route


def approach(near: float, far: float, limit: float, noise: float = 0.0) -> str:
    """Return the outcome of two measurements of something that tends to `limit`, the second at a far larger size."""
    before, after = abs(near - limit), abs(far - limit)
    return "agrees" if after <= max(before / 2, noise) else "inconclusive" if after < before else "disagrees"


def sampled_clustering(model: Model, name: str) -> Route:
    """See whether the mean clustering or the transitivity of replicas tends to the derived limit."""

    def measured(rng: np.random.Generator) -> list[list[dict[str, float]]]:
        names = ("mean_clustering", "transitivity")
        rows = ((sample(model, size, rng=rng) for _ in range(REPLICAS)) for size in SIZES)
        return [[{each: network.measure(each) for each in names} for network in row] for row in rows]

    def route(run: Run) -> Evidence:
        exact = float(getattr(derive(model), name))
        small, large = (np.array([own[name] for own in row]) for row in run.shared(f"triangles {model!r}", measured))
        error = float(large.std(ddof=1) / np.sqrt(REPLICAS))
        noise = error * scipy.special.stdtrit(REPLICAS - 1, 1 - LEVEL / 2) + 1 / SIZES[1]
        text = f"the {name.replace('_', ' ')} tends to {exact:.12g}; {REPLICAS} networks have {small.mean():.4f} at "
        text += f"{SIZES[0]} steps and {large.mean():.4f} ± {error:.4f} at {SIZES[1]:,}"
        return Evidence("sampling", approach(small.mean(), large.mean(), exact, noise), setting(model) + text)

    return route
