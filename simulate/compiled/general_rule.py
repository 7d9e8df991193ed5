"""The description of a step with formulas, cliques, sets, ageing or removal, as the records of `general_steps`."""

import itertools
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, assert_never

import numpy as np
import sympy as sp

import simulate.compiled.general_steps as records
from analytic.language.quantities import QUANTITIES
from analytic.language.readings import AGE, TIME, share
from analytic.models.cliques import MAX_CLIQUE, cliques_in
from analytic.models.distributions import Value, atoms
from analytic.models.features import GENERAL_GROWTH, Feature, Scope
from analytic.models.step import (
    FITNESS,
    CliquePick,
    EdgePick,
    NeighborPick,
    NeighborSet,
    VertexPick,
    W,
    depends_on_network,
    readings_in,
)
from analytic.models.step import Branch as DescribedBranch
from analytic.models.step import Pick as DescribedPick
from simulate.compiled.ageing import Ageing
from simulate.compiled.general_steps import Act, Amount, Cell, Demand, Formula, Members, Pick, Reading, Share, Side
from simulate.compiled.lookahead import REACH
from simulate.compiled.machine import Numbers, plain_program
from simulate.compiled.records import address
from simulate.compiled.rule import Translation, operations
from simulate.compiled.simulation import NumberPool, Table
from simulate.compiled.urns import AHEAD, TREE, Column, Items, Urn
from simulate.draws import as_float

SCOPE = Scope("the compiled sampler", GENERAL_GROWTH)
_ATTRACTION = sp.Symbol("attraction")


class GeneralTranslation(Translation):
    """A rule as a `general` record, which still lacks its arrays."""

    scope = SCOPE

    def _translate(self) -> None:
        step = self.step
        self.clock, self.ageing, self.clique_urns = _register(), dict[Urn, Ageing](), dict[int, Urn]()
        self.clique_tables = {size: self._clique_table(size) for size in step.clique_sizes}
        self._births: dict[Items, Column] = {}
        if step.removes:
            self._make_mortal(self.edge_table)
            self._make_mortal(self.vertex_table)
        self.listed = step.removes or any(isinstance(pick, NeighborPick | NeighborSet) for pick in step.picks)
        self.general = records.GeneralRule(
            simulation=self.simulation,
            branches=[_BranchTranslation(self, branch).record() for branch in step.branches],
            cliques=list(self.clique_tables.values()),
            clock=self.clock,
            removes=step.removes,
            walks_backwards=any(isinstance(pick, NeighborSet) and not pick.forward for pick in step.picks),
            ahead=np.empty(AHEAD * max(MAX_CLIQUE, REACH + 1), np.int64),
            order=np.zeros(MAX_CLIQUE, np.int64),
        )
        if step.rewire != 0:
            tables = (self.edge_table, self.vertex_table)
            self.general.uniform = [Pick(**self.drawing(self._urn_of(table, sp.S.One))) for table in tables]
        self.general.ageing = list(self.ageing.values())
        is_timed = Feature.GROWING_CHOICES in step.features
        self.general.timed_rounds = [self.formula(step.rounds, {TIME: self.clock}, 1)] if is_timed else []

    def _clique_table(self, size: int) -> Table:
        attraction = Column(urns=[])
        table = self._new_table(Items(urns=[], columns=[attraction]), width=size * (size + 1) // 2)
        self.keep(table, attraction, self.pool(sp.S.One, "an attraction", 1))
        self.first_rows[table] = np.array([c.corners + c.sides for c in cliques_in(self.initial, size)], np.int64)
        picks = [pick for pick in self.step.picks if isinstance(pick, CliquePick) and len(pick.corners) == size]
        if self.step.removes or any(pick.replace for pick in picks):
            self._make_mortal(table)
        f = _ATTRACTION if any(pick.reuse != 0 for pick in picks) else sp.S.One
        self.clique_urns[size] = self._new_urn(table, f, False, dict.fromkeys(f.free_symbols, attraction), [])
        return table

    def _make_mortal(self, table: Table) -> None:
        table.items.gone, table.items.mortal = Column(), True
        self.keep(table, table.items.gone, self.pool(sp.S.Zero, "a mark", 1))

    def _new_urn(
        self, table: Table, f: sp.Expr, distinct: bool, columns: Mapping[sp.Symbol, Column], factors: list[Column]
    ) -> Urn:
        if not f.has(AGE):
            return super()._new_urn(table, f, distinct, columns, factors)
        if table.items not in self._births:
            self._births[table.items] = Column()
            self.keep(table, self._births[table.items], NumberPool(pool=self.clock.values))
        ages = Column()
        urn = self._bare_urn(table, f, distinct, {**columns, AGE: ages}, factors)
        urn.form = urn.best = TREE
        self.ageing[urn] = Ageing(
            urn=urn, births=self._births[table.items], ages=ages, stack=np.empty(2 * len(urn.stack) + 2)
        )
        return urn

    def drawing(self, urn: Urn) -> dict[str, Any]:
        """Return the fields of a pick that draws from an urn."""
        return {"urn": urn, "ageing": [self.ageing[urn]] if urn in self.ageing else []}

    def formula(self, value: Any, registers: dict[Any, Numbers], scale: int) -> Formula:
        """Return the program of a formula times `scale`. Each symbol or share in it is read from one of `registers`."""
        dummies = {part: sp.Dummy() for part in registers if isinstance(part, share)}
        registers = {dummies.get(part, part): register for part, register in registers.items()}
        rows = plain_program(scale * value.xreplace(dummies))
        return Formula(program=operations(rows, registers, self.scale), stack=np.empty(len(rows)))

    def amount(self, value: Value, name: str, cells: dict[Any, Cell]) -> Amount:
        """Return a rise or a new weight. `cells` has the cell of each name, of each pair of names, and of `W`."""
        if not depends_on_network(value):
            return Amount(pool=self.pool(value, name, self.scale), shares=[])
        readings = {W: Reading(column=self.columns[W], at=cells[W])} if W in value.free_symbols else {}
        for reading in readings_in(value):
            if reading.word == "weight":
                readings[reading] = Reading(column=self.columns[W], at=cells[frozenset(reading.vertices)])
            else:
                symbol = FITNESS if reading.word == "fitness" else sp.Symbol(QUANTITIES[reading.word].symbol)
                readings[reading] = Reading(column=self.columns[symbol], at=cells[reading.vertices[0]])
        registers = {}
        for symbol, record in readings.items():
            record.register = registers[symbol] = _register()
        shares = []
        for part in sorted(value.atoms(share), key=str) if isinstance(value, sp.Expr) else ():
            shares.append(Share(part=self.formula(part.args[0], registers, 1), register=_register()))
            registers[part] = shares[-1].register
        return Amount(
            pool=self.index_pool([probability for _, probability in atoms(value)]),
            computed=True,
            formulas=[self.formula(option, registers, self.scale) for option, _ in atoms(value)],
            readings=list(readings.values()),
            shares=shares,
        )

    def house(self, block: int) -> None:
        self.general.log, self.general.members = np.empty(block, np.int64), np.zeros(2 * block + 2, np.int64)
        for urn, ageing in self.ageing.items():
            ageing.ages.values, ageing.expiry = np.empty(urn.items.room), np.empty(2 * urn.items.room, np.int64)

    def cost(self, rounds: int) -> int:
        return 2 * max(rounds * branch.cost + branch.vertices + 1 for branch in self.general.branches)

    def needs(self) -> tuple[list[int], int]:
        return [table.needed for table in self.simulation.tables], self.general.needed_cost

    def advance(self) -> int:
        return records.advance_generally(address(self.general))


def _register() -> Numbers:
    return Numbers(values=np.zeros(1))


class _BranchTranslation:
    """One branch. `cells` has the cell of each name, of each pair of names with a picked edge, and of `W`."""

    def __init__(self, rule: GeneralTranslation, branch: DescribedBranch) -> None:
        self.rule, self.branch = rule, branch
        self.cells = defaultdict[Any, Cell](Cell)
        self.once = Members(first=Cell(value=0), last=Cell(value=1), vertex=Cell(), edge=Cell())
        self.sets: dict[str, Members] = {}
        self.additions: list[Act] = []
        self.made: dict[frozenset[str], Side] = {}

    def record(self) -> records.Branch:
        """Return the record of the branch."""
        branch = self.branch
        picks = [self._pick(pick) for pick in branch.picks]
        for spread in branch.spreads:
            amount = self.rule.amount(spread.amount, "spread", self.cells)
            self.additions.append(self._act(records.SPREAD, [spread.vertex], amount=amount))
        for link in branch.links:
            act = self._act(records.LINK, link[:2], amount=self.rule.amount(link.weight, "a weight", self.cells))
            self.made.setdefault(frozenset(link[:2]), Side(cell=act.made, per_member=act.members is not self.once))
            self.additions.append(act)
        self.additions += [self._completion(corners) for corners in branch.completes]
        removals = [self._act(records.REMOVE_EDGE, pair, edges=[self._side(pair)]) for pair in branch.removes_edges]
        removals += [self._act(records.REMOVE_VERTEX, [name]) for name in branch.removes_vertices]

        shared = [act for act in self.additions if act.kind <= records.LINK and act.amount.shares]
        sums = [Act(kind=records.SUM, members=act.members, amount=act.amount, made=Cell()) for act in shared]
        new = [self.cells[name] for name in branch.new]
        logged = [cell for cell in dict.fromkeys(self.cells.values()) if cell not in new]
        acts = [*self.additions, *removals]
        return records.Branch(
            new=new,
            picks=picks,
            cells=logged,
            shares=[part for act in shared for part in act.amount.shares],
            has_shares=bool(sums),
            sums=sums,
            additions=self.additions,
            removals=removals,
            demands=self._demands(),
            vertices=len(new),
            cost=len(logged) + len(picks) + len(acts),
            cost_per_member=1 + sum(act.members is not self.once for act in acts) if self.sets else 0,
        )

    def _pick(self, pick: DescribedPick) -> Pick:
        rule, cells = self.rule, self.cells
        edges = [cells[frozenset(pair)] for pair in pick.joined]
        match pick:
            case EdgePick():
                edge = edges[0] if edges else cells[object()]
                cells.setdefault(W, edge)  # The chosen edge is the first that a round picks.
                self._raise(pick.reinforce, [edge])
                vertices = [cells[name] for name in pick.ends]
                fields = {"vertices": vertices, "edges": [edge], "shuffles": not pick.oriented}
                return Pick(kind=records.EDGE, **fields, **rule.drawing(rule.urn(pick)))
            case CliquePick():
                size, chosen = len(pick.corners), cells[pick]
                self._raise(pick.reinforce, edges)
                on_it = {"clique": chosen, "table": rule.clique_tables[size]}
                if pick.replace:
                    self.additions.append(self._act(records.RETIRE, [], **on_it))
                elif pick.reuse != 0:
                    gain = Amount(pool=rule.pool(pick.reuse, "reuse", 1))
                    self.additions.append(self._act(records.REUSE, [], amount=gain, **on_it))
                fields = {"vertices": [cells[name] for name in pick.corners], "edges": edges, "clique": chosen}
                fields |= {"size": size, "shuffles": pick.shuffled}
                return Pick(kind=records.CLIQUE, **fields, **rule.drawing(rule.clique_urns[size]))
            case VertexPick():
                origins = [other.of for other in self.branch.picks if isinstance(other, NeighborPick | NeighborSet)]
                if pick.name in (*origins, *self.branch.removes_vertices):
                    rule.urn(pick).walks = True
                fields = {"vertices": [cells[pick.name]], "distinct": pick.distinct}
                return Pick(kind=records.VERTEX, **fields, **rule.drawing(rule.urn(pick)))
            case NeighborPick():
                needed = frozenset(pick.joined[0]) in map(frozenset, self.branch.removes_edges)
                fields = {"vertices": [cells[pick.name]], "edges": edges, "needed": needed}
                return Pick(kind=records.NEIGHBOR, **fields, **self._walk(pick))
            case NeighborSet():
                members = Members(first=cells[pick, "first"], last=cells[pick, "last"])
                members.vertex, members.edge, self.sets[pick.name] = cells[pick.name], edges[0], members
                fields = {"members": members, "chance": as_float(pick.chance, f"the chance of {pick.name}")}
                fields["needed"] = bool(self.branch.removes_edges or self.branch.completes)
                if pick.stand_in:
                    fields |= {"stands_in": True, **rule.drawing(rule.urn(pick.stand_in))}
                return Pick(kind=records.SET, **fields, **self._walk(pick))
            case _:
                assert_never(pick)

    def _walk(self, pick: NeighborPick | NeighborSet) -> dict[str, Any]:
        return {"origin": self.cells[pick.of], "forward": pick.forward, "distinct": pick.distinct}

    def _raise(self, rise: Value, edges: list[Cell]) -> None:
        if rise != 0:
            amount = self.rule.amount(rise, "reinforce", self.cells)
            self.additions.append(self._act(records.RAISE, [], amount=amount, edges=[Side(cell=e) for e in edges]))

    def _act(self, kind: int, names: Any, **fields: Any) -> Act:
        """Return an act on named vertices. If one of them is a set, it is made for each member."""
        members = next((self.sets[name] for name in names if name in self.sets), self.once)
        return Act(kind=kind, members=members, vertices=[self.cells[name] for name in names], made=Cell(), **fields)

    def _side(self, pair: tuple[str, str]) -> Side:
        """Return the picked edge between two names, or else the first new one."""
        return Side(cell=self.cells[frozenset(pair)]) if frozenset(pair) in self.cells else self.made[frozenset(pair)]

    def _completion(self, corners: tuple[str, ...]) -> Act:
        sides = [self._side(pair) for pair in itertools.combinations(corners, 2)]
        return self._act(records.COMPLETE, corners, edges=sides, table=self.rule.clique_tables[len(corners)])

    def _demands(self) -> list[Demand]:
        demands = {table: Demand(table=table) for table in self.rule.simulation.tables}
        demands[self.rule.vertex_table].per_step = len(self.branch.new)
        for act in self.additions:
            if act.kind in (records.LINK, records.COMPLETE):
                demand = demands[self.rule.edge_table if act.kind == records.LINK else act.table]
                if act.members is self.once:
                    demand.per_round += 1
                else:
                    demand.per_member += 1
        return list(demands.values())
