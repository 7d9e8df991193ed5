"""The steps from a `Configuration` to each of its results."""

from collections.abc import Iterator
from functools import reduce

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked, where_defined
from analytic.axioms.theorems import cite
from analytic.errors import Unsupported
from analytic.exact.balls import Computed
from analytic.exact.guarded import is_rational
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import ExactLaw, theory_of, variable
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.theories.equilibrium.moments import moment_of_given
from analytic.theories.equilibrium.parts import table_of
from analytic.theories.equilibrium.strength import StrengthLaw, presence, tail_of
from analytic.trusted.derived import Formula

LEVELS, MAX_DEGREE = 5, 8  # How far the composition is held against a plain convolution.
SUM = Inference(
    "The strength of a vertex of degree k is a sum of k independent weights.",
    "This is Eq. 1 and the rule. A loop adds its weight twice, but at any one vertex its chance tends to 0.",
)
TOTALS = {
    "vertices": "The size n is the number of vertices.",
    "edges": "L is half the sum of n independent even degrees, so its mean is n E[k]/2.",
    "total_weight": "W is a sum of L weights that do not depend on L, so its mean is E[L] E[w].",
}


class Argument:
    """Makes the steps for a model, whose `strength` law holds the laws of its degree and its weight."""

    def __init__(self, model: Configuration, strength: StrengthLaw) -> None:
        self.model, self.strength, self.region = model, strength, strength.region

    def law(self, quantity: str) -> Iterator[Inference]:
        """A law that another model gave is only as certain as it is there."""
        if quantity == "strength":
            yield from (*self.law("degree"), *self.law("weight"), SUM)
            yield from _convolution(self.strength, self.strength.degree, self.strength.weight)
            return
        given, names = getattr(self.model, quantity), QUANTITIES[quantity]
        if isinstance(given, ExactLaw):
            yield from theory_of(given.model).law(given.quantity).steps()
        yield self._as_given(quantity)
        if isinstance(given, Distribution) and given.family and not given.is_continuous:
            x, law = variable(names.symbol, self.model), getattr(self.strength, quantity)
            yield Inference(sp.Eq(sp.Function(names.law)(x), law.formula(x), evaluate=False), "This defines that law.")

    def _as_given(self, quantity: str) -> Inference:
        given = getattr(self.model, quantity)
        if isinstance(given, ExactLaw):
            words = f"has the {QUANTITIES[given.quantity].words} law of {given.model!r}"
        else:
            words = f"has the law {given}" if isinstance(given, Distribution) else f"is {given}"
        return Inference(f"The {quantity} {words}.", "The rule says so.")

    def exponent(self, quantity: str, gamma: sp.Expr) -> Iterator[Inference]:
        """The exponent of a given law is that of its definition, or of the model that it comes from."""
        result = sp.Eq(sp.Symbol(QUANTITIES[quantity].exponent), gamma, evaluate=False)
        if quantity == "strength":
            for name in ("degree", "weight"):
                yield from self.exponent(name, getattr(self.strength, name).exact_exponent)
            yield SUM
            yield from self._exponent_of_sums(gamma, result)
        elif isinstance(given := getattr(self.model, quantity), ExactLaw):
            yield from theory_of(given.model).exponent(given.quantity).argue(gamma)
            yield self._as_given(quantity)
        else:
            yield self._as_given(quantity)
            defined = given.shape.exponent if isinstance(given, Distribution) and given.family else sp.oo
            reason = (
                "That law falls faster than any power."
                if defined == sp.oo
                else "That law is this power, by its definition."
            )
            yield hence(gamma, defined, result, reason)

    def _exponent_of_sums(self, gamma: sp.Expr, result: sp.Eq) -> Iterator[Inference]:
        strength, degree, weight = self.strength, self.strength.degree, self.strength.weight
        if presence(strength) == 0:
            yield hence(gamma, sp.oo, result, "Every strength is 0.")
        elif table_of(degree) and table_of(weight):
            yield hence(gamma, sp.oo, result, "Degrees and weights are bounded, and so are strengths.")
        elif len(table_of(weight) or ()) == 1:
            reason = "All weights are equal, so the strength is a multiple of the degree."
            yield hence(gamma, degree.exact_exponent, result, reason)
        else:
            # Where either law is all at 0, the exponent has a case of its own. A strength law has had its parts
            # checked.
            powers = [
                law for law in (degree, weight) if law.exact_exponent != sp.oo and not isinstance(law, StrengthLaw)
            ]
            falling = [checked(law.exact_exponent, ">", sp.S.One, self.region, "The tail falls.") for law in powers]
            present = [checked(presence(strength), ">", sp.S.Zero, self.region, "Some strengths are above 0.")]
            yield from _least_order(strength)
            yield cite(
                "tails of random sums",
                result,
                restates=True,
                falling=falling,
                present=[] if gamma.has(sp.oo) else present,
            )

    def moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        """Show a moment of a law where it is finite."""
        if quantity == "strength":
            yield from self._moment_of_sums(order, value)
        elif isinstance(given := getattr(self.model, quantity), ExactLaw):
            yield from theory_of(given.model).argue_moment(given.quantity, order, value)
        else:
            yield from moment_of_given(given, order, value, self.region)

    def _moment_of_sums(self, order: int, value: sp.Expr) -> Iterator[Inference]:
        """Given the degree k, E[s^n] is n! times a coefficient of the k-th power of the series of E[exp(u w)]."""
        degree, weight, u, k = self.strength.degree, self.strength.weight, sp.Dummy("u"), sp.Dummy("k")
        if presence(self.strength) == 0:
            yield hence(value, 0, "every moment is 0", "Every strength is 0.")
            return
        for name, law in (("degree", degree), ("weight", weight)):
            for n in range(1, order + 1):
                yield from self.moment(name, n, law.finite_moment(n))
        of_weight = [sp.Dummy() for _ in range(order + 1)]
        rest = sp.Poly(sum(of_weight[n] * u**n / sp.factorial(n) for n in range(1, order + 1)), u)
        powers = (sp.expand_func(sp.binomial(k, j)) * (rest**j).nth(order) for j in range(1, order + 1))
        given_k = sp.Poly(sp.factorial(order) * sp.Add(*powers), k)
        moments = {of_weight[n]: weight.finite_moment(n) for n in range(1, order + 1)}
        terms = (product(c.xreplace(moments), degree.finite_moment(n)) for (n,), c in given_k.terms())
        reason = (
            f"Given the degree k, the moment of order {order} of a sum of k weights is a polynomial in k. Its mean:"
        )
        yield checked(value, "==", total(0, *terms), where_defined(self.region, value), reason)

    def total(self, name: str, formula: Formula) -> Iterator[Inference]:
        """The mean of a total is n times that for one vertex."""
        n, factors = variable("n", self.model), [sp.S.One]
        for quantity in {"vertices": (), "edges": ("degree",), "total_weight": ("degree", "weight")}[name]:
            if (mean := getattr(self.strength, quantity).moment(1)).has(sp.oo):
                yield unchecked(f"the mean {quantity} may be infinite", "Then so is the mean of the total.")
                return
            yield from self.law(quantity)
            yield from self.moment(quantity, 1, mean)
            factors.append(mean / 2 if quantity == "degree" else mean)
        yield checked(formula.at(n), "==", product(n, *factors), self.region, TOTALS[name])

    def mean_clustering(self) -> Iterator[Inference]:
        """A vertex whose neighbourhood is a tree lies in no triangle."""
        gamma = self.strength.degree.exact_exponent
        yield from self.exponent("degree", gamma)
        finite = (
            [] if gamma == sp.oo else [checked(gamma, ">", sp.Integer(2), self.region, "The mean degree is finite.")]
        )
        yield cite("sparse random graphs", "The mean clustering tends to 0.", restates=True, finite_mean=finite)


def _least_order(strength: StrengthLaw) -> list[Inference]:
    """Hold the order of the first singular term of Ψ against the theorem, which does not use transforms."""
    orders = [order for law in (strength.degree, strength.weight) if (order := tail_of(law).order) != sp.oo]
    derived = strength.tail.order
    if bool(orders) == (derived == sp.oo):
        raise Unsupported("the singular terms of the generating function contradict the theorem on random sums")
    if not orders:
        return []
    least = sp.Min(*orders, sp.Mul(*orders), evaluate=False) if orders[1:] else orders[0]
    reason = "The first singular term of Ψ at z = 1 has the power min(a, b, ab), with a = γ_k − 1 and b = γ_w − 1."
    return [checked(derived, "==", least, strength.region, reason)]


def _convolution(strength: StrengthLaw, degree: ExactLaw, weight: ExactLaw) -> list[Inference]:
    steps = [
        Inference(
            "R(s) is the sum over k of P(k) times the chance that k weights add up to s.",
            "Its values are the coefficients of the power series Φ(Σ(z)), which is multiplied out exactly.",
        )
    ]
    try:
        pairs = {s: (strength.mass(s, strength.region), p) for s, p in _by_convolution(degree, weight).items()}
    except Unsupported:
        return steps
    for s, (derived, added) in pairs.items():
        reason = f"R({s}), as derived, is the sum over all ways to make up {s}."
        if is_rational(derived) and is_rational(added):
            steps.append(checked(derived, "==", added, strength.region, reason))
        elif not (derived - added).has(Computed, sp.Piecewise):
            if not is_zero(derived - added):
                raise Unsupported(f"R({s}) could not be confirmed by a convolution")
            steps.append(Inference(sp.Eq(sp.Function("R")(s), derived, evaluate=False), reason))
    return steps


def _by_convolution(degree: ExactLaw, weight: ExactLaw) -> dict[sp.Expr, sp.Expr]:
    """Return the first values of the strength law, where each is a short sum."""
    generators = weight.generators()
    if not all(w.is_Rational for w in generators) or len(table_of(weight) or ()) == 1:
        return {}
    unit = reduce(sp.gcd, generators)
    q = [weight.mass(j * unit, weight.region) for j in range(LEVELS)]
    top = sp.Integer(LEVELS - 1) if q[0] == 0 else sp.Max(*(k for k, _ in table_of(degree) or [(sp.oo, 1)]))
    if not (top.is_Integer and top <= MAX_DEGREE):
        return {}
    power, total = [sp.S.One] + [sp.S.Zero] * (LEVELS - 1), [sp.S.Zero] * LEVELS
    for k in map(sp.Integer, range(top + 1)):
        total = [so_far + degree.mass(k, degree.region) * p for so_far, p in zip(total, power, strict=True)]
        power = [sp.expand(sum(power[i] * q[j - i] for i in range(j + 1))) for j in range(LEVELS)]
    return {j * unit: p for j, p in enumerate(total) if p != 0}
