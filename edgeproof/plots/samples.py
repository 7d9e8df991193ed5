"""The sampled law of a rule that has no exact one."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes

from analytic.errors import Unsupported
from analytic.language.numbers import whole
from analytic.language.quantities import Quantity
from analytic.models.growth import Growth
from analytic.theories.theory import derive
from edgeproof.auditing.observed import values_of
from edgeproof.auditing.replicas import Random, replicas_of
from edgeproof.plots.bins import log_bins
from edgeproof.plots.canvas import BLUE, RED, axes, label_law, log_x
from simulate.comparison.settling import given_exponent
from simulate.limits import generator
from simulate.sampling import sample

EDGES = 500_000  # In all samples of the default size.
FIRST_SIZE, LARGEST_SIZE = 100, 25_600
WELL_FILLED = 30  # The values in a bin through which the slope may be drawn.


def draw_samples(model: Random, quantity: Quantity, size: int | None, replicas: int, rng: object, ax: object) -> Axes:
    """Draw the pooled law of some samples, with the derived slope of its tail if there is one."""
    random, replicas = generator(rng), whole(replicas, "replicas", 1)
    size = _default_size(model, replicas, random) if size is None else whole(size, "size", 1)
    # A degree without a mean is cut far above the number of vertices.
    networks = replicas_of(model, size, replicas, random, merged=False, largest_degree=size)
    values = np.concatenate([values_of(network, quantity) for network in networks])
    if not len(values):
        raise Unsupported(f"the samples of size {size:,} have no {'edges' if quantity.of_edges else 'vertices'} left")
    bins = log_bins(values)
    counts = bins.sums(values)
    if not quantity.of_edges and given_exponent(model) < np.inf and len(counts) > 1:
        counts[-1] = 0  # The degrees that were cut have piled up there.
    x, heights, counts = (column[counts > 0] for column in (bins.centres, bins.heights(values), counts))

    drawn = axes(ax)
    drawn.plot(x, heights, "o", color=BLUE, markersize=3.5, label=f"{replicas} samples of size {size:,}")
    drawn.set(yscale="log", ylim=(heights.min() / 4, heights.max() * 3))
    filled = np.flatnonzero((x > 0) & (counts >= WELL_FILLED))
    if len(filled) > 1 and (slope := _derived_slope(model, quantity)):
        exponent, label = slope
        # Only the slope is derived. The line is laid through the upper half of the bins that are well filled.
        tail = filled[len(filled) // 2 :]
        log_amplitude = np.median(np.log(heights[tail]) + exponent * np.log(x[tail]))
        ends = x[[filled[len(filled) // 3], -1]]
        drawn.plot(ends, np.exp(log_amplitude - exponent * np.log(ends)), "--", color=RED, label=label)
    label_law(drawn, quantity, is_density=not bins.on_lattice)
    log_x(drawn, x)
    drawn.legend(frameon=False, loc="lower left")
    return drawn


def _default_size(model: Random, replicas: int, rng: np.random.Generator) -> int:
    """Double the size while the samples stay small. Only a trial can tell, since the edges may outgrow the steps."""
    size = FIRST_SIZE
    if not isinstance(model, Growth):
        return max(size, EDGES // (4 * replicas))
    while size < LARGEST_SIZE and 2 * replicas * len(sample(model, size, rng=rng).edges) <= EDGES:
        size *= 2
    return size


def _derived_slope(model: Random, quantity: Quantity) -> tuple[float, str] | None:
    """Return the exponent of a power-law tail and its label, if the theory has one."""
    with suppress(Unsupported):
        theory = derive(model)
        if np.isfinite(exponent := float(theory.exponent(quantity.name))):
            kind = "mean-field" if theory.caveat(quantity.name) else "derived"
            return exponent, f"{kind} slope −{exponent:.4g}"
    return None
