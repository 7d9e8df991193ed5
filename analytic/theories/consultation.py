"""Holding what the algebra read off a rule against the literal process, before anything that rests on it is proved.

The solver checks that a formula solves the equation that the algebra wrote down. It cannot know whether that is the
equation of the rule. So each argument begins with forecasts, such as the mean number of births in a step, which are
compared in fractions with what the literal process does at one admissible point.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from analytic.axioms.inference import Consultation
from analytic.errors import InvalidInput, Unsupported, brief
from analytic.exact.guarded import substitute
from analytic.exact.region import Condition, Point, Region
from analytic.models.model import Model, model_at
from analytic.trusted.examples import some_point

# Values at which no factor is 0 or 1, so that a missing one shows. Each parameter starts at another of them.
_REALS = [sp.Rational(text) for text in ("3/2", "2/7", "5/3", "1/5", "7/2", "3/11", "4/5", "1/13", "13/2")]
_WHOLE_NUMBERS = [sp.Integer(n) for n in (2, 3, 1, 4)]
_POINTS_TRIED = 200


class Forecast(NamedTuple):
    """`what` the algebra has `predicted`, as a formula in the parameters, and what the literal process `found`."""

    what: str
    predicted: Any
    found: Any


class Trial(NamedTuple):
    """The `model` at the `point` of its parameters at which it is consulted."""

    model: Any
    point: Point

    def at(self, formula: Any) -> sp.Expr:
        """Return the value of a formula there."""
        return substitute(sp.sympify(formula), self.point)

    def tables(self, what: str, predicted: Iterable[tuple[Any, Any]], found: Mapping[Any, Any]) -> Iterator[Forecast]:
        """Yield a forecast for each key of two tables. A key is a value or a tuple of values, and `{}` in `what`."""
        ours, theirs = self._collected(predicted), self._collected(found.items())
        for key in {**ours, **theirs}:
            yield Forecast(what.format(key[0] if len(key) == 1 else key), ours.get(key, 0), theirs.get(key, 0))

    def _collected(self, pairs: Iterable[tuple[Any, Any]]) -> dict[tuple[sp.Expr, ...], sp.Expr]:
        table: dict[tuple[sp.Expr, ...], sp.Expr] = {}
        for key, number in pairs:
            values = tuple(sp.expand(self.at(x)) for x in (key if isinstance(key, tuple) else (key,)))
            table[values] = table.get(values, sp.S.Zero) + number
        return table


Forecasts = Callable[[Trial], Iterable[Forecast]]


def consulting(model: Model, region: Region, subject: str, forecasts: Forecasts) -> Callable[[], Consultation]:
    """Return the `consult` of an `Inference`.

    It compares the forecasts of a `subject`, once, at a point of `region`.
    """

    @cache
    def consult() -> Consultation:
        try:
            point = _generic_point(region, model.parameters)
            trial = Trial(model_at(model, point), point)
            return _compared(trial, subject, list(forecasts(trial)))
        except (Unsupported, InvalidInput) as reason:
            return Consultation("inconclusive", f"{subject} were not held against the literal process: {reason}")

    return consult


def _compared(trial: Trial, subject: str, forecasts: list[Forecast]) -> Consultation:
    values = ", ".join(f"{symbol} = {value}" for symbol, value in trial.point.items())
    where = f"at {values}, " if values else ""
    if not forecasts:
        raise Unsupported("nothing of them shows in the first steps")
    for what, predicted, found in forecasts:
        agrees = Condition(trial.at(predicted) - sp.sympify(found), "==").truth()
        if agrees is None:
            raise Unsupported(f"{where}{what} could not be compared exactly")
        if not agrees:
            text = f"{what} is {brief(found)} in the literal process, and {brief(trial.at(predicted))} in the algebra"
            return Consultation("disagrees", where + text)
    return Consultation("agrees", f"{where}{subject} equal those of the literal process, as fractions")


def _generic_point(region: Region, parameters: tuple[sp.Symbol, ...]) -> Point:
    axes = []
    for position, symbol in enumerate(parameters):
        turn = position % len(_REALS)
        options = _WHOLE_NUMBERS if symbol in region.integers else _REALS[turn:] + _REALS[:turn]
        alone = Region(tuple(c for c in region.conditions if c.expression.free_symbols == {symbol}))
        axes.append([value for value in options if alone.contains({symbol: value})])
    for values in itertools.islice(itertools.product(*axes), _POINTS_TRIED):
        if region.contains(point := dict(zip(parameters, values, strict=True))):
            return point
    if (found := some_point(region, parameters)) is None:
        raise Unsupported("no admissible values of the parameters were found")
    return {symbol: found[symbol] for symbol in parameters}
