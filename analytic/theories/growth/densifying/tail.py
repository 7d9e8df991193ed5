"""The exponent of undirected copying, by an argument about the tail that is no proof.

A vertex of a large degree k gains edges at the rate p k/t, and a new vertex that copies it is born with about p k. Put
P(k) ~ k^(−γ) into the rate equation, for moves that copy with the chances p and are drawn with the probabilities π:

    Σ π [p (γ − 1) + p^(γ − 1)] = 1.

The left side is convex in γ. While the network is sparse it is below 1 at γ = 2, so there is one root above 2.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import arb, ctx

from analytic.exact.balls import computed, enclose


def balance(gamma: Any, moves: Sequence[tuple[Any, Any]]) -> Any:
    """Return the left side of that equation, for the (π, p) of each move that copies."""
    return sum(probability * (p * (gamma - 1) + p ** (gamma - 1)) for probability, p in moves)


def _enclose_root(*arguments: sp.Expr) -> arb:
    """Bisect between 2 and the γ at which the first term alone is 1."""
    moves = list(zip(map(enclose, arguments[::2]), map(enclose, arguments[1::2]), strict=True))
    slope = sum((probability * p for probability, p in moves), arb(0))
    low, high = arb(2), (2 + 1 / slope).upper()
    if not balance(low, moves) < 1:
        return arb.nan()
    for _ in range(2 * ctx.prec):
        value = balance(middle := ((low + high) / 2).mid(), moves)
        if value < 1:
            low = middle
        elif value > 1:
            high = middle
        else:  # The root is as close as this precision can tell; the slope is far from 0.
            margin = middle * arb(2) ** (16 - ctx.prec)
            if balance(middle - margin, moves) < 1 < balance(middle + margin, moves):
                return (middle - margin).union(middle + margin)
            break
    return low.union(high)


_ROOT = computed("copying_exponent", _enclose_root, r"\gamma_{\mathrm{copy}}")


def exponent(moves: Sequence[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """Return the root above 2."""
    return _ROOT(*(number for move in moves for number in move))
