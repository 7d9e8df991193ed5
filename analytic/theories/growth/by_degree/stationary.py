"""The stationary state of a chain that carries sums along, exactly or in ball arithmetic.

An item ages at the rate 1 in the time log t, and makes each jump at a rate r that is linear in its state y. Let m(y) be
the vector that holds the share of the items in the state y, and then the sums that those items carry. If the mean
change of the sums in a jump is linear in them, with the matrix B, then

    m(y) (1 + Σ r(y)) = birth(y) + Σ (r(y − jump) + B) m(y − jump).

No jump lowers a coordinate, so this runs upwards from the births.
"""

import heapq
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq

from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.balls import enclose
from analytic.theories.growth.vectors import Vector

MAX_FLOWS = 300_000  # States times jumps.
SYMBOLIC_SECONDS = 3


class TooManyStates(Unsupported):
    """A recurrence would have to run over too many states."""


class Jump(NamedTuple):
    """The state gains `step` at the `rate`, a linear form in it. Entry (i, j) of `transfer` is B_ij."""

    step: Vector
    rate: Vector
    transfer: dict[tuple[int, int], sp.Expr]


@dataclass(frozen=True)
class CarryingChain:
    """`births` gives the vector m at birth for each state. A state starts with 1 and then `degrees` many degrees."""

    births: dict[Vector, Vector]
    jumps: tuple[Jump, ...]
    degrees: int = 1

    @property
    def has_infinite_levels(self) -> bool:
        """Whether a jump leaves the degrees as they are, so that infinitely many states have the same degrees."""
        return any(not any(jump.step[1 : 1 + self.degrees]) for jump in self.jumps)

    @property
    def coordinates(self) -> list[sp.Expr]:
        """The numbers of which its states are sums."""
        return [x for state in (*self.births, *(jump.step for jump in self.jumps)) for x in state]

    @property
    def coefficients(self) -> list[sp.Expr]:
        """Its other numbers."""
        of_jumps = (x for jump in self.jumps for x in (*jump.rate, *jump.transfer.values()))
        return [*itertools.chain(*self.births.values()), *of_jumps]


@dataclass(frozen=True)
class Arithmetic:
    """How a chain is solved. `number` converts a coefficient, and `tidy` simplifies a result.

    States are multiplied by `scale`, so that rational coordinates are whole. An inflow below `negligible` is dropped.
    """

    number: Callable[[sp.Expr], Any]
    scale: int
    tidy: Callable[[Any], Any] = lambda value: value
    seconds: float | None = None  # Formulas can grow too long in a few states.
    negligible: arb | None = None

    def state(self, vector: Vector) -> Vector:
        """Convert a state, or a step."""
        return tuple(int(x * self.scale) if x.is_Rational else sp.expand(x * self.scale) for x in vector)

    def form(self, vector: Vector) -> Callable[[Vector], Any]:
        """Convert a linear form to a function of converted states."""
        terms = [(axis, self.number(c / self.scale)) for axis, c in enumerate(vector) if c != 0]
        return lambda state: sum(c * state[axis] for axis, c in terms)

    def births(self, chain: CarryingChain) -> list[tuple[Vector, list[Any]]]:
        """Convert the births of a chain."""
        return [(self.state(state), list(map(self.number, carried))) for state, carried in chain.births.items()]


def exact_arithmetic(coordinates: list[sp.Expr], coefficients: list[sp.Expr]) -> Arithmetic:
    """Return fractions if all numbers are rational, and sympy's rational functions otherwise."""
    if all(x.is_Rational for x in (*coordinates, *coefficients)):
        return Arithmetic(lambda x: fmpq(x.p, x.q), _scale(coordinates))
    return Arithmetic(sp.S, _scale(coordinates), sp.factor, SYMBOLIC_SECONDS)


def ball_arithmetic(coordinates: list[sp.Expr], coefficients: list[sp.Expr], bits: int) -> Arithmetic:
    """Return balls at the working precision, with inflows below 2^−bits dropped."""
    if not all(x.is_Rational for x in coordinates) or any(x.free_symbols for x in coefficients):
        raise Unsupported("this measure is an infinite sum over strengths; set the parameters to rational numbers")
    return Arithmetic(enclose, _scale(coordinates), negligible=arb(2) ** -bits)


def _scale(coordinates: list[sp.Expr]) -> int:
    return math.lcm(*(x.q for x in coordinates if x.is_Rational))


class Stationary(NamedTuple):
    """The vector m of each state that was reached, and the inflows that were `dropped` as negligible."""

    states: list[tuple[Vector, list[Any]]]
    dropped: list[list[Any]]

    def at(self, degrees: tuple[int, ...], scale: int) -> Iterator[tuple[Vector, list[Any]]]:
        """Yield the states that have some degrees."""
        wanted = tuple(scale * degree for degree in degrees)
        return (entry for entry in self.states if entry[0][1 : 1 + len(wanted)] == wanted)


def solve(
    jumps: Iterable[Jump], births: Iterable[tuple[Vector, list[Any]]], degrees: tuple[int, ...], arithmetic: Arithmetic
) -> Stationary:
    """Return the stationary state at the states whose degrees are at most `degrees`."""
    if arithmetic.seconds is None:
        return _run_upwards(jumps, births, degrees, arithmetic)
    try:
        with budget(arithmetic.seconds, "the recurrence"):
            return _run_upwards(jumps, births, degrees, arithmetic)
    except Unsupported:
        raise TooManyStates("with free parameters the sum is too long; set them, or ask for a lower degree") from None


def _run_upwards(
    jumps: Iterable[Jump], births: Iterable[tuple[Vector, list[Any]]], degrees: tuple[int, ...], arithmetic: Arithmetic
) -> Stationary:
    """Take the states in the order of the dictionary, so that each has its whole inflow first.

    Symbolic coordinates are ordered by a guess. That costs only time if it is wrong: the equation is linear, so a
    state may be listed twice.
    """
    number, tidy, limits = arithmetic.number, arithmetic.tidy, [arithmetic.scale * degree for degree in degrees]
    moves = [
        (arithmetic.state(step), arithmetic.form(rate), [(i, j, number(b)) for (i, j), b in transfer.items()])
        for step, rate, transfer in jumps
    ]
    waiting: dict[Vector, list[Any]] = {}
    queue: list[tuple[Vector, int, Vector]] = []
    solution, arrivals = Stationary([], []), itertools.count()

    def arrive(state: Vector, inflow: list[Any]) -> None:
        if state in waiting:
            waiting[state] = list(map(operator.add, waiting[state], inflow))
        elif all(map(operator.le, state[1:], limits)):
            waiting[state] = inflow
            heapq.heappush(queue, (tuple(map(_size, state)), next(arrivals), state))

    for birth in births:
        arrive(*birth)
    while queue:
        inflow = waiting.pop(state := heapq.heappop(queue)[-1])
        if arithmetic.negligible is not None and inflow[0] < arithmetic.negligible:
            solution.dropped.append(inflow)
            continue
        if len(solution.states) * len(moves) >= MAX_FLOWS:
            raise TooManyStates(f"more than {len(solution.states):,} states lie below that degree; ask for a lower one")
        rates = [tidy(rate(state)) for _, rate, _ in moves]
        leaving = tidy(1 + sum(rates))
        carried = [tidy(part / leaving) for part in inflow]
        solution.states.append((state, carried))
        for (step, _, transfer), rate in zip(moves, rates, strict=True):
            if not rate == 0:  # noqa: SIM201  For a ball that contains 0, both == and != are false.
                outflow = [rate * part for part in carried]
                for i, j, entry in transfer:
                    outflow[i] += entry * carried[j]
                arrive(tuple(map(operator.add, state, step)), outflow)
    return solution


def _size(coordinate: Any) -> Any:
    if isinstance(coordinate, int):
        return coordinate
    return abs(complex(coordinate.xreplace(dict.fromkeys(coordinate.free_symbols, sp.pi / 4))))
