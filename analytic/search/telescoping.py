"""Guesses at partial sums and partial products. The solver checks each against the terms before it is used."""

import sympy as sp
from sympy.concrete.gosper import gosper_sum


def partial_sums(term: sp.Expr, j: sp.Symbol) -> sp.Expr | None:
    """Guess an S with S(j + 1) − S(j) = term: by Gosper's algorithm, or part by part with H and Hurwitz's zeta."""
    term = term.replace(sp.beta, lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b))
    if (whole := _by_gosper(term, j)) is not None:
        return whole
    try:
        spread = sp.apart(term, j) if term.is_rational_function(j) else sp.expand(term, power_exp=False)
    except (sp.PolynomialError, NotImplementedError):
        return None
    sums = []
    for part in sp.Add.make_args(spread):
        if (found := _by_gosper(part, j)) is None and (found := _of_a_power(part, j)) is None:
            return None
        sums.append(found)
    return sp.Add(*sums)


def _by_gosper(term: sp.Expr, j: sp.Symbol) -> sp.Expr | None:
    if not term.has(j):
        return term * j
    try:
        return gosper_sum(term, j)
    except (sp.PolynomialError, NotImplementedError, ValueError):
        return None


def _of_a_power(term: sp.Expr, j: sp.Symbol) -> sp.Expr | None:
    """Sum c (a j + b)^(−s), or c H(j + b)."""
    factor, function = sp.factor(term).as_independent(j, as_Add=False)
    if isinstance(function, sp.harmonic) and function.args[0].diff(j) == 1:
        return factor * function.args[0] * (function - 1)
    base, exponent = function.as_base_exp()
    if base.is_Pow and base.exp == -1:
        base, exponent = base.base, -exponent
    if exponent.has(j) or (slope := base.diff(j)).has(j) or slope == 0:
        return None
    x = j + sp.cancel(base / slope - j)
    return factor * slope**exponent * (sp.harmonic(x - 1) if exponent == -1 else -sp.zeta(-exponent, x))


def partial_products(factor: sp.Expr, j: sp.Symbol) -> sp.Expr | None:
    """Guess a Q with Q(j + 1) = Q(j) factor, for a product of powers of straight lines and of exponentials."""
    found = sp.S.One
    for part in sp.Mul.make_args(sp.factor(factor)):
        base, exponent = part.as_base_exp()
        if not base.has(j) and (summed := _by_gosper(exponent, j)) is not None:
            found *= base**summed
        elif exponent.has(j) or (slope := base.diff(j)).has(j):
            return None
        else:
            found *= slope ** (exponent * j) * sp.gamma(j + sp.cancel(base / slope - j)) ** exponent
    return found
