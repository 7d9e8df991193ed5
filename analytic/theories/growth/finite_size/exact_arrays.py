"""Exact counts held in numpy arrays, one entry for each state, so that a step of their recurrence runs quickly."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq

from analytic.theories.growth.vectors import Vector, plus

NOT_YET_KNOWN, UNWANTED = -1, -2  # In place of the index of a state.
IS_BORN, VALUE, FIRST_KERNEL = 0, 1, 2  # The coordinates of the state of one tag.


class Counts(NamedTuple):
    """The count of the state with the index i is `unit` times `multiples[i]`."""

    unit: Any
    multiples: Any


class Arithmetic:
    """Numbers in a canonical form, so that equal states get equal keys.

    If all `values` are rational, states are scaled to whole numbers, and counts are whole multiples of one fraction,
    which spares a greatest common divisor of long numbers in every entry. Otherwise all are elements of the field that
    the values generate.
    """

    def __init__(self, values: list[sp.Expr]) -> None:
        is_rational = all(value.is_Rational for value in values)
        self.scale = math.lcm(*(value.q for value in values)) if is_rational else 1
        self.field = None if is_rational else sp.construct_domain(values, field=True, extension=True)[0]

    def factor(self, value: sp.Expr) -> Any:
        """Convert a probability or a mean number."""
        return self.field.from_sympy(value) if self.field else fmpq(value.p, value.q)

    def state(self, vector: Vector) -> Vector:
        """Convert a state, a jump or the totals."""
        return tuple(self.field.from_sympy(x) if self.field else int(x * self.scale) for x in vector)

    def value(self, x: Any) -> sp.Expr:
        """Convert one coordinate of a state back to sympy."""
        return sp.expand(self.field.to_sympy(x)) if self.field else sp.Rational(x, self.scale)

    def count(self, unit: Any, multiple: Any) -> sp.Expr:
        """Convert a count back to sympy."""
        if self.field:
            return sp.factor(self.field.to_sympy(unit * multiple))
        return sp.Rational(int(unit.p) * multiple, int(unit.q))

    def common_unit(self, factors: list[Any]) -> tuple[Any, list[Any]]:
        """Return a unit, and the multiples of it that `factors` are."""
        if self.field:
            return self.field.one, factors
        unit = reduce(fmpq.gcd, factors, fmpq(0))
        return unit, [int((factor / unit).p) for factor in factors]


class StateTable:
    """The joint states of the tags that have been met, each with an index, and where each jump leads from each.

    A state is left out if a tag has a value that is not `wanted`. Values never fall, so it cannot feed one that is.
    """

    def __init__(self, wanted: Callable[[Any], bool]) -> None:
        self.listed: list[tuple[Vector, ...]] = []
        self._wanted = wanted
        self._indices: dict[tuple[Vector, ...], int] = {}
        self._targets: dict[tuple[Vector, ...], Any] = {}
        self._columns: dict[tuple[int, int], Any] = {}

    def index(self, states: tuple[Vector, ...]) -> int:
        """Return the index of a joint state, which is listed if it is new; or `UNWANTED`."""
        if states not in self._indices:
            if all(self._wanted(state[VALUE]) for state in states):
                self._indices[states] = len(self.listed)
                self.listed.append(states)
            else:
                self._indices[states] = UNWANTED
        return self._indices[states]

    def after(self, jumps: tuple[Vector, ...], sources: Any) -> Any:
        """Return, for an array of indices, those of the states to which the jumps of the tags lead."""
        targets = self._targets.get(jumps, np.empty(0, int))
        targets = self._targets[jumps] = np.append(targets, np.full(len(self.listed) - len(targets), NOT_YET_KNOWN))
        for source in sources[targets[sources] == NOT_YET_KNOWN]:
            targets[source] = self.index(tuple(map(plus, self.listed[source], jumps)))
        return targets[sources]

    def column(self, tag: int, coordinate: int) -> Any:
        """Return one coordinate of one tag in all listed states, as an array."""
        known = self._columns.get((tag, coordinate), np.empty(0, object))
        if more := self.listed[len(known) :]:
            known = np.append(known, np.fromiter((states[tag][coordinate] for states in more), object))
        self._columns[tag, coordinate] = known
        return known


def boxed(value: Any) -> Any:
    """Return a number as an array of one object, so that numpy does not look inside it or cut it to 64 bits."""
    return np.fromiter([value], object)
