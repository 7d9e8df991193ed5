import json

import pytest
from click.testing import CliRunner

import edgeproof as ep
from edgeproof.cli import main


@pytest.fixture
def file(tmp_path):
    """A sample with Delta = 2 in the column "strength", and every edge listed in both directions."""
    network = ep.sample(ep.model("two-end", Delta=2), 200, rng=1)
    rows = zip(network.edges.tolist(), network.weights.tolist(), strict=True)
    lines = [f"{a},{b},{weight},7" for (i, j), weight in rows for a, b in ((i, j), (j, i))]
    path = tmp_path / "network.csv"
    path.write_text("\n".join(["source,target,strength,count", *lines]))
    return str(path)


def run(*arguments):
    return CliRunner().invoke(main, ["audit", *arguments])


@pytest.mark.parametrize("column", ["strength", "3"])
def test_json_has_the_estimates_and_the_readers_notes(file, column):
    result = run(file, "two-end", "--weight", column, "--seed", "1", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["verdict"], found["estimates"]) == (0, "supported", {"Delta": [2, 2, 2]})
    assert any("both directions" in note for note in found["notes"])


def test_a_refutation_exits_with_1(file):
    result = run(file, "two-end", "--set", "Delta=3", "--weight", "strength")
    assert result.exit_code == 1
    assert "rises by 3" in result.stdout


def test_a_run_without_a_seed_can_be_repeated(file):
    first = json.loads(run(file, "two-end", "--weight", "strength", "--json").stdout)
    seed = first["notes"][-1].split()[-1].rstrip(".")
    again = json.loads(run(file, "two-end", "--weight", "strength", "--json", "--seed", seed).stdout)
    assert again["p_value"] == first["p_value"]


def test_too_small_a_network_exits_with_3(tmp_path):
    (tmp_path / "triangle.txt").write_text("a b\nb c\na c\n")
    assert run(str(tmp_path / "triangle.txt"), "two-end", "--set", "Delta=1").exit_code == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [([], "--weight"), (["--level", "2"], "level = 2"), (["--weight", "count", "--unweighted"], "contradict")],
)
def test_bad_input_exits_with_2(file, options, words):
    result = run(file, "two-end", *options)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_table_of_papers_is_sent_to_attraction(tmp_path):
    (tmp_path / "papers.csv").write_text("paper,year,authors\n1,1990,Ada;Bo\n2,1991,Bo;Cy\n")
    result = run(str(tmp_path / "papers.csv"), "two-end")
    assert result.exit_code == 2
    assert "`attraction`" in result.stderr
