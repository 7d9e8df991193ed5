"""Plain values that a theory hands out: the lines of a derivation, and the states that items can reach."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from analytic.exact.region import Region
from analytic.laws.law import as_text
from analytic.models.typeset import display, latex


class Step(NamedTuple):
    """One line of a derivation: a sympy equation, or text. `derived` is false where the text is a reason instead."""

    title: str
    content: Any
    derived: bool = True

    def __repr__(self) -> str:
        return f"{self.title}: {'' if self.derived else 'unsupported: '}{as_text(self.content)}"

    def _repr_latex_(self) -> str:
        return display([(self.title, latex(self.content))])


class Steps(list[Step]):
    """A derivation, which displays line by line."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text("\n".join(map(repr, self)))

    def _repr_latex_(self) -> str:
        return display((step.title, latex(step.content)) for step in self)


class Reach(NamedTuple):
    """Values of the measures, by symbol, that cover every vertex or edge at every time as the symbols of `region` vary.

    `attained(point)` says whether some history really has that value; `complete` is false if others may exist.
    """

    values: dict[str, sp.Expr]
    region: Region
    added: bool
    attained: Callable[[Any], bool] = lambda point: True
    complete: bool = True
