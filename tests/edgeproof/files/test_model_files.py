"""Model files and the catalogue."""

import pickle
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
from analytic.models.model import ClaimTable, origin_of
from edgeproof.files.models import catalogue
from edgeproof.testing import models

FORMAT_1 = """format = 1
kind = "growth"
preference = "w + a"
claims = ["gamma_w == 2 + 3*(1 + a)/Δ"]

[[move]]
edges = "u-x x-y y-v"
reinforce = "Δ"
"""
RULE = ep.Growth(ep.Move("u-x x-y y-v", "Delta"), preference="w + a")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_format_1_opens_as_people_save_it(tmp_path, encoding, newline):
    (path := tmp_path / "rule.toml").write_text(FORMAT_1, encoding=encoding, newline=newline)
    loaded = ep.model(path)
    assert loaded == RULE
    assert ep.check(loaded.claims[0], loaded).verdict == "proved"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reinforce", "reinfroce", "Did you mean 'reinforce'"),
        ("preference", "preferance", "Did you mean 'preference'"),
        ('reinforce = "Δ"', "rewire = 0.1", r"above the first \[\[move\]\]"),
        ("format = 1", "format = 2", "reads format 1"),
        ('"growth"', '"grwth"', "Did you mean 'growth'"),
        ('edges = "u-x x-y y-v"', "", "needs edges"),
        ('"w + a"', "w + a", "not valid TOML.*line 3"),
        ("3*(1 + a)/Δ", r"\frac{1}{2}", "single quotes"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    (path := tmp_path / "rule.toml").write_text(FORMAT_1.replace(old, new), encoding="utf-8")
    with pytest.raises(ep.InvalidInput, match=message):
        ep.model(path)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("two-ends", {}, "Did you mean 'two-end'"),
        ("missing.toml", {}, "missing.toml"),
        ("two-end", {"delta": 1}, "Did you mean 'Delta'"),
        ("two-end", {"Delta": -1}, "Delta = -1.*Delta >= 0"),
        ("several-edges", {"a": -1}, "a = -1.*a > -1"),
        ("several-edges", {"m": 1.5}, "whole"),
        ("mixed", {"p1": 0.7, "p2": 0.7}, r"p1 \+ p2 <= 1"),
    ],
)
def test_bad_names_and_values(name, parameters, message):
    with pytest.raises(ep.InvalidInput, match=message):
        ep.model(name, **parameters)


@pytest.mark.slow
@given(st.one_of(models(kind=kind) for kind in ("growth", "pseudofractal", "configuration")))
@settings(max_examples=60)
def test_generated_models_save_and_load(tmp_path_factory, rule):
    ep.save_model(rule, path := tmp_path_factory.mktemp("saved") / "rule.toml")
    assert ep.model(path) == rule


@pytest.mark.parametrize(
    "rule",
    [
        ep.model("several-edges", a="1/3"),
        ep.model("uneven", Delta3={1: 0.5, 2: 0.5}),
        ep.Growth(ep.Move("u-x", sp.Symbol("d", positive=True, integer=True))),
        ep.Configuration(ep.derive(ep.model("two-end", Delta=1)).degree, "Zeta(g)"),
    ],
)
def test_values_assumptions_and_laws_survive_saving(tmp_path, rule):
    ep.save_model(rule, tmp_path / "rule.toml")
    loaded = ep.model(tmp_path / "rule.toml")
    assert (loaded, loaded.claims, loaded.parameters) == (rule, rule.claims, rule.parameters)


CITED_OR_MEAN_FIELD = (
    "barrat-barthelemy-vespignani", "krapivsky-redner-leyvraz", "random-initial-degree", "vertex-fitness",
    "ageing", "copying", "local-events", "vertex-removal", "yook-jeong-barabasi-tu",
)  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue())
def test_catalogue_claims_are_proved(name):
    rule = ep.model(name)
    verdicts = {ep.check(claim, rule).verdict for claim in rule.claims}
    assert verdicts - {"proved"} == ({"supported"} if name in CITED_OR_MEAN_FIELD else set())
    assert verdicts


def test_only_a_claim_of_the_file_may_leave_the_values_that_are_set():
    own = ep.check("gelated == 1 if g > 1", "krapivsky-redner-leyvraz")
    assert own.verdict == "supported"
    assert "all parameters free" in own.notes[-1]
    assert ep.check("gelated == 1 if g > 2", "krapivsky-redner-leyvraz").verdict == "undecided"


def test_files_of_the_first_release_open_whole():
    def stored(name):
        return ep.model(Path(__file__).parents[1] / "stored" / f"model-{name}-0.1.0.toml")

    moves = [
        ep.Move("u-x:2 x-strong", {1: 0.5, 2: 0.5}, "p"),
        ep.Move("x-random", sp.Symbol("d", positive=True), "1-p"),
    ]
    assert stored("mixture") == ep.Growth(moves, fitness="Beta(1,3)", rewire=0.1, initial=[(0, 1, 2), (1, 2, 0.5)])
    assert stored("growth") == ep.model("several-edges", a="1/3")
    assert stored("growth").claims[0] == "gamma_w == 2 + 2*(1 + a)/Delta"
    picks = {"i": "fitness*(k_in + a)", "j": "successor(i)"}
    moves = [ep.Move("x->i x->j:2 y", 0, "p", pick=picks, spread={"i": 0.5}), ep.Move("u->v", {1: 0.5, 2: 0.5}, "1-p")]
    start = [(0, 1, 1), (1, 2, 2), (2, 0, 1)]
    assert stored("picks") == ep.Growth(moves, distinct=True, vertex_fitness="Uniform(1, 2)", initial=start)
    assert stored("pseudofractal") == ep.Pseudofractal(ep.Move("u-x v-x", 2))
    assert stored("configuration") == ep.Configuration(ep.derive(ep.model("two-end", Delta=1)).degree, "Zeta(g)")


PICKS = """choices = { 0 = "1/2", 1 = 0.5 }
distinct = true
vertex_fitness = "Uniform(0, 1)"
claims = ["gamma_k > 2"]

[[move]]
edges = "x-j y"
pick = { j = "fitness*s", i = "neighbor(j)" }
spread = { i = "delta" }

[[claim]]
statement = ["gamma_s == gamma_k", 'gamma_w > \\delta']
id = "tails"
where = "Eq. 3"
notes = "A misprint."
correction = "gamma_w > 2"

[[claim]]
statement = "k >= 0"
"""


def test_picks_and_claim_tables_are_read_saved_and_pickled(tmp_path):
    (path := tmp_path / "rule.toml").write_text(PICKS)
    move = ep.Move("x-j y", pick={"j": "fitness*s", "i": "neighbor(j)"}, spread={"i": "delta"})
    rule = ep.model(path, delta=1)
    built = ep.Growth(move, choices={0: 0.5, 1: 0.5}, distinct=True, vertex_fitness="Uniform(0, 1)")
    assert rule == ep.model(built, delta=1)
    assert rule.claims == ("gamma_k > 2", "gamma_s == gamma_k", r"gamma_w > \delta", "k >= 0")
    table = ClaimTable(rule.claims[1:3], "tails", "Eq. 3", notes=("A misprint.",), correction=("gamma_w > 2",))
    assert origin_of(rule).tables[1] == table
    ep.save_model(rule, path)
    for again in (ep.model(path), pickle.loads(pickle.dumps(rule))):
        assert (again, hash(again), origin_of(again)) == (rule, hash(rule), origin_of(rule))


@pytest.mark.parametrize("initial", ["triangle", "edge", [(0, 1), (1, 2), (0, 2)]])
def test_a_directed_rule_keeps_its_initial_arcs(tmp_path, initial):
    rule = ep.Growth(ep.Move("x->i", pick={"i": "k_in + 1"}), initial=initial)
    ep.save_model(rule, tmp_path / "rule.toml")
    assert ep.model(tmp_path / "rule.toml") == rule == eval(repr(rule), {"Growth": ep.Growth, "Move": ep.Move})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('statement = "k >= 0"', 'id = "k"', "needs a statement"),
        ('statement = "k >= 0"', 'statement = "k >= 0"\nid = "tails"', "two claims"),
        ("where", "were", "Did you mean 'where'"),
        ('id = "tails"', "rewire = 0", r"above the first \[\[claim\]\]"),
        ('"fitness*s"', r'"\frac{s}{2}"', "single quotes"),
        ("true", '"yes"', "True or False"),
    ],
)
def test_mistakes_in_picks_and_claims_are_named(tmp_path, old, new, message):
    (path := tmp_path / "rule.toml").write_text(PICKS.replace(old, new))
    with pytest.raises(ep.InvalidInput, match=message):
        ep.model(path)


def test_a_verb_takes_a_catalogue_name_or_a_path(tmp_path):
    ep.save_model("barabasi-albert", path := tmp_path / "rule.toml")
    assert ep.derive("barabasi-albert").gamma_k == ep.derive(path).gamma_k == 3
    assert ep.sample("barabasi-albert", 5, rng=1) == ep.sample(ep.model(path), 5, rng=1)


def test_the_same_rule_from_another_start(tmp_path):
    square = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, "a")]
    restarted = ep.model(ep.model("two-end", Delta=1), initial=square, a=2)
    assert restarted == ep.Growth(ep.Move("u-x v-x", 1), initial=[*square[:3], (3, 0, 2)])
    assert ep.check("gamma_w == 2 + 2/Delta", restarted)  # The value that was set keeps its name.
    ep.save_model(restarted, tmp_path / "restarted.toml")
    assert ep.model(tmp_path / "restarted.toml") == restarted
    assert ep.model(restarted, initial="triangle") == ep.model("two-end", Delta=1)
    assert ep.sample(ep.model("pseudofractal", Delta=0, initial="edge"), 1).vertices == 3


def test_a_parameter_named_initial_is_still_set():
    rule = ep.Growth(ep.Move("u-x", "initial"))
    assert ep.model(rule, initial=2) == ep.model(ep.model(rule, initial=1), initial=2) == ep.Growth(ep.Move("u-x", 2))


@pytest.mark.parametrize(
    ("rule", "words"), [(ep.Configuration(2, 1), "has no initial graph"), ("two-end", "unknown graph")]
)
def test_a_start_that_cannot_be_used(rule, words):
    with pytest.raises(ep.InvalidInput, match=words):
        ep.model(rule, initial="square")
