"""The meaning of each symbol as it is parsed: what is declared, or else what is conventional, or else our own word."""

from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from analytic.errors import InvalidInput, brief
from analytic.exact.syntax import Node
from analytic.language.names import LETTERS, Names
from analytic.language.notation import Entry, Table, entries_of
from analytic.language.parser import parse_side
from analytic.language.spelling import is_latex, key
from analytic.language.symbols import Reader, Resolved, Written
from analytic.statements.steps import CONVENTIONAL, DECLARED
from analytic.statements.symbols import marks
from analytic.statements.symbols.conventions import Conventions, is_size, looks_like_arguments
from analytic.statements.symbols.declared import Pattern, applied, patterns_of
from analytic.statements.trees import has, name_of, variable

MAX_NODES = 5000  # Of one declared symbol, with all that its formula refers to.
MAX_DEPTH = 12
OURS = ""  # Empty, so that a ground is true exactly if the symbol had to be interpreted.
_CONVENTIONAL_NAMES = ("p", "p_k", "n_k", "gamma", "nu", "beta", "k_min", "s_min", "w_min")


class Circular(InvalidInput):
    """The formulas of a notation refer to each other in a circle."""


class Meaning(NamedTuple):
    """What a symbol was taken for, and on what ground: `DECLARED`, `CONVENTIONAL` or `OURS`."""

    node: Node
    ground: str


@dataclass(frozen=True)
class AuthorNames:
    """Gives each symbol its meaning: from the declared `table`, or else by convention, or else from our own `names`.

    Attributes
    ----------
    meanings, doubts
        What each symbol of the statement was taken for, and the warnings about it, in the order of reading.
    within, shadowed
        While the formula of an entry is read: the entries that led to it, and the names of its formal arguments,
        which hide any other meaning.
    patterns, formulas
        The entries of the table as they are matched against a symbol, and those of their formulas that were parsed.
    open
        Whether an unknown name is a new parameter, as in a rule. The parser asks this of every table of names.
    """

    names: Names
    table: Table = ()
    has_fitness: bool = False
    in_manuscript: bool = False
    meanings: dict[str, Meaning] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    within: tuple[Entry, ...] = ()
    shadowed: frozenset[str] = frozenset()
    patterns: list[Pattern] = field(default_factory=list)
    formulas: dict[Entry, Node] = field(default_factory=dict)
    open: bool = False

    def __post_init__(self) -> None:
        if not self.patterns:
            self.patterns.extend(patterns_of(entries_of(self.table), self.names.parameters))

    def afresh(self, *, in_manuscript: bool = False) -> "AuthorNames":
        """Return the same names for another statement."""
        return replace(self, meanings={}, doubts={}, in_manuscript=in_manuscript)

    def require_no_circle(self) -> None:
        """Refuse a table whose formulas refer to each other. Any other fault shows where the entry is used."""
        for pattern in self.patterns:
            try:
                self.afresh().formula(pattern)
            except Circular:
                raise
            except InvalidInput:
                continue

    @property
    def letter(self) -> str:
        """The quantity that the author's k stands for: our k, unless the notation declares it as another, such as s."""
        formula = next((entry.formula for entry in entries_of(self.table) if entry.symbol == Written("k")), "k")
        return key(formula) if key(formula) in LETTERS else "k"

    def knows(self, name: str) -> bool:
        """Say whether a name has a meaning, alone or with arguments."""
        is_declared = any(pattern.entry.symbol.flat == name for pattern in self.patterns)
        return is_declared or name in (*self.shadowed, *_CONVENTIONAL_NAMES) or self.names.knows(name)

    def complaint(self, symbol: Written) -> str:
        """Say what is wrong with a symbol that has no meaning, and what to do."""
        keys = [pattern.entry.key for pattern in self.patterns if pattern.entry.symbol.name == symbol.name]
        if symbol.flat in ("p_oo", "P_oo") and not symbol.opening:
            return f"{symbol} lacks its argument, as in {symbol}(k)."
        declared = f" The notation has only {', '.join(keys[:5])}." if keys else ""
        return self.names.complaint(symbol) + declared

    def resolve(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Return the meaning of a symbol, or None."""
        if symbol.flat in self.shadowed and not symbol.superscript and not looks_like_arguments(symbol):
            return Resolved(variable(symbol.flat))
        conventions = Conventions(self.names, self.knows, self.doubts.setdefault, self.has_fitness, self.in_manuscript)
        for ground, resolve in (
            (DECLARED, self._declared),
            (CONVENTIONAL, conventions.resolve),
            (OURS, self.names.resolve),
        ):
            if found := resolve(symbol, reader):
                is_bound_variable = ground == OURS and name_of(found.node) in reader.bound
                if not self.within and not is_bound_variable:
                    shown = symbol if found.takes_bracket else symbol.without_bracket()
                    self.meanings[_as_written(shown, reader.text)] = Meaning(found.node, ground)
                return found
        return None

    def _declared(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Return the meaning that the table gives a symbol, or None.

        An entry that matches the symbol with its bracket comes first. If only the bare symbol is declared, the bracket
        may be a factor, as in A (k + 1), or the size at which the symbol is taken, as in A(t + 1).
        """
        if symbol.opening and (node := self._instance(symbol, reader)):
            return Resolved(node, takes_bracket=True)
        if (node := self._instance(symbol.without_bracket(), reader)) is None:
            return None
        if symbol.flat in reader.bound and not name_of(node):  # The index of a sum can be renamed, but is no formula.
            return None
        if not looks_like_arguments(symbol):
            return Resolved(node)
        is_our_function = any(self.names.counts(symbol.flat))
        if is_our_function:  # Where the notation declares N to be t, N(t) is still our word.
            return None
        if is_size(symbol.bracket) and _depends_on_size(node):
            return Resolved(applied(node, {"t": reader.value(symbol.bracket)}), takes_bracket=True)
        if len(symbol.arguments) == 1 and not symbol.subscript and name_of(node) not in LETTERS:
            self.doubts[f"{symbol} was taken for a product, since {symbol.without_bracket()} has no argument"] = None
            return Resolved(node)
        reader.fail(f"the notation gives {symbol.without_bracket()} no such argument; declare '{symbol.generic()}' too")

    def _instance(self, symbol: Written, reader: Reader) -> Node | None:
        """Return the formula of the first entry that matches a symbol, with the symbol's arguments put in."""
        for pattern in self.patterns:
            if (arguments := pattern.arguments(symbol)) is None:
                continue
            if self.within[-1:] == (pattern.entry,) and self.names.knows(symbol.name):
                continue  # In its own formula, a symbol that is also ours means ours.
            node = applied(self.formula(pattern), {name: reader.value(part) for name, part in arguments.items()})
            if sum(1 for _ in islice(node.walk(), MAX_NODES)) == MAX_NODES:
                reader.fail(f"the notation makes of {symbol} a formula of more than {MAX_NODES} parts")
            return node
        return None

    def formula(self, pattern: Pattern) -> Node:
        """Return the formula of an entry, in the variables that its arguments stand for."""
        entry = pattern.entry
        if entry.is_constant:
            return marks.mark(marks.CONSTANT, entry.symbol.flat + "".join(entry.symbol.superscript))
        if entry in self.within:
            circle = " uses ".join(repr(step.key) for step in (*self.within[self.within.index(entry) :], entry))
            raise Circular(f"the notation runs in a circle: {circle}")
        if len(self.within) == MAX_DEPTH:
            raise Circular(f"the notation for {self.within[0].key!r} refers to others more than {MAX_DEPTH} deep")
        if entry not in self.formulas:
            inner = replace(self, within=(*self.within, entry), shadowed=pattern.shadowed)
            try:
                self.formulas[entry] = parse_side(entry.formula, inner)
            except Circular:
                raise
            except InvalidInput as error:
                raise InvalidInput(f"in the notation for {brief(entry.key)}: {error}") from None
        return self.formulas[entry]


def _depends_on_size(node: Node) -> bool:
    """Say whether a formula changes with the size of the network. The bare variable t does not count."""
    is_formula_in_t = bool(node.head) and variable("t") in node.walk()
    return is_formula_in_t or marks.SIZE in node.walk() or has(node, marks.EXTREMES)


def _as_written(symbol: Written, text: str) -> str:
    """Spell a symbol as the statement `text` is written, in LaTeX or in plain text."""
    if is_latex(text):
        return str(symbol)
    return str(symbol).replace(r"\infty", "oo").replace("\\", "") if symbol.superscript else _typed(symbol)


def _typed(symbol: Written) -> str:
    bracket = ", ".join("".join(part).replace("==", " = ").replace("**", "^") for part in symbol.arguments)
    return symbol.flat + (f"({bracket})" if symbol.opening else "")
