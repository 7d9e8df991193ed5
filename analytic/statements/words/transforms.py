"""The generating functions of Eq. 2: Φ(z) of the degree, Σ(z) of the weight and Ψ(z) of the strength."""

from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison
from analytic.exact.syntax import Node, leaf
from analytic.language.quantities import Quantity
from analytic.laws.law import variable
from analytic.statements.lookup import Call, Word
from analytic.statements.printing import written
from analytic.statements.probes import Limit, Probe
from analytic.statements.vocabulary import TRANSFORMS
from analytic.statements.words.limits import probability


def _transform(name: str, quantity: Quantity) -> Word:
    """Return the word for Σ_x P(x) z^x with 0 ≤ z ≤ 1, where P is the law of the quantity."""

    def derived(solution: Any, z: sp.Expr) -> sp.Expr:
        return substitute(solution.generating_function(quantity.name).value, {variable("z", solution.model): z})

    def evaluate(call: Call) -> sp.Expr:
        (argument,), (z,) = call.node.args, call.arguments
        if z == 0:
            return probability(call, quantity, z)
        if z == 1:
            # The sum is 1 only if there is a law, so the argument for that belongs in the proof.
            call.ask(lambda solution: solution.law(quantity.name))
            return z
        # A generating function maps the unit interval into itself, so Phi(Phi(z)) needs no further check.
        is_inside = argument.head in TRANSFORMS or call.context.shows(Comparison(z * (1 - z), ">"))
        if not is_inside:
            raise Unsupported(f"in {written(call.node)}, the argument was not shown to lie between 0 and 1")
        formula = call.ask(lambda solution: solution.generating_function(quantity.name))
        return substitute(formula, {variable("z", call.lookup.cell.model): z})

    def observed(network: Any, z: sp.Expr) -> float:
        values = getattr(network, f"{quantity.name}s").astype(float)
        return float((float(z) ** values).mean())

    def measure(call: Call) -> list[Probe]:
        arguments = tuple(call.arguments)
        return [] if arguments[0] in (0, 1) else [Limit(f"{name}({{}})", derived, observed, arguments)]

    return Word(name, arguments=(1,), evaluate=evaluate, measure=measure, example=f"{name}(1/2)")


def as_transform(body: Node, x: sp.Symbol) -> Node | None:
    """Recognise the sum over x of `body` as a generating function: Phi(z) for P(k) z^k, and so on. Else None."""
    if body.head != "*" or len(body.args) != 2:
        return None
    for law, power in (body.args, body.args[::-1]):
        if power.head != "**":
            continue
        base, exponent = power.args
        if exponent == leaf(x) and x not in base.symbols:
            for name, quantity in TRANSFORMS.items():
                if law == Node(quantity.law, (leaf(x),)):
                    return Node(name, (base,))
    return None


WORDS = [_transform(name, quantity) for name, quantity in TRANSFORMS.items()]
