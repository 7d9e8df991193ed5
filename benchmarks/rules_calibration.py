"""Generate whole rules, verify each against enumeration and sampling, and count the outcomes.

Every rule is of plain growth, and has a pick, a spread, an arc, an isolated vertex or a random number of choices; with
the argument `edges`, none has. With `general`, every rule has formulas, cliques, copying, ageing, growing choices,
removal or a start without edges, and its compiled sampler is also held against the literal process. A number sets how
many rules are drawn. Each is shown on stderr as it is done. Exits with 1 if one is wrong or makes `verify` fail.
"""

import math
import sys
import time
import traceback
from collections import Counter
from typing import Any

import numpy as np
from hypothesis import HealthCheck, Phase, given, settings
from scipy import stats

import edgeproof as ep
from analytic.models.distributions import Distribution
from analytic.models.features import PLAIN_GROWTH
from analytic.models.growth import step_of
from edgeproof.testing import models
from edgeproof.testing.strategies import BEYOND_PLAIN
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow

RULES = 200
QUANTITIES = ("weight", "strength", "degree")


def only_chooses_edges(rule: Any) -> bool:
    more = any(move.picks or move.spreads or move.alone for move in rule.moves)
    return not (more or rule.directed or isinstance(rule.choices, Distribution))


def is_general(rule: Any) -> bool:
    return not step_of(rule).features <= PLAIN_GROWTH


KINDS = {  # The features that are left out, the test of a rule, and how many draws it takes to find one.
    "plain": (BEYOND_PLAIN, lambda rule: not only_chooses_edges(rule), 6),
    "edges": ([*BEYOND_PLAIN, "picks", "spread", "arcs", "isolated"], only_chooses_edges, 6),
    "general": ([], is_general, 20),
}


def distinct_rules(kind: str, count: int) -> list[Any]:
    """Evenly spaced ones among many, since Hypothesis draws runs of similar rules."""
    found: dict[Any, None] = {}
    without, is_wanted, draws = KINDS[kind]

    @settings(max_examples=draws * count, derandomize=True, database=None, deadline=None, phases=[Phase.generate],
              suppress_health_check=list(HealthCheck))  # fmt: skip
    @given(models(without=without))
    def collect(rule: Any) -> None:
        found[rule] = None

    collect()
    rules = list(filter(is_wanted, found))
    return list(dict.fromkeys(rules[position * len(rules) // count] for position in range(count)))


def samplers_agree(rule: Any) -> bool:
    """Compare some numbers of networks of six steps, from the compiled sampler and from the literal process."""

    def summary(network: Any) -> np.ndarray:
        weights, degrees = network.weights, network.degrees
        sums = weights.sum(), (weights**2).sum(), (degrees**2).sum(), degrees[:1].sum(), network.edges.sum()
        return np.round([network.vertices, len(weights), *sums], 8)

    batch = next(grow(rule, [6], 1500, 1))
    fast = np.array([summary(batch.network(row)) for row in range(len(batch))])
    literal = np.array([summary(network) for network in literal_samples(rule, 6, 150, rng=2)])
    varies = np.ptp(np.vstack([fast, literal]), axis=0) != 0
    return bool(np.all(stats.mannwhitneyu(fast[:, varies], literal[:, varies]).pvalue > 1e-6))


def outcome(rule: Any, evidence: Counter[str]) -> str:
    """Classify one rule, and count the outcomes of its routes."""
    if is_general(rule) and not samplers_agree(rule):
        print("the samplers differ", file=sys.stderr)
        return "wrong"
    findings = {finding.id: finding for finding in ep.verify(rule)}
    routes = [item for finding in findings.values() for item in finding.evidence if item.route != "algebra"]
    evidence.update(f"{item.route} {item.outcome}" for item in routes)
    if contradictions := [item.text for item in routes if item.outcome == "disagrees"]:
        print(*contradictions, sep="\n", file=sys.stderr)
        return "wrong"
    theory = ep.derive(rule)
    if findings.get("theory.phase") and theory.phase != "stationary":
        return "condensed or gelated"
    exponents, laws = (
        sum(bool(findings.get(f"theory.{q}-{part}")) for q in QUANTITIES) for part in ("exponent", "law")
    )
    if exponents < 3:
        return "partly solved" if exponents or laws else "unsupported"
    least = min(float(theory.gamma_k), float(theory.gamma_w))
    if not is_general(rule) and not math.isclose(float(theory.gamma_s), least):  # It is a theorem of plain growth only.
        print("the min rule fails", file=sys.stderr)
        return "wrong"
    return f"solved: three exponents and {laws} law(s)"


def main() -> bool:
    routes: Counter[str] = Counter()
    counts = Counter({"wrong": 0, "failed": 0})
    kind = next((word for word in sys.argv[1:] if word in KINDS), "plain")
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), RULES)
    for position, rule in enumerate(distinct_rules(kind, count), 1):
        start = time.process_time()
        try:
            found = outcome(rule, routes)
        except Exception:  # One failure must not hide the other rules.
            traceback.print_exc()
            found = "failed"
        counts[found] += 1
        print(f"{position} | {time.process_time() - start:.1f} s | {found} | {rule}", file=sys.stderr)
    for name, count in [*sorted(counts.items()), *sorted(routes.items())]:
        print(f"{count:5} {name}")
    return bool(counts["wrong"] or counts["failed"])


if __name__ == "__main__":
    sys.exit(main())
