"""The state of an item as a Markov chain in the time τ = ln t.

The number of items grows like e^τ, so the age in τ of a random item is exponential with the mean 1. The limiting law is
that of the chain at such an age. This is the source of the 1 in the recurrence of `Chain`.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Point, Region
from analytic.models.distributions import Distribution, X, moment
from analytic.models.rate_equation import BirthSeries, RateEquation
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import Events
from analytic.theories.growth.vectors import Vector, collect, dot, is_one_class, plus, project, times
from analytic.trusted.prover import holds

MAX_STATES = 200


@dataclass(frozen=True)
class Chain:
    """A state y is a quantity x, followed by the kernels that it depends on.

    `births` and `series` give the probability of each state at birth. `jumps` gives, for each jump, its rate r as a
    linear form in the state. The stationary law solves

        π(y) (1 + Σ r(y)) = birth(y) + Σ r(y − jump) π(y − jump).
    """

    births: dict[Vector, sp.Expr]
    jumps: dict[Vector, Vector]
    series: tuple[BirthSeries, ...] = ()

    @property
    def has_infinitely_many_states(self) -> bool:
        """Whether a kernel can grow while x stays, so that infinitely many states have one x."""
        return any(jump[0] == 0 for jump in self.jumps)

    @property
    def first_states(self) -> list[Vector]:
        """The states at birth, with the first of each series."""
        return [*self.births, *(next(series.births())[0] for series in self.series)]

    def in_order(self) -> Iterator[tuple[Vector, sp.Expr]]:
        """Yield each state at birth with its probability, in increasing x, which must be a number."""
        runs = [sorted(self.births.items(), key=lambda birth: birth[0][0]), *(s.births() for s in self.series)]
        return heapq.merge(*runs, key=lambda birth: birth[0][0])

    def up_to(self, wanted: Callable[[sp.Expr], bool], point: Point) -> dict[Vector, sp.Expr]:
        """Return π on the states whose x is `wanted`, by running the recurrence in increasing x.

        `wanted` must be true up to some value of x and false above it. Values with parameters are ordered as they are
        at `point`.
        """
        runs = (itertools.takewhile(lambda birth: wanted(birth[0][0]), series.births()) for series in self.series)
        waiting = collect(
            itertools.chain(self.births.items(), *(itertools.islice(run, MAX_STATES + 2) for run in runs))
        )
        found: dict[Vector, sp.Expr] = {}
        while waiting:
            state = min(waiting, key=lambda state: state[0].xreplace(point))
            inflow = waiting.pop(state)
            if not wanted(state[0]):
                continue
            if len(found) > MAX_STATES:
                raise Unsupported(
                    f"more than {MAX_STATES} states lie below that value; set the parameters, or ask for less"
                )
            found[state] = sp.factor(inflow / (1 + self.leaving(state)))
            for jump, form in self.jumps.items():
                if (rate := dot(form, state)) != 0:
                    target = times(1, plus(state, jump))
                    waiting[target] = waiting.get(target, 0) + found[state] * rate
        return found

    def leaving(self, state: Vector) -> sp.Expr:
        """Return the total rate of the jumps out of a state."""
        return sp.cancel(sp.Add(*(dot(rate, state) for rate in self.jumps.values())))

    def mean_at_birth(self, powers: Vector) -> sp.Expr:
        """Return the mean of a monomial of the state at birth."""
        terms = [share * monomial(state, powers) for state, share in self.births.items()]
        for series in self.series:
            for (n,), coefficient in sp.Poly(monomial(series.state(X), powers), X).terms():
                terms.append(series.number * coefficient * (moment(series.rounds, n) if n else 1))
        return sp.Add(*terms)

    def moment(self, order: int) -> sp.Expr:
        """Return E[x^order]; the caller checks that it is finite."""
        return self.mixed_moments(order)[(order, *(0 for _ in self.first_states[0][1:]))]

    def mixed_moments(self, order: int) -> dict[Vector, sp.Expr]:
        """Return E[x^order] and the means of all monomials that it depends on, by their powers.

        The recurrence, summed against a monomial f, gives E[f] = E[f at birth] + Σ E[r(y) (f(y + jump) − f(y))]. The
        right side has no higher degree than f, nor a higher power of x, so the monomials that agree in both form one
        linear system.
        """
        y = tuple(sp.Dummy() for _ in self.first_states[0])
        known: dict[Vector, sp.Expr] = {}

        def mean(powers: Vector) -> sp.Expr:
            if powers not in known:
                solve_together(powers[0], sum(powers[1:]))
            return known[powers]

        def solve_together(power_of_x: int, degree_in_kernels: int) -> None:
            kernels = range(1, len(y))
            choices = itertools.combinations_with_replacement(kernels, degree_in_kernels)
            group = [(power_of_x, *map(choice.count, kernels)) for choice in choices]
            matrix, sources = sp.eye(len(group)), sp.Matrix([self.mean_at_birth(powers) for powers in group])
            for row, powers in enumerate(group):
                rise = sp.Poly(0, *y)
                for jump, rate in self.jumps.items():
                    change = monomial(plus(y, jump), powers) - monomial(y, powers)
                    rise += sp.Poly(dot(rate, y), *y) * sp.Poly(change, *y)
                for other, coefficient in rise.as_dict().items():
                    if other in group:
                        matrix[row, group.index(other)] -= coefficient
                    else:
                        sources[row] += coefficient * mean(other)
            matrix, sources = matrix.applyfunc(sp.cancel), sources.applyfunc(sp.cancel)
            values = matrix.LUsolve(sources, iszerofunc=lambda entry: sp.cancel(entry) == 0)
            known.update(zip(group, map(sp.factor, values), strict=True))

        solve_together(order, 0)
        return known

    @property
    def has_one_amplitude(self) -> bool:
        """Whether all values of x lie in one residue class modulo the jumps.

        If they do not, the tail is C x^(−γ) with a different amplitude C in each class.
        """
        steps = [jump[0] for jump in self.jumps if jump[0] != 0] or [series.gain[0] for series in self.series]
        return is_one_class([state[0] for state in self.first_states], steps, [s.gain[0] for s in self.series])


def monomial(state: Vector, powers: Vector) -> sp.Expr:
    """Return a product of powers of the coordinates of a state."""
    return sp.Mul(*(x**power for x, power in zip(state, powers, strict=True)))


def chain_of(closed: ClosedState) -> Chain:
    """Return the chain of a closed state.

    A jump that a step makes n times in the mean, by a kernel A whose total rises by c in a step, has the rate (n/c) A.
    """
    if closed.obstacle:
        raise Unsupported(f"{closed.obstacle}, so only exponents are derived")
    events, forms = closed.events, closed.forms
    rates: dict[Vector, list[sp.Expr]] = {}
    for coordinate, kernel in enumerate(closed.kernels, len(closed.followed)):
        for jump, number in closed.jumps_per_step(kernel, forms).items():
            rates.setdefault(jump, [sp.S.Zero] * len(forms))[coordinate] = sp.cancel(number / events.rate(kernel))
    births, series = births_of(events, forms)
    return _normalised(births, {jump: tuple(rate) for jump, rate in rates.items()}, series, events.rate(events.one))


def chain_of_equation(equation: RateEquation) -> Chain:
    """Return the chain of an equation in one variable x, whose chances are linear in x and multiples of 1/t."""
    (x,), factored_rates = equation.variables, {}
    for (size,), rate in equation.rates.items():  # Each rate is a multiple of a kernel, which is x + a or 1.
        slope = sp.factor(rate.diff(x))
        factor = slope if slope != 0 else rate
        factored_rates[size] = factor, sp.expand(sp.cancel(rate / factor))
    coordinates = [x, *dict.fromkeys(kernel for _, kernel in factored_rates.values())]
    births = {tuple(sp.expand(y.xreplace({x: first})) for y in coordinates): n for (first,), n in equation.births}
    jumps = {}
    for size, (factor, kernel) in factored_rates.items():
        rate = (sp.S.Zero, *(factor if y == kernel else sp.S.Zero for y in coordinates[1:]))
        jumps[tuple(size * y.diff(x) for y in coordinates)] = rate
    return _normalised(births, jumps, (), equation.born)


def _normalised(
    births: dict[Vector, sp.Expr], jumps: dict[Vector, Vector], series: tuple[BirthSeries, ...], born: sp.Expr
) -> Chain:
    """Return the chain in which the mean numbers of births in a step have become shares of all that are `born`."""
    shares = {state: sp.cancel(number / born) for state, number in births.items()}
    return Chain(shares, jumps, tuple(part._replace(number=sp.cancel(part.number / born)) for part in series))


def births_of(events: Events, forms: tuple[Vector, ...]) -> tuple[dict[Vector, sp.Expr], tuple[BirthSeries, ...]]:
    """Return the mean number of items that a step adds in each state, and in each series of states.

    A series stands for the states start + m gain of a new vertex, where the number m of rounds follows a named family
    of laws and may have infinitely many values.
    """
    series, skip = [], []
    if isinstance(rounds := events.rounds, Distribution) and rounds.family and not events.of_edges:
        for chance, birth in ((branch.probability, birth) for branch in events.branches for birth in branch.births):
            if (gain := project(forms, birth))[0].is_Rational and gain[0] > 0 and not events.drawn(*gain):
                series.append(BirthSeries(chance, project(forms, events.one), gain, rounds))
                skip.append(birth)
    return events.births(forms, skip=skip), tuple(series)


def side(value: sp.Expr, x: sp.Expr, region: Region) -> int:
    """Return the sign of `value` − x, which must be the same on the whole region."""
    if (gap := sp.expand(value - x)).is_Rational:
        return int(sp.sign(gap))
    for sign in (1, -1):
        if holds(sign * gap, ">", region):
            return sign
    raise Unsupported(f"which values lie below {x} depends on the parameters; set them")
