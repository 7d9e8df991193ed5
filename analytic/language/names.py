"""What the names in a statement mean: parameters, variables, and the words of the theory with their arguments."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from analytic.exact.syntax import Node, leaf
from analytic.language.groups import Tokens
from analytic.language.quantities import QUANTITIES
from analytic.language.spelling import key
from analytic.language.symbols import Reader, Resolved, Written

COUNT = "Nbar"
LETTERS = tuple(quantity.symbol for quantity in QUANTITIES.values())
_TIME = sp.Symbol("t")


@dataclass(frozen=True)
class Names:
    """What a statement may mention: `parameters` and `variables` by name, and `words` with their numbers of arguments.

    A word with several forms has a tuple of numbers. If it is `open`, any other name is a new parameter.
    """

    parameters: Mapping[str, sp.Symbol] = field(default_factory=dict)
    variables: tuple[str, ...] = ()
    words: Mapping[str, int | tuple[int, ...]] = field(default_factory=dict)
    open: bool = False

    def counts(self, word: str) -> tuple[int, ...]:
        """Return the numbers of arguments that a word can take."""
        found = self.words.get(word, ())
        return (found,) if isinstance(found, int) else found

    def node(self, name: str) -> Node | None:
        """Return what a name stands for when it has no arguments. A parameter hides any other meaning."""
        if key(name) in self.parameters:
            return leaf(self.parameters[key(name)])
        if name in self.variables:
            return leaf(sp.Symbol(name))
        return Node(name) if 0 in self.counts(name) else None

    def knows(self, name: str) -> bool:
        """Say whether a name has a meaning, alone or with arguments."""
        return self.node(name) is not None or name in self.words or (name == "N" and COUNT in self.words)

    def complaint(self, symbol: Written) -> str:
        """Say what is wrong with a symbol that has no meaning, and what to do."""
        name = symbol.flat
        if any(self.counts(name)) and not symbol.opening and not symbol.superscript:
            letter = next((quantity.symbol for quantity in QUANTITIES.values() if quantity.law == name), "t")
            example = {COUNT: "k, t", "C": "k", "var": "Q(1)", "cov": "Q(1), Q(2)"}.get(name, letter)
            return f"{name} needs its argument, as in {name}({example})."
        known = [other for other in (*self.parameters, *self.variables, *self.words) if other != name]
        nearest = difflib.get_close_matches(name[:100], known, n=1, cutoff=0.7)
        guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
        parameters = f"parameters are {', '.join(self.parameters)}" if self.parameters else "rule has no parameters"
        return (
            f"unknown name '{symbol}'.{guess} It is no word of the theory, and the model's {parameters}. "
            f"Declare it as notation, as in '{symbol.generic()}' = 'a formula'."
        )

    def resolve(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Return the meaning of a symbol, or None."""
        name, stem, is_called = symbol.flat, symbol.name, symbol.opening == "("
        if symbol.superscript:
            return None
        if is_called and name in ("delta", "KroneckerDelta") and len(symbol.arguments) > 1:
            return Resolved(self._word("delta", symbol.arguments, reader), takes_bracket=True)
        if known := self.node(name):
            if is_called and name in LETTERS and key(name) not in self.parameters and name in self.words:
                return self._letter_or_word(known, symbol, reader)
            if not (is_called and any(self.counts(name))):
                return self._factor(known, symbol, reader)
            if not known.is_word:
                reader.fail(f"{name}(...) may be the function or a product with the parameter; write {name}*(...)")
        if symbol.subscript in (("i",), ("ij",)) and (item := self._of_an_item(symbol, reader)):
            return item
        if symbol.opening in ("(", "{") and name in ("N", COUNT):
            return Resolved(self._count(name, symbol.arguments, reader), takes_bracket=True)
        if symbol.opening in ("(", "{") and any(self.counts(name)):
            return Resolved(self._word(name, symbol.arguments, reader), takes_bracket=True)
        if name in reader.bound:
            return Resolved(leaf(sp.Symbol(name)))
        if stem == "H" and not self.open and not symbol.primes and (is_called != bool(symbol.subscript)):
            return Resolved(self._word("harmonic", symbol.indices or symbol.arguments, reader), is_called)
        return self._indexed(symbol, reader) if symbol.subscript and not symbol.primes else None

    def _letter_or_word(self, letter: Node, symbol: Written, reader: Reader) -> Resolved:
        """s(k), s(3) and s(k, t) are the strength by degree. Any other bracket after the letter is read as a factor."""
        first, *others = symbol.arguments
        if others or first == ("k",) or (len(first) == 1 and first[0].isdigit()):
            return Resolved(self._word(symbol.flat, symbol.arguments, reader), takes_bracket=True)
        return self._factor(letter, symbol, reader)

    def _of_an_item(self, symbol: Written, reader: Reader) -> Resolved | None:
        """s_i and w_ij are s and w. With a time in a bracket they are words of their own, if the theory has those."""
        known = self.node(symbol.name)
        if known is None or symbol.primes or not (symbol.name in LETTERS or known.is_word):
            return None
        if any(self.counts(symbol.flat)) and self._may_be_a_call(known, symbol, reader):
            return None
        return self._factor(known, symbol, reader)

    def _indexed(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Read a word whose arguments stand in its subscript."""
        stem, indices, is_called = symbol.name, symbol.indices, symbol.opening == "("
        if stem == "delta":
            pair = "".join(symbol.subscript)
            if len(pair) == 2 and pair[0] in LETTERS:
                indices = [(pair[0],), (pair[1],)]
            return Resolved(self._word("delta", indices, reader)) if len(indices) > 1 else None
        if f"{stem}_" in self.words:
            return self._factor(self._word(f"{stem}_", indices, reader), symbol, reader)
        if stem in LETTERS or not (stem in ("N", COUNT) or 1 in self.counts(stem)):
            return None
        if self._is_label(symbol.subscript, reader) and not self.open:
            return None
        values = [reader.value(index) for index in indices]
        in_indices = {x for value in values for x in value.symbols}
        is_of_a_letter = any(x.name in LETTERS for x in in_indices)
        is_timed = is_called and symbol.bracket[:1] == ("t",)
        if stem == COUNT or (stem == "N" and (is_of_a_letter or (is_timed and not values[0].symbols))):
            times = [reader.value(argument) for argument in symbol.arguments] if is_called else [leaf(_TIME)]
            return Resolved(self._checked(COUNT, [*values, *times], reader), is_called)
        if is_called:  # P_k(t) may be P_k at the time t.
            content = reader.value(symbol.bracket)
            if not content.args or any(x.name in ("n", "t") for x in content.symbols - in_indices):
                reader.fail(f"a bracket after {stem} and its index may be a time or a factor; for a product write *")
        return Resolved(self._checked(stem, values, reader))

    def _is_label(self, subscript: Tokens, reader: Reader) -> bool:
        """Say whether a subscript is a part of the name, as in P_{cum} and N_{ST}."""
        text = "".join(subscript)
        is_known = self.knows(text) or text in reader.bound or text in ("oo", "inf", "e", "pi")
        return len(subscript) == 1 and text.isalpha() and not is_known and not all(map(self.knows, text))

    def _count(self, name: str, arguments: list[Tokens], reader: Reader) -> Node:
        """Read N(t), or a count, whose first argument may name its quantity, as in N(w = 1, t)."""
        first, *others = arguments
        if first[1:2] == ("==",) and first[0] in LETTERS:
            value = Node("at", (reader.value(first[2:]),), sp.Symbol(first[0]))
        else:
            value = reader.value(first)
        return self._checked(COUNT if others else name, [value, *map(reader.value, others)], reader)

    def _word(self, head: str, arguments: list[Tokens], reader: Reader) -> Node:
        return self._checked(head, [reader.value(argument) for argument in arguments], reader)

    def _checked(self, head: str, arguments: list[Node], reader: Reader) -> Node:
        """Return a word, if it has as many arguments as it takes. A count may have more."""
        wanted = {"delta": (2,), "harmonic": (1,)}.get(head) or self.counts(head)
        if not wanted:
            reader.fail(self.complaint(Written(head)))
        if len(arguments) not in wanted and not (head == COUNT and len(arguments) > 2):
            reader.fail(f"{head} takes {' or '.join(map(str, wanted))} argument(s), not {len(arguments)}")
        return Node(head, tuple(arguments))

    def _factor(self, node: Node, symbol: Written, reader: Reader) -> Resolved:
        """Return a meaning that takes no bracket, unless a reader could take the bracket for its argument."""
        if self._may_be_a_call(node, symbol, reader):
            name = symbol.flat
            reader.fail(
                f"{name}(...) may be {name} at that value, or {name} times the bracket. For a product write "
                f"{name}*(...); for a value use a premise, as in '... if Delta == 1'"
            )
        return Resolved(node)

    def _may_be_a_call(self, node: Node, symbol: Written, reader: Reader) -> bool:
        """A letter times a bracket of parameters and itself, as in k(k + a), is a product. A word never is."""
        is_letter = symbol.name in LETTERS and key(symbol.flat) not in self.parameters
        if symbol.opening != "(" or not (is_letter or node.is_word):
            return False
        if not is_letter or len(symbol.arguments) > 1:
            return True
        content = reader.value(symbol.bracket)
        others = {x.name for x in content.symbols} - {symbol.name, symbol.flat, *self.parameters}
        return not content.args or bool(others)
