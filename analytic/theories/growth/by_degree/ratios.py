"""A measure of vertices as a carried sum over a function of the state."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from analytic.theories.growth.by_degree.vertex_chain import POWERS, SQUARED_WEIGHT, WEIGHT, WEIGHTED_TRIANGLES, Power


class Ratio(NamedTuple):
    """The sum with the exponents `power` over `denominator(k, s)`, which is above 0 from the `least_degree` on."""

    power: Power
    written: str
    denominator: Callable[[Any, Any], Any]
    least_degree: int

    def denominator_in(self, state: Sequence[Any]) -> Any:
        """Return the denominator in a state (1, k, s, ...). For the strength itself, the state need not hold s."""
        return 1 if self.power == WEIGHT else self.denominator(state[1], state[2])

    @property
    def powers(self) -> tuple[Power, ...]:
        """The sums that have to be carried with it."""
        return POWERS[: POWERS.index(self.power) + 1]


RATIOS = {
    "s": Ratio(WEIGHT, "Σw", lambda k, s: 1, 0),
    "Y": Ratio(SQUARED_WEIGHT, "Σw² / s²", lambda k, s: s**2, 1),
    "C_w": Ratio(WEIGHTED_TRIANGLES, "ΣwT / (s (k − 1))", lambda k, s: s * (k - 1), 2),
}
