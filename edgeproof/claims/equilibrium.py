"""Section II: given degrees, and independent weights."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import binom

from analytic import Configuration, derive
from analytic.statements.decide import decide
from analytic.statements.decision import Decision
from analytic.theories.equilibrium.tails import Term, singular_term
from edgeproof.claims import transforms
from edgeproof.claims.arguing import argued, refuted
from edgeproof.claims.claim import Claim, Route, SharedWork
from edgeproof.claims.routes import outcome, sampled_law
from edgeproof.claims.transforms import GAMMA, PHI, PSI, SIGMA, K, Z
from edgeproof.findings import Evidence

LIGHT = Configuration("Poisson(2)", "Geometric(1/2)")
HEAVY = Configuration("Zeta(g_k)", "Zeta(g_w)")
DEGREES = {0: sp.Rational(1, 6), 2: sp.Rational(1, 3), 3: sp.Rational(1, 2)}
WEIGHTS = {0: sp.Rational(1, 5), 1: sp.Rational(1, 2), 4: sp.Rational(3, 10)}
FAR, TOLERANCE = 1000, 0.05


def composition(claim: sp.Eq) -> Decision:
    """Decide an equation between the three generating functions."""
    return argued(partial(transforms.composition, claim), claim)


def correspondence(term: sp.Expr) -> Decision:
    """Refute that every tail k^−γ goes with a `term` in z and γ."""
    text = "P(k) = 6/(πk)² has γ = 2 and an infinite mean Φ′(1), but at γ = 2 the right side of Eq. 4 is a power series"
    latex = rf"P(k) \sim k^{{-\gamma}} \iff \Phi(z) \cong 1 + \sum_{{i>0}} a_i (1-z)^i + b\,{sp.latex(term)}"
    return refuted(partial(transforms.infinite_slope, term, 2), text, latex, {GAMMA: sp.Integer(2)})


def fractional_correspondence(term: sp.Expr) -> Decision:
    """Decide that a tail goes with a `term` where γ is not whole."""
    latex = rf"\sum_{{l>k}} P(l) \sim k^{{1-\gamma}} \iff \Phi(z) \cong \text{{a polynomial}} + b\,{sp.latex(term)}"
    return argued(partial(transforms.power_tail, term), rf"{latex} \quad\text{{if }} \gamma \notin \mathbb{{Z}}")


def analytic_transform(logarithm: sp.Expr) -> Decision:
    """Refute that finite moments are enough, by the law with ln P(k) = `logarithm`."""
    law = str(sp.exp(logarithm)).replace("-", "−").replace("sqrt(k)", "√k")
    text = f"P(k) ∝ {law} has all its moments, and Φ(z) diverges for every z > 1, so it is singular at z = 1"
    latex = r"\sum_k k^m P(k) < \infty \text{ for all } m \implies \Phi \text{ is analytic at } z = 1"
    return refuted(partial(transforms.singular_with_all_moments, logarithm), text, latex, {})


def analytic_below(bound: sp.Expr) -> Decision:
    """Decide that a law below a multiple of `bound` has an analytic transform."""
    latex = rf"P(k) \leq C\,{sp.latex(bound)} \implies \Phi \text{{ is analytic at }} z = 1"
    return argued(partial(transforms.analytic_below, bound), latex)


def for_power_laws(statement: str) -> Decision:
    """Decide a statement for all pure power laws, and give a counterexample by its laws."""
    decision = decide(statement, HEAVY)
    if decision.verdict != "refuted":
        return decision
    k, w = (decision.point[symbol] for symbol in sorted(HEAVY.parameters, key=str))
    found = derive(Configuration(f"Zeta({k})", f"Zeta({w})")).gamma_s
    return replace(
        decision,
        counterexample=f"P(k) ∝ k^(−{k}) and Q(w) ∝ w^(−{w}) give γ_s = {found}",
        point={sp.Symbol("gamma_k"): k, sp.Symbol("gamma_w"): w},
    )


def enumerated_law(work: SharedWork) -> Evidence:
    """Compare the derived strength law with the sum over all weights that the edges of a vertex can have."""
    model, listed = Configuration(DEGREES, WEIGHTS), sp.Poly(transforms.listed_strengths(DEGREES, WEIGHTS), Z)
    same = all(derive(model).strength.pmf(s) == listed.nth(s) for s in range(listed.degree() + 2))
    text = f"for the degrees {DEGREES} and the weights {WEIGHTS}, all {len(listed.terms())} values of R(s)"
    return Evidence("enumeration", outcome(same), f"{text} {'equal' if same else 'differ from'} the derived ones")


def series_of_term(gamma: sp.Rational) -> Route:
    """Multiply out the derived singular term of the law k^−γ, and find the slope of its coefficients."""

    def route(work: SharedWork) -> Evidence:
        (order, logs), k = singular_term(Term(gamma - 1)), np.arange(FAR + 1)
        series = binom(float(order), k) * (-1.0) ** k
        for _ in range(logs):
            series = np.convolve(series, np.append(0, 1 / k[1:]))[: FAR + 1]
        slope = math.log2(series[FAR // 2] / series[FAR]) if series[FAR] else math.inf
        power = "(1 − z)" if order == 1 else f"(1 − z)^({order})"
        term = power + " ln(1 − z)" * int(logs)
        text = f"near k = {FAR:,}, the coefficients of {term} fall like k^−{slope:.3f}, against γ = {gamma}"
        return Evidence("series", outcome(abs(slope - gamma) < TOLERANCE), text)

    return route


def stretched_terms(work: SharedWork) -> Evidence:
    """See the terms of the series of exp(−√k) grow just outside the unit disc, while those of a moment die out."""
    k, z = 10**8, 1.001
    outside, moment = ((x - math.sqrt(k)) / math.log(10) for x in (k * math.log(z), 100 * math.log(k)))
    text = f"at k = 10^8, exp(−√k) times {z}^k is 10^{outside:.0f}, and times k^100 it is 10^{moment:.0f}"
    return Evidence("series", outcome(moment < 0 < outside), text)


def series_slope(degree: str, weight: str) -> Route:
    """Compare the derived exponent with the slope of the strength law, computed far out without any singularity."""

    def route(work: SharedWork) -> Evidence:
        theory: Any = derive(Configuration(degree, weight))
        values, law, _ = theory.strength_probabilities(FAR + 1)
        slope = 1 + math.log2((1 - law[: FAR // 2].sum()) / (1 - law[:FAR].sum()))
        text = (
            f"with degrees {degree} and weights {weight}, the tail from s = {values[FAR // 2]:g} to {values[FAR]:g} "
            f"falls as for γ_s = {slope:.3f}, against {theory.gamma_s}"
        )
        return Evidence("series", outcome(abs(slope - float(theory.gamma_s)) < TOLERANCE), text)

    return route


def series_decay(work: SharedWork) -> Evidence:
    """See whether the strength law of two light laws falls faster than any power: its slope must keep growing."""
    theory = derive(LIGHT)
    first, second = -np.diff(np.log2(theory.strength.pmf([50, 100, 200])))
    text = f"with degrees Poisson(2) and weights Geometric(1/2), R(s) falls like s^−{first:.0f} from s = 50 to 100"
    is_light = second > 1.5 * first
    return Evidence("series", outcome(is_light == (theory.gamma_s == sp.oo)), f"{text}, and s^−{second:.0f} to 200")


CLAIMS = (
    Claim(
        "equilibrium.composition", "Eq. 3", "Ψ(z) = Φ(Σ(z))",
        partial(composition, sp.Eq(PSI(Z), PHI(SIGMA(Z)))),
        routes=(enumerated_law, sampled_law(LIGHT, "strength")),
    ),
    Claim(
        "equilibrium.tail-correspondence", "Eq. 4", "a tail k^−γ matches a term (1 − z)^(γ−1)",
        partial(correspondence, (1 - Z) ** (GAMMA - 1)),
        correction=partial(fractional_correspondence, (1 - Z) ** (GAMMA - 1)),
        corrected="a cumulative tail k^(1−γ) matches a term (1 − z)^(γ−1)",
        condition="γ is not a whole number",
        routes=(series_of_term(sp.Rational(5, 2)), series_of_term(sp.Integer(2))),
        notes=(
            "for a whole γ the term is (1 − z)^(γ−1) ln(1 − z)",
            "the term fixes only the cumulative tail: a law on the even numbers has it too",
            "misprint: Eq. 4 has Ψ for Φ",
        ),
    ),
    Claim(
        "equilibrium.analytic-transform", "Sec. II", "finite moments make the transform analytic at z = 1",
        partial(analytic_transform, -sp.sqrt(K)),
        correction=partial(analytic_below, sp.exp(-transforms.RATE * K)),
        corrected="a tail below some exp(−ak), with a > 0, makes the transform analytic at z = 1",
        routes=(stretched_terms,),
        notes=("cases (i) to (iii) need only the finite moments, so they stand",),
    ),
    Claim(
        "equilibrium.light-light", "Sec. II (i)", "if P and Q decrease rapidly, so does R",
        partial(decide, "gamma_s == oo", LIGHT),
        routes=(series_decay, sampled_law(LIGHT, "strength")),
        notes=("γ_s = ∞ stands for a tail below every power",),
    ),
    Claim(
        "equilibrium.light-heavy", "Sec. II (ii)", "if P decreases rapidly and Q is a power law, γ_s = γ_w",
        partial(decide, "gamma_s == gamma_w", Configuration("Poisson(2)", "Zeta(g)")),
        routes=(series_slope("Poisson(2)", "Zeta(5/2)"),),
    ),
    Claim(
        "equilibrium.heavy-light", "Sec. II (iii)", "if P is a power law and Q decreases rapidly, γ_s = γ_k",
        partial(decide, "gamma_s == gamma_k", Configuration("Zeta(g)", "Geometric(1/2)")),
        routes=(series_slope("Zeta(5/2)", "Geometric(1/2)"),),
    ),
    Claim(
        "equilibrium.min-rule", "Sec. II (iv)", "if both are power laws, γ_s = min(γ_k, γ_w)",
        partial(for_power_laws, "gamma_s == min(gamma_k, gamma_w)"),
        correction=partial(decide, [
            "gamma_s == min(gamma_k, gamma_w) if max(gamma_k, gamma_w) >= 2",
            "gamma_s == 1 + (gamma_k - 1)*(gamma_w - 1) if max(gamma_k, gamma_w) < 2",
        ], HEAVY),
        corrected="γ_s = min(γ_k, γ_w), but with both below 2, γ_s = 1 + (γ_k − 1)(γ_w − 1)",
        condition="γ_k or γ_w is at least 2",
        routes=(series_slope("Zeta(3/2)", "Zeta(3/2)"), series_slope("Zeta(7/2)", "Zeta(5/2)")),
        notes=(
            "exponents are those of the cumulative tails, which are of the order s^(1 − γ)",
            "where one exponent is exactly 2 and the other at most 2, the tail has a logarithmic factor",
        ),
    ),
    Claim(
        "equilibrium.real-weights", "Sec. II", "the asymptotics are the same without whole weights",
        partial(
            decide, "gamma_s == 1 + min(gamma_k - 1, gamma_w - 1, (gamma_k - 1)*(gamma_w - 1))",
            Configuration("Zeta(g)", "Pareto(1, alpha)"),
        ),
        routes=(series_slope("Zeta(5/2)", "{1/2: 1/2, 3/2: 1/2}"),),
    ),
)  # fmt: skip
