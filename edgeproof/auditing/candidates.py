"""The exact part of an audit: the values of the pinned parameters, if any, at which all invariants hold."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at
from analytic.models.pseudofractal import Pseudofractal
from edgeproof.auditing import pinning
from edgeproof.auditing.generations import generation_checks, generation_pool
from edgeproof.auditing.invariants import (
    Checks,
    configuration_checks,
    first_breach,
    totals_of,
    weight_checks,
    wiring_checks,
)
from edgeproof.auditing.observed import Breach, Observed
from edgeproof.auditing.outline import Outline, makes_parallel_edges
from edgeproof.auditing.totals import totals_breach

MAX_CANDIDATES = 5000
# With this many edges, the weights at birth and after one reinforcement are among those that occur.
TELLING_EDGES = 200
TELLING_WEIGHTS = 6


@dataclass(frozen=True)
class Candidate:
    """Values of the pinned parameters, the invariants that hold at them, and the first that does not."""

    point: Point
    passed: list[str] = field(default_factory=list)
    breach: Breach | None = None
    obvious: bool = True  # False for a lattice finer than the weights show.


def sift(observed: Observed, model: Model) -> list[Candidate]:
    """Return the candidates that pass, likeliest first; or else one that fails, standing for all."""
    slots = pinning.slots_of(model)
    if isinstance(model, Growth):
        return _sift_growth(observed, model, slots)
    if isinstance(model, Pseudofractal):
        if slots and len(observed.network.edges) == len(model.initial):
            raise Unsupported("generation 0 says nothing of the parameters")
        points = pinning.assignments(model, slots, generation_pool(observed, model), {})
        return _best(_tried(points, lambda point: generation_checks(observed, model_at(model, point))))
    assert isinstance(model, Configuration)
    if observed.merged and slots:
        raise _needs_edges(slots)
    points = pinning.assignments(model, slots, pinning.configuration_pool(observed), {})
    return _best(_tried(points, lambda point: configuration_checks(observed, model, point)))


def _sift_growth(observed: Observed, model: Growth, slots: list[pinning.Slot]) -> list[Candidate]:
    counted = [slot for slot in slots if slot.role == "choices"]
    if observed.merged and slots and makes_parallel_edges(model):
        raise _needs_edges(slots)
    suggested = bool(counted) and isinstance(model.choices, Distribution)  # Its true values may be missing.
    points = list(pinning.assignments(model, counted, pinning.choices_pool(observed, model), {}))
    wired = _best(_tried(points[::-1], lambda point: wiring_checks(observed, Outline(model, point))))[::-1]
    if wired[0].breach:
        if suggested:
            wired = _tried([{}], lambda point: wiring_checks(observed, Outline(model, point)))
            if not wired[0].breach:
                raise _not_exhaustive()
        return wired

    def checks(point: Point) -> Checks:
        rule = Outline(model, point)
        yield from wired[0].passed
        for result in weight_checks(observed, rule):
            yield result
            # Among many candidates, the totals dismiss most before the coupling has to be computed.
            if slots != counted and (breach := totals_breach(totals_of(observed, rule))):
                yield breach

    def extended(wide: bool) -> Iterator[Point]:
        pool = pinning.growth_pool(observed, model, wide=wide)
        return (point for start in wired for point in pinning.assignments(model, slots, pool, start.point))

    found = _tried(extended(False), checks)
    if slots != counted and (len(model.moves) > 1 or all(candidate.breach for candidate in found)):
        seen = {frozenset(candidate.point.items()) for candidate in found}
        found += _tried((point for point in extended(True) if frozenset(point.items()) not in seen), checks, False)
    best = _best(found)
    if best[0].breach and slots != counted:
        # What fails with the weights left open fails at every value.
        starts = [{}] if suggested else [start.point for start in wired]
        if (unset := _best(_tried(starts, checks)))[0].breach:
            return unset
        require_exhaustive(observed, model, untried=sum(slot.role in ("jump", "initial") for slot in slots) > 1)
        return found[:1] or best
    if best[0].breach and suggested:
        raise _not_exhaustive()
    return best


def require_exhaustive(observed: Observed, model: Model, *, untried: bool) -> None:
    """Refuse to refute a model whose true parameters may not be among the candidates that failed."""
    if not isinstance(model, Growth) or pinning.is_solved_by_total(model):
        return
    roles = {slot.role for slot in pinning.slots_of(model)}
    # A few reinforced edges show only some multiples of the reinforcement.
    sparse = "jump" in roles and 1 < len(observed.weights[0]) < TELLING_WEIGHTS
    suggested = "choices" in roles and isinstance(model.choices, Distribution)
    if untried or sparse or suggested or (roles - {"choices"} and len(observed.network.edges) < TELLING_EDGES):
        raise _not_exhaustive()


def _not_exhaustive() -> Unsupported:
    return Unsupported("none of the values that the network suggests fits, but others may; set the parameters")


def _tried(points: Iterable[Point], checks: Callable[[Point], Checks], obvious: bool = True) -> list[Candidate]:
    listed = list(itertools.islice(points, MAX_CANDIDATES + 1))
    if len(listed) > MAX_CANDIDATES:
        raise Unsupported(f"the weights suggest more than {MAX_CANDIDATES:,} values of the parameters; set some")
    return [Candidate(point, *first_breach(checks(point)), obvious) for point in listed]


def _best(found: list[Candidate]) -> list[Candidate]:
    nothing = Candidate({}, breach=Breach("weights", "no admissible value gives the network's weights and degrees"))
    return [c for c in found if not c.breach] or [max(found, key=lambda c: len(c.passed), default=nothing)]


def _needs_edges(slots: list[pinning.Slot]) -> Unsupported:
    return Unsupported(f"a matrix adds up parallel edges, which hides {slots[0].expression}; set it, or pass the edges")
