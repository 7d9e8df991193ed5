"""The interface of a theory. Each part is derived when first asked for, and can be out of reach on its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any, Self, TypeVar

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import constant, presentable
from analytic.exact.region import Region
from analytic.language.numbers import number, whole
from analytic.language.quantities import quantities, quantity_named
from analytic.language.spelling import key
from analytic.laws.law import SECONDS, Law, interior, variable
from analytic.models.model import Model, origin_of
from analytic.models.typeset import display, latex
from analytic.results import Reach, Step, Steps
from analytic.worked.derivation import derivation_of
from analytic.worked.passages import Derivation

T = TypeVar("T")
TOTALS = {"N": "vertices", "L": "edges", "W": "total_weight"}
_NO_GENERATIONS = "this is derived only for a Pseudofractal"


class Theory(ABC):
    """Everything that follows from a model. A part that is out of reach raises `Unsupported`, with the reason."""

    def __init__(self, model: Model) -> None:
        self.model: Any = model
        self._region = interior(model)
        self._known: dict[object, Any] = {}

    def _once(self, method: Callable[..., T], *arguments: object) -> T:
        name = (method.__name__, *arguments)
        if name not in self._known:
            with budget(SECONDS, f"deriving the {' '.join(map(str, name[::-1])).replace('_', ' ')}".replace("  ", " ")):
                self._known[name] = method(*arguments)
        return self._known[name]

    def within(self, region: Region) -> Self:
        """Return the theory for a part of the model's interior, on which more may be decided."""
        narrowed = copy(self)
        narrowed._region, narrowed._known = region, {}
        return narrowed

    @property
    def gamma_w(self) -> sp.Expr:
        """The exponent of the weight law; oo for a tail lighter than any power."""
        return presentable(self._once(self._exponent, "weight"))

    @property
    def gamma_s(self) -> sp.Expr:
        """The exponent of the strength law."""
        return presentable(self._once(self._exponent, "strength"))

    @property
    def gamma_k(self) -> sp.Expr:
        """The exponent of the degree law."""
        return presentable(self._once(self._exponent, "degree"))

    @property
    def weight(self) -> Law:
        """The limiting law Q(w) of the weight of an edge."""
        return self._once(self._law, "weight")

    @property
    def strength(self) -> Law:
        """The limiting law R(s) of the strength of a vertex."""
        return self._once(self._law, "strength")

    @property
    def degree(self) -> Law:
        """The limiting law P(k) of the degree of a vertex."""
        return self._once(self._law, "degree")

    @property
    def gamma_in(self) -> sp.Expr:
        """The exponent of the in-degree law of a directed rule."""
        return presentable(self.exponent("in_degree"))

    @property
    def gamma_out(self) -> sp.Expr:
        """The exponent of the out-degree law of a directed rule."""
        return presentable(self.exponent("out_degree"))

    @property
    def in_degree(self) -> Law:
        """The limiting law of the number of arcs into a vertex."""
        return self.law("in_degree")

    @property
    def out_degree(self) -> Law:
        """The limiting law of the number of arcs out of a vertex."""
        return self.law("out_degree")

    @property
    def in_strength(self) -> Law:
        """The limiting law of the weight of the arcs into a vertex."""
        return self.law("in_strength")

    @property
    def out_strength(self) -> Law:
        """The limiting law of the weight of the arcs out of a vertex."""
        return self.law("out_strength")

    @property
    def phase(self) -> str:
        """One of "stationary", "condensed" and "gelated"."""
        return self._once(self._phase)

    @property
    def condensation(self) -> Any:
        """The condition on the parameters under which the phase is "condensed"; true or false if it needs none."""
        return self._once(self._condensation)

    @property
    def growth_rate(self) -> sp.Expr:
        """The λ at which a `Growth` grows if each edge is chosen at the rate of its fitness times its preference."""
        return presentable(self._once(self._growth_rate))

    def tail(self, quantity: str) -> sp.Expr:
        """Return the form of a law at large values, up to a constant, with any logarithm or stretched exponential."""
        named = quantity_named(quantity, self.model.directed)
        return self._once(self._tail, named.name, variable(named.symbol, self.model))

    @property
    def mean_clustering(self) -> sp.Expr:
        """The limit of the mean local clustering coefficient, with 0 for a vertex of degree below 2."""
        return constant(self._once(self._mean_clustering))

    def clustering(self, k: object) -> sp.Expr:
        """Return C(k), the limiting mean clustering of the vertices of degree `k`, which may be a symbol."""
        return self._once(self._clustering, self._value(k, "k"))

    @property
    def transitivity(self) -> sp.Expr:
        """The limiting density of triangles: three times their number, over that of the paths of two edges."""
        return self._once(self._transitivity)

    def hub_ratio(self, a: str, b: str) -> sp.Expr:
        """Return the limit of the mean of the quantity `a` over that of `b`, on one vertex as it ages (Eq. 16)."""
        if any(quantity_named(name, self.model.directed).of_edges for name in (a, b)):
            raise InvalidInput(f"a, b = {a!r}, {b!r}: give two quantities of a vertex, as 'strength' and 'degree'")
        return self._once(self._hub_ratio, a, b)

    def covariance(self, quantity: str, x: object, y: object, size: object = None) -> sp.Expr:
        """Return the covariance of the numbers of edges or vertices with the values `x` and `y`, after `size` steps.

        Without `size`, return the limit of that covariance over the number of steps. `size` may be a symbol.

        Examples
        --------
        >>> from analytic import Growth, Move, derive
        >>> derive(Growth(Move("u-x v-x", reinforce=1))).covariance("weight", 1, 1)
        3/20
        """
        values = self._named(quantity), self._value(x, "x"), self._value(y, "y")
        return self._once(self._covariance, *values, None if size is None else self._size(size, "size"))

    def exact(self, name: str) -> Any:
        """Return a member such as "mean_clustering" or "gamma_k" for a proof: not rounded, and not wrapped for show."""
        if exponent := next((own for own in quantities(self.model.directed) if own.exponent == name), None):
            return self.exponent(exponent.name)
        return (
            self._once(getattr(self, f"_{name}")) if name in ("mean_clustering", "growth_rate") else getattr(self, name)
        )

    def master_equation(self, quantity: str) -> sp.Eq:
        """Return the evolution of the mean counts of a quantity, such as "weight", "strength" or "degree"."""
        return self._once(self._master_equation, self._named(quantity))

    def expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        """Return {value: exact mean count} after `size` steps or generations."""
        with budget(2 * SECONDS, f"the exact counts at size {size}"):
            return self._expected_counts(self._named(quantity), whole(size, "size"))

    def vertices(self, n: object) -> sp.Expr:
        """Return the number of vertices at size `n`, which may be a symbol; the mean, where it is random."""
        return self._total("vertices", self._size(n))

    def edges(self, n: object) -> sp.Expr:
        """Return the number of edges at size `n`; the mean, where it is random."""
        return self._total("edges", self._size(n))

    def total_weight(self, n: object) -> sp.Expr:
        """Return the total weight at size `n`; the mean, where it is random."""
        return self._total("total_weight", self._size(n))

    def derivation(self, quantity: str | None = None) -> Derivation:
        """Return the way from the rule to the law of a quantity, or to all laws, in sentences and formulas.

        It prints as text, is typeset in Jupyter, and `to_latex()` gives a section for a paper.
        """
        return derivation_of(self, quantity)

    def steps(self) -> list[Step]:
        """Return the results line by line, with the reason in place of each part that is out of reach."""
        lines = Steps()
        for title, part in self._parts():
            try:
                result = part()
                lines += [Step(title, content) for content in (result if isinstance(result, list) else [result])]
            except Unsupported as reason:
                lines.append(Step(title, str(reason), derived=False))
        return lines

    def _parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        n = variable("n", self.model)

        def equation(left: sp.Expr, name: str, *arguments: sp.Expr) -> sp.Eq:
            value = getattr(self, name)
            return sp.Eq(left, value(*arguments) if arguments else value, evaluate=False)

        def exponent(name: str) -> sp.Eq:
            return sp.Eq(sp.Symbol(name), presentable(self.exact(name)), evaluate=False)

        names = [quantity.name for quantity in quantities(self.model.directed)]
        yield "phase", lambda: self.phase
        for letter, name in TOTALS.items():
            yield name.replace("_", " "), partial(equation, sp.Function(letter)(n), name, n)
        yield from self._own_parts()
        for quantity in quantities(self.model.directed):
            yield from self._parts_of(quantity.name)
            yield f"{quantity.words} law", partial(lambda name: self.law(name).outline(), quantity.name)
            yield f"{quantity.words} exponent", partial(exponent, quantity.exponent)
        yield "mean clustering", partial(equation, sp.Symbol("C"), "mean_clustering")
        yield "caveat", lambda: list(dict.fromkeys(filter(None, map(self.caveat, names))))
        yield "note", lambda: list(filter(None, map(self.equation_caveat, names)))[:1]

    def _own_parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        return iter(())

    def _parts_of(self, quantity: str) -> Iterator[tuple[str, Callable[[], Any]]]:
        yield f"{quantity_named(quantity, directed=True).words} equation", partial(self.master_equation, quantity)

    @staticmethod
    def _size(n: object, name: str = "n") -> sp.Expr:
        size = number(n, name)
        return size if size.free_symbols else sp.Integer(whole(size, name))

    def _value(self, x: object, name: str) -> sp.Expr:
        """Read a value. In text, the name of a parameter stands for that parameter."""
        value = number(x, name)
        given = {key(symbol.name): own for symbol, own in origin_of(self.model).values if isinstance(own, sp.Expr)}
        given |= {key(symbol.name): symbol for symbol in self.model.parameters}
        return sp.expand(
            value.xreplace({s: given.get(key(s.name), s) for s in value.free_symbols if isinstance(x, str)})
        )

    def caveat(self, quantity: str) -> str:
        """Return why results about `quantity` rest on a mean-field argument, or nothing if they do not."""
        return ""

    def equation_caveat(self, quantity: str) -> str:
        """Return why the master equation is not exact at finite time, or nothing if it is."""
        return ""

    def exponent(self, quantity: str) -> sp.Expr:
        """Return the exponent of a law, exactly."""
        return self._once(self._exponent, self._named(quantity))

    def law(self, quantity: str) -> Law:
        """Return the limiting law of a quantity."""
        return self._once(self._law, self._named(quantity))

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        """Return the steps from the rule to one result, for the proof of a statement that uses it.

        Each check is left unsimplified, so that a fault in the code that derived the result makes it fail.

        ================================================  ===================  ===================================
        `part`                                            `subject`            what is checked
        ================================================  ===================  ===================================
        "exponent"                                        a quantity           the indicial equation
        "law"                                             a quantity           the recurrence, and its boundary
        "equation", "reach"                               a quantity           nothing: they are read off the rule
        "covariance"                                      a quantity           the Lyapunov equation of the limit
        "finite_covariance"                               a quantity           nothing: a recurrence is run
        "total"                                           a value of `TOTALS`  the start, and the step
        "hub_ratio"                                       "strength degree"    the ratio of the mean gains
        another member, as "mean_clustering" or "phase"   none                 what it rests on
        ================================================  ===================  ===================================
        """
        return []

    def leading_equation(self, quantity: str) -> sp.Eq:
        """Return the master equation of the added items, with every total at its leading order in t."""
        raise Unsupported("this model has no master equation in continuous counts")

    def _named(self, quantity: object) -> str:
        return quantity_named(quantity, self.model.directed).name

    def total_varies(self, name: str) -> bool:
        """Say whether a total is random, so that only its mean is derived."""
        return False

    def rises(self, name: str) -> list[sp.Expr]:
        """Return what each move that can be made adds to a total, if nothing else about it is random."""
        raise Unsupported("only the mean of this total is derived")

    def _phase(self) -> str:
        return "stationary"

    def _condensation(self) -> Any:
        return sp.true if self.phase == "condensed" else sp.false

    def _growth_rate(self) -> sp.Expr:
        raise Unsupported("only a Growth has a growth rate")

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        raise Unsupported("only the exponent of this tail is derived")

    def _clustering(self, k: sp.Expr) -> sp.Expr:
        raise Unsupported("the clustering by degree is not derived for this model")

    def _transitivity(self) -> sp.Expr:
        raise Unsupported("the transitivity is not derived for this model")

    def _hub_ratio(self, a: str, b: str) -> sp.Expr:
        raise Unsupported("the means of one vertex are followed only under linear growth")

    def _covariance(self, quantity: str, x: sp.Expr, y: sp.Expr, size: sp.Expr | None) -> sp.Expr:
        raise Unsupported("covariances are derived only for a Growth whose preferences are straight lines")

    def diameter(self, n: object) -> sp.Expr:
        """Return the largest distance, counted in edges, in generation `n`."""
        raise Unsupported(_NO_GENERATIONS)

    @property
    def dimension(self) -> sp.Expr:
        """The limit of ln N over the logarithm of the diameter."""
        raise Unsupported(_NO_GENERATIONS)

    def by_age(self, quantity: str, m: object) -> sp.Expr:
        """Return the value on the items that were added m generations ago."""
        raise Unsupported(_NO_GENERATIONS)

    def next_generation(self, quantity: str) -> sp.Expr:
        """Return what a generation makes of an item's value."""
        raise Unsupported(_NO_GENERATIONS)

    def count(self, quantity: str, x: object, n: object, region: Region | None = None) -> sp.Expr:
        """Return the number of edges or vertices with the value `x` in generation `n`."""
        raise Unsupported(_NO_GENERATIONS)

    def generating_function(self, quantity: str = "strength") -> sp.Expr:
        """Return E[z^X] in closed form."""
        raise Unsupported("generating functions are derived only for a Configuration")

    def reach(self, of_edges: bool) -> list[Reach]:
        """Return families of values that cover every edge, or every vertex, at every time."""
        raise Unsupported("statements about every vertex or edge need a model that grows")

    @abstractmethod
    def _exponent(self, quantity: str) -> sp.Expr: ...

    @abstractmethod
    def _law(self, quantity: str) -> Law: ...

    @abstractmethod
    def _mean_clustering(self) -> sp.Expr: ...

    @abstractmethod
    def _master_equation(self, quantity: str) -> sp.Eq: ...

    @abstractmethod
    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]: ...

    @abstractmethod
    def _total(self, name: str, n: sp.Expr) -> sp.Expr: ...

    def _headlines(self) -> list[Step]:
        return [step for step in self.steps() if step.title.endswith(("phase", "law", "exponent", "caveat"))]

    def __repr__(self) -> str:
        return f"derive({self.model!r})"

    def __str__(self) -> str:
        return "\n".join(map(repr, self._headlines()))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_latex_(self) -> str:
        return display((step.title, latex(step.content)) for step in self._headlines())
