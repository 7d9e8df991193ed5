import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from analytic.errors import InvalidInput
from analytic.tables.edge_rows import edge_rows
from simulate.conversion import as_network
from simulate.network import Network

ROWS = [(0, 1, 2.0), (1, 2, 3.0), (2, 0, 1.0), (2, 3, 5.0)]


def network(directed):
    return Network([row[:2] for row in ROWS], [row[2] for row in ROWS], directed=directed)


def from_igraph(directed):
    return pytest.importorskip("igraph").Graph(
        [row[:2] for row in ROWS], directed=directed, edge_attrs={"weight": [row[2] for row in ROWS]}
    )


def from_networkit(directed):
    graph = pytest.importorskip("networkit").Graph(4, weighted=True, directed=directed)
    for row in ROWS:
        graph.addEdge(*row)
    return graph


def from_rustworkx(directed):
    rx = pytest.importorskip("rustworkx")
    graph = rx.PyDiGraph() if directed else rx.PyGraph()
    graph.extend_from_weighted_edge_list([*ROWS[:2], (2, 0, None), (2, 3, {"weight": 5})])
    return graph


def frame(*arguments, **options):
    return pytest.importorskip("pandas").DataFrame(*arguments, **options)


GRAPHS = [network, lambda d: network(d).to_networkx(), from_igraph, from_networkit, from_rustworkx]
SILENT = [
    lambda d: ROWS,
    lambda d: iter(ROWS),
    lambda d: np.array(ROWS),
    lambda d: [{"weight": w, "target": j, "source": i} for i, j, w in ROWS],
    lambda d: {(i, j): w for i, j, w in ROWS},
    lambda d: network(d).to_networkx().edges(data=True),
    lambda d: network(d).to_scipy(),
    lambda d: network(d).to_scipy().toarray(),
    lambda d: network(d).to_scipy().toarray().tolist(),
    lambda d: frame(network(d).to_scipy().toarray()),
    lambda d: frame(ROWS),
    lambda d: frame(ROWS, columns=["a", "b", "calls"]).assign(year=2001),
    lambda d: frame(ROWS, columns=["from", "to", "Weight"]).assign(km=7).iloc[:, ::-1],
]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("make", GRAPHS + SILENT)
def test_every_kind_gives_the_same_network(make, directed):
    assert as_network(make(directed), directed=directed) == network(directed) != network(not directed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("make", GRAPHS)
def test_a_graph_says_whether_it_is_directed(make, directed):
    assert as_network(make(directed)).directed is directed
    with pytest.raises(InvalidInput, match="directed one is needed"):
        as_network(make(directed), directed=not directed)


def test_in_and_out():
    arcs = network(True)
    assert [arcs.in_degrees.tolist(), arcs.out_degrees.tolist()] == [[1, 1, 1, 1], [1, 1, 2, 0]]
    assert [arcs.in_strengths.tolist(), arcs.out_strengths.tolist()] == [[1, 2, 3, 5], [2, 3, 6, 0]]
    assert arcs != Network(arcs.edges[:, ::-1], arcs.weights, directed=True)
    assert type(Network([(0, 1), (1, 0)], directed=True).to_networkx()) is nx.DiGraph
    assert Network.from_networkx(arcs.to_networkx()) == arcs
    with pytest.raises(InvalidInput, match="undirected"):
        _ = network(False).in_degrees


def test_exact_weights_and_names_are_kept():
    third = Fraction(1, 3)
    for source in ([("b", "a", third)], nx.Graph([(0, 1, {"weight": third})]), np.array([[0, third], [third, 0]])):
        assert list(edge_rows(source).weights) == [third]
    labelled = frame([[2, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    assert as_network(labelled) == as_network([("b", "a", 2)]) == Network([(0, 1)], [2], labels="ab")


def test_three_rows_of_three():
    triangle = Network([(0, 1), (1, 2), (2, 0)])
    assert as_network(1 - np.eye(3)) == as_network(np.array([[0, 1, 1], [1, 2, 1], [2, 0, 1]])) == triangle
    with pytest.raises(InvalidInput, match="matrix or three edges"):
        as_network(np.ones((3, 3)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: 7, "give a Network"),
        (lambda: {0: [1]}, "give a Network"),
        (lambda: [(0, 1, 2, 3)], "has the entry"),
        (lambda: [(0, 1.5)], "has the vertex 1.5"),
        (lambda: itertools.repeat((0, 1)), "more than 9 edges"),
        (lambda: np.ones((4, 5)), "square"),
        (lambda: sparse.csr_array([[0, 1], [2, 0]]), "symmetric"),
        (lambda: frame({"source": ["a", None], "target": ["b", "c"]}), "has the vertex"),
        (lambda: frame({"u": [0], "v": [1], "km": [2], "calls": [3]}), "could be any of"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InvalidInput, match="^initial .*" + message):
        edge_rows(make(), directed=False, name="initial", limit=9)
