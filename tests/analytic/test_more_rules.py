"""Rules with formulas for amounts, cliques, copying, ageing and removal: how they are written, and what they mean."""

import itertools
import pickle

import networkx as nx
import pytest
import sympy as sp

from analytic import Growth, InvalidInput, Move, Pseudofractal
from analytic.models import model
from analytic.models.effects import effects_of
from analytic.models.features import PLAIN_GROWTH, Feature
from analytic.models.growth import step_of
from analytic.models.model import region_of, with_parameters
from analytic.reference.enumeration import enumerate_counts, histories

K4 = list(itertools.combinations(range(4), 2))
UNIFORM = {"i": "1"}
APOLLONIAN = Move("u-x v-x w-x", on="triangle", replace=True)

# The rule, its new features, a quantity, the steps, and the mean counts from an independent enumeration.
REFERENCE = {
    "saturating": (
        Growth(Move("u-x v-x", reinforce="1 - w/4")),
        "WEIGHT_DEPENDENT_RISE", "weight", 2, "1: 122/23, 7/4: 32/23, 37/16: 7/23",
    ),
    "inherited": (
        Growth(Move("u-x:w/2 v-x:w/2", reinforce=1)),
        "INHERITED_WEIGHT", "weight", 2, "1/4: 2/5, 1/2: 13/5, 1: 12/5, 3/2: 1/5, 2: 1, 3: 2/5",
    ),
    "shared": (
        Growth(Move("x-i:share(degree(i))", pick={"i": "k"}), choices=2, distinct=True),
        "AMOUNT_FROM_PICKS SHARED_AMOUNT", "weight", 2, "2/5: 9/14, 1/2: 19/7, 3/5: 9/14, 1: 3",
    ),
    "apollonian": (Growth(APOLLONIAN), "CLIQUE_PICK", "degree", 4, "3: 78/35, 4: 9/5, 5: 12/7, 6: 44/35"),
    "copying": (
        Growth(Move("x-i x-j", pick={"i": "1", "j": "neighbors(i, 1/4)"}), initial="edge"),
        "NEIGHBOR_SET", "degree", 2, "1: 49/32, 2: 27/16, 3: 25/32",
    ),
    "copying arcs": (
        Growth(Move("x->i x->j", pick={"i": "1", "j": "successors(i)"}), initial=[(1, 0)]),
        "SUCCESSOR_SET", "in_degree", 3, "0: 5/2, 1: 5/6, 2: 5/12, 3: 1/4, 4: 1",
    ),
    "ageing": (
        Growth(Move("x-i", pick={"i": "k*age()"}), initial="edge"),
        "VERTEX_AGEING", "degree", 3, "1: 159/49, 2: 209/245, 3: 137/245, 4: 12/35",
    ),
    "accelerated": (
        Growth(Move("x->i", pick={"i": "k_in + 1"}), choices="time()"),
        "GROWING_CHOICES", "in_degree", 2, "0: 113/64, 1: 43/32, 2: 37/32, 3: 19/32, 4: 9/64",
    ),
    "vertex removal": (
        Growth(
            [Move("", 0, "1/3", pick=UNIFORM, remove="i"), Move("x-i x-j", 0, "2/3", pick={"i": "k", "j": "k"})],
            distinct=True, initial=K4,
        ),
        "VERTEX_REMOVAL", "degree", 2, "1: 14/45, 2: 5513/3510, 3: 3823/2457, 4: 3923/4914, 5: 1058/2457",
    ),
    "edge removal": (
        Growth([Move("", 0, "1/4", remove="u-v"), Move("x-i", 0, "3/4", pick={"i": "k + 1"})], preference=1),
        "EDGE_REMOVAL", "degree", 2, "0: 7/64, 1: 869/448, 2: 663/448, 3: 351/448, 4: 3/16",
    ),
    "from a vertex": (
        Growth(Move("x-i", pick={"i": "k + 1"}), initial=nx.empty_graph(1)),
        "EDGELESS_START", "degree", 2, "1: 2, 2: 1",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("rule", "features", "quantity", "size", "counts"), REFERENCE.values(), ids=REFERENCE)
def test_the_enumeration_gives_the_reference_counts(rule, features, quantity, size, counts):
    assert step_of(rule).features - PLAIN_GROWTH == {Feature[name] for name in features.split()}
    expected = dict(map(sp.Rational, pair.split(": ")) for pair in counts.split(", "))
    assert enumerate_counts(rule, quantity, size) == expected


@pytest.mark.parametrize("rule", [row[0] for row in REFERENCE.values()], ids=REFERENCE)
def test_a_rule_is_rebuilt_from_its_text_and_its_pickle(rule):
    assert eval(repr(rule)) == pickle.loads(pickle.dumps(rule)) == rule
    assert rule.parameters == ()
    assert rule.warnings == ()
    assert rule._repr_latex_().count("{") == rule._repr_latex_().count("}")


def test_counts_with_parameters():
    r, p = sp.symbols("r p")
    assert enumerate_counts(Growth(Move("u-x v-x", "r*w")), "weight", 1) == {1: 4, 1 + r: 1}
    copying = Growth(Move("x-i x-j", pick={"i": "1", "j": "neighbors(i, p)"}), initial="edge")
    assert enumerate_counts(copying, "degree", 1)[2] == 2 * p + 1


def test_a_step_with_nothing_to_draw_does_nothing():
    dying = Growth(Move("x", pick={"i": "k"}, remove="i"), initial="edge")
    assert enumerate_counts(dying, "degree", 1) == enumerate_counts(dying, "degree", 5) == {0: 2}
    moving = Growth(Move("i-x", pick={"i": "1", "j": "neighbor(i)"}, remove="i-j"), initial="2 vertices")
    assert list(histories(moving, 3)) == [(1, [])]


def test_a_move_completes_cliques_with_the_edges_that_it_picked():
    rule = Growth([Move("u-x v-x w-x", 0, "1/2", on=3, reuse=2), Move("u-x v-x x-random", 0, "1/2")])
    on_a_triangle, on_an_edge = map(effects_of, step_of(rule).branches)
    assert len(on_a_triangle.new_cliques) == 3
    assert on_a_triangle.chosen_cliques[0].gain == 2
    assert [vertex.new_cliques for vertex in on_a_triangle.picked_vertices] == [(3, 3)] * 3
    assert [set(corners) for corners in on_an_edge.new_cliques] == [{"u", "v", "x"}]
    tetrahedra = Growth(Move("u1-x u2-x u3-x u4-x", on=4), initial=K4)
    assert enumerate_counts(tetrahedra, "degree", 2) == {4: 2, 5: 4}


@pytest.mark.parametrize(
    ("move", "region"),
    [
        (Move("u-x", "r*w"), "r > -1"),
        (Move("u-x:c*w"), "c > 0"),
        (Move("x-i:c*degree(i)", pick=UNIFORM), "c > 0"),
        (Move("x-j", pick={"i": "1", "j": "neighbors(i, p)"}), "p >= 0, p <= 1"),
        (Move("u-x v-x w-x", on="triangle", reuse="sigma"), "sigma >= 0"),
    ],
)
def test_the_range_of_a_parameter(move, region):
    assert str(region_of(Growth(move))) == region


def test_a_removal_can_leave_a_vertex_without_edges():
    moves = [Move("", 0, "1/4", remove="u-v"), Move("x-i", 0, "3/4", pick={"i": "k + a"})]
    assert str(region_of(Growth(moves))) == "a >= 0"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Growth(Move("u-x", "-w")), "stays above 0"),
        (lambda: Growth(Move("u-x", "w/4 - 1/2")), "stays above 0"),
        (lambda: Growth(Move("u-x", "3 - w^2")), "stays above 0"),
        (lambda: Growth(Move("u-x", "-w/2"), choices=2), "chooses an edge 2 times"),
        (lambda: Growth(Move("u-x:w - 1")), "above 0 at w = 1"),
        (lambda: Growth(Move("x-i:-degree(i)", pick=UNIFORM)), "above 0"),
        (lambda: Growth(Move("u-x", "w"), preference="5 - w"), "above 0 at the weight w = 8"),
        (lambda: Growth(Move("u-x v-x", 1), preference="max(0, 3-w)"), "above 0 at the weight w = 3"),
        (lambda: Growth(Move("u-x v-x", "Delta"), preference="max(0, c-w)"), "above 0 as weights grow"),
        (lambda: Growth(Move("u-x v-x", 1), preference="abs(w - 77)"), "above 0 at the weight w = 77"),
        (lambda: Growth(Move("u-x"), preference="10 - age()"), "above 0 at the age 10"),
        (lambda: Growth(Move("x-i", pick={"i": "10 - age()"})), r"is -1 at age\(\) = 11"),
        (lambda: Move("x-i:w", pick=UNIFORM), "this move chooses none"),
        (lambda: Move("u-x v-x w-x", "w", on="triangle"), r"weight\(u, v\)"),
        (lambda: Move("x-i:degree(x)", pick=UNIFORM), "'x' was not picked"),
        (lambda: Move("x-i:degree(i + 1)", pick=UNIFORM), "name of a vertex"),
        (lambda: Move("x-i:share(share(1))", pick=UNIFORM), "another share"),
        (lambda: Move("u-x", "Uniform(0, w)"), "only the values of a table"),
        (lambda: Move("u-x", "age()"), "unknown function 'age'"),
        (lambda: Growth(Move("x-i:fitness(i)", pick=UNIFORM)), "give vertex_fitness"),
        (lambda: Growth(Move("x-i:in_degree(i)", pick=UNIFORM)), "undirected"),
        (lambda: Growth(Move("x-i:weight(i, u)", pick=UNIFORM)), "neither the chosen edge"),
        (lambda: Growth(Move("x-i", pick=UNIFORM, spread={"i": "w"})), "read off the network"),
        (lambda: with_parameters(Growth(Move("u-x", "Delta")), {"Delta": "w"}), "cannot depend on the weight"),
        (lambda: Growth(APOLLONIAN, initial="edge"), "has no triangle"),
        (lambda: Growth(Move("u1-x", on=4)), "has no 4-clique"),
        (lambda: Growth(APOLLONIAN, rewire="1/2"), "no move completes"),
        (lambda: Move("u-x", on=4), "its corners are u1, u2, u3, u4"),
        (lambda: Move("u-x", on="square"), "give 'triangle'"),
        (lambda: Move("u-x", replace=True), "applies to a chosen clique"),
        (lambda: Move("u-x", on=3, replace=True, reuse=1), "drop one"),
        (lambda: Move("u-x", on=3, reuse=-1), "replace=True"),
        (lambda: Move("x-j", pick={"i": "1", "j": "neighbors(i, 2)"}), "between 0 and 1"),
        (lambda: Move("x-l", pick={"j": "neighbors(u)", "l": "neighbor(j)"}), "which is a set"),
        (lambda: Move("j-l", pick={"j": "neighbors(u)", "l": "neighbors(v)"}), "joins two sets"),
        (lambda: Move("x-u:degree(j)", pick={"j": "neighbors(u)"}), "'j' is a set"),
        (lambda: Growth(Move("x-j", pick={"j": "successors(u)"})), "undirected"),
        (lambda: Growth(Move("u-x"), choices="5 - time()"), "in step 6"),
        (lambda: Growth(Move("u-x"), choices="Poisson(time())"), "not both"),
        (lambda: Move("x-i", pick=UNIFORM, remove="j"), "'j' was not picked"),
        (lambda: Move("x-i", pick=UNIFORM, remove="x"), "'x' was not picked"),
        (lambda: Move("", pick={"i": "1", "j": "1"}, remove="i-j"), "has not picked that edge"),
        (lambda: Move("", remove=1), "give a picked vertex"),
        (lambda: Growth(Move("u-x"), initial="vertex"), "at least one edge"),
        (lambda: Growth(Move("x-i", pick={"i": "k"}), initial="3 vertices"), "above 0 at some vertex"),
        (lambda: Pseudofractal(APOLLONIAN, on="triangle"), "not to its move"),
        (lambda: Pseudofractal(Move("u-x v-x", remove="u-v")), "replace=True"),
    ],
)
def test_what_has_no_meaning_is_refused(build, message):
    with pytest.raises(InvalidInput, match=message):
        build()


@pytest.mark.slow
@pytest.mark.parametrize("place", ["preference", "pick", "probability"])
def test_building_a_rule_has_a_time_limit(place, monkeypatch):
    monkeypatch.setattr(model, "MAX_BUILDING_SECONDS", 0.2)
    power = "(w+a+b+1)^300"
    builders = {
        "preference": lambda: Growth(Move("u-x", 1), preference=power),
        "pick": lambda: Growth(Move("x-i", pick={"i": power.replace("w", "k")})),
        "probability": lambda: Growth([Move("u-x", 1, power.replace("w", "c")), Move("u-x", 2, "1/2")]),
    }
    with pytest.raises(InvalidInput, match="did not finish"):
        builders[place]()


def test_the_apollonian_move_without_its_triangle_is_doubted():
    with pytest.warns(UserWarning, match='on="triangle"'):
        Growth(Move("u-x v-x w-x"))
    assert Growth(Move("u-w v-w")).warnings == Growth(Move("u-x x-w w-v")).warnings == ()
