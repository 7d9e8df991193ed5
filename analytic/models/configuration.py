"""An equilibrium network: given degrees, and independent weights."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.exact.region import Point
from analytic.models.distributions import Value, replaced, value_or_distribution
from analytic.models.model import Model, region_of
from analytic.models.requirements import Requirement, at_least_zero, whole_values
from analytic.models.typeset import display, latex


class DerivedLaw(ABC):
    """What a rule needs to know of a law that was derived from another `model`. Every `Law` is one."""

    model: Model

    @abstractmethod
    def at(self, point: Point) -> "DerivedLaw":
        """Return the law with values for some parameters. Other symbols in `point` are ignored."""

    @abstractmethod
    def generators(self) -> list[sp.Expr]:
        """Return one value, and then gaps that span the differences of values, with whole coefficients.

        So all values are multiples of a number just if all of these are.
        """


@dataclass(frozen=True, init=False, repr=False)
class Configuration(Model):
    """The configuration model with independent edge weights.

    Parameters
    ----------
    degree, weight : distribution or Law
        A dict of value to probability, text such as ``"Zeta(5/2)"``, a sympy.stats variable, or a derived `Law`.

    Examples
    --------
    >>> Configuration("Poisson(2)", {1: 0.5, 2: 0.5})
    Configuration('Poisson(2)', '{1: 1/2, 2: 1/2}')
    """

    degree: Any  # A Value or a DerivedLaw. The layers above know the second as a Law.
    weight: Any

    def __init__(self, degree: object, weight: object) -> None:
        given = {"degree": degree, "weight": weight}
        self._finish(
            degree,
            weight,
            **{n: v if isinstance(v, DerivedLaw) else value_or_distribution(v, n) for n, v in given.items()},
        )

    def _symbols(self) -> set[sp.Symbol]:
        parts = (self.degree, self.weight)
        return {s for x in parts for s in (x.model.parameters if isinstance(x, DerivedLaw) else x.free_symbols)}

    def _fields_at(self, point: Point) -> dict[str, Any]:
        def at(part: Value | DerivedLaw, name: str) -> Value | DerivedLaw:
            return part.at(point) if isinstance(part, DerivedLaw) else replaced(part, point, name)

        return {"degree": at(self.degree, "degree"), "weight": at(self.weight, "weight")}

    def _requirements(self) -> list[Requirement]:
        found = []
        for name, part in (("degree", self.degree), ("weight", self.weight)):
            if isinstance(part, DerivedLaw):
                region = region_of(part.model)
                found += [Requirement(name, part, c.expression, c.sign, str(c)) for c in region.conditions]
                found += [Requirement(name, part, symbol, "whole", "whole") for symbol in region.integers]
            else:
                found += at_least_zero(name, part, strict=False)
        if not isinstance(self.degree, DerivedLaw):
            return found + whole_values("degree", self.degree, "it counts edges")
        try:
            generators = self.degree.generators()
        except Unsupported as reason:
            raise InvalidInput(f"degree = {brief(self.degree)}: give a law on whole numbers; {reason}") from None
        wanted = "a law on whole numbers, since it counts edges, but it has a value or a gap of {}"
        return found + [Requirement("degree", self.degree, x, "whole", wanted.format(x)) for x in generators]

    def __repr__(self) -> str:
        parts = [repr(part if isinstance(part, DerivedLaw) else str(part)) for part in (self.degree, self.weight)]
        return f"Configuration({', '.join(parts)})"

    def _repr_latex_(self) -> str:
        return display([("degree", latex(self.degree)), ("weight", latex(self.weight))])
