"""Statements at the places where a verdict is easily wrong, each with its right verdict."""

import pytest

from edgeproof import Configuration, Growth, MasterEquation, Move, check, model, verify

TWO_FITNESSES = Growth(Move("x-i", pick={"i": "fitness*k"}), vertex_fitness={1: "1/2", "a": "1/2"})
FROM_AN_EDGE = Growth(Move("u-x v-x"), initial="edge")
ALWAYS_ONE = Growth(Move("x->i", pick={"i": "k_in+1"}), choices="Geometric(1)")
TWO_CLASSES = Growth(Move("u-x:{1:0.9,2:0.1}", reinforce={2: "1/2", 4: "1/2"}))
ONE_CLASS = Growth(Move("u-x:{1:0.9,3:0.1}", reinforce={2: "1/2", 4: "1/2"}))
FULL_AT_THREE = Growth(Move("x-i", pick={"i": "max(0, 3 - k)"}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule", "verdict"),
    [
        # A bound that can be attained.
        ("gamma_k < 3", TWO_FITNESSES, "refuted"),
        # An empty sum.
        ("n*Sum(1/(j*(j+1)), (j, n, 2*n-1)) == 1/2", "two-end", "refuted"),
        ("n*Sum(1/(j*(j+1)), (j, n, 2*n-1)) == 1/2 if n >= 1", "two-end", "proved"),
        # The values of the initial graph, under a bound time.
        ("Sum(N(k,j), (j,0,0)) == 0", FROM_AN_EDGE, "refuted"),
        ("Sum(N(k,j) - N(k,j), (j,0,2)) == 0", FROM_AN_EDGE, "proved"),
        # States that cannot occur.
        ("k_out == 1", ALWAYS_ONE, "proved"),
        ("k <= 3", FULL_AT_THREE, "undecided"),
        ("k <= 2", FULL_AT_THREE, "refuted"),
        ("w != 1", Growth(Move("u-x:Uniform(0, 2)"), initial=[(0, 1, 2)]), "undecided"),
        # Agreement at some points.
        ("sqrt((P(1)-99/100)^2) == 99/100 - P(1) if Delta > 0", "one-end", "refuted"),
        ("sqrt((P(1)-1+10^-9)^2) == 1 - 10^-9 - P(1) if Delta > 0", "one-end", "undecided"),
        # A tail with an amplitude for each residue class.
        ("Q(w) ~ w^-gamma_w", TWO_CLASSES, "undecided"),
        ("Q(w) ~ w^-gamma_w", ONE_CLASS, "supported"),
    ],
)
def test_the_verdict(statement, rule, verdict):
    assert check(statement, rule).verdict == verdict


def test_a_counterexample_about_every_vertex_comes_with_its_history():
    finding = check("k < 30", model("barabasi-albert"))
    assert finding.verdict == "refuted"
    assert any(item.route == "enumeration" and "in a history of" in item.text for item in finding.evidence)


def test_a_proof_records_that_the_rule_was_consulted():
    consulted = check("gamma_w == 2 + 2*(1 + a)/Delta if Delta > 0", "several-edges").evidence[1]
    assert (consulted.route, consulted.outcome) == ("enumeration", "agrees")
    assert "m = 2" in consulted.text


def test_or_says_why_it_was_not():
    rule = Growth(Move("x-i", pick={"i": "k"}), choices="Geometric(1/2)")
    (consulted,) = check("gamma_k == 3", rule).evidence[1:]
    assert consulted.outcome == "inconclusive"
    assert "infinitely many values" in consulted.text


def test_a_rate_that_is_negative_below_the_births_limits_the_initial_network():
    equation = MasterEquation("N(k,t+1) = N(k,t) + ((k-9/2)*N(k-1,t) - (k-7/2)*N(k,t))/t + delta(k,5)")
    assert check("P(5) == 2/5", equation).notes == ("the initial network must have no k at which k - 7/2 is below 0",)


def test_a_range_that_the_initial_graph_narrows_is_the_first_note():
    assert "only m <= 3" in check("gamma_k == 3 + (m-1)*(m-2)*(m-3)", "distinct-targets").notes[0]


@pytest.mark.parametrize(
    ("given", "second"),
    [("Poisson(c)", "c + c^2"), ("Geometric(1/3)", "15"), ("Zeta(5)", "zeta(3)/zeta(5)"), ({1: "1/2", 3: "1/2"}, "5")],
)
def test_the_moments_of_a_given_law_have_an_argument(given, second):
    assert check(f"Sum(k^2*P(k), k) == {second}", Configuration(given, 1)).verdict == "proved"


@pytest.mark.slow
def test_evidence_agrees_only_of_what_is_named(tmp_path):
    claims = ["Q(1) == 3/4", "Q(5000) < 1/10^9", "var(N(w = 1, 40)) > 0"]
    text = f"format = 1\nkind = 'growth'\nclaims = {claims}\n[[move]]\nedges = 'u-x v-x'\nreinforce = '1'\n"
    (tmp_path / "rule.toml").write_text(text, encoding="utf-8")
    head, rare, late = (finding.evidence[-1] for finding in verify(tmp_path / "rule.toml")[:3])
    assert head.outcome == "agrees"
    assert (rare.outcome, "does not measure Q(5000)" in rare.text) == ("inconclusive", True)
    assert (late.outcome, "does not measure the size 40" in late.text) == ("inconclusive", True)
