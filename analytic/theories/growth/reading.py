"""From the description of a step to the births and roles of its edges and vertices."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from analytic.exact.region import Region
from analytic.language.quantities import DEGREE, HEAD, QUANTITIES, STRENGTH, TAIL, WEIGHT, Quantity, quantities
from analytic.laws.law import interior
from analytic.models.distributions import Distribution, Value, lowest
from analytic.models.growth import Growth, linear_preference, step_of
from analytic.models.step import FITNESS, MEASURES, Branch, EdgePick, NeighborPick, Step, VertexPick
from analytic.theories.growth.events import Events, Kind, Role, combination
from analytic.theories.growth.vectors import Vector, plus, times

SPREAD = "a spread changes each weight by its share of a strength"
IN_DEGREE, OUT_DEGREE = QUANTITIES["in_degree"], QUANTITIES["out_degree"]


def vertex_line(pick: VertexPick, step: Step) -> tuple[sp.Expr, dict[Quantity, sp.Expr]] | None:
    """Return the intercept and the slopes of a pick that is a straight line in the measures of a vertex."""
    f = pick.preference
    if f.has(FITNESS) and isinstance(step.vertex_fitness, Distribution):
        return None
    f = f.xreplace({FITNESS: step.vertex_fitness})
    if not f.is_rational_function(*MEASURES):
        return None
    slopes = {quantity: sp.cancel(f.diff(symbol)) for symbol, quantity in MEASURES.items() if f.has(symbol)}
    if any(slope.has(*MEASURES) for slope in slopes.values()):
        return None
    return sp.cancel(f).xreplace(dict.fromkeys(MEASURES, sp.S.Zero)), slopes


def is_linear(model: Growth) -> bool:
    """Say whether every preference of a rule is a straight line."""
    step = step_of(model)
    picks = [pick for pick in step.picks if isinstance(pick, VertexPick)]
    return linear_preference(model) is not None and all(vertex_line(pick, step) for pick in picks)


@lru_cache(maxsize=64)
def events_of(model: Growth) -> tuple[Events, Events]:
    """Return the events of the edges and those of the vertices."""
    reader = _Reader(model)
    edges, vertices = zip(*map(reader.kinds, reader.step.branches), strict=True)
    of_vertices = reader.closed(reader.events(reader.axes, vertices, reader.initial_vertices()))
    weights = Counter((sp.S.One, sp.expand(weight)) for _, _, weight in model.initial)
    of_edges = reader.events((WEIGHT,), edges, weights)
    # The last roles of a branch are its spreads: one for each edge end that they reach, and one for the edge.
    roles = [
        tuple(
            replace(role, flaw=ends.flaw, pull=ends.pull and (sp.S.Zero, sp.S.One)) if role.pick is None else role
            for role in kind.roles
            for ends in [next((r for r in other.roles if r.family == role.family and r.pick is None), role)]
        )
        for kind, other in zip(edges, of_vertices.kinds, strict=True)
    ]
    return of_edges.with_roles(roles), of_vertices


class _Reader:
    def __init__(self, model: Growth) -> None:
        self.model, self.step, self.line = model, step_of(model), linear_preference(model)
        self.axes = tuple(q for q in quantities(model.directed) if len(q.ends) == (1 if model.directed else 2))
        self.axes = tuple(sorted(self.axes, key=lambda axis: axis.weighted))
        self.draws: dict[sp.Symbol, Distribution] = {}
        self.reinforcements: set[sp.Symbol] = set()
        self.blank = Events(self.axes, (), sp.S.One, {}, frozenset(), {}, Region())

    def events(self, axes: tuple[Quantity, ...], kinds: tuple[Kind, ...], initial: dict[Vector, int]) -> Events:
        rest = self.step.rounds, self.draws, frozenset(self.reinforcements), dict(initial), interior(self.model)
        return Events(axes, kinds, *rest, rewires=self.step.rewire != 0 and not axes[0].of_edges)

    def amount(self, value: Value, *, reinforces: bool = False) -> sp.Expr:
        if not isinstance(value, Distribution):
            return sp.expand(value)
        self.draws[draw := sp.Dummy("x")] = value
        self.reinforcements |= {draw} if reinforces else set()
        return draw

    def at_end(self, end: int, edges: sp.Expr, weight: sp.Expr) -> Vector:
        """Return the state of so many edge ends of a total weight, which is also the form that values them so."""
        return (sp.S.Zero, *(sp.S(weight if axis.weighted else edges) * int(end in axis.ends) for axis in self.axes))

    def initial_vertices(self) -> Counter[Vector]:
        ends: dict[int, Counter] = {}
        for *pair, weight in self.model.initial:
            for end in (TAIL, HEAD):
                ends.setdefault(pair[end], Counter())[end, weight] += 1
        states: Counter[Vector] = Counter()
        for own, count in Counter(frozenset(own.items()) for own in ends.values()).items():
            parts = (times(n, self.at_end(end, 1, weight)) for (end, weight), n in own)
            states[plus(self.blank.one, *parts)] += count
        return states

    def kinds(self, branch: Branch) -> tuple[Kind, Kind]:
        """Return a branch as the edges see it and as the vertices do, with no pull yet for a walk or a spread."""
        weights = [self.amount(link.weight) for link in branch.links]

        def linked(name: str | None) -> Vector:
            ends = [
                (end, w)
                for link, w in zip(branch.links, weights, strict=True)
                for end in (TAIL, HEAD)
                if link[end] == name
            ]
            return plus(self.at_end(TAIL, 0, 0), *(self.at_end(end, 1, weight) for end, weight in ends))

        edges, vertices, family = [], [], {}
        for index, pick in enumerate(branch.picks):
            if isinstance(pick, EdgePick):
                rise, flaw = (
                    self.amount(pick.reinforce, reinforces=True),
                    "" if self.line else "edges are not chosen by a straight line in their weight",
                )
                edges.append(Role(pick, None, index, (sp.S.Zero, rise), self.line and self.line[::-1], flaw))
                for end, name in enumerate(pick.ends):
                    gain = plus(linked(name), self.at_end(end, 0, rise))
                    vertices.append(Role(pick, name, index, gain, self._end_pull(pick, end), flaw, end=end))
                    family[name] = index
            elif isinstance(pick, VertexPick):
                family[pick.name], pull = index, self._vertex_pull(pick)
                flaw = "" if pull else f"the pick of {pick.name} is not a straight line"
                vertices.append(Role(pick, pick.name, index, linked(pick.name), pull, flaw))
            else:
                family[pick.name] = family[pick.of]
                vertices.append(Role(pick, pick.name, family[pick.of], linked(pick.name)))
        # In the mean, a spread at a vertex picked by strength reinforces an edge chosen by weight.
        for index, spread in enumerate(branch.spreads, len(branch.picks)):
            rise = self.amount(spread.amount, reinforces=True)
            edges.append(Role(None, spread.vertex, index, (sp.S.Zero, rise)))
            vertices += [
                Role(None, spread.vertex, index, self.at_end(end, 0, rise), self.at_end(end, 0, 1))
                for end in (TAIL, HEAD)
            ]
        apart = sum(not isinstance(pick, EdgePick) and pick.distinct for pick in branch.picks)
        crowded = apart > 1 or (apart == 1 and self.step.rounds != 1)
        return (
            Kind(branch.probability, tuple((sp.S.One, weight) for weight in weights), tuple(edges)),
            Kind(branch.probability, tuple(map(linked, branch.new)), tuple(vertices), crowded),
        )

    def _end_pull(self, pick: EdgePick, end: int) -> Vector | None:
        if self.line is None:
            return None
        slope, intercept = self.line
        if pick.oriented:
            return self.at_end(end, intercept, slope)
        return plus(times(intercept, self.blank.form(DEGREE)), times(slope, self.blank.form(STRENGTH)))

    def _vertex_pull(self, pick: VertexPick) -> Vector | None:
        if (line := vertex_line(pick, self.step)) is None:
            return None
        return plus(times(line[0], self.blank.one), *(times(c, self.blank.form(q)) for q, c in line[1].items()))

    def closed(self, events: Events) -> Events:
        """Give a pull to each walk and spread that has one, and find out about loops."""
        span, roles = events.span(), []
        for kind in events.kinds:
            done: list[Role] = []
            for role in kind.roles:
                walk = role.pick if isinstance(role.pick, NeighborPick) else None
                if walk or role.pick is None:
                    source = next(r for r in done if r.pick and r.name == (walk.of if walk else role.name))
                    role = _walked(role, walk, source, events, span) if walk else _spread(role, source, events, span)
                done.append(role)
            roles.append(tuple(done))
        steady, chance = False, any(i == j for i, j, _ in self.model.initial)
        for branch, own in zip(self.step.branches, roles, strict=True):
            named = {role.name: role for role in own if role.pick}
            for a, b, _ in branch.links:
                steady |= a == b
                if a != b and a in named and b in named:
                    pair = named[a], named[b]
                    if pair[0].family == pair[1].family:
                        walks = [role for role in pair if isinstance(role.pick, NeighborPick)]
                        steady |= not pair[0].adjoins(pair[1]) or any(role.pull is None for role in walks)
                        chance |= not all(role.exact for role in walks)
                    else:
                        chance |= not all(isinstance(role.pick, VertexPick) and role.pick.distinct for role in pair)
        chance |= steady or events.rewires
        return _avoiding(replace(events.with_roles(roles), makes_loops=steady, allows_loops=chance))


def _walked(role: Role, walk: NeighborPick, source: Role, events: Events, span: list[Vector]) -> Role:
    """A vertex picked by the number of its edges, and then one of those, is a uniformly random edge end."""
    out, back = (OUT_DEGREE, IN_DEGREE) if walk.forward else (DEGREE, DEGREE)
    if source.pull is None or not (ratio := combination(source.pull, [events.form(out)], span)) or ratio[0] == 0:
        word = "successor" if walk.forward else "neighbor"
        unfit = f"{walk.of} is not picked in proportion to its {out.words}"
        return replace(role, flaw=f"{unfit}, so the chance of being its {word} depends on the vertices around")
    exact = source.exact and combination(source.pull, [events.form(out)], [*span, *events.initial]) is not None
    return replace(role, pull=events.form(back), exact=exact)


def _spread(role: Role, source: Role, events: Events, span: list[Vector]) -> Role:
    if source.pull is None or not (ratio := combination(source.pull, [events.form(STRENGTH)], span)) or ratio[0] == 0:
        return replace(role, pull=None, flaw=f"{SPREAD}, and {role.name} is not picked in proportion to its strength")
    return replace(role, flaw=SPREAD)


def _avoiding(events: Events) -> Events:
    """A distinct walk keeps its pull only if it has nothing nearby to avoid: no loop, and no other walk."""
    kinds = []
    for kind in events.kinds:
        roles = list(kind.roles)
        for index, role in enumerate(roles):
            if isinstance(role.pick, NeighborPick) and role.pick.distinct and kind.crowded:
                walks = sum(isinstance(r.pick, NeighborPick) and r.family == role.family for r in roles)
                if walks > 1 or events.makes_loops:
                    flaw = (
                        f"{role.name} must avoid vertices that lie near it, which its degree and strength do not record"
                    )
                    roles[index] = replace(role, pull=None, flaw=flaw)
        apart = [role for role in roles if getattr(role.pick, "distinct", False)]
        idle = len(apart) == 2 and apart[0].adjoins(apart[1]) and events.rounds == 1 and not events.allows_loops
        kinds.append(replace(kind, roles=tuple(roles), crowded=kind.crowded and not idle))
    return replace(events, kinds=tuple(kinds))


def loses_spreads(model: Growth) -> bool:
    """Say whether a spread can fall on a vertex that has no edge to take it."""
    step, vertices = step_of(model), events_of(model)[1]
    lone = any(not any(birth) for kind in vertices.kinds for birth in kind.births)
    if not (
        lone
        or vertices.rewires
        or any(
            count == 0 or count.free_symbols for count in lowest(step.rounds) if isinstance(step.rounds, Distribution)
        )
    ):
        return False
    for branch in step.branches:
        picks = {pick.name: pick for pick in branch.picks if not isinstance(pick, EdgePick)}
        for spread in branch.spreads:
            pick = picks.get(spread.vertex)
            while isinstance(pick, NeighborPick):
                pick = picks.get(pick.of)
            if pick and pick.preference.xreplace(dict.fromkeys(MEASURES, sp.S.Zero)) != 0:
                return True
    return False
