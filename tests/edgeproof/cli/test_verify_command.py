"""What `verify` prints and writes for the paper, and how it shares the work."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import click
import psutil
import pytest
from click.testing import CliRunner
from rich.cells import cell_len

from edgeproof.cli import main, sharing
from edgeproof.findings import errata_of
from simulate import processes

pytestmark = pytest.mark.slow

SMALL = ("selection", "coauthorship", "on-vertices.toml", "general")
TYPED = r"\b(Delta|gamma\w*|oo|inf|Nbar|KroneckerDelta)\b(?<!-gamma)(?<!\.gamma)|\*|==|[<>]=|\\"


@pytest.fixture
def verify(paper, monkeypatch):
    """Run the command on the findings of the session."""
    monkeypatch.setattr(sharing, "shared_out", lambda *_: list(paper.values()))
    return lambda *options: CliRunner().invoke(main, ["verify", *options], catch_exceptions=False)


def test_the_errata_come_first_and_then_a_line_for_each_claim(verify, paper):
    result, errata = verify(), errata_of(paper.values())
    above, below = result.stdout.split(f"Other claims ({len(paper) - len(errata)})\n")
    assert re.findall(r"(?m)^\w+ (\S+\.\S+) \(", above) == [finding.id for finding in errata]
    assert above.count("counterexample: ") == above.count("correction: ") == len(errata)
    *lines, count = filter(None, below.splitlines())
    assert [line.split()[:2] for line in lines] == [[f.verdict, f.id] for f in paper.values() if not f.is_erratum]
    assert count.startswith(f"{len(paper)} findings: ")
    assert (result.exit_code, "sampling" in result.stdout) == (0, False)
    assert len(result.stdout.split()) < 1500


def test_verbose_shows_the_rest_in_one_spelling(verify, paper):
    verbose, proofs = verify("--verbose").stdout, verify("--proof").stdout
    assert all(text in verbose for finding in paper.values() for _, text in finding.respelt().details())
    assert all(step.statement in proofs for finding in paper.values() for step in finding.respelt().proof)
    assert [line for line in proofs.splitlines() if re.search(TYPED, line)] == []


def test_the_readme_quotes_the_output(verify):
    readme = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    (block,) = (block for block in re.findall(r"(?s)```text\n(.*?)\n```", readme) if " findings: " in block)
    printed = " ".join(verify().stdout.split())
    for excerpt in block.split("\n...\n"):
        assert " ".join(excerpt.split()) in printed


def test_a_narrow_terminal_loses_nothing(verify, monkeypatch):
    wide = verify().stdout
    monkeypatch.setenv("COLUMNS", "50")
    monkeypatch.setattr("click.testing._NamedTextIOWrapper.isatty", lambda _: True, raising=False)
    narrow = click.unstyle(verify().stdout)
    assert max(map(cell_len, narrow.splitlines())) <= 50
    assert "".join(wide.rsplit("\n", 2)[0].split()) in "".join(narrow.split())


def test_an_ascii_terminal_gets_every_symbol_spelt(verify):
    result = CliRunner(charset="ascii").invoke(main, ["verify", "--proof"], catch_exceptions=False)
    assert "gamma_s and gamma_k range over (3, oo)" in result.stdout
    assert (result.exit_code, set(re.findall(r"\\[uxU][0-9a-f]+", result.stdout))) == (0, set())


def test_the_files_are_the_certificates(verify, paper, tmp_path):
    result = verify("--json", "--certificates", str(tmp_path / "new" / "folder"))
    files = {file.name: file.read_text() for file in (tmp_path / "new" / "folder").iterdir()}
    listed = json.loads(result.stdout)["findings"]
    assert files == {f"{f['id']}-{n:02}.smt2": text for f in listed for n, text in enumerate(f["certificates"], 1)}
    assert f"Wrote {sum(len(finding.certificates) for finding in paper.values())} certificates" in result.stderr


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_papers_proofs_compile(verify, paper, tmp_path):
    body = verify("--latex").stdout
    assert body.count(r"\begin{enumerate}") == sum(bool(finding.proof) for finding in paper.values())
    assert set(re.findall(r"\[U\+\w+\]", body)) == set()
    (tmp_path / "page.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    result = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert result.returncode == 0, result.stdout[-1000:]


def test_another_process_finds_the_same(paper):
    for found in processes.outcomes(partial(sharing.findings_of_part, seed=0), SMALL, workers=1):
        assert found
        assert all(finding == paper[finding.id] for finding in found)


@pytest.mark.parametrize("trouble", ["one core", "no interpreter", "a helper dies with its part"])
def test_without_help_the_work_is_done_here(paper, monkeypatch, trouble):
    monkeypatch.setattr(sharing, "PARTS", SMALL[:3])
    monkeypatch.setattr(processes, "_SERVE", "import sys; sys.stdin.buffer.read(1)")
    if trouble == "no interpreter":
        monkeypatch.setattr(sys, "executable", "no such program")
    found = sharing.shared_out(0, 1 if trouble == "one core" else 2, lambda done, total: time.sleep(0.2))
    parts = ("selection.", "coauthorship.", "variations.exponential")
    assert found == [finding for part in parts for finding in paper.values() if finding.id.startswith(part)]


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM)])
def test_an_interrupted_run_leaves_nothing_behind(tmp_path, number, code):
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); import edgeproof.__main__"
    command = [sys.executable, "-c", program, "verify", "--workers", "2", "--certificates", "out"]
    with psutil.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while not (children := process.children()) or children[0].cpu_times().user < 0.2:
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(number)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output, b"Traceback" in errors) == (code, b"", False)
    assert (children[0].is_running(), list(tmp_path.iterdir())) == (False, [])
