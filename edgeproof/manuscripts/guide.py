"""A guide: which model and which notation hold in which part of a manuscript."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analytic.errors import InvalidInput, brief, suggestion
from analytic.models.model import Model, require_model
from edgeproof.files.models import catalogue
from edgeproof.files.text import PathLike, as_path, read_text
from edgeproof.manuscripts.document import Document, Mark

MAX_BYTES = 2**20
GuideLike = Mapping[str, Any] | PathLike


@dataclass(frozen=True)
class Part:
    """The formulas from number `start` up to the next part. Without a `model` they are skipped."""

    start: int
    model: Model | None
    notation: Mapping[str, str]


def parts_of(document: Document, model: Model | None, guide: GuideLike | None) -> list[Part]:
    """Return the parts of a manuscript in its order. `model` holds before the first part that the guide names."""
    if guide is None or isinstance(guide, Mapping):
        table, name, folder = guide or {}, "the guide", Path()
    else:
        path = as_path(guide)
        table, name, folder = _table(path), str(path), path.parent
    try:
        parts = _parts(table, document, model, folder)
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
    if all(part.model is None for part in parts):
        raise InvalidInput("no model is named. Give one, such as preferential-attachment, or a guide whose parts do.")
    return parts


def _table(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    if re.search(r"(?m)^[^#=\n]*?(?:\.[^.=\n]*){200}", text):  # tomllib takes quadratic time on a dotted key.
        raise InvalidInput(f"{path} has a key with hundreds of dots, which no guide needs.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = r"Put LaTeX in single quotes, as in '\Pi(k)' = 'k/(2*m*t)'."
        raise InvalidInput(f"{path} is not valid TOML: {error}. {hint}") from None


def _parts(table: Mapping[str, Any], document: Document, model: Model | None, folder: Path) -> list[Part]:
    _require_keys(table, ("notation", "part"))
    shared, entries = _notation(table), table.get("part", [])
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InvalidInput("write each part as a table under [[part]], or in Python as a dict in a list")
    placed = []
    for number, entry in enumerate(entries, 1):
        try:
            _require_keys(entry, ("from", "model", "notation"))
            if "from" not in entry:
                raise InvalidInput("say where it begins, as in from = 'Random attachment'")
            place = _place_of(entry["from"], document)
            start = document.marks[place].formulas_before
            placed.append((start, place, Part(start, _model(entry.get("model"), folder), shared | _notation(entry))))
        except InvalidInput as error:
            raise InvalidInput(f"part {number}: {error}") from None
    return [Part(0, model, shared), *(part for *_, part in sorted(placed, key=lambda item: item[:2]))]


def _require_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise InvalidInput(f"unknown key {brief(key)}. {suggestion(key, known)}")


def _notation(table: Mapping[str, Any]) -> dict[str, str]:
    """Return the declared symbols. One that is left empty, as `referee` lists it, is not declared yet."""
    given = table.get("notation", {})
    if not isinstance(given, Mapping):
        raise InvalidInput(f"notation = {brief(given)}: give a table from symbols to formulas")
    for symbol, formula in given.items():
        if not isinstance(symbol, str) or isinstance(formula, bool) or not isinstance(formula, str | int | float):
            raise InvalidInput(f"notation {brief(symbol)} = {brief(formula)}: give a symbol and a formula, in quotes")
    return {symbol: str(formula) for symbol, formula in given.items() if str(formula).strip()}


def _model(given: object, folder: Path) -> Model | None:
    """Return a part's model. A file is looked for beside the guide."""
    if given is None:
        return None
    is_file = isinstance(given, str) and given not in catalogue() and (Path(given).suffix or (folder / given).is_file())
    return require_model(folder / str(given) if is_file else given)


def _place_of(start: object, document: Document) -> int:
    """Return the place, in the list of marks, at which a part begins."""
    if isinstance(start, bool) or not isinstance(start, str | int) or not str(start).strip():
        raise InvalidInput(f"from = {brief(start)}: give a heading, a label, a line or 'file:line'")
    if isinstance(start, int):
        return _line(document.file, start, document)
    marks, wanted = list(enumerate(document.marks)), _plain(start)
    found = [place for place, mark in marks if mark.kind == "label" and mark.name == start.strip()]
    found = found or [place for place, mark in marks if mark.kind == "heading" and _plain(mark.name) == wanted]
    if not found and (line := re.fullmatch(r"(?:(.+):)?([0-9]{1,9})", start.strip())):
        return _line(_file_named(line[1], document) if line[1] else document.file, int(line[2]), document)
    found = found or [place for place, mark in marks if mark.kind == "heading" and wanted in _plain(mark.name)]
    if len(found) > 1:
        places = ", ".join(str(document.marks[place].source) for place in found[:5])
        raise InvalidInput(f"from = {brief(start)} matches several places: {places}. Give one as 'file:line'.")
    if not found:
        raise InvalidInput(f"from = {brief(start)} matches no heading and no label. {_hint(start, document.marks)}")
    return found[0]


def _hint(start: str, marks: list[Mark]) -> str:
    headings = [mark.name for mark in marks if mark.kind == "heading"]
    return suggestion(start, headings[:40]) if headings else "The manuscript has no headings; give a line."


def _plain(heading: str) -> str:
    """Return a heading without its case, its spacing, and the marks of LaTeX."""
    return " ".join(re.sub(r"[\\{}$~]", " ", heading).casefold().split())


def _file_named(name: str, document: Document) -> str:
    wanted = [Path(name + end).parts for end in ("", ".tex")]
    files = [file for file in document.lengths if any(Path(file).parts[-len(parts) :] == parts for parts in wanted)]
    exact = [file for file in files if Path(file) == Path(document.file).parent / name]
    if len(exact or files) != 1:
        known = suggestion(name, document.lengths)
        raise InvalidInput(f"from names {brief(name)}, which is not one file of the manuscript. {known}")
    return (exact or files)[0]


def _line(file: str, line: int, document: Document) -> int:
    """Return the first mark that does not end before a line. Every file has one at its end."""
    if not 1 <= line <= document.lengths[file]:
        raise InvalidInput(f"from names line {line}, and {file} has {document.lengths[file]} lines.")
    marks = enumerate(document.marks)
    return next(place for place, mark in marks if mark.source.file == file and mark.source.last >= line)
