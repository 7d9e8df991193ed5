"""Edges as a file lists them, and what the readers share."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from analytic.errors import brief
from analytic.tables.columns import WEIGHT_NAMES
from edgeproof.files.columns import Column
from edgeproof.files.tables import HEAD_LINES, counted
from edgeproof.files.text import FileFault
from edgeproof.files.vertex_names import plain_integers
from edgeproof.files.weights import Choice, Offer, choose_weight, parse_weights

FORMAT = 1  # The version of the files that we write.
MAX_VERTICES = 50_000_000
MAX_NAMED_VERTICES = 5_000_000  # Where a bare count in the file makes a label for each.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True, eq=False)
class Listing:
    """What a reader found. `directed` is None if the file does not say; `parallel` means that it is a multigraph.

    `two_way` has the rows that a file which can also hold arcs declares to be edges. `ours` says that we wrote it.
    """

    ends: np.ndarray
    weights: np.ndarray
    vertices: int
    labels: Sequence[Hashable] | None = None
    directed: bool | None = None
    parallel: bool = False
    notes: list[str] = field(default_factory=list)
    two_way: Sequence[int] = ()
    ours: bool = False


def require_format(version: object) -> None:
    """Refuse a file of ours whose version this release does not know."""
    if str(version).strip().removesuffix(".0") != str(FORMAT):
        raise FileFault(
            f"it has edgeproof format {brief(version)}, and this release reads {FORMAT}. Upgrade edgeproof."
        )


def whole(text: str, what: str, line: int | None, limit: int = MAX_VERTICES) -> int:
    """Return a count that a file declares, checked before anything of that size is made."""
    if not text.isdecimal():
        raise FileFault(f"the number of {what} is {brief(text)}. Write a whole number.", line)
    if len(text) > 20 or int(text) > limit:
        raise FileFault(f"it declares {text[:30]} {what}, and the limit is {limit:,}. Give a smaller network.", line)
    return int(text)


def numbered(cells: Column, lines: Sequence[int], first: int, count: int) -> np.ndarray:
    """Return vertices that the file numbers from `first`, numbered from 0."""

    def number(cell: str) -> float:
        try:
            return float(cell)
        except ValueError:
            return np.nan

    integers = plain_integers(cells)
    values = (np.fromiter(map(number, cells), float, len(cells)) if integers is None else integers) - first
    if len(faults := np.flatnonzero(~((values >= 0) & (values < count) & (values == np.floor(values))))):
        raise FileFault(
            f"the vertex {brief(cells[faults[0]])} is not a whole number from {first} to {first + count - 1}. "
            "Correct it, or the number of vertices.",
            lines[faults[0]],
        )
    return values.astype(np.int32)


def distinct(labels: Sequence[str], ids: Iterable[str]) -> Sequence[Hashable]:
    """Return a different label for each vertex: the one given, with its id if it has a namesake, or else its id."""
    ids = list(ids)
    names = [label or name for label, name in zip(labels, ids, strict=True)]
    uses = Counter(names)
    names = [label if uses[label] == 1 else f"{label} ({name})" for label, name in zip(names, ids, strict=True)]
    names = names if len(set(names)) == len(names) else ids
    return list(map(int, names)) if all(map(INTEGER.fullmatch, names)) else names


def stored_labels(labels: object, vertices: int) -> list[Hashable]:
    """Check the labels that a file of ours holds."""
    named = isinstance(labels, list) and all(isinstance(label, int | str) for label in labels)
    if not (isinstance(labels, list) and named and len(labels) == len(set(labels)) == vertices):
        raise FileFault("its labels do not give each vertex a name of its own. Write the file again.")
    return labels


def from_json(text: str) -> object:
    """Return the value of JSON text, or None if it is not JSON. JSON keeps the labels 7 and "7" apart."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


class Records:
    """Collects the vertices and edges of a format in which each has an id and attributes."""

    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self.ends: list[str] = []
        self.lines: list[int] = []
        self.attributes: dict[str, dict[int, str]] = {}  # name: {edge: value}
        self.defaults: dict[str, str] = {}
        self.flags: set[str] = set()  # The attributes that are declared to be true or false.
        self.notes: list[str] = []
        self.two_way: list[int] = []

    def add_vertex(self, name: str | None, label: str, line: int | None) -> None:
        if name is None or name in self.labels:
            problem = "a vertex has no id" if name is None else f"a second vertex has the id {brief(name)}"
            raise FileFault(f"{problem}. Give each its own.", line)
        self.labels[name] = label

    def add_edge(self, source: str | None, target: str | None, line: int) -> None:
        if source is None or target is None:
            raise FileFault("an edge has no source or no target. Give it both.", line)
        self.ends += (source, target)
        self.lines.append(line)

    def set_attribute(self, name: str, value: str) -> None:
        """Give the latest edge an attribute."""
        values, edge = self.attributes.setdefault(name, {}), len(self.lines) - 1
        values[edge] = value if values.get(edge, value) == value else "(several values)"

    def weights(self, weight: Choice, usual: Sequence[str] = WEIGHT_NAMES) -> np.ndarray:
        """Return the weights of the edges, from the attribute that is asked for or else the likeliest."""
        offers = {-place: self._offer(name) for place, name in enumerate(self.attributes | self.defaults, 1)}
        if not self.lines or (key := choose_weight(offers, weight, self.notes, usual)) is None:
            return np.ones(len(self.lines))
        name = offers[key].name
        values, default = self.attributes.get(name, {}), self.defaults.get(name, "")
        if default and (unset := len(self.lines) - len(values)):
            self.notes.append(f"{counted(unset, 'edge')} without a weight took the default, {default.strip()}.")
        return parse_weights([values.get(i, default) for i in range(len(self.lines))], self.lines, self.notes)

    def _offer(self, name: str) -> Offer:
        values = self.attributes.get(name, {})
        cells = list(islice(values.values(), 0, None, 1 + len(values) // HEAD_LINES))
        if name in self.defaults and len(values) < len(self.lines):
            cells.insert(0, self.defaults[name])
        return Offer(name, cells, name in self.flags)

    def listing(
        self, weight: Choice, directed: bool | None, parallel: bool, usual: Sequence[str] = WEIGHT_NAMES
    ) -> Listing:
        number = {name: i for i, name in enumerate(self.labels)}
        ends = np.array([number.setdefault(name, len(number)) for name in self.ends], np.int64).reshape(-1, 2)
        if len(number) > len(self.labels):
            line = self.lines[int(np.argmax(ends.max(axis=1) >= len(self.labels)))]
            added = counted(len(number) - len(self.labels), "id")
            self.notes.append(f"{added} that no vertex declares (first on line {line}) became vertices.")
        labels = distinct([self.labels.get(name, "") for name in number], number)
        return Listing(
            ends,
            self.weights(weight, usual),
            len(number),
            labels,
            directed,
            parallel,
            self.notes,
            () if directed is False else self.two_way,
        )
