"""The report, as text and as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import edgeproof as ep
from analytic.statements.steps import ProofStep
from edgeproof.findings import Evidence, Finding, Verdict
from edgeproof.paper import PAPER
from edgeproof.report import page
from edgeproof.report.mathml import mathml, scripted
from simulate.comparison.agreement import compare_laws

pytestmark = pytest.mark.slow

MARKUP = """</title></dd><img src=x><script>document.title = "ran"</script> {{ 7 * 7 }} &amp; "$x$" Δ"""
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
# The report runs no script, so this page measures it from outside, in frames as wide as a phone and a desktop.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<iframe srcdoc="REPORT" width="360"></iframe><iframe srcdoc="REPORT" width="1200"></iframe>
<script>onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => {
    const all = (selector, read) => [...page.querySelectorAll(selector)].map(read);
    const box = element => element.getBoundingClientRect();
    all("details", e => e.open = true);
    return {
      title: page.title,
      text: page.body.innerText,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      foreign: all("script, img, link, iframe, [src], math [href], math [style]", e => e.outerHTML),
      broken: all("a, use", e => e.getAttribute("href") || e.getAttribute("xlink:href"))
        .filter(link => !page.getElementById(link.slice(1))),
      stacked: all("mfrac", e => box(e.children[0]).bottom <= box(e.children[1]).top),
      plots: all(".plot", e => box(e).width),
    };
  }));</script>"""


@pytest.fixture(scope="module")
def findings():
    model = ep.model("two-end", Delta=1)
    comparison = compare_laws(model, {"weight": ep.derive(model).weight}, size=500, rng=1)["weight"]
    sampled = (Evidence("sampling", "agrees", comparison.text, comparison),)
    long = " + ".join(rf"\frac{{{n}}}{{\Delta}}" for n in range(60))
    return [
        Finding("gamma_w == 2 + 2/Delta", Verdict.PROVED, sampled, "first", latex=r"\gamma_w = 2 + \frac{2}{\Delta}"),
        Finding("x" * 300, Verdict.SUPPORTED, sampled, "second", estimates={"a": (1, 0.5, 2)}, latex=long),
        Finding(
            MARKUP,
            Verdict.REFUTED,
            (Evidence(MARKUP, MARKUP, MARKUP),),
            id=MARKUP,
            where=MARKUP,
            counterexample=MARKUP,
            correction=MARKUP,
            notes=(MARKUP,),
            proof=(ProofStep(MARKUP, MARKUP, MARKUP), ProofStep("", "Long.", "solver", long)),
            theorems=(MARKUP,),
            certificates=(MARKUP + "x" * 300,),
            latex=r"\text{</mtext></math><img src=x>} \href{x}{a} \style{color: red}{b}",
        ),
    ]


@pytest.fixture(scope="module")
def report(findings, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    ep.write_report(findings, path, title=MARKUP, seed=12345)
    return path


@pytest.fixture(scope="module")
def layouts(report):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if browser is None:
        pytest.skip("there is no Chromium on PATH to lay the report out")
    probe = report.with_name("probe.html")
    probe.write_text(PROBE.replace("REPORT", html.escape(report.read_text(encoding="utf-8"))), encoding="utf-8")
    flags = [*FLAGS.split(), f"--user-data-dir={report.with_name('profile')}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)  # It does not start as root otherwise.
    shown = subprocess.run([browser, *flags, "--dump-dom", probe.as_uri()], capture_output=True, timeout=120)
    assert shown.returncode == 0, shown.stderr
    return json.loads(html.unescape(re.search(r"(?s)<pre>(.*?)</pre>", shown.stdout.decode())[1]))


@pytest.fixture(params=[0, 1], ids=["phone", "desktop"])
def layout(request, layouts):
    return layouts[request.param]


def test_summary_errata_claims_and_seed_come_in_order(layout):
    parts = ["Summary", "Errata", "counterexample", "first", "second", "1 (0.5 to 2)", "12345", ep.__version__, "sympy"]
    positions = [layout["text"].rindex(part) for part in parts]
    assert positions == sorted(positions)


def test_users_text_stays_text(layout):
    assert (layout["title"], layout["foreign"], layout["text"].count(MARKUP)) == (MARKUP, [], 15)


def test_mathematics_and_plots_are_drawn_and_fit(layout):
    assert layout["stacked"] == [True] * 121
    assert len(layout["plots"]) == 1
    assert min(layout["plots"]) > 250
    assert (layout["overflow"], layout["broken"]) == (0, [])


def test_the_page_is_self_contained_and_stores_a_shared_plot_once(report):
    text = report.read_text(encoding="utf-8")
    assert not re.search(r"https?:|@import|url\((?!#)", text)
    assert (text.count("<svg"), text.count('<a href="#plot-1">')) == (1, 1)
    ids = re.findall(r' id="([^"]*)"', text)
    assert len(ids) == len(set(ids))


def test_the_same_findings_give_the_same_page(findings, report, tmp_path):
    ep.write_report(iter(findings), tmp_path / "again.html", title=MARKUP, seed=12345)
    assert (tmp_path / "again.html").read_bytes() == report.read_bytes()


def test_evidence_against_a_verdict_is_in_the_summary(report, tmp_path):
    ep.write_report(Finding("1 == 1", Verdict.PROVED, (Evidence("sampling", "disagrees", "no"),)), tmp_path / "r.html")
    assert "Do not rely" in (tmp_path / "r.html").read_text(encoding="utf-8")
    audit = Finding("a network", Verdict.REFUTED, (Evidence("sampling", "disagrees", "no"),), p_value=0.0005)
    ep.write_report(audit, tmp_path / "r.html")
    assert "Do not rely" not in (tmp_path / "r.html").read_text(encoding="utf-8") + report.read_text(encoding="utf-8")


@pytest.mark.parametrize("latex", ["", r"\left( x", r"x^", r"\unknown{x}"])
def test_what_cannot_be_typeset_is_left_to_the_plain_statement(latex):
    assert mathml(latex) == ""


def test_subscripts_and_powers_in_a_sentence():
    text = "γ_s < x^(n − 1)/2, k^−γ and snake_case"
    marked = scripted(text)
    assert html.unescape(re.sub("<.*?>", "", marked)) == text
    assert re.sub("<i>.*?</i>", "", marked) == "γ<sub>s</sub> &lt; x<sup>n − 1</sup>/2, k<sup>−γ</sup> and snake_case"


def articles(path):
    """Return the page, and the id and the markup of each finding on it."""
    text = path.read_text(encoding="utf-8")
    found = re.findall(r"(?s)<article.*?</article>", text)
    return text, {html.unescape(re.search(r'class="name">(.*?)<', article)[1]): article for article in found}


def test_the_report_of_the_paper(paper, tmp_path):
    ep.write_report(paper.values(), tmp_path / "paper.html")
    text, shown = articles(tmp_path / "paper.html")
    assert re.search(r"(?s)<h1>Minimal models of weighted.*Dorogovtsev.*Mendes.*</header>", text)
    assert list(shown) == [*PAPER.gravest, *(finding.id for finding in paper.values() if not finding.is_erratum)]
    for name, finding in paper.items():
        proof = shown[name].partition('<ol class="steps">')[2]
        assert proof.count("<li") == len(finding.proof)
        assert proof.count("<math") == sum(bool(step.latex) for step in finding.proof)
        assert list(map(html.unescape, re.findall(r"(?s)<pre>(.*?)</pre>", proof))) == list(finding.certificates)
    assert set(re.findall(r'<a href="#(.*?)"', text)) <= set(re.findall(r' id="(.*?)"', text))
    plots = [re.sub(r"plot-\d+|[mp][0-9a-f]{10}", "", plot) for plot in re.findall(r"(?s)<svg.*?</svg>", text)]
    assert len(plots) == len(set(plots)) > 3
    words = re.sub(r'(?s)<pre>.*?</pre>|<h5>.*?</h5>|<span class="name">.*?</span>|<.*?>', "", text.split("<body>")[1])
    assert re.findall(r"\bDelta|\bgamma|\boo\b|\*|==|\\", words) == []


def test_a_manuscript_gets_the_same_report(tmp_path):
    (path := tmp_path / "draft.toml").write_text(
        "name = 'Trees'\ndescription = 'A. Author <a@b>'\nkind = 'pseudofractal'\n[[move]]\nedges = 'u-x v-x'\n"
        "[[claim]]\nid = 'right'\nwhere = 'Eq. 1'\nstatement = '\\gamma_k = 1 + \\ln 3/\\ln 2'\n"
        "[[claim]]\nid = 'wrong'\nstatement = 'gamma_k == 3'\n"
    )
    ep.write_report(ep.verify(path), tmp_path / "draft.html")
    text, shown = articles(tmp_path / "draft.html")
    assert re.search(r"(?s)<h1>Trees</h1>.*A. Author &lt;a@b&gt;.*</header>", text)
    assert ("Dorogovtsev" in text.partition("</header>")[0], list(shown)[:2]) == (False, ["wrong", "right"])
    assert all(part in shown["right"] for part in ("Eq. 1", "<math", "<summary>Proof", "right-01.smt2"))
    assert '<p class="statement">' not in shown["right"]


def test_a_failure_leaves_the_old_report(findings, tmp_path, monkeypatch):
    (path := tmp_path / "report.html").write_text("old")
    with pytest.raises(ep.InvalidInput, match="findings = "):
        ep.write_report(["proved"], path)
    monkeypatch.setattr(page, "drawing", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ep.write_report(findings, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
