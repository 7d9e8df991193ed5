"""A statement in an author's notation, brought into our own words."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from analytic.errors import InvalidInput
from analytic.exact.syntax import Assertion, Node, Relation, Statement
from analytic.language.conditions import Line, claims_of
from analytic.language.names import COUNT
from analytic.language.notation import with_increments_joined
from analytic.language.parser import checked, parse_lines
from analytic.language.translation import read_statement
from analytic.models.model import Model
from analytic.statements.printing import written
from analytic.statements.steps import CONVENTIONAL, DECLARED, is_foreign
from analytic.statements.symbols import marks
from analytic.statements.symbols.context import Context
from analytic.statements.symbols.glosses import gloss
from analytic.statements.symbols.resolver import AuthorNames, Meaning
from analytic.statements.trees import has, substituted, variable, with_all_sides
from analytic.statements.vocabulary import LAWS, LETTERS, parameters_of

WIDE_SLASH = "a/bc was taken for a/(bc); write the brackets"


@dataclass(frozen=True)
class Reading:
    """The `assertions` of a statement, and what each of its `symbols` was taken for.

    With `doubts`, a meaning was only guessed, so nothing may be refuted. `restated` are the assertions that only repeat
    the notation, and `defining` those with the sign ≡ or :=. It `is_ours` if every symbol is a spelling of our own.
    """

    assertions: Statement
    symbols: Mapping[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    restated: tuple[Assertion, ...] = ()
    defining: tuple[Assertion, ...] = ()
    is_ours: bool = True
    text: str = ""


def interpreted(statement: object, model: Model, names: AuthorNames, *, in_manuscript: bool = False) -> Reading:
    """Read text, a sympy relation, or a list of lines."""
    if isinstance(statement, str):
        return _of_text(statement, model, names.afresh(in_manuscript=in_manuscript), in_manuscript=in_manuscript)
    if not isinstance(statement, list | tuple) or not statement or any(isinstance(x, list | tuple) for x in statement):
        assertions = read_statement(statement, names.names)
        nodes = (node for assertion in assertions for node in assertion.walk() if node.is_word or node.atom.is_Symbol)
        return Reading(assertions, {written(node): gloss(node, parameters_of(model).values()) for node in nodes})
    lines = [interpreted(line, model, names) for line in statement]
    return Reading(
        tuple(replace(x, line=number) for number, line in enumerate(lines, 1) for x in line.assertions),
        {symbol: words for line in lines for symbol, words in line.symbols.items()},
        tuple(dict.fromkeys(doubt for line in lines for doubt in line.doubts)),
        is_ours=all(line.is_ours for line in lines),
        text=" ".join(line.text for line in lines),
    )


def _of_text(text: str, model: Model, names: AuthorNames, *, in_manuscript: bool) -> Reading:
    lines = _lines(with_increments_joined(text, names.table), names, in_manuscript=in_manuscript)
    is_declared = any(meaning.ground == DECLARED for meaning in names.meanings.values())
    assertions, restated, defining = [], [], []
    symbols: dict[str, str] = {}
    for line in lines:
        relations = [*(x for chain in line.chains for x in chain.relations), *line.conditions]
        sides = [side for relation in relations for side in (relation.left, relation.right)]
        context = Context(sides, model, names.letter, in_manuscript or is_declared)
        for link, claim in claims_of(line, text, in_manuscript=in_manuscript):
            context.require_means(claim.relation)
            assertion = with_all_sides(claim, context.settled)
            _require_late_events(assertion, names.meanings)
            assertion = replace(assertion, premises=(*assertion.premises, *context.premises()))
            assertions.append(_in_the_letter_of_its_law(assertion, model) if context.is_foreign else assertion)
            if link.defines:
                defining.append(assertions[-1])
            if _restates(claim.relation, assertion.relation, names):
                restated.append(assertions[-1])
        symbols = _glosses(names.meanings, context) | symbols
        names.doubts.update(dict.fromkeys(context.doubts()))
    checked(tuple(assertions), names.names, text)
    is_ours = not any(map(is_foreign, symbols.values()))
    doubts = (*names.doubts, *_laws_at_sizes(names.meanings, model))
    return Reading(tuple(assertions), symbols, doubts, tuple(restated), tuple(defining), is_ours, text)


def _require_late_events(assertion: Assertion, meanings: Mapping[str, Meaning]) -> None:
    """P(k_i(t) > k) is read as a tail of the limiting law, so no premise may keep t small."""
    is_early = any(
        x.name in marks.SIZES and premise.sign in ("==", "<", "<=")
        for premise in assertion.premises
        for x in premise.left.symbols
    )
    for symbol, (node, ground) in meanings.items():
        if is_early and ground == CONVENTIONAL and "(t)" in symbol and has(node, LAWS):
            raise InvalidInput(f"{symbol} is read as a tail of the limiting law; at a given size, sum N(k, t)")


def _lines(text: str, names: AuthorNames, *, in_manuscript: bool) -> list[Line]:
    try:
        return parse_lines(text, names)
    except InvalidInput as error:
        if not (in_manuscript and "a/bc is ambiguous" in str(error)):
            raise
    names.doubts[WIDE_SLASH] = None
    return parse_lines(text, names, wide_slash=True)


def _glosses(meanings: Mapping[str, Meaning], context: Context) -> dict[str, str]:
    """Put the meanings of the symbols of a line into words."""
    found, parameters = {}, parameters_of(context.model).values()
    for symbol, (node, ground) in meanings.items():
        if node.head == marks.ITEM and node.args:
            words = "the fitness" if node.atom.name == "eta" else f"the {LETTERS[node.atom.name].words}"
            found[symbol] = f"{words} of each vertex in the sum ({CONVENTIONAL})"
            continue
        try:
            settled = context.of_symbol(node)
        except InvalidInput:  # It belongs to another line.
            continue
        if (node.head, settled.head) in ((marks.ITEM, ""), (marks.INDEXED_N, "N")):
            ground = ""
        elif not ground and settled.head != node.head:
            ground = CONVENTIONAL
        found[symbol] = gloss(settled, parameters) + (f" ({ground})" if ground else "")
    return found


def _restates(written_as: Relation, relation: Relation, names: AuthorNames) -> bool:
    """Say whether a relation only says that a declared or conventional symbol is what it stands for."""
    meanings = [meaning.node for meaning in names.meanings.values() if meaning.ground]
    if relation.sign != "==" or not (written_as.left in meanings or written_as.right in meanings):
        return False
    if any(node.head == marks.CONSTANT for node in relation.walk()):
        return False
    return bool(relation.left.expression() == relation.right.expression())


def _laws_at_sizes(meanings: Mapping[str, Meaning], model: Model) -> list[str]:
    """Q_t is more often some total at the size t than the law of the weight at the value t."""
    sizes = {sp.Symbol(name) for name in marks.SIZES} - set(parameters_of(model).values())
    return [
        f"{symbol} was taken for the law of the {LAWS[node.head].words} at a value that is the size. If it is "
        f"something else, declare it, as in '{node.head}_t' = 'W(t)'"
        for symbol, (node, ground) in meanings.items()
        if node.head in LAWS and ground != DECLARED and node.symbols & sizes
        if not symbol.endswith(")") or sp.Symbol("t") in node.symbols
    ]


def _in_the_letter_of_its_law(assertion: Assertion, model: Model) -> Assertion:
    """Where k stands only in the law of the in-degree, say, it runs over the in-degrees."""
    letters = {x for x in assertion.symbols - set(parameters_of(model).values()) if x.name in LETTERS}
    if len(letters) != 1:
        return assertion
    (letter,) = letters
    words = (node for node in assertion.walk() if node.is_word and node.args and letter in node.args[0].symbols)
    owners = {_letter_of(word) for word in words if not word.binds and word.head not in ("diff", "Integral", "delta")}
    if len(owners) != 1 or owners <= {"", letter.name}:
        return assertion
    renamed = {letter: variable(*owners)}
    return with_all_sides(assertion, lambda side: substituted(side, renamed))


def _letter_of(word: Node) -> str:
    if word.head in LAWS:
        return LAWS[word.head].symbol
    return word.args[0].atom.name if word.head == COUNT and word.args[0].head == "at" else ""
