"""Every formula of a pseudofractal against the graph that the sampler builds."""

from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import InvalidInput, Move, Pseudofractal, Unsupported, derive
from analytic.theories.pseudofractal.recurrences import Course, Recurrence
from simulate import sample

Delta, n, k = sp.symbols("Delta n k")
quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
MIRROR = {"u": "v", "v": "u", "x": "y", "y": "x", "z": "z"}
INITIALS = ["triangle", "edge", [(0, 1, 2), (1, 2, 1)], [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (3, 4, 1)]]


def paper(delta=Delta):
    return derive(Pseudofractal(Move("u-x v-x", reinforce=delta)))


@st.composite
def motifs(draw, simple=False):
    """Draw a few edges and add their mirror images."""
    pairs = [(a, b) for a in MIRROR for b in MIRROR if a <= b and not (simple and (a == b or a + b == "uv"))]
    links = {}
    for a, b in draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=3)):
        links[a, b] = links[tuple(sorted((MIRROR[a], MIRROR[b])))] = draw(st.sampled_from([1, 1, 2]))
    return " ".join(f"{a}-{b}:{weight}" for (a, b), weight in links.items())


def counts(values):
    return dict(Counter(int(value) for value in values))


def graph_of(model, size):
    return nx.Graph(sample(model, size).edges.tolist())


@pytest.mark.slow
@quick
@given(motifs(), st.integers(0, 3), st.integers(0, 3), st.sampled_from([*INITIALS, [(0, 0, 1), (0, 1, 1), (0, 1, 3)]]))
def test_totals_and_spectra_equal_the_built_graph(motif, delta, size, initial):
    model = Pseudofractal(Move(motif, reinforce=delta), initial=initial)
    network, theory = sample(model, size), derive(model)
    symbolic = derive(Pseudofractal(Move(motif, reinforce=Delta), initial=initial))
    built = {"vertices": len(network.degrees), "edges": len(network.edges), "total_weight": int(sum(network.weights))}
    for name, total in built.items():
        assert getattr(theory, name)(size) == total == getattr(symbolic, name)(n).subs({n: size, Delta: delta})
    for quantity, values in (("weight", network.weights), ("strength", network.strengths), ("degree", network.degrees)):
        merged = Counter()
        for value, count in symbolic.expected_counts(quantity, size).items():
            merged[value.subs(Delta, delta)] += count.subs(Delta, delta)
        assert theory.expected_counts(quantity, size) == counts(values) == merged


@pytest.mark.slow
@quick
@given(motifs(), st.integers(0, 3))
def test_laws_are_the_limits_of_the_spectra(motif, delta):
    theory = derive(Pseudofractal(Move(motif, reinforce=delta)))
    if theory.vertices(1) == 3:
        with pytest.raises(Unsupported, match="adds no vertices"):
            theory.degree  # noqa: B018
        return
    assert theory.gamma_s == min(theory.gamma_k, theory.gamma_w)
    for quantity in ("weight", "strength", "degree"):
        law, spectrum = getattr(theory, quantity), theory.expected_counts(quantity, 80)
        total, values = sum(spectrum.values()), list(spectrum)
        for value in values[:3]:
            assert abs(law.pmf(value) - spectrum[value] / total) < 1e-20
            assert abs(law.ccdf(value) - sum(c for v, c in spectrum.items() if v > value) / total) < 1e-20
        if law.exponent > 2.3:
            assert abs(law.moment(1) - sum(v * c for v, c in spectrum.items()) / total) < 1e-6
        if law.exponent != sp.oo:
            far = values[len(values) // 2]
            assert float(1 - sp.log(law.ccdf(far)) / sp.log(far)) == pytest.approx(float(law.exponent), rel=0.05)


@pytest.mark.slow
@quick
@given(motifs(), st.integers(0, 2), st.sampled_from(INITIALS), st.sampled_from(["weight", "strength", "degree"]))
def test_master_equation_holds_on_the_built_graph(motif, delta, initial, quantity):
    model = Pseudofractal(Move(motif, reinforce=delta), initial=initial)
    equation = derive(model).master_equation(quantity)
    *variables, _ = equation.lhs.args

    def table(size):
        network = sample(model, size)
        columns = {"w": network.weights, "k": network.degrees, "s": network.strengths}
        return Counter(zip(*(map(int, columns[v.name]) for v in variables), strict=True))

    before = table(1)
    for state, count in table(2).items():
        right = equation.rhs.subs({n: 1, **dict(zip(variables, state, strict=True))})
        assert right.replace(equation.lhs.func, lambda *a: sp.Integer(before[a[:-1]])) == count


@pytest.mark.slow
@quick
@given(motifs(simple=True), st.integers(0, 1), st.sampled_from(INITIALS))
def test_diameter_equals_that_of_the_built_graph(motif, delta, initial):
    model = Pseudofractal(Move(motif, reinforce=delta), initial=initial)
    theory = derive(model)
    for size in (size for size in range(7) if theory.vertices(size) < 400):
        graph = graph_of(model, size)
        expected = nx.diameter(graph, usebounds=True) if nx.is_connected(graph) else sp.oo
        assert theory.diameter(size) == theory.diameter(n).subs(n, size) == expected


@pytest.mark.slow
@settings(quick, max_examples=20)
@given(motifs(simple=True), st.integers(0, 2))
def test_clustering_agrees_with_the_built_graph(motif, delta):
    model = Pseudofractal(Move(motif, reinforce=delta))
    theory = derive(model)
    size = max(size for size in range(12) if theory.vertices(size) < 3000)
    graph = graph_of(model, size)
    local = nx.clustering(graph)
    # Only the initial vertices, and the ages that the graph has not reached, separate its mean from the limit.
    missing = 3 / len(graph) + float(theory.total_weight(0) / theory.total_weight(size))
    assert abs(sum(local.values()) / len(graph) - float(theory.mean_clustering)) <= missing
    least = min(degree for vertex, degree in graph.degree if vertex > 2)
    values = [local[vertex] for vertex, degree in graph.degree if degree == least and vertex > 2]
    assert float(theory.clustering(least)) == pytest.approx(sum(values) / len(values))


def test_reference_values():
    theory = paper(1)
    assert (theory.vertices(3), theory.edges(3), theory.total_weight(3)) == (66, 129, 192)
    assert theory.expected_counts("weight", 3) == {1: 96, 2: 24, 4: 6, 8: 3}
    assert theory.gamma_w == 3
    assert theory.weight.moment(2) == sp.oo
    assert paper(0).gamma_w == sp.oo
    assert paper(0).mean_clustering == paper().mean_clustering.subs(Delta, 0) == sp.Rational(4, 5)
    assert paper().clustering(k) == 2 / k
    assert paper().diameter(n) == paper(0).diameter(n) == n + 1


def test_mean_clustering_has_thirty_right_digits():
    series = sum(Fraction(3, 4 ** (j + 1)) * Fraction(2, 3**j + 1) for j in range(60))
    assert abs(paper(1).mean_clustering.evalf(35) - sp.Rational(series)) < 1e-30


@pytest.mark.slow
def test_generation_1000_is_exact():
    theory = paper(2)
    assert theory.total_weight(1000) == 3 * 5**1000
    degrees = theory.expected_counts("degree", 1000)
    assert sum(degrees.values()) == theory.vertices(1000)
    assert sum(degree * count for degree, count in degrees.items()) == 2 * theory.edges(1000)
    assert paper().edges(1000).subs(Delta, 2) == theory.edges(1000)
    assert len(paper().expected_counts("weight", 1000)) == 1001
    assert theory.diameter(1000) == 1001


def test_induction_rejects_a_wrong_closed_form(monkeypatch):
    right = Course.formula
    monkeypatch.setattr(Course, "formula", lambda self, age: right(self, age) + age)
    with pytest.raises(Unsupported, match="certified"):
        Recurrence(sp.S.One, Delta + 2).certified()


def test_what_is_out_of_reach_is_refused():
    with pytest.raises(Unsupported, match="bits"):
        paper(1).vertices(10**12)
    with pytest.raises(Unsupported, match="too large"):
        paper(1).expected_counts("degree", 10**6)
    with pytest.raises(InvalidInput, match="no added vertex"):
        paper(1).clustering(3)
    with pytest.raises(Unsupported, match="parallel"):
        derive(Pseudofractal(Move("u-v u-x v-x"))).mean_clustering  # noqa: B018


def test_every_step_of_the_papers_graph_is_derived():
    assert all(step.derived for step in paper().steps())
