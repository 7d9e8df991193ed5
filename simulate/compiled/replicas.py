"""Growing replicas with the compiled sampler: its arrays, its random numbers, and what its failures mean."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.models.distributions import Distribution
from analytic.models.growth import Growth
from analytic.models.step import FITNESS, MEASURES, VertexPick, W
from analytic.reference.literal import attraction_at, not_positive, nothing_to_pick
from simulate.batch import Batch
from simulate.compiled.lines import line_of
from simulate.compiled.passes import advance_in_passes, look_up
from simulate.compiled.records import address
from simulate.compiled.rule import Translation, dice_from
from simulate.compiled.runs import DONE, FULL, PAUSED, UNFIT, Line, Notes, cost_of, upcoming
from simulate.compiled.steps import advance
from simulate.compiled.urns import BAD_MASS, EMPTY, TREE, Urn
from simulate.draws import as_float, is_vast, typical
from simulate.limits import amount, require_memory

BLOCK = 2**17  # Picks and effects between two returns to Python, which sees an interrupt only then.
POOLS = 2**22  # Random values drawn ahead, for all distributions together.
MAX_STEPS = 2**40
SHARED = 500_000  # From so many steps of one network on, a second thread takes the later passes.


class Replicas:
    """`count` networks, each in one row of the arrays, that will be seen at `sizes`."""

    def __init__(self, model: Growth, sizes: list[int], count: int, rng: np.random.Generator) -> None:
        self.model, self.sizes, self.rng, self.rule = model, sizes, rng, Translation(model, rng)
        self.request = f"size = {amount(sizes[-1])}" + (f" with {amount(count)} replicas" if count > 1 else "")
        run, step, scale = self.rule.run, self.rule.step, self.rule.scale
        fields = line_of(model, scale)
        run.line, self.in_passes = Line(**fields or {}), fields is not None
        run.line.defers, dice = count == 1 and sizes[-1] >= SHARED, dice_from(rng)
        self.notes = [Notes(dice=dice) for _ in range(1 + run.line.defers)]
        self.looking: Future[None] | None = None
        ends = np.array([row[:2] for row in model.initial], np.int64)
        weights = {w: as_float(w * scale, "an initial weight") for w in {w for _, _, w in model.initial}}
        chances, rounds = [float(branch.probability) for branch in step.branches], math.ceil(typical(step.rounds))

        def likely(added: list[int], mean: float, varies: bool) -> int:
            varies, total = varies or len(set(added)) > 1, sizes[-1] * math.ceil(2**20 * mean * np.dot(chances, added))
            spare = (6 * math.isqrt(sizes[-1]) + 6) * max(added) * rounds
            return (total >> 20) + spare if varies else sizes[-1] * added[0] * int(mean)

        edges = likely([b.edges for b in run.branches], typical(step.rounds), run.rounds in self.rule.draws)
        vertices = likely([b.vertices for b in run.branches], 1, False)
        cost = max(cost_of(b, rounds) for b in run.branches)
        block = max(cost, min(BLOCK, POOLS // (1 + len(self.rule.draws)), count * (sizes[-1] * cost + len(ends))))
        if isinstance(step.rounds, Distribution) and step.rounds.family and step.rounds.shape.exponent < 2:
            # Without a mean, the largest draw outweighs the rest, and would be met only after long work.
            largest = math.exp(min(math.log(sizes[-1] + 1) / float(step.rounds.shape.exponent - 1), 200))
            require_memory(int(24 * largest * np.dot(chances, [b.edges for b in run.branches])), self.request)
        run.replicas, self.stores = count, [np.empty((0, 0))] * 4
        self._house(len(ends) + edges, int(ends.max()) + 1 + vertices, block)
        if sizes[-1] * rounds > MAX_STEPS:
            raise InvalidInput(f"{self.request}: the limit is {MAX_STEPS:,} rounds of picks; ask for a smaller size")
        run.edge_counts, run.vertex_counts = np.full(count, len(ends)), np.full(count, ends.max() + 1)
        self.stores[0][:, : ends.size] = ends.ravel()
        self.stores[1][:, : len(ends)] = [weights[w] for _, _, w in model.initial]
        kinds = (run.edge_fitness, run.vertex_fitness), self.stores[2:], (len(ends), ends.max() + 1)
        for fitnesses, store, first in zip(*kinds, strict=True):
            for source in (fitness.source for fitness in fitnesses):
                draw = self.rule.draws.get(source)
                store[:, :first] = draw(rng, count * first).reshape(count, first) if draw else source.pool[0]

    def _house(self, edges: int, vertices: int, block: int) -> None:
        """Give the run arrays for so many edges and vertices, and for steps of the cost `block`.

        `stores` keep the ends, the weights and the two fitnesses of all replicas. The rest serves one at a time.
        """
        run, graph = self.rule.run, self.rule.run.graph
        widths = [2 * edges, edges, edges * len(run.edge_fitness), vertices * len(run.vertex_fitness)]
        copied = (len(self.sizes) > 1) * edges * (3 if run.rewire else 1)
        scratch = vertices * (len(graph.vertices.columns) + 2 * len(graph.vertices.urns)) + edges * len(
            graph.edges.urns
        )
        scratch += graph.listed * (8 * vertices + 5 * edges) + block * (18 + len(self.rule.draws))
        require_memory(8 * (run.replicas * (sum(widths) + copied) + scratch), self.request)
        for position, (old, width) in enumerate(zip(self.stores, widths, strict=True)):
            if old.shape != (run.replicas, width):
                self.stores[position] = np.empty((run.replicas, width), float if position else np.int64)
                self.stores[position][: len(old), : old.shape[1]] = old

        # Memory that is never written is never taken, so the arrays below have room for the worst case.
        spreads = any(branch.spreads for branch in run.branches)
        changes, moves = block + 2 * edges * spreads, min(self.sizes[-1], MAX_STEPS) * bool(run.rewire)
        graph.edges.room, graph.vertices.room, run.block = edges, vertices, block
        run.raised, run.gains, graph.spreaders = np.empty(block, np.int64), np.empty(block), np.empty(block, np.int64)
        graph.edges.touched, graph.vertices.touched = np.empty(changes, np.int64), np.empty(2 * changes + 2, np.int64)
        graph.vertices.taken, graph.share = np.zeros(vertices, np.uint8), np.zeros(vertices * spreads)
        graph.pending = np.ones(vertices * spreads)
        graph.lists = np.empty(6 * vertices * graph.listed, np.int64)
        graph.slots = np.empty(4 * (2 * edges + moves) * graph.listed, np.int64)
        for column in graph.vertices.columns:
            column.values = np.empty(vertices)
        for urn in self.rule.picks:
            items = urn.items.room
            urn.room = 3 * max(items, edges)
            memory = np.empty(items + urn.room + items // 256 + 256, np.uint32)  # Blanks lie past the end.
            urn.held, urn.tickets, urn.tree = memory[:items], memory[items:], memory
            if len(memory) + 3 * block >= 2**32:
                urn.best, self.in_passes = TREE, False
            line = run.line  # Passes have one urn, and borrow its memory.
            line.tickets, line.room, line.values = urn.tickets, len(urn.tickets), np.empty(vertices * line.of_vertices)
        for notes in self.notes if self.in_passes else ():
            notes.table, notes.starts = np.empty(3 * block, np.int64), np.empty(block, np.int64)
            notes.gains, run.line.length = np.empty(block), 3 * block

    def _aim(self) -> None:
        """Point the run at its present replica."""
        run, graph = self.rule.run, self.rule.run.graph
        graph.edges.ends, graph.weights.values, *fitnesses = (store[run.replica] for store in self.stores)
        for own, values in zip((run.edge_fitness, run.vertex_fitness), fitnesses, strict=True):
            for fitness in own:
                fitness.column.values = values
        run.surveyed = False

    def batches(self, tick: Callable[[int], object]) -> Iterator[Batch]:
        """Yield the replicas at each size."""
        run, vast = self.rule.run, any(map(is_vast, self.rule.amounts + self.rule.spread))
        for size in self.sizes:
            run.start = run.age = run.size
            run.size, run.replica = size, 0
            self._aim()
            with ThreadPoolExecutor(1) as thread:
                while self._advance(thread) != DONE:
                    tick(run.start + (run.replica * (size - run.start) + run.age - run.start) // run.replicas)
            tick(size)
            width, later = run.edge_counts.max(), size < self.sizes[-1]
            edges, weights = self.stores[0].reshape(run.replicas, -1, 2)[:, :width], self.stores[1][:, :width]
            edges, weights = edges.copy() if later and run.rewire else edges, weights.copy() if later else weights
            counts = run.edge_counts.copy(), run.vertex_counts.copy()
            batch = Batch(size, edges, weights, *counts, self.rule.scale, self.model.directed)
            if vast and not np.isfinite(weights[np.arange(width) < counts[0][:, None]]).all():
                raise self._overflow()
            yield batch

    def _advance(self, thread: ThreadPoolExecutor) -> int:
        run, graph = self.rule.run, self.rule.run.graph
        for source, draw in self.rule.draws.items():
            left = source.pool[source.used :]  # The next step may have looked at the first of these, so they stay.
            source.pool, source.used = np.concatenate([left, draw(self.rng, run.block + 1 - len(left))]), 0
        run.fuel = run.block
        try:
            status = self._pass(thread) if self.in_passes else advance(address(run))
        except ArithmeticError:
            raise self._failure(next(urn for urn in self.rule.picks if urn.failure)) from None
        if status == UNFIT:
            self.in_passes = run.surveyed = False
        elif status == FULL:
            branch, rounds = upcoming(run)
            cost = cost_of(branch, rounds)
            needs = graph.edges.count + rounds * branch.edges, graph.vertices.count + branch.vertices, cost
            rooms = graph.edges.room, graph.vertices.room, run.block
            self._house(*(room if need <= room else need + need // 2 for need, room in zip(needs, rooms, strict=True)))
            self._aim()
        return status

    def _pass(self, thread: ThreadPoolExecutor) -> int:
        """Advance in passes. Later ones that are left to the thread have ended, unless the run is only PAUSED."""
        run, line = self.rule.run, self.rule.run.line
        self.notes.reverse()
        line.notes = self.notes[0]
        status = advance_in_passes(address(run))
        if line.defers:
            if self.looking:
                self.looking.result()
            self.looking = thread.submit(look_up, address(line), address(line.notes))
            if status != PAUSED:
                self.looking.result()
        return status

    def _failure(self, urn: Urn) -> InvalidInput:
        pick, run, scale, where = self.rule.picks[urn], self.rule.run, self.rule.scale, "in total"
        if not np.isfinite(weights := self.stores[1][run.replica, : run.graph.edges.count]).all():
            return self._overflow()
        if isinstance(pick, VertexPick):
            if urn.failure == EMPTY:
                return nothing_to_pick(pick)
            if urn.failure == BAD_MASS:
                state = {x: self.rule.columns[x].values[urn.culprit] for x in pick.preference.free_symbols - {FITNESS}}
                state = {x: value / scale if MEASURES[x].weighted else value for x, value in state.items()}
                state |= {FITNESS: self.stores[3][run.replica, urn.culprit]} if run.vertex_fitness else {}
                attraction_at(pick, tuple((x, sp.Rational(f"{state[x]:.12g}")) for x in sorted(state, key=str)))
            name, f = f"the pick of {pick.name}", pick.preference
        else:
            name, f, weight = "preference", self.model.preference, weights[urn.culprit] / scale
            if urn.failure == BAD_MASS and not (value := f.xreplace({W: sp.Float(weight, 30)}).evalf(6)).is_positive:
                return not_positive(self.model, f"{weight:.12g}", value)
        where = "at a value that growth has reached" if urn.failure == BAD_MASS else where
        return InvalidInput(
            f"{name} = {brief(f)}: {where} it leaves the range of floating point, 1e-308 to 1e308; write it as a sum "
            "of positive products of powers and exponentials, or ask for a smaller size"
        )

    def _overflow(self) -> InvalidInput:
        return InvalidInput(f"model = {brief(self.model)}: a weight passes 1e308; reinforce by less")
