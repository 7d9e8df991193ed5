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
