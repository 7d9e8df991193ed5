"""Exact mean counts at a finite time, where the totals that the chances depend on are not random.

The chance of each gain is then a function of the degree and the time. The chance of each birth is linear in the counts,
since a new vertex copies the edges of a uniformly random one. So the mean counts obey a closed linear recurrence.
"""

import math
from collections.abc import Iterator, Mapping

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import Quantity
from analytic.models.step import Step
from analytic.theories.growth.densifying.reading import Birth, Round, Totals, leaving_degree, rounds_at, sets_of
from analytic.theories.growth.vectors import collect, convolve, repeated

MAX_TERMS = 100_000
Counts = Mapping[sp.Expr, sp.Expr]
Arrival = tuple[sp.Expr, sp.Expr, sp.Expr]  # A value, and a chance times a mean number that bring vertices there.


def require_closed(step: Step, rounds: list[Round], degree: Quantity, *, is_simple: bool) -> None:
    """Refuse a rule whose counts do not obey that recurrence. Its initial graph `is_simple` or not."""
    hits = [hit for one in rounds for hit in one.hits]
    has_fixed_edges = len({len(branch.links) for branch in step.branches}) == 1 and not sets_of(step)
    if any(hit.slope != 0 and not hit.is_copied for hit in hits) and not has_fixed_edges:
        raise Unsupported("the total of a kernel is random")
    stays_simple = is_simple and step.rounds == 1 and all(len(branch.picks) <= 2 for branch in step.branches)
    has_direct_pairs = any(len({hit.group for hit in one.hits}) > 1 for one in rounds)
    if sets_of(step) and (not stays_simple or has_direct_pairs or any(copied.stand_in for copied in sets_of(step))):
        raise Unsupported("parallel edges can arise, and are then copied together")
    if any(birth.copies and leaving_degree(birth.copies) != degree for one in rounds for birth in one.births):
        raise Unsupported(f"the {degree.words} at birth depends on another degree")


def arrivals(
    step: Step, rounds: list[Round], degree: Quantity, counts: Counts, totals: Totals, time: int
) -> Iterator[Arrival]:
    """Yield what the step with the number `time` makes of the mean counts."""
    if not (number := rounds_at(step, time)).is_Integer:
        raise Unsupported(f"exact counts need a number for choices = {step.rounds}")
    for one in rounds:
        for x, count in counts.items():
            for (gain,), chance in repeated({(sp.S.Zero,): sp.S.One}, _gains(one, x, degree, totals), number).items():
                yield x + gain, one.probability * chance, count
        for birth in one.births:
            for x, chance, count in _born(birth, number, counts, totals):
                yield x, one.probability * chance, count


def _gains(one: Round, x: sp.Expr, degree: Quantity, totals: Totals) -> dict[tuple[sp.Expr, ...], sp.Expr]:
    """Return the law of what a vertex gains in one round."""
    law = {(sp.S.Zero,): sp.S.One}
    for group in dict.fromkeys(hit.group for hit in one.hits):
        hits = [((sp.Integer(hit.gains),), hit.chance(x, degree, totals)) for hit in one.hits if hit.group == group]
        law = convolve(law, collect([*hits, ((sp.S.Zero,), 1 - sum(chance for _, chance in hits))]))
    return {gain: chance for gain, chance in law.items() if chance != 0}


def _born(birth: Birth, rounds: sp.Expr, counts: Counts, totals: Totals) -> Iterator[Arrival]:
    if birth.copies is None:
        yield birth.fixed * rounds, sp.S.One, sp.S.One
        return
    p = birth.copies.chance
    for ends, count in counts.items():
        for kept in range(ends + 1):
            binomial = math.comb(ends, kept) * p**kept * (1 - p) ** (ends - kept)
            yield sp.Integer(birth.fixed + kept), binomial / totals.vertices, count


def summed(terms: list[Arrival]) -> dict[sp.Expr, sp.Expr]:
    """Return the mean counts that some arrivals add up to."""
    counts = collect((x, chance * count) for x, chance, count in terms)
    return {x: count for x in sorted(counts) if (count := sp.factor(counts[x])) != 0}
