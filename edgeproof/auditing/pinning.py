"""Parameters that the network fixes exactly: the number of choices, the weights at birth and the reinforcements.

Each is read off the lattice of weights or the totals, which gives a few candidates for the invariants to sift.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.laws.law import ExactLaw
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value, atoms
from analytic.models.features import Feature
from analytic.models.growth import MAX_CHOICES, Growth
from analytic.models.model import Model, region_of
from analytic.models.move import values_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.models.step import CliquePick, EdgePick, depends_on_network
from edgeproof.auditing.lattices import EXACT, ROUNDED, fraction_gcd, reachable
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline, amounts_of
from edgeproof.auditing.totals import counted_totals, exact_steps

FEW = 4
MAX_DIVISOR = 4


class Slot(NamedTuple):
    """A number in the rule that holds a parameter.

    Its `role` is "choices", "degree", "birth", "jump", "initial", or "total" if only the total weight shows it.
    """

    role: str
    expression: sp.Expr


Pool = Callable[[Slot, Point], Iterable[Fraction]]


def slots_of(model: Model) -> list[Slot]:
    """Return the numbers that the network shows directly and that hold a parameter."""
    if isinstance(model, Configuration):
        return _slots([("degree", model.degree), ("birth", model.weight)])
    assert isinstance(model, Growth | Pseudofractal)
    moves = model.moves if isinstance(model, Growth) else [model.move]
    amounts = [amount for move in moves for amount in values_of(move)]
    if any(map(depends_on_network, amounts)):
        # Such weights lie on no lattice that gives a parameter exactly, and a fitted value would miss them all.
        amounts += [spread.amount for move in moves for spread in move.spreads] + [edge[2] for edge in model.initial]
        if unset := [symbol for symbol in model.parameters if any(symbol in a.free_symbols for a in amounts)]:
            raise Unsupported(f"{unset[0]} cannot be read off weights that depend on the network; set it")
    if isinstance(model, Growth):
        return _growth_slots(Outline(model, {}))
    parts = [*(("birth", link.weight) for link in model.move.links), ("jump", model.move.reinforce)]
    return _slots(parts + [("initial", weight) for weight in dict.fromkeys(weight for _, _, weight in model.initial)])


def _slots(parts: Iterable[tuple[str, Value | ExactLaw]]) -> list[Slot]:
    slots = []
    for role, value in parts:
        is_listed = not (isinstance(value, ExactLaw) or (isinstance(value, Distribution) and value.family))
        if is_listed and not depends_on_network(value):
            slots += [Slot(role, atom) for atom, _ in atoms(value) if atom.free_symbols]
    return list(dict.fromkeys(slots))


def _growth_slots(rule: Outline) -> list[Slot]:
    step = rule.step
    shows_choices = rule.counts_edges and Feature.GROWING_CHOICES not in step.features
    shown = _slots([("choices", step.rounds)]) if shows_choices else []
    shown += _slots(("birth", link.weight) for branch in step.branches for link in branch.links)
    others = [("jump", pick.reinforce) for pick in step.picks if isinstance(pick, EdgePick | CliquePick)]
    others += [("initial", weight) for weight in dict.fromkeys(weight for _, _, weight in rule.model.initial)]
    if not (spread := [spread.amount for branch in step.branches for spread in branch.spreads]):
        return shown + _slots(others)
    # Spreading leaves no lattice. The total can give one more parameter, and else all are left to the fit.
    hidden = _slots(("total", value) for value in [*spread, *(value for _, value in others)])
    if _has_fixed_total(rule) and rule.births and len(_symbols(hidden) - _symbols(shown)) == 1:
        return shown + hidden
    return shown


def _symbols(slots: Iterable[Slot]) -> set[sp.Symbol]:
    return {symbol for slot in slots for symbol in slot.expression.free_symbols}


def _has_fixed_total(rule: Outline) -> bool:
    """Say whether all steps add the same edges and the same weight."""
    if not rule.bounds_weight or Feature.GROWING_CHOICES in rule.step.features:
        return False
    branch, *others = rule.step.branches
    drawn = any(isinstance(value, Distribution) for value in [rule.step.rounds, *amounts_of(branch)])
    return bool(branch.links or branch.new) and not others and not drawn and (rule.isolates_none or not branch.spreads)


def assignments(model: Model, slots: list[Slot], pool: Pool, point: Point) -> Iterator[Point]:
    """Yield the admissible extensions of `point` that give each slot a value from its pool."""
    waiting = [(slot, free) for slot in slots if (free := slot.expression.free_symbols - set(point))]
    if not waiting:
        yield point
        return
    slot, free = min(waiting, key=lambda pair: len(pair[1]))
    if len(free) > 1:
        raise Unsupported(f"the network shows only {slot.expression}, not each parameter in it; set all but one")
    (symbol,), region = free, region_of(model)
    for value in dict.fromkeys(pool(slot, point)):
        for root in _roots(slot.expression.xreplace(point) - sp.Rational(value), symbol):
            extended = {**point, symbol: root}
            admitted = all(condition.at(extended).truth() is not False for condition in region.conditions)
            if admitted and (root.is_integer or symbol not in region.integers):
                yield from assignments(model, slots, pool, extended)


def _roots(expression: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    slope = expression.diff(symbol)
    if slope.is_number:
        return [sp.expand(symbol - expression / slope)] if slope != 0 else [sp.S.One]
    try:
        return [root for root in sp.solve(expression, symbol) if root.is_real]
    except NotImplementedError:
        raise Unsupported(f"cannot solve {expression} = 0 for {symbol}; set it") from None


def simplest(value: float, tolerance: float) -> Fraction:
    """Return a fraction with a small denominator, within `tolerance` of `value`."""
    exact = Fraction(value)
    options = (option for n in range(16) for option in (round(exact, 2 * n), exact.limit_denominator(10**n)))
    return next((option for option in options if abs(option - value) <= tolerance), exact)


def _telling(distinct: np.ndarray, counts: np.ndarray, few: int = FEW) -> list[float]:
    """Return the commonest and the smallest values."""
    return list(dict.fromkeys([*distinct[np.argsort(-counts, kind="stable")[:few]].tolist(), *distinct[:few].tolist()]))


def choices_pool(observed: Observed, model: Growth) -> Pool:
    """A constant `choices` divides the number of added edges. The values of a random one show in common degrees."""
    if isinstance(model.choices, Distribution):
        common = _telling(*np.unique(observed.network.degrees, return_counts=True))[::-1]
        return lambda slot, point: (Fraction(k, ends) for ends in (2, 1) for k in map(int, common) if k % ends == 0)
    added = len(observed.network.edges) - len(model.initial)
    divisors = [m for m in range(min(added, MAX_CHOICES), 1, -1) if added % m == 0]
    return lambda slot, point: map(Fraction, [*divisors, 1])


def is_solved_by_total(model: Growth) -> bool:
    """Say whether the total weight leaves one candidate, so that its failure refutes the rule at every value."""
    slots = [slot for slot in slots_of(model) if slot.role != "choices"]
    rule = Outline(model, {})
    return _has_fixed_total(rule) and bool(rule.births) and len(_symbols(slots)) == 1


def growth_pool(observed: Observed, model: Growth, *, wide: bool) -> Pool:
    """Return the candidates that the weights suggest. With `wide`, also finer lattices and rounded weights."""
    distinct, _, counts = observed.weights
    tolerances = (EXACT, ROUNDED) if wide else (EXACT,)

    def pool(slot: Slot, point: Point) -> Iterator[Fraction]:
        rule = Outline(model, point)
        yield from _from_total(observed, rule, slot, tolerances)
        if slot.role == "total":
            return
        births = [span for span in rule.births if span.values]
        odd = ~reachable(distinct, births, [span for span in rule.jumps if span.values])
        weights = list(dict.fromkeys([*distinct[odd][:2].tolist(), *_telling(distinct, counts)]))
        if slot.role != "jump":
            yield from (simplest(w, tolerance * w) for tolerance in tolerances for w in weights)
            return
        starts = {float(v) for span in births or rule.initial_weights[:FEW] for v in span.values[:FEW]}
        rises = set()
        for start, tolerance in ((start, tolerance) for start in starts for tolerance in tolerances):
            above = [simplest(w - start, tolerance * w) for w in weights if w > start * (1 + tolerance)]
            rises |= {*above, fraction_gcd(above)}
        divisors = range(1, MAX_DIVISOR + 1 if wide else 2)
        yield Fraction(0)
        yield from sorted({rise / divisor for rise in rises for divisor in divisors}, reverse=True)

    return pool


def _from_total(observed: Observed, rule: Outline, slot: Slot, tolerances: Iterable[float]) -> Iterator[Fraction]:
    """Yield the value of a slot that gives the observed total weight, if that is an equation in one unknown."""
    steps = exact_steps(counted_totals(observed, rule, edges=True))
    if steps is None or not _has_fixed_total(rule):
        return
    rounds, added = steps * int(rule.rounds.low), sp.Add(*amounts_of(rule.step.branches[0]))
    total = sp.Add(*(weight for _, _, weight in rule.model.initial)) + rounds * added
    total = sp.sympify(total.xreplace(rule.point))
    if len(total.free_symbols) == 1 and total.free_symbols <= slot.expression.free_symbols:
        (symbol,), weight = total.free_symbols, float(observed.weights[0] @ observed.weights[2])
        for root in _roots(total - sp.Rational(weight), symbol):
            value = float(slot.expression.xreplace({**rule.point, symbol: root}))
            yield from (simplest(value, tolerance * weight / max(rounds, 1)) for tolerance in tolerances)


def configuration_pool(observed: Observed) -> Pool:
    """A degree or weight that the model lists occurs in the network, or else may as well be 1."""
    degrees = np.unique(observed.network.degrees, return_counts=True)
    values = {"degree": _telling(*degrees, 32), "birth": _telling(observed.weights[0], observed.weights[2], 32)}
    return lambda slot, point: (simplest(value, EXACT * value) for value in values[slot.role] or [1.0])
