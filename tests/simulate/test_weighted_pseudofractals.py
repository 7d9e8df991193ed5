"""Pseudofractals whose new weights depend on old ones: builder, sizes and theory against the literal graph."""

from collections import Counter

import pytest
import sympy as sp

import edgeproof as ep
from analytic import InvalidInput, Move, Pseudofractal, Unsupported
from analytic.reference.generations import generation
from simulate.pseudofractal import totals

UNEVEN = [(0, 1, 1), (1, 2, 2), (0, 2, 4), (2, 3, 3), (1, 3, 1)]
OPPOSITE = "u-x:{0}weight(v,w) v-x:{0}weight(u,w) w-x:{0}weight(u,v)"
MODELS = {
    "koch": ep.model("weighted-koch", r="1/2"),
    "apollonian": Pseudofractal(Move(OPPOSITE.format("3/4*")), on="triangle", replace=True, initial=UNEVEN),
    "reinforced": Pseudofractal(Move(OPPOSITE.format("1+"), "1/2"), on="triangle", initial=UNEVEN),
    "on edges": Pseudofractal(Move("u-x:weight(u,v) v-x:weight(v,u) x-y", "weight(u,v) - 1"), initial=UNEVEN[:2]),
    "in place of edges": Pseudofractal(Move("u-x:weight(u,v)+1 v-x:weight(u,v)+1"), replace=True),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_builder_and_the_sizes_follow_the_literal_generations(model):
    built, literal = ep.sample(model, 3), generation(model, 3)
    assert Counter(built.weights.tolist()) == Counter(float(edge.weight) for edge in literal.edges)
    assert totals(model, 3) == (len(literal.edges), sum(edge.weight for edge in literal.edges))


def test_the_total_weight_is_derived_where_it_is_linear():
    assert ep.derive(MODELS["apollonian"]).total_weight(4) == totals(MODELS["apollonian"], 4)[1]
    assert ep.check("W(n) == 3*(1 + 2*r)^n", "weighted-koch").verdict == "refuted"
    for name in ("reinforced", "on edges"):
        with pytest.raises(Unsupported, match="weight"):
            ep.derive(MODELS[name]).total_weight(2)
    with pytest.raises(Unsupported, match="new weights depend on old ones"):
        ep.derive(MODELS["koch"]).exponent("strength")


def test_one_side_may_stand_for_all_only_while_triangles_are_equilateral():
    edges = " ".join(f"{c}-{c}1:W {c}-{c}2:W {c}1-{c}2:W" for c in "uvw").replace("W", "r*weight(u,v)")
    r = sp.Symbol("r")
    assert ep.derive(Pseudofractal(Move(edges), on="triangle")).total_weight(1).expand() == 3 + 9 * r
    with pytest.raises(InvalidInput, match="symmetric"):
        Pseudofractal(Move(edges), on="triangle", initial=UNEVEN)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Pseudofractal(Move("u-x:degree(u) v-x:degree(v)")), "can read weight"),
        (lambda: Pseudofractal(Move("u-x:weight(u,v)/2 v-x:weight(u,v)/2")), "whole number"),
        (lambda: Pseudofractal(Move(OPPOSITE.format(""), "weight(u,v)"), on="triangle"), "must be a constant"),
        (lambda: ep.sample(Pseudofractal(Move(OPPOSITE.format("-1/2+")), on="triangle"), 2), "generation 2"),
        (lambda: ep.sample(Pseudofractal(Move("u-x:3/weight(u,v) v-x:3/weight(u,v)", 1)), 2), "generation 2"),
    ],
)
def test_what_has_no_meaning_is_refused(build, message):
    with pytest.raises(InvalidInput, match=message):
        build()
