import numpy as np
import pytest
from scipy import stats

from analytic import InvalidInput, selection_probabilities
from simulate import Network, choose_edges
from simulate.selection import METHODS

LEVEL = 1e-5
PATH = Network([(0, 1), (1, 2)], [1, 2])
TANGLE = Network([(0, 1), (0, 1), (1, 1), (1, 3), (3, 4), (4, 0), (5, 6)], [1, 2, 3, 0, 5, 0.5, 0], vertices=8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("network", "p"), [(PATH, None), (TANGLE, None), (TANGLE, "1/20")])
def test_frequencies_match_the_exact_shares(network, p, method):
    counts = np.bincount(choose_edges(network, 30_000, method=method, p=p, rng=1), minlength=len(network.edges))
    for count, share in zip(counts, selection_probabilities(network, method).shares, strict=True):
        assert stats.binomtest(count, 30_000, float(share)).pvalue > LEVEL


def test_the_printed_procedure_is_not_in_proportion_to_weight():
    chosen = choose_edges(PATH, 30_000, method="vertex-first-printed", rng=1)
    assert stats.binomtest(int(chosen.sum()), 30_000, 2 / 3).pvalue < LEVEL


def test_a_visit_takes_a_whole_bunch_at_p_equal_to_one():
    triangles = Network([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)])
    first, second = choose_edges(triangles, 2000, method="vertex-first", p=1, rng=1).reshape(-1, 2).T
    assert (first != second).all()
    assert (first // 3 == second // 3).all()


@pytest.mark.parametrize("method", METHODS)
def test_no_edges_wanted(method):
    assert choose_edges(PATH, 0, method=method).shape == (0,)


@pytest.mark.parametrize(
    ("network", "count", "options", "message"),
    [
        ([(0, 1)], 1, {}, "give a Network"),
        (Network([], vertices=2), 1, {}, "no edge"),
        (Network([(0, 1)], [0]), 1, {}, "no edge"),
        (PATH, -1, {}, "count"),
        (PATH, 10**14, {}, "memory"),
        (PATH, 1, {"method": "vertex_first"}, "Did you mean 'vertex-first'"),
        (PATH, 1, {"p": 0}, "above 0"),
        (PATH, 1, {"p": "q"}, "above 0"),
        (PATH, 1, {"p": 0.6}, "at most 0.5"),
        (PATH, 1, {"p": 1e-30}, "raise p"),
    ],
)
def test_bad_input(network, count, options, message):
    with pytest.raises(InvalidInput, match=message):
        choose_edges(network, count, **{"method": "vertex-first-weighted"} | options)
