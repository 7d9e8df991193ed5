"""Numbers that sum up a network of any size, however small. None depends on the labels of its vertices."""

from typing import Any, NamedTuple

import numpy as np

from analytic.language.quantities import quantities
from edgeproof.auditing.observed import count_triangles, pair_keys, values_of
from simulate.network import Network

MAX_DENSE = 100  # Up to this many vertices, a dense matrix counts triangles faster than a sparse one.


class Summary(NamedTuple):
    """A number that a sentence calls `words`. If it is `weighted`, rounded weights change it a little."""

    words: str
    weighted: bool = False


def summaries(directed: bool) -> list[Summary]:
    """Name the numbers that `summarise` returns."""
    named = [Summary(f"the number of {items}") for items in ("vertices", "edges", "loops", "parallel edges")]
    named += [
        Summary("the number of triangles"),
        Summary("the sum over edges of the product of their ends' degrees"),
        Summary("the sum over edges of the weight times the ends' degrees", weighted=True),
    ]
    for quantity in quantities(directed):
        words = quantity.words
        phrases = (f"total {words}", f"sum of the squared {words}s", f"sum of log(1 + {words})", f"largest {words}")
        named += [Summary(f"the {phrase}", quantity.weighted) for phrase in phrases]
    return named


def summarise(network: Network) -> list[float]:
    """Return the summaries of a network."""
    tails, heads = network.edges.T
    degrees = network.degrees.astype(float)
    numbers: list[Any] = [
        network.vertices,
        len(tails),
        np.count_nonzero(tails == heads),
        len(tails) - len(np.unique(pair_keys(network))),
        _triangles(network),
        degrees[tails] @ degrees[heads],
        network.weights @ (degrees[tails] + degrees[heads]),
    ]
    for quantity in quantities(network.directed):
        values = values_of(network, quantity).astype(float)
        numbers += [values.sum(), values @ values, np.log1p(values).sum(), values.max(initial=0)]
    return numbers


def _triangles(network: Network) -> float:
    if network.vertices > MAX_DENSE:
        return count_triangles(network)
    tails, heads = network.edges.T
    joined = np.zeros((network.vertices, network.vertices))
    joined[tails, heads] = joined[heads, tails] = 1
    np.fill_diagonal(joined, 0)
    return float(np.vdot(joined @ joined, joined)) / 6
