"""The exact mean of a measure at a size, held against networks from the fast sampler or builder."""

import math

import numpy as np
import scipy.special

from analytic.measures.table import MEASURES, Of
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.probes import SampledMean
from analytic.theories.choice import solution_of
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.claims.routes import LEVEL, outcome, setting
from edgeproof.findings import Evidence
from simulate.network import graph_of
from simulate.sampling import grow

REPLICAS = 2000
FEWEST = 100  # Of the replicas in which a degree occurs, for the normal approximation.
ROUNDING = 1e-9


def sampled_mean(model: Model, probe: SampledMean) -> Route:
    """Compare the exact mean with that over replicas, or with the value on the built generation."""
    measure, is_built = MEASURES[probe.name], isinstance(model, Pseudofractal)
    route_name, replicas = ("construction", 1) if is_built else ("sampling", REPLICAS)
    label = f"{setting(model)}{probe.name}({', '.join(map(str, (*probe.degrees, probe.size)))})"

    def measured(rng: np.random.Generator) -> list[dict]:
        (batch,) = grow(model, [probe.size], replicas, rng)
        return [measure.sums(graph_of(batch.network(replica))) for replica in range(replicas)]

    def route(work: SharedWork) -> Evidence:
        exact = solution_of(model).measure_at_size(probe.name, probe.degrees, probe.size).value
        absent = (0, 0) if measure.of is Of.VERTICES else (0, 1)
        rows = [
            sums.get(tuple(map(int, probe.degrees)), absent)
            for sums in work.shared(f"{probe.name} {model!r} {probe.size}", measured)
        ]
        if is_built:
            ((total, count),) = rows
            same = count > 0 and (total == exact * count or abs(total - exact * count) <= ROUNDING * abs(total))
            text = f"{label} is {exact.evalf(12)}, and the builder's generation has {'the same' if same else 'another'}"
            return Evidence(route_name, outcome(same), text)
        totals, counts = np.array(rows, float).T
        occurring = np.count_nonzero(totals if measure.of is Of.EDGES else counts)
        if occurring < FEWEST or not np.isfinite(totals).all() or exact.is_infinite:
            return Evidence(route_name, "inconclusive", f"{label} is too rare to measure, or is infinite")
        mean = totals.sum() / counts.sum()
        error = (totals - mean * counts).std(ddof=1) / math.sqrt(replicas) / counts.mean()
        gap = abs(mean - float(exact))
        text = f"{label} is {float(exact):.6g}; {replicas:,} sampled networks have {mean:.6g} ± {error:.2g}"
        if gap <= error * scipy.special.ndtri(1 - LEVEL / 2) + ROUNDING * abs(mean):
            return Evidence(route_name, "agrees", text)
        # Histories too rare to be in the sample show in the exact mean, and not in the standard error.
        is_far = gap > 10 * error + 10 * max(totals.max(), float(exact)) / counts.sum()
        return Evidence(route_name, "disagrees" if is_far else "inconclusive", text)

    return route
