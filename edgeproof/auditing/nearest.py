"""How near a model comes to a network that it cannot have made: the nearest parameters, and each law's misfit.

Nothing here relies on an invariant. The distance between two networks is the sum, over the laws of weight, strength and
degree, of the mean gap between the logarithms of their quantiles: the Wasserstein distance on a logarithmic axis.
To that is added each law's misfit, the largest gap between the cumulative laws, which is the Kolmogorov distance. The
first guides the search from afar, and the second rewards values at which the weights are the very same.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.region import Point
from analytic.language.quantities import Quantity, quantities
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at, region_of
from analytic.models.pseudofractal import Pseudofractal, born
from edgeproof.auditing.invariants import totals_of
from edgeproof.auditing.lattices import ROUNDED
from edgeproof.auditing.observed import Observed, as_matrix_shows, shown, values_of
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.ranges import cube_of
from edgeproof.auditing.replicas import replicas_of
from edgeproof.auditing.totals import likely_steps
from simulate.network import Network
from simulate.pseudofractal import MAX_GENERATIONS, sizes_of
from simulate.sampling import sample
from simulate.workload import likely_edges

LEAST_EDGES = 20
SEARCH_EDGES = 8000  # In all replicas at one point of the search.
POINTS_PER_PARAMETER = 40
MISFIT_EDGES, LEAST_REPLICAS, MOST_REPLICAS = 200_000, 4, 20
QUANTILES = (np.arange(1000) + 0.5) / 1000
OUT_OF_REACH = 1e6  # The distance of a model that cannot be sampled.


class Misfit(NamedTuple):
    """The largest `gap` between the cumulative law of the network and that of the replicas, and a sentence on it."""

    topic: str
    gap: float
    is_significant: bool
    text: str


@dataclass(frozen=True)
class Nearest:
    """The nearest values of the unset parameters. The `misfits` there, largest first, rest on the replicas `basis`."""

    point: Point
    basis: str
    misfits: list[Misfit]


def nearest_fit(observed: Observed, model: Model, rng: np.random.Generator, tick: Callable[[], object]) -> Nearest:
    """Fit the parameters that are unset, and measure what misfit is left; or raise `Unsupported`."""
    _require_edges(observed.network)
    point = nearest_point(observed, model, rng, tick)
    fitted = model_at(model, point)
    size = matching_size(observed, fitted)
    count = int(np.clip(MISFIT_EDGES / max(likely_edges(fitted, size), 1), LEAST_REPLICAS, MOST_REPLICAS))
    replicas = replicas_like(observed, fitted, size, count, rng)
    misfits = [_misfit(observed.network, replicas, quantity) for quantity in quantities(model.directed)]
    return Nearest(point, described(fitted, size, count), sorted(misfits, key=lambda misfit: -round(misfit.gap, 3)))


def nearest_point(observed: Observed, model: Model, rng: np.random.Generator, tick: Callable[[], object]) -> Point:
    """Return the values of the unset parameters, to three digits, at which the distance is least."""
    network = observed.network
    if not model.parameters:
        return {}
    _require_edges(network)
    cube, whole, seed = cube_of(model), region_of(model).integers, int(rng.integers(2**63))
    target = _log_quantiles([network], network)

    def rounded(position: np.ndarray) -> tuple[sp.Expr, ...]:
        pairs = zip(cube.symbols, cube.values(position[None])[0], strict=True)
        return tuple(sp.Integer(round(x)) if symbol in whole else sp.Rational(f"{x:.3g}") for symbol, x in pairs)

    @cache
    def distance(values: tuple[sp.Expr, ...]) -> float:
        tick()
        try:
            # The same random numbers at every point make the distance a smoother function of it.
            replicas = _pilots(observed, model_at(model, dict(zip(cube.symbols, values, strict=True))), seed)
        except (InvalidInput, Unsupported):
            return OUT_OF_REACH
        return sum(map(_distance, target, _log_quantiles(replicas, network)))

    sides = [(0.0, 1.0)] * len(cube.symbols)
    found = scipy.optimize.direct(lambda x: distance(rounded(x)), sides, maxfun=POINTS_PER_PARAMETER * len(sides))
    best = rounded(found.x)
    if distance(best) == OUT_OF_REACH:
        raise Unsupported("no values of the parameters were found at which the model can be sampled")
    # The search never lands on a bound or a simple fraction, where the weights of a lattice would match exactly.
    for axis, value in enumerate(best):
        simple = (sp.Rational(round(value * denominator), denominator) for denominator in (1, 2, 3, 4, 10))
        best = min([*((*best[:axis], other, *best[axis + 1 :]) for other in simple), best], key=distance)
    return dict(zip(cube.symbols, best, strict=True))


def matching_size(observed: Observed, model: Model) -> int:
    """Return the steps, vertices or generations at which a model has about as many vertices as the network.

    If the model adds no vertices, the edges or else the weight decide.
    """
    network = observed.network
    if isinstance(model, Configuration):
        return network.vertices
    if isinstance(model, Pseudofractal):
        wanted, gaps = network.vertices if born(model) else len(network.edges), []
        for size in itertools.islice(sizes_of(model), MAX_GENERATIONS):
            reached = size.vertices if born(model) else size.edges
            gaps.append(abs(math.log(reached / max(wanted, 1))))
            if reached >= wanted:
                break
        return int(np.argmin(gaps))
    assert isinstance(model, Growth)
    for total in totals_of(observed, Outline(model, {})):
        try:
            return likely_steps(model, [total])[0]
        except Unsupported:
            continue
    raise Unsupported("the rule adds nothing from which to tell the number of steps")


def replicas_like(observed: Observed, model: Model, size: int, count: int, rng: np.random.Generator) -> list[Network]:
    """Return replicas to set beside the network, or the one graph of a pseudofractal."""
    try:
        if isinstance(model, Growth | Configuration):
            largest = int(observed.network.degrees.max(initial=1))
            return list(replicas_of(model, size, count, rng, merged=observed.merged, largest_degree=largest))
        return [as_matrix_shows(sample(model, size)) if observed.merged else sample(model, size)]
    except InvalidInput as error:  # The request is sound; it is the replicas that cannot be made.
        raise Unsupported(f"the model cannot be sampled at this size: {error}") from None


def described(model: Model, size: int, count: int) -> str:
    """Return what `replicas_like` made, in words."""
    if isinstance(model, Pseudofractal):
        return f"generation {size}"
    return f"{count:,} replicas of {size:,} {'steps' if isinstance(model, Growth) else 'vertices'}"


def _require_edges(network: Network) -> None:
    if len(network.edges) < LEAST_EDGES:
        raise Unsupported(f"a network of fewer than {LEAST_EDGES} edges is too small to fit")


def _pilots(observed: Observed, model: Model, seed: int) -> list[Network]:
    """Return a few replicas, smaller than the network if it is large."""
    size, network = matching_size(observed, model), observed.network
    edges = max(likely_edges(model, size), 1)
    if edges > 30 * (len(network.edges) + network.vertices):
        raise Unsupported("the model's networks are far larger")
    if not isinstance(model, Pseudofractal):
        size = max(1, round(size * min(1, SEARCH_EDGES / edges)))
    count = int(np.clip(SEARCH_EDGES / edges, 1, MOST_REPLICAS))
    return replicas_like(observed, model, size, count, np.random.default_rng(seed))


def _log_quantiles(networks: list[Network], data: Network) -> np.ndarray:
    """Return a row for each law of the pooled networks. Half the least step of the `data` keeps 0 on the axis."""
    lightest = data.weights[data.weights > 0].min(initial=1)
    rows = []
    for quantity in quantities(data.directed):
        values = np.sort(np.concatenate([values_of(network, quantity) for network in networks]))
        picked = values[(QUANTILES * len(values)).astype(int)] if len(values) else np.zeros(len(QUANTILES))
        rows.append(np.log(picked + (lightest if quantity.weighted else 1) / 2))
    return np.array(rows)


def _distance(first: np.ndarray, second: np.ndarray) -> float:
    """Return the Wasserstein plus the Kolmogorov distance of two laws, given the logarithms of their quantiles."""
    places = np.append(first, second) + ROUNDED
    gaps = np.searchsorted(first, places) - np.searchsorted(second, places)
    return float(np.abs(first - second).mean() + np.abs(gaps).max() / len(first))


def _misfit(network: Network, replicas: list[Network], quantity: Quantity) -> Misfit:
    """Return the Kolmogorov distance of one law. It is significant if it is twice what any replica has."""
    data, *samples = (np.sort(values_of(each, quantity)) for each in (network, *replicas))
    places = np.unique(np.concatenate([data, samples[0]]))
    places = places[:: 1 + len(places) // 10_000]

    def share_up_to(values: np.ndarray) -> np.ndarray:
        return np.searchsorted(values, places * (1 + ROUNDED), "right") / max(len(values), 1)

    observed, shares = share_up_to(data), np.array([share_up_to(values) for values in samples])
    expected = shares.mean(axis=0)
    worst = int(np.argmax(np.abs(observed - expected)))
    gap, noise = float(abs(observed[worst] - expected[worst])), float(np.abs(shares - expected).max())
    items = "edges" if quantity.of_edges else "vertices"
    text = (
        f"misfit {gap:.2g}: {observed[worst]:.1%} of the {items} have {quantity.words} at most "
        f"{shown(float(f'{places[worst]:.6g}'))}, against {expected[worst]:.1%} in the model"
    )
    if len(replicas) > 1:
        text += f"; its replicas have a misfit of up to {noise:.2g}"
    return Misfit(quantity.words, gap, gap > 2 * noise, text if gap else "misfit 0: the laws are the same")
