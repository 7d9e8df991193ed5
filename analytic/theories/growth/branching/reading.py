"""The populations of a rule, read off the effects of its step."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import DEGREE, HEAD, TAIL, WEIGHT, Quantity
from analytic.models.distributions import Atoms, Distribution, Value, atoms, mean
from analytic.models.effects import Amount, EdgeEnd, effects_of
from analytic.models.growth import Growth, affine, step_of
from analytic.models.model import vertex_count
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborPick, Step, VertexPick, W
from analytic.theories.growth.branching.draws import Draw, independent_sum
from analytic.theories.growth.branching.fitness import is_family, split
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.vectors import collect, convolve, repeated

ZERO, ONE = sp.S.Zero, sp.S.One
UNIFORM = ONE  # The kernel of a uniform pick.
MAX_SUMMED_DRAWS = 100
# A way to list the (value, probability) pairs of an amount. The number tells the amounts of one round apart.
Outcomes = Callable[[Value, int], Atoms]
JointLaw = dict[tuple[sp.Expr, ...], sp.Expr]


def _listed(value: Value, label: int) -> Atoms:
    """List every value, as a law needs. This refuses a distribution with infinitely many."""
    return atoms(value)


def _mean_only(value: Value, label: int) -> Atoms:
    """Give the mean alone. That is right only for the growth rates under a linear kernel."""
    return ((mean(value), ONE),)


def _listed_or_drawn(value: Value, label: int) -> Atoms:
    """List every value, or give one `Draw` if there are infinitely many."""
    mean(value)  # Refuses a heavy tail, which may be heavier than the one that growth makes.
    if isinstance(value, Distribution) and value.family:
        return ((Draw.of(value, label), ONE),)
    return atoms(value)


def _outcomes(*, for_law: bool, is_linear: bool) -> Outcomes:
    if for_law:
        return _listed
    return _mean_only if is_linear else _listed_or_drawn


def _with_offspring_count(population: Population, counts: set[int], amounts: Iterable[Value]) -> Population:
    """Note the number of items that a pick brings, if that and the `amounts` that it adds are the same in all steps."""
    is_random = any(isinstance(amount, Distribution) for amount in amounts)
    one_birth_and_jump = len(population.births) == len(population.jumps) == 1 and sp.cancel(population.jump_count) == 1
    if population.is_branching and one_birth_and_jump and len(counts) == 1 and not is_random:
        return replace(population, offspring_count=min(counts))
    return population


def rises_with_weight(step: Step) -> bool:
    """Say whether the rise of a chosen edge depends on its weight."""
    return any(W in rise.free_symbols for branch in step.branches for rise in effects_of(branch).rises)


def _edge_outcomes(step: Step, *, for_law: bool = False) -> Outcomes:
    return _outcomes(for_law=for_law, is_linear=affine(step.preference) is not None and not rises_with_weight(step))


def edges(step: Step, *, for_law: bool = False) -> Population:
    """Return the edges of the network, by their weight."""
    if any(branch.spreads for branch in step.branches):
        raise Unsupported("a spread changes an edge by the strength of its ends, so the weights do not close")
    rounds = [(effects_of(branch), branch.probability) for branch in step.branches]
    born = [(edge.value, chance) for effects, chance in rounds for edge in effects.new_edges]
    raised = [(edge.rise.value, chance) for effects, chance in rounds for edge in effects.chosen_edges]
    outcomes = _edge_outcomes(step, for_law=for_law)
    for amount, _ in born + raised:
        mean(amount)  # Refuses a heavy tail.
    births = collect((x, chance * p) for amount, chance in born for x, p in outcomes(amount, 0))
    jumps = collect((x, chance * p) for amount, chance in raised for x, p in outcomes(amount, 0) if x != 0)
    population = Population(WEIGHT, births, jumps, step.preference, step.edge_fitness, is_branching=step.rounds == 1)
    counts = {len(branch.links) for branch in step.branches}
    return _with_offspring_count(population, counts, (amount for amount, _ in born + raised))


class _AddedEdge(NamedTuple):
    """A pick of an edge that meets a vertex on the side `parent` adds a mean `number` of edges on the side `child`."""

    parent: int
    child: int
    weight: sp.Expr
    number: sp.Expr


def _edges_added_at_a_vertex(step: Step) -> tuple[list[_AddedEdge], set[int]]:
    """Return what the picks of its edges add at a vertex, and the sides on which an added vertex can have edges."""
    outcomes = _edge_outcomes(step)
    added: list[_AddedEdge] = []
    sides = set() if step.rewire == 0 else {TAIL, HEAD}
    for branch in step.branches:
        effects = effects_of(branch)
        sides |= {side for new_ends in effects.new_vertices.values() for side, _ in new_ends}
        for vertex in effects.picked_vertices:
            if vertex.raised is None:
                sides |= {side for side, _ in vertex.new_ends}
                continue
            is_oriented = isinstance(vertex.pick, EdgePick) and vertex.pick.oriented
            chances = {vertex.raised.side: ONE} if is_oriented else {TAIL: ONE / 2, HEAD: ONE / 2}
            for (parent, chance), (child, weight) in itertools.product(chances.items(), vertex.new_ends):
                number = branch.probability * chance
                if number != 0:
                    added += [_AddedEdge(parent, child, x, number * p) for x, p in outcomes(weight.value, 0)]
    return added, sides | {edge.child for edge in added if edge.parent in sides}


def counts_an_edge(step: Step, quantity: Quantity) -> bool:
    """Say whether an added vertex can have an edge that a quantity counts."""
    return not _edges_added_at_a_vertex(step)[1].isdisjoint(quantity.ends)


def edges_at_vertex(step: Step, quantity: Quantity) -> Population | None:
    """Return the edges at one added vertex that a quantity counts, or that lead to such edges.

    Their births are the edges that their picks add at the same vertex. If there are none, there is no population.
    If the added edges add no more in their turn, as under `x->u`, it has no births.
    """
    if any(isinstance(pick, NeighborPick) for pick in step.picks) or vertex_kernels(step):
        raise Unsupported("with edges picked nonlinearly, and vertices by preference or as neighbours, nothing closes")
    if step.directed and step.rewire != 0:
        raise Unsupported("rewiring of arcs under a nonlinear preference is not treated")
    all_edges = edges(step)
    added, sides = _edges_added_at_a_vertex(step)
    counted = sides & set(quantity.ends)
    relevant = counted | {edge.parent for edge in added if edge.parent in sides and edge.child in counted}
    added = [edge for edge in added if edge.parent in relevant and edge.child in relevant]
    if not added:
        return None
    by_parent = [collect((edge.weight, edge.number) for edge in added if edge.parent == side) for side in relevant]
    births = by_parent[0]
    if births != by_parent[-1]:  # Tails and heads differ, so the side that adds to itself sets the rate.
        descents = {(edge.parent, edge.child) for edge in added}
        if {(TAIL, HEAD), (HEAD, TAIL)} <= descents or {(TAIL, TAIL), (HEAD, HEAD)} <= descents:
            raise Unsupported("arcs into and out of a vertex multiply in different ways, which is not treated")
        births = collect((edge.weight, edge.number) for edge in added if edge.parent == edge.child)
    return replace(all_edges, births=births, offspring_count=None, at_one_vertex=True)


def _kernel_of(step: Step, pick: VertexPick) -> sp.Expr:
    """Return the kernel of a pick without its constant factor, which does not change the choice."""
    kernel = pick.preference
    if not isinstance(step.vertex_fitness, Distribution):
        kernel = kernel.xreplace({FITNESS: step.vertex_fitness})
    return kernel.as_independent(FITNESS, *MEASURES, as_Add=False)[1]


def vertex_kernels(step: Step) -> list[sp.Expr]:
    """Return the different kernels by which a step picks vertices, other than the uniform one."""
    kernels = (_kernel_of(step, pick) for pick in step.picks if isinstance(pick, VertexPick))
    return [kernel for kernel in dict.fromkeys(kernels) if kernel != UNIFORM]


def _gains(new_ends: Iterable[EdgeEnd], measures: tuple[Quantity, ...], outcomes: Outcomes) -> JointLaw:
    """Return the joint law of what a vertex gains in some measures, from the new edges of one round."""
    sides_of_edge: dict[Amount, list[int]] = {}  # A loop has both sides at the vertex, and one draw of its weight.
    for side, weight in new_ends:
        sides_of_edge.setdefault(weight, []).append(side)
    result = {(ZERO,) * len(measures): ONE}
    for label, (edge, sides) in enumerate(sides_of_edge.items(), 1):
        counts = [(measure, sum(side in measure.ends for side in sides)) for measure in measures]
        weight_matters = any(count > 0 and measure.weighted for measure, count in counts)
        gains = (
            (tuple(count * (weight if measure.weighted else ONE) for measure, count in counts), p)
            for weight, p in outcomes(edge.value if weight_matters else ONE, label)
        )
        result = convolve(result, collect(gains))
    return result


def _over_rounds(one_round: JointLaw, rounds: sp.Expr) -> JointLaw:
    """Return the law of the sum of the gains of independent rounds."""
    first = next(iter(one_round))
    if not any(gain.has(Draw) for gains in one_round for gain in gains):
        return repeated({(ZERO,) * len(first): ONE}, one_round, rounds)
    if rounds == 1:
        return one_round
    if len(one_round) > 1 or not (rounds.is_Integer and rounds <= MAX_SUMMED_DRAWS):
        raise Unsupported(f"under a nonlinear kernel, the sum of random weights over {rounds} choices is not treated")
    return {tuple(independent_sum(gain, int(rounds)) for gain in first): ONE}


def _vertex_events(
    step: Step, measures: tuple[Quantity, ...], outcomes: Outcomes
) -> tuple[JointLaw, dict[sp.Expr, JointLaw]]:
    """Return the births of vertices in a round, and the jumps that the picks by each kernel make."""
    if step.rewire != 0:
        raise Unsupported("rewiring is not treated where vertices are picked nonlinearly or by fitness")
    births: list[tuple[tuple, sp.Expr]] = []
    jumps: dict[sp.Expr, list] = {}
    for branch in step.branches:
        effects = effects_of(branch)
        if effects.rises and any(measure.weighted for measure in measures):
            raise Unsupported("a strength does not close where weights rise and vertices are picked nonlinearly")
        for new_ends in effects.new_vertices.values():
            one_round = _gains(new_ends, measures, outcomes)
            gains_anything = any(gain != 0 for gains in one_round for gain in gains)
            for rounds, p in outcomes(step.rounds, 0) if gains_anything else [(ONE, ONE)]:
                number = branch.probability * p / mean(step.rounds)  # A vertex is born once in all rounds of a step.
                births += [(state, number * q) for state, q in _over_rounds(one_round, rounds).items()]
        for vertex in effects.picked_vertices:
            law = _gains(vertex.new_ends, measures, outcomes)
            if gains := [(gain, branch.probability * p) for gain, p in law.items() if any(x != 0 for x in gain)]:
                if not isinstance(vertex.pick, VertexPick):
                    raise Unsupported("a nonlinear pick of vertices does not close with picks of edges or neighbours")
                jumps.setdefault(_kernel_of(step, vertex.pick), []).extend(gains)
    return collect(births), {kernel: collect(pairs) for kernel, pairs in jumps.items()}


def kernels_that_raise(step: Step, quantity: Quantity) -> list[sp.Expr]:
    """Return the kernels of the picks that raise a quantity, with `UNIFORM` for a uniform pick."""
    return list(_vertex_events(step, (quantity,), _mean_only)[1])


def _in_terms_of(step: Step, measure: Quantity, quantity: Quantity, outcomes: Outcomes) -> sp.Expr:
    """Return a measure of the added vertices as a straight line in `W`, which stands for another quantity."""
    if measure == quantity:
        return W
    births, jumps = _vertex_events(step, (quantity, measure), outcomes)
    (x0, y0), *other_births = births
    differences = [*itertools.chain(*jumps.values()), *((x - x0, y - y0) for x, y in other_births)]
    slope = next((sp.cancel(dy / dx) for dx, dy in differences if dx != 0), ZERO)
    straight_line = sp.expand(y0 + slope * (W - x0))
    if straight_line.has(Draw) or not all(is_zero(dy - slope * dx) for dx, dy in differences):
        raise Unsupported(f"the {quantity.words} of a vertex does not fix its {measure.words}, by which it is picked")
    return straight_line


def vertices(step: Step, kernel: sp.Expr, quantity: Quantity, *, for_law: bool = False) -> Population:
    """Return the vertices under the picks by one kernel, if a quantity and their fitness fix that kernel."""
    f, fitness, additive_fitness = split(kernel, step.vertex_fitness)
    outcomes = _outcomes(for_law=for_law, is_linear=_is_linear(f))
    born, jumps_by_kernel = _vertex_events(step, (quantity,), outcomes)
    f = f.xreplace({m: _in_terms_of(step, MEASURES[m], quantity, outcomes) for m in MEASURES if f.has(m)})
    births = {x: number for (x,), number in born.items()}
    jumps = {size: number for (size,), number in jumps_by_kernel.pop(kernel, {}).items()}
    uniform = {size: number for (size,), number in jumps_by_kernel.pop(UNIFORM, {}).items()}
    if jumps_by_kernel:
        raise Unsupported(f"picks by several preferences raise the {quantity.words}, which is not treated")
    ratio = sp.cancel(sp.Add(*uniform.values()) / sp.Add(*jumps.values())) if jumps else ZERO
    if not all(is_zero(uniform.get(size, ZERO) - ratio * jumps.get(size, ZERO)) for size in uniform | jumps):
        raise Unsupported(f"uniform picks raise the {quantity.words} otherwise than those by {kernel} do")

    one_pick_a_step = step.rounds == 1 and all(len(branch.old) <= 1 for branch in step.branches)
    one_kernel = all(_kernel_of(step, pick) == kernel for pick in step.picks if isinstance(pick, VertexPick))
    population = Population(
        quantity,
        births,
        jumps,
        f,
        fitness,
        additive_fitness,
        uniform_jumps=sp.cancel(sp.Add(*uniform.values()) / sp.Add(*births.values())),
        is_branching=one_pick_a_step and one_kernel,
    )
    weights = [link.weight for branch in step.branches for link in branch.links if quantity.weighted]
    return _with_offspring_count(population, {len(branch.new) for branch in step.branches}, weights)


def kernels_of_initial_vertices(model: Growth, kernel: sp.Expr, quantity: Quantity) -> list[sp.Expr]:
    """Return the kernel of each initial vertex as a function of one quantity, in the form of `Population.f`.

    On the added vertices, each other measure is a straight line in that quantity. An initial vertex moves along a
    parallel line, so under a nonlinear kernel in several measures it can have a kernel of another kind.
    """
    step = step_of(model)
    f = split(kernel, step.vertex_fitness)[0]
    if _is_linear(f):
        return []
    slopes = {
        m: _in_terms_of(step, MEASURES[m], quantity, _outcomes(for_law=False, is_linear=False)).diff(W)
        for m in MEASURES
        if f.has(m)
    }

    def at_start(measure: Quantity, vertex: int) -> sp.Expr:
        edges = (edge for edge in model.initial for end in measure.ends if edge[end] == vertex)
        return sp.Add(*(edge[2] if measure.weighted else ONE for edge in edges))

    def kernel_of(vertex: int) -> sp.Expr:
        rise = W - at_start(quantity, vertex)
        return f.xreplace({m: sp.expand(at_start(MEASURES[m], vertex) + slope * rise) for m, slope in slopes.items()})

    return list(dict.fromkeys(map(kernel_of, range(vertex_count(model.initial)))))


def _is_linear(f: sp.Expr) -> bool:
    """Say whether a kernel is a straight line in all the measures together."""
    return bool(f.is_polynomial(*MEASURES) and sp.Poly(f, *MEASURES).total_degree() <= 1)


def picked_by(step: Step, kernel: sp.Expr) -> Population:
    """Return the vertices under the picks by one kernel, by whichever of its measures fixes it."""
    candidates = [MEASURES[m] for m in MEASURES if kernel.has(m)] or [_degree_raised_by(step, kernel)]
    for quantity in candidates[:-1]:
        try:
            return vertices(step, kernel, quantity)
        except Unsupported:
            continue
    return vertices(step, kernel, candidates[-1])


def _degree_raised_by(step: Step, kernel: sp.Expr) -> Quantity:
    """Return a degree that only the picks by a kernel raise. It serves a kernel that depends on fitness alone."""
    degrees = [quantity for quantity in MEASURES.values() if not quantity.weighted]
    return next((quantity for quantity in degrees if kernels_that_raise(step, quantity) == [kernel]), DEGREE)


def random_amounts(step: Step, quantity: Quantity) -> list[Distribution]:
    """Return the distributions with infinitely many values that enter the births and jumps of a quantity."""
    amounts = [] if quantity.of_edges else [step.rounds]
    if quantity.weighted:
        for effects in map(effects_of, step.branches):
            amounts += [*(edge.value for edge in effects.new_edges), *effects.rises]
    return [amount for amount in amounts if isinstance(amount, Distribution) and is_family(amount)]
