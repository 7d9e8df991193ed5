"""Models are validated, immutable and hashable, and their parsers raise only `InvalidInput`."""

import contextlib
import dataclasses
import itertools
import pickle
from decimal import Decimal

import networkx as nx
import pytest
import sympy as sp
import sympy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal, Unsupported, derive
from analytic.budget import budget
from analytic.language.parser import Names, parse_statement
from analytic.models.distributions import moment
from analytic.models.model import region_of
from analytic.notation import tex
from simulate import Network

MOVE = Move("u-x v-x", 1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Move("u-x", -1), "reinforce = -1: it must be at least 0"),
        (lambda: Move("u-x", float("nan")), "reinforce = nan"),
        (lambda: Move("u-x:0"), "above 0"),
        (lambda: Move("u x"), "write each edge"),
        (lambda: Move("U-x"), "write 'u'"),
        (lambda: Move("u-x", "Unifrom(0, 1)"), "Did you mean 'Uniform'"),
        (lambda: Move("u-x", {1: 0.5, 2: 0.4}), "sum to 9/10"),
        (lambda: Growth([Move("u-x", 1, 0.5), Move("", 1, 0.4)]), "sum to 9/10"),
        (lambda: Growth(MOVE, preference="w - 1"), "above 0 at the weight w = 1"),
        (lambda: Growth(MOVE, preference="5 - w"), "as weights grow"),
        (lambda: Growth(MOVE, choices=1.5), "whole number"),
        (lambda: Growth(MOVE, rewire=2), "between 0 and 1"),
        (lambda: Growth(MOVE, initial="triangel"), "Did you mean 'triangle'"),
        (lambda: Growth(MOVE, initial=[]), "at least one edge"),
        (lambda: Growth("u-x"), "give a Move"),
        (lambda: Pseudofractal(Move("u-x v-x", 0.5)), "w copies"),
        (lambda: Pseudofractal(Move("u-x")), "symmetric"),
        (lambda: Configuration("Uniform(0, 1)", 1), "whole number"),
    ],
)
def test_bad_rules_name_the_cause(build, message):
    with pytest.raises(InvalidInput, match=message):
        build()


def test_spellings_of_one_rule_are_equal():
    first = Growth(Move("u-x v-x:2", "2*Delta"), preference="w**2", fitness="Beta(1, 3)")
    second = Growth([Move("u − x, v-x : 2.0", "2Δ")], preference="w²", fitness=sympy.stats.Beta("eta", 1, 3))
    assert first == second == pickle.loads(pickle.dumps(first))
    assert len({first, second}) == 1


def test_rules_are_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Growth(MOVE).choices = 2


@pytest.mark.filterwarnings("ignore:.*a total of the network")
def test_names_that_sympy_reserves_are_plain_parameters():
    assert Growth(Move("u-x:E v-x:I", "N + S")).parameters == sp.symbols("E I N S")


PIECES = r"u v x - : , ( ) { } [ ] | ^ ** / * + = < 0 1 9 1e9 . Δ ² \frac \Delta sqrt log min beta oo if and Q Zeta"
texts = st.lists(st.sampled_from([*PIECES.split(), " "]), max_size=14).map("".join) | st.text(max_size=20)


@pytest.mark.slow
@given(texts)
@settings(max_examples=500)
def test_parsers_raise_only_invalid_input(text):
    names = Names({"Delta": sp.Symbol("Delta")}, ("x",), {"Q": 1})
    with contextlib.suppress(InvalidInput):
        assert parse_statement(f"x == {text}", names)
    for arguments in ((text,), (f"u-x:{text}",), ("u-x", text)):
        with contextlib.suppress(InvalidInput):
            move = Move(*arguments)
            assert Move(move.edges).links == move.links


def test_a_search_stops_at_its_budget():
    def search():
        while True:
            with contextlib.suppress(Exception):
                sp.expand((sp.Dummy() + 1) ** 5)

    with pytest.raises(Unsupported, match="budget"), budget(0.05, "the search"):
        search()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (lambda: sympy.stats.Die("X", sp.Symbol("n")), "is a symbol"),
        (lambda: sympy.stats.Die("X", 10**9), "limit"),
        (lambda: 1 << 10**7, "1000 digits"),
        (lambda: Decimal("0." + "1" * 10**5), "1000 digits"),
        (lambda: sp.Float(10) ** 10**9, "1000 digits"),
        (lambda: sp.Pow(10, 10**10, evaluate=False), "1000 digits"),
        (lambda: sp.factorial(10**9, evaluate=False), "1000 digits"),
        (lambda: sp.Function("f")(1), "no definition"),
    ],
)
def test_numbers_that_cannot_be_handled_are_refused(value, message):
    with pytest.raises(InvalidInput, match=message):
        Move("u-x", value())


def test_a_derived_degree_law_must_be_whole_on_all_its_support():
    law = derive(Growth([Move("u-x", 1, "1/2"), Move("u-x:9/2", 1, "1/2")])).weight
    assert law.values(4) == [1, 2, 3, 4]
    with pytest.raises(InvalidInput, match="whole"):
        Configuration(law, 1)


def test_a_large_binomial_keeps_its_name():
    p = sp.Symbol("p")
    rule = Growth(Move("u-x v-x", "Binomial(1000, p)"))
    assert str(region_of(rule)) == "p >= 0, p <= 1"
    assert repr(rule) == "Growth(Move('u-x v-x', reinforce='Binomial(1000, p)'))"
    assert sp.expand(moment(rule.moves[0].reinforce, 2) - 1000 * p * (1 - p) - (1000 * p) ** 2) == 0
    assert Move("", "Binomial(2, 1/2)") == Move("", {0: 0.25, 1: 0.5, 2: 0.25})


def test_any_network_is_an_initial_graph():
    graph = nx.Graph([(0, 1, {"weight": 0.5}), (1, 2)])
    rule = Growth(MOVE, initial=[(0, 1, "1/2"), (1, 2)])
    assert Growth(MOVE, initial=graph) == Growth(MOVE, initial=Network.from_networkx(graph)) == rule
    assert len(Growth(MOVE, initial=[[0, 1, 1], [1, 0, 1], [1, 1, 2]]).initial) == 3
    graph.add_node(3)
    for initial, message in (
        (graph, "without an edge"),
        (nx.DiGraph(graph), "directed"),
        ([(0, 1)] * 1000001, "limit"),
        (itertools.repeat((0, 1)), "limit"),
    ):
        with pytest.raises(InvalidInput, match=message):
            Growth(MOVE, initial=initial)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (r"a\input{x}", r"\text{a\textbackslash{}input\{x\}}"),
        ("a}b{", r"\text{a\}b\{}"),
        ("^^5cx", r"\text{\textasciicircum{}\textasciicircum{}5cx}"),
        (r"\Delta_{1}", r"\Delta_{1}"),
        ("Δ", r"\Delta"),
        ("gamma_w", r"\gamma_{w}"),
    ],
)
def test_a_name_stays_text_in_latex(name, expected):
    assert tex(sp.Symbol(name)) == expected


def test_picks_arcs_and_spreads_are_typeset():
    move = Move("x->j y", pick={"i": "s_in + 1", "j": "successor(i)"}, spread={"j": "delta"})
    text = Growth(move)._repr_latex_()
    assert all(part in text for part in (r"\to", r"\mathit{y}", "s_{in} + 1", "successor", r"\delta"))
    assert "initial" not in text
