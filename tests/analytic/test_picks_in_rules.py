"""What a rule with picks refuses, the range that it gives its parameters, and what it warns of."""

import pickle
import warnings

import pytest
import sympy as sp

import edgeproof as ep
from analytic import Configuration, Growth, InvalidInput, Move, Pseudofractal
from analytic.models.growth import linear_preference
from analytic.models.model import model_at, region_of
from edgeproof.files.models import catalogue

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TWO_END = Move("u-x v-x", 1)


def by(pick, edges="x-i", **options):
    return Growth(Move(edges, pick={"i": pick}), **options)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: by("k - 2"), "is -1 at k = 1"),
        (lambda: by("k - 5/2", choices=3), "is -1/2 at k = 2"),
        (lambda: by("9/2 - k"), "is -1/2 at k = 5"),
        (lambda: by("k*(2001/2 - k)"), "at k = 1001"),
        (lambda: by("5 - k", choices=2), "is -1 at k = 6"),
        (lambda: by("5 - k", "x-i x-random"), "is -1 at k = 6"),
        (lambda: by("1/k_in", "x->i"), "finite.*k_in = 0"),
        (lambda: by("sqrt(k - 2)"), "k = 1"),
        (lambda: by("s - 1/2", "x-i:Uniform(0, 1)"), "s = 0"),
        (lambda: by("k + fitness - 2", vertex_fitness="Uniform(0, 3)"), "fitness = 0, k = 1|k = 1, fitness = 0"),
        (lambda: by("5 - fitness", vertex_fitness="Exponential(1)"), "at least 0"),
        (lambda: by("0"), "above 0 at some vertex"),
        (lambda: by("-1"), "at least 0"),
        (lambda: by("k - 1", initial="edge"), "above 0 at some vertex"),
        (lambda: by("fitness*k"), "give vertex_fitness"),
        (lambda: by("k_in + 1"), "undirected"),
        (lambda: Growth(Move("x-j", pick={"i": "k", "j": "successor(i)"})), "undirected"),
        (lambda: Growth(Move("x-i:k", pick={"i": "k"})), "rename the parameter"),
        (lambda: ep.model(by("k + a"), a="k"), "cannot depend on k"),
        (lambda: Growth(Move("x-random"), choices=2, distinct=True), "pick={'i': '1'}"),
        (lambda: by("k", choices=4, distinct=True), "at most 3.*larger initial"),
        (lambda: by("k", choices={1: 0.5, 4: 0.5}, distinct=True), "at most 3"),
        (lambda: by("1", choices="Geometric(1/2)", distinct=True), "at most 3"),
        (lambda: by("k_in", "x->i", choices=2, distinct=True, initial=[(1, 0), (2, 0)]), "at most 1"),
    ],
)
def test_bad_picks_name_the_cause(build, message):
    with pytest.raises(InvalidInput, match=message):
        build()


@pytest.mark.parametrize(
    "pick",
    ["degree", "degre + 1", "w", "k/age", "k + t", "kin + 1", "k_i", "f(k)", "sin(k)", "uniform", "u", "popularity*k"],
)
def test_unknown_words_in_a_pick(pick):
    with pytest.raises(InvalidInput, match=r"unknown (word|function).*k_in, k_out"):
        Move("x-i", pick={"i": pick})


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (lambda: by("k + a"), {"a > -1"}),
        (lambda: by("k + a", choices="m"), {"m >= 1", "a + m > 0", "a > -2"}),
        (lambda: by("k_in + a", "x->i"), {"a > 0"}),
        (lambda: by("k_in + a", "x->i i->y"), {"a >= 0"}),
        (lambda: by("k + a", "x-i x-random"), {"a > -2"}),
        (lambda: by("k + a", "x-i y-random"), {"a >= -1"}),
        (lambda: by("c*k + 1"), {"c >= 0"}),
        (lambda: by("k^g"), set()),
        (lambda: by("k", choices="m", distinct=True), {"m >= 1", "m <= 3"}),
        (lambda: by("s + offset", "x-i:{1: 1/2, 3: 1/2}"), {"offset >= -1"}),
    ],
)
def test_picks_give_the_range_of_their_parameters(rule, expected):
    assert set(map(str, region_of(rule()).conditions)) == expected


def test_a_pick_may_be_zero_where_a_vertex_stops():
    for rule in (by("5 - k"), by("k - 1"), by("k_in", "x->i"), by("5 - k", choices=2, distinct=True)):
        assert rule.parameters == ()


def test_spread_makes_edges_differ():
    move = Move("u-x x-i", pick={"i": "s"}, spread={"i": 1})
    assert linear_preference(Growth(move)) == (1, 0)
    assert linear_preference(Growth(move, preference="w^2")) is None
    with pytest.raises(InvalidInput, match="as weights grow"):
        Growth(move, preference="5 - w")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Growth(TWO_END, preference="k"), "'k' is read as a constant.*degree.*pick"),
        (lambda: Growth(TWO_END, preference="s_u"), "'s_u'.*strength.*pick"),
        (lambda: Growth(TWO_END, preference="w/age"), "'age'"),
        (lambda: Growth(TWO_END, preference="eta*w"), "'eta'.*fitness="),
        (lambda: Growth(TWO_END, choices="t^(1/2)"), "'t'.*time"),
        (lambda: Growth(Move("u-x", "1/N")), "'N'"),
        (lambda: Growth(Move("x-strnog u-x")), "'strnog' is read as a new vertex.*'strong'"),
        (lambda: Growth(Move("u-x radnom")), "'random'"),
        (lambda: Growth(Move("u-x vx")), "'v-x'"),
        (lambda: Growth(Move("x-i")), "'i' is read as a new vertex.*pick"),
        (lambda: Growth(Move("x-hub")), "pick"),
        (lambda: Growth(Move("x-u", pick={"i": "k"})), "nothing is attached"),
        (lambda: by("k", fitness="Uniform(0, 1)"), "no effect.*vertex_fitness"),
        (lambda: by("k", vertex_fitness="Uniform(0, 1)"), "no effect"),
        (lambda: Pseudofractal(Move("u-x v-x", "k_u")), "'k_u'"),
        (lambda: Configuration("Poisson(2)", "k_i"), "'k_i'"),
        (lambda: ep.model("two-end", Delta="1/k"), "'k'"),
    ],
)
def test_probable_misreadings_draw_a_warning(build, message):
    with pytest.warns(UserWarning, match=message) as caught:
        rule = build()
    assert rule.warnings == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__


def test_ordinary_rules_draw_no_warning():
    rules = [ep.model(name) for name in catalogue()]
    rules += [Growth(Move("u-x:w_u v-x:W x-y new-u", "Gamma(k, theta)"), preference="c*w^alpha + k_0", choices="m")]
    rules += [Configuration("Zeta(s)", "weight"), by("k + attractiveness"), by("c*(k + k0)")]
    assert [rule for rule in rules if rule.warnings] == []


def test_a_warning_is_kept_and_issued_once(tmp_path):
    with pytest.warns(UserWarning, match="'k'"):
        rule = Growth(TWO_END, preference="w + k")
    ep.save_model(rule, tmp_path / "rule.toml")
    for later in (ep.model(rule, k=1), model_at(rule, {sp.Symbol("k"): sp.S.One}), pickle.loads(pickle.dumps(rule))):
        assert later.warnings == rule.warnings
    with warnings.catch_warnings(action="ignore"):
        assert ep.model(tmp_path / "rule.toml").warnings == rule.warnings


def test_a_symbol_or_an_assumption_silences_it(tmp_path):
    rule = Growth(Move("u-x", sp.Symbol("t")), preference=sp.Symbol("w") + sp.Symbol("k"))
    ep.save_model(rule, path := tmp_path / "rule.toml")
    assert ep.model(path).warnings == rule.warnings == ()
    path.write_text('preference = "w + k"\nassume.k = ["positive"]\n[[move]]\nedges = "u-x"')
    assert ep.model(path).warnings == ()
