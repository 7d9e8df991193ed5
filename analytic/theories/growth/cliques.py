"""The choice of a clique as a linear pick, on one more coordinate: the attraction of the cliques that hold an item.

A vertex is a given corner of the chosen clique with the chance that is its share of that coordinate, and an edge a
given side. The coordinate rises by 1 for each new clique that holds the item, and by `reuse` when its clique is chosen.
If a move makes F cliques, an old corner lies in f of them, and `reuse` is σ, the exponent is therefore 1 + (F + σ)/(f +
σ).
"""

from collections import Counter
from collections.abc import Callable, Sequence

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import CliqueAttraction, clique_attraction
from analytic.models.cliques import cliques_in
from analytic.models.effects import ChosenClique, Effects, effects_of
from analytic.models.growth import Growth, step_of
from analytic.models.step import CliquePick, Step
from analytic.theories.growth.events import Events
from analytic.theories.growth.vectors import Vector, plus, times


def axes(step: Step, *, of_edges: bool) -> tuple[CliqueAttraction, ...]:
    """Return a coordinate for each size of clique that a step chooses."""
    return tuple(clique_attraction(size, of_edges=of_edges) for size in step.clique_sizes)


def unit(pick: CliquePick, sizes: Sequence[int]) -> Vector:
    """Return 1 in the coordinate by which a pick chooses."""
    return tuple(sp.Integer(size == len(pick.corners)) for size in sizes)


def holding(effects: Effects, names: Sequence[str | None], sizes: Sequence[int]) -> Vector:
    """Return, for each size, the number of new cliques of a round that hold a vertex, or the edge between two."""
    held = Counter(len(corners) for corners in effects.new_cliques if set(names) <= set(corners))
    return tuple(sp.Integer(held[size]) for size in sizes)


def gain(effects: Effects, names: Sequence[str | None], sizes: Sequence[int], chosen: ChosenClique | None) -> Vector:
    """Return what an old vertex or edge gains in attraction, as a part of a `chosen` clique or of none."""
    new = holding(effects, names, sizes)
    return plus(new, times(chosen.gain, unit(chosen.pick, sizes))) if chosen else new


def initial(model: Growth, *, of_edges: bool) -> Callable[[int], Vector]:
    """Return the attractions of the initial edge or vertex with a given number."""
    held = [
        Counter(
            item
            for clique in cliques_in(model.initial, size)
            for item in (clique.sides if of_edges else clique.corners)
        )
        for size in step_of(model).clique_sizes
    ]
    return lambda item: tuple(sp.Integer(counts[item]) for counts in held)


def require_linear(step: Step, vertices: Events) -> None:
    """Refuse a rule in which the attraction of an item does not change by fixed amounts."""
    picks = [pick for pick in step.picks if isinstance(pick, CliquePick)]
    if vertices.allows_loops:
        raise Unsupported("corners that turn out to be one vertex make no clique, so their attraction does not close")
    if step.directed and any(pick.reinforce != 0 for pick in picks):
        raise Unsupported("which arcs of a reinforced clique enter a corner does not follow from that corner's state")
    if any(pick.replace for pick in picks) and (step.rounds != 1 or any(pick.reuse != 0 for pick in picks)):
        raise Unsupported("a replaced clique loses a fixed attraction only with one choice a step, and without reuse")
    for branch in step.branches:
        effects = effects_of(branch)
        replaced = Counter(len(chosen.pick.corners) for chosen in effects.chosen_cliques if chosen.pick.replace)
        if replaced - Counter(map(len, effects.new_cliques)):
            raise Unsupported("a move replaces a clique and makes none, so the network can run out of them")
        pairs = [frozenset(pair) for pick in branch.picks for pair in pick.joined]
        pairs += [frozenset(link[:2]) for link in branch.links]
        between_new = any({link.a, link.b} <= set(branch.new) for link in branch.links)
        if len(set(pairs)) < len(pairs) or (between_new and step.rounds != 1):
            raise Unsupported("of parallel edges only one is the side of a clique, so the attraction does not close")
