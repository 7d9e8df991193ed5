"""From a file to a review: each formula is judged for the model and the notation of its part."""

import bisect
import itertools
import os
from collections.abc import Callable
from dataclasses import replace

from analytic.errors import EdgeproofError, InvalidInput
from analytic.language.symbols import UnknownSymbols
from analytic.models.model import Model, require_model
from analytic.statements.reading import read
from edgeproof.checking import check
from edgeproof.files.text import PathLike
from edgeproof.findings import Finding, Verdict
from edgeproof.manuscripts.document import Document, Formula
from edgeproof.manuscripts.guide import GuideLike, Part, parts_of
from edgeproof.manuscripts.reader import read_document
from edgeproof.manuscripts.review import Review, Section, Skipped
from edgeproof.terminal import progress
from simulate.processes import outcomes

FORMULA_SECONDS = 30  # Of processor time.
Entry = Finding | Skipped


def referee(
    path: PathLike, model: Model | str | os.PathLike | None = None, *, guide: GuideLike | None = None
) -> Review:
    """Say of each formula of a manuscript whether it is exact, approximate or wrong.

    Parameters
    ----------
    path : str or path
        A file in LaTeX, Markdown or Quarto, or a notebook. Nothing in it is run or compiled.
    model : a model, a catalogue name or a path, optional
        What the manuscript is about, up to the first part that the guide names.
    guide : str, path or dict, optional
        A TOML file, or a dict of the same shape: a `notation` table, and a list `part` of tables, each with `from`,
        `model` and `notation`.

    Returns
    -------
    Review
        With the `findings`, the `skipped` formulas and the `unknown` symbols.
    """
    with progress("refereeing") as tick:
        return review_of(path, None if model is None else require_model(model), guide, None, tick)


def review_of(
    path: PathLike,
    model: Model | None,
    guide: GuideLike | None,
    workers: int | None,
    tick: Callable[[int, int], object],
) -> Review:
    """Do the work of `referee` on so many processes, calling `tick(done, total)` on the way."""
    document = read_document(path)
    parts = parts_of(document, model, guide)
    tasks = {}
    entries: dict[int, Entry] = {}
    for part, end in zip(parts, [*(part.start for part in parts[1:]), len(document.formulas)], strict=True):
        for number in range(part.start, end):
            formula = document.formulas[number]
            if part.model is None or formula.defect:
                if not formula.is_inline:
                    entries[number] = Skipped(formula.source, formula.text, formula.defect or "its part has no model")
            elif skipped := _unreadable(formula, part.model):
                if not formula.is_inline:
                    entries[number] = skipped
            else:
                tasks[number] = (rf"\[{formula.text}\]", part.model)
    results = outcomes(_judged, tasks.values(), workers=workers, seconds=FORMULA_SECONDS, tick=tick)
    for number, result in zip(tasks, results, strict=True):
        entries[number] = _entry(document.formulas[number], result)
    return Review(document.file, document.title, _sections(document, parts, entries), tuple(document.notes))


def _unreadable(formula: Formula, model: Model) -> Skipped | None:
    try:
        statement = read(rf"\[{formula.text}\]", model)
    except InvalidInput as error:
        unknown = error.symbols if isinstance(error, UnknownSymbols) else ()
        return Skipped(formula.source, formula.text, str(error), tuple({str(x.generic()): None for x in unknown}))
    if formula.is_inline and not any(node.is_word for assertion in statement for node in assertion.walk()):
        return Skipped(formula.source, formula.text, "it is no claim")
    return None


def _judged(task: tuple[str, Model]) -> Finding:
    return check(*task)


def _entry(formula: Formula, result: Finding | Exception) -> Entry:
    if isinstance(result, Exception):
        reason = str(result) if isinstance(result, EdgeproofError) else f"edgeproof failed on it: {result!r}"
        return Skipped(formula.source, formula.text, reason)
    if result.verdict == Verdict.UNDECIDED:
        return Skipped(formula.source, formula.text, f"undecided: {result.evidence[0].text}")
    return replace(result, statement=formula.text, where=formula.where, source=formula.source)


def _sections(document: Document, parts: list[Part], entries: dict[int, Entry]) -> tuple[Section, ...]:
    """Group what came of the formulas, which are known by their numbers, under their headings and parts."""
    headings = [mark for mark in document.marks if mark.kind == "heading"]

    def place(number: int) -> tuple[int, int]:
        """Return how many headings and how many parts have begun by a formula."""
        begun = bisect.bisect(headings, number, key=lambda mark: mark.formulas_before)
        return begun, bisect.bisect(parts, number, key=lambda part: part.start)

    sections = []
    for (heading, part), numbers in itertools.groupby(sorted(entries), place):
        title = headings[heading - 1].name if heading else ""
        sections.append(Section(title, parts[part - 1].model, tuple(entries[number] for number in numbers)))
    return tuple(sections)
