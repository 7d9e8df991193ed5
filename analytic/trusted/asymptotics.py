"""How an expression behaves as one variable j grows without bound, for all values of its other symbols at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from analytic.axioms.lemmas import domain
from analytic.errors import Unsupported, brief
from analytic.exact.guarded import build


class Like(sp.Function):
    """Something whose ratio to the first argument tends to 1. The second argument tells different ones apart."""


class Order(NamedTuple):
    """The ratio of an expression to the following form tends to 1, or both are 0.

        constant j^(factorial j) e^(rate j + roots) j^power (ln j)^logs

    `roots` is a sum of multiples of j^p with 0 < p < 1, as in a stretched exponential.
    """

    constant: sp.Expr
    rate: sp.Expr = sp.S.Zero
    roots: sp.Expr = sp.S.Zero
    power: sp.Expr = sp.S.Zero
    logs: sp.Expr = sp.S.Zero
    factorial: sp.Expr = sp.S.Zero

    def times(self, other: "Order", power: sp.Expr = sp.S.One) -> "Order":
        """Multiply by a power of another."""
        scales = (a + power * b for a, b in zip(self[1:], other[1:], strict=True))
        return Order(self.constant * other.constant**power, *scales)


ONE = Order(sp.S.One)


@dataclass(frozen=True)
class Growing:
    """The variable `j`. `sign` gives the sign of an expression without j, which must be the same at every point."""

    j: sp.Symbol
    sign: Callable[[sp.Expr], int]

    def limit(self, e: sp.Expr) -> sp.Expr:
        """Return the limit, in the extended reals."""
        order = self.order(self._with_one_logarithm(e))
        trend = self.trend(order)
        return order.constant if trend == 0 else sp.S.Zero if trend < 0 else sp.oo * self.sign(order.constant)

    def _with_one_logarithm(self, e: sp.Expr) -> sp.Expr:
        """Return a sum with the same limit, in which terms that grow like ln j have been added up, as they may cancel.

        For a > 0, both ln(a j + b) − ln(a j) and H(a j + b) − ln(a j) − (Euler's constant) tend to 0.
        """
        if not (e.is_Add and e.has(sp.harmonic)):
            return e
        logarithms, others = [], []
        for term in sp.Add.make_args(sp.expand_mul(e, deep=False)):
            factor, function = term.as_independent(self.j, as_Add=False)
            is_slow = isinstance(function, sp.log | sp.harmonic) and len(function.args) == 1 and not factor.has(Like)
            if is_slow and (line := self._line(function.args[0])) and self.sign(line[0]) > 0:
                offset = sp.EulerGamma if isinstance(function, sp.harmonic) else sp.S.Zero
                logarithms.append(factor)
                others.append(factor * (sp.log(line[0]) + offset))
            else:
                others.append(term)
        return sp.factor(sp.Add(*logarithms)) * sp.log(self.j) + sp.Add(*others)

    def is_true(self, condition: sp.Basic) -> bool:
        """Say whether a condition holds from some j on. If not, it fails from some j on."""
        if condition.is_Relational:
            return bool(sp.Rel(self.sign(self.order(condition.lhs - condition.rhs).constant), 0, condition.rel_op))
        if condition in (sp.true, sp.false):
            return bool(condition)
        return bool(condition.func(*map(self.is_true, condition.args)))

    def require_value(self, part: sp.Expr) -> None:
        """Refuse an operation that does not have a real value from some j on."""
        if not all(map(self.is_true, domain(part))):
            raise Unsupported(f"{brief(part)} has no value there")

    def trend(self, order: Order) -> int:
        """Return 1 if the size grows, -1 if it falls to 0, and else 0."""
        return next(filter(None, map(self.sign, self.scales(order))), 0)

    def scales(self, order: Order) -> tuple[sp.Expr, ...]:
        """Return the numbers that say how fast it grows, the one that matters most first."""
        return order.factorial, order.rate, self._highest_root(order), order.power, order.logs

    def _highest_root(self, order: Order) -> sp.Expr:
        """Return the factor of the highest root that is present, or 0."""
        factors = (c for _, c in sorted((self._by_power(order.roots) or {}).items(), reverse=True))
        return next(filter(self.sign, factors), sp.S.Zero)

    def _by_power(self, e: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
        """Return {p: c} if an expression is a sum of terms c j^p with fractions 0 ≤ p ≤ 1."""
        found: dict[sp.Expr, sp.Expr] = {}
        for c, p in (term.as_coeff_exponent(self.j) for term in sp.Add.make_args(sp.expand_mul(e))):
            if c.has(self.j, Like) or not (p.is_Rational and 0 <= p <= 1):
                return None
            found[p] = found.get(p, 0) + c
        return found

    def order(self, e: sp.Expr) -> Order:
        """Return the leading behaviour."""
        j = self.j
        if isinstance(e, Like):
            if self.sign((order := self.order(e.args[0])).constant):
                return order
        elif not e.has(j) and not e.has(Like):
            return Order(e if self.sign(e) else sp.S.Zero)
        elif e.is_polynomial(j) and not e.has(Like):
            terms = sp.Poly(e, j).terms()
            return next((Order(c, power=sp.Integer(n)) for (n,), c in terms if self.sign(c)), Order(sp.S.Zero))
        elif e.is_Mul:
            product = ONE
            for factor in e.args:
                product = product.times(self.order(factor))
            return product if product.constant != 0 else Order(sp.S.Zero)
        elif found := self._sum(e) if e.is_Add else self._function(e):
            return found
        what = (
            "a term that is known only to leading order" if e.has(Like) else brief(e.xreplace({j: sp.Symbol(j.name)}))
        )
        raise Unsupported(f"the behaviour of {what} in the limit was not found")

    def _sum(self, e: sp.Expr) -> Order | None:
        if e.is_rational_function(self.j) and not e.has(Like):
            top, bottom = (self.order(part) for part in sp.together(e).as_numer_denom())
            return (
                None if bottom.constant == 0 else top.times(bottom, sp.S.NegativeOne) if top.constant else Order(top[0])
            )
        first, *rest = [order for order in map(self.order, e.args) if order.constant != 0] or [Order(sp.S.Zero)]
        for order in rest:
            trend = self.trend(ONE.times(order).times(first._replace(constant=sp.S.One), sp.S.NegativeOne))
            first = first._replace(constant=first[0] + order[0]) if trend == 0 else order if trend > 0 else first
        return first if not rest or self.sign(first.constant) else None  # Leading terms that cancel tell nothing.

    def _function(self, e: sp.Expr) -> Order | None:
        if e.is_Pow or isinstance(e, sp.exp):
            return self._power(*(e.args if e.is_Pow else (sp.E, e.args[0])))
        if isinstance(e, sp.Piecewise):
            return next((self.order(value) for value, condition in e.args if self.is_true(condition)), None)
        if isinstance(e, sp.Min | sp.Max | sp.Abs):
            best, *rest = (e.args[0], -e.args[0]) if isinstance(e, sp.Abs) else e.args
            for other in rest:
                larger = self.is_true(sp.Gt(other, best, evaluate=False))
                best = other if larger != isinstance(e, sp.Min) else best
            return self.order(best)
        if isinstance(e, sp.beta):
            x, y = e.args
            return self.order(sp.gamma(x) * sp.gamma(y) / sp.gamma(x + y))
        if isinstance(e, sp.factorial | sp.binomial):
            return self.order(e.rewrite(sp.gamma, piecewise=False))
        if isinstance(e, sp.gamma):
            return self._gamma(e.args[0])
        if isinstance(e, sp.harmonic) and len(e.args) == 1:
            return self._harmonic(e.args[0])
        if isinstance(e, sp.zeta) and len(e.args) == 2:
            return self._hurwitz(*e.args)
        return self._logarithm(e.args[0]) if isinstance(e, sp.log) else None

    def _gamma(self, x: sp.Expr) -> Order | None:
        """By Stirling's formula, Γ(a j + b) behaves like √(2π) (a j)^(a j + b − 1/2) e^(−a j) for a > 0."""
        if self.sign((order := self.order(x)).constant) <= 0:
            return None
        if line := self._line(x):
            a, b = line
            return Order(sp.sqrt(2 * sp.pi / a) * a**b, a * sp.log(a) - a, power=b - sp.S.Half, factorial=a)
        return None if self.trend(order) else Order(sp.gamma(order.constant))

    def _harmonic(self, x: sp.Expr) -> Order | None:
        """H(x) behaves like ln x for a large x, and is continuous and above 0 for x > 0."""
        if self.sign((order := self.order(x)).constant) <= 0 or (trend := self.trend(order)) < 0:
            return None
        return self._logarithm(x) if trend > 0 else Order(build(sp.harmonic, order.constant))

    def _hurwitz(self, s: sp.Expr, x: sp.Expr) -> Order | None:
        """For s > 1 and a large x, the sum of (x + n)^(−s) behaves like its integral."""
        if s.has(self.j, Like) or self.sign(s - 1) <= 0:
            return None
        if self.sign((order := self.order(x)).constant) <= 0 or self.trend(order) <= 0:
            return None
        return Order(1 / (s - 1)).times(order, 1 - s)

    def _logarithm(self, x: sp.Expr) -> Order | None:
        if self.sign((order := self.order(x)).constant) <= 0:
            return None
        if self.sign(order.factorial):
            return Order(order.factorial, power=sp.S.One, logs=sp.S.One)
        if self.sign(order.rate):
            return Order(order.rate, power=sp.S.One)
        if self._highest_root(order) != 0:
            return self.order(order.roots)
        if self.sign(order.power):
            return Order(order.power, logs=sp.S.One)
        if self.sign(order.logs):
            return None
        return Order(sp.log(order.constant)) if self.sign(order.constant - 1) else self.order(x - 1)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Order | None:
        order = self.order(base)
        if exponent.is_Integer:
            return None if order.constant == 0 and exponent < 0 else ONE.times(order, exponent)
        if self.sign(order.constant) <= 0 or exponent.has(Like):
            return None
        if not exponent.has(self.j):
            return ONE.times(order, exponent)
        if (inner := self._line(base)) and (outer := self._line(exponent)):
            (a, b), (c, d) = inner, outer  # (a j + b)^(c j + d), where (1 + b/(a j))^(c j) tends to e^(b c/a).
            return Order(a**d * sp.exp(b * c / a), c * sp.log(a), power=d, factorial=c)
        if not base.has(Like) and (line := self._line(sp.expand_log(exponent * sp.log(base)))):
            return Order(sp.exp(line[1]), rate=line[0])
        if terms := self._by_power(exponent * sp.log(base)):
            constant, rate = (terms.pop(p, sp.S.Zero) for p in (sp.S.Zero, sp.S.One))
            return Order(sp.exp(constant), rate, sp.Add(*(c * self.j**p for p, c in terms.items())))
        if base.is_Pow and not base.base.has(self.j) and self.sign(base.base) > 0:
            return self._power(base.base, base.exp * exponent)
        end = self.limit(exponent * sp.log(base))
        return None if end.is_infinite else Order(sp.exp(end))

    def _line(self, e: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """Return (a, b) if an expression is a j + b, where a is not 0."""
        if e.has(Like) or not (e := sp.cancel(e)).is_polynomial(self.j) or (line := sp.Poly(e, self.j)).degree() != 1:
            return None
        a, b = map(sp.factor, line.all_coeffs())
        return (a, b) if self.sign(a) else None
