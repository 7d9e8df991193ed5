"""Every claim of the paper, or the whole theory of one model, held against every route."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module

from analytic.rules.model import Model, require_model
from analytic.rules.numbers import whole
from edgeproof.claims.claim import Claim, Run
from edgeproof.claims.own_model import examinations
from edgeproof.coauthors.claim import attraction_finding
from edgeproof.findings import Finding

SEED = 0
# The modules of edgeproof.claims, in the order of the paper.
FAMILIES = ("equilibrium", "two_end", "selection", "one_end", "several_edges", "general", "pseudofractal")


def paper_claims() -> list[Claim]:
    """Return the claims that the paper argues for."""
    return [claim for name in FAMILIES for claim in import_module(f"edgeproof.claims.{name}").CLAIMS]


def verify(model: Model | None = None, *, seed: int = SEED) -> list[Finding]:
    """Return a finding for every claim of the paper, or for the theory and the claims of `model`.

    Each is decided by algebra, and held against enumerated histories and sampled networks. A route that
    contradicts the algebra leaves the finding undecided, with evidence whose outcome is "disagrees".

    Parameters
    ----------
    model : Growth, Pseudofractal or Configuration, optional
        Parameters left free stay free in the algebra, and take simple values for the other routes.
    seed : int
        The same seed gives the same findings.
    """
    return list(findings(model, seed))


def findings(model: Model | None, seed: int, tick: Callable[[int, int], None] | None = None) -> Iterator[Finding]:
    """Yield the findings one by one, calling `tick(done, total)` before each."""
    run = Run(whole(seed, "seed"))
    tasks: list[Callable[[], Finding]]
    if model is None:
        tasks = [*(partial(claim.examine, run) for claim in paper_claims()), attraction_finding]
    else:
        tasks = [partial(examine, run) for examine in examinations(require_model(model))]
    for done, task in enumerate(tasks):
        if tick:
            tick(done, len(tasks))
        yield task()


def is_contested(finding: Finding) -> bool:
    """Say whether two routes contradict each other."""
    return any(evidence.outcome == "disagrees" for evidence in finding.evidence)
