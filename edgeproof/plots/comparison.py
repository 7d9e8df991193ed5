"""A network beside replicas of a model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.language.quantities import DEGREE, STRENGTH, WEIGHT, Quantity
from analytic.measures.table import MEASURES, Measure
from analytic.models.model import model_at, require_rule
from edgeproof.auditing.auditor import observe
from edgeproof.auditing.nearest import described, matching_size, nearest_point, replicas_like
from edgeproof.auditing.observed import values_of
from edgeproof.files.models import ModelLike
from edgeproof.plots.bins import LogBins, log_bins
from edgeproof.plots.canvas import BLUE, RED, label_law, log_x, mathtext, panels, plain_log_ticks, require_features
from simulate.limits import generator
from simulate.network import Network, graph_of
from simulate.workload import likely_edges

LAWS = (WEIGHT, STRENGTH, DEGREE)
LEAST_DEGREES = {"s": 1, "C": 2, "k_nn": 1}  # The measures, each with the degree from which it has a meaning.
LEAST_REPLICAS, MOST_REPLICAS, USUAL_EDGES = 5, 100, 2_000_000
MAX_EDGES = 50_000_000


def compare(
    network: Any,
    model: ModelLike,
    *,
    replicas: int | None = None,
    rng: Any = None,
    weight: str | int | None = None,
    format: str | None = None,
    ax: Any = None,
) -> np.ndarray:
    """Plot Q(w), R(s), P(k), s(k), C(k) and k_nn(k) of a network, on bands from replicas of a model.

    The replicas have about as many vertices as the network. A band holds the middle 95% of them, and its line is their
    mean. Values are pooled into logarithmic bins. Arcs count as edges.

    Parameters
    ----------
    network : anything that `audit` takes
    model : Growth, Pseudofractal or Configuration, or the name or file of one
        Parameters left unset take their nearest values, which the legend gives.
    replicas : int, optional
        The default is 100, or fewer for a network of over 20,000 edges.
    rng : seed or numpy.random.Generator, optional
    weight, format : optional
        As in `audit`.
    ax : six matplotlib Axes, optional

    Returns
    -------
    numpy.ndarray
        The six axes, in the order above.
    """
    rule, random = require_rule(model, "a comparison"), generator(rng)
    require_features(rule)
    observed = observe(network, rule, weight=weight, format=format)
    data = observed.network
    if not len(data.edges):
        raise InvalidInput(f"network = {brief(network)}: it has no edges, so there is nothing to compare")
    point = nearest_point(observed, rule, random, lambda: None)
    fitted = model_at(rule, point)
    size = matching_size(observed, fitted)
    count = _count(replicas, max(likely_edges(fitted, size), 1))
    networks = [data, *replicas_like(observed, fitted, size, count, random)]

    axes = panels(ax, 2, 3)
    for panel, quantity in zip(axes[:3], LAWS, strict=True):
        _draw_law(panel, networks, quantity)
    degree_bins = log_bins(np.concatenate([each.degrees for each in networks]))
    for panel, name in zip(axes[3:], LEAST_DEGREES, strict=True):
        _draw_measure(panel, networks, MEASURES[name], degree_bins)
    model_line, data_points = axes[0].lines
    nearest = "".join(f"\nnearest {symbol} = {float(value):g}" for symbol, value in point.items())
    legend = axes[0].legend(
        [data_points, model_line], ["data", described(fitted, size, count) + nearest], frameon=False, fontsize=8
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return axes


def _count(replicas: int | None, edges: float) -> int:
    if replicas is None:
        return int(np.clip(USUAL_EDGES / edges, LEAST_REPLICAS, MOST_REPLICAS))
    if whole(replicas, "replicas", 1) * max(edges, 1000) > MAX_EDGES:
        most = max(1, int(MAX_EDGES / max(edges, 1000)))
        raise InvalidInput(f"replicas = {brief(replicas)}: at this size the limit is {most:,}")
    return whole(replicas, "replicas", 1)


def _draw_law(ax: Axes, networks: list[Network], quantity: Quantity) -> None:
    values = [values_of(network, quantity) for network in networks]
    bins = log_bins(np.concatenate(values))
    heights = np.array([bins.heights(each) for each in values])
    in_model = heights[1:].any(axis=0)
    _draw(ax, bins.centres, np.where(heights[0] > 0, heights[0], np.nan), np.where(in_model, heights[1:], np.nan))
    positive = np.append(heights[0], heights[1:].mean(axis=0))
    ax.set(yscale="log", ylim=(positive[positive > 0].min() / 2, heights.max() * 2))
    label_law(ax, quantity, is_density=not bins.on_lattice)


def _draw_measure(ax: Axes, networks: list[Network], measure: Measure, bins: LogBins) -> None:
    """Draw the mean of a measure over the vertices in each bin of degrees."""
    means = np.full((len(networks), len(bins.centres)), np.nan)
    for row, network in zip(means, networks, strict=True):
        sums = measure.sums(graph_of(network))
        table = [(k, total, count) for (k,), (total, count) in sums.items() if k >= LEAST_DEGREES[measure.name]]
        degrees, totals, counts = np.array(table, float).reshape(-1, 3).T
        vertices = bins.sums(degrees, counts)
        np.divide(bins.sums(degrees, totals), vertices, out=row, where=vertices > 0)
    _draw(ax, bins.centres, means[0], means[1:])
    if np.isfinite(means).any() and np.nanmin(means) > 0:
        ax.set_yscale("log")
        if np.nanmax(means) < 300 * np.nanmin(means):
            plain_log_ticks(ax.yaxis)
    ax.set(xlabel="degree $k$", ylabel=f"{measure.words} ${mathtext(measure.name)}(k)$")


def _draw(ax: Axes, x: np.ndarray, data: np.ndarray, replicas: np.ndarray) -> None:
    """Draw the data on the band of the replicas, each of which is a row. What has no value is NaN."""
    in_model, in_data = np.isfinite(replicas).any(axis=0), np.isfinite(data)
    columns = replicas[:, in_model]
    low, high = np.nanquantile(columns, [0.025, 0.975], axis=0) if in_model.any() else ([], [])
    ax.fill_between(x[in_model], low, high, color=RED, alpha=0.2, linewidth=0)
    ax.plot(x[in_model], np.nanmean(columns, axis=0), color=RED, marker="_", label="model")
    ax.plot(x[in_data], data[in_data], "o", color=BLUE, markersize=3.5, label="data")
    log_x(ax, x[in_model | in_data] if (in_model | in_data).any() else x)
