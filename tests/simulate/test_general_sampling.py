"""The compiled sampler of formulas, cliques, copying, ageing and removal, past the sizes that can be enumerated."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import edgeproof as ep
from analytic import Growth, InvalidInput, Move
from simulate.compiled import replicas
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow

UNIFORM = {"i": "1"}
GNC = Growth(Move("x->i x->j", pick={"i": "1", "j": "successors(i)"}), initial="vertex")
DYING = Growth([Move("", 0, "3/4", pick=UNIFORM, remove="i"), Move("x-i", 0, "1/4", pick={"i": "k"})])
LONGER = {
    "rising with age": Growth(Move("x-i", pick={"i": "k*age()^3"})),
    "steep in age": Growth(Move("x-i", pick={"i": "k*exp(-age()/2) + exp(age()/4 - 5)"})),
    "a late window": Growth(Move("x-i", pick={"i": "1/100 + max(0, 3 - abs(age() - 9))"})),
    "copying and removal": Growth(
        [Move("x-i x-j", 0, "3/4", pick={"i": "1", "j": "neighbors(i, 3/4)"}), Move("", 0, "1/4", remove="u-v")]
    ),
    "cliques that break": Growth(
        [Move("u-x v-x w-x", 1, "7/8", on=3, reuse=1), Move("", 0, "1/8", remove="random")], choices="sqrt(time())"
    ),
}


def summary(network):
    degrees = network.degrees
    ends = network.edges.min(axis=1)
    return [network.vertices, len(ends), ends.sum(), degrees[:1].sum(), (degrees**2).sum(), network.weights.sum()]


@pytest.mark.slow
@pytest.mark.parametrize("model", LONGER.values(), ids=LONGER)
def test_the_law_holds_across_pauses_snapshots_and_larger_arrays(model, monkeypatch):
    monkeypatch.setattr(replicas, "BLOCK", 40)
    monkeypatch.setattr(replicas.Replicas, "_general_additions", lambda self: ([1] * len(self.simulation.tables), 1))
    *_, batch = grow(model, [3, 7, 20], 500, 1)
    fast = np.array([summary(batch.network(row)) for row in range(len(batch))])
    literal = np.array([summary(network) for network in literal_samples(model, 20, 120, rng=2)])
    varies = np.ptp(np.vstack([fast, literal]), axis=0) != 0
    assert np.all(stats.mannwhitneyu(fast[:, varies], literal[:, varies]).pvalue > 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "degree", "share"),
    [
        (ep.model("random-apollonian"), 4, 1 / 5),
        (ep.model("copying", p="1/4"), 1, 0.188225),
        (ep.model("vertex-removal", r="1/2"), 0, 0.0864345),
    ],
)
def test_a_large_network_has_the_reference_law(model, degree, share):
    networks = [ep.sample(model, 100_000, rng=seed) for seed in range(4)]
    degrees = np.concatenate([network.degrees for network in networks if network.vertices > 100])
    assert np.mean(degrees == degree) == pytest.approx(share, abs=0.004)


def test_copying_all_arcs_follows_networkx():
    ours = [len(ep.sample(GNC, 59, rng=seed).edges) for seed in range(200)]
    theirs = [nx.gnc_graph(60, seed=seed).number_of_edges() for seed in range(200)]
    assert stats.mannwhitneyu(ours, theirs).pvalue > 1e-4


def test_choices_are_rounded_down_exactly():
    model = Growth(Move("x-i", pick=UNIFORM), choices="time()^(1/3)")
    assert len(ep.sample(model, 1000).edges) - 3 == sum(n * ((n + 1) ** 3 - n**3) for n in range(1, 10)) + 10


def test_a_network_that_dies_out_is_empty():
    network = ep.sample(DYING, 10_000, rng=1)
    assert (network.vertices, len(network.edges)) == (0, 0)
    assert ep.ensemble(DYING, 1000, 8, rng=1) is not None


@pytest.mark.parametrize(
    ("model", "size", "message"),
    [
        (Growth(Move("u-x", "w")), 10**5, "passes 1e308"),
        (Growth(Move("u-x", "-w/2"), preference="1/w"), 10**5, "1e-308"),
        (Growth(Move("x-i:(3 - degree(i))", pick={"i": "k"})), 1000, "gives an edge the weight"),
        (Growth(Move("u-x", "2 - degree(u)")), 1000, "gives an edge the weight"),
        (Growth(Move("u-x", on="triangle", replace=True)), 2, "step 2 finds no triangle"),
        (ep.model("copying", p=1), 10**7, "MiB of memory"),
        (Growth(Move("u-x"), choices="time()^2"), 10**6, "MiB of memory"),
        (Growth(Move("u-x"), choices="2^time()"), 10**6, "MiB of memory"),
    ],
)
def test_a_rule_that_cannot_go_on_says_why(model, size, message):
    with pytest.raises(InvalidInput, match=message):
        ep.sample(model, size, rng=1)


@pytest.mark.slow
def test_the_sampler_is_compiled_even_if_numba_is_told_not_to():
    program = "import edgeproof as ep; print(len(ep.sample(ep.model('random-3-tree'), 10).edges))"
    output = subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert output.split() == [b"33"]
