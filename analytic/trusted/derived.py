"""A value of a theory together with its argument and its caveat, and the test of whether the argument shows the value.

Nothing is proved by default. An argument is a function of the value that it argues for, so it can be tried on a wrong
value. Unless it then fails, it has not shown the right one, and a statement that uses the value is at most supported.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.exact.obligation import everywhere
from analytic.trusted.prover import is_proved

T = TypeVar("T")


@dataclass(frozen=True)
class Formula:
    """A value that depends on a size or an age. `at` takes a number or a symbol."""

    at: Callable[[sp.Expr], sp.Expr]


@dataclass(frozen=True, eq=False)
class Derived(Generic[T]):
    """What a theory returns: a `value`, the way to `argue` for it, and why it is not exact, if it has a `caveat`.

    `argue(value)` yields the steps from the rule to the value. It is called only when a proof needs it. It must put the
    value that it is given, and no copy computed elsewhere, into an equation that determines it.

    A value that `is_read_off` is no more than the rule in other words, as a master equation or a given law is. Its
    argument needs no calculation.
    """

    value: T
    argue: Callable[[Any], Iterable[Inference]] | None = None
    caveat: str = ""
    is_read_off: bool = False
    _known: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def steps(self) -> list[Inference]:
        """Return the argument."""
        if "steps" not in self._known:
            self._known["steps"] = tuple(self.argue(self.value)) if self.argue else ()
        return list(self._known["steps"])

    def after(self, first: Inference) -> "Derived[T]":
        """Return the same value, with one more step at the start of its argument."""
        argue = self.argue or (lambda _: ())
        return Derived(self.value, lambda value: [first, *argue(value)], self.caveat, self.is_read_off)

    def gap(self) -> str:
        """Return why the argument does not show the value, or nothing if it does or if it says itself that it does not.

        A number or a formula must be one that the argument tells from a wrong one. Any other value, such as a law,
        needs a step that the solver or a theorem confirms.
        """
        if "gap" not in self._known:
            self._known["gap"] = self._gap()
        return self._known["gap"]

    def _gap(self) -> str:
        if not (steps := self.steps()):
            return "a value that it uses comes with no argument"
        if self.caveat or self.is_read_off or any(step.restates for step in steps):
            return ""
        if isinstance(self.value, sp.Expr | Formula):
            is_shown = self._rejects(_wrong(self.value), steps)
        else:
            is_shown = any(step.theorem or (step.region is not None and not step.is_tautology) for step in steps)
        return "" if is_shown else "no checked step shows a value that it uses"

    def _rejects(self, wrong: object, steps: Sequence[Inference]) -> bool:
        """Say whether the argument fails for a wrong value, at a step that is more than 1/5 = 1/5."""
        assert self.argue
        try:
            attempt = list(self.argue(wrong))
        except Unsupported:
            return True
        tautologies = {position for position, step in enumerate(steps) if step.is_tautology}
        return any(
            not _is_confirmed(step)
            for position, step in enumerate(attempt)
            if step not in steps and position not in tautologies
        )


def _wrong(value: sp.Expr | Formula) -> sp.Expr | Formula:
    if isinstance(value, Formula):
        return Formula(lambda size: value.at(size) + 1)
    return sp.Integer(3) if value.is_infinite else value + 1


def _is_confirmed(step: Inference) -> bool:
    if step.region is None or not isinstance(step.statement, sp.Rel):
        return all(map(_is_confirmed, step.hypotheses))
    return is_proved(everywhere(step.statement.lhs, step.statement.rel_op, step.statement.rhs, step.region))
