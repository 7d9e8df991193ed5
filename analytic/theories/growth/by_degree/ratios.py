"""A measure of vertices as a carried sum over a function of the state."""

from collections.abc import Callable
from typing import Any, NamedTuple

from analytic.theories.growth.by_degree.vertex_chain import POWERS, SQUARED_WEIGHT, WEIGHT, WEIGHTED_TRIANGLES, Power


class Ratio(NamedTuple):
    """The sum with the exponents `power` over `denominator(k, s)`, or 0 where that is 0."""

    power: Power
    written: str
    denominator: Callable[[Any, Any], Any]

    @property
    def powers(self) -> tuple[Power, ...]:
        """The sums that have to be carried with it."""
        return POWERS[: POWERS.index(self.power) + 1]


RATIOS = {
    "s": Ratio(WEIGHT, "Σw", lambda k, s: 1),
    "Y": Ratio(SQUARED_WEIGHT, "Σw² / s²", lambda k, s: s**2),
    "C_w": Ratio(WEIGHTED_TRIANGLES, "ΣwT / (s (k − 1))", lambda k, s: s * (k - 1)),
}
