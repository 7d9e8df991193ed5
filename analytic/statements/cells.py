"""Parts of the range of a statement. A rule can change kind on a boundary, as at Δ = 0, so each is derived anew."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.assumptions import check_assumptions

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.guarded import is_rational, substitute
from analytic.exact.obligation import Comparison, Obligation, comparisons_of
from analytic.exact.region import Condition, Point, Region, ordered, zeros
from analytic.language.parser import COUNT
from analytic.models.model import Model, model_at, region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.results import Reach
from analytic.statements.printing import at, text_of
from analytic.statements.vocabulary import ADDED, INDEX, LETTERS, Topic, given_to
from analytic.theories.choice import derive
from analytic.trusted.prover import holds, is_empty, shown

TRIED_VALUES = (*range(12), 30, 100)  # by their place in a support that has no closed form
STEPS = Region((Condition(INDEX, ">="),), frozenset([INDEX]))


class Inadmissible(Unsupported):
    """The rule refuses these values of its parameters."""


@dataclass(frozen=True, eq=False)
class Cell:
    """The points of `region`, with the values `pins` for what has been fixed, and `items` for w, s and k.

    `attained(cell)` says whether a cell that is one point really occurs. If `complete` is false, the cells of these
    items may miss some that do.
    """

    root: Model
    region: Region
    pins: Point = field(default_factory=dict)
    items: Point = field(default_factory=dict)
    attained: Callable[["Cell"], bool] = lambda cell: True
    complete: bool = True
    whole: frozenset[sp.Symbol] = frozenset()  # The pinned symbols that have to be whole numbers.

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
        pins, items = ({s: sp.expand(substitute(v, step)) for s, v in own.items()} for own in (self.pins, self.items))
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
    def place(self) -> str:
        """The words that tell it from the inside of the range."""
        return f" at {text}" if (text := at(self.pins)) else ""

    def __str__(self) -> str:
        fixed = ", ".join(f"{s.name} = {text_of(v)}" for s, v in {**self.pins, **self.items}.items() if s != ADDED)
        return ", ".join(filter(None, (fixed, text_of(self.region))))


def whole_range(topic: Topic) -> Cell:
    """Return the cell of all admissible parameters and sizes."""
    ranges = topic.ranges
    return Cell(topic.model, region_of(topic.model).where(*ranges.conditions, integers=ranges.integers))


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
    parameters, level = set(first.root.parameters), [first] * first.is_possible
    while level:
        below: dict[frozenset, Cell] = {}
        for cell in level:
            walls = [c for c in cell.region.conditions if c.sign == ">=" and c.expression.free_symbols <= parameters]
            conditions = (Condition(c.expression, ">") if c in walls else c for c in cell.region.conditions)
            face = cell.but(region=Region(tuple(dict.fromkeys(conditions)), cell.region.integers))
            if not shown(Obligation(face.outline, tuple(premises), ())):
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


def with_items(topic: Topic, face: Cell, premises: Sequence[Comparison]) -> list[Cell]:
    """Return a cell for each family of the edges, vertices or values of a law that an assertion speaks of."""
    letters = [topic.variables[name] for name in topic.letters]
    if not letters:
        return [face]
    if topic.is_rate_equation:
        signs = (Condition(x, ">" if x.name == "w" else ">=") for x in letters)
        whole = [x for x in letters if not LETTERS[x.name].weighted]
        cell = face.but(region=face.region.where(*signs, integers=whole), items={ADDED: sp.S.One})
        return [cell.pinned(next(filter(None, (solved(premise, letters) for premise in premises)), {}))]
    if topic.speaks_of_laws and len(letters) == 1:
        return _on_support(topic, face, letters[0], premises)
    found = derive(face.model).reach(topic.letters == ["w"])
    return [_reached(topic, face, reach) for reach in found if reach.added or not topic.speaks_of_laws]


def _reached(topic: Topic, face: Cell, reach: Reach) -> Cell:
    items = {x: reach.values[name] for name, x in topic.variables.items() if name in LETTERS}
    return face.but(
        region=face.region.where(*reach.region.conditions, integers=reach.region.integers),
        items={**items, ADDED: sp.Integer(reach.added)},
        # What is reached is known without its time, so a state may need more steps than n.
        attained=lambda cell: not {"n", "t"} & set(topic.variables) and reach.attained(cell.pins),
        complete=reach.complete,
    )


def _on_support(topic: Topic, face: Cell, x: sp.Symbol, premises: Sequence[Comparison]) -> list[Cell]:
    quantity = LETTERS[x.name].name

    def occurs(cell: Cell) -> bool:
        return bool(Condition(derive(cell.model).law(quantity).mass(cell.items[x], Region()), ">").truth())

    def cell(value: sp.Expr, **changes: object) -> Cell:
        region = face.region.where(*STEPS.conditions, integers=STEPS.integers) if value.has(INDEX) else face.region
        return face.but(region=region, items={x: value, ADDED: sp.S.One}, **changes)

    for premise in premises if topic.growing != INDEX else ():
        if fixed := solved(premise, [x]):
            return [cell(substitute(fixed[x], face.values), attained=occurs)]
    law = derive(face.model).law(quantity)
    if topic.growing == INDEX and not law.has_formula:  # The tail is all that counts.
        return [cell(INDEX)]
    try:
        return [cell(value) for value in law.families(INDEX)] + _counted_early(topic, face, x)
    except Unsupported:
        if face.model.parameters:
            raise
    support = enumerate(itertools.islice(law.support(), max(TRIED_VALUES) + 1))
    return [cell(value, complete=False) for place, value in support if place in TRIED_VALUES]


def _counted_early(topic: Topic, face: Cell, x: sp.Symbol) -> list[Cell]:
    """Return the values that a count has at a finite time and the law may lack, as those of the initial graph do."""
    counts = [node for node in topic.assertion.walk() if node.head == COUNT and x in node.symbols]
    if topic.growing is not None or not counts:
        return []
    theory, quantity = derive(face.model), LETTERS[x.name].name
    if isinstance(face.model, Pseudofractal):
        return [_reached(topic, face, reach) for reach in theory.reach(x.name == "w") if not reach.added]
    sizes = [size for count in counts if (size := substitute(count.args[-1].expression(), face.values)).is_Integer]
    values = dict.fromkeys(value for size in sizes if size >= 0 for value in theory.expected_counts(quantity, size))
    rare = (v for v in values if not holds(theory.law(quantity).mass(v, face.region), ">", face.region))
    return [face.but(items={x: value, ADDED: sp.S.Zero}) for value in rare]


def free_symbols(cell: Cell) -> list[sp.Symbol]:
    """Return what has to be fixed to make a cell one point."""
    own = {symbol for value in cell.items.values() for symbol in value.free_symbols}
    return ordered((own | cell.region.symbols | cell.region.integers | set(cell.root.parameters)) - set(cell.pins))
