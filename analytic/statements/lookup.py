"""The values of the words of a statement in one cell, looked up in the theory of its model."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

import sympy as sp

from analytic.axioms.lemmas import is_whole
from analytic.errors import InvalidInput, NoStationaryState, Unsupported
from analytic.exact.balls import unwrapped
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Condition, Point, Region
from analytic.exact.syntax import BINDERS, Node
from analytic.language.parser import COUNT
from analytic.language.quantities import DEGREE, Quantity
from analytic.laws.law import interior
from analytic.models.growth import Growth
from analytic.models.model import origin_of, region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements import vocabulary
from analytic.statements.cells import Cell
from analytic.statements.printing import written
from analytic.statements.vocabulary import AGED, EXPONENTS, INDEX, LAWS, MEANS, NEXT, TOTALS, Topic
from analytic.theories.choice import derive
from analytic.theories.theory import Theory
from analytic.trusted import rates
from analytic.trusted.asymptotics import Like
from analytic.trusted.examples import some_point
from analytic.trusted.prover import shown
from analytic.trusted.sides import Place, Value, side

T = TypeVar("T")
AMPLITUDE = sp.Dummy("c")  # of a tail whose form alone is known


class Use(NamedTuple):
    """A result that was looked up; see `Theory.argument`."""

    theory: Theory
    part: str
    subject: str
    place: str


@dataclass
class Log:
    """What the reading of one case relied on."""

    facts: list[Obligation] = field(default_factory=list)
    uses: dict[Use, None] = field(default_factory=dict)
    unknowns: Region = field(default_factory=Region)  # Random totals and amplitudes, and all that is known of them.
    random: dict[str, str | None] = field(default_factory=dict)  # Each such total, with its size if that fixes it.
    remarks: dict[str, None] = field(default_factory=dict)

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The unknowns themselves, without the sizes in their conditions."""
        return {x for x in self.unknowns.symbols if isinstance(x, sp.Dummy) and x != INDEX}

    @property
    def is_one_history(self) -> bool:
        """Whether any values of the unknowns that meet their conditions are those of a real history."""
        return None not in self.random.values() and len(set(self.random.values())) <= 1


@dataclass(frozen=True)
class Lookup:
    """The theory's words in a cell. `growing` is a variable that is about to be taken to infinity."""

    topic: Topic
    cell: Cell
    log: Log
    growing: sp.Symbol | None = None
    stand_ins: dict[Node, sp.Expr] = field(default_factory=dict)

    def place(self) -> Place:
        """Return the place at which sides are evaluated."""
        cell, root = self.cell, self.cell.root
        inside = self._inside if cell.pins or cell.items or vocabulary.given_to(root) else None
        return Place(cell.region, cell.values, self.value, shown, inside, self.log.facts)

    def _inside(self) -> tuple[Place, Point]:
        """Free what the cell has fixed; or, if that is nothing, what was set in the model."""
        cell, self.log.remarks[f"a pole{self.cell.place} is read as a limit"] = self.cell, None
        model, point = cell.root, {**cell.pins, **cell.items}
        if not cell.pins and len(given := vocabulary.given_to(model)) == len(origin_of(model).values) > 0:
            model, point = origin_of(model).template or model, {**given, **point}
        room, ranges = region_of(model).interior, self.topic.ranges
        if some_point(room) is None:
            raise Unsupported("a side has a pole, and the range has no inside from which to take a limit")
        region = room.where(*ranges.conditions, *(Condition(x, ">=") for x in cell.items), integers=ranges.integers)
        return replace(self, cell=Cell(model, region)).place(), point

    def ask(self, part: str, subject: str, question: Callable[[Theory], T], place: Place) -> T:
        """Put a question to the theory. If the answer depends on the parameters, the premises may settle it."""
        model = self.cell.model
        try:
            answer = question(theory := derive(model))
        except Unsupported as reason:
            known = [c for c in place.region.conditions if c.expression.free_symbols <= set(model.parameters)]
            if isinstance(reason, NoStationaryState) or set(known) <= set(region_of(model).interior.conditions):
                raise
            answer = question(theory := derive(model).within(interior(model).where(*known)))
        self.log.uses[Use(theory, part, subject, self.cell.place)] = None
        return answer

    def value(self, node: Node, place: Place) -> Value:
        """Return the value of a word."""
        if node in self.stand_ins:
            return Value(self.stand_ins[node])
        counts = [self._fluctuating(x) for x in node.args] if node.head in ("var", "cov") else []
        values = [side(x, place) for x in ([x for count in counts for x in count.args] or node.args)]
        arguments = [value.expression for value in values]
        if any(x.has(Like, rates.COUNT, *self.log.symbols) for x in arguments):
            raise Unsupported(f"the argument of {written(node)} is random, or has no closed form")
        found = self._covariance(node, counts, arguments, place) if counts else self._word(node, arguments, place)
        return Value(sp.sympify(found, strict=True), tuple(part for value in values for part in value.parts))

    def _word(self, node: Node, arguments: list[sp.Expr], place: Place) -> sp.Expr:
        head = node.head
        if head in EXPONENTS:
            name = EXPONENTS[head].name
            return self.ask("exponent", name, lambda theory: theory.exponent(name), place)
        if head in vocabulary.CONSTANTS:
            return self.ask(head, "", lambda theory: theory.exact(head), place)
        if head in vocabulary.PHASES:
            return self._is_in(head, place)
        if head in LAWS:
            return self.mass(LAWS[head], arguments[0], place)
        if head in TOTALS:
            return self._total(node, self.whole(node, arguments[0], 0, place), place)
        if head in AGED:
            name, age = AGED[head].name, self.whole(node, arguments[0], 1, place)
            return self.ask("by_age", name, lambda theory: theory.by_age(name, age), place)
        if head in NEXT:
            name = NEXT[head].name
            later = self.ask("next_generation", name, lambda theory: theory.next_generation(name), place)
            return substitute(later, self.cell.items)
        if head == "diameter":
            size = self.whole(node, arguments[0], 0, place)
            return self.ask(head, "", lambda theory: theory.diameter(size), place)
        if head in MEANS:
            return self._mean(node, place)
        return self._clustering(node, arguments[0], place) if head == "C" else self._count(node, arguments, place)

    def whole(self, node: Node, x: sp.Expr, least: int, place: Place) -> sp.Expr:
        """Return a size or an age, which has to be a whole number throughout."""
        x = sp.expand(x)
        if not (is_whole(x, place.region.integers) and place.shows(Comparison(x, ">=", sp.Integer(least)))):
            raise InvalidInput(
                f"in {written(node)}, {written(node.args[-1])} must be a whole number of at least {least} for all "
                "values that the statement leaves free; add a premise, as in '... if n >= 1'"
            )
        return x

    def mass(self, quantity: Quantity, x: sp.Expr, place: Place) -> sp.Expr:
        """Return a probability. Far out on a support that has no formula, it is known up to a constant."""
        name = quantity.name
        law = self.ask("law", name, lambda theory: theory.law(name), place)
        if x.is_infinite:
            return sp.S.Zero
        if not (x == INDEX == self.growing and self.cell.items.get(sp.Symbol(quantity.symbol)) == INDEX):
            return law.mass(sp.expand(x), place.region)
        if law.has_formula:
            return law.mass(x, place.region)
        if quantity.weighted and not all(gap.is_Rational for gap in law.generators()):
            raise Unsupported(f"the values of the {quantity.words} need not lie on a lattice")
        tail = unwrapped(self.ask("exponent", name, lambda theory: theory.tail(name), place))
        self.log.unknowns = self.log.unknowns.where(Condition(AMPLITUDE, ">"))
        return Like(AMPLITUDE * tail.xreplace({sp.Symbol(quantity.symbol): x}), sp.Symbol(name))

    def _is_in(self, phase: str, place: Place) -> sp.Expr:
        """Return 1 if the model is in a phase, and else 0."""
        try:
            return sp.Integer(self.ask("phase", "", lambda theory: theory.phase, place) == phase)
        except Unsupported:
            if phase != "condensed":
                raise
        return sp.Piecewise((1, self.ask("phase", "", lambda theory: theory.condensation, place)), (0, True))

    def _total(self, node: Node, size: sp.Expr, place: Place) -> sp.Expr:
        """A random total is its mean in an equation that is linear in it, and elsewhere any number that it may be."""
        (name, factor), assertion = TOTALS[node.head], self.topic.assertion
        mean = self.ask("total", name, lambda theory: getattr(theory, name)(size), place)
        theory = derive(self.cell.model)

        def is_random(word: Node) -> bool:
            return word.head in TOTALS and theory.total_varies(TOTALS[word.head][0])

        if not is_random(node):
            return factor * mean
        degree = max(_degree(x, is_random) for x in (assertion.relation.left, assertion.relation.right))
        is_given = any(is_random(word) for premise in assertion.premises for word in premise.walk())
        if assertion.relation.sign == "==" and not is_given and (degree <= 1 or self.topic.is_rate_equation):
            self.log.remarks[f"{node.head} is random, and stands for its mean"] = None
            return factor * mean
        if self.growing is not None or any(word.head in (*BINDERS, "diff") for word in assertion.walk()):
            raise Unsupported(f"{node.head} is random, and single histories were not examined")
        return factor * self._in_any_history(node, name, size, theory)

    def _in_any_history(self, node: Node, name: str, size: sp.Expr, theory: Theory) -> sp.Expr:
        """A total is fixed by how often each move was made. If a move itself is random, only bounds are known."""
        log, time = self.log, written(node.args[0])
        try:
            rises = theory.rises(name)
        except Unsupported:
            log.random[written(node)], total = None, _unknown(name, time)
            least = getattr(theory, name)(0) if isinstance(theory.model, Growth) else sp.S.Zero
            bound = Condition(total - least, "==" if size == 0 else ">=")
            log.unknowns = log.unknowns.where(bound, integers=[total] * (name != "total_weight"))
            return total
        log.random[written(node)] = time
        counts = [self.cell.pins.get(x, x) for x in (_unknown(f"uses{i + 1}", time) for i in range(len(rises)))]
        conditions = (Condition(sp.Add(*counts) - size, "=="), *(Condition(count, ">=") for count in counts))
        log.unknowns = log.unknowns.where(*conditions, integers=sp.Tuple(*counts).free_symbols)
        return getattr(theory, name)(0) + sp.Add(*(count * rise for count, rise in zip(counts, rises, strict=True)))

    def _clustering(self, node: Node, k: sp.Expr, place: Place) -> sp.Expr:
        if not place.shows(Comparison(self.mass(DEGREE, k, place), ">")):
            raise Unsupported(f"{written(node)} was not shown to be at a degree that occurs")
        x = k if k.is_number else sp.Dummy("k")
        return substitute(self.ask("clustering", "", lambda theory: theory.clustering(x), place), {x: k})

    def _mean(self, node: Node, place: Place) -> sp.Expr:
        """The means of one vertex as it ages, in units of its mean degree."""
        if self.growing != INDEX or self.topic.variables:
            raise Unsupported(f"{node.head} is known only as a vertex ages: compare it with another mean, by ≅ or ~")
        ratio = self.ask("hub_ratio", "", lambda theory: theory.hub_ratio("strength", "degree"), place)
        if ratio.is_infinite:
            raise Unsupported("the mean strength of a vertex outgrows its mean degree")
        return Like(INDEX if MEANS[node.head] == DEGREE else ratio * INDEX, sp.Symbol(node.head))

    def _count(self, node: Node, arguments: list[sp.Expr], place: Place) -> sp.Expr:
        (quantity, *others), (x, *_, time) = self.topic.counted(node), arguments
        name, size = quantity.name, self.whole(node, time, 0, place)
        if self.topic.is_rate_equation:
            return rates.COUNT(*arguments)
        if others:
            raise Unsupported("joint counts are known only by their master equation")
        if isinstance(self.cell.model, Pseudofractal):
            return self.ask("count", name, lambda theory: theory.count(name, x, size, place.region), place)
        if size.is_number:
            counts = self.ask("expected_counts", name, lambda theory: theory.expected_counts(name, size), place)
            return sp.Add(*(count * sp.KroneckerDelta(x, value) for value, count in counts.items()))
        if not self._grows(size, x):
            raise Unsupported(
                "a mean count has no closed form in t: state its master equation, its value at a given t, or how it "
                "grows, with ≅ or limit"
            )
        total = "edges" if quantity.of_edges else "vertices"
        items = self.ask("total", total, lambda theory: getattr(theory, total)(size), place)
        return Like(items * self.mass(quantity, x, place), sp.Function(f"count of {name}")(x, size))

    def _grows(self, size: sp.Expr, *values: sp.Expr) -> bool:
        """Say whether a size is about to grow while the values stay."""
        t = self.growing
        return t is not None and size.has(t) and not any(x.has(t) for x in values)

    def _fluctuating(self, node: Node) -> Node:
        if node.head not in (COUNT, *LAWS) or len(node.args) > 2:
            raise InvalidInput(f"var and cov take counts, such as N(w = 1, t), and not {written(node)}")
        return node

    def _covariance(self, node: Node, counts: list[Node], arguments: list[sp.Expr], place: Place) -> sp.Expr:
        """Of two counts at one size; or, with a law in place of a count, the limit over the number of steps."""
        kinds = {(len(c.args), (LAWS.get(c.head) or self.topic.counted(c)[0]).name) for c in counts}
        (width, name), *others = kinds
        (x, *size), (y, *other) = arguments[:width], arguments[-width:]
        if others or sp.expand(sp.Add(*size) - sp.Add(*other)) != 0:
            raise Unsupported("a covariance is derived for two counts of one quantity at one time")
        n = self.whole(counts[0], size[0], 0, place) if size else None
        if (x.free_symbols | y.free_symbols) - set(self.cell.model.parameters):
            raise Unsupported("a covariance is derived at given values; write N(w = 1, t), or add 'if w == 1'")
        is_far = n is not None and self._grows(n)
        part = "covariance" if is_far or n is None else "finite_covariance"
        found = self.ask(part, name, lambda theory: theory.covariance(name, x, y, None if is_far else n), place)
        if is_far and found == 0:  # It grows more slowly than the size, so the limit tells nothing.
            return self.ask("finite_covariance", name, lambda theory: theory.covariance(name, x, y, n), place)
        return Like(found * n, sp.Function(f"covariance of {name}")(x, y, n)) if is_far else found


@lru_cache(maxsize=1024)
def _unknown(name: str, time: str) -> sp.Dummy:
    return sp.Dummy(name)


def _degree(node: Node, is_random: Callable[[Node], bool]) -> int:
    """Return the degree of a side in its random totals. Any operation but a sum or a product counts as 2."""
    degrees = [_degree(argument, is_random) for argument in node.args]
    if node.head == "*":
        return sum(degrees)
    if node.head in ("+", "-") or (node.head in BINDERS and not any(degrees[1:])):
        return max(degrees)
    return 2 * any(degrees) + is_random(node)
