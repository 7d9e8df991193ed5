"""Section V: a new vertex is attached to the ends of m edges, chosen by the preference w + a."""

from edgeproof.claims import terms
from edgeproof.claims.claim import Claim
from edgeproof.claims.routes import enumerated, sampled_exponent, sampled_items, sampled_law
from edgeproof.files.models import model

MODEL, CASE = model("several-edges"), model("several-edges", Delta=2, m=2, a="1/2")
WEIGHT, STRENGTH = sampled_exponent(CASE, "gamma_w"), sampled_exponent(CASE, "gamma_s")
PRINTED, CORRECTED = "s == k*(1 + Delta) - 2*Delta", "s == k*(1 + Delta) - 2*m*Delta if added == 1"

CLAIMS = (
    Claim(
        "several-edges.gamma-w", "Eq. 19", "γ_w = 2 + 2(1 + a)/Δ",
        ("gamma_w == 2 + 2*(1 + a)/Delta",),
        MODEL, routes=(enumerated(CASE, "weight", 2), WEIGHT, sampled_law(CASE, "weight")),
    ),
    Claim(
        "several-edges.gamma-s", "Eq. 20", "γ_s = γ_k = 2 + (1 + a)/(1 + Δ + a)",
        ("gamma_s == gamma_k == 2 + (1 + a)/(1 + Delta + a)",),
        MODEL, routes=(enumerated(CASE, "degree", 2), STRENGTH, sampled_law(CASE, "degree")),
    ),
    Claim(
        "several-edges.coupling", "Sec. V", "Eq. 5, s = k(1 + Δ) − 2Δ, carries over to m edges",
        (PRINTED,), MODEL,
        correction=(f"{PRINTED} if m == 1", CORRECTED),
        corrected="s = k(1 + Δ) − 2mΔ on every added vertex",
        condition="Eq. 5 itself needs m = 1",
        routes=(sampled_items(CASE, PRINTED, holds=False), sampled_items(CASE, CORRECTED)),
    ),
    Claim(
        "several-edges.limits", "Sec. V", "for Δ > 0, all exponents tend to 2 as a → −1, and γ_s and γ_k to 3 as a → ∞",
        (
            "limit(gamma_w, a, -1) == limit(gamma_s, a, -1) == limit(gamma_k, a, -1) == 2 if Delta > 0",
            "limit(gamma_s, a, oo) == limit(gamma_k, a, oo) == 3",
        ),
        MODEL, terms.LIMIT, routes=(sampled_exponent(model("several-edges", Delta=1, m=1, a=1000), "gamma_k"),),
        notes=("the paper does not exclude Δ = 0, where γ_k = 3 for every a",),
    ),
    Claim(
        "several-edges.min-rule", "Sec. III", "γ_s = min(γ_k, γ_w)",
        ("gamma_s == min(gamma_k, gamma_w)",), MODEL, routes=(WEIGHT, STRENGTH),
    ),
)  # fmt: skip
