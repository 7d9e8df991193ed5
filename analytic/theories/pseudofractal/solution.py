"""Totals, spectra, laws, exponents, clustering and distances of a `Pseudofractal`."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

import sympy as sp

from analytic.axioms.inference import Inference, checked, product, unchecked
from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.region import Condition, Region
from analytic.laws.law import SECONDS, ExactLaw, variable
from analytic.laws.progressions import ProgressionLaw
from analytic.models.model import region_of
from analytic.models.pseudofractal import Pseudofractal, reads_weights
from analytic.results import Reach
from analytic.theories.consultation import consulting
from analytic.theories.exponents import argue_growth_exponent
from analytic.theories.pseudofractal import clustering, equations, forecasts
from analytic.theories.pseudofractal.arguments import LETTERS, Argument
from analytic.theories.pseudofractal.counting import count_of
from analytic.theories.pseudofractal.power_sums import PowerSums
from analytic.theories.pseudofractal.reading import TOTAL_OF, Reading
from analytic.theories.pseudofractal.recurrences import Course
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.theories.solution import Outline, Solution, once
from analytic.trusted.derived import Derived, Formula

T = TypeVar("T")


class PseudofractalSolution(Solution):
    """Items of one age and birth state are alike, and both their values and their numbers follow one recurrence."""

    model: Pseudofractal

    @once
    def _reading(self) -> Reading:
        return Reading(self.model)

    @once
    def _of(self, quantity: str) -> Spectrum:
        return Spectrum(self._reading(), quantity, self.region)

    @once
    def _triangles(self) -> list[clustering.Line]:
        return clustering.lines_of(self._of("degree"))

    @property
    def _argument(self) -> Argument:
        return Argument(self._reading(), self.region)

    @once
    def _consulted(self, subject: str) -> Inference:
        """Return the first step of an argument, for the "totals", the "triangles" or the counts of a quantity."""
        if subject == "totals":
            words, predictions = "totals", partial(forecasts.of_totals, self._reading())
        elif subject == "triangles":
            words, predictions = "triangles", partial(forecasts.of_triangles, self._of("degree"), self._triangles())
        else:
            words, predictions = f"{subject} counts", partial(forecasts.of_counts, self._of(subject))
        consult = consulting(self.model, self.region, f"the {words} of the first generations", predictions)
        return Inference("every copy of the move does the same to its cluster", "Read off the rule.", consult=consult)

    def _derived(self, value: T, subject: str, steps: Callable[[Any], Iterable[Inference]]) -> Derived[T]:
        return Derived(value, lambda found: dict.fromkeys([self._consulted(subject), *steps(found)]))

    @once
    def total(self, name: str) -> Derived[Formula]:
        formula = Formula(self._reading().total(name).value)
        return self._derived(formula, "totals", lambda found: self._argument.total(name, found.at))

    def total_varies(self, name: str) -> bool:
        return False

    @once
    def by_age(self, quantity: str) -> Derived[Formula]:
        spectrum, argument = self._of(quantity), self._argument

        def steps(formula: Formula) -> Iterator[Inference]:
            if not spectrum.lasts or len({course.value(argument.j) for course in spectrum.births}) > 1:
                yield from argument.ages(spectrum)  # They differ later, so there is a value only at some ages.
                for course in spectrum.births:
                    newest = product(1, course.first)
                    yield checked(formula.at(sp.S.Zero), "==", newest, self.region, "The newest items are as born.")
            else:
                yield from argument.ages(spectrum, formula.at)

        return self._derived(Formula(spectrum.by_age), quantity, steps)

    @once
    def mean_at(self, quantity: str, born: sp.Expr, size: sp.Expr) -> Derived[Formula]:
        by_age = self.by_age(quantity)
        by_age.value.at(sp.expand(size - born))  # Items of one age may differ.
        if self._of(quantity).growth == 0:
            raise Unsupported("only the first generation adds anything")

        def argue(formula: Formula) -> Iterable[Inference]:
            assert by_age.argue
            return by_age.argue(Formula(lambda age: formula.at(born + age)))

        return Derived(Formula(lambda n: by_age.value.at(sp.expand(n - born))), argue)

    @once
    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        """A generation multiplies the network, so here t stands for the number of edges or vertices."""
        if self._of(quantity).growth == 1:
            raise Unsupported("the network grows by the same amount in each generation; ask for the values by age")
        exponent = self.exponent(quantity)
        return Derived(1 / (exponent.value - 1), partial(argue_growth_exponent, exponent, True, self.region))

    def _higher_moment(self, quantity: str, order: int, size: sp.Expr) -> Derived[Formula]:
        sums = PowerSums(self._of(quantity), order)
        return self._derived(Formula(lambda n: sums.at(n)[0]), quantity, sums.steps)

    @once
    def next_generation(self, quantity: str) -> Derived[sp.Expr]:
        spectrum = self._of(quantity)
        return self._derived(
            equations.next_generation(spectrum), quantity, partial(self._argument.next_generation, spectrum)
        )

    @once
    def count(self, quantity: str) -> Derived[Callable[[sp.Expr, sp.Expr, Region], sp.Expr]]:
        def count(x: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
            with budget(SECONDS, f"the count at {x}"):
                return count_of(self._of(quantity), x, n, region.where(*region_of(self.model).conditions))

        return self._derived(count, quantity, lambda _: self._argument.count(self._of(quantity)))

    @once
    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        counts = self._of(quantity).counts(size)
        counts = counts if self.model.parameters else dict(sorted(counts.items()))
        return self._derived(counts, quantity, lambda _: self._argument.count(self._of(quantity)))

    @once
    def phase(self) -> Derived[str]:
        (degree := self._of("degree")).require_births()
        return self._derived("stationary", "degree", lambda _: self._argument.law(degree, degree.law()))

    def is_analytic(self) -> bool:
        """The recurrences keep one form inside the range, or are refused."""
        return bool(self.phase().value)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        spectrum = self._of(quantity)
        return self._derived(spectrum.exponent(), quantity, partial(self._argument.exponent, spectrum))

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        parts = self._of(quantity).law()
        law = self._mixture(quantity, [progression for _, _, progression in parts])
        return self._derived(law, quantity, lambda _: self._argument.law(self._of(quantity), parts))

    def _mixture(self, quantity: str, progressions: list[Any]) -> ExactLaw:
        spectrum = self._of(quantity)
        return ProgressionLaw(
            self.model, quantity, spectrum.exponent(), progressions, partial(spectrum.moment, progressions)
        )

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        spectrum = self._of(quantity)
        return self._argument.moment(spectrum, [progression for _, _, progression in spectrum.law()], order, value)

    @once
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        def steps(equation: sp.Eq) -> Iterator[Inference]:
            yield from self._argument.ages(self._of(quantity), initial=True)
            yield from self._argument.copies()
            reason = "Each item comes from exactly one earlier state, and each copy of the move gives birth once."
            yield Inference(equation, reason)

        return self._derived(equations.master_equation(self._of(quantity)), quantity, steps)

    @once
    def clustering(self, k: sp.Expr) -> Derived[sp.Expr]:
        degree, lines, shares = self._of("degree"), self._triangles(), None
        if k.is_number and (not k.is_Integer or self.law("degree").value.pmf(k) == 0):
            raise InvalidInput(f"k = {k}: no added vertex has this degree; give one that occurs, or a symbol")
        if (value := clustering.common_formula(lines, k)) is None:
            if not k.is_number or self.model.parameters:
                raise Unsupported("new vertices differ in their triangles, so C(k) is derived at numbers only")
            shares = [self._mixture("degree", [line.progression]).pmf(k) for line in lines]
            value = sum(share * line.local(k) for share, line in zip(shares, lines, strict=True)) / sum(shares)

        def steps(found: sp.Expr) -> Iterator[Inference]:
            yield from self._argument.triangles(degree, lines)
            if shares:
                yield from self._argument.law(degree, degree.law())
            yield from self._argument.clustering_at(k, lines, shares, found)

        return self._derived(value, "triangles", steps)

    def _over_all_vertices(self, value: sp.Expr, last: Callable[..., Iterable[Inference]]) -> Derived[sp.Expr]:
        """Return a value that follows from the degree law and the triangles at each degree, by some `last` steps."""
        degree, lines = self._of("degree"), self._triangles()

        def steps(found: sp.Expr) -> Iterator[Inference]:
            yield from self._argument.triangles(degree, lines)
            yield from self._argument.law(degree, degree.law())
            yield from last(degree, lines, found)

        return self._derived(value, "triangles", steps)

    @once
    def mean_clustering(self) -> Derived[sp.Expr]:
        value = clustering.mean_clustering(self._triangles(), self._of("degree").growth)
        return self._over_all_vertices(value, self._argument.mean_clustering)

    @once
    def transitivity(self) -> Derived[sp.Expr]:
        value = clustering.transitivity(self._triangles(), self._of("degree"))
        return self._over_all_vertices(value, self._argument.transitivity)

    @once
    def diameter(self, n: sp.Expr) -> Derived[sp.Expr]:
        return self._derived(_distances().diameter(self.model, self.region, n), "totals", self._argue_diameter)

    def _argue_diameter(self, _: sp.Expr) -> Iterator[Inference]:
        n = self._argument.n
        yield unchecked(
            f"the diameter of generation {n} is {self.diameter(n).value}",
            "All that descends from a cluster meets the rest of the graph at its corners only, so the distances "
            "follow from those in the initial graph and in the move. The solver does not check this argument.",
        )

    @once
    def dimension(self) -> Derived[sp.Expr]:
        value = _distances().dimension(self._of("degree"))
        if self._reading().growth == 1:
            return self._derived(value, "totals", self._argue_diameter)
        return self._derived(value, "totals", partial(self._argument.dimension, *_distances().scaling_of(self.model)))

    @once
    def reach(self, of_edges: bool) -> Derived[list[Reach]]:
        quantities = ["weight"] if of_edges else ["degree", "strength"]

        def steps(_: object) -> Iterator[Inference]:
            for quantity in quantities:
                yield self._consulted(quantity)
                yield from self._argument.ages(self._of(quantity), initial=True)

        return Derived(self._reach(of_edges), steps, is_read_off=True)

    def _reach(self, of_edges: bool) -> list[Reach]:
        """Return the values of every edge or vertex: those of its first ages one by one, and then a formula."""
        reading, age = self._reading(), sp.Dummy("age", integer=True)
        names = {"w": "weight"} if of_edges else {"k": "degree", "s": "strength"}
        region, found = Region().where(Condition(age, ">="), integers=[age]), []
        for tally, added in ((reading.copy, True), (reading.initial, False)):
            for states in dict.fromkeys(zip(*(tally.states[q] for q in names.values()), strict=True)):
                courses = {x: Course(reading.recurrence(q), s) for (x, q), s in zip(names.items(), states, strict=True)}
                lasts = reading.kept or not of_edges
                lag = max(course.lag for course in courses.values()) if lasts else 1
                found += [Reach({x: c.value(j) for x, c in courses.items()}, Region(), added) for j in range(lag)]
                if lasts:
                    found.append(Reach({x: c.after(lag).formula(age) for x, c in courses.items()}, region, added))
        return found

    def _steps(self) -> list[sp.Eq]:
        """Return the recurrences of the totals, and of one edge and one vertex at age j."""
        reading, (n, j) = self._reading(), (variable(name, self.model) for name in "nj")
        copies = {"edge": "W", "vertex": "N", "triangle": "T"}[self.model.on]
        rows = [
            (letter, "S" if reading.is_loaded_by_perimeter(name) else copies, name, n)
            for name, letter in LETTERS.items()
            if reading.follows(name)
        ]
        for spectrum in filter(lambda spectrum: spectrum.lasts, map(self._of, filter(reading.follows, TOTAL_OF))):
            load = equations.load_symbol(spectrum).name + (
                "_e" if self.model.on != "edge" and spectrum.items == "edges" else ""
            )
            rows.append((equations.symbol_of(spectrum).name, load, spectrum.quantity, j))
        lines: dict[sp.Expr, sp.Expr] = {}
        for value, load, name, time in rows:
            functions, rule = (sp.Function(value), sp.Function(load)), reading.recurrence(name)
            later = rule.step((functions[0](time), functions[1](time)))
            lines |= {f(time + 1): e for f, e in zip(functions[: 1 + (rule.gain != 0)], later, strict=False)}
        return [sp.Eq(left, right, evaluate=False) for left, right in lines.items()]

    def _ages(self, quantity: str) -> list[sp.Eq]:
        """Return the value at age j, and the number of such items in generation n > j, for each birth state."""
        spectrum, n = self._of(quantity), variable("n", self.model)
        j = variable("j", self.model) if spectrum.lasts else sp.S.Zero
        function, lines = sp.Function(equations.symbol_of(spectrum).name), []
        for course, count in spectrum.births.items():
            lines.append(sp.Eq(function(j), course.value(j), evaluate=False))
            lines.append(sp.Eq(equations.COUNT(j, n), count * spectrum.cohort(j, n), evaluate=False))
        return lines

    def outline_of_rule(self) -> Outline:
        n, k = variable("n", self.model), variable("k", self.model)
        if self.model.on != "edge":
            active = "; T is the number of active triangles" if self.model.on == "triangle" else ""
            if reads_weights(self.model):
                active += ", and S the sum of the weights of their edges"
            yield "symbols", lambda: f"a vertex takes part in c copies of the move, and an edge in c_e{active}"
        yield "recurrence", self._steps
        for quantity in TOTAL_OF:
            yield f"{quantity} at age j", partial(self._ages, quantity)
        yield "clustering by degree", lambda: sp.Eq(sp.Function("C")(k), self.clustering(k).value, evaluate=False)
        yield "diameter", lambda: sp.Eq(sp.Function("D")(n), self.diameter(n).value, evaluate=False)
        yield "geometry", self._geometry

    def _geometry(self) -> str:
        dimension = self.dimension().value
        return "small world" if dimension == sp.oo else f"fractal of dimension {dimension}"


def _distances() -> Any:
    from analytic.theories.pseudofractal import distances  # networkx is slow to import.

    return distances
