"""Laws, generating functions and exponents of a `Configuration`."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NoReturn, cast

import sympy as sp

from analytic.axioms.inference import Inference, unchecked
from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.language.numbers import whole
from analytic.laws.law import SECONDS, ExactLaw, theory_of, variable
from analytic.models.configuration import Configuration
from analytic.models.model import require_numeric
from analytic.theories.equilibrium import arguments, tails
from analytic.theories.equilibrium.parts import law_of, table_of, transform
from analytic.theories.equilibrium.strength import MAX_FLOATS, StrengthLaw, presence, tail_of
from analytic.theories.solution import Outline, Solution, equation, once
from analytic.trusted.derived import Derived, Formula

if TYPE_CHECKING:
    from analytic.theories.equilibrium.floats import Probabilities

TRANSFORMS = {"degree": "Phi", "weight": "Sigma", "strength": "Psi"}


class EquilibriumSolution(Solution):
    """A strength is a sum of independent weights, so its generating function is that of the degree, taken at Σ(z)."""

    model: Configuration

    @once
    def _law(self, quantity: str) -> ExactLaw:
        if quantity == "strength":
            return StrengthLaw(self.model, self.degree, self.weight)
        return law_of(self.model, quantity)

    @property
    def degree(self) -> ExactLaw:
        """The law of the degree, as it was given."""
        return self._law("degree")

    @property
    def weight(self) -> ExactLaw:
        """The law of the weight, as it was given."""
        return self._law("weight")

    @property
    def _argument(self) -> arguments.Argument:
        return arguments.Argument(self.model, cast(StrengthLaw, self._law("strength")))

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        """The strength law, too, is the rule in other words: the coefficients of a composition of the given laws."""
        return Derived(self._law(quantity), lambda _: self._argument.law(quantity), self.caveat(quantity), True)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        argue = partial(self._argument.exponent, quantity)
        return Derived(self._law(quantity).exact_exponent, argue, self.caveat(quantity))

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return self._argument.moment(quantity, order, value)

    @once
    def generating_function(self, quantity: str) -> Derived[sp.Expr]:
        def at(law: ExactLaw, z: sp.Expr) -> sp.Expr:
            return at(law.degree, at(law.weight, z)) if isinstance(law, StrengthLaw) else transform(law, z)

        def argue(value: sp.Expr) -> Iterator[Inference]:
            yield from self._argument.law(quantity)
            yield unchecked(equation(sp.Function(TRANSFORMS[quantity])(z), value), "The sum of its power series.")

        z = variable("z", self.model)
        return Derived(at(self._law(quantity), z), argue, self.caveat(quantity))

    def phase(self) -> Derived[str]:
        step = Inference("The laws do not depend on the number of vertices.", "The rule gives them.")
        return Derived("stationary", lambda _: [step], is_read_off=True)

    def is_analytic(self) -> bool:
        """The exponent of the strength is the least of several, so only laws with light tails have no kink."""
        return self.degree.exact_exponent == self.weight.exact_exponent == sp.oo

    def mean_clustering(self) -> Derived[sp.Expr]:
        """With a finite mean degree the neighbourhood of a random vertex is a tree in the limit."""
        if self.degree.converges(sp.S.One) is not sp.true:
            raise Unsupported(
                "the mean degree may be infinite, and then hubs are neighbours and clustering need not vanish"
            )
        return Derived(sp.S.Zero, lambda _: self._argument.mean_clustering(), self.caveat("degree"))

    def master_equation(self, quantity: str) -> NoReturn:
        raise Unsupported("an equilibrium network does not evolve; see its generating function instead")

    def expected_counts(self, quantity: str, size: int) -> NoReturn:
        raise Unsupported("the laws of an equilibrium network are limits: loops and an odd degree sum alter the counts")

    @once
    def total(self, name: str) -> Derived[Formula]:
        per_vertex = sp.S.One
        if name != "vertices":
            if not all(k.is_even for k, _ in table_of(self.degree) or [(sp.S.One, 1)]):
                raise Unsupported("the degree sum may be odd, so the mean is n E[k]/2 edges only up to a correction")
            per_vertex = self.degree.moment(1) / 2
        if name == "total_weight" and per_vertex != 0:
            per_vertex *= self.weight.moment(1)
        caveat = self.caveat("strength") if name == "total_weight" else ""
        return Derived(Formula(lambda n: n * per_vertex), partial(self._argument.total, name), caveat)

    def total_varies(self, name: str) -> bool:
        parts = {"vertices": [], "edges": [self.degree], "total_weight": [self.degree, self.weight]}[name]
        return not any(presence(law) == 0 for law in parts) and any(len(table_of(law) or ()) != 1 for law in parts)

    def caveat(self, quantity: str) -> str:
        """What is derived from a mean-field law is mean-field too."""
        parts = [getattr(self.model, name) for name in ("degree", "weight") if quantity in (name, "strength")]
        return next(filter(None, (theory_of(x.model).caveat(x.quantity) for x in parts if isinstance(x, ExactLaw))), "")

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        tail = tail_of(self._law(quantity))
        if tail.order == sp.oo or tail.logs == tails.UNKNOWN:
            raise Unsupported("only the exponent of this tail is derived")
        return x ** (-1 - tail.order) * sp.log(x) ** tail.logs

    def _singularity(self) -> list[sp.Eq]:
        """Return the first singular term of Ψ, up to a constant factor, if it is known with its logarithms."""
        tail, z = tail_of(self._law("strength")), variable("z", self.model)
        if tail.order == sp.oo or tail.logs == tails.UNKNOWN:
            return []
        order, logs = tails.singular_term(tail)
        return [sp.Eq(sp.Function("term")(z), (1 - z) ** order * sp.log(1 / (1 - z)) ** logs, evaluate=False)]

    def outline_of(self, quantity: str) -> Outline:
        left = sp.Function(TRANSFORMS[quantity])(variable("z", self.model))
        yield f"{quantity} generating function", lambda: equation(left, self.generating_function(quantity).value)
        if quantity == "strength":
            yield "first singular term at z = 1", self._singularity


def strength_probabilities(solution: Solution, count: int) -> "Probabilities":
    """Return the first `count` terms of the strength law in floating point; see `Theory.strength_probabilities`."""
    from analytic.theories.equilibrium.floats import strengths  # scipy is slow to import.

    require_numeric(solution.model, "a law in floating point")
    if (size := whole(count, "count", 1)) > MAX_FLOATS:
        raise InvalidInput(f"count = {size:,}: the limit is {MAX_FLOATS:,}")
    with budget(SECONDS, f"{size:,} terms of the strength law"):
        return strengths(solution.law("degree").value, solution.law("weight").value, size)
