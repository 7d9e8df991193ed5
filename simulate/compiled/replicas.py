"""Growing replicas with the compiled sampler: its arrays, its random numbers, and what its failures mean."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.language.readings import AGE
from analytic.models.distributions import Distribution
from analytic.models.growth import Growth
from analytic.models.step import CliquePick, EdgePick, VertexPick, W, depends_on_network
from analytic.reference.literal import (
    attraction_at,
    bad_choices,
    bad_weight,
    no_clique,
    not_positive,
    nothing_to_pick,
)
from simulate.additions import likely_additions
from simulate.batch import Batch
from simulate.compiled.general_rule import GeneralTranslation
from simulate.compiled.general_steps import BAD_CHOICES, NO_CLIQUE
from simulate.compiled.linear_kernel import linear_kernel_of
from simulate.compiled.machine import Numbers
from simulate.compiled.passes import advance_in_passes, look_up
from simulate.compiled.records import address
from simulate.compiled.rule import PlainTranslation, Translation, described, dice_from
from simulate.compiled.simulation import DONE, FULL, PAUSED, UNFIT, LinearKernel, Notes, Table
from simulate.compiled.urns import BAD_MASS, EMPTY, TREE, Urn
from simulate.draws import as_float, is_vast, typical
from simulate.limits import amount, require_memory

BLOCK = 2**17  # Picks and effects between two returns to Python, which sees an interrupt only then.
POOLS = 2**22  # Random values drawn ahead, for all distributions together.
MAX_STEPS = 2**40
SHARED = 500_000  # From so many steps of one network on, a second thread takes the later passes.
HUGE = 1e300  # A weight from which on a sum that overflows is blamed on the weights.


class Replicas:
    """`count` networks, each in one row of the arrays, that will be seen at `sizes`.

    `rows` keeps the ends of each table for all replicas, and `stores` each stored column. The other arrays serve one
    replica at a time.
    """

    def __init__(self, model: Growth, sizes: list[int], count: int, rng: np.random.Generator) -> None:
        self.model, self.sizes, self.rng = model, sizes, rng
        is_plain = PlainTranslation.scope.covers(described(model)[0].features)
        self.rule: Translation = PlainTranslation(model, rng) if is_plain else GeneralTranslation(model, rng)
        self.request = f"size = {amount(sizes[-1])}" + (f" with {amount(count)} replicas" if count > 1 else "")
        self.simulation = simulation = self.rule.simulation
        fields = linear_kernel_of(model, self.rule.scale)
        simulation.kernel, self.in_passes = LinearKernel(**fields or {}), fields is not None
        simulation.kernel.defers, dice = count == 1 and sizes[-1] >= SHARED, dice_from(rng)
        self.notes = [Notes(dice=dice) for _ in range(1 + simulation.kernel.defers)]
        self.looking: Future[None] | None = None
        self.rows: dict[Table, np.ndarray] = {}
        self.stores: dict[Numbers, np.ndarray] = {}

        simulation.replicas = count
        added, rounds = self._plain_additions() if is_plain else self._general_additions()
        first = [len(self.rule.first_rows[table]) for table in simulation.tables]
        cost = self.rule.cost(rounds if is_plain else 1)
        block = max(cost, min(BLOCK, POOLS // (1 + len(self.rule.draws)), count * (sizes[-1] * cost + first[0])))
        self._require_room_for_the_largest_draw()
        self._house([max(old + new, 1) for old, new in zip(first, added, strict=True)], block)
        if sizes[-1] * rounds > MAX_STEPS:
            raise InvalidInput(f"{self.request}: the limit is {MAX_STEPS:,} rounds of picks; ask for a smaller size")
        self._start()

    def _likely(self, added: list[int], rounds: float, varies: bool) -> int:
        """Return room for what the steps add, if each branch adds so many items in each of about so many rounds."""
        size, chances = self.sizes[-1], [float(branch.probability) for branch in self.rule.step.branches]
        if not varies and len(set(added)) == 1:
            return size * added[0] * int(rounds)
        spare = (6 * math.isqrt(size) + 6) * max(added) * math.ceil(rounds)
        return (size * math.ceil(2**20 * rounds * np.dot(chances, added)) >> 20) + spare

    def _plain_additions(self) -> tuple[list[int], int]:
        """Return the room that the new items of each table are likely to need, and the usual rounds of a step."""
        step, rounds = self.rule.step, typical(self.rule.step.rounds)
        edges = self._likely([len(b.links) for b in step.branches], rounds, isinstance(step.rounds, Distribution))
        return [edges, self._likely([len(b.new) for b in step.branches], 1, False)], math.ceil(rounds)

    def _general_additions(self) -> tuple[list[int], int]:
        step, size = self.rule.step, min(self.sizes[-1], 10**100)
        likely = likely_additions(self.model, size)
        rounds = likely.rounds / max(size, 1)
        edges = math.ceil(1.1 * likely.edges + 6 * math.sqrt(likely.edges))
        cliques = [
            self._likely([sum(len(corners) == size for corners in b.completes) for b in step.branches], rounds, True)
            for size in step.clique_sizes
        ]
        return [edges, self._likely([len(b.new) for b in step.branches], 1, False), *cliques], math.ceil(rounds)

    def _require_room_for_the_largest_draw(self) -> None:
        """Without a mean, the largest number of rounds outweighs the rest, and would be met only after long work."""
        step = self.rule.step
        if isinstance(step.rounds, Distribution) and step.rounds.family and step.rounds.shape.exponent < 2:
            largest = math.exp(min(math.log(self.sizes[-1] + 1) / float(step.rounds.shape.exponent - 1), 200))
            links = sum(float(branch.probability) * len(branch.links) for branch in step.branches)
            require_memory(int(24 * largest * links), self.request)

    def _start(self) -> None:
        """Write the initial graph into every replica."""
        rule, count, initial = self.rule, self.simulation.replicas, self.model.initial
        weights = {w: as_float(w * rule.scale, "an initial weight") for w in {w for _, _, w in initial}}
        self.stores[rule.columns[W]][:, : len(initial)] = [weights[w] for _, _, w in initial]
        for table, rows in rule.first_rows.items():
            table.counts = np.full(count, len(rows))
            self.rows[table][:, : rows.size] = rows.ravel()
            for first in table.at_birth:
                draw = rule.draws.get(first.pool)
                values = draw(self.rng, count * len(rows)).reshape(count, len(rows)) if draw else first.pool.pool[0]
                self.stores[first.column][:, : len(rows)] = values

    def _house(self, rooms: list[int], block: int) -> None:
        """Give the simulation arrays for so many items in each table, and for steps of the cost `block`."""
        simulation, graph, step = self.simulation, self.simulation.graph, self.rule.step
        room_of, (edges, vertices) = dict(zip(simulation.tables, rooms, strict=True)), rooms[:2]
        self._require_memory(room_of, block)
        for table, room in room_of.items():
            table.items.room = room
            self.rows[table] = _widened(self.rows.get(table), (simulation.replicas, table.width * room), np.int64)
            for column in table.stored:
                self.stores[column] = _widened(self.stores.get(column), (simulation.replicas, room), float)

        # Memory that is never written is never taken, so the arrays below have room for the worst case.
        spreads, moves = bool(self.rule.spread), min(self.sizes[-1], MAX_STEPS) if simulation.rewire else 0
        changes = block + (2 * edges if spreads else 0) + (edges if step.removes else 0)
        simulation.block, simulation.raised, simulation.gains = block, np.empty(block, np.int64), np.empty(block)
        for table in simulation.tables:
            table.items.touched = np.empty(2 * changes + 2, np.int64)
        graph.vertices.taken, graph.spreaders = np.zeros(vertices, np.uint8), np.empty(block, np.int64)
        graph.share, graph.pending = np.zeros(vertices * spreads), np.ones(vertices * spreads)
        graph.lists = np.empty(6 * vertices * graph.listed, np.int64)
        graph.slots = np.empty(4 * (2 * edges + moves) * graph.listed + 1, np.int64)
        graph.offsets = np.empty(2 * edges * graph.unlinks, np.int64)
        for column in graph.vertices.columns:
            column.values = np.empty(vertices)
        for urn in self.rule.picks:
            items = urn.items.room
            urn.room = 3 * max(items, edges)
            memory = np.empty(items + urn.room + items // 256 + 256, np.uint32)  # Blanks lie past the end.
            urn.held, urn.tickets, urn.tree = memory[:items], memory[items:], memory
            if len(memory) + 3 * block >= 2**32:
                urn.best, self.in_passes = TREE, False
            kernel = simulation.kernel  # Passes have one urn, and borrow its memory.
            kernel.tickets, kernel.room = urn.tickets, len(urn.tickets)
            kernel.values = np.empty(vertices * kernel.of_vertices)
        for notes in self.notes if self.in_passes else ():
            notes.table, notes.starts = np.empty(3 * block, np.int64), np.empty(block, np.int64)
            notes.gains, simulation.kernel.length = np.empty(block), 3 * block
        self.rule.house(block)

    def _require_memory(self, room_of: dict[Table, int], block: int) -> None:
        simulation, graph, step = self.simulation, self.simulation.graph, self.rule.step
        edges, vertices = room_of[simulation.edge_table], room_of[simulation.vertex_table]
        stored = sum(room * (table.width + len(table.stored)) for table, room in room_of.items())
        if step.removes:
            copied = 7 * edges + vertices
        else:
            copied = edges * (3 if simulation.rewire else 1) if len(self.sizes) > 1 else 0
        in_urns = {table.items: room if table.items.of_edges else 2 * room for table, room in room_of.items()}
        scratch = vertices * len(graph.vertices.columns) + sum(in_urns[urn.items] for urn in self.rule.picks)
        scratch += graph.listed * (8 * vertices + 5 * edges) + graph.unlinks * 2 * edges
        scratch += block * (18 + len(self.rule.draws))
        require_memory(8 * (simulation.replicas * (stored + copied) + scratch), self.request)

    def _aim(self) -> None:
        """Point the simulation at its present replica."""
        for table, rows in self.rows.items():
            table.items.ends = rows[self.simulation.replica]
        for column, store in self.stores.items():
            column.values = store[self.simulation.replica]
        self.simulation.surveyed = False

    def batches(self, tick: Callable[[int], object]) -> Iterator[Batch]:
        """Yield the replicas at each size."""
        simulation = self.simulation
        for size in self.sizes:
            start = simulation.start = simulation.age = simulation.size
            simulation.size, simulation.replica = size, 0
            self._aim()
            with ThreadPoolExecutor(1) as thread:
                while self._advance(thread) != DONE:
                    tick(start + (simulation.replica * (size - start) + simulation.age - start) // simulation.replicas)
            tick(size)
            yield self._batch(size)

    def _batch(self, size: int) -> Batch:
        """Return the replicas as they are now, in arrays that later steps leave alone."""
        rule, edge_table, vertex_table = self.rule, self.simulation.edge_table, self.simulation.vertex_table
        counts, width = (edge_table.counts.copy(), vertex_table.counts.copy()), edge_table.counts.max()
        edges = self.rows[edge_table].reshape(self.simulation.replicas, -1, 2)[:, :width]
        weights = self.stores[rule.columns[W]][:, :width]
        is_any_vast = any(depends_on_network(value) or is_vast(value) for value in rule.amounts + rule.spread)
        if is_any_vast and not np.isfinite(weights[np.arange(width) < counts[0][:, None]]).all():
            raise self._overflow()
        if size < self.sizes[-1] and not rule.step.removes:
            edges, weights = edges.copy() if self.simulation.rewire else edges, weights.copy()
        batch = Batch(size, edges, weights, *counts, rule.scale, self.model.directed)
        if not rule.step.removes:
            return batch
        gone = (self.stores[table.items.gone][:, : table.counts.max()] for table in (edge_table, vertex_table))
        return batch.without(*(marks != 0 for marks in gone))

    def _advance(self, thread: ThreadPoolExecutor) -> int:
        simulation = self.simulation
        for pool, draw in self.rule.draws.items():
            left = pool.pool[pool.used :]  # The next step may have looked at the first of these, so they stay.
            pool.pool, pool.used = np.concatenate([left, draw(self.rng, simulation.block + 1 - len(left))]), 0
        simulation.budget = simulation.block
        try:
            status = self._pass(thread) if self.in_passes else self.rule.advance()
        except ArithmeticError:
            raise self._failure() from None
        if status == UNFIT:
            self.in_passes = simulation.surveyed = False
        elif status == FULL:
            needs, cost = self.rule.needs()
            rooms = [_enough(table.items.room, need) for table, need in zip(simulation.tables, needs, strict=True)]
            self._house(rooms, _enough(simulation.block, cost))
            self._aim()
        return status

    def _pass(self, thread: ThreadPoolExecutor) -> int:
        """Advance in passes. Later ones that are left to the thread have ended, unless the status is only PAUSED."""
        kernel = self.simulation.kernel
        self.notes.reverse()
        kernel.notes = self.notes[0]
        status = advance_in_passes(address(self.simulation))
        if kernel.defers:
            if self.looking:
                self.looking.result()
            self.looking = thread.submit(look_up, address(kernel), address(kernel.notes))
            if status != PAUSED:
                self.looking.result()
        return status

    def _failure(self) -> InvalidInput:
        """Return the error for what has stopped the compiled loop."""
        rule, time = self.rule, self.simulation.age
        if not (isinstance(rule, GeneralTranslation) and rule.general.failure):
            return self._failure_of(next(urn for urn in rule.picks if urn.failure))
        failure, culprit = rule.general.failure, rule.general.culprit
        if failure == BAD_CHOICES:
            return bad_choices(rule.step.rounds, time + 1)
        if failure == NO_CLIQUE:
            cliques = (pick for pick in rule.step.picks if isinstance(pick, CliquePick))
            return no_clique(next(pick for pick in cliques if len(pick.corners) == culprit), time)
        if culprit == math.inf and self._weights().max(initial=0) > 1e100:
            return self._overflow()
        if culprit == 0 and 0 < self._weights()[self._weights() > 0].min(initial=1) < 1e-100:
            return InvalidInput(
                f"model = {brief(self.model)}: in step {time} a weight falls below 1e-308, which floating point takes "
                "for 0; ask for a smaller size, or let the weights fall more slowly"
            )
        return bad_weight(time, f"{culprit / rule.scale:.6g}")

    def _weights(self) -> np.ndarray:
        return self.stores[self.rule.columns[W]][self.simulation.replica, : self.simulation.graph.edges.count]

    def _failure_of(self, urn: Urn) -> InvalidInput:
        pick = self.rule.picks[urn]
        if not (self._weights() < HUGE).all():
            return self._overflow()
        state = self._culprit(urn) if urn.failure == BAD_MASS else {}
        if isinstance(pick, VertexPick):
            if urn.failure == EMPTY:
                return nothing_to_pick(pick)
            if state:
                attraction_at(pick, tuple((x, sp.Rational(f"{state[x]:.12g}")) for x in sorted(state, key=str)))
            name, f = f"the pick of {pick.name}", pick.preference
        elif isinstance(pick, EdgePick):
            name, f = "preference", self.model.preference
            value = f.xreplace({x: sp.Float(number, 30) for x, number in state.items()}).evalf(6)
            if state and not value.is_positive:
                weight = self._weights()[urn.culprit] / self.rule.scale
                return not_positive(self.model, f"{weight:.12g}", value, round(state.get(AGE, 1)))
        else:
            return InvalidInput(
                f"model = {brief(self.model)}: the attraction of the cliques passes 1e308; reuse by less"
            )
        where = "at a value that growth has reached" if urn.failure == BAD_MASS else "in total"
        return InvalidInput(
            f"{name} = {brief(f)}: {where} it leaves the range of floating point, 1e-308 to 1e308; write it as a sum "
            "of positive products of powers and exponentials, or ask for a smaller size"
        )

    def _culprit(self, urn: Urn) -> dict[sp.Symbol, float]:
        """Return what the program of an urn has read of the item at which it failed."""
        symbols: dict[Numbers, sp.Symbol] = {column: symbol for symbol, column in self.rule.columns.items()}
        state = {}
        for operation in urn.program:
            if column := operation.column:
                values = self.stores[column][self.simulation.replica] if column in self.stores else column.values
                state[AGE if operation.is_age else symbols.get(column)] = values[urn.culprit] / operation.number
        return state

    def _overflow(self) -> InvalidInput:
        simulation = self.simulation
        time = simulation.size if simulation.replica == simulation.replicas else simulation.age
        return InvalidInput(
            f"model = {brief(self.model)}: a weight passes 1e308, the limit of floating point, by step "
            f"{time}; reinforce by less, or ask for a smaller size"
        )


def _enough(room: int, needed: int) -> int:
    """Return the room as it is if it suffices, and else half as much again as is needed."""
    return room if needed <= room else needed + needed // 2


def _widened(old: np.ndarray | None, shape: tuple[int, int], dtype: type) -> np.ndarray:
    """Return an array of a shape, whose rows start as those of `old`."""
    if old is not None and old.shape == shape:
        return old
    new: np.ndarray = np.empty(shape, dtype)
    if old is not None:
        new[:, : old.shape[1]] = old
    return new
