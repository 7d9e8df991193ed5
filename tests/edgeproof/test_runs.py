"""Many runs of a generator. The generators here are written out by hand, and owe nothing to edgeproof."""

import itertools
import re
import runpy
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import edgeproof as ep
from edgeproof.testing import assert_follows
from edgeproof.testing.frequencies import Urn, p_value
from edgeproof.testing.neighbours import neighbours_of
from edgeproof.testing.outcomes import outcomes_of
from edgeproof.testing.shapes import Shapes
from edgeproof.testing.sizes import Stop

TWO_END = ep.model("two-end", Delta=1)


def two_end(bug="", rise=1, weight=lambda rng: 1):
    def generator(size, rng):
        edges, chosen = [(0, 1, 1), (1, 2, 1), (0, 2, 1)], None
        for x in range(3, 3 + size):
            odds = np.array([w + (bug == "w + 1") for _, _, w in edges], float)
            if chosen is not None and bug in ("newest", "twice"):
                odds[-1 if bug == "newest" else chosen] = 0
            chosen = int(np.searchsorted(odds.cumsum(), rng.random() * odds.sum(), "right"))
            u, v, w = edges[chosen]
            edges[chosen] = (u, v, w + rise)
            edges += [(u, x, weight(rng)), (v, x, weight(rng))]
        return edges

    return generator


def grown_to_vertices(chance):
    """A uniform vertex gets a new neighbour with this chance, and else an edge to another uniform vertex."""

    def generator(size, rng):
        graph = nx.MultiGraph([(0, 1)])
        while (n := len(graph)) < size:
            graph.add_edge(int(rng.integers(n)), n if rng.random() < chance else int(rng.integers(n)))
        return graph

    return generator


def failure(generator, model=TWO_END, **options):
    with pytest.raises(AssertionError) as raised:
        assert_follows(generator, model, rng=1, **options)
    return str(raised.value)


def test_exact_probabilities_by_hand():
    # After one step an edge has the weight 2 of 6, and the other four are alike.
    assert sorted(outcomes_of(TWO_END, Stop(2, True), False).probabilities) == [Fraction(1, 3), Fraction(2, 3)]


def test_shapes_are_the_classes_of_isomorphism():
    shapes, pairs = Shapes([1]), list(itertools.combinations(range(5), 2))
    subsets = (list(itertools.compress(pairs, kept)) for kept in itertools.product((0, 1), repeat=10))
    assert len({shapes.number(ep.Network(edges, vertices=5)) for edges in subsets}) == 34  # The graphs on 5 vertices.
    # Both are 2-regular, so no colouring by neighbourhoods tells them apart.
    hexagon, triangles = nx.cycle_graph(6), nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    assert shapes.number(ep.Network(hexagon.edges)) != shapes.number(ep.Network(triangles.edges))
    arcs, digraphs = list(itertools.permutations(range(3), 2)), Shapes([1])
    subsets = (list(itertools.compress(arcs, kept)) for kept in itertools.product((0, 1), repeat=6))
    assert len({digraphs.number(ep.Network(edges, vertices=3, directed=True)) for edges in subsets}) == 16


def test_a_right_generator_passes_however_it_counts_labels_or_rounds():
    thirds, right = ep.model("two-end", Delta="1/3"), two_end(rise=1 / 3)

    def disguised(size, rng):
        names = rng.permutation(size)
        return [(f"v{names[j]}", f"v{names[i]}", float(f"{w:g}")) for i, j, w in right(size - 3, rng)[::-1]]

    for generator, size in ((right, 3), (disguised, 6)):
        (evidence,) = assert_follows(generator, thirds, size=size, runs=300, rng=1).evidence
        assert (evidence.route, "networks of 3 steps" in evidence.text) == ("enumeration", True)


def test_a_matrix_is_held_against_networks_with_their_parallel_edges_added_up():
    model = ep.model("several-edges", Delta=1, m=2, a=0)
    assert_follows(lambda size, rng: ep.sample(model, size, rng=rng).to_scipy(), model, size=1, runs=60, rng=1)


def test_never_choosing_the_newest_edge_is_caught():
    message = failure(two_end("newest"), size=4, runs=1000)
    assert re.search(r"is too (rare|common): its exact probability is \d+/\d+ = 0\.\d+, and the observed one", message)
    deviations = [abs(float(x)) for x in re.findall(r"(\S+) standard deviations", message)]
    assert deviations[0] == max(deviations)
    assert "size=4, runs=1000, rng=1" in message
    assert "neighbouring rule" not in message


def test_never_choosing_an_edge_twice_running_is_shown():
    message = failure(two_end("twice"), size=2, runs=200)
    assert re.search(r":3\] of 5 vertices is too rare: .* 1/3 = 0.3333, and the observed one 0 \(0 of 200", message)


@pytest.mark.slow
def test_a_neighbouring_rule_is_named():
    assert "with the preference w + 1 for w" in failure(two_end("w + 1"), size=4, runs=1500)


def test_an_impossible_network_ends_the_runs():
    calls = []
    message = failure(lambda size, rng: calls.append(size) or two_end(rise=2)(size, rng), size=1, runs=10**6)
    assert re.search(r"\[.*:3.*\] of 4 vertices, which the model cannot make", message)
    assert "never fails like this" in message
    assert len(calls) == 20
    assert "with reinforce=2 for 1" in failure(two_end(rise=2), size=2, runs=100)


@pytest.mark.slow
def test_growth_to_a_number_of_vertices_takes_any_number_of_steps():
    moves = [ep.Move("x-random", probability="3/4"), ep.Move("i-random", probability="1/4", pick={"i": "1"})]
    model = ep.Growth(moves, initial="edge")
    assert "of 3 vertices" in assert_follows(grown_to_vertices(3 / 4), model, size=3, runs=500, rng=1).evidence[0].text
    assert "with the probabilities of its two" in failure(grown_to_vertices(1 / 4), model, size=3, runs=500)


@pytest.mark.slow
def test_what_cannot_be_enumerated_is_held_against_replicas():
    model = ep.Growth(ep.Move("u-x:Exponential(1) v-x:Exponential(1)", 1))
    right, wrong = (two_end(bug, weight=lambda rng: rng.exponential()) for bug in ("", "twice"))
    assert assert_follows(right, model, size=4, runs=100, rng=1).evidence[0].route == "sampling"
    assert "in the replicas" in failure(wrong, model, size=4, runs=100)
    assert "needs 20 runs" in failure(right, model, size=4, runs=5)


def test_a_few_large_runs_are_audited_one_by_one():
    rises = iter([1, 1, 2])
    assert "never fails" in failure(lambda size, rng: two_end(rise=next(rises))(size, rng), size=100, runs=3)
    assert "level 0.0005" in assert_follows(two_end(), TWO_END, size=100, runs=2, rng=1).evidence[1].text


def test_other_kinds_of_model():
    def matching(size, rng):
        return nx.configuration_model([2] * size, seed=rng)

    assert_follows(matching, ep.Configuration(2, 1), size=6, runs=100, rng=1)
    assert "the number of loops" in failure(lambda size, rng: nx.cycle_graph(size), ep.Configuration(2, 1), runs=100)
    assert_follows(lambda n, rng: nx.dorogovtsev_goltsev_mendes_graph(n), ep.model("pseudofractal", Delta=0), runs=2)


def test_runs_of_another_size_or_without_randomness_fail():
    assert "of 23 vertices" in failure(lambda size, rng: two_end()(20, rng), size=2, runs=30)
    fixed = failure(lambda size, rng: two_end()(size, np.random.default_rng(0)), size=3, runs=100)
    assert "All runs returned the same network" in fixed


@pytest.mark.parametrize("runs", [0, 1.5, "many", 10**8])
def test_bad_runs(runs):
    with pytest.raises(ep.InvalidInput, match="runs"):
        assert_follows(two_end(), TWO_END, runs=runs)


@pytest.mark.parametrize("replacement", [True, False])
def test_p_values_keep_their_level(replacement):
    rng = np.random.default_rng(1)
    chances = 0.5 ** np.arange(12) if replacement else np.ones(90)
    urn = Urn(chances / chances.sum(), rng.pareto(2, (len(chances), 5)), np.zeros(5, bool), 30, replacement)
    found = np.array([p_value(urn, counts, 0.05, rng) for counts in urn.draw(800, rng)])
    assert 0.05 - 0.025 < np.mean(found < 0.05) < 0.05 + 0.025  # Three standard errors.
    assert np.mean([urn.bound(counts) < 0.05 for counts in urn.draw(800, rng)]) < 0.05


def test_neighbours_differ_by_one_slip():
    changes = [neighbour.change for neighbour in neighbours_of(ep.Growth(ep.Move("x->i", pick={"i": "k_in + 1"})))]
    assert {"the pick k_in + 2 for k_in + 1", "the pick k + 1 for k_in + 1", "distinct=True"} <= set(changes)


@pytest.mark.slow
def test_the_suite_in_the_manual_passes(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "audit.md").read_text(encoding="utf-8")
    source = re.search(r"(?s)```python\n(# test_two_end.py.*?)```", page)[1]
    (tmp_path / "suite.py").write_text(source.replace("EXAMPLES = 5", "EXAMPLES = 2"))
    tests = [test for name, test in runpy.run_path(tmp_path / "suite.py").items() if name.startswith("test_")]
    assert len(tests) == 3
    for test in tests:
        test()
