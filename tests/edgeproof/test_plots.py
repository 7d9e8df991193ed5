"""The plots show the numbers that they claim to."""

import io
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import edgeproof as ep
from edgeproof import plots
from edgeproof.plots.bins import log_bins
from edgeproof.plots.laws import draw_comparison
from simulate.comparison.agreement import compare_laws

TWO_END = ep.model("two-end", Delta=1)


@pytest.fixture
def ax():
    """Axes that must render, and be drawn on without pyplot's help."""
    figure = Figure(layout="constrained")
    yield figure.add_subplot()
    figure.savefig(io.BytesIO(), format="svg")
    assert not pyplot.get_fignums()


def labels(ax):
    return sorted(text.get_text() for text in ax.texts)


def residuals(ax):
    return ax.figure.axes[1].lines[-1].get_ydata()


@pytest.mark.slow
def test_a_distribution_has_the_exact_law_the_samples_and_residuals(ax):
    assert plots.distribution(TWO_END, "degree", size=2000, rng=1, ax=ax) is ax
    exact, sampled = (line.get_xydata() for line in ax.lines)
    assert exact[0] == pytest.approx([2, 3 / 5])
    assert sampled[0] == pytest.approx([2, 3 / 5], abs=0.01)
    law = ep.derive(TWO_END).degree
    assert float(law.pmf(int(exact[-1, 0]) + 2)) < exact[-1, 1] < float(law.pmf(int(exact[-1, 0]) - 2))
    assert (ax.get_xscale(), ax.get_yscale(), len(ax.collections)) == ("log", "log", 1)
    assert 0.3 < np.sqrt(np.mean(residuals(ax) ** 2)) < 2


def test_a_wrong_law_and_an_empty_bin_show_in_the_residuals(ax):
    wrong = ep.derive(ep.model("two-end", Delta=2)).degree
    comparison = compare_laws(TWO_END, {"degree": wrong}, size=2000, rng=1)["degree"]
    kept = np.arange(len(comparison.exact)) != 3
    draw_comparison(replace(comparison, sampled=comparison.sampled * kept, error=comparison.error * kept), ax)
    assert residuals(ax)[[0, 3]].max() < -10
    assert ax.figure.axes[1].get_ylim()[0] < residuals(ax).min()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "quantity", "first"),
    [(ep.Configuration("Poisson(2)", 1), "degree", 0), (ep.model("two-end", Delta=0), "weight", 1)],
    ids=["the value 0", "a single value"],
)
def test_awkward_laws_stay_on_the_axes(model, quantity, first, ax):
    plots.distribution(model, quantity, size=500, rng=1, ax=ax)
    assert ax.get_xlim()[0] < first == ax.lines[1].get_xdata()[0] < ax.get_xlim()[1]


def test_a_pseudofractal_is_drawn_by_its_counts(ax):
    plots.distribution(ep.model("pseudofractal", Delta=1), "weight", size=3, ax=ax)
    assert [sorted(line.get_xydata().tolist()) for line in ax.lines] == [[[1, 96], [2, 24], [4, 6], [8, 3]]] * 2


def test_exponents_leave_a_named_gap_at_infinity(ax):
    assert plots.exponents(ep.model("two-end"), "Delta", [2, 0, "1"], ax=ax) is ax
    weight, _, degree = ax.lines
    np.testing.assert_equal(weight.get_xydata(), [[0, np.nan], [1, 4], [2, 3]])
    assert degree.get_ydata()[:2].tolist() == [3, 2.5]
    assert "infinite" in weight.get_label()
    assert "infinite" not in degree.get_label()


def test_a_network_shows_each_parallel_edge_and_loop(ax):
    assert plots.network(ep.Network([[0, 0], [0, 1], [1, 0], [2, 3]], [7, 2, 0.5, 1]), ax=ax) is ax
    edges, vertices = ax.collections
    assert labels(ax) == ["0.5", "2", "7"]
    assert len({text.get_position() for text in ax.texts}) == 3
    assert np.argsort(edges.get_linewidths()).tolist() == [2, 3, 1, 0]
    assert len(vertices.get_offsets()) == 4


def test_a_network_is_drawn_from_a_file(ax, tmp_path):
    (tmp_path / "edges.txt").write_text("a b 2\nb c 7\n")
    assert labels(plots.network(tmp_path / "edges.txt", ax=ax)) == ["2", "7"]


def test_a_move_is_drawn_before_and_after(ax):
    assert plots.move(ep.Move("u-x:2 x-strong", reinforce="Delta"), ax=ax) is ax
    vertices = ["u", "v", "strong"] * 2 + ["x"]
    assert labels(ax) == sorted([*vertices, "w", "w + Δ", "2", "1", "before", "→", "after"])


def test_a_directed_graph_of_another_library_is_drawn_with_arrows(ax):
    plots.network(nx.DiGraph({0: [], 1: [0]}), ax=ax)
    _, heads, vertices = ax.collections
    tip, head, tail = heads.get_paths()[0].vertices[0], *vertices.get_offsets()
    assert np.linalg.norm(tip - head) < np.linalg.norm(tip - tail)


def test_picks_spreads_and_lone_vertices_are_drawn(ax):
    plots.move(ep.Move("x->j y", pick={"i": "k_in + 1", "j": "successor(i)"}, spread={"j": 2}), ax=ax)
    assert [text for text in labels(ax) if text in "ijuvxy"] == list("iijjxy")
    for words in ("in proportion to k_in + 1", "successor of i", "edges of j share 2"):
        assert words in "".join(labels(ax))


@pytest.mark.parametrize(
    ("name", "vertices", "edges"), [("apollonian", "uuvvwwx", [3, 6]), ("flower-2-2", "uuvvxy", [1, 4])]
)
def test_a_move_is_drawn_on_its_cluster(name, vertices, edges, ax):
    plots.move(name, ax=ax)
    circles = [text for text in ax.texts if text.get_color() == "white"]
    assert sorted(text.get_text() for text in circles) == list(vertices)
    assert len({text.get_position() for text in circles}) == len(vertices)
    assert [len(c.get_paths()) for c in ax.collections if isinstance(c, LineCollection)] == edges


def test_without_axes_there_is_a_new_figure():
    first, second = plots.move(ep.Move("", 1)), plots.network(ep.sample(ep.Configuration(0, 1), 3))
    assert first.figure is not second.figure
    pyplot.close("all")


@pytest.mark.parametrize(
    ("move", "words", "edges"),
    [
        (ep.Move("u1-x u2-x u3-x u4-x", on=4, reuse=2), "4-clique is chosen by its attraction, which gains 2", [6, 10]),
        (ep.Move("u-x:w/2", "1 - w/4"), "3*w/4 + 1", [1, 2]),
        (
            ep.Move("x-i x-j", pick={"i": "1", "j": "neighbors(i, p)"}),
            "each neighbour of i, kept with the chance p",
            [1, 3],
        ),
        (ep.Move("", pick={"i": "age()"}, remove="i"), "i is removed", [3, 0]),
        (ep.Move("u-x v-x", remove="u-v"), "the edge between u and v is removed", [1, 2]),
    ],
)
def test_cliques_formulas_copying_and_removal_are_drawn(move, words, edges, ax):
    plots.move(move, ax=ax)
    assert words in " ".join(labels(ax))
    assert [len(c.get_paths()) for c in ax.collections if isinstance(c, LineCollection)] == edges
    circles = [text.get_position() for text in ax.texts if text.get_color() == "white"]
    assert len(set(circles)) == len(circles)


def test_a_rule_without_an_exact_law_gets_its_samples_and_its_slope(ax):
    model = ep.Growth(ep.Move("x-i", pick={"i": "s"}, spread={"i": 1}))
    plots.distribution(model, "degree", size=2000, replicas=8, rng=1, ax=ax)
    samples, slope = (line.get_xydata() for line in ax.lines)
    leaves = np.mean(ep.sample(model, 20_000, rng=2).degrees == 1)
    assert samples[0] == pytest.approx([1, leaves], abs=0.02)
    rise = np.diff(np.log(slope), axis=0)[0]
    assert rise[1] / rise[0] == pytest.approx(-7 / 3)  # (4δ + 3)/(2δ + 1), by Barrat, Barthélemy and Vespignani.
    assert "mean-field" in ax.lines[1].get_label()


@pytest.mark.parametrize("draw", ["zipf", "pareto", "exponential"])
def test_the_heights_of_bins_add_up_to_one(draw):
    values = getattr(np.random.default_rng(1), draw)(2.5, 5000) / 3
    bins = log_bins(values)
    assert bins.on_lattice == (draw == "zipf")
    assert bins.heights(values) @ bins.widths == pytest.approx(1, abs=0.002)


def test_data_are_drawn_on_the_bands_of_a_model():
    # The data have the degrees of the pseudofractal, in which C(k) = 2/k and s(k) = k as in the model.
    data, panels = nx.dorogovtsev_goltsev_mendes_graph(5), Figure().subplots(2, 3)
    drawn = plots.compare(data, ep.model("two-end", Delta=0), replicas=20, rng=1, ax=panels)
    assert list(drawn) == list(panels.ravel())
    for panel, name in zip(drawn, ["Q(w)", "R(s)", "P(k)", "s(k)", "C(k)", "{nn}}(k)"], strict=True):
        assert name in panel.get_ylabel()
        assert len(panel.collections) == 1
    model, observed = zip(*([line.get_xydata() for line in panel.lines] for panel in drawn), strict=True)
    assert observed[2][0] == pytest.approx([2, 81 / 123])
    assert model[2][0] == pytest.approx([2, 1 / 2], abs=0.03)
    assert observed[4][:2] == pytest.approx(np.array([[2, 1], [4, 1 / 2]]))
    assert observed[5][0, 1] == pytest.approx(nx.average_degree_connectivity(data)[2])


def test_weights_of_another_spacing_are_compared_as_densities():
    data = ep.sample(ep.model("two-end", Delta=2), 3000, rng=1)
    weights = plots.compare(data, TWO_END, replicas=5, rng=1, ax=Figure().subplots(6))[0]
    assert weights.get_ylabel().startswith("density")
    assert weights.lines[1].get_xydata()[0] == pytest.approx([1, np.mean(data.weights == 1) / 2])


@pytest.mark.slow
@pytest.mark.parametrize("model", ["two-end", "pseudofractal", ep.Configuration("Poisson(c)", 1)])
def test_a_comparison_takes_the_nearest_values_of_unset_parameters(model):
    drawn = plots.compare(nx.les_miserables_graph(), model, replicas=5, rng=1, ax=Figure().subplots(6))
    assert "nearest" in drawn[0].get_legend().get_texts()[1].get_text()


@pytest.mark.parametrize(
    "call",
    [
        lambda: plots.distribution(TWO_END, "degrees"),
        lambda: plots.distribution(ep.model("two-end"), "degree"),
        lambda: plots.exponents(ep.model("two-end"), "Delta", 3),
        lambda: plots.exponents(ep.model("two-end"), "Delta", range(10**9)),
        lambda: plots.exponents(ep.model("several-edges"), "Delta", [1]),
        lambda: plots.network(ep.sample(TWO_END, 1000, rng=1)),
        lambda: plots.network(TWO_END),
        lambda: plots.move("mixed"),
        lambda: plots.compare(nx.empty_graph(3), TWO_END),
        lambda: plots.compare(nx.path_graph(30), TWO_END, replicas=10**6),
        lambda: plots.compare(nx.path_graph(30), TWO_END, replicas=2, ax=Figure().add_subplot()),
        lambda: plots.distribution(TWO_END, "in_degree"),
        lambda: plots.move(ep.Move("u-x"), ax="left"),
    ],
)
def test_bad_input_opens_no_figure(call):
    with pytest.raises(ep.InvalidInput):
        call()
    assert not pyplot.get_fignums()
