"""The way to the law of a value that also falls, on an item that can die, in sentences and formulas."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from analytic.exact.balls import constant
from analytic.language.quantities import Quantity
from analytic.worked.passages import Passage, equal, listed, say

KAPPA = sp.Symbol("kappa")


class ChainRates(NamedTuple):
    """The `births` at each value `x` in a step, and t times the chance of each of the `rises`, a `fall` and a `death`.

    The value does not fall from `lowest`. A large value grows at the rate `drift`.
    """

    x: sp.Symbol
    births: dict[sp.Expr, sp.Expr]
    rises: dict[sp.Expr, sp.Expr]
    fall: sp.Expr
    lowest: sp.Expr
    death: sp.Expr
    drift: sp.Expr


def growth_of_totals(
    vertices: sp.Expr, edges: sp.Expr, death: sp.Expr, t: sp.Symbol, proviso: str
) -> Iterator[Passage]:
    """Yield how the numbers of vertices and edges grow, under a `proviso`."""
    text = say("What follows holds {}. ", proviso)
    if death != 0:
        text += say(
            "In step {} a vertex is removed with the chance {}. An edge goes with either of its ends, so with twice "
            "that chance. ",
            t,
            death / t,
        )
    yield (text + say("Net of all removals, the numbers of vertices and of edges grow like")).showing(
        equal(sp.Function("N")(t), vertices * t), equal(sp.Function("L")(t), edges * t)
    )


def by_falls_and_deaths(
    quantity: Quantity, rates: ChainRates, equation: sp.Eq, recurrence: sp.Eq, values: Sequence[sp.Eq]
) -> Iterator[Passage]:
    """Yield the rates, the rate equation, its stationary form, the first `values` of the law, and the tail."""
    x, (t,) = rates.x, [symbol for symbol in equation.lhs.free_symbols if symbol != rates.x]
    item, items = ("an edge", "edges") if quantity.of_edges else ("a vertex", "vertices")
    born = [say(f"{{}} with {quantity.words} {{}}", number, value) for value, number in rates.births.items()]
    events = [say("rises by {} with the chance {}", size, rate / t) for size, rate in rates.rises.items()]
    if rates.fall != 0:
        events.append(say("falls with the chance {}, unless it is {}", rates.fall / t, rates.lowest))
    text = say(f"The mean number of {items} born in a step is {{}}. ", listed(born))
    if events:
        text += say(f"At large {{}}, the {quantity.words} {{}} of {item} {{}}. ", t, x, listed(events, last=", and "))
    if rates.death != 0:
        text += say(
            f"{item.capitalize()} is removed with the chance {{}}, where {{}}. ", KAPPA / t, equal(KAPPA, rates.death)
        )
    yield (text + say(f"So, to leading order, the mean number of {items} of each {quantity.words} obeys")).showing(
        equation
    )

    law = sp.Function(quantity.law)(x)
    yield say(
        "In a stationary state this number is {} times the number of all of them, which grows like {}. The time then "
        "drops out:",
        law,
        t,
    ).showing(recurrence)
    if rates.fall != 0:
        text = say(
            "This ties each term to a later one as well as to earlier ones. Of its solutions we need the one that "
            "decays, whose ratios are a continued fraction. Cutting that off in two ways bounds it from both sides."
        )
        yield (text + say(" This gives")).showing(*values) if values else text
    elif values:
        yield say("No jump lowers a value, so each term follows from the earlier ones:").showing(*values)

    if rates.drift == 0:
        yield say("A large {} does not grow on average.", x)
        return
    drift, gamma = sp.Symbol("beta"), sp.Symbol(quantity.exponent)
    age_rate = 1 + KAPPA if rates.death != 0 else sp.S.One
    yield say(
        "The rises of a large {}, less its falls, add up to {} in the time {}, with {}. If that is above 0, putting {} "
        "into the stationary equation gives {}. Otherwise every moment is finite.",
        x, drift * x, sp.log(t), equal(drift, constant(rates.drift)), x**-gamma, equal(drift * (gamma - 1), age_rate),
    )  # fmt: skip
