"""What a step adds to one degree, where vertices are picked directly or copied from the edges of a uniform vertex.

A vertex lies in `neighbors(i, p)` of a uniformly random i with the chance p k/N, and in `successors(i, p)` with the
chance p k_in/N. So copying is a linear pick whose total is the number N of vertices.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, assert_never

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import DEGREE, QUANTITIES, Quantity
from analytic.language.readings import TIME
from analytic.models.effects import EdgeEnd, Effects, effects_of, weights_on
from analytic.models.step import MEASURES, Branch, CliquePick, EdgePick, NeighborPick, NeighborSet, Step, VertexPick
from analytic.theories.growth.reading import linear_kernel

IN_DEGREE, OUT_DEGREE = QUANTITIES["in_degree"], QUANTITIES["out_degree"]


class Totals(NamedTuple):
    """The number of `vertices` and of `edges`, before a step."""

    vertices: sp.Expr
    edges: sp.Expr

    def of(self, degree: Quantity) -> sp.Expr:
        """Return the sum of a degree over all vertices."""
        return len(degree.ends) * self.edges


class Hit(NamedTuple):
    """In a round, a vertex with the value x of a degree `gains` so many edges.

    It does so with the chance (`intercept` + `slope` x)/total. The total is that of this kernel, or N if the vertex
    `is_copied`. The hits of one `group` exclude one another. For a hit that `stands_in` for an end that was not kept,
    the chance is multiplied by the mean number of such ends.
    """

    gains: int
    intercept: sp.Expr
    slope: sp.Expr
    group: int
    is_copied: bool = False
    stands_in: NeighborSet | None = None

    def chance(self, x: sp.Expr, degree: Quantity, totals: Totals) -> sp.Expr:
        """Return the mean number of such hits in a round."""
        kernel = self.intercept + self.slope * x
        if self.is_copied:
            return kernel / totals.vertices
        draws = (1 - self.stands_in.chance) * mean_ends(self.stands_in, totals) if self.stands_in else 1
        return draws * kernel / (self.intercept * totals.vertices + self.slope * totals.of(degree))


class Birth(NamedTuple):
    """In a round, a new vertex gains `fixed` edges, and one more for each member of the set that it `copies`."""

    fixed: int
    copies: NeighborSet | None


@dataclass(frozen=True)
class Round:
    """The `hits` and the `births` of one round of a branch that is drawn with some `probability`."""

    probability: sp.Expr
    hits: tuple[Hit, ...]
    births: tuple[Birth, ...]


def leaving_degree(copied: NeighborSet) -> Quantity:
    """Return the degree of the prototype that counts the edge ends which a set looks at."""
    return OUT_DEGREE if copied.forward else DEGREE


def mean_ends(copied: NeighborSet, totals: Totals) -> sp.Expr:
    """Return the mean number of those ends at a uniformly random vertex."""
    return totals.of(leaving_degree(copied)) / totals.vertices


def kept_share(copied: NeighborSet) -> sp.Expr:
    """Return the mean number of members of a set for each end that it looks at."""
    return sp.S.One if copied.stand_in else copied.chance


def sets_of(step: Step) -> list[NeighborSet]:
    """Return the sets of a step. Each must be that of a uniformly random vertex."""
    for branch in step.branches:
        direct = {pick.name: pick for pick in branch.picks if isinstance(pick, VertexPick)}
        for copied in (pick for pick in branch.picks if isinstance(pick, NeighborSet)):
            if copied.of not in direct or direct[copied.of].preference.has(*MEASURES):
                raise Unsupported(f"{copied.of} is not uniform, so who is copied depends on the vertices around")
    return [pick for pick in step.picks if isinstance(pick, NeighborSet)]


def rounds_at(step: Step, time: sp.Expr | int) -> sp.Expr:
    """Return the number of rounds in the step with that number, counted from 1."""
    if not isinstance(step.rounds, sp.Expr):
        raise Unsupported("copying is derived only with a fixed number of choices")
    return sp.floor(step.rounds.xreplace({TIME: sp.S(time)})) if step.rounds.has(TIME) else step.rounds


def new_vertices(step: Step) -> int:
    """Return the number of vertices that every step adds."""
    number, *others = {len(branch.new) for branch in step.branches}
    if others or not number:
        raise Unsupported("this is derived only where every step adds the same number of vertices, and at least one")
    return number


def rounds_of(step: Step, degree: Quantity) -> list[Round]:
    """Return the hits and the births of each branch, for one of the degrees."""
    if degree.weighted:
        raise Unsupported("under copying, or a growing number of choices, only degrees are derived")
    sets_of(step)
    rounds = []
    for branch in step.branches:
        effects = effects_of(branch)
        _require_plain_copies(branch)
        births = tuple(_birth(ends, degree) for ends in effects.new_vertices.values())
        rounds.append(Round(branch.probability, tuple(_hits(effects, step, degree)), births))
    if sets_of(step) and any(link.a not in b.new and link.b not in b.new for b in step.branches for link in b.links):
        raise Unsupported("an edge between old vertices may be parallel to another, and both may then be copied")
    return rounds


def _require_plain_copies(branch: Branch) -> None:
    """Parallel edges would be copied together, so that a vertex jumps by several at a steady rate.

    A loop brings such edges about: its vertex is picked, and is in its own set too.
    """
    pairs = {frozenset((link.a, link.b)) for link in branch.links if link.a != link.b}
    if sum(isinstance(pick, NeighborSet) for pick in branch.picks) > 1 or len(pairs) < len(branch.links):
        raise Unsupported("this is derived for moves with at most one set, and without loops or parallel edges")


def _birth(ends: tuple[EdgeEnd, ...], degree: Quantity) -> Birth:
    weights = weights_on(degree.ends, ends)
    copied = [weight.for_each for weight in weights if weight.for_each]
    return Birth(len(weights) - len(copied), copied[0] if copied else None)


def _hits(effects: Effects, step: Step, degree: Quantity) -> Iterator[Hit]:
    for vertex in effects.picked_vertices:
        if not (gains := len(weights_on(degree.ends, vertex.new_ends))):
            continue
        match pick := vertex.pick:
            case VertexPick():
                yield Hit(gains, *_line(pick, step, degree), vertex.group)
            case NeighborSet():
                arriving = IN_DEGREE if pick.forward else DEGREE
                if arriving != degree or gains > 1:
                    raise Unsupported(
                        f"a vertex is copied by its {arriving.words}, which its {degree.words} does not fix"
                    )
                yield Hit(gains, sp.S.Zero, pick.chance, vertex.group, is_copied=True)
                if pick.stand_in:
                    yield Hit(gains, *_line(pick.stand_in, step, degree), vertex.group, stands_in=pick)
            case EdgePick() | CliquePick() | NeighborPick():
                raise Unsupported(f"this theory does not handle {' or '.join(pick.features)}")
            case _:
                assert_never(pick)


def _line(pick: VertexPick, step: Step, degree: Quantity) -> tuple[sp.Expr, sp.Expr]:
    line: tuple[sp.Expr, Mapping[Quantity, sp.Expr]] | None = linear_kernel(pick, step)
    if line is None or set(line[1]) - {degree}:
        raise Unsupported(f"the pick of {pick.name} is no straight line in the {degree.words} alone")
    return line[0], line[1].get(degree, sp.S.Zero)
