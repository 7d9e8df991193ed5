"""Other people's notation: conventional and declared symbols, constants, conditions and the three senses."""

import json

import pytest
from click.testing import CliRunner

import edgeproof as ep
from analytic.statements.printing import written
from analytic.statements.reading import author_names
from analytic.statements.symbols.interpretation import interpreted
from edgeproof.cli import main

BA = ep.Growth(ep.Move("x-i", pick={"i": "k"}), choices="m")
TREE = ep.Growth(ep.Move("x-i", pick={"i": "k"}), initial="edge")
COPYING = ep.Growth(
    [ep.Move("x->random", probability="p"), ep.Move("x->i", pick={"i": "k_in"}, probability="1 - p")],
    initial=[(0, 0, 1)],
)
TWO_END = ep.model("two-end")


def read(text, model=BA, notation=None):
    assertions = interpreted(text, model, author_names(model, notation)).assertions
    return "; ".join(" if ".join(map(written, (x.relation, *x.premises))) for x in assertions)


@pytest.mark.parametrize(
    ("text", "model", "meaning"),
    [
        (r"p_k = p(k) + n_k + P_k + p_\infty(k-1)", BA, "P(k) == P(k) + P(k) + P(k) + P(k - 1)"),
        (r"P(w) = p_{w-\Delta} + P(1)", TWO_END, "Q(w) == Q(w - Delta) + Q(1)"),
        ("R(s) == P(s/2)", TWO_END, "R(s) == P(s/2)"),
        ("Sum(P(w), (w, 2, 3)) > 0", TWO_END, "Sum(P(w), (w, 2, 3)) > 0"),
        ("n(k,t+1) = n_k(t) + p_{k,t}", BA, "Nbar(k, t + 1) == Nbar(k, t) + Nbar(k, t)/N(t)"),
        ("p_{m,N+1} = 1", BA, "Nbar(k = m, t + 1)/N(t + 1) == 1"),
        ("p(w,t) = Q(w,t)", TWO_END, "Nbar(w, t)/L(t) == Nbar(w = w, t)/L(t)"),
        ("p_k = p(k)", COPYING, "P(k) == p*k"),
        (r"P(s) \sim s^{-\gamma}", TWO_END, "R(s) ~ s^(-gamma_s)"),
        (r"\nu = 3", BA, "gamma_k == 3"),
        ("L/N = k_min", BA, "L(t)/N(t) == m"),
        (r"N = n + 3", BA, "N(n) == n + 3"),
        (r"\sum_j k_j = \sum_{l=1}^N s_l", BA, "K(t) == S(t)"),
        (r"\sum_j j N_j = \sum_j (k_j + 1)", BA, "Sum(k*Nbar(k, t), k) == Sum((k + 1)*Nbar(k, t), k)"),
        ("Sum(N_j, (j, 0, n)) > 0", BA, "Sum(N(j), (j, 0, n)) > 0"),
        (r"\frac{dk_i}{dt} = \frac{k_i}{2t}", BA, "diff(k_i(t), t) == k_i(t)/(2*t)"),
        (r"s_i = k_i", BA, "s == k"),
        (r"P(k_i(t) \geq k) = 1", BA, "Sum(P(k), (k, k, oo)) == 1"),
        (r"p_k > 0, \qquad k \geq m", BA, "P(k) > 0 if k >= m"),
        (r"p_k > 0 \quad k > m", BA, "P(k) > 0 if k > m"),
        (r"p_{k > m} < 1", BA, "P(k) < 1 if k > m"),
        (r"P(k > m) < 1", BA, "P(k) < 1 if k > m"),
        (r"p_k = 1, \; k = m, \quad p_k = 2, \; k > m", BA, "P(k) == 1 if k == m; P(k) == 2 if k > m"),
        ("s >= k, k >= 1", BA, "s >= k; k >= 1"),
    ],
)
def test_conventional_symbols_and_conditions(text, model, meaning):
    assert read(text, model) == meaning


@pytest.mark.parametrize(
    ("text", "notation", "meaning"),
    [
        ("A_{k-1} = A_2", {"A_k": "k^2"}, "(k - 1)^2 == 2^2"),
        (r"\Pi(k-1,t+1) = 1", {r"\Pi(k,t)": "k/E(t)", "E(t)": "L"}, "(k - 1)/L(t + 1) == 1"),
        ("p_k = N_k + p_1", {"k": "w"}, "Q(w) == Nbar(w, t) + Q(1)"),
        ("f_k = 1", {"f_k": "Q(k)"}, "Q(w) == 1"),
        ("m = 1", {"m": "2*gamma"}, "2*gamma_k == 1"),
        ("N = N(t)", {"N": "t"}, "t == N(t)"),
        ("P(k) = 1", {"P(k)": "2*P(k)"}, "2*P(k) == 1"),
        ("n^+_{k+1} = n^-_k", {"n^+_k": "k", "n_k^-": "2*k"}, "k + 1 == 2*k"),
        (r"r(k+1) = \Delta k", {"r(x)": "x^2", r"\Delta k": "m"}, "(k + 1)^2 == m"),
        ("Sum(f(j), (j, 1, 2)) = 1", {"f(k)": "Sum(j*k, (j, 1, 3))"}, "Sum(Sum(j'*j, (j', 1, 3)), (j, 1, 2)) == 1"),
    ],
)
def test_declared_symbols(text, notation, meaning):
    assert read(text, BA, notation) == meaning


@pytest.mark.slow
@pytest.mark.parametrize(
    ("notation", "message"),
    [
        ({"A": "B + 1", "B": "2*A"}, "runs in a circle: 'A' uses 'B' uses 'A'"),
        ({"A": "A + 1"}, "runs in a circle"),
        ({"A + B": "1"}, "A key is one symbol"),
        ({"A_k": "?"}, "has no arguments"),
        ({"A": ""}, "give a symbol and a formula"),
        ({"A": "qqq"}, "in the notation for 'A'.*unknown name 'qqq'"),
        ({"\beta": "1"}, "control character"),
        (["A"], "give a table"),
        (
            {"A": "a_0", "a_9": "1"} | {f"a_{i}": "+".join([f"a_{i + 1}"] * 9) for i in range(9)},
            "more than 5000 parts",
        ),
    ],
)
def test_a_bad_notation_is_refused(notation, message):
    with pytest.raises(ep.InvalidInput, match=message):
        ep.check("A == 1", BA, notation=notation)


def test_a_finding_shows_how_it_read_each_symbol():
    finding = ep.check(r"P(w) \sim w^{-(2+2/\Delta)}", TWO_END)
    assert (finding.verdict, finding.sense) == ("proved", "exact")
    assert finding.reading == {
        "P(w)": "Q(w), the limiting law of the weight (by convention)",
        "w": "w, the weight",
        r"\Delta": "the parameter Delta",
    }
    assert "reading: P(w) is Q(w)" in repr(finding)
    assert (finding.to_dict()["reading"], finding.to_dict()["sense"]) == (finding.reading, "exact")


def test_a_doubtful_reading_is_queried_and_refutes_nothing():
    model = ep.Pseudofractal(ep.Move("u-x v-x", reinforce=1))
    finding = ep.check(r"Q_t = 3\cdot 4^t", model)
    assert finding.verdict == "undecided"
    assert "law of the weight" in finding.reading["Q_t"]
    assert ep.check(r"Q_t = 3\cdot 4^t", model, notation={"Q_t": "W(t)"}).verdict == "proved"
    with pytest.raises(ep.InvalidInput, match="may be that of either"):
        ep.check(r"R(s) \sim k^{-\gamma} P(k)", TWO_END)


def test_the_first_relation_fixes_a_constant_and_later_ones_are_held_to_it():
    law, unknown = r"p_k = A\,\Gamma(k)/\Gamma(k+3)", {"A": "?"}
    finding = ep.check([law, "A = 2m(m+1)"], BA, notation=unknown)
    assert (finding.verdict, finding.notes[0]) == ("proved", "A = 2*m*(m + 1)")
    assert ep.check([law, "A = 2m^2"], BA, notation=unknown).verdict == "refuted"
    assert ep.check("p_k = A/k^3", TREE, notation=unknown).verdict == "refuted"
    assert ep.check([r"p_k \simeq A/k^3", "A = 4"], TREE, notation=unknown).verdict == "proved"
    assert ep.check([r"p_k \sim k^{-A}", "A = 3"], TREE, notation=unknown)
    assert ep.check("p_k = A/k^B", TREE, notation={"A": "?", "B": "?"}).verdict == "undecided"


MASTER = r"N(k,t+1) = N(k,t) + \frac{(k-1)N(k-1,t) - kN(k,t)}{%s} + \delta_{k,1}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "sense", "verdict", "shown_in"),
    [
        (MASTER % "2t+2", "exact", "proved", "exact"),
        (MASTER % "2t", "exact", "refuted", ""),
        (MASTER % "2t", None, "proved", "leading"),
        (MASTER % "3t", "leading", "refuted", ""),
        ("p_k = 4/k^3", None, "refuted", ""),
        ("p_k = 4/k^3", "leading", "proved", "leading"),
        ("p_k = 2/k^3", "leading", "refuted", ""),
        ("p_k = 2/k^3", "continuum", "supported", "continuum"),
        ("p_k = 3/k^3", "continuum", "refuted", ""),
        ("p_k = 4/(k(k+1)(k+2))", "continuum", "undecided", ""),
        ("p_k/p_{k-1} = 1 - 3/k", "leading", "supported", "leading"),
        ("p_k/p_{k-1} = 1 - 2/k", "leading", "refuted", ""),
        ("p_k ≅ (1 - 2/k)*p_{k-1}", "leading", "refuted", ""),
        ("p_k = p_{k-1}", "leading", "refuted", ""),
        ("P(2*k) = P(k)/8", "leading", "proved", "leading"),
        ("N(t+1) = N(t) + 2", "leading", "refuted", ""),
        ("p_1 ≈ 2/3", None, "proved", "exact"),
        ("p_k ≈ 4/k^3", None, "supported", "leading"),
        ("p_k ≈ 2/k^3", None, "supported", "continuum"),
        ("p_k ≈ 2/k^2", None, "refuted", ""),
        ("p_k ≈ p_{k-1}", None, "supported", "leading"),
        ("p_1 ≈ 0.667", None, "proved", "exact"),
        ("p_1 ≈ 0.6670", None, "refuted", ""),
        ("L/N → 1", None, "proved", "exact"),
        ("L/N → 2", None, "refuted", ""),
        ("p_{k,t} → p_k", None, "proved", "exact"),
        ("p_{k,t} ~ k^-3", None, "supported", "exact"),
        ("p_{k,t} ~ k^-2", None, "refuted", ""),
        ("L ≫ sqrt(t)", None, "proved", "exact"),
        ("p_k = 4/k^3 if k ≫ 1", None, "supported", "leading"),
        ("p_k = 4/k^3 + O(k^-4)", None, "proved", "exact"),
        ("p_k = 4/k^3 + O(k^-5)", None, "refuted", ""),
        ("N(k,t) = t*p_k + o(t)", None, "supported", "exact"),
        ("N(k,t) = 2*t*p_k + o(t)", None, "refuted", ""),
        ("N(k,t) = t*p_k + O(1)", None, "undecided", ""),
        (r"\frac{dk_i}{dt} = \frac{k_i}{2t}", None, "supported", "continuum"),
        (r"\frac{dk_i}{dt} = \frac{k_i}{t}", None, "refuted", ""),
        (r"\frac{dk_i}{dt} = \frac{k_i}{2t}", "exact", "undecided", ""),
        (r"p(k) = -\frac{1}{2}\frac{d}{dk}[k p(k)]", None, "supported", "continuum"),
        (r"p(k) = -\frac{1}{3}\frac{d}{dk}[k p(k)]", None, "refuted", ""),
    ],
)
def test_senses(text, sense, verdict, shown_in):
    finding = ep.check(text, TREE, sense=sense)
    assert (finding.verdict, finding.sense) == (verdict, shown_in), finding


def test_a_limit_in_a_parameter_needs_a_premise():
    assert ep.check(r"\gamma_w \to 2, \quad \Delta \to \infty", TWO_END).verdict == "proved"
    assert ep.check(r"\gamma_w \to 3, \quad \Delta \to \infty", TWO_END).verdict == "refuted"
    assert ep.check(r"\gamma_w \to 2", TWO_END).verdict == "undecided"


@pytest.mark.slow
def test_an_error_term_must_hold_for_all_values_of_a_parameter():
    assert ep.check("Q(w) == O(w^-3) if Delta > 0", TWO_END).verdict == "refuted"
    assert ep.check("N(w, t)/t == O(w^-3) if Delta > 0", TWO_END).verdict != "supported"
    assert ep.check("Q(w) == O(w^-3) if 0 < Delta < 1", TWO_END)


def test_a_number_to_two_precisions_proves_nothing():
    assert ep.check("gamma_w ≈ 2.50 and gamma_w ≈ 2.5 if Delta == 21/5", TWO_END).verdict == "undecided"


def test_an_unknown_sense_is_refused():
    with pytest.raises(ep.InvalidInput, match="give 'exact', 'leading' or 'continuum'"):
        ep.check("gamma_k == 3", BA, sense="rough")


def test_a_model_file_keeps_its_notation(tmp_path):
    path = tmp_path / "tree.toml"
    path.write_text(
        """initial = "edge"
claims = ["E(t) == t + 1"]
[[move]]
edges = "x-i"
pick = {i = "k + a"}
[notation]
'E(t)' = 'L(t)'
'\\mu' = 'gamma_k - a'
"""
    )
    ep.save_model(ep.model(path, a=1), tmp_path / "copy.toml")
    copy = ep.model(tmp_path / "copy.toml")
    assert ep.check(copy.claims[0], copy).verdict == "proved"
    assert ep.check(r"\mu = 3", copy).verdict == "proved"
    assert ep.check(r"\mu = 3", copy, notation={r"\mu": "gamma_k"}).verdict == "refuted"


def test_the_command_takes_a_notation_and_a_sense():
    def run(*arguments):
        return CliRunner().invoke(main, ["check", "f(k) = c/k^3", "two-end", "--set", "Delta=0", *arguments])

    result = run("--notation", "f(k)=P(k)", "--notation", "c=?", "--sense", "leading", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["sense"], found["notes"]) == (0, "leading", ["c = 12"])
    assert found["reading"]["f(k)"] == "P(k), the limiting law of the degree (as declared)"
    assert run("--notation", "f(k)=P(k)", "--notation", "c=?").exit_code == 1
    assert run("--notation", "f(k)").exit_code == 2
