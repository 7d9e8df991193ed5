"""What a step guarantees of the unweighted graph. Each property is kept by every step, and so holds by induction."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, assert_never

import networkx as nx

from analytic.language.quantities import HEAD, TAIL
from analytic.models.effects import effects_of
from analytic.models.step import Branch, CliquePick, EdgePick, NeighborPick, NeighborSet, Step, VertexPick
from edgeproof.auditing.lattices import Span
from edgeproof.auditing.observed import Observed
from simulate.network import sum_at_ends

Pair = frozenset[str]


class Wiring(NamedTuple):
    """What holds of every network that a rule makes. False says only that it could not be derived."""

    no_new_loops: bool = False
    no_new_repeats: bool = False
    no_new_cycles: bool = False
    attached: bool = False
    in_triangles: bool = False
    triangles: list[int] | None = None  # Added by each branch, where that number is fixed.


@dataclass(frozen=True)
class _Motif:
    """A branch, the pairs of its old vertices that are surely `joined`, and those that are surely two vertices."""

    branch: Branch
    joined: set[Pair]
    apart: set[Pair]

    def is_old(self, *names: str) -> bool:
        return not set(names) & set(self.branch.new)

    def differ(self, a: str, b: str) -> bool:
        return a != b and (not self.is_old(a, b) or frozenset((a, b)) in self.apart)

    @property
    def sets(self) -> set[str]:
        """The names that stand for any number of vertices, or for none."""
        return {pick.name for pick in self.branch.picks if isinstance(pick, NeighborSet)}

    def graph(self) -> nx.Graph:
        """Return the edges between different vertices that surely exist after a round."""
        sure = [link for link in self.branch.links if self.sets.isdisjoint(link[:2])]
        graph = nx.Graph([link[:2] for link in sure if self.differ(link.a, link.b)])
        graph.add_edges_from([tuple(pair) for pair in self.joined if pair <= set(graph)])
        graph.add_nodes_from(self.branch.new)
        return graph


def always_has(ends: tuple[int, ...], step: Step, rounds: Span, initial: Observed) -> bool:
    """Say whether every vertex of every network is at one of these `ends` of some edge."""
    born = all(
        rounds.low >= 1 and any(end.side in ends and end.weight.for_each is None for end in new_ends)
        for branch in step.branches
        for new_ends in effects_of(branch).new_vertices.values()
    )
    start, edges_stay = initial.network, step.rewire == 0 and not step.removes
    return born and edges_stay and bool(sum_at_ends(start.edges, None, start.vertices, ends).all())


@lru_cache(maxsize=64)
def wiring_of(step: Step, rounds: Span, initial: Observed) -> Wiring:
    """Return what a step guarantees, when it starts from `initial`."""
    if step.rewire != 0:
        return Wiring()

    def motifs(loopless: bool) -> list[_Motif]:
        return [_motif(branch, step, rounds, initial, loopless) for branch in step.branches]

    found = motifs(len(initial.loops) == 0)
    no_new_loops = all(motif.differ(link.a, link.b) for motif in found for link in motif.branch.links)
    found = found if no_new_loops else motifs(False)
    graphs = [(motif, motif.graph()) for motif in found]
    lasts = rounds.low >= 1 and not step.removes  # Every step makes its motif, and no later one undoes it.
    ages = {(motif.is_old(link.a), motif.is_old(link.b)) for motif in found for link in motif.branch.links}
    countable = lasts and rounds.high == 1 and all(map(_closes_no_triangle_by_chance, found))
    return Wiring(
        no_new_loops,
        all(_adds_no_repeat(motif, step.directed, rounds.high > 1) for motif in found),
        step.directed and ages in ({(False, True)}, {(True, False)}),
        lasts and all(part & set(m.branch.old) for m, graph in graphs for part in nx.connected_components(graph)),
        lasts and all(nx.triangles(graph, name) for motif, graph in graphs for name in motif.branch.new),
        [_triangles(graph) - _triangles(graph.subgraph(m.branch.old)) for m, graph in graphs] if countable else None,
    )


def _triangles(graph: nx.Graph) -> int:
    return sum(nx.triangles(graph).values()) // 3


def _motif(branch: Branch, step: Step, rounds: Span, initial: Observed, loopless: bool) -> _Motif:
    joined, apart, taken = set[Pair](), set[Pair](), set[str]()
    for pick in branch.picks:
        match pick:
            case EdgePick() | CliquePick():
                if loopless:
                    joined |= set(map(frozenset, pick.joined))
            case VertexPick():
                if pick.distinct:
                    apart |= {frozenset((pick.name, other)) for other in taken}
            case NeighborPick():  # With no edge to follow, it stays where it is.
                unbarred = not pick.distinct or (rounds.high <= 1 and taken <= {pick.of})
                ends = (TAIL,) if pick.forward else (TAIL, HEAD)
                if loopless and unbarred and always_has(ends, step, rounds, initial):
                    joined.add(frozenset((pick.name, pick.of)))
            case NeighborSet():  # A member may be a stand-in, so nothing is sure of it.
                pass
            case _:
                assert_never(pick)
        if pick.distinct:
            taken.update(pick.names)
    return _Motif(branch, joined, apart | joined)


def _adds_no_repeat(motif: _Motif, directed: bool, several_rounds: bool) -> bool:
    links = motif.branch.links
    if motif.sets:  # Two members of a set can be one vertex.
        return False
    if len({link[:2] if directed else frozenset(link[:2]) for link in links}) < len(links):
        return False
    fresh = {pick.name for pick in motif.branch.picks if isinstance(pick, VertexPick) and pick.distinct}
    targets = defaultdict(list)
    for link in links:
        if motif.is_old(link.a, link.b) or (several_rounds and not fresh & {link.a, link.b}):
            return False
        for end in (TAIL, HEAD):
            if motif.is_old(link[end]):
                targets[link[1 - end], directed and end].append(link[end])
    return all(motif.differ(a, b) for names in targets.values() for a, b in itertools.combinations(names, 2))


def _closes_no_triangle_by_chance(motif: _Motif) -> bool:
    links = motif.branch.links
    linked = {name for link in links for name in link[:2] if motif.is_old(name)}
    known = all(frozenset(pair) in motif.joined for pair in itertools.combinations(linked, 2))
    return known and not motif.sets and not any(motif.is_old(link.a, link.b) for link in links)
