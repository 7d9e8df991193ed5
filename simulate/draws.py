"""Floating-point draws from the distributions that a rule names."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.models.distributions import Distribution, Value, Z, atoms

MAX_SCALE = 10**6
TINY = float(np.finfo(float).tiny)
Draw = Callable[[np.random.Generator, int], np.ndarray]


def as_float(value: sp.Expr, name: str) -> float:
    """Round an exact number, unless it is too large or too small for floating point."""
    result = float(value if value.is_Rational else value.evalf(20))
    if not math.isfinite(result) or (abs(result) < TINY and value.is_zero is False):
        raise InvalidInput(f"{name} = {brief(value)}: sampling uses floating point; keep it between 1e-300 and 1e300")
    return result


def common_scale(values: Iterable[Value]) -> int:
    """Return the least factor that makes all `values` whole, or 1 if there is no small one.

    Weights are held multiplied by it. Their sums are then exact, and 1 + 3 × 0.1 comes out as the float 1.3.
    """
    finite = [x for value in values if not (isinstance(value, Distribution) and value.family) for x, _ in atoms(value)]
    scale = math.lcm(*(x.q for x in finite if x.is_Rational))
    return scale if scale <= MAX_SCALE else 1


def is_vast(value: Value) -> bool:
    """Say whether sums of draws might leave the range of floating point."""
    if isinstance(value, Distribution) and value.family:
        return value.shape.exponent < 2 or any(not 1e-100 < abs(a) < 1e100 for a in value.arguments if a != 0)
    return any(x > 1e280 for x, _ in atoms(value))


def typical(value: Value) -> float:
    """Return the mean of a constant or distribution; for a heavy tail, its least value."""
    if not (isinstance(value, Distribution) and value.family):
        return sum(float(v) * float(p) for v, p in atoms(value))
    shape = value.shape
    if shape.exponent != sp.oo:
        return float(shape.low)
    return float(shape.moment(sp.S.One) if shape.moment else sp.diff(shape.transform, Z).xreplace({Z: 1}))


def index_draw(probabilities: Iterable[sp.Expr]) -> Draw:
    """Return a function that draws positions in a list of probabilities."""
    bounds = np.cumsum([float(p) for p in probabilities])[:-1]

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        if not len(bounds):
            return np.zeros(count, np.intp)
        x = rng.random(count)
        if len(bounds) > 16:
            return np.searchsorted(bounds, x, side="right")
        return (x >= bounds[:, None]).sum(axis=0, dtype=np.uint8).astype(np.intp)  # No branches to mispredict.

    return draw


def value_draw(value: Value, name: str, scale: int = 1) -> Draw:
    """Return a function that draws from a constant or a distribution, and multiplies by `scale`."""
    if not (isinstance(value, Distribution) and value.family):
        table = np.array([as_float(x * scale, name) for x, _ in atoms(value)])
        index = index_draw(p for _, p in atoms(value))
        return lambda rng, count: table.take(index(rng, count))
    family, arguments = _FAMILIES[value.family], [as_float(a, f"a parameter of {name}") for a in value.arguments]
    least = TINY if value.is_continuous else 0.0

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        try:
            with np.errstate(over="ignore", divide="ignore"):
                drawn = np.maximum(family(rng, count, *arguments) * float(scale), least)
        except (ValueError, OverflowError):
            drawn = np.array([np.inf])
        if not np.isfinite(drawn).all():
            raise InvalidInput(f"{name} = {brief(value)} gives numbers too large to sample; choose a lighter tail")
        return drawn

    return draw


def _zeta(rng: np.random.Generator, count: int, s: float) -> np.ndarray:
    """Reject from the whole part of a Pareto variable (Devroye's method). numpy's `zipf` cuts the tail at 2^63."""
    result, waiting = np.empty(count), np.arange(count)
    while waiting.size:
        x = np.floor(np.exp(rng.standard_exponential(waiting.size) / (s - 1)))
        if not np.isfinite(x).all():
            raise OverflowError
        # The proposal has mass x^(1-s) - (x+1)^(1-s), and x^-s over that is largest at x = 1.
        kept = rng.random(waiting.size) * x * -np.expm1((1 - s) * np.log1p(1 / x)) <= -math.expm1((1 - s) * math.log(2))
        result[waiting] = x
        waiting = waiting[~kept]
    return result


_FAMILIES: dict[str, Callable[..., np.ndarray]] = {
    "Uniform": lambda rng, n, left, right: rng.uniform(left, right, n),
    "Beta": lambda rng, n, alpha, beta: rng.beta(alpha, beta, n),
    "Exponential": lambda rng, n, rate: rng.standard_exponential(n) / rate,
    "Gamma": lambda rng, n, k, theta: rng.gamma(k, theta, n),
    "Pareto": lambda rng, n, xm, alpha: xm * np.exp(rng.standard_exponential(n) / alpha),
    "Poisson": lambda rng, n, lamda: rng.poisson(lamda, n),
    "Geometric": lambda rng, n, p: 1 + np.floor(rng.standard_exponential(n) / -np.log1p(-p)),
    "Zeta": _zeta,
}
