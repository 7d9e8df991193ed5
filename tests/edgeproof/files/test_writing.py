"""What we write reads back whole, here and in other programs, and is never left half-written."""

import csv
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
from edgeproof.files import networks, npz
from edgeproof.files.atomic import atomic_write

SUFFIXES = [".csv", ".graphml", ".mtx", ".npz", ".csv.gz"]
# The first two edges look like a listing in both directions.
AWKWARD = ep.Network([(0, 3), (3, 0), (2, 2)], [1.5, 1.5, 0], vertices=5)
FORMAT_1 = {
    ".csv": "source,target,weight,vertices,edgeproof_format\n0,3,1.5,5,1\n3,0,1.5,5,1\n2,2,0,5,1\n",
    ".mtx": "%%MatrixMarket matrix coordinate real symmetric\n% edgeproof format 1\n5 5 3\n4 1 1.5\n4 1 1.5\n3 3 0\n",
}


@st.composite
def multigraphs(draw):
    count = draw(st.integers(1, 6))
    vertex, weight = st.integers(0, count - 1), st.floats(0, 1e300)
    rows = draw(st.lists(st.tuples(vertex, vertex, weight), max_size=12))
    names = (
        st.integers(-5, 5)
        | st.text(max_size=4)
        | st.sampled_from(["1", "=A1", "'a", " a", 'a,"b', "source", "\ud800", "a;=%3B", "~a"])
    )
    labels = draw(st.none() | st.lists(names, min_size=count, max_size=count, unique=True))
    return ep.Network(
        [row[:2] for row in rows], [row[2] for row in rows], vertices=count, labels=labels, directed=draw(st.booleans())
    )


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=60)
@given(network=multigraphs())
def test_a_network_reads_back_whole_or_is_refused(tmp_path_factory, suffix, network):
    path = tmp_path_factory.mktemp("written") / f"network{suffix}"
    names = network.labels or ()
    unprintable = any(letter < " " or letter in "\ud800\ufffe\uffff" for name in names for letter in str(name))
    if ".csv" in suffix and (unprintable or not len(network.edges) or (names and not network.degrees.all())):
        with pytest.raises(ep.InvalidInput, match=r"cannot hold .* Write \.graphml"):
            ep.write_network(network, path)
        assert not list(path.parent.iterdir())
        return
    ep.write_network(network, path)
    back = ep.read_network(path)
    assert back == network
    assert np.array_equal(np.sort(back.edges), np.sort(network.edges))
    assert np.array_equal(back.weights, network.weights)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_sampled_multigraph_keeps_its_degrees(tmp_path, suffix):
    network = ep.sample(ep.Growth([ep.Move("u-x u-strong", reinforce="1/3")], rewire="1/2"), 300, rng=1)
    assert network.to_networkx().is_multigraph()
    ep.write_network(network, tmp_path / f"n{suffix}")
    assert ep.read_network(tmp_path / f"n{suffix}") == network


@pytest.mark.parametrize("suffix", FORMAT_1)
def test_format_1_stays_as_it_is(tmp_path, suffix):
    path = tmp_path / f"n{suffix}"
    ep.write_network(AWKWARD, path)
    assert path.read_text() == FORMAT_1[suffix]
    assert ep.read_network(path) == AWKWARD
    path.write_text(FORMAT_1[suffix].replace(",1\n", ",2\n").replace("format 1", "format 2"))
    with pytest.raises(ep.InvalidInput, match="format '2'"):
        ep.read_network(path)


def test_our_csv_survives_a_spreadsheet(tmp_path):
    header, *rows = FORMAT_1[".csv"].replace(",", ";").replace(".", ",").splitlines()
    (tmp_path / "n.csv").write_text("\r\n".join([header.upper(), *rows[::-1]]), encoding="utf-16", newline="")
    assert ep.read_network(tmp_path / "n.csv") == AWKWARD


def test_other_programs_read_our_files(tmp_path):
    for suffix in SUFFIXES:
        ep.write_network(AWKWARD, tmp_path / f"n{suffix}")
    assert ep.Network.from_networkx(nx.read_graphml(tmp_path / "n.graphml", node_type=int)) == AWKWARD
    assert np.array_equal(scipy.io.mmread(tmp_path / "n.mtx").toarray(), AWKWARD.to_scipy().toarray())
    with np.load(tmp_path / "n.npz") as arrays:
        assert ep.Network(arrays["edges"], arrays["weights"], vertices=int(arrays["vertices"])) == AWKWARD


@pytest.mark.parametrize("suffix", [".csv", ".graphml", ".mtx", ".npz"])
def test_files_of_the_first_release_open_whole(suffix):
    labels = ["Zoë, A", 7, "7", "a;=1+1", "'q\"", "=x;'=y"]
    written = ep.Network([(0, 1), (1, 0), (2, 2), (3, 4), (4, 5)], [1.5, 1.5, 0, 0.1, 7], labels=labels)
    assert ep.read_network(Path(__file__).parent / "released" / f"network{suffix}") == written


def test_other_programs_see_our_directions(tmp_path):
    arcs = ep.Network([(0, 2), (2, 0), (2, 1)], [1, 1, 3], directed=True)
    for suffix in SUFFIXES:
        ep.write_network(arcs, tmp_path / f"n{suffix}")
        assert ep.read_network(tmp_path / f"n{suffix}", directed=False) == ep.Network(arcs.edges, arcs.weights)
    assert ep.Network.from_networkx(nx.read_graphml(tmp_path / "n.graphml", node_type=int)) == arcs
    assert scipy.io.mmread(tmp_path / "n.mtx").toarray().tolist() == [[0, 0, 1], [0, 0, 0], [1, 3, 0]]


@pytest.mark.parametrize("delimiter", ",;")
def test_no_part_of_a_label_is_a_formula(tmp_path, delimiter):
    network = ep.Network([(0, 1), (2, 3)], labels=["a;=1+1", 'b;"@x', "=1; -2", "c,=3"])
    ep.write_network(network, tmp_path / "n.csv")
    rows = csv.reader((tmp_path / "n.csv").read_text().splitlines(), delimiter=delimiter)
    assert not [cell for row in rows for cell in row if cell.lstrip(' "').startswith(tuple("=+-@"))]
    assert ep.read_network(tmp_path / "n.csv") == network


def test_a_label_is_never_a_formula(tmp_path):
    ep.write_network(ep.Network([(0, 1)], labels=["=1+1", "@x"]), tmp_path / "n.csv")
    (row,) = csv.DictReader((tmp_path / "n.csv").read_text().splitlines())
    assert (row["source_label"], row["target_label"]) == ("'=1+1", "'@x")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_could_not_be_read_back_is_not_written(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(networks, "MAX_BYTES", 75)
    monkeypatch.setattr(npz, "MAX_NPZ_BYTES", 75)
    path = tmp_path / f"n{suffix}"
    path.write_text("old")
    with pytest.raises(ep.InvalidInput, match="can be read back"):
        ep.write_network(AWKWARD, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_bad_archives(tmp_path, monkeypatch):
    path, arrays = tmp_path / "n.npz", {"edgeproof_format": 1, "edges": [(0, 1)], "weights": [1], "vertices": 2}
    for change, message in [
        ({"edgeproof_format": 2}, "format 2"),
        ({"weights": [-1]}, r"weights\[0\]"),
        ({"weights": np.array([1], dtype=object)}, "damaged"),
        ({"vertices": 10**12}, "limit"),
        ({"labels": np.bytes_('["a"]')}, "labels"),
    ]:
        np.savez(path, **arrays | change)
        with pytest.raises(ep.InvalidInput, match=message):
            ep.read_network(path)
    monkeypatch.setattr(npz, "MAX_NPZ_BYTES", 100)
    with pytest.raises(ep.InvalidInput, match="unpacked"):
        ep.read_network(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ep.InvalidInput, match="cut short"):
        ep.read_network(path)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted():
        with atomic_write(path) as stream:
            stream.write(b"new")
            raise KeyboardInterrupt

    path = tmp_path / "n.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and modes")
def test_a_link_and_a_mode_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    ep.write_network(AWKWARD, link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777, target.read_text()) == (True, 0o600, FORMAT_1[".csv"])
