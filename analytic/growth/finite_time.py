"""Exact mean counts after finitely many steps.

The total preference F, the number of vertices N and the state of one tagged item form a Markov chain, so the mean
number of items in each state, jointly with (F, N), obeys an exact linear recurrence. Where F is not random, that
recurrence is the master equation with its true total.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import fmpq

from analytic.errors import Unsupported
from analytic.growth.chain import Pair, collect, convolve
from analytic.rules.distributions import atoms
from analytic.rules.growth import Growth, used_moves
from analytic.rules.model import initial_vertices
from analytic.rules.move import Move, ends_at, joins_existing, new_vertices, values_of

MAX_STEPS = 2000
MAX_WORK = 20_000_000
Change = dict[tuple, Any]  # (dF, dk, ds) -> probability


@dataclass(frozen=True)
class _Effects:
    """What one chosen edge does under one move, to F and to an item in each position."""

    probability: Any
    vertices: int
    by_position: dict[tuple[str, ...], Change]
    births: Change


def expected_counts(model: Growth, line: Pair, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
    """Return {value: exact mean count} for a rule with a linear preference."""
    if not model.choices.is_Integer:
        raise Unsupported(f"exact counts need a number for choices = {model.choices}")
    if size > MAX_STEPS:
        raise Unsupported(f"exact counts are limited to {MAX_STEPS} steps; use the stationary law")
    of_edges = quantity == "weight"
    if not of_edges:
        _require_no_loops(model)
    convert, restore = _field(model, line)
    slope, intercept = map(convert, line)
    effects = [_effects(move, int(model.choices), of_edges, line, convert) for move in used_moves(model)]
    tracks_vertices = not of_edges and any(ends_at(move, "random") for move in used_moves(model))
    start = [(sp.S.One, weight) for _, _, weight in model.initial] if of_edges else initial_vertices(model.initial)
    totals = (convert(sum(line[0] * w + line[1] for _, _, w in model.initial)), len(initial_vertices(model.initial)))
    one = convert(sp.S.One)
    worlds = {totals: one}
    counts = collect(((*totals, convert(k), convert(s)), one) for k, s in start)
    work = 0
    for done in range(size):
        moved, next_worlds = [], []
        for effect in effects:
            more = effect.vertices * tracks_vertices
            for (total, n), p in worlds.items():
                p *= effect.probability
                moved += [((total + df, n + more, k, s), p * q) for (df, k, s), q in effect.births.items()]
                next_worlds += [((total + df, n + more), p * q) for (df, _, _), q in effect.by_position["all",].items()]
            for (total, n, k, s), count in counts.items():
                once = _one_choice(effect, (slope * s + intercept * k) / total, one / n, of_edges)
                count *= effect.probability
                changes = _power(once, int(model.choices))
                moved += [((total + df, n + more, k + dk, s + ds), count * q) for (df, dk, ds), q in changes.items()]
        work += len(moved)
        if work + len(moved) * (size - done - 1) > MAX_WORK:
            raise Unsupported(f"exact counts after {size} steps need over {MAX_WORK:,} operations; ask for fewer")
        counts = {state: count for state, count in collect(moved).items() if count}
        worlds = collect(next_worlds)
    result = collect((state[2 if quantity == "degree" else 3], count) for state, count in counts.items())
    pairs = [(sp.expand(restore(value)), sp.factor(restore(count))) for value, count in result.items()]
    return dict(sorted(pairs, key=lambda pair: pair[0] if not model.parameters else sp.default_sort_key(pair[0])))


def _require_no_loops(model: Growth) -> None:
    moves = used_moves(model)
    looped = any(link.a == link.b for move in moves for link in move.links) or any(i == j for i, j, _ in model.initial)
    if model.rewire != 0 or looped or any(map(joins_existing, moves)):
        raise Unsupported("with loops or rewiring, the counts of vertices obey no closed equation at finite time")


def _field(model: Growth, line: Pair) -> tuple[Callable[[sp.Expr], Any], Callable[[Any], sp.Expr]]:
    """Return conversions to and from a field with canonical forms, so that equal states get equal keys."""
    values = [*line, *(weight for _, _, weight in model.initial)]
    for move in used_moves(model):
        values += [move.probability, *(part for value in values_of(move) for atom in atoms(value) for part in atom)]
    if all(value.is_Rational for value in values):
        return lambda e: fmpq(e.p, e.q), lambda q: sp.Rational(Fraction(int(q.p), int(q.q)))
    domain = sp.construct_domain(values, field=True, extension=True)[0]
    return domain.from_sympy, domain.to_sympy


def _effects(move: Move, choices: int, of_edges: bool, line: Pair, convert: Callable[[sp.Expr], Any]) -> _Effects:
    def change(roles: tuple[str, ...], born_edge: int = -1) -> Change:
        hit = int(bool({"u", "v", "edge"} & set(roles)))
        result = collect(((line[0] * delta, sp.S.Zero, hit * delta), p) for delta, p in atoms(move.reinforce))
        for index, link in enumerate(move.links):
            ends = sum(link[:2].count(role) for role in roles if not of_edges) + (index == born_edge)
            result = convolve(
                result, collect(((line[0] * w + line[1], ends, ends * w), p) for w, p in atoms(link.weight))
            )
        return collect((tuple(map(convert, key)), convert(p)) for key, p in result.items())

    positions: list[tuple[str, ...]] = [(), ("edge",)] if of_edges else [(), ("u",), ("v",)]
    for extra in ("strong", "random"):
        if not of_edges and ends_at(move, extra):
            positions += [(*position, extra) for position in positions]
    by_position = {position: change(position) for position in positions}
    if of_edges:
        others = _power(by_position[()], choices - 1) if choices > 1 else None
        slots = [change((), index) for index in range(len(move.links))]
        born = [convolve(slot, others) if others else slot for slot in slots] * choices
    else:
        born = [_power(change((name,)), choices) for name in new_vertices(move)]
    by_position["all",] = _power(by_position[()], choices)
    births = collect(item for distribution in born for item in distribution.items())
    return _Effects(convert(move.probability), len(new_vertices(move)), by_position, births)


def _one_choice(effect: _Effects, share: Any, uniform: Any, of_edges: bool) -> Change:
    """Return the change that one choice makes to an item whose attraction is `share` of the total."""
    chances: dict[tuple, Any] = {(): 1 - share}
    chances |= {("edge",): share} if of_edges else {("u",): share / 2, ("v",): share / 2}
    for extra, chance in (("strong", share / 2), ("random", uniform)):
        if (extra,) in effect.by_position:
            taken = {(*position, extra): p * chance for position, p in chances.items()}
            chances = {position: p * (1 - chance) for position, p in chances.items()} | taken
    return collect((key, p * q) for position, p in chances.items() for key, q in effect.by_position[position].items())


def _power(once: Change, times: int) -> Change:
    result = once
    for _ in range(times - 1):
        result = convolve(result, once)
    return result
