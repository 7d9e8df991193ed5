"""The values of the parameters, and of a fitness, at which sides are compared.

They are unremarkable ones: at m = 1 or Δ = 1, many a wrong formula agrees with the right one.
"""

import itertools
from collections.abc import Iterator

import sympy as sp

from analytic.errors import InvalidInput
from analytic.exact.region import Point
from analytic.models.distributions import Distribution, Value, atoms
from analytic.models.model import Model, model_at, region_of
from analytic.statements.cases import plain_premises
from analytic.statements.cells import solved, whole_range
from analytic.statements.vocabulary import Question

POINTS = 4
# The first that a range admits are spread over it, so that a formula that holds only on one side is caught.
_FRACTIONS = tuple(
    map(sp.Rational, ["2/7", "5/3", "101/2", "1/30", "6/7", "-1/3", "-7/4", "9/2", "3/5", "23/2", "1/9"])
)
_WHOLE = tuple(map(sp.Integer, (2, 3, 8, 5, 4, 1, 13, 50)))


def parameter_points(question: Question) -> Iterator[tuple[Point, Model]]:
    """Yield a few unremarkable values of the parameters that meet the premises, each with the model there."""
    model, region = question.model, region_of(question.model)
    premises = [p for p in plain_premises(question, whole_range(question)) if p.symbols <= set(model.parameters)]
    pinned = {x: value for premise in premises for x, value in solved(premise, model.parameters).items()}
    free = [x for x in model.parameters if x not in pinned]
    lists = [_WHOLE if x in region.integers else _FRACTIONS for x in free]
    axes = [values[place % 3 :] + values[: place % 3] for place, values in enumerate(lists)]
    diagonal = zip(*axes, strict=False) if axes else [()]
    found: list[Point] = []
    for values in itertools.chain(diagonal, itertools.islice(itertools.product(*axes), 3000)):
        point = dict(zip(free, values, strict=True))
        point |= {x: value.xreplace(point) for x, value in pinned.items()}
        if point in found or not region.contains(point) or not all(p.condition().at(point).truth() for p in premises):
            continue
        try:
            rule = model_at(model, point)
        except InvalidInput:
            continue
        found.append(point)
        yield point, rule
        if len(found) == POINTS:
            return


def some_fitness(fitness: Value, variant: int) -> sp.Expr:
    """Return one of two values that a fitness can have."""
    if isinstance(fitness, Distribution) and fitness.family:
        low, high = fitness.shape.low, fitness.shape.high
        if not fitness.is_continuous:
            return low + 1 + variant % 2
        return low + sp.Rational((5, 8)[variant % 2], 9) * (1 if high == sp.oo else high - low)
    values = [value for value, _ in atoms(fitness)]
    return values[-(variant % 2)]
