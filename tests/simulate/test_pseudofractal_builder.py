from collections import Counter

import networkx as nx
import pytest

from analytic import InvalidInput, Move, Pseudofractal
from analytic.language.quantities import QUANTITIES
from analytic.reference.generations import generation
from analytic.reference.literal import values
from simulate import Network, pseudofractal, sample


def test_reference_generation():
    network = sample(Pseudofractal(Move("u-x v-x", 1)), 3)
    assert network.vertices == 66
    assert Counter(network.weights) == {1: 96, 2: 24, 4: 6, 8: 3}


@pytest.mark.parametrize("n", range(5))
def test_without_reinforcement_it_is_the_graph_of_networkx(n):
    built = sample(Pseudofractal(Move("u-x v-x")), n).to_networkx()
    assert nx.vf2pp_is_isomorphic(built, nx.dorogovtsev_goltsev_mendes_graph(n + 1))


def test_each_unit_of_weight_gets_its_own_copy():
    built = sample(Pseudofractal(Move("u-x x-y:3 y-v", 2), initial=[(0, 1, 2)]), 1)
    assert built == Network([(0, 1), (0, 2), (2, 3), (3, 1), (0, 4), (4, 5), (5, 1)], [6, 1, 3, 1, 1, 3, 1])


def test_chunks_leave_no_trace(monkeypatch):
    model = Pseudofractal(Move("u-x:2 v-y:2 u-v", 1))
    whole = sample(model, 3)
    monkeypatch.setattr(pseudofractal, "CHUNK", 5)
    assert sample(model, 3) == whole


@pytest.mark.parametrize(
    ("delta", "n", "message"),
    [(0, 25, f"{3**26:,} edges"), (0, 1000, r"about 3.97e\+477 edges"), (0, 10**9, "edges"), (10**17, 1, "exactly")],
)
def test_a_generation_that_cannot_fit_is_refused_with_its_size(delta, n, message):
    with pytest.raises(InvalidInput, match=message):
        sample(Pseudofractal(Move("u-x v-x", delta)), n)


@pytest.mark.parametrize(
    "rule",
    [
        Pseudofractal(Move("u-x v-x:1", reinforce=2)),
        Pseudofractal(Move("u-x x-v u-y y-v"), replace=True),
        Pseudofractal(Move("u-x u-y x-y"), on="vertex"),
        Pseudofractal(Move("u-x v-x w-x", reinforce="1/2"), on="triangle"),
        Pseudofractal(Move("u-x v-x w-x"), on="triangle", replace=True),
    ],
    ids=repr,
)
def test_the_builder_makes_the_literal_generation(rule):
    built, literal = sample(rule, 3), generation(rule, 3)
    for name in ("weight", "strength", "degree"):
        assert sorted(getattr(built, f"{name}s")) == sorted(values(QUANTITIES[name], literal))
