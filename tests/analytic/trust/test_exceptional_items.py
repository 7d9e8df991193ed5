"""Rules in which a few items, or a coincidence of picks, decide the limit. A theory that overlooks them is wrong."""

import pytest

from analytic.reference.enumeration import enumerate_counts
from edgeproof import Growth, Move, check, derive

STAR = [(0, 1, 1), (0, 2, 1), (0, 3, 1), (1, 0, 1), (2, 0, 1), (3, 0, 1)]
LOOPED = Growth(Move("x->x x->i x->j", pick={"i": "1", "j": "successors(i, 1/2)"}))
TWO_NEIGHBOURS = Move("x-j x-l", probability="4/5", pick={"i": "k", "j": "neighbor(i)", "l": "neighbor(i)"})
SPLIT, SPEND = (
    Move(edges, probability=p, on="triangle", replace=True) for edges, p in (("u-x v-x w-x", "3/4"), ("u-x", "1/4"))
)

# Each has a false statement, which holds for the added items taken alone, and the true one.
CASES = {
    "an initial edge explodes": (
        Growth(Move("u-x", reinforce="(w - 2)^2/4"), initial=[(0, 1, 3)]),
        ("Q(1) < 9/10", "Q(1) == 1"),
    ),
    "only initial edges rise": (
        Growth(Move("u-x", reinforce="w - 1"), initial=[(0, 1, 2)]),
        ("gamma_k < 4", "Q(1) == 1"),
    ),
    "an initial vertex has more arcs": (
        Growth(Move("x->i", pick={"i": "(k_in + 1)*k_out"}), initial=STAR),
        ("P_in(0) == 2/3", "P_in(0) == 3/4"),
    ),
    "or fewer": (
        Growth(Move("x->i", pick={"i": "(k_in + 1)/k_out"}), choices=3),
        ("P_in(0) == 4/7", "condensed == 1"),
    ),
    "an initial vertex has a steeper kernel": (
        Growth(Move("x-i", pick={"i": "k + (s - k)*k^2"}), initial=[(0, 1, 2)]),
        ("P(1) == 2/3", "P(1) == 1"),
    ),
    "a vertex is its own successor": (LOOPED, ("P_in(1) == 2/5", "P_in(1) == 1/2")),
    "two neighbours are one vertex": (
        Growth([TWO_NEIGHBOURS, Move("", probability="1/5", remove="u-v")]),
        ("P(3) > 0.17", "P(3) < 0.17"),
    ),
    "the cliques can run out": (Growth([SPLIT, SPEND]), ("N(n) == 3 + n", "N(n) <= 3 + n")),
}


@pytest.mark.parametrize("name", CASES)
def test_the_false_one_is_not_accepted_nor_the_true_one_refuted(name):
    rule, (false, true) = CASES[name]
    assert not check(false, rule)
    assert check(true, rule).verdict != "refuted"


def test_a_kernel_in_two_measures_is_solved_if_the_initial_vertices_are_like_the_others():
    assert check("P_in(0) == 2/3", Growth(Move("x->i", pick={"i": "(k_in + 1)*k_out"}))).verdict == "proved"


def test_the_counts_with_loops_are_those_of_every_history():
    assert derive(LOOPED).expected_counts("in_degree", 2) == enumerate_counts(LOOPED, "in_degree", 2)


def test_small_sizes_do_not_support_a_statement_on_a_large_value():
    assert not check("N(k = 20, t) == 0", "barabasi-albert")
