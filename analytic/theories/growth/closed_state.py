"""The state variables that one quantity depends on, and whether their evolution closes.

In the one-end model, the degree k rises at a rate that is set by the strength s, and s at a rate set by itself. So the
closed state of the degree is (k, s): the quantity that is followed, then each kernel that it depends on.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.models.distributions import lowest
from analytic.models.step import VertexPick
from analytic.theories.growth.events import BranchEvents, Events, Transition
from analytic.theories.growth.vectors import Vector, collect, dot, project
from analytic.trusted.prover import holds


@dataclass(frozen=True)
class ClosedState:
    """The forms that are `followed`, the `transitions` that change them, and the `kernels` of those."""

    events: Events
    followed: tuple[Vector, ...]
    kernels: tuple[Vector, ...]
    transitions: tuple[tuple[BranchEvents, Transition], ...]

    @property
    def forms(self) -> tuple[Vector, ...]:
        """The coordinates of the state: what is followed, then the kernels."""
        return self.followed + self.kernels

    def groups(self, branch: BranchEvents) -> list[list[Transition]]:
        """Return the transitions of a branch, by their group."""
        groups: dict[int, list[Transition]] = {}
        for transition in (transition for other, transition in self.transitions if other is branch):
            groups.setdefault(transition.group, []).append(transition)
        return list(groups.values())

    @property
    def has_pairs(self) -> bool:
        """Whether some step changes two items that it does not find independently."""
        return any(len(group) > 1 for branch in self.events.branches for group in self.groups(branch))

    @property
    def is_without_replacement(self) -> bool:
        """Whether a step that changes the state has picks that must avoid one another."""
        return any(branch.without_replacement for branch, _ in self.transitions)

    @property
    def is_hit_once(self) -> bool:
        """Whether an item makes at most one transition in a step."""
        is_one_group = all(len(self.groups(branch)) <= 1 for branch in self.events.branches)
        return bool(self.events.rounds == 1) and is_one_group and not (self.has_pairs and self.events.allows_loops)

    @property
    def has_exact_shares(self) -> bool:
        """Whether the chance of each transition is exactly the share of its kernel, also at a finite time."""
        return not self.is_without_replacement and all(transition.exact for _, transition in self.transitions)

    @property
    def obstacle(self) -> str:
        """Why only the mean of the state obeys a closed equation. It is empty if the whole law does, as t → ∞."""
        if self.events.rewires:
            return "with rewiring a vertex can lose an edge of any weight"
        if reasons := [transition.why_not_closed for _, transition in self.transitions if transition.why_not_closed]:
            return reasons[0]
        for group in (group for branch in self.events.branches for group in self.groups(branch)):
            if not all(first.adjoins(second) for first, second in itertools.combinations(group, 2)):
                return "one vertex can take two roles in a step, with a chance that depends on the vertices around it"
            if len(group) > 1 and self.events.makes_loops:
                return "a chosen loop changes its vertex twice"
        return ""

    @property
    def finite_obstacle(self) -> str:
        """Why the chance of a transition is no function of the state at finite time, even without distinct picks."""
        if self.obstacle:
            return self.obstacle
        if self.has_pairs and self.events.allows_loops:
            return "a chosen loop changes its vertex twice"
        if not all(transition.exact for _, transition in self.transitions):
            return "the initial vertices are not picked in proportion to their edges, as the added ones are"
        return ""

    def picks_per_step(self, branch: BranchEvents) -> sp.Expr:
        """Return the mean number of times that a step makes each transition of a branch."""
        return branch.probability * self.events.moment(self.events.rounds)

    def jumps_per_step(self, kernel: Vector, forms: tuple[Vector, ...]) -> dict[Vector, sp.Expr]:
        """Return, for each jump of the `forms`, how many a step makes in the mean by picks with this `kernel`."""
        return collect(
            (jump, self.picks_per_step(branch) * chance)
            for branch, transition in self.transitions
            if transition.kernel == kernel
            for jump, chance in self.events.outcomes(project(forms, transition.gain)).items()
            if any(jump)
        )

    def jump_rate(self, branch: BranchEvents, transition: Transition) -> sp.Expr:
        """Return the rate, in the time τ = ln t, at which an item makes a transition for each unit of its kernel.

        If a step makes n such picks, and the total of the kernel A grows like c t, an item is picked at the rate n A/(c
        t) in t, which is (n/c) A in τ.
        """
        return self.picks_per_step(branch) / self.events.rate(kernel_of(transition))

    def drift(self, forms: tuple[Vector, ...]) -> sp.Matrix:
        """Return the matrix D in d⟨form_i⟩/dτ = Σ_j D_ij ⟨kernel_j⟩, where τ = ln t."""
        drift = sp.zeros(len(forms), len(self.kernels))
        for branch, transition in self.transitions:
            for row, gain in enumerate(project(forms, transition.gain)):
                column = self.kernels.index(transition.kernel)
                drift[row, column] += self.jump_rate(branch, transition) * self.events.mean(gain)
        return drift.applyfunc(sp.factor)


def closed_state(
    events: Events, followed: tuple[Vector, ...], is_kept: Callable[[Transition], bool] = lambda transition: True
) -> ClosedState:
    """Gather the transitions that change what is followed, then those that change their kernels, and so on."""
    kernels: dict[Vector, None] = {}
    while True:
        transitions = [
            (branch, transition)
            for branch in events.branches
            for transition in branch.transitions
            if any(project((*followed, *kernels), transition.gain)) and is_kept(transition)
        ]
        found = dict.fromkeys(kernel_of(transition) for _, transition in transitions)
        if found.keys() <= kernels.keys():
            return ClosedState(events, followed, tuple(kernels), tuple(transitions))
        kernels |= found


def kernel_of(transition: Transition) -> Vector:
    """Return the kernel of a transition that has one."""
    if transition.kernel is None:
        raise Unsupported(f"the equations do not close: {transition.why_not_closed}")
    return transition.kernel


def late_closed_state(events: Events, followed: tuple[Vector, ...]) -> ClosedState:
    """Return the closed state of an added item late in growth.

    A kernel that is 0 on every added item has no part in it.
    """
    closed = closed_state(events, followed)
    if events.of_edges:
        return closed
    idle = idle_kernels(closed)
    if any(branch.without_replacement and transition.is_distinct for branch, transition in closed.transitions):
        # To leave out a vertex changes nothing in the limit only if no vertex holds a share of a kernel.
        avoiding = [
            transition for branch in events.branches if branch.without_replacement for transition in branch.transitions
        ]
        if idle_kernels(closed_state(events, (*followed, *map(kernel_of, avoiding)))):
            raise Unsupported("the initial vertices keep a share of a pick for good, so distinct picks do not close")
    return closed_state(events, followed, lambda transition: transition.kernel not in idle)


def idle_kernels(closed: ClosedState) -> set[Vector]:
    """Return the kernels that stay 0 on every added vertex, so that they pick only initial vertices.

    The others are active: they are positive at birth, or are raised by a transition whose own kernel is active.
    """
    events = closed.events
    for kernel in dict.fromkeys(
        transition.kernel for _, transition in closed.transitions if isinstance(transition.pick, VertexPick)
    ):
        _require_rising(events, kernel or ())
    if events.rewires:
        return set()
    active: set[Vector] = set()
    of_unknown_sign = []
    for kernel in closed.kernels:
        gains = [dot(kernel, birth) for branch in events.branches for birth in branch.births]
        at_birth = [
            kernel[0] + (events.moment(events.rounds) * events.mean(gain) if gain != 0 else 0) for gain in gains
        ]
        if any(is_positive(value, events.region) for value in dict.fromkeys(at_birth)):
            active.add(kernel)
        elif any(sp.expand(value) != 0 for value in at_birth):
            of_unknown_sign.append(kernel)
    for _ in closed.kernels:  # No path from one kernel to another is longer than their number.
        active |= {
            raised
            for raised in closed.kernels
            for _, transition in closed.transitions
            if transition.kernel in active and dot(raised, transition.gain) != 0
        }
    if set(of_unknown_sign) - active:
        raise Unsupported("whether a new vertex can be picked depends on the parameters; set or restrict them")
    return set(closed.kernels) - active


def _require_rising(events: Events, kernel: Vector) -> None:
    """Raise `Unsupported` unless a kernel is shown to be at least 0 at birth, and never to fall.

    An amount is linear in its draws. If no slope in a draw is negative, it is enough to test the lowest draws.
    """

    def least(amount: sp.Expr) -> list[sp.Expr]:
        values = [amount]
        for draw in events.drawn(amount):
            lows = lowest(events.draws[draw])
            lows = lows[:1] if all(low.is_number for low in lows) else lows
            values = [value.xreplace({draw: low}) for value in values for low in lows]
            slopes.append(amount.diff(draw))
        return values

    slopes: list[sp.Expr] = []
    jumps = [low for transition in events.transitions for low in least(dot(kernel, transition.gain))]
    gains = [low for branch in events.branches for birth in branch.births for low in least(dot(kernel, birth))]
    births = [kernel[0] + rounds * gain for gain in gains for rounds in lowest(events.rounds)]
    if not all(holds(value, ">=", events.region) for value in dict.fromkeys([*slopes, *jumps, *gains, *births])):
        raise Unsupported("a pick was not shown to be at least 0 at a new vertex, and never to fall as a vertex grows")


def is_positive(value: sp.Expr, region: Region) -> bool:
    """Say whether a value is shown to be above 0."""
    value, region = _with_zeta_means(value, region)
    return value != 0 and holds(value, ">", region)


def positivity(value: sp.Expr, region: Region, reason: str) -> Inference:
    """Return the step of a proof that shows a value to be above 0."""
    plain, region = _with_zeta_means(value, region)
    if plain != value:
        reason += " The mean of a zeta law stands as any number above 1."
    return checked(plain, ">", sp.S.Zero, region, reason)


def _with_zeta_means(value: sp.Expr, region: Region) -> tuple[sp.Expr, Region]:
    """Replace each ζ(a − 1)/ζ(a), the mean of a law on 1, 2, ..., by an unknown above 1."""
    for top in sorted(value.atoms(sp.zeta), key=sp.default_sort_key):
        if value.has(bottom := sp.zeta(top.args[0] + 1)) and top.free_symbols:
            mean = sp.Symbol(f"mean of Zeta({top.args[0] + 1})")
            value, region = sp.cancel(value.xreplace({top: mean * bottom})), region.where(Condition(mean - 1, ">"))
    return value, region
