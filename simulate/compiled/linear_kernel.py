"""Which rules can be sampled in `passes`, and the worth of their tickets."""

from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy as sp

from analytic.language.quantities import HEAD, TAIL
from analytic.models.distributions import Distribution, Value, lowest
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.step import MEASURES, EdgePick, VertexPick, W, depends_on_network

SCOPE = Scope(
    "sampling in passes", PLAIN_GROWTH - {Feature.REWIRING, Feature.EDGE_FITNESS, Feature.SPREAD, Feature.NEIGHBOR_PICK}
)
RANGE = 1e6  # How far the worth of a ticket may lie from the numbers beside it, so that rounding cannot miscount.


@lru_cache(maxsize=32)
def linear_kernel_of(model: Growth, scale: int) -> dict[str, float] | None:
    """Return the fields of a `LinearKernel`, if all picks follow one flat or rising line, on a lattice of values."""
    step = step_of(model)
    if not SCOPE.covers(step.features):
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
        if not (spacing := lattice_spacing(births) if quantity.weighted else sp.S.One):
            return None
        base = spacing * sp.Max(0, sp.floor(-f.subs(x, 0) / slope / spacing) + 1)  # The least value that can be picked.
    else:
        base = min(low for value in births for low in lowest(value))
        rises = [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)]
        if not (spacing := lattice_spacing(rises, births=births, base=base)):
            return None
    first = f.subs(x, base) / slope / spacing
    if not (1 / RANGE < first < RANGE and base < RANGE * spacing and 1e-100 < spacing < 1e100):
        return None
    numbers = {"base": base * scale, "per_spacing": 1 / (spacing * scale), "first": first, "per_first": 1 / first}
    return fields | {name: float(number) for name, number in numbers.items()}


def lattice_spacing(
    amounts: Iterable[Value], births: Iterable[Value] = (), base: sp.Expr = sp.S.Zero
) -> sp.Expr | None:
    """Return the largest number that divides all values of `amounts`, and those of `births` less `base`; or None."""
    sizes = []
    for amount, origin in [*((amount, sp.S.Zero) for amount in amounts), *((birth, base) for birth in births)]:
        if depends_on_network(amount) or (isinstance(amount, Distribution) and amount.is_continuous):
            return None
        sizes += [x - origin for x in lowest(amount) if x != origin]
        if isinstance(amount, Distribution) and amount.family:
            sizes.append(sp.S.One)
    some, *others = sizes or [sp.S.One]
    ratios = [x / some for x in others]
    # sympy's gcd_list would stop at 1, though a fraction may follow.
    return abs(some) * reduce(sp.gcd, ratios, sp.S.One) if all(ratio.is_Rational for ratio in ratios) else None
