"""What the picks of a step ask of a rule: to be at least 0 wherever a vertex can get, and to find a vertex to take.

A state gives the measures and the fitness of one vertex. Every state looked at here can be reached, or approached, so
a refusal is right. The sampler checks the others as it meets them.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import product

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact.guarded import is_singular, substitute
from analytic.exact.region import Condition
from analytic.language.quantities import HEAD, STRENGTH, TAIL
from analytic.language.readings import AGE, TIME
from analytic.models.distributions import Distribution, Value, lowest
from analytic.models.effects import EdgeEnd, effects_of
from analytic.models.features import PLAIN_GROWTH
from analytic.models.model import Graph, vertex_count
from analytic.models.requirements import Requirement, tightest
from analytic.models.step import FITNESS, MEASURES, NeighborSet, Pick, Step, VertexPick, depends_on_network

State = dict[sp.Symbol, sp.Expr]
_CORNERS = 8  # Values of one distribution, and initial states, that are followed.
_NEAR, _FAR = 32, 2**20  # Hits on one vertex that are tried one by one, and by doubling.


def pick_requirements(step: Step, initial: Graph) -> list[Requirement]:
    """Return what the picks need. A failure that does not depend on the parameters may be raised at once."""
    picks = {pick.preference: pick for pick in reversed(step.vertex_picks)}
    found = [
        requirement
        for pick in reversed(picks.values())
        if pick.preference != 1 or pick.distinct
        for requirement in _of_one(pick, step, initial)
    ]
    for branch in step.branches:
        if count := sum(pick.distinct for pick in branch.picks if not isinstance(pick, NeighborSet)):
            found += _room(count, vertex_count(initial), "vertices", step)
    return tightest(found, positive=step.rounds)


def _first_rounds(step: Step) -> Value:
    """Return the number of rounds of the first step."""
    if isinstance(step.rounds, sp.Expr) and step.rounds.has(TIME):
        first = substitute(step.rounds, {TIME: sp.S.One})
        return first if first.free_symbols else sp.floor(first)
    return step.rounds


def _of_one(pick: VertexPick, step: Step, initial: Graph) -> Iterator[Requirement]:
    f, name = pick.preference, f"the pick of {pick.name}"
    fitnesses = _corners(step.vertex_fitness) if f.has(FITNESS) else [sp.S.One]
    first = _initial_states(initial, [symbol for symbol in MEASURES if _is_used(symbol, step)])
    new_vertices = [ends for branch in step.branches for ends in effects_of(branch).new_vertices.values()]
    born = [state for ends in new_vertices for state in _births(ends, step)]
    attained = not any(isinstance(v, Distribution) and v.is_continuous for v in _drawn(step))

    def values(states: Iterable[State]) -> dict[sp.Expr, State]:
        whole = (state | {FITNESS: fitness, AGE: sp.S.One} for state, fitness in product(states, fitnesses))
        return {substitute(f, state): state for state in whole}

    at_birth, at_first = values(born), values(state for state, _ in first)
    stripped = values([_state([])]) if _isolates(step) else {}
    for value, state in (stripped | at_birth | at_first).items():
        if attained or not is_singular(value):
            yield _at_least_zero(pick, value, state)
    empty = "above 0 at some vertex of the initial graph; add a constant to it, or start from another graph"
    if attained or not f.has(FITNESS):
        yield Requirement(name, f, sp.Add(*at_first), ">", empty)
    if len(at_birth) == 1 and attained and (only := next(iter(at_birth))).free_symbols and _feeds_itself(pick, step):
        yield Requirement(name, f, only, ">", "above 0 at birth, or no added vertex is ever picked")
    if pick.distinct and attained:
        able = sum(count for state, count in first if any(value != 0 for value in values([state])))
        for branch in step.branches:
            alike = sum(
                isinstance(other, VertexPick) and replace(other, name=pick.name) == pick for other in branch.picks
            )
            yield from _room(alike, able, f"vertices at which {name} is above 0", step) if alike else ()
    for start in [*at_birth.values(), *list(at_first.values())[:_CORNERS]]:
        yield from _as_it_grows(pick, start, step)
        if f.has(AGE):
            yield from _as_it_ages(pick, start)


def _isolates(step: Step) -> bool:
    """Say whether removals can take all edges from a vertex, whatever the rest of the rule does."""
    for effects in map(effects_of, step.branches):
        for vertex in effects.picked_vertices:
            if not effects.new_edges and (vertex.removed or vertex.lost_ends):
                return True
    return False


def _as_it_ages(pick: VertexPick, start: State) -> Iterator[Requirement]:
    """Follow a vertex that nothing takes."""
    value = substitute(pick.preference, {symbol: x for symbol, x in start.items() if symbol != AGE})
    if value.free_symbols != {AGE} or value.xreplace({AGE: sp.Dummy(positive=True)}).is_nonnegative:
        return
    if (steps := first_failure(lambda count: fails(value, ">=", {AGE: count + 1}))) is not None:
        age = {AGE: sp.Integer(steps + 1)}
        yield _at_least_zero(pick, substitute(value, age), start | age)


def _at_least_zero(pick: VertexPick, value: sp.Expr, state: State) -> Requirement:
    where = ", ".join(f"{symbol} = {x}" for symbol, x in state.items() if pick.preference.has(symbol))
    wanted = f"finite and at least 0 at every vertex, and is {brief(value)}" + (f" at {where}" if where else "")
    defined = not is_singular(value) and (value.free_symbols or value.is_extended_real)
    remedy = "; add a constant to it, or change it"
    return Requirement(
        f"the pick of {pick.name}", pick.preference, value if defined else -sp.S.One, ">=", wanted + remedy
    )


def _room(picks: int, vertices: int, which: str, step: Step) -> list[Requirement]:
    """Require the distinct picks of the first step to fit into the initial graph."""
    rounds = _first_rounds(step)
    wanted = (
        f"at most {vertices // picks}: with distinct=True each takes {picks} of the {vertices} {which} in the initial "
        "graph; give a larger initial graph, or drop distinct"
    )
    endless = isinstance(rounds, Distribution) and rounds.family
    spare = [-sp.S.One] if endless else [vertices // picks - count for count in lowest(rounds)]
    return [Requirement("choices", rounds, margin, ">=", wanted, smooth=True, is_of_the_start=True) for margin in spare]


def _is_used(symbol: sp.Symbol, step: Step) -> bool:
    return any(pick.preference.has(symbol) for pick in step.vertex_picks)


def _drawn(step: Step) -> list[Value]:
    """Return the random numbers on which a pick depends."""
    weighted = any(quantity.weighted and _is_used(symbol, step) for symbol, quantity in MEASURES.items())
    weights = [link.weight for branch in step.branches for link in branch.links if weighted]
    return [*weights, step.vertex_fitness] if _is_used(FITNESS, step) else weights


def _corners(value: Value) -> list[sp.Expr]:
    """Return the first and last values of a table, or the ends of a family, with a large value for an endless one."""
    if isinstance(value, Distribution) and value.family:
        low, high = value.shape.low, value.shape.high
        return [low, high] if high != sp.oo else [low] if value.free_symbols else [low, low + 1, low + 1000]
    listed = lowest(value)
    return listed if len(listed) <= _CORNERS else [listed[0], listed[-1]]


def _state(ends: Iterable[tuple[int, sp.Expr, sp.Expr]]) -> State:
    """Return the measures of edge ends, given as (side, number, their total weight)."""
    listed = list(ends)
    return {
        symbol: sp.Add(
            *(weight if quantity.weighted else count for side, count, weight in listed if side in quantity.ends)
        )
        for symbol, quantity in MEASURES.items()
    }


def _initial_states(initial: Graph, used: list[sp.Symbol]) -> list[tuple[State, int]]:
    """Return the different states of the initial vertices, as far as the `used` measures tell, with their numbers."""
    weighted = any(MEASURES[symbol].weighted for symbol in used)
    ends: dict[int, Counter[tuple[int, sp.Expr]]] = {}
    for edge in initial:
        for side in (TAIL, HEAD):
            ends.setdefault(edge[side], Counter())[side, edge[2] if weighted else sp.S.One] += 1
    if not ends:
        return [(_state([]), vertex_count(initial))]
    kinds = Counter(frozenset(at_vertex.items()) for at_vertex in ends.values())
    return [(_state((side, n, n * weight) for (side, weight), n in kind), count) for kind, count in kinds.items()]


def _gains(new_ends: Iterable[EdgeEnd]) -> list[State]:
    """Return what the new edges of one round can add to a vertex."""
    ends = [(side, _corners(weight.value)) for side, weight in new_ends]
    ranks = range(max((len(weights) for _, weights in ends), default=1))
    return [_state((side, sp.S.One, weights[min(r, len(weights) - 1)]) for side, weights in ends) for r in ranks]


def _is_known(new_ends: Collection[EdgeEnd], step: Step) -> bool:
    """Say whether the rule alone tells what these edge ends add to the measures that the picks use."""
    weighted = any(quantity.weighted and _is_used(symbol, step) for symbol, quantity in MEASURES.items())
    return not (weighted and any(depends_on_network(end.weight.value) for end in new_ends))


def _births(new_ends: Collection[EdgeEnd], step: Step) -> list[State]:
    """Return states in which a new vertex can be born. A weight that depends on the network leaves them unknown."""
    if not _is_known(new_ends, step):
        return []
    sets = {end.weight.for_each for end in new_ends} - {None}
    if any(members and (members.stand_in or members.chance == 1) for members in sets):
        return []
    pairs = product(_corners(_first_rounds(step)), _gains(end for end in new_ends if not end.weight.for_each))
    return [{symbol: rounds * value for symbol, value in gain.items()} for rounds, gain in pairs]


def _hits(step: Step) -> Iterator[tuple[Pick, State]]:
    """Yield each pick with what it can add to the vertex that it takes."""
    # Which arcs of the vertex are raised is left open, so only its whole strength counts a rise.
    strength = sp.Symbol(STRENGTH.symbol)
    for effects in map(effects_of, step.branches):
        for vertex in (vertex for vertex in effects.picked_vertices if vertex.name):
            rises = effects.spread_at(vertex.name)
            if vertex.raised:
                rises += [vertex.raised.weight for _ in range(vertex.raised_ends)]
            ends = [*vertex.new_ends, *(EdgeEnd(TAIL, rise) for rise in rises)]
            copies = any(end.weight.for_each not in (None, vertex.pick) for end in vertex.new_ends)
            if vertex.removed or vertex.lost_ends or copies or not _is_known(ends, step):
                continue
            most = sp.Add(*(_corners(rise.value)[-1] for rise in rises))
            for gain in _gains(vertex.new_ends):
                yield vertex.pick, gain | {strength: gain[strength] + most}


def _feeds_itself(pick: VertexPick, step: Step) -> bool:
    """Say whether only picks by the same expression change it."""
    if pick.preference.has(AGE) or not step.features <= PLAIN_GROWTH:
        return False
    used = [symbol for symbol in MEASURES if pick.preference.has(symbol)]
    feeders = [other for other, gain in _hits(step) if any(gain[symbol] != 0 for symbol in used)]
    return step.rewire == 0 and all(isinstance(p, VertexPick) and p.preference == pick.preference for p in feeders)


def _as_it_grows(pick: VertexPick, start: State, step: Step) -> Iterator[Requirement]:
    """Follow a vertex that one pick takes again and again."""
    n = sp.Dummy("n", nonnegative=True)
    for taker, gain in _hits(step):
        path = {symbol: value + n * (gain | {AGE: 1}).get(symbol, 0) for symbol, value in start.items()}
        value = substitute(pick.preference, path)
        if value.is_nonnegative or not value.has(n):
            continue
        if value.free_symbols - {n} and (slope := sp.expand(value.diff(n))).free_symbols and not slope.has(n):
            wanted = "at least 0 as a vertex grows"
            yield Requirement(f"the pick of {pick.name}", pick.preference, slope, ">=", wanted)
        chance = substitute(taker.preference, path) if isinstance(taker, VertexPick) else sp.S.One
        if (value + sp.Abs(chance, evaluate=False)).free_symbols != {n}:
            continue
        stop = first_failure(lambda i, v=value, c=chance: fails(v, ">=", {n: i}) or fails(c, ">", {n: i}))  # type: ignore[misc]
        if stop is not None:
            # A vertex at which its taker has fallen to 0 grows no more, unless one step takes it twice.
            twice = stop > 0 and not taker.distinct and _corners(step.rounds)[-1] not in (0, 1)
            for hits in (stop, stop + 1) if twice else (stop,):
                state = {symbol: x.xreplace({n: hits}) for symbol, x in path.items()}
                yield _at_least_zero(pick, substitute(value, {n: sp.Integer(hits)}), state)


def fails(value: sp.Expr, sign: str, point: dict[sp.Symbol, int]) -> bool:
    """Say whether `value sign 0` is certainly false at a point, or the value is no real number there."""
    number = substitute(value, {symbol: sp.Integer(x) for symbol, x in point.items()})
    return is_singular(number) or number.is_extended_real is False or Condition(number, sign).truth() is False


def first_failure(fails: Callable[[int], bool]) -> int | None:
    """Return a number of hits at which a test starts to fail; the least one, unless it recovers far out."""
    good = -1
    try:
        for bad in (*range(_NEAR), *(2**power for power in range(_NEAR.bit_length() - 1, _FAR.bit_length()))):
            if fails(bad):
                while bad - good > 1:
                    middle = (good + bad) // 2
                    good, bad = (good, middle) if fails(middle) else (middle, bad)
                return bad
            good = bad
    except InvalidInput:  # The numbers have grown too large to be formed.
        pass
    return None
