"""The laws of an equilibrium network: two are given, and a strength is a sum of independent weights."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.language.quantities import DEGREE, STRENGTH, WEIGHT, Quantity
from analytic.laws.law import variable
from analytic.worked.passages import Passage, equal, say
from analytic.worked.quoting import Quoter, Results


def by_sums(results: Results, quantity: Quantity, quote: Quoter) -> Iterator[Passage]:
    """Yield the way to one law, and to its exponent."""
    x, z, k, w = (variable(name, results.model) for name in (quantity.symbol, "z", "k", "w"))
    items = "edges" if quantity.of_edges else "vertices"
    yield say(f"Let {{}} be the share of the {items} of {quantity.words} {{}}.", sp.Function(quantity.law)(x), x)
    if quantity == STRENGTH:
        psi, phi, sigma = map(sp.Function, ("Psi", "Phi", "Sigma"))
        yield say(
            "The strength of a vertex of degree {} is a sum of {} independent weights. Let {}, {} and {} be the means "
            "of {}, {} and {}, where {} is a weight. The mean of a product of independent factors is the product of "
            "their means, so at the degree {} the mean of {} is {}. Averaging over the degree gives",
            k, k, psi(z), phi(z), sigma(z), z**x, z**k, z**w, w, k, z**x, sigma(z) ** k,
        ).showing(equal(psi(z), phi(sigma(z))))  # fmt: skip
        with suppress(Unsupported):
            yield say("Here that is").showing(equal(psi(z), results.generating_function(STRENGTH.name).value))
    opening = say("The coefficients of the powers of {} are the law:", z) if quantity == STRENGTH else None
    try:
        yield (opening or say("The rule gives it:")).showing(*results.law(quantity.name).value.summary())
    except Unsupported as reason:
        yield say("No formula for the law is derived: {}.", str(reason))
    if quantity == STRENGTH:
        given = (
            equal(sp.Symbol(other.exponent), presentable(results.exponent(other.name).value))
            for other in (DEGREE, WEIGHT)
        )
        yield say("The laws of degree and of weight have the exponents").showing(*given)
        yield from quote(results.exponent(quantity.name).steps()[-1:])
