"""The states that an edge or a vertex can ever have: a birth, plus any number of each jump."""

from collections.abc import Iterator, Mapping
from functools import partial

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Condition, Point, Region
from analytic.language.quantities import DEGREE, quantities
from analytic.models.distributions import Distribution, atoms
from analytic.models.growth import Growth
from analytic.models.model import model_at
from analytic.reference.witness import steps_to
from analytic.results import Reach
from analytic.theories.growth.events import Events, Transition
from analytic.theories.growth.vectors import Vector, dot, plus, times


def reaches(events: Events, model: Growth) -> list[Reach]:
    """Return families of states that cover every item at every time, unless edges are rewired."""
    measured = [quantity for quantity in quantities(model.directed) if quantity.of_edges == events.of_edges]
    makers: dict[Vector, list[Transition]] = {}
    for transition in events.transitions:
        for jump in filter(any, _cases(events, transition.gain)):
            makers.setdefault(jump, []).append(transition)

    counts = {jump: sp.Dummy(f"j_{index}") for index, jump in enumerate(makers, 1)}
    gains, region = [], Region()
    for jump, count in counts.items():
        gain, region = _sum_of(events, jump, count, region.where(Condition(count, ">="), integers=[count]))
        if any(transition.pick is None for transition in makers[jump]):  # A spread gives any part of its amount.
            part = sp.Dummy("part")
            gain, region = times(part, gain), region.where(Condition(part, ">="))
        gains.append(gain)

    def history(added: bool, values: Mapping[str, sp.Expr], point: Point) -> int:
        target = {quantity: values[quantity.symbol] for quantity in measured if quantity.symbol in values}
        if any(quantity.weighted for quantity in target) and any(d.is_continuous for d in events.draws.values()):
            raise Unsupported("no single value of a continuous weight has a probability above 0")
        return steps_to(model_at(model, {x: point[x] for x in model.parameters}), target, added=added)

    def reach(start: Vector, at_birth: Region, added: bool) -> Reach:
        values = {quantity.symbol: dot(events.form(quantity), plus(start, *gains)) for quantity in measured}
        whole = region.where(*at_birth.conditions, integers=at_birth.integers)
        return Reach(values, whole, added, partial(history, added), complete=not events.rewires)

    found = [reach(start, at_birth, True) for start, at_birth in dict.fromkeys(_births(events))]
    if events.rewires and found:  # Rewiring can take a vertex's edges away one by one.
        isolated = {quantity.symbol: sp.S.Zero for quantity in measured}
        found.append(Reach(isolated, Region(), True, partial(_isolation, model), complete=False))
    return found + [reach(start, Region(), False) for start in events.initial]


def _isolation(model: Growth, values: Mapping[str, sp.Expr], point: Point) -> int:
    """Return the length of a history that leaves an added vertex without edges."""
    return steps_to(model_at(model, {x: point[x] for x in model.parameters}), {DEGREE: sp.S.Zero}, added=True)


def _cases(events: Events, vector: Vector) -> list[Vector]:
    """Return the values of a vector over its finite draws. The other draws stay as symbols."""
    hidden = {draw: sp.Dummy() for draw in events.drawn(*vector) if events.draws[draw].family}
    back = {new: draw for draw, new in hidden.items()}
    outcomes = events.outcomes(tuple(x.xreplace(hidden) for x in vector))
    return [tuple(x.xreplace(back) for x in outcome) for outcome in outcomes]


def _sum_of(events: Events, vector: Vector, count: sp.Expr, region: Region) -> tuple[Vector, Region]:
    """Return the sum of `count` copies of a vector, with a new symbol for the mean of each draw in them."""
    means = {draw: sp.Dummy("mean") for draw in events.drawn(*vector)}
    for draw, mean in means.items():
        table = events.draws[draw]
        ends = _support(table)
        region = region.where(Condition(mean - ends[0], ">" if table.is_continuous else ">="))
        region = region if ends[1] == sp.oo else region.where(Condition(ends[1] - mean, ">="))
    return times(count, tuple(x.xreplace(means) for x in vector)), region


def _support(table: Distribution) -> tuple[sp.Expr, sp.Expr]:
    """Return bounds on the values of a distribution."""
    if table.family:
        return table.shape.low, table.shape.high
    values = [value for value, _ in table.atoms]
    return (values[0], values[-1]) if all(value.is_number for value in values) else (sp.S.Zero, sp.oo)


def _births(events: Events) -> Iterator[tuple[Vector, Region]]:
    """Yield each state at birth, with the range of the symbols in it."""
    identity = tuple(tuple(row) for row in sp.eye(len(events.one)).tolist())
    rounds, count = events.rounds, sp.Dummy("choices")
    for birth in (birth for branch in events.branches for birth in branch.births):
        endless = any(events.draws[draw].family for draw in events.drawn(*birth))
        if events.of_edges:
            yield from (_sum_of(events, case, sp.S.One, Region()) for case in _cases(events, birth))
            continue
        if isinstance(rounds, Distribution) and rounds.family:
            low, high = _support(rounds)
            ends = [Condition(count - low, ">="), *([] if high == sp.oo else [Condition(high - count, ">=")])]
            cases = [(count, Region().where(*ends, integers=[count]))]
        else:
            cases = [(value, Region()) for value, _ in atoms(rounds)]
        for m, region in cases:
            if endless or (events.drawn(*birth) and not m.is_Integer):
                gain, with_means = _sum_of(events, birth, m, region)
                yield plus(events.one, gain), with_means
            else:
                yield from ((state, region) for state in events.born(identity, birth, m))
