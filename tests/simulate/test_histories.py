"""The enumeration against cases worked on paper, and the derived finite-time counts against the enumeration."""

from collections import Counter
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

from analytic import Configuration, Growth, InvalidInput, Move, Unsupported, derive
from analytic.reference.enumeration import enumerate_counts, enumerate_covariance, histories

R = sp.Rational
TWO_END = Growth(Move("u-x v-x", 1))
LINKS = ["u-x", "v-x", "u-y", "x-y", "u-v", "x-strong", "x-random", "u-strong", "v-random", "x-x"]
links = st.tuples(st.sampled_from(LINKS), st.sampled_from(["", "", ":2", ":3/2", ":{1: 1/3, 2: 2/3}"])).map("".join)


@st.composite
def rules(draw):
    shares = draw(st.sampled_from([["1"], ["1/3", "2/3"]]))
    rises = st.sampled_from([1, 0, "1/2", {0: "1/4", 2: "3/4"}])
    return Growth(
        [Move(" ".join(draw(st.lists(links, max_size=2))), draw(rises), share) for share in shares],
        choices=draw(st.sampled_from([1, 1, 2])),
        preference=draw(st.sampled_from(["w", "w - 1/2", "2*w + 3", "1"])),
        initial=draw(st.sampled_from(["edge", "triangle", [(0, 1, 1), (1, 2, 2)], [(0, 1, 1), (0, 1, 3)]])),
    )


def test_reference_values():
    assert enumerate_counts(TWO_END, "weight", 3) == {1: R(182, 27), 2: R(44, 27), 3: R(14, 27), 4: R(1, 9)}
    degrees = enumerate_counts(Growth(Move("u-x", 1)), "degree", 3)
    assert [degrees[k] for k in (1, 2, 3)] == [R(193, 70), R(199, 140), R(37, 35)]


def test_reference_values_of_rules_that_pick_vertices():
    degrees = enumerate_counts(Growth(Move("x-i", pick={"i": "k"}), choices=2, distinct=True), "degree", 2)
    assert degrees == {2: R(151, 70), 3: R(59, 35), 4: R(81, 70)}
    cited = enumerate_counts(Growth(Move("x->i", pick={"i": "k_in + 1"})), "in_degree", 3)
    assert list(cited.values()) == [R(43, 16), R(119, 80), R(89, 80), R(9, 16), R(3, 20)]
    weights = enumerate_counts(Growth(Move("x-i", pick={"i": "s"}, spread={"i": 1})), "weight", 2)
    assert list(weights) == [1, R(5, 4), R(7, 5), R(3, 2), R(15, 8), 2, R(21, 10)]
    assert list(weights.values()) == [2, R(2, 5), R(1, 2), R(7, 10), R(4, 5), R(1, 10), R(1, 2)]


def test_a_symbolic_spread_gives_each_weight_once():
    general, special = (Growth(Move("x-i", pick={"i": "s"}, spread={"i": d})) for d in ("delta", 3))
    counts = enumerate_counts(general, "weight", 2).items()
    assert {w.subs("delta", 3): n.subs("delta", 3) for w, n in counts} == enumerate_counts(special, "weight", 2)


def test_covariance():
    # The second step takes the reinforced edge with probability 1/3, and then leaves 6 unit weights, not 5.
    assert [enumerate_covariance(TWO_END, "weight", 1, y, 2) for y in (1, 2, 3, 9)] == [R(2, 9), R(-4, 9), R(2, 9), 0]


def test_choices_of_one_step_see_the_state_before_it():
    model = Growth(Move("", 5), choices=2, initial=[(0, 1, 1), (1, 2, 2)])
    found = {tuple(w for *_, w in edges): p for p, edges in histories(model, 1)}
    assert found == {(11, 2): Fraction(1, 9), (6, 7): Fraction(4, 9), (1, 12): Fraction(4, 9)}


def test_strong_is_an_end_of_an_independent_choice_made_before_the_reinforcement():
    ends = Counter()
    for p, edges in histories(Growth(Move("strong-x", 100), initial=[(0, 1, 1), (1, 2, 3)]), 1):
        ends[edges[0][2], edges[-1][0]] += p
    assert [ends[101, vertex] * 4 for vertex in range(3)] == [Fraction(1, 8), Fraction(1, 2), Fraction(3, 8)]


def test_random_is_an_old_vertex_and_rewiring_sees_the_new_one():
    assert enumerate_counts(Growth(Move("x-random"), initial="edge"), "degree", 1) == {1: 2, 2: 1}
    # The moved end belongs to a leaf half of the time, and then leaves it with probability 2/3.
    assert enumerate_counts(Growth(Move("u-x"), rewire=1, initial="edge"), "degree", 1)[0] == R(1, 3)


def test_fitness_is_kept_from_birth():
    model = Growth(Move("", 1), preference=1, fitness={1: "1/2", 3: "1/2"}, initial=[(0, 1), (1, 2)])
    assert enumerate_counts(model, "weight", 2)[3] == R(1, 2) * R(1, 2) + R(1, 2) * R(1 + 9, 16)


def test_irrational_and_symbolic_rules_stay_exact():
    root = enumerate_counts(Growth(Move("u-x v-x", 1), preference="sqrt(w)"), "weight", 2)
    assert sp.simplify(root[3] - sp.sqrt(2) / (4 + sp.sqrt(2))) == 0
    model = Growth(Move("u-x v-x", "Delta"))
    assert enumerate_counts(model, "strength", 2) == derive(model).expected_counts("strength", 2)


@pytest.mark.slow
@settings(max_examples=15)
@given(rules())
def test_merging_states_changes_no_count(model):
    size, weights, degrees = 3 - int(model.choices), Counter(), Counter()
    for p, edges in histories(model, size):
        for *_, weight in edges:
            weights[sp.S(weight)] += p
        for degree in Counter(end for edge in edges for end in edge[:2]).values():
            degrees[degree] += p
    assert sum(p for p, _ in histories(model, size)) == 1
    assert weights == enumerate_counts(model, "weight", size)
    assert degrees == enumerate_counts(model, "degree", size)


@pytest.mark.slow
@settings(max_examples=40)
@given(rules(), st.sampled_from(["weight", "strength", "degree"]))
@example(Growth(Move("u-x:{1: 1/3, 2: 2/3}", 1), preference=1, initial="edge"), "weight")
def test_derived_counts_equal_the_enumeration(model, quantity):
    try:
        size = 2 if model.choices == 1 or quantity == "weight" else 1
        derived, enumerated = derive(model).expected_counts(quantity, size), enumerate_counts(model, quantity, size)
    except Unsupported:
        reject()
    assert derived == enumerated


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "size", "reason"),
    [
        (Growth(Move("u-x", "Poisson(1)")), 1, "infinitely many"),
        (Growth(Move("u-x"), choices="m"), 1, "choices"),
        (Growth(Move("u-x"), choices=30), 1, "branch"),
        (TWO_END, 10**9, "limited"),
        (Configuration(2, 1), 1, "Growth"),
    ],
)
def test_out_of_reach(model, size, reason):
    with pytest.raises(Unsupported, match=reason):
        enumerate_counts(model, "degree", size)


@pytest.mark.slow
def test_histories_that_are_too_many_are_not_tried_again(monkeypatch):
    model = Growth(Move("u-x"), choices=30)
    with pytest.raises(Unsupported, match="branch"):
        enumerate_counts(model, "degree", 1)
    monkeypatch.setattr("analytic.reference.enumeration.step", lambda *_: pytest.fail("a step was taken again"))
    for size in (1, 2):
        with pytest.raises(Unsupported, match="branch"):
            enumerate_counts(model, "strength", size)


def test_bad_input():
    with pytest.raises(InvalidInput, match="Did you mean 'degree'"):
        enumerate_counts(TWO_END, "degrees", 1)
    with pytest.raises(InvalidInput, match="size"):
        histories(TWO_END, -1)
    with pytest.raises(InvalidInput, match="w = 4"):
        enumerate_counts(Growth(Move("", 3), preference="2 - sqrt(w)"), "weight", 2)
