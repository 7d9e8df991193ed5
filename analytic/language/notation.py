"""A declared notation: a table from an author's symbols to formulas, and which entry a written symbol means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from analytic.errors import InvalidInput, brief
from analytic.language.groups import Tokens, is_name, split
from analytic.language.parser import parse_symbol
from analytic.language.symbols import Written

TO_BE_FOUND = "?"
MAX_ENTRIES = 1000
ARGUMENTS = ("k", "s", "w", "t")  # They are arguments wherever they stand in a key.
Table = tuple[tuple[str, str], ...]

# An increment, as in \Delta k, is one symbol to a reader and two to the grammar.
_INCREMENT = re.compile(r"\s*(\\[Dd]elta)\s*([A-Za-z])\s*")


@dataclass(frozen=True)
class Entry:
    """One row: the `key` as it was given and as a `symbol`, and its `formula`."""

    key: str
    symbol: Written
    formula: str

    @property
    def is_constant(self) -> bool:
        """Whether it is a constant to be found."""
        return self.formula == TO_BE_FOUND


def table_of(given: object) -> Table:
    """Check a user's notation, and return its rows."""
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise InvalidInput(f"notation = {brief(given)}: give a table from symbols to formulas, as {{'E(t)': 'L(t)'}}")
    if len(given) > MAX_ENTRIES:
        raise InvalidInput(f"the notation has more than {MAX_ENTRIES} entries, which is the limit")
    for key, formula in given.items():
        is_formula = not isinstance(formula, bool | Mapping | list | tuple | None) and str(formula).strip()
        if not isinstance(key, str) or not is_formula:
            raise InvalidInput(f"notation {brief(key)} = {brief(formula)}: give a symbol and a formula, both as text")
        if re.search(r"[\x00-\x09\x0b-\x1f]", f"{key}{formula}"):
            raise InvalidInput(
                f"notation {brief(key)} has a control character; put LaTeX in a raw or single-quoted text"
            )
    table = tuple((key, str(formula).strip()) for key, formula in given.items())
    entries_of(table)
    return table


@lru_cache(maxsize=64)
def entries_of(table: Table) -> tuple[Entry, ...]:
    """Return the entries of a table. Of two for one symbol, the later one holds."""
    entries = {}
    for key, formula in table:
        try:
            symbol = parse_symbol(_as_one_symbol(key))
        except InvalidInput as error:
            hint = r"A key is one symbol with its scripts and arguments, such as '\Pi(k,t)' or 'A_k'"
            raise InvalidInput(f"notation {brief(key)}: {error}. {hint}") from None
        entry = entries[symbol] = Entry(key, symbol, formula)
        if entry.is_constant and any(name_in(part) in ARGUMENTS for part in parts_of(symbol)):
            raise InvalidInput(f"notation {brief(key)} = '?': a constant to be found has no arguments")
    return tuple(entries.values())


def with_increments_joined(text: str, table: Table) -> str:
    r"""Respell each declared increment in a text as one symbol."""
    for key, _ in table:
        if found := _INCREMENT.fullmatch(key):
            pattern = rf"{re.escape(found[1])}\s+{found[2]}(?![A-Za-z_])"
            text = re.sub(pattern, _as_one_symbol(key).replace("\\", "\\\\"), text)
    return text


def _as_one_symbol(key: str) -> str:
    found = _INCREMENT.fullmatch(key)
    return f"{found[1]}_{{{found[2]}0}}" if found else key


def parts_of(symbol: Written) -> list[Tokens]:
    """Return what stands between the commas of a symbol's subscript, superscript and bracket, in that order."""
    return [*symbol.indices, *_superscripts(symbol), *symbol.arguments]


def _superscripts(symbol: Written) -> list[Tokens]:
    script = symbol.superscript
    if script[:1] == ("(",) and script[-1:] == (")",):
        script = script[1:-1]
    return split(script, ",") if script else []


def shape_of(symbol: Written) -> tuple[object, ...]:
    """Return all that a symbol and a key must share, whatever their parts are."""
    return symbol.name, symbol.primes, len(symbol.indices), len(_superscripts(symbol)), len(symbol.arguments)


def name_in(part: Tokens) -> str:
    """Return the name that a part is, with its subscript; or nothing if it is more than a name."""
    text = "".join(token for token in part if token not in "{}")
    is_single = bool(part) and is_name(part[0]) and (len(part) == 1 or part[1] == "_")
    return text if is_single and re.fullmatch(r"\w+", text) else ""
