"""Many coefficients of Φ(Σ(z)) in floating point, from its values on a circle inside the unit disc."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import fft

from analytic.errors import Unsupported
from analytic.laws.arrays import Floats, Points
from analytic.laws.law import ExactLaw
from analytic.laws.logarithms import EPS, Product
from analytic.laws.progressions import ProgressionLaw

NEGLIGIBLE = 1e-17
MAX_CONVOLVED = 4096
MAX_DEGREES = 20_000_000
RECURSION_ERROR = 1e-8  # A law that runs a recurrence in floats drops states below 1e-15, a few million at most.


class Probabilities(NamedTuple):
    """Evenly spaced `values` from 0, their `probabilities`, and a bound on the absolute `error` of each."""

    values: Floats
    probabilities: Floats
    error: float


def denominator(law: ExactLaw) -> int:
    """Return the least q such that all values of a law are multiples of 1/q."""
    values = law.generators()
    if not all(value.is_Rational for value in values):
        raise Unsupported("the weights are not all rational, so the strengths lie on no even grid")
    return math.lcm(*(value.q for value in values))


def masses(law: ExactLaw, scale: int, count: int) -> tuple[Floats, float]:
    """Return the probabilities of 0, 1/scale, ..., and a bound on the sum of their errors."""
    if not isinstance(law, ProgressionLaw):
        return law.on_points("pmf", Points(np.arange(count) / scale)), RECURSION_ERROR
    found, error, n = np.zeros(count), 0.0, sp.Dummy("n")
    for progression in law.progressions:
        first, step = int(progression.first * scale), int(progression.step * scale)
        if progression.ratio != 1:
            values = (int(progression.value(sp.Integer(j)) * scale) for j in itertools.count())
            levels = np.array(list(itertools.takewhile(lambda level: level < count, values)), dtype=int)
        else:
            levels = np.arange(min(first, count), count, min(step, count) or count)
        p, relative = Product(progression.share * progression.mass(n), n).with_error(
            np.arange(len(levels), dtype=float)
        )
        found[levels] += p
        error += float(p @ relative)
    return found, error


def degrees_needed(count: int, positive: float) -> int:
    """Return a degree from which on fewer than `count` edges have weight only with chance below e^(−45) (Chernoff)."""
    return count if positive == 1 else math.ceil((count + 10 * math.sqrt(count) + 100) / positive)


def strengths(degree: ExactLaw, weight: ExactLaw, count: int) -> Probabilities:
    """Return the first `count` terms of the law of a sum of weights, whose number is the degree."""
    scale = denominator(weight)
    q = masses(weight, scale, count)
    size = 1 if q[0][0] == 1 and weight.largest() == 0 else degrees_needed(count, max(1 - q[0][0], 1e-300))
    if (size := int(min(size, 1 + degree.largest()))) > MAX_DEGREES:
        raise Unsupported(f"so many edges have weight 0 that the sum needs over {MAX_DEGREES:,} degrees")
    p = (np.ones(1), 0.0) if size == 1 and weight.largest() == 0 else masses(degree, 1, size)
    found, error = compose(p, q)
    if count <= MAX_CONVOLVED and size <= 4 * MAX_CONVOLVED:
        found = _convolved(p[0], q[0])
    return Probabilities(np.arange(count) / scale, found, error)


def _convolved(p: Floats, q: Floats) -> Floats:
    """Return the composition by Horner's rule in a power of Σ, after Paterson and Stockmeyer.

    Nothing is subtracted, so tiny probabilities keep their digits.
    """
    p = np.trim_zeros(p, "b")
    width, powers = math.isqrt(len(p)) + 1, [np.eye(1, len(q))[0]]
    for _ in range(width):
        powers.append(np.convolve(powers[-1], q)[: len(q)])
    found = np.zeros(len(q))
    for block in np.append(p, np.zeros(-len(p) % width)).reshape(-1, width)[::-1] @ np.array(powers[:-1]):
        found = np.convolve(found, powers[-1])[: len(q)] + block
    return found


def compose(degree: tuple[Floats, float], weight: tuple[Floats, float]) -> tuple[Floats, float]:
    """Return as many coefficients of the composition as `weight` has, and a bound on the error of each.

    On N ≥ 8n points of the circle with r^n = 1/100, later coefficients add at most r^N ≤ 1e-16, and dividing by r^s
    magnifies rounding at most a hundredfold. An FFT has a relative error of at most 4 ε log2 N in the mean square.
    """
    (p, p_error), (q, q_error) = degree, weight
    count, k = len(q), np.arange(len(p))
    size, damping = fft.next_fast_len(8 * count, real=True), 100.0 ** (-np.arange(count) / count)
    inner = fft.rfft(q * damping, size)
    found = fft.irfft(_on_disc(p, inner), size)[:count] / damping
    steepest = float(np.sum(k * p * min(abs(inner[0]), 1.0) ** np.maximum(k - 1, 0)))
    rounding = 100 * 4 * EPS * math.log2(size) * (2 + steepest)
    # A change of Q is convolved with Φ'(Σ), whose coefficients are at most max k P(k) times the renewal density.
    inherited = p_error + q_error * float(np.max(k * p)) / max(1 - q[0], EPS)
    return np.clip(found, 0, 1), rounding + inherited + 100.0 ** (-size / count)


def _on_disc(p: Floats, points: NDArray[np.complexfloating]) -> NDArray[np.complexfloating]:
    """Evaluate Σ p[k] z^k at many points of the unit disc.

    With z = e^(−ζ), points whose Re ζ is within a factor 2 need about equally many k. For such a band the sum is
    expanded in powers of ζ − ζ0 about the nearest ζ0 of an even grid, where one FFT gives each coefficient.
    """
    p = p[: max(1, np.count_nonzero(np.cumsum(p[::-1]) > NEGLIGIBLE))]
    if len(p) <= 64:
        return np.polyval(p[::-1], points)
    depth, angle = -np.log(np.maximum(np.abs(points), 1e-300)), -np.angle(points)
    bands = np.ceil(np.log2(np.clip(depth, 1 / len(p), 2))).astype(int)
    values = np.empty_like(points)
    for band in np.unique(bands):
        inside = np.flatnonzero(bands == band)
        low, high = depth[inside].min(), depth[inside].max()
        terms = p[: math.ceil(40 / max(low, 1 / len(p))) + 1]
        if len(terms) <= 64:
            values[inside] = np.polyval(terms[::-1], points[inside])
            continue
        grid, k, centre = fft.next_fast_len(2 * len(terms)), np.arange(len(terms)), (low + high) / 2
        nearest = np.rint(angle[inside] * grid / (2 * np.pi)).astype(int)
        offset = depth[inside] - centre + 1j * (angle[inside] - 2 * np.pi * nearest / grid)
        radius = max(float(np.abs(offset).max()), 1e-300)
        terms, slack = terms * np.exp(-centre * k), np.exp(radius * k)
        total, power = np.zeros_like(offset), np.ones_like(offset)
        for order in itertools.count(1):
            total += power * fft.fft(terms, grid)[nearest]
            terms, power = terms * (radius * k / order), power * (-offset / radius)
            if np.sum(terms * slack) < NEGLIGIBLE:  # Lagrange's bound on the rest of the exponential series.
                break
        values[inside] = total
    return values
