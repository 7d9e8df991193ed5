"""A model that is given only by its rate equation."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, brief
from analytic.exact.guarded import substitute
from analytic.exact.region import Point
from analytic.language.lookalikes import quantity_like
from analytic.language.numbers import number
from analytic.language.quantities import DEGREE, QUANTITIES
from analytic.language.spelling import key
from analytic.language.translation import parse_equation
from analytic.models.balance import (
    EXAMPLE,
    T,
    Terms,
    in_one_variable,
    is_written_negative,
    merged,
    rate_equation_of,
    terms_of,
)
from analytic.models.distributions import Distribution
from analytic.models.misreadings import Doubt
from analytic.models.model import Model
from analytic.models.rate_equation import RateEquation
from analytic.models.requirements import Requirement, tightest
from analytic.models.typeset import display, latex
from analytic.notation import typed

SECONDS = 10
_QUANTITIES = {quantity.symbol: quantity for quantity in QUANTITIES.values()}


@dataclass(frozen=True, init=False, repr=False)
class MasterEquation(Model):
    """A model of which only the evolution of the mean counts is known. It has a law, but cannot be sampled.

    Parameters
    ----------
    equation : text, LaTeX or a sympy equation
        It gives ``N(x, t + 1)``, or the derivative of ``N(x, t)`` in t, where the letter w, s or k in place of x says
        what is counted. Births are Kronecker deltas, and every gain needs its loss. A further loss that is the same
        multiple of the count at every value is a death. Any other name is a parameter.

    Examples
    --------
    >>> from analytic import derive
    >>> tree = MasterEquation("N(k,t+1) = N(k,t) + ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)")
    >>> derive(tree).gamma_k, derive(tree).degree.pmf("k")
    (3, 4/(k*(k + 1)*(k + 2)))
    """

    rate_equation: RateEquation = field(compare=False)  # As written, since the signs of its factors give the range.
    normal_form: RateEquation
    makes_networks = False

    def __init__(self, equation: object) -> None:
        with budget(SECONDS, "reading the equation"):
            self._finish(equation, **_fields(rate_equation_of(*_sides(equation))))

    @property
    def quantity(self) -> str:
        """What is counted: "weight", "strength" or "degree"."""
        return _QUANTITIES[self.rate_equation.variables[0].name].name

    @property
    def equation(self) -> str:
        """The equation as text."""
        return " = ".join(map(typed, self.rate_equation.in_time().args))

    def _symbols(self) -> set[sp.Symbol]:
        x, births, jumps = terms_of(self.rate_equation)
        return sp.Tuple(*births, *jumps, self.rate_equation.death).free_symbols - {x, T}

    def _fields_at(self, point: Point) -> dict[str, Any]:
        x, births, jumps = terms_of(self.rate_equation)
        for symbol, value in point.items():
            if isinstance(value, Distribution) or {key(s.name) for s in value.free_symbols} & {x.name, T.name}:
                raise InvalidInput(f"{symbol} is a constant of the equation, so it cannot be {value}; give it a number")

        def at(terms: Terms) -> Terms:
            pairs = [[number(substitute(part, point), f"the term {part}") for part in term] for term in terms]
            return merged([(value, rate) for value, rate in pairs])

        real_jumps = tuple(jump for jump in at(jumps) if jump[0] != 0)
        death = number(substitute(self.rate_equation.death, point), "the rate of deaths")
        is_continuous = self.rate_equation.is_continuous
        return _fields(in_one_variable(x, at(births), real_jumps, is_continuous=is_continuous, death=death))

    def _doubts(self) -> Iterator[Doubt]:
        for symbol in self.parameters:
            if meaning := quantity_like(symbol.name):
                yield Doubt(
                    f"In the equation, {symbol.name!r} is read as a constant parameter, not as {meaning}. Write a "
                    "total as its value, such as 2*t. If a constant is meant, pass a sympy symbol, or list it under "
                    "[assume].",
                    key(symbol.name),
                )

    def _requirements(self) -> list[Requirement]:
        x, births, jumps = terms_of(self.rate_equation)
        if others := [symbol for symbol in self.parameters if symbol.name in ("w", "s", "k")]:
            raise InvalidInput(f"equation: it counts by {x} and also has {others[0]}; it must be closed in one of them")
        if not births:
            raise InvalidInput(f"equation: nothing is born; add a term such as delta({x}, 1)")
        found = []
        for value, rate in births:
            found += [Requirement(f"the value of {x} at birth", value, value, ">=", "at least 0")]
            found += _signs(f"the rate of births at {x} = {value}", rate, {}, strict=len(births) == 1)
        for size, rate in jumps:
            name = f"the rate of the jump by {size}"
            if size.free_symbols:
                found += [Requirement("a jump", size, -size if is_written_negative(size) else size, ">=", "at least 0")]
            for value, _ in births:
                found += _signs(name, rate, {x: value}, strict=len(births) == len(jumps) == 1)
            if not (slope := sp.cancel(rate.diff(x))).has(x) and slope.free_symbols - {T}:
                found += _signs(f"the slope of {name}", rate.diff(x), {}, strict=False)
        if (death := self.rate_equation.death) != 0:
            found += _signs("the rate of deaths", death, {}, strict=False)
        counted = [value for value, _ in births + jumps if self.quantity == DEGREE.name]
        wanted = "a whole number, since k counts edges; for other values write s or w"
        return tightest(found) + [Requirement("a birth or jump of k", v, v, "whole", wanted) for v in counted]

    def __repr__(self) -> str:
        return f"MasterEquation({self.equation!r})"

    def _repr_latex_(self) -> str:
        return display([("master equation", latex(self.rate_equation.in_time()))])


def _sides(equation: object) -> tuple[sp.Expr, sp.Expr]:
    remedy = f"Call the count N, write out every rate and total, and give one equation, as in {EXAMPLE}"
    if not isinstance(equation, str | sp.Basic):
        raise InvalidInput(f"equation = {brief(equation)}: give text or a sympy equation, such as {EXAMPLE}")
    try:
        return parse_equation(equation)
    except InvalidInput as error:
        raise InvalidInput(f"{str(error).rstrip('.')}. {remedy}") from None


def _fields(equation: RateEquation) -> dict[str, Any]:
    x, *parts = terms_of(equation)
    births, jumps = (tuple((value, sp.cancel(rate)) for value, rate in terms) for terms in parts)
    normal_form = in_one_variable(
        x, births, jumps, is_continuous=equation.is_continuous, death=sp.cancel(equation.death)
    )
    return {"rate_equation": equation, "normal_form": normal_form}


def _signs(name: str, rate: sp.Expr, at: Point, *, strict: bool) -> list[Requirement]:
    """Require a rate to be at least 0 at late times, and the total by which it is divided to be above 0."""
    parts = substitute(rate, at).as_numer_denom()
    if not all(part.is_polynomial(T) for part in parts):
        return []
    top, bottom = (sp.Poly(part, T).LC().as_expr() for part in parts)
    if is_written_negative(bottom) or (is_written_negative(top) and bottom.free_symbols):
        top, bottom = -top, -bottom
    where = "".join(f" at {symbol} = {value}" for symbol, value in at.items())
    return [
        Requirement(name, rate, bottom, ">", f"finite{where}"),
        Requirement(name, rate, top, ">" if strict and top.free_symbols else ">=", f"at least 0{where}"),
    ]
