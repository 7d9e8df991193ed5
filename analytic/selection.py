"""Exact chances for the ways of choosing an edge in Sec. IV of the paper."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, brief, suggestion
from analytic.language.numbers import number

METHODS = ("list", "weighted-list", "naive", "vertex-first", "vertex-first-printed", "vertex-first-weighted")
MAX_EDGES = 200_000
Rows = tuple[tuple[Hashable, Hashable, sp.Expr], ...]


@dataclass(frozen=True)
class Selection:
    """What one way of choosing edges does on one graph. Each tuple has an exact entry for each edge, in order.

    Attributes
    ----------
    shares : tuple
        The share of all choices that goes to each edge in the long run. It does not depend on p.
    per_visit : tuple
        The mean number of times that one visit, or one draw from the list, takes each edge.
    """

    shares: tuple[sp.Expr, ...]
    per_visit: tuple[sp.Expr, ...] = field(repr=False)
    _trials: tuple[tuple[sp.Expr, ...], ...] = field(repr=False)

    @cached_property
    def bunch(self) -> sp.Expr:
        """The chance that one visit takes two or more edges."""
        kinds = Counter(frozenset(Counter(chances).items()) for chances in self._trials)
        return sp.Add(*(count * bunch_chance(dict(kind)) for kind, count in kinds.items())) / (len(self._trials) or 1)


def selection_probabilities(edges: Any, method: str, p: object = "p") -> Selection:
    """Return exactly how often a way of choosing takes each edge of a graph.

    Parameters
    ----------
    edges : Network, or rows (i, j) or (i, j, weight)
        Weights may be symbols, which are taken to be positive. Vertices without edges are never visited.
    method : str
        ``"list"`` and ``"weighted-list"`` choose from the list of edges, uniformly or in proportion to weight.
        ``"naive"`` takes a random edge of a random vertex. The others visit a random vertex and take each of its edges
        independently: with probability p for ``"vertex-first"``, p w / s for ``"vertex-first-printed"``, and p w for
        ``"vertex-first-weighted"``. A loop is tried from both of its ends.
    p : number or symbol

    Examples
    --------
    >>> path = [(0, 1, 1), (1, 2, 2)]
    >>> selection_probabilities(path, "vertex-first-printed").shares
    (4/9, 5/9)
    >>> selection_probabilities(path, "vertex-first-weighted", p="1/10").bunch
    1/150
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InvalidInput(f"method = {brief(method)}: unknown. {suggestion(method, METHODS)}")
    rows, scale = _rows(edges), number(p, "p")
    if scale.is_nonpositive:
        raise InvalidInput(f"p = {brief(p)}: give a number above 0")
    ends: dict[Hashable, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        ends[row[0]].append(index)
        ends[row[1]].append(index)
    odds, offers = [sp.S.Zero] * len(rows), []
    for indices in ends.values():
        degree, strength = sp.Integer(len(indices)), sp.Add(*(rows[index][2] for index in indices))
        offers.append([offer(method, rows[index][2], degree, strength) for index in indices])
        for index, chance in zip(indices, offers[-1], strict=True):
            odds[index] += chance
    if (total := sp.Add(*odds)) == 0:
        raise InvalidInput(f"edges = {brief(edges)}: it has no edge that {method!r} could choose; give one with edges")
    shares = tuple(x / total if total.is_number else sp.factor(x / total) for x in odds)
    if not method.startswith("vertex-first"):
        return Selection(shares, shares, ())
    largest = max((x for x in set(itertools.chain(*offers)) if x.is_number), default=0)
    if (scale * largest - 1).is_positive:
        raise InvalidInput(f"p = {brief(p)}: an edge would get a probability above 1; give at most {1 / largest}")
    trials = tuple(tuple(scale * x for x in row) for row in offers)
    return Selection(shares, tuple(scale * x / len(ends) for x in odds), trials)


def offer(method: str, w: sp.Expr, k: sp.Expr, s: sp.Expr) -> sp.Expr:
    """Return the chance, up to a common factor, that an edge of weight w is taken from an end with k and s.

    This is all that a method is. By linearity of expectation an edge is taken as often as its two ends offer it, so
    symbols for w, k and s stand for every edge of every graph.
    """
    if method == "naive":
        return 1 / k
    if method == "vertex-first-printed":
        return w / s if w != 0 else w
    return w if "weighted" in method else sp.S.One


def single_chance(trials: Mapping[sp.Expr, Any]) -> sp.Expr:
    """Return the chance of exactly one success in independent trials, given as {chance: number of trials}."""
    certain = trials.get(sp.S.One, 0)
    others = {chance: count for chance, count in trials.items() if chance != 1}
    none = _none_chance(others)
    if certain:
        return none if certain == 1 else sp.S.Zero
    return sp.Add(*(count * chance * (none / (1 - chance)) for chance, count in others.items()))


def _none_chance(trials: Mapping[sp.Expr, Any]) -> sp.Expr:
    return sp.Mul(*((1 - chance) ** count for chance, count in trials.items()))


def bunch_chance(trials: Mapping[sp.Expr, Any]) -> sp.Expr:
    """Return the chance of two or more successes."""
    return 1 - _none_chance(trials) - single_chance(trials)


def small_graphs(edges: int = 3, heaviest: int = 3) -> Iterator[Rows]:
    """Yield all simple graphs with whole weights, by number of edges, then of vertices, then by total weight."""
    for size in range(1, edges + 1):
        weights = sorted(itertools.product(range(1, heaviest + 1), repeat=size), key=sum)
        for vertices in range(2, 2 * size + 1):
            shapes = itertools.combinations(itertools.combinations(range(vertices), 2), size)
            spanning = [shape for shape in shapes if len(set(itertools.chain(*shape))) == vertices]
            for chosen, shape in itertools.product(weights, spanning):
                yield tuple((i, j, sp.Integer(w)) for (i, j), w in zip(shape, chosen, strict=True))


def _rows(edges: Any) -> Rows:
    if hasattr(edges, "edges") and hasattr(edges, "weights"):
        edges = ((*pair, weight) for pair, weight in zip(edges.edges, edges.weights, strict=True))
    elif hasattr(edges, "edges"):
        raise InvalidInput(f"edges = {brief(edges)}: give rows (i, j, weight), or Network.from_networkx(graph)")
    read = lru_cache(maxsize=None, typed=True)(_weight)
    rows: list[tuple[Hashable, Hashable, sp.Expr]] = []
    for given in edges if isinstance(edges, Iterable) else [edges]:
        row: Sequence[Any] = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else ()
        if len(row) not in (2, 3) or not all(isinstance(part, Hashable) for part in row):
            raise InvalidInput(f"edges has the entry {brief(given)}: give (i, j) or (i, j, weight)")
        if len(rows) == MAX_EDGES:
            raise InvalidInput(f"edges has more than {MAX_EDGES:,} edges, which is the limit for exact chances")
        rows.append((row[0], row[1], read(row[2]) if row[2:] else sp.S.One))
    return tuple(rows)


def _weight(given: object) -> sp.Expr:
    weight = number(given, "a weight")
    if weight.is_negative:
        raise InvalidInput(f"a weight = {brief(given)}: give a number of at least 0")
    return weight
