"""The papers in a table or an export, each with its time and its authors."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from math import isfinite

from analytic.errors import brief
from analytic.tables.columns import plain
from edgeproof.coauthors.exports import export_reader
from edgeproof.coauthors.names import people, splitter
from edgeproof.coauthors.records import Record
from edgeproof.files.cells import require_readable
from edgeproof.files.columns import Surplus, read_columns
from edgeproof.files.spreadsheets import read_document
from edgeproof.files.tables import Layout, counted, headers
from edgeproof.files.text import FileFault, PathLike, Text, reading

MAX_BYTES = 256 * 2**20

# In order of preference, where a table has several.
_TIME = ("year", "publicationyear", "pubyear", "py", "time", "t", "step", "period", "date", "publicationdate")
_NAMES = (
    *("authors", "author", "coauthors", "authornames", "authorlist", "au", "authorshipsauthordisplayname"),
    *("authorshipsrawauthorname", "authorfullnames", "af"),
)
_IDS = ("authorshipsauthorid", "authorsid", "authorids", "authorsids", "authorid")
_PAPER = ("paper", "paperid", "ut", "pmid", "doi", "id")


@dataclass(frozen=True)
class Papers:
    """Each paper's time and its distinct authors, numbered from 0, with notes on how the file was read."""

    times: list[float]
    authors: list[list[int]]
    notes: list[str]


def _column(names: Sequence[str], known: tuple[str, ...]) -> int | None:
    keys = [plain(name) for name in names]
    return next((keys.index(key) for key in known if key in keys), None)


def _number(cell: str) -> float | None:
    if re.fullmatch(r"[12][,' \u00a0\u202f]\d{3}([.,]0+)?", cell):  # A spreadsheet has grouped a year's digits.
        cell = cell[0] + cell[2:]
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if isfinite(value) else None


def _year(cell: str) -> float | None:
    """Return the year of a date, whatever the order of its day and month."""
    years = re.findall(r"(?<!\d)[12]\d{3}(?!\d)", re.sub(r"\d\d?:\d\d.*?(?= |$)( [+-]\d{4})?", "", cell))
    return float(years[0]) if len(years) == 1 else None


def _year_of_number(date: float) -> int | None:
    """Return the year of a date saved as a spreadsheet's count of days, as 20010304 or as Unix time."""
    if 10_000 <= date < 80_000:
        return (datetime(1899, 12, 30) + timedelta(days=date)).year
    if 15_000_000 <= date < 22_000_000:
        return int(date // 10_000)
    return (datetime(1970, 1, 1) + timedelta(seconds=date)).year if 1e8 <= date < 4e9 else None


def _is_header(names: Sequence[str]) -> bool:
    return None not in (_column(names, _TIME), _column(names, _NAMES + _IDS))


def _table(text: Text, layout: Layout, notes: list[str]) -> Iterator[Record]:
    when, who, which, paper = (_column(layout.names, known) for known in (_TIME, _NAMES, _IDS, _PAPER))
    assert when is not None
    authors = [column for column in (who, which) if column is not None]
    for column in (when, *authors):
        if [plain(name) for name in layout.names].count(plain(layout.names[column])) > 1:
            raise FileFault(f"two columns are called {brief(layout.names[column])}. Rename one.", layout.start)

    def is_comment(line: str) -> bool:  # A paper may be called "#12".
        return line[1:2] in " #%" or layout.delimiter not in line

    # Scopus has rows with more cells than its header. A time in its place shows that the cells before it are too.
    surplus: Surplus = "drop" if max(authors) < when < layout.width - 1 else "refuse"
    if layout.delimiter == ";" and authors == [layout.width - 1]:
        surplus = "join"
    if layout.delimiter == "\t" and layout.names[0] == "PT":  # Web of Science leaves a title's quotation marks bare.
        layout = replace(layout, quoted=False)
    columns, numbers = read_columns(text, layout, is_comment, surplus)
    names, ids, keys = ([""] * len(numbers) if column is None else columns[column] for column in (who, which, paper))
    if not layout.quoted:
        names = [cell.strip('"') for cell in names]
    if layout.names[0] in ("PT", "Publication Type"):  # Web of Science has its older records in capitals.
        names = [cell.upper() for cell in names]
    split = splitter(names, notes if which is None else [])
    as_number, as_year = cache(_number), cache(_year)
    dated, dates = "date" in plain(layout.names[when]), 0
    for line, cell, listed, known, key in zip(numbers, columns[when], names, ids, keys, strict=True):
        for used in (cell, listed, known):
            require_readable(used, line)
        cell = cell.strip(' "')
        if (time := as_number(cell)) is None:
            if (time := as_year(cell)) is None and re.search(r"\d", cell):
                raise FileFault(f"the time is {brief(cell)}. Give a number, or a date with a four-digit year.", line)
            if time is not None:
                dates += 1
        elif dated and (year := _year_of_number(time)):
            time, dates = float(year), dates + 1
        if time and time > 9999 and not (listed + known).strip() and re.search("year|py", layout.names[when].lower()):
            time = None  # A spreadsheet's row of totals.
        yield Record(f"line {line}", time, split(listed), re.split(r"[;|]|, ", known.strip().removesuffix(";")), key)
    if dates:
        notes.append(f"{counted(dates, 'date')} counted by year.")


def _papers(records: Iterable[Record], notes: list[str]) -> Papers:
    papers, number_of, undated = Papers([], [], notes), dict[str, int](), []
    keys: Counter[str] = Counter()
    for record in records:
        if record.time is None:
            undated.append(record.place)
            continue
        papers.times.append(record.time)
        papers.authors.append([number_of.setdefault(one, len(number_of)) for one in people(record.names, record.ids)])
        keys[record.key.strip()] += 1
    if undated and not papers.times:
        raise FileFault("no paper has a time. Export them with their years.")
    if not any(len(authors) > 1 for authors in papers.authors):
        raise FileFault("no paper has two authors. Give a paper a row, with its authors separated by ';'.")
    if undated:
        notes.append(f"{counted(len(undated), 'undated record')} skipped, the first at {undated[0]}.")
    if anonymous := papers.authors.count([]):
        notes.append(f"{counted(anonymous, 'paper')} without authors.")
    if repeats := sum(count - 1 for key, count in keys.items() if key):
        notes.append(f"{counted(repeats, 'record')} with the id of an earlier one, each counted as a paper.")
    if len(names := [name for name in number_of if not name.startswith("#")]) < len(number_of):
        rest = f", and {len(names):,} who have none by their names" if names else ""
        notes.append(f"Authors were told apart by their ids{rest}.")
    if variants := len(names) - len(set(map(str.casefold, names))):
        notes.append(f"{counted(variants, 'name')} differing from another only in case, counted as other people.")
    return papers


def read_papers(path: PathLike) -> Papers:
    """Read a table of papers or an export, or raise InvalidInput with the line at fault."""
    with reading(path) as file:
        notes: list[str] = []
        text = read_document(file, MAX_BYTES, "paper|publication|record", _is_header, notes)
        text.require_room(12)
        layouts, export = headers(text.head, _is_header), export_reader(text)
        if export:
            return _papers(export(text, notes), notes)
        if not layouts:
            raise FileFault(
                "there is no header that names a time and the authors. Begin with one such as year,authors, or give "
                "an export: BibTeX, RIS, PubMed, Web of Science, Scopus or OpenAlex."
            )
        return _papers(_table(text, layouts[0], notes), notes)
