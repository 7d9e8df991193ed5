"""The degree or the weight of a `Configuration`, as the composition needs it."""

from typing import Any, NoReturn

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.normal_form import normal_form
from analytic.laws.given import given_law
from analytic.laws.law import ExactLaw
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value, Z, moment
from analytic.models.model import Model


class ContinuousLaw(ExactLaw):
    """A weight with a density. It has moments and an exponent, which is all that the tail of the strength needs."""

    def __init__(self, model: Model, quantity: str, distribution: Distribution) -> None:
        super().__init__(model, quantity, distribution.shape.exponent)
        self._distribution = distribution

    def _refuse(self, *arguments: Any, **named: Any) -> NoReturn:
        raise Unsupported(f"{self._distribution} is continuous, so only exponents and moments are derived")

    mass = beyond = support = families = generators = _refuse

    def finite_moment(self, order: int) -> sp.Expr:
        return moment(self._distribution, order)


def source(law: ExactLaw) -> Value | ExactLaw:
    """Return the distribution that the user gave for a law, or the law itself if it was derived."""
    given = isinstance(law.model, Configuration) and law.quantity != "strength"
    return getattr(law.model, law.quantity) if given else law


def law_of(model: Configuration, quantity: str) -> ExactLaw:
    """Return the degree or the weight of a model as a law."""
    part = getattr(model, quantity)
    if isinstance(part, ExactLaw):
        return part
    if isinstance(part, Distribution) and part.is_continuous:
        return ContinuousLaw(model, quantity, part)
    return given_law(part, model, quantity)


def table_of(law: ExactLaw) -> list[tuple[sp.Expr, sp.Expr]] | None:
    """Return the (value, probability) pairs of a law that is a finite table."""
    if isinstance(law, ProgressionLaw) and all(progression.is_single for progression in law.progressions):
        return [(progression.first, progression.share) for progression in law.progressions]
    return None


def transform(law: ExactLaw, z: sp.Expr) -> sp.Expr:
    """Return E[z^X] in closed form."""
    given = source(law)
    if isinstance(given, Distribution) and given.family and not given.is_continuous:
        closed: sp.Expr = given.shape.transform
        # Left to itself, a polylogarithm simplifies its argument at length, to compare it with 1.
        held = {f: sp.polylog(f.args[0], z, evaluate=False) for f in closed.atoms(sp.polylog)}
        return closed.xreplace({**held, Z: z})
    if not isinstance(law, ProgressionLaw):
        raise Unsupported(f"the generating function of the {law.quantity} has no closed form")
    return sp.Add(
        *(
            progression.share * z**progression.first * _hypergeometric(progression, z)
            for progression in law.progressions
        )
    )


def _hypergeometric(progression: Progression, z: sp.Expr) -> sp.Expr:
    """Sum mass(n) z^(n step), where the ratio of successive masses is a product of linear factors in n."""
    if progression.is_single:
        return sp.S.One
    n = sp.Dummy("n")
    ratio = normal_form(progression.mass(n + 1) / progression.mass(n))
    if progression.ratio != 1 or not ratio.is_rational_function(n):
        raise Unsupported("the generating function is a series with no closed form")
    scale, shifts = sp.S.One, []
    for power, part in zip((1, -1), sp.cancel(ratio).as_numer_denom(), strict=True):
        roots = sp.roots(part, n, multiple=True)
        if len(roots) != sp.degree(part, n):
            raise Unsupported("the generating function is a series with no closed form")
        scale *= sp.LC(part, n) ** power
        shifts.append([sp.factor(-root) for root in roots])
    argument = sp.factor(scale) * z**progression.step
    series = sp.hyper([*shifts[0], 1], shifts[1], argument) if any(shifts) else 1 / (1 - argument)
    return progression.mass(sp.S.Zero) * series
