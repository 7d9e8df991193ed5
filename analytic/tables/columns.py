"""What the names of an edge table's columns mean, in a file or in a data frame."""

import re
from collections.abc import Sequence

WEIGHT_NAMES = ("weight", "weights", "edgeweight", "w")
LIKELY_WEIGHTS = {*WEIGHT_NAMES, "value", "count", "counts", "frequency", "freq", "strength"}

# These match a name whose words are in lower case, with a space between them.
_TIME = re.compile(r"(.* )?(time|timestamp|datetime|unixts|unixtime|epoch|date|year)|t|ts|day|month|when|\w+ed (at|on)")
_ID_OR_CLASS = re.compile(
    r"(.* )?(id|ids|idx|index|key|label|name|type|kind|layer|start|end|suid|uid|uuid|guid|rowid|code)|"
    r"edgeid|eid|book|season|episode|step|period|week|hour|wave|row|unnamed.*"
)
_FLAG = re.compile(r"(is|has) .*|(.* )?flag|directed|selected|visible|hidden|active|enabled|mutual|reciprocal")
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


def plain(name: str) -> str:
    """Return a column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def is_no_weight(name: str) -> bool:
    """Say whether a column of numbers holds, by its name, times, ids, classes or flags."""
    is_internal = name == "#" or name.startswith("_")
    return is_internal or any(pattern.fullmatch(_words(name)) for pattern in (_TIME, _ID_OR_CLASS, _FLAG))


def span_unix_times(least: float, largest: float) -> bool:
    """Say whether a column's range fits Unix times from 1980 to 2040, in seconds or in a decimal part of them."""
    return any(3.2e8 * unit < least and largest < 2.2e9 * unit for unit in (1, 1e3, 1e6, 1e9))


def _words(name: str) -> str:
    """Return "edge id" for edgeID, EdgeId and edge_id."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).casefold().strip()


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Find names such as source and target."""
    keys = [plain(name) for name in names]
    for patterns in _ENDS:
        sources, targets = ([i for i, key in enumerate(keys) if pattern.fullmatch(key)] for pattern in patterns)
        if sources and targets:
            return min(sources, key=lambda i: len(keys[i])), min(targets, key=lambda i: len(keys[i]))
    return None


def twin_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Find names such as node1 and node2, or u and v."""
    place = {key: i for i, key in reversed(list(enumerate(map(plain, names))))}
    twins = [(key, key[:-1] + {"1": "2", "a": "b"}[key[-1]]) for key in place if len(key) > 2 and key[-1] in "1a"]
    return next(((place[a], place[b]) for a, b in (*_SHORT_ENDS, *twins) if a in place and b in place), None)


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of an edge's two ends: those so named, or else the first two that can be vertices."""
    free = [i for i, name in enumerate(names) if name and plain(name) not in LIKELY_WEIGHTS]
    while len(free) > 2 and _TIME.fullmatch(_words(names[free[0]])):  # A log of contacts opens with their times.
        free.pop(0)
    return usual_ends(names) or twin_ends(names) or ((free[0], free[1]) if len(free) > 1 else None)
