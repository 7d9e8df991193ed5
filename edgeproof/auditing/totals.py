"""The totals of a grown network: the relations among them, and the number of steps that they imply."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from analytic.errors import Unsupported
from analytic.models.distributions import Distribution
from analytic.models.features import Feature
from analytic.models.growth import Growth, step_of
from analytic.models.step import Step
from edgeproof.auditing.lattices import Span, snapped, times
from edgeproof.auditing.observed import Breach, Observed, shown
from edgeproof.auditing.outline import COPYING, Outline, amounts_of
from simulate.draws import typical


class Total(NamedTuple):
    """A total is `start` plus what each step adds. It is known to ± `error`.

    A step by branch j adds `once[j]`, and in each of its `rounds` from `low[j]` to `high[j]`. If the total is not
    `sure`, that holds only on the whole, so it tells the likely number of steps and is no invariant.
    """

    name: str
    value: float
    start: float
    once: np.ndarray
    low: np.ndarray
    high: np.ndarray
    rounds: Span
    error: float = 0.0
    sure: bool = True

    @property
    def is_fixed(self) -> bool:
        """Whether the branch and the number of rounds fix what a step adds."""
        return bool(np.all(self.low == self.high))

    @property
    def amounts(self) -> np.ndarray:
        """What each kind of step adds. Two numbers of rounds in a row have the same linear relations as all."""
        counts = np.array(self.rounds.values or [self.rounds.low, self.rounds.low + 1], float)
        return (self.once + np.outer(counts, self.low)).ravel()

    def reach(self, steps: int) -> tuple[float, float]:
        """Return the least and the greatest value after some steps."""
        most = max(once + times(self.rounds.high, high) for once, high in zip(self.once, self.high, strict=True))
        return self.start + times(steps, self.amounts.min()), self.start + times(steps, most)

    def phrase(self, value: float | None = None) -> str:
        """Return the total, or another value of it, in words."""
        amount = shown(self.value if value is None else value)
        return f"total weight {amount}" if self.name == "weight" else f"{amount} {self.name}"


def counted_totals(observed: Observed, rule: Outline, *, edges: bool, triangles: bool = False) -> list[Total]:
    """Return the totals that count things."""
    network, start, branches = observed.network, rule.initial.network, rule.step.branches
    none = [0] * len(branches)
    added, removed = [len(b.new) for b in branches], [-len(b.removes_vertices) for b in branches]
    rows = [("vertices", network.vertices, start.vertices, added, removed)]
    # Copying makes any number of edges, and a removed vertex takes any number with it.
    if edges and COPYING.isdisjoint(rule.step.features) and not any(removed):
        gained = [len(branch.links) - len(branch.removes_edges) for branch in branches]
        rows.append(("edges", len(network.edges), len(start.edges), none, gained))
    if triangles and rule.wiring.triangles is not None:
        now, before = (int(graph.triangles.sum()) // 3 for graph in (observed, rule.initial))
        rows.append(("triangles", now, before, rule.wiring.triangles, none))
    # In a rule that removes, a step with nothing to draw does nothing, and two rounds may remove the same thing.
    sure = not rule.step.removes
    return [
        Total(
            name, now, before, np.array(once, float), np.array(each, float), np.array(each, float), rule.rounds, 0, sure
        )
        for name, now, before, once, each in rows
    ]


def weight_total(observed: Observed, rule: Outline) -> list[Total]:
    """Return the total weight, unless the rule does not bound it or that of the initial graph is open."""
    if not rule.bounds_weight or not all(span.values for span in rule.initial_weights):
        return []
    distinct, _, counts = observed.weights
    values, errors = snapped(distinct, rule.unit)
    start = math.fsum(span.low for span in rule.initial_weights)
    low, high = np.array([rule.added_weight(branch) for branch in rule.step.branches], float).T
    return [
        Total(
            "weight",
            math.fsum(values * counts),
            start,
            np.zeros(len(low)),
            low,
            high,
            rule.rounds,
            float(errors @ counts),
        )
    ]


def totals_breach(totals: list[Total]) -> Breach | None:
    """Find a relation among the totals that every history keeps and this network does not."""
    totals = [total for total in totals if total.sure]
    for index, total in enumerate(totals):
        gain = total.value - total.start
        if gain < -total.error:
            return Breach(
                "totals", f"the network has {total.phrase()}, and the model starts with {total.phrase(total.start)}"
            )
        if total.is_fixed and (relation := _combination(total.amounts, totals[:index])):
            wanted, error, used = relation
            if abs(gain - wanted) > total.error + error:
                given = f"with {' and '.join(t.phrase() for t in used)}, " if used else ""
                return _mismatch(f"{given}the model has {total.phrase(total.start + wanted)}", total)
        if total.name != "weight" and (unit := math.gcd(*total.amounts.astype(int))) and gain % unit:
            return _mismatch(f"the model has {total.phrase(total.start)} plus a multiple of {unit}", total)
    if found := _steps(totals):
        steps, error, used = found
        given = " and ".join(total.phrase() for total in used)
        if abs(steps - round(steps)) > error or steps < -error:
            return Breach("totals", f"{given} would take {shown(steps)} steps")
        count = round(steps)
        for total in totals:
            low, high = total.reach(count)
            if not low * (1 - 1e-12) - total.error <= total.value <= high * (1 + 1e-12) + total.error:
                limit = f"at least {total.phrase(low)}" if total.value < low else f"at most {total.phrase(high)}"
                return _mismatch(f"{given} take {count:,} steps, after which the model has {limit}", total)
    return None


def exact_steps(totals: list[Total]) -> int | None:
    """Return the number of steps, if the totals determine it."""
    found = _steps(totals)
    return None if found is None else round(found[0])


def likely_steps(model: Growth, totals: list[Total]) -> tuple[int, float]:
    """Return the number of steps after which the steadiest total has the observed value as its mean.

    With it comes the mean square of what a step adds, in units of its mean; or infinity, if that is not known.
    """
    step, options = step_of(model), []
    chances, rounds = np.array([float(branch.probability) for branch in step.branches]), typical_rounds(step)
    for total in totals:
        if Feature.GROWING_CHOICES in step.features and total.high.any():
            continue  # What its rounds add has no steady rate.
        each = total.low if total.is_fixed else np.array([sum(map(typical, amounts_of(b))) for b in step.branches])
        added = total.once + rounds * each
        if (rate := chances @ added) > 0:
            known = total.is_fixed and not (isinstance(step.rounds, Distribution) and each.any())
            square = float(chances @ (added / rate) ** 2) if known else math.inf
            options.append((max(0, round((total.value - total.start) / rate)), square))
    if not options:
        raise Unsupported("the rule adds nothing from which to tell the number of steps")
    return min(options, key=lambda option: option[1])


def typical_rounds(step: Step) -> float:
    """Return about the number of rounds in a step, or 1 if that changes with the time."""
    return 1.0 if Feature.GROWING_CHOICES in step.features else typical(step.rounds)


def _mismatch(expectation: str, total: Total) -> Breach:
    return Breach("totals", f"{expectation}, but the network has {total.phrase()}")


def _steps(totals: list[Total]) -> tuple[float, float, list[Total]] | None:
    sure = [total for total in totals if total.sure]
    found = _combination(np.ones(len(sure[0].amounts)), sure) if sure else None
    return found if found and found[1] < 0.5 else None


def _combination(target: np.ndarray, totals: list[Total]) -> tuple[float, float, list[Total]] | None:
    """Write what each kind of step adds as a combination of the fewest totals. Return its implied sum and error."""
    fixed = [total for total in totals if total.is_fixed and total.amounts.any()]
    if not target.any():
        return 0.0, 0.0, []
    for used in (group for size in range(len(fixed)) for group in itertools.combinations(fixed, size + 1)):
        matrix = np.array([total.amounts for total in used]).T
        scale = matrix.max(axis=0)
        factors = np.linalg.lstsq(matrix / scale, target)[0] / scale
        if np.all(np.abs(matrix @ factors - target) <= 1e-13 * (matrix.max(axis=0) @ np.abs(factors))):
            errors = np.array([total.error + 1e-12 * total.value for total in used])
            return factors @ [total.value - total.start for total in used], np.abs(factors) @ errors, list(used)
    return None
