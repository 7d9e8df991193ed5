"""What the weaker senses cannot know stays undecided, and what they can know is still judged."""

import pytest

from edgeproof import Growth, Move, check

BA = "barabasi-albert"  # N = t + 2 and L = t + 1.
MIX = Growth(  # N(t) − 3 is Binomial(t, 1/2).
    [Move("x-i", probability="1/2", pick={"i": "k"}), Move("i-j", probability="1/2", pick={"i": "k", "j": "k"})]
)
CONDENSED = Growth(Move("x-i x-j", pick={"i": "k", "j": "s-k"}), initial=[(0, 1, 2)])  # K(t) = 4t + 2.
EVEN = Growth(Move("x-i x-i", pick={"i": "k"}))  # Every degree is even.
HOLDING = ("proved", "supported")


@pytest.mark.parametrize(
    ("text", "model", "reason"),
    [
        ("N(k=1,t) - 2*t/3 ≈ 2/3", BA, "leading order of a mean count"),
        ("N(k=1,t) - 2*t/3 ≈ 4/3", BA, "leading order of a mean count"),
        ("N(k=1,t) - 4*N(k=2,t) + 1 ≈ 1", BA, "leading order of a mean count"),
        ("N(k,t) - t*P(k) = O(1)", BA, "leading order of a mean count"),
        ("N(k=t+5,t) ≈ 4/t^2", BA, "grows with the size"),
        ("Sum(k^2*N(k,t), (k,1,t)) ≈ 4*t*log(t)", BA, "grow with the size"),
        ("(N(t)-3-t/2)^2 = o(1)", MIX, "the random N"),
        ("N(t)^2 = (3+t/2)^2 + O(1)", MIX, "the random N"),
        ("(N(t)-3-t/2)^2 ≈ t/4", MIX, "the random N"),
        ("(N(t)-3-t/2)^2 ≈ 0", MIX, "the random N"),
        ("(N(t+1)-N(t))^2 ≈ 1/4", MIX, "the random N"),
        (r"\langle k_i(t)^2 \rangle - \langle k_i(t) \rangle^2 \approx 0", BA, "not linear"),
    ],
)
def test_what_lies_below_the_leading_order_is_undecided(text, model, reason):
    finding = check(text, model)
    assert finding.verdict == "undecided", finding
    assert reason in str(finding)


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("Sum(k*N(k,t),k) ≈ 8*t/3", CONDENSED),
        ("P(k+1) ≈ P(k)", EVEN),
        ("P(k/2) ≈ 8*P(k)", EVEN),
        ("P(k+1/2) ≈ P(k)", BA),
        ("N(k,t) ≈ t*max(P(k),1/10^5)", BA),
        ("N(k,t) ≈ t*max(P(k),1/10^5) if k < 1000", BA),
        ("N(k,t) > t/10^5", BA),
        ("N(k,t) ≈ t*P(k)*(1 + delta(k,20))", BA),
        ("N(k,t) ≈ t*P(k)*(1 + delta(k,200))", BA),
        ("(N(t)-3-t/2)*(N(t)-3-t/2) ≈ 0", MIX),
        ("N(t) - t/2 < 4", MIX),
    ],
)
def test_false_formulas_do_not_hold_to_leading_order(text, model):
    assert check(text, model, sense="leading").verdict not in HOLDING


@pytest.mark.parametrize(
    ("true", "false", "model"),
    [
        ("N(k=1,t) - t/3 ≈ t/3", "N(k=1,t) - t/3 ≈ t/2", BA),
        ("N(k,t+1) - N(k,t) ≈ P(k)", "N(k,t+1) - N(k,t) ≈ 2*P(k)", BA),
        ("Sum(k*N(k,t),k) ≈ 4*t", "Sum(k*N(k,t),k) ≈ 8*t/3", CONDENSED),
        ("L(t)/N(t) ≈ 2", "L(t)/N(t) ≈ 3", MIX),
        ("N(t)^2 ≈ t^2/4", "N(t)^2 ≈ t^2/2", MIX),
        ("N(k,t+1) - N(k,t) ≈ N(k,t)/(2*N(t))", "N(k,t+1) - N(k,t) ≈ N(k,t)/N(t)", MIX),
        ("P(k+2) ≈ P(k)", "P(k+2) ≈ 2*P(k)", EVEN),
    ],
)
def test_the_leading_order_is_still_judged(true, false, model):
    assert check(true, model, sense="leading").verdict in HOLDING
    assert check(false, model, sense="leading").verdict == "refuted"


def test_a_density_has_all_values():
    assert check("P(k+1/2) ≈ P(k)", BA).sense == "continuum"


@pytest.mark.parametrize("text", ["N(t) - t/2 → 3", "N(t) = t/2 + O(1)"])
def test_what_holds_only_of_the_mean_says_so(text):
    finding = check(text, MIX)
    assert finding.verdict in HOLDING
    assert "N is random, and stands for its mean" in finding.notes


def test_a_ratio_that_drifts_slowly_is_given_no_limit():
    finding = check(r"P(k) \approx 2m(m+1)/k^{3.0000001}", "preferential-attachment")
    assert finding.verdict == "refuted"
    assert any("the ratio of the sides grows" in note for note in finding.notes)
