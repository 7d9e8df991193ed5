"""The symbols that a derivation borrows from a theory, each defined before its first use."""

import re
from collections.abc import Iterable, Iterator

import sympy as sp

from analytic.models.model import Model
from analytic.worked.passages import Passage, equal, listed, say

_x, _y = sp.symbols("x y")
_B = sp.Function("B")(_x, _y)
# The pattern of a use in plain text, and the clause that defines it.
_ENTRIES = {
    r"δ\([^()]*,": say("{} is 1 if {} and 0 otherwise", sp.KroneckerDelta(_x, _y), equal(_x, _y)),
    r"\bB\(": say("{} is the Beta function", equal(_B, sp.gamma(_x) * sp.gamma(_y) / sp.gamma(_x + _y))),
    r"\bB\(|Γ\(": say("Γ is the Gamma function"),
    r"ζ\(": say("ζ is Riemann's zeta function"),
    r"\bE\[": say("E[…] is a mean"),
    r"\bF\(t\)": say("{} is the sum of the preferences of all items", sp.Function("F")(sp.Symbol("t"))),
    r"η": say("η is the fitness of an item"),
}


def with_definitions(steps: Iterable[Passage], model: Model) -> Iterator[Passage]:
    """Yield the steps, with a sentence before any that uses a symbol for the first time."""
    taken = {"η"} if any(symbol.name in ("eta", "η") for symbol in model.parameters) else set()
    waiting = {pattern: clause for pattern, clause in _ENTRIES.items() if pattern not in taken}
    for step in steps:
        text = str(step)
        if new := [waiting.pop(pattern) for pattern in list(waiting) if re.search(pattern, text)]:
            yield say("In what follows, {}.", listed(new, ", ", ", and "))
        yield step
