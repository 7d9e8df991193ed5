"""The mean totals of a rule that removes, where they have a closed form.

A step that has nothing to draw does nothing. So a total changes by the same mean amount in every step only if each
move that changes it can always be made. If the network can run out of vertices or edges, the mean number is that of a
random walk with a barrier at 0, and is no straight line in the size.
"""

from typing import assert_never

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.models.distributions import atoms, mean
from analytic.models.growth import Growth, step_of
from analytic.models.model import vertex_count
from analytic.models.step import MEASURES, Branch, CliquePick, EdgePick, NeighborPick, NeighborSet, Pick, VertexPick
from analytic.theories.growth.removal.reading import K, common_weight, origin_of
from analytic.trusted.prover import holds


class Totals:
    """The totals of a `model` whose parameters lie in `region`."""

    def __init__(self, model: Growth, region: Region) -> None:
        self._model, self._step, self._region = model, step_of(model), region

    def start(self, name: str) -> sp.Expr:
        """Return a total of the initial graph."""
        initial = self._model.initial
        if name == "total_weight":
            return sp.Add(*(weight for _, _, weight in initial))
        return sp.Integer(vertex_count(initial) if name == "vertices" else len(initial))

    def changes(self, name: str) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return the probability of each move with its mean change of a total, if that is the same in every step."""
        if name == "total_weight":
            weight = common_weight(self._step)
            if weight is None or any(initial != weight for _, _, initial in self._model.initial):
                raise Unsupported("the weight that is removed depends on the history, so the total does not close")
            return [(probability, weight * change) for probability, change in self.changes("edges")]
        changes = []
        for branch in self._step.branches:
            change = self._change(branch, name)
            if change is None:
                raise Unsupported(f"the number of {name} that a step removes depends on the network")
            if change != 0 and not all(self._always_draws(branch, pick) for pick in branch.picks):
                raise Unsupported(
                    f"a step does nothing if the network has run out of what it draws, so the mean number of {name} "
                    "has no closed form"
                )
            changes.append((branch.probability, change))
        return changes

    def _change(self, branch: Branch, name: str) -> sp.Expr | None:
        """Return the mean change by a move that is made; None if picks may coincide, or a vertex takes its edges."""
        removed = len(branch.removes_vertices if name == "vertices" else branch.removes_edges)
        if removed > 1 or (removed == 1 and self._step.rounds != 1):
            return None
        if name == "vertices":
            return sp.Integer(len(branch.new) - removed)
        return None if branch.removes_vertices else mean(self._step.rounds) * len(branch.links) - removed

    def _never_falls(self, name: str) -> bool:
        changes = [self._change(branch, name) for branch in self._step.branches]
        return all(change is not None and holds(change, ">=", self._region) for change in changes)

    @property
    def _keeps_an_edge(self) -> bool:
        return len(self._model.initial) > 0 and self._never_falls("edges")

    def _is_positive(self, kernel: sp.Expr, least_degree: int) -> bool:
        if kernel.has(*(measure for measure in MEASURES if measure != K)):
            values = self._region.where(*(Condition(measure, ">=") for measure in MEASURES))
            return holds(kernel, ">", values)
        return holds(kernel, ">", self._region.where(Condition(K - least_degree, ">=")))

    def _always_draws(self, branch: Branch, pick: Pick) -> bool:
        match pick:
            case EdgePick():
                return self._keeps_an_edge
            case VertexPick():
                if self._is_positive(pick.preference, 0):
                    return self._never_falls("vertices") and self._has_enough_vertices(branch)
                return self._is_positive(pick.preference, 1) and self._keeps_an_edge and not pick.distinct
            case NeighborPick():
                if frozenset(pick.joined[0]) not in map(frozenset, branch.removes_edges):
                    return True
                origin = origin_of(branch, pick).pick
                has_an_edge = isinstance(origin, VertexPick) and origin.preference.xreplace({K: sp.S.Zero}) == 0
                return has_an_edge and not (pick.forward or pick.distinct)
            case CliquePick() | NeighborSet():
                return False
            case _:
                assert_never(pick)

    def _has_enough_vertices(self, branch: Branch) -> bool:
        distinct = sum(pick.distinct for pick in branch.picks)
        if distinct == 0:
            return True
        needed = [distinct * rounds for rounds, _ in atoms(self._step.rounds)]
        return all(holds(self.start("vertices") - count, ">=", self._region) for count in needed)
