"""How many edges a growth rule is likely to add, where copying or the time sets the number in a step."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import mpmath
import sympy as sp

from analytic.language.readings import TIME
from analytic.models.effects import effects_of
from analytic.models.features import Feature
from analytic.models.growth import Growth, step_of
from analytic.models.model import vertex_count
from analytic.models.step import Step, VertexPick
from simulate.draws import typical

_VAST = 1e100


class Additions(NamedTuple):
    """About how many `edges` some steps add, in how many `rounds` of picks."""

    edges: float
    rounds: float


@lru_cache(maxsize=32)
def likely_additions(model: Growth, size: float) -> Additions:
    """Follow the mean number of edges L through `size` steps. What is removed is not taken off.

    A set at a uniformly random vertex has members in proportion to the mean degree, 2L/N. Any other set is taken to
    have one member, so that no request is refused on a guess.
    """
    step, fixed, copied, born = step_of(model), 0.0, 0.0, 0.0
    for branch in step.branches:
        uniform = {pick.name for pick in branch.picks if isinstance(pick, VertexPick) and pick.preference.is_number}
        born += float(branch.probability) * len(branch.new)
        for members in (edge.for_each for edge in effects_of(branch).new_edges):
            if members and members.of in uniform and not step.removes:
                kept = 1.0 if members.stand_in else float(members.chance)
                copied += float(branch.probability) * kept * (1 if members.forward else 2)
            else:
                fixed += float(branch.probability)

    rounds_in, edges, all_rounds, time = _rounds_by_time(step), float(len(model.initial)), 0.0, 0.0
    first_vertices, is_distinct = vertex_count(model.initial), Feature.DISTINCT in step.features
    while time < size and edges < _VAST:
        steps = min(max(1.0, time // 50), size - time)
        vertices, rounds = first_vertices + born * time, steps * rounds_in(time + (steps + 1) / 2)
        copies = rounds * copied * edges / vertices
        edges += rounds * fixed + (min(copies, steps * vertices) if is_distinct else copies)
        all_rounds, time = all_rounds + rounds, time + steps
    return Additions(min(edges - len(model.initial), _VAST), min(all_rounds, _VAST))


def _rounds_by_time(step: Step) -> Callable[[float], float]:
    if Feature.GROWING_CHOICES not in step.features:
        usual = typical(step.rounds)
        return lambda time: usual
    formula = sp.lambdify([TIME], step.rounds, "mpmath")

    def rounds(time: float) -> float:
        try:
            return float(min(max(formula(mpmath.mpf(time)), 0), _VAST))
        except (ArithmeticError, TypeError, ValueError):  # It is no number of choices, which the sampler will say.
            return 0.0

    return rounds
