"""The formulas of a manuscript: which of them are claims, and the strongest sense in which each holds.

`prepare` reads them in their order, which is quick. `judge` decides one, and can run in another process.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from analytic.budget import OutOfBudget, budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.syntax import (
    APPROXIMATE,
    EQUIVALENT,
    MUCH_GREATER,
    PROPORTIONAL,
    SIMILAR,
    TENDS,
    Assertion,
    Relation,
    leaf,
)
from analytic.language.names import COUNT
from analytic.language.symbols import UnknownSymbols, Unreadable
from analytic.models.model import Model, region_of
from analytic.statements.corrections import right_formula
from analytic.statements.decide import decide_assertion, of_all
from analytic.statements.decision import Decision
from analytic.statements.printing import written
from analytic.statements.reading import author_names
from analytic.statements.senses import constants, signs
from analytic.statements.senses.constants import Constant, node_of
from analytic.statements.senses.judging import (
    CONTINUUM,
    EXACT,
    HOLDING,
    LEADING,
    Judge,
    doubted,
    on_old_vertices,
    with_shifts_heeded,
)
from analytic.statements.symbols import marks
from analytic.statements.symbols.context import births_of
from analytic.statements.symbols.interpretation import Reading, interpreted
from analytic.statements.trees import has, has_words, name_of, with_sign
from analytic.statements.vocabulary import ADDED, LAWS, LETTERS, unambiguous
from analytic.statements.words.finite import TOTALS

READING_SECONDS = 5
EXACT_SECONDS = 10  # For one attempt at the exact sense. The weaker senses are still to come.
MAX_PREMISES = 3
_MATHEMATICS = ("Sum", "Product", "Integral", "limit", "diff", "harmonic", "O", "o")
_CONDITION = "it may be a condition, and no claim"
_EMPTY = "no admissible case"  # The reason for a statement whose premises nothing meets says this.
_SAID = {LEADING: "it holds to leading order", CONTINUUM: "it holds in the continuum theory"}


@dataclass(frozen=True)
class Skip:
    """Why a formula is not judged, and its `unknown` symbols. Unless it `is_claim`, it has no word of the theory."""

    reason: str
    unknown: tuple[str, ...] = ()
    is_claim: bool = True


@dataclass(frozen=True)
class Task:
    """A formula that has been read, with the `constants` that are fixed by then."""

    model: Model
    reading: Reading
    constants: Mapping[str, Constant]


def prepare(formulas: Iterable[tuple[str, bool]], model: Model, notation: object = None) -> list[Task | Skip]:
    """Read formulas, each given as its text and whether it is inline. Only a fault of the notation is an error."""
    model = unambiguous(model)
    names = author_names(model, notation)
    known: dict[str, Constant] = {}
    found: list[Task | Skip] = []
    for text, is_inline in formulas:
        try:
            with budget(READING_SECONDS, "reading the formula"):
                reading = interpreted(text, model, names, in_manuscript=True)
                claims = tuple(x for x in reading.assertions if x not in reading.restated)
                if is_inline and not any(map(_speaks_of_the_model, claims)):
                    found.append(Skip("it is no claim", is_claim=False))
                    continue
                known = constants.with_those_of(claims, known, model)
        except (InvalidInput, Unsupported) as error:
            symbols = error.symbols if isinstance(error, UnknownSymbols) else ()
            unknown = tuple(dict.fromkeys(str(symbol.generic()) for symbol in symbols))
            is_claim = not is_inline or (isinstance(error, Unreadable) and error.has_words)
            found.append(Skip(str(error), unknown, is_claim))
            continue
        task = Task(model, replace(reading, assertions=claims), known)
        found.append(task if claims else Skip("it only restates the notation"))
    return found


def _speaks_of_the_model(assertion: Assertion) -> bool:
    """An inline N = 1000 sets a size, as m = 3 sets a parameter, and an inline γ > 2 is a condition."""
    relation = assertion.relation
    is_equation = relation.sign not in ("<", "<=", ">", ">=", "!=", MUCH_GREATER)
    return is_equation and bool(_words_of_the_model(relation)) and not _is_setting(relation)


def _words_of_the_model(relation: Relation) -> set[str]:
    return {node.head for node in relation.walk() if node.is_word and node.head not in _MATHEMATICS}


def _is_setting(relation: Relation) -> bool:
    """Say whether a relation gives a value or a bound to a total, such as N, or names a place, as k = k_max does."""
    sides = (relation.left, relation.right)
    if relation.sign in ("==", APPROXIMATE) and name_of(sides[0]) in LETTERS and sides[1].head in marks.EXTREMES:
        return True
    return any(a.head in TOTALS and a.symbols and not has_words(b) and not b.symbols for a, b in (sides, sides[::-1]))


def judge(task: Task) -> Decision | Skip:
    """Return the verdict on a formula: it holds as written, or is conditional, or is refuted."""
    referee = _Referee(Judge(task.model, task.reading, task.constants, _briefly))
    try:
        claims = tuple(x for x in task.reading.assertions if not referee.is_off_the_support(x))
        reading = replace(task.reading, assertions=claims or task.reading.assertions)
        decision = of_all(reading, task.model, referee.decision, part="link")
    except (InvalidInput, Unsupported) as error:
        return Skip(str(error))
    if decision.verdict == "undecided":
        return Skip(decision.reason)
    if decision.verdict != "refuted" and all(map(referee.only_fixes_a_constant, task.reading.assertions)):
        return Skip(f"it only fixes a constant: {', '.join(decision.notes[:1])}")
    return decision


def _briefly(assertion: Assertion, model: Model) -> Decision:
    try:
        with budget(EXACT_SECONDS, "the search for a proof"):
            return decide_assertion(assertion, model)
    except (OutOfBudget, InvalidInput) as reason:
        return Decision("undecided", str(reason))


@dataclass(frozen=True)
class _Referee:
    """What a referee allows for: a weaker sense than the sign says, and a premise that stood in the prose."""

    judge: Judge

    def decision(self, assertion: Assertion) -> Decision:
        """Return the verdict on one link of a chain."""
        decision = self.judge.of_parts(self._as_meant(assertion), self._strongest)
        is_exact = decision.sense == EXACT and not any(
            map(name_of, (assertion.relation.left, assertion.relation.right))
        )
        if decision.verdict == "conditional" and not is_exact and self._may_be_a_condition(assertion):
            return Decision("undecided", _CONDITION)
        if decision.verdict == "conditional" and decision.sense != EXACT:
            return self._with_the_exact_formula(assertion, decision)
        if decision.verdict != "refuted":
            return decision
        if doubt := next(self._doubts(assertion), ""):
            return doubted(decision, doubt)
        return replace(decision, correction=right_formula(assertion, self.judge.model))

    def _with_the_exact_formula(self, assertion: Assertion, decision: Decision) -> Decision:
        """A slip that leaves the leading order alone shows beside the exact formula."""
        if has(assertion, (COUNT, "diff", "Integral", *marks.HISTORIES.values(), marks.OVER_VERTICES, marks.CHANCE)):
            return decision
        formula = right_formula(with_sign(assertion, "=="), self.judge.model)
        return replace(decision, notes=(*decision.notes, f"the model has {formula}")) if formula else decision

    def is_off_the_support(self, assertion: Assertion) -> bool:
        """Say whether it is the row of a law's cases that gives 0 where the law has no values."""
        relation = assertion.relation
        if not (assertion.premises and relation.left.head in LAWS and relation.right == leaf(0)):
            return False
        return _EMPTY in self.judge.decision(assertion).reason

    def only_fixes_a_constant(self, assertion: Assertion) -> bool:
        """Say whether a relation is the first with a constant, and has nothing that could vary."""
        is_first = any(constant.is_fixed_by(assertion) for constant in self.judge.constants.values())
        return is_first and not set(self.judge.question(assertion).variables) & {*LETTERS, *marks.SIZES}

    def _as_meant(self, assertion: Assertion) -> Assertion:
        """Without anything that grows, ≅ and ~ say "about". Between s and k, they speak of the largest vertices."""
        question, sign = self.judge.question(assertion), assertion.relation.sign
        if sign in (EQUIVALENT, SIMILAR) and signs.in_its_digits(assertion, signs.decimals_in(self.judge.reading.text)):
            return with_sign(assertion, APPROXIMATE)
        if sign == EQUIVALENT and not question.variables and not has(assertion, ("sbar", "kbar")):
            return with_sign(assertion, APPROXIMATE)
        return with_shifts_heeded(on_old_vertices(assertion) if sign in (EQUIVALENT, SIMILAR) else assertion)

    def _strongest(self, assertion: Assertion) -> Decision:
        judge, sign = self.judge, assertion.relation.sign
        if digits := judge.in_its_digits(assertion):
            return digits
        if judge.needs_continuum(assertion):
            return _against_its_sign(judge.as_written(assertion), sign)
        as_equation = with_sign(assertion, "==") if sign == APPROXIMATE else assertion
        exact = self._with_premises(as_equation, judge.as_written)
        if exact.verdict in (*HOLDING, "conditional"):
            return _against_its_sign(exact, sign)
        if sign == "==" and (digits := judge.in_its_digits(with_sign(assertion, APPROXIMATE))):
            is_rounded = digits.verdict in HOLDING
            return replace(digits, verdict="conditional", sense=LEADING) if is_rounded else exact
        return _against_its_sign(judge.weaker(assertion, exact), sign)

    def _with_premises(self, assertion: Assertion, decide: Callable[[Assertion], Decision]) -> Decision:
        """While it fails only where items are born, or on a boundary of the parameters, leave that out."""
        added: list[Relation] = []
        decision = first = decide(assertion)
        while len(added) < MAX_PREMISES:
            premise = next((x for x in self._premises_against(assertion, decision) if x not in added), None)
            if premise is None:
                break
            added.append(premise)
            decision = decide(replace(assertion, premises=(*assertion.premises, *added)))
        if not added or decision.verdict == "refuted":
            return decision
        if decision.verdict == "undecided":
            return first if _EMPTY in decision.reason else decision
        condition = " and ".join(map(written, added))
        otherwise = f"it fails {first.counterexample}" if first.counterexample else first.reason
        note = f"it holds if {condition}; {otherwise}"
        correction = f"the same, if {condition}"
        return replace(decision, verdict="conditional", correction=correction, notes=(note, *decision.notes))

    def _premises_against(self, assertion: Assertion, refutation: Decision) -> Iterator[Relation]:
        """Yield the premises, of those that authors leave to the prose, that rule out a counterexample."""
        point, model = refutation.point, self.judge.model
        question = self.judge.question(assertion)
        divides = any(x.head == "/" and has(x, LAWS) for x in assertion.relation.walk())
        if (
            refutation.verdict == "undecided"
            and divides
            and question.letters
            and signs.is_recurrence(assertion.relation)
        ):
            letter = question.variables[question.letters[0]]  # P(k)/P(k − 1) has no value at the least k.
            yield from (Relation(leaf(letter), ">", node_of(birth)) for birth in births_of(letter.name, model)[:1])
        if refutation.verdict != "refuted":
            return
        if point.get(ADDED) == 0 and not question.speaks_of_laws:
            yield Relation(leaf(ADDED), "==", leaf(1))
        for letter in (question.variables[name] for name in question.letters):
            if letter not in point or any(x.head == "delta" and letter in x.symbols for x in assertion.walk()):
                continue
            try:
                births = births_of(letter.name, model)
            except Unsupported:
                continue
            for birth in births:
                gap = (point[letter] - birth).xreplace(point)
                if gap == 0 or (gap.is_negative and not births[1:]):
                    yield Relation(leaf(letter), "!=" if births[1:] else ">", node_of(birth))
        for wall in region_of(model).conditions:
            if wall.sign == ">=" and wall.expression.xreplace(point) == 0:
                yield _strictly(wall.expression)

    def _may_be_a_condition(self, assertion: Assertion) -> bool:
        """A line without a word is algebra, unless it is an inequality or gives a symbol a value, as k = m does."""
        relation, letters = assertion.relation, self.judge.question(assertion).letters
        is_algebra = relation.sign in ("==", APPROXIMATE) and not (name_of(relation.left) or name_of(relation.right))
        bounds_a_time = relation.sign[0] in "<>" and {*map(name_of, relation.sides)} & {*marks.SIZES, *marks.BIRTHS}
        return bool(bounds_a_time) or not (_words_of_the_model(relation) or is_algebra or letters[1:])

    def _doubts(self, assertion: Assertion) -> Iterator[str]:
        """Yield the reasons why a relation that fails may not be a claim at all, or not the one that was read."""
        relation, variables = assertion.relation, set(self.judge.question(assertion).variables)
        is_plain = not _words_of_the_model(relation)
        if assertion in self.judge.reading.defining:
            yield "its sign says that it is a definition; declare the symbol"
        is_scaling = relation.sign in (SIMILAR, PROPORTIONAL) or has(relation, ["log"])
        if is_scaling and "L" in self.judge.reading.symbols and "L" in (relation.left.head, relation.right.head):
            yield "L was taken for the number of edges, and may be a length; declare it"
        if _is_setting(relation):
            yield "it may only set a size"
        if self._may_be_a_condition(assertion):
            yield _CONDITION
        has_size = any(x.is_word and {y.name for y in x.symbols} & set(marks.SIZES) for x in relation.walk())
        is_timeless = not (is_plain or has_size or has(relation, [marks.CONSTANT]))
        for size in sorted(variables & set(marks.SIZES)):
            if is_timeless and (size == "n" or not has(relation, LAWS)):
                yield f"{size} was taken for the size, on which no word here depends; if it is not that, declare it"
        if self._as_meant(assertion).relation.sign == APPROXIMATE and not variables:
            yield from self._ends_at_which_it_holds(assertion)
        decimals = signs.decimals_in(self.judge.reading.text)
        cut = signs.in_its_digits(assertion, decimals, may_be_cut=True)
        if cut and not variables and self.judge.decision(cut).verdict in HOLDING:
            yield "only the last digit is off, and may have been cut and not rounded"

    def _ends_at_which_it_holds(self, assertion: Assertion) -> Iterator[str]:
        """An approximation between formulas in a parameter may be meant for small or large values of it."""
        model = self.judge.model
        for x in assertion.relation.symbols & set(model.parameters) if not assertion.premises else ():
            bounds = (region_of(model).bound(x, side) for side in (1, -1))
            for end in dict.fromkeys(bound[0] if bound else sp.oo for bound in bounds):
                limit = replace(with_sign(assertion, APPROXIMATE), premises=(Relation(leaf(x), TENDS, leaf(end)),))
                if self.judge.decision(limit).verdict in HOLDING:
                    yield f"it may be meant for {x} near {end}, where the ratio of the sides tends to 1"


def _strictly(expression: sp.Expr) -> Relation:
    """Return `expression` > 0, as one writes it."""
    constant, rest = expression.as_coeff_Add()
    if rest.could_extract_minus_sign():
        return Relation(node_of(-rest), "<", leaf(constant))
    return Relation(node_of(rest), ">", leaf(-constant))


def _against_its_sign(decision: Decision, sign: str) -> Decision:
    """A relation that holds only in a weaker sense than its sign says is conditional."""
    allowed = {APPROXIMATE: (LEADING, CONTINUUM), EQUIVALENT: (LEADING,), SIMILAR: (LEADING,)}.get(sign, ())
    if decision.verdict not in (*HOLDING, "conditional") or decision.sense in (EXACT, *allowed):
        return decision
    notes = (
        (*decision.notes, _SAID[decision.sense]) if decision.correction else (_SAID[decision.sense], *decision.notes)
    )
    return replace(decision, verdict="conditional", notes=notes)
