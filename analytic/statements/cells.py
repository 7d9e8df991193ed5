"""Parts of the range of a statement. A rule can change kind on a boundary, as at Δ = 0, so each is derived anew."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import sympy as sp
from sympy.core.assumptions import check_assumptions

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.guarded import is_rational, substitute
from analytic.exact.obligation import Comparison, Obligation, comparisons_of
from analytic.exact.region import Condition, Point, Region, ordered, zeros
from analytic.exact.syntax import Node
from analytic.language.parser import COUNT
from analytic.models.model import Model, model_at, region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.results import Reach
from analytic.statements.printing import at, text_of
from analytic.statements.vocabulary import ADDED, INDEX, LETTERS, Question, given_to
from analytic.theories.choice import solution_of
from analytic.trusted.prover import holds, is_empty, is_proved

TRIED_VALUES = (*range(12), 30, 100)  # by their position in a support that has no closed form
MAX_EARLY_SIZES = 500
STEPS = Region((Condition(INDEX, ">="),), frozenset([INDEX]))


class Inadmissible(Unsupported):
    """The rule refuses these values of its parameters."""


@dataclass(frozen=True, eq=False)
class Cell:
    """The points of `region`, with the values `pins` for what has been fixed, and `items` for w, s and k.

    `attained(cell)` returns the evidence that a cell that is one point really occurs, or nothing if there is none. If
    `complete` is false, the cells of these items may miss some that do. If a letter runs over a support, the cells
    also cover the values that occur at the `early_sizes`, and at no others.
    """

    root: Model
    region: Region
    pins: Point = field(default_factory=dict)
    items: Point = field(default_factory=dict)
    attained: Callable[["Cell"], bool | str] = lambda cell: True
    complete: bool = True
    whole: frozenset[sp.Symbol] = frozenset()  # The pinned symbols that have to be whole numbers.
    early_sizes: frozenset[sp.Expr] | None = None

    @cached_property
    def model(self) -> Model:
        """The model that remains."""
        try:
            return model_at(self.root, {s: value for s, value in self.pins.items() if s in self.root.parameters})
        except InvalidInput as error:
            raise Inadmissible(f"the rule does not admit these values: {error}") from None

    @cached_property
    def values(self) -> Point:
        """The value of each symbol of the statement that is not free here."""
        given = {symbol: substitute(value, self.pins) for symbol, value in given_to(self.root).items()}
        return {**given, **self.pins, **self.items}

    def but(self, **changes: Any) -> "Cell":
        """Return a cell of the same model."""
        result = replace(self, **changes)
        if "model" in vars(self):
            vars(result)["model"] = self.model
        return result

    def pinned(self, step: Point) -> "Cell":
        """Fix some of the free symbols."""
        pins = {symbol: sp.expand(substitute(value, step)) for symbol, value in self.pins.items()}
        items = {symbol: sp.expand(substitute(value, step)) for symbol, value in self.items.items()}
        whole = self.whole | (self.region.integers & frozenset(step))
        changes: dict[str, Any] = {
            "region": self.region.at(step),
            "pins": {**pins, **step},
            "items": items,
            "whole": whole,
        }
        return replace(self, **changes) if set(step) & set(self.root.parameters) else self.but(**changes)

    @property
    def is_possible(self) -> bool:
        """False if a condition has become plainly false."""
        return all(condition.truth() is not False for condition in self.region.conditions)

    @property
    def is_real(self) -> bool:
        """Whether a cell that is one point meets all that is asked of its symbols, and occurs."""
        assumed = all(check_assumptions(value, against=symbol) for symbol, value in self.pins.items())
        whole = all(self.pins[symbol].is_integer for symbol in self.whole)
        return bool(assumed and whole and self.model and self.attained(self))

    @property
    def outline(self) -> Region:
        """The cell as conditions on the symbols that were free before any was pinned."""
        equations = tuple(Condition(symbol - value, "==") for symbol, value in self.pins.items())
        return Region(equations + self.region.conditions, self.region.integers)

    @property
    def where(self) -> str:
        """The words that tell it from the inside of the range."""
        return f" at {text}" if (text := at(self.pins)) else ""

    def __str__(self) -> str:
        fixed = ", ".join(f"{s.name} = {text_of(v)}" for s, v in {**self.pins, **self.items}.items() if s != ADDED)
        return ", ".join(filter(None, (fixed, text_of(self.region))))


def whole_range(question: Question) -> Cell:
    """Return the cell of all admissible parameters and sizes."""
    ranges = question.ranges
    return Cell(question.model, region_of(question.model).where(*ranges.conditions, integers=ranges.integers))


def solved(premise: Comparison, unknowns: Sequence[sp.Symbol]) -> Point:
    """Return the value of one of `unknowns` if a premise fixes it. A model may be within reach only at numbers."""
    gap = premise.left - premise.right
    if premise.sign == "==" and not any(part.free_symbols for part in premise.parts):
        for x in (x for x in unknowns if gap.has(x) and gap.is_polynomial(*gap.free_symbols)):
            if (slope := gap.diff(x)).is_Rational and slope != 0:
                return {x: sp.expand(x - gap / slope)}
    return {}


def faces(first: Cell, premises: Sequence[Comparison]) -> Iterator[Cell]:
    """Yield the inside of a cell, and then that of each boundary of the parameters that can meet `premises`."""
    parameters, level = set(first.root.parameters), [first] if first.is_possible else []
    while level:
        below: dict[frozenset, Cell] = {}
        for cell in level:
            walls = [c for c in cell.region.conditions if c.sign == ">=" and c.expression.free_symbols <= parameters]
            conditions = (Condition(c.expression, ">") if c in walls else c for c in cell.region.conditions)
            face = cell.but(region=Region(tuple(dict.fromkeys(conditions)), cell.region.integers))
            if not is_proved(Obligation(face.outline, tuple(premises), ())):
                yield face
            for wall in walls:
                if is_rational(wall.expression) or not holds(wall.expression, ">", cell.region.without(wall)):
                    children = (cell.pinned(dict([step])) for step in zeros(wall.expression, cell.region.integers))
                    below |= {frozenset(child.pins.items()): child for child in children if child.is_possible}
        level = list(below.values())


def divided(cell: Cell, e: sp.Expr) -> tuple[list[Cell], Obligation]:
    """Return the parts of a cell on which an expression has one sign, and the obligation that they cover it."""
    signs = [Condition(e, ">"), Condition(-e, ">"), Condition(e, "==")]
    if not e.free_symbols or any(sign in cell.region.conditions for sign in signs):
        raise Unsupported(f"no proof was found that holds on both sides of {text_of(e, 80)} = 0")
    parts = [cell.but(region=cell.region.where(sign)) for sign in signs]
    outlines = [Region((sign,)) for sign in signs]
    try:
        steps = [dict([step]) for step in zeros(e, cell.region.integers)] if is_rational(e) else None
    except Unsupported:
        steps = None
    if steps is not None:
        parts[2:] = map(cell.pinned, steps)
        outlines[2:] = (Region(tuple(Condition(x - value, "==") for x, value in step.items())) for step in steps)
    kept = [i for i, part in enumerate(parts) if part.is_possible and not is_empty(part.region)]
    return [parts[i] for i in kept], Obligation(cell.region, (), tuple(comparisons_of(outlines[i]) for i in kept))


def with_items(question: Question, face: Cell, premises: Sequence[Comparison]) -> list[Cell]:
    """Return a cell for each family of the edges, vertices or values of a law that an assertion speaks of."""
    letters = [question.variables[name] for name in question.letters]
    if not letters:
        return [face]
    if question.is_rate_equation:
        signs = (Condition(x, ">" if x.name == "w" else ">=") for x in letters)
        whole = [x for x in letters if not LETTERS[x.name].weighted]
        cell = face.but(region=face.region.where(*signs, integers=whole), items={ADDED: sp.S.One})
        return [cell.pinned(next(filter(None, (solved(premise, letters) for premise in premises)), {}))]
    if question.speaks_of_laws and len(letters) == 1:
        return _on_support(question, face, letters[0], premises)
    found = solution_of(face.model).reach(question.letters == ["w"]).value
    return [_reached(question, face, reach) for reach in found if reach.added or not question.speaks_of_laws]


def _reached(question: Question, face: Cell, reach: Reach) -> Cell:
    items = {x: reach.values[name] for name, x in question.variables.items() if name in LETTERS}

    @cache
    def history(values: tuple[sp.Expr, ...], pins: frozenset[tuple[sp.Symbol, sp.Expr]]) -> int:
        assert reach.history
        return reach.history({x.name: value for x, value in zip(items, values, strict=True)}, dict(pins))

    def attained(cell: Cell) -> bool | str:
        if {"n", "t"} & set(question.variables):  # What is reached is known without its time.
            return False
        if reach.history is None:  # Nothing is left to chance.
            return True
        steps = history(tuple(cell.items[x] for x in items), frozenset(cell.pins.items()))
        return f"the literal process makes this in a history of {steps} step{'' if steps == 1 else 's'}"

    region = face.region.where(*reach.region.conditions, integers=reach.region.integers)
    added = {ADDED: sp.Integer(reach.added)}
    return face.but(region=region, items={**items, **added}, attained=attained, complete=reach.complete)


def _on_support(question: Question, face: Cell, x: sp.Symbol, premises: Sequence[Comparison]) -> list[Cell]:
    quantity = LETTERS[x.name].name

    def occurs(cell: Cell) -> bool:
        return bool(Condition(solution_of(cell.model).law(quantity).value.mass(cell.items[x], Region()), ">").truth())

    def cell(value: sp.Expr, **changes: object) -> Cell:
        region = face.region.where(*STEPS.conditions, integers=STEPS.integers) if value.has(INDEX) else face.region
        return face.but(region=region, items={x: value, ADDED: sp.S.One}, **changes)

    for premise in premises if question.growing != INDEX else ():
        if fixed := solved(premise, [x]):
            return [cell(substitute(fixed[x], face.values), attained=occurs)]
    try:
        law = solution_of(face.model).law(quantity).value
    except Unsupported:
        if question.growing == INDEX and solution_of(face.model).has_smooth_tail(quantity):
            return [cell(INDEX)]
        raise
    if question.growing == INDEX and not law.has_formula:  # The tail is all that counts.
        return [cell(INDEX)]
    try:
        cells = [cell(value) for value in law.families(INDEX)]
    except Unsupported:
        if face.model.parameters:
            raise
        support = enumerate(itertools.islice(law.support(), max(TRIED_VALUES) + 1))
        cells = [cell(value, complete=False) for position, value in support if position in TRIED_VALUES]
    sizes = _sizes_counted(question, face, x)
    return [found.but(early_sizes=sizes) for found in cells + _counted_early(question, face, x, sizes)]


def _sizes_counted(question: Question, face: Cell, x: sp.Symbol) -> frozenset[sp.Expr]:
    """Return the numbers that are the size of a count at x, with a bound variable at each of its values."""

    def sizes(node: Node, values: Point) -> Iterator[sp.Expr]:
        if node.head == COUNT and x in node.symbols:
            yield substitute(node.args[-1].expression(), values)
        ends = [substitute(end.expression(), values) for end in node.args[2:]] if node.binds else []
        if len(ends) == 2 and all(end.is_Integer for end in ends) and ends[1] - ends[0] < MAX_EARLY_SIZES:
            for value in map(sp.Integer, range(ends[0], ends[1] + 1)):
                yield from sizes(node.args[0], {**values, node.args[1].atom: value})
        else:
            yield from (size for argument in node.args for size in sizes(argument, values))

    relations = (question.assertion.relation, *question.assertion.premises)
    found = (size for relation in relations for side in relation.sides for size in sizes(side, face.values))
    return frozenset(size for size in found if size.is_Integer and size >= 0)


def _counted_early(question: Question, face: Cell, x: sp.Symbol, sizes: frozenset[sp.Expr]) -> list[Cell]:
    """Return the values that a count has at a finite size and the law may lack, as those of the initial graph do."""
    solution, quantity = solution_of(face.model), LETTERS[x.name].name
    if isinstance(face.model, Pseudofractal):
        is_counted = any(node.head == COUNT and x in node.symbols for node in question.assertion.walk())
        reaches = solution.reach(x.name == "w").value if is_counted and question.growing is None else []
        return [_reached(question, face, reach) for reach in reaches if not reach.added]
    if question.growing is not None:
        return []
    values = dict.fromkeys(
        value for size in sorted(sizes) for value in solution.expected_counts(quantity, int(size)).value
    )
    law = solution.law(quantity).value
    rare = (value for value in values if not holds(law.mass(value, face.region), ">", face.region))
    return [face.but(items={x: value, ADDED: sp.S.Zero}) for value in rare]


def free_symbols(cell: Cell) -> list[sp.Symbol]:
    """Return what has to be fixed to make a cell one point."""
    in_items = {symbol for value in cell.items.values() for symbol in value.free_symbols}
    return ordered((in_items | cell.region.symbols | cell.region.integers | set(cell.root.parameters)) - set(cell.pins))
