"""From networks to sums, and from sums to estimates.

The sums are integers and fractions. Their addition is exact, so the order in which tasks finish cannot show in a
result, and a variance loses no digits to cancellation.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.errors import Unsupported
from analytic.language.quantities import Quantity, quantities
from analytic.measures.graph import Graph
from analytic.measures.table import MEASURES, Measure, Of
from simulate.ensembles.results import Ensemble, Estimate, Histogram

Array = NDArray[Any]
# The key (column, value, kind) holds, summed over replicas, x for kind 0, x^2 for kind 1 and x n for kind 2.
# x is a replica's count of `value` in the quantity `column`, and n is its count of all values.
# With the value None, x is the summary that `column` names.
# For a measure the value is a tuple of degrees, x and n are its `Sum` there, and the kinds 3 and 4 hold n and n^2.
Tally = dict[tuple[str, Any, int], Any]

BINS_PER_DECADE = 20
DIGITS = 10


def summaries(directed: bool) -> list[str]:
    """Return the names of the numbers that sum up a network."""
    each = [f"{kind}_{quantity.name}" for kind in ("mean", "max") for quantity in quantities(directed)]
    return ["vertices", "edges", "total_weight", *each]


def _items(quantity: Quantity) -> str:
    return "edges" if quantity.of_edges else "vertices"


def tally(
    values_of: Callable[[str], tuple[Array, Array]], replicas: int, continuous: bool, directed: bool = False
) -> Tally:
    """Reduce networks to sums. `values_of(quantity)` gives the replica and the value of each edge or vertex."""
    sums: Tally = {}
    for quantity in quantities(directed):
        owners, values = values_of(quantity.name)
        binned = continuous and quantity.weighted
        counts = np.ones(len(values), np.int64) if binned else None
        if counts is None:  # Equal values are many, so all that follows is done once for each.
            owners, values, counts = _count(owners, values, replicas)
        items = np.bincount(owners, counts, replicas).astype(np.int64)
        total, largest = np.bincount(owners, counts * values, replicas), np.zeros(replicas)
        np.maximum.at(largest, owners, values)
        columns = {_items(quantity): items, f"mean_{quantity.name}": total / np.maximum(items, 1)}
        columns |= {f"max_{quantity.name}": largest} | ({"total_weight": total} if quantity.of_edges else {})
        for name, column in columns.items():
            sums[name, None, 0], sums[name, None, 1] = _power_sums(column)

        labels = _bin_start(values) if binned else _rounded(values)
        if binned or not np.array_equal(labels, values):
            owners, values, counts = _count(owners, labels, replicas, counts)
        distinct = np.unique(values)
        codes = np.searchsorted(distinct, values)
        for kind, terms in enumerate((counts, counts * counts, counts * items[owners])):
            column = np.zeros(len(distinct), np.int64)
            np.add.at(column, codes, terms)
            sums.update(zip([(quantity.name, v, kind) for v in distinct.tolist()], column.tolist(), strict=True))
    return sums


def tally_measures(graphs: Iterable[Graph], names: Sequence[str]) -> Tally:
    """Reduce networks to the sums of some measures."""
    sums: Tally = defaultdict(int)
    for graph in graphs if names else ():
        for name in names:
            for degrees, (total, count) in MEASURES[name].sums(graph).items():
                if not (total == 0 or 1e-150 < total < 1e150):
                    raise Unsupported(
                        f"a replica's {name} is infinite, or outside 10^-150 to 10^150, so it has no standard error"
                    )
                x = Fraction(total)
                for kind, term in enumerate((x, x * x, x * count, count, count * count)):
                    sums[name, degrees, kind] += term
    return dict(sums)


def _count(owners: Array, values: Array, replicas: int, repeats: Array | None = None) -> tuple[Array, Array, Array]:
    """Return each distinct pair of replica and value, and how often it occurs."""
    if not len(values):
        return np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64)
    room, top = 4 * len(values) // replicas + 64, values.max()
    if top < room and (values.dtype.kind in "iu" or np.array_equal(values, np.rint(values))):
        distinct, keys = np.arange(int(top) + 1), values.astype(np.int64)
    else:
        distinct = np.unique(values)
        keys = np.searchsorted(distinct, values)
    keys += owners * np.int64(len(distinct))
    if len(distinct) <= room:
        table = np.bincount(keys, repeats)
        counts = table[keys := np.flatnonzero(table)]
    elif repeats is None:
        keys, counts = np.unique(keys, return_counts=True)
    else:
        keys, places = np.unique(keys, return_inverse=True)
        counts = np.bincount(places, repeats)
    return keys // len(distinct), distinct[keys % len(distinct)].astype(float), counts.astype(np.int64)


def _rounded(values: Array) -> Array:
    """Round away the last digits, in which sums such as 0.1 + 0.2 and 0.3 differ."""
    if np.array_equal(values, np.rint(values)):
        return values
    distinct = np.unique(values)
    rounded = np.array([x if x.is_integer() else float(f"{x:.{DIGITS}g}") for x in distinct.tolist()])
    return rounded[np.searchsorted(distinct, values)]


def _bin_edge(index: int) -> float:
    return float(f"{10 ** (index / BINS_PER_DECADE):.3g}")


def _bin_start(values: Array) -> Array:
    """Return the lower edge of the bin of each value. Zero has a bin to itself."""
    ends = BINS_PER_DECADE * np.log10([values.min(initial=1, where=values > 0), values.max(initial=1)])
    edges = np.array([0, *map(_bin_edge, range(math.floor(ends[0]) - 1, math.ceil(ends[1]) + 1))])
    return edges[np.searchsorted(edges, values, side="right") - 1]


def _bin_end(start: float) -> float:
    return start and _bin_edge(round(BINS_PER_DECADE * math.log10(start)) + 1)


def _power_sums(column: Array) -> tuple[Fraction, Fraction]:
    """Return the sums of x and x^2, by way of differences from the first x, which are small."""
    first = column[0].item()
    if not abs(column).max() < 1e150:
        raise Unsupported("weights above 10^150 overflow in a standard error; scale the weights down")
    steps = (column - first).astype(float)
    origin, linear, square = Fraction(first), Fraction(steps.sum()), Fraction((steps * steps).sum())
    return len(column) * origin + linear, len(column) * origin**2 + 2 * origin * linear + square


def _estimate(linear: Any, square: Any, replicas: int) -> Estimate:
    variance_of_mean = max(replicas * square - linear**2, 0) / (replicas**2 * (replicas - 1))
    return Estimate(float(linear / replicas), math.sqrt(variance_of_mean))


def _ratio(x: Any, xx: Any, xn: Any, n: Any, nn: Any, replicas: int) -> Estimate:
    """Estimate a ratio p of the means of x and n. To first order its error is that of x - p n, over the mean of n."""
    p = Fraction(x, n)
    return Estimate(float(p), float(_estimate(0, xx - 2 * p * xn + p * p * nn, replicas).error * replicas / n))


def _measured(sums: Mapping[Any, Any], measure: Measure, replicas: int) -> Any:
    """Return estimates in the shape that `Network.measure` gives."""
    keys = sorted(degrees for column, degrees, kind in sums if column == measure.name and kind == 0)
    rows = {degrees: [sums[measure.name, degrees, kind] for kind in range(5)] for degrees in keys}
    if measure.of is Of.VERTICES:
        return {k: _ratio(x, xx, xn, n, nn, replicas) for (k,), (x, xx, xn, n, nn) in rows.items()}
    means = {degrees: _estimate(x, xx, replicas) for degrees, (x, xx, *_) in rows.items()}
    return means if measure.of is Of.EDGES else means[()]


def _histogram(sums: Mapping[Any, Any], quantity: Quantity, replicas: int, binned: bool) -> Histogram:
    values = sorted(v for column, v, kind in sums if column == quantity.name and kind == 0 and v is not None)
    n, nn = (sums[_items(quantity), None, kind] for kind in (0, 1))
    rows = []
    for value in values:
        x, xx, xn = (sums[quantity.name, value, kind] for kind in range(3))
        share = _ratio(x, xx, xn, n, nn, replicas)
        rows.append((value, _bin_end(value) if binned else value, *_estimate(x, xx, replicas), *share))
    return Histogram(*np.reshape(rows, (-1, 6)).T)


def finished(
    sums: Mapping[Any, Any],
    size: int,
    replicas: int,
    seed: int,
    continuous: bool,
    directed: bool = False,
    measures: Sequence[str] = (),
) -> Ensemble:
    """Turn the sums over all replicas into estimates."""
    histograms = {q.name: _histogram(sums, q, replicas, continuous and q.weighted) for q in quantities(directed)}
    summary = {name: _estimate(sums[name, None, 0], sums[name, None, 1], replicas) for name in summaries(directed)}
    measured = {name: _measured(sums, MEASURES[name], replicas) for name in measures}
    return Ensemble(size, replicas, seed, histograms, summary, measures=measured)
