"""Clustering in a pseudofractal, from the triangles that a vertex is born with and gains with each copy of the move.

No edge joins two copies, so a triangle with a new vertex lies inside one copy. Each copy thus adds the same number of
triangles, and the same number of edges, to each of its corners.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision
from analytic.exact.normal_form import is_zero
from analytic.laws.progressions import Progression
from analytic.models.cliques import cliques_in
from analytic.models.pseudofractal import (
    CORNERS,
    born,
    copies_are_simple,
    is_simple,
    motif,
    replaces_edges,
)
from analytic.theories.pseudofractal.recurrences import Course, Recurrence
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.trusted.prover import holds, positive


class Line(NamedTuple):
    """A part of the degree law, on which a vertex of degree k lies in `slope` k + `offset` triangles."""

    progression: Progression
    slope: sp.Expr
    offset: sp.Expr
    degrees: Course
    triangles: Course

    def local(self, k: sp.Expr) -> sp.Expr:
        """Return the clustering coefficient at the degree k."""
        return sp.S.Zero if k in (0, 1) else sp.factor(2 * (self.slope * k + self.offset) / (k * (k - 1)))


def lines_of(degree: Spectrum) -> list[Line]:
    """Split the limiting law of the degree into lines."""
    degree.require_births()
    model, rule = degree.reading.model, degree.recurrence
    edges, corners = motif(model), set(CORNERS[model.on])
    if replaces_edges(model) and not copies_are_simple(model) and is_simple(edges):
        raise Unsupported("clustering is not derived for a move that puts u-v back; leave out that edge and replace")
    if not copies_are_simple(model):
        raise Unsupported("clustering is not defined here for a rule that adds parallel edges or loops")
    at = Counter(
        name for triangle in cliques_in(edges, 3) if set(triangle.corners) != corners for name in triangle.corners
    )
    gains = Recurrence(sp.Integer(at["u"]), rule.ratio, rule.kept).certified()
    slope, lines = gains.gain / (rule.gain or 1), []
    births = Counter(zip(degree.reading.copy.states["degree"], (at[name] for name in born(model)), strict=True))
    for (state, first), count in births.items():
        degrees, triangles = Course(rule, state), Course(gains, (sp.Integer(first), state[1]))
        share = sp.Rational(count, births.total())
        lag = max(degrees.lag, triangles.lag)
        # A leaf has the clustering 0 by convention, so its age stands apart.
        for age, progression in degree.progressions(degrees, share, lag + int(degrees.value(lag) == 1)):
            if progression.first.free_symbols and not holds(progression.first - 1, ">", degree.region):
                raise Unsupported(
                    f"a vertex of degree {progression.first} may or may not be a leaf; set the parameters"
                )
            offset = sp.expand(triangles.value(age) - slope * progression.first)
            lines.append(Line(progression, slope, offset, degrees.after(age), triangles.after(age)))
    return lines


def common_formula(lines: list[Line], k: sp.Expr) -> sp.Expr | None:
    """Return C(k) if one formula serves all lines."""
    proper = [line for line in lines if line.progression.first not in (0, 1)]
    if not proper:
        return sp.S.Zero
    main = min(proper, key=lambda line: line.progression.is_single)
    if not all(is_zero(line.offset - main.offset) for line in proper):
        return None
    formula = main.local(k)
    return formula if len(proper) == len(lines) or k.is_number else sp.Piecewise((0, k < 2), (formula, True))


class Series(NamedTuple):
    """`coefficient` times the `total` of `term(j)` over all ages j."""

    coefficient: sp.Expr
    total: sp.Expr
    term: Callable[[sp.Expr], sp.Expr]


def series_of(line: Line, growth: sp.Expr) -> list[Series]:
    """Sum the local clustering over ages, whose law is geometric. It is a/k + b/(k − 1), and each part is a series."""
    progression, degrees = line.progression, line.degrees
    if progression.is_single:
        return [Series(progression.share * line.local(progression.first), sp.S.One, lambda j: sp.S.One)]

    def part(pole: int, residue: sp.Expr) -> Series:
        scale = degrees.rise if progression.ratio == 1 else degrees.scale
        coefficient, c = (
            sp.factor(progression.share * (1 - 1 / growth) * residue / scale),
            (progression.first - pole) / scale,
        )
        if progression.ratio == 1:
            return Series(coefficient, lerch_sum(growth, c), lambda j: 1 / (growth**j * (j + c)))
        b, c = progression.ratio, sp.factor(c - 1)
        return Series(coefficient, lambert_sum(growth, b, c), lambda j: 1 / (growth**j * (b**j + c)))

    return [part(0, -2 * line.offset), part(1, 2 * (line.slope + line.offset))]


def mean_clustering(lines: list[Line], growth: sp.Expr) -> sp.Expr:
    """Return the limit of the mean local clustering."""
    return sp.Add(*(part.coefficient * part.total for line in lines for part in series_of(line, growth)))


def transitivity(lines: list[Line], degree: Spectrum) -> sp.Expr:
    """Return the limit of the triangles at all vertices over the pairs of edges at all vertices.

    The first grow as the number of vertices does. The pairs at one old vertex grow by the square of the degree's
    factor, and where that keeps up with the graph, the pairs outgrow the triangles.
    """
    growth, region = degree.growth, degree.region
    if not holds(growth - 1, ">", region):
        raise Unsupported("the density of triangles is derived only for a graph that grows by a factor above 1")
    margin = sp.expand(growth - (degree.recurrence.ratio if degree.recurrence.gain != 0 else 1) ** 2)
    if holds(-margin, ">=", region) or all(line.slope == line.offset == 0 for line in lines):
        return sp.S.Zero
    progressions = [line.progression for line in lines]
    triangles = sum(
        line.slope * degree.moment([line.progression], 1) + line.offset * line.progression.share for line in lines
    )
    value = sp.factor(2 * triangles / (degree.moment(progressions, 2) - degree.moment(progressions, 1)))
    return value if holds(margin, ">", region) else sp.Piecewise((value, positive(margin, region)), (0, True))


def _summed(a: sp.Expr, denominator: Any) -> arb:
    """The terms are positive and fall by a factor of at least a ≥ 2, so the rest is below the last one taken."""
    with precision(extra=16):
        base = enclose(a)
        if not (base > 1.999 and denominator(0) > 0 and denominator(1) > denominator(0)):
            return arb.nan()
        terms = [1 / (base**j * denominator(j)) for j in range(ctx.prec)]
        return sum(terms) + terms[-1] * arb(0, 2)


def _lambert(a: sp.Expr, b: sp.Expr, c: sp.Expr) -> arb:
    return _summed(a, lambda j: enclose(b) ** j + enclose(c))


_Lambert: Any = computed("lambert_sum", _lambert, r"\operatorname{\Lambda}", "Lambert series")
_Lerch: Any = computed("lerch_sum", lambda a, c: _summed(a, lambda j: j + enclose(c)), r"\operatorname{\Phi}")


class lambert_sum(_Lambert):
    """The sum over j ≥ 0 of 1 / (a^j (b^j + c)), which is geometric at c = 0."""

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, c: sp.Expr) -> sp.Expr | None:
        return a * b / (a * b - 1) if c == 0 else None


class lerch_sum(_Lerch):
    """The sum over j ≥ 0 of 1 / (a^j (j + c)). At a whole c it is the rest of the series of a logarithm."""

    @classmethod
    def eval(cls, a: sp.Expr, c: sp.Expr) -> sp.Expr | None:
        if not (c.is_Integer and c > 0):
            return None
        return a**c * (sp.log(a / (a - 1)) - sp.Add(*(1 / (i * a**i) for i in range(1, c))))
