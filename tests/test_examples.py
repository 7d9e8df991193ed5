"""Every example with a `>>>` prompt, in a docstring or a page of the manual, prints what it shows."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [path for package in ("analytic", "simulate", "edgeproof") for path in (ROOT / package).rglob("*.py")]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def with_examples(paths):
    return sorted(path.relative_to(ROOT).as_posix() for path in paths if ">>> " in path.read_text(encoding="utf-8"))


def page_examples(text, name):
    """Read a Markdown page as one session. A fence ends an example's output, as a blank line does."""
    return doctest.DocTestParser().get_doctest(re.sub(r"(?m)^ *```.*$", "", text), {}, name, name, 0)


def failures(tests):
    runner, report = (
        doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
        [],
    )
    for test in tests:
        runner.run(test, out=report.append)
    return "".join(report)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", with_examples(SOURCES))
def test_docstrings(path):
    module = import_module(path.removesuffix(".py").removesuffix("/__init__").replace("/", "."))
    report = failures(doctest.DocTestFinder().find(module))
    assert not report, report


@pytest.mark.parametrize("path", with_examples(PAGES))
def test_pages(path):
    report = failures([page_examples((ROOT / path).read_text(encoding="utf-8"), path)])
    assert not report, report


def test_a_wrong_example_is_caught():
    assert not failures([page_examples("```pycon\n>>> 1 + 1\n2\n```\n", "right.md")])
    assert "wrong.md" in failures([page_examples("```pycon\n>>> 1 + 1\n3\n```\n", "wrong.md")])
