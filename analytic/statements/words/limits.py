"""The words about a large network: exponents, laws and phases."""

from functools import partial
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.balls import unwrapped
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES, Quantity, quantities
from analytic.models.model import Model
from analytic.statements.lookup import AMPLITUDE, Call, Word
from analytic.statements.probes import LawValues, Limit, NotMeasured, Probe, Tail
from analytic.statements.vocabulary import INDEX, MEANS
from analytic.trusted.asymptotics import Like


def _has(quantity: Quantity, model: Model) -> bool:
    return quantity in quantities(model.directed)


def _exponent(quantity: Quantity) -> Word:
    return Word(
        quantity.exponent,
        (0,),
        evaluate=lambda call: call.ask(lambda solution: solution.exponent(quantity.name)),
        measure=lambda call: [Tail(quantity.name)],
        example=quantity.exponent,
        applies_to=partial(_has, quantity),
    )


def _law(quantity: Quantity) -> Word:
    def measure(call: Call) -> list[Probe]:
        (x,), growing = call.arguments, call.lookup.growing
        if growing is not None and x.has(growing):
            return [Tail(quantity.name)]
        is_one_value = x.free_symbols <= set(call.question.model.parameters)
        return [LawValues(quantity.name, x if is_one_value else None)]

    return Word(
        quantity.law,
        (1,),
        evaluate=lambda call: probability(call, quantity, *call.arguments),
        measure=measure,
        example=f"{quantity.law}(2)",
        applies_to=partial(_has, quantity),
        is_over_support=True,
    )


def probability(call: Call, quantity: Quantity, x: sp.Expr) -> sp.Expr:
    """Return the limiting probability of a value.

    Far out on a support without a formula, it is known up to a constant.
    """
    name, lookup, region = quantity.name, call.lookup, call.context.region
    is_far_out = x == INDEX == lookup.growing and lookup.cell.items.get(sp.Symbol(quantity.symbol)) == INDEX
    try:
        law = call.ask(lambda solution: solution.law_at(name, sp.expand(x)) if x.is_Rational else solution.law(name))
    except Unsupported:
        if is_far_out and lookup.solution.has_smooth_tail(name):
            return _in_the_tail(call, quantity, x)
        raise
    if x.is_infinite:
        return sp.S.Zero
    if not is_far_out:
        return law.mass(sp.expand(x), region)
    if law.has_formula:
        return law.mass(x, region)
    if quantity.weighted and not all(gap.is_Rational for gap in law.generators()):
        raise Unsupported(f"the values of the {quantity.words} need not lie on a lattice")
    if not law.has_one_amplitude:
        raise Unsupported(
            f"the tail of the {quantity.words} law may oscillate: its values fall into classes that no jump connects, "
            "and each class has an amplitude of its own"
        )
    return _in_the_tail(call, quantity, x)


def _in_the_tail(call: Call, quantity: Quantity, x: sp.Expr) -> sp.Expr:
    """Return the form of the tail, times an amplitude that is not known."""
    name, lookup = quantity.name, call.lookup
    call.ask(lambda solution: solution.exponent(name))
    tail = unwrapped(lookup.log.uses[-1].solution.tail(name, sp.Symbol(quantity.symbol)))
    lookup.log.unknowns = lookup.log.unknowns.where(Condition(AMPLITUDE, ">"))
    return Like(AMPLITUDE * tail.xreplace({sp.Symbol(quantity.symbol): x}), sp.Symbol(name))


def _phase(name: str) -> Word:
    def evaluate(call: Call) -> sp.Expr:
        """1 if the model is in the phase, and else 0."""
        try:
            return sp.Integer(call.ask(lambda solution: solution.phase()) == name)
        except Unsupported:
            if name != "condensed":
                raise
        return sp.Piecewise((1, call.ask(lambda solution: solution.condensation())), (0, True))

    why = "near a threshold a stationary rule has large hubs too, so no finite network settles it"
    return Word(name, (0,), evaluate, lambda call: [NotMeasured("the phase", why)], example=name)


def _mean_of_a_vertex(call: Call) -> sp.Expr:
    """The mean strength or degree of one vertex as it ages, in units of its mean degree."""
    head = call.node.head
    if call.lookup.growing != INDEX or call.question.variables:
        raise Unsupported(f"{head} is known only as a vertex ages: compare it with another mean, by ≅ or ~")
    ratio = call.ask(lambda solution: solution.hub_ratio("strength", "degree"))
    if ratio.is_infinite:
        raise Unsupported("the mean strength of a vertex outgrows its mean degree")
    return Like(INDEX if MEANS[head] == DEGREE else ratio * INDEX, sp.Symbol(head))


def _ratio_on_hubs(network: Any) -> float:
    """Return the strength over the degree of the √N oldest vertices."""
    oldest = slice(0, int(len(network.degrees) ** 0.5))
    return float(network.strengths[oldest].sum() / network.degrees[oldest].sum())


_HUB_RATIO = Limit(
    "the strength over the degree of old vertices",
    derived=lambda solution: solution.hub_ratio("strength", "degree").value,
    observed=_ratio_on_hubs,
)

WORDS = [
    *map(_exponent, QUANTITIES.values()),
    *map(_law, QUANTITIES.values()),
    *map(_phase, ("stationary", "condensed", "gelated")),
    Word(
        "growth_rate",
        (0,),
        evaluate=lambda call: call.ask(lambda solution: solution.growth_rate()),
        measure=lambda call: [NotMeasured("the growth rate", "a sampled network has no continuous time")],
        example="growth_rate",
    ),
    *(Word(name, (0,), _mean_of_a_vertex, lambda call: [_HUB_RATIO], example=f"{name} ~ kbar") for name in MEANS),
]
