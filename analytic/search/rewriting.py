"""Which identity to apply to a function, so that related functions come to share their variables."""

import random
from collections.abc import Callable
from functools import lru_cache

import sympy as sp

from analytic.axioms.lemmas import EQUAL_ARGUMENTS, Instance
from analytic.exact import remembered

MAX_SHIFT = 60
MAX_FACTORIAL = 600  # A script can still hold the factorial of twice this.
_BY_GAMMA = {sp.beta: "Beta by Gamma", sp.factorial: "factorial by Gamma", sp.binomial: "binomial by Gamma"}
# By the function and its number of arguments, the lemma that raises the last argument by 1.
_RECURRENCES = {
    (sp.gamma, 1): "recurrence of Gamma",
    (sp.harmonic, 1): "recurrence of the harmonic numbers",
    (sp.zeta, 2): "recurrence of Hurwitz's zeta",
}
_SPLITTING = ("logarithm of a product", "power of a product", "sum of exponents")


class Rewriter:
    """Advice for one obligation. `is_positive` says whether an expression is known to be so.

    If it `splits`, logarithms and powers are taken apart by factors. That shows identities, and can hide an ordering.
    If it `keeps_beta`, Beta functions are related by their recurrences, as large arguments give vast Gamma functions.
    """

    def __init__(self, is_positive: Callable[[sp.Expr], bool], splits: bool = True, keeps_beta: bool = False) -> None:
        self.is_positive, self.splits, self.keeps_beta = is_positive, splits, keeps_beta
        self.has_split = self.has_large_beta = False
        self.kept: list[sp.Expr] = []
        self.is_stale = False  # Whether earlier advice would be different now.

    def __call__(self, e: sp.Expr) -> Instance | None:
        if e.is_Atom or e in self.kept or not all(isinstance(x, sp.Expr) for x in e.args):
            return None
        if e.func is sp.beta:
            if self.keeps_beta:
                return self._lowered(e)
            self.has_large_beta |= any(abs(r) >= MAX_SHIFT for x in e.args for r in x.atoms(sp.Rational))
        if e.func in _BY_GAMMA and not e.is_number:
            return Instance(_BY_GAMMA[e.func], e.args)
        if e.func is sp.beta and all(x.is_positive and x < MAX_FACTORIAL for x in e.args):
            return Instance(_BY_GAMMA[e.func], e.args)
        if e.func is sp.tanh and not e.is_number:
            return Instance("tanh by exp", e.args)
        found = self._related(e)
        if found is None and isinstance(e, sp.log):
            found = self._logarithm(e.args[0])
        elif found is None and (e.is_Pow or isinstance(e, sp.exp)):
            found = self._power(*_base_and_exponent(e))
        if found is None:
            self.kept.append(e)
        self.has_split |= bool(found and found.name in _SPLITTING and e.free_symbols)
        return found

    def _related(self, e: sp.Expr) -> Instance | None:
        """Look for a function met before whose arguments are the same, but for a whole number added to the last."""
        for other in self.kept:
            if other.func is not e.func or len(other.args) != len(e.args):
                continue
            *gaps, shift = (whole_difference(a, b) for a, b in zip(e.args, other.args, strict=True))
            if shift is None or any(gap != 0 for gap in gaps) or abs(shift) > MAX_SHIFT:
                continue
            if shift == 0:
                return Instance(EQUAL_ARGUMENTS, other.args)
            if recurrence := _RECURRENCES.get((e.func, len(e.args))):
                if shift < 0:  # Upwards, a recurrence never leaves the domain.
                    return Instance(recurrence, e.args)
                self.kept.remove(other)
                self.is_stale = True
                return None
            if e.is_Pow and not e.exp.is_Rational:
                return Instance("sum of exponents", (*other.args, sp.Integer(shift)))
        return None

    def _lowered(self, e: sp.Expr) -> Instance | None:
        """Take a Beta function one step down to the least of those whose arguments differ by whole numbers."""
        for other in (other for other in self.kept if other.func is sp.beta):
            first, second = map(whole_difference, e.args, other.args)
            if first is None or second is None or abs(first) + abs(second) > MAX_SHIFT:
                continue
            if first > 0 or second > 0:
                return Instance(f"Beta in its {'first' if first > 0 else 'second'} argument", e.args)
            if not (first or second):
                return Instance(EQUAL_ARGUMENTS, other.args)
            self.kept.remove(other)
            self.is_stale = True
            break
        self.kept.append(e)
        return None

    def _split(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """Write a positive expression as a product of two simpler positive ones."""
        if x.is_Rational:
            primes = sp.factorrat(x) if x > 0 and max(x.p, x.q) < 10**12 else {}
            first = next((sp.Integer(p) ** n for p, n in primes.items()), None)
            return (first, x / first) if len(primes) > 1 else None
        factors = sp.Mul.make_args(x if x.is_Mul else remembered.factor(x, deep=False)) if self.splits else ()
        for factor in factors if len(factors) > 1 else ():
            for first in (factor, -factor):
                if first != 1 and self.is_positive(first):
                    rest = sp.Mul(*(f for f in factors if f != factor))
                    return (first, rest if first == factor else -rest) if abs(rest) != 1 else None
        return None

    def _as_power(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        if x.is_Rational and x > 0 and x != 1 and max(x.p, x.q) < 10**12:
            ((prime, power), *others) = sp.factorrat(x).items()
            return None if others or power == 1 else (sp.Integer(prime), sp.Integer(power))
        base, power = _base_and_exponent(remembered.factor(x) if x.is_Add else x)
        if power != 1 and self.is_positive(base):
            return base, power
        return (-base, power) if power.is_even and self.is_positive(-base) else None

    def _logarithm(self, x: sp.Expr) -> Instance | None:
        if pair := self._as_power(x):
            return Instance("logarithm of a power", pair)
        return Instance("logarithm of a product", pair) if (pair := self._split(x)) else None

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Instance | None:
        if exponent.is_Integer:  # It is too high to be multiplied out.
            return None
        if pair := self._as_power(base):
            return Instance("power of a power", (*pair, exponent))
        if pair := self._split(base):
            return Instance("power of a product", (*pair, exponent))
        if exponent.has(sp.log):
            plain = remembered.cancel(
                sp.expand_log(exponent.replace(sp.log, lambda x: sp.log(remembered.factor(x))), force=True)
            )
            if len(plain.atoms(sp.log)) < len(exponent.atoms(sp.log)):
                return Instance(EQUAL_ARGUMENTS, (plain,) if base == sp.E else (base, plain))
        first, *rest = sp.Add.make_args(sp.expand(exponent, log=False))
        if rest and not self.splits:
            return None
        if rest:
            return Instance("sum of exponents", (base, first, sp.Add(*rest)))
        for logarithm in sorted(first.atoms(sp.log), key=sp.default_sort_key):
            if logarithm != sp.log(base) and not (y := first * sp.log(base) / logarithm).has(sp.log):
                return Instance("change of base", (base, y, logarithm.args[0]))
        multiple = first.as_coeff_Mul(rational=True)[0].p
        return (
            Instance("multiple of an exponent", (base, first / multiple, sp.Integer(multiple)))
            if multiple != 1
            else None
        )


def _base_and_exponent(e: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return (sp.E, e.args[0]) if isinstance(e, sp.exp) else e.args if e.is_Pow else (e, sp.S.One)


@lru_cache(maxsize=4096)
def whole_difference(a: sp.Expr, b: sp.Expr) -> int | None:
    """Guess whether two expressions differ by a whole number, from their values at one point of no significance."""
    gap = a - b
    if gap.is_Rational:
        return int(gap) if gap.is_Integer else None
    point = {s: sp.Float(1 + random.Random(s.name).random(), 40) for s in gap.free_symbols}
    try:
        value = gap.xreplace(point).evalf(40)
    except (TypeError, ValueError):
        return None
    real, imaginary = value.as_real_imag() if value.is_number and value.is_finite else (sp.S.Half, 0)
    if not real.is_Number or abs(imaginary) > 1e-25 or abs(real) > 10**9:
        return None
    return int(sp.floor(real + sp.S.Half)) if abs(real - round(real)) < 1e-25 else None
