"""The checks of the exponent, the probabilities and the moments of a `BirthDeathChain`.

They show that a value is that of the stationary equation. That the counts tend to its solution is not shown, so what
rests on them is at most supported.
"""

from collections.abc import Iterator

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked
from analytic.exact.balls import enclose, precision
from analytic.exact.region import Condition, Region
from analytic.language.quantities import Quantity
from analytic.theories.brackets import lies_in
from analytic.theories.growth.removal.chain import ZERO, BirthDeathChain
from analytic.theories.growth.removal.law import BirthDeathLaw
from analytic.theories.growth.removal.stationary import StationaryEquation
from analytic.trusted.prover import holds

MAX_CHECKED = 500  # The number of the last value whose probability is checked by itself.
DEPTHS = (64, 512, 4096)


def convergence() -> Inference:
    """Return the step from the rate equation to its stationary solution."""
    return unchecked(
        "the counts over t tend to the solution of the stationary equation that decays",
        "Each total is taken at its mean growth. No theorem is cited for the limit of counts that also fall.",
    )


def exponent(chain: BirthDeathChain, quantity: Quantity, gamma: sp.Expr, region: Region) -> Iterator[Inference]:
    """Put γ into the indicial equation, on each side of a change of the sign of the drift."""
    terms = [product(size, rate.slope) for size, rate in chain.rises.items()]
    drift, x = total(*terms, product(-chain.unit, chain.fall.slope)), quantity.symbol
    power_law, light = gamma, gamma
    if isinstance(gamma, sp.Piecewise):
        (power_law, _), (light, _) = gamma.args
    if not holds(-chain.drift, ">=", region):
        growing = region.where(Condition(chain.drift, ">"))
        reason = f"The indicial equation: put {x}^(−γ) into the stationary equation, where a large {x} grows."
        yield checked(product(power_law - 1, drift), "==", total(1, chain.death), growing, reason)
    if not holds(chain.drift, ">", region):
        reason = f"Where the falls of a large {x} are at least as fast as its rises, every moment is finite."
        yield hence(light, sp.oo, f"{quantity.exponent} = ∞ if {chain.drift} ≤ 0", reason)


def probability(law: BirthDeathLaw, x: sp.Expr) -> Iterator[Inference]:
    """Hold the probability of a value, and that above it, against the equation run upwards."""
    n = law.index(x)
    if not (n.is_Integer and 0 <= n <= MAX_CHECKED and x < law.largest()):
        return
    masses = _by_shooting(law.system, int(n))
    if masses is None:
        return
    reason = (
        "The equation, run upwards from an unknown first probability, gives this one. Far out, the flow down from a "
        "value must lie between 0 and the flow up to it, which fixes the first probability."
    )
    yield from lies_in(law.mass(x, law.region), masses[-1], reason)
    with precision(256):
        above = 1 - sum(masses, arb(0))
    if above.rel_accuracy_bits() > 40:
        yield from lies_in(law.beyond(x, law.region), above, "This is 1 less the probabilities up to that value.")


def _by_shooting(system: StationaryEquation, last: int) -> list[arb] | None:
    """Enclose P(0), ..., P(last) without the continued fraction. Each is a + b P(0), by the equation run upwards."""
    chain, top = system.chain, max(last, int(max(system.births)))
    if chain.fall.at(system.value(1)) == 0:
        return None
    for depth in DEPTHS:
        with precision(256 + 8 * last):
            rates = system.rates()
            constants, slopes = [arb(0)], [arb(1)]
            # The flow down to n is the flow up past it, plus the net flow: what dies up to n, less what is born there.
            net_constant, net_slope = arb(0), arb(0)
            for n in range(top + depth):
                net_constant += rates.theta * (constants[n] - enclose(system.births.get(sp.Integer(n), ZERO)))
                net_slope += rates.theta * slopes[n]
                past = [(m, rate.at(m)) for j, rate in rates.up.items() for m in range(max(n + 1 - j, 0), n + 1)]
                fall = rates.down.at(n + 1)
                constants.append((sum(rate * constants[m] for m, rate in past) + net_constant) / fall)
                slopes.append((sum(rate * slopes[m] for m, rate in past) + net_slope) / fall)
            first = (-constants[-1] / slopes[-1]).union(-net_constant / net_slope)
            masses = [constant + slope * first for constant, slope in zip(constants[: last + 1], slopes, strict=False)]
        if masses[-1].rel_accuracy_bits() > 40:
            return masses
    return None


def moment(law: BirthDeathLaw, order: int, value: sp.Expr, region: Region) -> Iterator[Inference]:
    """Put a moment into its equation."""
    chain, blocked = law.chain, law.blocked_share
    moments = [*chain.moments(order - 1, blocked), value]
    finite = region.where(Condition(chain.age_rate - order * chain.drift, ">"))
    left = product(chain.age_rate, total(value, -chain.moment_at_birth(order)))
    reason = f"The stationary equation, times the power {order} of the value and summed."
    yield checked(left, "==", total(*chain.mean_change(order, moments.__getitem__, blocked)), finite, reason)
