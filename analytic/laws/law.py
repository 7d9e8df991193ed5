"""What all laws do alike: they read users' input, and give exact values to theories, proofs and samplers."""

import itertools
import numbers
from abc import abstractmethod
from collections.abc import Iterator
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import Computed, constant, decimal, presentable
from analytic.exact.region import Condition, Point, Region
from analytic.language.numbers import number, whole
from analytic.language.quantities import QUANTITIES
from analytic.language.spelling import key
from analytic.laws.interface import Law
from analytic.models.configuration import DerivedLaw
from analytic.models.model import Model, model_at, origin_of, region_of, require_numeric
from analytic.models.typeset import display, latex
from analytic.trusted.prover import holds, positive

if TYPE_CHECKING:  # numpy is slow to import, so it waits for the first array.
    from analytic.laws.arrays import Floats, Kind, Points, Reader, Table

SECONDS = 30
MAX_LISTED = 1_000_000
MAX_ORDER = 100


class ExactLaw(Law, DerivedLaw):
    """The law of a `quantity` of a `model`.

    The methods of `Law` read and check their input. The others take exact sympy values. A subclass gives `mass`,
    `beyond`, `finite_moment`, `support` and `generators`.
    """

    def __init__(self, model: Model, quantity: str, exponent: sp.Expr) -> None:
        self.model, self.quantity, self.exact_exponent = model, quantity, exponent
        self.region = interior(model)
        self._readers: list[Reader] = []

    @property
    def exponent(self) -> sp.Expr:
        return presentable(self.exact_exponent)

    def pmf(self, x: object) -> Any:
        if _is_array(x):
            return self._at_many("pmf", x)
        value = self._value(x)
        with budget(SECONDS, f"the probability of {x}"):
            if value in (sp.oo, -sp.oo):
                return sp.S.Zero
            if value.is_Symbol and value not in self.model.parameters:
                return self.formula(value)
            return self._presented(self.mass(value, self.region))

    def ccdf(self, x: object) -> Any:
        if _is_array(x):
            return self._at_many("ccdf", x)
        value = self._value(x)
        if value in (sp.oo, -sp.oo):
            return sp.Integer(int(value == -sp.oo))
        with budget(SECONDS, f"the tail above {x}"):
            return self._presented(self.beyond(value, self.region))

    def cdf(self, x: object) -> Any:
        return self._at_many("cdf", x) if _is_array(x) else constant(1 - self.ccdf(x))

    def values(self, count: int) -> list[sp.Expr]:
        if (size := whole(count, "count")) > MAX_LISTED:
            raise InvalidInput(f"count = {size:,}: the limit is {MAX_LISTED:,}")
        with budget(SECONDS, f"listing {size:,} values"):
            if not self.model.parameters:
                return list(itertools.islice(self.support(), size))
            family, *others = self.families(index := sp.Dummy())
            if others:
                require_numeric(self.model, "the order of the values")
            return [family.xreplace({index: sp.Integer(j)}) for j in range(size if family.has(index) else min(size, 1))]

    def to_scipy(self) -> Any:
        from analytic.laws.frozen import frozen

        require_numeric(self.model, "a distribution of scipy.stats")
        if not all(x.is_Integer for x in self.generators()):
            raise Unsupported(
                f"the {QUANTITIES[self.quantity].words} law has values that are not whole, which scipy's discrete "
                "distributions cannot have; use pmf(values(count))"
            )
        largest = self.largest()
        return frozen(self, int(next(self.support())), int(largest) if largest.is_Integer else float(largest))

    def moment(self, order: object) -> sp.Expr:
        n = self._argument(order)
        with budget(SECONDS, f"the moment of order {order}"):
            if (finite := self.converges(n)) is sp.false:
                return sp.oo
            if not (n.is_Integer and 0 <= n <= MAX_ORDER):
                raise Unsupported(f"a finite moment is derived only for whole orders from 0 to {MAX_ORDER}, not {n}")
            value = self.finite_moment(int(n)) if n else sp.S.One
            return self._presented(value) if finite is sp.true else sp.Piecewise((value, finite), (sp.oo, True))

    def converges(self, order: sp.Expr) -> Any:
        """Return the condition on the parameters under which a moment is finite; true or false if it needs none."""
        if self._diverges(order):
            return sp.false
        margin = self.exact_exponent - 1 - order
        plain = margin == sp.oo or not margin.free_symbols or holds(margin, ">", self.region)
        return sp.true if plain else positive(margin, self.region)

    def _diverges(self, order: sp.Expr) -> bool:
        margin = self.exact_exponent - 1 - order
        if not margin.free_symbols and Condition(-margin, ">=").truth() is None:
            raise Unsupported("the order is too close to the one where moments start to diverge")
        return holds(-margin, ">=", self.region)

    def _at_many(self, kind: "Kind", x: object) -> "Floats":
        import numpy as np

        from analytic.laws import arrays

        given = arrays.read(x)
        require_numeric(self.model, "an array of probabilities")
        flat = given.x.ravel()
        infinite = np.flatnonzero(np.isinf(flat))
        with np.errstate(over="ignore"):
            found = self.on_points(
                kind, given._replace(x=np.where(np.isinf(flat), 0.0, flat) if len(infinite) else flat)
            )
        at_minus_infinity, at_infinity = {"pmf": (0, 0), "cdf": (0, 1), "ccdf": (1, 0)}[kind]
        found[infinite] = np.where(flat[infinite] > 0, at_infinity, at_minus_infinity)
        return found.clip(0, 1, out=found).reshape(given.x.shape)

    def _value(self, x: object) -> sp.Expr:
        """Read a value. A float that lies within rounding of the support stands for the value there."""
        value = self._argument(x)
        inexact = isinstance(x, numbers.Real | sp.Float) and not isinstance(x, numbers.Rational)
        if not inexact or not value.is_finite or self.model.parameters:
            return value
        from analytic.laws import arrays

        point = arrays.read([x])
        with budget(SECONDS, f"finding the value next to {x}"):
            nearest, gap = min(self.neighbours(value), key=lambda pair: abs(float(pair[0] - value)))
        return nearest if abs(float(nearest - value)) <= point.slack(float(gap))[0] else value

    def _argument(self, x: object) -> sp.Expr:
        if isinstance(x, float | sp.Expr) and x in (float("inf"), float("-inf")):
            return sp.oo if x > 0 else -sp.oo
        value = number(x, "x")
        if not isinstance(x, str):
            return value
        free = {key(symbol.name): symbol for symbol in self.model.parameters}
        given = {key(s.name): v for s, v in origin_of(self.model).values if isinstance(v, sp.Expr)}
        return value.xreplace({s: (given | free).get(key(s.name), s) for s in value.free_symbols})

    def _presented(self, value: sp.Expr) -> sp.Expr:
        return constant(value)

    @abstractmethod
    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        """Return a probability that is right at every point of `region`, which lies inside the model's range."""

    @abstractmethod
    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        """Return the probability of a value strictly above x, right at every point of `region` as `mass` is."""

    @abstractmethod
    def finite_moment(self, order: int) -> sp.Expr:
        """Return the formula for a moment of whole order, from 1 on, that holds wherever the moment is finite."""

    def at(self, point: Point) -> "ExactLaw":
        values = {symbol: value for symbol, value in point.items() if symbol in self.model.parameters}
        return law_of(model_at(self.model, values), self.quantity)

    @abstractmethod
    def support(self) -> Iterator[sp.Expr]:
        """Yield the values of a law without parameters, in increasing order."""

    def largest(self) -> sp.Expr:
        """Return the largest value of a law without parameters, or oo."""
        return sp.oo

    def neighbours(self, x: sp.Rational) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return (number, gap to the next) pairs that include the nearest value to x. They need not all be values."""
        try:
            generators = self.generators()
        except Unsupported:
            return [(x, sp.S.One)]
        if all(value.is_Rational for value in generators):
            scale = sp.ilcm(1, *(value.q for value in generators))
            return [(sp.floor(x * scale + sp.S.Half) / scale, sp.Rational(1, scale))]
        found: list[sp.Expr] = []
        for value in self.support():
            found = [*found[-1:], value]
            if value > x:
                break
        return [(value, found[-1] - found[0] or value) for value in found]

    def on_points(self, kind: "Kind", points: "Points") -> "Floats":
        """Return, for a law without parameters, the probability of each point, up to it or above it."""
        top = float(points.x.max(initial=0))
        with budget(SECONDS, f"the probabilities up to {top:g}"):
            return self.table(top).look_up(kind, points)

    def table(self, top: float) -> "Table":
        """Return the values up to the first above `top`, or further, with their probabilities."""
        from analytic.laws.arrays import Reader

        try:  # Taken out while it runs, so that an interrupted reading is not resumed, and no two threads share one.
            reader = self._readers.pop()
        except IndexError:
            reader = Reader(self.floats())
        table = reader.past(top)
        self._readers.append(reader)
        return table

    def families(self, index: sp.Symbol) -> list[sp.Expr]:
        """Return expressions that run through the support as `index` runs through 0, 1, 2, ..."""
        raise Unsupported(f"the {self.quantity} law has exact values but no closed form; ask for it at a number")

    @property
    def has_formula(self) -> bool:
        """Whether `mass` is in closed form along its `families`."""
        try:
            return bool(self.families(sp.Dummy()))
        except Unsupported:
            return False

    @property
    def has_one_amplitude(self) -> bool:
        """Whether the tail is known not to oscillate between the residue classes of its values."""
        return False

    def formula(self, x: sp.Symbol) -> sp.Expr:
        """Return the probability of x as a formula that holds on the support."""
        return self.families(x)[0]

    def first_values(self, count: int = 4) -> list[sp.Expr]:
        """Return some of the least values, to show. With free parameters they may be fewer, or none."""
        return [] if self.model.parameters else list(itertools.islice(self.support(), count))

    def floats(self) -> Iterator[tuple[float, float]]:
        """Yield (value, probability) in increasing order of value."""
        return ((float(x), float(self.mass(x, self.region))) for x in self.support())

    def quick_floats(self) -> Iterator[tuple[float, float]]:
        """Yield as `floats` does, but raise `Unsupported` sooner where further values cost ever more."""
        return self.floats()

    def summary(self) -> list[sp.Eq]:
        """Return the closed form, or else the first values."""
        names = QUANTITIES[self.quantity]
        function, x = sp.Function(names.law), variable(names.symbol, self.model)
        try:
            return [sp.Eq(function(x), self.formula(x), evaluate=False)]
        except Unsupported:
            if not (values := self.first_values(3)):
                raise
        return [sp.Eq(function(value), self.pmf(value), evaluate=False) for value in values]

    def outline(self) -> list[sp.Eq]:
        """Return what a reader is shown of the law."""
        return self.summary()

    def _identity(self) -> tuple[Model, str]:
        return self.model, self.quantity

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExactLaw) and self._identity() == other._identity()

    def __reduce__(self) -> tuple[Any, ...]:
        """A law holds closures, so it is pickled as the request that derives it."""
        return law_of, self._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"derive({self.model!r}).{self.quantity}"

    def _rows(self) -> list[tuple[str, object]]:
        try:
            values: list[Any] = self.outline()
        except Unsupported as reason:
            values = [str(reason)]
        return [*((f"{QUANTITIES[self.quantity].words} law", value) for value in values), ("exponent", self.exponent)]

    def _repr_latex_(self) -> str:
        return display((label, latex(value)) for label, value in self._rows())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text("\n".join(f"{label}: {as_text(value)}" for label, value in self._rows()))


def _is_array(x: object) -> bool:
    return isinstance(x, list | tuple | range) or (hasattr(x, "__array__") and hasattr(x, "__len__"))


@singledispatch
def theory_of(model: Any) -> Any:
    """Return a model's `Solution`.

    Theories are built on laws, so `analytic.theories.choice` registers the way to it.
    """
    raise TypeError(f"no theory is registered for {type(model).__name__}")


def law_of(model: Model, quantity: str) -> ExactLaw:
    """Return one of a model's laws."""
    return theory_of(model).law(quantity).value


def interior(model: Model) -> Region:
    """Return a model's range without the boundaries on which its rule changes kind."""
    region = region_of(model)
    smooth = [c for c in region.conditions if model._is_smooth_at(c)]
    return Region(tuple(c for c in region.conditions if c not in smooth), region.integers).interior.where(*smooth)


def variable(name: str, model: Model) -> sp.Symbol:
    """Return the symbol `name`, primed if the model has a parameter of that name."""
    is_taken = any(symbol.name == name for symbol in model.parameters)
    return sp.Symbol(f"{name}'" if is_taken else name)


def as_text(value: object) -> str:
    """Return a formula as one line of text."""
    if not isinstance(value, sp.Eq):
        return str(value)
    digits = decimal(value.rhs)
    exact = "" if digits is not None and value.rhs.has(Computed) else f" = {value.rhs}"
    return f"{value.lhs}{exact}" + ("" if digits is None else f" ~ {digits}")
