"""The theory of a rule whose every preference is a straight line."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported
from analytic.language.quantities import DEGREE, QUANTITIES, STRENGTH, WEIGHT
from analytic.laws.law import Law, variable
from analytic.models.growth import linear_preference
from analytic.models.step import VertexPick, W
from analytic.theories.growth.base import GrowthTheory
from analytic.theories.growth.events import tail_of
from analytic.theories.growth.finite_size import any_size
from analytic.theories.growth.finite_size import tagged_items as finite_time
from analytic.theories.growth.linear import argument, clustering, drift, fluctuations
from analytic.theories.growth.linear.chain import Chain, chain_of, side
from analytic.theories.growth.linear.master import Closure, Equation, closure
from analytic.theories.growth.linear.recursion import law_of_chain
from analytic.theories.growth.state_variables import Life, idle_pulls, life_of, pull_of, stationary_life
from analytic.theories.growth.vectors import Vector, collect, project
from analytic.trusted.examples import some_point
from analytic.trusted.prover import choose_branches, holds


class LinearTheory(GrowthTheory):
    """Births and jumps give the master equation, and its stationary form is a triangular recurrence."""

    def life(self, *quantities: str) -> Life:
        """Return the life of an added item late in growth, as far as some quantities depend on it."""
        return self._once(self._life, *quantities)

    def _life(self, *quantities: str) -> Life:
        self._require_growth(quantities[0])
        events = self.events(quantities[0])
        return stationary_life(events, tuple(events.form(QUANTITIES[name]) for name in quantities))

    def _exact_life(self, quantity: str) -> Life:
        events = self.events(quantity)
        return life_of(events, (events.form(QUANTITIES[quantity]),))

    def _chain(self, quantity: str) -> Chain:
        return chain_of(self.life(quantity))

    def _phase(self) -> str:
        """A pick that no added vertex can win goes to the initial vertices for good."""
        self._require_growth(DEGREE.name)
        events = self.events(DEGREE.name)
        pulls = tuple(pull_of(role) for role in events.roles if any(role.gain))
        for pull in pulls:
            events.rate(pull)  # It must be finite.
        return "condensed" if idle_pulls(life_of(events, (*pulls, *map(events.form, events.axes)))) else "stationary"

    def _growth_rate(self) -> sp.Expr:
        self._require_growth(WEIGHT.name)
        model, events = self.model, self.events(WEIGHT.name)
        if not any(move.picks for move in model.moves):
            slope, intercept = linear_preference(model) or (0, 1)
            scale = model.preference.xreplace({W: (w := model.initial[0][2])}) / (slope * w + intercept)
            return sp.factor(
                self.step.edge_fitness * scale * events.rate((intercept, slope)) / events.moment(events.rounds)
            )
        events = self.events(DEGREE.name)
        pulls = {role.pull for role in events.roles}
        if len(pulls) > 1 or not all(isinstance(role.pick, VertexPick) for role in events.roles):
            raise Unsupported("a rule has a growth rate only if all its picks go by one preference")
        picks = events.moment(events.rounds) * sum(kind.probability * len(kind.roles) for kind in events.kinds)
        return sp.factor(events.rate(pull_of(events.roles[0])) / picks)

    def _growth(self, quantity: str) -> sp.Expr:
        rates = drift.growth_rates(self.life(quantity)) or [sp.S.Zero]
        return rates[0] if len(rates) == 1 else choose_branches(sp.Max(*rates, evaluate=False), self._region)

    def _carried(self, quantity: str) -> sp.Expr:
        events = self.events(quantity)
        weighted = any(
            c != 0 and axis.weighted
            for form in self.life(quantity).forms
            for c, axis in zip(form[1:], events.axes, strict=True)
        )
        return self._growth(WEIGHT.name) if weighted else sp.S.Zero

    def _exponent(self, quantity: str) -> sp.Expr:
        """The heavier tail wins: the one that growth makes, or one that an item inherits."""
        tails = drift.inherited_tails(self.life(quantity))
        if (grown := super()._exponent(quantity)) != sp.oo or not tails:
            tails.append(grown)
        return tails[0] if len(tails) == 1 else choose_branches(sp.Min(*tails, evaluate=False), self._region)

    def _tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        life = self.life(quantity)
        if len(drift.blocks(life)) + len(drift.inherited_tails(life)) > 1:
            raise Unsupported("two causes of this tail can tie and bring a logarithm, so only its exponent is derived")
        return super()._tail(quantity, x)

    def _law(self, quantity: str) -> Law:
        law = law_of_chain(self.model, quantity, self.exponent(quantity), self._once(self._chain, quantity))
        law.region = self._region
        return law

    def caveat(self, quantity: str) -> str:
        try:
            obstacle = self.life(quantity).obstacle
        except Unsupported:
            return ""  # There is no result to qualify.
        return obstacle and f"the {QUANTITIES[quantity].words} is mean-field, since {obstacle}"

    def _closure(self, quantity: str, with_initial: bool) -> Closure:
        return closure(self.events(quantity), QUANTITIES[quantity], with_initial=with_initial)

    def _equation(self, quantity: str, t: sp.Expr, *, leading: bool) -> Equation:
        closed, events = self._once(self._closure, quantity, not leading), self.events(quantity)

        def total(pull: Vector) -> sp.Expr:
            if (rate := sp.factor(events.rate(pull))) == 0 and leading:
                raise Unsupported("the total of a pick does not grow with t")
            return rate * t + (0 if leading else sp.expand(events.start(pull)))

        return closed.equation(tuple(variable(own.symbol, self.model) for own in closed.quantities), total)

    def _master_equation(self, quantity: str) -> sp.Eq:
        t = variable("t", self.model)
        return self._equation(quantity, t, leading=False).in_time(t)

    def leading_equation(self, quantity: str) -> sp.Eq:
        t = variable("t", self.model)
        self.life(self._named(quantity))  # The limit must exist.
        if (equation := self._equation(quantity, t, leading=True)).series:
            raise Unsupported("a new vertex has infinitely many states, so the equation is no finite sum of terms")
        return equation.in_time(t)

    def recurrence(self, quantity: str) -> sp.Eq:
        """Return the equation of the limiting law, or of the joint law J if the quantity does not close alone."""
        self.life(self._named(quantity))
        equation = self._equation(quantity, sp.S.One, leading=True)
        return equation.stationary(sp.Function(QUANTITIES[quantity].law if len(equation.variables) == 1 else "J"))

    def equation_caveat(self, quantity: str) -> str:
        try:
            return self._once(self._closure, quantity, True).caveat
        except Unsupported as reason:
            return str(reason)

    def iterated_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        """Return the counts that the master equation, just as it is shown, gives after `size` steps."""
        closed, t = self._once(self._closure, quantity, True), variable("t", self.model)
        equation, initial = self._equation(quantity, t, leading=False), closed.life.events.initial
        counts = collect((project(closed.life.followed, state), count) for state, count in initial.items())
        for time in range(size):
            counts = equation.advance(self.master_equation(quantity).rhs.xreplace({t: time}), counts)
        return collect((state[closed.quantities.index(QUANTITIES[quantity])], count) for state, count in counts.items())

    def _parts_of(self, quantity: str) -> Iterator[tuple[str, Callable[[], Any]]]:
        yield from super()._parts_of(quantity)
        yield f"{QUANTITIES[quantity].words} recurrence", partial(self._recurrence_lines, quantity)

    def _recurrence_lines(self, quantity: str) -> list[Any]:
        """Define a joint law, and leave the recurrence to the lines of the law if they show it."""
        recurrence = self._once(self.recurrence, quantity)
        names = " and ".join(map(str, recurrence.lhs.args))
        lines = [f"{recurrence.lhs} is the joint law of {names}"] * (len(recurrence.lhs.args) > 1)
        with suppress(Unsupported):
            if self.model.parameters and recurrence in self.law(quantity).outline():
                return lines
        return [*lines, recurrence]

    def _expected_counts(self, quantity: str, size: int) -> dict[sp.Expr, sp.Expr]:
        return finite_time.expected_counts(self._exact_life(quantity), size)

    def _covariance(self, quantity: str, x: sp.Expr, y: sp.Expr, size: sp.Expr | None) -> sp.Expr:
        life = self.life(quantity) if size is None else self._exact_life(quantity)
        fluctuations.require_urn(life)
        wanted = cache(lambda value: value == 0 or min(side(value, own, self._region) for own in (x, y)) <= 0)
        if size is None:
            return fluctuations.limit_covariance(
                life, x, y, wanted, some_point(self._region, self.model.parameters) or {}
            )
        if size.free_symbols:
            return any_size.covariance(life, x, y, size, wanted)
        return finite_time.covariance(life, x, y, int(size), wanted)

    def _hub_ratio(self, a: str, b: str) -> sp.Expr:
        if self.events(a).rewires:
            raise Unsupported("with rewiring the mean strength of a vertex depends on the weights of all edges")
        return drift.hub_ratio(self.life(a, b))

    def triangle_rate(self) -> sp.Expr:
        """Return the mean number of triangles that a step makes, in the limit."""
        rate = clustering.triangle_rate(self.step, self.events(DEGREE.name))
        ends = [sum(name in branch.old for link in branch.links for name in link[:2]) for branch in self.step.branches]
        if (max(ends) > 1 or self.step.rounds != 1) and self.phase != "stationary":
            raise Unsupported("the initial vertices keep a share of the picks, so two picks can be neighbours")
        return rate

    def cohorts(self) -> list[clustering.Cohort]:
        """Return the kinds of added vertices with their triangles, or none if the rule makes no triangles."""
        self._require_growth(DEGREE.name)
        return clustering.cohorts(self.step, self.life(DEGREE.name)) if self.triangle_rate() != 0 else []

    def _mean_clustering(self) -> sp.Expr:
        return clustering.mean_clustering(self._once(self.cohorts))

    def _clustering(self, k: sp.Expr) -> sp.Expr:
        if k in (0, 1) or not (groups := self._once(self.cohorts)):
            return sp.S.Zero
        return clustering.local_clustering(groups, k, self._region)

    def _transitivity(self) -> sp.Expr:
        """Three times the triangles over the paths of two edges. By Fatou's lemma it is 0 if E[k²] diverges."""
        made, life = self.triangle_rate(), self.life(DEGREE.name)
        if any({a, b} <= set(branch.old) for branch in self.step.branches for a, b, _ in branch.links):
            raise Unsupported("a link between two old vertices can close any number of triangles")
        if life.obstacle:
            raise Unsupported(f"the transitivity needs the moments of the degree law, and {life.obstacle}")
        if tail_of(self.step.rounds) != sp.oo or idle_pulls(self._exact_life(DEGREE.name)):
            raise Unsupported("the transitivity needs a stationary degree law, and choices with a light tail")
        if (gamma := self.exponent(DEGREE.name)) != sp.oo and holds(3 - gamma, ">=", self._region):
            return sp.S.Zero
        law = self.degree

        def ratio(square: sp.Expr) -> sp.Expr:
            if square == sp.oo:
                return sp.S.Zero
            if (paths := sp.cancel(self.rate("vertices") * (square - law.moment(1)) / 2)) == 0:
                raise Unsupported("no added vertex has two edges, so the transitivity is that of the initial graph")
            return sp.factor(3 * made / paths)

        if isinstance(square := law.moment(2), sp.Piecewise):
            return sp.Piecewise(*((ratio(value), condition) for value, condition in square.args))
        return ratio(square)

    def argument(self, part: str, subject: str = "") -> list[Inference]:
        return list(self._once(self._argument, part, subject)) or super().argument(part, subject)

    def _argument(self, part: str, subject: str) -> list[Inference]:
        if part == "exponent":
            return [*argument.exponent(self.life(subject), subject, self.exponent(subject))]
        if part == "law":
            solved = argument.solution(self.law(subject), self._once(self._chain, subject))
            recurrence = Inference(self._once(self.recurrence, subject), "The stationary recurrence.")
            return [*argument.convergence(self.life(subject)), recurrence, *solved]
        if part == "equation":
            caveat = self.equation_caveat(subject)
            reason = "The births, the gains and the losses of one step, with each total at its leading order in t."
            reason += f" Even with the exact mean totals, {caveat}." if caveat else ""
            t = variable("t", self.model)
            equation = self._equation(subject, t, leading=True).in_time(t)
            return [*argument.read_off(self._exact_life(subject)), Inference(equation, reason)]
        if part in ("mean_clustering", "clustering"):
            groups = self._once(self.cohorts)
            return [*(self.argument("law", DEGREE.name) if groups else []), *argument.triangles(groups, self._region)]
        if part == "transitivity":
            made = Inference(f"a step makes {self.triangle_rate()} triangles on average", "Read off the moves.")
            paths = f"the transitivity tends to {self.transitivity}"
            reason = (
                "Paths of two edges number E[k (k − 1)]/2 for each vertex; by Fatou's lemma, no fewer if it diverges."
            )
            return [*self.argument("exponent", DEGREE.name), made, Inference(paths, reason)]
        if part == "phase":
            reason = "A linear pick goes to the initial vertices for good if and only if it is 0 at every added vertex."
            return [Inference(f"the rule is {self.phase}", reason)]
        if part == "growth_rate":
            return [Inference(f"λ = {self.growth_rate}", "This is the mean rise of the total preference in one pick.")]
        if part == "hub_ratio":
            a, b = subject.replace(",", " ").replace("/", " ").split() or (STRENGTH.name, DEGREE.name)
            return [*argument.ratio(self.life(a, b), self.hub_ratio(a, b), self._region)]
        if part == "finite_covariance":
            return [*argument.pairs(self._exact_life(subject))]
        if part == "covariance":
            life, point = self.life(subject), some_point(self._region, self.model.parameters) or {}
            firsts = (state[0] for state in self._once(self._chain, subject).first_states)
            least = min(firsts, key=lambda x: x.xreplace(point))
            return [*argument.urn(life, fluctuations.lyapunov_entries(life, lambda x: x == least, point))]
        return []
