"""The argument from a population to its phase, its law and its exponent, as the steps of a proof."""

import itertools
import math

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence
from analytic.axioms.theorems import cite
from analytic.exact.balls import ball, midpoint
from analytic.exact.region import Condition, Region
from analytic.language.quantities import Quantity
from analytic.laws.law import Law
from analytic.models.distributions import Distribution, mean
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.process import Branching
from analytic.theories.growth.branching.product_law import ProductLaw
from analytic.trusted.prover import holds

_DIGITS = 9
_CHECKED_VALUES = 3
ONE = sp.S.One


def _read_off(own: Branching) -> Inference:
    items = own.population
    x = sp.Symbol(items.quantity.symbol)
    random = isinstance(items.fitness, Distribution)
    pull = items.pull(sp.Symbol("η") if random else items.fitness, x)
    births = ", ".join(f"{number} at {x} = {value}" for value, number in items.births.items())
    jumps = ", ".join(f"{number} of size {size}" for size, number in items.jumps.items()) or "none"
    return Inference(
        f"each {items.item} is picked at the rate {pull}" + (f", with η drawn from {items.fitness}" if random else ""),
        f"Read off the rule, in continuous time. The mean births in a round are {births}, and the jumps {jumps}. "
        + "These values are the means of random ones. " * items.blurred
        + "ρ(λ) is the mean number of picks that these newborn will receive, discounted at the rate λ.",
    )


def _uncovered(conclusion: str, why: str) -> Inference:
    return Inference(conclusion, f"By the same criterion, in mean field. No theorem is cited, as {why}.", restates=True)


def _at_floor(own: Branching) -> sp.Expr:
    """Return ρ at the floor of a line, from Euler's integral and apart from the threshold that gave the phase."""
    pull = fit.euler_pull(own.population.fitness, own.region)
    return pull if pull == sp.oo else own.first_pull() * pull / own.speed


def _root(own: Branching) -> list[Inference]:
    """Show that ρ(λ) = 1 has a root above the floor, and enclose it if it is a number."""
    if own.is_static or (own.line and not own.multiplies):
        pull = own.first_pull(sp.Symbol("E[η]") if isinstance(own.population.fitness, Distribution) else ONE)
        return [
            checked(
                own.first_pull(mean(own.population.fitness)), "==", own.rate - own.floor, own.region,
                f"A mean pull grows at the rate {own.floor}, so ρ(λ) = ({pull})/(λ − {own.floor}), which is 1 at λ.",
            )
        ]  # fmt: skip
    if own.line and (most := _at_floor(own)) != sp.oo:
        steps = [checked(most, ">", ONE, own.region, "This is ρ at the rate of the fittest. From there it falls to 0.")]
    elif own.line:
        steps = [Inference("ρ falls from ∞ to 0", "E[η/(top − η)] diverges, where top is the greatest fitness.")]
    else:
        steps = [Inference(f"ρ is finite above {own.floor}", f"The slope of {own.f} tends to {own.f.slope}.")]
    if own.population.blurred or own.rate.free_symbols:
        return steps
    enclosure = ball(own.rate, 64)
    digits = min(_DIGITS, int(enclosure.rel_accuracy_bits() * math.log10(2)) - 2)
    unit = sp.Integer(10) ** (int(sp.log(midpoint(enclosure), 10).evalf()) - digits)
    low, high = ((sp.floor(midpoint(enclosure) / unit) + shift) * unit for shift in (-1, 2))
    if not Condition(low - own.floor, ">").truth():  # The root is too close to the floor to be shown in digits.
        return steps
    reason = "This is ρ({}), enclosed in ball arithmetic with a bound on the rest of its sum; so λ is {} that."
    return [
        *steps,
        checked(own.offspring(low), ">", ONE, Region(), reason.format(low.evalf(digits + 2), "above")),
        checked(own.offspring(high), "<", ONE, Region(), reason.format(high.evalf(digits + 2), "below")),
    ]


def _by_nerman(own: Branching, conclusion: str, restates: bool) -> list[Inference]:
    if not (exact := own.population.branches):
        return [*_root(own), _uncovered(conclusion, "the picks of one step are not those of a branching process")]
    rooted = own.floor != sp.oo and own.has_root
    return [*_root(own), cite("general branching", conclusion, restates=restates, branching=exact, root=rooted)]


def _on_a_line(own: Branching, sign: str, conclusion: str) -> list[Inference]:
    """At and past the threshold, Nerman's theorem does not apply."""
    if own.top == sp.oo:
        steps, met = [Inference("ρ(λ) = ∞ for every λ", "Some fitness makes an item outgrow any rate.")], sign == "<"
    else:
        most = _at_floor(own)
        steps = [checked(most, sign, ONE, own.region, "This is ρ at the rate of the fittest, the most it can be.")]
        met = most != sp.oo and holds(1 - most if sign == "<" else most - 1, ">" if sign == "<" else ">=", own.region)
    if not (alike := bool(own.population.litter)):
        return [*steps, _uncovered(conclusion, "the steps of this rule differ in their births or jumps")]
    return [*steps, cite("condensation", conclusion, restates=True, tree=alike, line=bool(own.line), threshold=met)]


def _superlinear(own: Branching, conclusion: str) -> list[Inference]:
    items, power = own.population, own.f.power
    sums = "converges" if own.f.explodes else "diverges"
    steps = [Inference(f"the sum of 1/({own.f}) {sums}, and ρ(λ) = ∞ for every λ", "By comparison of growth rates.")]
    if power is not None:
        steps.append(checked(power, ">", ONE, own.region, "This is the power with which the preference grows."))
    if items.litter != 1 or power is None or not own.f.explodes:
        return [*steps, _uncovered(conclusion, "this is not a tree that grows by a power above 1")]
    bounded = fit.highest(items.fitness, own.region) != sp.oo
    steep = own.phase == "gelated" and holds(power - 1, ">", own.region)
    return [*steps, cite("gelation", conclusion, restates=True, tree=items.litter == 1, power=steep, bounded=bounded)]


def _limit(own: Branching, conclusion: str, restates: bool) -> list[Inference]:
    if own.phase == "stationary" and own.has_root:
        steps = _by_nerman(own, conclusion, restates)
    elif own.line:
        steps = _on_a_line(own, ">=" if own.phase == "stationary" else "<", conclusion)
    else:
        steps = _superlinear(own, conclusion)
    return [_read_off(own), *steps]


def phase(own: Branching) -> list[Inference]:
    """Argue the phase. The step from the criterion to the phase is a theorem's, so the result only restates it."""
    return _limit(own, f"the rule is {own.phase}", restates=True)


def growth(own: Branching) -> list[Inference]:
    """Argue that a limiting law exists, and is that of one item at a random age."""
    if own.is_degenerate:
        return _limit(own, f"nearly every {own.population.item} is never picked", restates=True)
    return _limit(own, f"a random {own.population.item} is one at an exponential age, of rate λ", restates=False)


def at_a_vertex(local: Branching) -> list[Inference]:
    """Argue the rate at which the edges at one vertex multiply."""
    births = ", ".join(f"{number} of weight {weight}" for weight, number in local.population.births.items()) or "none"
    first = Inference(
        "the edges at one vertex multiply at a rate λ_v of their own",
        f"Read off the rule: a pick of one of them adds there, on average, {births}. Now ρ counts these alone.",
    )
    if local.has_root:
        return [first, *_root(local)]
    return [first, Inference(f"λ_v = {local.floor}", "ρ is at most 1 at this rate, so the fittest edge sets λ_v.")]


def exponent(
    quantity: Quantity, gamma: sp.Expr, rates: list[tuple[sp.Expr, sp.Expr]], region: Region, *, light: bool
) -> list[Inference]:
    """Argue an exponent from the `rates` of a large value and of the network."""
    rates = [(own, whole) for own, whole in rates if own != 0]
    if not rates:
        reason = f"A {quantity.words} grows more slowly than any exponential of its age, so all its moments are finite."
        return [hence(gamma, sp.oo, f"{quantity.exponent} = {gamma}", reason)]
    conclusion = f"{quantity.exponent} = 1 + λ/r, where r is the rate at which a large {quantity.words} grows"
    steps = [cite("exponential growth at a random age", conclusion, light=light)]
    if len(rates) > 1:
        least = sp.Min(*(1 + whole / own for own, whole in rates), evaluate=False)
        return [*steps, checked(gamma, "==", least, region, "The heaviest of the tails wins.")]
    own, whole = rates[0]
    product = sp.Mul(gamma - 1, own, evaluate=False)
    growing = region.where(Condition(own, ">"))
    return [*steps, checked(product, "==", whole, growing, "The exponent, put back into (γ − 1) r = λ.")]


def law(found: Law) -> list[Inference]:
    """Put the first terms of a product law back into its recurrence, for any rate and any pulls."""
    if not isinstance(found, ProductLaw):
        return [
            Inference(
                f"the {found.quantity} keeps its law at birth", "In the limit, no share of the values has been raised."
            )
        ]
    life, items = found.life, found.life.population
    rate = sp.Symbol("lambda")
    pulls = {x: sp.Symbol(f"A_{j}") for j, x in enumerate(itertools.islice(life.values(), _CHECKED_VALUES))}
    rows = itertools.islice(life.sweep(rate, pulls.__getitem__, lambda number: number), len(pulls))
    times = {sp.Rational(row.value, life.scale): (row.time, pulls[row.value]) for row in rows}
    region = Region().where(Condition(rate, ">"), *(Condition(pull, ">=") for pull in pulls.values()))
    total, steps = sum(items.jumps.values()), []
    for x, (time, pull) in times.items():
        before = [(number, *times[x - size]) for size, number in items.jumps.items() if x - size in times]
        inflow = sp.Add(*(n * (a + rate * items.uniform / total) * t for n, t, a in before), items.births.get(x, 0))
        outflow = sp.Mul(rate * (1 + items.uniform) + total * pull, time, evaluate=False)
        reason = f"What leaves {items.quantity.symbol} = {x}, at the pull {pull}, is what is born there or jumps to it."
        steps.append(checked(outflow, "==", inflow, region, reason))
    if found.is_one_product:
        (first, pull), (second, next_pull), *_ = times.values()
        start = 1 / (rate + found.rate_of_jumps(rate, pull))
        steps += [
            checked(first, "==", items.born * start, region, "This gives the first factor of the product."),
            checked(second, "==", first * found.ratio(rate, pull, next_pull), region, "And this each further one."),
        ]
    words = "the law is λ times the discounted time spent at each value, averaged over the births and the fitness"
    return [*steps, Inference(words, "Each later value follows from the earlier ones by the same balance.")]
