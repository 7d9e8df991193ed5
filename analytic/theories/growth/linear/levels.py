"""Running the stationary recurrence of a chain upwards, one value of its quantity at a time.

States are scaled to whole numbers. Every jump raises a state in the order of the dictionary, so one pass is enough.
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
NEGLIGIBLE = 1e-24  # Of a level, in floats.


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
    """Yield the levels in the arithmetic of `convert`. An inflow below `negligible(the last mass)` is dropped."""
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
        x, least, mass = queue[0][0], negligible(mass), 0
        while queue and queue[0][0] == x:
            inflow = waiting.pop(state := heapq.heappop(queue))
            if (visited := visited + 1) > states:
                raise Unsupported(f"the recurrence needs more than {states:,} states to get this far")
            if least and inflow < least:
                dropped += inflow
                continue
            rates = [_rate(form, state) for _, form in jumps]
            mass += (stays := inflow / (1 + sum(rates)))
            for (jump, _), rate in zip(jumps, rates, strict=True):
                if not rate == 0:  # noqa: SIM201  A ball may be neither equal nor unequal to 0.
                    add(tuple(map(operator.add, state, jump)), stays * rate)
        yield Level(x, mass, dropped, visited)


def float_levels(chain: Chain, scale: int, states: int) -> Iterator[tuple[int, float]]:
    """Yield (scaled x, its probability) in floating point."""
    still = [jump for jump in chain.jumps if jump[0] == 0]
    if len(still) == 1 and not chain.series:
        return _along_lines(chain, scale, _whole(still[0], scale))
    return ((level.x, level.mass) for level in sweep(chain, scale, float, lambda mass: NEGLIGIBLE * mass, states))


def _along_lines(chain: Chain, scale: int, still: tuple[int, ...]) -> Iterator[tuple[int, float]]:
    """If one jump leaves x as it is, the states of a level lie on lines along it, and each is a bidiagonal system."""
    from scipy.linalg.lapack import dtbtrs

    rates = {_whole(jump, scale): [float(c / scale) for c in form] for jump, form in chain.jumps.items()}
    axis = next(index for index, step in enumerate(still) if step)
    waiting: dict[int, dict[Vector, list[tuple[int, Any]]]] = {}

    def add(state: Vector, inflow: Any) -> None:
        place = state[axis] // still[axis]
        line = tuple(x - place * step for x, step in zip(state, still, strict=True))
        waiting.setdefault(state[0], {}).setdefault(line, []).append((place, inflow))

    for state, p in chain.births.items():
        add(_whole(state, scale), np.array([float(p)]))
    while waiting:
        mass = 0.0
        for line, parts in waiting.pop(x := min(waiting)).items():
            first, padding, stays = min(place for place, _ in parts), 8, np.ones(1)
            while stays[-1] > NEGLIGIBLE * stays.max():
                if (padding := 4 * padding) > MAX_STATES:
                    raise Unsupported(f"the recurrence needs more than {MAX_STATES:,} states to get this far")
                inflows = np.zeros(max(place + len(part) for place, part in parts) - first + padding)
                for place, part in parts:
                    inflows[place - first :][: len(part)] += part
                places = float(first) + np.arange(len(inflows))
                out = {jump: _rate(form, line) + _rate(form, still) * places for jump, form in rates.items()}
                stays = dtbtrs(np.array([1 + sum(out.values()), -out[still]]), inflows, uplo="L")[0]
            mass += stays.sum()
            for jump in rates.keys() - {still}:
                if len(kept := np.flatnonzero((flow := stays * out[jump]) > NEGLIGIBLE * flow.max())):
                    place = first + int(kept[0])
                    add(
                        tuple(a + place * b + c for a, b, c in zip(line, still, jump, strict=True)),
                        flow[kept[0] : kept[-1] + 1],
                    )
        yield x, mass
