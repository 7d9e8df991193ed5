"""Totals, spectra, laws, exponents, clustering and distances of a `Pseudofractal`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.region import Condition, Region
from analytic.language.numbers import number, whole
from analytic.laws.ladder import LadderLaw
from analytic.laws.law import SECONDS, Law, variable
from analytic.models.model import region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.results import Reach
from analytic.theories.pseudofractal import clustering, equations
from analytic.theories.pseudofractal.arguments import LETTERS, Argument
from analytic.theories.pseudofractal.counting import count_of
from analytic.theories.pseudofractal.reading import TOTAL_OF, Reading
from analytic.theories.pseudofractal.recurrences import Course
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.theories.theory import Theory


class PseudofractalTheory(Theory):
    """Items of one age and birth state are alike, and both their values and their numbers follow one recurrence."""

    model: Pseudofractal

    def by_age(self, quantity: str, m: object) -> sp.Expr:
        """Return the value on the items that were added m generations ago. As in Eq. 27, m = 1 is the newest."""
        age = number(m, "m")
        return self._of(quantity).by_age((age if age.free_symbols else sp.Integer(whole(age, "m", 1))) - 1)

    def next_generation(self, quantity: str) -> sp.Expr:
        """Return what a generation makes of an item's value, in the symbols w, or s and k (Eq. 23)."""
        return equations.next_generation(self._of(quantity))

    def count(self, quantity: str, x: object, n: object, region: Region | None = None) -> sp.Expr:
        """Return the number of edges or vertices with the value `x` in generation `n`. Both may have symbols.

        The result is right on all of `region`. By default the parameters are inside their range, and every other
        symbol is a whole number.
        """
        value, size = (e if isinstance(e, sp.Expr) else number(e, name) for e, name in ((x, "x"), (n, "n")))
        size = size if size.free_symbols else self._size(size)
        if region is None:
            free = (value.free_symbols | size.free_symbols) - set(self.model.parameters)
            region = self._region.where(Condition(size, ">="), integers=free)
        with budget(SECONDS, f"the count at {x}"):
            return count_of(self._of(quantity), value, size, region.where(*region_of(self.model).conditions))

    def clustering(self, k: object) -> sp.Expr:
        """Return C(k), the limiting mean clustering of the vertices of degree `k`, which may be a symbol."""
        degree, lines = number(k, "k"), self._once(self._triangles)
        if degree.is_number and (not degree.is_Integer or self.degree.pmf(degree) == 0):
            raise InvalidInput(f"k = {degree}: no added vertex has this degree; give one that occurs, or a symbol")
        if (formula := clustering.common_formula(lines, degree)) is not None:
            return formula
        if not degree.is_number or self.model.parameters:
            raise Unsupported("new vertices differ in their triangles, so C(k) is derived at numbers only")
        shares = [self._mixture("degree", [line.ladder]).pmf(degree) for line in lines]
        return sum(share * line.local(degree) for share, line in zip(shares, lines, strict=True)) / sum(shares)

    @property
    def transitivity(self) -> sp.Expr:
        """The limiting density of triangles: three times their number, over that of the paths of two edges."""
        return self._once(self._transitivity)

    def diameter(self, n: object) -> sp.Expr:
        """Return the largest distance, counted in edges, in generation `n`, which may be a symbol."""
        return self._once(self._diameter, self._size(n))

    @property
    def dimension(self) -> sp.Expr:
        """The limit of ln N over the logarithm of the diameter: finite for a fractal, and oo for a small world."""
        return self._once(self._dimension)

    def _diameter(self, n: sp.Expr) -> sp.Expr:
        return _distances().diameter(self.model, self._region, n)

    def _dimension(self) -> sp.Expr:
        return _distances().dimension(self._of("degree"))

    def _recurrences(self) -> Reading:
        return Reading(self.model)

    def _spectrum(self, quantity: str) -> Spectrum:
        return Spectrum(self._once(self._recurrences), quantity, self._region)

    def _of(self, quantity: str) -> Spectrum:
        return self._once(self._spectrum, self._named(quantity))

    def _triangles(self) -> list[Any]:
        return clustering.lines_of(self._of("degree"))

    def _total(self, name: str, n: sp.Expr) -> sp.Expr:
        return self._once(self._recurrences).total(name).value(n)

    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        counts = self._of(quantity).counts(size)
        return counts if self.model.parameters else dict(sorted(counts.items()))

    def _phase(self) -> str:
        self._of("degree").require_births()
        return "stationary"

    def _exponent(self, quantity: str) -> sp.Expr:
        return self._of(quantity).exponent()

    def _law(self, quantity: str) -> Law:
        return self._mixture(quantity, [ladder for _, _, ladder in self._of(quantity).law()])

    def _mixture(self, quantity: str, ladders: list[Any]) -> Law:
        spectrum = self._of(quantity)
        return LadderLaw(self.model, quantity, spectrum.exponent(), ladders, partial(spectrum.moment, ladders))

    def _mean_clustering(self) -> sp.Expr:
        return clustering.mean_clustering(self._once(self._triangles), self._of("degree").growth)

    def _transitivity(self) -> sp.Expr:
        return clustering.transitivity(self._once(self._triangles), self._of("degree"))

    def _master_equation(self, quantity: str) -> sp.Eq:
        return equations.master_equation(self._of(quantity))

    def reach(self, of_edges: bool) -> list[Reach]:
        """Return the values of every edge or vertex: those of its first ages one by one, and then a formula."""
        reading, age = self._once(self._recurrences), sp.Dummy("age", integer=True)
        names = {"w": "weight"} if of_edges else {"k": "degree", "s": "strength"}
        region, found = Region().where(Condition(age, ">="), integers=[age]), []
        for tally, added in ((reading.copy, True), (reading.initial, False)):
            for states in dict.fromkeys(zip(*(tally.states[q] for q in names.values()), strict=True)):
                own = {x: Course(reading.recurrences[q], s) for (x, q), s in zip(names.items(), states, strict=True)}
                lasts = reading.kept or not of_edges
                lag = max(course.lag for course in own.values()) if lasts else 1
                found += [Reach({x: c.value(j) for x, c in own.items()}, Region(), added) for j in range(lag)]
                if lasts:
                    found.append(Reach({x: c.after(lag).formula(age) for x, c in own.items()}, region, added))
        return found

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        return list(dict.fromkeys(self._argue(part, subject)))

    def _argue(self, part: str, subject: str) -> Iterator[Inference]:
        steps = Argument(self._once(self._recurrences), self._region)
        if part == "total":
            yield from steps.total(subject, partial(self._total, subject))
        elif part in ("clustering", "mean_clustering", "transitivity"):
            yield from self._argue_triangles(steps, part)
        elif part == "diameter" or (part == "dimension" and steps.reading.growth == 1):
            yield Inference(
                f"the diameter of generation {steps.n} is {self.diameter(steps.n)}",
                "All that descends from a cluster meets the rest of the graph at its corners only, so the distances "
                "follow from those in the initial graph and in the move. The solver does not check this argument.",
                restates=True,
            )
        elif part == "dimension":
            stretch, depth = _distances().scaling_of(self.model)
            yield from steps.dimension(stretch, depth, self.dimension)
        elif part == "phase":
            yield from steps.law(self._of("degree"), self._of("degree").law())
        elif part == "reach":
            for quantity in ["weight"] if subject == "weight" else ["degree", "strength"]:
                yield from steps.ages(self._of(quantity), initial=True)
        elif part in ("exponent", "law", "equation", "by_age", "next_generation", "count"):
            yield from self._argue_quantity(steps, part, self._of(subject))

    def _argue_quantity(self, steps: Argument, part: str, spectrum: Spectrum) -> Iterator[Inference]:
        quantity = spectrum.quantity
        if part == "exponent":
            yield from steps.exponent(spectrum, self.exponent(quantity))
        elif part == "law":
            yield from steps.law(spectrum, spectrum.law())
        elif part == "by_age":
            alike = len({course.value(steps.j) for course in spectrum.births}) == 1
            yield from steps.ages(spectrum, (lambda j: self.by_age(quantity, j + 1)) if alike else None)
        elif part == "next_generation":
            yield from steps.next_generation(spectrum, self.next_generation(quantity))
        elif part == "count":
            yield from steps.count(spectrum)
        else:
            yield from steps.ages(spectrum, initial=True)
            yield from steps.copies()
            reason = "Each item comes from exactly one earlier state, and each copy of the move gives birth once."
            yield Inference(self.master_equation(quantity), reason)

    def _argue_triangles(self, steps: Argument, part: str) -> Iterator[Inference]:
        degree, lines = self._of("degree"), self._once(self._triangles)
        yield from steps.triangles(degree, lines)
        if part != "clustering" or clustering.common_formula(lines, steps.j) is None:
            yield from steps.law(degree, degree.law())
        if part == "transitivity":
            yield from steps.transitivity(degree, lines, self.transitivity)
            return
        yield from steps.clustering(lines)
        if part == "mean_clustering":
            yield from steps.mean_clustering(degree, lines, self._once(self._mean_clustering))

    def _steps(self) -> list[sp.Eq]:
        """Return the recurrences of the totals, and of one edge and one vertex at age j."""
        reading, (n, j) = self._once(self._recurrences), (variable(name, self.model) for name in "nj")
        copies = {"edge": "W", "vertex": "N", "triangle": "T"}[self.model.on]
        rows = [(letter, copies, name, n) for name, letter in LETTERS.items()]
        for spectrum in filter(lambda spectrum: spectrum.lasts, map(self._of, TOTAL_OF)):
            load = equations.load_symbol(spectrum).name + "_e" * (self.model.on != "edge" and spectrum.items == "edges")
            rows.append((equations.symbol_of(spectrum).name, load, spectrum.quantity, j))
        lines: dict[sp.Expr, sp.Expr] = {}
        for value, load, name, time in rows:
            functions, rule = (sp.Function(value), sp.Function(load)), reading.recurrences[name]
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

    def _own_parts(self) -> Iterator[tuple[str, Callable[[], Any]]]:
        n, k = variable("n", self.model), variable("k", self.model)
        if self.model.on != "edge":
            active = "; T is the number of active triangles" * (self.model.on == "triangle")
            yield "symbols", lambda: f"a vertex takes part in c copies of the move, and an edge in c_e{active}"
        yield "recurrence", self._steps
        for quantity in TOTAL_OF:
            yield f"{quantity} at age j", partial(self._ages, quantity)
        yield "clustering by degree", lambda: sp.Eq(sp.Function("C")(k), self.clustering(k), evaluate=False)
        yield "diameter", lambda: sp.Eq(sp.Function("D")(n), self.diameter(n), evaluate=False)
        yield "geometry", lambda: "small world" if self.dimension == sp.oo else f"fractal of dimension {self.dimension}"


def _distances() -> Any:
    from analytic.theories.pseudofractal import distances  # networkx is slow to import.

    return distances
