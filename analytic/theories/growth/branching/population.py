"""Edges or vertices as a population, read off a step: each is picked at a rate set by its fitness and one value x."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import DEGREE, HEAD, TAIL, WEIGHT, Quantity
from analytic.models.distributions import Atoms, Distribution, Value, atoms, mean
from analytic.models.effects import Amount, EdgeEnd, effects_of
from analytic.models.growth import affine
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborPick, Step, VertexPick, W
from analytic.theories.growth.branching.fitness import is_family, split
from analytic.theories.growth.vectors import collect, convolve

Table = dict[sp.Expr, sp.Expr]
Outcomes = Callable[[Value], Atoms]
ZERO, ONE = sp.S.Zero, sp.S.One


@dataclass(frozen=True)
class Population:
    """Mean numbers in one round of picks: of `births` at each value x of `quantity`, and of `jumps` of each size.

    A jump falls on an item in proportion to its pull: η f(x), or f(x) + `bonus` η if there is a bonus, where η is its
    `fitness` and f is an expression in `W`. Besides, each item makes `uniform` such jumps for each factor e in time.
    If a step is one pick and no more, the population `branches` exactly; if also all items start and jump alike, and
    each pick brings the same number of new ones, that number is the `litter`.
    """

    quantity: Quantity
    births: Table
    jumps: Table
    f: sp.Expr
    fitness: Value
    bonus: sp.Expr = ZERO
    uniform: sp.Expr = ZERO
    branches: bool = True
    litter: int = 0
    local: bool = False  # Whether these are only the edges at one vertex.
    blurred: bool = False  # Whether means stand for draws of infinitely many values, under an f that is not straight.

    @property
    def item(self) -> str:
        """What it consists of."""
        return "edge" if self.quantity.of_edges else "vertex"

    @property
    def born(self) -> sp.Expr:
        """The mean number of births in a round."""
        return sp.Add(*self.births.values())

    @property
    def drift(self) -> sp.Expr:
        """The mean rise of x in a round, from the picks that go by pull."""
        return sp.expand(sum(size * number for size, number in self.jumps.items()))

    @property
    def uniform_drift(self) -> sp.Expr:
        """The mean rise of one item's x from uniform picks, for each factor e in time."""
        return self.uniform and self.uniform * self.drift / sum(self.jumps.values())

    def pull(self, eta: sp.Expr, x: sp.Expr) -> sp.Expr:
        """Return the pull of an item."""
        f = self.f.xreplace({W: x})
        return f + self.bonus * eta if self.bonus else eta * f


def _averaged(value: Value) -> Atoms:
    """Under a straight line, growth rates depend on means alone."""
    return ((mean(value), ONE),)


def _litter(population: Population, sizes: Iterable[int], values: Iterable[Value]) -> Population:
    sizes, plain = set(sizes), not any(isinstance(value, Distribution) for value in values)
    alike = len(population.births) == 1 and [sp.cancel(n) for n in population.jumps.values()] == [1]
    regular = population.branches and plain and alike and len(sizes) == 1
    return replace(population, litter=sizes.pop()) if regular else population


def edges(step: Step, *, exact: bool = False) -> Population:
    """Return the edges. Unless `exact` values are asked for, a mean stands for a distribution where that will do."""
    if any(branch.spreads for branch in step.branches):
        raise Unsupported("a spread changes an edge by the strength of its ends, so the weights do not close")
    rounds = [(effects_of(branch), branch.probability) for branch in step.branches]
    born = [(edge.value, chance) for effects, chance in rounds for edge in effects.new_edges]
    raised = [(edge.rise.value, chance) for effects, chance in rounds for edge in effects.chosen_edges]
    curved = affine(step.preference) is None
    blurred = curved and not exact and any(is_family(value) for value, _ in born + raised)
    outcomes = atoms if exact or (curved and not blurred) else _averaged
    for value, _ in born + raised:
        mean(value)  # Refuses a heavy tail, which may be heavier than the one that growth makes.
    births, jumps = (collect((x, n * p) for value, n in pairs for x, p in outcomes(value)) for pairs in (born, raised))
    jumps.pop(ZERO, None)
    population = Population(
        WEIGHT, births, jumps, step.preference, step.edge_fitness, branches=step.rounds == 1, blurred=blurred
    )
    return _litter(population, (len(branch.links) for branch in step.branches), (value for value, _ in born + raised))


def edges_at_vertex(step: Step, quantity: Quantity) -> tuple[Population | None, bool]:
    """Return the edges at one added vertex that feed a quantity, with those that their picks add there as births.

    There is no population if no pick of such an edge adds another. Also say whether the quantity counts any edge.
    An edge has two kinds: the vertex is its tail, or its head.
    """
    if any(isinstance(pick, NeighborPick) for pick in step.picks) or preferences(step):
        raise Unsupported("with edges picked nonlinearly, and vertices by preference or as neighbours, nothing closes")
    if step.directed and step.rewire != 0:
        raise Unsupported("rewiring of arcs under a nonlinear preference is not treated")
    whole = edges(step)
    outcomes = atoms if affine(step.preference) is None else _averaged
    added: list[tuple[int, int, sp.Expr, sp.Expr]] = []  # (kind picked, kind added, its weight, mean number)
    present = set() if step.rewire == 0 else {TAIL, HEAD}
    for branch, kind in itertools.product(step.branches, (TAIL, HEAD)):
        effects = effects_of(branch)
        present |= {side for new_ends in effects.new_vertices.values() for side, _ in new_ends}
        for vertex in effects.picked_vertices:
            if vertex.raised is None:
                present |= {side for side, _ in vertex.new_ends}
                continue
            is_oriented = isinstance(vertex.pick, EdgePick) and vertex.pick.oriented
            chance = ONE * int(vertex.raised.side == kind) if is_oriented else ONE / 2
            if number := branch.probability * chance:
                for side, weight in vertex.new_ends:
                    added += [(kind, side, x, number * p) for x, p in outcomes(weight.value)]
    present |= {end for kind, end, _, _ in added if kind in present}
    counted = present & set(quantity.ends)
    feeding = counted | {kind for kind, end, _, _ in added if kind in present and end in counted}
    added = [row for row in added if row[0] in feeding and row[1] in feeding]
    if not added:
        return None, bool(counted)
    rows = [collect((w, n) for kind, _, w, n in added if kind == own) for own in feeding]
    if rows[0] != rows[-1]:  # The kinds differ, so the one that adds to itself sets the rate.
        links = {row[:2] for row in added}
        if {(TAIL, HEAD), (HEAD, TAIL)} <= links or {(TAIL, TAIL), (HEAD, HEAD)} <= links:
            raise Unsupported("arcs into and out of a vertex multiply in different ways, which is not treated")
        rows = [collect((w, n) for kind, end, w, n in added if kind == end)]
    return replace(whole, births=rows[0], litter=0, local=True), True


def _preference(step: Step, pick: VertexPick) -> sp.Expr:
    """Return the preference of a pick without a constant factor; 1 if it is a uniform choice."""
    f = pick.preference
    f = f if isinstance(step.vertex_fitness, Distribution) else f.xreplace({FITNESS: step.vertex_fitness})
    return f.as_independent(FITNESS, *MEASURES, as_Add=False)[1]


def preferences(step: Step) -> list[sp.Expr]:
    """Return the different preferences by which a step picks vertices, other than uniformly."""
    found = (_preference(step, pick) for pick in step.picks if isinstance(pick, VertexPick))
    return [f for f in dict.fromkeys(found) if f != 1]


def _gains(new_ends: Iterable[EdgeEnd], measures: tuple[Quantity, ...], outcomes: Outcomes) -> dict[tuple, sp.Expr]:
    """Return the joint law of what a vertex gains in some measures, from the new edges of one round."""
    sides_of_edge: dict[Amount, list[int]] = {}  # A loop has both sides at the vertex, and one draw of its weight.
    for side, weight in new_ends:
        sides_of_edge.setdefault(weight, []).append(side)
    result = {(ZERO,) * len(measures): ONE}
    for edge, sides in sides_of_edge.items():
        counts = [sum(side in measure.ends for side in sides) for measure in measures]
        felt = any(count and measure.weighted for count, measure in zip(counts, measures, strict=True))
        gains = (
            (tuple(count * (weight if m.weighted else ONE) for count, m in zip(counts, measures, strict=True)), p)
            for weight, p in outcomes(edge.value if felt else ONE)
        )
        result = convolve(result, collect(gains))
    return result


def _repeated(once: dict[tuple, sp.Expr], times: sp.Expr) -> dict[tuple, sp.Expr]:
    if len(once) == 1:
        return {tuple(times * x for x in state): ONE for state in once}
    if not times.is_Integer:
        raise Unsupported(f"with random weights, this needs a number for choices = {times}")
    result = {(ZERO,) * len(next(iter(once))): ONE}
    for _ in range(times):
        result = convolve(result, once)
    return result


def _events(step: Step, measures: tuple[Quantity, ...], outcomes: Outcomes) -> tuple[dict, dict[sp.Expr, dict]]:
    """Return the births of vertices in a round, and the jumps that each preference makes."""
    if step.rewire != 0:
        raise Unsupported("rewiring is not treated where vertices are picked nonlinearly or by fitness")
    births: list[tuple[tuple, sp.Expr]] = []
    jumps: dict[sp.Expr, list] = {}
    for branch in step.branches:
        effects = effects_of(branch)
        if effects.rises and any(measure.weighted for measure in measures):
            raise Unsupported("a strength does not close where weights rise and vertices are picked nonlinearly")
        for new_ends in effects.new_vertices.values():
            once = _gains(new_ends, measures, outcomes)
            for times, p in outcomes(step.rounds) if any(map(any, once)) else [(ONE, ONE)]:
                number = branch.probability * p / mean(step.rounds)
                births += [(state, number * q) for state, q in _repeated(once, times).items()]
        for vertex in effects.picked_vertices:
            law = _gains(vertex.new_ends, measures, outcomes)
            if gains := [(gain, branch.probability * p) for gain, p in law.items() if any(gain)]:
                if not isinstance(vertex.pick, VertexPick):
                    raise Unsupported("a nonlinear pick of vertices does not close with picks of edges or neighbours")
                jumps.setdefault(_preference(step, vertex.pick), []).extend(gains)
    return collect(births), {f: collect(pairs) for f, pairs in jumps.items()}


def raising(step: Step, quantity: Quantity) -> list[sp.Expr]:
    """Return the preferences of the picks that raise a quantity, with 1 for a uniform pick."""
    return list(_events(step, (quantity,), _averaged)[1])


def _tied(step: Step, other: Quantity, quantity: Quantity, outcomes: Outcomes) -> sp.Expr:
    """Return one measure of the added vertices as a straight line in `W`, which stands for another."""
    births, jumps = _events(step, (quantity, other), outcomes)
    (x0, y0), *rest = births
    moves = [*itertools.chain(*jumps.values()), *((x - x0, y - y0) for x, y in rest)]
    slope = next((sp.cancel(dy / dx) for dx, dy in moves if dx != 0), ZERO)
    if not all(is_zero(dy - slope * dx) for dx, dy in moves):
        raise Unsupported(f"the {quantity.words} of a vertex does not fix its {other.words}, by which it is picked")
    return sp.expand(y0 + slope * (W - x0))


def vertices(step: Step, preference: sp.Expr, quantity: Quantity, *, exact: bool = False) -> Population:
    """Return the vertices as one preference sees them, if a quantity and their fitness fix it."""
    f, fitness, bonus = split(preference, step.vertex_fitness)
    straight = f.is_polynomial(*MEASURES) and sp.Poly(f, *MEASURES).total_degree() <= 1
    weights = [link.weight for branch in step.branches for link in branch.links if quantity.weighted]
    is_alone = all(MEASURES[m] == quantity for m in MEASURES if f.has(m))
    blurred = not (straight or exact) and is_alone and any(map(is_family, weights))
    outcomes = _averaged if (straight or blurred) and not exact else atoms
    born, moved = _events(step, (quantity,), outcomes)
    f = f.xreplace({m: _tied(step, MEASURES[m], quantity, outcomes) for m in MEASURES if f.has(m)})
    births, jumps, side = (
        {x: n for (x,), n in table.items()} for table in (born, *(moved.pop(g, {}) for g in (preference, ONE)))
    )
    if moved:
        raise Unsupported(f"picks by several preferences raise the {quantity.words}, which is not treated")
    share = sp.cancel(sum(side.values()) / sp.Add(*jumps.values())) if jumps else ZERO
    if not all(is_zero(side.get(size, ZERO) - share * jumps.get(size, ZERO)) for size in side | jumps):
        raise Unsupported(f"uniform picks raise the {quantity.words} otherwise than those by {preference} do")
    uniform = sp.cancel(sp.Add(*side.values()) / sp.Add(*births.values()))
    single = all(len(branch.old) <= 1 for branch in step.branches)
    alone = {_preference(step, pick) for pick in step.picks if isinstance(pick, VertexPick)} <= {preference}
    population = Population(quantity, births, jumps, f, fitness, bonus, uniform, step.rounds == 1 and single and alone)
    return _litter(replace(population, blurred=blurred), (len(branch.new) for branch in step.branches), weights)


def picked_by(step: Step, preference: sp.Expr) -> Population:
    """Return the vertices as one preference sees them, by whichever of its measures fixes it."""
    *others, last = [MEASURES[m] for m in MEASURES if preference.has(m)] or [_first_raised(step, preference)]
    for quantity in others:
        try:
            return vertices(step, preference, quantity)
        except Unsupported:
            continue
    return vertices(step, preference, last)


def _first_raised(step: Step, preference: sp.Expr) -> Quantity:
    counts = [quantity for quantity in MEASURES.values() if not quantity.weighted]
    return next((quantity for quantity in counts if raising(step, quantity) == [preference]), DEGREE)
