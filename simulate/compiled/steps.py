"""The step of `literal`, compiled, for plain growth.

The picks must see the network as it was before the step, so the effects are listed first and carried out afterwards.
"""

from simulate.compiled.compiling import entry, inlined
from simulate.compiled.graph import clear, link, move, neighbor_slot, reinforce, survey
from simulate.compiled.simulation import (
    DONE,
    EDGE,
    NEIGHBOR,
    PAUSED,
    Branch,
    Simulation,
    admit,
    begins,
    give_birth,
    leave,
    simulation_at,
    take,
    upcoming,
)
from simulate.compiled.spreading import catch_up, confirms, plan_spread, spread
from simulate.compiled.urns import draw, settle, touch, uniform


@entry
def advance(address: int) -> int:
    """Take steps until all replicas are DONE, or the simulation has to stop."""
    simulation, status = simulation_at(address), DONE
    graph = simulation.graph
    while status == DONE and simulation.replica < simulation.replicas:
        if begins(simulation):
            survey(graph)
        while status == DONE and simulation.age < simulation.size:
            branch, rounds = upcoming(simulation)
            status = admit(simulation, branch, rounds)
            if status == DONE:
                _step(simulation, branch, rounds)
        for vertex in range(graph.vertices.count if graph.lag > 1 and status != PAUSED else 0):
            catch_up(graph, vertex)
            graph.edges.touches = graph.vertices.touches = 0  # A survey comes next.
        leave(simulation, status)
    return status


@inlined
def _step(simulation: Simulation, branch: Branch, rounds: int) -> None:
    graph, edges, vertices = simulation.graph, simulation.graph.edges, simulation.graph.vertices
    born, added, raised, spreaders = vertices.count, edges.count, 0, 0
    for name in branch.new:
        name.vertex, born = born, born + 1
        clear(graph, name.vertex)
        give_birth(simulation.vertex_table, name.vertex)

    for _ in range(rounds):
        for pick in branch.picks:
            item = -1
            if pick.kind == NEIGHBOR:
                slot = neighbor_slot(graph, pick.other.vertex, pick.forward, pick.distinct, simulation.dice)
                item = pick.other.vertex if slot < 0 else edges.ends[slot ^ 1]
            while item < 0 or (pick.lags and not confirms(graph, pick.urn, item)):
                item = draw(pick.urn)
            if pick.kind == EDGE:
                gain = take(pick.reinforce)
                if gain > 0:
                    simulation.raised[raised], simulation.gains[raised] = item, gain
                    raised += 1
                slot = 2 * item + (uniform(simulation.dice) < 0.5 if pick.turns else 0)
                pick.name.vertex, pick.other.vertex = edges.ends[slot], edges.ends[slot ^ 1]
            else:
                pick.name.vertex = item
                if pick.distinct:
                    vertices.taken[item] = True
                    touch(vertices, item)
        for effect in branch.spreads:
            spreaders = plan_spread(graph, spreaders, effect.a.vertex, take(effect.amount))
        for new in branch.links:
            edges.ends[2 * added], edges.ends[2 * added + 1] = new.a.vertex, new.b.vertex
            graph.weights.values[added] = take(new.amount)
            give_birth(simulation.edge_table, added)
            added += 1

    for position in range(vertices.touches):
        vertices.taken[vertices.touched[position]] = False
    if graph.lag:
        simulation.budget -= spread(graph, spreaders, added) >> 2
    for position in range(raised):
        reinforce(graph, simulation.raised[position], simulation.gains[position])
    link(graph, added)
    vertices.count = born
    if simulation.rewire and uniform(simulation.dice) < simulation.rewire:
        move(graph, int(uniform(simulation.dice) * 2 * added), int(uniform(simulation.dice) * born))
    settle(edges)
    settle(vertices)
