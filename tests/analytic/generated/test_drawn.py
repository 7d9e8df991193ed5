"""Statements on drawn rules, held against a judge that enumerates, simulates and solves numerically."""

import itertools
import re
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import sympy as sp

sys.path.insert(0, str(Path(__file__).parent))
import by_the_manual
import drawn_statements as kinds
import drawn_verdicts
from drawn_rules import CURVES, HALF, LINES, ONE, STEEP, VANISHING, Rule, constant, either, named
from stationary import limit_of

KERNELS = {kernel.text: kernel for kernel in LINES + CURVES + STEEP + VANISHING}
TREE = Rule(("x-i",), "k", KERNELS["X"])
TWO_END = Rule(("u-x", "v-x"), "w", KERNELS["X"], reinforce=ONE)
CONDENSING = replace(TWO_END, reinforce=constant("a"), fitness=named("Beta", 1, 3))
STATIC = Rule(("x->i",), "s_out", KERNELS["2^X"], weight=named("Geometric", Fraction(3, 4)))
QUICK_RUN = 75


@pytest.mark.slow
def test_no_verdict_on_a_drawn_rule_is_wrong():
    judgements = Counter()
    # The search for the value of a parameter at which `!=` fails can take many seconds, so it is left to the long run.
    quick = ((rule, s) for rule, s in drawn_verdicts.cases(seed=0) if not (s.bounds and " != " in s.relation))
    for rule, statement in itertools.islice(quick, QUICK_RUN):
        verdict, reason, point = drawn_verdicts.verdict_on(rule, statement)
        judgement = drawn_verdicts.judgement(rule, statement, verdict, point)
        assert judgement != "wrong", f"{statement} on {drawn_verdicts.written(rule)} is {verdict}: {reason}"
        judgements[judgement] += 1
    assert judgements["right"] > QUICK_RUN / 2


@pytest.mark.parametrize(
    ("rule", "kind", "text", "bounds", "wrong", "point"),
    [
        (STATIC, kinds.exponent, "gamma_in == 3", None, "refuted", {}),
        (
            Rule(("u-x",), "w", KERNELS["exp(X)"], weight=named("Exponential", HALF)),
            kinds.growth_rate, "growth_rate < oo", None, "proved", {},
        ),
        (replace(TREE, fitness=either(1, "a")), kinds.exponent, "gamma_k < 3", (0, 2), "proved", {}),
        (TREE, kinds.sum_to_size, "n*Sum(1/(j*(j + 1)), (j, n, 2*n - 1)) == 1/2", None, "proved", {}),
        (replace(TWO_END, initial=((0, 1, 1),)), kinds.every_count, "Sum(N(k, j), (j, 0, 0)) == 0", None, "proved", {}),
        (
            Rule(("x->i",), "k_in", KERNELS["X + 1"], choices=named("Geometric", 1)),
            kinds.every_item, "k_out == 1", None, "refuted", {},
        ),
        (replace(TWO_END, kernel=KERNELS["max(0, 3 - X)"]), kinds.every_item, "w <= 3", None, "refuted", {}),
        (CONDENSING, kinds.two_exponents, "gamma_k == gamma_w", (Fraction(1, 4), 1), "supported", {}),
        (CONDENSING, kinds.two_exponents, "gamma_k == gamma_w", (Fraction(1, 4), 1), "refuted", {"a": sp.S(3) / 4}),
        (
            replace(TWO_END, links=("u-x",), weight=either(1, 2, Fraction(9, 10)), reinforce=either(2, 4)),
            kinds.tail, "Q(w) ~ w^-gamma_w", None, "supported", {},
        ),
        (TWO_END, kinds.tail, "Q(w) ~ w^-gamma_w", None, "refuted", {}),
    ],
)  # fmt: skip
def test_the_judge_catches_each_kind_of_wrong_verdict(rule, kind, text, bounds, wrong, point):
    random = Random(0)
    drawn = (kind(random, kinds.instances(rule, bounds)) for _ in range(1000))
    statement = replace(next(statement for statement in drawn if str(statement) == text), bounds=bounds)
    assert drawn_verdicts.judgement(rule, statement, wrong, point) == "wrong"


def test_the_numerical_solution_has_the_published_values():
    assert limit_of(TREE).law(5) == pytest.approx({k: 4 / (k * (k + 1) * (k + 2)) for k in range(1, 6)})
    assert (limit_of(TREE).moment(1), limit_of(TREE).moment(2)) == (pytest.approx(2), float("inf"))
    uniform = limit_of(replace(TREE, kernel=KERNELS["1"]))  # Its law is 2^-k.
    assert uniform.moment(2) == pytest.approx(6)
    assert (limit_of(TWO_END).item_exponent(), limit_of(TWO_END).vertex_exponent()) == pytest.approx((4, 2.5))
    # Bianconi and Barabási's model with a uniform fitness.
    assert limit_of(replace(TREE, fitness=named("Uniform", 0, 1))).vertex_exponent() == pytest.approx(2.255, abs=1e-3)


@pytest.mark.parametrize(
    "rule",
    [
        replace(TWO_END, kernel=KERNELS["sqrt(X)"], weight=either(1, 2), reinforce=either(1, 2), idle=Fraction(1, 3)),
        replace(TREE, letter="s", kernel=KERNELS["min(X + 1, 4)"], weight=either(1, 2), choices=either(1, 2)),
    ],
)
def test_the_numerical_solution_agrees_with_a_simulation(rule):
    choose, values = by_the_manual.dice(0), []
    for _ in range(12):
        graph = by_the_manual.start(rule, choose)
        for _ in range(100):
            graph = by_the_manual.step(rule, graph, choose)
        values += by_the_manual.values(graph, rule.letter)
    sampled = {x: values.count(x) / len(values) for x in range(1, 5)}
    assert sampled == pytest.approx(limit_of(rule).law(4), abs=0.04)  # Three standard deviations of 1,200 values.
    assert sum(values) / len(values) == pytest.approx(limit_of(rule).moment(1), rel=0.05)


def test_the_enumeration_weighs_each_history():
    # After one step the weights are 2, 1, 1, 1, 1. The next adds two of 1, and spares the old ones with the chance 2/6.
    counts = Counter()
    for graph, probability in by_the_manual.graphs(TWO_END, 2).items():
        counts[by_the_manual.values(graph, "w").count(1)] += probability
    assert counts == pytest.approx({5: 2 / 3, 6: 1 / 3})


@pytest.mark.parametrize("name", ["drawn_rules", "by_the_manual", "stationary", "drawn_statements"])
def test_the_judge_imports_nothing_of_the_product(name):
    source = Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
    assert not re.search(r"(from|import) (analytic|simulate|edgeproof)\b", source)
