"""What a derivation reads of a theory, and how it quotes the theory's argument."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.laws.law import ExactLaw
from analytic.models.rate_equation import RateEquation
from analytic.notation import lettered
from analytic.results import ClosedForm
from analytic.trusted.derived import Derived, Formula
from analytic.worked.passages import Passage, say


class Results(Protocol):
    """The part of a `Solution` that a derivation reads."""

    model: Any

    def phase(self) -> Derived[str]: ...
    def master_equation(self, quantity: str) -> Derived[sp.Eq]: ...
    def leading_equation(self, quantity: str) -> Derived[RateEquation]: ...
    def closed_form(self, quantity: str) -> ClosedForm | None: ...
    def working(self, quantity: str) -> list[Passage]: ...
    def equations_for_rates(self, quantity: str) -> Iterator[list[Passage]]: ...
    def law(self, quantity: str) -> Derived[ExactLaw]: ...
    def exponent(self, quantity: str) -> Derived[sp.Expr]: ...
    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr: ...
    def total(self, name: str) -> Derived[Formula]: ...
    def next_generation(self, quantity: str) -> Derived[sp.Expr]: ...
    def generating_function(self, quantity: str) -> Derived[sp.Expr]: ...


@dataclass
class Quoter:
    """Turns the steps of a proof into passages. It makes each step once, and states each theorem once."""

    said: set[str] = field(default_factory=set)
    theorems: set[str] = field(default_factory=set)

    def is_new(self, words: object) -> bool:
        """Say whether something is said for the first time, and note that it has been."""
        new = str(words) not in self.said
        self.said.add(str(words))
        return new

    def __call__(self, inferences: Iterable[Inference]) -> Iterator[Passage]:
        for step in inferences:
            if self.is_new((step.statement, step.reason)):
                yield self._passage(step)
                self.theorems.add(step.theorem)

    def _passage(self, step: Inference) -> Passage:
        reason = lettered(step.reason)
        if step.theorem and step.theorem in self.theorems:
            reason = f"This follows by the theorem on {step.theorem}, as above."
        elif step.theorem:
            reason = f"We use the theorem on {step.theorem}. {reason}"
        if not isinstance(step.statement, str):
            return say("{}", reason).showing(step.statement)
        first, space, rest = lettered(step.statement).rstrip(".").partition(" ")
        is_word = first.isascii() and first.isalpha() and (len(first) > 1 or first == "a")
        return say("{}. {}", (first[0].upper() + first[1:] if is_word else first) + space + rest, reason)
