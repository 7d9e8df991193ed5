"""Hypothesis strategies. Every list of options starts with the simplest, which is where shrinking leads."""

import itertools
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from hypothesis import strategies as st

from analytic.errors import InvalidInput, brief, suggestion
from analytic.language.numbers import whole
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, require_numeric, require_rule
from analytic.models.move import Move
from analytic.models.pseudofractal import CORNERS, Pseudofractal

if TYPE_CHECKING:
    from simulate.network import Network

FEATURES = (
    "mixtures", "choices", "strong", "random", "loops", "weights", "distributions", "continuous", "offset",
    "nonlinear", "fitness", "rewire", "initial", "picks", "neighbors", "spread", "arcs", "isolated", "distinct",
    "clusters",
)  # fmt: skip
# A feature is left out with any that it is a case of.
_CASE_OF = {"neighbors": {"picks", "nonlinear"}, "spread": {"nonlinear"}, "distinct": {"picks", "choices"}}
KINDS = ("growth", "pseudofractal", "configuration")
MAX_PSEUDOFRACTAL_EDGES = 20_000
_AMOUNTS = ("1", "2", "1/2", "3", "1/3", "3/2", "1/10", "10")
_SHARES = ("1/2", "1/3", "3/4", "1/10")


def moves(*, without: Iterable[str] = ()) -> st.SearchStrategy[Move]:
    """Generate moves of probability 1, which shrink towards ``Move("u-x")``.

    Parameters
    ----------
    without : names of features to leave out, as for `models`
    """
    styles = _styles(_allowed(without) - {"fitness"})
    return styles.flatmap(lambda style: _move(style, grows=False)).map(lambda parts: Move(**parts))


def models(*, kind: str = "growth", without: Iterable[str] = ()) -> st.SearchStrategy[Any]:
    """Generate whole rules without free parameters. Growth rules shrink towards ``Growth(Move("u-x"))``.

    Parameters
    ----------
    kind : "growth", "pseudofractal" or "configuration"
    without : names of features to leave out
        "mixtures" (of moves), "choices" (other than 1), "strong" and "random" (the roles), "loops" (such as ``x-x``),
        "weights" (other than 1 on new edges), "distributions" (for amounts and choices), "continuous" (such
        distributions), "offset" (a preference such as w + a), "nonlinear" (preferences, and with them "neighbors"
        and "spread"), "fitness" (of edges and vertices), "rewire", "initial" (graphs other than the triangle), "picks",
        "arcs", "isolated" (new vertices), "distinct" (left out with "choices") and "clusters" (pseudofractals on
        vertices or triangles, or that replace).
    """
    allowed = _allowed(without)
    if kind not in KINDS:
        raise InvalidInput(f"kind = {brief(kind)}: unknown. {suggestion(kind, KINDS)}")
    return (_growth, _pseudofractals, _configurations)[KINDS.index(kind)](allowed)


def networks(
    model: Model | st.SearchStrategy[Any] | None = None, *, max_size: int = 50
) -> st.SearchStrategy["Network"]:
    """Generate samples of a model, which shrink towards the smallest.

    Parameters
    ----------
    model : a model, or a strategy for models; the default is ``models(without="arcs")``
    max_size : the most steps, generations or vertices. A pseudofractal also stops at about 20,000 edges.
    """
    if model is None:
        model = models(without="arcs")
    elif not isinstance(model, st.SearchStrategy):
        require_numeric(model := require_rule(model, "sampling"), "sampling")
        model = st.just(model)
    return _networks(model, whole(max_size, "max_size", 1))


@st.composite
def _networks(draw: st.DrawFn, rules: st.SearchStrategy[Any], max_size: int) -> "Network":
    from simulate.pseudofractal import totals
    from simulate.sampling import sample

    model = draw(rules)
    if isinstance(model, Pseudofractal):
        too_large = (n for n in range(max_size) if totals(model, n + 1)[0] > MAX_PSEUDOFRACTAL_EDGES)
        max_size = next(too_large, max_size)
    size = draw(st.integers(int(isinstance(model, Configuration)), max_size))
    return sample(model, size, rng=draw(st.integers(0, 2**32 - 1)))


def _allowed(without: Iterable[str]) -> frozenset[str]:
    names = [without] if isinstance(without, str) or not isinstance(without, Iterable) else list(without)
    for name in names:
        if name not in FEATURES:
            raise InvalidInput(f"without has {brief(name)}: unknown feature. {suggestion(name, FEATURES)}")
    return frozenset(name for name in FEATURES if not {name, *_CASE_OF.get(name, ())} & set(names))


def _sometimes(usual: object, other: st.SearchStrategy[Any], allowed: bool = True) -> st.SearchStrategy[Any]:
    """Mostly `usual`, so that a rule seldom has every complication at once."""
    return st.integers(0, 3).flatmap(lambda n: other if n == 3 else st.just(usual)) if allowed else st.just(usual)


def _values(allowed: frozenset[str]) -> st.SearchStrategy[str]:
    random = ["{1: 1/2, 2: 1/2}", "{1/2: 2/3, 3: 1/3}"] if "distributions" in allowed else []
    if random and "continuous" in allowed:
        random.append("Uniform(1, 2)")
    return st.sampled_from([*_AMOUNTS, *random])


def _reinforcements(allowed: frozenset[str]) -> st.SearchStrategy[str]:
    return _values(allowed).flatmap(lambda value: st.sampled_from(["0", value, value, value]))


@st.composite
def _styles(draw: st.DrawFn, allowed: frozenset[str]) -> frozenset[str]:
    """Settle what all moves of a rule share. "arcs" and "vertex fitness" stay only if the rule has them."""
    picks = "picks" in allowed and draw(st.booleans())
    arcs = draw(_sometimes(False, st.just(True), "arcs" in allowed))
    fitness = draw(_sometimes(False, st.booleans(), picks and "fitness" in allowed))
    chosen = {"picks": picks, "arcs": arcs, "vertex fitness": fitness}
    return allowed - set(chosen) | {name for name in chosen if chosen[name]}


def _edges(style: frozenset[str], *, grows: bool) -> st.SearchStrategy[str]:
    """With `grows`, the first edge joins a new vertex to an old one."""
    others = [role for role in ("strong", "random") if role in style]
    old = ["i", "i", "j", "u", *others[:1]] if "picks" in style else ["u", "v", *others]
    attaching = [(role, "x") for role in old]
    pairs = [
        *attaching,
        ("x", "y"),
        *((role, "y") for role in old),
        *((old[0], role) for role in old if role != old[0]),
    ]
    pairs += [("x", "x"), (old[0], old[0])] * ("loops" in style)
    weights = _sometimes("1", _values(style), "weights" in style)
    forms = st.sampled_from(["{0[1]}->{0[0]}:{1}", "{0[0]}->{0[1]}:{1}"] if "arcs" in style else ["{0[0]}-{0[1]}:{1}"])

    def link(options: list[tuple[str, str]]) -> st.SearchStrategy[str]:
        return st.builds(str.format, forms, st.sampled_from(options), weights)

    rest = st.lists(link(pairs), max_size=2 if "picks" in style else 3)
    edges = st.builds(lambda first, others: " ".join([first, *others]), link(attaching if grows else pairs), rest)
    return edges if grows else edges.flatmap(lambda text: st.sampled_from([text] * 7 + [""]))


def _attractions(style: frozenset[str]) -> st.SearchStrategy[str]:
    """Each of these is above 0 at every vertex that has an edge."""
    options = ["k", "s", "1", "k + s"] + ["k + 1", "s + 1/2", "3*k + 2"] * ("offset" in style)
    options += ["k_in + 1", "k_out + 2", "s_in + 1", "k_in + 2*s_out"] * ({"arcs", "offset"} <= style)
    options += ["sqrt(k)", "k**2", "s/(1 + s)"] * ("nonlinear" in style)
    return st.sampled_from(["fitness*k", "fitness*(s + 1)", "fitness"] if "vertex fitness" in style else options)


@st.composite
def _move(draw: st.DrawFn, style: frozenset[str], *, grows: bool) -> dict[str, Any]:
    """Draw the arguments of a move."""
    edges, pick = draw(_edges(style, grows=grows)), {}
    old = [name for name in ("i", "j", "u", "v") if re.search(rf"\b{name}\b", edges)]
    if "j" in old:
        walks = st.sampled_from(["neighbor(i)", *["successor(i)"] * ("arcs" in style)])
        pick["j"] = draw(_attractions(style) | walks if "neighbors" in style else _attractions(style))
    if "i" in old or pick.get("j", "").endswith("(i)"):
        pick = {"i": draw(_attractions(style)), **pick}
    spreads = st.dictionaries(st.sampled_from(old or ["u"]), _values(style), max_size=1)
    return {
        "edges": edges + draw(_sometimes("", st.sampled_from(["", " z"]), "isolated" in style)),
        "reinforce": draw(_sometimes("0", _reinforcements(style)) if pick else _reinforcements(style)),
        "pick": pick,
        "spread": draw(_sometimes({}, spreads, bool(old) and "spread" in style)),
    }


def _initial(allowed: frozenset[str], weights: Iterable[str]) -> st.SearchStrategy[Any]:
    rows = st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from(list(weights)))
    if "loops" not in allowed:
        rows = rows.map(lambda row: (row[0], row[1] + (row[1] >= row[0]), row[2]))
    return _sometimes("triangle", st.just("edge") | st.lists(rows, min_size=1, max_size=5), "initial" in allowed)


@st.composite
def _growth(draw: st.DrawFn, allowed: frozenset[str]) -> Growth:
    counts = [2, 3, *["{1: 1/2, 2: 1/2}", "{0: 1/4, 3: 3/4}"] * ("distributions" in allowed)]
    options: dict[str, Any] = {  # These come first, so that they stay while the moves shrink.
        "choices": draw(_sometimes(1, st.sampled_from(counts), "choices" in allowed)),
        "rewire": draw(_sometimes(0, st.sampled_from([*_SHARES, "1"]), "rewire" in allowed)),
        "initial": draw(_initial(allowed, _AMOUNTS)),
    }
    style = draw(_styles(allowed))

    def part(grows: bool) -> st.SearchStrategy[tuple[dict[str, Any], int]]:
        return st.tuples(_move(style, grows=grows), st.integers(1, 3))

    parts = [draw(part(True))]
    parts += draw(_sometimes([], st.lists(part(False), min_size=1, max_size=2), "mixtures" in allowed))
    listed = [Move(**own, probability=Fraction(odds, sum(odds for _, odds in parts))) for own, odds in parts]
    fitnesses = st.sampled_from(["{1: 1/2, 2: 1/2}", *["Uniform(0, 1)", "Beta(1, 3)"] * ("continuous" in allowed)])
    # The theory seldom solves a nonlinear choice of edges beside these, so only the full strategy joins the two.
    further = any(move.picks or move.spreads or move.alone or move.directed for move in listed)
    joins = allowed == set(FEATURES) or not (further or isinstance(options["choices"], str))
    # Each of these is positive at every weight that can be drawn, the least of which is 1/10.
    preferences = ["w + 1", "w - 1/20", "1", "2*w + 5"] * ("offset" in allowed)
    preferences += ["sqrt(w)", "w/(1 + w)", "w**2", "log(1 + w)"] * (joins and "nonlinear" in allowed)
    of_edges = {  # Drawn even if no edge is chosen: Hypothesis takes the rule with the fewest draws for the simplest.
        "preference": draw(st.just("w") | st.sampled_from(preferences or ["w"])),
        "fitness": draw(_sometimes(None, fitnesses, joins and "fitness" in allowed)),
    }
    if any(move.reinforce != 0 or re.search(r"\b(u|v|strong)\b", move.edges) for move in listed):
        options |= of_edges
    if any("fitness" in text for move in listed for text in move.pick.values()):
        options["vertex_fitness"] = draw(fitnesses)
    # Rewiring could leave too few vertices with an edge for distinct picks to take.
    taken = max(len(move.picks) for move in listed) * (1 if options["choices"] == 1 else 3)
    if "distinct" in allowed and taken > 1 and not options["rewire"] and (taken <= 3 or "initial" in allowed):
        ring = [(i, (i + 1) % taken, 1) for i in range(taken)] if taken > 3 else "triangle"
        options |= draw(st.sampled_from([{}, {"distinct": True, "initial": ring}]))
    return Growth(listed, **options)


@st.composite
def _pseudofractals(draw: st.DrawFn, allowed: frozenset[str]) -> Pseudofractal:
    if "clusters" in allowed and draw(st.booleans()):
        return draw(_on_any_cluster(allowed))
    motifs = ["u-x:{0} v-x:{0}", "u-x:{0} x-y v-y:{0}", "u-x:{0} v-y:{0}", "u-x v-x x-y:{0}", "u-x v-x u-v:{0}"]
    edges = draw(st.sampled_from(motifs)).format(draw(_sometimes(1, st.just(2), "weights" in allowed)))
    return Pseudofractal(Move(edges, draw(st.integers(0, 3))), initial=draw(_initial(allowed, ("1", "2"))))


@st.composite
def _on_any_cluster(draw: st.DrawFn, allowed: frozenset[str]) -> Pseudofractal:
    """Draw a few edges, and add their images under every permutation of the corners."""
    on = draw(st.sampled_from(["edge", "vertex", "triangle"]))
    corners, replace = "".join(CORNERS[on]), on != "vertex" and draw(st.booleans())
    new = ["x", *(f"y{corner}" for corner in corners)]
    pairs = [*itertools.product(corners, new), *itertools.combinations(new, 2)]
    pairs += [("x", "x"), ("u", "u")] * ("loops" in allowed and on != "triangle")
    weights = _sometimes("1", st.sampled_from(["2"] if on == "edge" else ["2", "1/2"]), "weights" in allowed)
    links = {}
    for pair in [("u", draw(st.sampled_from(new))), *draw(st.lists(st.sampled_from(pairs), max_size=2))]:
        weight = draw(weights)
        for order in map("".join, itertools.permutations(corners)):
            links["-".join(sorted(name.translate(str.maketrans(corners, order)) for name in pair))] = weight
    reinforce = draw(st.integers(0, 3)) if on == "triangle" or (on == "edge" and not replace) else 0
    clique = st.just([(i, j, 1) for i, j in itertools.combinations(range(4), 2)])
    initial = _sometimes("triangle", clique, "initial" in allowed) if on == "triangle" else _initial(allowed, "12")
    move = Move(" ".join(f"{pair}:{weight}" for pair, weight in links.items()), reinforce)
    return Pseudofractal(move, initial=draw(initial), on=on, replace=replace)


def _configurations(allowed: frozenset[str]) -> st.SearchStrategy[Configuration]:
    degrees = ["2", "{1: 1/2, 3: 1/2}", "3", "{0: 1/4, 2: 3/4}", "Poisson(2)", "Geometric(1/2)", "Zeta(5/2)"]
    families = ["Geometric(1/3)", "Poisson(1)", "Zeta(3)"] * ("distributions" in allowed)
    weights = _values(allowed) | st.sampled_from(families or ["1"]) if "weights" in allowed else st.just("1")
    return st.builds(Configuration, st.sampled_from(degrees), weights)
