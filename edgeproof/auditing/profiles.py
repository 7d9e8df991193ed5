"""The numbers by which networks are compared. None depends on the labels of vertices or the order of edges."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from analytic.language.quantities import QUANTITIES, Quantity, quantities
from edgeproof.auditing.observed import Observed, count_triangles, shown, values_of
from simulate.network import Network

LEAST_IN_A_BIN = 8
PIECE = 2**13


@dataclass(frozen=True)
class Feature:
    """One number of a profile. `sentence` words its value, which `amount` formats."""

    topic: str
    group: str
    sentence: str = ""
    amount: Callable[[float], str] = "{:.4g}".format


def _percent(share: float) -> str:
    return f"{100 * max(share, 0):.4g}%"


def _from_log(value: float, offset: float = 0.0) -> str:
    return f"{max(np.exp(value) - offset, 0):,.{'0f' if offset else '6g'}}"


# Each feature comes with the effect of one edge on it, times the number of edges; or None if it is no mean over them.
_SCALARS = (
    (Feature("totals", "totals", "there are {} edges for each vertex", _from_log), 1),
    (Feature("totals", "totals", "the mean weight is {}", _from_log), 1),
    (Feature("wiring", "wiring", "the covariance of log degree between the ends of an edge is {}"), 3),
    (Feature("wiring", "wiring", "the covariance of an edge's log weight with its ends' log degrees is {}"), 3),
    (Feature("wiring", "loops", "there are {} loops", partial(_from_log, offset=1)), None),
    (Feature("wiring", "repeats", "there are {} parallel edges", partial(_from_log, offset=1)), None),
    (Feature("wiring", "triangles", "there are {} triangles", lambda root: f"{root**2:,.0f}"), None),
    (Feature("wiring", "closure", "there are {} triangles for each edge"), 3),
)
_IN, _OUT = QUANTITIES["in_degree"], QUANTITIES["out_degree"]
_DIRECTED = (
    (Feature("wiring", "directions", "the covariance of a vertex's log in-degree and log out-degree is {}"), 3),
    (Feature("wiring", "directions", "the covariance of log in-degree between the ends of an arc is {}"), 3),
    (Feature("wiring", "directions", "the covariance of log out-degree between the ends of an arc is {}"), 3),
)


@dataclass(frozen=True, eq=False)
class Ruler:
    """Bins for each quantity, and the features that are read from the counts in them.

    `floor` is a covariance added to that of the replicas: the effect of one item more or less in each bin. Without
    it, a count that happens not to vary among the replicas would make any departure infinitely significant.
    """

    cuts: tuple[np.ndarray, ...]
    readings: tuple[np.ndarray, ...]
    features: tuple[Feature, ...]
    floor: np.ndarray
    typical_weight: float
    counted: Set[str]

    def columns(self, *groups: str) -> np.ndarray:
        """Return the positions of the features in some groups."""
        return np.flatnonzero([feature.group in groups for feature in self.features])

    def profile(self, network: Network) -> np.ndarray:
        """Return the features of one network."""
        values, weights = _values(network), network.weights
        parts, largest = [], []
        for measured, cuts, reading in zip(values.values(), self.cuts, self.readings, strict=True):
            ordered = np.sort(measured)
            counts = np.diff(np.searchsorted(ordered, cuts, "right"), prepend=0, append=len(ordered))
            parts.append(counts @ reading / max(len(ordered), 1))
            largest.append(ordered[-1] if len(ordered) else 0)
        edges, small = max(len(weights), 1), 1e-9 * self.typical_weight
        degree_covariance, weight_covariance, loops = _along_edges(network, self.typical_weight)
        triangles = count_triangles(network) if self.counted & {"triangles", "closure"} else 0
        scalars = [
            np.log(edges / max(network.vertices, 1)),
            np.log(weights.mean() + small if len(weights) else self.typical_weight),
            degree_covariance,
            weight_covariance,
            np.log1p(loops),
            np.log1p(len(Observed(network).repeats)) if "repeats" in self.counted else 0.0,
            np.sqrt(triangles),
            triangles / edges if "closure" in self.counted else 0.0,
            *(_directions(network, np.log1p(values[_IN]), np.log1p(values[_OUT])) if network.directed else ()),
            *np.log(np.maximum(largest, [small if quantity.weighted else 0.5 for quantity in values])),
        ]
        return np.round(np.concatenate([*parts, scalars]), 11)  # Drops the digits that depend on the order of a sum.


def _along_edges(network: Network, typical_weight: float) -> tuple[float, float, float]:
    """Return the covariance of log degree between the ends of an edge, that with its log weight, and the loops.

    The edges are taken in pieces. Arrays as long as a large network would each be fetched from main memory.
    """
    logs, sums = np.log1p(network.degrees), np.zeros(5)
    for first in range(0, len(network.edges), PIECE):
        tails, heads = network.edges[first : first + PIECE].T
        at_tail, at_head = logs[tails], logs[heads]
        at_ends = (at_tail + at_head) / 2
        heaviness = np.log1p(network.weights[first : first + PIECE] / typical_weight)
        products = (at_tail * at_head).sum(), (heaviness * at_ends).sum()
        sums += (at_ends.sum(), heaviness.sum(), *products, np.count_nonzero(tails == heads))
    degree, weight, degree_products, weight_products = sums[:4] / max(len(network.edges), 1)
    return degree_products - degree**2, weight_products - degree * weight, sums[4]


def _values(network: Network) -> dict[Quantity, np.ndarray]:
    return {quantity: values_of(network, quantity) for quantity in quantities(network.directed)}


def _directions(network: Network, inward: np.ndarray, outward: np.ndarray) -> list[float]:
    tails, heads = network.edges.T
    pairs = [(inward, outward), (inward[tails], inward[heads]), (outward[tails], outward[heads])]
    return [float((a * b).mean() - a.mean() * b.mean()) for a, b in pairs]


def ruler_for(networks: Sequence[Network], observed: Network, blur: float, counted: Set[str]) -> Ruler:
    """Fit bins to some networks. Values within the relative distance `blur` above a cut count as lying at it.

    The `observed` network affects only the wording. Of the costly groups "triangles", "closure" and "repeats", those
    that are not `counted` are 0.
    """
    measured, weights = list(map(_values, networks)), np.concatenate([network.weights for network in networks])
    cuts, readings, features, floors = [], [], [], []
    for quantity, seen in _values(observed).items():
        values = np.concatenate([each[quantity] for each in measured])
        ordered, items = np.sort(values if len(values) else [0.0]), max(len(values) / len(networks), 1)
        # Even steps of probability in the head, then steps of √2 in the tail, as far as the second largest item.
        tails = np.concatenate(
            [[63 / 64], np.arange(15, 8, -1) / 16, 2 ** -np.arange(1, max(np.log2(items / 2), 1.5), 0.5)]
        )
        tops = np.unique(ordered[((1 - tails) * len(ordered)).astype(int)])
        tops = tops[np.append(tops[1:] > tops[:-1] * (1 + blur), True)]
        limits = tops * (1 + blur) if quantity.weighted else tops
        mass = np.diff(np.searchsorted(ordered, limits, "right"), prepend=0, append=len(ordered)) / len(ordered)
        below = np.cumsum(mass) - mass / 2
        lowness, rarity = (-np.log(np.maximum(share, 0.5 / items)) for share in (below, 1 - below))
        ends = _coarse_ends(mass * items)
        members = np.searchsorted(ends, np.arange(len(mass)))[:, None] == np.arange(len(ends))
        # Four smooth scores gather a small, even shift that no single bin would show.
        reading = np.column_stack([below, lowness, rarity, rarity**2, members])
        features += [Feature(quantity.words, "smooth")] * 4
        for low, high in zip([-1, *ends], ends, strict=False):
            items_name = "edges" if quantity.of_edges else "vertices"
            if low >= 0:
                first = ordered[min(np.searchsorted(ordered, limits[low], "right"), len(ordered) - 1)]
            else:
                first = seen.min(initial=ordered[0])
            span = f"above {shown(tops[low])}" if high == len(limits) else _range(first, tops[high], blur)
            sentence = f"{{}} of the {items_name} have {quantity.words} {span}"
            features.append(Feature(quantity.words, "bins", sentence, _percent))
        cuts.append(limits)
        readings.append(reading)
        floors.append(reading.T @ reading / items**2 + np.diag(np.full(reading.shape[1], 1e-2 / items**2)))
    edges = max(len(weights) / len(networks), 1)
    largest = [Feature(q.words, "largest", f"the largest {q.words} is {{}}", _from_log) for q in measured[0]]
    scalars = [*_SCALARS, *(_DIRECTED if observed.directed else ()), *((feature, None) for feature in largest)]
    spreads = [_least_spread(feature, effect, edges) for feature, effect in scalars]
    typical = float(np.median(weights[weights > 0])) if weights.any() else 1.0
    floor = block_diag(*floors, np.diag(np.square(spreads)))
    features += [feature for feature, _ in scalars]
    return Ruler(tuple(cuts), tuple(readings), tuple(features), floor, typical, counted)


def _least_spread(feature: Feature, effect: int | None, edges: float) -> float:
    """Return about how much one edge changes a feature. A mean over the edges changes by `effect`/`edges`."""
    if effect:
        return effect / edges
    return 0.1 if feature.group == "largest" else 0.5


def _coarse_ends(counts: np.ndarray) -> list[int]:
    """Return the last fine bin of each coarse one, which holds a tenth of the items or half of those that remain."""
    ends, held, remaining = [], 0.0, counts.sum()
    for index, count in enumerate(counts[:-1]):
        held, remaining = held + count, remaining - count
        if min(held, remaining) >= LEAST_IN_A_BIN and (held >= 0.8 * remaining or held >= 0.1 * counts.sum()):
            ends.append(index)
            held = 0.0
    return [*(ends or [len(counts) - 2]), len(counts) - 1]


def _range(first: float, last: float, blur: float) -> str:
    return shown(last) if first * (1 + blur) >= last else f"{first:,.6g} to {last:,.6g}"
