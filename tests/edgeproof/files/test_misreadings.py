"""A time, an id or a flag is never silently a weight or a vertex, and what cannot be read is never silently lost."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import edgeproof as ep
from analytic.tables.edge_rows import edge_rows
from edgeproof.coauthors.papers import read_papers
from edgeproof.files.networks import read_with_notes


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "network").write_text(text, encoding="utf-8")
        network, notes = read_with_notes(tmp_path / "network", **options)
        return network, " ".join(notes)

    return read


def counts(network):
    return network.vertices, len(network.edges), network.weights.sum()


def rows(*columns):
    return "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


ONE, OTHER = [1, 2, 3, 4, 1] * 6, [2, 3, 4, 1, 3] * 6


@pytest.mark.parametrize(
    "text",
    [
        rows(range(1_500_000_000, 1_500_000_600, 20), ONE, OTHER),
        rows(range(1_500_000_000_000, 1_500_000_000_030), ONE, OTHER, "A" * 30, "B" * 30),
        rows(range(20, 620, 20), ONE, OTHER),
        rows(range(30), ONE, OTHER),
        rows(["NaN", *range(1_500_000_000, 1_500_000_029)], ONE, OTHER),
        rows([f"1.500.000.{second:03}" for second in range(30)], ONE, OTHER),
        rows([f"2021-03-{day + 1:02}" for day in range(30)], ONE, OTHER),
        rows([7, 3, 5] * 10, [f"p{i}" for i in ONE], [f"p{i}" for i in OTHER]),
        "timestamp person partner\n" + rows([7, 3, 5] * 10, ONE, OTHER),
        "nr person partner\n" + rows(range(30), ONE, OTHER),
    ],
    ids=range(10),
)
def test_a_time_in_the_first_column_is_no_vertex(read, text):
    network, notes = read(text)
    assert counts(network) == (4, 5, 30)
    assert "columns 2 and 3 as the ends" in notes or "'person' and 'partner'" in notes


def test_a_first_column_that_may_be_a_time_is_named(read):
    text = "20 1 2\n40 2 3\n60 1 2\n"
    assert "column 1 may be a time" in read(text)[1]
    assert "may be a time" not in read(text, weight=3)[1]
    assert counts(read("time source target\n" + text)[0]) == (3, 2, 3)


@pytest.mark.parametrize("largest", [5, 50, 1000])
def test_a_list_sorted_by_its_first_column_keeps_its_ends(read, largest):
    rng = np.random.default_rng(0)
    pairs = [(i, j) for i in range(50) for j in range(i + 1, 50) if rng.random() < 0.2]
    weights = rng.integers(1, largest, len(pairs))
    network, notes = read(rows(*zip(*pairs, strict=True), weights))
    assert (counts(network), notes) == ((50, len(pairs), weights.sum()), "Weights are from column 3.")


@pytest.mark.parametrize(
    ("third", "doubt"),
    [
        ([1, 2, 2, 7, 9], "never falls"),
        ([1, 0, 0, 1, 1], "may be a flag"),
        ([2003, 1999, 2020, 2003, 2001], "years"),
        ([20030101, 19991231, 20200505, 20030101, 20010909], "dates"),
    ],
)
def test_a_doubtful_weight_is_kept_and_both_readings_are_named(read, third, doubt):
    text = rows(ONE[:5], OTHER[:5], third)
    network, notes = read(text)
    assert (network.weights.tolist(), doubt in notes, "choose 'none'" in notes) == (third, True, True)
    assert "may be" not in read("source target weight\n" + text)[1]
    assert counts(read(text, weight="none")[0]) == (4, 5, 5)


def test_times_that_rise_only_late_in_a_long_file_are_noticed(read):
    assert "never falls" in read(rows(ONE * 1000, OTHER * 1000, [1] * 20_000 + [2] * 10_000))[1]


@pytest.mark.parametrize("name", ["SUID", "edgeID", "tweetId", "created_at", "StartTime", "is_mutual", "selected"])
def test_a_name_shows_that_a_column_is_no_weight(read, name):
    network, notes = read(f"source,target,{name}\na,b,78\nb,c,5\n")
    assert (counts(network), f"Not taken for weights: '{name}'" in notes) == ((3, 2, 2), True)
    assert edge_rows(pd.DataFrame({"source": [1], "target": [2], name: [78]})).weights == [1]


@pytest.mark.parametrize("values", [(0, 1), (1_500_000_000, 1_400_000_000)])
def test_values_show_that_a_named_column_is_no_weight(read, values):
    text = "source,target,seen\na,b,{}\nb,c,{}\n".format(*values)
    assert counts(read(text)[0]) == (3, 2, 2)
    assert read(text, weight="seen")[0].weights.tolist() == list(values)
    with pytest.raises(ep.InvalidInput, match="'seen' may hold times or flags"):
        edge_rows(pd.DataFrame({"source": [1, 2], "target": [2, 3], "seen": values}))


def test_a_target_called_t_is_no_time(read):
    assert counts(read("s,t,cost\n1,2,7\n2,3,9\n")[0]) == (3, 2, 16)


def test_a_time_in_a_data_frame_is_no_vertex():
    assert edge_rows(pd.DataFrame({"time": [20, 40], "person": [1, 2], "partner": [2, 3]})).labels == [1, 2, 3]


def test_a_declared_flag_leaves_the_weights_to_another_attribute(read):
    text = """<graphml><key id="a" for="edge" attr.name="kin" attr.type="boolean"/>
    <key id="b" for="edge" attr.name="calls" attr.type="int"/>
    <graph><edge source="x" target="y"><data key="a">1</data><data key="b">7</data></edge></graph></graphml>"""
    assert counts(read(text)[0]) == (2, 1, 7)


def test_the_labels_of_yed(read):
    node = '<node id="{}"><data key="d"><y:Box><y:NodeLabel>{}<y:LabelModel/>\n</y:NodeLabel></y:Box></data></node>'
    edge = '<edge source="n0" target="n1"><data key="e"><y:Arc><y:EdgeLabel>4</y:EdgeLabel></y:Arc></data></edge>'
    text = f'<graphml xmlns:y="y"><graph>{node.format("n0", "Ann")}{node.format("n1", "Bo")}{edge}</graph></graphml>'
    network, notes = read(text)
    assert (network.labels, counts(network), "'label'" in notes) == (("Ann", "Bo"), (2, 1, 1), True)
    assert counts(read(text, weight="label")[0]) == (2, 1, 4)


@pytest.mark.parametrize(("default", "edge"), [("mutual", ""), ("undirected", 'type="mutual"')])
def test_a_mutual_edge_is_an_arc_each_way(read, default, edge):
    text = (
        f'<gexf><graph defaultedgetype="{default}"><edges><edge source="a" target="b" {edge}/></edges></graph></gexf>'
    )
    assert read(text, directed=True)[0].edges.tolist() == [[0, 1], [1, 0]]
    assert counts(read(text)[0]) == (2, 1, 1)


@pytest.mark.parametrize("label", ["C:\\", 'the \\"big\\" one', 'a 5\\" disk'])
def test_backslashes_in_gml(read, label):
    text = f'graph [ node [ label "{label}" id 1 ] node [ label "B" id 2 ] edge [ source 1 target 2 ] ]'
    assert read(text)[0].labels == (label, "B")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_line_breaks_in_the_names_of_a_matrix(read, delimiter):
    text = ',"Ann\nLee",Bo,"C\n\n#y"\n"Ann\nLee",0,2,1\nBo,2,0,7\n"C\n\n#y",1,7,0\n'
    network, _ = read(text.replace(",", delimiter))
    assert (network.labels, counts(network)) == (("Ann\nLee", "Bo", "C\n\n#y"), (3, 3, 10))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n#REF!,3,4\n2,3,5\n3,4,1\n", "line 2: the error #REF!"),
        ("source,target\na,b\nb,#VALUE!\n", "line 3: the error #VALUE!"),
        ('{"links": [{"source": 1, "target": 2, "weight": [3]}]}', "edge 1: .*not a finite number"),
        ("graph [ node [ id 1 edge [ source 1 target 1 ] ] ]", "not directly in the graph"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, message):
    with pytest.raises(ep.InvalidInput, match=message):
        read(text)


def workbook(folder, table):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("cell", "content"), [("#DIV/0!", "the error #DIV/0!"), ("#N/A", "the error"), ("=1+1", "a formula")]
)
def test_a_cell_without_a_value_is_refused_where_it_is_used(tmp_path, cell, content):
    for table, address in [
        ([[None, "a", "b", "c"], ["a", 0, 2, cell], ["b", 2, 0, 3], ["c", cell, 3, 0]], "D2"),
        ([["source", "target", "score"], ["a", "b", cell], ["b", "c", cell]], "C2"),
        ([[1, 2], [2, 3], [cell, cell]], "A3"),
        ([[], [None, "source", "target"], [None, "a", "b"], [None, cell, "b"]], "B4"),
    ]:
        with pytest.raises(ep.InvalidInput, match=f"cell {address} holds {content}"):
            ep.read_network(workbook(tmp_path, table))
    with pytest.raises(ep.InvalidInput, match=f"cell B3 holds {content}"):
        ep.attraction(workbook(tmp_path, [["year", "authors"], [2001, "a;b"], [2002, cell]]))

    unused = [["source", "target", "weight", "ratio"], ["a", "b", 2, cell]]
    assert counts(ep.read_network(workbook(tmp_path, unused))) == (2, 1, 2)
    network, notes = read_with_notes(workbook(tmp_path, [[None, "a", "b"], ["a", cell, 2], ["b", 2, cell]]))
    assert (counts(network), "2 failed formulas on the diagonal" in notes[0]) == ((2, 1, 2), True)


def test_an_error_in_an_ods_file(tmp_path):
    def text(word):
        return f'<table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'

    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    empty = "<table:table-cell/>"
    table = [[empty, text("a"), text("b")], [text("a"), empty, error], [text("b"), text(2), empty]]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in table)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        sheet = f'<table:table table:name="S">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{sheet}</office:document-content>")
    with pytest.raises(ep.InvalidInput, match="cell C2 holds the error #DIV/0!"):
        ep.read_network(tmp_path / "book.ods")


LATER = "\n@article{b, author = {Xu, Cy and Li, Di}, year = 2002}\n"


@pytest.mark.parametrize(
    ("first", "authors", "note"),
    [
        ("@article{a, author = {\\'Ea, Bo and Xu, Cy AND {\\'E}a, Bo}, year = 2001}", [[0, 1], [1, 2]], ""),
        ("@ article {a, author = {Aa, B and Xu, Cy}, year = 2001}", [[0, 1], [1, 2]], ""),
        ("@article{a,\n note = {by\n@me {x, y} and @you(z)},\n author = {Xu, Cy},\n year = 2001}", [[0], [0, 1]], ""),
        ("@article{a, author = {Aaa E, Bbb G, Ccc KA}, year = 2001}", [[0, 1, 2], [3, 4]], "commas"),
        ("@article{a, author = {Al Bo, Di Li, Ed Fu, and Cy Xu}, year = 2001}", [[0, 1, 2, 3], [3, 1]], "commas"),
        ("@article{a, author = {Li, Di; Xu, Cy}, year = 2001}", [[0, 1], [1, 0]], "semicolons"),
        ("@article{a, author = {{Al Bo, Di Li and Ed Fu} and de Ford, Jr., Al B.}, year = 2001}", [[0, 1], [2, 3]], ""),
        ("article{a, author = {Aa, B and Xu, Cy}, year = 2001}", [[0, 1]], "1 record with broken"),
    ],
)
def test_bibtex_loses_no_paper_and_no_author(tmp_path, first, authors, note):
    (tmp_path / "papers.bib").write_text(first + LATER, encoding="utf-8")
    papers = read_papers(tmp_path / "papers.bib")
    assert papers.authors == authors
    assert note in " ".join(papers.notes) if note else not papers.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reinforce = 1e99999999999999999999", "too large"),
        ("reinforce = 1e-99999999999999999999", "too large"),
        ("reinforce = 1e999999999", "reinforce"),
        ("reinforce = 0x" + "f" * 20_000, "reinforce"),
        ("a." * 40_000 + "a = 1", "line 3: .*limit"),
        ("[" + '"a" . ' * 40_000 + "a]", "limit"),
        ("pick = {" + "a." * 40_000 + "a = 1}", "limit"),
    ],
    ids=range(7),
)
def test_a_model_file_past_its_limits(tmp_path, text, message):
    (tmp_path / "model.toml").write_text(f'[[move]]\nedges = "u-x"\n{text}\n')
    with pytest.raises(ep.InvalidInput, match=message):
        ep.model(tmp_path / "model.toml")
