"""Whether the tail of a law has one amplitude.

If edges are born with the weights 1 and 2 and rise only by 2 or 4, no jump connects the odd weights with the even
ones. Each class then has a power law with an amplitude of its own, and the law as a whole oscillates.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import reduce

import sympy as sp

from analytic.axioms.lemmas import is_whole
from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.language.quantities import Quantity
from analytic.models.distributions import Distribution, Value, atoms
from analytic.models.effects import EdgeEnd, effects_of, weights_on
from analytic.models.step import Step

ANY_REAL = sp.Dummy("real")  # It stands for the values of a continuous distribution.


def require_one_class(births: Sequence[sp.Expr], jumps: Iterable[sp.Expr], quantity: Quantity, region: Region) -> None:
    """Refuse a tail unless the values at birth are shown to differ by multiples of the common divisor of the jumps."""
    sizes = [size for size in jumps if size != 0]
    if not sizes or any(size.has(ANY_REAL) for size in sizes):
        return
    fractions = [size for size in sizes if size.is_Rational]
    periods = [*sizes, reduce(sp.gcd, fractions)] if fractions else sizes
    for first in births:
        is_connected = any(is_whole(sp.cancel((first - births[0]) / period), region.integers) for period in periods)
        if first.has(ANY_REAL) or not is_connected:
            raise Unsupported(
                f"the {quantity.words} law may oscillate, as its values at birth fall into classes that no jump "
                "connects; only its exponent is derived"
            )


def require_one_amplitude(step: Step, quantity: Quantity, region: Region) -> None:
    """Refuse the tail of a rule whose births fall into several classes modulo its jumps."""
    births: list[sp.Expr] = []
    jumps: list[sp.Expr] = []
    for effects in (effects_of(branch) for branch in step.branches if branch.probability != 0):
        if effects.spreads and quantity.weighted:
            return  # A spread is shared out in fractions of any size.
        if quantity.of_edges:
            births += [x for edge in effects.new_edges for x in _values(edge.value)]
            jumps += [x for rise in effects.rises for x in _values(rise)]
            continue
        for new_ends in effects.new_vertices.values():
            gains = _gains(new_ends, quantity)
            # All rounds but one have the first gain, which is enough to meet every class.
            births += [(rounds - 1) * gains[0] + gain for rounds in _values(step.rounds) for gain in gains]
        for vertex in effects.picked_vertices:
            raised = [vertex.raised] * vertex.raised_ends if vertex.raised and quantity.weighted else []
            jumps += _gains([*vertex.new_ends, *raised], quantity)
    require_one_class(births, jumps, quantity, region)


def _values(amount: Value) -> list[sp.Expr]:
    """Return the values of an amount, or enough of them to show its classes."""
    if isinstance(amount, Distribution) and amount.family:
        return [ANY_REAL] if amount.is_continuous else [amount.shape.low, amount.shape.low + 1]
    return [value for value, _ in atoms(amount)]


def _gains(ends: Sequence[EdgeEnd], quantity: Quantity) -> list[sp.Expr]:
    """Return what some edge ends can add to a quantity: the sum of their first values, and that with one changed."""
    amounts = weights_on(quantity.ends, ends)
    if not quantity.weighted:
        return [sp.Integer(len(amounts))]
    choices = [[amounts.count(amount) * x for x in _values(amount.value)] for amount in dict.fromkeys(amounts)]
    first = sp.Add(*(values[0] for values in choices))
    changes = itertools.chain.from_iterable((x - values[0] for x in values[1:]) for values in choices)
    return [first, *(first + change for change in changes)]
