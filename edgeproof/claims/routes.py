"""Evidence from sampled networks, and what all routes share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import scipy.special
import sympy as sp

from analytic import Unsupported, derive
from analytic.language.quantities import QUANTITIES, quantities
from analytic.laws.law import ExactLaw, law_of
from analytic.models.model import Model, origin_of
from analytic.statements.probes import Limit
from analytic.theories.choice import solution_of
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.findings import Evidence
from simulate import Network, sample
from simulate.comparison.agreement import Comparison, compare_exponents, compare_laws
from simulate.sampling import grow

T = TypeVar("T")
STEPS = 100_000
REPLICAS = 12
SIZES = (200, 20_000)
LEVEL = 1e-6
COVARIANCE_STEPS, COVARIANCE_REPLICAS = 400, 3000


def values_of(model: Model) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Return the parameters that were set to numbers, with their values."""
    return [(symbol, value) for symbol, value in origin_of(model).values if isinstance(value, sp.Expr)]


def setting(model: Model) -> str:
    """Return the values that were set, as the start of a sentence."""
    values = ", ".join(f"{symbol} = {value}" for symbol, value in origin_of(model).values)
    return f"at {values}, " if values else ""


def outcome(agrees: object) -> str:
    """Return the outcome of a route that cannot be inconclusive."""
    return "agrees" if agrees else "disagrees"


def network_of(model: Model, work: SharedWork, size: int = STEPS) -> Network:
    """Return the run's sample of a model."""
    return work.shared(f"network {model!r} {size}", lambda rng: sample(model, size, rng=rng))


def beside(evidence: Evidence, named: str) -> Evidence:
    """Return evidence on something other than what is `named`. It may contradict the theory, and cannot bear it out."""
    if evidence.outcome != "agrees":
        return evidence
    return replace(evidence, outcome="inconclusive", text=f"{evidence.text}; this does not measure {named}")


def derived_laws(model: Model) -> Mapping[str, ExactLaw]:
    """Return those of a model's laws that are within reach."""
    return _within_reach(model, lambda quantity: law_of(model, quantity))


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


def sampled_law(model: Model, quantity: str, value: sp.Expr | None = None) -> Route:
    """Compare a derived law with the counts in sampled networks.

    One `value` is measured only if it has a bin to itself.
    """

    def route(work: SharedWork) -> Evidence:
        derive(model).law(quantity)  # If it is out of reach, this says why.
        comparisons = work.shared(f"laws {model!r}", lambda rng: compare_laws(model, derived_laws(model), rng=rng))
        evidence = _sampling(model, comparison := comparisons[quantity], plotted=True)
        if value is None or (value.is_finite and _is_resolved(comparison, float(value))):
            return evidence
        return beside(evidence, f"{QUANTITIES[quantity].law}({value}), which is too rare to have a bin of its own")

    return route


def _is_resolved(comparison: Comparison, x: float) -> bool:
    """Say whether a value lies in the head of a law, where each bin holds one value."""
    in_wide_bins = comparison.low[comparison.width != 1]
    return not len(in_wide_bins) or bool(x < in_wide_bins.min())


def sampled_exponent(model: Model, quantity: str) -> Route:
    """Compare a derived exponent with the rate at which old edges or vertices grow in sampled networks."""

    def compared(rng: np.random.Generator) -> dict[str, Comparison]:
        gammas = {name: float(gamma) for name, gamma in _within_reach(model, derive(model).exponent).items()}
        return compare_exponents(model, {name: x for name, x in gammas.items() if x > 1}, rng=rng)

    def route(work: SharedWork) -> Evidence:
        if not float(derive(model).exponent(quantity)) > 1:  # If it is out of reach, this says why.
            raise Unsupported("a sample tests only an exponent above 1")
        return _sampling(model, work.shared(f"exponents {model!r}", compared)[quantity], plotted=False)

    return route


def approach(near: float, far: float, limit: float, noise: float = 0.0) -> str:
    """Return the outcome of two measurements of something that tends to `limit`, the second at a far larger size."""
    before, after = abs(near - limit), abs(far - limit)
    return "agrees" if after <= max(before / 2, noise) else "inconclusive" if after < before else "disagrees"


def sampled_limit(model: Model, probe: Limit) -> Route:
    """See whether a number that is measured on replicas of two sizes tends to its derived limit."""

    def route(work: SharedWork) -> Evidence:
        words, exact = probe.words.format(*probe.arguments), derived_limit(model, probe)
        replicas = work.shared(
            f"replicas {model!r}",
            lambda rng: [[sample(model, size, rng=rng) for _ in range(REPLICAS)] for size in SIZES],
        )
        small, large = (np.array([probe.observed(network, *probe.arguments) for network in row]) for row in replicas)
        if not np.isfinite(large).all() or not np.isfinite(small).any():
            return Evidence(
                "sampling", "inconclusive", f"{setting(model)}{words} is too rare in the samples to measure"
            )
        near, far, error = np.nanmean(small), large.mean(), float(large.std(ddof=1) / np.sqrt(REPLICAS))
        noise = error * scipy.special.stdtrit(REPLICAS - 1, 1 - LEVEL / 2) + 1 / SIZES[1]
        text = f"{words} tends to {exact:.12g}; {REPLICAS} networks have {near:.4f} at "
        text += f"{SIZES[0]} steps and {far:.4f} ± {error:.4f} at {SIZES[1]:,}"
        return Evidence("sampling", approach(near, far, exact, noise), setting(model) + text)

    return route


def derived_limit(model: Model, probe: Limit) -> float:
    """Return the limit that a probe is held against."""
    if any(argument.free_symbols for argument in probe.arguments):
        raise Unsupported(f"{probe.words.format(*probe.arguments)} was not measured, as it is named at no one value")
    return float(probe.derived(solution_of(model), *probe.arguments))


def sampled_covariance(model: Model, quantity: str, x: sp.Expr, y: sp.Expr) -> Route:
    """Compare the limit of a covariance over the number of steps with that between replicas of two sizes."""

    def products(size: int, rng: np.random.Generator) -> np.ndarray:
        (batch,) = grow(model, [size], COVARIANCE_REPLICAS, rng)
        replica, values = batch.values(quantity)
        first, second = (np.bincount(replica, np.isclose(values, float(v)), COVARIANCE_REPLICAS) for v in (x, y))
        return np.asarray((first - first.mean()) * (second - second.mean()) / size)

    def route(work: SharedWork) -> Evidence:
        exact, sizes = (
            float(solution_of(model).covariance(quantity, x, y, None).value),
            (COVARIANCE_STEPS // 16, COVARIANCE_STEPS),
        )
        small, large = work.shared(
            f"covariance {model!r} {quantity} {x} {y}", lambda rng: [products(n, rng) for n in sizes]
        )
        error = float(large.std(ddof=1) / np.sqrt(COVARIANCE_REPLICAS))
        text = (
            f"the covariance over t tends to {exact:.6g}; {COVARIANCE_REPLICAS:,} networks have {small.mean():.4f} at "
        )
        text += f"{sizes[0]} steps and {large.mean():.4f} ± {error:.4f} at {sizes[1]}"
        noise = error * scipy.special.ndtri(1 - LEVEL / 2) + 1 / sizes[1]
        return Evidence("sampling", approach(small.mean(), large.mean(), exact, noise), setting(model) + text)

    return route
