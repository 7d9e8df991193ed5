"""A rule and its replicas as records, and what every way of taking their steps shares."""

from simulate.compiled.compiling import inlined
from simulate.compiled.graph import Graph
from simulate.compiled.records import Floats, Ints, Record, opener, shifted
from simulate.compiled.urns import Column, Dice, Items, Tickets, Urn

EDGE, VERTEX, NEIGHBOR = range(3)
DONE, PAUSED, FULL, UNFIT = range(4)
MAX_ROUNDS = 2.0**50  # No memory holds so many, and their cost is still a 64-bit number.


class NumberPool(Record):
    """A constant, whose `stride` is 0, or numbers that Python has drawn ahead."""

    pool: Floats
    used: int
    stride: int


class Name(Record):
    """The vertex that a name stands for. `passes` also keep what a new one has to `gain` in the step."""

    vertex: int
    gain: float


class Pick(Record):
    """It binds `name`. An edge's `other` end is bound too, and a neighbour is that of `other`.

    If it `lags`, its urn sees strengths that are not up to date.
    """

    kind: int
    name: Name
    other: Name
    urn: Urn
    reinforce: NumberPool
    turns: int
    forward: int
    distinct: int
    lags: int


class Effect(Record):
    """A link from `a` to `b` with a weight, or an amount to spread at `a`."""

    a: Name
    b: Name
    amount: NumberPool


class Branch(Record):
    """One kind of step. A round adds `edges` edges, and its `cost` is the number of its picks and effects."""

    new: list[Name]
    picks: list[Pick]
    spreads: list[Effect]
    links: list[Effect]
    vertices: int
    edges: int
    cost: int


class FirstValue(Record):
    """What an item takes from a `pool` at birth, such as its fitness, and the `column` in which it keeps it."""

    pool: NumberPool
    column: Column


class Table(Record):
    """The edges, vertices or cliques of all replicas, which lie one behind the other.

    An item has `width` numbers in `items.ends`, and one in each `stored` column. All else is worked out from those.
    `counts` has the number of items of each replica, and `needed` the room that the next step may take.
    """

    items: Items
    width: int
    stored: list[Column]
    at_birth: list[FirstValue]
    counts: Ints
    needed: int


class Notes(Record):
    """What a first pass leaves to the later ones. For each of its `picks`, `starts` has the first pick of that step."""

    table: Ints
    picks: int
    gains: Floats
    starts: Ints
    dice: Dice
    ends: Ints
    weights: Floats
    first_slot: int
    last_slot: int
    first_ticket: int
    last_ticket: int


class LinearKernel(Record):
    """The tickets of `passes`. The first ticket of an item is worth `first` listed ones.

    If the items are vertices, an edge adds `at_tail` and `at_head` to their `values`, times its weight if `weighted`.
    New items fill a table from its `length` down to `stack_pointer`. The kernel is `spent` once a ticket is missing.
    """

    of_vertices: int
    distinct: int
    weighted: int
    at_tail: float
    at_head: float
    base: float
    per_spacing: float
    first: float
    per_first: float
    values: Floats
    tickets: Tickets
    issued: int
    room: int
    spent: int
    notes: Notes
    length: int
    stack_pointer: int
    defers: int


class Simulation(Record):
    """A rule, and `replicas` networks that are to grow from `start` steps to `size`, one after the other.

    Pools and scratch arrays suffice for a cost of `block`, of which `budget` is left. `gains` holds what the step adds
    to the edges `raised`.
    """

    branches: list[Branch]
    branch: NumberPool
    rounds: NumberPool
    tables: list[Table]
    edge_table: Table
    vertex_table: Table
    rewire: float
    dice: Dice
    graph: Graph
    kernel: LinearKernel
    raised: Ints
    gains: Floats
    replicas: int
    replica: int
    surveyed: int
    start: int
    age: int
    size: int
    block: int
    budget: int


simulation_at = opener(Simulation)


@inlined
def begins(simulation: Simulation) -> bool:
    """Say whether the present replica is yet to be surveyed, and then take up its counts."""
    if simulation.surveyed:
        return False
    for table in simulation.tables:
        table.items.count = table.counts[simulation.replica]
    simulation.surveyed, simulation.budget = True, simulation.budget - simulation.graph.edges.count
    return True


@inlined
def leave(simulation: Simulation, status: int) -> None:
    """Note the counts of the present replica, and turn to the next if it is DONE."""
    for table in simulation.tables:
        items = table.items
        table.counts[simulation.replica] = items.count
        if status == DONE:
            items.ends = shifted(items.ends, table.width * items.room)
            for column in table.stored:
                column.values = shifted(column.values, items.room)
    if status == DONE:
        simulation.replica, simulation.age, simulation.surveyed = simulation.replica + 1, simulation.start, False


@inlined
def upcoming(simulation: Simulation) -> tuple[Branch, int]:
    """Return the branch and the rounds of the next step. Rounds that do nothing may be past counting."""
    branch = simulation.branches[int(simulation.branch.pool[simulation.branch.used])]
    return branch, int(min(simulation.rounds.pool[simulation.rounds.used], MAX_ROUNDS)) if branch.cost else 0


@inlined
def cost_of(branch: Branch, rounds: int) -> int:
    """Return the budget that a step takes."""
    return rounds * branch.cost + branch.vertices + 1


@inlined
def admit(simulation: Simulation, branch: Branch, rounds: int) -> int:
    """Count the next step as DONE, unless the simulation is PAUSED for lack of budget, or its arrays are too FULL."""
    edges, vertices, cost = simulation.graph.edges, simulation.graph.vertices, cost_of(branch, rounds)
    fits = edges.count + rounds * branch.edges <= edges.room and vertices.count + branch.vertices <= vertices.room
    if not fits or cost > simulation.budget:
        return PAUSED if fits and cost <= simulation.block else FULL
    simulation.budget, simulation.age = simulation.budget - cost, simulation.age + 1
    take(simulation.branch)
    take(simulation.rounds)
    return DONE


@inlined
def give_birth(table: Table, item: int) -> None:
    """Give a new item its first values."""
    for first in table.at_birth:
        first.column.values[item] = take(first.pool)


@inlined
def take(source: NumberPool) -> float:
    """Return the next number of a pool."""
    value = source.pool[source.used]
    source.used += source.stride
    return value
