"""The cells of a workbook that have no value: errors, and formulas that were never calculated.

Calamine gives such a cell as an empty one, which in a matrix would mean no edge. So they are looked up in the XML of
an xlsx or ods file.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from edgeproof.files.cells import unreadable
from edgeproof.files.text import FileFault

Failed = dict[int, dict[int, str]]  # The text that stands for each such cell, by row and column, both from 0.

_UNCALCULATED = "a formula with no saved result"
_MAX_REPEATS = 1024


def failed_formulas(archive: zipfile.ZipFile) -> dict[str, Failed] | None:
    """Return the cells without a value by the name of their sheet, or None if the workbook is not XML."""
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return _of_xlsx(archive)
    if "content.xml" in members:
        return _of_ods(archive.read("content.xml"))
    return None


def column_number(letters: str) -> int:
    """Return 1 for A, and 27 for AA."""
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def _mark(failed: Failed, row: int, column: int, content: str) -> None:
    letters, number = "", column + 1
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    failed.setdefault(row, {})[column] = unreadable(f"{letters}{row + 1}", content)


def _error(text: str) -> str:
    return f"the error {text}" if re.fullmatch(r"[#\w/!?:]{1,20}", text) else "an error"


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _elements(xml: bytes, *names: str) -> Iterator[tuple[str, dict[str, str], ElementTree.Element]]:
    """Yield the name, attributes and content of each element with one of the names, as it closes."""
    if b"<!ENTITY" in xml:
        raise FileFault("the workbook declares an XML entity, and none is allowed. Save it again, or as CSV.")
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if (name := _local(element.tag)) in names:
            yield name, _attributes(element), element
            element.clear()


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.attrib.items()}


def _of_xlsx(archive: zipfile.ZipFile) -> dict[str, Failed]:
    book = archive.read("xl/workbook.xml")
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    paths = {link["Id"]: posixpath.join("/xl", link["Target"]).lstrip("/") for _, link, _ in links}
    members = {name.lower(): name for name in archive.namelist()}
    # XlsxWriter saves 0 as the result of every formula, and asks the next program to calculate them.
    has_placeholders = re.search(rb"""fullCalcOnLoad=["'](1|true)""", book) is not None
    return {
        sheet["name"]: _of_xlsx_sheet(archive.read(members[path]), has_placeholders)
        for _, sheet, _ in _elements(book, "sheet")
        if (path := posixpath.normpath(paths.get(sheet.get("id", ""), "")).lower()) in members
    }


def _of_xlsx_sheet(xml: bytes, has_placeholders: bool) -> Failed:
    failed: Failed = {}
    if not re.search(rb"""t=["']e["']|<(\w+:)?f[\s/>]""", xml):
        return failed
    row = -1
    for _, about_row, cells in _elements(xml, "row"):
        row, column = int(about_row.get("r", row + 2)) - 1, -1
        for cell in cells:
            address = re.fullmatch(r"([A-Z]{1,3})\d+", cell.get("r", ""))
            column = column_number(address[1]) - 1 if address else column + 1
            parts = {_local(part.tag): part.text or "" for part in cell}
            value = parts.get("v", "")
            has_result = bool(value) or "is" in parts or (cell.get("t") == "str" and "v" in parts)  # Text may be empty.
            if cell.get("t") == "e":
                _mark(failed, row, column, _error(value))
            elif "f" in parts and (not has_result or (has_placeholders and value == "0")):
                _mark(failed, row, column, _UNCALCULATED)
    return failed


def _of_ods(xml: bytes) -> dict[str, Failed]:
    sheets: dict[str, Failed] = {}
    if b":formula=" not in xml:
        return sheets
    failed: Failed = {}
    row = 0
    for name, about, cells in _elements(xml, "table-row", "table"):
        if name == "table":
            sheets[about.get("name", "")] = failed
            failed, row = {}, 0
            continue
        column = 0
        for cell in cells:
            repeats = int(_attributes(cell).get("number-columns-repeated", 1))
            if content := _fault_of_ods_cell(cell):
                for place in range(column, column + min(repeats, _MAX_REPEATS)):
                    _mark(failed, row, place, content)
            column += repeats
        row += int(about.get("number-rows-repeated", 1))
    return sheets


def _fault_of_ods_cell(cell: ElementTree.Element) -> str | None:
    if "formula" not in _attributes(cell):
        return None
    # LibreOffice gives a cell a second type, in a namespace of its own, and only that one says "error".
    types = [value for key, value in cell.attrib.items() if _local(key) == "value-type"]
    shown = "".join(cell.itertext()).strip()
    if "error" in types or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|Err:\d+", shown):
        return _error(shown)
    return None if types or len(cell) else _UNCALCULATED
