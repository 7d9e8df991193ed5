"""What a step can and cannot add to a total or a vertex, whatever its probabilities and preferences."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from analytic.exact.region import Point
from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Distribution, Value
from analytic.models.effects import Amount, Effects, effects_of, weights_on
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, vertex_count
from analytic.models.pseudofractal import Pseudofractal, copies_are_simple, is_simple
from analytic.models.step import Branch, EdgePick, Step, depends_on_network
from edgeproof.auditing.lattices import Span, among, common_unit, span_of, times
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.wiring import Wiring, always_has, wiring_of
from simulate.network import Network

# The features that take invariants away. The ageing of vertices or edges changes only the odds, and takes none.
FORMULAS = {
    Feature.WEIGHT_DEPENDENT_RISE,
    Feature.INHERITED_WEIGHT,
    Feature.AMOUNT_FROM_PICKS,
    Feature.SHARED_AMOUNT,
    Feature.RANDOM_FORMULA,
}
COPYING = {Feature.NEIGHBOR_SET, Feature.SUCCESSOR_SET, Feature.STAND_IN}
REMOVAL = {Feature.VERTEX_REMOVAL, Feature.EDGE_REMOVAL}
SCOPE = Scope(
    "an audit",
    PLAIN_GROWTH
    | FORMULAS
    | COPYING
    | REMOVAL
    | {Feature.CLIQUE_PICK, Feature.GROWING_CHOICES, Feature.EDGELESS_START}
    | {Feature.VERTEX_AGEING, Feature.EDGE_AGEING},
)


class Gain(NamedTuple):
    """What a vertex gains: `degree`, and a strength from `low` to `high`."""

    degree: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Outline:
    """A rule with the parameters in `point` set. The others may take any value."""

    model: Growth
    point: Point

    @property
    def step(self) -> Step:
        """The description of a step."""
        return _step_of(self.model)

    @cached_property
    def rounds(self) -> Span:
        """The number of times that a step makes its picks."""
        span = self.span(self.step.rounds)
        may_be_none = isinstance(self.step.rounds, Distribution) or Feature.GROWING_CHOICES in self.step.features
        least = span.low if may_be_none else 1
        return span if span.values else Span(least, span.high, whole=True)

    @property
    def has_formulas(self) -> bool:
        """Whether some weight or rise depends on the network. The weights then lie on no lattice, and may fall."""
        return not FORMULAS.isdisjoint(self.step.features)

    @property
    def counts_edges(self) -> bool:
        """Whether a round of one branch always adds the same edges, which stay. Copying and removal break that."""
        return (COPYING | REMOVAL).isdisjoint(self.step.features)

    @property
    def bounds_weight(self) -> bool:
        """Whether the rule's own numbers bound what a round adds to the total weight."""
        return self.counts_edges and not self.has_formulas

    def span(self, value: Value) -> Span:
        """Return what a number of the rule may be."""
        return span_of(value, self.point)

    @property
    def effects(self) -> list[Effects]:
        """The effects of a round, for each branch."""
        return [effects_of(branch) for branch in self.step.branches]

    @cached_property
    def births(self) -> list[Span]:
        """The weights of new edges."""
        return [self.span(edge.value) for effects in self.effects for edge in effects.new_edges]

    @cached_property
    def jumps(self) -> list[Span]:
        """The amounts by which a weight rises. An edge can get any share of what is spread."""
        spread = [self.span(spread.amount.value).high for effects in self.effects for spread in effects.spreads]
        reinforced = [self.span(edge.rise.value) for effects in self.effects for edge in effects.chosen_edges]
        reinforced += [self.span(clique.rise.value) for effects in self.effects for clique in effects.chosen_cliques]
        return [among([Fraction(0)]), *reinforced, *(Span(0, most) for most in spread if most)]

    @cached_property
    def initial_weights(self) -> list[Span]:
        """The weight of each initial edge."""
        spans = {weight: self.span(weight) for weight in {weight for _, _, weight in self.model.initial}}
        return [spans[weight] for _, _, weight in self.model.initial]

    @cached_property
    def unit(self) -> float | None:
        """A number of which every weight is a multiple."""
        if self.has_formulas:
            return None
        return common_unit([*self.births, *self.jumps, *set(self.initial_weights)])

    @property
    def initial(self) -> Observed:
        """The initial graph, without its weights."""
        return _initial(self.model)

    @property
    def wiring(self) -> Wiring:
        """What holds of loops, parallel edges, components, cycles and triangles."""
        return wiring_of(self.step, self.rounds, self.initial)

    @cached_property
    def isolates_none(self) -> bool:
        """Whether every vertex has an edge. What is spread at one that has none is lost."""
        return always_has((TAIL, HEAD), self.step, self.rounds, self.initial)

    @property
    def loses_weight(self) -> bool:
        """Whether the total weight can fall."""
        return self.step.removes or any(depends_on_network(rise) for effects in self.effects for rise in effects.rises)

    def added_weight(self, branch: Branch) -> tuple[float, float]:
        """Return the least and the most weight that one round adds, in a rule that `bounds_weight`."""
        spans = [self.span(value) for value in amounts_of(branch)]
        lost = 0 if self.isolates_none else len(branch.spreads)
        return sum(span.low for span in spans[lost:]), sum(span.high for span in spans)

    def vertex_births(self, ends: tuple[int, ...]) -> list[Gain]:
        """Return the states in which vertices are born, counting these `ends` of edges."""
        counts = [int(count) for count in self.rounds.values or [self.rounds.low]]
        return [Gain(n * k, times(n, low), times(n, high)) for k, low, high in self._new(ends) for n in counts]

    def vertex_jumps(self, ends: tuple[int, ...]) -> list[Gain]:
        """Return what a vertex can gain in one role. Filling several roles at once adds these up."""
        gains = [] if self.rounds.values else self._new(ends)  # Rounds without limit count as jumps after the birth.
        counts_both_sides = len(ends) == 2
        for effects in self.effects:
            # A rise may reach a vertex on its own: at an end that gets no new edge, or on a side left to chance.
            gains += [Gain(0, 0, self.span(spread.amount.value).high) for spread in effects.spreads]
            for vertex in effects.picked_vertices:
                sure_rises = effects.spread_at(vertex.name) if counts_both_sides and self.isolates_none else []
                if vertex.raised:
                    side, rise = vertex.raised
                    is_oriented = isinstance(vertex.pick, EdgePick) and vertex.pick.oriented
                    if vertex.name and (counts_both_sides or (is_oriented and side in ends)):
                        sure_rises += [rise] * vertex.raised_ends
                    elif side in ends or not is_oriented:
                        gains.append(Gain(0, 0, self.span(rise.value).high))
                if vertex.name:
                    gains.append(self._gain(weights_on(ends, vertex.new_ends), sure_rises))
        return gains

    def _new(self, ends: tuple[int, ...]) -> list[Gain]:
        new_vertices = [new_ends for effects in self.effects for new_ends in effects.new_vertices.values()]
        return [self._gain(weights_on(ends, new_ends), []) for new_ends in new_vertices]

    def _gain(self, new_edges: list[Amount], rises: list[Amount]) -> Gain:
        spans = [self.span(amount.value) for amount in new_edges + rises]
        return Gain(len(new_edges), math.fsum(span.low for span in spans), math.fsum(span.high for span in spans))


def amounts_of(branch: Branch) -> list[Value]:
    """Return the weights that a round adds: what it spreads, what it reinforces by, and those of its new edges."""
    effects = effects_of(branch)
    spread = [spread.amount for spread in effects.spreads]
    reinforced = [edge.rise for edge in effects.chosen_edges]
    reinforced += [clique.rise for clique in effects.chosen_cliques for _ in clique.pick.joined]
    return [amount.value for amount in (*spread, *reinforced, *effects.new_edges)]


def makes_parallel_edges(model: Model) -> bool:
    """Say whether a model's networks can have parallel edges."""
    if isinstance(model, Pseudofractal):
        return not (is_simple(model.initial) and copies_are_simple(model))
    if not isinstance(model, Growth):
        return True
    rule = Outline(model, {})
    return not rule.wiring.no_new_repeats or len(rule.initial.repeats) > 0


def degree_spans(gains: list[Gain]) -> list[Span]:
    """Return the degrees of `gains`."""
    return [among([Fraction(gain.degree)]) for gain in gains]


_step_of = lru_cache(maxsize=16)(step_of)


@lru_cache(maxsize=16)
def _initial(model: Growth) -> Observed:
    ends = [edge[:2] for edge in model.initial]
    return Observed(Network(ends, vertices=vertex_count(model.initial), directed=model.directed))
