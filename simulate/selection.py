"""The ways of choosing an edge at random in Sec. IV of the paper, carried out as the paper describes them."""

from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief, suggestion
from analytic.language.numbers import number, whole
from simulate.limits import amount, generator, require_memory
from simulate.network import Network, require_network

METHODS = ("list", "weighted-list", "naive", "vertex-first", "vertex-first-printed", "vertex-first-weighted")
MAX_TRIALS = 10**9
CHUNK = 2**18


def choose_edges(network: Network, count: int, *, method: str, p: object = None, rng: Any = None) -> np.ndarray:
    """Return the positions in ``network.edges`` of `count` edges chosen at random.

    Parameters
    ----------
    network : Network
    count : int
    method : str
        ``"list"`` and ``"weighted-list"`` choose from the list of edges, uniformly or in proportion to weight.
        ``"naive"`` takes a random edge of a random vertex. The others visit random vertices again and again, and on
        each visit take each edge at the vertex with a small probability: p for ``"vertex-first"``, p w / s for
        ``"vertex-first-printed"``, and p w for ``"vertex-first-weighted"``. A loop is tried from both of its ends.
    p : number, optional
        For the vertex-first methods. The default is the largest at which no visit takes more than one edge on average.
    rng : int, numpy.random.Generator or None

    Returns
    -------
    numpy.ndarray
        The edges in the order chosen. Those taken on one visit, a bunch, follow each other in random order.

    Examples
    --------
    >>> choose_edges(Network([(0, 1), (1, 2)], [0, 2]), 3, method="vertex-first-weighted", rng=1)
    array([1, 1, 1])
    """
    require_network(network)
    if not isinstance(method, str) or method not in METHODS:
        raise InvalidInput(f"method = {brief(method)}: unknown. {suggestion(method, METHODS)}")
    wanted, random = whole(count, "count"), generator(rng)
    require_memory(32 * wanted, f"count = {amount(wanted)}", "ask for fewer edges")
    weights = (
        network.weights if method.endswith(("weighted-list", "printed", "weighted")) else np.ones(len(network.edges))
    )
    if not weights.any():
        raise InvalidInput(f"network = {network!r}: it has no edge that {method!r} could choose; give one with edges")
    if p is not None and not method.startswith("vertex-first"):
        _positive(p)
    if method.endswith("list"):
        shares = weights / weights.max()
        return random.choice(len(shares), wanted, p=None if method == "list" else shares / shares.sum())
    slots = np.argsort(network.edges.ravel(), kind="stable")  # The edge ends, vertex by vertex.
    degrees = network.degrees
    firsts = np.cumsum(degrees) - degrees
    if method == "naive":
        vertices = random.choice(np.flatnonzero(degrees), wanted)
        return slots[firsts[vertices] + random.integers(degrees[vertices])] // 2
    odds = weights[slots // 2]
    if method == "vertex-first-printed":
        np.divide(odds, network.strengths.repeat(degrees), out=odds, where=odds > 0)
    chances = _chances(odds, firsts[degrees > 0], p)
    if wanted * len(chances) > MAX_TRIALS * chances.sum():
        raise InvalidInput(
            f"count = {wanted:,} at this p takes over {MAX_TRIALS:,} trials; raise p, or choose from the list of edges"
        )
    return slots[_visits(firsts[degrees > 0], degrees[degrees > 0], chances, wanted, random)] // 2


def _positive(p: object) -> float:
    value = number(p, "p")
    if not (value.is_number and value > 0):
        raise InvalidInput(f"p = {brief(p)}: give a number above 0")
    return float(value)


def _chances(odds: np.ndarray, firsts: np.ndarray, p: object) -> np.ndarray:
    """Return the probability with which a visit takes each edge end."""
    if p is None:
        return odds / np.add.reduceat(odds, firsts).max()
    if _positive(p) * odds.max() > 1 + 1e-12:
        raise InvalidInput(
            f"p = {brief(p)}: an edge would get a probability above 1; give at most {1 / odds.max():.6g}"
        )
    return _positive(p) * odds


def _visits(firsts: np.ndarray, degrees: np.ndarray, chances: np.ndarray, count: int, rng: np.random.Generator) -> Any:
    """Visit vertices until `count` ends are taken. A visit to a vertex without edges does nothing, and is skipped."""
    taken, missing = [np.empty(0, np.int64)], count
    while missing > 0:
        visits = min(1.2 * missing / chances.sum(), CHUNK / len(chances)) * len(degrees)
        vertices = rng.integers(len(degrees), size=1 + int(visits))
        tries = degrees[vertices]
        visit = np.arange(len(vertices)).repeat(tries)
        ends = np.arange(len(visit)) + (firsts[vertices] - np.cumsum(tries) + tries)[visit]
        hits = np.flatnonzero(rng.random(len(ends)) < chances[ends])
        taken.append(ends[hits[np.lexsort((rng.random(len(hits)), visit[hits]))]])
        missing -= len(hits)
    return np.concatenate(taken)[:count]
