"""The measures at given degrees: a finite sum in exact arithmetic, or an infinite one with a certified remainder."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from analytic.axioms.inference import Inference, checked, product, total
from analytic.errors import Unsupported
from analytic.exact.balls import ball, computed, enclose, midpoint, precision
from analytic.exact.region import Region
from analytic.theories.growth.by_degree.edge_chain import EdgeBirth, EdgeChain
from analytic.theories.growth.by_degree.ratios import Ratio
from analytic.theories.growth.by_degree.stationary import (
    Arithmetic,
    CarryingChain,
    Stationary,
    ball_arithmetic,
    exact_arithmetic,
    solve,
)
from analytic.theories.growth.by_degree.vertex_chain import WEIGHT, VertexChain
from analytic.theories.growth.vectors import Vector, plus
from analytic.trusted.derived import Derived

FIRST_BITS = 20
ENOUGH_STATES = 8_000  # An infinite sum that has taken so many states is not refined further.
SHOWN_TERMS = 12
_RUN = "The stationary recurrence is triangular, and is run upwards from the births"


class Enclosure(NamedTuple):
    """A ball that contains an infinite sum, and the number of `states` that went into it."""

    value: arb
    states: int


def vertex_mean(vertex: VertexChain, ratio: Ratio, k: int, label: str) -> Derived[sp.Expr]:
    """Return the mean of a ratio over the vertices of degree k."""
    chain, region = vertex.chain(sp.Integer(k)), vertex.rounds.events.region
    _require_whole_degrees([state[1] for state in chain.births])
    absent = Unsupported(f"in the limit no share of the vertices has the degree {k}")
    if not _may_have_degree(chain, k):
        raise absent

    def terms(found: Stationary, arithmetic: Arithmetic) -> Iterator[tuple[Any, Any]]:
        """Yield the share of each state of that degree, and its part of the sum."""
        unit = arithmetic.number(sp.Rational(1, arithmetic.scale))
        for state, carried in found.at((k,), arithmetic.scale):
            if k < ratio.least_degree:
                yield carried[0], 0
                continue
            numerator = sum(carried[place] for place in vertex.places(ratio.power))
            yield carried[0], arithmetic.tidy(numerator / ratio.denominator_in([unit * x for x in state]))

    def enclosure(bits: int) -> Enclosure:
        arithmetic = ball_arithmetic(chain.coordinates, chain.coefficients, bits)
        found = solve(chain.jumps, arithmetic.births(chain), (k,), arithmetic)
        if not (rows := list(terms(found, arithmetic))):
            if not found.dropped:
                raise absent
            return Enclosure(arb("nan"), len(found.states))
        lost = sum(inflow[0] for inflow in found.dropped)
        lost_sum = _final_strength(vertex, chain, found.dropped) if ratio.power == WEIGHT else lost  # Y, C_w ≤ 1.
        shares, parts = map(sum, zip(*rows, strict=True))
        return Enclosure((parts + _up_to(lost_sum)) / (shares + _up_to(lost)), len(found.states))

    if chain.has_infinite_levels:
        return _certified(enclosure, label, region)
    arithmetic = exact_arithmetic(chain.coordinates, chain.coefficients)
    rows = list(terms(solve(chain.jumps, arithmetic.births(chain), (k,), arithmetic), arithmetic))
    shares, parts = _gathered([share for share, _ in rows]), _gathered([part for _, part in rows])
    if (share := sp.factor(sp.Add(*shares))) == 0:
        raise absent

    def argue(value: sp.Expr) -> Iterator[Inference]:
        yield Inference(f"each state of degree {k} has its share, and its mean sums", f"{_RUN}, in exact arithmetic.")
        reason = f"{label} times the shares of those states is their sum of {ratio.written}."
        yield checked(product(value, total(*shares)), "==", total(*parts, 0), region, reason)

    return Derived(sp.factor(sp.Add(*parts) / share), argue)


def edges_between(edge: EdgeChain, k: int, l: int) -> Derived[sp.Expr]:  # noqa: E741  The literature's letter.
    """Return the number of edges in each step whose younger end has the degree k, and whose older end has l."""
    old, births = edge.vertex.chain(sp.Integer(l)), edge.births(sp.Integer(k))
    _require_whole_degrees([*(state[1] for state in old.births), *(birth.state[1] for birth in births)])
    chains = {side: CarryingChain({}, edge.jumps(side), degrees=2) for side in sorted({b.side for b in births})}
    coordinates = [x for chain in (old, *chains.values()) for x in chain.coordinates]
    coordinates += [x for birth in births for x in birth.state]
    coefficients = [x for chain in (old, *chains.values()) for x in chain.coefficients]
    coefficients += [x for birth in births for x in sp.flatten([birth.rate])]
    events, label = edge.vertex.rounds.events, f"pairs({k}, {l})"

    def solved(arithmetic: Arithmetic) -> tuple[Stationary, list[Stationary]]:
        vertices = solve(old.jumps, arithmetic.births(old), (l - 1,), arithmetic)
        return vertices, [
            solve(
                chain.jumps,
                _born(edge, [b for b in births if b.side == side], vertices, arithmetic),
                (k, l),
                arithmetic,
            )
            for side, chain in chains.items()
        ]

    def counts(edges: list[Stationary], arithmetic: Arithmetic) -> list[Any]:
        return [count for found in edges for _, (count,) in found.at((k, l), arithmetic.scale)]

    def enclosure(bits: int) -> Enclosure:
        arithmetic = ball_arithmetic(coordinates, coefficients, bits)
        vertices, edges = solved(arithmetic)
        # A vertex that is dropped would have gained at most l edges while its degree was below l.
        lost = l * enclose(events.rate(events.one)) * sum(inflow[0] for inflow in vertices.dropped)
        lost += sum(inflow[0] for found in edges for inflow in found.dropped)
        return Enclosure(sum(counts(edges, arithmetic)) + _up_to(lost), sum(len(x.states) for x in (vertices, *edges)))

    if any(chain.has_infinite_levels for chain in (old, *chains.values())):
        return _certified(enclosure, label, events.region)
    arithmetic = exact_arithmetic(coordinates, coefficients)
    parts = _gathered(counts(solved(arithmetic)[1], arithmetic))

    def argue(value: sp.Expr) -> Iterator[Inference]:
        yield Inference("each state of an edge and its ends has its count", f"{_RUN}, in exact arithmetic.")
        yield checked(value, "==", total(*parts, 0, 0), events.region, f"{label} is the sum over those states.")

    return Derived(sp.factor(sp.Add(*parts)), argue)


def _born(
    edge: EdgeChain, births: list[EdgeBirth], vertices: Stationary, arithmetic: Arithmetic
) -> Iterator[tuple[Vector, list[Any]]]:
    for birth in births:
        state = arithmetic.state(birth.state)
        if not isinstance(birth.rate, tuple):
            yield state, [arithmetic.number(birth.rate)]
            continue
        rate = arithmetic.form(birth.rate)
        for older, (share, *_) in vertices.states:
            yield plus(state, edge.joined((0,) * len(older), older, 0, 0)), [rate(older) * share]


def _require_whole_degrees(degrees: list[sp.Expr]) -> None:
    if not all(degree.is_Integer for degree in degrees):
        raise Unsupported("the degree of a new vertex depends on the parameters; set them, or ask for a formula in k")


def _may_have_degree(chain: CarryingChain, k: int) -> bool:
    """Say whether k is a degree at birth plus a multiple of what the jumps have in common."""
    spacing = math.gcd(*(int(jump.step[1]) for jump in chain.jumps))
    gaps = (k - int(state[1]) for state in chain.births)
    return any(gap == 0 or (gap > 0 and spacing > 0 and gap % spacing == 0) for gap in gaps)


def _gathered(terms: list[Any]) -> list[sp.Expr]:
    """Return the terms of a sum as sympy expressions, with all but the first few added up."""
    shown = terms if len(terms) <= SHOWN_TERMS else [*terms[:SHOWN_TERMS], sum(terms[SHOWN_TERMS:])]
    return [sp.Rational(int(x.p), int(x.q)) if isinstance(x, fmpq) else sp.factor(x) for x in shown]


def _up_to(bound: Any) -> arb:
    return arb(0).union(arb(bound))


def _final_strength(vertex: VertexChain, chain: CarryingChain, dropped: list[list[Any]]) -> arb:
    """Return the strength that the dropped vertices go on to, which bounds what they would have added at any degree.

    The mean state obeys dm/dτ = B m, so at an exponential age it is (1 − B)⁻¹ m.
    """
    size = len(vertex.rounds.events.one)
    drift = sp.zeros(size)
    for jump in chain.jumps:
        for (row, column), entry in jump.transfer.items():
            drift[row, column] += entry
    final = (sp.eye(size) - drift).inv()
    form = [enclose(sum(final[row, column] for row in vertex.places(WEIGHT))) for column in range(size)]
    return sum((c * part for inflow in dropped for c, part in zip(form, inflow, strict=True)), arb(0))


def _certified(enclosure: Callable[[int], Enclosure], label: str, region: Region) -> Derived[sp.Expr]:
    """Return an infinite sum as a constant that is enclosed on demand, by dropping less and less."""

    @cache
    def dropping(bits: int) -> Enclosure:
        with precision(bits + 64):
            return enclosure(bits)

    def refined() -> arb:
        bits = FIRST_BITS
        while (found := dropping(bits)).states < ENOUGH_STATES and not _is_enough(found.value) and bits < 8 * ctx.prec:
            try:
                dropping(bits := 2 * bits)
            except Unsupported:
                break
        return found.value

    name = "".join(letter if letter.isalnum() else "_" for letter in label).strip("_")
    constant = computed(name, refined, rf"\operatorname{{{label.replace('_', '')}}}")()
    if (first := ball(constant, 64)).is_zero():
        constant = sp.S.Zero
    elif not (first.is_finite() and first.rel_accuracy_bits() > 10):
        raise Unsupported(f"{label} is an infinite sum, of which too few terms are within reach")

    def argue(value: sp.Expr) -> Iterator[Inference]:
        reason = f"{_RUN}, in ball arithmetic. What is dropped bounds the remainder, so {label} lies in an interval."
        margin = 4 * midpoint(first.rad()) + sp.Rational(1, 10**9)
        centre = sp.Rational(round(midpoint(first) * 10**10), 10**10)
        yield checked(value, ">", centre - margin, region, reason)
        yield checked(value, "<", centre + margin, region, "The other end of that interval.")

    return Derived(constant, argue)


def _is_enough(value: arb) -> bool:
    return value.is_finite() and value.rel_accuracy_bits() >= ctx.prec
