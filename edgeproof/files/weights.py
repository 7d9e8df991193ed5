"""Which column holds the weights, and what numbers it holds."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from analytic.errors import brief, suggestion
from analytic.tables.columns import LIKELY_WEIGHTS, WEIGHT_NAMES, is_no_weight, plain
from edgeproof.files.text import FileFault

Choice = str | int | None  # A name, a column's number, False for no weights, or None to look for them.

ABSENT = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?")
HOW = "with weight= (--weight on the command line)"
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’\u00a0\u202f]\d{3})+([.,]\d*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?")
_DECIMAL_POINT = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?")


def as_format(name: str) -> str:
    """Return the words that tell how to ask for a format."""
    return f"with format={name!r} (--format {name})"


def _tidy(cell: str) -> str:
    cell = cell.strip().replace("−", "-")
    return re.sub(r"[ '’\u00a0\u202f]", "", cell) if _GROUPED.fullmatch(cell) else cell


def _float(cell: str) -> float:
    """Return the number in `cell`, or NaN."""
    try:
        return float.fromhex(cell) if "0x" in cell and "p" in cell else float(cell)  # graph-tool writes hexadecimal.
    except (ValueError, OverflowError):
        return np.nan


def is_number(cell: str) -> bool:
    """Say whether `cell` is a number in any spelling that `parse_weights` knows."""
    return not np.isnan(_float(_tidy(cell).replace(",", "")))


def _is_numeric(sample: Sequence[str]) -> bool:
    """Most cells decide, so that a column with a few faults is reported and not passed over."""
    filled = [cell for cell in sample if cell.strip().lower() not in ABSENT]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _is_unix_time(sample: Sequence[str]) -> bool:
    """Whole seconds or milliseconds between 1980 and 2040."""
    values = [_float(cell) for cell in sample]
    return any(all(3.2e8 * unit < value < 2.2e9 * unit for value in values) for unit in (1, 1000))


def choose_weight(
    columns: dict[int, tuple[str, Sequence[str]]], weight: Choice, notes: list[str], usual: Sequence[str] = WEIGHT_NAMES
) -> int | None:
    """Return the key of the column that holds the weights, or None if there is none.

    `columns` has the name (which may be empty) and some cells of each column that is not an end of the edge. The
    keys are the columns' numbers, or are negative where the format has no order of columns.
    """
    title = {key: brief(name) if name else f"column {key}" for key, (name, _) in columns.items()}

    def listed(keys: Sequence[int]) -> str:
        return ", ".join(title[key] for key in keys[:12]) + (", ..." if len(keys) > 12 else "")

    if weight is False:
        return None
    if weight is not None:
        asked = str(weight).strip()
        found = [key for key, (name, _) in columns.items() if name == asked]
        found = found or [key for key, (name, _) in columns.items() if name.casefold() == asked.casefold()]
        found = found or [key for key in columns if str(key) == asked and key > 0]
        if len(found) > 1:
            raise FileFault(f"{len(found)} columns are called {brief(asked)}. Give the number of one, {HOW}.")
        if not found and asked.lower() != "none":
            known = [name or str(key) for key, (name, _) in list(columns.items())[:50]]
            raise FileFault(f"there is no weight {brief(weight)}. {suggestion(asked, known)}")
        return found[0] if found else None

    numeric = [key for key, (name, cells) in columns.items() if plain(name) in LIKELY_WEIGHTS or _is_numeric(cells)]
    likely = [
        key
        for key, (name, cells) in ((key, columns[key]) for key in numeric)
        if not (is_no_weight(name) if name else _is_unix_time(cells))
    ]
    if text := [key for key, (name, cells) in columns.items() if not name and key not in numeric and any(cells)]:
        notes.append(f"Text with no header was not used: {listed(text)}. Put quotes round names that hold spaces.")
    named = [key for key, (name, _) in columns.items() if plain(name) in usual]
    if len(candidates := named or likely) > 1:
        matrix = f" If it is an adjacency matrix, say so {as_format('matrix')}." if min(columns) > 0 else ""
        raise FileFault(f"the weight could be any of {listed(candidates)}. Say which, or 'none', {HOW}.{matrix}")
    if not candidates:
        if numeric:
            notes.append(f"Not taken for weights: {listed(numeric)}. Every edge listed counts 1; choose one {HOW}.")
        return None
    if others := [key for key in (likely if named else numeric) if key != candidates[0]]:
        notes.append(f"Weights are from {listed(candidates)}, not {listed(others)}; choose otherwise {HOW}.")
    elif not named:
        notes.append(f"Weights are from {listed(candidates)}.")
    return candidates[0]


def _with_points(cells: Sequence[str], lines: Sequence[int], delimiter: str) -> Callable[[str], str]:
    """Return what gives a cell a decimal point and no grouping. The column as a whole shows what a comma means."""
    if (comma := next((i for i, cell in enumerate(cells) if "," in cell and is_number(cell)), None)) is None:
        return str

    def all_fit(style: re.Pattern[str]) -> bool:
        return all(style.fullmatch(cell) or style.fullmatch(_tidy(cell)) or not is_number(cell) for cell in cells)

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
        weights = np.fromiter(map(lru_cache(2**12)(lambda cell: _float(with_points(_tidy(cell)))), cells), float)
    else:
        dotted = (cell.strip() for cell in (cells if delimiter == ";" else ()) if "." in cell)
        if (first := next(dotted, "")) and all(map(_DECIMAL_COMMA.fullmatch, chain([first], dotted))):
            notes.append(f"The point in weights such as {first} was read as a decimal point, not as thousands.")
    if len(faults := np.flatnonzero(~np.isfinite(weights) | (weights < 0))):
        cell, line = cells[faults[0]].strip(), lines[faults[0]]
        remedy = f"Correct it, or choose another column or 'none' {HOW}."
        if cell.lower() in ABSENT:
            raise FileFault(f"the weight is missing{f' ({cell})' if cell else ''}. {remedy}", line)
        fault = "negative" if weights[faults[0]] < 0 else "not a finite number"
        raise FileFault(f"the weight {brief(cell)} is {fault}. {remedy}", line)
    return weights
