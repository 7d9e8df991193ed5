"""`verify`, `derive`, `check` and `models`, as a shell sees them."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from edgeproof.cli import COMMANDS, main


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def python(*arguments, cwd=None, **environment):
    return subprocess.run([sys.executable, *arguments], capture_output=True, cwd=cwd, env=os.environ | environment)


@pytest.mark.parametrize(
    ("statement", "code", "verdict"),
    [("gamma_k < gamma_w", 0, "proved"), ("-gamma_s < -3", 1, "refuted"), ("k <= n + 2", 3, "undecided")],
)
def test_exit_code_gives_the_verdict(statement, code, verdict):
    result = run("check", statement, "two-end", "--json")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (code, verdict)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "two-ended"], "Did you mean 'two-end'"),
        (["derive", "two-end", "--set", "Delta=-1"], "Delta >= 0"),
        (["derive", "two-end", "--set", "Delta"], "NAME=VALUE"),
        (["derive", "two-end", "--json", "--latex"], "choose one"),
        (["check", "gamma_w == 9**9**9**9", "two-end"], "too large"),
        (["verify", "--set", "Delta=1"], "name a model"),
        (["verify", "--report", "no/such/folder/report.html"], "folder that exists"),
    ],
)
def test_bad_input_gives_one_message(arguments, cause):
    result = run(*arguments)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr


def test_derive_as_json():
    result = json.loads(run("derive", "two-end", "--set", "Δ=1", "--json").stdout)
    assert (result["format"], result["phase"], result["gamma_w"], result["gamma_k"]) == (1, "stationary", "4", "5/2")


def test_a_false_claim_in_a_file_exits_1_and_comes_first(tmp_path):
    (path := tmp_path / "rule.toml").write_text('claims = ["gamma_w == 5"]\n[[move]]\nedges = "u-x"\nreinforce = 1\n')
    result = run("verify", str(path))
    assert result.exit_code == 1
    assert result.stdout.startswith("Errata (1)")
    assert "gamma_w is 3" in result.stdout


def test_every_command_has_help():
    assert [run(name, "--help").exit_code for name in COMMANDS] == [0] * len(COMMANDS)
    assert "several-edges" in run("models").stdout


def test_help_does_not_import_sympy():
    result = python("-X", "importtime", "-m", "edgeproof", "--help")
    assert b"verify" in result.stdout
    assert b"sympy" not in result.stderr


def test_output_survives_an_ascii_locale():
    result = python("-m", "edgeproof", "check", "γ_w > 2", "two-end", PYTHONIOENCODING="ascii", COLUMNS="20")
    assert (result.returncode, result.stderr) == (0, b"")
    assert result.stdout.startswith(b"proved: gamma_w > 2")


@pytest.mark.parametrize("name", ["simulate", "analytic"])
def test_a_users_file_that_hides_our_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("print('mine')")
    result = python("-m", "edgeproof", "models", cwd=tmp_path)
    assert result.stdout == b""
    assert f"{name}.py hides the package".encode() in result.stderr


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(tmp_path):
    (path := tmp_path / "rule.toml").write_text(
        "name = '\\input{x} 100% _&#'\nfitness = 'Beta(1, 3)'\nclaims = ['gamma_w > 2']\n"
        "[[move]]\nedges = 'u-x_1'\nreinforce = 0.25\n"
    )
    commands = [["derive", name] for name in ("mixed", "pseudofractal", "several-edges", str(path))]
    commands += [["verify", str(path)], ["check", "gamma_k ≥ 3", "two-end"]]
    body = "\n".join(run(*command, "--latex").stdout for command in commands)
    assert body.count(r"\begin{description}") >= len(commands)
    (tmp_path / "page.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    result = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert result.returncode == 0, result.stdout[-1000:]
