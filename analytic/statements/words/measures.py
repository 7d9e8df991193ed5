"""The words of the table of measures: a limit by degree, or with a last argument the exact mean at that size."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy as sp

from analytic.errors import OnlyAtGivenSizes, Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison
from analytic.language.quantities import DEGREE
from analytic.measures.table import ANY_DEGREES, MEASURES, Measure, Of
from analytic.models.model import Model
from analytic.statements.lookup import Call, Word
from analytic.statements.printing import written
from analytic.statements.probes import Limit, Probe, SampledMean
from analytic.statements.vocabulary import parameters_of
from analytic.statements.words.limits import probability
from analytic.trusted.asymptotics import Like

_EXAMPLES = {"k_nn": "k_nn(2, 2)", "k_nn_w": "k_nn_w(2, 2)", "pairs": "pairs(2, 3)"}
_WITH_A_LIMIT = ("mean_clustering", "transitivity")


def _evaluate(measure: Measure, call: Call) -> sp.Expr:
    degrees = [sp.expand(call.value_of(argument)) for argument in call.node.args[: len(measure.letters)]]
    if len(call.node.args) == len(degrees):
        return _limit(measure, call, degrees)
    size = call.whole(call.node.args[-1])
    if call.grows(size, *degrees):
        limit, steps = _limit(measure, call, degrees), size if measure.of is Of.EDGES else 1
        if not call.context.shows(Comparison(limit, ">")):
            raise Unsupported(f"{written(call.node)} may tend to 0, at a rate that is not derived")
        return Like(limit * steps, sp.Function(measure.name)(*degrees, size))
    if not size.is_number:
        raise OnlyAtGivenSizes(f"the {measure.words} is known only at given sizes")
    if not all(degree.is_number for degree in degrees):
        raise Unsupported(f"{written(call.node)} is known only at given degrees")
    return call.ask(lambda solution: solution.measure_at_size(measure.name, tuple(degrees), int(size)))


def _limit(measure: Measure, call: Call, degrees: list[sp.Expr]) -> sp.Expr:
    """A formula holds only at the degrees that occur. At numbers only the clusterings need that shown."""
    are_numbers = all(degree.is_number for degree in degrees)
    asked = tuple(degrees) if are_numbers else ANY_DEGREES[: len(degrees)]
    formula = call.ask(lambda solution: solution.measure(measure.name, asked))
    if are_numbers and measure.name not in ("C", "C_w"):
        return formula
    for degree in degrees:
        if not call.context.shows(Comparison(probability(call, DEGREE, degree), ">")):
            raise Unsupported(f"{written(call.node)} was not shown to be at a degree that occurs")
    return substitute(formula, dict(zip(asked, degrees, strict=True)))


def _probes(measure: Measure, call: Call) -> Iterator[Probe]:
    degrees, size = tuple(call.arguments[: len(measure.letters)]), call.arguments[len(measure.letters) :]
    if size and size[0].is_number:
        yield SampledMean(measure.name, degrees, int(size[0]))
        return
    # Of a whole support the third value is measured, since at the first a measure often says nothing of the rule.
    degrees = tuple(degree.xreplace(dict.fromkeys(degree.atoms(sp.Dummy), sp.Integer(2))) for degree in degrees)
    words = {Of.NETWORK: f"the {measure.words}", Of.VERTICES: f"{measure.name}({{}})"}
    yield Limit(
        words.get(measure.of, "pairs({}, {}) as a share of the edges"),
        partial(_derived_limit, measure),
        partial(_observed, measure),
        degrees,
    )


def _derived_limit(measure: Measure, solution: Any, *degrees: sp.Expr) -> sp.Expr:
    value = solution.measure(measure.name, degrees).value
    return value / solution.rate("edges") if measure.of is Of.EDGES else value


def _observed(measure: Measure, network: Any, *degrees: sp.Expr) -> float:
    found = network.measure(measure.name)
    if measure.of is Of.EDGES:
        return found.get(tuple(map(int, degrees)), 0) / len(network.edges)
    return found.get(int(degrees[0]), float("nan")) if degrees else found


def _is_free(name: str, model: Model) -> bool:
    """Y(1 + a) is a product in a model with the parameter Y. Beside a parameter C, C(k) is refused as ambiguous."""
    return name == "C" or name not in parameters_of(model)


def _word(measure: Measure) -> Word:
    count = len(measure.letters)
    has_limit = count > 0 or measure.name in _WITH_A_LIMIT
    return Word(
        measure.name,
        (count, count + 1) if has_limit else (count + 1,),
        evaluate=partial(_evaluate, measure),
        measure=partial(_probes, measure),
        example=measure.name if measure.name in _WITH_A_LIMIT else _EXAMPLES.get(measure.name, f"{measure.name}(2)"),
        applies_to=partial(_is_free, measure.name),
        is_over_support=count > 0,
    )


WORDS = [_word(measure) for measure in MEASURES.values()]
