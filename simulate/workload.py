"""How large a model's networks are likely to be, and so how many of them to grow at once."""

import math

from analytic.laws.law import ExactLaw
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.models.features import PLAIN_GROWTH
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from simulate import pseudofractal
from simulate.additions import likely_additions
from simulate.comparison.settling import given_exponent
from simulate.draws import typical


def likely_edges(model: Model, size: float) -> float:
    """Return about the edges of one network. A step or a vertex that adds none still takes time and room."""
    if isinstance(model, Pseudofractal):
        return pseudofractal.edges_in(model, int(size))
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
    return 1 + size * max(float(degree.moment(1) if isinstance(degree, ExactLaw) else typical(degree)) / 2, 1)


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
