"""Sampled networks held against limiting laws and exponents.

Counts in one network are not multinomial, so errors come from the spread between replicas. A finite network is not
the limit, so each estimate is carried forward by a multiple of its drift since earlier snapshots. A law disagrees
only if it lies on one side of every such extrapolation.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analytic.errors import InvalidInput, Unsupported
from analytic.language.numbers import whole
from analytic.language.quantities import Quantity, quantity_named
from analytic.laws.law import ExactLaw
from analytic.models.configuration import Configuration
from analytic.models.features import PLAIN_GROWTH, Feature
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, require_numeric, require_rule, vertex_count
from simulate.additions import likely_additions
from simulate.comparison.binning import Bins, Floats, bins_of
from simulate.comparison.settling import SCOPE, given_exponent, is_fast, obstacle, start_in_steps
from simulate.comparison.tail_estimates import ageing, ageing_doubt, ages_as_one_power, hill, old_items_tell
from simulate.draws import typical
from simulate.sampling import grow

REPLICAS = 32
EDGES = 1_500_000
RATIO = 4
# Multiples of the drift since t/16 and t/4. A bias like t^(-1/2) needs 1/3 and 1; one like 1/log t needs about 3.
FAST, SLOW = (1 / 3, 1.0), (5.0, 3.0)
MAX_DRIFT = 0.05
_NO_MEAN = "the degrees have no finite mean, so a sample of any size may be too large to build"
Snapshot = Mapping[Quantity, list[Floats]]


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Comparison:
    """What samples say of a law or an exponent: the `outcome` is "agrees", "inconclusive" or "disagrees".

    For a law, bin i holds `width[i]` of its values, from `low[i]` to `high[i]`; the last bin is open above and has
    width 0. `exact`, `sampled` and the standard `error` are probabilities of whole bins. For an exponent the arrays
    are empty, and `estimate` is the sampled γ.
    """

    quantity: str
    size: int
    replicas: int
    outcome: str
    p_value: float
    text: str
    low: Floats = field(default_factory=_empty, repr=False)
    high: Floats = field(default_factory=_empty, repr=False)
    width: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64), repr=False)
    exact: Floats = field(default_factory=_empty, repr=False)
    sampled: Floats = field(default_factory=_empty, repr=False)
    error: Floats = field(default_factory=_empty, repr=False)
    estimate: float | None = None


def compare_laws(
    model: Model,
    laws: Mapping[str, ExactLaw],
    *,
    size: int | None = None,
    replicas: int = REPLICAS,
    rng: object = None,
    level: float = 0.001,
) -> dict[str, Comparison]:
    """Sample a Growth or Configuration once, and hold each quantity against its law, which may be another model's."""
    model, size, replicas = _checked(model, size, replicas, 3)
    if given_exponent(model) <= 2:
        return {quantity: Comparison(quantity, size, replicas, "inconclusive", 1.0, _NO_MEAN) for quantity in laws}
    bins = {quantity_named(name, model.directed): bins_of(law, 2 / size) for name, law in laws.items()}
    counts: dict[Quantity, list[Floats]] = {quantity: [] for quantity in bins}
    for snapshot in _snapshots(model, list(bins), _sizes(size, 3), replicas, rng):
        for quantity, binned in bins.items():
            # The initial items are no part of the limit, and may lie off its lattice.
            rows = [binned.index(values[_initial_items(model, quantity) :]) for values in snapshot[quantity]]
            counts[quantity].append(np.array([np.bincount(row, minlength=len(binned.mass) + 1) for row in rows], float))
    return {q.name: _law_comparison(model, q, size, bins[q], np.array(counts[q]), level) for q in bins}


def _law_comparison(
    model: Model, quantity: Quantity, size: int, bins: Bins, counts: Floats, level: float
) -> Comparison:
    """`counts` is indexed by snapshot, replica and bin."""
    replicas, exact = counts.shape[1], np.append(bins.mass, 0.0)
    items = counts.sum(axis=2, keepdims=True)
    usual = np.maximum(items.mean(axis=1, keepdims=True), 1e-300)
    shares = counts.sum(axis=1, keepdims=True) / (replicas * usual)
    # The pooled share is a ratio of sums; these are its linearised contributions, one for each replica.
    parts = shares + (counts - shares * items) / usual
    slack = 1 / usual[-1].item()
    floor = np.sqrt(exact * (1 - exact).clip(0) * slack / replicas) / 2 + slack / replicas

    def p_values(multiples: tuple[float, float], allowance: float = 0) -> Floats:
        drifts = [k * (parts[-1] - earlier) for k, earlier in zip(multiples, parts, strict=False)]
        gaps = np.array([parts[-1] - exact + sign * drift for drift in drifts for sign in (1, -1)])
        errors = np.maximum(gaps.std(axis=1, ddof=1) / math.sqrt(replicas), floor)
        return _tail(gaps.mean(axis=1), errors, slack + allowance, replicas)

    def overall(p: Floats) -> float:
        return min(1.0, float(p.min()) * len(p))

    sampled, error = shares[-1, 0], parts[-1].std(axis=0, ddof=1) / math.sqrt(replicas)
    basis, name = _basis(model, size, replicas), quantity.name
    arrays = (bins.low, bins.high, bins.width, bins.mass, sampled[:-1], error[:-1])
    if items[0].sum() < 30:
        return Comparison(name, size, replicas, "inconclusive", 1.0, f"{basis} add too few items to count", *arrays)
    near = p_values(FAST)
    far = near
    if isinstance(model, Growth):
        # The initial graph stands in for the items of the first steps, which would have filled the end of the tail.
        far = p_values(FAST if is_fast(model) else SLOW, min(start_in_steps(model) / size, 1))
    reason = obstacle(model, size // RATIO**2) if isinstance(model, Growth) else ""
    gap = np.abs(sampled - exact)
    if overall(near) >= level and np.all(gap - 4 * error < MAX_DRIFT * np.sqrt(exact) + slack):
        outcome = "agrees"
        within = max(gap.max(), slack / replicas)
        text = f"{basis} match the {quantity.words} law in {len(bins.mass)} bins, to within {within:.1g}"
    else:
        outcome = "disagrees" if overall(far) < level and not reason else "inconclusive"
        is_rejected = far < level / len(far)
        worst = int(np.argmax(np.where(is_rejected, gap, 0) if outcome == "disagrees" else gap))
        text = (
            f"in {basis}, {sampled[worst]:.4g} ± {error[worst]:.1g} of the {_items(quantity)}"
            f" have {_describe(quantity.words, bins, worst)}, where the law gives {exact[worst]:.4g}"
        )
        if outcome == "inconclusive":
            text += f", but {reason or 'the counts are still drifting'} at this size"
    return Comparison(name, size, replicas, outcome, overall(far), text, *arrays)


def compare_exponent(
    model: Model,
    quantity: str,
    gamma: float,
    *,
    size: int | None = None,
    replicas: int = REPLICAS,
    rng: object = None,
    level: float = 0.001,
) -> Comparison:
    """Hold a tail exponent, which may be infinite, against the growth of old items: like t^β, with β = 1/(γ − 1)."""
    return compare_exponents(model, {quantity: gamma}, size=size, replicas=replicas, rng=rng, level=level)[quantity]


def compare_exponents(
    model: Model,
    gammas: Mapping[str, float],
    *,
    size: int | None = None,
    replicas: int = REPLICAS,
    rng: object = None,
    level: float = 0.001,
) -> dict[str, Comparison]:
    """Sample once, and do as `compare_exponent` does for each quantity."""
    model, size, replicas = _checked(model, size, replicas, 4)
    measured = {name: quantity_named(name, model.directed) for name in gammas}
    for gamma in map(float, gammas.values()):
        if not gamma > 1:
            raise InvalidInput(f"gamma = {gamma}: give an exponent above 1")
    if given_exponent(model) <= 2:
        return {name: Comparison(name, size, replicas, "inconclusive", 1.0, _NO_MEAN) for name in gammas}
    sizes = _sizes(size, 4) if isinstance(model, Growth) else [size]
    snapshots = list(_snapshots(model, list(measured.values()), sizes, replicas, rng))
    return {
        name: _exponent_comparison(model, quantity, float(gammas[name]), size, snapshots, level)
        for name, quantity in measured.items()
    }


def _exponent_comparison(
    model: Model, measured: Quantity, gamma: float, size: int, snapshots: list[Snapshot], level: float
) -> Comparison:
    quantity, replicas = measured.name, len(snapshots[-1][measured])
    basis, wanted = _basis(model, size, replicas), 1 / (gamma - 1)
    if isinstance(model, Growth) and old_items_tell(model, measured):
        first = _initial_items(model, measured)  # They are no part of the limit, even if they take every pick.
        estimates = ageing(([values[first:] for values in snapshot[measured]] for snapshot in snapshots), RATIO)
        doubt = ageing_doubt(model, measured) or obstacle(model, size // RATIO**3)
        method = f"the {measured.words} of old {_items(measured)} grows as for"
    else:
        estimates, doubt = hill(snapshots[-1][measured]), "a tail is approached slowly"
        method = f"the largest values of {measured.words} fall off as for"
    if not np.isfinite(estimates).all():
        text = f"in {basis}, large values of {measured.words} are too rare to give an exponent"
        return Comparison(quantity, size, replicas, "inconclusive", 1.0, text)
    earlier, latest = estimates

    def spread(jackknife: Floats) -> float:
        return max(float(jackknife.std()) * math.sqrt(replicas - 1), 1e-12)

    def p_value(multiple: float, slack: float) -> float:
        gaps = [latest - wanted + sign * multiple * (latest - earlier) for sign in (1, -1)]
        return float(_tail(np.mean(gaps, axis=1), np.array([spread(gap) for gap in gaps]), slack, replicas))

    beta, error = float(latest.mean()), spread(latest)
    fast = isinstance(model, Growth) and ages_as_one_power(model, measured)
    near, far = (p_value(0.5, 0.002), p_value(1, 0.005)) if fast else (p_value(1, 0.005), p_value(6, 0.03))
    estimate = 1 + 1 / beta if beta > 3 * error else math.inf
    found = f"γ = {estimate:.3f} ± {error / beta**2:.1g}" if beta > 3 * error else "a tail lighter than any power"
    text = f"in {basis}, {method} {found}, against {gamma:.4g}"
    if near >= level and abs(beta - wanted) < MAX_DRIFT and error < MAX_DRIFT / 2:
        outcome = "agrees"
    elif far < level and not doubt:
        outcome = "disagrees"
    else:
        outcome, text = "inconclusive", f"{text}, but {doubt or 'the estimate has not settled'} at this size"
    return Comparison(quantity, size, replicas, outcome, far, text, estimate=estimate)


def _tail(gaps: Floats, errors: Floats, slack: float, replicas: int) -> Floats:
    """Return the two-sided p-value that all `gaps`, along the first axis, exceed `slack` with one sign."""
    score = np.maximum(((gaps - slack) / errors).min(axis=0), ((-gaps - slack) / errors).min(axis=0))
    return np.minimum(1, 2 * special.stdtr(replicas - 1, -score))


def _checked(model: Model, size: int | None, replicas: int, snapshots: int) -> tuple[Model, int, int]:
    require_numeric(model := require_rule(model, "sampling"), "sampling")
    if not isinstance(model, Growth | Configuration):
        raise Unsupported("a pseudofractal is deterministic; compare its counts exactly")
    if isinstance(model, Growth):
        SCOPE.require(step_of(model).features)
    replicas = whole(replicas, "replicas", 8)
    least = RATIO ** (snapshots - 1)
    size = max(least, _default_size(model, replicas)) if size is None else whole(size, "size", least)
    return model, size, replicas


def _default_size(model: Growth | Configuration, replicas: int) -> int:
    """Return a round size at which all replicas together have about EDGES edges."""
    if isinstance(model, Growth):
        step = step_of(model)
        cost = float(sum(branch.probability * max(len(branch.links), 2) for branch in step.branches))
        rounds = 1 if Feature.GROWING_CHOICES in step.features else max(typical(step.rounds), 1)
        size = EDGES / replicas / cost / rounds / (1 if is_fast(model) else 2)
        while not step.features <= PLAIN_GROWTH and size > 1 and likely_additions(model, size).edges > EDGES / replicas:
            size /= 2
    else:
        degree, heavy = model.degree, given_exponent(model) < math.inf
        usual = 8 if heavy else float(degree.moment(1) if isinstance(degree, ExactLaw) else typical(degree))
        size = EDGES / replicas / max(usual, 4)
    return int(float(f"{size:.1g}"))


def _sizes(size: int, count: int) -> list[int]:
    return [size // RATIO**power for power in reversed(range(count))]


def _snapshots(
    model: Model, quantities: list[Quantity], sizes: list[int], replicas: int, rng: object
) -> Iterator[Snapshot]:
    """Yield, at each size, the values of each quantity in each replica, in order of birth."""
    for batch in grow(model, sizes, replicas, rng):
        ends = {q: np.cumsum(batch.edge_counts if q.of_edges else batch.vertex_counts)[:-1] for q in quantities}
        yield {q: np.split(batch.values(q.name)[1].astype(float), ends[q]) for q in quantities}


def _items(quantity: Quantity) -> str:
    return "edges" if quantity.of_edges else "vertices"


def _initial_items(model: Model, quantity: Quantity) -> int:
    if not isinstance(model, Growth):
        return 0
    return len(model.initial) if quantity.of_edges else vertex_count(model.initial)


def _basis(model: Model, size: int, replicas: int) -> str:
    return f"{replicas} networks of {size:,} {'steps' if isinstance(model, Growth) else 'vertices'}"


def _describe(quantity: str, bins: Bins, index: int) -> str:
    if index == len(bins.mass):
        return f"{'an' if quantity[0] in 'io' else 'a'} {quantity} off the lattice"
    if index == len(bins.mass) - 1:
        return f"{quantity} above {bins.high[-2]:.10g}" if index else f"any {quantity}"
    low, high = bins.low[index], bins.high[index]
    return f"{quantity} {low:.10g}" + (f" to {high:.10g}" if high > low else "")
