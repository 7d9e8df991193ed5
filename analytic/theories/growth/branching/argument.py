"""The arguments for an exponent and for a law, once a `Process` has shown its growth rate."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked
from analytic.axioms.theorems import cite
from analytic.errors import Unsupported
from analytic.exact.balls import enclose, precision
from analytic.exact.region import Condition, Region
from analytic.language.quantities import Quantity
from analytic.laws.law import ExactLaw
from analytic.models.distributions import Distribution, atoms
from analytic.models.step import W
from analytic.theories.brackets import lies_in
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.constant_kernel import ConstantKernel
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import Process
from analytic.theories.growth.branching.product_law import ProductLaw
from analytic.theories.growth.branching.sequence_law import MAX_FACTORS
from analytic.theories.growth.branching.weight_sequence import SequenceProcess

CHECKED_VALUES = 3
MAX_CHECKED_STATES = 300
LATER_TERM = MAX_FACTORS + 1
ZERO = sp.S.Zero


def description(items: Population) -> tuple[str, str]:
    """Return what is read off the rule of a population, as a statement and its reason."""
    x = sp.Symbol(items.quantity.symbol)
    births = ", ".join(f"{number} at {x} = {value}" for value, number in items.births.items()) or "none"
    if items.at_one_vertex:
        reason = f"Read off the rule. A pick of one of them adds edges at that vertex, on average {births}."
        return "the edges at one vertex multiply at a rate λ_v of their own", f"{reason} Now ρ counts these alone."
    kernel = items.kernel_at(sp.Symbol("η") if items.has_random_fitness else items.fitness, x)
    fitness = f", with η drawn from {items.fitness}" if items.has_random_fitness else ""
    jumps = ", ".join(f"{number} of size {size}" for size, number in items.jumps.items()) or "none"
    return (
        f"each {items.item} is picked at the rate {kernel}{fitness}",
        f"Read off the rule, in continuous time. The mean births in a round are {births}, and the jumps {jumps}. "
        "ρ(λ) is the mean number of picks that these newborn will receive, discounted at the rate λ.",
    )


# Exponents.


class Tail(NamedTuple):
    """One cause of large values. Its moments diverge from the `order` γ − 1 on, which is oo for a light tail.

    The value is that of the items of a `process`, or it counts the edges of that process `at_vertex`. If those edges
    do not multiply, it only `counts_picks` of the few that a vertex is born with.
    """

    order: sp.Expr
    process: Process
    at_vertex: Process | None = None
    counts_picks: bool = False

    @property
    def is_of_one_item(self) -> bool:
        """Whether the value is that of one item of the process."""
        return self.at_vertex is None and not self.counts_picks


def exponent(
    quantity: Quantity, gamma: sp.Expr, tails: Sequence[Tail], draws: Sequence[Distribution], region: Region
) -> Iterator[Inference]:
    """Argue γ from the tails of a quantity. `draws` are the random amounts that enter its births and jumps."""
    is_light = all(draw.shape.exponent == sp.oo for draw in draws)
    heavy = [tail for tail in tails if tail.order != sp.oo]
    if not tails:
        speed = [Inference("r = 0", f"Only uniform picks, if any, raise the {quantity.words}.")]
        yield cite("exponential growth at a random age", "all moments are finite", speed=speed, light=is_light)
    for tail in tails:
        order = gamma - 1 if heavy == [tail] else tail.order
        yield from _argue_order(quantity, tail, order, is_light, region)
    if not heavy:
        yield hence(gamma, sp.oo, f"{quantity.exponent} = ∞", "Every moment is finite.")
    elif len(heavy) > 1:
        least = sp.Min(*(1 + tail.order for tail in heavy), evaluate=False)
        yield checked(gamma, "==", least, region, "The heaviest of the tails wins.")
    if any(_multiplies(tail) for tail in tails) and not quantity.of_edges:
        yield unchecked(f"{quantity.exponent} = {gamma}", "A strength is taken to have the heavier of these tails.")


def _multiplies(tail: Tail) -> bool:
    return tail.is_of_one_item and isinstance(tail.process, SequenceProcess) and tail.process.multiplies


def _argue_order(quantity: Quantity, tail: Tail, order: sp.Expr, is_light: bool, region: Region) -> Iterator[Inference]:
    """Put `order` into the equation that the order of a tail satisfies."""
    process, fitness = tail.process, tail.process.population.fitness
    is_light = is_light and not (
        isinstance(fitness, Distribution) and fitness.family and fitness.shape.exponent != sp.oo
    )
    if process.keeps_birth_law:
        yield unchecked("the values are those at birth", "Ever fitter newcomers take nearly all picks.")
    elif isinstance(process, SequenceProcess) and _multiplies(tail):
        yield from process.argue_rate(process.rate)
        conclusion = "the moments of the weight diverge from the order p with (1 + a)^p = 1 + λ/A"
        factor = checked(process.relative_rise, ">", ZERO, region, "A rise multiplies a large weight by 1 + a.")
        steady = checked(process.late_jump_rate, ">", ZERO, region, "A heavy edge is raised at this rate A.")
        yield cite("multiplied weights", conclusion, factor=[factor], steady=[*process.argue_lambda_min(), steady])
        left = product(order, sp.log(1 + process.relative_rise))
        right = sp.log(sp.factor(1 + process.rate / process.late_jump_rate))
        yield checked(left, "==", right, region, "The order γ − 1, put back into that equation.")
    elif isinstance(process, ConstantKernel) and tail.at_vertex is None:
        yield from _argue_constant_kernel(quantity, tail, order, is_light, region)
    elif tail.at_vertex is not None:
        yield from _argue_edges_at_vertex(tail.at_vertex, is_light and process.critical_order() == sp.oo)
        yield from _ratio_of_rates(order, tail.at_vertex.rate, process, region)
    else:
        conclusion = f"{quantity.exponent} = 1 + λ/r, where r is the rate at which a large {quantity.words} grows"
        yield cite("exponential growth at a random age", conclusion, speed=process.argue_lambda_min(), light=is_light)
        if process.lambda_min != 0:
            yield from _ratio_of_rates(order, process.lambda_min, process, region)


def _argue_constant_kernel(
    quantity: Quantity, tail: Tail, order: sp.Expr, is_light: bool, region: Region
) -> Iterator[Inference]:
    process = tail.process
    if tail.is_of_one_item and process.population.item == "edge" and not process.population.jumps:
        yield Inference("a weight stays as it was at birth", "No pick raises it, and it has all its moments.")
        return
    conclusion = f"the moments of the {quantity.words} diverge from the same order as those of the kernel"
    yield cite("mixed Poisson counts", conclusion, constant=process.lambda_min == 0, light=is_light)
    if process.critical_order() != sp.oo:
        reason = "If f grows like e^(cx) and P(X > x) falls like e^(−κx), the moments of f(X) diverge from κ/c on."
        yield checked(total(order, -process.critical_order()), "==", ZERO, region, reason)


def _argue_edges_at_vertex(edges: Process, is_light: bool) -> Iterator[Inference]:
    conclusion = "γ = 1 + λ/r, where r is the rate λ_v"
    if edges.has_root:
        speed = edges.argue_lambda_min()
        yield cite("moments of a branching process", conclusion, root=edges.argue_root(), speed=speed, light=is_light)
    else:
        yield unchecked(conclusion, "ρ is at most 1 at the rate of the fittest edge, which is taken to set λ_v.")
    yield from edges.argue_rate(edges.rate)


def _ratio_of_rates(order: sp.Expr, item_rate: sp.Expr, network: Process, region: Region) -> Iterator[Inference]:
    yield from network.argue_rate(network.rate)
    growing = region.where(Condition(item_rate, ">"))
    yield checked(product(order, item_rate), "==", network.rate, growing, "The exponent, put back into (γ − 1) r = λ.")


# Laws.


def law_at_birth(law: ExactLaw, items: Population) -> Iterator[Inference]:
    """Argue a law that is that of the births."""
    yield Inference(
        f"the {items.quantity.words} keeps its law at birth", "In the limit no share of the values is raised."
    )
    if not law.model.parameters:
        for x, number in items.births.items():
            share = product(law.mass(x, law.region), items.birth_count)
            yield checked(share, "==", number, law.region, f"This many of the births have the value {x}.")


def moment_at_birth(items: Population, order: int, value: sp.Expr, region: Region) -> Inference:
    """Argue a moment of a law that is that of the births."""
    terms = (product(number, x**order) for x, number in items.births.items())
    return checked(product(value, items.birth_count), "==", total(*terms), region, "The sum over the births.")


def product_law(law: ProductLaw) -> Iterator[Inference]:
    """Put the first terms into the balance, for any rate and any kernels; then check the numbers that the law gives."""
    items, reproduction, rate = law.items, law.reproduction, sp.Symbol("lambda")
    kernels = {x: sp.Symbol(f"A_{j}") for j, x in enumerate(itertools.islice(reproduction.values(), CHECKED_VALUES))}
    visits = itertools.islice(reproduction.visits(rate, kernels.__getitem__, sp.sympify), len(kernels))
    times = {sp.Rational(visit.value, reproduction.scale): (visit.time, kernels[visit.value]) for visit in visits}
    region = Region().where(Condition(rate, ">"), *(Condition(kernel, ">=") for kernel in kernels.values()))
    uniform = rate * items.uniform_jumps / items.jump_count
    for x, (time, kernel) in times.items():
        earlier = [(number, *times[x - size]) for size, number in items.jumps.items() if x - size in times]
        inflow = sp.Add(*(number * (a + uniform) * t for number, t, a in earlier), items.births.get(x, 0))
        outflow = product(rate + items.jump_count * (kernel + uniform), time)
        reason = f"What leaves {items.quantity.symbol} = {x}, at the kernel {kernel}, is born there or jumps to it."
        yield checked(outflow, "==", inflow, region, reason)
    if law.is_one_product:
        (first, kernel), (second, next_kernel), *_ = times.values()
        start = items.birth_count / (rate + law.jump_rate(rate, kernel))
        yield checked(first, "==", start, region, "This gives the first factor of the product.")
        yield checked(second, "==", first * law.ratio(rate, kernel, next_kernel), region, "And this each further one.")
    words = "the law is λ times the discounted time spent at each value, averaged over the births and the fitness"
    yield Inference(words, "Each later value follows from the earlier ones by the same balance.")
    yield from product_law_at(law, next(iter(times)))


def product_law_at(law: ProductLaw, x: sp.Expr) -> Iterator[Inference]:
    """Hold the probability of a value, and that above it, against the balance solved directly up to that value."""
    values = law.values_up_to(x)
    if not values:
        return
    if len(values) > MAX_CHECKED_STATES:
        yield unchecked(f"the law at {x}", "It lies too far out to be checked by itself.")
        return
    items = law.items

    def masses(eta: Any) -> dict[sp.Expr, Any]:
        rate, count, found, jumping = enclose(law.rate), enclose(items.jump_count), {}, dict[sp.Expr, Any]()
        for y in values:
            f = enclose(items.f, {W: enclose(y)})
            kernel = eta * f if items.additive_fitness == 0 else f + enclose(items.additive_fitness) * eta
            kernel += rate * enclose(items.uniform_jumps) / count
            inflow = rate * enclose(items.births.get(y, ZERO) / items.birth_count)
            inflow += sum(enclose(number) * jumping.get(y - size, 0) for size, number in items.jumps.items())
            found[y] = inflow / (rate + count * kernel)
            jumping[y] = kernel * found[y]
        return found

    with precision(128):
        at_last = fit.average(items.fitness, lambda eta: masses(eta)[values[-1]], 48, arb(1))
        above = fit.average(items.fitness, lambda eta: 1 - sum(masses(eta).values()), 48, arb(1))
    reason = f"The balance, solved up to {values[-1]} and enclosed in ball arithmetic, gives this probability."
    for value, enclosure in ((law.mass(values[-1], law.region), at_last), (law.beyond(x, law.region), above)):
        if enclosure.rel_accuracy_bits() > 16:
            yield from lies_in(value, enclosure, reason)


def law_along_sequences(law: ExactLaw, process: SequenceProcess) -> Iterator[Inference]:
    """Hold the probabilities of the first weights against the product of the chances to be raised again."""
    population, rate = process.population, process.rate
    terms: dict[sp.Expr, list[sp.Expr]] = {}
    for first, number in population.births.items():
        sequence = process.sequences[first]
        for eta, p in atoms(population.fitness):
            reaching = [sp.cancel(p * number / population.birth_count)]
            for j in range(CHECKED_VALUES):
                if j == sequence.last_index:
                    terms.setdefault(sequence.term(j), []).append(product(*reaching))
                    break
                jump_rate = process.jump_count * population.kernel_at(eta, sequence.term(j))
                terms.setdefault(sequence.term(j), []).append(product(*reaching, rate / (rate + jump_rate)))
                reaching.append(jump_rate / (rate + jump_rate))
    if len(population.births) > 1:  # Later terms of one sequence may be early terms of another.
        yield unchecked("the law is a sum over the sequences", "Each weight at birth adds the product along its own.")
        return
    for weight, parts in terms.items():
        reason = f"An edge passes each earlier weight with the chance a/(λ + a), and stops at {weight} with λ/(λ + a)."
        yield checked(total(*parts), "==", law.mass(weight, law.region), process.region, reason)
    if not law.model.parameters:
        yield from _later_weight(law, process)


def _later_weight(law: ExactLaw, process: SequenceProcess) -> list[Inference]:
    """Past its first terms the law is evaluated in another way, so one later probability is checked too."""
    population, (sequence,) = process.population, process.sequences.values()
    if sequence.last_index is not None and sequence.last_index <= LATER_TERM:
        return []
    try:
        weight = sequence.term(LATER_TERM)
    except Unsupported:
        return []  # It has too many digits for a statement to name it.

    def mass(eta: Any) -> Any:
        rate, jump_rate = enclose(process.rate), process.jump_count * population.f
        *earlier, last = (eta * enclose(jump_rate, {W: sequence.ball(j)}) for j in range(LATER_TERM + 1))
        return math.prod(a / (rate + a) for a in earlier) * rate / (rate + last)

    with precision(128):
        enclosure = fit.average(population.fitness, mass, 48)
    reason = f"The same product, enclosed in ball arithmetic, for the weight after {LATER_TERM} rises."
    return lies_in(law.mass(weight, law.region), enclosure, reason)


def mean_of_product_law(law: ProductLaw, value: sp.Expr) -> Inference:
    """Sum the balance against x. The picks that the items receive add up to ρ(λ), which is 1 or the absorbed share."""
    items = law.items
    born = (product(number, x) for x, number in items.births.items())
    picked = (product(law.absorbed, number, size) for size, number in items.jumps.items())
    gains = total(*born, *picked, product(items.birth_count, items.uniform_drift))
    reason = "The balance, times the value and summed: the mean is what a round adds, for each item that it brings."
    return checked(product(value, items.birth_count), "==", gains, law.region, reason)
