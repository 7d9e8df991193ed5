"""Generated statements, held against a judge that shares no code with the prover."""

import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

sys.path.insert(0, str(Path(__file__).parent))
import judge
import statements

pytestmark = pytest.mark.slow


@given(statements.statements())
@settings(max_examples=120)
def test_no_verdict_is_wrong(statement):
    assert statements.judged(statement)[1] == "", statements.written(statement)


@pytest.mark.parametrize(
    ("relation", "premises", "verdict"),
    [
        (("Delta", "<", 10), [("Delta", "<", ("+", 10, "pi"))], "proved"),
        ((("+", 2, ("/", 2, "Delta")), "<", "oo"), [], "proved"),
        ((("sqrt", ("-", 20, "Delta")), ">=", 0), [], "proved"),
        (
            (("Q", 1), "<", ("+", Fraction(9, 10), ("/", 1, ("+", 1, ("/", 1, "Delta"))))),
            [("Delta", "==", 0)],
            "proved",
        ),
        (("gamma_s", "<=", 3), [], "refuted"),
    ],
)
def test_the_judge_catches_a_wrong_verdict(monkeypatch, relation, premises, verdict):
    wrong = statements.check("gamma_s > 3" if verdict == "refuted" else "1 == 1", "two-end")
    monkeypatch.setattr(statements, "check", lambda *_: wrong)
    assert statements.judged(("two-end", relation, tuple(premises)))[1]
    assert "edgeproof" not in Path(judge.__file__).read_text(encoding="utf-8")
