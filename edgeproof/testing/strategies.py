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
from analytic.models.move import Move, branch_of
from analytic.models.pseudofractal import CORNERS, Pseudofractal
from analytic.models.step import EdgePick

if TYPE_CHECKING:
    from simulate.network import Network

FEATURES = (
    "mixtures", "choices", "strong", "random", "loops", "weights", "distributions", "continuous", "offset",
    "nonlinear", "fitness", "rewire", "initial", "picks", "neighbors", "spread", "arcs", "isolated", "distinct",
    "clusters", "formulas", "cliques", "copying", "ageing", "acceleration", "removal", "edgeless",
)  # fmt: skip
# A feature is left out with any that it is a case of.
_CASE_OF = {"neighbors": {"picks", "nonlinear"}, "spread": {"nonlinear"}, "distinct": {"picks", "choices"}}
_CASE_OF |= {
    "formulas": {"nonlinear", "weights"},
    "cliques": {"nonlinear"},
    "copying": {"nonlinear", "picks"},
    "ageing": {"nonlinear"},
    "acceleration": {"nonlinear", "choices"},
    "removal": {"nonlinear", "mixtures"},
    "edgeless": {"nonlinear", "picks", "initial", "offset"},
}
BEYOND_PLAIN = ("formulas", "cliques", "copying", "ageing", "acceleration", "removal", "edgeless")
KINDS = ("growth", "pseudofractal", "configuration")
MAX_PSEUDOFRACTAL_EDGES = 20_000
_AMOUNTS = ("1", "2", "1/2", "3", "1/3", "3/2", "1/10", "10")
_SHARES = ("1/2", "1/3", "3/4", "1/10")
Part = tuple[dict[str, Any], int]  # The arguments of a move, and its odds.


def moves(*, without: Iterable[str] = ()) -> st.SearchStrategy[Move]:
    """Generate moves of probability 1, which shrink towards ``Move("u-x")``.

    Parameters
    ----------
    without : names of features to leave out, as for `models`
    """
    return _styles(_allowed(without) - {"fitness"}).flatmap(_any_move).map(lambda arguments: Move(**arguments))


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
        vertices or triangles, or that replace). These are left out with "nonlinear" too: "formulas" (rises and weights
        that depend on the network), "cliques", "copying" (sets of neighbours), "ageing", "acceleration" (choices that
        grow with time), "removal" (after which a network may be empty) and "edgeless" (initial graphs).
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
    model : a model, or a strategy for models; the default is ``models(without=["arcs", "removal", "edgeless"])``
    max_size : the most steps, generations or vertices. A pseudofractal also stops at about 20,000 edges.
    """
    if model is None:
        model = models(without=["arcs", "removal", "edgeless"])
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


def _if(allowed: bool, *options: Any) -> list[Any]:
    return list(options) if allowed else []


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
    chosen["picks allowed"] = "picks" in allowed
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
    pairs += _if("loops" in style, ("x", "x"), (old[0], old[0]))
    weights = _sometimes("1", _values(style), "weights" in style)
    forms = st.sampled_from(["{0[1]}->{0[0]}:{1}", "{0[0]}->{0[1]}:{1}"] if "arcs" in style else ["{0[0]}-{0[1]}:{1}"])

    def link(options: list[tuple[str, str]]) -> st.SearchStrategy[str]:
        return st.builds(str.format, forms, st.sampled_from(options), weights)

    rest = st.lists(link(pairs), max_size=2 if "picks" in style else 3)
    edges = st.builds(lambda first, others: " ".join([first, *others]), link(attaching if grows else pairs), rest)
    return edges if grows else edges.flatmap(lambda text: st.sampled_from([text] * 7 + [""]))


def _attractions(style: frozenset[str]) -> st.SearchStrategy[str]:
    """Each of these is above 0 at every vertex that has an edge."""
    options = ["k", "s", "1", "k + s", *_if("offset" in style, "k + 1", "s + 1/2", "3*k + 2")]
    options += _if({"arcs", "offset"} <= style, "k_in + 1", "k_out + 2", "s_in + 1", "k_in + 2*s_out")
    options += _if("nonlinear" in style, "sqrt(k)", "k**2", "s/(1 + s)")
    return st.sampled_from(["fitness*k", "fitness*(s + 1)", "fitness"] if "vertex fitness" in style else options)


@st.composite
def _move(draw: st.DrawFn, style: frozenset[str], *, grows: bool) -> dict[str, Any]:
    """Draw the arguments of a move."""
    edges, pick = draw(_edges(style, grows=grows)), {}
    old = [name for name in ("i", "j", "u", "v") if re.search(rf"\b{name}\b", edges)]
    if "j" in old:
        walks = st.sampled_from(["neighbor(i)", *_if("arcs" in style, "successor(i)")])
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


def _any_move(style: frozenset[str]) -> st.SearchStrategy[dict[str, Any]]:
    features = [feature for feature in BEYOND_PLAIN if feature in style and _moves_with(feature, style)]
    if not features:
        return _move(style, grows=False)
    beyond = st.sampled_from(features).flatmap(lambda feature: st.sampled_from(_moves_with(feature, style)))
    return _sometimes(False, st.just(True)).flatmap(
        lambda is_beyond: beyond if is_beyond else _move(style, grows=False)
    )


def _moves_with(feature: str, style: frozenset[str]) -> list[dict[str, Any]]:
    """Return the arguments of some moves with a feature. They keep weights and picks above 0 in any drawn rule."""

    def moves(edges: str, keyword: str, *values: object, **fixed: Any) -> list[dict[str, Any]]:
        arcs = re.sub(r"(?<=\w)-(?=[a-z])", "->", edges) if "arcs" in style else edges
        return [{"edges": arcs, keyword: value, **fixed} for value in values]

    def picking(edges: str, *picks: dict[str, str], **fixed: Any) -> list[dict[str, Any]]:
        return moves(edges, "pick", *picks, **fixed) if "picks allowed" in style else []

    uniform, shifted = {"i": "1"}, {"i": "k + 1" if "offset" in style else "k"}
    match feature:
        case "formulas":
            return [
                *moves("x-u x-v", "reinforce", "1 - w/4", "1/(1 + w)", "sqrt(w)/2", "2/degree(u)"),
                *moves("x-u:w/2 x-v:w/2", "reinforce", "1"),
                *moves("x-u:(1 + w/2)", "reinforce", "0", "-w/4", "share(w)"),
                *moves("x-u:{w: 1/2, 1: 1/2}", "reinforce", *_if("distributions" in style, "1")),
                *picking("x-i:share(degree(i) + 1)", shifted),
                *picking("x-i:(1 + strength(i))/(2 + degree(i))^2", uniform),
            ]
        case "cliques":
            return [
                *moves("x-u x-v x-w", "replace", False, True, on="triangle"),
                *moves("x-u x-v x-w", "reuse", "1", "1/2", on="triangle", reinforce="1"),
                *moves("x-u x-v", "reinforce", "0", "2", on="triangle"),
                *moves("x-u1 x-u2 x-u3 x-u4", "replace", *_if("initial" in style, False, True), on=4),
            ]
        case "copying":
            sets = ["neighbors(i, 1/4)", "neighbors(i, 1/8)"]
            sets += _if("arcs" in style, "successors(i, 1/2)", "successors(i)", "successors(i, 1/2, 1)")
            return picking("x-i x-j", *(uniform | {"j": members} for members in sets))
        case "ageing":
            return picking("x-i", *({"i": f} for f in ("k*age()", "k/sqrt(age())", "(k + 1)/age()", "k + 1/age()")))
        case "removal":
            return [
                *moves("", "remove", "u-v", "u"),
                *picking("", uniform, shifted, remove="i"),
                *picking("j-l", uniform | {"j": "neighbor(i)", "l": shifted["i"]}, remove="i-j"),
            ]
    return []


def _beyond_plain(
    draw: st.DrawFn, features: list[str], style: frozenset[str], parts: list[Part], options: dict[str, Any]
) -> None:
    """Give the moves and the options of a rule some features. Half the time, they take the place of the plain ones."""
    if "edgeless" in features or draw(st.booleans()):
        options.update(choices=1, rewire=0, initial="triangle")
        parts[:] = []
    if "edgeless" in features:
        options["initial"] = draw(st.sampled_from(["vertex", "3 vertices"]))
        features = [feature for feature in features if feature == "acceleration"]
    for feature in features:
        if feature == "removal" and not parts:
            parts.append((_attachment(draw, style), 3))
        if choices := _moves_with(feature, style):
            if feature != "removal" and "mixtures" not in style:
                parts[:] = []
            parts.append((draw(st.sampled_from(choices)), 1))
    if not parts:
        parts.append((_attachment(draw, style), 1))
    if "acceleration" in features and "copying" not in features:  # Together they would grow exponentially.
        options["choices"] = draw(st.sampled_from(["sqrt(time())", "1 + log(time())"]))
    if corners := [4 if arguments["on"] == 4 else 3 for arguments, _ in parts if "on" in arguments]:
        options["rewire"] = 0
        options["initial"] = list(itertools.combinations(range(4), 2)) if 4 in corners else "triangle"


def _attachment(draw: st.DrawFn, style: frozenset[str]) -> dict[str, Any]:
    """Return a move that joins a new vertex to an old one, even to one without edges if the style allows."""
    join = "->" if "arcs" in style else "-"
    if "picks allowed" not in style:
        return {"edges": f"x{join}u"}
    shifted = _if("offset" in style, "k + 1", *_if("arcs" in style, "k_in + 1"))
    return {"edges": f"x{join}i", "pick": {"i": draw(st.sampled_from([*shifted, "1"]))}}


def _initial(allowed: frozenset[str], weights: Iterable[str]) -> st.SearchStrategy[Any]:
    rows = st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from(list(weights)))
    if "loops" not in allowed:
        rows = rows.map(lambda row: (row[0], row[1] + (row[1] >= row[0]), row[2]))
    return _sometimes("triangle", st.just("edge") | st.lists(rows, min_size=1, max_size=5), "initial" in allowed)


@st.composite
def _growth(draw: st.DrawFn, allowed: frozenset[str]) -> Growth:
    counts = [2, 3, *_if("distributions" in allowed, "{1: 1/2, 2: 1/2}", "{0: 1/4, 3: 3/4}")]
    options: dict[str, Any] = {  # These come first, so that they stay while the moves shrink.
        "choices": draw(_sometimes(1, st.sampled_from(counts), "choices" in allowed)),
        "rewire": draw(_sometimes(0, st.sampled_from([*_SHARES, "1"]), "rewire" in allowed)),
        "initial": draw(_initial(allowed, _AMOUNTS)),
    }
    style = draw(_styles(allowed))

    def part(grows: bool) -> st.SearchStrategy[Part]:
        return st.tuples(_move(style, grows=grows), st.integers(1, 3))

    parts = [draw(part(True))]
    parts += draw(_sometimes([], st.lists(part(False), min_size=1, max_size=2), "mixtures" in allowed))
    features = [feature for feature in BEYOND_PLAIN if feature in allowed]
    some = st.lists(st.sampled_from(features or [""]), min_size=1, max_size=2, unique=True)
    beyond = sorted(draw(_sometimes([], some, bool(features))), key=BEYOND_PLAIN.index)
    if beyond:
        _beyond_plain(draw, beyond, style, parts, options)
    total = sum(odds for _, odds in parts)
    listed = [Move(**arguments, probability=Fraction(odds, total)) for arguments, odds in parts]
    fitnesses = st.sampled_from(["{1: 1/2, 2: 1/2}", *_if("continuous" in allowed, "Uniform(0, 1)", "Beta(1, 3)")])
    # The theory seldom solves a nonlinear choice of edges beside these, so only the full strategy joins the two.
    further = any(move.picks or move.spreads or move.alone or move.directed for move in listed)
    joins = allowed >= set(FEATURES) - set(BEYOND_PLAIN) or not (further or isinstance(options["choices"], str))
    # Each of these is positive at every weight that can be drawn, the least of which is 1/10.
    preferences = _if("offset" in allowed, "w + 1", "w + 3" if "formulas" in beyond else "w - 1/20", "1", "2*w + 5")
    preferences += _if(joins and "nonlinear" in allowed, "sqrt(w)", "w/(1 + w)", "w**2", "log(1 + w)")
    of_edges = {  # Drawn even if no edge is chosen: Hypothesis takes the rule with the fewest draws for the simplest.
        "preference": draw(st.just("w") | st.sampled_from(preferences or ["w"])),
        "fitness": draw(_sometimes(None, fitnesses, joins and "fitness" in allowed)),
    }
    if "ageing" in beyond and draw(st.booleans()):
        of_edges["preference"] = draw(st.sampled_from(["w*age()", "w/sqrt(age())"]))
    picks = [pick for move in listed for pick in branch_of(move, directed=False, distinct=False).picks]
    if any(isinstance(pick, EdgePick) for pick in picks):
        options |= of_edges
    if any("fitness" in text for move in listed for text in move.pick.values()):
        options["vertex_fitness"] = draw(fitnesses)
    # Some features could leave too few vertices with an edge for distinct picks to take.
    taken = max(len(move.picks) for move in listed) * (1 if options["choices"] == 1 else 3)
    may_run_out = options["rewire"] or {"cliques", "copying", "acceleration", "edgeless"} & set(beyond)
    if "distinct" in allowed and taken > 1 and not may_run_out and (taken <= 3 or "initial" in allowed):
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
    pairs += _if("loops" in allowed and on != "triangle", ("x", "x"), ("u", "u"))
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
    families = _if("distributions" in allowed, "Geometric(1/3)", "Poisson(1)", "Zeta(3)")
    weights = _values(allowed) | st.sampled_from(families or ["1"]) if "weights" in allowed else st.just("1")
    return st.builds(Configuration, st.sampled_from(degrees), weights)
