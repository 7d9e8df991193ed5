"""edgeproof sample."""

import re

import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import main


def run(*arguments):
    return CliRunner().invoke(main, ["sample", "two-end", *map(str, arguments)])


@pytest.mark.slow
def test_the_file_holds_the_sample_of_that_seed(tmp_path):
    result = run("--size", 50, "--set", "Delta=1/3", "--seed", 7, "--out", tmp_path / "n.csv")
    assert result.exit_code == 0
    assert "53 vertices, 103 edges" in result.stdout
    assert ep.read_network(tmp_path / "n.csv") == ep.sample(ep.model("two-end", Delta="1/3"), 50, rng=7)


def test_a_seed_that_was_drawn_is_printed(tmp_path):
    result = run("--size", 50, "--set", "Delta=1", "--out", tmp_path / "n.npz")
    seed = int(re.search(r"seed (\d+)", result.stdout)[1])
    assert ep.read_network(tmp_path / "n.npz") == ep.sample(ep.model("two-end", Delta=1), 50, rng=seed)


@pytest.mark.parametrize(("name", "message"), [("n.txt", ".graphml"), ("absent/n.csv", "no folder"), ("", "a folder")])
def test_a_bad_output_is_refused_before_the_sampler_sees_the_size(tmp_path, name, message):
    result = run("--size", 10**15, "--set", "Delta=1", "--out", tmp_path / name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_an_unset_parameter_writes_nothing(tmp_path):
    result = run("--size", 5, "--out", tmp_path / "n.csv")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "Delta" in result.stderr
