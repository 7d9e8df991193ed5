"""The argument from the rule to each result: what is read off the move, and the inductions that the solver checks."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total, where_defined
from analytic.exact import remembered
from analytic.exact.region import Condition, Region
from analytic.laws.law import variable
from analytic.laws.progressions import Progression
from analytic.theories.pseudofractal import equations
from analytic.theories.pseudofractal.clustering import Line, series_of
from analytic.theories.pseudofractal.reading import Reading
from analytic.theories.pseudofractal.recurrences import Course
from analytic.theories.pseudofractal.spectrum import Spectrum
from analytic.trusted.prover import holds

Steps = Iterator[Inference]
Formula = Callable[[sp.Expr], sp.Expr]
MAX_LISTED = 8
LETTERS = {"vertices": "N", "edges": "L", "total_weight": "W"}
_COPIES = {"vertex": "each vertex", "edge": "each unit of weight", "triangle": "each active triangle"}


class Argument:
    """Makes the steps for a rule whose parameters lie in `region`. n is the generation, and j the age of an item."""

    def __init__(self, reading: Reading, region: Region) -> None:
        self.reading, self.inside = reading, region
        self.n, self.j = (variable(name, reading.model) for name in "nj")

    def over(self, *symbols: sp.Symbol) -> Region:
        """Return the parameters' region, with each of `symbols` whole and at least 0."""
        return self.inside.where(*(Condition(symbol, ">=") for symbol in symbols), integers=symbols)

    def induction(self, name: str, course: Course, closed: Formula, time: sp.Symbol) -> Steps:
        """Put a closed form into the start and the step of its recurrence."""
        later = course.recurrence.step((closed(time), course.loads.value(time)))[0]
        says = f"{name} = {closed(time)}"
        yield checked(
            closed(sp.S.Zero), "==", product(1, course.first), self.inside, f"Induction: {says} is right at {time} = 0."
        )
        yield checked(closed(time + 1), "==", later, self.over(time), f"Induction: one generation preserves {says}.")

    def copies(self) -> Steps:
        """The number of copies in a generation."""
        course, n, C = self.reading.total("edges").loads, self.n, sp.Function("copies")
        yield Inference(
            sp.Eq(C(n + 1), self.reading.growth * C(n), evaluate=False),
            f"Read off the rule: {_COPIES[self.reading.model.on]} gets one copy of the move, and leaves "
            f"{self.reading.growth} in the next generation. Generation 0 gets {course.first} copies.",
        )
        yield from self.induction(f"copies({n})", course, course.value, n)

    def perimeters(self, course: Course) -> Steps:
        """The sum S, over the active triangles, of the weights of their edges."""
        n, S, ratio = self.n, sp.Function("S"), course.recurrence.ratio
        yield Inference(
            sp.Eq(S(n + 1), ratio * S(n), evaluate=False),
            "Read off the rule: S adds up the weights of the edges of each active triangle. New weights are linear in "
            f"those and the move is symmetric, so a generation multiplies S by {ratio}. It starts at {course.first}.",
        )
        yield from self.induction(f"S({n})", course, course.value, n)

    def total(self, name: str, closed: Formula) -> Steps:
        """The number of vertices or of edges, or the total weight."""
        course, n, letter = self.reading.total(name), self.n, sp.Function(LETTERS[name])
        is_by_perimeter = self.reading.is_loaded_by_perimeter(name)
        load, adder = ("S", "each unit of S") if is_by_perimeter else ("copies", "each copy")
        yield from self.perimeters(course.loads) if is_by_perimeter else self.copies()
        yield Inference(
            sp.Eq(letter(n + 1), course.recurrence.step((letter(n), sp.Function(load)(n)))[0], evaluate=False),
            f"Read off the rule: {adder} adds {course.recurrence.gain} to {letter}"
            + ("." if course.recurrence.kept else ", and the old edges go."),
        )
        yield from self.induction(f"{letter(n)}", course, closed, n)

    def step(self, spectrum: Spectrum) -> Steps:
        """What one generation does to one edge or vertex."""
        x, load, rule = equations.symbol_of(spectrum), equations.load_symbol(spectrum), spectrum.recurrence
        item = "An edge" if spectrum.quantity == "weight" else "A vertex"
        if not spectrum.lasts:
            weights = ", ".join(str(course.first) for course in spectrum.births)
            yield Inference(f"{x} is one of {weights}", "Read off the rule: every edge comes from the last generation.")
            return
        later = dict(zip((x, load), rule.step((x, load)), strict=True))
        yield Inference(
            " and ".join(f"{symbol} becomes {remembered.factor(value)}" for symbol, value in later.items()),
            f"Read off the rule: {item.lower()} takes part in {load} copies of the move, and each adds {rule.gain} to "
            f"its {spectrum.quantity}" + ("." if rule.kept else ", while its old edges go."),
        )

    def course(self, name: str, course: Course, closed: Formula | None = None) -> Steps:
        """The value of one item at every age."""
        if course.recurrence.gain * course.start[1] != 0 and course.loads.value(self.j) != course.value(self.j):
            yield from self.induction(f"its copies({self.j})", course.loads, course.loads.value, self.j)
        yield from self.induction(f"{name}({self.j})", course, closed or course.value, self.j)

    def ages(self, spectrum: Spectrum, closed: Formula | None = None, *, initial: bool = False) -> Steps:
        """The values of the added items, and with `initial` of all items, at every age."""
        yield from self.step(spectrum)
        courses = list(spectrum.births)
        if initial:  # The closed form is the same function of the start, so many starts are checked as one.
            free = tuple(variable(name, self.reading.model) for name in ("x_0", "c_0"))
            courses += spectrum.starts if len(spectrum.starts) <= MAX_LISTED else [Course(spectrum.recurrence, free)]
        for course in dict.fromkeys(courses) if spectrum.lasts else ():
            yield from self.course(str(equations.symbol_of(spectrum)), course, closed)

    def next_generation(self, spectrum: Spectrum, later: sp.Expr) -> Steps:
        """The map from one generation to the next."""
        x, load, j = equations.symbol_of(spectrum), equations.load_symbol(spectrum), self.j
        if self.reading.model.on == "edge":
            yield from self.step(spectrum)
            yield checked(
                later, "==", product(1, spectrum.recurrence.step((x, load))[0]), self.inside, "The terms are collected."
            )
            return
        yield from self.ages(spectrum, initial=True)
        for course in {**spectrum.births, **spectrum.starts}:
            reason = f"The formula takes {x}({j}) to {x}({j} + 1) for the items that start with {x} = {course.first}."
            yield checked(later.xreplace({x: course.value(j)}), "==", course.value(j + 1), self.over(j), reason)

    def count(self, spectrum: Spectrum) -> Steps:
        """The number of items of each age."""
        n, j, items = self.n, self.j, self.reading.total(spectrum.items)
        yield from self.ages(spectrum, initial=True)
        yield from self.total(spectrum.items, items.value)
        new = items.value(n + 1) - int(items.recurrence.kept) * items.value(n)
        reason = f"The {spectrum.items} of age 0 are those that the last generation added."
        yield checked(sum(spectrum.births.values()) * spectrum.cohort(0, n + 1), "==", new, self.over(n), reason)
        older = self.over(n, j).where(Condition(n - j, ">"))
        reason = "Those of age j are those of age j + 1 one generation later. The initial ones have age n."
        yield checked(spectrum.cohort(j + 1, n + 1), "==", spectrum.cohort(j, n), older, reason)

    def law(self, spectrum: Spectrum, parts: list[Any]) -> Steps:
        """The limiting share of each value."""
        n, j, growth, cohort = self.n, self.j, spectrum.growth, spectrum.copies.value
        yield from self.ages(spectrum)
        yield from self.copies()
        shares = sp.Add(*(progression.share for _, _, progression in parts), evaluate=False)
        yield checked(shares, "==", sp.S.One, self.inside, "The shares of all kinds of added item sum to 1.")
        if not spectrum.lasts or growth == 1:
            return
        yield checked(growth, ">", sp.S.One, self.inside, "The graph grows, so the initial items have no share.")
        for course, age, progression in parts:
            last = age == course.lag
            # Of the items of one kind, a share 1 − 1/growth is new, and each age is `growth` times rarer than the last.
            share = sp.Rational(spectrum.births[course], sum(spectrum.births.values())) * (
                1 if last else 1 - 1 / growth
            )
            reason = (
                f"This is the share of the items born with {course.first} that have age "
                f"{age}{' or more' if last else ''}."
            )
            yield checked(progression.share * cohort(n + age), "==", share * cohort(n), self.over(n), reason)
            value = progression.value(j) if last else progression.first
            reason = "The values of the law are the values by age."
            yield checked(value, "==", course.value(j + age if last else age), self.over(j), reason)
            if not progression.is_single:
                mass, beyond = progression.mass, progression.beyond
                reason = "Items that are one generation older were made by the copies of one generation earlier."
                yield checked(mass(j + 1) * growth, "==", mass(j), self.over(j), reason)
                reason = "The tail of the law is the sum of its later terms, which tend to 0."
                yield checked(beyond(j), "==", mass(j + 1) + beyond(j + 1), self.over(j), reason)
                yield checked(mass(sp.S.Zero) + beyond(sp.S.Zero), "==", sp.S.One, self.inside, "The law sums to 1.")

    def exponent(self, spectrum: Spectrum, gamma: sp.Expr) -> Steps:
        """The exponent, from the quantity's own values by age."""
        j, growth, x = self.j, spectrum.growth, equations.symbol_of(spectrum)
        yield from self.ages(spectrum)
        rising = [course.tail for course in spectrum.births if spectrum.lasts and course.tail.rise != 0]
        if not rising:
            yield hence(gamma, sp.oo, f"{x} is bounded", "So its tail is lighter than any power.")
        if not spectrum.lasts:
            return
        yield from self.copies()
        if rising:
            reason = f"The share of the {spectrum.items} older than j falls as ({growth})^(-j)."
            yield checked(growth, ">", sp.S.One, self.inside, reason)
        for tail in rising if gamma != sp.oo else [course.tail for course in spectrum.births]:
            rise, factor = tail.value(j + 1) - tail.value(j), sp.S.One if gamma == sp.oo else tail.factor
            reason = f"Each rise of {x} is the same, so its tail is lighter than any power."
            if gamma != sp.oo:
                yield checked(tail.rise, ">", sp.S.Zero, self.inside, f"The {spectrum.quantity} rises.")
                yield checked(factor, ">", sp.S.One, self.inside, "Its rises grow.")
                yield self.slope(gamma - 1, growth, factor, f"So the share above {x} is of the order {x}^(1 - gamma).")
                reason = f"Each rise of {x} is {factor} times the last, so {x}({j}) is of the order ({factor})^{j}."
            yield checked(rise, "==", tail.rise * factor**j, self.over(j), reason)

    def slope(self, value: sp.Expr, a: sp.Expr, b: sp.Expr, reason: str) -> Inference:
        """Check that `value` is ln a / ln b."""
        if value.is_Rational:
            return checked(
                sp.Pow(b, value.p, evaluate=False), "==", sp.Pow(a, value.q, evaluate=False), self.inside, reason
            )
        return checked(sp.Mul(value, sp.log(b), evaluate=False), "==", sp.log(a), self.inside, reason)

    def triangles(self, degree: Spectrum, lines: list[Line]) -> Steps:
        """The triangles at a vertex, as a function of its degree."""
        yield from self.step(degree)
        yield Inference(
            f"each copy of the move adds {lines[0].triangles.recurrence.gain} triangles at each of its corners",
            "Read off the rule: no edge joins two copies, so a triangle with a new vertex lies inside one copy.",
        )
        for line in lines:
            yield from self.course("k", line.degrees)
            yield from self.course("triangles", line.triangles)
            age = sp.S.Zero if line.progression.is_single else self.j
            reason = f"A vertex of degree k lies in {line.slope * sp.Symbol('k') + line.offset} triangles."
            found = line.slope * line.degrees.value(age) + line.offset
            yield checked(found, "==", line.triangles.value(age), self.over(self.j), reason)

    def clustering(self, lines: list[Line]) -> Steps:
        """The clustering coefficient of each line."""
        k = variable("k", self.reading.model)
        for line in lines:
            pairs, region = k * (k - 1) / 2, self.inside.where(Condition(k - 2, ">="))
            reason = "The clustering coefficient is the number of triangles over that of the pairs of edges."
            yield checked(line.local(k) * pairs, "==", line.slope * k + line.offset, region, reason)

    def clustering_at(self, k: sp.Expr, lines: list[Line], shares: list[sp.Expr] | None, value: sp.Expr) -> Steps:
        """C(k): the same on every line, or else the mean over the lines with their `shares` of the degree k."""
        proper = [line for line in lines if line.progression.first not in (0, 1)]
        if k in (0, 1) or not proper:
            yield hence(
                value, 0, f"C({k}) = 0", "A vertex without a pair of edges has the clustering 0, by convention."
            )
            return
        pairs, region = k * (k - 1) / 2, self.inside.where(Condition(k - 2, ">="))
        reason = "The clustering coefficient times the pairs of edges is the number of triangles."
        if shares is None:
            yield from (
                checked(product(value, pairs), "==", line.slope * k + line.offset, region, reason) for line in proper
            )
            return
        triangles = (product(share, line.slope * k + line.offset) for share, line in zip(shares, lines, strict=True))
        yield checked(product(value, pairs, total(*shares)), "==", total(*triangles), region, reason)

    def moment(self, spectrum: Spectrum, progressions: list[Progression], order: int, value: sp.Expr) -> Steps:
        """A finite moment. An item is new, or with the chance q = 1/growth one generation older than a random one.

        So each part of the law, with values x' = ratio x + step, has  M_p = (1 − q) first^p + q E[(ratio x + step)^p].
        """
        parts, older = [], 1 / spectrum.growth
        for progression in progressions:
            moments = [sp.S.One, *(spectrum.moment([progression], p) / progression.share for p in range(1, order + 1))]
            parts.append(product(progression.share, moments[order]))
            for p in range(1, order + 1):
                coefficients = (
                    sp.binomial(p, r) * progression.ratio**r * progression.step ** (p - r) for r in range(p + 1)
                )
                later = total(0, *(product(c, moments[r]) for r, c in enumerate(coefficients)))
                mixture = total(product(1 - older, progression.first**p), product(older, later))
                reason = (
                    f"The moment of order {p}: an item is of the first age, or one generation older than a random one."
                )
                yield checked(moments[p], "==", mixture, where_defined(self.inside, *moments), reason)
        region = where_defined(self.inside, value, *parts)
        yield checked(value, "==", total(0, *parts), region, "The moment is the sum over the parts of the law.")

    def mean_clustering(self, degree: Spectrum, lines: list[Line], value: sp.Expr) -> Steps:
        """The sum over ages: each term of each series is checked, and the series are those that `value` names."""
        j, sums = self.j, []
        yield from self.clustering(lines)
        for line in lines:
            progression, series = line.progression, series_of(line, degree.growth)
            sums += [product(part.coefficient, part.total) for part in series]
            age = sp.S.Zero if progression.is_single else j
            terms = sp.Add(*(part.coefficient * part.term(age) for part in series))
            wanted = progression.share * progression.mass(age) * line.local(line.degrees.value(age))
            reason = "The share of the vertices of age j, times their clustering, is the term j of the series."
            yield checked(terms, "==", wanted, self.over(j), reason)
        yield checked(value, "==", total(0, *sums), self.inside, "The mean clustering is the sum of these series.")

    def transitivity(self, degree: Spectrum, lines: list[Line], value: sp.Expr) -> Steps:
        """The density of triangles."""
        result, factor = sp.Eq(sp.Symbol("transitivity"), value, evaluate=False), degree.recurrence.ratio
        if all(line.slope == line.offset == 0 for line in lines):
            yield hence(value, 0, result, "The move makes no triangles.")
            return
        excess = (factor**2 if degree.recurrence.gain != 0 else 1) - degree.growth
        outgrown = (
            f"Each copy adds equally many triangles, so they grow as N does. The vertices of age j have of "
            f"the order ({factor})^(2j) pairs of edges and the share ({degree.growth})^(-j), so pairs outgrow N."
        )
        if holds(excess, ">=", self.inside):
            yield checked(factor**2, ">=", degree.growth, self.inside, outgrown)
            yield checked(degree.recurrence.gain, ">", sp.S.Zero, self.inside, "The degree of a corner rises.")
            yield hence(value, 0, result, "So the triangles have no share.")
            return
        progressions = [line.progression for line in lines]
        means, square = (
            [degree.moment([progression], 1) for progression in progressions],
            degree.moment(progressions, 2),
        )
        yield from self.moment(degree, progressions, 2, square)
        triangles = (
            total(product(line.slope, mean), product(line.offset, line.progression.share))
            for line, mean in zip(lines, means, strict=True)
        )
        pairs = product(total(square, *(-mean for mean in means)), sp.S.Half)
        reason = (
            "The transitivity times the mean number of pairs of edges at a vertex is the mean number of its triangles."
        )
        yield checked(
            product(value, pairs), "==", total(*triangles), self.inside.where(Condition(-excess, ">")), reason
        )
        if value.has(sp.Piecewise):
            yield checked(value, "==", sp.S.Zero, self.inside.where(Condition(excess, ">=")), outgrown)

    def dimension(self, stretch: int, depth: int, value: sp.Expr) -> Steps:
        """Bounds on the diameter, against the number of vertices."""
        n, D, growth, course = self.n, sp.Function("D"), self.reading.growth, self.reading.total("vertices")
        yield from self.total("vertices", course.value)
        yield checked(course.rise, ">", sp.S.Zero, self.inside, "The rule adds vertices.")
        yield checked(growth, ">", sp.S.One, self.inside, f"So N is of the order ({growth})^{n}.")
        yield Inference(
            f"{stretch * D(n)} <= {D(n + 1)} <= {stretch * D(n) + 2 * depth}",
            f"Read off the rule, for the diameter D: a generation multiplies each distance between old vertices by "
            f"{stretch}, and each new vertex is within {depth} of an old one.",
        )
        if stretch == 1:
            yield hence(value, sp.oo, "the distances between old vertices stay", "So the diameter grows by a constant.")
        power, start = sp.Integer(stretch) ** n, course.first
        bound = start + 2 * depth * n if value == sp.oo else (start + 2 * depth) * power - 2 * depth
        says = f"D({n}) <= {bound}"
        yield checked(bound.subs(n, 0), ">=", start - 1, self.inside, f"Induction: {says} at first: no path is longer.")
        reason = f"Induction: one generation preserves {says}."
        if value == sp.oo:
            reason += " So distances grow at most as ln N does: a small world."
        yield checked(bound.subs(n, n + 1), ">=", stretch * bound + 2 * depth, self.over(n), reason)
        if value != sp.oo:
            reason = f"Also D({n}) >= {power}. So N is of the order D^dimension: a fractal."
            yield self.slope(value, growth, sp.Integer(stretch), reason)
