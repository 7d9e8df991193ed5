"""A rise that depends on the weight."""

import itertools

import pytest
import sympy as sp
from scipy.optimize import brentq

from edgeproof import Growth, Move, Unsupported, check, derive


def two_end(rise, edges="u-x v-x", **options):
    return Growth(Move(edges, rise), **options)


def by_floats(rise, preference, births):
    """Return λ and the law of the weight, by following each weight at birth through 3000 rises."""
    g, f = (sp.lambdify("w", sp.S(text), "math") for text in (rise, preference))

    def visits(rate):
        for w in births:
            reached = 1.0
            for _ in range(3000):
                yield w, reached * rate / (rate + f(w)), reached * f(w) / (rate + f(w))
                reached, w = reached * f(w) / (rate + f(w)), min(w + g(w), 1e200)

    rate = brentq(lambda rate: sum(picks for _, _, picks in visits(rate)) - 1, 0.3, 20, xtol=1e-13)
    return rate, [(w, mass / len(births)) for w, mass, _ in visits(rate)]


def test_saturating_weights():
    theory = derive(two_end("1 - w/4"))
    assert (theory.phase, theory.gamma_w) == ("stationary", sp.oo)
    assert float(theory.growth_rate) == pytest.approx(2.61278224596, abs=1e-11)
    assert float(theory.weight.pmf(1)) == pytest.approx(0.723205017098, abs=1e-12)
    assert theory.weight.values(3) == [1, sp.Rational(7, 4), sp.Rational(37, 16)]
    assert (theory.weight.pmf(2), theory.weight.pmf(4), theory.weight.ccdf(4), theory.weight.ccdf(0)) == (0, 0, 0, 1)
    assert (theory.vertices(5), theory.edges(5)) == (8, 13)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rise", "preference", "births"),
    [
        ("1 - w/4", "w", (1, 6)),  # One weight rises to 4, and the other falls to it.
        ("-w/2", "sqrt(w)", (1, 1)),
        ("w*(1 - w/4)/2", "w^2", (1, 2)),
        ("Min(1, 5 - w)", "w", (1, 1)),
        ("1/w", "w", (1, 1)),
        ("w/2", "w/(1 + w)", (1, 1)),
    ],
)
def test_the_law_along_the_sequence(rise, preference, births):
    theory = derive(two_end(rise, "u-x:{} v-x:{}".format(*births), preference=preference))
    rate, law = by_floats(rise, preference, births)
    assert float(theory.growth_rate) == pytest.approx(rate, rel=1e-8)
    for x in (0.3, 1, 2.2, 3.9, 4.9):
        above = sum(mass for w, mass in law if w > x)
        assert float(theory.weight.ccdf(sp.Rational(str(x)))) == pytest.approx(above, rel=1e-7)
        assert theory.weight.ccdf([x])[0] == pytest.approx(above, rel=1e-7, abs=1e-12)
    if max(w for w, _ in law) < 10:
        assert float(theory.weight.moment(2)) == pytest.approx(sum(w**2 * mass for w, mass in law), rel=1e-8)


@pytest.mark.parametrize(("rise", "choices"), [("1 - w/4", 1), ("w/2", 2), ("2*w", 1)])
def test_the_total_weight_under_a_uniform_choice(rise, choices):
    theory = derive(two_end(rise, preference=1, choices=choices))
    for size in range(3):
        counts = theory.expected_counts("weight", size)
        assert sp.simplify(theory.total_weight(size) - sum(w * count for w, count in counts.items())) == 0
    assert check(f"W(2) == {theory.total_weight(2)}", theory.model).verdict == "proved"


def test_a_cap_holds_all_that_reaches_it():
    law = derive(two_end("min(1, 3 - w)", preference=1)).weight
    assert [(w, law.pmf(w)) for w in law.values(9)] == [(w, sp.S(p)) for w, p in ((1, "2/3"), (2, "2/9"), (3, "1/9"))]


def test_a_multiplied_weight_under_a_uniform_choice():
    gamma = derive(two_end("r*w", preference=1)).gamma_w
    assert (gamma.subs("r", 2), gamma.subs("r", "-1/2")) == (2, sp.oo)
    law = derive(two_end("w/2", preference=1)).weight
    assert [law.pmf(w) for w in law.values(3)] == [sp.Rational(2, 3**j) for j in (1, 2, 3)]
    assert (law.moment(2), law.moment(3)) == (sp.Rational(8, 3), sp.oo)
    assert sum(mass for _, mass in itertools.islice(law.floats(), 40)) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        ("gamma_w == 1 + log(3)/log(1 + r) if r > 0", two_end("r*w", preference=1), "proved"),
        ("gamma_w == 1 + 2/r if r > 0", two_end("r*w", preference=1), "refuted"),
        ("gamma_w == oo if r < 0", two_end("r*w", preference=1), "proved"),
        ("gamma_k == 3 if r > 0", two_end("r*w", preference=1), "proved"),
        ("gamma_s == 2", two_end("2*w", preference=1), "supported"),
        ("gelated == 1 if r > 0", two_end("r*w"), "supported"),
        ("gelated == 1", two_end("r*w"), "refuted"),
        ("gelated == 1", two_end("sqrt(w)"), "supported"),
        ("gamma_w == oo if 0 < a < 1", two_end("a*(2 - w)"), "proved"),
        ("Q(1) == growth_rate/(growth_rate + 1)", two_end("1 - w/4"), "proved"),
        ("2.61278 < growth_rate < 2.61279", two_end("1 - w/4"), "proved"),
        ("1 <= w < 4", two_end("1 - w/4"), "proved"),
        ("w < 3", two_end("1 - w/4"), "refuted"),
        ("w <= 5", two_end("min(1, 5 - w)"), "proved"),
        ("w < 4", two_end("1 - w/4", choices=2), "undecided"),  # Two rises of one edge in a step add up.
        ("W(1) == 5 + r if r > 0", two_end("r*w", preference=1), "proved"),
        ("gamma_s == gamma_k < 3", two_end("1 - w/4"), "proved"),
        ("gamma_w == 1 + growth_rate", two_end("1 + 1/w"), "proved"),
    ],
)
def test_statements(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (two_end("3 - 3*w/2"), "move one way"),
        (two_end("r*w"), "restrict the parameters"),  # One side is gelated.
        (two_end("w"), "gelated"),
        (two_end("w - 1/2", "u-x:1/2"), "an initial edge"),  # Added edges stay at 1/2, and the first three double.
        (two_end("-w/2", preference="1/w"), "positive and finite"),
        (two_end("1 - w/4", "u-x:Uniform(1, 2)"), "finitely many"),
        (Growth([Move("u-x", "1 - w/4", "1/2"), Move("u-x", 1, "1/2")]), "the one rise"),
    ],
)
def test_what_is_not_one_monotone_sequence_is_refused(rule, reason):
    with pytest.raises(Unsupported, match=reason):
        _ = derive(rule).gamma_w
