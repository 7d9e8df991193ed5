"""Models that are given only by a rate equation."""

import pickle

import pytest
import sympy as sp
from scipy.stats import yulesimon

import edgeproof as ep
from edgeproof import InvalidInput, MasterEquation, Unsupported, derive

# Eqs. 6, 9, 17 and 18, as they stand in the paper's source.
WEIGHTS_TWO_END = r"""
\begin{eqnarray}
& &
\overline{N}(w,t+1) = \overline{N}(w,t) + 2\delta_{w,1}
\nonumber
\\[5pt]
& &
+
\frac{w-\Delta}{t(2+\Delta)}\overline{N}(w-\Delta,t) - \frac{w}{t(2+\Delta)}\overline{N}(w,t)
\, .
\label{e6}
\end{eqnarray}"""
STRENGTHS_TWO_END = r"""
\begin{eqnarray}
& &
\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!
\overline{N}(s,t+1) = \overline{N}(s,t) + \delta_{s,2}
\nonumber
\\[5pt]
& &
\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!\!
+
2\frac{s\!-\!(1\!+\!\Delta)}{2t(2+\Delta)}\overline{N}(s\!-\!(1\!+\!\Delta),t) - 2\frac{s}{2t(2+\Delta)}\overline{N}(s,t)
.
\label{e9}
\end{eqnarray}"""  # noqa: E501
WEIGHTS_ONE_END = r"""
\begin{eqnarray}
& &
\!\!\!\!\!\!\!\!\!\!
\overline{N}(w,t+1) = \overline{N}(w,t) + \delta_{w,1}
\nonumber
\\[5pt]
& &
\!\!\!\!\!\!\!\!\!\!
+
\frac{w-\Delta}{t(1+\Delta)}\overline{N}(w-\Delta,t) - \frac{w}{t(1+\Delta)}\overline{N}(w,t)
\,
\label{e17}
\end{eqnarray}"""
STRENGTHS_ONE_END = r"""
\begin{eqnarray}
& &
\!\!\!\!\!\!\!\!\!\!
\overline{N}(s,t+1) = \overline{N}(s,t) + \delta_{s,1}
\nonumber
\\[5pt]
& &
\!\!\!\!\!\!\!\!\!\!
+
\left[\frac{s-(1\!+\!\Delta)}{2t(1+\Delta)}\overline{N}(s-(1\!+\!\Delta),t) - \frac{s}{2t(1+\Delta)}\overline{N}(s,t)\right]
\nonumber
\\[5pt]
& &
\!\!\!\!\!\!\!\!\!\!
+
\left[\frac{s-\Delta}{2t(1+\Delta)}\overline{N}(s-\Delta,t) - \frac{s}{2t(1+\Delta)}\overline{N}(s,t)\right]
\label{e18}
\end{eqnarray}"""  # noqa: E501
TREE = "N(k,t+1) = N(k,t) + ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)"
SIMON = "N(k,t+1) - N(k,t) = (1-alpha)*((k-1)*N(k-1,t) - k*N(k,t))/t + alpha*delta(k,1)"
SHIFTED = r"\frac{dN_k(t)}{dt} = m\frac{(k-1+a)N_{k-1}(t) - (k+a)N_k(t)}{(2m+a)t} + \delta_{k,m}"
PAPER = [
    (WEIGHTS_TWO_END, "two-end", "weight", "2 + 2/Delta"),
    (STRENGTHS_TWO_END, "two-end", "strength", "2 + 1/(1 + Delta)"),
    (WEIGHTS_ONE_END, "one-end", "weight", "2 + 1/Delta"),
    (STRENGTHS_ONE_END, "one-end", "strength", "2 + 1/(1 + 2*Delta)"),
]
k, t = sp.symbols("k t")
N = sp.Function("N")


def same(a, b):
    return sp.simplify(a - sp.sympify(b)) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("equation", "rule", "quantity", "exponent"), PAPER, ids=["6", "9", "17", "18"])
def test_the_equations_of_the_paper_give_the_laws_of_its_rules(equation, rule, quantity, exponent):
    assert same(derive(MasterEquation(equation)).exponent(quantity), exponent)
    own, known = (derive(ep.model(given, Delta="1/3")).law(quantity) for given in (MasterEquation(equation), rule))
    assert own.values(6) == known.values(6)
    assert [own.pmf(x) for x in known.values(6)] == [known.pmf(x) for x in known.values(6)]
    assert [own.moment(n) for n in (1, 2, 3)] == [known.moment(n) for n in (1, 2, 3)]


@pytest.mark.parametrize(
    "equation",
    [
        TREE,
        "N(k,t) = N(k,t-1) + ((k-1)*N(k-1,t-1) - k*N(k,t-1))/(2*t + 4) + delta(1,k)",
        "N(k+1,t+1) = (1 - (k+1)/(2*t))*N(k+1,t) + k*N(k,t)/(2*t) + delta(k,0)",
        r"\frac{\partial N(k,t)}{\partial t} = \frac{k-1}{2t}N(k-1,t) - \frac{k}{2t}N(k,t) + \delta_{k,1}",
        r"\frac{dN_k}{dt} = \frac{(k-1)N_{k-1} - kN_k}{2t} + \delta_{k1}",
        r"\frac{d}{dt}N_k(t) = \frac{1}{2t}\left[(k-1)N_{k-1}(t) - kN_k(t)\right] + \delta_{k,1}",
        "dN(k,t)/dt = ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)",
        "d/dt N(k,t) = ((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)",
        sp.Eq(N(k, t).diff(t), ((k - 1) * N(k - 1, t) - k * N(k, t)) / (2 * t) + sp.KroneckerDelta(k, 1)),
        sp.Eq(N(k, t + 1), N(k, t) + ((k - 1) * N(k - 1, t) - k * N(k, t)) / (2 * t) + sp.KroneckerDelta(k, 1)),
    ],
)
def test_the_tree_of_barabasi_and_albert_in_every_spelling(equation):
    theory = derive(model := MasterEquation(equation))
    assert (theory.gamma_k, theory.degree.moment(1), theory.degree.moment(2)) == (3, 2, sp.oo)
    assert same(theory.degree.pmf("k"), "4/(k*(k + 1)*(k + 2))")
    assert MasterEquation(model.equation) == model == pickle.loads(pickle.dumps(model))


def test_simon_gives_the_law_of_yule():
    assert same(derive(MasterEquation(SIMON)).gamma_k, "1 + 1/(1 - alpha)")
    law = derive(ep.model(MasterEquation(SIMON), alpha="1/5")).degree
    assert law.pmf([1, 2, 50]) == pytest.approx(yulesimon(1.25).pmf([1, 2, 50]), rel=1e-12)


def test_a_shifted_linear_preference():
    theory = derive(MasterEquation(SHIFTED))
    assert same(theory.gamma_k, "3 + a/m")
    law = derive(ep.model(MasterEquation(SHIFTED), m=2, a=3)).degree
    assert (law.pmf(1), law.pmf(2), law.moment(1)) == (0, sp.Rational(7, 17), 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "(N(k-1,t) - N(k,t))/t + delta(k,1)",
        "((k-2)*N(k-1,t) - (k-1)*N(k,t))/(3*t) + (N(k-2,t) - N(k,t))/(2*t) + delta(k,1) + 2*delta(k,4)",
        "((k-2)*N(k-1,t) - (k-1)*N(k,t))/(2*t + 9) + delta(k,1) + t*delta(k,2)/(t + 1)",
    ],
)
def test_the_law_is_where_the_equation_leads(change):
    """Iterate the text itself in floats, with no part of the solver."""
    counts, steps = [0.0] * 9, 20_000
    step = eval(f"lambda k, t, N, delta: {change}")
    for time in range(10, steps):
        counts = [
            n + step(x, time, lambda y, _, at=counts: at[y] if y >= 0 else 0, int.__eq__) for x, n in enumerate(counts)
        ]
    born = sum(step(x, steps, lambda *_: 0, int.__eq__) for x in range(9))
    law = derive(MasterEquation(f"N(k,t+1) = N(k,t) + {change}")).degree
    assert law.pmf(list(range(9))) == pytest.approx([n / (born * steps) for n in counts], abs=2e-3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("(k-1)*N(k-1,t)/(2*t) - k*N(k,t)/t + delta(k,1)", r"the term -k\*Nbar\(k, t\)/\(2\*t\) is out"),
        ("(k*N(k-1,t) - k*N(k,t))/(2*t) + delta(k,1)", r"the term Nbar\(k, t\)/\(2\*t\) is out"),
        ("((k-1)*N(k-1,t) - k*N(k,t))/(2*t) + 1", "write a birth as delta"),
        ("((k-1)*N(k-1,t) - k*N(k,t))/(2*t)", "nothing is born"),
        ("((k-1)*N(k-1,t) - k*N(k,t))/(2*t) - delta(k,1)", "at least 0"),
        ("((k-4)*N(k-1,t) - (k-3)*N(k,t))/(2*t) + delta(k,1)", "at least 0 at k = 1"),
        ("(N(k-1/2,t) - N(k,t))/t + delta(k,1)", "whole number"),
        ("N(k-1,t)*N(k,t)/t + delta(k,1)", "linear"),
        ("(N(k/2,t) - N(k,t))/t + delta(k,1)", "jump by a constant"),
        ("N(k,t-1) + delta(k,1)", "one count at t \\+ 1"),
    ],
)
def test_an_equation_that_is_no_master_equation_is_refused(change, cause):
    with pytest.raises(InvalidInput, match=cause):
        MasterEquation(f"N(k,t+1) = N(k,t) + {change}")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("(sqrt(k-1)*N(k-1,t) - sqrt(k)*N(k,t))/(mu*t)", "no straight line"),
        ("((k-1)*N(k-1,t) - k*N(k,t))/10", "must fall like 1/t"),
        ("((k+2)*N(k+2,t) - k*N(k,t))/(2*t)", "can fall past 0"),
        ("((6-k)*N(k-1,t) - (5-k)*N(k,t))/t", "not shown to rise"),
        ("((k-1)*N(k-1,t) - k*N(k,t))/(t*log(t))", "no ratio of polynomials"),
    ],
)
def test_what_the_solver_cannot_do_is_unsupported(change, reason):
    with pytest.raises(Unsupported, match=reason):
        derive(MasterEquation(f"N(k,t+1) = N(k,t) + {change} + delta(k,1)")).exponent("degree")


def test_an_equation_says_nothing_of_other_quantities():
    theory = derive(MasterEquation(TREE))
    for ask in (lambda: theory.gamma_w, lambda: theory.vertices(5), lambda: theory.expected_counts("degree", 2)):
        with pytest.raises(Unsupported, match="says nothing of"):
            ask()
    assert all(step.derived for step in theory.steps())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "equation", "verdict"),
    [
        ("gamma_k == 3", TREE, "proved"),
        ("P(k) == 4/(k*(k+1)*(k+2))", TREE, "proved"),
        ("P(2) == 1/5", TREE, "refuted"),
        ("gamma_k > 2", SIMON, "proved"),
        ("gamma_k == 3 + a/m", SHIFTED, "proved"),
        ("gamma_k >= 3", SHIFTED, "refuted"),
        ("gamma_w == 2 + 2/Delta", WEIGHTS_TWO_END, "proved"),
        ("gamma_w == 2 + 1/Delta", WEIGHTS_TWO_END, "refuted"),
        ("Q(1) < 1", WEIGHTS_TWO_END, "refuted"),  # At Δ = 0.
        ("gamma_s == 2 + 1/(1 + 2*Delta)", STRENGTHS_ONE_END, "proved"),
        ("gamma_w == 3", TREE, "undecided"),
        (WEIGHTS_TWO_END, WEIGHTS_TWO_END, "proved"),
        (WEIGHTS_ONE_END, WEIGHTS_TWO_END, "refuted"),
        (TREE.replace("2*t", "3*t"), TREE, "refuted"),
    ],
    ids=lambda text: text[:30],
)
def test_check(statement, equation, verdict):
    assert ep.check(statement, MasterEquation(equation)).verdict == verdict


def test_a_model_file_keeps_the_equation_its_values_and_its_claims(tmp_path):
    (path := tmp_path / "mine.toml").write_text(f"equation = '''{WEIGHTS_TWO_END}'''\nclaims = ['gamma_w == 4']\n")
    ep.save_model(model := ep.model(path, Delta=1), tmp_path / "again.toml")
    again = ep.model(tmp_path / "again.toml")
    assert again == model
    verdicts = {finding.id: finding.verdict for finding in ep.verify(again)}
    assert (verdicts["claim.1"], verdicts["theory.weight-law"]) == ("proved", "proved")


@pytest.mark.parametrize(
    "verb",
    [
        lambda model: ep.sample(model, 10),
        lambda model: ep.ensemble(model, 10, 2),
        lambda model: ep.sweep(model, {"alpha": ["1/2"]}, 10, 2),
        lambda model: ep.audit([(0, 1), (1, 2)], model),
    ],
)
def test_what_needs_a_network_is_refused_with_the_reason(verb):
    with pytest.raises(Unsupported, match="a master equation gives only mean counts"):
        verb(MasterEquation(SIMON))
