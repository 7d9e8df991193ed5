"""The covariance of two counts as a formula in the number of steps.

Let a step make one pick, by a total F(t) = F(0) + f t that is not random. The mean number of ways to put two tags on
items in given states then obeys  a(t + 1) = (1 − c / F) a(t) + sources.  With G_c(t) the product of 1 − c / F over the
earlier steps, every solution is a sum of terms G_c(t) times a polynomial in F(t).
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.theories.growth.finite_size.step_law import Kernel
from analytic.theories.growth.finite_size.tagged_items import initial_tags, require_closed
from analytic.theories.growth.state_variables import Life
from analytic.theories.growth.vectors import Vector, collect, plus, times
from analytic.trusted.prover import holds

MAX_STATES = 200
F = sp.Dummy("F")
Tags = tuple[Vector, ...]


def covariance(life: Life, x: sp.Expr, y: sp.Expr, size: sp.Expr, wanted: Callable[[sp.Expr], bool]) -> sp.Expr:
    """Return the covariance after `size` steps. `wanted` says whether a value is at most the larger of x and y."""
    require_closed(life, 0)
    events, start = life.events, initial_tags(life, 2)
    sources = _sources(life, start, wanted)
    first, rise = (events.start(life.pulls[0]), events.rate(life.pulls[0])) if life.pulls else (sp.S.One, sp.S.One)

    @cache
    def solved(tags: Tags) -> dict[sp.Expr, sp.Expr]:
        """Return the polynomial that stands with each G_c."""
        c = sp.expand(F - sources[tags][tags])
        fed = collect(
            (d, p * flow) for own, flow in sources[tags].items() if own != tags for d, p in solved(own).items()
        )
        parts = {d: _particular(p, rise, c, d, events.region) for d, p in fed.items()}
        rest = start.get(tags, 0) - sp.Add(*parts.values()).xreplace({F: first})
        return {d: sp.cancel(p) for d, p in collect([*parts.items(), (c, rest)]).items()}

    def count(*values: sp.Expr | None) -> list[tuple[sp.Expr, sp.Expr]]:
        matching = (tags for tags in sources if tuple(s[1] if s[0] else None for s in tags) == values)
        return [(c, p.xreplace({F: first + rise * size})) for tags in matching for c, p in solved(tags).items()]

    def product(c: sp.Expr) -> sp.Expr:
        top, bottom, gap = sp.factor((first - c) / rise), sp.factor(first / rise), sp.cancel(c / rise)
        if not holds(top, ">", events.region):
            return sp.rf(top, size, evaluate=False) * sp.gamma(bottom) / sp.gamma(bottom + size)
        if gap.is_Integer and gap <= 12:
            return sp.Mul(*((top + j) / (top + j + size) for j in range(gap)))
        return sp.gamma(top + size) * sp.gamma(bottom) / (sp.gamma(top) * sp.gamma(bottom + size))

    terms = [(product(c), p) for c, p in count(x, y) + count(x, None) * (x == y)]
    terms += [(product(c) * product(d), -p * q) for c, p in count(x, None) for d, q in count(y, None)]
    parts = collect((sp.S.One, g * p) if g.is_rational_function(*size.free_symbols) else (g, p) for g, p in terms)
    return sp.Add(*(g * sp.factor(p) for g, p in parts.items()))


def _sources(life: Life, start: dict[Tags, int], wanted: Callable[[sp.Expr], bool]) -> dict[Tags, dict[Tags, sp.Expr]]:
    """Return, for each state of the tags, F times the chance to come from each other state or to stay."""
    terms = Kernel(life, 2).terms()
    if (
        len(life.pulls) > 1
        or any(map(life.events.varies, life.pulls))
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
                queue += [after] * (after not in sources)
                own = sources.setdefault(after, {})
                own[tags] = own.get(tags, 0) + term.factor * picked[0]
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
