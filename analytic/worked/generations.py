"""The law of a pseudofractal, from what one generation does to one edge or vertex."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import Quantity
from analytic.laws.law import variable
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.rate_equation import COUNT
from analytic.worked.passages import Passage, equal, say
from analytic.worked.quoting import Results

MAX_LISTED = 6


def by_generations(results: Results, quantity: Quantity) -> Iterator[Passage]:
    """Yield the map of one generation, the numbers of items, their values by age, and the slope of the tail."""
    x, n, j = (variable(name, results.model) for name in (quantity.symbol, "n", "j"))
    items, item = ("edges", "an edge") if quantity.of_edges else ("vertices", "a vertex")
    with suppress(Unsupported):
        later = results.next_generation(quantity.name).value
        also = [say(" and strength {}", s) for s in later.free_symbols - {x, *results.model.parameters}]
        opening = sum(also, say(f"One generation takes {item} of {quantity.words} {{}}", x))
        yield (opening + say(f" to the {quantity.words}")).showing(later)
    total = sp.Function("L" if quantity.of_edges else "N")(n)
    yield say(f"Every copy of the move adds equally many {items}, so in generation {{}} their number is", n).showing(
        equal(total, results.total(items).value.at(n))
    )
    with suppress(Unsupported):
        equation = results.master_equation(quantity.name).value
        *state, _ = equation.lhs.args
        text = say(f"Let {{}} be the number of {items} of {quantity.words} {{}}", COUNT(*state, n), x)
        text = sum((say(" that take part in {} copies", load) for load in state[1:]), text)
        yield (text + say(". Each is new, or comes from exactly one earlier state:")).showing(equation)
    law = results.law(quantity.name).value
    if not isinstance(law, ProgressionLaw):
        return
    yield say(f"As {{}} grows, {{}} is the share of the {items} of {quantity.words} {{}}.", n, _law(quantity, x), x)
    for progression in law.progressions[:MAX_LISTED]:
        yield _by_age(progression, quantity, x, j)
    if len(law.progressions) > 1:
        more = f"There are {len(law.progressions)} such kinds. " if len(law.progressions) > MAX_LISTED else ""
        yield say(more + "The law is the sum of the shares of all kinds at a value.")
    if rising := [
        progression for progression in law.progressions if not progression.is_single and progression.ratio != 1
    ]:
        ratio, rarer = rising[0].ratio, sp.factor(rising[0].mass(sp.S.One) / rising[0].mass(sp.Integer(2)))
        words = f"At a great age, one more generation multiplies the {quantity.words}"
        yield say("{} by {} and divides the share by {}.", words, ratio, rarer)


def _law(quantity: Quantity, x: sp.Expr) -> sp.Expr:
    return sp.Function(quantity.law)(x)


def _by_age(progression: Progression, quantity: Quantity, x: sp.Symbol, j: sp.Symbol) -> Passage:
    if progression.is_single:
        return say(f"The share {{}} has the {quantity.words} {{}}.", progression.share, progression.first)
    value, share = (sp.Symbol(f"{name}_{j}") for name in (x.name, quantity.law))
    return say(
        f"Items of one kind and age are alike. Those that had the {quantity.words} {{}} exactly {{}} generations ago "
        "have the value {}, by repeating the step of one generation, and the share {}, from the number born then:",
        progression.first, j, value, share,
    ).showing(equal(value, progression.value(j)), equal(share, progression.share * progression.mass(j)))  # fmt: skip
