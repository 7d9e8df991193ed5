"""A pseudofractal is one graph for each generation, so a network is compared with that graph itself."""

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point
from analytic.models.pseudofractal import Pseudofractal, born, copies_are_simple, is_simple, numbers_of
from analytic.theories.theory import derive
from edgeproof.auditing.invariants import Checks
from edgeproof.auditing.lattices import EXACT, ROUNDED
from edgeproof.auditing.observed import Breach, Observed, as_matrix_shows, shown
from edgeproof.auditing.pinning import FEW, Pool, Slot, simplest
from simulate.network import Network, trusted
from simulate.pseudofractal import MAX_GENERATIONS, Size, sizes_of
from simulate.sampling import sample

MAX_ROUNDS = 64


def generation_checks(observed: Observed, model: Pseudofractal) -> Checks:
    """Find the generation from the totals, then compare ever wider neighbourhoods of the vertices."""
    network = observed.network
    whole = all(value.is_Integer for value in numbers_of(model))
    weights = np.round(network.weights) if whole else network.weights
    if len(wrong := np.flatnonzero(np.abs(network.weights - weights) > ROUNDED * weights)):
        odd = shown(network.weights[wrong[0]])
        yield Breach("weights", f"edge {observed.edge(wrong[0])} has weight {odd}, and the model's are whole numbers")
    found, slack = (network.vertices, len(network.edges), float(weights.sum())), 0 if whole else ROUNDED
    history = _history(model, found[0], found[2] * (1 - slack))
    generation, (vertices, edges, weight, _) = len(history) - 1, history[-1]
    same_weight = abs(float(weight) - found[2]) <= slack * found[2]
    if not (vertices == found[0] and same_weight and (edges == found[1] or observed.merged)):
        # A network between two generations is set beside both.
        is_this_generation = vertices == found[0] if born(model) else same_weight
        near = list(enumerate(history))[-1 if is_this_generation else -2 :]
        options = ", and ".join(f"generation {n} has {_totals(*size[:3])}" for n, size in near)
        yield Breach("totals", f"the network has {_totals(*found)}; {options}")
    yield f"the totals of generation {generation}"
    wanted = as_matrix_shows(sample(model, generation)) if observed.merged else sample(model, generation)
    labels = (weights, wanted.weights) if whole else _ranks(weights, wanted.weights)
    pair = [Observed(trusted(g.edges, label, g.vertices)) for g, label in zip((network, wanted), labels, strict=True)]
    ours, theirs = (side.network for side in pair)
    if surplus := _surplus(ours.weights, theirs.weights):
        index, counts = surplus
        yield Breach("weights", f"edge {observed.edge(index)} has weight {shown(weights[index])}; {counts} such edges")
    yield "the count of each weight"
    colours = [_mixed(side.network.degrees) + _mixed(_mixed(side.network.strengths)) for side in pair]
    if surplus := _surplus(*colours):
        i, counts = surplus
        state = f"degree {ours.degrees[i]} and strength {shown((ours if whole else network).strengths[i])}"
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


def generation_pool(observed: Observed, model: Pseudofractal) -> Pool:
    """Return the values that the weights suggest for each number in the rule."""
    return _multiplied(observed, model) if model.on == "edge" else _added(observed, model)


def _multiplied(observed: Observed, model: Pseudofractal) -> Pool:
    """The newest edges have their weights at birth, and each generation multiplies a weight by 1 + reinforce."""
    weights = [Fraction(round(w)) for w in observed.weights[0][:64].tolist() if round(w)]

    def pool(slot: Slot, point: Point) -> Iterable[Fraction]:
        if slot.role == "initial" and model.replace:
            raise Unsupported(f"the initial edges are replaced, which hides {slot.expression}; set it")
        starts = [*weights[:FEW], *(Fraction(int(w)) for _, _, w in model.initial[:FEW] if w.is_Integer)]
        if slot.role == "jump":
            return [Fraction(0), *(w / start - 1 for start in starts for w in weights if w % start == 0)]
        factor = 1 + model.move.reinforce.xreplace(point)
        if slot.role == "birth" or not sp.sympify(factor).is_Integer:
            return weights
        return sorted({w / int(factor) ** n for w in weights for n in range(64) if w % int(factor) ** n == 0})

    return pool


def _added(observed: Observed, model: Pseudofractal) -> Pool:
    """The wiring does not depend on the weights, so it gives the generation. Each weight of that must then occur."""

    def pool(slot: Slot, point: Point) -> Iterator[Fraction]:
        if not born(model) or (observed.merged and not (is_simple(model.initial) and copies_are_simple(model))):
            raise Unsupported(f"the network does not show {slot.expression} on its own; set it")
        generation = max(1, len(_history(model, observed.network.vertices, 0)) - 1)
        values = [sp.sympify(w.xreplace(point)) for w in derive(model).expected_counts("weight", generation)]
        unknown = sp.sympify(slot.expression.xreplace(point))
        telling = [value for value in values if value.free_symbols == unknown.free_symbols]
        (symbol,) = unknown.free_symbols
        slope = sp.cancel(telling[0].diff(symbol) / unknown.diff(symbol)) if telling else sp.nan
        if not slope.is_Rational:
            raise Unsupported(f"the network does not show {slot.expression} on its own; set it")
        offset = float(sp.expand(telling[0] - slope * unknown))
        for tolerance, w in itertools.product((EXACT, ROUNDED / 2), observed.weights[0][: 8 * len(values)].tolist()):
            yield simplest((w - offset) / float(slope), tolerance * w / abs(float(slope)))

    return pool


def _history(model: Pseudofractal, vertices: int, weight: float) -> list[Size]:
    """Return the sizes up to the first with so many vertices, or with so much weight if the rule adds no vertex."""
    history: list[Size] = []
    for size in itertools.islice(sizes_of(model), MAX_GENERATIONS + 1):
        if history and size[:3] == history[-1][:3]:  # The graph has stopped growing.
            return history
        history.append(size)
        if size.vertices >= vertices if born(model) else size.weight >= weight:
            return history
    raise Unsupported(f"the network is larger than generation {MAX_GENERATIONS:,}, the last that can be built")


def _ranks(ours: np.ndarray, theirs: np.ndarray) -> list[np.ndarray]:
    """Number the weights of the model from 1, and give each weight the number of the one that it is close to, or 0."""
    values = np.unique(theirs)
    values = values[np.diff(values, prepend=0) > 1e-12 * values]
    nearest = [np.searchsorted((values[1:] + values[:-1]) / 2, weights) for weights in (ours, theirs)]
    return [(nearest[0] + 1.0) * (np.abs(ours - values[nearest[0]]) <= ROUNDED * ours), nearest[1] + 1.0]


def _totals(vertices: int, edges: int, weight: Any) -> str:
    total = f"{int(weight):,}" if float(weight).is_integer() else shown(float(weight))
    return f"{vertices:,} vertices, {edges:,} edges and total weight {total}"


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
