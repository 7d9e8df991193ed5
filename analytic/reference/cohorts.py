"""The items that one step adds, followed through every history of the literal process."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import QUANTITIES
from analytic.models.growth import Growth, step_of
from analytic.reference.enumeration import MAX_BRANCHES, MAX_STEPS, SYMBOLIC_COST, Explorer, final_states
from analytic.reference.literal import State, step, values

Cohort = tuple[State, range]  # A network, and the positions in it of the items that are followed.


@lru_cache(maxsize=256)
def cohort_counts(model: Growth, name: str, born: int, size: int) -> dict[sp.Expr, sp.Expr]:
    """Return {value: mean number}, after `size` steps, of the edges or vertices that the step `born` added."""
    if step_of(model).removes:
        raise Unsupported("a rule that removes edges or vertices has no mean for one of them, which may be gone")
    if size > MAX_STEPS:
        raise Unsupported(f"enumeration is limited to {MAX_STEPS} steps")
    quantity, explorer, work = QUANTITIES[name], Explorer(model), 0

    def items(state: State) -> int:
        return len(state.edges) if quantity.of_edges else state.vertices

    before = final_states(model, born - 1, keep_numbers=False)
    cohorts: dict[Cohort, Any] = {(state, range(0)): p for state, p in before.items()}
    for time in range(born, size + 1):
        following: dict[Cohort, Any] = defaultdict(Fraction)
        for (state, positions), p in cohorts.items():
            for q, after in explorer.outcomes(partial(step, model, state)):
                following[after, range(items(state), items(after)) if time == born else positions] += p * q
                work += (1 if isinstance(q, Fraction) else SYMBOLIC_COST) * (1 + len(after.edges) // 20)
                if work > MAX_BRANCHES:
                    raise Unsupported(f"the histories of {size} steps branch over {MAX_BRANCHES:,} times")
        cohorts = following
    counts: dict[Any, Any] = defaultdict(Fraction)
    for (state, positions), p in cohorts.items():
        for value in values(quantity, state)[positions.start : positions.stop]:
            counts[value] += p
    return {sp.sympify(value): sp.factor(sp.sympify(count)) for value, count in counts.items()}


def cohort_mean(model: Growth, name: str, born: int, size: int) -> sp.Expr:
    """Return the mean sum of a quantity over the items that the step `born` added, over their mean number."""
    counts = cohort_counts(model, name, born, size)
    if not counts:
        raise Unsupported(f"step {born} adds no {'edge' if QUANTITIES[name].of_edges else 'vertex'}")
    return sp.factor(sp.Add(*(value * count for value, count in counts.items())) / sp.Add(*counts.values()))
