"""What a cell holds: a number in one of its spellings, a mark for a missing value, or a spreadsheet's error."""

import re

import numpy as np

from edgeproof.files.text import FileFault

ABSENT = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’\u00a0\u202f]\d{3})+([.,]\d*)?")
# What a spreadsheet writes into a text file for a formula that failed, apart from #N/A, which marks a missing value.
ERROR_VALUE = r"#(?:DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)"
_UNREADABLE = re.compile(rf"\[(cell [A-Z]+\d+ holds .*)\]|{ERROR_VALUE}")


def ungrouped(cell: str) -> str:
    """Return a cell trimmed, with a plain minus sign, and without spaces or apostrophes between its thousands."""
    cell = cell.strip().replace("−", "-")
    return re.sub(r"[ '’\u00a0\u202f]", "", cell) if _GROUPED.fullmatch(cell) else cell


def as_float(cell: str) -> float:
    """Return the number in `cell`, or NaN."""
    try:
        return float.fromhex(cell) if "0x" in cell and "p" in cell else float(cell)  # graph-tool writes hexadecimal.
    except (ValueError, OverflowError):
        return np.nan


def is_number(cell: str) -> bool:
    """Say whether `cell` is a number in any spelling that `parse_weights` knows."""
    return not np.isnan(as_float(ungrouped(cell).replace(",", "")))


def unreadable(address: str, content: str) -> str:
    """Return the text that stands for a workbook's cell which has no value. It is a fault only where it is used."""
    return f"[cell {address} holds {content}]"


def is_unreadable(cell: str) -> bool:
    """Say whether a cell is a spreadsheet's error, or a formula that was never calculated."""
    return _UNREADABLE.fullmatch(cell.strip()) is not None


def require_readable(cell: str, line: int | None) -> None:
    """Refuse a cell that is a spreadsheet's error, or a formula that was never calculated."""
    if found := _UNREADABLE.fullmatch(cell.strip()):
        problem = found[1] or f"the error {found[0]} is not a finite number or a name"
        raise FileFault(f"{problem}. Correct or recalculate it in a spreadsheet program, and save the file.", line)
