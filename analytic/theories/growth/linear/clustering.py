"""Clustering, from the triangles that a vertex is born with and gains at each jump. Directions are ignored.

Vertices that a step finds independently are far apart in the limit, so the picks and links of one round hold all the
triangles that it makes.
"""

import itertools
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, computed, enclose, precision
from analytic.exact.region import Region
from analytic.models.distributions import atoms
from analytic.models.step import Branch, Step
from analytic.theories.growth.events import Events, Kind
from analytic.theories.growth.linear.beta import Climb, climb_from
from analytic.theories.growth.linear.chain import chain_of
from analytic.theories.growth.state_variables import Life
from analytic.theories.growth.vectors import dot
from analytic.trusted.prover import holds


class Cohort(NamedTuple):
    """A `share` of the vertices. After n jumps each has the degree k + n `dk`, and on average t + n `dt` triangles."""

    share: sp.Expr
    climb: Climb
    k: sp.Expr
    t: sp.Expr
    dk: sp.Expr
    dt: sp.Expr

    def mass(self, k: sp.Expr) -> sp.Expr:
        """Return the probability of a degree, which is a number."""
        if self.dk == 0:
            return sp.Integer(k == self.k)
        return self.climb.mass(n) if (n := (k - self.k) / self.dk).is_Integer and n >= 0 else sp.S.Zero

    def fractions(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return the (a, b) with 2T / (k (k − 1)) = Σ a / (n + b). It is 2T/(k − 1) − 2T/k, and T is affine in k."""
        poles = ((-1, self.k), (1, self.k - 1))
        parts = ((sign * 2 * sp.cancel(self.t - self.dt * pole / self.dk), pole) for sign, pole in poles)
        return [(top / self.dk, sp.cancel(pole / self.dk)) for top, pole in parts if top != 0]


def triangles(branch: Branch, kind: Kind) -> dict[str | None, int]:
    """Count the triangles that one round makes at each of its vertices."""
    pairs = [frozenset(link[:2]) for link in branch.links]
    linked = [role for role in kind.roles if role.pick and any(role.name in pair for pair in pairs)]
    for a, b in itertools.combinations(linked, 2):
        if a.adjoins(b) and (a.pick == b.pick or (a.pull and b.pull)):
            pairs.append(frozenset((a.name or "", b.name or "")))
        elif a.family == b.family:
            raise Unsupported(f"whether {a.name} and {b.name} are joined depends on the vertices around them")
    if len(set(pairs)) < len(pairs) or any(len(pair) == 1 for pair in pairs):
        raise Unsupported("clustering is not defined here for a rule that adds parallel edges or loops")
    around = {
        name: [other for pair in pairs if name in pair for other in pair - {name}]
        for name in (*branch.old, *branch.new)
    }
    return {name: sum(frozenset(p) in pairs for p in itertools.combinations(own, 2)) for name, own in around.items()}


def triangle_rate(step: Step, events: Events) -> sp.Expr:
    """Return the mean number of triangles that a step makes."""
    if events.rewires:
        raise Unsupported("rewiring breaks triangles in a way that degree and strength do not record")
    if step.rounds != 1 and any({a, b} <= set(branch.new) for branch in step.branches for a, b, _ in branch.links):
        raise Unsupported("with several choices, an edge between two new vertices is added in parallel")
    corners = (
        b.probability * sum(triangles(b, kind).values()) for b, kind in zip(step.branches, events.kinds, strict=True)
    )
    return sp.expand(events.moment(events.rounds) * sp.Add(*corners) / 3)


def cohorts(step: Step, life: Life) -> list[Cohort]:
    """Return the kinds of added vertices, from the life of the degree."""
    events, chain = life.events, chain_of(life)
    counts = [triangles(branch, kind) for branch, kind in zip(step.branches, events.kinds, strict=True)]
    gains = [
        (life.jump_rate(kind, role), sp.Integer(own.get(role.name, 0)), role.pull)
        for kind, own in zip(events.kinds, counts, strict=True)
        for role in (role for other, role in life.roles if other is kind)
    ]
    # With one pull, which role a jump was made in is independent of when it was made.
    if len(chain.jumps) > 1 or (len({gain for _, gain, _ in gains}) > 1 and len({pull for *_, pull in gains}) > 1):
        raise Unsupported("the triangles at a vertex are not a function of its degree, or the degree law is not closed")
    dk, dt = next(iter(chain.jumps), (sp.S.Zero,))[0], next((gain for _, gain, _ in gains), sp.S.Zero)
    if len({gain for _, gain, _ in gains}) > 1:
        dt = sp.cancel(sp.Add(*(rate * gain for rate, gain, _ in gains)) / sp.Add(*(rate for rate, _, _ in gains)))
    found = []
    for branch, kind, own in zip(step.branches, events.kinds, counts, strict=True):
        for (name, birth), (m, p) in itertools.product(zip(branch.new, kind.births, strict=True), atoms(step.rounds)):
            for state, q in events.born(life.forms, birth, m).items():
                climb, share = climb_from(state, chain), kind.probability * p * q / events.rate(events.one)
                moves = int(climb.start != 0)
                found.append(Cohort(sp.cancel(share), climb, state[0], m * own[name], moves * dk, moves * dt))
    return found


def local_clustering(groups: list[Cohort], k: sp.Expr, region: Region) -> sp.Expr:
    """Return the mean of 2T / (k (k − 1)) over the vertices of degree k. For a symbol it holds on the support."""
    counts = [sp.expand(group.t + ((k - group.k) * group.dt / group.dk if group.dk != 0 else 0)) for group in groups]
    masses = [group.share for group in groups]
    if k.is_number and all(group.k.is_number for group in groups):
        masses = [group.share * group.mass(k) for group in groups]
        if not any(masses):
            raise Unsupported(f"in the limit no share of the vertices has the degree {k}")
    elif len(set(counts)) > 1 and len({(group.climb, group.k) for group in groups}) > 1:
        raise Unsupported("vertices of one degree differ in their triangles; ask for C(k) at a number")
    value = sp.factor(2 * dot(tuple(masses), tuple(counts)) / (sp.Add(*masses) * k * (k - 1)))
    if k.is_number or all(holds(group.k - 1, ">", region) for group in groups):
        return value
    return sp.Piecewise((value, k > 1), (0, True))


def mean_clustering(groups: list[Cohort]) -> sp.Expr:
    """Sum the local clustering 2T / (k (k − 1)) against the law of the number of jumps."""
    total = sp.S.Zero
    for share, climb, k, t, dk, dt in groups:
        if k.free_symbols and not (k.as_coeff_Mul()[0] > 1):
            raise Unsupported("set the number of choices: a new vertex may or may not be a leaf")
        if dk == 0:
            total += share * 2 * t / (1 if k in (0, 1) else k * (k - 1))
            continue
        while k in (0, 1):  # Below degree 2 the clustering is 0; start the sum at a later jump.
            share, k, t = share * climb.reached(sp.S.One), k + dk, t + dt
            climb = Climb(climb.start + climb.slope, climb.slope)
        for top, offset in Cohort(share, climb, k, t, dk, dt).fractions():
            total += share * top * _mean_reciprocal(climb, offset)
    if total.is_number:
        return sp.expand(total)
    return total if total.has(Computed) else sp.factor(total)


def _mean_reciprocal(climb: Climb, offset: sp.Expr) -> sp.Expr:
    """Return E[1 / (n + offset)]: in closed form if the summand is rational, and as a certified series if not."""
    n = sp.Dummy("n")
    summand = climb.mass(n) / (n + offset)
    if summand.free_symbols == {n} and summand.is_rational_function(n) and all(part.is_Rational for part in climb):
        total = sp.S.Zero
        for term in sp.Add.make_args(sp.apart(summand, n)):
            coefficient, denominator = sp.factor(term).as_independent(n)
            base, power = (1 / denominator).as_base_exp()
            root, coefficient = base.xreplace({n: 0}) / base.diff(n), coefficient / base.diff(n) ** power
            total += coefficient * (-sp.digamma(root) if power == 1 else sp.zeta(power, root))
        return total
    if climb.slope == 0:
        raise Unsupported("clustering is derived only where degrees follow a Beta law")
    return _MEAN_RECIPROCAL(sp.factor(climb.start / climb.slope), sp.factor(1 / climb.slope), offset)


def _enclose_mean_reciprocal(*arguments: sp.Expr) -> arb:
    """Enclose the sum over n of B(c + n, g + 1) / (B(c, g) (n + e)).

    Past n = N, 1/(x − y) = Σ (y)_j / (x)_(j+1) with x = n + c + g + 1 makes every term telescope. After J terms the
    remainder is (y)_J / ((x)_J (x − y)), largest at n = N.
    """
    with precision(extra=32):
        c, g, e = map(enclose, arguments)
        y, count = c + g + 1 - e, ctx.prec + 2 * int(abs(arguments[0] + arguments[1] - arguments[2]))
        if count > 10**6:
            raise Unsupported("the series for the mean clustering needs more than a million terms")
        total, reached = arb(0), arb(1)
        for n in range(count):
            total += reached * g / ((c + g + n) * (n + e))
            reached *= (c + n) / (c + g + n)
        x, factor = count + c + g + 1, arb(1)
        for j in range(ctx.prec):
            total += reached * g * factor / ((g + j + 1) * (x - 1))
            factor *= (y + j) / (x + j)
        return total + reached * factor / (count + e) * arb(0, 1)


# The sum exceeds its first term, and every 1/(n + e) after the first is below 1/e.
_MEAN_RECIPROCAL = computed(
    "mean_reciprocal", _enclose_mean_reciprocal, r"\operatorname{H}", lambda c, g, e: (g / ((c + g) * e), 1 / e)
)
