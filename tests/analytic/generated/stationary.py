"""The limit of a drawn rule, by solving its rate equation numerically.

An item is an edge or a vertex, whichever the rule chooses. With the value x and the fitness η it is chosen at the rate
r = η f(x), and then jumps by J. A random item has an exponential age of rate λ, so the mean number of its jumps is

    L(x) = r/(r + λ) (1 + E L(x + J)).

λ is the number at which the items born in a step get as many choices as a step makes.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache

import numpy as np
from drawn_rules import CannotTell
from scipy.optimize import brentq

JUMPS_FOLLOWED = 250  # Past these, a kernel that never gets straight is taken for a line.
MOST_VALUES = 5000


def average(draw, a, power=1):
    return sum(chance * float(x) ** power for x, chance in draw.atoms(a))


def _spacing(numbers):
    """Return the greatest fraction of which all the numbers are multiples."""
    if any(isinstance(x, float) for x in numbers):
        raise CannotTell
    denominator = math.lcm(*(Fraction(x).denominator for x in numbers))
    return Fraction(math.gcd(*(int(x * denominator) for x in numbers)), denominator)


def _births(rule):
    """Return the distribution of the chosen letter at birth."""
    if rule.chooses_edges:
        return rule.weight.atoms(rule.a)
    if rule.letter.endswith("_in"):
        return ((0, 1.0),)
    if rule.letter.startswith("k"):
        return rule.choices.atoms(rule.a)
    found = Counter()
    for count, chance in rule.choices.atoms(rule.a):
        if count > 1 and not rule.weight.is_finite:
            raise CannotTell
        for weights in itertools.product(rule.weight.atoms(rule.a), repeat=count):
            found[sum(x for x, _ in weights)] += chance * math.prod(p for _, p in weights)
    return tuple(found.items())


def _jumps(rule):
    if rule.chooses_edges:
        return rule.reinforce.atoms(rule.a)
    if rule.letter.endswith("_out"):
        return ((0, 1.0),)
    return ((1, 1.0),) if rule.letter.startswith("k") else rule.weight.atoms(rule.a)


class Limit:
    """The stationary state of a rule. Arrays have a row for each value at birth and a column for each fitness."""

    def __init__(self, rule):
        self.rule, self.births, self.jumps = rule, _births(rule), _jumps(rule)
        self.born, birth_chances = np.array(self.births, dtype=float).T[:, :, None]
        self.fitness, self.fitness_chances = np.array(rule.fitness.atoms(rule.a), dtype=float).T
        self.chances = birth_chances * self.fitness_chances
        self.mean_jump, self.mean_square_jump = (sum(p * float(x) ** n for x, p in self.jumps) for n in (1, 2))
        self.slope = rule.kernel.slope if self.mean_jump else 0
        if math.isinf(self.slope) or self.fitness.min() <= 0 or rule.attraction(self.born).min() < 0:
            raise CannotTell
        best_fitness = 1 if rule.fitness.is_continuous else self.fitness.max()
        self.fastest = best_fitness * self.slope * self.mean_jump  # The rate at which the fittest item grows.
        # The kernel at birth has the moments below this order.
        at_birth = rule.choices if rule.letter == "k_out" else rule.weight
        self.finite_order = at_birth.decay / rule.kernel.growth if rule.kernel.growth else math.inf
        if rule.chooses_edges:
            items_per_choice = len(rule.links) * float(1 - rule.idle)
        else:
            items_per_choice = 1 / average(rule.choices, rule.a)
        self.rate = math.inf if self.finite_order <= 1 else self._rate_of(items_per_choice)

    def _expected(self, on_a_line, recurrence):
        """Return the mean over births of the y with y(x) = recurrence(x, r, E y(x + J)).

        Where the kernel is straight, y(x) is on_a_line(x, r). From there the recurrence runs down to the births.
        """
        straight_from = self.rule.kernel.straight_from if self.mean_jump else 0
        if straight_from == 0:
            return np.sum(self.chances * on_a_line(self.born, self._rates(self.born)))
        spacing = _spacing([x for x, _ in self.jumps])
        moves = [(int(x / spacing), chance) for x, chance in self.jumps if chance > 1e-18]
        last = math.ceil(min(straight_from, JUMPS_FOLLOWED * self.mean_jump) / spacing)
        if min(moves)[0] == 0 or last * (len(moves) + self.chances.size / 100) > MOST_VALUES:
            raise CannotTell
        xs = self.born + float(spacing) * np.arange(last + max(moves)[0] + 1)[:, None, None]
        rates = self._rates(xs)
        ys = on_a_line(xs, rates)
        for j in reversed(range(last + 1)):
            ys[j] = recurrence(xs[j], rates[j], sum(chance * ys[j + move] for move, chance in moves))
        return np.sum(self.chances * ys[0])

    def _rates(self, x):
        return self.fitness * self.rule.attraction(x)

    def _mean_jumps(self, rate):
        drift = self.fitness * self.slope * self.mean_jump
        return self._expected(lambda x, r: r / (rate - drift), lambda x, r, later: r / (r + rate) * (1 + later))

    def _rate_of(self, offspring):
        """Return the rate at which a family grows, if each choice of one of its items adds `offspring` items."""
        low = self.fastest * (1 + 1e-7) if self.fastest else 1e-2
        at_low = offspring * self._mean_jumps(low)
        if at_low <= 1:
            # With no root the fittest items set the pace, unless the root is only too near to be seen.
            if self.rule.fitness.is_continuous and at_low - offspring * self._mean_jumps(low * (1 + 1e-5)) < 1e-3:
                return self.fastest
            raise CannotTell
        high = 2 * low + 4
        while offspring * self._mean_jumps(high) > 1:
            high *= 4
        return brentq(lambda rate: 1 / self._mean_jumps(rate) - offspring, low, high, xtol=1e-14, rtol=1e-14)

    def _finite_rate(self):
        if math.isinf(self.rate):
            raise CannotTell
        return self.rate

    def item_exponent(self):
        """Return the exponent of the letter that jumps. What grows like exp(g age) has the exponent 1 + λ/g."""
        return 1 + self._finite_rate() / self.fastest if self.fastest else math.inf

    def vertex_exponent(self):
        """Return the exponent of the degree and of the strength; with arcs, of those that come in."""
        rate = self._finite_rate()
        if not self.rule.chooses_edges:
            return min(self.item_exponent(), 1 + self.finite_order)
        # A vertex is either end of a chosen edge with the chance 1/2.
        links_per_choice = sum(link[0] in "uv" for link in self.rule.links) / 2 * float(1 - self.rule.idle)
        return 1 + min(rate / self._rate_of(links_per_choice), self.finite_order)

    def moment(self, order):
        """Return the first or second moment of the limiting law."""
        rate, slope = self._finite_rate(), self.fitness * self.slope
        if order == 2 and self.fastest and rate < 2 * self.fastest * (1 + 1e-10):
            if self.rule.fitness.is_continuous:
                raise CannotTell
            return math.inf

        def on_a_line(x, r):
            jumps = r / (rate - slope * self.mean_jump)
            first = x + self.mean_jump * jumps
            if order == 1:
                return first
            sources = rate * (x**2 + self.mean_square_jump * jumps) + 2 * self.mean_jump * (r - slope * x) * first
            return sources / (rate - 2 * slope * self.mean_jump)

        return self._expected(on_a_line, lambda x, r, later: (rate * x**order + r * later) / (rate + r))

    def law(self, largest):
        """Return the limiting law up to a value, from p(x)(λ + r(x)) = λ births(x) + E r(x − J) p(x − J)."""
        rate = self._finite_rate()
        spacing = _spacing([x for x, _ in self.births + self.jumps]) or 1
        count = int(largest / spacing) + 1
        moves = [(int(x / spacing), chance) for x, chance in self.jumps if x and chance > 1e-18]
        if count * max(1, len(moves) / 4) > MOST_VALUES:
            raise CannotTell
        moving = sum(chance for _, chance in moves)
        arriving = np.zeros((count, len(self.fitness)))
        for x, chance in self.births:
            if x <= largest:
                arriving[int(x / spacing)] += rate * chance * self.fitness_chances
        found = {}
        for j in range(count):
            if arriving[j].any():
                rates = self._rates(float(j * spacing))
                here = arriving[j] / (rate + moving * rates)
                found[j * spacing] = here.sum()
                for move, chance in moves:
                    if j + move < count:
                        arriving[j + move] += chance * rates * here
        return found

    def has_power_tail(self, exponent):
        """Say whether p(x) x^exponent tends to one limit above 0, as x runs over the support."""
        if not self.mean_jump or len(set(self.fitness)) > 1 or math.isinf(exponent):
            raise CannotTell
        if not self.fastest and self.rule.attraction(1000.0) > 0:
            return False
        if not self.fastest or self.item_exponent() > 12:
            raise CannotTell
        period = _spacing([x for x, _ in self.jumps])
        far = period * math.ceil(200 * self.mean_jump / period)
        law = self.law(4 * far + period)
        amplitudes = []
        for first in (x for x in law if far <= x < far + period):
            # The logarithm of the amplitude, less its term in 1/x, from two stretches of one class of values.
            xs = [first, first + far, first + 3 * far]
            logs = [(x, math.log(law[x]) + exponent * math.log(x)) for x in xs if law.get(x, 0) > 0]
            amplitudes += [(y * at_y - x * at_x) / (y - x) for (x, at_x), (y, at_y) in itertools.pairwise(logs)]
        if len(amplitudes) < 2 or 2e-3 < np.ptp(amplitudes) < 5e-2:
            raise CannotTell
        return bool(np.ptp(amplitudes) <= 2e-3)


@lru_cache(maxsize=256)
def limit_of(rule):
    return Limit(rule)
