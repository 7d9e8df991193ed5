"""The solution of a rule that copies edges, or whose number of choices grows like a power of the time."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked
from analytic.axioms.theorems import cite
from analytic.errors import NoStationaryState, Threshold, Unsupported
from analytic.exact.balls import presentable
from analytic.exact.region import Condition
from analytic.language.quantities import DEGREE, QUANTITIES, Quantity
from analytic.language.readings import TIME
from analytic.laws.law import ExactLaw, variable
from analytic.models.distributions import mean
from analytic.models.features import Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import vertex_count
from analytic.models.pseudofractal import is_simple
from analytic.models.rate_equation import Flow, RateEquation
from analytic.reference.enumeration import enumerate_counts
from analytic.reference.one_step import one_step
from analytic.results import ClosedForm
from analytic.theories.by_enumeration import enumerated_counts
from analytic.theories.consultation import Forecast, Forecasts, Trial, consulting
from analytic.theories.exponents import exponent_at
from analytic.theories.growth.densifying import counts, reading, tail
from analytic.theories.growth.densifying.reading import IN_DEGREE, OUT_DEGREE, Hit, Round, Totals
from analytic.theories.growth.densifying.totals import EdgeGrowth, edge_growth
from analytic.theories.growth.linear import argument, beta, law_argument
from analytic.theories.growth.linear.chain import Chain, chain_of_equation
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.solution import Solution, equation, once
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.prover import holds

_MEAN_FIELD = "the degree is mean-field: its exponent comes from an argument about the tail alone"


class DensifyingSolution(Solution):
    """The in-degree has a closed rate equation. Without arcs, births depend on the law, and only means are exact."""

    scope = Scope(
        "the theory of copying and of growing choices",
        frozenset(
            {
                Feature.VERTEX_PICK,
                Feature.ARCS,
                Feature.SEVERAL_CHOICES,
                Feature.EDGELESS_START,
                Feature.NEIGHBOR_SET,
                Feature.SUCCESSOR_SET,
                Feature.STAND_IN,
                Feature.GROWING_CHOICES,
            }
        ),
    )
    model: Growth

    def __init__(self, model: Growth) -> None:
        super().__init__(model)
        self.step = step_of(model)

    @once
    def _rounds(self, quantity: str) -> list[Round]:
        return reading.rounds_of(self.step, QUANTITIES[quantity])

    @once
    def _edges(self) -> EdgeGrowth:
        initial = self.model.initial
        return edge_growth(self.step, Totals(sp.Integer(vertex_count(initial)), sp.Integer(len(initial))))

    def _initial_degrees(self, degree: Quantity) -> Counter[sp.Expr]:
        at_vertex = Counter(edge[side] for edge in self.model.initial for side in degree.ends)
        return Counter(sp.Integer(at_vertex[vertex]) for vertex in range(vertex_count(self.model.initial)))

    def _read_off(self, statement: sp.Basic | str, subject: str, forecasts: Forecasts) -> Inference:
        return Inference(
            statement, "Read off the rule.", consult=consulting(self.model, self.region, subject, forecasts)
        )

    # What is held against the literal process.

    def _forecast_totals(self, trial: Trial) -> Iterator[Forecast]:
        step = one_step(trial.model)
        before, totals = step.before, Totals(sp.Integer(step.before.vertices), sp.Integer(len(step.before.edges)))
        edges = sum(chance * len(after.edges) for chance, after in step.outcomes) - len(before.edges)
        vertices = sum(chance * after.vertices for chance, after in step.outcomes) - before.vertices
        yield Forecast("the mean number of new edges", self._edges().rise(before.time + 1, totals), edges)
        yield Forecast("the number of new vertices", reading.new_vertices(self.step), vertices)

    def _forecast_gains(self, degree: Quantity, trial: Trial) -> Iterator[Forecast]:
        yield from self._forecast_totals(trial)
        step = one_step(trial.model)
        totals = Totals(sp.Integer(step.before.vertices), sp.Integer(len(step.before.edges)))
        rounds, read = reading.rounds_at(self.step, step.before.time + 1), self._rounds(degree.name)
        for (x,), jumps in zip(step.old_items((degree,)), step.jumps((degree,)), strict=True):
            gain = sum(one.probability * hit.gains * hit.chance(x, degree, totals) for one in read for hit in one.hits)
            yield Forecast("the mean gain of one vertex", rounds * gain, sum(size * p for (size,), p in jumps.items()))
        if not any(birth.copies for one in read for birth in one.births):
            births = ((birth.fixed * rounds, one.probability) for one in read for birth in one.births)
            yield from trial.tables("the mean number of births at {}", births, step.births((degree,)))

    def _forecast_counts(self, quantity: str, trial: Trial) -> Iterator[Forecast]:
        predicted = DensifyingSolution(trial.model).expected_counts(quantity, 2).value
        yield from trial.tables("the mean count at {}", predicted.items(), enumerate_counts(trial.model, quantity, 2))

    # Totals.

    @once
    def total(self, name: str) -> Derived[Formula]:
        growth = self._edges()
        if name == "vertices":
            first, formula = growth.start.vertices, growth.vertices
        else:
            weight = sp.S.One if name == "edges" else self._mean_weight()
            first = growth.start.edges if name == "edges" else sp.Add(*(edge[2] for edge in self.model.initial))
            if self.step.rounds.free_symbols.isdisjoint({TIME}):
                growth.edges(sp.Dummy(), self.region)  # A threshold shows now, while the range can be divided.

            def formula(n: sp.Expr) -> sp.Expr:
                return first + weight * (growth.edges(n, self.region) - growth.start.edges)

        return Derived(Formula(formula), partial(self._argue_total, name, first))

    def _mean_weight(self) -> sp.Expr:
        weight, *others = {mean(link.weight) for branch in self.step.branches for link in branch.links} or {sp.S.Zero}
        if others:
            raise Unsupported("the total weight is derived only where all new edges have the same mean weight")
        return weight

    def _argue_total(self, name: str, first: sp.Expr, formula: Formula) -> Iterator[Inference]:
        growth, n, words = self._edges(), variable("n", self.model), name.replace("_", " ")
        statement = f"a round adds {growth.fixed} + {growth.copied}*L/N edges in the mean"
        yield self._read_off(statement, "the vertices and edges that one step adds", self._forecast_totals)
        yield checked(formula.at(sp.S.Zero), "==", product(1, first), self.region, f"The {words} of the initial graph.")
        try:
            now, later = formula.at(n), formula.at(n + 1)
        except Unsupported:  # It is the sum of those rises, term by term.
            yield Inference(f"the mean {words} is the sum of these over the steps", "In exact arithmetic.")
            return
        if name == "vertices":
            rise = sp.Integer(reading.new_vertices(self.step))
        else:
            rounds = sp.sympify(self.step.rounds).xreplace({TIME: n + 1})
            copied = product(growth.copied, growth.edges(n, self.region), 1 / growth.vertices(n))
            rise = product(1 if name == "edges" else self._mean_weight(), rounds, total(growth.fixed, copied))
        for_all_n = self.region.where(Condition(n, ">="), integers=[n])
        yield checked(later, "==", total(now, rise), for_all_n, "Induction: one step preserves the formula.")

    def total_varies(self, name: str) -> bool:
        is_fixed = not reading.sets_of(self.step) and len({len(branch.links) for branch in self.step.branches}) == 1
        return name != "vertices" and not (name == "edges" and is_fixed)

    def rate(self, name: str) -> sp.Expr:
        return sp.Integer(reading.new_vertices(self.step)) if name == "vertices" else super().rate(name)

    # Counts at a finite time.

    @once
    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        degree, growth = QUANTITIES[quantity], self._edges()
        try:
            rounds = self._rounds(quantity)
            counts.require_closed(self.step, rounds, degree, is_simple=is_simple(self.model.initial))
        except Unsupported:
            return enumerated_counts(self.model, quantity, size)
        last = [(x, sp.S.One, sp.Integer(number)) for x, number in self._initial_degrees(degree).items()]
        edges, work = growth.start.edges, 0
        for time in range(1, size + 1):
            totals = Totals(growth.vertices(sp.Integer(time - 1)), edges)
            last = list(counts.arrivals(self.step, rounds, degree, counts.summed(last), totals, time))
            edges, work = sp.factor(edges + growth.rise(time, totals)), work + len(last)
            if work + len(last) * (size - time) > counts.MAX_TERMS:
                raise Unsupported(
                    f"exact counts after {size} steps need over {counts.MAX_TERMS:,} terms; ask for fewer"
                )

        def argue(table: dict[sp.Expr, sp.Expr]) -> Iterator[Inference]:
            statement = "the chance of each gain, and of each birth, is linear in the counts"
            subject = f"the mean {degree.words} counts after two steps"
            yield self._read_off(statement, subject, partial(self._forecast_counts, quantity))
            for x, count in table.items():
                terms = [product(chance, number) for y, chance, number in last if y == x]
                reason = f"The mean count at {x} is the sum of what the last step brings there."
                yield checked(count, "==", total(0, *terms), self.region, reason)

        return Derived(counts.summed(last), argue)

    # The in-degree late in growth.

    def _power_of_rounds(self) -> sp.Expr:
        """Return the α with which the choices grow like t^α."""
        terms = [term.as_coeff_exponent(TIME) for term in sp.Add.make_args(sp.expand(self.step.rounds))]
        for factor, power in terms:
            is_leading = all(other == power or holds(power - other, ">", self.region) for _, other in terms)
            is_plain = not any(other.has(TIME) for other, _ in terms)
            if is_plain and is_leading and holds(power, ">", self.region) and holds(factor, ">", self.region):
                return power
        raise Unsupported("the choices were not shown to grow like a power of the time")

    def _common_out_degree(self) -> sp.Expr:
        """Return the out-degree of every vertex, if each new one takes over that of its prototype."""
        births = [birth for one in self._rounds(OUT_DEGREE.name) for birth in one.births]
        keeps_it = all(not b.fixed and b.copies and b.copies.stand_in and b.copies.forward for b in births)
        degree, *others = self._initial_degrees(OUT_DEGREE)
        if others or not keeps_it or self.step.rounds != 1 or any(one.hits for one in self._rounds(OUT_DEGREE.name)):
            raise Unsupported("the number of stand-ins settles only if all vertices have one out-degree")
        return degree

    def _late_rate(self, hit: Hit, x: sp.Symbol) -> sp.Expr:
        """Return t times the mean number of such hits in all rounds of a late step of its branch."""
        born, rounds = sp.Integer(reading.new_vertices(self.step)), self.step.rounds
        if not isinstance(rounds, sp.Expr):
            raise Unsupported("copying is derived only with a fixed number of choices")
        if rounds.has(TIME):
            if hit.slope == 0 or reading.sets_of(self.step):
                raise NoStationaryState("the rule has no stationary state: a new vertex is hit ever sooner")
            # The rounds of one step are (1 + α)/t of all rounds so far, and the edges outgrow the vertices.
            return (1 + self._power_of_rounds()) * (x + hit.intercept / hit.slope) / self._edges().fixed
        if hit.slope != 0 and not hit.is_copied:
            raise Unsupported("beside copying, the total of a kernel is random")
        edges = born * self._common_out_degree() if hit.stands_in else sp.S.Zero
        return rounds * hit.chance(x, IN_DEGREE, Totals(born, edges))

    @once
    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        if quantity != IN_DEGREE.name:
            only = "the in-degree" if self.model.directed else "the in-degree of a directed rule"
            raise Unsupported(
                f"under copying or a growing number of choices no equation is derived for the "
                f"{QUANTITIES[quantity].words}, but only for {only}"
            )
        x, t, read = variable(IN_DEGREE.symbol, self.model), variable("t", self.model), self._rounds(quantity)
        if any(birth.copies or (birth.fixed and self.step.rounds != 1) for one in read for birth in one.births):
            raise Unsupported("the in-degree at birth depends on the network or on the number of choices")
        births, rates = Counter[tuple[sp.Expr, ...]](), Counter[int]()
        for one in read:
            for birth in one.births:
                births[(sp.Integer(birth.fixed),)] += one.probability
            for hit in one.hits:
                rates[hit.gains] += one.probability * self._late_rate(hit, x)
        flows = tuple(Flow(sp.factor(rate) / t, (((sp.Integer(size),), sp.S.One),)) for size, rate in rates.items())
        late = RateEquation((x,), t, tuple(births.items()), flows)
        subject, forecasts = (
            "the births and the jumps of the in-degree in one step",
            partial(self._forecast_gains, IN_DEGREE),
        )
        return Derived(late, lambda found: [self._read_off(found.in_time(), subject, forecasts)], is_read_off=True)

    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        late = self.leading_equation(quantity)
        return Derived(late.value.in_time(), lambda _: late.steps(), self.equation_caveat(quantity), is_read_off=True)

    def equation_caveat(self, quantity: str) -> str:
        return "the equation holds to leading order in 1/t, since each total stands at its leading order"

    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law."""
        return self.leading_equation(quantity).value.stationary(sp.Function(QUANTITIES[quantity].law))

    def _first_rate(self, late: RateEquation) -> sp.Expr:
        rate = sp.Add(*late.rates.values())
        return sp.Add(*(number * rate.xreplace({late.variables[0]: first}) for (first,), number in late.births))

    @once
    def _chain(self, quantity: str) -> Chain:
        late = self.leading_equation(quantity).value
        if not holds(self._first_rate(late), ">", self.region):
            raise Unsupported("a new vertex was not shown to have a chance of an arc; add a uniform pick or a constant")
        return chain_of_equation(late)

    def _rising(self, late: RateEquation) -> list[Inference]:
        (x,) = late.variables
        at_birth = [rate.xreplace({x: first}) for rate in late.rates.values() for (first,), _ in late.births]
        reason = "The rate of a jump is at least 0 at birth, and does not fall."
        values = dict.fromkeys([*at_birth, *(rate.diff(x) for rate in late.rates.values())])
        return [checked(value, ">=", sp.S.Zero, self.region, reason) for value in values]

    def _convergence(self, quantity: str) -> Iterator[Inference]:
        late = self.leading_equation(quantity)
        yield from late.steps()
        born = [checked(total(0, late.value.born), ">", sp.S.Zero, self.region, "Every step adds a vertex.")]
        conclusion = "the counts over t tend to the stationary law"
        yield cite("limit of a rate equation", conclusion, rising=self._rising(late.value), born=born)

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        chain = self._chain(quantity)

        def argue(law: ExactLaw) -> Iterator[Inference]:
            yield from self._convergence(quantity)
            yield Inference(self.recurrence(quantity), "The stationary recurrence.")
            yield from law_argument.solution(law, chain)

        return Derived(law_of_chain(self.model, quantity, self.exponent(quantity).value, chain, self.region), argue)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return law_argument.moment(self.law(quantity).value, self._chain(quantity), order, value)

    def closed_form(self, quantity: str) -> ClosedForm | None:
        return beta.closed_form(self._chain(quantity), QUANTITIES[quantity], self.model)

    # Exponents.

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        if quantity == DEGREE.name and not self.model.directed:
            return self._exponent_of_undirected_copying()
        self._chain(quantity)
        late = self.leading_equation(quantity).value
        slopes = {size: sp.factor(rate.diff(*late.variables)) for (size,), rate in late.rates.items()}
        growth = sp.factor(sp.Add(*(size * slope for size, slope in slopes.items())))

        def argue(gamma: sp.Expr) -> Iterator[Inference]:
            yield from self._convergence(quantity)
            if growth == 0:
                yield hence(gamma, sp.oo, "λ = 0", "No chance rises with the in-degree, so every moment is finite.")
            else:
                terms = [product(size, slope) for size, slope in slopes.items()]
                yield argument.indicial_equation(IN_DEGREE, gamma, terms, self.region)
            yield checked(self._first_rate(late), ">", sp.S.Zero, self.region, "A new vertex can be hit.")
            result = equation(sp.Symbol(IN_DEGREE.exponent), gamma)
            yield cite("moments of a linear chain", result, rising=self._rising(late), fed=True, light=True)

        return Derived(exponent_at(growth) if growth != 0 else sp.oo, argue)

    def _exponent_of_undirected_copying(self) -> Derived[sp.Expr]:
        read = self._rounds(DEGREE.name)
        if self.step.rounds.free_symbols & {TIME}:
            raise NoStationaryState("the rule has no stationary state: new vertices have ever more edges")
        is_plain = all(hit.stands_in is None and (hit.is_copied or hit.slope == 0) for one in read for hit in one.hits)
        if not is_plain or self.step.rounds != 1 or reading.new_vertices(self.step) != 1:
            raise Unsupported("the tail of undirected copying is derived for one new vertex and uniform picks")
        moves = [(one.probability, hit.slope) for one in read for hit in one.hits if hit.is_copied]
        if not moves or not holds(self._edges().fixed, ">", self.region):
            raise Unsupported("the tail needs copied edges, and others that keep them from dying out")
        sparseness = sp.expand(1 - self._edges().copied)
        if holds(-sparseness, ">=", self.region):
            raise NoStationaryState("the rule has no stationary state: the mean degree grows without bound")
        if not holds(sparseness, ">", self.region):
            raise Threshold(f"the network is sparse only where {sparseness} > 0; set the parameters", sparseness)

        def argue(gamma: sp.Expr) -> Iterator[Inference]:
            subject = "the mean gain of each vertex in one step"
            yield self._read_off(
                "a vertex is copied in proportion to its degree", subject, partial(self._forecast_gains, DEGREE)
            )
            reason = (
                "Put k^(−γ) into the rate equation: a copy of a vertex of a large degree k is born with about p "
                "k edges."
            )
            yield unchecked(equation(tail.balance(sp.Symbol(DEGREE.exponent), moves), sp.S.One), reason)

        return Derived(tail.exponent(moves), argue, _MEAN_FIELD)

    def caveat(self, quantity: str) -> str:
        return _MEAN_FIELD if quantity == DEGREE.name and not self.model.directed else ""

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity).value
        return super().tail(quantity, x) if exponent == sp.oo else x ** -presentable(exponent)

    def phase(self) -> Derived[str]:
        raise Unsupported("the phase is not derived under copying, or a growing number of choices")
