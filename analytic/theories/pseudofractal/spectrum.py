"""The values of one quantity: by age, counted in a generation, and in the limit.

Items of one age and birth state are alike. Generation n has C(n − 1 − j) of age j for each item of the move, where
C(n) is the number of copies that generation n gets. C is geometric, so the limiting law of the age is geometric too.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from analytic.errors import NoStationaryState, Unsupported
from analytic.exact.normal_form import is_zero, normal_form
from analytic.exact.region import Region
from analytic.laws.progressions import Progression
from analytic.theories.pseudofractal.reading import TOTAL_OF, Reading
from analytic.theories.pseudofractal.recurrences import Course, State
from analytic.trusted.prover import holds

MAX_ROWS = 50_000
MAX_SPECTRUM_BITS = 2 * 10**9


class Spectrum:
    """The "weight", "strength" or "degree" under a rule whose parameters lie in `region`."""

    def __init__(self, reading: Reading, quantity: str, region: Region) -> None:
        self.reading, self.quantity, self.region = reading, quantity, region
        self.recurrence, self.growth = reading.recurrence(quantity), reading.growth
        self.items = TOTAL_OF[quantity]
        self.lasts = reading.kept or quantity != "weight"  # An edge that is replaced has the age 0 only.
        self.births = self._courses(reading.copy.states[quantity])

    @cached_property
    def starts(self) -> dict[Course, int]:
        """The courses of the initial items, and how many take each. `births` is the same for one copy of the move."""
        return self._courses(self.reading.initial.states[self.quantity])

    def _courses(self, states: list[State]) -> dict[Course, int]:
        return {Course(self.recurrence, state): count for state, count in Counter(states).items()}

    @cached_property
    def copies(self) -> Course:
        """The number of copies of the move that each generation gets."""
        return self.reading.total(self.items).loads

    def cohort(self, age: sp.Expr | int, n: sp.Expr | int) -> sp.Expr:
        """Return how many items of an age below n generation n has, for each item of the move."""
        return self.copies.value(n - 1 - age)

    def counts(self, n: int) -> dict[sp.Expr, sp.Expr]:
        """Return {value: count} in generation n."""
        ages = range(n if self.lasts else min(n, 1))
        rows, bits = len(ages) * len(self.births), int(self.growth).bit_length() if self.growth.is_Integer else 0
        if rows > MAX_ROWS or rows * n * bits > MAX_SPECTRUM_BITS:
            raise Unsupported(f"the spectrum of generation {n} is too large to write out; ask for an earlier one")
        counts: Counter[sp.Expr] = Counter()
        for age in ages:
            if (cohort := self.cohort(age, n)) != 0:
                for course, count in self.births.items():
                    counts[course.value(age)] += count * cohort
        for course, count in self.starts.items() if self.lasts or n == 0 else ():
            counts[course.value(n)] += sp.Integer(count)
        return dict(counts)

    def by_age(self, age: sp.Expr) -> sp.Expr:
        """Return the one value that all added items of an age have."""
        self.require_births()
        if not self.lasts and age != 0:
            raise Unsupported("every edge is replaced in each generation, so there are only new ones")
        first, *others = (course.value(age) for course in self.births)
        if not all(is_zero(first - other) for other in others):
            raise Unsupported(f"{self.items} of one age differ in their {self.quantity}; ask for the spectrum")
        return first

    def require_births(self) -> None:
        """Refuse a limit over items that the rule does not go on adding."""
        if not self.births:
            raise NoStationaryState("the rule has no stationary state: it adds no vertices, so degrees grow for ever")
        if self.growth == 0:
            raise NoStationaryState("the rule has no stationary state: no triangle is active after one generation")

    def exponent(self) -> sp.Expr:
        """A share growth^(−j) of the items is older than j, and has values of the order factor^j or more."""
        self.require_births()
        factors = {course.factor for course in self.births if self.lasts} - {1}
        return 1 + log_ratio(self.growth, factors.pop()) if factors else sp.oo

    def progressions(self, course: Course, share: sp.Expr, lag: int | None = None) -> Iterator[tuple[int, Progression]]:
        """Yield the limiting law of the items that are born on `course`, in parts, each with its least age."""
        growth, lag = self.growth, course.lag if lag is None else lag
        tail = course.after(lag)
        if not self.lasts:
            yield 0, Progression(share, course.first)
        elif growth == 1 and tail.rise == 0:  # All ages are equally common, so almost all items are old.
            yield lag, Progression(share, tail.first)
        elif not holds(growth - 1, ">", self.region) or not (tail.rise == 0 or holds(tail.rise, ">", self.region)):
            raise Unsupported(f"the {self.quantity} may or may not grow, by {tail.rise} at first; set the parameters")
        else:
            mass, beyond = (lambda j: (growth - 1) / growth ** (j + 1)), (lambda j: growth ** (-j - 1))
            yield from ((j, Progression(share * mass(j), course.value(j))) for j in range(lag))
            step = sp.expand(tail.value(1) - tail.factor * tail.first)
            rest = () if tail.rise == 0 else (step, mass, beyond, tail.factor)
            yield lag, Progression(share / growth**lag, tail.first, *rest)

    def law(self) -> list[tuple[Course, int, Progression]]:
        """Return the parts of the limiting law, each with the course and the age at which it starts."""
        self.require_births()
        size = sum(self.births.values())
        return [
            (c, *part) for c, count in self.births.items() for part in self.progressions(c, sp.Rational(count, size))
        ]

    def moment(self, progressions: list[Progression], order: int) -> sp.Expr:
        """Expand (a + b y)^order, where y is ratio^j or j, and sum each power of y against the law of the age j."""
        growth, total = self.growth, sp.S.Zero
        for progression in progressions:
            if progression.is_single:
                total += progression.share * progression.first**order
                continue
            linear = progression.ratio == 1
            fixed = progression.first if linear else progression.step / (1 - progression.ratio)
            for i in range(order + 1):
                if linear:
                    falling = (stirling(i, r) * sp.factorial(r) / (growth - 1) ** r for r in range(i + 1))
                    mean = progression.step**i * sp.Add(*falling)
                else:
                    mean = (progression.first - fixed) ** i * (growth - 1) / (growth - progression.ratio**i)
                total += progression.share * sp.binomial(order, i) * fixed ** (order - i) * mean
        return sp.factor(total)


def log_ratio(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return ln a / ln b, as a fraction where it is one."""
    slope = sp.log(a) / sp.log(b)
    return reduced if slope.is_number and (reduced := normal_form(slope)).is_Rational else slope
