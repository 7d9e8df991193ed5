"""Moves on any cluster: the built graph against a brute force, and every formula against the built graph."""

import itertools
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import networkx as nx
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import InvalidInput, Move, Pseudofractal, Unsupported, derive
from analytic.exact.region import Condition
from analytic.models.model import region_of, with_parameters
from analytic.theories.choice import solution_of
from analytic.theories.pseudofractal.recurrences import Course
from analytic.theories.pseudofractal.spectrum import Spectrum
from simulate import sample

Delta, n, m, k, s, w = sp.symbols("Delta n m k s w")
quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)
CORNERS = {"vertex": "u", "edge": "uv", "triangle": "uvw"}
QUANTITIES = ("weight", "strength", "degree")
K4 = [(i, j, 1) for i, j in itertools.combinations(range(4), 2)]
KITE = [(0, 1, 2), (1, 2, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1), (3, 4, 1)]
PENTAGON = [(i, (i + 1) % 5, 1) for i in range(5)]


def on_triangles(edges, reinforce=0, **options):
    return Pseudofractal(Move(edges, reinforce), on="triangle", **options)


APOLLONIAN = on_triangles("u-x v-x w-x", Delta, replace=True)
KOCH = on_triangles("u-a u-b a-b v-c v-d c-d w-e w-f e-f", Delta)
TOWER = on_triangles("u-x v-y w-z x-y y-z z-x", replace=True)
FLOWER = Pseudofractal(Move("u-x x-v u-y y-v"), replace=True)
TREE = Pseudofractal(Move("u-x"), on="vertex", initial="edge")
PAPER = Pseudofractal(Move("u-x v-x", Delta))


@st.composite
def rules(draw, simple=False):
    """Draw a few edges, and add their images under every permutation of the corners. `reinforce` stays free."""
    on = draw(st.sampled_from(["triangle", "edge", "vertex"]))
    corners, replace = CORNERS[on], on != "vertex" and draw(st.booleans())
    names = ["z", *corners, *(f"x{c}" for c in corners), *(["y"] if on != "triangle" else [])]
    plain = simple or on == "triangle"
    pairs = list(itertools.combinations_with_replacement(names, 2))
    pairs = [(a, b) for a, b in pairs if not (plain and (a == b or {a, b} <= set(corners)))]
    weights = [1, 1, 2] if on == "edge" else [1, 2, "1/2"]
    links = {}
    for pair in draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=4 if on == "vertex" else 3)):
        weight = draw(st.sampled_from(weights))
        for order in itertools.permutations(corners):
            links[tuple(sorted(name.translate(str.maketrans(corners, "".join(order))) for name in pair))] = weight
    text = " ".join(f"{a}-{b}:{weight}" for (a, b), weight in links.items())
    initials = ["triangle", K4, KITE] + ([] if on == "triangle" else ["edge", PENTAGON])
    reinforce = Delta if on == "triangle" or (on == "edge" and not replace) else 0
    return Pseudofractal(Move(text, reinforce), initial=draw(st.sampled_from(initials)), on=on, replace=replace)


def at(rule, delta):
    return with_parameters(rule, {"Delta": delta}) if rule.parameters else rule


def sizes(model, edges):
    return list(itertools.takewhile(lambda size: derive(model).edges(size) <= edges, range(7)))


def brute_force(model, generations):
    """Follow the definition word for word. Returns the number of vertices, and [a, b, weight] for each edge."""
    edges = [[a, b, Fraction(weight)] for a, b, weight in model.initial]
    vertices, reinforce = 1 + max(max(edge[:2]) for edge in edges), Fraction(model.move.reinforce)

    def triangles():
        return {frozenset(c) for c in nx.enumerate_all_cliques(nx.Graph(e[:2] for e in edges)) if len(c) == 3}

    retired = set()
    for _ in range(generations):
        if model.on == "vertex":
            clusters = [(vertex,) for vertex in range(vertices)]
        elif model.on == "edge":
            clusters = [(a, b) for a, b, weight in edges for _ in range(int(weight))]
            edges = [] if model.replace else [[a, b, weight * (1 + reinforce)] for a, b, weight in edges]
        else:
            clusters = triangles() - retired
            retired |= clusters if model.replace else set()
            for edge in edges:
                edge[2] += reinforce * sum(set(edge[:2]) <= cluster for cluster in clusters)
        for cluster in clusters:
            names = dict(zip(CORNERS[model.on], cluster, strict=True))
            for a, b, weight in model.move.links:
                for name in (a, b):
                    if name not in names:
                        names[name], vertices = vertices, vertices + 1
                edges.append([names[a], names[b], Fraction(weight)])
    return vertices, edges


def fingerprint(vertices, edges):
    """A hash of the weighted graph that does not depend on the numbering."""
    graph = nx.Graph()
    graph.add_nodes_from(range(vertices), label="vertex")
    for index, (a, b, weight) in enumerate(edges, vertices):
        graph.add_node(index, label=str(float(weight)))
        graph.add_edges_from([(index, a), (index, b)])
    return nx.weisfeiler_lehman_graph_hash(graph, node_attr="label", iterations=6)


def spectrum(network, quantity):
    return dict(Counter(sp.Rational(float(value)) for value in getattr(network, quantity + "s")))


def graph_of(model, size):
    network = sample(model, size)
    graph = nx.empty_graph(network.vertices)
    graph.add_edges_from(network.edges.tolist())
    return graph


@pytest.mark.slow
@quick
@given(rules(), st.integers(0, 2), st.data())
def test_formulas_equal_the_built_graph_and_that_equals_a_brute_force(rule, delta, data):
    model = at(rule, delta)
    size = data.draw(st.sampled_from(sizes(model, 500)[::-1]))
    network, theory, symbolic = sample(model, size), derive(model), derive(rule)
    built = [(*ends, weight) for ends, weight in zip(network.edges.tolist(), network.weights, strict=True)]
    assert fingerprint(network.vertices, built) == fingerprint(*brute_force(model, size))
    totals = {"vertices": network.vertices, "edges": len(built), "total_weight": sp.Rational(sum(network.weights))}
    for name, total in totals.items():
        assert getattr(theory, name)(size) == total == getattr(symbolic, name)(n).subs({n: size, Delta: delta})
    for quantity in QUANTITIES:
        merged, found = Counter(), spectrum(network, quantity)
        for value, count in symbolic.expected_counts(quantity, size).items():
            merged[value.subs(Delta, delta)] += count.subs(Delta, delta)
        assert theory.expected_counts(quantity, size) == found == merged
        for x in (min(found), max(found), max(found) + 1):
            assert theory.count(quantity, x, n).subs(n, size) == found.get(x, 0)
    for of_edges, columns in ((True, {"w": network.weights}), (False, {"k": network.degrees, "s": network.strengths})):
        covered = {
            tuple(float(reach.values[x].subs(dict.fromkeys(reach.region.integers, age))) for x in columns)
            for reach in solution_of(theory.model).reach(of_edges).value
            for age in range(size + 1)
        }
        assert set(zip(*columns.values(), strict=True)) <= covered


@pytest.mark.slow
@quick
@given(rules(), st.integers(0, 2))
def test_laws_are_the_limits_of_the_spectra(rule, delta):
    theory = derive(at(rule, delta))
    for quantity in QUANTITIES:
        if theory.vertices(3) == theory.vertices(2) or theory.edges(3) + theory.edges(1) == 2 * theory.edges(2):
            continue  # The graph does not grow, or only linearly; such rules have tests of their own.
        law, counts = getattr(theory, quantity), theory.expected_counts(quantity, 70)
        total, values = sum(counts.values()), [value for value in counts if counts[value] > 100]
        for value in values[:3]:
            assert abs(law.pmf(value) - counts[value] / total) < 1e-15
            assert abs(law.ccdf(value) - sum(c for v, c in counts.items() if v > value) / total) < 1e-15
        for order in (order for order in (1, 2) if law.exponent > order + 1.4):
            assert float(law.moment(order)) == pytest.approx(sum(v**order * c for v, c in counts.items()) / total)
        if law.exponent != sp.oo:
            far = values[3 * len(values) // 4]
            assert float(1 - sp.log(law.ccdf(far)) / sp.log(far)) == pytest.approx(float(law.exponent), rel=0.05)
        else:
            assert values[-1] < 10**4


@pytest.mark.slow
@quick
@given(rules(), st.integers(0, 2), st.sampled_from(QUANTITIES))
def test_one_generation_follows_the_map_and_the_equation(rule, delta, quantity):
    model = at(rule, delta)
    theory, before, after = derive(model), sample(model, 1), sample(model, 2)
    old, new = (getattr(network, quantity + "s") for network in (before, after))
    with suppress(Unsupported):
        state = {w: old} if quantity == "weight" else {k: before.degrees, s: before.strengths}
        later = sp.lambdify(list(state), theory.next_generation(quantity))(*state.values())
        assert (later == new[: len(old)]).all()
    with suppress(Unsupported):
        assert set(new[len(old) * (quantity != "weight" or not model.replace or model.on != "edge") :]) == {
            float(theory.by_age(quantity, 1))
        }
    with suppress(Unsupported):
        equation, table = theory.master_equation(quantity), spectrum(before, quantity)
        for x, count in spectrum(after, quantity).items() if len(equation.lhs.args) == 2 else ():
            right = equation.rhs.subs({n: 1, equation.lhs.args[0]: x})
            assert right.replace(equation.lhs.func, lambda x, _: sp.Integer(table.get(x, 0))) == count


@pytest.mark.slow
@settings(quick, max_examples=60)
@given(rules(simple=True), st.integers(0, 1))
def test_diameter_equals_that_of_the_built_graph(rule, delta):
    model = at(rule, delta)
    try:
        formula = derive(model).diameter(n)
    except Unsupported as reason:
        assert model.replace and "shortest path" in str(reason)  # noqa: PT017, PT018
        return
    for size in sizes(model, 700):
        graph = graph_of(model, size)
        expected = nx.diameter(graph, usebounds=True) if nx.is_connected(graph) else sp.oo
        assert derive(model).diameter(size) == formula.subs(n, size) == expected


@pytest.mark.slow
@pytest.mark.parametrize("edges", ["u-x x-v", "u-x x-v u-y y-v", "u-x x-y y-v", "u-x x-y y-v u-a a-b b-v x-b a-y"])
@pytest.mark.parametrize("initial", ["edge", "triangle", K4, KITE, PENTAGON, [(0, 1, 1), (0, 1, 1)]])
def test_diameter_of_a_fractal(edges, initial):
    model = Pseudofractal(Move(edges), initial=initial, replace=True)
    for size in sizes(model, 200):
        assert derive(model).diameter(n).subs(n, size) == nx.diameter(graph_of(model, size))


@pytest.mark.slow
@quick
@given(rules(simple=True), st.integers(0, 1))
def test_clustering_agrees_with_the_built_graph(rule, delta):
    model = at(rule, delta)
    theory = derive(model)
    if theory.vertices(3) - theory.vertices(2) <= theory.vertices(2) - theory.vertices(1):
        return
    size = sizes(model, 4000)[-1]
    graph, first = graph_of(model, size), int(theory.vertices(0))
    local = nx.clustering(graph)
    # Only the initial vertices, and the ages that the graph has not reached, separate its mean from the limit.
    older = (theory.vertices(1) - first) / (theory.vertices(size + 1) - theory.vertices(size))
    assert abs(sum(local.values()) / len(graph) - float(theory.mean_clustering)) <= first / len(graph) + older
    least = min(degree for vertex, degree in graph.degree if vertex >= first)
    values = [local[vertex] for vertex, degree in graph.degree if degree == least and vertex >= first]
    assert float(theory.clustering(least)) == pytest.approx(sum(values) / len(values), abs=float(older) + 1e-12)


def test_published_values():
    apollonian, koch, flower = derive(at(APOLLONIAN, 0)), derive(at(KOCH, 0)), derive(FLOWER)
    assert sp.expand(apollonian.vertices(n) - 3 - (3**n - 1) / 2) == 0
    assert apollonian.gamma_k == derive(APOLLONIAN).gamma_s == 1 + sp.log(3) / sp.log(2)
    assert (apollonian.gamma_w, apollonian.dimension, apollonian.transitivity) == (sp.oo, sp.oo, 0)
    assert float(apollonian.mean_clustering) == pytest.approx(0.82841, abs=5e-6)
    assert (koch.vertices(n), koch.gamma_k, koch.clustering(k)) == (2 * 4**n + 1, 3, 1 / (k - 1))
    assert (flower.gamma_k, flower.dimension, flower.mean_clustering) == (3, 2, 0)
    assert flower.diameter(9) == 2 * flower.diameter(8) == 768


def test_a_spectrum_may_be_exponential():
    tree, koch = derive(TREE), derive(KOCH)
    assert (tree.gamma_k, tree.degree.pmf(k), tree.degree.moment(2), tree.dimension) == (sp.oo, 2**-k, 6, sp.oo)
    assert (koch.gamma_w, koch.by_age("weight", m)) == (sp.oo, 1 + Delta * (m - 1))


@pytest.mark.slow
def test_the_density_of_triangles_may_stay_above_zero():
    model = Pseudofractal(Move("u-x u-y x-y"), on="vertex")
    assert derive(model).transitivity == sp.Rational(1, 3)
    assert nx.transitivity(graph_of(model, 7)) == pytest.approx(1 / 3, rel=0.01)


def test_a_rule_may_grow_linearly_or_stop():
    tower, stopped = derive(TOWER), derive(on_triangles("u-x v-y w-z", replace=True))
    assert (tower.vertices(n), tower.degree.pmf(4), tower.dimension, tower.diameter(n)) == (3 * n + 3, 1, 1, n + 1)
    assert sample(TOWER, 300).vertices == 903
    assert stopped.vertices(10**9) == 6
    with pytest.raises(Unsupported, match="no triangle is active"):
        stopped.gamma_k  # noqa: B018


def test_an_edge_that_replaces_itself_keeps_its_diameter():
    assert derive(Pseudofractal(Move("u-v"), initial="edge", replace=True)).diameter(n) == 1


def test_what_does_not_close_is_refused():
    uneven = derive(Pseudofractal(Move("u-x x-v u-a a-b b-v"), replace=True))
    assert uneven.dimension == sp.log(5) / sp.log(2)
    with pytest.raises(Unsupported, match="shortest path"):
        uneven.diameter(3)
    with pytest.raises(Unsupported, match="differ in their degree"):
        derive(Pseudofractal(Move("u-x v-x x-y"))).by_age("degree", m)
    with pytest.raises(Unsupported, match="puts u-v back"):
        derive(Pseudofractal(Move("u-v u-x x-v"), replace=True)).clustering(k)
    with pytest.raises(Unsupported, match="cannot tell"):
        derive(PAPER).count("degree", m**2, n)
    with pytest.raises(Unsupported, match="may be 1"):
        derive(Pseudofractal(Move("x-y:a"), replace=True)).vertices(n)


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule", [PAPER, APOLLONIAN, KOCH, FLOWER, TREE, Pseudofractal(PAPER.move, initial="edge")], ids=repr
)
def test_counts_by_age_hold_on_the_whole_region(rule):
    theory = derive(rule)
    region = region_of(rule).where(Condition(m - 1, ">="), Condition(n, ">="), integers=[m, n])
    for quantity in QUANTITIES[rule is FLOWER :]:
        x = theory.by_age(quantity, m)
        count, tail = theory.count(quantity, x, n, region), theory.law(quantity).ccdf(x)
        for delta, size, age in itertools.product((0, 2), (0, 2), (1, 2, 3, 4)):
            point, model = {Delta: delta, n: size, m: age}, at(rule, delta)
            assert count.subs(point) == spectrum(sample(model, size), quantity).get(x.subs(point), 0)
            assert delta == 0 or tail.subs(point) == derive(model).law(quantity).ccdf(x.subs(point))


PARTS = [("total", name) for name in ("vertices", "edges", "total_weight")]
PARTS += [("clustering", k), ("mean_clustering",), ("transitivity",), ("dimension",), ("reach", True), ("reach", False)]
PARTS += itertools.product(("exponent", "law", "master_equation", "by_age", "next_generation", "count"), QUANTITIES)


def failing(solution, parts=PARTS):
    """Evaluate each checked step at some points of its region, and return the parts in which one is false."""
    steps = {}
    for part, *arguments in parts:
        with suppress(Unsupported):
            derived = getattr(solution, part)(*arguments)
            steps |= {step: part for step in derived.argue(derived.value) if step.region is not None}
    wrong = set()
    for step, part in steps.items():
        symbols = sorted(step.statement.free_symbols | step.region.symbols, key=str)
        for values in ((0, 0, 0), (2, 0, 0), (2, 0, 1), (3, 2, 5)):
            if step.region.contains(point := dict(zip(symbols, map(sp.Integer, values), strict=False))):
                gap = (step.statement.lhs - step.statement.rhs).xreplace(point)
                if not sp.Rel(sp.sympify(gap).evalf(chop=1e-12), 0.0 * gap, step.statement.rel_op):
                    wrong.add(part)
    return wrong


@pytest.mark.slow
@settings(quick, max_examples=12)
@given(st.one_of(rules(), st.sampled_from([PAPER, APOLLONIAN, KOCH, FLOWER, TREE, TOWER])))
def test_every_checked_step_is_true(rule):
    assert not failing(solution_of(rule))


def test_a_broken_derivation_breaks_its_argument(monkeypatch):
    theory = type(solution_of(PAPER))(PAPER)
    theory.clustering(k)  # The recurrences are certified before they are broken.
    right, exponent = Course.formula, Spectrum.exponent
    monkeypatch.setattr(Spectrum, "exponent", lambda self: exponent(self) + int(self.quantity == "degree"))
    assert not failing(theory, [("exponent", "strength")])
    assert failing(theory, [("exponent", "degree")])
    monkeypatch.setattr(Course, "formula", lambda self, age: right(self, age) + age)
    for part in [("total", "edges"), ("law", "weight"), ("by_age", "degree"), ("count", "weight"), ("clustering", k)]:
        assert failing(theory, [part])


def test_an_unchecked_argument_says_so():
    assert any(step.restates for step in solution_of(PAPER).diameter(sp.Integer(2)).steps())
    assert not any(step.restates for step in solution_of(FLOWER).dimension().steps())


@pytest.mark.parametrize(
    ("move", "options", "reason"),
    [
        (Move("u-x v-x"), {"on": "triangle"}, "symmetric in u, v and w"),
        (Move("u-x:2 x-v v-y:2 y-w w-z:2 z-u"), {"on": "triangle"}, "symmetric"),
        (Move("u-x"), {"replace": True}, "symmetric in u and v"),
        (Move("u-x"), {"on": "vertex", "replace": True}, "no end"),
        (Move("u-x", 1), {"on": "vertex"}, "no edge of its own"),
        (Move("u-x v-x"), {"on": "vertex"}, "among u and new"),
        (Move("u-x v-x", "Delta"), {"replace": True}, "not there to reinforce"),
        (Move("u-v v-w u-w"), {"on": "triangle"}, "parallel"),
        (Move("u-x v-x w-x"), {"on": "triangle", "initial": "edge"}, "no triangle"),
        (Move("u-x v-x w-x"), {"on": "triangle", "initial": [*K4, (0, 1, 1)]}, "parallel"),
        (Move("u-x v-x"), {"on": "edges"}, "'edge'"),
        (Move("u-x v-x"), {"replace": "no"}, "True or False"),
        (Move("x-i", pick={"i": "k"}), {}, "no pick"),
        (Move("u-x v-x", spread={"u": 1, "v": 1}), {}, "no spread"),
        (Move("x->u x->v"), {}, "undirected"),
    ],
)
def test_a_rule_without_a_meaning_is_refused(move, options, reason):
    with pytest.raises(InvalidInput, match=reason):
        Pseudofractal(move, **options)


@pytest.mark.parametrize(("model", "size"), [(at(APOLLONIAN, 1), 40), (FLOWER, 30), (TREE, 10**9), (TOWER, 10**9)])
def test_a_generation_that_cannot_fit_is_refused(model, size):
    with pytest.raises(InvalidInput, match="size = "):
        sample(model, size)
