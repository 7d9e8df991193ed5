"""Every word of the table has an argument and an independent route, or its entry says why not."""

import pytest

from analytic.statements.decide import decide
from analytic.statements.probes import NotMeasured
from analytic.statements.words import WORDS
from edgeproof import Growth, Move, model
from edgeproof.claims.claim import SharedWork
from edgeproof.claims.evidence import routes_of

ARCS = Growth([Move("x->i", 0, "1/2", pick={"i": "k_in + 1"}), Move("i->x", 0, "1/2", pick={"i": "k_out + 1"})])
MODELS = [model("two-end", Delta=1), ARCS, model("pseudofractal", Delta=1), model("flower-2-2")]
MODELS.append(model("barabasi-albert"))
WORK = SharedWork(seed=0)


def first_decision(word):
    """Return the best decision on a statement that only uses the word's example."""
    statement = word.example if "~" in word.example else f"{word.example} >= -1"
    found, rules = [], MODELS
    if "Delta" in statement:
        statement, rules = f"{statement} if Delta > 0", [model("two-end")]
    for rule in filter(word.applies_to, rules):
        found.append((decide(statement, rule), statement, rule))
        if found[-1][0].verdict == "proved":
            break
    return min(found, key=lambda row: ["proved", "supported", "undecided", "refuted"].index(row[0].verdict))


@pytest.mark.slow
@pytest.mark.parametrize("name", WORDS)
def test_it_has_an_argument(name):
    decision, _, _ = first_decision(word := WORDS[name])
    assert decision.verdict == ("supported" if word.unargued else "proved"), decision.reason


@pytest.mark.slow
@pytest.mark.parametrize("name", WORDS)
def test_it_is_measured_or_says_why_not(name):
    decision, statement, rule = first_decision(WORDS[name])
    assert decision.probes
    if all(isinstance(probe, NotMeasured) for probe in decision.probes):
        assert all(probe.why for probe in decision.probes)
    else:
        outcomes = {route(WORK).outcome for route in routes_of(statement, rule, decision)}
        assert "agrees" in outcomes
        assert "disagrees" not in outcomes
