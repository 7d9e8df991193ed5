"""Whether a relation holds in one view of a model: as it stands, as the size grows, or as its letter then grows too.

The sides are evaluated at a few values of the parameters, and at three scales, each the square of the one before. A gap
that falls like a power, or like 1 over a logarithm, is then at least halved from one scale to the next. Such a gap is
taken to vanish, and one that hardly falls is taken to stay. Anything between is left undecided.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import sympy as sp
from flint import arb

from analytic.errors import Unsupported
from analytic.exact.balls import precision
from analytic.exact.region import Point
from analytic.exact.syntax import APPROXIMATE, EQUIVALENT, PROPORTIONAL, SIMILAR, Assertion, Node, Relation, leaf
from analytic.language.names import COUNT
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.printing import at
from analytic.statements.reading import question_of
from analytic.statements.senses import linearity, signs
from analytic.statements.senses.constants import Constant
from analytic.statements.senses.evaluation import Evaluator
from analytic.statements.senses.numbers import Values, value_of
from analytic.statements.senses.points import parameter_points, some_fitness
from analytic.statements.senses.views import FITNESS, SIZE, ContinuumView, View, X
from analytic.statements.symbols import marks
from analytic.statements.trees import has, has_words, minus, rewritten
from analytic.statements.vocabulary import LAWS, LETTERS, Question, given_to
from analytic.statements.words.finite import TOTALS

BITS = 600
SIZES, LATEST = (10**20, 10**40, 10**80), 10**100
INDICES, FARTHEST = (10**4, 10**8, 10**16), 10**20  # The places of a letter's values in its support.
GENERATIONS, LAST_GENERATION = (40, 80, 160), 200  # In place of both, where growth is exponential.
AS_IT_STANDS, AS_SIZE_GROWS, AS_LETTER_GROWS = "as it stands", "as the size grows", "as the letter grows"
_FINE, _ROUGH = 1e-18, 1e-6  # Sides that differ by less are equal. The second is for those with an integral or a sum.
_NEGLIGIBLE = 1e-3  # What is not known of a side must be below this share of what the sides are compared by.
_ORDERS = ("O", "o")
_KINKS = ("min", "max", "abs", "floor")  # With these, agreement at a few points says little of the others.
_TIMED = (COUNT, *TOTALS, *marks.HISTORIES.values())


@dataclass(frozen=True)
class Result:
    """Whether it `holds`, or None if that is not known, and in what `manner`. `text` says where, or why not."""

    holds: bool | None
    text: str
    manner: str = ""
    point: Point = field(default_factory=dict)
    caveat: str = ""
    notes: tuple[str, ...] = ()


def compared(assertion: Assertion, model: Model, constants: Mapping[str, Constant], *, continuum: bool) -> Result:
    """Hold an assertion against the model at late times, or against its continuum theory."""
    question, results = question_of(assertion, model), []
    try:
        with precision(BITS):
            for point, rule in parameter_points(question):
                view = _view(rule, continuum)
                results.append(_Comparison(question, view, point, constants).result())
                if results[-1].holds is False:
                    return replace(results[-1], caveat=view.caveat)
    except Unsupported as reason:
        return Result(None, str(reason))
    if not results:
        return Result(None, "no values of the parameters were found that meet the premises")
    if unclear := [result for result in results if result.holds is None]:
        return unclear[0]
    weakest = max(results, key=lambda result: (AS_IT_STANDS, AS_SIZE_GROWS, AS_LETTER_GROWS).index(result.manner))
    places = "; ".join(filter(None, (at(result.point) for result in results)))
    return replace(weakest, text=f"at {places}" if places else "")


def has_continuum(assertion: Assertion, model: Model) -> bool:
    """Say whether the model has a continuum theory at all."""
    _, rule = next(parameter_points(question_of(assertion, model)), (None, None))
    return rule is not None and isinstance(view := _view(rule, True), ContinuumView) and view.exists


@lru_cache(maxsize=64)
def _view(rule: Model, continuum: bool) -> View:
    return ContinuumView(rule) if continuum else View(rule)


@dataclass
class _Comparison:
    """One relation, in one `view` of the model at one `point` of its parameters."""

    question: Question
    view: View
    point: Point
    constants: Mapping[str, Constant]
    _found: dict[object, arb] = field(default_factory=dict)

    def result(self) -> Result:
        """Try the manners in which it could hold, the strongest first."""
        stages = []
        is_smooth_equation = self._relation.sign[0] not in "<>" and not has(self._relation, _KINKS)
        if any(node.head == "Integral" and has(node, LAWS) for node in self._relation.walk()):
            is_smooth_equation = False  # It stands for a sum only to leading order.
        if not self._is_asymptotic and (self.view.is_continuum or (is_smooth_equation and not self._uncertain_words)):
            stages.append(self._as_it_stands)
        errors = {x.name for node in self._relation.walk() if node.head in _ORDERS for x in node.symbols}
        is_error_in_size = bool(errors & set(marks.SIZES)) or (
            has(self._relation, _ORDERS) and not errors & set(LETTERS)
        )
        is_about_tail = (self._is_proportion and self._names_its_letter) or (bool(errors) and not is_error_in_size)
        if self._has_size and not is_about_tail:
            stages.append(self._as_size_grows)
        if self._letter is not None and not self._has_births and not (is_error_in_size and self._has_size):
            stages.append(self._as_letter_grows)
        if drifting := self._drifting_constant():
            return Result(False, f"no constant {drifting} fits", point=self.point)
        results = []
        for stage in stages:
            try:
                results.append(stage())
            except Unsupported as reason:
                results.append(Result(None, str(reason)))
            if results[-1].holds:
                remarks = () if self.view.is_continuum else linearity.remarks_on_means(self._relation, self.view.model)
                return replace(results[-1], point=self.point, notes=(*self._constants_found(), *remarks))
        if not results:
            return Result(None, "nothing in it grows")
        return replace(results[-1], point={**self.point, **results[-1].point})

    # What the relation holds.

    @cached_property
    def _relation(self) -> Relation:
        return self.question.assertion.relation

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.question, self.view, self._constant)

    @cached_property
    def _has_size(self) -> bool:
        return any(x.name in marks.SIZES for x in self._relation.symbols - set(self._parameters))

    @cached_property
    def _has_counts(self) -> bool:
        return has(self._relation, [COUNT])

    @cached_property
    def _uncertain_words(self) -> tuple[str, ...]:
        """Those known only to leading order: mean counts, and random totals that do not stand for their means."""
        relation, model = self._relation, self.view.model
        if self.view.is_continuum:
            return ()
        totals = [] if linearity.is_about_means(relation, model) else linearity.random_totals(relation, model)
        return (COUNT, *totals) if self._has_counts else tuple(totals)

    @cached_property
    def _has_kinks_in_its_letter(self) -> bool:
        """An inequality is a kink too: it can hold at the first values, and fail at the next."""
        kinks = (node for node in self._relation.walk() if node.head in _KINKS)
        is_inequality = self._relation.sign[0] in "<>"
        return self._letter is not None and (is_inequality or any(self._letter in node.symbols for node in kinks))

    @cached_property
    def _is_proportion(self) -> bool:
        return self._relation.sign in (SIMILAR, PROPORTIONAL)

    @cached_property
    def _is_asymptotic(self) -> bool:
        return self._is_proportion or has(self._relation, _ORDERS)

    @cached_property
    def _letter(self) -> sp.Symbol | None:
        return _letter_of(self.question)

    @cached_property
    def _names_its_letter(self) -> bool:
        """Whether the letter also stands outside the laws and counts."""
        sides = (rewritten(x, lambda node: leaf(1) if node.head in (*LAWS, COUNT) else node) for x in self._sides)
        return any(self._letter in side.symbols for side in sides)

    @cached_property
    def _has_births(self) -> bool:
        """Whether a delta says what happens at one value, which no large value could put right."""
        deltas = [node for node in self._relation.walk() if node.head == "delta"]
        return any(self._letter in node.symbols for node in deltas)

    @property
    def _sides(self) -> tuple[Node, Node]:
        return self._relation.left, self._relation.right

    # The points.

    @cached_property
    def _parameters(self) -> dict[sp.Expr, arb]:
        given = {x: value.xreplace(self.point) for x, value in given_to(self.question.model).items()}
        return {x: value_of(value, {}) for x, value in {**self.point, **given}.items()}

    def _values(self, size: int, letter: Values, variant: int = 0) -> dict[sp.Expr, arb]:
        """Return a point. The `variant` picks the time of birth and the fitness."""
        born = arb((3, 7)[variant % 2])
        values = {sp.Symbol(name): arb(size) for name in marks.SIZES} | dict.fromkeys(
            map(sp.Symbol, marks.BIRTHS), born
        )
        if isinstance(self.view.model, Pseudofractal):
            values[sp.Symbol("m")] = born
        if fitness := getattr(self.view.model, "vertex_fitness", None) or getattr(self.view.model, "fitness", None):
            values[FITNESS] = values[sp.Symbol("eta_ij")] = value_of(some_fitness(fitness, variant), {})
        return values | self._parameters | dict(letter)

    def _meets_premises(self, values: Values) -> bool:
        for premise in self.question.assertion.premises:
            left, right = (self._evaluator.value(side, values) for side in (premise.left, premise.right))
            order = 0 if abs(left - right) < 1e-30 else 1 if left > right else -1
            if not sp.Rel(order, 0, premise.sign):
                return False
        return True

    def _small_values(self, size: int) -> list[tuple[Point, Values]]:
        """Return the first values of the letter that meet the premises."""
        if self._letter is None:
            found: list[tuple[Point, Values]] = [({}, {})]
        else:
            listed = self.view.first_values(LETTERS[self._letter.name])
            found = [({self._letter: x}, {self._letter: value_of(x, {})}) for x in listed]
        found = [(point, letter) for point, letter in found if self._meets_premises(self._values(size, letter))]
        if not found:
            raise Unsupported("no value was found that meets the premises at a late time")
        if self._has_kinks_in_its_letter and not self.view.is_continuum:
            return found
        if self.view.is_continuum and found[1:]:  # A density begins with a jump, and has a source there.
            return found[1:][-3:]
        at_deltas = [x for x in found[4:-1] if any(abs(gap) < _FINE for gap in self._gaps_in_deltas(size, x[1]))]
        if self._letter is not None and self._has_births:
            far = {self._letter: arb(FARTHEST)}
            gaps = zip(self._gaps_in_deltas(size, found[-1][1]), self._gaps_in_deltas(size, far), strict=True)
            if any(a * b < 0 for a, b in gaps) and self._meets_premises(self._values(size, far)):
                raise Unsupported("a Kronecker delta stands at a value beyond those that are tried")
        return found[:4] + at_deltas + found[4:][-1:]

    def _gaps_in_deltas(self, size: int, letter: Values) -> list[arb]:
        """Return x − y for each delta(x, y) of the letter. Where that is 0, the relation has to be tried."""
        values = self._values(size, letter)
        deltas = (x for x in self._relation.walk() if x.head == "delta" and self._letter in x.symbols)
        return [self._evaluator.value(minus(*x.args), values) for x in deltas if x.symbols <= set(values)]

    def _variants(self, points: list[tuple[Point, Values]]) -> Iterator[tuple[int, tuple[Point, Values]]]:
        """Number the points. A single one is tried twice if it is of one item, whose birth and fitness then differ."""
        is_of_one_item = set(self.question.variables) & {*marks.BIRTHS, marks.FITNESS} or has(self._relation, ["diff"])
        return enumerate(points * 2 if is_of_one_item and not points[1:] else points)

    def _large_value(self, question: Question, scale: int, later: int = 0) -> dict[sp.Expr, arb]:
        """Return the letter at one of the three scales, or at a fourth beyond them; or some places `later`."""
        if (letter := _letter_of(question)) is None:
            return {}
        family = self.view.family(LETTERS[letter.name])
        places = (*GENERATIONS, LAST_GENERATION) if family.diff(X).has(X) else (*INDICES, FARTHEST)
        return {letter: value_of(family, {X: arb(places[scale] + later)})}

    @property
    def _sizes(self) -> tuple[int, ...]:
        return (*GENERATIONS, LAST_GENERATION) if isinstance(self.view.model, Pseudofractal) else (*SIZES, LATEST)

    # Constants.

    def _constant(self, name: str, values: Values) -> arb:
        """A constant is what its first relation makes of it, at a size and a value beyond those that are compared."""
        own_item = {x: values[x] for x in (*map(sp.Symbol, marks.BIRTHS), FITNESS) if x in values}
        constant = self.constants[name]
        key = (name, *(str(value) for value in own_item.values()))
        if key not in self._found:
            question = question_of(constant.first, self.question.model)
            if not constant.is_fixed_by(self.question.assertion) and (name,) not in self._found:
                first = _Comparison(question, self.view, self.point, self.constants).result()
                if not first.holds:
                    raise Unsupported(f"the relation that was to fix {name} was not shown to hold")
                self._found[name,] = arb(1)
            far = self._values(self._sizes[3], self._large_value(question, 3)) | own_item
            self._found[key] = Evaluator(question, self.view, self._constant).value(constant.formula, far)
        return self._found[key]

    def _drifting_constant(self) -> str:
        """Return a constant that this relation was to fix, and that keeps changing with the letter or the size."""
        for name, constant in self.constants.items():
            if not constant.is_fixed_by(self.question.assertion) or self.question.assertion.premises:
                continue
            path = (self._values(self._sizes[scale], self._large_value(self.question, scale)) for scale in (1, 2, 3))
            first, second, third = (self._evaluator.value(constant.formula, values) for values in path)
            if abs(third - second) > (abs(third) * _ROUGH).max(0.35 * abs(second - first)) + _FINE:
                return name
        return ""

    def _constants_found(self) -> tuple[str, ...]:
        names = dict.fromkeys(node.atom.name for node in self._relation.walk() if node.head == marks.CONSTANT)
        first, second = (self._values(1, {}, variant) for variant in (0, 1))
        found = []
        for name in names:
            value, other = self._constant(name, first), self._constant(name, second)
            where = [at(self.point)]
            if abs(value - other) > abs(value) * 1e-6:
                where += ["t_i = 3", f"eta_i = {_digits(first[FITNESS])}" if FITNESS in first else ""]
            place = ", ".join(filter(None, where))
            found.append(f"{name} = {_digits(value)}" + (f" at {place}" if place else ""))
        return tuple(found)

    # The three manners.

    def _as_it_stands(self) -> Result:
        for variant, (point, letter) in self._variants(self._small_values(37)):
            values = self._values((37, 58)[variant % 2], letter, variant)
            if not self._gap(values) < self._tolerance:
                size = {SIZE: sp.Integer((37, 58)[variant % 2])} if self._has_size else {}
                return Result(False, self._sides_at(values), point={**point, **size})
        if any(node.head in _KINKS and SIZE in node.symbols for node in self._relation.walk()):
            return Result(None, "it has a kink, so agreement at two sizes says nothing of the others")
        return self._held_at_small_values(AS_IT_STANDS)

    def _held_at_small_values(self, manner: str) -> Result:
        """With a kink, the values that were tried speak only for themselves. The premises must exclude the rest."""
        if self._has_kinks_in_its_letter and self._letter is not None:
            last = value_of(self.view.first_values(LETTERS[self._letter.name])[-1], {})
            further = (self._values(self._sizes[2], {self._letter: last * factor}) for factor in (1, 10**6))
            if self.view.is_continuum or any(map(self._meets_premises, further)):
                return Result(None, f"it holds at the first values of {self._letter}, which say nothing of the others")
        return Result(True, "", manner)

    def _as_size_grows(self) -> Result:
        is_step = signs.is_step(self._relation)
        for variant, (point, letter) in self._variants(self._small_values(self._sizes[0])):
            path = [self._values(size, letter, variant) for size in self._sizes[:3]]
            if not (holds := self._tends(path, is_step=is_step) and self._holds_term_by_term(path)):
                return Result(holds, f"for large t, {self._sides_at(path[-1], path[-2])}", point=point)
        return self._held_at_small_values(AS_SIZE_GROWS)

    def _holds_term_by_term(self, path: Sequence[Values]) -> bool | None:
        """In t·P(k) + P(k) = t·P(k) + ..., the terms that cancel must not hide the recurrence."""
        relation = self._relation
        if relation.sign != "==" or self._is_asymptotic or signs.is_step(relation) or not signs.is_recurrence(relation):
            return True
        return _vanishes([self._excess(x)[0] / self._unit_of_recurrence(x) for x in path], self._tolerance)

    def _as_letter_grows(self) -> Result:
        is_step = signs.is_step(self._relation)
        is_recurrence = signs.is_recurrence(self._relation)
        size = 3 * LAST_GENERATION if isinstance(self.view.model, Pseudofractal) else SIZES[-1]
        path = [self._values(size, self._large_value(self.question, scale)) for scale in range(3)]
        if not all(map(self._meets_premises, path)):
            small = self._as_size_grows if self._has_size else self._as_it_stands
            return small()
        if holds := self._tends(path, is_step=is_step, is_recurrence=is_recurrence):
            if not self.view.is_continuum and has(self._relation, (*LAWS, COUNT)):
                # P(k/2) may be on the support at the values that were tried, and off it at the next.
                self._pair(self._values(size, self._large_value(self.question, 0, later=1)))
            return Result(True, "", AS_LETTER_GROWS)
        text = self._sides_at(path[-1], path[-2])
        if is_recurrence and self._tends(path, is_step=is_step):
            text = f"the terms in 1/{self._letter} differ"
        return Result(holds, f"for large {self._letter}, {text}")

    # Gaps.

    @cached_property
    def _tolerance(self) -> float:
        is_rough = has(self._relation, ("Integral", "Sum", "Product", "mean", marks.OVER_VERTICES, marks.CONSTANT))
        return _ROUGH if is_rough or FITNESS in self._values(1, {}) else _FINE

    def _pair(self, values: Values) -> tuple[arb, arb]:
        left, right = (self._evaluator.value(side, values) for side in self._sides)
        if not (left.is_finite() and right.is_finite()):
            raise Unsupported("a side has no real value at a point that was tried")
        return left, right

    def _excess(self, values: Values) -> tuple[arb, arb]:
        """Return by how much the relation fails, and the size of its sides."""
        left, right = self._pair(values)
        sign = self._relation.sign
        if sign == "!=":
            raise Unsupported("≠ has no weaker sense")
        excess = arb(0) if (sign[0] == "<" and left < right) or (sign[0] == ">" and left > right) else abs(left - right)
        size = abs(left).max(abs(right))
        is_zero = any(side == leaf(0) for side in self._sides)
        if is_zero or not size > 0:
            size = self._magnitude(values)
        elif self._both_tend_to_one(left, right, values):
            size = abs(left - 1).max(abs(right - 1))
        self._require_known(self._sides, values, size)
        if is_zero and set(self._uncertain_words) - {COUNT}:  # A product of fluctuations has no terms that cancel.
            for product in (side for side in self._sides if side.head == "*"):
                self._require_known([product], values, abs(left - right))
        if size == 0:
            return arb(0), arb(1)
        if not size > 0 or excess.rad() > size * 1e-25:
            raise Unsupported("the sides cancel beyond the precision of the calculation")
        return excess.mid(), size.mid()

    def _require_known(self, parts: Sequence[Node], values: Values, scale: arb) -> None:
        """Refuse parts that a small error in a count or a total would move visibly, against a `scale`."""
        if not self._uncertain_words:
            return
        disturbed = replace(self._evaluator, disturbed=self._uncertain_words)
        for part in parts:
            shift = abs(disturbed.value(part, values) - self._evaluator.value(part, values))
            if not shift.is_finite() or shift > scale * _NEGLIGIBLE:
                words = " and ".join("a mean count" if x == COUNT else f"the random {x}" for x in self._uncertain_words)
                raise Unsupported(f"it depends on more than the leading order of {words}, and no more is known")

    def _both_tend_to_one(self, left: arb, right: arb, values: Values) -> bool:
        """Two sides that come near 1 as the letter grows, as cumulative laws do, are told apart by what they lack."""
        if not all(self._letter in side.symbols for side in self._sides) or not values[self._letter] > 1000:
            return False
        is_exponential = abs(left - 1) < 1e-100  # What it lacks is lost in rounding.
        return not is_exponential and all(0 < abs(side - 1) < 0.01 for side in (left, right))

    def _magnitude(self, values: Values) -> arb:
        return sum((self._evaluator.magnitude(side, values) for side in self._sides), arb(0))

    def _gap(self, values: Values, *, is_step: bool = False, is_recurrence: bool = False) -> arb:
        """Return the relative difference of the sides.

        Where a word stands at two sizes or values, that is small whatever the change between them is said to be. Then
        the terms in 1/t, or in 1/k, must agree too.
        """
        excess, size = self._excess(values)
        if is_step and self._uncertain_words and not self._only_says_it_is_slow:
            self._require_known([minus(*self._sides)], values, self._magnitude(values) / values[SIZE])
        if excess == 0 or (self._relation.sign == APPROXIMATE and self._only_says_it_is_slow):
            return excess / size
        gap = excess / size
        if is_step:
            scale = self._magnitude(values) / values[SIZE]
            gap = gap.max(excess / scale * (values[self._letter] ** 2 if is_recurrence else 1))
        elif is_recurrence:
            gap = gap.max(excess / self._unit_of_recurrence(values) * values[self._letter])
        return gap.mid()

    @cached_property
    def _only_says_it_is_slow(self) -> bool:
        """P(k − 1) ≈ P(k) says nothing of an exponent."""
        unshifted = (
            rewritten(side, lambda x: Node(x.head) if x.head in (*LAWS, *_TIMED) else x).expression()
            for side in self._sides
        )
        return sp.expand(next(unshifted) - next(unshifted)) == 0 and not self._names_its_letter

    def _unit_of_recurrence(self, values: Values) -> arb:
        """Return the law, as the smallest term that holds it. Under ≈ or ≅, only the exponent need come out right."""
        has_slope = any(x.head == "diff" and x.args[1].atom == self._letter for x in self._relation.walk())
        if self._relation.sign in (APPROXIMATE, EQUIVALENT) or has_slope:
            return self._magnitude(values)
        terms = [term for side in self._sides for term in (side.args if side.head == "+" else (side,))]
        sizes = [abs(self._evaluator.value(term, values)).mid() for term in terms if has(term, (*LAWS, COUNT))]
        return min(filter(None, sizes), default=arb(1))

    def _tends(self, path: Sequence[Values], *, is_step: bool = False, is_recurrence: bool = False) -> bool | None:
        """Say whether the relation holds in the limit along three points, or return None if that is not clear."""
        if has(self._relation, _ORDERS):
            return self._is_within_its_error(path)
        if self._is_proportion:
            for values, side in itertools.product(path, self._sides):
                self._require_known([side], values, abs(self._evaluator.value(side, values)))
            ratios = [left / right for left, right in map(self._pair, path)]
            if not (all(ratio > 0 for ratio in ratios) or all(ratio < 0 for ratio in ratios)):
                return None
            first, second = (abs((a / b).log()).mid() for a, b in itertools.pairwise(ratios))
            if second < 1e-6 or (second < 0.1 and second < 0.62 * first):
                return True
            return False if second > 0.2 and second > 0.9 * first else None
        return _vanishes([self._gap(x, is_step=is_step, is_recurrence=is_recurrence) for x in path], self._tolerance)

    def _is_within_its_error(self, path: Sequence[Values]) -> bool | None:
        """Hold the difference of the sides against the term O(f) or o(f)."""
        term, *others = (node for node in self._relation.walk() if node.head in _ORDERS)
        if others or self._relation.sign not in ("==", APPROXIMATE, EQUIVALENT):
            raise Unsupported("one error term is decided, in an equation")

        def difference(error: Node, values: Values) -> arb:
            sides = (rewritten(side, lambda x: error if x.head in _ORDERS else x) for side in self._sides)
            left, right = (self._evaluator.value(side, values) for side in sides)
            return left - right

        ratios = []
        exact_side = next(side for side in self._sides if not has(side, _ORDERS))
        for values in path:
            rest, size = difference(leaf(0), values), abs(self._evaluator.value(exact_side, values))
            allowed = abs(difference(term.args[0], values) - rest)
            if not allowed > 0:
                raise Unsupported("the error term has no size")
            if self._has_counts and allowed < size * 1e-6:
                raise Unsupported("a mean count is known only to leading order, so no smaller error can be checked")
            without_error = rewritten(minus(*self._sides), lambda x: leaf(0) if x.head in _ORDERS else x)
            self._require_known([without_error], values, allowed.max(abs(rest)))
            self._require_known(term.args, values, abs(self._evaluator.value(term.args[0], values)))
            is_lost = self._tolerance == _ROUGH and abs(rest) < size * _ROUGH
            if is_lost and allowed < size * _ROUGH and not self.view.is_continuum:
                raise Unsupported("the error term is below the precision of the calculation")
            ratios.append(arb(0) if is_lost else (abs(rest) / allowed).mid())
        if term.head == "o":
            return _vanishes(ratios, _FINE)
        if ratios[2] < _FINE or ratios[2] < 1.05 * ratios[1]:
            return True
        return False if ratios[2] > 1.5 * ratios[1] else None

    def _sides_at(self, values: Values, before: Values | None = None) -> str:
        """Say what the sides are at a point; or, given the point `before`, what they or their ratio come to."""
        if has(self._relation, _ORDERS):
            return "the difference of the sides outgrows the error term"
        left, right = self._pair(values)
        if before is None or all(
            abs(a - b) < abs(a) * 1e-4 for a, b in zip((left, right), self._pair(before), strict=True)
        ):
            return f"the left side is {_digits(left)} and the right side is {_digits(right)}"
        if not abs(right) > 0:
            return "the terms do not cancel"
        ratio, (earlier_left, earlier_right) = left / right, self._pair(before)
        if abs(ratio - 1) < 1e-6 and signs.is_step(self._relation):
            return "the change in one step differs"
        if abs(ratio - earlier_left / earlier_right) < abs(ratio).min(abs(ratio - 1)) * 0.05:
            limit = f"1 + ({_digits(ratio - 1)})" if abs(ratio - 1) < 1e-4 else _digits(ratio)
            return f"the ratio of the sides tends to {limit}"
        return "the ratio of the sides " + ("grows" if abs(ratio * earlier_right) > abs(earlier_left) else "falls")


def _vanishes(gaps: Sequence[arb], tolerance: float) -> bool | None:
    first, second, third = gaps
    if third < tolerance or (third < 0.56 * second and second < 0.7 * first):
        return True
    return False if third > 0.9 * second and third > min(1e-3, 1000 * tolerance) else None


def _letter_of(question: Question) -> sp.Symbol | None:
    free = [question.variables[name] for name in question.letters]
    letters = [
        x
        for x in free
        if any(
            x in _outside_means(relation) for relation in (question.assertion.relation, *question.assertion.premises)
        )
    ]
    if letters[1:]:
        raise Unsupported("a relation in two letters is decided only exactly")
    return letters[0] if letters else None


def _outside_means(relation: Relation) -> set[sp.Symbol]:
    def hidden(node: Node) -> Node:
        is_of_a_letter = node.head == "mean" and not has_words(node.args[0])
        return leaf(1) if is_of_a_letter else node

    return rewritten(relation.left, hidden).symbols | rewritten(relation.right, hidden).symbols


def _digits(x: arb) -> str:
    return f"{float(x):.6g}" if 1e-300 < abs(x) < 1e300 or not abs(x) > 0 else x.str(6, radius=False)
