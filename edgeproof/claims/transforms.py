"""Arguments about the generating functions of Sec. II. Each takes what is claimed, and returns steps to be checked."""

import itertools
from typing import Any

import sympy as sp

from analytic import Configuration, derive
from analytic.axioms.inference import Inference, checked
from analytic.axioms.theorems import cite
from analytic.exact.region import Condition, Region
from analytic.laws.law import law_of
from analytic.theories.equilibrium.strength import tail_of
from analytic.theories.equilibrium.tails import singular_term
from analytic.trusted.prover import holds

Z, K, GAMMA, RATE = sp.symbols("z k gamma a")
PHI, SIGMA, PSI = map(sp.Function, ("Phi", "Sigma", "Psi"))
MAX_DEGREE, MAX_WEIGHT = 3, 2
ZERO, ONE = sp.S.Zero, sp.S.One


def _positive(*expressions: sp.Expr) -> Region:
    return Region().where(*(Condition(e, ">") for e in expressions))


def _any_law(letter: str, largest: int) -> dict[int, sp.Expr]:
    chances = sp.symbols(f"{letter}_1:{largest + 1}")
    return dict(enumerate([1 - sum(chances), *chances]))


def listed_strengths(degrees: dict[int, sp.Expr], weights: dict[int, sp.Expr]) -> sp.Expr:
    """Return Ψ(z) for two tables, with one term for each way to give weights to the edges of a vertex."""
    ways = ((p, chosen) for k, p in degrees.items() for chosen in itertools.product(weights, repeat=k))
    return sp.Add(*(p * sp.Mul(*(weights[w] for w in chosen)) * Z ** sum(chosen) for p, chosen in ways))


def composition(claim: sp.Eq) -> list[Inference]:
    """Hold an equation in Φ, Σ and Ψ against every way to give weights to the edges of a vertex, for short laws."""
    degrees, weights = _any_law("P", MAX_DEGREE), _any_law("Q", MAX_WEIGHT)
    theory: Any = derive(Configuration(degrees, weights))
    listed = listed_strengths(degrees, weights)
    sides = claim.args
    for function, quantity in ((PSI, ""), (SIGMA, "weight"), (PHI, "degree")):
        meaning = sp.Lambda(Z, theory.generating_function(quantity) if quantity else listed)
        sides = [side.replace(function, meaning) for side in sides]
    laws = f"all laws with degrees up to {MAX_DEGREE} and weights up to {MAX_WEIGHT}"
    return [
        Inference("The strength of a vertex of degree k is a sum of k independent weights.", "This is Eq. 1."),
        checked(sides[0], "==", sides[1], Region(), f"The claim, for {laws}, with Ψ summed over every set of weights."),
        checked(theory.generating_function(), "==", listed, Region(), "The derived Ψ is that sum."),
        # A Configuration admits no other laws than those of the hypothesis.
        cite("generating functions of random sums", claim, restates=True, counted=True),
    ]


def infinite_slope(term: sp.Expr, gamma: int) -> list[Inference]:
    """Show that the law k^−γ, for this whole γ, has no expansion in powers of 1 − z and the claimed `term`."""
    law, order = derive(Configuration(f"Zeta({gamma})", 1)).degree, gamma - 1
    first, x = law.pmf(1), sp.Symbol("x")
    return [
        checked(K**gamma * law.pmf(K), "==", first, _positive(K), f"This is k^{gamma} P(k): the tail is that power."),
        checked(
            (K**order * law.pmf(K)).xreplace({K: 1 / (x - 1)}), ">=", first * sp.log(x), _positive(x - 1),
            f"This is a term of the moment of order {order}, with x = (k + 1)/k. The bounds add up to a multiple of "
            "ln k, so that moment is infinite, and with it the derivative of Φ of that order at z = 1.",
        ),
        checked(
            term.xreplace({GAMMA: sp.Integer(gamma)}), "==", sp.expand((1 - Z) ** order), _positive(1 - Z),
            "The claimed term is a polynomial. With it Eq. 4 is a power series, and has all its derivatives at z = 1.",
        ),
    ]  # fmt: skip


def power_tail(term: sp.Expr) -> list[Inference]:
    """Show that the coefficients of a claimed `term` fall like k^−γ, and cite the converse where γ is not whole."""
    n, power = sp.Symbol("n"), sp.cancel(sp.powsimp((Z - 1) * term.diff(Z) / term))
    inside = _positive(Z, 1 - Z, GAMMA - 1).where(Condition(K, ">="))
    between = _positive(GAMMA - n, n + 1 - GAMMA, n).where(integers=[n])
    theory = derive(Configuration("Zeta(g)", 1))
    derived = singular_term(tail_of(law_of(theory.model, "degree"))).order.subs(*theory.model.parameters, GAMMA)
    logarithm = term * sp.log(1 - Z)
    return [
        checked(
            (Z - 1) * term.diff(Z), "==", power * term, inside,
            "With c for the first factor on the right, the term's coefficients obey (k + 1) y(k + 1) = (k − c) y(k).",
        ),
        checked(
            (K - power) / (K + 1), "==", 1 - GAMMA / (K + 1), inside,
            "So y(k + 1)/y(k) is the ratio of successive terms of a tail k^−γ. For a whole γ it is 0 at k = γ − 1, "
            "and the series ends there.",
        ),
        checked(
            (Z - 1) * logarithm.diff(Z), "==", power * logarithm + term, inside,
            "With the logarithm the equation gains the term itself, a polynomial for a whole γ. So from k = γ on the "
            "ratio is the same, and this series does not end.",
        ),
        checked(derived, "==", power, inside, "The singular term from which strength laws are derived has that power."),
        cite(
            "power tails and transforms",
            "for n < γ < n + 1, a tail P(K > k) ~ k^(1 − γ) goes with that term, and the term with that tail",
            restates=True, fractional=holds((GAMMA - n) * (n + 1 - GAMMA), ">", between),
        ),
    ]  # fmt: skip


def singular_with_all_moments(logarithm: sp.Expr) -> list[Inference]:
    """Show that the law with ln P(k) = `logarithm`, up to a constant, has all moments and a transform singular at 1."""
    x, c, epsilon = sp.symbols("x c epsilon", positive=True)
    far = _positive(K, epsilon).where(Condition(epsilon**2 * K - 1, ">="))
    return [
        checked(
            c * sp.log(x) + logarithm.xreplace({K: (c * x) ** 2}), "<=", -c, _positive(x, c),
            "Put k = (cx)² and c = 2m + 4. This says that k^(m + 2) P(k) is bounded, so the m-th moment is finite.",
        ),
        checked(
            epsilon * K + logarithm, ">=", ZERO, far,
            "This is ln(z^k P(k)) at z = exp(ε). The terms do not tend to 0 for any z > 1, so the radius is 1.",
        ),
        cite("power series", "Φ is singular at z = 1", positive=holds(sp.exp(logarithm), ">", far)),
    ]  # fmt: skip


def analytic_below(bound: sp.Expr) -> list[Inference]:
    """Show that a law below a multiple of `bound`, for some a > 0, has a transform analytic at z = 1."""
    region, z = _positive(RATE).where(Condition(K, ">=")), sp.exp(RATE / 2)
    term = sp.exp(K * RATE / 2) * bound
    return [
        checked(z, ">", ONE, region, "Take this z."),
        checked(
            z * term.xreplace({K: K + 1}), "<=", term, region,
            "There the bounds on z^k P(k) fall by the factor z at least. So Φ converges, and its radius is above 1.",
        ),
        cite("power series", "Φ is analytic at z = 1", positive=holds(bound, ">", region)),
    ]  # fmt: skip
