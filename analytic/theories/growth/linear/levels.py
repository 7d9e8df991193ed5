"""Solve the stationary recurrence of a chain in increasing order of its quantity x.

A *level* is the set of states with one value of x. States are multiplied by `scale` to make them whole numbers. Every
jump raises a state in lexicographic order, so one pass in that order gives each π(y) = inflow(y)/(1 + Σ r(y)).
"""

import heapq
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.vectors import Vector

MAX_STATES = 5_000_000
QUICK_STATES = 100_000
NEGLIGIBLE = 1e-24  # In floats, a term below this fraction of its level is dropped.


class Level(NamedTuple):
    """The `mass` of the scaled value `x`, with the probability `dropped` and the states `visited` so far."""

    x: Any
    mass: Any
    dropped: Any
    visited: int


def lattice(firsts: Iterable[Any], steps: Iterable[Any]) -> Iterator[Any]:
    """Yield in increasing order every first value plus any number of steps."""
    steps, seen = [step for step in steps if step], set(firsts)
    queue = sorted(seen)
    while queue:
        yield (value := heapq.heappop(queue))
        for step in steps:
            if value + step not in seen:
                seen.add(value + step)
                heapq.heappush(queue, value + step)


def _whole(vector: Vector, scale: int) -> tuple[int, ...]:
    return tuple(int(x * scale) for x in vector)


def _rate(form: list[Any], state: Vector) -> Any:
    return sum(map(operator.mul, form, state))


def sweep(
    chain: Chain,
    scale: int,
    convert: Callable[[sp.Expr], Any],
    negligible: Callable[[Any], Any],
    states: int = MAX_STATES,
) -> Iterator[Level]:
    """Yield the levels in the arithmetic of `convert`, visiting at most so many `states`.

    A level may have infinitely many states. So a state is dropped if its inflow is below `negligible(m)`, where m is
    the mass of the level before. The sum of the dropped inflows bounds the error.
    """
    jumps = [(_whole(jump, scale), [convert(c / scale) for c in form]) for jump, form in chain.jumps.items()]
    births = ((_whole(state, scale), convert(p)) for state, p in chain.in_order())
    waiting: dict[Vector, Any] = {}
    queue: list[Vector] = []
    birth, dropped, visited, mass = next(births, None), 0, 0, 1

    def add(state: Vector, inflow: Any) -> None:
        if state not in waiting:
            heapq.heappush(queue, state)
        waiting[state] = waiting.get(state, 0) + inflow

    while queue or birth:
        while birth and (not queue or birth[0][0] <= queue[0][0]):
            add(*birth)
            birth = next(births, None)
        x = queue[0][0]
        threshold = negligible(mass)
        mass = 0
        while queue and queue[0][0] == x:
            state = heapq.heappop(queue)
            inflow = waiting.pop(state)
            visited += 1
            if visited > states:
                raise Unsupported(f"the recurrence needs more than {states:,} states to get this far")
            if threshold and inflow < threshold:
                dropped += inflow
                continue
            rates = [_rate(form, state) for _, form in jumps]
            probability = inflow / (1 + sum(rates))
            mass += probability
            for (jump, _), rate in zip(jumps, rates, strict=True):
                if not rate == 0:  # noqa: SIM201  A ball may be neither equal nor unequal to 0.
                    add(tuple(map(operator.add, state, jump)), probability * rate)
        yield Level(x, mass, dropped, visited)


def float_levels(chain: Chain, scale: int, states: int) -> Iterator[tuple[int, float]]:
    """Yield (scaled x, its probability) in floating point."""
    inner_jumps = [jump for jump in chain.jumps if jump[0] == 0]
    if len(inner_jumps) == 1 and not chain.series:
        return _along_lines(chain, scale, _whole(inner_jumps[0], scale))
    return ((level.x, level.mass) for level in sweep(chain, scale, float, lambda mass: NEGLIGIBLE * mass, states))


def _along_lines(chain: Chain, scale: int, inner_jump: tuple[int, ...]) -> Iterator[tuple[int, float]]:
    """Yield the levels of a chain in which exactly one jump, `inner_jump`, leaves x as it is.

    The states of a level then lie on lines y(n) = y(0) + n inner_jump. On each line the recurrence is the bidiagonal
    system (1 + R(n)) π(n) − r(n − 1) π(n − 1) = inflow(n), where r is the rate of that jump and R the total rate. The
    line is lengthened until π is negligible at its end.
    """
    from scipy.linalg.lapack import dtbtrs

    rates = {_whole(jump, scale): [float(c / scale) for c in form] for jump, form in chain.jumps.items()}
    axis = next(index for index, step in enumerate(inner_jump) if step)
    waiting: dict[int, dict[Vector, list[tuple[int, Any]]]] = {}

    def add(state: Vector, inflow: Any) -> None:
        place = state[axis] // inner_jump[axis]
        line = tuple(x - place * step for x, step in zip(state, inner_jump, strict=True))
        waiting.setdefault(state[0], {}).setdefault(line, []).append((place, inflow))

    for state, p in chain.births.items():
        add(_whole(state, scale), np.array([float(p)]))
    while waiting:
        mass = 0.0
        for line, parts in waiting.pop(x := min(waiting)).items():
            first, padding, pi = min(place for place, _ in parts), 8, np.ones(1)
            while pi[-1] > NEGLIGIBLE * pi.max():
                if (padding := 4 * padding) > MAX_STATES:
                    raise Unsupported(f"the recurrence needs more than {MAX_STATES:,} states to get this far")
                inflows = np.zeros(max(place + len(part) for place, part in parts) - first + padding)
                for place, part in parts:
                    inflows[place - first :][: len(part)] += part
                places = float(first) + np.arange(len(inflows))
                rates_on_line = {
                    jump: _rate(form, line) + _rate(form, inner_jump) * places for jump, form in rates.items()
                }
                pi = dtbtrs(np.array([1 + sum(rates_on_line.values()), -rates_on_line[inner_jump]]), inflows, uplo="L")[
                    0
                ]
            mass += pi.sum()
            for jump in rates.keys() - {inner_jump}:
                flow = pi * rates_on_line[jump]
                kept = np.flatnonzero(flow > NEGLIGIBLE * flow.max())
                if len(kept):
                    place = first + int(kept[0])
                    target = tuple(a + place * b + c for a, b, c in zip(line, inner_jump, jump, strict=True))
                    add(target, flow[kept[0] : kept[-1] + 1])
        yield x, mass
