"""What a word of a statement is, and how its value is looked up in the solution of a model, in one cell."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import sympy as sp

from analytic.axioms.lemmas import is_whole
from analytic.errors import InvalidInput, NoStationaryState, Threshold, Unsupported
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Condition, Point, Region
from analytic.exact.syntax import Node
from analytic.laws.law import interior
from analytic.models.model import Model, origin_of, region_of
from analytic.statements import vocabulary
from analytic.statements.cells import Cell
from analytic.statements.printing import written
from analytic.statements.probes import Probe
from analytic.statements.vocabulary import INDEX, Question
from analytic.theories.choice import solution_of
from analytic.theories.solution import Solution
from analytic.trusted import rates
from analytic.trusted.asymptotics import Like
from analytic.trusted.derived import Derived
from analytic.trusted.examples import some_point
from analytic.trusted.prover import is_proved
from analytic.trusted.sides import Context, Split, Value, side

T = TypeVar("T")
AMPLITUDE = sp.Dummy("c")  # of a tail whose form alone is known


@dataclass(frozen=True)
class Word:
    """One word of the language.

    Attributes
    ----------
    name : str
        Its spelling. A name that ends in an underscore takes its argument as a subscript.
    arguments : tuple of int
        The numbers of arguments that it can take. It is empty if the word has a syntax of its own, as `Sum` has.
    evaluate : function of a `Call`
        Its value. Whatever it needs of the model it must `ask` for, which puts the argument into the proof. A word
        that asks for nothing has no argument, so a statement with it is at most supported.
    measure : function of a `Call`
        The probes that measure it on networks. `NotMeasured` says why there is none.
    example : str
        A side that uses it. The test of the table evaluates and measures this.
    applies_to : function of a model
    is_over_support : bool
        Whether a letter in its arguments runs over the support of a law, and not over all edges or vertices.
    is_mathematics : bool
        Whether it only combines the values of other words, and so needs no argument of its own.
    unargued : str
        Why it is at most supported, if that is so for every model.
    """

    name: str
    arguments: tuple[int, ...]
    evaluate: Callable[["Call"], sp.Expr | Value]
    measure: Callable[["Call"], Iterable[Probe]]
    example: str
    applies_to: Callable[[Model], bool] = lambda model: True
    is_over_support: bool = False
    is_mathematics: bool = False
    unargued: str = ""


class Use(NamedTuple):
    """A result that was looked up, the `solution` that gave it, and the words that say `where` in the range."""

    derived: Derived
    solution: Solution
    where: str


@dataclass
class Log:
    """What the reading of one case relied on."""

    facts: list[Obligation] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    probes: dict[Probe, None] = field(default_factory=dict)
    unargued: dict[str, None] = field(default_factory=dict)  # The words that asked for nothing.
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
    """The words of a question in a cell.

    `growing` is a variable that is about to be taken to infinity. A word in `stand_ins` has the value given there.
    """

    question: Question
    cell: Cell
    log: Log
    growing: sp.Symbol | None = None
    stand_ins: Mapping[Node, sp.Expr] = field(default_factory=dict)

    @property
    def solution(self) -> Solution:
        """The solution of the cell's model, for what is no value, such as whether a total is random."""
        return solution_of(self.cell.model)

    def context(self) -> Context:
        """Return the context in which sides are evaluated."""
        cell, root = self.cell, self.cell.root
        inside = self._inside if cell.pins or cell.items or vocabulary.given_to(root) else None
        return Context(cell.region, cell.values, self.value, is_proved, inside, self.log.facts)

    def _inside(self) -> tuple[Context, Point]:
        """Free what the cell has fixed; or, if that is nothing, what was set in the model."""
        cell, self.log.remarks[f"a pole{self.cell.where} is read as a limit"] = self.cell, None
        model, point = cell.root, {**cell.pins, **cell.items}
        if not cell.pins and len(given := vocabulary.given_to(model)) == len(origin_of(model).values) > 0:
            model, point = origin_of(model).template or model, {**given, **point}
        inside, ranges = region_of(model).interior, self.question.ranges
        if some_point(inside) is None:
            raise Unsupported("a side has a pole, and the range has no inside from which to take a limit")
        region = inside.where(*ranges.conditions, *(Condition(x, ">=") for x in cell.items), integers=ranges.integers)
        return replace(self, cell=Cell(model, region)).context(), point

    def ask(self, request: Callable[[Solution], Derived[T]], context: Context) -> T:
        """Return a value of the solution, and keep its argument for the proof.

        If the answer depends on the parameters, the premises may settle it. If it changes at a threshold that the
        solution knows, the case is divided there.
        """
        model, solution = self.cell.model, self.solution
        try:
            try:
                derived = request(solution)
            except Unsupported as reason:
                known = [c for c in context.region.conditions if c.expression.free_symbols <= set(model.parameters)]
                if isinstance(reason, NoStationaryState) or set(known) <= set(region_of(model).interior.conditions):
                    raise
                derived = request(solution := solution.within(interior(model).where(*known)))
        except Threshold as threshold:
            raise Split(threshold.expression) from None
        self.log.uses.append(Use(derived, solution, self.cell.where))
        return derived.value

    def value(self, node: Node, context: Context) -> Value:
        """Return the value of a word."""
        if node in self.stand_ins:
            return Value(self.stand_ins[node])
        if (word := self.question.words.get(node.head)) is None:
            raise Unsupported(f"{written(node)} is read, but not decided")
        call = Call(self, node, context)
        found = word.evaluate(call)
        if not (call.has_asked or word.is_mathematics):
            self.log.unargued[word.name] = None
        self.log.probes.update(dict.fromkeys(word.measure(call)))
        if isinstance(found, Value):
            return Value(found.expression, found.parts + call.parts)
        return Value(sp.sympify(found, strict=True), call.parts)


@dataclass
class Call:
    """One occurrence of a word: its `node`, and the `context` in which it is evaluated."""

    lookup: Lookup
    node: Node
    context: Context
    has_asked: bool = False
    _values: dict[Node, Value] = field(default_factory=dict)

    @property
    def question(self) -> Question:
        """The assertion that it stands in, with its model."""
        return self.lookup.question

    @property
    def arguments(self) -> list[sp.Expr]:
        """The values of its arguments."""
        return [self.value_of(argument) for argument in self.node.args]

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        """The operations in the arguments that were evaluated. Each must have a value."""
        return tuple(part for value in self._values.values() for part in value.parts)

    def value_of(self, argument: Node) -> sp.Expr:
        """Return the value of an argument, which must be a plain formula."""
        if argument not in self._values:
            self._values[argument] = side(argument, self.context)
        if (value := self._values[argument].expression).has(Like, rates.COUNT, *self.lookup.log.symbols):
            raise Unsupported(f"the argument of {written(self.node)} is random, or has no closed form")
        return value

    def ask(self, request: Callable[[Any], Derived[T]]) -> T:
        """Return a value of the solution, and keep its argument for the proof."""
        self.has_asked = True
        return self.lookup.ask(request, self.context)

    def whole(self, argument: Node, least: int = 0) -> sp.Expr:
        """Return the value of a size or an age, which has to be a whole number throughout."""
        x, context = sp.expand(self.value_of(argument)), self.context
        if not (is_whole(x, context.region.integers) and context.shows(Comparison(x, ">=", sp.Integer(least)))):
            raise InvalidInput(
                f"in {written(self.node)}, {written(argument)} must be a whole number of at least {least} for all "
                "values that the statement leaves free; add a premise, as in '... if n >= 1'"
            )
        return x

    def grows(self, size: sp.Expr, *values: sp.Expr) -> bool:
        """Say whether a size is about to be taken to infinity while some values stay."""
        t = self.lookup.growing
        return t is not None and size.has(t) and not any(x.has(t) for x in values)
