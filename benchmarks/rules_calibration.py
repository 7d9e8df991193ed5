"""Generate whole rules, verify each against enumeration and sampling, and count the outcomes."""

import sys
from collections import Counter
from typing import Any

from hypothesis import HealthCheck, Phase, given, settings

import edgeproof as ep
from edgeproof.testing import models

RULES = 200


def distinct_rules() -> list[Any]:
    """Every fourth of many, since Hypothesis draws runs of similar rules."""
    found: dict[Any, None] = {}

    @settings(max_examples=6 * RULES, derandomize=True, database=None, deadline=None, phases=[Phase.generate],
              suppress_health_check=list(HealthCheck))  # fmt: skip
    @given(models())
    def collect(rule: Any) -> None:
        found[rule] = None

    collect()
    return list(found)[::4][:RULES]


def outcome(rule: Any, evidence: Counter[str]) -> str:
    """Classify one rule, and count the outcomes of its routes."""
    findings = {finding.id: finding for finding in ep.verify(rule)}
    routes = [item for finding in findings.values() for item in finding.evidence if item.route != "algebra"]
    evidence.update(f"{item.route} {item.outcome}" for item in routes)
    if contradictions := [item.text for item in routes if item.outcome == "disagrees"]:
        print(rule, *contradictions, sep="\n  ", file=sys.stderr)
        return "wrong"
    theory = ep.derive(rule)
    if findings["theory.phase"] and theory.phase != "stationary":
        return "condensed or gelated"
    if not all(findings[f"theory.{quantity}-exponent"] for quantity in ("weight", "strength", "degree")):
        return "unsupported"
    if float(theory.gamma_s) != min(float(theory.gamma_k), float(theory.gamma_w)):
        print(rule, "breaks the min rule", file=sys.stderr)
        return "wrong"
    laws = sum(bool(findings[f"theory.{quantity}-law"]) for quantity in ("weight", "strength", "degree"))
    return f"solved: three exponents and {laws} law(s)"


if __name__ == "__main__":
    routes: Counter[str] = Counter()
    counts = Counter(outcome(rule, routes) for rule in distinct_rules())
    for name, count in [*sorted({"wrong": 0, **counts}.items()), *sorted(routes.items())]:
        print(f"{count:5} {name}")
    sys.exit(counts["wrong"] > 0)
