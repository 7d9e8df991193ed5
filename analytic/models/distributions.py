"""Distributions of weights, fitness and degrees, with the parameters and supports of sympy.stats."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from analytic.errors import InvalidInput, Unsupported, brief, suggestion
from analytic.exact.guarded import substitute
from analytic.exact.region import Condition, Point
from analytic.language.numbers import number, whole
from analytic.language.spelling import MAX_LENGTH, plain

MAX_ATOMS = 10_000
_BINOMIAL_BITS = 14_000  # Python prints no integer with more.
X, Z = sp.Dummy("x"), sp.Dummy("z")
Atoms = tuple[tuple[sp.Expr, sp.Expr], ...]


@dataclass(frozen=True)
class Shape:
    """What defines a distribution with infinitely many values. `density` is in X and `transform`, E[z^x], in Z."""

    conditions: tuple[Condition, ...]
    low: sp.Expr
    high: sp.Expr
    density: sp.Expr
    moment: Callable[[sp.Expr], sp.Expr] | None = None
    transform: sp.Expr | None = None
    exponent: sp.Expr = sp.oo


def _above_zero(*values: sp.Expr) -> tuple[Condition, ...]:
    return tuple(Condition(value, ">") for value in values)


_ZERO, _ONE = sp.S.Zero, sp.S.One
FAMILIES: dict[str, Callable[..., Shape]] = {
    "Uniform": lambda left, right: Shape(
        _above_zero(right - left), left, right, 1 / (right - left),
        lambda n: sp.cancel((right ** (n + 1) - left ** (n + 1)) / ((n + 1) * (right - left))),
    ),
    "Beta": lambda alpha, beta: Shape(
        _above_zero(alpha, beta), _ZERO, _ONE, X ** (alpha - 1) * (1 - X) ** (beta - 1) / sp.beta(alpha, beta),
        lambda n: sp.rf(alpha, n) / sp.rf(alpha + beta, n),
    ),
    "Exponential": lambda rate: Shape(
        _above_zero(rate), _ZERO, sp.oo, rate * sp.exp(-rate * X), lambda n: sp.factorial(n) / rate**n
    ),
    "Gamma": lambda k, theta: Shape(
        _above_zero(k, theta), _ZERO, sp.oo, X ** (k - 1) * sp.exp(-X / theta) / (sp.gamma(k) * theta**k),
        lambda n: sp.rf(k, n) * theta**n,
    ),
    "Pareto": lambda xm, alpha: Shape(
        _above_zero(xm, alpha), xm, sp.oo, alpha * xm**alpha / X ** (alpha + 1),
        lambda n: alpha * xm**n / (alpha - n), exponent=alpha + 1,
    ),
    "Poisson": lambda lamda: Shape(
        _above_zero(lamda), _ZERO, sp.oo, lamda**X * sp.exp(-lamda) / sp.factorial(X), transform=sp.exp(lamda * (Z - 1))
    ),
    "Geometric": lambda p: Shape(
        (Condition(p, ">"), Condition(1 - p, ">=")), _ONE, sp.oo, p * (1 - p) ** (X - 1),
        transform=p * Z / (1 - (1 - p) * Z),
    ),
    "Zeta": lambda s: Shape(
        _above_zero(s - 1), _ONE, sp.oo, X**-s / sp.zeta(s), lambda n: sp.zeta(s - n) / sp.zeta(s),
        transform=sp.polylog(s, Z, evaluate=False) / sp.zeta(s), exponent=s,
    ),
}  # fmt: skip
_FINITE_FAMILIES = {"Bernoulli": 1, "Binomial": 2}
# For a finite family of sympy.stats, the argument that says how many values it has.
_COUNTED = {"Die": 0, "Binomial": 0, "BetaBinomial": 0, "Hypergeometric": 2, "IdealSoliton": 0, "RobustSoliton": 0}


@dataclass(frozen=True)
class Distribution:
    """A table of (value, probability) `atoms`, or a named `family` with its `arguments`.

    A table that was given as Binomial(n, p) remembers (n, p) in `binomial`, which spares the algebra of n + 1 terms.
    """

    atoms: Atoms = ()
    family: str = ""
    arguments: tuple[sp.Expr, ...] = ()
    binomial: tuple[sp.Expr, ...] = field(default=(), compare=False)

    @property
    def shape(self) -> Shape:
        """The definition of a named family."""
        return FAMILIES[self.family](*self.arguments)

    @property
    def is_continuous(self) -> bool:
        """Whether it has a density and no atoms."""
        return bool(self.family) and self.shape.transform is None

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """Its parameters."""
        parts = self.arguments or self.binomial or [part for atom in self.atoms for part in atom]
        return {symbol for part in parts for symbol in part.free_symbols}

    def conditions(self) -> tuple[Condition, ...]:
        """Return what its parameters must meet."""
        if self.binomial:
            return Condition(self.binomial[1], ">="), Condition(1 - self.binomial[1], ">=")
        return self.shape.conditions if self.family else tuple(Condition(p, ">=") for _, p in self.atoms)

    def __str__(self) -> str:
        if self.family:
            return f"{self.family}({', '.join(map(str, self.arguments))})"
        pairs = []
        for value, probability in self.atoms:
            pairs.append(f"{value}: {probability}")
            if self.binomial and sum(map(len, pairs)) > MAX_LENGTH // 2:  # The table could not be read back.
                return f"Binomial({self.binomial[0]}, {self.binomial[1]})"
        return "{" + ", ".join(pairs) + "}"

    __repr__ = __str__


Value: TypeAlias = sp.Expr | Distribution


def value_or_distribution(value: object, name: str, readings: tuple[str, ...] = ()) -> Value:
    """Read a number, a dict of value to probability, text such as "Poisson(2)", or a sympy.stats variable.

    A number in it may call the words of `readings`, as in "degree(i)".
    """

    def table(pairs: Iterable[tuple[object, object]]) -> Value:
        read = [(number(v, name, readings), number(p, f"a probability of {name}", readings)) for v, p in pairs]
        return _table(read, name)

    if isinstance(value, Distribution):
        return value
    if isinstance(value, Mapping):
        if len(value) > MAX_ATOMS:
            raise InvalidInput(f"{name} has {len(value)} values; the limit is {MAX_ATOMS}")
        return table(value.items())
    if isinstance(value, sp.Expr) and any(hasattr(part, "pspace") for part in sp.preorder_traversal(value)):
        return _from_random_variable(value, name)
    if isinstance(value, str):
        text = plain(value).strip()
        if text.startswith("{") and text.endswith("}") and ":" in text:
            return table(item.partition(":")[::2] for item in split_outside_brackets(text[1:-1], ","))
        match = re.fullmatch(r"([A-Za-z]{3,})\s*\((.*)\)", text, re.DOTALL)
        if match and match[1] not in ("beta", "gamma", "zeta", "binomial"):
            if match[1].capitalize() in FAMILIES | _FINITE_FAMILIES:
                arguments = [number(part, name, readings) for part in split_outside_brackets(match[2], ",")]
                return _named(match[1].capitalize(), arguments, name)
            if match[1][0].isupper() and match[1] not in ("Min", "Max", "Abs") and not match[1].startswith("Delta"):
                known = FAMILIES | _FINITE_FAMILIES
                raise InvalidInput(f"{name} = {brief(value)}: unknown distribution. {suggestion(match[1], known)}")
    return number(value, name, readings)


def split_outside_brackets(text: str, separators: str) -> Iterator[str]:
    """Split at the given characters, except inside brackets, and drop empty parts."""
    depth, start = 0, 0
    for position, character in enumerate(text + separators[0]):
        depth += (character in "({[") - (character in ")}]")
        if (depth == 0 and character in separators) or position == len(text):
            if text[start:position].strip():
                yield text[start:position].strip()
            start = position + 1


def _table(pairs: list[tuple[sp.Expr, sp.Expr]], name: str) -> Value:
    total = sp.cancel(sp.Add(*(p for _, p in pairs)))
    if total != 1:
        raise InvalidInput(
            f"the probabilities of {name} sum to {brief(total)}; make them sum to 1 (use '1/3' for a third)"
        )
    merged: dict[sp.Expr, sp.Expr] = {}
    for value, probability in pairs:
        if Condition(probability, ">=").truth() is False:
            raise InvalidInput(f"a probability of {name} is {probability}; give one between 0 and 1")
        if probability != 0:
            merged[value] = merged.get(value, 0) + probability
    atoms = sorted(
        merged.items(), key=lambda atom: (not atom[0].is_number, atom[0] if atom[0].is_number else str(atom))
    )
    return atoms[0][0] if len(atoms) == 1 else Distribution(tuple(atoms))


def _named(family: str, arguments: list[sp.Expr], name: str) -> Value:
    count = _FINITE_FAMILIES.get(family) or FAMILIES[family].__code__.co_argcount
    if len(arguments) != count:
        raise InvalidInput(f"{name}: {family} takes {count} parameter(s), not {len(arguments)}")
    if family in _FINITE_FAMILIES:
        n, p = whole(arguments[0], f"n of {name}", 1) if count == 2 else 1, arguments[-1]
        if n > 1000:
            raise InvalidInput(f"{name}: Binomial with n = {n}; the limit is 1000")
        return _binomial(n, p, name)
    distribution = Distribution(family=family, arguments=tuple(arguments))
    if any(argument.is_number and abs(argument) > 1000 for argument in arguments) and family in ("Zeta", "Gamma"):
        raise InvalidInput(f"{name} = {distribution}: give parameters of at most 1000")
    names = sp.symbols(FAMILIES[family].__code__.co_varnames[:count])
    for condition in FAMILIES[family](*names).conditions:
        if condition.at(dict(zip(names, arguments, strict=True))).truth() is False:
            raise InvalidInput(f"{name} = {distribution}: {family}({', '.join(map(str, names))}) needs {condition}")
    if family == "Geometric" and arguments == [1]:  # The first trial succeeds, so it has only one value.
        return _ONE
    return distribution


def _binomial(n: int, p: sp.Expr, name: str) -> Value:
    if any(Condition(side, ">=").truth() is False for side in (p, 1 - p)):
        raise InvalidInput(f"a probability of {name} is {brief(p)}; give one between 0 and 1")
    if p in (0, 1):
        return n * p
    if n * max(map(int.bit_length, (r.q for r in p.atoms(sp.Rational))), default=0) > _BINOMIAL_BITS:
        raise InvalidInput(f"{name}: the probabilities of Binomial({n}, {brief(p)}) have too many digits; round p")
    table = tuple((sp.Integer(j), math.comb(n, j) * p**j * (1 - p) ** (n - j)) for j in range(n + 1))
    return Distribution(table, binomial=(sp.Integer(n), p))


def _from_random_variable(variable: sp.Expr, name: str) -> Value:
    source = getattr(getattr(variable, "pspace", None), "distribution", None)
    if source is None:
        raise InvalidInput(f"{name} = {brief(variable)}: give one random variable, not an expression in one")
    family = type(source).__name__.removesuffix("Distribution")
    if family == "Binomial" and source.args[2:] == (1, 0):
        return _named(family, [number(argument, name) for argument in source.args[:2]], name)
    if hasattr(type(source), "dict"):
        if source.is_symbolic:
            raise InvalidInput(f"{name} = {brief(variable)}: the number of its values is a symbol; give it as a number")
        if family in _COUNTED and source.args[_COUNTED[family]] > MAX_ATOMS:
            raise InvalidInput(f"{name} = {brief(variable)} has more than {MAX_ATOMS} values, which is the limit")
        return value_or_distribution(dict(source.dict), name)
    if family not in FAMILIES:
        raise InvalidInput(f"{name}: the {family} distribution is not available. {suggestion(family, FAMILIES)}")
    return _named(family, [number(argument, name) for argument in source.args], name)


def replaced(value: Value, point: Point, name: str) -> Value:
    """Substitute for parameters. A distribution can replace only a parameter that stands alone."""
    if isinstance(value, sp.Expr) and value in point:
        return point[value]
    for symbol in value.free_symbols & set(point):
        if isinstance(point[symbol], Distribution):
            raise InvalidInput(f"{symbol} = {point[symbol]}: it is part of {name} = {value}, so give it a number")
    point = {symbol: given for symbol, given in point.items() if symbol in value.free_symbols}
    if isinstance(value, sp.Expr):
        return number(substitute(value, point), f"{name} = {value}")
    if not point:
        return value
    if arguments := value.arguments or value.binomial:
        return _named(value.family or "Binomial", [replaced(argument, point, name) for argument in arguments], name)
    return _table([(replaced(v, point, name), replaced(p, point, name)) for v, p in value.atoms], name)


def atoms(value: Value) -> Atoms:
    """Return the (value, probability) pairs of a constant or of a finite distribution."""
    if not isinstance(value, Distribution):
        return ((value, sp.S.One),)
    if value.family:
        raise Unsupported(f"{value} has infinitely many values, and this needs a finite distribution")
    return value.atoms


def lowest(value: Value) -> list[sp.Expr]:
    """Return the values of a table, or the lower end of a named family."""
    return [value.shape.low] if isinstance(value, Distribution) and value.family else [v for v, _ in atoms(value)]


def moment(value: Value, order: int) -> sp.Expr:
    """Return a moment of whole order. The caller checks that it is below `exponent - 1`."""
    if isinstance(value, Distribution) and value.binomial:
        n, p = value.binomial
        return sp.Add(*(stirling(order, j) * sp.ff(n, j) * p**j for j in range(order + 1)))
    if not (isinstance(value, Distribution) and value.family):
        return sp.Add(*(p * v**order for v, p in atoms(value)))
    shape = value.shape
    if shape.moment:
        return shape.moment(sp.Integer(order))
    transform: sp.Expr = shape.transform
    for _ in range(order):
        transform = sp.factor(Z * transform.diff(Z))
    return sp.factor(transform.xreplace({Z: 1}))


def mean(value: Value) -> sp.Expr:
    """Return the mean of a value that has all its moments."""
    if isinstance(value, Distribution) and value.family and value.shape.exponent != sp.oo:
        raise Unsupported(f"{value} has a heavy tail, which can override the tail that growth makes; sample it instead")
    return moment(value, 1)
