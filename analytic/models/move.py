"""One move of a rule, as it is written. This is the only place that knows its words."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact.region import Point
from analytic.language.lookalikes import idle_words, quantity_like, role_like
from analytic.language.numbers import number, own_names
from analytic.language.spelling import key, plain
from analytic.models.distributions import Distribution, Value, replaced, split_outside_brackets, value_or_distribution
from analytic.models.requirements import Requirement, at_least_zero
from analytic.models.step import FITNESS, MEASURES, Branch, EdgePick, Link, NeighborPick, Pick, Spread, VertexPick

MAX_EDGES = 200
EXISTING = ("u", "v", "strong", "random")
_NAME = r"[^\W\d]\w*"
_STATE = {symbol.name: symbol for symbol in (*MEASURES, FITNESS)}


@dataclass(frozen=True, init=False, repr=False)
class Move:
    """One kind of step: what it picks, and what it adds.

    Parameters
    ----------
    edges : str
        Such as ``"u-x v-x:2"``, or ``"x->i"`` for an arc. `u` and `v` are the ends of a chosen edge in random order,
        or the tail and head of a chosen arc. `strong` is an end of an edge chosen independently, and `random` is a
        uniformly random vertex. Any other name is a new vertex, unless it is in `pick`; it may stand alone.
        A weight follows a colon; the default is 1.
    reinforce : number, text or distribution
        What is added to the weight of the chosen edge.
    probability : number or text
        The share of steps that use this move.
    pick : dict, optional
        For a name, how that existing vertex is drawn: in proportion to an expression in its ``k``, ``s``, ``k_in``,
        ``k_out``, ``s_in``, ``s_out`` and ``fitness``, or as ``"neighbor(i)"`` or ``"successor(i)"`` of an earlier one.
    spread : dict, optional
        For an existing vertex, an amount that its edges share in proportion to their weights.

    Examples
    --------
    >>> Move("u-x v-x", reinforce="Δ")
    Move('u-x v-x', reinforce='Delta')
    >>> Move("x->i", pick={"i": "k_in + 1"})
    Move('x->i', pick={'i': 'k_in + 1'})
    """

    links: tuple[Link, ...]
    alone: tuple[str, ...]
    directed: bool
    reinforce: Any
    probability: sp.Expr
    picks: tuple[VertexPick | NeighborPick, ...]
    spreads: tuple[Spread, ...]
    declared: frozenset[str] = field(compare=False)  # The names that were given as sympy symbols.

    def __init__(
        self, edges: str, reinforce: object = 0, probability: object = 1, *, pick: object = None, spread: object = None
    ) -> None:
        links, alone, directed = _parse(edges)
        self.__dict__.update(links=links, alone=alone, directed=directed, picks=_picks(pick))
        self.__dict__.update(
            reinforce=value_or_distribution(reinforce, "reinforce"),
            probability=number(probability, "probability"),
            spreads=_spreads(spread, self),
            declared=own_names([reinforce, probability, pick, spread]),
        )
        if old := set(alone) - set(new_vertices(self)):
            raise InvalidInput(
                f"edges = {brief(edges)}: {min(old)!r} is an existing vertex, and only a new one may stand alone; "
                "write each edge as u-x"
            )
        for requirement in requirements_of(self):
            requirement.enforce()

    @property
    def edges(self) -> str:
        """The added edges and lone vertices, as text."""
        return " ".join([*(_written(link, self.directed) for link in self.links), *self.alone])

    @property
    def pick(self) -> dict[str, str]:
        """How each picked vertex is drawn, as text."""
        return {
            pick.name: str(pick.preference)
            if isinstance(pick, VertexPick)
            else f"{'successor' if pick.forward else 'neighbor'}({pick.of})"
            for pick in self.picks
        }

    @property
    def spread(self) -> dict[str, str]:
        """What is spread over the edges of each vertex, as text."""
        return {spread.vertex: str(spread.amount) for spread in self.spreads}

    def __repr__(self) -> str:
        extras = [("reinforce", str(self.reinforce), "0"), ("probability", str(self.probability), "1")]
        shown = [*extras, ("pick", self.pick, {}), ("spread", self.spread, {})]
        return f"Move({self.edges!r}" + "".join(f", {n}={v!r}" for n, v, usual in shown if v != usual) + ")"


def _written(link: Link, directed: bool) -> str:
    text = str(link.weight)
    bare = isinstance(link.weight, Distribution) or " " not in text
    weight = "" if link.weight == 1 else f":{text}" if bare else f":({text})"
    return f"{link.a}{'->' if directed else '-'}{link.b}{weight}"


def _parse(edges: object) -> tuple[tuple[Link, ...], tuple[str, ...], bool]:
    """Return the links, the names that stand alone, and whether the links are arcs."""
    if not isinstance(edges, str):
        raise InvalidInput(f"edges = {brief(edges)}: give text such as 'u-x v-x'")
    text = re.sub(r"\s*(->|[-:+*/^])\s*", r"\1", re.sub(r"\s+", " ", plain(edges).replace("→", "->")))
    links, alone, kinds = [], [], set()
    for item in split_outside_brackets(text, " ,;"):
        match = re.fullmatch(rf"({_NAME})(?:(->?)({_NAME})(?::(.+))?)?", item)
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
            links.append(Link(match[1], match[3], value_or_distribution(match[4] or 1, f"the weight of {item}")))
        else:
            alone.append(match[1])
    if len(kinds) > 1:
        raise InvalidInput(f"edges = {brief(edges)} mixes arcs with edges; write all with '->', or all with '-'")
    if len(links) + len(alone) > MAX_EDGES:
        raise InvalidInput(f"edges has {len(links) + len(alone)} edges; the limit is {MAX_EDGES}")
    return tuple(links), tuple(dict.fromkeys(alone)), "->" in kinds


def _by_name(given: object, place: str, example: str) -> Mapping[str, object]:
    table = {} if given is None else given
    if not isinstance(table, Mapping) or not all(isinstance(n, str) and re.fullmatch(_NAME, n) for n in table):
        raise InvalidInput(f"{place} = {brief(given)}: give a dict by the names of vertices, such as {example}")
    if len(table) > MAX_EDGES:
        raise InvalidInput(f"{place} has {len(table)} names; the limit is {MAX_EDGES}")
    return {plain(name): value for name, value in table.items()}


def _picks(given: object) -> tuple[VertexPick | NeighborPick, ...]:
    picks: list[VertexPick | NeighborPick] = []
    for name, how in _by_name(given, "pick", "{'i': 'k + 1'}").items():
        if name.lower() in EXISTING:
            raise InvalidInput(f"pick has the name {name!r}, which has a meaning of its own; choose another, as 'i'")
        walk = isinstance(how, str) and re.fullmatch(rf"\s*(neighbou?r|successor)\s*\(\s*({_NAME})\s*\)\s*", plain(how))
        if not walk:
            picks.append(VertexPick(name, _preference(name, how, [*EXISTING, *(pick.name for pick in picks)])))
        elif walk[2] in (*EXISTING, *(pick.name for pick in picks)):
            picks.append(NeighborPick(name, walk[2], forward=walk[1] == "successor"))
        else:
            raise InvalidInput(
                f"the pick of {name} = {brief(how)}: {walk[2]!r} is not picked yet; put it earlier in pick"
            )
    return tuple(picks)


def _preference(name: str, how: object, earlier: list[str]) -> sp.Expr:
    """Read the expression of a pick. A name that cannot be meant as a parameter is refused."""
    words = f"A pick is '1', an expression in {', '.join(_STATE)} and parameters, 'neighbor(i)' or 'successor(i)'"
    place = f"the pick of {name}"
    try:
        preference = number(how, place)
    except InvalidInput as error:
        raise InvalidInput(f"{str(error).rstrip('.')}. {words}") from None
    call = isinstance(how, str) and re.search(rf"({_NAME})\(({'|'.join(_STATE)})\)", plain(how))
    idle = idle_words(preference)
    for symbol in sorted(preference.free_symbols, key=str):
        word = key(symbol.name)
        called = call and key(call[1]) == word
        alone = preference == symbol and (word in earlier or role_like(word))
        unlike = quantity_like(word, in_a_choice=True) or (symbol in idle and not word.startswith("eta"))
        if called or (word not in _STATE and (alone or unlike)):
            what = "function" if called else "word"
            raise InvalidInput(f"{place} = {brief(how)}: unknown {what} {symbol.name!r}. {words}")
    return preference.xreplace({s: _STATE[key(s.name)] for s in preference.free_symbols if key(s.name) in _STATE})


def _spreads(given: object, move: Move) -> tuple[Spread, ...]:
    table = _by_name(given, "spread", "{'i': 'delta'}")
    for name in table:
        if name not in (*EXISTING, *move.pick):
            raise InvalidInput(f"spread names {name!r}, which is no existing vertex; add it to pick")
    return tuple(Spread(name, value_or_distribution(amount, f"the spread at {name}")) for name, amount in table.items())


def branch_of(move: Move, *, directed: bool, distinct: bool) -> Branch:
    """Translate a move into picks and effects. A draw on which nothing depends is left out."""
    used = {name for link in move.links for name in (link.a, link.b)} | {spread.vertex for spread in move.spreads}
    used |= {pick.of for pick in move.picks if isinstance(pick, NeighborPick)}
    picks: list[Pick] = []
    if move.reinforce != 0 or used & {"u", "v"}:
        ends = ("u" if "u" in used else None, "v" if "v" in used else None)
        picks.append(EdgePick(ends, move.reinforce, oriented=directed))
    if "strong" in used:
        picks.append(EdgePick(("strong", None)))
    if "random" in used:
        picks.append(VertexPick("random", sp.S.One))
    picks += [replace(pick, distinct=distinct) for pick in move.picks]
    spreads = tuple(spread for spread in move.spreads if spread.amount != 0)
    return Branch(move.probability, tuple(new_vertices(move)), tuple(picks), spreads, move.links)


def requirements_of(move: Move) -> list[Requirement]:
    """Return what the numbers in a move must meet."""
    found = [Requirement("probability", move.probability, move.probability, ">=", "between 0 and 1")]
    found += at_least_zero("reinforce", move.reinforce, strict=False)
    for link in move.links:
        found += at_least_zero(f"the weight of {link.a}-{link.b}", link.weight, strict=True)
    for spread in move.spreads:
        found += at_least_zero(f"the spread at {spread.vertex}", spread.amount, strict=False)
    return found


def move_at(move: Move, point: Point) -> Move:
    """Substitute for the parameters of a move."""

    def pick_at(pick: VertexPick) -> VertexPick:
        own = {symbol: value for symbol, value in point.items() if symbol not in _STATE.values()}
        name = f"the pick of {pick.name}"
        for symbol in pick.preference.free_symbols & set(own):
            if words := sorted({key(s.name) for s in own[symbol].free_symbols} & set(_STATE)):
                raise InvalidInput(
                    f"{symbol} is a constant in {name}, so it cannot depend on {words[0]}; rewrite the pick"
                )
        return replace(pick, preference=number(replaced(pick.preference, own, name), name))

    result = object.__new__(Move)
    result.__dict__.update(
        vars(move),
        links=tuple(Link(a, b, replaced(weight, point, "a weight")) for a, b, weight in move.links),
        reinforce=replaced(move.reinforce, point, "reinforce"),
        probability=number(replaced(move.probability, point, "probability"), "probability"),
        picks=tuple(pick_at(pick) if isinstance(pick, VertexPick) else pick for pick in move.picks),
        spreads=tuple(replace(spread, amount=replaced(spread.amount, point, "spread")) for spread in move.spreads),
    )
    return result


def symbols_of(move: Move) -> set[sp.Symbol]:
    """Return the parameters of a move."""
    parts = [move.probability, *values_of(move), *(spread.amount for spread in move.spreads)]
    picked = {s for pick in move.picks if isinstance(pick, VertexPick) for s in pick.preference.free_symbols}
    return {symbol for part in parts for symbol in part.free_symbols} | (picked - set(_STATE.values()))


def values_of(move: Move) -> list[Value]:
    """Return the reinforcement, then the weights of the added edges."""
    return [move.reinforce, *(link.weight for link in move.links)]


def new_vertices(move: Move) -> list[str]:
    """Return the names of the vertices that a move creates."""
    names = [*(name for link in move.links for name in (link.a, link.b)), *move.alone]
    return list(dict.fromkeys(name for name in names if name not in (*EXISTING, *move.pick)))


def is_mirrored(move: Move) -> bool:
    """Say whether exchanging u and v, and nothing else, leaves the move as it is."""
    swap = {"u": "v", "v": "u"}
    forward = Counter((frozenset((link.a, link.b)), link.weight) for link in move.links)
    return forward == Counter((frozenset(swap.get(n, n) for n in (link.a, link.b)), link.weight) for link in move.links)
