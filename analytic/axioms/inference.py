"""One step of the argument from a rule to a formula, as a theory hands it to a proof."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import sympy as sp

from analytic.errors import Unsupported, brief
from analytic.exact.region import Condition, Region


class Consultation(NamedTuple):
    """What came of holding the births and jumps that the algebra read off against the literal process."""

    outcome: Literal["agrees", "disagrees", "inconclusive"]
    text: str


@dataclass(frozen=True)
class Inference:
    """A `statement`, and a sentence that gives the `reason` for it. There are four kinds.

    - With a `region`, the statement is an unevaluated sympy relation that must hold at every point of it. The solver
      decides that, and writes a certificate. If it cannot, nothing that rests on the step is proved.
    - With a `theorem`, it follows by that entry of the table of theorems, once the solver has decided its
      `hypotheses`; see `theorems.cite`.
    - With `consult`, it is read off the rule, and calling that function holds the reading against the literal process.
    - Otherwise it follows by the algebra that the reason names.

    If a step only `restates` a theorem, or an argument that nothing checks, what rests on it is at most supported.
    A `proviso` limits what the step speaks of, and is shown as a note on the finding.
    """

    statement: sp.Basic | str
    reason: str
    region: Region | None = None
    theorem: str = ""
    restates: bool = False
    hypotheses: tuple["Inference", ...] = ()
    consult: Callable[[], Consultation] | None = field(default=None, compare=False)
    proviso: str = ""

    @property
    def is_tautology(self) -> bool:
        """Whether it is an equation with the same expression on both sides, which certifies nothing."""
        return isinstance(self.statement, sp.Eq) and self.statement.lhs == self.statement.rhs


def checked(left: sp.Expr, sign: str, right: sp.Expr, region: Region, reason: str) -> Inference:
    """Return the step `left sign right`, for the solver to decide on `region`.

    Give the sides as they arise, such as a recurrence with the solution put into it; `product` and `total` keep sympy
    from evaluating them. A difference that sympy has already cancelled certifies nothing.
    """
    return Inference(sp.Rel(left, right, sign, evaluate=False), reason, region)


def product(*factors: sp.Expr | int) -> sp.Expr:
    """Return a product as it is written, for the solver to multiply out."""
    return sp.Mul(*factors, evaluate=False)


def total(*terms: sp.Expr | int) -> sp.Expr:
    """Return a sum as it is written, for the solver to add up."""
    return sp.Add(*terms, evaluate=False)


def where_defined(region: Region, *formulas: sp.Expr) -> Region:
    """Return the part of a region in which no denominator of some formulas is 0.

    A statement needs that of its sides.
    """
    return region.where(*(Condition(sp.denom(sp.together(formula)), "!=") for formula in formulas))


def hence(value: object, conclusion: object, statement: sp.Basic | str, reason: str) -> Inference:
    """Return the last step of an argument whose `conclusion` needs no calculation: it is 0, ∞ or a phase.

    Raises
    ------
    Unsupported
        If the `value` that is argued for is another.
    """
    if value != conclusion:
        raise Unsupported(f"the argument leads to {brief(conclusion)}, and not to {brief(value)}")
    return Inference(statement, reason)


def unchecked(statement: sp.Basic | str, reason: str) -> Inference:
    """Return a step that neither the solver nor a theorem confirms. What rests on it is at most supported."""
    return Inference(statement, reason, restates=True)
