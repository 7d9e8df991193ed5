"""The totals of a grown network: the relations among them, and the number of steps that they imply."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from analytic.errors import Unsupported
from analytic.rules.growth import Growth, used_moves
from analytic.rules.move import new_vertices, values_of
from edgeproof.auditing.lattices import snapped
from edgeproof.auditing.observed import Breach, Observed, shown
from edgeproof.auditing.outline import Outline
from simulate.settling import typical


class Total(NamedTuple):
    """A total is `start` plus what each step adds: from `low[j]` to `high[j]` for move j. It is known to ± `error`."""

    name: str
    value: float
    start: float
    low: np.ndarray
    high: np.ndarray
    error: float = 0.0

    @property
    def is_fixed(self) -> bool:
        """Whether each move adds a fixed amount."""
        return bool(np.all(self.low == self.high))

    def phrase(self, value: float | None = None) -> str:
        """Return the total, or another value of it, in words."""
        amount = shown(self.value if value is None else value)
        return f"total weight {amount}" if self.name == "weight" else f"{amount} {self.name}"


def counted_totals(observed: Observed, rule: Outline, *, edges: bool, triangles: bool = False) -> list[Total]:
    """Return the totals that count things."""
    network, start = observed.network, rule.initial.network
    rows = [("vertices", network.vertices, start.vertices, [len(new_vertices(move)) for move in rule.moves])]
    if edges:
        rows.append(("edges", len(network.edges), len(start.edges), [rule.choices * len(m.links) for m in rule.moves]))
    if triangles and rule.wiring.triangles is not None:
        now, before = (int(graph.triangles.sum()) // 3 for graph in (observed, rule.initial))
        rows.append(("triangles", now, before, rule.wiring.triangles))
    return [Total(name, now, before, *np.array([added, added], float)) for name, now, before, added in rows]


def weight_total(observed: Observed, rule: Outline) -> list[Total]:
    """Return the total weight, unless that of the initial graph is open."""
    if not all(span.values for span in rule.initial_weights):
        return []
    distinct, _, counts = observed.weights
    values, errors = snapped(distinct, rule.unit)
    start = math.fsum(span.low for span in rule.initial_weights)
    low, high = rule.added_weight().T
    return [Total("weight", math.fsum(values * counts), start, low, high, float(errors @ counts))]


def totals_breach(totals: list[Total]) -> Breach | None:
    """Find a relation among the totals that every history keeps and this network does not."""
    for index, total in enumerate(totals):
        gain = total.value - total.start
        if gain < -total.error:
            return Breach(
                "totals", f"the network has {total.phrase()}, and the model starts with {total.phrase(total.start)}"
            )
        if total.is_fixed and (relation := _combination(total.low, totals[:index])):
            wanted, error, used = relation
            if abs(gain - wanted) > total.error + error:
                given = f"with {' and '.join(t.phrase() for t in used)}, " if used else ""
                return _mismatch(f"{given}the model has {total.phrase(total.start + wanted)}", total)
        if total.name != "weight" and (unit := math.gcd(*total.low.astype(int))) and gain % unit:
            return _mismatch(f"the model has {total.phrase(total.start)} plus a multiple of {unit}", total)
    if found := _steps(totals):
        steps, error, used = found
        given = " and ".join(total.phrase() for total in used)
        if abs(steps - round(steps)) > error or steps < -error:
            return Breach("totals", f"{given} would take {shown(steps)} steps")
        count = round(steps)
        for total in totals:
            low, high = (total.start + (count and count * amount) for amount in (total.low.min(), total.high.max()))
            if not low * (1 - 1e-12) - total.error <= total.value <= high * (1 + 1e-12) + total.error:
                limit = f"at least {total.phrase(low)}" if total.value < low else f"at most {total.phrase(high)}"
                return _mismatch(f"{given} take {count:,} steps, after which the model has {limit}", total)
    return None


def exact_steps(totals: list[Total]) -> int | None:
    """Return the number of steps, if the totals determine it."""
    found = _steps(totals)
    return None if found is None else round(found[0])


def likely_steps(model: Growth, totals: list[Total]) -> int:
    """Return the number of steps after which a random total has the observed value as its mean."""
    moves = used_moves(model)
    chances = np.array([float(move.probability) for move in moves])
    rates = [(total, chances @ total.low) for total in totals if total.is_fixed and chances @ total.low > 0]
    if rates:
        total, rate = min(rates, key=lambda pair: chances @ (pair[0].low / pair[1]) ** 2)
    elif any(total.name == "weight" and total.high.max() > 0 for total in totals):
        total = next(total for total in totals if total.name == "weight")
        added = [sum(map(typical, values_of(move))) for move in moves]
        rate = int(model.choices) * chances @ added
    else:
        raise Unsupported("the rule adds nothing from which to tell the number of steps")
    return max(0, round((total.value - total.start) / rate))


def _mismatch(expectation: str, total: Total) -> Breach:
    return Breach("totals", f"{expectation}, but the network has {total.phrase()}")


def _steps(totals: list[Total]) -> tuple[float, float, list[Total]] | None:
    found = _combination(np.ones(len(totals[0].low)), totals)
    return found if found and found[1] < 0.5 else None


def _combination(target: np.ndarray, totals: list[Total]) -> tuple[float, float, list[Total]] | None:
    """Write amounts for each move as a combination of the fewest totals. Return their implied sum and its error."""
    fixed = [total for total in totals if total.is_fixed and total.low.any()]
    if not target.any():
        return 0.0, 0.0, []
    for used in (group for size in range(len(fixed)) for group in itertools.combinations(fixed, size + 1)):
        matrix = np.array([total.low for total in used]).T
        scale = matrix.max(axis=0)
        factors = np.linalg.lstsq(matrix / scale, target)[0] / scale
        if np.all(np.abs(matrix @ factors - target) <= 1e-13 * (matrix.max(axis=0) @ np.abs(factors))):
            errors = np.array([total.error + 1e-12 * total.value for total in used])
            return factors @ [total.value - total.start for total in used], np.abs(factors) @ errors, list(used)
    return None
