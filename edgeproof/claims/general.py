"""Section V: what other preferences do, by one example of each regime."""

from functools import partial

import numpy as np

from analytic import Growth, Move, derive
from analytic.statements.decide import decide
from analytic.statements.decision import Decision, worst
from edgeproof.claims.claim import Claim, Route, SharedWork
from edgeproof.claims.routes import network_of, sampled_law
from edgeproof.findings import Evidence

LIGHT = Growth(Move("u-x v-x", reinforce=1), preference="sqrt(w)")
CONDENSED = Growth(Move("u-x v-x", reinforce=10), fitness="Beta(1, 3)")
GELATED = Growth(Move("u-x", reinforce=1), preference="w**2")
STEPS = 30_000
# The edges that are followed, and the shares of the choices below and above which a sample speaks against a phase and
# for it. Near a threshold a stationary rule has large hubs too, so the range in between is wide.
LEADERS = {"condensed": (30, 0.2, 0.6), "gelated": (1, 0.5, 0.9)}


def by_examples(*examples: tuple[str, Growth]) -> Decision:
    """Decide one statement about each example."""
    return worst([decide(statement, model) for statement, model in examples])


def leaders(model: Growth, words: str) -> Route:
    """Hold the derived phase against the share of the choices that the heaviest edges of a sample took."""

    def route(work: SharedWork) -> Evidence:
        phase = derive(model).phase
        count, few, many = LEADERS.get(phase, LEADERS["condensed"])
        gains = np.sort(network_of(model, work, STEPS).weights) - 1
        share = gains[-count:].sum() / gains.sum()
        is_large = share > many
        result = "agrees" if is_large == (phase != "stationary") else "disagrees"
        text = f"{words}, the heaviest {count} of {len(gains):,} sampled edges took {share:.0%} of the choices"
        return Evidence("sampling", "inconclusive" if few <= share <= many else result, text.replace(" 1 of", " of"))

    return route


CLAIMS = (
    Claim(
        "general.regimes", "Sec. V", "other preferences give light tails, condensation and gelation",
        partial(by_examples, ("gamma_w == oo", LIGHT), ("condensed == 1", CONDENSED), ("gelated == 1", GELATED)),
        routes=(
            sampled_law(LIGHT, "weight"),
            leaders(CONDENSED, "with the fitness Beta(1, 3) at Δ = 10"),
            leaders(GELATED, "under the preference w²"),
        ),
        notes=(
            "by one example of each: the two-end model with the preference √w, and with the fitness Beta(1, 3) at "
            "Δ = 10; and the one-end model with the preference w²",
        ),
    ),
)  # fmt: skip
