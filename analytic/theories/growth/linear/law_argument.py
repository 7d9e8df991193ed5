"""The steps from a chain to its stationary law and to the moments of that law."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, total, where_defined
from analytic.errors import Unsupported
from analytic.exact.balls import Computed
from analytic.exact.region import Condition
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import ExactLaw, variable
from analytic.laws.progressions import ProgressionLaw
from analytic.theories.growth.linear.chain import Chain, monomial
from analytic.theories.growth.linear.recursion import RecursiveLaw
from analytic.theories.growth.vectors import collect, dot, plus, times
from analytic.trusted.derived import Derived

CHECKED_VALUES = 3


def solution(law: ExactLaw, chain: Chain) -> Iterator[Inference]:
    """Put a law back into the recurrence of its chain, and into the boundary condition."""
    if isinstance(law, ProgressionLaw):
        yield from _closed_form(law, chain)
    elif isinstance(law, RecursiveLaw):
        yield from _value_by_value(law)


def reaching(law: Derived[ExactLaw], x: sp.Expr) -> Derived[ExactLaw]:
    """Return a law whose argument also puts its value at x into the recurrence, if it is found value by value."""

    def argue(found: RecursiveLaw) -> Iterator[Inference]:
        yield from law.steps()
        with suppress(Unsupported):  # Past some hundred states the recurrence is only run.
            yield from _one_value(found, x)

    return Derived(law.value, argue, law.caveat) if isinstance(law.value, RecursiveLaw) else law


def _closed_form(law: ProgressionLaw, chain: Chain) -> Iterator[Inference]:
    letter, n = QUANTITIES[law.quantity].symbol, variable("j", law.model)
    for_all_n = law.region.where(Condition(n, ">="), integers=[n])
    for (state, share), part in zip(chain.births.items(), law.progressions, strict=True):
        born = f"at {letter} = {state[0]}"
        if not part.is_single:
            now, then = (chain.leaving(plus(state, times(jumps, *chain.jumps))) for jumps in (n, n + 1))
            reason = f"The recurrence, with the solution put into it, after {n} jumps from birth {born}."
            yield checked(part.mass(n + 1) * (1 + then), "==", now * part.mass(n), for_all_n, reason)
        outflow = product(part.share * part.mass(sp.S.Zero), 1 + chain.leaving(state))
        reason = f"The boundary condition: items are born {born}, and age or jump."
        yield checked(outflow, "==", share, law.region, reason)
    shares = total(*(part.share for part in law.progressions))
    yield checked(shares, "==", sp.S.One, law.region, "The births make up all items.")


def _value_by_value(law: RecursiveLaw) -> Iterator[Inference]:
    chain, how = law.chain, "in exact arithmetic"
    if chain.has_infinitely_many_states:
        how = "summed over the values of the preferences with a certified remainder"
    statement = f"{QUANTITIES[law.quantity].law} follows value by value"
    yield Inference(statement, f"The recurrence is triangular, and is run upwards, {how}.")
    if not chain.series:
        reason = "The boundary condition: the births make up all items."
        yield checked(total(*chain.births.values()), "==", sp.S.One, law.region, reason)
    with suppress(Unsupported):  # Which values come first can depend on the parameters.
        for x in law.first_values(CHECKED_VALUES):
            yield from _one_value(law, x)


def _one_value(law: RecursiveLaw, x: sp.Expr) -> Iterator[Inference]:
    """Put one value of a law back into the recurrence, or hold its closed form against the certified sum."""
    chain, mass, name = law.chain, law.mass(x, law.region), f"{QUANTITIES[law.quantity].law}({x})"
    if mass.has(Computed) or mass == 0:
        return
    if chain.has_infinitely_many_states:
        reason = f"By partial fractions the series for {name} is that of a logarithm; ball arithmetic confirms it."
        yield checked(sp.Rational(1, 10**40), ">", (mass - law.certified_mass(x)) ** 2, law.region, reason)
        return
    masses, terms = law.states(x, law.region), []
    births = collect(takewhile(lambda birth: birth[0][0] <= x, chain.in_order())) if chain.series else chain.births
    for state in (state for state in masses if state[0] == x):
        sources = ((times(1, plus(state, times(-1, jump))), rate) for jump, rate in chain.jumps.items())
        arrivals = [product(dot(rate, source), masses[source]) for source, rate in sources if source in masses]
        inflow = total(births.get(state, sp.S.Zero), *arrivals)
        terms.append(product(inflow, sp.Pow(1 + chain.leaving(state), -1, evaluate=False)))
    reason = f"The recurrence at {name}: the births and the jumps that arrive, over 1 plus the rate of leaving."
    yield checked(mass, "==", total(*terms), law.region, reason)


def moment(law: ExactLaw, chain: Chain, order: int, value: sp.Expr) -> Iterator[Inference]:
    """Put a moment into the recurrence summed against x^order, and likewise each mixed moment that it brings in.

    For a monomial f of the state y, that sum is  E[f] = (mean of f at birth) + Σ E[r(y) (f(y + jump) − f(y))].
    """
    letter, coordinates = QUANTITIES[law.quantity].symbol, len(chain.first_states[0])
    y = (sp.Symbol(letter), *(sp.Symbol(f"A_{index}") for index in range(1, coordinates)))
    stand_ins = tuple(sp.Dummy() for _ in y)
    wanted = (order, *(0 for _ in y[1:]))
    moments = {**chain.mixed_moments(order), wanted: value}
    # Where the moment is finite, the equations have one solution, so no denominator vanishes.
    region = where_defined(law.region, *moments.values())
    for powers, found in moments.items():
        terms = [chain.mean_at_birth(powers)]
        for jump, rate in chain.jumps.items():
            change = monomial(plus(stand_ins, jump), powers) - monomial(stand_ins, powers)
            for others, coefficient in sp.Poly(dot(rate, stand_ins) * change, *stand_ins).terms():
                if coefficient != 0:
                    terms.append(product(coefficient, moments[others]))
        reason = (
            f"The recurrence, summed against {monomial(y, powers)}, where the moment is finite: its mean is that at "
            "birth plus the mean rise by each jump."
        )
        if any(powers[1:]):
            reason += " Each A is one of the preferences."
        yield checked(found, "==", total(0, *terms), region, reason)
