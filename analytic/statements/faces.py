"""The range of a model's parameters, cut into open faces. A rule can change kind on a boundary, as at Δ = 0."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp

from analytic.errors import InvalidInput
from analytic.proof.region import Point, Region, ordered, zeros
from analytic.rules.model import Model, model_at, region_of


@dataclass(eq=False)
class Face:
    """The `model` that remains after the substitution `point`, whose formulas hold on `interior`.

    Each of `parents` is a larger face, with the (symbol, value) at which this one bounds it.
    """

    model: Model
    point: Point
    closed: Region
    parents: list[tuple["Face", sp.Symbol, sp.Expr]] = field(default_factory=list)

    @property
    def interior(self) -> Region:
        """The face without its own boundaries."""
        return self.closed.interior

    def __str__(self) -> str:
        return ", ".join(f"{symbol} = {self.point[symbol]}" for symbol in ordered(self.point))


def faces(model: Model) -> Iterator[Face]:
    """Yield faces that together cover every admissible point, each after all of its parents."""
    level = [Face(model, {}, region_of(model))]
    while level:
        yield from level
        below: dict[frozenset, Face] = {}
        for face in level:
            for condition in (c for c in face.closed.conditions if c.sign == ">="):
                for symbol, value in zeros(condition.expression, face.closed.integers):
                    if (child := _bounding(face, symbol, value)) is not None:
                        below.setdefault(frozenset(child.point.items()), child).parents.append((face, symbol, value))
        level = list(below.values())


def _bounding(face: Face, symbol: sp.Symbol, value: sp.Expr) -> Face | None:
    step = {symbol: value}
    closed = face.closed.at(step)
    if any(condition.truth() is False for condition in closed.conditions):
        return None
    try:
        model = model_at(face.model, step)
    except InvalidInput:  # The rule admits no such values.
        return None
    point = {s: sp.expand(v.xreplace(step)) for s, v in face.point.items()} | step
    return Face(model, point, closed.where(*region_of(model).conditions))
