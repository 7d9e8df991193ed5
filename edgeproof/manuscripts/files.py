"""The files of one manuscript, each as LaTeX. None outside the manuscript's folder is opened."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analytic.errors import InvalidInput, brief
from edgeproof.files.text import LEGACY, PathLike, as_path, decode, read_bytes, reading, size_text
from edgeproof.findings import Source
from edgeproof.manuscripts.markdown import latex_of_markdown, latex_of_notebook

MAX_BYTES = 4 * 2**20  # Of all the text together.
MAX_NOTEBOOK_BYTES = 64 * 2**20  # Its pictures count too.
MAX_FILES = 500
_LATEX = (".tex", ".ltx", ".latex", ".sty")
_MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")
_OF_THE_DISTRIBUTION = ("epsf", "psfig", "amssym", "glyphtounicode", "xy", "pictex")  # They hold no formulas.


@dataclass(frozen=True)
class Page:
    """A file as LaTeX. A notebook gives, for each line of that, the line of the file and the number of the cell."""

    path: Path
    latex: str
    length: int  # Of the file, in lines.
    lines: Sequence[tuple[int, int]] = ()

    def place(self, line: int) -> tuple[int, int]:
        """Return the line of the file, and the cell or 0, for a line of the LaTeX."""
        return self.lines[line - 1] if self.lines else (line, 0)

    def source(self, first: int, last: int) -> Source:
        """Return the place in the file of some lines of the LaTeX."""
        return Source(str(self.path), self.place(first)[0], self.place(last)[0])


class Folder:
    """Opens a manuscript's files, and keeps count of them."""

    def __init__(self, main: PathLike) -> None:
        self.main = as_path(main)
        self.root = self.main.parent
        self.notes: list[str] = []
        self._size = self._count = 0
        if self.main.suffix.lower() not in (*_LATEX, *_MARKDOWN, ".ipynb") and self.main.is_file():
            kinds = "LaTeX (.tex), Markdown (.md), Quarto (.qmd) or a notebook (.ipynb)"
            raise InvalidInput(f"{self.main} is not named as a manuscript is. Give {kinds}.")

    def page(self, path: Path) -> Page:
        """Read one file."""
        is_notebook = path.suffix.lower() == ".ipynb"
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InvalidInput(f"{path} is not an ordinary file.")
        with reading(path):
            decoded = decode(read_bytes(path, MAX_NOTEBOOK_BYTES if is_notebook else MAX_BYTES), path)
            text, lines = decoded.whole(), list[tuple[int, int]]()
            if is_notebook:
                text, lines = latex_of_notebook(text, MAX_BYTES)
            self._charge(len(text))
            if path.suffix.lower() in _MARKDOWN:
                text = latex_of_markdown(text)
        if decoded.encoding == LEGACY:
            self.notes.append(f"{path} is not in UTF-8, and was read as {LEGACY}. If that is wrong, save it as UTF-8.")
        return Page(path, text, decoded.count, lines)

    def _charge(self, size: int) -> None:
        self._size += size
        self._count += 1
        if self._size > MAX_BYTES or self._count > MAX_FILES:
            limit = f"{size_text(MAX_BYTES)} of text in {MAX_FILES} files"
            raise InvalidInput(f"{self.main}, with its inputs, is past the limit of {limit}. Give a chapter at a time.")

    def included(self, name: str, at: Source, open_files: Sequence[Path]) -> Page | None:
        r"""Read the file that an \input names; or return None for a file of TeX's own."""
        command, parents = f"{at}: the input {brief(name)}", dict.fromkeys([self.root, open_files[-1].parent])
        candidates = [Path(os.path.normpath(parent / (name + end))) for parent in parents for end in (".tex", "")]
        inside = [path for path in candidates if self._holds(path)]
        found = next((path for path in inside if os.path.isfile(path)), None)
        if found is None:
            if name.partition(".")[0] in _OF_THE_DISTRIBUTION:
                return None
            if len(inside) < len(candidates):
                raise InvalidInput(f"{command} leaves the manuscript's folder, and is not followed. Copy it inside.")
            raise InvalidInput(f"{command} does not exist. Add the file, or put % before the command.")
        if found.resolve() in [path.resolve() for path in open_files]:
            loop = " → ".join(path.name for path in [*open_files, found])
            raise InvalidInput(f"{command} makes a loop: {loop}. Remove it.")
        return self.page(found)

    def package(self, name: str) -> Page | None:
        """Read a package, if it is the author's own."""
        path = self.root / f"{name}.sty"
        return self.page(path) if self._holds(path) and os.path.isfile(path) else None

    def _holds(self, path: Path) -> bool:
        """Say whether a path stays in the folder, also when its symbolic links are followed."""
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.root))
