"""Exact chances of choosing an edge, against a list of everything that one visit can do."""

import itertools
from fractions import Fraction

import networkx as nx
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import InvalidInput, selection_probabilities
from analytic.selection import small_graphs
from simulate import Network

PATH = [(0, 1, 1), (1, 2, 2)]
graphs = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 4)), min_size=1, max_size=4)
CHANCES = {
    "vertex-first": lambda p, w, s: p,
    "vertex-first-printed": lambda p, w, s: p * w / s,
    "vertex-first-weighted": lambda p, w, s: p * w,
}


@pytest.mark.slow
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(graphs, st.sampled_from(list(CHANCES)), st.sampled_from([Fraction(1, 4), Fraction(1, 9)]))
def test_every_outcome_of_a_visit_adds_up(graph, method, p):
    vertices = {end for row in graph for end in row[:2]}
    taken, bunch = [Fraction(0)] * len(graph), Fraction(0)
    for vertex in vertices:
        ends = [index for index, row in enumerate(graph) for end in row[:2] if end == vertex]
        chances = [CHANCES[method](p, graph[index][2], sum(graph[j][2] for j in ends)) for index in ends]
        for hits in itertools.product((0, 1), repeat=len(ends)):
            chance = Fraction(1, len(vertices))
            for hit, q in zip(hits, chances, strict=True):
                chance *= q if hit else 1 - q
            bunch += chance * (sum(hits) > 1)
            for index, hit in zip(ends, hits, strict=True):
                taken[index] += chance * hit
    found = selection_probabilities(graph, method, p)
    assert list(found.per_visit) == taken
    assert list(found.shares) == [x / sum(taken) for x in taken]
    assert found.bunch == bunch == sp.cancel(selection_probabilities(graph, method).bunch).subs("p", p)


def test_lists_and_the_naive_method():
    star_with_tail = [(0, 1, 1), (0, 2, 1), (2, 3, 2)]
    expected = {"list": [1, 1, 1], "weighted-list": [1, 1, 2], "naive": [3, 2, 3]}
    for method, odds in expected.items():
        found = selection_probabilities(star_with_tail, method)
        assert list(found.shares) == [sp.Rational(x, sum(odds)) for x in odds]
        assert found.bunch == 0


def test_networks_symbols_and_weight_zero():
    a, b = sp.symbols("a b")
    network = Network([(0, 1), (1, 2)], [0.1, 0.2])
    assert selection_probabilities(network, "vertex-first-printed").shares == (sp.Rational(4, 9), sp.Rational(5, 9))
    assert selection_probabilities([("x", "y", a), ("y", "z", b)], "vertex-first-weighted").shares[0] == a / (a + b)
    assert selection_probabilities([(0, 1, 0), (1, 2, 5)], "vertex-first-printed").shares == (0, 1)


def test_the_printed_procedure_first_fails_on_a_path_of_two_edges():
    def fails(graph, method):
        return selection_probabilities(graph, method).shares != selection_probabilities(graph, "weighted-list").shares

    assert next(graph for graph in small_graphs() if fails(graph, "vertex-first-printed")) == ((0, 1, 1), (0, 2, 2))
    assert not any(fails(graph, "vertex-first-weighted") for graph in small_graphs(heaviest=2))


@pytest.mark.parametrize(
    ("edges", "method", "p", "message"),
    [
        (PATH, "vertex-frist", "p", "Did you mean 'vertex-first'"),
        (PATH, "vertex-first-weighted", 0.6, "at most 1/2"),
        (PATH, "vertex-first", 0, "above 0"),
        ([], "list", "p", "no edge"),
        ([(0, 1, 0)], "weighted-list", "p", "no edge"),
        ([(0, 1, -1)], "list", "p", "at least 0"),
        ([(0,)], "list", "p", "entry"),
        (7, "list", "p", "entry"),
        (nx.path_graph(3), "list", "p", "from_networkx"),
    ],
)
def test_bad_input(edges, method, p, message):
    with pytest.raises(InvalidInput, match=message):
        selection_probabilities(edges, method, p)
