"""BibTeX as exports and people write it. bibtexparser finds the fields, and what it cannot read is mended or noted."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from edgeproof.coauthors.names import at_commas, has_initials
from edgeproof.coauthors.records import Record, first_year
from edgeproof.files.tables import counted
from edgeproof.files.text import Text

BIBTEX_SIGN = r"^[ \t]*@[^\S\n]*[A-Za-z]+\s*[{(]"
_OPENING = re.compile(r"@[^\S\n]*(\w+)(\s*)([{(])")
_KEY_AND_FIELD = re.compile(r"([^,{}=]{0,200},)?[^,{}=]{1,200}=")
_COMMANDS = ("string", "comment", "preamble")
_MASK = 0xF0000  # Characters inside braces are moved to this private plane while a list of names is split.


def read_bibtex(text: Text, notes: list[str]) -> Iterator[Record]:
    """Yield the entries, with macros expanded, a missing date taken from the `crossref`, and names as plain text."""
    from bibtexparser import model
    from pylatexenc.latex2text import LatexNodes2Text

    blocks = _readable_blocks(_with_plain_openings(text.whole()), notes)
    macros: dict[str, str] = {}
    for _, block in blocks:
        if isinstance(block, model.String):
            macros[block.key.lower()] = _expanded(block.value, macros)
    entries = [
        (line, block.key, {field.key.lower(): _expanded(field.value, macros) for field in reversed(block.fields)})
        for line, block in blocks
        if isinstance(block, model.Entry)
    ]
    by_key = {key.lower(): fields for _, key, fields in entries if key}
    to_text = cache(LatexNodes2Text().latex_to_text)
    irregular = []
    for line, _, fields in entries:
        parent = by_key.get(fields.get("crossref", "").lower(), {})
        time = first_year(*(source.get(key) for source in (fields, parent) for key in ("year", "date")))
        names, is_regular = _split_authors(fields.get("author", ""))
        if not is_regular:
            irregular.append(line)
        people = [_spelt(name, to_text) for name in names if name != "others"]
        yield Record(f"line {line}", time, people, key=fields.get("doi", ""))
    if irregular:
        notes.append(
            f"In {counted(len(irregular), 'record')}, commas or semicolons were read as separating authors, first on "
            f"line {irregular[0]}. BibTeX puts 'and' between them."
        )


def _with_plain_openings(text: str) -> str:
    """Spell the opening of each record as `@type{`, and blank out an @ that is only a word in some field's prose."""
    last_opening = depth = 0

    def respelt(opening: re.Match[str]) -> str:
        nonlocal last_opening, depth
        kind, space, bracket = opening.groups()
        depth += text.count("{", last_opening, opening.start()) - text.count("}", last_opening, opening.start())
        last_opening = opening.start()
        # Exports leave braces open, so being inside one does not yet show that this is prose.
        if depth > 0 and kind.lower() not in _COMMANDS and not _KEY_AND_FIELD.match(text, opening.end()):
            return " " + opening[0][1:]
        depth = 0
        return f"@{kind}{bracket}{space}"

    return _OPENING.sub(respelt, text)


def _readable_blocks(text: str, notes: list[str]) -> list[tuple[int, Any]]:
    """Return the blocks, each with its line. A note counts the records that are lost."""
    from bibtexparser import model

    blocks, lost = [], []
    for block in _parsed(text):
        line = (block.start_line or 0) + 1
        if isinstance(block, model.ParsingFailedBlock):
            block = _parsed(_without_prose(block.raw or ""))[0]
            if not isinstance(block, model.Entry):
                lost.append(line)
        elif isinstance(block, model.ImplicitComment) and re.search(r"(?im)^[^%\n]*\bauthor\s*=", block.comment):
            lost.append(line)  # To BibTeX all text outside a record is a comment, even a record that lacks its @.
        blocks.append((line, block))
    if lost:
        notes.append(
            f"{counted(len(lost), 'record')} with broken braces or fields skipped, the first on line {lost[0]}."
        )
    return blocks


def _parsed(text: str) -> list[Any]:
    import bibtexparser

    def quiet(_: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("bibtexparser.splitter")
    logger.addFilter(quiet)
    try:
        library = bibtexparser.parse_string(text, parse_stack=[])
    finally:
        logger.removeFilter(quiet)
    # Exports repeat keys and fields. The parser sets such entries aside, but they are papers all the same.
    return [getattr(block, "ignore_error_block", None) or block for block in library.blocks]


def _without_prose(entry: str) -> str:
    """Keep the fields that we read. Exports leave stray braces in titles and abstracts."""
    opening, *fields = re.split(r"\n(?=[ \t]*[\w -]+=)", entry)
    wanted = [field for field in fields if re.match(r"\s*(author|year|date|doi|crossref)\s*=", field, re.IGNORECASE)]
    return "\n".join([opening, *wanted, "}"])


def _expanded(raw: str, macros: dict[str, str]) -> str:
    """Return a field's text, which # joins from macros and from parts in braces or quotes."""
    parts = [part.strip() for part in re.split(r'(?<=[\w"}])\s*#\s*(?=[A-Za-z"{])', raw)]
    return "".join(part[1:-1] if part[:1] in '{"' else macros.get(part.lower(), part) for part in parts)


def _split_authors(field: str) -> tuple[list[str], bool]:
    """Return the names, and whether only "and" parted them. Nothing in braces or after a backslash parts names."""
    regular = re.split(r"(?i),? and ", _masked(" ".join(field.split())))
    names = [name for listed in regular for piece in listed.split(";") for name in _at_commas_if_list(piece)]
    unmask = {_MASK + ord(mark): mark for mark in " ,;"}
    return [name.translate(unmask).strip() for name in names if name.strip()], len(names) <= len(regular)


def _masked(field: str) -> str:
    characters, depth, is_escaped = [], 0, False
    for character in field:
        if not is_escaped:
            depth += {"{": 1, "}": -1}.get(character, 0)
        is_hidden = (character in " ,;" and depth > 0) or (character in ",;" and is_escaped)
        characters.append(chr(_MASK + ord(character)) if is_hidden else character)
        is_escaped = character == "\\" and not is_escaped
    return "".join(characters)


def _at_commas_if_list(piece: str) -> list[str]:
    """One name has up to two commas, as in "von Last, Jr, First". A list has several whole names between them."""
    names = at_commas(piece, before_initials=", ")
    with_initials = sum(map(has_initials, names))
    if with_initials > 1 or len(names) > 3 or (len(names) == 3 and all(" " in name for name in names)):
        return names
    return [piece] if piece.strip() else []


def _spelt(name: str, to_text: Callable[[str], str]) -> str:
    """Spell "von Last, Jr, First" as "First von Last Jr"."""
    plain = to_text(name) if "\\" in name else re.sub("[{}]", "", name).replace("~", " ")
    family, _, given = plain.rpartition(",")
    return f"{given} {family}"
