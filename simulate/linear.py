"""Choosing edges by a linear preference, for a whole block of steps at once.

The preference of an edge is its mass at birth plus a mass for each time that it was reinforced, and all of these masses
are known in advance. A uniform point in their total falls either on the birth mass of an edge, and chooses that edge,
or on the mass of an earlier reinforcement, and chooses whatever was chosen then. The few references to steps in the
same block are repaired afterwards, so the law is exactly that of the process run one step at a time.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from simulate.draws import as_float
from simulate.growth import Block, Plan, Replicas, row_starts

BELOW_ONE = 1 - 2.0**-50  # Keeps a point inside its total in spite of rounding.
WINDOW = 16
SORTED = 2**21  # Choices sorted at once.


class Picks(NamedTuple):
    """An edge for each choice of a block. Its ends, exchanged where `flips` is 1, play the roles in `names`."""

    names: tuple[str, ...]
    edges: np.ndarray
    flips: np.ndarray | None


class Masses:
    """A growing list of masses for each replica: all of them `equal`, or else held as running totals."""

    def __init__(self, equal: float | None, rows: int, width: int) -> None:
        self.equal, self.width = equal, width + 1
        self.totals = np.zeros((rows, self.width) if equal is None else (0, 0))

    def extend(self, rows: slice, start: int, masses: np.ndarray) -> None:
        """Set the masses from position `start` on."""
        part = self.totals[rows, start : start + 1 + masses.shape[1]]
        part[:, 1:] = masses
        np.cumsum(part, axis=1, out=part)

    def total(self, rows: slice, counts: np.ndarray) -> np.ndarray:
        """Return the sums of the first `counts` masses."""
        if self.equal is not None:
            return counts if self.equal == 1 else counts * self.equal
        return self.totals.take(counts + row_starts(rows, self.width))

    def locate(self, points: np.ndarray, rows: np.ndarray | int, count: int) -> np.ndarray:
        """Return which of the first `count` masses each point falls on."""
        if self.equal is not None:
            return (points if self.equal == 1 else points / self.equal).astype(np.int64)
        first = np.broadcast_to(rows * self.width, points.shape)
        if count <= WINDOW**2:
            return self._bisect(points, first.copy(), count) - first
        # Running totals are nearly a straight line, so a few corrections by its slope usually land close.
        per_mass, guess = count / self.totals.take(rows * self.width + count), first
        for _ in range(4):
            shift = np.clip((points - self.totals.take(guess)) * per_mass, -count, count).astype(np.int64)
            guess = np.clip(guess + shift, first + WINDOW // 2, first + (count - WINDOW // 2))
        found = self._bisect(points, guess - WINDOW // 2, WINDOW)
        beyond = (self.totals.take(found + 1) <= points) & (found + 1 < first + count)
        missed = np.nonzero(beyond | (self.totals.take(found) > points))
        found[missed] = self._bisect(points[missed], first[missed], count)
        return found - first

    def _bisect(self, points: np.ndarray, found: np.ndarray, count: int) -> np.ndarray:
        while count > 1:  # All points bisect together, so that their cache misses overlap.
            half = count // 2
            found += half * (self.totals.take(found + half) <= points)
            count -= half
        return found


class LinearChooser:
    """Completes blocks of steps for the preference `line[0]` w + `line[1]`."""

    def __init__(self, replicas: Replicas, steps: int, line: tuple[sp.Expr, sp.Expr]) -> None:
        self.replicas, plan, count = replicas, replicas.plan, len(replicas.edges)
        unit = line[0] * plan.model.initial[0][2] + line[1]  # The first edge is born with mass 1.
        self.slope = as_float(line[0] / unit / plan.scale, "the slope of the preference")
        flat = self.slope == 0
        self.births = Masses(1.0 if flat or plan.born is not None else None, count, replicas.capacity)
        rise = 0.0 if flat else None if plan.rise is None else self.slope * plan.rise
        self.rises = Masses(rise, count, steps * plan.choices)
        self.history: np.ndarray = np.empty(
            (count, 0 if rise == 0 else steps * plan.choices), _index_type(replicas.weights.size)
        )
        self.pending: list[np.ndarray] = []
        if self.births.equal is None:
            self.births.extend(slice(None), 0, self._masses(plan.initial_weights[None]))

    @staticmethod
    def memory(plan: Plan, steps: int, count: int) -> int:
        """Return the most bytes that choosing adds to the networks themselves."""
        edges = plan.capacity(steps) * count
        choices, index = steps * plan.choices * count * (plan.rise != 0), np.dtype(_index_type(edges)).itemsize
        unequal = 8 * edges * (plan.born is None) + 8 * choices * (plan.rise is None)
        return unequal + index * (choices + 2 * min(choices, SORTED))

    def choose(self, block: Block) -> Callable[[], None]:
        """Choose the edges of a block. Return the rest of the work, which draws nothing and may run in a thread."""
        self._record_masses(block)
        chosen = self._draw(block, remember=True)
        names = {name for group in block.groups for name in group.recipe.ends}
        picks = []
        if names & {"u", "v"}:
            sided = any(group.recipe.sided for group in block.groups)
            picks.append(Picks(("u", "v"), chosen, self._flips(len(chosen)) if sided else None))
        if "strong" in names:
            picks.append(Picks(("strong",), self._draw(block, remember=False), self._flips(len(chosen))))
        return partial(self._apply, block, chosen, picks)

    def _flips(self, count: int) -> np.ndarray:
        return np.unpackbits(self.replicas.rng.integers(256, size=count // 8 + 1, dtype=np.uint8), count=count)

    def _apply(self, block: Block, chosen: np.ndarray, picks: list[Picks]) -> None:
        if copies := [pair for pick in picks for pair in _attach(self.replicas.edges, block, pick)]:
            _repair(self.replicas.edges.reshape(-1), *np.concatenate(copies, axis=1))
        if self.rises.equal:
            self.pending.append(chosen.astype(self.history.dtype))
            if sum(map(len, self.pending)) >= SORTED:
                self.finish()
        elif self.replicas.plan.rise != 0:
            np.add.at(self.replicas.weights.reshape(-1), chosen, block.rises)

    def finish(self) -> None:
        """Add the equal reinforcements that were put off. In order of the edges, that rarely waits for memory."""
        weights, rise = self.replicas.weights.reshape(-1), self.replicas.plan.rise
        if not self.pending or rise is None:
            return
        chosen, self.pending = np.concatenate(self.pending), []
        chosen.sort()
        for piece in np.array_split(chosen, 1 + len(chosen) // 2**15):  # `add.at` copies its indices to 64 bits.
            np.add.at(weights, piece, rise)

    def _masses(self, weights: np.ndarray) -> np.ndarray:
        return np.maximum(1 + self.slope * (weights - self.replicas.plan.initial_weights[0]), 0)

    def _record_masses(self, block: Block) -> None:
        rows, count = block.rows, len(block.edges)
        if self.rises.equal is None:
            start = block.start * self.replicas.plan.choices
            self.rises.extend(rows, start, self.slope * np.reshape(block.rises, (count, -1)))
        if self.births.equal is None:
            # Replicas differ in their numbers of edges. Each keeps its old masses, and has zeros beyond its last edge.
            old, new = block.edges[:, :1], block.edges[:, -1:]
            index = np.arange(low := old.min(), high := new.max())
            added = np.where((old <= index) & (index < new), self._masses(self.replicas.weights[rows, low:high]), 0)
            totals = self.births.totals[rows, low + 1 : high + 1]
            np.copyto(totals, self.births.total(rows, old) + np.cumsum(added, axis=1), where=old <= index)

    def _draw(self, block: Block, *, remember: bool) -> np.ndarray:
        """Return an edge for each choice of the block, drawn from the state before its step."""
        replicas, rows, m = self.replicas, block.rows, self.replicas.plan.choices
        born = self.births.total(rows, block.edges[:, :-1])
        total = (born + self.rises.total(rows, np.arange(block.start * m, block.stop * m, m))) * BELOW_ONE
        if not np.isfinite(total[:, -1]).all():
            raise InvalidInput(
                f"model = {brief(replicas.plan.model)}: the total preference passes 1e308; scale it down"
            )
        if m > 1:
            born, total = born.repeat(m, axis=1), total.repeat(m, axis=1)
        points = replicas.rng.random(total.shape)
        points *= total
        chosen = self.births.locate(points, row_starts(rows, 1), block.edges.max())
        chosen += row_starts(rows, replicas.capacity)
        if self.rises.equal == 0:
            return chosen.ravel()
        points -= born
        copies = np.flatnonzero(points >= 0)
        row = rows.start + (copies // total.shape[1] if len(total) > 1 else 0)
        earlier = self.rises.locate(points.take(copies), row, block.stop * m)
        flat = chosen.ravel()
        flat[copies] = self.history.take(earlier + row * self.history.shape[1])
        if remember:
            late = np.flatnonzero(earlier >= block.start * m)
            targets = copies[late]
            _repair(flat, targets, targets - targets % total.shape[1] + earlier[late] - block.start * m)
            self.history[rows, block.start * m : block.stop * m] = chosen
        return flat


def _attach(edges: np.ndarray, block: Block, picks: Picks) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Write the ends of the picked edges in their places. Yield the (targets, sources) that were read too early."""
    names, picked, flips = picks
    fresh = picked.reshape(len(block.edges), -1) >= block.edges[:, :1] + row_starts(block.rows, edges.shape[1])
    pairs = edges.reshape(-1, 2).take(picked, axis=0, mode="wrap")
    if flips is not None:
        difference = (pairs[:, 0] ^ pairs[:, 1]) * flips  # Exchanges the two ends without a branch.
        pairs[:, 0] ^= difference
        pairs[:, 1] ^= difference
    for group in block.groups:
        late = np.flatnonzero(fresh.ravel()[group.choices])
        which = late if isinstance(group.choices, slice) else group.choices[late]
        targets, sources = 2 * group.first_edges(late), 2 * picked[which] + (0 if flips is None else flips[which])
        for side, name in enumerate(names):
            for place in group.recipe.ends.get(name, ()):
                group.write(edges, place, pairs[:, side][group.choices])
                yield targets + place, sources ^ side


def _repair(array: np.ndarray, targets: np.ndarray, sources: np.ndarray) -> None:
    """Copy until nothing changes. Each source is older than its target, so there is only one such state."""
    while not np.array_equal(values := array[sources], array[targets]):
        array[targets] = values


def _index_type(count: int) -> type[np.integer]:
    return np.uint32 if count <= 2**32 else np.int64
