"""The gallery has a row for each model of the catalogue, with its rule, its claims and the verdicts that they get."""

import re
from pathlib import Path

import pytest

import edgeproof as ep
from analytic.models.model import origin_of
from edgeproof.files.models import catalogue

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).resolve().parents[1] / "docs" / "gallery.md").read_text(encoding="utf-8")
ROWS = re.findall(r"(?m)^\| \[([\w-]+)\]\(\.\./edgeproof/catalogue/\1\.toml\) \| (.+) \|$", PAGE)


def test_every_model_has_one_row():
    assert sorted(name for name, _ in ROWS) == catalogue()


@pytest.mark.parametrize(("name", "row"), ROWS, ids=[name for name, _ in ROWS])
def test_a_row_is_true(name, row):
    rule, result, verdict, source = row.split(" | ")
    model = ep.model(name)
    origin = origin_of(model)
    for move in model.moves if isinstance(model, ep.Growth) else [model.move]:
        assert not move.edges or f"`{move.edges}`" in rule
    assert all(table.where in source for table in origin.tables)

    assert result.split("<br>") == [f"`{claim}`" for claim in model.claims]
    findings = [ep.check(claim, model) for claim in model.claims]
    assert all(findings), findings
    assert verdict.split("<br>") == [finding.verdict for finding in findings]


def test_a_claim_that_is_decided_at_a_default_says_so():
    model = ep.model("krapivsky-redner-leyvraz")
    assert "decided only at g = 1/2, which the model sets" in ep.check(model.claims[0], model).notes
