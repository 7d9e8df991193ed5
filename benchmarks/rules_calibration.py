"""Generate whole rules, verify each against enumeration and sampling, and count the outcomes.

Every rule has a pick, a spread, an arc, an isolated vertex or a random number of choices; with the argument `edges`,
none has. Each rule is shown on stderr as it is done. Exits with 1 if one is wrong or makes `verify` fail.
"""

import math
import sys
import time
import traceback
from collections import Counter
from typing import Any

from hypothesis import HealthCheck, Phase, given, settings

import edgeproof as ep
from analytic.models.distributions import Distribution
from edgeproof.testing import models

RULES = 200
QUANTITIES = ("weight", "strength", "degree")


def only_chooses_edges(rule: Any) -> bool:
    more = any(move.picks or move.spreads or move.alone for move in rule.moves)
    return not (more or rule.directed or isinstance(rule.choices, Distribution))


def distinct_rules(edges: bool) -> list[Any]:
    """Evenly spaced ones among many, since Hypothesis draws runs of similar rules."""
    found: dict[Any, None] = {}

    @settings(max_examples=6 * RULES, derandomize=True, database=None, deadline=None, phases=[Phase.generate],
              suppress_health_check=list(HealthCheck))  # fmt: skip
    @given(models(without=["picks", "spread", "arcs", "isolated"] if edges else []))
    def collect(rule: Any) -> None:
        found[rule] = None

    collect()
    rules = [rule for rule in found if only_chooses_edges(rule) == edges]
    return [rules[position * len(rules) // RULES] for position in range(RULES)]


def outcome(rule: Any, evidence: Counter[str]) -> str:
    """Classify one rule, and count the outcomes of its routes."""
    findings = {finding.id: finding for finding in ep.verify(rule)}
    routes = [item for finding in findings.values() for item in finding.evidence if item.route != "algebra"]
    evidence.update(f"{item.route} {item.outcome}" for item in routes)
    if contradictions := [item.text for item in routes if item.outcome == "disagrees"]:
        print(*contradictions, sep="\n", file=sys.stderr)
        return "wrong"
    theory = ep.derive(rule)
    if findings["theory.phase"] and theory.phase != "stationary":
        return "condensed or gelated"
    exponents, laws = (sum(bool(findings[f"theory.{q}-{part}"]) for q in QUANTITIES) for part in ("exponent", "law"))
    if exponents < 3:
        return "partly solved" if exponents or laws else "unsupported"
    if not math.isclose(float(theory.gamma_s), min(float(theory.gamma_k), float(theory.gamma_w))):
        print("the min rule fails", file=sys.stderr)
        return "wrong"
    return f"solved: three exponents and {laws} law(s)"


def main() -> bool:
    routes: Counter[str] = Counter()
    counts = Counter({"wrong": 0, "failed": 0})
    for position, rule in enumerate(distinct_rules("edges" in sys.argv), 1):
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
