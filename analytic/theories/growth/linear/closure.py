"""The master equation of a linear rule (Eqs. 9, 11, 17 and 18), in the fewest quantities in which it closes."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import Quantity
from analytic.models.rate_equation import Flow, RateEquation
from analytic.theories.growth.closed_state import ClosedState, closed_state
from analytic.theories.growth.events import Events, combination
from analytic.theories.growth.linear.chain import births_of
from analytic.theories.growth.vectors import Vector, dot, project


@dataclass(frozen=True)
class Closure:
    """The `quantities` x whose joint counts obey a closed master equation.

    `coefficients` has, for each kernel A, the numbers c in A = c₀ + c₁ x₁ + c₂ x₂ + ...
    """

    quantities: tuple[Quantity, ...]
    state: ClosedState
    coefficients: dict[Vector, list[sp.Expr]]

    def equation(
        self, variables: tuple[sp.Symbol, ...], t: sp.Symbol, total: Callable[[Vector], sp.Expr]
    ) -> RateEquation:
        """Return the equation, with `total(kernel)` for the total of each kernel at the time t."""
        flows = []
        for kernel, coefficients in self.coefficients.items():
            share = dot(tuple(coefficients), (sp.S.One, *variables)) / total(kernel)
            jumps = self.state.jumps_per_step(kernel, self.state.followed)
            flows.append(Flow(share, tuple((size, sp.expand(number)) for size, number in jumps.items())))
        births, series = births_of(self.state.events, self.state.followed)
        return RateEquation(variables, t, tuple(births.items()), tuple(flows), series)

    @property
    def caveat(self) -> str:
        """Why the equation, with the mean totals, is not exact at finite time; nothing if it is."""
        state, events = self.state, self.state.events
        item = "edge" if events.of_edges else "vertex"
        if state.transitions and events.rounds != 1 and not state.is_without_replacement:
            reason = f"one {item} can be chosen twice in a step"
        elif any(map(events.varies, state.kernels)):
            reason = "the total preference is random"
        elif any(len(state.groups(branch)) > 1 for branch in events.branches):
            reason = f"one {item} can take two roles in a step"
        elif state.is_without_replacement:
            reason = "the picks of a step avoid one another"
        else:
            reason = state.finite_obstacle
        return f"the equation holds to leading order in 1/t, since {reason}" if reason else ""


def closure(events: Events, quantity: Quantity, *, with_initial: bool) -> Closure:
    """Return the fewest quantities, `quantity` among them, whose values determine the rates of their own jumps.

    This must hold on every added item. If `with_initial` is set, it must hold on the items of the initial graph too.
    """
    if obstacle := closed_state(events, (events.form(quantity),)).obstacle:
        raise Unsupported(f"{obstacle}, so the counts obey no closed equation")
    states = [*events.span(), *(events.initial if with_initial else ())]
    others = [axis for axis in events.axes if axis != quantity]
    for size in range(len(others) + 1):
        for more in itertools.combinations(others, size):
            if found := _closure_in(events, tuple(sorted((quantity, *more), key=lambda q: q.weighted)), states):
                return found
    raise Unsupported("the counts obey no closed equation")


def _closure_in(events: Events, quantities: tuple[Quantity, ...], states: list[Vector]) -> Closure | None:
    """Return the closure if, in all `states`, some quantities fix the kernel of each transition that changes them."""
    forms = tuple(map(events.form, quantities))
    changing = [transition for transition in events.transitions if any(project(forms, transition.gain))]
    coefficients = {}
    for kernel in dict.fromkeys(transition.kernel for transition in changing):
        if kernel is None or (found := combination(kernel, [events.one, *forms], states)) is None:
            return None
        coefficients[kernel] = found
    if (whole := closed_state(events, forms)).obstacle:
        return None
    kernels = tuple(kernel for kernel in whole.kernels if kernel in coefficients)
    transitions = tuple((branch, transition) for branch, transition in whole.transitions if transition in changing)
    state = ClosedState(events, forms, kernels, transitions)
    return Closure(quantities, state, {kernel: coefficients[kernel] for kernel in kernels})
