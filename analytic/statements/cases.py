"""What an assertion means: cases that cover its range, each with comparisons of real numbers that must hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import sympy as sp

from analytic.errors import InvalidInput, NoStationaryState, OnlyAtGivenSizes, Unsupported
from analytic.exact.guarded import is_rational, is_singular, substitute
from analytic.exact.obligation import Comparison, Obligation, covering
from analytic.exact.syntax import COMPARISONS, PROPORTIONAL, SIMILAR, Relation
from analytic.statements import cells, rate_equations
from analytic.statements.cells import Cell, Inadmissible
from analytic.statements.degrees import with_degrees
from analytic.statements.lookup import Log, Lookup
from analytic.statements.printing import text_of
from analytic.statements.probes import EveryItem
from analytic.statements.vocabulary import INDEX, Question
from analytic.trusted import relations
from analytic.trusted.asymptotics import Growing, Like
from analytic.trusted.examples import example
from analytic.trusted.prover import holds, is_proved
from analytic.trusted.relations import Meaning
from analytic.trusted.sides import Context, NoLimit, NoValue, Split

MAX_DIVISIONS = 8


@dataclass(frozen=True)
class Case:
    """A cell, the `premises` there, and what is claimed. Without a `meaning`, no point meets the premises.

    Where there is an `obstacle`, nothing could be read; if it `is_left_out`, the statement does not speak of the cell.
    """

    cell: Cell
    premises: tuple[Comparison, ...] = ()
    meaning: Meaning | None = None
    log: Log = field(default_factory=Log)
    obstacle: str = ""
    is_left_out: bool = False
    needs_a_size: bool = False  # Whether the obstacle is that a word is known only at given sizes.
    constant: sp.Expr | None = None  # The ratio that ∝ or ~ is held to.
    reference: Cell | None = None  # The point from which that ratio was taken.
    history: str = ""  # For a counterexample, the words that say how the literal process reaches it.

    @property
    def sides(self) -> tuple[sp.Expr, sp.Expr]:
        """The values of the two sides, for a reader."""
        return self.meaning.sides if self.meaning else (sp.nan, sp.nan)

    @property
    def obligation(self) -> Obligation:
        """What has to be shown."""
        known = self.log.unknowns
        region = self.cell.region.where(*known.conditions, integers=known.integers)
        return Obligation(region, self.premises, (self.meaning.goals,) if self.meaning else ())


@dataclass
class _Ratio:
    """The `first` case that has a ratio for ∝ or ~. If that `is_shared`, every later case is held to it."""

    first: Case | None = None
    is_shared: bool = True


def cases_of(question: Question, first: Cell | None = None) -> Iterator[Case | Obligation]:
    """Yield the cases of an assertion, the most general first, and the obligations that they leave nothing out."""
    whole = first or cells.whole_range(question)
    premises, pinned = plain_premises(question, whole), whole
    sizes = [] if question.growing or question.is_rate_equation else sorted(question.ranges.integers, key=str)
    about = [p for p in premises if p.symbols <= {*question.model.parameters, *question.ranges.integers}]
    for premise in about:
        at = replace(premise, left=substitute(premise.left, pinned.pins), right=substitute(premise.right, pinned.pins))
        unknowns = sizes if at.symbols & question.ranges.integers else question.model.parameters
        pinned = pinned.pinned(cells.solved(at, unknowns))
    has_terms = question.letters or any(node.is_word for node in question.assertion.walk())
    faces, ratio = [], _Ratio()
    for face in cells.faces(pinned, about) if has_terms else [cell for cell in [pinned] if cell.is_possible]:
        faces.append(face)
        ratio = _Ratio() if question.variables else ratio
        try:
            families = _varying(question, with_degrees(question, face, premises))
        except Unsupported as reason:
            yield _obstructed(face, reason, is_boundary=bool(faces[1:]))
            continue
        ratio.is_shared = question.growing is None or len(families) > 1
        for cell in families:
            yield from _divided(question, cell, ratio, bool(faces[1:]))
    if len(faces) != 1 or faces[0].outline != whole.outline:
        yield covering(whole.outline, tuple(about), [face.outline for face in faces])


class _Constant(Unsupported):
    """The variable of ∝, ~ or ≅ has only one value, or does not grow."""


def _varying(question: Question, families: list[Cell]) -> list[Cell]:
    if question.assertion.relation.sign in COMPARISONS or not question.speaks_of_laws:
        return families
    endless = [cell for cell in families if INDEX in cells.free_symbols(cell)]
    if question.growing == INDEX and not endless:
        raise _Constant(f"{question.letters[0]} does not grow")
    if len(question.variables) == len(families) == 1 and not endless:
        raise _Constant(f"{question.letters[0]} has only one value")
    return endless if question.growing == INDEX else families


def _obstructed(cell: Cell, reason: Unsupported, is_boundary: bool) -> Case:
    absent = isinstance(reason, NoStationaryState | Inadmissible | _Constant)
    return Case(
        cell,
        obstacle=str(reason),
        is_left_out=absent and is_boundary,
        needs_a_size=isinstance(reason, OnlyAtGivenSizes),
    )


def plain_premises(question: Question, whole: Cell) -> list[Comparison]:
    """Return the premises that need no theory, as they are written."""
    context, found = replace(Lookup(question, whole, Log()).context(), inside=None), []
    for premise in (p for p in question.assertion.premises if not any(node.is_word for node in p.walk())):
        try:
            (goal,) = relations.compared(premise, context).goals
        except (Unsupported, Split):
            continue
        if not context.facts:
            found.append(goal)
    return found


def _divided(
    question: Question, cell: Cell, ratio: _Ratio, is_boundary: bool, depth: int = 0
) -> Iterator[Case | Obligation]:
    try:
        try:
            case = case_in(question, cell, ratio.first)
        except Split as split:
            if depth == MAX_DIVISIONS:
                raise Unsupported(f"no proof was found that holds for each sign of {text_of(split.args[0])}") from None
            parts, cover = cells.divided(cell, sp.factor(substitute(split.args[0], cell.pins)))
        else:
            if case and case.constant is not None and ratio.is_shared:
                ratio.first = ratio.first or case
            yield from filter(None, [case])
            return
    except Unsupported as reason:
        yield _obstructed(cell, reason, is_boundary and not depth)
        return
    yield cover
    for part in parts:
        yield from _divided(question, part, ratio, is_boundary, depth + 1)


def case_in(question: Question, cell: Cell, guess: Case | None = None) -> Case | None:
    """Read an assertion in a cell, or return None if a premise plainly fails. `Split` asks for smaller cells."""
    log, premises, doubt = Log(), [], None
    lookup = Lookup(question, cell, log, question.growing)
    context = lookup.context()
    is_over_support = question.speaks_of_laws and len(question.letters) == 1
    if question.letters and not (is_over_support or question.is_rate_equation):
        lookup.ask(lambda solution: solution.reach(question.letters == ["w"]), context)
        log.probes[EveryItem()] = None
    if question.growing == INDEX:
        context = replace(context, region=context.region.where(*cells.STEPS.conditions))
    context = replace(
        context, proves=lambda fact: is_proved(replace(fact, region=fact.region.where(*log.unknowns.conditions)))
    )
    for premise in sorted(question.assertion.premises, key=lambda p: any(node.is_word for node in p.walk())):
        try:
            (goal,) = relations.compared(premise, context).goals
        except NoValue:
            return None
        except NoLimit as reason:  # A later premise may rule this point out.
            doubt = reason
            continue
        if (
            goal.left.is_Rational
            and goal.right.is_Rational
            and not goal.parts
            and not log.facts
            and not any(node.is_word for node in premise.walk())
        ):
            if not goal.condition().truth():
                return None
            continue
        if (far := rate_equations.time_of(question) if question.is_rate_equation else question.growing) in goal.symbols:
            _require_in_the_end(goal, Growing(far, context.sign))
        else:
            _require_no_pole([goal], context, log.symbols)
            premises += [goal, *relations.real_where_met(goal)]
            if is_proved((case := Case(cell, tuple(premises), log=log)).obligation):
                return case
        context = replace(context, region=context.region.where(goal.condition()))
    if doubt:
        raise doubt
    return _claimed(Case(cell, tuple(premises), log=log), lookup, context, guess)


def _claimed(case: Case, lookup: Lookup, context: Context, guess: Case | None) -> Case:
    question, relation = lookup.question, lookup.question.assertion.relation
    constant, reference = (guess.constant, guess.reference) if guess else (None, None)
    if question.is_rate_equation:
        return replace(case, meaning=rate_equations.meaning(lookup, context, case.premises))
    if question.growing is not None:
        wanted = None if constant is None else substitute(constant, case.cell.pins)
        meaning = relations.asymptotic(relation, context, question.growing, wanted)
        is_first = constant is None and relation.sign == SIMILAR and question.growing == INDEX
        constant, reference = (meaning.sides[0], case.cell) if is_first else (constant, reference)
        return replace(case, meaning=meaning, constant=constant, reference=reference)
    if relation.sign != PROPORTIONAL:
        meaning = relations.compared(relation, context)
    else:
        if constant is None:
            sides = relations.compared(Relation(relation.left, "==", relation.right), context)
            _require_no_pole(sides.goals, context, case.log.symbols)
            constant, reference = ratio_in(replace(case, meaning=sides), question)
        meaning = relations.proportional(relation, context, constant)
    if any(goal.left.has(Like) or goal.right.has(Like) for goal in meaning.goals):
        raise Unsupported("a term is known only in the limit")
    _require_no_pole(meaning.goals, context, case.log.symbols)
    return replace(case, meaning=meaning, constant=constant, reference=reference)


def ratio_in(case: Case, question: Question) -> tuple[sp.Expr, Cell]:
    """Guess the ratio of the sides, from one value of the variables; or of the parameters, if there is no variable."""
    left, right = case.sides
    varying = {*cells.free_symbols(case.cell), *case.log.symbols} - question.held
    nonzero = Obligation(case.obligation.region, (*case.premises, Comparison(right, "!=")), ())
    if is_singular(left) or is_singular(right) or (point := example(nonzero, varying)) is None:
        raise Unsupported("no point was found at which the sides have a ratio")
    step = {symbol: value for symbol, value in point.items() if symbol in varying}
    tidy = (left / right).replace(sp.beta, lambda *xs: sp.beta(*(sp.factor(x) for x in xs), evaluate=False))
    try:
        ratio = substitute(left, step) / substitute(right, step) if tidy.free_symbols & varying else tidy
    except InvalidInput as error:
        raise Unsupported(str(error)) from None
    return sp.factor(ratio) if is_rational(ratio) else ratio, case.cell.pinned(step)


def _require_in_the_end(premise: Comparison, growing: Growing) -> None:
    for part in premise.parts:
        growing.require_value(part)
    if not growing.is_true(sp.Rel(premise.left, premise.right, premise.sign, evaluate=False)):
        raise Unsupported("the premises do not let the variable grow")


def _require_no_pole(comparisons: Iterable[Comparison], context: Context, unknowns: set[sp.Symbol]) -> None:
    """Divide the case wherever a denominator, or the argument of a logarithm, may vanish."""
    for part in (part for comparison in comparisons for part in comparison.parts):
        may_divide = part.is_Pow and not part.exp.is_nonnegative
        for factor in _factors(part.args[0]) if may_divide or isinstance(part, sp.log) else ():
            if factor.free_symbols.isdisjoint(unknowns) and not holds(factor, "!=", context.region):
                raise Split(factor)


def _factors(e: sp.Expr) -> Iterator[sp.Expr]:
    """Yield polynomials at whose zeros an expression vanishes."""
    for factor in sp.Mul.make_args(sp.together(e).as_numer_denom()[0]):
        if isinstance(factor, sp.log) or factor.is_Pow:
            yield from _factors(factor.args[0] - int(isinstance(factor, sp.log)))
        elif factor.free_symbols and is_rational(factor):
            yield factor
