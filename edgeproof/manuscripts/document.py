"""What is kept of a manuscript: its formulas, and the places that a guide can name."""

from dataclasses import dataclass, field
from typing import Literal

from edgeproof.findings import Source


@dataclass(frozen=True)
class Formula:
    """One relation or chain, as LaTeX in which the author's macros are expanded.

    `where` is its label or its notebook cell. If it has a `defect`, it cannot be judged.
    """

    source: Source
    text: str
    is_inline: bool = False
    where: str = ""
    defect: str = ""


@dataclass(frozen=True)
class Mark:
    """A place in the manuscript, and the number of formulas before it. A mark of the kind "line" has no name."""

    kind: Literal["heading", "label", "line"]
    name: str
    source: Source
    formulas_before: int


@dataclass
class Document:
    """The formulas and marks of a manuscript in the order of reading, and `notes` on how its files were read."""

    file: str
    title: str = ""
    formulas: list[Formula] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    lengths: dict[str, int] = field(default_factory=dict)  # The number of lines of each file.
    notes: list[str] = field(default_factory=list)
