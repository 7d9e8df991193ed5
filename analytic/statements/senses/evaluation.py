"""The value of a side at one point, in one view of the model."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp
from flint import arb

from analytic.errors import Unsupported
from analytic.exact.syntax import Node
from analytic.language.names import COUNT
from analytic.language.quantities import Quantity
from analytic.models import distributions
from analytic.models.distributions import Distribution
from analytic.statements.senses.linearity import is_random_total
from analytic.statements.senses.numbers import Values, value_of
from analytic.statements.senses.quadrature import DIRECT_TERMS, integral, series
from analytic.statements.senses.views import FITNESS, ContinuumView, View, X
from analytic.statements.symbols import marks
from analytic.statements.trees import INFINITY, degree, has, name_of, rewritten
from analytic.statements.vocabulary import LAWS, LETTERS, Question
from analytic.statements.words.finite import TOTALS

BORN = sp.Symbol("t_i")
_LATE = 30  # Below this size, a law says nothing of a count.
_OWN_MEANS = (*marks.HISTORIES.values(), COUNT)  # These words are the means of random numbers.
_FUNCTIONS: dict[str, Callable[..., arb]] = {
    "+": lambda *terms: sum(terms, arb(0)),
    "*": lambda *factors: math.prod(factors, start=arb(1)),
    "-": lambda x: -x,
    "/": lambda x: 1 / x,
    "at": lambda x: x,
    "min": lambda *xs: reduce(arb.min, xs),
    "max": lambda *xs: reduce(arb.max, xs),
    "abs": abs,
    "exp": arb.exp,
    "log": arb.log,
    "tanh": arb.tanh,
    "zeta": arb.zeta,
    "gamma": arb.gamma,
    "floor": lambda x: (x + 1e-30).floor(),
    "factorial": lambda x: (x + 1).gamma(),
    "beta": lambda x, y: x.gamma() * y.gamma() * (x + y).rgamma(),
    "binomial": lambda n, j: (n + 1).gamma() * (j + 1).rgamma() * (n - j + 1).rgamma(),
    "harmonic": lambda x: (x + 1).digamma() + arb.const_euler(),
    "delta": lambda x, y: arb(int(abs(x - y) < 1e-30)),
    "**": lambda base, exponent: base ** (whole if (whole := _small_integer(exponent)) is not None else exponent),
}


def _small_integer(x: arb) -> int | None:
    return int(x.unique_fmpz()) if x.is_exact() and x.is_integer() and abs(x) < 1000 else None


def _counts_at(node: Node, x: sp.Symbol) -> bool:
    """Say whether a side has a count at a value that depends on x."""
    return any(word.head == COUNT and x in word.args[0].symbols for word in node.walk())


@dataclass
class Evaluator:
    """The sides of a `question` in a `view`. `constant` gives the value of one that was to be found.

    - The words in `disturbed`, which are counts or totals, are moved by an error that vanishes only to leading order.
    - If it `is_continued`, the formula of a law is also taken between its values, as a long sum needs.
    """

    question: Question
    view: View
    constant: Callable[[str, Values], arb]
    disturbed: tuple[str, ...] = ()
    is_continued: bool = False

    def value(self, node: Node, values: Values) -> arb:
        """Return the value of a side, where its symbols have `values`."""
        head, args = node.head, node.args
        if not head:
            if node.atom in values:
                return values[node.atom]
            if node.atom.is_infinite or node.atom.free_symbols - set(values):
                raise Unsupported(f"{node.atom} has no value as a number")
            return value_of(node.atom, values)
        if head in _FUNCTIONS:
            return _FUNCTIONS[head](*(self.value(x, values) for x in args))
        if head in LAWS:
            return self._law(LAWS[head], self.value(args[0], values))
        if head in TOTALS:
            return self._total(head, self.value(args[0], values))
        match head:
            case "Nbar":
                return self._count(node, values)
            case "diff":
                return self._derivative(args[0], args[1], values)
            case "Sum" | "Product" | "Integral" if obstacle := self._obstacle_to_summing(node):
                return self._summed_exactly(node, values, obstacle)
            case "Sum" | "Product":
                return self._series(node, values)
            case "Integral":
                return self._integral(node, values)
            case "mean":
                return self._mean(node, values)
            case "limit" | "var" | "cov" | "formula":
                return self.view.whole(node, values)
            case marks.CONSTANT:
                return self.constant(node.atom.name, values)
            case marks.WHERE:
                if self._grows_with_size(args[2]) and _counts_at(args[0], args[1].atom):
                    raise Unsupported("a count at a value that grows with the size does not follow from its law")
                return self.value(args[0], {**values, args[1].atom: self.value(args[2], values)})
            case marks.CHANCE:
                return self._chance(args[0], args[1], values)
            case marks.OVER_VERTICES:
                return self._over_vertices(args[0], args[1], values)
        return self.view.word(node, [self.value(x, values) for x in args], values)

    def magnitude(self, node: Node, values: Values) -> arb:
        """Return what a side would be if none of its terms cancelled."""
        if node.head in ("+", "*", "-"):
            return abs(_FUNCTIONS[node.head](*(self.magnitude(x, values) for x in node.args)))
        return abs(self.value(node, values))

    def _function(self, body: Node, x: sp.Symbol, values: Values) -> Callable[[arb], arb]:
        return lambda at: self.value(body, {**values, x: at})

    def _count(self, node: Node, values: Values) -> arb:
        quantity, *others = self.question.counted(node)
        if others or not node.args[1].symbols:
            raise Unsupported("only the count of one quantity at a late time follows from its law")
        x, size = (self.value(argument, values) for argument in node.args)
        if not self.view.is_continuum and size < _LATE:
            raise Unsupported("only a count at a late time follows from its law")
        if self._grows_with_size(node.args[0]):
            raise Unsupported("a count at a value that grows with the size does not follow from its law")
        items = self.view.total("L" if quantity.of_edges else "N", size)
        if COUNT in self.disturbed:  # The error differs between values, and is smooth, as that of a mean is.
            items += items.root(3) ** 2 * (1 + 1 / (2 + abs(x)))
        return items * self._law(quantity, x)

    def _law(self, quantity: Quantity, x: arb) -> arb:
        probability = self.view.law(quantity, x)
        if not self.is_continued:
            self.view.require_in_support(quantity, x)
        return probability

    def _total(self, word: str, size: arb) -> arb:
        """A disturbed total strays from its mean, in its own way, and its steps are uneven."""
        mean = self.view.total(word, size)
        if word not in self.disturbed or size == 0:
            return mean
        name, multiple = TOTALS[word]
        spread = arb(2 + [total for total, _ in TOTALS.values()].index(name)).log()
        return mean + multiple * spread * (abs(mean / multiple).root(3) ** 2 + size.sin() / 4)

    def _grows_with_size(self, node: Node) -> bool:
        return any(self.question.variables.get(name) in node.symbols for name in marks.SIZES)

    def _obstacle_to_summing(self, node: Node) -> str:
        """Say why a sum of counts may have a share at values that grow with the size, which the law does not hold."""
        body, index, *ends = node.args
        if not _counts_at(body, index.atom):
            return ""
        mixing = (x for x in body.walk() if x.head not in ("+", "*", "-") and not has(x, [COUNT]))
        if any(map(self._grows_with_size, [*ends, *(x for x in mixing if index.atom in x.symbols)])):
            return "a sum of counts over values that grow with the size does not follow from their law"
        if (not ends or ends[1] == INFINITY) and (phase := self.view.solution.phase().value) != "stationary":
            return f"the rule is {phase}, so a sum of counts does not follow from their law"
        return ""

    def _summed_exactly(self, node: Node, values: Values, obstacle: str) -> arb:
        if not self.view.is_continuum:
            with suppress(Unsupported):
                return self.view.whole(node, values)
        raise Unsupported(obstacle)

    def _derivative(self, body: Node, variable: Node, values: Values) -> arb:
        x = variable.atom
        if x not in values or name_of(variable) not in self.question.variables:
            raise Unsupported("a derivative in a parameter is decided only exactly")
        f, step = self._function(body, x, values), values[x] * arb(2) ** -100
        return (f(values[x] + step) - f(values[x] - step)) / (2 * step)

    def _ends(self, node: Node, values: Values) -> tuple[arb, arb | None]:
        first, last = node.args[2:]
        return self.value(first, values), None if last == INFINITY else self.value(last, values)

    def _summed(self, node: Node) -> Quantity | None:
        """Return the quantity whose law or count a sum or an integral runs over."""
        body, index = node.args[:2]
        for word in body.walk():
            if word.head in (*LAWS, COUNT) and index.atom in word.args[0].symbols:
                return LAWS.get(word.head) or self.question.counted(word)[0]
        return None

    def _series(self, node: Node, values: Values) -> arb:
        body, index, *ends = node.args
        f, quantity = self._function(body, index.atom, values), self._summed(node)
        if node.head == "Product" and ends:
            return series(lambda x: f(x).log(), *self._ends(node, values), arb(1)).exp()
        if self.view.is_continuum and node.head == "Sum":
            return self._integral(node, values)
        if quantity is None or node.head == "Product":
            if not ends:
                raise Unsupported("a sum needs its ends, unless it runs over the values of a law")
            return series(f, *self._ends(node, values), arb(1))
        first, last = self._ends(node, values) if ends else (arb(0), None)
        family = self.view.family(quantity)
        listed = self.view.first_values(quantity)
        if listed != [family.xreplace({X: sp.Integer(j)}) for j in range(len(listed))]:
            raise Unsupported(f"the values of the {quantity.words} are no single progression")
        continued = replace(self, is_continued=True)._function(body, index.atom, values)
        if ends and has(ends[0], marks.EXTREMES):  # A cutoff is a real number, so the law's formula is continued.
            if family.diff(X) != 1:
                raise Unsupported("a sum from a cutoff is taken only over whole numbers")
            return series(continued, first, last, arb(1))
        if family.diff(X).has(X):  # They grow geometrically, as in a pseudofractal.
            every = (value_of(family, {X: arb(j)}) for j in itertools.count())
            chosen = itertools.islice(itertools.dropwhile(lambda x: x < first * (1 - arb(2) ** -200), every), 100)
            terms = [f(x) for x in chosen if last is None or not x > last]
            if terms and last is None and abs(terms[-1]) > abs(terms[0]) * 1e-9:
                raise Unsupported("a sum does not converge, or too slowly")
            return sum(terms, arb(0))
        least, step = value_of(listed[0], {}), value_of(family.diff(X), {})
        skipped = ((first - least) / step - 1e-30).ceil() if first > least else 0
        start = least + skipped * step
        for place in range(DIRECT_TERMS - 6, DIRECT_TERMS):  # This refuses terms that fall between the law's values.
            if last is None or not start + place * step > last:
                f(start + place * step)
        return series(continued, start, last, step)

    def _integral(self, node: Node, values: Values) -> arb:
        body, index, *ends = node.args
        f, quantity = self._function(body, index.atom, values), self._summed(node)
        if not ends and index.atom == FITNESS:
            fitness = self._fitness
            if not (isinstance(fitness, Distribution) and fitness.is_continuous):
                raise Unsupported("an integral over the fitness needs a fitness with a density")
            low, high = fitness.shape.low, fitness.shape.high
            return integral(f, value_of(low, {}), None if high == sp.oo else value_of(high, {}))
        if quantity is None:
            if not ends:
                raise Unsupported("an integral without ends has no value")
            return integral(f, *self._ends(node, values))
        if not isinstance(self.view, ContinuumView):
            return self._series(Node("Sum", node.args), values)  # The law is one of separate values.
        first, last = self._ends(node, values) if ends else (arb(0), None)
        if body.head in LAWS and body.args == (index,):
            beyond = arb(0) if last is None else self.view.share_above(quantity, last)
            return self.view.share_above(quantity, first) - beyond
        return integral(f, first.max(value_of(self.view.trajectory(quantity).first, {})), last)

    def _mean(self, node: Node, values: Values) -> arb:
        body = node.args[0]
        if has(body, (*_OWN_MEANS, marks.OVER_VERTICES, *TOTALS)):
            if degree(body, lambda x: x.head in _OWN_MEANS or is_random_total(x, self.view.model)) > 1:
                raise Unsupported("the mean of a formula that is not linear does not follow from those of its words")
            return self.value(body, values)
        letters = [x for x in body.symbols if x.name in LETTERS]
        if not self.view.is_continuum or len(letters) != 1:
            return self.view.whole(node, values)
        if node.args[1:]:
            raise Unsupported("a mean at a given size is not followed in the continuum theory")
        letter = Node(atom=letters[0])
        weighted = Node("*", (body, Node(LETTERS[letters[0].name].law, (letter,))))
        return self._integral(Node("Integral", (weighted, letter)), values)

    @property
    def _fitness(self) -> distributions.Value:
        return getattr(self.view.model, "vertex_fitness", None) or sp.S.One

    def _over_fitness(self, f: Callable[[Values], arb], values: Values) -> arb:
        """Return the mean of a function over the fitness of a vertex."""
        fitness = self._fitness
        if not (isinstance(fitness, Distribution) and fitness.family):
            terms = (value_of(p, {}) * f({**values, FITNESS: value_of(x, {})}) for x, p in distributions.atoms(fitness))
            return sum(terms, arb(0))
        shape = fitness.shape
        ends = value_of(shape.low, {}), None if shape.high == sp.oo else value_of(shape.high, {})

        def weighted(eta: arb) -> arb:
            return value_of(shape.density, {distributions.X: eta}) * f({**values, FITNESS: eta})

        return integral(weighted, *ends) if fitness.is_continuous else series(weighted, *ends, arb(1))

    def _over_vertices(self, body: Node, size: Node, values: Values) -> arb:
        """Return N(t) times the mean over the fitness and over times of birth that are uniform."""
        now = self.value(size, values)

        def over_births(known: Values) -> arb:
            return integral(lambda share: self.value(body, {**known, BORN: share * now}), arb(0), arb(1))

        def mean() -> arb:
            return self._over_fitness(over_births, values)

        # A path depends only on t/t_i, so the mean over the vertices is the same at every size, unless it names one.
        named = rewritten(body, lambda x: Node(x.head) if x.head in marks.HISTORIES.values() else x).symbols
        is_constant = self.view.is_continuum and not {x.name for x in named} & set(self.question.variables) - {
            FITNESS.name
        }
        return self.view.total("N", now) * (self.view.once(body, mean) if is_constant else mean())

    def _chance(self, smaller: Node, larger: Node, values: Values) -> arb:
        """Return the share of the times of birth, from 0 to t, at which one side is below the other."""
        born = next(x for x in smaller.symbols | larger.symbols if x.name in marks.BIRTHS)
        if (now := values.get(sp.Symbol("t"))) is None or FITNESS in smaller.symbols | larger.symbols:
            raise Unsupported("the chance of an event in the time of birth is read at a size t, and without fitness")

        def holds(log_share: arb) -> bool:
            known = {**values, born: now * log_share.exp()}
            return bool(self.value(smaller, known) < self.value(larger, known))

        low, high = arb(-1000), arb(0)
        if (when_old := holds(low)) == holds(high):
            return arb(int(when_old))
        for _ in range(260):  # Enough for a derivative of the result.
            middle = (low + high) / 2
            low, high = (middle, high) if holds(middle) == when_old else (low, middle)
        return low.exp() if when_old else 1 - low.exp()
