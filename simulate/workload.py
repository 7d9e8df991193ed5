"""How large a model's networks are likely to be, and so how many of them to grow at once."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import mpmath
import sympy as sp

from analytic.language.readings import TIME
from analytic.laws.law import Law
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.models.effects import effects_of
from analytic.models.features import PLAIN_GROWTH, Feature
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, vertex_count
from analytic.models.pseudofractal import Pseudofractal
from analytic.models.step import Step, VertexPick
from simulate import pseudofractal
from simulate.comparison.settling import given_exponent
from simulate.draws import typical

_VAST = 1e100


def likely_edges(model: Model, size: float) -> float:
    """Return about the edges of one network. A step or a vertex that adds none still takes time and room."""
    if isinstance(model, Pseudofractal):
        return pseudofractal.totals(model, int(size))[0]
    size = min(size, 1e100)
    if isinstance(model, Growth):
        step = step_of(model)
        if not step.features <= PLAIN_GROWTH:
            return (
                max(size, likely_additions(model, size).edges) + len(model.initial) + _largest(_exponent(model), size)
            )
        rounds = max(typical(step.rounds), 1)
        each = sum(float(b.probability) * max(rounds * max(len(b.links), 1), len(b.new)) for b in step.branches)
        return len(model.initial) + size * each + _largest(_exponent(model), size)
    assert isinstance(model, Configuration)
    if _exponent(model) < math.inf:
        return 1 + 4 * size
    degree = model.degree
    return 1 + size * max(float(degree.moment(1) if isinstance(degree, Law) else typical(degree)) / 2, 1)


class Additions(NamedTuple):
    """About how many `edges` some steps add, in how many `rounds` of picks."""

    edges: float
    rounds: float


@lru_cache(maxsize=32)
def likely_additions(model: Growth, size: float) -> Additions:
    """Follow the mean number of edges L, where copying or the time sets how many a step adds.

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


def batch_size(model: Model, size: float, edges: float, room: float) -> int:
    """Return how many networks of about `edges` fit into `room`, or 1.

    Each takes as much as the largest of its batch, which under a heavy tail is far more than a typical one.
    """
    count, exponent = max(1, int(room // edges)), _exponent(model)
    while count > 1 and count * _largest(exponent, count * size) > room:
        count //= 2
    return count


def _exponent(model: Model) -> float:
    """Return the tail exponent of the edges that one step or one vertex brings."""
    rounds = step_of(model).rounds if isinstance(model, Growth) else None
    return float(rounds.shape.exponent) if isinstance(rounds, Distribution) and rounds.family else given_exponent(model)


def _largest(exponent: float, draws: float) -> float:
    """Return the order of the largest of some draws from a power law, or 0 for a lighter tail."""
    return 0 if exponent == math.inf else math.exp(min(math.log(max(draws, 1)) / max(exponent - 1, 1e-9), 200))
