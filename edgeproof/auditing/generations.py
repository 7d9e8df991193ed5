"""A pseudofractal is one graph for each generation, so a network is compared with that graph itself."""

import itertools

import numpy as np

from analytic.rules.move import new_vertices
from analytic.rules.pseudofractal import Pseudofractal
from edgeproof.auditing.invariants import Checks
from edgeproof.auditing.observed import Breach, Observed, as_matrix_shows, shown
from simulate.network import Network, trusted
from simulate.sampling import sample

MAX_ROUNDS = 64


def generation_checks(observed: Observed, model: Pseudofractal) -> Checks:
    """Find the generation from the totals, then compare ever wider neighbourhoods of the vertices."""
    network, move = observed.network, model.move
    weights = np.round(network.weights)
    if len(wrong := np.flatnonzero(np.abs(network.weights - weights) > 1e-5 * weights)):
        odd = shown(network.weights[wrong[0]])
        yield Breach("weights", f"edge {observed.edge(wrong[0])} has weight {odd}, and the model's are whole numbers")
    born, factor = len(new_vertices(move)), int(1 + move.reinforce + sum(link.weight for link in move.links))
    start = (
        1 + max(max(i, j) for i, j, _ in model.initial),
        len(model.initial),
        int(sum(w for _, _, w in model.initial)),
    )
    history, found = [start], (network.vertices, len(network.edges), int(weights.sum()))
    clock = 0 if born else 2
    while history[-1][clock] < found[clock]:
        n, edges, weight = history[-1]
        history.append((n + born * weight, edges + len(move.links) * weight, weight * factor))
    generation = len(history) - 1
    if any(history[-1][i] != found[i] for i in ((0, 2) if observed.merged else (0, 1, 2))):
        near = list(enumerate(history))[-1 if history[-1][clock] == found[clock] else -2 :]
        options = ", and ".join(f"generation {n} has {_totals(*totals)}" for n, totals in near)
        yield Breach("totals", f"the network has {_totals(*found)}; {options}")
    yield f"the totals of generation {generation}"
    wanted = sample(model, generation)
    pair = (
        Observed(trusted(network.edges, weights, network.vertices)),
        Observed(as_matrix_shows(wanted) if observed.merged else wanted),
    )
    ours, theirs = (side.network for side in pair)
    if surplus := _surplus(ours.weights, theirs.weights):
        index, counts = surplus
        yield Breach("weights", f"edge {observed.edge(index)} has weight {shown(weights[index])}; {counts} such edges")
    yield "the count of each weight"
    colours = [_mixed(side.network.degrees) + _mixed(_mixed(side.network.strengths)) for side in pair]
    if surplus := _surplus(*colours):
        i, counts = surplus
        state = f"degree {ours.degrees[i]} and strength {shown(ours.strengths[i])}"
        yield Breach("coupling", f"vertex {observed.vertex(i)} has {state}; {counts} such vertices")
    yield "the count of each degree and strength"
    for position, side in enumerate(pair):
        colours[position] = _mixed(
            _mixed(colours[position] + _mixed(side.triangles)) + _mixed(np.bincount(side.components)[side.components])
        )
    for distance in itertools.islice(itertools.count(), MAX_ROUNDS):
        if surplus := _surplus(*colours):
            feature = f"neighbourhood of radius {distance}" if distance else "triangles and component"
            yield Breach(
                "wiring", f"vertex {observed.vertex(surplus[0])} stands out by its {feature}; {surplus[1]} like it"
            )
        refined = [_refined(side.network, colour) for side, colour in zip(pair, colours, strict=True)]
        if all(
            len(np.unique(new)) == len(np.unique(old)) for new, old in zip(refined, colours, strict=True)
        ) and not _surplus(*refined):
            break
        colours = refined
    yield "triangles, components, and every vertex's neighbourhood (colour refinement)"


def _totals(vertices: int, edges: int, weight: int) -> str:
    return f"{vertices:,} vertices, {edges:,} edges and total weight {weight:,}"


def _surplus(ours: np.ndarray, theirs: np.ndarray) -> tuple[int, str] | None:
    """Find an item whose value is more frequent than it should be, preferring a rare value."""
    values, first, counts = np.unique(ours, return_index=True, return_counts=True)
    ordered = np.sort(theirs)
    wanted = np.searchsorted(ordered, values, "right") - np.searchsorted(ordered, values)
    if not len(over := np.flatnonzero(counts > wanted)):
        return None
    i = over[np.argmin(counts[over])]
    return int(first[i]), f"the network has {counts[i]:,} and the model {wanted[i]:,}"


def _mixed(values: np.ndarray) -> np.ndarray:
    """Hash whole numbers, with the finaliser of SplitMix64."""
    x = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _refined(network: Network, colours: np.ndarray) -> np.ndarray:
    """Add to each colour those of the neighbours, with the weights that lead to them."""
    result, weights = _mixed(colours), _mixed(network.weights)
    for side in (0, 1):
        np.add.at(result, network.edges[:, side], _mixed(colours[network.edges[:, 1 - side]] ^ weights))
    return result
