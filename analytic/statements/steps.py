"""One step of a proof, and the reading of one symbol, as users get them."""

from dataclasses import dataclass, field

GOAL = "To be shown"  # The reason of a step that only says what the next ones prove begins so.
DECLARED, CONVENTIONAL = (
    "as declared",
    "by convention",
)  # The reading of a symbol that is not ours ends so, in brackets.


def is_foreign(reading: str) -> bool:
    """Say whether the reading of a symbol is that of a declared or a conventional one."""
    return reading.endswith((f"({DECLARED})", f"({CONVENTIONAL})"))


@dataclass(frozen=True)
class ProofStep:
    """One step of a proof: a `statement`, a sentence with its `reason`, and the `basis` on which it stands.

    The basis is "algebra", "solver", "interval" (the solver, given enclosures of constants) or "theorem".
    """

    statement: str
    reason: str
    basis: str
    latex: str = field(default="", compare=False, repr=False)

    @property
    def is_goal(self) -> bool:
        """Whether it only says what the next steps prove."""
        return self.reason.startswith(GOAL)

    def __str__(self) -> str:
        return f"{self.statement}  [{self.basis}] {self.reason}"
