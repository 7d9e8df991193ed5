"""Statements about a drawn rule, each with the way in which the judge finds its truth at a point.

Constants are put on the truth or next to it. A point gives the parameter `a` and the size `n`, where they are free.
"""

import contextlib
import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import by_the_manual
from drawn_rules import HALF, ONE, CannotTell, Rule
from stationary import average, limit_of

SIGNS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
TIE, APART = 1e-10, 1e-6  # Relative differences. Between the two the judge abstains.
GRID = [Fraction(x) for x in ("1/10", "3/10", "2/5", "1/2", "3/4", "1", "3/2", "2", "3", "5", "20", "200")]
RANGES = [(0, math.inf)] * 3 + [(Fraction(1, 4), 1), (Fraction(1, 4), 4), (1, math.inf), (0, 2), (HALF, 3)]
LAWS = {"w": "Q", "k": "P", "s": "R", "k_in": "P_in", "k_out": "P_out", "s_in": "R_in", "s_out": "R_out"}
EXPONENTS = {"w": "gamma_w", "k": "gamma_k", "s": "gamma_s", "k_in": "gamma_in", "s_in": "gamma_s_in"}


@dataclass(frozen=True)
class Statement:
    """`truth(rule, n)` says whether the `relation` holds, or raises `CannotTell`.

    `premises` restrict what `truth` speaks of. `a` runs over the open interval `bounds`, and `n` from `least_size`.
    """

    relation: str
    truth: Callable
    premises: tuple[str, ...] = ()
    least_size: int | None = None
    bounds: tuple | None = None
    kind: str = ""

    def __str__(self):
        premises = list(self.premises)
        if self.least_size:
            premises.append(f"n >= {self.least_size}")
        if self.bounds:
            low, high = self.bounds
            premises.append(f"a > {low}" if math.isinf(high) else f"{low} < a < {high}")
        return f"{self.relation} if {' and '.join(premises)}" if premises else self.relation


def compare(left, sign, right):
    if math.isnan(left) or math.isnan(right):
        raise CannotTell
    if math.isinf(left) or math.isinf(right):
        return bool(SIGNS[sign](left, right))
    difference, scale = abs(left - right), max(abs(left), abs(right))
    if difference <= TIE * scale:
        return SIGNS[sign](0, 0)
    if difference < APART * scale or scale < TIE:
        raise CannotTell
    return bool(SIGNS[sign](left, right))


def instances(rule, bounds):
    """Return the rule at each value of the grid that lies within the bounds."""
    return [replace(rule, a=a) for a in GRID if bounds[0] < a < bounds[1]] if bounds else [rule]


def _near(value):
    """Return the value itself if it is a simple fraction, and else its first four digits."""
    if math.isinf(value):
        return value
    simple = Fraction(value).limit_denominator(10_000)
    return simple if abs(simple - value) <= 1e-13 * abs(value) else Fraction(f"{value:.4g}")


def _text(number):
    return "oo" if math.isinf(number) else str(number)


def _known_values(value, rules):
    found = []
    for rule in rules:
        with contextlib.suppress(CannotTell):
            found.append(float(value(rule)))
    if not found:
        raise CannotTell
    return found


def _bounded(random, rules, side, value, signs=("==", "==", "==", "!=", "<", "<=", ">", ">=")):
    """Compare a side with a constant at or near its extreme."""
    known, sign = _known_values(value, rules), random.choice(signs)
    if max(known) > min(known) * (1 + APART) and "<" in signs:
        sign = random.choice(["<", "<=", ">", ">=", "!="])
    bound = _near(max(known) if "<" in sign else min(known))
    if math.isinf(bound):
        bound = random.choice([bound, bound, 3])
    else:
        bound *= 1 + random.choice([0, 0, 0, 0, Fraction(1, 1000), Fraction(-1, 1000), Fraction(1, 20)])
    return Statement(f"{side} {sign} {_text(bound)}", lambda rule, n: compare(value(rule), sign, float(bound)))


def _exponents(rule):
    """Return each exponent that the judge knows, as its word and a function of the rule."""
    letters = ("k_in", "s_in") if rule.is_directed else ("k", "s")
    found = [(EXPONENTS[letter], lambda rule: limit_of(rule).vertex_exponent()) for letter in letters]
    if rule.chooses_edges:
        found.append(("gamma_w", lambda rule: limit_of(rule).item_exponent()))
    return found


def _law_at(random, rule):
    law = limit_of(rule).law(6)
    x = random.choice([*list(law)[:4], 2])
    return x, lambda rule: limit_of(rule).law(x).get(x, 0.0)


def exponent(random, rules):
    return _bounded(random, rules, *random.choice(_exponents(rules[0])))


def two_exponents(random, rules):
    *others, (right, right_value) = _exponents(rules[0])
    (left, left_value), sign = random.choice(others), random.choice(["==", "==", "==", "<", "<=", "!="])
    _known_values(left_value, rules)
    return Statement(f"{left} {sign} {right}", lambda rule, n: compare(left_value(rule), sign, right_value(rule)))


def growth_rate(random, rules):
    if rules[0].choices != ONE:
        raise CannotTell  # The manual defines the rate for one choice in a step.
    return _bounded(random, rules, "growth_rate", lambda rule: limit_of(rule).rate)


def law_value(random, rules):
    x, value = _law_at(random, random.choice(rules))
    return _bounded(random, rules, f"{LAWS[rules[0].letter]}({x})", value)


def kink(random, rules):
    """An equation that holds on one side of a value that the parameter only just reaches."""
    side, value = random.choice(_exponents(rules[0]))
    known = sorted(x for x in _known_values(value, rules) if math.isfinite(x))
    if len(known) < 3:
        raise CannotTell
    is_top = random.random() < 0.5
    edge = Fraction(f"{(known[-1] + known[-2]) / 2 if is_top else (known[0] + known[1]) / 2:.4g}")
    right, sign = (f"{edge} - {side}", "<=") if is_top else (f"{side} - {edge}", ">=")
    return Statement(f"sqrt(({side} - {edge})^2) == {right}", lambda rule, n: compare(value(rule), sign, float(edge)))


def moment(random, rules):
    letter, order = rules[0].letter, random.choice([1, 2, 2])
    side = f"Sum({letter}^{order}*{LAWS[letter]}({letter}), {letter})"
    return _bounded(random, rules, side, lambda rule: limit_of(rule).moment(order))


def sum_of_law(random, rules):
    letter, last = rules[0].letter, random.randint(2, 4)
    law = LAWS[letter]

    def head(rule):
        return sum(chance for x, chance in limit_of(rule).law(last).items() if x >= 1 and x == int(x))

    def tail(rule):
        known = limit_of(rule).law(last)
        rest = 1 - sum(chance for x, chance in known.items() if x < last)
        if last not in known or rest < 1e-3:
            raise CannotTell
        return rest

    sums = [(f"Sum({law}(j), (j, 1, {last}))", head), (f"Sum({law}({letter}), ({letter}, {last}, oo))", tail)]
    return _bounded(random, rules, *random.choice(sums))


def tail(random, rules):
    letter = rules[0].letter
    limit = limit_of(random.choice(rules))
    if not limit.mean_jump:
        raise CannotTell
    law = f"{LAWS[letter]}({letter}) ~ {letter}^"
    if math.isinf(limit.item_exponent()):
        return Statement(f"{law}-3", lambda rule, n: limit_of(rule).has_power_tail(3))
    shift = random.choice([0, 0, 0, HALF, -1])
    return Statement(
        f"{law}({shift} - {EXPONENTS[letter]})" if shift else f"{law}-{EXPONENTS[letter]}",
        lambda rule, n: limit_of(rule).has_power_tail(limit_of(rule).item_exponent() - shift),
    )


def limit_in_parameter(random, rules):
    if not rules[0].has_parameter or rules[0].kernel.straight_from:
        raise CannotTell
    side, value = random.choice(_exponents(rules[0]))
    end, ratio = random.choice([("oo", Fraction(10)), ("0", Fraction(1, 10))])
    far, middle, near = (value(replace(rules[0], a=ratio**power)) for power in (4, 5, 6))
    if near > 5 * middle > 25 * far or math.isinf(near):
        reached = math.inf
    else:
        # An error like a, or 1/a, is taken away. What is left must be a simple fraction.
        reached = near + (near - middle) / 9
        simple = Fraction(reached).limit_denominator(50)
        if abs(reached - simple) > 1e-8:
            raise CannotTell
        reached = float(simple)
    return _bounded(random, rules[:1], f"limit({side}, a, {end})", lambda rule: reached)


def limit_in_size(random, rules):
    def weight_per_step(rule):
        new = len(rule.links) * float(1 - rule.idle) * average(rule.weight, rule.a)
        return average(rule.choices, rule.a) * (new + average(rule.reinforce, rule.a))

    if random.random() < 0.4:
        return _bounded(random, rules, "limit(W(n)/n, n, oo)", weight_per_step, signs=["=="])
    x, chance = _law_at(random, random.choice(rules))

    def count_per_step(rule):
        edges_per_step = average(rule.choices, rule.a) * len(rule.links) * float(1 - rule.idle)
        return chance(rule) * (edges_per_step if rule.chooses_edges else 1)

    return _bounded(random, rules, f"limit(N({rules[0].letter} = {x}, t)/t, t, oo)", count_per_step)


def _mean_counts(rule, letter, sizes):
    """Return the mean number of items with each value, summed over some sizes."""
    counts = Counter()
    for size in sizes:
        for graph, probability in by_the_manual.graphs(rule, size).items():
            for x in by_the_manual.values(graph, letter):
                counts[x] += probability
    return counts


def small_count(random, rules):
    """The mean or the variance of a count after a few steps, or a moment then."""
    letter, size = random.choice(rules[0].letters), random.choice([0, 1, 2, 2, 3])
    x = random.choice(sorted(_mean_counts(random.choice(rules), letter, [size])))

    def mean(rule, function):
        return by_the_manual.mean(rule, size, lambda graph: function(by_the_manual.values(graph, letter)))

    def variance(rule):
        centre = mean(rule, lambda xs: xs.count(x))
        return round(mean(rule, lambda xs: (xs.count(x) - centre) ** 2), 20)

    count = f"N({letter} = {x}, {size})"
    sides = [
        (count, lambda rule: mean(rule, lambda xs: xs.count(x))),
        (f"var({count})", variance),
        (f"Sum({letter}^2*N({letter}, {size}), {letter})", lambda rule: mean(rule, lambda xs: sum(x**2 for x in xs))),
        (f"Sum(N({letter} = {x}, j), (j, 0, {size}))", lambda rule: _mean_counts(rule, letter, range(size + 1))[x]),
    ]
    return _bounded(random, rules, *random.choice(sides[:1] + sides))


def every_count(random, rules):
    """A bound on the counts of all values, the initial graph's among them."""
    letter, last = random.choice(rules[0].letters), random.choice([0, 0, 1, 2])
    sizes = range(last + 1)
    counts = sorted([0, *_mean_counts(random.choice(rules), letter, sizes).values()])
    bound = _near(random.choice([0, *counts[-2:]]))

    def truth(rule, n):
        return all(compare(count, "<=", float(bound)) for count in _mean_counts(rule, letter, sizes).values())

    return Statement(f"Sum(N({letter}, j), (j, 0, {last})) {'<=' if bound else '=='} {bound}", truth)


def sum_to_size(random, rules):
    """A sum whose ends move with the size, and which may be empty."""
    least = random.choice([0, 0, 1])
    if random.random() < 0.5:
        shift, factor = random.choice([0, 0, 1, 2]), random.choice([2, 3])
        n, j = (f"({letter} + {shift})" if shift else letter for letter in "nj")
        left = f"{n}*Sum(1/({j}*(j + {shift + 1})), (j, n, {factor}*n - 1))"
        right = f"{factor - 1}*n/({factor}*n + {shift})" if shift else str(Fraction(factor - 1, factor))

        def telescopes(rule, n):
            total = (n + shift) * sum(Fraction(1, (j + shift) * (j + shift + 1)) for j in range(n, factor * n))
            return total == (Fraction((factor - 1) * n, factor * n + shift) if shift else Fraction(factor - 1, factor))

        return Statement(f"{left} == {right}", telescopes, least_size=least)

    def weight(rule, size):
        return by_the_manual.mean(rule, size, lambda graph: sum(by_the_manual.values(graph, "w")))

    example, first = random.choice(rules), random.choice([0, 1])
    initial, rise = _near(weight(example, 0)), _near(weight(example, 1) - weight(example, 0))
    terms = 1 - random.choice([first, first, 1 - first])

    def adds_up(rule, n):
        total = sum(weight(rule, j) for j in range(first, n + 1))
        return compare(total, "==", float(initial * (n + terms) + rise * n * (n + 1) / 2))

    relation = f"Sum(W(j), (j, {first}, n)) == {initial}*(n + {terms}) + {rise}*n*(n + 1)/2"
    return Statement(relation, adds_up, least_size=least)


def every_item(random, rules):
    """A bound on every vertex or edge. A simulation can break it, and the set of possible values can show it."""
    letter, only_added = random.choice([rules[0].letter, *rules[0].letters]), random.random() < 0.4

    def seen(rule):
        first = by_the_manual.initial_count(rule, letter) if only_added else 0
        return {x for graph in by_the_manual.simulated(rule) for x in by_the_manual.values(graph, letter)[first:]}

    examples = seen(random.choice(rules))
    if not examples:
        raise CannotTell
    least, most = math.floor(min(examples)), min(math.ceil(max(examples)), 8)
    bounds = [("<=", most), ("<=", most), ("<", most), (">=", least), (">", least), ("!=", least + 1)]
    sign, bound = ("==", least) if len(examples) == 1 and random.random() < 0.5 else random.choice(bounds)

    def truth(rule, n):
        if not all(SIGNS[sign](x, bound) for x in seen(rule)):
            return False
        if all(SIGNS[sign](x, bound) for x in by_the_manual.possible_values(rule, letter, only_added)):
            return True
        raise CannotTell

    return Statement(f"{letter} {sign} {bound}", truth, premises=("added == 1",) if only_added else ())


def strength_and_degree(random, rules):
    """A relation between two letters of every vertex. The judge can only break it."""
    degree, strength = random.choice([("k_in", "s_in"), ("k_out", "s_out")]) if rules[0].is_directed else ("k", "s")
    sign, factor = random.choice(["==", "<=", ">=", ">="]), random.choice([1, 1, 2])

    def truth(rule, n):
        for graph in by_the_manual.simulated(rule):
            pairs = zip(by_the_manual.values(graph, strength), by_the_manual.values(graph, degree), strict=True)
            if not all(SIGNS[sign](s, factor * k) for s, k in pairs):
                return False
        raise CannotTell

    return Statement(f"{strength} {sign} {factor}*{degree}", truth)


KINDS = {
    exponent: 4, two_exponents: 2, growth_rate: 2, law_value: 2, kink: 2, moment: 2, sum_of_law: 2, tail: 3,
    limit_in_parameter: 2, limit_in_size: 1, small_count: 3, every_count: 1, sum_to_size: 1, every_item: 3,
    strength_and_degree: 0.5,
}  # fmt: skip
# With a parameter beside a fitness, the exponents are nearly all that has a formula.
KINDS_WITH_FITNESS = KINDS | {exponent: 16, two_exponents: 8}


def draw_statements(random, rule: Rule, count):
    """Draw up to `count` distinct statements, of the kinds for which the judge finds a constant."""
    odds = KINDS_WITH_FITNESS if rule.has_parameter and rule.fitness != ONE else KINDS

    def attempts():
        for kind in random.choices(list(odds), list(odds.values()), k=3 * count):
            bounds = random.choice(RANGES) if rule.has_parameter else None
            with contextlib.suppress(CannotTell):
                statement = kind(random, instances(rule, bounds))
                if kind is limit_in_parameter:
                    bounds = None
                yield replace(statement, bounds=bounds, kind=kind.__name__)

    return list({str(statement): statement for statement in itertools.islice(attempts(), count)}.values())
