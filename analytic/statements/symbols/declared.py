"""Which entry of a declared notation a symbol means, and what its formula comes to at the symbol's arguments."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from analytic.exact.syntax import Node
from analytic.language.groups import Tokens, outermost
from analytic.language.names import COUNT, LETTERS
from analytic.language.notation import ARGUMENTS, Entry, name_in, parts_of, shape_of
from analytic.language.spelling import key
from analytic.language.symbols import Written
from analytic.statements.abbreviations import mean_as_sum
from analytic.statements.symbols import marks
from analytic.statements.trees import has, name_of, rewritten, substituted

_ALIASED = (*LETTERS, *marks.SIZES)


@dataclass(frozen=True)
class Pattern:
    """An entry, and for each part of its key the variable that it stands for, or nothing if it is part of the name."""

    entry: Entry
    variables: tuple[str, ...]

    @property
    def shadowed(self) -> frozenset[str]:
        """The names that mean its arguments inside its formula, whatever else is declared."""
        parts = parts_of(self.entry.symbol)
        return frozenset(name for name, part in zip(self.variables, parts, strict=True) if name == name_in(part)) - {""}

    def arguments(self, symbol: Written) -> dict[str, Tokens] | None:
        """Return the tokens of each argument, or None if a symbol is not of this pattern."""
        if shape_of(symbol) != shape_of(self.entry.symbol) or symbol.opening != self.entry.symbol.opening:
            return None
        found = {}
        for name, wanted, part in zip(self.variables, parts_of(self.entry.symbol), parts_of(symbol), strict=True):
            if not name and _plain(wanted) != _plain(part):
                return None
            if name and (_is_of_another_kind(name, part) or outermost(part, ("<", "<=", ">", ">="))):
                return None
            found[name] = part
        found.pop("", None)
        return found


def _plain(part: Tokens) -> str:
    return "".join(token for token in part if token not in "{}")


def _is_of_another_kind(name: str, part: Tokens) -> bool:
    """N_t is not N_k at k = t, nor the other way round; and p_∞ is no value of p_k."""
    if name in marks.BIRTHS:  # P(t_i) gives no P(k).
        return not any(token[0] in "tij" for token in part)
    if name in LETTERS:
        return name_in(part[:1]) in (*marks.SIZES, "oo")
    return name in marks.SIZES and name_in(part[:1]) in LETTERS


def patterns_of(entries: tuple[Entry, ...], parameters: Mapping[str, sp.Symbol]) -> list[Pattern]:
    """Return the patterns of a table, those with the fewest arguments first."""
    aliases = {entry.symbol.flat: key(entry.formula) for entry in entries if not entry.symbol.opening}

    def variables(entry: Entry) -> Iterator[str]:
        parts, symbol = parts_of(entry.symbol), entry.symbol
        for place, name in enumerate(map(name_in, parts)):
            is_in_bracket = place >= len(parts) - len(symbol.arguments)
            if name in ARGUMENTS:
                yield name
            elif entry.is_constant or not name or key(name) in parameters:
                yield ""
            elif aliases.get(name) in _ALIASED or (
                is_in_bracket and aliases.get(name) in (*marks.BIRTHS, marks.FITNESS)
            ):
                yield aliases[name]
            elif name == "N" and (is_in_bracket or place > 0):  # A size, given as the number of vertices.
                yield "t"
            else:
                yield name if is_in_bracket or (name == "n" and "n" not in aliases) else ""

    found = [Pattern(entry, tuple(variables(entry))) for entry in entries]
    return sorted(found, key=lambda pattern: sum(map(bool, pattern.variables)))


def applied(formula: Node, arguments: Mapping[str, Node]) -> Node:
    """Return a formula at its arguments."""
    values = {sp.Symbol(name): value for name, value in arguments.items()}
    if size := next((arguments[name] for name in marks.SIZES if name in arguments), None):
        # Our own words count in t. But a formula that uses its argument n means another size by t.
        uses_n = "n" in arguments and sp.Symbol("n") in formula.symbols
        values = {marks.SIZE.atom: size, **({} if uses_n else {sp.Symbol("t"): size}), **values}
        formula = rewritten(formula, _with_its_size)
    # The time of birth and the fitness are also read by words that do not name them, such as k_i(t).
    implied = {name: values.pop(sp.Symbol(name)) for name in (*marks.BIRTHS, marks.FITNESS) if name in arguments}
    formula = rewritten(formula, lambda node: _safe_from_capture(node, values))
    result = substituted(rewritten(formula, lambda node: _with_its_letter(node, arguments)), values)
    for name, value in implied.items():
        if name_of(value) == name:
            continue
        if has(result, (*marks.HISTORIES.values(), "beta_k", "beta_s", "beta_w", marks.GROWTH_EXPONENT)):
            result = Node(marks.WHERE, (result, Node(atom=sp.Symbol(name)), value))
        else:
            result = substituted(result, {sp.Symbol(name): value})
    return result


def _safe_from_capture(node: Node, values: Mapping[sp.Symbol, Node]) -> Node:
    """A mean binds its letter. Write it as a sum if an argument would replace that letter, or be taken for it."""
    if node.head != "mean":
        return node
    inside = node.args[0].symbols
    letters = {x for x in inside if x.name in LETTERS}
    changed = {x: value for x, value in values.items() if x in inside and name_of(value) != x.name}
    is_touched = any(x in letters or value.symbols & letters for x, value in changed.items())
    return mean_as_sum(node, set()) if is_touched else node


def _with_its_size(node: Node) -> Node:
    """Spell out the size of a word such as k_max, so that an argument can take its place."""
    return replace(node, args=(marks.SIZE,)) if node.head in marks.EXTREMES and not node.args else node


def _with_its_letter(node: Node, arguments: Mapping[str, Node]) -> Node:
    """N(w, t) goes on counting weights when a number takes the place of w."""
    if node.head != COUNT or len(node.args) != 2 or node.args[0].head == "at":
        return node
    letters = [x for x in node.args[0].symbols if x.name in arguments and x.name in LETTERS and x.name != "k"]
    if len(letters) != 1:
        return node
    return replace(node, args=(Node("at", node.args[:1], letters[0]), node.args[1]))
