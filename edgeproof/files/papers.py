"""A table of papers: a time, and authors separated by semicolons."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from math import isfinite

from analytic.errors import InvalidInput, brief
from edgeproof.files.tables import COMMENT_MARKS, FileFault, counted, headers, plain, read_columns, tidy_name
from edgeproof.files.text import PathLike, as_path, read_text

MAX_BYTES = 256 * 2**20

# In order of preference, where a table has several.
_TIME = ("year", "publicationyear", "pubyear", "py", "time", "t", "step", "period", "date", "publicationdate")
_AUTHORS = ("authors", "author", "coauthors", "authorids", "authorsid", "authornames", "authorlist", "au")
_PAPER = ("paper", "paperid", "id", "doi")
_ABSENT = {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", "[No author name available]"}


@dataclass(frozen=True)
class Papers:
    """Each paper's time and its distinct authors, numbered from 0, with notes on how the file was read."""

    times: list[float]
    authors: list[list[int]]
    notes: list[str]


def _column(names: list[str] | tuple[str, ...], known: tuple[str, ...]) -> int | None:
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


def _parse(lines: list[str]) -> Papers:
    layouts = headers(lines, lambda names: None not in (_column(names, _TIME), _column(names, _AUTHORS)))
    if not layouts:
        raise FileFault("there is no header that names a time and the authors. Begin with one such as year,authors.")
    layout = layouts[0]
    when, who, paper = (_column(layout.names, known) for known in (_TIME, _AUTHORS, _PAPER))
    assert when is not None
    assert who is not None
    for column in (when, who):
        if [plain(name) for name in layout.names].count(plain(layout.names[column])) > 1:
            raise FileFault(f"two columns are called {brief(layout.names[column])}. Rename one.", layout.start)

    def is_comment(line: str) -> bool:  # A paper may be called "#12".
        return line.startswith(COMMENT_MARKS) and (line[1:2] in " #%" or layout.delimiter not in line)

    unquoted = layout.delimiter == ";" and who == layout.width - 1
    columns, numbers = read_columns(lines, layout, is_comment, last_takes_rest=unquoted)
    number_of: dict[str, int] = {}
    papers = Papers([], [], [])
    as_number, as_year = cache(_number), cache(_year)
    dated, dates, anonymous = "date" in plain(layout.names[when]), 0, 0
    for line, cell, listed in zip(numbers, map(str.strip, columns[when]), columns[who], strict=True):
        if (time := as_number(cell)) is None:
            time, dates = as_year(cell), dates + 1
        elif dated and (year := _year_of_number(time)):
            time, dates = float(year), dates + 1
        if time is None:
            raise FileFault(f"the time is {brief(cell)}. Give a number, or a date with a four-digit year.", line)
        listed = "" if listed.strip() in _ABSENT else tidy_name(listed)
        names = dict.fromkeys(" ".join(name.split()) for name in listed.split(";"))
        papers.times.append(time)
        papers.authors.append([number_of.setdefault(name, len(number_of)) for name in names if name])
        anonymous += not papers.authors[-1]
    if not any(len(authors) > 1 for authors in papers.authors):
        raise FileFault("no paper has two authors. Give a paper a row, with its authors separated by ';'.")
    if dates:
        papers.notes.append(f"{counted(dates, 'date')} counted by year.")
    if anonymous:
        papers.notes.append(f"{counted(anonymous, 'paper')} without authors.")
    if paper is not None:
        seen = Counter(filter(None, map(str.strip, columns[paper])))
        if repeats := seen.total() - len(seen):
            name = brief(layout.names[paper])
            papers.notes.append(
                f"{counted(repeats, 'row')} with the {name} of an earlier row, each counted as a paper."
            )
    if variants := len(number_of) - len({name.casefold() for name in number_of}):
        papers.notes.append(
            f"{counted(variants, 'name')} differing from another only in case, counted as other people."
        )
    return papers


def read_papers(path: PathLike) -> Papers:
    """Read a table of papers, or raise InvalidInput with the line at fault."""
    try:
        return _parse(read_text(path, MAX_BYTES).split("\n"))
    except FileFault as fault:
        raise InvalidInput(f"{as_path(path)}: {fault}") from None
