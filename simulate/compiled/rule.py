"""The description of a step, translated into the records that the compiled sampler reads."""

from collections import defaultdict
from functools import lru_cache, reduce
from typing import Any
from weakref import proxy

import numpy as np
import sympy as sp

from analytic.language.quantities import HEAD, QUANTITIES, TAIL
from analytic.models.distributions import Distribution, Value, atoms
from analytic.models.features import PLAIN_GROWTH, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.step import FITNESS, MEASURES, EdgePick, Step, VertexPick, W
from analytic.models.step import Branch as DescribedBranch
from simulate.compiled.graph import Graph
from simulate.compiled.machine import Operation, program_of
from simulate.compiled.runs import EDGE, NEIGHBOR, VERTEX, Branch, Effect, Fitness, Name, Pick, Run, Source
from simulate.compiled.urns import AHEAD, EXACT, ROUNDED, TREE, Column, Dice, Items, Urn
from simulate.draws import Draw, as_float, common_scale, index_draw, value_draw

SCOPE = Scope("the compiled sampler", PLAIN_GROWTH)
LAG = 1.25
_STRENGTH = sp.Symbol(QUANTITIES["strength"].symbol)
_value_draw = lru_cache(maxsize=256)(value_draw)


class Translation:
    """A rule as a `run` that still lacks its arrays. Weights are multiplied by `scale`, which makes most of them whole.

    `draws` gives what fills the pool of each random source, and `picks` a pick that each urn serves. Other
    references to an urn are weak, since a cycle would keep the arrays alive after their network.
    """

    def __init__(self, model: Growth, rng: np.random.Generator) -> None:
        step, self.amounts = _described(model)
        self.step, self.spread = step, tuple(s.amount for b in step.branches for s in b.spreads)
        self.scale, lag = common_scale(self.amounts), _lag(step) if self.spread else 0.0
        self.lags = lag > 1
        self.dice = dice_from(rng)
        self.edges, self.vertices = Items(of_edges=True, urns=[]), Items(urns=[])
        self.columns = defaultdict[sp.Symbol, Column](lambda: Column(urns=[]))
        self.draws: dict[Source, Draw] = {}
        self.picks: dict[Urn, EdgePick | VertexPick] = {}
        self._sources, self._urns = dict[object, Source](), dict[object, Urn]()
        chooses = any(isinstance(pick, EdgePick) for pick in step.picks)
        self.edge_fitness = self._fitness(
            step.edge_fitness, "fitness", chooses and isinstance(step.edge_fitness, Distribution)
        )
        branches = [self._branch(branch) for branch in step.branches]
        vertex_fitness = self._fitness(step.vertex_fitness, "vertex_fitness", FITNESS in self.columns)
        for fitness in vertex_fitness:
            fitness.column = self.columns[FITNESS]
        strengths = self.columns[_STRENGTH] if self.spread else Column()
        measures = {MEASURES[symbol]: column for symbol, column in self.columns.items() if symbol in MEASURES}
        for quantity, column in measures.items():
            column.weighted = quantity.weighted
        self.edges.columns = [self.columns[W], *(fitness.column for fitness in self.edge_fitness)]
        self.vertices.columns = list(measures.values())
        tails, heads = ([c for quantity, c in measures.items() if end in quantity.ends] for end in (TAIL, HEAD))
        listed = any(branch.spreads or any(pick.kind == NEIGHBOR for pick in branch.picks) for branch in branches)
        graph = Graph(edges=self.edges, vertices=self.vertices, weights=self.columns[W], at_tails=tails, at_heads=heads)
        graph.listed, graph.measured, graph.strengths = listed, listed or bool(measures), strengths
        sides = [[link[side] in b.new for b in step.branches for link in b.links] for side in (TAIL, HEAD)]
        graph.lag, graph.young = lag, HEAD if sum(sides[HEAD]) > sum(sides[TAIL]) else TAIL
        self.run = Run(branches=branches, graph=graph, dice=self.dice, rewire=float(step.rewire))
        self.run.edge_fitness, self.run.vertex_fitness = self.edge_fitness, vertex_fitness
        self.run.rounds, self.run.branch = self._new_source(step.rounds, "choices", 1), Source(pool=np.zeros(1))
        if len(branches) > 1:
            self._draw_ahead(self.run.branch, index_draw(branch.probability for branch in step.branches))

    def _source(self, *arguments: Any) -> Source:
        if arguments not in self._sources:
            self._sources[arguments] = self._new_source(*arguments)
        return self._sources[arguments]

    def _new_source(self, value: Value, name: str, scale: int) -> Source:
        source = Source()
        if isinstance(value, Distribution):
            self._draw_ahead(source, _value_draw(value, name, scale))
        else:
            source.pool = np.array([as_float(value * scale, name)])
        return source

    def _draw_ahead(self, source: Source, draw: Draw) -> None:
        source.pool, source.stride, self.draws[source] = np.empty(0), 1, draw

    def _fitness(self, value: Value, name: str, matters: bool) -> list[Fitness]:
        return [Fitness(source=self._new_source(value, name, 1), column=Column())] if matters else []

    def _branch(self, branch: DescribedBranch) -> Branch:
        names, scale = defaultdict[str | None, Name](Name), self.scale
        picks = []
        for pick in branch.picks:
            if isinstance(pick, EdgePick):
                rise, (name, other) = self._source(pick.reinforce, "reinforce", scale), pick.ends
                fields = {"kind": EDGE, "urn": self._urn(pick), "reinforce": rise, "turns": _turns(pick, branch)}
                picks.append(Pick(name=names[name], other=names[other], **fields))
            elif isinstance(pick, VertexPick):
                fields = {"kind": VERTEX, "urn": self._urn(pick), "lags": self.lags and pick.preference.has(_STRENGTH)}
                picks.append(Pick(name=names[pick.name], distinct=pick.distinct, **fields))
            else:
                fields = {"kind": NEIGHBOR, "forward": pick.forward, "distinct": pick.distinct}
                picks.append(Pick(name=names[pick.name], other=names[pick.of], **fields))
        spreads = [Effect(a=names[s.vertex], amount=self._source(s.amount, "spread", scale)) for s in branch.spreads]
        links = [Effect(a=names[a], b=names[b], amount=self._source(w, "a weight", scale)) for a, b, w in branch.links]
        sizes = {"vertices": len(branch.new), "edges": len(links), "cost": len(picks + spreads + links)}
        return Branch(new=[names[name] for name in branch.new], picks=picks, spreads=spreads, links=links, **sizes)

    def _urn(self, pick: EdgePick | VertexPick) -> Urn:
        """Return the urn of a pick. Picks that draw alike share one."""
        items, f, distinct, factors = self.edges, self.step.preference, False, [f.column for f in self.edge_fitness]
        if isinstance(pick, VertexPick):
            items, f, distinct, factors = self.vertices, pick.preference, pick.distinct, []
        if (items, f, distinct) in self._urns:
            return self._urns[items, f, distinct]
        rows, symbols, logarithmic = program_of(f)
        columns = [self.columns[symbol] for symbol in symbols]
        urn = Urn(items=items, columns=columns, factors=factors, distinct=distinct, logarithmic=logarithmic)
        urn.dice, urn.stack = self.dice, np.empty(len(rows))
        urn.places, urn.holders = np.empty((2, AHEAD), np.int64)
        urn.program = [
            Operation(code=code, column=self.columns[x], number=self.scale if _is_weighted(x) else 1)
            if isinstance(x, sp.Symbol)
            else Operation(code=code, number=x)
            for code, x in rows
        ]
        line = None if factors else _whole_tickets(f, self.amounts, self.scale, self.step)
        urn.best = TREE if logarithmic else EXACT if line else ROUNDED
        if line:
            urn.rate, urn.offset = line[0], line[1] - 1
            for column in columns:
                column.urns = [*column.urns, proxy(urn)]
        items.urns, self.picks[urn], self._urns[items, f, distinct] = [*items.urns, proxy(urn)], pick, urn
        return urn


def dice_from(rng: np.random.Generator) -> Dice:
    """Return a generator for compiled code."""
    return Dice(**dict(zip("abc", rng.integers(-(2**63), 2**63, 3).tolist(), strict=True)))


@lru_cache(maxsize=32)
def _described(model: Growth) -> tuple[Step, tuple[Value, ...]]:
    """Return the step of a rule, and the weights and reinforcements of which all other weights are sums."""
    step = step_of(model)
    SCOPE.require(step.features)
    rises = [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick)]
    births = [link.weight for branch in step.branches for link in branch.links]
    return step, tuple(dict.fromkeys([*rises, *births, *(weight for _, _, weight in model.initial)]))


@lru_cache(maxsize=32)
def _lag(step: Step) -> float:
    """Let stored weights lag if only picks by strength read them, and those rise with it at most in proportion."""
    if step.rewire != 0 or any(isinstance(pick, EdgePick) for pick in step.picks):
        return 1.0
    for f in {pick.preference for pick in step.picks if isinstance(pick, VertexPick)}:
        if read := set(filter(_is_weighted, f.free_symbols)):
            signed = {
                x: sp.Dummy(positive=True) if x == _STRENGTH else sp.Dummy(nonnegative=True) for x in f.free_symbols
            }
            if read != {_STRENGTH} or program_of(f)[2] or not f.is_algebraic_expr(_STRENGTH):
                return 1.0
            g, s = f.xreplace(signed), signed[_STRENGTH]
            if not all(sp.factor(part).is_nonnegative for part in (g.diff(s), g - s * g.diff(s))):
                return 1.0
    return LAG


def _is_weighted(symbol: sp.Symbol) -> bool:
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
    if others or variable != symbol or symbol == FITNESS:
        return None
    sizes = [sp.S.One]
    if _is_weighted(symbol):
        endless = [value for value in amounts if isinstance(value, Distribution) and value.family]
        sizes = [x for value in amounts for x, _ in atoms(sp.S.One if value in endless else value)]
        if any(value.is_continuous for value in endless) or any(branch.spreads for branch in step.branches):
            return None
    if not all(x.is_Rational for x in sizes):
        return None
    unit = reduce(sp.gcd, [slope * x for x in sizes], intercept)  # gcd_list stops at 1, though a fraction may follow.
    rate, offset = slope / abs(unit) / (scale if _is_weighted(symbol) else 1), intercept / abs(unit)
    return (float(rate), float(offset)) if 1e-9 < abs(rate) < 1e9 and abs(offset) < 1e9 else None
