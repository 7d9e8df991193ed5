"""The degrees over which the letters k and l run in a measure.

In a measure at a given size they are those that can occur at that size. In a limit they are the support of the degree
law: all of it if the measure has a formula, and else its first values, which can refute but not prove.
"""

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp

from analytic.errors import NoStationaryState, OnlyAtGivenSizes, Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition, Region
from analytic.exact.syntax import Node
from analytic.language.quantities import DEGREE
from analytic.measures.table import ANY_DEGREES, MEASURES, Of
from analytic.reference.means import exact_means
from analytic.statements import cells
from analytic.statements.cells import Cell
from analytic.statements.vocabulary import ADDED, INDEX, OLDER, Question
from analytic.theories.choice import solution_of

TRIED_DEGREES = 6
TRIED_IN_PAIRS = 3
_OLDER_INDEX = sp.Dummy("i")
_YOUNGER = sp.Symbol(DEGREE.symbol)


def with_degrees(question: Question, face: Cell, premises: Sequence[Comparison]) -> list[Cell]:
    """Return a cell for each family of what the letters of an assertion stand for, with or without a measure."""
    letters, words = _letters_in_measures(question)
    if not words:
        return cells.with_items(question, face, premises)
    at_sizes = [word for word in words if _size_of(word, question, face) is not None]
    if at_sizes:
        if ADDED.name in question.variables:
            raise Unsupported("a measure at a given size is a mean over added and initial vertices alike")
        return list(_at_sizes(question, face, letters, at_sizes))

    families = cells.with_items(question, face, [premise for premise in premises if OLDER not in premise.symbols])
    if OLDER in letters:
        families = [cell for family in families for cell in _with_older_end(family, premises)]
    if question.growing == INDEX or _have_formulas(words, face):
        return families
    return _first_values(families, TRIED_IN_PAIRS if OLDER in letters else TRIED_DEGREES)


def degrees_spoken_of(question: Question) -> str:
    """Return the range of the letters in words, unless it is just the support of the degree law."""
    letters, words = _letters_in_measures(question)
    named = " and ".join(letter.name for letter in letters)
    if question.growing is None and any(len(word.args) > len(MEASURES[word.head].letters) for word in words):
        return f"every {named} that can occur at that size"
    return f"every {named} of the support" if OLDER in letters and question.growing is None else ""


def _letters_in_measures(question: Question) -> tuple[list[sp.Symbol], list[Node]]:
    """Return the letters k and l of an assertion and the measures that hold them; none beside another letter."""
    letters = [x for x in (_YOUNGER, OLDER) if x in question.variables.values()]
    if set(question.letters) - {_YOUNGER.name} or question.is_rate_equation:
        return [], []
    return letters, [node for node in question.assertion.walk() if node.head in MEASURES and node.symbols & {*letters}]


def _size_of(word: Node, question: Question, face: Cell) -> int | None:
    """Return the size at which a measure is taken, or None in a limit."""
    measure = MEASURES[word.head]
    if len(word.args) == len(measure.letters):
        return None
    size = substitute(word.args[-1].expression(), face.values)
    if size.is_Integer and size >= 0:
        return int(size)
    if question.growing in size.free_symbols or not size.free_symbols & set(question.variables.values()):
        return None
    raise OnlyAtGivenSizes(f"the {measure.words} is known only at given sizes")


def _at_sizes(question: Question, face: Cell, letters: list[sp.Symbol], words: list[Node]) -> Iterator[Cell]:
    """Yield a cell for each choice of degrees that occur, at which every measure of vertices has a value."""
    sizes = {word: _size_of(word, question, face) or 0 for word in words}
    occurring = {size: [k for (k,) in exact_means(face.model, "s", size)] for size in sizes.values()}
    candidates = sorted({sp.Integer(k) for found in occurring.values() for k in found})
    of_vertices = [word for word in words if MEASURES[word.head].of is Of.VERTICES]
    for degrees in itertools.product(candidates, repeat=len(letters)):
        cell = face.but(items={**dict(zip(letters, degrees, strict=True)), ADDED: sp.S.One})
        arguments = ((substitute(word.args[0].expression(), cell.values), sizes[word]) for word in of_vertices)
        if all(not k.is_number or k in occurring[size] for k, size in arguments):
            yield cell


def _with_older_end(family: Cell, premises: Sequence[Comparison]) -> Iterator[Cell]:
    """Let l run over the support of the degree law, whatever k is."""

    def occurs(cell: Cell) -> bool | str:
        mass = solution_of(cell.model).law(DEGREE.name).value.mass(cell.items[OLDER], Region())
        return bool(Condition(mass, ">").truth()) and family.attained(cell)

    def cell(value: sp.Expr, *, complete: bool = True) -> Cell:
        region = family.region
        if value.has(_OLDER_INDEX):
            region = region.where(Condition(_OLDER_INDEX, ">="), integers=[_OLDER_INDEX])
        items = {**family.items, OLDER: value}
        return family.but(region=region, items=items, attained=occurs, complete=complete and family.complete)

    for premise in premises:
        if (fixed := cells.solved(premise, [OLDER])) and fixed[OLDER].is_Integer:
            yield cell(fixed[OLDER])
            return
    law = solution_of(family.model).law(DEGREE.name).value
    try:
        yield from [cell(value) for value in law.families(_OLDER_INDEX)]
    except Unsupported:
        if family.model.parameters:
            raise
        yield from (cell(value, complete=False) for value in itertools.islice(law.support(), TRIED_IN_PAIRS))


def _have_formulas(words: list[Node], face: Cell) -> bool:
    try:
        for measure in {MEASURES[word.head] for word in words}:
            solution_of(face.model).measure(measure.name, ANY_DEGREES[: len(measure.letters)])
    except NoStationaryState:
        raise
    except Unsupported:
        return False
    return True


def _first_values(families: list[Cell], count: int) -> list[Cell]:
    """Return the cells of the first degrees. Unless that is all of them, none is `complete`."""
    found, is_all = [], True
    for family in families:
        indices = [index for index in (INDEX, _OLDER_INDEX) if index in cells.free_symbols(family)]
        is_all = is_all and not indices
        for values in itertools.product(map(sp.Integer, range(count)), repeat=len(indices)):
            found.append(family.pinned(dict(zip(indices, values, strict=True))))
    if is_all and all(family.complete for family in families):
        return found
    letters = len({_YOUNGER, OLDER} & set(found[0].items))
    return [cell.but(complete=False) for cell in found[: count**letters]]
