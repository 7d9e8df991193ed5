"""Every history of a few steps, with its exact probability, by running the literal process through every decision."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import combinations, zip_longest
from typing import Any

import sympy as sp

from analytic.errors import Unsupported, brief
from analytic.language.numbers import number, whole
from analytic.language.quantities import quantity_named
from analytic.language.readings import TIME
from analytic.models.distributions import Value, atoms
from analytic.models.features import PLAIN_GROWTH, Feature
from analytic.models.growth import Growth, step_of
from analytic.models.model import require_rule
from analytic.models.step import EdgePick, VertexPick
from analytic.reference.literal import (
    Edge,
    LiveClique,
    State,
    attraction_at,
    exact,
    formula_at,
    preference_at,
    rearranged,
    start,
    step,
    values,
)

MAX_BRANCHES = 50_000
MAX_STEPS = 50
SYMBOLIC_COST = 25  # A branch with symbols or irrational numbers counts as this many.
Form = Callable[[State, bool], State]


class Explorer:
    """A source of decisions that runs an action once for each way in which they can fall."""

    def __init__(self, model: Growth) -> None:
        self.preference: Callable[..., Any] = cache(
            lambda weight, age=1: exact(preference_at(model, sp.S(weight), age))
        )
        self.formula: Callable[..., Any] = cache(lambda formula, readings: exact(formula_at(formula, readings)))
        self.attraction: Callable[..., Any] = cache(lambda pick, vertex: exact(attraction_at(pick, vertex)))
        self._atoms = cache(lambda value: list(zip(*((exact(x), exact(p)) for x, p in atoms(value)), strict=True)))
        self._path: list[list[tuple[int, Any]]] = []  # For each decision so far, the outcomes not yet finished.
        self.depth = 0

    def pick(self, odds: Sequence[Any]) -> int:
        if len(odds) == 1:
            return 0
        if self.depth == len(self._path):
            share = self._path[-1][-1][1] / sum(odds)
            self._path.append([(index, share * odd) for index, odd in enumerate(odds) if odd != 0][::-1])
        self.depth += 1
        return self._path[self.depth - 1][-1][0]

    def value(self, value: Value) -> Any:
        options, probabilities = self._atoms(value)
        return options[self.pick(probabilities)]

    def outcomes(self, action: Callable[["Explorer"], State]) -> Iterator[tuple[Any, State]]:
        """Yield (probability, result) for every path through the decisions of `action`, depth first."""
        self._path = [[(0, Fraction(1))]]
        while self._path:
            self.depth = 1
            result = action(self)
            yield self._path[-1][-1][1], result
            while self._path and len(self._path[-1]) == 1:
                self._path.pop()
            if self._path:
                self._path[-1].pop()


def histories(model: Growth, size: int) -> Iterator[tuple[Any, list[tuple[int, int, Any]]]]:
    """Yield (probability, edges) for each network that `size` steps can make.

    The edges are (i, j, weight) in order of birth, with i <= j unless they are arcs. Histories that end in the same
    list are merged. Numbers are whole or `Fraction`s, or sympy expressions if they are irrational or hold parameters.

    Raises
    ------
    Unsupported
        If a distribution has infinitely many values, or the steps branch more than 50,000 times in all.
    """
    merged, model = defaultdict(list), _growth(model)
    for state, p in _final_states(model, size, _as_born).items():
        merged[tuple(edge[:3] for edge in state.edges)].append(p)
    return ((_total(parts), list(edges)) for edges, parts in merged.items())


def final_states(model: Growth, size: int, *, keep_numbers: bool) -> dict[State, Any]:
    """Return the probability of each state after `size` steps. Isomorphic ones are merged, unless `keep_numbers`."""
    return _final_states(_growth(model), size, _as_born if keep_numbers else renumbered)


def enumerate_counts(model: Growth, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
    """Return {value: exact mean count} of a quantity after `size` steps, over all histories."""
    counts, model = defaultdict(list), _growth(model)
    for p, histogram in _histograms(model, quantity, size):
        for value, count in histogram.items():
            counts[value].append(p * count)
    pairs = [(sp.S(value), sp.S(_total(parts))) for value, parts in counts.items()]
    return dict(sorted(pairs, key=lambda pair: sp.default_sort_key(pair[0]) if model.parameters else pair[0]))


def enumerate_covariance(model: Growth, quantity: str, x: object, y: object, size: int) -> sp.Expr:
    """Return the exact covariance of the counts of the values `x` and `y` of a quantity after `size` steps."""
    first, second = _plain(number(x, "x")), _plain(number(y, "y"))
    rows = [(p, histogram[first], histogram[second]) for p, histogram in _histograms(_growth(model), quantity, size)]
    means = _total([p * a for p, a, _ in rows]) * _total([p * b for p, _, b in rows])
    return sp.S(_total([*(p * a * b for p, a, b in rows), -means]))


def _histograms(model: Growth, name: str, size: int) -> list[tuple[Any, Counter[Any]]]:
    """Return the probability of each final state, and how often it has each value of a quantity."""
    quantity = quantity_named(name, model.directed)
    form = _without_ends if quantity.of_edges and _ignores_ends(model) else renumbered
    return [(p, Counter(map(_plain, values(quantity, s)))) for s, p in _final_states(model, size, form).items()]


def _ignores_ends(model: Growth) -> bool:
    """Say whether a step changes the weights, and can be taken, whoever is joined to whom."""
    rule = step_of(model)
    blind = PLAIN_GROWTH - {Feature.SPREAD} | {Feature.WEIGHT_DEPENDENT_RISE, Feature.INHERITED_WEIGHT}
    return rule.features <= blind and all(
        isinstance(pick, EdgePick) or (isinstance(pick, VertexPick) and pick.preference == 1 and not pick.distinct)
        for pick in rule.picks
    )


def _growth(model: object) -> Growth:
    if not isinstance(rule := require_rule(model, "enumeration"), Growth):
        raise Unsupported("only a Growth has histories to enumerate")
    return rule


def _final_states(model: Growth, size: int, form: Form) -> dict[State, Any]:
    if not all(count.is_Integer or count.free_symbols == {TIME} for count, _ in atoms(model.choices)):
        raise Unsupported(f"enumeration needs a number for choices = {model.choices}")
    if (steps := whole(size, "size")) > MAX_STEPS:
        raise Unsupported(f"enumeration is limited to {MAX_STEPS} steps, not {brief(size)}")
    states, work = _enumerate(model, steps, form)
    if work > MAX_BRANCHES:
        raise Unsupported(f"the histories of {steps} steps branch over {MAX_BRANCHES:,} times; ask for fewer steps")
    return states


@lru_cache(maxsize=8)
def _enumerate(model: Growth, size: int, form: Form) -> tuple[dict[State, Any], int]:
    """Return the probability of each state after `size` steps, merged by `form`, and the work spent.

    Past the limit there are no states. That is returned and not raised, so that the cache spares the next quantity.
    """
    explorer, reached = Explorer(model), defaultdict(list)
    actions, work = [(partial(start, model), Fraction(1))], 0
    if size:
        before, work = _enumerate(model, size - 1, form)
        actions = [(partial(step, model, state), p) for state, p in before.items()]
    for position, (action, p) in enumerate(actions):
        began = work
        for q, state in explorer.outcomes(action):
            reached[form(state, model.directed)].append(p * q)
            work += (1 if isinstance(q, Fraction) else SYMBOLIC_COST) * (
                1 + len(state.edges) // 20 + explorer.depth // 10
            )
            if work > MAX_BRANCHES:
                break
        # States of one age branch about equally, so the first tells early whether the rest are hopeless.
        if work > MAX_BRANCHES or (position == 0 and (work - began) * len(actions) > 10 * MAX_BRANCHES):
            return {}, MAX_BRANCHES + 1
    return {state: _total(parts) for state, parts in reached.items()}, work


def _as_born(state: State, directed: bool) -> State:
    edges = (edge if directed or edge.i <= edge.j else edge._replace(i=edge.j, j=edge.i) for edge in state.edges)
    return state._replace(edges=tuple(edges))


def renumbered(state: State, directed: bool) -> State:
    """Renumber the vertices by their surroundings, which merges most isomorphic states and never merges others."""
    colours = list(map(hash, zip_longest(state.fitnesses, state.vertex_births, fillvalue=0)))
    for _ in range(2):
        before = colours.copy()
        for i, j, w, f in state.edges:
            colours[i] += hash((before[j], w, f, False)) ** 2
            colours[j] += hash((before[i], w, f, directed)) ** 2
    order = sorted(range(state.vertices), key=colours.__getitem__)
    state = _as_born(rearranged(state, order, range(len(state.edges))), directed)
    edge_colours = list(map(hash, zip_longest(state.edges, state.edge_births, fillvalue=0)))
    state = rearranged(state, range(state.vertices), sorted(range(len(state.edges)), key=edge_colours.__getitem__))
    return state._replace(cliques=tuple(sorted(map(_with_sorted_corners, state.cliques), key=hash)))


def _with_sorted_corners(clique: LiveClique) -> LiveClique:
    side_of = dict(zip(map(frozenset, combinations(clique.corners, 2)), clique.sides, strict=True))
    corners = tuple(sorted(clique.corners))
    return clique._replace(corners=corners, sides=tuple(side_of[frozenset(pair)] for pair in combinations(corners, 2)))


def _without_ends(state: State, directed: bool) -> State:
    """Forget who is joined to whom."""
    return State(tuple(sorted((Edge(0, 0, w, f) for _, _, w, f in state.edges), key=hash)), (1,), state.time)


def _plain(value: Any) -> Any:
    """Give equal values one form. Spreading divides by strengths."""
    return exact(sp.expand(sp.radsimp(sp.cancel(value), symbolic=False))) if isinstance(value, sp.Expr) else value


def _total(parts: list[Any]) -> Any:
    if all(isinstance(part, int | Fraction) for part in parts):
        return sum(parts)
    total = sp.Add(*parts)
    return exact(sp.factor(total)) if total.free_symbols and total.is_rational_function() else exact(total)
