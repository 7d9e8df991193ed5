"""The states that an edge or a vertex can ever have: a birth, plus any number of each jump."""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from analytic.exact.region import Condition, Point, Region
from analytic.language.quantities import DEGREE, QUANTITIES, quantities
from analytic.models.distributions import Distribution, atoms
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborPick, VertexPick
from analytic.results import Reach
from analytic.theories.growth.events import Events, Kind, Role
from analytic.theories.growth.vectors import Vector, dot, plus, times
from analytic.trusted.prover import holds


def reaches(events: Events, directed: bool) -> list[Reach]:
    """Return families of states that cover every item at every time, unless edges are rewired."""
    measured = [quantity for quantity in quantities(directed) if quantity.of_edges == events.of_edges]
    jumps: dict[Vector, list[tuple[Kind, Role]]] = {}
    for kind in events.kinds:
        for role in kind.roles:
            for jump in filter(any, _cases(events, role.gain)):
                jumps.setdefault(jump, []).append((kind, role))
    counts = {jump: sp.Dummy(f"j_{index}") for index, jump in enumerate(jumps, 1)}
    gains, region = [], Region()
    for jump, count in counts.items():
        gain, region = _sum_of(events, jump, count, region.where(Condition(count, ">="), integers=[count]))
        if any(role.pick is None for _, role in jumps[jump]):  # A spread gives any part of its amount.
            part = sp.Dummy("part")
            gain, region = times(part, gain), region.where(Condition(part, ">="))
        gains.append(gain)

    def reach(start: Vector, own: Region, added: bool) -> Reach:
        @cache
        def can_make(jump: Vector) -> bool:
            alone = (_alone(events, kind, role, start, added) for kind, role in jumps[jump])
            return not events.drawn(*jump) and any(alone)

        def attained(point: Point) -> bool:
            drawn = any(symbol not in own.integers for symbol in own.symbols if isinstance(symbol, sp.Dummy))
            return not drawn and all(point.get(count, 0) == 0 or can_make(jump) for jump, count in counts.items())

        values = {quantity.symbol: dot(events.form(quantity), plus(start, *gains)) for quantity in measured}
        whole = region.where(*own.conditions, integers=own.integers)
        return Reach(values, whole, added, attained, complete=not events.rewires)

    found = [reach(start, own, True) for start, own in dict.fromkeys(_births(events))]
    if events.rewires and found:  # Rewiring can take a vertex's edges away one by one.
        found.append(Reach({quantity.symbol: sp.S.Zero for quantity in measured}, Region(), True, complete=False))
    return found + [reach(start, Region(), False) for start in events.initial]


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
        ends = (table.shape.low, table.shape.high) if table.family else _ends(table)
        region = region.where(Condition(mean - ends[0], ">" if table.is_continuous else ">="))
        region = region if ends[1] == sp.oo else region.where(Condition(ends[1] - mean, ">="))
    return times(count, tuple(x.xreplace(means) for x in vector)), region


def _ends(table: Distribution) -> tuple[sp.Expr, sp.Expr]:
    values = [value for value, _ in table.atoms]
    return (values[0], values[-1]) if all(value.is_number for value in values) else (sp.S.Zero, sp.oo)


def _births(events: Events) -> Iterator[tuple[Vector, Region]]:
    """Yield each state at birth, with the range of the symbols in it."""
    identity = tuple(tuple(row) for row in sp.eye(len(events.one)).tolist())
    rounds, count = events.rounds, sp.Dummy("choices")
    for birth in (birth for kind in events.kinds for birth in kind.births):
        endless = any(events.draws[draw].family for draw in events.drawn(*birth))
        if events.of_edges:
            yield from (_sum_of(events, case, sp.S.One, Region()) for case in _cases(events, birth))
            continue
        if isinstance(rounds, Distribution) and rounds.family:
            cases = [(count, Region().where(Condition(count - rounds.shape.low, ">="), integers=[count]))]
        else:
            cases = [(value, Region()) for value, _ in atoms(rounds)]
        for m, region in cases:
            if endless or (events.drawn(*birth) and not m.is_Integer):
                gain, own = _sum_of(events, birth, m, region)
                yield plus(events.one, gain), own
            else:
                yield from ((state, region) for state in events.born(identity, birth, m))


def _alone(events: Events, kind: Kind, role: Role, start: Vector, added: bool) -> bool:
    """Say whether an item can surely take a role at any time, while the rest of the step falls elsewhere."""
    picks = [other.pick for other in kind.roles]
    if any(pick is None or isinstance(pick, NeighborPick) for pick in picks):
        return False
    single = events.rounds == 1 and len({other.family for other in kind.roles}) == 1
    if events.of_edges:
        return added or single or sum(events.initial.values()) > 1
    if isinstance(role.pick, EdgePick) and (events.makes_loops or (events.allows_loops and not added)):
        return False
    if not _attracts(events, role, start):
        return False
    if single:
        return True
    others = [other for other in kind.roles if isinstance(other.pick, VertexPick)]
    if not all(_attracts(events, other, state) for other in others for state in events.initial):
        return False
    # An initial vertex is avoided on an edge that does not touch it.
    degree = events.form(DEGREE)
    return added or (not kind.crowded and bool(2 * dot(degree, start) < events.start(degree)))


def _attracts(events: Events, role: Role, start: Vector) -> bool:
    """Say whether a pick can take a vertex in the state `start`, and in every later one."""
    if any(isinstance(s, sp.Dummy) for x in start for s in x.free_symbols):
        return False
    if isinstance(role.pick, EdgePick):
        sides = (
            [q for q in QUANTITIES.values() if not q.weighted and q.ends == (role.end,)]
            if role.pick.oriented
            else [DEGREE]
        )
        return holds(dot(events.form(sides[0]), start), ">", events.region)
    assert isinstance(role.pick, VertexPick)
    more, fitness = [sp.Dummy() for _ in events.axes], sp.Dummy()
    later = plus(start, (sp.S.Zero, *more))
    values = {symbol: dot(events.form(quantity), later) for symbol, quantity in MEASURES.items()} | {FITNESS: fitness}
    region = events.region.where(Condition(fitness, ">"), *(Condition(x, ">=") for x in more))
    return holds(role.pick.preference.xreplace(values), ">", region)
