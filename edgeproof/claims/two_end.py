"""Section III: a new vertex is attached to both ends of an edge chosen by weight."""

from analytic import Growth
from analytic.rules.model import with_parameters
from edgeproof.claims import terms
from edgeproof.claims.claim import Claim
from edgeproof.claims.routes import (
    enumerated,
    sampled_exponent,
    sampled_items,
    sampled_law,
    sampled_totals,
)
from edgeproof.claims.triangles import sampled_clustering, sampled_transitivity
from edgeproof.files.models import model

MODEL = model("two-end")
ONE, ZERO = model("two-end", Delta=1), model("two-end", Delta=0)
FROM_AN_EDGE = Growth(MODEL.moves, initial="edge")
COUPLING = "s == k*(1 + Delta) - 2*Delta"
WEIGHT, STRENGTH = sampled_exponent(ONE, "gamma_w"), sampled_exponent(ONE, "gamma_s")
DEGREE = sampled_exponent(ONE, "gamma_k")

CLAIMS = (
    Claim(
        "two-end.coupling", "Eq. 5", "s = k(1 + Δ) − 2Δ on every vertex, from any start, such as a single edge",
        (COUPLING,), FROM_AN_EDGE,
        correction=(f"{COUPLING} if added == 1",),
        corrected="s = k(1 + Δ) − 2Δ",
        condition="the vertex was added by the rule, or starts on this line as those of a triangle do",
        routes=(
            sampled_items(with_parameters(FROM_AN_EDGE, {"Delta": 1}), COUPLING, holds=False, size=1000),
            sampled_items(ONE, COUPLING),
        ),
    ),
    Claim(
        "two-end.totals", "Sec. III", "W, S and K grow by 2 + Δ, 2(2 + Δ) and 4 a step",
        ("W(n) - W(0) == n*(2 + Delta) and S(n) - S(0) == 2*n*(2 + Delta) and K(n) - K(0) == 4*n",),
        MODEL, terms.ENDS, routes=(sampled_totals(ONE),),
    ),
    Claim(
        "two-end.weight-equation", "Eq. 9", "the master equation for the number of edges of weight w",
        (
            "Nbar(w, t + 1) == Nbar(w, t) + 2*delta(w, 1)"
            " + (w - Delta)/(t*(2 + Delta))*Nbar(w - Delta, t) - w/(t*(2 + Delta))*Nbar(w, t)",
        ),
        MODEL, **terms.master_equation("weight"), routes=(enumerated(ONE, "weight"),),
        notes=("as in the paper, the total weight is taken at its leading order in t; the enumeration uses all of it",),
    ),
    Claim(
        "two-end.weight-law", "Eq. 10", "Q(w) is proportional to B(w/Δ, γ_w)",
        ("Q(w) == B(w/Delta, gamma_w)/B(1/Delta, gamma_w - 1) if Delta > 0",),
        MODEL, routes=(sampled_law(ONE, "weight"),),
        notes=(
            "the constant that the paper omits is 1/B(1/Δ, γ_w − 1)",
            "misprint: Eq. 10 is called the solution of itself, for Eq. 9",
        ),
    ),
    Claim(
        "two-end.strength-equation", "Eq. 11", "the master equation for the number of vertices of strength s",
        (
            "Nbar(s, t + 1) == Nbar(s, t) + delta(s, 2)"
            " + 2*(s - (1 + Delta))/(2*t*(2 + Delta))*Nbar(s - (1 + Delta), t)"
            " - 2*s/(2*t*(2 + Delta))*Nbar(s, t)",
        ),
        MODEL, **terms.master_equation("strength"), routes=(enumerated(ONE, "strength"),),
    ),
    Claim(
        "two-end.strength-law", "Eq. 12", "R(s) is proportional to B(s/(1 + Δ), γ_s)",
        ("R(s) == B(s/(1 + Delta), gamma_s)/B(2/(1 + Delta), gamma_s - 1)",),
        MODEL, routes=(sampled_law(ONE, "strength"),),
        notes=(
            "the constant that the paper omits is 1/B(2/(1 + Δ), γ_s − 1)",
            "misprint: 'tR(s,t) → R(s)' drops a factor t",
        ),
    ),
    Claim(
        "two-end.degree-law", "Eq. 13", "P(k) is asymptotically proportional to B(k, γ_k)",
        ("P(k) == B(k - 2*Delta/(1 + Delta), gamma_k)/B(2/(1 + Delta), gamma_k - 1)",),
        MODEL, routes=(enumerated(ONE, "degree"), sampled_law(ONE, "degree")),
        notes=("the exact law has k − 2Δ/(1 + Δ) for k; by Stirling's formula, B(k − c, γ)/B(k, γ) tends to 1",),
    ),
    Claim(
        "two-end.gamma-w", "Eq. 7", "γ_w = 2 + 2/Δ",
        ("gamma_w == 1 + (2 + Delta)/Delta == 2 + 2/Delta",), MODEL, routes=(WEIGHT, sampled_law(ONE, "weight")),
    ),
    Claim(
        "two-end.gamma-s", "Eq. 8", "γ_s = γ_k = 2 + 1/(1 + Δ)",
        ("gamma_s == gamma_k == 1 + (2 + Delta)/(1 + Delta) == 2 + 1/(1 + Delta)",),
        MODEL, routes=(STRENGTH, DEGREE, sampled_law(ONE, "degree")),
        notes=("misprint: 'Eqs. 6 and 7' at the end of Sec. III means 7 and 8",),
    ),
    Claim(
        "two-end.min-rule", "Sec. III", "γ_s = min(γ_k, γ_w), and γ_k < γ_w",
        ("gamma_s == min(gamma_k, gamma_w) and gamma_k < gamma_w",), MODEL, routes=(WEIGHT, STRENGTH),
    ),
    Claim(
        "two-end.delta-zero", "Sec. III", "Δ = 0 is attachment to a uniformly random edge",
        ("w == 1 if Delta == 0", "P(k) == 12/(k*(k + 1)*(k + 2)) if Delta == 0"),
        MODEL, routes=(sampled_items(ZERO, "w == 1"), sampled_law(ZERO, "degree")),
    ),
    Claim(
        "two-end.gamma-w-range", "Sec. III", "γ_w ranges over (2, ∞)",
        ("2 < gamma_w < oo and limit(gamma_w, Delta, oo) == 2 and limit(gamma_w, Delta, 0) == oo if Delta > 0",),
        MODEL, terms.LIMIT, routes=(WEIGHT,),
        notes=("γ_w is rational in Δ and finite, so it takes every value between its limits",),
    ),
    Claim(
        "two-end.gamma-s-range", "Sec. III", "γ_s and γ_k range over (3, ∞)",
        ("gamma_s > 3 and gamma_k > 3",), MODEL, terms.LIMIT,
        correction=(
            "2 < gamma_s == gamma_k <= 3", "gamma_s == 3 if Delta == 0", "limit(gamma_s, Delta, oo) == 2 if Delta > 0",
        ),
        corrected="γ_s and γ_k range over (2, 3]",
        routes=(STRENGTH,),
    ),
    Claim(
        "two-end.mean-clustering", "Sec. III", "the mean clustering stays above zero",
        ("mean_clustering > 0", "mean_clustering == 2*pi**2 - 19 if Delta == 0"),
        MODEL, routes=(sampled_clustering(ONE),),
        notes=("a vertex of degree k has clustering 2/k, so the mean is the sum of 2P(k)/k; at Δ = 0 it is 2π² − 19",),
    ),
    Claim(
        "two-end.transitivity", "Sec. III", "the density of triangles tends to zero",
        ("transitivity == 0",), MODEL, terms.TRANSITIVITY, routes=(sampled_transitivity(ONE),),
        notes=("triangles grow in proportion to t, and paths of length two faster, since E[k²] diverges",),
    ),
)  # fmt: skip
