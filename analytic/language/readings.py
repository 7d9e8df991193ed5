"""The words by which a rule reads a number off the growing network, such as `degree(i)`, `age()` and `share(f)`."""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from analytic.errors import InvalidInput, brief
from analytic.language.quantities import QUANTITIES

OF_A_VERTEX = (*(name for name, quantity in QUANTITIES.items() if not quantity.of_edges), "fitness")
ARGUMENTS = {**dict.fromkeys(OF_A_VERTEX, 1), "weight": 2, "share": 1, "age": 0, "time": 0}


class Reading(sp.Symbol):
    """A number that a step reads off the network. Its name is its spelling, which no parameter can have."""

    @property
    def word(self) -> str:
        """What is read, such as "degree"."""
        return str(self.name.partition("(")[0])

    @property
    def vertices(self) -> tuple[str, ...]:
        """The names of the vertices at which it is read."""
        return tuple(name for name in self.name.partition("(")[2][:-1].split(", ") if name)

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """Let sympy print it after the parameters of a product."""
        return 2, 1, cls.__name__

    def _latex(self, printer: Any) -> str:
        arguments = ", ".join(printer._print(sp.Symbol(name)) for name in self.vertices)
        return rf"\mathrm{{{self.word.replace('_', '{-}')}}}" + (f"({arguments})" if arguments else "")


class share(sp.Function):
    """Its argument, over the sum of that argument over all the times that the step works out this amount."""

    nargs = 1
    is_number = False


def reading(word: str, *vertices: str) -> Reading:
    """Return the reading `word(vertices)`. An edge is the same from both ends, so the names are sorted."""
    return Reading(f"{word}({', '.join(sorted(vertices))})")


AGE, TIME = reading("age"), reading("time")


def with_readings(expression: sp.Expr, words: Collection[str]) -> sp.Expr:
    """Return an expression in which each call of one of `words` has become a `Reading` or a `share`."""

    def read(call: AppliedUndef) -> sp.Expr:
        _require_arguments(call.name, len(call.args))
        if call.name == "share":
            if call.args[0].has(share):
                raise InvalidInput(f"{brief(call)} holds another share; write one only")
            return share(*call.args)
        if not all(type(argument) is sp.Symbol for argument in call.args):
            raise InvalidInput(f"in {brief(call)}, each argument must be the name of a vertex")
        return reading(call.name, *(argument.name for argument in call.args))

    for found in expression.atoms(Reading):
        _require_arguments(found.word, len(found.vertices))
    return expression.replace(lambda part: isinstance(part, AppliedUndef) and part.name in words, read)


def _require_arguments(word: str, count: int) -> None:
    if count != ARGUMENTS[word]:
        raise InvalidInput(f"{word} takes {ARGUMENTS[word]} argument(s), not {count}")
