# ruff: noqa: C408
"""The brute force, which reads the text of a rule, against the enumeration and both samplers.

Everything else reads the description of a step, and would share a fault in the translation.
"""

import contextlib
import itertools
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, assume, given, reject, settings
from scipy import stats

from analytic import Growth, Move, Unsupported, derive
from analytic.models.features import PLAIN_GROWTH
from analytic.models.growth import step_of
from analytic.models.move import keywords_of
from analytic.reference.enumeration import enumerate_counts, histories
from edgeproof.testing import models
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow

sys.path.insert(0, str(Path(__file__).parent))
from brute_force import BruteForce

pytestmark = pytest.mark.slow

K3, K4 = ([(i, j, 1 + j - i) for i, j in itertools.combinations(range(n), 2)] for n in (3, 4))
PATH = [(0, 1, 1), (1, 2, 3)]
KNOT = [(0, 0, 2), (0, 1, 1), (2, 1, 1), (2, 3, 1)]
COIN = {1: Fraction(1, 3), 2: Fraction(2, 3)}
HALF = Fraction(1, 2)
NEIGHBORS = {"i": "1", "j": "neighbors(i, 1/3)"}

# The steps, the arguments of each Move, and those of Growth.
RULES = {
    "two ends": (2, [dict(edges="u-x:2 v-x", reinforce=COIN)], dict(preference="w**2 + 1")),
    "one end of two edges": (1, [dict(edges="u-x x-y", reinforce=2)], dict(choices=2)),
    "strong and random": (1, [dict(edges="x-strong strong-random", reinforce=5)], dict(choices=2)),
    "mixture": (2, [dict(edges="u-v", probability=HALF), dict(edges="z", reinforce=1, probability=HALF)], {}),
    "fitness": (2, [dict(edges="u-x", reinforce=1)], dict(fitness=COIN, initial=[(0, 1, 1)])),
    "rewire": (1, [dict(edges="u->x", reinforce=1)], dict(rewire=HALF)),
    "tail and head": (2, [dict(edges="v->x x->u:2", reinforce=1)], {}),
    "strong arcs": (2, [dict(edges="x->strong")], {}),
    "measures": (2, [dict(edges="x->i j->x:2", pick={"i": "k_in + 2*s_out", "j": "s_in*k_out + 1"})], {}),
    "loops count twice": (2, [dict(edges="x-i", pick={"i": "k*s"})], dict(initial=KNOT)),
    "distinct": (1, [dict(edges="x-i j-x:2", pick={"i": "k", "j": "s"})], dict(distinct=True, choices=2, initial=KNOT)),
    "distinct beside roles": (1, [dict(edges="u-i random-j", pick={"i": "k", "j": "1"})], dict(distinct=True)),
    "neighbor": (2, [dict(edges="x-j y", pick={"i": "1", "j": "neighbor(i)"})], dict(initial=KNOT)),
    "distinct neighbor": (
        1, [dict(edges="x-i x-j:2", pick={"i": "k", "j": "neighbor(i)"})], dict(distinct=True, choices=2, initial=KNOT),
    ),
    "successor": (2, [dict(edges="x->j", pick={"i": "1", "j": "successor(i)"})], dict(initial=KNOT)),
    "neighbor along arcs": (2, [dict(edges="j->x", pick={"j": "neighbor(u)"})], {}),
    "spread": (2, [dict(edges="x-i", pick={"i": "s"}, spread={"i": COIN})], dict(initial=KNOT)),
    "spread and reinforce": (1, [dict(edges="x->u", reinforce=1, spread={"u": 1, "v": 2})], dict(choices=2)),
    "random choices": (2, [dict(edges="x-i", pick={"i": "k + 1"})], dict(choices={0: HALF, 2: HALF})),
    "vertex fitness": (2, [dict(edges="x-i", pick={"i": "fitness*k"})], dict(vertex_fitness=COIN)),
    "rise by the weight": (1, [dict(edges="u-x:w/2", reinforce="1 - w/4")], dict(choices=2)),
    "falling rise": (2, [dict(edges="u->x:2*weight(u,v)", reinforce={"-w/2": HALF, "degree(v)": HALF})], {}),
    "shares": (
        1, [dict(edges="x-i:share(strength(i)) x-u:3*share(w*fitness(u))", reinforce="share(1)", pick={"i": "k"})],
        dict(choices=2, vertex_fitness=COIN, initial=[(0, 1, HALF)]),
    ),
    "sides": (2, [dict(edges="x->i:(1+in_degree(i)+out_strength(i)/3)", pick={"i": "s"}, spread={"i": 1})], {}),
    "apollonian": (3, [dict(edges="u-x v-x w-x", on="triangle", replace=True)], dict(initial=K3)),
    "uneven on a triangle": (
        2, [dict(edges="u-x:weight(v,w) v-x", on="triangle", reuse=2, reinforce="1/degree(w)")], dict(initial=K3),
    ),
    "cliques of two sizes": (
        2, [dict(edges="u1-x u2-x u3-x u4-x", on=4, replace=True, probability=HALF),
            dict(edges="", on="triangle", reinforce=1, probability=HALF)], dict(initial=K4),
    ),
    "a clique twice": (1, [dict(edges="x->u v->x", on=3, replace=True, reinforce=1)], dict(initial=K3, choices=2)),
    "triangles from a set": (
        2, [dict(edges="x-i x-j", pick={"i": "Max(0, s - 4)", "j": "neighbors(i, 1/2, Max(0, s - 4))"},
                 probability=HALF),
            dict(edges="", on="triangle", reinforce=1, probability=HALF)], dict(initial=K3),
    ),
    "cliques that break": (
        3, [dict(edges="u-x v-x", remove="u-w", on="triangle", probability=HALF),
            dict(edges="", remove="random", probability=HALF)], dict(initial=K3),
    ),
    "copying": (2, [dict(edges="x-j:share(degree(j)) y", pick=NEIGHBORS)], dict(initial=KNOT)),
    "stand-ins": (2, [dict(edges="x->j x->i:2", pick={"i": "1", "j": "successors(i, 1/2, k_in + 1)"})], {}),
    "distinct sets": (
        1, [dict(edges="x-j", pick={"i": "k", "j": "neighbors(i, 1/2, k)"}, remove="i-j")],
        dict(distinct=True, initial=[*KNOT, (1, 2, 5)]),
    ),
    "ageing": (3, [dict(edges="x-i", pick={"i": "k*age()**2 + 1/age()"})], {}),
    "a window of ages": (4, [dict(edges="x-i", pick={"i": "Max(0, 2 - Abs(age() - 2))"})], dict(initial=[(0, 1, 1)])),
    "ageing edges": (3, [dict(edges="u->x", reinforce=1)], dict(preference="w*2**(-age())")),
    "distinct by age": (2, [dict(edges="x-i", pick={"i": "age()"})], dict(distinct=True, choices=2)),
    "time": (3, [dict(edges="x->i", pick={"i": "k_in + 1"})], dict(choices="2*time()/3")),
    "vertex removal": (
        3, [dict(edges="x-i x-j", pick={"i": "s", "j": "k*age()"}, probability=HALF),
            dict(edges="", pick={"i": "1"}, remove="i", probability=HALF)], dict(distinct=True),
    ),
    "edge removal": (
        3, [dict(edges="x->v:1/3", remove="u->v", probability=HALF), dict(edges="", remove="u", probability=HALF)], {},
    ),
    "moving an edge": (2, [dict(edges="j-l", pick={"i": "1", "j": "neighbor(i)", "l": "k + 1"}, remove="i-j")], {}),
    "removal and rewiring": (2, [dict(edges="x", pick={"i": "k"}, remove="i")], dict(rewire=HALF, initial=KNOT)),
    "no edges": (
        3, [dict(edges="x-i", pick={"i": "k + 1", "j": "neighbor(i)"}, spread={"j": 1})], dict(initial="2 vertices"),
    ),
}  # fmt: skip


def p_value(networks, force, law):
    seen = Counter(
        force.outcome(zip(*n.edges.T.tolist(), n.weights.tolist(), strict=True), n.vertices) for n in networks
    )
    assert set(seen) <= set(law)
    cells = [[0, 0.0]]
    for outcome in sorted(law, key=law.get):
        if cells[-1][1] >= 10:
            cells.append([0, 0.0])
        cells[-1][0] += seen[outcome]
        cells[-1][1] += float(law[outcome]) * len(networks)
    return stats.chisquare(*zip(*cells, strict=True)).pvalue if cells[1:] else 1.0


def assert_every_route_follows(model, force, size):
    law, enumerated, without_vertices = force.law(size), Counter(), Counter()
    for p, rows in histories(model, size):
        enumerated[force.outcome(rows, None)] += p
    for (rows, _), p in law.items():
        without_vertices[rows, None] += p
    assert enumerated == without_vertices
    batch = next(grow(model, [size], 3000, 1))
    assert p_value([batch.network(row) for row in range(len(batch))], force, law) > 1e-5
    assert p_value(literal_samples(model, size, 200, rng=2), force, law) > 1e-5


@pytest.mark.parametrize(("size", "moves", "options"), RULES.values(), ids=RULES)
def test_every_route_follows_the_manual(size, moves, options):
    options = {"initial": PATH} | options
    model = Growth([Move(**move) for move in moves], **options)
    assert_every_route_follows(model, BruteForce(moves, options), size)


def brute_force_of(rule):
    """Hand the brute force the text of a rule."""
    moves = [{"edges": move.edges} | keywords_of(move) for move in rule.moves]
    names = ("choices", "preference", "fitness", "vertex_fitness", "rewire")
    options = {name: str(value) for name in names if (value := getattr(rule, name)) is not None}
    initial = [(i, j, Fraction(w)) for i, j, w in rule.initial] if rule.initial else repr(rule.initial)
    return BruteForce(moves, options | {"initial": initial, "distinct": rule.distinct})


def is_small_and_rational(rule):
    """The brute force counts in fractions, and merges no states."""
    picks = max(len(branch.picks) for branch in step_of(rule).branches)
    has_roots = any(word in repr(rule).replace("sqrt(time())", "") for word in ("sqrt", "log(w"))
    return not has_roots and picks <= 3 and rule.fitness is rule.vertex_fitness is None and str(rule.choices) != "3"


@settings(max_examples=12, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(models(without=["continuous", "fitness", "strong"]).filter(lambda rule: step_of(rule).features - PLAIN_GROWTH))
def test_drawn_rules_beyond_plain_growth_agree_on_every_route(rule):
    assume(is_small_and_rational(rule))
    assume(rule.choices == 1 or len(step_of(rule).picks) == 1)
    size = 2 if len(list(histories(rule, 1))) <= 8 and len(step_of(rule).picks) <= 2 and not rule.moves[-1].on else 1
    try:
        assert_every_route_follows(rule, brute_force_of(rule), size)
    except Unsupported:
        reject()
    for quantity in ("weight", "degree"):
        with contextlib.suppress(Unsupported):
            assert derive(rule).expected_counts(quantity, size) == enumerate_counts(rule, quantity, size)
