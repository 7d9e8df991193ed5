import re

import networkx as nx
import pytest
from hypothesis import Phase, find, given, settings

import edgeproof as ep
from edgeproof.testing import assert_follows, models, moves, networks

UNWEIGHTED = ep.model("two-end", Delta=0)
SEARCH = settings(max_examples=500, phases=[Phase.generate, Phase.shrink])


@pytest.mark.slow
def test_strategies_shrink_to_the_simplest_case():
    assert find(moves(), lambda move: True, settings=SEARCH) == ep.Move("u-x")
    assert find(models(), lambda model: model.rewire > 0, settings=SEARCH) == ep.Growth(ep.Move("u-x"), rewire="1/2")
    assert find(networks(UNWEIGHTED), lambda network: network.vertices > 10, settings=SEARCH).vertices == 11


@settings(max_examples=30)
@given(models(without=["mixtures", "choices", "strong", "random", "offset", "nonlinear", "fitness", "rewire"]))
def test_features_can_be_left_out(model):
    assert model == ep.Growth(model.moves[0], initial=model.initial)
    assert not re.search("strong|random", model.moves[0].edges)


@pytest.mark.slow
@settings(max_examples=30)
@given(networks(models(kind="pseudofractal") | models(kind="configuration") | models()))
def test_networks_of_every_kind_are_small(network):
    assert len(network.edges) < 50_000
    assert network.degrees.sum() == 2 * len(network.edges)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: models(without=["fitnes"]), "Did you mean 'fitness'"),
        (lambda: models(kind="tree"), "kind"),
        (lambda: networks(ep.model("two-end")), "Delta unset"),
        (lambda: networks(max_size=0), "max_size"),
        (lambda: assert_follows(nx.Graph(), UNWEIGHTED), "generator"),
        (lambda: assert_follows(lambda size, rng: None, UNWEIGHTED), "give a Network"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ep.InvalidInput, match=words):
        call()


@pytest.mark.slow
@settings(max_examples=10)
@given(models())
def test_our_sampler_follows_its_rules(model):
    assert_follows(lambda size, rng: ep.sample(model, size, rng=rng), model, size=200, level=1e-4, rng=1)


def test_generators_of_networkx():
    tree = ep.Growth(ep.Move("x-strong"), initial="edge")
    assert_follows(lambda size, rng: nx.barabasi_albert_graph(size, 1, seed=rng), tree, size=3000, rng=1)
    assert_follows(lambda size, rng: nx.dorogovtsev_goltsev_mendes_graph(size), ep.model("pseudofractal", Delta=0))


@pytest.mark.slow
def test_a_failure_can_be_repeated():
    def uniform_choice(size, rng):
        return ep.sample(ep.Growth(ep.Move("u-x v-x", 1), preference=1), size, rng=rng)

    def message(rng):
        with pytest.raises(AssertionError) as failure:
            assert_follows(uniform_choice, ep.model("two-end", Delta=1), size=10_000, rng=rng)
        return str(failure.value)

    first = message(None)
    assert first.startswith("uniform_choice does not follow the model")
    assert message(int(re.search(r"rng=(\d+)", first)[1])) == first


def test_a_network_too_small_to_test_does_not_pass():
    with pytest.raises(AssertionError, match=r"could not be tested.*too small"):
        assert_follows(lambda size, rng: nx.complete_graph(3), UNWEIGHTED)


@pytest.mark.slow
def test_networkit_has_one_right_generator_and_one_wrong():
    nk = pytest.importorskip("networkit")

    def static(size, rng):
        nk.setSeed(int(rng.integers(2**31)), False)
        return nk.generators.DorogovtsevMendesGenerator(size).generate()

    def dynamic(size, rng):
        nk.setSeed(int(rng.integers(2**31)), False)
        graph = nk.Graph()
        nk.dynamics.GraphUpdater(graph).update(nk.generators.DynamicDorogovtsevMendesGenerator().generate(size))
        return graph

    assert_follows(dynamic, UNWEIGHTED, rng=1)
    if nk.__version__ != "11.3":
        pytest.skip("the fault of the static generator is known only in NetworKit 11.3")
    with pytest.raises(AssertionError, match=r"4[12]\.\d+% of the vertices have degree 2, against (49\.9|50)"):
        assert_follows(static, UNWEIGHTED, rng=1)
