"""From the effects of a step to the births and transitions of its edges and vertices, each with its kernel.

`models.effects` says what a picked item gains. This module adds who is picked: the attachment kernel of each
transition, as a linear form in the state of the item, or the reason why there is none.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import starmap
from typing import assert_never

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.language.quantities import DEGREE, HEAD, QUANTITIES, STRENGTH, TAIL, WEIGHT, Quantity, quantities
from analytic.laws.law import interior
from analytic.models.distributions import Distribution, lowest
from analytic.models.effects import Amount, EdgeEnd, Effects, PickedVertex, effects_of
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, linear_preference, step_of
from analytic.models.model import vertex_count
from analytic.models.step import (
    FITNESS,
    MEASURES,
    Branch,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    Step,
    VertexPick,
)
from analytic.theories.growth import cliques
from analytic.theories.growth.events import BranchEvents, Events, Transition, combination
from analytic.theories.growth.vectors import Vector, plus, times

SCOPE = Scope(
    "the theory of births and jumps of a fixed size", PLAIN_GROWTH | {Feature.CLIQUE_PICK, Feature.EDGELESS_START}
)
IN_DEGREE, OUT_DEGREE = QUANTITIES["in_degree"], QUANTITIES["out_degree"]
_SPREAD = "a spread changes each weight by its share of a strength"
_NONLINEAR = "edges are not chosen by a straight line in their weight"
_BY_WEIGHT = (sp.S.Zero, sp.S.One)


def linear_kernel(pick: VertexPick, step: Step) -> tuple[sp.Expr, dict[Quantity, sp.Expr]] | None:
    """Return the intercept and the slopes of a pick whose kernel is linear in the degrees and strengths of a vertex."""
    kernel = pick.preference
    if kernel.has(FITNESS) and isinstance(step.vertex_fitness, Distribution):
        return None
    kernel = kernel.xreplace({FITNESS: step.vertex_fitness})
    if not kernel.is_rational_function(*MEASURES):
        return None
    slopes = {quantity: sp.cancel(kernel.diff(symbol)) for symbol, quantity in MEASURES.items() if kernel.has(symbol)}
    if any(slope.has(*MEASURES) for slope in slopes.values()):
        return None
    return sp.cancel(kernel).xreplace(dict.fromkeys(MEASURES, sp.S.Zero)), slopes


def is_linear(model: Growth) -> bool:
    """Say whether every kernel of a rule is linear."""
    step = step_of(model)
    picks = [pick for pick in step.picks if isinstance(pick, VertexPick)]
    return linear_preference(model) is not None and all(linear_kernel(pick, step) for pick in picks)


@lru_cache(maxsize=64)
def events_of(model: Growth) -> tuple[Events, Events]:
    """Return the events of the edges and those of the vertices."""
    SCOPE.require(step_of(model).features)
    reader = _Reader(model)
    vertices = reader.vertex_events()
    if reader.step.clique_sizes:
        cliques.require_linear(reader.step, vertices)
    return reader.edge_events(vertices), vertices


class _Reader:
    """Writes the effects of a rule as vectors, with one symbol for each random amount."""

    def __init__(self, model: Growth) -> None:
        self.model, self.step = model, step_of(model)
        self.edge_kernel = linear_preference(model)  # (slope, intercept), if the kernel of edges is linear in w.
        # The axes are (k_in, k_out, s_in, s_out), which count one side of an edge each, or (k, s), which count both.
        sides = 1 if model.directed else 2
        axes = (quantity for quantity in quantities(model.directed) if len(quantity.ends) == sides)
        self.axes = (*sorted(axes, key=lambda axis: axis.weighted), *cliques.axes(self.step, of_edges=False))
        self.forms = Events(self.axes, (), sp.S.One, {}, frozenset(), {}, Region())  # Only its linear forms are used.
        self.effects = [effects_of(branch) for branch in self.step.branches]
        births = [amount for effects in self.effects for amount in effects.new_edges]
        rises = [edge.rise for effects in self.effects for edge in effects.chosen_edges]
        rises += [clique.rise for effects in self.effects for clique in effects.chosen_cliques]
        rises += [spread.amount for effects in self.effects for spread in effects.spreads]
        self.symbols = {amount: sp.Dummy("x") for amount in births + rises if isinstance(amount.value, Distribution)}
        self.reinforcements = frozenset(self.symbols[amount] for amount in rises if amount in self.symbols)

    def amount(self, amount: Amount) -> sp.Expr:
        """Return a constant amount, or the symbol of a random one."""
        return self.symbols[amount] if amount in self.symbols else sp.expand(amount.value)

    def events(self, axes: tuple[Quantity, ...], branches: Iterable[BranchEvents], initial: Counter[Vector]) -> Events:
        draws = {symbol: amount.value for amount, symbol in self.symbols.items()}
        rewires = self.step.rewire != 0 and not axes[0].of_edges
        region = interior(self.model)
        return Events(
            axes, tuple(branches), self.step.rounds, draws, self.reinforcements, dict(initial), region, rewires
        )

    def edge_events(self, vertices: Events) -> Events:
        """Return the events of the edges. Whether a spread has a kernel is known from those of the vertices."""
        sizes, branches = self.step.clique_sizes, []
        no_cliques = (sp.S.Zero,) * len(sizes)
        kernel = None
        if self.edge_kernel:
            slope, intercept = self.edge_kernel
            kernel = (intercept, slope, *no_cliques)
        for branch, effects, at_vertices in zip(self.step.branches, self.effects, vertices.branches, strict=True):
            transitions = []
            for edge in effects.chosen_edges:
                gain = (sp.S.Zero, self.amount(edge.rise), *cliques.holding(effects, edge.pick.ends, sizes))
                transitions.append(Transition(edge.pick, None, edge.group, gain, kernel, "" if kernel else _NONLINEAR))
            for clique in effects.chosen_cliques:
                by_attraction = (sp.S.Zero, sp.S.Zero, *cliques.unit(clique.pick, sizes))
                for side in clique.pick.joined:
                    gain = (sp.S.Zero, self.amount(clique.rise), *cliques.gain(effects, side, sizes, clique))
                    transitions.append(Transition(clique.pick, None, clique.group, gain, by_attraction))
            for walk in (vertex for vertex in effects.picked_vertices if isinstance(vertex.pick, NeighborPick)):
                if any(held := cliques.holding(effects, walk.pick.joined[0], sizes)):
                    reason = (
                        "an edge joins a clique when a step to a neighbour takes it, by a chance that is not derived"
                    )
                    transitions.append(
                        Transition(walk.pick, None, walk.group, (sp.S.Zero, sp.S.Zero, *held), None, reason)
                    )
            # In the mean, a spread at a vertex picked by strength reinforces an edge chosen by weight.
            spreads = {spread.group: spread for spread in at_vertices.transitions if spread.pick is None}
            for (_, amount), spread in zip(effects.spreads, spreads.values(), strict=True):
                gain, by_weight = (sp.S.Zero, self.amount(amount), *no_cliques), (*_BY_WEIGHT, *no_cliques)
                transitions.append(replace(spread, gain=gain, kernel=by_weight if spread.kernel else None))
            births = tuple(
                (sp.S.One, self.amount(weight), *cliques.holding(effects, link[:2], sizes))
                for link, weight in zip(branch.links, effects.new_edges, strict=True)
            )
            branches.append(BranchEvents(at_vertices.probability, births, tuple(transitions)))
        initial_attractions = cliques.initial(self.model, of_edges=True)
        initial = Counter(
            (sp.S.One, sp.expand(edge[2]), *initial_attractions(i)) for i, edge in enumerate(self.model.initial)
        )
        return self.events((WEIGHT, *cliques.axes(self.step, of_edges=True)), branches, initial)

    def vertex_events(self) -> Events:
        """Return the events of the vertices."""
        branches = starmap(self._vertex_branch, zip(self.step.branches, self.effects, strict=True))
        events = _with_indirect_kernels(self.events(self.axes, branches, self._initial_vertices()))
        return _without_replacement(_with_loops(events, self.model))

    def _vertex_branch(self, branch: Branch, effects: Effects) -> BranchEvents:
        """Return what one branch does to the vertices.

        A neighbour and a spread get their kernels later, in `_with_indirect_kernels`, from the vertex that they start
        from.
        """
        transitions = [self._transition(vertex, effects) for vertex in effects.picked_vertices]
        for group, spread in enumerate(effects.spreads, len(branch.picks)):
            for side in (TAIL, HEAD):  # The amount arrives at both ends of the edges that share it.
                gain, by_strength = self._on_side(side, 0, self.amount(spread.amount)), self._on_side(side, 0, 1)
                transitions.append(Transition(None, spread.vertex, group, gain, by_strength))
        sizes = self.step.clique_sizes
        births = tuple(
            plus(self._gain(ends), self._in_cliques(cliques.holding(effects, (name,), sizes)))
            for name, ends in effects.new_vertices.items()
        )
        distinct_picks = sum(pick.distinct for pick in branch.picks)
        must_avoid = distinct_picks > 1 or (distinct_picks == 1 and self.step.rounds != 1)
        return BranchEvents(branch.probability, births, tuple(transitions), without_replacement=must_avoid)

    def _transition(self, vertex: PickedVertex, effects: Effects) -> Transition:
        """Return the jump of a picked vertex, with the kernel by which it is picked if that is linear."""
        pick, sizes = vertex.pick, self.step.clique_sizes
        chosen = next((clique for clique in effects.chosen_cliques if clique.pick == pick), None)
        gain = plus(self._gain(vertex.new_ends), self._in_cliques(cliques.gain(effects, (vertex.name,), sizes, chosen)))
        if vertex.raised:
            rise = vertex.raised_ends * self.amount(vertex.raised.weight)
            gain = plus(gain, self._on_side(vertex.raised.side, 0, sp.expand(rise)))
        transition = Transition(pick, vertex.name, vertex.group, gain)
        match pick:
            case EdgePick():
                assert vertex.raised
                kernel = self._kernel_of_an_end(pick, vertex.raised.side)
                return replace(
                    transition, kernel=kernel, why_not_closed="" if kernel else _NONLINEAR, end=vertex.raised.side
                )
            case VertexPick():
                if (linear := linear_kernel(pick, self.step)) is None:
                    return replace(transition, why_not_closed=f"the pick of {pick.name} is not a straight line")
                intercept, slopes = linear
                terms = (times(slope, self.forms.form(quantity)) for quantity, slope in slopes.items())
                return replace(transition, kernel=plus(times(intercept, self.forms.one), *terms))
            case NeighborPick():
                return transition
            case CliquePick():
                return replace(transition, kernel=self._in_cliques(cliques.unit(pick, sizes)))
            case NeighborSet():
                raise Unsupported(f"{SCOPE.name} does not handle {' or '.join(pick.features)}")
            case _:
                assert_never(pick)

    def _kernel_of_an_end(self, pick: EdgePick, side: int) -> Vector | None:
        """Return the kernel of an end of a chosen edge. Summed over the edges of a vertex, a + b w gives a k + b s."""
        if self.edge_kernel is None:
            return None
        slope, intercept = self.edge_kernel
        if pick.oriented:
            return self._on_side(side, intercept, slope)
        return plus(times(intercept, self.forms.form(DEGREE)), times(slope, self.forms.form(STRENGTH)))

    def _gain(self, new_ends: Iterable[EdgeEnd]) -> Vector:
        """Return what new edges add to the state of a vertex."""
        return plus(self._on_side(TAIL, 0, 0), *(self._on_side(side, 1, self.amount(w)) for side, w in new_ends))

    def _in_cliques(self, attractions: Vector) -> Vector:
        """Return the vector that has these values on the last axes, which are those of the cliques."""
        return (*(sp.S.Zero for _ in self.forms.one[len(attractions) :]), *attractions)

    def _on_side(self, side: int, edges: sp.Expr, weight: sp.Expr) -> Vector:
        """Return the vector that has `edges` in each degree, and `weight` in each strength, that counts one side."""
        entries = (sp.S(weight if axis.weighted else edges) if side in axis.ends else sp.S.Zero for axis in self.axes)
        return (sp.S.Zero, *entries)

    def _initial_vertices(self) -> Counter[Vector]:
        """Return how many initial vertices are in each state. Vertices with the same edge ends are added up once."""
        ends_at = [Counter[tuple[int, sp.Expr]]() for _ in range(vertex_count(self.model.initial))]
        for *pair, weight in self.model.initial:
            for side in (TAIL, HEAD):
                ends_at[pair[side]][side, weight] += 1
        initial_attractions = cliques.initial(self.model, of_edges=False)
        alike = Counter((frozenset(ends.items()), initial_attractions(vertex)) for vertex, ends in enumerate(ends_at))
        states: Counter[Vector] = Counter()
        for (ends, held), vertices in alike.items():
            parts = (times(number, self._on_side(side, 1, weight)) for (side, weight), number in ends)
            states[plus(self.forms.one, self._in_cliques(held), *parts)] += vertices
        return states


def _with_indirect_kernels(events: Events) -> Events:
    """Give a kernel to each neighbour and each spread that has one."""
    added_states, branches = events.span(), []
    for branch in events.branches:
        picked: dict[str | None, Transition] = {}
        transitions = []
        for transition in branch.transitions:
            if transition.pick is None:
                transition = _of_a_spread(transition, picked[transition.name], events, added_states)
            else:
                if isinstance(walk := transition.pick, NeighborPick):
                    transition = _of_a_neighbour(transition, walk, picked[walk.of], events, added_states)
                picked[transition.name] = transition
            transitions.append(transition)
        branches.append(tuple(transitions))
    return events.with_transitions(branches)


def _is_picked_by(source: Transition, form: Vector, states: list[Vector]) -> bool:
    """Say whether the kernel of a transition is a multiple of a form, other than 0, in all of some states."""
    multiple = combination(source.kernel, [form], states) if source.kernel else None
    return multiple is not None and multiple[0] != 0


def _of_a_neighbour(
    transition: Transition, walk: NeighborPick, source: Transition, events: Events, added_states: list[Vector]
) -> Transition:
    """Give a step to a neighbour the degree as its kernel, if it starts from a vertex that is picked by degree.

    To pick a vertex by the number of its edges, and then one of those, is to pick a uniformly random edge end. After
    any other pick, the chance of being reached depends on the neighbours, and there is no kernel.
    """
    leaving, arriving = (OUT_DEGREE, IN_DEGREE) if walk.forward else (DEGREE, DEGREE)
    if not _is_picked_by(source, events.form(leaving), added_states):
        word = "successor" if walk.forward else "neighbor"
        reason = f"{walk.of} is not picked in proportion to its {leaving.words}"
        return replace(
            transition, why_not_closed=f"{reason}, so the chance of being its {word} depends on the vertices around"
        )
    exact = source.exact and _is_picked_by(source, events.form(leaving), [*added_states, *events.initial])
    return replace(transition, kernel=events.form(arriving), exact=exact)


def _of_a_spread(transition: Transition, source: Transition, events: Events, added_states: list[Vector]) -> Transition:
    """Keep the strength as the kernel of a spread, if it starts from a vertex that is picked by strength.

    An edge then takes the part w/s at a vertex that is picked in proportion to s, so its mean gain goes by w. This
    gives only the mean: the size of a jump depends on another vertex's strength, so the law never closes.
    """
    if _is_picked_by(source, events.form(STRENGTH), added_states):
        return replace(transition, why_not_closed=_SPREAD)
    reason = f"{_SPREAD}, and {transition.name} is not picked in proportion to its strength"
    return replace(transition, kernel=None, why_not_closed=reason)


def _with_loops(events: Events, model: Growth) -> Events:
    """Find out whether new edges are loops at a steady rate, and whether they ever can be."""
    at_a_steady_rate = False
    now_and_then = events.rewires or any(i == j for i, j, _ in model.initial)
    for branch, read in zip(step_of(model).branches, events.branches, strict=True):
        picked = {transition.name: transition for transition in read.transitions if transition.pick}
        for a, b, _ in branch.links:
            if a == b:
                at_a_steady_rate = True
            elif a in picked and b in picked:
                first, second = ends = picked[a], picked[b]
                if first.group == second.group:  # One is found from the other, and a walk may come back.
                    walks = [end for end in ends if isinstance(end.pick, NeighborPick)]
                    at_a_steady_rate |= not first.adjoins(second) or any(walk.kernel is None for walk in walks)
                    now_and_then |= not all(walk.exact for walk in walks)
                else:  # Independent picks may coincide, unless they are drawn without replacement.
                    now_and_then |= not all(isinstance(end.pick, VertexPick) and end.is_distinct for end in ends)
    return replace(events, makes_loops=at_a_steady_rate, allows_loops=now_and_then or at_a_steady_rate)


def _without_replacement(events: Events) -> Events:
    """Account for picks that must avoid the vertices that the step has taken already.

    Far apart, such vertices change the chance of a pick by a vanishing amount. But a step to a neighbour must also
    avoid a neighbour that another such step took, or its own vertex along a loop, and then it has no kernel.
    """
    branches = []
    for branch in events.branches:
        transitions = list(branch.transitions)
        walks = Counter(walk.group for walk in transitions if isinstance(walk.pick, NeighborPick))
        for position, walk in enumerate(transitions):
            is_distinct_walk = isinstance(walk.pick, NeighborPick) and walk.is_distinct and branch.without_replacement
            if is_distinct_walk and (walks[walk.group] > 1 or events.makes_loops):
                reason = (
                    f"{walk.name} must avoid vertices that lie near it, which its degree and strength do not record"
                )
                transitions[position] = replace(walk, kernel=None, why_not_closed=reason)
        # Without loops, the two ends of one edge differ anyway.
        distinct = [transition for transition in transitions if transition.is_distinct]
        is_one_edge = len(distinct) == 2 and distinct[0].adjoins(distinct[1]) and events.rounds == 1
        must_avoid = branch.without_replacement and not (is_one_edge and not events.allows_loops)
        branches.append(replace(branch, transitions=tuple(transitions), without_replacement=must_avoid))
    return replace(events, branches=tuple(branches))


def loses_spreads(model: Growth) -> bool:
    """Say whether a spread can fall on a vertex that has no edge to take it."""
    step, vertices = step_of(model), events_of(model)[1]
    is_born_alone = any(not any(birth) for branch in vertices.branches for birth in branch.births)
    may_skip = isinstance(step.rounds, Distribution) and any(n == 0 or n.free_symbols for n in lowest(step.rounds))
    if not (is_born_alone or may_skip or vertices.rewires or step.edgeless_start):
        return False
    for effects in map(effects_of, step.branches):
        picks = {vertex.name: vertex.pick for vertex in effects.picked_vertices}
        for spread in effects.spreads:
            pick = picks[spread.vertex]
            while isinstance(pick, NeighborPick):
                pick = picks[pick.of]
            if isinstance(pick, VertexPick) and pick.preference.xreplace(dict.fromkeys(MEASURES, sp.S.Zero)) != 0:
                return True
    return False
