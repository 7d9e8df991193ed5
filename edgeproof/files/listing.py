"""Edges as a file lists them, and the one set of rules that makes a network of them."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from analytic.errors import brief
from edgeproof.files.tables import HEAD_LINES, FileFault, counted
from edgeproof.files.weights import NAMES, Choice, choose_weight, parse_weights
from simulate.network import Network

FORMAT = 1  # The version of the files that we write.
MAX_VERTICES = 50_000_000
MAX_NAMED_VERTICES = 5_000_000  # Where a bare count in the file makes a label for each.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True, eq=False)
class Listing:
    """What a reader found. `directed` is None if the file does not say; `parallel` means that it is a multigraph."""

    ends: np.ndarray
    weights: np.ndarray
    vertices: int
    labels: Sequence[Hashable] | None = None
    directed: bool | None = None
    parallel: bool = False
    notes: list[str] = field(default_factory=list)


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


def numbered(cells: Sequence[str], lines: Sequence[int], first: int, count: int) -> np.ndarray:
    """Return vertices that the file numbers from `first`, numbered from 0."""

    def number(cell: str) -> float:
        try:
            return float(cell)
        except ValueError:
            return np.nan

    values = np.fromiter(map(number, cells), float, len(cells)) - first
    if len(faults := np.flatnonzero(~((values >= 0) & (values < count) & (values == np.floor(values))))):
        raise FileFault(
            f"the vertex {brief(cells[faults[0]])} is not a whole number from {first} to {first + count - 1}. "
            "Correct it, or the number of vertices.",
            lines[faults[0]],
        )
    return values.astype(np.int64)


def distinct(labels: Sequence[str], ids: Iterable[str]) -> Sequence[Hashable]:
    """Return a different label for each vertex: its own, with its id if it has a namesake, or else its id."""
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
        self.notes: list[str] = []

    def add_vertex(self, name: str | None, label: str, line: int) -> None:
        if name is None or name in self.labels:
            problem = "a vertex has no id" if name is None else f"a second vertex has the id {brief(name)}"
            raise FileFault(f"{problem}. Give each its own.", line)
        self.labels[name] = label

    def add_edge(self, source: str | None, target: str | None, line: int) -> None:
        if source is None or target is None:
            raise FileFault("an edge has no source or no target. Give it both.", line)
        self.ends += (source, target)
        self.lines.append(line)

    def set(self, name: str, value: str) -> None:
        """Give the latest edge an attribute."""
        values, edge = self.attributes.setdefault(name, {}), len(self.lines) - 1
        values[edge] = value if values.get(edge, value) == value else "(several values)"

    def weights(self, weight: Choice, usual: Sequence[str] = NAMES) -> np.ndarray:
        names = list(self.attributes | self.defaults)
        samples = {name: list(islice(values.values(), HEAD_LINES)) for name, values in self.attributes.items()}
        columns = {~i: (name, samples.get(name) or [self.defaults[name]]) for i, name in enumerate(names)}
        if not self.lines or (key := choose_weight(dict(columns), weight, self.notes, usual)) is None:
            return np.ones(len(self.lines))
        values, default = self.attributes.get(names[~key], {}), self.defaults.get(names[~key], "")
        if default and (unset := len(self.lines) - len(values)):
            self.notes.append(f"{counted(unset, 'edge')} without a weight took the default, {default.strip()}.")
        return parse_weights([values.get(i, default) for i in range(len(self.lines))], self.lines, self.notes)

    def listing(self, weight: Choice, directed: bool | None, parallel: bool, usual: Sequence[str] = NAMES) -> Listing:
        number = {name: i for i, name in enumerate(self.labels)}
        ends = np.array([number.setdefault(name, len(number)) for name in self.ends], np.int64).reshape(-1, 2)
        if len(number) > len(self.labels):
            line = self.lines[int(np.argmax(ends.max(axis=1) >= len(self.labels)))]
            added = counted(len(number) - len(self.labels), "id")
            self.notes.append(f"{added} that no vertex declares (first on line {line}) became vertices.")
        labels = distinct([self.labels.get(name, "") for name in number], number)
        return Listing(ends, self.weights(weight, usual), len(number), labels, directed, parallel, self.notes)


def _is_mirrored(ends: np.ndarray, weights: np.ndarray, vertices: int) -> bool:
    """Say whether every edge but the loops is listed in both directions, with the same weight."""
    up, down = ends[:, 0] < ends[:, 1], ends[:, 0] > ends[:, 1]
    if not up.any() or up.sum() != down.sum():
        return False
    there, back = ends[up] @ (vertices, 1), ends[down] @ (1, vertices)
    one, other = np.lexsort((weights[up], there)), np.lexsort((weights[down], back))
    return np.array_equal(there[one], back[other]) and np.allclose(weights[up][one], weights[down][other], 1e-12, 0)


def _pairs(ends: np.ndarray, vertices: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the first row of each distinct pair, and the pair of each row."""
    keys = np.minimum(*ends.T) * vertices + np.maximum(*ends.T)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    return first, pair


def to_network(listing: Listing, parallel: bool | None) -> tuple[Network, list[str]]:
    """Return the undirected network, and a sentence for each way in which it differs from the listing."""
    ends, weights, vertices, notes = listing.ends, listing.weights, listing.vertices, list(listing.notes)
    if not vertices:
        raise FileFault("it holds no vertices and no edges. Check that it is the right file.")
    if not weights.all():
        notes.append(f"{counted(int((weights == 0).sum()), 'edge')} of weight 0 kept.")

    multigraph = listing.parallel and not listing.directed
    mirrored = not multigraph and _is_mirrored(ends, weights, vertices)
    if mirrored:
        notes.append("Every edge is listed in both directions with the same weight, and was counted once.")
        once = ends[:, 0] <= ends[:, 1]
        ends, weights = ends[once], weights[once]
    if listing.directed:
        notes.append("The file is directed, and the directions were dropped.")

    first, pair = _pairs(ends, vertices)
    if repeats := len(ends) - len(first):
        rows = counted(repeats, "edge")
        if multigraph if parallel is None else parallel:
            notes.append(f"{rows} repeating a pair kept as parallel edges.")
        else:
            opposed = len(np.unique(pair[ends[:, 0] != ends[first[pair], 0]]))
            both = f" ({counted(opposed, 'pair')} listed in both directions)" if opposed else ""
            notes.append(
                f"{rows} repeating a pair{both} merged, by adding the weights. "
                "To keep parallel edges, use read_network(path, parallel=True)."
            )
            order = np.argsort(first)
            ends, weights = ends[first[order]], np.bincount(pair, weights)[order]
    if loops := int((ends[:, 0] == ends[:, 1]).sum()):
        notes.append(f"{counted(loops, 'loop')} kept; a loop adds 2 to the degree of its vertex.")
    if not np.isfinite(weights).all():
        raise FileFault("the weights of a repeated pair add up to more than a float can hold. Scale them down.")
    labels = listing.labels
    if labels is not None and all(label == i for i, label in enumerate(labels)):
        labels = None
    return Network(ends, weights, vertices=vertices, labels=labels), notes
