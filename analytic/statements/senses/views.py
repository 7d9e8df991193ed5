"""The values of the words for a model at numbers: as the model has them at late times, or in the continuum theory."""

import bisect
import itertools
from collections.abc import Callable, Sequence
from functools import cached_property

import sympy as sp
from flint import arb

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import enclose
from analytic.exact.region import Condition, Region
from analytic.exact.syntax import Assertion, Node, Relation, leaf
from analytic.language.quantities import QUANTITIES, Quantity
from analytic.models.model import Model
from analytic.statements.cells import whole_range
from analytic.statements.lookup import Log, Lookup
from analytic.statements.reading import questions
from analytic.statements.senses.numbers import Values, as_fraction, value_of
from analytic.statements.symbols import marks
from analytic.statements.vocabulary import LETTERS
from analytic.statements.words.finite import TOTALS
from analytic.theories.choice import solution_of
from analytic.theories.trajectory import ETA, Trajectory
from analytic.trusted.sides import Split, side

X = sp.Dummy("x", positive=True)
FITNESS, SIZE = sp.Symbol(marks.FITNESS), sp.Symbol("t")
LISTED_VALUES = 32  # Up to here a law is taken at its exact values, and beyond by its formula.
_ROUNDING = 1e-140  # Relative to a value, this is above rounding, and below the gap to the next value.
_OF_HISTORY = {word: LETTERS[letter] for letter, word in marks.HISTORIES.items()}


def formula_of(node: Node, model: Model, log: Log | None = None) -> sp.Expr:
    """Return a side as the exact theory has it, inside the range of the parameters, at late times and large values."""
    question = questions(Assertion(Relation(node, "==", leaf(0))), model)[0]
    node = question.assertion.relation.left
    cell = whole_range(question)
    late = [Condition(x - 100, ">=") for name, x in question.variables.items() if name in (*marks.SIZES, *LETTERS)]
    late += [
        Condition(SIZE - x, ">=")
        for name, x in question.variables.items()
        if name in marks.BIRTHS and "t" in question.variables
    ]
    whole = [question.variables[name] for name in question.letters if not LETTERS[name].weighted]
    cell = cell.but(region=cell.region.interior.where(*late, integers=whole))
    try:
        return side(node, Lookup(question, cell, log or Log()).context()).expression
    except Split:
        raise Unsupported("a word has no single formula") from None
    except InvalidInput as error:
        raise Unsupported(str(error)) from None


def _runs_through(family: sp.Expr, x: arb) -> bool:
    """Say whether a rising formula in `X` has the value x at one of X = 0, 1, 2, ..."""

    def at(place: int | arb) -> arb:
        return value_of(family, {X: arb(place)})

    if not family.has(X):
        nearest = arb(0)
    elif family.is_polynomial(X) and sp.degree(family, X) == 1:
        nearest = ((x - at(0)) / (at(1) - at(0)) + 0.5).mid().floor().max(0)
    else:
        nearest = arb(bisect.bisect_left(range(2048), True, key=lambda place: at(place) > x - x * _ROUNDING))
    return bool(abs(at(nearest) - x) < abs(x) * _ROUNDING)


class View:
    """The model itself, at late times. A mean count is then the number of vertices or edges times the law.

    `caveat` says why a value that was given is not certain, if one was not.
    """

    is_continuum = False

    def __init__(self, model: Model) -> None:
        self.model, self.solution = model, solution_of(model)
        self.caveat = ""
        self._known: dict[object, object] = {}

    def once(self, name: object, make: Callable[[], object]) -> sp.Expr:
        """Return a formula that is made only when it is first needed."""
        if name not in self._known:
            self._known[name] = make()
        return self._known[name]

    def first_values(self, quantity: Quantity) -> list[sp.Expr]:
        """Return the least values of a quantity."""
        law = self.solution.law(quantity.name).value
        return self.once((quantity, "values"), lambda: list(itertools.islice(law.support(), LISTED_VALUES)))

    def family(self, quantity: Quantity) -> sp.Expr:
        """Return a formula in `X` that runs through ever larger values of a quantity."""
        if not (endless := [family for family in self._families(quantity) if family.has(X)]):
            raise Unsupported(f"the {quantity.words} does not grow")
        return endless[0]

    def law(self, quantity: Quantity, x: arb) -> arb:
        """Return the limiting probability of a value."""
        derived = self.solution.law(quantity.name)
        self.caveat = self.caveat or derived.caveat or self.solution.caveat(quantity.name)
        law, listed = derived.value, self.first_values(quantity)
        if len(listed) < LISTED_VALUES or not x > enclose(listed[-1]):
            if (value := as_fraction(x)) is None:
                raise Unsupported(f"the {quantity.words} law is taken at a value that is no fraction")
            return value_of(self.once((quantity, value), lambda: law.mass(value, Region())), {})
        if not law.has_formula:
            raise Unsupported(f"the {quantity.words} law has no formula at large values")
        return value_of(self.once((quantity, "law"), lambda: law.formula(X)), {X: x})

    def require_in_support(self, quantity: Quantity, x: arb) -> None:
        """Refuse a large value that a quantity never has, since the formula of its law does not hold there."""
        listed = self.first_values(quantity)
        if self.is_continuum or len(listed) < LISTED_VALUES or not x > enclose(listed[-1]):
            return
        if not any(_runs_through(family, x) for family in self._families(quantity)):
            raise Unsupported(f"the {quantity.words} law is taken at large values that the {quantity.words} never has")

    def _families(self, quantity: Quantity) -> list[sp.Expr]:
        return self.once((quantity, "families"), lambda: self.solution.law(quantity.name).value.families(X))

    def total(self, word: str, size: arb) -> arb:
        """Return the mean of N, L, W, K or S."""
        name, multiple = TOTALS[word]
        formula = self.once(
            name, lambda: self.solution.total(name).value.at(sp.Dummy("t", integer=True, positive=True))
        )
        return multiple * value_of(formula, dict.fromkeys(formula.free_symbols, size))

    def word(self, node: Node, arguments: Sequence[arb], values: Values) -> arb:
        """Return any other word, from the exact theory. A large argument goes in as a symbol."""
        if node.head in _OF_HISTORY and not self.is_continuum and FITNESS in values:
            raise Unsupported("with fitness, the mean of one vertex is known only in the continuum theory")
        known, parts = dict(values), []
        is_measure = node.head in ("C", "s", "Y", "C_w", "k_nn", "k_nn_w")
        for place, argument in enumerate(arguments):
            fraction = as_fraction(argument)
            if fraction is not None and abs(fraction) < LISTED_VALUES:
                parts.append(leaf(fraction))
                continue
            symbol = sp.Symbol("k") if is_measure and place == 0 else SIZE
            if leaf(symbol) in parts:
                raise Unsupported(f"{node.head} is not known at large values")
            known[symbol] = argument
            parts.append(leaf(symbol))
        return self.whole(Node(node.head, tuple(parts), node.atom), known)

    def whole(self, node: Node, values: Values) -> arb:
        """Return a part of a side as the exact theory has it."""

        def derive() -> sp.Expr:
            formula = formula_of(node, self.model, log := Log())
            self.caveat = self.caveat or next((use.derived.caveat for use in log.uses if use.derived.caveat), "")
            return formula

        return value_of(self.once(node, derive), values)


class ContinuumView(View):
    """The continuum theory. Totals are at their leading order, and a law is a density."""

    is_continuum = True

    def trajectory(self, quantity: Quantity) -> Trajectory:
        """Return the path of one vertex or edge."""
        return self.once((quantity, "trajectory"), lambda: self.solution.trajectory(quantity.name))

    @cached_property
    def exists(self) -> bool:
        """Whether the model has a continuum theory of any quantity."""
        for quantity in QUANTITIES.values():
            try:
                if not quantity.needs_directions or self.model.directed:
                    return self.trajectory(quantity) is not None
            except Unsupported:
                continue
        return False

    def first_values(self, quantity: Quantity) -> list[sp.Expr]:
        return [self.trajectory(quantity).first + step for step in (0, 1, 2, 4, 9)]

    def family(self, quantity: Quantity) -> sp.Expr:
        return self.trajectory(quantity).first + X

    def law(self, quantity: Quantity, x: arb) -> arb:
        path = self.trajectory(quantity)
        if x < value_of(path.first, {}) - 1e-9:
            return arb(0)
        return value_of(self.once((quantity, "law"), lambda: path.density(X)), {X: x})

    def share_above(self, quantity: Quantity, x: arb) -> arb:
        """Return the integral of the density from x on."""
        path = self.trajectory(quantity)
        if x < value_of(path.first, {}) - 1e-9:
            return arb(1)
        return value_of(self.once((quantity, "tail"), lambda: path.share_above(X)), {X: x})

    def total(self, word: str, size: arb) -> arb:
        name, multiple = TOTALS[word]
        if size == 0:  # The initial graph, as in t + N(0).
            return super().total(word, size)
        return multiple * value_of(self.once((name, "rate"), lambda: self.solution.rate(name)), {}) * size

    def word(self, node: Node, arguments: Sequence[arb], values: Values) -> arb:
        known = {ETA: values[FITNESS]} if FITNESS in values else {}
        if node.head in _OF_HISTORY:
            quantity = _OF_HISTORY[node.head]
            born = values[sp.Symbol("t_ij" if quantity.of_edges else "t_i")]
            formula = self.once((quantity, "path"), lambda: self.trajectory(quantity).at(X))
            return value_of(formula, {X: arguments[0] / born, **known})
        if node.head in marks.EXTREMES:
            quantity = LETTERS[node.head[0]]
            items = self.total("L" if quantity.of_edges else "N", arguments[0])
            return value_of(self.once((quantity, "cutoff"), lambda: self.trajectory(quantity).cutoff(X)), {X: items})
        if node.head in ("beta_k", "beta_s", "beta_w"):
            return value_of(self.trajectory(LETTERS[node.head[-1]]).exponent, known)
        return super().word(node, arguments, values)
