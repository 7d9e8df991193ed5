"""A rate equation: how the mean number of edges or vertices in each state changes, by births and jumps.

With births b at the states y0, and jumps by d that an item in the state y makes with the chance r(y), it is

    N(y, t + 1) − N(y, t) = Σ b δ(y, y0) + Σ [r(y − d) N(y − d, t) − r(y) N(y, t)].

It is the one form of that equation, whether a user typed it or a theory read it off a rule.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from analytic.models.distributions import Distribution, X

COUNT = sp.Function("Nbar")

State = tuple[sp.Expr, ...]
Table = tuple[tuple[State, sp.Expr], ...]


class Flow(NamedTuple):
    """A way to be taken in a step. An item's `share` of it is a formula in its state and in the time.

    `jumps` gives the mean number of jumps of each size that go this way in a step. An item's chance of such a jump is
    that number times its share.
    """

    share: sp.Expr
    jumps: Table


class BirthSeries(NamedTuple):
    """A mean `number` of births in the states `start` + m `gain`, where m is drawn from infinitely many `rounds`."""

    number: sp.Expr
    start: State
    gain: State
    rounds: Distribution

    def state(self, m: sp.Expr) -> State:
        """Return the state at birth after m rounds."""
        return tuple(sp.expand(first + m * gain) for first, gain in zip(self.start, self.gain, strict=True))

    def births(self) -> Iterator[tuple[State, sp.Expr]]:
        """Yield each state with its mean number."""
        for m in map(sp.Integer, itertools.count(int(self.rounds.shape.low))):
            yield self.state(m), self.number * self.rounds.shape.density.xreplace({X: m})

    def at(self, state: State) -> sp.Expr:
        """Return the mean number of its births in a state, as a formula."""
        m, shape = sp.Dummy("m"), self.rounds.shape
        hit = sp.Mul(*map(sp.KroneckerDelta, state, self.state(m)))
        return self.number * sp.Sum(shape.density.xreplace({X: m}) * hit, (m, shape.low, shape.high))


@dataclass(frozen=True)
class RateEquation:
    """The mean number of `births` in each state in a step, and the `flows` between states, in `variables` and `time`.

    If time `is_continuous`, the same terms are the derivative of the count. An item is removed in a step with the
    chance `death`, whatever its state.
    """

    variables: tuple[sp.Symbol, ...]
    time: sp.Symbol
    births: Table
    flows: tuple[Flow, ...]
    series: tuple[BirthSeries, ...] = ()
    is_continuous: bool = False
    death: sp.Expr = sp.S.Zero

    @property
    def born(self) -> sp.Expr:
        """The mean number of items that a step adds."""
        return sp.Add(*(number for _, number in self.births), *(series.number for series in self.series))

    @property
    def chances(self) -> dict[State, sp.Expr]:
        """The chance that an item makes each jump in a step."""
        chances: dict[State, sp.Expr] = {}
        for share, jumps in self.flows:
            for size, number in jumps:
                chances[size] = chances.get(size, sp.S.Zero) + number * share
        return chances

    @property
    def rates(self) -> dict[State, sp.Expr]:
        """t times each chance. If the chances fall like 1/t, these are the rates of the jumps in the time log t."""
        return {size: self.tidy(self.time * chance) for size, chance in self.chances.items()}

    def drift(self, coordinate: int) -> sp.Expr:
        """Return the mean rise of one variable in the time log t: the size of each jump times its rate."""
        return self.tidy(sp.Add(*(size[coordinate] * rate for size, rate in self.rates.items())))

    def tidy(self, rate: sp.Expr) -> sp.Expr:
        """Write a rate as a constant times a sum in which each variable stands once."""
        factors = sp.Mul.make_args(sp.factor(rate))
        return sp.Mul(*(sp.collect(f, self.variables, sp.factor) if f.has(*self.variables) else f for f in factors))

    def before(self, jump: State) -> dict[sp.Expr, sp.Expr]:
        """Return the state from which a jump leads to the present one."""
        return {x: x - size for x, size in zip(self.variables, jump, strict=True)}

    def change(self, count: Callable[..., sp.Expr]) -> sp.Expr:
        """Return the mean change in one step of the number of items in a state, given the `count` of each state."""
        terms = [series.at(self.variables) for series in self.series]
        terms += [number * sp.Mul(*map(sp.KroneckerDelta, self.variables, state)) for state, number in self.births]
        for share, jumps in self.flows:
            for size, number in jumps:
                before = self.before(size)
                terms.append(number * share.xreplace(before) * count(*before.values()))
            terms.append(-count(*self.variables) * share * sp.expand(sum(number for _, number in jumps)))
        return sp.Add(*terms, -self.death * count(*self.variables))

    def in_time(self) -> sp.Eq:
        """Return the equation for the mean counts."""
        now, change = COUNT(*self.variables, self.time), self.change(lambda *state: COUNT(*state, self.time))
        if self.is_continuous:
            return sp.Eq(sp.Derivative(now, self.time), change, evaluate=False)
        return sp.Eq(COUNT(*self.variables, self.time + 1), now + change, evaluate=False)

    def stationary(self, law: sp.FunctionClass) -> sp.Eq:
        """Return the recurrence for the law, from counts that grow as a constant times t law(state).

        The chances must be multiples of 1/t, as they are at leading order.
        """
        death = self.death.xreplace({self.time: sp.S.One})
        born = sp.expand(self.born) / (1 + death)  # The net number of items that a step adds.
        per_item = replace(
            self,
            death=death,
            births=tuple((state, sp.factor(number / born)) for state, number in self.births),
            series=tuple(series._replace(number=sp.factor(series.number / born)) for series in self.series),
            flows=tuple(flow._replace(share=flow.share.xreplace({self.time: sp.S.One})) for flow in self.flows),
        )
        return sp.Eq(law(*self.variables), per_item.change(law), evaluate=False)

    def advance(self, counts: Mapping[State, sp.Expr], time: int) -> dict[State, sp.Expr]:
        """Return the counts at `time` + 1, by evaluating the equation in every state that can be occupied then."""
        right_side = self.in_time().rhs.xreplace({self.time: sp.Integer(time)})
        moved = [tuple(map(sp.Add, state, size)) for state in counts for size in self.chances]
        later = {}
        for state in dict.fromkeys([*counts, *moved, *(state for state, _ in self.births)]):
            value = right_side.xreplace(dict(zip(self.variables, state, strict=True)))
            later[state] = value.replace(COUNT, lambda *at: sp.sympify(counts.get(at[:-1], 0)))
        return {state: count for state, count in later.items() if count != 0}
