"""No failure looks like a verdict, and no text commands the terminal."""

import os
import signal
import subprocess
import sys
import warnings

import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof import terminal
from edgeproof.cli import common, main

pytestmark = pytest.mark.slow

posix = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and POSIX signals")
ESCAPES = "a\x1b]0;title\x07\x1b[2J\x9b\u202eb"


def failing(monkeypatch, action):
    monkeypatch.setattr(common, "load_model", lambda *arguments: action())
    return CliRunner().invoke(main, ["derive", "two-end"])


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (ZeroDivisionError("long " * 1000), 4, "Internal error: ZeroDivisionError: long"),
        (RecursionError(), 4, "Internal error"),
        (EOFError(), 4, "Internal error"),
        (BaseException(), 4, "Internal error"),
        (MemoryError(), 4, "out of memory"),
        (ep.InvalidInput(ESCAPES), 2, r"Error: a\x1b]0;title"),
        (ep.Unsupported("too hard"), 3, "Undecided: too hard"),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
    ids=lambda value: type(value).__name__,
)
def test_each_failure_has_its_code_and_a_short_message(error, code, words, monkeypatch):
    def action():
        raise error

    result = failing(monkeypatch, action)
    assert (result.exit_code, result.stdout) == (code, "")
    assert words in result.stderr
    assert len(result.stderr) < 400


@posix
@pytest.mark.parametrize("line", ["--help", "models"])
def test_output_that_is_lost_is_a_failure(line):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "wb") as full, open(writer, "wb") as pipe:
        for stream, message in ((full, b"Failed: No space left on device.\n"), (pipe, b"")):
            done = subprocess.run([sys.executable, "-m", "edgeproof", line], stdout=stream, stderr=subprocess.PIPE)
            assert (done.returncode, done.stderr) == (4, message)


def test_control_characters_are_shown_by_their_codes(monkeypatch):
    def action():
        warnings.warn(ESCAPES, stacklevel=1)
        common.print_finding(ep.Finding(ESCAPES, ep.check("1 < 2", ep.model("two-end")).verdict, notes=(ESCAPES,)))
        terminal.console().out(ESCAPES)
        sys.exit(0)

    output = failing(monkeypatch, action).output + CliRunner().invoke(main, ["models", ESCAPES]).output
    assert output.count(r"\x9b\u202eb") == 5
    assert output.replace("\n", "").isprintable()


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_during_writing_leaves_the_old_file_and_no_draft(name, tmp_path):
    (out := tmp_path / "network.csv").write_text("old")
    script = f"""
import signal, sys
from edgeproof.files.atomic import atomic_write
signal.signal(signal.{name}, signal.SIG_DFL)
with atomic_write(sys.argv[1]) as file:
    file.write(b"new")
    signal.raise_signal(signal.{name})
"""
    assert subprocess.run([sys.executable, "-c", script, out]).returncode == -getattr(signal, name)
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "old")


def test_a_counterexample_too_long_to_print_gives_way_to_another():
    result = CliRunner().invoke(main, ["check", "gamma_w < 2**20000", "two-end"])
    assert result.exit_code == 1
    assert "at Delta = 0: gamma_w is oo" in result.stdout
