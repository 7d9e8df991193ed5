"""A manuscript goes in, and a verdict on each formula comes out: in Python, on the terminal, as JSON and as a page."""

import html
import json
import re
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import edgeproof as ep
from analytic.statements.manuscript import prepare
from edgeproof.checking import judged
from edgeproof.cli import main, referee
from edgeproof.manuscripts import refereeing
from edgeproof.manuscripts.reader import read_document
from edgeproof.manuscripts.review import outcome_of
from simulate.processes import OutOfTime

MARKUP = "<img src=x>\x1b[31m"
THESIS = rf"""\title{{Growth {MARKUP}}}
\section{{Degrees}} For $k > m$ and $m = 3$,
\[ p_k = \frac{{2m(m+1)}}{{k(k+1)(k+2)}}, \qquad k \ge m \]
\begin{{align}}
  \langle k \rangle &= \sum_k k p_k \\
    &= 2m + 1 \label{{eq:mean}} \\
  \sum_j k_j &= 2mt
\end{{align}}
\[ \Xi(k-1) + \Xi(k) = q' \] \[ \Xi(k) = 1 \]
\[ p_k = \text{{{MARKUP}}} \unheard \]
\[ p_k = \frac{{k-1}}{{k+2}} p_{{k-1}} \]



For $m = 1$ it is $p_2 = 1/6$.
"""


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    (path := tmp_path_factory.mktemp("thesis") / "thesis.tex").write_text(THESIS, encoding="utf-8")
    return ep.referee(path, "preferential-attachment")


@pytest.fixture
def run(review, monkeypatch):
    """The command, on the review that is already made."""
    monkeypatch.setattr(referee, "review_of", lambda *arguments: review)
    return lambda *options: CliRunner().invoke(main, ["referee", review.file, "preferential-attachment", *options])


@pytest.mark.slow
def test_each_formula_gets_its_outcome_and_its_lines(review):
    assert [(*entry.source[1:], outcome_of(entry)) for entry in review.entries] == [
        (3, 3, "exact"),
        (5, 6, "wrong"),
        (7, 7, "approximate"),
        (9, 9, "skipped"),
        (9, 9, "skipped"),
        (10, 10, "skipped"),
        (11, 11, "conditional"),
        (15, 15, "conditional"),
    ]
    assert [finding.verdict for finding in review.findings] == ["proved", "refuted", *["conditional"] * 3]
    assert review.unknown == {r"\Xi(k)": 2, "q'": 1}
    assert "m = 1" in review.findings[-1].notes[0]


@pytest.mark.slow
def test_the_terminal_shows_the_slip_first_and_the_unknown_symbols_last(run, review):
    result = run()
    assert result.exit_code == 1
    assert re.match(r"Slips \(1\)\s+\S*thesis.tex:5 \(eq:mean\): wrong\n", result.stdout)
    assert "8 formulas: 1 wrong, 2 conditional, 1 approximate, 1 exact, 3 skipped" in result.stdout
    pasted = tomllib.loads(result.stdout[result.stdout.index("# Unknown") :])
    assert pasted == {"notation": dict.fromkeys(review.unknown, "")}
    verbose = run("--verbose").stdout
    assert ("\x1b" in verbose, "<img src=x>" in verbose, "read: " in verbose) == (False, True, True)


def test_json(run, review):
    data = json.loads(run("--json").stdout)
    assert [tuple(finding["source"]) for finding in data["findings"]] == [x.source for x in review.findings]
    assert (data["unknown"], len(data["skipped"]), data["counts"]["wrong"]) == (review.unknown, 3, 1)


def test_the_report_and_the_table_keep_the_order_and_the_text(run, review, tmp_path):
    assert run("--report", str(tmp_path / "review.html")).exit_code == 1
    page = (tmp_path / "review.html").read_text(encoding="utf-8")
    assert re.findall(r'<article[^>]* class="(\w+)"', page) == list(map(outcome_of, review.entries))
    assert page.index('class="move"') < page.index("<article")
    assert page.count("<summary>Verdict, reading and") == len(review.findings)
    assert set(re.findall(r'<a href="#(.*?)"', page)) <= set(re.findall(r' id="(.*?)"', page))
    table = review._repr_html_()
    assert table.count("<tr>") == 1 + len(review.entries)
    assert all("<img" not in text and "<img src=x>" in html.unescape(text) for text in (page, table))


def test_the_report_never_replaces_the_manuscript(run, review):
    assert run("--report", review.file).exit_code == 2
    assert Path(review.file).read_text(encoding="utf-8") == THESIS


def test_nothing_judged_is_exit_code_3(tmp_path):
    (path := tmp_path / "notes.md").write_text("Let $m = 3$.\n\n$$x = y$$\n", encoding="utf-8")
    assert CliRunner().invoke(main, ["referee", str(path), "two-end"]).exit_code == 3


def test_a_formula_that_is_slow_or_fails_is_skipped_and_the_rest_are_judged(tmp_path, monkeypatch):
    def outcomes(function, jobs, *, seconds, **options):
        return [OutOfTime(f"not within {seconds} s"), KeyError("x"), function(list(jobs)[-1])]

    monkeypatch.setattr(refereeing, "outcomes", outcomes)
    (path := tmp_path / "notes.md").write_text("$$\\gamma_w > 2$$ " * 3, encoding="utf-8")
    slow, failed, judged = ep.referee(path, "two-end").entries
    assert (slow.reason, judged.verdict) == ("not within 30 s", "proved")
    assert "no verdict" in failed.reason


def test_a_total_times_a_bracket_and_a_named_place_are_no_slips():
    formulas = [r"\[ N\left(\frac{m}{m+1}\right) = N m/(m+1) \]", r"\[ N(m+1) = Nm + N \]", r"\[ k = k_{cut} \]"]
    results = [judged(task) for task in prepare([(x, False) for x in formulas], ep.model("uniform-attachment"))]
    assert [getattr(result, "verdict", "skipped") for result in results] == ["proved", "skipped", "skipped"]


@pytest.mark.slow
def test_the_paper_with_its_guide(shared_data):
    path = shared_data.parent / "paper.tex"
    review = ep.referee(path, guide=Path(__file__).with_name("paper.toml"))
    document = read_document(path)
    starts = [mark.source.first for mark in document.marks if mark.kind == "heading"]
    sections = [range(starts[number - 1], starts[number]) for number in (3, 5, 6)]
    wanted = [
        formula.source
        for formula in document.formulas
        if not formula.is_inline and r"\equiv" not in formula.text
        if formula.where == "e3" or any(formula.source.first in lines for lines in sections)
    ]
    verdicts = {finding.source: finding.verdict for finding in review.findings}
    assert len(wanted) == 31
    assert review.counts["wrong"] == 0
    assert [source for source in wanted if verdicts.get(source) in (None, "refuted")] == []
