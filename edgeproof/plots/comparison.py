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
    """Draw a law in common bins, if it is of degrees, or if the data and the model have the same lattice or none.

    Otherwise the probability of one value means a different thing for each, so each is drawn as a density.
    """
    data, *replicas = (values_of(network, quantity) for network in networks)
    pooled = np.concatenate(replicas)
    data_bins, model_bins, common = log_bins(data), log_bins(pooled), log_bins(np.append(data, pooled))
    spacings = [bins.spacing or 0 for bins in (data_bins, model_bins, common)]
    is_shared = not quantity.weighted or np.allclose(spacings, spacings[0], atol=0)
    if is_shared:
        data_bins = model_bins = common

    def heights(bins: LogBins, values: np.ndarray) -> np.ndarray:
        return bins.heights(values) if is_shared else bins.heights(values) / (bins.spacing or 1)

    points, band = heights(data_bins, data), np.array([heights(model_bins, values) for values in replicas])
    points[points == 0], band[:, ~band.any(axis=0)] = np.nan, np.nan
    _draw(ax, data_bins.centres, points, model_bins.centres, band)
    drawn = np.append(points, band.mean(axis=0))
    ax.set_yscale("log")
    if np.isfinite(drawn).any():
        ax.set_ylim(np.nanmin(drawn) / 2, np.nanmax(drawn) * 2)
    label_law(ax, quantity, is_density=not (is_shared and common.on_lattice))


def _draw_measure(ax: Axes, networks: list[Network], measure: Measure, bins: LogBins) -> None:
    """Draw the mean of a measure over the vertices in each bin of degrees."""
    means = np.full((len(networks), len(bins.centres)), np.nan)
    for row, network in zip(means, networks, strict=True):
        sums = measure.sums(graph_of(network))
        table = [(k, total, count) for (k,), (total, count) in sums.items() if k >= LEAST_DEGREES[measure.name]]
        degrees, totals, counts = np.array(table, float).reshape(-1, 3).T
        vertices = bins.sums(degrees, counts)
        np.divide(bins.sums(degrees, totals), vertices, out=row, where=vertices > 0)
    _draw(ax, bins.centres, means[0], bins.centres, means[1:])
    if np.isfinite(means).any() and np.nanmin(means) > 0:
        ax.set_yscale("log")
        if np.nanmax(means) < 300 * np.nanmin(means):
            plain_log_ticks(ax.yaxis)
    ax.set(xlabel="degree $k$", ylabel=f"{measure.words} ${mathtext(measure.name)}(k)$")


def _draw(ax: Axes, data_x: np.ndarray, data: np.ndarray, model_x: np.ndarray, replicas: np.ndarray) -> None:
    """Draw the data on the band of the replicas, each of which is a row. What has no value is NaN."""
    in_model, in_data = np.isfinite(replicas).any(axis=0), np.isfinite(data)
    columns = replicas[:, in_model]
    low, high = np.nanquantile(columns, [0.025, 0.975], axis=0) if in_model.any() else ([], [])
    ax.fill_between(model_x[in_model], low, high, color=RED, alpha=0.2, linewidth=0)
    ax.plot(model_x[in_model], np.nanmean(columns, axis=0), color=RED, marker="_", label="model")
    ax.plot(data_x[in_data], data[in_data], "o", color=BLUE, markersize=3.5, label="data")
    x = np.append(data_x[in_data], model_x[in_model])
    log_x(ax, x if len(x) else data_x)
