"""The part of an item's state that one quantity depends on, and whether its evolution closes."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Condition, Region
from analytic.models.distributions import lowest
from analytic.models.step import VertexPick
from analytic.theories.growth.events import Events, Kind, Role
from analytic.theories.growth.vectors import Vector, dot, project
from analytic.trusted.prover import holds


@dataclass(frozen=True)
class Life:
    """The forms that are `followed`, the `roles` that change them, and the `pulls` of those roles, followed in turn."""

    events: Events
    followed: tuple[Vector, ...]
    pulls: tuple[Vector, ...]
    roles: tuple[tuple[Kind, Role], ...]

    @property
    def forms(self) -> tuple[Vector, ...]:
        """The coordinates of the state: what is followed, then the pulls."""
        return self.followed + self.pulls

    def families(self, kind: Kind) -> list[list[Role]]:
        """Return the roles of a branch, grouped by family."""
        groups: dict[int, list[Role]] = {}
        for role in (role for own, role in self.roles if own is kind):
            groups.setdefault(role.family, []).append(role)
        return list(groups.values())

    @property
    def has_pairs(self) -> bool:
        """Whether some step changes two items that it does not find independently."""
        return any(len(family) > 1 for kind in self.events.kinds for family in self.families(kind))

    @property
    def obstacle(self) -> str:
        """Why only the mean of the state obeys a closed equation; nothing if its law does, in the limit."""
        if self.events.rewires:
            return "with rewiring a vertex can lose an edge of any weight"
        if flaws := [role.flaw for _, role in self.roles if role.flaw]:
            return flaws[0]
        for first, *others in (family for kind in self.events.kinds for family in self.families(kind)):
            if len(others) > 1 or (others and not first.adjoins(others[0])):
                return "one vertex can take two roles in a step, with a chance that depends on the vertices around it"
            if others and self.events.makes_loops:
                return "a chosen loop changes its vertex twice"
        return ""

    @property
    def finite_obstacle(self) -> str:
        """Why the chance of a role is no function of the state at finite time, even without distinct picks."""
        if self.obstacle:
            return self.obstacle
        if self.has_pairs and self.events.allows_loops:
            return "a chosen loop changes its vertex twice"
        if not all(role.exact for _, role in self.roles):
            return "the initial vertices are not picked in proportion to their edges, as the added ones are"
        return ""

    def jump_rate(self, kind: Kind, role: Role) -> sp.Expr:
        """Return the rate, in the time log t, at which an item takes a role for each unit of its pull."""
        assert role.pull
        return kind.probability * self.events.moment(self.events.rounds) / self.events.rate(role.pull)

    def drift(self, forms: tuple[Vector, ...]) -> sp.Matrix:
        """Return the mean growth of each form, in the time log t, for each unit of each pull."""
        drift = sp.zeros(len(forms), len(self.pulls))
        for kind, role in self.roles:
            for row, gain in enumerate(project(forms, role.gain)):
                drift[row, self.pulls.index(role.pull)] += self.jump_rate(kind, role) * self.events.mean(gain)
        return drift.applyfunc(sp.factor)


def life_of(events: Events, followed: tuple[Vector, ...], counts: Callable[[Role], bool] = lambda role: True) -> Life:
    """Gather the roles that `count` and change what is followed, then those that change their pulls, and so on."""
    pulls: dict[Vector, None] = {}
    while True:
        roles = [
            (kind, role)
            for kind in events.kinds
            for role in kind.roles
            if any(project((*followed, *pulls), role.gain)) and counts(role)
        ]
        found = dict.fromkeys(pull_of(role) for _, role in roles)
        if found.keys() <= pulls.keys():
            return Life(events, followed, tuple(pulls), tuple(roles))
        pulls |= found


def pull_of(role: Role) -> Vector:
    """Return the pull of a role that has one."""
    if role.pull is None:
        raise Unsupported(f"the equations do not close: {role.flaw}")
    return role.pull


def stationary_life(events: Events, followed: tuple[Vector, ...]) -> Life:
    """Return the life of an added item late in growth. A pull that is 0 on every added item has no part in it."""
    life = life_of(events, followed)
    if events.of_edges:
        return life
    idle = idle_pulls(life)
    if any(kind.crowded and getattr(role.pick, "distinct", False) for kind, role in life.roles):
        # To leave out a vertex changes nothing in the limit only if no vertex holds a share of a pull.
        avoiding = [role for kind in events.kinds if kind.crowded for role in kind.roles]
        if idle_pulls(life_of(events, (*followed, *map(pull_of, avoiding)))):
            raise Unsupported("the initial vertices keep a share of a pick for good, so distinct picks do not close")
    return life_of(events, followed, lambda role: role.pull not in idle)


def idle_pulls(life: Life) -> set[Vector]:
    """Return the pulls that no added vertex ever has any of."""
    events = life.events
    for pull in dict.fromkeys(role.pull for _, role in life.roles if isinstance(role.pick, VertexPick)):
        _require_rising(events, pull or ())
    if events.rewires:
        return set()
    active: set[Vector] = set()
    doubts = []
    for pull in life.pulls:
        gains = [dot(pull, birth) for kind in events.kinds for birth in kind.births]
        at_birth = [pull[0] + (events.moment(events.rounds) * events.mean(gain) if gain != 0 else 0) for gain in gains]
        if any(is_positive(value, events.region) for value in dict.fromkeys(at_birth)):
            active.add(pull)
        elif any(sp.expand(value) != 0 for value in at_birth):
            doubts.append(pull)
    for _ in life.pulls:
        active |= {p for p in life.pulls for _, role in life.roles if role.pull in active and dot(p, role.gain) != 0}
    if set(doubts) - active:
        raise Unsupported("whether a new vertex can be picked depends on the parameters; set or restrict them")
    return set(life.pulls) - active


def _require_rising(events: Events, pull: Vector) -> None:
    """A pull must be at least 0 at birth, and never fall."""

    def least(amount: sp.Expr) -> list[sp.Expr]:
        values = [amount]
        for draw in events.drawn(amount):
            lows = lowest(events.draws[draw])
            lows = lows[:1] if all(low.is_number for low in lows) else lows
            values = [value.xreplace({draw: low}) for value in values for low in lows]
            slopes.append(amount.diff(draw))
        return values

    slopes: list[sp.Expr] = []
    jumps = [low for role in events.roles for low in least(dot(pull, role.gain))]
    gains = [low for kind in events.kinds for birth in kind.births for low in least(dot(pull, birth))]
    births = [pull[0] + rounds * gain for gain in gains for rounds in lowest(events.rounds)]
    if not all(holds(value, ">=", events.region) for value in dict.fromkeys([*slopes, *jumps, *gains, *births])):
        raise Unsupported("a pick was not shown to be at least 0 at a new vertex, and never to fall as a vertex grows")


def is_positive(value: sp.Expr, region: Region) -> bool:
    """Say whether a value is shown to be above 0. The mean of a zeta law enters as some number above 1."""
    for top in value.atoms(sp.zeta):
        if value.has(bottom := sp.zeta(top.args[0] + 1)) and top.free_symbols:
            mean = sp.Dummy()
            value, region = sp.cancel(value.xreplace({top: mean * bottom})), region.where(Condition(mean - 1, ">"))
    return value != 0 and holds(value, ">", region)
