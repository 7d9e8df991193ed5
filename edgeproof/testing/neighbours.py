"""The rules that differ from a model by one common slip, and the search for one that fits a generator."""

import itertools
from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import Any, NamedTuple

import sympy as sp

from analytic.errors import EdgeproofError
from analytic.models.growth import Growth, step_of
from analytic.models.misreadings import quietly
from analytic.models.model import Origin, with_origin
from analytic.models.step import MEASURES, EdgePick, VertexPick, W
from edgeproof.files.model_tables import from_table, to_table

FITS, FITS_WELL = 0.02, 0.1  # The least p-values.
Table = dict[str, Any]
_K = sp.Symbol("k")


class Neighbour(NamedTuple):
    """A `model`, and the `change` that leads to it, in words."""

    change: str
    model: Growth


def best_neighbour(model: Growth, p_value_of: Callable[[Growth], float], most: int) -> tuple[Neighbour, float] | None:
    """Return the neighbour that a test rejects least, if it fits, with its p-value.

    At `most` so many are tried, and a good fit ends the search.
    """
    fitting = []
    for neighbour in itertools.islice(neighbours_of(model), most):
        try:
            p_value = p_value_of(neighbour.model)
        except EdgeproofError:  # What cannot be tested does not fit.
            continue
        if p_value >= FITS:
            fitting.append((neighbour, p_value))
        if p_value >= FITS_WELL:
            break
    return max(fitting, key=lambda pair: pair[1], default=None)


def neighbours_of(model: Growth) -> Iterator[Neighbour]:
    """Yield the neighbours of a model that has all its parameters set, the commonest slips first.

    Each is made by editing the table of the model's file, and reading it back.
    """
    table, seen = to_table(with_origin(model, Origin())), {model}
    edits = [*_of_picks(model, table), *_of_edge_preference(model, table), *_of_options(model, table)]
    for change, edited in [*edits, *_of_moves(model, table)]:
        try:
            with quietly():
                neighbour = from_table(edited, "")
        except EdgeproofError:  # Such as k - 1, where it is 0 at every initial vertex.
            continue
        if isinstance(neighbour, Growth) and neighbour not in seen:
            seen.add(neighbour)
            yield Neighbour(change, neighbour)


def _of_picks(model: Growth, table: Table) -> Iterator[tuple[str, Table]]:
    """Change every pick that is written alike, as one slip in a shared function would."""
    written = {move.pick[pick.name]: pick for move in model.moves for pick in move.picks}
    for old, pick in written.items():
        if not isinstance(pick, VertexPick):
            continue
        for new in map(str, _other_kernels(pick.preference, model.directed)):
            edited = deepcopy(table)
            for move in (move for move in edited["move"] if "pick" in move):
                move["pick"] = {name: new if how == old else how for name, how in move["pick"].items()}
            yield f"the pick {new} for {old}", edited


def _other_kernels(kernel: sp.Expr, directed: bool) -> Iterator[sp.Expr]:
    """Yield attachment kernels with a degree that is off by one, with no degree, or with another kind of degree."""
    used = [symbol for symbol in MEASURES if kernel.has(symbol)]
    if not used:
        yield from (kernel * _K, kernel * (_K + 1))
    for symbol in used:
        yield from (kernel.xreplace({symbol: other}) for other in (symbol + 1, symbol - 1))
    yield sp.S.One
    for symbol in used:
        for other, quantity in MEASURES.items():
            differences = (quantity.weighted != MEASURES[symbol].weighted) + (quantity.ends != MEASURES[symbol].ends)
            if differences == 1 and (directed or not quantity.needs_directions):
                yield kernel.xreplace({symbol: other})


def _of_edge_preference(model: Growth, table: Table) -> Iterator[tuple[str, Table]]:
    if any(isinstance(pick, EdgePick) for pick in step_of(model).picks):
        old = model.preference
        for new in (old.xreplace({W: W + 1}), sp.S.One, W, old.xreplace({W: W - 1})):
            yield f"the preference {new} for {old}", table | {"preference": str(new)}


def _of_options(model: Growth, table: Table) -> Iterator[tuple[str, Table]]:
    yield f"distinct={not model.distinct}", table | {"distinct": not model.distinct}
    if isinstance(model.choices, sp.Integer):
        for choices in (model.choices + 1, model.choices - 1):
            yield f"choices={choices} for {model.choices}", table | {"choices": str(choices)}
    for option in ("rewire", "fitness", "vertex_fitness"):
        yield f"no {option}", {key: value for key, value in table.items() if key != option}
    for graph in ("edge", "triangle"):
        yield f"initial={graph!r}", table | {"initial": graph}


def _of_moves(model: Growth, table: Table) -> Iterator[tuple[str, Table]]:
    if len(model.moves) == 2:
        edited = deepcopy(table)
        first, second = edited["move"]
        first["probability"], second["probability"] = second["probability"], first["probability"]
        yield "the probabilities of its two moves exchanged", edited
    for old in dict.fromkeys(move.reinforce for move in model.moves):
        if isinstance(old, sp.Expr) and old != 0:
            for new in (sp.S.Zero, sp.S.One, old + 1, old - 1, 2 * old):
                edited = deepcopy(table)
                for move, entry in zip(model.moves, edited["move"], strict=True):
                    if move.reinforce == old:
                        entry["reinforce"] = str(new)
                yield f"reinforce={new} for {old}", edited
