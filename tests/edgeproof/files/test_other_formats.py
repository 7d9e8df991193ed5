"""Matrices, spreadsheets, JSON, METIS and DIMACS, and the directions in every format."""

import csv
import json

import networkx as nx
import numpy as np
import pytest

import edgeproof as ep
from edgeproof.files.networks import read_with_notes

KITE = ep.Network([(0, 1), (0, 2), (1, 2), (2, 3)], [7, 1.5, 2, 4])
NAMED = ep.Network(KITE.edges, KITE.weights, labels=["A a", "B", "C", "D"])
FROM_1 = ep.Network(KITE.edges, KITE.weights, labels=[1, 2, 3, 4])
BARE = "0,7,1.5,0\n7,0,2,0\n1.5,2,0,4\n0,0,4,0\n"
SIDE = "A a,0,7,1.5,0\nB,7,0,2,0\nC,1.5,2,0,4\nD,0,0,4,0\n"
TOP = "A a,B,C,D\n"
PLAIN_KITE = ep.Network(KITE.edges, labels=[1, 2, 3, 4])


@pytest.fixture
def read(tmp_path):
    def read(text, name="network", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        network, notes = read_with_notes(tmp_path / name, **options)
        return network, " ".join(notes)

    return read


@pytest.mark.parametrize(
    ("text", "network"),
    [
        (BARE, KITE),
        (BARE.replace(",", "  "), KITE),
        (BARE.replace(",", ";").replace(".", ","), KITE),
        ("0,7,1.5,0\n0,0,2,0\n0,0,0,4\n0,0,0,0\n", KITE),
        ("NaN,7,1.5,0\n7,NaN,2,0\n1.5,2,NaN,4\n0,0,4,NaN\n", KITE),
        ("# visits from one place to another\n" + BARE.replace(",", " "), KITE),
        (",A a,B,C,D,Total\n" + SIDE.replace("\n", ",9\n") + "Total,9,9,9,9,36\n", NAMED),
        (TOP + BARE.replace("0", "", 1), NAMED),
        (TOP + BARE, NAMED),
        (SIDE, NAMED),
        (TOP + SIDE, NAMED),
        ("," + TOP + SIDE, NAMED),
        ("Visits in May\n\nname," + TOP + SIDE, NAMED),
        ("," + TOP + SIDE.replace("0", ""), NAMED),
        ('"","A.a","B","C","D"\n' + SIDE, NAMED),
        (",D,C,B,A a\nA a,0,1.5,7,-\nB,0,2,-,7\nC,4,-,2,1.5\nD,-,4,0,0\n", NAMED),
        (",0,1,2,3\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BARE.split())), KITE),
        ("0,1,2,3\n" + BARE, KITE),
        ("4 4\n" + BARE.replace(",", " "), KITE),
        ("0,1,2,3,4\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BARE.split(), 1)), FROM_1),
        ("," + TOP + SIDE.replace("0", "NA"), NAMED),
        (",A a,B,C,D,Age\n" + SIDE.replace("\n", ",30\n"), NAMED),
        (json.dumps(KITE.to_scipy().toarray().tolist()), KITE),
        ("[[0, 1, 7], [0, 2, 1.5], [1, 2, 2], [2, 3, 4]]", KITE),
        ("c a kite\np tw 4 4\n1 2\n1 3\n2 3\n3 4\n", PLAIN_KITE),
        ("% a kite\np 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n", PLAIN_KITE),
        ("c words\n" * 10_000 + "p col 4 4\ne 0 1 7\ne 0 2 1.5\ne 1 2 2\ne 2 3 4\n", KITE),
        ("% a kite\n4 4 1\n2 7 3 1.5\n1 7 3 2\n1 1.5 2 2 4 4\n3 4\n", FROM_1),
        ("4 4 011 2\n9 9 2 7 3 1.5\n9 9 1 7 3 2\n9 9 1 1.5 2 2 4 4\n9 9 3 4\n", FROM_1),
        ("4 4\n2 3\n1 3\n1 2 4\n3", PLAIN_KITE),
        ("4 1\n\n3\n2\n\n", ep.Network([(1, 2)], labels=[1, 2, 3, 4])),
        ("c a kite\np edge 4 4\nn 1 5\ne 1 2\ne 1 3\nc more\ne 2 3\ne 3 4\n", PLAIN_KITE),
        ("p sp 4 4\na 1 2 7\na 1 3 1.5\na 2 3 2\na 3 4 4\n", FROM_1),
        ("4 4\n1 2 7\n1 3 1.5\n2 3 2\n3 4 4\n", FROM_1),
        ("5 4\n0 1\n0 2\n1 2\n2 3\n", ep.Network(KITE.edges, vertices=5)),
        ("```\n0 1 7\n0 2 1.5\n1 2 2\n2 3 4\n```\n", KITE),
        ("%%MatrixMarket matrix coordinate real symmetric\n% 4 4 4\n2 1 7\n3 1 1.5\n3 2 2\n4 3 4\n", KITE),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source -0 target +01 ] ]", ep.Network([(0, 1)])),
        ("*Vertices 2\n*Matrix\n0e0 3\n3 -0.0E+00\n", ep.Network([(0, 1)], [3], labels=[1, 2])),
        ("*Vertices 2\n*Edges\n1 2 3\n2 1 3\n", ep.Network([(0, 1)], [6], labels=[1, 2])),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_read(read, text, network):
    assert read(text)[0] == network


@pytest.mark.parametrize(
    ("text", "edges", "other", "other_edges"),
    [
        ("0,5,1\n5,0,2\n1,2,0\n", 3, "edgelist", 2),
        ("1 2 3\n2 3 1\n3 1 2\n", 3, "matrix", 6),
        ("4 4\n1 2\n1 3\n2 3\n3 4\n", 4, "edgelist", 5),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", 4, "edgelist", 3),
    ],
)
def test_a_second_reading_is_named_and_can_be_asked_for(read, text, edges, other, other_edges):
    network, notes = read(text)
    assert (len(network.edges), f"format='{other}'" in notes) == (edges, True)
    assert len(read(text, format=other)[0].edges) == other_edges


@pytest.mark.parametrize("top", [["V1", "V2", "V3", "V4", "V5"], range(5), ["01", "02", "03", "04", "05"]])
def test_columns_named_otherwise_are_the_same_vertices(read, top):
    ring = ep.Network([(i, (i + 1) % 5) for i in range(5)], range(1, 6), labels=["01", "02", "03", "04", "05"])
    rows = [["", *top], *([name, *row] for name, row in zip(ring.labels, ring.to_scipy().toarray(), strict=True))]
    assert read("".join(",".join(map(str, row)) + "\n" for row in rows))[0] == ring


def test_distances_along_a_path_are_not_names(read):
    network, _ = read("".join(" ".join(str(abs(i - j)) for j in range(6)) + "\n" for i in range(6)))
    assert (network.vertices, network.weights.sum()) == (6, 35)


def test_an_edge_list_may_happen_to_be_square(read):
    rows = "".join(f"{i},{i + 1},2,3,4,5\n" for i in range(5))
    assert read("source,target,weight,a,b,c\n" + rows)[0] == ep.Network([(i, i + 1) for i in range(5)], [2] * 5)


@pytest.mark.parametrize(
    ("text", "network", "said"),
    [
        ("4 4 1\n2 7 3 1.5\n3 2\n4 4\n", FROM_1, "one end only"),
        ("4 4 1\n1 7 2 1.5\n0 7 2 2\n0 1.5 1 2 3 4\n2 4\n", KITE, "numbered from 0"),
    ],
)
def test_metis_that_bends_the_format(read, text, network, said):
    found, notes = read(text, "kite.graph")
    assert (found, said in notes) == (network, True)


NODES, LINK = [{"id": "a"}, {"id": "b"}, {"id": "c"}], {"source": "a", "target": "b", "weight": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        json.dumps([{"data": item} for item in (*NODES, LINK)]),
        json.dumps({"graphs": [{"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [LINK]}]}),
        json.dumps({"network": {"items": NODES, "links": [{"source_id": "a", "target_id": "b", "strength": 2}]}}),
        json.dumps({"Nodes": [{"Id": name} for name in "abc"], "Edges": [{"Source": "a", "Target": "b", "Weight": 2}]}),
        json.dumps({"nodes": [{"character": name} for name in "abc"], "links": [LINK]}),
        json.dumps({"nodes": NODES * 2, "links": [LINK | {"source": "a "}]}),
        json.dumps({"nodes": NODES, "links": [{"source": 0, "target": 1, "value": 2, "distance": 30}]}),
        f"var graph = {json.dumps({'nodes': NODES, 'links': [LINK]}, indent=1)};\n",
    ],
)
def test_json_from_other_programs(read, text):
    assert read(text)[0] == ep.Network([(0, 1)], [2], labels="abc")


def test_a_rectangle_is_bipartite_on_request(read):
    network, notes = read(",x,y,z\nA,1,0,2\nB,0,3,0\n", format="matrix")
    assert network == ep.Network([(0, 2), (0, 4), (1, 3)], [1, 2, 3], labels="ABxyz")
    assert "bipartite" in notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 1 1\n0 0 1\n1 0 0\n", {}, "adjacency matrix or a list of edges.*--format matrix.*--format edgelist"),
        ("," + TOP + SIDE.replace("C,1.5", "C,-1"), {}, "line 4: .*negative"),
        ("," + TOP + SIDE.replace("7", "#DIV/0!", 1), {}, "line 2: .*not a finite number"),
        ("," + TOP + ",-,-,-,-\n" + SIDE, {}, "could be any of"),
        ("0 1 1\n1 0\n1 1 0 1\n", {"format": "matrix"}, "line 1: the row has 3 entries"),
        (BARE, {"format": "matirx"}, "Did you mean 'matrix'"),
        (BARE, {"directed": "yes"}, "True, False or None"),
        ("4 4\n2 3\n1 3\n1 2 4\n", {"name": "cut.graph"}, "cut short"),
        ("2 1\n3\n1\n", {"format": "metis"}, "line 2: .*from 1 to 2"),
        ("99999999999 1\n", {"format": "metis"}, "limit"),
        ("p edge 2 1\ne 1 3\n", {}, "line 2: .*from 1 to 2"),
        ("p cnf 2 1\n1 -2 0\n", {}, "line 2: .*not like"),
        ("p edge 2 1\ne 1 2\n", {"directed": True}, "undirected"),
        ('{"nodes": [],\n"links": [', {}, "line 2: it is not JSON"),
        ("[[1, 2, 3, 4], [2, 3, 1, 4]]", {}, "neither"),
        ("# a\nb 2\n", {"name": "a.lgl"}, "LGL"),
        ("[" * 100_000, {}, "not JSON"),
        ('{"links": [{"source": 1, "target": 2, "weight": 1}, {"source": 1, "target": 3}]}', {}, "edge 2: .*missing"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(ep.InvalidInput, match=message):
        read(text, **options)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("data", [lambda g: nx.node_link_data(g, edges="links"), nx.cytoscape_data])
def test_json_from_networkx(read, kind, data):
    graph = kind()
    graph.add_weighted_edges_from([(5, 3, 1.5), (3, 5, 1.5), (3, 1, 2), (3, 1, 4)])
    graph.add_node(0)
    assert read(json.dumps(data(graph)), directed=graph.is_directed())[0] == ep.Network.from_networkx(graph)


@pytest.mark.parametrize("end", [int, NAMED.labels.__getitem__, lambda i: {"name": NAMED.labels[i], "x": 0.5}])
def test_json_from_d3(read, end):
    rows = zip(KITE.edges.tolist(), KITE.weights, strict=True)
    links = [{"source": end(i), "target": end(j), "value": w} for (i, j), w in rows]
    assert read(json.dumps({"nodes": [{"name": name} for name in NAMED.labels], "links": links}))[0] == NAMED


@pytest.mark.slow
def test_metis_from_networkit(tmp_path):
    nk = pytest.importorskip("networkit")
    graph = nk.Graph(6, weighted=True)
    for (i, j), weight in zip(KITE.edges.tolist(), KITE.weights, strict=True):
        graph.addEdge(i + 1, j + 1, weight)
    nk.writeGraph(graph, str(tmp_path / "network"), nk.Format.METIS)
    assert ep.read_network(tmp_path / "network").strengths.tolist() == [0, *KITE.strengths, 0]


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


def write_matrix(graph, path):
    np.savetxt(path, nx.to_numpy_array(graph))


@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        nx.write_weighted_edgelist,
        write_json,
        write_matrix,
    ],
)
def test_directions_are_kept_on_request(tmp_path, write):
    arcs = ep.Network([(0, 1), (1, 0), (2, 1), (2, 3)], [2.5, 2.5, 1, 4], directed=True)
    write(arcs.to_networkx(), tmp_path / "network")
    assert ep.read_network(tmp_path / "network", directed=True) == arcs
    assert ep.read_network(tmp_path / "network") == ep.Network([(0, 1), (1, 2), (2, 3)], [5, 1, 4])


@pytest.mark.parametrize(
    "text", ["*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n"]
)
def test_an_edge_among_arcs_goes_both_ways(read, text):
    assert read(text, directed=True)[0] == ep.Network([(0, 1), (1, 2), (2, 1)], labels=[1, 2, 3], directed=True)


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(csv.reader(cells.splitlines())):
            for j, cell in enumerate(row):
                sheet.cell(i + 3, j + 2, float(cell) if cell[:1].isdigit() else cell or None)
    book.save(path)
    return book


def test_spreadsheets(tmp_path):
    path, edges = tmp_path / "book.xlsx", "from,to,weight\nA a,B,7\nA a,C,1.5\nB,C,2\nC,D,4\n"
    workbook(path, people="name,age\nB,30\nC,40", second=edges)
    network, notes = read_with_notes(path)
    assert (network, "'second' was read" in notes[0]) == (NAMED, True)
    workbook(path, cover="Visits in May\nby Ann", data="," + TOP + SIDE.replace("0", ""))
    assert ep.read_network(path) == NAMED
    book = workbook(path, only=edges.replace("1.5", "x"))
    with pytest.raises(ep.InvalidInput, match="line 5: the weight 'x'"):
        ep.read_network(path)
    book["only"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ep.InvalidInput, match="stray"):
        ep.read_network(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ep.InvalidInput, match="damaged"):
        ep.read_network(path)


def test_the_audit_is_told_where_the_weights_are(tmp_path):
    model = ep.model("two-end", Delta=1)
    graph = nx.Graph((i, j, {"calls": w}) for i, j, w in ep.sample(model, 60, rng=1).to_networkx().edges(data="weight"))
    nx.set_edge_attributes(graph, 7, "km")
    nx.write_gexf(graph, tmp_path / "calls.gexf")
    for source in (graph, tmp_path / "calls.gexf"):
        assert [ep.audit(source, model, rng=1, weight=name).verdict for name in ("calls", "km")] == [
            "supported",
            "refuted",
        ]
        with pytest.raises(ep.InvalidInput, match="cals"):
            ep.audit(source, model, weight="cals")


def test_the_shared_inputs(shared_data):
    with (shared_data.parent / "inputs" / "expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert rows
    for row in rows:
        path = shared_data.parent / "inputs" / row["file"]
        if row["file"].startswith("papers"):
            measured = ep.attraction(path)
            found = f"exposure {measured.exposure}, events {measured.events}"
        else:
            network = ep.read_network(path)
            found = f"{network.vertices} / {len(network.edges)} / {network.weights.sum():g}"
        assert found == row["right result"].partition(" (")[0], row["file"]
