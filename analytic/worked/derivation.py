"""The derivation of the laws of any theory, with their exponents."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import filterfalse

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
from analytic.worked.counts import Counts
from analytic.worked.generations import by_generations
from analytic.worked.glossary import with_definitions
from analytic.worked.passages import Derivation, Passage, equal, heading, say
from analytic.worked.rule import in_words
from analytic.worked.source import Quoter, Source
from analytic.worked.sums import by_sums


def derivation_of(theory: Source, name: object) -> Derivation:
    """Return the way from the rule to one law, or with no name to all. It ends where the theory does."""
    model, quote = theory.model, Quoter()
    one = None if name is None else quantity_named(name, model.directed)
    steps = [*in_words(model), *_phase(theory, quote)]
    if one:
        title, steps = f"The {one.words} law", steps + _of_law(theory, one, quote)
    else:
        title = "Derivation of the laws"
        for own in [QUANTITIES[model.quantity]] if isinstance(model, MasterEquation) else quantities(model.directed):
            steps.append(heading(f"The {own.words} law"))
            try:
                steps += _of_law(theory, own, quote)
            except Unsupported as reason:
                steps.append(say("It is not derived: {}.", str(reason)))
    return Derivation(title, tuple(with_definitions(steps, model)))


def _phase(theory: Source, quote: Quoter) -> Iterator[Passage]:
    with suppress(Unsupported):
        if theory.phase != "stationary":
            yield from quote(theory.argument("phase"))


def _of_law(theory: Source, quantity: Quantity, quote: Quoter) -> list[Passage]:
    exponent = theory.exponent(quantity.name)
    with budget(2 * SECONDS, f"the derivation of the {quantity.words} law"):
        steps, result = [*_way(theory, quantity, exponent, quote)], _result(quantity, exponent)
    x = variable(quantity.symbol, theory.model)
    shown = bool(steps) and result in steps[-1].formulas
    if exponent == sp.oo:
        text = say("{} the law falls faster than any power of {}", "That is," if shown else "So", x)
    else:
        text = say("{} the share above {} falls like {}", "That is," if shown else "So", x, x ** (1 - result.lhs))
    steps.append(text + say(".") if shown else (text + say(", with the exponent")).showing(result))
    return steps + [say("Note that {}.", caveat) for caveat in [theory.caveat(quantity.name)] if caveat]


def _way(theory: Source, quantity: Quantity, exponent: sp.Expr, quote: Quoter) -> Iterable[Passage]:
    if isinstance(theory.model, Pseudofractal):
        return by_generations(theory, quantity)
    if isinstance(theory.model, Configuration):
        return by_sums(theory, quantity, quote)
    try:
        equation = theory.leading_equation(quantity.name)
    except Unsupported:
        return _from_argument(theory, quantity, quote)
    return _from_counts(theory, working.counts_of(equation, quantity, theory.model), exponent, quote)


def _from_counts(theory: Source, counts: Counts, exponent: sp.Expr, quote: Quoter) -> list[Passage]:
    quantity, closed = counts.quantity, len(counts.variables) == 1
    steps = [*working.births_and_jumps(counts), _equation(theory, counts), *working.stationary(counts)]
    with suppress(Unsupported):
        steps += quote(step for step in theory.argument("law", quantity.name) if step.theorem)
    # The equation's own exponent is shown only where it is the theory's: a tail that is inherited at birth may win.
    own = closed and counts.drift != 0 and not exponent.has(sp.oo) and is_zero(1 + 1 / counts.drift - exponent)
    if not counts.jumps:
        steps.append(say("So the law is that at birth."))
    elif closed and len(counts.jumps) == 1 and (own or counts.drift == 0):
        steps += working.solution(counts)
        with suppress(Unsupported):
            plain = theory.law(quantity.name).summary()
            if plain[0].rhs.is_rational_function() and plain[0].rhs.has(*counts.variables):
                steps.append(say("Written out, this is").showing(*plain))
    else:
        steps.append(_by_recursion(theory, counts))
    if own:
        return [*steps, working.tail(counts).showing(_result(quantity, exponent))]
    if not (closed and counts.drift == 0 and exponent == sp.oo):
        if len(counts.variables) > 1:
            steps += working.mean_drift(counts)
        steps += quote(step for step in theory.argument("exponent", quantity.name) if step.theorem)
    return steps


def _equation(theory: Source, counts: Counts) -> Passage:
    """Show the equation as the model gives it, or else at leading order, as one solves it."""
    name = counts.quantity.name
    if not theory.model.makes_networks:
        return working.master_equation(counts, theory.master_equation(name), "")
    order = "to leading order in 1/t, and without the initial graph"
    return working.master_equation(counts, theory.leading_equation(name), order)


def _by_recursion(theory: Source, counts: Counts) -> Passage:
    text = say("No jump lowers a value, so the recurrence gives every term from the earlier ones.")
    if len(counts.variables) > 1:
        x = variable(counts.quantity.symbol, theory.model)
        own, joint = sp.Function(counts.quantity.law)(x), counts.law(*counts.variables)
        text += say(" The law {} is the sum of {} at that {}.", own, joint, x)
    with suppress(Unsupported):
        if not theory.model.parameters:
            return text + say(" This gives").showing(*theory.law(counts.quantity.name).summary())
    return text


def _from_argument(theory: Source, quantity: Quantity, quote: Quoter) -> Iterator[Passage]:
    """Quote the theory, for a rule whose counts obey no linear equation."""
    x, t = (variable(name, theory.model) for name in (quantity.symbol, "t"))
    items = f"{'edges' if quantity.of_edges else 'vertices'} of {quantity.words}"
    yield say(f"Let {{}} be the share of the {items} {{}} in a large network.", sp.Function(quantity.law)(x), x)
    with suppress(Unsupported):
        equation = theory.master_equation(quantity.name)
        fitness = variable("eta", theory.model)
        text = say("Let {} be their mean number after {} steps", equation.lhs.xreplace({t + 1: t}), t)
        if equation.has(fitness):
            text += say(", among those of fitness {} and for each unit of its probability", fitness)
        change = ". It rises by the births and by the jumps that arrive, and falls by those that leave. At large {},"
        yield (text + say(change, t)).showing(equation)
    try:
        law = theory.law(quantity.name)
        yield from quote(filterfalse(_puts_back, theory.argument("law", quantity.name)))
        yield from _growth_rate(theory, quote)
        yield say("This gives").showing(*law.summary())
    except Unsupported as reason:
        yield say("No formula for the law is derived: {}.", str(reason))
    steps = theory.argument("exponent", quantity.name)
    last = max((place for place, step in enumerate(steps) if step.theorem), default=len(steps))
    yield from quote([*steps[:last], *filterfalse(_puts_back, steps[last:])])
    if not quantity.of_edges and getattr(theory.model, "rewire", 0) != 0:
        yield say("Rewiring moves each edge end at a steady rate, which is taken off the rate at which a vertex grows.")
    yield from _growth_rate(theory, quote)
    with suppress(Unsupported):
        if (tail := theory.tail(quantity.name)).has(sp.exp, sp.log(x)):
            yield say("At large {} the law is, up to a constant,", x).showing(tail)


def _puts_back(step: Inference) -> bool:
    """Say whether a step only has the solver put a result back where it came from, which tells a reader nothing."""
    return step.region is not None and isinstance(step.statement, sp.Eq)


def _growth_rate(theory: Source, quote: Quoter) -> Iterator[Passage]:
    """Give the value of λ, once an argument has brought it in."""
    with suppress(Unsupported):
        if any("ρ(λ)" in words for words in quote.said) and quote.is_new("λ"):
            value = equal(variable("lambda", theory.model), theory.growth_rate)
            yield say("In this continuous time the network grows at the rate").showing(value)


def _result(quantity: Quantity, exponent: sp.Expr) -> sp.Eq:
    plain = exponent.free_symbols or exponent.is_Number
    return equal(sp.Symbol(quantity.exponent), exponent if plain else presentable(exponent))
