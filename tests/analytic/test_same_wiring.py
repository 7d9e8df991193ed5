"""Rules whose weights are not solved still have the totals, and often the degrees, of a plainer rule."""

import pytest

from edgeproof import Growth, Move, Unsupported, check, derive

INHERITED = Growth(Move("u-x:w/2 v-x:w/2"))
UNIFORMLY = Growth(Move("u-x:r*w v-x:w/2"), preference=1)
ON_TRIANGLES = Growth(Move("u-x v-x w-x", on="triangle", reinforce="weight(u, v)/4"))


@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("N(n) == n + 3", INHERITED, "proved"),
        ("L(n) == 3*n + 3", INHERITED, "refuted"),
        ("W(n) == 2*n + 3", INHERITED, "undecided"),
        ("gamma_k == 3", INHERITED, "undecided"),
        ("P(k) == 12/(k*(k + 1)*(k + 2))", UNIFORMLY, "proved"),
        ("gamma_s == 3", UNIFORMLY, "undecided"),
        ("gamma_k == 5/2", ON_TRIANGLES, "proved"),
    ],
)
def test_the_verdict(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


def test_the_weights_are_refused_by_their_feature():
    with pytest.raises(Unsupported, match="a new weight that depends on that of a picked edge"):
        derive(UNIFORMLY).law("weight")
