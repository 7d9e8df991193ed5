"""Clustering, from the triangles that a vertex is born with and gains at each jump. Directions are ignored.

Vertices that a step finds independently are far apart in the limit, so the picks and links of one round hold all the
triangles that it makes.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, computed, enclose, precision
from analytic.exact.region import Region
from analytic.models.distributions import atoms
from analytic.models.step import Branch, Step
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import BranchEvents, Events
from analytic.theories.growth.linear.beta import JumpCount, jump_count_from
from analytic.theories.growth.linear.chain import chain_of
from analytic.theories.growth.vectors import dot
from analytic.trusted.prover import holds


class Cohort(NamedTuple):
    """A `share` of the vertices. After n jumps each has the degree k + n `dk`, and on average t + n `dt` triangles."""

    share: sp.Expr
    jumps: JumpCount
    k: sp.Expr
    t: sp.Expr
    dk: sp.Expr
    dt: sp.Expr

    def degree(self, n: sp.Expr) -> sp.Expr:
        """Return the degree after n jumps."""
        return self.k + n * self.dk

    def triangles(self, n: sp.Expr) -> sp.Expr:
        """Return the mean number of triangles after n jumps."""
        return self.t + n * self.dt

    def triangles_at(self, k: sp.Expr) -> sp.Expr:
        """Return the mean number of triangles at a degree."""
        return sp.expand(self.triangles((k - self.k) / self.dk) if self.dk != 0 else self.t)

    @property
    def jumps_as_a_leaf(self) -> int:
        """The number of jumps before a vertex that jumps has two edges. Until then its clustering is 0."""
        return next(n for n in itertools.count() if self.degree(n) not in (0, 1))

    def mass(self, k: sp.Expr) -> sp.Expr:
        """Return the probability of a degree, which is a number."""
        if self.dk == 0:
            return sp.Integer(k == self.k)
        return self.jumps.mass(n) if (n := (k - self.k) / self.dk).is_Integer and n >= 0 else sp.S.Zero

    def fractions(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return the (a, b) with 2T / (k (k − 1)) = Σ a / (n + b). It is 2T/(k − 1) − 2T/k, and T is affine in k."""
        poles = ((-1, self.k), (1, self.k - 1))
        parts = ((sign * 2 * sp.cancel(self.t - self.dt * pole / self.dk), pole) for sign, pole in poles)
        return [(top / self.dk, sp.cancel(pole / self.dk)) for top, pole in parts if top != 0]


def triangles(branch: Branch, read: BranchEvents) -> dict[str | None, int]:
    """Count the triangles that one round makes at each of its vertices."""
    pairs = [frozenset(link[:2]) for link in branch.links]
    linked = [
        transition
        for transition in read.transitions
        if transition.pick and any(transition.name in pair for pair in pairs)
    ]
    for a, b in itertools.combinations(linked, 2):
        if a.adjoins(b) and (a.pick == b.pick or (a.kernel and b.kernel)):
            pairs.append(frozenset((a.name or "", b.name or "")))
        elif a.group == b.group:
            raise Unsupported(f"whether {a.name} and {b.name} are joined depends on the vertices around them")
    if len(set(pairs)) < len(pairs) or any(len(pair) == 1 for pair in pairs):
        raise Unsupported("clustering is not defined here for a rule that adds parallel edges or loops")
    new_edges, at_vertex = {frozenset(link[:2]) for link in branch.links}, dict.fromkeys((*branch.old, *branch.new), 0)
    for corners in itertools.combinations(at_vertex, 3):
        sides = set(map(frozenset, itertools.combinations(corners, 2)))
        if sides <= set(pairs) and sides & new_edges:  # The corners of a chosen clique had their triangles before.
            for name in corners:
                at_vertex[name] += 1
    return dict(at_vertex.items())


def triangle_rate(step: Step, events: Events) -> sp.Expr:
    """Return the mean number of triangles that a step makes."""
    if events.rewires:
        raise Unsupported("rewiring breaks triangles in a way that degree and strength do not record")
    if step.rounds != 1 and any({a, b} <= set(branch.new) for branch in step.branches for a, b, _ in branch.links):
        raise Unsupported("with several choices, an edge between two new vertices is added in parallel")
    pairs = zip(step.branches, events.branches, strict=True)
    corners = (branch.probability * sum(triangles(branch, read).values()) for branch, read in pairs)
    return sp.expand(events.moment(events.rounds) * sp.Add(*corners) / 3)


def cohorts(step: Step, closed: ClosedState) -> list[Cohort]:
    """Return the kinds of added vertices, from the closed state of the degree."""
    events, chain = closed.events, chain_of(closed)
    made = [
        (branch, read, triangles(branch, read)) for branch, read in zip(step.branches, events.branches, strict=True)
    ]
    rates_and_gains = [
        (closed.jump_rate(read, transition), sp.Integer(at_vertex.get(transition.name, 0)))
        for _, read, at_vertex in made
        for other, transition in closed.transitions
        if other is read
    ]
    gains = {gain for _, gain in rates_and_gains}
    # With one kernel, which transition made a jump is independent of when it was made.
    if len(chain.jumps) > 1 or (
        len(gains) > 1 and len({transition.kernel for _, transition in closed.transitions}) > 1
    ):
        raise Unsupported("the triangles at a vertex are not a function of its degree, or the degree law is not closed")
    degree_gain, triangle_gain = next(iter(chain.jumps), (sp.S.Zero,))[0], next(iter(gains), sp.S.Zero)
    if len(gains) > 1:
        total_rate = sp.Add(*(rate for rate, _ in rates_and_gains))
        triangle_gain = sp.cancel(sp.Add(*(rate * gain for rate, gain in rates_and_gains)) / total_rate)

    found = []
    for branch, read, at_vertex in made:
        births = zip(branch.new, read.births, strict=True)
        for (name, birth), (rounds, chance) in itertools.product(births, atoms(step.rounds)):
            for state, chance_of_state in events.born(closed.forms, birth, rounds).items():
                share = sp.cancel(read.probability * chance * chance_of_state / events.rate(events.one))
                jumps = jump_count_from(state, chain)
                per_jump = (degree_gain, triangle_gain) if jumps.start != 0 else (sp.S.Zero, sp.S.Zero)
                found.append(Cohort(share, jumps, state[0], rounds * at_vertex[name], *per_jump))
    return found


def local_clustering(groups: list[Cohort], k: sp.Expr, region: Region) -> sp.Expr:
    """Return the mean of 2T / (k (k − 1)) over the vertices of degree k. For a symbol it holds on the support."""
    counts = [group.triangles_at(k) for group in groups]
    masses = [group.share for group in groups]
    if k.is_number and all(group.k.is_number for group in groups):
        masses = [group.share * group.mass(k) for group in groups]
        if not any(masses):
            raise Unsupported(f"in the limit no share of the vertices has the degree {k}")
    elif len(set(counts)) > 1 and len({(group.jumps, group.k) for group in groups}) > 1:
        raise Unsupported("vertices of one degree differ in their triangles; ask for C(k) at a number")
    value = sp.factor(2 * dot(tuple(masses), tuple(counts)) / (sp.Add(*masses) * k * (k - 1)))
    if k.is_number or all(holds(group.k - 1, ">", region) for group in groups):
        return value
    return sp.Piecewise((value, k > 1), (0, True))


class Series(NamedTuple):
    """`coefficient` times the `total` of `term(n)` over n = 0, 1, 2, ...

    One that `is_harmonic` diverges alone. Its total is the finite part, which is right if such coefficients sum to 0.
    """

    coefficient: sp.Expr
    total: sp.Expr
    term: Callable[[sp.Expr], sp.Expr]
    is_harmonic: bool = False


def mean_clustering(groups: list[Cohort]) -> sp.Expr:
    """Sum the local clustering 2T / (k (k − 1)) against the law of the number of jumps."""
    total = sp.S.Zero
    for group in groups:
        if group.k.free_symbols and not (group.k.as_coeff_Mul()[0] > 1):
            raise Unsupported("set the number of choices: a new vertex may or may not be a leaf")
        if group.dk != 0:
            total += sp.Add(*(series.coefficient * series.total for series in series_of(group)))
        elif group.k not in (0, 1):
            total += group.share * 2 * group.t / (group.k * (group.k - 1))
    if total.is_number:
        return sp.expand(total)
    return total if total.has(Computed) else sp.factor(total)


def series_of(cohort: Cohort) -> list[Series]:
    """Return the part of the mean clustering that comes from a cohort that jumps, from its degree 2 on."""
    leaves, (start, slope) = sp.Integer(cohort.jumps_as_a_leaf), cohort.jumps
    later = cohort._replace(
        share=cohort.share * cohort.jumps.reached(leaves),
        jumps=JumpCount(start + leaves * slope, slope),
        k=cohort.degree(leaves),
        t=cohort.triangles(leaves),
    )
    return [
        series._replace(coefficient=later.share * top * series.coefficient)
        for top, offset in later.fractions()
        for series in _mean_reciprocal(later.jumps, offset)
    ]


def _mean_reciprocal(jumps: JumpCount, offset: sp.Expr) -> list[Series]:
    """Return E[1 / (n + offset)]: by partial fractions if the summand is rational, and as a certified series if not."""
    n = sp.Dummy("n")
    summand = jumps.mass(n) / (n + offset)
    if summand.free_symbols == {n} and summand.is_rational_function(n) and all(part.is_Rational for part in jumps):
        return [_power_series(term, n) for term in sp.Add.make_args(sp.apart(summand, n))]
    if jumps.slope == 0:
        raise Unsupported("clustering is derived only where degrees follow a Beta law")
    c, g = sp.factor(jumps.start / jumps.slope), sp.factor(1 / jumps.slope)
    return [Series(sp.S.One, _MEAN_RECIPROCAL(c, g, offset), lambda j: jumps.mass(j) / (j + offset))]


def _power_series(fraction: sp.Expr, n: sp.Symbol) -> Series:
    """Sum a partial fraction a/(n + b)^p. That is a ζ(p, b), and for p = 1 its finite part is −a ψ(b)."""
    top, rest = sp.factor(fraction).as_independent(n)
    base, power = (1 / rest).as_base_exp()
    slope = base.diff(n)
    shift = base.xreplace({n: 0}) / slope
    total = -sp.digamma(shift) if power == 1 else sp.zeta(power, shift)
    return Series(top / slope**power, total, lambda j: 1 / (j + shift) ** power, is_harmonic=power == 1)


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


_MEAN_RECIPROCAL = computed("mean_reciprocal", _enclose_mean_reciprocal, r"\operatorname{H}", "mean of a reciprocal")
