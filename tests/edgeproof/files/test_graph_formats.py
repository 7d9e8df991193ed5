"""Matrix Market, GML, GraphML, GEXF and Pajek, held against other programs' writers and published files."""

import networkx as nx
import numpy as np
import pytest
import scipy.io

import edgeproof as ep
from edgeproof.files.networks import read_with_notes

MATRIX = "%%MatrixMarket matrix "
NODES = "node [ id 1 ] node [ id 2 ] node [ id 3 ]\n"
GRAPHML = '<graphml>{}<graph edgedefault="undirected"><node id="1"/><node id="2"/>\n{}</graph></graphml>'
GEXF = '<gexf><graph>{}<nodes><node id="1"/><node id="2"/></nodes>\n<edges>{}</edges></graph></gexf>'
EDGE = '<edge source="1" target="2"'
KEY = '<key id="d" for="edge" attr.name="weight">'


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "network").write_text(text, encoding="utf-8")
        return read_with_notes(tmp_path / "network", **options)

    return read


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "counts", "said"),
    [
        ("out.moreno_lesmis", (77, 254, 820), ""),
        ("out.sociopatterns-infectious", (410, 2765, 17298), "merged"),
        ("asoiaf-all-edges.csv", (796, 2823, 32629), ""),
        ("forrest-gump-edges.csv", (94, 271, 354), ""),
        ("netscience.mtx", (1589, 2742, 1189.9997), ""),
        ("geom.net", (7343, 11898, 22577), ""),
        ("hep-th.gml", (8361, 15751, 15327.13), ""),
        ("Newman-Cond_mat_95-99-co_occurrence.txt", (16264, 47594, 75030), "both directions"),
        ("sp_data_school_day_1_g.gexf", (236, 5899, 37351), ""),
    ],
)
def test_published_networks(shared_data, name, counts, said):
    network, notes = read_with_notes(shared_data / name, "count" if name.endswith("gexf") else None)
    assert (network.vertices, len(network.edges), network.weights.sum()) == pytest.approx(counts, abs=0.005)
    assert said in " ".join(notes) if said else not notes


def test_two_candidates_are_not_guessed_between(shared_data):
    with pytest.raises(ep.InvalidInput, match="'duration', 'count'"):
        ep.read_network(shared_data / "sp_data_school_day_1_g.gexf")


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_files_from_networkx(tmp_path, write, kind):
    graph = kind()
    graph.add_weighted_edges_from([("José N", "A & B", 1.5), ("A & B", "c", 1e-9), ("c", "José N", 2.0)] * 2)
    graph.add_edge("c", "c", weight=3.0)
    graph.add_node("alone")
    write(graph, tmp_path / "network")
    network = ep.read_network(tmp_path / "network", parallel=True if write is nx.write_pajek else None)
    assert network == ep.Network.from_networkx(graph)


@pytest.mark.parametrize("form", ["gml", "graphml", "pajek"])
def test_files_from_igraph(tmp_path, form):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph(5, [(0, 1), (1, 2), (2, 2)], edge_attrs={"weight": [1.5, 2, 3]})
    graph.write(str(tmp_path / "network"), form)
    assert ep.read_network(tmp_path / "network").strengths.tolist() == graph.strength(weights="weight")


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
def test_matrices_from_scipy(tmp_path, symmetry, kind):
    matrix = np.array([[0, 1.5, 0, 4], [1.5, 2, 0, 3], [0, 0, 0, 0], [4, 3, 0, 0]])
    scipy.io.mmwrite(tmp_path / "m.mtx", kind(matrix), symmetry=symmetry)
    assert ep.read_network(tmp_path / "m.mtx") == ep.Network([(0, 1), (1, 1), (0, 3), (1, 3)], [1.5, 2, 4, 3])


@pytest.mark.parametrize(
    ("text", "strengths", "note"),
    [
        ("%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n", [1, 1, 0], ""),
        (MATRIX + "coordinate integer general\n2 2 2\n1 2 3\n2 1 4\n", [7, 7], "directed"),
        (MATRIX + "coordinate real general\n1 2 2\n1 1 3\n1 2 4\n", [7, 3, 4], "bipartite"),
        (
            f"graph [ {NODES} edge [ source 1 target 2 value 2 ] edge [ source 2 target 1 value 3 ] ]",
            [5, 5, 0],
            "merged",
        ),
        (f"graph [ directed 1 {NODES} edge [ source 1 target 2 graphics [ width 9 ] ] ]", [1, 1, 0], "directed"),
        ('# c\ngraph [ node [ id 1 label "a ] #\n b" ] edge [ source 1 target 9 ] ]', [1, 1], "no vertex declares"),
        ('graph [ node [ id 1 label "a \\"b\\" c" ]\nnode [ id 2 label "C:\\" ] ]', [0, 0], ""),
        (GRAPHML.format(KEY + "<default>4</default></key>", EDGE + "/>"), [4, 4], "default"),
        (GRAPHML.format(KEY + "</key>", EDGE + '><data key="d">0x1.8p+1</data></edge>'), [3, 3], ""),
        (GRAPHML.format("", f"{EDGE}/>{EDGE}/>"), [2, 2], "kept as parallel"),
        (GRAPHML.format("", f'{EDGE} directed="true"/>'), [1, 1], "directed"),
        (GRAPHML.format("", '<node id="3"><graph><node id="4"/></graph></node>'), [0, 0, 0, 0], ""),
        ('\n<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE graphml>' + GRAPHML.format("", ""), [0, 0], ""),
        (GEXF.format("", f'{EDGE} weight="2.5"/><edge source="2" target="2"/>'), [2.5, 4.5], "default"),
        (GEXF.format("", f'{EDGE}><attvalues><attvalue for="weight" value="6"/></attvalues></edge>'), [6, 6], ""),
        ("*Vertices 4\n*Edgeslist\n1 2 3\n2 3\n", [2, 2, 2, 0], ""),
        ("*Network x\n*Vertices 3\n*Arcslist\n1 2\n*Edges\n2 3 5 c Blue\n", [1, 6, 5], "without weights"),
        ('*vertices 2\n*arcs :1 "likes"\n1 2 l "x"\n', [1, 1], "directed"),
        ("*Vertices 2\n*Arcs\n*Edges\n1 2 2\n*Partition p\n*Vertices 2\n1\n1\n", [2, 2], ""),
        ("*Vertices 3\n*Matrix\n0 2 0\n2 0 1.5\n0.000 1.5 0\n", [2, 3.5, 1.5], "counted once"),
        ("*Vertices 3 1\n*Matrix\n2 5\n", [7, 2, 5], ""),
        ('*Vertices 2\n0 "a"\n1 "b"\n*Edges\n0 b 3\n', [3, 3], ""),
    ],
)
def test_corners_of_the_formats(read, text, strengths, note):
    network, notes = read(text)
    assert network.strengths.tolist() == strengths
    assert note in " ".join(notes) if note else not notes


def test_namesakes_stay_apart(read):
    gml = 'graph [ node [ id 1 label "Li" ] node [ id 2 label "Li" ] node [ id 3 label "W&#252;" ] ]'
    assert read(gml)[0].labels == read('*Vertices 3\n1 "Li"\n2 "Li"\n3 "Wü"\n')[0].labels == ("Li (1)", "Li (2)", "Wü")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX + "coordinate real general\n%\n2 2 1\n1 2 -3\n", "line 4: .*negative"),
        (MATRIX + "coordinate real general\n2 2 1\n1 2\n", "line 3: .*missing"),
        (MATRIX + "coordinate real general\n2 2 2\n1 2 3\n", "declares 2 entries and has 1"),
        (MATRIX + "coordinate real general\n2 2 1\n0 1 3\n", "line 3: .*from 1 to 2"),
        (MATRIX + "coordinate complex general\n2 2 0\n", "complex"),
        (MATRIX + "coordinate real general\n99999999999 99999999999 0\n", "limit"),
        (MATRIX + "array real general\n1000000 1000000\n", "limit"),
        (f"graph [ {NODES} edge [ source 1 target 2 value 1 ]\nedge [ source 1 target 3 ] ]", "line 3: .*missing"),
        (f"graph [ {NODES} edge [ source 1 target 2 value 1 weight 2 ] ]", "any of 'value', 'weight'"),
        (f"graph [ {NODES} node [ id 1 ] ]", "line 2: a second vertex"),
        (f"graph [ {NODES} edge [ source 1", "never closed"),
        ("graph [ ] graph [ ]", "second graph"),
        ("graph [ " + "a [ " * 200, "nested"),
        (GRAPHML.format(KEY + "</key>", EDGE + '><data key="d">-1</data></edge>'), "line 2: .*negative"),
        (GRAPHML.format(KEY + "</key>", f'{EDGE}><data key="d">1</data></edge>\n{EDGE}/>'), "line 3: .*missing"),
        (GRAPHML.format("", "<hyperedge/>"), "hyperedge"),
        (GRAPHML.format("", "")[:-5], "well-formed"),
        ('<!DOCTYPE g [<!ENTITY a "aaaa">]>' + GRAPHML.format("", "&a;"), "entity 'a'"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]>' + GRAPHML.format("", "&a;"), "entity 'a'"),
        ("<html><body>Not found</body></html>", "root 'html'"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: there is no vertex '3'"),
        ("*Vertices 2\n*Edges\n1 2 1\n1 2\n", "line 4: .*missing"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "3 entries"),
        ("*Vertices 99999999999\n", "limit"),
    ],
    ids=lambda value: value[-40:],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(ep.InvalidInput, match=message):
        read(text)
