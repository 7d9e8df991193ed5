"""One step of the argument from a rule to a formula, as a theory hands it to a proof."""

from dataclasses import dataclass

import sympy as sp

from analytic.exact.region import Region


@dataclass(frozen=True)
class Inference:
    """A `statement`, and a sentence that gives the `reason` for it. There are three kinds.

    - With a `region`, the statement is an unevaluated sympy relation that must hold at every point of it. The solver
      decides that, and writes a certificate. If it cannot, nothing that rests on the step is proved.
    - With a `theorem`, it follows by that entry of the table of theorems; see `theorems.cite`. If the result only
      `restates` the theorem, nothing that rests on it is more than supported.
    - Otherwise it is read off the rule, or follows by algebra that the reason names.
    """

    statement: sp.Basic | str
    reason: str
    region: Region | None = None
    theorem: str = ""
    restates: bool = False


def checked(left: sp.Expr, sign: str, right: sp.Expr, region: Region, reason: str) -> Inference:
    """Return the step `left sign right`, for the solver to decide on `region`.

    Give the sides as they arise, such as a recurrence with the solution put into it. A difference that sympy has
    already cancelled certifies nothing.
    """
    return Inference(sp.Rel(left, right, sign, evaluate=False), reason, region)
