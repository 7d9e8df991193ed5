"""Model files and the catalogue."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeproof as ep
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


@pytest.mark.parametrize("name", catalogue())
def test_catalogue_claims_are_proved(name):
    rule = ep.model(name)
    assert {ep.check(claim, rule).verdict for claim in rule.claims} == {"proved"}
