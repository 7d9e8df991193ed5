"""A preference as a program for a small stack machine, so that one compiled loop serves every rule."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from analytic.errors import Unsupported
from analytic.language.readings import AGE
from analytic.models.step import FITNESS, W
from simulate.compiled.compiling import compiled, inlined
from simulate.compiled.records import Floats, Record
from simulate.draws import as_float

CONSTANT, VARIABLE, ADD, MULTIPLY, POWER, MINIMUM, MAXIMUM, LOG_ADD, BRANCH = range(9)
ROOT, EXP, LOG, ABS, TANH, GAMMA, LOG_GAMMA, ZETA, FLOOR, ARCTAN, SINE, ERF = range(9, 21)
_FOLDS = {sp.Add: ADD, sp.Mul: MULTIPLY, sp.Pow: POWER, sp.Min: MINIMUM, sp.Max: MAXIMUM}
_FUNCTIONS = {
    sp.exp: EXP, sp.log: LOG, sp.Abs: ABS, sp.tanh: TANH, sp.gamma: GAMMA, sp.loggamma: LOG_GAMMA, sp.zeta: ZETA,
    sp.floor: FLOOR, sp.atan: ARCTAN, sp.sin: SINE, sp.erf: ERF,
}  # fmt: skip
Program = list[tuple[int, Any]]


class Numbers(Record):
    """A number for each edge or vertex."""

    values: Floats


class Operation(Record):
    """A VARIABLE is the value in `column`, over `number`. The one that `is_age` grows with time."""

    code: int
    number: float
    column: Numbers
    is_age: int


@lru_cache(maxsize=64)
def program_of(preference: sp.Expr) -> tuple[Program, list[sp.Symbol], bool]:
    """Return rows of (operation, constant or variable), the variables, and whether the rows give the logarithm.

    They do wherever the preference could leave the range of floating point, as exp(w) does at w = 710.
    """
    symbols = sorted(preference.free_symbols, key=str)
    signed = {x: sp.Dummy(positive=True) if x in (W, FITNESS, AGE) else sp.Dummy(nonnegative=True) for x in symbols}
    f, named = _with_gamma(preference.xreplace(signed)), {dummy: symbol for symbol, dummy in signed.items()}
    steep = f.has(sp.exp, sp.gamma) or any(not power.exp.is_number or abs(power.exp) > 8 for power in f.atoms(sp.Pow))
    return [(code, named.get(x, x)) for code, x in (_logarithm(f) if steep else _compile(f))], symbols, bool(steep)


@lru_cache(maxsize=256)
def plain_program(formula: sp.Expr) -> Program:
    """Return the rows of a formula that may be negative, and so cannot be held as a logarithm."""
    return _compile(_with_gamma(formula))


def _with_gamma(f: sp.Expr) -> sp.Expr:
    f = f.replace(sp.beta, lambda a, b=None: sp.beta(a, a if b is None else b).rewrite(sp.gamma))
    return f.replace(
        lambda e: isinstance(e, sp.factorial | sp.binomial), lambda e: e.rewrite(sp.gamma, piecewise=False)
    )


def _fold(operation: int, parts: list[Program]) -> Program:
    return parts[0] + [row for part in parts[1:] for row in (*part, (operation, 0.0))]


def _compile(e: sp.Expr) -> Program:
    if e.is_number:
        return [(CONSTANT, as_float(e, "a number in a formula"))]
    if e.is_Symbol:
        return [(VARIABLE, e)]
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
    raise Unsupported(f"the sampler cannot evaluate {e.func.__name__} in a formula; write it with other functions")


def _logarithm(e: sp.Expr) -> Program:
    """Return a program for log(e) that takes apart whatever is known not to be negative."""
    if e.is_number and e.is_positive:
        return [(CONSTANT, float(sp.log(e).evalf(20)))]
    if e.func == sp.exp:
        return _compile(e.args[0])
    if e.func == sp.gamma and e.args[0].is_positive:
        return [*_compile(e.args[0]), (LOG_GAMMA, 0.0)]
    if e.is_Pow and (e.base.is_positive or (e.base.is_nonnegative and e.exp.is_positive)):
        return _fold(MULTIPLY, [_compile(e.exp), _logarithm(e.base)])
    if e.is_Mul and (positive := [part for part in e.args if part.is_nonnegative]):
        rest = sp.Mul(*(part for part in e.args if not part.is_nonnegative))
        return _fold(ADD, [_logarithm(part) for part in (*positive, rest)])
    if e.func in (sp.Add, sp.Min, sp.Max) and all(part.is_nonnegative for part in e.args):
        return _fold(LOG_ADD if e.is_Add else _FOLDS[e.func], [_logarithm(part) for part in e.args])
    return [*_compile(e), (LOG, 0.0)]


@inlined
def evaluate(program: list[Operation], item: int, stack: Floats) -> float:
    """Simulation a program on one edge or vertex. A result that is not real comes out as NaN."""
    top, depth = 0.0, 0
    for operation in program:
        if operation.code <= VARIABLE:
            stack[depth], depth = top, depth + 1
            top = operation.column.values[item] if operation.code else operation.number
            if operation.code and operation.number != 1:  # A division is slow, and most weights have no scale.
                top /= operation.number
        elif operation.code < BRANCH:
            top, depth = _binary(operation.code, stack[depth - 1], top), depth - 1
        elif operation.code == BRANCH:
            top, depth = stack[depth - 1 if top > 0 or (top == 0 and operation.number) else depth - 2], depth - 2
        else:
            top = np.sqrt(top) if operation.code == ROOT else _unary(operation.code, top)
    return top


@compiled
def enclose(program: list[Operation], item: int, steps: float, stack: Floats) -> float:
    """Return an upper bound of a program on one item, while its age rises by up to `steps`; or NaN.

    This is interval arithmetic. The stack holds a lower and an upper end for each value.
    """
    low, high, depth = 0.0, 0.0, 0
    for operation in program:
        if operation.code <= VARIABLE:
            stack[depth], stack[depth + 1], depth = low, high, depth + 2
            low = operation.column.values[item] / operation.number if operation.code else operation.number
            high = low + steps * operation.is_age
        elif operation.code < BRANCH:
            depth -= 2
            low, high = _enclose_binary(operation.code, stack[depth], stack[depth + 1], low, high)
        elif operation.code == BRANCH:
            depth -= 4
            first, last = depth + 2 * (low > 0), depth + 2 * (not high < 0)  # The cases that may be taken.
            low, high = np.minimum(stack[first], stack[last]), np.maximum(stack[first + 1], stack[last + 1])
        else:
            low, high = _enclose_unary(operation.code, low, high)
    return high


@inlined
def _enclose_binary(operation: int, a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """Enclose an operation on [a, b] and [c, d]. It is monotone in each argument, but for a power of a base below 0."""
    first, last = _binary(operation, a, c), _binary(operation, b, d)
    low, high = np.minimum(first, last), np.maximum(first, last)
    if operation == POWER and a < 0 and (c != d or b >= 0):
        return (np.minimum(low, 0.0), high) if c == d and c > 0 else (-np.inf, np.inf)
    if a != b and c != d:
        first, last = _binary(operation, a, d), _binary(operation, b, c)
        return np.minimum(low, np.minimum(first, last)), np.maximum(high, np.maximum(first, last))
    return low, high


@inlined
def _enclose_unary(operation: int, a: float, b: float) -> tuple[float, float]:
    first, last = (np.sqrt(a), np.sqrt(b)) if operation == ROOT else (_unary(operation, a), _unary(operation, b))
    low, high = np.minimum(first, last), np.maximum(first, last)
    if a == b:
        return low, high
    if operation == SINE:
        return -1.0, 1.0
    if operation == ABS and a < 0 < b:
        return 0.0, high
    if GAMMA <= operation <= ZETA and a < 1.5:  # Above 1.5 all three are monotone.
        return -np.inf, np.inf
    return low, high


@inlined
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
