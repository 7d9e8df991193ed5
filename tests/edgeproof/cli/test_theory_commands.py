"""`verify`, `derive`, `check` and `models`, as a shell sees them."""

import errno
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import COMMANDS, main
from edgeproof.files.certificates import write_certificates
from edgeproof.findings import Finding, Verdict

RELEASED = json.loads((Path(__file__).parents[1] / "stored" / "findings-0.1.0.json").read_text(encoding="utf-8"))
PASTED = "\\begin{equation}\r\n\\gamma_w = 2 + \\frac{2}{\\Delta} \\, . % Δ > 0\r\n\\label{e7}\r\n\\end{equation}\r\n"


def run(*arguments, input=None):
    return CliRunner().invoke(main, arguments, input, catch_exceptions=False)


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
        (["verify", "--certificates", __file__], "is not a folder"),
        (["check", "1 < 2", "two-end", "--certificates", f"{__file__}/below"], "is not a folder"),
        (["check", "1 < 2", "two-end", "--certificates", ""], "has no name"),
        (["check", "-", "two-end"], "standard input is empty"),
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


def test_a_conditional_claim_is_false_as_stated_whatever_its_id(tmp_path):
    (path := tmp_path / "rule.toml").write_text(
        "kind = 'pseudofractal'\n[[move]]\nedges = 'u-x v-x'\n[[claim]]\nid = 'theory.phase'\nstatement = 'N(n) > 3'\n"
        "correction = 'N(n) > 3 if n > 0'\ncondition = 'n > 0'\n"
    )
    result = run("verify", str(path))
    assert (result.exit_code, result.stdout.splitlines()[2]) == (1, "conditional theory.phase (rule)")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_statement_from_standard_input(encoding):
    result = run("check", "-", "two-end", input=PASTED.encode(encoding))
    assert result.exit_code == 0
    assert "Δ ≥ 0" in result.stdout


@pytest.mark.parametrize(
    ("data", "cause"), [(b"\xe9 > 1", "UTF-8"), (b"1" * 2_000_000, "more than")], ids=["latin", "long"]
)
def test_bad_standard_input(data, cause):
    result = run("check", "-", "two-end", input=data)
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_the_proof_is_printed_on_request():
    finding = ep.check("gamma_k < gamma_w", "two-end")
    short, long = (run("check", finding.statement, "two-end", *more).stdout for more in ([], ["--proof"]))
    assert long.startswith(short)
    assert "[solver]" not in short
    assert re.findall(r"(?m)^ +\[(\w+)\] ", long) == [step.basis for step in finding.proof]
    assert long.count("Source: ") == len(finding.theorems)
    assert run("check", finding.statement, "two-end", "--latex").stdout.count(r"\item{}") == len(finding.proof)
    assert "no argument" in run("check", "k <= n + 2", "two-end", "--proof").stdout


def test_certificates_replace_those_of_the_last_statement(tmp_path):
    (tmp_path / "mine.smt2").write_text("mine")
    for statement in ("gamma_k < gamma_w", "Delta + 1 > 0"):
        assert run("check", statement, "two-end", "--certificates", str(tmp_path)).exit_code == 0
        expected = [*ep.check(statement, "two-end").certificates, "mine"]
        assert sorted(file.read_text() for file in tmp_path.iterdir()) == sorted(expected)


def test_any_id_gives_a_safe_and_distinct_name(tmp_path):
    ids = ["../../up", "/", "Eq. 4", "eq: 4", "γ", "x" * 500, "-rf\n\x1b", ".hidden"]
    write_certificates([Finding("", Verdict.PROVED, id=name, certificates=(name,)) for name in ids], tmp_path / "out")
    files = [file for file in tmp_path.rglob("*") if file.is_file()]
    assert sorted(file.read_bytes().decode() for file in files) == sorted(ids)
    assert len({file.name.lower() for file in files}) == len(ids)
    assert all(re.fullmatch(r"out/\w[\w.-]{,90}\.smt2", f.relative_to(tmp_path).as_posix(), re.ASCII) for f in files)


def test_a_full_disk_leaves_the_old_certificates(tmp_path, monkeypatch):
    def write(path, data, right=Path.write_bytes):
        if data == b"last":
            raise OSError(errno.ENOSPC, "No space left on device")
        right(path, data)

    write_certificates([Finding("", Verdict.PROVED, certificates=("old",))], tmp_path)
    monkeypatch.setattr(Path, "write_bytes", write)
    with pytest.raises(ep.InvalidInput, match="No space left"):
        write_certificates([Finding("", Verdict.PROVED, certificates=("first", "last"))], tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def is_within(old, new):
    """Keys and items may be added, evidence is worded freely, and a law may be written in another form."""
    if isinstance(old, dict):
        return all(key in new and (key == "text" or is_within(value, new[key])) for key, value in old.items())
    if isinstance(old, list):
        return all(any(is_within(item, other) for other in new) for item in old)
    if old != new and all(re.fullmatch(r"[PQR]\([wsk]\) = [^=]+", str(text)) for text in (old, new)):
        (name, before), (same, after) = (text.split(" = ") for text in (old, new))
        return name == same and sp.simplify(sp.sympify(before) - sp.sympify(after)) == 0
    return old == new


@pytest.mark.parametrize("stored", RELEASED, ids=lambda stored: stored["arguments"][1])
def test_the_json_of_the_first_release_is_part_of_todays(stored):
    result = run(*stored["arguments"], "--json")
    assert result.exit_code == stored["exit"]
    assert is_within(stored["result"], json.loads(result.stdout))
    assert not is_within(json.loads(result.stdout), stored["result"])


def test_json_with_proofs_keeps_its_keys_and_results():
    """The steps of a proof and its certificates may differ."""
    stored_file = Path(__file__).parents[1] / "stored" / "findings-proofs-0.1.0.json"
    for stored in json.loads(stored_file.read_text(encoding="utf-8")):
        old, new = stored["result"], json.loads(run(*stored["arguments"], "--json").stdout)
        assert {*old.pop("proof")[0]} <= {*new["proof"][0]}
        assert type(old.pop("certificates")[0]) is type(new["certificates"][0])
        assert is_within(old, new)


def test_every_command_has_help():
    assert [run(name, "--help").exit_code for name in COMMANDS] == [0] * len(COMMANDS)
    assert "several-edges" in run("models").stdout


def test_help_does_not_import_sympy():
    result = python("-X", "importtime", "-m", "edgeproof", "--help")
    assert b"verify" in result.stdout
    assert b"sympy" not in result.stderr


@pytest.mark.slow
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
