"""Section V: a new vertex is attached to one end of the chosen edge."""

import numpy as np
import sympy as sp

from analytic import Theory, derive
from analytic.rules.model import model_at
from analytic.statements.vocabulary import Term
from edgeproof.claims import terms
from edgeproof.claims.claim import Claim, Run
from edgeproof.claims.routes import (
    enumerated,
    network_of,
    outcome,
    sampled_exponent,
    sampled_law,
    sampled_totals,
    setting,
)
from edgeproof.files.models import model
from edgeproof.findings import Evidence

MODEL, ONE = model("one-end"), model("one-end", Delta=1)
WEIGHT, STRENGTH = sampled_exponent(ONE, "gamma_w"), sampled_exponent(ONE, "gamma_s")


def _two_end(name: str) -> Term:
    def value(theory: Theory, delta: sp.Expr) -> sp.Expr:
        other = model("two-end")
        return getattr(derive(model_at(other, {other.parameters[0]: delta})), name)

    return Term(value, 1)


def _hubs(run: Run) -> Evidence:
    """Given its number of modifications, a vertex's degree is binomial, which gives the ratio its error."""
    network, theory = network_of(ONE, run), derive(ONE)
    hubs = network.strengths >= 200
    ratio = network.strengths[hubs].sum() / network.degrees[hubs].sum()
    exact = float(terms.GAINS["s_gain"].value(theory) / terms.GAINS["k_gain"].value(theory))
    allowed = exact * (5 / np.sqrt(network.degrees[hubs].sum()) + 2 / network.degrees[hubs].mean())
    text = f"the {hubs.sum()} sampled vertices of strength 200 or more have s/k = {ratio:.3f}, against {exact:g}"
    return Evidence("sampling", outcome(abs(ratio - exact) < allowed), setting(ONE) + text)


CLAIMS = (
    Claim(
        "one-end.totals", "Sec. V", "W, K and S grow by 1 + Δ, 2 and 2(1 + Δ) a step",
        ("W(n) - W(0) == n*(1 + Delta) and K(n) - K(0) == 2*n and S(n) - S(0) == 2*n*(1 + Delta)",),
        MODEL, terms.ENDS, routes=(sampled_totals(ONE),),
    ),
    Claim(
        "one-end.gamma-w", "Eq. 14", "γ_w = 2 + 1/Δ",
        ("gamma_w == 1 + (1 + Delta)/Delta == 2 + 1/Delta",), MODEL, routes=(WEIGHT, sampled_law(ONE, "weight")),
    ),
    Claim(
        "one-end.gamma-s", "Eq. 15", "γ_s = γ_k = 2 + 1/(1 + 2Δ)",
        ("gamma_s == gamma_k == 1 + 2*(1 + Delta)/(1 + 2*Delta) == 2 + 1/(1 + 2*Delta)",),
        MODEL, routes=(STRENGTH, sampled_exponent(ONE, "gamma_k"), sampled_law(ONE, "degree")),
    ),
    Claim(
        "one-end.mean-coupling", "Eq. 16", "the mean strength of a hub is 1 + 2Δ times its mean degree",
        ("s_gain == (1 + 2*Delta)*k_gain",), MODEL, terms.GAINS, routes=(_hubs,),
        notes=("s_gain and k_gain are the mean rises of s and k for each unit of attraction, at any time",),
    ),
    Claim(
        "one-end.weight-equation", "Eq. 17", "the master equation for the number of edges of weight w",
        (
            "Nbar(w, t + 1) == Nbar(w, t) + delta(w, 1)"
            " + (w - Delta)/(t*(1 + Delta))*Nbar(w - Delta, t) - w/(t*(1 + Delta))*Nbar(w, t)",
        ),
        MODEL, **terms.master_equation("weight"), routes=(enumerated(ONE, "weight"),),
    ),
    Claim(
        "one-end.strength-equation", "Eq. 18", "the master equation for the number of vertices of strength s",
        (
            "Nbar(s, t + 1) == Nbar(s, t) + delta(s, 1)"
            " + (s - (1 + Delta))/(2*t*(1 + Delta))*Nbar(s - (1 + Delta), t) - s/(2*t*(1 + Delta))*Nbar(s, t)"
            " + (s - Delta)/(2*t*(1 + Delta))*Nbar(s - Delta, t) - s/(2*t*(1 + Delta))*Nbar(s, t)",
        ),
        MODEL, **terms.master_equation("strength"), routes=(enumerated(ONE, "strength"), sampled_law(ONE, "strength")),
    ),
    Claim(
        "one-end.doubling", "Sec. V", "the exponents are those of the two-end model at 2Δ",
        ("gamma_w == two_end_w(2*Delta) and gamma_s == two_end_s(2*Delta) and gamma_k == two_end_k(2*Delta)",),
        MODEL, {f"two_end_{x}": _two_end(f"gamma_{x}") for x in "wsk"},
        routes=(STRENGTH, sampled_exponent(model("two-end", Delta=2), "gamma_s")),
        notes=("misprint: '2δ' means 2Δ",),
    ),
    Claim(
        "one-end.min-rule", "Sec. III", "γ_s = min(γ_k, γ_w)",
        ("gamma_s == min(gamma_k, gamma_w)",), MODEL, routes=(WEIGHT, STRENGTH),
    ),
)  # fmt: skip
