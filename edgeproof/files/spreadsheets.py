"""A sheet of a workbook, read by calamine and handed on as a text table, so that one set of rules reads both."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, takewhile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from analytic.errors import brief
from edgeproof.files.columns import MAX_CELLS
from edgeproof.files.failed_formulas import Failed, column_number, failed_formulas
from edgeproof.files.tables import HEAD_LINES, headers
from edgeproof.files.text import FileFault, Text, decode, read_bytes, require_room, size_text

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, KeyError, ParseError)
_EMPTY_CELL = re.compile(r"^\t|\t\t|\t$", re.MULTILINE)
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


def _begins(file: Path, magic: bytes) -> bool:
    with suppress(OSError):  # `read_bytes` will word the error.
        if file.is_file():  # Peeking into a pipe would use it up.
            with file.open("rb") as stream:
                return stream.read(len(magic)) == magic
    return False


def is_zip(file: Path) -> bool:
    """Say whether the file is a zip archive."""
    return _begins(file, _ZIP)


def is_spreadsheet(file: Path) -> bool:
    """Say whether the file is a workbook: xlsx, xls or ods."""
    if is_zip(file):
        with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError), zipfile.ZipFile(file) as archive:
            return any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist())
        return file.suffix.lower() in (".xlsx", ".xlsm", ".ods")
    return _begins(file, _XLS)


def _require_small(archive: zipfile.ZipFile, limit_bytes: int) -> None:
    """Calamine fills the rectangle round a sheet's cells, and ends the process if memory runs out."""
    if (size := sum(member.file_size for member in archive.infolist())) > limit_bytes:
        raise FileFault(f"unpacked, it is larger than the limit of {size_text(limit_bytes)}. Save it as CSV.")
    require_room(6 * size)
    for name in filter(re.compile(r"xl/.*sheet[^/]*\.xml").fullmatch, archive.namelist()):
        rows, columns = 0, set()
        for cell in re.finditer(rb"""r=["']([A-Z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""", archive.read(name)):
            rows = max(rows, int(cell[2]))
            columns.add(cell[1].decode())
        _require_few_cells(rows * max(map(column_number, columns), default=0))


def _require_few_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise FileFault(f"a sheet spans {cells:,} cells, and the limit is {MAX_CELLS:,}. Clear the stray ones.")
    require_room(48 * cells)


def _cell(value: Any) -> str:
    text = repr(value).removesuffix(".0") if isinstance(value, float) else re.sub(r"[\0\t\r\n]", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _rows(sheet: Any, failed: Failed) -> Iterator[list[Any]]:
    """Yield the rows from the first, without the empty columns on their left, and with the failed formulas put in."""
    values = sheet.to_python() if sheet.start else []
    top, left = sheet.start or (0, min(min(cells) for cells in failed.values()))
    margin = min([left, *(min(cells) for cells in failed.values())])
    height = max(top + len(values), 1 + max(failed, default=0))
    _require_few_cells(height * (1 + max((max(cells) for cells in failed.values()), default=0)))
    for number in range(height):
        row = [""] * (left - margin) + values[number - top] if top <= number < top + len(values) else []
        for column, text in failed.get(number, {}).items():
            row += [""] * (column - margin + 1 - len(row))
            row[column - margin] = text
        yield row


def _text(rows: Iterator[list[Any]]) -> Text:
    """Return the rows as lines of cells between tabs."""
    blocks = []
    while block := "".join("\t".join(map(_cell, row)) + "\n" for row in islice(rows, HEAD_LINES)):
        blocks.append(block)
    if blank := len(list(takewhile(lambda block: not block.strip(), blocks[:-1]))):
        blocks[: blank + 1] = ["".join(blocks[: blank + 1])]  # The header is looked for in the first few blocks.
    return Text(blocks)


def _sheets(data: bytearray, limit_bytes: int) -> tuple[dict[str, Text], bool]:
    """Return the visible sheets that hold anything, and whether their failed formulas could be looked up."""
    import python_calamine as calamine

    try:
        failed = None
        if data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _require_small(archive, limit_bytes)
                failed = failed_formulas(archive)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {}
        for about in book.sheets_metadata:
            if about.visible == calamine.SheetVisibleEnum.Visible:
                sheet, failed_here = book.get_sheet_by_name(about.name), (failed or {}).get(about.name, {})
                if sheet.start or failed_here:
                    sheets[about.name] = _text(_rows(sheet, failed_here))
        return sheets, failed is not None
    except FileFault:
        raise
    except BaseException as error:  # A panic in Rust is no Exception, and its class cannot be imported.
        if isinstance(error, (calamine.CalamineError, *_DAMAGE)) or type(error).__name__ == "PanicException":
            raise FileFault(
                f"the workbook is damaged or locked ({brief(error)}), or has a stray cell very far from the others. "
                "Save it again, or as CSV."
            ) from None
        raise


def read_document(
    file: Path, limit_bytes: int, title: str, is_header: Callable[[list[str]], bool], notes: list[str]
) -> Text:
    """Return the text of a file, without the code fence that it may have been copied in, or a sheet of a workbook.

    That is the first sheet with a row that `is_header`, or whose name has the pattern `title`, or else the longest.
    """
    data = read_bytes(file, limit_bytes)
    if not is_spreadsheet(file):
        text = decode(data, file)
        if not text.opening.lstrip().startswith("```"):
            return text
        return Text([_FENCE.sub("", block) for block in text.blocks], text.encoding)
    sheets, shows_errors = _sheets(data, limit_bytes)
    if not sheets:
        raise FileFault("every sheet is empty. Check that it is the right file.")

    def rank(name: str) -> tuple[bool, bool, int]:
        has_header, has_title = bool(headers(sheets[name].head, is_header)), bool(re.search(title, name, re.I))
        return has_header, has_title, 0 if has_header or has_title else sheets[name].count

    name = max(sheets, key=rank)
    if others := [other for other in sheets if other != name]:
        notes.append(f"The sheet {brief(name)} was read, and not {brief(others)}. To read another, save it on its own.")
    if not shows_errors and any(_EMPTY_CELL.search(block) for block in sheets[name].blocks):
        notes.append("In this format an error such as #DIV/0! reads as an empty cell. To have it found, save as xlsx.")
    return sheets[name]
