"""Clustering and transitivity, counted in sampled networks."""

import numpy as np
import scipy.sparse
import scipy.stats

from analytic import derive
from analytic.rules.model import Model
from edgeproof.claims.claim import Route, Run
from edgeproof.claims.routes import outcome, setting
from edgeproof.findings import Evidence
from simulate import Network, sample

REPLICAS = 12
SIZES = (200, 20_000)
LEVEL = 1e-6


def clustering_and_transitivity(network: Network) -> tuple[float, float]:
    """Return both for the simple graph under a network."""
    graph = (network.to_scipy() != 0).astype(float)
    graph = graph - scipy.sparse.diags_array(graph.diagonal())
    degrees = graph.sum(axis=1)
    # Pointing each edge at its end of higher degree keeps the products small in spite of the hubs.
    order = np.argsort(degrees, kind="stable")
    up = scipy.sparse.triu(graph[order][:, order], format="csr")
    outer, upper = (up @ up).multiply(up), (up.T @ up).multiply(up)
    triangles = outer.sum(axis=1) + outer.sum(axis=0) + upper.sum(axis=1)
    pairs = degrees[order] * (degrees[order] - 1) / 2
    return float(np.mean(triangles / np.maximum(pairs, 1))), float(triangles.sum() / max(pairs.sum(), 1))


def _measured(model: Model, run: Run) -> np.ndarray:
    """Return an array indexed by size, replica, and clustering or transitivity."""

    def work(rng: np.random.Generator) -> np.ndarray:
        return np.array(
            [[clustering_and_transitivity(sample(model, size, rng=rng)) for _ in range(REPLICAS)] for size in SIZES]
        )

    return run.shared(f"triangles {model!r}", work)


def sampled_clustering(model: Model) -> Route:
    """Compare the derived mean clustering with that of replicas."""

    def route(run: Run) -> Evidence:
        values, exact = _measured(model, run)[-1, :, 0], float(derive(model).mean_clustering)
        text = f"it is {exact:.12f}; {REPLICAS} networks of {SIZES[-1]:,} steps have "
        text += f"{values.mean():.4f} ± {scipy.stats.sem(values):.4f}"
        return Evidence(
            "sampling", outcome(scipy.stats.ttest_1samp(values, exact).pvalue > LEVEL), setting(model) + text
        )

    return route


def sampled_transitivity(model: Model) -> Route:
    """See whether the transitivity falls as networks grow."""

    def route(run: Run) -> Evidence:
        small, large = _measured(model, run)[:, :, 1]
        text = f"it goes from {small.mean():.3f} at {SIZES[0]} steps to {large.mean():.3f} at {SIZES[1]:,}"
        return Evidence("sampling", outcome(large.mean() < small.mean() / 2), setting(model) + text)

    return route
