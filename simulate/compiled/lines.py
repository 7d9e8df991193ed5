"""Which rules can be sampled in `passes`, and the worth of their tickets."""

from functools import lru_cache, reduce

import sympy as sp

from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Distribution, Value, lowest
from analytic.models.growth import Growth, step_of
from analytic.models.step import MEASURES, EdgePick, NeighborPick, VertexPick, W

RANGE = 1e6  # How far the worth of a ticket may lie from the numbers beside it, so that rounding cannot miscount.


@lru_cache(maxsize=32)
def line_of(model: Growth, scale: int) -> dict[str, float] | None:
    """Return the fields of a `Line`, if all picks follow one flat or rising line, and its values form a lattice."""
    step = step_of(model)
    if step.rewire or isinstance(step.edge_fitness, Distribution) or any(branch.spreads for branch in step.branches):
        return None
    if any(isinstance(pick, NeighborPick) for pick in step.picks):
        return None
    kinds = {(True, p.distinct, p.preference) if isinstance(p, VertexPick) else (False, False, step.preference)
             for p in step.picks}  # fmt: skip
    if len(kinds) != 1:
        return None
    ((of_vertices, distinct, f),) = kinds
    fields = {"of_vertices": of_vertices, "distinct": distinct, "first": 1.0, "per_first": 1.0}
    if f.is_number:
        return fields if f.is_positive else None
    x, *others = f.free_symbols
    if others or x not in (W, *MEASURES) or not f.is_polynomial(x) or not (slope := f.diff(x)).is_number or slope <= 0:
        return None

    births = {link.weight for branch in step.branches for link in branch.links} | {w for _, _, w in model.initial}
    if of_vertices:
        quantity = MEASURES[x]
        fields |= {"weighted": quantity.weighted, "at_tail": TAIL in quantity.ends, "at_head": HEAD in quantity.ends}
        scale = scale if quantity.weighted else 1
        if not (grain := _grain(births, sp.S.Zero, set()) if quantity.weighted else sp.S.One):
            return None
        base = grain * sp.Max(0, sp.floor(-f.subs(x, 0) / slope / grain) + 1)  # The least value that can be picked.
    else:
        base = min(low for value in births for low in lowest(value))
        if not (grain := _grain(births, base, {pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)})):
            return None
    first = f.subs(x, base) / slope / grain
    if not (1 / RANGE < first < RANGE and base < RANGE * grain and 1e-100 < grain < 1e100):
        return None
    numbers = {"base": base * scale, "per_grain": 1 / (grain * scale), "first": first, "per_first": 1 / first}
    return fields | {name: float(number) for name, number in numbers.items()}


def _grain(births: set[Value], base: sp.Expr, rises: set[Value]) -> sp.Expr | None:
    """Return the largest number that divides all rises, and all weights at birth less `base`."""
    families = [value for value in births | rises if isinstance(value, Distribution) and value.family]
    if any(family.is_continuous for family in families):
        return None
    sizes = [x - base for value in births for x in lowest(value)] + [x for value in rises for x in lowest(value)]
    some, *others = [x for x in sizes if x != 0] + [sp.S.One] * bool(families) or [sp.S.One]
    ratios = [x / some for x in others]
    # sympy's gcd_list would stop at 1, though a fraction may follow.
    return some * reduce(sp.gcd, ratios, sp.S.One) if all(ratio.is_Rational for ratio in ratios) else None
