"""Finding the delimiter, header and first row of an edge list."""

import re
from collections import Counter
from collections.abc import Sequence

from analytic.errors import brief
from analytic.tables.columns import LIKELY_WEIGHTS, WEIGHT_NAMES, end_columns, plain, twin_ends, usual_ends
from edgeproof.files.cells import ABSENT, is_number
from edgeproof.files.column_roles import FirstColumn, first_column
from edgeproof.files.columns import Column
from edgeproof.files.tables import (
    COMMENT_MARKS,
    DELIMITERS,
    SPACES,
    Layout,
    counted,
    head,
    headers,
    opens_as_comment,
    split,
)
from edgeproof.files.text import FileFault
from edgeproof.files.weights import Choice

_ROWS_COMPARED = 20_000

Rows = list[tuple[int, str]]


def find_ends(layout: Layout, columns: Sequence[Column], weight: Choice, notes: list[str]) -> tuple[int, int]:
    """Return the columns of an edge's two ends: those that the header names, or else the first two that fit."""
    names = layout.names
    if not (ends := end_columns(names) if names else (0, 1)):
        raise FileFault("the header has no two columns for an edge's ends. Call them source and target.", layout.start)
    if ends == (0, 1) and _could_be_contacts(layout, weight):
        ends = _ends_by_values(columns, notes)
    if names and not usual_ends(names):
        source, target = (brief(names[end]) for end in ends)
        notes.append(f"Line {layout.start} is the header, with the ends in {source} and {target}.")
    return ends


def _could_be_contacts(layout: Layout, weight: Choice) -> bool:
    """Say whether nothing in the header, nor the choice of a weight, rules out the ends being columns 2 and 3."""
    if layout.width < 3 or usual_ends(layout.names) or twin_ends(layout.names):
        return False
    third = layout.names[2] if layout.names else ""
    return plain(third) not in LIKELY_WEIGHTS and str(weight).strip().casefold() not in ("3", third.casefold())


def _ends_by_values(columns: Sequence[Column], notes: list[str]) -> tuple[int, int]:
    kind = first_column(*(column.sample(_ROWS_COMPARED) for column in columns[:3]))
    if kind is FirstColumn.TIME:
        notes.append(
            "Column 1 was read as a time or an id, and columns 2 and 3 as the ends. If the ends are columns 1 and 2, "
            "call them source and target in a header."
        )
        return 1, 2
    if kind is FirstColumn.DOUBTFUL:
        notes.append(
            "Columns 1 and 2 were read as the ends, but column 1 may be a time or an id, with the ends in columns 2 "
            "and 3. If so, call those source and target in a header."
        )
    return 0, 1


def find_delimiter(sample: Sequence[str]) -> str:
    """Return the delimiter that splits the most lines into the same number of cells."""
    body = sample[len(sample) // 2 :]
    # Numbers with mixed spaces and tabs between them, or a decimal comma as the only comma.
    spaced = re.compile(r"[\d.]+\s+[\d.]+(\s+[\d.,eE+-]+)*|[^\s,;]+ +[^\s,;]+ +\d+(,\d+)?")
    if any(" " in line for line in body) and all(spaced.fullmatch(line.strip()) for line in body):
        return SPACES

    def agreement(delimiter: str) -> tuple[bool, int]:
        widths = Counter(len(split(line, delimiter)) for line in sample)
        split_lines = [count for width, count in widths.items() if width > 1]
        # Names hold spaces far more often than they hold another delimiter.
        return delimiter != SPACES and 2 * sum(split_lines) > len(sample), sum(split_lines)

    return max(DELIMITERS, key=agreement)


def _is_header(row: list[str], body: list[list[str]], on_top: bool) -> bool:
    """Say whether `row` names the columns of `body`, although it has none of the usual names."""
    if any(map(is_number, row[:2])):
        return False
    if any(plain(cell) in LIKELY_WEIGHTS for cell in row[2:]) or (on_top and not row[0] and not is_number(row[-1])):
        return True
    vertices = {cell for other in body for cell in other[:2]}
    if not body or vertices & set(row[:2]):
        return False
    for column, cell in enumerate(row if on_top else row[:2]):
        below = [other[column] for other in body if len(other) > column]
        if below and cell.lower() not in ABSENT and not is_number(cell) and 2 * sum(map(is_number, below)) > len(below):
            return True
    stem = plain(row[0])[:-1]
    return twin_ends(row) == (0, 1) and len(stem) > 1 and not any(plain(name).startswith(stem) for name in vertices)


def _checked(header: Layout, lines: Sequence[str], rows: Rows) -> Layout | None:
    """Return the layout that a row of usual names gives, or None if that row is only prose, or an edge."""
    above = [len(split(line, header.delimiter)) for i, line in rows if i < header.start - 1]
    body = [line for i, line in rows if i >= header.start]
    if above.count(header.width) > 2:
        return None
    commented = lines[header.start - 1].lstrip().startswith(COMMENT_MARKS)
    widths = [len(split(line, header.delimiter)) for line in body]
    if not body or (not commented and header.delimiter != SPACES and max(widths) > 1):
        return header
    # Such a header need not use the delimiter of the rows, nor name all their columns.
    delimiter = find_delimiter(body)
    width = Counter(len(split(line, delimiter)) for line in body).most_common(1)[0][0]
    if width < 2:
        return None if commented else header
    if width != header.width and header.delimiter == SPACES and usual_ends(header.names) != (0, 1):
        return None
    if commented and width < header.width and not any(plain(name) in LIKELY_WEIGHTS for name in header.names):
        return None
    names = header.names + ("",) * (width - header.width if commented else 0)
    return Layout(header.start, delimiter, len(names), names)


def _unusual_layout(lines: Sequence[str], rows: Rows, notes: list[str]) -> Layout:
    """Return the layout of a table whose header, if it has one, is known only by how it differs from the rest."""
    delimiter = find_delimiter([line for _, line in rows])
    cells = [split(re.split(r"\s#\s", line)[0], delimiter) for _, line in rows]
    if not (widths := Counter(len(row) for row in reversed(cells) if len(row) > 1)):
        raise FileFault("no line has two columns. List an edge a line, as source,target or source,target,weight.")
    size = widths.most_common(1)[0][0]
    numeric = all(len(row) > 1 and is_number(row[0]) and is_number(row[1]) for row in cells[len(cells) // 2 :])

    def is_title(row: list[str]) -> bool:
        return len(row) < 2 or (numeric and len(row) != size and not any(map(is_number, row[:2])))

    first = next((k for k, row in enumerate(cells[:-1]) if not is_title(row)), len(cells) - 1)
    for k in reversed(range(first, min(first + 4, len(cells)))):
        # A later row is the header only if nothing above it is shaped like an edge.
        clear = not any(len(row) == size and (size == 2 or any(map(is_number, row))) for row in cells[first:k])
        if clear and len(cells[k]) >= size and _is_header(cells[k], cells[k + 1 :], k == first):
            return Layout(rows[k][0] + 1, delimiter, len(cells[k]), tuple(cells[k]))
    index = rows[first][0]
    if size == 2:  # Some rows may have a weight, and the others then lack theirs.
        size = max(2, *map(len, cells[first:]))
    comment = lines[index - 1] if index and lines[index - 1].startswith(COMMENT_MARKS) else ""
    names = split(comment.lstrip("#%/ "), delimiter)
    if len(names) == size and (twin_ends(names) or any(plain(name) in WEIGHT_NAMES for name in names[2:])):
        return Layout(index, delimiter, size, tuple(names))
    if not any(map(is_number, cells[first])):
        notes.append(f"There is no header: line {index + 1} was read as an edge.")
    return Layout(rows[first - 1][0] + 1 if first else 0, delimiter, size)


def find_layout(lines: Sequence[str], notes: list[str]) -> Layout:
    """Return the layout of an edge list, with a note on any lines that were passed over."""
    top = head(lines)
    rows = [(i, line) for i, line in top if not opens_as_comment(line)]
    rows = rows or [(i, line) for i, line in top if re.match(r"[#%]\w", line)]  # Names may be hashtags.
    if not rows:
        raise FileFault("it holds no edges. Check that it is the right file.")
    usual = headers(lines, lambda names: usual_ends(names) is not None and not any(map(is_number, names)))
    layout = next(filter(None, (_checked(header, lines, rows) for header in usual)), None)
    layout = layout or _unusual_layout(lines, rows, notes)
    table_start = layout.start - 1 if layout.names else layout.start
    if title := [i for i, line in rows if i < table_start and not line.startswith("sep=")]:
        notes.append(f"{counted(len(title), 'line')} above the table taken for a title, from line {title[0] + 1}.")
    return layout
