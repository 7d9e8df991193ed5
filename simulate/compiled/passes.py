"""The same steps in passes, several times as fast, for a rule whose picks all share one straight line of preference.

An item then holds a first ticket, and one listed ticket for each lattice spacing of its value above `base`. A step adds
the same number of tickets whatever it has picked. So a first pass can take many steps blindly, and write a position in
the `table` wherever it means an edge or a vertex. Later passes look those up in tight loops, whose cache misses
overlap.

The table starts with three places for each pick. One is for the item. The others are for the ends of an edge, or for
the numbers of tickets from which a vertex may have to be drawn again. New items fill the table from its end.
"""

from simulate.compiled.compiling import compiled, entry, inlined
from simulate.compiled.records import Ints, opener
from simulate.compiled.simulation import (
    DONE,
    UNFIT,
    Branch,
    LinearKernel,
    Name,
    Notes,
    Simulation,
    admit,
    begins,
    cost_of,
    leave,
    simulation_at,
    take,
    upcoming,
)
from simulate.compiled.urns import Dice, Tickets, uniform

SPAN = 2048  # The cost of the steps of one pass, whose notes should stay in the processor's cache.
MAX_TRIES = 256  # A distinct pick may need so many draws, on average.
_kernel_at, _notes_at = opener(LinearKernel), opener(Notes)


@entry
def advance_in_passes(address: int) -> int:
    """Take steps until all replicas are DONE, or the simulation has to stop. It may be UNFIT for passes."""
    simulation, status = simulation_at(address), DONE
    while status == DONE and simulation.replica < simulation.replicas:
        if begins(simulation):
            _survey(simulation)
        status = _first_pass(simulation)
        if not simulation.kernel.defers:
            _look_up(simulation.kernel, simulation.kernel.notes)
        if status != DONE or simulation.age == simulation.size:
            leave(simulation, status)
    return status


@entry
def look_up(kernel: int, notes: int) -> None:
    """Take the later passes, if the kernel `defers` them. The next first pass may run meanwhile, with other notes."""
    _look_up(_kernel_at(kernel), _notes_at(notes))


@compiled
def _survey(simulation: Simulation) -> None:
    graph, kernel = simulation.graph, simulation.kernel
    kernel.issued, values = 0, kernel.values if kernel.of_vertices else graph.weights.values
    for vertex in range(graph.vertices.count * kernel.of_vertices):
        values[vertex] = 0
    for slot in range(2 * graph.edges.count * kernel.of_vertices):
        values[graph.edges.ends[slot]] += _gain(kernel, slot & 1, graph.weights.values[slot >> 1])
    for item in range(graph.vertices.count if kernel.of_vertices else graph.edges.count):
        _issue(kernel, item, values[item] - kernel.base)


@inlined
def _first_pass(simulation: Simulation) -> int:
    """Take steps for one SPAN, or for as long as the budget lasts if the kernel `defers`."""
    graph, kernel, notes, status = simulation.graph, simulation.kernel, simulation.kernel.notes, DONE
    notes.ends, notes.weights, notes.picks = graph.edges.ends, graph.weights.values, 0
    notes.first_slot, notes.first_ticket = 2 * graph.edges.count, kernel.issued
    kernel.stack_pointer, until = kernel.length, simulation.budget - SPAN
    while status == DONE and simulation.age < simulation.size and (kernel.defers or simulation.budget > until):
        branch, rounds = upcoming(simulation)
        status = admit(simulation, branch, rounds) if _fits(kernel, branch, rounds, graph.vertices.count) else UNFIT
        if status == DONE:
            repeated = _steps(simulation, branch, rounds, _repeats(simulation, branch, rounds))
            simulation.age, simulation.budget = (
                simulation.age + repeated,
                simulation.budget - repeated * cost_of(branch, rounds),
            )
    notes.last_slot, notes.last_ticket = 2 * graph.edges.count, kernel.issued
    return status


@inlined
def _fits(kernel: LinearKernel, branch: Branch, rounds: int, vertices: int) -> bool:
    """Say whether all tickets are issued, and distinct picks will soon find a vertex that is not taken."""
    if not kernel.distinct:
        return not kernel.spent
    picks, total = rounds * branch.cost, kernel.issued + kernel.first * vertices
    taken = rounds * (branch.cost - branch.edges) - 1
    return not kernel.spent and picks < MAX_TRIES and MAX_TRIES * kernel.first * (vertices - taken) >= total


@inlined
def _repeats(simulation: Simulation, branch: Branch, rounds: int) -> int:
    """Return how many steps like the one just admitted are sure to follow it, and to find room and budget."""
    if simulation.branch.stride or simulation.rounds.stride:
        return 0
    edges, vertices = simulation.graph.edges, simulation.graph.vertices
    budget = (simulation.budget if simulation.kernel.defers else min(simulation.budget, SPAN)) // cost_of(
        branch, rounds
    )
    room = (edges.room - edges.count) // (rounds * branch.edges) if rounds * branch.edges else budget + 1
    places = (vertices.room - vertices.count) // branch.vertices if branch.vertices else budget + 1
    return min(simulation.size - simulation.age, budget, room - 1, places - 1)


@inlined
def _steps(simulation: Simulation, branch: Branch, rounds: int, repeats: int) -> int:
    """Take a step, and repeat it for as long as it fits. Return how often it was repeated."""
    graph, kernel, notes, dice = simulation.graph, simulation.kernel, simulation.kernel.notes, simulation.dice
    table, ends, weights, of_vertices = notes.table, notes.ends, notes.weights, kernel.of_vertices
    born, added, picks, stack_pointer, repeated = (
        graph.vertices.count,
        graph.edges.count,
        notes.picks,
        kernel.stack_pointer,
        0,
    )
    while True:
        firsts, listed, start = born if of_vertices else added, kernel.issued, picks
        for name in branch.new:
            stack_pointer -= 1
            table[stack_pointer], name.vertex, name.gain, born = born, stack_pointer, -kernel.base, born + 1
        for _ in range(rounds):
            for pick in branch.picks:
                at = 3 * picks
                table[at] = _place(kernel, dice, firsts, listed)
                if of_vertices:
                    pick.name.vertex, table[at + 1], table[at + 2], notes.starts[picks] = at, firsts, listed, start
                else:
                    turn = uniform(dice) < 0.5 if pick.turns else 0
                    pick.name.vertex, pick.other.vertex = at + 1 + turn, at + 2 - turn
                    notes.gains[picks] = gain = take(pick.reinforce)
                    _issue(kernel, at, gain)
                picks += 1
            for link in branch.links:
                ends[2 * added], ends[2 * added + 1] = link.a.vertex, link.b.vertex
                weights[added] = weight = take(link.amount)
                if of_vertices:
                    _attach(kernel, link.a, _gain(kernel, 0, weight), stack_pointer)
                    _attach(kernel, link.b, _gain(kernel, 1, weight), stack_pointer)
                elif weight != kernel.base:
                    stack_pointer -= 1
                    table[stack_pointer] = added
                    _issue(kernel, stack_pointer, weight - kernel.base)
                added += 1
        if of_vertices:
            for name in branch.new:
                _issue(kernel, name.vertex, name.gain)
        if repeated == repeats or not _fits(kernel, branch, rounds, born):
            graph.vertices.count, graph.edges.count, notes.picks, kernel.stack_pointer = (
                born,
                added,
                picks,
                stack_pointer,
            )
            return repeated
        repeated += 1


@compiled
def _look_up(kernel: LinearKernel, notes: Notes) -> None:
    """Put items in place of the positions that the first pass wrote."""
    table, ends, weights, gains, tickets = notes.table, notes.ends, notes.weights, notes.gains, kernel.tickets
    picks, distinct, unread, fresh = notes.picks, kernel.distinct, notes.first_ticket, notes.first_slot
    for pick in range(picks):
        table[3 * pick] = _holder(tickets, table, table[3 * pick], unread)
        other = notes.starts[pick] if distinct else pick
        while other < pick:
            if table[3 * other] == table[3 * pick]:
                place = _place(kernel, notes.dice, table[3 * pick + 1], table[3 * pick + 2])
                table[3 * pick], other = _holder(tickets, table, place, unread), notes.starts[pick]
            else:
                other += 1
    for ticket in range(unread, notes.last_ticket):
        tickets[ticket] = table[tickets[ticket]]
    if not kernel.of_vertices:
        for pick in range(picks):
            weights[table[3 * pick]] += gains[pick]
        for pick in range(picks):
            slot = 2 * table[3 * pick]
            tail, head = ends[slot], ends[slot + 1]
            table[3 * pick + 1], table[3 * pick + 2] = (table[tail], table[head]) if slot >= fresh else (tail, head)
    for slot in range(fresh, notes.last_slot):
        ends[slot] = table[ends[slot]]


@inlined
def _place(kernel: LinearKernel, dice: Dice, firsts: int, listed: int) -> int:
    """Draw a ticket: its place in the list, or ~item for the first one of an item."""
    spot = uniform(dice) * (listed + kernel.first * firsts)
    item, is_listed = min(int((spot - listed) * kernel.per_first), firsts - 1), -int(spot < listed)
    return (int(spot) & is_listed) | (~item & ~is_listed)


@inlined
def _holder(tickets: Tickets, table: Ints, place: int, unread: int) -> int:
    first = place >> 63  # All ones or 0: a branch on a random place cannot be predicted.
    holder = (~place & first) | (int(tickets[place & ~first]) & ~first)
    return int(table[holder]) if place >= unread else holder


@inlined
def _gain(kernel: LinearKernel, head: int, weight: float) -> float:
    """Return what an end of an edge adds to the value of its vertex."""
    return (kernel.at_head if head else kernel.at_tail) * (weight if kernel.weighted else 1.0)


@inlined
def _attach(kernel: LinearKernel, name: Name, gain: float, stack_pointer: int) -> None:
    if name.vertex >= stack_pointer:
        name.gain += gain
    else:
        _issue(kernel, name.vertex, gain)


@inlined
def _issue(kernel: LinearKernel, holder: int, amount: float) -> None:
    """List the tickets for an amount. Their number is whole, but for rounding."""
    number, issued = amount * kernel.per_spacing + 0.5, kernel.issued
    if not 0 <= number < kernel.room - issued:
        kernel.spent = True
        return
    kernel.issued = last = issued + int(number)
    while issued < last:
        kernel.tickets[issued] = holder
        issued += 1
