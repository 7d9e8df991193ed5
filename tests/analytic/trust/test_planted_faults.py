"""A fault in the deriving code leaves no false formula proved, and `verify` of the model reports it."""

from dataclasses import replace

import pytest
import sympy as sp

from analytic.statements import words
from analytic.statements.lookup import Word
from analytic.theories.growth.branching import kernel
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import Events
from analytic.theories.growth.finite_size import any_size, tagged_items
from analytic.theories.growth.linear import clustering
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.linear.fluctuations import Urn
from analytic.theories.growth.linear.solution import LinearSolution
from analytic.theories.pseudofractal.reading import Reading
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.trusted.derived import Derived
from edgeproof import Growth, Move, check, derive, model, verify
from edgeproof.claims import own_model

TWO_END = model("two-end", Delta=1)
TWO_CHOICES = Growth(Move("u-x v-x", 1), choices=2)
LIGHT = Growth(Move("u-x v-x"), preference="1")
MOSTLY_UNIFORM = Growth([Move("u-x v-x", 0, "1/4"), Move("x-i", 0, "3/4", pick={"i": "1"})])
PSEUDOFRACTAL = model("pseudofractal", Delta=1)


def after(owner, name, fault):
    """Return the planting of a fault in the result of a function."""

    def plant(monkeypatch):
        right = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments, **named: fault(right(*arguments, **named)))

    return plant


def each_times(factor):
    return lambda table: {key: factor * value for key, value in table.items()}


def forgetting_choices(monkeypatch):
    monkeypatch.setattr(ClosedState, "picks_per_step", lambda self, branch: branch.probability)


def doubling_the_noise(monkeypatch):
    right = vars(Urn)["noise"]._method
    monkeypatch.setattr(Urn, "noise", property(lambda urn: each_times(2)(right(urn))))


def raising_the_growth_factor(monkeypatch):
    right = Reading.__init__

    def wrong(reading, rule):
        right(reading, rule)
        reading.growth += 1
        for name in ("vertices", "edges", "total_weight"):
            reading._recurrences[name] = replace(reading._recurrences[name], ratio=reading.growth)

    monkeypatch.setattr(Reading, "__init__", wrong)


FAULTS = {
    "the jump rate forgets the choices": (forgetting_choices, TWO_CHOICES, "gamma_w", lambda t: t.gamma_w),
    "a wrong birth count": (after(Events, "births", each_times(2)), TWO_END, "Q(1)", lambda t: t.weight.pmf(1)),
    "the jump rate times 0.99": (
        after(ClosedState, "picks_per_step", lambda number: number * sp.Rational(99, 100)),
        TWO_END,
        "gamma_w",
        lambda t: t.gamma_w,
    ),
    "a growth factor plus 1": (raising_the_growth_factor, PSEUDOFRACTAL, "gamma_w", lambda t: t.gamma_w),
    "a second moment doubled": (
        after(Chain, "moment", lambda value: 2 * value),
        TWO_END,
        "Sum(w^2*Q(w), w)",
        lambda t: t.weight.moment(2),
    ),
    "a pseudofractal's moment doubled": (
        after(Spectrum, "moment", lambda value: 2 * value),
        PSEUDOFRACTAL,
        "Sum(k*P(k), k)",
        lambda t: t.degree.moment(1),
    ),
    "the 3 of transitivity made 2": (
        after(LinearSolution, "transitivity", lambda derived: replace(derived, value=2 * derived.value / 3)),
        MOSTLY_UNIFORM,
        "transitivity",
        lambda t: t.transitivity,
    ),
    "the clustering times 0.9": (
        after(clustering, "mean_clustering", lambda value: value * sp.Rational(9, 10)),
        LIGHT,
        "mean_clustering",
        lambda t: t.mean_clustering,
    ),
    "the noise of a covariance doubled": (
        doubling_the_noise,
        TWO_END,
        "var(Q(1))",
        lambda t: t.covariance("weight", 1, 1),
    ),
}
AT_A_SIZE = {
    "the clustering by degree halved": (
        after(clustering, "local_clustering", lambda value: value / 2),
        TWO_END,
        "C(4)",
        lambda t: t.clustering(4),
    ),
    "the mean counts doubled": (
        after(tagged_items, "expected_counts", each_times(2)),
        TWO_CHOICES,
        "N(w = 1, 5)",
        lambda t: t.expected_counts("weight", 5)[1],
    ),
    "a covariance doubled": (
        after(tagged_items, "covariance", lambda value: 2 * value),
        TWO_END,
        "var(N(w = 1, 5))",
        lambda t: t.covariance("weight", 1, 1, 5),
    ),
    "a covariance at any size doubled": (
        after(any_size.PairCounts, "covariance", lambda value: 2 * value),
        TWO_END,
        "var(N(w = 1, t))",
        lambda t: t.covariance("weight", 1, 1, "t"),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", [*FAULTS, *AT_A_SIZE])
def test_the_false_formula_is_not_proved_nor_the_true_one_refuted(fault, monkeypatch, fresh_solutions):
    plant, rule, side, value_in = (FAULTS | AT_A_SIZE)[fault]
    true = value_in(derive(rule))
    assert check(f"{side} == {true}", rule).verdict == "proved"
    fresh_solutions()
    plant(monkeypatch)
    false = value_in(derive(rule))
    assert false != true
    for value in (false, true):
        finding = check(f"{side} == {value}", rule)
        assert finding.verdict == "undecided"
        # A step with Gamma functions of the size fails for want of a proof, and not at a point.
        assert finding.is_contested or true.has(sp.gamma)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_verify_reports_it_even_without_samples(fault, monkeypatch, fresh_solutions):
    plant, rule, _, _ = FAULTS[fault]
    monkeypatch.setattr(own_model, "routes_for", lambda *_: [])
    plant(monkeypatch)
    assert any(finding.is_contested for finding in verify(rule))


@pytest.mark.slow
def test_verify_reports_nothing_without_a_fault(monkeypatch):
    monkeypatch.setattr(own_model, "routes_for", lambda *_: [])
    for rule in (TWO_END, TWO_CHOICES, MOSTLY_UNIFORM, PSEUDOFRACTAL):
        assert not any(finding.is_contested for finding in verify(rule))


def test_a_halved_limit_leaves_nothing_proved(monkeypatch, fresh_solutions):
    rule = Growth(Move("x-i", pick={"i": "max(k, 2)"}))
    assert check("3 < gamma_k < 4", rule).verdict == "proved"
    fresh_solutions()
    after(kernel, "limit", lambda value: value / 2)(monkeypatch)
    assert {check(statement, rule).verdict for statement in ("gamma_k > 5", "gamma_k < 4")} == {"undecided"}


def with_word(monkeypatch, name, evaluate):
    monkeypatch.setitem(words.WORDS, name, Word(name, (0,), evaluate, lambda call: [], name))


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda call: sp.Integer(42),
        lambda call: call.ask(lambda solution: Derived(sp.Integer(42))),
        lambda call: call.ask(lambda s: Derived(sp.Integer(42), lambda value: s.exponent("weight").steps())),
    ],
    ids=["it asks for nothing", "its value has no argument", "its argument is about something else"],
)
def test_a_word_without_an_argument_neither_proves_nor_refutes(monkeypatch, evaluate):
    with_word(monkeypatch, "nonsense", evaluate)
    assert check("nonsense == 42", TWO_END).verdict == "supported"
    assert check("nonsense == 43", TWO_END).verdict == "undecided"


def test_a_new_word_inherits_the_caveat_of_what_it_uses(monkeypatch):
    with_word(monkeypatch, "ageing", lambda call: 1 / (call.ask(lambda solution: solution.exponent("degree")) - 1))
    assert check("ageing == 2/3", TWO_END).verdict == "proved"
    assert check("ageing == 3/4", model("barrat-barthelemy-vespignani", delta=1, m=1)).verdict == "supported"
