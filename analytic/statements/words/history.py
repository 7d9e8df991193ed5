"""The words about one edge or vertex as it ages, and about the largest value in a network."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import unwrapped
from analytic.exact.guarded import is_rational
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition
from analytic.exact.syntax import SIMILAR, leaf
from analytic.language.quantities import DEGREE, QUANTITIES, Quantity, quantities
from analytic.models.growth import Growth
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.lookup import AMPLITUDE, Call, Lookup, Word
from analytic.statements.printing import written
from analytic.statements.probes import Counts, LawValues, MeanOfOne, NotMeasured, Probe, Tail
from analytic.statements.vocabulary import HISTORIES, LARGEST, NATURAL_CUTOFF, birth_of
from analytic.theories import extremes
from analytic.theories.by_enumeration import is_enumerated
from analytic.trusted.asymptotics import Like
from analytic.trusted.sides import Context, Split


def _grows(quantity: Quantity, model: Model) -> bool:
    return isinstance(model, Growth | Pseudofractal) and quantity in quantities(model.directed)


def divide_at_poles(formula: sp.Expr, context: Context) -> None:
    """Divide the case where a rational factor of a formula has a pole. The model is derived anew there."""
    factors = (factor for term in sp.Add.make_args(formula) for factor in sp.Mul.make_args(term))
    for factor in dict.fromkeys(factors):
        is_denominator = factor.is_Pow and factor.exp.is_negative and is_rational(factor) and factor.free_symbols
        if is_denominator and not context.shows(Comparison(factor.base, "!=")):
            raise Split(factor.base)


def unless_enumerated(probe: Probe, words: str, lookup: Lookup) -> Probe:
    """Return a probe that enumerates, unless the value that was just looked up came from that very enumeration."""
    if is_enumerated(lookup.log.uses[-1].derived):
        return NotMeasured(words, "its value is itself the mean over every history")
    return probe


def _times(call: Call, quantity: Quantity) -> tuple[sp.Expr, sp.Expr]:
    """Return the step that added the item, and the size at which it is looked at."""
    born, size = call.whole(leaf(birth_of(quantity)), least=1), call.whole(call.node.args[0])
    is_late = call.grows(size, born) and sp.expand(size).diff(call.lookup.growing).is_positive
    if not (is_late or call.context.shows(Comparison(size, ">=", born))):
        raise InvalidInput(
            f"in {written(call.node)}, {written(call.node.args[0])} may be before {birth_of(quantity)}; add a premise"
        )
    return born, size


def _history(name: str, quantity: Quantity) -> Word:
    def evaluate(call: Call) -> sp.Expr:
        born, size = _times(call, quantity)
        found = call.ask(lambda solution: solution.mean_at(quantity.name, born, size)).at(size)
        divide_at_poles(found, call.context)
        return found

    def measure(call: Call) -> list[Probe]:
        if isinstance(call.question.model, Pseudofractal):
            return [Counts(quantity.name)]
        return [unless_enumerated(MeanOfOne(quantity.name, *_times(call, quantity)), name, call.lookup)]

    return Word(name, (1,), evaluate, measure, f"{name}(2)", partial(_grows, quantity))


def _growth_exponent(quantity: Quantity) -> Word:
    name = quantity.exponent.replace("gamma", "beta")
    return Word(
        name,
        (0,),
        evaluate=lambda call: call.ask(lambda solution: solution.growth_exponent(quantity.name)),
        measure=lambda call: [Tail(quantity.name)],  # The exponent is sampled by the growth of old items.
        example=name,
        applies_to=partial(_grows, quantity),
    )


def _largest(name: str, quantity: Quantity) -> Word:
    def evaluate(call: Call) -> sp.Expr:
        """It is random, so only its order is known."""
        size, log, relation = call.whole(call.node.args[0]), call.lookup.log, call.question.assertion.relation
        if any(sum(node.head in LARGEST for node in side.walk()) > 1 for side in relation.sides):
            raise Unsupported("two largest values on one side may cancel, and only the order of each is derived")
        if not (relation.sign == SIMILAR and call.grows(size) and call.lookup.growing == call.question.growing):
            raise Unsupported(f"{name} is random, and only its order in t is derived; compare it by ~")
        order = call.ask(lambda solution: extremes.order_of_largest(solution, quantity.name)).at(size)
        log.unknowns = log.unknowns.where(Condition(AMPLITUDE, ">"))
        return Like(AMPLITUDE * unwrapped(order), sp.Function(name)(size))

    def measure(call: Call) -> Iterator[Probe]:
        yield NotMeasured(name, "it varies between networks by as much as it is large")

    why = "the step from the tail of the law to the largest value is not checked"
    return Word(
        name,
        (0, 1),
        evaluate,
        measure,
        f"{name} ~ t^(1/({quantity.exponent} - 1))",
        partial(_grows, quantity),
        unargued=why,
    )


def _natural_cutoff(call: Call) -> sp.Expr:
    size = call.whole(call.node.args[0])
    try:
        return call.ask(lambda solution: extremes.natural_cutoff(solution, DEGREE.name)).at(size)
    except Unsupported:
        if not call.grows(size):
            return call.ask(lambda solution: extremes.certified_cutoff(solution, DEGREE.name)).at(size)
    late = call.ask(lambda solution: extremes.late_cutoff(solution, DEGREE.name)).at(size)
    return Like(late, sp.Function(NATURAL_CUTOFF)(size))


WORDS = [
    *(_history(name, quantity) for name, quantity in HISTORIES.items()),
    *map(_growth_exponent, QUANTITIES.values()),
    *(_largest(name, quantity) for name, quantity in LARGEST.items()),
    Word(
        NATURAL_CUTOFF,
        (0, 1),
        _natural_cutoff,
        lambda call: [LawValues(DEGREE.name)],
        example=f"{NATURAL_CUTOFF}(5)",
        applies_to=partial(_grows, DEGREE),
    ),
]
