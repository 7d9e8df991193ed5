"""The step of `literal`, compiled, for rules with formulas, cliques, sets, ageing or removal.

A step first makes the picks of all its rounds, and writes what they found into a log. Then it goes through the log up
to three times, with a list of `Act`s: to add up what the shares divide by, to make its additions, and to remove. So a
step that finds nothing to draw has changed nothing. What is removed keeps its number, and is only marked as gone.
"""

import numpy as np

from simulate.compiled.ageing import Ageing, draw_by_age, grow_older, restart_ageing
from simulate.compiled.compiling import compiled, entry, inlined
from simulate.compiled.graph import (
    Graph,
    clear,
    degree,
    link,
    move,
    neighbor_slot,
    recount,
    reinforce,
    remove_edge,
    remove_vertex,
    slot_at,
    survey,
)
from simulate.compiled.lookahead import fetch_ahead
from simulate.compiled.machine import Numbers, Operation, evaluate
from simulate.compiled.records import Floats, Ints, Record, opener
from simulate.compiled.simulation import (
    DONE,
    FULL,
    MAX_ROUNDS,
    PAUSED,
    NumberPool,
    Simulation,
    Table,
    begins,
    give_birth,
    leave,
    take,
)
from simulate.compiled.spreading import plan_spread, spread
from simulate.compiled.urns import TREE, Urn, add, draw, is_gone, restart, settle, touch, uniform

EDGE, CLIQUE, VERTEX, NEIGHBOR, SET = range(5)
SUM, RAISE, LINK, SPREAD, REUSE, RETIRE, COMPLETE, REMOVE_EDGE, REMOVE_VERTEX = range(9)
BAD_WEIGHT, BAD_CHOICES, NO_CLIQUE = 1, 2, 3
WHOLE = 4e-15  # A number of choices so little below a whole number is taken for that number.
MOST = 2.0**60  # No memory holds so many items, and the number still has 64 bits.


class Cell(Record):
    """The number of a vertex, an edge or a clique that a round has found, or -1."""

    value: int


class Members(Record):
    """The entries `first` to `last` of the rule's `members`, each of which is put into `vertex` and `edge` in turn.

    An act that names no set has members too: the one entry 0, which goes into cells that nothing reads.
    """

    first: Cell
    last: Cell
    vertex: Cell
    edge: Cell


class Pick(Record):
    """It draws from an `urn`, which may be `ageing`, or walks from the vertex `origin`.

    It binds the `vertices`, the `edges` between them, and the chosen `clique`. A set keeps each end with the `chance`,
    and draws a stand-in for the others if it `stands_in`. The edge of a walk is `needed` if an act uses it.
    """

    kind: int
    urn: Urn
    ageing: list[Ageing]
    origin: Cell
    vertices: list[Cell]
    edges: list[Cell]
    clique: Cell
    members: Members
    size: int
    shuffles: int
    forward: int
    distinct: int
    needed: int
    stands_in: int
    chance: float


class Reading(Record):
    """A formula finds in `register` what `column` holds for the item in the cell `at`."""

    column: Numbers
    at: Cell
    register: Numbers


class Formula(Record):
    """A program that reads the first entry of registers."""

    program: list[Operation]
    stack: Floats


class Share(Record):
    """A formula finds in `register` the value of `part` over its `total` in the step."""

    part: Formula
    total: float
    register: Numbers


class Amount(Record):
    """The next number of `pool`; or, if it is `computed`, the one of the `formulas` that has this position."""

    pool: NumberPool
    computed: int
    formulas: list[Formula]
    readings: list[Reading]
    shares: list[Share]


class Side(Record):
    """The edge in a `cell`. If it is made `per_member` of a set, that of the first member, and the others follow it."""

    cell: Cell
    per_member: int


class Act(Record):
    """One effect of a round, for each of its `members`, on some `vertices`, `edges`, or a `clique` of `table`.

    A link leaves its first edge in the cell `made`.
    """

    kind: int
    members: Members
    amount: Amount
    vertices: list[Cell]
    edges: list[Side]
    clique: Cell
    table: Table
    made: Cell


class Demand(Record):
    """The most items that a step can add to a `table`."""

    table: Table
    per_step: int
    per_round: int
    per_member: int


class Branch(Record):
    """One kind of step. The log keeps the `cells` of each round. A round takes `cost` of the budget."""

    new: list[Cell]
    picks: list[Pick]
    cells: list[Cell]
    shares: list[Share]
    sums: list[Act]
    additions: list[Act]
    removals: list[Act]
    demands: list[Demand]
    has_shares: int
    vertices: int
    cost: int
    cost_per_member: int


class GeneralRule(Record):
    """A rule with its `simulation`, and the scratch of one step.

    `clock` holds the number of the step. `timed_rounds` has a formula in it, if that gives the number of rounds. The
    step has written `added` edges, and listed `raised` rises and `spreaders`. Its sets have `visited` edge ends, and
    `members` has a vertex and an edge for each of the `listed` members. Rewiring draws from the two `uniform` urns.
    """

    simulation: Simulation
    branches: list[Branch]
    cliques: list[Table]
    ageing: list[Ageing]
    clock: Numbers
    timed_rounds: list[Formula]
    uniform: list[Pick]
    removes: int
    walks_backwards: int
    log: Ints
    members: Ints
    order: Ints
    ahead: Ints
    listed: int
    visited: int
    added: int
    raised: int
    spreaders: int
    needed_cost: int
    failure: int
    culprit: float


_rule_at = opener(GeneralRule)


@entry
def advance_generally(address: int) -> int:
    """Take steps until all replicas are DONE, or the simulation has to stop."""
    rule, status = _rule_at(address), DONE
    simulation = rule.simulation
    while status == DONE and simulation.replica < simulation.replicas:
        if begins(simulation):
            survey(simulation.graph)
            for table in rule.cliques:
                restart(table.items)
            for ageing in rule.ageing:
                restart_ageing(ageing, simulation.age + 1, simulation.size)
        while status == DONE and simulation.age < simulation.size:
            status = _next_step(rule)
        leave(simulation, status)
    return status


@inlined
def _next_step(rule: GeneralRule) -> int:
    """Take a step, unless the most that it can need does not fit. Then nothing has been drawn yet."""
    simulation, graph = rule.simulation, rule.simulation.graph
    rule.clock.values[0] = simulation.age + 1
    branch = rule.branches[int(simulation.branch.pool[simulation.branch.used])]
    rounds = simulation.rounds.pool[simulation.rounds.used]
    for formula in rule.timed_rounds:
        rounds = _value_of(formula)
        rounds = np.floor(rounds + WHOLE * max(rounds, 1.0))
        if not rounds >= 0:
            _fail(rule, BAD_CHOICES, rounds)
    rounds = min(rounds, MAX_ROUNDS) if branch.cost else 0.0

    members, fits = graph.most_tails + graph.most_heads * rule.walks_backwards, True
    for demand in branch.demands:
        most = demand.per_step + rounds * (demand.per_round + demand.per_member * members)
        demand.table.needed = demand.table.items.count + int(min(most, MOST))
        fits &= demand.table.needed <= demand.table.items.room
    cost = int(min(rounds * (branch.cost + branch.cost_per_member * members), MOST)) + branch.vertices + 1
    rule.needed_cost = 2 * cost  # With a block that only just holds the bound, every step would pause.
    if not fits or rule.needed_cost > simulation.block:
        return FULL
    if cost > simulation.budget:
        return PAUSED

    take(simulation.branch)
    take(simulation.rounds)
    simulation.age += 1
    _step(rule, branch, int(rounds))
    simulation.budget -= int(rounds) * branch.cost + rule.visited * branch.cost_per_member + branch.vertices + 1
    return DONE


@inlined
def _step(rule: GeneralRule, branch: Branch, rounds: int) -> None:
    simulation, graph = rule.simulation, rule.simulation.graph
    born = graph.vertices.count
    for cell in branch.new:
        cell.value, born = born, born + 1
    found = _pick_all(rule, branch, rounds)
    for position in range(graph.vertices.touches):
        graph.vertices.taken[graph.vertices.touched[position]] = False
    if found:
        for cell in branch.new:
            clear(graph, cell.value)
            give_birth(simulation.vertex_table, cell.value)
        for share in branch.shares:
            share.total = 0.0
        rule.added, rule.raised, rule.spreaders = graph.edges.count, 0, 0
        if branch.has_shares:
            _replay(rule, branch, rounds, branch.sums)
        _replay(rule, branch, rounds, branch.additions)
        _change_weights(rule)
        link(graph, rule.added)
        graph.vertices.count = born
        if rule.removes:
            _replay(rule, branch, rounds, branch.removals)
    _settle(rule)
    if found and simulation.rewire and uniform(simulation.dice) < simulation.rewire:
        _rewire(rule, graph)


@inlined
def _pick_all(rule: GeneralRule, branch: Branch, rounds: int) -> bool:
    """Make the picks of all rounds, and log them. Say whether each found something."""
    rule.listed, rule.visited, logged = 1, 0, 0
    for _ in range(rounds):
        for pick in branch.picks:
            if pick.kind == SET:
                found = _pick_set(rule, pick)
            elif pick.kind == CLIQUE:
                found = _pick_clique(rule, pick)
            else:
                found = _pick_one(rule, pick)
            if not found:
                return False
        for cell in branch.cells:
            rule.log[logged], logged = cell.value, logged + 1
    return True


@compiled
def _draw(rule: GeneralRule, pick: Pick) -> int:
    for ageing in pick.ageing:
        return draw_by_age(ageing)
    item = draw(pick.urn)
    if pick.urn.dealt and pick.urn.form != TREE:
        width = 2 if pick.urn.items.of_edges else pick.size * (pick.size + 1) // 2
        fetch_ahead(rule.simulation.graph, pick.urn, width, min(width, max(pick.size, 2)), pick.urn.walks, rule.ahead)
        pick.urn.dealt = False
    return item


@inlined
def _take_vertex(graph: Graph, pick: Pick, vertex: int) -> None:
    if pick.distinct:
        graph.vertices.taken[vertex] = True
        touch(graph.vertices, vertex)


@inlined
def _pick_one(rule: GeneralRule, pick: Pick) -> bool:
    graph, dice = rule.simulation.graph, rule.simulation.dice
    if pick.kind == NEIGHBOR:
        slot = neighbor_slot(graph, pick.origin.value, pick.forward, pick.distinct, dice)
        if slot < 0 and pick.needed:
            return False
        item, pick.edges[0].value = pick.origin.value if slot < 0 else graph.edges.ends[slot ^ 1], slot >> 1
    else:
        item = _draw(rule, pick)
        if item < 0:
            return False
    if pick.kind == EDGE:
        slot = 2 * item + (uniform(dice) < 0.5 if pick.shuffles else 0)
        pick.vertices[0].value, pick.vertices[1].value = graph.edges.ends[slot], graph.edges.ends[slot ^ 1]
        pick.edges[0].value = item
    else:
        pick.vertices[0].value = item
        _take_vertex(graph, pick, item)
    return True


@inlined
def _pick_set(rule: GeneralRule, pick: Pick) -> bool:
    graph, origin, dropped = rule.simulation.graph, pick.origin.value, 0
    ends = degree(graph, origin, pick.forward)
    pick.members.first.value, rule.visited = rule.listed, rule.visited + ends
    for position in range(ends):
        if pick.chance < 1 and uniform(rule.simulation.dice) >= pick.chance:
            dropped += 1
            continue
        slot = slot_at(graph, origin, position)
        other = graph.edges.ends[slot ^ 1]
        if not (pick.distinct and graph.vertices.taken[other]):
            _add_member(rule, pick, other, slot >> 1)
            continue
        for member in range(pick.members.first.value, rule.listed if pick.needed else 0):
            if rule.members[2 * member] == other:  # Of parallel edges, the oldest leads to the member.
                rule.members[2 * member + 1] = min(rule.members[2 * member + 1], slot >> 1)
    for _ in range(dropped if pick.stands_in else 0):
        other = _draw(rule, pick)
        if other < 0:
            return False
        _add_member(rule, pick, other, -1)
    pick.members.last.value = rule.listed
    return True


@inlined
def _add_member(rule: GeneralRule, pick: Pick, vertex: int, edge: int) -> None:
    rule.members[2 * rule.listed], rule.members[2 * rule.listed + 1] = vertex, edge
    rule.listed += 1
    _take_vertex(rule.simulation.graph, pick, vertex)


@inlined
def _pick_clique(rule: GeneralRule, pick: Pick) -> bool:
    """The row of a clique has its corners, and then its sides in the order of `itertools.combinations`."""
    size, order, rows = pick.size, rule.order, pick.urn.items.ends
    pick.clique.value = _whole_clique(rule, pick)
    if pick.clique.value < 0:
        if not rule.removes:
            _fail(rule, NO_CLIQUE, float(size))
        return False
    row = pick.clique.value * (size * (size + 1) // 2)
    for position in range(size):
        other = int(uniform(rule.simulation.dice) * (position + 1)) if pick.shuffles else position
        order[position] = order[other]
        order[other] = position
    pair = 0
    for position in range(size):
        pick.vertices[position].value = rows[row + order[position]]
        for other in range(position + 1, size):
            low, high = min(order[position], order[other]), max(order[position], order[other])
            pick.edges[pair].value = rows[row + size + low * (2 * size - low - 1) // 2 + high - low - 1]
            pair += 1
    return True


@inlined
def _whole_clique(rule: GeneralRule, pick: Pick) -> int:
    """Draw a clique. One that has lost an edge is retired only here, when it is met."""
    cliques, width = pick.urn.items, pick.size * (pick.size + 1) // 2
    while True:
        clique, whole = _draw(rule, pick), True
        for place in range(pick.size, width if rule.removes and clique >= 0 else 0):
            whole &= not is_gone(rule.simulation.graph.edges, cliques.ends[clique * width + place])
        if whole:
            return clique
        cliques.gone.values[clique] = 1
        touch(cliques, clique)
        settle(cliques)


@compiled
def _replay(rule: GeneralRule, branch: Branch, rounds: int, acts: list[Act]) -> None:
    logged = 0
    for _ in range(rounds):
        for cell in branch.cells:
            cell.value, logged = rule.log[logged], logged + 1
        for act in acts:
            members, act.made.value = act.members, rule.added
            for member in range(members.first.value, members.last.value):
                members.vertex.value, members.edge.value = rule.members[2 * member], rule.members[2 * member + 1]
                _carry_out(rule, act, member - members.first.value)


@inlined
def _carry_out(rule: GeneralRule, act: Act, member: int) -> None:
    """Changes to the old edges are only listed, since a later formula must see the network before the step."""
    simulation, graph, kind = rule.simulation, rule.simulation.graph, act.kind
    amount = _next_amount(act.amount, kind == SUM) if kind <= REUSE else 0.0
    if kind == LINK:
        edge, rule.added = rule.added, rule.added + 1
        graph.edges.ends[2 * edge], graph.edges.ends[2 * edge + 1] = act.vertices[0].value, act.vertices[1].value
        graph.weights.values[edge] = amount
        _require_weight(rule, amount)
        give_birth(simulation.edge_table, edge)
    elif kind == RAISE:
        for side in act.edges:
            simulation.raised[rule.raised], simulation.gains[rule.raised] = side.cell.value, amount
            rule.raised += 1
    elif kind == SPREAD:
        rule.spreaders = plan_spread(graph, rule.spreaders, act.vertices[0].value, amount)
    elif kind == REUSE:
        add(act.table.items.columns[0], act.clique.value, amount)
        touch(act.table.items, act.clique.value)
    elif kind == RETIRE:
        act.table.items.gone.values[act.clique.value] = 1
        touch(act.table.items, act.clique.value)
    elif kind == COMPLETE:
        _complete(act, member)
    elif kind == REMOVE_EDGE:
        remove_edge(graph, act.edges[0].cell.value)
    elif kind == REMOVE_VERTEX:
        remove_vertex(graph, act.vertices[0].value)


@inlined
def _next_amount(amount: Amount, only_sums: bool) -> float:
    """Return an amount; or, with `only_sums`, add its parts to the totals of its shares."""
    if not amount.computed:
        return take(amount.pool)
    for reading in amount.readings:
        reading.register.values[0] = reading.column.values[reading.at.value]
    for share in amount.shares:
        part = _value_of(share.part)
        if only_sums:
            share.total += part
        else:
            share.register.values[0] = part / share.total
    return 0.0 if only_sums else _value_of(amount.formulas[int(take(amount.pool))])


@compiled
def _value_of(formula: Formula) -> float:
    return evaluate(formula.program, 0, formula.stack)


@inlined
def _complete(act: Act, member: int) -> None:
    """Write the row of a new clique, and count it unless two corners are one vertex or a side is missing."""
    cliques = act.table.items
    row = place = cliques.count * act.table.width
    for corner in act.vertices:
        for earlier in range(row, place):
            if cliques.ends[earlier] == corner.value:
                return
        cliques.ends[place], place = corner.value, place + 1
    for side in act.edges:
        if side.cell.value < 0:
            return
        cliques.ends[place], place = side.cell.value + member * side.per_member, place + 1
    give_birth(act.table, cliques.count)
    cliques.count += 1


@inlined
def _change_weights(rule: GeneralRule) -> None:
    simulation, graph = rule.simulation, rule.simulation.graph
    if graph.lag:
        simulation.budget -= spread(graph, rule.spreaders, rule.added) >> 2
    for position in range(rule.raised):
        reinforce(graph, simulation.raised[position], simulation.gains[position])
    for position in range(rule.raised):
        _require_weight(rule, graph.weights.values[simulation.raised[position]])


@inlined
def _require_weight(rule: GeneralRule, weight: float) -> None:
    if not 0 < weight < np.inf:
        _fail(rule, BAD_WEIGHT, weight)


@compiled
def _settle(rule: GeneralRule) -> None:
    """Bring the urns up to date for the next step."""
    simulation = rule.simulation
    for ageing in rule.ageing:
        simulation.budget -= grow_older(ageing, simulation.age + 1)
    for table in simulation.tables:
        settle(table.items)


@inlined
def _rewire(rule: GeneralRule, graph: Graph) -> None:
    edge = _draw(rule, rule.uniform[0])
    if edge >= 0:
        slot = 2 * edge + (uniform(rule.simulation.dice) < 0.5)
        left = graph.edges.ends[slot]
        move(graph, slot, _draw(rule, rule.uniform[1]))
        if rule.removes:
            recount(graph, left)
        _settle(rule)


@compiled
def _fail(rule: GeneralRule, failure: int, culprit: float) -> None:
    rule.failure, rule.culprit = failure, culprit
    raise ArithmeticError
