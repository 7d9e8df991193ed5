"""Mean counts that no recurrence gives, from every history of the literal process. This reaches only a few steps."""

import sympy as sp

from analytic.axioms.inference import Consultation, Inference
from analytic.language.quantities import QUANTITIES
from analytic.models.growth import Growth
from analytic.reference.enumeration import enumerate_counts
from analytic.trusted.derived import Derived


def enumerated_counts(model: Growth, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
    """Return {value: exact mean count}. The literal process is the rule itself, so nothing is left to argue."""
    counts, words = enumerate_counts(model, quantity, size), QUANTITIES[quantity].words
    step = Inference(
        f"the mean {words} counts after {size} steps are {counts}",
        "The sum over every history of the literal process, in fractions.",
        consult=lambda: Consultation("inconclusive", f"the {words} counts come from the literal process itself"),
    )
    return Derived(counts, lambda _: [step], is_read_off=True)
