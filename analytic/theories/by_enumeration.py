"""Means that no recurrence gives, from every history of the literal process. This reaches only a few steps.

The literal process is the rule itself, so nothing is left to argue.
"""

import sympy as sp

from analytic.axioms.inference import Consultation, Inference
from analytic.errors import OnlyAtGivenSizes, Unsupported
from analytic.language.quantities import QUANTITIES
from analytic.models.growth import Growth
from analytic.reference.cohorts import cohort_mean
from analytic.reference.enumeration import enumerate_counts
from analytic.trusted.derived import Derived, Formula

_REASON = "The sum over every history of the literal process, in fractions."


def enumerated_counts(model: Growth, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
    """Return {value: exact mean count}."""
    counts, words = enumerate_counts(model, quantity, size), QUANTITIES[quantity].words
    step = _step(f"the mean {words} counts after {size} steps are {counts}", f"the {words} counts come")
    return Derived(counts, lambda _: [step], is_read_off=True)


def enumerated_mean(model: Growth, quantity: str, born: int, size: int) -> Derived[Formula]:
    """Return the mean on an item that the step `born` added. It holds only at that `size`."""
    mean, words = cohort_mean(model, quantity, born, size), f"the mean {QUANTITIES[quantity].words}"
    step = _step(f"after {size} steps, {words} of what step {born} added is {mean}", f"{words} comes")
    return Derived(Formula(lambda _: mean), lambda _: [step], is_read_off=True)


def _step(statement: str, subject: str) -> Inference:
    consultation = Consultation("inconclusive", f"{subject} from the literal process itself")
    return Inference(statement, _REASON, consult=lambda: consultation)


def is_enumerated(derived: Derived) -> bool:
    """Say whether a value was found by listing every history."""
    return any(step.reason == _REASON for step in derived.steps()[:1])


def without_a_formula(reason: object, born: sp.Expr = sp.S.One) -> Unsupported:
    """Return the refusal of a mean at a symbolic size. A statement can still be tried at small sizes."""
    if born.is_Integer:
        return OnlyAtGivenSizes(f"no formula is derived, since {reason}; give a small number for the size")
    return Unsupported(f"no formula is derived, since {reason}; give small numbers for the birth and the size")
