"""The solution of a rule by branching processes: which populations bear on a quantity, and what follows from them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp

from analytic.axioms.inference import Inference, hence, unchecked
from analytic.errors import Unsupported
from analytic.exact.balls import presentable
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Point, Region
from analytic.language.quantities import DEGREE, QUANTITIES, WEIGHT, quantities
from analytic.laws.law import ExactLaw, variable
from analytic.models.distributions import Distribution, mean
from analytic.models.features import PLAIN_GROWTH, Feature, Scope
from analytic.models.growth import affine, step_of
from analytic.models.model import model_at
from analytic.models.rate_equation import Flow, RateEquation
from analytic.models.step import EdgePick, Step, W
from analytic.theories.growth.branching import argument, forecasts, reading
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.argument import Tail
from analytic.theories.growth.branching.constant_kernel import ConstantKernel
from analytic.theories.growth.branching.curved_kernel import CurvedKernel
from analytic.theories.growth.branching.kernel import Kernel
from analytic.theories.growth.branching.linear_kernel import LinearKernel
from analytic.theories.growth.branching.population import Population
from analytic.theories.growth.branching.process import PHASES, STATIONARY, Process, Setting
from analytic.theories.growth.branching.product_law import ProductLaw, birth_law
from analytic.theories.growth.branching.reading import UNIFORM
from analytic.theories.growth.branching.sequence_law import law_along_sequences
from analytic.theories.growth.branching.trajectories import trajectory_in
from analytic.theories.growth.branching.weight_sequence import SequenceProcess
from analytic.theories.growth.forecasts import of_effects
from analytic.theories.growth.linear.clustering import triangle_rate
from analytic.theories.growth.residues import require_one_amplitude
from analytic.theories.growth.solution import GrowthSolution
from analytic.theories.solution import Outline, equation, once
from analytic.theories.trajectory import Trajectory
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches, holds
from analytic.worked.growth_rate import equation_for_rate
from analytic.worked.passages import Passage

Reader = Callable[[Step], Population | None]


def process_of(population: Population, setting: Setting) -> Process:
    """Return the process of a population, by the kind of its kernel."""
    if any(size.has(W) for size in population.jumps):
        return SequenceProcess(population, setting)
    straight = affine(population.f)
    if population.drift == 0 or (straight is not None and straight[0] == 0):
        return ConstantKernel(population, setting)
    return CurvedKernel(population, setting) if straight is None else LinearKernel(population, setting)


class BranchingSolution(GrowthSolution):
    """The network grows at a rate λ, and a large weight, strength or degree at a lower one. Exponents are ratios."""

    scope = Scope("the theory of branching processes", PLAIN_GROWTH | {Feature.EDGELESS_START})

    # The populations.

    def _process(self, read: Reader) -> Process | None:
        """Return the process of the population that `read` finds in the step."""

        def at(point: Point) -> Process | None:
            population = read(step_of(model_at(self.model, point)))
            return None if population is None else process_of(population, Setting(Region(), (), at))

        if (population := read(self.step)) is None:
            return None
        process = process_of(population, Setting(self.region, self.model.parameters, at))
        return self.known.setdefault(repr(population), process)  # So equal rates are one expression.

    @once
    def _edges(self) -> Any:
        self._require_growth(WEIGHT.name)
        return self._process(reading.edges)

    @once
    def _vertices(self, kernel: sp.Expr) -> Any:
        self._require_growth(DEGREE.name)
        process: Any = self._process(lambda step: reading.picked_by(step, self._same_kernel(step, kernel)))
        self._require_like_added_vertices(kernel, process.population)
        return process

    def _require_like_added_vertices(self, kernel: sp.Expr, added: Population) -> None:
        """Refuse a rule in which an initial vertex may outgrow all added ones, and so take over the picks."""

        def slope(f: sp.Expr) -> sp.Expr:
            straight = affine(f)
            return Kernel(f, added.quantity, self.region).slope if straight is None else straight[0]

        for f in reading.kernels_of_initial_vertices(self.model, kernel, added.quantity):
            if f == added.f or is_zero(f - added.f):
                continue
            if sp.oo in (slopes := (slope(added.f), slope(f))) or not holds(slopes[0] - slopes[1], ">=", self.region):
                raise Unsupported(
                    f"under the pick {kernel}, an initial vertex may grow faster than any added one; start from a "
                    "graph whose vertices are like the added ones"
                )

    def _same_kernel(self, step: Step, kernel: sp.Expr) -> sp.Expr:
        """Return what a kernel has become in the step of the same rule with its parameters set."""
        here, there = reading.vertex_kernels(self.step), reading.vertex_kernels(step)
        if kernel == UNIFORM or not there:
            return UNIFORM
        if len(here) != len(there):
            raise Unsupported("the rule changes its kind at these values of the parameters; derive it there")
        return there[here.index(kernel)]

    @once
    def _edges_at_vertex(self, quantity: str) -> Process | None:
        """Return the process of the edges at one vertex, if they multiply."""
        process = self._process(lambda step: reading.edges_at_vertex(step, QUANTITIES[quantity]))
        return process if process is not None and process.population.births else None

    def _grows_by_edges(self, quantity: str) -> bool:
        """Say whether a quantity is that of a vertex which gains its edges as the end of a chosen edge."""
        return not QUANTITIES[quantity].of_edges and not reading.vertex_kernels(self.step)

    def _processes_that_raise(self, quantity: str) -> list[Process]:
        if QUANTITIES[quantity].of_edges or self._grows_by_edges(quantity):
            return [self._edges()]
        kernels = reading.kernels_that_raise(self.step, QUANTITIES[quantity])
        return [self._vertices(kernel) for kernel in kernels if kernel != UNIFORM]

    def _all_processes(self) -> list[Process]:
        processes = [self._vertices(kernel) for kernel in reading.vertex_kernels(self.step)]
        if not processes or any(isinstance(pick, EdgePick) for pick in self.step.picks):
            processes.append(self._edges())
        return processes

    @once
    def _read_off(self, process: Process) -> Inference:
        population = process.population
        predict = forecasts.of_edges_at_vertex if population.at_one_vertex else forecasts.of_population
        subject = f"the births and the jumps of the {population.quantity.words} in one step"
        if population.at_one_vertex:
            subject = "the edges that a step adds at one vertex"
        return self.read_off(*argument.description(population), subject, partial(predict, population))

    def _argue_limit(self, processes: list[Process]) -> Iterator[Inference]:
        """Argue that a limiting law exists, and is that of one item at a random age."""
        for process in processes:
            item = process.population.item
            yield self._read_off(process)
            if process.keeps_birth_law:
                yield from process.argue_limit(f"nearly every {item} is never picked", restates=True)
            else:
                conclusion = f"a random {item} is one at an exponential age, of rate λ"
                yield from process.argue_limit(conclusion, restates=False)

    def caveat(self, quantity: str) -> str:
        try:
            for process in self._processes_that_raise(quantity):
                if not process.population.is_branching:
                    return "the result is mean-field: the picks of one step are taken as successive steps"
                if process.is_mean_field:
                    return "the result is mean-field: condensation is a theorem only where all steps are alike"
        except Unsupported:
            return ""  # There is no result to qualify.
        if not self._grows_by_edges(quantity):
            return ""
        if self.step.rewire != 0:
            return "strength and degree are mean-field: rewiring is taken as a steady loss of edge ends"
        for branch in self.step.branches:
            pick = {name: pick for pick in branch.picks for name in pick.names}
            if any(a == b or (a in pick and b in pick and pick[a] is not pick[b]) for a, b, _ in branch.links):
                return "strength and degree are mean-field: the loops that the rule can make are neglected"
        return ""

    def is_analytic(self) -> bool:
        """A result can have a kink where two tails tie, or where a population passes its threshold."""
        process, *others = self._all_processes()
        if others or self.step.rewire != 0:
            return False
        degrees = [q.name for q in quantities(self.step.directed) if q.ends and self._grows_by_edges(q.name)]
        return all(part is None or part.is_analytic for part in (process, *map(self._edges_at_vertex, degrees)))

    # The phase and the growth rate.

    @once
    def phase(self) -> Derived[str]:
        """The step from the criterion to the phase is a theorem's own, so the result only restates it."""
        self._require_growth(DEGREE.name)
        processes = self._all_processes()

        def argue(_: str) -> Iterator[Inference]:
            for process in processes:
                yield self._read_off(process)
                yield from process.argue_limit(f"the rule is {process.phase}", restates=True)

        return Derived(max((process.phase for process in processes), key=PHASES.index), argue)

    @once
    def condensation(self) -> Derived[Any]:
        self._require_growth(DEGREE.name)
        process, *others = self._all_processes()
        if others:
            return super().condensation()

        def argue(condition: Any) -> Iterator[Inference]:
            yield self._read_off(process)
            yield unchecked(f"the rule is condensed if {condition}", "There ρ is below 1 at the rate of the fittest.")

        return Derived(process.condensation, argue)

    @once
    def growth_rate(self) -> Derived[sp.Expr]:
        process, *others = self._all_processes()
        if others:
            raise Unsupported("the rule picks by several preferences, and each has a rate of its own")
        process.require_rate()

        def argue(rate: sp.Expr) -> Iterator[Inference]:
            yield from self._argue_limit([process])
            yield from process.argue_rate(rate)

        return Derived(process.rate, argue)

    def equations_for_rates(self, quantity: str) -> Iterator[list[Passage]]:
        """Yield, for each rate that bears on a quantity, its equation and its solution as a derivation shows them."""
        processes = self._processes_that_raise(quantity)
        if self._grows_by_edges(quantity) and (at_vertex := self._edges_at_vertex(quantity)):
            processes.append(at_vertex)
        for process in processes:
            process.require_rate()
            population = process.population
            rate = variable("lambda_v" if population.at_one_vertex else "lambda", self.model)
            items = "edges" if population.quantity.of_edges else "vertices"
            condition, value = process.rate_condition(rate), presentable(process.rate)
            yield list(equation_for_rate(condition, rate, value, items, at_one_vertex=population.at_one_vertex))

    # Exponents.

    @once
    def _tails(self, quantity: str) -> list[Tail]:
        """Return each cause of large values of a quantity."""
        self._require_growth(quantity)
        if not self._grows_by_edges(quantity):
            return [_tail_of_items(process) for process in self._processes_that_raise(quantity)]
        mean(self.step.rounds)  # Refuses a heavy tail.
        edges, at_vertex = self._edges(), self._edges_at_vertex(quantity)
        edges.require_rate()
        if edges.phase != STATIONARY:
            raise Unsupported("the rule is condensed, and only the law of its weights is derived")
        tails = []
        gains_by_picks = reading.edges_at_vertex(self.step, QUANTITIES[quantity]) is not None
        if gains_by_picks and edges.critical_order() != sp.oo:
            raise Unsupported("the kernel of a new edge has a heavy tail, which can override that of the degree")
        if at_vertex is not None:
            tails.append(Tail(sp.cancel(edges.rate / at_vertex.rate), edges, at_vertex))
        elif gains_by_picks:
            order = sp.oo if edges.lambda_min == 0 else sp.cancel(edges.rate / edges.lambda_min)
            tails.append(Tail(order, edges, counts_picks=True))
        # The edges at a vertex grow at least as fast as the weight of one of them, unless its weight is multiplied.
        is_outgrown = gains_by_picks and not (isinstance(edges, SequenceProcess) and edges.multiplies)
        if (
            QUANTITIES[quantity].weighted
            and not is_outgrown
            and reading.counts_an_edge(self.step, QUANTITIES[quantity])
        ):
            tails.append(_tail_of_items(edges))
        return tails

    def _growth(self, quantity: str) -> sp.Expr:
        exponents = [
            tail.process.growth_exponent() if tail.is_of_one_item else sp.cancel(1 / tail.order)
            for tail in self._tails(quantity)
        ]
        growing = [beta for beta in exponents if beta != 0] or [sp.S.Zero]
        return growing[0] if len(growing) == 1 else choose_branches(sp.Max(*growing, evaluate=False), self.region)

    def _exponent(self, quantity: str) -> sp.Expr:
        tails = self._tails(quantity)
        if all(not tail.is_of_one_item or _is_set_by_growth(tail.process) for tail in tails):
            return self._exponent_by_growth(quantity)
        if self._is_rewired(quantity):
            raise Unsupported("rewiring is not treated where a weight is multiplied")
        return choose_branches(sp.Min(*(1 + tail.order for tail in tails), evaluate=False), self.region)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        def argue(gamma: sp.Expr) -> Iterator[Inference]:
            tails, processes = self._tails(quantity), self._processes_that_raise(quantity)
            yield from self._argue_limit(processes)
            yield from (self._read_off(tail.at_vertex) for tail in tails if tail.at_vertex is not None)
            if self._is_rewired(quantity):
                yield unchecked(f"γ = {gamma}", self.caveat(quantity))
                return
            measures = {QUANTITIES[quantity], *(process.population.quantity for process in processes)}
            draws = [draw for measure in measures for draw in reading.random_amounts(self.step, measure)]
            yield from argument.exponent(QUANTITIES[quantity], gamma, tails, draws, self.region)

        return Derived(self._exponent(quantity), argue, self.caveat(quantity))

    def tail(self, quantity: str, x: sp.Symbol) -> sp.Expr:
        exponent = self.exponent(quantity).value
        require_one_amplitude(self.step, QUANTITIES[quantity], self.region)
        if self._grows_by_edges(quantity):
            at_vertex = self._edges_at_vertex(quantity)
            if at_vertex is None or not at_vertex.has_root:
                raise Unsupported("only the exponent of this tail is derived")
            return super().tail(quantity, x)
        match self._processes_that_raise(quantity):
            case [LinearKernel() as process] if not exponent.has(sp.oo):
                logarithms = fit.power_at_top(process.population.fitness) if process.fitness_is_factor else 0
                return x ** -presentable(exponent) / sp.log(x) ** logarithms
        items, rate_setter = self._closed(quantity)
        if rate_setter is None or len(items.jumps) != 1 or fit.is_family(items.fitness):
            raise Unsupported("the form of this tail is derived for one size of jump and finitely many fitnesses")
        # The fittest items make the tail. They jump at the rate `factor` times f + `shift`.
        ((size, number),) = items.jumps.items()
        top, rate = fit.highest(items.fitness, self.region), presentable(rate_setter.rate)
        factor = number * top if items.additive_fitness == 0 else number
        shift = items.additive_fitness * top + items.uniform_jumps * rate / factor
        return Kernel(items.f, items.quantity, self.region).tail(rate / factor, shift, size, x)

    # Laws.

    @once
    def _closed(self, quantity: str, for_law: bool = True) -> tuple[Population, Process | None]:
        """Return the items with a quantity as their value, and the process that gives their λ if they are picked."""
        self._require_growth(quantity)
        step, measure = self.step, QUANTITIES[quantity]
        if measure.of_edges:
            return reading.edges(step, for_law=for_law), self._edges()
        if self._grows_by_edges(quantity):
            raise Unsupported(
                f"the {measure.words} of a vertex does not fix its attraction, so only its exponent is derived"
            )
        kernels = reading.kernels_that_raise(step, measure)
        kernel = next((kernel for kernel in kernels if kernel != UNIFORM), UNIFORM)
        items = reading.vertices(step, kernel, measure, for_law=for_law)
        if kernel != UNIFORM:
            return items, self._vertices(kernel)
        return items, self._process(lambda step: reading.vertices(step, UNIFORM, measure)) if kernels else None

    @once
    def trajectory(self, quantity: str) -> Trajectory:
        return trajectory_in(self.step, *self._closed(quantity, False))

    def _law(self, quantity: str) -> ExactLaw:
        exponent, (items, process) = self.exponent(quantity).value, self._closed(quantity)
        if process is None or not items.jumps or process.keeps_birth_law:
            return birth_law(self.model, items)
        if isinstance(process, SequenceProcess):
            return law_along_sequences(self.model, exponent, process)
        if self.model.parameters:
            raise Unsupported(f"the {items.quantity.words} law has certified values; set the parameters")
        return ProductLaw(self.model, exponent, items, process.rate, process.absorbed_share)

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        found, (items, process) = self._law(quantity), self._closed(quantity)

        def argue(law: ExactLaw) -> Iterator[Inference]:
            if process is None or not items.jumps:
                subject = f"the births of the {items.quantity.words} in one step"
                yield self.read_off(*argument.description(items), subject, partial(forecasts.of_population, items))
            else:
                yield from self._argue_limit([process])
            if process is None or not items.jumps or process.keeps_birth_law:
                yield from argument.law_at_birth(law, items)
                return
            yield from process.argue_rate(process.rate)
            if isinstance(process, SequenceProcess):
                yield from argument.law_along_sequences(law, process)
            elif isinstance(law, ProductLaw):
                yield from argument.product_law(law)

        return Derived(found, argue, self.caveat(quantity), is_read_off=not items.jumps)

    @once
    def law_at(self, quantity: str, x: sp.Expr) -> Derived[ExactLaw]:
        derived = self.law(quantity)
        if not (isinstance(derived.value, ProductLaw) and x.is_number):
            return derived
        return Derived(derived.value, lambda law: [*derived.steps(), *argument.product_law_at(law, x)], derived.caveat)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        law, (items, _) = self.law(quantity).value, self._closed(quantity)
        if isinstance(law, ProductLaw):
            yield argument.mean_of_product_law(law, value)
        elif not items.jumps:
            yield argument.moment_at_birth(items, order, value, self.region)
        else:
            yield from super().argue_moment(quantity, order, value)

    # Equations, and the rest.

    @once
    def master_equation(self, quantity: str) -> Derived[sp.Eq]:
        """F(t) is the total of the kernel. With fitness, the counts are for each unit of the probability of η."""
        items, _ = self._closed(quantity)
        x, t, eta = (variable(name, self.model) for name in (items.quantity.symbol, "t", "eta"))
        share = items.kernel_at(eta if items.has_random_fitness else items.fitness, x) / sp.Function("F")(t)
        if items.uniform_jumps != 0:
            share += items.uniform_jumps * items.birth_count / items.jump_count / self.total("vertices").value.at(t)
        rounds = mean(self.step.rounds)
        births, jumps = (tuple(((y,), rounds * n) for y, n in table.items()) for table in (items.births, items.jumps))
        subject = f"the births and the jumps of the {items.quantity.words} in one step"
        step = self.read_off(*argument.description(items), subject, partial(forecasts.of_population, items))
        found = RateEquation((x,), t, births, (Flow(share, jumps),)).in_time()
        return Derived(found, lambda _: [step], self.equation_caveat(quantity), is_read_off=True)

    def equation_caveat(self, quantity: str) -> str:
        return "the equation holds only in the limit, since the total preference F(t) is random"

    def expected_counts(self, quantity: str, size: int) -> Derived[dict[sp.Expr, sp.Expr]]:
        raise Unsupported("the total preference depends on the whole history, so mean counts obey no closed equation")

    @once
    def mean_clustering(self) -> Derived[sp.Expr]:
        self._require_growth(DEGREE.name)
        step = self.step
        if step.rewire != 0 or step.rounds != 1 or triangle_rate(step, self.events(DEGREE.name)) != 0:
            raise Unsupported("the mean clustering needs the degree law")
        predictions, subject = partial(of_effects, self.events(DEGREE.name)), "the births, and what a step adds in all,"
        effects = self.read_off("a step adds the edges of its move", "Read off the rule.", subject, predictions)
        adds_leaves = all(
            len(branch.links) <= 1 and all({link.a, link.b} & set(branch.new) for link in branch.links)
            for branch in step.branches
        )
        if adds_leaves:
            reason = "A step adds at most one edge, and one of its ends is new, so it closes no triangle."
            return Derived(sp.S.Zero, lambda value: [effects, hence(value, 0, "C = 0", reason)])
        if (phase := self.phase().value) != STATIONARY:
            raise Unsupported(f"the rule is {phase}, so its hubs can close triangles by chance")
        reason = "No move closes a triangle by its pattern, and those that picks close by chance are neglected."
        return Derived(sp.S.Zero, lambda value: [effects, unchecked(f"C = {value}", reason)])

    def outline_of_rule(self) -> Outline:
        yield from super().outline_of_rule()
        if isinstance(self.step.edge_fitness, Distribution) or isinstance(self.step.vertex_fitness, Distribution):
            yield "condensed if", lambda: self.condensation().value
        yield "growth rate", self._rate_line

    def _rate_line(self) -> sp.Eq:
        return equation(sp.Symbol("lambda"), presentable(self.growth_rate().value))

    def outline_of(self, quantity: str) -> Outline:
        yield from super().outline_of(quantity)
        measure = QUANTITIES[quantity]
        is_picked_by_it = measure.of_edges != bool(reading.vertex_kernels(self.step))
        if is_picked_by_it:
            x = variable(measure.symbol, self.model)
            yield f"{measure.words} tail, up to a constant", partial(self.tail, quantity, x)


def _is_set_by_growth(process: Process) -> bool:
    """Say whether the tail of the items is that of sizes e^(rτ), which gives γ = 1 + λ/r."""
    if isinstance(process, SequenceProcess):
        return not process.multiplies
    return process.population.item == "edge" or process.critical_order() == sp.oo


def _tail_of_items(process: Process) -> Tail:
    """Return the tail of the value of one item, or of the number of its picks."""
    beta = process.growth_exponent()
    if _is_set_by_growth(process):
        return Tail(sp.oo if beta == 0 else sp.cancel(1 / beta), process)
    return Tail(
        process.multiplied_order() if isinstance(process, SequenceProcess) else process.critical_order(), process
    )
