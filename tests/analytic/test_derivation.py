"""The worked derivation: what it says, that its formulas are true, and that it compiles."""

import json
import re
import shutil
import subprocess

import pytest
import sympy as sp
from click.testing import CliRunner

import edgeproof as ep
from edgeproof import Configuration, Growth, InvalidInput, MasterEquation, Move, Pseudofractal, Unsupported, derive
from edgeproof.cli import main

EVIL = sp.Symbol(r"a\input{x}")
PRICE = Growth(Move("x->i", pick={"i": "k_in + a"}))
EQUATION = MasterEquation("dN(k,t)/dt = ((k-1+a)*N(k-1,t) - (k+a)*N(k,t))/((2+a)*t) + delta(k,1)")
KINDS = {
    "linear": (ep.model("one-end"), "degree"),
    "directed": (PRICE, "in_degree"),
    "nonlinear": (Growth(Move("x-i", pick={"i": "sqrt(k)"})), "degree"),
    "mean-field": (Growth(Move("x-i", pick={"i": "s"}, spread={"i": "delta"})), "strength"),
    "pseudofractal": (ep.model("pseudofractal"), "strength"),
    "equilibrium": (Configuration("Zeta(3)", {1: "1/2", 2: "1/2"}), "strength"),
    "equation": (EQUATION, "degree"),
}


def formulas(model, quantity):
    return [formula for step in derive(model).derivation(quantity) for formula in step.formulas]


def test_the_weights_of_the_paper_are_derived_in_its_order_and_notation():
    derivation = derive("two-end").derivation("weight")
    parts = [
        "choose an edge in proportion to its weight", "born in a step is 2", "goes in one step to weight w + Δ",
        "(w − Δ)/(t*(2 + Δ))*Nbar(w − Δ, t) − w/(t*(2 + Δ))*Nbar(w, t)", "Nbar(w, t) = 2*t*Q(w)",
        "Q(w)/Q(w − Δ) = (w − Δ)/(w + 2 + Δ)", "is the Beta function", "Q(w) = B(w/Δ, γ_w)/B(1/Δ, γ_w − 1)",
    ]  # fmt: skip
    places = [str(derivation).index(part) for part in parts]
    assert places == sorted(places)
    assert r"\gamma_{w} = 2 + \frac{2}{\Delta}" in derivation.to_latex()
    assert r"\overline{N}" in derivation._repr_markdown_()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "quantity"),
    [
        (ep.model("two-end", Delta="2/3"), "weight"),
        (ep.model("several-edges", Delta=2, m=3, a="1/2"), "degree"),
        (ep.model("random-recursive-tree"), "degree"),
        (ep.model(PRICE, a="1/2"), "in_degree"),
        (ep.model(EQUATION, a=5), "degree"),
    ],
)
def test_each_formula_for_the_law_holds_of_the_law(model, quantity):
    """The derivation does its own algebra, so its recurrence, ratio and solution are held against the solver's law."""
    theory = derive(model)
    law, gamma = theory.law(quantity), theory.exponent(quantity)
    about = [f for f in formulas(model, quantity) if re.match(r"[PQR](_in)?\(", str(f.lhs))]
    assert len(about) >= 3
    for formula in about:
        at = {s: gamma if s.name.startswith("gamma") else law.values(3)[2] for s in formula.free_symbols}
        gap = (formula.lhs - formula.rhs).xreplace(at).replace(sp.Function("B"), sp.beta)
        assert (
            abs(gap.replace(lambda e: isinstance(e, sp.core.function.AppliedUndef), lambda e: law.pmf(*e.args))) < 1e-12
        )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_theory_comes_to_its_exponent(kind):
    model, quantity = KINDS[kind]
    assert all(step.sentence[-1] in ".:,…" or step.formulas for step in derive(model).derivation(quantity))
    last = formulas(model, quantity)[-1]
    assert (last.lhs.name[:5], last.rhs) == ("gamma", derive(model).exponent(quantity))


def test_a_law_with_several_jumps_and_a_free_parameter_is_shown_as_its_recurrence():
    text = str(derive("one-end").derivation("strength"))
    assert "*R(s − Δ) + " in text
    assert "R(1) =" not in text
    assert "strength law: R(s) = " in str(derive("one-end"))
    printed = CliRunner().invoke(main, ["derive", "one-end"]).stdout
    pasted = MasterEquation(re.search("strength equation: (.*)", printed)[1])
    assert derive(pasted).gamma_s == derive("one-end").gamma_s


def test_a_helper_symbol_gives_way_to_a_parameter():
    text = str(derive(Growth(Move("u-x", sp.Symbol("lambda")))).derivation("strength"))
    assert "γ_s = 1 + 1/λ'" in text


def test_what_is_out_of_reach():
    gelated = derive(Growth(Move("u-x", 1), preference="w^2"))
    assert "The rule is gelated" in str(gelated.derivation())
    with pytest.raises(Unsupported, match="says nothing of the weight"):
        derive(EQUATION).derivation("weight")
    with pytest.raises(InvalidInput, match="Did you mean 'degree'"):
        gelated.derivation("degre")


def test_the_command_covers_directed_quantities(tmp_path):
    ep.save_model(PRICE, path := tmp_path / "price.toml")
    text, data, section = (
        CliRunner().invoke(main, ["derive", str(path), *o]).stdout for o in ([], ["--json"], ["--latex"])
    )
    assert "in-degree exponent: gamma_in = a + 2" in text
    assert (json.loads(data)["gamma_in"], json.loads(data)["gamma_out"]) == ("a + 2", "oo")
    assert section.startswith(r"\section*")
    assert r"\subsection*{The in-degree law}" in section


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_kind_compiles_and_a_name_stays_text(tmp_path):
    named = [Growth(Move("u-x_1 v-x_1", EVIL)), Pseudofractal(Move("u-x v-x", EVIL)), Configuration(2, EVIL)]
    body = "\n".join(derive(model).derivation().to_latex() for model in [*(pair[0] for pair in KINDS.values()), *named])
    assert r"\input" not in body
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "page.tex").write_text(page, encoding="ascii")
    result = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert result.returncode == 0, result.stdout[-1000:]
