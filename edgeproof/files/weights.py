"""Which column holds the weights, and what numbers it holds."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from analytic.errors import brief, suggestion
from analytic.tables.columns import LIKELY_WEIGHTS, WEIGHT_NAMES, is_no_weight, plain
from edgeproof.files.cells import ABSENT, as_float, is_number, is_unreadable, require_readable, ungrouped
from edgeproof.files.column_roles import are_flags, are_times, doubt_about_weights
from edgeproof.files.text import FileFault

Choice = str | int | None  # A name, a column's number, False for no weights, or None to look for them.

HOW = "with weight= (--weight on the command line)"
_DECIMAL_COMMA = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?")
_DECIMAL_POINT = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?")


def as_format(name: str) -> str:
    """Return the words that tell how to ask for a format."""
    return f"with format={name!r} (--format {name})"


class Offer(NamedTuple):
    """A column or attribute that could hold the weights: its name, which may be empty, and a sample of its cells."""

    name: str
    cells: Sequence[str]
    is_declared_flag: bool = False

    @property
    def is_numeric(self) -> bool:
        """Most cells decide, so that a column with a few faults is reported and not passed over."""
        if plain(self.name) in LIKELY_WEIGHTS:
            return True
        filled = [cell for cell in self.cells if cell.strip().lower() not in ABSENT]
        return bool(filled) and 2 * sum(is_number(cell) or is_unreadable(cell) for cell in filled) >= len(filled)

    @property
    def is_something_else(self) -> bool:
        """Whether its type, name or values show that it holds times, ids or flags."""
        if self.is_declared_flag:
            return True
        if plain(self.name) in LIKELY_WEIGHTS:
            return False
        return is_no_weight(self.name) or are_times(self.cells) or (bool(self.name) and are_flags(self.cells))


def choose_weight(
    offers: dict[int, Offer], weight: Choice, notes: list[str], usual: Sequence[str] = WEIGHT_NAMES
) -> int | None:
    """Return the key of the column that holds the weights, or None if there is none.

    `offers` has each column that is not an end of the edge. The keys are the columns' numbers, or are negative where
    the format has no order of columns. A column with one of the `usual` names is taken without a note.
    """
    if weight is False:
        return None
    if weight is not None:
        return _asked_for(offers, weight)

    def listed(keys: Sequence[int]) -> str:
        titles = [brief(offers[key].name) if offers[key].name else f"column {key}" for key in keys[:12]]
        return ", ".join(titles) + (", ..." if len(keys) > 12 else "")

    numeric = [key for key, offer in offers.items() if offer.is_numeric]
    possible = [key for key in numeric if not offers[key].is_something_else]
    named = [key for key, offer in offers.items() if plain(offer.name) in usual]
    if text := [key for key, offer in offers.items() if not offer.name and key not in numeric and any(offer.cells)]:
        notes.append(f"Text with no header was not used: {listed(text)}. Put quotes round names that hold spaces.")
    candidates = named or possible
    if len(candidates) > 1:
        matrix = f" If it is an adjacency matrix, say so {as_format('matrix')}." if min(offers) > 0 else ""
        raise FileFault(f"the weight could be any of {listed(candidates)}. Say which, or 'none', {HOW}.{matrix}")
    if not candidates:
        if numeric:
            notes.append(f"Not taken for weights: {listed(numeric)}. Every edge listed counts 1; choose one {HOW}.")
        return None
    (chosen,) = candidates
    if others := [key for key in (possible if named else numeric) if key != chosen]:
        notes.append(f"Weights are from {listed(candidates)}, not {listed(others)}; choose otherwise {HOW}.")
    elif not named:
        notes.append(f"Weights are from {listed(candidates)}.")
    if plain(offers[chosen].name) not in LIKELY_WEIGHTS and (doubt := doubt_about_weights(offers[chosen].cells)):
        notes[-1] += f" {doubt} and not a weight. If so, choose 'none' {HOW}, and every edge listed counts 1."
    return chosen


def _asked_for(offers: dict[int, Offer], weight: str | int) -> int | None:
    """Find a column by its exact name, else by its name in any case, else by its number."""
    asked = str(weight).strip()
    found = (
        [key for key, offer in offers.items() if offer.name == asked]
        or [key for key, offer in offers.items() if offer.name.casefold() == asked.casefold()]
        or [key for key in offers if str(key) == asked and key > 0]
    )
    if len(found) > 1:
        raise FileFault(f"{len(found)} columns are called {brief(asked)}. Give the number of one, {HOW}.")
    if not found and asked.lower() != "none":
        known = [offer.name or str(key) for key, offer in list(offers.items())[:50]]
        raise FileFault(f"there is no weight {brief(weight)}. {suggestion(asked, known)}")
    return found[0] if found else None


def _with_points(cells: Sequence[str], lines: Sequence[int], delimiter: str) -> Callable[[str], str]:
    """Return what gives a cell a decimal point and no grouping. The column as a whole shows what a comma means."""
    if (comma := next((i for i, cell in enumerate(cells) if "," in cell and is_number(cell)), None)) is None:
        return str

    def all_fit(style: re.Pattern[str]) -> bool:
        return all(style.fullmatch(cell) or style.fullmatch(ungrouped(cell)) or not is_number(cell) for cell in cells)

    decimal, grouping = all_fit(_DECIMAL_COMMA), all_fit(_DECIMAL_POINT)
    if decimal and (not grouping or delimiter == ";"):
        return lambda cell: cell.replace(".", "").replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell
    if grouping and not decimal:
        return lambda cell: cell.replace(",", "")
    raise FileFault(
        f"the comma in the weight {brief(cells[comma].strip())} may mark decimals or thousands, and the column does "
        "not settle which. Write all weights with a decimal point and no grouping.",
        lines[comma],
    )


def parse_weights(cells: Sequence[str], lines: Sequence[int], notes: list[str], delimiter: str = "") -> np.ndarray:
    """Return the weights, or raise at the line of the first that is missing, negative or not a number."""
    try:
        weights = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        with_points = _with_points(cells, lines, delimiter)
        weights = np.fromiter(map(lru_cache(2**12)(lambda cell: as_float(with_points(ungrouped(cell)))), cells), float)
    else:
        dotted = (cell.strip() for cell in (cells if delimiter == ";" else ()) if "." in cell)
        if (first := next(dotted, "")) and all(map(_DECIMAL_COMMA.fullmatch, chain([first], dotted))):
            notes.append(f"The point in weights such as {first} was read as a decimal point, not as thousands.")
    if len(faults := np.flatnonzero(~np.isfinite(weights) | (weights < 0))):
        cell, line = cells[faults[0]].strip(), lines[faults[0]]
        require_readable(cell, line)
        remedy = f"Correct it, or choose another column or 'none' {HOW}."
        if cell.lower() in ABSENT:
            raise FileFault(f"the weight is missing{f' ({cell})' if cell else ''}. {remedy}", line)
        fault = "negative" if weights[faults[0]] < 0 else "not a finite number"
        raise FileFault(f"the weight {brief(cell)} is {fault}. {remedy}", line)
    return weights
