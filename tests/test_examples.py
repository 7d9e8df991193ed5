"""Every example in a docstring or a page of the manual runs, and prints what it shows.

A page is one session in an empty folder. Its files are written first, then its Python runs, then its commands.

- A `toml` or `latex` block whose first line is a comment with a file name is that file.
- Python is whatever follows a `>>>` prompt.
- Each line of an `sh` block is a command. In a `console` block a command follows `$`, and its output follows it.
- A command exits with 0, unless its comment says `exit code N`.
- Commands that install, benchmark or need a server are skipped: see `SKIPPED`. Any other must be `edgeproof`.
"""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

from edgeproof.cli import main

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [path for package in ("analytic", "simulate", "edgeproof") for path in (ROOT / package).rglob("*.py")]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
SHELLS = ("sh", "bash", "shell", "console")
# Every target of make installs.
SKIPPED = re.compile(r"(pip|make|dask) |python -m venv |\. \S+/activate|python benchmarks/|.* --scheduler ")


def with_examples(paths):
    marks = [">>> ", *(f"```{shell}\n" for shell in SHELLS)]
    texts = {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    return sorted(name for name, text in texts.items() if any(mark in text for mark in marks))


def blocks(page, *languages):
    found = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```$", page)
    return [(language, dedent(body)) for language, body in found if language in languages]


def commands(page):
    """Yield each command of a page, with the output that it shows, or "..." for any."""
    for language, body in blocks(page, *SHELLS):
        joined = body.replace("\\\n", "")
        if language == "console":
            yield from (part.split("\n", 1) for part in re.split(r"(?m)^\$ ", joined)[1:])
        else:
            yield from ((line, "...") for line in joined.splitlines() if shlex.split(line, comments=True))


def python_failures(tests):
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=FLAGS), []
    for test in tests:
        runner.run(test, out=report.append)
    return "".join(report)


def command_failure(command, shown):
    program, *arguments = shlex.split(command, comments=True)
    if program != "edgeproof":
        return f"$ {command}\nis neither edgeproof nor in SKIPPED\n"
    result = CliRunner().invoke(main, arguments, prog_name=program)
    code = re.search(r"#.*exit code (\d+)", command)
    printed = result.stdout or result.stderr
    if result.exit_code == (int(code[1]) if code else 0) and doctest.OutputChecker().check_output(
        shown, printed, FLAGS
    ):
        return ""
    return f"$ {command}\nexits with {result.exit_code}, and prints\n{result.output}"


def page_failures(page, name="page.md"):
    for _, body in blocks(page, "toml", "latex"):
        if file := re.match(r"[#%] ([\w-]+\.(?:toml|tex))\n", body):
            Path(file[1]).write_text(body, encoding="utf-8")
    unfenced = re.sub(r"(?m)^ *```.*$", "", page)  # A fence ends an example's output, as a blank line does.
    report = python_failures([doctest.DocTestParser().get_doctest(unfenced, {}, name, name, 0)])
    return report + "".join(command_failure(line, shown) for line, shown in commands(page) if not SKIPPED.match(line))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", with_examples(SOURCES))
def test_docstrings(path):
    module = import_module(path.removesuffix(".py").removesuffix("/__init__").replace("/", "."))
    report = python_failures(doctest.DocTestFinder().find(module))
    assert not report, report


@pytest.mark.parametrize("path", with_examples(PAGES))
def test_pages(path):
    report = page_failures((ROOT / path).read_text(encoding="utf-8"), path)
    assert not report, report


MODEL_FILE = '```toml\n# mine.toml\n[[move]]\nedges = "u-x"\n```\n'


@pytest.mark.parametrize(
    ("page", "right", "wrong"),
    [
        ("```pycon\n>>> 1 + 1\n{}\n```", "2", "3"),
        ("```sh\nedgeproof {}\n```", "models", "modles"),
        ("```sh\n{} install .\n```", "pip", "unheard-of"),
        ("```sh\nedgeproof check 'gamma_k = 4' barabasi-albert {}\n```", "# exit code 1", ""),
        ("```console\n$ edgeproof check 'gamma_k = 3' barabasi-albert\n{}...\n```", "proved", "refuted"),
        (MODEL_FILE + "```sh\nedgeproof check 'gamma_k = 3' {}\n```", "mine.toml", "other.toml"),
    ],
    ids=["python", "command", "program", "exit-code", "output", "file"],
)
def test_a_wrong_example_is_caught(page, right, wrong):
    assert not page_failures(page.format(right))
    assert page_failures(page.format(wrong))
