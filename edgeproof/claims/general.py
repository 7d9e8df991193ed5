"""Section V: what other preferences do. One example of each regime proves that it occurs."""

import numpy as np
import sympy as sp

from analytic import Growth, Move
from analytic.statements.decide import Decision, decide
from analytic.statements.vocabulary import Term, Vocabulary
from edgeproof.claims.claim import Claim, Run
from edgeproof.claims.routes import outcome, sampled_law
from edgeproof.findings import Evidence
from simulate import sample

LIGHT = Growth(Move("u-x v-x", reinforce=1), preference="sqrt(w)")
GELATED = Growth(Move("u-x v-x", reinforce=1), preference="w**2")
CONDENSED = Growth(Move("u-x v-x", reinforce=4), fitness="Beta(1, 3)")
EXAMPLES = {"light": LIGHT, "gelated": GELATED, "condensed": CONDENSED}
PHASES = {
    name: Term(lambda theory, name=name: sp.Integer(theory.phase == name), 0, "weight")
    for name in ("gelated", "condensed")
}
STEPS = 100_000


def _in_its_example(formula: str) -> Decision:
    example = next((model for name, model in EXAMPLES.items() if name in formula), LIGHT)
    return decide(formula, Vocabulary(example, PHASES))


def _one_edge_wins(run: Run) -> Evidence:
    weights = run.shared("gelation", lambda rng: sample(GELATED, STEPS, rng=rng)).weights
    share = (weights.max() - 1) / STEPS
    text = f"under w², one edge took {share:.1%} of {STEPS:,} sampled choices"
    return Evidence("sampling", outcome(share > 0.5) if share > 0.5 or share < 0.01 else "inconclusive", text)


def _few_edges_win(run: Run) -> Evidence:
    weights = run.shared("condensation", lambda rng: sample(CONDENSED, STEPS, rng=rng)).weights
    share = (np.sort(weights)[-100:] - 1).sum() / (weights - 1).sum()
    text = f"with fitness Beta(1, 3) and Δ = 4, 100 of {len(weights):,} edges took {share:.0%} of the choices"
    return Evidence("sampling", "agrees" if share > 0.3 else "inconclusive", text)


CLAIMS = (
    Claim(
        "general.regimes", "Sec. V", "other preferences give light tails, condensation and gelation",
        ("gamma_w == oo", "condensed == 1", "gelated == 1"),
        argue=_in_its_example,
        routes=(sampled_law(LIGHT, "weight"), _few_edges_win, _one_edge_wins),
        notes=("by one example of each, on the two-end move: √w; w with fitness Beta(1, 3) at Δ = 4; and w²",),
    ),
)  # fmt: skip
