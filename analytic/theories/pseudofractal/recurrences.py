"""The one recurrence of a pseudofractal, and its solution, certified by induction.

The load of an edge, a vertex or the whole graph is the number of copies of the move that it takes part in during the
next generation. Each copy adds the same to it, so its load is geometric, and every other number of it is linear in
the load.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact import remembered
from analytic.exact.normal_form import is_zero

State = tuple[sp.Expr, sp.Expr]
MAX_BITS = 20_000_000
EXPANDED = 12


@dataclass(frozen=True)
class Recurrence:
    """load' = `ratio` load, and value' = value + `gain` load. Unless the old value is `kept`, value' = `gain` load."""

    gain: sp.Expr
    ratio: sp.Expr
    kept: bool = True

    def step(self, state: State) -> State:
        """Return (value, load) one generation later."""
        value, load = state
        return int(self.kept) * value + self.gain * load, self.ratio * load

    def certified(self) -> "Recurrence":
        """Prove the closed form by induction, for every start: it holds at age 0, and one step preserves it."""
        tail, j = Course(self, (sp.Dummy(), sp.Dummy())).tail, sp.Dummy(integer=True)
        later = self.step((tail.formula(j), tail.start[1] * self.ratio**j))[0]
        if not (is_zero(tail.formula(sp.S.Zero) - tail.first) and is_zero(tail.formula(j + 1) - later)):
            raise Unsupported("a closed form could not be certified against its recurrence")
        return self


@dataclass(frozen=True)
class Course:
    """The values that follow from a `start`. After `lag` generations they are constant, linear or geometric."""

    recurrence: Recurrence
    start: State

    @property
    def first(self) -> sp.Expr:
        """The value at age 0."""
        return self.start[0]

    @property
    def loads(self) -> "Course":
        """The course of the load."""
        ratio, load = self.recurrence.ratio, self.start[1]
        return Course(Recurrence(ratio, ratio, kept=False), (load, load))

    def after(self, generations: int) -> "Course":
        """Return the rest of the course, some generations on."""
        if not generations:
            return self
        value, load = self.recurrence.step(self.start)
        return Course(self.recurrence, (sp.expand(value), sp.expand(load))).after(generations - 1)

    @cached_property
    def lag(self) -> int:
        """The first age from which one formula holds. It is at most 2."""
        rule, (value, load) = self.recurrence, self.start
        if rule.kept:
            settled = rule.ratio != 0 or rule.gain * load == 0
        else:
            settled = is_zero(value * rule.ratio - rule.gain * load) and (rule.ratio != 0 or value == 0)
        return 0 if settled else 1 + self.after(1).lag

    @cached_property
    def tail(self) -> "Course":
        """The course from the age `lag` on."""
        return self.after(self.lag)

    @cached_property
    def rise(self) -> sp.Expr:
        """What the first generation adds to the value. Without a lag, each later one adds `ratio` times the last."""
        return sp.expand(self.recurrence.step(self.start)[0] - self.first)

    @cached_property
    def scale(self) -> sp.Expr:
        """The factor of ratio^age in a course without a lag whose ratio is not 1."""
        return remembered.factor(self.rise / (self.recurrence.ratio - 1))

    @property
    def factor(self) -> sp.Expr:
        """The factor by which a large value grows in a generation; 1 if it is linear or constant."""
        return sp.S.One if self.tail.rise == 0 else self.recurrence.ratio

    def formula(self, age: sp.Expr) -> sp.Expr:
        """Return the closed form of a course without a lag."""
        ratio = self.factor
        if ratio == 1:
            return self.first + self.rise * age
        if age.is_Integer and ratio.is_Integer and (int(ratio) - 1).bit_length() * age > MAX_BITS:
            raise Unsupported(f"generation {age} has numbers of over {MAX_BITS:,} bits; ask with a symbol for n")
        return self.first * ratio**age if self._is_pure else self.first + self.scale * (ratio**age - 1)

    @cached_property
    def _is_pure(self) -> bool:
        return is_zero(self.scale - self.first)

    def value(self, age: sp.Expr | int) -> sp.Expr:
        """Return the value at a whole age of at least 0, which may have symbols."""
        age = sp.sympify(age)
        if age.is_Integer and 0 <= age < self.lag:
            return self.after(int(age)).first
        late = self.tail.formula(age - self.lag)
        if age.is_Integer:  # A small age reads best as a polynomial; the powers of a large one stay as they are.
            return sp.expand(remembered.cancel(late)) if late.free_symbols and age <= EXPANDED else late
        return sp.Piecewise(*((self.after(j).first, age <= j) for j in range(self.lag)), (late, True))
