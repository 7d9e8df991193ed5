"""A preference as a program for a small stack machine, so that one compiled loop serves every rule."""

import math
from typing import Any

import numpy as np
import sympy as sp
from numba import njit

from analytic.errors import Unsupported
from analytic.rules.growth import W
from simulate.draws import as_float

CONSTANT, WEIGHT, ADD, MULTIPLY, POWER, MINIMUM, MAXIMUM, LOG_ADD, BRANCH = range(9)
ROOT, EXP, LOG, ABS, TANH, GAMMA, LOG_GAMMA, ZETA, FLOOR, ARCTAN, SINE, ERF = range(9, 21)
_FOLDS = {sp.Add: ADD, sp.Mul: MULTIPLY, sp.Pow: POWER, sp.Min: MINIMUM, sp.Max: MAXIMUM}
_FUNCTIONS = {
    sp.exp: EXP, sp.log: LOG, sp.Abs: ABS, sp.tanh: TANH, sp.gamma: GAMMA, sp.loggamma: LOG_GAMMA, sp.zeta: ZETA,
    sp.floor: FLOOR, sp.atan: ARCTAN, sp.sin: SINE, sp.erf: ERF,
}  # fmt: skip
_POSITIVE = sp.Dummy("w", positive=True)
Program = list[tuple[int, float]]


def compiled(function: Any) -> Any:
    """Compile a function that allocates nothing, so that it need not count references. Cache it if there is a place."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return njit(function, **options)


def program_of(preference: sp.Expr) -> tuple[np.ndarray, bool]:
    """Return rows of (operation, constant), and whether they compute the logarithm of the preference.

    They do wherever the preference could leave the range of floating point, as exp(w) does at w = 710.
    """
    f = preference.xreplace({W: _POSITIVE})
    f = f.replace(sp.beta, lambda a, b=None: sp.beta(a, a if b is None else b).rewrite(sp.gamma))
    f = f.replace(lambda e: isinstance(e, sp.factorial | sp.binomial), lambda e: e.rewrite(sp.gamma, piecewise=False))
    steep = f.has(sp.exp, sp.gamma) or any(not power.exp.is_number or abs(power.exp) > 8 for power in f.atoms(sp.Pow))
    return np.array(_logarithm(f) if steep else _compile(f), dtype=float), bool(steep)


def _fold(operation: int, parts: list[Program]) -> Program:
    return parts[0] + [row for part in parts[1:] for row in (*part, (operation, 0.0))]


def _compile(e: sp.Expr) -> Program:
    if e.is_number:
        return [(CONSTANT, as_float(e, "a number in the preference"))]
    if e == _POSITIVE:
        return [(WEIGHT, 0.0)]
    if e.is_Pow and e.exp == sp.S.Half:
        return [*_compile(e.base), (ROOT, 0.0)]
    if e.func in _FOLDS:
        return _fold(_FOLDS[e.func], [_compile(part) for part in e.args])
    if e.func in _FUNCTIONS and len(e.args) == 1:
        return [*_compile(e.args[0]), (_FUNCTIONS[e.func], 0.0)]
    if e.func == sp.ceiling:
        return _compile(-sp.floor(-e.args[0], evaluate=False))
    if e.func == sp.cos:
        return [*_compile(e.args[0] + sp.pi / 2), (SINE, 0.0)]
    if e.func == sp.Piecewise and (test := e.args[0].cond).is_Relational and test.rel_op not in ("==", "!="):
        otherwise = _compile(sp.Piecewise(*e.args[1:])) if e.args[1:] else [(CONSTANT, math.nan)]
        return [*otherwise, *_compile(e.args[0].expr), *_compile(test.gts - test.lts), (BRANCH, "=" in test.rel_op)]
    raise Unsupported(f"the sampler cannot evaluate {e.func.__name__} in a preference; write it with other functions")


def _logarithm(e: sp.Expr) -> Program:
    """Return a program for log(e) that takes apart whatever is known to be positive."""
    if e.is_number and e.is_positive:
        return [(CONSTANT, float(sp.log(e).evalf(20)))]
    if e.func == sp.exp:
        return _compile(e.args[0])
    if e.func == sp.gamma and e.args[0].is_positive:
        return [*_compile(e.args[0]), (LOG_GAMMA, 0.0)]
    if e.is_Pow and e.base.is_positive:
        return _fold(MULTIPLY, [_compile(e.exp), _logarithm(e.base)])
    if e.is_Mul and (positive := [part for part in e.args if part.is_positive]):
        rest = sp.Mul(*(part for part in e.args if not part.is_positive))
        return _fold(ADD, [_logarithm(part) for part in (*positive, rest)])
    if e.func in (sp.Add, sp.Min, sp.Max) and all(part.is_positive for part in e.args):
        return _fold(LOG_ADD if e.is_Add else _FOLDS[e.func], [_logarithm(part) for part in e.args])
    return [*_compile(e), (LOG, 0.0)]


@compiled
def evaluate(program: np.ndarray, weight: float, stack: np.ndarray) -> float:
    """Run a program at one weight. A result that is not real comes out as NaN."""
    top = -1
    for row in range(len(program)):
        operation = int(program[row, 0])
        if operation <= WEIGHT:
            top += 1
            stack[top] = weight if operation == WEIGHT else program[row, 1]
        elif operation == BRANCH:
            top -= 2
            if stack[top + 2] > 0 or (stack[top + 2] == 0 and program[row, 1]):
                stack[top] = stack[top + 1]
        elif operation < BRANCH:
            top -= 1
            stack[top] = _binary(operation, stack[top], stack[top + 1])
        else:
            stack[top] = _unary(operation, stack[top])
    return stack[0]


@compiled
def _binary(operation: int, x: float, y: float) -> float:
    if operation == ADD:
        return x + y
    if operation == MULTIPLY:
        return x * y
    if operation == POWER:
        return x**y
    if operation == LOG_ADD:
        return np.logaddexp(x, y)
    return np.minimum(x, y) if operation == MINIMUM else np.maximum(x, y)


@compiled
def _unary(operation: int, x: float) -> float:
    if operation == ROOT:
        return np.sqrt(x)
    if operation == EXP:
        return np.exp(x)
    if operation == LOG:
        return np.log(x)
    if operation == ABS:
        return abs(x)
    if operation == TANH:
        return np.tanh(x)
    if operation == GAMMA:
        return math.gamma(x)
    if operation == LOG_GAMMA:
        return math.lgamma(x)
    if operation == FLOOR:
        return np.floor(x)
    if operation == ARCTAN:
        return np.arctan(x)
    if operation == SINE:
        return np.sin(x)
    return math.erf(x) if operation == ERF else _zeta(x)


@compiled
def _zeta(s: float) -> float:
    """Sum 31 terms and add the Euler-Maclaurin remainder, which is good to 1e-14 for s >= 0."""
    n, total = 32.0, 0.0
    for j in range(1, 32):
        total += float(j) ** -s
    corrections = s / (12 * n) * (1 - (s + 1) * (s + 2) / (60 * n**2) * (1 - (s + 3) * (s + 4) / (42 * n**2)))
    return total + n**-s * (n / (s - 1) + 0.5 + corrections) if s >= 0 else math.nan
