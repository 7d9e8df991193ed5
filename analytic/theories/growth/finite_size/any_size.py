"""The covariance of two counts as a formula in the number of steps.

Let a step make one pick, by a total F(t) = F(0) + f t that is not random. The mean number of ways to put two tags on
items in given states then obeys  a(t + 1) = (1 − c / F) a(t) + sources.  With G_c(t) the product of 1 − c / F over the
earlier steps, every solution is a sum of terms G_c(t) times a polynomial in F(t).
"""

from collections.abc import Callable

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.finite_size.step_law import StepLaw
from analytic.theories.growth.finite_size.tagged_items import initial_tags, require_closed
from analytic.theories.growth.vectors import Vector, collect, plus, times
from analytic.trusted.prover import holds

MAX_STATES = 200
F = sp.Dummy("F")
Tags = tuple[Vector, ...]


class PairCounts:
    """The mean numbers of tagged pairs in the states whose value is `wanted`, as formulas in the number of steps."""

    def __init__(self, closed: ClosedState, wanted: Callable[[sp.Expr], bool]) -> None:
        require_closed(closed, 0)
        self.closed, self.start = closed, initial_tags(closed, 2)
        self.sources = _sources(closed, self.start, wanted)
        self.first, self.rise = sp.S.One, sp.S.One  # Without a kernel any total will do.
        if closed.kernels:
            self.first, self.rise = closed.events.start(closed.kernels[0]), closed.events.rate(closed.kernels[0])
        self._solved: dict[Tags, dict[sp.Expr, sp.Expr]] = {}

    def solved(self, tags: Tags) -> dict[sp.Expr, sp.Expr]:
        """Return the polynomial in F that stands with each G_c, in the mean number of pairs in the states `tags`."""
        if tags not in self._solved:
            flows = dict(self.sources[tags])
            c = sp.expand(F - flows.pop(tags))
            fed = collect((d, p * flow) for source, flow in flows.items() for d, p in self.solved(source).items())
            particular = {d: _particular(p, self.rise, c, d, self.closed.events.region) for d, p in fed.items()}
            homogeneous = self.start.get(tags, 0) - sp.Add(*particular.values()).xreplace({F: self.first})
            parts = collect([*particular.items(), (c, homogeneous)])
            self._solved[tags] = {d: sp.cancel(p) for d, p in parts.items()}
        return self._solved[tags]

    def covariance(self, x: sp.Expr, y: sp.Expr, size: sp.Expr) -> sp.Expr:
        """Return the covariance of the counts of the values x and y after `size` steps."""
        terms = self.terms_of_covariance(x, y, size)
        parts = collect((sp.S.One, g * p) if g.is_rational_function(*size.free_symbols) else (g, p) for g, p in terms)
        return sp.Add(*(g * sp.factor(p) for g, p in parts.items()))

    def terms_of_covariance(self, x: sp.Expr, y: sp.Expr, size: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return it as terms (a product of G's, its polynomial).

        The mean product of the counts, less that of the means.
        """
        mean_x, mean_y = self._number((x, None), size), self._number((y, None), size)
        mean_product = self._number((x, y), size) + (mean_x if x == y else [])
        return mean_product + [(g * h, -p * q) for g, p in mean_x for h, q in mean_y]

    def _number(self, values: tuple[sp.Expr | None, ...], size: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return the terms of the mean number of pairs with two values, where None is a tag that is not used."""
        matching = (tags for tags in self.sources if tuple(y[1] if y[0] else None for y in tags) == values)
        now = {F: self.first + self.rise * size}
        return [(self._product(c, size), p.xreplace(now)) for tags in matching for c, p in self.solved(tags).items()]

    def _product(self, c: sp.Expr, size: sp.Expr) -> sp.Expr:
        """Return G_c after `size` steps, a ratio of rising factorials."""
        top, bottom = sp.factor((self.first - c) / self.rise), sp.factor(self.first / self.rise)
        if not holds(top, ">", self.closed.events.region):
            return sp.rf(top, size, evaluate=False) * sp.gamma(bottom) / sp.gamma(bottom + size)
        if (gap := sp.cancel(c / self.rise)).is_Integer and gap <= 12:
            return sp.Mul(*((top + j) / (top + j + size) for j in range(gap)))
        return sp.gamma(top + size) * sp.gamma(bottom) / (sp.gamma(top) * sp.gamma(bottom + size))


def _sources(
    closed: ClosedState, start: dict[Tags, int], wanted: Callable[[sp.Expr], bool]
) -> dict[Tags, dict[Tags, sp.Expr]]:
    """Return, for each state of the tags, F times the chance to come from each other state or to stay."""
    terms = StepLaw(closed, 2).terms()
    if (
        len(closed.kernels) > 1
        or any(map(closed.events.varies, closed.kernels))
        or any(sum(sum(t.powers, ())) > 1 for t in terms)
    ):
        raise Unsupported(
            "a formula for every size needs one pick a step, by a total that is not random; give a number"
        )
    queue = [tags for tags in start if all(wanted(state[1]) for state in tags)]
    sources: dict[Tags, dict[Tags, sp.Expr]] = {tags: {} for tags in queue}
    for tags in queue:
        for term in terms:
            after = tuple(times(1, plus(*pair)) for pair in zip(tags, term.jumps, strict=True))
            picked = [state[2] for state, powers in zip(tags, term.powers, strict=True) if any(powers)] or [F]
            if picked != [0] and all(state[0] <= 1 and wanted(state[1]) for state in after):
                if after not in sources:
                    queue.append(after)
                flows = sources.setdefault(after, {})
                flows[tags] = flows.get(tags, 0) + term.factor * picked[0]
        if len(queue) > MAX_STATES:
            raise Unsupported(f"a formula for every size is limited to {MAX_STATES} pairs of states; give a number")
    return sources


def _particular(source: sp.Expr, rise: sp.Expr, c: sp.Expr, d: sp.Expr, region: Region) -> sp.Expr:
    """Return the polynomial q with  q(F + rise) (F − d) − q(F) (F − c) = source,  from its highest power down."""
    found, left = sp.S.Zero, sp.Poly(sp.cancel(source), F)
    while not left.is_zero:
        if not holds(lead := sp.expand(left.degree() * rise + c - d), "!=", region):
            raise Unsupported("the formula for every size would need harmonic sums; give a number")
        term = sp.cancel(left.LC() / lead) * F ** left.degree()
        found += term
        left = sp.Poly(sp.cancel(left.as_expr() - term.xreplace({F: F + rise}) * (F - d) + term * (F - c)), F)
    return found
