"""The derivation of the laws of any theory, with their exponents."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import QUANTITIES, Quantity, quantities, quantity_named
from analytic.laws.law import SECONDS, variable
from analytic.models.configuration import Configuration
from analytic.models.master_equation import MasterEquation
from analytic.models.pseudofractal import Pseudofractal
from analytic.worked import counts as working
from analytic.worked.counts import Counting
from analytic.worked.generations import by_generations
from analytic.worked.glossary import with_definitions
from analytic.worked.passages import Derivation, Passage, equal, heading, say
from analytic.worked.quoting import Quoter, Results
from analytic.worked.rule import in_words
from analytic.worked.sums import by_sums


def derivation_of(results: Results, name: object) -> Derivation:
    """Return the way from the rule to one law, or with no name to all. It ends where the theory does."""
    model, quote = results.model, Quoter()
    one = None if name is None else quantity_named(name, model.directed)
    steps = [*in_words(model), *_phase(results, quote)]
    if one:
        title, steps = f"The {one.words} law", steps + _of_law(results, one, quote)
    else:
        title = "Derivation of the laws"
        for other in [QUANTITIES[model.quantity]] if isinstance(model, MasterEquation) else quantities(model.directed):
            steps.append(heading(f"The {other.words} law"))
            try:
                steps += _of_law(results, other, quote)
            except Unsupported as reason:
                steps.append(say("It is not derived: {}.", str(reason)))
    return Derivation(title, tuple(with_definitions(steps, model)))


def _phase(results: Results, quote: Quoter) -> Iterator[Passage]:
    with suppress(Unsupported):
        if results.phase().value != "stationary":
            for step in results.phase().steps():
                yield from quote([*step.hypotheses, step])


def _of_law(results: Results, quantity: Quantity, quote: Quoter) -> list[Passage]:
    exponent = results.exponent(quantity.name).value
    with budget(2 * SECONDS, f"the derivation of the {quantity.words} law"):
        steps, result = [*_way(results, quantity, exponent, quote)], _result(quantity, exponent)
    x = variable(quantity.symbol, results.model)
    shown = bool(steps) and result in steps[-1].formulas
    if exponent == sp.oo:
        text = say("{} the law falls faster than any power of {}", "That is," if shown else "So", x)
    else:
        text = say("{} the share above {} falls like {}", "That is," if shown else "So", x, x ** (1 - result.lhs))
    steps.append(text + say(".") if shown else (text + say(", with the exponent")).showing(result))
    return steps + [say("Note that {}.", caveat) for caveat in [results.exponent(quantity.name).caveat] if caveat]


def _way(results: Results, quantity: Quantity, exponent: sp.Expr, quote: Quoter) -> Iterable[Passage]:
    if isinstance(results.model, Pseudofractal):
        return by_generations(results, quantity)
    if isinstance(results.model, Configuration):
        return by_sums(results, quantity, quote)
    if passages := results.working(quantity.name):
        return passages
    try:
        equation = results.leading_equation(quantity.name).value
    except Unsupported:
        return _from_argument(results, quantity, quote)
    return _from_counts(results, Counting(quantity, equation, results.model), exponent, quote)


def _from_counts(results: Results, counts: Counting, exponent: sp.Expr, quote: Quoter) -> list[Passage]:
    name, equation = counts.quantity.name, counts.equation
    steps = [*working.births_and_jumps(counts), _equation(results, counts), *working.stationary(counts)]
    form = None
    with suppress(Unsupported):
        steps += quote(step for step in results.law(name).steps() if step.theorem)
        form = results.closed_form(name)

    # The equation's exponent is shown only where it is the theory's: a tail that is inherited at birth may win.
    growth = counts.growth if len(equation.variables) == 1 else None
    is_its_tail = growth is not None and growth != 0 and not exponent.has(sp.oo) and is_zero(1 + 1 / growth - exponent)
    if not equation.flows:
        steps.append(say("So the law is that at birth."))
    elif form and (is_its_tail or growth == 0):
        steps += working.solution(counts, form, exponent)
        with suppress(Unsupported):
            plain = results.law(name).value.summary()
            if plain[0].rhs.is_rational_function() and plain[0].rhs.has(*equation.variables):
                steps.append(say("Written out, this is").showing(*plain))
    else:
        steps.append(_by_recursion(results, counts))

    if is_its_tail:
        return [*steps, working.tail(counts).showing(_result(counts.quantity, exponent))]
    if not (growth == 0 and exponent == sp.oo):
        if growth is None:
            steps += working.mean_drift(counts)
        steps += quote(step for step in results.exponent(name).steps() if step.theorem)
    return steps


def _equation(results: Results, counts: Counting) -> Passage:
    """Show the equation as the model gives it, or else at leading order, as one solves it."""
    if not results.model.makes_networks:
        return working.master_equation(counts, results.master_equation(counts.quantity.name).value, "")
    order = "to leading order in 1/t, and without the initial graph"
    return working.master_equation(counts, counts.equation.in_time(), order)


def _by_recursion(results: Results, counts: Counting) -> Passage:
    text = say("No jump lowers a value, so the recurrence gives every term from the earlier ones.")
    if len(counts.variables) > 1:
        x = variable(counts.quantity.symbol, results.model)
        other, joint = sp.Function(counts.quantity.law)(x), counts.law(*counts.variables)
        text += say(" The law {} is the sum of {} at that {}.", other, joint, x)
    with suppress(Unsupported):
        if not results.model.parameters:
            return text + say(" This gives").showing(*results.law(counts.quantity.name).value.summary())
    return text


def _from_argument(results: Results, quantity: Quantity, quote: Quoter) -> Iterator[Passage]:
    """Quote the theory, for a rule whose counts obey no linear equation."""
    x, t = (variable(name, results.model) for name in (quantity.symbol, "t"))
    items = f"{'edges' if quantity.of_edges else 'vertices'} of {quantity.words}"
    yield say(f"Let {{}} be the share of the {items} {{}} in a large network.", sp.Function(quantity.law)(x), x)
    with suppress(Unsupported):
        equation = results.master_equation(quantity.name).value
        fitness = variable("eta", results.model)
        text = say("Let {} be their mean number after {} steps", equation.lhs.xreplace({t + 1: t}), t)
        if equation.has(fitness):
            text += say(", among those of fitness {} and for each unit of its probability", fitness)
        change = ". It rises by the births and by the jumps that arrive, and falls by those that leave. At large {},"
        yield (text + say(change, t)).showing(equation)
    has_rates = False
    with suppress(Unsupported):
        for passages in results.equations_for_rates(quantity.name):
            has_rates = True
            if quote.is_new(passages):
                yield from passages
    try:
        law = results.law(quantity.name)
        yield from quote(_for_readers(law.steps(), has_rates))
        yield say("This gives").showing(*law.value.summary())
    except Unsupported as reason:
        yield say("No formula for the law is derived: {}.", str(reason))
    yield from quote(_for_readers(results.exponent(quantity.name).steps(), has_rates))
    if not quantity.of_edges and getattr(results.model, "rewire", 0) != 0:
        yield say("Rewiring moves each edge end at a steady rate, which is taken off the rate at which a vertex grows.")
    with suppress(Unsupported):
        if (tail := results.tail(quantity.name, x)).has(sp.exp, sp.log(x)):
            yield say("At large {} the law is, up to a constant,", x).showing(tail)


def _for_readers(steps: Iterable[Inference], has_rates: bool) -> list[Inference]:
    """Leave out what only has the solver put a result back, and what the equations for the rates have already said."""
    if has_rates:
        return [step for step in steps if step.region is None and step.consult is None]
    return [step for step in steps if step.region is None or not isinstance(step.statement, sp.Eq)]


def _result(quantity: Quantity, exponent: sp.Expr) -> sp.Eq:
    plain = exponent.free_symbols or exponent.is_Number
    return equal(sp.Symbol(quantity.exponent), exponent if plain else presentable(exponent))
