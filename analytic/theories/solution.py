"""What is derived from a model, as proofs read it: each value comes with its argument and its caveat.

There is one subclass for each kind of model. A part that a subclass does not give is `Unsupported`. Users get the same
values, without the arguments, from `theory.Theory`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial, wraps
from typing import Any, Self, TypeVar, cast

import sympy as sp

from analytic.axioms.inference import Inference, unchecked
from analytic.budget import budget
from analytic.errors import Unsupported
from analytic.exact.balls import constant, presentable
from analytic.exact.region import Region
from analytic.language.quantities import QUANTITIES, quantities
from analytic.laws.law import SECONDS, ExactLaw, interior, variable
from analytic.measures.table import MEASURES
from analytic.models.growth import Growth
from analytic.models.model import Model
from analytic.models.rate_equation import RateEquation
from analytic.results import ClosedForm, Reach
from analytic.theories import power_sums, transforms
from analytic.theories.by_enumeration import enumerated_counts, enumerated_mean, without_a_formula
from analytic.theories.measures import mean_at_size
from analytic.theories.trajectory import Trajectory, of_equation
from analytic.trusted.derived import Derived, Formula
from analytic.worked.passages import Passage

Method = TypeVar("Method", bound=Callable[..., Any])
Outline = Iterator[tuple[str, Callable[[], Any]]]  # The title of each line, and the way to derive it.

TOTALS = {"N": "vertices", "L": "edges", "W": "total_weight"}
_NO_GENERATIONS = "this is derived only for a Pseudofractal"


def once(method: Method) -> Method:
    """Make a method of a `Solution` derive its result only once for the same arguments, and within a time limit."""

    @wraps(method)
    def remembering(solution: "Solution", *arguments: Any) -> Any:
        key = (method, *arguments)
        if key not in solution.known:
            words = [*(x for x in arguments if isinstance(x, str)), method.__name__.strip("_")]
            with budget(SECONDS, f"deriving the {' '.join(words).replace('_', ' ')}"):
                solution.known[key] = method(solution, *arguments)
        return solution.known[key]

    return cast(Method, remembering)


def equation(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """Return an equation as it is written."""
    return sp.Eq(left, right, evaluate=False)


class Solution(ABC):
    """The results for a `model` whose parameters lie in `region`. A quantity is given by its name, such as "degree"."""

    def __init__(self, model: Model) -> None:
        self.model: Any = model
        self.region = interior(model)
        self.known: dict[object, Any] = {}

    def within(self, region: Region) -> Self:
        """Return the solution for a part of the model's interior, on which more may be decided."""
        narrowed = copy(self)
        narrowed.region, narrowed.known = region, {}
        return narrowed

    def where_it_grows(self) -> Self:
        """Return the solution on the part of `region` in which the network has a limit, as users are shown it."""
        return self

    # The limit of a large network.

    @abstractmethod
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        """Return the γ with which the share above x falls like x^(1 − γ); oo for a lighter tail."""

    @abstractmethod
    def law(self, quantity: str) -> Derived[ExactLaw]:
        """Return the limiting law."""

    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
        """Return the law, with an argument that reaches the value x if the law is found value by value."""
        return self.law(quantity)

    @once
    def law_moment(self, quantity: str, order: int) -> Derived[sp.Expr]:
        """Return the formula for a moment of the law, of an order of at least 1, that holds where it is finite."""
        law = self.law(quantity)

        def argue(value: sp.Expr) -> Iterator[Inference]:
            yield from law.steps()
            yield from self.argue_moment(quantity, order, value)

        return Derived(law.value.finite_moment(order), argue, law.caveat)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        """Yield the steps from the law to one of its moments."""
        moment = sp.Function("E")(sp.Symbol(QUANTITIES[quantity].symbol) ** order)
        yield unchecked(equation(moment, value), "The sum over the law, which the solver does not check.")

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        """Return the form of a law at large values, up to a constant. Only its exponent has an argument."""
        raise Unsupported("only the exponent of this tail is derived")

    def has_smooth_tail(self, quantity: str) -> bool:
        """Say whether a law that is not derived is known to follow its `tail` without gaps or oscillations."""
        return False

    @abstractmethod
    def phase(self) -> Derived[str]:
        """Return "stationary", "condensed" or "gelated"."""

    def condensation(self) -> Derived[Any]:
        """Return the condition on the parameters under which the phase is "condensed"."""
        phase = self.phase()
        return Derived(sp.sympify(phase.value == "condensed"), lambda _: phase.steps(), phase.caveat, phase.is_read_off)

    def growth_rate(self) -> Derived[sp.Expr]:
        """Return the rate λ at which the network grows in continuous time."""
        raise Unsupported("only a Growth has a growth rate")

    def mean_clustering(self) -> Derived[sp.Expr]:
        """Return the limit of the mean clustering."""
        raise Unsupported("the mean clustering is not derived for this model")

    def clustering(self, k: sp.Expr) -> Derived[sp.Expr]:
        """Return the limiting mean clustering of the vertices of degree k."""
        raise Unsupported("the clustering by degree is not derived for this model")

    def transitivity(self) -> Derived[sp.Expr]:
        """Return the limiting density of triangles."""
        raise Unsupported("the transitivity is not derived for this model")

    def measure(self, name: str, degrees: tuple[sp.Expr, ...]) -> Derived[sp.Expr]:
        """Return the limit of a measure. The degrees are all numbers, or `ANY_DEGREES`."""
        if name == "C":
            return self.clustering(*degrees)
        if name in ("mean_clustering", "transitivity"):
            return self.mean_clustering() if name == "mean_clustering" else self.transitivity()
        if name not in ("s", "Y", "C_w", "pairs"):
            example = ", ".join([*MEASURES[name].letters, "t"])
            raise Unsupported(f"{name}({example}) is known only at given sizes t, and often has no limit")
        if not all(degree.is_Symbol or (degree.is_Integer and degree >= 0) for degree in degrees):
            raise Unsupported(f"{name} has a value only at whole degrees")
        return self.limit_by_degree(name, degrees)

    def limit_by_degree(self, name: str, degrees: tuple[sp.Expr, ...]) -> Derived[sp.Expr]:
        """Return the limit of "s", "Y", "C_w" or "pairs"."""
        raise Unsupported(f"the limit of {name} is derived only for a Growth whose preferences are straight lines")

    def hub_ratio(self, a: str, b: str) -> Derived[sp.Expr]:
        """Return the limit of the mean of one quantity over that of another, on one vertex as it ages."""
        raise Unsupported("the means of one vertex are followed only under linear growth")

    @once
    def generating_function(self, quantity: str) -> Derived[sp.Expr]:
        """Return E[z^X], for 0 < z < 1."""
        return transforms.of_law(self.law(quantity), variable("z", self.model), self.region)

    def caveat(self, quantity: str) -> str:
        """Return why the limiting results about a quantity are mean-field, or nothing.

        They carry it as their caveat.
        """
        return ""

    def is_analytic(self) -> bool:
        """Say whether every limiting result is known to be analytic in the parameters throughout `region`."""
        return False

    # Equations.

    @abstractmethod
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        """Return the evolution of the mean counts. Its caveat says why it is not exact at finite time."""

    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        """Return the rate equation of the added items, with every total at its leading order in t."""
        raise Unsupported("this model has no master equation in continuous counts")

    def closed_form(self, quantity: str) -> ClosedForm | None:
        """Return the solution of the stationary recurrence as a derivation shows it, if it has one jump."""
        return None

    def working(self, quantity: str) -> list[Passage]:
        """Return the way to a law in sentences and formulas, if it does not follow that of a rising value."""
        return []

    def equations_for_rates(self, quantity: str) -> Iterator[list[Passage]]:
        """Yield the equation of each growth rate that bears on a quantity, in sentences and formulas."""
        return iter(())

    def rate(self, name: str) -> sp.Expr:
        """Return the mean growth of "vertices", "edges" or "total_weight" in a late step."""
        raise Unsupported("this model does not grow at a steady rate")

    # A finite size.

    @abstractmethod
    def total(self, name: str) -> Derived[Formula]:
        """Return the "vertices", "edges" or "total_weight" as a function of the size; the mean, where it is random."""

    def total_varies(self, name: str) -> bool:
        """Say whether a total may be random, so that only its mean is derived."""
        return True

    def rises(self, name: str) -> list[sp.Expr]:
        """Return what each move that can be made adds to a total, if nothing else about it is random."""
        raise Unsupported("only the mean of this total is derived")

    def least_total(self, name: str) -> sp.Expr:
        """Return a number that a total never falls below."""
        return sp.S.Zero

    @abstractmethod
    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        """Return {value: exact mean count} at a size."""

    @once
    def measure_at_size(self, name: str, degrees: tuple[sp.Expr, ...], size: int) -> Derived[sp.Expr]:
        """Return the exact mean of an entry of the table of measures, at degrees that are numbers."""
        return mean_at_size(self.model, self.region, self.total, name, degrees, size)

    def covariance(self, quantity: str, x: sp.Expr, y: sp.Expr, size: sp.Expr | None) -> Derived[sp.Expr]:
        """Return the covariance of two counts at a size; without one, its limit over the number of steps."""
        raise Unsupported("covariances are derived only for a Growth whose preferences are straight lines")

    def reach(self, of_edges: bool) -> Derived[list[Reach]]:
        """Return families of values that cover every edge, or every vertex, at every time."""
        raise Unsupported("statements about every vertex or edge need a model that grows")

    # The history of one edge or vertex, and sums over all of them.

    @once
    def mean_at(self, quantity: str, born: sp.Expr, size: sp.Expr) -> Derived[Formula]:
        """Return the mean on an item that the step `born` added, as a formula that holds at least at `size`."""
        if not isinstance(self.model, Growth):
            raise Unsupported("only in a network that grows has an edge or a vertex a history")
        if not (born.is_Integer and size.is_Integer):
            raise without_a_formula("no recurrence of that mean is known for this rule", born)
        return enumerated_mean(self.model, quantity, int(born), int(size))

    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        """Return the β with which that mean grows like (t/born)^β; 0 if it grows more slowly than any power."""
        beta = self.trajectory(quantity).exponent
        step = unchecked(f"β = {beta}", "The slope of the mean drift of one item.")
        return Derived(beta, lambda _: [*self.leading_equation(quantity).steps(), step])

    @once
    def moment(self, quantity: str, order: int, size: sp.Expr) -> Derived[Formula]:
        """Return the mean sum of x^order over all items, as a formula that holds at least at `size`."""
        measure = QUANTITIES[quantity]
        if order == 0:
            return self.total("edges" if measure.of_edges else "vertices")
        if order == 1 and self.model.makes_networks:
            summed = self.total("total_weight" if measure.weighted else "edges")
            return power_sums.multiple_of(summed, max(1, len(measure.ends)))
        return self._higher_moment(quantity, order, size)

    def _higher_moment(self, quantity: str, order: int, size: sp.Expr) -> Derived[Formula]:
        if not size.is_Integer:
            raise without_a_formula("no recurrence of the moments is known for this model")
        try:
            counts = self.expected_counts(quantity, int(size))
        except Unsupported:
            if not isinstance(self.model, Growth):
                raise
            counts = enumerated_counts(self.model, quantity, int(size))
        return power_sums.from_counts(counts, order, size, self.region)

    def trajectory(self, quantity: str) -> Trajectory:
        """Return the path of one item in the continuum theory. What rests on it is at most supported."""
        try:
            late = self.leading_equation(quantity).value
        except Unsupported as reason:
            raise Unsupported(f"the continuum theory needs a mean drift that closes, and {reason}") from None
        return of_equation(late, self.region)

    # Generations.

    def diameter(self, n: sp.Expr) -> Derived[sp.Expr]:
        """Return the largest distance in generation n."""
        raise Unsupported(_NO_GENERATIONS)

    def dimension(self) -> Derived[sp.Expr]:
        """Return the limit of ln N over the logarithm of the diameter."""
        raise Unsupported(_NO_GENERATIONS)

    def by_age(self, quantity: str) -> Derived[Formula]:
        """Return the value on the added items as a function of their age, which is 0 for the newest."""
        raise Unsupported(_NO_GENERATIONS)

    def next_generation(self, quantity: str) -> Derived[sp.Expr]:
        """Return what a generation makes of an item's value."""
        raise Unsupported(_NO_GENERATIONS)

    def count(self, quantity: str) -> Derived[Callable[[sp.Expr, sp.Expr, Region], sp.Expr]]:
        """Return the number of items with a value in a generation, as a function of both and of their region."""
        raise Unsupported(_NO_GENERATIONS)

    # What `Theory.steps` lists.

    def outline(self) -> Outline:
        """Yield the results that a reader is shown, in order."""
        n, measured = variable("n", self.model), quantities(self.model.directed)

        def total(letter: str, name: str) -> sp.Eq:
            return equation(sp.Function(letter)(n), self.total(name).value.at(n))

        def exponent(quantity: str) -> sp.Eq:
            return equation(sp.Symbol(QUANTITIES[quantity].exponent), presentable(self.exponent(quantity).value))

        yield "phase", lambda: self.phase().value
        for letter, name in TOTALS.items():
            yield name.replace("_", " "), partial(total, letter, name)
        yield from self.outline_of_rule()
        for quantity in measured:
            yield from self.outline_of(quantity.name)
            yield f"{quantity.words} law", partial(lambda name: self.law(name).value.outline(), quantity.name)
            yield f"{quantity.words} exponent", partial(exponent, quantity.name)
        yield "mean clustering", lambda: equation(sp.Symbol("C"), constant(self.mean_clustering().value))
        yield "caveat", lambda: list(dict.fromkeys(filter(None, (self.caveat(q.name) for q in measured))))
        yield "note", lambda: list(filter(None, (self.equation_caveat(q.name) for q in measured)))[:1]

    def outline_of_rule(self) -> Outline:
        """Yield the lines that only this kind of model has, and that come before those of any quantity."""
        return iter(())

    def outline_of(self, quantity: str) -> Outline:
        """Yield the lines that lead to the law of one quantity."""
        yield f"{QUANTITIES[quantity].words} equation", lambda: self.master_equation(quantity).value

    def equation_caveat(self, quantity: str) -> str:
        """Return why the master equation is not exact at finite time, or nothing. It carries that as its caveat."""
        return ""
