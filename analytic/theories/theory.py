"""The theory of a model as users get it.

Their input is checked, and the values of its `Solution` are made presentable.
"""

from typing import TYPE_CHECKING, Any

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Threshold, Unsupported
from analytic.exact.balls import constant, presentable
from analytic.exact.region import Condition, Region
from analytic.language.numbers import number, whole
from analytic.language.quantities import quantities, quantity_named
from analytic.laws.interface import Law
from analytic.laws.law import MAX_ORDER, SECONDS, variable
from analytic.measures.table import ANY_DEGREES, measure_named
from analytic.models.configuration import Configuration
from analytic.models.model import Model, require_model
from analytic.models.typeset import display, latex
from analytic.reference.means import exact_means
from analytic.results import Line, Lines
from analytic.theories.choice import solution_of
from analytic.theories.continuum import Continuum, beside_the_exact_law
from analytic.theories.inputs import value_in
from analytic.trusted.prover import positive
from analytic.worked.derivation import derivation_of
from analytic.worked.passages import Derivation

if TYPE_CHECKING:
    from analytic.theories.equilibrium.floats import Probabilities


def derive(model: Model) -> "Theory":
    """Return the theory of a model: master equations, laws, exponents and phase.

    Examples
    --------
    >>> from analytic import Growth, Move
    >>> theory = derive(Growth(Move("u-x v-x", reinforce=1)))
    >>> theory.gamma_w, theory.weight.pmf(1), theory.degree.moment(2)
    (4, 3/4, oo)
    """
    return Theory(require_model(model))


class Theory:
    """Everything that follows from a model.

    Each part is derived when first asked for. One that is out of reach raises `Unsupported`, with the reason.
    """

    def __init__(self, model: Model) -> None:
        self.model: Any = model
        self._solution = solution_of(model).where_it_grows()

    def exponent(self, quantity: str) -> sp.Expr:
        """Return the exponent of a law, exactly."""
        name = self._named(quantity)
        try:
            return self._solution.exponent(name).value
        except Threshold as threshold:
            return self._exponent_on_each_side(name, threshold)

    def _exponent_on_each_side(self, quantity: str, threshold: Threshold) -> sp.Expr:
        """Return a formula for each side of a threshold, if both sides have one."""
        solution, cases = self._solution, []
        for side in (threshold.expression, -threshold.expression):
            try:
                there = solution.within(solution.region.where(Condition(side, ">")))
                cases.append((there.exponent(quantity).value, positive(side, solution.region)))
            except Unsupported:
                raise threshold from None
        return sp.Piecewise(*cases)

    def law(self, quantity: str) -> Law:
        """Return the limiting law of a quantity."""
        return self._solution.law(self._named(quantity)).value

    @property
    def gamma_w(self) -> sp.Expr:
        """The exponent of the weight law; oo for a tail lighter than any power."""
        return presentable(self.exponent("weight"))

    @property
    def gamma_s(self) -> sp.Expr:
        """The exponent of the strength law."""
        return presentable(self.exponent("strength"))

    @property
    def gamma_k(self) -> sp.Expr:
        """The exponent of the degree law."""
        return presentable(self.exponent("degree"))

    @property
    def gamma_in(self) -> sp.Expr:
        """The exponent of the in-degree law of a directed rule."""
        return presentable(self.exponent("in_degree"))

    @property
    def gamma_out(self) -> sp.Expr:
        """The exponent of the out-degree law of a directed rule."""
        return presentable(self.exponent("out_degree"))

    @property
    def weight(self) -> Law:
        """The limiting law Q(w) of the weight of an edge."""
        return self.law("weight")

    @property
    def strength(self) -> Law:
        """The limiting law R(s) of the strength of a vertex."""
        return self.law("strength")

    @property
    def degree(self) -> Law:
        """The limiting law P(k) of the degree of a vertex."""
        return self.law("degree")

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
        return self._solution.phase().value

    @property
    def condensation(self) -> Any:
        """The condition on the parameters under which the phase is "condensed"; true or false if it needs none."""
        return self._solution.condensation().value

    @property
    def growth_rate(self) -> sp.Expr:
        """The λ at which a `Growth` grows if each edge is chosen at the rate of its fitness times its preference."""
        return presentable(self._solution.growth_rate().value)

    def tail(self, quantity: str) -> sp.Expr:
        """Return the form of a law at large values, up to a constant, with any logarithm or stretched exponential."""
        named = quantity_named(quantity, self.model.directed)
        return self._solution.tail(named.name, variable(named.symbol, self.model))

    def caveat(self, quantity: str) -> str:
        """Return why results about `quantity` rest on a mean-field argument, or nothing if they do not."""
        return self._solution.caveat(self._named(quantity))

    @property
    def mean_clustering(self) -> sp.Expr:
        """The limit of the mean local clustering coefficient, with 0 for a vertex of degree below 2."""
        return constant(self._solution.mean_clustering().value)

    def clustering(self, k: object) -> sp.Expr:
        """Return C(k), the limiting mean clustering of the vertices of degree `k`, which may be a symbol."""
        return self._solution.clustering(self._value(k, "k")).value

    @property
    def transitivity(self) -> sp.Expr:
        """The limiting density of triangles: three times their number, over that of the paths of two edges."""
        return self._solution.transitivity().value

    def measure(self, name: str, *arguments: object) -> sp.Expr:
        """Return the mean of a measure that `Network.measure` takes: its limit, or with a last argument at that size.

        A degree may be a symbol; the formula then holds at the degrees that occur. "pairs" is for each step in the
        limit, and a mean number of edges at a size. Sizes must be small enough to enumerate or to build.

        Examples
        --------
        >>> from analytic import Growth, Move, derive
        >>> theory = derive(Growth(Move("u-x v-x", reinforce=1)))
        >>> theory.measure("Y", "k"), theory.measure("pairs", 2, 3), theory.measure("k_nn", 2, 3)
        (harmonic(k - 1)/(2*(k - 1)), 3/20, 163/38)
        """
        letters = measure_named(name).letters
        if len(arguments) - len(letters) not in (0, 1):
            wanted = ", ".join([repr(name), *letters])
            raise InvalidInput(f"write measure({wanted}) for the limit, or measure({wanted}, size)")
        degrees = tuple(self._value(x, letter) for x, letter in zip(arguments, letters, strict=False))
        for degree, letter in zip(degrees, letters, strict=True):
            if degree.is_number:
                whole(degree, letter)
        if len(arguments) > len(letters):
            return self._measure_at_size(name, degrees, _size(arguments[-1], "size"))
        if all(degree.is_number for degree in degrees):
            return presentable(self._solution.measure(name, degrees).value)
        formula = self._solution.measure(name, ANY_DEGREES[: len(degrees)]).value
        if any(degree.is_number and self.degree.pmf(degree) == 0 for degree in degrees):
            return sp.S.Zero  # Only "pairs" has a number beside a symbol.
        return formula.xreplace(dict(zip(ANY_DEGREES, degrees, strict=False)))

    def _measure_at_size(self, name: str, degrees: tuple[sp.Expr, ...], size: sp.Expr) -> sp.Expr:
        if not size.is_number:
            raise Unsupported(
                f"{name} has no formula in the size; give a number, or hold a formula against it by check"
            )

        def mean(at: tuple[Any, ...]) -> sp.Expr:
            return self._solution.measure_at_size(name, at, int(size)).value

        if all(degree.is_number for degree in degrees):
            return mean(degrees)
        with budget(SECONDS, f"the exact means at size {size}"):
            cases = [(mean(at), sp.And(*map(sp.Eq, degrees, at))) for at in exact_means(self.model, name, int(size))]
        return sp.Piecewise(*cases, (0, True)) if name == "pairs" else sp.Piecewise(*cases)

    def hub_ratio(self, a: str, b: str) -> sp.Expr:
        """Return the limit of the mean of the quantity `a` over that of `b`, on one vertex as it ages (Eq. 16)."""
        if any(quantity_named(name, self.model.directed).of_edges for name in (a, b)):
            raise InvalidInput(f"a, b = {a!r}, {b!r}: give two quantities of a vertex, as 'strength' and 'degree'")
        return self._solution.hub_ratio(a, b).value

    def mean_at(self, quantity: str, born: object, size: object) -> sp.Expr:
        """Return the exact mean of a quantity after `size` steps, on an edge or vertex that the step `born` added.

        Both may be symbols. If a step adds several, this is the mean over them.

        Examples
        --------
        >>> from analytic import Growth, Move, derive
        >>> derive(Growth(Move("u-x v-x", reinforce=1))).mean_at("degree", 1, 3)
        71/27
        """
        first, last = _size(born, "born", least=1), _size(size, "size")
        if (last - first).is_negative:
            raise InvalidInput(f"size = {last}: it is before born = {first}")
        return self._solution.mean_at(self._named(quantity), first, last).value.at(last)

    def growth_exponent(self, quantity: str) -> sp.Expr:
        """Return the β with which that mean grows like (t/born)^β; 0 if it grows more slowly than any power.

        With fitness, it is that of the fittest. In a pseudofractal, t stands for the number of edges or vertices.
        """
        return presentable(self._solution.growth_exponent(self._named(quantity)).value)

    def moment(self, quantity: str, order: int, size: object) -> sp.Expr:
        """Return the exact mean of the sum of x^order over all edges or vertices. `size` may be a symbol."""
        if (power := whole(order, "order")) > MAX_ORDER:
            raise InvalidInput(f"order = {power}: the limit is {MAX_ORDER}")
        n = _size(size, "size")
        return self._solution.moment(self._named(quantity), power, n).value.at(n)

    @property
    def continuum(self) -> Continuum:
        """The continuum theory, which is the textbook approximation, with `mean_at`, `density` and `cutoff`."""
        return Continuum(self._solution)

    def covariance(self, quantity: str, x: object, y: object, size: object = None) -> sp.Expr:
        """Return the covariance of the numbers of edges or vertices with the values `x` and `y`, after `size` steps.

        Without `size`, return the limit of that covariance over the number of steps. `size` may be a symbol.

        Examples
        --------
        >>> from analytic import Growth, Move, derive
        >>> derive(Growth(Move("u-x v-x", reinforce=1))).covariance("weight", 1, 1)
        3/20
        """
        name, first, second = self._named(quantity), self._value(x, "x"), self._value(y, "y")
        return self._solution.covariance(name, first, second, None if size is None else _size(size, "size")).value

    def master_equation(self, quantity: str) -> sp.Eq:
        """Return the evolution of the mean counts of a quantity, such as "weight", "strength" or "degree"."""
        return self._solution.master_equation(self._named(quantity)).value

    def leading_equation(self, quantity: str) -> sp.Eq:
        """Return the master equation of the added items, with every total at its leading order in t."""
        return self._solution.leading_equation(self._named(quantity)).value.in_time()

    def equation_caveat(self, quantity: str) -> str:
        """Return why the master equation is not exact at finite time, or nothing if it is."""
        return self._solution.equation_caveat(self._named(quantity))

    def expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        """Return {value: exact mean count} after `size` steps or generations."""
        return dict(self._solution.expected_counts(self._named(quantity), whole(size, "size")).value)

    def vertices(self, n: object) -> sp.Expr:
        """Return the number of vertices at size `n`, which may be a symbol; the mean, where it is random."""
        return self._total("vertices", _size(n))

    def edges(self, n: object) -> sp.Expr:
        """Return the number of edges at size `n`; the mean, where it is random."""
        return self._total("edges", _size(n))

    def total_weight(self, n: object) -> sp.Expr:
        """Return the total weight at size `n`; the mean, where it is random."""
        return self._total("total_weight", _size(n))

    def diameter(self, n: object) -> sp.Expr:
        """Return the largest distance, counted in edges, in generation `n` of a pseudofractal; `n` may be a symbol."""
        return self._solution.diameter(_size(n)).value

    @property
    def dimension(self) -> sp.Expr:
        """The limit of ln N over the logarithm of the diameter: finite for a fractal, and oo for a small world."""
        return self._solution.dimension().value

    def by_age(self, quantity: str, m: object) -> sp.Expr:
        """Return the value on the items that were added m generations ago. As in Eq. 27, m = 1 is the newest."""
        return self._solution.by_age(self._named(quantity)).value.at(_size(m, "m", least=1) - 1)

    def next_generation(self, quantity: str) -> sp.Expr:
        """Return what a generation makes of an item's value, in the symbols w, or s and k (Eq. 23)."""
        return self._solution.next_generation(self._named(quantity)).value

    def count(self, quantity: str, x: object, n: object, region: Region | None = None) -> sp.Expr:
        """Return the number of edges or vertices with the value `x` in generation `n`. Both may have symbols.

        The result is right on all of `region`. By default the parameters are inside their range, and every other
        symbol is a whole number.
        """
        counted = self._solution.count(self._named(quantity)).value
        value, size = (e if isinstance(e, sp.Expr) else number(e, name) for e, name in ((x, "x"), (n, "n")))
        size = size if size.free_symbols else _size(size)
        if region is None:
            free = (value.free_symbols | size.free_symbols) - set(self.model.parameters)
            region = self._solution.region.where(Condition(size, ">="), integers=free)
        return counted(value, size, region)

    def generating_function(self, quantity: str = "strength") -> sp.Expr:
        """Return E[z^X] in the symbol z, for X the "strength", "degree" or "weight". It holds for 0 < z < 1."""
        return self._solution.generating_function(self._named(quantity)).value

    def strength_probabilities(self, count: int) -> "Probabilities":
        """Return the first `count` terms of the strength law of a `Configuration`, in floating point.

        Returns
        -------
        values : ndarray
            0, 1, 2, ..., or the multiples of 1/q if q is the common denominator of the weights.
        probabilities : ndarray
        error : float
            A bound on the absolute error of each probability. Smaller probabilities have no correct digit.
        """
        from analytic.theories.equilibrium.solution import strength_probabilities

        if not isinstance(self.model, Configuration):
            raise Unsupported("this is derived only for a Configuration; give an array to strength.pmf")
        return strength_probabilities(self._solution, count)

    def derivation(self, quantity: str | None = None, *, continuum: bool = False) -> Derivation:
        """Return the way from the rule to the law of a quantity, or to all laws, in sentences and formulas.

        It prints as text, is typeset in Jupyter, and `to_latex()` gives a section for a paper. With `continuum`, the
        textbook approximation follows, beside the exact result.
        """
        exact = derivation_of(self._solution, quantity)
        if not continuum:
            return exact
        names = [each.name for each in quantities(self.model.directed)] if quantity is None else [self._named(quantity)]
        approximate = (step for name in names for step in beside_the_exact_law(self._solution, name))
        return Derivation(exact.title, (*exact.steps, *approximate))

    def steps(self) -> list[Line]:
        """Return the results line by line, with the reason in place of each part that is out of reach."""
        lines = Lines()
        for title, derive_part in self._solution.outline():
            try:
                result = derive_part()
                lines += [Line(title, content) for content in (result if isinstance(result, list) else [result])]
            except Unsupported as reason:
                lines.append(Line(title, str(reason), derived=False))
        return lines

    def _total(self, name: str, size: sp.Expr) -> sp.Expr:
        return self._solution.total(name).value.at(size)

    def _named(self, quantity: object) -> str:
        return quantity_named(quantity, self.model.directed).name

    def _value(self, x: object, name: str) -> sp.Expr:
        return value_in(self.model, x, name)

    def _headlines(self) -> list[Line]:
        return [line for line in self.steps() if line.title.endswith(("phase", "law", "exponent", "caveat", "limits"))]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Theory) and self._solution is other._solution

    def __hash__(self) -> int:
        return hash(self._solution)

    def __reduce__(self) -> tuple[Any, ...]:
        """A solution holds closures, so a theory is pickled as the request that derives it."""
        return Theory, (self.model,)

    def __repr__(self) -> str:
        return f"derive({self.model!r})"

    def __str__(self) -> str:
        return "\n".join(map(repr, self._headlines()))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_latex_(self) -> str:
        return display((line.title, latex(line.content)) for line in self._headlines())


def _size(n: object, name: str = "n", least: int = 0) -> sp.Expr:
    size = number(n, name)
    return size if size.free_symbols else sp.Integer(whole(size, name, least))
