"""States and linear forms as tuples of expressions, and distributions over them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeVar

import sympy as sp

from analytic.errors import Unsupported

MAX_OUTCOMES = 20_000
Vector = tuple[Any, ...]
K = TypeVar("K")


def dot(form: Vector, state: Vector) -> sp.Expr:
    """Return the value of a linear form in a state."""
    return sp.expand(sp.Add(*(a * x for a, x in zip(form, state, strict=True) if a != 0)))


def plus(*vectors: Vector) -> Vector:
    """Return a sum of vectors."""
    return tuple(sum(column[1:], column[0]) for column in zip(*vectors, strict=True))


def times(factor: Any, vector: Vector) -> Vector:
    """Return a multiple of a vector."""
    return tuple(sp.expand(factor * x) for x in vector)


def project(forms: Iterable[Vector], state: Vector) -> Vector:
    """Return the values of several forms in a state."""
    return tuple(dot(form, state) for form in forms)


def collect(pairs: Iterable[tuple[K, Any]]) -> dict[K, Any]:
    """Add up the amounts that share a key."""
    totals: dict[K, Any] = defaultdict(int)
    for name, amount in pairs:
        totals[name] += amount
    return dict(totals)


def convolve(first: Mapping[Vector, Any], second: Mapping[Vector, Any]) -> dict[Vector, Any]:
    """Return the distribution of the sum of two independent vectors."""
    if len(first) * len(second) > 50 * MAX_OUTCOMES or len(first) > MAX_OUTCOMES:
        raise Unsupported(f"one step has more than {MAX_OUTCOMES} outcomes")
    return collect((plus(a, b), p * q) for a, p in first.items() for b, q in second.items())


def repeated(start: Mapping[Vector, Any], once: Mapping[Vector, Any], count: sp.Expr) -> dict[Vector, Any]:
    """Return the distribution of `start` plus the sum of `count` independent vectors."""
    if list(once.values()) == [1]:
        return convolve(start, {times(count, *once): 1})
    if not count.is_Integer:
        raise Unsupported(f"with random weights, this needs a number for choices = {count}")
    result = dict(start)
    for _ in range(count):
        result = convolve(result, once)
    return result


def is_one_class(firsts: Sequence[sp.Expr], steps: Sequence[sp.Expr], gaps: Sequence[sp.Expr] = ()) -> bool:
    """Say whether some first values differ, and all `gaps` are, multiples of the greatest common divisor of `steps`."""
    differences = [sp.expand(first - firsts[0]) for first in firsts] + list(gaps)
    if not steps or not all(x.is_Rational for x in (*steps, *differences)):
        return False
    period = reduce(sp.gcd, steps)
    return all((difference / period).is_Integer for difference in differences)
