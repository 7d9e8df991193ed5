"""A test for identities: rewrite to a rational function of a few atoms, and cancel.

Every rewriting here is an identity of meromorphic functions, so a zero is a proof. A nonzero result proves
nothing, since the atoms may be related in ways that are not used.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import sympy as sp

MAX_SHIFT = 200


def is_zero(expression: sp.Expr) -> bool:
    """Say whether an expression is shown to be identically zero."""
    if expression.is_Rational or expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return bool(expression == 0)
    if len(roots := expression.atoms(sp.CRootOf)) == 1:  # A multiple of the root's own polynomial vanishes.
        (root,), x = roots, sp.Dummy()
        top, bottom = sp.together(expression.xreplace({root: x})).as_numer_denom()
        if top.is_polynomial(x) and bottom.is_polynomial(x) and top.free_symbols | bottom.free_symbols <= {x}:
            rests = [sp.rem(part, root.poly.as_expr(x), x) for part in (top, bottom)]
            return bool(rests[0] == 0 and all(c.is_Rational for c in sp.Poly(bottom, x).coeffs()) and rests[1] != 0)
    return bool(normal_form(expression) == 0)


@lru_cache(maxsize=1024)
def normal_form(expression: sp.Expr) -> sp.Expr:
    """Return an equal expression in which related Gamma functions, powers and logarithms share their atoms."""
    expression = expression.replace(sp.beta, lambda x, y: sp.gamma(x) * sp.gamma(y) / sp.gamma(x + y))
    related = (sp.factorial, sp.binomial, sp.catalan)
    expression = expression.replace(lambda e: e.func in related, lambda e: e.rewrite(sp.gamma))
    expression = _shift_harmonics(_shift_gammas(expression.replace(sp.log, _split_logarithm)))
    atoms: dict[sp.Expr, sp.Expr] = {}
    reduced = sp.cancel(sp.together(_freeze(expression, atoms)))
    numerator, denominator = (part.xreplace({v: k for k, v in atoms.items()}) for part in reduced.as_numer_denom())
    if any(atom.is_Pow or isinstance(atom, sp.exp) for atom in atoms):
        # Multiplied out, roots and exponentials meet again: sqrt(x)**2 is x.
        numerator, denominator = (sp.expand(part, power_exp=False, log=False) for part in (numerator, denominator))
    return sp.nan if denominator == 0 else numerator / denominator


def _split_logarithm(argument: sp.Expr) -> sp.Expr:
    if argument.is_Rational and argument > 0 and max(argument.p, argument.q) < 10**12:
        return sp.Add(*(power * sp.log(prime) for prime, power in sp.factorrat(argument).items()))
    return sp.expand_log(sp.log(sp.factor(argument)))


def _shift_gammas(expression: sp.Expr) -> sp.Expr:
    """Use Gamma(x + 1) = x Gamma(x) to write all arguments that differ by whole numbers through the least."""
    shifts = _above_the_least(expression.atoms(sp.gamma))
    return expression.xreplace({e: sp.gamma(x) * sp.Mul(*(x + j for j in range(n))) for e, x, n in shifts})


def _shift_harmonics(expression: sp.Expr) -> sp.Expr:
    """Do the same by H(x + 1) = H(x) + 1/(x + 1)."""
    shifts = _above_the_least(e for e in expression.atoms(sp.harmonic) if len(e.args) == 1)
    return expression.xreplace({e: sp.harmonic(x) + sp.Add(*(1 / (x + j + 1) for j in range(n))) for e, x, n in shifts})


def _above_the_least(functions: Iterable[sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr, int]]:
    """Yield each function with the least argument that differs from its own by a whole number, and that number."""
    families: dict[sp.Expr, dict[sp.Expr, int]] = {}
    for atom in sorted(functions, key=sp.default_sort_key):
        for base, members in families.items():
            shift = sp.cancel(atom.args[0] - base)
            if shift.is_Integer and abs(shift) <= MAX_SHIFT:
                members[atom] = int(shift)
                break
        else:
            families[sp.cancel(atom.args[0])] = {atom: 0}
    for base, members in families.items():
        least = min(members.values())
        yield from ((atom, base + least, shift - least) for atom, shift in members.items())


def _freeze(e: sp.Expr, atoms: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Replace everything that is not rational arithmetic by symbols, recorded in `atoms`."""
    if e.is_Rational or e.is_Symbol:
        return e
    if e.is_Add or e.is_Mul:
        return e.func(*(_freeze(argument, atoms) for argument in e.args))
    if e.is_Pow and e.exp.is_Integer:
        return _freeze(e.base, atoms) ** e.exp
    if e.is_Pow or isinstance(e, sp.exp):
        base, exponent = e.as_base_exp() if not e.is_Pow else e.args
        return sp.Mul(*(_freeze_power(sp.factor(base), term, atoms) for term in sp.Add.make_args(sp.expand(exponent))))
    return atoms.setdefault(e, sp.Dummy())


def _freeze_power(base: sp.Expr, exponent: sp.Expr, atoms: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    if exponent.is_Integer:
        return _freeze(base, atoms) ** exponent
    if base.is_Rational and base > 0 and max(base.p, base.q) < 10**12:
        factors = [(sp.Integer(prime), power) for prime, power in sp.factorrat(base).items()]
    elif base.is_Mul and (exponent.is_integer or all(factor.is_positive for factor in base.args)):
        return sp.Mul(*(_freeze_power(factor, exponent, atoms) for factor in base.args))
    else:
        factors = [(base, 1)]
    coefficient, rest = exponent.as_coeff_Mul(rational=True)
    return sp.Mul(
        *(atoms.setdefault(b ** (rest / coefficient.q), sp.Dummy()) ** (p * coefficient.p) for b, p in factors)
    )
