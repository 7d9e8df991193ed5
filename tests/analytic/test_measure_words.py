"""Statements about the measures of a network: limits by degree, means at a size, and formulas in the size."""

import pytest
import sympy as sp

import edgeproof as ep
from analytic.statements import small_sizes
from analytic.theories.growth.by_degree import cohorts, rounds

TWO_END, AT_ONE = ep.model("two-end"), ep.model("two-end", Delta=1)
ONE_END, TREE = ep.model("one-end", Delta=1), ep.model("barabasi-albert")
PSEUDOFRACTAL, FLAT = ep.model("pseudofractal"), ep.model("pseudofractal", Delta=0)
FIRST_TERM = "4*(l - 1)/(k*(k + 1)*(k + l)*(k + l + 1)*(k + l + 2))"
SECOND_TERM = "12*(l - 1)/(k*(k + l - 1)*(k + l)*(k + l + 1)*(k + l + 2))"


@pytest.fixture(autouse=True)
def few_sizes(monkeypatch):
    monkeypatch.setattr(small_sizes, "LARGEST_SIZE", 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "model"),
    [
        ("s(k) == (1 + Delta)*k - 2*Delta", TWO_END),
        ("Y(3) == (Delta^2 + 2*Delta + 3)/(Delta + 3)^2", TWO_END),
        ("Y(k) ~ 1/k if Delta < 1", TWO_END),
        ("Y(k) ~ k^(-2/(1 + Delta)) if Delta > 1", TWO_END),
        ("C_w(k) == H(k - 1)/(k - 1)", AT_ONE),
        ("C_w(k) == 2*p/k", ep.model("holme-kim")),
        ("Y(k) == 1/k", TREE),
        (f"pairs(k, l) == {FIRST_TERM} + {SECOND_TERM}", TREE),
        ("1.1773 < s(1) < 1.1774", ONE_END),
        ("limit(Y(3, t), t, oo) == 3/8", AT_ONE),
        (r"k_{nn}(2, 3) = 163/38", AT_ONE),
        ("k_nn(k, 3) >= 2", AT_ONE),
        ("distance(3) == 571/405", AT_ONE),
        ("spanning_trees(2) == 60000000", ep.model("pseudofractal", Delta=1)),
        ("s(1 + Delta) == s*(1 + Delta)", TWO_END),
    ],
)
def test_proved(statement, model):
    assert ep.check(statement, model).verdict == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "model", "counterexample"),
    [
        ("Y(k) == 1/k", TWO_END, "k = 3"),
        ("Y(k) ~ 1/k", ep.model("two-end", Delta=3), "sqrt(k)"),
        ("Y(k) == 1/k", ONE_END, "k = 2: Y(k) is about 0.58448"),
        ("s(k) == 2*k - 1", ep.model("uneven", Delta1=1, Delta2=2, Delta3=1), "k = 3"),
        (f"pairs(k, l) == {FIRST_TERM}", TREE, "k = 1, l = 2: pairs(k, l) is 2/15"),
        ("pairs(k, l) == 0", AT_ONE, "k = 2, l = 3"),
        ("distance(t) == 1 + t/3", TREE, "at t = 2: distance(t) is 19/12"),
        ("distance(t) == 1 + t/3 if t >= 3", TREE, "at t = 3:"),
        ("k_nn(k, t) <= 3", AT_ONE, "t = 2"),
        ("mean_clustering(t) == 1", AT_ONE, "t = 1: mean_clustering(t) is 5/6"),
        ("spanning_trees(n) == 3*50^n", PSEUDOFRACTAL, "n = 1"),
        ("distance(n) < 2", FLAT, "n = 3"),
        ("N(k = 1, t) == 2*(t + 2)/3 if t >= 1", TREE, "at t = 2:"),
    ],
)
def test_refuted(statement, model, counterexample):
    finding = ep.check(statement, model)
    assert finding.verdict == "refuted"
    assert counterexample in finding.counterexample


@pytest.mark.parametrize(
    ("statement", "model", "sizes"),
    [
        ("distance(t) == H(t + 2) - 1/2", TREE, "t = 0, 1, 2, 3, 4,"),
        ("spanning_trees(n) == 2^((3^(n+1) - 2*n - 3)/4)*3^((3^(n+1) + 2*n + 1)/4)", FLAT, "n = 0, 1, 2, 3, 4,"),
        ("distance(n) > 1 if 1 <= n <= 3", PSEUDOFRACTAL, "n = 1, 2, 3 with Delta = "),
    ],
)
def test_a_formula_that_holds_at_small_sizes_is_only_supported(statement, model, sizes):
    finding = ep.check(statement, model)
    assert finding.verdict == "supported"
    assert sizes in finding.evidence[0].text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "model"),
    [
        ("distance(t) == 1 if t >= 100", TREE),
        ("distance(t) ~ log(t)", TREE),
        ("distance(t) == 1", ep.model("antal-krapivsky", rate=1)),
        ("k_nn(2) == 1", AT_ONE),
        ("Y(1) == 1", AT_ONE),
        ("C_w(0) == 1", TREE),
        ("Y(k, 1) == 1/2 if added == 1", AT_ONE),
        ("pairs(k, l) >= 0", AT_ONE),
    ],
)
def test_undecided(statement, model):
    assert ep.check(statement, model).verdict == "undecided"


@pytest.mark.parametrize("statement", ["l > 0", "s(t) > 0", "s(k - 1) > 0", "distance > 0", "Y(1, 2, 3) > 0"])
def test_what_is_ambiguous_is_refused(statement):
    with pytest.raises(ep.InvalidInput):
        ep.check(statement, TREE)


def test_a_parameter_hides_a_measure():
    assert ep.check("Y(1 + Y) == Y + Y^2", ep.Growth(ep.Move("u-x v-x", reinforce="Y"))).verdict == "proved"


def test_measures_at_a_size_through_the_theory():
    theory, k = ep.derive(AT_ONE), sp.Symbol("k")
    assert theory.measure("k_nn", "k", 3).subs(k, 3) == theory.measure("k_nn", 3, 3) == sp.Rational(179, 51)
    assert (theory.measure("pairs", 2, 3, 1), theory.measure("pairs", 9, 9, 1)) == (3, 0)
    assert theory.measure("C", "k") == theory.clustering("k")
    with pytest.raises(ep.Unsupported, match="no vertex has the degree 9"):
        theory.measure("Y", 9, 1)
    with pytest.raises(ep.Unsupported, match="no formula in the size"):
        theory.measure("distance", "t")
    for arguments in (("Y",), ("Y", -1), ("Y", "1/2"), ("distance", -1), ("disparity", 2)):
        with pytest.raises(ep.InvalidInput):
            theory.measure(*arguments)


def test_a_misread_triangle_is_caught_by_the_literal_process(monkeypatch):
    read = rounds._Reader.old_edges
    monkeypatch.setattr(rounds._Reader, "old_edges", lambda self, group, rate, _: read(self, group, rate, 2))
    model = ep.model("two-end", Delta="5/7")
    finding = ep.check(f"C_w(3) == {ep.derive(model).measure('C_w', 3)}", model)
    assert finding.verdict == "undecided"
    assert any(evidence.outcome == "disagrees" for evidence in finding.evidence)


def test_a_wrong_closed_form_is_not_proved(monkeypatch):
    mean = cohorts.Cohort.mean
    monkeypatch.setattr(cohorts.Cohort, "mean", lambda self, *rest: 2 * mean(self, *rest))
    assert ep.check("s(k) == 2*(18*k - 14)/11", ep.model("two-end", Delta="7/11")).verdict == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "delta", "claims", "route"),
    [
        ("growth", 1, ["Y(4) == 11/36", "pairs(2, 3) == 3/20", "k_nn(3, 3) == 179/51", "distance(t) >= 1"], "sampling"),
        ("pseudofractal", 0, ["distance(2) == 68/35"], "construction"),
    ],
)
def test_claims_of_a_model_file_are_measured(kind, delta, claims, route, tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(f'format = 1\nclaims = {claims}\nkind = "{kind}"\n[[move]]\nedges = "u-x v-x"\nreinforce = {delta}')
    findings = [finding for finding in ep.verify(path, rng=1) if finding.statement in claims]
    assert len(findings) == len(claims)
    for finding in findings:
        assert finding.verdict in ("proved", "supported")
        assert (route, "agrees") in [(evidence.route, evidence.outcome) for evidence in finding.evidence]
