"""Edge lists, as programs write them and as people save them."""

import bz2
import gzip
import logging
import lzma

import networkx as nx
import pytest

import edgeproof as ep
from edgeproof.files import networks, text, vertex_names
from edgeproof.files.networks import read_with_notes

CLEAN = "source,target,weight\nJosé Núñez,Anna,1.5\nAnna,Bob,2\nBob,Zoë,1250\n"
PEOPLE = ep.Network([(0, 1), (1, 2), (2, 3)], [1.5, 2, 1250], labels=["José Núñez", "Anna", "Bob", "Zoë"])


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "edges.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        network, notes = read_with_notes(path, **options)
        return network, " ".join(notes)

    return read


def triples(network):
    names = network.labels or range(network.vertices)
    return [(names[i], names[j], w) for (i, j), w in zip(network.edges.tolist(), network.weights.tolist(), strict=True)]


SAVED = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    **{packer.__name__: packer.compress(CLEAN.encode()) for packer in (gzip, bz2, lzma)},
    "two encodings": CLEAN.encode().replace("ë".encode(), b"\xeb"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250,0"),
    "thousands commas": CLEAN.replace("1250", '"1,250"'),
    "capitals": CLEAN.replace("source,target,weight", "SOURCE,Target,WeIgHt"),
    "title": "Letters from Anna to Bob\nSurvey, 2020,,\n,,\n" + CLEAN,
    "title and other names": "Survey, 2020\n\n" + CLEAN.replace("source,target,weight", "who,whom,count"),
    "two header rows": "Pair\tPair\tData\n" + CLEAN.replace("source,target,weight", "p1,p2,count").replace(",", "\t"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n \n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "no header": CLEAN.partition("\n")[2],
    "header twice": CLEAN.replace("Bob,Zoë", "source,target,weight\nBob,Zoë"),
    "spaces": CLEAN.replace("José Núñez", '"José Núñez"').replace(",", "  "),
    "pandas": ",weight,to,from\n0,1.5,Anna,José Núñez\n1,2,Bob,Anna\n2,1250,Zoë,Bob\n",
    "invisible differences": CLEAN.replace("é N", "e\u0301\u00a0N"),
    "cell of two lines": CLEAN.replace("weight", "weight,remark").replace("1.5", '1.5,"a\nb,c,3"'),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_equals_the_clean_one(read, way):
    assert read(SAVED[way])[0] == PEOPLE


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("1 2\n2\t3\n", [(1, 2, 1), (2, 3, 1)], ""),
        ("1 2 0,5\n2 3 1,5\n", [(1, 2, 0.5), (2, 3, 1.5)], "column 3"),
        ("1 2 4 # first\n2 3 5\n", [(1, 2, 4), (2, 3, 5)], "column 3"),
        ("My small test network\n1 2\n2 3\n", [(1, 2, 1), (2, 3, 1)], "title"),
        ("a,b\nb,c\n", [("a", "b", 1), ("b", "c", 1)], "no header"),
        ("a,b,2\n", [("a", "b", 2)], "column 3"),
        ("Anna Lee Bob 2\n", [("Anna", "Lee", 2)], "not used: column 3"),
        ("n1,n2\nn2,n3\n", [("n1", "n2", 1), ("n2", "n3", 1)], "no header"),
        ("node1,node2\nx,y\n", [("x", "y", 1)], "header"),
        ("numeric_id_1,numeric_id_2\n5,7\n", [(5, 7, 1)], "header"),
        ("source,target\nfrom,to\n", [("from", "to", 1)], ""),
        ("time,i,j\n20,1,2\n40,2,1\n60,1,2\n", [(1, 2, 3)], "Not taken for weights: 'time'"),
        ("1 2 1082040961\n1 3 1082155839\n", [(1, 2, 1), (1, 3, 1)], "Not taken for weights: column 3"),
        ("1,2,4,1289241911.7\n1,3,2,1289241941.5\n", [(1, 2, 4), (1, 3, 2)], "not column 4"),
        ("# u v weight\n1 2 3\n", [(1, 2, 3)], "header"),
        ("# links from one page to another\n1 2\n", [(1, 2, 1)], ""),
        ("# Directed graph: x\n# FromNodeId\tToNodeId\n1\t2\n1\t3\n", [(1, 2, 1), (1, 3, 1)], "directed"),
        ("# FromNodeId\tToNodeId\n1 2 7\n", [(1, 2, 7)], "column 3"),
        ("# FromNodeId\tToNodeId (an edge joins these two)\n1\t2\n", [(1, 2, 1)], ""),
        ("# source, target, value, id\n1,2,5,9\n", [(1, 2, 5)], "'value'"),
        ("Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,2\n", [("a", "b", 2)], "directed"),
        ("source,target\n#a,#b\n# remark\nc,#a\n", [("#a", "#b", 1), ("c", "#a", 1)], ""),
        ("source,target\n1.0,2\n2E+00,1 000\n", [(1, 2, 1), (2, 1000, 1)], ""),
        ("source,target\n007,7\n", [("007", "7", 1)], ""),
        ("source,target\nBob,BOB\n", [("Bob", "BOB", 1)], "only in case"),
        ("source,target\nNA,ZA\n", [("NA", "ZA", 1)], "'NA'"),
        ("1 2 3\n2 1 3\n2 2 5\n", [(1, 2, 3), (2, 2, 5)], "counted once"),
        ("1 2 3\n2 1 4\n", [(1, 2, 7)], "1 pair listed in both directions"),
        ("1 2 3\n1 2 3\n", [(1, 2, 6)], "1 edge repeating a pair merged"),
        ("1 2147483647\n2 90000000000\n", [(1, 2147483647, 1), (2, 90000000000, 1)], ""),
        ("1 1 3\n", [(1, 1, 3)], "1 loop kept"),
        ("1 2 0\n", [(1, 2, 0)], "weight 0"),
        ("% asym posweighted\n1\t2 2 \n2\t1 3\n", [(1, 2, 5)], "directed"),
        ("% bip unweighted\n% 2 1 2\n1 1\n1 2\n", [("left 1", "right 1", 1), ("left 1", "right 2", 1)], "bipartite"),
        ("% sym unweighted\n% 5 3 3\n1 2\n", [(1, 2, 1)], "cut short"),
    ],
)
def test_what_is_read_and_what_is_said(read, text, expected, note):
    network, notes = read(text)
    assert triples(network) == expected
    assert note in notes if note else not notes


def test_konect_counts_isolated_vertices(read):
    assert read("% sym unweighted\n% 1 4 4\n1 3\n")[0].degrees.tolist() == [1, 0, 1, 0]


def test_parallel_edges_can_be_kept(read):
    network, notes = read("1 2 3\n1 2 4\n", parallel=True)
    assert triples(network) == [(1, 2, 3), (1, 2, 4)]
    assert "kept as parallel" in notes


def test_networkx_edge_lists(tmp_path):
    graph = nx.les_miserables_graph()
    nx.write_edgelist(graph, tmp_path / "miserables.edgelist")
    assert ep.read_network(tmp_path / "miserables.edgelist") == ep.Network.from_networkx(graph)


def test_names_with_equal_hashes_stay_apart(read, monkeypatch):
    monkeypatch.setattr(vertex_names, "hash", len, raising=False)
    assert read(CLEAN)[0] == PEOPLE


@pytest.mark.parametrize("block", [12, 30])
@pytest.mark.parametrize("way", SAVED)
def test_where_the_blocks_end_makes_no_difference(read, monkeypatch, way, block):
    monkeypatch.setattr(text, "BLOCK", block)
    assert read(SAVED[way])[0] == PEOPLE


@pytest.mark.slow
@pytest.mark.parametrize("row", ["{},{},{}\n", "{} {}  {}\n", '"v, {}","v, {}",{}\r\n'])
def test_a_long_file_keeps_its_rows_and_line_numbers(read, row):
    rows = [row.format(i, i + 1, i % 7 + 1) for i in range(20_000)]
    rows[9_000] += "\n# a remark\n"
    network = read("".join(rows))[0]
    assert network.edges.tolist() == [[i, i + 1] for i in range(20_000)]
    assert network.weights.tolist() == [i % 7 + 1 for i in range(20_000)]
    rows[15_000] = row.format(1, 2, -1)
    with pytest.raises(ep.InvalidInput, match="line 15003: the weight '-1'"):
        read("".join(rows))


def test_reading_checks_memory_first(read, monkeypatch):
    monkeypatch.setattr("simulate.limits.SMALL", 0)
    monkeypatch.setattr("simulate.limits.free_memory", lambda: 3 * len(CLEAN))
    with pytest.raises(ep.InvalidInput, match=r"edges\.txt: reading it needs .* of memory"):
        read(CLEAN)


@pytest.mark.parametrize(
    ("weight", "value"), [("count", 2), ("DURATION", 40), (4, 40), ("3", 2), (False, 1), ("none", 1)]
)
def test_the_weight_is_chosen_by_name_or_number(read, weight, value):
    assert read("source,target,count,duration\na,b,2,40\n", weight=weight)[0].weights.tolist() == [value]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,count,duration\na,b,2,40\n", "any of 'count', 'duration'"),
        ("source,target,weight,Weight\na,b,2,40\n", "any of"),
        ("1 2 3 4\n", "any of column 3, column 4"),
        ("Title\n\nsource,target,weight\na,b,1\n\nb,c,-2\n", "line 6: .*negative"),
        ("source,target,weight\na,b,1\nb,c,\n", "line 3: .*missing"),
        ("source,target,weight\na,b\nb,c\n", "line 2: .*missing"),
        ("source,target,n\na,b,1\nb,c,NA\n", "line 3: .*missing"),
        ("source,target,weight\na,b,inf\n", "line 2: .*finite"),
        ("a,b,x\nb,c,2\n", "line 1: .*'x'"),
        ("a,b,1\nc,d,x\ne,f,2\ng,h,2\n", "line 2: .*'x'"),
        ("a,b\nc,d,1\ne,f,2\n", "line 1: .*missing"),
        ("1 2\n2 3 4\n3 4\n", "line 1: .*missing"),
        ("1 2\n" * 2000 + "2 3 4\n", "line 2001: .*more than"),
        ("source,target,weight\na,b,1,5\n", "line 2: .*more than"),
        ("source\ttarget\tweight\na\tb\t1,250\n", "line 2: .*decimals or thousands"),
        ("source,target\na,b\nc,\n", "line 3: an end"),
        ('source,target\n"a,b\n"c,d\n', "line 2: .*quote"),
        ("% sym signed\n1 2 1\n2 3 -1\n", "line 3: .*negative"),
        ("1 2 {'weight': 1}\n2 3 {}\n", "line 2: .*missing"),
        ('{"name": "x"}', "JSON"),
        ("digraph G {\na -> b\n}", "DOT"),
        ("a\nb\n", "two columns"),
        ("", "no edges"),
        ("source,target\n", "no edges"),
        (b"\x89PNG\x00\x01\x02", "not a text file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(ep.InvalidInput, match=rf"edges\.txt.*{message}"):
        read(text)


def test_bad_arguments(read, tmp_path):
    with pytest.raises(ep.InvalidInput, match="Did you mean 'weight'"):
        read(CLEAN, weight="wieght")
    for options in ({"weight": True}, {"weight": 1.5}, {"parallel": "yes"}):
        with pytest.raises(ep.InvalidInput, match="give"):
            read(CLEAN, **options)
    for path, message in ((tmp_path / "absent", "does not exist"), (tmp_path, "folder"), (3, "not the name")):
        with pytest.raises(ep.InvalidInput, match=message):
            ep.read_network(path)


def test_the_size_limit_holds_before_and_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(networks, "MAX_BYTES", 1024)
    assert read(b"1 2\n" * 256)[0].weights.tolist() == [256]
    with pytest.raises(ep.InvalidInput, match="limit of 1 KiB"):
        read(b"1 2\n" * 257)
    with pytest.raises(ep.InvalidInput, match="once unpacked"):
        read(gzip.compress(b"1 2\n" * 257))


def test_read_network_logs_the_notes(tmp_path, caplog):
    (tmp_path / "e.csv").write_text("source,target\na,b\na,b\n")
    ep.read_network(tmp_path / "e.csv")
    ((name, level, message),) = caplog.record_tuples
    assert (name, level) == ("edgeproof.files", logging.WARNING)
    assert message.startswith("e.csv: 1 edge repeating a pair merged")
