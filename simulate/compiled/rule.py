"""The description of a step, translated into the records that the compiled sampler reads."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, assert_never
from weakref import proxy

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import HEAD, QUANTITIES, TAIL
from analytic.language.readings import AGE, Reading
from analytic.models.distributions import Distribution, Value
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import vertex_count
from analytic.models.step import (
    FITNESS,
    MEASURES,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    Step,
    VertexPick,
    W,
    depends_on_network,
)
from analytic.models.step import Branch as DescribedBranch
from simulate.compiled.graph import Graph
from simulate.compiled.linear_kernel import lattice_spacing
from simulate.compiled.machine import Numbers, Operation, Program, program_of
from simulate.compiled.records import address
from simulate.compiled.simulation import (
    EDGE,
    NEIGHBOR,
    VERTEX,
    Branch,
    Effect,
    FirstValue,
    Name,
    NumberPool,
    Pick,
    Simulation,
    Table,
    cost_of,
    upcoming,
)
from simulate.compiled.steps import advance
from simulate.compiled.urns import AHEAD, EXACT, ROUNDED, TREE, Column, Dice, Items, Urn
from simulate.draws import Draw, as_float, common_scale, index_draw, value_draw

LAG = 1.25
_STRENGTH = sp.Symbol(QUANTITIES["strength"].symbol)
_value_draw = lru_cache(maxsize=256)(value_draw)


class Translation(ABC):
    """A rule as a `simulation` that still lacks its arrays. Weights are times `scale`, which makes most of them whole.

    `draws` gives what fills each pool of random numbers, `first_rows` the rows of each table in the initial graph, and
    `picks` the pick, if any, that each urn serves. Other references to an urn are weak, since a cycle would keep the
    arrays alive after their network. A subclass translates the branches for one compiled loop.
    """

    scope: ClassVar[Scope]

    def __init__(self, model: Growth, rng: np.random.Generator) -> None:
        step, self.amounts = described(model)
        self.scope.require(step.features)
        self.step, self.initial = step, model.initial
        self.spread = tuple(spread.amount for branch in step.branches for spread in branch.spreads)
        self.scale = common_scale(amount for amount in self.amounts if not depends_on_network(amount))
        self.lag, self.listed = _lag(step) if self.spread else 0.0, False
        self.columns = defaultdict[sp.Symbol, Column](lambda: Column(urns=[]))
        self.draws: dict[NumberPool, Draw] = {}
        self.picks: dict[Urn, EdgePick | VertexPick | None] = {}
        self._pools, self._urns = dict[object, NumberPool](), dict[object, Urn]()
        self.simulation = simulation = Simulation(dice=dice_from(rng), rewire=float(step.rewire), tables=[])

        edges = Items(of_edges=True, urns=[], columns=[self.columns[W]])
        self.edge_table = simulation.edge_table = self._new_table(edges, width=2)
        self.vertex_table = simulation.vertex_table = self._new_table(Items(urns=[]), width=0)
        self.edge_table.stored = [self.columns[W]]
        self.first_rows = {
            self.edge_table: np.array([row[:2] for row in model.initial], np.int64).reshape(-1, 2),
            self.vertex_table: np.empty((vertex_count(model.initial), 0), np.int64),
        }
        self._edge_factors = []
        if isinstance(step.edge_fitness, Distribution) and Feature.EDGE_PICK in step.features:
            self._edge_factors = [Column()]
            self.keep(self.edge_table, self._edge_factors[0], self._new_pool(step.edge_fitness, "fitness", 1))

        self._translate()
        if FITNESS in self.columns:
            self.keep(
                self.vertex_table, self.columns[FITNESS], self._new_pool(step.vertex_fitness, "vertex_fitness", 1)
            )
        simulation.graph = self._graph()
        is_timed = Feature.GROWING_CHOICES in step.features
        simulation.rounds = self._new_pool(sp.S.One if is_timed else step.rounds, "choices", 1)
        simulation.branch = self.index_pool([branch.probability for branch in step.branches])

    @abstractmethod
    def _translate(self) -> None:
        """Make the records of the branches, and say whether the edges at a vertex must be `listed`."""

    @abstractmethod
    def house(self, block: int) -> None:
        """Make the scratch arrays that only this loop needs, for steps of the cost `block`."""

    @abstractmethod
    def cost(self, rounds: int) -> int:
        """Return the block that a step of so many rounds needs."""

    @abstractmethod
    def needs(self) -> tuple[list[int], int]:
        """Return the room in each table, and the block, that the step needs for which the arrays were too full."""

    @abstractmethod
    def advance(self) -> int:
        """Run the compiled loop until it stops, and return why it did."""

    def _graph(self) -> Graph:
        step, edges, vertices = self.step, self.edge_table.items, self.vertex_table.items
        strengths = self.columns[_STRENGTH] if self.spread else Column()
        measures = {MEASURES[symbol]: column for symbol, column in self.columns.items() if symbol in MEASURES}
        for quantity, column in measures.items():
            column.weighted = quantity.weighted
        vertices.columns = list(measures.values())
        tails, heads = ([c for quantity, c in measures.items() if end in quantity.ends] for end in (TAIL, HEAD))
        graph = Graph(edges=edges, vertices=vertices, weights=self.columns[W], at_tails=tails, at_heads=heads)
        graph.listed = self.listed or bool(self.spread)
        walks_back = any(isinstance(pick, NeighborPick | NeighborSet) and not pick.forward for pick in step.picks)
        graph.lists_heads = walks_back or bool(self.spread) or step.removes
        graph.measured, graph.strengths = graph.listed or bool(measures), strengths
        graph.unlinks = graph.listed and (step.rewire != 0 or step.removes)
        new_ends = [sum(link[side] in b.new for b in step.branches for link in b.links) for side in (TAIL, HEAD)]
        graph.lag, graph.young = self.lag, HEAD if new_ends[HEAD] > new_ends[TAIL] else TAIL
        graph.mass_lag = self.lag ** (_steepness(step) or 1) if self.spread else 0.0
        return graph

    def _new_table(self, items: Items, width: int) -> Table:
        table = Table(items=items, width=width, stored=[], at_birth=[])
        self.simulation.tables = [*self.simulation.tables, table]
        return table

    def keep(self, table: Table, column: Column, pool: NumberPool) -> None:
        """Store a column for each replica. An item takes its first value in it from `pool`."""
        table.stored = [*table.stored, column]
        table.at_birth = [*table.at_birth, FirstValue(pool=pool, column=column)]

    def pool(self, value: Value, name: str, scale: int) -> NumberPool:
        """Return the pool of a constant or a distribution, times `scale`. Equal ones are one."""
        if (value, name, scale) not in self._pools:
            self._pools[value, name, scale] = self._new_pool(value, name, scale)
        return self._pools[value, name, scale]

    def _new_pool(self, value: Value, name: str, scale: int) -> NumberPool:
        if isinstance(value, Distribution):
            return self._drawn_ahead(_value_draw(value, name, scale))
        return NumberPool(pool=np.array([as_float(value * scale, name)]))

    def index_pool(self, probabilities: Sequence[sp.Expr]) -> NumberPool:
        """Return a pool of positions in a list of probabilities."""
        return self._drawn_ahead(index_draw(probabilities)) if probabilities[1:] else NumberPool(pool=np.zeros(1))

    def _drawn_ahead(self, draw: Draw) -> NumberPool:
        pool = NumberPool(pool=np.empty(0), stride=1)
        self.draws[pool] = draw
        return pool

    def urn(self, pick: EdgePick | VertexPick) -> Urn:
        """Return the urn of a pick. Picks that draw alike share one."""
        if isinstance(pick, VertexPick):
            urn = self._urn_of(self.vertex_table, pick.preference, pick.distinct)
        else:
            urn = self._urn_of(self.edge_table, self.step.preference, by_fitness=bool(self._edge_factors))
        self.picks[urn] = self.picks[urn] or pick
        return urn

    def _urn_of(self, table: Table, f: sp.Expr, distinct: bool = False, by_fitness: bool = False) -> Urn:
        if (table, f, distinct, by_fitness) not in self._urns:
            columns = {symbol: self.columns[symbol] for symbol in sorted(f.free_symbols - {AGE}, key=str)}
            urn = self._new_urn(table, f, distinct, columns, self._edge_factors if by_fitness else [])
            self._urns[table, f, distinct, by_fitness] = urn
        return self._urns[table, f, distinct, by_fitness]

    def _bare_urn(
        self, table: Table, f: sp.Expr, distinct: bool, columns: Mapping[sp.Symbol, Column], factors: list[Column]
    ) -> Urn:
        """Return an urn that knows its masses, but that no step keeps up to date yet."""
        rows, _, logarithmic = program_of(f)
        urn = Urn(items=table.items, columns=list(columns.values()), factors=factors, distinct=distinct)
        urn.program, urn.logarithmic = operations(rows, columns, self.scale), logarithmic
        urn.dice, urn.stack = self.simulation.dice, np.empty(len(rows))
        urn.places, urn.holders = np.empty((2, AHEAD), np.int64)
        self.picks[urn] = None
        return urn

    def _new_urn(
        self, table: Table, f: sp.Expr, distinct: bool, columns: Mapping[sp.Symbol, Column], factors: list[Column]
    ) -> Urn:
        urn = self._bare_urn(table, f, distinct, columns, factors)
        tickets = None if factors or table.items.mortal else _whole_tickets(f, self.amounts, self.scale, self.step)
        urn.best = TREE if urn.logarithmic else EXACT if tickets else ROUNDED
        if tickets:
            urn.rate, urn.offset = tickets[0], tickets[1] - 1
            for column in columns.values():
                column.urns = [*column.urns, proxy(urn)]
        table.items.urns = [*table.items.urns, proxy(urn)]
        return urn


class PlainTranslation(Translation):
    """A rule of plain growth, for `steps` and `passes`."""

    scope = Scope("the compiled sampler of plain growth", PLAIN_GROWTH)

    def _translate(self) -> None:
        self.simulation.branches = [self._branch(branch) for branch in self.step.branches]
        self.listed = Feature.NEIGHBOR_PICK in self.step.features

    def _branch(self, branch: DescribedBranch) -> Branch:
        names, scale = defaultdict[str | None, Name](Name), self.scale
        picks = []
        for pick in branch.picks:
            match pick:
                case EdgePick():
                    rise, (name, other) = self.pool(pick.reinforce, "reinforce", scale), pick.ends
                    fields = {"kind": EDGE, "urn": self.urn(pick), "reinforce": rise, "turns": _turns(pick, branch)}
                    picks.append(Pick(name=names[name], other=names[other], **fields))
                case VertexPick():
                    lags = self.lag > 1 and pick.preference.has(_STRENGTH)
                    fields = {"kind": VERTEX, "urn": self.urn(pick), "lags": lags, "distinct": pick.distinct}
                    picks.append(Pick(name=names[pick.name], **fields))
                case NeighborPick():
                    fields = {"kind": NEIGHBOR, "forward": pick.forward, "distinct": pick.distinct}
                    picks.append(Pick(name=names[pick.name], other=names[pick.of], **fields))
                case CliquePick() | NeighborSet():
                    raise Unsupported(f"{self.scope.name} does not handle {' or '.join(sorted(pick.features))}")
                case _:
                    assert_never(pick)
        spreads = [Effect(a=names[s.vertex], amount=self.pool(s.amount, "spread", scale)) for s in branch.spreads]
        links = [Effect(a=names[a], b=names[b], amount=self.pool(w, "a weight", scale)) for a, b, w in branch.links]
        sizes = {"vertices": len(branch.new), "edges": len(links), "cost": len(picks + spreads + links)}
        return Branch(new=[names[name] for name in branch.new], picks=picks, spreads=spreads, links=links, **sizes)

    def house(self, block: int) -> None:
        """The plain loop needs no scratch arrays beyond the common ones."""

    def cost(self, rounds: int) -> int:
        return max(cost_of(branch, rounds) for branch in self.simulation.branches)

    def needs(self) -> tuple[list[int], int]:
        branch, rounds = upcoming(self.simulation)
        edges, vertices = self.edge_table.items.count, self.vertex_table.items.count
        return [edges + rounds * branch.edges, vertices + branch.vertices], cost_of(branch, rounds)

    def advance(self) -> int:
        return advance(address(self.simulation))


def dice_from(rng: np.random.Generator) -> Dice:
    """Return a generator for compiled code."""
    return Dice(**dict(zip("abc", rng.integers(-(2**63), 2**63, 3).tolist(), strict=True)))


def operations(rows: Program, columns: Mapping[Any, Numbers], scale: int) -> list[Operation]:
    """Return a program as records. It reads each variable from one of `columns`, where weights are times `scale`."""
    return [
        Operation(code=code, column=columns[x], number=scale if _is_weighted(x) else 1, is_age=x == AGE)
        if isinstance(x, sp.Symbol)
        else Operation(code=code, number=x)
        for code, x in rows
    ]


@lru_cache(maxsize=32)
def described(model: Growth) -> tuple[Step, tuple[Value, ...]]:
    """Return the step of a rule, and the weights and rises of which all other weights are sums."""
    step = step_of(model)
    rises = [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick | CliquePick)]
    births = [link.weight for branch in step.branches for link in branch.links]
    return step, tuple(dict.fromkeys([*rises, *births, *(weight for _, _, weight in model.initial)]))


def _lag(step: Step) -> float:
    """Let stored weights lag if only picks by strength read them, and those rise with it at most like a power."""
    return LAG if _steepness(step) else 1.0


@lru_cache(maxsize=32)
def _steepness(step: Step) -> int | None:
    """Return a power d such that every pick g has 0 ≤ s·g′(s) ≤ d·g(s), if nothing else reads a weight."""
    if not step.features <= PLAIN_GROWTH - {Feature.REWIRING, Feature.EDGE_PICK}:
        return None
    powers = [1]
    for f in {pick.preference for pick in step.vertex_picks}:
        if read := set(filter(_is_weighted, f.free_symbols)):
            if read != {_STRENGTH} or program_of(f)[2] or not f.is_algebraic_expr(_STRENGTH):
                return None
            s = sp.Dummy(positive=True)
            g = f.xreplace({x: s if x == _STRENGTH else sp.Dummy(nonnegative=True) for x in f.free_symbols})
            enough = (d for d in (1, 2, 3, 4, 8) if sp.factor(d * g - s * g.diff(s)).is_nonnegative)
            if not sp.factor(g.diff(s)).is_nonnegative or (power := next(enough, None)) is None:
                return None
            powers.append(power)
    return max(powers)


def _is_weighted(symbol: sp.Symbol) -> bool:
    if isinstance(symbol, Reading):
        return symbol.word in QUANTITIES and QUANTITIES[symbol.word].weighted
    return symbol == W or (symbol in MEASURES and MEASURES[symbol].weighted)


def _turns(pick: EdgePick, branch: DescribedBranch) -> bool:
    """Say whether the order of an edge's ends is random and shows in the network."""
    swap = dict(zip(pick.ends, pick.ends[::-1], strict=True))
    links = [sorted((sorted(str(names.get(end, end)) for end in link[:2]), str(link.weight)) for link in branch.links)
             for names in ({}, swap)]  # fmt: skip
    plain = not branch.spreads and all(isinstance(other, EdgePick) for other in branch.picks)
    return not pick.oriented and not (plain and links[0] == links[1])


@lru_cache(maxsize=64)
def _whole_tickets(f: sp.Expr, amounts: tuple[Value, ...], scale: int, step: Step) -> tuple[float, float] | None:
    """If a preference is a straight line whose values are multiples of a unit, return (slope, intercept) in units."""
    if f.is_number:
        return (0.0, 1.0) if f.is_positive else None
    symbol, *others = f.free_symbols
    intercept, rest = f.as_coeff_Add()
    slope, variable = rest.as_coeff_Mul()
    if others or variable != symbol or symbol not in (W, *MEASURES):
        return None
    if not _is_weighted(symbol):
        amounts, scale = (sp.S.One,), 1
    elif Feature.SPREAD in step.features:
        return None
    if not (spacing := lattice_spacing([*amounts, intercept / slope])):
        return None
    unit = abs(slope) * spacing
    rate, offset = slope / unit / scale, intercept / unit
    return (float(rate), float(offset)) if 1e-9 < abs(rate) < 1e9 and abs(offset) < 1e9 else None
