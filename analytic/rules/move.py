"""What happens to a chosen edge."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.proof.region import Point
from analytic.rules.distributions import Distribution, Value, replaced, split_outside_brackets, value_or_distribution
from analytic.rules.numbers import number
from analytic.rules.requirements import Requirement, at_least_zero
from analytic.rules.spelling import plain

MAX_EDGES = 200
EXISTING = ("u", "v", "strong", "random")
_NAME = r"[^\W\d]\w*"


class Link(NamedTuple):
    """One edge that a move adds."""

    a: str
    b: str
    weight: Any  # A Value; most rules know that theirs is a number.

    def __str__(self) -> str:
        text = str(self.weight)
        bare = isinstance(self.weight, Distribution) or " " not in text
        return f"{self.a}-{self.b}" + ("" if self.weight == 1 else f":{text}" if bare else f":({text})")


@dataclass(frozen=True, init=False, repr=False)
class Move:
    """The change made at a chosen edge: its weight rises by `reinforce`, and `edges` are added.

    Parameters
    ----------
    edges : str
        Such as ``"u-x v-x:2"``. `u` and `v` are the ends of the chosen edge in random order, `strong` is an end
        of an edge chosen independently, `random` is a uniformly random vertex, and any other name is a new vertex.
        A weight follows a colon; the default is 1.
    reinforce : number, text or distribution
    probability : number or text
        The share of steps that use this move.

    Examples
    --------
    >>> Move("u-x v-x", reinforce="Δ")
    Move('u-x v-x', reinforce='Delta')
    """

    links: tuple[Link, ...]
    reinforce: Any
    probability: sp.Expr

    def __init__(self, edges: str, reinforce: object = 0, probability: object = 1) -> None:
        self._set(_parse(edges), value_or_distribution(reinforce, "reinforce"), number(probability, "probability"))
        for requirement in requirements_of(self):
            requirement.enforce()

    def _set(self, links: tuple[Link, ...], reinforce: Value, probability: sp.Expr) -> "Move":
        self.__dict__.update(links=links, reinforce=reinforce, probability=probability)
        return self

    @property
    def edges(self) -> str:
        """The added edges, as text."""
        return " ".join(map(str, self.links))

    def __repr__(self) -> str:
        extras = [("reinforce", self.reinforce, 0), ("probability", self.probability, 1)]
        return f"Move({self.edges!r}" + "".join(f", {n}={str(v)!r}" for n, v, usual in extras if v != usual) + ")"


def _parse(edges: object) -> tuple[Link, ...]:
    if not isinstance(edges, str):
        raise InvalidInput(f"edges = {brief(edges)}: give text such as 'u-x v-x'")
    text = re.sub(r"\s*([-:+*/^])\s*", r"\1", re.sub(r"\s+", " ", plain(edges)))
    links = []
    for item in split_outside_brackets(text, " ,;"):
        match = re.fullmatch(rf"({_NAME})-({_NAME})(?::(.+))?", item)
        if match is None:
            raise InvalidInput(f"edges = {brief(edges)}: cannot read {brief(item)}; write each edge as u-x or u-x:2")
        for name in match.group(1, 2):
            if name not in EXISTING and name.lower() in EXISTING:
                raise InvalidInput(
                    f"edges = {brief(edges)}: write {name.lower()!r}, or give the new vertex another name"
                )
        links.append(Link(match[1], match[2], value_or_distribution(match[3] or 1, f"the weight of {item}")))
    if len(links) > MAX_EDGES:
        raise InvalidInput(f"edges has {len(links)} edges; the limit is {MAX_EDGES}")
    return tuple(links)


def requirements_of(move: Move) -> list[Requirement]:
    """Return what the numbers in a move must meet."""
    found = [Requirement("probability", move.probability, move.probability, ">=", "between 0 and 1")]
    found += at_least_zero("reinforce", move.reinforce, strict=False)
    for link in move.links:
        found += at_least_zero(f"the weight of {link.a}-{link.b}", link.weight, strict=True)
    return found


def move_at(move: Move, point: Point) -> Move:
    """Substitute for the parameters of a move."""
    links = tuple(link._replace(weight=replaced(link.weight, point, "a weight")) for link in move.links)
    reinforce, probability = (
        replaced(move.reinforce, point, "reinforce"),
        replaced(move.probability, point, "probability"),
    )
    return object.__new__(Move)._set(links, reinforce, number(probability, "probability"))


def values_of(move: Move) -> list[Value]:
    """Return the reinforcement, then the weights of the added edges."""
    return [move.reinforce, *(link.weight for link in move.links)]


def new_vertices(move: Move) -> list[str]:
    """Return the names of the vertices that a move creates."""
    return list(dict.fromkeys(name for link in move.links for name in link[:2] if name not in EXISTING))


def ends_at(move: Move, name: str) -> int:
    """Count the added edge ends at one vertex of a move."""
    return sum(link[:2].count(name) for link in move.links)


def is_mirrored(move: Move) -> bool:
    """Say whether exchanging u and v, and nothing else, leaves the move as it is."""
    swap = {"u": "v", "v": "u"}
    forward = Counter((frozenset(link[:2]), link.weight) for link in move.links)
    return forward == Counter((frozenset(swap.get(n, n) for n in link[:2]), link.weight) for link in move.links)


def joins_existing(move: Move) -> bool:
    """Say whether a move can make a loop at an old vertex, by joining two roles that one vertex may fill."""
    return any(link.a in EXISTING and link.b in EXISTING and {link.a, link.b} != {"u", "v"} for link in move.links)
