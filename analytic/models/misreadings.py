"""What a rule accepts although its writer probably meant something else. Each doubt names the reading and a remedy."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

import sympy as sp

from analytic.language.lookalikes import idle_words, quantity_like, role_like
from analytic.language.numbers import own_names
from analytic.language.spelling import key
from analytic.models.distributions import Distribution
from analytic.models.move import Move, branch_of, new_vertices, used_names
from analytic.models.step import FITNESS, MEASURES, VertexPick, W, readings_in

_PICK = "use pick, as in Move('x-i', pick={'i': 'k'})"
_REMEDIES = {
    "a degree": f"To choose a vertex by its degree, {_PICK}",
    "a strength": "To choose a vertex by its strength, use pick, as in Move('x-i', pick={'i': 's'})",
    "the weight of an edge": "The weight of the chosen edge is w, in the preference, in reinforce and in a new weight",
    "an age": "For an age write age(), in a pick or in the preference",
    "the time": "For the number of the step write time(), in choices",
    "a fitness": "For a fitness, give the rule fitness=..., or vertex_fitness=... with a pick by 'fitness*k'",
}
_IN_AN_AMOUNT = {"a degree": "degree(i)", "a strength": "strength(i)", "a fitness": "fitness(i)"}
_NO_REMEDY = "A rule can depend only on w, age() and time(), and on the degree, strength and fitness of what it picks"
# Standing alone in these places, the name is the plain name of that number.
_APT = {"choices": ("k", "N", "L"), "reinforce": ("W",), "weight": ("W", "weight"), "degree": ("k", "degree")}
_assumed: ContextVar[frozenset[str]] = ContextVar("assumed", default=frozenset())
_quiet = ContextVar("quiet", default=False)
T = TypeVar("T")


class Doubt(NamedTuple):
    """A sentence for the user. It is dropped if the user declares `parameter`."""

    sentence: str
    parameter: str = ""


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def declaring(names: Iterable[str]) -> AbstractContextManager[None]:
    """Inside the block, take these names in text as declared, as a sympy symbol of the user's own is."""
    return _setting(_assumed, frozenset(map(key, names)))


def quietly() -> AbstractContextManager[None]:
    """Inside the block, a model keeps its warnings without issuing them."""
    return _setting(_quiet, True)


def declared(given: Iterable[object], parts: Iterable[object] = ()) -> frozenset[str]:
    """Return the names that are parameters on purpose: in the arguments as `given`, or in the moves among `parts`."""
    moves = [move for part in parts for move in _moves_in(part)]
    return _assumed.get().union(*map(own_names, given), *(move.declared for move in moves))


def _moves_in(part: object) -> list[Move]:
    return [move for move in (part[:100] if isinstance(part, tuple) else [part]) if isinstance(move, Move)]


def doubts_of(parts: Mapping[str, object]) -> Iterator[Doubt]:
    """Yield the doubts about the named parts of a model."""
    for place, part in parts.items():
        if moves := _moves_in(part):
            for move in moves:
                yield from _vertices(move, {name for other in moves for name in other.pick})
                yield from _numbers(move)
        elif isinstance(part, sp.Expr | Distribution):
            yield from _constants(place, part)
        elif isinstance(part, tuple) and place == "initial":
            for weight in dict.fromkeys(edge[2] for edge in part):
                yield from _constants("weight", weight)
        else:  # A derived law brings the doubts about its own model.
            yield from map(Doubt, getattr(getattr(part, "model", None), "warnings", ()))


def _constants(place: str, value: sp.Expr | Distribution) -> Iterator[Doubt]:
    named = isinstance(value, Distribution) and value.family
    chooses = place == "preference"
    for symbol in sorted(value.free_symbols - {W, *readings_in(value)}, key=str):
        name = symbol.name
        if (named and name in ("k", "s")) or (value == symbol and name in (place, *_APT.get(place, ()))):
            continue  # As in Gamma(k, theta), Zeta(s) and choices="k".
        meaning = quantity_like(name, in_a_choice=chooses)
        if meaning or (chooses and symbol in idle_words(value)):
            reading = f"not as {meaning}" if meaning else "so it changes no choice"
            remedy = _REMEDIES.get(meaning or ("a fitness" if key(name) == "eta" else ""), _NO_REMEDY)
            if place in ("weight", "reinforce") and meaning in _IN_AN_AMOUNT:
                remedy = f"For that of a picked vertex i write {_IN_AN_AMOUNT[meaning]}. {remedy}"
            yield _constant(name, f"{place} = {value}", reading, remedy)


def _constant(name: str, place: str, reading: str, remedy: str) -> Doubt:
    return Doubt(
        f"In {place}, {name!r} is read as a constant parameter, {reading}. {remedy}. If a constant is meant, pass a "
        "sympy symbol, or list it under [assume].",
        key(name),
    )


def _numbers(move: Move) -> Iterator[Doubt]:
    values = [("reinforce", move.reinforce), ("probability", move.probability), ("reuse", move.reuse)]
    values += [("weight", link.weight) for link in move.links] + [("spread", part.amount) for part in move.spreads]
    for place, value in values:
        yield from _constants(place, value)
    for pick in move.picks:
        for symbol in idle_words(pick.preference) if isinstance(pick, VertexPick) else ():
            if symbol not in (FITNESS, *MEASURES):
                place = f"the pick of {pick.name} = {move.pick[pick.name]}"
                yield _constant(symbol.name, place, "so it changes no choice", _REMEDIES["a fitness"])


def _vertices(move: Move, picked: set[str]) -> Iterator[Doubt]:
    new, old = new_vertices(move), branch_of(move, directed=move.directed, distinct=False).old
    ends = {name for link in move.links for name in link[:2]}
    names = {*new, *old, "u", "v", "x"}
    for name in new:
        start = f"In the move {move.edges!r}, {name!r} is read as a new vertex."
        halves = [(name[:cut], name[cut:].lstrip("_")) for cut in range(1, len(name))]
        if (role := role_like(name, move.pick)) in ("strong", "random", *move.pick):
            yield Doubt(f"{start} For the existing one write {role!r}; for a new one choose another name.")
        elif role or name in picked or (name in ("i", "j") and not ends & set(old)):
            yield Doubt(f"{start} For an existing one, {_PICK}; for a new one choose another name.")
        elif name not in ends and (pairs := [pair for pair in halves if set(pair) <= names]):
            yield Doubt(f"{start} For an edge write {'-'.join(pairs[0])!r}; for a new vertex choose another name.")
    for name in move.pick:
        if name not in used_names(move):
            yield Doubt(
                f"In the move {move.edges!r}, {name!r} is picked, but nothing is attached to it. Use or drop it."
            )


def doubts_of_a_third_corner(move: Move) -> Iterator[Doubt]:
    """Doubt a move of a growth rule whose new vertex w gets as many edges as u and v, and is joined to neither."""
    corners, pairs = {"u", "v", "w"}, [link[:2] for link in move.links]
    counts = {sum(corner in pair for pair in pairs) for corner in corners}
    if "w" in new_vertices(move) and len(counts) == 1 and 0 not in counts and not any(map(corners.issuperset, pairs)):
        yield Doubt(
            f"In the move {move.edges!r}, 'w' is read as a new vertex. For the third corner of a triangle add "
            'on="triangle" to the move; for a new vertex choose another name.'
        )


def announce(sentences: Iterable[str]) -> None:
    """Issue a warning for each, at the first line outside this project."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("analytic", "edgeproof"):
        level, frame = level + 1, frame.f_back
    for sentence in () if _quiet.get() else sentences:
        warnings.warn(sentence, stacklevel=level)
