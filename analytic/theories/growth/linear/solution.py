"""The solution of a rule whose every kernel is linear.

Births and jumps give the master equation (`closure`). Its stationary form is the triangular recurrence of a `chain`,
which gives the law. The mean `drift` of the kernels gives the exponent.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product
from analytic.errors import Unsupported
from analytic.language.quantities import DEGREE, QUANTITIES, WEIGHT, quantities
from analytic.laws.law import ExactLaw, variable
from analytic.models.features import Scope
from analytic.models.growth import linear_preference
from analytic.models.rate_equation import RateEquation
from analytic.models.step import VertexPick, W
from analytic.results import ClosedForm
from analytic.theories.consultation import Forecasts
from analytic.theories.growth import forecasts
from analytic.theories.growth.by_degree.limits import limit_by_degree
from analytic.theories.growth.closed_state import ClosedState, closed_state, idle_kernels, kernel_of, late_closed_state
from analytic.theories.growth.events import tail_of
from analytic.theories.growth.finite_size import any_size, tagged_items
from analytic.theories.growth.finite_size import argument as finite_argument
from analytic.theories.growth.history import argument as history
from analytic.theories.growth.history import means
from analytic.theories.growth.history.recurrence import Recurrence
from analytic.theories.growth.linear import (
    argument,
    beta,
    clustering,
    clustering_argument,
    drift,
    fluctuations,
    law_argument,
)
from analytic.theories.growth.linear import forecasts as linear_forecasts
from analytic.theories.growth.linear.chain import Chain, chain_of, side
from analytic.theories.growth.linear.closure import Closure, closure
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.growth.reading import SCOPE
from analytic.theories.growth.solution import GrowthSolution
from analytic.theories.growth.trajectories import linear_trajectory
from analytic.theories.growth.vectors import Vector, collect, project
from analytic.theories.solution import Outline, once
from analytic.theories.trajectory import Trajectory
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.examples import some_point
from analytic.trusted.prover import choose_branches, holds


class LinearSolution(GrowthSolution):
    """Each part derives its value, and hands `Derived` the way to argue for it."""

    scope = Scope("the linear theory", SCOPE.handles)

    # The state that a quantity depends on.

    @once
    def state(self, *quantities: str) -> ClosedState:
        """Return the closed state of an added item late in growth, as far as some quantities depend on it."""
        self._require_growth(quantities[0])
        events = self.events(quantities[0])
        return late_closed_state(events, tuple(events.form(QUANTITIES[name]) for name in quantities))

    @once
    def finite_state(self, *quantities: str) -> ClosedState:
        """Return the same at a finite time, when the kernels that only initial vertices have still count."""
        events = self.events(quantities[0])
        return closed_state(events, tuple(events.form(QUANTITIES[name]) for name in quantities))

    @once
    def chain(self, quantity: str) -> Chain:
        """Return the Markov chain that the state of an added item follows."""
        return chain_of(self.state(quantity))

    @once
    def rates_read_off(self, *quantities: str) -> list[Inference]:
        """Return the first steps of every argument: the jumps of an item, and the totals of their kernels."""
        late = self.state(*quantities)
        jumps, *totals = argument.read_off(late)
        if late.obstacle:
            return [jumps, *totals]
        subject = f"the births and the jumps of the {QUANTITIES[quantities[0]].words} in one step"
        predictions = partial(linear_forecasts.of_state, late, self.finite_state(*quantities))
        return [self.read_off(jumps.statement, jumps.reason, subject, predictions), *totals]

    def convergence(self, *quantities: str) -> Inference:
        """Return the step from those jumps to the stationary recurrence."""
        return argument.convergence(self.state(*quantities))

    def caveat(self, quantity: str) -> str:
        try:
            obstacle = self.state(quantity).obstacle
        except Unsupported:
            return ""  # There is no result to qualify.
        return f"the {QUANTITIES[quantity].words} is mean-field, since {obstacle}" if obstacle else ""

    def is_analytic(self) -> bool:
        """Rates are ratios of polynomials in the parameters. A result can have a kink only where two tails tie."""
        states = [self.state(quantity.name) for quantity in quantities(self.model.directed)]
        tails = (len(drift.blocks(state)) + len(drift.inherited_tails(state)) for state in states)
        return self.step.rewire == 0 and all(count <= 1 for count in tails) and bool(self.phase().value)

    # The phase and the growth rate.

    @once
    def phase(self) -> Derived[str]:
        """A pick that no added vertex can win goes to the initial vertices for good."""
        self._require_growth(DEGREE.name)
        events = self.events(DEGREE.name)
        kernels = tuple(kernel_of(transition) for transition in events.transitions if any(transition.gain))
        for kernel in kernels:
            events.rate(kernel)  # It must be finite.
        everything = closed_state(events, (*kernels, *map(events.form, events.axes)))
        phase = "condensed" if idle_kernels(everything) else "stationary"
        reason = "A linear pick goes to the initial vertices for good if and only if it is 0 at every added vertex."
        subject = "the births, and what a step adds in all,"
        step = self.read_off(f"the rule is {phase}", reason, subject, partial(forecasts.of_effects, events))
        return Derived(phase, lambda _: [step], is_read_off=True)

    @once
    def growth_rate(self) -> Derived[sp.Expr]:
        """λ is the mean rise of the total preference in one pick."""
        self._require_growth(WEIGHT.name)
        model = self.model
        if any(move.picks for move in model.moves) or self.step.clique_sizes:
            events, scale = self.events(DEGREE.name), sp.S.One
            kernel, *others = dict.fromkeys(transition.kernel for transition in events.transitions)
            if others or not kernel or not all(isinstance(t.pick, VertexPick) for t in events.transitions):
                raise Unsupported("a rule has a growth rate only if all its picks go by one preference")
            in_a_round = sum(branch.probability * len(branch.transitions) for branch in events.branches)
        else:
            events, (slope, intercept) = self.events(WEIGHT.name), linear_preference(model) or (0, 1)
            kernel, in_a_round, weight = (intercept, slope), sp.S.One, model.initial[0][2]
            scale = self.step.edge_fitness * model.preference.xreplace({W: weight}) / (slope * weight + intercept)
        rise, picks = scale * events.rate(kernel), events.moment(events.rounds) * in_a_round

        def argue(rate: sp.Expr) -> Iterator[Inference]:
            statement = f"a step makes {picks} picks, and raises the total preference by {sp.factor(rise)}"
            predictions = partial(forecasts.of_total, events, kernel, "total preference")
            yield self.read_off(statement, "Read off the rule.", "the start and the rise of that total", predictions)
            reason = "Picks come at the rate of the total preference, so λ is the mean rise of that total in one pick."
            yield checked(product(rate, picks), "==", rise, self.region, reason)

        return Derived(sp.factor(rise / picks), argue)

    # Exponents and laws.

    def _growth(self, quantity: str) -> sp.Expr:
        rates = drift.growth_rates(self.state(quantity)) or [sp.S.Zero]
        return rates[0] if len(rates) == 1 else choose_branches(sp.Max(*rates, evaluate=False), self.region)

    def _carried(self, quantity: str) -> sp.Expr:
        axes = self.events(quantity).axes
        depends_on_weights = any(
            coefficient != 0 and axis.weighted
            for form in self.state(quantity).forms
            for coefficient, axis in zip(form[1:], axes, strict=True)
        )
        return self._growth(WEIGHT.name) if depends_on_weights else sp.S.Zero

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        """The heavier tail wins: the one that growth makes, or one that an item inherits."""
        state = self.state(quantity)
        tails = drift.inherited_tails(state)
        if (grown := self._exponent_by_growth(quantity)) != sp.oo or not tails:
            tails.append(grown)
        gamma = tails[0] if len(tails) == 1 else choose_branches(sp.Min(*tails, evaluate=False), self.region)

        def argue(value: sp.Expr) -> Iterator[Inference]:
            yield from self.rates_read_off(quantity)
            yield argument.convergence(state)
            yield from argument.exponent(state, quantity, value)

        return Derived(gamma, argue, self.caveat(quantity))

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        state = self.state(quantity)
        if len(drift.blocks(state)) + len(drift.inherited_tails(state)) > 1:
            raise Unsupported("two causes of this tail can tie and bring a logarithm, so only its exponent is derived")
        return super().tail(quantity, x)

    def has_smooth_tail(self, quantity: str) -> bool:
        return drift.has_smooth_tail(self.state(quantity), QUANTITIES[quantity])

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        exponent, chain = self.exponent(quantity).value, self.chain(quantity)

        def argue(law: ExactLaw) -> Iterator[Inference]:
            yield from self.rates_read_off(quantity)
            yield argument.convergence(self.state(quantity))
            yield Inference(self.recurrence(quantity), "The stationary recurrence.")
            yield from law_argument.solution(law, chain)

        return Derived(law_of_chain(self.model, quantity, exponent, chain, self.region), argue, self.caveat(quantity))

    @once
    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
        return law_argument.reaching(self.law(quantity), x)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return law_argument.moment(self.law(quantity).value, self.chain(quantity), order, value)

    def closed_form(self, quantity: str) -> ClosedForm | None:
        return beta.closed_form(self.chain(quantity), QUANTITIES[quantity], self.model)

    # Equations.

    @once
    def _closure(self, quantity: str, with_initial: bool) -> Closure:
        return closure(self.events(quantity), QUANTITIES[quantity], with_initial=with_initial)

    @once
    def _rate_equation(self, quantity: str, is_leading: bool) -> RateEquation:
        closed, events, t = self._closure(quantity, not is_leading), self.events(quantity), variable("t", self.model)

        def total(kernel: Vector) -> sp.Expr:
            if (rise := sp.factor(events.rate(kernel))) == 0 and is_leading:
                raise Unsupported("the total of a pick does not grow with t")
            return rise * t if is_leading else rise * t + sp.expand(events.start(kernel))

        return closed.equation(tuple(variable(q.symbol, self.model) for q in closed.quantities), t, total)

    def _argue_equation(self, quantity: str, equation: sp.Eq, reason: str) -> Iterator[Inference]:
        state, words = self.finite_state(quantity), QUANTITIES[quantity].words
        yield from argument.read_off(state)
        iterated = None if self.equation_caveat(quantity) else partial(self.iterated_counts, quantity)
        predictions = partial(linear_forecasts.of_equation, state, quantity, iterated)
        yield self.read_off(equation, reason, f"the births and the jumps of the {words} in one step", predictions)

    @once
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        reason = "The births, the gains and the losses of one step."
        argue = partial(self._argue_equation, quantity, reason=reason)
        return Derived(self._rate_equation(quantity, False).in_time(), argue, self.equation_caveat(quantity), True)

    @once
    def leading_equation(self, quantity: str) -> Derived[RateEquation]:
        self.state(quantity)  # The limit must exist.
        if (equation := self._rate_equation(quantity, True)).series:
            raise Unsupported("a new vertex has infinitely many states, so the equation is no finite sum of terms")
        reason = "The births, the gains and the losses of one step, with each total at its leading order in t."
        if caveat := self.equation_caveat(quantity):
            reason += f" Even with the exact mean totals, {caveat}."
        return Derived(
            equation, lambda found: self._argue_equation(quantity, found.in_time(), reason), is_read_off=True
        )

    @once
    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law, or of the joint law J if the quantity does not close alone."""
        self.state(quantity)  # The limit must exist.
        equation = self._rate_equation(quantity, True)
        return equation.stationary(sp.Function(QUANTITIES[quantity].law if len(equation.variables) == 1 else "J"))

    def equation_caveat(self, quantity: str) -> str:
        try:
            return self._closure(quantity, True).caveat
        except Unsupported as reason:
            return str(reason)

    def iterated_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        """Return the counts that the master equation, just as it is shown, gives after `size` steps."""
        closed, initial = self._closure(quantity, True), self.events(quantity).initial
        counts = collect((project(closed.state.followed, state), count) for state, count in initial.items())
        for time in range(size):
            counts = self._rate_equation(quantity, False).advance(counts, time)
        position = closed.quantities.index(QUANTITIES[quantity])
        return collect((state[position], count) for state, count in counts.items())

    def outline_of(self, quantity: str) -> Outline:
        yield from super().outline_of(quantity)
        yield f"{QUANTITIES[quantity].words} recurrence", partial(self._recurrence_lines, quantity)

    def _recurrence_lines(self, quantity: str) -> list[Any]:
        """Define a joint law, and leave the recurrence to the lines of the law if they show it."""
        recurrence, lines = self.recurrence(quantity), []
        if len(variables := recurrence.lhs.args) > 1:
            lines.append(f"{recurrence.lhs} is the joint law of {' and '.join(map(str, variables))}")
        with suppress(Unsupported):
            if self.model.parameters and recurrence in self.law(quantity).value.outline():
                return lines
        return [*lines, recurrence]

    # Counts at a finite time, and their fluctuations.

    @once
    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        state = self.finite_state(quantity)

        def argue(counts: dict[sp.Expr, sp.Expr]) -> Iterator[Inference]:
            yield from self._tagged_items_read_off(quantity, 1)
            yield from finite_argument.counts(state, self.model, quantity, size, counts)

        return Derived(tagged_items.expected_counts(state, size), argue)

    @once
    def _tagged_items_read_off(self, quantity: str, tags: int) -> list[Inference]:
        state, subject = self.finite_state(quantity), "mean counts" if tags == 1 else "covariances of the counts"
        recurrence = self.read_off(
            f"the totals and the states of {'one tagged item' if tags == 1 else 'two tagged items'} are a Markov chain",
            "Read off the rule: the chance of each jump is a share of a total.",
            f"the {subject} of the {QUANTITIES[quantity].words} in the first steps",
            partial(finite_argument.first_steps, quantity, tags),
        )
        return [*argument.read_off(state), recurrence]

    @once
    def covariance(self, quantity: str, x: sp.Expr, y: sp.Expr, size: sp.Expr | None) -> Derived[sp.Expr]:
        state = self.state(quantity) if size is None else self.finite_state(quantity)
        fluctuations.require_urn(state)
        wanted = cache(lambda value: value == 0 or min(side(value, end, self.region) for end in (x, y)) <= 0)
        if size is None:
            return self._limit_of_covariance(quantity, x, y, wanted)
        if size.free_symbols:
            pairs = any_size.PairCounts(state, wanted)
            value, rest = pairs.covariance(x, y, size), partial(finite_argument.at_any_size, pairs, x, y, size)
        else:
            value = tagged_items.covariance(state, x, y, int(size), wanted)
            rest = partial(finite_argument.covariance, state, x, y, int(size), wanted)
        return Derived(value, lambda found: [*self._tagged_items_read_off(quantity, 2), *rest(found)])

    def _limit_of_covariance(
        self, quantity: str, x: sp.Expr, y: sp.Expr, wanted: Callable[[sp.Expr], bool]
    ) -> Derived[sp.Expr]:
        state = self.state(quantity)
        urn = fluctuations.urn_at_fixed_point(state, wanted, some_point(self.region, self.model.parameters) or {})
        noise = self.read_off(
            "Γ holds the covariances of the changes that one step makes in the counts and the totals",
            "Read off the rule.",
            "the mean products of the changes in one step",
            partial(linear_forecasts.of_noise, urn),
        )

        def argue(value: sp.Expr) -> Iterator[Inference]:
            yield from self.rates_read_off(quantity)
            yield noise
            yield from argument.lyapunov_equation(urn, x, y, value)

        return Derived(urn.covariance(x, y), argue)

    @once
    def hub_ratio(self, a: str, b: str) -> Derived[sp.Expr]:
        if self.events(a).rewires:
            raise Unsupported("with rewiring the mean strength of a vertex depends on the weights of all edges")
        state = self.state(a, b)

        def argue(value: sp.Expr) -> Iterator[Inference]:
            yield from self.rates_read_off(a, b)
            yield from argument.ratio_of_means(state, value)

        return Derived(drift.hub_ratio(state), argue, self.caveat(a) or self.caveat(b))

    @once
    def limit_by_degree(self, name: str, degrees: tuple[sp.Expr, ...]) -> Derived[sp.Expr]:
        return limit_by_degree(self, name, degrees)

    # The history of one edge or vertex, and sums over all of them.

    @once
    def mean_at(self, quantity: str, born: sp.Expr, size: sp.Expr) -> Derived[Formula]:
        try:
            state = self.finite_state(quantity)
            recurrence = means.of_one_item(state, self.events(DEGREE.name))
            subject = f"the mean {QUANTITIES[quantity].words}s of one item in its first steps"
            predictions = partial(history.forecast_of_one_item, recurrence, state, quantity)
            return self._mean_of(recurrence, born, size, subject, predictions)
        except Unsupported as reason:
            return history.or_else(reason, partial(super().mean_at, quantity, born, size), born, size)

    def _higher_moment(self, quantity: str, order: int, size: sp.Expr) -> Derived[Formula]:
        try:
            recurrence = means.of_power_sums(self.finite_state(quantity), order)
            subject = f"the sums of powers of the {QUANTITIES[quantity].words} in the first steps"
            predictions = partial(history.forecast_of_power_sum, recurrence, quantity, order)
            return self._mean_of(recurrence, sp.S.Zero, size, subject, predictions)
        except Unsupported as reason:
            return history.or_else(reason, partial(super()._higher_moment, quantity, order, size), sp.S.Zero, size)

    def _mean_of(
        self, recurrence: Recurrence, first: sp.Expr, size: sp.Expr, subject: str, predictions: Forecasts
    ) -> Derived[Formula]:
        statement = f"the means of {', '.join(map(str, recurrence.names))} obey a linear recurrence"
        reason = "Read off the rule: the chance of each jump is a share of a total that is not random."
        return history.mean_of(
            recurrence, first, size, self.region, self.read_off(statement, reason, subject, predictions)
        )

    @once
    def trajectory(self, quantity: str) -> Trajectory:
        beta = self.growth_exponent(quantity).value
        return linear_trajectory(self.state(quantity), beta, self._loss_by_rewiring(quantity))

    # Triangles.

    @once
    def triangle_rate(self) -> sp.Expr:
        """Return the mean number of triangles that a step makes, in the limit."""
        rate = clustering.triangle_rate(self.step, self.events(DEGREE.name))
        ends = [sum(name in branch.old for link in branch.links for name in link[:2]) for branch in self.step.branches]
        if (max(ends) > 1 or self.step.rounds != 1) and self.phase().value != "stationary":
            raise Unsupported("the initial vertices keep a share of the picks, so two picks can be neighbours")
        return rate

    @once
    def _cohorts(self) -> list[clustering.Cohort]:
        """Return the kinds of added vertices with their triangles, or none if the rule makes no triangles."""
        self._require_growth(DEGREE.name)
        return clustering.cohorts(self.step, self.state(DEGREE.name)) if self.triangle_rate() != 0 else []

    @once
    def _triangles_read_off(self) -> Inference:
        return self.read_off(
            f"a step makes {self.triangle_rate()} triangles on average",
            "Read off the moves; vertices that are picked independently are far apart.",
            "the triangles that one step makes",
            partial(linear_forecasts.of_triangles, self.events(DEGREE.name), self.triangle_rate()),
        )

    def _of_cohorts(self, value: sp.Expr, rest: Callable[[sp.Expr], Iterator[Inference]]) -> Derived[sp.Expr]:
        """Return a value that follows from the degree law and from the triangles of each cohort."""

        def argue(found: sp.Expr) -> Iterator[Inference]:
            yield self._triangles_read_off()
            if cohorts := self._cohorts():
                yield from self.law(DEGREE.name).steps()
                per_vertex = self.triangle_rate() / self.rate("vertices")
                yield from clustering_argument.triangles(cohorts, per_vertex, self.region)
            yield from rest(found)

        return Derived(value, argue, self.caveat(DEGREE.name))

    @once
    def mean_clustering(self) -> Derived[sp.Expr]:
        cohorts = self._cohorts()
        rest = partial(clustering_argument.mean_clustering, cohorts, self.region)
        return self._of_cohorts(clustering.mean_clustering(cohorts), rest)

    @once
    def clustering(self, k: sp.Expr) -> Derived[sp.Expr]:
        if k in (0, 1):
            reason = "A vertex without a pair of edges has the clustering 0, by convention."
            return Derived(sp.S.Zero, lambda value: [self.phase().steps()[0], hence(value, 0, f"C({k}) = 0", reason)])
        cohorts = self._cohorts()
        value = clustering.local_clustering(cohorts, k, self.region) if cohorts else sp.S.Zero
        return self._of_cohorts(value, partial(clustering_argument.local_clustering, cohorts, k, self.region))

    @once
    def transitivity(self) -> Derived[sp.Expr]:
        """Three times the triangles over the paths of two edges. By Fatou's lemma it is 0 if E[k²] diverges."""
        made, state = self.triangle_rate(), self.state(DEGREE.name)
        if any({a, b} <= set(branch.old) for branch in self.step.branches for a, b, _ in branch.links):
            raise Unsupported("a link between two old vertices can close any number of triangles")
        if state.obstacle:
            raise Unsupported(f"the transitivity needs the moments of the degree law, and {state.obstacle}")
        if tail_of(self.step.rounds) != sp.oo or idle_kernels(self.finite_state(DEGREE.name)):
            raise Unsupported("the transitivity needs a stationary degree law, and choices with a light tail")
        exponent, born = self.exponent(DEGREE.name), self.rate("vertices")
        if exponent.value != sp.oo and holds(3 - exponent.value, ">=", self.region):
            moments, value = [], sp.S.Zero
        else:
            mean, square = moments = [self.law_moment(DEGREE.name, order) for order in (1, 2)]
            if (paths := sp.cancel(born * (square.value - mean.value) / 2)) == 0:
                raise Unsupported("no added vertex has two edges, so the transitivity is that of the initial graph")
            value = sp.factor(3 * made / paths)
            if (finite := self.law(DEGREE.name).value.converges(sp.Integer(2))) is not sp.true:
                value = sp.Piecewise((value, finite), (0, True))

        def argue(found: sp.Expr) -> Iterator[Inference]:
            yield self._triangles_read_off()
            for premise in (exponent, *moments):
                yield from premise.steps()
            values = [moment.value for moment in moments]
            yield from clustering_argument.transitivity(made / born, exponent.value, values, self.region, found)

        return Derived(value, argue)
