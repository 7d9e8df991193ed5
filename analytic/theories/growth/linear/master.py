"""Master equations and their stationary recurrences, written out from births and jumps."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import Quantity
from analytic.theories.growth.events import Events, combination
from analytic.theories.growth.linear.chain import Series, births_of
from analytic.theories.growth.state_variables import Life, life_of
from analytic.theories.growth.vectors import Vector, collect, dot, plus, project

COUNT = sp.Function("Nbar")
LEADING_ORDER = "the equation holds to leading order in 1/t, since {}"


class Flow(NamedTuple):
    """In a step, an item makes each of `jumps` with the given chance times its `attraction` over the `total`."""

    attraction: sp.Expr
    total: sp.Expr
    jumps: dict[Vector, sp.Expr]


@dataclass(frozen=True)
class Equation:
    """The mean number of `births` of each state in a step, and the `flows` between states, in `variables`."""

    variables: tuple[sp.Symbol, ...]
    births: dict[Vector, sp.Expr]
    flows: tuple[Flow, ...]
    series: tuple[Series, ...] = ()

    def change(self, count: Callable[..., sp.Expr]) -> sp.Expr:
        """Return the mean change in one step of the number of items in a state."""
        terms = [series.at(self.variables) for series in self.series]
        for state, rate in self.births.items():
            terms.append(rate * sp.Mul(*map(sp.KroneckerDelta, self.variables, state)))
        for attraction, total, jumps in self.flows:
            share = attraction / total
            for jump, rate in jumps.items():
                before = {x: x - dx for x, dx in zip(self.variables, jump, strict=True)}
                terms.append(rate * share.xreplace(before) * count(*before.values()))
            terms.append(-count(*self.variables) * share * sp.expand(sum(jumps.values())))
        return sp.Add(*terms)

    def in_time(self, t: sp.Symbol) -> sp.Eq:
        """Return the master equation for the mean counts."""
        change = self.change(lambda *state: COUNT(*state, t))
        return sp.Eq(COUNT(*self.variables, t + 1), COUNT(*self.variables, t) + change, evaluate=False)

    def stationary(self, law: sp.FunctionClass) -> sp.Eq:
        """Return the equation for the law, from counts that grow as (births a step) t law(state).

        The totals must be those of t = 1 at leading order.
        """
        born = sp.expand(sp.Add(*self.births.values(), *(series.share for series in self.series)))
        births = {state: sp.factor(rate / born) for state, rate in self.births.items()}
        series = tuple(own._replace(share=sp.factor(own.share / born)) for own in self.series)
        change = replace(self, births=births, series=series).change(law)
        return sp.Eq(law(*self.variables), change, evaluate=False)

    def advance(self, right_side: sp.Expr, counts: dict[Vector, sp.Expr]) -> dict[Vector, sp.Expr]:
        """Evaluate the right side of a master equation, at a fixed time, in every state that can be occupied next."""
        moved = [plus(state, jump) for state in counts for flow in self.flows for jump in flow.jumps]
        result = {}
        for state in {*counts, *moved, *self.births}:
            value = right_side.xreplace(dict(zip(self.variables, state, strict=True)))
            result[state] = value.replace(COUNT, lambda *at: sp.sympify(counts.get(at[:-1], 0)))
        return {state: count for state, count in result.items() if count != 0}


@dataclass(frozen=True)
class Closure:
    """The `quantities` that obey a closed equation together. `lines` writes each pull in 1 and them."""

    quantities: tuple[Quantity, ...]
    life: Life
    lines: dict[Vector, list[sp.Expr]]

    def equation(self, variables: tuple[sp.Symbol, ...], total: Callable[[Vector], sp.Expr]) -> Equation:
        """Return the equation, with `total(pull)` for the total of each pull."""
        events, forms, flows = self.life.events, self.life.followed, []
        for pull, line in self.lines.items():
            jumps = collect(
                (jump, kind.probability * events.moment(events.rounds) * p)
                for kind, role in self.life.roles
                for jump, p in events.outcomes(project(forms, role.gain)).items()
                if role.pull == pull and any(jump)
            )
            rates = {jump: sp.expand(rate) for jump, rate in jumps.items()}
            flows.append(Flow(dot(tuple(line), (sp.S.One, *variables)), total(pull), rates))
        births, series = births_of(events, forms)
        return Equation(variables, births, tuple(flows), series)

    @property
    def caveat(self) -> str:
        """Why the equation, with the mean totals, is not exact at finite time; nothing if it is."""
        life, events = self.life, self.life.events
        item = "edge" if events.of_edges else "vertex"
        reasons = [
            (life.roles and events.rounds != 1, f"one {item} can be chosen twice in a step"),
            (any(map(events.varies, life.pulls)), "the total preference is random"),
            (any(len(life.families(kind)) > 1 for kind in events.kinds), f"one {item} can take two roles in a step"),
            (any(kind.crowded for kind, _ in life.roles), "the picks of a step avoid one another"),
            (life.finite_obstacle, life.finite_obstacle),
        ]
        if life.roles and events.rounds != 1 and any(kind.crowded for kind, _ in life.roles):
            del reasons[0]
        return next((LEADING_ORDER.format(reason) for applies, reason in reasons if applies), "")


def closure(events: Events, quantity: Quantity, *, with_initial: bool) -> Closure:
    """Return the fewest quantities, `quantity` among them, that fix their own rates on every added item."""
    states = events.span() + list(events.initial) * with_initial
    others = [axis for axis in events.axes if axis != quantity]
    if obstacle := life_of(events, (events.form(quantity),)).obstacle:
        raise Unsupported(f"{obstacle}, so the counts obey no closed equation")
    for size in range(len(others) + 1):
        for more in itertools.combinations(others, size):
            chosen = tuple(sorted((quantity, *more), key=lambda own: own.weighted))
            forms = tuple(map(events.form, chosen))
            roles = [role for role in events.roles if any(project(forms, role.gain))]
            lines = {pull: pull and combination(pull, [events.one, *forms], states) for pull in {r.pull for r in roles}}
            if all(lines.values()) and not (life := life_of(events, forms)).obstacle:
                own = tuple((kind, role) for kind, role in life.roles if role in roles)
                pulls = tuple(pull for pull in life.pulls if pull in lines)
                return Closure(chosen, Life(events, forms, pulls, own), {pull: lines[pull] or [] for pull in pulls})
    raise Unsupported("the counts obey no closed equation")
