"""Finding the delimiter, header and first row of an edge list."""

import re
from collections import Counter
from collections.abc import Sequence

from analytic.errors import brief
from edgeproof.files.tables import (
    COMMENT_MARKS,
    DELIMITERS,
    SPACES,
    FileFault,
    Layout,
    find_header,
    head,
    plain,
    split,
)
from edgeproof.files.weights import ABSENT, NAMES, is_number

_NOUN = "(?:node|vertex)?(?:id|name)?"
_ENDS = [
    (re.compile(f"{_NOUN}(?:{first}){_NOUN}"), re.compile(f"{_NOUN}(?:{second}){_NOUN}"))
    for first, second in (
        ("source|src|from", "target|dst|dest|destination|tgt|trg|to"),
        ("sender|origin|ego", "receiver|recipient|destination|dest|alter"),
    )
]
# These could also be the names of vertices, so they are trusted only in a row that is already known to be the header.
_SHORT_ENDS = (("u", "v"), ("i", "j"), ("tail", "head"))


def _usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    keys = [plain(name) for name in names]
    for patterns in _ENDS:
        sources, targets = ([i for i, key in enumerate(keys) if pattern.fullmatch(key)] for pattern in patterns)
        if sources and targets:
            return min(sources, key=lambda i: len(keys[i])), min(targets, key=lambda i: len(keys[i]))
    return None


def _twin_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Find names such as node1 and node2, or u and v."""
    place = {key: i for i, key in reversed(list(enumerate(map(plain, names))))}
    twins = [(key, key[:-1] + {"1": "2", "a": "b"}[key[-1]]) for key in place if len(key) > 2 and key[-1] in "1a"]
    return next(((place[a], place[b]) for a, b in (*_SHORT_ENDS, *twins) if a in place and b in place), None)


def end_columns(layout: Layout, notes: list[str]) -> tuple[int, int]:
    """Return the columns of an edge's two ends."""
    names = layout.names
    if not names or (found := _usual_ends(names)):
        return found if names and found else (0, 1)
    free = [i for i, name in enumerate(names) if name and plain(name) not in NAMES]
    if len(free) < 2:
        raise FileFault("the header has no two columns for an edge's ends. Call them source and target.", layout.start)
    source, target = _twin_ends(names) or free[:2]
    notes.append(
        f"Line {layout.start} is the header, with the ends in {brief(names[source])} and {brief(names[target])}."
    )
    return source, target


def _delimiter(sample: Sequence[str]) -> str:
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

    best = max(DELIMITERS, key=agreement)
    if not agreement(best)[1]:
        raise FileFault("no line has two columns. List an edge a line, as source,target or source,target,weight.")
    return best


def _is_header(row: list[str], body: list[list[str]]) -> bool:
    """Say whether `row` names the columns of `body`, although it has none of the usual names."""
    if any(map(is_number, row[:2])) or not body:
        return False
    if any(plain(cell) in NAMES for cell in row[2:]):
        return True
    vertices = {cell for other in body for cell in other[:2]}
    if vertices & set(row[:2]):
        return False
    for column, cell in enumerate(row):
        below = [other[column] for other in body if len(other) > column]
        if below and cell.lower() not in ABSENT and not is_number(cell) and 2 * sum(map(is_number, below)) > len(below):
            return True
    stem = plain(row[0])[:-1]
    return _twin_ends(row) == (0, 1) and len(stem) > 1 and not any(plain(name).startswith(stem) for name in vertices)


def _commented_names(comment: str, delimiter: str, width: int) -> tuple[str, ...]:
    """Return the names in a comment such as "# u v weight"."""
    names = split(comment.lstrip("#%/ "), delimiter)
    named = _twin_ends(names) or any(plain(name) in NAMES for name in names[2:])
    return tuple(names) if len(names) == width and named else ()


def find_layout(lines: Sequence[str], notes: list[str]) -> Layout:
    """Return the layout of an edge list, with a note for each line that was passed over."""
    top = head(lines)
    rows = [(i, line) for i, line in top if not line.startswith(COMMENT_MARKS)]
    rows = rows or [(i, line) for i, line in top if re.match(r"[#%]\w", line)]  # Names may be hashtags.
    if not rows:
        raise FileFault("it holds no edges. Check that it is the right file.")

    def is_header(names: list[str]) -> bool:
        return _usual_ends(names) is not None and not any(map(is_number, names))

    if layout := _named_layout(find_header(lines, is_header), lines, rows):
        if (above := sum(i < layout.start - 1 for i, _ in rows)) > 0:
            notes.append(f"Line {layout.start} is the header, and {above} above it were taken for a title.")
        return layout

    delimiter = _delimiter([line for _, line in rows])
    cells = [split(re.sub(r"\s#\s.*", "", line), delimiter) for _, line in rows]
    width = Counter(len(row) for row in reversed(cells) if len(row) > 1).most_common(1)
    numeric = all(len(row) > 1 and is_number(row[0]) and is_number(row[1]) for row in cells[len(cells) // 2 :])

    def is_title(row: list[str]) -> bool:
        return len(row) < 2 or (numeric and len(row) != width[0][0] and not any(map(is_number, row[:2])))

    first = next((k for k, row in enumerate(cells) if width and not is_title(row)), None)
    if first is None:
        raise FileFault("no line has two columns. List an edge a line, as source,target or source,target,weight.")
    if first:
        notes.append(f"Taken for a title: line {rows[0][0] + 1} to line {rows[first - 1][0] + 1}.")
    index, row = rows[first][0], cells[first]
    if _is_header(row, cells[first + 1 :]):
        return Layout(index + 1, delimiter, len(row), tuple(row))
    size = max(map(len, cells[first:])) if width[0][0] == 2 else width[0][0]
    if index and (names := _commented_names(lines[index - 1], delimiter, size)) and lines[index - 1][0] in "#%":
        return Layout(index, delimiter, size, names)
    if not any(map(is_number, row)):
        notes.append(f"There is no header: line {index + 1} was read as an edge.")
    return Layout(rows[first - 1][0] + 1 if first else 0, delimiter, size)


def _named_layout(layout: Layout | None, lines: Sequence[str], rows: list[tuple[int, str]]) -> Layout | None:
    """Return the layout that a usual header gives, or None if that header is only prose."""
    if layout is None:
        return None
    body = [line for i, line in rows if i >= layout.start]
    if not body:
        return layout
    commented = lines[layout.start - 1].lstrip().startswith(COMMENT_MARKS)
    fits = 2 * sum(len(split(line, layout.delimiter)) == layout.width for line in body) > len(body)
    if not commented and (fits or layout.delimiter != SPACES):
        return layout
    # A commented header need not use the delimiter of the rows, nor name all their columns.
    delimiter = layout.delimiter if fits and layout.delimiter != "\t" else _delimiter(body)
    width = Counter(len(split(line, delimiter)) for line in body).most_common(1)[0][0]
    if _usual_ends(layout.names) != (0, 1) and (width != layout.width or layout.delimiter == SPACES != delimiter):
        return None
    if commented and width > layout.width:
        return Layout(layout.start, delimiter, width, layout.names + ("",) * (width - layout.width))
    if commented and width < layout.width and not any(plain(name) in NAMES for name in layout.names):
        return None
    return Layout(layout.start, delimiter if commented else layout.delimiter, layout.width, layout.names)
