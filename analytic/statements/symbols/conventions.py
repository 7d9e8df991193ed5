"""The symbols that the literature shares, and that need no declaration. None of them is a spelling of our own."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from analytic.exact.syntax import Node, leaf
from analytic.language.groups import Tokens, outermost
from analytic.language.names import COUNT, Names
from analytic.language.notation import name_in
from analytic.language.quantities import QUANTITIES
from analytic.language.spelling import key
from analytic.language.symbols import Reader, Resolved, Written
from analytic.statements.symbols import marks
from analytic.statements.symbols.marks import mark
from analytic.statements.trees import INFINITY, minus, variable

_LAWS = {quantity.symbol: quantity.law for quantity in QUANTITIES.values()}
_ORDERS = ("<", "<=", ">", ">=")
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}
_PROBABILITIES = ("P", "p", "Pr", "Prob", "Pbb")
_RANDOM_VALUE = re.compile(r"([ksw])(?:_\{?(?:i|ij|v)\}?(?:\(t\))?|')|([KSW])")  # k_i(t), k' or K, in an event.


def looks_like_arguments(symbol: Written) -> bool:
    """Say whether the bracket after a symbol is written as arguments are: several, or one name, or a size."""
    if symbol.opening != "(":
        return False
    return len(symbol.arguments) > 1 or len(symbol.bracket) == 1 or bool(name_in(symbol.bracket)) or _is_time(symbol)


def _is_time(symbol: Written) -> bool:
    return symbol.opening == "(" and bool(re.fullmatch(r"t([+-]\d+)?", "".join(symbol.bracket)))


def is_size(part: Tokens) -> bool:
    """Say whether an index or an argument is t, n or N, or one of them moved by a number."""
    return bool(re.fullmatch(r"(t|n|N|N\(t\))([+-]\d+)?", "".join(part)))


@dataclass(frozen=True)
class Conventions:
    """The conventional symbols, beside our own `names`. `doubt` is told of a meaning that is only a guess."""

    names: Names
    knows: Callable[[str], bool]
    doubt: Callable[[str], None]
    has_fitness: bool = False
    in_manuscript: bool = False

    def resolve(self, symbol: Written, reader: Reader) -> Resolved | None:
        """Return the conventional meaning of a symbol, or None."""
        if symbol.superscript or symbol.primes or key(symbol.flat) in self.names.parameters:
            return None
        for convention in (self._item, self._event, self._count, self._law, self._bare):
            if found := convention(symbol, reader):
                return found
        return None

    def _item(self, symbol: Written, reader: Reader) -> Resolved | None:
        """k_j under a sum over j, a bare k_i, and k_min."""
        name, index = symbol.name, "".join(symbol.subscript)
        is_letter = name in marks.HISTORIES and name not in self.names.parameters
        if not (is_letter or (name == "eta" and self.has_fitness)):
            return None
        if index in reader.bound and index in ("i", "j", "l", "u", "v") and name != "w":
            size = reader.value(symbol.bracket) if _is_time(symbol) else marks.SIZE
            return Resolved(mark(marks.ITEM, name, reader.value(symbol.subscript), size), _is_time(symbol))
        is_factor = not looks_like_arguments(symbol) and not set(symbol.bracket) & {*marks.SIZES, *marks.BIRTHS}
        if is_letter and symbol.flat == marks.HISTORIES[name] and is_factor and symbol.flat not in reader.bound:
            return Resolved(mark(marks.ITEM, name))
        return Resolved(mark(marks.LEAST, name)) if is_letter and index == "min" else None

    def _event(self, symbol: Written, reader: Reader) -> Resolved | None:
        """P(k_i < k) is a tail of the law, and P(k > m) is the law under a premise."""
        is_own_law = symbol.flat in _LAWS.values()
        if not (is_own_law or symbol.flat in _PROBABILITIES) or symbol.opening not in ("(", "[", "{"):
            return None
        signs = outermost(symbol.bracket, (*_ORDERS, "=="))
        if len(signs) != 1:
            return None
        left, sign, right = symbol.bracket[: signs[0]], symbol.bracket[signs[0]], symbol.bracket[signs[0] + 1 :]
        if _RANDOM_VALUE.fullmatch("".join(right)) and not _RANDOM_VALUE.fullmatch("".join(left)):
            left, sign, right = right, _TURNED[sign], left
        if random := _RANDOM_VALUE.fullmatch("".join(left)):
            bound = reader.value(right)
            if "(" in left and any(x.name in marks.SIZES for x in bound.symbols):
                reader.fail(f"{symbol} is read as a tail of the limiting law, so its bound cannot depend on the size")
            return Resolved(_share((random[1] or random[2]).lower(), sign, bound), takes_bracket=True)
        sides = reader.value(left), reader.value(right)
        if any(x.name in marks.BIRTHS for side in sides for x in side.symbols) and sign != "==":
            return Resolved(Node(marks.CHANCE, sides if "<" in sign else sides[::-1]), takes_bracket=True)
        if sides[0].head or sides[0].atom not in map(sp.Symbol, _LAWS):
            return None
        given = mark(marks.GIVEN, sign, *sides)
        return Resolved(Node(symbol.flat if is_own_law else "P", (given,)), takes_bracket=True)

    def _count(self, symbol: Written, reader: Reader) -> Resolved | None:
        """n(k, t), n_k(t) and n_{k,t} are the mean count; with p, P, Q or R, its share. n_{kl} is `pairs`."""
        name, indices = symbol.name, symbol.indices
        if name not in ("n", "N", "p", "P", "Q", "R"):
            return None
        if name == "n" and "".join(symbol.subscript) in ("kl", "k,l") and "pairs" in self.names.words:
            return Resolved(Node("pairs", (variable("k"), variable("l"))))
        is_fixed = all(token.isdigit() or key(token) in self.names.parameters for token in symbol.subscript)
        is_summed = "".join(symbol.subscript) in set(reader.bound) - {*_LAWS, *marks.SIZES}
        is_indexed = len(symbol.subscript) == 1 and (is_fixed or is_summed) and not symbol.opening
        if name == "N" and is_indexed and symbol.flat != "N_0":
            return Resolved(Node(marks.INDEXED_N, (reader.value(symbol.subscript),)))
        if not indices and symbol.opening == "(" and len(symbol.arguments) == 2 and name != "N":
            (value, size), takes_bracket = symbol.arguments, True
        elif len(indices) == 2 and is_size(indices[1]):
            (value, size), takes_bracket = indices, False
        elif len(indices) == 1 and symbol.opening == "(" and is_size(symbol.bracket):
            if name in _LAWS.values() and not self.in_manuscript:  # Our own P_k, with a bracket that may be a factor.
                return None
            value, size, takes_bracket = indices[0], symbol.bracket, True
        else:
            return None
        if not self._is_value(value, reader) or not (is_size(size) or name_in(size) == "" or self.knows(name_in(size))):
            return None
        if name == "N" and takes_bracket and not set(value) & {*self.names.parameters, *reader.bound} - set(_LAWS):
            return None  # It is a spelling of our own.
        time = reader.value(size)
        count = Node(COUNT, (mark("at", {"Q": "w", "R": "s"}.get(name, ""), reader.value(value)), time))
        return Resolved(count if name in ("n", "N") else Node(marks.SHARE, (count,)), takes_bracket)

    def _law(self, symbol: Written, reader: Reader) -> Resolved | None:
        """p_k, n_k, p(k) and p_∞(k) are the law. P_cum(k) is its tail."""
        name, index = symbol.name, "".join(symbol.subscript)
        is_called = symbol.opening == "(" and len(symbol.arguments) == 1
        if name in ("p", "P") and is_called and index == "cum":
            self.doubt(f"{symbol} was taken for the share of the values from its argument on; declare it")
            letter = next((token for token in symbol.bracket if token in _LAWS), "k")
            return Resolved(_share(letter, ">=", reader.value(symbol.bracket)), takes_bracket=True)
        if is_called and ((name in ("p", "P") and index == "oo") or symbol.flat == "p"):
            return Resolved(Node("P", (reader.value(symbol.bracket),)), takes_bracket=True)
        if name in ("p", "n") and len(symbol.indices) == 1 and self._is_value(symbol.subscript, reader):
            if symbol.flat == "n_0" or looks_like_arguments(symbol):  # n_0 is more often the size at the start.
                return None
            if outermost(symbol.subscript, _ORDERS):  # p_{k > m}
                event = self._event(Written("P", opening="(", bracket=symbol.subscript), reader)
                return event and Resolved(event.node)
            return Resolved(Node("P", (reader.value(symbol.subscript),)))
        return None

    def _bare(self, symbol: Written, reader: Reader) -> Resolved | None:
        """γ, ν and β are exponents, N and L the totals, and δ(k − m) is δ(k, m)."""
        name = symbol.flat
        if name in reader.bound:
            return None
        if name == "delta" and symbol.opening == "(" and len(symbol.arguments) == 1 and set(symbol.bracket) & {"-"}:
            return Resolved(Node("delta", (reader.value(symbol.bracket), leaf(0))), takes_bracket=True)
        if name in ("N", "L") and symbol.opening in ("(", "{") and len(symbol.arguments) == 1:
            has_size = any(x.name in marks.SIZES for x in reader.value(symbol.bracket).symbols)
            if not has_size and {"\\frac", "/"} & set(symbol.bracket):  # A fraction is no size.
                return Resolved(Node(name, (marks.SIZE,)))
            if not has_size and len(symbol.bracket) > 1 and not set(symbol.bracket) & set(reader.bound):
                self.doubt(f"{symbol} was taken for a total at that size, and may be a product; write * or {name}(t)")
        if name in ("N", "L") and symbol.opening not in ("(", "{"):
            if symbol.opening == "[":
                self.doubt(
                    f"{name}[...] was taken for a total times the bracket, and may be a function; declare {name}"
                )
            return Resolved(Node(name, (marks.SIZE,)))
        if (name == "gamma" and symbol.opening not in ("(", "{")) or (
            name == "nu" and not looks_like_arguments(symbol)
        ):
            return Resolved(Node(marks.EXPONENT))
        if name == "beta" and not looks_like_arguments(symbol):
            return Resolved(Node(marks.GROWTH_EXPONENT))
        return None

    def _is_value(self, part: Tokens, reader: Reader) -> bool:
        """Say whether an index is a value of a letter, and neither a label, as in p_c, nor a size."""
        names = [token for token in part if token[:1].isalpha()]
        is_known = all(self.knows(name) or name in reader.bound for name in names)
        return is_known and not is_size(part) and "oo" not in part


def _share(letter: str, sign: str, value: Node) -> Node:
    """Return the share of the vertices or edges whose letter stands in a relation to a value."""
    law = _LAWS[letter]
    mass = Node(law, (value,))
    tail = Node("Sum", (Node(law, (variable(letter),)), variable(letter), value, INFINITY))
    above = tail if sign in (">=", "<") else minus(tail, mass)
    return mass if sign == "==" else above if ">" in sign else minus(leaf(1), above)
