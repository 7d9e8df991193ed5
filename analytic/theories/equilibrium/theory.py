"""Laws, generating functions and exponents of a `Configuration`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.language.numbers import whole
from analytic.laws.law import SECONDS, Law, theory_of, variable
from analytic.models.configuration import Configuration
from analytic.models.model import require_numeric
from analytic.theories.equilibrium import arguments, tails
from analytic.theories.equilibrium.parts import law_of, table_of, transform
from analytic.theories.equilibrium.strength import MAX_FLOATS, StrengthLaw, presence, tail_of
from analytic.theories.theory import Theory

if TYPE_CHECKING:
    from analytic.theories.equilibrium.floats import Probabilities

TRANSFORMS = {"degree": "Phi", "weight": "Sigma", "strength": "Psi"}


class EquilibriumTheory(Theory):
    """A strength is a sum of independent weights, so its generating function is that of the degree, taken at Σ(z)."""

    model: Configuration

    def generating_function(self, quantity: str = "strength") -> sp.Expr:
        """Return E[z^X] in closed form, in the symbol z, for X the "strength", "degree" or "weight"."""
        return self._once(self._generating_function, self._named(quantity))

    def strength_probabilities(self, count: int) -> "Probabilities":
        """Return the first `count` terms of the strength law in floating point.

        Returns
        -------
        values : ndarray
            0, 1, 2, ..., or the multiples of 1/q if q is the common denominator of the weights.
        probabilities : ndarray
        error : float
            A bound on the absolute error of each probability. Smaller probabilities have no correct digit.
        """
        from analytic.theories.equilibrium.floats import strengths  # scipy is slow to import.

        require_numeric(self.model, "a law in floating point")
        if (size := whole(count, "count", 1)) > MAX_FLOATS:
            raise InvalidInput(f"count = {size:,}: the limit is {MAX_FLOATS:,}")
        with budget(SECONDS, f"{size:,} terms of the strength law"):
            return strengths(self.degree, self.weight, size)

    def _generating_function(self, quantity: str) -> sp.Expr:
        def at(law: Law, z: sp.Expr) -> sp.Expr:
            return at(law.degree, at(law.weight, z)) if isinstance(law, StrengthLaw) else transform(law, z)

        return at(getattr(self, quantity), variable("z", self.model))

    def _strength(self) -> StrengthLaw:
        return StrengthLaw(self.model, self.degree, self.weight)

    def _law(self, quantity: str) -> Law:
        return self._once(self._strength) if quantity == "strength" else law_of(self.model, quantity)

    def _exponent(self, quantity: str) -> sp.Expr:
        return getattr(self, quantity).exact_exponent

    def _mean_clustering(self) -> sp.Expr:
        """With a finite mean degree the neighbourhood of a random vertex is a tree in the limit."""
        if self.degree.converges(sp.S.One) is sp.true:
            return sp.S.Zero
        raise Unsupported(
            "the mean degree may be infinite, and then hubs are neighbours and clustering need not vanish"
        )

    def _master_equation(self, quantity: str) -> sp.Eq:
        raise Unsupported("an equilibrium network does not evolve; see its generating function instead")

    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        raise Unsupported("the laws of an equilibrium network are limits: loops and an odd degree sum alter the counts")

    def _total(self, name: str, n: sp.Expr) -> sp.Expr:
        if name == "vertices":
            return n
        if not all(k.is_even for k, _ in table_of(self.degree) or [(sp.S.One, 1)]):
            raise Unsupported("the degree sum may be odd, so the mean is n E[k]/2 edges only up to a correction")
        edges = n * self.degree.moment(1) / 2
        return edges if name == "edges" or edges == 0 else edges * self.weight.moment(1)

    def total_varies(self, name: str) -> bool:
        parts = {"vertices": [], "edges": [self.degree], "total_weight": [self.degree, self.weight]}[name]
        return not any(presence(law) == 0 for law in parts) and any(len(table_of(law) or ()) != 1 for law in parts)

    def caveat(self, quantity: str) -> str:
        """What is derived from a mean-field law is mean-field too."""
        parts = [getattr(self.model, name) for name in ("degree", "weight") if quantity in (name, "strength")]
        return next(filter(None, (theory_of(x.model).caveat(x.quantity) for x in parts if isinstance(x, Law))), "")

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        return arguments.argument(self.model, self._once(self._strength), part, subject)

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        tail = tail_of(getattr(self, quantity))
        if tail.order == sp.oo or tail.logs == tails.UNKNOWN:
            raise Unsupported("only the exponent of this tail is derived")
        return x ** (-1 - tail.order) * sp.log(x) ** tail.logs

    def _singularity(self) -> list[sp.Eq]:
        """Return the first singular term of Ψ, up to a constant factor, if it is known with its logarithms."""
        tail, z = tail_of(self.strength), variable("z", self.model)
        if tail.order == sp.oo or tail.logs == tails.UNKNOWN:
            return []
        order, logs = tails.singular_term(tail)
        return [sp.Eq(sp.Function("term")(z), (1 - z) ** order * sp.log(1 / (1 - z)) ** logs, evaluate=False)]

    def _parts_of(self, quantity: str) -> Iterator[tuple[str, Callable[[], Any]]]:
        left = sp.Function(TRANSFORMS[quantity])(variable("z", self.model))
        closed = partial(self.generating_function, quantity)
        yield f"{quantity} generating function", lambda: sp.Eq(left, closed(), evaluate=False)
        if quantity == "strength":
            yield "first singular term at z = 1", self._singularity
