"""The steps from a `Configuration` to each of its results."""

from functools import reduce

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.axioms.theorems import cite
from analytic.errors import Unsupported
from analytic.exact.balls import Computed
from analytic.exact.guarded import is_rational
from analytic.exact.normal_form import is_zero
from analytic.language.quantities import QUANTITIES
from analytic.laws.law import Law, theory_of, variable
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution
from analytic.theories.equilibrium.parts import table_of
from analytic.theories.equilibrium.strength import StrengthLaw, presence, tail_of
from analytic.trusted.prover import holds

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


def argument(model: Configuration, strength: StrengthLaw, part: str, subject: str) -> list[Inference]:
    """Return the steps to one result; see `Theory.argument`."""
    degree, weight = strength.degree, strength.weight

    def given(part: str, *names: str) -> list[Inference]:
        return [step for name in names for step in _given(model, getattr(strength, name), name, part)]

    if part == "total":
        names = {"vertices": (), "edges": ("degree",), "total_weight": ("degree", "weight")}[subject]
        return [*given("law", *names), Inference(TOTALS[subject], "This is read off the rule.")]
    if part == "mean_clustering":
        finite = degree.converges(sp.S.One) is sp.true
        tree = cite("sparse random graphs", "The mean clustering tends to 0.", restates=True, finite_mean=finite)
        return [*given("exponent", "degree"), tree]
    if part not in ("exponent", "law", "reach"):
        return [Inference("The laws do not depend on the number of vertices.", "The rule gives them.")]
    if subject != "strength":
        return given(part, subject)
    last = _exponent(strength, degree, weight) if part == "exponent" else _convolution(strength, degree, weight)
    return [*given(part, "degree", "weight"), SUM, *last]


def _given(model: Configuration, law: Law, name: str, part: str) -> list[Inference]:
    """A law that another model gave is only as certain as it is there."""
    given, names = getattr(model, name), QUANTITIES[name]
    if isinstance(given, Law):
        steps = theory_of(given.model).argument("law" if part == "reach" else part, given.quantity)
        source = f"the {QUANTITIES[given.quantity].words} law of {given.model!r}"
        return [*steps, Inference(f"The {name} has {source}.", "The rule says so.")]
    statement = f"The {name} has the law {given}." if isinstance(given, Distribution) else f"The {name} is {given}."
    steps = [Inference(statement, "The rule says so.")]
    if part == "exponent":
        exponent = sp.Eq(sp.Symbol(names.exponent), law.exact_exponent, evaluate=False)
        reason = "That law is this power, by its definition."
        steps += [Inference(exponent, "That law falls faster than any power." if exponent.rhs == sp.oo else reason)]
    elif isinstance(given, Distribution) and given.family and not given.is_continuous:
        x = variable(names.symbol, model)
        steps += [Inference(sp.Eq(sp.Function(names.law)(x), law.formula(x), evaluate=False), "This defines that law.")]
    return steps


def _exponent(strength: StrengthLaw, degree: Law, weight: Law) -> list[Inference]:
    conclusion = sp.Eq(sp.Symbol("gamma_s"), strength.exact_exponent, evaluate=False)
    if presence(strength) == 0:
        return [Inference(conclusion, "Every strength is 0.")]
    if table_of(degree) and table_of(weight):
        return [Inference(conclusion, "Degrees and weights are bounded, and so are strengths.")]
    if len(table_of(weight) or ()) == 1:
        return [Inference(conclusion, "All weights are equal, so the strength is a multiple of the degree.")]
    # Where either law is all at 0, the exponent has a case of its own. A strength law has had its parts checked.
    powers = [law for law in (degree, weight) if law.exact_exponent != sp.oo and not isinstance(law, StrengthLaw)]
    falling = all(holds(law.exact_exponent - 1, ">", strength.region) for law in powers)
    present = holds(presence(strength), ">", strength.region) or conclusion.rhs.has(sp.oo)
    theorem = cite("tails of random sums", conclusion, restates=True, falling=falling, present=present)
    return [*_least_order(strength), theorem]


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


def _convolution(strength: StrengthLaw, degree: Law, weight: Law) -> list[Inference]:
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


def _by_convolution(degree: Law, weight: Law) -> dict[sp.Expr, sp.Expr]:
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
