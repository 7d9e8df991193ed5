"""From a file to a review: each formula is judged for the model and the notation of its part."""

import bisect
import itertools
import os
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from analytic.errors import EdgeproofError, brief
from analytic.language.spelling import key, unreadable
from analytic.models.model import Model, require_model
from analytic.statements.manuscript import Skip, Task, prepare
from analytic.statements.printing import typeset
from analytic.statements.reading import read
from edgeproof.checking import judged
from edgeproof.files.text import PathLike
from edgeproof.findings import Finding, Verdict
from edgeproof.manuscripts.document import Document, Formula
from edgeproof.manuscripts.guide import GuideLike, Part, parts_of
from edgeproof.manuscripts.reader import read_document
from edgeproof.manuscripts.review import Review, Section, Skipped
from edgeproof.terminal import progress
from simulate.processes import WorkerDied, outcomes

FORMULA_SECONDS = 30  # Of processor time.
NEAR_LINES = 3  # A premise in the prose is looked for so many lines before and after a formula,
_NEIGHBOURS = 12  # and among so many formulas on each side.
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
    entries: dict[int, Entry] = {}
    jobs: dict[int, _Job] = {}
    for part, end in zip(parts, [*(part.start for part in parts[1:]), len(document.formulas)], strict=True):
        formulas = document.formulas[part.start : end]
        for number, (formula, plan) in enumerate(zip(formulas, _plans(formulas, part), strict=True), part.start):
            if isinstance(plan, _Job):
                jobs[number] = plan
            elif plan.is_claim or not formula.is_inline:
                entries[number] = _entry(formula, plan)
    results = outcomes(_done, jobs.values(), workers=workers, seconds=FORMULA_SECONDS, tick=tick)
    for number, result in zip(jobs, results, strict=True):
        entries[number] = _entry(document.formulas[number], result)
    return Review(document.file, document.title, _sections(document, parts, entries), tuple(document.notes))


@dataclass(frozen=True)
class _Job:
    """The work on one formula: as it stands, and then under each premise that is written near it."""

    task: Task
    under: tuple[tuple[str, Task], ...] = ()


def _plans(formulas: list[Formula], part: Part) -> list[_Job | Skip]:
    """Read the formulas of a part in their order, since one may fix a constant of those after it."""
    if part.model is None:
        return [Skip("its part of the manuscript has no model", is_claim=False) for _ in formulas]
    texts = [(_displayed(formula.text), formula.is_inline) for formula in formulas]
    premises = [(n, premise) for n in range(len(formulas)) for premise in _premises_near(n, formulas, part.model)]
    texts += [(_displayed(rf"{formulas[n].text.rstrip('., ')} \text{{ if }} {x}"), False) for n, x in premises]
    prepared = prepare(texts, part.model, part.notation)
    under = defaultdict(list)
    for (number, premise), task in zip(premises, prepared[len(formulas) :], strict=True):
        if isinstance(task, Task):
            under[number].append((premise, task))
    plans: list[_Job | Skip] = []
    for number, (formula, task) in enumerate(zip(formulas, prepared, strict=False)):
        if formula.defect:
            plans.append(Skip(formula.defect))
        else:
            plans.append(_Job(task, tuple(under[number])) if isinstance(task, Task) else task)
    return plans


def _displayed(text: str) -> str:
    return rf"\[{text} \]"


def _premises_near(number: int, formulas: list[Formula], model: Model) -> list[str]:
    """Return the inline formulas near one that give a parameter a value, as in "For $m = 1$, ...". Nearest first."""
    source, found = formulas[number].source, []
    for other in sorted(range(max(0, number - _NEIGHBOURS), number + _NEIGHBOURS), key=lambda n: abs(n - number))[1:]:
        if other < len(formulas) and (near := formulas[other]).is_inline and near.source.file == source.file:
            is_near = source.first - NEAR_LINES <= near.source.first <= source.last + NEAR_LINES
            setting = re.fullmatch(r"([\\\w{}]+)\s*=\s*[0-9./]*[0-9]", near.text)
            if is_near and setting and key(setting[1]) in {key(symbol.name) for symbol in model.parameters}:
                found.append(near.text)
    return list(dict.fromkeys(found))[:2]


def _done(job: _Job) -> Finding | Skip:
    """Judge a formula. It is not wrong if it holds for a value that its author names beside it."""
    result = judged(job.task)
    if isinstance(result, Finding) and result.verdict == Verdict.REFUTED:
        with suppress(EdgeproofError):  # The right formula is shown as text in any case.
            result = replace(result, correction_latex=typeset(read(result.correction, job.task.model)))
        for premise, task in job.under:
            if isinstance(narrower := judged(task), Finding) and narrower.verdict != Verdict.REFUTED:
                note = f"it holds if {premise}, which is written near it; it fails {result.counterexample}"
                same = f"{narrower.correction} and" if narrower.correction else "the same, if"
                notes = (note, *narrower.notes)
                return replace(narrower, verdict=Verdict.CONDITIONAL, correction=f"{same} {premise}", notes=notes)
    return result


def _entry(formula: Formula, result: Finding | Skip | Exception) -> Entry:
    """Return what came of a formula, with its place and as its author wrote it."""
    if isinstance(result, Finding):
        return replace(result, statement=formula.text, where=formula.where, source=formula.source)
    if isinstance(result, Exception):
        is_ours = isinstance(result, EdgeproofError | WorkerDied)
        result = Skip(str(result) if is_ours else f"an internal error, which is no verdict: {brief(repr(result))}")
    reason = result.reason.removeprefix(str(unreadable(_displayed(formula.text), "")))
    if result.unknown and reason.startswith("unknown name"):  # How to declare a symbol is said once, at the end.
        guess = re.search(r" Did you mean [^?]*\?", reason)
        reason = f"unknown: {', '.join(result.unknown)}" + (f".{guess[0]}" if guess else "")
    return Skipped(formula.source, formula.text, reason, result.unknown)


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
