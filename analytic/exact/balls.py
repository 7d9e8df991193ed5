"""Certified numerics: every value is a ball (Arb, through python-flint) that contains the true number."""

import math
import os
import pickle
import threading
from collections.abc import Callable, Generator, Mapping
from contextlib import AbstractContextManager
from functools import cache, reduce
from typing import Any, cast

import sympy as sp
from flint import acb, arb, ctx, fmpq

from analytic.budget import Guard
from analytic.errors import Unsupported

_UNARY = {sp.exp: "exp", sp.log: "log", sp.gamma: "gamma", sp.tanh: "tanh", sp.Abs: "__abs__"}
_CONSTANTS = {sp.pi: arb.pi, sp.E: arb.const_e, sp.EulerGamma: arb.const_euler}
_turn = threading.RLock()


def precision(bits: int | None = None, *, extra: int = 0) -> AbstractContextManager[None]:
    """Work at `bits`, or at the present precision, plus `extra`, within a `with` block. Blocks may be nested.

    Arb has one precision for the whole process, so threads take turns: compute with balls, and read `ctx`, only inside
    such a block. Whatever else threads must take turns at uses it too, since a second lock could deadlock with this.
    """
    return cast(AbstractContextManager[None], Guard(_at_precision(bits, extra)))


def _at_precision(bits: int | None, extra: int) -> Generator[Any, Any, None]:
    try:
        _turn.acquire()  # Not `with`, for the reason given in `budget`.
        before = ctx.prec
        try:
            ctx.prec = (before if bits is None else bits) + extra
            yield
        finally:
            ctx.prec = before
    finally:
        try:  # noqa: SIM105  An interruption could land in the call of `suppress`.
            _turn.release()
        except RuntimeError:  # Ctrl-C came while another thread had its turn.
            pass
    while True:  # The answers that `Guard` asks for as it leaves the block.
        yield 0


def _after_fork() -> None:
    """The thread whose turn it was does not exist in a child."""
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


class _TooManyDigits(Unsupported, ValueError):
    """Also a ValueError, which sympy expects when it evaluates a term only to sort it or to guess its sign."""


class Computed(sp.Function):
    """A real number, or function, that has no closed form and is evaluated to any precision on demand."""

    is_extended_real = True
    is_finite = True
    enclose: Callable[..., arb]
    label: str
    bounds: str
    hidden: int

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        for extra in (8, 64, 512):
            value = ball(self, prec + extra)
            if value.rel_accuracy_bits() >= prec:
                return sp.Float(midpoint(value), precision=prec)
        raise _TooManyDigits(f"{self} is certified only as {value.str(20)}; ask for fewer digits")

    def __reduce_ex__(self, protocol: Any) -> Any:
        """The way to evaluate it stays in this process, so a constant is pickled as its certified digits."""
        if self.free_symbols:
            raise pickle.PicklingError(f"{self} can be evaluated only in this process; set its parameters")
        value = ball(self, 192)
        return sp.Float, (midpoint(value), None, min(value.rel_accuracy_bits(), 192))

    def _sympystr(self, printer: Any) -> str:
        if (digits := decimal(self)) is not None:
            return str(digits)
        arguments = ", ".join(map(printer._print, self.args[self.hidden :]))
        return f"{type(self).__name__}({arguments})" if arguments else type(self).__name__

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        if type(self) is _Constant and (digits := decimal(self)) is not None:
            text = rf"{printer._print(digits)}\ldots"  # It starts with a digit, so sympy puts a dot before it.
            return rf"\left({text}\right)^{{{exp}}}" if exp else text
        arguments = ", ".join(map(printer._print, self.args[self.hidden :]))
        text = rf"{self.label}\left({arguments}\right)" if arguments else self.label
        return f"{{{text}}}^{{{exp}}}" if exp else text


def computed(
    name: str, enclose: Callable[..., arb], label: str | None = None, bounds: str = "", *, hidden: int = 0
) -> type[Computed]:
    """Make a sympy function whose value at exact arguments lies in `enclose(*arguments)`, at the working precision.

    `bounds` may name an entry of `axioms.bounds`, which is all that the solver knows of it at symbolic arguments.
    If the first arguments are there only for that entry, their number is `hidden`, and they are not printed.
    """

    @cache
    def at_precision(bits: int, *arguments: sp.Expr) -> arb:
        with precision(bits):
            return enclose(*arguments)

    def rounded(*arguments: sp.Expr) -> arb:
        with precision():
            return at_precision(math.ceil(ctx.prec / 64) * 64, *arguments)

    return type(
        name,
        (Computed,),
        {"enclose": staticmethod(rounded), "label": label or name, "bounds": bounds, "hidden": hidden},
    )


_Constant = computed("constant", lambda value: enclose(value), "")


def constant(value: sp.Expr) -> sp.Expr:
    """Wrap a number that has no closed form, so that it prints as its digits and not as its parts."""
    return _Constant(value) if value.is_number and value.has(Computed) and type(value) is not _Constant else value


def unwrapped(value: sp.Expr) -> sp.Expr:
    """Undo `constant` throughout an expression, so that equal numbers are seen to be equal."""
    return value.replace(_Constant, lambda inner: inner)


def ball(expression: sp.Expr, bits: int) -> arb:
    """Enclose a constant. The ball is not finite where the constant is not a real number."""
    with precision(bits):
        return enclose(expression)


def enclose(e: sp.Expr, values: Mapping[sp.Expr, arb] | None = None) -> arb:
    """Enclose an expression at the working precision, with `values` for its symbols."""
    if values and e in values:
        return values[e]
    if e.is_Rational:
        return arb(fmpq(e.p, e.q))
    if e in _CONSTANTS:
        return _CONSTANTS[e]()
    if isinstance(e, Computed) and not e.free_symbols:
        return e.enclose(*e.args)
    if isinstance(e, sp.CRootOf) and e.is_real:
        error = sp.Rational(1, 2**ctx.prec)
        return enclose(e.eval_rational(dx=error)) + arb(0, enclose(error))
    if e.is_Pow and e.exp.is_Integer:
        return enclose(e.base, values) ** int(e.exp)
    if not e.args or not all(isinstance(argument, sp.Expr) for argument in e.args):
        raise Unsupported(f"{e.func.__name__} has no certified numerical value")
    x = [enclose(argument, values) for argument in e.args]
    if e.is_Add or e.is_Mul:
        return sum(x[1:], x[0]) if e.is_Add else math.prod(x)
    if e.is_Pow:
        return x[0] ** x[1]
    if e.func in _UNARY:
        return getattr(x[0], _UNARY[e.func])()
    if e.func in (sp.Min, sp.Max):
        return reduce(arb.min if e.func is sp.Min else arb.max, x)
    if e.func is sp.beta:
        return x[0].gamma() * x[1].gamma() * (x[0] + x[1]).rgamma()
    if e.func is sp.catalan:  # sympy writes some Beta values with it.
        return enclose(e.rewrite(sp.gamma), values)
    if e.func is sp.zeta:
        return x[0].zeta(*x[1:])
    if e.func is sp.harmonic and e.args[1:] in ((), (1,)):
        return (x[0] + 1).digamma() + arb.const_euler()
    if e.func is sp.polygamma and e.args[0] == 0:
        return x[1].digamma()
    if e.func in (sp.factorial, sp.binomial):
        return enclose(e.rewrite(sp.gamma), values)
    raise Unsupported(f"{e.func.__name__} has no certified numerical value")


def unit_integral(integrand: Callable[[acb, bool], acb], bits: int) -> arb:
    """Enclose a real integral over [0, 1], aiming at `bits`. An exception cannot pass through Arb, so it waits."""
    raised: list[BaseException] = []

    def guarded(t: acb, analytic: bool) -> acb:
        try:
            return acb(0) if raised else integrand(t, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    tolerance = arb(2) ** -bits
    try:
        result = acb.integral(guarded, 0, 1, rel_tol=tolerance, abs_tol=tolerance).real
    except SystemError as error:  # An interruption that arrived outside the guard.
        raised.append(error)
        while raised[-1].__cause__:
            raised.append(raised[-1].__cause__)
    if raised:
        raise raised[-1]
    return result


def midpoint(value: arb) -> sp.Rational:
    """Return the centre of a ball, exactly."""
    mantissa, exponent = value.mid().man_exp()
    if abs(int(exponent)) > 10**7:
        raise Unsupported("a number is too large or too small to write out")
    return sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def sign(constant: sp.Expr) -> int | None:
    """Return the sign of a constant, or None if it cannot be told from zero."""
    if constant.is_Rational or constant in (sp.oo, -sp.oo):
        return int(sp.sign(constant))
    for bits in (64, 256) if constant.has(Computed) else (64, 256, 2048, 8192):
        try:
            value = ball(constant, bits)
        except Unsupported:
            return None
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
    return None


def decimal(value: sp.Expr) -> sp.Float | None:
    """Return a dozen certified digits of an irrational constant, to show beside it, and None for anything else."""
    if not (isinstance(value, sp.Expr) and value.is_number) or value.is_Number:
        return None
    try:
        enclosure = ball(value, 64)
    except Unsupported:
        return None
    digits = min(12, int(enclosure.rel_accuracy_bits() * math.log10(2)))
    return sp.Float(midpoint(enclosure), digits) if enclosure.is_finite() and digits > 0 else None


def presentable(value: sp.Expr) -> sp.Expr:
    """Return `value`, or only its certified digits if it cannot be refined past what a float needs."""
    if value.free_symbols or not value.has(Computed):
        return value
    enclosure = ball(value, 128)
    bits = enclosure.rel_accuracy_bits()
    if bits < 14:
        raise Unsupported(f"the value is certified only as {enclosure.str(5)}")
    return constant(value) if bits >= 100 else sp.Float(midpoint(enclosure), int(bits * math.log10(2)))
