"""Plain values that a theory hands out: the lines of a derivation, and the states that items can reach."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from analytic.exact.region import Point, Region
from analytic.laws.law import as_text
from analytic.models.typeset import display, latex


class Line(NamedTuple):
    """One line of a derivation: a sympy equation, or text. `derived` is false where the text is a reason instead."""

    title: str
    content: Any
    derived: bool = True

    def __repr__(self) -> str:
        return f"{self.title}: {'' if self.derived else 'unsupported: '}{as_text(self.content)}"

    def _repr_latex_(self) -> str:
        return display([(self.title, latex(self.content))])


class Lines(list[Line]):
    """A derivation, which displays line by line."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text("\n".join(map(repr, self)))

    def _repr_latex_(self) -> str:
        return display((line.title, latex(line.content)) for line in self)


class Reach(NamedTuple):
    """Values of the measures, by symbol, that cover every vertex or edge at every time as the symbols of `region` vary.

    `history(values, point)` returns the length of a history in which one item has those values, at a point of the
    parameters and of `region`, and raises `Unsupported` if none is found. `complete` is false if other values may
    exist.
    """

    values: dict[str, sp.Expr]
    region: Region
    added: bool
    history: Callable[[Mapping[str, sp.Expr], Point], int] | None = None
    complete: bool = True


class ClosedForm(NamedTuple):
    """The solution of a stationary recurrence in x that has one jump, of the size `step`.

    `ratio` is the law at x over that at x − step. `terms` has a formula for each value at birth, and `first_masses` the
    part of the law that is born there. They are Beta functions of `argument`, or geometric if there is no argument.
    """

    step: sp.Expr
    ratio: sp.Expr
    argument: sp.Expr | None
    terms: dict[sp.Expr, sp.Expr]
    first_masses: dict[sp.Expr, sp.Expr]
