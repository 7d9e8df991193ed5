"""One move of a rule, as it is written, and its translation into a branch of a step."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact.region import Point
from analytic.language.numbers import number, own_names
from analytic.language.readings import OF_A_VERTEX, Reading, share
from analytic.language.spelling import key, plain
from analytic.models.cliques import MAX_CLIQUE, clique_noun, cliques_in
from analytic.models.distributions import Distribution, Value, replaced, split_outside_brackets, value_or_distribution
from analytic.models.picks import (
    NAME,
    WrittenPick,
    parameters_of,
    pick_at,
    read_pick,
    without_replacement,
    written_pick,
)
from analytic.models.requirements import Requirement, at_least_zero
from analytic.models.step import (
    Branch,
    CliquePick,
    EdgePick,
    Link,
    NeighborSet,
    Pick,
    Spread,
    VertexPick,
    W,
    depends_on_network,
    formulas_in,
    readings_in,
)

MAX_EDGES = 200
MAX_COMPLETED = 1000  # Cliques that one move may complete.
EXISTING = ("u", "v", "strong", "random")
_IN_AN_AMOUNT = (*OF_A_VERTEX, "weight", "share")


@dataclass(frozen=True, init=False, repr=False)
class Move:
    """One kind of step: what it picks, what it adds, and what it removes.

    Parameters
    ----------
    edges : str
        Such as ``"u-x v-x:2"``, or ``"x->i"`` for an arc. `u` and `v` are the ends of a chosen edge in random order,
        or the tail and head of a chosen arc. `strong` is an end of an edge chosen independently, and `random` is a
        uniformly random vertex. Any other name is a new vertex, unless it is in `pick`; it may stand alone.
        A weight follows a colon; the default is 1.
    reinforce : number, text or distribution
        What is added to the weight of the chosen edge, or of each edge of the chosen clique. It and a new weight may
        use the chosen edge's weight ``w``, ``degree(i)``, ``strength(i)``, ``fitness(i)`` and ``share(...)``.
    probability : number or text
        The share of steps that use this move.
    pick : dict, optional
        For a name, how that existing vertex is drawn: in proportion to an expression in its ``k``, ``s``, ``k_in``,
        ``k_out``, ``s_in``, ``s_out``, ``fitness`` and ``age()``, or as ``"neighbor(i)"`` or ``"successor(i)"`` of an
        earlier one. ``"neighbors(i, p)"`` and ``"successors(i, p)"`` are sets, which keep each with the chance p.
    spread : dict, optional
        For an existing vertex, an amount that its edges share in proportion to their weights.
    on : "triangle" or a whole number, optional
        Choose a clique, with the corners `u`, `v`, `w` or `u1`, `u2`, ..., in proportion to its attraction.
    replace : bool
        The chosen clique is never chosen again.
    reuse : number or text
        What is added to the attraction of the chosen clique, which starts at 1.
    remove : str, optional
        Picked vertices, as ``"i"``, and edges that the move has picked, as ``"u-v"``.

    Examples
    --------
    >>> Move("u-x v-x", reinforce="Δ")
    Move('u-x v-x', reinforce='Delta')
    >>> Move("x->i", pick={"i": "k_in + 1"})
    Move('x->i', pick={'i': 'k_in + 1'})
    >>> Move("u-x v-x w-x", on="triangle", replace=True)
    Move('u-x v-x w-x', on='triangle', replace=True)
    """

    links: tuple[Link, ...]
    alone: tuple[str, ...]
    directed: bool
    reinforce: Any
    probability: sp.Expr
    picks: tuple[WrittenPick, ...]
    spreads: tuple[Spread, ...]
    declared: frozenset[str] = field(compare=False)  # The names that were given as sympy symbols.
    corners: tuple[str, ...] = ()  # Those of the chosen clique, if there is one.
    replace: bool = False
    reuse: sp.Expr = sp.S.Zero
    removals: tuple[tuple[str, ...], ...] = ()  # One name for a vertex, and two for an edge.

    def __init__(
        self,
        edges: str,
        reinforce: object = 0,
        probability: object = 1,
        *,
        pick: object = None,
        spread: object = None,
        on: object = None,
        replace: bool = False,
        reuse: object = 0,
        remove: object = None,
    ) -> None:
        links, alone, directed = _parse(edges)
        if not isinstance(replace, bool):
            raise InvalidInput(f"replace = {brief(replace)}: give True or False")
        corners = _corners(on, " ".join(map(str, (edges, reinforce, pick, spread, remove))) if on else "")
        self.__dict__.update(links=links, alone=alone, directed=directed, corners=corners, picks=_picks(pick, corners))
        self.__dict__.update(
            reinforce=_amount(reinforce, "reinforce"),
            probability=number(probability, "probability"),
            spreads=_spreads(spread, self),
            replace=replace,
            reuse=number(reuse, "reuse"),
            removals=_removals(remove),
            declared=own_names([reinforce, probability, pick, spread, reuse]),
        )
        if old := set(alone) - set(new_vertices(self)):
            raise InvalidInput(
                f"edges = {brief(edges)}: {min(old)!r} is an existing vertex, and only a new one may stand alone; "
                "write each edge as u-x"
            )
        for faults in (_faults_of_the_clique, _faults_of_sets, _faults_of_removals, _faults_of_amounts):
            if fault := next(faults(self), None):
                raise InvalidInput(fault)
        for requirement in requirements_of(self):
            requirement.enforce()

    @property
    def edges(self) -> str:
        """The added edges and lone vertices, as text."""
        return " ".join([*(_written(link, self.directed) for link in self.links), *self.alone])

    @property
    def pick(self) -> dict[str, str]:
        """How each picked vertex is drawn, as text."""
        return {pick.name: written_pick(pick) for pick in self.picks}

    @property
    def spread(self) -> dict[str, str]:
        """What is spread over the edges of each vertex, as text."""
        return {spread.vertex: str(spread.amount) for spread in self.spreads}

    @property
    def on(self) -> str | int | None:
        """The clique that is chosen: "triangle", a number of corners, or None."""
        return "triangle" if self.corners == ("u", "v", "w") else len(self.corners) or None

    @property
    def remove(self) -> str | None:
        """The vertices and edges that are removed, as text."""
        return " ".join("-".join(names) for names in self.removals) or None

    def __repr__(self) -> str:
        arguments = [repr(self.edges), *(f"{name}={value!r}" for name, value in keywords_of(self).items())]
        return f"Move({', '.join(arguments)})"


def keywords_of(move: Move) -> dict[str, Any]:
    """Return the arguments besides `edges` that build a move, leaving out those that have their default."""
    with_defaults = {
        "reinforce": (str(move.reinforce), "0"),
        "probability": (str(move.probability), "1"),
        "pick": (move.pick, {}),
        "spread": (move.spread, {}),
        "on": (move.on, None),
        "replace": (move.replace, False),
        "reuse": (str(move.reuse), "0"),
        "remove": (move.remove, None),
    }
    return {name: value for name, (value, default) in with_defaults.items() if value != default}


def _written(link: Link, directed: bool) -> str:
    text = str(link.weight)
    bare = isinstance(link.weight, Distribution) or " " not in text
    weight = "" if link.weight == 1 else f":{text}" if bare else f":({text})"
    return f"{link.a}{'->' if directed else '-'}{link.b}{weight}"


def _items(text: str) -> Iterator[str]:
    """Split a list of edges and vertices at the spaces that do not stand beside a sign."""
    spaced = re.sub(r"\s+", " ", plain(text).replace("→", "->"))
    return split_outside_brackets(re.sub(r"\s*(->|[-:+*/^])\s*", r"\1", spaced), " ,;")


def _parse(edges: object) -> tuple[tuple[Link, ...], tuple[str, ...], bool]:
    """Return the links, the names that stand alone, and whether the links are arcs."""
    if not isinstance(edges, str):
        raise InvalidInput(f"edges = {brief(edges)}: give text such as 'u-x v-x'")
    links, alone, kinds = [], [], set()
    for item in _items(edges):
        match = re.fullmatch(rf"({NAME})(?:(->?)({NAME})(?::(.+))?)?", item)
        if match is None:
            raise InvalidInput(
                f"edges = {brief(edges)}: cannot read {brief(item)}; write each edge as u-x or u-x:2, or an arc as x->u"
            )
        for name in filter(None, match.group(1, 3)):
            if name not in EXISTING and name.lower() in EXISTING:
                raise InvalidInput(
                    f"edges = {brief(edges)}: write {name.lower()!r}, or give the new vertex another name"
                )
        if match[2]:
            kinds.add(match[2])
            links.append(Link(match[1], match[3], _amount(match[4] or 1, f"the weight of {item}")))
        else:
            alone.append(match[1])
    if len(kinds) > 1:
        raise InvalidInput(f"edges = {brief(edges)} mixes arcs with edges; write all with '->', or all with '-'")
    if len(links) + len(alone) > MAX_EDGES:
        raise InvalidInput(f"edges has {len(links) + len(alone)} edges; the limit is {MAX_EDGES}")
    return tuple(links), tuple(dict.fromkeys(alone)), "->" in kinds


def _amount(given: object, place: str) -> Value:
    """Read a rise or a new weight, which may depend on what the step has picked."""
    value = value_or_distribution(given, place, _IN_AN_AMOUNT)
    value = replaced(value, {symbol: W for symbol in value.free_symbols - {W} if key(symbol.name) == "w"}, place)
    if isinstance(value, Distribution):
        fixed = [*value.arguments, *value.binomial, *(probability for _, probability in value.atoms)]
        if any(map(depends_on_network, fixed)) or any(formula.has(share) for formula in formulas_in(value)):
            raise InvalidInput(
                f"{place} = {brief(value)}: of a distribution, only the values of a table may depend on the network, "
                "as in {'w/2': '1/2', 'w': '1/2'}, and none by a share"
            )
    return value


def _corners(on: object, text: str) -> tuple[str, ...]:
    """Return the corners of the clique `on`. A triangle has u, v and w, unless the move's `text` numbers them."""
    if on is None or (isinstance(on, str) and on == "edge"):
        return ()
    size = str(3 if isinstance(on, str) and on == "triangle" else brief(on).strip("'"))
    if size not in map(str, range(2, MAX_CLIQUE + 1)):
        raise InvalidInput(f"on = {brief(on)}: give 'triangle', or the number of corners, from 2 to {MAX_CLIQUE}")
    if size == "3" and not re.search(r"\bu[123]\b", plain(text[:4000])):
        return ("u", "v", "w")
    return tuple(f"u{index + 1}" for index in range(int(size)))


def _by_name(given: object, place: str, example: str) -> Mapping[str, object]:
    table = {} if given is None else given
    if not isinstance(table, Mapping) or not all(isinstance(n, str) and re.fullmatch(NAME, n) for n in table):
        raise InvalidInput(f"{place} = {brief(given)}: give a dict by the names of vertices, such as {example}")
    if len(table) > MAX_EDGES:
        raise InvalidInput(f"{place} has {len(table)} names; the limit is {MAX_EDGES}")
    return {plain(name): value for name, value in table.items()}


def _picks(given: object, corners: tuple[str, ...]) -> tuple[WrittenPick, ...]:
    picks: list[WrittenPick] = []
    for name, how in _by_name(given, "pick", "{'i': 'k + 1'}").items():
        if name.lower() in EXISTING or name in corners:
            raise InvalidInput(f"pick has the name {name!r}, which has a meaning of its own; choose another, as 'i'")
        picks.append(read_pick(name, how, [*EXISTING, *corners, *(pick.name for pick in picks)]))
    return tuple(picks)


def _spreads(given: object, move: Move) -> tuple[Spread, ...]:
    table = _by_name(given, "spread", "{'i': 'delta'}")
    for name in table:
        if name not in _old_names(move):
            raise InvalidInput(f"spread names {name!r}, which is no existing vertex; add it to pick")
    return tuple(Spread(name, value_or_distribution(amount, f"the spread at {name}")) for name, amount in table.items())


def _removals(given: object) -> tuple[tuple[str, ...], ...]:
    if given is None:
        return ()
    matches = (
        [re.fullmatch(rf"({NAME})(?:->?({NAME}))?", item) for item in _items(given)] if isinstance(given, str) else []
    )
    if not matches or not all(matches):
        raise InvalidInput(f"remove = {brief(given)}: give a picked vertex, as 'i', or a picked edge, as 'u-v'")
    return tuple(dict.fromkeys(tuple(filter(None, match.groups())) for match in matches if match))


def _old_names(move: Move) -> tuple[str, ...]:
    """Return the names that stand for existing vertices."""
    return (*EXISTING, *move.corners, *(pick.name for pick in move.picks))


def used_names(move: Move) -> set[str]:
    """Return the names of the vertices on which some effect or pick of a move depends."""
    used = {name for link in move.links for name in (link.a, link.b)}
    used |= {spread.vertex for spread in move.spreads}
    used |= {pick.of for pick in move.picks if not isinstance(pick, VertexPick)}
    used |= {name for names in move.removals for name in names}
    return used | {name for value in values_of(move) for reading in readings_in(value) for name in reading.vertices}


def _chooses_an_edge(move: Move) -> bool:
    return not move.corners and (move.reinforce != 0 or bool(used_names(move) & {"u", "v"}))


def _set_names(move: Move) -> set[str]:
    return {pick.name for pick in move.picks if isinstance(pick, NeighborSet)}


def _faults_of_the_clique(move: Move) -> Iterator[str]:
    if not move.corners:
        if move.replace or move.reuse != 0:
            word = "replace" if move.replace else "reuse"
            yield f"{word} applies to a chosen clique, so give on='triangle'; to drop the chosen edge use remove='u-v'"
        return
    if move.replace and move.reuse != 0:
        yield f"reuse = {brief(move.reuse)}: with replace=True the clique is never chosen again; drop one of the two"
    numbered = {name for name in used_names(move) if re.fullmatch(r"u|v|u[0-9]+", name)}
    if stray := numbered - {*move.corners, *move.pick}:
        yield (
            f"on = {move.on!r}: its corners are {', '.join(move.corners)}, and {min(stray)!r} is none of them; use "
            "those, and another name for a new vertex"
        )


def _faults_of_sets(move: Move) -> Iterator[str]:
    sets = _set_names(move)
    for pick in move.picks:
        if not isinstance(pick, VertexPick) and pick.of in sets:
            yield f"the pick of {pick.name} starts from {pick.of!r}, which is a set; start from one vertex"
    for link in move.links:
        if link.a != link.b and {link.a, link.b} <= sets:
            yield f"the edge {link.a}-{link.b} joins two sets, whose members are not paired; name one set in an edge"
    for spread in move.spreads:
        if spread.vertex in sets:
            yield f"spread names {spread.vertex!r}, which is a set; spread at one vertex"


def _faults_of_removals(move: Move) -> Iterator[str]:
    picked_edges = {frozenset(pair) for pick in _picks_of(move, directed=False) for pair in pick.joined}
    for names in move.removals:
        place = f"remove = {'-'.join(names)!r}"
        if unknown := [name for name in names if name not in _old_names(move)]:
            yield f"{place}: {unknown[0]!r} was not picked, and only what a move picks can be removed; add it to pick"
        elif len(names) == 2 and frozenset(names) not in picked_edges:
            yield (
                f"{place}: the move has not picked that edge; remove the chosen edge 'u-v', a side of the chosen "
                "clique, or 'i-j' where j is 'neighbor(i)'"
            )


def _faults_of_amounts(move: Move) -> Iterator[str]:
    places = [("reinforce", move.reinforce, ())]
    places += [(f"the weight of {link.a}-{link.b}", link.weight, link[:2]) for link in move.links]  # type: ignore[misc]
    for place, value, ends in places:
        start = f"{place} = {brief(value)}"
        if W in value.free_symbols and not _chooses_an_edge(move):
            remedy = (
                "for a side of the clique write weight(u, v)" if move.corners else "name its end u, or reinforce it"
            )
            yield f"{start}: w is the weight of the chosen edge, and this move chooses none; {remedy}"
        for reading in readings_in(value):
            for name in reading.vertices if reading.word != "weight" else ():
                if name not in _old_names(move):
                    yield f"{start}: {name!r} was not picked, so it has no {reading.word} yet; add it to pick"
            for name in _set_names(move).intersection(reading.vertices).difference(ends):
                yield f"{start}: {name!r} is a set, so only the weight of an edge at {name} can depend on it"


def require_picked_edges(move: Move) -> None:
    """Refuse a move of a growth rule that reads the `weight` of an edge which it may not have."""
    sure = (pick for pick in _picks_of(move, directed=False) if isinstance(pick, EdgePick | CliquePick))
    edges = {frozenset(pair) for pick in sure for pair in pick.joined}
    for reading in (reading for value in values_of(move) for reading in readings_in(value)):
        if reading.word == "weight" and frozenset(reading.vertices) not in edges:
            raise InvalidInput(
                f"{reading} is read, and that is neither the chosen edge nor a side of the chosen clique"
            )


def _picks_of(move: Move, *, directed: bool) -> list[Pick]:
    """Return the draws of a move, in order. One on which nothing depends is left out."""
    used = used_names(move)
    picks: list[Pick] = []
    if move.corners:
        picks.append(CliquePick(move.corners, move.reinforce, move.reuse, move.replace, not _is_symmetric(move)))
    if _chooses_an_edge(move):
        ends = ("u" if "u" in used else None, "v" if "v" in used else None)
        picks.append(EdgePick(ends, move.reinforce, oriented=directed))
    if "strong" in used:
        picks.append(EdgePick(("strong", None)))
    if "random" in used:
        picks.append(VertexPick("random", sp.S.One))
    return [*picks, *move.picks]


def _is_symmetric(move: Move) -> bool:
    """Say whether a move certainly makes the same edges, whatever the order of the corners of its clique."""
    others = move_with(move, links=())
    if used_names(others) & set(move.corners) or any(readings_in(link.weight) for link in move.links):
        return False

    def edges(order: tuple[str, ...]) -> Counter[Any]:
        renamed = dict(zip(move.corners, order, strict=True))
        ends = tuple if move.directed else frozenset
        return Counter((ends(renamed.get(name, name) for name in link[:2]), link.weight) for link in move.links)

    first, second, *rest = move.corners  # One exchange and one rotation generate all orders.
    return edges(move.corners) == edges((second, first, *rest)) == edges((second, *rest, first))


def branch_of(move: Move, *, directed: bool, distinct: bool, clique_sizes: Collection[int] = ()) -> Branch:
    """Translate a move into picks and effects. The rule's other moves choose cliques of the `clique_sizes`."""
    if move.corners:
        clique_sizes = {*clique_sizes, len(move.corners)}
    else:
        move = _with_w_for_the_chosen_edge(move)
    picks = _picks_of(move, directed=directed)
    if distinct and move.picks:
        picks[-len(move.picks) :] = map(without_replacement, move.picks)
    return Branch(
        probability=move.probability,
        new=tuple(new_vertices(move)),
        picks=tuple(picks),
        spreads=tuple(spread for spread in move.spreads if spread.amount != 0),
        links=move.links,
        completes=tuple(corners for size in sorted(clique_sizes) for corners in _completed(move, picks, size)),
        removes_edges=tuple((names[0], names[1]) for names in move.removals if len(names) == 2),
        removes_vertices=tuple(names[0] for names in move.removals if len(names) == 1),
    )


def _with_w_for_the_chosen_edge(move: Move) -> Move:
    """Write w for weight(u, v), unless nothing else would make the move choose an edge."""
    chosen = {Reading("weight(u, v)"): W}
    if not any(chosen.keys() & value.free_symbols for value in values_of(move)):
        return move
    links = tuple(link._replace(weight=replaced(link.weight, chosen, "a weight")) for link in move.links)
    respelt = move_with(move, links=links, reinforce=replaced(move.reinforce, chosen, "reinforce"))
    return respelt if _chooses_an_edge(respelt) else move


def _completed(move: Move, picks: list[Pick], size: int) -> list[tuple[str, ...]]:
    """Return the corners of the cliques that the new edges make, together with the edges that the move has picked."""
    picked = [pair for pick in picks for pair in pick.joined]
    cliques = (clique for clique in cliques_in([*picked, *move.links], size) if clique.sides[0] >= len(picked))
    found = [clique.corners for clique in itertools.islice(cliques, MAX_COMPLETED + 1)]
    if len(found) > MAX_COMPLETED:
        raise InvalidInput(f"a move completes more than {MAX_COMPLETED} {clique_noun(size)}s, which is the limit")
    return found


def requirements_of(move: Move) -> list[Requirement]:
    """Return what the constants in a move must meet. `weight_range` looks at the amounts that depend on the network."""
    found = [Requirement("probability", move.probability, move.probability, ">=", "between 0 and 1")]
    amounts = at_least_zero("reinforce", move.reinforce, strict=False)
    for link in move.links:
        amounts += at_least_zero(f"the weight of {link.a}-{link.b}", link.weight, strict=True)
    found += [requirement for requirement in amounts if not depends_on_network(requirement.expression)]
    for spread in move.spreads:
        found += at_least_zero(f"the spread at {spread.vertex}", spread.amount, strict=False)
    if move.corners:
        found += [
            Requirement("reuse", move.reuse, move.reuse, ">=", "at least 0; to retire the clique use replace=True")
        ]
    for pick in move.picks:
        if isinstance(pick, NeighborSet):
            name = f"the chance in the pick of {pick.name}"
            found += [
                Requirement(name, pick.chance, p, ">=", "between 0 and 1") for p in (pick.chance, 1 - pick.chance)
            ]
    return found


def move_with(move: Move, **changes: Any) -> Move:
    """Return a move with other values for some of its fields. Nothing is checked."""
    result = object.__new__(Move)
    result.__dict__.update(vars(move), **changes)
    return result


def move_at(move: Move, point: Point) -> Move:
    """Substitute for the parameters of a move."""
    for symbol in symbols_of(move) & set(point):
        if any(key(other.name) == "w" for other in point[symbol].free_symbols):
            raise InvalidInput(
                f"{symbol} is a constant, so it cannot depend on the weight w; write w in the move itself"
            )
    return move_with(
        move,
        links=tuple(Link(a, b, replaced(weight, point, "a weight")) for a, b, weight in move.links),
        reinforce=replaced(move.reinforce, point, "reinforce"),
        probability=number(replaced(move.probability, point, "probability"), "probability"),
        picks=tuple(pick_at(pick, point) for pick in move.picks),
        spreads=tuple(replace(spread, amount=replaced(spread.amount, point, "spread")) for spread in move.spreads),
        reuse=number(replaced(move.reuse, point, "reuse"), "reuse"),
    )


def symbols_of(move: Move) -> set[sp.Symbol]:
    """Return the parameters of a move."""
    constants = [move.probability, move.reuse, *(spread.amount for spread in move.spreads)]
    found = {symbol for constant in constants for symbol in constant.free_symbols}
    for value in values_of(move):
        found |= value.free_symbols - {W, *readings_in(value)}
    return found.union(*map(parameters_of, move.picks))


def values_of(move: Move) -> list[Value]:
    """Return the reinforcement, then the weights of the added edges."""
    return [move.reinforce, *(link.weight for link in move.links)]


def new_vertices(move: Move) -> list[str]:
    """Return the names of the vertices that a move creates."""
    names = [*(name for link in move.links for name in (link.a, link.b)), *move.alone]
    old = _old_names(move)
    return list(dict.fromkeys(name for name in names if name not in old))
