"""The `pick` of a move: reading its text, writing it back, and setting its parameters."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import TypeAlias, assert_never

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact.region import Point
from analytic.language.lookalikes import idle_words, quantity_like, role_like
from analytic.language.numbers import number
from analytic.language.readings import AGE
from analytic.language.spelling import key, plain
from analytic.models.distributions import replaced, split_outside_brackets
from analytic.models.step import FITNESS, MEASURES, NeighborPick, NeighborSet, VertexPick

NAME = r"[^\W\d]\w*"
WrittenPick: TypeAlias = VertexPick | NeighborPick | NeighborSet
_STATE = {symbol.name: symbol for symbol in (*MEASURES, FITNESS, AGE)}
_MANUAL = (
    f"A pick is '1', an expression in {', '.join(_STATE)} and parameters, 'neighbor(i)', 'successor(i)', "
    "'neighbors(i, p)' or 'successors(i, p)'"
)


def read_pick(name: str, how: object, earlier: Collection[str]) -> WrittenPick:
    """Read how the vertex `name` is drawn. It may be found from one of the `earlier` names."""
    place = f"the pick of {name}"
    text = plain(how) if isinstance(how, str) else ""
    walk = re.fullmatch(rf"\s*(neighbou?r|successor)(s?)\s*\(\s*({NAME})\s*(?:,(.+))?\)\s*", text, re.DOTALL)
    if not walk:
        return VertexPick(name, _preference(place, how, earlier))
    word, is_set, origin = walk[1], bool(walk[2]), walk[3]
    arguments = list(split_outside_brackets(walk[4] or "", ","))
    if origin not in earlier:
        raise InvalidInput(f"{place} = {brief(how)}: {origin!r} is not picked yet; put it earlier in pick")
    if not is_set:
        if arguments:
            raise InvalidInput(f"{place} = {brief(how)}: {word} takes one vertex; for a set write {word}s(i, p)")
        return NeighborPick(name, origin, forward=word == "successor")
    if len(arguments) > 2:
        raise InvalidInput(f"{place} = {brief(how)}: {word}s takes a vertex, a chance and a pick that stands in")
    chance = number(arguments[0], f"the chance in {place}") if arguments else sp.S.One
    stand_in = None
    if len(arguments) == 2:
        stand_in = VertexPick(name, _preference(f"the stand-in of {name}", arguments[1], earlier))
    return NeighborSet(name, origin, word == "successor", chance, stand_in)


def _preference(place: str, how: object, earlier: Collection[str]) -> sp.Expr:
    """Read the expression of a pick. A name that cannot be meant as a parameter is refused."""
    try:
        preference = number(how, place, ("age",))
    except InvalidInput as error:
        raise InvalidInput(f"{str(error).rstrip('.')}. {_MANUAL}") from None
    measures = "|".join(symbol.name for symbol in (*MEASURES, FITNESS))
    call = re.search(rf"({NAME})\(({measures})\)", plain(how)) if isinstance(how, str) else None
    idle = idle_words(preference)
    for symbol in sorted(preference.free_symbols - {AGE}, key=str):
        word = key(symbol.name)
        is_called = call is not None and key(call[1]) == word
        is_a_vertex = preference == symbol and (word in earlier or role_like(word))
        is_a_measure = quantity_like(word, in_a_choice=True) or (symbol in idle and not word.startswith("eta"))
        if is_called or (word not in _STATE and (is_a_vertex or is_a_measure)):
            what = "function" if is_called else "word"
            raise InvalidInput(f"{place} = {brief(how)}: unknown {what} {symbol.name!r}. {_MANUAL}")
    return preference.xreplace({s: _STATE[key(s.name)] for s in preference.free_symbols if key(s.name) in _STATE})


def written_pick(pick: WrittenPick) -> str:
    """Return the text that `read_pick` reads as `pick`."""
    match pick:
        case VertexPick():
            return str(pick.preference)
        case NeighborPick():
            return f"{'successor' if pick.forward else 'neighbor'}({pick.of})"
        case NeighborSet():
            arguments = [pick.of]
            if pick.stand_in or pick.chance != 1:
                arguments.append(str(pick.chance))
            if pick.stand_in:
                arguments.append(str(pick.stand_in.preference))
            return f"{'successors' if pick.forward else 'neighbors'}({', '.join(arguments)})"
        case _:
            assert_never(pick)


def parameters_of(pick: WrittenPick) -> set[sp.Symbol]:
    """Return the parameters of a pick."""
    match pick:
        case VertexPick():
            return set(pick.preference.free_symbols) - set(_STATE.values())
        case NeighborPick():
            return set()
        case NeighborSet():
            return set(pick.chance.free_symbols) | (parameters_of(pick.stand_in) if pick.stand_in else set())
        case _:
            assert_never(pick)


def pick_at(pick: WrittenPick, point: Point) -> WrittenPick:
    """Substitute for the parameters of a pick."""
    match pick:
        case VertexPick():
            return _vertex_pick_at(pick, point)
        case NeighborPick():
            return pick
        case NeighborSet():
            place = f"the chance in the pick of {pick.name}"
            stand_in = _vertex_pick_at(pick.stand_in, point) if pick.stand_in else None
            return replace(pick, chance=number(replaced(pick.chance, point, place), place), stand_in=stand_in)
        case _:
            assert_never(pick)


def _vertex_pick_at(pick: VertexPick, point: Point) -> VertexPick:
    place = f"the pick of {pick.name}"
    values = {symbol: point[symbol] for symbol in parameters_of(pick) & set(point)}
    for symbol, value in values.items():
        if words := sorted({key(s.name) for s in value.free_symbols} & set(_STATE)):
            raise InvalidInput(
                f"{symbol} is a constant in {place}, so it cannot depend on {words[0]}; rewrite the pick"
            )
    return replace(pick, preference=number(replaced(pick.preference, values, place), place))


def without_replacement(pick: WrittenPick) -> WrittenPick:
    """Return the pick that leaves out what the step's earlier picks of this sort took."""
    if isinstance(pick, NeighborSet) and pick.stand_in:
        return replace(pick, distinct=True, stand_in=replace(pick.stand_in, distinct=True))
    return replace(pick, distinct=True)
