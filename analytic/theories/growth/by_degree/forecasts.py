"""What the chains of a vertex and of an edge predict for one step, beside what the literal process does in it.

At a finite size two independent picks can meet, which the chains neglect. So only a step of one group of picks, in a
simple graph, can be held against them exactly.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import DEGREE, HEAD, TAIL
from analytic.measures.graph import Graph
from analytic.measures.searches import triangles_on_edges
from analytic.reference.literal import State, values
from analytic.reference.one_step import OneStep, one_step
from analytic.theories.consultation import Forecast, Trial
from analytic.theories.growth.by_degree.rounds import Visit
from analytic.theories.growth.by_degree.vertex_chain import VertexChain
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.vectors import Vector, dot, plus


def of_sums(vertex: VertexChain, closed: ClosedState, trial: Trial) -> Iterator[Forecast]:
    """Yield the mean change of each sum at each old vertex, and the mean total of each over the new vertices."""
    step = _exact_step(closed, trial)
    before = _sums(vertex, step.before)
    after = [(chance, _sums(vertex, network)) for chance, network in step.outcomes]
    drift = sp.zeros(1 + len(vertex.sums))
    for visit in vertex.rounds.visits:
        for jump in vertex.jumps_of(visit):
            for place, entry in jump.transfer.items():
                drift[place] += trial.at(entry * _log_time(visit, closed, step))
    births = [sum(column) for column in zip(*vertex.chain(sp.oo).births.values(), strict=True)]
    for row in range(1, drift.rows):
        for old, sums in enumerate(before):
            found = sum(chance * later[old][row] for chance, later in after) - sums[row]
            yield Forecast("the mean change of a sum at one vertex", dot(tuple(drift[row, :]), sums), found)
        found = sum(chance * sums[row] for chance, later in after for sums in later[len(before) :])
        yield Forecast(
            "the mean of a sum over the new vertices", births[row] * closed.events.rate(closed.events.one), found
        )


def of_joint_jumps(vertex: VertexChain, closed: ClosedState, trial: Trial) -> Iterator[Forecast]:
    """Yield, for each old edge, the mean product of the rises of the degrees at its ends."""
    step = _exact_step(closed, trial)
    before = values(DEGREE, step.before)
    after = [(chance, values(DEGREE, network)) for chance, network in step.outcomes]
    pairs = [group for branch in vertex.rounds.branches for group in branch.visits if len(group) == 2]
    for i, j, weight, *_ in step.before.edges:
        predicted = sp.S.Zero
        for first, second in pairs:
            edge = second.old_edge
            assert edge
            chance = len(edge.sides) * (edge.slope * weight + edge.intercept) * _log_time(second, closed, step)
            predicted += chance * len(first.new_ends) * len(second.new_ends)
        found = sum(chance * (later[i] - before[i]) * (later[j] - before[j]) for chance, later in after)
        yield Forecast("the mean product of the gains of the two ends of an edge", predicted, found)


def _exact_step(closed: ClosedState, trial: Trial) -> OneStep:
    events = closed.events
    groups = ({transition.group for transition in branch.transitions} for branch in events.branches)
    if trial.model.choices != 1 or any(len(found) > 1 for found in groups) or not closed.has_exact_shares:
        raise Unsupported("picks that are independent in the limit can meet in a small network")
    step = one_step(trial.model)
    for network in (step.before, *(network for _, network in step.outcomes)):
        if len({frozenset(edge[:2]) for edge in network.edges if edge.i != edge.j}) < len(network.edges):
            raise Unsupported("the first networks have loops or parallel edges, which vanish only in the limit")
    return step


def _log_time(visit: Visit, closed: ClosedState, step: OneStep) -> sp.Expr:
    """Return what the step adds to log t, as the total of a visit's kernel tells the time."""
    states = [(1, *state) for state in step.old_items(closed.events.axes)]
    return closed.events.rate(visit.kernel) / dot(visit.kernel, plus(*states))


def _sums(vertex: VertexChain, network: State) -> list[Vector]:
    """Return the carried vector of each vertex of a simple network."""
    triangles = triangles_on_edges(Graph.exactly(network.edges, network.vertices)).tolist()
    found: list[list[Any]] = [[1] + [0] * len(vertex.sums) for _ in range(network.vertices)]
    for edge, count in zip(network.edges, triangles, strict=True):
        for place, ((a, b), sides) in enumerate(vertex.sums, 1):
            for side in {TAIL, HEAD} & set(sides):
                found[edge[side]][place] += edge.weight**a * count**b
    return [tuple(sums) for sums in found]
