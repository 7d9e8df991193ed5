"""The words of a pseudofractal: values by age, values one generation later, and distances."""

from typing import Any

import sympy as sp

from analytic.exact.guarded import substitute
from analytic.language.quantities import Quantity
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.lookup import Call, Word
from analytic.statements.probes import Counts, MeanAtSize, NextGeneration, NotMeasured, Probe
from analytic.statements.vocabulary import AGED, NEXT


def _is_pseudofractal(model: Model) -> bool:
    return isinstance(model, Pseudofractal)


def _by_age(name: str, quantity: Quantity) -> Word:
    def evaluate(call: Call) -> sp.Expr:
        age = call.whole(call.node.args[0], least=1) - 1
        return call.ask(lambda solution: solution.by_age(quantity.name)).at(age)

    return Word(name, (1,), evaluate, lambda call: [Counts(quantity.name)], f"{name}2", _is_pseudofractal)


def _next_generation(name: str, quantity: Quantity) -> Word:
    def evaluate(call: Call) -> sp.Expr:
        return substitute(call.ask(lambda solution: solution.next_generation(quantity.name)), call.lookup.cell.items)

    return Word(name, (0,), evaluate, lambda call: [NextGeneration(quantity.name)], name, _is_pseudofractal)


def _diameter(call: Call) -> sp.Expr:
    size = call.whole(call.node.args[0])
    return call.ask(lambda solution: solution.diameter(size))


def _observed_diameter(network: Any) -> int:
    import networkx as nx  # It is slow to import.

    return int(nx.diameter(nx.Graph(edge[:2] for edge in network.edges), usebounds=True))


def _measure_diameter(size: sp.Expr) -> Probe:
    return MeanAtSize("the diameter", size, lambda solution, n: solution.diameter(n).value, _observed_diameter)


WORDS = [
    *(_by_age(name, quantity) for name, quantity in AGED.items()),
    *(_next_generation(name, quantity) for name, quantity in NEXT.items()),
    Word(
        "diameter",
        (1,),
        _diameter,
        lambda call: [_measure_diameter(*call.arguments)],
        example="diameter(2)",
        unargued="the solver does not check the argument on distances",
    ),
    Word(
        "dimension",
        (0,),
        lambda call: call.ask(lambda solution: solution.dimension()),
        lambda call: [
            NotMeasured("the dimension", "a ratio of logarithms settles too slowly for any graph that is built")
        ],
        example="dimension",
    ),
]
