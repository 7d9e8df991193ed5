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
    def derived(solution: Any, z: sp.Expr) -> sp.Expr:
        return substitute(solution.generating_function(quantity.name).value, {variable("z", solution.model): z})

    def evaluate(call: Call) -> sp.Expr:
        (argument,), (z,) = call.node.args, call.arguments
        if z == 0:
            return probability(call, quantity, z)
        if z == 1:
            call.ask(lambda solution: solution.law(quantity.name))
            return z
        is_inside = argument.head in TRANSFORMS or call.context.shows(Comparison(z * (1 - z), ">"))
        if not is_inside:
            raise Unsupported(f"in {written(call.node)}, the argument was not shown to lie between 0 and 1")
        formula = call.ask(lambda solution: solution.generating_function(quantity.name))
        return substitute(formula, {variable("z", call.lookup.cell.model): z})

    def observed(network: Any, z: sp.Expr) -> float:
        return float((float(z) ** getattr(network, f"{quantity.name}s").astype(float)).mean())

    def measure(call: Call) -> list[Probe]:
        arguments = tuple(call.arguments)
        return [] if arguments[0] in (0, 1) else [Limit(f"{name}({{}})", derived, observed, arguments)]

    return Word(name, (1,), evaluate, measure, example=f"{name}(1/2)")


def as_transform(body: Node, x: sp.Symbol) -> Node | None:
    """Return the generating function that the sum of `body` over the support is, if the body is z^x times a law."""
    if body.head != "*" or len(body.args) != 2:
        return None
    for law, power in (body.args, body.args[::-1]):
        if power.head == "**" and power.args[1] == leaf(x) and x not in power.args[0].symbols:
            for name, quantity in TRANSFORMS.items():
                if law == Node(quantity.law, (leaf(x),)):
                    return Node(name, power.args[:1])
    return None


WORDS = [_transform(name, quantity) for name, quantity in TRANSFORMS.items()]
