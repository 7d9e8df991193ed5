"""The numbers and symbols that users give to a theory."""

import sympy as sp

from analytic.language.numbers import number
from analytic.language.spelling import key
from analytic.models.model import Model, origin_of


def value_in(model: Model, x: object, name: str) -> sp.Expr:
    """Read a value. In text, the name of a parameter of the model stands for that parameter."""
    value = number(x, name)
    if isinstance(x, str):
        named = {key(s.name): given for s, given in origin_of(model).values if isinstance(given, sp.Expr)}
        named |= {key(symbol.name): symbol for symbol in model.parameters}
        value = value.xreplace({symbol: named.get(key(symbol.name), symbol) for symbol in value.free_symbols})
    return sp.expand(value)
