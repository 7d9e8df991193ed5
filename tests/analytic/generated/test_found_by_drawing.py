"""Faults that drawn rules have shown, each with its right value."""

import pytest

from edgeproof import Growth, Move, check


@pytest.mark.parametrize("kernel", ["max(w, 3)", "min(w + 1, 4)"])
def test_a_kernel_with_branches_may_meet_a_continuous_weight(kernel):
    rule = Growth(Move("u-x:Uniform(1, 2)"), preference=kernel)
    rate = 3 if kernel.startswith("max") else "5/2"
    assert check(f"growth_rate == {rate}", rule).verdict in ("proved", "undecided")
    assert check(f"growth_rate != {rate}", rule).verdict in ("refuted", "undecided")


def test_a_geometric_number_of_choices_that_is_always_one_has_the_law_of_one_choice():
    rule = Growth(Move("x-i", pick={"i": "k"}), choices="Geometric(1)")
    assert check("P(k) == 4/(k*(k + 1)*(k + 2))", rule).verdict == "proved"


@pytest.mark.parametrize(("reinforce", "premise"), [(1, ""), ("a", " if a > 0")])
def test_a_count_has_the_initial_values_also_where_the_law_has_no_formula(reinforce, premise):
    moves = [Move("u-x v-x", reinforce, "2/3"), Move("", reinforce, "1/3")]
    finding = check(f"Sum(N(s, j), (j, 0, 0)) == 0{premise}", Growth(moves, preference="2*w + 1", choices=2))
    assert (finding.verdict, finding.point["s"]) == ("refuted", 2)
