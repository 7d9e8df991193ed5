"""Telling the people apart in a list of authors."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from edgeproof.files.tables import tidy_name

_NOBODY = {
    *("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", "et al", "[Anonymous]", "[ANONYMOUS]"),
    *("[No author name available]", "[No author id available]", "[No authors listed]"),
}
# OpenAlex's id for an unknown author, and an id that a spreadsheet has rounded.
_NO_ID = re.compile(r"(.*/)?A9999999999|\d[.,]\d+E\+\d+")
_SUFFIX = re.compile(r"(?:[JS]n?r|I{2,3}|IV|\d(?:st|nd|rd|th))\.?")


def _is_initials(word: str) -> bool:
    letters = re.sub(r"[. -]", "", word)
    return letters.isalpha() and letters.isupper() and len(letters) <= 3 + word.count(".")


def has_initials(name: str) -> bool:
    """Say whether a name is a family name with initials before or after it."""
    words = [word for word in name.replace(",", " ").split() if not _SUFFIX.fullmatch(word)]
    return len(words) > 1 and (_is_initials(words[-1]) or ("." in words[0] and _is_initials(words[0])))


def at_commas(listed: str, before_initials: str = " ") -> list[str]:
    """Split at commas, but not before initials or a Jr., which belong to the name in front."""
    names: list[str] = []
    for part in filter(None, map(str.strip, re.split(r",(?: and | & )?", listed))):
        if names and _SUFFIX.fullmatch(part):
            names[-1] += " " + part
        elif names and _is_initials(part):
            names[-1] += before_initials + part
        else:
            names.append(part)
    return names


def splitter(cells: Sequence[str], notes: list[str]) -> Callable[[str], list[str]]:
    """Return what splits a column's lists of names. A comma may part two people, or a family name from a given one."""
    if any("|" in cell for cell in cells) and sum("|" in cell for cell in cells) > sum(";" in cell for cell in cells):
        return lambda cell: cell.split("|")
    marked = any(";" in cell.strip("; ") for cell in cells)

    def pieces(cell: str) -> list[str]:
        joined = [] if marked else cell.split(" and ")
        return joined if len(joined) > 1 and all(" " in name.strip() for name in joined) else cell.split(";")

    def is_list(names: list[str]) -> bool:
        return sum(map(has_initials, names)) > 1 or (not marked and all(" " in name for name in names))

    lists = [names for cell in cells for piece in pieces(cell) if "," in piece and len(names := at_commas(piece)) > 1]
    if 2 * sum(map(is_list, lists)) <= len(lists):
        return pieces
    notes.append("Commas were read as separating authors, except before initials.")
    return lambda cell: [name for piece in pieces(cell) for name in at_commas(piece)]


@lru_cache(2**14)
def _name(written: str) -> str:
    name = " ".join(re.sub(r"[.,]", " ", tidy_name(written)).split())
    return "" if name in _NOBODY else name


def people(names: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Return the distinct authors of a paper: each one's id after a #, or else the name without its punctuation."""
    ids = ["" if _NO_ID.fullmatch(known := cell.strip()) or known in _NOBODY else known for cell in ids]
    # Scopus puts the id in brackets after a full name.
    names = [f"#{found[1]}" if (found := re.search(r"\((\d{6,})\)\s*$", name)) else _name(name) for name in names]
    if any(ids):
        aligned = names if len(names) == len(ids) else [""] * len(ids)
        names = [f"#{known.rpartition('/')[2]}" if known else name for known, name in zip(ids, aligned, strict=True)]
    return list(filter(None, dict.fromkeys(names)))
